"""The rule by which a criterion is judged, for a run and for every position of a zone alike.

A `Rule` depends on the study, but not on the results of its trials. It is a list of checks, which
all have the same form: at most so many samples of some series may break the limit. `apply_rule`
turns the margins of those checks into a verdict. A run gives it one value for each check, and a
zone gives it an array with a value for each position.
"""

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array, Diagnostic
from sidelobe_plugins.studies.criteria.highest_level import (
    GroupLinks,
    find_group_links,
    highest_possible,
    level_with_all_stations_on,
)
from sidelobe_plugins.studies.criteria.model_support import CriterionModels, ModelsInUse
from sidelobe_plugins.studies.criteria.samples import Samples
from sidelobe_plugins.studies.criteria.statistics import as_fraction, wilson_interval
from sidelobe_plugins.studies.criteria.time_sampling import check_time_step
from sidelobe_plugins.studies.scenario.criteria import Criterion

PASS, FAIL, INCONCLUSIVE = "pass", "fail", "inconclusive"

# With a random loss, a trial that was never drawn may be this many times as strong as the highest.
# The factor is smaller for a fixed victim, because the mean of its static links is known.
_UNSEEN_RISE_IF_FIXED, _UNSEEN_RISE_IF_MOVING = 10, 100


class Series(Enum):
    """The values of a victim's power or flux that a check compares with the limit."""

    NOMINAL = auto()
    """The samples, as a run reports them."""
    WORST_CASE = auto()
    """The trials with the paths that a run leaves out, which are blocked ones and unmasked
    neighbours, and without the losses that the models do not support."""
    HIGHEST_POSSIBLE = auto()
    """A single value, which is the estimate of `highest_level`."""
    HIGHEST_MEAN = auto()
    """A single value: the most that the mean over all the trials is likely to be."""
    HIGHEST_IF_DRAWS_LAST = auto()
    """A single value: the most that the level at the percentage can be, if each draw lasted for a
    whole averaging window."""
    LEAST_LOSS = auto()
    """A single value: the power with all the stations on and every loss at its least."""


class Uncertainty(Enum):
    """What keeps a criterion from passing, if it is met but a check is not."""

    OMITTED_PATHS = auto()
    TOO_FEW_TRIALS = auto()
    UNCERTAIN_MEAN = auto()
    DRAWS_AVERAGED = auto()
    FIXED_PERCENT = auto()
    RARE_EVENT = auto()


_SETTLED_BY_LEAST_LOSS = {
    Uncertainty.FIXED_PERCENT,
    Uncertainty.RARE_EVENT,
    Uncertainty.UNCERTAIN_MEAN,
    Uncertainty.DRAWS_AVERAGED,
}


class Check(NamedTuple):
    """A condition: at most `allowed` values of a series break the limit."""

    series: Series
    allowed: int
    """It is negative if no result could satisfy the check."""


@dataclass(frozen=True, kw_only=True)
class Rule:
    """Everything that decides the verdict on one criterion, other than the trials themselves."""

    samples: Samples
    models: CriterionModels
    group_links: GroupLinks | None
    """The result of `find_group_links`, if a check needs it."""
    to_meet: Check
    to_fail: Check
    """A criterion that is not met is a fail only if this check is not satisfied either."""
    to_pass: dict[Uncertainty, Check]
    at_least_loss: Check | None
    """A check that settles the uncertainties about a loss's percentages, if it is satisfied."""
    objections_to_pass: tuple[Diagnostic, ...]
    """The reasons that rule out a pass whatever the trials give."""
    objections_to_fail: tuple[Diagnostic, ...]

    @property
    def criterion(self) -> Criterion:
        """The criterion that the rule is for."""
        return self.samples.criterion

    @property
    def checks(self) -> set[Check]:
        """The checks for which `apply_rule` needs a margin."""
        checks = {self.to_meet, self.to_fail, *self.to_pass.values()}
        if self.at_least_loss:
            checks.add(self.at_least_loss)
        return {check for check in checks if check.allowed >= 0}

    def highest_likely_mean(self, run_factor: float = 1) -> float:
        """Return the series `HIGHEST_MEAN`, or its estimate for a run that many times as long.

        The level of the trials that were never drawn does not come from the spread of the others.
        A further, steady interferer would narrow that spread, and so make a pass easier.
        """
        case, meter_index = self.samples.case, self.samples.meter_index
        highest = float(case.levels(meter_index).max())
        if self.models.has_drawn_loss:
            moves = case.plan.meters[meter_index].moves
            highest *= _UNSEEN_RISE_IF_MOVING if moves else _UNSEEN_RISE_IF_FIXED
        in_line = level_with_all_stations_on(case.plan, meter_index)
        in_line += self.group_links.in_line if self.group_links else 0
        return self.samples.highest_likely_mean(max(highest, in_line), run_factor)

    def highest_if_draws_last(self) -> float:
        """Return the series `HIGHEST_IF_DRAWS_LAST`, which is the lower of two bounds.

        However long a draw lasts, the mean stays the same, and by Markov's inequality no more than
        a share p of the windows can be above the mean divided by p. And no window can be above the
        highest level of a single step.
        """
        case, meter_index = self.samples.case, self.samples.meter_index
        share = as_fraction(self.criterion.max_exceedance_percent)
        share -= self.models.share_with_lower_loss
        by_mean = self.highest_likely_mean() / float(share) if share > 0 else math.inf
        if self.models.has_drawn_loss:
            return by_mean
        all_on = level_with_all_stations_on(case.plan, meter_index)
        by_step = highest_possible(case.levels(meter_index)[:, None], all_on, self.group_links)
        return min(by_mean, float(by_step[0]))


class RuleMargins(NamedTuple):
    """The result of a rule, in dB. Each array has a value for each position."""

    margin_db: Array
    """How far the level at the criterion's percentage is from the limit. Positive if it is met."""
    conservative_db: Array
    """The margin with everything uncertain counted against it. Negative unless it is a pass."""
    failing_db: Array
    """The margin with everything uncertain counted in its favour. Negative only for a fail."""
    by_uncertainty_db: dict[Uncertainty, Array]


def build_rules(models_in_use: ModelsInUse, victim_index: int) -> list[Rule]:
    """Return the rule for each criterion of one victim."""
    case = models_in_use.case
    criteria = case.plan.victims[victim_index].receiver.criteria
    samples = [Samples(case, victim_index, index) for index in range(len(criteria))]
    return [_build_rule(models_in_use, each) for each in samples]


def apply_rule(rule: Rule, margin_of: Callable[[Check], Array]) -> RuleMargins:
    """Combine the margins of a rule's checks.

    `margin_of` returns the margin in dB of a check's series, once the highest values that the check
    allows have been left out.
    """
    by_check_db = {check: margin_of(check) for check in rule.checks}
    margin_db = by_check_db[rule.to_meet]
    never_db = np.full(margin_db.shape, -np.inf)
    by_uncertainty_db = {
        kind: by_check_db.get(check, never_db) for kind, check in rule.to_pass.items()
    }
    if rule.at_least_loss:
        for kind in _SETTLED_BY_LEAST_LOSS & by_uncertainty_db.keys():
            by_uncertainty_db[kind] = np.maximum(
                by_uncertainty_db[kind], by_check_db[rule.at_least_loss]
            )
    conservative_db = np.min([margin_db, *by_uncertainty_db.values()], axis=0)
    return RuleMargins(
        margin_db=margin_db,
        conservative_db=never_db if rule.objections_to_pass else conservative_db,
        failing_db=-never_db if rule.objections_to_fail else by_check_db[rule.to_fail],
        by_uncertainty_db=by_uncertainty_db,
    )


def verdicts_of(conservative_db: Array, failing_db: Array) -> NDArray[np.str_]:
    """Return the verdict at each position."""
    return np.select([failing_db < 0, conservative_db < 0], [FAIL, INCONCLUSIVE], PASS)


def _build_rule(models_in_use: ModelsInUse, samples: Samples) -> Rule:
    case, criterion, meter_index = samples.case, samples.criterion, samples.meter_index
    models, count = models_in_use.for_meter(meter_index), samples.values.size
    allowed_share = as_fraction(criterion.max_exceedance_percent)
    to_meet = to_fail = math.floor(allowed_share * count)
    to_pass = {Uncertainty.OMITTED_PATHS: Check(Series.WORST_CASE, to_meet)}
    objections, group_links = list(models.objections_to_pass(criterion)), None
    if samples.averaged_draws or (case.plan.is_random and not allowed_share):
        group_links = find_group_links(case, meter_index)
    if samples.averaged_draws:
        to_pass[Uncertainty.DRAWS_AVERAGED] = Check(Series.HIGHEST_IF_DRAWS_LAST, 0)

    if allowed_share:
        to_pass |= _checks_of_percentage(criterion, models, count, samples.independent_count)
        certain_share = models.share_with_no_higher_loss
        enough = math.ceil(allowed_share * count / certain_share) if certain_share else count + 1
        to_fail = min(max(enough - 1, to_meet), count)
    elif case.plan.is_random:
        if criterion.is_mean_of_run:
            to_pass[Uncertainty.UNCERTAIN_MEAN] = Check(Series.HIGHEST_MEAN, 0)
        else:
            allowed = -1 if models.has_drawn_loss else 0  # no bound
            to_pass[Uncertainty.RARE_EVENT] = Check(Series.HIGHEST_POSSIBLE, allowed)
    # Coarse steps still sample a percentage fairly, but can miss the peaks that make up a mean.
    if not allowed_share or samples.windows.steps > 1:
        objections += check_time_step(case, meter_index)
    if models.undecided_percents(criterion) and not allowed_share:
        to_pass[Uncertainty.FIXED_PERCENT] = Check(Series.NOMINAL, -1)
    objections_to_fail = list(models.objections_to_fail(criterion))
    if samples.averaged_draws and not samples.is_broken_in_single_steps:
        objections_to_fail += explain_averaged_draws(samples)
    at_least_loss = None
    if models.uses and models_in_use.has_only_static_links(meter_index):
        at_least_loss = Check(Series.LEAST_LOSS, 0)
    return Rule(
        samples=samples,
        models=models,
        group_links=group_links,
        to_meet=Check(Series.NOMINAL, to_meet),
        to_fail=Check(Series.NOMINAL, to_fail),
        to_pass=to_pass,
        at_least_loss=at_least_loss,
        objections_to_pass=tuple(objections),
        objections_to_fail=tuple(objections_to_fail),
    )


def explain_averaged_draws(samples: Samples) -> list[Diagnostic]:
    """Return a reason for each random input that a mean over a window could hide."""
    return [
        Diagnostic(
            "draws-averaged",
            f"{drawn.name} is drawn anew in every step, but may really stay the same for a whole "
            f"window of {samples.criterion.averaging_s:g} s, and the mean of the draws hides "
            f"that; {drawn.remedy}",
            ("study", "time"),
        )
        for drawn in samples.averaged_draws
    ]


def _checks_of_percentage(
    criterion: Criterion, models: CriterionModels, trials: int, independent_trials: float | None
) -> dict[Uncertainty, Check]:
    """Return the checks that allow for the sampling error and for fixed percentages."""
    allowed_share = as_fraction(criterion.max_exceedance_percent)
    unseen_share = models.share_with_lower_loss
    checks = {}
    if independent_trials is not None:

        def upper_bound(exceeding: int) -> float:
            return wilson_interval(exceeding / trials, independent_trials)[1]

        satisfying = bisect.bisect(range(trials + 1), float(allowed_share), key=upper_bound)
        checks[Uncertainty.TOO_FEW_TRIALS] = Check(Series.NOMINAL, satisfying - 1)
    if unseen_share and allowed_share < 1:
        allowed = -1
        if unseen_share <= allowed_share:
            allowed = math.floor(trials * (allowed_share - unseen_share) / (1 - unseen_share))
        checks[Uncertainty.FIXED_PERCENT] = Check(Series.NOMINAL, allowed)
    return checks

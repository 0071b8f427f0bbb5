"""Word the reasons for a verdict, each as a `Diagnostic` that names its remedy.

`rules` has already decided the verdict, so nothing here can change it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from sidelobe import Diagnostic, SuggestedChange
from sidelobe.plugin import KeyPath
from sidelobe_plugins.studies.criteria.masks import describe_ideal_ends
from sidelobe_plugins.studies.criteria.rules import Rule, Uncertainty
from sidelobe_plugins.studies.criteria.statistics import trials_needed, wilson_interval
from sidelobe_plugins.studies.criteria.unsupported_loss import explain_unsupported_loss
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.schema import MAX_TRIALS
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.simulation.outcome import WORST_CASE_ROWS, worst_case_key

_TRIALS_KEY = ("study", "trials")
_DURATION_KEY = ("study", "time", "duration_s")
_BLOCKAGE_KEY = ("study", "earth_blockage")

_OMITTED_PATHS = {
    "blocked": Diagnostic(
        "blocked-paths",
        "paths that were dropped as blocked would break it at free-space loss; use a model that "
        "reaches beyond the horizon, such as p452, or set earth_blockage: false",
        _BLOCKAGE_KEY,
        (SuggestedChange({_BLOCKAGE_KEY: False}),),
    ),
    "neighbour": Diagnostic(
        "unmasked-neighbour",
        "a neighbouring channel with no mask would break it in band; give aclr_db and acs_db, or "
        "masks",
    ),
    "both": Diagnostic(
        "blocked-and-unmasked",
        "blocked ground paths, neighbouring channels with no mask and paths outside a model's "
        "range would together break it, at free-space loss and in band; use a model that covers "
        "every path, such as p452 on the ground, and give aclr_db and acs_db",
    ),
}


@dataclass(frozen=True)
class CriterionResult:
    """What the trials of a run gave for one criterion."""

    case: Case
    victim_index: int
    criterion_index: int
    rule: Rule
    exceeding: int
    """The number of trials that break the limit."""

    @property
    def probability(self) -> float:
        """The share of the trials that break the limit."""
        return self.exceeding / self.rule.trials

    @property
    def confidence_interval(self) -> tuple[float, float]:
        """The interval of `probability`, which has no width if all trials are the same."""
        if self.rule.independent_trials is None:
            return self.probability, self.probability
        return wilson_interval(self.probability, self.rule.independent_trials)

    @property
    def omissions(self) -> list[str]:
        """The kinds of omitted paths that would break the criterion if they were counted."""
        counts = self.case.outcome.totals[self.victim_index].exceeding
        return [
            kind
            for kind in WORST_CASE_ROWS
            if counts[worst_case_key(kind, self.criterion_index)] > self.rule.to_meet.allowed
        ]

    @property
    def key_path(self) -> KeyPath:
        """The section of the station file that has the criterion. It is empty for a table's row."""
        victim = self.case.plan.victims[self.victim_index]
        path = station_key_path(self.case.scenario, victim.name, "receiver")
        if not path:
            return ()
        # The criteria that stand on the receiver itself come before those of its list.
        listed = self.case.scenario.document["stations"][victim.name]["receiver"].get(
            "criteria", ()
        )
        index = self.criterion_index - (len(victim.receiver.criteria) - len(listed))
        return path if index < 0 else (*path, "criteria", index)


def station_key_path(scenario: Scenario, name: str, *keys: str) -> KeyPath:
    """Return the path of a station's key in the station file. It is empty for a register's row."""
    if name in scenario.document.get("stations", {}):
        return ("stations", name, *keys)
    return ()


def with_prefix(prefix: str, diagnostic: Diagnostic) -> Diagnostic:
    """Return a copy of a diagnostic whose message starts with `prefix`."""
    return replace(diagnostic, message=prefix + diagnostic.message)


def describe_evidence(result: CriterionResult, level_db: float) -> str:
    """Describe the result on which a pass or a fail is based."""
    rule, quantity = result.rule, result.rule.criterion.quantity
    if rule.independent_trials is not None:
        lower, upper = result.confidence_interval
        evidence = (
            f"exceeded in {result.exceeding} of {rule.trials} trials "
            f"({100 * lower:.3g} to {100 * upper:.3g} %, at 95 % confidence)"
        )
    elif math.isinf(level_db):
        evidence = "nothing interferes"
    else:
        # A level that is very near the limit gets enough digits to differ from it.
        limit_db = rule.criterion.limit_db
        digits = next((count for count in range(2, 13) if round(level_db - limit_db, count)), 2)
        evidence = f"{quantity.name} is {level_db:.{digits}f} {quantity.unit}"
    time_percents = dict.fromkeys(f"{fixed.percent:g}" for fixed in rule.models.fixed_times)
    if time_percents:
        evidence += f", with the loss not exceeded for {' and '.join(time_percents)} % of the time"
    return evidence


def describe_limits_of_pass(result: CriterionResult) -> str:
    """Return the clauses which say what a pass does not cover. Each starts with a semicolon."""
    criterion, models = result.rule.criterion, result.rule.models
    clauses = []
    if models.fixed_times and not (
        criterion.max_exceedance_percent or models.means_never(criterion)
    ):
        percent = models.fixed_times[-1].percent
        clauses.append(f"so the limit holds for all but {percent:g} % of the time")
    if not criterion.quantity.is_flux:
        clauses += describe_ideal_ends(models.study, result.victim_index)
    return "".join(f"; {clause}" for clause in clauses)


def explain_uncertainty(result: CriterionResult, kind: Uncertainty) -> Iterator[Diagnostic]:
    """Yield the reasons why a criterion that is met does not satisfy one check for a pass."""
    rule = result.rule
    if kind is Uncertainty.OMITTED_PATHS:
        alone = [omission for omission in result.omissions if omission != "both"]
        for omission in alone or ["both"]:
            yield _OMITTED_PATHS.get(omission) or explain_unsupported_loss(rule.models)
    elif kind is Uncertainty.TOO_FEW_TRIALS:
        yield _explain_too_few_trials(result)
    elif kind is Uncertainty.FIXED_PERCENT:
        yield _explain_fixed_percent(result)
    elif not result.omissions:  # the highest level counts the omitted paths too
        yield _explain_rare_event(result)


def _explain_fixed_percent(result: CriterionResult) -> Diagnostic:
    """Say that a criterion which is met could be broken at other percentages of a loss."""
    criterion, models = result.rule.criterion, result.rule.models
    if not (criterion.max_exceedance_percent or models.fixed_locations):
        # Drawing the time would not help, since no draw shows that a limit is never exceeded.
        percent = models.fixed_times[-1].percent
        message = (
            f"it may never be exceeded, but {models.describe(models.fixed_times)}, and is lower at "
            f"rarer times; give max_exceedance_percent: {percent:g}, or give a smaller percentage "
            "with time_percent: random"
        )
        return Diagnostic(
            "fixed-time-percent", message, result.key_path, _suggest_percent(result, percent)
        )
    consequence = "and is lower at rarer times"
    if not criterion.max_exceedance_percent:
        consequence = "and differs at other locations"
    elif result.rule.to_pass[Uncertainty.FIXED_PERCENT].allowed >= 0:
        consequence = (
            f"so besides the {100 * result.probability:.3g} % of the trials that exceed the "
            "limit, it may be exceeded when the loss is lower, too"
        )
    elif models.fixed_locations:
        consequence = "so more power may arrive in more cases than the criterion allows"
    return models.explain_fixed_percent(criterion, consequence)


def _suggest_percent(result: CriterionResult, percent: float) -> tuple[SuggestedChange, ...]:
    """Return the change that gives the criterion a percentage, unless it is in a table's row."""
    path = result.key_path
    return (SuggestedChange({(*path, "max_exceedance_percent"): percent}),) if path else ()


def explain_unproven_fail(rule: Rule) -> list[Diagnostic]:
    """Return the reasons why a criterion that is not met is no fail."""
    if rule.objections_to_fail:
        return list(rule.objections_to_fail)
    return [rule.models.explain_fixed_percent(rule.criterion, "and is higher in all other cases")]


def _explain_too_few_trials(result: CriterionResult) -> Diagnostic:
    """Say that the confidence interval reaches above the percentage that is allowed."""
    rule, clock = result.rule, result.case.plan.study.clock
    assert rule.independent_trials is not None
    key = _DURATION_KEY if clock else _TRIALS_KEY
    needed = trials_needed(result.probability, rule.criterion.max_exceedance_percent / 100)
    advice, suggestions = "run more", []
    if needed is not None:
        advice, advised = f"run about {needed} or more", float(needed)
        if clock:
            # Only some of the steps are independent, or have the victim's satellite in view.
            advised = needed * clock.steps / rule.independent_trials
            if result.case.plan.victims[result.victim_index].tracked_ephemeris:
                # Its satellite comes into view in passes, so a slightly longer run may add none.
                advised = max(advised, 2 * clock.steps)
            duration_s = 100 * math.ceil(advised * clock.step_s / 100)
            advice = f"make duration_s {duration_s} or more"
        if advised <= MAX_TRIALS:
            suggestions.append(SuggestedChange({key: duration_s if clock else needed}))
        else:
            advice = "a study cannot have enough, so give a higher max_exceedance_percent"
    message = (
        f"too few trials for the percentage: {rule.trials} show only that it is exceeded in under "
        f"{100 * result.confidence_interval[1]:.3g} %; {advice}"
    )
    return Diagnostic("too-few-trials", message, key, tuple(suggestions))


def _explain_rare_event(result: CriterionResult) -> Diagnostic:
    """Say that a limit with no percentage might be broken by an event that no trial drew."""
    rule = result.rule
    drawn = [use.model.name for use in rule.models.uses if use.model.random]
    if drawn:
        cause = f"the loss of {drawn[0]} is drawn, and a rarer draw may break it"
    elif not (rule.group_links and rule.group_links.in_line):
        cause = "the stations would break it if all were on at once, which no trial drew"
    else:
        cause = (
            f"{rule.trials} trials do not show that it is never exceeded, since a rarer one, with "
            "the beams in line or the interferers nearer, may break it"
        )
    least_percent = max(
        100 * result.confidence_interval[1],
        100 * float(rule.models.share_with_lower_loss),
        rule.models.least_time_percent,
    )
    percent = min(_rounded_up(least_percent), 100)
    message = (
        f"{cause}; give max_exceedance_percent: {percent:g} or more, which is the smallest "
        "percentage that this run can show"
    )
    remedies = _suggest_percent(result, percent)
    return Diagnostic("rare-event-not-sampled", message, result.key_path, remedies)


def _rounded_up(value: float) -> float:
    """Round a positive number up to two significant digits."""
    scale = 10 ** (1 - math.floor(math.log10(value)))
    return float(f"{math.ceil(value * scale) / scale:.2g}")

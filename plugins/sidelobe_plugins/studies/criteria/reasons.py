"""Word the reasons for a verdict, each as a `Diagnostic` that names its remedy.

`rules` has already decided the verdict, so nothing here can change it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sidelobe import Diagnostic, SuggestedChange
from sidelobe.plugin import KeyPath
from sidelobe_plugins.studies.criteria.masks import describe_ideal_ends
from sidelobe_plugins.studies.criteria.rules import Rule, Uncertainty, explain_averaged_draws
from sidelobe_plugins.studies.criteria.statistics import trials_needed, wilson_interval
from sidelobe_plugins.studies.criteria.unsupported_loss import explain_unsupported_loss
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.schema.stations import MAX_TRIALS
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.simulation.outcome import WORST_CASE_ROWS

# A longer run finds stronger trials, so a mean is advised this many times the trials that it needs.
_SPARE_TRIALS_FACTOR = 4
_TRIALS_KEY = ("study", "trials")
_DURATION_KEY = ("study", "time", "duration_s")
_BLOCKAGE_KEY = ("study", "earth_blockage")

_NEIGHBOUR_OF_FLUX = Diagnostic(
    "unmasked-neighbour",
    "a transmitter in a neighbouring channel is left out because it has no mask, but inside the "
    "receiver's band it would break the limit; give the transmitter's aclr_db or emission_mask",
)
_OMITTED_PATHS = {
    "blocked": Diagnostic(
        "blocked-paths",
        "some paths are left out because the Earth blocks them, but with free-space loss they "
        "would break the limit; use a model that reaches beyond the horizon, such as p452, or set "
        "earth_blockage: false",
        _BLOCKAGE_KEY,
        (SuggestedChange({_BLOCKAGE_KEY: False}),),
    ),
    "neighbour": Diagnostic(
        "unmasked-neighbour",
        "a transmitter in a neighbouring channel is left out because it has no mask, but inside "
        "the receiver's band it would break the limit; give the transmitter's aclr_db and the "
        "receiver's acs_db, or their masks",
    ),
    "both": Diagnostic(
        "blocked-and-unmasked",
        "the power that the study leaves out could together break the limit. That power comes from "
        "blocked paths, neighbouring channels with no mask, or paths outside a model's range; use "
        "a model that covers every path, such as p452 on the ground, and give aclr_db and acs_db",
    ),
}


@dataclass(frozen=True)
class CriterionResult:
    """What the trials of a run gave for one criterion."""

    rule: Rule

    @property
    def case(self) -> Case:
        """The run."""
        return self.rule.samples.case

    @property
    def probability(self) -> float:
        """The share of the samples that break the limit."""
        return self.rule.samples.exceeding / self.rule.samples.values.size

    @property
    def independent_count(self) -> float | None:
        """The number of samples for a confidence interval, or None if there is only one value."""
        samples = self.rule.samples
        return None if samples.criterion.is_mean_of_run else samples.independent_count

    @property
    def confidence_interval(self) -> tuple[float, float]:
        """The interval of `probability`, which has no width if there is only one value."""
        if self.independent_count is None:
            return self.probability, self.probability
        return wilson_interval(self.probability, self.independent_count)

    @cached_property
    def omissions(self) -> list[str]:
        """The kinds of omitted paths that would break the criterion if they were counted."""
        samples, allowed = self.rule.samples, self.rule.to_meet.allowed
        return [kind for kind in WORST_CASE_ROWS if samples.exceeding_in_worst_case(kind) > allowed]

    @property
    def key_path(self) -> KeyPath:
        """The section of the station file that has the criterion. It is empty for a table's row."""
        victim = self.case.plan.victims[self.rule.samples.victim_index]
        path = station_key_path(self.case.scenario, victim.name, "receiver")
        if not path:
            return ()
        # The criteria that stand on the receiver itself come before those of its list.
        listed = self.case.scenario.document["stations"][victim.name]["receiver"].get(
            "criteria", ()
        )
        index = self.rule.samples.criterion_index - (len(victim.receiver.criteria) - len(listed))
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
    samples = rule.samples
    if result.independent_count is not None:
        lower, upper = result.confidence_interval
        side = "over" if quantity.is_upper_limit else "under"
        evidence = (
            f"the level is {side} it in {samples.exceeding} of {_count_samples(result)} "
            f"({100 * lower:.3g} to {100 * upper:.3g} %, at 95 % confidence)"
        )
    elif quantity.needs_carrier and not result.case.plan.reference(samples.meter_index).carrier_w:
        evidence = "the wanted signal is blocked or out of band"
    elif math.isinf(level_db):
        evidence = "nothing interferes"
    else:
        # A level that is very near the limit gets enough digits to differ from it.
        level, limit = quantity.from_db(level_db), rule.criterion.limit
        digits = next((count for count in range(2, 13) if round(level - limit, count)), 2)
        evidence = f"{quantity.name} is {level:.{digits}f} {quantity.unit}"
        if quantity.measure.limit_by_elevation:
            side = "over" if level > 0 else "under"
            evidence = f"the worst transmitter is {abs(level):.{digits}f} dB {side} the mask"
    time_percents = dict.fromkeys(f"{fixed.percent:g}" for fixed in rule.models.fixed_times)
    if time_percents:
        evidence += f", with the loss not exceeded for {' and '.join(time_percents)} % of the time"
    return evidence


def describe_limits_of_pass(result: CriterionResult) -> str:
    """Return the clauses which say what a pass does not cover. Each starts with a semicolon."""
    criterion, models = result.rule.criterion, result.rule.models
    clauses = []
    if models.fixed_times and not (
        criterion.max_exceedance_percent
        or criterion.is_mean_of_run
        or models.means_never(criterion)
    ):
        percent = models.fixed_times[-1].percent
        clauses.append(f"so the limit holds for all but {percent:g} % of the time")
    plan = result.case.plan
    is_free_space = plan.meters[models.meter_index].measure.in_free_space
    if is_free_space and plan.static_links[models.meter_index].counts["blocked"]:
        clauses.append(
            "this limit is defined in free space, so it uses no propagation model and leaves out "
            "the stations beyond the horizon"
        )
    clauses += describe_ideal_ends(models.study, models.meter_index)
    return "".join(f"; {clause}" for clause in clauses)


def explain_uncertainty(result: CriterionResult, kind: Uncertainty) -> Iterator[Diagnostic]:
    """Yield the reasons why a criterion that is met does not satisfy one check for a pass."""
    rule = result.rule
    if kind is Uncertainty.OMITTED_PATHS:
        alone = [omission for omission in result.omissions if omission != "both"]
        for omission in alone or ["both"]:
            if omission == "neighbour" and rule.criterion.quantity.measure.is_flux:
                yield _NEIGHBOUR_OF_FLUX
            else:
                yield _OMITTED_PATHS.get(omission) or explain_unsupported_loss(rule.models)
    elif kind is Uncertainty.TOO_FEW_TRIALS:
        yield _explain_too_few_trials(result)
    elif kind is Uncertainty.UNCERTAIN_MEAN:
        yield _explain_uncertain_mean(result)
    elif kind is Uncertainty.DRAWS_AVERAGED:
        yield from explain_averaged_draws(rule.samples)
    elif kind is Uncertainty.FIXED_PERCENT:
        yield _explain_fixed_percent(result)
    elif not result.omissions:  # the highest level counts the omitted paths too
        yield _explain_rare_event(result)


def _explain_fixed_percent(result: CriterionResult) -> Diagnostic:
    """Say that a criterion which is met could be broken at other percentages of a loss."""
    criterion, models = result.rule.criterion, result.rule.models
    if criterion.is_mean_of_run:
        return models.explain_fixed_percent(criterion, "but a mean needs the loss in all cases")
    if not (criterion.max_exceedance_percent or models.fixed_locations):
        # Drawing the time would not help, since no draw shows that a limit is never exceeded.
        percent = models.fixed_times[-1].percent
        message = (
            f"the limit may never be exceeded, but {models.describe(models.fixed_times)}, and is "
            f"lower at rarer times; give max_exceedance_percent: {percent:g}, or give a smaller "
            "percentage together with time_percent: random"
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
            "limit, others may exceed it when the loss is lower"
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
    samples, independent_count = rule.samples, result.independent_count
    assert independent_count is not None
    key = _DURATION_KEY if clock else _TRIALS_KEY
    needed = trials_needed(result.probability, rule.criterion.max_exceedance_percent / 100)
    advice, suggestions = "run more trials", []
    if needed is not None:
        # The independent samples are not the trials, if there are windows, cells or short steps.
        advised = needed * result.case.plan.trials / independent_count
        advised = samples.windows.steps * math.ceil(advised / samples.windows.steps - 1e-9)
        needed = math.ceil(advised)
        advice = f"run about {needed} or more trials"
        if clock:
            if result.case.plan.meters[samples.meter_index].tracked_ephemeris:
                # Its satellite comes into view in passes, so a slightly longer run may add none.
                advised = max(advised, 2 * clock.steps)
            duration_s = 100 * math.ceil(advised * clock.step_s / 100)
            advice = f"make duration_s {duration_s} or more"
        if advised <= MAX_TRIALS:
            suggestions.append(SuggestedChange({key: duration_s if clock else needed}))
        else:
            advice = "no study can have enough trials, so give a higher max_exceedance_percent"
    message = (
        f"too few trials were run for this percentage. With {_count_samples(result)}, the limit "
        f"could still be broken in up to {100 * result.confidence_interval[1]:.3g} % of all cases; "
        f"{advice}"
    )
    return Diagnostic("too-few-trials", message, key, tuple(suggestions))


def _count_samples(result: CriterionResult) -> str:
    """Return the number of samples, with their name."""
    samples = result.rule.samples
    return f"{samples.values.size} {samples.plural_name}"


def _explain_uncertain_mean(result: CriterionResult) -> Diagnostic:
    """Say that more trials could raise a mean above its limit, and how many would settle that."""
    rule, plan = result.rule, result.case.plan
    clock, reference = plan.study.clock, plan.reference(rule.samples.meter_index)
    key = _DURATION_KEY if clock else _TRIALS_KEY
    message = (
        f"the mean of {plan.trials} trials is too uncertain, because a few rare and strong trials "
        "could raise it above the limit"
    )
    trials = 2 * _SPARE_TRIALS_FACTOR * plan.trials
    while trials <= MAX_TRIALS:
        highest = rule.highest_likely_mean(trials / _SPARE_TRIALS_FACTOR / plan.trials)
        if not rule.criterion.count_exceeding(np.full(1, highest), reference):
            value = trials * clock.step_s if clock else trials
            message += f"; make {key[-1]} {value:.0f} or more"
            return Diagnostic("too-few-trials", message, key, (SuggestedChange({key: value}),))
        trials *= 2
    message += "; a longer run may show a fail, but is unlikely to show a pass"
    return Diagnostic("too-few-trials", message, key)


def _explain_rare_event(result: CriterionResult) -> Diagnostic:
    """Say that a limit with no percentage might be broken by an event that no trial drew."""
    rule = result.rule
    drawn = [use.model.name for use in rule.models.uses if use.model.random]
    if drawn:
        cause = (
            f"the loss of {drawn[0]} is random, and a loss that no trial drew may break the limit"
        )
    elif result.case.plan.meters[rule.samples.meter_index].random_pointing:
        cause = "a pointing that no trial drew could aim at the interferers and break the limit"
    elif not (rule.group_links and rule.group_links.in_line):
        cause = "the stations would break the limit if all were on at once, which no trial drew"
    else:
        cause = (
            f"{_count_samples(result)} do not show that the limit is never exceeded, because a "
            "rare event, with the beams in line or the interferers nearer, may break it"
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

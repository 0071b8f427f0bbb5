"""Decide whether a victim is protected: pass, fail or inconclusive.

A criterion is a limit on I/N or epfd, with the percentage of trials that may exceed it. It fails
if more trials than that exceed the limit. Otherwise it is met, but it passes only if that result
does not depend on something that the study left out or sampled too thinly. If it does, the verdict
is inconclusive. A victim gets the worst verdict of its criteria.

Every verdict has reasons, which are `Diagnostic` records. Programs read their codes, and the
summary of a study stores their messages.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sidelobe import Array, Diagnostic, SuggestedChange
from sidelobe.plugin import KeyPath
from sidelobe_plugins.studies.criteria.statistics import (
    percent_of_trials,
    trials_needed,
    wilson_interval,
)
from sidelobe_plugins.studies.criteria.time_sampling import (
    check_decays,
    check_duration,
    check_time_step,
)
from sidelobe_plugins.studies.link_budget.budget import decibels
from sidelobe_plugins.studies.scenario.criteria import Criterion, Reference
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.simulation.outcome import COUNTED, FLUX, worst_case_key

PASS, FAIL, INCONCLUSIVE = "pass", "fail", "inconclusive"

# The codes of the reasons that other modules look for.
CRITERION_MET = "criterion-met"
TOO_FEW_TRIALS = "too-few-trials"

# So few trials show nothing of the spread, so the highest must be 20 dB under a strict limit.
_FEW_TRIALS = 10
_HEADROOM_AFTER_FEW_TRIALS = 100.0

_TRIALS_KEY = ("study", "trials")
_BLOCKAGE_KEY = ("study", "earth_blockage")

_BLOCKED_PATHS = Diagnostic(
    "blocked-paths",
    "paths that were dropped as blocked would break it at free-space loss; use a model that "
    "reaches beyond the horizon, such as p452, or set earth_blockage: false",
    _BLOCKAGE_KEY,
    (SuggestedChange({_BLOCKAGE_KEY: False}),),
)
_UNMASKED_NEIGHBOUR = Diagnostic(
    "unmasked-neighbour",
    "a neighbouring channel with no mask would break it in band; give aclr_db and acs_db, or masks",
)
_BLOCKED_AND_UNMASKED = Diagnostic(
    "blocked-and-unmasked",
    "blocked ground paths and neighbouring channels with no mask would together break it, at "
    "free-space loss and in band; use a model such as p452, and give aclr_db and acs_db",
)


@dataclass(frozen=True, kw_only=True)
class CriterionVerdict:
    """The verdict on one criterion of one victim."""

    criterion: Criterion
    probability: float
    """The fraction of the trials that exceed the limit."""
    confidence_interval: tuple[float, float]
    is_met: bool
    """Whether no more trials exceed the limit than are allowed. It may still be inconclusive."""
    verdict: str
    reasons: tuple[Diagnostic, ...]


@dataclass(frozen=True, kw_only=True)
class VictimVerdict:
    """The verdict on one victim, over all its criteria."""

    verdict: str
    criteria: tuple[CriterionVerdict, ...]
    general_reasons: tuple[Diagnostic, ...]
    """The reasons for an inconclusive verdict that belong to no single criterion."""

    @property
    def reasons(self) -> list[Diagnostic]:
        """The reasons of each criterion in turn, followed by the general ones."""
        of_criteria = [reason for judged in self.criteria for reason in judged.reasons]
        return [*of_criteria, *self.general_reasons]


def judge_victim(case: Case, victim_index: int, *, has_underground_antenna: bool) -> VictimVerdict:
    """Judge one victim of a finished case against all its criteria."""
    victim = case.plan.victims[victim_index]
    criteria = tuple(
        judge_criterion(case, victim_index, criterion_index)
        for criterion_index in range(len(victim.receiver.criteria))
    )
    general_reasons: list[Diagnostic] = []
    if not criteria:
        message = "the receiver has no criterion; give max_i_over_n_db or criteria"
        path = station_key_path(case.scenario, victim.name, "receiver")
        general_reasons.append(Diagnostic("no-criterion", message, path))
    elif all(judged.is_met for judged in criteria):
        general_reasons += _check_inputs(case, has_underground_antenna)
        general_reasons += check_decays(case, victim_index)
        general_reasons += check_duration(case, victim_index)

    verdicts = {judged.verdict for judged in criteria}
    if FAIL in verdicts:
        verdict = FAIL
    elif INCONCLUSIVE in verdicts or general_reasons:
        verdict = INCONCLUSIVE
    else:
        verdict = PASS
    return VictimVerdict(verdict=verdict, criteria=criteria, general_reasons=tuple(general_reasons))


def judge_criterion(case: Case, victim_index: int, criterion_index: int) -> CriterionVerdict:
    """Judge one criterion of one victim of a finished case."""
    victim = case.plan.victims[victim_index]
    criterion = victim.receiver.criteria[criterion_index]
    power_w = case.levels(victim_index, criterion.is_epfd)
    limit_w = criterion.threshold(Reference(victim.receiver.noise_w))
    trials = power_w.size
    exceeding = int((power_w > limit_w).sum())
    probability = exceeding / trials
    interval = probability, probability
    if case.plan.is_random:
        interval = wilson_interval(probability, trials)
    is_met = exceeding <= percent_of_trials(criterion.max_exceedance_percent, trials)

    objections: list[Diagnostic] = []
    if is_met:
        objections += _check_omitted_paths(case, victim_index, criterion_index, trials)
        if criterion.max_exceedance_percent:
            objections += _check_confidence(case, criterion, probability, interval[1], trials)
            objections += _check_time_percentage(case, criterion, probability)
        elif case.plan.is_random:
            # Coarse steps still sample a percentage fairly, but can miss the highest level.
            objections += check_time_step(case, victim_index)
            objections += _check_never_exceeded(case, victim_index, criterion, power_w, limit_w)

    label = _describe_limit(criterion)
    if objections:
        verdict = INCONCLUSIVE
        reasons = [
            with_prefix(f"{label} is not shown to be met: ", objection) for objection in objections
        ]
    else:
        verdict = PASS if is_met else FAIL
        code, state = (CRITERION_MET, "met") if is_met else ("criterion-broken", "broken")
        evidence = _describe_evidence(case, victim_index, criterion, power_w, exceeding, interval)
        path = station_key_path(case.scenario, victim.name, "receiver")
        reasons = [Diagnostic(code, f"{label} is {state}: {evidence}", path)]
    return CriterionVerdict(
        criterion=criterion,
        probability=probability,
        confidence_interval=interval,
        is_met=is_met,
        verdict=verdict,
        reasons=tuple(reasons),
    )


def highest_plausible_w(power_w: Array) -> Array:
    """Estimate the highest power that further trials might reach. Trials are on the first axis.

    No number of trials proves that a limit is never exceeded. So the highest trial is raised by
    the ratio by which it already exceeds the mean, or by 20 dB if there are very few trials.
    """
    highest_w, mean_w = power_w.max(axis=0), power_w.mean(axis=0)
    headroom = _HEADROOM_AFTER_FEW_TRIALS
    if len(power_w) >= _FEW_TRIALS:
        headroom = highest_w / np.where(mean_w == 0, 1.0, mean_w)
    plausible_w: Array = highest_w * headroom
    return plausible_w


def reference_of(case: Case, victim_index: int) -> Reference:
    """Return the noise and the wanted signal of one victim."""
    plan = case.plan
    return Reference(plan.victims[victim_index].receiver.noise_w, plan.carriers_w[victim_index])


def station_key_path(scenario: Scenario, name: str, *keys: str) -> KeyPath:
    """Return the path of a station's key in the station file. It is empty for a register's row."""
    if name in scenario.document.get("stations", {}):
        return ("stations", name, *keys)
    return ()


def with_prefix(prefix: str, diagnostic: Diagnostic) -> Diagnostic:
    """Return a copy of a diagnostic whose message starts with `prefix`."""
    return replace(diagnostic, message=prefix + diagnostic.message)


def _describe_limit(criterion: Criterion) -> str:
    """Name a criterion for a message, as in "the limit of -10 dB at 20 %"."""
    if criterion.is_epfd:
        label = f"the epfd limit of {criterion.limit_db:g} dB(W/m²)"
    else:
        label = f"the limit of {criterion.limit_db:g} dB"
    if criterion.max_exceedance_percent:
        label += f" at {criterion.max_exceedance_percent:g} %"
    return label


def _describe_evidence(
    case: Case,
    victim_index: int,
    criterion: Criterion,
    power_w: Array,
    exceeding: int,
    interval: tuple[float, float],
) -> str:
    """Describe the result on which a pass or a fail is based."""
    if case.plan.is_random:
        lower, upper = interval
        evidence = (
            f"exceeded in {exceeding} of {power_w.size} trials "
            f"({100 * lower:.3g} to {100 * upper:.3g} %, at 95 % confidence)"
        )
    else:
        noise_w = case.plan.victims[victim_index].receiver.noise_w
        level_db = decibels(float(power_w[0]) / (1 if criterion.is_epfd else noise_w))
        name, unit = ("the epfd", "dB(W/m²)") if criterion.is_epfd else ("I/N", "dB")
        evidence = "nothing interferes" if level_db is None else f"{name} is {level_db:.2f} {unit}"
    time_percents = _fixed_time_percents(case)
    if time_percents and not criterion.is_epfd:
        listed = " and ".join(f"{percent:g}" for percent in time_percents)
        evidence += f", with the loss not exceeded for {listed} % of the time"
    return evidence


def _check_omitted_paths(
    case: Case, victim_index: int, criterion_index: int, trials: int
) -> list[Diagnostic]:
    """Report the paths that were left out, if counting them would break the criterion."""
    criterion = case.plan.victims[victim_index].receiver.criteria[criterion_index]
    allowed = percent_of_trials(criterion.max_exceedance_percent, trials)
    exceeding = case.outcome.totals[victim_index].exceeding

    def would_break(omission: str) -> bool:
        return exceeding[worst_case_key(omission, criterion_index)] > allowed

    objections = []
    if would_break("blocked"):
        objections.append(_BLOCKED_PATHS)
    if would_break("neighbour"):
        objections.append(_UNMASKED_NEIGHBOUR)
    if not objections and would_break("both"):
        objections.append(_BLOCKED_AND_UNMASKED)
    return objections


def _check_confidence(
    case: Case, criterion: Criterion, probability: float, upper_bound: float, trials: int
) -> list[Diagnostic]:
    """Report that the confidence interval reaches above the percentage that is allowed."""
    allowed_probability = criterion.max_exceedance_percent / 100
    if upper_bound <= allowed_probability:
        return []
    needed = trials_needed(probability, allowed_probability)
    advice = "run more" if needed is None else f"run about {needed} or more"
    message = (
        f"too few trials for the percentage: {trials} show only that it is exceeded in under "
        f"{100 * upper_bound:.3g} %; {advice}"
    )
    return [_too_few_trials(case, message, needed)]


def _too_few_trials(case: Case, message: str, needed: int | None = None) -> Diagnostic:
    """Return a diagnostic about the setting that decides the number of trials."""
    if case.plan.study.clock:
        return Diagnostic(TOO_FEW_TRIALS, message, ("study", "time"))
    remedies = () if needed is None else (SuggestedChange({_TRIALS_KEY: needed}),)
    return Diagnostic(TOO_FEW_TRIALS, message, _TRIALS_KEY, remedies)


def _check_never_exceeded(
    case: Case, victim_index: int, criterion: Criterion, power_w: Array, limit_w: float
) -> list[Diagnostic]:
    """Report that a limit with no percentage might be exceeded by an event that no trial drew."""
    trials = power_w.size
    if not highest_plausible_w(power_w) <= limit_w:
        if trials < _FEW_TRIALS:
            message = f"too few trials to show that it is never exceeded: {trials}; run more"
            return [_too_few_trials(case, message)]
        cause = (
            f"the highest of {trials} trials is nearer to it than to their mean, so a rarer one "
            "may break it"
        )
    elif power_with_all_stations_on_w(case, victim_index, is_epfd=criterion.is_epfd) <= limit_w:
        return []
    else:
        cause = "the stations would break it if all were on at once, which no trial drew"
    path = station_key_path(case.scenario, case.plan.victims[victim_index].name, "receiver")
    return [Diagnostic("rare-event-not-sampled", f"{cause}; give max_exceedance_percent", path)]


def power_with_all_stations_on_w(case: Case, victim_index: int, *, is_epfd: bool) -> float:
    """Return the interference or the epfd if all the stations that ever transmit did so at once."""
    row, activity = FLUX if is_epfd else COUNTED, case.plan.activity
    groups = [group for group in case.plan.static_links[victim_index].groups if group.row == row]
    return float(sum(group.power_w[activity[group.stations] > 0].sum() for group in groups))


def _fixed_time_percents(case: Case) -> list[float]:
    """Return, in rising order, the propagation models' time percentages that are not random."""
    percents = {propagation.time_percent for propagation in case.propagations}
    return sorted(percent for percent in percents if isinstance(percent, int | float))


def _check_time_percentage(
    case: Case, criterion: Criterion, probability: float
) -> list[Diagnostic]:
    """Report that the path loss is for a fixed time percentage that is too high for the criterion.

    For that percentage of the time, the loss is lower than the one computed, and the limit may be
    exceeded. This time adds to the trials that are known to exceed it.
    """
    time_percents = _fixed_time_percents(case)
    if criterion.is_epfd or not time_percents:  # an epfd does not use the propagation models
        return []
    time_percent, allowed_percent = time_percents[-1], criterion.max_exceedance_percent
    if time_percent + probability * (100 - time_percent) <= allowed_percent:
        return []
    if time_percent <= allowed_percent:
        message = (
            f"it is exceeded in {100 * probability:.3g} % of the trials, and may be in the "
            f"{time_percent:g} % of the time when the loss is lower, too; give time_percent: random"
        )
    else:
        message = (
            f"the loss is for {time_percent:g} % of the time, and is lower at rarer times; give "
            f"time_percent: {allowed_percent:g}, or random"
        )
    return [Diagnostic("fixed-time-percent", message)]


def _check_inputs(case: Case, has_underground_antenna: bool) -> Iterator[Diagnostic]:
    """Report faults of the input that rule out a pass, however low the interference is."""
    tables = case.plan.study.tables
    skipped = sum(row.table in tables for row in case.scenario.skipped_rows)
    if skipped:
        yield Diagnostic(
            "skipped-rows",
            f"{skipped} skipped {'rows are' if skipped > 1 else 'row is'} left out, and may "
            "interfere; mend the table, fill its blanks from defaults, or filter it with keep",
            ("tables",),
        )
    if has_underground_antenna:
        yield Diagnostic(
            "antenna-underground",
            "an antenna is under the ground, which overstates the loss; give height_above_ground_m "
            "in place of height_m, and correct or leave out its ground_height_m",
        )

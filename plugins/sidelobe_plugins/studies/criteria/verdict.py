"""Pass, fail or inconclusive. A pass must not rest on anything that the study left out."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from sidelobe import Array
from sidelobe_plugins.studies.criteria.sampling import coarse_step, short_span
from sidelobe_plugins.studies.criteria.statistics import (
    CONFIDENCE,
    share_of,
    trials_to_settle,
    wilson,
)
from sidelobe_plugins.studies.link_budget.units import decibels
from sidelobe_plugins.studies.report.orbits import decay_gaps
from sidelobe_plugins.studies.scenario.radios import Criterion
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.simulation.outcome import COUNTED, FLUX, doubt_key

PASS, FAIL, INCONCLUSIVE = "pass", "fail", "inconclusive"
_FEW_TRIALS, _ROOM_AFTER_FEW = 10, 100.0  # so few show no spread, and need 20 dB

_LEFT_OUT = {
    "blocked": "paths that were dropped as blocked would break it at free-space loss; use a model "
    "that reaches beyond the horizon, such as p452, or set earth_blockage: false",
    "neighbour": "a neighbouring channel with no mask would break it in band; give aclr_db and "
    "acs_db, or masks",
    "both": "blocked ground paths and neighbouring channels with no mask would together break it, "
    "at free-space loss and in band; use a model such as p452, and give aclr_db and acs_db",
}


def judge(case: Case, index: int, paths: Mapping[str, float]) -> dict[str, Any]:
    """The keys of one victim's summary that say whether it is protected."""
    receiver = case.plan.victims[index].receiver
    criteria = [_judged(case, index, number) for number in range(len(receiver.criteria))]
    if not criteria:
        return {
            "max_i_over_n_db": None,
            "max_exceedance_percent": Criterion.max_exceedance_percent,
            "exceedance": None,
            "passed": None,
            "criteria": [],
            "verdict": INCONCLUSIVE,
            "reasons": ["the receiver has no criterion; give max_i_over_n_db or criteria"],
        }
    passed = all(each["passed"] for each in criteria)
    gaps = (
        [*_gaps(case, paths), *decay_gaps(case, index), *short_span(case, index)] if passed else []
    )
    verdicts = {each["verdict"] for each in criteria} | ({INCONCLUSIVE} if gaps else set())
    return {
        **{
            key: criteria[0][key]
            for key in ("max_i_over_n_db", "max_exceedance_percent", "exceedance")
        },
        "passed": passed,
        "criteria": [{k: v for k, v in each.items() if k != "reasons"} for each in criteria],
        "verdict": next(each for each in (FAIL, INCONCLUSIVE, PASS) if each in verdicts),
        "reasons": [*(reason for each in criteria for reason in each["reasons"]), *gaps],
    }


def _judged(case: Case, index: int, number: int) -> dict[str, Any]:
    receiver = case.plan.victims[index].receiver
    criterion = receiver.criteria[number]
    power_w = case.levels(index, criterion.is_epfd)
    trials = power_w.size
    exceeding = int((power_w > criterion.limit_w(receiver.noise_w)).sum())
    share, allowed = exceeding / trials, share_of(criterion.max_exceedance_percent, trials)
    interval = wilson(share, trials) if case.plan.is_random else [share, share]
    passed, doubts = exceeding <= allowed, []
    if passed:
        counts = case.outcome.totals[index].exceeding
        broken = [doubt for doubt in _LEFT_OUT if counts[doubt_key(doubt, number)] > allowed]
        doubts = [_LEFT_OUT[doubt] for doubt in broken if doubt != "both" or len(broken) == 1]
        doubts += _too_few_trials(share, interval[1], trials, criterion)
        doubts += [] if criterion.is_epfd else _too_common_times(case, criterion, share)
        if case.plan.is_random and not criterion.max_exceedance_percent:
            # Coarse steps still sample a percentage fairly, but can miss the highest level.
            doubts += coarse_step(case, index)
            limit_w, row = (
                criterion.limit_w(receiver.noise_w),
                FLUX if criterion.is_epfd else COUNTED,
            )
            doubts += _too_near_the_tail(power_w, limit_w) or _never_drawn(
                case, index, row, limit_w
            )
    name, unit = ("the epfd", "dB(W/m²)") if criterion.is_epfd else ("I/N", "dB")
    label = f"the {'epfd ' * criterion.is_epfd}limit of {criterion.level_db:g} {unit}"
    if criterion.max_exceedance_percent:
        label += f" at {criterion.max_exceedance_percent:g} %"
    if case.plan.is_random:
        low, high = (f"{100 * each:.3g}" for each in interval)
        found = (
            f"exceeded in {exceeding} of {trials} trials ({low} to {high} %, at 95 % confidence)"
        )
    else:
        level_db = decibels(float(power_w[0]) / (1 if criterion.is_epfd else receiver.noise_w))
        found = "nothing interferes" if level_db is None else f"{name} is {level_db:.2f} {unit}"
    if (times := _fixed_times(case)) and not criterion.is_epfd:
        percents = " and ".join(f"{time:g}" for time in times)
        found += f", with the loss not exceeded for {percents} % of the time"
    return {
        "max_i_over_n_db": criterion.max_i_over_n_db,
        **({"max_epfd_dbw_m2": criterion.level_db} if criterion.is_epfd else {}),
        "max_exceedance_percent": criterion.max_exceedance_percent,
        "exceedance": {
            "probability": share,
            "confidence_interval": interval,
            "confidence_level": CONFIDENCE,
        },
        "passed": passed,
        "verdict": FAIL if not passed else INCONCLUSIVE if doubts else PASS,
        "reasons": [f"{label} is not shown to be met: {doubt}" for doubt in doubts]
        or [f"{label} is {'met' if passed else 'broken'}: {found}"],
    }


def _too_few_trials(share: float, upper: float, trials: int, criterion: Criterion) -> list[str]:
    limit = criterion.max_exceedance_percent / 100
    if not limit or upper <= limit:
        return []
    needed = trials_to_settle(share, limit)
    remedy = "run more" if math.isinf(needed) else f"run about {needed} or more"
    return [
        f"too few trials for the percentage: {trials} show only that it is exceeded in under "
        f"{100 * upper:.3g} %; {remedy}"
    ]


def never_exceeded_w(power_w: Array) -> Any:
    """No number of trials proves "never", so the highest must leave room for a higher one.

    The trials are along the first axis.
    """
    highest_w, mean_w = power_w.max(axis=0), power_w.mean(axis=0)
    room = _ROOM_AFTER_FEW if len(power_w) < _FEW_TRIALS else highest_w / (mean_w + (mean_w == 0))
    return highest_w * room


def _too_near_the_tail(power_w: Array, limit_w: float) -> list[str]:
    if never_exceeded_w(power_w) <= limit_w:
        return []
    if (trials := power_w.size) < _FEW_TRIALS:
        return [f"too few trials to show that it is never exceeded: {trials}; run more"]
    return [
        f"the highest of {trials} trials is nearer to it than to their mean, so a rarer one may "
        "break it; give max_exceedance_percent"
    ]


def _never_drawn(case: Case, index: int, row: int, limit_w: float) -> list[str]:
    """Transmitters that are seldom on may have been off, or never on together, in every trial."""
    groups = [each for each in case.plan.fixed[index].groups if each.row == row]
    if sum(each.power_w[case.plan.activity[each.stations] > 0].sum() for each in groups) <= limit_w:
        return []
    return [
        "the stations would break it if all were on at once, which no trial drew; give "
        "max_exceedance_percent"
    ]


def _fixed_times(case: Case) -> list[float]:
    times = {each.time_percent for each in case.propagations}
    return sorted(time for time in times if isinstance(time, int | float))


def _too_common_times(case: Case, criterion: Criterion, share: float) -> list[str]:
    limit, times = criterion.max_exceedance_percent, _fixed_times(case)
    # The times with a lower loss come on top of the trials that exceed.
    if not (limit and times and times[-1] + share * (100 - times[-1]) > limit):
        return []
    if times[-1] <= limit:
        return [
            f"it is exceeded in {100 * share:.3g} % of the trials, and may be in the "
            f"{times[-1]:g} % of the time when the loss is lower, too; give time_percent: random"
        ]
    return [
        f"the loss is for {times[-1]:g} % of the time, and is lower at rarer times; give "
        f"time_percent: {limit:g}, or random"
    ]


def _gaps(case: Case, paths: Mapping[str, float]) -> Iterator[str]:
    """What no criterion's figures can make up for."""
    tables = case.plan.study.tables
    if skipped := sum(row.table in tables for row in case.scenario.skipped_rows):
        yield (
            f"{skipped} skipped {'rows are' if skipped > 1 else 'row is'} left out, and may "
            "interfere; mend the table, fill its blanks from defaults, or filter it with keep"
        )
    if paths["underground"]:
        yield (
            "an antenna is under the ground, which overstates the loss; give height_above_ground_m "
            "in place of height_m, and correct or leave out its ground_height_m"
        )

"""Compute each victim's results from the outcome of all the trials.

The results are the victim's entry in `summary.json` (statistics, verdict and path counts), and the
interferers that contribute most, which go into `contributors.csv` and the HTML report.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from sidelobe import Array, Diagnostic
from sidelobe.plugin import to_plain_data
from sidelobe_plugins.studies.criteria.statistics import CONFIDENCE_LEVEL, power_statistics
from sidelobe_plugins.studies.criteria.verdict import CriterionVerdict, VictimVerdict, judge_case
from sidelobe_plugins.studies.link_budget.budget import decibels
from sidelobe_plugins.studies.scenario.criteria import I_OVER_N, Criterion
from sidelobe_plugins.studies.simulation.aggregation import group_coupling
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.simulation.outcome import (
    ALL_STATIONS,
    TOP_CONTRIBUTORS,
    InterfererTotals,
)

JsonObject: TypeAlias = dict[str, Any]
"""A part of a result file, as it is written to JSON."""

Contributor: TypeAlias = dict[str, Any]
"""One interferer's mean power and link budget, under the column names of `contributors.csv`."""

_PATH_COUNTS = (
    "total",
    "out_of_band",
    "blocked",
    "near_field",
    "unmasked_neighbours",
    "outside_range",
    "underground",
)
_SATELLITE_PATH_COUNTS = ("silent", "decayed")


def summarise_victims(case: Case) -> dict[str, JsonObject]:
    """Return the `victims` section of `summary.json`."""
    return {
        case.plan.victims[victim_index].name: _summarise_victim(case, victim_index, verdict)
        for victim_index, verdict in enumerate(judge_case(case))
    }


def summarise_reasons(reasons: Sequence[Diagnostic]) -> JsonObject:
    """Return the keys that give the reasons for a verdict, as text and as records."""
    return {
        "reasons": [reason.message for reason in reasons],
        "diagnostics": [
            {
                "code": reason.code,
                "path": list(reason.path),
                "message": reason.message,
                "suggestions": [
                    {
                        "values": [
                            [list(path), to_plain_data(value)]
                            for path, value in change.values.items()
                        ],
                        "removed": [list(path) for path in change.removed],
                    }
                    for change in reason.suggestions
                ],
            }
            for reason in reasons
        ],
    }


def count_paths(case: Case, victim_index: int) -> dict[str, float]:
    """Count a victim's paths in one trial: in all, and of each kind, such as blocked.

    A count that varies between the trials is averaged over them. There is also a count for each
    validity limit of a propagation model that some path breaks; see `is_model_limit`.
    """
    plan, victim = case.plan, case.plan.victims[victim_index]
    static_counts = plan.static_links[victim_index].counts
    counts = Counter({key: count * plan.trials for key, count in static_counts.items()})
    for tally in case.outcome.totals[victim_index].by_group.values():
        counts.update(tally.counts)
    for name, group in plan.interferer_groups.items():
        total = group.paths_per_trial * plan.trials * plan.interferes(name, victim)
        shares, share_if_in_band = group_coupling(group.emitters, victim)
        counts.update(
            total=total,
            out_of_band=0 if shares.total else total,
            unmasked_neighbours=total if share_if_in_band else 0,
        )
    # A whole number stays an int, so that it is written without a decimal point.
    return {
        key: count / plan.trials if count % plan.trials else count // plan.trials
        for key, count in counts.items()
    }


def is_model_limit(key: str) -> bool:
    """Return whether the key of a path count describes a validity limit of a propagation model."""
    return key not in _PATH_COUNTS and key not in _SATELLITE_PATH_COUNTS


def top_contributors(case: Case, victim_index: int) -> list[Contributor]:
    """Return the interferers that cause most mean interference at a victim, the worst first."""
    static_links = case.plan.static_links[victim_index]
    tallies = case.outcome.totals[victim_index].by_group
    trials = case.levels(victim_index).size
    total_w = static_links.mean_total_w + sum(tally.power_w / trials for tally in tallies.values())
    rows = list(static_links.contributors)
    for name, tally in tallies.items():
        rows += _contributors_of_group(case, name, tally, trials)
    rows.sort(key=lambda row: -row["mean_w"])
    return [
        {
            "rank": rank,
            **row,
            "mean_interference_dbw": decibels(row["mean_w"]),
            "share_percent": 100 * row["mean_w"] / total_w,
        }
        for rank, row in enumerate(rows[:TOP_CONTRIBUTORS], 1)
        if row["mean_w"] > 0
    ]


def _contributors_of_group(
    case: Case, name: str, tally: InterfererTotals, trials: int
) -> Iterator[Contributor]:
    """Yield one row for a group of interferers, or one for each station if it has named ones.

    The link budget in a row is that of its strongest link in any trial.
    """
    plan = case.plan
    if not tally.station_links:
        if name != ALL_STATIONS:
            kind, mean_w = plan.interferer_groups[name].kind, tally.power_w / trials
            yield {"interferer": name, "kind": kind, "mean_w": mean_w} | tally.strongest
        return
    station_names = plan.study.stations if name == ALL_STATIONS else plan.populations[name].stations
    for station in sorted(map(int, tally.station_links)):
        mean_w = float(tally.station_w[station]) / trials
        link = tally.station_links[str(station)]
        yield {"interferer": station_names[station], "kind": "station", "mean_w": mean_w} | link


def _summarise_victim(case: Case, victim_index: int, verdict: VictimVerdict) -> JsonObject:
    """Return one victim's entry in `summary.json`."""
    victim = case.plan.victims[victim_index]
    receiver, carrier_w = victim.receiver, case.plan.carriers_w[victim_index]
    counts = count_paths(case, victim_index)
    power_w = case.levels(victim_index)
    statistics_w = power_statistics(power_w)
    count_keys = _PATH_COUNTS + (_SATELLITE_PATH_COUNTS if case.plan.ephemerides else ())
    entry: JsonObject = {
        "noise_dbw": decibels(receiver.noise_w),
        "interference_dbw": {key: decibels(level_w) for key, level_w in statistics_w.items()},
        "i_over_n_db": {
            key: decibels(level_w / receiver.noise_w) for key, level_w in statistics_w.items()
        },
        **_summarise_verdict(verdict),
        "paths": {key: counts.get(key, 0) for key in count_keys},
    }
    if victim.tracked_ephemeris:
        entry["steps_in_contact"] = power_w.size
    if receiver.reference_bandwidth_khz:
        fluxes = power_statistics(case.levels(victim_index, is_epfd=True))
        entry["reference_bandwidth_khz"] = receiver.reference_bandwidth_khz
        entry["epfd_dbw_m2"] = {key: decibels(flux) for key, flux in fluxes.items()}
    if carrier_w is not None:
        entry["wanted"] = receiver.wanted
        entry["carrier_dbw"] = decibels(carrier_w)
        entry["c_over_i_db"] = _c_over_i_statistics_db(carrier_w, power_w)
    return entry


def _c_over_i_statistics_db(carrier_w: float, interference_w: Array) -> dict[str, float | None]:
    """Return the statistics of C/I, with None where there is no interference."""
    # A low C/I goes with a high interference, so the percentiles run the other way.
    negated_w = power_statistics(-interference_w)
    return {
        key: decibels(carrier_w / -level_w) if level_w else None
        for key, level_w in negated_w.items()
    }


def _summarise_verdict(verdict: VictimVerdict) -> JsonObject:
    """Return the keys of a victim's entry that say whether it is protected."""
    criteria = [_summarise_criterion(judged) for judged in verdict.criteria]
    # The figures of the first criterion are repeated at the top of the entry.
    first: JsonObject = {
        "max_i_over_n_db": None,
        "max_exceedance_percent": Criterion.max_exceedance_percent,
        "exceedance": None,
    }
    if criteria:
        first = {key: criteria[0][key] for key in first}
    return first | {
        "passed": all(judged.is_met for judged in verdict.criteria) if criteria else None,
        "criteria": criteria,
        "verdict": verdict.verdict,
        "margin_db": _finite(min((each.margin_db for each in verdict.criteria), default=math.inf)),
        **summarise_reasons(verdict.reasons),
    }


def _summarise_criterion(judged: CriterionVerdict) -> JsonObject:
    """Return one item of a victim's `criteria` list."""
    criterion = judged.criterion
    entry: JsonObject = {I_OVER_N.key: None, criterion.quantity.key: criterion.limit_db}
    return entry | {
        "max_exceedance_percent": criterion.max_exceedance_percent,
        "exceedance": {
            "probability": judged.probability,
            "confidence_interval": list(judged.confidence_interval),
            "confidence_level": CONFIDENCE_LEVEL,
        },
        "passed": judged.is_met,
        "verdict": judged.verdict,
        "margin_db": _finite(judged.margin_db),
    }


def _finite(margin_db: float) -> float | None:
    """Return a margin for JSON, which has no infinity. None means that nothing interferes."""
    return margin_db if math.isfinite(margin_db) else None

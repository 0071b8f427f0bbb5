"""Compute each victim's results from the outcome of all the trials.

The results are the victim's entry in `summary.json` (statistics, verdict and path counts), and the
interferers that contribute most, which go into `contributors.csv` and the HTML report.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from sidelobe import Array, Diagnostic
from sidelobe.plugin import to_plain_data
from sidelobe_plugins.studies.criteria.statistics import CONFIDENCE_LEVEL, power_statistics
from sidelobe_plugins.studies.criteria.verdict import CriterionVerdict, VictimVerdict, judge_case
from sidelobe_plugins.studies.link_budget.budget import decibels
from sidelobe_plugins.studies.scenario.criteria import (
    I_OVER_N,
    INTERFERENCE,
    WHOLE_RUN,
    Criterion,
    Quantity,
    Reference,
)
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
    count_keys = _PATH_COUNTS + (_SATELLITE_PATH_COUNTS if case.plan.ephemerides else ())
    reference, levels = case.plan.reference(victim_index), {}
    # Without a noise, the statistics of I/N are None.
    for quantity in reversed([INTERFERENCE, I_OVER_N, *receiver.quantities]):
        received = case.levels(case.plan.meter_of(victim_index, quantity.measure))
        levels[quantity.summary_key] = _summarise_quantity(quantity, received, reference)
    entry: JsonObject = {
        "noise_dbw": decibels(receiver.noise_w),
        "interference_dbw": levels.pop(INTERFERENCE.summary_key),
        "i_over_n_db": levels.pop(I_OVER_N.summary_key),
        **_summarise_verdict(verdict),
        "paths": {key: counts.get(key, 0) for key in count_keys},
    }
    if victim.tracked_ephemeris:
        entry["steps_in_contact"] = case.levels(victim_index).size
    if receiver.reference_bandwidth_khz:
        entry["reference_bandwidth_khz"] = receiver.reference_bandwidth_khz
    if carrier_w is not None:
        entry["wanted"] = receiver.wanted
        entry["carrier_dbw"] = decibels(carrier_w)
    if victim.random_pointing and victim.random_pointing.is_sky:
        on_grid = [each for each in verdict.criteria if each.samples.is_sky_grid]
        entry["sky"] = {
            "cells": victim.random_pointing.cells.lowest_deg.size,
            "windows": on_grid[0].samples.windows.count if on_grid else None,
            "data_loss_percent": 100 * on_grid[0].probability if on_grid else None,
        }
    return entry | dict(reversed(levels.items()))


def _summarise_quantity(
    quantity: Quantity, received: Array, reference: Reference
) -> dict[str, float | None] | float:
    """Return the statistics of a quantity over the trials, or one number if it is their mean.

    The mean is that of the power. An infinite or unknown level is None.
    """
    if quantity.averaging_s == WHOLE_RUN:
        return quantity.from_db(
            float(quantity.level_db(received.mean(keepdims=True), reference)[0])
        )
    # A low C/I goes with a high interference, so its percentiles run the other way.
    statistics = power_statistics(received if quantity.is_upper_limit else -received)
    with np.errstate(divide="ignore", over="ignore"):
        ratios = quantity.to_ratio(np.abs(list(statistics.values())), reference).tolist()
    return {
        key: decibels(ratio) if math.isfinite(ratio) else None
        for key, ratio in zip(statistics, ratios, strict=True)
    }


def further_quantities(cases: Iterable[Case]) -> list[Quantity]:
    """Return the quantities that tables show besides I/N: those with a limit, and the epfd."""
    shown: dict[str, Quantity] = {}
    for case in cases:
        for receiver in (victim.receiver for victim in case.plan.victims):
            limited = [criterion.quantity for criterion in receiver.criteria]
            with_no_noise = [INTERFERENCE] if math.isnan(receiver.noise_w) and not limited else []
            fluxes = [quantity for quantity in receiver.quantities if quantity.measure.is_flux]
            shown |= {each.summary_key: each for each in (*limited, *fluxes, *with_no_noise)}
    return [quantity for quantity in shown.values() if quantity != I_OVER_N]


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
    mask = [list(point) for point in criterion.quantity.measure.limit_by_elevation]
    entry: JsonObject = {I_OVER_N.key: None, criterion.quantity.key: mask or criterion.limit}
    if criterion.standard:
        entry["standard"] = criterion.standard
    if criterion.averaging_s and not criterion.is_mean_of_run:
        entry["averaging_s"] = criterion.averaging_s
    return entry | {
        "limit": criterion.describe_limit(),
        "quantity": criterion.quantity.summary_key,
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

"""Each victim's figures, contributors and warnings, from the outcome of all trials."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

from sidelobe_plugins.studies.criteria.statistics import statistics
from sidelobe_plugins.studies.criteria.verdict import judge
from sidelobe_plugins.studies.link_budget.units import decibels
from sidelobe_plugins.studies.simulation.aggregation import shares_of
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.simulation.outcome import STATIONS, TOP_CONTRIBUTORS, Tally

_PATH_COUNTS = (
    *("total", "out_of_band", "blocked", "near_field"),
    *("unmasked_neighbours", "outside_range", "underground"),
)
_SATELLITE_COUNTS = "silent", "decayed"


def figures(case: Case) -> dict[str, Any]:
    """The `victims` section of summary.json."""
    return {victim.name: _victim(case, index) for index, victim in enumerate(case.plan.victims)}


def _victim(case: Case, index: int) -> dict[str, Any]:
    receiver, counts = case.plan.victims[index].receiver, _counts(case, index)
    power_w, carrier_w = case.levels(index), case.plan.carriers_w[index]
    keys = _PATH_COUNTS + (_SATELLITE_COUNTS if case.plan.flights else ())
    levels_w, paths = statistics(power_w), {key: counts.get(key, 0) for key in keys}
    entry: dict[str, Any] = {
        "noise_dbw": decibels(receiver.noise_w),
        "interference_dbw": {key: decibels(w) for key, w in levels_w.items()},
        "i_over_n_db": {key: decibels(w / receiver.noise_w) for key, w in levels_w.items()},
        **judge(case, index, paths),
        "paths": paths,
    }
    if case.plan.victims[index].followed:
        entry["steps_in_contact"] = power_w.size
    if receiver.reference_bandwidth_khz:
        fluxes = statistics(case.levels(index, is_epfd=True))
        entry["reference_bandwidth_khz"] = receiver.reference_bandwidth_khz
        entry["epfd_dbw_m2"] = {key: decibels(flux) for key, flux in fluxes.items()}
    if carrier_w is not None:
        # Low C/I goes with high interference, so its percentiles run the other way.
        mirrored = {key: -w for key, w in statistics(-power_w).items()}
        entry["wanted"], entry["carrier_dbw"] = receiver.wanted, decibels(carrier_w)
        entry["c_over_i_db"] = {
            key: decibels(carrier_w / w) if w else None for key, w in mirrored.items()
        }
    return entry


def _counts(case: Case, index: int) -> dict[str, float]:
    """Paths in one trial; for crowds, their mean over the trials."""
    plan = case.plan
    counts = Counter({key: count * plan.trials for key, count in plan.fixed[index].counts.items()})
    for tally in case.outcome.totals[index].populations.values():
        counts.update(tally.counts)
    for name, crowd in plan.interferer_groups.items():
        total = crowd.paths * plan.trials * plan.interferes(name, plan.victims[index])
        shares, unknown = shares_of(crowd.emitters, plan.victims[index])
        counts.update(
            total=total,
            out_of_band=0 if shares.total else total,
            unmasked_neighbours=total if unknown else 0,
        )
    return {
        key: n / plan.trials if n % plan.trials else n // plan.trials for key, n in counts.items()
    }


def contributors(case: Case, index: int) -> list[dict[str, Any]]:
    """The interferers that bring one victim most power on average."""
    fixed, tallies = case.plan.fixed[index], case.outcome.totals[index].populations
    trials = case.levels(index).size
    total_w = fixed.mean_total_w + sum(each.power_w / trials for each in tallies.values())
    drawn = [row for name, tally in tallies.items() for row in _rows_of(case, name, tally, trials)]
    rows = sorted(fixed.contributors + drawn, key=lambda row: -row["mean_w"])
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


def _rows_of(case: Case, name: str, tally: Tally, trials: int) -> Iterator[dict[str, Any]]:
    """A row for the crowd, or one for each of its stations, with its strongest link."""
    plan = case.plan
    if not tally.station_links:
        if name != STATIONS:
            kind, mean_w = plan.interferer_groups[name].kind, tally.power_w / trials
            yield {"interferer": name, "kind": kind, "mean_w": mean_w} | tally.strongest
        return
    names = plan.study.stations if name == STATIONS else plan.populations[name].stations
    for number in sorted(map(int, tally.station_links)):
        mean_w, link = (
            float(tally.station_w[number]) / trials,
            tally.station_links[str(number)],
        )
        yield {"interferer": names[number], "kind": "station", "mean_w": mean_w} | link


def warnings(case: Case) -> Iterator[str]:
    """What a reader of the figures must know."""
    for index, victim in enumerate(case.plan.victims):
        counts, name = Counter(_counts(case, index)), f"victim {victim.name!r}"
        if counts["near_field"]:
            yield (
                f"{name}: a path lies inside an antenna's near field (2D²/λ), where far-field "
                "gains and free-space loss do not hold; see paths.near_field"
            )
        idle = counts["silent"] + counts["decayed"]
        if math.isclose(
            counts["total"], counts["blocked"] + counts["out_of_band"] + idle, rel_tol=1e-14
        ):
            yield (
                f"{name}: nothing interferes: of {counts['total']} paths, {counts['blocked']} are "
                f"blocked by the Earth and {counts['out_of_band']} are out of band"
                + (f", and {idle:.6g} are from silent or decayed satellites" if idle else "")
            )
        if counts["underground"]:
            yield (
                f"{name}: on {counts['underground']:.6g} of {counts['total']} paths, an antenna is "
                "under the ground; check its height_m or ground_height_m"
            )
        for limit in sorted(counts.keys() - {*_PATH_COUNTS, *_SATELLITE_COUNTS}):
            yield (
                f"{name}: {counts[limit]:.6g} of {counts['total']} paths are outside the range "
                f"of {limit}"
            )
        if case.plan.carriers_w[index] == 0:
            yield f"{name}: the wanted signal is blocked or out of band, so has no C/I"

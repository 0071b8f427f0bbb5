"""Links from stations that stay where they are, worked out once."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import Draws
from sidelobe_plugins.studies.geodesy.positions import Place, Position
from sidelobe_plugins.studies.link_budget.budget import Links
from sidelobe_plugins.studies.link_budget.channels import Shares
from sidelobe_plugins.studies.link_budget.ends import Victim, site_keys
from sidelobe_plugins.studies.link_budget.path_geometry import SAME_PLACE_M, trace
from sidelobe_plugins.studies.link_budget.stations import StationColumns
from sidelobe_plugins.studies.link_budget.units import watts
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.simulation.aggregation import by_row
from sidelobe_plugins.studies.simulation.outcome import (
    COUNTED,
    DROPPED,
    DROPPED_NEIGHBOUR,
    FLUX,
    FLUX_NEIGHBOUR,
    NEIGHBOUR,
    TOP_CONTRIBUTORS,
)
from sidelobe_plugins.studies.simulation.tiles import gathering_missing

DRAWS_FOR_MEAN = 200
_RAREST_PERCENT = 0.001
_OVERWHELMING_W = 1e30
_PROFILES_AT_ONCE = 16_384


@dataclass(frozen=True)
class Group:
    """Links from stations that share their models, into one of the rows of power."""

    row: int
    stations: Any
    """Indices into the transmitters."""
    power_w: Array
    """Of each link while it is on; under a random model, its mean."""
    links: Links | None = None
    """Kept only under a random model."""


@dataclass
class FixedLinks:
    """All the stations' links into one victim."""

    groups: list[Group] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    contributors: list[dict[str, Any]] = field(default_factory=list)
    mean_total_w: float = 0.0


def reaching(
    stations: StationColumns, victim: Victim
) -> tuple[dict[int, tuple[Any, Shares]], Counter[str]]:
    """For each row, a mask of the stations that add to it, and their shares; and the counts.

    The victim itself and its wanted transmitter never do.
    """
    others = (stations.names != victim.name) & (stations.names != victim.receiver.wanted)
    shares, unknown = stations.shares(victim)
    counts = Counter(
        total=int(others.sum()),
        out_of_band=int((others & ~(shares.total > 0)).sum()),
        unmasked_neighbours=int((others & (unknown > 0)).sum()),
    )
    rows = by_row(victim, (shares, unknown), lambda: stations.reference_shares(victim))
    return {row: (others & (each.total > 0), each) for row, each in rows.items()}, counts


def interference(stations: StationColumns, victim: Victim, scenario: Scenario) -> FixedLinks:
    """A victim that moves has no fixed links, but only their counts."""
    (rows, counts), study = reaching(stations, victim), scenario.study
    assert study is not None
    fixed = FixedLinks(counts=counts.copy())
    if victim.orbit:
        return fixed
    for row in sorted(rows.keys() & {NEIGHBOUR, FLUX_NEIGHBOUR}):
        if (neighbours := rows[row][0]).any():
            offset = Place(Position(*stations.position)).offset_to(victim.place)
            together = np.flatnonzero(neighbours & (np.linalg.norm(offset, axis=0) < SAME_PLACE_M))
            fixed.groups.append(Group(row, together, np.full(together.size, _OVERWHELMING_W)))
            neighbours[together] = False
    with gathering_missing(scenario.terrain) as attempt:
        for row, (chosen, parts) in rows.items():
            for propagation, index in _fans(stations, np.flatnonzero(chosen), victim):
                with attempt():
                    routes = trace(
                        stations.sites(index), victim, propagation, study, scenario.ground
                    )
                    own = Shares(*(part[index] for part in parts))
                    if row in (FLUX, FLUX_NEIGHBOUR):
                        links = Links.of(routes, stations.beams(index), own, victim, None)
                        fixed.groups.append(Group(row, index, links.flux_w_m2(victim)[0]))
                    else:
                        links = Links.of(routes, stations.beams(index), own, victim, study)
                        _add(fixed, row, links, stations, index, victim, study.seed)
    fixed.contributors.sort(key=lambda each: -each["mean_w"])
    # For one that only turns, the paths were traced to read their terrain.
    return FixedLinks(counts=counts) if victim.followed else fixed


def _fans(
    stations: StationColumns, chosen: Any, victim: Victim
) -> Iterator[tuple[Propagation, Any]]:
    """Stations that share their models. Over terrain, a bounded number that share their tiles."""
    for propagation, index in stations.by_propagation(chosen):
        if index.size <= _PROFILES_AT_ONCE or not propagation.includes("terrain"):
            yield propagation, index
            continue
        north, east = stations.position[:2, index] - np.c_[victim.place.position[:2]].T
        around = index[np.argsort(np.arctan2(east, north), kind="stable")]
        for fan in np.array_split(around, -(-index.size // _PROFILES_AT_ONCE)):
            yield propagation, np.sort(fan)


def _add(
    fixed: FixedLinks,
    row: int,
    links: Links,
    stations: StationColumns,
    index: Any,
    victim: Victim,
    seed: int,
) -> None:
    propagation = links.routes.propagation
    loss = mean_loss_db(links, draws_for(stations, index, victim, seed))
    power_w = watts(links.before_loss_dbw - loss)[0]
    fixed.groups.append(Group(row, index, power_w, links if propagation.random else None))
    if victim.receiver.criteria and (dropped_w := links.dropped_w()) is not None:
        fixed.groups.append(
            Group(DROPPED if row == COUNTED else DROPPED_NEIGHBOUR, index, dropped_w[0])
        )
    if row == COUNTED:
        mean_w = power_w * stations.activity[index]
        fixed.counts.update(links.routes.counts())
        fixed.mean_total_w += float(mean_w.sum())
        fixed.contributors += [
            {"interferer": stations.names[index[i]], "kind": "station", "mean_w": float(mean_w[i])}
            | links.record(0, int(i), loss)
            for i in np.argsort(-mean_w, kind="stable")[:TOP_CONTRIBUTORS]
            if mean_w[i] > 0
        ]


def draws_for(stations: StationColumns, index: Any, victim: Victim, seed: int) -> Draws:
    """For these stations' paths, before any trial is chosen."""
    transmitters = site_keys(Position(*stations.position[:, index]))
    return Draws(seed, transmitter=transmitters, receiver=victim.key)


def carrier_w(victim: Victim, scenario: Scenario) -> float | None:
    """The wanted signal, with random percentages at their medians."""
    study, wanted = scenario.study, victim.receiver.wanted
    assert study is not None
    if wanted is None:
        return None
    station, index = StationColumns([wanted], scenario.sites, study.propagation), np.zeros(1, int)
    ((propagation, _),), (shares, _) = station.by_propagation(index), station.shares(victim)
    if not shares.total[0]:
        return 0.0
    routes = trace(station.sites(index), victim, propagation, study, scenario.ground)
    links = Links.of(routes, station.beams(index), shares, victim, None)
    return float(watts(links.before_loss_dbw - typical_loss_db(links, study.seed)).sum())


def typical_loss_db(links: Links, seed: int) -> Array:
    """With percentages at their medians, and the mean power of any other draws."""
    return mean_loss_db(links, Draws(seed), at_medians=True)


def mean_loss_db(links: Links, draws: Draws, at_medians: bool = False) -> Array:
    """For a random model, the loss that gives the mean power; trials draw their own."""
    propagation, generator = links.routes.propagation, np.random.default_rng(draws.seed)
    if not propagation.random:
        return links.loss_db(generator, draws)
    total: Any = 0.0
    for trial, (time_percent, weight) in enumerate(_moments(propagation, at_medians)):
        own = draws if at_medians else replace(draws, trial=trial, time_percent=time_percent)
        total = total + weight * watts(-links.loss_db(generator, own))
    with np.errstate(divide="ignore"):
        mean: Array = -10 * np.log10(total)
    return mean


def _moments(propagation: Propagation, at_medians: bool) -> list[tuple[float | None, float]]:
    """Time percentages and their weights. Rare times carry most of the power, so get most draws."""
    if propagation.time_percent != "random" or at_medians:
        return [(None, 1 / DRAWS_FOR_MEAN)] * DRAWS_FOR_MEAN
    edges = np.append(0, np.geomspace(_RAREST_PERCENT, 100, DRAWS_FOR_MEAN))
    return list(zip((edges[1:] + edges[:-1]) / 2, np.diff(edges) / 100, strict=True))

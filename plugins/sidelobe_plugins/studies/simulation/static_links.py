"""The links from fixed stations to a fixed victim, which are computed once before the trials.

A trial then only has to draw which stations are on. If the propagation model is random, the links
keep their geometry and gains, and each trial draws a new path loss as well. The mean loss of such a
model is computed once, in order to rank the contributors. The wanted signal is computed here too.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import Draws
from sidelobe_plugins.studies.geodesy.positions import LocalFrame, Position
from sidelobe_plugins.studies.link_budget.budget import Links, watts
from sidelobe_plugins.studies.link_budget.channels import PowerShares
from sidelobe_plugins.studies.link_budget.endpoints import (
    BoolArray,
    IndexArray,
    Victim,
    site_keys,
)
from sidelobe_plugins.studies.link_budget.least_loss import (
    most_power_w,
    unsupported_power_w,
    unsupported_sites,
)
from sidelobe_plugins.studies.link_budget.path_geometry import (
    GENERAL_FLAGS,
    SAME_PLACE_M,
    compute_path_geometry,
)
from sidelobe_plugins.studies.link_budget.stations import StationColumns
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.study import Scenario, Study
from sidelobe_plugins.studies.simulation.aggregation import shares_by_row
from sidelobe_plugins.studies.simulation.mean_loss import DRAWS_FOR_MEAN as DRAWS_FOR_MEAN
from sidelobe_plugins.studies.simulation.mean_loss import mean_loss_db as mean_loss_db
from sidelobe_plugins.studies.simulation.mean_loss import typical_loss_db as typical_loss_db
from sidelobe_plugins.studies.simulation.outcome import (
    BLOCKED,
    BLOCKED_NEIGHBOUR,
    COUNTED,
    NEIGHBOUR,
    TOP_CONTRIBUTORS,
    UNSUPPORTED,
)
from sidelobe_plugins.studies.simulation.terrain_preload import collect_missing_tiles

_ABOVE_ANY_LIMIT_W = 1e30
_PROFILES_AT_ONCE = 16_384


@dataclass(frozen=True)
class StaticLinkGroup:
    """The links from stations that share their propagation models, for one row of power."""

    row: int
    stations: IndexArray
    """The indices of the stations among the study's interfering stations."""
    power_w: Array
    """The power of each link while its station is on. For a random model, this is the mean."""
    links: Links | None = None
    """The budgets, which are kept only if the trials must draw a random path loss."""
    is_unsupported_part: bool = False
    """Whether the power is only what the links would add without their unsupported losses."""


class UnsupportedLink(NamedTuple):
    """A station's link that has a loss which its model does not support."""

    further_w: float
    """The power that the link would add without that loss, with any draws at their medians."""
    station: str
    limits: tuple[str, ...]
    """The validity limits that its path breaks."""


@dataclass
class StaticLinks:
    """The links from all the fixed stations to one victim."""

    groups: list[StaticLinkGroup] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    """The number of paths in `total`, and the number that are out of band, blocked or flagged."""
    contributors: list[dict[str, Any]] = field(default_factory=list)
    """The figures of the strongest links, in order of falling mean power."""
    mean_total_w: float = 0.0
    """The mean interference from all the stations, allowing for their activity."""
    most_total_w: float = 0.0
    """The power with all the stations on and every loss at its least, counting omitted paths."""
    unsupported: list[UnsupportedLink] = field(default_factory=list)
    """The strongest such link of each group that has any."""
    combine: np.ufunc = np.add
    """The operation that joins the links; see `Measure.combine`."""


class RowStations(NamedTuple):
    """The stations that add to one row of a victim's power. The arrays cover all the stations."""

    contributes: BoolArray
    shares: PowerShares


def stations_by_row(
    stations: StationColumns, victim: Victim
) -> tuple[dict[int, RowStations], Counter[str]]:
    """Return the stations that add to each of the victim's rows, and the counts of their paths."""
    is_interferer = stations.are_counted_by(victim)
    coupling = stations.receiver_coupling(victim)
    counts = Counter(
        total=int(is_interferer.sum()),
        out_of_band=int((is_interferer & ~(coupling.shares.total > 0)).sum()),
        unmasked_neighbours=int((is_interferer & (coupling.neighbour_share > 0)).sum()),
    )
    all_shares = shares_by_row(victim, coupling)
    by_row = {
        row: RowStations(is_interferer & (shares.total > 0), shares)
        for row, shares in all_shares.items()
    }
    return by_row, counts


def interference(stations: StationColumns, victim: Victim, scenario: Scenario) -> StaticLinks:
    """Compute the links from the stations to the victim.

    For a victim that moves, the trials compute the links. The result then has only the counts,
    and for a random pointing also the links at the peak gain, which bound the power in any trial.
    """
    study = scenario.study
    assert study is not None
    by_row, counts = stations_by_row(stations, victim)
    result = StaticLinks(counts=counts.copy(), combine=victim.measure.combine)
    if victim.orbit:
        return result
    pointed = victim.at_peak_gain() if victim.random_pointing else victim
    if NEIGHBOUR in by_row and by_row[NEIGHBOUR].contributes.any():
        # A neighbour at the victim's own position has no path, so nothing limits its power.
        is_neighbour = by_row[NEIGHBOUR].contributes
        co_sited = np.flatnonzero(is_neighbour & _is_at_victim(stations, victim))
        power_w = np.full(co_sited.size, _ABOVE_ANY_LIMIT_W)
        result.groups.append(StaticLinkGroup(NEIGHBOUR, co_sited, power_w))
        result.most_total_w += float(power_w.sum())
        is_neighbour[co_sited] = False
    with collect_missing_tiles(scenario.terrain) as attempt:
        for row, (contributes, shares) in by_row.items():
            for propagation, index in _split_stations(stations, contributes, victim, study):
                with attempt():
                    geometry = compute_path_geometry(
                        stations.sites(index), pointed, propagation, study, scenario.ground
                    )
                    beams = stations.beams(index)
                    links = Links.of(geometry, beams, shares.select(index), pointed, study)
                    _add_links(result, row, links, stations, index, victim, study.seed)
    if victim.random_pointing:
        return replace(result, counts=counts, contributors=[], mean_total_w=0.0, unsupported=[])
    if victim.tracked_ephemeris:
        # The links of a tracking victim were computed only so that their terrain is read.
        return StaticLinks(counts=counts)
    result.contributors.sort(key=lambda contributor: -contributor["mean_w"])
    return result


def _is_at_victim(stations: StationColumns, victim: Victim) -> BoolArray:
    """Return whether each station is at the victim's position."""
    offset = LocalFrame(Position(*stations.position)).offset_to(victim.place)
    distance_m: Array = np.linalg.norm(offset, axis=0)
    return distance_m < SAME_PLACE_M


def _split_stations(
    stations: StationColumns, is_selected: BoolArray, victim: Victim, study: Study
) -> Iterator[tuple[Propagation, IndexArray]]:
    """Yield the selected stations in groups that share their propagation models.

    Over terrain, a large group is split by bearing from the victim. That limits the memory for
    profiles, and the paths of one part cross the same few tiles.
    """
    for own, index in stations.by_propagation(np.flatnonzero(is_selected)):
        propagation = victim.propagation_from(own, study)
        if index.size <= _PROFILES_AT_ONCE or not propagation.includes("terrain"):
            yield propagation, index
            continue
        north_deg, east_deg = stations.position[:2, index] - np.c_[victim.place.position[:2]].T
        by_bearing = index[np.argsort(np.arctan2(east_deg, north_deg), kind="stable")]
        part_count = (index.size + _PROFILES_AT_ONCE - 1) // _PROFILES_AT_ONCE
        for part in np.array_split(by_bearing, part_count):
            yield propagation, np.sort(part)


def _add_links(
    result: StaticLinks,
    row: int,
    links: Links,
    stations: StationColumns,
    index: IndexArray,
    victim: Victim,
    seed: int,
) -> None:
    """Compute the path loss of the indexed stations' links, and add the links to `result`."""
    transmitter_keys = site_keys(Position(*stations.position[:, index]))
    loss_db = mean_loss_db(links, Draws(seed, transmitter=transmitter_keys, receiver=victim.key))
    power_w = watts(links.before_loss_dbw - loss_db)[0]
    is_random = links.geometry.propagation.random
    result.groups.append(StaticLinkGroup(row, index, power_w, links if is_random else None))
    if victim.criteria:
        _add_worst_cases(result, result.groups[-1], links, stations)
    if row != COUNTED:
        return
    mean_w = power_w * stations.activity[index]
    result.counts.update(links.geometry.counts())
    result.mean_total_w += float(mean_w.sum())
    for site in np.argsort(-mean_w, kind="stable")[:TOP_CONTRIBUTORS].tolist():
        if mean_w[site] > 0:
            name = stations.names[index[site]]
            contributor = {"interferer": name, "kind": "station", "mean_w": float(mean_w[site])}
            result.contributors.append(contributor | links.describe_link(0, site, loss_db))


def _add_worst_cases(
    result: StaticLinks, group: StaticLinkGroup, links: Links, stations: StationColumns
) -> None:
    """Add what a group's links could deliver beyond their power, for the verdict."""
    is_counted, index = group.row == COUNTED, group.stations
    further_w = unsupported_power_w(links, np.random.default_rng(0), Draws())[0]
    sites = unsupported_sites(links)
    if sites.size:
        row = UNSUPPORTED if is_counted else BLOCKED_NEIGHBOUR
        random_links = group.links and links[sites]
        result.groups.append(
            StaticLinkGroup(
                row, index[sites], further_w[sites], random_links, is_unsupported_part=True
            )
        )
        site = sites[further_w[sites].argmax()]
        flags = links.geometry.flags
        limits = tuple(key for key in flags if key not in GENERAL_FLAGS and flags[key][site])
        if is_counted:
            result.unsupported.append(
                UnsupportedLink(float(further_w[site]), stations.names[index[site]], limits)
            )
    most_w = most_power_w(links)
    total_w = group.power_w + further_w if most_w is None else most_w[0]
    blocked_w = links.blocked_power_w()
    if blocked_w is not None:
        row = BLOCKED if is_counted else BLOCKED_NEIGHBOUR
        result.groups.append(StaticLinkGroup(row, index, blocked_w[0]))
        total_w = total_w + blocked_w[0]
    of_group_w = result.combine.reduce(total_w[stations.activity[index] > 0], initial=0)
    result.most_total_w = float(result.combine(result.most_total_w, of_group_w))


class Carrier(NamedTuple):
    """A victim's wanted signal."""

    power_w: float | None
    """It is None if the victim has no wanted transmitter."""
    flags: tuple[str, ...] = ()
    """The flags of its path, such as the validity limits that the path breaks."""


def wanted_carrier(victim: Victim, scenario: Scenario) -> Carrier:
    """Return the victim's wanted signal.

    Every percentage of the propagation models, fixed or random, is taken at its median.
    """
    study, wanted = scenario.study, victim.receiver.wanted
    assert study is not None
    if wanted is None:
        return Carrier(None)
    station = StationColumns([wanted], scenario.sites, study.propagation)
    index = np.zeros(1, int)
    beams, shares = station.wanted_signal(index, victim)
    if not shares.total[0]:
        return Carrier(0.0)
    propagation = scenario.sites[wanted].propagation or study.propagation
    geometry = compute_path_geometry(
        station.sites(index), victim, propagation, study, scenario.ground
    )
    links = Links.of(geometry, beams, shares, victim, None)
    power_w = float(watts(links.before_loss_dbw - typical_loss_db(links, study.seed)).sum())
    return Carrier(power_w, tuple(links.flags_raised()))

"""Add the links that change with time to the victims' power. Each trial is one time step.

There are two kinds: links from the satellites of a constellation, and links from fixed stations to
a victim that is in orbit or tracks a satellite. The steps are computed in chunks, to limit memory.
The names of the random streams are part of the result for a seed, so they must not change.
"""

from typing import NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import Draws, generator_for, hash_integers, hash_name
from sidelobe_plugins.studies.geodesy.positions import EcefPoint
from sidelobe_plugins.studies.link_budget.channels import PowerShares
from sidelobe_plugins.studies.link_budget.endpoints import IndexArray, Victim
from sidelobe_plugins.studies.link_budget.path_geometry import (
    PathGeometry,
    compute_path_geometry,
    earth_blocks_paths,
)
from sidelobe_plugins.studies.link_budget.satellites import ConstellationPositions, SatellitesInView
from sidelobe_plugins.studies.link_budget.stations import StationColumns
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.simulation.aggregation import (
    LINKS_PER_CHUNK,
    StationIndices,
    TrialLinks,
    draw_stations_on,
    group_shares_by_row,
    trial_draws,
)
from sidelobe_plugins.studies.simulation.chunks import add_in_chunks
from sidelobe_plugins.studies.simulation.outcome import COUNTED, InterfererTotals, VictimTotals
from sidelobe_plugins.studies.simulation.plan import Plan
from sidelobe_plugins.studies.simulation.static_links import stations_by_row


def add_constellation(
    plan: Plan, name: str, trials: range, power_w: Array, totals: list[VictimTotals]
) -> None:
    """Add a constellation to `totals`, and to `power_w` (indexed by victim, row and trial)."""
    constellation, ephemeris, study = plan.constellations[name], plan.ephemerides[name], plan.study
    shares_by_victim = {}
    for index, victim in enumerate(plan.meters):
        by_row = group_shares_by_row(constellation, victim) if plan.interferes(name, victim) else {}
        if by_row:
            shares_by_victim[index] = by_row
    if not shares_by_victim:
        return
    propagations = {
        index: plan.meters[index].propagation_from(constellation.propagation, study)
        for index in shares_by_victim
    }
    earth_blocks = {
        index: earth_blocks_paths(study, propagation, plan.meters[index])
        for index, propagation in propagations.items()
    }

    def add_chunk(steps: range, chunk_w: Array, chunk_totals: list[VictimTotals]) -> None:
        victims = {index: plan.meters[index].during(steps) for index in shares_by_victim}
        observers: list[EcefPoint] = [victim.place for victim in victims.values()]
        times_s = ephemeris.clock.times_s(steps)
        positions = {
            blocks: ConstellationPositions(
                name, constellation, ephemeris, times_s, observers if blocks else None
            )
            for blocks in set(earth_blocks.values())
        }
        views: dict[tuple[str, bool], tuple[SatellitesInView, np.random.Generator]] = {}
        for index, victim in victims.items():
            view = victim.name, earth_blocks[index]  # The meters of a victim share their view.
            if view not in views:
                # The stream starts again for each victim, so that all see the same powers.
                generator = generator_for(study.seed, f"constellation {name}", steps[0])
                has_criteria = bool(victim.receiver.criteria)
                views[view] = positions[view[1]].seen_by(victim, generator, has_criteria), generator
            in_view, generator = views[view]
            group_totals = chunk_totals[index].by_group[name]
            if COUNTED in shares_by_victim[index]:
                group_totals.counts.update(in_view.omitted_counts)
            if not in_view.step.size:
                continue
            links = _satellite_links(plan, name, propagations[index], in_view, victim, steps)
            for row, shares in shares_by_victim[index].items():
                group_totals.add(links.add_to_row(row, shares, study, chunk_w[index], generator))

    steps_per_chunk = max(4 * LINKS_PER_CHUNK // len(ephemeris.orbits), 1)
    add_in_chunks(plan, name, steps_per_chunk, add_chunk, trials, power_w, totals)


def _satellite_links(
    plan: Plan,
    name: str,
    propagation: Propagation,
    in_view: SatellitesInView,
    victim: Victim,
    steps: range,
) -> TrialLinks:
    """Return the links from the satellites in view to the victim."""
    victim, emitters = victim.at(in_view.step), in_view.emitters
    return TrialLinks(
        victim=victim,
        geometry=compute_path_geometry(
            emitters.sites, victim, propagation, plan.study, plan.ground
        ),
        beams=emitters.beams,
        is_on=emitters.is_on,
        draws=Draws(
            plan.study.seed,
            trial=steps.start + in_view.step,
            transmitter=hash_integers(hash_name(name), in_view.satellite),
            receiver=victim.key,
        ),
        trials=steps,
        trial_of_column=in_view.step,
    )


class _StationGroup(NamedTuple):
    """Stations that share their propagation models, and add to one row of a moving victim."""

    row: int
    shares: PowerShares
    """The shares of all the study's stations, not only of the members."""
    propagation: Propagation
    members: IndexArray
    cached_geometry: PathGeometry | None
    """The paths to a victim that only turns. It is None for a victim in orbit."""


def add_stations_at_moving_victim(
    plan: Plan, victim: Victim, trials: range, rows_w: Array
) -> InterfererTotals:
    """Add the fixed stations to the rows of a victim that moves, and return their totals."""
    stations, study = plan.stations, plan.study
    assert stations is not None
    groups = _station_groups(plan, stations, victim)
    totals = InterfererTotals()
    station_count = plan.activity.size
    steps_per_chunk = max(LINKS_PER_CHUNK // station_count, 1)
    for start in range(0, len(trials), steps_per_chunk):
        chunk = slice(start, start + steps_per_chunk)
        steps = trials[chunk]
        generator = generator_for(study.seed, "overflown stations", steps[0])
        is_on = draw_stations_on(study.seed, steps, plan.activity_keys, plan.activity)
        victim_by_step = victim.during(steps)
        for row, shares, propagation, members, cached_geometry in groups:
            victim_by_path = victim_by_step.repeated(members.size)
            station_of_path = np.tile(members, len(steps))
            if cached_geometry is None:
                geometry = compute_path_geometry(
                    stations.sites(station_of_path), victim_by_path, propagation, study, plan.ground
                )
            else:
                member_of_path = np.tile(np.arange(members.size), len(steps))
                geometry = cached_geometry.select_with_flags(member_of_path)
                geometry = geometry.with_tracking_gain(victim_by_path)
            links = TrialLinks(
                victim=victim_by_path,
                geometry=geometry,
                beams=stations.beams(station_of_path),
                is_on=is_on[:, members].reshape(-1),
                draws=trial_draws(study.seed, victim_by_path, steps, plan.station_keys[members]),
                trials=steps,
                stations=StationIndices(members, station_count),
            )
            path_shares = shares.select(station_of_path)
            totals.add(links.add_to_row(row, path_shares, study, rows_w[:, chunk], generator))
    return totals


def _station_groups(plan: Plan, stations: StationColumns, victim: Victim) -> list[_StationGroup]:
    """Group the stations that reach a moving victim by row and by propagation models."""
    by_row, _ = stations_by_row(stations, victim)
    groups = []
    for row, (contributes, shares) in by_row.items():
        for propagation, members in stations.by_propagation(np.flatnonzero(contributes)):
            geometry = None
            if not victim.orbit:
                geometry = compute_path_geometry(
                    stations.sites(members), victim, propagation, plan.study, plan.ground
                )
                if shares.leaked[members].any():
                    geometry = geometry.with_leakage(victim)
            groups.append(_StationGroup(row, shares, propagation, members, geometry))
    return groups

"""Links that change with time: from constellations, and from stations to a victim that moves."""

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import Draws, generator_for, key_of, mixed
from sidelobe_plugins.studies.geodesy.positions import Point
from sidelobe_plugins.studies.link_budget.channels import Shares
from sidelobe_plugins.studies.link_budget.path_geometry import trace
from sidelobe_plugins.studies.link_budget.satellites import Sky
from sidelobe_plugins.studies.simulation.aggregation import SLAB, Columns, draws_of, rows_reached
from sidelobe_plugins.studies.simulation.outcome import COUNTED, STATIONS, Totals
from sidelobe_plugins.studies.simulation.plan import Plan
from sidelobe_plugins.studies.simulation.static_links import reaching


def add_constellation(
    plan: Plan, name: str, trials: range, power_w: Array, totals: list[Totals]
) -> None:
    """Add to every victim's rows and totals."""
    fleet, flight, study = plan.constellations[name], plan.flights[name], plan.study
    propagation = fleet.propagation or study.propagation
    is_opaque = study.earth_blockage and not propagation.includes("trans-horizon")
    reached = {
        index: rows
        for index, victim in enumerate(plan.victims)
        if plan.interferes(name, victim) and (rows := rows_reached(fleet, victim))
    }
    step = max(4 * SLAB // len(flight.orbits), 1)
    for start in range(0, len(trials) if reached else 0, step):
        some = trials[start : start + step]
        victims = {index: plan.victims[index].during(some) for index in reached}
        observers: list[Point] = [victim.place for victim in victims.values()]
        sky = Sky(name, fleet, flight, flight.clock.times_s(some), observers if is_opaque else None)
        for index, victim in victims.items():
            generator = generator_for(study.seed, f"constellation {name}", some[0])
            seen = sky.seen_by(victim, generator, with_grazing=bool(victim.receiver.criteria))
            tally = totals[index].populations[name]
            if COUNTED in reached[index]:
                tally.counts.update(seen.absent)
            if not seen.step.size:
                continue
            victim = victim.at(seen.step)
            columns = Columns(
                victim=victim,
                routes=trace(seen.drawn.sites, victim, propagation, study, plan.ground),
                beams=seen.drawn.beams,
                activity=seen.drawn.activity,
                draws=Draws(
                    study.seed, some[0] + seen.step, mixed(key_of(name), seen.satellite), victim.key
                ),
                step=seen.step,
            )
            rows_w = power_w[index, :, start : start + step]
            for row, shares in reached[index].items():
                tally.add(columns.add(row, shares, study, rows_w, generator))


def add_overflown(plan: Plan, index: int, trials: range, rows_w: Array, totals: Totals) -> None:
    """Add the stations to the rows and totals of a victim that moves."""
    stations, study = plan.stations, plan.study
    assert stations is not None
    groups = [
        (row, shares, propagation, members)
        for row, (chosen, shares) in reaching(stations, plan.victims[index])[0].items()
        for propagation, members in stations.by_propagation(np.flatnonzero(chosen))
    ]
    resting = plan.victims[index]
    steady = [
        None
        if resting.orbit
        else trace(stations.sites(members), resting, propagation, study, plan.ground)
        for *_, propagation, members in groups
    ]
    step = max(SLAB // plan.activity.size, 1)
    for start in range(0, len(trials), step):
        some = trials[start : start + step]
        generator = generator_for(study.seed, "overflown stations", some[0])
        active = generator.random((len(some), plan.activity.size)) < plan.activity
        flying = resting.during(some)
        for (row, shares, propagation, members), routes in zip(groups, steady, strict=True):
            victim, tiled = flying.repeated(members.size), np.tile(members, len(some))
            if routes:
                routes = routes.again(np.tile(np.arange(members.size), len(some))).heard_by(victim)
            else:
                routes = trace(stations.sites(tiled), victim, propagation, study, plan.ground)
            columns = Columns(
                victim=victim,
                routes=routes,
                beams=stations.beams(tiled),
                activity=active[:, members].reshape(-1),
                draws=draws_of(study.seed, victim, some, plan.station_keys[members]),
                stations=(members, plan.activity.size),
            )
            own = Shares(*(part[tiled] for part in shares))
            totals.populations[STATIONS].add(
                columns.add(row, own, study, rows_w[:, start : start + step], generator)
            )

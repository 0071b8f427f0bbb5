"""Whether the steps of a time simulation are fine enough, and last long enough."""

import math
from collections.abc import Iterator

from sidelobe import AntennaPattern
from sidelobe.geometry import EQUATORIAL_RADIUS_M
from sidelobe_plugins.analysis.measurement import narrowest_beamwidth_deg
from sidelobe_plugins.studies.orbits.ephemeris import Envelope, Flight
from sidelobe_plugins.studies.scenario.constellation import OrbitalMount
from sidelobe_plugins.studies.simulation.aggregation import rows_reached
from sidelobe_plugins.studies.simulation.cases import Case

_NEAREST_M = 50e3  # for orbits that cross
_STEPS_IN_A_BEAM = 4
_GROUND = Envelope(0.0, 0.0, 0.0)


def heard_flights(case: Case, index: int) -> dict[str, Flight]:
    """Of the constellations whose band reaches the victim."""
    plan, victim = case.plan, case.plan.victims[index]
    return {
        name: flight
        for name, flight in plan.flights.items()
        if plan.interferes(name, victim) and rows_reached(plan.constellations[name], victim)
    }


def _followers(case: Case, index: int) -> Iterator[tuple[str, AntennaPattern, str]]:
    """The antennas on the victim's paths that follow a satellite, with its name."""
    plan, victim = case.plan, case.plan.victims[index]
    if satellite := case.scenario.sites[victim.name].follows:
        yield victim.name, victim.station.antenna, satellite
    for name, each in plan.populations.items():
        if each.follows and plan.interferes(name, victim) and rows_reached(each, victim):
            yield name, each.antenna, each.follows


def short_span(case: Case, index: int) -> Iterator[str]:
    """However many steps it has, a short run sees only a few of the passes."""
    plan, victim, flights = case.plan, case.plan.victims[index], heard_flights(case, index)
    flights |= {name: plan.followed[name] for *_, name in _followers(case, index)}
    flights |= {victim.name: victim.orbit[1]} if victim.orbit else {}
    if (clock := plan.study.clock) and flights:
        needed_s, name = max((each.cycle_s, name) for name, each in flights.items())
        if clock.steps * clock.step_s < needed_s:
            yield (
                f"the run is too short for {name!r} to cover the sky, so its figures hold only for "
                f"these {clock.steps * clock.step_s:g} s; make duration_s "
                f"{100 * math.ceil(needed_s / 100)} or more"
            )


def coarse_step(case: Case, index: int) -> list[str]:
    """Why the step is too coarse, if a path can cross a whole beam between two steps."""
    clock = case.plan.study.clock
    crossings = [
        (narrowest_beamwidth_deg(antenna) / math.degrees(rate), name, antenna)
        for name, antenna, rate in (_sweeps(case, index) if clock else ())
        if rate > 0 and narrowest_beamwidth_deg(antenna) < 180
    ]
    if not (clock and crossings):
        return []
    crossing_s, name, antenna = min(crossings, key=lambda each: each[0])
    if clock.step_s <= crossing_s:
        return []
    return [
        f"the step of {clock.step_s:g} s is too coarse for the "
        f"{narrowest_beamwidth_deg(antenna):.2g}° beam of {name!r}, which a path can cross in "
        f"{crossing_s:.2g} s, so peaks may be missed; make step_s "
        f"{crossing_s / _STEPS_IN_A_BEAM:.2g} or less"
    ]


def _sweeps(case: Case, index: int) -> Iterator[tuple[str, AntennaPattern, float]]:
    """Each antenna on a moving path, and how fast the path can turn through it, in rad/s."""
    plan, victim = case.plan, case.plan.victims[index]
    height_m, orbital_mount = victim.place.position.height_m, victim.orbit and victim.orbit[0]
    own = victim.orbit[1].envelope if victim.orbit else Envelope(height_m, height_m, 0.0)
    assert own is not None
    others: list[tuple[str, AntennaPattern, OrbitalMount | None, Envelope | None]] = [
        (
            name,
            plan.constellations[name].antenna,
            plan.constellations[name].orbital_mount,
            each.envelope,
        )
        for name, each in heard_flights(case, index).items()
    ]
    if victim.orbit:
        fixed = [(name, case.scenario.sites[name].antenna) for name in plan.study.stations]
        fixed += [
            (n, c.emitters.antenna)
            for n, c in plan.interferer_groups.items()
            if n not in plan.flights
        ]
        others += [
            (*each, None, _GROUND) for each in sorted(fixed, key=lambda e: -e[1].peak_gain_dbi)[:3]
        ]
    turning = {}
    for name, antenna, satellite in _followers(case, index):
        if followed := plan.followed[satellite].envelope:
            turning[name] = followed.speed_m_s / max(followed.lowest_m, _NEAREST_M)
            # A beam that follows the victim is never crossed.
            if satellite != victim.name:
                yield name, antenna, turning[name]
    for name, antenna, other_ride, other in others:
        if other is not None:
            gap_m = max(other.lowest_m - own.highest_m, own.lowest_m - other.highest_m, _NEAREST_M)
            rate = (own.speed_m_s + other.speed_m_s) / gap_m
            yield (
                victim.name,
                victim.station.antenna,
                _through(rate, own, orbital_mount) + turning.get(victim.name, 0),
            )
            # A beam that follows the victim is never crossed.
            if not (
                other_ride and not orbital_mount and other_ride.toward == victim.place.position
            ):
                yield name, antenna, _through(rate, other, other_ride)


def _through(rate: float, own: Envelope, orbital_mount: OrbitalMount | None) -> float:
    """A satellite's antenna turns as well: once an orbit, or to follow a place on the ground."""
    if orbital_mount is None:
        return rate
    arm_m = own.lowest_m + (EQUATORIAL_RADIUS_M if orbital_mount.toward is None else 0)
    return max(rate, own.speed_m_s / max(arm_m, _NEAREST_M))

"""Check whether a time simulation samples the motion of its satellites well enough.

There are four checks, and each returns diagnostics that can make a verdict inconclusive:

- The run must be long enough for each orbit to cover the sky.
- A pass of a satellite must last for several steps, or the steps could miss every pass.
- No path may cross a whole antenna beam between two steps. The check bounds the angular rate of a
  path by the sum of the speeds of its two ends, divided by their least possible distance.
- No satellite that could interfere may be missing because SGP4 predicts that it has decayed.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from sidelobe import AntennaPattern, Diagnostic, SuggestedChange
from sidelobe.geometry import EQUATORIAL_RADIUS_M
from sidelobe_plugins.analysis.measurement import narrowest_beamwidth_deg
from sidelobe_plugins.studies.orbits.ephemeris import Ephemeris, MotionBounds
from sidelobe_plugins.studies.scenario.emitters import Emitters
from sidelobe_plugins.studies.scenario.stations import OrbitalMount, Site
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.simulation.plan import pointing_windows

_MIN_DISTANCE_M = 50e3  # orbits that cross would otherwise give an infinite angular rate
_STEPS_PER_BEAM = 4
_LEAST_STEPS_PER_PASS, _ADVISED_STEPS_PER_PASS = 2, 10
_MAX_CORRELATION_S = 60.0  # otherwise a run with only slow satellites would count as one trial
_MAX_GROUND_ANTENNAS = 3  # those with the highest gain, which have the narrowest beams
_ON_THE_GROUND = MotionBounds(0.0, 0.0, 0.0)
_DURATION_KEY = ("study", "time", "duration_s")
_STEP_KEY = ("study", "time", "step_s")


class _TrackingAntenna(NamedTuple):
    """The antenna of a station or population that tracks a satellite."""

    owner: str
    antenna: AntennaPattern
    satellite: str


class _Interferer(NamedTuple):
    """The transmitting end of a path that moves, with the bounds of its height and speed."""

    name: str
    antenna: AntennaPattern
    mount: OrbitalMount | None
    motion: MotionBounds | None


class _AngularRate(NamedTuple):
    """An upper bound of the rate at which a path turns, as seen from one antenna."""

    owner: str
    antenna: AntennaPattern
    rad_per_s: float
    path: str
    """The name that the two ends of one path share: the interferer's, or a tracking antenna's."""


def check_duration(case: Case, meter_index: int) -> list[Diagnostic]:
    """Report a run that is too short to see all the satellite passes that concern a victim."""
    clock, ephemerides = case.plan.study.clock, _all_ephemerides(case, meter_index)
    if not clock or not ephemerides:
        return []
    needed_s, name = max(
        (ephemeris.repeat_period_s, name) for name, ephemeris in ephemerides.items()
    )
    duration_s = clock.steps * clock.step_s
    if duration_s >= needed_s:
        return []
    advised_s = 100 * math.ceil(needed_s / 100)
    message = (
        f"the run is too short for {name!r} to cover the sky, so the results hold only for "
        f"these {duration_s:g} s; make duration_s {advised_s} or more"
    )
    remedy = SuggestedChange({_DURATION_KEY: advised_s})
    return [Diagnostic("run-too-short", message, _DURATION_KEY, (remedy,))]


def check_steps_per_pass(case: Case, meter_index: int) -> list[Diagnostic]:
    """Report a step so long that it could be in rhythm with an orbit, and miss every pass."""
    clock, passes_s = case.plan.study.clock, []
    for name, ephemeris in _all_ephemerides(case, meter_index).items():
        motion = ephemeris.motion_bounds
        if motion and motion.speed_m_s > 0 and ephemeris.repeat_period_s:
            radius_m = EQUATORIAL_RADIUS_M + max(motion.min_altitude_m, _MIN_DISTANCE_M)
            visible_arc_m = 2 * radius_m * math.acos(EQUATORIAL_RADIUS_M / radius_m)
            passes_s.append((visible_arc_m / motion.speed_m_s, name))
    pass_s, name = min(passes_s, default=(math.inf, ""))
    if not clock or clock.step_s <= pass_s / _LEAST_STEPS_PER_PASS:
        return []
    advised_s = _rounded(pass_s / _ADVISED_STEPS_PER_PASS)
    message = (
        f"the step of {clock.step_s:g} s is too coarse for {name!r}, which can cross the whole sky "
        f"in {_rounded(pass_s):g} s, so the steps may miss its passes; make step_s {advised_s:g} "
        "or less"
    )
    remedy = SuggestedChange({_STEP_KEY: advised_s})
    return [Diagnostic("step-too-coarse", message, _STEP_KEY, (remedy,))]


def _rounded(seconds: float) -> float:
    """Round a time to two significant digits."""
    return float(f"{seconds:.2g}")


def _all_ephemerides(case: Case, meter_index: int) -> dict[str, Ephemeris]:
    """Return the ephemeris of each satellite that interferes, is tracked, or is the victim."""
    plan, victim = case.plan, case.plan.meters[meter_index]
    ephemerides = _interfering_ephemerides(case, meter_index)
    for tracking in _tracking_antennas(case, meter_index):
        ephemerides[tracking.satellite] = plan.tracked_ephemerides[tracking.satellite]
    if victim.orbit:
        ephemerides[victim.name] = victim.orbit[1]
    return ephemerides


def check_time_step(case: Case, meter_index: int) -> list[Diagnostic]:
    """Report a time step so long that a path to a victim can cross a whole beam within it."""
    clock = case.plan.study.clock
    if not clock:
        return []
    crossings = _beam_crossings(case, meter_index)
    if not crossings:
        return []
    crossing_s, owner, antenna = min(crossings, key=lambda crossing: crossing[0])
    if clock.step_s <= crossing_s:
        return []
    advised_s = _rounded(crossing_s / _STEPS_PER_BEAM)
    message = (
        f"the step of {clock.step_s:g} s is too coarse for the "
        f"{narrowest_beamwidth_deg(antenna):.2g}° beam of {owner!r}, which the other end "
        f"of a path can cross in {_rounded(crossing_s):g} s, so peaks may be missed; make step_s "
        f"{advised_s:g} or less"
    )
    remedy = SuggestedChange({_STEP_KEY: advised_s})
    return [Diagnostic("step-too-coarse", message, _STEP_KEY, (remedy,))]


def steps_per_independent_trial(case: Case, meter_index: int) -> float:
    """Return how many time steps count as one independent trial for a confidence interval.

    The steps within one crossing of a beam see the same event, so a finer step adds no confidence.
    An event ends when its path leaves the beam at either end. The path with the longest events
    decides, so a further interferer adds no confidence either.
    """
    clock = case.plan.study.clock
    if not clock:
        return 1.0
    event_s: dict[str, float] = {}
    for rate in _angular_rates(case, meter_index):
        event_s[rate.path] = min(event_s.get(rate.path, _MAX_CORRELATION_S), _crossing_s(rate))
    pointing_steps = pointing_windows(case.plan.meters[meter_index], clock).steps
    is_pointing_held = not case.plan.meters[meter_index].is_sky_grid
    return max(
        max(event_s.values(), default=0) / clock.step_s, pointing_steps * is_pointing_held, 1
    )


def _crossing_s(rate: _AngularRate) -> float:
    """Return the least time in which a path can cross a beam. It is infinite if there is none."""
    width_deg = narrowest_beamwidth_deg(rate.antenna)
    if rate.rad_per_s <= 0 or width_deg >= 180:
        return math.inf
    return width_deg / math.degrees(rate.rad_per_s)


def _beam_crossings(case: Case, meter_index: int) -> list[tuple[float, str, AntennaPattern]]:
    """Return the least time in s in which a path can cross each beam, with the beam's owner."""
    rates = _angular_rates(case, meter_index)
    crossings = [(_crossing_s(rate), rate.owner, rate.antenna) for rate in rates]
    return [crossing for crossing in crossings if math.isfinite(crossing[0])]


def check_decays(case: Case, meter_index: int) -> list[Diagnostic]:
    """Report each interfering constellation that loses satellites during the run.

    A decay is only a prediction of SGP4, so a pass must not depend on it.
    """
    return [
        Diagnostic(
            "satellite-decayed",
            f"satellites of {name!r} are left out after SGP4 predicts that they have decayed; "
            "give newer element sets, or remove the satellites that have really decayed",
        )
        for name, ephemeris in _interfering_ephemerides(case, meter_index).items()
        if ephemeris.decay_times_s() or has_decayed_paths(case, meter_index, name)
    ]


def has_decayed_paths(case: Case, meter_index: int, constellation: str) -> bool:
    """Return whether a path from a constellation to a victim was dropped because SGP4 failed."""
    tally = case.outcome.totals[meter_index].by_group.get(constellation)
    return bool(tally and tally.counts["decayed"])


def _interfering_ephemerides(case: Case, meter_index: int) -> dict[str, Ephemeris]:
    """Return the ephemeris of each constellation whose emission reaches the victim's band."""
    plan = case.plan
    reaching = plan.groups_reaching(plan.meters[meter_index])
    return {name: ephemeris for name, ephemeris in plan.ephemerides.items() if name in reaching}


def _tracking_antennas(case: Case, meter_index: int) -> Iterator[_TrackingAntenna]:
    """Yield each antenna that tracks a satellite, at either end of the victim's paths."""
    plan, victim = case.plan, case.plan.meters[meter_index]
    satellite = case.scenario.sites[victim.name].follows
    if satellite and victim.tracked_ephemeris:
        yield _TrackingAntenna(victim.name, victim.station.antenna, satellite)
    reaching = plan.groups_reaching(victim)
    for name, population in plan.populations.items():
        if population.follows and name in reaching:
            yield _TrackingAntenna(name, population.antenna, population.follows)


def _interferers_on_moving_paths(case: Case, meter_index: int) -> list[_Interferer]:
    """Return the interfering constellations and, for a victim in orbit, some ground stations."""
    plan = case.plan
    interferers = []
    for name, ephemeris in _interfering_ephemerides(case, meter_index).items():
        constellation = plan.constellations[name]
        for label, antenna in _antennas_of(name, constellation):
            mount = constellation.orbital_mount
            interferers.append(_Interferer(label, antenna, mount, ephemeris.motion_bounds))
    if not plan.meters[meter_index].orbit:
        return interferers
    owners: dict[str, Site | Emitters] = {
        name: case.scenario.sites[name] for name in plan.study.stations
    }
    for name, group in plan.interferer_groups.items():
        if name not in plan.ephemerides:
            owners[name] = group.emitters
    antennas = [named for name, owner in owners.items() for named in _antennas_of(name, owner)]
    antennas.sort(key=lambda named: -named[1].peak_gain_dbi)
    for name, antenna in antennas[:_MAX_GROUND_ANTENNAS]:
        interferers.append(_Interferer(name, antenna, None, _ON_THE_GROUND))
    return interferers


def _antennas_of(name: str, owner: Site | Emitters) -> Iterator[tuple[str, AntennaPattern]]:
    """Yield a transmitter's antenna and its out-of-band antenna, each with a name for messages."""
    yield name, owner.antenna
    if owner.out_of_band_antenna:
        yield f"{name} (out of band)", owner.out_of_band_antenna


def _angular_rates(case: Case, meter_index: int) -> Iterator[_AngularRate]:
    """Yield, for each antenna on a moving path to the victim, how fast that path can turn."""
    plan, victim = case.plan, case.plan.meters[meter_index]
    height_m = victim.place.position.height_m
    victim_mount = victim.orbit[0] if victim.orbit else None
    victim_motion = (
        victim.orbit[1].motion_bounds if victim.orbit else MotionBounds(height_m, height_m, 0.0)
    )
    assert victim_motion is not None
    interferers = _interferers_on_moving_paths(case, meter_index)

    tracking_rates = {}
    for owner, antenna, satellite in _tracking_antennas(case, meter_index):
        tracked = plan.tracked_ephemerides[satellite].motion_bounds
        if tracked:
            tracking_rates[owner] = tracked.speed_m_s / max(tracked.min_altitude_m, _MIN_DISTANCE_M)
            # The path never leaves a beam that tracks the victim itself.
            if satellite != victim.name:
                yield _AngularRate(owner, antenna, tracking_rates[owner], owner)

    for name, antenna, mount, motion in interferers:
        if motion is None:
            continue
        least_distance_m = max(
            motion.min_altitude_m - victim_motion.max_altitude_m,
            victim_motion.min_altitude_m - motion.max_altitude_m,
            _MIN_DISTANCE_M,
        )
        path_rate = (victim_motion.speed_m_s + motion.speed_m_s) / least_distance_m
        at_victim = _with_mount_rotation(path_rate, victim_motion, victim_mount)
        at_victim += tracking_rates.get(victim.name, 0)
        yield _AngularRate(victim.name, victim.station.antenna, at_victim, name)
        points_at_victim = mount and not victim_mount and mount.toward == victim.place.position
        if not points_at_victim:
            yield _AngularRate(name, antenna, _with_mount_rotation(path_rate, motion, mount), name)


def _with_mount_rotation(
    path_rate: float, motion: MotionBounds, mount: OrbitalMount | None
) -> float:
    """Return the faster of a path's angular rate and the rotation of a satellite's own antenna.

    Such an antenna turns once in each orbit, or faster if it tracks a point on the ground.
    """
    if mount is None:
        return path_rate
    radius_m = motion.min_altitude_m + (EQUATORIAL_RADIUS_M if mount.toward is None else 0)
    return max(path_rate, motion.speed_m_s / max(radius_m, _MIN_DISTANCE_M))

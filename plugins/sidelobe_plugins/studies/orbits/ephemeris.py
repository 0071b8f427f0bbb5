"""The Earth-fixed positions of satellites over the time steps of one run.

An `Ephemeris` joins `Orbits` to a `Clock`. The link budget asks it where the satellites are, and
which of them may be visible. The verdict asks it how fast they move and how long their geometry
takes to repeat, to judge whether the time step is short enough and the run long enough.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sidelobe import Array, Diagnostic, StudyError
from sidelobe.geometry import EQUATORIAL_RADIUS_M, FLATTENING
from sidelobe_plugins.studies.geodesy.positions import EcefPoint, FloatOrArray
from sidelobe_plugins.studies.orbits.clock import EARTH_RATE_RAD_S, Clock
from sidelobe_plugins.studies.orbits.element_sets import TleOrbits
from sidelobe_plugins.studies.orbits.orbits import (
    EARTH_GM_M3_S2,
    Orbits,
    SatelliteIndices,
    StateVectors,
)

GRAZING_DEPTH_M = 12e3
"""If a straight path goes deeper into the Earth than this, refraction cannot make it clear."""

_POLAR_RADIUS_M = EQUATORIAL_RADIUS_M * (1 - FLATTENING)
_PERTURBATION_MARGIN = 1.02  # allows for the forces that a Keplerian ellipse leaves out
_MAX_SATELLITES_SAMPLED = 10_000
_STATIONARY_SPEED_M_S = 30.0  # a slower satellite stays at one point in the sky
_EQUATORIAL_TAN_INCLINATION = 0.02  # an orbit that is less inclined has no meaningful node

# The search for the time at which a satellite decays.
_DECAY_RISK_PERIGEE_M = EQUATORIAL_RADIUS_M + 120e3
_PERIGEE_SAMPLES = 48
_SAMPLES_FROM_EPOCH = 16_384
_TIMES_PER_BATCH = 2048


class MotionBounds(NamedTuple):
    """The extreme altitudes of some satellites during a run, and their highest speed.

    The speed is relative to the rotating Earth.
    """

    min_altitude_m: float
    max_altitude_m: float
    speed_m_s: float


@dataclass(frozen=True)
class Ephemeris:
    """The motion of a set of satellites during one run.

    Each satellite is in orbit between two times. Outside them it has decayed, or SGP4 fails for
    it, and its position is NaN.
    """

    orbits: Orbits
    clock: Clock
    lifetimes_s: Array
    """Two rows, with the start and the end of each satellite's life. Either may be infinite."""

    @classmethod
    def of(cls, orbits: Orbits, clock: Clock) -> "Ephemeris":
        """Create the ephemeris, and find the lifetime of each satellite.

        Lifetimes are found once, because SGP4 can give a position again after a satellite decays.
        """
        lifetimes_s = np.repeat([[-np.inf], [np.inf]], len(orbits), axis=1)
        if isinstance(orbits, TleOrbits):
            for satellite, epoch_s in enumerate(orbits.epochs_s(clock).tolist()):
                lifetimes_s[:, satellite] = _find_lifetime_s(orbits, satellite, epoch_s, clock)
        return cls(orbits, clock, lifetimes_s)

    @classmethod
    def of_required_satellite(cls, whose: str, orbits: Orbits, clock: Clock) -> "Ephemeris":
        """Create the ephemeris of a satellite that the study needs at every step.

        Raise StudyError if the satellite is missing at any step. `whose` names the satellite in
        that message, as in "the victim 'relay'".
        """
        ephemeris = cls.of(orbits, clock)
        decay_times_s = list(ephemeris.decay_times_s().values())
        if decay_times_s:
            message = (
                f"{whose} has decayed, or SGP4 cannot compute its position, at "
                f"{clock.format_times(decay_times_s[0])}; end the run before that time, or give "
                "an element set whose epoch is nearer to study.time"
            )
            raise StudyError(Diagnostic("satellite-decayed", message, ("study", "time")))
        return ephemeris

    def track(self, steps: ArrayLike) -> EcefPoint:
        """Return the position of the first satellite at each of these time steps."""
        states = self.states(self.all_satellites[:1], self.clock.times_s(steps))
        return EcefPoint(*states.position_m[0].T)

    @property
    def all_satellites(self) -> SatelliteIndices:
        """The indices of all the satellites."""
        return np.arange(len(self.orbits))

    def is_in_orbit(self, satellites: SatelliteIndices, times_s: Array) -> NDArray[np.bool_]:
        """Return whether each satellite (a row) is in orbit at each time (a column)."""
        start_s, end_s = self.lifetimes_s[:, satellites, None]
        is_in_orbit: NDArray[np.bool_] = (start_s < times_s) & (times_s < end_s)
        return is_in_orbit

    def decay_times_s(self) -> dict[int, float]:
        """Map each satellite that is missing at some step to the time of the first such step."""
        start_s, end_s = self.lifetimes_s
        is_missing_at_start = start_s >= 0
        missing = np.flatnonzero(is_missing_at_start | (end_s <= self.clock.last_s))
        return {
            satellite: 0.0 if is_missing_at_start[satellite] else max(float(end_s[satellite]), 0.0)
            for satellite in missing.tolist()
        }

    def states(self, satellites: SatelliteIndices, times_s: Array) -> StateVectors:
        """Return state vectors on ECEF axes, with a row for each satellite and a column per time.

        Only the axes are rotated: the velocity is still relative to the stars, not the ground.
        """
        states = self.orbits.inertial_states(satellites, self.clock, times_s)
        rotation_rad = self.clock.sidereal_time_rad(times_s)
        sine, cosine = np.sin(rotation_rad), np.cos(rotation_rad)
        for vectors in states:
            x, y = vectors[..., 0], vectors[..., 1]
            x[...], y[...] = x * cosine + y * sine, y * cosine - x * sine
        states.position_m[~self.is_in_orbit(satellites, times_s)] = np.nan
        return states

    def possibly_visible(self, observers: list[EcefPoint], times_s: Array) -> SatelliteIndices:
        """Return every satellite that an observer may see at one of these times, and a few more.

        This saves propagating a whole constellation at every step. Each satellite is placed only
        at the middle time. It is left out if, seen from the Earth's centre, it is further from
        every observer than their two horizons and their two movements can cover.
        """
        middle = times_s.size // 2
        states = self.states(self.all_satellites, times_s[middle : middle + 1]).select(
            (slice(None), 0)
        )
        _, apogee_m, rate_rad_s = states.apsides()
        fastest_rad_s = _PERTURBATION_MARGIN * rate_rad_s + EARTH_RATE_RAD_S
        satellite_reach_rad = _horizon_angle_rad(_PERTURBATION_MARGIN * apogee_m)
        satellite_reach_rad += fastest_rad_s * (times_s[middle] - times_s[0])
        directions = states.position_m / np.linalg.norm(states.position_m, axis=1, keepdims=True)
        is_hidden = np.ones(len(directions), bool)
        for observer in observers:
            observer_direction, observer_reach_rad = _observer_coverage(observer)
            limit_rad = np.minimum(satellite_reach_rad + observer_reach_rad, np.pi)
            # The comparison is false for NaN, so a satellite that decays before the middle is kept.
            is_hidden &= directions @ observer_direction < np.cos(limit_rad) - 1e-9
        return np.flatnonzero(~is_hidden)

    @cached_property
    def motion_bounds(self) -> MotionBounds | None:
        """The bounds of altitude and speed over the run, or None if every satellite has decayed."""
        sampled = self.all_satellites[:: math.ceil(len(self.orbits) / _MAX_SATELLITES_SAMPLED)]
        states = self._states_in_orbit(sampled, np.linspace(0, self.clock.last_s, 4))
        if not len(states.position_m):
            return None
        perigee_m, apogee_m, rate_rad_s = states.apsides()
        normal = np.cross(*states)
        cos_inclination = normal[:, 2] / np.linalg.norm(normal, axis=1)
        # The magnitude of the difference between the orbit's and the Earth's angular velocities.
        earth_term = EARTH_RATE_RAD_S * (EARTH_RATE_RAD_S - 2 * rate_rad_s * cos_inclination)
        relative_rate_rad_s = np.sqrt(np.abs(rate_rad_s**2 + earth_term))
        return MotionBounds(
            float(perigee_m.min()) - EQUATORIAL_RADIUS_M,
            float(apogee_m.max()) - EQUATORIAL_RADIUS_M,
            float((relative_rate_rad_s * perigee_m).max()),
        )

    @cached_property
    def repeat_period_s(self) -> float:
        """The time after which a ground station sees roughly the same geometry again.

        It is the longer of two times: the longest orbital period, and the time that the Earth
        takes to turn through the widest gap between orbital planes. It is 0 for satellites that
        stay at one point in the sky.
        """
        bounds = self.motion_bounds
        states = self._states_in_orbit(self.all_satellites, np.zeros(1))
        if bounds is None or not len(states.position_m) or bounds.speed_m_s < _STATIONARY_SPEED_M_S:
            return 0.0
        perigee_m, apogee_m, _ = states.apsides()
        semi_major_axis_m = (perigee_m + apogee_m).max() / 2
        period_s = math.tau * math.sqrt(semi_major_axis_m**3 / EARTH_GM_M3_S2)
        # The normals of the planes are spaced in longitude as their nodes are.
        x, y, z = np.cross(*states).T
        is_inclined = np.hypot(x, y) > _EQUATORIAL_TAN_INCLINATION * np.abs(z)
        nodes_rad = np.sort(np.arctan2(y, x)[is_inclined])
        widest_gap_rad = np.diff(np.append(nodes_rad, nodes_rad[:1] + math.tau)).max(initial=0)
        return max(period_s, float(widest_gap_rad) / EARTH_RATE_RAD_S)

    def _states_in_orbit(self, satellites: SatelliteIndices, times_s: Array) -> StateVectors:
        """Return the state vectors as one flat list, without those of decayed satellites."""
        states = self.states(satellites, times_s)
        return states.select(np.isfinite(states.position_m[..., 0]))


def _horizon_angle_rad(radius_m: FloatOrArray) -> FloatOrArray:
    """Return the angle at the Earth's centre between a point at this radius and its horizon.

    The Earth is taken as a sphere that fits well inside it, so the angle is never too small.
    """
    return np.arccos(np.minimum((_POLAR_RADIUS_M - GRAZING_DEPTH_M) / radius_m, 1))


def _observer_coverage(observer: EcefPoint) -> tuple[Array, float]:
    """Return a cone from the Earth's centre that holds the horizon at each observer position.

    The cone is given as the unit vector along its axis, and its half-angle in radians.
    """
    positions_m = np.reshape([observer.x, observer.y, observer.z], (3, -1))
    radius_m = np.linalg.norm(positions_m, axis=0)
    directions = positions_m / radius_m
    axis = directions[:, directions.shape[1] // 2]
    movement_rad = math.acos(min((axis @ directions).min(), 1))
    return axis, _horizon_angle_rad(radius_m.max()) + movement_rad


def _find_lifetime_s(
    orbits: Orbits, satellite: int, epoch_s: float, clock: Clock
) -> tuple[float, float]:
    """Return the nearest times before and after the epoch at which SGP4 fails for a satellite.

    A time is infinite if SGP4 does not fail on that side. Only an orbit with a low perigee can
    decay, so only such an orbit is searched step by step.
    """
    index = np.array([satellite])
    earliest_s, latest_s = min(epoch_s, 0), max(epoch_s, clock.last_s)
    sample_times_s = np.linspace(earliest_s, latest_s, _PERIGEE_SAMPLES)
    perigee_m, _, _ = orbits.inertial_states(index, clock, sample_times_s).apsides()
    if (perigee_m > _DECAY_RISK_PERIGEE_M).all():
        return -np.inf, np.inf

    # Search every step of the run, and also the time between the epoch and the run.
    outside_run_s = np.linspace(earliest_s, latest_s, _SAMPLES_FROM_EPOCH)
    outside_run_s = outside_run_s[(outside_run_s < 0) | (outside_run_s > clock.last_s)]
    times_s = np.sort(np.append(outside_run_s, clock.times_s(np.arange(clock.steps))))

    def first_failure_s(ordered_times_s: Array, default_s: float) -> float:
        for start in range(0, ordered_times_s.size, _TIMES_PER_BATCH):
            batch_s = ordered_times_s[start : start + _TIMES_PER_BATCH]
            has_failed = np.isnan(orbits.inertial_states(index, clock, batch_s).position_m[0, :, 0])
            if has_failed.any():
                return float(batch_s[has_failed.argmax()])
        return default_s

    is_after_epoch = times_s >= epoch_s
    start_s = first_failure_s(times_s[~is_after_epoch][::-1], -np.inf)
    end_s = first_failure_s(times_s[is_after_epoch], np.inf)
    return start_s, end_s

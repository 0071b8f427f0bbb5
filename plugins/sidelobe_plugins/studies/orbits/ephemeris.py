"""Orbits over the steps of one run: who is up, where, and who could be in sight."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Array, StudyError
from sidelobe.geometry import EQUATORIAL_RADIUS_M, FLATTENING
from sidelobe_plugins.studies.geodesy.positions import Point
from sidelobe_plugins.studies.orbits.clock import EARTH_RATE_RAD_S, Clock
from sidelobe_plugins.studies.orbits.elements import ElementSets
from sidelobe_plugins.studies.orbits.orbits import GRAVITY_M3_S2, Orbits, States

_POLAR_RADIUS_M = EQUATORIAL_RADIUS_M * (1 - FLATTENING)
_SAMPLES, _AT_ONCE = 48, 2048
_LOW_PERIGEE_M = EQUATORIAL_RADIUS_M + 120e3
GRAZING_DEPTH_M = 12e3
"""No path that the atmosphere could bend over the horizon goes deeper into the Earth."""
_SLACK = 1.02  # for what Kepler's ellipse leaves out
_STILL_M_S, _EQUATORIAL_SLOPE = 30.0, 0.02


class Envelope(NamedTuple):
    """Of some orbits over a run, in the frame of the turning Earth."""

    lowest_m: float
    highest_m: float
    speed_m_s: float


@dataclass(frozen=True)
class Flight:
    """A satellite is up between two times, outside which SGP4 has failed for it."""

    orbits: Orbits
    clock: Clock
    lifetimes_s: Array
    """Two rows."""

    @classmethod
    def of(cls, orbits: Orbits, clock: Clock) -> "Flight":
        """Decay is settled once, since SGP4 can give a fallen satellite a position again."""
        lifetimes_s = np.repeat([[-np.inf], [np.inf]], len(orbits), axis=1)
        if isinstance(orbits, ElementSets):
            for number, epoch_s in enumerate(orbits.epochs_s(clock).tolist()):
                lifetimes_s[:, number] = _lifetime_s(orbits, np.array([number]), epoch_s, clock)
        return cls(orbits, clock, lifetimes_s)

    @classmethod
    def of_one(cls, whose: str, orbits: Orbits, clock: Clock) -> "Flight":
        """For a satellite that the study cannot do without."""
        flight = cls.of(orbits, clock)
        for time_s in flight.losses().values():
            raise StudyError(
                f"{whose} has decayed, or SGP4 fails for it, at {clock.texts(time_s)}; end the run "
                "before that, or give an element set nearer to study.time"
            )
        return flight

    def track(self, steps: Any) -> Point:
        """Of the first satellite."""
        return Point(*self.states(self.everyone[:1], self.clock.times_s(steps)).position_m[0].T)

    @property
    def everyone(self) -> Any:
        """The satellites' numbers."""
        return np.arange(len(self.orbits))

    def is_up(self, index: Any, times_s: Array) -> Any:
        """A row for each satellite, and a column for each time."""
        first_s, last_s = self.lifetimes_s[:, index, None]
        return (first_s < times_s) & (times_s < last_s)

    def losses(self) -> dict[int, float]:
        """The satellites that are missing at some step, and the first such step's time."""
        first_s, last_s = self.lifetimes_s
        lost = np.flatnonzero((first_s >= 0) | (last_s <= self.clock.last_s))
        return {int(n): 0.0 if first_s[n] >= 0 else max(float(last_s[n]), 0.0) for n in lost}

    def states(self, index: Any, times_s: Array) -> States:
        """On the Earth's axes. The velocity is still the inertial one."""
        states = self.orbits.inertial(index, self.clock, times_s)
        angle = self.clock.sidereal_rad(times_s)
        sine, cosine = np.sin(angle), np.cos(angle)
        for vectors in states:
            x, y = vectors[..., 0], vectors[..., 1]
            x[...], y[...] = x * cosine + y * sine, y * cosine - x * sine
        states.position_m[~self.is_up(index, times_s)] = np.nan
        return states

    def within_sight(self, observers: list[Point], times_s: Array) -> Any:
        """All the satellites that an observer may see at some of these times, and a few more."""
        middle = times_s.size // 2
        states = self.states(self.everyone, times_s[middle : middle + 1]).at((slice(None), 0))
        _, apogee_m, rate = states.extremes()
        reach = _horizon_rad(_SLACK * apogee_m)
        reach += (_SLACK * rate + EARTH_RATE_RAD_S) * (times_s[middle] - times_s[0])
        upward = states.position_m / np.linalg.norm(states.position_m, axis=1, keepdims=True)
        is_hidden = np.ones(len(upward), bool)
        for observer in observers:
            track = np.reshape([observer.x, observer.y, observer.z], (3, -1))
            radius_m = np.linalg.norm(track, axis=0)
            track = track / radius_m
            centre = track[:, track.shape[1] // 2]
            own = _horizon_rad(radius_m.max()) + math.acos(min((centre @ track).min(), 1))
            # False for NaN, so one that is gone halfway is kept.
            is_hidden &= upward @ centre < np.cos(np.minimum(reach + own, np.pi)) - 1e-9
        return np.flatnonzero(~is_hidden)

    @cached_property
    def envelope(self) -> Envelope | None:
        """None if every satellite is gone."""
        some = self.everyone[:: math.ceil(len(self.orbits) / 10_000)]
        states = self.states(some, np.linspace(0, self.clock.last_s, 4))
        states = states.at(np.isfinite(states.position_m[..., 0]))
        if not len(states.position_m):
            return None
        perigee_m, apogee_m, rate = states.extremes()
        normal = np.cross(*states)
        cos_tilt = normal[:, 2] / np.linalg.norm(normal, axis=1)
        apparent = np.sqrt(
            np.abs(rate**2 + EARTH_RATE_RAD_S * (EARTH_RATE_RAD_S - 2 * rate * cos_tilt))
        )
        return Envelope(
            float(perigee_m.min()) - EQUATORIAL_RADIUS_M,
            float(apogee_m.max()) - EQUATORIAL_RADIUS_M,
            float((apparent * perigee_m).max()),
        )

    @cached_property
    def cycle_s(self) -> float:
        """An orbit, or the time that the Earth takes to turn from one plane to the next if longer.

        It is 0 for satellites that hold still in the sky.
        """
        envelope, states = self.envelope, self.states(self.everyone, np.zeros(1))
        states = states.at(np.isfinite(states.position_m[..., 0]))
        if not (envelope and len(states.position_m)) or envelope.speed_m_s < _STILL_M_S:
            return 0.0
        perigee_m, apogee_m, _ = states.extremes()
        period_s = math.tau * math.sqrt(((perigee_m + apogee_m).max() / 2) ** 3 / GRAVITY_M3_S2)
        x, y, z = np.cross(*states).T
        nodes = np.sort(np.arctan2(y, x)[np.hypot(x, y) > _EQUATORIAL_SLOPE * np.abs(z)])
        gap = np.diff(np.append(nodes, nodes[:1] + math.tau)).max(initial=0)
        return max(period_s, float(gap) / EARTH_RATE_RAD_S)


def _horizon_rad(radius_m: Any) -> Any:
    """At the Earth's centre, for a sphere that fits well inside the Earth."""
    return np.arccos(np.minimum((_POLAR_RADIUS_M - GRAZING_DEPTH_M) / radius_m, 1))


def _lifetime_s(orbits: Orbits, index: Any, epoch_s: float, clock: Clock) -> tuple[float, float]:
    """The failures nearest to the epoch on each side. Only a low orbit is searched step by step."""
    ends_s = min(epoch_s, 0), max(epoch_s, clock.last_s)
    states = orbits.inertial(index, clock, np.linspace(*ends_s, _SAMPLES))
    if (states.extremes()[0] > _LOW_PERIGEE_M).all():
        return -np.inf, np.inf
    approach_s = np.linspace(*ends_s, 8 * _AT_ONCE)
    approach_s = approach_s[(approach_s < 0) | (approach_s > clock.last_s)]
    times_s = np.sort(np.append(approach_s, clock.times_s(np.arange(clock.steps))))

    def first_failure(outward_s: Array, otherwise: float) -> float:
        for start in range(0, outward_s.size, _AT_ONCE):
            some_s = outward_s[start : start + _AT_ONCE]
            failed = np.isnan(orbits.inertial(index, clock, some_s).position_m[0, :, 0])
            if failed.any():
                return float(some_s[failed.argmax()])
        return otherwise

    is_later = times_s >= epoch_s
    return first_failure(times_s[~is_later][::-1], -np.inf), first_failure(
        times_s[is_later], np.inf
    )

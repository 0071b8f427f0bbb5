"""The mean gain over the sphere, for a pencil beam and a flat pattern alike."""

import math
from typing import Any

import numpy as np

from sidelobe import AntennaPattern, Array, AxisymmetricPattern
from sidelobe._engine.peak import GainFunction
from sidelobe.geometry import around_axis, peak_of, to_angles, to_vector

_SAMPLES = 3_000_000
_AXISYMMETRIC_SAMPLES = 400_000
_BAND = 500_000
_PROBE_STEP_DEG = 0.01


def mean_gain(pattern: AntennaPattern, beamwidth_deg: float) -> float:
    """The total integrated gain as a ratio; `beamwidth_deg` is the narrower of the two.

    The polar axis is the one about which the pattern varies least, so that a dish or a linear
    array becomes nearly one-dimensional. Samples crowd smoothly towards the beam.
    """
    if isinstance(pattern, AxisymmetricPattern):
        polar, weights = _nodes(0, 0, 180, _AXISYMMETRIC_SAMPLES, beamwidth_deg)
        weights *= np.sin(np.radians(polar))
        return float(np.average(_power(pattern.off_axis_gain(polar)), weights=weights))
    axis, (along, around) = quietest_axis(pattern)
    turn_count = int(np.clip(math.sqrt(2 * _SAMPLES * around / along), 48, 8000))
    _, beam_turn, beam_latitude = about_axis(pattern, axis, *peak_of(pattern)[1:])
    polar, weights = _nodes(90 - beam_latitude, 0, 180, _SAMPLES // turn_count, beamwidth_deg)
    weights *= np.sin(np.radians(polar))
    # Where there is little to resolve around the axis, even steps are exact.
    width = beamwidth_deg if turn_count > 200 else 360
    turn, turn_weights = _nodes(beam_turn, beam_turn - 180, beam_turn + 180, turn_count, width)
    means = [
        np.average(_power(_gain(pattern, axis, band[:, None], turn)), axis=1, weights=turn_weights)
        for band in np.array_split(polar, _SAMPLES // _BAND)
    ]
    return float(np.average(np.concatenate(means), weights=weights))


def quietest_axis(pattern: AntennaPattern) -> tuple[int, tuple[float, float]]:
    """The axis about which the pattern varies least, and its roughness along and around that."""
    return min(
        ((axis, _roughness(pattern, axis)) for axis in (2, 1, 0)),
        key=lambda each: math.prod(each[1]),
    )


def about_axis(
    pattern: AntennaPattern, axis: int, azimuth_deg: float, elevation_deg: float
) -> tuple[GainFunction, float, float]:
    """The gain by turn and latitude about an axis, and those two angles for one direction."""
    vector = to_vector(azimuth_deg, elevation_deg)
    turn, latitude = to_angles(vector[(axis + 1) % 3], vector[(axis + 2) % 3], vector[axis])
    return lambda turns, latitudes: _gain(pattern, axis, 90 - latitudes, turns), turn, latitude


def _gain(pattern: AntennaPattern, axis: int, polar_deg: Array, turn_deg: Array) -> Any:
    if axis == 2:
        return pattern.gain(turn_deg, 90 - polar_deg)
    return pattern.gain(*around_axis(axis, polar_deg, turn_deg))


def _power(gain_dbi: Array) -> Array:
    return np.exp(gain_dbi * (math.log(10) / 10))


def _roughness(pattern: AntennaPattern, axis: int) -> tuple[float, float]:
    """The mean change of gain over a small step away from the axis, and around it."""
    polar, turn = np.random.default_rng(0).uniform((1, -180), (179, 180), (20_000, 2)).T
    here = _gain(pattern, axis, polar, turn)
    along = _gain(pattern, axis, polar + _PROBE_STEP_DEG, turn) - here
    around = _gain(pattern, axis, polar, turn + _PROBE_STEP_DEG) - here
    first, second = (float(np.minimum(abs(each), 3).mean()) + 1e-9 for each in (along, around))
    return first, second


def _nodes(centre: float, low: float, high: float, count: int, width: float) -> tuple[Array, Array]:
    """Midpoints and lengths of steps, a fifth of which crowd towards a centre."""
    offsets = np.sinh(np.linspace(-1, 1, 200_001) * math.asinh(360 / width)) * width
    angles = np.unique((centre + offsets).clip(low, high))
    crowding = np.arcsinh((angles - centre) / width)
    share = 0.8 * (angles - low) / (high - low) + 0.2 * (crowding - crowding[0]) / np.ptp(crowding)
    marks = np.interp(np.linspace(0, 1, 2 * count + 1), share, angles)
    return marks[1::2], np.diff(marks[::2])

"""Choose the angles and the gain axis for a plot of a pattern cut.

The same rules must suit a pencil beam and an omnidirectional antenna. The notebook display and the
explorer both use them. Nothing is drawn here.
"""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from sidelobe import Array

CutGain: TypeAlias = Callable[[Array], Array]
"""A function that returns the gains in dBi at angles along a cut."""

_NARROW_BEAMWIDTH_DEG = 3.0
_BEAMWIDTHS_SHOWN = 8
_PROBES_PER_STEP = 16


def _round_up(value: float) -> float:
    """Round a positive value up to 1, 2, 2.5 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(
        factor * power for factor in (1, 2, 2.5, 5, 10) if factor * power >= value * (1 - 1e-9)
    )


def half_span_deg(gain: CutGain, beam_deg: float) -> float:
    """Return the angle to show on each side of the beam.

    It is about eight beamwidths for a narrow beam, and 180° for any other.
    """
    offsets = np.geomspace(1e-5, _NARROW_BEAMWIDTH_DEG, 300)
    half_power_dbi = gain(np.array([beam_deg]))[0] - 3
    beamwidth = sum(
        offsets[gain(beam_deg + sign * offsets) < half_power_dbi].min(initial=180)
        for sign in (1, -1)
    )
    return _round_up(_BEAMWIDTHS_SHOWN * beamwidth) if beamwidth < _NARROW_BEAMWIDTH_DEG else 180.0


def round_angles(low: float, high: float, count: int, through: float = 0.0) -> Array:
    """Return up to about `count` angles, a round step apart, on a grid that includes `through`."""
    step = _round_up((high - low) / count)
    first, last = math.ceil((low - through) / step), math.floor((high - through) / step)
    return (through + np.arange(first, last + 1) * step).round(10).clip(low, high)


def sample_angles(gain: CutGain, low: float, high: float, beam_deg: float, count: int) -> Array:
    """Return the angles at which to sample a cut, so that its plot misses no lobe or null.

    These are about `count` evenly spaced angles, the highest and lowest point within any step
    whose ends do not show it, and extra angles around the beam.
    """
    even = np.union1d(round_angles(low, high, count), [low, high])
    probes = np.linspace(even[:-1], even[1:], _PROBES_PER_STEP + 1, axis=1)  # a row for each step
    gains, steps = gain(probes), np.arange(len(probes))
    end_gains = gains[:, [0, -1]]
    has_lobe = gains.max(axis=1) > end_gains.max(axis=1) + 0.05
    has_null = gains.min(axis=1) < end_gains.min(axis=1) - 0.05
    lobes = probes[steps, gains.argmax(axis=1)][has_lobe]
    nulls = probes[steps, gains.argmin(axis=1)][has_null]
    offsets = (high - low) / count * np.geomspace(0.02, 8, 24)
    beam = low + (beam_deg - low) % 360
    angles = np.concatenate([even, lobes, nulls, beam - offsets, [beam], beam + offsets]).round(10)
    return np.unique(angles[(angles >= low) & (angles <= high)])


def gain_axis_limits(curves: Sequence[Array]) -> tuple[float, float]:
    """Return round limits in dBi that include the peaks and side lobes, but not deep nulls."""
    top = 5 * math.floor(max(curve.max() for curve in curves) / 5 + 1.2)
    low = min(
        np.percentile(curve[curve > top - 110], 6) for curve in curves if curve.max() > top - 110
    )
    return float(min(5 * math.floor(low / 5 - 0.5), top - 20)), float(top)

"""Search the whole sphere: for the highest value of a function, and for side lobes."""

import math
from collections.abc import Iterable

import numpy as np

from sidelobe import AntennaPattern, Array
from sidelobe._engine.peak import GainFunction, grid_maxima, refine_maxima
from sidelobe.geometry import angle_grid, around_axis, wrap_angle
from sidelobe_plugins.analysis.cuts import RIPPLE_DB, beam_of
from sidelobe_plugins.analysis.integration import about_axis, quietest_axis

_ONE_DEGREE_BEAM_DBI = 45.0
_CANDIDATES = 24
_PROMISING = 300
_STEEPEST_DB = 40.0
_BAND_ROWS = 100
_LOBE_STEPS_PER_DEG = 4


def scan_axes(pattern: AntennaPattern) -> tuple[Array, Array]:
    """Azimuths and elevations that crowd towards the beam and towards boresight."""
    gain, azimuth, elevation = beam_of(pattern)
    per_deg = 10 if gain > _ONE_DEGREE_BEAM_DBI else 5
    offsets = np.geomspace(1e-3, 4, 150)
    return _axis(180, per_deg, (0, azimuth), offsets), _axis(90, per_deg, (0, elevation), offsets)


def highest_points(function: GainFunction, pattern: AntennaPattern) -> Array:
    """Rows of value, azimuth and elevation for the best summits of a function of a pattern."""
    azimuths, elevations = scan_axes(pattern)
    values = _on_grid(function, azimuths, elevations)
    best = grid_maxima(values, azimuths, elevations, _CANDIDATES)
    starts = np.hstack([best, _promising(values, azimuths, elevations)])
    return _polished(function, starts, azimuths, elevations)


def highest_side_lobe(pattern: AntennaPattern, beamwidth_deg: float, known_dbi: float) -> float:
    """The gain of the highest lobe that a dip parts from the main one, if over one that is known.

    The grid's axis is the pattern's own, so that a fan or a cone of a beam follows one row.
    """
    axis, _ = quietest_axis(pattern)
    peak, azimuth, elevation = beam_of(pattern)
    gain, turn, latitude = about_axis(pattern, axis, azimuth, elevation)
    offsets = np.empty(0)
    if beamwidth_deg < 8 / _LOBE_STEPS_PER_DEG:
        offsets = np.append(np.arange(1, 40) / 8, 5 * 1.025 ** np.arange(800)) * beamwidth_deg
        offsets = offsets[offsets < 40 / _LOBE_STEPS_PER_DEG]
    turns = _axis(180, _LOBE_STEPS_PER_DEG, [turn], offsets)
    latitudes = _axis(90, _LOBE_STEPS_PER_DEG, [latitude], offsets)
    gains = np.maximum(_on_grid(gain, turns, latitudes), known_dbi - 2 * RIPPLE_DB)
    beam = np.abs(latitudes - latitude).argmin(), np.abs(turns - turn).argmin()
    saddles = _saddles(gains, beam)
    is_lobe = (gains > saddles + RIPPLE_DB) & (saddles < peak - 3)
    if is_lobe.any() and _mirrors_front(pattern):
        row, column = np.nonzero(is_lobe)
        around, _ = around_axis(axis, 90 - latitudes[row], turns[column])
        is_lobe[row, column] = (np.abs(around) <= 90) == (abs(azimuth) <= 90)
    if not is_lobe.any():
        return known_dbi
    starts = grid_maxima(np.where(is_lobe, gains, -math.inf), turns, latitudes, _CANDIDATES)
    starts = starts[:, np.isfinite(starts[0])]
    return max(known_dbi, float(_polished(gain, starts, turns, latitudes)[0].max()))


def _axis(limit_deg: int, per_deg: int, centres: Iterable[float], offsets: Array) -> Array:
    near = np.add.outer(list(centres), np.r_[-offsets, 0, offsets]).ravel()
    near = wrap_angle(near) if limit_deg == 180 else near.clip(-limit_deg, limit_deg)
    return np.union1d(angle_grid(limit_deg, per_deg), near.round(9))


def _on_grid(function: GainFunction, across: Array, upward: Array) -> Array:
    values = np.empty((upward.size, across.size))
    for first in range(0, upward.size, _BAND_ROWS):
        band = slice(first, first + _BAND_ROWS)
        values[band] = function(*np.broadcast_arrays(across, upward[band, None]))
    return values


def _promising(values: Array, across: Array, upward: Array) -> Array:
    """Summits that may be the flanks of narrow lobes: their parabolas reach highest."""
    inner = values[1:-1, 1:-1]
    sides = values[1:-1, :-2], values[1:-1, 2:], values[:-2, 1:-1], values[2:, 1:-1]
    is_summit = (inner > sides[0]) & (inner >= sides[1]) & (inner > sides[2]) & (inner >= sides[3])
    row, column = np.nonzero(is_summit)
    tops = inner[row, column]
    drops = np.minimum([tops - side[row, column] for side in sides], _STEEPEST_DB)
    hopes = tops + (drops[:2].max(axis=0) + drops[2:].max(axis=0)) / 4
    return np.stack([tops, across[column + 1], upward[row + 1]])[:, np.argsort(-hopes)[:_PROMISING]]


def _polished(function: GainFunction, starts: Array, across: Array, upward: Array) -> Array:
    spans = (
        np.interp(start, axis, np.gradient(axis))
        for start, axis in zip(starts[1:], (across, upward), strict=True)
    )
    return refine_maxima(function, starts, *spans)


def _saddles(gains: Array, beam: tuple[np.intp, np.intp]) -> Array:
    """For each node, the lowest gain along the highest route from the beam."""
    levels = np.full(gains.shape, gains.min())
    levels[beam] = gains[beam]
    by_column = np.ascontiguousarray(gains.T)
    while True:
        before = levels
        levels = _spread(np.ascontiguousarray(levels.T), by_column)
        levels[[0, -1]] = np.minimum(by_column[[0, -1]], levels[[0, -1]].max(axis=0))  # the seam
        levels = _spread(np.ascontiguousarray(levels.T), gains)
        if (levels < before + 0.01).all():
            return levels


def _spread(levels: Array, gains: Array) -> Array:
    """Carry levels down the rows and back, never above the gains that they pass."""
    for rows, limits in ((levels, gains), (levels[::-1], gains[::-1])):
        for last, row, limit in zip(rows, rows[1:], limits[1:], strict=False):
            np.maximum(row, np.minimum(last, limit), out=row)
    return levels


def _mirrors_front(pattern: AntennaPattern) -> bool:
    """Whether the back half holds the same lobes again, as a line of dipoles does."""
    _, azimuth, elevation = beam_of(pattern)
    azimuths, elevations = np.random.default_rng(0).uniform(-90, 90, (2, 5000))
    azimuths[0], elevations[0] = azimuth, elevation
    front, back = pattern.gain(azimuths, elevations), pattern.gain(180 - azimuths, elevations)
    return bool(np.allclose(front, back, rtol=0, atol=1e-3))

"""Integrate and search a pattern's gain over the whole sphere.

`mean_gain` gives the integral behind the directivity. `highest_side_lobe` finds side lobes that
lie off the two principal cuts. `highest_maxima` finds the maxima of any function of direction,
such as the excess over a mask.

The integral and the side-lobe search use spherical coordinates about the axis around which the
pattern varies least. A dish or a linear array then becomes almost one-dimensional. The axes are
numbered 0 for boresight, 1 for right and 2 for up. The *polar angle* is measured from the axis,
the *latitude* is 90° minus the polar angle, and the *longitude* is measured around the axis.

To tell side lobes from the main lobe, the gain is sampled on a grid. For each grid point, take the
path from the beam whose lowest gain is highest; that gain is the point's *saddle level*. On the
main lobe a path never has to dip, so the saddle level equals the gain. A point belongs to a side
lobe if its gain is more than `RIPPLE_DB` above its saddle level, and that level is more than 3 dB
below the peak.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from sidelobe import AntennaPattern, Array, AxisymmetricPattern
from sidelobe._engine.peak import grid_maxima, refine_maxima
from sidelobe.geometry import angle_grid, around_axis, peak_of, to_angles, to_vector, wrap_angle
from sidelobe_plugins.analysis.cuts import RIPPLE_DB, main_beam

SphereFunction: TypeAlias = Callable[[Array, Array], Array]
"""A function of azimuth and elevation, or of longitude and latitude, in degrees."""

_INTEGRAL_SAMPLES = 3_000_000
_AXISYMMETRIC_INTEGRAL_SAMPLES = 400_000
_SAMPLES_PER_BATCH = 500_000
_VARIATION_STEP_DEG = 0.01

_ONE_DEGREE_BEAM_DBI = 45.0  # about the gain of a beam that is 1° wide
_HIGHEST_CANDIDATES = 24
_NARROW_CANDIDATES = 300
_MAX_DROP_DB = 40.0
_ROWS_PER_BATCH = 100
_LOBE_STEPS_PER_DEG = 4


class _Variation(NamedTuple):
    """The mean change of gain over a small step in the polar angle and in the longitude."""

    polar_db: float
    longitude_db: float


def mean_gain(pattern: AntennaPattern, beamwidth_deg: float) -> float:
    """Return the gain averaged over the sphere, as a power ratio.

    `beamwidth_deg` is the narrower of the pattern's two beamwidths. It sets how densely the beam
    is sampled, so that the result is accurate for a pencil beam as well as for a flat pattern.
    """
    if isinstance(pattern, AxisymmetricPattern):
        polar, weights = _quadrature(0, 0, 180, _AXISYMMETRIC_INTEGRAL_SAMPLES, beamwidth_deg)
        weights *= np.sin(np.radians(polar))
        return float(np.average(_power_ratio(pattern.off_axis_gain(polar)), weights=weights))

    axis, variation = _most_symmetric_axis(pattern)
    ideal_count = math.sqrt(2 * _INTEGRAL_SAMPLES * variation.longitude_db / variation.polar_db)
    longitude_count = int(np.clip(ideal_count, 48, 8000))
    polar_count = _INTEGRAL_SAMPLES // longitude_count
    peak = peak_of(pattern)
    beam_longitude, beam_latitude = _angles_about_axis(axis, peak.azimuth_deg, peak.elevation_deg)
    polar, weights = _quadrature(90 - beam_latitude, 0, 180, polar_count, beamwidth_deg)
    weights *= np.sin(np.radians(polar))
    # Where the gain hardly varies around the axis, even steps give the more exact result.
    dense_width_deg = beamwidth_deg if longitude_count > 200 else 360
    longitudes, longitude_weights = _quadrature(
        beam_longitude, beam_longitude - 180, beam_longitude + 180, longitude_count, dense_width_deg
    )
    ring_means = []
    for batch in np.array_split(polar, _INTEGRAL_SAMPLES // _SAMPLES_PER_BATCH):
        powers = _power_ratio(_gain_about_axis(pattern, axis, batch[:, None], longitudes))
        ring_means.append(np.average(powers, axis=1, weights=longitude_weights))
    return float(np.average(np.concatenate(ring_means), weights=weights))


def _quadrature(
    centre_deg: float, low_deg: float, high_deg: float, count: int, width_deg: float
) -> tuple[Array, Array]:
    """Divide a range into `count` steps, and return their midpoints and their lengths.

    Four fifths of the steps are spread evenly. The rest are concentrated around `centre_deg`, on
    the scale of `width_deg`. The step length changes smoothly.
    """
    offsets = np.sinh(np.linspace(-1, 1, 200_001) * math.asinh(360 / width_deg)) * width_deg
    angles = np.unique((centre_deg + offsets).clip(low_deg, high_deg))
    stretched = np.arcsinh((angles - centre_deg) / width_deg)
    even_share = 0.8 * (angles - low_deg) / (high_deg - low_deg)
    concentrated_share = 0.2 * (stretched - stretched[0]) / np.ptp(stretched)
    fractions = np.linspace(0, 1, 2 * count + 1)
    edges_and_midpoints = np.interp(fractions, even_share + concentrated_share, angles)
    return edges_and_midpoints[1::2], np.diff(edges_and_midpoints[::2])


def _power_ratio(gain_dbi: Array) -> Array:
    return np.exp(gain_dbi * (math.log(10) / 10))


def _most_symmetric_axis(pattern: AntennaPattern) -> tuple[int, _Variation]:
    """Return the axis in whose coordinates the gain varies least, and that variation."""
    variations = {axis: _variation(pattern, axis) for axis in (2, 1, 0)}
    best_axis = min(variations, key=lambda axis: math.prod(variations[axis]))
    return best_axis, variations[best_axis]


def _variation(pattern: AntennaPattern, axis: int) -> _Variation:
    """Estimate how fast the gain varies about an axis, from a fixed set of random directions."""
    polar, longitude = np.random.default_rng(0).uniform((1, -180), (179, 180), (20_000, 2)).T
    gains = _gain_about_axis(pattern, axis, polar, longitude)

    def mean_change_db(moved_polar: Array, moved_longitude: Array) -> float:
        change = _gain_about_axis(pattern, axis, moved_polar, moved_longitude) - gains
        # The cap keeps nulls from dominating, and the small term keeps the result above 0.
        return float(np.minimum(abs(change), 3).mean()) + 1e-9

    return _Variation(
        mean_change_db(polar + _VARIATION_STEP_DEG, longitude),
        mean_change_db(polar, longitude + _VARIATION_STEP_DEG),
    )


def _angles_about_axis(axis: int, azimuth_deg: float, elevation_deg: float) -> tuple[float, float]:
    """Return the longitude and the latitude of a direction about an axis."""
    vector = to_vector(azimuth_deg, elevation_deg)
    longitude, latitude = to_angles(vector[(axis + 1) % 3], vector[(axis + 2) % 3], vector[axis])
    return longitude, latitude


def _gain_about_axis(
    pattern: AntennaPattern, axis: int, polar_deg: Array, longitude_deg: Array
) -> Array:
    """Return the gain at polar angles and longitudes about an axis."""
    if axis == 2:  # the longitude is the azimuth, so no rotation is needed
        azimuth, elevation = longitude_deg, 90 - polar_deg
    else:
        azimuth, elevation = around_axis(axis, polar_deg, longitude_deg)
    gains: Array = pattern.gain(azimuth, elevation)
    return gains


def search_grid(pattern: AntennaPattern) -> tuple[Array, Array]:
    """Return the azimuths and elevations of a grid that is finest near the beam and boresight."""
    beam = main_beam(pattern)
    per_deg = 10 if beam.gain_dbi > _ONE_DEGREE_BEAM_DBI else 5
    offsets = np.geomspace(1e-3, 4, 150)
    return (
        _grid_angles(180, per_deg, (0, beam.azimuth_deg), offsets),
        _grid_angles(90, per_deg, (0, beam.elevation_deg), offsets),
    )


def highest_maxima(function: SphereFunction, pattern: AntennaPattern) -> Array:
    """Find the highest local maxima of a function of direction, on a grid that suits `pattern`.

    The result has a column for each maximum, and three rows: value, azimuth and elevation.
    """
    azimuths, elevations = search_grid(pattern)
    values = _evaluate_on_grid(function, azimuths, elevations)
    highest = grid_maxima(values, azimuths, elevations, _HIGHEST_CANDIDATES)
    starts = np.hstack([highest, _narrow_lobe_candidates(values, azimuths, elevations)])
    return _refine_maxima(function, starts, azimuths, elevations)


def highest_side_lobe(pattern: AntennaPattern, beamwidth_deg: float, known_dbi: float) -> float:
    """Return the gain in dBi of the highest side lobe anywhere on the sphere.

    `known_dbi` is the highest side lobe already found on the cuts, and the result is never lower.
    `beamwidth_deg` is the narrower of the pattern's two beamwidths.
    """
    # About this axis, a fan beam or a conical beam follows one row of the grid.
    axis, _ = _most_symmetric_axis(pattern)
    beam = main_beam(pattern)
    beam_longitude, beam_latitude = _angles_about_axis(axis, beam.azimuth_deg, beam.elevation_deg)

    def gain(longitude_deg: Array, latitude_deg: Array) -> Array:
        return _gain_about_axis(pattern, axis, 90 - latitude_deg, longitude_deg)

    offsets = np.empty(0)
    if beamwidth_deg < 8 / _LOBE_STEPS_PER_DEG:
        # The even grid is too coarse for the first side lobes of so narrow a beam.
        offsets = np.append(np.arange(1, 40) / 8, 5 * 1.025 ** np.arange(800)) * beamwidth_deg
        offsets = offsets[offsets < 40 / _LOBE_STEPS_PER_DEG]
    longitudes = _grid_angles(180, _LOBE_STEPS_PER_DEG, [beam_longitude], offsets)
    latitudes = _grid_angles(90, _LOBE_STEPS_PER_DEG, [beam_latitude], offsets)
    # Lobes below the known one do not matter, and flattening them shortens the search.
    gains = np.maximum(_evaluate_on_grid(gain, longitudes, latitudes), known_dbi - 2 * RIPPLE_DB)
    beam_row = np.abs(latitudes - beam_latitude).argmin()
    beam_column = np.abs(longitudes - beam_longitude).argmin()
    saddles = _saddle_levels(gains, (beam_row, beam_column))
    is_lobe = (gains > saddles + RIPPLE_DB) & (saddles < beam.gain_dbi - 3)
    if is_lobe.any() and _back_mirrors_front(pattern):
        # The mirror image of the main beam is not a side lobe, so only the beam's half counts.
        row, column = np.nonzero(is_lobe)
        azimuths, _ = around_axis(axis, 90 - latitudes[row], longitudes[column])
        is_lobe[row, column] = (np.abs(azimuths) <= 90) == (abs(beam.azimuth_deg) <= 90)
    if not is_lobe.any():
        return known_dbi
    lobe_gains = np.where(is_lobe, gains, -math.inf)
    starts = grid_maxima(lobe_gains, longitudes, latitudes, _HIGHEST_CANDIDATES)
    starts = starts[:, np.isfinite(starts[0])]
    return max(known_dbi, float(_refine_maxima(gain, starts, longitudes, latitudes)[0].max()))


def _grid_angles(limit_deg: int, per_deg: int, centres: Iterable[float], offsets: Array) -> Array:
    """Return even steps over ±`limit_deg`, and extra angles at `offsets` around each centre."""
    extra = np.add.outer(list(centres), np.r_[-offsets, 0, offsets]).ravel()
    extra = wrap_angle(extra) if limit_deg == 180 else extra.clip(-limit_deg, limit_deg)
    return np.union1d(angle_grid(limit_deg, per_deg), extra.round(9))


def _evaluate_on_grid(function: SphereFunction, azimuths: Array, elevations: Array) -> Array:
    """Return a row of values for each elevation. Batches of rows keep the memory use small."""
    values = np.empty((elevations.size, azimuths.size))
    for first_row in range(0, elevations.size, _ROWS_PER_BATCH):
        batch = slice(first_row, first_row + _ROWS_PER_BATCH)
        values[batch] = function(*np.broadcast_arrays(azimuths, elevations[batch, None]))
    return values


def _narrow_lobe_candidates(values: Array, azimuths: Array, elevations: Array) -> Array:
    """Return the grid maxima whose true top could be highest, laid out as in `highest_maxima`.

    The grid may touch only the flank of a narrow lobe. The steeper the drop to the neighbouring
    samples, the higher the top of a parabola through them can be.
    """
    centre = values[1:-1, 1:-1]
    left, right = values[1:-1, :-2], values[1:-1, 2:]
    below, above = values[:-2, 1:-1], values[2:, 1:-1]
    is_maximum = (centre > left) & (centre >= right) & (centre > below) & (centre >= above)
    row, column = np.nonzero(is_maximum)
    maxima = centre[row, column]
    drops = [maxima - neighbour[row, column] for neighbour in (left, right, below, above)]
    capped_drops = np.minimum(drops, _MAX_DROP_DB)
    possible_tops = maxima + (capped_drops[:2].max(axis=0) + capped_drops[2:].max(axis=0)) / 4
    candidates = np.stack([maxima, azimuths[column + 1], elevations[row + 1]])
    return candidates[:, np.argsort(-possible_tops)[:_NARROW_CANDIDATES]]


def _refine_maxima(
    function: SphereFunction, starts: Array, azimuths: Array, elevations: Array
) -> Array:
    """Move from grid points to the true maxima, starting with the grid's local step size."""
    azimuth_steps = np.interp(starts[1], azimuths, np.gradient(azimuths))
    elevation_steps = np.interp(starts[2], elevations, np.gradient(elevations))
    return refine_maxima(function, starts, azimuth_steps, elevation_steps)


def _saddle_levels(gains: Array, beam_index: tuple[np.intp, np.intp]) -> Array:
    """Return the saddle level of each grid point, as the module's docstring defines it.

    Levels spread out from the beam, along the rows and the columns in turn, until none changes.
    """
    levels = np.full(gains.shape, gains.min())
    levels[beam_index] = gains[beam_index]
    transposed_gains = np.ascontiguousarray(gains.T)
    seam = [0, -1]  # longitudes -180° and 180° are the same directions
    while True:
        previous = levels
        levels = _spread_levels(np.ascontiguousarray(levels.T), transposed_gains)
        levels[seam] = np.minimum(transposed_gains[seam], levels[seam].max(axis=0))
        levels = _spread_levels(np.ascontiguousarray(levels.T), gains)
        if (levels < previous + 0.01).all():
            return levels


def _spread_levels(levels: Array, gains: Array) -> Array:
    """Pass levels from row to row in both directions, in place. No level rises above its gain."""
    for level_rows, gain_rows in ((levels, gains), (levels[::-1], gains[::-1])):
        for previous, row, gain_row in zip(level_rows, level_rows[1:], gain_rows[1:], strict=False):
            np.maximum(row, np.minimum(previous, gain_row), out=row)
    return levels


def _back_mirrors_front(pattern: AntennaPattern) -> bool:
    """Return whether the back half of a pattern mirrors the front, as for a line of dipoles."""
    beam = main_beam(pattern)
    azimuths, elevations = np.random.default_rng(0).uniform(-90, 90, (2, 5000))
    azimuths[0], elevations[0] = beam.azimuth_deg, beam.elevation_deg
    front, back = pattern.gain(azimuths, elevations), pattern.gain(180 - azimuths, elevations)
    return bool(np.allclose(front, back, rtol=0, atol=1e-3))

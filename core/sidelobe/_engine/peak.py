"""Search for the direction of maximum gain, for a pattern that has no closed form for it.

The search samples the two principal planes finely and the whole sphere coarsely. It takes the best
local maxima of these scans as starting points, and refines each one on a small grid that moves
uphill and shrinks. A set of points is held in one array with three rows: gain, azimuth and
elevation.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from sidelobe._engine.evaluation import wrap_angle
from sidelobe._engine.inputs import Array
from sidelobe._engine.rotation import off_axis_angle

GainFunction: TypeAlias = Callable[[Array, Array], Array]
"""A function that returns the gains in dBi for azimuths and elevations in degrees."""

_TIE_DB = 1e-8
"""Gains that differ by less than this count as equal."""
_RESOLVED_DB = 3.0
"""A scan resolves a lobe if the gain falls by less than this within one step of its top."""
_CANDIDATE_RANGE_DB = 6.0
"""A quick scan refines only the local maxima that are this close to the highest."""
_AZIMUTH_OFFSETS, _ELEVATION_OFFSETS = (
    grid.ravel() for grid in np.meshgrid(*[np.linspace(-1, 1, 7)] * 2)
)


class _Scan(NamedTuple):
    """The density of a scan in points per degree, and how many local maxima it keeps."""

    cut_per_deg: int
    sphere_per_deg: float
    candidates: int


_QUICK_SCANS = _Scan(4, 0.5, 6), _Scan(20, 2, 12)
_THOROUGH_SCAN = _Scan(200, 5, 24)


class Peak(NamedTuple):
    """The maximum gain and its direction, as `peak_of` returns them.

    If several directions have the maximum gain, this is the one nearest to boresight.

    Parameters
    ----------
    gain_dbi : float
        The co-polar gain in dBi.
    azimuth_deg, elevation_deg : float
        The direction in degrees.

    Examples
    --------
    >>> import sidelobe
    >>> from sidelobe.geometry import peak_of
    >>> gain_dbi, azimuth_deg, elevation_deg = peak_of(sidelobe.create("f699", max_gain_dbi=38))
    >>> gain_dbi, azimuth_deg, elevation_deg
    (38.0, 0.0, 0.0)
    """

    gain_dbi: float
    azimuth_deg: float
    elevation_deg: float


def angle_grid(limit_deg: int, per_deg: float) -> Array:
    """Return angles from -limit to limit. Dividing whole numbers hits round angles exactly."""
    return np.arange(-limit_deg * per_deg, limit_deg * per_deg + 1) / per_deg


def find_peak(
    gain: GainFunction, axisymmetric: bool = False, steering: Sequence[object] = ()
) -> Peak:
    """Find the maximum of a gain function over the sphere.

    A steered antenna has a beam near its `steering` angles, and no lobe much narrower than that
    beam. So the first quick scan that resolves its highest lobes is enough. Any other formula
    could have a narrow spike anywhere, and gets the thorough scan.
    """
    # The names of the steering parameters are unknown here, so every pairing of angles is tried.
    angles = [0.0, *(angle for angle in steering if isinstance(angle, int | float))]
    azimuths, elevations = (grid.ravel() for grid in np.meshgrid(angles, angles))
    directions = np.stack([wrap_angle(azimuths), elevations.clip(-90, 90)])
    guesses = np.vstack([gain(*directions), directions])
    is_steered = len(angles) > 1 and not axisymmetric
    for scan in _QUICK_SCANS if is_steered else ():
        starts, refined = _search(gain, scan, guesses, axisymmetric, _CANDIDATE_RANGE_DB)
        if _is_resolved(gain, refined, 1 / scan.sphere_per_deg):
            break
    else:
        starts, refined = _search(gain, _THOROUGH_SCAN, guesses, axisymmetric, np.inf)
    # The starting points are kept, because on a ridge of equal gain they are nearest to boresight.
    points = np.hstack([starts, refined])
    peak_dbi = points[0].max()
    _, azimuth, elevation = points[:, points[0] >= peak_dbi - _TIE_DB]
    nearest = np.argmin(off_axis_angle(azimuth, elevation).round(4))
    return Peak(
        float(peak_dbi),
        round(float(azimuth[nearest]), 5) + 0,  # adding 0 turns -0.0 into 0.0
        round(float(elevation[nearest]), 5) + 0,
    )


def _search(
    gain: GainFunction, scan: _Scan, guesses: Array, axisymmetric: bool, within_db: float
) -> tuple[Array, Array]:
    """Return the local maxima of one scan, and those within `within_db` of the best, refined."""
    fine_deg, coarse_deg = 1 / scan.cut_per_deg, 1 / scan.sphere_per_deg
    azimuths = angle_grid(180, scan.cut_per_deg)[::-1]
    in_azimuth_cut = _cut_maxima(gain, azimuths, 0 * azimuths, scan.candidates)
    # Each group of starting points has its own first step in azimuth and in elevation.
    groups = [(in_azimuth_cut, fine_deg, 0.0)]
    if not axisymmetric:
        elevations = angle_grid(90, scan.cut_per_deg)
        in_elevation_cut = _cut_maxima(gain, 0 * elevations, elevations, scan.candidates)
        groups.append((in_elevation_cut, 0.0, fine_deg))
        azimuths = angle_grid(180, scan.sphere_per_deg)
        elevations = angle_grid(90, scan.sphere_per_deg)
        gains = gain(azimuths, elevations[:, None])
        on_sphere = grid_maxima(gains, azimuths, elevations, scan.candidates)
        all_maxima = np.hstack([in_azimuth_cut, in_elevation_cut, on_sphere, guesses])
        groups.append((all_maxima, coarse_deg, coarse_deg))
    starts = np.hstack([points for points, _, _ in groups])
    spans = np.vstack([np.tile(span, (points.shape[1], 1)) for points, *span in groups]).T
    is_candidate = starts[0] >= starts[0].max() - within_db
    return starts, refine_maxima(gain, starts[:, is_candidate], *spans[:, is_candidate])


def _is_resolved(gain: GainFunction, maxima: Array, step_deg: float) -> bool:
    """Return whether each of the highest lobes is wider than two steps, and is not flat."""
    maxima = maxima[:, maxima[0] >= maxima[0].max() - _RESOLVED_DB]
    neighbours = _neighbours(maxima, np.array([step_deg]), np.array([step_deg]))
    drops_db = maxima[0] - gain(*neighbours).min(axis=1)
    return bool(((drops_db > _TIE_DB) & (drops_db < _RESOLVED_DB)).all())


def _cut_maxima(gain: GainFunction, azimuths: Array, elevations: Array, count: int) -> Array:
    """Evaluate the gain along a cut, and return its `count` highest local maxima."""
    return _line_maxima(gain(azimuths, elevations), azimuths, elevations, count)


def _line_maxima(gains: Array, azimuths: Array, elevations: Array, count: int) -> Array:
    """Return the `count` highest local maxima along a line.

    In a tie, those nearer to boresight come first.
    """
    padded = np.concatenate([[-np.inf], gains, [-np.inf]])
    points = np.stack([gains, azimuths, elevations])
    points = points[:, (gains >= padded[:-2]) & (gains >= padded[2:])]
    off_axis_deg = off_axis_angle(points[1], points[2])
    return points[:, np.lexsort([off_axis_deg, -points[0].round(9)])[:count]]


def grid_maxima(gains: Array, azimuths: Array, elevations: Array, count: int) -> Array:
    """Return the highest local maxima of a grid of gains, which has a row for each elevation.

    The grid is reduced to the maximum of each row, and to the maximum of each column. Each of these
    two curves gives up to `count` points.
    """
    return np.hstack(
        [
            _line_maxima(gains.max(axis=1), azimuths[gains.argmax(axis=1)], elevations, count),
            _line_maxima(gains.max(axis=0), azimuths, elevations[gains.argmax(axis=0)], count),
        ]
    )


def _neighbours(points: Array, azimuth_span: Array, elevation_span: Array) -> tuple[Array, Array]:
    """Return a 7 by 7 grid of directions around each point, as a row for each point."""
    return (
        wrap_angle(points[1, :, None] + azimuth_span[:, None] * _AZIMUTH_OFFSETS),
        (points[2, :, None] + elevation_span[:, None] * _ELEVATION_OFFSETS).clip(-90, 90),
    )


def refine_maxima(
    gain: GainFunction, starts: Array, azimuth_span: Any, elevation_span: Any
) -> Array:
    """Move each starting point uphill to the nearest local maximum of the gain.

    Each point moves to the best direction of a small grid around it, whose first half-widths are
    the two spans in degrees. The grid shrinks unless that direction lies on its edge.
    """
    points, scale = starts.copy(), np.ones(starts.shape[1])
    rows = np.arange(starts.shape[1])
    for _ in range(60):
        azimuths, elevations = _neighbours(points, scale * azimuth_span, scale * elevation_span)
        gains = gain(azimuths, elevations)
        best = gains.argmax(axis=1)
        is_better = gains[rows, best] > points[0] + 1e-13
        moved = np.stack([gains[rows, best], azimuths[rows, best], elevations[rows, best]])
        points[:, is_better] = moved[:, is_better]
        on_edge = np.maximum(
            abs(_AZIMUTH_OFFSETS[best]) * (azimuth_span > 0),
            abs(_ELEVATION_OFFSETS[best]) * (elevation_span > 0),
        )
        scale[~(is_better & (on_edge == 1))] /= 2.5
        if scale.max() < 1e-7:
            break
    return points

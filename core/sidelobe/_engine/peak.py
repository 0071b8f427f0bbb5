"""Find the direction of highest gain where no closed form gives it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from sidelobe._engine.evaluation import wrap_angle
from sidelobe._engine.inputs import Array
from sidelobe._engine.rotation import off_axis_angle

GainFunction: TypeAlias = Callable[[Array, Array], Array]

_TIE_DB = 1e-8
_RESOLVED_DB = 3.0
_CONTENDING_DB = 6.0
_ACROSS, _UPWARD = (grid.ravel() for grid in np.meshgrid(*[np.linspace(-1, 1, 7)] * 2))


class _Scan(NamedTuple):
    cut_per_deg: int
    sphere_per_deg: float
    candidates: int


_QUICK = _Scan(4, 0.5, 6), _Scan(20, 2, 12)
_THOROUGH = _Scan(200, 5, 24)


class Peak(NamedTuple):
    """The highest gain and its direction; of equal peaks, the one nearest boresight."""

    gain_dbi: float
    azimuth_deg: float
    elevation_deg: float


def angle_grid(limit_deg: int, per_deg: float) -> Array:
    """Angles from -limit to limit that hit round values exactly."""
    return np.arange(-limit_deg * per_deg, limit_deg * per_deg + 1) / per_deg


def find_peak(gain: GainFunction, axisymmetric: bool = False, steering: Sequence[Any] = ()) -> Peak:
    """Scan both principal planes finely and the sphere coarsely, then climb from the best.

    A steered antenna has a beam near its `steering` angles, and no lobe much narrower than that
    one, so the first scan that resolves its beams is enough. Any other formula could hide a spike.
    """
    angles = [0.0, *(each for each in steering if isinstance(each, int | float))]
    azimuths, elevations = (grid.ravel() for grid in np.meshgrid(angles, angles))
    aims = np.stack([wrap_angle(azimuths), elevations.clip(-90, 90)])
    aims = np.vstack([gain(*aims), aims])
    for scan in _QUICK if len(angles) > 1 and not axisymmetric else ():
        starts, climbed = _search(gain, scan, aims, axisymmetric, _CONTENDING_DB)
        if _is_resolved(gain, climbed, 1 / scan.sphere_per_deg):
            break
    else:
        starts, climbed = _search(gain, _THOROUGH, aims, axisymmetric, np.inf)
    # The starts stay in: on a ridge of equal gain they are nearest boresight.
    found = np.hstack([starts, climbed])
    best = found[0].max()
    _, azimuth, elevation = found[:, found[0] >= best - _TIE_DB]
    nearest = np.argmin(off_axis_angle(azimuth, elevation).round(4))
    return Peak(
        float(best), round(float(azimuth[nearest]), 5) + 0, round(float(elevation[nearest]), 5) + 0
    )


def _search(
    gain: GainFunction, scan: _Scan, aims: Array, axisymmetric: bool, within_db: float
) -> tuple[Array, Array]:
    """Rows of gain, azimuth and elevation: the summits of a scan, and where they climb to."""
    fine, coarse, count = 1 / scan.cut_per_deg, 1 / scan.sphere_per_deg, scan.candidates
    azimuths, elevations = angle_grid(180, scan.cut_per_deg)[::-1], angle_grid(90, scan.cut_per_deg)
    groups = [(_cut_summits(gain, azimuths, 0 * azimuths, count), fine, 0.0)]
    if not axisymmetric:
        groups.append((_cut_summits(gain, 0 * elevations, elevations, count), 0.0, fine))
        azimuths, elevations = (
            angle_grid(180, scan.sphere_per_deg),
            angle_grid(90, scan.sphere_per_deg),
        )
        sphere = grid_summits(gain(azimuths, elevations[:, None]), azimuths, elevations, count)
        groups.append((np.hstack([groups[0][0], groups[1][0], sphere, aims]), coarse, coarse))
    starts = np.hstack([points for points, _, _ in groups])
    spans = np.vstack([np.tile(span, (points.shape[1], 1)) for points, *span in groups]).T
    contending = starts[0] >= starts[0].max() - within_db
    return starts, climb(gain, starts[:, contending], *spans[:, contending])


def _is_resolved(gain: GainFunction, tops: Array, step_deg: float) -> bool:
    """Whether the highest lobes are all wider than two steps, and none is flat."""
    tops = tops[:, tops[0] >= tops[0].max() - _RESOLVED_DB]
    around = _neighbours(tops, np.array([step_deg]), np.array([step_deg]))
    drops = tops[0] - gain(*around).min(axis=1)
    return bool(((drops > _TIE_DB) & (drops < _RESOLVED_DB)).all())


def _cut_summits(gain: GainFunction, azimuths: Array, elevations: Array, count: int) -> Array:
    return _summits(gain(azimuths, elevations), azimuths, elevations, count)


def _summits(gains: Array, azimuths: Array, elevations: Array, count: int) -> Array:
    """Rows of gain, azimuth and elevation for the best local maxima along a line."""
    padded = np.concatenate([[-np.inf], gains, [-np.inf]])
    points = np.stack([gains, azimuths, elevations])
    points = points[:, (gains >= padded[:-2]) & (gains >= padded[2:])]
    distance = off_axis_angle(points[1], points[2])
    return points[:, np.lexsort([distance, -points[0].round(9)])[:count]]


def grid_summits(gains: Array, azimuths: Array, elevations: Array, count: int) -> Array:
    """The best summits of a grid, as seen from the side and from the front, `count` of each."""
    return np.hstack(
        [
            _summits(gains.max(axis=1), azimuths[gains.argmax(axis=1)], elevations, count),
            _summits(gains.max(axis=0), azimuths, elevations[gains.argmax(axis=0)], count),
        ]
    )


def _neighbours(points: Array, azimuth_span: Array, elevation_span: Array) -> tuple[Array, Array]:
    return (
        wrap_angle(points[1, :, None] + azimuth_span[:, None] * _ACROSS),
        (points[2, :, None] + elevation_span[:, None] * _UPWARD).clip(-90, 90),
    )


def climb(gain: GainFunction, starts: Array, azimuth_span: Any, elevation_span: Any) -> Array:
    """Move each start uphill on a small grid, which shrinks once the best point is inside it."""
    points, scale = starts.copy(), np.ones(starts.shape[1])
    each = np.arange(starts.shape[1])
    for _ in range(60):
        azimuths, elevations = _neighbours(points, scale * azimuth_span, scale * elevation_span)
        gains = gain(azimuths, elevations)
        best = gains.argmax(axis=1)
        better = gains[each, best] > points[0] + 1e-13
        moved = np.stack([gains[each, best], azimuths[each, best], elevations[each, best]])
        points[:, better] = moved[:, better]
        on_edge = np.maximum(
            abs(_ACROSS[best]) * (azimuth_span > 0), abs(_UPWARD[best]) * (elevation_span > 0)
        )
        scale[~(better & (on_edge == 1))] /= 2.5
        if scale.max() < 1e-7:
            break
    return points

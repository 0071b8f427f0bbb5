"""Find the cuts or the grid in samples, which are rows that each give the gain in one direction.

Plain tables and solvers' exports are read as samples. The rows may be one cut, a horizontal and a
vertical cut, or a grid of azimuths and elevations. Rows in theta and phi, and any other set of cuts
through the poles, are passed on to `polar_samples`.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array, Diagnostic
from sidelobe.formats import Cut, Grid, PatternData, Samples, TextFile
from sidelobe.geometry import wrap_angle
from sidelobe_plugins.pattern_files.interpolation.linear import Curve, is_half_circle
from sidelobe_plugins.pattern_files.interpolation.surfaces import vertical_cut_azimuth
from sidelobe_plugins.pattern_files.reading.cuts_and_grids import (
    TableArrays,
    cuts_and_grid_to_arrays,
    to_clockwise,
    to_elevations,
)
from sidelobe_plugins.pattern_files.reading.gaps import GapReporter, zenith_angles_error
from sidelobe_plugins.pattern_files.reading.polar_samples import sphere_from_polar_samples
from sidelobe_plugins.pattern_files.reading.sample_grid import arrange_samples

_SAME_PLANE_DEG = 10.0


def samples_to_arrays(
    data: PatternData,
    layers: list[Array],
    repeats: str | None,
    gaps: GapReporter,
    notes: list[Diagnostic],
) -> TableArrays:
    """Return the arrays of a `tabulated` pattern for an entry's samples.

    `layers` holds the co-polar gain in dB of each sample, and then the cross-polar gain if there
    is one. `repeats` is the option that says which value to use for a direction given twice.
    """
    assert data.samples is not None
    as_cuts = _find_cuts(data, data.samples, layers, gaps)
    if as_cuts is not None:
        return cuts_and_grid_to_arrays(as_cuts, "dbi", gaps)

    file, line = gaps.file, data.samples.line
    azimuths, vertical_angles = data.samples.azimuth_deg, data.samples.elevation_deg
    assert vertical_angles is not None
    if azimuths is None:
        azimuths = np.zeros(vertical_angles.shape)
    grid = arrange_samples(
        file, line, azimuths, vertical_angles, layers, may_repeat=data.samples.complete
    )
    is_one_plane = not np.ptp(azimuths)
    is_only_cuts = grid.known.sum() < sum(grid.known.shape)
    if data.vertical_origin != "horizon" or is_one_plane or is_only_cuts:
        _refuse_zenith_angles(data, vertical_angles, gaps.file, line)
        sphere = sphere_from_polar_samples(data, grid, repeats, gaps, notes)
        names = ("gain_dbi", "cross_polar_gain_dbi")
        arrays = dict(zip(names, sphere.gains.transpose(0, 2, 1), strict=False))
        return arrays | {
            "azimuth_deg": sphere.azimuths,
            "elevation_deg": 90 - sphere.vertical_angles,
        }

    if not grid.known.all():
        raise file.error(line, grid.describe_missing_direction())
    co_polar, *others = grid.gains.transpose(0, 2, 1)
    cross_polar = others[0] if others else None
    full_grid = Grid(grid.azimuths, grid.vertical_angles, co_polar, cross_polar, line)
    return cuts_and_grid_to_arrays(replace(data, grid=full_grid), "dbi", gaps)


def _find_cuts(
    data: PatternData, samples: Samples, layers: list[Array], gaps: GapReporter
) -> PatternData | None:
    """Return the entry with its samples as one or two ordinary cuts, or None if they are not."""
    azimuths, vertical_angles, line = samples.azimuth_deg, samples.elevation_deg, samples.line
    if vertical_angles is None or not np.ptp(vertical_angles):
        return _as_horizontal_cut(data, samples, layers, gaps)
    if azimuths is not None:
        return _as_two_cuts(data, azimuths, vertical_angles, layers) if np.ptp(azimuths) else None
    _refuse_zenith_angles(data, vertical_angles, gaps.file, line)
    if (
        data.vertical_origin == "horizon"
        and np.abs(to_elevations(data, vertical_angles)).max() <= 90
    ):
        gaps.note_filled("the file has only a vertical cut, which is used at every azimuth")
        return _with_cut(data, "elevation", vertical_angles, layers)
    return None


def _as_horizontal_cut(
    data: PatternData, samples: Samples, layers: list[Array], gaps: GapReporter
) -> PatternData:
    """Return the entry with samples that all share one vertical angle as its horizontal cut."""
    azimuths, vertical_angles = samples.azimuth_deg, samples.elevation_deg
    if azimuths is None or not np.ptp(azimuths):
        raise gaps.file.error(
            samples.line,
            "the file holds only one direction, so it is truncated or is not a pattern",
        )
    elevation = 0.0 if vertical_angles is None else to_elevations(data, vertical_angles[:1])[0]
    if elevation:
        gaps.note_filled(
            f"the file's only cut lies at elevation {elevation:g}°, but is used as the cut along "
            "the horizon"
        )
        if abs(wrap_angle(elevation)) > 90:
            azimuths = azimuths + 180
    return _with_cut(data, "azimuth", azimuths, layers)


def _refuse_zenith_angles(
    data: PatternData, vertical_angles: Array, file: TextFile, line: int | None
) -> None:
    """Raise an error if angles that should start at the horizon run from 0° to 180°."""
    if data.vertical_origin == "horizon" and is_half_circle(vertical_angles):
        raise file.error(line, zenith_angles_error("the vertical cut runs", vertical_angles))


def _with_cut(data: PatternData, plane: str, angles: Array, layers: list[Array]) -> PatternData:
    """Return the entry with a cut in the "azimuth" or "elevation" plane for each layer."""
    assert data.samples is not None
    names = plane, f"cross_polar_{plane}"
    cuts: dict[str, Any] = {
        name: Cut(angles, gains, data.samples.line)
        for name, gains in zip(names, layers, strict=False)
    }
    return replace(data, **cuts)


def _as_two_cuts(
    data: PatternData, azimuths: Array, vertical_angles: Array, layers: list[Array]
) -> PatternData | None:
    """Return the entry with a horizontal and a vertical cut, or None if the rows are not that.

    Every row must lie on one of the two cuts, and the cuts must cross in the beam.
    """
    # About a thousand rows are tried first, which rules out a large grid without sorting it.
    stride = max(azimuths.size // 997, 1) | 1
    for rows in (slice(None, None, stride), slice(None)):
        in_horizontal, in_vertical = _rows_of_two_cuts(azimuths[rows], vertical_angles[rows])
        if not (in_horizontal | in_vertical).all():
            return None
    if np.ptp(azimuths[in_horizontal]) > 360 or in_vertical.sum() < 3:
        return None
    horizontal = Curve(to_clockwise(data, azimuths[in_horizontal]), layers[0][in_horizontal])
    plane = to_clockwise(data, azimuths[in_vertical][:1])[0]
    if abs(wrap_angle(plane - vertical_cut_azimuth(horizontal))) > _SAME_PLANE_DEG:
        return None
    data = _with_cut(
        data, "azimuth", azimuths[in_horizontal], [gains[in_horizontal] for gains in layers]
    )
    return _with_cut(
        data, "elevation", vertical_angles[in_vertical], [gains[in_vertical] for gains in layers]
    )


def _rows_of_two_cuts(
    azimuths: Array, vertical_angles: Array
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Return masks of the rows that would be a horizontal cut, and of those of a vertical cut."""
    in_horizontal = vertical_angles == _most_common(vertical_angles)
    in_vertical = azimuths == azimuths[in_horizontal.argmin()]
    if not (in_horizontal | in_vertical).all():
        in_vertical = azimuths == _most_common(azimuths)
        in_horizontal = vertical_angles == vertical_angles[in_vertical.argmin()]
    return in_horizontal, in_vertical


def _most_common(values: Array) -> float:
    """Return the value that occurs most often."""
    distinct, counts = np.unique(values, return_counts=True)
    return float(distinct[counts.argmax()])

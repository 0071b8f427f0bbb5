"""Find the cuts or the grid in a file's samples. Every table and solver's export comes by here."""

from dataclasses import replace
from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe.formats import Cut, Grid, PatternData
from sidelobe.geometry import wrap_angle
from sidelobe_plugins.pattern_files.coverage import Coverage, zenith_advice
from sidelobe_plugins.pattern_files.interpolation import Curve, is_half_circle
from sidelobe_plugins.pattern_files.interpretation import clockwise, to_arrays, to_elevations
from sidelobe_plugins.pattern_files.lattice import lay_out
from sidelobe_plugins.pattern_files.polar import polar_sphere
from sidelobe_plugins.pattern_files.surfaces import beam_azimuth

_SAME_PLANE_DEG = 10.0


def samples_to_arrays(
    data: PatternData,
    layers: list[Array],
    repeats: str | None,
    coverage: Coverage,
    notes: list[str],
) -> dict[str, Any]:
    """Parameters for `tabulated`, from the samples' co-polar gains in dB and any cross-polar."""
    samples, file = data.samples, coverage.file
    assert samples is not None
    azimuths, verticals, line = samples.azimuth_deg, samples.elevation_deg, samples.line
    is_upright = azimuths is None or not np.ptp(azimuths)
    if verticals is None or not np.ptp(verticals):
        if azimuths is None or is_upright:
            raise file.error(line, "it holds only one direction, so it is truncated or no pattern")
        if verticals is not None and (elevation := to_elevations(data, verticals[:1])[0]):
            coverage.filled(f"its one cut, at elevation {elevation:g}°, is taken for the horizon's")
            azimuths = azimuths + 180 if abs(wrap_angle(elevation)) > 90 else azimuths
        return to_arrays(replace(data, **_cuts("azimuth", azimuths, layers, line)), "dbi", coverage)
    if azimuths is None:
        if data.vertical_origin == "horizon":
            if is_half_circle(verticals):
                raise file.error(line, zenith_advice("the vertical cut runs", verticals))
            if np.abs(to_elevations(data, verticals)).max() <= 90:
                coverage.filled("it has only a vertical cut, which holds at every azimuth")
                cuts = _cuts("elevation", verticals, layers, line)
                return to_arrays(replace(data, **cuts), "dbi", coverage)
        azimuths = np.zeros(verticals.shape)
    elif not is_upright and (cuts := _two_cuts(data, azimuths, verticals, layers)):
        return to_arrays(replace(data, **cuts), "dbi", coverage)
    lattice = lay_out(file, line, azimuths, verticals, layers, may_repeat=samples.complete)
    is_cross = lattice.known.sum() < sum(lattice.known.shape)
    if data.vertical_origin != "horizon" or is_upright or is_cross:
        if data.vertical_origin == "horizon" and is_half_circle(verticals):
            raise file.error(line, zenith_advice("the vertical cut runs", verticals))
        sphere = polar_sphere(data, lattice, repeats, coverage, notes)
        names = ("gain_dbi", "cross_polar_gain_dbi")
        arrays = dict(zip(names, sphere.gains.transpose(0, 2, 1), strict=False))
        return arrays | {"azimuth_deg": sphere.azimuths, "elevation_deg": 90 - sphere.verticals}
    if not lattice.known.all():
        raise file.error(line, lattice.describe_loss())
    co_polar, *others = lattice.gains.transpose(0, 2, 1)
    grid = Grid(lattice.azimuths, lattice.verticals, co_polar, others[0] if others else None, line)
    return to_arrays(replace(data, grid=grid), "dbi", coverage)


def _cuts(plane: str, angles: Array, layers: list[Array], line: int | None) -> dict[str, Any]:
    names = plane, f"cross_polar_{plane}"
    return {name: Cut(angles, each, line) for name, each in zip(names, layers, strict=False)}


def _two_cuts(
    data: PatternData, azimuths: Array, verticals: Array, layers: list[Array]
) -> dict[str, Any]:
    """A horizontal and a vertical cut, if that is all there is and they cross in the beam."""
    assert data.samples is not None
    # A scattering of rows rules out a large grid without sorting it.
    for rows in (slice(None, None, max(azimuths.size // 997, 1) | 1), slice(None)):
        level, upright = _cross(azimuths[rows], verticals[rows])
        if not (level | upright).all():
            return {}
    if np.ptp(azimuths[level]) > 360 or upright.sum() < 3:
        return {}
    horizontal = Curve(clockwise(data, azimuths[level]), layers[0][level])
    plane = clockwise(data, azimuths[upright][:1])[0]
    if abs(wrap_angle(plane - beam_azimuth(horizontal))) > _SAME_PLANE_DEG:
        return {}
    line = data.samples.line
    cuts = _cuts("azimuth", azimuths[level], [each[level] for each in layers], line)
    return cuts | _cuts("elevation", verticals[upright], [each[upright] for each in layers], line)


def _cross(azimuths: Array, verticals: Array) -> tuple[Any, Any]:
    """The rows at one vertical angle and those at one azimuth, which may be all of them."""
    level = verticals == _commonest(verticals)
    upright = azimuths == azimuths[level.argmin()]
    if not (level | upright).all():
        upright = azimuths == _commonest(azimuths)
        level = verticals == verticals[upright.argmin()]
    return level, upright


def _commonest(values: Array) -> float:
    distinct, counts = np.unique(values, return_counts=True)
    return float(distinct[counts.argmax()])

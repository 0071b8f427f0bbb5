"""`sidelobe.write`, which samples any pattern and writes it as a vendor's pattern file.

This module picks the format and samples the two cuts or the grid that the format stores. The format
then makes the text, and `export_warnings` reports what the file cannot hold.
"""

import dataclasses
import os
from pathlib import Path
from typing import Any

import numpy as np

from sidelobe import (
    AntennaPattern,
    Array,
    AxisymmetricPattern,
    Diagnostic,
    ParameterError,
    Registry,
    Station,
)
from sidelobe._registry.registry import formats_in
from sidelobe.formats import Cut, FileFormat, Grid, PatternData
from sidelobe.geometry import peak_of, vertical_circle
from sidelobe.io import recording_inputs, text_output
from sidelobe.plugin import as_station, default_registry, inputs_of, quote_value, warn
from sidelobe_plugins.pattern_files.advice import with_choices
from sidelobe_plugins.pattern_files.data_coverage import given_cuts, two_cut_table
from sidelobe_plugins.pattern_files.export_facts import fact_warnings, facts_to_write
from sidelobe_plugins.pattern_files.export_warnings import export_warnings
from sidelobe_plugins.pattern_files.frames import Frame
from sidelobe_plugins.pattern_files.interpolation.linear import Curve
from sidelobe_plugins.pattern_files.interpolation.two_cuts import assumed_cut_azimuth

_MISSED_PEAK_DB = 0.02
_COARSEST_STEP_DEG = 45
_FINEST_CUT_DEG, _FINEST_GRID_DEG = 0.001, 0.1


def write(
    antenna: AntennaPattern | Station,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    step_deg: float = 1.0,
    name: str | None = None,
    frequency_ghz: float | None = None,
    polarization: str | None = None,
    registry: Registry | None = None,
) -> None:
    """Write an antenna's pattern as a vendor's pattern file.

    Parameters
    ----------
    antenna : AntennaPattern or Station
        The antenna. A station's mounting is left out, because a planning tool applies its own.
    path : str or path-like
        The file to write. It is written completely or not at all.
    format : str, optional
        The name of the format, such as ``"msi"``. By default, the suffix of ``path`` decides.
    step_deg : float, default 1.0
        The angle between samples, in degrees. It must divide 90° and be at most 45°.
    name : str, optional
        The antenna's name in the file. By default, the name that the pattern's own file states,
        or else the name of that file or of the pattern.
    frequency_ghz : float, optional
        The frequency to state in the file, in GHz. By default, the pattern's own. It does not
        change the gains.
    polarization : str, optional
        The polarization to state in the file, such as ``"H"`` or ``"V"``, for a pattern that
        states none. It does not change the gains.
    registry : Registry, optional
        The registry whose file formats are used. By default, the default registry.

    Raises
    ------
    ParameterError
        If the format cannot be written or cannot store the step, if ``path`` is a file that the
        pattern was read from, or if ``polarization`` differs from the pattern's own.

    Warns
    -----
    ValidityWarning
        If the file loses part of the pattern, such as a beam that is narrower than the step.
        Also if it loses a stated fact, such as the polarization, or needs a placeholder for one.

    Examples
    --------
    A dish has a narrow beam, so its file needs a step that is finer than the default.

    >>> import sidelobe
    >>> dish = sidelobe.create("f699", max_gain_dbi=40)
    >>> sidelobe.write(dish, "dish.adf", step_deg=0.1, frequency_ghz=23, polarization="V")
    >>> round(sidelobe.read("dish.adf").peak_gain_dbi, 2)
    40.0
    """
    pattern, path = as_station(antenna).antenna, Path(path)
    writer = writer_for(path, format, registry or default_registry())
    angles = _sample_angles(step_deg, writer)
    facts = facts_to_write(pattern, name, frequency_ghz, polarization)
    data = _with_gains(facts, pattern, angles, writer)
    text = writer.write(data)
    with recording_inputs(inputs_of(pattern)), text_output(path) as stream:
        stream.write(text)
    warnings = list(export_warnings(pattern, writer, data, angles))
    coarse_angles = _sample_angles(writer.fixed_step_deg or _COARSEST_STEP_DEG, writer)
    coarse_data = _with_gains(facts, pattern, coarse_angles, writer)
    options = {"frequency_ghz": frequency_ghz, "polarization": polarization}
    given = {option for option, value in options.items() if value}
    warnings += fact_warnings(pattern, writer, coarse_data, given)
    if warnings:
        messages = "; ".join(warning.message for warning in warnings)
        warn(f"{path.name}: {messages}", diagnostics=warnings)


def writer_for(path: Path, format_name: str | None, registry: Registry) -> FileFormat:
    """Return the named format, or else the first that can write a file with this suffix."""
    writable = [cls for cls in registry.formats().values() if cls.write is not FileFormat.write]
    if format_name is None:
        chosen = next((cls for cls in writable if path.suffix.lower() in cls.suffixes), None)
    else:
        chosen = formats_in(registry).find(format_name.lower())
    if chosen is None or chosen not in writable:
        choices = ", ".join(f"{cls.name} ({' '.join(cls.suffixes)})" for cls in writable)
        wanted = quote_value(format_name or path.name)
        message = f"cannot write {wanted}; use one of these formats, or its suffix: {choices}"
        raise ParameterError(Diagnostic("not-a-choice", message, ("format",)))
    return chosen()


def _sample_angles(step_deg: float, writer: FileFormat) -> Array:
    """Return evenly spaced angles from 0° up to 360°, if the format can store this step."""
    finest = _FINEST_GRID_DEG if writer.holds_grid else _FINEST_CUT_DEG
    if writer.fixed_step_deg not in (None, step_deg):
        message = f"the format {writer.name} can store only steps of {writer.fixed_step_deg:g}°"
        raise ParameterError(
            with_choices(message, "invalid-value", step_deg=[writer.fixed_step_deg])
        )
    is_in_range = finest <= step_deg <= _COARSEST_STEP_DEG
    if not is_in_range or abs(90 / step_deg - round(90 / step_deg)) > 1e-6:
        message = (
            f"the step must divide 90° and lie from {finest:g}° to 45°, but it is {step_deg:g}°"
        )
        raise ParameterError(Diagnostic("invalid-value", message, ("step_deg",)))
    count = 4 * round(90 / step_deg)
    return np.arange(count) * 360 / count


def _with_gains(
    data: PatternData, pattern: AntennaPattern, angles: Array, writer: FileFormat
) -> PatternData:
    """Return `data` with the grid or the cuts that the format stores."""
    if writer.holds_grid:
        return dataclasses.replace(data, grid=_sample_grid(pattern, angles, writer))
    return _with_given_cuts(_with_sampled_cuts(data, pattern, angles), pattern, angles)


def _sample_grid(pattern: AntennaPattern, angles: Array, writer: FileFormat) -> Grid:
    """Sample the pattern over the whole sphere, in the axes that the format uses."""
    elevations = (angles[: angles.size // 2 + 1] - 90).round(9)
    directions = angles, elevations[:, None]
    frame = Frame(writer.boresight, 0.0)
    if writer.boresight == "z" and isinstance(pattern, AxisymmetricPattern):
        # Theta is the off-axis angle. A rotation would round it, and a row that lies on a
        # breakpoint would then have two different gains.
        directions = 90 - elevations[:, None], np.zeros(angles.size)
    elif frame.is_turned:
        directions = frame.to_pattern(*np.broadcast_arrays(*directions))
    has_cross_polar = pattern.has_cross_polar and writer.holds_cross_polar
    cross_polar = pattern.cross_polar_gain(*directions) if has_cross_polar else None
    return Grid(angles, elevations, pattern.gain(*directions), cross_polar)


def _with_sampled_cuts(data: PatternData, pattern: AntennaPattern, angles: Array) -> PatternData:
    """Return `data` with a horizontal and a vertical cut of the pattern.

    The cuts are taken where the reader assumes that they lie, so that reading returns them.
    """
    peak = peak_of(pattern)
    # The position of each cut depends on the other cut, so the search is repeated once.
    azimuth = peak.azimuth_deg
    for _ in range(2):
        trial_cut = Curve(angles, pattern.gain(*vertical_circle(azimuth, angles)))
        elevation, _ = trial_cut.maximum_within(90)
        horizontal = pattern.gain(angles, elevation)
        azimuth = assumed_cut_azimuth(Curve(angles, horizontal))
    # Near a pole, or for a squinted beam, those cuts can miss the peak.
    peak_elevation = angles[1] * round(peak.elevation_deg / angles[1])
    through_peak = pattern.gain(angles, peak_elevation)
    if through_peak.max() > horizontal.max() + _MISSED_PEAK_DB:
        azimuth, elevation, horizontal = angles[through_peak.argmax()], peak_elevation, through_peak
    vertical_directions = vertical_circle(azimuth, angles)
    # The reader takes the peak gain from the vertical cut, so that cut is raised to the peak.
    vertical = (
        pattern.gain(*vertical_directions) + horizontal.max() - pattern.gain(azimuth, elevation)
    )
    data = dataclasses.replace(
        data, azimuth=Cut(angles, horizontal), elevation=Cut(angles, vertical)
    )
    if not pattern.has_cross_polar:
        return data
    return dataclasses.replace(
        data,
        cross_polar_azimuth=Cut(angles, pattern.cross_polar_gain(angles, elevation)),
        cross_polar_elevation=Cut(angles, pattern.cross_polar_gain(*vertical_directions)),
    )


def _with_given_cuts(data: PatternData, pattern: AntennaPattern, angles: Array) -> PatternData:
    """Return `data` with the pattern's own cuts and planes, if it was made from two whole cuts.

    The vendor's numbers are then passed on, even where the two cuts disagree with each other.
    """
    table, cuts = two_cut_table(pattern), given_cuts(pattern)
    if table is None or table.method != "blend":
        return data
    assert table.elevation_deg is not None
    planes = {
        "azimuth": table.horizontal_cut_elevation_deg,
        "elevation": table.vertical_cut_azimuth_deg,
    }
    is_stated = any(plane is not None for plane in planes.values())
    is_whole = np.abs(table.elevation_deg).max() > 90 and len(cuts) == 2 + 2 * table.has_cross_polar
    # A file's values cannot exceed its peak gain, so a cut that was lowered is not passed on.
    is_too_high = cuts["azimuth"].values.max() > pattern.peak_gain_dbi + _MISSED_PEAK_DB
    if not is_stated and (is_too_high or not is_whole):
        return data
    fields: dict[str, Any] = {
        name: Cut(angles, cut(angles), plane_deg=planes.get(name)) for name, cut in cuts.items()
    }
    return dataclasses.replace(data, **fields)

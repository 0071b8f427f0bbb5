"""Sample any pattern for a vendor format."""

import dataclasses
import os
from pathlib import Path
from typing import Any

import numpy as np

from sidelobe import AntennaPattern, Array, AxisymmetricPattern, ParameterError, Registry, Station
from sidelobe._registry.registry import formats_in
from sidelobe.formats import Cut, FileFormat, Grid, PatternData
from sidelobe.geometry import peak_of, vertical_circle
from sidelobe.io import printable, recording_inputs, text_output
from sidelobe.plugin import as_station, default_registry, inputs_of, quote_value, warn
from sidelobe_plugins.pattern_files.frames import Frame
from sidelobe_plugins.pattern_files.interpolation import Curve
from sidelobe_plugins.pattern_files.losses import losses_in_writing
from sidelobe_plugins.pattern_files.surfaces import beam_azimuth

_MISSED_PEAK_DB = 0.02
_FINEST_CUT_DEG, _FINEST_GRID_DEG = 0.001, 0.1


def write(
    antenna: AntennaPattern | Station,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    step_deg: float = 1.0,
    name: str | None = None,
    frequency_ghz: float | None = None,
    registry: Registry | None = None,
) -> None:
    """Write a vendor file, in the format that `format` or else the suffix names.

    A station's mounting is left out, since a planning tool applies its own.
    """
    pattern, path = as_station(antenna).antenna, Path(path)
    writer = writer_for(path, format, registry or default_registry())
    angles = _even_angles(step_deg, writer)
    own_frequency = getattr(pattern, "_stated_frequency_ghz", None)
    data = PatternData(
        values="dbi",
        name=printable(name or pattern.name),
        frequency_ghz=frequency_ghz or own_frequency or getattr(pattern, "frequency_ghz", None),
        max_gain_dbi=pattern.peak_gain_dbi,
    )
    samples = _grid(pattern, angles, writer) if writer.holds_grid else _cuts(pattern, angles)
    data = dataclasses.replace(data, **samples)
    text = writer.write(data)
    with recording_inputs(inputs_of(pattern)), text_output(path) as stream:
        stream.write(text)
    if losses := list(losses_in_writing(pattern, writer, data, angles)):
        warn(f"{path.name}: {'; '.join(losses)}")


def writer_for(path: Path, format_name: str | None, registry: Registry) -> FileFormat:
    """The format that writes this file."""
    writable = [cls for cls in formats_in(registry).values() if cls.write is not FileFormat.write]
    if format_name is None:
        chosen = next((cls for cls in writable if path.suffix.lower() in cls.suffixes), None)
    else:
        chosen = formats_in(registry).find(format_name.lower())
    if chosen is None or chosen not in writable:
        choices = ", ".join(f"{cls.name} ({' '.join(cls.suffixes)})" for cls in writable)
        raise ParameterError(
            f"cannot write {quote_value(format_name or path.name)}; use a suffix or format of: {choices}"
        )
    return chosen()


def _even_angles(step_deg: float, writer: FileFormat) -> Array:
    finest = _FINEST_GRID_DEG if writer.holds_grid else _FINEST_CUT_DEG
    if writer.fixed_step_deg not in (None, step_deg):
        raise ParameterError(f"{writer.name} holds only steps of {writer.fixed_step_deg:g}°")
    if not finest <= step_deg <= 45 or abs(90 / step_deg - round(90 / step_deg)) > 1e-6:
        raise ParameterError(f"the step must divide 90° and lie from {finest:g}° to 45°")
    count = 4 * round(90 / step_deg)
    return np.arange(count) * 360 / count


def _grid(pattern: AntennaPattern, angles: Array, writer: FileFormat) -> dict[str, Any]:
    elevations = (angles[: angles.size // 2 + 1] - 90).round(9)
    directions = angles, elevations[:, None]
    if writer.boresight == "z" and isinstance(pattern, AxisymmetricPattern):
        # Exactly round, even on a breakpoint.
        directions = 90 - elevations[:, None], np.zeros(angles.size)
    elif (frame := Frame(writer.boresight, 0.0)).is_turned:
        directions = frame.to_pattern(*np.broadcast_arrays(*directions))
    has_cross_polar = pattern.has_cross_polar and writer.holds_cross_polar
    cross_polar = pattern.cross_polar_gain(*directions) if has_cross_polar else None
    return {"grid": Grid(angles, elevations, pattern.gain(*directions), cross_polar)}


def _cuts(pattern: AntennaPattern, angles: Array) -> dict[str, Any]:
    """Cuts in the planes where a reader will put them, so that reading returns them."""
    azimuth = peak_of(pattern).azimuth_deg
    for _ in range(2):
        elevation, _ = Curve(angles, pattern.gain(*vertical_circle(azimuth, angles))).summit(90)
        horizontal = pattern.gain(angles, elevation)
        azimuth = beam_azimuth(Curve(angles, horizontal))
    peak = peak_of(pattern)
    # Near a pole, or for a squinted beam, those planes can pass the peak by.
    through_peak = pattern.gain(
        angles, nearest := angles[1] * round(peak.elevation_deg / angles[1])
    )
    if through_peak.max() > horizontal.max() + _MISSED_PEAK_DB:
        azimuth, elevation, horizontal = angles[through_peak.argmax()], nearest, through_peak
    upright = vertical_circle(azimuth, angles)
    # A reader takes the peak from the vertical cut.
    vertical = pattern.gain(*upright) + horizontal.max() - pattern.gain(azimuth, elevation)
    cuts = {"azimuth": Cut(angles, horizontal), "elevation": Cut(angles, vertical)}
    if pattern.has_cross_polar:
        cuts["cross_polar_azimuth"] = Cut(angles, pattern.cross_polar_gain(angles, elevation))
        cuts["cross_polar_elevation"] = Cut(angles, pattern.cross_polar_gain(*upright))
    return cuts

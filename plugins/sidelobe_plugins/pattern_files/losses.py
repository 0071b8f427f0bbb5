"""What a written file does not keep of a pattern."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from sidelobe import AntennaPattern, Array
from sidelobe._contracts.access import build_quietly
from sidelobe.formats import FileFormat, PatternData
from sidelobe.geometry import peak_of, vertical_circle, wrap_angle
from sidelobe_plugins.pattern_files.extent import shortfall
from sidelobe_plugins.pattern_files.frames import Frame
from sidelobe_plugins.pattern_files.interpolation import Curve
from sidelobe_plugins.pattern_files.tabulated import Tabulated

_TOLERATED_BEAM_ERROR_DB = 0.5
_TOLERATED_SPHERE_ERROR_DB = 3.0
_STRONG_DB = 20.0
_FAINT_DB = 40.0
_FINEST_SEARCH_DEG, _FINEST_SPHERE_DEG = 0.005, 0.5
_LAYERS = (("gain", "the pattern"), ("cross_polar_gain", "the cross-polar gain"))

Gain = Callable[[Any, Any], Any]
Fault = tuple[float, float, float]
"""Decibels, azimuth and elevation."""


def losses_in_writing(
    pattern: AntennaPattern, writer: FileFormat, data: PatternData, angles: Array
) -> Iterator[str]:
    """Each loss, with its remedy."""
    if lack := shortfall(pattern):
        yield f"{lack}, and the rest is written as if it were measured"
    remedy = "use another format" if writer.fixed_step_deg else "use a smaller step"
    error_db = _beam_error_db(pattern, angles)
    if not (holds_beam := error_db <= _TOLERATED_BEAM_ERROR_DB):
        yield (
            f"a {angles[1]:g}° grid cannot hold the beam: between samples the main lobe is off by "
            f"up to {error_db:.1f} dB; {remedy}"
        )
    rebuilt = None if writer.holds_grid else _from_cuts(data, angles)
    for method, name in _LAYERS[: 1 + (pattern.has_cross_polar and writer.holds_cross_polar)]:
        gain = getattr(pattern, method)
        error_db, *direction = _lost_lobe(pattern, gain, writer, angles[1])
        # A beam that the steps miss is a lost lobe too, and has been reported.
        if error_db > _TOLERATED_SPHERE_ERROR_DB and holds_beam:
            yield (
                f"a {angles[1]:g}° grid cannot hold {name}: a lobe {_at(*direction)} is "
                f"{error_db:.1f} dB above the samples around it; {remedy}"
            )
        if rebuilt is not None:
            error_db, *direction = _sphere_error(pattern, gain, getattr(rebuilt, method), angles)
            if abs(error_db) > _TOLERATED_SPHERE_ERROR_DB:
                yield (
                    f"two cuts cannot hold {name}: read back, it is {abs(error_db):.1f} dB too "
                    f"{'high' if error_db > 0 else 'low'} {_at(*direction)}; a .csv file keeps "
                    "the whole sphere"
                )
    if pattern.has_cross_polar and not writer.holds_cross_polar:
        yield "the format has no place for the cross-polar gain; an .adf or .csv file keeps it"
    if not writer.holds_gain:
        yield (
            "the format has no place for the peak gain; read it with "
            f"max_gain_dbi={pattern.peak_gain_dbi:.3f}"
        )


def _at(azimuth: float, elevation: float) -> str:
    return f"at azimuth {wrap_angle(azimuth) + 0:.6g}° and elevation {elevation + 0:.6g}°"


def _from_cuts(data: PatternData, angles: Array) -> Tabulated:
    """The sphere that a reader rebuilds."""
    names = ("azimuth", "elevation", "cross_polar_azimuth", "cross_polar_elevation")
    cuts = {f"{name}_gain_dbi": cut.values for name in names if (cut := getattr(data, name))}
    return build_quietly(Tabulated, cuts | {"azimuth_deg": angles, "elevation_deg": angles})


def _lost_lobe(pattern: AntennaPattern, gain: Gain, writer: FileFormat, step: float) -> Fault:
    """The most by which the gain tops the samples around it. A step or a null never does."""
    frame, peak = Frame(writer.boresight, 0.0), peak_of(pattern)
    azimuth, elevation = np.rint(np.array(frame.to_file(*peak[1:])) / step) * step

    def to_pattern(azimuths: Array, elevations: Array) -> tuple[Any, Any]:
        both = np.broadcast_arrays(azimuths, elevations)
        return frame.to_pattern(*both) if frame.is_turned else (both[0], both[1])

    def circle(spacing: float) -> Array:
        return np.linspace(-180, 180, round(360 / spacing) + 1)

    fine, half = circle(max(step / 10, _FINEST_SEARCH_DEG)), circle(step / 2)
    planes = azimuth + np.array([0, 180])
    searches = [(fine, np.array([elevation])), (planes, fine[np.abs(fine) <= 90])]
    if writer.holds_grid and step >= _FINEST_SPHERE_DEG:
        searches.append((half, half[np.abs(half) <= 90]))
    worst = 0.0, 0.0, 0.0
    for azimuths, elevations in searches:
        (across, left, right), (upward, below, above) = (
            _samples_beside(each, step) for each in (azimuths, elevations)
        )
        kept = gain(*to_pattern(across, upward[:, None].clip(-90, 90)))
        kept = np.maximum(kept[:, left], kept[:, right])
        kept = np.maximum(np.maximum(kept[below], kept[above]), peak.gain_dbi - _FAINT_DB)
        directions = to_pattern(azimuths, elevations[:, None])
        excess = gain(*directions) - kept
        place = np.unravel_index(excess.argmax(), excess.shape)
        worst = max(worst, (excess[place], directions[0][place], directions[1][place]))
    return worst


def _samples_beside(angles: Array, step: float) -> tuple[Array, Any, Any]:
    """The file's angles near these, and for each the places of the one below and the one above."""
    counts = (angles / step).round(6)
    nodes, places = np.unique(np.append(np.floor(counts), np.ceil(counts)), return_inverse=True)
    return nodes * step, places[: angles.size], places[angles.size :]


def _sphere_error(pattern: AntennaPattern, gain: Gain, rebuilt: Gain, angles: Array) -> Fault:
    """The largest error of the sphere that a reader rebuilds, within 20 dB of its highest gain."""
    peak, *centre = peak_of(pattern)
    # On the file's own steps, so that this does not count their coarseness again.
    whole, near = np.arange(-180.0, 180), np.arange(-40, 41) * angles[1]
    azimuths, elevations = (
        np.unique(np.rint(np.append(whole, each + near) / angles[1])) * angles[1] for each in centre
    )
    elevations = elevations[np.abs(elevations) < 90]
    true, read = (each(azimuths, elevations[:, None]) for each in (gain, rebuilt))
    floor = max(true.max() - _STRONG_DB, peak - _FAINT_DB)
    true, read = np.maximum(true, floor), np.maximum(read, floor)
    row, column = np.unravel_index(np.abs(read - true).argmax(), true.shape)
    return read[row, column] - true[row, column], azimuths[column], elevations[row]


def _beam_error_db(pattern: AntennaPattern, angles: Array) -> float:
    """How far interpolation between the samples strays, within 3 dB of the peak."""
    peak, azimuth, elevation = peak_of(pattern)
    offsets = np.linspace(-2, 2, 161) * angles[1]
    worst = 0.0
    cuts: list[tuple[float, Callable[[Array], Any]]] = [
        (azimuth, lambda angle: pattern.gain(angle, elevation)),
        (elevation, lambda angle: pattern.gain(*vertical_circle(azimuth, angle))),
    ]
    for centre, cut in cuts:
        true, sampled = cut(centre + offsets), Curve(angles, cut(angles))(centre + offsets)
        worst = max(worst, np.abs(true - sampled)[true > peak - 3].max(initial=0))
    return worst

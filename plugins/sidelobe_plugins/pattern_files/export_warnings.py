"""Find what a written file loses of a pattern, so that `write` can warn about it.

A file can lose a beam or a lobe that is narrower than its step, the gain between two cuts, the
cross-polar gain, or the peak gain. The checks compare the pattern with what a reader would get.
"""

import dataclasses
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from sidelobe import AntennaPattern, Array, Diagnostic
from sidelobe._contracts.access import build_quietly
from sidelobe.formats import FileFormat, PatternData
from sidelobe.geometry import peak_of, vertical_circle, wrap_angle
from sidelobe_plugins.pattern_files.advice import with_choices
from sidelobe_plugins.pattern_files.data_coverage import (
    cut_coverage,
    describe_missing_angles,
    given_cuts,
)
from sidelobe_plugins.pattern_files.frames import Frame
from sidelobe_plugins.pattern_files.interpolation.linear import Curve
from sidelobe_plugins.pattern_files.lost_lobes import (
    GainFunction,
    WorstError,
    find_lobes,
    lobe_lost_by_cuts,
    lobe_lost_by_grid,
    lowest_lobe_dbi,
)
from sidelobe_plugins.pattern_files.tabulated import Tabulated

_CODE = "lost-in-export"
_TOLERATED_BEAM_ERROR_DB = 0.5
_TOLERATED_SPHERE_ERROR_DB = 3.0
_COMPARED_RANGE_DB = 20.0
_NEGLIGIBLE_BELOW_PEAK_DB = 40.0
_FINEST_SEARCH_DEG = 0.005


def export_warnings(
    pattern: AntennaPattern, writer: FileFormat, data: PatternData, angles: Array
) -> Iterator[Diagnostic]:
    """Yield a warning, with its remedy, for each part of the pattern that the file loses.

    `data` is what was written, and `angles` are the evenly spaced angles of its samples.
    """
    missing = describe_missing_angles(pattern)
    if missing:
        yield Diagnostic(_CODE, f"{missing}, and the rest is written as if it were measured")
    unstated = _without_planes(data)
    if unstated is not data and writer.write(unstated) == writer.write(data):
        message = "the format cannot store the planes of the cuts; an .msi file keeps them"
        yield Diagnostic(_CODE, message, ("format",))
        data = unstated
    yield from _sampling_warnings(pattern, writer, data, angles)
    if pattern.has_cross_polar and not writer.holds_cross_polar:
        message = "the format cannot store the cross-polar gain; an .adf or .csv file keeps it"
        yield Diagnostic(_CODE, message, ("format",))
    if not writer.holds_gain:
        # The suggested option is one for reading the written file.
        yield with_choices(
            "the format cannot store the peak gain; read the file with "
            f"max_gain_dbi={pattern.peak_gain_dbi:.3f}",
            _CODE,
            max_gain_dbi=[round(float(pattern.peak_gain_dbi), 3)],
        )


def _without_planes(data: PatternData) -> PatternData:
    """Return the data without the stated planes of its cuts, or the same object if it has none."""
    horizontal, vertical = data.azimuth, data.elevation
    if not (horizontal and vertical) or (horizontal.plane_deg, vertical.plane_deg) == (None, None):
        return data
    return dataclasses.replace(
        data,
        azimuth=dataclasses.replace(horizontal, plane_deg=None),
        elevation=dataclasses.replace(vertical, plane_deg=None),
    )


def _sampling_warnings(
    pattern: AntennaPattern, writer: FileFormat, data: PatternData, angles: Array
) -> Iterator[Diagnostic]:
    """Yield warnings about the gains that lie between the samples, or between the two cuts."""
    step = angles[1]
    if writer.fixed_step_deg:
        remedy, option = "use another format", "format"
    else:
        remedy, option = "use a smaller step", "step_deg"
    beam_error_db = _beam_error_db(pattern, angles)
    resolves_beam = beam_error_db <= _TOLERATED_BEAM_ERROR_DB
    if not resolves_beam:
        message = (
            f"a {step:g}° grid cannot hold the beam: between the samples, the main lobe is wrong "
            f"by up to {beam_error_db:.1f} dB; {remedy}"
        )
        yield Diagnostic(_CODE, message, (option,))

    rebuilt = None if writer.holds_grid else _rebuild_from_cuts(data, angles)
    cuts = given_cuts(pattern)
    subjects = {"gain": "the pattern"}
    if pattern.has_cross_polar and writer.holds_cross_polar:
        subjects["cross_polar_gain"] = "the cross-polar gain"
    for method, subject in subjects.items():
        gain = getattr(pattern, method)
        if cuts:
            lobe = _find_missed_sample(pattern, cuts, method.removesuffix("gain"), step)
        else:
            lobe = _find_missed_lobe(pattern, gain, writer, step, method == "cross_polar_gain")
        # An unresolved main beam is also a missed lobe, and it has been reported above.
        if lobe.error_db > _TOLERATED_SPHERE_ERROR_DB and resolves_beam:
            message = (
                f"a {step:g}° grid cannot hold {subject}: a lobe {lobe.describe_direction()} is "
                f"{lobe.error_db:.1f} dB above the samples around it; {remedy}"
            )
            yield Diagnostic(_CODE, message, (option,))
        if rebuilt is not None:
            loss = _describe_loss_between_cuts(pattern, gain, getattr(rebuilt, method), angles)
            if loss:
                message = (
                    f"two cuts cannot hold {subject}: when the file is read again, {loss}; a .csv "
                    "file keeps the whole sphere"
                )
                yield Diagnostic(_CODE, message, ("format",))


def _describe_loss_between_cuts(
    pattern: AntennaPattern, gain: GainFunction, rebuilt: GainFunction, angles: Array
) -> str:
    """Say where the rebuilt sphere is wrong at high gains or lacks a lobe, or else return ""."""
    worst = _read_back_error(pattern, gain, rebuilt, angles)
    if abs(worst.error_db) > _TOLERATED_SPHERE_ERROR_DB:
        side = "high" if worst.error_db > 0 else "low"
        return f"the gain is {abs(worst.error_db):.1f} dB too {side} {worst.describe_direction()}"
    lobe = lobe_lost_by_cuts(find_lobes(pattern, gain), rebuilt, angles[1])
    if lobe.error_db > _TOLERATED_SPHERE_ERROR_DB:
        return f"a lobe {lobe.describe_direction()} is {lobe.error_db:.1f} dB too low"
    return ""


def _rebuild_from_cuts(data: PatternData, angles: Array) -> Tabulated:
    """Return the pattern that the reader would build from the written cuts."""
    names = ("azimuth", "elevation", "cross_polar_azimuth", "cross_polar_elevation")
    cuts = {name: getattr(data, name) for name in names}
    gains = {f"{name}_gain_dbi": cut.values for name, cut in cuts.items() if cut}
    assert data.azimuth and data.elevation
    geometry = {
        "azimuth_deg": angles,
        "elevation_deg": angles,
        "horizontal_cut_elevation_deg": data.azimuth.plane_deg,
        "vertical_cut_azimuth_deg": data.elevation.plane_deg,
    }
    return build_quietly(Tabulated, gains | geometry)


def _find_missed_sample(
    pattern: AntennaPattern, cuts: dict[str, Curve], prefix: str, step: float
) -> WorstError:
    """Find where a sample of a two-cut pattern most exceeds the written samples on both sides.

    Only the cuts are data. The estimate between them can be steep where they disagree, which is no
    lobe of the antenna. `prefix` is "cross_polar_" for the cross-polar cuts, and otherwise empty.
    """
    peak, worst = peak_of(pattern), WorstError()
    for plane in ("azimuth", "elevation"):
        cut = cuts.get(prefix + plane)
        if cut is None:
            continue
        angles = cut.nodes[np.abs(cut.nodes) <= 180]
        samples, below, above = _neighbouring_samples(angles, step)
        sampled, gains = cut(samples), cut(angles)
        excess = gains - np.maximum(sampled[below], sampled[above])
        excess[gains < lowest_lobe_dbi(pattern)] = 0
        angle = angles[excess.argmax()]
        azimuth, elevation = (
            (angle, peak.elevation_deg)
            if plane == "azimuth"
            else vertical_circle(peak.azimuth_deg, angle)
        )
        worst = max(worst, WorstError(excess.max(), float(azimuth), float(elevation)))
    return worst


def _find_missed_lobe(
    pattern: AntennaPattern, gain: GainFunction, writer: FileFormat, step: float, cross_polar: bool
) -> WorstError:
    """Find where the gain most exceeds all the samples around it.

    A step or a null of the pattern never exceeds its neighbours, so only a lobe is found.
    """
    frame, peak = Frame(writer.boresight, 0.0), peak_of(pattern)
    azimuth, elevation = np.rint(np.array(frame.to_file(*peak[1:])) / step) * step

    def to_pattern(azimuths: Array, elevations: Array) -> tuple[Array, Array]:
        both = np.broadcast_arrays(azimuths, elevations)
        return frame.to_pattern(*both) if frame.is_turned else (both[0], both[1])

    # Search both cuts through the peak finely, and at each angle where a table has a sample.
    fine = np.linspace(-180, 180, round(360 / max(step / 10, _FINEST_SEARCH_DEG)) + 1)
    for plane in ("azimuth", "elevation"):
        own_angles = cut_coverage(pattern, plane, cross_polar).samples_deg
        if own_angles is not None:
            # Behind the antenna, the angles of a vertical cut are 180° minus the elevation.
            fine = np.unique(np.r_[fine, own_angles, wrap_angle(180 - own_angles)])
    planes = azimuth + np.array([0, 180])
    searches = [(fine, np.array([elevation])), (planes, fine[np.abs(fine) <= 90])]
    worst = WorstError()
    if writer.holds_grid:
        worst = lobe_lost_by_grid(find_lobes(pattern, gain), gain, frame, step)
    for azimuths, elevations in searches:
        sample_azimuths, left, right = _neighbouring_samples(azimuths, step)
        sample_elevations, below, above = _neighbouring_samples(elevations, step)
        sampled = gain(*to_pattern(sample_azimuths, sample_elevations[:, None].clip(-90, 90)))
        sampled = np.maximum(sampled[:, left], sampled[:, right])
        directions = to_pattern(azimuths, elevations[:, None])
        gains = gain(*directions)
        excess = gains - np.maximum(sampled[below], sampled[above])
        excess[gains < lowest_lobe_dbi(pattern)] = 0
        index = np.unravel_index(excess.argmax(), excess.shape)
        worst = max(worst, WorstError(excess[index], directions[0][index], directions[1][index]))
    return worst


def _neighbouring_samples(
    angles: Array, step: float
) -> tuple[Array, NDArray[np.intp], NDArray[np.intp]]:
    """Return the file's angles next to the given ones, and the indices of those below and above."""
    counts = (angles / step).round(6)
    nodes, indices = np.unique(np.append(np.floor(counts), np.ceil(counts)), return_inverse=True)
    return nodes * step, indices[: angles.size], indices[angles.size :]


def _read_back_error(
    pattern: AntennaPattern, gain: GainFunction, rebuilt: GainFunction, angles: Array
) -> WorstError:
    """Find the largest error of the rebuilt sphere, within 20 dB of its highest gain."""
    peak, *centre = peak_of(pattern)
    # Compare only at multiples of the step, so that a coarse step is not reported a second time.
    whole_circle, near_peak = np.arange(-180.0, 180), np.arange(-40, 41) * angles[1]
    azimuths, elevations = (
        np.unique(np.rint(np.append(whole_circle, peak_angle + near_peak) / angles[1])) * angles[1]
        for peak_angle in centre
    )
    elevations = elevations[np.abs(elevations) < 90]
    exact, read_back = gain(azimuths, elevations[:, None]), rebuilt(azimuths, elevations[:, None])
    floor = max(exact.max() - _COMPARED_RANGE_DB, peak - _NEGLIGIBLE_BELOW_PEAK_DB)
    exact, read_back = np.maximum(exact, floor), np.maximum(read_back, floor)
    row, column = np.unravel_index(np.abs(read_back - exact).argmax(), exact.shape)
    return WorstError(
        read_back[row, column] - exact[row, column], azimuths[column], elevations[row]
    )


def _beam_error_db(pattern: AntennaPattern, angles: Array) -> float:
    """Return the largest error of interpolating between the samples, within 3 dB of the peak."""
    peak, azimuth, elevation = peak_of(pattern)
    offsets = np.linspace(-2, 2, 161) * angles[1]
    worst = 0.0
    cuts: list[tuple[float, Callable[[Array], Array]]] = [
        (azimuth, lambda angle: pattern.gain(angle, elevation)),
        (elevation, lambda angle: pattern.gain(*vertical_circle(azimuth, angle))),
    ]
    for centre, cut in cuts:
        exact, sampled = cut(centre + offsets), Curve(angles, cut(angles))(centre + offsets)
        worst = max(worst, np.abs(exact - sampled)[exact > peak - 3].max(initial=0))
    return worst

"""Build a whole sphere from samples in theta and phi.

A solver or a test range may export a full grid, a half or a quarter of one, or a few cuts through
the polar axis. It may add one conical cut, which runs around that axis at a constant theta.

The samples are first folded into half-planes, each from pole to pole at one azimuth. Missing values
of theta are interpolated within each half-plane. Missing azimuths are then mirrored or interpolated
about the axis. Whatever is filled in is reported to the `GapReporter`.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array, Diagnostic
from sidelobe.formats import PatternData, Samples
from sidelobe_plugins.pattern_files.advice import with_choices
from sidelobe_plugins.pattern_files.reading.cuts_and_grids import to_clockwise, to_elevations
from sidelobe_plugins.pattern_files.reading.gaps import GapReporter, describe_range
from sidelobe_plugins.pattern_files.reading.sample_grid import (
    SampleGrid,
    fill_along_theta,
    fold_into_half_planes,
    interpolate_half_planes,
    mirror_half_planes,
)

_FEW_PLANES = 8
_EVERY_FIVE_DEGREES = np.arange(0.0, 360, 5)
_TOLERATED_DISAGREEMENT_DB = 0.5


def sphere_from_polar_samples(
    data: PatternData,
    cuts: SampleGrid,
    repeats: str | None,
    gaps: GapReporter,
    notes: list[Diagnostic],
) -> SampleGrid:
    """Return gains by clockwise azimuth and theta, from a grid in the file's own angles."""
    samples = data.samples
    assert samples is not None
    if np.ptp(cuts.vertical_angles) > 360 + 1e-6 or np.ptp(cuts.azimuths) > 720:
        raise gaps.file.error(
            samples.line, "the angles that end here span more than a turn of 360°"
        )
    if not (cuts.known.all() or samples.complete or _is_a_set_of_cuts(cuts)):
        if not gaps.file.partial:
            message = (
                f"{cuts.describe_missing_direction()}; partial=true interpolates what is missing"
            )
            error = with_choices(message, "invalid-pattern-file", partial=[True])
            raise gaps.file.error(samples.line, error)
        gaps.covers_sphere = False
    theta = 90 - to_elevations(data, cuts.vertical_angles)
    if _is_truncated_circle(theta):
        gaps.report_truncation(
            "circle through the axis",
            describe_range(cuts.vertical_angles),
            "fills it",
            samples.line,
        )
    planes, disagreement = fold_into_half_planes(
        SampleGrid(to_clockwise(data, cuts.azimuths), theta, cuts.gains), repeats or "first"
    )
    if disagreement > _TOLERATED_DISAGREEMENT_DB:
        message = (
            f"the file gives some directions twice, with gains up to {disagreement:.1f} dB apart, "
            "and the first value is used; repeats=first confirms this, or give repeats=last or "
            "repeats=highest"
        )
        notes.append(with_choices(message, repeats=["first", "last", "highest"]))
    on_cone = _only_on_conical_cut(planes)
    conical_cut = SampleGrid(
        planes.azimuths[on_cone], planes.vertical_angles, planes.gains[:, on_cone]
    )
    if on_cone.any():
        planes = SampleGrid(
            planes.azimuths[~on_cone], planes.vertical_angles, planes.gains[:, ~on_cone]
        )
    covered_theta = fill_along_theta(planes)
    gaps.check_elevations(90 - covered_theta, as_theta=data.vertical_origin == "zenith")
    if on_cone.any():
        gaps.note_filled(
            f"the file holds only a cut around the axis and {_describe_half_planes(data, planes)}"
        )
        return _fit_to_conical_cut(planes, conical_cut)
    return _fill_azimuths(data, planes, np.diff(cuts.azimuths).min(initial=360), gaps)


def _is_truncated_circle(theta: Array) -> bool:
    """Return whether theta starts like a full circle, but ends early at no multiple of 90°."""
    low, high = theta.min(), theta.max()
    is_short = 360 - (high - low) > 1.5 * np.abs(np.diff(theta)).max()
    return bool(is_short and high % 90 and (low == -180 or (low == 0 and high > 181)))


def _only_on_conical_cut(planes: SampleGrid) -> NDArray[np.bool_]:
    """Return whether each half-plane has samples only where a conical cut crosses it."""
    sample_counts = planes.known[:, planes.vertical_angles % 180 != 0].sum(axis=1)
    crossed: NDArray[np.bool_] = sample_counts <= 2
    return crossed & bool(crossed.sum() >= 4 and sample_counts.max() > 2)


def _is_a_set_of_cuts(cuts: SampleGrid) -> bool:
    """Return whether the samples are a few whole cuts, and not a grid that has lost rows."""
    known = cuts.known
    on_cone = _only_on_conical_cut(cuts)
    if (~on_cone).sum() > _FEW_PLANES or len(np.unique(known[on_cone], axis=0)) > 1:
        return False
    angles_by_cut = [cuts.vertical_angles[has_sample] for has_sample in known[~on_cone]]
    if on_cone.any():
        return all(np.ptp(angles) >= 90 for angles in angles_by_cut)
    # The cuts of a grid would share one step, so different steps show separate cuts.
    steps = {
        round(float(np.median(np.diff(angles))), 6) for angles in angles_by_cut if angles.size > 1
    }
    return len({(angles[0], angles[-1]) for angles in angles_by_cut}) == 1 and len(steps) > 1


def _describe_half_planes(data: PatternData, planes: SampleGrid) -> str:
    """List the half-planes in the file's own angles for a message, such as `phi 0°, 90°`."""
    angles = np.sort(to_clockwise(data, planes.azimuths) % 360)
    name = "phi" if data.azimuth_direction == "anticlockwise" else "azimuth"
    return f"{name} {', '.join(f'{angle:g}°' for angle in angles[:_FEW_PLANES])}"


def _fill_azimuths(
    data: PatternData, planes: SampleGrid, step: float, gaps: GapReporter
) -> SampleGrid:
    """Fill the azimuths that the file lacks, and report how. `step` is its finest azimuth step."""
    samples = data.samples
    assert samples is not None
    azimuths = planes.azimuths
    steps = _azimuth_steps(azimuths)
    is_one_cut = azimuths.size == 1 or (azimuths.size == 2 and abs(steps[0] - 180) < 1e-3)
    # Folding may interleave two sets of half-planes, so the file's own step counts too.
    neighbouring_steps = np.maximum(np.roll(steps, 1), np.roll(steps, -1))
    has_hole = (steps > 1.5 * np.maximum(neighbouring_steps, step)).any()
    is_few = azimuths.size <= _FEW_PLANES and steps.min() >= 20
    holds_only = f"the file holds only {_describe_half_planes(data, planes)}"
    if samples.azimuth_deg is None:
        if not samples.complete:
            gaps.note_filled(
                "the file has only a vertical cut, which is turned about the vertical axis"
            )
    elif is_one_cut:
        lacking = "" if 0 in azimuths else ", not 0°"
        gaps.note_filled(f"{holds_only}{lacking}, and that cut is turned about the polar axis")
    elif has_hole:
        can_mirror = _report_sector(samples, azimuths, is_few, holds_only, gaps)
        if not can_mirror:
            return planes
        planes = mirror_half_planes(planes)
    elif is_few:
        gaps.note_sparse(f"{holds_only}, and the rest is interpolated about the polar axis")
    if azimuths.size == 1:
        return replace(planes, azimuths=np.array([0.0, 180]), gains=planes.gains[:, [0, 0]])
    if is_few:
        return interpolate_half_planes(planes, np.union1d(planes.azimuths, _EVERY_FIVE_DEGREES))
    return planes


def _report_sector(
    samples: Samples, azimuths: Array, is_few: bool, holds_only: str, gaps: GapReporter
) -> bool:
    """Report half-planes that cover only a sector, and return whether mirroring completes them.

    A solver that uses symmetry exports a half or a quarter of the sphere. Any other sector may be
    a truncated file. If the half-planes are few, the message starts with `holds_only`.
    """
    assert samples.azimuth_deg is not None
    widest_step = _azimuth_steps(azimuths).max()
    is_half = 0 in azimuths and 180 in azimuths and widest_step == 180
    is_quarter = {0, 90} <= set(azimuths % 180) and _is_in_quadrant(azimuths % 180)
    span = describe_range(samples.azimuth_deg)
    if is_half or (is_quarter and (is_few or np.ptp(azimuths) > 180)):
        covered = holds_only if is_few else f"the grid covers {span}"
        gaps.note_filled(f"{covered}, and the rest is mirrored")
    else:
        remedy = "mirrors it" if is_quarter else "joins its ends"
        if np.ptp(samples.azimuth_deg) + widest_step > 360 + 1e-3:
            span += f" with a gap of {widest_step:g}°"
        gaps.report_truncation("grid", span, remedy, samples.line)
    return bool(is_half or is_quarter)


def _azimuth_steps(azimuths: Array) -> Array:
    """Return the step from each of the ascending azimuths to the next, around the circle."""
    return np.diff(azimuths, append=azimuths[0] + 360)


def _is_in_quadrant(azimuths_mod_180: Array) -> bool:
    """Return whether the azimuths, taken modulo 180°, all lie in one quadrant."""
    return bool(azimuths_mod_180.max() <= 90 or azimuths_mod_180[azimuths_mod_180 > 0].min() >= 90)


def _fit_to_conical_cut(planes: SampleGrid, conical_cut: SampleGrid) -> SampleGrid:
    """Interpolate between the half-planes, then correct the result to match the conical cut."""
    theta = planes.vertical_angles
    sphere = interpolate_half_planes(planes, np.union1d(planes.azimuths, conical_cut.azimuths))
    for index, sphere_index in enumerate(np.searchsorted(sphere.azimuths, conical_cut.azimuths)):
        known = conical_cut.known[index] & (theta % 180 != 0)
        for gains, measured in zip(
            sphere.gains[:, sphere_index], conical_cut.gains[:, index], strict=True
        ):
            errors = np.r_[0, (measured - gains)[known], 0]
            corrected = gains + np.interp(theta, np.r_[0, theta[known], 180], errors)
            # A null where the conical cut crosses must not raise the whole half-plane.
            gains[:] = np.minimum(corrected, np.maximum(gains, measured[known].max()))
    return sphere

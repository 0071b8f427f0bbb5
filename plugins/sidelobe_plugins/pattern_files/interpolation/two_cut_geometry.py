"""Find where a horizontal and a vertical cut cross, and classify the shape of their beam.

This is the first part of the method in `two_cuts`. A file does not say where its cuts were
measured, so that is inferred from their levels. The vertical cut lies at the azimuth `cut_azimuth`,
and the horizontal cut lies on the cone at the elevation `cut_elevation`, both in degrees.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from sidelobe import Diagnostic
from sidelobe.geometry import Peak, angle_grid, wrap_angle
from sidelobe_plugins.pattern_files.advice import with_choices
from sidelobe_plugins.pattern_files.interpolation.linear import Curve
from sidelobe_plugins.pattern_files.interpolation.surfaces import vertical_cut_azimuth
from sidelobe_plugins.pattern_files.interpolation.two_cut_rules import angle_on_cone

BeamShape = Literal["summed", "fan", "broad", "pencil"]

HORIZONTAL_CUT_LOWERED = Diagnostic(
    "suspect-input",
    "the vertical cut sets the peak, and the horizontal one, which is higher, is lowered to "
    "meet it",
)

_MAX_PENCIL_WIDTH_DEG = 30.0
_VERY_NARROW_WIDTH_DEG = 10.0
_MAX_BROAD_WIDTH_DEG = 130.0
_MAX_ROUND_WIDTH_RATIO = 2.0
_STEEP_TILT_DEG = 80.0
_MAX_BACK_BEAM_TILT_DEG = 30.0
_PLACEHOLDER_DEPTH_DB = 20.0
_ROUNDING_DB = 0.1
_AGREEMENT_DB = 1.0
_PROMINENT_DB = 10.0


class Crossing(NamedTuple):
    """The direction in which the two cuts cross in front, and the peak that they imply."""

    azimuth_deg: float
    elevation_deg: float
    peak: Peak
    is_reversed: bool
    """Whether the back half of the vertical cut, as given, is the one that faces the beam."""


def find_crossing(horizontal: Curve, vertical: Curve) -> Crossing:
    """Find where the cuts cross.

    The vertical cut is assumed to pass through the beam, unless its level shows that it lies in the
    plane through azimuths 0° and 180°.
    """
    azimuth, highest = horizontal.maximum_within(180)
    is_reversed = _peaks_behind(horizontal, vertical)
    plane = 180.0 if is_reversed else 0.0
    elevation, vertical_peak = (
        swap_front_and_back(vertical) if is_reversed else vertical
    ).maximum_within(90)
    level = float(horizontal(plane))
    if highest - vertical_peak > _ROUNDING_DB and abs(vertical_peak - level) <= min(
        _AGREEMENT_DB, (highest - vertical_peak) / 3
    ):
        return Crossing(plane, elevation, Peak(highest, azimuth, elevation), is_reversed)
    cut_azimuth = vertical_cut_azimuth(horizontal)
    if is_reversed:
        cut_azimuth = azimuth if level < highest - 3 else plane
    return Crossing(cut_azimuth, elevation, Peak(vertical_peak, azimuth, elevation), is_reversed)


def _peaks_behind(horizontal: Curve, vertical: Curve) -> bool:
    """Return whether both cuts are higher behind than in front, and the beam is not in front."""
    front = vertical.maximum_within(90)[1]
    rises = vertical.maximum_within(180)[1] - front, float(horizontal(180.0) - horizontal(0.0))
    agree = min(rises) > max(_ROUNDING_DB, min(3.0, max(rises) / 2))
    return agree and front < horizontal.maximum_within(180)[1] - _ROUNDING_DB


def swap_front_and_back(vertical: Curve) -> Curve:
    """Return the vertical cut with its front and back halves exchanged."""
    in_one_turn = (vertical.nodes >= -180) & (vertical.nodes < 180)
    return Curve(180 - vertical.nodes[in_one_turn], vertical.values[in_one_turn])


def level_warnings(horizontal: Curve, vertical: Curve, blend: bool) -> Iterator[Diagnostic]:
    """Yield a warning for each way in which the cuts, as given, fail to meet in the beam."""
    cut_azimuth, _, peak, is_reversed = find_crossing(horizontal, vertical)
    highest, level = horizontal.maximum_within(180)[1], float(horizontal(cut_azimuth))
    # A tilted beam's horizontal cut may have been taken on the horizon, where it is lower.
    horizon = float(vertical(180.0 * is_reversed))
    is_on_horizon = min(abs(highest - horizon), abs(level - horizon)) <= _AGREEMENT_DB
    if highest > peak.gain_dbi + _AGREEMENT_DB:
        yield HORIZONTAL_CUT_LOWERED
    elif highest < peak.gain_dbi - _AGREEMENT_DB and not is_on_horizon:
        yield with_choices(
            "the vertical cut sets the peak, and the horizontal one, which is "
            f"{peak.gain_dbi - highest:.1f} dB lower, is raised to meet it; check both levels, or "
            "give single_cut=flat or symmetric to use the horizontal cut as it stands",
            single_cut=["flat", "symmetric"],
        )
    if blend and level < highest - _PROMINENT_DB:
        yield with_choices(
            f"the vertical cut lies at azimuth {cut_azimuth:g}°, {highest - level:.1f} dB under "
            "the beam, and may not show the beam's shape; method=sum accepts the cuts as they are",
            method=["sum"],
        )


def is_mirrored(vertical: Curve) -> bool:
    """Return whether the back half of a vertical cut repeats its front half."""
    front = angle_grid(90, 4)
    return bool(np.abs(vertical(front) - vertical(180 - front)).max() < 1e-6)


def has_measured_back(
    horizontal: Curve, vertical: Curve, cut_azimuth: float, cut_elevation: float
) -> bool:
    """Return whether the vertical cut's back half is data, and not a copy or a placeholder."""
    behind, back = horizontal(cut_azimuth + 180), vertical(180 - cut_elevation)
    repeats_beam = back > vertical(cut_elevation) - 3 and back > behind + 3
    is_placeholder = (
        max(back, vertical(180 - angle_grid(80, 4)).max()) < behind - _PLACEHOLDER_DEPTH_DB
    )
    return not (is_mirrored(vertical) or repeats_beam or is_placeholder)


def has_back_beam(horizontal: Curve, cut_azimuth: float, cut_elevation: float) -> bool:
    """Return whether a second beam points the opposite way, as with two dishes back to back."""
    sides = horizontal(cut_azimuth + np.array([-90.0, 90.0])).max()
    return bool(
        abs(cut_elevation) <= _MAX_BACK_BEAM_TILT_DEG
        and horizontal(cut_azimuth + 180) > sides + _PROMINENT_DB
    )


def classify_beam(
    horizontal: Curve, vertical: Curve, cut_azimuth: float, cut_elevation: float, has_back: bool
) -> BeamShape:
    """Return the shape of the beam, for cuts that have already been shifted to meet."""
    azimuth, highest = horizontal.maximum_within(180)
    is_steep = abs(cut_elevation) > _STEEP_TILT_DEG
    if (
        horizontal(cut_azimuth) < highest - 3
        or abs(cut_elevation) == 90
        or (is_steep and not has_back)
    ):
        return "fan"
    # Only a measured back half can show the far side of a beam that points upward.
    low, high = (min(cut_elevation, 0) - 90, max(cut_elevation, 0) + 90) if has_back else (-90, 90)
    vertical_width = _outer_beamwidth(vertical, low, high, float(vertical(cut_elevation)))
    if has_back_beam(horizontal, cut_azimuth, cut_elevation):
        halves = (
            _outer_beamwidth(horizontal, centre - 90, centre + 90, highest)
            for centre in (cut_azimuth, wrap_angle(cut_azimuth + 180))
        )
        if _is_round(max(halves), vertical_width, cut_elevation, _MAX_PENCIL_WIDTH_DEG):
            return "pencil"
    horizontal_width = _outer_beamwidth(horizontal, azimuth - 180, azimuth + 180, highest)
    if horizontal_width >= 360 - 1e-6:
        # The horizontal cut never falls by 3 dB. The antenna is omnidirectional, unless the whole
        # cut lies inside a pencil beam that points near a pole.
        includes_pole = vertical(np.copysign(90, cut_elevation)) >= vertical(cut_elevation) - 3
        is_off_centre = horizontal(cut_azimuth + 180) < highest - _ROUNDING_DB
        return (
            "pencil"
            if includes_pole and is_off_centre and vertical_width <= _MAX_PENCIL_WIDTH_DEG
            else "fan"
        )
    if _is_round(horizontal_width, vertical_width, cut_elevation, _MAX_PENCIL_WIDTH_DEG):
        return "pencil"
    is_broad = (
        has_back
        and not is_steep
        and _is_round(horizontal_width, vertical_width, cut_elevation, _MAX_BROAD_WIDTH_DEG)
    )
    return "broad" if is_broad else "fan"


def may_be_dish(
    horizontal: Curve, vertical: Curve, cut_azimuth: float, cut_elevation: float
) -> bool:
    """Return whether a fan beam may be a dish's: several narrow beams, or a steep or oval one."""
    horizontal_width = main_lobe_width(horizontal, cut_azimuth)
    vertical_width = main_lobe_width(vertical, cut_elevation)
    highest = horizontal.maximum_within(180)[1]
    if horizontal_width == 360 or horizontal(cut_azimuth) < highest - 3:
        return False
    if (
        max(2 * angle_on_cone(horizontal_width / 2, cut_elevation), vertical_width)
        <= _VERY_NARROW_WIDTH_DEG
    ):
        return True
    has_more_beams = (
        _outer_beamwidth(horizontal, cut_azimuth - 180, cut_azimuth + 180, highest)
        > 2 * horizontal_width
        or _outer_beamwidth(vertical, -90, 90, float(vertical(cut_elevation))) > 2 * vertical_width
    )
    return (has_more_beams or abs(cut_elevation) > _STEEP_TILT_DEG) and _is_round(
        horizontal_width, vertical_width, cut_elevation, _MAX_PENCIL_WIDTH_DEG
    )


def main_lobe_width(cut: Curve, centre_deg: float) -> float:
    """Return the angle between the nearest 3 dB points, to 0.1°, or 360 if there are none."""
    offsets = np.arange(3601) / 20
    below = cut(centre_deg + np.array([[-1], [1]]) * offsets) < cut(centre_deg) - 3
    return float(offsets[below.argmax(axis=1)].sum()) if below.any(axis=1).all() else 360.0


def _is_round(
    horizontal_width_deg: float, vertical_width_deg: float, cut_elevation: float, limit_deg: float
) -> bool:
    """Return whether both beamwidths are within the limit, and within a factor of two."""
    narrower, wider = sorted(
        [2 * angle_on_cone(horizontal_width_deg / 2, cut_elevation), vertical_width_deg]
    )
    return bool(wider <= min(_MAX_ROUND_WIDTH_RATIO * narrower, limit_deg) + 1e-6)


def _outer_beamwidth(cut: Curve, low: float, high: float, highest: float) -> float:
    """Return the angle between the outermost 3 dB points from `low` to `high`.

    Twin beams and an omnidirectional cut with ripple therefore count as wide.
    """
    angles = np.r_[low, cut.nodes[(cut.nodes > low) & (cut.nodes < high)], high]
    above = cut(angles) - (highest - 3)
    if above.max() < 0:
        return 0.0
    first, last = np.flatnonzero(above >= 0)[[0, -1]]
    before, after = [max(first - 1, 0), first], [min(last + 1, angles.size - 1), last]
    start, stop = (np.interp(0, above[pair], angles[pair]) for pair in (before, after))
    return float(stop - start)

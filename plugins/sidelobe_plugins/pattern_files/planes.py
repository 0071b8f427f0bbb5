"""What two cuts show of where they were taken, and of the beam's shape."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from sidelobe.geometry import Peak, angle_grid, wrap_angle
from sidelobe_plugins.pattern_files.interpolation import Curve
from sidelobe_plugins.pattern_files.round_beam import angle_on_cone
from sidelobe_plugins.pattern_files.surfaces import beam_azimuth

Shape = Literal["summed", "fan", "broad", "pencil"]

LOWERED = (
    "the vertical cut sets the peak, and the horizontal one, which is higher, is lowered to meet it"
)

_PENCIL_DEG = 30.0
_NEEDLE_DEG = 10.0
_BROAD_DEG = 130.0
_ROUND_RATIO = 2.0
_STEEPEST_DEG = 80.0
_STEEPEST_PAIR_DEG = 30.0
_FILLER_DB = 20.0
_ROUNDING_DB = 0.1
_AGREEMENT_DB = 1.0
_PROMINENT_DB = 10.0


class Crossing(NamedTuple):
    """Where the cuts meet in front, and the peak that they give."""

    azimuth_deg: float
    elevation_deg: float
    peak: Peak
    is_reversed: bool
    """Whether the back half of the vertical cut, as given, is the one that faces the beam."""


def crossing_of(horizontal: Curve, vertical: Curve) -> Crossing:
    """The vertical cut passes through the beam, unless its levels place it in the 0-180 plane."""
    azimuth, highest = horizontal.summit(180)
    is_reversed = _peaks_behind(horizontal, vertical)
    plane = 180.0 if is_reversed else 0.0
    elevation, top = (from_behind(vertical) if is_reversed else vertical).summit(90)
    level = float(horizontal(plane))
    if highest - top > _ROUNDING_DB and abs(top - level) <= min(_AGREEMENT_DB, (highest - top) / 3):
        return Crossing(plane, elevation, Peak(highest, azimuth, elevation), is_reversed)
    a0 = beam_azimuth(horizontal)
    if is_reversed:
        a0 = azimuth if level < highest - 3 else plane
    return Crossing(a0, elevation, Peak(top, azimuth, elevation), is_reversed)


def _peaks_behind(horizontal: Curve, vertical: Curve) -> bool:
    """Whether both cuts are higher behind than in front, and the front is not the beam."""
    front = vertical.summit(90)[1]
    rises = vertical.summit(180)[1] - front, float(horizontal(180.0) - horizontal(0.0))
    agree = min(rises) > max(_ROUNDING_DB, min(3.0, max(rises) / 2))
    return agree and front < horizontal.summit(180)[1] - _ROUNDING_DB


def from_behind(vertical: Curve) -> Curve:
    """The vertical cut with its front and back exchanged."""
    turn = (vertical.nodes >= -180) & (vertical.nodes < 180)
    return Curve(180 - vertical.nodes[turn], vertical.values[turn])


def doubts_about_levels(horizontal: Curve, vertical: Curve, blend: bool) -> Iterator[str]:
    """Where the cuts, as given, do not meet in the beam."""
    a0, _, peak, is_reversed = crossing_of(horizontal, vertical)
    highest, level = horizontal.summit(180)[1], float(horizontal(a0))
    # A tilted beam's horizontal cut may have been taken on the horizon, where it is lower.
    horizon = float(vertical(180.0 * is_reversed))
    is_on_horizon = min(abs(highest - horizon), abs(level - horizon)) <= _AGREEMENT_DB
    if highest > peak.gain_dbi + _AGREEMENT_DB:
        yield LOWERED
    elif highest < peak.gain_dbi - _AGREEMENT_DB and not is_on_horizon:
        yield (
            "the vertical cut sets the peak, and the horizontal one, which is "
            f"{peak.gain_dbi - highest:.1f} dB lower, is raised to meet it; check both levels, or "
            "give single_cut=flat or symmetric to use the horizontal cut as it stands"
        )
    if blend and level < highest - _PROMINENT_DB:
        yield (
            f"the vertical cut lies at azimuth {a0:g}°, {highest - level:.1f} dB under the beam, "
            "and may not show the beam's shape; method=sum accepts the cuts as they are"
        )


def is_mirrored(vertical: Curve) -> bool:
    """Whether the back half repeats the front."""
    front = angle_grid(90, 4)
    return bool(np.abs(vertical(front) - vertical(180 - front)).max() < 1e-6)


def has_true_back(horizontal: Curve, vertical: Curve, a0: float, e0: float) -> bool:
    """Whether the back of the vertical cut is data, and no copy of the front or filler."""
    behind, back = horizontal(a0 + 180), vertical(180 - e0)
    repeats_beam = back > vertical(e0) - 3 and back > behind + 3
    is_filler = max(back, vertical(180 - angle_grid(80, 4)).max()) < behind - _FILLER_DB
    return not (is_mirrored(vertical) or repeats_beam or is_filler)


def has_back_beam(horizontal: Curve, a0: float, e0: float) -> bool:
    """Whether a second beam points the opposite way, as with dishes back to back."""
    sides = horizontal(a0 + np.array([-90.0, 90.0])).max()
    return bool(abs(e0) <= _STEEPEST_PAIR_DEG and horizontal(a0 + 180) > sides + _PROMINENT_DB)


def shape_of(horizontal: Curve, vertical: Curve, a0: float, e0: float, has_back: bool) -> Shape:
    """Which rule suits cuts that have been shifted to meet."""
    azimuth, highest = horizontal.summit(180)
    is_steep = abs(e0) > _STEEPEST_DEG
    if horizontal(a0) < highest - 3 or abs(e0) == 90 or (is_steep and not has_back):
        return "fan"
    # Only a true back can show a raised beam's far side.
    low, high = (min(e0, 0) - 90, max(e0, 0) + 90) if has_back else (-90, 90)
    upright = _width(vertical, low, high, float(vertical(e0)))
    if has_back_beam(horizontal, a0, e0):
        halves = (_width(horizontal, a - 90, a + 90, highest) for a in (a0, wrap_angle(a0 + 180)))
        if _is_round(max(halves), upright, e0, _PENCIL_DEG):
            return "pencil"
    across = _width(horizontal, azimuth - 180, azimuth + 180, highest)
    if across >= 360 - 1e-6:
        # A ring, unless the cone is off the centre of a beam that holds all of it.
        holds_pole = vertical(np.copysign(90, e0)) >= vertical(e0) - 3
        is_off_centre = horizontal(a0 + 180) < highest - _ROUNDING_DB
        return "pencil" if holds_pole and is_off_centre and upright <= _PENCIL_DEG else "fan"
    if _is_round(across, upright, e0, _PENCIL_DEG):
        return "pencil"
    is_broad = has_back and not is_steep and _is_round(across, upright, e0, _BROAD_DEG)
    return "broad" if is_broad else "fan"


def may_be_dish(horizontal: Curve, vertical: Curve, a0: float, e0: float) -> bool:
    """Whether cuts that are no single pencil beam show several, or a steep or a thin oval one."""
    across, upright = lobe_width(horizontal, a0), lobe_width(vertical, e0)
    highest = horizontal.summit(180)[1]
    if across == 360 or horizontal(a0) < highest - 3:
        return False
    if max(2 * angle_on_cone(across / 2, e0), upright) <= _NEEDLE_DEG:
        return True
    has_more = (
        _width(horizontal, a0 - 180, a0 + 180, highest) > 2 * across
        or _width(vertical, -90, 90, float(vertical(e0))) > 2 * upright
    )
    return (has_more or abs(e0) > _STEEPEST_DEG) and _is_round(across, upright, e0, _PENCIL_DEG)


def lobe_width(cut: Curve, centre_deg: float) -> float:
    """Between the nearest 3 dB points, to a tenth of a degree; 360 if there are none."""
    offsets = np.arange(3601) / 20
    below = cut(centre_deg + np.array([[-1], [1]]) * offsets) < cut(centre_deg) - 3
    return float(offsets[below.argmax(axis=1)].sum()) if below.any(axis=1).all() else 360.0


def _is_round(across_deg: float, upright_deg: float, e0: float, limit_deg: float) -> bool:
    narrower, wider = sorted([2 * angle_on_cone(across_deg / 2, e0), upright_deg])
    return bool(wider <= min(_ROUND_RATIO * narrower, limit_deg) + 1e-6)


def _width(cut: Curve, low: float, high: float, highest: float) -> float:
    """Between the outermost 3 dB points, so that twin beams or a rippled omni count as wide."""
    angles = np.r_[low, cut.nodes[(cut.nodes > low) & (cut.nodes < high)], high]
    above = cut(angles) - (highest - 3)
    if above.max() < 0:
        return 0.0
    first, last = np.flatnonzero(above >= 0)[[0, -1]]
    before, after = [max(first - 1, 0), first], [min(last + 1, angles.size - 1), last]
    start, stop = (np.interp(0, above[pair], angles[pair]) for pair in (before, after))
    return float(stop - start)

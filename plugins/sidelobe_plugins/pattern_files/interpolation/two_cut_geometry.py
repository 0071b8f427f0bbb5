"""Find where a horizontal and a vertical cut cross, and measure the shape of their beam.

This is the first part of the method in `two_cuts`. Most files do not say where their cuts were
measured, so that is inferred from their levels. Each inference changes gradually with the cuts, so
that noise in a file cannot make the gain jump.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sidelobe import Array, Diagnostic
from sidelobe.geometry import Peak, angle_grid, wrap_angle
from sidelobe_plugins.pattern_files.advice import with_choices
from sidelobe_plugins.pattern_files.interpolation.linear import Curve, Numbers

_SINGLE_CUT_ADVICE = (
    "give single_cut=flat or symmetric to drop the vertical cut and use the horizontal cut "
    "unchanged"
)
HORIZONTAL_CUT_LOWERED = with_choices(
    "the vertical cut sets the peak, and the horizontal cut, which is higher, is lowered to meet "
    f"it; check both levels, or {_SINGLE_CUT_ADVICE}",
    single_cut=["flat", "symmetric"],
)
MAIN_LOBE_DB = 10.0
"""The depth to which a fan beam has the same elevation shape at every azimuth in front."""

_ROUNDING_DB = 0.1
_AGREEMENT_DB = 1.0
_PROMINENT_DB = 10.0
_EQUAL_BEAMS_DB = 0.3
_WIDTH_DEPTHS_DB = (10.0, 4.0)
_OFFSETS_DEG = np.arange(-3600, 3600) / 20


class StatedPlanes(NamedTuple):
    """The planes of the cuts in degrees, each of which is None unless the source states it."""

    azimuth_deg: float | None = None
    """The azimuth of the front half of the vertical cut."""
    elevation_deg: float | None = None
    """The elevation of the horizontal cut."""


class Beam(NamedTuple):
    """The position and the widths of the beam, in degrees."""

    azimuth_deg: float
    """The azimuth of the front half of the vertical cut."""
    cut_elevation_deg: float
    """The elevation of the horizontal cut: the stated one, or that of the highest sample."""
    tilt_deg: float
    """The stated elevation, or else the centre of the beam, which noise barely moves."""
    horizontal_width_deg: float
    vertical_width_deg: float

    def azimuth_distance(self, azimuth_deg: Numbers) -> Numbers:
        """Return the angle in azimuth from the front of the vertical cut, from 0° to 180°."""
        if not self.azimuth_deg:
            return abs(azimuth_deg)
        return abs(abs(azimuth_deg - (self.azimuth_deg % 360 - 180)) - 180)

    @property
    def wider_deg(self) -> float:
        """The larger of the two beamwidths."""
        return max(self.horizontal_width_deg, self.vertical_width_deg)

    @property
    def roundness(self) -> float:
        """The weight of the rotated cuts: 1 for a dish, a third for a Yagi, and 0 for a panel."""
        ratio = self.wider_deg / min(self.horizontal_width_deg, self.vertical_width_deg)
        # The two formulas differ most for a narrow beam, so its weight must change most slowly.
        round_ratio = float(np.interp(self.wider_deg, [10, 50], [2, 1.4]))
        fan_ratio = float(np.interp(self.wider_deg, [20, 35, 50], [3.6, 2.3, 2]))
        is_round = ramp(ratio, fan_ratio, round_ratio)
        return is_round * float(np.interp(self.wider_deg, [20, 31, 120, 160], [1, 1 / 3, 1 / 3, 0]))

    @property
    def fan_weight(self) -> float:
        """A weight that is 1 if the beam is at least 2.4 times as wide as it is high."""
        return ramp(self.horizontal_width_deg / self.vertical_width_deg, 1.8, 2.4)


def ramp(value: Numbers, zero_at: float, one_at: float) -> float:
    """Return a weight that goes linearly from 0 to 1 between two values, and is constant beyond."""
    return min(max(float(value - zero_at) / (one_at - zero_at), 0.0), 1.0)


def swap_front_and_back(vertical: Curve) -> Curve:
    """Return the vertical cut with its front and back halves exchanged."""
    in_one_turn = (vertical.nodes >= -180) & (vertical.nodes < 180)
    return Curve(180 - vertical.nodes[in_one_turn], vertical.values[in_one_turn])


def _rises_behind_db(horizontal: Curve, vertical: Curve) -> tuple[float, float]:
    """Return how much higher each cut is behind than in front. Both are 0 for a beam in front."""
    front = vertical.maximum_within(90)[1]
    if front >= horizontal.maximum_within(180)[1] - _ROUNDING_DB:
        return 0.0, 0.0
    return vertical.maximum_within(180)[1] - front, float(horizontal(180.0) - horizontal(0.0))


def faces_backward(horizontal: Curve, vertical: Curve) -> bool:
    """Return whether the back half of the vertical cut is the half that contains the beam."""
    rises = _rises_behind_db(horizontal, vertical)
    return min(rises) > max(_ROUNDING_DB, min(3.0, max(rises) / 2))


def backward_weight(horizontal: Curve, vertical: Curve) -> float:
    """Return `faces_backward` as a weight from 0 to 1, which changes gradually with the cuts."""
    return ramp(min(_rises_behind_db(horizontal, vertical)), 1, 3)


def _is_beside_beam(horizontal: Curve, vertical: Curve, plane_deg: float) -> float:
    """Return 1 if the level of the vertical cut shows that it lies at an azimuth beside the beam.

    Return 0 if it does not show this, and a weight in between if the levels nearly agree.
    """
    vertical_peak = vertical.maximum_within(90)[1]
    shortfall = horizontal.maximum_within(180)[1] - vertical_peak
    if shortfall <= _ROUNDING_DB:
        return 0.0
    tolerance = min(_AGREEMENT_DB, shortfall / 3)
    return ramp(abs(vertical_peak - horizontal(plane_deg)), 2 * tolerance, tolerance)


def find_peak(horizontal: Curve, vertical: Curve, plane_deg: float) -> Peak:
    """Return the peak, for a vertical cut whose front half faces the given azimuth.

    The vertical cut sets the peak gain, unless it lies beside the beam.
    """
    azimuth, highest = horizontal.maximum_within(180)
    elevation, gain = vertical.maximum_within(90)
    gain += (highest - gain) * _is_beside_beam(horizontal, vertical, plane_deg)
    return Peak(round(gain, 11), azimuth, elevation)


def assumed_cut_azimuth(horizontal: Curve, plane_deg: float = 0.0) -> float:
    """Return the azimuth at which a vertical cut through the beam is assumed to lie.

    That is `plane_deg`, if the horizontal cut is within 3 dB of its maximum there. From 5 dB, it
    is the centre of the beam, or of the leftmost beam if several are equal.
    """
    highest = horizontal.maximum_within(180)[1]
    weight = ramp(highest - horizontal(plane_deg), 3, 5)
    if not weight:
        return plane_deg
    is_top = (np.abs(horizontal.nodes) <= 180) & (horizontal.values >= highest - _EQUAL_BEAMS_DB)
    start = float(horizontal.nodes[is_top][0]) if is_top.any() else plane_deg
    losses = highest - horizontal(start + _OFFSETS_DEG)
    # The samples of one beam have no deep dip between them.
    lobe_number = np.cumsum(losses > 2)
    losses[lobe_number != lobe_number[_OFFSETS_DEG.size // 2]] = np.inf
    centre = _centre(horizontal, start + _OFFSETS_DEG, _top_weights(losses, 1.0))
    return float(wrap_angle(plane_deg + weight * wrap_angle(centre - plane_deg)))


def _centre(cut: Curve, angles_deg: Array, weights: Array) -> float:
    """Return the weighted centre of a beam, drawn towards the nearest sample of the cut."""
    centre = np.average(angles_deg, weights=weights)
    steps = np.diff(cut.nodes)
    # The result is a sample's own angle within a quarter of a step from it, and has no jumps.
    edges = np.column_stack([cut.nodes[:-1] + steps / 4, cut.nodes[1:] - steps / 4]).ravel()
    return float(np.interp(wrap_angle(centre), edges, np.repeat(cut.nodes, 2)[1:-1]))


def _width(angles_deg: Array, losses_db: Array) -> float:
    """Return the 3 dB width of a parabolic beam whose top is spread as widely as this one.

    A second beam therefore makes the width grow gradually as it rises. A narrow beam has few
    samples, so it is measured further down its sides, where noise matters less.
    """

    def width_to(depth_db: float) -> float:
        weights = _top_weights(losses_db, depth_db)
        offsets = angles_deg - np.average(angles_deg, weights=weights)
        variance = np.average(offsets**2, weights=weights)
        return max(float(np.sqrt(84 / depth_db * variance)), 0.05)

    deep, shallow = map(width_to, _WIDTH_DEPTHS_DB)
    # A side lobe that reaches the greater depth would count as a second beam.
    weight = ramp(shallow, 40, 25) * ramp(deep / shallow, 1.5, 1.15)
    return shallow + weight * (deep - shallow)


def _top_weights(losses_db: Array, depth_db: float) -> Array:
    """Return weights that are highest at the top of a beam, and end at the given loss."""
    weights: Array = np.maximum(depth_db - losses_db, 0) ** 2 + 1e-300
    return weights


def angle_on_cone(azimuth_deg: Numbers, elevation_deg: float) -> Numbers:
    """Return the angle between two directions at one elevation, `azimuth_deg` apart in azimuth."""
    if not elevation_deg:
        return azimuth_deg
    chord = np.cos(np.radians(elevation_deg)) * np.sin(np.radians(azimuth_deg) / 2)
    return 2 * np.degrees(np.arcsin(chord))


def _tilt(vertical: Curve, width_deg: float) -> float:
    """Return the elevation of the beam's centre. A small fraction of its width is no tilt."""
    angles, top = angle_grid(110, 20), vertical.maximum_within(90)[1]
    weights = _top_weights(np.abs(top - vertical(angles)), 3.0)
    # The top of a beam continues behind a pole only if the pole is in the beam.
    pole_weights = _top_weights(top - vertical(angles.clip(-90, 90)), 3.0) / 9
    weights *= np.where(np.abs(angles) > 90, pole_weights, 1.0)
    centre = min(max(_centre(vertical, angles, weights), -90.0), 90.0)
    # A ripple is no tilt, and neither is the middle of several beams that are far apart.
    is_tilted = ramp(top - vertical(0.0), 0.25, 0.5) * ramp(width_deg, 180, 90)
    return centre * is_tilted * ramp(abs(centre) / width_deg, 0.15, 0.3)


def find_beam(horizontal: Curve, vertical: Curve, plane_deg: float, stated: StatedPlanes) -> Beam:
    """Locate and measure the beam, for a vertical cut whose front half faces the given azimuth."""
    azimuth = plane_deg
    if stated.azimuth_deg is None:
        turn = wrap_angle(assumed_cut_azimuth(horizontal, plane_deg) - plane_deg)
        azimuth += turn * (1 - _is_beside_beam(horizontal, vertical, plane_deg))
    azimuth = float(wrap_angle(azimuth))

    cut_elevation, top = vertical.maximum_within(90)
    elevations = np.union1d(angle_grid(90, 20), cut_elevation)
    upward = _width(elevations, top - vertical(elevations))
    if stated.elevation_deg is None:
        tilt = _tilt(vertical, upward)
    else:
        tilt = cut_elevation = stated.elevation_deg

    # A second beam straight behind does not make the beam any less round, so it is folded forward.
    folded = np.copysign(90 - np.abs(90 - np.abs(_OFFSETS_DEG)), _OFFSETS_DEG)
    losses = horizontal.maximum_within(180)[1] - horizontal(azimuth + _OFFSETS_DEG)
    across = _width(angle_on_cone(folded, tilt), losses)
    # A cone that lies inside the beam cannot show its width, so the beam is taken to be round.
    across += max(upward - across, 0) * ramp((180 - 2 * abs(tilt)) / upward, 1.0, 0.5)
    return Beam(azimuth, cut_elevation, tilt, across, upward)


def back_validity(horizontal: Curve, vertical: Curve, beam: Beam) -> float:
    """Return 1 if the back of the vertical cut is data, and 0 if it is a copy or a placeholder.

    A copy repeats the main beam where the horizontal cut has none. A placeholder lies wholly far
    below the horizontal cut. The cuts must already have been shifted to meet.
    """
    behind, tilt = horizontal(beam.azimuth_deg + 180), beam.tilt_deg
    back = vertical(180 - tilt)
    is_copy = ramp(vertical(tilt) - back, 4, 1) * ramp(back - behind, 1, 3)
    highest = max(back, vertical(180 - angle_grid(80, 4)).max())
    return (1 - is_copy) * ramp(behind - highest, 25, 15)


def back_beam_weight(horizontal: Curve, beam: Beam) -> float:
    """Return 1 if a second tilted beam points the opposite way, as with dishes back to back."""
    sides = horizontal(beam.azimuth_deg + np.array([-90.0, 90.0])).max()
    prominence = horizontal(beam.azimuth_deg + 180) - sides
    return ramp(prominence, 8, 16) * ramp(abs(beam.tilt_deg), 45, 30) * bool(beam.tilt_deg)


def level_warnings(
    horizontal: Curve, vertical: Curve, beam: Beam, offset_db: float, blend: bool
) -> Iterator[Diagnostic]:
    """Yield a warning for each way in which the cuts, as given, fail to meet in the beam.

    `offset_db` is what the method adds to the horizontal cut.
    """
    highest, level = horizontal.maximum_within(180)[1], float(horizontal(beam.azimuth_deg))
    # A tilted beam's horizontal cut may have been taken on the horizon, where it is lower.
    horizon = float(vertical(0.0))
    is_on_horizon = min(abs(highest - horizon), abs(level - horizon)) <= _AGREEMENT_DB
    missed_db = vertical.maximum_within(90)[1] - float(vertical(beam.cut_elevation_deg))
    if offset_db < -_AGREEMENT_DB and missed_db > _AGREEMENT_DB:
        yield with_choices(
            f"the horizontal cut is stated to lie at elevation {beam.cut_elevation_deg:g}°, where "
            f"the vertical cut is {missed_db:.1f} dB under its peak, so the horizontal cut is "
            f"lowered by {-offset_db:.1f} dB; check that angle and its sign, or "
            f"{_SINGLE_CUT_ADVICE}",
            single_cut=["flat", "symmetric"],
        )
    elif offset_db < -_AGREEMENT_DB:
        yield HORIZONTAL_CUT_LOWERED
    elif offset_db > _AGREEMENT_DB and not is_on_horizon:
        yield with_choices(
            f"the vertical cut sets the peak, and the horizontal cut, which is {offset_db:.1f} dB "
            f"lower, is raised to meet it; check both levels, or {_SINGLE_CUT_ADVICE}",
            single_cut=["flat", "symmetric"],
        )
    if blend and level < highest - _PROMINENT_DB:
        yield with_choices(
            f"the vertical cut lies at azimuth {beam.azimuth_deg % 360:g}°, {highest - level:.1f} "
            "dB under the beam, and may not show the beam's shape; use data for the whole "
            "sphere, or give method=sum to add the cuts in every direction",
            method=["sum"],
        )


def shape_warnings(horizontal: Curve, vertical: Curve, beam: Beam) -> Iterator[Diagnostic]:
    """Yield a warning if the cuts are mostly added, although they may be those of dishes."""
    across = _main_lobe_width(horizontal, beam.azimuth_deg)
    is_in_beam = horizontal(beam.azimuth_deg) > horizontal.maximum_within(180)[1] - 3
    if across == 360 or not is_in_beam:
        return
    across = 2 * angle_on_cone(across / 2, beam.tilt_deg)
    narrower, wider = sorted([across, _main_lobe_width(vertical, beam.cut_elevation_deg)])
    has_more_beams = beam.wider_deg > 2 * wider and wider <= min(2 * narrower, 30)
    is_oval = wider <= min(3 * narrower, 20)
    is_steep_pair = (
        abs(beam.tilt_deg) > 30
        and wider <= 30
        and horizontal(beam.azimuth_deg + 180) > horizontal(beam.azimuth_deg + 90) + _PROMINENT_DB
    )
    if is_steep_pair or (beam.roundness < 0.9 and (wider <= 10 or has_more_beams or is_oval)):
        yield with_choices(
            "the cuts show a narrow beam that is not a single round beam, so for a dish the "
            "estimate between the cuts can be 20 dB too low; use data for the whole sphere, or "
            "give method=sum for an array",
            method=["sum"],
        )


def _main_lobe_width(cut: Curve, centre_deg: float) -> float:
    """Return the angle between the nearest 3 dB points, to 0.1°, or 360 if there are none."""
    offsets = np.arange(3601) / 20
    below = cut(centre_deg + np.array([[-1], [1]]) * offsets) < cut(centre_deg) - 3
    return float(offsets[below.argmax(axis=1)].sum()) if below.any(axis=1).all() else 360.0

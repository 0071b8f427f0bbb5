"""Estimate the gain over the sphere from a horizontal and a vertical cut.

Most vendor files hold only these two cuts. `estimate_sphere` is the interface to the method, and
other modules use only the names in `__all__`.

The method finds where the cuts cross, shifts them to meet there, and measures how round the beam is
(`two_cut_geometry`). The gain is then a weighted mean of two formulas (`two_cut_rules`): the cuts
added, which suits a panel, and the cuts rotated about the beam, which suits a dish. The weight is
the roundness. docs/methods/two-cuts.md has the equations.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sidelobe import Array, Diagnostic
from sidelobe.geometry import Peak, wrap_angle
from sidelobe.toolkit import higher, lower
from sidelobe_plugins.pattern_files.interpolation.linear import (
    Curve,
    Numbers,
    interpolate,
)
from sidelobe_plugins.pattern_files.interpolation.sampled_rule import Rule, SampledRule
from sidelobe_plugins.pattern_files.interpolation.shortcuts import with_scalar_fast_path
from sidelobe_plugins.pattern_files.interpolation.surfaces import Surface
from sidelobe_plugins.pattern_files.interpolation.two_cut_geometry import (
    HORIZONTAL_CUT_LOWERED,
    MAIN_LOBE_DB,
    Beam,
    StatedPlanes,
    angle_on_cone,
    assumed_cut_azimuth,
    back_beam_weight,
    back_validity,
    backward_weight,
    faces_backward,
    find_beam,
    find_peak,
    level_warnings,
    ramp,
    shape_warnings,
    swap_front_and_back,
)
from sidelobe_plugins.pattern_files.interpolation.two_cut_rules import (
    AddedCrossPolarCuts,
    AddedCuts,
    RotatedCuts,
    SummedCuts,
    elevation_nodes,
)

__all__ = [
    "HORIZONTAL_CUT_LOWERED",
    "CutPair",
    "CutPlacement",
    "SphereEstimate",
    "StatedPlanes",
    "assumed_cut_azimuth",
    "estimate_sphere",
    "faces_backward",
    "place_cuts",
]

_TOP_OF_BEAM_DB = 0.5
_RIPPLE_DB = 0.25
_ROUNDING_DB = 0.1


class CutPair(NamedTuple):
    """The horizontal and the vertical cut of one polarization."""

    horizontal: Curve | None
    vertical: Curve | None
    elevations_deg: Array | None
    """The given angles of the vertical cut, which show whether it has a back half."""

    @property
    def has_back(self) -> bool:
        """Whether the vertical cut was given behind the antenna too."""
        if self.vertical is None or self.elevations_deg is None:
            return False
        return bool(np.abs(self.elevations_deg).max() > 90)


class SphereEstimate(NamedTuple):
    """The surfaces that were estimated from two cuts, and the warnings about them."""

    co_polar: Surface
    cross_polar: Surface | None
    warnings: list[Diagnostic]


class CutPlacement(NamedTuple):
    """Where two cuts were measured, and how far their values can be taken as they stand."""

    horizontal_elevation_deg: float
    vertical_azimuth_deg: float
    """The azimuth that the angle 0° of the vertical cut faces."""
    horizontal_offset_db: float
    """What to add to a horizontal cut that misses the beam but was normalized to the peak."""
    has_filled_back: bool
    """Whether the given back of the vertical cut is only a copy of the beam, or a placeholder."""


def place_cuts(co_polar: CutPair, stated: StatedPlanes) -> CutPlacement:
    """Locate the co-polar cuts as `estimate_sphere` does, whatever the method."""
    horizontal, facing, peak, is_reversed = _face_the_beam(co_polar, stated)
    given = co_polar._replace(horizontal=horizontal)
    cuts = _OrientedCuts(given, peak, stated, is_reversed=is_reversed, blend=False)
    beam, top_db = cuts.beam, facing.maximum_within(90)[1]
    is_normalized = horizontal.maximum_within(180)[1] >= top_db - _ROUNDING_DB
    below_top_db = top_db - float(facing(beam.cut_elevation_deg))
    return CutPlacement(
        horizontal_elevation_deg=beam.cut_elevation_deg,
        vertical_azimuth_deg=float(wrap_angle(beam.azimuth_deg + 180 * is_reversed)),
        horizontal_offset_db=min(max(cuts.offset_db, -below_top_db), 0.0) * is_normalized,
        has_filled_back=co_polar.has_back and not (is_reversed or cuts.back_validity),
    )


def _face_the_beam(co_polar: CutPair, stated: StatedPlanes) -> tuple[Curve, Curve, Peak, bool]:
    """Return both cuts and their peak, and whether the vertical cut was turned to face the beam."""
    horizontal, vertical, _ = co_polar
    assert vertical is not None
    if horizontal is None:
        horizontal = Curve(np.array([0.0, 180.0]), np.full(2, vertical.maximum_within(90)[1]))
    # The cuts are compared as if the vertical one lay at azimuth 0.
    is_reversed = faces_backward(_turned(horizontal, stated.azimuth_deg or 0.0), vertical)
    facing = swap_front_and_back(vertical) if is_reversed else vertical
    peak = find_peak(horizontal, facing, _plane_deg(stated, is_reversed))
    return horizontal, facing, peak, is_reversed


def estimate_sphere(
    co_polar: CutPair, cross_polar: CutPair, method: str, stated: StatedPlanes
) -> SphereEstimate:
    """Estimate the gain in every direction from the cuts.

    The co-polar vertical cut is required. Without a horizontal cut, it applies at every azimuth.
    Either cross-polar cut may be missing, or both. `method` is the pattern's parameter: "blend" is
    the method of this module, and "sum" only adds the cuts.
    """
    vertical = co_polar.vertical
    assert vertical is not None
    blend = method == "blend" and co_polar.horizontal is not None
    horizontal, facing, peak, is_reversed = _face_the_beam(co_polar, stated)
    turned = _turned(horizontal, stated.azimuth_deg or 0.0)

    def oriented(is_reversed: bool) -> _OrientedCuts:
        cuts = co_polar._replace(horizontal=horizontal)
        return _OrientedCuts(cuts, peak, stated, is_reversed=is_reversed, blend=blend)

    cuts = oriented(is_reversed)
    backward = backward_weight(turned, vertical) if blend else float(is_reversed)

    def both_ways(build: Callable[[_OrientedCuts], Rule]) -> Rule:
        """Build a rule from the half that faces the beam, or from both if they are nearly equal."""
        rules = [
            build(cuts if side == is_reversed else oriented(side))
            for side, weight in ((False, 1 - backward), (True, backward))
            if weight
        ]
        return rules[0] if len(rules) == 1 else _mean(rules[0], rules[1], lambda *_: backward)

    rule = both_ways(_OrientedCuts.co_polar_rule)
    if not (isinstance(rule, AddedCuts | RotatedCuts | SummedCuts) and rule.is_fast):
        # A 1° grid is as fine as most cuts, so only the beam and its first side lobes need more.
        finest_step_deg = min(np.diff(cut.nodes).min() for cut in (horizontal, vertical))
        compared_db = np.inf if finest_step_deg < 0.99 else 25.0
        rule = SampledRule(rule, cuts.directions_on_cuts(), compared_db)
    surface = _TwoCutSurface(rule, peak)
    warnings = list(level_warnings(horizontal, facing, cuts.beam, cuts.offset_db, blend))
    if blend:
        warnings += shape_warnings(horizontal, facing, cuts.beam)
    if cross_polar.horizontal is None and cross_polar.vertical is None:
        return SphereEstimate(surface, None, warnings)
    cross_cuts = cuts.cross_polar_cuts(cross_polar)
    given = cross_cuts if cross_polar.vertical is not None else cross_cuts[:1]
    highest = max(cut.maximum_within(180)[1] for cut in given)
    cross_peak = Peak(highest, cuts.beam.azimuth_deg, cuts.beam.cut_elevation_deg)
    cross_rule = both_ways(lambda each: each.cross_polar_rule(cross_polar))
    return SphereEstimate(surface, _TwoCutSurface(cross_rule, cross_peak), warnings)


def _plane_deg(stated: StatedPlanes, is_reversed: bool) -> float:
    """Return the azimuth that one half of the vertical cut faces, unless the levels say more."""
    return float(wrap_angle((stated.azimuth_deg or 0.0) + 180 * is_reversed))


def _turned(horizontal: Curve, azimuth_deg: float) -> Curve:
    """Return the horizontal cut with its angles counted from the given azimuth."""
    in_one_turn = (horizontal.nodes >= -180) & (horizontal.nodes < 180)
    if not azimuth_deg:
        return horizontal
    return Curve(horizontal.nodes[in_one_turn] - azimuth_deg, horizontal.values[in_one_turn])


class _TwoCutSurface:
    """The gains of a rule, limited to the peak."""

    def __init__(self, rule: Rule, peak: Peak) -> None:
        self._rule, self.peak = rule, peak

    @with_scalar_fast_path
    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        gains: Array = lower(self._rule(azimuth_deg, elevation_deg), self.peak.gain_dbi)
        return gains


def _mean(first: Rule, second: Rule, second_weight: Rule) -> Rule:
    """Return the mean of two rules in dB, with a weight that may depend on the direction."""
    return lambda *angles: interpolate(first(*angles), second(*angles), second_weight(*angles))


class _OrientedCuts:
    """The co-polar cuts, shifted to meet and with one half of the vertical cut as its front."""

    def __init__(
        self, given: CutPair, peak: Peak, stated: StatedPlanes, *, is_reversed: bool, blend: bool
    ) -> None:
        horizontal, vertical, _ = given
        assert horizontal is not None and vertical is not None
        if is_reversed:
            vertical = swap_front_and_back(vertical)
        self._is_reversed, self._blend = is_reversed, blend
        self.beam = beam = find_beam(horizontal, vertical, _plane_deg(stated, is_reversed), stated)
        self._crossing_db = float(vertical(beam.cut_elevation_deg))
        below_top_db = round(vertical.maximum_within(90)[1] - self._crossing_db, 9)
        self.offset_db = peak.gain_dbi - below_top_db - horizontal.maximum_within(180)[1]
        if stated != StatedPlanes():
            # Cuts that already meet on their stated planes keep their levels.
            self.offset_db *= ramp(abs(horizontal(beam.azimuth_deg) - self._crossing_db), 0.05, 0.3)
        self._horizontal = horizontal.shifted(self.offset_db)
        level_db = float(self._horizontal(beam.azimuth_deg))
        self._vertical = vertical.shifted(level_db - self._crossing_db)
        self._crossing_db = level_db
        validity = given.has_back * back_validity(self._horizontal, self._vertical, beam)
        if blend:
            self._vertical = _with_back(self._horizontal, self._vertical, beam, validity)
        is_turned_back = stated == StatedPlanes() and 80 < abs(beam.azimuth_deg) < 180
        is_ripple = beam.cut_elevation_deg and abs(self._vertical(0.0) - level_db) <= _RIPPLE_DB
        if blend and is_turned_back and is_ripple:
            self._vertical = _meeting_on_horizon(self._horizontal, self._vertical, beam)
        self.back_validity = validity

    def co_polar_rule(self) -> Rule:
        """Return the rule for the co-polar gain."""
        cuts = self._horizontal, self._vertical
        if not self._blend:
            return SummedCuts(*cuts, self.beam)
        return self._blended(AddedCuts(*cuts, self.beam), *cuts)

    def cross_polar_rule(self, given: CutPair) -> Rule:
        """Return the rule for cross-polar cuts, which lie in the same planes."""
        horizontal, vertical = self.cross_polar_cuts(given)
        if not self._blend:
            return AddedCrossPolarCuts(horizontal, vertical, self.beam, front_only=True)
        if given.vertical is not None and not (given.has_back and self.back_validity > 0.5):
            vertical = _with_back(horizontal, vertical, self.beam, validity=0.0)
        added = AddedCrossPolarCuts(horizontal, vertical, self.beam)
        return self._blended(added, horizontal, vertical)

    def _blended(self, added: Rule, horizontal: Curve, vertical: Curve) -> Rule:
        """Return the mean of the added and the rotated cuts, weighted by the roundness."""
        beam, roundness, tilt_deg = self.beam, self.beam.roundness, self.beam.tilt_deg
        if not roundness:
            return added
        rotated: Rule = RotatedCuts(horizontal, vertical, beam.azimuth_deg, tilt_deg)
        back_beam = back_beam_weight(self._horizontal, beam)
        if back_beam:
            # Two tilted beams back to back do not share an axis, so each takes half the sphere.
            opposite = float(wrap_angle(beam.azimuth_deg + 180))
            behind = RotatedCuts(horizontal, swap_front_and_back(vertical), opposite, tilt_deg)

            def rear_weight(azimuth_deg: Numbers, _: Numbers) -> Numbers:
                past_side = (beam.azimuth_distance(azimuth_deg) - 80) / 20
                return back_beam * lower(higher(past_side, 0.0), 1.0)

            rotated = _mean(rotated, behind, rear_weight)
        if roundness == 1 and not beam.fan_weight:
            return rotated

        def weight(azimuth_deg: Numbers, elevation_deg: Numbers) -> Numbers:
            # The flat top of a broad beam keeps the horizontal cut, wherever its centre is.
            distance_db = abs(self._vertical(elevation_deg) - self._crossing_db)
            off_top = lower(distance_db / _TOP_OF_BEAM_DB, 1.0) ** 2
            # The cuts may disagree where they cross, and only the added cuts join them there.
            off_plane = lower(90 - abs(90 - beam.azimuth_distance(azimuth_deg)), 1.0)
            # A fan beam keeps the shape of its main lobe at every azimuth.
            in_main_lobe = lower(higher(2 - distance_db / MAIN_LOBE_DB, 0.0), 1.0)
            return roundness * off_top * off_plane * (1 - beam.fan_weight * in_main_lobe)

        return _mean(added, rotated, weight)

    def cross_polar_cuts(self, given: CutPair) -> tuple[Curve, Curve]:
        """Return both cross-polar cuts, deriving one that is missing."""
        horizontal, vertical, _ = given
        azimuth, elevation = self.beam.azimuth_deg, self.beam.cut_elevation_deg
        # A dish turns the other cut about its beam. Other antennas borrow the co-polar shape.
        dish = self._blend * ramp(self.beam.roundness, 0.5, 1)
        if vertical is not None and self._is_reversed:
            vertical = swap_front_and_back(vertical)
        if horizontal is None:
            assert vertical is not None
            borrowed = self._horizontal.shifted(float(vertical(elevation)) - self._crossing_db)
            turned = _as_horizontal(vertical, azimuth, elevation)
            return _mean_of_cuts(borrowed, turned, dish), vertical
        horizontal = horizontal.shifted(self.offset_db)
        if vertical is None:
            borrowed = self._vertical.shifted(float(horizontal(azimuth)) - self._crossing_db)
            vertical = _mean_of_cuts(borrowed, _as_vertical(horizontal, azimuth, elevation), dish)
        return horizontal, vertical

    def directions_on_cuts(self) -> tuple[Array, Array]:
        """Return the azimuths and elevations of both cuts' samples and their midpoints."""
        beam, nodes = self.beam, self._horizontal.nodes
        across = np.union1d(nodes[np.abs(nodes) < 180], np.arange(-180, 181))
        upward = np.union1d(elevation_nodes(self._vertical), np.arange(-90, 91))
        across, upward = (np.r_[each, (each[1:] + each[:-1]) / 2] for each in (across, upward))
        planes = wrap_angle(beam.azimuth_deg + np.array([0.0, 180.0]))
        azimuths = np.r_[across, np.repeat(planes, upward.size)]
        return azimuths, np.r_[np.full(across.size, beam.cut_elevation_deg), upward, upward]


def _mean_of_cuts(first: Curve, second: Curve, second_weight: float) -> Curve:
    """Return the weighted mean of two cuts in dB."""
    if second_weight in (0, 1):
        return second if second_weight else first
    nodes = np.union1d(first.nodes, second.nodes)
    nodes = nodes[(nodes >= -180) & (nodes < 180)]
    return Curve(nodes, first(nodes) + second_weight * (second(nodes) - first(nodes)))


def _with_back(horizontal: Curve, vertical: Curve, beam: Beam, validity: float) -> Curve:
    """Replace the back half of a vertical cut by an estimate, to the extent that it is not data.

    The estimate has the front's shape at the level of the horizontal cut behind. For a dish, it is
    the horizontal cut itself. Within 30° of each pole, it joins the front half.
    """
    if validity == 1:
        return vertical
    dish = ramp(beam.roundness, 0.5, 1)
    rotated = _as_vertical(horizontal, beam.azimuth_deg, 0.0)
    elevations = elevation_nodes(vertical)
    if dish:
        elevations = np.union1d(elevations, elevation_nodes(rotated))
    front, cone = vertical(elevations), beam.cut_elevation_deg
    lowered = front + horizontal(beam.azimuth_deg + 180) - vertical(cone)
    turned = rotated(180 - np.interp(elevations, [-90, beam.tilt_deg, 90], [-90, 0, 90]))
    estimate = lowered + dish * (turned - lowered)
    join_deg = np.clip(90 - np.sign(elevations) * beam.tilt_deg, 1e-9, 30)
    estimate = interpolate(front, estimate, np.minimum((90 - np.abs(elevations)) / join_deg, 1))
    back = estimate + validity * (vertical(180 - elevations) - estimate)
    return Curve(np.r_[elevations, 180 - elevations[-2:0:-1]], np.r_[front, back[-2:0:-1]])


def _meeting_on_horizon(horizontal: Curve, vertical: Curve, beam: Beam) -> Curve:
    """Return the vertical cut with the gain of the horizontal one on the horizon behind.

    The assumed plane of the vertical cut may cross the front half of the horizontal cut. It must
    not make a notch there, if only a ripple has moved the horizontal cut off the horizon.
    """
    nodes = np.union1d(vertical.nodes[np.abs(vertical.nodes) < 180], [-180, -179.9, 179.9])
    gains = vertical(nodes)
    gains[0] = horizontal(beam.azimuth_deg + 180)
    return Curve(nodes, gains)


def _mean_of_sides(cut: Curve, beam_deg: float) -> tuple[Array, Array]:
    """Return angles from the beam along a cut, and the mean of the cut's two sides at each."""
    angles = np.union1d(np.abs(wrap_angle(cut.nodes - beam_deg)).round(10), [0, 180])
    return angles, (cut(beam_deg + angles) + cut(beam_deg - angles)) / 2


def _symmetric_cut(beam_deg: float, angles: Array, gains: Array) -> Curve:
    """Return the cut that has the given gains on both sides of the beam."""
    return Curve(beam_deg + np.r_[-angles[:0:-1], angles], np.r_[gains[:0:-1], gains])


def _as_vertical(horizontal: Curve, cut_azimuth: float, cut_elevation: float) -> Curve:
    """Derive a vertical cut by rotating the horizontal cut about the beam.

    Beyond the far side of the horizontal cut's cone, the last value applies.
    """
    azimuths, gains = _mean_of_sides(horizontal, cut_azimuth)
    return _symmetric_cut(cut_elevation, angle_on_cone(azimuths, cut_elevation), gains)


def _as_horizontal(vertical: Curve, cut_azimuth: float, cut_elevation: float) -> Curve:
    """Derive a horizontal cut by rotating the vertical cut about the beam."""
    angles, gains = _mean_of_sides(vertical, cut_elevation)
    if not cut_elevation:
        return _symmetric_cut(cut_azimuth, angles, gains)
    azimuths = np.arange(3601) / 20
    off_axis: Array = angle_on_cone(azimuths, cut_elevation)
    return _symmetric_cut(cut_azimuth, azimuths, np.interp(off_axis, angles, gains))

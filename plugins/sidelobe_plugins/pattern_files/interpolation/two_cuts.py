"""Estimate the gain over the sphere from a horizontal and a vertical cut.

Most vendor files hold only these two cuts. `estimate_sphere` is the interface to the method, and
other modules use only the names in `__all__`.

The method finds where the cuts cross and shifts them to meet there. It then classifies the beam by
its widths (`two_cut_geometry`), and applies the formula for that shape (`two_cut_rules`). The cuts
of a pencil beam are rotated about the beam, those of a fan beam are added, and a broad beam takes
the mean of both. docs/two-cuts.md has the equations.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from sidelobe import Array, Diagnostic
from sidelobe._engine.maths import with_scalar_fast_path
from sidelobe.geometry import Peak, wrap_angle
from sidelobe.toolkit import lower
from sidelobe_plugins.pattern_files.advice import with_choices
from sidelobe_plugins.pattern_files.interpolation.linear import Curve
from sidelobe_plugins.pattern_files.interpolation.surfaces import Surface
from sidelobe_plugins.pattern_files.interpolation.two_cut_geometry import (
    HORIZONTAL_CUT_LOWERED,
    BeamShape,
    classify_beam,
    find_crossing,
    has_back_beam,
    has_measured_back,
    is_mirrored,
    level_warnings,
    main_lobe_width,
    may_be_dish,
    swap_front_and_back,
)
from sidelobe_plugins.pattern_files.interpolation.two_cut_rules import (
    AddedCuts,
    PoleFade,
    RotatedCuts,
    angle_on_cone,
    azimuth_distance,
)

__all__ = [
    "HORIZONTAL_CUT_LOWERED",
    "CutPair",
    "SphereEstimate",
    "estimate_sphere",
    "faces_backward",
]

_NEAR_POLE_DEG = 80.0
_SAME_BEAM_DB = 0.5
_BEAM_TRANSITION_DEG = 20.0
# The nulls of a beam narrower than this are filled closer to the pole than a dipole's are.
_SMALL_ANTENNA_DEG = 60.0
_MAX_RISE_EXPONENT = 8.0


class CutPair(NamedTuple):
    """The horizontal and the vertical cut of one polarization."""

    horizontal: Curve | None
    vertical: Curve | None
    elevations_deg: Array | None
    """The given angles of the vertical cut, which show whether it reaches the poles."""


class SphereEstimate(NamedTuple):
    """The surfaces that were estimated from two cuts, and the warnings about them."""

    co_polar: Surface
    cross_polar: Surface | None
    warnings: list[Diagnostic]


def estimate_sphere(co_polar: CutPair, cross_polar: CutPair, method: str) -> SphereEstimate:
    """Estimate the gain in every direction from the cuts.

    The co-polar vertical cut is required. Without a horizontal cut, it applies at every azimuth.
    Either cross-polar cut may be missing, or both. `method` is the pattern's parameter: "blend"
    picks a rule by the shape of the beam, and "sum" always adds the cuts.
    """
    horizontal, vertical, elevations_deg = co_polar
    assert vertical is not None
    blend = method == "blend" and horizontal is not None
    if horizontal is None:
        horizontal = Curve(np.array([0.0, 180.0]), np.full(2, vertical.maximum_within(90)[1]))
    surface = _TwoCutSurface.co_polar(horizontal, vertical, blend, _measured_poles(elevations_deg))
    warnings = [*level_warnings(horizontal, vertical, blend), *surface.shape_warnings()]
    if cross_polar.horizontal is None and cross_polar.vertical is None:
        return SphereEstimate(surface, None, warnings)
    poles = _measured_poles(None if cross_polar.vertical is None else cross_polar.elevations_deg)
    cross_surface = surface.cross_polar(cross_polar.horizontal, cross_polar.vertical, poles)
    return SphereEstimate(surface, cross_surface, warnings)


def faces_backward(horizontal: Curve, vertical: Curve) -> bool:
    """Return whether the back half of the vertical cut is the half that contains the beam."""
    return find_crossing(horizontal, vertical).is_reversed


def _measured_poles(elevations_deg: Array | None) -> tuple[bool, bool]:
    """Return whether a vertical cut has samples near the nadir, and near the zenith."""
    if elevations_deg is None:
        return False, False
    low, high = float(elevations_deg.min()), float(elevations_deg.max())
    is_circle = max(-low, high) > 90
    return is_circle or low <= -_NEAR_POLE_DEG, is_circle or high >= _NEAR_POLE_DEG


class _CutLayout(NamedTuple):
    """The position of the cuts and the shape of the beam, which cross-polar cuts share."""

    shape: BeamShape
    azimuth_deg: float
    elevation_deg: float
    horizontal_offset_db: float
    is_reversed: bool
    has_back_beam: bool
    rise_exponent: float


class _TwoCutSurface:
    """A surface that reproduces both cuts and never exceeds their peak.

    `poles` says whether the vertical cut measures the nadir and the zenith. `has_back` says whether
    its back half is data.
    """

    def __init__(
        self,
        horizontal: Curve,
        vertical: Curve,
        layout: _CutLayout,
        peak: Peak,
        *,
        poles: tuple[bool, bool],
        has_back: bool,
        is_co_polar: bool,
    ) -> None:
        self._layout, self.peak = layout, peak
        self._shape, self._cut_azimuth, self._cut_elevation = layout[:3]
        if self._shape == "pencil" and not has_back:
            vertical = _with_back_from_horizontal(
                horizontal, vertical, self._cut_azimuth, self._cut_elevation
            )
        self._horizontal, self._vertical = horizontal, vertical
        self._front = float(vertical(self._cut_elevation))
        self._added = AddedCuts(
            horizontal,
            vertical,
            self._cut_azimuth,
            self._cut_elevation,
            has_back=has_back,
            is_co_polar=is_co_polar,
        )
        self._poles = PoleFade(vertical, self._cut_elevation, poles, layout.rise_exponent)
        self._rotated = RotatedCuts(
            horizontal, vertical, self._cut_azimuth, self._cut_elevation, self._shape == "pencil"
        )
        self._rotated_back = None
        if self._shape == "pencil" and layout.has_back_beam and self._cut_elevation:
            # Without tilt, the back beam is on the front beam's axis, and one rule covers both.
            opposite = float(wrap_angle(self._cut_azimuth + 180))
            self._rotated_back = RotatedCuts(
                horizontal, swap_front_and_back(vertical), opposite, self._cut_elevation
            )

    @classmethod
    def co_polar(
        cls, horizontal: Curve, vertical: Curve, blend: bool, poles: tuple[bool, bool]
    ) -> Self:
        """Build the co-polar surface. The cuts are shifted to meet, and to reach the peak."""
        cut_azimuth, cut_elevation, peak, is_reversed = find_crossing(horizontal, vertical)
        if is_reversed:
            vertical = swap_front_and_back(vertical)
        offset = peak.gain_dbi - horizontal.maximum_within(180)[1]
        horizontal = horizontal.shifted(offset)
        vertical = vertical.shifted(float(horizontal(cut_azimuth)) - vertical.maximum_within(90)[1])
        has_back = has_measured_back(horizontal, vertical, cut_azimuth, cut_elevation)
        shape = (
            classify_beam(horizontal, vertical, cut_azimuth, cut_elevation, has_back)
            if blend
            else "summed"
        )
        is_pair = shape == "pencil" and has_back_beam(horizontal, cut_azimuth, cut_elevation)
        if (
            is_pair
            and abs(horizontal(cut_azimuth + 180) - vertical(180 - cut_elevation)) <= _SAME_BEAM_DB
        ):
            has_back = True
        narrowness = _SMALL_ANTENNA_DEG / main_lobe_width(horizontal, peak.azimuth_deg)
        exponent = min(max(narrowness, 1.0), _MAX_RISE_EXPONENT)
        layout = _CutLayout(
            shape, cut_azimuth, cut_elevation, offset, is_reversed, is_pair, exponent
        )
        return cls(
            horizontal, vertical, layout, peak, poles=poles, has_back=has_back, is_co_polar=True
        )

    def shape_warnings(self) -> Iterator[Diagnostic]:
        """Yield a warning if no rule suits the shape of the beam."""
        cuts = self._horizontal, self._vertical
        if self._shape == "fan" and may_be_dish(*cuts, self._cut_azimuth, self._cut_elevation):
            yield with_choices(
                "the cuts show a narrow beam, but not a single round one, so they are "
                "added, which can put a dish 20 dB too low between them; give the whole sphere, "
                "or method=sum for an array",
                method=["sum"],
            )

    def cross_polar(
        self, horizontal: Curve | None, vertical: Curve | None, poles: tuple[bool, bool]
    ) -> "_TwoCutSurface":
        """Build the cross-polar surface in the same planes, deriving a cut that is missing."""
        cut_azimuth, cut_elevation = self._cut_azimuth, self._cut_elevation
        if vertical is not None and self._layout.is_reversed:
            vertical = swap_front_and_back(vertical)
        if horizontal is not None:
            horizontal = horizontal.shifted(self._layout.horizontal_offset_db)
        elif vertical is not None and self._shape == "pencil":
            horizontal = _as_horizontal(vertical, cut_azimuth, cut_elevation)
        elif vertical is not None:
            horizontal = self._horizontal.shifted(float(vertical(cut_elevation)) - self._front)
        assert horizontal is not None
        highest = horizontal.maximum_within(180)[1]
        has_back = vertical is not None and (
            self._layout.has_back_beam or not is_mirrored(vertical)
        )
        if vertical is not None:
            highest = max(highest, vertical.maximum_within(180)[1])
        elif self._shape == "pencil":
            vertical, has_back = _as_vertical(horizontal, cut_azimuth, cut_elevation), True
        else:
            vertical = self._vertical.shifted(float(horizontal(cut_azimuth)) - self._front)
        layout = self._layout
        if self._shape == "broad" and not has_back:
            layout = layout._replace(shape="fan")
        peak = Peak(highest, cut_azimuth, cut_elevation)
        return _TwoCutSurface(
            horizontal, vertical, layout, peak, poles=poles, has_back=has_back, is_co_polar=False
        )

    @with_scalar_fast_path
    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        if self._shape == "pencil":
            gains = self._pencil_beam_gains(azimuth_deg, elevation_deg)
        elif self._shape == "summed":
            gains = self._added.summed(azimuth_deg, elevation_deg)
        else:
            rotated = self._rotated if self._shape == "broad" else None
            gains = self._added.blended(azimuth_deg, elevation_deg, self._poles, rotated)
        return lower(gains, self.peak.gain_dbi)

    def _pencil_beam_gains(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the gains of a pencil beam. Two beams back to back each get half the sphere."""
        gains = self._rotated(azimuth_deg, elevation_deg)
        if self._rotated_back is None:
            return gains
        rear_weight = 0.5 + (azimuth_distance(self._cut_azimuth, azimuth_deg) - 90) * (
            1 / _BEAM_TRANSITION_DEG
        )
        weight = np.minimum(np.maximum(rear_weight, 0.0), 1.0)
        both: Array = gains + weight * (self._rotated_back(azimuth_deg, elevation_deg) - gains)
        return both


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


def _with_back_from_horizontal(
    horizontal: Curve, vertical: Curve, cut_azimuth: float, cut_elevation: float
) -> Curve:
    """Replace a dish's vertical cut by its horizontal cut, from 30° behind each pole."""
    rotated = _as_vertical(horizontal, cut_azimuth, 0.0)
    front = np.r_[-90, vertical.nodes[np.abs(vertical.nodes) < 90], 90]
    back = np.r_[120, rotated.nodes[(rotated.nodes > 120) & (rotated.nodes < 240)], 240]
    return Curve(
        np.r_[front, back - cut_elevation * (1 - np.abs(back - 180) / 90)],
        np.r_[vertical(front), rotated(back)],
    )

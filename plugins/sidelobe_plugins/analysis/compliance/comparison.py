"""Compute the margin between an antenna and a mask, in one polarization, and judge single cuts.

`mask_check` makes a `Comparison` for each polarization, and asks it to check the two principal
cuts, and the cuts that a file measured. If those pass, it asks for the oblique cuts through any
excess elsewhere on the sphere.

A direction is compared only if it is in the range that the user asked for, the mask's source sets
a limit there, and the antenna has data there.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sidelobe import AntennaPattern, Array
from sidelobe.geometry import to_vector
from sidelobe.toolkit import Mask, MaskRule, off_axis_angle, plane_angle
from sidelobe_plugins.analysis.compliance.allowances import (
    TOLERANCE_DB,
    allowance_violation,
    count_side_lobes,
    has_allowances,
)
from sidelobe_plugins.analysis.compliance.results import CutCheck, RuleName
from sidelobe_plugins.analysis.cuts import (
    Angles,
    BeamCut,
    ObliqueCut,
    Plane,
    merge_angles,
    refine_around_maxima,
)
from sidelobe_plugins.analysis.measured_cuts import MeasuredCut, measured_cuts
from sidelobe_plugins.analysis.sphere import highest_maxima
from sidelobe_plugins.pattern_files.data_coverage import CutCoverage, is_within_grid

_STEPS_PER_DEG = 200
_EVENLY_SPACED_PLANES_DEG = range(0, 180, 5)
_MAX_OBLIQUE_CUTS = 24
_NEAR_POLE_DEG = 89.9999
_NOT_COMPARED_DB = -1e6
_FULL_CIRCLE = CutCoverage()

Cut = BeamCut | ObliqueCut | MeasuredCut


class CutMargins(NamedTuple):
    """The antenna and the mask at each angle along a cut."""

    margins_db: Array
    """The mask minus the antenna. It is infinite where nothing is compared."""
    gains_dbi: Array
    limits_dbi: Array


class Comparison(NamedTuple):
    """An antenna, a mask, and the settings under which one polarization of them is compared."""

    antenna: AntennaPattern
    mask: AntennaPattern
    cross_polar: bool
    rule: RuleName
    """The rule that the user chose."""
    min_angle_deg: float
    """The smallest angle from boresight that the user asked to check."""
    max_angle_deg: float
    """The largest angle from boresight that the user asked to check."""
    mask_rule: MaskRule
    """The conditions that the mask's source sets: its angles, its plane and its allowances."""
    spillover_deg: tuple[float, float] | None
    """The range of angles in which the user says that the reflector's spillover lies."""
    basis: str
    """How well the mask has been verified against its source."""

    @property
    def shift_db(self) -> float:
        """The amount added to the mask. It moves a relative mask to the antenna's peak gain."""
        if self.mask_rule.is_relative:
            return self.antenna.peak_gain_dbi - self.reference_db
        return 0.0

    @property
    def reference_db(self) -> float:
        """The value of a relative mask that stands for the antenna's peak gain.

        A formula may leave out the main beam, and so never reach that value. It is then the mask's
        `max_gain_dbi`, or 0 dB if the mask has no such parameter.
        """
        stated_dbi = self.mask.parameters.get("max_gain_dbi")
        return max(self.mask.peak_gain_dbi, float(stated_dbi or 0.0))

    def check_cut(
        self,
        cut: Cut,
        include_deg: float = 0.0,
        extent: CutCoverage = _FULL_CIRCLE,
    ) -> CutCheck:
        """Judge one cut, within the `extent` of the antenna's data.

        The samples always include the angle `include_deg`, on both sides of boresight.
        """
        angles = self._sample_angles(cut, include_deg, extent)
        margins, gains, limits = self.margins(cut, angles, extent)
        is_checked, exceeds = np.isfinite(margins), margins < -TOLERANCE_DB
        co_polar_gains = gains
        if self.cross_polar:
            co_polar_gains = np.asarray(self.antenna.gain(*cut.directions(angles)))
        if isinstance(cut, BeamCut):
            beam_deg = cut.beam_deg
        else:
            beam_deg = angles[_index_of_minimum(-co_polar_gains, angles)]
        side_lobes = count_side_lobes(angles, gains, co_polar_gains, beam_deg, is_checked, exceeds)
        if self.rule == "s580":
            reason = side_lobes.violation
            passed = not reason
        elif has_allowances(self.mask_rule) and not self.cross_polar:
            reason = allowance_violation(
                self.mask_rule, self.spillover_deg, angles, margins, is_checked
            )
            passed = not reason
        else:
            passed, reason = not exceeds.any(), ""
        worst = _index_of_minimum(margins, angles)
        return CutCheck(
            cut="oblique" if isinstance(cut, ObliqueCut) else cut.plane,
            cross_polar=self.cross_polar,
            passed=passed,
            worst_margin_db=float(margins[worst]),
            worst_angle_deg=float(angles[worst]),
            exceeding_ranges_deg=_ranges_where(exceeds, angles),
            peaks=side_lobes.peaks,
            peaks_over_mask=side_lobes.peaks_over_mask,
            plane_deg=None if isinstance(cut, BeamCut) else cut.plane_deg,
            reason=reason,
            basis=self.basis,
            _curves=(angles, gains, np.where(is_checked, limits, np.nan)),
        )

    def check_oblique_cuts(self) -> Iterator[CutCheck]:
        """Search the sphere for any excess, and judge a cut through each, the worst first."""
        maxima = highest_maxima(self.excess_db, self.antenna)
        maxima = maxima[:, np.argsort(-maxima[0])[:_MAX_OBLIQUE_CUTS]]
        excesses, azimuths, elevations = maxima[:, maxima[0] > TOLERANCE_DB]
        # At a pole the gain may depend on azimuth, which a cut exactly through the pole would lose.
        elevations = elevations.clip(-_NEAR_POLE_DEG, _NEAR_POLE_DEG)
        for azimuth, elevation in zip(azimuths.tolist(), elevations.tolist(), strict=True):
            _, right, up = to_vector(azimuth, elevation)
            plane_deg = math.degrees(math.atan2(up, right))
            yield self.check_cut(ObliqueCut(plane_deg), off_axis_angle(azimuth, elevation))
        # If some excess is permitted, the plane that fails need not hold the highest excess.
        if excesses.size and (self.rule == "s580" or has_allowances(self.mask_rule)):
            for plane_deg in _EVENLY_SPACED_PLANES_DEG:
                yield self.check_cut(ObliqueCut(float(plane_deg)))

    def margins(self, cut: Cut, angles: Array, extent: CutCoverage) -> CutMargins:
        """Compute the margin at angles along a cut, within the `extent` of the antenna's data."""
        directions = cut.directions(angles)
        gains, limits = self._gains_and_limits(*directions)
        has_data = extent.contains(angles)
        if isinstance(cut, ObliqueCut):
            has_data &= is_within_grid(self.antenna, *directions)
        if isinstance(cut, MeasuredCut):
            gains = cut.gains_dbi(angles)
            has_data &= cut.has_data(angles)
            limits = self._limits_on_measured_cut(cut, angles, limits)
            if cut.frame is not None:
                angles = off_axis_angle(*np.broadcast_arrays(*directions)).round(9)
        is_checked = self._is_in_range(angles, *directions) & has_data
        return CutMargins(np.where(is_checked, limits - gains, np.inf), gains, limits)

    def excess_db(self, azimuth: Array, elevation: Array) -> Array:
        """Return the antenna's gain minus the mask's. It is very negative where not compared."""
        gains, limits = self._gains_and_limits(azimuth, elevation)
        is_checked = self._is_in_range(off_axis_angle(azimuth, elevation), azimuth, elevation)
        is_checked &= is_within_grid(self.antenna, azimuth, elevation)
        return np.where(is_checked, gains - limits, _NOT_COMPARED_DB)

    def mask_range_deg(self, cut: Cut) -> tuple[float, float]:
        """Return the angles from boresight between which the mask sets a limit on this cut."""
        plane_deg = None if isinstance(cut, BeamCut) else cut.plane_deg
        if plane_deg is None:
            assert not isinstance(cut, ObliqueCut)
            plane_deg = 0.0 if cut.plane == "azimuth" else 90.0
        start, end = self._mask_range_in_planes(lambda: np.array([plane_deg % 360]))
        return float(np.ravel(start)[0]), end

    def required_range_deg(self, plane: Plane) -> tuple[float, float]:
        """Return the part of the mask's range that the user asked for, or (0, 0) if none."""
        start, end = self.mask_range_deg(BeamCut(plane, 0.0, 0.0))
        start, end = max(start, self.min_angle_deg), min(end, self.max_angle_deg)
        return (start, end) if start <= end else (0.0, 0.0)

    def _sample_angles(self, cut: Cut, include_deg: float, extent: CutCoverage) -> Array:
        """Return angles that resolve the mask, the beam, each range's ends and the worst lobes."""
        angles = BeamCut("azimuth", 0.0, 0.0).sample_angles(_STEPS_PER_DEG)  # finest at boresight
        if isinstance(cut, BeamCut):
            angles = merge_angles(angles, cut.sample_angles(_STEPS_PER_DEG))
        if isinstance(cut, MeasuredCut):
            angles = merge_angles(angles, cut.samples_deg)
        exact_angles = [
            self.min_angle_deg,
            self.max_angle_deg,
            include_deg,
            extent.low_deg,
            extent.high_deg,
        ]
        exact_angles += self.mask_range_deg(cut)
        angles = merge_angles(angles, np.outer(exact_angles, (1, -1)).clip(-180, 180) + 0.0)
        return refine_around_maxima(angles, -self.margins(cut, angles, extent).margins_db)

    def _mask_range_in_planes(self, planes_deg: Callable[[], Array]) -> tuple[Angles, float]:
        """Return the off-axis angles at which the mask starts and ends.

        The start depends on the plane for only a few masks. `planes_deg` is therefore a function,
        so that the plane of each direction is computed only when it is needed.
        """
        if self.cross_polar:
            return self.mask_rule.cross_polar_deg
        start = self.mask_rule.from_deg
        return (start(planes_deg()) if callable(start) else start), 180.0

    def _gains_and_limits(self, azimuth: Angles, elevation: Angles) -> tuple[Array, Array]:
        """Return the antenna's gain and the mask's gain, in the polarization that is compared."""
        method = "cross_polar_gain" if self.cross_polar else "gain"
        gains = getattr(self.antenna, method)(azimuth, elevation)
        limits = getattr(self.mask, method)(azimuth, elevation)
        return gains, limits + self.shift_db

    def _limits_on_measured_cut(self, cut: MeasuredCut, angles: Array, limits: Array) -> Array:
        """Adjust the mask's gain, so that it can be compared with a cut as that was measured."""
        if self.mask_rule.is_relative:
            return limits + cut.above_peak_db
        # A mask that is a file also counts with its own values. Otherwise a file could fail itself.
        for own in measured_cuts(self.mask, self.cross_polar):
            own_angles = own.angles_of(cut, angles)
            if own_angles is not None:
                given = np.where(own.has_data(own_angles), own.gains_dbi(own_angles), -np.inf)
                limits = np.maximum(limits, given)
        return limits

    def _is_in_range(self, angles: Array, azimuth: Angles, elevation: Angles) -> NDArray[np.bool_]:
        """Return which directions lie both in the user's range and in the mask's.

        The user's range applies to `angles`, which run along the cut. The mask's range applies to
        the angle from boresight. The two differ on a cut that misses boresight.
        """
        in_range = (np.abs(angles) >= self.min_angle_deg) & (np.abs(angles) <= self.max_angle_deg)
        directions = np.broadcast_arrays(azimuth, elevation)
        start, end = self._mask_range_in_planes(lambda: plane_angle(*directions))
        if np.any(start) or end < 180:
            off_axis = off_axis_angle(*directions)
            in_range &= (off_axis >= start) & (off_axis <= end)
        return in_range


def mask_rule_of(mask: AntennaPattern, as_drawn: bool) -> MaskRule:
    """Return the conditions of a mask's source, or no conditions if it is compared as drawn."""
    return mask.rule if isinstance(mask, Mask) and not as_drawn else MaskRule()


def _ranges_where(flags: NDArray[np.bool_], angles: Array) -> tuple[tuple[float, float], ...]:
    """Return the first and the last angle of each run of true flags."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    starts, stops = angles[edges[::2]], angles[edges[1::2] - 1]
    return tuple(zip(starts.tolist(), stops.tolist(), strict=True))


def _index_of_minimum(values: Array, angles: Array) -> int:
    """Return the index of the least value. A tie goes to the angle nearest 0, positive first."""
    ties = np.flatnonzero(values <= values.min() + 1e-9)[::-1]
    return int(ties[np.abs(angles[ties]).argmin()])

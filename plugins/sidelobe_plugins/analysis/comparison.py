"""One polarization of an antenna against its mask, cut by cut."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from sidelobe import AntennaPattern, Array
from sidelobe.geometry import to_vector
from sidelobe.toolkit import Mask, MaskRule, off_axis_angle, plane_angle
from sidelobe_plugins.analysis import s580
from sidelobe_plugins.analysis.allowances import TOLERANCE_DB, has_allowances, objection
from sidelobe_plugins.analysis.cuts import BeamCut, ObliqueCut, Plane, merged, refined
from sidelobe_plugins.analysis.sphere import highest_points
from sidelobe_plugins.analysis.verdicts import CutCheck
from sidelobe_plugins.pattern_files.data_coverage import CutCoverage, is_within_grid

_STEPS_PER_DEG = 200
_EXCUSING_PLANES_DEG = range(0, 180, 5)
_OBLIQUE_CUTS = 24
_NEAR_POLE_DEG = 89.9999
_OUT_OF_RANGE_DB = -1e6
_WHOLE = CutCoverage()


class Comparison(NamedTuple):
    """One polarization of an antenna and its mask."""

    antenna: AntennaPattern
    mask: AntennaPattern
    cross_polar: bool
    rule: str
    low_deg: float
    high_deg: float
    own_rule: MaskRule
    spillover_deg: tuple[float, float] | None
    basis: str

    @property
    def shift_db(self) -> float:
        """What moves a relative mask to the antenna's own peak."""
        is_relative = self.own_rule.is_relative
        return self.antenna.peak_gain_dbi - self.mask.peak_gain_dbi if is_relative else 0.0

    def excess_db(self, azimuth: Array, elevation: Array) -> Array:
        """Over the mask, anywhere on the sphere; far below 0 where nothing is compared."""
        gains, allowed = self._gains(azimuth, elevation)
        in_range = self._in_range(off_axis_angle(azimuth, elevation), azimuth, elevation)
        in_range &= is_within_grid(self.antenna, azimuth, elevation)
        return np.where(in_range, gains - allowed, _OUT_OF_RANGE_DB)

    def off_cuts(self) -> Iterator[CutCheck]:
        """The cuts that may fail if anything on the sphere exceeds, the worst excess first."""

        found = highest_points(self.excess_db, self.antenna)
        found = found[:, np.argsort(-found[0])[:_OBLIQUE_CUTS]]
        found = found[:, found[0] > TOLERANCE_DB]
        # At a pole the gain may depend on azimuth, which a cut right through it would lose.
        found[2] = found[2].clip(-_NEAR_POLE_DEG, _NEAR_POLE_DEG)
        for azimuth, elevation in found[1:].T.tolist():
            _, right, up = to_vector(azimuth, elevation)
            plane = math.degrees(math.atan2(up, right))
            yield self.on(ObliqueCut(plane), off_axis_angle(azimuth, elevation))
        if found.size and (self.rule == "s580" or has_allowances(self.own_rule)):
            yield from (self.on(ObliqueCut(float(plane))) for plane in _EXCUSING_PLANES_DEG)

    def on(
        self, cut: BeamCut | ObliqueCut, through_deg: float = 0.0, extent: CutCoverage = _WHOLE
    ) -> CutCheck:
        """Judge one cut where it has data, with a sample at a given angle."""
        angles = BeamCut("azimuth", 0.0, 0.0).angles(_STEPS_PER_DEG)
        if isinstance(cut, BeamCut):
            angles = merged(angles, cut.angles(_STEPS_PER_DEG))
        ends = [self.low_deg, self.high_deg, through_deg, *extent[:2], *self.covered_deg(cut)]
        angles = merged(angles, np.outer(ends, (1, -1)).clip(-180, 180) + 0.0)
        angles = refined(angles, -self.margins(cut, angles, extent)[0])
        margins, gains, allowed = self.margins(cut, angles, extent)
        in_range, over = np.isfinite(margins), margins < -TOLERANCE_DB
        edges = np.flatnonzero(np.diff(over, prepend=False, append=False))
        ranges = zip(angles[edges[::2]].tolist(), angles[edges[1::2] - 1].tolist(), strict=True)
        co_polar = self.antenna.gain(*cut.directions(angles)) if self.cross_polar else gains
        beam = cut.beam_deg if isinstance(cut, BeamCut) else angles[_least(-co_polar, angles)]
        tally = s580.tally(angles, gains, co_polar, beam, in_range, over)
        passed, reason = not over.any(), ""
        if self.rule == "s580":
            passed, reason = not tally.objection, tally.objection
        elif has_allowances(self.own_rule) and not self.cross_polar:
            reason = objection(self.own_rule, self.spillover_deg, angles, margins, in_range)
            passed = not reason
        worst = _least(margins, angles)
        return CutCheck(
            cut=cut.plane if isinstance(cut, BeamCut) else "oblique",
            cross_polar=self.cross_polar,
            passed=passed,
            worst_margin_db=float(margins[worst]),
            worst_angle_deg=float(angles[worst]),
            exceeding_ranges_deg=tuple(ranges),
            peaks=tally.peaks,
            peaks_over_mask=tally.peaks_over,
            plane_deg=None if isinstance(cut, BeamCut) else cut.plane_deg,
            reason=reason,
            basis=self.basis,
            _curves=(angles, gains, np.where(in_range, allowed, np.nan)),
        )

    def covered_deg(self, cut: BeamCut | ObliqueCut) -> tuple[float, float]:
        """The angles from boresight that the mask's own rule covers in the plane of a cut."""
        plane = cut.plane_deg if isinstance(cut, ObliqueCut) else 90.0 * (cut.plane != "azimuth")
        start, end = self._covered_deg(lambda: np.array([plane % 360]))
        return float(np.ravel(start)[0]), end

    def asked_deg(self, plane: Plane) -> tuple[float, float]:
        """Where both the user and the rule ask for a comparison; (0, 0) if nowhere."""
        start, end = self.covered_deg(BeamCut(plane, 0.0, 0.0))
        start, end = max(start, self.low_deg), min(end, self.high_deg)
        return (start, end) if start <= end else (0.0, 0.0)

    def _covered_deg(self, planes: Callable[[], Array]) -> tuple[Any, float]:
        if self.cross_polar:
            return self.own_rule.cross_polar_deg
        start = self.own_rule.from_deg
        return start(planes()) if callable(start) else start, 180.0

    def _gains(self, azimuth: Array, elevation: Array) -> tuple[Array, Array]:
        method = "cross_polar_gain" if self.cross_polar else "gain"
        gains, allowed = (getattr(p, method)(azimuth, elevation) for p in (self.antenna, self.mask))
        return gains, allowed + self.shift_db

    def _in_range(self, angles: Array, azimuth: Any, elevation: Any) -> Any:
        """The user's range is in `angles`, and the rule's in the angle from boresight."""
        in_range = (np.abs(angles) >= self.low_deg) & (np.abs(angles) <= self.high_deg)
        directions = np.broadcast_arrays(azimuth, elevation)
        start, end = self._covered_deg(lambda: plane_angle(*directions))
        if np.any(start) or end < 180:
            psi = off_axis_angle(*directions)
            in_range &= (psi >= start) & (psi <= end)
        return in_range

    def margins(
        self, cut: BeamCut | ObliqueCut, angles: Array, extent: CutCoverage
    ) -> tuple[Array, Array, Array]:
        """The margin, infinite where nothing is compared; the antenna's gain; and the mask's."""
        directions = cut.directions(angles)
        gains, allowed = self._gains(*directions)
        has_data = extent.contains(angles)
        if isinstance(cut, ObliqueCut):
            has_data &= is_within_grid(self.antenna, *directions)
        in_range = self._in_range(angles, *directions) & has_data
        return np.where(in_range, allowed - gains, np.inf), gains, allowed


def rule_of(mask: AntennaPattern, as_drawn: bool) -> MaskRule:
    """Its own, if it has one and that is wanted."""
    return mask.rule if isinstance(mask, Mask) and not as_drawn else MaskRule()


def _least(values: Array, angles: Array) -> int:
    """The index of the least value; ties go to the angle nearest 0, and then to the positive."""
    ties = np.flatnonzero(values <= values.min() + 1e-9)[::-1]
    return int(ties[np.abs(angles[ties]).argmin()])

"""The cuts of a file or a table, with the gains that were measured on them.

A pattern does not always return those gains. The two-cut method shifts the cuts so that they meet,
`method=sum` drops the back of the vertical cut, and `single_cut` drops all of it. A mask check and
an envelope must not miss a measured lobe, so they use these cuts as well as the pattern's gain.
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sidelobe import AntennaPattern, Array
from sidelobe.geometry import to_vector, wrap_angle
from sidelobe_plugins.analysis.cuts import PLANES, Angles, BeamCut, Plane
from sidelobe_plugins.pattern_files.data_coverage import (
    CutCoverage,
    cut_angles,
    frame_of,
    given_cut_coverage,
    table_of,
    unmeasured_ranges,
)
from sidelobe_plugins.pattern_files.frames import Frame
from sidelobe_plugins.pattern_files.interpolation.linear import Curve, is_half_circle
from sidelobe_plugins.pattern_files.interpolation.two_cuts import CutPair, StatedPlanes, place_cuts

_MAX_STEP_DEG = 15.0  # beyond a hole, the line between two samples counts only up to this length


class MeasuredCut(NamedTuple):
    """One cut of a table. Its angles are those of the table, whatever the pattern's frame."""

    circle: BeamCut
    """Where the cut lies, in the table's own axes."""
    frame: Frame | None
    gains_dbi: Curve
    samples_deg: Array
    """The angles that were measured, in ascending order."""
    coverage: CutCoverage
    unmeasured_deg: tuple[tuple[float, float], ...]
    """The ranges that the file marks as not measured."""
    above_peak_db: float
    """By how much the highest co-polar sample of the table exceeds the pattern's peak gain."""
    is_back_left_out: bool
    """Whether the back half of a vertical cut is left out, because it was not measured."""

    def directions(self, angle_deg: Angles) -> tuple[Angles, Angles]:
        """Convert angles along the cut to azimuth and elevation in the pattern's frame."""
        directions = self.circle.directions(angle_deg)
        if self.frame is None:
            return directions
        return self.frame.to_pattern(*np.broadcast_arrays(*directions))

    def angles_of(self, other: "MeasuredCut", angles_deg: Array) -> Array | None:
        """Convert angles along another cut to angles along this one, or None if the circles differ.

        Two cuts on one circle may start at different points, and may run in opposite senses.
        """
        probes = np.array([0.0, 70.0, -160.0])
        wanted = np.array(to_vector(*np.broadcast_arrays(*other.directions(probes))))
        azimuth, elevation = np.broadcast_arrays(*other.directions(probes[:1]))
        if self.frame is not None:
            azimuth, elevation = self.frame.to_file(azimuth, elevation)
        start_deg = float(azimuth[0])
        if self.circle.plane == "elevation":
            ahead, _, up = to_vector(start_deg - self.circle.azimuth_deg, float(elevation[0]))
            start_deg = math.degrees(math.atan2(up, ahead))
        for sense in (1, -1):
            directions = self.directions(wrap_angle(start_deg + sense * probes))
            if np.allclose(to_vector(*np.broadcast_arrays(*directions)), wanted, atol=1e-7):
                converted: Array = wrap_angle(round(start_deg, 6) + sense * angles_deg)
                return converted
        return None

    def has_data(self, angles_deg: Array) -> NDArray[np.bool_]:
        """Return which angles lie on a sample, or between samples with no hole between them."""
        samples = np.r_[-np.inf, self.samples_deg, np.inf]
        above = np.searchsorted(samples, angles_deg)
        is_bridged = np.diff(samples)[above - 1] <= _MAX_STEP_DEG
        is_measured: NDArray[np.bool_] = is_bridged | (samples[above] == angles_deg)
        for start_deg, end_deg in self.unmeasured_deg:
            is_measured &= (angles_deg <= start_deg) | (angles_deg >= end_deg)
        return self.coverage.contains(angles_deg) | is_measured

    @property
    def plane(self) -> Plane | Literal["oblique"]:
        """The plane of the pattern in which the cut lies."""
        if self.frame is None:
            return self.circle.plane
        azimuths, elevations = self.directions(np.array([10.0, 100.0, -130.0]))
        if np.ptp(elevations) < 1e-6:
            return "azimuth"
        _, right, _ = to_vector(azimuths, elevations)
        return "elevation" if np.ptp(right) < 1e-6 else "oblique"

    @property
    def plane_deg(self) -> float | None:
        """The rotation of an oblique cut about boresight, or None for a principal cut."""
        if self.plane != "oblique":
            return None
        _, right, up = to_vector(*self.directions(90.0))
        return math.degrees(math.atan2(up, right))


def measured_cuts(pattern: AntennaPattern, cross_polar: bool = False) -> list[MeasuredCut]:
    """Return the cuts of a `file` or `tabulated` pattern in one polarization.

    The list is empty unless there is a vertical cut, because a grid or a horizontal cut alone is
    interpolated without any change.
    """
    table = table_of(pattern)
    if table is None or table.elevation_gain_dbi is None:
        return []
    co_polar = [table._curve(f"{plane}_gain_dbi") for plane in PLANES]
    placement = place_cuts(
        CutPair(co_polar[0], co_polar[1], table.elevation_deg),
        StatedPlanes(table.vertical_cut_azimuth_deg, table.horizontal_cut_elevation_deg),
    )
    highest_db = max(curve.values.max() for curve in co_polar if curve is not None)
    above_peak_db = max(float(highest_db) - table.peak_gain_dbi, 0.0)
    shift_db = pattern.peak_gain_dbi - table.peak_gain_dbi
    if _has_given_peak(pattern):
        shift_db, above_peak_db = shift_db - above_peak_db, 0.0

    cuts = []
    for plane in PLANES:
        curve = table._curve(f"{'cross_polar_' if cross_polar else ''}{plane}_gain_dbi")
        if curve is None or (plane == "azimuth" and table.single_cut):
            continue
        angles = cut_angles(table, plane, cross_polar)
        angles = np.r_[-angles, angles] if is_half_circle(angles) else angles
        coverage = given_cut_coverage(pattern, plane, angles, cross_polar)
        samples = np.unique(wrap_angle(angles).round(9))
        is_back_left_out = plane == "elevation" and placement.has_filled_back
        if plane == "azimuth":
            curve = curve.shifted(placement.horizontal_offset_db)
        elif is_back_left_out:
            samples = samples[np.abs(samples) <= 90]
            coverage = CutCoverage(max(coverage.low_deg, -90), min(coverage.high_deg, 90))
        cut = MeasuredCut(
            circle=BeamCut(
                plane, placement.vertical_azimuth_deg, placement.horizontal_elevation_deg
            ),
            frame=frame_of(pattern),
            gains_dbi=curve.shifted(shift_db),
            samples_deg=samples,
            coverage=coverage,
            unmeasured_deg=unmeasured_ranges(pattern, plane, cross_polar),
            above_peak_db=above_peak_db,
            is_back_left_out=is_back_left_out,
        )
        cuts.append(cut)
    return cuts


def _has_given_peak(pattern: AntennaPattern) -> bool:
    """Return whether the user's options say that the highest sample has the pattern's peak gain."""
    given_dbi = pattern.parameters.get("max_gain_dbi")
    if given_dbi is not None and abs(given_dbi - pattern.peak_gain_dbi) < 1e-9:
        return True
    return bool(pattern.parameters.get("normalize"))

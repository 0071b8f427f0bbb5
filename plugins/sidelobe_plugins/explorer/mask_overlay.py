"""Find the level of a mask and the directions in which an antenna exceeds it, for the plots.

The plots show an excess in red. This module uses the same comparison as `sidelobe.check`, so the
red parts agree with the verdict that is shown below them.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sidelobe import AntennaPattern, Array, Station
from sidelobe.geometry import wrap_angle
from sidelobe_plugins.analysis.compliance.allowances import TOLERANCE_DB
from sidelobe_plugins.analysis.compliance.comparison import Comparison, mask_rule_of
from sidelobe_plugins.analysis.compliance.missing_data import (
    can_estimate_between_cuts,
    compared_extent,
)
from sidelobe_plugins.analysis.cuts import BeamCut
from sidelobe_plugins.pattern_files.data_coverage import has_data_between_cuts


def polarized_gain(
    antenna: AntennaPattern | Station, cross_polar: bool, azimuth: ArrayLike, elevation: ArrayLike
) -> Array:
    """Return the cross-polar or the co-polar gain in dBi, in an array of directions."""
    gain = antenna.cross_polar_gain if cross_polar else antenna.gain
    return np.asarray(gain(azimuth, elevation))


class MaskOverlay:
    """A mask as it applies to one antenna. `options` are the keyword arguments of `check`."""

    def __init__(
        self, antenna: AntennaPattern, mask: AntennaPattern, options: Mapping[str, Any]
    ) -> None:
        self._antenna, self._mask = antenna, mask
        self._co_polar_only: bool = options["co_polar_only"]
        mask_rule = mask_rule_of(mask, options["as_drawn"])
        min_deg, max_deg = options["min_angle_deg"], options["max_angle_deg"]
        self._co_polar = Comparison(
            antenna, mask, False, options["rule"], min_deg, max_deg, mask_rule, None, ""
        )
        # This is None if the check is not restricted to one plane.
        self._only_plane = mask_rule.plane if options["cut"] == "both" else options["cut"]
        self.shift_db = self._co_polar.shift_db
        """The amount by which a relative mask is raised to meet the antenna's peak gain."""

    def limit_dbi(self, cross_polar: bool, azimuth: ArrayLike, elevation: ArrayLike) -> Array:
        """Return the highest gain that the mask allows in each direction."""
        return polarized_gain(self._mask, cross_polar, azimuth, elevation) + self.shift_db

    def is_checked(self, cut: BeamCut, cross_polar: bool, angles: Array) -> NDArray[np.bool_]:
        """Return whether the check covers each angle along a cut."""
        return np.isfinite(self._margins_db(cut, cross_polar, angles))

    def is_exceeded(self, cut: BeamCut, cross_polar: bool, angles: Array) -> NDArray[np.bool_]:
        """Return whether the antenna is over the mask at each angle that the check covers."""
        return self._margins_db(cut, cross_polar, angles) < -TOLERANCE_DB

    def excess_on_sphere_db(self, azimuth: Array, elevation: Array) -> Array | None:
        """Return the co-polar gain above the mask in each direction, or NaN where it is not above.

        Return None if the check covers only cuts, and not the whole sphere.
        """
        covers_sphere = has_data_between_cuts(self._antenna) or can_estimate_between_cuts(
            self._co_polar
        )
        if self._only_plane or not covers_sphere:
            return None
        excess_db = self._co_polar.excess_db(azimuth, elevation)
        return np.where(excess_db > TOLERANCE_DB, excess_db, np.nan)

    def _margins_db(self, cut: BeamCut, cross_polar: bool, angles: Array) -> Array:
        """Return the margin below the mask at each angle, or infinity where it is not checked."""
        both_have_cross_polar = self._antenna.has_cross_polar and self._mask.has_cross_polar
        skips_polarization = cross_polar and (self._co_polar_only or not both_have_cross_polar)
        skips_plane = self._only_plane not in (cut.plane, None)
        if skips_polarization or skips_plane:
            return np.full(angles.shape, np.inf)
        comparison = self._co_polar._replace(cross_polar=cross_polar)
        extent = compared_extent(comparison, cut.plane)
        return comparison.margins(cut, wrap_angle(angles), extent)[0]

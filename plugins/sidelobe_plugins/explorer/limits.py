"""A mask as `check` applies it to one antenna: at which level, and in which directions."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sidelobe import AntennaPattern, Array
from sidelobe.geometry import wrap_angle
from sidelobe_plugins.analysis.allowances import TOLERANCE_DB
from sidelobe_plugins.analysis.comparison import Comparison, rule_of
from sidelobe_plugins.analysis.cuts import BeamCut
from sidelobe_plugins.analysis.gaps import compared_extent, has_estimates
from sidelobe_plugins.pattern_files.data_coverage import has_data_between_cuts


def gains_of(antenna: Any, is_cross: bool, *directions: Any) -> Array:
    """Of a pattern or a station, in one polarization."""
    gains: Array = (antenna.cross_polar_gain if is_cross else antenna.gain)(*directions)
    return gains


class Limit:
    """`options` are the keywords of `check`."""

    def __init__(
        self, antenna: AntennaPattern, mask: AntennaPattern, options: Mapping[str, Any]
    ) -> None:
        self._antenna, self._mask, self._options = antenna, mask, options
        rule = rule_of(mask, options["as_drawn"])
        low, high = options["min_angle_deg"], options["max_angle_deg"]
        self._co_polar = Comparison(
            antenna, mask, False, options["rule"], low, high, rule, None, ""
        )
        self._only = rule.plane if options["cut"] == "both" else options["cut"]
        self.shift_db = self._co_polar.shift_db

    def allowed(self, is_cross: bool, *directions: Any) -> Array:
        """The mask's gain, moved to the antenna's peak if its rule is relative."""
        return gains_of(self._mask, is_cross, *directions) + self.shift_db

    def is_checked(self, cut: BeamCut, is_cross: bool, angles: Array) -> Any:
        """Which angles along a cut count."""
        return np.isfinite(self._margins(cut, is_cross, angles))

    def is_exceeded(self, cut: BeamCut, is_cross: bool, angles: Array) -> Any:
        """Which of those are over the mask."""
        return self._margins(cut, is_cross, angles) < -TOLERANCE_DB

    def excess_on_sphere(self, azimuth: Array, elevation: Array) -> Array | None:
        """Co-polar, and NaN where there is none. None if only cuts are checked."""
        has_sphere = has_data_between_cuts(self._antenna) or has_estimates(self._co_polar)
        if self._only or not has_sphere:
            return None
        excess = self._co_polar.excess_db(azimuth, elevation)
        return np.where(excess > TOLERANCE_DB, excess, np.nan)

    def _margins(self, cut: BeamCut, is_cross: bool, angles: Array) -> Array:
        has_both = self._antenna.has_cross_polar and self._mask.has_cross_polar
        is_left_out = is_cross and (self._options["co_polar_only"] or not has_both)
        if is_left_out or self._only not in (cut.plane, None):
            return np.full(angles.shape, np.inf)
        comparison = self._co_polar._replace(cross_polar=is_cross)
        return comparison.margins(cut, wrap_angle(angles), compared_extent(comparison, cut.plane))[
            0
        ]

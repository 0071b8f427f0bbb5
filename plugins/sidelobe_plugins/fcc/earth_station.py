"""The `fcc-25-209` pattern: the FCC's mask for transmitting earth stations, 47 CFR 25.209."""

import math
from typing import Literal

import sidelobe
from sidelobe import Array, parameter
from sidelobe.toolkit import (
    CurvePattern,
    Dish,
    Mask,
    MaskRule,
    Piecewise,
    Standing,
    beyond,
    higher,
    log10,
    log_slope,
    lower,
    up_to,
)
from sidelobe_plugins._shared import keywords, masks

# The off-axis angles at which the co-polar and the cross-polar limit start, by plane and band.
_STARTS_DEG = {
    "tangent": {"other": (1.5, 1.8), "ku": (1.5, 1.8), "ka": (2.0, 2.0)},
    "perpendicular": {"other": (3.0, 3.0), "ku": (3.0, 3.0), "ka": (3.5, 2.0)},
}
_UPLINKS_GHZ = {(14, 14.5): "ku", (24.75, 25.25): "ka", (27.5, 30): "ka"}


class EarthStation(Dish, CurvePattern, Mask):
    """FCC mask for an earth station that transmits to a geostationary satellite.

    Choose this pattern to compare a measured dish with the rule of the United States, or for a
    licensed earth station whose real pattern is not known. A mask is a limit and not an
    average, so a sum over many antennas overstates the interference.

    Equations
    ---------
        G    co-polar gain in dBi
        Gx   cross-polar gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi
        r    diameter_wavelengths, which is diameter_m divided by the wavelength
        F    gain of f699 at ψ for the same G0 and r, by its equations for 1 to 70 GHz

        Angles are in degrees, and log is to base 10. Where several lines could apply, use the
        first.

        If only one of G0 and r is given, the other follows from G0 = 20 log r + 7.7.

        If plane is tangent:
            ψ1, ψx = 2, 2            if band is ka
                   = 1.5, 1.8        otherwise
            E(x)   = 29 − 25 log x   for ψ1 ≤ x ≤ 7
                   = 8               for 7 < x ≤ 9.2
            If band is other:
                E(x) = 32 − 25 log x   for 9.2 < x ≤ 48
                     = −10             for 48 < x ≤ 180
            If band is ku or band is ka:
                E(x) = 32 − 25 log x   for 9.2 < x ≤ 19.1
                     = 0               for 19.1 < x ≤ 180
            G = max(F, E(ψ1))   for 0 ≤ ψ < ψ1
              = E(ψ)            for ψ1 ≤ ψ ≤ 180

        If plane is perpendicular:
            ψ1, ψx = 3.5, 2   if band is ka
                   = 3, 3     otherwise
            If band is other:
                E(x) = 32 − 25 log x   for ψ1 ≤ x ≤ 48
                     = −10             for 48 < x ≤ 180
            If band is ku:
                E(x) = 32 − 25 log x   for ψ1 ≤ x ≤ 19.1
                     = 0               for 19.1 < x ≤ 180
            If band is ka:
                E(x) = 32 − 25 log x   for ψ1 ≤ x ≤ 7
                     = 10.9            for 7 < x ≤ 9.2
                     = 35 − 25 log x   for 9.2 < x ≤ 19.1
                     = 3               for 19.1 < x ≤ 180
            G = max(F, E(ψ1))   for 0 ≤ ψ ≤ ψ1
              = E(ψ)            for ψ1 < ψ ≤ 180

        Gx = min(G, 19 − 25 log(min(max(ψ, ψx), 7)))

        The rule gives no co-polar limit nearer to boresight than ψ1, and gives a cross-polar
        limit only for ψx < ψ ≤ 7. The gains outside these ranges are Sidelobe's addition.
        Sidelobe uses the curve of the chosen plane in every plane.
    """

    name = "fcc-25-209"
    reference = "47 CFR 25.209(a) and (b)"
    standing = Standing(
        "text",
        "the rule's text as amended to 2016; (a)(1) and (a)(2) also as of September 2024",
        kind="earth station",
        keywords=(
            *keywords.GEOSTATIONARY_EARTH_STATION,
            "VSAT",
            "ESIM",
            "earth station in motion",
            "uplink",
            "Part 25",
            "compliance",
            "USA",
            "United States",
            "C-band",
            "Ku-band",
            "Ka-band",
        ),
    )
    validity = f"The rule sets limits in two planes only. {masks.AGGREGATION_NOTE}"
    departures = (
        f"The chosen plane is turned about boresight. {masks.NEAR_AXIS_NOTE} The cross-polar "
        "limit, which ends at 7°, holds its end values. The rule's allowances are not in the gain; "
        "a mask check applies them."
    )
    examples = (
        {"diameter_m": 1.2, "frequency_ghz": 14.25, "band": "ku"},
        {"diameter_m": 0.75, "frequency_ghz": 29.5, "band": "ka", "plane": "perpendicular"},
    )

    band: Literal["other", "ku", "ka"] = parameter(
        "The band of the rule: ku is the conventional Ku-band, ka is 24.75-25.25 and 27.5-30 GHz, "
        "and other is any other band."
    )
    plane: Literal["tangent", "perpendicular"] = parameter(
        "Whether to use the limit for the plane that is tangent or perpendicular to the "
        "geostationary arc. A mask check assumes that the arc lies in the azimuth plane.",
        default="tangent",
    )

    def prepare(self) -> None:
        """Build the co-polar and cross-polar limits, and the rule by which a check applies them."""
        super().prepare()
        for (low, high), band in _UPLINKS_GHZ.items():
            if low <= (self.frequency_ghz or 0) <= high and band != self.band:
                self.warn(
                    f"band is {self.band}, but {self.frequency_ghz:g} GHz lies in {band}; "
                    "check band and frequency_ghz",
                    parameter="band",
                )
        is_tangent = self.plane == "tangent"
        start, cross_start = _STARTS_DEG[self.plane][self.band]
        if not is_tangent:  # in this plane the rule excludes the starting angle itself
            start = math.nextafter(start, math.inf)
        g0 = self.max_gain_dbi
        co_polar = masks.fill_near_axis(g0, self.diameter_wavelengths, self._envelope(), start)

        def cross_polar(psi: Array) -> Array:
            return lower(co_polar(psi), 19 - 25 * log10(lower(higher(psi, cross_start), 7.0)))

        self.use_curves(g0, co_polar, Piecewise(beyond(cross_polar)))
        self.rule = MaskRule(
            from_deg=start,
            cross_polar_deg=(math.nextafter(cross_start, math.inf), 7),
            plane="azimuth" if is_tangent else "elevation",
            allowed_excess_db=3 if is_tangent else 6,
            allowance_from_deg=7 if is_tangent else 3,
            spillover_excess_db=6,
        )

    def _envelope(self) -> Piecewise:
        """Return the co-polar limit in dBi for the chosen band and plane."""
        near = [up_to(7, log_slope(29, 25)), up_to(9.2, 8)] if self.plane == "tangent" else []
        if self.band == "other":
            return Piecewise(*near, up_to(48, log_slope(32, 25)), beyond(-10))
        if self.band == "ku" or self.plane == "tangent":
            return Piecewise(*near, up_to(19.1, log_slope(32, 25)), beyond(0))
        return Piecewise(
            up_to(7, log_slope(32, 25)), up_to(9.2, 10.9), up_to(19.1, log_slope(35, 25)), beyond(3)
        )


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [EarthStation]

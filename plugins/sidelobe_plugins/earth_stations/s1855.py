"""The `s1855` pattern: the mask for a round or elliptical earth-station dish in ITU-R S.1855.

The mask depends on the angle α between the plane of a direction and the geostationary arc. That
angle enters the equations as sin²α, which is called `sine_squared`.
"""

import numpy as np

import sidelobe
from sidelobe import Array, Diagnostic, ParameterError, parameter
from sidelobe.toolkit import (
    Dish,
    Mask,
    MaskRule,
    Piecewise,
    Standing,
    beyond,
    higher,
    log_slope,
    lower,
    off_axis_angle,
    plane_angle,
    polyline,
    sin_deg,
    up_to,
    warn_outside,
)
from sidelobe_plugins._shared import keywords, masks
from sidelobe_plugins._shared.dish_curves import f699_curve


class S1855(Dish, Mask):
    """Earth station with a round or elliptical aperture, for geostationary satellites.

    Choose this pattern in place of ``s465`` for a small or an elliptical dish, such as a VSAT.
    Give the size as the equivalent diameter, which is the diameter of a circle with the same
    area. The geostationary arc lies in the azimuth plane of the antenna.

    Equations
    ---------
        G    gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        α    angle around boresight, from 0 to 360: 0 is to the right and 90 is above
        G0   max_gain_dbi
        r    diameter_wavelengths, which is diameter_m divided by the wavelength
        f    frequency_ghz
        D    gso_diameter_m
        F    gain of f699 at ψ for the same G0 and r, by its equations for 1 to 70 GHz

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        If only one of G0 and r is given, the other follows from G0 = 20 log r + 7.7.

        If gso_diameter_m is given:
            w = D f/0.299792458
            K = (w/r)²
            d = (w/K)/√(sin² α + (cos(α)/K)²)
            e = 3 sin² α
        Otherwise:
            d, e = r, 0

        ψ0 = max(15.85 d^−0.6, 118 d^−1.06)
        ψ1 = min(ψ0, 2.5)   if receiving is true
           = ψ0             if receiving is false

        E(x) = 29 + e − 25 log x       for x ≤ 7
             = 7.9 + e (9.2 − x)/2.2   for 7 < x ≤ 9.2
        If r ≥ 46.8:
            E(x) = 32 − 25 log x   for 9.2 < x ≤ 48
                 = −10             for 48 < x ≤ 180
        If r < 46.8:
            E(x) = 32 − 25 log x   for 9.2 < x ≤ 30.2
                 = −5              for 30.2 < x ≤ 70
                 = 0               for 70 < x ≤ 180

        G = max(F, E(ψ1))   for 0 ≤ ψ < ψ1
          = E(ψ)            for ψ1 ≤ ψ ≤ 180

        The source gives no gain for ψ < ψ1. The first line of G is Sidelobe's addition.
    """

    name = "s1855"
    reference = "ITU-R S.1855-0"
    standing = Standing(
        "text",
        "the S.1855-0 text",
        kind="earth station",
        bands_ghz=[(2, 31)],
        keywords=(
            *keywords.GEOSTATIONARY_EARTH_STATION,
            "VSAT",
            "mask",
            "C-band",
            "Ku-band",
            "Ka-band",
        ),
    )
    validity = "2 to 31 GHz; D/λ of 15 or more in every plane."
    departures = masks.NEAR_AXIS_NOTE
    examples = (
        {"diameter_m": 0.75, "frequency_ghz": 14, "gso_diameter_m": 0.9},
        {"diameter_m": 0.6, "frequency_ghz": 12, "receiving": True},
    )

    gso_diameter_m: float | None = parameter(
        "The width of the dish along the geostationary arc, which lies in the azimuth plane. It "
        "needs frequency_ghz. If it is given, even for a round dish, the near side lobes are up "
        "to 3 dB higher away from the arc.",
        default=None,
        minimum=1e-6,
        maximum=1e6,
    )
    receiving: bool = parameter(
        "Whether the station receives. If so, the envelope starts no more than 2.5° from "
        "boresight (Note 7).",
        default=False,
    )

    def prepare(self) -> None:
        """Build the envelope along the arc, and find the width of the dish in that plane."""
        super().prepare()
        warn_outside(self, "frequency_ghz", 2, 31)
        g0, r = self.max_gain_dbi, self.diameter_wavelengths
        self._arc_wavelengths, self._off_arc_db = r, 0.0
        if self.gso_diameter_m is not None:
            if self.frequency_ghz is None:
                message = "gso_diameter_m needs frequency_ghz, to find the width in wavelengths"
                raise ParameterError(Diagnostic("missing-key", message, ("frequency_ghz",)))
            wavelength = float(sidelobe.formulas.wavelength_m(self.frequency_ghz))
            self._arc_wavelengths, self._off_arc_db = self.gso_diameter_m / wavelength, 3.0
        narrowest = min(self._arc_wavelengths, r * r / self._arc_wavelengths)
        if narrowest < 15 - 1e-9:
            size = "diameter_wavelengths" if self.gso_diameter_m is None else "gso_diameter_m"
            self.warn(
                f"D/λ is {narrowest:.4g} in one plane, but S.1855 needs 15 or more in every plane",
                parameter=size,
            )
        far = [up_to(48, log_slope(32, 25)), beyond(-10)]
        if r < 46.8:
            far = [up_to(30.2, log_slope(32, 25)), up_to(70, -5), beyond(0)]
        self._on_arc_curve = Piecewise(up_to(7, log_slope(29, 25)), up_to(9.2, 7.9), *far)
        self._off_arc_share = polyline([(7, 1), (9.2, 0)])
        self._near_axis_curve = f699_curve(g0, r, large=r > 100)
        sines_squared = np.linspace(0, 1, 201)
        first_limits_dbi = self._envelope(self._start_deg(sines_squared), sines_squared)
        masks.check_sidelobe_gain(
            g0, max(first_limits_dbi.max(), self._on_arc_curve(180.0), self._near_axis_curve(180.0))
        )
        self.peak_gain_dbi = g0
        self.rule = MaskRule(from_deg=lambda alpha: self._start_deg(sin_deg(alpha) ** 2))

    def _start_deg(self, sine_squared: Array) -> Array:
        """Compute the off-axis angle at which the mask starts, from D/λ in the given plane."""
        axis_ratio = (self._arc_wavelengths / self.diameter_wavelengths) ** 2
        d_over_lambda = self._arc_wavelengths / np.sqrt(
            axis_ratio * axis_ratio * sine_squared + abs(1 - sine_squared)
        )
        return lower(
            higher(15.85 * d_over_lambda**-0.6, 118 * d_over_lambda**-1.06),
            2.5 if self.receiving else 180.0,
        )

    def _envelope(self, psi: Array, sine_squared: Array) -> Array:
        """Compute the limit in dBi: the curve along the arc, plus the allowance away from it."""
        return self._on_arc_curve(psi) + self._off_arc_db * sine_squared * self._off_arc_share(psi)

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        psi = off_axis_angle(azimuth_deg, elevation_deg)
        sine_squared = sin_deg(plane_angle(azimuth_deg, elevation_deg)) ** 2
        start = self._start_deg(sine_squared)
        envelope = self._envelope(higher(psi, start), sine_squared)
        return np.where(psi < start, higher(self._near_axis_curve(psi), envelope), envelope)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [S1855]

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
from sidelobe_plugins._shared import masks
from sidelobe_plugins._shared.dish_curves import f699_curve


class S1855(Dish, Mask):
    """Earth station with a round or elliptical aperture, for geostationary satellites.

    The dish size is the equivalent diameter.
    """

    name = "s1855"
    reference = "ITU-R S.1855-0"
    standing = Standing("text", "the S.1855-0 text", kind="earth station", bands_ghz=[(2, 31)])
    validity = "2 to 31 GHz; D/λ of 15 or more in every plane."
    departures = masks.NEAR_AXIS_NOTE
    examples = (
        {"diameter_m": 0.75, "frequency_ghz": 14, "gso_diameter_m": 0.9},
        {"diameter_m": 0.6, "frequency_ghz": 12, "receiving": True},
    )

    gso_diameter_m: float | None = parameter(
        "Width along the geostationary arc, which lies in the azimuth plane; needs frequency_ghz. "
        "Giving it, even for a round dish, allows 3 dB more away from the arc.",
        default=None,
        minimum=1e-6,
        maximum=1e6,
    )
    receiving: bool = parameter("Start the envelope at 2.5° at the most (Note 7).", default=False)

    def prepare(self) -> None:
        """Build the envelope along the arc, and find the width of the dish in that plane."""
        super().prepare()
        warn_outside(self, "frequency_ghz", 2, 31)
        g0, r = self.max_gain_dbi, self.diameter_wavelengths
        self._arc_wavelengths, self._off_arc_db = r, 0.0
        if self.gso_diameter_m is not None:
            if self.frequency_ghz is None:
                message = "gso_diameter_m needs frequency_ghz"
                raise ParameterError(Diagnostic("missing-key", message, ("frequency_ghz",)))
            wavelength = float(sidelobe.formulas.wavelength_m(self.frequency_ghz))
            self._arc_wavelengths, self._off_arc_db = self.gso_diameter_m / wavelength, 3.0
        narrowest = min(self._arc_wavelengths, r * r / self._arc_wavelengths)
        if narrowest < 15 - 1e-9:
            size = "diameter_wavelengths" if self.gso_diameter_m is None else "gso_diameter_m"
            self.warn(f"D/λ is {narrowest:.4g} in one plane, under the source's 15", parameter=size)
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

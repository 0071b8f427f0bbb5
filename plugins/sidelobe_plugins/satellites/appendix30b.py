"""The `ap30b-satellite` pattern: the elliptical satellite beam of Appendix 30B."""

import numpy as np

import sidelobe
from sidelobe import Array
from sidelobe.toolkit import (
    Piecewise,
    Standing,
    beamwidth_parameter,
    beyond,
    gain_parameter,
    higher,
    log10,
    log_slope,
    lower,
    off_axis_angle,
    parabola,
    up_to,
)
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins._shared.masks import check_sidelobe_gain
from sidelobe_plugins.satellites._elliptical import EllipticalBeam


class Appendix30B(EllipticalBeam):
    """Elliptical beam of the fixed-satellite plan, and of Region 2's broadcasting plans.

    Choose this pattern for a satellite in the plan of Appendix 30B, or in the Region 2 plans of
    Appendices 30 and 30A. Give ``beamlet_deg`` for a beam with fast roll-off. The wider axis of
    the beam lies in the azimuth plane. Roll the station to turn it.

    Equations
    ---------
        G    co-polar gain in dBi
        Gx   cross-polar gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        α    angle around boresight, from 0 to 360: 0 is to the right and 90 is above
        G0   max_gain_dbi
        B1   beamwidth_deg, in the azimuth plane
        B2   minor_beamwidth_deg, in the elevation plane
        w    beamlet_deg

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        If max_gain_dbi is not given:
            G0 = 44.45 − 10 log(B1 B2)

        B = 1/√((cos(α)/B1)² + (sin(α)/B2)²)
        x = ψ/B

        If beamlet_deg is not given:
            C = −12 x²           for 0 ≤ x ≤ 1.45
              = −22 − 20 log x   for x > 1.45
        If beamlet_deg is given:
            s = (B − w)/2
            C = −12 x²             for 0 ≤ x ≤ 0.5
              = −12 ((ψ − s)/w)²   for 0.5 < x ≤ (s + 1.45 w)/B
              = −25.23             for (s + 1.45 w)/B < x ≤ 1.45
              = −22 − 20 log x     for x > 1.45

        G  = max(G0 + C, 0)
        Gx = max(G0 + min(C, −30), 0)

        Appendix 30B has no cross-polar curve. Gx is from Appendix 30.
    """

    name = "ap30b-satellite"
    reference = "Radio Regulations Appendix 30B (2001)"
    standing = Standing(
        "second-hand",
        f"{sources.ITU_MANUAL}; the elliptical gain on Resolution 553 (WRC-15)",
        kind="satellite",
        bands_ghz=sorted([*sources.AP30B_BANDS_GHZ, (12.2, 12.7), (17.3, 17.8)]),
        keywords=(*keywords.GEOSTATIONARY_SATELLITE, "FSS", "BSS", "allotment"),
    )
    departures = "The cross-polar curve is Appendix 30's; Appendix 30B has none."
    examples = (
        {"beamwidth_deg": 4, "minor_beamwidth_deg": 2},
        {"beamwidth_deg": 3, "minor_beamwidth_deg": 1.6, "beamlet_deg": 0.8},
    )

    max_gain_dbi: float = gain_parameter(
        "The maximum gain G0. Default: 44.45 - 10 log(B1 B2), from the two beamwidths.",
        default=lambda beam: 44.45 - 10 * log10(beam.beamwidth_deg * beam.minor_beamwidth_deg),
    )
    beamlet_deg: float | None = beamwidth_parameter(
        "The width w of one of the narrow beams that form a shaped beam. Give it to select fast "
        "roll-off.",
        default=None,
    )

    def prepare(self) -> None:
        """Build the relative curve as a function of x = ψ/beamwidth."""
        super().prepare()
        check_sidelobe_gain(self.max_gain_dbi, 0)
        near = [up_to(1.45, parabola(0, 12))]
        if self.beamlet_deg is not None:
            if self.beamlet_deg > self.minor_beamwidth_deg:
                raise sidelobe.ParameterError(
                    f"beamlet_deg is {self.beamlet_deg:g}, but must not exceed the narrower "
                    f"beamwidth, which is {self.minor_beamwidth_deg:g}",
                    parameter="beamlet_deg",
                )
            near = [up_to(0.5, parabola(0, 12)), up_to(1.45, -25.23)]
        self._curve = Piecewise(*near, beyond(log_slope(-22, 20)))
        self.peak_gain_dbi = self.max_gain_dbi

    def _relative_db(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Compute the co-polar level in dB relative to the peak, with any fast roll-off."""
        psi = off_axis_angle(azimuth_deg, elevation_deg)
        width, beamlet = self._width_deg(azimuth_deg, elevation_deg), self.beamlet_deg
        x = psi / width
        if beamlet is None:
            return self._curve(x)
        roll_off_origin = (width - beamlet) / 2
        is_roll_off = (x > 0.5) & (psi <= roll_off_origin + 1.45 * beamlet)
        return np.where(is_roll_off, -12 * ((psi - roll_off_origin) / beamlet) ** 2, self._curve(x))

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        return higher(self.max_gain_dbi + self._relative_db(azimuth_deg, elevation_deg), 0.0)

    def cross_polar_formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the cross-polar gain in dBi."""
        relative = lower(self._relative_db(azimuth_deg, elevation_deg), -30.0)
        return higher(self.max_gain_dbi + relative, 0.0)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Appendix30B]

"""The base class of the two satellite transmitting patterns of Radio Regulations Appendix 30."""

from math import log10

from sidelobe.toolkit import (
    CurvePattern,
    Piecewise,
    beamwidth_parameter,
    beyond,
    gain_parameter,
    higher,
)


class Satellite(CurvePattern):
    """A circular satellite beam whose gain never falls below 0 dBi."""

    validity = "Both curves stop at 0 dBi, as in the ITU texts."

    beamwidth_deg: float = beamwidth_parameter("The full 3 dB beamwidth B.")
    max_gain_dbi: float = gain_parameter(
        "The maximum gain G0. Default: 44.45 - 20 log B, from the beamwidth.",
        default=lambda beam: 44.45 - 20 * log10(beam.beamwidth_deg),
    )

    def use_relative_curves(self, co_polar: Piecewise, cross_polar: Piecewise) -> None:
        """Set the curves, given in dB relative to G0 as functions of x = ψ/beamwidth."""
        g0 = self.max_gain_dbi
        self.use_curves(
            g0,
            Piecewise(beyond(lambda x: higher(g0 + co_polar(x), 0.0))),
            Piecewise(beyond(lambda x: higher(g0 + cross_polar(x), 0.0))),
            unit_deg=self.beamwidth_deg,
        )

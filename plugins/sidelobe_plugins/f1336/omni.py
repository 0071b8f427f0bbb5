"""The `f1336-omni` pattern: an omnidirectional antenna, from ITU-R F.1336-5, recommends 2."""

from math import sqrt
from typing import Literal

import sidelobe
from sidelobe import Array, Diagnostic, parameter
from sidelobe.toolkit import (
    Piecewise,
    Standing,
    beamwidth_parameter,
    below,
    beyond,
    frequency_parameter,
    gain_parameter,
    log10,
    parabola,
    warn_outside,
)
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins._shared.dish_curves import ripple_db
from sidelobe_plugins.f1336 import _common


def _default_k(omni: "Omni") -> float:
    """Choose the side-lobe factor k from the performance and the frequency."""
    if omni.performance == "improved":
        return 0.0
    if omni.frequency_ghz is None:
        message = (
            "a typical antenna needs k or frequency_ghz: k is 0.7 up to 3 GHz and 0 above, "
            "which moves the far side lobes by 10 dB or more"
        )
        raise sidelobe.ParameterError(Diagnostic("missing-key", message, ("frequency_ghz",)))
    return 0.7 if omni.frequency_ghz <= 3 else 0.0


def _default_beamwidth(omni: "Omni") -> float:
    """Estimate the elevation beamwidth in degrees from the gain, by (1b) or (5b)."""
    if omni.beamwidth_formula == "annex1":
        return _common.annex1_beamwidth(omni.max_gain_dbi)
    return _common.check_beamwidth_estimate(omni, 107.6 * 10 ** (-0.1 * omni.max_gain_dbi))


class Omni(sidelobe.AntennaPattern):
    """Omnidirectional antenna, 400 MHz to 70 GHz.

    Choose this pattern for a base station that radiates equally in all azimuths, when you know
    its gain but have no measured pattern. Peak side lobes suit one interferer, and average side
    lobes suit many.

    The statistical side lobes are for a few interferers against many stations. Annex 4 warns
    against summing many interferers with them.

    Equations
    ---------
        G    gain in dBi
        θ    elevation, from −90 to 90
        G0   max_gain_dbi
        θ3   elevation_beamwidth_deg
        β    electrical_downtilt_deg
        f    frequency_ghz
        k    k, the side-lobe factor

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        If k is not given:
            k = 0.7   if performance is typical and f ≤ 3
              = 0     otherwise
        If elevation_beamwidth_deg is not given:
            θ3 = 107.6 · 10^(−0.1 G0)   if beamwidth_formula is recommends
               = 1/(a² − 0.818)         if beamwidth_formula is annex1
            a  = (10^(0.1 G0) + 172.4)/191

        s  = θ + β
        t  = 90 s/(90 + β)   for s ≥ 0
           = 90 s/(90 − β)   for s < 0
        x  = |t|/θ3
        x4 = √(1 − log(k + 1)/1.2)
        x5 = √(1.25 − log(k + 1)/1.2)

        If sidelobes is average:
            G = G0 − 12 x²                     for 0 ≤ x < 1
              = G0 − 15 + 10 log(k + 1)        for 1 ≤ x < x5
              = G0 − 15 + 10 log(x^−1.5 + k)   for x ≥ x5
        Otherwise:
            G = G0 − 12 x²                         for 0 ≤ x < x4
              = G0 − 12 + 10 log(k + 1) + F        for x4 ≤ x < 1
              = G0 − 12 + 10 log(x^−1.5 + k) + F   for x ≥ 1
            F = 0                                  if sidelobes is peak
              = 10 log(0.9 sin²(135 x) + 0.1)      if sidelobes is statistical
    """

    name = "f1336-omni"
    reference = "ITU-R F.1336-5, recommends 2, (1a) to (1e); Annex 1, (5b); Annex 4, (39a)"
    standing = Standing(
        "text",
        sources.F1336_SCAN,
        kind="base station",
        bands_ghz=[(0.4, 70)],
        keywords=(
            *keywords.WIRELESS_ACCESS,
            *keywords.WI_FI,
            "omni",
            "RLAN",
            "access point",
            "land mobile",
            "PMR",
            "collinear",
        ),
    )
    validity = "0.4 to 70 GHz; validated for 8 to 13 dBi; (1b) is meant for θ3 under 45°."
    examples = (
        {"max_gain_dbi": 10, "frequency_ghz": 2.4},
        {"max_gain_dbi": 11, "k": 0, "sidelobes": "average", "electrical_downtilt_deg": 3},
        {"max_gain_dbi": 12, "k": 0.7, "sidelobes": "statistical", "beamwidth_formula": "annex1"},
    )
    accepts_floats = True

    max_gain_dbi: float = gain_parameter()
    sidelobes: Literal["peak", "average", "statistical"] = parameter(
        "Choose peak side lobes (1a) for one interferer, average (1d) for many, or statistical "
        "(39a) for a few interferers against many stations.",
        default="peak",
    )
    performance: Literal["typical", "improved"] = parameter(
        "Whether the side lobes are typical or improved. This selects the default of k.",
        default="typical",
    )
    frequency_ghz: float | None = frequency_parameter(
        "The frequency, which selects the default of k for a typical antenna."
    )
    k: float = parameter(
        "The factor k, which raises the side lobes. Default: 0.7 for a typical antenna up to 3 "
        "GHz, and otherwise 0.",
        default=_default_k,
        minimum=0,
        maximum=14.8,  # above 10^1.2 - 1 the side lobes exceed G0
    )
    beamwidth_formula: Literal["recommends", "annex1"] = parameter(
        "The equation that estimates θ3 from the gain: recommends is (1b), and annex1 is (5b).",
        default="recommends",
    )
    elevation_beamwidth_deg: float = beamwidth_parameter(
        "The full 3 dB beamwidth θ3 in elevation. Default: estimated from the gain by "
        "beamwidth_formula.",
        default=_default_beamwidth,
    )
    electrical_downtilt_deg: float = _common.downtilt_parameter()

    def prepare(self) -> None:
        """Build the elevation curve as a function of x = |θ|/θ3."""
        warn_outside(self, "frequency_ghz", 0.4, 70)
        warn_outside(self, "max_gain_dbi", 8, 13)
        g0, k = self.max_gain_dbi, self.k
        if self.sidelobes == "average":
            level, main_end, plateau_end = g0 - 15, 1.0, sqrt(1.25 - log10(k + 1) / 1.2)
        else:
            level, main_end, plateau_end = g0 - 12, sqrt(1 - log10(k + 1) / 1.2), 1.0
        envelope = Piecewise(
            below(plateau_end, level + 10 * log10(k + 1)),
            beyond(lambda x: level + 10 * log10(x**-1.5 + k)),
        )
        side_lobes = envelope.lines
        if self.sidelobes == "statistical":
            side_lobes = [beyond(lambda x: envelope(x) + ripple_db(135 * x))]
        self._curve = Piecewise(below(main_end, parabola(g0, 12)), *side_lobes)
        self.peak_gain_dbi = g0

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        theta = _common.angle_from_beam(elevation_deg, self.electrical_downtilt_deg)
        return self._curve(theta / self.elevation_beamwidth_deg)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Omni]

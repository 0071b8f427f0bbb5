"""The `f1336-sector-above-6ghz` pattern, from ITU-R F.1336-5, recommends 3.2.

The gain is one curve of x, the off-axis angle divided by the beamwidth in the plane of the
direction. Behind the antenna, the azimuth beamwidth that is used changes gradually to a back
beamwidth, which sets the front-to-back ratio.
"""

from math import log10, pi
from typing import Literal

import numpy as np

import sidelobe
from sidelobe import Array, parameter
from sidelobe.toolkit import (
    Piecewise,
    Standing,
    below,
    beyond,
    higher,
    log_slope,
    parabola,
    sin_cos_deg,
    sin_deg,
    warn_outside,
)
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins.f1336 import _common


class SectorAbove6Ghz(_common.Sector):
    """Sector antenna with a fixed beam, 6 to about 70 GHz.

    Choose this pattern for the central station of a point-to-multipoint system. For an active
    antenna that steers its beam towards each user, choose ``m2101``.

    The Recommendation gives two different equations for the front half of the pattern, and
    ``form`` chooses between them. Equation (2d3), in the main text, has a step of several dB at
    90° off axis when φth is under 90°. Equation (50), in Annex 6, is continuous.

    Equations
    ---------
        G    gain in dBi
        φ    azimuth from boresight, from −180 to 180
        θ    elevation, from −90 to 90
        G0   max_gain_dbi
        φ3   azimuth_beamwidth_deg
        θ3   elevation_beamwidth_deg
        β    electrical_downtilt_deg
        FB   front_to_back_db

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        If elevation_beamwidth_deg is not given:
            θ3 = 31000 · 10^(−0.1 G0)/φ3
        If sidelobes is peak:
            e, D = 1, 12
        If sidelobes is average:
            e, D = 1.152, 15

        s   = θ + β
        t   = 90 s/(90 + β)   for s ≥ 0
            = 90 s/(90 − β)   for s < 0
        ψ   = arccos(cos φ cos t)
        α   = atan2(sin t, cos t sin φ)
        φth = e φ3

        B   = θ3                                  if front_to_back_db is not given
            = 180/10^((FB − D)/15)                otherwise
        w   = 0                                   for |φ| ≤ φth
            = 90 (|φ| − φth)/(180 − φth)          for |φ| > φth
        φ3m = 1/√((cos(w)/φ3)² + (sin(w)/B)²)
        P   = φ3                                  if form is recommends
            = φ3m                                 if form is annex6
        ψα  = 1/√((cos(α)/P)² + (sin(α)/θ3)²)     for 0 ≤ ψ ≤ 90
            = 1/√((cos(t)/φ3m)² + (sin(t)/θ3)²)   for 90 < ψ ≤ 180
        x   = ψ/ψα

        G = G0 − 12 x²          for 0 ≤ x < e
          = G0 − D − 15 log x   for x ≥ e
    """

    name = "f1336-sector-above-6ghz"
    reference = "ITU-R F.1336-5, recommends 3.2, (2d1) to (2f); Annex 6, (46) to (50)"
    standing = Standing(
        "text",
        sources.F1336_SCAN,
        kind="base station",
        bands_ghz=[(6, 70)],
        keywords=(
            *keywords.MILLIMETRE_WAVE,
            *keywords.WIRELESS_ACCESS,
            "hub",
            "LMDS",
            "5G",
            *keywords.CELL_SITE,
        ),
    )
    validity = "6 to about 70 GHz; (3a) is meant for φ3 up to about 120° and θ3 under 45°."
    departures = (
        "The available copy lacks (2f) and the exponent of (47). (2f) is restored by continuity. "
        "(47) is read so that the back gain is G0 - front_to_back_db."
    )
    examples = (
        {"max_gain_dbi": 17, "azimuth_beamwidth_deg": 60},
        {
            "max_gain_dbi": 16,
            "azimuth_beamwidth_deg": 90,
            "sidelobes": "average",
            "form": "annex6",
            "front_to_back_db": 35,
            "electrical_downtilt_deg": 4,
        },
    )

    sidelobes: Literal["peak", "average"] = parameter(
        "Choose peak side lobes for one interferer, and average side lobes for many.",
        default="peak",
    )
    form: Literal["recommends", "annex6"] = parameter(
        "The equation for the front half: recommends is (2d3), and annex6 is the continuous (50).",
        default="recommends",
    )
    front_to_back_db: float | None = parameter(
        "The front-to-back ratio, for equation (47). Default: the ratio that follows from θ3 by "
        "equation (46).",
        default=None,
        exclusiveMinimum=0,
        maximum=200,
    )

    def prepare(self) -> None:
        """Build the curve of x, and find the back beamwidth."""
        warn_outside(self, "frequency_ghz", 6, 70)
        main_lobe_end, drop_db = (1.0, 12) if self.sidelobes == "peak" else (1.152, 15)
        self._threshold_deg = main_lobe_end * self.azimuth_beamwidth_deg
        self._back_beamwidth_deg = self.elevation_beamwidth_deg
        if self.front_to_back_db is not None:
            min_ratio_db = drop_db + 15 * log10(main_lobe_end)
            if self.front_to_back_db < min_ratio_db:
                raise sidelobe.ParameterError(
                    f"front_to_back_db must be at least {min_ratio_db:.2f} "
                    f"for {self.sidelobes} side lobes",
                    parameter="front_to_back_db",
                )
            if self._threshold_deg >= 180:
                raise sidelobe.ParameterError(
                    "front_to_back_db cannot be met, because the main beam reaches the back; "
                    "leave it out, or reduce azimuth_beamwidth_deg",
                    parameter="front_to_back_db",
                )
            self._back_beamwidth_deg = 180 / 10 ** ((self.front_to_back_db - drop_db) / 15)
        g0 = self.peak_gain_dbi = self.max_gain_dbi
        self._curve = Piecewise(
            below(main_lobe_end, parabola(g0, 12)), beyond(log_slope(g0 - drop_db, 15))
        )

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        phi = np.abs(azimuth_deg)
        theta = _common.angle_from_beam(elevation_deg, self.electrical_downtilt_deg)
        sin_phi, cos_phi = sin_cos_deg(phi)
        sin_theta, cos_theta = sin_cos_deg(theta)
        sideways, upward = (cos_theta * sin_phi) ** 2, sin_theta**2
        psi = np.arctan2(np.sqrt(sideways + upward), cos_theta * cos_phi) * (180 / pi)
        # In the principal planes, use the given angle so that there is no rounding error.
        psi = np.where(theta == 0, phi, np.where(phi == 0, theta, psi))
        is_behind = phi > 90

        # The beamwidth toward each direction lies on an ellipse. Widths are kept as 1/width²,
        # because the equation of an ellipse is linear in that form.
        horizontal = self._inverse_square_azimuth_width(phi)
        if self.form == "recommends":
            horizontal = np.where(is_behind, horizontal, self.azimuth_beamwidth_deg**-2)
        across = np.where(is_behind, cos_theta**2, sideways)
        vertical = self.elevation_beamwidth_deg**-2
        ellipse = (across * horizontal + upward * vertical) / (across + upward + 1e-300)
        x = psi * np.sqrt(ellipse)
        # In the principal planes a plain quotient lands on the breakpoint exactly.
        x = np.where(phi == 0, theta / self.elevation_beamwidth_deg, x)
        x = np.where(
            (theta == 0) & (phi <= self._threshold_deg), phi / self.azimuth_beamwidth_deg, x
        )
        return self._curve(x)

    def _inverse_square_azimuth_width(self, phi: Array) -> Array | float:
        """Compute 1/φ3m², where φ3m is the modified azimuth beamwidth of (2d7)."""
        front, back = self.azimuth_beamwidth_deg**-2, self._back_beamwidth_deg**-2
        if self._threshold_deg >= 180:
            return front
        w = higher(phi - self._threshold_deg, 0.0) * (90 / (180 - self._threshold_deg))
        return front + sin_deg(w) ** 2 * (back - front)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [SectorAbove6Ghz]

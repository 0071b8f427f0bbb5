"""The base classes of satellite beams that have an elliptical cross-section."""

from collections.abc import Callable
from math import log10, sqrt

import numpy as np

import sidelobe
from sidelobe import Array, ParameterError
from sidelobe.toolkit import (
    Piecewise,
    beamwidth_parameter,
    beyond,
    gain_parameter,
    log_slope,
    off_axis_angle,
    plane_angle,
    sin_deg,
    up_to,
)
from sidelobe_plugins._shared.masks import check_sidelobe_gain


class EllipticalBeam(sidelobe.AntennaPattern):
    """A beam with a major and a minor beamwidth.

    The major axis lies in the azimuth plane. The roll of a station turns it.
    """

    beamwidth_deg: float = beamwidth_parameter(
        "The full 3 dB beamwidth B1 in the azimuth plane, which is the wider one."
    )
    minor_beamwidth_deg: float = beamwidth_parameter(
        "The full 3 dB beamwidth B2 in the elevation plane. Default: beamwidth_deg.",
        default=lambda beam: beam.beamwidth_deg,
    )

    def prepare(self) -> None:
        """Check the order of the two beamwidths, and store their ratio z."""
        if self.minor_beamwidth_deg > self.beamwidth_deg:
            raise ParameterError(
                f"minor_beamwidth_deg ({self.minor_beamwidth_deg:g}) is above beamwidth_deg "
                f"({self.beamwidth_deg:g}); swap them, and roll the station by 90°",
                parameter="minor_beamwidth_deg",
            )
        self._axis_ratio = self.beamwidth_deg / self.minor_beamwidth_deg

    def _width_deg(self, azimuth_deg: Array, elevation_deg: Array) -> Array | float:
        """Compute the beamwidth B in the plane that contains boresight and each direction."""
        if self._axis_ratio == 1:
            return self.beamwidth_deg
        sine = sin_deg(plane_angle(azimuth_deg, elevation_deg))
        width: Array = self.beamwidth_deg / np.sqrt(1 + (self._axis_ratio**2 - 1) * sine * sine)
        return width


class EllipticalEnvelope(EllipticalBeam):
    """The side-lobe envelope that S.672 and S.1528 both define for an elliptical beam.

    Its variable is u = 2ψ/B, the off-axis angle in half-beamwidths.
    """

    max_gain_dbi: float = gain_parameter()

    def use_lines(
        self, main_lobe: Callable[[Array], Array], level_db: float, k: float, far_dbi: float
    ) -> None:
        """Build the envelope. A subclass calls this from `prepare`.

        `main_lobe` gives the gain in dBi as a function of u. `level_db` is the near side-lobe level
        relative to the peak, and `far_dbi` is the far side-lobe gain. The main lobe ends at u =
        2.58 √(1 - k log z), where z is the ratio of the beamwidths.
        """
        g0, log_z = self.max_gain_dbi, log10(self._axis_ratio)
        if k * log_z >= 1:
            raise ParameterError(
                f"the ratio of the beamwidths is {self._axis_ratio:.4g}, but must be under "
                f"{10 ** (1 / k):.4g} for side lobes at {level_db:g} dB",
                parameter="minor_beamwidth_deg",
            )
        near_dbi = g0 + level_db
        self._back_dbi = max(15 + level_db + 0.25 * g0 + 5 * log_z, 0)
        check_sidelobe_gain(g0, max(near_dbi + 20 * log_z, far_dbi, self._back_dbi))
        self._slope_end = 6.32 * max(10 ** (0.04 * (near_dbi - far_dbi)), 1)
        self._curve = Piecewise(
            up_to(2.58 * sqrt(1 - k * log_z), main_lobe),
            up_to(3.16, near_dbi + 20 * log_z),
            up_to(6.32, near_dbi),
            up_to(self._slope_end, log_slope(near_dbi + 25 * log10(6.32), 25)),
            beyond(far_dbi),
        )
        self.peak_gain_dbi = g0

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        psi = off_axis_angle(azimuth_deg, elevation_deg)
        u = 2 * psi / self._width_deg(azimuth_deg, elevation_deg)
        return np.where((psi <= 90) | (u <= self._slope_end), self._curve(u), self._back_dbi)

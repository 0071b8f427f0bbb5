"""The base class of the ETSI sector envelopes, which depend only on azimuth."""

from sidelobe import Array
from sidelobe.toolkit import Mask, Piecewise, gain_parameter


class AzimuthMask(Mask):
    """A mask that is symmetric in azimuth, and the same at every elevation."""

    accepts_floats = True

    max_gain_dbi: float = gain_parameter()

    def use_azimuth_curves(self, co_polar: Piecewise, cross_polar: Piecewise) -> None:
        """Set the curves, in dBi against |azimuth|. The co-polar one must peak at G0."""
        self._co_curve, self._cross_curve = co_polar, cross_polar
        self.peak_gain_dbi = self.max_gain_dbi

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        return self._co_curve(abs(azimuth_deg))

    def cross_polar_formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the cross-polar gain in dBi."""
        return self._cross_curve(abs(azimuth_deg))

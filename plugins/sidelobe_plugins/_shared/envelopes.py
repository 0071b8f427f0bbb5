"""The base of every rotationally symmetric pattern that is a list of lines."""

import sidelobe
from sidelobe import Array
from sidelobe_plugins._shared.piecewise import Piecewise


class CurvePattern(sidelobe.AxisymmetricPattern):
    """A pattern whose `prepare` hands its lines to `use_curves`."""

    accepts_floats = True

    def use_curves(
        self,
        max_gain_dbi: float,
        co_polar: Piecewise,
        cross_polar: Piecewise | None = None,
        unit_deg: float = 1.0,
    ) -> None:
        """Adopt curves of ψ/`unit_deg`, unless the envelope would rise above its own gain."""
        self._co_curve, self._cross_curve, self._unit_deg = co_polar, cross_polar, unit_deg
        self.has_cross_polar = cross_polar is not None
        self.peak_gain_dbi = co_polar.maximum(180 / unit_deg)
        if self.peak_gain_dbi > max_gain_dbi + 1e-9:
            raise sidelobe.ParameterError(
                f"the side lobes would reach {self.peak_gain_dbi:.2f} dBi, above the maximum gain "
                f"of {max_gain_dbi:.2f} dBi; the gain is too low for this pattern and size"
            )

    def formula(self, angle_deg: Array) -> Array:
        gains: Array = self._co_curve(self._scaled(angle_deg))
        return gains

    def cross_polar_formula(self, angle_deg: Array) -> Array:
        assert self._cross_curve is not None
        gains: Array = self._cross_curve(self._scaled(angle_deg))
        return gains

    def _scaled(self, angle_deg: Array) -> Array:
        return angle_deg if self._unit_deg == 1.0 else angle_deg / self._unit_deg

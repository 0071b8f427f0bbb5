"""The base of every rotationally symmetric pattern that is a list of lines."""

from functools import cached_property

from sidelobe._base.errors import ParameterError, PluginError
from sidelobe._contracts.pattern import AxisymmetricPattern
from sidelobe._engine.inputs import Array
from sidelobe.toolkit._piecewise import Piecewise, highest


class CurvePattern(AxisymmetricPattern):
    """A pattern whose `prepare` hands its lines to `use_curves`."""

    accepts_floats = True

    _unit_deg = 1.0

    def use_curves(
        self,
        max_gain_dbi: float,
        co_polar: Piecewise,
        cross_polar: Piecewise | None = None,
        unit_deg: float = 1.0,
    ) -> None:
        """Adopt curves of ψ/`unit_deg`, unless a line starts or ends above the maximum gain."""
        self._co_curve, self._unit_deg = co_polar, unit_deg
        self.has_cross_polar = cross_polar is not None
        if cross_polar is not None:
            self._cross_curve = cross_polar
        if (reached := highest(co_polar, 180 / unit_deg, search=False)) > max_gain_dbi + 1e-9:
            raise ParameterError(
                f"the side lobes would reach {reached:.2f} dBi, above the maximum gain "
                f"of {max_gain_dbi:.2f} dBi; the gain is too low for this pattern and size"
            )

    @cached_property
    def _co_curve(self) -> Piecewise:
        raise PluginError(f"{type(self).__name__}.prepare() must call use_curves()")

    @cached_property
    def peak_gain_dbi(self) -> float:
        """The co-polar curve's maximum."""
        return highest(self._co_curve, 180 / self._unit_deg, search=True)

    def formula(self, angle_deg: Array) -> Array:
        return self._co_curve(angle_deg if self._unit_deg == 1 else angle_deg / self._unit_deg)

    def cross_polar_formula(self, angle_deg: Array) -> Array:
        return self._cross_curve(angle_deg if self._unit_deg == 1 else angle_deg / self._unit_deg)

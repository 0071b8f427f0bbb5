"""The `linear-array` pattern: a line of elements with a uniform, binomial or listed taper."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import numpy as np

import sidelobe
from sidelobe import Array, Diagnostic, ParameterError, parameter
from sidelobe.toolkit import Standing, cos_deg, uniform_array_power
from sidelobe_plugins.arrays._linear import (
    MAX_ELEMENTS,
    FourierSeries,
    LinearArray,
    array_gain_parameter,
)


def _default_elements(array: "TaperedArray") -> int:
    """Return the number of amplitudes that `taper` lists."""
    if isinstance(array.taper, str):
        message = "give elements, or list the amplitudes in taper"
        raise ParameterError(Diagnostic("missing-key", message, ("elements",)))
    return len(array.taper)


class TaperedArray(LinearArray):
    """Linear array with a uniform, binomial or listed taper.

    Choose this pattern for a line of evenly spaced elements whose amplitudes you know. The
    taper is the list of those amplitudes. For a planar array, choose ``m2101``.

    In Python, the pattern also has the exact ``weights``, ``directivity_dbi`` and
    ``beamwidth_deg``. With a uniform taper, it has ``estimated_beamwidth_deg`` and
    ``estimated_directivity_dbi`` too.

    Equations
    ---------
        G      gain in dBi
        φ      azimuth from boresight, from −180 to 180
        θ      elevation, from −90 to 90
        G0     max_gain_dbi
        N      elements
        d      spacing_wavelengths
        θs     steer_deg
        E      gain of element in this direction minus its peak gain; 0 dB if it is not given
        a(i)   taper, if it is a list: its i-th amplitude, counted from 1

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        x = d (sin θ − sin θs)         if axis is vertical
          = d (cos θ sin φ − sin θs)   if axis is horizontal

        w(i) = 1                        if taper is uniform
             = binomial(N − 1, i − 1)   if taper is binomial
             = a(i)                     otherwise

        binomial(n, i) is the binomial coefficient, n!/(i! (n − i)!).

        C = Σ[i = 1 … N] w(i) cos(360 i x)
        S = Σ[i = 1 … N] w(i) sin(360 i x)
        W = Σ[i = 1 … N] w(i)
        A = √(C² + S²)/W
        G = max(G0 + E + 20 log |A|, −200)

        If max_gain_dbi is not given, G0 is the directivity with isotropic elements, which is
        −10 log of the mean of A² over the sphere.
    """

    name = "linear-array"
    reference = "Array theory; the estimates are from Tables 5 and 6 of Ghanem (2016)"
    standing = Standing(
        "text",
        "array theory",
        kind="array",
        keywords=(
            "phased array",
            "ULA",
            "array factor",
            "beam steering",
            "beamforming",
            "broadside",
            "end-fire",
        ),
    )
    validity = "No mutual coupling. The estimates are for a broadside beam."
    examples = (
        {"elements": 8},
        {"elements": 7, "taper": "binomial", "steer_deg": -10, "spacing_wavelengths": 0.4},
        {"taper": [1, 2, 3, 2, 1], "axis": "horizontal", "element": {"pattern": "dipole"}},
    )

    taper: Literal["uniform", "binomial"] | Sequence[float] = parameter(
        "The amplitudes of the elements: uniform, binomial, or a list with one number for each "
        "element.",
        default="uniform",
    )
    elements: int = parameter(
        "The number of elements N. Default: the number of amplitudes that taper lists.",
        default=_default_elements,
        minimum=1,
        maximum=MAX_ELEMENTS,
    )
    max_gain_dbi: float = array_gain_parameter()

    def check_taper(self) -> None:
        """Check that a listed taper has one amplitude for each element, and none negative."""
        if isinstance(self.taper, str):
            return
        if len(self.taper) != self.elements:
            raise ParameterError(
                f"taper lists {len(self.taper)} amplitudes for {self.elements} elements",
                parameter="taper",
            )
        if min(self.taper) < 0 or max(self.taper) == 0:
            raise ParameterError(
                "the amplitudes in taper must be 0 or more, and not all 0", parameter="taper"
            )

    def prepare(self) -> None:
        """Warn if a grating lobe comes within 3 dB of the main lobe."""
        super().prepare()
        edge_turns = min(self._max_phase_step_turns(), 1.0)
        if (
            self.elements > 1
            and edge_turns > 0.5
            and self.power_factor(np.array([edge_turns]))[0] > 0.5
        ):
            self.warn(
                "a grating lobe comes within 3 dB of the main lobe; reduce spacing_wavelengths "
                "or steer_deg",
                parameter="spacing_wavelengths",
            )

    def excitations(self) -> Array:
        """Return the amplitude of each element, at any scale."""
        if self.taper == "uniform":
            return np.ones(self.elements)
        if self.taper == "binomial":
            # Logarithms, since the coefficients of a long array overflow.
            k = np.arange(1, self.elements)
            logs = np.concatenate([[0.0], np.cumsum(np.log((self.elements - k) / k))])
            amplitudes: Array = np.exp(logs - logs.max())
            return amplitudes
        return np.array(self.taper)

    @cached_property
    def _listed_taper_factor(self) -> FourierSeries:
        """The complex array factor of a listed taper, scaled to 1 at its peak."""
        return FourierSeries(self.weights / self.weights.sum())

    def power_factor(self, turns: Array) -> Array:
        """Return the squared array factor, in closed form where the taper has one."""
        if self.taper == "uniform":
            return uniform_array_power(self.elements, turns)
        if self.taper == "binomial":
            return abs(cos_deg(180 * turns)) ** (2 * self.elements - 2)
        factor = self._listed_taper_factor(turns)
        return factor.real**2 + factor.imag**2

    @property
    def estimated_beamwidth_deg(self) -> float | None:
        """The estimate 2.782/(Nπd) radians in degrees, or None if the taper is not uniform."""
        return self._uniform_beamwidth_deg() if self.taper == "uniform" else None

    @property
    def estimated_directivity_dbi(self) -> float | None:
        """The estimate 2Nd in dBi, or None if the taper is not uniform."""
        directivity = 2 * self.elements * self.spacing_wavelengths
        return 10 * math.log10(directivity) if self.taper == "uniform" else None


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [TaperedArray]

"""Size, gain and main lobe, which every reflector pattern has in common."""

import math
from collections.abc import Callable
from typing import Any

from sidelobe import ParameterError, formulas, parameter
from sidelobe_plugins._shared import declarations
from sidelobe_plugins._shared.envelopes import CurvePattern
from sidelobe_plugins._shared.piecewise import Line, below, parabola

_GAIN_OVER_SIZE_DB = 7.7


def gain_of_size(r: float) -> float:
    """G0 = 20 log(D/λ) + 7.7."""
    return 20 * math.log10(r) + _GAIN_OVER_SIZE_DB


def size_of_gain(g0: float) -> float:
    """The D/λ that `gain_of_size` maps to G0."""
    return math.pow(10, (g0 - _GAIN_OVER_SIZE_DB) / 20)


def aperture_gain(r: float, efficiency: float) -> float:
    """G0 = 10 log(η (π D/λ)²)."""
    return 10 * math.log10(efficiency * (math.pi * r) ** 2)


def main_lobe(g0: float, r: float) -> Callable[[Any], Any]:
    """M = G0 - 0.0025 (r ψ)²."""
    return parabola(g0, 0.0025 * r * r)


def main_lobe_end(g0: float, g1: float, r: float) -> float:
    """ψm, where the main lobe has fallen to the first side lobe G1."""
    if g0 < g1:
        raise ParameterError(
            f"gain and size do not fit: the maximum gain of {g0:.2f} dBi is below the first side "
            f"lobe, {g1:.2f} dBi for D/λ = {r:.4g}; such a dish has about {gain_of_size(r):.1f} dBi"
        )
    return 20 / r * math.sqrt(g0 - g1)


def near_lines(g0: float, g1: float, r: float, plateau_end: float) -> list[Line]:
    """The main lobe, then the first side lobe as a plateau."""
    return [below(main_lobe_end(g0, g1, r), main_lobe(g0, r)), below(plateau_end, g1)]


def _electrical_size(dish: "SizedDish") -> float:
    if dish.diameter_m is not None:
        if dish.frequency_ghz is None:
            raise ParameterError("diameter_m needs frequency_ghz; or give diameter_wavelengths")
        return float(dish.diameter_m / formulas.wavelength_m(dish.frequency_ghz))
    if not isinstance(dish, Dish):
        raise ParameterError("give diameter_m with frequency_ghz, or diameter_wavelengths")
    if dish.max_gain_dbi is None:
        raise ParameterError(
            "give max_gain_dbi, or diameter_m with frequency_ghz, or diameter_wavelengths"
        )
    return size_of_gain(dish.max_gain_dbi)


class SizedDish(CurvePattern):
    """A reflector that is described by its size."""

    diameter_m: float | None = parameter(
        "Diameter D; needs frequency_ghz.", default=None, exclusiveMinimum=0
    )
    frequency_ghz: float | None = declarations.frequency("Frequency.")
    diameter_wavelengths: float = parameter(
        "D/λ. Default: from diameter_m and frequency_ghz, or else from the gain if there is one.",
        default=_electrical_size,
        minimum=1e-3,
        maximum=1e7,
    )

    def prepare(self) -> None:
        if self.diameter_m is not None:
            r = _electrical_size(self)
            if not math.isclose(r, self.diameter_wavelengths, rel_tol=1e-9):
                raise ParameterError(
                    f"diameter_m gives D/λ = {r:.6g}, but diameter_wavelengths is "
                    f"{self.diameter_wavelengths:g}; give only one of them"
                )


class Dish(SizedDish):
    """A reflector that is described by its size, its gain or both."""

    max_gain_dbi: float = declarations.gain(
        "Maximum gain G0. Default: 20 log(D/λ) + 7.7.",
        default=lambda dish: gain_of_size(dish.diameter_wavelengths),
    )

    def prepare(self) -> None:
        super().prepare()
        limit = aperture_gain(self.diameter_wavelengths, 1.0)
        if self.max_gain_dbi > limit:
            self.warn(
                f"max_gain_dbi is {self.max_gain_dbi:g}, but an ideal aperture of this size "
                f"has only {limit:.1f} dBi"
            )

"""Size, gain and main lobe, which every reflector pattern has in common. r is D/λ."""

import math

from sidelobe import formulas
from sidelobe._base.errors import ParameterError
from sidelobe._contracts.parameters import parameter
from sidelobe._contracts.pattern import AntennaPattern
from sidelobe.toolkit._declarations import frequency_parameter, gain_parameter
from sidelobe.toolkit._lines import Line, Parabola, below, parabola

_GAIN_OVER_SIZE_DB = 7.7


def gain_of_size(r: float, efficiency: float | None = None) -> float:
    """G0 = 20 log r + 7.7; or with an efficiency, 10 log(η (πr)²)."""
    if efficiency is None:
        return 20 * math.log10(r) + _GAIN_OVER_SIZE_DB
    return 10 * math.log10(efficiency * (math.pi * r) ** 2)


def size_of_gain(g0: float, efficiency: float | None = None) -> float:
    """The r that `gain_of_size` maps to G0."""
    return math.pow(10, (g0 - gain_of_size(1, efficiency)) / 20)


def main_lobe(g0: float, r: float) -> Parabola:
    """The expression M = G0 - 0.0025 (r ψ)²."""
    return parabola(g0, 0.0025 * r * r)


def near_lines(g0: float, g1: float, r: float, plateau_end: float) -> list[Line]:
    """The main lobe until ψm, where it meets the first side lobe G1, and then G1 as a plateau."""
    if g0 < g1:
        raise ParameterError(
            f"gain and size do not fit: the maximum gain of {g0:.2f} dBi is below the first side "
            f"lobe, {g1:.2f} dBi for D/λ = {r:.4g}; such a dish has about {gain_of_size(r):.1f} dBi"
        )
    return [below(20 / r * math.sqrt(g0 - g1), main_lobe(g0, r)), below(plateau_end, g1)]


def _efficiency(dish: "Dish") -> float | None:
    return dish.efficiency if isinstance(dish, ApertureDish) else None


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
    return size_of_gain(dish.max_gain_dbi, _efficiency(dish))


def _default_gain(dish: "Dish") -> float:
    return gain_of_size(dish.diameter_wavelengths, _efficiency(dish))


class SizedDish(AntennaPattern):
    """The parameters of a reflector that is described by its size."""

    diameter_m: float | None = parameter(
        "Diameter D; needs frequency_ghz.", default=None, exclusiveMinimum=0
    )
    frequency_ghz: float | None = frequency_parameter("Frequency.")
    diameter_wavelengths: float = parameter(
        "D/λ. Default: from diameter_m and frequency_ghz, or else from the gain if there is one.",
        default=_electrical_size,
        minimum=1e-3,
        maximum=1e7,
    )

    def prepare(self) -> None:
        """Refuse two sizes that disagree. Call it first from a subclass's `prepare`."""
        if self.diameter_m is not None:
            r = _electrical_size(self)
            if not math.isclose(r, self.diameter_wavelengths, rel_tol=1e-9):
                raise ParameterError(
                    f"diameter_m gives D/λ = {r:.6g}, but diameter_wavelengths is "
                    f"{self.diameter_wavelengths:g}; give only one of them"
                )


class Dish(SizedDish):
    """The parameters of a reflector that is described by its size, its gain or both."""

    max_gain_dbi: float = gain_parameter(
        "Maximum gain G0. Default: 20 log(D/λ) + 7.7.", default=_default_gain
    )

    def prepare(self) -> None:
        """Also note a gain that no aperture of this size can have."""
        super().prepare()
        limit = gain_of_size(self.diameter_wavelengths, efficiency=1.0)
        if self.max_gain_dbi > limit + 1e-9:
            self.warn(
                f"max_gain_dbi is {self.max_gain_dbi:g}, but an ideal aperture of this size "
                f"has only {limit:.1f} dBi"
            )


class ApertureDish(Dish):
    """A `Dish` whose efficiency gives whichever of gain and size is missing."""

    max_gain_dbi: float = gain_parameter(
        "Maximum gain G0. Default: 10 log(η (π D/λ)²).", default=_default_gain
    )
    efficiency: float = parameter(
        "Aperture efficiency η; not used where both gain and size are given.",
        default=0.65,
        exclusiveMinimum=0,
        maximum=1,
    )

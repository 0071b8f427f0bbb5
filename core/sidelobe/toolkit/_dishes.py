"""The size, gain and main lobe of a reflector antenna, and base classes that declare them.

The symbols are those of the ITU-R texts: G0 is the maximum gain, G1 is the gain of the first side
lobe, and ψ is the off-axis angle in degrees. The diameter in wavelengths, D/λ, is written `r`.
"""

import math

from sidelobe import formulas
from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.errors import ParameterError
from sidelobe._contracts.parameters import parameter
from sidelobe._contracts.pattern import AntennaPattern
from sidelobe.toolkit._declarations import frequency_parameter, gain_parameter
from sidelobe.toolkit._lines import Line, Parabola, below, parabola

_GAIN_OFFSET_DB = 7.7


def gain_of_size(r: float, efficiency: float | None = None) -> float:
    """Estimate the maximum gain of a dish from its diameter in wavelengths.

    Parameters
    ----------
    r : float
        The diameter in wavelengths, D/λ.
    efficiency : float, optional
        The aperture efficiency η, from 0 to 1.

    Returns
    -------
    float
        The gain in dBi: 10 log(η (πr)²), or 20 log r + 7.7 if no efficiency is given.

    Examples
    --------
    >>> from sidelobe.toolkit import gain_of_size
    >>> gain_of_size(100)
    47.7
    """
    if efficiency is None:
        return 20 * math.log10(r) + _GAIN_OFFSET_DB
    return 10 * math.log10(efficiency * (math.pi * r) ** 2)


def size_of_gain(g0: float, efficiency: float | None = None) -> float:
    """Estimate the diameter of a dish from its gain. This is the inverse of `gain_of_size`.

    Parameters
    ----------
    g0 : float
        The maximum gain in dBi.
    efficiency : float, optional
        The aperture efficiency η, from 0 to 1.

    Returns
    -------
    float
        The diameter in wavelengths, D/λ.

    Examples
    --------
    >>> from sidelobe.toolkit import size_of_gain
    >>> round(size_of_gain(47.7), 6)
    100.0
    """
    return math.pow(10, (g0 - gain_of_size(1, efficiency)) / 20)


def main_lobe(g0: float, r: float) -> Parabola:
    """Return the usual ITU-R expression for the main lobe of a dish, G0 - 0.0025 (r ψ)².

    Parameters
    ----------
    g0 : float
        The maximum gain in dBi.
    r : float
        The diameter in wavelengths, D/λ.

    Returns
    -------
    callable
        The gain in dBi as a function of the off-axis angle in degrees.

    Examples
    --------
    >>> from sidelobe.toolkit import main_lobe
    >>> main_lobe(47.7, 100)(0.2)
    46.7
    """
    return parabola(g0, 0.0025 * r * r)


def near_lines(g0: float, g1: float, r: float, plateau_end: float) -> list[Line]:
    """Return the first two lines of a dish's curve: the main lobe and the first side lobe.

    The main lobe ends at the angle ψm where it has fallen to G1. The gain then stays at G1.

    Parameters
    ----------
    g0, g1 : float
        The maximum gain and the gain of the first side lobe, in dBi.
    r : float
        The diameter in wavelengths, D/λ.
    plateau_end : float
        The off-axis angle in degrees at which the constant gain G1 ends.

    Returns
    -------
    list of Line
        The lines with which to start a `Piecewise`.

    Raises
    ------
    ParameterError
        If `g0` is below `g1`.

    Examples
    --------
    >>> from sidelobe.toolkit import Piecewise, beyond, log_slope, near_lines
    >>> curve = Piecewise(*near_lines(48, 32, 100, 1), beyond(log_slope(32, 25)))
    >>> curve(0.2), curve(0.9), curve(10.0)
    (47.0, 32.0, 7.0)
    """
    if g0 < g1:
        raise ParameterError(
            f"gain and size do not fit: the maximum gain of {g0:.2f} dBi is below the first side "
            f"lobe of {g1:.2f} dBi; a dish with D/λ = {r:.4g} has about {gain_of_size(r):.1f} dBi"
        )
    return [below(20 / r * math.sqrt(g0 - g1), main_lobe(g0, r)), below(plateau_end, g1)]


def _efficiency(dish: "Dish") -> float | None:
    """Return the aperture efficiency of a dish, or None if its class does not declare one."""
    return dish.efficiency if isinstance(dish, ApertureDish) else None


def _diameter_in_wavelengths(dish: "SizedDish") -> float:
    """Compute D/λ from the diameter and the frequency, or else estimate it from the gain."""
    if dish.diameter_m is not None and dish.frequency_ghz is not None:
        return float(dish.diameter_m / formulas.wavelength_m(dish.frequency_ghz))
    if dish.diameter_m is not None:
        message = "diameter_m needs frequency_ghz; give the frequency, or use diameter_wavelengths"
    elif not isinstance(dish, Dish):
        message = "the size is missing; give diameter_m with frequency_ghz, or diameter_wavelengths"
    elif dish.max_gain_dbi is None:
        message = "give max_gain_dbi, or diameter_m with frequency_ghz, or diameter_wavelengths"
    else:
        return size_of_gain(dish.max_gain_dbi, _efficiency(dish))
    # The loader recognises by this path an antenna that is waiting for its station's frequency.
    missing = "frequency_ghz" if dish.frequency_ghz is None else "diameter_m"
    raise ParameterError(Diagnostic("missing-key", message, (missing,)))


def _default_gain(dish: "Dish") -> float:
    """Estimate the maximum gain in dBi from the size of the dish."""
    return gain_of_size(dish.diameter_wavelengths, _efficiency(dish))


class SizedDish(AntennaPattern):
    """The base class of a reflector pattern whose gain follows from its size.

    The user gives the diameter and the frequency, or else D/λ. In both cases, the subclass reads
    D/λ from the attribute `diameter_wavelengths`.

    Examples
    --------
    >>> from sidelobe.toolkit import SizedDish
    >>> dish = SizedDish(diameter_m=3, frequency_ghz=10)
    >>> round(dish.diameter_wavelengths, 2)
    100.07
    """

    diameter_m: float | None = parameter(
        "The diameter D of the dish. It needs frequency_ghz.", default=None, exclusiveMinimum=0
    )
    frequency_ghz: float | None = frequency_parameter("The frequency that gives the wavelength λ.")
    diameter_wavelengths: float = parameter(
        "The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.",
        default=_diameter_in_wavelengths,
        minimum=1e-3,
        maximum=1e7,
    )

    def prepare(self) -> None:
        """Reject a diameter that contradicts D/λ. A subclass's `prepare` must call this first."""
        if self.diameter_m is not None:
            r = _diameter_in_wavelengths(self)
            if not math.isclose(r, self.diameter_wavelengths, rel_tol=1e-9):
                raise ParameterError(
                    f"diameter_m gives D/λ = {r:.6g}, but diameter_wavelengths is "
                    f"{self.diameter_wavelengths:g}; give only one of them",
                    parameter="diameter_wavelengths",
                )


class Dish(SizedDish):
    """The base class of a reflector pattern that is described by its size, its gain or both.

    If only the size or only the gain is given, the other follows from G0 = 20 log(D/λ) + 7.7.

    Examples
    --------
    >>> from sidelobe.toolkit import CurvePattern, Dish, Piecewise, down_to, near_lines
    >>> class Reflector(Dish, CurvePattern):
    ...     def prepare(self):
    ...         super().prepare()
    ...         g0, r = self.max_gain_dbi, self.diameter_wavelengths
    ...         lines = *near_lines(g0, 32, r, 1), *down_to(-10, 32, 25)
    ...         self.use_curves(g0, Piecewise(*lines))
    >>> Reflector(diameter_wavelengths=100).gain([0, 10, 90]).tolist()
    [47.7, 7.0, -10.0]
    """

    max_gain_dbi: float = gain_parameter(
        "The maximum gain G0. Default: 20 log(D/λ) + 7.7.", default=_default_gain
    )

    def prepare(self) -> None:
        """Check the size, and warn if the gain exceeds that of an ideal aperture."""
        super().prepare()
        ideal_gain_dbi = gain_of_size(self.diameter_wavelengths, efficiency=1.0)
        if self.max_gain_dbi > ideal_gain_dbi + 1e-9:
            self.warn(
                f"max_gain_dbi is {self.max_gain_dbi:g}, but an ideal aperture of this size "
                f"has only {ideal_gain_dbi:.1f} dBi",
                parameter="max_gain_dbi",
            )


class ApertureDish(Dish):
    """A `Dish` whose gain and size are related by its aperture efficiency.

    If only the size or only the gain is given, the other follows from G0 = 10 log(η (π D/λ)²).

    Examples
    --------
    >>> from sidelobe.toolkit import ApertureDish
    >>> round(ApertureDish(diameter_wavelengths=100, efficiency=0.5).max_gain_dbi, 2)
    46.93
    """

    max_gain_dbi: float = gain_parameter(
        "The maximum gain G0. Default: 10 log(η (π D/λ)²).", default=_default_gain
    )
    efficiency: float = parameter(
        "The aperture efficiency η. It is not used if both the gain and the size are given.",
        default=0.65,
        exclusiveMinimum=0,
        maximum=1,
    )

"""The far fields of a uniform linear array and of a circular aperture, for use in formulas."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from sidelobe._base.errors import ParameterError, quote_value
from sidelobe._engine.inputs import Array
from sidelobe._engine.maths import Values, is_traced
from sidelobe._engine.rotation import sin_cos_deg
from sidelobe.toolkit._lines import below, beyond
from sidelobe.toolkit._piecewise import Piecewise

# With these settings, both series for the Bessel function are accurate to rounding error.
_CHEBYSHEV_END = 25.0
_CHEBYSHEV_TERMS = 32
_HANKEL_TERMS = 18
_MAX_TAPER_POWER = 8


def uniform_array_power(elements: int, turns: Values) -> Values:
    """Compute the power array factor of a uniform linear array, sin²(nπx)/(n sin πx)².

    Parameters
    ----------
    elements : int
        The number n of elements.
    turns : float or array
        The phase step x from one element to the next, in turns of 360°.

    Returns
    -------
    float or array
        The power ratio, which is 1 at the peak of the main lobe and of each grating lobe.

    Examples
    --------
    >>> from sidelobe.toolkit import uniform_array_power
    >>> round(float(uniform_array_power(2, 0.25)), 6)
    0.5
    """
    phase: Any = np.rint(turns)
    phase -= turns
    phase *= math.pi
    phase += 1e-60  # avoids 0/0 at the peaks
    n = float(elements)
    power: Any
    if is_traced(turns):
        power = (np.sin(n * phase) / (n * np.sin(phase))) ** 2
    else:
        power = _cosecant_squared(phase) / _cosecant_squared(n * phase, n * n)
    return power  # type: ignore[no-any-return]


def _cosecant_squared(radians: Any, factor: float = 1.0) -> Any:
    """Compute factor/sin² from the tangent, which NumPy evaluates faster than the sine."""
    tangent = np.tan(radians)
    tangent *= tangent
    result = factor / tangent
    result += factor
    return result


def circular_aperture_field(u: Values, taper_power: int = 0) -> Values:
    """Compute the far field of a circular aperture, relative to its value on the axis.

    For uniform illumination the field is 2 J1(u)/u. For the illumination (1 - ρ²)^n it is (n + 1)!
    (2/u)^(n+1) J(n+1)(u).

    Parameters
    ----------
    u : float or array
        π (D/λ) sin ψ, where ψ is the off-axis angle.
    taper_power : int
        The power n of the illumination, from 0 to 8.

    Returns
    -------
    float or array
        The signed field amplitude. It is 1 at u = 0, and accurate to about 1e-15.

    Raises
    ------
    ParameterError
        If `taper_power` is not a whole number from 0 to 8.

    Examples
    --------
    >>> from sidelobe.toolkit import circular_aperture_field
    >>> round(float(circular_aperture_field(1.6163)) ** 2, 3)  # the half-power point
    0.5
    """
    if taper_power not in range(_MAX_TAPER_POWER + 1):
        raise ParameterError(
            f"taper_power must be a whole number from 0 to {_MAX_TAPER_POWER}, "
            f"not {quote_value(taper_power)}",
            parameter="taper_power",
        )
    return _bessel_curve(int(taper_power) + 1)(abs(u))


@functools.cache
def _bessel_curve(order: int) -> Piecewise:
    """Return the function n! (2/u)^n Jn(u) of u ≥ 0, where n is `order`.

    It uses only plain arithmetic so that it can be compiled: C99 has no Bessel functions.
    """
    return Piecewise(below(_CHEBYSHEV_END, _chebyshev_series(order)), beyond(_hankel_series(order)))


def _chebyshev_series(order: int) -> Callable[[Array], Array]:
    """Return the series for small u: Chebyshev polynomials of u², fitted to Poisson's integral."""
    t = (np.arange(64) + 0.5) * np.pi / 64
    weights = np.sin(t) ** (2 * order)
    samples = np.cos(np.outer(_CHEBYSHEV_END * np.cos(t / 2), np.cos(t))) @ weights / weights.sum()
    multiples = np.outer(np.arange(_CHEBYSHEV_TERMS), 2 * np.arange(64) + 1) % 256
    constant, *coefficients = (np.cos(multiples * np.pi / 128) @ samples / 32).tolist()

    def series(u: Array) -> Array:
        # Clenshaw's recurrence, with u² mapped to an x from -1 to 1.
        twice_x = u * u * (4 / _CHEBYSHEV_END**2) - 2
        current: Array | float = 0.0
        previous: Array | float = 0.0
        for coefficient in reversed(coefficients):
            current, previous = twice_x * current - previous + coefficient, current
        return np.where(u < 1e-8, 1.0, (twice_x * current + constant) / 2 - previous)

    return series


def _hankel_series(order: int) -> Callable[[Array], Array]:
    """Return the series for large u, which is Hankel's asymptotic expansion."""
    terms = [math.factorial(order) * 2**order * math.sqrt(2 / math.pi)]
    for k in range(1, _HANKEL_TERMS):
        terms.append(terms[-1] * (4 * order**2 - (2 * k - 1) ** 2) / (8 * k))

    def series(u: Array) -> Array:
        inverse = 1 / u
        square = -inverse * inverse
        even, odd = _polynomial(terms[0::2], square), _polynomial(terms[1::2], square)
        sine, cosine = sin_cos_deg(u * (180 / math.pi) - (90 * order + 45))
        field: Array = (even * cosine - odd * inverse * sine) * inverse**order * np.sqrt(inverse)
        return field

    return series


def _polynomial(coefficients: list[float], x: Array) -> Array | float:
    """Evaluate a polynomial by Horner's rule. The constant term is the first coefficient."""
    total: Array | float = coefficients[-1]
    for coefficient in reversed(coefficients[:-1]):
        total = total * x + coefficient
    return total

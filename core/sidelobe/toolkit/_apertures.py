"""The far fields of the two textbook apertures: a row of elements and a disc."""

import functools
import math
from typing import Any

import numpy as np

from sidelobe._base.errors import ParameterError, quote_value
from sidelobe._engine.maths import Values, is_traced
from sidelobe._engine.rotation import sin_cos_deg
from sidelobe.toolkit._lines import below, beyond
from sidelobe.toolkit._piecewise import Piecewise

# With these, both series of the Bessel function are good to rounding error.
_NEAR_END, _NEAR_TERMS, _FAR_TERMS, _MOST_TAPER = 25.0, 32, 18, 8


def uniform_array_power(elements: int, turns: Values) -> Values:
    """sin²(nπx)/(n sin πx)² of n equal elements whose phases step by x turns; 1 at its peaks."""
    phase: Any = np.rint(turns)
    phase -= turns
    phase *= math.pi
    phase += 1e-60  # sidesteps 0/0
    n = float(elements)
    power: Any
    if is_traced(turns):
        power = (np.sin(n * phase) / (n * np.sin(phase))) ** 2
    else:
        power = _cosecant_squared(phase) / _cosecant_squared(n * phase, n * n)
    return power  # type: ignore[no-any-return]


def _cosecant_squared(radians: Any, factor: float = 1.0) -> Any:
    """factor/sin², by way of the tangent, which is quicker in NumPy."""
    tangent = np.tan(radians)
    tangent *= tangent
    result = factor / tangent
    result += factor
    return result


def circular_aperture_field(u: Values, taper_power: int = 0) -> Values:
    """2 J1(u)/u, with u = π (D/λ) sin ψ; 1 at u = 0, and good to about 1e-15.

    For an illumination (1 - ρ²)^n it is (n + 1)! (2/u)^(n+1) J(n+1)(u).
    """
    if taper_power not in range(_MOST_TAPER + 1):
        raise ParameterError(
            f"taper_power must be a whole number from 0 to {_MOST_TAPER}, not {quote_value(taper_power)}"
        )
    return _bessel_curve(int(taper_power) + 1)(abs(u))


@functools.cache
def _bessel_curve(order: int) -> Piecewise:
    """n! (2/u)^n Jn(u) in plain arithmetic, since C99 has no Bessel functions."""
    # Near the axis: a Chebyshev series in u², through values of Poisson's integral.
    t = (np.arange(64) + 0.5) * np.pi / 64
    weights = np.sin(t) ** (2 * order)
    samples = np.cos(np.outer(_NEAR_END * np.cos(t / 2), np.cos(t))) @ weights / weights.sum()
    multiples = np.outer(np.arange(_NEAR_TERMS), 2 * np.arange(64) + 1) % 256
    first, *others = (np.cos(multiples * np.pi / 128) @ samples / 32).tolist()

    def near(u: Any) -> Any:
        twice = u * u * (4 / _NEAR_END**2) - 2
        current: Any = 0.0
        previous: Any = 0.0
        for coefficient in reversed(others):
            current, previous = twice * current - previous + coefficient, current
        return np.where(u < 1e-8, 1.0, (twice * current + first) / 2 - previous)

    # Farther out: Hankel's expansion.
    terms = [math.factorial(order) * 2**order * math.sqrt(2 / math.pi)]
    for k in range(1, _FAR_TERMS):
        terms.append(terms[-1] * (4 * order**2 - (2 * k - 1) ** 2) / (8 * k))

    def far(u: Any) -> Any:
        inverse = 1 / u
        square = -inverse * inverse
        even, odd = (
            functools.reduce(lambda total, term: total * square + term, terms[start::2][::-1])
            for start in (0, 1)
        )
        sine, cosine = sin_cos_deg(u * (180 / math.pi) - (90 * order + 45))
        return (even * cosine - odd * inverse * sine) * inverse**order * np.sqrt(inverse)

    return Piecewise(below(_NEAR_END, near), beyond(far))

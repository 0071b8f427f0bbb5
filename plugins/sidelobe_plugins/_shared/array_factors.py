"""Array factors whose cost does not grow with the number of elements.

Each takes the phase step between neighbouring elements in turns, d·(s - s0).
"""

import math
from typing import Any

import numpy as np

from sidelobe import Array

_OVERSAMPLING = 4  # more would need fewer terms, but tables too large for the cache
_TAYLOR_TERMS = 15  # with that oversampling, the remainder is near rounding error


def uniform_power(elements: int, turns: Any) -> Any:
    """sin²(nπx)/(n sin πx)², which is 1 wherever x is whole."""
    phase = np.rint(turns)
    phase -= turns
    phase *= math.pi
    phase += 1e-60  # sidesteps 0/0
    n = float(elements)
    return _cosecant_squared(phase) / _cosecant_squared(n * phase, n * n)


def _cosecant_squared(radians: Any, factor: float = 1.0) -> Any:
    """factor/sin², by way of the quicker tangent."""
    tangent = np.tan(radians)
    tangent *= tangent
    result = factor / tangent
    result += factor
    return result


class FourierSeries:
    """Σ c[k]·exp(2πi k x), from a table of local Taylor expansions."""

    def __init__(self, coefficients: Array) -> None:
        self._size = 1 << (_OVERSAMPLING * len(coefficients) - 1).bit_length()
        rate = 2j * np.pi * np.arange(len(coefficients)) / self._size
        self._terms = [
            np.fft.ifft(coefficients * rate**order, self._size, norm="forward")
            / math.factorial(order)
            for order in reversed(range(_TAYLOR_TERMS))
        ]

    def __call__(self, turns: Any) -> Any:
        position = turns * self._size
        nearest = np.rint(position)
        index = nearest.astype(np.intp) & (self._size - 1)
        offset = (position - nearest).astype(np.complex128)
        total = self._terms[0].take(index)
        for term in self._terms[1:]:
            total *= offset
            total += term.take(index)
        return total

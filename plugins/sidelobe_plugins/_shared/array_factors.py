"""Array factors whose cost does not grow with the number of elements.

Each takes the phase step between neighbouring elements in turns, d·(s - s0).
"""

import math
from typing import Any

import numpy as np

from sidelobe import Array

_OVERSAMPLING = 16
_TAYLOR_TERMS = 10  # with that oversampling, the remainder is near rounding error


def uniform_power(elements: int, turns: Any) -> Any:
    """sin²(nπx)/(n sin πx)², which is 1 wherever x is whole."""
    # The offset sidesteps 0/0, and sin² = 1/(1 + 1/tan²) lets tangents do the work.
    phase = abs(turns - np.rint(turns))
    phase += 1e-60
    phase *= math.pi
    one, whole = np.tan(phase), np.tan(phase * elements)
    one *= one
    whole *= whole
    ratio = one + 1.0
    ratio *= whole
    whole += 1.0
    whole *= one
    whole *= float(elements) ** 2
    ratio /= whole
    return ratio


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

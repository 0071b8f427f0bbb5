"""Curves written as the sources print them: a list of lines, of which the first match wins."""

import math
from bisect import bisect_right
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from sidelobe import Array
from sidelobe_plugins._shared.maths import log

Expression: TypeAlias = float | Callable[[Any], Any]
Line: TypeAlias = tuple[float, Expression]


def below(limit: float, expression: Expression) -> Line:
    """The line that holds for x < limit."""
    return limit, expression


def up_to(limit: float, expression: Expression) -> Line:
    """The line that holds for x ≤ limit."""
    return math.nextafter(limit, math.inf), expression


def beyond(expression: Expression) -> Line:
    """The line that holds for every other x."""
    return math.inf, expression


def log_slope(a: float, b: float) -> Callable[[Any], Any]:
    """a - b log x."""

    def line(x: Any) -> Any:
        result = log(x)
        result *= -b
        result += a
        return result

    return line


def parabola(a: float, b: float) -> Callable[[Any], Any]:
    """a - b x²."""

    def line(x: Any) -> Any:
        result = x * x
        result *= -b
        result += a
        return result

    return line


def down_to(floor: float, a: float, b: float) -> list[Line]:
    """The lines of max(a - b log x, floor)."""
    return [below(10 ** ((a - floor) / b), log_slope(a, b)), beyond(floor)]


class Piecewise:
    """A function of x ≥ 0, for floats and arrays, that can leave no interval undefined."""

    def __init__(self, *lines: Line) -> None:
        self._limits: list[float] = []
        self._expressions: list[Expression] = []
        for limit, expression in lines:
            if limit > (self._limits[-1] if self._limits else 0.0):
                self._limits.append(float(limit))
                self._expressions.append(expression)
        if self._limits[-1] != math.inf:
            raise ValueError("the last line must be beyond(...), or an interval is left out")

    def __call__(self, x: Any) -> Any:
        if isinstance(x, float):
            expression = self._expressions[bisect_right(self._limits, x)]
            return expression(x) if callable(expression) else float(expression)
        return self._inwards(x, len(self._limits) - 1)

    def _inwards(self, x: Array, last: int) -> Array:
        """Work from the outermost line, so that the narrow inner ones touch few elements."""
        expression = self._expressions[last]
        is_inner = x < self._limits[last - 1] if last else False
        count = np.count_nonzero(is_inner)
        if last and count == x.size:
            return self._inwards(x, last - 1)
        # Inner elements are overwritten, so whatever the expression makes of them is harmless.
        result: Array = (
            expression(x) if callable(expression) else np.full(x.shape, float(expression))
        )
        if count:
            inner = np.flatnonzero(is_inner)
            result[inner] = self._inwards(x.take(inner), last - 1)
        return result

    @property
    def lines(self) -> list[Line]:
        """This curve's lines, for a pattern that puts others before them."""
        return list(zip(self._limits, self._expressions, strict=True))

    def lines_until(self, limit: float, inclusive: bool = False) -> list[Line]:
        """This curve's lines, cut off at `limit`, for a pattern that continues differently."""
        limit = math.nextafter(limit, math.inf) if inclusive else limit
        return [(min(end, limit), expression) for end, expression in self.lines]

    def maximum(self, end: float) -> float:
        """The highest value up to `end`, given that every line is highest at its start."""
        return max(float(self(start)) for start in [0.0, *self._limits] if start <= end)

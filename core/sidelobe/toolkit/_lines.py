"""The lines from which a `Piecewise` curve is built.

A Recommendation prints a pattern as a list of equations, each with the range of angles in which it
holds. One entry of such a list is a "line": a pair of an upper limit and an expression. The
expression is a constant or a function. `below`, `up_to` and `beyond` make lines, and `log_slope`,
`parabola` and `straight` make the common expressions. The variable x is usually the off-axis angle
in degrees, and the value is usually a gain in dBi.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from sidelobe._engine.inputs import Array
from sidelobe._engine.maths import Values, log10
from sidelobe._pickles.restore import pickled_as

Expression: TypeAlias = float | Callable[[Array], Array]
"""A constant, or a function of x."""
Line: TypeAlias = tuple[float, Expression]
"""One equation of a `Piecewise` curve, with the end of its range.

It is a pair: an upper limit of x, which is itself excluded, and the constant or function that holds
below that limit. Make one with `below`, `up_to` or `beyond`.
"""


def below(limit: float, expression: Expression) -> Line:
    """Return a line that holds for x < limit, wherever no earlier line holds.

    Parameters
    ----------
    limit : float
        The value of x at which the line ends. The next line holds at the limit itself.
    expression : float or callable
        A constant, or a function of x.

    Returns
    -------
    Line
        An argument for `Piecewise`.

    Examples
    --------
    >>> from sidelobe.toolkit import Piecewise, below, beyond
    >>> curve = Piecewise(below(48, 0), beyond(-10))
    >>> curve(47.9), curve(48.0)
    (0.0, -10.0)
    """
    return limit, expression


def up_to(limit: float, expression: Expression) -> Line:
    """Return a line that holds for x ≤ limit, wherever no earlier line holds.

    Parameters
    ----------
    limit : float
        The last value of x at which the line holds.
    expression : float or callable
        A constant, or a function of x.

    Returns
    -------
    Line
        An argument for `Piecewise`.

    Examples
    --------
    >>> from sidelobe.toolkit import Piecewise, beyond, up_to
    >>> curve = Piecewise(up_to(48, 0), beyond(-10))
    >>> curve(48.0), curve(48.1)
    (0.0, -10.0)
    """
    return math.nextafter(limit, math.inf), expression


def beyond(expression: Expression) -> Line:
    """Return the last line of a curve, which holds wherever no earlier line holds.

    Parameters
    ----------
    expression : float or callable
        A constant, or a function of x.

    Returns
    -------
    Line
        The last argument for `Piecewise`.

    Examples
    --------
    >>> from sidelobe.toolkit import Piecewise, below, beyond
    >>> curve = Piecewise(below(10, 20), beyond(lambda x: 30 - x))
    >>> curve(25.0)
    5.0
    """
    return math.inf, expression


class Monotonic:
    """An expression that only rises or only falls for x ≥ 0.

    The maximum of such an expression is at one end of its line, so no search is needed.
    """

    __slots__ = ("a", "b", "origin")

    def __init__(self, a: float, b: float, origin: float = 0.0) -> None:
        self.a, self.b, self.origin = a, b, origin

    def __reduce__(self) -> tuple[Any, ...]:
        shape = next(name for name, cls in _SHAPES.items() if cls is type(self))
        return pickled_as("expression", shape, self.a, self.b, self.origin)


class LogSlope(Monotonic):
    """The expression a - b log x."""

    __slots__ = ()

    def __call__(self, x: Values) -> Values:
        if type(x) is float and x > 0:
            return self.a - self.b * float(np.log10(x))
        result = log10(x)
        result *= -self.b
        result += self.a
        return result


class Parabola(Monotonic):
    """The expression a - b x²."""

    __slots__ = ()

    def __call__(self, x: Values) -> Values:
        result = x * x
        result *= -float(self.b)
        result += self.a
        return result


class Straight(Monotonic):
    """The expression a + b (x - origin)."""

    __slots__ = ()

    def __call__(self, x: Values) -> Values:
        return self.a + self.b * (x - self.origin)


_SHAPES = {"log-slope": LogSlope, "parabola": Parabola, "straight": Straight}


def restore_expression(shape: str, a: float, b: float, origin: float) -> Monotonic:
    """Recreate a pickled expression."""
    return _SHAPES[shape](a, b, origin)


def log_slope(a: float, b: float) -> LogSlope:
    """Return the expression a - b log x, the usual form of a side-lobe envelope.

    Parameters
    ----------
    a : float
        The value at x = 1, in dB or dBi.
    b : float
        The fall in dB for each tenfold increase of x.

    Returns
    -------
    callable
        The function of x.

    Examples
    --------
    >>> from sidelobe.toolkit import log_slope
    >>> log_slope(32, 25)(10.0)
    7.0
    """
    return LogSlope(a, b)


def parabola(a: float, b: float) -> Parabola:
    """Return the expression a - b x², the usual form of a main lobe.

    Parameters
    ----------
    a : float
        The value at x = 0, in dB or dBi.
    b : float
        The fall in dB from x = 0 to x = 1.

    Returns
    -------
    callable
        The function of x.

    Examples
    --------
    >>> from sidelobe.toolkit import parabola
    >>> parabola(30, 12)(0.5)
    27.0
    """
    return Parabola(a, b)


def straight(start: Sequence[float], end: Sequence[float]) -> Expression:
    """Return the expression of the straight line through two points.

    Parameters
    ----------
    start, end : pair of float
        The two points, each as (x, value).

    Returns
    -------
    float or callable
        The function of x, or a constant if the two values are equal.

    Examples
    --------
    >>> from sidelobe.toolkit import straight
    >>> straight((10, 0), (20, -30))(15.0)
    -15.0
    """
    (x0, y0), (x1, y1) = start, end
    return y0 if y0 == y1 else Straight(y0, (y1 - y0) / (x1 - x0), x0)


def down_to(floor: float, a: float, b: float) -> list[Line]:
    """Return the last two lines of a curve that ends as max(a - b log x, floor).

    Parameters
    ----------
    floor : float
        The constant value at which the curve ends, in dB or dBi.
    a, b : float
        The coefficients of the slope, as for `log_slope`.

    Returns
    -------
    list of Line
        The slope, which ends where it meets the floor, and then the floor.

    Examples
    --------
    >>> from sidelobe.toolkit import Piecewise, down_to
    >>> curve = Piecewise(*down_to(-10, 32, 25))
    >>> curve(10.0), curve(100.0)
    (7.0, -10.0)
    """
    return [below(10 ** ((a - floor) / b), log_slope(a, b)), beyond(floor)]

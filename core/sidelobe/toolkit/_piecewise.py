"""Curves that are made of lines, and the base class of patterns that consist of one curve.

A line is an upper limit with an expression; see `_lines`. `Piecewise` evaluates a list of lines by
one of four methods, chosen for speed:

- For a single number, it finds the line by bisection.
- For a short array or for many lines, it looks up each element's coefficients in a table.
- For other arrays, it evaluates the outermost line, and then overwrites the inner elements.
- While a formula is being compiled, it evaluates every line and selects among the results.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise, takewhile
from typing import Any, SupportsIndex

import numpy as np

from sidelobe._base.errors import ParameterError, PluginError
from sidelobe._contracts.pattern import AxisymmetricPattern
from sidelobe._engine.inputs import Array
from sidelobe._engine.maths import NUMBER, TINY, Values, higher, is_traced, look_up, lower
from sidelobe.toolkit._lines import Line, LogSlope, Monotonic, Straight, below, beyond, straight

# A table look-up is the fastest method for a curve with many lines, and for a short array.
_MANY_LINES = 10
_FEW_ELEMENTS = 300
# When compiling, a polyline at the end of a curve becomes a table if it has this many slopes.
_MIN_SLOPES_FOR_TABLE = 3
_SEARCH_SAMPLES = 2049


class Piecewise:
    """A function of one variable, written as a list of lines in the way that sources print it.

    A line is one equation with its range, such as "32 - 25 log x for x < 48". The variable x is
    usually the off-axis angle in degrees, and the value is usually a gain in dBi.

    The first line whose range contains x gives the value. A line is dropped if earlier lines cover
    its whole range. Call the curve with a float or an array, which must not contain NaN.

    Parameters
    ----------
    *lines : Line
        Lines made by `below` or `up_to`, and then a last line made by `beyond`.

    Raises
    ------
    ParameterError
        If a limit is NaN, or if the lines leave an interval undefined.

    Examples
    --------
    >>> from sidelobe.toolkit import Piecewise, below, beyond, log_slope
    >>> envelope = Piecewise(below(48, log_slope(32, 25)), beyond(-10))
    >>> envelope(10.0), envelope(48.0)
    (7.0, -10.0)
    """

    def __init__(self, *lines: Line) -> None:
        self._limits: list[float] = []
        self._expressions: list[Any] = []
        previous_limit = -math.inf
        for limit, expression in lines:
            if limit > previous_limit:
                previous_limit = float(limit)
                self._limits.append(previous_limit)
                self._expressions.append(expression if callable(expression) else float(expression))
            elif math.isnan(limit):
                raise ParameterError("the limit of a line is NaN")
        if previous_limit != math.inf:
            raise ParameterError("the last line must be beyond(...), so that every x has a value")
        self._inner_limits = self._limits[:-1]

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        # A subclass may have a constructor of its own, so it is pickled in the usual way.
        is_plain = type(self) is Piecewise
        return (Piecewise, tuple(self.lines)) if is_plain else super().__reduce_ex__(protocol)

    def __call__(self, x: Values) -> Values:
        """Return the value of the curve.

        Parameters
        ----------
        x : float or ndarray
            The variable, which is usually the off-axis angle in degrees. It must not contain NaN.

        Returns
        -------
        float or ndarray
            The value, which is usually a gain in dBi, in the shape of x.
        """
        result: Values
        if isinstance(x, NUMBER):
            expression = self._expressions[bisect_right(self._inner_limits, x)]
            result = expression if type(expression) is float else expression(x)
        elif type(x) is np.ndarray and x.ndim == 1 and x.dtype == np.float64:
            last = len(self._inner_limits)
            is_table_faster = last > _MANY_LINES or (last > 1 and x.size < _FEW_ELEMENTS)
            use_table = is_table_faster and self._table
            with np.errstate(all="ignore"):
                result = self._evaluate_table(x) if use_table else self._evaluate_inwards(x, last)
        elif is_traced(x):
            use_table = len(self._inner_limits) > _MANY_LINES and self._table
            result = self._evaluate_table(x) if use_table else self._evaluate_traced(x)
        else:
            result = self(np.asarray(x, np.float64).reshape(-1)).reshape(np.shape(x))
        return result

    @property
    def lines(self) -> list[Line]:
        """The lines of this curve, for use in another curve."""
        return list(zip(self._limits, self._expressions, strict=True))

    def lines_until(self, limit: float, inclusive: bool = False) -> list[Line]:
        """Return the lines of this curve up to a limit, for a curve that continues differently.

        Parameters
        ----------
        limit : float
            The value of x at which the lines are cut off.
        inclusive : bool
            Whether the lines also hold at the limit itself.

        Returns
        -------
        list of Line
            The lines with which to start another `Piecewise`.

        Examples
        --------
        >>> from sidelobe.toolkit import Piecewise, below, beyond, log_slope
        >>> envelope = Piecewise(below(48, log_slope(32, 25)), beyond(-10))
        >>> shorter = Piecewise(*envelope.lines_until(20), beyond(0))
        >>> shorter(10.0), shorter(30.0)
        (7.0, 0.0)
        """
        limit = math.nextafter(limit, math.inf) if inclusive else limit
        return [(min(end, limit), expression) for end, expression in self.lines]

    def _evaluate_traced(self, x: Any) -> Any:
        """Evaluate every line and select among the results, for a formula being compiled.

        A polyline at the end of the curve becomes a table look-up. Masks that differ only in their
        corners can then share one compiled loop.
        """
        lines = self.lines
        tail = list(takewhile(lambda line: type(line[1]) in (float, Straight), reversed(lines)))
        tail.reverse()
        slope_count = sum(type(expression) is Straight for _, expression in tail)
        if slope_count >= _MIN_SLOPES_FOR_TABLE:
            lines[-len(tail) :] = [beyond(Piecewise(*tail)._evaluate_table)]
        values = [expression(x) if callable(expression) else expression for _, expression in lines]
        result = values.pop()
        for limit, _ in reversed(lines[:-1]):
            result = np.where(x < limit, values.pop(), result)
        return result

    def _evaluate_inwards(self, x: Array, last: int) -> Array:
        """Evaluate the lines from number `last` down to 0, for x below the limit of `last`.

        Most directions lie on the outer lines. So the outermost line is applied to the whole array,
        and the elements of the inner lines are then picked out and overwritten.
        """
        # Skip the outer lines that hold no element.
        inner_count = 0
        while last:
            is_inner = x < self._limits[last - 1]
            inner_count = int(np.count_nonzero(is_inner))
            if inner_count < x.size or not inner_count:
                break
            last, inner_count = last - 1, 0
        if inner_count > 0.8 * x.size:
            # Few elements are on the outer line, so they are the ones to pick out.
            result, outer = self._evaluate_inwards(x, last - 1), (~is_inner).nonzero()[0]
            result[outer] = self._evaluate_line(x.take(outer), last)
            return result
        result = self._evaluate_line(x, last)
        if inner_count:
            inner = is_inner.nonzero()[0]
            result[inner] = self._evaluate_inwards(x.take(inner), last - 1)
        return result

    def _evaluate_line(self, x: Array, index: int) -> Array:
        """Evaluate one line at every element of x, and return a new array."""
        expression = self._expressions[index]
        values = expression(x) if callable(expression) else expression
        # The caller writes into the result, so it must not be x itself or a view.
        is_new_array = type(values) is np.ndarray and values is not x and values.base is None
        if is_new_array and values.dtype == np.float64 and values.ndim:
            return values  # type: ignore[no-any-return]
        filled = np.empty(x.size)
        filled[:] = values
        return filled

    @cached_property
    def _table(self) -> tuple[Any, ...]:
        """The coefficients of the lines in the form level + slope·(x - origin) - b log x.

        The columns are the limits, the levels, the slopes, the origins and the values of b. The
        slopes and the values of b are None if they are all zero. The tuple is empty if any line has
        another form.
        """
        rows = []
        for limit, expression in zip(self._limits, self._expressions, strict=True):
            if isinstance(expression, Straight):
                rows.append((limit, expression.a, expression.b, expression.origin, 0.0))
            elif isinstance(expression, LogSlope):
                rows.append((limit, expression.a, 0.0, 0.0, expression.b))
            elif callable(expression):
                return ()
            else:
                rows.append((limit, expression, 0.0, 0.0, 0.0))
        limits, levels, slopes, origins, log_slopes = np.array(rows, np.float64).T.copy()
        return (
            limits[:-1],
            levels,
            slopes if slopes.any() else None,
            origins,
            log_slopes if log_slopes.any() else None,
        )

    def _evaluate_table(self, x: Any) -> Any:
        """Evaluate an array, real or traced, by looking up the coefficients of each element."""
        limits, levels, slopes, origins, log_slopes = self._table
        row = np.searchsorted(limits, x, side="right")
        values = look_up(levels, row)
        x = lower(higher(x, -1e300), 1e300)  # avoids 0 times infinity
        if slopes is not None:
            values += look_up(slopes, row) * (x - look_up(origins, row))
        if log_slopes is not None:
            values -= look_up(log_slopes, row) * np.log10(abs(x) + TINY)
        return values


def _curve_maximum(curve: Piecewise, end: float, search: bool) -> float:
    """Return the highest value of a curve for x from 0 to `end`.

    Only the ends of each line are examined, unless `search` is true.
    """
    maximum, start = -math.inf, 0.0
    expression: Any  # it is called with floats here
    for limit, expression in curve.lines:
        stop = min(math.nextafter(limit, -math.inf), end)
        if start <= stop and not callable(expression):
            maximum = max(maximum, expression)
        elif start <= stop:
            maximum = max(maximum, expression(start), expression(stop))
            if search and not isinstance(expression, Monotonic):
                interior = _search_maximum(Piecewise(beyond(expression)), start, stop)
                if interior > maximum + 1e-12:
                    maximum = interior
        start = max(start, limit)
    return float(maximum)


def _search_maximum(curve: Piecewise, start: float, stop: float) -> float:
    """Find the highest value between `start` and `stop`, by sampling on ever finer grids."""
    # A line that spans the sphere may hide a narrow lobe near the axis.
    steps = np.union1d(np.linspace(0, 1, _SEARCH_SAMPLES), np.geomspace(1e-6, 1, _SEARCH_SAMPLES))
    for _ in range(3):
        x = np.minimum(start + (stop - start) * steps, stop)
        values = curve(x)
        best = int(values.argmax())
        start, stop = x[max(best - 1, 0)], x[min(best + 1, x.size - 1)]
    return float(values[best])


def polyline(points: Sequence[Sequence[float]], offset_db: float = 0.0) -> Piecewise:
    """Return the curve that joins points by straight lines.

    The curve is constant before the first point and after the last. Two points with the same x make
    a step, and the later value holds at the step itself.

    Parameters
    ----------
    points : sequence of pairs of float
        The corners as (x, value in dB), in order of rising x.
    offset_db : float
        An amount in dB to add to every value, such as the maximum gain.

    Returns
    -------
    Piecewise
        The curve.

    Raises
    ------
    ParameterError
        If there is no point, a number is not finite, or x decreases.

    Examples
    --------
    >>> from sidelobe.toolkit import polyline
    >>> polyline([(0, 0), (10, -20)], offset_db=30)(5.0)
    20.0
    """
    corners = [(float(x), y + offset_db) for x, y in points]
    if not corners or not all(math.isfinite(x + y) for x, y in corners):
        raise ParameterError("a polyline needs at least one point, and its numbers must be finite")
    lines = [below(*corners[0])]
    for start, end in pairwise(corners):
        if end[0] < start[0]:
            raise ParameterError(
                f"a polyline's x must not fall, but {end[0]:g} follows {start[0]:g}"
            )
        if end[0] > start[0]:
            lines.append(below(end[0], straight(start, end)))
    return Piecewise(*lines, beyond(corners[-1][1]))


class CurvePattern(AxisymmetricPattern):
    """The base class of a rotationally symmetric pattern that is one curve of the off-axis angle.

    A subclass builds the curve in `prepare` and passes it to `use_curves`. It needs no `formula`.

    Parameters
    ----------
    **parameters
        The values of the declared parameters.

    Examples
    --------
    >>> from sidelobe.toolkit import CurvePattern, Piecewise, below, beyond, parabola
    >>> class Horn(CurvePattern):
    ...     name = "horn"
    ...     def prepare(self):
    ...         self.use_curves(20, Piecewise(below(20, parabola(20, 0.05)), beyond(0)))
    >>> Horn().gain(10)
    15.0
    """

    accepts_floats = True

    _unit_deg = 1.0

    def use_curves(
        self,
        max_gain_dbi: float,
        co_polar: Piecewise,
        cross_polar: Piecewise | None = None,
        unit_deg: float = 1.0,
    ) -> None:
        """Set the curves of this pattern. Call this from `prepare`.

        Parameters
        ----------
        max_gain_dbi : float
            The maximum gain in dBi, which the co-polar curve must not exceed.
        co_polar : Piecewise
            The co-polar gain in dBi, as a function of the off-axis angle over `unit_deg`.
        cross_polar : Piecewise, optional
            The cross-polar gain in dBi, as a function of the same variable.
        unit_deg : float
            The angle in degrees at which the variable is 1, such as the beamwidth.

        Raises
        ------
        ParameterError
            If a co-polar line starts or ends above the maximum gain.

        Examples
        --------
        The variable of these curves is the off-axis angle divided by a beamwidth of 4°.

        >>> from sidelobe.toolkit import CurvePattern, Piecewise, below, beyond, parabola
        >>> class Beam(CurvePattern):
        ...     def prepare(self):
        ...         co_polar = Piecewise(below(1.5, parabola(30, 12)), beyond(3))
        ...         self.use_curves(30, co_polar, Piecewise(beyond(0)), unit_deg=4)
        >>> Beam().gain(2), Beam().cross_polar_gain(2)
        (27.0, 0.0)
        """
        self._co_curve, self._unit_deg = co_polar, unit_deg
        self.has_cross_polar = cross_polar is not None
        if cross_polar is not None:
            self._cross_curve = cross_polar
        highest_dbi = _curve_maximum(co_polar, 180 / unit_deg, search=False)
        if highest_dbi > max_gain_dbi + 1e-9:
            raise ParameterError(
                f"the side lobes would reach {highest_dbi:.2f} dBi, above the maximum gain "
                f"of {max_gain_dbi:.2f} dBi; the gain is too low for this pattern and size"
            )

    @cached_property
    def _co_curve(self) -> Piecewise:
        """Raise an error. `use_curves` replaces this property with the co-polar curve."""
        raise PluginError(f"{type(self).__name__}.prepare() must call use_curves()")

    @cached_property
    def peak_gain_dbi(self) -> float:
        """The maximum of the co-polar curve, in dBi."""
        return _curve_maximum(self._co_curve, 180 / self._unit_deg, search=True)

    def formula(self, angle_deg: Array) -> Array:
        """Evaluate the co-polar curve. Users call `gain` or `off_axis_gain`.

        Parameters
        ----------
        angle_deg : float or ndarray
            The off-axis angle in degrees, from 0 to 180.

        Returns
        -------
        float or ndarray
            The gain in dBi.
        """
        return self._co_curve(angle_deg if self._unit_deg == 1 else angle_deg / self._unit_deg)

    def cross_polar_formula(self, angle_deg: Array) -> Array:
        """Evaluate the cross-polar curve. Users call `cross_polar_gain`.

        Parameters
        ----------
        angle_deg : float or ndarray
            The off-axis angle in degrees, from 0 to 180.

        Returns
        -------
        float or ndarray
            The gain in dBi.
        """
        return self._cross_curve(angle_deg if self._unit_deg == 1 else angle_deg / self._unit_deg)

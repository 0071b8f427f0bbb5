"""Straight lines in dB between points, as masks are tabulated."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from sidelobe_plugins._shared.piecewise import Line, Piecewise, below, beyond

Point = tuple[float, float]


def straight(start: Point, end: Point, offset_db: float = 0.0) -> Line:
    """The line from one point up to the next."""
    (x0, y0), (x1, y1) = start, end
    if y0 == y1 or x0 == x1:
        return below(x1, y0 + offset_db)
    slope, level = (y1 - y0) / (x1 - x0), y0 + offset_db
    line: Callable[[Any], Any] = lambda x: level + slope * (x - x0)  # noqa: E731
    return below(x1, line)


def polyline(points: Sequence[Point], offset_db: float) -> Piecewise:
    """Join the points, and hold the last value."""
    lines = [straight(start, end, offset_db) for start, end in pairwise(points)]
    return Piecewise(*lines, beyond(points[-1][1] + offset_db))

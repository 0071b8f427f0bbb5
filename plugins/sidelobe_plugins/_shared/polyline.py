"""Straight lines in dB between points, as masks are tabulated."""

from collections.abc import Sequence
from itertools import pairwise

from sidelobe_plugins._shared.piecewise import Line, Piecewise, below, beyond

Point = tuple[float, float]


def _straight(start: Point, end: Point, offset_db: float) -> Line:
    """The line from one point up to the next."""
    (x0, y0), (x1, y1) = start, end
    if y0 == y1:
        return below(x1, y0 + offset_db)
    slope, level = (y1 - y0) / (x1 - x0), y0 + offset_db
    return below(x1, lambda x: level + slope * (x - x0))


def polyline(points: Sequence[Point], offset_db: float) -> Piecewise:
    """Join the points, and hold the last value."""
    lines = [_straight(start, end, offset_db) for start, end in pairwise(points)]
    return Piecewise(*lines, beyond(points[-1][1] + offset_db))

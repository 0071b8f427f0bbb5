"""The data and the pixel geometry of a chart in the HTML report.

The report needs no plotting library. The other chart modules build a `Chart` from `Series`, and the
template `report.html.jinja` draws it as inline SVG, from the pixel positions computed here.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from sidelobe import Array

# Okabe and Ito's colours, which stay distinct with colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY_BLUE, GREY = COLOURS
BLACK, GROUND_COLOUR = "#222222", "#b5a48a"
_LIMIT_COLOURS = (BLACK, "#b8860b", "#8e44ad", "#999999", "#8b0000")

# The plotting area within the SVG image, in pixels.
LEFT, TOP, WIDTH, HEIGHT = 56, 12, 440, 270

_MAX_TICK_INTERVALS = 7

Range: TypeAlias = tuple[float, float]
"""The lowest and the highest value on an axis."""

Style: TypeAlias = Literal[
    "line", "dashed", "area", "dots", "marks", "line-with-marks", "ring", "text"
]
"""How a series is drawn. Dots are small and marks are large; "text" shows only the annotations."""


class Series:
    """A set of points that are drawn in one style, with one entry in the legend.

    A series with an empty `label` has no legend entry. One with no `colour` gets the next default
    colour. Each of the `annotations` is a text and the x and y of the point that it labels.
    """

    def __init__(
        self,
        label: str,
        x: ArrayLike,
        y: ArrayLike,
        style: Style = "line",
        colour: str = "",
        annotations: Sequence[tuple[str, float, float]] = (),
    ) -> None:
        self.label = label
        self.x: Array = np.asarray(x, dtype=float)
        self.y: Array = np.asarray(y, dtype=float)
        self.style = style
        self.colour = colour
        self.annotations = annotations


def limit_colour(number: int) -> str:
    """Return the colour of a chart's numbered criterion, which differs from those of its curves."""
    return _LIMIT_COLOURS[number % len(_LIMIT_COLOURS)]


@dataclass
class Chart:
    """Several series on one pair of axes. An axis with no given range is fitted to the data."""

    title: str
    x_label: str
    y_label: str
    series: list[Series]
    x_range: Range | None = None
    y_range: Range | None = None
    x_categories: Sequence[str] = ()
    """Labels for x = 0, 1, 2 and so on, in place of numbers."""
    has_log_y: bool = False
    """Whether the y axis is logarithmic. Its range must then be given, in whole decades."""
    background_image: str = ""
    """The data URL of a picture that fills the plotting area."""
    has_axes: bool = True
    is_map: bool = False
    """Whether x is a longitude, which may run past 180°."""
    note: str = ""
    """A sentence under the chart that says how to read it."""

    def __post_init__(self) -> None:
        self._x_range = self.x_range or padded_range([series.x for series in self.series])
        self._y_range = self.y_range or padded_range([series.y for series in self.series])
        for index, series in enumerate(self.series):
            series.colour = series.colour or COLOURS[index % len(COLOURS)]

    def to_pixels(self, x: Array, y: Array) -> list[tuple[float, float]]:
        """Convert points to pixels. NaN is dropped, and a point off the chart stays on its edge."""
        pixels = zip(self._x_pixels(x).tolist(), self._y_pixels(y).tolist(), strict=True)
        return [pixel for pixel in pixels if not math.isnan(sum(pixel))]

    def x_ticks(self) -> list[tuple[float, str]]:
        """Return the pixel position and the label of each tick on the x axis."""
        if self.x_categories:
            values, labels = np.arange(float(len(self.x_categories))), self.x_categories
        else:
            values = _tick_values(*self._x_range)
            shown = [math.remainder(value, 360) for value in values] if self.is_map else values
            labels = [_tick_label(value) for value in shown]
        return list(zip(self._x_pixels(values), labels, strict=True))

    def y_ticks(self) -> list[tuple[float, str]]:
        """Return the pixel position and the label of each tick on the y axis."""
        if self.has_log_y:
            lowest, highest = (round(math.log10(limit)) for limit in self._y_range)
            values = np.asarray(10.0 ** np.arange(highest, lowest - 1, -1), dtype=np.float64)
            labels = [np.format_float_positional(value, 12, trim="-") for value in values]
        else:
            values = _tick_values(*self._y_range)
            labels = [_tick_label(value) for value in values]
        return list(zip(self._y_pixels(values), labels, strict=True))

    def _x_pixels(self, x: Array) -> Array:
        return np.asarray(np.interp(x, self._x_range, (LEFT, LEFT + WIDTH))).round(1)

    def _y_pixels(self, y: Array) -> Array:
        y_range = np.array(self._y_range)
        if self.has_log_y:
            y, y_range = np.log10(y), np.log10(y_range)
        return np.asarray(np.interp(y, y_range, (TOP + HEIGHT, TOP))).round(1)


def padded_range(columns: Sequence[ArrayLike], min_span: float = 1.0) -> Range:
    """Return a range that is a little wider than the finite values, and at least `min_span`."""
    values = np.concatenate([np.zeros(0), *(np.asarray(column, dtype=float) for column in columns)])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    padding = max(0.05 * (high - low), (min_span - (high - low)) / 2)
    return low - padding, high + padding


def _tick_values(low: float, high: float) -> Array:
    """Return round values within a range. A full range of angles gets steps of 60° or 30°."""
    decade = 10 ** math.floor(math.log10((high - low) / _MAX_TICK_INTERVALS))
    factors: tuple[int, ...] = (1, 2, 5, 10)
    if (low, high) in ((-180, 180), (0, 360)):
        factors = (6,)
    elif (low, high) in ((-90, 90), (0, 90)):
        factors = (3,)
    step = decade * next(
        factor for factor in factors if high - low <= _MAX_TICK_INTERVALS * decade * factor
    )
    values: Array = np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step
    return values


def _tick_label(value: float) -> str:
    return f"{round(value, 9):.8g}"

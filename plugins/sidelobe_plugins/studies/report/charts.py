"""Geometry for the report's inline SVG charts, which need no plotting library."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

# Okabe and Ito's colours, which stay distinct with colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
INK, GROUND = "#222222", "#b5a48a"
LEFT, TOP, WIDTH, HEIGHT = 56, 12, 440, 270


@dataclass
class Series:
    """A line, a dashed line, a filled area, small dots, large marks, rings or only text."""

    label: str
    x: Any
    y: Any
    style: str = "line"
    colour: str = ""
    labels: Sequence[tuple[str, float, float]] = ()
    """Points to mark, each with its text."""


@dataclass
class Chart:
    """Series on two axes."""

    title: str
    x_label: str
    y_label: str
    series: list[Series]
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    x_names: Sequence[str] = field(default_factory=tuple)
    """Labels for x = 0, 1, 2 and so on, in place of numbers."""
    is_log: bool = False
    """Of the y axis, whose range must then be given, in whole decades."""
    image: str = ""
    """The address of a picture that fills the frame."""
    has_axes: bool = True
    is_map: bool = False
    """Whether x is a longitude, which may run past 180°."""

    def __post_init__(self) -> None:
        self._x = self.x_range or padded_range([each.x for each in self.series])
        self._y = self.y_range or padded_range([each.y for each in self.series])
        for index, each in enumerate(self.series):
            each.colour = each.colour or COLOURS[index % len(COLOURS)]

    def points(self, x: Any, y: Any) -> list[tuple[float, float]]:
        """Pixel positions; values off the chart stay on its edge."""
        x = np.interp(x, self._x, (LEFT, LEFT + WIDTH)).round(1)
        pairs = zip(x.tolist(), self._height(y).tolist(), strict=True)
        return [pair for pair in pairs if not math.isnan(sum(pair))]

    def _height(self, y: Any) -> Any:
        scale = np.log10 if self.is_log else np.asarray
        return np.interp(scale(y), scale(self._y), (TOP + HEIGHT, TOP)).round(1)

    def x_ticks(self) -> list[tuple[float, str]]:
        """Pixel position and label of each mark."""
        ticks = list(enumerate(self.x_names)) or _ticks(*self._x)
        if self.is_map:
            ticks = [(v, _text(math.remainder(v, 360))) for v, _ in ticks]
        return [(round(np.interp(v, self._x, (LEFT, LEFT + WIDTH)), 1), text) for v, text in ticks]

    def y_ticks(self) -> list[tuple[float, str]]:
        """Pixel position and label of each mark."""
        if self.is_log:
            low, high = (round(math.log10(each)) for each in self._y)
            decades = 10.0 ** np.arange(high, low - 1, -1)
            ticks = [(v, np.format_float_positional(v, 12, trim="-")) for v in decades]
        else:
            ticks = _ticks(*self._y)
        return [(self._height(value), text) for value, text in ticks]


def padded_range(columns: Sequence[Any], least: float = 1.0) -> tuple[float, float]:
    """A range a little wider than the finite values."""
    values = np.concatenate([np.zeros(0), *(np.asarray(each, dtype=float) for each in columns)])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    margin = max(0.05 * (high - low), (least - (high - low)) / 2)
    return low - margin, high + margin


def _ticks(low: float, high: float) -> list[tuple[Any, str]]:
    unit = 10 ** math.floor(math.log10((high - low) / 7))
    factors = (
        (6,) if (low, high) == (-180, 180) else (3,) if (low, high) == (-90, 90) else (1, 2, 5, 10)
    )
    step = next(unit * factor for factor in factors if high - low <= 7 * unit * factor)
    values = np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step
    return [(value, _text(value)) for value in values]


def _text(value: float) -> str:
    return f"{round(value, 9):.8g}"

"""Helpers that the format writers share, to order samples and to write them as text.

A writer is given gains in dBi at even steps. Azimuth runs clockwise and elevation upward.
"""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from sidelobe import Array
from sidelobe.formats import Cut, Grid


def values_downward(cut: Cut) -> Array:
    """Reorder a full vertical circle from 0°, for a format whose angles grow downward."""
    return np.roll(cut.values[::-1], 1)


def rows_by_theta(grid: Grid) -> Iterator[tuple[float, Array, Array]]:
    """Yield a grid in a solver's coordinates, as theta, the angles phi and the gains at them.

    Theta runs from 0° at the zenith to 180°. Phi runs anticlockwise from 0° to 360°, inclusive.
    """
    count = grid.azimuth_deg.size
    phi, columns = np.linspace(0, 360, count + 1), -np.arange(count + 1) % count
    for elevation, gains in zip(grid.elevation_deg[::-1], grid.values[::-1], strict=True):
        yield round(90 - elevation, 9), phi, gains[columns]


def format_rows(row_format: str, *columns: ArrayLike) -> str:
    """Write a line in the `%` format `row_format` for each element of the broadcast columns."""
    cells = np.transpose(np.broadcast_arrays(*columns))
    return row_format * len(cells) % tuple(cells.ravel().tolist())


def format_db(value: float) -> str:
    """Write a value with three decimals, and never as "-0.000"."""
    return f"{round(value, 3) + 0.0:.3f}"


def safe_name(text: str) -> str:
    """Reduce a name to ASCII that can neither split a row nor start a spreadsheet formula."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    plain = " ".join(re.sub(r'[,;!"]', " ", plain).split())
    if plain.startswith(("=", "+", "-", "@")):
        return "'" + plain
    return plain or "antenna"

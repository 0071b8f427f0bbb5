"""The refractivity at the centre of a path: ΔN and N0 of ITU-R P.452-18, §3.2.

The user gives either two numbers for all paths, or a folder with ITU's digital maps `DN50.TXT` and
`N050.TXT`. The maps may not be redistributed, so Sidelobe does not include them.

A map is a table of numbers with no headings, on a grid of 1.5°. Its 121 rows run from 90° north to
90° south, and its 241 columns run east from 0° to 360°. A value between the grid points is
interpolated bilinearly, as in ITU-R P.1144.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sidelobe import Array, ParameterError
from sidelobe.formats import TextFile
from sidelobe_plugins.propagation._common import BoolArray

_STEP_DEG = 1.5
_ROWS, _COLUMNS = 121, 241


class _MapFile(NamedTuple):
    """What is known about one of ITU's two maps."""

    name: str
    quantity: str
    lowest: float
    highest: float
    checksum: int
    """The `_checksum` of the values that ITU publishes."""

    def allows(self, values: Array) -> BoolArray:
        """Return whether each value is possible for this map's quantity."""
        return (values >= self.lowest) & (values <= self.highest)


# ITU's values are 24 to 80 for ΔN, and 294 to 390 for N0.
_DELTA_N_FILE = _MapFile("DN50.TXT", "ΔN", 10, 100, 0x579B253F)
_N0_FILE = _MapFile("N050.TXT", "N0", 250, 450, 0x21D65284)
_WHICH_MAPS = "use DN50.TXT and N050.TXT from ITU's download of Recommendation P.452"


@dataclass(frozen=True)
class UniformRefractivity:
    """One ΔN and one N0, which hold everywhere."""

    delta_n: float
    n0: float

    def at(self, latitude_deg: Array, longitude_deg: Array) -> tuple[Array, Array]:
        """Return ΔN and N0 at each place."""
        return np.full(latitude_deg.shape, self.delta_n), np.full(latitude_deg.shape, self.n0)


@dataclass(frozen=True)
class RefractivityMaps:
    """The maps of ΔN and N0, each with the rows and columns of its file."""

    delta_n: Array
    n0: Array

    def at(self, latitude_deg: Array, longitude_deg: Array) -> tuple[Array, Array]:
        """Interpolate ΔN and N0 at each place."""
        row, column = (90 - latitude_deg) / _STEP_DEG, longitude_deg % 360 / _STEP_DEG
        return _interpolate(self.delta_n, row, column), _interpolate(self.n0, row, column)

    def altered_files(self) -> Iterator[str]:
        """Yield the name of each file whose values are not those that ITU publishes.

        No other check can find a map that is upside down or shifted, or that has one wrong digit.
        """
        for values, expected in ((self.delta_n, _DELTA_N_FILE), (self.n0, _N0_FILE)):
            if _checksum(values) != expected.checksum:
                yield expected.name


def _interpolate(grid: Array, row: Array, column: Array) -> Array:
    """Interpolate bilinearly at fractional row and column numbers."""
    top = np.minimum(row.astype(int), _ROWS - 2)
    left = np.minimum(column.astype(int), _COLUMNS - 2)
    down, right = row - top, column - left
    north = grid[top, left] * (1 - right) + grid[top, left + 1] * right
    south = grid[top + 1, left] * (1 - right) + grid[top + 1, left + 1] * right
    values: Array = north * (1 - down) + south * down
    return values


def _checksum(values: Array) -> int:
    """Return the CRC-32 of a map's values in thousandths, which the file's layout cannot change."""
    return zlib.crc32(np.rint(1000 * values).astype("<i4").tobytes())


def read_maps(folder: Path) -> RefractivityMaps:
    """Read and check both maps.

    Raise `ParameterError` if a map is missing, and `PatternFileError` for a fault in a map.
    """
    if not folder.is_dir():
        problem = "is a file" if folder.exists() else "does not exist"
        raise ParameterError(f"{folder} {problem}; give the folder of DN50.TXT and N050.TXT")
    return RefractivityMaps(
        _read_map(_open_map(folder, _DELTA_N_FILE.name), _DELTA_N_FILE, other=_N0_FILE),
        _read_map(_open_map(folder, _N0_FILE.name), _N0_FILE, other=_DELTA_N_FILE),
    )


def _open_map(folder: Path, name: str) -> TextFile:
    """Open the file with this name, in upper or lower case."""
    matches = sorted(path for path in folder.iterdir() if path.name.upper() == name)
    if not matches:
        raise ParameterError(
            f"the folder {folder} has no {name}; {_WHICH_MAPS}. Other maps, such as DN1 of the "
            "itur package, hold different quantities"
        )
    if len(matches) > 1:
        raise ParameterError(
            f"the folder {folder} has both {matches[0].name} and {matches[1].name}; keep only one"
        )
    return TextFile(matches[0])


def _read_map(file: TextFile, expected: _MapFile, other: _MapFile) -> Array:
    """Return the values of a map, after checking its size and its quantity."""
    rows = [(line, cells) for line, cells in file.rows() if not cells[0].startswith("#")]
    _check_size(file, rows)
    values = np.array([_parse_row(file, line, cells) for line, cells in rows])
    if other.allows(values).all():
        raise file.error(
            rows[0][0],
            f"the values, from {values.min():g} to {values.max():g}, are those of {other.quantity} "
            f"and not of {expected.quantity}; check whether DN50.TXT and N050.TXT were swapped",
        )
    is_wrong = ~expected.allows(values)
    if is_wrong.any():
        row, column = np.argwhere(is_wrong)[0]
        cause = "holds another quantity" if is_wrong.sum() > _COLUMNS else "is damaged"
        raise file.error(
            rows[row][0],
            f"{expected.quantity} must be from {expected.lowest:g} to {expected.highest:g}, but "
            f"column {column + 1} has {values[row, column]:g}, so this map {cause}; {_WHICH_MAPS}",
        )
    return values


def _check_size(file: TextFile, rows: list[tuple[int, list[str]]]) -> None:
    """Raise an error at the first line that does not fit the grid."""
    advice = f"the file is damaged or is another map, so {_WHICH_MAPS}"
    for line, cells in rows:
        if len(cells) != _COLUMNS:
            raise file.error(
                line,
                f"each row must have {_COLUMNS} values, one for every 1.5° of longitude, but this "
                f"row has {len(cells)}; {advice}",
            )
    if len(rows) != _ROWS:
        # The line is that of the first extra row, or else that of the last row.
        raise file.error(
            rows[: _ROWS + 1][-1][0] if rows else None,
            f"the map must have {_ROWS} rows, one for every 1.5° of latitude, but it has "
            f"{len(rows)}; {advice}",
        )


def _parse_row(file: TextFile, line: int, cells: list[str]) -> Array:
    """Return the numbers of one row."""
    try:
        return np.array(cells, dtype=float)
    except ValueError:
        # This slower way reads a decimal comma too, and reports a cell that is not a number.
        return np.array([file.number(line, cell) for cell in cells])

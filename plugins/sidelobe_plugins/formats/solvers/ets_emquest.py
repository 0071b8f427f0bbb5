"""Read the CSV export of EMQuest, the software of an ETS-Lindgren measurement chamber.

The file has a section for each polarization, and in it a matrix for each frequency. One angle runs
along the top of a matrix, and the other down its side. The values are gains, or radiated powers in
dBm. A last section, "Point Values", gives the input power that turns those powers into gains.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from sidelobe import Array
from sidelobe.formats import PatternData, TextFile
from sidelobe_plugins.formats import _parsing
from sidelobe_plugins.formats._advice import PARTIAL, invalid_file
from sidelobe_plugins.formats.solvers import _far_field

_POLARIZATIONS = ("horizontal", "vertical", "theta", "phi", "total")
# What the chamber calls elevation is measured from the zenith, so it is theta.
_AXES = {"azimuth": "phi", "phi": "phi", "elevation": "theta", "theta": "theta"}
_AXIS = re.compile(r"(?i)(azimuth|elevation|theta|phi)( angle)?\s*(\((deg\w*|.{1,2})\))?")
_LEVEL = re.compile(r"(?i)(power|eirp|gain|response|level|)\s*\((dBm|dBi|dB)\)")


@dataclass
class _Matrix:
    """The values for one polarization at one frequency."""

    polarization: str
    frequency: str
    """The number, as `_frequency_key` writes it. It is blank if the file has one frequency."""
    column_axis: str
    """The angle that runs along the top: "phi" or "theta"."""
    column_angles: list[float]
    first_column: int
    """The index of the cell that holds each row's angle."""
    line: int
    unit: str = ""
    rows: list[Array] = field(default_factory=list)
    """Each row's angle, followed by its values."""

    @property
    def row_angles(self) -> list[float]:
        """The angles down the side."""
        return [row[0] for row in self.rows]

    @property
    def layout(self) -> tuple[object, ...]:
        """What must be the same in every matrix of a file."""
        return self.column_axis, self.unit, self.column_angles, self.row_angles


@dataclass
class _Content:
    """Everything that is read from a file."""

    matrices: list[_Matrix] = field(default_factory=list)
    frequency_unit: str = "mhz"
    input_powers_dbm: dict[str, float] | None = None
    """The input power by frequency. It is None if the file ends before "Point Values"."""
    last_line: int = 1


def read(file: TextFile) -> list[PatternData]:
    """Read a file, which has a pattern for each frequency."""
    content = _read_content(file)
    by_frequency: dict[str, dict[str, _Matrix]] = {}
    for matrix in content.matrices:
        if not matrix.rows or matrix.layout != content.matrices[0].layout:
            raise file.error(
                matrix.line,
                "this matrix is truncated, or its angles differ from those of the first matrix",
            )
        by_polarization = by_frequency.setdefault(matrix.frequency, {})
        if matrix.polarization in by_polarization:
            raise file.error(matrix.line, "this matrix repeats a frequency of an earlier matrix")
        by_polarization[matrix.polarization] = matrix
    if not by_frequency or len({len(matrices) for matrices in by_frequency.values()}) > 1:
        raise file.error(content.last_line, "the file is truncated: a matrix is missing")
    if content.input_powers_dbm is None and not file.partial:
        message = (
            "the file is truncated: it has no Point Values; partial=true reads the shape of the "
            "pattern without its level"
        )
        raise file.error(content.last_line, invalid_file(message, PARTIAL))
    return [_pattern_data(file, matrices, content) for matrices in by_frequency.values()]


def _read_content(file: TextFile) -> _Content:
    """Read the matrices, and then the input powers that follow them."""
    content, polarization, rows = _Content(), "", file.rows()
    for line, cells in rows:
        content.last_line = line
        if cells[0].lower() == "point values":
            _read_input_powers(file, cells, rows, content)
            break
        starts_section = cells[0].lower() in _POLARIZATIONS
        if starts_section:
            polarization = cells[0].lower()
            stated_unit = re.search(r"(?i)frequency\s*\((\w+)\)", " ".join(cells[:3]))
            if stated_unit:
                content.frequency_unit = stated_unit[1]
        axis_cells = [index for index, cell in enumerate(cells[1:3], 1) if _AXIS.fullmatch(cell)]
        if polarization and axis_cells and cells[axis_cells[0] + 1 :]:
            _read_heading_row(file, line, cells, axis_cells[0], polarization, content.matrices)
        elif content.matrices and not starts_section:
            _read_value_row(file, line, cells, content.matrices[-1])
    return content


def _read_heading_row(
    file: TextFile,
    line: int,
    cells: list[str],
    axis_index: int,
    polarization: str,
    matrices: list[_Matrix],
) -> None:
    """Read one of the two rows that head a matrix. Each names an angle, in the cell `axis_index`.

    The first row lists the values of its angle, and starts a new matrix. The second gives the unit.
    """
    after_axis = cells[axis_index + 1 :]
    if _parsing.is_numeric(after_axis[0]):
        axis = _AXES[re.split(r"\W", cells[axis_index].lower())[0]]
        angles = [file.number(line, cell) for cell in after_axis]
        frequency = _frequency_key(file, line, cells[1]) if axis_index == 2 else ""
        matrices.append(_Matrix(polarization, frequency, axis, angles, axis_index, line))
        return
    level = _LEVEL.fullmatch(after_axis[0])
    if not level or not matrices:
        raise file.error(line, f"{after_axis[0][:40]!r} is not a radiated power or a gain")
    quantity, unit = level[1].lower(), level[2].lower()
    matrices[-1].unit = "dbi" if quantity == "gain" else unit


def _read_value_row(file: TextFile, line: int, cells: list[str], matrix: _Matrix) -> None:
    """Add a row of an angle and its values to a matrix."""
    margin, numbers = cells[: matrix.first_column], cells[matrix.first_column :]
    if len(numbers) != len(matrix.column_angles) + 1 or any(margin) or not matrix.unit:
        raise file.error(line, f"expected an angle and {len(matrix.column_angles)} values")
    matrix.rows.append(_parse_cells(file, line, numbers))
    matrix.line = line


def _read_input_powers(
    file: TextFile, heading: list[str], rows: Iterator[tuple[int, list[str]]], content: _Content
) -> None:
    """Read the section "Point Values", whose `heading` row lists the frequencies."""
    frequencies = [_frequency_key(file, content.last_line, cell) for cell in heading[2:]] or [""]
    content.input_powers_dbm = {}
    for line, cells in rows:
        content.last_line = line
        labels = [index for index, cell in enumerate(cells[:2]) if "port input pwr" in cell.lower()]
        if labels:
            power_cells = [cell for cell in cells[labels[0] + 1 :] if cell]
            if len(power_cells) != len(frequencies):
                raise file.error(line, f"expected {len(frequencies)} input powers")
            powers = _parse_cells(file, line, power_cells)
            content.input_powers_dbm = dict(zip(frequencies, powers, strict=True))
            return


def _frequency_key(file: TextFile, line: int, cell: str) -> str:
    """Write a frequency in one fixed form, so that "900" and "900.0" match."""
    return f"{file.number(line, cell):f}"


def _parse_cells(file: TextFile, line: int, cells: list[str]) -> Array:
    """Parse a row with NumPy, or cell by cell if that fails or gives an unlikely number."""
    try:
        values = np.array(cells, dtype=np.float64)
    except ValueError:
        values = np.array([np.nan])
    if np.abs(values).max() < 1e4:
        return values
    return np.array([file.number(line, cell) for cell in cells])


def _pattern_data(file: TextFile, matrices: dict[str, _Matrix], content: _Content) -> PatternData:
    """Build the pattern of one frequency. Without a gain or an input power, it is relative."""
    first = next(iter(matrices.values()))
    across, down = np.meshgrid(first.column_angles, first.row_angles)
    phi, theta = (across, down) if first.column_axis == "phi" else (down, across)
    input_dbm = None
    if first.unit == "dbm" and content.input_powers_dbm:
        if first.frequency not in content.input_powers_dbm:
            message = "the section Point Values gives no input power at this matrix's frequency"
            raise file.error(first.line, message)
        input_dbm = content.input_powers_dbm[first.frequency]
    components = {
        polarization: np.array(matrix.rows)[:, 1:].ravel() - (input_dbm or 0.0)
        for polarization, matrix in matrices.items()
    }
    data = _far_field.pattern_data(
        phi.ravel(),
        theta.ravel(),
        components,
        first.line,
        complete=True,
        quantity="realized_gain",
        frequency_ghz=_parsing.parse_frequency_ghz(f"{first.frequency} {content.frequency_unit}"),
    )
    is_absolute = input_dbm is not None or first.unit == "dbi"
    return data if is_absolute else _far_field.normalised(data)

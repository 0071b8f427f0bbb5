"""Read and write the `.ffd` far-field data files of Ansys HFSS.

The first two lines give the start, the stop and the count of theta, and then of phi. A count of
frequencies may follow. For each frequency, there is a row of the complex fields Eθ and Eφ in volts
for each direction, with phi changing fastest. The rows hold no angles.
"""

import re
from typing import NamedTuple

import numpy as np

from sidelobe import Array, Diagnostic
from sidelobe.formats import PatternData, TextFile
from sidelobe.plugin import suggest_values
from sidelobe_plugins.formats._writing import format_rows, rows_by_theta
from sidelobe_plugins.formats.solvers import _far_field
from sidelobe_plugins.formats.solvers._cursor import Cursor, parse_numbers

# The path names the second option of the message, for which there is no value to suggest.
_ONE_WATT_NOTE = Diagnostic(
    "suspect-input",
    "the file states no power, so its fields are taken as those of 1 W incident power; "
    "quantity=realized_gain confirms this, and max_gain_dbi sets another level",
    path=("max_gain_dbi",),
    suggestions=(suggest_values(quantity="realized_gain"),),
)


class _Sweep(NamedTuple):
    """The evenly spaced values of one angle."""

    start_deg: float
    stop_deg: float
    size: int

    def angles_at(self, indices: Array) -> Array:
        """Return the angles at these positions in the sweep."""
        offsets = indices * (self.stop_deg - self.start_deg) / max(self.size - 1, 1)
        return (self.start_deg + offsets).round(9)


def read(file: TextFile) -> list[PatternData]:
    """Read a file, which has a pattern for each frequency."""
    cursor = Cursor(file)
    while cursor.peek() and parse_numbers(cursor.peek()) is None:  # a title
        cursor.take()
    theta_sweep, phi_sweep = _read_sweep(cursor, "theta"), _read_sweep(cursor, "phi")
    frequency_count = _read_frequency_count(cursor)
    patterns: list[PatternData] = []
    for _ in range(frequency_count or 1):
        if patterns and file.partial and not cursor.peek():
            break
        has_frequency = frequency_count or cursor.peek().lower().startswith("freq")
        frequency_ghz = _read_frequency_ghz(cursor) if has_frequency else None
        rows = cursor.take_rows(4, theta_sweep.size * phi_sweep.size)
        row_count = len(rows.lines)
        if not patterns:
            # The angles wait for the rows, so that a false count cannot use up the memory.
            theta_indices, phi_indices = np.divmod(np.arange(row_count), phi_sweep.size)
            theta, phi = theta_sweep.angles_at(theta_indices), phi_sweep.angles_at(phi_indices)
        rows.values[:] /= _far_field.ISOTROPIC_VOLTS
        e_theta, e_phi = _far_field.complex_columns(rows.values)
        data = _far_field.pattern_data(
            phi[:row_count],
            theta[:row_count],
            {"theta": e_theta, "phi": e_phi},
            rows.last_line,
            complete=True,
            quantity="realized_gain",
            frequency_ghz=frequency_ghz,
            notes=[_ONE_WATT_NOTE],
        )
        patterns.append(data)
    cursor.require_end()
    return patterns


def _read_sweep(cursor: Cursor, name: str) -> _Sweep:
    start, stop, count = cursor.require_numbers(
        cursor.take(), 3, f"the start, stop and count of {name}"
    )
    if abs(stop - start) > 360.001 or (start == stop and count != 1):
        raise cursor.error(f"{name} cannot run from {start:g} to {stop:g} in {count:g} samples")
    return _Sweep(start, stop, cursor.valid_count(count, "samples"))


def _read_frequency_count(cursor: Cursor) -> int | None:
    """Take the line `Frequencies N` and return N, if that line is next."""
    match = re.fullmatch(r"(?i)freq(?:uencies)?\b[\s,;:=]*(.*)", cursor.peek())
    if not match:
        return None
    cursor.take()
    (count,) = cursor.require_numbers(match[1], 1, "a count")
    return cursor.valid_count(count, "frequencies")


def _read_frequency_ghz(cursor: Cursor) -> float | None:
    text = cursor.take()
    if not text:
        raise cursor.error("the file is truncated: a frequency is missing")
    match = re.fullmatch(r"(?i)frequency[\s,;:=]*(.*)", text)
    if not match:
        raise cursor.error(f"expected 'Frequency' and a value in Hz, not {text[:60]!r}")
    (hertz,) = cursor.require_numbers(match[1], 1, "a frequency in Hz")
    return hertz / 1e9 if hertz > 0 else None


def write(data: PatternData) -> str:
    """Write the gains as the fields for 1 W incident, vertically polarized and all in phase."""
    assert data.grid is not None
    parts = [f"0 180 {data.grid.elevation_deg.size}\n0 360 {data.grid.azimuth_deg.size + 1}\n"]
    if data.frequency_ghz:
        parts.append(f"Frequencies 1\nFrequency {data.frequency_ghz * 1e9:.9e}\n")
    for _, _, gains in rows_by_theta(data.grid):
        volts = _far_field.ISOTROPIC_VOLTS * _far_field.db_to_field(gains)
        parts.append(format_rows("%.6e 0 0 0\n", volts))
    return "".join(parts)

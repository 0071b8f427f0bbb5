"""Read the output of the wire-antenna solvers NEC-2, MININEC and 4nec2.

NEC-2 and MININEC print a long report, of which only the frequencies and the pattern tables are
used. Each frequency and excitation is one *solution*, and becomes one pattern. A solution may have
several tables, such as a horizontal cut and a vertical cut, and these are joined. 4nec2 can also
save a bare table of phi, theta and relative gain.
"""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sidelobe.formats import PatternData, TextFile
from sidelobe_plugins.formats._advice import PARTIAL, invalid_file
from sidelobe_plugins.formats.solvers import _far_field
from sidelobe_plugins.formats.solvers._cursor import Cursor, Rows, parse_numbers
from sidelobe_plugins.formats.solvers._far_field import Component

_MIN_ANGLES_IN_GRID = 8  # a table with fewer values of theta or of phi counts as cuts
_MAX_HEADING_LINES = 12

_NEC_FREQUENCY = re.compile(r"FREQUENCY\s*[:=]\s*(\S+)\s*MHZ")
_NEC_POLARIZATION_SENSE = re.compile(r"(?i)linear|right|left")
_NEC_COLUMNS = 11  # not counting the sense of polarization, which is a word, or blank at a null

_MININEC_FREQUENCY = re.compile(r"FREQUENCY\s*\(MHZ\)\s*[:?]\s*(.*)")
_MININEC_SWEEP = re.compile(r"(?P<angle>ZENITH|AZIMUTH) ANGLE\s*:.*NUMBER\s*[:?].*?(?P<count>\d+)")
# A saved table (.gnn) starts with its count of rows, the input power, and D for decibels.
_MININEC_SAVED_TABLE = re.compile(r"(?P<count>\d+)[\s,;]+\S+[\s,;]+D")
_MININEC_SAVED_COLUMNS = ["vertical", "horizontal", "total"]
_MININEC_COMPONENT_ALIASES = {"vertical": "theta", "horizontal": "phi"}


class _PatternTable(NamedTuple):
    """One printed table. The first two columns of its rows are theta and phi."""

    rows: Rows
    components: dict[str, Component]

    @property
    def is_grid(self) -> bool:
        """Whether the table sweeps both angles, and is not just a few cuts."""
        theta, phi = self.rows.values[:, :2].T
        return min(np.unique(theta).size, np.unique(phi).size) >= _MIN_ANGLES_IN_GRID


@dataclass
class _Solution:
    """The tables printed for one frequency and excitation."""

    frequency_ghz: float | None
    quantity: str = "gain"
    complete: bool = True
    """Whether the report shows that its last table has not been cut short."""
    tables: list[_PatternTable] = field(default_factory=list)


def read_nec(file: TextFile) -> list[PatternData]:
    """Read a NEC-2 report, which has a pattern for each solution."""
    cursor, solutions = Cursor(file), [_Solution(None)]
    # Most versions echo each input card. The EN card then proves that the report is whole.
    echoes_cards = has_ended = False
    for text in map(str.upper, cursor):
        frequency = _NEC_FREQUENCY.fullmatch(text)
        if frequency:
            solutions.append(_new_solution(cursor, frequency[1]))
        elif "- ANTENNA INPUT PARAMETERS -" in text:
            solutions.append(_Solution(solutions[-1].frequency_ghz))
        elif re.match(r"PLANE WAVE\W+THETA", text):
            raise cursor.error(
                "the source is a plane wave, so the report holds a radar cross-section, not an "
                "antenna's pattern"
            )
        elif "- RADIATION PATTERNS -" in text:
            _read_nec_table(cursor, solutions[-1])
            has_ended = False
        elif "DATA CARD" in text or "RUN TIME" in text:
            echoes_cards = True
            has_ended = bool(re.search(r"\d\s+EN\b|RUN TIME", text))
        elif _NEC_POLARIZATION_SENSE.search(text) and parse_numbers(
            _drop_sense(text), _NEC_COLUMNS
        ):
            raise cursor.error("this row of a pattern has no title above it")
    patterns = _join_tables(solutions)
    if echoes_cards and not has_ended and not file.partial:
        message = "the report is truncated: it stops before its EN card"
        if patterns:
            raise cursor.error(invalid_file(f"{message}; partial=true reads its patterns", PARTIAL))
        raise cursor.error(message)
    if not patterns:
        raise cursor.error("this NEC report has no RADIATION PATTERNS; run it with an RP card")
    return patterns


def _read_nec_table(cursor: Cursor, solution: _Solution) -> None:
    """Take the table under the title RADIATION PATTERNS, and add it to the solution."""
    heading = _take_table_heading(cursor)
    if not re.search(r"THETA\s+PHI\s+\S+\s+\S+\s+TOTAL", heading):
        raise cursor.error("expected the headings THETA, PHI, two gains and TOTAL above this line")
    rows = cursor.take_rows(_NEC_COLUMNS, clean=_drop_sense)
    _require_whole_table(cursor, rows)
    columns = rows.values.T
    total_db = columns[4]
    e_theta = _far_field.phasor(columns[7], columns[8])
    e_phi = _far_field.phasor(columns[9], columns[10])
    solution.quantity = "directivity" if "DIRECTIVE" in heading else "gain"
    solution.complete = bool(cursor.peek())
    solution.tables.append(_PatternTable(rows, _far_field.scale_to_total(total_db, e_theta, e_phi)))


def _drop_sense(text: str) -> str:
    """Remove the sense of polarization from rows, so that only numbers are left."""
    return _NEC_POLARIZATION_SENSE.sub(" ", text)


def read_mininec(file: TextFile) -> list[PatternData]:
    """Read a MININEC report, which has a pattern for each solution, or a table that it saved."""
    cursor, solutions = Cursor(file), [_Solution(None)]
    saved_table = _MININEC_SAVED_TABLE.fullmatch(cursor.peek().upper())
    if saved_table:
        cursor.take()
        count = cursor.valid_count(float(saved_table["count"]), "rows")
        _read_mininec_rows(cursor, solutions[-1], _MININEC_SAVED_COLUMNS, count)
    angle_counts: dict[str, int] = {}  # as announced for the next table
    for text in map(str.upper, cursor):
        frequency, sweep = _MININEC_FREQUENCY.fullmatch(text), _MININEC_SWEEP.fullmatch(text)
        if frequency:
            solutions.append(_new_solution(cursor, frequency[1]))
        elif "SOURCE DATA" in text:
            solutions.append(_Solution(solutions[-1].frequency_ghz))
        elif sweep:
            angle_counts[sweep["angle"]] = cursor.valid_count(float(sweep["count"]), "angles")
        elif "PATTERN DATA" in text:
            row_count = math.prod(angle_counts.values()) if angle_counts else None
            _read_mininec_table(cursor, solutions[-1], row_count)
            angle_counts = {}
    patterns = _join_tables(solutions)
    if not patterns:
        raise cursor.error("this MININEC report has no PATTERN DATA in dBi, or is truncated")
    if (angle_counts or not solutions[-1].tables) and not file.partial:
        message = (
            "the report is truncated: its last run has no pattern; partial=true reads the other "
            "runs"
        )
        raise cursor.error(invalid_file(message, PARTIAL))
    return patterns


def _read_mininec_table(cursor: Cursor, solution: _Solution, row_count: int | None) -> None:
    """Take the table under the title PATTERN DATA. A table of fields in V/m is not used."""
    heading = _take_table_heading(cursor)
    if "V/M" in heading:
        return
    names = [name.lower() for name in re.findall("VERTICAL|HORIZONTAL|TOTAL", heading)]
    if not re.search(r"ZENITH\s+AZIMUTH", heading) or len(set(names)) != heading.count("(DB)"):
        raise cursor.error("expected the headings ZENITH, AZIMUTH and the patterns above this line")
    _read_mininec_rows(cursor, solution, names, row_count)


def _read_mininec_rows(
    cursor: Cursor, solution: _Solution, names: list[str], row_count: int | None
) -> None:
    """Take rows of theta, phi and the gains called `names`, and add them to the solution."""
    rows = cursor.take_rows(2 + len(names), row_count)
    _require_whole_table(cursor, rows)
    components = dict(zip(names, rows.values.T[2:], strict=True))
    for name in names:
        if name in _MININEC_COMPONENT_ALIASES:
            components[_MININEC_COMPONENT_ALIASES[name]] = components[name]
    solution.complete = bool(row_count or cursor.peek())
    solution.tables.append(_PatternTable(rows, components))


def read_4nec2_table(file: TextFile) -> list[PatternData]:
    """Read the one pattern of a 4nec2 table, which has no headings."""
    cursor = Cursor(file)
    rows = cursor.take_rows(3)
    cursor.require_end()
    _far_field.require_regular_grid(file, rows)
    phi, theta, gains = rows.values.T
    data = _far_field.pattern_data(
        phi, theta, {"total": gains}, rows.last_line, complete=False, values="relative"
    )
    return [data]


def _new_solution(cursor: Cursor, megahertz_text: str) -> _Solution:
    """Start a solution at the frequency that the last line taken gives."""
    (megahertz,) = cursor.require_numbers(megahertz_text, 1, "a frequency")
    return _Solution(round(megahertz / 1e3, 12) if megahertz > 0 else None)


def _take_table_heading(cursor: Cursor) -> str:
    """Take the lines between a table's title and its rows, and return them in capitals."""
    lines: list[str] = []
    while cursor.peek() and not cursor.is_at_numbers() and len(lines) < _MAX_HEADING_LINES:
        lines.append(cursor.take().upper())
    return "\n".join(lines)


def _require_whole_table(cursor: Cursor, rows: Rows) -> None:
    """Raise an error if the rows just taken are not a whole grid, or end at a damaged row."""
    text = cursor.peek()
    number_count = sum(parse_numbers(word) is not None for word in text.split())
    if number_count >= 4 and "CARD" not in text.upper():
        cursor.take()
        raise cursor.error(f"expected a row of numbers, not {text[:60]!r}")
    _far_field.require_regular_grid(cursor.file, rows)


def _join_tables(solutions: list[_Solution]) -> list[PatternData]:
    """Make a pattern of each solution that has tables. If it has a grid, its cuts are left out."""
    patterns = []
    for solution in solutions:
        if not solution.tables:
            continue
        tables = [table for table in solution.tables if table.is_grid] or solution.tables
        theta, phi = np.concatenate([table.rows.values[:, :2] for table in tables]).T
        components = {
            name: np.concatenate([table.components[name] for table in tables])
            for name in tables[0].components
            if all(name in table.components for table in tables)
        }
        data = _far_field.pattern_data(
            phi,
            theta,
            components,
            tables[-1].rows.last_line,
            solution.complete,
            quantity=solution.quantity,
            frequency_ghz=solution.frequency_ghz,
        )
        patterns.append(data)
    return patterns

"""The columns of a table, each with the meaning that it has been given so far.

The readers of CSV, HFSS reports and MMANA-GAL call `make_sheet` with the result of
`cells.read_table`. It starts from what the headings say. Then `angles`, `gains` and `patterns`
change the roles of columns in the `Sheet`, and add a note for each assumption. The `Sheet` also
writes the options `headings` and `column`, by which a user confirms or corrects those assumptions.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sidelobe import Array, Diagnostic, PatternFileError
from sidelobe.formats import TextFile
from sidelobe_plugins.formats._advice import Option, any_of, invalid_file, suspect_input
from sidelobe_plugins.formats._tables.cells import Table, is_matrix_header
from sidelobe_plugins.formats._tables.headings import (
    HORIZONTAL_ROLES,
    VERTICAL_ROLES,
    AngleDetails,
    Heading,
    interpret_angle_details,
    interpret_heading,
)

PARTNER_ROLES = {"phi": "theta", "theta": "phi", "azimuth": "elevation", "elevation": "azimuth"}
"""For each angle, the other angle of the same coordinate system."""


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table, with its interpreted heading."""

    index: int
    text: str
    """The heading as the user gave it, or else as the file has it."""
    heading: Heading
    values: Array
    """The numbers. For a column of text, they are indices into `Table.labels`."""
    is_text: bool = False
    is_settled: bool = False
    """Whether no further note is needed, because the user named it or a note already covers it."""
    angle_details: AngleDetails = field(default_factory=lambda: AngleDetails(None, {}))

    @property
    def role(self) -> str:
        """What the column holds. `Heading.role` lists the choices."""
        return self.heading.role

    def with_role(self, role: str) -> "Column":
        """Return a copy that has this role. The caller adds any note that the change needs."""
        return replace(self, heading=self.heading._replace(role=role), is_settled=True)

    def __str__(self) -> str:
        return repr(self.text[:40]) if self.text else f"column {self.index + 1}"

    @property
    def label(self) -> str:
        """The column as the subject of a message, such as "the column 'Freq'" or "column 3"."""
        return f"the column {self}" if self.text else str(self)


@dataclass
class Sheet:
    """A table that is being interpreted: its columns as now understood, and the notes so far."""

    file: TextFile
    table: Table
    columns: list[Column]
    notes: list[Diagnostic] = field(default_factory=list)

    def columns_of(self, *roles: str) -> list[Column]:
        """Return the columns that have any of these roles, from left to right."""
        return [column for column in self.columns if column.role in roles]

    def unknown_numeric_columns(self) -> list[Column]:
        """Return the columns of numbers that have no role yet."""
        return [column for column in self.columns_of("unknown") if not column.is_text]

    def update(self, *changed: Column) -> None:
        """Replace columns by their changed versions, which have the same `index`."""
        by_index = {column.index: column for column in changed}
        self.columns = [by_index.get(column.index, column) for column in self.columns]

    def headings_option(self, columns: Sequence[Column], *headings: str) -> Option:
        """Return the option that gives these columns new headings, and keeps those given so far."""
        by_index = dict(enumerate(self.table.user_headings))
        by_index |= {column.index: text for column, text in zip(columns, headings, strict=True)}
        words = (text if text == "-" else as_one_word(text) for text in by_index.values())
        return Option("headings", ",".join(words).rstrip(","))

    def column_option(self, column: Column) -> Option:
        """Return the option that picks a column of gains: by heading if possible, or by number."""
        word = as_one_word(column.text)
        matches = sum(as_one_word(other.text).lower() == word.lower() for other in self.columns)
        is_usable_name = matches == 1 and word.strip("_0123456789")
        return Option("column", word if is_usable_name else str(column.index + 1))

    def add_note(self, message: str, *options: Option) -> None:
        """Record an assumption, with the options that confirm or change it."""
        self.notes.append(suspect_input(message, *options))

    def error(self, message: str, *options: Option) -> PatternFileError:
        """Return an error at the line of the headings, with the options that get past it."""
        return self.file.error(self.table.header_line, invalid_file(message, *options))


def as_one_word(text: str) -> str:
    """Join the words of a heading with underscores, so that it needs no quotes in a shell."""
    return "_".join(re.findall(r"[^\W_]+", text))


def make_sheet(file: TextFile, table: Table) -> Sheet:
    """Interpret the heading of each column. A matrix becomes three columns."""
    if is_matrix_header(table.headings):
        return Sheet(file, table, _columns_of_matrix(file, table))
    parts = zip(table.headings, table.user_headings, table.body.T, table.is_text, strict=True)
    return Sheet(file, table, [_make_column(index, *part) for index, part in enumerate(parts)])


def _make_column(
    index: int, file_heading: str, user_heading: str, values: Array, is_text: bool = False
) -> Column:
    """Build a column under the user's heading, or under the file's if the user gave none."""
    text = user_heading or file_heading
    heading = interpret_heading(text)
    details = interpret_angle_details(text, heading.role)
    details = details.with_defaults(interpret_angle_details(file_heading, ""))
    return Column(index, text, heading, values, is_text, bool(user_heading), details)


def _columns_of_matrix(file: TextFile, table: Table) -> list[Column]:
    """Lay out a matrix of gains as three columns: the row's angle, the column's, and the gain.

    The corner cell names the angle of the rows, and perhaps also that of the columns.
    """
    corner, first_heading, *other_headings = table.headings
    row_heading, column_heading = _split_corner(corner)
    row_role = interpret_heading(table.user_headings[0] or row_heading).role
    if row_role not in PARTNER_ROLES or any(table.is_text):
        message = (
            "the table is a matrix of gains, but its top left cell does not name the angle of "
            "its rows"
        )
        options = [] if any(table.is_text) else [Option("headings", role) for role in PARTNER_ROLES]
        if options:
            message += f"; give {any_of(*options)}"
        raise file.error(table.header_line, invalid_file(message, *options))
    gain_label, _, first_angle = first_heading.rpartition("=")
    cells = first_angle, *other_headings
    angles = np.array([file.number(table.header_line, cell) for cell in cells])
    # Some chamber software labels the first column in radians, and the others in degrees.
    extrapolated_deg = 2 * angles[1] - angles[2]
    if math.isclose(math.degrees(angles[0]), extrapolated_deg, abs_tol=1e-3):
        angles[0] = extrapolated_deg

    other_axis = VERTICAL_ROLES if row_role in HORIZONTAL_ROLES else HORIZONTAL_ROLES
    if table.user_headings[0] or interpret_heading(column_heading).role not in other_axis:
        column_unit = interpret_angle_details(column_heading, "").unit or ""
        column_heading = f"{PARTNER_ROLES[row_role]} {column_unit}".strip()
    row_values, column_values = (
        np.repeat(table.body[:, 0], angles.size),
        np.tile(angles, len(table.body)),
    )
    row_angle = _make_column(0, row_heading, table.user_headings[0], row_values)
    column_angle = _make_column(1, column_heading, table.user_headings[1], column_values)
    # In "el/az (rad)", the unit applies to both angles.
    unit = row_angle.angle_details.unit or column_angle.angle_details.unit
    row_angle = replace(row_angle, angle_details=row_angle.angle_details._replace(unit=unit))

    gain_heading = interpret_heading(f"{gain_label} {corner} value")
    gain_heading = gain_heading._replace(plane=None, component="")
    return [row_angle, column_angle, Column(2, gain_label, gain_heading, table.body[:, 1:].ravel())]


def _split_corner(corner: str) -> tuple[str, str]:
    r"""Split a corner such as "Theta/deg \ Phi/deg, gain in dBi" into the two angles' headings."""
    row_heading, *rest = re.split(r"(?i)[/\\]\s*(?=az|el|phi|theta|φ|θ)", corner, maxsplit=1)
    if interpret_heading(row_heading).role == "value":
        row_heading = re.split(r"[/\\]", row_heading)[0]
    return row_heading, re.sub(r"(?i)\b(db\w*|gain|level|total)\b", "", "".join(rest)).strip()

"""Decide which columns of a table are angles, and which are which gains."""

import math
from typing import TypeAlias

import numpy as np

from sidelobe import Array
from sidelobe.formats import TextFile, ValueKind
from sidelobe_plugins.formats._cells import Table, is_matrix_header
from sidelobe_plugins.formats._headings import ANGLES, KIND_WORDS, Heading, interpret

Column: TypeAlias = tuple[Heading, Array]
Gains: TypeAlias = dict[tuple[bool, str | None], Column]
"""By whether a column is cross-polar, and by the plane that it names."""

_PARTNERS = {"phi": "theta", "theta": "phi", "azimuth": "elevation", "elevation": "azimuth"}


def columns_of(file: TextFile, table: Table) -> list[Column]:
    """Each column with its meaning; a matrix is laid out as three columns."""
    if is_matrix_header(table.headings):
        return _matrix_columns(file, table)
    headings = [interpret(text) for text in table.headings]
    numeric = [index for index, is_text in enumerate(table.is_text) if not is_text]
    if not any(heading.role in ANGLES for heading in headings):
        if len(numeric) not in (2, 3) or any(
            headings[index].role != "unknown" for index in numeric[:-1]
        ):
            raise file.error(
                table.header_line,
                "cannot tell the columns apart; head them azimuth_deg, elevation_deg and gain_dbi",
            )
        roles = ["angle"] if len(numeric) == 2 else ["azimuth", "elevation"]
        for index, role in zip(numeric, roles, strict=False):
            headings[index] = Heading(role)
    if not any(heading.role == "value" for heading in headings):
        spare = [index for index in numeric if headings[index].role == "unknown"]
        if len(spare) != 1:
            raise file.error(table.header_line, "no column of gains; head one gain_dbi")
        headings[spare[0]] = Heading("value")
    return [
        (heading, np.degrees(values).round(4) if heading.words & {"rad", "radians"} else values)
        for heading, values in zip(headings, table.body.T, strict=True)
    ]


def _matrix_columns(file: TextFile, table: Table) -> list[Column]:
    """A row for each value of the corner's angle, and a column for each of the other angle."""
    corner, first, *rest = table.headings
    row_role = interpret(corner.replace("\\", "/").split("/")[0]).role
    if row_role not in _PARTNERS or any(table.is_text):
        raise file.error(table.header_line, "a matrix needs its rows' angle named in its corner")
    label, _, first = first.rpartition("=")
    angles = np.array([file.number(table.header_line, cell) for cell in (first, *rest)])
    # Chamber software labels the first column in radians and the others in degrees.
    if math.isclose(math.degrees(angles[0]), 2 * angles[1] - angles[2], abs_tol=1e-3):
        angles[0] = 2 * angles[1] - angles[2]
    return [
        (Heading(row_role), np.repeat(table.body[:, 0], angles.size)),
        (Heading(_PARTNERS[row_role]), np.tile(angles, len(table.body))),
        (interpret(f"{label} {corner} value")._replace(plane=None), table.body[:, 1:].ravel()),
    ]


def gain_columns(file: TextFile, table: Table, columns: list[Column]) -> Gains:
    """Of columns that hold the same thing, the one whose heading says most about its unit."""

    def rank(column: Column) -> tuple[bool, int, bool]:
        heading, kinds = column[0], [*KIND_WORDS, None]
        return heading.cross_polar, kinds.index(heading.kind), not heading.in_decibels

    best: Gains = {}
    for column in sorted((each for each in columns if each[0].role == "value"), key=rank):
        chosen = best.setdefault((column[0].cross_polar, column[0].plane), column)
        if chosen is not column and rank(chosen) == rank(column):
            raise file.error(table.header_line, "several columns could be the gain; keep one")
    if len({heading.kind for heading, _ in best.values()} - {None}) > 1:
        raise file.error(table.header_line, "the columns of values are in different units")
    if all(cross_polar for cross_polar, _ in best):
        raise file.error(table.header_line, "no column of co-polar gains")
    return best


def kind_of(gains: Gains, notes: list[str]) -> ValueKind | None:
    """What the values are, where the heading and their range together make it plain."""
    co_polar = [column for (cross_polar, _), column in gains.items() if not cross_polar]
    heading, values = co_polar[0][0], np.concatenate([values for _, values in co_polar])
    if heading.kind or values.min() >= 0:
        return heading.kind
    is_relative = heading.in_decibels or heading.words & KIND_WORDS["relative"]
    if is_relative and abs(values.max()) <= 0.5:
        return "relative"
    if "gain" in heading.words and values.max() > 0.5:
        notes.append("its gain has no unit and is read as dBi; values=dbi confirms this")
        return "dbi"
    return None

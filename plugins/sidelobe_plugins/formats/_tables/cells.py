"""Find the headings and the block of numbers in a spreadsheet export.

This is the first step in reading a table. It deals with titles above the table, headings that take
two rows, columns of text and decimal commas. The later steps decide what the columns mean.
"""

import io
import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from sidelobe import Array, Diagnostic, PatternFileError
from sidelobe.formats import TextFile
from sidelobe_plugins.formats._tables.headings import ANGLE_ROLES, interpret_heading

MAX_TITLE_ROWS = 200
"""The first row of numbers must come within this many rows."""

_SAMPLE_ROWS = 200
_MAX_COLUMNS = 10_000
_LARGE_FILE_CHARACTERS = 500_000
_NUMBER = re.compile(r"(?i)[-+]?[.,]?\d[\d.,]*(e[-+]?\d+)?\s*(°|º|deg|db)?")
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,9}(\.[0-9]{1,20})?")  # safe to give straight to `float`
_UNIT_OR_BLANK = re.compile(r"(?i)[(\[]?(deg\w*|°|m?rad\w*|arc\w+|db\w?|[gm]hz)?[)\]]?")
# Where white space separates the columns, a heading may be: one word, words with single spaces
# between them, or a word followed by brackets.
_HEADING_SHAPES = (r"\S+", r"\S+(?: \S+)*", r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]]+)*")

_Row = tuple[int, list[str]]
"""The line number and the cells of one row."""


class Table(NamedTuple):
    """The headings and the body of a table, before any meaning is given to its columns."""

    headings: list[str]
    """The file's heading for each column. They are blank if the file has none."""
    user_headings: list[str]
    """The heading that the option `headings` gives each column, or a blank."""
    title: str
    """The text above the headings."""
    is_text: list[bool]
    """Whether each column holds text."""
    body: Array
    """A row for each row of data. A cell of text is stored as its index in `labels`."""
    labels: list[str]
    header_line: int
    last_line: int


def is_data_row(cells: list[str]) -> bool:
    """Return whether a row holds two or more numbers, and at most two cells of text."""
    cells = cells[:_MAX_COLUMNS]
    number_count = sum(map(_is_number, cells))
    text_count = sum(map(bool, cells)) - number_count
    return number_count >= 2 and text_count <= min(2, number_count - 1)


def is_matrix_header(cells: list[str]) -> bool:
    """Return whether a row is the top of a matrix: the name of an angle, and then angles."""
    names_an_angle = bool(re.match(r"(?i)az|el|phi|theta|φ|θ", cells[0]))
    return names_an_angle and len(cells) > 3 and all(map(_is_number, cells[2:]))


def read_table(file: TextFile) -> Table:
    """Read the table in a file. After the first row of data, every row must be data or a comment.

    A column that is neither an angle nor a gain may hold anything. A cell in it that is not a
    number becomes NaN.
    """
    rows = file.rows()
    rows_above, first_row = _find_first_data_row(file, rows)
    first_line, first_cells = first_row
    if len(first_cells) > _MAX_COLUMNS:
        raise file.error(first_line, f"the row has more cells than the limit, {_MAX_COLUMNS}")
    sample = [first_row, *islice(rows, _SAMPLE_ROWS)]
    header_line, headings = _find_headings(file, rows_above, len(first_cells))
    user_headings = _user_headings(file, header_line, len(headings))
    title_rows = [cells for line, cells in rows_above if line < header_line or not any(headings)]
    title = " ".join(" ".join(cells) for cells in title_rows)
    is_text, is_optional = _classify_columns(headings, user_headings, sample)

    body = None if any(is_text) else _parse_with_numpy(file, first_line, len(headings))
    if body is None:
        body, labels, last_line = _parse_body(file, chain(sample, rows), is_text, is_optional)
    else:
        labels, last_line = [], file.text.count("\n")
    return Table(headings, user_headings, title, is_text, body, labels, header_line, last_line)


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _find_first_data_row(file: TextFile, rows: Iterator[_Row]) -> tuple[list[_Row], _Row]:
    """Consume rows up to the first row of data. Return the rows above it, and that row."""
    rows_above: list[_Row] = []
    for line, cells in rows:
        if is_data_row(cells) and not is_matrix_header(cells) and not cells[0].startswith("#"):
            return rows_above, (line, cells)
        is_damaged_data = len(cells) > 1 and _is_number(cells[0])
        if len(rows_above) > MAX_TITLE_ROWS or is_damaged_data:
            raise file.error(line, f"expected a row of numbers, not {' '.join(cells)[:40]!r}")
        rows_above.append((line, cells))
    last_line = rows_above[-1][0] if rows_above else 1
    raise file.error(last_line, "the file is truncated: no rows of numbers")


def _find_headings(file: TextFile, rows_above: list[_Row], width: int) -> _Row:
    """Return the line and the cells of the headings. The cells are blank if there are none.

    The headings are normally the row just above the data. If that row holds only units, or the row
    before it already names an angle and a gain, the two rows are joined.
    """
    # A ruled line, such as "-----", holds no headings.
    rows = [(line, cells) for line, cells in rows_above if "".join(cells).strip("-=_#*")]
    if file.delimiter is None:
        rows = [(line, _split_headings(file, line, cells, width)) for line, cells in rows[-2:]]
    line, headings = rows[-1] if rows else (1, [])
    if len(rows) > 1:
        upper_line, upper = rows[-2]
        if len(upper) >= max(width, len(headings)) and (
            all(map(_UNIT_OR_BLANK.fullmatch, headings))
            or _has_angle_and_gain(interpret_heading(text).role for text in upper)
        ):
            pairs = zip(upper, headings + [""] * len(upper), strict=False)
            return upper_line, [" ".join(pair) for pair in pairs]
    if len(headings) < 2 or (file.delimiter is None and len(headings) != width):
        return line, [""] * width
    return line, headings


def _has_angle_and_gain(roles: Iterable[str]) -> bool:
    distinct = set(roles)
    return "value" in distinct and not distinct.isdisjoint(ANGLE_ROLES)


def _split_headings(file: TextFile, line: int, words: list[str], width: int) -> list[str]:
    """Try to split a line into `width` headings, in a file whose separator is white space."""
    text = file.text[:_LARGE_FILE_CHARACTERS].split("\n", line)[:line][-1].strip().lstrip("#%/! ")
    for shape in _HEADING_SHAPES:
        headings = re.findall(shape, text)
        if len(headings) == width:
            return headings
    return words


def _user_headings(file: TextFile, line: int, width: int) -> list[str]:
    """Return the headings of the option `headings`, padded with blanks to the table's width."""
    given = [text.strip() for text in file.options.get("headings", "").split(",")]
    if len(given) > width:
        message = f"the option 'headings' names {len(given)} of its {width} columns"
        raise file.error(line, Diagnostic("invalid-pattern-file", message, ("headings",)))
    return given + [""] * (width - len(given))


def _classify_columns(
    headings: list[str], user_headings: list[str], sample: list[_Row]
) -> tuple[list[bool], list[bool]]:
    """Return, for each column, whether it holds text, and whether its cells may be missing.

    The heading decides where it can, so that a bad cell never turns a column of gains into text.
    """
    roles = [
        interpret_heading(given or original).role
        for given, original in zip(user_headings, headings, strict=True)
    ]
    needs_no_other_column = _has_angle_and_gain(roles) and not is_matrix_header(headings)
    is_text, is_optional = [], []
    for index, role in enumerate(roles):
        has_numbers = any(_is_number(cells[index]) for _, cells in sample if index < len(cells))
        is_other = role in ("unknown", "unused")
        is_text.append(role in ("label", "plane") or (is_other and not has_numbers))
        is_optional.append(role == "unused" or (is_other and needs_no_other_column))
    return is_text, is_optional


def _parse_with_numpy(file: TextFile, first_line: int, width: int) -> Array | None:
    """Parse a large table quickly. Return None if it is small, or has any irregular row."""
    if len(file.text) < _LARGE_FILE_CHARACTERS:
        return None
    text = file.text if file.delimiter == "," else file.text.replace(",", ".")
    stream = io.BytesIO(text.encode("ascii", "replace"))
    try:
        body: Array = np.loadtxt(
            stream, comments=None, delimiter=file.delimiter, skiprows=first_line - 1, ndmin=2
        )
    except ValueError:
        return None
    return body if body.shape[1] == width and np.isfinite(body).all() else None


def _parse_body(
    file: TextFile, rows: Iterable[_Row], is_text: list[bool], is_optional: list[bool]
) -> tuple[Array, list[str], int]:
    """Parse the rows cell by cell, so that an error can name its line.

    Return the body, the distinct texts that it refers to, and the last line.
    """
    width = len(is_text)
    label_indices: dict[str, int] = {}
    values = array("d")
    for line, cells in rows:
        if cells[0].startswith("#") and not is_text[0] and not any(map(_is_number, cells[1:])):
            continue  # a comment, and not a row that starts with a spreadsheet's "#N/A"
        if len(cells) > width:
            raise file.error(
                line,
                f"expected {width} cells, not {len(cells)}; decimal commas need another "
                "separator, such as a semicolon",
            )
        padded = cells + [""] * width
        for cell, holds_text, may_be_missing in zip(padded, is_text, is_optional, strict=False):
            if holds_text:
                values.append(label_indices.setdefault(cell, len(label_indices)))
            elif _PLAIN_NUMBER.fullmatch(cell):
                values.append(float(cell))
            elif may_be_missing:
                values.append(_number_or_nan(file, cell))
            elif cell:
                values.append(file.number(line, cell))
            else:
                raise file.error(line, f"a number is missing; expected {width} cells")
    return np.array(values).reshape(-1, width), list(label_indices), line


def _number_or_nan(file: TextFile, cell: str) -> float:
    try:
        return file.number(1, cell)
    except PatternFileError:
        return np.nan

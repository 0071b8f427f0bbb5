"""Find the headings and the block of numbers in a spreadsheet export.

This is the first step in reading a table. It deals with titles above the table, headings that take
two rows, columns of text, decimal commas, and a long table that is printed as blocks side by side.
It consults the headings only to tell numbers from text. The later steps decide what columns mean.
"""

import io
import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
from typing import NamedTuple

import numpy as np

from sidelobe import Array, Diagnostic, PatternFileError
from sidelobe.formats import TextFile
from sidelobe.io import filled_width
from sidelobe_plugins.formats._tables.headings import ANGLE_ROLES, interpret_heading

_MAX_TITLE_ROWS = 200
"""About this many rows may stand above the first row of numbers."""

_SAMPLE_ROWS = 200
_MAX_COLUMNS = 10_000
_MIN_UNNAMED_MATRIX_COLUMNS = 8
_LARGE_FILE_CHARACTERS = 500_000
_NUMBER = re.compile(r"(?i)[-+]?[.,]?\d[\d.,]*(e[-+]?\d+)?\s*(°|º|deg|db)?")
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,9}(\.[0-9]{1,20})?")  # safe to give straight to `float`
_NOT_A_NUMBER = re.compile(r"(?i)[-+]?(nan|inf(inity)?|∞)|#n/a|#num!|#value!|#div/0!")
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
    """The text above the headings, or all the text above the data if there are no headings."""
    is_text: list[bool]
    """Whether each column holds text."""
    body: Array
    """A row for each row of data. A cell of text is stored as its index in `labels`."""
    labels: list[str]
    header_line: int
    last_line: int


def looks_like_table(file: TextFile) -> bool:
    """Return whether a file starts with rows of numbers, even if their gains are all unreadable."""
    rows = []
    for row in islice(file.rows(), _MAX_TITLE_ROWS):
        if _is_data_row(row[1]):
            return True
        rows.append(row)
    return _first_row_without_gain(rows) is not None


def _first_row_without_gain(rows: list[_Row]) -> _Row | None:
    """Find a row that starts with a number, and either has a NaN or stands under the headings."""
    for (_, above), (line, cells) in pairwise([(0, []), *rows]):
        if (
            cells
            and _is_number(cells[0])
            and (
                any(map(_NOT_A_NUMBER.fullmatch, cells[1:]))
                or _has_angle_and_gain(
                    interpret_heading(text).role for text in above[:_MAX_COLUMNS]
                )
            )
        ):
            return line, cells
    return None


def _bad_cell_error(file: TextFile, line: int, cells: list[str]) -> PatternFileError:
    """Return the error for a row that should be data, which names its first bad cell."""
    index, cell = next(each for each in enumerate([*cells, ""]) if not _is_number(each[1]))
    problem = f"holds {cell[:40]!r}" if cell else "is empty"
    return file.error(
        line,
        f"expected a row of numbers, but column {index + 1} {problem}; if nothing was measured "
        "there, delete the row",
    )


def _is_data_row(cells: list[str]) -> bool:
    """Return whether a row holds two or more numbers, and fewer cells of text, at most two."""
    cells = cells[:_MAX_COLUMNS]
    number_count = sum(map(_is_number, cells))
    text_count = sum(map(bool, cells)) - number_count
    return number_count >= 2 and text_count <= min(2, number_count - 1)


def is_matrix_header(cells: list[str]) -> bool:
    """Return whether a row is the top of a matrix: a corner cell, and then a row of angles.

    Either the corner starts with the name of an angle, or it is other text and the angles rise in
    even steps over at least 90°. The first angle may have a label, as in "Gain = 0".
    """
    if len(cells) <= 3 or _is_number(cells[0]) or not all(map(_is_number, cells[2:])):
        return False
    if re.match(r"(?i)az|el|phi|theta|φ|θ", cells[0]):
        return True
    if len(cells) <= _MIN_UNNAMED_MATRIX_COLUMNS or not all(
        map(_PLAIN_NUMBER.fullmatch, cells[1:])
    ):
        return False
    steps = np.diff([float(cell) for cell in cells[1:]])
    return bool(np.ptp(steps) < 1e-6 and steps.sum() >= 90)


def read_table(file: TextFile) -> Table:
    """Read the table in a file. After the first row of data, every row must be data or a comment.

    Cells may be blank or hold text in a column that is not needed, and then become NaN. That is a
    column which is left out, or one with an unknown heading beside a known angle and a known gain.
    """
    rows = file.rows()
    rows_above, first_row = _find_first_data_row(file, rows)
    first_line, first_cells = first_row
    if len(first_cells) > _MAX_COLUMNS:
        raise file.error(first_line, f"the row has more cells than the limit of {_MAX_COLUMNS}")
    sample = [first_row, *islice(rows, _SAMPLE_ROWS)]
    header_line, headings = _find_headings(file, rows_above, len(first_cells))
    user_headings = _user_headings(file, header_line, len(headings))
    title_rows = [cells for line, cells in rows_above if line < header_line or not any(headings)]
    title = " ".join(" ".join(cells) for cells in title_rows)
    block_width = _width_of_repeated_block(headings, user_headings)
    if block_width:
        sample += rows
        stacked = _stack_blocks(file, sample, headings, block_width)
        if stacked:
            sample = stacked
            headings, user_headings = headings[:block_width], user_headings[:block_width]
    is_text, is_optional = _classify_columns(headings, user_headings, sample)

    is_plain = not (block_width or any(is_text))
    body = _parse_with_numpy(file, first_line, len(headings)) if is_plain else None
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
        if _is_data_row(cells) and not is_matrix_header(cells) and not cells[0].startswith("#"):
            return rows_above, (line, cells)
        if len(cells) > 1 and _is_number(cells[0]):
            raise _bad_cell_error(file, line, cells)
        rows_above.append((line, cells))
        if len(rows_above) > _MAX_TITLE_ROWS + 1:
            break
    damaged_row = _first_row_without_gain(rows_above)
    if damaged_row:
        raise _bad_cell_error(file, *damaged_row)
    if len(rows_above) > _MAX_TITLE_ROWS + 1:
        raise file.error(line, f"expected a row of numbers, not {' '.join(cells)[:40]!r}")
    last_line = rows_above[-1][0] if rows_above else 1
    raise file.error(last_line, "the file has no row with two or more numbers")


def _find_headings(file: TextFile, rows_above: list[_Row], width: int) -> _Row:
    """Return the line and the cells of the headings. The cells are blank if there are none.

    The headings are normally the row just above the data. The row before it is joined to them if it
    is at least as wide, and if it names an angle and a gain or the lower row holds only units.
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
    """Split a line into `width` headings at white space, or return its `words` if that fails."""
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
        message = f"the option 'headings' has {len(given)} headings, for a table of {width} columns"
        raise file.error(line, Diagnostic("invalid-pattern-file", message, ("headings",)))
    return given + [""] * (width - len(given))


def _width_of_repeated_block(headings: list[str], user_headings: list[str]) -> int:
    """Return the width of a group of headings that starts with an angle and repeats, or else 0."""
    if headings[0] not in headings[2:] or interpret_heading(headings[0]).role not in ANGLE_ROLES:
        return 0
    width = headings.index(headings[0], 2)
    repeats = all(text == headings[index % width] for index, text in enumerate(headings))
    # Headings for the later blocks show that the user takes them for separate columns.
    return width if repeats and not any(user_headings[width:]) else 0


def _stack_blocks(file: TextFile, rows: list[_Row], headings: list[str], width: int) -> list[_Row]:
    """Return the rows of blocks that stand side by side as the rows of one narrow table.

    The angles must keep rising, either down each block in turn or along each row in turn. If they
    do not, the blocks may be different cuts, and the result is empty.
    """
    if any(len(cells) > len(headings) for _, cells in rows):
        return []
    pieces = [
        (start, line, cells[start : start + width])
        for line, cells in rows
        for start in range(0, len(cells), width)
        if any(cells[start : start + width])
    ]
    for ordered in (sorted(pieces), pieces):
        angles = [_number_or_nan(file, cells[0]) for _, _, cells in ordered]
        if (np.diff(angles) >= 0).all() and len(set(angles)) > 0.75 * len(angles):
            return [(line, cells[: filled_width(cells)]) for _, line, cells in ordered]
    return []


def _classify_columns(
    headings: list[str], user_headings: list[str], sample: list[_Row]
) -> tuple[list[bool], list[bool]]:
    """Return, for each column, whether it holds text, and whether its cells may be missing.

    The heading decides where it can, so that a bad cell never turns a column of gains into text.
    A column with an unknown heading may turn out to be the angle or the gain. So its cells may be
    missing only if other headings already name both.
    """
    roles = [
        interpret_heading(given or original).role
        for given, original in zip(user_headings, headings, strict=True)
    ]
    angle_and_gain_are_named = _has_angle_and_gain(roles) and not is_matrix_header(headings)
    is_text, is_optional = [], []
    for index, role in enumerate(roles):
        has_numbers = any(_is_number(cells[index]) for _, cells in sample if index < len(cells))
        is_other = role in ("unknown", "unused")
        is_text.append(role in ("label", "plane") or (is_other and not has_numbers))
        is_optional.append(role == "unused" or (is_other and angle_and_gain_are_named))
    return is_text, is_optional


def _parse_with_numpy(file: TextFile, first_line: int, width: int) -> Array | None:
    """Parse a large table quickly. Return None for a small file, or a row that is irregular."""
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
            message = f"expected {width} cells in this row, not {len(cells)}"
            if file.delimiter == "," and all(map(_is_number, cells)):
                message += "; decimal commas need another separator, such as a semicolon"
            raise file.error(line, message)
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
                raise file.error(line, f"a number is missing; expected {width} cells in this row")
    return np.array(values).reshape(-1, width), list(label_indices), line


def _number_or_nan(file: TextFile, cell: str) -> float:
    try:
        return file.number(1, cell)
    except PatternFileError:
        return np.nan

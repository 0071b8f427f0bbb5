"""The rows and cells of a register, in the same form for a CSV file and for a workbook.

Every cell is a string. Two subclasses of `str` mark a workbook's cells that are not plain text.
"""

import contextlib
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from sidelobe.io import plain_signs, split_number

MAX_FILE_BYTES = 256 * 2**20

_EXACT_NUMBER = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]{1,30})?")
# With at most 15 digits, two different numbers are never the same float. An exponent needs its
# sign, because 7E2 may be a code.
_TYPED_NUMBER = re.compile(r"[-+]?[0-9]([0-9.,' ]{0,13}[0-9])?(e[-+][0-9]{1,2})?")
_AMBIGUOUS_NUMBER = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_ANY_NUMBER = re.compile(r"\s*[-+]?[.,]?\d[\d.,]*\s*")

Row: TypeAlias = tuple[int, list[str]]
"""A line number, counted from 1, and the cells on that line."""


class Sheet(NamedTuple):
    """The content of a CSV file, or of one sheet of a workbook."""

    rows: list[Row]
    """The rows that are not empty."""
    delimiter: str | None
    """The character between the cells of a CSV file. It is None for a workbook."""
    line_count: int
    warning: str = ""
    """A warning about the whole file, worded to follow the file's name."""
    line_spans: Mapping[int, int] = MappingProxyType({})
    """The number of lines of each row that has several, by its first line."""
    unclosed_lines: frozenset[int] = frozenset()
    """The rows whose last cell opens a quotation that is never closed."""
    uncertain_lines: tuple[int, ...] = ()
    """The rows of several lines that may have taken in another row."""
    title: str | None = None
    """The name of a workbook's sheet."""
    other_titles: tuple[str, ...] = ()


class NumericCell(str):
    """A cell that a workbook stores as a number. Its decimal mark is always a point."""

    number_format = ""


class UnreadableCell(str):
    """A cell of a workbook that has no usable value. Its text is the reason."""


class SheetError(ValueError):
    """The file cannot be read. `key` is the key of the table at which to report that."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def normalize_text(text: str) -> str:
    """Return text in lower case, with single spaces and ASCII signs, for comparing."""
    return " ".join(plain_signs(text).casefold().split())


def comparable(text: str) -> str | Decimal:
    """Return a form of a cell in which 1.0 and 1,0 equal 1, and a blank equals "-".

    Case is ignored, and so are characters that cannot be seen, such as a zero-width space. A cell
    such as 1,500 stays text, because only `possible_values` knows the table's decimal mark.
    """
    text = _visible_text(text) or "-"
    if _EXACT_NUMBER.fullmatch(text):
        return Decimal(text)
    if _TYPED_NUMBER.fullmatch(text):
        with contextlib.suppress(ValueError):
            value, rest = split_number(text)
            return text if rest else Decimal(f"{value:.15g}")
    return text


def possible_values(cell: str, decimal_mark: str) -> set[str | Decimal]:
    """Return the comparable forms of what a cell may mean.

    A cell such as 1,500 has two meanings if `decimal_mark` is empty. Any other cell has one.
    """
    match = _AMBIGUOUS_NUMBER.fullmatch(_visible_text(cell))
    if not match or isinstance(cell, NumericCell):
        return {comparable(cell)}
    text, mark = match[0], match[1]
    as_decimals, as_thousands = Decimal(text.replace(mark, ".")), Decimal(text.replace(mark, ""))
    if not decimal_mark:
        return {as_decimals, as_thousands}
    return {as_decimals if mark == decimal_mark else as_thousands}


def _visible_text(text: str) -> str:
    if not text.isprintable():
        text = "".join(each for each in text if each.isprintable() or each.isspace())
    return normalize_text(text)


def count_numbers(cells: Iterable[str]) -> int:
    """Return the number of cells that hold a bare number."""
    return sum(bool(_ANY_NUMBER.fullmatch(cell)) for cell in cells)

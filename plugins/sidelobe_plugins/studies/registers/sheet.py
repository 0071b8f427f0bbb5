"""The rows and cells of a register, in the same form for a CSV file and for a workbook.

Every cell is a string. Two subclasses of `str` mark a workbook's cells that are not plain text.
"""

from typing import NamedTuple, TypeAlias

from sidelobe.io import plain_signs

MAX_FILE_BYTES = 256 * 2**20

Row: TypeAlias = tuple[int, list[str]]
"""A line number, counted from 1, and the cells on that line."""


class Sheet(NamedTuple):
    """The content of a CSV file, or of one sheet of a workbook."""

    rows: list[Row]
    """The rows that are not empty."""
    delimiter: str | None
    """The character between the cells of a CSV file. It is None for a workbook."""
    warning: str = ""
    """A warning about the whole file, worded to follow the file's name."""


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

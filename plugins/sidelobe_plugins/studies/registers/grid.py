"""A table as rows of cells, whichever kind of file it came from."""

from typing import NamedTuple, TypeAlias

from sidelobe.io import plain_signs

MAX_BYTES = 256 * 2**20

Row: TypeAlias = tuple[int, list[str]]
"""A line number and its cells."""


class Grid(NamedTuple):
    """The rows that hold anything."""

    rows: list[Row]
    delimiter: str | None
    """None for a workbook."""
    warning: str = ""


class Stored(str):
    """A workbook's number, which no decimal mark can put in doubt."""

    number_format = ""


class Unreadable(str):
    """A workbook's cell that has no usable value. The text says why."""


class SourceError(ValueError):
    """The file cannot be read as the table's `key` says."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self.key = key


def folded(text: str) -> str:
    """Text without its case and spacing, for comparing."""
    return " ".join(plain_signs(text).casefold().split())

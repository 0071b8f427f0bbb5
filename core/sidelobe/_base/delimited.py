"""Delimited text as spreadsheets save it."""

import csv
import re
from collections import Counter
from collections.abc import Iterator

from sidelobe._base.memory import with_memory_check

_DELIMITERS = "\t;|,"  # the earlier wins a tie, since commas also occur inside numbers
_DECLARATION = re.compile(r'\s*"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_LINE = re.compile(r"[^\n]*\n|[^\n]+")


class MalformedRowError(ValueError):
    """A row cannot be split into cells."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def lines_of(text: str) -> Iterator[str]:
    """Lines with their ends, without a second copy of a large file."""
    return (match[0] for match in _LINE.finditer(text))


def find_delimiter(text: str) -> str | None:
    """The separator that splits most rows alike, or None for white space."""
    if declared := _DECLARATION.match(text):
        return declared[1]
    # A quotation mark after a digit is one of seconds or inches, and opens nothing.
    unquoted = re.sub(r'"[^"]*"|\d ?"(?=[ NSEW]*(?:[\t;|,]|$))', "x", text[:200_000], flags=re.M)
    sample = [line.rstrip() for line in unquoted.split("\n")[:200] if line.strip()]
    agreeing = {
        delimiter: max(
            Counter(line.count(delimiter) for line in sample if delimiter in line).values(),
            default=0,
        )
        for delimiter in _DELIMITERS
    }
    best = max(agreeing.values())
    spaced = sum(bool(re.fullmatch(r"\s*[-+\d.,]*\d( +[-+\d.,]*\d)+", line)) for line in sample)
    if best == 0 or spaced > len(sample) / 2:
        return None
    return next(delimiter for delimiter in _DELIMITERS if agreeing[delimiter] >= 0.6 * best)


def filled_width(cells: list[str]) -> int:
    """The number of cells up to the last filled one."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def delimited_rows(text: str, delimiter: str | None) -> Iterator[tuple[int, list[str]]]:
    """Each row that holds anything, with its line number."""
    if delimiter is None:
        yield from ((n, line.split()) for n, line in enumerate(lines_of(text), 1) if line.strip())
        return
    reader = csv.reader(lines_of(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in with_memory_check(reader):
            cells = [cell.strip() for cell in row]
            if reader.line_num > line and any(_swallows_rows(cell, delimiter) for cell in cells):
                raise MalformedRowError(line, "a quotation mark is never closed")
            if any(cells) and not (line == 1 and cells[0].lower().startswith("sep=")):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise MalformedRowError(
            line, f"a cell is too long, or its quotes are unclosed ({error})"
        ) from None


def _swallows_rows(cell: str, delimiter: str) -> bool:
    """Whether a cell of several lines holds what look like further rows of numbers."""
    number = re.compile(r"\s*[-+]?[\d.,]+\s*")
    return any(
        sum(bool(number.fullmatch(part)) for part in line.split(delimiter)) >= 2
        for line in cell.split("\n")[1:]
    )

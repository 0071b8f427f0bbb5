"""A vendor file as its format sees it."""

import dataclasses
import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from types import MappingProxyType

from sidelobe._base.delimited import (
    MalformedRowError,
    delimited_rows,
    filled_width,
    find_delimiter,
    lines_of,
)
from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.errors import PatternFileError, quote_value
from sidelobe._base.memory import with_memory_check
from sidelobe._base.numerals import plain_signs, split_number
from sidelobe._base.text import read_text

MAX_FILE_BYTES = 2**30


class TextFile:
    """A decoded file, with what a parser needs to read it and to report its faults."""

    options: Mapping[str, str] = MappingProxyType({})
    """Those of `column`, `headings`, `quantity` and `vertical_origin` that the user gave."""

    def __init__(self, path: Path, *, partial: bool = False) -> None:
        self.path = path
        self.partial = partial
        """Whether the user asked to read whatever an incomplete file holds."""
        try:
            self.text = plain_signs(read_text(path, MAX_FILE_BYTES))
        except ValueError as error:
            raise self.error(None, str(error)) from None

    @cached_property
    def delimiter(self) -> str | None:
        """What separates the cells of `rows`; None for white space."""
        return find_delimiter(self.text)

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line that is neither blank nor a `#` comment, trimmed, with its number."""
        for number, line in enumerate(with_memory_check(lines_of(self.text)), 1):
            trimmed = line.replace('","', ";").replace('"', "").rstrip(" \t\n;,").strip()
            if trimmed and not trimmed.startswith("#"):
                yield number, trimmed

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The file as a spreadsheet: the line number and cells of each row that holds any."""
        try:
            for line, cells in delimited_rows(self.text, self.delimiter):
                yield line, cells[: filled_width(cells)]
        except MalformedRowError as error:
            raise self.error(error.line, str(error)) from None

    def quantity(self, line: int, text: str) -> tuple[float, str]:
        """A number, with a decimal point or comma, and the lower-case unit after it."""
        try:
            value, unit = split_number(text, decimal_marks=".,")
        except ValueError as error:
            raise self.error(line, f"{quote_value(text)} {error}") from None
        if abs(value) > 1e15:
            raise self.error(line, f"{quote_value(text)} is too large")
        return value, unit.strip(" .,;()[]").lower()

    def number(self, line: int, text: str) -> float:
        """A number, with a decimal point or comma and at most a degree or decibel sign."""
        value, unit = self.quantity(line, text)
        if unit not in ("", "°", "º", "deg", "db") or re.search(r"\d[ _']\d", text):
            raise self.error(line, f"{quote_value(text)} is not a number")
        return value

    def numbers(self, line: int, text: str, count: int) -> list[float]:
        """Exactly `count` numbers, separated by white space, semicolons or commas."""
        for separator in (r"\s*;\s*|,?\s+,?\s*", r"[\s,;]+"):
            cells = re.split(separator, text)
            if len(cells) == count:
                return [self.number(line, cell) for cell in cells]
        plural = "s" if count > 1 else ""
        raise self.error(line, f"expected {count} number{plural}, not {quote_value(text)}")

    def companion(self, suffix: str) -> "TextFile | None":
        """The file beside this one with another suffix, in either case, if there is one."""
        for spelling in (suffix.lower(), suffix.upper()):
            if (path := self.path.with_suffix(spelling)).is_file():
                return TextFile(path, partial=self.partial)
        return None

    def error(self, line: int | None, cause: str | Diagnostic) -> PatternFileError:
        """Return an error to raise, whose message names the file and the line.

        Give a `Diagnostic` as the cause to attach a code, or options that would resolve the error.
        """
        if not isinstance(cause, Diagnostic):
            cause = Diagnostic("invalid-pattern-file", cause)
        located = dataclasses.replace(cause, file=str(self.path), line=line or None)
        place = f"{self.path}:{line}" if line else str(self.path)
        return PatternFileError(f"{place}: {cause.message}", diagnostics=[located])

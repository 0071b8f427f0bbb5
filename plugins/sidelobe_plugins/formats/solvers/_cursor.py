"""Step through the lines of a solver's export, which may hold millions of rows.

A reader takes header lines from a `Cursor` one at a time. It takes a block of numbers with one
call, which NumPy parses in batches. Only a batch that NumPy refuses is parsed line by line, to
accept Fortran's ways of writing numbers or to name the line that is wrong.
"""

import re
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array, Diagnostic, PatternFileError
from sidelobe.formats import TextFile

_CHUNK_CHARACTERS = 2**20
_BATCH_ROWS = 2000
_LARGEST_NUMBER = 1e15
_STARTS_WITH_NUMBER = re.compile(r"[ \t]*[-+]?[.,]?\d")
# Fortran may write D for E, drop the letter of a three-digit exponent, and run fields together.
_BARE_EXPONENT = re.compile(r"(\.\d{6,})([-+]\d{3})(?![.\d])")
_RUN_TOGETHER = re.compile(r"(?<=\d)(?=-\d*\.\d)")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?")


def parse_numbers(text: str, count: int | None = None) -> list[float] | None:
    """Return the numbers of a line, or None if it holds anything else, or not `count` of them.

    A comma is tried first as a separator, and then as a decimal mark.
    """
    text = _BARE_EXPONENT.sub(r"\1e\2", text.lower().replace("d", "e"))
    text = _RUN_TOGETHER.sub(" ", text)
    for comma_as in (" ", "."):
        cells = text.replace(";", " ").replace(",", comma_as).split()
        if count in (None, len(cells)) and all(map(_NUMBER.fullmatch, cells)):
            return [float(cell) for cell in cells]
    return None


class Rows(NamedTuple):
    """A block of numbers, with the line number of each row."""

    values: Array
    lines: NDArray[np.int64]

    @property
    def last_line(self) -> int:
        """The line number of the last row."""
        return int(self.lines[-1])


class Cursor:
    """A position in the lines of a file. Blank lines are skipped.

    To save memory, only one chunk of the text is split into lines at a time.
    """

    def __init__(self, file: TextFile) -> None:
        self.file = file
        self.line = 1
        """The number of the last line taken."""
        # Where the next chunk starts, in characters and in lines.
        self._offset, self._lines_before = 0, 0
        # The lines of the current chunk, their numbers, and the index of the next one to take.
        self._texts: list[str] = []
        self._line_numbers: list[int] = []
        self._next = 0

    def peek(self) -> str:
        """Return the next line, trimmed, without taking it. At the end of the file, it is empty."""
        while self._next == len(self._texts) and self._offset < len(self.file.text):
            self._split_chunk()
        return self._texts[self._next].strip(' \t,;"') if self._next < len(self._texts) else ""

    def take(self) -> str:
        """Return the next line as `peek` does, and move past it."""
        text = self.peek()
        if text:
            self.line = self._line_numbers[self._next]
            self._next += 1
        return text

    def __iter__(self) -> Iterator[str]:
        return iter(self.take, "")

    def is_at_numbers(self) -> bool:
        """Return whether the next line starts with a number."""
        return bool(_STARTS_WITH_NUMBER.match(self.peek()))

    def error(self, cause: str | Diagnostic) -> PatternFileError:
        """Return an error about the last line taken."""
        return self.file.error(self.line, cause)

    def require_numbers(self, text: str, count: int, what: str) -> list[float]:
        """Parse `count` numbers from text of the last line taken. `what` names them in an error."""
        found = parse_numbers(text, count)
        if found is None or max(map(abs, found)) > _LARGEST_NUMBER:
            raise self.error(f"expected {what}, not {text.strip()[:60]!r}")
        return found

    def valid_count(self, number: float, what: str) -> int:
        """Return a count that the file declares, which must be a positive whole number."""
        if number % 1 or not 1 <= number < 1e9:
            raise self.error(f"{number:g} is not a valid number of {what}")
        return int(number)

    def require_end(self) -> None:
        """Raise an error if any line is left."""
        text = self.take()
        if text:
            raise self.error(f"expected the end of the data, not {text[:60]!r}")

    def take_rows(
        self, width: int, count: int | None = None, clean: Callable[[str], str] | None = None
    ) -> Rows:
        """Take `count` rows of `width` numbers, or else all rows up to the next line of text.

        `clean` removes words from the rows before they are parsed. With `partial=true`, the file
        may end before `count` rows.
        """
        batches, line_numbers, found = [], [], 0
        while found != count and self.peek():
            stop = self._next + min(_BATCH_ROWS, (count or np.inf) - found)
            texts = list(takewhile(_STARTS_WITH_NUMBER.match, self._texts[self._next : int(stop)]))
            if not texts:
                break
            lines = np.array(self._line_numbers[self._next : self._next + len(texts)])
            if clean:
                texts = clean("\n".join(texts)).split("\n")
            batches.append(self._parse_batch(texts, lines, width))
            line_numbers.append(lines)
            self._next, self.line = self._next + len(texts), int(lines[-1])
            found += len(texts)
            if not (self.peek() or self.file.text.endswith("\n") or self.file.partial):
                self._require_whole_last_number()
        may_be_short = found and self.file.partial and not self.peek()
        if found < (count or 1) and not may_be_short:
            text = self.take()
            if text:
                raise self.error(f"expected a row of {width} numbers, not {text[:60]!r}")
            declared = (
                f"it has only {found} of the {count} rows declared"
                if count
                else "it has no rows of numbers"
            )
            raise self.error(f"the file is truncated: {declared}")
        return Rows(np.concatenate(batches), np.concatenate(line_numbers))

    def _split_chunk(self) -> None:
        """Split the next chunk of the text into lines, and keep those that are not blank."""
        text = self.file.text
        stop = text.find("\n", self._offset + _CHUNK_CHARACTERS) + 1 or len(text)
        raw = text[self._offset : stop].split("\n")
        kept = [index for index, line in enumerate(raw) if line.strip(' \t,;"\f')]
        self._texts, self._next = [raw[index] for index in kept], 0
        self._line_numbers = [self._lines_before + 1 + index for index in kept]
        self._offset, self._lines_before = stop, self._lines_before + len(raw) - 1

    def _parse_batch(self, texts: list[str], lines: NDArray[np.int64], width: int) -> Array:
        """Parse rows as they are, then with commas as separators, then with decimal commas."""
        for comma_as in (None, " ", "."):
            prepared = texts
            if comma_as:
                prepared = [text.replace(";", " ").replace(",", comma_as) for text in texts]
            try:
                values: Array = np.loadtxt(prepared, comments=None, ndmin=2)
            except ValueError:
                continue
            if values.shape == (len(texts), width) and np.abs(values).max() <= _LARGEST_NUMBER:
                return values
        rows = []
        for text, line in zip(texts, lines.tolist(), strict=True):
            self.line = line
            rows.append(self.require_numbers(text, width, f"a row of {width} numbers"))
        return np.array(rows)

    def _require_whole_last_number(self) -> None:
        """Raise an error if the file seems to stop in the middle of its last number.

        The file has no final line end. If the rows above all end in the same number of decimals,
        and the last row has fewer, then digits were lost.
        """
        *above, last = self.file.text[-2000:].split("\n")[1:] or [""]
        if not last.strip() or last[-1].isspace():
            return
        fractions = [line.split()[-1].partition(".")[2] for line in above[-8:] if line.strip()]
        lengths = {len(fraction) for fraction in fractions}
        last_fraction = last.split()[-1].partition(".")[2]
        if len(fractions) > 3 and len(lengths) == 1 and len(last_fraction) < lengths.pop():
            raise self.error("the file is truncated in its last number")

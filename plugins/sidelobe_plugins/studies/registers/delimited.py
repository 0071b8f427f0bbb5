"""Split the text of a CSV register into rows, so that one damaged line cannot hide another.

A quoted cell may hold line breaks. So a stray quotation mark makes a CSV reader take the next rows
for a part of one cell, and they vanish. Each row that spans several lines is therefore examined. If
it has taken in other rows, its first line is marked as damaged, and reading goes on at the second.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from sidelobe._base.memory import with_memory_check
from sidelobe.io import MalformedRowError
from sidelobe_plugins.studies.registers.sheet import Row, Sheet, count_numbers

_SAMPLE_LINES = 2000


def read_delimited(text: str, delimiter: str) -> Sheet:
    """Return the rows of CSV text. This raises MalformedRowError if a cell is too long."""
    splitter = _RowSplitter(text, delimiter)
    rows = list(with_memory_check(splitter.rows()))
    return Sheet(
        rows,
        delimiter,
        line_count=len(splitter.lines),
        line_spans=splitter.line_spans,
        unclosed_lines=frozenset(splitter.unclosed_lines),
        uncertain_lines=tuple(splitter.uncertain_lines),
    )


def count_filled_lines(text: str) -> int:
    """Return the number of lines that hold more than delimiters, without splitting the text."""
    empty_lines = sum(1 for _ in re.finditer(r"\n[ \t,;|]*(?=\n|\Z)", text))
    return text.count("\n") + 1 - empty_lines


class _RowSplitter:
    """Splits one text. The attributes are those of `Sheet`, and are complete after `rows`."""

    def __init__(self, text: str, delimiter: str) -> None:
        self.lines = text.removesuffix("\n").split("\n")
        self.line_spans: dict[int, int] = {}
        self.unclosed_lines: set[int] = set()
        self.uncertain_lines: list[int] = []
        self._delimiter = delimiter

    def rows(self) -> Iterator[Row]:
        """Yield the rows that are not empty."""
        start = 1 if self.lines[0].strip(' "').lower().startswith("sep=") else 0
        while start < len(self.lines):
            for cells, end in self._records_from(start):
                is_damaged = cells is None or (end > start + 1 and self._hides(cells, start, end))
                if cells is None or is_damaged:
                    cells, end = self._cells_of_line(start), start + 1
                stripped = [cell.strip() for cell in cells]
                if any(stripped):
                    yield start + 1, stripped
                    if is_damaged:
                        self.unclosed_lines.add(start + 1)
                    elif end > start + 1:
                        self.line_spans[start + 1] = end - start
                start = end
                if is_damaged:
                    break

    def _records_from(self, start: int) -> Iterator[tuple[list[str] | None, int]]:
        """Yield the cells of each record and the index after its last line. None is an overflow."""
        lines = (self.lines[index] + "\n" for index in range(start, len(self.lines)))
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                yield cells, start + reader.line_num
        except csv.Error:
            yield None, start + reader.line_num

    def _cells_of_line(self, index: int) -> list[str]:
        """Return the cells of one line on its own. An open quotation ends with the line."""
        line = [self.lines[index]]
        try:
            return next(csv.reader(line, delimiter=self._delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise MalformedRowError(index + 1, f"a cell is too long ({error})") from None

    @cached_property
    def _usual_width(self) -> int:
        """The number of cells on most lines."""
        sample = range(min(len(self.lines), _SAMPLE_LINES))
        widths = Counter(len(self._cells_of_line(index)) for index in sample if self.lines[index])
        return max(widths, key=lambda width: (widths[width], width))

    def _is_whole_row(self, line: str) -> bool:
        return line.count(self._delimiter) >= max(self._usual_width - 1, 1)

    def _hides(self, cells: list[str], start: int, end: int) -> bool:
        """Return whether a record of several lines has taken in other rows."""
        first, *others = self.lines[start:end]
        if not any(line.strip(f" {self._delimiter}") for line in others):
            return False
        quoted_lines = [line for cell in cells for line in cell.split("\n")[1:]]
        has_numbers = any(count_numbers(line.split(self._delimiter)) >= 2 for line in quoted_lines)
        if has_numbers or any(map(self._is_whole_row, quoted_lines)):
            return True
        if not self._is_well_quoted("\n".join([first, *others])):
            return True
        if not any(map(self._is_whole_row, others)):
            return False
        if self._is_whole_row(first) or len(cells) != self._usual_width:
            return True
        # This may be an address of two lines, or a row that is cut short followed by a whole one.
        if any(self._delimiter in line for line in quoted_lines):
            self.uncertain_lines.append(start + 1)
        return False

    def _is_well_quoted(self, record: str) -> bool:
        """Return whether each quotation that holds a line break is closed at the end of a cell."""
        delimiter = re.escape(self._delimiter)
        rest = rf"[^{delimiter}\n]*+"
        quoted_on_one_line, quoted = rf'"(?:[^"\n]|"")*+"{rest}', r'"(?:[^"]|"")*+" *+'
        cell = rf' *+(?:{quoted_on_one_line}|{quoted}|(?!"){rest})'
        return re.fullmatch(rf"{cell}(?:{delimiter}{cell})*+", record) is not None

"""Choose the rows of a register that are read as stations.

Comments are left out, and so are the rows that the table's `keep` filter rejects. A row with too
many cells is malformed: a delimiter inside a value has probably shifted the later cells to the
right, so that they would fill the wrong fields.
"""

import re
from collections.abc import Collection, Container, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import Any

from sidelobe import Diagnostic, SuggestedChange
from sidelobe.io import filled_width
from sidelobe.plugin import quote_value
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.registers.columns import TableLayout
from sidelobe_plugins.studies.registers.damage import (
    describe_lines,
    footer_lines,
    lines_with_displaced_match,
    usual_length,
)
from sidelobe_plugins.studies.registers.misalignment import misaligned_lines
from sidelobe_plugins.studies.registers.sheet import (
    Row,
    Sheet,
    UnreadableCell,
    comparable,
    possible_values,
)
from sidelobe_plugins.studies.registers.wanted_numbers import WantedNumbers

_STRAY_MARKS = re.compile(r"""["'`‘’“”\ufffd]|^[,;]|[,;.]$""")
_NO_VALUE = re.compile(r"(?i)-*|#?n/a|nan|null|#(value!|ref!|name\?|div/0!|num!|null!)")
_MAX_VALUES_SHOWN = 20
_IF_UNWANTED = (
    "if they are not wanted, reject them by another column that comes earlier in keep, or delete "
    "them from the file"
)
_DECIMAL_MARKS = {"point": ".", "comma": ",", None: ""}


class _Matcher:
    """Compares cells with the values that a filter wants. Numbers are compared as numbers.

    Attributes
    ----------
    wanted : dict
        Each value of the filter, by its comparable form.
    found : set
        The comparable forms of the values that some cell has matched.
    ambiguous_cells : set of str
        The cells, such as 1,500, that would match with only one of the two decimal marks.
    """

    def __init__(self, values: list[object], decimal_mark: str) -> None:
        self._decimal_mark = decimal_mark
        self.wanted = {comparable(str(value)): value for value in values}
        self.found: set[str | Decimal] = set()
        self.ambiguous_cells: set[str] = set()
        # In the station file, a point is a decimal point whatever the table's mark is.
        self._meanings = {
            key: possible_values(key, decimal_mark) if isinstance(key, str) else {key}
            for key in self.wanted
        }
        self._texts = {str(value).strip() for value in values}
        self._results: dict[tuple[str, type], bool] = {}

    def matches(self, cell: str) -> bool:
        """Return whether a cell has one of the wanted values."""
        # A workbook's number and its text cell may have the same characters but differ in value.
        key = cell, type(cell)
        if key not in self._results:
            self._results[key] = self._compare(cell)
        return self._results[key]

    def _compare(self, cell: str) -> bool:
        form, meanings = comparable(cell), possible_values(cell, self._decimal_mark)
        possible = {key for key, each in self._meanings.items() if each & meanings}
        certain = {key for key in possible if len(meanings | self._meanings[key]) == 1}
        if form in self.wanted and (not self._decimal_mark or cell.strip() in self._texts):
            certain.add(form)
        if possible and not certain:
            self.ambiguous_cells.add(cell)
        self.found |= certain
        return bool(certain)


class RowSelection:
    """Applies a table's `keep` filter, and finds the malformed rows among those that are kept.

    Attributes
    ----------
    rows : list of Row
        The rows that are kept, including the malformed ones.
    comment_lines, filtered_lines : list of int
        The rows that are left out as comments, and by the filter.
    malformed : dict of int to str
        The reason why a row cannot be read, by its line. The caller reports these.
    """

    def __init__(
        self,
        table: Mapping[str, Any],
        layout: TableLayout,
        sheet: Sheet,
        location: Location,
        log: DiagnosticLog,
    ) -> None:
        delimiter = sheet.delimiter
        self._layout, self._delimiter, self._log = layout, delimiter, log
        self._decimal_mark = _DECIMAL_MARKS[table.get("decimal_mark")]
        self._unclosed_lines = sheet.unclosed_lines
        self.comment_lines = [line for line, cells in layout.body if _is_comment(cells)]
        self.rows = [row for row in layout.body if not _is_comment(row[1])]
        self.filtered_lines: list[int] = []
        self.malformed: dict[int, str] = {}
        # The cells of a workbook cannot shift, so only a CSV file's header sets a width.
        self._header_width = None
        if layout.has_header and delimiter:
            self._header_width = filled_width(layout.headings)
        for heading, values in table.get("keep", {}).items():
            if self.rows:
                listed = values if isinstance(values, list) else [values]
                self._apply_filter(heading, listed, location.below("keep", heading))
        if self.rows and delimiter:
            self._find_overlong_rows()
        for line in sheet.unclosed_lines.difference(self.filtered_lines, self.comment_lines):
            if layout.body and line >= layout.body[0][0]:
                self.malformed[line] = "a quotation mark is never closed"

    def readable_rows(self) -> list[Row]:
        """Return the rows that are kept and are not malformed."""
        return [row for row in self.rows if row[0] not in self.malformed]

    def _apply_filter(self, heading: str, values: list[object], location: Location) -> None:
        """Keep only the rows that have one of the values in the column with this heading."""
        index = self._layout.filter_indices[heading]
        matcher = _Matcher(values, self._decimal_mark)
        wanted = matcher.wanted
        seen = set()
        kept, rejected = [], []
        footer = footer_lines(self.rows)
        for line, cells in self.rows:
            cell = cells[index] if index < len(cells) else ""
            seen.add(cell)
            is_wanted = matcher.matches(cell)
            if isinstance(cell, UnreadableCell):
                self.malformed[line] = f"the cell {cell} (column {quote_value(heading)})"
                kept.append((line, cells))
            elif not cell and line in footer:
                self.filtered_lines.append(line)
            elif (
                is_wanted
                or self._has_shifted_match(cells, index, wanted)
                # The cells from an unclosed quotation mark onward cannot be trusted.
                or (line in self._unclosed_lines and index >= len(cells) - 1)
            ):
                kept.append((line, cells))
            else:
                rejected.append((line, cells))
        damaged_lines = self._damaged_lines(kept, rejected, index, wanted)
        undamaged = [row for row in rejected if row[0] not in damaged_lines]
        records = [row for row in undamaged if row[0] not in footer]
        self._warn_of_wanted_numbers(records, index, values, location)
        damaged_lines |= self._warn_of_blank_cells(undamaged, index, values, location)
        if damaged_lines:
            message = (
                f"{self._layout.file_name} seems damaged on {describe_lines(damaged_lines)}, so a "
                "row with one of these values may be left out; correct the separators, quotation "
                "marks and line breaks there, or delete the damaged row"
            )
            self._log.warn(location, message, code="input-left-out")
        if matcher.ambiguous_cells:
            message = (
                f"the rows with {quote_value(min(matcher.ambiguous_cells))} are left out, but that "
                "cell may be one of these values, because a comma or a point may separate "
                "thousands or decimals; set the table's decimal_mark"
            )
            self._log.warn(location, message, code="input-left-out")
        self.rows = kept
        self.filtered_lines += [line for line, _ in rejected]
        absent = [value for key, value in wanted.items() if key not in matcher.found]
        if absent:
            self._report_absent_values(absent, sorted(seen), location)

    def _warn_of_wanted_numbers(
        self, rejected: list[Row], index: int, values: list[object], location: Location
    ) -> None:
        """Warn of the rejected rows that may state a wanted number, as "7 GHz" does for 7."""
        numbers = WantedNumbers(values, self._decimal_mark)
        cells = sorted(filter(numbers.may_be_in, {_cell_at(row, index) for row in rejected}))
        if not cells:
            return
        message = (
            f"the rows with {_list_values(cells)} are left out, but they may state one of these "
            f"values in another way; to read such rows, add their cells to the values; "
            f"{_IF_UNWANTED}"
        )
        read_them = SuggestedChange({(): [*values, *map(str, cells)]})
        self._log.warn(location, Diagnostic("input-left-out", message, (), (read_them,)))

    def _warn_of_blank_cells(
        self, rejected: list[Row], index: int, values: list[object], location: Location
    ) -> set[int]:
        """Warn of the rows that a filter rejects because they have no value in its column.

        Return the lines that hold only a fragment of a row. To keep those would be no remedy.
        """
        blank = [row for row in rejected if _NO_VALUE.fullmatch(_cell_at(row, index))]
        if blank and not self._layout.has_header:
            # A file with no header may mix kinds of record, and the other kinds have other lengths.
            width = usual_length(self.rows)
            blank = [row for row in blank if len(row[1]) == width and index < width]
        read = {index for column in self._layout.columns for index in column.indices}
        stations, fragments, others = [], set(), []
        for line, cells in blank:
            with_digits = {place for place, cell in enumerate(cells) if re.search(r"\d", cell)}
            if not with_digits:  # Such a row, like a row of units, has no station's position.
                others.append(line)
            elif len(with_digits & read) >= min(2, len(read)):
                stations.append(line)
            else:
                fragments.add(line)
        if stations:
            placeholders = sorted({_cell_at(row, index) or "-" for row in blank})
            message = (
                f"{self._describe_blank(stations)}; to read such rows, add "
                f"{' and '.join(map(quote_value, placeholders))} to the values; {_IF_UNWANTED}"
            )
            read_them = SuggestedChange({(): [*values, *placeholders]})
            self._log.warn(location, Diagnostic("input-left-out", message, (), (read_them,)))
        if others:
            self._log.warn(location, self._describe_blank(others), code="suspect-input")
        return fragments

    def _describe_blank(self, lines: list[int]) -> str:
        rows = f"{len(lines)} rows have" if len(lines) > 1 else "1 row has"
        return (
            f"{rows} no value in this column and {'are' if len(lines) > 1 else 'is'} left out, "
            f"starting at line {lines[0]} of {self._layout.file_name}"
        )

    def _damaged_lines(
        self, kept: list[Row], rejected: list[Row], index: int, wanted: Collection[object]
    ) -> set[int]:
        """Return the rows that a filter would have kept, had they not been damaged."""
        cell_by_line = {line: cells[index] for line, cells in rejected if index < len(cells)}
        near_misses = {
            cell
            for cell in set(cell_by_line.values())
            if _STRAY_MARKS.search(cell) and comparable(_STRAY_MARKS.sub("", cell)) in wanted
        }
        lines = {line for line, cell in cell_by_line.items() if cell in near_misses}
        if self._delimiter:
            lines.update(lines_with_displaced_match(self.rows, index, wanted, self._delimiter))
        return lines | misaligned_lines(kept, rejected, index, wanted)

    def _has_shifted_match(self, cells: list[str], index: int, wanted: Container[object]) -> bool:
        """Return whether an overlong row has a wanted value to the right of the filter's column.

        Such a row is kept, so that it is reported as malformed and is not silently left out.
        """
        if not self._header_width or filled_width(cells) <= self._header_width:
            return False
        excess = len(cells) - self._header_width
        return any(comparable(cell) in wanted for cell in cells[index + 1 : index + 1 + excess])

    def _report_absent_values(
        self, absent: list[object], present: list[str], location: Location
    ) -> None:
        """Report the values of a filter that no row has. That is an error if no row is left."""
        values = " or ".join(map(quote_value, absent))
        message = f"no row has the value {values}; the column has {_list_values(present)}"
        if self.rows:
            self._log.warn(location, message, code="no-effect")
        else:
            self._log.error(location, message, code="invalid-value")

    def _find_overlong_rows(self) -> None:
        """Mark the rows with more cells than the header has, or else than most rows have."""
        if self._header_width is None:
            width = length = usual_length(self.rows)
            expected = f"but most rows have {width}"
        else:
            width = self._header_width
            length = max(len(self._layout.headings), min(len(cells) for _, cells in self.rows))
            expected = f"but the header has {width}"
        for line, cells in self.rows:
            if len(cells) <= width:
                continue
            # A blank last cell can hide that a decimal comma has shifted the others.
            may_be_shifted = self._delimiter == "," and len(cells) > length
            if (may_be_shifted and _may_have_split_number(cells)) or filled_width(cells) > width:
                self.malformed[line] = (
                    f"the row has {len(cells)} cells, {expected}; a {self._delimiter!r} inside a "
                    "value, such as a decimal comma, needs quotation marks"
                )


def _list_values(cells: list[str]) -> str:
    shown = ", ".join(map(quote_value, cells[:_MAX_VALUES_SHOWN]))
    return f"{shown}, ..." if len(cells) > _MAX_VALUES_SHOWN else shown


def _cell_at(row: Row, index: int) -> str:
    return row[1][index] if index < len(row[1]) else ""


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("# ") and filled_width(cells) == 1


def _may_have_split_number(cells: list[str]) -> bool:
    """Return whether two adjacent cells could be the two sides of a decimal comma."""
    return any(
        whole.lstrip("-−").isdecimal() and fraction.isdecimal()
        for whole, fraction in pairwise(cells)
    )

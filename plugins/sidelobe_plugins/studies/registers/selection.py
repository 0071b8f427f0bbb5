"""Choose the rows of a register that are read as stations.

Comments are left out, and so are the rows that the table's `keep` filter rejects. A row with too
many cells is malformed: a delimiter inside a value has probably shifted the later cells to the
right, so that they would fill the wrong fields.
"""

import re
from collections import Counter
from collections.abc import Container, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import Any

from sidelobe.io import filled_width
from sidelobe.plugin import quote_value
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.registers.columns import TableLayout
from sidelobe_plugins.studies.registers.sheet import Row, UnreadableCell, normalize_text

_NUMBER = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]{1,30})?")
_MAX_VALUES_SHOWN = 20


class RowSelection:
    """Applies a table's `keep` filter, and finds the malformed rows among those that are kept.

    Attributes
    ----------
    rows : list of Row
        The rows that are kept, including the malformed ones.
    malformed : dict of int to str
        The reason why a row cannot be read, by its line. The caller reports these.
    """

    def __init__(
        self,
        keep: Mapping[str, Any],
        layout: TableLayout,
        delimiter: str | None,
        location: Location,
        log: DiagnosticLog,
    ) -> None:
        self._layout, self._delimiter, self._log = layout, delimiter, log
        self.rows = [row for row in layout.body if not _is_comment(row[1])]
        self.malformed: dict[int, str] = {}
        # The cells of a workbook cannot shift, so only a CSV file's header sets a width.
        self._header_width = None
        if layout.has_header and delimiter:
            self._header_width = filled_width(layout.headings)
        for heading, values in keep.items():
            if self.rows:
                listed = values if isinstance(values, list) else [values]
                self._apply_filter(heading, listed, location.below("keep", heading))
        if self.rows and delimiter:
            self._find_overlong_rows()

    def readable_rows(self) -> list[Row]:
        """Return the rows that are kept and are not malformed."""
        return [row for row in self.rows if row[0] not in self.malformed]

    def _apply_filter(self, heading: str, values: list[object], location: Location) -> None:
        """Keep only the rows that have one of the values in the column with this heading."""
        index = self._layout.filter_indices[heading]
        wanted = {_comparable(str(value)): value for value in values}
        seen: dict[str, str | Decimal] = {}
        kept, blank_lines = [], []
        for line, cells in self.rows:
            cell = cells[index] if index < len(cells) else ""
            if cell not in seen:
                seen[cell] = _comparable(cell)
            if isinstance(cell, UnreadableCell):
                self.malformed[line] = f"the cell {cell} (column {quote_value(heading)})"
                kept.append((line, cells))
            elif seen[cell] in wanted or self._has_shifted_match(cells, index, wanted):
                kept.append((line, cells))
            elif not cell:
                blank_lines.append(line)
        self.rows = kept
        # A file with no header may mix kinds of record, and the other kinds may well be shorter.
        if blank_lines and self._layout.has_header:
            message = (
                f"{len(blank_lines)} rows have no value here and are left out, from line "
                f"{blank_lines[0]}; to read them, add '-' to the values"
            )
            self._log.warn(location, message, code="suspect-input")
        present = set(seen.values())
        absent = [value for comparable, value in wanted.items() if comparable not in present]
        if absent:
            self._report_absent_values(absent, sorted(seen), location)

    def _has_shifted_match(self, cells: list[str], index: int, wanted: Container[object]) -> bool:
        """Return whether an overlong row has a wanted value to the right of the filter's column.

        Such a row is kept, so that it is reported as malformed and is not silently left out.
        """
        if not self._header_width or filled_width(cells) <= self._header_width:
            return False
        excess = len(cells) - self._header_width
        return any(_comparable(cell) in wanted for cell in cells[index + 1 : index + 1 + excess])

    def _report_absent_values(
        self, absent: list[object], present: list[str], location: Location
    ) -> None:
        """Report the values of a filter that no row has. That is an error if no row is left."""
        shown = ", ".join(map(quote_value, present[:_MAX_VALUES_SHOWN]))
        if len(present) > _MAX_VALUES_SHOWN:
            shown += ", ..."
        values = " or ".join(map(quote_value, absent))
        message = f"no row is kept for {values}; the column has {shown}"
        if self.rows:
            self._log.warn(location, message, code="no-effect")
        else:
            self._log.error(location, message, code="invalid-value")

    def _find_overlong_rows(self) -> None:
        """Mark the rows with more cells than the header has, or else than most rows have."""
        lengths = Counter(len(cells) for _, cells in self.rows)
        if self._header_width is None:
            width = usual_length = min(lengths, key=lambda length: (-lengths[length], length))
            expected = f"where most rows have {width}"
        else:
            width = self._header_width
            usual_length = max(len(self._layout.headings), min(lengths))
            expected = f"under {width} headings"
        for line, cells in self.rows:
            # A blank last cell can hide that a decimal comma has shifted the others.
            may_be_shifted = self._delimiter == "," and len(cells) > usual_length
            if (may_be_shifted and _may_have_split_number(cells)) or filled_width(cells) > width:
                self.malformed[line] = (
                    f"{len(cells)} cells {expected}; a {self._delimiter!r} inside a value, such as "
                    "a decimal comma, needs quotation marks"
                )


def _comparable(text: str) -> str | Decimal:
    """Return a form of a cell in which 1.0 equals 1, case is ignored, and a blank equals "-"."""
    text = normalize_text(text) or "-"
    return Decimal(text) if _NUMBER.fullmatch(text) else text


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("# ") and filled_width(cells) == 1


def _may_have_split_number(cells: list[str]) -> bool:
    """Return whether two adjacent cells could be the two sides of a decimal comma."""
    return any(
        whole.lstrip("-−").isdecimal() and fraction.isdecimal()
        for whole, fraction in pairwise(cells)
    )

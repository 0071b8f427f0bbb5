"""Which rows are stations: `keep`, comments, and rows whose cells have slipped."""

import re
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from itertools import pairwise
from typing import Any

from sidelobe._base.text import filled_width
from sidelobe.plugin import quote_value
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.registers.columns import Layout
from sidelobe_plugins.studies.registers.grid import Row, Unreadable, folded

_NUMBER = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]{1,30})?")
_MAX_VALUES_SHOWN = 20


class Selection:
    """The rows that are kept, and why some of them cannot be read."""

    def __init__(
        self,
        keep: Mapping[str, Any],
        layout: Layout,
        delimiter: str | None,
        origin: Location,
        log: DiagnosticLog,
    ) -> None:
        self._delimiter, self._log = delimiter, log
        self.rows = [row for row in layout.body if not _is_comment(row[1])]
        self._has_header = layout.has_header
        self.faults: dict[int, str] = {}
        # Without a header, each kind of record may have a width of its own.
        self._width = filled_width(layout.headings) if layout.has_header and delimiter else None
        for heading, values in keep.items():
            if self.rows:
                listed = values if isinstance(values, list) else [values]
                self._keep(heading, layout.keep[heading], listed, origin.below("keep", heading))
        if self.rows and delimiter:
            self._check_widths(layout)

    def _keep(self, heading: str, position: int, values: list[Any], origin: Location) -> None:
        wanted = {_comparable(str(value)): value for value in values}
        seen: dict[str, str | Decimal] = {}
        rows, blank = [], []
        for line, cells in self.rows:
            cell = cells[position] if position < len(cells) else ""
            if cell not in seen:
                seen[cell] = _comparable(cell)
            # A row that is too long may have its value further right; it is reported, not dropped.
            excess = len(cells) - self._width if self._width else 0
            slipped = cells[position + 1 : position + 1 + max(excess, 0)]
            if isinstance(cell, Unreadable):
                self.faults[line] = f"the cell {cell} (column {quote_value(heading)})"
            elif seen[cell] not in wanted and not (
                filled_width(cells) > (self._width or 0)
                and any(_comparable(each) in wanted for each in slipped)
            ):
                blank += [line] * (not cell)
                continue
            rows.append((line, cells))
        # Without a header, other kinds of record may well be shorter.
        if blank and self._has_header:
            cause = (
                f"{len(blank)} rows have no value here and are left out, from line {blank[0]}; "
                "to read them, add '-' to the values"
            )
            self._log.warn(origin, cause)
        present = set(seen.values())
        if absent := [quote_value(wanted[each]) for each in wanted if each not in present]:
            there = ", ".join(map(quote_value, sorted(seen)[:_MAX_VALUES_SHOWN]))
            more = ", ..." if len(seen) > _MAX_VALUES_SHOWN else ""
            cause = f"no row is kept for {' or '.join(absent)}; the column has {there}{more}"
            (self._log.warn if rows else self._log.error)(origin, cause)
        self.rows = rows

    def _check_widths(self, layout: Layout) -> None:
        lengths = Counter(len(cells) for _, cells in self.rows)
        if self._width is None:
            width = usual = min(lengths, key=lambda length: (-lengths[length], length))
            expected = f"where most rows have {width}"
        else:
            width, usual = self._width, max(len(layout.headings), min(lengths))
            expected = f"under {width} headings"
        for line, cells in self.rows:
            # A blank last cell can hide that a decimal comma has shifted the others.
            is_shifted = self._delimiter == "," and len(cells) > usual and _has_halves(cells)
            if is_shifted or filled_width(cells) > width:
                self.faults[line] = (
                    f"{len(cells)} cells {expected}; a {self._delimiter!r} inside a value, such as "
                    "a decimal comma, needs quotation marks"
                )

    def sound(self) -> list[Row]:
        """The kept rows that have no fault."""
        return [row for row in self.rows if row[0] not in self.faults]


def _comparable(text: str) -> str | Decimal:
    text = folded(text) or "-"
    return Decimal(text) if _NUMBER.fullmatch(text) else text


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("# ") and filled_width(cells) == 1


def _has_halves(cells: list[str]) -> bool:
    return any(a.lstrip("-−").isdecimal() and b.isdecimal() for a, b in pairwise(cells))

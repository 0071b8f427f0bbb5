"""Warn of lines of a register that are left out or cut short, and that look damaged.

A stray or missing delimiter, quotation mark or line break moves cells into other columns. The
`keep` filter would then reject a row that it was meant to keep, or the row would join the header.
A row that is merely of another kind is left out with no warning.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from sidelobe.io import filled_width
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.registers.columns import TableLayout
from sidelobe_plugins.studies.registers.sheet import Row, Sheet, comparable, count_numbers

_MIN_ROWS_TO_COMPARE = 3
_MAX_LINES_SHOWN = 10
_WORD_BEFORE_MORE = re.compile(r"[^\W\d]{3}[\s:]|\d\s+[^\W\d]{3}")


def describe_lines(lines: Collection[int]) -> str:
    """Return words such as "line 3" or "lines 3, 8" for a message."""
    shown = ", ".join(map(str, sorted(lines)[:_MAX_LINES_SHOWN]))
    more = f" and {len(lines) - _MAX_LINES_SHOWN} more" if len(lines) > _MAX_LINES_SHOWN else ""
    return f"line{'s' * (len(lines) > 1)} {shown}{more}"


def usual_length(rows: Iterable[Row]) -> int:
    """Return the most common number of cells in a row. The smaller number wins a tie."""
    lengths = Counter(len(cells) for _, cells in rows)
    return min(lengths, key=lambda length: (-lengths[length], length), default=0)


def footer_lines(rows: list[Row]) -> set[int]:
    """Return the lines at the end of a table that hold a remark, such as "Total: 2 records"."""
    lines = set()
    for line, cells in reversed(rows):
        filled = [cell for cell in cells if cell]
        text = " ".join(filled)
        is_short = len(filled) <= 2 and count_numbers(re.split(r"[\s,;|]", text)) <= 2
        if not (is_short and _WORD_BEFORE_MORE.search(text)):
            break
        lines.add(line)
    # In a table of one or two columns, a station may look like a remark.
    return lines if lines and max(filled_width(cells) for _, cells in rows) > 2 else set()


def lines_with_displaced_match(
    rows: list[Row], index: int, wanted: Collection[object], delimiter: str
) -> set[int]:
    """Return the rows of an unusual length that hold a wanted value outside the filter's column.

    The column is counted from both ends of the row, since damage moves only the cells after it. A
    file may mix kinds of record, so a length is usual if another row of the same kind has it.
    """
    width = usual_length(rows)
    if all(len(cells) == width for _, cells in rows):
        return set()
    by_kind_and_length: dict[tuple[str, int], list[Row]] = defaultdict(list)
    for row in rows:
        cells = row[1]
        by_kind_and_length[cells[index] if index < len(cells) else "", len(cells)].append(row)
    kept_widths = {
        length
        for (kind, length), group in by_kind_and_length.items()
        if comparable(kind) in wanted and len(group) > 1
    }
    lines = set()
    for (kind, length), group in by_kind_and_length.items():
        is_kept = comparable(kind) in wanted
        if length == width or (len(group) > 1 and length < 2 * width - 1):
            continue
        for line, cells in group:
            # A stray quotation mark joins cells, so the row is also tried as if it had no quotes.
            for pieces in (cells, delimiter.join(cells).replace('"', "").split(delimiter)):
                places = [len(pieces) - each + index for each in {width, *kept_widths}]
                if is_kept:  # Only a second row, joined to this one, can be lost.
                    places = [place for place in places if place - index >= width - 1]
                else:
                    places.append(index)
                if any(_holds(pieces, place, wanted, index == 0) for place in places):
                    lines.add(line)
    return lines


def _holds(cells: list[str], place: int, wanted: Collection[object], may_be_joined: bool) -> bool:
    """Return whether a cell has a wanted value. A lost line break joins it to the cell before."""
    if not 0 <= place < len(cells):
        return False
    cell = cells[place].strip()
    starts = range(len(cell)) if may_be_joined and place else [0]
    return bool(cell) and any(comparable(cell[start:]) in wanted for start in starts)


def warn_of_damage(
    sheet: Sheet, layout: TableLayout, used: list[Row], location: Location, log: DiagnosticLog
) -> None:
    """Warn of rows that are taken for a title or a header, that are cut short, or that may hide."""
    name = layout.file_name
    lost_lines = _rows_lost_in_header(sheet, layout)
    if lost_lines:
        message = (
            f"{name} seems to have stations on {describe_lines(lost_lines)}, which Sidelobe reads "
            "as titles or the header; put the header on a line of its own above all stations, or "
            "delete those cells"
        )
        log.warn(location, message, "path", code="input-left-out")
    if sheet.uncertain_lines:
        message = (
            f"in {name}, a quoted cell on {describe_lines(sheet.uncertain_lines)} continues into a "
            "line that looks like a row of its own; add the closing quotation mark, or remove the "
            "line break"
        )
        log.warn(location, message, "path", code="input-left-out")
    cut_lines = _rows_cut_short(used, layout) if sheet.delimiter else []
    if cut_lines:
        message = (
            f"{name} seems cut short on {describe_lines(cut_lines)}, and the missing cells are "
            f"taken as blank; complete the row, with a {sheet.delimiter!r} for each blank cell"
        )
        log.warn(location, message, "path", code="input-guessed")


def _rows_lost_in_header(sheet: Sheet, layout: TableLayout) -> list[int]:
    """Return the lines, down to the header, that hold the cells of a station."""
    if not (layout.has_header and layout.body):
        return []
    *titles, (header_line, headings) = sheet.rows[: len(sheet.rows) - len(layout.body)]
    width = max(filled_width(cells) for _, cells in layout.body[:_MAX_LINES_SHOWN])
    lines = [
        line
        for line, cells in titles
        # A row that numbers the columns is no station.
        if looks_like_station(cells, width) and cells[:3] != ["1", "2", "3"]
    ]
    length = usual_length(layout.body)
    if sheet.delimiter and len(headings) >= 2 * length - 1 and count_numbers(headings[length:]):
        lines.append(header_line)
    return lines


def looks_like_station(cells: list[str], width: int) -> bool:
    """Return whether a row has numbers, and fills most of a table of this width."""
    return count_numbers(cells) >= 2 and sum(map(bool, cells)) > width / 2


def _rows_cut_short(rows: list[Row], layout: TableLayout) -> list[int]:
    """Return the rows that end early, in or before a column that is read.

    Some files leave out the blank cells at the end of every row. A short row therefore counts only
    if the other rows keep their blank cells, or if it is the only short one among several.
    """
    width = usual_length(rows)
    last_read = max((index for column in layout.columns for index in column.indices), default=0)
    short = [(line, cells) for line, cells in rows if len(cells) < width]
    if not short:
        return []
    is_alone = len(short) == 1 and len(rows) > _MIN_ROWS_TO_COMPARE
    if not (is_alone or any(len(cells) >= width and not cells[-1] for _, cells in rows)):
        return []
    return [line for line, cells in short if len(cells) <= last_read + is_alone]

"""Choose the sheet of a workbook that a table reads."""

from collections.abc import Callable, Collection, Iterable
from itertools import islice
from typing import NamedTuple

from sidelobe.plugin import quote_value, spelling_hint
from sidelobe_plugins.studies.registers.columns import HEADER_SEARCH_ROWS
from sidelobe_plugins.studies.registers.damage import looks_like_station
from sidelobe_plugins.studies.registers.sheet import SheetError, normalize_text

_ORDINALS = {"1": "first", "2": "second", "3": "third", "4": "fourth", "5": "fifth"}


class Tab(NamedTuple):
    """A sheet as the workbook lists it."""

    title: str
    is_visible: bool
    is_chart: bool


def sheet_by_name_or_number(tabs: list[Tab], wanted: str) -> tuple[str, str]:
    """Return the title of the sheet that a table names, and a warning that may be empty.

    A number counts the tabs that the user sees: charts count, and hidden sheets do not.
    """
    titles = [tab.title for tab in tabs if not tab.is_chart]
    visible = [tab.title for tab in tabs if tab.is_visible]
    by_name = [title for title in titles if normalize_text(title) == normalize_text(wanted)]
    by_number = _numbered(visible, wanted)
    if by_name:
        warning = (
            f"has a sheet whose name is a number; using the sheet named {quote_value(wanted)}, not "
            + (f"the {_ORDINALS[wanted]} sheet" if wanted in _ORDINALS else f"tab number {wanted}")
        )
        return by_name[0], warning if by_number not in (None, by_name[0]) else ""
    if by_number is None:
        message = f"has no sheet {quote_value(wanted)}; {spelling_hint(wanted, titles)}"
        raise SheetError("sheet", message)
    if by_number not in titles:
        message = f"has a chart as its tab {wanted}; set the table's sheet to {_one_of(titles)}"
        raise SheetError("sheet", message)
    if by_number == _numbered(titles, wanted):
        return by_number, ""
    return by_number, (
        f"has hidden sheets or charts, and is read from its visible tab number {wanted}, "
        f"{quote_value(by_number)}; to be sure, give the sheet by its name"
    )


def sheet_with_stations(
    titles: list[str], rows_of: Callable[[str], Iterable[list[str]]], headings: Collection[str]
) -> str:
    """Return the only sheet that can hold the stations, or raise SheetError if several can.

    A sheet is passed over only if it has few of the expected headings, and no row like a station's.
    """
    first_rows = {
        title: list(islice(filter(any, rows_of(title)), HEADER_SEARCH_ROWS)) for title in titles
    }
    candidates = [title for title in titles if first_rows[title]]
    scores = {
        title: max(len({*map(normalize_text, cells)} & {*headings}) for cells in first_rows[title])
        for title in candidates
    }
    best = max(scores.values(), default=0)
    if best:
        candidates = [
            title
            for title in candidates
            if scores[title] > best / 2
            or any(looks_like_station(cells, best) for cells in first_rows[title])
        ]
    if len(candidates) > 1:
        message = f"has several sheets; set the table's sheet to {_one_of(candidates)}"
        raise SheetError("path", message)
    return (candidates or titles)[0]


def _numbered(titles: list[str], wanted: str) -> str | None:
    return next((title for number, title in enumerate(titles, 1) if str(number) == wanted), None)


def _one_of(titles: list[str]) -> str:
    return "one of " + ", ".join(map(quote_value, titles[:20]))

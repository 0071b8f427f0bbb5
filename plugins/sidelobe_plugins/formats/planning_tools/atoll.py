"""Read the table of antennas that Atoll exports and imports as text.

Each row is one pattern. Its cell `Pattern` holds numbers separated by spaces: the count of cuts,
and then for each cut its kind (0 is horizontal, 1 is vertical), the angle of its plane, its count
of points, and the pairs of angle and loss in dB. A final 0 says that no further cuts follow. The
angles run as in an MSI file.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sidelobe import Array, Diagnostic, PatternFileError
from sidelobe.formats import DBD_TO_DBI, Cut, PatternData, TextFile
from sidelobe.io import MalformedRowError, delimited_rows, filled_width
from sidelobe.plugin import quote_value
from sidelobe_plugins.formats._advice import PARTIAL, peak_gain_option, suspect_input
from sidelobe_plugins.formats._parsing import is_unstated
from sidelobe_plugins.formats.planning_tools import ATOLL_HEADINGS
from sidelobe_plugins.formats.planning_tools._library import Labels, parse_words

# The headings of the columns that are used, in lower case and without spaces or units.
_HEADINGS = {
    "name": ("name",),
    "gain": ("gain",),
    "pattern": ("pattern",),
    "model": ("physicalantenna",),
    "tilt": ("patternelectricaltilt", "electricaltilt"),
    "frequency": ("frequency",),
    "lowest frequency": ("fmin", "minfrequency"),
    "highest frequency": ("fmax", "maxfrequency"),
}
_UNIT = re.compile(r"(?i)(dbi|dbd|[kmg]hz)\W*$")
_PLANES = {0: "horizontal", 1: "vertical"}


class _Cell(NamedTuple):
    """The text of a cell, and the unit in the heading of its column, in lower case."""

    text: str
    unit: str


_NO_CELL = _Cell("", "")


def read(file: TextFile) -> list[PatternData]:
    """Return an entry for each row, which parses its cuts when it is picked."""
    labels = Labels(file)
    entries = []
    for line, row in _rows(file):
        name = row["name"].text
        if not re.search(r"\d", row["pattern"].text):
            labels.add_unclear(f"line {line}, which has no pattern,")
            continue
        frequency, *edges = [
            (row[key].text, row[key].unit or "mhz")
            for key in ("frequency", "lowest frequency", "highest frequency")
        ]
        entry = PatternData(
            values="loss",
            vertical_direction="down",
            name=name,
            model="" if is_unstated(row["model"].text) else row["model"].text,
            frequency_ghz=labels.frequency_ghz(name, *frequency),
            band_ghz=labels.band_ghz(name, edges),
            electrical_tilt_deg=labels.tilt_deg(name, row["tilt"].text),
        )
        # A bad gain is reported only if this row is picked.
        with suppress(PatternFileError):
            entry = replace(entry, max_gain_dbi=_read_gain(file, line, row["gain"])[0])
        load = partial(_with_cuts, file, line, entry, row["gain"], row["pattern"].text)
        entries.append(replace(entry, load=load))
    return labels.add_note(entries)


def _rows(file: TextFile) -> Iterator[tuple[int, dict[str, _Cell]]]:
    """Yield the line number of each row below the headings, and its cells by their meaning."""
    match = ATOLL_HEADINGS.search(file.text)
    if match is None:
        raise file.error(1, "an Atoll table needs the headings Name, Gain and Pattern")
    heading_line = file.text.count("\n", 0, match.start()) + 1
    # The cells hold many spaces and may hold decimal commas, so the headings show the separator.
    delimiter = max("\t;|,", key=match[0].count)
    headings: list[str] = []
    columns: dict[str, tuple[int, str]] = {}
    try:
        for line, cells in delimited_rows(file.text, delimiter):
            if line == heading_line:
                headings, columns = cells, _find_columns(file, line, cells)
            elif headings and cells != headings and not _is_comment(cells):
                if filled_width(cells) > len(headings):
                    found = filled_width(cells)
                    raise file.error(
                        line, f"the row has {found} cells for {len(headings)} headings"
                    )
                padded = cells + [""] * len(headings)
                row = {key: _Cell(padded[index], unit) for key, (index, unit) in columns.items()}
                yield line, dict.fromkeys(_HEADINGS, _NO_CELL) | row
    except MalformedRowError as error:
        raise file.error(error.line, str(error)) from None


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and filled_width(cells) == 1


def _find_columns(file: TextFile, line: int, headings: list[str]) -> dict[str, tuple[int, str]]:
    """Return the index and the unit of each column that is used, by its key in `_HEADINGS`."""
    words = [re.sub(r"[(\[].*|[^a-z]", "", _UNIT.sub("", heading.lower())) for heading in headings]
    columns = {}
    for key, spellings in _HEADINGS.items():
        spelling = next((word for word in spellings if word in words), None)
        if spelling is None:
            continue
        if words.count(spelling) > 1:
            raise file.error(line, f"several columns are headed as the {key}; keep one of them")
        index = words.index(spelling)
        unit = _UNIT.search(headings[index])
        columns[key] = index, unit[1].lower() if unit else ""
    return columns


def _read_gain(file: TextFile, line: int, cell: _Cell) -> tuple[float | None, list[Diagnostic]]:
    """Return the peak gain in dBi, and a note if neither the cell nor its heading has a unit."""
    if is_unstated(cell.text):
        return None, []
    gain, unit = file.quantity(line, cell.text)
    if unit not in ("", "db", "dbi", "dbd"):
        raise file.error(line, f"the gain must be in dBi or dBd, not {quote_value(cell.text)}")
    unit = unit if unit in ("dbi", "dbd") else cell.unit
    if unit in ("dbi", "dbd"):
        return gain + (DBD_TO_DBI if unit == "dbd" else 0), []
    as_dbi, as_dbd = peak_gain_option(gain), peak_gain_option(gain + DBD_TO_DBI)
    message = (
        f"the gain has no unit, and is read as dBi, which Atoll uses; {as_dbi} confirms this, and "
        f"{as_dbd} reads it as dBd"
    )
    return gain, [suspect_input(message, as_dbi, as_dbd)]


def _with_cuts(
    file: TextFile, line: int, entry: PatternData, gain: _Cell, pattern: str
) -> PatternData:
    """Return an entry with the cuts in its cell `Pattern`."""
    _, notes = _read_gain(file, line, gain)
    what = f"the pattern of {quote_value(entry.name)}"
    numbers = parse_words(file, line, pattern.split(), what)
    if numbers[0] not in (1, 2):
        raise file.error(line, f"{what} must start with its number of cuts, which is 1 or 2")
    cuts: dict[str, Cut] = {}
    rest = numbers[1:]
    for _ in range(int(numbers[0])):
        plane, cut, rest = _take_cut(file, line, rest, what)
        if plane in cuts:
            raise file.error(line, f"{what} has two {plane} cuts")
        cuts[plane] = cut
    if not rest.size and not file.partial:
        message = f"{what} lacks its final 0, so its last number may be cut short"
        notes.append(
            suspect_input(f"{message}; {PARTIAL} confirms that the pattern is complete", PARTIAL)
        )
    elif rest.any():
        message = f"{what} has {rest.size} numbers after its cuts, which are not used"
        notes.append(suspect_input(f"{message}; {PARTIAL} confirms this", PARTIAL))
    if len(cuts) == 1:
        message = f"{what} has only a {next(iter(cuts))} cut"
        notes.append(suspect_input(f"{message}; {PARTIAL} confirms this", PARTIAL))
    return replace(
        entry, azimuth=cuts.get("horizontal"), elevation=cuts.get("vertical"), notes=tuple(notes)
    )


def _take_cut(file: TextFile, line: int, numbers: Array, what: str) -> tuple[str, Cut, Array]:
    """Return the plane of the first cut in the numbers, that cut, and the numbers after it."""
    if numbers.size < 3:
        raise file.error(line, f"{what} ends before its last cut")
    kind, plane_deg, count = numbers[:3].tolist()
    if kind not in _PLANES or count % 1 or count < 1:
        raise file.error(line, f"{what} has a missing or an extra number before one of its cuts")
    plane, end = _PLANES[kind], 3 + 2 * int(count)
    if numbers.size < end:
        found = (numbers.size - 3) // 2
        raise file.error(line, f"{what} ends after {found} of the {count:g} {plane} points")
    angles, losses = numbers[3:end].reshape(-1, 2).T
    if np.unique(angles).size < angles.size or np.abs(angles).max() > 360:
        raise file.error(line, f"{what} has a {plane} angle that is repeated or beyond 360°")
    # Converters write 0 for the plane whatever it was, so 0 states nothing.
    return plane, Cut(angles, losses, line, plane_deg or None), numbers[end:]

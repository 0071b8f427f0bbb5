"""Read the first NSMA format for dish envelopes, WG16.89.003, as the FCC's notes describe it.

The header is ten lines without keywords, so each value is known only by its position. Eight cuts
follow, each under a line such as `HV 40` or `ELHH 25`. `EL` marks an elevation cut, the two letters
are the polarizations of the antenna and of the test source, and the number counts the rows. Each
row is an angle and a level in dB relative to the peak.
"""

import re

import numpy as np

from sidelobe.formats import DBD_TO_DBI, Cut, PatternData, TextFile
from sidelobe_plugins.formats import _parsing
from sidelobe_plugins.formats._advice import PARTIAL, suspect_input
from sidelobe_plugins.formats._parsing import CutsByName, Header
from sidelobe_plugins.formats.solvers._cursor import Cursor

_CUT_HEADING = re.compile(
    r"(?i)(?P<elevation>EL)?(?P<antenna>[HV])(?P<source>[HV])[\s,;]+(?P<count>\d{1,9})"
)
_HEADER_LINES = 10
_MODEL_INDEX, _BAND_INDEX, _GAIN_INDEX = 1, 7, 8
_CUT_COUNT = 8


def read(file: TextFile) -> list[PatternData]:
    """Read a file, which has a pattern for each polarization of the antenna."""
    cursor = Cursor(file)
    header, text = _read_header(cursor)
    by_polarization: dict[str, CutsByName] = {}
    seen = set()
    while text:
        heading = _CUT_HEADING.fullmatch(text.upper())
        if not heading or heading.group("elevation", "antenna", "source") in seen:
            raise cursor.error(
                f"expected a new cut and its count, such as 'HH 40', not {text[:40]!r}"
            )
        seen.add(heading.group("elevation", "antenna", "source"))
        count = int(heading["count"])
        if count:
            plane = "elevation" if heading["elevation"] else "azimuth"
            is_cross_polar = heading["antenna"] != heading["source"]
            cuts = by_polarization.setdefault(heading["antenna"], {})
            cuts[plane, is_cross_polar] = _read_cut(cursor, count)
        text = cursor.take()
    notes = []
    if len(seen) < _CUT_COUNT:
        message = (
            f"the file has only {len(seen)} of the format's {_CUT_COUNT} cuts; partial=true "
            "confirms this"
        )
        notes.append(suspect_input(message, PARTIAL))
    model = header[_MODEL_INDEX].text
    return [
        PatternData(
            values="relative",
            name="" if _parsing.is_unstated(model) else model,
            polarization=polarization,
            band_ghz=_parse_band_ghz(header[_BAND_INDEX].text),
            max_gain_dbi=_parse_gain_dbi(file, *header[_GAIN_INDEX]),
            notes=tuple(notes),
            **_parsing.cut_fields(cuts),
        )
        for polarization, cuts in by_polarization.items()
        if _parsing.has_co_polar_cut(cuts)
    ]


def _read_header(cursor: Cursor) -> tuple[list[Header], str]:
    """Take everything up to the first cut. Return the ten header lines, and that cut's heading."""
    texts: dict[int, str] = {}
    text = cursor.take()
    while text and not _CUT_HEADING.fullmatch(text):
        texts[cursor.line] = text
        text = cursor.take()
    if cursor.line == _HEADER_LINES + 1:  # then any blank line is a value that was left empty
        texts = {line: texts.get(line, "") for line in range(1, cursor.line)}
    if len(texts) < _HEADER_LINES:
        raise cursor.error(f"expected {_HEADER_LINES} lines of header above the first cut")
    return [Header(*item) for item in texts.items()][-_HEADER_LINES:], text


def _read_cut(cursor: Cursor, count: int) -> Cut:
    rows = cursor.take_rows(2, count)
    angles, levels = rows.values.T
    backwards = np.flatnonzero(np.diff(angles) < 0)
    if backwards.size:
        raise cursor.file.error(
            int(rows.lines[backwards[0] + 1]), "this angle is out of order with the angles above it"
        )
    return Cut(angles, levels, rows.last_line)


def _parse_band_ghz(text: str) -> tuple[float, float] | None:
    """Return the lowest and the highest frequency in a text such as "5925-6425 MHz"."""
    unit = "ghz" if "ghz" in text.lower() else "mhz"
    found = (
        _parsing.parse_frequency_ghz(f"{number} {unit}")
        for number in re.findall(r"\d[\d.,]*", text)
    )
    band = sorted(filter(None, found))
    return (band[0], band[-1]) if band else None


def _parse_gain_dbi(file: TextFile, line: int, text: str) -> float | None:
    if _parsing.is_unstated(text):
        return None
    gain, unit = file.quantity(line, text)
    if unit not in ("", "db", "dbi", "dbd"):
        raise file.error(line, f"expected the mid-band gain in dBi, not {text[:40]!r}")
    return gain + (DBD_TO_DBI if unit == "dbd" else 0)

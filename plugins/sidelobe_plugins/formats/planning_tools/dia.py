"""Read a `.DIA` file, which holds one cut of a broadcast antenna.

Lines of a key and a value come first. `pattern_plane` is `Azimuth` or `Elevation`, and
`gain_max_dBi` is the peak gain of the whole antenna. Rows of angle and relative dB follow. Azimuths
run clockwise, and vertical angles upward from the horizon.
"""

import re

from sidelobe.formats import DBD_TO_DBI, PatternData, TextFile
from sidelobe.plugin import quote_value
from sidelobe_plugins.formats import _parsing
from sidelobe_plugins.formats._advice import PARTIAL, suspect_input
from sidelobe_plugins.formats._parsing import NO_HEADER, Header, Row

_KEY_LINE = re.compile(r"(?P<key>[A-Za-z]\w*)[\s:=;,|]*(?P<value>.*)")
_IS_VERTICAL = {"azimuth": False, "horizontal": False, "elevation": True, "vertical": True}
_GAIN_OFFSETS = {"gain_max_dbi": 0.0, "gain_max_dbd": DBD_TO_DBI}
_KEYS_THAT_SET_GAINS = {"pattern_plane", "dia", "frequency_mhz", *_GAIN_OFFSETS}
_ROUNDING_DB = 0.11  # Each gain may be rounded to a tenth of a dB.


def read(file: TextFile) -> list[PatternData]:
    """Return the one cut, with a note on how it fills the sphere."""
    headers, rows = _split_lines(file)
    line, plane = headers.get("pattern_plane", NO_HEADER)
    if plane.lower() not in _IS_VERTICAL:
        message = f"pattern_plane must be Azimuth or Elevation, not {quote_value(plane)}"
        raise file.error(line, message)
    line, column = headers.get("dia", NO_HEADER)
    if column and not re.search(r"(?i)\bdB\b", column):
        raise file.error(line, f"the values must be in dB, not {quote_value(column)}")
    if len(rows) < 2:
        raise file.error(
            rows[-1].line if rows else line, "the file has no cut, and may be truncated"
        )
    _parsing.require_distinct_angles(file, rows)
    cut, is_vertical = _parsing.cut_from_rows(rows), _IS_VERTICAL[plane.lower()]
    problem = "the file has only an azimuth cut, so the gain off the horizon is not known"
    if is_vertical:
        problem = "the file has only a vertical cut, which is used at every azimuth"
    data = PatternData(
        values="relative",
        name=headers.get("product_number", NO_HEADER).text,
        frequency_ghz=_parsing.parse_frequency_ghz(headers.get("frequency_mhz", NO_HEADER).text),
        max_gain_dbi=_read_gain(file, headers),
        azimuth=None if is_vertical else cut,
        elevation=cut if is_vertical else None,
        notes=(suspect_input(f"{problem}; {PARTIAL} confirms this", PARTIAL),),
    )
    return [data]


def _split_lines(file: TextFile) -> tuple[dict[str, Header], list[Row]]:
    """Return the value of each key, and the rows. After the first row, every line must be one."""
    headers: dict[str, Header] = {}
    rows: list[Row] = []
    for line, text in file.lines():
        match = _KEY_LINE.match(text)
        if rows or (headers and _parsing.is_numeric(text)):
            rows.append(_parsing.parse_row(file, line, text))
        elif match:
            key, header = match["key"].lower(), Header(line, match["value"])
            if key in _KEYS_THAT_SET_GAINS and headers.get(key, header).text != header.text:
                message = f"{match['key']} is given twice, with different values; keep one of them"
                raise file.error(line, message)
            headers[key] = header
    return headers, rows


def _read_gain(file: TextFile, headers: dict[str, Header]) -> float | None:
    """Return the peak gain in dBi, or None if the file states none."""
    gains_dbi: list[float] = []
    for key, offset_db in _GAIN_OFFSETS.items():
        line, text = headers.get(key, NO_HEADER)
        if not _parsing.is_unstated(text):
            gain, unit = file.quantity(line, text)
            if unit not in ("", "db", key[-3:]):
                raise file.error(line, f"{key} must be one number, not {quote_value(text)}")
            gains_dbi.append(gain + offset_db)
            if abs(gains_dbi[-1] - gains_dbi[0]) > _ROUNDING_DB:
                message = "gain_max_dBi and gain_max_dBd must differ by 2.15 dB; keep the right one"
                raise file.error(line, message)
    return gains_dbi[0] if gains_dbi else None

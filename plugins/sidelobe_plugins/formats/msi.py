"""Read and write MSI Planet files, the usual format for base-station antennas.

Keyword lines such as `NAME`, `FREQUENCY` and `GAIN` come first. `HORIZONTAL 360` and
`VERTICAL 360` are each followed by that many rows of angle and loss in dB below the peak. Vertical
angles grow downward from the horizon. A file may hold several antennas, one after another.

Ericsson states the planes of the cuts in a comment: `V_HorCut` is the vertical angle of the
horizontal cut, and `H_VerCut` is the azimuth of the vertical cut.
"""

import re
from dataclasses import dataclass, field, replace

import sidelobe
from sidelobe import Diagnostic
from sidelobe.formats import DBD_TO_DBI, Cut, FileFormat, PatternData, TextFile
from sidelobe_plugins.formats import _parsing
from sidelobe_plugins.formats._advice import PARTIAL, invalid_file, peak_gain_option, suspect_input
from sidelobe_plugins.formats._parsing import NO_HEADER, Header, Row
from sidelobe_plugins.formats._writing import format_db, safe_name, values_downward

_CUT_KEYS = ("HORIZONTAL", "VERTICAL")
_PLANE_KEYS = {"HORIZONTAL": "V_HorCut", "VERTICAL": "H_VerCut"}
# Some files put the unit before the value, as in `GAIN (dBi) 17`.
_KEYWORD_LINE = re.compile(
    r"(?P<key>[^\W\d]\w*)\s*(?P<unit>\(\w+\)|\[\w+\])?[\s:=;,]*(?P<value>.*)"
)
_TILT = re.compile(r"([-+]?\d+(?:[.,]\d+)?)\s*(?:°|deg(?:rees?)?)?", re.IGNORECASE)


@dataclass
class _Antenna:
    """The lines of one antenna in a file: its keywords, and the rows of each cut."""

    headers: dict[str, Header] = field(default_factory=dict)
    rows: dict[str, list[Row]] = field(default_factory=dict)
    comments: list[Header] = field(default_factory=list)
    last_line: int = 1

    def text(self, key: str) -> str:
        """Return the value of a keyword, or "" if it is missing."""
        return self.headers.get(key, NO_HEADER).text

    def declared_rows(self, file: TextFile, cut_key: str) -> float | None:
        """Return the number of rows that a cut's keyword line declares, if it declares one."""
        return file.number(*self.headers[cut_key]) if self.text(cut_key) else None


class Msi(FileFormat):
    """MSI Planet: keyword lines, then a horizontal and a vertical cut of losses."""

    name = "msi"
    suffixes = (".msi", ".pln", ".prn")
    self_contained = True
    holds_cross_polar = False

    def detect(self, file: TextFile) -> bool:
        """Return whether the content looks like an MSI file."""
        if _parsing.has_line_starting_with(file, r'(HORIZONTAL|VERTICAL)[" \t:=;,]*\d*[" \t;,]*$'):
            return True
        return all(_parsing.has_line_starting_with(file, key) for key in (r"(FILE)?NAME ", "GAIN "))

    def read(self, file: TextFile) -> list[PatternData]:
        """Return a pattern for each antenna in the file."""
        return [_pattern_data(file, antenna) for antenna in _split_into_antennas(file)]

    def write(self, data: PatternData) -> str:
        """Return the text of an MSI file with the cuts of the pattern."""
        assert data.azimuth and data.elevation and data.max_gain_dbi is not None
        lines = [f"NAME {safe_name(data.name)}"]
        if data.frequency_ghz:
            lines.append(f"FREQUENCY {data.frequency_ghz * 1e3:.10g}")
        lines.append(f"GAIN {format_db(data.max_gain_dbi)} dBi")
        if data.electrical_tilt_deg is not None:
            lines.append(f"ELECTRICAL_TILT {data.electrical_tilt_deg:g}")
        if data.polarization:
            # `safe_name` would put an apostrophe before "+45".
            lines.append(safe_name(f"POLARIZATION {data.polarization}"))
        lines.append("COMMENT Written by Sidelobe")
        lines += _plane_comments(data.azimuth, data.elevation)
        cuts = {"HORIZONTAL": data.azimuth.values, "VERTICAL": values_downward(data.elevation)}
        for key, gains in cuts.items():
            lines.append(f"{key} {gains.size}")
            rows = zip(data.azimuth.angles_deg, data.max_gain_dbi - gains, strict=True)
            lines += [f"{angle:.10g} {format_db(loss)}" for angle, loss in rows]
        return "\r\n".join([*lines, ""])


def _split_into_antennas(file: TextFile) -> list[_Antenna]:
    """Sort the lines of a file into antennas. A repeated main keyword starts the next antenna."""
    antenna = _Antenna()
    antennas = [antenna]
    cut_key = None  # the cut to which rows of numbers now belong
    for line, text in file.lines():
        match = _KEYWORD_LINE.match(text)
        key = match["key"].upper().replace("FILENAME", "NAME") if match else ""
        expects_row = False
        if cut_key:
            # Inside an unfinished cut, a line of text is a damaged row, and is reported as one.
            is_unfinished = len(antenna.rows[cut_key]) < (antenna.declared_rows(file, cut_key) or 0)
            expects_row = not match or (is_unfinished and key not in ("NAME", *_CUT_KEYS))
        if cut_key and expects_row:
            antenna.rows[cut_key].append(_parsing.parse_row(file, line, text))
        elif match:
            if antenna.rows and key in antenna.headers and key in ("NAME", "GAIN", *_CUT_KEYS):
                antenna, cut_key = _Antenna(), None
                antennas.append(antenna)
            elif key == "GAIN" and key in antenna.headers:
                raise file.error(line, "GAIN is given twice; keep one of the two lines")
            unit = (match["unit"] or "")[1:-1]
            antenna.headers[key] = Header(line, f"{match['value']} {unit}".strip())
            if key == "COMMENT":
                antenna.comments.append(antenna.headers[key])
            if key in _CUT_KEYS:
                cut_key = key
                antenna.rows[cut_key] = []
        antenna.last_line = line
    return antennas


def _pattern_data(file: TextFile, antenna: _Antenna) -> PatternData:
    gain_dbi, notes = _read_gain(file, antenna.headers.get("GAIN", NO_HEADER))
    polarization = antenna.text("POLARIZATION").strip('" \t;,')
    return PatternData(
        values="loss",
        vertical_direction="down",
        name=antenna.text("NAME"),
        frequency_ghz=_parsing.parse_frequency_ghz(antenna.text("FREQUENCY")),
        electrical_tilt_deg=_read_electrical_tilt(antenna),
        polarization="" if _parsing.is_unstated(polarization) else polarization,
        max_gain_dbi=gain_dbi,
        azimuth=_read_cut(file, antenna, "HORIZONTAL"),
        elevation=_read_cut(file, antenna, "VERTICAL"),
        notes=notes,
    )


def _read_electrical_tilt(antenna: _Antenna) -> float | None:
    """Return the stated tilt, which serves only to pick an antenna. Many files give a word here."""
    stated = [antenna.text("ELECTRICAL_TILT")]
    # `TILT ELECTRICAL 6` and `TILT 6 ELECTRICAL` are read too. `TILT 6` may be a mechanical tilt.
    number, is_electrical = re.subn(r"(?i)\(?ELECTRICAL[\s:=;,)]*", " ", antenna.text("TILT"))
    if is_electrical:
        stated.append(number)
    for text in stated:
        match = _TILT.fullmatch(text.strip('" \t;,'))
        if match:
            return float(match[1].replace(",", "."))
    return None


def _read_gain(file: TextFile, header: Header) -> tuple[float | None, tuple[Diagnostic, ...]]:
    """Return the peak gain in dBi, and a note if the format's default unit, dBd, was assumed."""
    line, text = header
    if _parsing.is_unstated(text):
        return None, ()
    gain, unit = file.quantity(line, re.sub(r"(?<=\d)[;,]+(?=\s*[a-zA-Z])", " ", text))
    if unit not in ("dbi", "dbd", "db", ""):
        raise file.error(line, f"GAIN must be a number in dBi or dBd, not {text[:40]!r}")
    gain_dbi = gain if unit == "dbi" else gain + DBD_TO_DBI
    if unit in ("dbi", "dbd"):
        return gain_dbi, ()
    as_dbd, as_dbi = peak_gain_option(gain_dbi), peak_gain_option(gain_dbi - DBD_TO_DBI)
    message = (
        f"GAIN says neither dBi nor dBd, so it is read as dBd, giving {gain_dbi:.2f} dBi; "
        f"{as_dbd} confirms this, and {as_dbi} reads it as dBi"
    )
    return gain_dbi, (suspect_input(message, as_dbd, as_dbi),)


def _read_cut(file: TextFile, antenna: _Antenna, key: str) -> Cut | None:
    """Return one cut, or None if it is absent and the file or the user allows that."""
    rows, declared = antenna.rows.get(key), antenna.declared_rows(file, key)
    if not rows:
        message = f"the file is truncated: it has no {key} cut"
        has_other_cut = any(antenna.rows.values())
        if not has_other_cut:
            raise file.error(antenna.last_line, message)
        if file.partial or declared == 0:
            return None
        cause = invalid_file(f"{message}; partial=true reads the other cut alone", PARTIAL)
        raise file.error(antenna.last_line, cause)
    if declared is not None:
        found = len(rows)
        # Some writers repeat the row for 0° at 360°, without counting it.
        if found - 1 == declared and abs(rows[-1].angle_deg - rows[0].angle_deg) == 360:
            found -= 1
        _parsing.require_row_count(file, rows[-1].line, f"the {key} cut", found, declared)
    _parsing.require_distinct_angles(file, rows)
    return replace(_parsing.cut_from_rows(rows), plane_deg=_stated_plane(file, antenna, key))


def _stated_plane(file: TextFile, antenna: _Antenna, key: str) -> float | None:
    """Return the angle at which a comment says that a cut was taken, or None."""
    for line, text in antenna.comments:
        match = re.search(rf"\b{_PLANE_KEYS[key]}\s*=\s*([-+]?\d+([.,]\d+)?)", text, re.IGNORECASE)
        if match:
            return file.number(line, match[1])
    return None


def _plane_comments(horizontal: Cut, vertical: Cut) -> list[str]:
    """Return the comment that states the planes of the cuts, if any is known."""
    stated = []
    if horizontal.plane_deg is not None:
        stated.append(f"{_PLANE_KEYS['HORIZONTAL']}={0.0 - horizontal.plane_deg:.4f}")
    if vertical.plane_deg is not None:
        stated.append(f"{_PLANE_KEYS['VERTICAL']}={vertical.plane_deg:.4f}")
    return [f"COMMENT {', '.join(stated)}"] if stated else []


@sidelobe.hookimpl
def sidelobe_formats() -> list[type[FileFormat]]:
    """Register the format."""
    return [Msi]

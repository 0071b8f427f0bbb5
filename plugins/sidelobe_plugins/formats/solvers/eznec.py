"""Read the far-field table of EZNEC.

Title lines give the frequency and the reference of the decibels. Each cut then starts with a line
such as `Azimuth Pattern   Elevation angle = 10 deg.`, and a line of headings. Its rows have an
angle, and the vertical, horizontal and total gain. EZNEC's azimuth is phi, which runs
anticlockwise. Its elevation starts at the horizon. A value of -99.99 dB means no field.
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from sidelobe import Array
from sidelobe.formats import DBD_TO_DBI, PatternData, TextFile
from sidelobe.plugin import quote_value
from sidelobe_plugins.formats._advice import Option, any_of, invalid_file
from sidelobe_plugins.formats._parsing import parse_frequency_ghz
from sidelobe_plugins.formats.solvers import _far_field
from sidelobe_plugins.formats.solvers._cursor import Cursor

_CUT_LINE = re.compile(
    r"(?i)(?P<plane>Azimuth|Elevation)\W+Pattern\W+(?P<fixed>\w+)\W+angle\s*=(?P<angle>.*?)deg"
)
_SETTING_LINE = re.compile(r"(?i)(?P<key>Frequency|Reference)\s*=\s*(?P<value>.*)")
_ROW = re.compile(r"(?:[-+]?[\d.]++[\s,;]++){2,}[-+]?[\d.]+")
_HEADING = re.compile(r"(?i)[a-z]+(?:[ _](?:dB|Pha)\b)?")
_COMPONENTS = {"tot_db": "total", "v_db": "vertical", "h_db": "horizontal"}
_REFERENCE_OFFSETS = {"dbi": 0.0, "dbd": DBD_TO_DBI}


@dataclass
class _Pattern:
    """The cuts of one frequency, as a list of arrays for each angle and each polarization."""

    frequency_ghz: float | None = None
    headings: list[str] = field(default_factory=list)
    phi: list[Array] = field(default_factory=list)
    theta: list[Array] = field(default_factory=list)
    gains: dict[str, list[Array]] = field(default_factory=dict)
    last_line: int = 1


def read(file: TextFile) -> list[PatternData]:
    """Return a pattern for each frequency."""
    cursor, patterns, reference_dbi = Cursor(file), [_Pattern()], 0.0
    for text in cursor:
        cut, setting = _CUT_LINE.match(text), _SETTING_LINE.match(text)
        if cut:
            _read_cut(cursor, cut, reference_dbi, patterns[-1])
        elif setting and setting["key"].lower() == "frequency":
            patterns.append(_Pattern(parse_frequency_ghz(setting["value"])))
        elif setting:
            reference, unit = file.quantity(cursor.line, setting["value"])
            if unit not in _REFERENCE_OFFSETS:
                raise cursor.error(f"the reference must be in dBi, not {quote_value(text)}")
            reference_dbi = reference + _REFERENCE_OFFSETS[unit]
        elif _ROW.fullmatch(text):
            raise cursor.error("this row belongs to no cut, so the line above it is damaged")
    return [_pattern_data(file, pattern) for pattern in patterns if pattern.phi]


def _read_cut(
    cursor: Cursor, title: re.Match[str], reference_dbi: float, pattern: _Pattern
) -> None:
    """Read the headings and the rows under the title of a cut, and add them to the pattern."""
    (fixed_deg,) = cursor.require_numbers(title["angle"], 1, "an angle")
    heading_text = cursor.take()
    headings = [word.lower().replace(" ", "_") for word in _HEADING.findall(heading_text)]
    is_bearing = title["fixed"].lower() not in ("azimuth", "elevation")
    if is_bearing or headings[:1] != ["deg"] or "tot_db" not in headings:
        raise cursor.error(
            f"expected the headings Deg and Tot dB, not {quote_value(heading_text)}; export the "
            "table in dB, with azimuths counted from the x axis and not as compass bearings"
        )
    if pattern.headings not in ([], headings):
        raise cursor.error("these headings differ from those of the first cut")
    rows = cursor.take_rows(len(headings))
    swept = rows.values[:, 0]
    _far_field.require_no_missing_row(cursor.file, swept, rows.last_line)
    fixed = np.full(swept.size, fixed_deg)
    phi, elevation = (swept, fixed) if title["plane"].lower() == "azimuth" else (fixed, swept)
    pattern.headings, pattern.last_line = headings, rows.last_line
    pattern.phi.append(phi)
    pattern.theta.append(90 - elevation)
    for heading, component in _COMPONENTS.items():
        if heading in headings:
            gains = rows.values[:, headings.index(heading)] + reference_dbi
            pattern.gains.setdefault(component, []).append(gains)


def _pattern_data(file: TextFile, pattern: _Pattern) -> PatternData:
    """Join the cuts of one frequency."""
    data = _far_field.pattern_data(
        np.concatenate(pattern.phi),
        np.concatenate(pattern.theta),
        {component: np.concatenate(parts) for component, parts in pattern.gains.items()},
        pattern.last_line,
        complete=False,
        quantity="gain",
        frequency_ghz=pattern.frequency_ghz,
    )
    return replace(data, polarization=_requested_component(file, pattern))


def _requested_component(file: TextFile, pattern: _Pattern) -> str:
    """Return the polarization that the option `column` names, or "" if it is not given."""
    column = file.options.get("column")
    if column is None:
        return ""
    by_number = {str(number): heading for number, heading in enumerate(pattern.headings, 1)}
    heading = by_number.get(column, column.lower().replace(" ", "_"))
    usable = [name for name in _COMPONENTS if name in pattern.headings]
    if heading not in usable:
        options = [Option("column", name) for name in usable]
        message = (
            f"{quote_value(column)} is not one of the table's columns of gains; give "
            f"{any_of(*options)}"
        )
        raise file.error(None, invalid_file(message, *options))
    return _COMPONENTS[heading]

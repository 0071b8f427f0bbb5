"""Read the `.ffe` far-field files of FEKO.

A file has a block for each far-field request and frequency. A block starts with `#Key: value`
lines and a line of quoted column names. Its rows hold theta and phi, and then usually the complex
fields Eθ and Eφ, and the gain or directivity in dB.
"""

import math
import re

from sidelobe.formats import PatternData, TextFile
from sidelobe_plugins.formats._parsing import Header
from sidelobe_plugins.formats.solvers import _far_field
from sidelobe_plugins.formats.solvers._cursor import Cursor, Rows
from sidelobe_plugins.formats.solvers._far_field import Component

_QUANTITIES = {
    "directivity": "directivity",
    "gain": "gain",
    "realisedgain": "realized_gain",
    "realizedgain": "realized_gain",
}
_FIELD_COLUMNS = ["re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)"]
_NAMING_KEYS = ("configuration name", "request name", "characteristic mode index")

_Headers = dict[str, Header]
_MAX_EFFICIENCY = 1.1  # a solver's numerical error can take it a little above 1


def read(file: TextFile) -> list[PatternData]:
    """Read a file, which has a pattern for each block."""
    cursor, patterns = Cursor(file), list[PatternData]()
    while cursor.peek() and not cursor.peek().startswith("##"):
        cursor.take()
    while header := _read_block_header(cursor):
        patterns.append(_read_block(cursor, *header))
    return patterns


def _read_block_header(cursor: Cursor) -> tuple[_Headers, list[str]] | None:
    """Take the keys and the column names of the next block. Return None at the end of the file."""
    headers: _Headers = {}
    columns: list[str] = []
    while cursor.peek().startswith(("#", "**")):
        text = cursor.take()
        if text.startswith("#") and not columns and re.match(r'#+\s*"', text):
            columns = [name.replace(" ", "") for name in re.findall(r'"([^"]+)"?', text.lower())]
            columns = [name for name in columns if name.strip()]
            continue
        key_and_value = re.fullmatch(r"#\s*([^#:]+):(.*)", text)
        if key_and_value:
            key, value = key_and_value.groups()
            headers[key.strip().lower()] = Header(cursor.line, value.strip())
    if columns:
        return headers, columns
    text = cursor.take()
    if text:
        raise cursor.error(f"expected a block's header, not {text[:60]!r}")
    if headers:
        raise cursor.error("the file is truncated in a block's header")
    return None


def _read_block(cursor: Cursor, headers: _Headers, columns: list[str]) -> PatternData:
    """Take the rows of one block. If it has only fields, the pattern is relative."""
    file = cursor.file
    if any(name.startswith("rcs") for name in columns) or "incident wave direction" in headers:
        raise cursor.error("the file holds a radar cross-section, not an antenna's pattern")
    if columns[:2] != ["theta", "phi"]:
        angles = " and ".join(columns[:2])
        raise cursor.error(f"FEKO's {angles} coordinates are not read; export theta and phi")
    counts = [headers.get(f"no. of {angle} samples") for angle in ("theta", "phi")]
    declared = [cursor.valid_count(file.number(*count), "samples") for count in counts if count]
    rows = cursor.take_rows(len(columns), math.prod(declared) if all(counts) else None)
    _far_field.require_regular_grid(file, rows)
    quantity, components = _read_components(file, headers, columns, rows)
    hertz = file.number(*headers["frequency"]) if "frequency" in headers else 0
    data = _far_field.pattern_data(
        rows.values[:, 1].copy(),
        rows.values[:, 0].copy(),
        components,
        rows.last_line,
        complete=all(counts),
        quantity=quantity,
        name=" ".join(headers[key].text for key in _NAMING_KEYS if key in headers),
        frequency_ghz=hertz / 1e9 if hertz > 0 else None,
    )
    return data if quantity else _far_field.normalised(data)


def _read_components(
    file: TextFile, headers: _Headers, columns: list[str], rows: Rows
) -> tuple[str | None, dict[str, Component]]:
    """Return the kind of gain that a block holds, if any, and its values by polarization."""
    fields = []
    if columns[2:6] == _FIELD_COLUMNS:
        fields = _far_field.complex_columns(rows.values[:, 2:6])
    total_columns = {
        _QUANTITIES.get(name.removesuffix("(total)")): index for index, name in enumerate(columns)
    }
    quantity = next((name for name in total_columns if name), None)
    if quantity is None:
        if not fields:
            line = int(rows.lines[0]) - 1
            raise file.error(line, "the block has no column of gains or of fields")
        return None, {"theta": fields[0], "phi": fields[1]}
    total_db = rows.values[:, total_columns[quantity]].copy()
    wanted = file.options.get("quantity")
    # The efficiency converts between directivity and gain, if the user wants the other one.
    if {quantity, wanted} == {"directivity", "gain"} and "efficiency" in headers:
        efficiency = file.number(*headers["efficiency"])
        if not 0 < efficiency <= _MAX_EFFICIENCY:
            message = f"the efficiency must be above 0 and at most {_MAX_EFFICIENCY:g}"
            raise file.error(headers["efficiency"].line, message)
        total_db += (10 if wanted == "gain" else -10) * math.log10(efficiency)
        quantity = wanted
    return quantity, _far_field.scale_to_total(total_db, *fields) if fields else {"total": total_db}

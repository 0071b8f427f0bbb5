"""Read the two far-field exports of CST Studio Suite.

The ASCII table (`read_ascii`) has columns of theta, phi, the total, and the magnitude and phase of
two polarization components. Its headings say whether the values are directivity, gain, realized
gain or field strength.

The far-field source, or `.ffs` file (`read_source`), has comment lines that label its header. For
each frequency it gives the radiated, accepted and stimulated powers, and then the complex fields
Eθ and Eφ on a grid. Each of those powers turns the fields into a different kind of gain.
"""

import math
import re
from typing import NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe.formats import PatternData, TextFile
from sidelobe_plugins.formats import _parsing
from sidelobe_plugins.formats.solvers import _far_field
from sidelobe_plugins.formats.solvers._cursor import Cursor, parse_numbers
from sidelobe_plugins.formats.solvers._far_field import Component

# Headings are padded inside their brackets, as in "Abs(Phi  )[dBi   ]".
_HEADING = re.compile(r"([a-z][\w.]*)[ \t]*(?:\(([^)]*)\))?[ \t]*(?:\[([^\]]*)\])?")
_FREQUENCY_IN_NAME = re.compile(r"(?i)(?<![\w.])\d+(\.\d+)? ?[GM]Hz")
_TOTAL_COLUMN = 2
_QUANTITIES = {
    "dir": "directivity",
    "directivity": "directivity",
    "gain": "gain",
    "grlz": "realized_gain",
    "realizedgain": "realized_gain",
}
_COMPONENTS = {
    "theta": "theta", "phi": "phi", "left": "lhcp", "right": "rhcp", "copol": "co",
    "cross": "cross", "horiz": "x", "verti": "y", "hor": "x", "ver": "y", "vert": "y",
}  # fmt: skip
# What the fields give when referred to the radiated, the accepted and the stimulated power.
_QUANTITY_BY_POWER = ("directivity", "gain", "realized_gain")


class _Heading(NamedTuple):
    """The parts of a heading `name(argument)[unit]`, in lower case. The last two may be blank."""

    name: str
    argument: str
    unit: str


def read_ascii(file: TextFile) -> list[PatternData]:
    """Read the one pattern of an ASCII table. Only the file's name can give its frequency."""
    cursor = Cursor(file)
    headings = _read_headings(cursor)
    while cursor.peek() and not cursor.peek().strip("-# "):  # the ruled line under the headings
        cursor.take()
    rows = cursor.take_rows(len(headings))
    cursor.require_end()
    theta, phi = rows.values[:, 0].copy(), rows.values[:, 1].copy()
    if headings[0].name == "phi":
        theta, phi = phi, theta
    # The cut of a polar plot runs up one half-plane, and back down the opposite one.
    is_one_plane = np.ptp(phi) == 180 and np.unique(phi).size == 2 and 0 in theta
    if not is_one_plane:
        _far_field.require_regular_grid(file, rows)
    shown = headings[_TOTAL_COLUMN].argument
    frequency = _FREQUENCY_IN_NAME.search(file.path.name.replace("_", " "))
    data = _far_field.pattern_data(
        phi,
        theta,
        _read_components(headings, rows.values, is_field=shown in ("e", "h")),
        rows.last_line,
        complete=is_one_plane,
        quantity=_QUANTITIES.get(shown),
        frequency_ghz=_parsing.parse_frequency_ghz(frequency[0]) if frequency else None,
    )
    return [data if data.quantity else _far_field.normalised(data)]


def _read_headings(cursor: Cursor) -> list[_Heading]:
    """Take the line of headings, and check that the table is an antenna's, in theta and phi."""
    line = next((text.lower() for text in cursor if "abs(" in text.lower()), "")
    headings = [
        _Heading(*(re.sub(r"[\s.]", "", part) for part in parts))
        for parts in _HEADING.findall(line)
    ]
    first_abs = next((index for index, heading in enumerate(headings) if heading.name == "abs"), 0)
    if first_abs < _TOTAL_COLUMN:
        raise cursor.error("expected the headings Theta, Phi and Abs(...)")
    headings = headings[first_abs - _TOTAL_COLUMN :]
    angles, shown = headings[:_TOTAL_COLUMN], headings[_TOTAL_COLUMN].argument
    if "rcs" in shown:
        raise cursor.error("the file holds a radar cross-section, not an antenna's pattern")
    names = [angle.name for angle in angles]
    if set(names) != {"theta", "phi"} or any(angle.unit != "deg" for angle in angles):
        raise cursor.error(
            f"CST's {' and '.join(names)} coordinates are not read; export theta and phi"
        )
    if shown not in (*_QUANTITIES, "e", "h", "p"):
        raise cursor.error(f"the column Abs({shown}) is not a gain, a directivity or a field")
    return headings


def _read_components(headings: list[_Heading], body: Array, is_field: bool) -> dict[str, Component]:
    """Return the total and each polarization. Theta and phi keep their phases, if given."""

    def column_in_db(column: int) -> Array:
        if headings[column].unit.startswith("db"):
            return body[:, column].copy()
        return _far_field.power_to_db(np.abs(body[:, column]) ** (2 if is_field else 1))

    # A heading may be written either way round: "Abs(Theta)" or "Theta(Abs)".
    columns = {(heading.name, heading.argument): index for index, heading in enumerate(headings)}
    columns |= {(argument, name): index for (name, argument), index in columns.items()}
    components: dict[str, Component] = {}
    for cst_name, name in _COMPONENTS.items():
        if ("abs", cst_name) not in columns:
            continue
        components[name] = column_in_db(columns["abs", cst_name])
        phase_column = columns.get(("phase", cst_name))
        if name in ("theta", "phi") and phase_column:
            magnitude = _far_field.db_to_field(components[name])
            components[name] = _far_field.phasor(magnitude, body[:, phase_column])
    # Scripts that imitate this layout may leave the total at 0.
    if body[:, _TOTAL_COLUMN].any() or len(components) < 2:
        components["total"] = column_in_db(_TOTAL_COLUMN)
    return components


def read_source(file: TextFile) -> list[PatternData]:
    """Read a far-field source, which has a pattern for each frequency."""
    cursor = Cursor(file)
    numbers = _read_powers_and_frequencies(cursor)
    patterns: list[PatternData] = []
    for start in range(0, len(numbers), 4):
        if patterns and file.partial and not cursor.peek():
            break
        *powers_w, frequency_hz = numbers[start : start + 4]
        patterns.append(_read_fields(cursor, powers_w, frequency_hz))
    cursor.require_end()
    return patterns


def _read_powers_and_frequencies(cursor: Cursor) -> list[float]:
    """Take the header, and return its list of three powers and a frequency for each pattern."""
    label = ""  # the last comment, which says what the next lines hold
    frequency_count = 1
    numbers: list[float] = []
    while "samples" not in label:
        text = cursor.take()
        if not text:
            raise cursor.error("the file is truncated: it has no samples")
        if text.startswith("//"):
            label = text.lower()
        elif "data type" in label and text.lower() != "farfield":
            raise cursor.error(f"CST's data type {text[:40]!r} is not read; export a Farfield")
        elif "frequencies" in label:
            (declared,) = cursor.require_numbers(text, 1, "a count")
            frequency_count = cursor.valid_count(declared, "frequencies")
        elif "power" in label:
            count = 1 if parse_numbers(text, 1) else len(text.split())
            numbers += cursor.require_numbers(text, count, "a power or a frequency")
    if len(numbers) != 4 * frequency_count:
        raise cursor.error(
            "expected three powers and a frequency above this line, for each of the "
            f"{frequency_count} frequencies"
        )
    return numbers


def _read_fields(cursor: Cursor, powers_w: list[float], frequency_hz: float) -> PatternData:
    """Take the fields of one frequency, and scale them by one of the three powers.

    The option `quantity` chooses the power. By default, the last one that is known is used.
    """
    _skip_comments(cursor)
    text = cursor.take()
    if not text:
        raise cursor.error("the file is truncated: a frequency is missing")
    counts = cursor.require_numbers(text, 2, "the counts of phi and theta")
    row_count = math.prod(cursor.valid_count(count, "samples") for count in counts)
    _skip_comments(cursor)
    rows = cursor.take_rows(6, row_count)
    _far_field.require_regular_grid(cursor.file, rows)
    # CST writes -1 for a power that it does not know.
    powers = zip(_QUANTITY_BY_POWER, powers_w, strict=True)
    known_w = {quantity: power for quantity, power in powers if power > 0}
    wanted = cursor.file.options.get("quantity", "")
    quantity = wanted if wanted in known_w else next(reversed(known_w), "")
    isotropic_volts = _far_field.ISOTROPIC_VOLTS * math.sqrt(known_w.get(quantity, 1.0))
    e_theta, e_phi = _far_field.complex_columns(rows.values[:, 2:] / isotropic_volts)
    data = _far_field.pattern_data(
        rows.values[:, 0].copy(),
        rows.values[:, 1].copy(),
        {"theta": e_theta, "phi": e_phi},
        rows.last_line,
        complete=True,
        quantity=quantity,
        frequency_ghz=frequency_hz / 1e9 if frequency_hz > 0 else None,
    )
    return data if known_w else _far_field.normalised(data)


def _skip_comments(cursor: Cursor) -> None:
    while cursor.peek().startswith("//"):
        cursor.take()

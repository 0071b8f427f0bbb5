"""Read the `.cut` files of TICRA's GRASP, a solver for reflector antennas.

A file is a series of cuts. Each has a line of text, a line of numbers that describes the cut, and
then a row of two complex field components for each angle. The fields are already scaled to gain.
For each further frequency, the whole set of cuts is repeated.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe.formats import PatternData, TextFile
from sidelobe_plugins.formats import _parsing
from sidelobe_plugins.formats.solvers import _far_field
from sidelobe_plugins.formats.solvers._cursor import Cursor, Rows, parse_numbers
from sidelobe_plugins.formats.solvers._far_field import Component

# The components for each value of ICOMP. With 4, the two are the axes of the polarization
# ellipse, and with 9 the first is the total field. With 5 to 8, they are only ratios.
_COMPONENTS = {1: ("theta", "phi"), 2: ("rhcp", "lhcp"), 3: ("x", "y")}
_ELLIPSE, _TOTAL = 4, 9
# The values of ICUT. A polar cut sweeps theta at a fixed phi, and a conical cut does the opposite.
_POLAR, _CONICAL = 1, 2
_MAX_TEXT_LINES = 20


class _CutHeader(NamedTuple):
    """The text above a cut, and its numbers: V_INI, V_INC, V_NUM, C, ICOMP and ICUT."""

    text: str
    start_deg: float
    step_deg: float
    row_count: float
    fixed_deg: float
    component_code: float
    cut_type: float


@dataclass
class _CutSet:
    """The cuts of one frequency."""

    component_code: int
    frequency_ghz: float | None
    quantity: str
    planes: list[tuple[float, float]] = field(default_factory=list)
    """The type and the fixed angle of each cut."""
    angles: list[Array] = field(default_factory=list)
    """A row of phi and a row of theta for each cut."""
    blocks: list[Rows] = field(default_factory=list)


def read(file: TextFile) -> list[PatternData]:
    """Read a file, which has a pattern for each set of cuts.

    A new set starts when the first cut of the set comes again, or a cut names another frequency.
    """
    cursor, sets = Cursor(file), list[_CutSet]()
    while cursor.peek():
        header = _read_header(cursor)
        stated = re.search(r"(?i)\d[\d.]* ?[kMG]Hz", header.text)
        frequency_ghz = _parsing.parse_frequency_ghz(stated[0]) if stated else None
        plane = header.cut_type, header.fixed_deg
        if (
            not sets
            or plane == sets[-1].planes[0]
            or frequency_ghz not in (None, sets[-1].frequency_ghz)
        ):
            sets.append(_CutSet(int(header.component_code), frequency_ghz, _quantity(header.text)))
        elif header.component_code != sets[-1].component_code or plane in sets[-1].planes:
            raise cursor.error(
                "this cut repeats an angle of an earlier cut, or has another kind of components"
            )
        rows = cursor.take_rows(4, cursor.valid_count(header.row_count, "rows"))
        swept = header.start_deg + header.step_deg * np.arange(len(rows.lines))
        fixed_and_swept = np.array([np.full(swept.size, header.fixed_deg), swept]).round(6)
        is_polar = header.cut_type == _POLAR
        sets[-1].planes.append(plane)
        sets[-1].angles.append(fixed_and_swept if is_polar else fixed_and_swept[::-1])
        sets[-1].blocks.append(rows)
    if sets and len(sets[-1].blocks) < len(sets[0].blocks) and not file.partial:
        found = f"{len(sets[-1].blocks)} of the {len(sets[0].blocks)} cuts"
        raise cursor.error(f"the file is truncated: its last set has {found}")
    return [_pattern_data(cuts, is_one_of_several=len(sets) > 1) for cuts in sets]


def _read_header(cursor: Cursor) -> _CutHeader:
    """Take the text and the line of numbers above a cut, and check that it is a far field."""
    texts: list[str] = []
    while True:
        text = cursor.take()
        # One library leaves out the last two numbers, ICUT and NCOMP.
        numbers = parse_numbers(text, 7) or parse_numbers(text, 5)
        if numbers:
            break
        if not text:
            raise cursor.error("the file is truncated: a cut has no header")
        if len(parse_numbers(text) or []) > 1 or len(texts) > _MAX_TEXT_LINES:
            raise cursor.error(f"expected a cut's text or its header, not {text[:60]!r}")
        texts.append(text)
    start, step, count, fixed, code, cut_type, component_count = [*numbers, _POLAR, 2][:7]
    if component_count == 3:
        raise cursor.error(
            "the file holds a near field, with three components; export the far field"
        )
    if abs(code) in (5, 6, 7, 8):
        raise cursor.error(
            f"ICOMP {code:g} holds ratios of components, which give no gain; export linear, "
            "circular or theta and phi components"
        )
    is_known = abs(code) in (*_COMPONENTS, _ELLIPSE, _TOTAL) and cut_type in (_POLAR, _CONICAL)
    is_sweep = (step or count == 1) and abs(step * (count - 1)) <= 360.01
    if not (is_known and is_sweep and component_count == 2 and max(abs(start), abs(fixed)) <= 720):
        raise cursor.error(f"{text[:80]!r} is not a valid header for a cut")
    return _CutHeader(" ".join(texts), start, step, count, fixed, code, cut_type)


def _quantity(text: str) -> str:
    """Return the kind of gain that the text above a cut names. The default is "gain"."""
    if re.search(r"(?i)reali[sz]ed gain", text):
        return "realized_gain"
    return "directivity" if "directivity" in text.lower() else "gain"


def _pattern_data(cuts: _CutSet, is_one_of_several: bool) -> PatternData:
    """Join the cuts of one set into a pattern."""
    phi, theta = np.concatenate(cuts.angles, axis=1)
    first, second = _far_field.complex_columns(
        np.concatenate([rows.values for rows in cuts.blocks])
    )
    components: dict[str, Component]
    if cuts.component_code in _COMPONENTS:
        components = dict(zip(_COMPONENTS[cuts.component_code], (first, second), strict=True))
    else:
        # A negative ICOMP refers its components to axes that the file does not give.
        power = np.abs(first) ** 2
        if abs(cuts.component_code) != _TOTAL:
            power += np.abs(second) ** 2
        components = {"total": _far_field.power_to_db(power)}
    # No number says how many cuts there are. A set is taken to be whole if other sets confirm its
    # size, or if it is a few cuts that differ in shape, and so is not the start of a grid.
    shapes = {(angles.shape, *np.ptp(angles, axis=1)) for angles in cuts.angles}
    is_a_few_unlike_cuts = len(shapes) > 1 and len(cuts.blocks) <= 8
    return _far_field.pattern_data(
        phi,
        theta,
        components,
        cuts.blocks[-1].last_line,
        complete=is_one_of_several or is_a_few_unlike_cuts,
        quantity=cuts.quantity,
        frequency_ghz=cuts.frequency_ghz,
    )

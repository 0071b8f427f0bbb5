"""Helpers that the format readers share, for headers, units and rows of numbers."""

import re
from collections.abc import Mapping, Sequence
from itertools import dropwhile
from typing import NamedTuple, TypedDict

import numpy as np

from sidelobe import Array
from sidelobe.formats import Cut, TextFile

_DETECTION_CHARACTERS = 100_000
_GHZ_PER_UNIT = {"": 1e-3, "mhz": 1e-3, "ghz": 1.0, "khz": 1e-6, "hz": 1e-9}
_DEGREES_PER_UNIT = {
    "deg": 1.0,
    "mrad": 0.18 / np.pi,
    "urad": 1.8e-4 / np.pi,
    "arcmin": 1 / 60,
    "arcsec": 1 / 3600,
    "gon": 0.9,
}
_USUAL_STEPS_DEG = (1, 0.5, 0.25, 0.1, 0.05, 0.01)


class Header(NamedTuple):
    """The value that follows a keyword in a file, and the number of its line."""

    line: int
    text: str


NO_HEADER = Header(0, "")
"""What a reader uses in place of a keyword that the file lacks."""


class Row(NamedTuple):
    """One sample of a cut, and the number of its line."""

    line: int
    angle_deg: float
    value: float


class CutFields(TypedDict, total=False):
    """The keyword arguments of `PatternData` that hold cuts."""

    azimuth: Cut
    elevation: Cut
    cross_polar_azimuth: Cut
    cross_polar_elevation: Cut


CutsByName = dict[tuple[str, bool], Cut]
"""Cuts by their plane ("azimuth" or "elevation"), and by whether they are cross-polar."""


def cut_fields(cuts: Mapping[tuple[str, bool], Cut]) -> CutFields:
    """Convert cuts, keyed as in `CutsByName`, to keyword arguments of `PatternData`."""
    fields = CutFields()
    for (plane, is_cross_polar), cut in cuts.items():
        if plane == "azimuth":
            fields["cross_polar_azimuth" if is_cross_polar else "azimuth"] = cut
        else:
            fields["cross_polar_elevation" if is_cross_polar else "elevation"] = cut
    return fields


def has_co_polar_cut(cuts: CutsByName) -> bool:
    """Return whether any of the cuts is co-polar."""
    return any(not is_cross_polar for _, is_cross_polar in cuts)


def has_line_starting_with(file: TextFile, regex: str) -> bool:
    """Return whether a line near the top of the file starts with `regex`, ignoring case."""
    return bool(re.search(rf'(?im)^[ \t"]*(?:{regex})', file.text[:_DETECTION_CHARACTERS]))


def is_numeric(text: str) -> bool:
    """Return whether a line holds only numbers, unlike a title such as "2024 survey" or a date."""
    return bool(re.match(r"[-+]?[.,]?\d", text)) and not re.search(r"[a-df-zA-DF-Z:/]|\d-\d", text)


def lines_below_title(file: TextFile) -> list[tuple[int, str]]:
    """Return the number and the text of each line, from the first line of numbers on."""
    return list(dropwhile(lambda line: not is_numeric(line[1]), file.lines()))


def is_unstated(text: str) -> bool:
    """Return whether a header's value is blank, or a placeholder such as "N/A" or "unknown"."""
    return bool(re.match(r"(?i)$|(n/?a|none|unknown|-+)(\s*$|\s+db)", text))


def parse_frequency_ghz(text: str) -> float | None:
    """Convert a frequency to GHz. A number without a unit is in MHz.

    Return None for a range, for zero, and for anything unclear, such as "1,800".
    """
    match = re.fullmatch(r"(\d{1,15}(?:[.,]\d+)?)\s*([a-z]*)", text.strip().lower())
    if not match:
        return None
    number, unit = match.groups()
    if unit not in _GHZ_PER_UNIT or re.fullmatch(r"\d\d?,\d{3}", number):
        return None
    return round(float(number.replace(",", ".")) * _GHZ_PER_UNIT[unit], 12) or None


def to_degrees(angles: Array, unit: str) -> Array:
    """Convert angles in `unit` ("deg", "rad", "mrad", "urad", "arcmin", "arcsec" or "gon").

    A file prints radians rounded, so 90° comes back as 90.0002°, for example. If all the angles
    fit one of the usual steps within that rounding error, they are moved onto that step.
    Otherwise only those near a multiple of 90° are moved, so that the poles are still hit.
    """
    if unit != "rad":
        return (angles * _DEGREES_PER_UNIT[unit]).round(9)
    radians, positions = np.unique(angles, return_inverse=True)
    decimals = next((n for n in (2, 3, 4) if np.abs(radians - radians.round(n)).max() < 1e-9), 5)
    degrees, rounding_deg = np.degrees(radians), np.degrees(0.51 * 10.0**-decimals)
    resolvable_steps = [step for step in _USUAL_STEPS_DEG if step > 3 * rounding_deg]
    for step in (*resolvable_steps, 90):
        nearest = np.rint(degrees / step) * step
        is_near = np.abs(nearest - degrees) <= rounding_deg
        if is_near.all():
            break
    rounded: Array = np.where(is_near, nearest, degrees).round(6)[positions]
    return rounded.reshape(angles.shape)


def parse_row(file: TextFile, line: int, text: str, count: int = 2) -> Row:
    """Parse a line of exactly `count` numbers, of which the first two are an angle and a value."""
    numbers = file.numbers(line, text, count)
    return Row(line, numbers[0], numbers[1])


def cut_from_rows(rows: Sequence[Row]) -> Cut:
    """Return the cut that these rows make up, in their order."""
    angles, values = np.array([(row.angle_deg, row.value) for row in rows]).T
    return Cut(angles, values, rows[-1].line)


def require_distinct_angles(file: TextFile, rows: Sequence[Row]) -> None:
    """Raise an error if an angle is repeated or beyond ±360°, which shows a damaged file."""
    seen = set()
    for line, angle, _ in rows:
        if angle in seen or abs(angle) > 360:
            raise file.error(
                line, f"the angle {angle:g}° is repeated or beyond 360°, so the file may be damaged"
            )
        seen.add(angle)


def require_row_count(file: TextFile, line: int, what: str, found: int, declared: float) -> None:
    """Raise an error if a block has more or fewer rows than its header declares.

    With `partial=true`, a block may be short, but not empty.
    """
    if found < declared and not (file.partial and found):
        raise file.error(
            line, f"{what} is truncated: it has only {found} of the {declared:g} rows declared"
        )
    if found > declared:
        raise file.error(line, f"{what} has {found} rows, but {declared:g} are declared")

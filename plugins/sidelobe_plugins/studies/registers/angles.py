"""Read angles that a register gives in degrees, minutes and seconds (DMS).

The parts may be in one cell, such as `51°30'15"N`, or in a column each. A ValueError from this
module has a message that is worded to follow the text of the cell.
"""

import re
from collections.abc import Sequence

from sidelobe.io import plain_signs
from sidelobe.plugin import quote_value

# The positive hemisphere comes first.
_HEMISPHERES = {"latitude_deg": ["N", "S"], "longitude_deg": ["E", "W"]}
_HEMISPHERE_LETTERS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}
_STANDARD_SYMBOLS = str.maketrans("º˚′‘´`″”“", "°°''''\"\"\"")
_MAX_CELL_LENGTH = 60
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
# 51d 30m 15s
_WITH_LETTERS = re.compile(rf"(\d+) ?d ?(\d+) ?m ?{_PART} ?s")
# 51N3015
_HEMISPHERE_INSIDE = re.compile(r"(\d{1,3}) ?°? ?([NSEW]) ?(\d\d)[ ']{0,2}(\d\d(?:[.,]\d+)?)?\"?")
# 000E300000, in which the seconds have one or two decimals but no decimal mark
_IMPLIED_DECIMALS = re.compile(r"^(\d{1,3}[NSEW]\d{4})(\d\d?)$")
# A word, a sign, the numbers and another word. Either word may be the hemisphere.
_HEMISPHERE_OUTSIDE = re.compile(r"([A-Za-z]*) ?([-+]?) ?(\d.*?)[ -]?([A-Za-z]*)")
# 513015
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:[.,]\d+)?)")
# 00130, which may be 130° or 1°30'. With six or seven digits, the number is `_PACKED`.
_PADDED = re.compile(r"[-+]? ?0(\d{3,4}|\d{7,})([.,]\d*)?")
# 51°30'15"
_WITH_SYMBOLS = re.compile(rf"{_PART} ?°(?: ?{_PART}(?: ?'(?: ?{_PART} ?\"?)?)?)?")
# 51-30-15, 51:30:15 or 51 30 15
_WITH_SEPARATORS = re.compile(rf"{_PART}(?:([-: ]){_PART}(?:\2{_PART})?)?")
# The degrees, the minutes and the seconds, each in a cell of its own.
_IN_COLUMNS = [re.compile(rf"([-+]?) ?(\d+(?:[.,]\d*)?|[.,]\d+) ?{mark}?") for mark in "°'\""]


def is_coordinate(key: str) -> bool:
    """Return whether a key is a latitude or a longitude, and so may have a hemisphere."""
    return key in _HEMISPHERES


def parse_angle(cell: str, key: str) -> float | None:
    """Return the degrees in a cell that has minutes or a hemisphere, and None for any other cell.

    `key` is the last part of the field, such as `latitude_deg`. An impossible angle raises
    ValueError.
    """
    text = _standardize(cell) if len(cell) < _MAX_CELL_LENGTH else ""
    text = _WITH_LETTERS.sub(r"""\1°\2'\3" """, text).strip()
    match = None
    if is_coordinate(key):
        match = _HEMISPHERE_INSIDE.fullmatch(_IMPLIED_DECIMALS.sub(r"\1.\2", text))
    if match:
        degrees, hemisphere, minutes, seconds = match.groups()
        return _to_degrees("", [degrees, minutes, seconds or "0"], hemisphere, key)
    match = _HEMISPHERE_OUTSIDE.fullmatch(text)
    if not match:
        return None
    word_before, sign, numbers, word_after = match.groups()
    if word_before and word_after:
        return None
    hemisphere = word_before or word_after
    could_be_hemisphere = len(hemisphere) == 1 or hemisphere.upper() in _HEMISPHERE_LETTERS
    if hemisphere and not (is_coordinate(key) and could_be_hemisphere):
        return None
    parts = _split_parts(numbers, bool(hemisphere), key)
    if len(parts) < (1 if hemisphere else 2):
        return None
    if len(parts) == 3 and text.endswith("s") and text[-2].isdecimal():
        raise ValueError(
            'ends in s, which may be seconds or south; write " for seconds, or S for south'
        )
    return _to_degrees(sign, parts, hemisphere, key)


def angle_from_columns(cells: Sequence[str], key: str) -> float:
    """Return the degrees in two to four cells, of which the last may be the hemisphere."""
    texts = [_standardize(cell) for cell in cells]
    hemisphere = texts.pop() if len(texts) == 4 or texts[-1].isalpha() else None
    if hemisphere == "" or "" in texts:
        raise ValueError("has a blank part; fill in every column that dms names")
    if len(texts) == 1:  # The one cell beside the hemisphere may hold all three parts.
        angle_deg = parse_angle(f"{texts[0]} {hemisphere}", key)
        if angle_deg is not None:
            return angle_deg
    signs, parts = [], []
    for text, expression in zip(texts, _IN_COLUMNS, strict=False):
        match = expression.fullmatch(text)
        if not match:
            raise ValueError(f"has {quote_value(text)} in place of a number")
        signs.append(match[1])
        parts.append(match[2])
    if "-" in signs[1:]:
        raise ValueError("has negative minutes or seconds; the sign belongs on the degrees")
    return _to_degrees(signs[0], parts, hemisphere or "", key)


def may_hide_minutes(cells: Sequence[str]) -> bool:
    """Return whether `angle_from_columns` reads as degrees what may be degrees and minutes."""
    number, *others = map(_standardize, cells)
    return len(others) == 1 and others[0].isalpha() and bool(_PADDED.fullmatch(number))


def _standardize(cell: str) -> str:
    """Return a cell with single spaces, and with one symbol each for degree, minute and second."""
    return " ".join(plain_signs(cell).translate(_STANDARD_SYMBOLS).replace("''", '"').split())


def _split_parts(numbers: str, has_hemisphere: bool, key: str) -> list[str]:
    """Return the degrees and any minutes and seconds, or an empty list if this is not DMS."""
    match = _WITH_SYMBOLS.fullmatch(numbers)
    if not match and has_hemisphere:
        match = _PACKED.fullmatch(numbers)
    if match:
        return list(filter(None, match.groups()))
    match = _WITH_SEPARATORS.fullmatch(numbers) if is_coordinate(key) else None
    # Two parts alone are not enough: 10-20 might be a range, and 1 200 is a number.
    if match and (has_hemisphere or match[4]):
        return list(filter(None, match.group(1, 3, 4)))
    return []


def _to_degrees(sign: str, parts: list[str], hemisphere: str, key: str) -> float:
    """Check the parts of an angle, and combine them into signed decimal degrees."""
    values = [float(part.replace(",", ".")) for part in parts]
    if any(value >= 60 for value in values[1:]):
        raise ValueError("has minutes or seconds of 60 or more")
    if any(value % 1 and any(values[index + 1 :]) for index, value in enumerate(values)):
        raise ValueError(
            "has a fraction before its last part; only the last number may have decimals"
        )
    magnitude_deg = values[0]
    if len(values) > 1:
        magnitude_deg = sum(value * 60 ** (2 - index) for index, value in enumerate(values)) / 3600
    # Adding 0.0 turns -0.0 into 0.0.
    return (-magnitude_deg if _is_negative(sign, hemisphere, key) else magnitude_deg) + 0.0


def _is_negative(sign: str, hemisphere: str, key: str) -> bool:
    """Return whether an angle is negative, and check that its sign and its hemisphere agree."""
    if not hemisphere:
        return sign == "-"
    letter = _HEMISPHERE_LETTERS.get(hemisphere.upper(), hemisphere.upper())
    allowed = _HEMISPHERES.get(key, [])
    if letter not in allowed:
        choices = " or ".join(allowed) or "none"
        raise ValueError(f"has the hemisphere {quote_value(hemisphere)}, but {key} takes {choices}")
    is_negative = letter == allowed[1]
    if sign and is_negative != (sign == "-"):
        raise ValueError("has a sign that contradicts its hemisphere; keep only one of the two")
    return is_negative

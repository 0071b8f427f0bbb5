"""Angles in degrees, minutes and seconds."""

import re
from collections.abc import Sequence

from sidelobe.io import plain_signs
from sidelobe.plugin import quote_value

# The positive hemisphere comes first.
_HEMISPHERES = {"latitude_deg": ["N", "S"], "longitude_deg": ["E", "W"]}
_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}
_MARKS = str.maketrans("º˚′‘´`″”“", "°°''''\"\"\"")
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_LETTERED = re.compile(rf"(\d+) ?d ?(\d+) ?m ?{_PART} ?s")
_SIDES = re.compile(r"([A-Za-z]*) ?([-+]?) ?(\d.*?)[ -]?([A-Za-z]*)")
_WITHIN = re.compile(r"(\d{1,3}) ?°? ?([NSEW]) ?(\d\d)[ ']{0,2}(\d\d(?:[.,]\d+)?)?\"?")
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:[.,]\d+)?)")
_MARKED = re.compile(rf"{_PART} ?°(?: ?{_PART}(?: ?'(?: ?{_PART} ?\"?)?)?)?")
_SEPARATED = re.compile(rf"{_PART}(?:([-: ]){_PART}(?:\2{_PART})?)?")
_IN_COLUMNS = [re.compile(rf"([-+]?) ?(\d+(?:[.,]\d*)?|[.,]\d+) ?{mark}?") for mark in "°'\""]


def is_coordinate(key: str) -> bool:
    """Whether the key takes a hemisphere."""
    return key in _HEMISPHERES


def parse_angle(cell: str, key: str) -> float | None:
    """Degrees from one cell; None if it is not in such a form, as a plain number is not.

    Raises ValueError with the cause.
    """
    text = _plain(cell) if len(cell) < 60 else ""
    text = _LETTERED.sub(r"""\1°\2'\3" """, text).strip()
    if is_coordinate(key) and (within := _WITHIN.fullmatch(text)):
        degrees, side, minutes, seconds = within.groups()
        if text == f"{degrees}E{minutes}":  # 6E01 is also 60
            return None
        return _degrees("", [degrees, minutes, seconds or "0"], side, key)
    sides = _SIDES.fullmatch(text)
    if not sides or (sides[1] and sides[4]):
        return None
    sign, body, side = sides[2], sides[3], sides[1] or sides[4]
    if side and not (is_coordinate(key) and (len(side) == 1 or side.upper() in _WORDS)):
        return None
    parts = _parts(body, bool(side), is_coordinate(key))
    if len(parts) < (1 if side else 2):
        return None
    if len(parts) == 3 and text.endswith("s") and text[-2].isdecimal():
        raise ValueError('ends in s, which may be seconds or south; write " or S')
    return _degrees(sign, parts, side, key)


def angle_from_columns(cells: Sequence[str], key: str) -> float:
    """Degrees from two to four cells, of which the last may be the hemisphere."""
    texts = [_plain(cell) for cell in cells]
    side = texts.pop() if len(texts) == 4 or texts[-1].isalpha() else None
    if side == "" or "" in texts:
        raise ValueError("has a blank part")
    if len(texts) == 1 and (whole := parse_angle(f"{texts[0]} {side}", key)) is not None:
        return whole
    parts = []
    for text, form in zip(texts, _IN_COLUMNS, strict=False):
        if not (part := form.fullmatch(text)):
            raise ValueError(f"has {quote_value(text)} in place of a number")
        parts.append(part)
    if any(part[1] == "-" for part in parts[1:]):
        raise ValueError("has negative minutes or seconds; the sign belongs on the degrees")
    return _degrees(parts[0][1], [part[2] for part in parts], side or "", key)


def _plain(cell: str) -> str:
    return " ".join(plain_signs(cell).translate(_MARKS).replace("''", '"').split())


def _parts(body: str, has_side: bool, is_coordinate: bool) -> list[str]:
    if match := _MARKED.fullmatch(body) or (_PACKED.fullmatch(body) if has_side else None):
        return list(filter(None, match.groups()))
    # 10-20 might be a range, and 1 200 is a number.
    if is_coordinate and (match := _SEPARATED.fullmatch(body)) and (has_side or match[4]):
        return list(filter(None, match.group(1, 3, 4)))
    return []


def _degrees(sign: str, parts: list[str], side: str, key: str) -> float:
    values = [float(part.replace(",", ".")) for part in parts]
    if any(value >= 60 for value in values[1:]):
        raise ValueError("has minutes or seconds of 60 or more")
    if any(value % 1 and any(values[index + 1 :]) for index, value in enumerate(values)):
        raise ValueError("has a fraction before its last part")
    is_negative = sign == "-"
    if side:
        letter, allowed = _WORDS.get(side.upper(), side.upper()), _HEMISPHERES.get(key, [])
        if letter not in allowed:
            takes = " or ".join(allowed) or "none"
            raise ValueError(f"has the hemisphere {quote_value(side)}, but {key} takes {takes}")
        is_negative = letter == allowed[1]
        if sign and is_negative != (sign == "-"):
            raise ValueError("has a sign that contradicts its hemisphere")
    size = sum(value * 60 ** (2 - index) for index, value in enumerate(values)) / 3600
    return (-1 if is_negative else 1) * (size if len(values) > 1 else values[0]) + 0.0

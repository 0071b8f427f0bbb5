"""Files of two-line element sets. sgp4 reads almost any text, so each field is checked here."""

import functools
import re
from pathlib import Path

from sidelobe.io import plain_signs, read_text
from sidelobe.plugin import quote_value
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.orbits.elements import ElementSet, ElementSets

_MAX_BYTES = 64 * 2**20
_WIDTH = 69
_ANGLE, _POWER = r" *\d+\.\d{4}", r"[ +-][ \d]{4}\d[ +-]\d"
_NUMBER = "the catalogue number", 3, 7, r" *[A-Z]?\d+", None
# The words, the first and last column from 1, the form, and the range.
_FIELDS = {
    "1": (
        _NUMBER,
        ("the epoch's year", 19, 20, r"[ \d]\d", None),
        ("the epoch's day", 21, 32, r" *\d+\.\d{8}", (0, 367)),
        ("the mean motion's derivative", 34, 43, r"[ +0-]\.\d{8}", None),
        ("its second derivative", 45, 52, _POWER, None),
        ("the drag term", 54, 61, _POWER, None),
        ("the ephemeris type", 63, 63, r"[ 023]", None),
    ),
    "2": (
        _NUMBER,
        ("the inclination", 9, 16, _ANGLE, (0, 180)),
        ("the ascending node", 18, 25, _ANGLE, None),
        ("the eccentricity", 27, 33, r" *\d+", None),
        ("the argument of perigee", 35, 42, _ANGLE, None),
        ("the mean anomaly", 44, 51, _ANGLE, None),
        ("the mean motion", 53, 63, r" *\d+\.\d{8}", (0.01, 20)),
    ),
}
_BLANK_COLUMNS = {"1": (9, 18, 33, 44, 53, 62, 64), "2": (8, 17, 26, 34, 43, 52)}


def read_element_sets(path: str, origin: Location, log: DiagnosticLog) -> ElementSets | None:
    """The file's sets, or None once every mistake is recorded at its line."""
    try:
        text = read_text(Path(path), _MAX_BYTES)
    except ValueError as error:
        log.error(origin, f"{path} {error}")
        return None
    if not re.search(r"(?m)^\s*[12]\s", text):
        log.error(origin, f"{path} has no two-line element sets; OMM, CSV and JSON are not read")
        return None
    orbits, faults = _parsed(text)
    for line, cause in faults:
        log.error(Location((), path, line), cause)
    seen: dict[str, ElementSet] = {}
    for each in orbits.sets:
        if (first := seen.setdefault(each.number, each)) is not each:
            cause = (
                f"satellite {each.number} is on line {first.line} too, and each element set counts "
                "as a satellite; if they are the same one, keep the set nearest to study.time"
            )
            log.warn(Location((), path, each.line), cause)
            break
    return None if faults else orbits


@functools.lru_cache(4)
def _parsed(text: str) -> tuple[ElementSets, list[tuple[int, str]]]:
    """Once for all the values of a sweep."""
    sets, faults = list[ElementSet](), list[tuple[int, str]]()
    stripped = enumerate((plain_signs(each).strip() for each in text.split("\n")), 1)
    lines = [(number, each) for number, each in stripped if each and not each.startswith("#")]
    kinds = [_kind(each) for _, each in lines]
    for at, (number, line) in enumerate(lines):
        before, after = (
            kinds[at - 1] if at else None,
            kinds[at + 1] if at + 1 < len(kinds) else None,
        )
        if not kinds[at]:
            # A title over the file is no mistake, but a name whose lines are lost is one.
            if after not in ("1", "2") and (sets or faults):
                faults.append((number, f"{quote_value(line)} is followed by no element set"))
        elif cause := _fault(line):
            faults.append((number, cause))
        elif kinds[at] == "1" and after != "2":
            faults.append((number, "this line 1 is followed by no line 2"))
        elif kinds[at] == "2" and before != "1":
            faults.append((number, "this line 2 follows no line 1"))
        elif kinds[at] == "2" and not _fault(first := lines[at - 1][1]):
            name = lines[at - 2][1].removeprefix("0 ") if at > 1 and not kinds[at - 2] else ""
            found = ElementSet(name.strip() or first[2:7].strip(), lines[at - 1][0], first, line)
            if first[2:7].replace(" ", "0") != line[2:7].replace(" ", "0"):
                faults.append((number, f"line 1 is of satellite {first[2:7]}, not {line[2:7]}"))
            elif cause := found.fault():
                faults.append((number, f"SGP4 cannot fly these elements: {cause}"))
            else:
                sets.append(found)
    return ElementSets(tuple(sets)), faults


def _kind(line: str) -> str:
    """`1`, `2`, or nothing for a name."""
    return line[0] if re.match(r"[12]\s+[A-Z]?\d", line) and len(line) > 24 else ""


def _fault(line: str) -> str:
    if len(line) != _WIDTH or not (line.isascii() and line.isprintable()):
        return (
            f"a line of an element set is {_WIDTH} plain characters, and this has {len(line)}; "
            "check that it is whole, and that its spaces were kept"
        )
    for words, first, last, form, limits in _FIELDS[line[0]]:
        field = line[first - 1 : last]
        if not re.fullmatch(form, field):
            return f"{words}, in columns {first} to {last}, cannot be {quote_value(field)}"
        if limits and not limits[0] <= float(field) <= limits[1]:
            return f"{words} must be from {limits[0]} to {limits[1]}, not {field.strip()}"
    for column in _BLANK_COLUMNS[line[0]]:
        if line[column - 1] != " ":
            return f"column {column} lies between two fields, and must be blank"
    total = (sum(int(each) for each in line[:-1] if each.isdigit()) + line[:-1].count("-")) % 10
    if line[-1] != str(total):
        return f"the checksum is {line[-1]}, but the line adds up to {total}; a character is wrong"
    return ""

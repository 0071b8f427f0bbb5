"""Read files of two-line element sets (TLEs), and propagate their satellites with SGP4.

The sgp4 package accepts almost any text, and gives a wrong orbit for a damaged line. So this module
checks every field, and reports each mistake at its line of the file. The result is a `TleOrbits`,
which a study uses like any other `Orbits`.
"""

import functools
import re
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe.io import plain_signs, read_text
from sidelobe.plugin import import_extra, quote_value
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.orbits.clock import DAY_S, J2000_DATE, Clock
from sidelobe_plugins.studies.orbits.orbits import Orbits, SatelliteIndices, StateVectors

_MAX_FILE_BYTES = 64 * 2**20
_LINE_LENGTH = 69


class _Field(NamedTuple):
    """One field of a TLE line. Columns count from 1, as in descriptions of the format."""

    name: str
    first_column: int
    last_column: int
    regex: str
    limits: tuple[float, float] | None = None


_ANGLE = r" *\d+\.\d{4}"
_MANTISSA_AND_EXPONENT = r"[ +-][ \d]{4}\d[ +-]\d"
_CATALOGUE_NUMBER = _Field("the catalogue number", 3, 7, r" *[A-Z]?\d+")
_FIELDS = {
    "1": (
        _CATALOGUE_NUMBER,
        _Field("the epoch's year", 19, 20, r"[ \d]\d"),
        _Field("the epoch's day", 21, 32, r" *\d+\.\d{8}", (0, 367)),
        _Field("the mean motion's derivative", 34, 43, r"[ +0-]\.\d{8}"),
        _Field("its second derivative", 45, 52, _MANTISSA_AND_EXPONENT),
        _Field("the drag term", 54, 61, _MANTISSA_AND_EXPONENT),
        _Field("the ephemeris type", 63, 63, r"[ 023]"),
    ),
    "2": (
        _CATALOGUE_NUMBER,
        _Field("the inclination", 9, 16, _ANGLE, (0, 180)),
        _Field("the ascending node", 18, 25, _ANGLE),
        _Field("the eccentricity", 27, 33, r" *\d+"),
        _Field("the argument of perigee", 35, 42, _ANGLE),
        _Field("the mean anomaly", 44, 51, _ANGLE),
        _Field("the mean motion", 53, 63, r" *\d+\.\d{8}", (0.01, 20)),
    ),
}
_BLANK_COLUMNS = {"1": (9, 18, 33, 44, 53, 62, 64), "2": (8, 17, 26, 34, 43, 52)}
# sgp4 misreads a space that stands for a leading zero in the year, the mantissas and the counters.
_ZERO_PADDED_COLUMNS = {
    "1": (19, *range(46, 51), *range(55, 60), 63, *range(65, 69)),
    "2": tuple(range(64, 69)),
}


@functools.cache
def _sgp4() -> ModuleType:
    """Import the optional sgp4 package."""
    return import_extra("sgp4.api", "orbits")


class ElementSet(NamedTuple):
    """The two-line element set of one satellite."""

    name: str
    line: int
    """The number of the line in the file that holds `first`."""
    first: str
    second: str

    @property
    def number(self) -> str:
        """The satellite's catalogue number, without leading zeros."""
        return self.first[2:7].strip().lstrip("0") or "0"

    def to_satrec(self) -> Any:
        """Return the sgp4 package's `Satrec` object for this element set."""
        first = _pad_with_zeros(self.first, _ZERO_PADDED_COLUMNS["1"])
        second = _pad_with_zeros(self.second, _ZERO_PADDED_COLUMNS["2"])
        return _sgp4().Satrec.twoline2rv(first, second)

    def sgp4_error(self) -> str | None:
        """Return the reason why SGP4 fails even at the epoch, or None if it gives a position."""
        try:
            satrec = self.to_satrec()
        except ValueError:  # only the pure-Python build of sgp4 raises this
            return "it cannot read them"
        propagation_code, position_km, _ = satrec.sgp4(satrec.jdsatepoch, satrec.jdsatepochF)
        error_code = satrec.error or propagation_code
        if error_code:
            return str(_sgp4().SGP4_ERRORS.get(error_code, "an unknown fault"))
        return None if np.isfinite(position_km).all() else "they give no position"


def _pad_with_zeros(line: str, columns: tuple[int, ...]) -> str:
    """Return the line with a zero in place of each space in these columns."""
    characters = list(line)
    for column in columns:
        if characters[column - 1] == " ":
            characters[column - 1] = "0"
    return "".join(characters)


@dataclass(frozen=True)
class TleOrbits(Orbits):
    """The orbits of satellites that are given by element sets.

    The object holds the text of each set, so a worker process does not need the file.
    """

    sets: tuple[ElementSet, ...]

    def __len__(self) -> int:
        return len(self.sets)

    def __reduce__(self) -> tuple[type["TleOrbits"], tuple[tuple[ElementSet, ...]]]:
        # The cached `Satrec` objects cannot be pickled, so they are left out.
        return TleOrbits, (self.sets,)

    @functools.cached_property
    def _satrecs(self) -> list[Any]:
        return [element_set.to_satrec() for element_set in self.sets]

    def epochs_s(self, clock: Clock) -> Array:
        """Return the epoch of each element set, in seconds from the start of the run."""
        days = [satrec.jdsatepoch - J2000_DATE + satrec.jdsatepochF for satrec in self._satrecs]
        epochs_s: Array = (np.array(days, float) - clock.start_days) * DAY_S
        return epochs_s

    def inertial_states(
        self, satellites: SatelliteIndices, clock: Clock, times_s: Array
    ) -> StateVectors:
        if not len(satellites):
            return StateVectors(*np.empty((2, 0, times_s.size, 3)))
        # sgp4 takes a date in two parts, which keeps its precision.
        whole_days, day_fraction = divmod(clock.start_days, 1)
        satrecs = _sgp4().SatrecArray([self._satrecs[index] for index in satellites.tolist()])
        error_codes, position_km, velocity_km_s = satrecs.sgp4(
            np.full(times_s.size, J2000_DATE + whole_days), day_fraction + times_s / DAY_S
        )
        position_km[error_codes != 0] = np.nan
        return StateVectors(1e3 * position_km, 1e3 * velocity_km_s)


def read_element_sets(path: str, origin: Location, log: DiagnosticLog) -> TleOrbits | None:
    """Read a file of element sets. If it has mistakes, log them all and return None.

    `origin` is the place in the station file that names the file.
    """
    try:
        text = read_text(Path(path), _MAX_FILE_BYTES)
    except ValueError as error:
        log.error(origin, f"{path} {error}")
        return None
    if not re.search(r"(?m)^\s*[12]\s", text):
        log.error(origin, f"{path} has no two-line element sets; OMM, CSV and JSON are not read")
        return None
    orbits, mistakes = _parse_file(text)
    for line, cause in mistakes:
        log.error(Location((), path, line), cause)
    first_by_number: dict[str, ElementSet] = {}
    for each in orbits.sets:
        first = first_by_number.setdefault(each.number, each)
        if first is not each:
            cause = (
                f"satellite {each.number} is on line {first.line} too, and each element set counts "
                "as a satellite; if they are the same one, keep the set nearest to study.time"
            )
            log.warn(Location((), path, each.line), cause)
            break
    return None if mistakes else orbits


class _Line(NamedTuple):
    """A line of the file that is neither blank nor a comment."""

    number: int
    text: str
    kind: str
    """One of "1" and "2" for the lines of an element set, "name", or "none" for `_NO_LINE`."""


_NO_LINE = _Line(0, "", "none")
"""What lies before the first line of a file, and after its last line."""


@functools.lru_cache(4)
def _parse_file(text: str) -> tuple[TleOrbits, list[tuple[int, str]]]:
    """Return the valid element sets, and the line number and message of each mistake.

    The result is cached, because every case of a sweep reads the same file.
    """
    element_sets: list[ElementSet] = []
    mistakes: list[tuple[int, str]] = []
    lines = [_NO_LINE, _NO_LINE, *_significant_lines(text), _NO_LINE]
    for index in range(2, len(lines) - 1):
        before_previous, previous, line, following = lines[index - 2 : index + 2]
        if line.kind == "name":
            # A title at the top of the file is no mistake, but a name without its lines is one.
            is_title = not element_sets and not mistakes
            if following.kind not in ("1", "2") and not is_title:
                message = f"{quote_value(line.text)} is followed by no element set"
                mistakes.append((line.number, message))
            continue
        mistake = _format_mistake(line.text) or _order_mistake(previous, line, following)
        if not mistake and line.kind == "2" and not _format_mistake(previous.text):
            element_set = _join_lines(before_previous, previous, line)
            mistake = _element_set_mistake(element_set)
            if not mistake:
                element_sets.append(element_set)
        if mistake:
            mistakes.append((line.number, mistake))
    return TleOrbits(tuple(element_sets)), mistakes


def _significant_lines(text: str) -> list[_Line]:
    """Split a file into lines, and leave out blank lines and comments."""
    lines = []
    for number, raw_line in enumerate(text.split("\n"), 1):
        line = plain_signs(raw_line).strip()
        if line and not line.startswith("#"):
            # A name can start with a digit too, but it has at most 24 characters.
            holds_elements = re.match(r"[12]\s+[A-Z]?\d", line) and len(line) > 24
            lines.append(_Line(number, line, line[0] if holds_elements else "name"))
    return lines


def _join_lines(preceding: _Line, first: _Line, second: _Line) -> ElementSet:
    """Make an element set. Without a name on the preceding line, its number is its name."""
    name = preceding.text.removeprefix("0 ").strip() if preceding.kind == "name" else ""
    return ElementSet(name or first.text[2:7].strip(), first.number, first.text, second.text)


def _order_mistake(previous: _Line, line: _Line, following: _Line) -> str | None:
    """Return a message if a line 1 or a line 2 lacks the other line of its pair."""
    if line.kind == "1" and following.kind != "2":
        return "this line 1 is followed by no line 2"
    if line.kind == "2" and previous.kind != "1":
        return "this line 2 follows no line 1"
    return None


def _element_set_mistake(element_set: ElementSet) -> str | None:
    """Return a message if two well-formed lines do not make a usable element set."""
    first_number, second_number = element_set.first[2:7], element_set.second[2:7]
    if first_number.replace(" ", "0") != second_number.replace(" ", "0"):
        return f"line 1 is of satellite {first_number}, not {second_number}"
    reason = element_set.sgp4_error()
    return f"SGP4 cannot fly these elements: {reason}" if reason else None


def _format_mistake(line: str) -> str | None:
    """Return a message for the first mistake in a line's length, fields or checksum."""
    if len(line) != _LINE_LENGTH or not (line.isascii() and line.isprintable()):
        return (
            f"a line of an element set is {_LINE_LENGTH} plain characters, and this has "
            f"{len(line)}; check that it is whole, and that its spaces were kept"
        )
    for name, first, last, regex, limits in _FIELDS[line[0]]:
        value = line[first - 1 : last]
        if not re.fullmatch(regex, value):
            return f"{name}, in columns {first} to {last}, cannot be {quote_value(value)}"
        if limits and not limits[0] <= float(value) <= limits[1]:
            return f"{name} must be from {limits[0]} to {limits[1]}, not {value.strip()}"
    for column in _BLANK_COLUMNS[line[0]]:
        if line[column - 1] != " ":
            return f"column {column} lies between two fields, and must be blank"
    body, checksum = line[:-1], line[-1]
    digit_sum = sum(int(character) for character in body if character.isdigit())
    total = (digit_sum + body.count("-")) % 10
    if checksum != str(total):
        return f"the checksum is {checksum}, but the line adds up to {total}; a character is wrong"
    return None

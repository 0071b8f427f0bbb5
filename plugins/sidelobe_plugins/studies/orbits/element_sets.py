"""Read files of two-line element sets (TLEs), and propagate their satellites with SGP4.

The sgp4 package accepts almost any text, and gives a wrong orbit for a damaged line. So this module
checks every field, and reports each mistake at its line of the file. The result is a `TleOrbits`,
which a study uses like any other `Orbits`. The module `omm` reads the same elements from another
kind of file, and returns a `TleOrbits` too.
"""

import functools
import re
from dataclasses import dataclass
from types import ModuleType
from typing import Any, NamedTuple, Protocol

import numpy as np

from sidelobe import Array
from sidelobe.io import plain_signs
from sidelobe.plugin import import_extra, quote_value
from sidelobe_plugins.studies.orbits.clock import DAY_S, J2000_DATE, Clock
from sidelobe_plugins.studies.orbits.orbits import Orbits, SatelliteIndices, StateVectors

MEAN_MOTION_LIMITS = (0.01, 20)
"""The lowest and the highest mean motion that a file may give, in revolutions per day."""

_LINE_LENGTH = 69
_ALPHA_5_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
"""In a catalogue number of five characters, these first letters stand for 10 to 33."""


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
        _Field("the mean motion's second derivative", 45, 52, _MANTISSA_AND_EXPONENT),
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
        _Field("the mean motion", 53, 63, r" *\d+\.\d{8}", MEAN_MOTION_LIMITS),
    ),
}
_BLANK_COLUMNS = {"1": (9, 18, 33, 44, 53, 62, 64), "2": (8, 17, 26, 34, 43, 52)}
# sgp4 misreads a space that stands for a leading zero in the year, the mantissas and the counters.
_ZERO_PADDED_COLUMNS = {
    "1": (19, *range(46, 51), *range(55, 60), 63, *range(65, 69)),
    "2": tuple(range(64, 69)),
}


@functools.cache
def sgp4_api() -> ModuleType:
    """Import the optional sgp4 package."""
    return import_extra("sgp4.api", "orbits")


def normalise_catalogue_number(text: str) -> str:
    """Return a catalogue number without leading zeros, and with digits for an Alpha-5 letter.

    For example, ``00005`` becomes ``5``, and ``A0001`` becomes ``100001``.
    """
    if re.fullmatch(f"[{_ALPHA_5_LETTERS}][0-9]{{4}}", text):
        return f"{10 + _ALPHA_5_LETTERS.index(text[0])}{text[1:]}"
    return text.lstrip("0") or "0"


class MeanElements(Protocol):
    """The elements of one satellite for SGP4, from a TLE file or an OMM file."""

    @property
    def name(self) -> str:
        """The satellite's name, or its catalogue number if the file gives no name."""

    @property
    def line(self) -> int:
        """The number of the line in the file on which the elements start."""

    @property
    def number(self) -> str:
        """The normalised catalogue number, which is empty if the file gives none."""

    def to_satrec(self) -> Any:
        """Return the sgp4 package's `Satrec` object for these elements."""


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
        return normalise_catalogue_number(self.first[2:7].strip())

    def to_satrec(self) -> Any:
        """Return the sgp4 package's `Satrec` object for this element set."""
        first = _pad_with_zeros(self.first, _ZERO_PADDED_COLUMNS["1"])
        second = _pad_with_zeros(self.second, _ZERO_PADDED_COLUMNS["2"])
        return sgp4_api().Satrec.twoline2rv(first, second)


def sgp4_mistake(elements: MeanElements) -> str | None:
    """Return a message if SGP4 fails even at the epoch, or None if it gives a position."""
    prefix = "SGP4 cannot propagate these elements"
    try:
        satrec = elements.to_satrec()
    except ValueError:  # only the pure-Python build of sgp4 raises this
        return f"{prefix}, because the sgp4 package cannot read them"
    propagation_code, position_km, _ = satrec.sgp4(satrec.jdsatepoch, satrec.jdsatepochF)
    error_code = satrec.error or propagation_code
    if error_code:
        return f"{prefix}: {sgp4_api().SGP4_ERRORS.get(error_code, f'error {error_code}')}"
    return None if np.isfinite(position_km).all() else f"{prefix}, because they give no position"


def _pad_with_zeros(line: str, columns: tuple[int, ...]) -> str:
    """Return the line with a zero in place of each space in these columns."""
    characters = list(line)
    for column in columns:
        if characters[column - 1] == " ":
            characters[column - 1] = "0"
    return "".join(characters)


@dataclass(frozen=True)
class TleOrbits(Orbits):
    """The orbits of satellites that are given by element sets, from a TLE or an OMM file.

    The object holds the elements of each set, so a worker process does not need the file.
    """

    sets: tuple[MeanElements, ...]

    def __len__(self) -> int:
        return len(self.sets)

    def __reduce__(self) -> tuple[type["TleOrbits"], tuple[tuple[MeanElements, ...]]]:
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
        """Return the state vectors by SGP4. The position is NaN wherever SGP4 fails."""
        if not len(satellites):
            return StateVectors(*np.empty((2, 0, times_s.size, 3)))
        # sgp4 takes a date in two parts, which keeps its precision.
        whole_days, day_fraction = divmod(clock.start_days, 1)
        satrecs = sgp4_api().SatrecArray([self._satrecs[index] for index in satellites.tolist()])
        error_codes, position_km, velocity_km_s = satrecs.sgp4(
            np.full(times_s.size, J2000_DATE + whole_days), day_fraction + times_s / DAY_S
        )
        position_km[error_codes != 0] = np.nan
        return StateVectors(1e3 * position_km, 1e3 * velocity_km_s)


class ParsedFile(NamedTuple):
    """The valid element sets of a file, and the line number and message of each mistake.

    Both are empty if the file is of another kind.
    """

    orbits: TleOrbits
    mistakes: list[tuple[int, str]]


class _Line(NamedTuple):
    """A line of the file that is neither blank nor a comment."""

    number: int
    text: str
    kind: str
    """One of "1" and "2" for the lines of an element set, "name", or "none" for `_NO_LINE`."""


_NO_LINE = _Line(0, "", "none")
"""What lies before the first line of a file, and after its last line."""


@functools.lru_cache(4)
def parse_tle(text: str) -> ParsedFile:
    """Return the valid element sets of a TLE file, and its mistakes.

    The result is cached, because every case of a sweep reads the same file.
    """
    if not re.search(r"(?m)^\s*[12]\s", text):
        return ParsedFile(TleOrbits(()), [])
    element_sets: list[ElementSet] = []
    mistakes: list[tuple[int, str]] = []
    lines = [_NO_LINE, _NO_LINE, *_significant_lines(text), _NO_LINE]
    for index in range(2, len(lines) - 1):
        before_previous, previous, line, following = lines[index - 2 : index + 2]
        if line.kind == "name":
            # A title at the top of the file is no mistake, but a name without its lines is one.
            is_title = not element_sets and not mistakes
            if following.kind not in ("1", "2") and not is_title:
                message = (
                    f"the name {quote_value(line.text)} has no element set after it; add the two "
                    "lines of the satellite, or remove the name"
                )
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
    return ParsedFile(TleOrbits(tuple(element_sets)), mistakes)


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
        return "line 2 of this element set is missing"
    if line.kind == "2" and previous.kind != "1":
        return "line 1 of this element set is missing"
    return None


def _element_set_mistake(element_set: ElementSet) -> str | None:
    """Return a message if two well-formed lines do not make a usable element set."""
    first_number, second_number = element_set.first[2:7], element_set.second[2:7]
    if first_number.replace(" ", "0") != second_number.replace(" ", "0"):
        return (
            f"line 1 is for satellite {first_number}, but line 2 is for satellite {second_number}; "
            "both lines must come from the same element set"
        )
    return sgp4_mistake(element_set)


def _format_mistake(line: str) -> str | None:
    """Return a message for the first mistake in a line's length, fields or checksum."""
    if len(line) != _LINE_LENGTH or not (line.isascii() and line.isprintable()):
        return (
            f"a line of an element set must have {_LINE_LENGTH} ASCII characters, and this line "
            f"has {len(line)} characters; check that it is complete, and that its spaces were kept"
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
        return (
            f"the checksum is {checksum}, but the digits of the line give {total}; a character is "
            "wrong, so copy the line again from its source"
        )
    return None

"""Read the element sets in a file of orbit mean-elements messages (OMM, CCSDS 502.0-B).

An OMM holds the same elements as a two-line element set, under keywords such as ``MEAN_MOTION``,
and it allows catalogue numbers of any length. `omm_syntax` splits the file into records. This
module checks their values, and returns orbits that a study uses exactly as those of a TLE file.

The standard also allows other reference frames, time systems and theories. SGP4 would give wrong
positions for such elements, so they are refused. CelesTrak's CSV and JSON leave those keywords out,
because their values are always the ones that SGP4 needs.
"""

import functools
import math
import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from sidelobe.io import parse_number
from sidelobe.plugin import quote_value
from sidelobe_plugins.studies.orbits.clock import YEARS, parse_time
from sidelobe_plugins.studies.orbits.element_sets import (
    MEAN_MOTION_LIMITS,
    ParsedFile,
    TleOrbits,
    normalise_catalogue_number,
    sgp4_api,
    sgp4_mistake,
)
from sidelobe_plugins.studies.orbits.omm_syntax import Field, OmmError, Record, split_records


class _Quantity(NamedTuple):
    """The unit that the standard prescribes for a number, and the limits of that number."""

    unit: str
    lowest: float
    highest: float


_ANGLE = _Quantity("deg", -360, 360)
_QUANTITIES = {
    "MEAN_MOTION": _Quantity("rev/day", *MEAN_MOTION_LIMITS),
    "ECCENTRICITY": _Quantity("", 0, 0.9999999),
    "INCLINATION": _Quantity("deg", 0, 180),
    "RA_OF_ASC_NODE": _ANGLE,
    "ARG_OF_PERICENTER": _ANGLE,
    "MEAN_ANOMALY": _ANGLE,
    "BSTAR": _Quantity("1/ER", -1000, 1000),
}
"""The numbers that SGP4 needs, in the order of the fields of `OmmElementSet`."""
_SGP4_CONVENTIONS = {
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4"),
    "EPHEMERIS_TYPE": ("0", "2", "3"),
}
"""The values that these optional keywords may have. The usual value comes first."""
_REQUIRED_KEYWORDS = ("EPOCH", *_QUANTITIES)
_USED_KEYWORDS = {"OBJECT_NAME", "NORAD_CAT_ID", *_REQUIRED_KEYWORDS, *_SGP4_CONVENTIONS}

# The seconds are required, because a satellite moves by hundreds of kilometres in a minute.
_EPOCH = re.compile(r"(\d{4})-(?:\d\d-\d\d|(\d{3}))([T ]\d\d:\d\d:\d\d.*)", re.IGNORECASE)
_SGP4_DAY_ZERO = datetime(1949, 12, 31, tzinfo=UTC)
_MINUTES_PER_DAY = 1440
_MAX_MEAN_MOTION_RAD_MIN = 0.075  # that of an orbit just above the ground
_MIN_ECCENTRICITY_OF_SLOW_ORBIT = 0.1


class OmmElementSet(NamedTuple):
    """The mean elements of one satellite, from an OMM."""

    name: str
    line: int
    """The number of the line in the file on which the message starts."""
    number: str
    """The catalogue number without leading zeros. It is empty if the message gives none."""
    epoch: datetime
    mean_motion_rev_day: float
    eccentricity: float
    inclination_deg: float
    ascending_node_deg: float
    argument_of_perigee_deg: float
    mean_anomaly_deg: float
    drag_term: float
    """B*, in inverse Earth radii."""

    def to_satrec(self) -> Any:
        """Return the sgp4 package's `Satrec` object for this element set."""
        satrec = sgp4_api().Satrec()
        satrec.sgp4init(
            sgp4_api().WGS72,
            "i",  # the improved mode, which the package also uses for a TLE
            0,  # The package refuses catalogue numbers over 339 999, and does not need one.
            (self.epoch - _SGP4_DAY_ZERO) / timedelta(days=1),
            self.drag_term,
            0.0,  # SGP4 does not use the two derivatives of the mean motion.
            0.0,
            self.eccentricity,
            math.radians(self.argument_of_perigee_deg),
            math.radians(self.inclination_deg),
            math.radians(self.mean_anomaly_deg),
            self.mean_motion_rev_day * math.tau / _MINUTES_PER_DAY,
            math.radians(self.ascending_node_deg),
        )
        return satrec


@functools.lru_cache(4)
def parse_omm(text: str) -> ParsedFile:
    """Return the valid element sets of an OMM file, and the first mistake of each other record.

    The result is cached, because every case of a sweep reads the same file.
    """
    element_sets = []
    mistakes = []
    try:
        for position, record in enumerate(split_records(text), 1):
            try:
                element_sets.append(_element_set(record))
            except OmmError as error:
                mistakes.append((error.line, f"{_describe_record(record, position)}: {error}"))
    except OmmError as error:
        mistakes.append((error.line, str(error)))
    return ParsedFile(TleOrbits(tuple(element_sets)), mistakes)


def _describe_record(record: Record, position: int) -> str:
    """Name a record in a message. Its line is not enough, since a JSON file may be one line."""
    names = [each.text for each in record.fields if each.keyword == "OBJECT_NAME" and each.text]
    return f"record {position} ({quote_value(names[0])})" if names else f"record {position}"


def _element_set(record: Record) -> OmmElementSet:
    """Check a record and return its elements. Raise `OmmError` for the first mistake."""
    if not record.fields:
        raise OmmError(record.line, "the record is empty; fill it in, or delete it")
    fields = _used_fields(record)
    _check_conventions(fields)
    missing = [keyword for keyword in _REQUIRED_KEYWORDS if keyword not in fields]
    if missing:
        lines = [field.line for field in record.fields if field.keyword in missing]
        cause = f"SGP4 needs a value for {', '.join(missing)}, but the record has none"
        raise OmmError(min(lines, default=record.line), cause)
    number = _catalogue_number(fields["NORAD_CAT_ID"]) if "NORAD_CAT_ID" in fields else ""
    name = " ".join(fields["OBJECT_NAME"].text.split()) if "OBJECT_NAME" in fields else number
    if not name:
        raise OmmError(record.line, "the satellite needs an OBJECT_NAME or a NORAD_CAT_ID")
    epoch = _epoch(fields["EPOCH"])
    values = [_number(fields[keyword], record.decimal_marks) for keyword in _QUANTITIES]
    element_set = OmmElementSet(name, record.line, number, epoch, *values)
    _check_unit_of_mean_motion(element_set, fields["MEAN_MOTION"])
    mistake = sgp4_mistake(element_set)
    if mistake:
        raise OmmError(record.line, mistake)
    return element_set


def _check_unit_of_mean_motion(elements: OmmElementSet, field: Field) -> None:
    """Refuse a mean motion that seems to be in radians per minute, as SGP4 programs hold it.

    Read as revolutions per day, such a number gives a period of more than 13 days. A few real
    satellites have such a period, but their orbits are far from circular.
    """
    motion = elements.mean_motion_rev_day
    is_circular = elements.eccentricity < _MIN_ECCENTRICITY_OF_SLOW_ORBIT
    if motion < _MAX_MEAN_MOTION_RAD_MIN and is_circular and not field.unit:
        raise OmmError(
            field.line,
            f"MEAN_MOTION must be in rev/day, and {field.text} would be a nearly circular orbit of "
            f"{1 / motion:.0f} days; if the value is in rad/min, write "
            f"{motion * _MINUTES_PER_DAY / math.tau:.8f}",
        )


def _used_fields(record: Record) -> dict[str, Field]:
    """Return the fields that Sidelobe uses and that have a value, by keyword."""
    fields: dict[str, Field] = {}
    for field in record.fields:
        if field.keyword in _USED_KEYWORDS and field.text:
            if field.keyword in fields:
                raise OmmError(field.line, f"{field.keyword} is given twice; keep only one")
            fields[field.keyword] = field
    return fields


def _check_conventions(fields: Mapping[str, Field]) -> None:
    """Refuse elements of another central body, reference frame, time system or theory."""
    for keyword, allowed in _SGP4_CONVENTIONS.items():
        field = fields.get(keyword)
        if field is not None and field.text.upper().removesuffix(".0") not in allowed:
            raise OmmError(
                field.line,
                f"{keyword} is {quote_value(field.text)}, but SGP4 needs {allowed[0]}; "
                "use elements that were made for SGP4, such as CelesTrak's",
            )


def _catalogue_number(field: Field) -> str:
    text = field.text.removesuffix(".0")  # Some programs write a whole number as 25544.0.
    if not re.fullmatch(r"[0-9]+|[A-HJ-NP-Z][0-9]{4}", text):
        cause = f"NORAD_CAT_ID must be a whole number, not {quote_value(field.text)}"
        raise OmmError(field.line, cause)
    return normalise_catalogue_number(text)


def _number(field: Field, decimal_marks: str) -> float:
    """Return the value of a field, after checking its unit and its limits."""
    unit, lowest, highest = _QUANTITIES[field.keyword]
    if unit and field.unit and field.unit.casefold() != unit.casefold():
        cause = f"{field.keyword} must be in {unit}, not in {quote_value(field.unit)}"
        raise OmmError(field.line, cause)
    try:
        value = parse_number(field.text, decimal_marks=decimal_marks)
    except ValueError as error:
        raise OmmError(field.line, f"{field.keyword} {quote_value(field.text)} {error}") from None
    if not lowest <= value <= highest:
        cause = f"{field.keyword} must be from {lowest} to {highest}, not {field.text}"
        raise OmmError(field.line, cause)
    return value


def _epoch(field: Field) -> datetime:
    try:
        return _parse_epoch(field.text)
    except (ValueError, OverflowError):
        raise OmmError(
            field.line,
            f"EPOCH must be a time with seconds in the years {YEARS[0]} to {YEARS[-1]}, such as "
            f"2030-01-31T08:48:19.938816, not {quote_value(field.text)}",
        ) from None


def _parse_epoch(text: str) -> datetime:
    """Parse a time whose date has a month and a day, or a day of the year. Raise ValueError."""
    match = _EPOCH.fullmatch(text)
    if not match or int(match[1]) not in YEARS:
        raise ValueError(text)
    year, day_of_year, time_of_day = match.groups()
    if day_of_year:
        date = datetime(int(year), 1, 1, tzinfo=UTC) + timedelta(days=int(day_of_year) - 1)
        if date.year != int(year):
            raise ValueError(text)
        text = f"{date:%Y-%m-%d}{time_of_day}"
    epoch = parse_time(text)
    return epoch if epoch.tzinfo else epoch.replace(tzinfo=UTC)

"""Build the orbits of satellites, and the time steps through which a study follows them.

An orbit comes from a file of two-line element sets (TLE), from a file of orbit mean-elements
messages (OMM), or from the numbers of a circular orbit.
"""

import math
from collections.abc import Mapping
from datetime import UTC
from typing import Any

from sidelobe.io import read_text
from sidelobe.plugin import quote_value, spelling_hint
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.orbits.clock import YEARS, Clock, parse_time
from sidelobe_plugins.studies.orbits.element_sets import (
    MeanElements,
    TleOrbits,
    normalise_catalogue_number,
    parse_tle,
)
from sidelobe_plugins.studies.orbits.omm import parse_omm
from sidelobe_plugins.studies.orbits.orbits import Orbits, Walker
from sidelobe_plugins.studies.schema.orbits import CIRCULAR_ORBIT_KEYS
from sidelobe_plugins.studies.schema.stations import MAX_TRIALS

_PARSERS = {"tle": parse_tle, "omm": parse_omm}
"""The keys that name a file of element sets, each with the parser of that file."""
_NO_ELEMENT_SETS = {
    "tle": "has no two-line element sets; for a CSV, JSON or XML file, use the key omm",
    "omm": (
        "has no orbit mean-elements messages in CSV, JSON or XML, with keywords such as EPOCH and "
        "MEAN_MOTION; for two-line element sets, use the key tle"
    ),
}
_MAX_FILE_BYTES = 128 * 2**20
_MAX_NAMES_COMPARED = 2000  # A spelling hint is slow on a whole catalogue of satellites.


def build_constellation_orbits(
    entry: Mapping[str, Any], location: Location, log: DiagnosticLog
) -> Orbits | None:
    """Build a constellation's orbits from `tle`, `omm` or `walker`. Return None after a mistake."""
    if not log.check_exclusive(location, entry, *_PARSERS, "walker", required=True):
        return None
    for key in _PARSERS:
        if key in entry:
            return _read_element_sets(key, entry[key], location.below(key), log)
    walker, location = Walker(**entry["walker"]), location.below("walker")
    if walker.satellites % walker.planes:
        message = (
            f"the total of {walker.satellites} satellites must divide evenly among the "
            f"{walker.planes} planes"
        )
        log.error(location, message, "satellites", code="invalid-value")
        return None
    if walker.phasing >= walker.planes:
        message = (
            f"the phasing must be from 0 to {walker.planes - 1} for {walker.planes} planes, "
            f"not {walker.phasing}"
        )
        log.error(location, message, "phasing", code="out-of-range")
        return None
    return walker


def build_station_orbit(
    section: Mapping[str, Any], location: Location, log: DiagnosticLog
) -> Orbits | None:
    """Build the orbit of one station from its `orbit` section. Return None after a mistake."""
    if not log.check_exclusive(location, section, *_PARSERS):
        return None
    file_key = next((key for key in _PARSERS if key in section), None)
    if file_key is None:
        if section.keys() >= {"altitude_km", "inclination_deg"} and "satellite" not in section:
            return Walker(**section)
        message = "an orbit needs a file in tle or omm, or else altitude_km and inclination_deg"
        if "satellite" in section:
            message += "; the key satellite can only select from a file"
        log.error(location, message, code="missing-key")
        return None
    for key in section.keys() & CIRCULAR_ORBIT_KEYS:
        log.error(location, f"give {file_key} or {key}, not both", key, code="conflicting-keys")
    orbits = _read_element_sets(file_key, section[file_key], location.below(file_key), log)
    if orbits is None:
        return None
    return _select_satellite(orbits, section.get("satellite"), location.below("satellite"), log)


def _read_element_sets(
    key: str, path: str, origin: Location, log: DiagnosticLog
) -> TleOrbits | None:
    """Read the file that `tle` or `omm` names. If it has mistakes, log them all and return None.

    `origin` is the place in the station file that names the file.
    """
    try:
        text = read_text(path, _MAX_FILE_BYTES)
    except ValueError as error:
        log.error(origin, f"{path} {error}")
        return None
    orbits, mistakes = _PARSERS[key](text)
    if not orbits.sets and not mistakes:
        log.error(origin, f"{path} {_NO_ELEMENT_SETS[key]}")
        return None
    for line, cause in mistakes:
        log.error(Location((), path, line), cause)
    _warn_of_repeated_satellite(orbits, path, log)
    return None if mistakes else orbits


def _warn_of_repeated_satellite(orbits: TleOrbits, path: str, log: DiagnosticLog) -> None:
    """Warn of the first satellite that has more than one element set in a file."""
    first_by_satellite: dict[str, MeanElements] = {}
    for elements in orbits.sets:
        satellite = elements.number or quote_value(elements.name)
        first = first_by_satellite.setdefault(satellite, elements)
        if first is not elements:
            cause = (
                f"satellite {satellite} is on line {first.line} too, and each element set counts "
                "as a separate satellite; if both sets describe the same satellite, keep only the "
                "one whose epoch is nearest to study.time"
            )
            log.warn(Location((), path, elements.line), cause)
            return


def _select_satellite(
    orbits: TleOrbits, wanted: str | None, location: Location, log: DiagnosticLog
) -> TleOrbits | None:
    """Return the one element set with the wanted name or catalogue number, or the only one."""
    matches = orbits.sets
    if wanted is not None:
        name, number = wanted.casefold(), normalise_catalogue_number(wanted)
        matches = tuple(
            elements
            for elements in matches
            if elements.name.casefold() == name or elements.number == number
        )
    if len(matches) == 1:
        return TleOrbits(matches)
    if wanted is None:
        message = (
            f"the file has {len(matches)} element sets; select one by giving its name or "
            "catalogue number in the key satellite"
        )
        log.error(location, message, code="missing-key")
    elif matches:
        message = (
            f"{len(matches)} element sets in the file match {quote_value(wanted)}; give a "
            "catalogue number that only one of them has, or remove the others from the file"
        )
        log.error(location, message, code="invalid-value")
    else:
        names = [elements.name for elements in orbits.sets[:_MAX_NAMES_COMPARED]]
        hint = spelling_hint(wanted, names)
        message = f"the file has no satellite {quote_value(wanted)}; {hint}"
        log.error(location, message, code="unknown-name")
    return None


def build_clock(section: Mapping[str, Any], location: Location, log: DiagnosticLog) -> Clock | None:
    """Build the time steps of a study from its `time` section. Return None after a mistake."""
    try:
        start = parse_time(section["start"])
    except ValueError:
        message = f"{quote_value(section['start'])} is not a time such as 2030-01-31T00:00:00Z"
        log.error(location, message, "start", code="invalid-value")
        return None
    if start.tzinfo is None:
        message = "the start has no time zone, so it is taken as UTC; add Z at its end to confirm"
        log.warn(location, message, "start", code="suspect-input")
        start = start.replace(tzinfo=UTC)
    # The factor keeps a rounding error from adding a step at the very end of the duration.
    steps = math.ceil(section["duration_s"] / section["step_s"] * (1 - 1e-12))
    if start.year not in YEARS:
        message = f"the start must be in the years {YEARS[0]} to {YEARS[-1]}, not in {start.year}"
        log.error(location, message, "start", code="out-of-range")
    elif section["step_s"] > section["duration_s"]:
        message = (
            f"the step of {section['step_s']:g} s exceeds duration_s, which is "
            f"{section['duration_s']:g} s; give a shorter step or a longer duration"
        )
        log.error(location, message, "step_s", code="out-of-range")
    elif steps > MAX_TRIALS:
        message = (
            f"the run has {steps} steps, which is over the limit of {MAX_TRIALS}; give a longer "
            "step_s or a shorter duration_s"
        )
        log.error(location, message, code="out-of-range")
    else:
        return Clock(start.astimezone(UTC), section["step_s"], steps)
    return None

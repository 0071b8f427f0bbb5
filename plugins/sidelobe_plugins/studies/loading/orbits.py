"""Build the orbits of satellites, and the time steps through which a study follows them.

An orbit comes from a file of two-line element sets (TLE), or from the numbers of a circular orbit.
"""

import math
from collections.abc import Mapping
from datetime import UTC
from typing import Any

from sidelobe.plugin import quote_value, spelling_hint
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.orbits.clock import Clock, parse_time
from sidelobe_plugins.studies.orbits.element_sets import TleOrbits, read_element_sets
from sidelobe_plugins.studies.orbits.orbits import Orbits, Walker
from sidelobe_plugins.studies.schema import CIRCULAR_ORBIT_KEYS, MAX_TRIALS

_START_YEARS = range(1957, 2200)
_MAX_NAMES_COMPARED = 2000  # A spelling hint is slow on a whole catalogue of satellites.


def build_constellation_orbits(
    entry: Mapping[str, Any], location: Location, log: DiagnosticLog
) -> Orbits | None:
    """Build the orbits of a constellation from `tle` or `walker`. Return None after a mistake."""
    if not log.check_exclusive(location, entry, "tle", "walker", required=True):
        return None
    if "tle" in entry:
        return read_element_sets(entry["tle"], location.below("tle"), log)
    walker, location = Walker(**entry["walker"]), location.below("walker")
    if walker.satellites % walker.planes:
        message = f"is the total, so must divide evenly among the {walker.planes} planes"
        log.error(location, message, "satellites", code="invalid-value")
        return None
    if walker.phasing >= walker.planes:
        message = f"must be from 0 to {walker.planes - 1}, under planes"
        log.error(location, message, "phasing", code="out-of-range")
        return None
    return walker


def build_station_orbit(
    section: Mapping[str, Any], location: Location, log: DiagnosticLog
) -> Orbits | None:
    """Build the orbit of one station from its `orbit` section. Return None after a mistake."""
    if "tle" not in section:
        if section.keys() >= {"altitude_km", "inclination_deg"} and "satellite" not in section:
            return Walker(**section)
        log.error(location, "give tle, or else altitude_km and inclination_deg", code="missing-key")
        return None
    for key in section.keys() & CIRCULAR_ORBIT_KEYS:
        log.error(location, f"give tle or {key}, not both", key, code="conflicting-keys")
    orbits = read_element_sets(section["tle"], location.below("tle"), log)
    if orbits is None:
        return None
    return _select_satellite(orbits, section.get("satellite"), location.below("satellite"), log)


def _select_satellite(
    orbits: TleOrbits, wanted: str | None, location: Location, log: DiagnosticLog
) -> TleOrbits | None:
    """Return the one element set with the wanted name or catalogue number, or the only one."""
    matches = orbits.sets
    if wanted is not None:
        name, number = wanted.casefold(), wanted.lstrip("0")
        matches = tuple(
            elements
            for elements in matches
            if elements.name.casefold() == name or elements.number == number
        )
    if len(matches) == 1:
        return TleOrbits(matches)
    if matches:
        message = f"{len(matches)} element sets fit; name just one, with satellite"
        log.error(location, message, code="missing-key" if wanted is None else "invalid-value")
    else:
        names = [elements.name for elements in orbits.sets[:_MAX_NAMES_COMPARED]]
        hint = spelling_hint(str(wanted), names)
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
        message = "has no time zone, so is taken as UTC; end it with Z"
        log.warn(location, message, "start", code="suspect-input")
        start = start.replace(tzinfo=UTC)
    # The factor keeps a rounding error from adding a step at the very end of the duration.
    steps = math.ceil(section["duration_s"] / section["step_s"] * (1 - 1e-12))
    if start.year not in _START_YEARS:
        message = f"must be in the years {_START_YEARS[0]} to {_START_YEARS[-1]}"
        log.error(location, message, "start", code="out-of-range")
    elif section["step_s"] > section["duration_s"]:
        log.error(location, "exceeds duration_s", "step_s", code="out-of-range")
    elif steps > MAX_TRIALS:
        message = f"has {steps} steps, over the limit of {MAX_TRIALS}"
        log.error(location, message, code="out-of-range")
    else:
        return Clock(start.astimezone(UTC), section["step_s"], steps)
    return None

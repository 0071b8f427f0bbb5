"""Checked orbits and times become records."""

import math
from collections.abc import Mapping
from datetime import UTC
from typing import Any

from sidelobe.plugin import quote_value, spelling_hint
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.orbits.clock import Clock, parse_time
from sidelobe_plugins.studies.orbits.element_sets import TleOrbits, read_element_sets
from sidelobe_plugins.studies.orbits.orbits import Orbits, Walker
from sidelobe_plugins.studies.schema import CIRCLE, MAX_TRIALS

_YEARS = range(1957, 2200)


def fleet_orbits(entry: Mapping[str, Any], origin: Location, log: DiagnosticLog) -> Orbits | None:
    """A constellation's, or None once their mistakes are recorded."""
    if not log.check_exclusive(origin, entry, "tle", "walker", required=True):
        return None
    if "tle" in entry:
        return read_element_sets(entry["tle"], origin.below("tle"), log)
    shell, origin = Walker(**entry["walker"]), origin.below("walker")
    if shell.satellites % shell.planes:
        cause = f"is the total, so must divide evenly among the {shell.planes} planes"
        log.error(origin, cause, "satellites")
    elif shell.phasing >= shell.planes:
        log.error(origin, f"must be from 0 to {shell.planes - 1}, under planes", "phasing")
    else:
        return shell
    return None


def own_orbit(section: Mapping[str, Any], origin: Location, log: DiagnosticLog) -> Orbits | None:
    """As `fleet_orbits`, for a station's `orbit`."""
    if "tle" not in section:
        if section.keys() >= {"altitude_km", "inclination_deg"} and "satellite" not in section:
            return Walker(**section)
        log.error(origin, "give tle, or else altitude_km and inclination_deg")
        return None
    for key in section.keys() & CIRCLE:
        log.error(origin, f"give tle or {key}, not both", key)
    if (orbits := read_element_sets(section["tle"], origin.below("tle"), log)) is None:
        return None
    wanted, sets = section.get("satellite"), orbits.sets
    if wanted is not None:
        sets = tuple(
            each
            for each in sets
            if wanted.casefold() == each.name.casefold() or wanted.lstrip("0") == each.number
        )
    if len(sets) == 1:
        return TleOrbits(sets)
    if sets:
        cause = f"{len(sets)} element sets fit; name just one, with satellite"
    else:
        hint = spelling_hint(str(wanted), [each.name for each in orbits.sets[:2000]])
        cause = f"the file has no satellite {quote_value(wanted)}; {hint}"
    log.error(origin, cause, "satellite")
    return None


def build_clock(section: Mapping[str, Any], origin: Location, log: DiagnosticLog) -> Clock | None:
    """The study's `time`, or None once its mistakes are recorded."""
    try:
        start = parse_time(section["start"])
    except ValueError:
        cause = f"{quote_value(section['start'])} is not a time such as 2030-01-31T00:00:00Z"
        log.error(origin, cause, "start")
        return None
    if start.tzinfo is None:
        log.warn(origin, "has no time zone, so is taken as UTC; end it with Z", "start")
        start = start.replace(tzinfo=UTC)
    steps = math.ceil(section["duration_s"] / section["step_s"] * (1 - 1e-12))
    if start.year not in _YEARS:
        log.error(origin, f"must be in the years {_YEARS[0]} to {_YEARS[-1]}", "start")
    elif section["step_s"] > section["duration_s"]:
        log.error(origin, "exceeds duration_s", "step_s")
    elif steps > MAX_TRIALS:
        log.error(origin, f"has {steps} steps, over the limit of {MAX_TRIALS}")
    else:
        return Clock(start.astimezone(UTC), section["step_s"], steps)
    return None

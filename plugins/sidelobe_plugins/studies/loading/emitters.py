"""Build what all groups of transmitters share, and build the constellations.

A population, its users and a constellation each have one antenna, one band, and a transmitter
whose numbers may be drawn at random in each trial. `emitter_fields` reads that common part. A
constellation adds only its orbits and two limits on its angles, so it is built here too.
"""

import math
from collections.abc import Mapping
from typing import Any

from sidelobe.stationfile import DiagnosticLog, JsonSchema, Location, defaults_of
from sidelobe_plugins.studies.loading.orbits import build_constellation_orbits
from sidelobe_plugins.studies.loading.sites import SiteBuilder
from sidelobe_plugins.studies.loading.transmitters import (
    POWER_KEYS,
    build_emission_mask,
    stated_power,
)
from sidelobe_plugins.studies.scenario.emitters import Constellation, Distribution
from sidelobe_plugins.studies.scenario.stations import Site
from sidelobe_plugins.studies.schema.groups import EMITTER_KEYS
from sidelobe_plugins.studies.schema.stations import EMISSION_KEYS

ANGLE_LIMIT_KEYS = "min_elevation_deg", "exclusion_angle_deg"
"""The keys of a constellation that turn a satellite off in some parts of the sky."""


def emitter_fields(
    entry: Mapping[str, Any], location: Location, builder: SiteBuilder
) -> dict[str, Any] | None:
    """Return the fields of the base record `Emitters`, or None if the entry has a mistake."""
    log = builder.log
    earlier_errors = len(log.errors)
    fields = fields_without_transmitter() | {
        "antenna": builder.build_antenna(entry, location),
        "frequency_ghz": entry["frequency_ghz"],
        "propagation": builder.propagation.build(entry, location),
    }
    section = entry.get("transmitter")
    if section:
        section_location = location.below("transmitter")
        fields |= {
            "bandwidth_mhz": section["bandwidth_mhz"],
            "emission": _build_emission(section, section_location, log),
            "has_field_strength": "field_strength" in section,
            "mask": build_emission_mask(section, section_location, log),
            "out_of_band_antenna": builder.build_out_of_band_antenna(entry, location),
        }
    if fields["antenna"] is None or len(log.errors) > earlier_errors:
        return None
    return fields


def _build_emission(
    section: Mapping[str, Any], location: Location, log: DiagnosticLog
) -> dict[str, Distribution]:
    """Return the distributions of a `transmitter`, with its power as a total in dBW."""
    schema = EMITTER_KEYS["transmitter"]
    given = {key: section[key] for key in section.keys() & EMISSION_KEYS.keys() - POWER_KEYS.keys()}
    emission = build_distributions(defaults_of(schema) | given, schema, location, log)
    power = stated_power(section, location, log)
    if power is None:
        return emission
    if power.key == "field_strength":
        field_schema, field_location = schema["properties"][power.key], location.below(power.key)
        level = build_distribution("dbuv_m", section[power.key], field_schema, field_location, log)
    else:
        level = build_distribution(power.key, section, schema, location, log)
    emission[power.total_key] = level.shifted(power.to_total_db)
    return dict(sorted(emission.items()))  # This is the order of the random draws.


def fields_without_transmitter() -> dict[str, Any]:
    """Return the transmitter's fields for base stations that only receive from their users."""
    return {"bandwidth_mhz": 0.0, "emission": {}, "mask": None, "out_of_band_antenna": None}


def build_distributions(
    section: Mapping[str, Any], schema: JsonSchema, location: Location, log: DiagnosticLog
) -> dict[str, Distribution]:
    """Return the distribution of each key of a section.

    The keys are sorted, so that their order in the file does not change the random draws.
    """
    return {key: build_distribution(key, section, schema, location, log) for key in sorted(section)}


def build_distribution(
    key: str, section: Mapping[str, Any], schema: JsonSchema, location: Location, log: DiagnosticLog
) -> Distribution:
    """Return the distribution of one key, which may be a fixed number or the schema's default.

    `schema` and `location` are those of the section.
    """
    location = location.below(key)
    key_schema = schema["properties"][key]
    number_schema = key_schema.get("anyOf", [key_schema])[0]
    entry = section.get(key, number_schema.get("default"))
    low = number_schema.get("minimum", -math.inf)
    high = number_schema.get("maximum", math.inf)
    possible_values = [entry]
    if isinstance(entry, dict):
        log.check_exclusive(location, entry, "uniform", "normal", "choice", required=True)
        normal = entry.get("normal", {})
        limits = entry.get("uniform", [normal.get("min", low), normal.get("max", high)])
        if limits[0] > limits[1]:
            message = "the lower limit must come first and not exceed the upper"
            log.error(location, message, code="invalid-value")
        choices, weights = entry.get("choice", ()), entry.get("weights")
        if weights and (len(weights) != len(choices) or not any(weights)):
            message = "give one weight for each choice, and make at least one weight greater than 0"
            log.error(location, message, "weights", code="invalid-value")
        possible_values = [*limits, *choices]
    if not low <= min(possible_values) <= max(possible_values) <= high:
        log.error(location, f"every value must lie from {low:g} to {high:g}", code="out-of-range")
    return Distribution(entry, low, high)


def build_constellation(
    name: str, entry: Mapping[str, Any], builder: SiteBuilder
) -> Constellation | None:
    """Build an entry of `constellations`. Return None if it has a mistake."""
    location = Location(("constellations", name))
    orbits = build_constellation_orbits(entry, location, builder.log)
    orbital_mount = builder.build_orbital_mount(orbits, entry, location)
    fields = emitter_fields(entry, location, builder)
    if orbital_mount is None or fields is None:
        return None
    angle_limits = {key: entry[key] for key in ANGLE_LIMIT_KEYS if key in entry}
    return Constellation(**fields, orbital_mount=orbital_mount, **angle_limits)


def station_as_constellation(name: str, site: Site, builder: SiteBuilder) -> Constellation | None:
    """Return a station that transmits from an orbit as a constellation of one satellite."""
    entry, location = builder.entries[name]
    fields = emitter_fields({**entry, "frequency_ghz": site.frequency_ghz}, location, builder)
    if fields is None or site.orbital_mount is None:
        return None
    return Constellation(**fields, orbital_mount=site.orbital_mount)

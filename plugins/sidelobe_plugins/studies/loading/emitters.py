"""What populations, users and constellations have in common: numbers to draw, and a radio."""

import math
from collections.abc import Mapping
from typing import Any

from sidelobe._contracts.validation import Schema
from sidelobe.stationfile import DiagnosticLog, Location, defaults_of
from sidelobe_plugins.studies.loading import radios
from sidelobe_plugins.studies.loading.sites import SiteBuilder
from sidelobe_plugins.studies.scenario.emitters import Distribution
from sidelobe_plugins.studies.schema import DRAWN_EMISSION, EMITTERS


def sender_fields(
    entry: Mapping[str, Any], origin: Location, sites: SiteBuilder
) -> dict[str, Any] | None:
    """Those of a `Senders`, or None once its mistakes are recorded."""
    log, known = sites.log, len(sites.log.errors)
    fields = silent_fields() | {
        "antenna": sites.antenna(entry, origin),
        "frequency_ghz": entry["frequency_ghz"],
        "propagation": sites.models.own(entry, origin),
    }
    if section := entry.get("transmitter"):
        rules, below = EMITTERS["transmitter"], origin.below("transmitter")
        numbers = defaults_of(rules) | {k: v for k, v in section.items() if k in DRAWN_EMISSION}
        fields |= {
            "bandwidth_mhz": section["bandwidth_mhz"],
            "emission": distributions(numbers, rules, below, log),
            "mask": radios.emission_mask(section, below, log),
            "out_of_band_antenna": sites.out_of_band_antenna(entry, origin),
        }
    return None if fields["antenna"] is None or len(log.errors) > known else fields


def silent_fields() -> dict[str, Any]:
    """Of sites that only hear their users."""
    return {"bandwidth_mhz": 0.0, "emission": {}, "mask": None, "out_of_band_antenna": None}


def distributions(
    values: Mapping[str, Any], schema: Schema, origin: Location, log: DiagnosticLog
) -> dict[str, Distribution]:
    """Sorted, so that the order of keys in the file does not change the draws."""
    return {key: distribution(key, values, schema, origin, log) for key in sorted(values)}


def distribution(
    key: str, section: Mapping[str, Any], schema: Schema, origin: Location, log: DiagnosticLog
) -> Distribution:
    """One key of a section, or its default."""
    rule, origin = schema["properties"][key], origin.below(key)
    rule = rule.get("anyOf", [rule])[0]
    entry = section.get(key, rule.get("default"))
    low, high = rule.get("minimum", -math.inf), rule.get("maximum", math.inf)
    values = [entry]
    if isinstance(entry, dict):
        log.check_exclusive(origin, entry, "uniform", "normal", "choice", required=True)
        normal, weights = entry.get("normal", {}), entry.get("weights")
        span = entry.get("uniform", [normal.get("min", low), normal.get("max", high)])
        if span[0] > span[1]:
            log.error(origin, "the lower limit must come first and not exceed the upper")
        if weights and (len(weights) != len(entry.get("choice", ())) or not any(weights)):
            log.error(origin, "needs one weight for each choice, not all 0", "weights")
        values = [*span, *entry.get("choice", ())]
    if not low <= min(values) <= max(values) <= high:
        log.error(origin, f"must lie from {low:g} to {high:g}")
    return Distribution(entry, low, high)

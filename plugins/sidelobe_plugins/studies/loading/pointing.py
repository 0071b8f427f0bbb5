"""Build the pointing of a receiver whose angles are random, or which covers the sky."""

from collections.abc import Mapping
from typing import Any

from sidelobe.stationfile import POINTING_SCHEMA, DiagnosticLog, Location, mapping
from sidelobe_plugins.studies.scenario.pointing import RandomPointing
from sidelobe_plugins.studies.schema.study import POINTING_KEYS

_ANGLE_KEYS = tuple(POINTING_SCHEMA["properties"])


def is_random_pointing(pointing: Mapping[str, Any]) -> bool:
    """Return whether a station's `pointing` has `sky`, or a distribution for some angle."""
    return "sky" in pointing or any(isinstance(pointing.get(key), dict) for key in _ANGLE_KEYS)


def build_random_pointing(
    name: str, entry: Mapping[str, Any], location: Location, log: DiagnosticLog
) -> RandomPointing | None:
    """Build the random pointing of a station's entry. Return None if it has a mistake."""
    # That module needs the site builder, which needs this one.
    from sidelobe_plugins.studies.loading.emitters import build_distributions

    pointing, earlier_errors = entry["pointing"], len(log.errors)
    location = location.below("pointing")
    conflict = _conflict(entry)
    if conflict:
        log.error(location, conflict, code="conflicting-keys")
    angles = {key: pointing[key] for key in _ANGLE_KEYS if key in pointing}
    build_distributions(angles, mapping(POINTING_KEYS), location, log)  # This checks each one.
    lowest_deg = None
    if "sky" in pointing:
        lowest_deg = pointing["sky"].get("min_elevation_deg", 0.0)
        for key in sorted(angles.keys() - {"roll_deg"}):
            log.check_exclusive(location, pointing, "sky", key)
    if len(log.errors) > earlier_errors:
        return None
    return RandomPointing(station=name, angles=angles, sky_min_elevation_deg=lowest_deg)


def _conflict(entry: Mapping[str, Any]) -> str | None:
    """Return why this station cannot have a random pointing, or None if it can."""
    other_keys = sorted(entry["pointing"].keys() - {*_ANGLE_KEYS, "sky"})
    if other_keys:
        return f"a random pointing cannot be combined with {other_keys[0]}; give only one of them"
    if "receiver" not in entry or entry.keys() & {"transmitter", "users"}:
        return (
            "a random pointing needs a station that has a receiver, and no transmitter or users; "
            "describe a transmitter with a random pointing under populations"
        )
    if "orbit" in entry:
        return "a station in orbit cannot have a random pointing; sweep its angles instead"
    receiver = entry["receiver"]
    if isinstance(receiver, dict) and "wanted" in receiver:
        return (
            "a wanted signal needs a steady gain, so the receiver cannot have a random pointing; "
            "give fixed angles, or remove wanted"
        )
    return None

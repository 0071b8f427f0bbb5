"""The station fields that a column or a default can fill, and how they depend on each other."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from sidelobe._contracts.validation import Schema
from sidelobe_plugins.studies.schema import STATION

Keys: TypeAlias = tuple[str, ...]

NAME = "name"
ANTENNAS = "antenna", "transmitter.out_of_band_antenna"
REFERENCES = "pointing.toward", "position.from", "receiver.wanted"
"""The fields that name another station."""


def _leaves(schema: Schema, prefix: str = "") -> Iterator[tuple[str, Schema]]:
    """A cell holds the first form of a field; a mapping among its forms adds more fields."""
    forms = schema.get("anyOf", [schema])
    if "properties" not in forms[0]:
        yield prefix[:-1], forms[0]
    for form in forms:
        for key, rule in form.get("properties", {}).items():
            yield from _leaves(rule, f"{prefix}{key}.")


FIELDS: dict[str, Schema] = {NAME: {"type": "string"}, **dict(_leaves(STATION))}


def antenna_of(field: str) -> str | None:
    """The antenna that a field names, or is a parameter of."""
    return next((each for each in ANTENNAS if f"{field}.".startswith(f"{each}.")), None)


def flattened(section: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """A station entry by dotted field."""
    flat: dict[str, Any] = {}
    for key, value in section.items():
        field = prefix + key
        if isinstance(value, dict) and any(each.startswith(f"{field}.") for each in FIELDS):
            flat |= flattened(value, f"{field}.")
        else:
            flat[field] = value
    return flat


class Way(NamedTuple):
    """One of several ways to say a thing."""

    signs: frozenset[str]
    """Any of these fields shows that this way is meant."""
    fields: frozenset[str]
    """These are idle when another way is meant."""


def _way(section: str, signs: str, fields: str | None = None) -> Way:
    def dotted(keys: str) -> frozenset[str]:
        return frozenset(f"{section}.{key}" for key in keys.split())

    return Way(dotted(signs), dotted(fields or signs))


def _one_of(section: str, *ways: str) -> tuple[Way, ...]:
    return tuple(_way(section, way) for way in ways)


_FAR_PLACE = "toward.latitude_deg toward.longitude_deg"
_FAR_HEIGHTS = "toward.height_m toward.height_above_ground_m"
_FAR_LEVEL = f"{_FAR_HEIGHTS} toward.ground_height_m"
_PLACES = _one_of("position", "latitude_deg longitude_deg", "from bearing_deg distance_km")
# The bearing comes before the tilt: a far end that is not used sets no tilt.
CHOICES: tuple[tuple[Way, ...], ...] = (
    _PLACES,
    _one_of("position", "height_m", "height_above_ground_m"),
    (
        *_one_of("pointing", "azimuth_deg", "toward"),
        _way("pointing", _FAR_PLACE, f"{_FAR_PLACE} {_FAR_LEVEL}"),
    ),
    _one_of("pointing.toward", "height_m", "height_above_ground_m"),
    (
        *_one_of("pointing", "downtilt_deg", "elevation_deg"),
        _way("pointing", f"toward {_FAR_HEIGHTS}", _FAR_LEVEL),
    ),
    _one_of("transmitter", "power_dbw", "eirp_dbw"),
    _one_of("transmitter", "aclr_db", "emission_mask"),
    _one_of("receiver", "noise_temperature_k", "noise_figure_db"),
    _one_of("receiver", "acs_db", "selectivity_mask"),
)

# A field or section, and what it needs one of.
_NEEDS = (
    ("position", "position.latitude_deg position.from"),
    ("position", "position.height_m position.height_above_ground_m"),
    *((field, other) for way in _PLACES for field in way.fields for other in sorted(way.fields)),
    ("pointing.toward.", "pointing.toward.latitude_deg"),
    ("pointing.toward.", "pointing.toward.longitude_deg"),
    ("transmitter", "transmitter.power_dbw transmitter.eirp_dbw"),
    ("transmitter", "transmitter.bandwidth_mhz"),
    ("transmitter.out_of_band_antenna", "transmitter.aclr_db transmitter.emission_mask"),
    ("receiver", "receiver.noise_temperature_k receiver.noise_figure_db"),
    ("receiver", "receiver.bandwidth_mhz"),
)


def lacking(supplied: Collection[str], sections: Collection[str]) -> list[str]:
    """What no row could have, given these fields and these perhaps empty sections."""
    wants = [] if "antenna" in map(antenna_of, supplied) else [["antenna"]]
    for start, needed in _NEEDS:
        is_used = start in sections or any(field.startswith(start) for field in supplied)
        if is_used and not any(field in supplied for field in needed.split()):
            wants.append(needed.split())
    if ["position.latitude_deg"] in wants or ["position.from"] in wants:
        wants = [each for each in wants if each != ["position.latitude_deg", "position.from"]]
    return list(dict.fromkeys(" or ".join(each) for each in wants))


def clashes(given: Collection[str]) -> Iterator[list[str]]:
    """Fields that say the same thing in different ways."""
    for ways in CHOICES:
        signs = [min(found) for way in ways if (found := way.signs.intersection(given))]
        if len(signs) > 1:
            yield signs


def idle(filled: Collection[str], defaulted: Collection[str]) -> set[str]:
    """The fields that a row has no use for. Its own cells choose first, and then the defaults."""
    unused: set[str] = set()
    for ways in CHOICES:
        for given in (filled, defaulted):
            if meant := [way for way in ways if (way.signs - unused).intersection(given)]:
                unused.update(*(way.fields for way in ways if way not in meant))
                break
    return unused

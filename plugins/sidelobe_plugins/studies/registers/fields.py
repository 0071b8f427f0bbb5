"""The station fields that a register can fill, the rules between them, and a table's defaults.

A field is the dotted path of a key in a station's entry, such as `position.height_m`. Some fields
need others. Some are alternatives, such as `transmitter.power_dbw` and `transmitter.eirp_dbw`. The
rules here let one table mix rows that use different alternatives.
"""

import numbers
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from sidelobe import AngleError, AntennaPattern
from sidelobe._engine.inputs import as_numbers, has_unit
from sidelobe.io import unit_of
from sidelobe.stationfile import JsonSchema
from sidelobe_plugins.studies.schema.stations import TABLE_STATION

NAME_FIELD = "name"
ANTENNA_FIELDS = "antenna", "transmitter.out_of_band_antenna"
REFERENCE_FIELDS = "pointing.toward", "position.from", "receiver.wanted"
"""The fields that hold the name of another station."""


def _fields_in(schema: JsonSchema, prefix: str = "") -> Iterator[tuple[str, JsonSchema]]:
    """Yield each field under a schema, with the schema of its value.

    If a key has several forms, a cell holds the first. A form that is a mapping adds more fields.
    """
    forms = schema.get("anyOf", [schema])
    if "properties" not in forms[0]:
        yield prefix.removesuffix("."), forms[0]
    for form in forms:
        for key, key_schema in form.get("properties", {}).items():
            yield from _fields_in(key_schema, f"{prefix}{key}.")


FIELDS: dict[str, JsonSchema] = {NAME_FIELD: {"type": "string"}, **dict(_fields_in(TABLE_STATION))}
"""The schema of each field. The parameters of an antenna depend on its pattern, so are not here."""


def antenna_field_of(field: str) -> str | None:
    """Return the one of `ANTENNA_FIELDS` that this field is, or is a parameter of, or else None."""
    for antenna_field in ANTENNA_FIELDS:
        if field == antenna_field or field.startswith(f"{antenna_field}."):
            return antenna_field
    return None


def flatten(section: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return the values of a nested station entry by their dotted fields."""
    values: dict[str, Any] = {}
    for key, value in section.items():
        field = prefix + key
        if isinstance(value, dict) and any(known.startswith(f"{field}.") for known in FIELDS):
            values |= flatten(value, f"{field}.")
        else:
            values[field] = value
    return values


class _Alternative(NamedTuple):
    """One of several ways to give the same quantity."""

    selected_by: frozenset[str]
    """A value in any of these fields selects this alternative."""
    fields: frozenset[str]
    """These fields are ignored when another alternative is selected."""


def _alternative(section: str, selected_by: str, keys: str | None = None) -> _Alternative:
    """Return an alternative, from keys of one section that have spaces between them."""

    def as_fields(text: str) -> frozenset[str]:
        return frozenset(f"{section}.{key}" for key in text.split())

    return _Alternative(as_fields(selected_by), as_fields(keys or selected_by))


def _one_of(section: str, *alternatives: str) -> tuple[_Alternative, ...]:
    return tuple(_alternative(section, keys) for keys in alternatives)


_TARGET_COORDINATES = "toward.latitude_deg toward.longitude_deg"
_TARGET_ANTENNA_HEIGHTS = "toward.height_m toward.height_above_ground_m"
_TARGET_HEIGHTS = f"{_TARGET_ANTENNA_HEIGHTS} toward.ground_height_m"
_POWER_LEVELS = "power_dbw", "eirp_dbw", "power_dbw_per_mhz", "eirp_dbw_per_mhz"
_FIELD_STRENGTH = "field_strength.dbuv_m field_strength.distance_m field_strength.bandwidth_khz"
_POWER_FORMS = (
    *_one_of("transmitter", *_POWER_LEVELS),
    _alternative("transmitter", "field_strength.dbuv_m", _FIELD_STRENGTH),
)
_POSITION_FORMS = _one_of("position", "latitude_deg longitude_deg", "from bearing_deg distance_km")
# Each item has the alternatives for one quantity. The bearing must come before the tilt, because a
# target that is not used for the bearing sets no tilt either.
_CHOICES: tuple[tuple[_Alternative, ...], ...] = (
    _POSITION_FORMS,
    _one_of("position", "height_m", "height_above_ground_m"),
    (
        *_one_of("pointing", "azimuth_deg", "toward"),
        _alternative("pointing", _TARGET_COORDINATES, f"{_TARGET_COORDINATES} {_TARGET_HEIGHTS}"),
    ),
    _one_of("pointing.toward", "height_m", "height_above_ground_m"),
    (
        *_one_of("pointing", "downtilt_deg", "elevation_deg"),
        _alternative("pointing", f"toward {_TARGET_ANTENNA_HEIGHTS}", _TARGET_HEIGHTS),
    ),
    _POWER_FORMS,
    _one_of("transmitter", "aclr_db", "emission_mask"),
    _one_of("receiver", "noise_temperature_k", "noise_figure_db"),
    _one_of("receiver", "acs_db", "selectivity_mask"),
)

# Each pair has the start of a field's path, and the fields of which one is then required.
_REQUIREMENTS = (
    ("position", "position.latitude_deg position.from"),
    ("position", "position.height_m position.height_above_ground_m"),
    *(
        (field, other)
        for form in _POSITION_FORMS
        for field in form.fields
        for other in sorted(form.fields)
    ),
    ("pointing.toward.", "pointing.toward.latitude_deg"),
    ("pointing.toward.", "pointing.toward.longitude_deg"),
    ("transmitter", " ".join(field for form in _POWER_FORMS for field in form.selected_by)),
    *(("transmitter.field_strength", f"transmitter.{key}") for key in _FIELD_STRENGTH.split()),
    ("transmitter", "transmitter.bandwidth_mhz"),
    (
        "transmitter.out_of_band_antenna",
        "transmitter.aclr_db transmitter.emission_mask transmitter.spurious_dbw_per_mhz",
    ),
    ("receiver.max_i_over_n_db", "receiver.noise_temperature_k receiver.noise_figure_db"),
    ("receiver", "receiver.bandwidth_mhz"),
)


def missing_fields(supplied: Collection[str], sections: Collection[str]) -> list[str]:
    """Return the required fields that no column or default supplies, such as "a" or "a or b".

    `sections` are the top-level keys of the defaults. Even an empty section has required fields.
    """
    missing = [] if "antenna" in map(antenna_field_of, supplied) else [["antenna"]]
    for prefix, required in _REQUIREMENTS:
        is_used = prefix in sections or any(field.startswith(prefix) for field in supplied)
        if is_used and not any(field in supplied for field in required.split()):
            missing.append(required.split())
    # If the table has chosen one form of position, it need not be told of both.
    if ["position.latitude_deg"] in missing or ["position.from"] in missing:
        either_form = ["position.latitude_deg", "position.from"]
        missing = [fields for fields in missing if fields != either_form]
    return list(dict.fromkeys(" or ".join(fields) for fields in missing))


def conflicting_fields(given: Collection[str]) -> Iterator[list[str]]:
    """Yield each group of the given fields that select different alternatives of one quantity."""
    for alternatives in _CHOICES:
        selectors = [alternative.selected_by.intersection(given) for alternative in alternatives]
        conflict = [min(fields) for fields in selectors if fields]
        if len(conflict) > 1:
            yield conflict


def unused_fields(filled: Collection[str], defaulted: Collection[str]) -> set[str]:
    """Return the fields of the alternatives that a row does not select.

    The row's filled cells select first. The defaults select only where the cells do not.
    """
    unused: set[str] = set()
    for alternatives in _CHOICES:
        for given in (filled, defaulted):
            unselected = [
                alternative
                for alternative in alternatives
                if (alternative.selected_by - unused).isdisjoint(given)
            ]
            if len(unselected) < len(alternatives):
                unused.update(*(alternative.fields for alternative in unselected))
                break
    return unused


def _without_requirements(schema: JsonSchema) -> JsonSchema:
    """Return a copy of a schema that requires no key, and does not check antennas."""
    if "anyOf" in schema:
        return {**schema, "anyOf": [_without_requirements(form) for form in schema["anyOf"]]}
    if "properties" not in schema:
        return {} if "$ref" in schema else schema
    properties = {key: _without_requirements(rule) for key, rule in schema["properties"].items()}
    return {**schema, "properties": properties, "required": []}


DEFAULTS_SCHEMA = _without_requirements(TABLE_STATION)
"""The schema of a table's `defaults`, which may be incomplete, since the columns add to them."""


def defaults_as_plain_data(value: Any, key: str = "") -> Any:
    """Convert unchecked defaults to what JSON can hold, so that a study's summary can store them.

    Defaults that come from Python may hold patterns, NumPy values and quantities with units.
    """
    if isinstance(value, AntennaPattern):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {str(name): defaults_as_plain_data(item, str(name)) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [defaults_as_plain_data(item, key) for item in value]
    if has_unit(value):
        try:
            return as_numbers(value, key).tolist() if unit_of(key) == "deg" else value
        except AngleError:
            return value  # The check of the defaults reports this mistake later.
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return float(value) if isinstance(value, numbers.Real) and not isinstance(value, int) else value

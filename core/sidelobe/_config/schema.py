"""The JSON Schema of a station file. The loader checks against it, and editors read it.

The core defines the antennas, the stations and their pointing angles. Extensions add the rest.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from sidelobe._config.extensions import StationFileExtension
from sidelobe._config.schema_builders import JsonSchema, mapping, named, number, text, whole
from sidelobe._contracts.access import name_key_of, shared_schema, summary_of
from sidelobe._contracts.declared import Declared
from sidelobe._contracts.parameters import MODEL_REFERENCE, PATTERN_REFERENCE, to_plain_data
from sidelobe._contracts.validation import USER_KEYS
from sidelobe._registry.registry import (
    DEFAULT_REGISTRY,
    Registry,
    extensions_in,
    models_in,
    patterns_in,
)

FORMAT_VERSION = 1

ANTENNA_SCHEMA: JsonSchema = {"$ref": PATTERN_REFERENCE}
"""The schema of an antenna: a name, or a mapping with a ``pattern`` and its parameters."""

MODEL_SCHEMA: JsonSchema = {"$ref": MODEL_REFERENCE}
"""The schema of a propagation model: a name, or a mapping with a ``model`` and parameters."""

POINTING_SCHEMA = mapping(
    {
        "azimuth_deg": number("The bearing of boresight, clockwise from true north."),
        "downtilt_deg": number("The mechanical tilt, which is positive downward.", -90, 90),
        "elevation_deg": number("The mechanical tilt, which is positive upward.", -90, 90),
        "roll_deg": number("The rotation about boresight, clockwise as seen from behind."),
    }
)
"""The schema of a station's ``pointing``, without the keys of any extension."""

STATION_SCHEMA = mapping(
    {
        "antenna": ANTENNA_SCHEMA,
        "frequency_ghz": number("The centre frequency. The antenna uses it too.", 1e-6, 1e6),
        "pointing": POINTING_SCHEMA,
    },
    "antenna",
)
"""The schema of a station, without the keys of any extension."""

_SECTIONS = {
    "$schema": text("The schema that an editor uses for this file. Sidelobe ignores it."),
    "version": whole("The version of the file format.", 1, FORMAT_VERSION),
    "antennas": named(ANTENNA_SCHEMA, "Antennas that the stations can refer to by name."),
    "stations": named(STATION_SCHEMA, "The stations, each under its name."),
}

CORE_KEYS = {
    "sections": _SECTIONS.keys(),
    "station_keys": STATION_SCHEMA["properties"].keys(),
    "pointing_keys": POINTING_SCHEMA["properties"].keys(),
}
"""The keys that no extension may declare, under the attribute in which it would declare them."""


def document_schema(extensions: Iterable[type[StationFileExtension]]) -> JsonSchema:
    """Return the schema of a whole station file, with the keys of these extensions."""
    sections = dict(_SECTIONS)
    station_keys = dict(STATION_SCHEMA["properties"])
    pointing_keys = dict(POINTING_SCHEMA["properties"])
    for extension in extensions:
        sections |= {key: dict(schema) for key, schema in extension.sections.items()}
        station_keys |= extension.station_keys
        pointing_keys |= extension.pointing_keys
    station = mapping(station_keys | {"pointing": mapping(pointing_keys)}, "antenna", **USER_KEYS)
    sections["stations"] = _SECTIONS["stations"] | {"additionalProperties": station}
    return mapping(sections, **USER_KEYS)


def entry_schema(cls: type[Declared]) -> JsonSchema:
    """Return the schema of a pattern or model as a file gives it.

    The entry has the name of the class as one more key. It may lack the frequency, because the
    station can supply that.
    """
    schema = shared_schema(cls)
    return schema | {
        "properties": {name_key_of(cls): {"type": "string"}} | schema["properties"],
        "required": [key for key in schema["required"] if key != "frequency_ghz"],
    }


def config_schema(*, registry: Registry | None = None) -> dict[str, Any]:
    """Return the JSON Schema of a station file, for an editor or a validator.

    Parameters
    ----------
    registry : Registry, optional
        The schema covers the patterns, models and extensions of this registry. The default
        registry has all that are installed.

    Returns
    -------
    dict
        The schema, in JSON Schema draft 2020-12.

    Examples
    --------
    >>> import sidelobe
    >>> schema = sidelobe.config_schema()
    >>> schema["title"], "stations" in schema["properties"]
    ('Sidelobe station file', True)
    """
    registry = registry or DEFAULT_REGISTRY
    schema: JsonSchema = to_plain_data(
        {
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": "Sidelobe station file",
            **document_schema(extensions_in(registry).values()),
            "$defs": {
                "antenna": _schema_chosen_by("pattern", list(patterns_in(registry).values())),
                "propagation": _schema_chosen_by("model", list(models_in(registry).values())),
            },
        }
    )
    return schema


def _schema_chosen_by(key: str, classes: Sequence[type[Declared]]) -> JsonSchema:
    """Return the schema of a name, or of a mapping whose `key` names one of the classes.

    It uses `if` and `then`, because editors give vague errors for a long `anyOf`.
    """
    branches = [
        {
            "if": {"type": "object", "properties": {key: {"const": cls.name}}, "required": [key]},
            "then": entry_schema(cls) | {"description": summary_of(cls)},
        }
        for cls in classes
    ]
    schema = {
        "type": ["string", "object"],
        "properties": {key: {"enum": [cls.name for cls in classes]}},
        "required": [key],
    }
    return {**schema, "allOf": branches} if branches else schema

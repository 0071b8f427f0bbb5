"""The JSON Schema of a station file. The loader checks against it, and editors read it."""

from typing import Any

from sidelobe._config.schema_builders import (
    JsonSchema,
    either,
    listing,
    mapping,
    named,
    number,
    text,
    whole,
    with_defaults,
)
from sidelobe._contracts.access import name_key_of, shared_schema, summary_of
from sidelobe._contracts.declared import Declared
from sidelobe._contracts.parameters import to_plain_data
from sidelobe._registry.registry import DEFAULT_REGISTRY, Registry, models_in, patterns_in
from sidelobe_plugins.studies.loading.orbit_schema import CONSTELLATION, MAX_TRIALS, ORBIT, TIME
from sidelobe_plugins.studies.loading.station_schema import (
    ANTENNA,
    EXTRA_LOSS,
    POPULATION,
    PROPAGATION,
    STATION,
    USERS,
)
from sidelobe_plugins.studies.registers.schema import TABLE
from sidelobe_plugins.studies.scenario.study import FORMAT_VERSION, Study
from sidelobe_plugins.studies.terrain.terrain import Terrain

MAX_SWEEP_CASES = 1000

_TERRAIN = {
    "path": text("A file or folder of SRTM .hgt tiles or GeoTIFF.", format="path"),
    "step_m": number("The greatest spacing of a profile's points.", 1, 10_000),
    "missing": text("What a place with no tile is.", enum=["error", "sea"]),
}
_FIELD = text("A dotted path, such as antennas.macro.sidelobes.")
_SWEEP = {
    "field": either(_FIELD, listing(_FIELD, "Fields that all take each value.")),
    "values": listing({}, "The study runs once with each.", maxItems=MAX_SWEEP_CASES),
}
_STUDY = {
    "victims": listing({"type": "string"}, "Stations. Default: every receiver."),
    "interferers": listing(
        {"type": "string"},
        "Stations, tables, populations and constellations. Default: every transmitter.",
    ),
    "trials": whole("Default: 1000, or 1 if nothing is random.", 1, MAX_TRIALS),
    "time": TIME,
    "seed": whole("Of the random draws.", 0),
    "propagation": PROPAGATION,
    "earth_blockage": {
        "type": "boolean",
        "description": "Leave out the paths that the Earth blocks, unless the model covers them.",
    },
    "earth_radius_factor": number("For the horizon that blocks ground paths.", 0.1, 1000),
    "polarization_loss_db": number("On every interfering path.", 0, 1000),
    "extra_loss_db": EXTRA_LOSS,
    "sweep": either(
        mapping(_SWEEP, *_SWEEP),
        listing(mapping(_SWEEP, *_SWEEP), "The study runs with every combination of values."),
    ),
}
STUDY = mapping(with_defaults(Study, _STUDY))
# No column of a table can fill these two.
_STATION = STATION | {"properties": STATION["properties"] | {"orbit": ORBIT, "users": USERS}}

DOCUMENT = mapping(
    {
        "$schema": text("For editors."),
        "version": whole("The format version.", 1, FORMAT_VERSION),
        "terrain": mapping(with_defaults(Terrain, _TERRAIN), "path"),
        "antennas": named(ANTENNA, "Antennas for reuse by name."),
        "stations": named(_STATION, "Stations by name."),
        "tables": named(TABLE, "Stations from registers: CSV files or workbooks."),
        "populations": named(POPULATION, "Transmitters placed at random in each trial."),
        "constellations": named(CONSTELLATION, "Satellites, followed through study.time."),
        "study": STUDY,
    }
)


def entry_schema(cls: type[Declared]) -> JsonSchema:
    """A class's schema as an entry in a file, where a station may supply the frequency."""
    schema = shared_schema(cls)
    return schema | {
        "properties": {name_key_of(cls): {"type": "string"}} | schema["properties"],
        "required": [key for key in schema["required"] if key != "frequency_ghz"],
    }


def config_schema(*, registry: Registry | None = None) -> dict[str, Any]:
    """The JSON Schema of a station file, with every pattern that the registry knows."""
    registry = registry or DEFAULT_REGISTRY
    schema: JsonSchema = to_plain_data(
        {
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": "Sidelobe station file",
            **DOCUMENT,
            "$defs": {
                "antenna": _one_of("pattern", list(patterns_in(registry).values())),
                "propagation": _one_of("model", list(models_in(registry).values())),
            },
        }
    )
    return schema


def _one_of(key: str, classes: list[Any]) -> JsonSchema:
    """A name, or a mapping whose `key` picks its schema; if/then keeps editors' errors specific."""
    branches = [
        {
            "if": {"type": "object", "properties": {key: {"const": cls.name}}, "required": [key]},
            "then": entry_schema(cls) | {"description": summary_of(cls)},
        }
        for cls in classes
    ]
    return {
        "type": ["string", "object"],
        "properties": {key: {"enum": [cls.name for cls in classes]}},
        "required": [key],
    } | ({"allOf": branches} if branches else {})

"""The JSON Schema of a station file. The loader checks against it, and editors read it."""

from typing import Any

from sidelobe._model.declared import Declared
from sidelobe._model.parameters import PATTERN_REFERENCE, thaw
from sidelobe._registry.registry import DEFAULT, Registry

FORMAT_VERSION = 1
PROPAGATION_REFERENCE = "#/$defs/propagation"
MAX_POPULATION = 10_000_000

Json = dict[str, Any]


def _object(properties: Json, *required: str, **more: Any) -> Json:
    schema = {"type": "object", "properties": properties, "additionalProperties": False} | more
    return schema | ({"required": list(required)} if required else {})


def _named(item: Json, description: str) -> Json:
    return {"type": "object", "additionalProperties": item, "description": description}


def _number(description: str, *limits: float, **more: Any) -> Json:
    bounds = dict(zip(("minimum", "maximum"), limits, strict=False))
    return {"type": "number", "description": description} | bounds | more


def _whole(description: str, *limits: int, **more: Any) -> Json:
    return _number(description, *limits, **more) | {"type": "integer"}


def _text(description: str, **more: Any) -> Json:
    return {"type": "string", "description": description} | more


def _list(item: Json, description: str, **more: Any) -> Json:
    return {"type": "array", "items": item, "description": description, "minItems": 1} | more


def _drawn(fixed: Json) -> Json:
    """A number, or a distribution of it."""
    value = {key: rule for key, rule in fixed.items() if key not in ("default", "description")}
    normal = _object(
        {"mean": value, "std": _number("Standard deviation.", 0), "min": value, "max": value},
        "mean",
        "std",
        description="Draws beyond min, max or the field's own range are clipped.",
    )
    distribution = _object(
        {
            "uniform": _list(value, "Lowest and highest value.", minItems=2, maxItems=2),
            "normal": normal,
            "choice": _list(value, "Values to pick from."),
            "weights": _list({"type": "number", "minimum": 0}, "Relative odds of each choice."),
        }
    )
    return {"description": fixed["description"], "anyOf": [fixed, distribution]}


_ANTENNA = {"$ref": PATTERN_REFERENCE}
_FREQUENCY = _number("Centre frequency; it also reaches the antenna.", 1e-6, 1e6)
_LATITUDE = _number("WGS-84, north positive.", -90, 90)
_LONGITUDE = _number("WGS-84, east positive.", -180, 360)
_COORDINATES = {"latitude_deg": _LATITUDE, "longitude_deg": _LONGITUDE}
_HEIGHT = _number("Above the WGS-84 ellipsoid.", -12_000, 1e13)
_BANDWIDTH = _number("Width of the flat band about frequency_ghz.", 1e-9, 1e9)
_FEEDER_LOSS = _number("Between the radio and the antenna.", 0, 1000, default=0)
_EXTRA_LOSS = _number("Further loss on interfering paths, such as clutter.", 0, 1000, default=0)
_TOWARD = _text("The station to aim at, instead of angles.")
_ANGLES = {
    "azimuth_deg": _number("Bearing of boresight from true north."),
    "downtilt_deg": _number("Mechanical tilt, positive downward.", -90, 90),
    "elevation_deg": _number("The same as a negative downtilt_deg.", -90, 90),
    "roll_deg": _number("Clockwise, looking along boresight."),
}
_EMISSION = {
    "power_dbw": _number("Total power into the feeder.", -300, 150),
    "feeder_loss_db": _FEEDER_LOSS,
    "extra_loss_db": _EXTRA_LOSS,
    "activity": _number("Probability of transmitting in a trial.", 0, 1, default=1),
}
_POSITION = _COORDINATES | {
    "height_m": _HEIGHT,
    "from": _text("A station to measure from, instead of latitude and longitude."),
    "bearing_deg": _number("From that station."),
    "distance_km": _number("From that station, along the ground.", 0, 19_000),
}
_RECEIVER = {
    "bandwidth_mhz": _BANDWIDTH,
    "noise_temperature_k": _number("At the receiver input.", 1e-6, 1e12),
    "noise_figure_db": _number("Gives T = 290·10^(NF/10).", 0, 100),
    "feeder_loss_db": _FEEDER_LOSS,
    "max_i_over_n_db": _number("The protection criterion.", -300, 300),
    "max_exceedance_percent": _number("Share of trials that may exceed it.", 0, 100, default=0),
    "wanted": _text("The wanted transmitter, which gives C/I."),
}

STATION = _object(
    {
        "antenna": _ANTENNA,
        "frequency_ghz": _FREQUENCY,
        "pointing": _object(_ANGLES | {"toward": _TOWARD}),
        "position": _object(_POSITION, "height_m"),
        "transmitter": _object(
            _EMISSION | {"bandwidth_mhz": _BANDWIDTH}, "power_dbw", "bandwidth_mhz"
        ),
        "receiver": _object(_RECEIVER, "bandwidth_mhz"),
    },
    "antenna",
)

_HEADING = _text("The column's heading.")
_SCALED_COLUMN = {
    "column": _HEADING,
    "scale": _number("Multiplies each cell.", default=1),
    "offset": _number("Is added after scaling.", default=0),
}
_TABLE = _object(
    {
        "path": _text("A CSV file with a station in each row.", format="path"),
        "columns": _named(
            {"anyOf": [_HEADING, _object(_SCALED_COLUMN, "column")]},
            "Station fields, such as position.height_m, and their columns.",
        ),
        "defaults": {"type": "object", "description": "Station fields for every row."},
        "encoding": _text("Such as cp1251. Default: detected, else Windows-1252."),
        "decimal_mark": _text("Default: detected.", enum=["point", "comma"]),
    },
    "path",
)

_RING = {
    "center": {"anyOf": [_text("A station."), _object(_COORDINATES, *_COORDINATES)]},
    "inner_radius_km": _number("Along the ground.", 0, 20_000, default=0),
    "outer_radius_km": _number("Along the ground.", 1e-6, 20_000),
}
_BOX = {
    "south_deg": _LATITUDE,
    "north_deg": _LATITUDE,
    "west_deg": _LONGITUDE,
    "east_deg": _LONGITUDE,
}
POPULATION = _object(
    {
        "ring": _object(_RING, "center", "outer_radius_km"),
        "box": _object(_BOX, *_BOX),
        "count": _whole("Number of sites.", 0, MAX_POPULATION),
        "density_per_km2": _number("Sites on each square kilometre.", 0, 1e12),
        "sectors": _whole("Evenly spaced sectors on each site.", 1, 360, default=1),
        "height_m": _drawn(_HEIGHT),
        "antenna": _ANTENNA,
        "frequency_ghz": _FREQUENCY,
        "pointing": _object({k: _drawn(v) for k, v in _ANGLES.items()} | {"toward": _TOWARD}),
        "steering": _named(_drawn(_number("An angle.")), "The antenna's steering parameters."),
        "transmitter": _object(
            {k: _drawn(v) for k, v in _EMISSION.items()} | {"bandwidth_mhz": _BANDWIDTH},
            "power_dbw",
            "bandwidth_mhz",
        ),
    },
    *("height_m", "antenna", "frequency_ghz", "transmitter"),
)

_SWEEP = {
    "field": _text("A dotted path, such as antennas.macro.sidelobes."),
    "values": _list({}, "The study runs once with each.", maxItems=1000),
}
STUDY = _object(
    {
        "victims": _list({"type": "string"}, "Stations. Default: every receiver."),
        "interferers": _list(
            {"type": "string"}, "Stations, tables and populations. Default: every transmitter."
        ),
        "trials": _whole("Default: 1000, or 1 if nothing is random.", 1, 10_000_000),
        "seed": _whole("Of the random draws.", 0, default=0),
        "propagation": {"$ref": PROPAGATION_REFERENCE},
        "earth_blockage": {
            "type": "boolean",
            "default": True,
            "description": "Leave out the paths that the Earth blocks.",
        },
        "earth_radius_factor": _number("For ground paths.", 0.1, 1000, default=4 / 3),
        "polarization_loss_db": _number("On every interfering path.", 0, 1000, default=0),
        "extra_loss_db": _EXTRA_LOSS,
        "sweep": _object(_SWEEP, *_SWEEP),
    }
)

DOCUMENT = _object(
    {
        "$schema": _text("For editors."),
        "version": _whole("The format version.", 1, FORMAT_VERSION),
        "antennas": _named(_ANTENNA, "Antennas for reuse by name."),
        "stations": _named(STATION, "Stations by name."),
        "tables": _named(_TABLE, "Stations from CSV files."),
        "populations": _named(POPULATION, "Transmitters placed at random in each trial."),
        "study": STUDY,
    }
)


def defaults_of(schema: Json) -> Json:
    """The default of each key of an object that has one."""
    rules = {key: rule.get("anyOf", [rule])[0] for key, rule in schema["properties"].items()}
    return {key: rule["default"] for key, rule in rules.items() if "default" in rule}


def entry_schema(cls: type[Declared]) -> Json:
    """A class's schema as an entry in a file, where a station may supply the frequency."""
    schema = cls._schema()
    return schema | {
        "properties": {cls._name_key: {"type": "string"}} | schema["properties"],
        "required": [key for key in schema["required"] if key != "frequency_ghz"],
    }


def config_schema(*, registry: Registry | None = None) -> dict[str, Any]:
    """The JSON Schema of a station file, with every pattern that the registry knows."""
    registry = registry or DEFAULT
    schema: Json = thaw(
        {
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": "Sidelobe station file",
            **DOCUMENT,
            "$defs": {
                "antenna": _one_of("pattern", list(registry._patterns().values())),
                "propagation": _one_of("model", list(registry._propagation_models().values())),
            },
        }
    )
    return schema


def _one_of(key: str, classes: list[Any]) -> Json:
    """A name, or a mapping whose `key` picks its schema; if/then keeps editors' errors specific."""
    branches = [
        {
            "if": {"type": "object", "properties": {key: {"const": cls.name}}, "required": [key]},
            "then": entry_schema(cls) | {"description": cls._summary()},
        }
        for cls in classes
    ]
    return {
        "type": ["string", "object"],
        "properties": {key: {"enum": [cls.name for cls in classes]}},
        "required": [key],
    } | ({"allOf": branches} if branches else {})

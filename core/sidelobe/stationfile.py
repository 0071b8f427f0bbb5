"""What a plugin needs to add sections and keys to the station file.

Start with ``StationFileExtension``. A schema is a plain JSON Schema dict, and the functions
``mapping``, ``number``, ``text`` and so on are short ways to write one.
"""

from sidelobe import _publish_classes
from sidelobe._config.config import ConfigSource
from sidelobe._config.diagnostic_log import DiagnosticLog, Location, has_invalid_value
from sidelobe._config.extensions import StationFileExtension
from sidelobe._config.schema import ANTENNA_SCHEMA, MODEL_SCHEMA, POINTING_SCHEMA, STATION_SCHEMA
from sidelobe._config.schema_builders import (
    JsonSchema,
    defaults_of,
    either,
    listing,
    mapping,
    named,
    number,
    text,
    whole,
)
from sidelobe._config.station_file import StationEntry, StationFile
from sidelobe._contracts.validation import INVALID, is_valid

__all__ = [
    "ANTENNA_SCHEMA",
    "INVALID",
    "MODEL_SCHEMA",
    "POINTING_SCHEMA",
    "STATION_SCHEMA",
    "ConfigSource",
    "DiagnosticLog",
    "JsonSchema",
    "Location",
    "StationEntry",
    "StationFile",
    "StationFileExtension",
    "defaults_of",
    "either",
    "has_invalid_value",
    "is_valid",
    "listing",
    "mapping",
    "named",
    "number",
    "text",
    "whole",
]


_publish_classes(__name__)

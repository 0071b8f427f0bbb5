"""Helpers for any plugin: for its messages, its optional dependencies and the antennas it is given.

The hook marker is `sidelobe.hookimpl`. The modules `sidelobe.cli`, `sidelobe.stationfile`,
`sidelobe.formats` and `sidelobe.toolkit` each serve one kind of plugin.
"""

from sidelobe._base.diagnostics import KeyPath, suggest_values
from sidelobe._base.errors import import_extra, quote_value, spelling_hint, warn
from sidelobe._contracts.access import inputs_of, warnings_of
from sidelobe._contracts.parameters import format_value, to_plain_data
from sidelobe._contracts.station import as_station
from sidelobe._registry.registry import default_registry

__all__ = [
    "KeyPath",
    "as_station",
    "default_registry",
    "format_value",
    "import_extra",
    "inputs_of",
    "quote_value",
    "spelling_hint",
    "suggest_values",
    "to_plain_data",
    "warn",
    "warnings_of",
]

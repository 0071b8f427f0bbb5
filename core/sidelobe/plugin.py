"""Helpers for any plugin: for its messages, its optional dependencies and the antennas it is given.

The hook marker is ``sidelobe.hookimpl``. The modules ``sidelobe.cli``, ``sidelobe.stationfile``,
``sidelobe.formats`` and ``sidelobe.toolkit`` each serve one kind of plugin.
"""

import importlib
from typing import TYPE_CHECKING, Any

from sidelobe._base.diagnostics import KeyPath, suggest_values
from sidelobe._base.errors import import_extra, quote_value, spelling_hint, warn
from sidelobe._registry.registry import default_registry

if TYPE_CHECKING:
    from sidelobe._contracts.access import inputs_of, warnings_of
    from sidelobe._contracts.parameters import format_value, to_plain_data
    from sidelobe._contracts.station import as_station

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

# These need NumPy, so they are imported at first use. A command's module can then stay light.
_MODULE_OF = {
    "as_station": "sidelobe._contracts.station",
    "format_value": "sidelobe._contracts.parameters",
    "inputs_of": "sidelobe._contracts.access",
    "to_plain_data": "sidelobe._contracts.parameters",
    "warnings_of": "sidelobe._contracts.access",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'sidelobe.plugin' has no attribute {name!r}")
        return getattr(importlib.import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return __all__

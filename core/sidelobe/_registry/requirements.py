"""Check that what a plugin provides keeps the contract of its kind.

These checks are quick, because they run whenever a plugin loads. `sidelobe.testing` has the
thorough ones, which an author runs.
"""

import importlib
import re
from typing import Any, cast

from sidelobe._base.errors import PluginError, quote_value
from sidelobe._registry import hookspecs

# These are imported by name, so that listing the commands does not import NumPy.
_BASE_CLASSES = {
    hookspecs.PATTERNS: ("sidelobe._contracts.pattern", "AntennaPattern"),
    hookspecs.FORMATS: ("sidelobe._contracts.fileformat", "FileFormat"),
    hookspecs.PROPAGATION_MODELS: ("sidelobe._propagation.model", "PropagationModel"),
    hookspecs.STATION_FILE_EXTENSIONS: ("sidelobe._config.extensions", "StationFileExtension"),
}
_NAME = re.compile(r"\w[\w.+-]*")


def hook_for_class(cls: type) -> str:
    """Return the hook that provides classes of this kind. An unknown class counts as a pattern."""
    hooks = (hook for hook in _BASE_CLASSES if issubclass(cls, _base_class(hook)))
    return next(hooks, hookspecs.PATTERNS)


def check_item(hook: str, item: Any) -> None:
    """Raise `PluginError` if the hook may not return this class or command."""
    if hook == hookspecs.COMMANDS:
        _check_command(item)
        return
    base = _base_class(hook)
    if not (isinstance(item, type) and issubclass(item, base)):
        raise PluginError(f"{quote_value(item)} is not a subclass of sidelobe's {base.__name__}")
    _check_name(item.__name__, getattr(item, "name", None))
    if hook == hookspecs.STATION_FILE_EXTENSIONS:
        cast(Any, item)._check_declarations()
    elif hook != hookspecs.FORMATS:
        _check_declared_class(item, base)


def _base_class(hook: str) -> type:
    module, name = _BASE_CLASSES[hook]
    base: type = getattr(importlib.import_module(module), name)
    return base


def _check_name(label: str, name: object) -> None:
    if not (isinstance(name, str) and _NAME.fullmatch(name)):
        raise PluginError(f"{label} needs a name such as 'acme-horn', not {quote_value(name)}")


def _check_command(command: object) -> None:
    import click

    if not isinstance(command, click.Command):
        raise PluginError(f"{quote_value(command)} is not a click.Command")
    _check_name("a command", command.name)


def _check_declared_class(cls: Any, base: Any) -> None:
    """Check a pattern or a propagation model."""
    from sidelobe._contracts.access import name_key_of, shared_schema

    if hasattr(base, "formula") and cls.formula is base.formula:
        raise PluginError(f"{cls.__name__} must define formula()")
    for key in shared_schema(cls)["properties"]:
        if key == name_key_of(cls) or hasattr(base, key):
            raise PluginError(f"{cls.__name__}: '{key}' is reserved; rename the parameter")

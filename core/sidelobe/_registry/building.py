"""Build a pattern from its name and parameters, with the patterns that are nested in it."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from sidelobe._base.diagnostics import Diagnostic, nested_under
from sidelobe._base.errors import ParameterError, SidelobeError
from sidelobe._contracts.access import (
    add_warnings,
    build_quietly,
    label_of,
    shared_schema,
    warnings_of,
)
from sidelobe._contracts.parameters import PATTERN_REFERENCE
from sidelobe._contracts.pattern import AntennaPattern
from sidelobe._registry.registry import Registry, patterns_in


def build_pattern(
    registry: Registry, pattern: str | type[AntennaPattern], parameters: Mapping[str, Any]
) -> AntennaPattern:
    """Build a pattern without issuing its warnings, which the caller finds with `warnings_of`."""
    cls = patterns_in(registry).find(pattern) if isinstance(pattern, str) else pattern
    values = dict(parameters)
    inner_warnings: list[Diagnostic] = []
    for key, schema in shared_schema(cls)["properties"].items():
        if schema.get("$ref") == PATTERN_REFERENCE and isinstance(values.get(key), Mapping):
            values[key] = inner = _build_nested_pattern(registry, cls, key, values[key])
            for warning in warnings_of(inner):
                message = f"{label_of(inner)}: {warning.message}"
                labelled = dataclasses.replace(warning, message=message)
                inner_warnings.append(nested_under((key,), labelled))
    built = build_quietly(cls, values, registry)
    add_warnings(built, inner_warnings)
    return built


def _build_nested_pattern(
    registry: Registry, outer: type[AntennaPattern], key: str, entry: Mapping[str, Any]
) -> AntennaPattern:
    """Build the pattern that is the parameter `key` of another, such as an array's element."""
    parameters = dict(entry)
    if "pattern" not in parameters:
        raise ParameterError(f"{outer.name}: {key} needs a 'pattern' key", parameter=key)
    try:
        return build_pattern(registry, str(parameters.pop("pattern")), parameters)
    except SidelobeError as error:
        error.diagnostics = [nested_under((key,), each) for each in error.diagnostics]
        raise

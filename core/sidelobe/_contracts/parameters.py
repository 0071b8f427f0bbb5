"""A parameter is declared once; its schema, checks and documentation follow from that."""

import inspect
import sys
import types
import typing
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from sidelobe._base.errors import PluginError

PATTERN_REFERENCE = "#/$defs/antenna"
REQUIRED: Any = inspect.Parameter.empty

_JSON_TYPES = {float: "number", int: "integer", bool: "boolean", str: "string"}


@dataclass(frozen=True)
class Parameter:
    """A declaration, as `parameter` records it."""

    description: str
    default: Any
    keywords: Mapping[str, Any]


def parameter(description: str, *, default: Any = REQUIRED, **keywords: Any) -> Any:
    """Declare a parameter of a pattern or propagation model; its annotation gives its type.

    Without a `default` it is required. A callable default derives the value from the instance,
    in order of declaration; parameters not yet derived are None. `keywords` are JSON Schema
    keywords such as `minimum`.
    """
    return Parameter(description, default, keywords)


def schema_of(owner: type, name: str, declared: Parameter) -> dict[str, Any]:
    """The JSON Schema of the parameter `name`, which `owner` declares."""
    try:
        annotation = inspect.get_annotations(owner)[name]
        if isinstance(annotation, str):
            holder = types.SimpleNamespace(__annotations__={name: annotation})
            namespace = vars(sys.modules.get(owner.__module__, typing))
            annotation = typing.get_type_hints(holder, namespace)[name]
        schema = _schema_of_type(annotation)
    except (KeyError, NameError, TypeError) as error:
        raise PluginError(
            f"{owner.__name__}.{name} needs an annotation of float, int, bool, str, Path, a "
            f"Literal, a Sequence, Array or AntennaPattern, optionally '| None' ({error!r})"
        ) from None
    schema["description"] = declared.description
    default = declared.default
    if default is not REQUIRED and default is not None and not callable(default):
        schema["default"] = to_plain_data(default)
    return schema | dict(declared.keywords)


def _schema_of_type(annotation: Any) -> dict[str, Any]:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin in (typing.Union, types.UnionType):
        options = [_schema_of_type(each) for each in arguments if each is not type(None)]
        return options[0] if len(options) == 1 else {"anyOf": options}
    if origin is Literal:
        return {"type": _JSON_TYPES[type(arguments[0])], "enum": list(arguments)}
    if origin in (tuple, list, Sequence):
        return {"type": "array", "items": _schema_of_type(arguments[0])}
    if np.ndarray in (origin, annotation, typing.get_origin(getattr(origin, "__value__", None))):
        return {"type": "array", "format": "ndarray"}
    if annotation is Any:
        return {}
    if annotation is Path:
        return {"type": "string", "format": "path"}
    if getattr(annotation, "_name_key", None) == "pattern":
        return {"$ref": PATTERN_REFERENCE}
    return {"type": _JSON_TYPES[annotation]}


def freeze(value: Any) -> Any:
    """The value with read-only containers."""
    if isinstance(value, list | tuple):
        return tuple(map(freeze, value))
    if isinstance(value, Mapping):
        return types.MappingProxyType({key: freeze(item) for key, item in value.items()})
    return value


def to_plain_data(value: Any, json_ready: bool = True) -> Any:
    """The value with plain lists and dicts; if `json_ready`, arrays, paths and patterns too."""
    if isinstance(value, list | tuple):
        return [to_plain_data(item, json_ready) for item in value]
    if isinstance(value, str | Path):
        return str(value)
    if isinstance(value, Mapping):
        return {key: to_plain_data(item, json_ready) for key, item in value.items()}
    if json_ready and isinstance(value, np.ndarray):
        return value.tolist()
    if json_ready and hasattr(value, "to_dict"):
        return value.to_dict()
    return value


def format_value(value: Any) -> str:
    """A value as a station file would spell it, shortened for a table."""
    if isinstance(value, np.ndarray):
        return f"[{value.size} values]"
    value = to_plain_data(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {format_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return (
            f"[{len(value)} items]"
            if len(value) > 12
            else f"[{', '.join(map(format_value, value))}]"
        )
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def comparable(value: Any) -> Any:
    """A hashable stand-in that is equal exactly when the values are."""
    if isinstance(value, tuple):
        return tuple(map(comparable, value))
    if isinstance(value, Mapping):
        return frozenset((key, comparable(item)) for key, item in value.items())
    if isinstance(value, np.ndarray):
        return value.shape, (value + 0.0).tobytes()
    return value

"""Declare the parameters of a pattern or propagation model, and handle their values.

A parameter is declared once, by `parameter` and a type annotation. Its JSON Schema follows from
that, and the checks, the help text and the explorer's form follow from the schema. The other
functions here convert values between their frozen form in an object and plain data.
"""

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
"""The `$ref` in the schema of a parameter whose value is itself a pattern."""
MODEL_REFERENCE = "#/$defs/propagation"
"""The `$ref` in the schema of a key whose value is a propagation model."""
REQUIRED: Any = inspect.Parameter.empty
"""Stands in place of a default, to mark a parameter as required."""

_JSON_TYPES = {float: "number", int: "integer", bool: "boolean", str: "string"}


@dataclass(frozen=True)
class Parameter:
    """The declaration of one parameter. It holds the arguments of `parameter`."""

    description: str
    default: Any
    keywords: Mapping[str, Any]


def parameter(description: str, *, default: Any = REQUIRED, **keywords: Any) -> Any:
    """Declare a parameter in the body of a pattern or propagation model.

    The annotation gives the type: ``float``, ``int``, ``bool``, ``str``, ``Path``, a ``Literal``, a
    ``Sequence``, `Array` or `AntennaPattern`. Add ``| None`` if the default is None. End the name
    in its unit, as in ``diameter_m``. The checks of the value, the text of ``help()`` and the
    explorer's form all follow from this declaration.

    Parameters
    ----------
    description : str
        A sentence for the help text and the reference.
    default : object, optional
        The value if none is given. Without a default the parameter is required. If the default is a
        function, it is called with the instance to derive the value. Such functions run in order of
        declaration, and a parameter that is not yet derived is None.
    **keywords
        JSON Schema keywords that limit the value, such as ``minimum``, ``maximum``,
        ``exclusiveMinimum`` and ``maxItems``. Limits are in the parameter's own unit.

    Returns
    -------
    object
        The declaration. On an instance, the attribute holds the parameter's value.

    Examples
    --------
    >>> import sidelobe
    >>> class Panel(sidelobe.AntennaPattern):
    ...     front_dbi: float = sidelobe.parameter("The gain in front.", maximum=30)
    ...     back_dbi: float = sidelobe.parameter(
    ...         "The gain behind.", default=lambda panel: panel.front_dbi - 25
    ...     )
    >>> dict(Panel(front_dbi=15).parameters)
    {'front_dbi': 15.0, 'back_dbi': -10.0}
    """
    return Parameter(description, default, keywords)


def schema_of(owner: type, name: str, declared: Parameter) -> dict[str, Any]:
    """Return the JSON Schema of the parameter `name`, which the class `owner` declares."""
    try:
        annotation = inspect.get_annotations(owner)[name]
        if isinstance(annotation, str):
            # Only this annotation is evaluated, since the class's others may not be resolvable.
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
    """Return the JSON Schema of a type annotation. An unsupported type raises `KeyError`."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin in (typing.Union, types.UnionType):
        options = [_schema_of_type(option) for option in arguments if option is not type(None)]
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
    """Return the value with tuples in place of lists, and read-only mappings in place of dicts."""
    if isinstance(value, list | tuple):
        return tuple(map(freeze, value))
    if isinstance(value, Mapping):
        return types.MappingProxyType({key: freeze(item) for key, item in value.items()})
    return value


def to_plain_data(value: Any, json_ready: bool = True) -> Any:
    """Convert a parameter's value to plain lists, dicts and scalars.

    Parameters
    ----------
    value : object
        The value, such as ``pattern.parameters``. Tuples become lists, mappings become new dicts,
        and paths become text, at any depth. Other values are returned as they are.
    json_ready : bool
        If true, NumPy arrays and numbers also become lists and Python numbers, and patterns and
        stations become their `to_dict`.

    Returns
    -------
    object
        The converted value. The argument is not changed.

    Examples
    --------
    >>> import numpy as np
    >>> from sidelobe.plugin import to_plain_data
    >>> to_plain_data({"band_ghz": (17.7, 19.7), "gain_dbi": np.zeros(2)})
    {'band_ghz': [17.7, 19.7], 'gain_dbi': [0.0, 0.0]}
    """
    if isinstance(value, list | tuple):
        return [to_plain_data(item, json_ready) for item in value]
    if isinstance(value, str | Path):
        return str(value)
    if isinstance(value, Mapping):
        return {key: to_plain_data(item, json_ready) for key, item in value.items()}
    if json_ready and isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if json_ready and hasattr(value, "to_dict"):
        return value.to_dict()
    return value


def format_value(value: Any) -> str:
    """Return a value as short text in the style of a station file, for a table or a message.

    Parameters
    ----------
    value : object
        The value of a parameter.

    Returns
    -------
    str
        Floats have six significant digits. A value that is an array, and any list of more than 12
        items, is shown only by its size.

    Examples
    --------
    >>> from sidelobe.plugin import format_value
    >>> format_value({"band_ghz": (17.7, 19.7), "normalize": True})
    '{band_ghz: [17.7, 19.7], normalize: true}'
    """
    if isinstance(value, np.ndarray):
        return f"[{value.size} values]"
    value = to_plain_data(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {format_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        if len(value) > 12:
            return f"[{len(value)} items]"
        return f"[{', '.join(map(format_value, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def comparable(value: Any) -> Any:
    """Return a hashable form of a frozen value.

    Two forms are equal if and only if the values are.
    """
    if isinstance(value, tuple):
        return tuple(map(comparable, value))
    if isinstance(value, Mapping):
        return frozenset((key, comparable(item)) for key, item in value.items())
    if isinstance(value, np.ndarray):
        return value.shape, (value + 0.0).tobytes()  # adding 0 turns -0.0 into 0.0
    return value

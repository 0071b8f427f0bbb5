"""Short ways to write JSON Schema. Each function returns a plain dict.

Further keyword arguments become JSON Schema keywords, such as `default`, `enum` or `maxItems`.
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

JsonSchema: TypeAlias = dict[str, Any]
"""A JSON Schema as a plain dict, such as ``{"type": "number", "minimum": 0}``."""


def mapping(properties: Mapping[str, Any], *required: str, **keywords: Any) -> JsonSchema:
    """Return the schema of a mapping with these keys and no others.

    Parameters
    ----------
    properties : mapping of str to JSON Schema
        The schema of each key.
    *required : str
        The keys that the user must give.
    **keywords
        Further JSON Schema keywords, such as ``description``.

    Returns
    -------
    dict
        The JSON Schema.

    Examples
    --------
    >>> from sidelobe.stationfile import mapping, number, text
    >>> site = mapping({"height_m": number("The height."), "owner": text("The owner.")}, "height_m")
    >>> list(site["properties"]), site["required"]
    (['height_m', 'owner'], ['height_m'])
    """
    schema = {"type": "object", "properties": dict(properties), "additionalProperties": False}
    return schema | keywords | ({"required": list(required)} if required else {})


def named(item: JsonSchema, description: str) -> JsonSchema:
    """Return the schema of a mapping whose keys are names that the user chooses.

    Parameters
    ----------
    item : JSON Schema
        The schema of each value.
    description : str
        A sentence that an editor shows for the key.

    Returns
    -------
    dict
        The JSON Schema.

    Examples
    --------
    >>> from sidelobe.stationfile import named, number
    >>> named(number("A height."), "The heights of the masts, by name.")["additionalProperties"]
    {'type': 'number', 'description': 'A height.'}
    """
    return {"type": "object", "additionalProperties": item, "description": description}


def number(
    description: str, minimum: float | None = None, maximum: float | None = None, **keywords: Any
) -> JsonSchema:
    """Return the schema of a number.

    The user may type the unit that ends the name of the key, as in ``height_m: 30 m``.

    Parameters
    ----------
    description : str
        A sentence that an editor shows for the key.
    minimum, maximum : float, optional
        The lowest and the highest value that is allowed, in the unit of the key.
    **keywords
        Further JSON Schema keywords, such as ``default`` or ``exclusiveMinimum``.

    Returns
    -------
    dict
        The JSON Schema.

    Examples
    --------
    >>> from sidelobe.stationfile import number
    >>> number("The tilt.", -90, 90, default=0)
    {'type': 'number', 'description': 'The tilt.', 'minimum': -90, 'maximum': 90, 'default': 0}
    """
    bounds = {"minimum": minimum, "maximum": maximum}
    given = {keyword: bound for keyword, bound in bounds.items() if bound is not None}
    return {"type": "number", "description": description, **given, **keywords}


def whole(
    description: str, minimum: int | None = None, maximum: int | None = None, **keywords: Any
) -> JsonSchema:
    """Return the schema of a whole number.

    Parameters
    ----------
    description : str
        A sentence that an editor shows for the key.
    minimum, maximum : int, optional
        The lowest and the highest value that is allowed, in the unit of the key.
    **keywords
        Further JSON Schema keywords, such as ``default``.

    Returns
    -------
    dict
        The JSON Schema.

    Examples
    --------
    >>> from sidelobe.stationfile import whole
    >>> whole("The number of sectors.", 1)
    {'type': 'integer', 'description': 'The number of sectors.', 'minimum': 1}
    """
    return number(description, minimum, maximum, **keywords) | {"type": "integer"}


def text(description: str, **keywords: Any) -> JsonSchema:
    """Return the schema of a text.

    Parameters
    ----------
    description : str
        A sentence that an editor shows for the key.
    **keywords
        Further JSON Schema keywords, such as ``enum``. With ``format="path"``, the loader makes the
        text an absolute path.

    Returns
    -------
    dict
        The JSON Schema.

    Examples
    --------
    >>> from sidelobe.stationfile import text
    >>> text("The polarization.", enum=["H", "V"])
    {'type': 'string', 'description': 'The polarization.', 'enum': ['H', 'V']}
    """
    return {"type": "string", "description": description, **keywords}


def listing(item: JsonSchema, description: str, **keywords: Any) -> JsonSchema:
    """Return the schema of a list with at least one item.

    Parameters
    ----------
    item : JSON Schema
        The schema of each item.
    description : str
        A sentence that an editor shows for the key.
    **keywords
        Further JSON Schema keywords, such as ``maxItems``.

    Returns
    -------
    dict
        The JSON Schema.

    Examples
    --------
    >>> from sidelobe.stationfile import listing, number
    >>> bearings = listing(number("A bearing.", 0, 360), "The bearings of the sectors.", maxItems=6)
    >>> bearings["type"], bearings["minItems"], bearings["maxItems"]
    ('array', 1, 6)
    """
    return {"type": "array", "items": item, "description": description, "minItems": 1, **keywords}


def either(*alternatives: JsonSchema) -> JsonSchema:
    """Return the schema of a value that may have several forms, such as a name or a list.

    Parameters
    ----------
    *alternatives : JSON Schema
        The schema of each form.

    Returns
    -------
    dict
        The JSON Schema.

    Examples
    --------
    >>> from sidelobe.stationfile import either, number, text
    >>> height = either(number("The height.", 0), text("On the ground.", enum=["ground"]))
    >>> [form["type"] for form in height["anyOf"]]
    ['number', 'string']
    """
    return {"anyOf": list(alternatives)}


def defaults_of(schema: Mapping[str, Any]) -> dict[str, Any]:
    """Return the default values that the schema of a mapping declares.

    The loader does not fill in defaults, so an extension uses ``defaults_of(schema) | section``.

    Parameters
    ----------
    schema : JSON Schema
        The schema of a mapping, as ``mapping`` returns it.

    Returns
    -------
    dict
        The ``default`` of each key that has one.

    Examples
    --------
    >>> from sidelobe.stationfile import defaults_of, mapping, number
    >>> site = mapping({"height_m": number("Height."), "loss_db": number("Loss.", default=2.0)})
    >>> defaults_of(site) | {"height_m": 30.0}
    {'loss_db': 2.0, 'height_m': 30.0}
    """
    rules = {key: rule.get("anyOf", [rule])[0] for key, rule in schema["properties"].items()}
    return {key: rule["default"] for key, rule in rules.items() if "default" in rule}

"""Short ways to write JSON Schema. Each function returns a plain dict.

Further keyword arguments become JSON Schema keywords, such as `default`, `enum` or `maxItems`.
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

JsonSchema: TypeAlias = dict[str, Any]


def mapping(properties: Mapping[str, Any], *required: str, **keywords: Any) -> JsonSchema:
    """Return the schema of a mapping with these keys and no others.

    `properties` gives the schema of each key, and `required` names the keys that must be there.
    """
    schema = {"type": "object", "properties": dict(properties), "additionalProperties": False}
    return schema | keywords | ({"required": list(required)} if required else {})


def named(item: JsonSchema, description: str) -> JsonSchema:
    """Return the schema of a mapping whose keys the user chooses, and whose values are `item`s."""
    return {"type": "object", "additionalProperties": item, "description": description}


def number(
    description: str, minimum: float | None = None, maximum: float | None = None, **keywords: Any
) -> JsonSchema:
    """Return the schema of a number. The user may type the unit that ends its key's name."""
    bounds = {"minimum": minimum, "maximum": maximum}
    given = {keyword: bound for keyword, bound in bounds.items() if bound is not None}
    return {"type": "number", "description": description, **given, **keywords}


def whole(
    description: str, minimum: int | None = None, maximum: int | None = None, **keywords: Any
) -> JsonSchema:
    """Return the schema of a whole number."""
    return number(description, minimum, maximum, **keywords) | {"type": "integer"}


def text(description: str, **keywords: Any) -> JsonSchema:
    """Return the schema of a text. With ``format="path"``, the loader makes it an absolute path."""
    return {"type": "string", "description": description, **keywords}


def listing(item: JsonSchema, description: str, **keywords: Any) -> JsonSchema:
    """Return the schema of a list of one or more `item`s."""
    return {"type": "array", "items": item, "description": description, "minItems": 1, **keywords}


def either(*alternatives: JsonSchema) -> JsonSchema:
    """Return the schema of a value that may have any of several forms, such as a name or a list."""
    return {"anyOf": list(alternatives)}


def defaults_of(schema: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `default` of each key of a mapping's schema, for the keys that have one.

    The loader does not fill in defaults, so an extension uses ``defaults_of(schema) | section``.
    """
    rules = {key: rule.get("anyOf", [rule])[0] for key, rule in schema["properties"].items()}
    return {key: rule["default"] for key, rule in rules.items() if "default" in rule}

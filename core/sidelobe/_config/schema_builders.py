"""Short ways to write JSON Schema."""

import dataclasses
from typing import Any

JsonSchema = dict[str, Any]


def mapping(properties: JsonSchema, *required: str, **more: Any) -> JsonSchema:
    """An object with these keys and no others."""
    schema = {"type": "object", "properties": properties, "additionalProperties": False} | more
    return schema | ({"required": list(required)} if required else {})


def named(item: JsonSchema, description: str) -> JsonSchema:
    """An object whose keys are the user's names."""
    return {"type": "object", "additionalProperties": item, "description": description}


def number(description: str, *limits: float, **more: Any) -> JsonSchema:
    """The limits are the minimum and the maximum."""
    bounds = dict(zip(("minimum", "maximum"), limits, strict=False))
    return {"type": "number", "description": description} | bounds | more


def whole(description: str, *limits: int, **more: Any) -> JsonSchema:
    """As `number`, for an integer."""
    return number(description, *limits, **more) | {"type": "integer"}


def text(description: str, **more: Any) -> JsonSchema:
    """A string."""
    return {"type": "string", "description": description} | more


def listing(item: JsonSchema, description: str, **more: Any) -> JsonSchema:
    """A list that is not empty."""
    return {"type": "array", "items": item, "description": description, "minItems": 1} | more


def either(*branches: JsonSchema) -> JsonSchema:
    """Alternatives of different shapes."""
    return {"anyOf": list(branches)}


def with_defaults(record: type, properties: JsonSchema) -> JsonSchema:
    """The rules, each with the default that the record gives its field."""
    fields = dataclasses.fields(record)
    defaults = {f.name: f.default for f in fields if isinstance(f.default, int | float | str)}
    return {k: v | {"default": defaults[k]} if k in defaults else v for k, v in properties.items()}


def defaults_of(schema: JsonSchema) -> JsonSchema:
    """The default of each key of an object that has one."""
    rules = {key: rule.get("anyOf", [rule])[0] for key, rule in schema["properties"].items()}
    return {key: rule["default"] for key, rule in rules.items() if "default" in rule}


def drawn(fixed: JsonSchema) -> JsonSchema:
    """A number, or a distribution of it."""
    value = {key: rule for key, rule in fixed.items() if key not in ("default", "description")}
    normal = mapping(
        {"mean": value, "std": number("Standard deviation.", 0), "min": value, "max": value},
        "mean",
        "std",
        description="Draws beyond min, max or the field's own range are clipped.",
    )
    distribution = mapping(
        {
            "uniform": listing(value, "Lowest and highest value.", minItems=2, maxItems=2),
            "normal": normal,
            "choice": listing(value, "Values to pick from."),
            "weights": listing({"type": "number", "minimum": 0}, "Relative odds of each choice."),
        }
    )
    return {"description": fixed["description"], "anyOf": [fixed, distribution]}

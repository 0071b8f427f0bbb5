"""Describe the declared parameters of a pattern or propagation model in words.

`help()`, the command `describe` and the reference pages all take their text from here.
"""

import inspect
import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from sidelobe._base.errors import PluginError
from sidelobe._contracts.parameters import format_value, to_plain_data
from sidelobe._contracts.validation import describe_bounds


class Docstring(str):
    """The docstring of a class, which gains its parameters and an example whenever it is read.

    ``cls.__doc__`` gives the text with those sections, and ``vars(cls)["__doc__"]`` gives the text
    as its author wrote it. The sections are not made when the class is created, because that would
    slow the start of every program, and an annotation may name a class that does not exist yet.
    """

    def __get__(self, instance: object, owner: type) -> str | None:
        try:
            entries = [_entry(*row) for row in parameter_rows(owner)]
        except (PluginError, TypeError, ValueError):
            entries = []  # building or checking the class reports the wrong declaration
        # In the NumPy style, the parameters come before every other section.
        text, *sections = re.split(r"\n\n(?=.+\n---+\n)", inspect.cleandoc(self))
        parameters = "\n".join(["Parameters", "-" * 10, *entries]) if entries else ""
        example = "" if "Examples\n" in self else _example(owner)
        return "\n\n".join(filter(None, [text, parameters, *sections, example])) or None


def _example(cls: type) -> str:
    """Return the section "Examples" of a pattern, made from the shortest of its `examples`."""
    name, examples = vars(cls).get("name"), getattr(cls, "examples", ())
    if not (name and hasattr(cls, "gain") and isinstance(examples, tuple | list) and examples):
        return ""
    values = to_plain_data(min(examples, key=lambda example: len(repr(example))))
    arguments = ", ".join([repr(name), *(f"{key}={value!r}" for key, value in values.items())])
    code = f"    antenna = sidelobe.create({arguments})\n    gain_dbi = antenna.gain(10, 0)"
    return f"Examples\n--------\nCompute the gain at an azimuth of 10°, on the horizon::\n\n{code}"


def _entry(name: str, values: str, default: str, description: str) -> str:
    """Return one parameter as an entry of a docstring in the NumPy style."""
    return f"{name} : {values}; {default}\n{textwrap.indent(textwrap.fill(description), '    ')}"


def parameter_rows(cls: Any) -> Iterator[tuple[str, str, str, str]]:
    """Yield the name, allowed values, default and description of each parameter, required first."""
    schema = cls.schema()
    for key in dict.fromkeys([*schema["required"], *schema["properties"]]):
        rule = schema["properties"][key]
        default = f"default {format_value(rule['default'])}" if "default" in rule else "optional"
        default = "required" if key in schema["required"] else default
        yield key, allowed_values(rule), default, rule["description"]


def allowed_values(rule: Mapping[str, Any]) -> str:
    """Return the type and range of a parameter's schema, in words."""
    if "anyOf" in rule:
        return " or ".join(map(allowed_values, rule["anyOf"]))
    if "enum" in rule:
        return ", ".join(map(str, rule["enum"]))
    words = {"array": "list", "boolean": "true, false", "string": "text", "object": "mapping"}
    kind = rule.get("type", "pattern" if "$ref" in rule else "any")
    if "minimum" in rule and "maximum" in rule:
        return f"{kind}, {rule['minimum']:g} to {rule['maximum']:g}"
    return ", ".join(filter(None, [words.get(kind, kind), describe_bounds(rule)]))

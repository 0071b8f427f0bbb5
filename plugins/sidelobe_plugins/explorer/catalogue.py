"""What the page needs to list the patterns and to draw their forms."""

import inspect
import json
import math
import re
from collections.abc import Mapping
from typing import Any

from sidelobe import AntennaPattern
from sidelobe._base.numerals import spellings_of
from sidelobe._contracts.access import summary_of
from sidelobe._contracts.standing import describe_basis
from sidelobe._registry.registry import formats_in, patterns_in
from sidelobe.formats import FileFormat
from sidelobe.io import unit_of
from sidelobe.plugin import default_registry, to_plain_data
from sidelobe.toolkit import Standing
from sidelobe_plugins.explorer.view import FORMS, MAX_ANTENNAS, POINTING
from sidelobe_plugins.pattern_files.file_pattern import FilePattern

_FIRST = "f1336-sector-below-6ghz"  # shown when there is no target
_TURNS = {"azimuth_deg": (0, 360), "roll_deg": (-180, 180)}
_SHORT_UNITS = {"deg": "°", "wavelengths": "λ"}


def catalogue() -> dict[str, Any]:
    """Every installed pattern, every format that can be written, and the page's other forms."""
    return {
        "patterns": [_described(cls) for cls in patterns_in(default_registry()).values()],
        "formats": [
            {"name": cls.name, "suffix": suffix_of(cls), "step": cls.fixed_step_deg}
            for cls in formats_in(default_registry()).values()
            if cls.write is not FileFormat.write
        ],
        "forms": {key: _fields_of(each) for key, each in {"pointing": POINTING, **FORMS}.items()},
        "first": _FIRST
        if _FIRST in patterns_in(default_registry())
        else next(iter(patterns_in(default_registry()))),
        "maxAntennas": MAX_ANTENNAS,
    }


def suffix_of(cls: type[FileFormat]) -> str:
    """For a file written in this format."""
    return cls.suffixes[0] if cls.suffixes else ".txt"


def _described(cls: type[AntennaPattern]) -> dict[str, Any]:
    schema = cls.schema()
    if cls is FilePattern:
        schema["properties"]["format"]["enum"] = list(formats_in(default_registry()))
    standing = Standing.of(cls)
    details = inspect.cleandoc(cls.__doc__ or "").partition("\n")[2]
    return {
        "name": cls.name,
        "summary": summary_of(cls),
        "source": cls.reference,
        "notes": {
            "Details": details.strip(),
            "Basis": describe_basis(standing),
            "Validity": cls.validity,
            "Departures": cls.departures,
        },
        "kind": standing.kind,
        "basis": standing.basis,
        "fields": _fields_of(schema),
        "example": _without_files(
            {"pattern": cls.name, **to_plain_data(next(iter(cls.examples), {}))}
        ),
    }


def _without_files(entry: dict[str, Any]) -> dict[str, Any]:
    """An example's files are not the user's, so their fields start empty."""
    cls = patterns_in(default_registry()).get(entry["pattern"])
    rules = cls.schema()["properties"] if cls else {}
    return {
        key: _without_files(value) if isinstance(value, dict) and "pattern" in value else value
        for key, value in entry.items()
        if _control_for(rules.get(key, {})) not in ("file", "files")
    }


def _fields_of(schema: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A field for each parameter, required ones first."""
    required = schema.get("required", [])
    return [
        _field(key, schema["properties"][key]) | {"required": key in required}
        for key in dict.fromkeys([*required, *schema["properties"]])
    ]


def _field(key: str, rule: Mapping[str, Any]) -> dict[str, Any]:
    branches = rule.get("anyOf", [rule])
    choices = [choice for branch in branches for choice in branch.get("enum", ())]
    if any(branch.get("type") == "boolean" for branch in branches):
        choices = choices or [True, False]
    return {
        "key": key,
        **heading_of(key),
        "control": _control_for(rule),
        "choices": [as_typed(choice) for choice in choices],
        "default": as_typed(rule["default"]) if "default" in rule else "",
        "hint": rule.get("description", ""),
        "takesFile": any(branch.get("format") == "path" for branch in branches),
        "slider": _slider_for(key, rule),
    }


def _slider_for(key: str, rule: Mapping[str, Any]) -> tuple[int, int] | None:
    """The ends of an angle's range, in whole degrees."""
    low = rule.get("minimum", rule.get("exclusiveMinimum", -math.inf) + 1e-9)
    high = rule.get("maximum", rule.get("exclusiveMaximum", math.inf) - 1e-9)
    if unit_of(key) == "deg" and rule.get("type") == "number" and 10 <= high - low <= 720:
        return math.ceil(low), math.floor(high)
    return _TURNS.get(key) if high - low == math.inf else None


def _control_for(rule: Mapping[str, Any]) -> str:
    kinds = {branch.get("type") for branch in rule.get("anyOf", [rule])}
    if "$ref" in rule:
        return "antenna"
    if rule.get("format") == "path":
        return "file"
    if rule.get("items", {}).get("format") == "path":
        return "files"
    if "enum" in rule or kinds == {"boolean"}:
        return "choice"
    if kinds <= {"number", "integer"}:
        return "number"
    return "list" if kinds <= {"array", "object"} else "text"


def heading_of(key: str) -> dict[str, str]:
    """A key as a label and a unit."""
    unit = unit_of(key)
    words = (key.removesuffix(f"_{unit}") if unit else key).replace("_", " ").capitalize()
    return {
        "label": re.sub(r" polar\b", "-polar", re.sub(r"(?i)\bxpd\b", "XPD", words)),
        "unit": _SHORT_UNITS.get(unit, spellings_of(unit)[0]) if unit else "",
    }


def as_typed(value: Any) -> str:
    """A plain value as the user would type it."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)

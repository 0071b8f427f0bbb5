"""Describe the installed patterns and file formats, so that the page can list them and make forms.

The page knows no pattern. Each field of a form is derived here from the JSON Schema of a parameter,
so a third party's pattern gets a form in the same way as a built-in one.
"""

import inspect
import json
import math
import re
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

from sidelobe import AntennaPattern
from sidelobe.formats import FileFormat
from sidelobe.io import spellings_of, unit_of
from sidelobe.plugin import default_registry, to_plain_data
from sidelobe.toolkit import Standing
from sidelobe_plugins.explorer.view import FORM_SCHEMAS, MAX_ANTENNAS, POINTING_FORM_SCHEMA
from sidelobe_plugins.pattern_files.file_pattern import FilePattern

_Schema: TypeAlias = Mapping[str, Any]
_Control: TypeAlias = Literal["antenna", "file", "files", "choice", "number", "list", "text"]
"""A kind of input on the page. `CONTROLS` in `page/fields.js` has a function for each."""

_DEFAULT_PATTERN = "f1336-sector-below-6ghz"  # shown if the command line names no antenna
_FULL_TURN_SLIDERS = {"azimuth_deg": (0, 360), "roll_deg": (-180, 180)}
_UNIT_SYMBOLS = {"deg": "°", "wavelengths": "λ"}
# These sections of a pattern's docstring are for the manual, and would crowd the form. A section
# runs from its underlined heading to the next one.
_REFERENCE_SECTION = re.compile(
    r"^(?:Equations|Parameters|Examples)\n-{3,}$.*?(?=^\S[^\n]*\n-{3,}$|\Z)",
    re.MULTILINE | re.DOTALL,
)


def catalogue() -> dict[str, Any]:
    """Describe every installed pattern, every format that can be written, and the other forms."""
    patterns, formats = default_registry().patterns(), default_registry().formats()
    form_schemas = {"pointing": POINTING_FORM_SCHEMA, **FORM_SCHEMAS}
    return {
        "patterns": [_describe_pattern(cls) for cls in patterns.values()],
        "formats": [
            {"name": cls.name, "suffix": file_suffix(cls), "step": cls.fixed_step_deg}
            for cls in formats.values()
            if cls.write is not FileFormat.write
        ],
        "forms": {key: _describe_fields(schema) for key, schema in form_schemas.items()},
        "defaultPattern": _DEFAULT_PATTERN
        if _DEFAULT_PATTERN in patterns
        else next(iter(patterns)),
        "maxAntennas": MAX_ANTENNAS,
    }


def file_suffix(file_format: type[FileFormat]) -> str:
    """Return the suffix for a file that is written in this format."""
    return file_format.suffixes[0] if file_format.suffixes else ".txt"


def parameter_schemas(entry: Mapping[str, Any]) -> Mapping[str, _Schema]:
    """Return the schema of each parameter of an entry's pattern. An unknown pattern has none."""
    name = entry.get("pattern")
    cls = default_registry().patterns().get(name) if isinstance(name, str) else None
    return cls.schema()["properties"] if cls else {}


def allowed_types(schema: _Schema) -> set[str | None]:
    """Return the JSON types that a schema allows. None stands for a branch that names no type."""
    return {branch.get("type") for branch in _branches(schema)}


def _branches(schema: _Schema) -> list[_Schema]:
    """Return the alternatives of a schema, or the schema itself if it has none."""
    return list(schema.get("anyOf", [schema]))


def _describe_pattern(cls: type[AntennaPattern]) -> dict[str, object]:
    """Return a pattern's documentation, the fields of its form, and an example to start from."""
    schema = cls.schema()
    if cls is FilePattern:
        schema["properties"]["format"]["enum"] = list(default_registry().formats())
    standing = Standing.of(cls)
    summary, _, details = inspect.cleandoc(vars(cls)["__doc__"] or "").partition("\n")
    example = to_plain_data(next(iter(cls.examples), {}))
    return {
        "name": cls.name,
        "summary": summary,
        "source": cls.reference,
        "notes": {
            "Details": _REFERENCE_SECTION.sub("", details).strip(),
            "Basis": standing.describe_basis(),
            "Validity": cls.validity,
            "Departures from the source": cls.departures,
        },
        "kind": standing.kind,
        "keywords": list(getattr(standing, "keywords", ())),
        "basis": standing.basis,
        "fields": _describe_fields(schema),
        "example": _without_files({"pattern": cls.name, **example}),
    }


def _without_files(entry: dict[str, Any]) -> dict[str, Any]:
    """Return an example without its file parameters, because the user has not given those files."""
    schemas = parameter_schemas(entry)
    return {
        key: _without_files(value) if is_pattern_entry(value) else value
        for key, value in entry.items()
        if _control_for(schemas.get(key, {})) not in ("file", "files")
    }


def is_pattern_entry(value: object) -> bool:
    """Return whether a parameter's value is itself a pattern with its parameters."""
    return isinstance(value, dict) and "pattern" in value


def _describe_fields(schema: _Schema) -> list[dict[str, object]]:
    """Describe a field for each property of a schema, with the required ones first."""
    required = schema.get("required", [])
    return [
        _describe_field(key, schema["properties"][key]) | {"required": key in required}
        for key in dict.fromkeys([*required, *schema["properties"]])
    ]


def _describe_field(key: str, schema: _Schema) -> dict[str, object]:
    """Describe the field for one parameter, in the form that `page/fields.js` reads."""
    branches = _branches(schema)
    choices = [choice for branch in branches for choice in branch.get("enum", ())]
    if not choices and "boolean" in allowed_types(schema):
        choices = [True, False]
    return {
        "key": key,
        **label_and_unit(key),
        "control": _control_for(schema),
        "choices": [as_field_text(choice) for choice in choices],
        "default": as_field_text(schema["default"]) if "default" in schema else "",
        "hint": schema.get("description", ""),
        "takesFile": any(branch.get("format") == "path" for branch in branches),
        "slider": _slider_range(key, schema),
    }


def _slider_range(key: str, schema: _Schema) -> tuple[int, int] | None:
    """Return the ends of an angle's slider in whole degrees, or None if the field has no slider."""
    low = schema.get("minimum", schema.get("exclusiveMinimum", -math.inf) + 1e-9)
    high = schema.get("maximum", schema.get("exclusiveMaximum", math.inf) - 1e-9)
    if unit_of(key) == "deg" and schema.get("type") == "number" and 10 <= high - low <= 720:
        return math.ceil(low), math.floor(high)
    return _FULL_TURN_SLIDERS.get(key) if high - low == math.inf else None


def _control_for(schema: _Schema) -> _Control:
    """Choose the kind of input for a parameter."""
    types = allowed_types(schema)
    if "$ref" in schema:
        return "antenna"
    if schema.get("format") == "path":
        return "file"
    if schema.get("items", {}).get("format") == "path":
        return "files"
    if "enum" in schema or types == {"boolean"}:
        return "choice"
    if types <= {"number", "integer"}:
        return "number"
    return "list" if types <= {"array", "object"} else "text"


def label_and_unit(key: str) -> dict[str, str]:
    """Split a key such as `max_gain_dbi` into the label "Max gain" and the unit "dBi"."""
    unit = unit_of(key)
    stem = key.removesuffix(f"_{unit}") if unit else key
    label = stem.replace("_", " ").capitalize()
    label = re.sub(r"(?i)\bxpd\b", "XPD", label)
    label = re.sub(r" polar\b", "-polar", label)
    symbol = _UNIT_SYMBOLS.get(unit, spellings_of(unit)[0]) if unit else ""
    return {"label": label, "unit": symbol}


def as_field_text(value: object) -> str:
    """Return the text that a user would type to give this value."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)

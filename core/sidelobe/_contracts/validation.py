"""Check a value against its JSON Schema, and convert typed text to what the schema expects.

The common keywords are applied here, because the messages must name the key, the unit and the
likely mistake. Any other keyword is handed to the jsonschema library. A test keeps the two in
agreement. A schema that has `$ref` is checked by a function that the caller supplies, because the
schema of an antenna depends on the pattern that it names.
"""

import datetime
import math
import numbers
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from sidelobe._base.diagnostics import Diagnostic, KeyPath, SuggestedChange
from sidelobe._base.errors import (
    AngleError,
    InvalidValueError,
    corrected_typo,
    nearest_choice,
    quote_value,
    spelling_hint,
)
from sidelobe._base.numerals import convert_unit, parse_number, unit_of
from sidelobe._engine.inputs import as_numbers, has_unit

Schema: TypeAlias = Mapping[str, Any]

INVALID: Any = type("Invalid", (), {"__repr__": lambda self: "INVALID"})()
"""Takes the place of a wrong value, so that later steps do not report it again."""

NO_SPACE = "a colon needs a space after it"

USER_KEY_PREFIX = "x-"
USER_KEYS: Schema = {"patternProperties": {f"^{USER_KEY_PREFIX}": {}}}
"""Added to the schema of a section in which users may keep keys of their own, unchecked."""

_BOUNDS: dict[str, tuple[str, Callable[[float, float], bool]]] = {
    "minimum": ("at least", lambda value, bound: value >= bound),
    "maximum": ("at most", lambda value, bound: value <= bound),
    "exclusiveMinimum": ("above", lambda value, bound: value > bound),
    "exclusiveMaximum": ("below", lambda value, bound: value < bound),
}
# The keywords that `Validator` applies itself, or that only annotate. jsonschema gets the rest.
_HANDLED_KEYWORDS = {
    *("type", "enum", "properties", "additionalProperties", "required", "items", "anyOf"),
    *("description", "title", "default", "format", "patternProperties", *_BOUNDS),
}
_BOOLEAN_WORDS = dict.fromkeys(("true", "yes", "on"), True) | dict.fromkeys(
    ("false", "no", "off"), False
)
_JSON_TYPES: dict[type, str] = {bool: "boolean", int: "integer", float: "number", str: "string"}
# Each key of a station's `pointing`, with the words that users write for it.
_POINTING_WORDS = {
    "azimuth_deg": ("azimuth", "bearing", "heading", "pointing"),
    "downtilt_deg": ("downtilt", "down_tilt", "tilt"),
    "elevation_deg": ("elevation", "uptilt", "pitch"),
    "roll_deg": ("roll",),
    "toward": ("toward",),
}
_TYPE_DESCRIPTIONS = {
    "object": "a mapping of keys to values",
    "array": "a list",
    "string": "text",
    "boolean": "true or false",
    "number": "a number",
    "integer": "a whole number",
}


@dataclass
class Validator:
    """Checks values against schemas. It collects every mistake, and does not stop at the first."""

    typed: bool = False
    """Whether text may stand for a number, a truth value or a choice, as it does in a file."""
    decimal_marks: str = "."
    """The marks that are known to separate decimals, and not thousands."""
    locate: Callable[[str], object] = str
    """Converts the text of a file path to its checked value, such as an absolute path."""
    references: dict[str, Callable[[Any, KeyPath], Any]] = field(default_factory=dict)
    """For each `$ref`, the function that checks a value and returns the checked value."""
    diagnostics: list[Diagnostic] = field(default_factory=list)
    antenna_paths: set[KeyPath] = field(default_factory=set)
    """The paths of the mappings that hold the parameters of a pattern."""

    def reject(self, path: KeyPath, code: str, message: str, *suggestions: SuggestedChange) -> Any:
        """Record a mistake, and return `INVALID` to take the place of the value."""
        self.diagnostics.append(Diagnostic(code, message, path, suggestions))
        return INVALID

    def check(self, value: Any, schema: Schema, path: KeyPath = ()) -> Any:
        """Return the value converted to its types, with `INVALID` in place of each wrong part."""
        if value is INVALID:
            return value
        if "$ref" in schema:
            handler = self.references.get(schema["$ref"])
            return handler(value, path) if handler else value
        if "anyOf" in schema:
            bounds = {key: schema[key] for key in _BOUNDS if key in schema}
            branches = [{**bounds, **branch} for branch in _branches_for(value, schema["anyOf"])]
            return self._check_any_of(value, branches, path)
        kind = schema.get("type")
        if not isinstance(kind, str) or kind == "null":
            return self._check_without_one_type(value, schema, path)
        if value is None or (self.typed and isinstance(value, str) and not value.strip()):
            message = f"has no value; expected {_TYPE_DESCRIPTIONS[kind]}"
            return self.reject(path, "no-value", message)
        earlier_mistakes = len(self.diagnostics)
        try:
            if kind == "object":
                value = self._check_mapping(value, schema, path)
            elif kind == "array":
                value = self._check_list(value, schema, path)
            else:
                value = self._check_scalar(value, schema, path)
        except InvalidValueError as error:
            changes = [SuggestedChange({path: replacement}) for replacement in error.replacements]
            return self.reject(path, error.code, str(error), *changes)
        except ValueError as error:
            return self.reject(path, "wrong-type", str(error))
        if len(self.diagnostics) > earlier_mistakes:
            return value
        return self._check_remaining_keywords(value, schema, path)

    def _check_without_one_type(self, value: Any, schema: Schema, path: KeyPath) -> Any:
        """Check against a schema that states several types, or none."""
        stated = schema.get("type", [])
        kinds = [stated] if isinstance(stated, str) else list(stated)
        if value is None and "null" in kinds:
            return None
        if kinds == ["null"]:
            return self.reject(path, "wrong-type", f"expected null, not {quote_value(value)}")
        # Without a type, the keywords show which type the author has in mind.
        if not kinds and schema.keys() & {"properties", "required"}:
            kinds = ["object"]
        elif not kinds and "items" in schema:
            kinds = ["array"]
        elif not kinds and schema.get("enum"):
            kinds = list(dict.fromkeys(_JSON_TYPES.get(type(each)) for each in schema["enum"]))
        branches: list[Schema] = [
            {**schema, "type": kind} for kind in kinds if kind in _TYPE_DESCRIPTIONS
        ]
        if not branches:
            return self._check_remaining_keywords(value, schema, path)
        return self._check_any_of(value, _branches_for(value, branches), path)

    def _check_any_of(self, value: Any, branches: Iterable[Schema], path: KeyPath) -> Any:
        """Check against the first alternative that fits, or report the mistakes of the last one."""
        earlier_mistakes = len(self.diagnostics)
        for branch in branches:
            del self.diagnostics[earlier_mistakes:]
            checked = self.check(value, branch, path)
            if len(self.diagnostics) == earlier_mistakes:
                break
        return checked

    def _check_mapping(self, value: Any, schema: Schema, path: KeyPath) -> dict[str, Any]:
        """Check each key of a mapping. A misspelt key is not also reported as a missing one."""
        if not isinstance(value, Mapping):
            hint = f"; {NO_SPACE}" if ":" in str(value)[:200] else ""
            expected = _TYPE_DESCRIPTIONS["object"]
            raise ValueError(f"expected {expected}, not {quote_value(value)}{hint}")
        properties = schema.get("properties", {})
        by_regex = schema.get("patternProperties", {})
        other_keys_schema = schema.get("additionalProperties", {})
        checked: dict[str, Any] = {}
        misspelt: set[str | None] = set()
        for raw_key, item in value.items():
            key = str(raw_key)
            if key in properties:
                checked[key] = self.check(item, properties[key], (*path, key))
            elif matching := [rule for regex, rule in by_regex.items() if re.search(regex, key)]:
                checked[key] = self.check(item, matching[0], (*path, key))
            elif other_keys_schema is not False:
                checked[key] = self.check(item, other_keys_schema, (*path, key))
            elif advice := self._pointing_advice(key, properties, path):
                checked[key] = self.reject((*path, key), "unknown-key", f"unknown key; {advice}")
            else:
                checked[key] = self.reject_key(value, path, raw_key, properties)
                misspelt.add(None if ":" in key else nearest_choice(key, properties))
        for key in schema.get("required", ()):
            if key not in checked:
                checked[key] = INVALID
                if key not in misspelt:
                    self.reject((*path, key), "missing-key", "is required but missing")
        return checked

    def _pointing_advice(self, key: str, known: Collection[str], path: KeyPath) -> str:
        """Return what to write if an unknown key is a pointing angle, and else an empty string.

        The nearest key, such as `electrical_downtilt_deg`, would describe another antenna. No
        change is suggested, because it could overwrite a pointing that the station already has.
        """
        word = re.sub(r"^(mech[a-z]*|pointing|boresight)[_.]|_(deg[a-z]*|angle)", "", key.lower())
        meant = next((k for k, words in _POINTING_WORDS.items() if corrected_typo(word, words)), "")
        if not meant or corrected_typo(key, known):
            return ""
        if meant not in known and (path in self.antenna_paths or "pointing" in known):
            return f"to point the antenna, set pointing.{meant}, or in Python use sidelobe.Station"
        return f"did you mean '{meant}'?" if meant in known and path[-1:] == ("pointing",) else ""

    def reject_key(
        self, section: Mapping[Any, object], path: KeyPath, key: object, known: Collection[str]
    ) -> Any:
        """Record that a key of the section at `path` is unknown, and suggest the nearest one."""
        name = str(key)
        if ":" in name:
            return self.reject((*path, name), "unknown-key", f"unknown key; {NO_SPACE}")
        hint = _power_advice(name, section[key], known) or spelling_hint(name, known)
        message = f"unknown key; {hint}"
        nearest = corrected_typo(name, known)
        if nearest is None or nearest in section:
            return self.reject((*path, name), "unknown-key", message)
        rename = SuggestedChange({(*path, nearest): section[key]}, removed=((*path, name),))
        return self.reject((*path, name), "unknown-key", message, rename)

    def _check_list(self, value: Any, schema: Schema, path: KeyPath) -> Any:
        """Check each item of a list. In typed input, one word may stand for a list of one."""
        if schema.get("format") == "ndarray":
            return self._check_ndarray(value, path)
        if isinstance(value, np.ndarray) and not has_unit(value):
            value = value.tolist()
        items = schema.get("items", {})
        if self.typed and isinstance(value, str) and items.get("type") != "number":
            value = [value]
        if not isinstance(value, list | tuple):
            raise ValueError(f"expected a list such as [1, 2], not {quote_value(value)}")
        return [self.check(item, items, (*path, index)) for index, item in enumerate(value)]

    def _check_ndarray(self, value: Any, path: KeyPath) -> Any:
        """Return nested lists or an array of finite numbers as a new, read-only float64 array."""

        def read(item: Any) -> Any:
            if isinstance(item, list | tuple):
                return [read(inner) for inner in item]
            return self._check_number(item, path) if isinstance(item, str) else item

        try:
            array = as_numbers(read(value) if self.typed else value, "the value")
        except AngleError as error:
            raise ValueError(str(error)) from None
        if array.ndim == 0 or array.size == 0 or not np.isfinite(array).all():
            raise ValueError("expected a list of finite numbers")
        array = array.astype(np.float64, order="C")
        array.flags.writeable = False
        return array

    def _check_scalar(self, value: Any, schema: Schema, path: KeyPath) -> Any:
        """Check a number, a truth value or a text against its type, bounds and choices."""
        kind = schema["type"]
        if kind in ("number", "integer"):
            check = self._check_integer if kind == "integer" else self._check_number
            value = check(value, path)
            _require_bounds(value, schema, path)
        elif kind == "boolean":
            value = self._check_boolean(value)
        elif isinstance(value, str | os.PathLike):
            value = str(value)
            if self.typed:
                value = spelling_of(value, schema.get("enum", ()))
            if schema.get("format") == "path":
                return self.locate(value)
        elif isinstance(value, datetime.date) and schema.get("format") == "date-time":
            value = value.isoformat()
        elif self.typed and type(value) is int:
            value = str(value)
        else:
            raise ValueError(f"expected text, not {quote_value(value)}")
        if "enum" in schema and value not in schema["enum"]:
            raise _not_a_choice(value, schema["enum"])
        return value

    def _check_boolean(self, value: Any) -> bool:
        """Return a truth value. Typed input may also spell it as yes, no, on or off."""
        if self.typed and isinstance(value, str):
            value = _BOOLEAN_WORDS.get(value.strip().lower(), value)
        if not isinstance(value, bool | np.bool_):
            raise ValueError(f"expected true or false, not {quote_value(value)}")
        return bool(value)

    def _check_number(self, value: Any, path: KeyPath) -> float:
        """Return a finite float. Typed text may end in the unit that its key names."""
        if type(value) is not float:
            unit = _unit_at(path)
            if self.typed and isinstance(value, str):
                try:
                    return parse_number(value, unit, self.decimal_marks)
                except InvalidValueError as error:
                    message = f"{quote_value(value)} {error}"
                    raise InvalidValueError(message, error.code, *error.replacements) from None
            if has_unit(value):
                if unit != "deg":
                    raise ValueError(f"takes a plain number, not the quantity {value}")
                value = as_numbers(value, "the value")
            # A float32 would overflow in the comparison with 1e300 below.
            if isinstance(value, np.ndarray | np.floating) and value.ndim == 0:
                value = value.item()
            if isinstance(value, bool) or not isinstance(value, numbers.Real):
                raise ValueError(f"expected a number, not {quote_value(value)}")
        if not abs(value) < 1e300:
            raise ValueError(f"must be finite, not {quote_value(value)}")
        return float(value)

    def _check_integer(self, value: Any, path: KeyPath) -> int:
        """Return a whole number, which may have been given as a float or as typed text."""
        # Large seeds must not pass through a float.
        if type(value) is int or (self.typed and isinstance(value, str) and value.isdecimal()):
            return int(value)
        number = self._check_number(value, path)
        if number != math.floor(number):
            raise ValueError(f"expected a whole number, not {number:g}")
        return int(number)

    def _check_remaining_keywords(self, value: Any, schema: Schema, path: KeyPath) -> Any:
        """Apply the less common keywords with jsonschema, and report the first mistake."""
        if schema.keys() <= _HANDLED_KEYWORDS:
            return value
        from jsonschema import Draft202012Validator

        remaining = {key: rule for key, rule in schema.items() if key not in _HANDLED_KEYWORDS}
        for error in Draft202012Validator(remaining).iter_errors(value):
            cause = error.message[-200:]
            if error.validator == "maxItems":
                cause = f"has {len(error.instance)} items; the limit is {error.validator_value}"
            return self.reject((*path, *error.absolute_path), "invalid-value", cause)
        return value


def spelling_of(word: str, choices: Iterable[str]) -> str:
    """Return the choice that `word` matches apart from case and spaces, or else the word."""
    word = word.strip()
    return next((choice for choice in choices if choice.casefold() == word.casefold()), word)


def is_valid(value: Any) -> bool:
    """Return whether a value of the station file is free of mistakes.

    Sidelobe reports each wrong value, and replaces it by ``INVALID``. An extension calls this
    function before it uses a value.

    Parameters
    ----------
    value : object
        A value that Sidelobe has checked. Dicts and lists are searched to any depth.

    Returns
    -------
    bool
        False if the value is ``INVALID``, or holds ``INVALID``.

    Examples
    --------
    >>> from sidelobe.stationfile import INVALID, is_valid
    >>> is_valid({"azimuth_deg": 250.0}), is_valid({"angles_deg": [10.0, INVALID]})
    (True, False)
    """
    if not isinstance(value, (dict, list)):
        return value is not INVALID
    # A plain loop is quickest, and this runs several times for each row of a register.
    for item in value.values() if isinstance(value, dict) else value:
        if type(item) is not float and not is_valid(item):
            return False
    return True


def describe_bounds(schema: Schema) -> str:
    """Return a schema's numeric range in words, such as `above 0 and at most 90`."""
    return " and ".join(
        f"{_BOUNDS[keyword][0]} {schema[keyword]:.9g}"
        for keyword in ("minimum", "exclusiveMinimum", "maximum", "exclusiveMaximum")
        if keyword in schema
    )


def _power_advice(key: str, value: object, known: Collection[str]) -> str:
    """Return what to write if an unknown key is a known power in another unit, and else "".

    A spelling hint would lead the user to rename `power_dbm` and keep its number, 30 dB too high.
    """
    for meant in known:
        stem, found, rest = meant.partition("_dbw")
        typed, unit = re.sub("_per_|_", "/", key.lower().removeprefix(f"{stem}_")), f"dbw{rest}"
        if found and key.lower().startswith(stem) and convert_unit(1, typed, unit) is not None:
            try:
                return f"write {meant}: {convert_unit(parse_number(str(value)), typed, unit):g}"
            except (ValueError, TypeError):  # The value is no number, or is a power of 0 W or less.
                return f"convert the value to the unit of {meant}, and give that key"
    return ""


def _not_a_choice(value: object, allowed: Iterable[object]) -> InvalidValueError:
    """Return the error for a value that is not allowed, with the nearest choice as a remedy."""
    choices = [str(choice) for choice in allowed]
    message = f"{quote_value(value)} is not a choice; {spelling_hint(str(value), choices)}"
    nearest = corrected_typo(str(value), choices)
    return InvalidValueError(message, "not-a-choice", *filter(None, [nearest]))


def _require_bounds(value: float, schema: Schema, path: KeyPath) -> None:
    """Raise an error if a number is out of range, with a hint for common mistakes of sign."""
    for keyword, (_, holds) in _BOUNDS.items():
        if keyword in schema and not holds(value, schema[keyword]):
            given = quote_value(value) if isinstance(value, int) else f"{value:.15g}"
            cause = f"must be {describe_bounds(schema)}, not {given}"
            key = str(path[-1]) if path else ""
            if value < 0 and key.endswith(("ratio_db", "loss_db", "front_to_back_db")):
                cause += "; check the sign: a ratio or a loss is positive"
            elif value > 0 and key.endswith("level_db"):
                cause += "; check the sign: a level is negative"
            elif value > 90 and key.endswith("elevation_deg"):
                cause += "; for a zenith angle, give 90 minus that angle"
            raise InvalidValueError(cause, "out-of-range")


def _unit_at(path: KeyPath) -> str | None:
    """Return the unit of the innermost key that names one. A key such as `mean` names none."""
    return next((unit for key in reversed(path) if (unit := unit_of(str(key)))), None)


def _branches_for(value: Any, branches: list[Schema]) -> list[Schema]:
    """Return the alternatives that have the value's shape: mapping, list or scalar.

    The error message is then about the alternative that the user meant.
    """

    def shape(kind: str | None) -> str | None:
        return kind if kind in ("object", "array") else None

    value_shape = "object" if isinstance(value, Mapping) else None
    value_shape = "array" if isinstance(value, list | tuple) or np.ndim(value) else value_shape
    matching = [branch for branch in branches if shape(branch.get("type")) == value_shape]
    return matching or branches[:1]

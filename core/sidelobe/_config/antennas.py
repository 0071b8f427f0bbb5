"""Check the entries of a station file that name a pattern or a model, and build the antennas.

Such an entry cannot be checked against one fixed schema, because its `pattern` or `model` key
decides which parameters it takes. An antenna may also be the name of an entry in the file's
`antennas` section.
"""

import copy
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from sidelobe._base.diagnostics import Diagnostic, KeyPath, SuggestedChange
from sidelobe._base.errors import (
    ParameterError,
    SidelobeError,
    corrected_typo,
    nearest_choice,
    quote_value,
    spelling_hint,
)
from sidelobe._base.input_files import absolute_path
from sidelobe._config.load_record import LoadRecord
from sidelobe._config.schema import entry_schema
from sidelobe._contracts.access import shared_schema, without_nulls
from sidelobe._contracts.parameters import MODEL_REFERENCE, PATTERN_REFERENCE, comparable, freeze
from sidelobe._contracts.pattern import AntennaPattern
from sidelobe._contracts.validation import INVALID, NO_SPACE, Validator, is_valid, spelling_of
from sidelobe._registry.building import build_pattern
from sidelobe._registry.catalogue import Catalogue
from sidelobe._registry.registry import Registry, models_in, patterns_in

_TEST_DIRECTIONS_DEG = np.linspace(-180, 180, 73), np.array([[-40], [-5], [0], [5], [40]])
_NOT_REBUILT = (
    "a station file keeps only a pattern's name and parameters, and those give other gains than "
    "this object; give a subclass its own name and register it, or read a changed file again"
)
_MAX_NESTING = 8
_MAX_SPELLING_HINTS = 20  # Each hint compares a name with all the others, which is slow.


@dataclass(frozen=True)
class LoadContext:
    """What a station file shares with its variants, such as the cases of a sweep."""

    registry: Registry
    folder: Path
    """The folder from which relative paths start."""
    antennas: dict[Any, AntennaPattern | SidelobeError] = field(default_factory=dict)
    """Each distinct antenna that has been built, or the error that building it raised."""
    record: LoadRecord = field(default_factory=LoadRecord)
    """What a pickle of the loaded file needs besides the document."""


class EntryResolver:
    """Checks the antennas and models of one file, and builds each distinct antenna only once."""

    def __init__(self, context: LoadContext, antennas_section: object = None) -> None:
        self.registry, self.folder = context.registry, context.folder
        names = map(str, antennas_section) if isinstance(antennas_section, Mapping) else ()
        self.named_antennas: dict[str, Any] = dict.fromkeys(names, INVALID)
        """The file's `antennas` section. Each is INVALID until its checked entry is put in."""
        self.used_names: set[str] = set()
        """The names in `named_antennas` that have been part of an antenna to build."""
        self._built, self._record = context.antennas, context.record
        self._hints_given = itertools.count()

    def in_folder(self, folder: Path) -> "EntryResolver":
        """Return a resolver with the same antennas, whose relative paths start from `folder`."""
        moved = copy.copy(self)
        moved.folder = folder
        return moved

    def validator(self, decimal_marks: str = ".") -> Validator:
        """Return a validator for typed text that can also check antennas and models."""
        validator = Validator(
            typed=True,
            decimal_marks=decimal_marks,
            locate=lambda path: absolute_path(self.folder, path),
        )
        validator.references = {
            PATTERN_REFERENCE: lambda value, path: self._check_antenna(validator, value, path),
            MODEL_REFERENCE: lambda value, path: _check_entry(
                validator, value, path, "model", models_in(self.registry)
            ),
        }
        return validator

    def _check_antenna(self, validator: Validator, value: Any, path: KeyPath) -> Any:
        if isinstance(value, AntennaPattern):
            if self._is_rebuilt_differently(value):
                return validator.reject(path, "invalid-value", _NOT_REBUILT)
            value = value.to_dict()
        patterns = patterns_in(self.registry)
        name = str(value).strip() if isinstance(value, str | int) else ""
        # An entry of `antennas` is never just the name of another, so names cannot form a circle.
        known_names = () if path[:-1] == ("antennas",) else self.named_antennas
        if name and name in known_names:
            return name
        if name and spelling_of(name, patterns) not in patterns:
            message, changes = f"unknown antenna {quote_value(name)}", []
            if ":" in name:
                message += f"; {NO_SPACE}"
            elif next(self._hints_given) < _MAX_SPELLING_HINTS:
                choices = [*known_names, *patterns]
                hint = "" if nearest_choice(name, known_names) else patterns.search_hint(name)
                message += f"; {hint or spelling_hint(name, choices)}{patterns.describe_failures()}"
                changes = _respelling(path, name, choices)
            return validator.reject(path, "unknown-name", message, *changes)
        validator.antenna_paths.add(path)
        return _check_entry(validator, value, path, "pattern", patterns)

    def _is_rebuilt_differently(self, pattern: AntennaPattern) -> bool:
        """Return whether a pattern object's name and parameters give other gains than it does."""
        try:
            rebuilt = self._build_anew(pattern.to_dict())
        except SidelobeError:
            return False  # The check of the entry reports that.
        gains_dbi = pattern.gain(*_TEST_DIRECTIONS_DEG), rebuilt.gain(*_TEST_DIRECTIONS_DEG)
        return not np.allclose(*gains_dbi, rtol=0, atol=1e-5)

    def build(self, entry: Any, frequency_ghz: float | None = None) -> AntennaPattern | None:
        """Return the pattern of a checked entry, or None if the check already found a mistake.

        The station's frequency reaches every pattern in the entry that takes one. If the pattern
        cannot be built, this raises its `SidelobeError`.
        """
        complete = self.complete_entry(entry, frequency_ghz)
        if not is_valid(complete):
            return None
        key = comparable(freeze(complete))
        if key not in self._built:
            try:
                self._built[key] = self._record.stored(complete) or self._build_anew(complete)
            except SidelobeError as error:
                self._built[key] = error
            self._record.keep(complete, self._built[key])
        built = self._built[key]
        if isinstance(built, SidelobeError):
            raise built.with_traceback(None)
        return built

    def _build_anew(self, complete: Mapping[str, Any]) -> AntennaPattern:
        parameters = dict(complete)
        return build_pattern(self.registry, parameters.pop("pattern"), parameters)

    def complete_entry(self, entry: Any, frequency_ghz: float | None = None, depth: int = 0) -> Any:
        """Return a checked entry with each name replaced by its antenna, and the frequency set."""
        if depth > _MAX_NESTING:
            cause = f"the antenna contains itself, or has over {_MAX_NESTING} levels of antennas"
            raise ParameterError(f"{cause}; check the antennas that its parameters name")
        if isinstance(entry, str):
            self.used_names.add(entry)
            entry = self.named_antennas[entry]
        if entry is INVALID:
            return INVALID
        complete = dict(entry)
        schema = shared_schema(patterns_in(self.registry)[complete["pattern"]])
        for key, rule in schema["properties"].items():
            if rule.get("$ref") == PATTERN_REFERENCE and key in complete:
                complete[key] = self.complete_entry(complete[key], frequency_ghz, depth + 1)
            elif key == "frequency_ghz" and frequency_ghz is not None:
                _require_same_frequency(complete.setdefault(key, frequency_ghz), frequency_ghz)
        return complete

    def takes_frequency(self, entry: Any) -> bool:
        """Return whether the pattern of a checked entry, or one nested in it, has a frequency."""
        try:
            entries = [self.complete_entry(entry)]
        except ParameterError:
            return False
        while entries:
            complete = entries.pop()
            keys = shared_schema(patterns_in(self.registry)[complete["pattern"]])["properties"]
            if "frequency_ghz" in keys:
                return True
            nested = (key for key in complete if keys.get(key, {}).get("$ref") == PATTERN_REFERENCE)
            entries += [complete[key] for key in nested]
        return False


def _require_same_frequency(antenna_ghz: float, station_ghz: float) -> None:
    if is_valid([antenna_ghz, station_ghz]) and abs(antenna_ghz / station_ghz - 1) > 1e-12:
        message = (
            f"frequency_ghz is {station_ghz:g} for the station but {antenna_ghz:g} for its "
            "antenna; give the frequency in only one of the two places"
        )
        raise ParameterError(Diagnostic("conflicting-keys", message, ("frequency_ghz",)))


def _check_entry(
    validator: Validator, value: Any, path: KeyPath, name_key: str, classes: Catalogue[Any]
) -> Any:
    """Check an entry against the schema of the class that its `name_key` selects."""
    is_name_alone = isinstance(value, str) and bool(value.strip())
    entry = {name_key: value} if is_name_alone else value
    if not isinstance(entry, Mapping):
        message = f"expected a name, or a mapping with a '{name_key}' key, not {quote_value(value)}"
        return validator.reject(path, "wrong-type", message)
    if name_key not in entry:
        for key in entry:
            if str(key).startswith(f"{name_key}:") or nearest_choice(str(key), [name_key]):
                return validator.reject_key(entry, path, key, [name_key])
        return validator.reject((*path, name_key), "missing-key", "is required but missing")
    name = str(entry[name_key])
    try:
        cls = classes.find(name if name in classes else spelling_of(name, classes))
    except SidelobeError as error:
        changes = _respelling(path if is_name_alone else (*path, name_key), name, list(classes))
        code = error.diagnostics[0].code
        return validator.reject((*path, name_key), code, str(error), *changes)
    entry = without_nulls(cls, {**entry, name_key: cls.name})
    return validator.check(entry, entry_schema(cls), path)


def _respelling(path: KeyPath, name: str, choices: list[str]) -> list[SuggestedChange]:
    """Return the change that corrects the name, if it is plainly a typo."""
    nearest = corrected_typo(name, choices)
    return [] if nearest is None else [SuggestedChange({path: nearest})]


def on_one_line(error: SidelobeError) -> str:
    """Return the message of an error with its lines joined."""
    return "; ".join(str(error).splitlines())


def lacks_only_frequency(error: SidelobeError) -> bool:
    """Return whether an antenna failed only for want of the frequency, which a station can give."""
    return all(
        diagnostic.code == "missing-key" and diagnostic.path[-1:] == ("frequency_ghz",)
        for diagnostic in error.diagnostics
    )

"""Antennas and propagation models: entries whose name picks the schema of the rest."""

import copy
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sidelobe._base.diagnostics import KeyPath
from sidelobe._base.errors import SidelobeError, quote_value, spelling_hint
from sidelobe._base.input_files import absolute_path
from sidelobe._config.schema import entry_schema
from sidelobe._contracts.access import shared_schema, without_nulls
from sidelobe._contracts.parameters import PATTERN_REFERENCE, comparable, freeze
from sidelobe._contracts.pattern import AntennaPattern
from sidelobe._contracts.validation import INVALID, NO_SPACE, Validator, is_valid, spelling_of
from sidelobe._registry.registry import Catalogue, Registry, build_pattern, models_in, patterns_in
from sidelobe_plugins.studies.loading.station_schema import PROPAGATION_REFERENCE
from sidelobe_plugins.studies.terrain.store import TileStore

_MAX_NESTING = 8
_MAX_SUGGESTIONS = 20  # each compares a name with all the others


@dataclass(frozen=True)
class LoadContext:
    """Where a file's names and paths lead, and what is built so far; a sweep's cases share it."""

    registry: Registry
    folder: Path
    antennas: dict[Any, AntennaPattern | str] = field(default_factory=dict)
    tiles: dict[Path, TileStore] = field(default_factory=dict)


class EntryResolver:
    """Checks the entries of one file, and builds each distinct antenna once."""

    def __init__(self, sources: LoadContext, named: Any) -> None:
        self.registry, self.folder = sources.registry, sources.folder
        self.named: dict[str, Any] = dict.fromkeys(
            map(str, named) if isinstance(named, Mapping) else (), INVALID
        )
        """The file's antennas; each is INVALID until its checked entry is put in."""
        self._built = sources.antennas
        self._suggestions = itertools.count()

    def within(self, folder: Path) -> "EntryResolver":
        """The same entries, for a table whose paths start from this folder."""
        moved = copy.copy(self)
        moved.folder = folder
        return moved

    def checker(self, decimal_marks: str = ".") -> Validator:
        """A checker that knows these entries."""
        checker = Validator(
            typed=True,
            decimal_marks=decimal_marks,
            locate=lambda path: absolute_path(self.folder, path),
        )
        checker.references = {
            PATTERN_REFERENCE: lambda value, path: self._check_antenna(checker, value, path),
            PROPAGATION_REFERENCE: lambda value, path: self._check_entry(
                checker, value, path, "model", models_in(self.registry)
            ),
        }
        return checker

    def _check_antenna(self, checker: Validator, value: Any, path: KeyPath) -> Any:
        if isinstance(value, AntennaPattern):
            value = value.to_dict()
        patterns = patterns_in(self.registry)
        if isinstance(value, str | int) and (name := str(value).strip()):
            # A definition is never just another's name, so names cannot run in a circle.
            names = () if path[:-1] == ("antennas",) else self.named
            if name in names:
                return name
            if spelling_of(name, patterns) not in patterns:
                cause = f"unknown antenna {quote_value(name)}"
                if ":" in name:
                    cause += f"; {NO_SPACE}"
                elif next(self._suggestions) < _MAX_SUGGESTIONS:
                    cause += f"; {spelling_hint(name, [*names, *patterns])}"
                return checker.reject(path, "unknown-name", cause)
        return self._check_entry(checker, value, path, "pattern", patterns)

    def _check_entry(
        self, checker: Validator, value: Any, path: KeyPath, key: str, classes: Catalogue[Any]
    ) -> Any:
        entry = {key: value} if isinstance(value, str) and value.strip() else value
        if not isinstance(entry, Mapping):
            return checker.reject(
                path, "wrong-type", f"expected a name, or a mapping with a '{key}' key"
            )
        if key not in entry:
            for typed in map(str, entry):
                if typed.startswith(key + ":"):
                    return checker.reject((*path, typed), "unknown-key", f"unknown key; {NO_SPACE}")
                if (hint := spelling_hint(typed, [key])).startswith("did"):
                    return checker.reject((*path, typed), "unknown-key", f"unknown key; {hint}")
            return checker.reject((*path, key), "missing-key", "is required but missing")
        try:
            name = str(entry[key])
            cls = classes.find(name if name in classes else spelling_of(name, classes))
        except SidelobeError as error:
            return checker.reject((*path, key), "unknown-name", str(error))
        return checker.check(without_nulls(cls, {**entry, key: cls.name}), entry_schema(cls), path)

    def build(self, entry: Any, frequency_ghz: float | None) -> AntennaPattern | str:
        """The pattern of a checked entry, else why not; an empty reason is already reported."""
        try:
            complete = self._completed(entry, frequency_ghz, 0)
        except ValueError as error:
            return str(error)
        if not is_valid(complete):
            return ""
        key = comparable(freeze(complete))
        if key not in self._built:
            try:
                self._built[key] = build_pattern(self.registry, complete.pop("pattern"), complete)
            except SidelobeError as error:
                self._built[key] = "; ".join(str(error).splitlines())
        return self._built[key]

    def _completed(self, entry: Any, frequency_ghz: float | None, depth: int) -> Any:
        """The entry with names replaced and the station's frequency handed down."""
        if depth > _MAX_NESTING:
            raise ValueError(f"the antenna contains itself, or nests over {_MAX_NESTING} deep")
        definition = self.named[entry] if isinstance(entry, str) else entry
        if definition is INVALID:
            return INVALID
        complete = dict(definition)
        schema = shared_schema(patterns_in(self.registry)[complete["pattern"]])
        for name, rule in schema["properties"].items():
            if rule.get("$ref") == PATTERN_REFERENCE and name in complete:
                complete[name] = self._completed(complete[name], frequency_ghz, depth + 1)
            elif name == "frequency_ghz" and frequency_ghz is not None:
                own = complete.setdefault(name, frequency_ghz)
                if is_valid([own, frequency_ghz]) and abs(own / frequency_ghz - 1) > 1e-12:
                    raise ValueError(
                        f"frequency_ghz is {frequency_ghz:g} for the station but {own:g} for its "
                        "antenna; give it once"
                    )
        return complete

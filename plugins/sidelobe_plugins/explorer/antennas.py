"""Build the antennas of a view from what was typed, and say which field each message is about."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from sidelobe import AntennaPattern, SidelobeError, Station
from sidelobe._config import yaml_tree
from sidelobe._config.antennas import EntryResolver, LoadContext
from sidelobe._contracts.access import shared_schema, warning_text_of
from sidelobe._contracts.standing import describe_basis
from sidelobe._contracts.validation import Validator
from sidelobe._registry.registry import patterns_in
from sidelobe.io import printable
from sidelobe.plugin import KeyPath, default_registry, format_value, quote_value, warnings_of
from sidelobe.stationfile import ANTENNA_SCHEMA, INVALID
from sidelobe.toolkit import Standing
from sidelobe_plugins.explorer.confinement import confined
from sidelobe_plugins.explorer.messages import message, placed
from sidelobe_plugins.explorer.shelf import Shelf
from sidelobe_plugins.explorer.view import POINTING
from sidelobe_plugins.pattern_files.file_pattern import FilePattern

_DIRECTIVITY = "its quantity is directivity, which leaves out losses and so overstates the gain"
_SPARES = 4  # antennas that stay built after they leave the view
_remembered: dict[Any, Any] = {}


@dataclass
class Built:
    """One antenna of a view. It has no station if one of its messages is an error."""

    name: str
    station: Station | None = None
    messages: list[dict[str, Any]] = field(default_factory=list)

    def described(self) -> dict[str, Any]:
        """For its form: the value that each parameter ended up with, and the basis of the whole."""
        said: dict[str, Any] = {"name": self.name, "messages": self.messages}
        if self.station:
            standing = Standing.of(self.station.antenna)
            said["standing"] = {"basis": standing.basis, "words": describe_basis(standing)}
            said["resolved"] = {
                ".".join(map(str, (*path, key))): format_value(value)
                for path, pattern in _nested(self.station.antenna)
                for key, value in pattern.parameters.items()
            }
        return said


def build_all(listed: list[dict[str, Any]], shelf: Shelf) -> list[Built]:
    """Each antenna, under a name of its own."""
    built: list[Built] = []
    for each in listed:
        wanted = printable(str(each.get("name") or each["antenna"].get("pattern"))).strip()
        name, number = wanted or "antenna", 1
        while any(name == other.name for other in built):
            name = f"{wanted or 'antenna'} ({(number := number + 1)})"
        built.append(Built(name))
        try:
            _build(built[-1], each, shelf)
        except Exception as error:  # a plugin's fault must not take the other antennas with it
            built[-1].messages.append(message("error", ("antenna",), repr(error)))
        for said in built[-1].messages:
            said["text"] = shelf.tidy(said["text"])
    in_use = {id(each.station.antenna) for each in built if each.station}
    for key in [key for key, each in _remembered.items() if id(each) not in in_use][:-_SPARES]:
        del _remembered[key]
    return built


def _build(built: Built, typed: dict[str, Any], shelf: Shelf) -> None:
    entries = EntryResolver(LoadContext(default_registry(), shelf.folder, _remembered), None)
    checker, strangers = entries.validator(), list[str]()
    known = {kept.path for kept in shelf.files.values()}

    def locate(path: str) -> str:
        # Noted aside, since a union would take a refusal as a cue to try its next type.
        strangers.extend({path} - known)
        return path

    checker.locate = locate
    entry = shelf.with_paths(_parsed(typed["antenna"], ("antenna",), checker))
    entry = checker.check(entry, ANTENNA_SCHEMA, ("antenna",))
    pointing = checker.check(typed.get("pointing", {}), POINTING, ("pointing",))
    for stranger in strangers:
        checker.reject(
            next(_paths_to(stranger, entry, ("antenna",)), ("antenna",)),
            "unknown-file",
            f"{quote_value(stranger.rpartition('/')[2])} was not named on the command line or dropped "
            "since the explorer started; drop it on the page",
        )
    built.messages += [
        message("error", problem.path, problem.message) for problem in checker.diagnostics
    ]
    if built.messages:
        return
    with confined(shelf):
        try:
            pattern: Any = entries.build(entry, None)
        except SidelobeError as error:
            pattern = "; ".join(str(error).splitlines())
    if isinstance(pattern, str):
        built.messages.append(placed("error", pattern, *_blamed(pattern, entry, ("antenna",))))
        return
    built.station = Station(pattern, **pointing)
    inner = {warning_text_of(each) for _, each in _nested(pattern)}
    for path, each in _nested(pattern):
        notes = (note.message for note in warnings_of(each) if note.message not in inner)
        built.messages += [placed("warning", note, type(each), path) for note in notes]
        if isinstance(each, FilePattern) and each.quantity == "directivity":
            built.messages.append(message("note", (*path, "quantity"), _DIRECTIVITY))


def _parsed(entry: Mapping[str, Any], path: KeyPath, checker: Validator) -> dict[str, Any]:
    """The entry with the text of each list or mapping parsed."""
    name, parsed = entry.get("pattern"), dict(entry)
    cls = patterns_in(default_registry()).get(name) if isinstance(name, str) else None
    for key, rule in shared_schema(cls)["properties"].items() if cls else ():
        value, kinds = entry.get(key), {each.get("type") for each in rule.get("anyOf", [rule])}
        if "$ref" in rule and isinstance(value, Mapping):
            parsed[key] = _parsed(value, (*path, key), checker)
        elif isinstance(value, str) and kinds & {"array", "object", None}:
            if kinds == {"array"} and not value.lstrip().startswith(("[", "- ")):
                value = f"[{value}]"
            if value.lstrip().startswith(("[", "{", "- ")):
                try:
                    parsed[key], problems = yaml_tree.parse(value)
                    causes = [problem.message for problem in problems]
                except yaml_tree.YamlError as error:
                    parsed[key], causes = INVALID, [str(error)]
                for cause in causes:
                    checker.reject((*path, key), "invalid-value", cause)
    return parsed


def _paths_to(wanted: str, value: Any, path: KeyPath) -> Iterator[KeyPath]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _paths_to(wanted, item, (*path, key))
    elif isinstance(value, str) and value == wanted:
        yield path


def _nested(
    pattern: AntennaPattern, path: KeyPath = ("antenna",)
) -> Iterator[tuple[KeyPath, AntennaPattern]]:
    yield path, pattern
    for key, value in pattern.parameters.items():
        if isinstance(value, AntennaPattern):
            yield from _nested(value, (*path, key))


def _blamed(text: str, entry: dict[str, Any], path: KeyPath) -> tuple[Any, KeyPath]:
    """The class and place of the pattern that an error comes from. Its text starts with either."""
    for key, inner in entry.items():
        if isinstance(inner, dict) and "pattern" in inner and not text.startswith(entry["pattern"]):
            return _blamed(text, inner, (*path, key))
    return patterns_in(default_registry())[entry["pattern"]], path

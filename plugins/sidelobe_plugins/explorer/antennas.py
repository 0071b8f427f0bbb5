"""Build the stations of a view from the text in the page's forms.

An antenna's form is validated and built in the same way as an antenna in a station file. Its errors
and warnings become messages beside its fields. A mistake in one antenna does not affect the others.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sidelobe import AntennaPattern, Diagnostic, ParameterError, SidelobeError, Station
from sidelobe._config import yaml_tree
from sidelobe._config.antennas import EntryResolver, LoadContext
from sidelobe._contracts.validation import Validator
from sidelobe.io import printable
from sidelobe.plugin import KeyPath, default_registry, format_value, quote_value, warnings_of
from sidelobe.stationfile import ANTENNA_SCHEMA, INVALID
from sidelobe.toolkit import Standing
from sidelobe_plugins.explorer.catalogue import allowed_types, parameter_schemas
from sidelobe_plugins.explorer.messages import Level, Message, make_message, offers_of
from sidelobe_plugins.explorer.sandbox import sandboxed
from sidelobe_plugins.explorer.uploads import Uploads
from sidelobe_plugins.explorer.view import POINTING_FORM_SCHEMA, AntennaForm
from sidelobe_plugins.pattern_files.file_pattern import FilePattern

_DIRECTIVITY_NOTE = "the file holds directivity, which leaves out losses and so overstates the gain"

# Each request sends every antenna again, so a worker keeps the patterns that it has built.
_pattern_cache: dict[Any, Any] = {}
_UNUSED_PATTERNS_CACHED = 4


@dataclass
class BuiltAntenna:
    """The result of building one antenna of a view. It has no station if it has an error."""

    name: str
    station: Station | None = None
    messages: list[Message] = field(default_factory=list)

    def to_reply(self) -> dict[str, object]:
        """Return what the antenna's form shows: its messages, basis and parameter values.

        The values include defaults and derived parameters, which the page shows in blank fields.
        """
        reply: dict[str, object] = {"name": self.name, "messages": self.messages}
        if self.station:
            standing = Standing.of(self.station.antenna)
            reply["standing"] = {"basis": standing.basis, "words": standing.describe_basis()}
            reply["resolved"] = {
                ".".join(map(str, (*path, key))): format_value(value)
                for path, pattern in _walk_patterns(self.station.antenna, ("antenna",))
                for key, value in pattern.parameters.items()
            }
        return reply


def build_antennas(forms: list[AntennaForm], uploads: Uploads) -> list[BuiltAntenna]:
    """Build every antenna of a view, and give each a distinct name."""
    antennas: list[BuiltAntenna] = []
    for form in forms:
        antenna = BuiltAntenna(_distinct_name(form, {other.name for other in antennas}))
        try:
            antenna.station, antenna.messages = _build_station(form, uploads)
        except Exception as error:  # a faulty plugin must not stop the other antennas
            antenna.messages = [make_message("error", ("antenna",), repr(error))]
        for message in antenna.messages:
            message["text"] = uploads.hide_private_folder(message["text"])
        antennas.append(antenna)
    _trim_pattern_cache(antennas)
    return antennas


def _distinct_name(form: AntennaForm, taken: set[str]) -> str:
    """Return the antenna's name, or its pattern's, with a number after it if the name is taken."""
    typed_name = form.get("name") or form["antenna"].get("pattern")
    base_name = printable(str(typed_name)).strip() or "antenna"
    name, number = base_name, 1
    while name in taken:
        number += 1
        name = f"{base_name} ({number})"
    return name


def _trim_pattern_cache(antennas: list[BuiltAntenna]) -> None:
    """Remove the patterns that have left the view from the cache, except the newest few."""
    in_use = {id(antenna.station.antenna) for antenna in antennas if antenna.station}
    unused_keys = [key for key, pattern in _pattern_cache.items() if id(pattern) not in in_use]
    for key in unused_keys[:-_UNUSED_PATTERNS_CACHED]:
        del _pattern_cache[key]


def _build_station(form: AntennaForm, uploads: Uploads) -> tuple[Station | None, list[Message]]:
    """Return the station and its warnings, or else None and the errors."""
    validator = Validator(typed=True)
    pointing = validator.check(form.get("pointing", {}), POINTING_FORM_SCHEMA, ("pointing",))
    pointing_errors = [
        make_message("error", diagnostic.path, diagnostic.message)
        for diagnostic in validator.diagnostics
    ]
    entry = form["antenna"]
    try:
        pattern = _build_pattern(entry, uploads)
    except SidelobeError as error:
        errors = [_antenna_message("error", diagnostic, entry) for diagnostic in error.diagnostics]
        return None, errors + pointing_errors
    if pointing_errors:
        return None, pointing_errors
    messages = [_antenna_message("warning", warning, entry) for warning in warnings_of(pattern)]
    for path, part in _walk_patterns(pattern, ("antenna",)):
        if isinstance(part, FilePattern) and part.quantity == "directivity":
            messages.append(make_message("note", (*path, "quantity"), _DIRECTIVITY_NOTE))
    return Station(pattern, **pointing), messages


def _build_pattern(typed_entry: Mapping[str, Any], uploads: Uploads) -> AntennaPattern:
    """Return the pattern of an antenna entry, or raise SidelobeError.

    The paths of the error's diagnostics start at the entry.
    """
    resolver = EntryResolver(LoadContext(default_registry(), uploads.folder, _pattern_cache))
    entry = _validate_entry(typed_entry, resolver.validator(), uploads)
    with sandboxed(uploads):
        pattern = resolver.build(entry)
    assert pattern is not None, "the entry has been validated"
    return pattern


def _validate_entry(
    typed_entry: Mapping[str, Any], validator: Validator, uploads: Uploads
) -> dict[str, Any]:
    """Return an entry with its values converted from text, or raise ParameterError.

    A file that is not among the uploads is a mistake.
    """
    uploaded_paths = {file.path for file in uploads.files.values()}
    unknown_paths: list[str] = []

    def note_unknown_path(path: str) -> str:
        # The path is rejected later. If it were rejected here, a parameter that takes a path or a
        # text would accept it as a text.
        if path not in uploaded_paths:
            unknown_paths.append(path)
        return path

    validator.locate = note_unknown_path
    parsed = uploads.replace_handles(_parse_collections(typed_entry, (), validator))
    entry: dict[str, Any] = validator.check(parsed, ANTENNA_SCHEMA)
    for path in unknown_paths:
        file_name = quote_value(path.rpartition("/")[2])
        validator.reject(
            next(_key_paths_to(path, entry, ()), ()),
            "unknown-file",
            f"the explorer has no copy of {file_name}; drop it on the page, "
            "or name it on the command line",
        )
    if validator.diagnostics:
        raise ParameterError(str(validator.diagnostics[0]), diagnostics=validator.diagnostics)
    return entry


def _parse_collections(
    entry: Mapping[str, Any], path: KeyPath, validator: Validator
) -> dict[str, Any]:
    """Return a copy of an entry in which the text typed for each list or mapping is parsed."""
    parsed = dict(entry)
    for key, schema in parameter_schemas(entry).items():
        value = entry.get(key)
        if "$ref" in schema and isinstance(value, Mapping):
            parsed[key] = _parse_collections(value, (*path, key), validator)
        elif isinstance(value, str):
            parsed[key] = _parse_field(value, allowed_types(schema), (*path, key), validator)
    return parsed


def _parse_field(text: str, types: set[str | None], path: KeyPath, validator: Validator) -> object:
    """Parse a field's text as YAML if it is a list or a mapping. Otherwise return the text."""
    if not types & {"array", "object", None}:
        return text
    if types == {"array"} and not text.lstrip().startswith(("[", "- ")):
        text = f"[{text}]"  # the user may leave out the brackets
    if not text.lstrip().startswith(("[", "{", "- ")):
        return text
    try:
        value, problems = yaml_tree.parse(text)
    except yaml_tree.YamlError as error:
        validator.reject(path, "invalid-value", str(error))
        return INVALID
    for problem in problems:
        validator.reject(path, "invalid-value", problem.message)
    return value


def _key_paths_to(text: str, data: object, path: KeyPath) -> Iterator[KeyPath]:
    """Yield the key path of each place where a text occurs in JSON-like data."""
    if isinstance(data, dict | list):
        for key, item in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _key_paths_to(text, item, (*path, key))
    elif isinstance(data, str) and data == text:
        yield path


def _walk_patterns(
    pattern: AntennaPattern, path: KeyPath
) -> Iterator[tuple[KeyPath, AntennaPattern]]:
    """Yield a pattern and each pattern nested in it, such as an array's element, with its path."""
    yield path, pattern
    for key, value in pattern.parameters.items():
        if isinstance(value, AntennaPattern):
            yield from _walk_patterns(value, (*path, key))


def _antenna_message(level: Level, diagnostic: Diagnostic, entry: Mapping[str, Any]) -> Message:
    """Convert a diagnostic about an antenna entry to a message beside the most useful field.

    That is the first field for which it suggests a value, or else the field that its path names.
    A diagnostic about a whole pattern goes beside the pattern's file, if the pattern has one.
    """
    offers = offers_of([diagnostic], ("antenna",))
    if offers:
        path = offers[0]["path"]
    else:
        path = ("antenna", *diagnostic.path, *_file_key_at(diagnostic.path, entry))
    # The text keeps the file and line, if there are any. The field itself shows the key path.
    return make_message(level, path, str(replace(diagnostic, path=())), offers)


def _file_key_at(path: KeyPath, entry: Mapping[str, Any]) -> KeyPath:
    """Return the key of the first file parameter of the pattern at `path`, or an empty path."""
    for key in path:
        inner_entry = entry.get(str(key))
        if not isinstance(inner_entry, Mapping):
            return ()
        entry = inner_entry
    for name, schema in parameter_schemas(entry).items():
        if schema.get("format") == "path":
            return (name,)
    return ()

"""Turn command-line words into stations and lists of numbers."""

import math
import os
import re
import shlex
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sidelobe._base.errors import ParameterError, SidelobeError, quote_value, spelling_hint
from sidelobe._base.numerals import parse_number
from sidelobe._cli.console import print_message

if TYPE_CHECKING:
    from sidelobe._contracts.station import Station

MAX_ROWS = 10_000_000

_PAIR = re.compile(r"([A-Za-z_][\w.-]*)=(.*)", re.DOTALL)


def target_arguments(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command its TARGET words and the --station option."""
    command = click.option("--station", multiple=True, help="Only this station; may be repeated.")(
        command
    )
    return click.argument("target", nargs=-1, required=True)(command)


def resolve_targets(words: Sequence[str], only: Sequence[str] = ()) -> "dict[str, Station]":
    """The stations of every target, by name."""
    if len(words) == 1 and " " in words[0] and "=" in words[0] and not os.path.exists(words[0]):
        try:
            # On Windows a backslash is part of a path.
            words = shlex.split(words[0].replace("\\", "\\\\") if os.name == "nt" else words[0])
        except ValueError as error:
            raise ParameterError(f"{quote_value(words[0])}: {error}") from None
    targets: list[tuple[str, dict[str, str]]] = []
    for word in words:
        pair = None if os.path.exists(word) else _PAIR.fullmatch(word)
        if pair is None:
            targets.append((word, {}))
        elif not targets or pair[1] in targets[-1][1]:
            raise ParameterError(
                f"{quote_value(word)} is repeated, or follows no pattern or vendor file"
            )
        else:
            targets[-1][1][pair[1]] = pair[2]
    stations: dict[str, Station] = {}
    for number, (word, pairs) in enumerate(targets, 1):
        for name, station in _stations_of(word, pairs).items():
            stations[f"{name} ({number})" if name in stations else name] = station
    for name in only:
        if name not in stations:
            raise ParameterError(
                f"unknown station {quote_value(name)}; {spelling_hint(name, stations)}"
            )
    if not stations:
        raise ParameterError(f"{words[0]} has no stations; add a 'stations' section")
    return {name: stations[name] for name in only} if only else stations


def resolve_target(words: Sequence[str], only: Sequence[str], option: str) -> "tuple[str, Station]":
    """The one station that a target names."""
    stations = resolve_targets(words, only)
    if len(stations) > 1:
        names = ", ".join(list(stations)[:20])
        raise ParameterError(f"one antenna is needed; pick with {option} from: {names}")
    return next(iter(stations.items()))


def _stations_of(word: str, pairs: dict[str, str]) -> "dict[str, Station]":
    from sidelobe._registry.registry import DEFAULT_REGISTRY

    path = Path(word)
    looks_like_file = os.path.isfile(word) or re.search(r"[/\\]|\.[A-Za-z]\w*$", word)
    if word in DEFAULT_REGISTRY.patterns() or not looks_like_file:
        return {word: _station({"pattern": word}, pairs)}
    if not is_station_file(path):
        return {path.name: _station({"pattern": "file", "path": word}, pairs)}
    if pairs:
        raise ParameterError(f"{word} is a station file, which takes no key=value pairs")
    # Imported last, since it brings every section of a station file and slows the start.
    from sidelobe._config.config import load

    return dict(load(path).stations)


def is_station_file(path: Path) -> bool:
    """By its suffix, or else by a top-level key that only a station file has."""
    if path.suffix.lower() in (".yaml", ".yml"):
        return True
    try:
        with path.open("rb") as stream:
            head = stream.read(2**20).replace(b"\0", b"")
    except OSError:
        return False
    if re.search(rb'"(stations|antennas|tables)"\s*:|(?m:^\W*(stations|antennas|tables):)', head):
        return True
    return path.suffix.lower() == ".json" and not re.search(rb"(?i)basta|data_set", head)


def _station(entry: dict[str, Any], pairs: dict[str, str]) -> "Station":
    from sidelobe._base.diagnostics import nested_under, with_value
    from sidelobe._config.entries import EntryResolver, LoadContext
    from sidelobe._contracts.access import issue_warnings
    from sidelobe._contracts.station import Station
    from sidelobe._registry.registry import DEFAULT_REGISTRY
    from sidelobe_plugins.studies.loading.station_schema import MOUNTING, STATION

    entries = EntryResolver(LoadContext(DEFAULT_REGISTRY, Path.cwd()), None)
    checker, label = entries.checker(), entry.get("path", entry["pattern"])
    for key, text in pairs.items():
        value = text
        if text.startswith(("[", "{")):
            from sidelobe._config import yaml_tree

            try:
                value, problems = yaml_tree.parse(text)
            except yaml_tree.YamlError as error:
                raise ParameterError(f"{key}: {error}") from None
            checker.diagnostics += [nested_under((key,), each) for each in problems]
        entry = with_value(entry, tuple(key.split(".")), value)
    is_mounted = any(key.startswith("pointing.") for key in pairs)
    angles = entry.pop("pointing") if is_mounted else {}
    pointing = checker.check(angles, MOUNTING, ("pointing",))
    checked = checker.check(entry, STATION["properties"]["antenna"])
    if checker.diagnostics:
        lines = (
            p.message if p.path == ("pattern",) else f"{label}: {p}" for p in checker.diagnostics
        )
        raise ParameterError("\n".join(lines))
    built = entries.build(checked, None)
    if isinstance(built, str):
        raise SidelobeError(built)
    issue_warnings(built)
    if built.name == "file" and (quantity := built.parameters.get("quantity")):
        print_message("note", f"{Path(label).name}: its values are {quantity.replace('_', ' ')}")
    return Station(built, **pointing)


def parse_number_list(text: str, option: str, unit: str | None = None) -> list[float]:
    """A number, a comma list, or start:stop:step with the stop included."""
    values: list[float] = []
    for part in text.split(","):
        try:
            fields = [parse_number(field, unit) for field in part.split(":")]
        except ValueError as error:
            raise ParameterError(f"{option}: {quote_value(part)} {error}") from None
        if len(fields) == 1:
            values += fields
            continue
        if len(fields) != 3 or not fields[2] or (fields[1] - fields[0]) * fields[2] < 0:
            raise ParameterError(
                f"{option}: {quote_value(part)} must be start:stop:step, with a step towards the stop"
            )
        start, stop, step = fields
        if len(values) + (stop - start) / step > MAX_ROWS:
            raise ParameterError(f"{option}: {quote_value(part)} gives more than {MAX_ROWS} values")
        count = math.floor((stop - start) / step + 1e-9) + 1
        values += [round(start + index * step, 10) + 0.0 for index in range(count)]
    return values

"""Turn the words of a command line into stations, and into lists of numbers.

A target is a station file, or else a vendor file or a pattern's name, followed by `key=value` pairs
that give its parameters and its pointing.
"""

import math
import os
import re
import shlex
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sidelobe._base.diagnostics import Diagnostic, nested_under, with_value
from sidelobe._base.errors import ParameterError, quote_value, spelling_hint
from sidelobe._base.numerals import parse_number
from sidelobe._cli.console import print_message

if TYPE_CHECKING:
    from sidelobe._config.antennas import EntryResolver
    from sidelobe._contracts.station import Station

MAX_ROWS = 10_000_000

_PAIR = re.compile(r"([A-Za-z_][\w.-]*)=(.*)", re.DOTALL)


def target_arguments(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the arguments TARGET and ``--station``, as ``sidelobe gain`` has them.

    A target is a station file, a vendor's pattern file, or the name of a pattern. The last two may
    be followed by ``key=value`` pairs.

    Parameters
    ----------
    command : callable
        The function of a Click command. It receives two more arguments, ``target`` and ``station``,
        to pass to ``resolve_targets`` or ``resolve_target``.

    Returns
    -------
    callable
        The same function, with the arguments added.

    Examples
    --------
    >>> import click
    >>> from sidelobe import cli
    >>> @click.command()
    ... @cli.target_arguments
    ... def names(target, station):
    ...     print(list(cli.resolve_targets(target, station)))
    >>> names(["f699", "max_gain_dbi=40", "dipole"], standalone_mode=False)
    ['f699', 'dipole']
    """
    text = "Use only the station with this name. Repeat the option for several stations."
    station = click.option("--station", multiple=True, help=text)
    return click.argument("target", nargs=-1, required=True)(station(command))


def resolve_targets(words: Sequence[str], only: Sequence[str] = ()) -> "dict[str, Station]":
    """Return the stations that the targets on a command line describe.

    Parameters
    ----------
    words : sequence of str
        One or more targets, each followed by its ``key=value`` pairs.
    only : sequence of str
        The names of the stations to keep. The default is to keep all.

    Returns
    -------
    dict of str to Station
        The stations by name. A name that repeats gets the number of its target.

    Raises
    ------
    SidelobeError
        If a target cannot be read, or there is no station.

    Examples
    --------
    >>> from sidelobe.cli import resolve_targets
    >>> stations = resolve_targets(["f699", "max_gain_dbi=40", "pointing.azimuth_deg=90"])
    >>> stations["f699"].gain(90)
    40.0
    """
    stations: dict[str, Station] = {}
    for number, (word, pairs) in enumerate(split_targets(words), 1):
        for name, station in _stations_of(word, pairs).items():
            stations[f"{name} ({number})" if name in stations else name] = station
    for name in only:
        if name not in stations:
            message = f"unknown station {quote_value(name)}; {spelling_hint(name, stations)}"
            raise ParameterError(Diagnostic("unknown-name", message))
    if not stations:
        subject = words[0] if words else "the command line"
        raise ParameterError(f"{subject} has no stations; add a 'stations' section")
    return {name: stations[name] for name in only} if only else stations


def resolve_target(
    words: Sequence[str], only: Sequence[str] = (), option: str = "--station"
) -> "tuple[str, Station]":
    """Return the one station that a command line describes, for a command that takes only one.

    Parameters
    ----------
    words : sequence of str
        The target, followed by its ``key=value`` pairs.
    only : sequence of str
        The name of the station to pick, if the target is a station file with several.
    option : str
        The option with which the user picks a station. The error message names it.

    Returns
    -------
    name : str
        The name of the station.
    station : Station
        Its antenna and pointing.

    Raises
    ------
    SidelobeError
        If the target cannot be read, or does not give exactly one station.

    Examples
    --------
    >>> from sidelobe.cli import resolve_target
    >>> name, station = resolve_target(["f699", "max_gain_dbi=40"])
    >>> name, station.gain(0)
    ('f699', 40.0)
    """
    stations = resolve_targets(words, only)
    if len(stations) > 1:
        names = ", ".join(list(stations)[:20])
        problem = f"this command takes one antenna, but {len(stations)} were given"
        raise ParameterError(f"{problem}; pick with {option} from: {names}")
    return next(iter(stations.items()))


def split_targets(words: Sequence[str]) -> list[tuple[str, dict[str, str]]]:
    """Return each target's first word with its pairs. One quoted word may hold a whole target."""
    if len(words) == 1 and " " in words[0] and "=" in words[0] and not os.path.exists(words[0]):
        try:
            # On Windows a backslash is part of a path.
            words = shlex.split(words[0].replace("\\", "\\\\") if os.name == "nt" else words[0])
        except ValueError as error:
            raise ParameterError(
                f"cannot split {quote_value(words[0])} into words: {error}"
            ) from None
    targets: list[tuple[str, dict[str, str]]] = []
    for word in words:
        pair = None if os.path.exists(word) else _PAIR.fullmatch(word)
        if pair is None:
            targets.append((word, {}))
            continue
        key, value = pair.groups()
        if not targets:
            raise ParameterError(f"{quote_value(word)} must follow a pattern's name or a file")
        if key in targets[-1][1]:
            raise ParameterError(f"the key {quote_value(key)} is given twice; give it only once")
        targets[-1][1][key] = value
    return targets


def names_a_file(word: str) -> bool:
    """Return whether a target's first word is a path. The name of a pattern takes precedence."""
    from sidelobe._registry.registry import DEFAULT_REGISTRY

    looks_like_path = os.path.exists(word) or re.search(r"[/\\]|\.[A-Za-z]\w*$", word)
    return bool(looks_like_path) and word not in DEFAULT_REGISTRY.patterns()


def _stations_of(word: str, pairs: dict[str, str]) -> "dict[str, Station]":
    path = Path(word)
    if not names_a_file(word):
        return {word: _build_station({"pattern": word}, pairs)}
    if not is_station_file(path):
        return {path.name: _build_station({"pattern": "file", "path": word}, pairs)}
    if pairs:
        raise ParameterError(
            f"{word} is a station file, so it takes no key=value pairs; edit the file"
        )
    from sidelobe._config.config import load

    return dict(load(path).stations)


def is_station_file(path: Path) -> bool:
    """Tell a station file from a vendor file: by its suffix, or else by its top-level keys."""
    if path.suffix.lower() in (".yaml", ".yml"):
        return True
    try:
        with path.open("rb") as stream:
            head = stream.read(2**20).replace(b"\0", b"")
    except OSError:
        return False
    if re.search(rb'"(stations|antennas|tables)"\s*:|(?m:^\W*(stations|antennas|tables):)', head):
        return True
    # Other JSON is a station file with a mistake, unless it has the keys of NGMN or Ekahau.
    is_vendors = re.search(rb"(?i)basta|data_set|angleInDegrees|(horizontal|elevation)Plane", head)
    return path.suffix.lower() == ".json" and not is_vendors


def check_pairs(
    entry: dict[str, Any], pairs: dict[str, str]
) -> "tuple[EntryResolver, dict[str, Any], dict[str, float]]":
    """Add the pairs to the entry of a pattern or vendor file, and check them.

    Return the resolver that can build the antenna, the checked entry, and the checked pointing.
    """
    from sidelobe._config.antennas import EntryResolver, LoadContext
    from sidelobe._config.schema import ANTENNA_SCHEMA, POINTING_SCHEMA
    from sidelobe._registry.registry import DEFAULT_REGISTRY

    label = entry.get("path", entry["pattern"])
    resolver = EntryResolver(LoadContext(DEFAULT_REGISTRY, Path.cwd()))
    validator = resolver.validator()
    for key, text in pairs.items():
        value, mistakes = _parse_value(key, text)
        validator.diagnostics += mistakes
        entry = with_value(entry, tuple(key.split(".")), value)
    has_pointing = any(key.startswith("pointing.") for key in pairs)
    angles = entry.pop("pointing") if has_pointing else {}
    pointing = validator.check(angles, POINTING_SCHEMA, ("pointing",))
    checked = validator.check(entry, ANTENNA_SCHEMA)
    if validator.diagnostics:
        lines = [
            mistake.message if mistake.path == ("pattern",) else f"{label}: {mistake}"
            for mistake in validator.diagnostics
        ]
        raise ParameterError("\n".join(lines), diagnostics=validator.diagnostics)
    return resolver, checked, pointing


def _build_station(entry: dict[str, Any], pairs: dict[str, str]) -> "Station":
    """Build the station of one pattern or vendor file, from the pairs that follow it."""
    from sidelobe._contracts.access import issue_warnings
    from sidelobe._contracts.station import Station

    resolver, checked, pointing = check_pairs(entry, pairs)
    antenna = resolver.build(checked)
    assert antenna is not None  # None is the result only for an entry that failed its check.
    issue_warnings(antenna)
    quantity = antenna.parameters.get("quantity") if antenna.name == "file" else None
    if quantity:
        label = Path(checked["path"]).name
        print_message("note", f"{label}: the values are read as {quantity.replace('_', ' ')}")
    return Station(antenna, **pointing)


def _parse_value(key: str, text: str) -> tuple[object, list[Diagnostic]]:
    """Return the value of a pair, with its mistakes. A list or a mapping is written in YAML."""
    if not text.startswith(("[", "{")):
        return text, []
    from sidelobe._config import yaml_tree

    try:
        value, mistakes = yaml_tree.parse(text)
    except yaml_tree.YamlError as error:
        raise ParameterError(f"{key}: {error}", parameter=key) from None
    return value, [nested_under((key,), mistake) for mistake in mistakes]


def parse_number_list(text: str, option: str, unit: str | None = None) -> list[float]:
    """Read the value of an option that takes a number, a list with commas, or a range.

    Parameters
    ----------
    text : str
        What the user typed. A range is ``start:stop:step``, and includes its stop.
    option : str
        The name of the option, for error messages.
    unit : str, optional
        A unit that may follow each number, written as in a key's name, such as ``"deg"``.

    Returns
    -------
    list of float
        The numbers, in the order in which they were given.

    Raises
    ------
    ParameterError
        If a part is neither a number nor a range, or the ranges give over ten million values.

    Examples
    --------
    >>> from sidelobe.cli import parse_number_list
    >>> parse_number_list("0:10:5,45", "--azimuth", "deg")
    [0.0, 5.0, 10.0, 45.0]
    """
    values: list[float] = []
    for part in text.split(","):
        subject = f"{option}: {quote_value(part)}"
        try:
            fields = [parse_number(field, unit) for field in part.split(":")]
        except ValueError as error:
            raise ParameterError(f"{subject} {error}") from None
        if len(fields) == 1:
            values += fields
            continue
        if len(fields) != 3 or not fields[2] or (fields[1] - fields[0]) * fields[2] < 0:
            raise ParameterError(f"{subject} must be start:stop:step, with a step towards the stop")
        start, stop, step = fields
        if len(values) + (stop - start) / step > MAX_ROWS:
            raise ParameterError(f"{subject} gives more than {MAX_ROWS} values; use a larger step")
        count = math.floor((stop - start) / step + 1e-9) + 1
        values += [round(start + index * step, 10) + 0.0 for index in range(count)]
    return values

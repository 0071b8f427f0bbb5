"""Print what `sidelobe describe` shows for a vendor's pattern file.

The core's command checks the options and then calls `describe_file`. The facts come from the same
`file` pattern that every other command builds, so they are true of the gains that those give.

If the options do not pick one of the file's patterns, the patterns are listed instead. If the file
can be parsed but gives no gains, what it states is printed before the error, because that often
helps the user to choose the missing option.
"""

import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import yaml

from sidelobe import PatternFileError, Station
from sidelobe._contracts.access import build_quietly
from sidelobe.cli import format_table
from sidelobe.formats import PatternData
from sidelobe.geometry import peak_of
from sidelobe.io import printable
from sidelobe.plugin import default_registry, to_plain_data, warnings_of
from sidelobe_plugins.pattern_files.file_pattern import FilePattern, _as_text
from sidelobe_plugins.pattern_files.reading import parsing
from sidelobe_plugins.pattern_files.reading.source_files import FileContent, SourceFile
from sidelobe_plugins.pattern_files.reading.tabulation import GainTable

_Facts: TypeAlias = Iterator[tuple[str, str]]
"""Pairs of a label and its text."""

_WIDTH = 100
_MAX_PATTERNS_LISTED = 20
# A file may also state a fact where its format's reader does not look, such as in a comment.
_NOT_FOUND = "none found"
_PICKING_OPTIONS = ("select", "frequency_ghz", "electrical_tilt_deg")

_VALUE_MEANINGS: dict[str, str] = {
    "dbi": "gains in dBi",
    "dbd": "gains in dBd",
    "relative": "gains in dB relative to the peak",
    "loss": "losses in dB below the peak",
    "field": "ratios of field strength to the peak",
    "power": "ratios of power to the peak",
    "linear": "ratios of power to an isotropic antenna",
}


def describe_file(typed_path: str, entry: Mapping[str, Any], pointing: Mapping[str, float]) -> None:
    """Print what a file states, what is read from it, its warnings and a station-file entry.

    `typed_path` is the path as the user gave it. `entry` is the checked entry of a `file` pattern,
    and `pointing` has the checked angles of the station, if the user gave any.
    """
    options = {key: value for key, value in entry.items() if key != "pattern"}
    try:
        pattern = build_quietly(FilePattern, options, default_registry())
    except PatternFileError as error:
        _describe_unread_file(typed_path, options, error)
        return
    Station(pattern, **pointing)  # This refuses a pointing that a station file would refuse.
    parsed, gain_table = pattern._shared
    index = _index_of_entry(parsed, gain_table)
    data = parsed.entries[index].with_values(SourceFile(pattern.path, bool(pattern.partial), {}))
    print(printable(typed_path))
    _print_facts("What the file states", _stated_facts(parsed, index))
    _print_facts("What Sidelobe read", _read_facts(pattern, data, gain_table))
    messages = [f"- {warning.message}" for warning in warnings_of(pattern)]
    _print_section("Warnings", messages or ["There are no warnings."])
    print("\nFor a station file in the current folder:")
    print(textwrap.indent(_station_yaml(typed_path, options, pointing), "  "), end="")


def _index_of_entry(parsed: parsing.ParsedFile, gain_table: GainTable) -> int:
    """Return the index of the entry from which a table was built."""
    # Each key of the file's cache of tables starts with the index of its entry.
    keys: list[Any] = [key for key, table in parsed.tables.items() if table is gain_table]
    return int(keys[0][0])


def _describe_unread_file(
    typed_path: str, options: Mapping[str, Any], error: PatternFileError
) -> None:
    """Print what a file states, and raise its error unless the user only has to pick a pattern."""
    select = _as_text(options.get("select"))
    texts = {name: _as_text(options.get(name)) for name in parsing.FORMAT_OPTIONS}
    format_options = {name: text for name, text in texts.items() if text is not None}
    file = SourceFile(Path(options["path"]), bool(options.get("partial")), format_options)
    if not file.path.is_file():  # It is missing, or is a pipe, which cannot be read again.
        raise error
    try:
        content = FileContent(file)
        parsed = parsing.parse_file(
            file, content, options.get("format"), select, default_registry()
        )
    except PatternFileError:
        raise error from None
    selected = parsed.names.find(select) if select and not parsed.is_selected else []
    numbers = selected or list(parsed.names.entries)
    print(printable(typed_path))
    if len(parsed.entries) == 1 or len(selected) == 1:
        _print_facts("What the file states", _stated_facts(parsed, numbers[0] - 1))
    else:
        _print_patterns(parsed, numbers)
    cause = error.diagnostics[0]
    needs_choice = cause.code == "missing-key" and cause.path in [(o,) for o in _PICKING_OPTIONS]
    if parsed.unreadable_members:
        _print_section("Warnings", [f"- {parsed.unreadable_members}"])
    if len(numbers) == 1 or not needs_choice:
        sys.stdout.flush()  # The error must come last, also where both streams go to one file.
        raise error
    print(
        "\nTo describe one pattern, pick it with an option such as "
        f"select={parsed.names.select_value(numbers[0])}.\n"
        "The options frequency_ghz and electrical_tilt_deg pick among the patterns of one model."
    )


def _print_patterns(parsed: parsing.ParsedFile, numbers: list[int]) -> None:
    """Print a table of the patterns with these numbers, as far as the limit."""
    fields = "name", "model", "frequency_ghz", "electrical_tilt_deg", "polarization", "max_gain_dbi"
    rows = []
    for number in numbers[:_MAX_PATTERNS_LISTED]:
        values = [getattr(parsed.names.entries[number], field) for field in fields]
        rows.append([number, *(None if value == "" else value for value in values)])
    total = len(parsed.entries)
    if parsed.is_selected:
        print(f"\nThe selected file of the archive holds {total} patterns:")
    elif len(numbers) < total:
        print(f"\nThe file holds {total} patterns, and select matches {len(numbers)} of them:")
    else:
        print(f"\nThe file holds {total} patterns:")
    print(textwrap.indent(format_table(("number", *fields), rows), "  "), end="")
    if len(numbers) > len(rows):
        print(f"  There are {len(numbers) - len(rows)} more, which `sidelobe antennas` lists.")


def _stated_facts(parsed: parsing.ParsedFile, index: int) -> _Facts:
    """Yield what the file says about one entry. The user's options change none of these facts."""
    data, file_format = parsed.entries[index]
    yield "Format", file_format.name
    if parsed.origins:
        yield "File in the archive", parsed.origins[index].member
    # If only one file of an archive was read, its numbers are not those of the whole archive.
    if len(parsed.entries) > 1 and not parsed.is_selected:
        yield "Pattern", f"number {index + 1} of {len(parsed.entries)}"
    yield "Name", parsed.names.own_name(index + 1) or _NOT_FOUND
    if data.model:
        yield "Model", data.model
    yield "Frequency", _with_unit(data.frequency_ghz, " GHz")
    if data.band_ghz:
        yield "Band", f"{data.band_ghz[0]:g} to {data.band_ghz[1]:g} GHz"
    yield "Peak gain", _with_unit(data.max_gain_dbi, " dBi")
    yield "Electrical downtilt", _with_unit(data.electrical_tilt_deg, "°")
    yield "Polarization", data.polarization or _NOT_FOUND


def _with_unit(value: float | None, unit: str) -> str:
    return _NOT_FOUND if value is None else f"{value + 0.0:g}{unit}"


def _read_facts(pattern: FilePattern, data: PatternData, gain_table: GainTable) -> _Facts:
    """Yield how the entry's numbers were understood, with the user's options, and the result."""
    yield "Data", ", and ".join(_describe_data(data))
    yield "Values", _VALUE_MEANINGS[gain_table.value_kind]
    if abs(pattern._shift_db) >= 0.005:
        yield "Offset to dBi", f"{pattern._shift_db:+.2f} dB"
    if pattern.quantity:
        yield "Quantity", pattern.quantity.replace("_", " ")
    if data.azimuth or data.grid or (data.samples and data.samples.azimuth_deg is not None):
        direction = pattern.azimuth_direction or data.azimuth_direction
        yield "The file's azimuths", f"growing {direction}, seen from above"
    if data.elevation or data.grid or (data.samples and data.samples.elevation_deg is not None):
        yield "The file's vertical angles", _describe_vertical_angles(pattern, data)
    boresight = pattern.boresight or data.boresight
    if boresight or (pattern.vertical_origin or data.vertical_origin) == "zenith":
        yield "Boresight", f"along the file's {boresight or 'x'} axis"
    peak = peak_of(pattern)
    azimuth_deg, elevation_deg = (round(angle, 2) + 0.0 for angle in peak[1:])
    place = f"at azimuth {azimuth_deg:g}° and elevation {elevation_deg:g}°"
    yield "Peak gain", f"{peak.gain_dbi:z.2f} dBi, {place}"
    yield "Cross-polar gain", "available" if pattern.has_cross_polar else "not available"


def _describe_data(data: PatternData) -> Iterator[str]:
    """Yield a phrase for each co-polar part of an entry."""
    for plane, cut in ("horizontal", data.azimuth), ("vertical", data.elevation):
        if cut:
            yield f"a {plane} cut of {len(cut.angles_deg)} values"
    if data.grid:
        rows, columns = data.grid.values.shape
        yield f"a grid of {columns} azimuths by {rows} vertical angles"
    if data.samples:
        values = next(iter(data.samples.values.values()))
        yield f"a list of {values.size} directions"


def _describe_vertical_angles(pattern: FilePattern, data: PatternData) -> str:
    origin = pattern.vertical_origin or data.vertical_origin
    direction = pattern.vertical_direction or data.vertical_direction
    if origin == "zenith":  # An angle from the zenith always grows downward.
        direction = "down"
    return f"0° at the {origin}, and growing {direction}ward"


def _station_yaml(
    typed_path: str, options: Mapping[str, Any], pointing: Mapping[str, float]
) -> str:
    """Return a station file whose one station has this antenna."""
    antenna = {"pattern": "file", **to_plain_data(options), "path": typed_path.replace("\\", "/")}
    station = {"antenna": antenna, "pointing": dict(pointing) or {"azimuth_deg": 0}}
    document = {"stations": {Path(antenna["path"]).stem.strip() or "station": station}}
    # Letters of any script stay as they are, but a character that cannot be printed is escaped.
    is_printable = all(str(value).isprintable() for value in antenna.values())
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=is_printable, width=sys.maxsize)


def _print_facts(heading: str, facts: _Facts) -> None:
    _print_section(heading, [f"{label}: {text}" for label, text in facts])


def _print_section(heading: str, paragraphs: Iterable[str]) -> None:
    print(f"\n{heading}:")
    wrapper = textwrap.TextWrapper(
        _WIDTH, "  ", "    ", break_long_words=False, break_on_hyphens=False
    )
    for paragraph in paragraphs:
        print(wrapper.fill(printable(paragraph)))

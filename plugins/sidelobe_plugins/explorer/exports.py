"""Write the stations of a view as a station file, a shell command and a Python program.

The page's Export dialog offers these three texts for copying. Each gives the same gains as the
plots. They refer to the user's files by their original names, and not to the explorer's copies.
"""

import json
import shlex
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import yaml

from sidelobe import Station
from sidelobe_plugins.explorer.catalogue import as_field_text, is_pattern_entry
from sidelobe_plugins.explorer.uploads import Uploads, map_texts, texts_in
from sidelobe_plugins.explorer.view import nonzero_pointing

_StationEntries: TypeAlias = dict[str, dict[str, Any]]
"""The `stations` section of a station file: each station's `antenna` and `pointing`, by name."""


def export_texts(stations: Mapping[str, Station], uploads: Uploads) -> dict[str, str]:
    """Return the three texts, and a note about any dropped files that they need."""
    entries: _StationEntries = {}
    for name, station in stations.items():
        entries[name] = {"antenna": station.antenna.to_dict()}
        pointing = nonzero_pointing(station)
        if pointing:
            entries[name]["pointing"] = pointing
    file_names, dropped_names = _exported_file_names(entries, uploads)
    entries = {
        name: map_texts(entry, lambda text: file_names.get(text, text))
        for name, entry in entries.items()
    }
    note = ""
    if dropped_names:
        listed = ", ".join(dropped_names)
        note = f"Put these files beside the station file, or in the working folder: {listed}."
    return {
        "yaml": _station_file(entries),
        "command": _shell_command(entries),
        "python": _python_program(entries),
        "note": note,
    }


def _exported_file_names(
    entries: _StationEntries, uploads: Uploads
) -> tuple[dict[str, str], list[str]]:
    """Return the name to export for each stored path in use, and the names of dropped files."""
    texts = texts_in(list(entries.values()))
    used = {handle: file for handle, file in uploads.files.items() if file.path in texts}
    original_names = [file.original_name for file in used.values()]
    names_by_path, dropped_names = {}, []
    for handle, (path, original_name) in used.items():
        was_dropped = handle.endswith(f"/{original_name}")
        # Different files that were dropped under one name each need a folder, as in the handle.
        needs_folder = was_dropped and original_names.count(original_name) > 1
        names_by_path[path] = handle if needs_folder else original_name
        if was_dropped:
            dropped_names.append(names_by_path[path])
    return names_by_path, dropped_names


class _CompactListDumper(yaml.SafeDumper):
    """A YAML writer that puts a list of plain values in brackets, and not one value on a line."""

    def represent_list(self, data: Any) -> yaml.SequenceNode:
        is_flat = not any(isinstance(item, list | dict) for item in data)
        return self.represent_sequence("tag:yaml.org,2002:seq", data, flow_style=is_flat)


_CompactListDumper.add_representer(list, _CompactListDumper.represent_list)


def _station_file(entries: _StationEntries) -> str:
    """Return the text of a station file with these stations."""
    document = {"version": 1, "stations": entries}
    # Unusual characters are escaped, because the loader reads a no-break space as a plain space.
    is_printable = json.dumps(document, ensure_ascii=False).isprintable()
    return yaml.dump(
        document, Dumper=_CompactListDumper, sort_keys=False, allow_unicode=is_printable
    )


def _shell_command(entries: _StationEntries) -> str:
    """Return a `sidelobe gain` command for a POSIX shell, with one line for each station."""
    lines = ["sidelobe gain --azimuth -180:180:10 --elevation 0"]
    for entry in entries.values():
        parameters = dict(entry["antenna"])
        words = [shlex.quote(parameters.pop("pattern"))]
        words += _key_value_words(parameters)
        words += _key_value_words(entry.get("pointing", {}), "pointing.")
        lines.append(" ".join(words))
    return " \\\n  ".join(lines) + "\n"


def _key_value_words(values: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """Yield a quoted `key=value` word for each value. A nested pattern gets dotted keys."""
    for key, value in values.items():
        if is_pattern_entry(value):
            yield from _key_value_words(value, f"{prefix}{key}.")
        elif isinstance(value, list | dict):
            one_line = yaml.safe_dump(value, default_flow_style=True, width=2**30, sort_keys=False)
            yield f"{prefix}{key}={shlex.quote(one_line.strip())}"
        else:
            text = as_field_text(value)
            if text.startswith(("[", "{")):
                # The command drops a leading space, which stops it reading this text as a list.
                text = " " + text
            yield f"{prefix}{key}={shlex.quote(text)}"


def _python_program(entries: _StationEntries) -> str:
    """Return a program that creates the stations, and prints one gain of each."""
    lines = ["import sidelobe", "", "stations = {"]
    for name, entry in entries.items():
        lines.append(f"    {name!r}: sidelobe.Station(")
        lines.append(f"        {_python_expression(entry['antenna'], 8)},")
        lines += [f"        {key}={angle!r}," for key, angle in entry.get("pointing", {}).items()]
        lines.append("    ),")
    lines += ["}", "for name, station in stations.items():", "    print(name, station.gain(0, 0))"]
    return "\n".join(lines) + "\n"


def _python_expression(value: Any, indent: int) -> str:
    """Return Python source for a value. A pattern becomes a call of `sidelobe.create`."""
    if not is_pattern_entry(value):
        return repr(value)
    arguments = [repr(value["pattern"])]
    for key, parameter in value.items():
        if key != "pattern":
            arguments.append(f"{key}={_python_expression(parameter, indent + 4)}")
    argument_lines = "".join(f"\n{' ' * (indent + 4)}{argument}," for argument in arguments)
    return f"sidelobe.create({argument_lines}\n{' ' * indent})"

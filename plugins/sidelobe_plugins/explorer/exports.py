"""The stations of a view as a station file, a command and a program that give the same gains."""

import json
import shlex
from collections.abc import Iterator, Mapping
from typing import Any

import yaml

from sidelobe import Station
from sidelobe_plugins.explorer.catalogue import as_typed
from sidelobe_plugins.explorer.shelf import Shelf, map_texts
from sidelobe_plugins.explorer.view import mounting_of


def exports(stations: Mapping[str, Station], shelf: Shelf) -> dict[str, str]:
    """The three texts, and a note on the files that they need."""
    entries: dict[str, Any] = {}
    for name, station in stations.items():
        entries[name] = {"antenna": station.antenna.to_dict()}
        if pointing := mounting_of(station):
            entries[name]["pointing"] = pointing
    origins, dropped = _origins(list(entries.values()), shelf)
    entries = {
        name: map_texts(entry, lambda text: origins.get(text, text))
        for name, entry in entries.items()
    }
    note = f"Put these beside the station file, or in the working folder: {', '.join(dropped)}."
    return {
        "yaml": _yaml(entries),
        "command": _command(entries),
        "python": _python(entries),
        "note": note if dropped else "",
    }


def _origins(entries: list[Any], shelf: Shelf) -> tuple[dict[str, str], list[str]]:
    """How to name each file in use, and those of the names that stand for dropped files."""
    texts: list[str] = []
    map_texts(entries, texts.append)
    used = {handle: kept for handle, kept in shelf.files.items() if kept.path in texts}
    names = [kept.origin for kept in used.values()]
    origins, dropped = {}, []
    for handle, (path, origin) in used.items():
        # Different files that were dropped under one name need a folder each.
        origins[path] = (
            handle if names.count(origin) > 1 and handle.endswith(f"/{origin}") else origin
        )
        if handle.endswith(f"/{origin}"):
            dropped.append(origins[path])
    return origins, dropped


class _Dumper(yaml.SafeDumper):
    def represent_list(self, data: Any) -> Any:
        is_flat = not any(isinstance(item, list | dict) for item in data)
        return self.represent_sequence("tag:yaml.org,2002:seq", data, flow_style=is_flat)


_Dumper.add_representer(list, _Dumper.represent_list)


def _yaml(entries: dict[str, Any]) -> str:
    document = {"version": 1, "stations": entries}
    # The loader takes an unescaped no-break space for a plain one.
    is_plain = json.dumps(document, ensure_ascii=False).isprintable()
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=is_plain)


def _command(entries: dict[str, Any]) -> str:
    lines = ["sidelobe gain --azimuth -180:180:10 --elevation 0"]
    for entry in entries.values():
        antenna = dict(entry["antenna"])
        pattern = shlex.quote(antenna.pop("pattern"))
        pairs = [*_pairs(antenna), *_pairs(entry.get("pointing", {}), "pointing.")]
        lines.append(" ".join([pattern, *pairs]))
    return " \\\n  ".join(lines) + "\n"


def _pairs(values: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in values.items():
        if isinstance(value, dict) and "pattern" in value:
            yield from _pairs(value, f"{prefix}{key}.")
        elif isinstance(value, list | dict):
            flow = yaml.safe_dump(value, default_flow_style=True, width=2**30, sort_keys=False)
            yield f"{prefix}{key}={shlex.quote(flow.strip())}"
        else:
            # Padding, which is dropped on reading, keeps such a text from being taken for a list.
            text = as_typed(value)
            yield f"{prefix}{key}={shlex.quote(' ' * text.startswith(('[', '{')) + text)}"


def _python(entries: dict[str, Any]) -> str:
    lines = ["import sidelobe", "", "stations = {"]
    for name, entry in entries.items():
        lines += [f"    {name!r}: sidelobe.Station(", f"        {_call(entry['antenna'], 8)},"]
        lines += [f"        {key}={angle!r}," for key, angle in entry.get("pointing", {}).items()]
        lines.append("    ),")
    lines += ["}", "for name, station in stations.items():", "    print(name, station.gain(0, 0))"]
    return "\n".join(lines) + "\n"


def _call(value: Any, indent: int) -> str:
    if not (isinstance(value, dict) and "pattern" in value):
        return repr(value)
    arguments = [repr(value["pattern"])]
    arguments += [f"{k}={_call(v, indent + 4)}" for k, v in value.items() if k != "pattern"]
    inside = "".join(f"\n{' ' * (indent + 4)}{each}," for each in arguments)
    return f"sidelobe.create({inside}\n{' ' * indent})"

"""Warn of each key of a station file that has no effect on its study.

A key is idle unless `keys_in_use` finds that the study reads it, as written or with some value of
its sweep. Where a whole section is idle, one warning names the section. A file with no study is a
list of antennas and stations for other commands, and is not checked. The same holds for a station
or a table that has no radio.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from sidelobe.io import parse_number, unit_of
from sidelobe.plugin import KeyPath
from sidelobe.stationfile import STATION_SCHEMA, Location, StationEntry, StationFile
from sidelobe_plugins.studies.loading.keys_in_use import KeysInUse, owner_path
from sidelobe_plugins.studies.registers.fields import NAME_FIELD, REFERENCE_FIELDS
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.schema.study import POINTING_KEYS, STATION_KEYS

_SECTIONS_WITH_NAMES = "antennas", "stations", "tables", "populations", "constellations"
_OWN_STATION_KEYS = {*STATION_SCHEMA["properties"], *STATION_KEYS}
_OWN_POINTING_KEYS = {"azimuth_deg", "elevation_deg", "downtilt_deg", "roll_deg", *POINTING_KEYS}
_RADIO_KEYS = {"transmitter", "receiver", "users", "propagation"}
_ANTENNA_KEYS = "antenna", "out_of_band_antenna"

_NOT_RANDOM = "nothing in the study is random"
_NO_LEAKAGE = "no victim takes in power from outside this transmitter's band"
_NO_PICK_UP = "every transmitter lies within this receiver's band"
_NO_TURNING = "no gain that the study uses depends on this angle or target"
_NOT_INTERFERING = "this transmitter interferes with none of the victims (see study.interferers)"
_REASONS = {
    "seed": _NOT_RANDOM,
    "trials": _NOT_RANDOM,
    "time": "nothing in the study moves or is random",
    "earth_blockage": "the propagation models reach beyond the horizon",
    "earth_radius_factor": "no path on the ground is compared with the smooth Earth's horizon",
    "terrain": "no propagation model and no height needs the terrain",
    "bearing_deg": "a grid with no rings has only its centre site",
    "max_depression_deg": "no beam is aimed at a user, or the gain of that beam does not count",
    "step_m": "no propagation model uses terrain profiles",
    "propagation": "no path of the study uses these models",
    "receiver": "the station is not among study.victims",
    "transmitter": _NOT_INTERFERING,
    "activity": _NOT_INTERFERING,
    "extra_loss_db": _NOT_INTERFERING,
    "users": _NOT_INTERFERING,
    "duty_cycle": "the transmitter interferes with no victim, and no duty cycle lowers C",
    "spurious_dbw_per_mhz": "no victim receives the frequencies at which this level holds",
    "power_control": "the victims receive only the spurious level, which does not follow the power",
    "feeder_loss_db": "an EIRP or a field strength already includes the feeder's loss",
    "max_exceedance_percent": "the receiver has no limit to which this percentage could apply",
    "out_of_band_antenna": _NO_LEAKAGE,
    **dict.fromkeys(("aclr_db", "emission_mask"), f"{_NO_LEAKAGE} where these levels hold"),
    **dict.fromkeys(("acs_db", "selectivity_mask"), _NO_PICK_UP),
    **dict.fromkeys(("pointing", *_OWN_POINTING_KEYS), _NO_TURNING),
}
"""The usual cause, by the name of the key. This only words the message."""


@dataclass
class KeyUsage:
    """The keys that a file gives and those that its study uses, over all the cases of a sweep."""

    _idle: dict[KeyPath, str] = field(default_factory=dict)
    """Each key that is idle in some case, with the reason."""
    _used: set[KeyPath] = field(default_factory=set)
    """Each key that is at least partly used in some case."""
    _defaults_taken: dict[KeyPath, bool] = field(default_factory=dict)
    """For each default of a table, whether any row takes it."""

    def add(self, scenario: Scenario, entries: Mapping[str, StationEntry]) -> None:
        """Sort the keys of one case into idle and used ones."""
        in_use = KeysInUse(scenario, entries)
        document, paths = scenario.document, in_use.paths
        paths.update(("antennas", name) for name in _named_antennas(document, entries))
        paths.update(_owners_without_radios(entries))
        sections = {path[:length] for path in paths for length in range(1, len(path))}

        def visit(path: KeyPath, key_path: KeyPath, value: Any) -> None:
            """Sort a key of the file at `path`, which `KeysInUse` knows as `key_path`."""
            if key_path in paths or _is_foreign(key_path):
                self._used.add(path)
            elif key_path not in sections:
                self._idle.setdefault(path, _reason(key_path))
            else:
                self._used.add(path)
                for key, item in _items(value):
                    visit((*path, key), (*key_path, key), item)

        for key in sorted(document.keys() & {"study", "terrain"}):
            visit((key,), (key,), document[key])
        for section in _SECTIONS_WITH_NAMES:
            for name, value in document.get(section, {}).items():
                owner: KeyPath = (section, name)
                if section != "tables" or owner in paths or owner not in sections:
                    visit(owner, owner, value)
                    continue
                self._used.add(owner)
                for path, key_path, item in _table_keys(owner, value):
                    visit(path, key_path, item)
                rows = [row.values for row in entries.values() if row.location.group == name]
                self._add_defaults((*owner, "defaults"), value.get("defaults", {}), rows)

    def _add_defaults(self, path: KeyPath, defaults: Mapping[str, Any], rows: list[Any]) -> None:
        """Sort the defaults of a table by whether any row takes them."""
        for keys, default in _leaves(defaults):
            key_path = (*path, *keys)
            fields = [part for key in keys for part in key.split(".")]
            is_taken = self._defaults_taken.get(key_path, False) or fields == [NAME_FIELD]
            is_taken = is_taken or any(_may_take(row, fields, default) for row in rows)
            self._defaults_taken[key_path] = is_taken

    def warn(self, file: StationFile) -> None:
        """Record one warning for each key that no case uses."""
        idle = {path: reason for path, reason in self._idle.items() if path not in self._used}
        for path, is_taken in self._defaults_taken.items():
            if not is_taken:
                idle.setdefault(path, "every row has a value of its own")
        for path, reason in idle.items():
            if any(path[:length] in idle for length in range(1, len(path))):
                continue
            name = ".".join(map(str, path))
            # The log keeps equal messages only once, so each must name its own key.
            message = f"has no effect on the study, because {reason}; check that, or remove {name}"
            file.log.warn(Location(path), message, code="no-effect")


def _owners_without_radios(entries: Mapping[str, StationEntry]) -> set[KeyPath]:
    """Return the path of each station that has no radio, and of each table whose rows have none."""
    owners = {
        owner_path(name, entry)
        for name, entry in entries.items()
        if _RADIO_KEYS.isdisjoint(entry.values)
    }
    if owners:
        owners -= {
            owner_path(name, entry)
            for name, entry in entries.items()
            if not _RADIO_KEYS.isdisjoint(entry.values)
        }
    return owners


def _reason(path: KeyPath) -> str:
    if path[0] == "antennas":
        return "nothing uses this antenna"
    if len(path) == 2 and path[0] in _SECTIONS_WITH_NAMES:
        return "it is not a victim, and it interferes with no victim"
    if "propagation" in path[2:-1] or path[:-1][:2] == ("study", "propagation"):
        return "the model does not use this parameter with its other settings"
    return _REASONS.get(str(path[-1]), "nothing in the study reads this key")


def _is_foreign(path: KeyPath) -> bool:
    """Return whether a station's key is the user's own, or belongs to another extension."""
    if path[0] != "stations" or len(path) < 3:
        return False
    is_pointing = path[2] == "pointing" and len(path) > 3
    return path[3] not in _OWN_POINTING_KEYS if is_pointing else path[2] not in _OWN_STATION_KEYS


def _items(value: Any) -> list[tuple[Any, Any]]:
    if isinstance(value, Mapping):
        return list(value.items())
    return list(enumerate(value)) if isinstance(value, list) else []


def _leaves(section: Mapping[str, Any]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Yield the keys that lead to each value of nested mappings, with that value."""
    for key, value in section.items():
        if isinstance(value, Mapping):
            yield from (((key, *keys), leaf) for keys, leaf in _leaves(value))
        else:
            yield (key,), value


def _table_keys(owner: KeyPath, table: Mapping[str, Any]) -> Iterator[tuple[KeyPath, KeyPath, Any]]:
    """Yield each key of a table that fills station fields: its path, the field's, and its value."""
    for key in sorted(table.keys() & {"propagation", "users"}):
        yield (*owner, key), (*owner, key), table[key]
    for section in ("defaults", "columns"):
        for key, value in table.get(section, {}).items():
            fields = key.split(".")
            # A dotted key may lead below a key that is used as a whole, such as `position`.
            fields = fields[: 2 if fields[0] in ("transmitter", "receiver") else 1]
            if fields != [NAME_FIELD]:
                is_section = section == "defaults" and "." not in key
                yield (*owner, section, key), (*owner, *fields), value if is_section else None


def _may_take(row: Any, fields: list[str], default: Any) -> bool:
    """Return False only if a row certainly does not take a table's default for this field."""
    value = row
    for key in fields:
        if not isinstance(value, Mapping):
            return True
        if key not in value:
            return False
        value = value[key]
    if type(value) in (int, float):
        try:
            number = parse_number(str(default), unit_of(fields[-1]))
        except ValueError:
            return True
        return bool(abs(value - number) <= 1e-9 * abs(number))
    is_name = ".".join(fields) in (*REFERENCE_FIELDS, "antenna")
    return not (is_name and isinstance(value, str)) or value == str(default).strip()


def _antennas_in_use(document: Mapping[str, Any], entries: Mapping[str, StationEntry]) -> list[Any]:
    """Return each distinct antenna of the stations and groups, as a name or as a mapping."""
    owners = [entry.values for entry in entries.values()]
    for section in ("populations", "constellations"):
        owners += document.get(section, {}).values()
    owners += [owner["users"] for owner in owners if "users" in owner]
    owners += [owner["transmitter"] for owner in owners if "transmitter" in owner]
    antennas = (owner[key] for key in _ANTENNA_KEYS for owner in owners if key in owner)
    return list({id(antenna): antenna for antenna in antennas}.values())


def _named_antennas(document: Mapping[str, Any], entries: Mapping[str, StationEntry]) -> set[str]:
    """Return the names in `antennas` that a station, a group or another used antenna refers to."""
    named = document.get("antennas", {})
    if not named:
        return set()
    waiting = _antennas_in_use(document, entries)
    used = set()
    # A YAML alias, or a row that changes a parameter, holds a copy of an antenna without its name.
    copies = {(item["pattern"], frozenset(item)) for item in waiting if isinstance(item, Mapping)}
    for name, antenna in named.items():
        if any(
            antenna["pattern"] == pattern and antenna.keys() <= keys for pattern, keys in copies
        ):
            waiting.append(name)
    while waiting:
        antenna = waiting.pop()
        if isinstance(antenna, Mapping):
            waiting += [value for key, value in antenna.items() if key != "pattern"]
        elif isinstance(antenna, str) and antenna in named and antenna not in used:
            used.add(antenna)
            waiting.append(named[antenna])
    return used

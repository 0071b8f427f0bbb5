"""Give each row of a register a unique name, and check the keys that refer to stations by name."""

from collections.abc import Iterator, Mapping
from typing import Any

from sidelobe.plugin import quote_value
from sidelobe.stationfile import Location, StationFile
from sidelobe_plugins.studies.registers.fields import REFERENCE_FIELDS

_REFERENCE_PATHS = [field.split(".") for field in REFERENCE_FIELDS]
_REFERENCES_BY_SECTION = {
    "populations": (("pointing", "toward"), ("ring", "center"), ("hex", "center")),
    "constellations": (("pointing", "toward"),),
}


def check_default_references(file: StationFile, table: str, defaults: Mapping[str, Any]) -> None:
    """Report an unknown station in a table's defaults at the table, where it is never skipped."""
    for section, key in _REFERENCE_PATHS:
        name = _value_at(defaults, section, key)
        # A wanted transmitter matters only if the row is a victim, so the study checks that name.
        if key == "wanted" or not isinstance(name, str) or name.strip() in file.entries:
            continue
        rows = (entry.values for entry in file.entries.values() if entry.location.group == table)
        if any(_value_at(row, section, key) == name.strip() for row in rows):
            location = Location(("tables", table, "defaults", section, key))
            file.log.error(location, f"unknown station {quote_value(name)}", code="unknown-name")


class StationNames:
    """Gives each row a unique name, since a register may repeat a name such as a licence number.

    The first station with a name keeps it. A later one gets its line number too, as in "A12:57".
    """

    def __init__(self, file: StationFile) -> None:
        self._file, self._entries = file, file.entries
        self._repeats: dict[str, list[str]] = {}
        """For each name that repeats, the unique names of the later stations that have it."""

    def add_row(self, name: str, entry: Mapping[str, Any], location: Location) -> None:
        """Add the station of a row to the file, under a unique name."""
        unique_name = name
        while unique_name in self._entries:
            unique_name += f":{location.line}"
        self._file.add_station(unique_name, entry, location, checked=True)
        if unique_name == name:
            return
        self._repeats.setdefault(name, []).append(unique_name)
        if not self._entries[name].location.group:
            message = (
                f"{quote_value(name)} is in stations too, so this row becomes a second station "
                f"named {quote_value(unique_name)}; if both are the same station, leave one out"
            )
            self._file.log.warn(location, message, code="duplicate-key")

    def warn_of_ambiguous_references(self) -> None:
        """Warn wherever the file uses a name that repeats, which means only its first station."""
        if not self._repeats:
            return
        for name, location in self._references():
            if not (isinstance(name, str) and name in self._repeats):
                continue
            first = self._entries[name].location
            place = "the one under stations"
            if first.group:
                place = f"the one on line {first.line} of {quote_value(first.group)}"
            message = (
                f"several stations are named {quote_value(name)}, and here the name means only "
                f"{place}; the next one is called {quote_value(self._repeats[name][0])}; give "
                "the stations different names, or map no column to `name` so that each row is "
                "named by its line"
            )
            self._file.log.warn(location, message, code="input-guessed")

    def _references(self) -> Iterator[tuple[object, Location]]:
        """Yield each value in the file that may be the name of a station, with its location."""
        for key in ("victims", "interferers"):
            names = self._file.section("study").get(key)
            if isinstance(names, list):
                listed = {name for name in names if isinstance(name, str)}
                for name in sorted(listed):
                    # A list that also names all the later stations leaves none out.
                    if not listed.issuperset(self._repeats.get(name, ())):
                        yield name, Location(("study", key))
        for section, paths in _REFERENCES_BY_SECTION.items():
            for owner, entry in self._file.section(section).items():
                for keys in paths:
                    yield _value_at(entry, *keys), Location((section, owner, *keys))
        for entry, location in self._entries.values():
            for section, key in _REFERENCE_PATHS:
                value = _value_at(entry, section, key)
                if value:
                    yield value, location.below(section, key)


def _value_at(value: object, *keys: str) -> object:
    """Return the value under nested keys, or None if there is none."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value

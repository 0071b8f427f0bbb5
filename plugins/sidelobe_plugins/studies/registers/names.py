"""Each row gets a name of its own, though a licence number may repeat."""

from collections.abc import Iterator, Mapping
from typing import Any

from sidelobe.plugin import quote_value
from sidelobe.stationfile import Location, StationFile
from sidelobe_plugins.studies.registers.fields import REFERENCES

_REFERENCES = [field.split(".") for field in REFERENCES]


class Names:
    """Adds rows to the listed stations. The first to have a name keeps it."""

    def __init__(self, file: StationFile) -> None:
        self._file, self._listed, self._log = file, file.entries, file.log
        self._repeated: dict[str, str] = {}

    def add(self, name: str, entry: Mapping[str, Any], location: Location) -> None:
        """List a row, with its line number after a name that is taken."""
        unique = name
        while unique in self._listed:
            unique += f":{location.line}"
        self._file.add_station(unique, entry, location, checked=True)
        if unique != name:
            self._repeated.setdefault(name, unique)
            if not self._listed[name].location.group:
                cause = (
                    f"{quote_value(name)} is in stations too, so this row is a further station, "
                    f"{quote_value(unique)}; if they are the same, leave one out"
                )
                self._log.warn(location, cause)

    def check_references(self, document: Mapping[str, Any]) -> None:
        """Warn where a name that repeats is used, since it means only its first bearer."""
        if self._repeated:
            for name, origin in self._references(document):
                if isinstance(name, str) and name in self._repeated:
                    first = self._listed[name].location
                    place = (
                        f"line {first.line} of {quote_value(first.group)}"
                        if first.group
                        else "stations"
                    )
                    cause = (
                        f"several stations are named {quote_value(name)}, and this is only the one in "
                        f"{place}; the next is {quote_value(self._repeated[name])}"
                    )
                    self._log.warn(origin, cause)

    def check_defaults(self, group: str, defaults: Mapping[str, Any]) -> None:
        """An unknown station in a table's defaults is no mistake of the rows that take it."""
        for section, key in _REFERENCES:
            name = _inner(defaults, section, key)
            if isinstance(name, str) and name.strip() not in self._listed and key != "wanted":
                rows = (
                    each.values for each in self._listed.values() if each.location.group == group
                )
                if any(_inner(entry, section, key) == name.strip() for entry in rows):
                    origin = Location(("tables", group, "defaults", section, key))
                    self._log.error(origin, f"unknown station {quote_value(name)}")

    def _references(self, document: Mapping[str, Any]) -> Iterator[tuple[Any, Location]]:
        for key in ("victims", "interferers"):
            if isinstance(names := _inner(document, "study", key), list):
                yield from ((name, Location(("study", key))) for name in names)
        populations = document.get("populations")
        for name, entry in populations.items() if isinstance(populations, dict) else ():
            for keys in (("pointing", "toward"), ("ring", "center")):
                yield _inner(entry, *keys), Location(("populations", name, *keys))
        for entry, origin in self._listed.values():
            for section, key in _REFERENCES:
                if name := _inner(entry, section, key):
                    yield name, origin.below(section, key)


def _inner(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value

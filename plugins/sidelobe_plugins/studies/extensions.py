"""The two station-file extensions of the studies plugin.

Sidelobe imports this module for every station file. So the extensions hold only their schemas, and
import the code that does the work once a file uses their keys.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sidelobe import Station
from sidelobe.stationfile import StationFileExtension
from sidelobe_plugins.studies.schema.study import (
    POINTING_KEYS,
    REGISTER_SECTIONS,
    STATION_KEYS,
    STUDY_SECTIONS,
)

if TYPE_CHECKING:
    from sidelobe_plugins.studies.loading.sites import SiteBuilder
    from sidelobe_plugins.studies.registers.accounts import Registers
    from sidelobe_plugins.studies.scenario.study import LoadedStudy


class RegistersExtension(StationFileExtension):
    """Adds a station for each row of the CSV files and workbooks that `tables` names."""

    name = "registers"
    sections = REGISTER_SECTIONS

    def add_stations(self) -> None:
        """Read every table, and add a station for each of its rows."""
        from sidelobe_plugins.studies.registers.tables import add_table_rows

        self._accounts = add_table_rows(self.file)

    def build(self) -> "Registers":
        """Return the account of each table and the skipped rows, and warn of those rows."""
        from sidelobe_plugins.studies.registers.tables import close_accounts

        return close_accounts(self.file, self._accounts)


class StudiesExtension(StationFileExtension):
    """Adds positions, radios, terrain, populations, constellations and the study itself."""

    name = "studies"
    sections = STUDY_SECTIONS
    station_keys = STATION_KEYS
    pointing_keys = POINTING_KEYS

    @cached_property
    def _site_builder(self) -> "SiteBuilder":
        """Make the builder at first use, by which time the registers have added their rows."""
        from sidelobe_plugins.studies.loading.scenario import load_terrain
        from sidelobe_plugins.studies.loading.sites import SiteBuilder

        return SiteBuilder(self.file, load_terrain(self.file))

    def resolve_pointing(self, name: str, pointing: Mapping[str, Any]) -> Mapping[str, Any] | None:
        """Turn `toward` into angles, and give a satellite its angles in the orbit's frame."""
        return self._site_builder.resolve_pointing(name, pointing)

    def check_station(self, name: str, station: Station | None) -> None:
        """Build the station's transmitter, receiver and propagation models."""
        self._site_builder.add_site(name, station)

    def build(self) -> "LoadedStudy":
        """Return the scenario as written, and one more for each value of the sweep."""
        from sidelobe_plugins.studies.loading.scenario import build_loaded_study

        file = self.file
        if "study" not in file.document:
            return build_loaded_study(file, self._site_builder)

        from sidelobe_plugins.studies.loading.idle_keys import KeyUsage

        # Each case of a sweep is built within this call, and shares the cache.
        is_case_of_sweep = "key usage" in file.cache
        usage = file.cache.setdefault("key usage", KeyUsage())
        loaded = build_loaded_study(file, self._site_builder)
        if loaded.scenario.study and not file.log.errors:
            usage.add(loaded.scenario, file.entries)
            if not is_case_of_sweep:
                usage.warn(file)
        return loaded

    @classmethod
    def describe_station(cls, built: "LoadedStudy", name: str) -> Iterable[str]:
        """Return the station's position and transmitter."""
        from sidelobe_plugins.studies.loading.scenario import describe_site

        return describe_site(built.scenario.sites[name])

    @classmethod
    def describe(cls, built: "LoadedStudy") -> Iterable[str]:
        """Return the size and the antenna of each population and constellation."""
        from sidelobe_plugins.studies.loading.scenario import describe_groups

        return describe_groups(built.scenario)

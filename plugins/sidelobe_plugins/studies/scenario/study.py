"""The records for a whole station file: the study's settings, and the scenario around them.

A `Scenario` holds every station, population and constellation of one document. Its `Study` says
which of them take part. A `LoadedStudy` holds the scenario as written and one for each value of a
sweep. It is what the loader returns, and what `run_study` starts from.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from sidelobe import AntennaPattern, Diagnostic
from sidelobe._propagation.profiles import Ground
from sidelobe.io import InputFile
from sidelobe.plugin import to_plain_data
from sidelobe_plugins.studies.orbits.clock import Clock
from sidelobe_plugins.studies.scenario.emitters import Constellation, Emitters, Population
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.stations import Site
from sidelobe_plugins.studies.terrain.terrain import Terrain

FORMAT_VERSION = 1
"""The version of the station-file format."""


@dataclass(frozen=True, kw_only=True)
class Study:
    """The `study` section of a station file: the victims, the interferers and the settings."""

    victims: tuple[str, ...]
    stations: tuple[str, ...]
    """The interfering stations that have a fixed position, a fixed pointing and no users."""
    populations: tuple[str, ...]
    """The interfering populations, including groups of stations with users or tracking antennas."""
    constellations: tuple[str, ...] = ()
    """The interfering constellations. A station that transmits from an orbit counts as one."""
    tables: frozenset[str]
    """The names of the tables that have rows in the study."""
    propagation: Propagation
    clock: Clock | None = None
    """The time steps of a study with satellites, in which each trial is one step."""
    trials: int | None = None
    seed: int = 0
    earth_blockage: bool = True
    earth_radius_factor: float = 4 / 3
    polarization_loss_db: float = 0
    extra_loss_db: float = 0


class TableAccount(NamedTuple):
    """What became of the lines of one table. The six counts after `lines` add up to `lines`.

    A line of a workbook is a row of its sheet. A row of a CSV file counts with all its lines.
    """

    table: str
    lines: int
    header: int
    """The headings, and any titles above them."""
    used: int
    filtered: int
    """The lines that the table's `keep` rejects."""
    blank: int
    comments: int
    skipped: int
    """The lines that `bad_rows: skip` leaves out."""
    sheet: str | None
    """The sheet that is read, if the file is a workbook."""
    other_sheets: tuple[str, ...]


class SkippedRow(NamedTuple):
    """A faulty row of a table, which was left out because of `bad_rows: skip`."""

    table: str
    line: int
    cause: str


class RelativePosition(NamedTuple):
    """The position of a station that the file gives by bearing and distance from another."""

    station: str
    measured_from: str
    bearing_deg: float
    distance_km: float


class InterfererGroup(NamedTuple):
    """Transmitters whose links are computed in every trial, and are reported as one interferer."""

    kind: str
    """One of `population`, `users`, `constellation` and `station` (a single satellite)."""
    owner: str
    """The name of the population or constellation that the transmitters belong to."""
    emitters: Emitters
    paths_per_trial: int
    """The number of paths to one victim in one trial."""


def uplink_name(population_name: str) -> str:
    """Return the name under which a population's users are reported as an interferer."""
    return f"{population_name} (users)"


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Everything that one validated station file describes."""

    document: dict[str, Any]
    """The validated content of the file."""
    sites: Mapping[str, Site]
    populations: Mapping[str, Population]
    constellations: Mapping[str, Constellation]
    study: Study | None
    terrain: Terrain | None
    skipped_rows: tuple[SkippedRow, ...]
    table_accounts: tuple[TableAccount, ...] = ()
    pointed_by_plugins: tuple[str, ...] = ()
    """The stations whose `pointing` has a key of a third party's extension."""
    relative_positions: tuple[RelativePosition, ...] = ()
    load_warnings: tuple[Diagnostic, ...] = ()
    """All the warnings from loading this scenario, including those that were not shown."""

    @property
    def terrain_warnings(self) -> list[Diagnostic]:
        """The warnings about the terrain that has been read so far."""
        return self.terrain.store.warnings if self.terrain else []

    @property
    def ground(self) -> Ground:
        """The terrain, or a smooth Earth if the file has no terrain."""
        return self.terrain or Ground()

    def interferer_groups(self) -> dict[str, InterfererGroup]:
        """Return the study's populations, uplinks and constellations that transmit, by name."""
        assert self.study is not None
        groups = {}
        for name in self.study.populations:
            population = self.populations[name]
            paths = population.count * population.beams_per_site
            if population.emission:
                groups[name] = InterfererGroup("population", name, population, paths)
            if population.uplink:
                groups[uplink_name(name)] = InterfererGroup("users", name, population.uplink, paths)
        for name in self.study.constellations:
            constellation = self.constellations[name]
            kind = "station" if name in self.sites else "constellation"
            paths = len(constellation.orbital_mount.orbits)
            groups[name] = InterfererGroup(kind, name, constellation, paths)
        return groups

    def population_members(self) -> list[str]:
        """Return the names that the station file uses for the study's populations.

        A population that was gathered from stations gives the names of those stations.
        """
        assert self.study is not None
        members: list[str] = []
        for name in self.study.populations:
            members += self.populations[name].stations or [name]
        return members

    def participants(self) -> dict[str, Site | Emitters]:
        """Return all the participants by name: victims, wanted transmitters and interferers."""
        assert self.study is not None
        receivers = [self.sites[name].receiver for name in self.study.victims]
        wanted = [receiver.wanted for receiver in receivers if receiver and receiver.wanted]
        participants: dict[str, Site | Emitters] = {}
        for name in [*self.study.victims, *wanted]:
            participants[name] = self.sites[name]
        for name in self.population_members():
            participants[name] = self.sites.get(name) or self.populations[name]
        for name, group in self.interferer_groups().items():
            if group.kind != "population":
                participants[name] = group.emitters
        return participants | {name: self.sites[name] for name in self.study.stations}

    def antennas(self) -> list[tuple[AntennaPattern, list[str]]]:
        """Return each distinct antenna in the study, with the participants that use it."""
        by_identity: dict[int, tuple[AntennaPattern, list[str]]] = {}
        for name, participant in self.participants().items():
            for antenna in (participant.antenna, participant.out_of_band_antenna):
                if antenna is not None:
                    _, names = by_identity.setdefault(id(antenna), (antenna, []))
                    names.append(name)
        return list(by_identity.values())

    def propagations(self) -> list[Propagation]:
        """Return the distinct lists of propagation models that the interfering paths use."""
        assert self.study is not None
        interferers: list[Site | Emitters] = [self.sites[name] for name in self.study.stations]
        interferers += [group.emitters for group in self.interferer_groups().values()]
        in_use = [interferer.propagation for interferer in interferers if interferer.propagation]
        if len(in_use) < len(interferers):
            victims = (self.sites[name] for name in self.study.victims)
            in_use[:0] = [site.receiving_propagation or self.study.propagation for site in victims]
        return list({id(propagation): propagation for propagation in in_use}.values())


@dataclass(frozen=True, kw_only=True)
class LoadedStudy:
    """A loaded station file: its scenarios, and a record of what was read to build them."""

    file: Path | None
    scenario: Scenario
    sweep: tuple[tuple[Any, Scenario], ...]
    """Each value of the sweep, with the scenario in which that value is set."""
    inputs: tuple[InputFile, ...] = ()
    plugins: Mapping[str, str | None]
    """The version of each plugin distribution, by its name."""
    warnings: tuple[str, ...]

    def to_data(self) -> dict[str, Any]:
        """Return the file's content as plain data, with validated values and absolute paths."""
        return {"version": FORMAT_VERSION, **to_plain_data(self.scenario.document)}

    @property
    def scenarios(self) -> list[Scenario]:
        """The scenario as written, followed by one scenario for each value of the sweep."""
        return [self.scenario, *(scenario for _, scenario in self.sweep)]

"""A study, and the scenario that it is part of."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from sidelobe import AntennaPattern
from sidelobe._propagation.profiles import Ground
from sidelobe.io import InputFile
from sidelobe.plugin import to_plain_data
from sidelobe_plugins.studies.orbits.clock import Clock
from sidelobe_plugins.studies.scenario.constellation import Constellation
from sidelobe_plugins.studies.scenario.population import Emitters, Population
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.site import Site
from sidelobe_plugins.studies.terrain.terrain import Terrain

FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class Study:
    """Who interferes with whom, and under which settings."""

    victims: tuple[str, ...]
    stations: tuple[str, ...]
    """Those that stay where they are, with no users and a fixed aim."""
    populations: tuple[str, ...]
    """Stations that have users, or follow a satellite, are here too, in groups."""
    constellations: tuple[str, ...] = ()
    """A station that sends from an orbit is one too."""
    tables: frozenset[str]
    """Those whose rows take part."""
    propagation: Propagation
    clock: Clock | None = None
    trials: int | None = None
    seed: int = 0
    earth_blockage: bool = True
    earth_radius_factor: float = 4 / 3
    polarization_loss_db: float = 0
    extra_loss_db: float = 0


class SkippedRow(NamedTuple):
    """A row that `bad_rows: skip` left out."""

    table: str
    line: int
    cause: str


class InterfererGroup(NamedTuple):
    """Transmitters whose links each trial works out anew, and that count as one interferer."""

    kind: str
    owner: str
    """The population or constellation."""
    emitters: Emitters
    paths: int
    """To one victim, in one trial."""


def users_of(name: str) -> str:
    """The name under which a population's users interfere."""
    return f"{name} (users)"


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Everything that one checked document describes."""

    document: dict[str, Any]
    sites: Mapping[str, Site]
    populations: Mapping[str, Population]
    constellations: Mapping[str, Constellation]
    study: Study | None
    terrain: Terrain | None
    skipped_rows: tuple[SkippedRow, ...]

    @property
    def ground(self) -> Ground:
        """The terrain, or else a smooth Earth."""
        return self.terrain or Ground()

    def interferer_groups(self) -> dict[str, InterfererGroup]:
        """The study's populations, their users, and its constellations, where they send."""
        assert self.study is not None
        found = {}
        for name in self.study.populations:
            each = self.populations[name]
            if each.emission:
                found[name] = InterfererGroup("population", name, each, each.count * each.beams)
            if each.uplink:
                found[users_of(name)] = InterfererGroup(
                    "users", name, each.uplink, each.count * each.beams
                )
        for name in self.study.constellations:
            fleet, kind = (
                self.constellations[name],
                "station" if name in self.sites else "constellation",
            )
            found[name] = InterfererGroup(kind, name, fleet, len(fleet.orbital_mount.orbits))
        return found

    def population_members(self) -> list[str]:
        """The study's populations by the file's names: a station with users has its own."""
        assert self.study is not None
        return [
            n for name in self.study.populations for n in self.populations[name].stations or [name]
        ]

    def users(self) -> dict[str, Site | Emitters]:
        """The study's victims, wanted transmitters, crowds and interfering stations."""
        assert self.study is not None
        receivers = [self.sites[name].receiver for name in self.study.victims]
        wanted = [each.wanted for each in receivers if each and each.wanted]
        users: dict[str, Site | Emitters] = {
            n: self.sites[n] for n in [*self.study.victims, *wanted]
        }
        users |= {n: self.sites.get(n) or self.populations[n] for n in self.population_members()}
        users |= {
            n: each.emitters
            for n, each in self.interferer_groups().items()
            if each.kind != "population"
        }
        return users | {name: self.sites[name] for name in self.study.stations}

    def antennas(self) -> list[tuple[AntennaPattern, list[str]]]:
        """Each distinct antenna in the study, and who uses it."""
        found: dict[int, tuple[AntennaPattern, list[str]]] = {}
        for name, user in self.users().items():
            for antenna in filter(None, (user.antenna, user.out_of_band_antenna)):
                found.setdefault(id(antenna), (antenna, []))[1].append(name)
        return list(found.values())

    def propagations(self) -> list[Propagation]:
        """The distinct lists of models on the interfering paths."""
        assert self.study is not None
        emitters: list[Site | Emitters] = [self.sites[name] for name in self.study.stations]
        emitters += [each.emitters for each in self.interferer_groups().values()]
        chosen = [each.propagation or self.study.propagation for each in emitters]
        return list({id(each): each for each in chosen}.values())


@dataclass(frozen=True, kw_only=True)
class LoadedStudy:
    """A station file as written and with each value of its sweep, and how it was read."""

    file: Path | None
    scenario: Scenario
    sweep: tuple[tuple[Any, Scenario], ...]
    inputs: tuple[InputFile, ...] = ()
    plugins: Mapping[str, str | None]
    """The version of each distribution."""
    warnings: tuple[str, ...]

    def to_data(self) -> dict[str, Any]:
        """The document, with clean values and absolute paths."""
        return {"version": FORMAT_VERSION, **to_plain_data(self.scenario.document)}

    @property
    def scenarios(self) -> list[Scenario]:
        """The one as written, and then the sweep's."""
        return [self.scenario, *(scenario for _, scenario in self.sweep)]

"""A study made ready to run, and its division into batches of trials."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe._propagation.profiles import Ground
from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.link_budget.ends import Victim, site_keys
from sidelobe_plugins.studies.link_budget.path_geometry import PathGeometry, trace
from sidelobe_plugins.studies.link_budget.populations import draw_sites
from sidelobe_plugins.studies.link_budget.stations import StationColumns
from sidelobe_plugins.studies.orbits.ephemeris import Flight
from sidelobe_plugins.studies.scenario.constellation import Constellation
from sidelobe_plugins.studies.scenario.population import Population
from sidelobe_plugins.studies.scenario.site import Site
from sidelobe_plugins.studies.scenario.study import InterfererGroup, Scenario, Study
from sidelobe_plugins.studies.simulation import static_links, tiles
from sidelobe_plugins.studies.simulation.aggregation import rows_reached
from sidelobe_plugins.studies.simulation.static_links import FixedLinks
from sidelobe_plugins.studies.terrain.terrain import Terrain

_DEFAULT_TRIALS = 1000
_LINKS_PER_BATCH = 500_000
_MAX_TRIALS_PER_BATCH = 5000
_STEADY_LINKS = 1_000_000  # a population with more has its routes traced in each slab, not kept
_LINKS_PER_PROFILE = 20  # a link over terrain takes as long as this many in free space, or more


@dataclass(frozen=True, kw_only=True)
class Plan:
    """All that a worker needs. Its batches depend on the study alone, never on the workers."""

    study: Study
    victims: list[Victim]
    fixed: list[FixedLinks]
    carriers_w: list[float | None]
    activity: Array
    station_keys: Any
    """For the stations' draws."""
    populations: dict[str, Population]
    constellations: dict[str, Constellation]
    flights: dict[str, Flight]
    followed: dict[str, Flight]
    """Of the satellites that stations point toward, by their names."""
    interferer_groups: dict[str, InterfererGroup]
    steady_routes: dict[tuple[str, str], PathGeometry]
    """By population and victim."""
    stations: StationColumns | None
    """Only if a victim moves."""
    terrain: Terrain | None
    """Only if the trials trace paths over it."""
    trials: int
    work_per_trial: int
    """In free-space links."""
    is_compiled: bool = False

    @classmethod
    def of(cls, scenario: Scenario) -> "Plan":
        """Work out every link that no trial changes, and read all the terrain."""
        study, sites, terrain = scenario.study, scenario.sites, scenario.terrain
        assert study is not None
        followed = _followed(scenario)
        victims = [_victim(name, scenario, followed) for name in study.victims]
        stations = StationColumns(study.stations, sites, study.propagation)
        populations = {name: scenario.populations[name] for name in study.populations}
        constellations = {name: scenario.constellations[name] for name in study.constellations}
        links, carriers_w, steady_routes, interferer_groups = (
            [],
            [],
            {},
            scenario.interferer_groups(),
        )
        with tiles.gathering_missing(terrain) as attempt:
            for victim in victims:
                with attempt():
                    links.append(static_links.interference(stations, victim, scenario))
                with attempt():
                    carriers_w.append(static_links.carrier_w(victim, scenario))
            for crowd in interferer_groups.values():
                if (each := populations.get(name := crowd.owner)) is None or not each.count:
                    continue
                reached = [
                    victim
                    for victim in victims
                    if _interferes(crowd, victim) and rows_reached(crowd.emitters, victim)
                ]
                if terrain:
                    with attempt():
                        tiles.read_for(name, each, crowd.emitters, reached, study, terrain)
                for victim in reached if crowd.emitters is each else ():
                    with attempt():
                        if routes := _steady_routes(name, victim, scenario):
                            steady_routes[name, victim.name] = routes
        return cls(
            study=study,
            victims=victims,
            fixed=links,
            carriers_w=carriers_w,
            activity=stations.activity,
            station_keys=site_keys(Position(*stations.position)),
            populations=populations,
            constellations=constellations,
            flights={
                name: Flight.of(each.orbital_mount.orbits, study.clock)
                for name, each in constellations.items()
                if study.clock
            },
            followed=followed,
            interferer_groups=interferer_groups,
            steady_routes=steady_routes,
            stations=stations if any(victim.moves for victim in victims) else None,
            terrain=terrain if populations or followed else None,
            trials=trials_of(scenario),
            work_per_trial=_work_per_victim(scenario) * len(victims),
        )

    @property
    def ground(self) -> Ground:
        """For the links that trials work out."""
        return self.terrain or Ground()

    def interferes(self, name: str, victim: Victim) -> bool:
        """Whether there is such a crowd, and it is not the victim's own."""
        return name in self.interferer_groups and _interferes(self.interferer_groups[name], victim)

    @property
    def is_random(self) -> bool:
        """Whether trials differ from one another."""
        return self.work_per_trial > 0

    @property
    def batches(self) -> list[range]:
        """The trials of each batch."""
        size = int(
            np.clip(_LINKS_PER_BATCH // max(self.work_per_trial, 1), 1, _MAX_TRIALS_PER_BATCH)
        )
        return [
            range(first, min(first + size, self.trials)) for first in range(0, self.trials, size)
        ]


def _followed(scenario: Scenario) -> dict[str, Flight]:
    assert scenario.study is not None
    users = scenario.users().values()
    names = dict.fromkeys(each.follows for each in users if isinstance(each, Site))
    return {
        name: Flight.of_one(f"the station {name!r}", orbital_mount.orbits, scenario.study.clock)
        for name in filter(None, names)
        if scenario.study.clock and (orbital_mount := scenario.sites[name].orbital_mount)
    }


def _victim(name: str, scenario: Scenario, followed: dict[str, Flight]) -> Victim:
    site, study = scenario.sites[name], scenario.study
    if site.orbital_mount and study and study.clock:
        return Victim.in_orbit(name, site, study.clock)
    victim = Victim.of(name, site)
    return replace(victim, followed=followed[site.follows]) if site.follows else victim


def _interferes(crowd: InterfererGroup, victim: Victim) -> bool:
    """A station of its own is no interferer to itself, nor its users, nor a wanted transmitter."""
    is_wanted = crowd.owner == victim.receiver.wanted and crowd.kind != "users"
    return not (is_wanted or crowd.owner == victim.name)


def _steady_routes(name: str, victim: Victim, scenario: Scenario) -> PathGeometry | None:
    """For sites that no trial moves."""
    population, study = scenario.populations[name], scenario.study
    assert study is not None
    moves = population.spots is None or population.height_m.is_random or victim.orbit
    if moves or population.count * len(study.victims) > _STEADY_LINKS:
        return None
    sites = draw_sites(
        name, population, population.count, scenario.terrain, np.random.default_rng(0)
    )
    return trace(sites, victim, population.propagation or study.propagation, study, scenario.ground)


def trials_of(scenario: Scenario) -> int:
    """As the study says, or else by whether anything is random."""
    assert scenario.study is not None
    return scenario.study.trials or (_DEFAULT_TRIALS if _work_per_victim(scenario) else 1)


def _work_per_victim(scenario: Scenario) -> int:
    study, work = scenario.study, 0
    assert study is not None
    is_overflown = any(
        each.orbital_mount or each.follows
        for each in map(scenario.sites.__getitem__, study.victims)
    )
    for site in map(scenario.sites.__getitem__, study.stations):
        assert site.transmitter is not None
        is_random = (site.propagation or study.propagation).random
        work += bool(is_overflown or is_random or site.transmitter.activity % 1)
    for crowd in scenario.interferer_groups().values():
        over_terrain = (crowd.emitters.propagation or study.propagation).includes("terrain")
        work += crowd.paths * (_LINKS_PER_PROFILE if over_terrain else 1)
    return work

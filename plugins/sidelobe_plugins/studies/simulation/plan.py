"""Prepare a scenario for its trials, and divide the trials into batches.

`Plan.of` does all the work that no trial changes: it builds the victims, computes the static links,
and reads the terrain. The plan is then everything that a worker needs in order to run a batch. The
batches depend only on the study, so the results are the same for any number of workers.
"""

import math
from collections import Counter
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import hash_integers, hash_name
from sidelobe._propagation.profiles import Ground
from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.link_budget.endpoints import (
    BoolArray,
    KeyArray,
    Steps,
    Victim,
    site_keys,
)
from sidelobe_plugins.studies.link_budget.path_geometry import PathGeometry, compute_path_geometry
from sidelobe_plugins.studies.link_budget.populations import draw_sites
from sidelobe_plugins.studies.link_budget.stations import StationColumns
from sidelobe_plugins.studies.orbits.clock import Clock
from sidelobe_plugins.studies.orbits.ephemeris import Ephemeris
from sidelobe_plugins.studies.scenario.criteria import Criterion, Measure, Reference
from sidelobe_plugins.studies.scenario.emitters import Constellation, Population
from sidelobe_plugins.studies.scenario.pointing import Angles, RandomPointing
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.stations import Site
from sidelobe_plugins.studies.scenario.study import InterfererGroup, Scenario, Study
from sidelobe_plugins.studies.simulation.aggregation import group_coupling, group_shares_by_row
from sidelobe_plugins.studies.simulation.meters import further_meters
from sidelobe_plugins.studies.simulation.outcome import ALL_STATIONS, VictimTotals
from sidelobe_plugins.studies.simulation.static_links import (
    StaticLinks,
    interference,
    stations_by_row,
    wanted_carrier,
)
from sidelobe_plugins.studies.simulation.terrain_preload import (
    collect_missing_tiles,
    preload_population_tiles,
)
from sidelobe_plugins.studies.simulation.windows import Windows
from sidelobe_plugins.studies.terrain.terrain import Terrain

_DEFAULT_TRIALS = 1000
_LINKS_PER_BATCH = 500_000
_MAX_TRIALS_PER_BATCH = 5000
_MAX_CACHED_PATHS = 1_000_000  # a population with more paths computes them again in each chunk
_LINKS_PER_PROFILE = 20  # a link over terrain takes as long as this many in free space, or more
_LINKS_PER_SKY = 20  # the gains in all the cells take about as long as this many links


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Everything that a worker needs in order to run any batch of one scenario's trials."""

    study: Study
    meters: list[Victim]
    """The victims, followed by their further meters; see the module `meters`."""
    static_links: list[StaticLinks]
    """The static links to each meter."""
    carriers_w: list[float | None]
    """The wanted signal of each victim, or None where there is no wanted transmitter."""
    carrier_flags: list[tuple[str, ...]]
    """The flags of the path of each victim's wanted signal."""
    activity: Array
    """The probability that each interfering station is on."""
    station_keys: KeyArray
    """The key of each interfering station's site, for the random draws."""
    activity_keys: KeyArray
    """The key of each interfering station's name. Stations on one mast are on independently."""
    populations: dict[str, Population]
    constellations: dict[str, Constellation]
    ephemerides: dict[str, Ephemeris]
    """The ephemeris of each constellation."""
    tracked_ephemerides: dict[str, Ephemeris]
    """The ephemeris of each satellite that a station tracks, by the satellite's name."""
    interferer_groups: dict[str, InterfererGroup]
    cached_geometry: dict[tuple[str, Hashable], PathGeometry]
    """The paths from populations whose sites do not move, by population name and meter."""
    stations: StationColumns | None
    """The interfering stations. They are kept only if a victim moves."""
    terrain: Terrain | None
    """The terrain. It is kept only if the trials may compute paths over it."""
    trials: int
    work_per_trial: int
    """An estimate of the cost of one trial, as a number of free-space links."""
    work_by_group: dict[str, int]
    """That cost for one victim, for each population and constellation and for `ALL_STATIONS`."""
    links_per_batch: int
    """The work in one batch. It travels with the plan, so that all workers draw the same blocks."""
    is_compiled: bool = False
    kept_chunks: dict[str, tuple[range, Array, list[VictimTotals]]] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )
    """For each group, the last chunk of this process that reached into the next batch."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Plan":
        """Compute every link that no trial changes, and read all the terrain."""
        study, terrain = scenario.study, scenario.terrain
        assert study is not None
        tracked = _tracked_ephemerides(scenario)
        victims = [_build_victim(name, scenario, tracked) for name in study.victims]
        meters = victims + [meter for victim in victims for meter in further_meters(victim)]
        stations = StationColumns(study.stations, scenario.sites, study.propagation)
        populations = {name: scenario.populations[name] for name in study.populations}
        constellations = {name: scenario.constellations[name] for name in study.constellations}
        interferer_groups = scenario.interferer_groups()
        links_by_meter, carriers = [], []
        cached_geometry: dict[tuple[str, Hashable], PathGeometry] = {}
        with collect_missing_tiles(terrain) as attempt:
            for meter in meters:
                with attempt():
                    links_by_meter.append(interference(stations, meter, scenario))
            for victim in victims:
                with attempt():
                    carriers.append(wanted_carrier(victim, scenario))
            for group in interferer_groups.values():
                if group.owner in populations and populations[group.owner].count:
                    cached_geometry |= _prepare_population(group, meters, scenario, attempt)
        ephemerides = {}
        if study.clock:
            for name, constellation in constellations.items():
                ephemerides[name] = Ephemeris.of(constellation.orbital_mount.orbits, study.clock)
        work_by_group = _work_per_victim(scenario)
        return cls(
            study=study,
            meters=meters,
            static_links=links_by_meter,
            carriers_w=[carrier.power_w for carrier in carriers],
            carrier_flags=[carrier.flags for carrier in carriers],
            activity=stations.activity,
            station_keys=site_keys(Position(*stations.position)),
            activity_keys=hash_integers([hash_name(name) for name in study.stations]),
            populations=populations,
            constellations=constellations,
            ephemerides=ephemerides,
            tracked_ephemerides=tracked,
            interferer_groups=interferer_groups,
            cached_geometry=cached_geometry,
            stations=stations if any(victim.moves for victim in victims) else None,
            terrain=terrain
            if populations or any(each.moves for each in victims) or tracked
            else None,
            trials=trial_count(scenario),
            work_per_trial=work_by_group.total() * len(victims),
            work_by_group=work_by_group,
            links_per_batch=_LINKS_PER_BATCH,
        )

    @cached_property
    def victims(self) -> list[Victim]:
        """The victims, each of which is the meter of its own received power."""
        return self.meters[: len(self.study.victims)]

    @cached_property
    def _indices_by_name(self) -> dict[str, list[int]]:
        by_name: dict[str, list[int]] = {}
        for index, meter in enumerate(self.meters):
            by_name.setdefault(meter.name, []).append(index)
        return by_name

    def meters_of(self, index: int) -> list[int]:
        """Return the indices of all the meters of one meter's victim. The victim's own is first."""
        return self._indices_by_name[self.meters[index].name]

    def meter_for(self, victim_index: int, criterion: Criterion) -> int:
        """Return the index of the meter on which a criterion of a victim is judged."""
        indices = self.meters_of(victim_index)
        return next(index for index in indices if self.meters[index].judges(criterion))

    def meter_of(self, victim_index: int, measure: Measure) -> int:
        """Return the index of the meter that has a victim's value of a measure in each trial."""
        indices = self.meters_of(victim_index)
        return next(index for index in indices if self.meters[index].measure == measure)

    def reference(self, meter_index: int) -> Reference:
        """Return the noise and the wanted signal of a meter's victim."""
        carrier_w = self.carriers_w[self.meters_of(meter_index)[0]]
        noise_w = self.meters[meter_index].receiver.noise_w
        return Reference(noise_w, math.nan if carrier_w is None else carrier_w)

    def windows_of(self, criterion: Criterion) -> Windows:
        """Return the windows over which a criterion takes its means."""
        return Windows.of(criterion.averaging_s, self.study.clock, self.trials)

    @property
    def ground(self) -> Ground:
        """The ground under the paths that the trials compute: the terrain, or a smooth Earth."""
        return self.terrain or Ground()

    def interferes(self, name: str, victim: Victim) -> bool:
        """Return whether a group of this name exists, and counts as interference at the victim."""
        return name in self.interferer_groups and _interferes(self.interferer_groups[name], victim)

    def groups_reaching(self, victim: Victim) -> dict[str, InterfererGroup]:
        """Return the populations, uplinks and constellations whose emission reaches a victim."""
        groups = self.interferer_groups.items()
        return {name: group for name, group in groups if _reaches(group, victim)}

    def stations_reaching(self, meter_index: int) -> BoolArray:
        """Return a mask of the study's fixed stations that can add to a meter's interference."""
        meter, reaches = self.meters[meter_index], np.zeros(self.activity.size, bool)
        for group in self.static_links[meter_index].groups:
            reaches[group.stations] = True
        if meter.moves and self.stations and reaches.size:
            for row in stations_by_row(self.stations, meter)[0].values():
                reaches |= row.contributes
        return reaches

    def block_size(self, name: str) -> int:
        """Return the number of trials in a batch, if the named group were the only interferer."""
        victim_count = self.work_per_trial // max(sum(self.work_by_group.values()), 1)
        size = self.links_per_batch // max(self.work_by_group[name] * victim_count, 1)
        return min(max(size, 1), _MAX_TRIALS_PER_BATCH)

    @property
    def sky_work_per_trial(self) -> int:
        """An estimate of what the cells of the sky add to `work_per_trial`."""
        grids = sum(meter.is_sky_grid for meter in self.meters)
        return grids * _LINKS_PER_SKY * sum(self.work_by_group.values())

    @property
    def is_random(self) -> bool:
        """Whether the trials differ from one another, by random draws or by motion."""
        return self.work_per_trial > 0

    @property
    def batches(self) -> list[range]:
        """The trials of each batch. A batch is the unit of work for a worker and a checkpoint."""
        size = min(map(self.block_size, self.work_by_group))
        return [
            range(first, min(first + size, self.trials)) for first in range(0, self.trials, size)
        ]


def trial_count(scenario: Scenario) -> int:
    """Return the study's number of trials. The default is 1 if all trials would be the same."""
    assert scenario.study is not None
    if scenario.study.trials:
        return scenario.study.trials
    return _DEFAULT_TRIALS if _work_per_victim(scenario).total() else 1


def _tracked_ephemerides(scenario: Scenario) -> dict[str, Ephemeris]:
    """Return the ephemeris of each satellite that a station in the study tracks."""
    assert scenario.study is not None
    clock = scenario.study.clock
    ephemerides: dict[str, Ephemeris] = {}
    for participant in scenario.participants().values():
        name = participant.follows if isinstance(participant, Site) else None
        if clock and name and name not in ephemerides:
            mount = scenario.sites[name].orbital_mount
            if mount:
                ephemerides[name] = Ephemeris.of_required_satellite(
                    f"the station {name!r}", mount.orbits, clock
                )
    return ephemerides


def _build_victim(name: str, scenario: Scenario, tracked: dict[str, Ephemeris]) -> Victim:
    """Return the named victim, which may be fixed, in orbit, or tracking a satellite."""
    site, study = scenario.sites[name], scenario.study
    if site.orbital_mount and study and study.clock:
        return Victim.in_orbit(name, site, study.clock)
    victim = Victim.of(name, site)
    if site.random_pointing and study:
        windows = pointing_windows(victim, study.clock)
        draw = partial(_draw_pointing, site.random_pointing, study.seed, windows)
        return replace(victim, draw_pointing=draw)
    return replace(victim, tracked_ephemeris=tracked[site.follows]) if site.follows else victim


def pointing_windows(victim: Victim, clock: Clock | None) -> Windows:
    """Return the windows for which a random pointing lasts. Their count has no meaning.

    A pointing on the sky lasts for the longest averaging window, and any other for one trial.
    """
    averaging_s = 0.0
    if victim.random_pointing and victim.random_pointing.is_sky:
        criteria = [each for each in victim.receiver.criteria if not each.is_mean_of_run]
        averaging_s = max((each.averaging_s or 0 for each in criteria), default=0)
    return Windows.of(averaging_s, clock, 0)


def _draw_pointing(pointing: RandomPointing, seed: int, windows: Windows, steps: Steps) -> Angles:
    return pointing.draw(seed, windows.number_of(steps))


def _interferes(group: InterfererGroup, victim: Victim) -> bool:
    """Return whether a victim counts a group. It counts the users of its wanted station."""
    if group.kind == "users":
        return group.owner != victim.name
    return group.owner not in victim.uncounted_names


def _reaches(group: InterfererGroup, victim: Victim) -> bool:
    """Return whether a group interferes, and puts any power into the victim's band or beside it."""
    if not group.paths_per_trial or not _interferes(group, victim):
        return False
    return bool(group_shares_by_row(group.emitters, victim))


def _prepare_population(
    group: InterfererGroup,
    victims: list[Victim],
    scenario: Scenario,
    attempt: Callable[[], AbstractContextManager[None]],
) -> dict[tuple[str, Hashable], PathGeometry]:
    """Read the terrain for a population or its uplink, and return the paths that can be cached.

    `attempt` comes from `collect_missing_tiles`.
    """
    name, study, terrain = group.owner, scenario.study, scenario.terrain
    assert study is not None
    population = scenario.populations[name]
    affected = [victim for victim in victims if _reaches(group, victim)]
    if terrain:
        with attempt():
            preload_population_tiles(name, population, group.emitters, affected, study, terrain)

    is_uplink = group.emitters is not population
    sites_move = population.fixed_sites is None or population.height_m.is_random
    if is_uplink or sites_move or population.count * len(study.victims) > _MAX_CACHED_PATHS:
        return {}
    propagation = population.propagation or study.propagation
    cached: dict[tuple[str, Hashable], PathGeometry] = {}
    for victim in affected:
        if not victim.orbit:
            with attempt():
                unused_generator = np.random.default_rng(0)  # these sites are not random
                sites = draw_sites(name, population, population.count, terrain, unused_generator)
                geometry = compute_path_geometry(sites, victim, propagation, study, scenario.ground)
                if group_coupling(population, victim).shares.leaked:
                    geometry = geometry.with_leakage(victim)
                cached[name, victim.meter_key] = geometry
    return cached


def _work_per_victim(scenario: Scenario) -> Counter[str]:
    """Estimate the cost of one trial for one victim, as a number of free-space links by group."""
    study = scenario.study
    assert study is not None
    victim_sites = [scenario.sites[name] for name in study.victims]
    any_victim_moves = any(site.moves for site in victim_sites)
    defaults = default_propagations(scenario)
    work = Counter({ALL_STATIONS: 0})
    for name in study.stations:
        site = scenario.sites[name]
        assert site.transmitter is not None
        propagations = [site.propagation] if site.propagation else defaults
        has_random_loss = any(propagation.random for propagation in propagations)
        is_intermittent = site.transmitter.activity % 1 != 0
        if any_victim_moves or has_random_loss or is_intermittent:
            work[ALL_STATIONS] += 1
    for group in scenario.interferer_groups().values():
        own = group.emitters.propagation
        is_over_terrain = any(models.includes("terrain") for models in ([own] if own else defaults))
        work[group.owner] += group.paths_per_trial * (_LINKS_PER_PROFILE if is_over_terrain else 1)
    return work


def default_propagations(scenario: Scenario) -> list[Propagation]:
    """Return the lists of models for transmitters that have none: the victims' or the study's."""
    study = scenario.study
    assert study is not None
    victims = (scenario.sites[name] for name in study.victims)
    in_use = (victim.receiving_propagation or study.propagation for victim in victims)
    return list({id(propagation): propagation for propagation in in_use}.values())

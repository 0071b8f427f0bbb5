"""Add the interference from a population and its users to the victims' power in each trial.

The work is divided into chunks that fit the processor's cache. A chunk is several whole trials of a
small population, or some of the sites of a large population in one trial. Each chunk is drawn once
and used for all the victims. Its random streams depend only on the seed, a name, its first trial
and its first site, so the results do not depend on which worker runs it. The names of the streams
are part of the result for a seed, so they must not change.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import Draws, generator_for, hash_integers, hash_name
from sidelobe_plugins.studies.geodesy.positions import EcefPoint
from sidelobe_plugins.studies.link_budget.endpoints import BoolArray, KeyArray, Victim, site_keys
from sidelobe_plugins.studies.link_budget.path_geometry import PathGeometry, compute_path_geometry
from sidelobe_plugins.studies.link_budget.populations import DrawnEmitters, draw_population
from sidelobe_plugins.studies.link_budget.uplink import UplinkTerminals
from sidelobe_plugins.studies.scenario.emitters import Emitters
from sidelobe_plugins.studies.scenario.study import uplink_name
from sidelobe_plugins.studies.simulation.aggregation import (
    LINKS_PER_CHUNK,
    StationIndices,
    TrialLinks,
    group_shares_by_row,
    trial_draws,
)
from sidelobe_plugins.studies.simulation.chunks import add_in_chunks
from sidelobe_plugins.studies.simulation.outcome import COUNTED, InterfererTotals, VictimTotals
from sidelobe_plugins.studies.simulation.plan import Plan


def add_population(
    plan: Plan, name: str, trials: range, power_w: Array, totals: list[VictimTotals]
) -> None:
    """Add a population to `totals`, and to `power_w` (indexed by victim, row and trial)."""
    population = plan.populations[name]
    sites_per_chunk = max(LINKS_PER_CHUNK // population.beams_per_site, 1)
    trials_per_chunk = max(sites_per_chunk // max(population.count, 1), 1)

    def add_chunk(chunk_trials: range, chunk_w: Array, chunk_totals: list[VictimTotals]) -> None:
        victims = [victim.during(chunk_trials) for victim in plan.meters]
        for first_site in range(0, population.count, sites_per_chunk):
            sites = range(first_site, min(first_site + sites_per_chunk, population.count))
            chunk = _PopulationChunk(plan, name, chunk_trials, sites)
            for victim, rows_w, victim_totals in zip(victims, chunk_w, chunk_totals, strict=True):
                for group_name, group_totals in chunk.add_to_victim(victim, rows_w):
                    victim_totals.by_group[group_name].add(group_totals)

    add_in_chunks(plan, name, trials_per_chunk, add_chunk, trials, power_w, totals)


class _PopulationChunk:
    """Some sites of a population, drawn for some trials."""

    def __init__(self, plan: Plan, name: str, trials: range, sites: range) -> None:
        self._plan = plan
        self._name = name
        self._trials = trials
        self._sites = sites
        self._population = plan.populations[name].for_sites(slice(sites.start, sites.stop))
        self._generator = self._new_generator(f"population {name}")
        satellite = None
        if self._population.follows:
            track = plan.tracked_ephemerides[self._population.follows].track(trials)
            satellite = EcefPoint(
                *(np.repeat(axis, len(sites)) for axis in (track.x, track.y, track.z))
            )
        site_count = len(trials) * len(sites)
        self._base_stations = draw_population(
            name, self._population, site_count, plan.terrain, self._generator, satellite
        )

    def _new_generator(self, stream_name: str) -> "np.random.Generator":
        """Return a generator at the start of this chunk's random stream of the given name."""
        return generator_for(self._plan.study.seed, stream_name, self._trials[0], self._sites[0])

    def add_to_victim(
        self, victim: Victim, rows_w: Array
    ) -> Iterator[tuple[str, InterfererTotals]]:
        """Add the downlink and the uplink to the victim's rows, and yield their totals by name."""
        for group_name, emitters, build_links in (
            (self._name, self._population, self._downlink_links),
            (uplink_name(self._name), self._population.uplink, self._uplink_links),
        ):
            if emitters is None or not self._plan.interferes(group_name, victim):
                continue
            by_row = group_shares_by_row(emitters, victim)
            if not by_row:
                continue
            is_uplink = group_name != self._name
            links = build_links(victim, emitters)
            for row, shares in by_row.items():
                # Only the downlink's interference continues the stream that drew the sites.
                if row != COUNTED:
                    generator = self._new_generator(f"neighbouring {group_name}")
                elif is_uplink:
                    generator = self._new_generator(f"heard {group_name}")
                else:
                    generator = self._generator
                totals = links.add_to_row(row, shares, self._plan.study, rows_w, generator)
                if row == COUNTED and is_uplink:
                    _, limit_counts = self._terminals
                    totals.counts.update(limit_counts)
                yield group_name, totals

    @cached_property
    def _site_keys(self) -> KeyArray:
        """The key of each site. Stations are keyed by position, so a mast has one clutter loss."""
        fixed_sites = self._population.fixed_sites
        if fixed_sites and fixed_sites.names:
            return site_keys((fixed_sites.latitude_deg, fixed_sites.longitude_deg))
        keys: KeyArray = hash_integers(hash_name(self._name), self._sites)
        return keys

    @cached_property
    def _user_keys(self) -> KeyArray:
        """The key of each user of these sites."""
        users_per_site = self._population.beams_per_site
        users = range(self._sites.start * users_per_site, self._sites.stop * users_per_site)
        keys: KeyArray = hash_integers(hash_name(uplink_name(self._name)), users)
        return keys

    @cached_property
    def _terminals(self) -> tuple[DrawnEmitters, Counter[str]]:
        """The users after power control, and the counts of their paths outside a model's limits."""
        name, study = uplink_name(self._name), self._plan.study
        generator = self._new_generator(name)
        terminals = UplinkTerminals(name, self._population, self._base_stations, generator)
        serving_site_keys = np.repeat(self._site_keys, self._population.beams_per_site)
        draws = Draws(
            study.seed,
            trial=np.repeat(self._trials, self._user_keys.size),
            transmitter=np.tile(self._user_keys, len(self._trials)),
            receiver=np.tile(serving_site_keys, len(self._trials)),
        )
        return terminals.apply_power_control(study, self._plan.ground, draws)

    def _downlink_links(self, victim: Victim, emitters: Emitters) -> TrialLinks:
        """Return the links from the sites to the victim."""
        geometry = self._plan.cached_geometry.get((self._name, victim.meter_key))
        if geometry is not None:
            geometry = geometry.select_with_flags(np.tile(self._sites, len(self._trials)))
        whole_population = self._plan.populations[self._name]
        stations = None
        if whole_population.stations:
            stations = StationIndices(np.array(self._sites), whole_population.count)
        return self._links(
            victim, emitters, self._base_stations, lambda: self._site_keys, geometry, stations
        )

    def _uplink_links(self, victim: Victim, emitters: Emitters) -> TrialLinks:
        """Return the links from the users to the victim."""
        terminals, _ = self._terminals
        return self._links(victim, emitters, terminals, lambda: self._user_keys)

    def _links(
        self,
        victim: Victim,
        emitters: Emitters,
        drawn: DrawnEmitters,
        compute_keys: Callable[[], KeyArray],
        cached_geometry: PathGeometry | None = None,
        stations: StationIndices | None = None,
    ) -> TrialLinks:
        """Return the links from drawn transmitters. Keys are computed only for a random model."""
        study, trials = self._plan.study, self._trials
        propagation = victim.propagation_from(emitters.propagation, study)
        columns_per_trial = drawn.sites.position.latitude_deg.size // len(trials)
        victim = victim.repeated(columns_per_trial)
        is_on = drawn.is_on
        has_turn = self._has_turn(emitters)
        if has_turn is not None:
            has_turn = np.repeat(has_turn, columns_per_trial)
            is_on = has_turn if is_on is None else is_on & has_turn
        if cached_geometry is None:
            ground = self._plan.ground
            geometry = compute_path_geometry(drawn.sites, victim, propagation, study, ground)
        else:
            geometry = cached_geometry.with_tracking_gain(victim)
        draws = Draws()
        if propagation.random:
            draws = trial_draws(study.seed, victim, trials, compute_keys())
        return TrialLinks(
            victim=victim,
            geometry=geometry,
            beams=drawn.beams,
            is_on=is_on,
            draws=draws,
            trials=trials,
            stations=stations,
        )

    def _has_turn(self, emitters: Emitters) -> BoolArray | None:
        """Return the trials in which these emitters transmit, if uplink and downlink share time."""
        uplink = self._population.uplink
        if uplink is None or uplink.time_share is None:
            return None
        # The whole study makes one draw in each trial, so that all its networks are synchronized.
        draws = Draws(self._plan.study.seed, np.array(self._trials), stream=hash_name("uplink"))
        is_uplink_trial: BoolArray = draws.percent("receiver") < 100 * uplink.time_share
        return is_uplink_trial if emitters is uplink else ~is_uplink_trial

"""Compute the margins of a moved station at many positions at once. This is the fast method.

The link budget of a study works on arrays of transmitters. Here the elements of those arrays are
the candidate positions of one station. Only the links that the move changes are computed. They are
added, trial by trial, to the rest of the interference, which `background` computes once. The random
draws are the same as a full run would make at each position, and both apply the same rules.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sidelobe import Array, Station
from sidelobe._propagation.draws import Draws
from sidelobe.geometry import Geodesics
from sidelobe_plugins.studies.criteria.highest_level import highest_possible
from sidelobe_plugins.studies.criteria.rules import Check, Rule, Series, apply_rule
from sidelobe_plugins.studies.criteria.statistics import highest_after_skipping
from sidelobe_plugins.studies.criteria.verdict import general_objections
from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.link_budget.budget import Links, watts
from sidelobe_plugins.studies.link_budget.channels import PowerShares
from sidelobe_plugins.studies.link_budget.endpoints import (
    Beams,
    TransmitterSites,
    Victim,
    site_keys,
)
from sidelobe_plugins.studies.link_budget.least_loss import (
    most_power_w,
    unsupported_power_w,
    unsupported_sites,
)
from sidelobe_plugins.studies.link_budget.path_geometry import compute_path_geometry
from sidelobe_plugins.studies.link_budget.stations import StationColumns
from sidelobe_plugins.studies.scenario.stations import Site
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.simulation.meters import as_meter
from sidelobe_plugins.studies.simulation.plan import Plan
from sidelobe_plugins.studies.simulation.static_links import mean_loss_db
from sidelobe_plugins.studies.terrain.terrain import Terrain
from sidelobe_plugins.studies.zones.background import (
    NOMINAL,
    WORST_CASE,
    Background,
    compute_backgrounds,
    needs_every_trial,
)
from sidelobe_plugins.studies.zones.margins import Indices, Margins, Mask
from sidelobe_plugins.studies.zones.relocation import MovedStation
from sidelobe_plugins.studies.zones.terrain_use import (
    uncertain_locations,
    uncertain_paths,
    with_own_terrain_record,
)

# These limits bound the memory. The last two count positions times trials.
_MAX_POSITIONS = 16_384
_MAX_POWERS = 1_000_000
_MAX_LOSSES_PER_CALL = 32_768


@dataclass(frozen=True)
class _ChangedLink:
    """The link from one station to one victim, with an element for each candidate position."""

    station: int
    is_counted: bool
    """False for a neighbouring channel with no mask, which adds only to the worst case."""
    budget: Links
    draws: Draws
    terrain: Terrain | None
    """A view that records the terrain which this link uses."""


class _Interference(NamedTuple):
    """What one victim receives with the moved station at each candidate position."""

    power_w: Array
    """Its axes are the trial, NOMINAL or WORST_CASE, and the position."""
    all_on_w: Array
    """The power with all stations on. It is complete only if `needs_every_trial`."""
    most_w: Array
    """The power with all stations on and every loss at its least."""
    flags: dict[str, Mask]
    """For each validity limit, the positions at which a changed link breaks it."""


class VectorisedMargins:
    """Compute margins for one moved station. `case` is a full run with it at any one position."""

    def __init__(self, moved: MovedStation, case: Case) -> None:
        study = case.plan.study
        self._moved, self._case, self._plan = moved, case, case.plan
        self._stations = StationColumns(study.stations, case.scenario.sites, study.propagation)
        self._backgrounds = compute_backgrounds(moved, case, self._stations)
        # Whether the stations and links that do not move use uncertain terrain, or None if unknown.
        self._is_rest_uncertain: bool | None = False
        terrain = case.scenario.terrain
        if terrain and terrain.store.has_used_uncertain_heights:
            self._is_rest_uncertain = None
            # The terrain under this run's own paths must not count against other positions.
            self._case = replace(case, scenario=replace(case.scenario, terrain=terrain.view()))

    @property
    def max_positions(self) -> int:
        """The most positions that one call of `margins_at` should be given."""
        trials = max(background.trials_to_compute.size for background in self._backgrounds)
        return int(np.clip(_MAX_POWERS // trials, 1, _MAX_POSITIONS))

    def margins_at(self, latitude_deg: Array, longitude_deg: Array) -> Margins:
        """Return the margins with the station at each of these positions."""
        margins = Margins.uniform(latitude_deg.size, np.inf)
        is_uncertain = self._uncertain_sites(latitude_deg, longitude_deg)
        for meter_index in range(len(self._backgrounds)):
            self._add_meter(margins, meter_index, latitude_deg, longitude_deg, is_uncertain)
        if self._is_rest_uncertain is None and not is_uncertain.all():
            # Where the changed links use only certain terrain, a run shows whether the rest does.
            index = is_uncertain.argmin()
            line = Geodesics(latitude_deg[[index]], longitude_deg[[index]], *np.zeros((2, 1)))
            scenario = with_own_terrain_record(self._moved.scenario_at(line))
            Plan.of(scenario)
            assert scenario.terrain is not None
            self._is_rest_uncertain = scenario.terrain.store.has_used_uncertain_heights
        is_uncertain |= bool(self._is_rest_uncertain)
        is_underground = margins.flags.get("underground", False)
        margins.cap_conservative(np.where(is_underground | is_uncertain, -np.inf, np.inf))
        return margins

    def _uncertain_sites(self, latitude_deg: Array, longitude_deg: Array) -> Mask:
        """Return the positions at which a moved mast or a wanted path uses uncertain terrain."""
        scenario, is_uncertain = self._moved.scenario, np.zeros(latitude_deg.size, bool)
        if scenario.terrain is None:
            return is_uncertain
        locations = self._moved.locations_at(latitude_deg, longitude_deg)
        for location in locations.values():
            is_uncertain |= uncertain_locations(scenario.terrain, location)
        for victim in self._plan.victims:
            wanted, study = victim.receiver.wanted, self._plan.study
            if wanted is None or wanted not in scenario.sites:
                continue
            if locations.keys().isdisjoint([wanted, victim.name]):
                continue
            start, end = (
                locations.get(name) or scenario.sites[name].location
                for name in (wanted, victim.name)
            )
            models = victim.propagation_from(
                scenario.sites[wanted].propagation or study.propagation, study
            )
            if start and end and models.includes("terrain"):
                lines = Geodesics.between(*start.position[:2], *end.position[:2])
                is_uncertain |= uncertain_paths(scenario.terrain, lines)
        return is_uncertain

    def _add_meter(
        self,
        margins: Margins,
        meter_index: int,
        latitude_deg: Array,
        longitude_deg: Array,
        is_uncertain: Mask,
    ) -> None:
        """Lower the margins by the rule of each criterion of one meter.

        `is_uncertain` is set at each position where a link to the victim uses uncertain terrain.
        """
        background = self._backgrounds[meter_index]
        reference, victim_index = (
            self._plan.reference(meter_index),
            self._plan.meters_of(meter_index)[0],
        )
        interference = self._interference(
            background,
            latitude_deg,
            longitude_deg,
            background.trials_to_compute,
            is_uncertain,
        )
        levels_w = self._deciding_levels_w(
            background, interference.power_w, latitude_deg, longitude_deg
        )

        def margin_of(rule: Rule, check: Check) -> Array:
            if check.series is Series.HIGHEST_POSSIBLE:
                nominal_w = interference.power_w[:, NOMINAL]
                level_w = highest_possible(nominal_w, interference.all_on_w, rule.group_links)
            elif check.series is Series.LEAST_LOSS:
                level_w = interference.most_w
            else:
                row = NOMINAL if check.series is Series.NOMINAL else WORST_CASE
                level_w = levels_w[check.allowed][row]
            return rule.criterion.margin_db(level_w, reference)

        for rule in background.rules:
            of_rule = apply_rule(rule, partial(margin_of, rule))
            margins.add_criterion(victim_index, rule.samples.criterion_index, of_rule)
        if meter_index == victim_index:
            margins.add_flags(interference.flags)
            margins.add_flags(background.path_counts)
        if general_objections(self._case, victim_index):
            margins.cap_conservative(-np.inf)

    def _deciding_levels_w(
        self, background: Background, power_w: Array, latitude_deg: Array, longitude_deg: Array
    ) -> dict[int, Array]:
        """Map each number of trials that a criterion ignores to the highest power of the rest.

        `power_w` holds the background's `trials_to_compute`. The result has no axis of trials.
        """
        levels_w = {
            skipped: highest_after_skipping(power_w, background.computed_among_highest(skipped))
            for skipped in background.skip_counts
        }
        if background.trial_order is None:
            return levels_w
        # The shortcut assumes that a rarer time brings more power. At the positions where it does
        # not, evaluate every trial.
        out_of_order = np.flatnonzero((np.diff(power_w, axis=0) > 0).any(axis=(0, 1)))
        all_trials = np.arange(self._plan.trials)
        chunk_size = max(_MAX_POWERS // all_trials.size, 1)
        for start in range(0, out_of_order.size, chunk_size):
            chunk = out_of_order[start : start + chunk_size]
            complete = self._interference(
                background, latitude_deg[chunk], longitude_deg[chunk], all_trials
            )
            for skipped, level_w in levels_w.items():
                level_w[:, chunk] = highest_after_skipping(complete.power_w, skipped)
        return levels_w

    def _interference(
        self,
        background: Background,
        latitude_deg: Array,
        longitude_deg: Array,
        trials: Indices,
        is_uncertain: Mask | None = None,
    ) -> _Interference:
        """Add the changed links to a victim's background, in the given trials."""
        count = latitude_deg.size
        power_w = np.repeat(background.power_w[trials, :, None], count, axis=2)
        all_on_w = np.full(count, background.all_on_w, float)
        most_w = np.full(count, background.most_w, float)
        needs_all_on = needs_every_trial(background.rules)
        flags: dict[str, Mask] = {}
        # The omitted power is joined apart from the interference, as a run's rows are.
        combine = background.victim.measure.combine
        nominal_w, omitted_w = power_w[:, NOMINAL], power_w[:, WORST_CASE] - power_w[:, NOMINAL]
        locations = self._moved.locations_at(latitude_deg, longitude_deg)
        for link in self._changed_links(background, self._moved.changed_sites_at(locations), count):
            is_on = background.is_on(link.station)[trials, None]
            while_on_w = _received_power_w(link, trials)
            further_w = _unsupported_power_w(link, trials)
            blocked_w = link.budget.blocked_power_w()
            left_out_w = further_w if blocked_w is None else further_w + blocked_w
            if link.is_counted:
                combine(nominal_w, while_on_w * is_on, out=nominal_w)
                combine(omitted_w, left_out_w * is_on, out=omitted_w)
                for key, is_broken in link.budget.geometry.flags.items():
                    flags[key] = np.logical_or(flags.get(key, False), is_broken)
            else:
                combine(omitted_w, (while_on_w + left_out_w) * is_on, out=omitted_w)
            if is_uncertain is not None:
                _mark_uncertain_paths(link, is_uncertain)
            if self._plan.activity[link.station] == 0:
                continue
            link_blocked_w = 0 if blocked_w is None else blocked_w[0]
            link_most_w = most_power_w(link.budget)
            if link_most_w is None:
                link_most_w = while_on_w + further_w
            combine(most_w, link_most_w[0] + link_blocked_w, out=most_w)
            if needs_all_on:
                loss_db = mean_loss_db(link.budget, link.draws)
                mean_w = watts(link.budget.before_loss_dbw - loss_db)[0]
                combine(all_on_w, mean_w + link_blocked_w + further_w[0], out=all_on_w)
        power_w[:, WORST_CASE] = nominal_w + omitted_w
        return _Interference(power_w, all_on_w, most_w, flags)

    def _changed_links(
        self, background: Background, changed_sites: dict[str, Site], count: int
    ) -> Iterator[_ChangedLink]:
        """Yield the link budgets that depend on the position, each over `count` positions."""
        study, scenario, victim = self._plan.study, self._moved.scenario, background.victim
        if victim.name in changed_sites:
            victim = as_meter(Victim.of(victim.name, changed_sites[victim.name]), victim.measure)
        for station, shares, share_if_in_band in background.changed_links:
            name, repeated = study.stations[station], np.full(count, station)
            sites, beams = self._stations.sites(repeated), self._stations.beams(repeated)
            if name in changed_sites:
                sites, beams = _with_changed_site(sites, beams, changed_sites[name], count)
            propagation = scenario.sites[name].propagation or study.propagation
            terrain = scenario.terrain and scenario.terrain.view()
            ground = terrain or scenario.ground
            geometry = compute_path_geometry(sites, victim, propagation, study, ground)
            draws = Draws(
                study.seed,
                transmitter=site_keys(sites.position),
                receiver=np.broadcast_to(site_keys(victim.place.position), count),
            )
            for is_counted, link_shares in ((True, shares), (False, PowerShares(share_if_in_band))):
                if link_shares.total:
                    budget = Links.of(geometry, beams, link_shares, victim, study)
                    yield _ChangedLink(station, is_counted, budget, draws, terrain)


def _mark_uncertain_paths(link: _ChangedLink, is_uncertain: Mask) -> None:
    """Set the positions at which a link, whose loss has been computed, used uncertain terrain."""
    if not (link.terrain and link.terrain.store.has_used_uncertain_heights):
        return
    geometry = link.budget.geometry
    indices = np.flatnonzero(~geometry.blocked & ~is_uncertain)
    if not indices.size:
        return
    paths = geometry.paths[indices]
    lines = Geodesics.between(
        paths.transmitter_latitude_deg,
        paths.transmitter_longitude_deg,
        paths.receiver_latitude_deg,
        paths.receiver_longitude_deg,
    )
    is_uncertain[indices] = uncertain_paths(link.terrain, lines)
    if not is_uncertain.any():  # A plugin's model has used the terrain beside its paths.
        is_uncertain[:] = True


def _with_changed_site(
    sites: TransmitterSites, beams: Beams, site: Site, count: int
) -> tuple[TransmitterSites, Beams]:
    """Give `count` copies of one transmitter the positions and pointings of its changed site."""
    assert site.location is not None
    position = Position(*(np.broadcast_to(values, count) for values in site.location.position))
    sites = replace(sites, position=position, ground_height_m=site.location.ground_height_m)
    sites = replace(sites, target=site.target)
    station, out_of_band_gain = site.station, None
    if site.out_of_band_antenna:
        out_of_band_gain = Station(
            site.out_of_band_antenna,
            azimuth_deg=station.azimuth_deg,
            elevation_deg=station.elevation_deg,
            roll_deg=station.roll_deg,
        ).gain
    return sites, replace(beams, gain_dbi=station.gain, out_of_band_gain_dbi=out_of_band_gain)


def _unsupported_power_w(link: _ChangedLink, trials: Indices) -> Array:
    """Return what a link would add without its unsupported losses, by trial and position."""
    budget, sites = link.budget, unsupported_sites(link.budget)
    if not (sites.size and budget.geometry.propagation.random):
        return unsupported_power_w(budget, np.random.default_rng(link.draws.seed), link.draws)
    flagged = replace(link, budget=budget[sites], draws=link.draws[sites])
    power_w = np.zeros((trials.size, budget.before_loss_dbw.size))
    power_w[:, sites] = _received_power_w(flagged, trials, unsupported_power_w)
    return power_w


def _link_power_w(links: Links, generator: "np.random.Generator", draws: Draws) -> Array:
    power_w: Array = watts(links.before_loss_dbw - links.loss_db(generator, draws))
    return power_w


def _received_power_w(
    link: _ChangedLink,
    trials: Indices,
    power_of: Callable[[Links, "np.random.Generator", Draws], Array] = _link_power_w,
) -> Array:
    """Return a link's power while it is on, with a row for each trial and a column for a position.

    If the loss is not random, there is one row for all the trials.
    """
    budget, generator = link.budget, np.random.default_rng(link.draws.seed)
    if not budget.geometry.propagation.random:
        return power_of(budget, generator, link.draws)
    count = budget.before_loss_dbw.size
    power_w = np.empty((trials.size, count))
    chunk_size = max(_MAX_LOSSES_PER_CALL // count, 1)
    for start in range(0, trials.size, chunk_size):
        chunk = trials[start : start + chunk_size]
        # The paths are repeated for each trial. Every full chunk can use the same repeats.
        if start == 0 or chunk.size < chunk_size:
            repeats = np.tile(np.arange(count), chunk.size)
            repeated, draws = budget[repeats], link.draws[repeats]
        chunk_w = power_of(repeated, generator, replace(draws, trial=np.repeat(chunk, count)))
        power_w[start : start + chunk_size] = chunk_w.reshape(-1, count)
    return power_w

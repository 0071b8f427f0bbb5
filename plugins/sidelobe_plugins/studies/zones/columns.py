"""Margins for a moved station, with the places as columns of the one link budget.

Links that no place changes are run once. The rest are added to them trial by trial, with the draws
that a run would make.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe._contracts.station import with_antenna
from sidelobe._propagation.draws import Draws
from sidelobe_plugins.studies.criteria.verdict import never_exceeded_w
from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.link_budget.budget import Links
from sidelobe_plugins.studies.link_budget.channels import Shares
from sidelobe_plugins.studies.link_budget.ends import Victim, site_keys
from sidelobe_plugins.studies.link_budget.path_geometry import trace
from sidelobe_plugins.studies.link_budget.stations import StationColumns
from sidelobe_plugins.studies.link_budget.units import watts
from sidelobe_plugins.studies.scenario.site import Site
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.simulation.outcome import COUNTED, NEIGHBOUR
from sidelobe_plugins.studies.simulation.static_links import mean_loss_db
from sidelobe_plugins.studies.zones.background import Background, backgrounds
from sidelobe_plugins.studies.zones.margins import Margins, highest_but, margin_db
from sidelobe_plugins.studies.zones.moving import MovedStation

_PLACES_AT_ONCE = 16_384
_VALUES_AT_ONCE = 1_000_000
_SLAB = 32_768


@dataclass(frozen=True)
class _Link:
    """One station into one victim, for each place."""

    station: int
    row: int
    links: Links
    draws: Draws


class Columns:
    """For one question. `case` is a run of it at any place."""

    def __init__(self, moved: MovedStation, case: Case) -> None:
        self._moved, self._plan, study = moved, case.plan, case.plan.study
        self._stations = StationColumns(study.stations, case.scenario.sites, study.propagation)
        self._backgrounds = backgrounds(moved, case, self._stations)

    @property
    def places_at_once(self) -> int:
        """What keeps the memory bounded."""
        trials = max(each.telling_trials.size for each in self._backgrounds)
        return int(np.clip(_VALUES_AT_ONCE // trials, 1, _PLACES_AT_ONCE))

    def margins(self, latitude_deg: Array, longitude_deg: Array) -> Margins:
        """At no more than `places_at_once`."""
        found = Margins.of(latitude_deg.size, np.inf)
        for number, background in enumerate(self._backgrounds):
            places, trials = (latitude_deg, longitude_deg), background.telling_trials
            power_w, all_on_w = self._power_w(background, places, trials, found)
            levels_w = {n: highest_but(power_w, background.rank(n)) for n in background.skips}
            never_w = np.maximum(never_exceeded_w(power_w[:, 0]), all_on_w) * self._plan.is_random
            # Where rarer times do not bring more power after all, every trial must be seen.
            is_odd = background.is_ladder & (np.diff(power_w, axis=0) > 0).any(axis=(0, 1))
            odd, trials = np.flatnonzero(is_odd), np.arange(self._plan.trials)
            step = max(_VALUES_AT_ONCE // trials.size, 1)
            for some in (odd[start : start + step] for start in range(0, odd.size, step)):
                places = latitude_deg[some], longitude_deg[some]
                power_w, _ = self._power_w(background, places, trials, Margins.of(some.size, 0.0))
                for skipped, level_w in levels_w.items():
                    level_w[:, some] = highest_but(power_w, skipped)
            receiver = background.victim.receiver
            for index, criterion in enumerate(receiver.criteria):
                allowed, sure = background.allowed[index]
                found.lower(number, index, margin_db(receiver, criterion, levels_w[allowed][0]))
                doubted_w = np.maximum(levels_w[allowed][1], levels_w[sure][0])
                if not criterion.max_exceedance_percent:
                    doubted_w = np.maximum(doubted_w, never_w)
                found.doubt(margin_db(receiver, criterion, doubted_w))
            found.flag(background.counts)
            found.doubt(-np.inf if background.is_always_in_doubt else np.inf)
        found.doubt(np.where(found.flags.get("underground", False), -np.inf, np.inf))
        return found

    def _power_w(
        self, background: Background, places: tuple[Array, Array], trials: Any, flagged: Margins
    ) -> tuple[Array, Array]:
        """By trial; then what is counted, and that with all that is left out; then by place.

        Also the power with every station on, if a criterion has no percentage.
        """
        count, criteria = places[0].size, background.victim.receiver.criteria
        all_on_w = np.full(count, background.all_on_w, float)
        has_never = self._plan.is_random and not all(c.max_exceedance_percent for c in criteria)
        power_w = np.repeat(background.power_w[trials, :, None], count, axis=2)
        changed = self._moved.sites_at(self._moved.footing_at(*places))
        for link in self._links(background, changed, count):
            is_on = background.is_on(link.station)[trials, None]
            link_w = self._link_w(link, trials) * is_on
            power_w[:, 1] += link_w
            if link.row == COUNTED:
                power_w[:, 0] += link_w
                flagged.flag(link.links.routes.flags)
                if has_never and self._plan.activity[link.station] > 0:
                    loss_db = mean_loss_db(link.links, link.draws)
                    all_on_w += watts(link.links.before_loss_dbw - loss_db)[0]
            if (dropped_w := link.links.dropped_w()) is not None:
                power_w[:, 1] += dropped_w * is_on
        return power_w, all_on_w

    def _links(
        self, background: Background, changed: dict[str, Site], count: int
    ) -> Iterator[_Link]:
        study, scenario, victim = self._plan.study, self._moved.scenario, background.victim
        if victim.name in changed:
            victim = Victim.of(victim.name, changed[victim.name])
        for station, counted, neighbour in background.varying:
            name, index = study.stations[station], np.full(count, station)
            sites, beams = self._stations.sites(index), self._stations.beams(index)
            site = changed.get(name) or scenario.sites[name]
            if name in changed:
                assert site.location is not None
                position = Position(*(np.broadcast_to(v, count) for v in site.location.position))
                sites = replace(
                    sites, position=position, ground_height_m=site.location.ground_height_m
                )
                other = site.out_of_band_antenna
                leaking = with_antenna(site.station, other).gain if other else None
                beams = replace(beams, gain_dbi=site.station.gain, out_of_band_gain_dbi=leaking)
            propagation = site.propagation or study.propagation
            routes = trace(sites, victim, propagation, study, scenario.ground)
            receivers: Any = np.broadcast_to(site_keys(victim.place.position), count)
            draws = Draws(study.seed, transmitter=site_keys(sites.position), receiver=receivers)
            for row, shares in ((COUNTED, counted), (NEIGHBOUR, Shares(neighbour))):
                if shares.total:
                    yield _Link(station, row, Links.of(routes, beams, shares, victim, study), draws)

    def _link_w(self, link: _Link, trials: Any) -> Array:
        """With a row for each trial, or one for all."""
        links, generator = link.links, np.random.default_rng(link.draws.seed)
        if not links.routes.propagation.random:
            steady_w: Array = watts(links.before_loss_dbw - links.loss_db(generator, link.draws))
            return steady_w
        count = links.before_loss_dbw.size
        link_w, step = np.empty((trials.size, count)), max(_SLAB // count, 1)
        for start in range(0, trials.size, step):
            some = trials[start : start + step]
            if not start or some.size < step:
                index = np.tile(np.arange(count), some.size)
                repeated, draws = links[index], link.draws[index]
            loss = repeated.loss_db(generator, replace(draws, trial=np.repeat(some, count)))
            link_w[start : start + step] = watts(repeated.before_loss_dbw - loss).reshape(-1, count)
        return link_w

"""Populations and their users, drawn in slabs small enough to stay in the processor's cache."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import Draws, generator_for, key_of, mixed
from sidelobe_plugins.studies.geodesy.positions import Point
from sidelobe_plugins.studies.link_budget import populations
from sidelobe_plugins.studies.link_budget.ends import Victim, site_keys
from sidelobe_plugins.studies.link_budget.path_geometry import PathGeometry, trace
from sidelobe_plugins.studies.link_budget.populations import Drawn
from sidelobe_plugins.studies.link_budget.uplink import Terminals
from sidelobe_plugins.studies.scenario.population import Emitters
from sidelobe_plugins.studies.scenario.study import users_of
from sidelobe_plugins.studies.simulation.aggregation import SLAB, Columns, draws_of, rows_reached
from sidelobe_plugins.studies.simulation.outcome import COUNTED, Tally, Totals
from sidelobe_plugins.studies.simulation.plan import Plan


def add_population(
    plan: Plan, name: str, trials: range, power_w: Array, totals: list[Totals]
) -> None:
    """Add to every victim's rows and totals."""
    population = plan.populations[name]
    sites_per_slab = max(SLAB // population.beams, 1)
    step = max(sites_per_slab // max(population.count, 1), 1)
    for start in range(0, len(trials), step):
        some = trials[start : start + step]
        victims = [victim.during(some) for victim in plan.victims]
        for first in range(0, population.count, sites_per_slab):
            slab = _Slab(
                plan, name, some, range(first, min(first + sites_per_slab, population.count))
            )
            for victim, rows_w, own in zip(victims, power_w, totals, strict=True):
                for crowd, tally in slab.into(victim, rows_w[:, start : start + step]):
                    own.populations[crowd].add(tally)


class _Slab:
    """Some sites of a population, drawn for some trials."""

    def __init__(self, plan: Plan, name: str, trials: range, sites: range) -> None:
        self._plan, self._name, self._trials, self._sites = plan, name, trials, sites
        self._population = plan.populations[name].part(slice(sites.start, sites.stop))
        self._generator = self._stream(f"population {name}")
        followed = None
        if satellite := self._population.follows:
            track = plan.followed[satellite].track(trials)
            followed = Point(*(np.repeat(each, len(sites)) for each in (track.x, track.y, track.z)))
        self._drawn = populations.draw(
            name,
            self._population,
            len(trials) * len(sites),
            plan.terrain,
            self._generator,
            followed,
        )

    def _stream(self, purpose: str) -> "np.random.Generator":
        return generator_for(self._plan.study.seed, purpose, self._trials[0], self._sites[0])

    def into(self, victim: Victim, rows_w: Array) -> Iterator[tuple[str, Tally]]:
        """Add the power of each trial to the victim's rows, and tell who brought it."""
        population, name = self._population, self._name
        for crowd, emitters, columns_for in (
            (name, population, self._downlink),
            (users_of(name), population.uplink, self._uplink),
        ):
            if emitters is None or not self._plan.interferes(crowd, victim):
                continue
            columns = None
            for row, shares in rows_reached(emitters, victim).items():
                columns = columns or columns_for(victim, emitters)
                generator = self._generator
                if row != COUNTED or crowd != name:
                    generator = self._stream(
                        f"{'heard' if row == COUNTED else 'neighbouring'} {crowd}"
                    )
                tally = columns.add(row, shares, self._plan.study, rows_w, generator)
                if row == COUNTED and crowd != name:
                    tally.counts.update(self._terminals[1])
                yield crowd, tally

    @cached_property
    def _keys(self) -> Any:
        """Stations on one mast share its clutter."""
        if (spots := self._population.spots) and spots.names:
            return site_keys((spots.latitude_deg, spots.longitude_deg))
        return mixed(key_of(self._name), self._sites)

    @cached_property
    def _user_keys(self) -> Any:
        beams = self._population.beams
        numbers = range(self._sites.start * beams, self._sites.stop * beams)
        return mixed(key_of(users_of(self._name)), numbers)

    @cached_property
    def _terminals(self) -> tuple[Drawn, Any]:
        name, study = users_of(self._name), self._plan.study
        terminals = Terminals(name, self._population, self._drawn, self._stream(name))
        draws = Draws(
            study.seed,
            trial=np.repeat(self._trials, self._user_keys.size),
            transmitter=np.tile(self._user_keys, len(self._trials)),
            receiver=np.tile(np.repeat(self._keys, self._population.beams), len(self._trials)),
        )
        return terminals.controlled(study, self._plan.ground, draws)

    def _downlink(self, victim: Victim, emitters: Emitters) -> Columns:
        whole = self._plan.populations[self._name]
        routes = self._plan.steady_routes.get((self._name, victim.name))
        return self._columns(
            victim,
            emitters,
            self._drawn,
            lambda: self._keys,
            routes and routes.again(np.tile(self._sites, len(self._trials))),
            (np.array(self._sites), whole.count) if whole.stations else None,
        )

    def _uplink(self, victim: Victim, emitters: Emitters) -> Columns:
        return self._columns(victim, emitters, self._terminals[0], lambda: self._user_keys)

    def _columns(
        self,
        victim: Victim,
        emitters: Emitters,
        drawn: Drawn,
        keys: Callable[[], Any],
        routes: PathGeometry | None = None,
        stations: tuple[Any, int] | None = None,
    ) -> Columns:
        study, trials, activity = self._plan.study, self._trials, drawn.activity
        propagation = emitters.propagation or study.propagation
        width = drawn.sites.position.latitude_deg.size // len(trials)
        victim = victim.repeated(width)
        if (uplink := self._population.uplink) and uplink.time_share is not None:
            # One draw a trial for the whole study, so that networks and their rows keep in step.
            is_up = Draws(study.seed, np.array(trials), stream=key_of("uplink")).percent("receiver")
            has_turn = np.repeat((is_up < 100 * uplink.time_share) == (emitters is uplink), width)
            activity = has_turn if activity is None else activity & has_turn
        return Columns(
            victim=victim,
            routes=routes.heard_by(victim)
            if routes
            else trace(drawn.sites, victim, propagation, study, self._plan.ground),
            beams=drawn.beams,
            activity=activity,
            draws=draws_of(study.seed, victim, trials, keys()) if propagation.random else Draws(),
            stations=stations,
        )

"""What reaches each victim wherever the moved station is, and which links remain to be added."""

import bisect
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import Draws
from sidelobe_plugins.studies.criteria.verdict import PASS, judge
from sidelobe_plugins.studies.link_budget.channels import Shares
from sidelobe_plugins.studies.link_budget.ends import Victim
from sidelobe_plugins.studies.link_budget.stations import StationColumns
from sidelobe_plugins.studies.simulation import static_links
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.simulation.outcome import COUNTED, DOUBTS, Outcome
from sidelobe_plugins.studies.simulation.plan import Plan
from sidelobe_plugins.studies.simulation.static_links import FixedLinks, Group
from sidelobe_plugins.studies.simulation.trials import rows_of
from sidelobe_plugins.studies.zones.margins import allowed_trials
from sidelobe_plugins.studies.zones.moving import MovedStation

_RUNGS = 24
_OVERWHELMING_W = 1e30
_STATIONS_AT_ONCE = 1_000_000  # with their trials


class Coupling(NamedTuple):
    """A station that a victim hears, or that is its neighbour."""

    station: int
    shares: Shares
    share_if_in_band: float


def couplings(stations: StationColumns, victim: Victim) -> list[Coupling]:
    """For all but the victim itself and its wanted transmitter."""
    shares, unknown = stations.shares(victim)
    others = (stations.names != victim.name) & (stations.names != victim.receiver.wanted)
    return [
        Coupling(index, Shares(shares.in_band[index], shares.leaked[index]), unknown[index])
        for index in np.flatnonzero(others & (shares.total + unknown > 0)).tolist()
    ]


@dataclass(frozen=True, kw_only=True)
class Background:
    """One victim's."""

    victim: Victim
    power_w: Array
    """By trial: what is counted, and that with all that is left out."""
    all_on_w: float
    """From the stations, if all that ever send did so at once."""
    counts: Counter[str]
    varying: list[Coupling]
    is_always_in_doubt: bool
    """Whether the verdict would be no pass even with no interference."""
    allowed: list[tuple[int, int]]
    """For each criterion, the trials that may exceed it, and that surely may."""
    by_rarity: Any
    """The trials, rarest time first, if nothing but the time is random; or else None."""
    activity: dict[int, Any] = field(default_factory=dict)

    def is_on(self, station: int) -> Any:
        """In each trial."""
        return self.activity.get(station, np.ones(len(self.power_w), bool))

    @property
    def skips(self) -> set[int]:
        """All the numbers in `allowed`."""
        return {each for pair in self.allowed for each in pair}

    @property
    def is_ladder(self) -> bool:
        """Whether the order of the trials' powers is known, so that a few of them tell all."""
        return self.by_rarity is not None

    @cached_property
    def _rungs(self) -> Any:
        """The ranks that the criteria need, and others by which to check the order."""
        trials = len(self.power_w)
        needed = [each + side for each in self.skips for side in (-1, 0, 1)]
        others = np.geomspace(1, trials, _RUNGS).round().astype(int) - 1
        return np.unique(np.clip([*needed, *others], 0, trials - 1))

    @property
    def telling_trials(self) -> Any:
        """The trials to work out."""
        return self.by_rarity[self._rungs] if self.is_ladder else np.arange(len(self.power_w))

    def rank(self, skipped: int) -> int:
        """How many of the `telling_trials` are among that many of the highest."""
        return int(np.searchsorted(self._rungs, skipped)) if self.is_ladder else skipped


def backgrounds(moved: MovedStation, case: Case, stations: StationColumns) -> list[Background]:
    """For each victim of a run at any one place."""
    plan, study, scenario = case.plan, case.plan.study, case.scenario
    is_changed = np.array([name in moved.changed for name in study.stations], bool)
    kept = np.flatnonzero(~is_changed)
    steady = StationColumns(list(stations.names[kept]), scenario.sites, study.propagation)
    links, varying = [], []
    for victim in plan.victims:
        moves = victim.name in moved.changed
        own = FixedLinks() if moves else static_links.interference(steady, victim, scenario)
        own.groups = [replace(group, stations=kept[group.stations]) for group in own.groups]
        links.append(own)
        varying.append([c for c in couplings(stations, victim) if moves or is_changed[c.station]])
    plan = replace(plan, fixed=links)
    quiet = Case(scenario, plan, Outcome.empty(len(plan.victims), plan.trials))
    batches = [rows_of(plan, trials) for trials in plan.batches]
    activity = _activity(plan, sorted({each.station for own in varying for each in own}))
    found = []
    for index, victim in enumerate(plan.victims):
        rows_w = np.hstack([power_w[index] for power_w, _ in batches])
        power_w = np.stack([rows_w[COUNTED], rows_w[DOUBTS["both"]].sum(axis=0)], axis=1)
        tallies = [each for _, totals in batches for each in totals[index].populations.values()]
        found.append(
            Background(
                victim=victim,
                power_w=power_w,
                all_on_w=sum(
                    each.power_w[plan.activity[each.stations] > 0].sum()
                    for each in links[index].groups
                    if each.row == COUNTED
                ),
                counts=sum((each.counts for each in tallies), links[index].counts),
                varying=varying[index],
                is_always_in_doubt=judge(quiet, index, Counter())["verdict"] != PASS,
                allowed=list(_allowed(quiet, index)),
                by_rarity=_by_rarity(case, victim, varying[index], power_w),
                activity=activity,
            )
        )
    return found


def _allowed(quiet: Case, index: int) -> Iterator[tuple[int, int]]:
    """The verdict itself is asked how many trials over the level it would still pass."""
    power_w = quiet.outcome.power_w[index]

    def is_doubted(number: int, exceeding: int) -> bool:
        power_w[:exceeding] = _OVERWHELMING_W
        judged = judge(quiet, index, Counter())["criteria"][number]
        power_w[:exceeding] = 0
        return bool(judged["verdict"] != PASS)

    for number, criterion in enumerate(quiet.plan.victims[index].receiver.criteria):
        allowed = allowed_trials(criterion, power_w.size)
        yield allowed, bisect.bisect(range(1, allowed + 1), False, key=partial(is_doubted, number))


def _activity(plan: Plan, stations: list[int]) -> dict[int, Any]:
    """When each is on, if not always: from the study's own trials, with a link of 1 W for each."""
    stations = [each for each in stations if plan.activity[each] < 1]
    found, step = dict[int, Any](), max(_STATIONS_AT_ONCE // plan.trials, 1)
    for some in (stations[start : start + step] for start in range(0, len(stations), step)):
        units = [FixedLinks([Group(COUNTED, np.array([each]), np.ones(1))]) for each in some]
        alone = replace(plan, victims=plan.victims[:1] * len(some), fixed=units)
        alone = replace(alone, populations={}, constellations={}, interferer_groups={})
        is_on = np.hstack([rows_of(alone, trials)[0][:, COUNTED] > 0 for trials in plan.batches])
        found.update(zip(some, is_on, strict=True))
    return found


def _by_rarity(case: Case, victim: Victim, varying: list[Coupling], power_w: Array) -> Any:
    """A loss for a rarer time is lower, so the trials' powers then have one order everywhere."""
    plan, study = case.plan, case.plan.study
    if plan.is_random and not all(c.max_exceedance_percent for c in victim.receiver.criteria):
        return None  # the verdict then needs the mean
    for station, *_ in varying:
        propagation = case.scenario.sites[study.stations[station]].propagation or study.propagation
        drawing = [model.random for model in propagation.models]
        if plan.activity[station] % 1 or any(drawing[propagation.time_percent == "random" :]):
            return None
    order = np.argsort(Draws(study.seed, trial=np.arange(plan.trials)).percent("trial"))
    is_ordered = np.diff(power_w[order], axis=0) <= 1e-12 * power_w[order][1:]
    return order if is_ordered.all() else None

"""Precompute what a victim receives regardless of where the moved station stands.

This is the first half of the fast method in `vectorised_margins`. It runs all the trials once, with
only the links that the move does not change. It also lists the links that do change, and holds the
rule of each criterion, which is the same at every position.

It looks for one shortcut. If the time percentage is the only random input, a rarer time always has
a lower loss, so the trials have the same order of power at every position. The trial that decides a
criterion is then known in advance. Only that trial needs to be computed, with a few others that
check the order.
"""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import Draws
from sidelobe_plugins.studies.criteria.highest_level import level_with_all_stations_on
from sidelobe_plugins.studies.criteria.model_support import ModelsInUse
from sidelobe_plugins.studies.criteria.rules import Rule, Series, build_rules
from sidelobe_plugins.studies.link_budget.channels import PowerShares
from sidelobe_plugins.studies.link_budget.endpoints import Victim
from sidelobe_plugins.studies.link_budget.stations import StationColumns
from sidelobe_plugins.studies.simulation import static_links
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.simulation.outcome import COUNTED, WORST_CASE_ROWS
from sidelobe_plugins.studies.simulation.plan import Plan
from sidelobe_plugins.studies.simulation.static_links import StaticLinkGroup, StaticLinks
from sidelobe_plugins.studies.simulation.trials import compute_power_rows
from sidelobe_plugins.studies.zones.margins import Indices, Mask
from sidelobe_plugins.studies.zones.relocation import MovedStation

# The two powers that are kept for each trial. The first is the interference that a run reports.
# The second adds the paths that it leaves out: blocked ones, and neighbours with no mask.
# It also does without the losses that the models do not support.
NOMINAL, WORST_CASE = 0, 1

_ORDER_CHECKS = 24  # trials, spaced logarithmically in rank
_MAX_STATION_TRIALS = 1_000_000  # stations times trials, in one array


class Coupling(NamedTuple):
    """How much of one station's emission falls into a victim's band."""

    station: int
    """The station's index in the study."""
    shares: PowerShares
    share_if_in_band: float
    """For a neighbouring channel with no mask, the fraction that would count if it overlapped."""


@dataclass(frozen=True, kw_only=True)
class Background:
    """Everything about one victim that does not depend on the position of the moved station."""

    victim: Victim
    power_w: Array
    """The NOMINAL and WORST_CASE power of the unchanged links, with a row for each trial."""
    all_on_w: float
    """The power of the unchanged stations, if all that ever transmit did so at once."""
    most_w: float
    """The same, with every loss at its least."""
    path_counts: Counter[str]
    """The counts of the unchanged paths, such as how many are in the near field."""
    changed_links: list[Coupling]
    """The stations whose links to this victim must be computed at each position."""
    rules: list[Rule]
    """The rule of each criterion."""
    trial_order: Indices | None
    """The trials from highest to lowest power, if that order is the same at every position."""
    activity: dict[int, Mask]
    """For each station with a changed link that is not always on, the trials in which it is on."""

    def is_on(self, station: int) -> Mask:
        """Return a mask of the trials in which a station transmits."""
        return self.activity.get(station, np.ones(len(self.power_w), bool))

    @property
    def skip_counts(self) -> set[int]:
        """The distinct numbers of highest trials that the checks of the rules leave out."""
        checks = [check for rule in self.rules for check in rule.checks]
        return {check.allowed for check in checks if check.series is not Series.LEAST_LOSS}

    @property
    def trials_to_compute(self) -> Indices:
        """The trials that must be computed at each position. If their order is unknown, all are."""
        if self.trial_order is None:
            return np.arange(len(self.power_w))
        return self.trial_order[self._computed_ranks]

    def computed_among_highest(self, count: int) -> int:
        """Return how many of `trials_to_compute` are among the `count` highest of all trials."""
        if self.trial_order is None:
            return count
        return int(np.searchsorted(self._computed_ranks, count))

    @cached_property
    def _computed_ranks(self) -> Indices:
        """The ranks that decide the criteria, their neighbours, and others to check the order."""
        trials = len(self.power_w)
        deciding = [count + offset for count in self.skip_counts for offset in (-1, 0, 1)]
        checks = np.geomspace(1, trials, _ORDER_CHECKS).round().astype(int) - 1
        return np.unique(np.clip([*deciding, *checks], 0, trials - 1))


def find_couplings(stations: StationColumns, victim: Victim) -> list[Coupling]:
    """Return the interferers that emit into a victim's band, or might if they had a mask."""
    shares, share_if_in_band = stations.receiver_coupling(victim)
    is_interferer = stations.are_counted_by(victim)
    is_coupled = is_interferer & (shares.total + share_if_in_band > 0)
    return [
        Coupling(index, shares.select(index), share_if_in_band[index])
        for index in np.flatnonzero(is_coupled).tolist()
    ]


def compute_backgrounds(
    moved: MovedStation, case: Case, stations: StationColumns
) -> list[Background]:
    """Return the background of each meter. `case` is a full run at any one position."""
    unchanged_links, changed_links = _split_links(moved, case, stations)
    plan = replace(case.plan, static_links=unchanged_links)
    batches = [compute_power_rows(plan, trials) for trials in plan.batches]
    changed_stations = {coupling.station for couplings in changed_links for coupling in couplings}
    activity = _draw_activity(plan, sorted(changed_stations))
    models_in_use = ModelsInUse(case)

    backgrounds = []
    rules_of_all = [
        rule for index in range(len(plan.victims)) for rule in build_rules(models_in_use, index)
    ]
    for index, victim in enumerate(plan.meters):
        rows_w = np.hstack([power_w[index] for power_w, _ in batches])
        power_w = np.stack([rows_w[COUNTED], rows_w[WORST_CASE_ROWS["both"]].sum(axis=0)], axis=1)
        tallies = [tally for _, totals in batches for tally in totals[index].by_group.values()]
        rules = [rule for rule in rules_of_all if rule.samples.meter_index == index]
        backgrounds.append(
            Background(
                victim=victim,
                power_w=power_w,
                all_on_w=level_with_all_stations_on(plan, index),
                most_w=unchanged_links[index].most_total_w,
                path_counts=sum((tally.counts for tally in tallies), unchanged_links[index].counts),
                changed_links=changed_links[index],
                rules=rules,
                trial_order=_find_trial_order(victim, case, rules, changed_links[index], power_w),
                activity=activity,
            )
        )
    return backgrounds


def _split_links(
    moved: MovedStation, case: Case, stations: StationColumns
) -> tuple[list[StaticLinks], list[list[Coupling]]]:
    """Return, for each victim, the stations' links that the move leaves alone, and the others."""
    study, scenario = case.plan.study, case.scenario
    is_changed = np.array([name in moved.changed_stations for name in study.stations], bool)
    kept = np.flatnonzero(~is_changed)
    kept_stations = StationColumns(list(stations.names[kept]), scenario.sites, study.propagation)
    unchanged_links, changed_links = [], []
    for victim in case.plan.meters:
        couplings = find_couplings(stations, victim)
        if victim.name in moved.changed_stations:
            links = StaticLinks()
        else:
            links = static_links.interference(kept_stations, victim, scenario)
            # The trials look up a station's draws by its index in the whole study.
            links.groups = [replace(group, stations=kept[group.stations]) for group in links.groups]
            couplings = [coupling for coupling in couplings if is_changed[coupling.station]]
        unchanged_links.append(links)
        changed_links.append(couplings)
    return unchanged_links, changed_links


def _draw_activity(plan: Plan, stations: list[int]) -> dict[int, Mask]:
    """Return the trials in which each of these stations is on, unless it is always on.

    To get exactly the draws of a full run, the study's own trials are run on a plan in which each
    station has one link of 1 W to a victim of its own.
    """
    intermittent = [station for station in stations if plan.activity[station] < 1]
    chunk_size = max(_MAX_STATION_TRIALS // plan.trials, 1)
    activity: dict[int, Mask] = {}
    for start in range(0, len(intermittent), chunk_size):
        chunk = intermittent[start : start + chunk_size]
        unit_links = [
            StaticLinks([StaticLinkGroup(COUNTED, np.array([station]), np.ones(1))])
            for station in chunk
        ]
        unit_plan = replace(
            plan,
            meters=plan.meters[:1] * len(chunk),
            static_links=unit_links,
            populations={},
            constellations={},
            interferer_groups={},
        )
        batches = [
            compute_power_rows(unit_plan, trials)[0][:, COUNTED] > 0 for trials in plan.batches
        ]
        activity.update(zip(chunk, np.hstack(batches), strict=True))
    return activity


def _find_trial_order(
    victim: Victim,
    case: Case,
    rules: list[Rule],
    changed_links: list[Coupling],
    background_w: Array,
) -> Indices | None:
    """Return the trials from the rarest time to the commonest, if power falls in that order.

    Return None if anything else is random, or if the verdict needs every trial.
    """
    plan, study = case.plan, case.plan.study
    if needs_every_trial(rules):
        return None
    for coupling in changed_links:
        site = case.scenario.sites[study.stations[coupling.station]]
        propagation = victim.propagation_from(site.propagation, study)
        # The first model of the list is the one that takes the time percentage.
        has_random_time = propagation.time_percent == "random"
        other_models = propagation.models[1:] if has_random_time else propagation.models
        if 0 < plan.activity[coupling.station] < 1 or any(model.random for model in other_models):
            return None
    order = np.argsort(Draws(study.seed, trial=np.arange(plan.trials)).percent("trial"))
    ordered_w = background_w[order]
    is_falling = np.diff(ordered_w, axis=0) <= 1e-12 * ordered_w[1:]
    return order if is_falling.all() else None


def needs_every_trial(rules: list[Rule]) -> bool:
    """Return whether a rule needs the highest possible level, which uses all the trials."""
    return any(check.series is Series.HIGHEST_POSSIBLE for rule in rules for check in rule.checks)

"""Run one batch of trials."""

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import generator_for
from sidelobe_plugins.studies.link_budget.ends import Victim
from sidelobe_plugins.studies.link_budget.units import watts
from sidelobe_plugins.studies.simulation import population_trials, time_varying_links
from sidelobe_plugins.studies.simulation.aggregation import SLAB, draws_of
from sidelobe_plugins.studies.simulation.outcome import (
    COUNTED,
    DOUBTS,
    FLUX,
    FLUX_DOUBTS,
    ROWS,
    STATIONS,
    Outcome,
    Tally,
    Totals,
    doubt_key,
)
from sidelobe_plugins.studies.simulation.plan import Plan
from sidelobe_plugins.studies.simulation.static_links import Group


def rows_of(plan: Plan, trials: range) -> tuple[Array, list[Totals]]:
    """The power by victim, row and trial, and what each crowd brought."""
    power_w = np.zeros((len(plan.victims), ROWS, len(trials)))
    totals = [Totals({name: Tally() for name in plan.interferer_groups}) for _ in plan.victims]
    _add_stations(plan, trials, power_w)
    for index, victim in enumerate(plan.victims):
        if victim.moves and plan.activity.size:
            totals[index].populations[STATIONS] = Tally()
            time_varying_links.add_overflown(plan, index, trials, power_w[index], totals[index])
    for name in plan.populations:
        population_trials.add_population(plan, name, trials, power_w, totals)
    for name in plan.constellations:
        time_varying_links.add_constellation(plan, name, trials, power_w, totals)
    for victim, rows_w in zip(plan.victims, power_w, strict=True):
        rows_w[:, ~victim.is_listening(trials)] = 0
    return power_w, totals


def run_batch(plan: Plan, trials: range) -> Outcome:
    """The outcome of these trials."""
    power_w, totals = rows_of(plan, trials)
    for victim, rows_w, own in zip(plan.victims, power_w, totals, strict=True):
        for number, criterion in enumerate(victim.receiver.criteria):
            limit_w = criterion.limit_w(victim.receiver.noise_w)
            for doubt, rows in (FLUX_DOUBTS if criterion.is_epfd else DOUBTS).items():
                total_w = rows_w[rows].sum(axis=0)
                own.exceeding[doubt_key(doubt, number)] = int((total_w > limit_w).sum())
    has_flux = any(victim.receiver.reference_bandwidth_khz for victim in plan.victims)
    return Outcome(
        power_w[:, COUNTED].copy(), totals, power_w[:, FLUX].copy() if has_flux else None
    )


def _add_stations(plan: Plan, trials: range, power_w: Array) -> None:
    groups = [(i, group) for i, each in enumerate(plan.fixed) for group in each.groups]
    if not any(group.links for _, group in groups) and not (plan.activity % 1).any():
        for index, group in groups:
            power_w[index, group.row] += (group.power_w * plan.activity[group.stations]).sum()
        return
    step = max(4 * SLAB // max(plan.activity.size, 1), 1)
    for start in range(0, len(trials), step):
        some = trials[start : start + step]
        generator = generator_for(plan.study.seed, "stations", some[0])
        aside = generator_for(plan.study.seed, "neighbouring stations", some[0])
        active = generator.random((len(some), plan.activity.size)) < plan.activity
        for index, group in groups:
            link_w = _link_w(
                plan, plan.victims[index], group, some, generator if group.row == COUNTED else aside
            )
            power_w[index, group.row, start : start + step] += (
                active[:, group.stations] * link_w
            ).sum(axis=1)


def _link_w(
    plan: Plan, victim: Victim, group: Group, trials: range, generator: "np.random.Generator"
) -> Array:
    if group.links is None:
        return group.power_w
    repeated = group.links[np.tile(np.arange(group.stations.size), len(trials))]
    loss = repeated.loss_db(
        generator, draws_of(plan.study.seed, victim, trials, plan.station_keys[group.stations])
    )
    link_w: Array = watts(repeated.before_loss_dbw - loss).reshape(len(trials), -1)
    return link_w

"""Run one batch of trials: add up the power from every kind of interferer at every victim.

`run_batch` is the function that a worker calls. The fixed stations are added here, from the static
links in the plan. The modules `population_trials` and `time_varying_links` add the other
interferers. The module `outcome` explains the rows of power that all of them add to.
"""

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import generator_for
from sidelobe_plugins.studies.link_budget.budget import watts
from sidelobe_plugins.studies.link_budget.endpoints import Victim
from sidelobe_plugins.studies.link_budget.least_loss import unsupported_power_w
from sidelobe_plugins.studies.simulation.aggregation import (
    LINKS_PER_CHUNK,
    draw_stations_on,
    trial_draws,
)
from sidelobe_plugins.studies.simulation.outcome import (
    ALL_STATIONS,
    COUNTED,
    ROW_COUNT,
    WORST_CASE_ROWS,
    InterfererTotals,
    Outcome,
    VictimTotals,
    worst_case_key,
)
from sidelobe_plugins.studies.simulation.plan import Plan
from sidelobe_plugins.studies.simulation.population_trials import add_population
from sidelobe_plugins.studies.simulation.sky import sum_over_sky
from sidelobe_plugins.studies.simulation.static_links import StaticLinkGroup
from sidelobe_plugins.studies.simulation.time_varying_links import (
    add_constellation,
    add_stations_at_moving_victim,
)


def run_batch(plan: Plan, trials: range) -> Outcome:
    """Run the trials, and count those that exceed each criterion in each worst case."""
    power_w, totals = compute_power_rows(plan, trials)
    outcome = Outcome(power_w[:, COUNTED].copy(), totals)
    for index, meter in enumerate(plan.meters):
        if meter.is_sky_grid:
            groups = totals[index].by_group.values()
            arrivals = [each for group in groups for each in group.arrivals]
            totals[index].sky_sums_w = sum_over_sky(plan, meter, arrivals)
            for group in groups:
                group.arrivals = []
            continue
        for number, criterion in enumerate(meter.receiver.criteria):
            if not meter.judges(criterion):
                continue
            if plan.windows_of(criterion).steps > 1:
                outcome.all_rows_w[index] = power_w[index].copy()
                continue
            for worst_case, rows in WORST_CASE_ROWS.items():
                count = criterion.count_exceeding(
                    power_w[index, rows].sum(0), plan.reference(index)
                )
                totals[index].exceeding[worst_case_key(worst_case, number)] = count
    return outcome


def compute_power_rows(plan: Plan, trials: range) -> tuple[Array, list[VictimTotals]]:
    """Return the power, indexed by meter, row and trial, and the totals for each meter."""
    power_w = np.zeros((len(plan.meters), ROW_COUNT, len(trials)))
    totals = [
        VictimTotals({name: InterfererTotals() for name in plan.interferer_groups})
        for _ in plan.meters
    ]
    _add_static_links(plan, trials, power_w)
    for index, victim in enumerate(plan.meters):
        if victim.moves and plan.activity.size:
            station_totals = add_stations_at_moving_victim(plan, victim, trials, power_w[index])
            totals[index].by_group[ALL_STATIONS] = station_totals
            totals[index].record_spreads(ALL_STATIONS, power_w[index] * victim.is_receiving(trials))
    for name in plan.populations:
        add_population(plan, name, trials, power_w, totals)
    for name in plan.constellations:
        add_constellation(plan, name, trials, power_w, totals)
    for victim, rows_w in zip(plan.meters, power_w, strict=True):
        rows_w[:, ~victim.is_receiving(trials)] = 0
    return power_w, totals


def _add_static_links(plan: Plan, trials: range, power_w: Array) -> None:
    """Add the power from the fixed stations to the rows of the fixed victims."""
    groups = [
        (index, group)
        for index, links in enumerate(plan.static_links)
        for group in links.groups
        if not plan.meters[index].moves
    ]
    has_random_loss = any(group.links for _, group in groups)
    has_intermittent_station = (plan.activity % 1).any()
    if not has_random_loss and not has_intermittent_station:
        for index, group in groups:
            link_w = group.power_w * plan.activity[group.stations]
            _join(plan.meters[index], power_w[index, group.row], link_w)
        return
    trials_per_chunk = max(4 * LINKS_PER_CHUNK // max(plan.activity.size, 1), 1)
    for start in range(0, len(trials), trials_per_chunk):
        chunk = slice(start, start + trials_per_chunk)
        chunk_trials = trials[chunk]
        # The other rows have their own stream, so that they cannot change the interference.
        main_generator = generator_for(plan.study.seed, "stations", chunk_trials[0])
        other_generator = generator_for(plan.study.seed, "neighbouring stations", chunk_trials[0])
        is_on = draw_stations_on(plan.study.seed, chunk_trials, plan.activity_keys, plan.activity)
        for index, group in groups:
            generator = main_generator if group.row == COUNTED else other_generator
            link_w = _draw_link_power_w(plan, plan.meters[index], group, chunk_trials, generator)
            link_w = is_on[:, group.stations] * link_w
            _join(plan.meters[index], power_w[index, group.row, chunk], link_w)


def _join(meter: Victim, by_trial_w: Array, link_w: Array) -> None:
    """Join some links, which are on the last axis of `link_w`, to the power in each trial."""
    combine = meter.measure.combine
    combine(by_trial_w, combine.reduce(link_w, axis=-1, initial=0), out=by_trial_w)


def _draw_link_power_w(
    plan: Plan,
    victim: Victim,
    group: StaticLinkGroup,
    trials: range,
    generator: "np.random.Generator",
) -> Array:
    """Return the power of each link while it is on, with a row for each trial if it is random."""
    if group.links is None:
        return group.power_w
    links = group.links[np.tile(np.arange(group.stations.size), len(trials))]
    draws = trial_draws(plan.study.seed, victim, trials, plan.station_keys[group.stations])
    if group.is_unsupported_part:
        return unsupported_power_w(links, generator, draws).reshape(len(trials), -1)
    link_w: Array = watts(links.before_loss_dbw - links.loss_db(generator, draws))
    return link_w.reshape(len(trials), -1)

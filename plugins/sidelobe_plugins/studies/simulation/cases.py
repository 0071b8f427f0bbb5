"""Run every batch of every case, from the checkpoint where it can."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sidelobe import Array, StudyError
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.simulation.checkpoint import Checkpoint
from sidelobe_plugins.studies.simulation.executors import Job, execute
from sidelobe_plugins.studies.simulation.outcome import Outcome, Totals
from sidelobe_plugins.studies.simulation.plan import Plan, trials_of

MAX_VALUES = 100_000_000
MAX_LINKS = 200_000_000
_RANDOM_LINK_WEIGHT = 20  # such a link keeps its whole geometry


@dataclass(frozen=True)
class Case:
    """The study as written, or with one value of its sweep."""

    scenario: Scenario
    plan: Plan
    outcome: Outcome

    @cached_property
    def propagations(self) -> list[Propagation]:
        """The distinct lists of models on the interfering paths."""
        return self.scenario.propagations()

    @cached_property
    def _listening(self) -> dict[int, Any]:
        masks = {}
        for index, victim in enumerate(self.plan.victims):
            if victim.followed:
                masks[index] = np.concatenate([*map(victim.is_listening, self.plan.batches)])
                if not masks[index].any():
                    raise StudyError(
                        f"the satellite that {victim.name!r} follows never rises there; give a "
                        "longer study.time, or check its orbit"
                    )
        return masks

    def levels(self, victim: int, is_epfd: bool = False) -> Array:
        """One victim's interference or epfd, in the trials in which it listens."""
        levels: Array = self.outcome.levels(victim, is_epfd)[self._listening.get(victim, ...)]
        return levels


def require_room(scenarios: list[Scenario]) -> None:
    """Every trial of every victim is held, for its percentiles and for trials.csv."""
    values = sum(len(each.study.victims) * trials_of(each) for each in scenarios if each.study)
    if values > MAX_VALUES:
        raise StudyError(
            f"victims × trials × sweep values is {values}, over the limit of {MAX_VALUES}; "
            "run fewer at a time, with study.victims or study.trials"
        )
    if (links := sum(map(_links_held, scenarios))) > MAX_LINKS:
        raise StudyError(
            f"victims × stations × sweep values is {links}, counting a station under a random "
            f"model {_RANDOM_LINK_WEIGHT} times, over the limit of {MAX_LINKS}; run fewer at a "
            "time, with study.victims"
        )


def _links_held(scenario: Scenario) -> int:
    study = scenario.study
    assert study is not None
    models = (scenario.sites[name].propagation or study.propagation for name in study.stations)
    return len(study.victims) * sum(_RANDOM_LINK_WEIGHT if each.random else 1 for each in models)


def run_plans(
    plans: list[Plan],
    checkpoint: Checkpoint | None,
    workers: int | None,
    scheduler: str | None,
    progress: Callable[[int, int], object],
) -> list[Outcome]:
    """The outcome of all the trials of each plan."""
    outcomes = [Outcome.empty(len(plan.victims), plan.trials) for plan in plans]
    jobs = [Job(number, trials) for number, plan in enumerate(plans) for trials in plan.batches]
    done, total = 0, sum(plan.trials for plan in plans)
    finished: set[Job] = set()
    waiting: dict[Job, list[Totals]] = {}
    unsummed = jobs[::-1]

    def accept(job: Job, outcome: Outcome) -> None:
        nonlocal done
        outcomes[job.case].place(job.trials, outcome)
        finished.add(job)
        waiting[job] = outcome.totals
        done += len(job.trials)
        # Summed in the order of the trials, since rounding depends on the order.
        while unsummed and unsummed[-1] in waiting:
            first = unsummed.pop()
            for whole, part in zip(outcomes[first.case].totals, waiting.pop(first), strict=True):
                whole.add(part)

    for job in jobs:
        if checkpoint and checkpoint.resumed and (stored := checkpoint.load(job)):
            accept(job, stored)
    progress(done, total)
    pending = [job for job in jobs if job not in finished]
    with closing(execute(plans, pending, workers, scheduler)) as finishing:
        for job, outcome in finishing:
            if checkpoint:
                checkpoint.save(job, outcome)
            accept(job, outcome)
            progress(done, total)
    return outcomes

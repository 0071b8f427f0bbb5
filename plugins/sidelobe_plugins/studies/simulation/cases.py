"""Run all the batches of all the cases of a study, and resume a run that was interrupted.

A case is the study as written, or the study with one value of its sweep. `run_plans` gives the
batches to the module `executors`, and joins their outcomes. A `Checkpoint` stores each finished
batch in the output folder. The verdict and the report read the finished `Case` records.
"""

import json
import shutil
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from sidelobe import Array, Diagnostic, StudyError
from sidelobe.io import text_output
from sidelobe.plugin import suggest_values
from sidelobe_plugins.studies.link_budget.endpoints import BoolArray
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.simulation.executors import Job, execute
from sidelobe_plugins.studies.simulation.outcome import Outcome, VictimTotals
from sidelobe_plugins.studies.simulation.plan import Plan, default_propagations, trial_count
from sidelobe_plugins.studies.simulation.windows import Windows

MAX_VALUES = 100_000_000
"""The most interference values that a run may hold: one for each victim, trial and case."""
MAX_SKY_VALUES = 25_000_000
"""The most means that a run may hold for the cells of the sky."""
MAX_LINKS = 200_000_000
"""The most static links that a run may hold."""
_RANDOM_LINK_WEIGHT = 20  # a link with a random model keeps its whole geometry in memory


@dataclass(frozen=True)
class Case:
    """One scenario with the result of its trials."""

    scenario: Scenario
    plan: Plan
    outcome: Outcome

    @cached_property
    def propagations(self) -> list[Propagation]:
        """The distinct lists of propagation models that the interfering paths use."""
        return self.scenario.propagations()

    @cached_property
    def _receiving_trials(self) -> dict[int, BoolArray]:
        """The trials in which each tracking victim has its satellite above the horizon."""
        by_victim = {}
        for index, victim in enumerate(self.plan.meters):
            if not victim.tracked_ephemeris:
                continue
            by_batch = [victim.is_receiving(trials) for trials in self.plan.batches]
            by_victim[index] = np.concatenate(by_batch)
            if not by_victim[index].any():
                message = (
                    f"the satellite that {victim.name!r} follows never rises above its horizon; "
                    "give a longer study.time, or check its orbit"
                )
                raise StudyError(Diagnostic("study-cannot-run", message, ("study", "time")))
        return by_victim

    def receiving_trials(self, meter: int) -> BoolArray:
        """Return whether a meter receives in each trial."""
        return self._receiving_trials.get(meter, np.ones(self.plan.trials, bool))

    def levels(self, meter: int) -> Array:
        """Return a meter's power in W, or its flux in W/m², in the trials when it receives."""
        levels: Array = self.outcome.power_w[meter]
        is_receiving = self._receiving_trials.get(meter)
        return levels if is_receiving is None else levels[is_receiving]


def check_study_size(scenarios: list[Scenario]) -> None:
    """Raise `StudyError` if the results or the static links would need too much memory.

    Every trial of every victim is kept, for the percentiles and for `trials.csv`.
    """
    value_count = sum(
        len(scenario.study.victims) * trial_count(scenario)
        for scenario in scenarios
        if scenario.study
    )
    if value_count > MAX_VALUES:
        message = (
            f"the study is too large: victims × trials × sweep values is {value_count}, which is "
            f"over the limit of {MAX_VALUES}; give fewer study.victims or study.trials"
        )
        raise StudyError(Diagnostic("too-large", message, ("study",)))
    sky_count = sum(map(_sky_value_count, scenarios))
    if sky_count > MAX_SKY_VALUES:
        message = (
            f"the study is too large: cells of the sky × windows × sweep values is {sky_count}, "
            f"which is over the limit of {MAX_SKY_VALUES}; give each criterion a longer "
            "averaging_s, or run fewer trials"
        )
        raise StudyError(Diagnostic("too-large", message, ("study",)))
    link_count = sum(map(_weighted_link_count, scenarios))
    if link_count > MAX_LINKS:
        message = (
            f"the study is too large: victims × stations × sweep values is {link_count}, which is "
            f"over the limit of {MAX_LINKS}. A station with a random loss counts "
            f"{_RANDOM_LINK_WEIGHT} times; give fewer study.victims"
        )
        raise StudyError(Diagnostic("too-large", message, ("study", "victims")))


def _sky_value_count(scenario: Scenario) -> int:
    """Return the number of cells times windows, over all the criteria that cover the sky."""
    study, count = scenario.study, 0
    assert study is not None
    for site in map(scenario.sites.__getitem__, study.victims):
        if site.receiver and site.random_pointing and site.random_pointing.is_sky:
            trials = trial_count(scenario)
            criteria = [
                each for each in site.receiver.criteria if each.quantity.measure.uses_antenna
            ]
            windows = sum(
                Windows.of(each.averaging_s, study.clock, trials).count for each in criteria
            )
            count += windows * site.random_pointing.cells.lowest_deg.size
    return count


def _weighted_link_count(scenario: Scenario) -> int:
    """Return the number of static links, with each weighted by the memory that it needs."""
    study = scenario.study
    assert study is not None
    links_per_victim = 0
    is_default_random = any(propagation.random for propagation in default_propagations(scenario))
    for name in study.stations:
        own = scenario.sites[name].propagation
        is_random = own.random if own else is_default_random
        links_per_victim += _RANDOM_LINK_WEIGHT if is_random else 1
    return len(study.victims) * links_per_victim


class Checkpoint:
    """The finished batches of a run, stored in the folder `.unfinished` in the output folder.

    A fingerprint of the study is stored with the batches, so that no other study can use them.
    """

    def __init__(self, output: Path, fingerprint: str, overwrite: bool) -> None:
        """Open the checkpoint. Another study's batches are an error, unless `overwrite` is set."""
        self._folder = output / ".unfinished"
        self._fingerprint = fingerprint
        self._fingerprint_file = self._folder / "fingerprint"
        self.resumed = (
            self._fingerprint_file.is_file()
            and self._fingerprint_file.read_text(errors="replace") == fingerprint
        )
        self._is_fingerprint_stored = self.resumed
        if not self.resumed and any(self._folder.glob("*.json")):
            if not overwrite:
                raise output_exists_error(
                    f"{output} holds an unfinished run of a different study, inputs or version, "
                    "or one by another back end (--compile, --no-compile); choose another "
                    "folder, or discard that run with --overwrite"
                )
            self.discard()

    def load(self, job: Job) -> Outcome | None:
        """Return the stored outcome of a job, or None if it is absent or damaged."""
        try:
            return Outcome.from_data(json.loads(self._path(job).read_text(encoding="utf-8")))
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def save(self, job: Job, outcome: Outcome) -> None:
        """Store the outcome of a job."""
        if not self._is_fingerprint_stored:
            with text_output(self._fingerprint_file) as stream:
                stream.write(self._fingerprint)
            self._is_fingerprint_stored = True
        with text_output(self._path(job)) as stream:
            stream.write(json.dumps(outcome.to_data()))

    def discard(self) -> None:
        """Delete the checkpoint's folder with all the stored batches."""
        shutil.rmtree(self._folder, ignore_errors=True)

    def _path(self, job: Job) -> Path:
        return self._folder / f"{job.case}-{job.trials.start}-{job.trials.stop}.json"


def output_exists_error(message: str) -> StudyError:
    """Return the error for an output folder that holds earlier work, which suggests `overwrite`."""
    suggestions = (suggest_values(overwrite=True),)
    return StudyError(Diagnostic("output-exists", message, ("output",), suggestions))


def run_plans(
    plans: list[Plan],
    checkpoint: Checkpoint | None,
    workers: int | None,
    scheduler: str | None,
    progress: Callable[[int, int], object],
) -> list[Outcome]:
    """Run all the trials of each plan, and return an outcome for each plan.

    Batches that the checkpoint holds are not run again. `progress` is called with the number of
    finished trials and the total, once at the start and then after each batch.
    """
    outcomes = [Outcome.empty(len(plan.meters), plan.trials) for plan in plans]
    jobs = [Job(case, trials) for case, plan in enumerate(plans) for trials in plan.batches]
    trials_done, trials_total = 0, sum(plan.trials for plan in plans)
    finished: set[Job] = set()
    totals_to_add: dict[Job, list[VictimTotals]] = {}
    jobs_to_add = jobs[::-1]  # a stack, with the next job at its end

    def accept(job: Job, outcome: Outcome) -> None:
        nonlocal trials_done
        outcomes[job.case].insert_batch(job.trials, outcome)
        finished.add(job)
        totals_to_add[job] = outcome.totals
        trials_done += len(job.trials)
        # Jobs finish in any order, but rounding depends on the order in which totals are added.
        while jobs_to_add and jobs_to_add[-1] in totals_to_add:
            next_job = jobs_to_add.pop()
            case_totals, batch_totals = outcomes[next_job.case].totals, totals_to_add.pop(next_job)
            for victim_totals, addition in zip(case_totals, batch_totals, strict=True):
                victim_totals.add(addition)

    if checkpoint and checkpoint.resumed:
        for job in jobs:
            stored = checkpoint.load(job)
            if stored is not None:
                accept(job, stored)
    progress(trials_done, trials_total)
    pending = [job for job in jobs if job not in finished]
    with closing(execute(plans, pending, workers, scheduler)) as results:
        for job, outcome in results:
            if checkpoint:
                checkpoint.save(job, outcome)
            accept(job, outcome)
            progress(trials_done, trials_total)
    return outcomes

"""Run a study from start to finish."""

import os
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

from sidelobe._base.errors import ConfigError, ParameterError, StudyError, shown, warn
from sidelobe._config.config import Config, Source, load
from sidelobe._config.scenario import Scenario
from sidelobe._model.parameters import thaw
from sidelobe._registry.registry import Registry
from sidelobe._study import provenance, results
from sidelobe._study.checkpoint import Checkpoint
from sidelobe._study.executors import Job, execute
from sidelobe._study.plan import Plan
from sidelobe._study.report import render_report
from sidelobe._study.summary import Case
from sidelobe._study.trials import Outcome

RESULTS_VERSION = 1
_MAX_ANTENNAS_RECORDED = 1000


def run_study(
    source: Source | Config,
    output: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Callable[[int, int], object] | None = None,
    registry: Registry | None = None,
) -> dict[str, Any]:
    """Run a station file's study, and return what `summary.json` holds.

    With an `output` folder the results are written there, and an interrupted run resumes.
    `workers` counts local processes; `scheduler` is a Dask address. `progress` is called with
    the trials done and the total.
    """
    if workers is not None and (type(workers) is not int or workers < 1 or scheduler):
        raise ParameterError(
            f"give a scheduler, or 1 or more workers; not workers={shown(workers)}"
        )
    config = source if isinstance(source, Config) else load(source, registry=registry)
    if config._scenario.study is None:
        raise ConfigError(f"{config._file or 'the config'}: there is no 'study' section to run")
    recorded = provenance.record(config)
    checkpoint = None
    if output is not None:
        checkpoint = _claim(Path(output), provenance.fingerprint(config, recorded), overwrite)
    scenarios, numbers = _distinct(config)
    plans = [Plan.of(scenario) for scenario in scenarios]
    cases = _run_cases(plans, checkpoint, workers, scheduler, progress or (lambda *_: None))
    swept = [(value, cases[n]) for (value, _), n in zip(config._sweep, numbers, strict=True)]
    summary = _summary(config, cases, swept) | recorded
    if output is not None and checkpoint is not None:
        report = render_report(summary, config._scenario, cases[0], swept)
        results.write_results(Path(output), summary, swept or [(None, cases[0])], report)
        checkpoint.discard()
    for message in summary["warnings"][len(config._warnings) :]:
        warn(message)
    return summary


def _claim(folder: Path, fingerprint: str, overwrite: bool) -> Checkpoint:
    if folder.exists() and not folder.is_dir():
        raise StudyError(f"{folder} is a file; the results need a folder")
    existing = [name for name in results.FILES if (folder / name).exists()]
    checkpoint = Checkpoint(folder, fingerprint, overwrite)
    # Without a summary, the other files are this same run's, cut short while writing.
    if existing and not overwrite and (results.SUMMARY in existing or not checkpoint.resumed):
        raise StudyError(
            f"{folder} already holds results ({existing[0]}); choose another folder, or replace "
            "them with --overwrite"
        )
    return checkpoint


def _distinct(config: Config) -> tuple[list[Scenario], list[int]]:
    """The scenarios to run, the one as written first, and which one each sweep value uses."""

    def content(scenario: Scenario) -> Any:
        document = thaw(scenario.document)
        document["study"].pop("sweep", None)
        return document

    scenarios, contents, numbers = [config._scenario], [content(config._scenario)], []
    for _, scenario in config._sweep:
        own = content(scenario)
        if own not in contents:
            scenarios.append(scenario)
            contents.append(own)
        numbers.append(contents.index(own))
    return scenarios, numbers


def _run_cases(
    plans: list[Plan],
    checkpoint: Checkpoint | None,
    workers: int | None,
    scheduler: str | None,
    progress: Callable[[int, int], object],
) -> list[Case]:
    cases = [Case(plan, Outcome.empty(plan, plan.trials)) for plan in plans]
    jobs = [Job(number, trials) for number, plan in enumerate(plans) for trials in plan.batches]
    done, total = 0, sum(plan.trials for plan in plans)
    tallies = {}

    def accept(job: Job, outcome: Outcome) -> None:
        nonlocal done
        cases[job.case].outcome.power_w[:, job.trials.start : job.trials.stop] = outcome.power_w
        tallies[job] = outcome.tallies
        done += len(job.trials)

    for job in jobs:
        if checkpoint and checkpoint.resumed and (stored := checkpoint.load(job)):
            accept(job, stored)
    progress(done, total)
    pending = [job for job in jobs if job not in tallies]
    with closing(execute(plans, pending, workers, scheduler)) as finishing:
        for job, outcome in finishing:
            if checkpoint:
                checkpoint.save(job, outcome)
            accept(job, outcome)
            progress(done, total)
    # Summed in the order of the trials, since rounding depends on the order.
    for job in jobs:
        for whole, part in zip(cases[job.case].outcome.tallies, tallies[job], strict=True):
            for name, tally in part.items():
                whole[name].add(tally)
    return cases


def _summary(config: Config, cases: list[Case], swept: list[tuple[Any, Case]]) -> dict[str, Any]:
    plan = cases[0].plan
    summary: dict[str, Any] = {
        "version": RESULTS_VERSION,
        "seed": plan.study.seed,
        "trials": plan.trials,
        "victims": cases[0].victims(),
    }
    if swept:
        summary["sweep"] = {
            "field": config._scenario.document["study"]["sweep"]["field"],
            "cases": [{"value": value, "victims": case.victims()} for value, case in swept],
        }
    notes = dict.fromkeys(note for case in cases for note in case.warnings())
    summary["warnings"] = [*config._warnings, *notes]
    summary["settings"] = {
        "propagation": {"model": plan.study.propagation.name}
        | thaw(plan.study.propagation.parameters),
        "earth_blockage": plan.study.earth_blockage,
        "earth_radius_factor": plan.study.earth_radius_factor,
        "polarization_loss_db": plan.study.polarization_loss_db,
        "extra_loss_db": plan.study.extra_loss_db,
    }
    summary["antennas"] = [
        {"pattern": antenna.name, "parameters": thaw(antenna.parameters), "first_user": users[0]}
        for antenna, users in provenance.antennas_of(config._scenario)[:_MAX_ANTENNAS_RECORDED]
    ]
    return summary

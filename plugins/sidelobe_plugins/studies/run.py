"""Run a study from start to finish."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sidelobe import Config, ParameterError, Registry, StudyError
from sidelobe._engine.float_errors import usual_float_errors
from sidelobe.io import recording_inputs, refuse_to_replace
from sidelobe.plugin import quote_value, to_plain_data, warn
from sidelobe.stationfile import ConfigSource
from sidelobe_plugins.studies.loading.scenario import load_study
from sidelobe_plugins.studies.report import results
from sidelobe_plugins.studies.report.report import render_report
from sidelobe_plugins.studies.report.summary import summarise
from sidelobe_plugins.studies.scenario.study import LoadedStudy, Scenario
from sidelobe_plugins.studies.simulation import back_end, provenance
from sidelobe_plugins.studies.simulation.cases import Case, require_room, run_plans
from sidelobe_plugins.studies.simulation.checkpoint import Checkpoint
from sidelobe_plugins.studies.simulation.plan import Plan
from sidelobe_plugins.studies.simulation.tiles import gathering_missing


@usual_float_errors
def run_study(
    source: ConfigSource | Config,
    output: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Callable[[int, int], object] | None = None,
    registry: Registry | None = None,
    compile: bool | None = None,
) -> dict[str, Any]:
    """Run a station file's study, and return what `summary.json` holds.

    With an `output` folder the results are written there, and an interrupted run resumes.
    `workers` counts local processes; `scheduler` is a Dask address. `progress` is called with
    the trials done and the total. `compile` overrides the choice to compile a large study.
    """
    if workers is not None and (type(workers) is not int or workers < 1 or scheduler):
        raise ParameterError(
            f"give a scheduler, or 1 or more workers; not workers={quote_value(workers)}"
        )
    loaded, folder = load_study(source, registry), None if output is None else Path(output)
    scenarios, numbers = _distinct(loaded)
    require_room(scenarios)
    if folder:
        _check_folder(folder, loaded, overwrite)
    plans = []
    with gathering_missing(loaded.scenario.terrain) as attempt:
        for scenario in scenarios:
            with attempt():
                plans.append(Plan.of(scenario))
    running, chosen = back_end.choose(plans, compile, scheduler)
    recorded: dict[str, Any] = provenance.record(loaded) | {"back_end": chosen}
    checkpoint = None
    if folder:
        checkpoint = _claim(folder, provenance.fingerprint(loaded, recorded), overwrite)
    outcomes = run_plans(running, checkpoint, workers, scheduler, progress or (lambda *_: None))
    cases = [Case(*each) for each in zip(scenarios, plans, outcomes, strict=True)]
    swept = [(value, cases[n]) for (value, _), n in zip(loaded.sweep, numbers, strict=True)]
    summary = summarise(loaded, cases, swept) | recorded
    if folder and checkpoint:
        report = render_report(summary, cases[0], swept)
        results.write_results(folder, summary, swept or [(None, cases[0])], report)
        checkpoint.discard()
    for message in summary["warnings"][len(loaded.warnings) :]:
        warn(message)
    return summary


def _check_folder(folder: Path, loaded: LoadedStudy, overwrite: bool) -> None:
    """What can be refused before any work is done."""
    if folder.exists() and not folder.is_dir():
        raise StudyError(f"{folder} is a file; the results need a folder")
    if not overwrite and (folder / results.SUMMARY).exists():
        raise _occupied(folder, results.SUMMARY)
    with recording_inputs(loaded.inputs):
        for name in results.FILES:
            refuse_to_replace(folder / name)


def _claim(folder: Path, fingerprint: str, overwrite: bool) -> Checkpoint:
    existing = [name for name in results.FILES if (folder / name).exists()]
    checkpoint = Checkpoint(folder, fingerprint, overwrite)
    # Without a summary, the other files may be this same run's, cut short while writing.
    if existing and not overwrite and not checkpoint.resumed:
        raise _occupied(folder, existing[0])
    return checkpoint


def _occupied(folder: Path, name: str) -> StudyError:
    return StudyError(
        f"{folder} already holds results ({name}); choose another folder, or replace them with "
        "--overwrite"
    )


def _distinct(loaded: LoadedStudy) -> tuple[list[Scenario], list[int]]:
    """The scenarios to run, the one as written first, and which one each sweep value uses."""
    scenarios: list[Scenario] = []
    contents, numbers = [], []
    for scenario in loaded.scenarios:
        content = to_plain_data(scenario.document)
        content["study"].pop("sweep", None)
        if content not in contents:
            scenarios.append(scenario)
            contents.append(content)
        numbers.append(contents.index(content))
    return scenarios, numbers[1:]

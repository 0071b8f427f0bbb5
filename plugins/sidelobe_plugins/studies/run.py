"""Run a study from start to finish: load it, plan it, run its trials, and write the results."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from sidelobe import Config, Diagnostic, ParameterError, Registry, StudyError
from sidelobe.io import recording_inputs, refuse_to_replace
from sidelobe.plugin import quote_value, to_plain_data, warn
from sidelobe.stationfile import ConfigSource
from sidelobe_plugins.studies.loading.scenario import load_study
from sidelobe_plugins.studies.report import results
from sidelobe_plugins.studies.report.html_report import render_report
from sidelobe_plugins.studies.report.summary import build_summary
from sidelobe_plugins.studies.scenario.study import LoadedStudy, Scenario
from sidelobe_plugins.studies.simulation import provenance
from sidelobe_plugins.studies.simulation.back_end import choose_back_end
from sidelobe_plugins.studies.simulation.cases import (
    Case,
    Checkpoint,
    check_study_size,
    output_exists_error,
    run_plans,
)
from sidelobe_plugins.studies.simulation.float_errors import with_default_float_errors
from sidelobe_plugins.studies.simulation.plan import Plan
from sidelobe_plugins.studies.simulation.terrain_preload import collect_missing_tiles


@with_default_float_errors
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
    """Run the interference study of a station file, and return its summary.

    Parameters
    ----------
    source : str, path, mapping or Config
        A station file, its content, or the result of ``sidelobe.load``. It must have a ``study``.
    output : str or path, optional
        The folder for the summary, the tables and the report. An interrupted run resumes when it
        is started again with the same folder. Without a folder, nothing is written.
    workers : int, optional
        The number of local processes. By default, a large study uses all the cores. The results
        are the same for any number.
    scheduler : str, optional
        The address of a Dask scheduler to run on, in place of local processes.
    overwrite : bool, default False
        Whether to replace earlier results in ``output``.
    progress : callable, optional
        A function that is called with the number of finished trials and the total number.
    registry : Registry, optional
        The registry of patterns and propagation models. The default has all installed plugins.
    compile : bool, optional
        Whether to compile the antenna patterns, which needs the ``fast`` extra. By default, they
        are compiled for a large study if that extra is installed.

    Returns
    -------
    dict
        The content of ``summary.json``. Its key ``"verdict"`` is ``"pass"``, ``"fail"`` or
        ``"inconclusive"``. Its key ``"victims"`` holds each victim's levels, margin and verdict,
        and the reasons for that verdict.

    Raises
    ------
    ConfigError
        If the station file is wrong, or has no ``study`` section.
    ParameterError
        If ``workers`` or ``compile`` is invalid, or both ``workers`` and ``scheduler`` are given.
    StudyError
        If the study is too large, terrain is missing, a worker fails, or ``output`` already holds
        results and ``overwrite`` is False.
    MissingExtraError
        If ``compile`` or ``scheduler`` needs an extra that is not installed.

    Examples
    --------
    A transmitter of 1 W at 6 GHz is 11.1 km from a receiver, so the free-space loss is 128.9 dB.
    The noise is -131.0 dBW, which gives an I/N of 2 dB and breaks the limit of -10 dB.

    >>> import sidelobe
    >>> def station(latitude_deg, **radio):
    ...     position = {"latitude_deg": latitude_deg, "longitude_deg": 8, "height_m": 30}
    ...     return {"antenna": "isotropic", "frequency_ghz": 6, "position": position, **radio}
    >>> receiver = {"noise_figure_db": 3, "bandwidth_mhz": 10, "max_i_over_n_db": -10}
    >>> stations = {
    ...     "link": station(50.0, transmitter={"power_dbw": 0, "bandwidth_mhz": 10}),
    ...     "dish": station(50.1, receiver=receiver),
    ... }
    >>> summary = sidelobe.run_study({"stations": stations, "study": {"victims": ["dish"]}})
    >>> dish = summary["victims"]["dish"]
    >>> round(dish["interference_dbw"]["mean"], 1), round(dish["i_over_n_db"]["mean"])
    (-128.9, 2)
    >>> summary["verdict"], round(dish["margin_db"])
    ('fail', -12)
    """
    if isinstance(workers, np.integer):
        workers = int(workers)
    if workers is not None and (type(workers) is not int or workers < 1 or scheduler):
        message = (
            "workers must be a whole number of 1 or more, and cannot be given with a scheduler; "
            f"it is {quote_value(workers)}"
        )
        raise ParameterError(Diagnostic("invalid-value", message, ("workers",)))
    loaded = load_study(source, registry)
    folder = None if output is None else Path(output)
    scenarios, case_of_sweep_value = distinct_scenarios(loaded)
    check_study_size(scenarios)
    if folder:
        _check_output_folder(folder, loaded, overwrite)

    plans = []
    with collect_missing_tiles(loaded.scenario.terrain) as attempt:
        for scenario in scenarios:
            with attempt():
                plans.append(Plan.of(scenario))
    plans_to_run, back_end = choose_back_end(plans, compile, scheduler)
    recorded: dict[str, Any] = provenance.record(loaded) | {"back_end": back_end}
    checkpoint = None
    if folder:
        checkpoint = _open_checkpoint(folder, provenance.fingerprint(loaded, recorded), overwrite)

    outcomes = run_plans(
        plans_to_run, checkpoint, workers, scheduler, progress or (lambda *_: None)
    )
    cases = [Case(*parts) for parts in zip(scenarios, plans, outcomes, strict=True)]
    swept = [
        (value, cases[index])
        for (value, _), index in zip(loaded.sweep, case_of_sweep_value, strict=True)
    ]
    summary, study_warnings = build_summary(loaded, cases, swept)
    summary |= recorded
    if folder and checkpoint:
        report = render_report(summary, cases[0], swept)
        results.write_results(folder, summary, swept or [(None, cases[0])], report)
        checkpoint.discard()
    for warning in study_warnings:
        warn(warning)
    return summary


def _check_output_folder(folder: Path, loaded: LoadedStudy, overwrite: bool) -> None:
    """Refuse, before any work is done, a folder where results or inputs would be replaced."""
    if folder.exists() and not folder.is_dir():
        message = f"{folder} is a file; the results need a folder"
        raise StudyError(Diagnostic("invalid-value", message, ("output",)))
    if not overwrite and (folder / results.SUMMARY).exists():
        raise _earlier_results_error(folder, results.SUMMARY)
    with recording_inputs(loaded.inputs):
        for name in results.FILES:
            refuse_to_replace(folder / name)


def _open_checkpoint(folder: Path, fingerprint: str, overwrite: bool) -> Checkpoint:
    """Return this run's checkpoint, unless the folder holds result files of another run."""
    existing = [name for name in results.FILES if (folder / name).exists()]
    checkpoint = Checkpoint(folder, fingerprint, overwrite)
    # Files without a summary may come from this same run, if it was interrupted while writing.
    if existing and not overwrite and not checkpoint.resumed:
        raise _earlier_results_error(folder, existing[0])
    return checkpoint


def _earlier_results_error(folder: Path, file_name: str) -> StudyError:
    """Return the error for a folder that already holds this result file."""
    return output_exists_error(
        f"{folder} already holds results ({file_name}); choose another folder, or replace them "
        "with --overwrite"
    )


def distinct_scenarios(loaded: LoadedStudy) -> tuple[list[Scenario], list[int]]:
    """Return the scenarios to run, and the index among them for each value of the sweep.

    The scenario as written comes first. Scenarios with the same content are run only once.
    """
    scenarios: list[Scenario] = []
    contents, indices = [], []
    for scenario in loaded.scenarios:
        content = to_plain_data(scenario.document)
        content["study"].pop("sweep", None)
        if content not in contents:
            scenarios.append(scenario)
            contents.append(content)
        indices.append(contents.index(content))
    return scenarios, indices[1:]

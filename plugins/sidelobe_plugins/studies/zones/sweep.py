"""Repeat a distance or zone calculation for each value of a study's sweep, and join the results.

As in `run_study`, the top level of the summary describes the study as written, and `sweep.cases`
has an entry for each value. Each value gets a calculation of its own, from the choice of the origin
onward, because a sweep can change any part of the study.
"""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from sidelobe import Diagnostic, SidelobeError
from sidelobe.plugin import warn
from sidelobe_plugins.studies.criteria.reasons import with_prefix
from sidelobe_plugins.studies.report.study_warnings import sweep_warnings
from sidelobe_plugins.studies.report.summary import name_swept_fields
from sidelobe_plugins.studies.report.victims import JsonObject
from sidelobe_plugins.studies.run import distinct_scenarios
from sidelobe_plugins.studies.scenario.study import LoadedStudy
from sidelobe_plugins.studies.simulation import provenance
from sidelobe_plugins.studies.zones.output_files import FileContent, OutputFiles
from sidelobe_plugins.studies.zones.results import RESULTS_VERSION, CaseResult, Progress, to_csv
from sidelobe_plugins.studies.zones.sweep_labels import case_labels
from sidelobe_plugins.studies.zones.terrain_use import with_own_terrain_record

Calculation: TypeAlias = Callable[[LoadedStudy, Progress | None], CaseResult]
"""A function that finds the distance or the zone of one scenario, and ignores any sweep."""


@dataclass(frozen=True)
class _SweepCase:
    """One value of a sweep, with its result or with the error that prevented a result."""

    value: Any
    label: str
    outcome: CaseResult | SidelobeError

    @property
    def warnings(self) -> list[Diagnostic]:
        """The warnings about this value. An error is reported as a warning."""
        if isinstance(self.outcome, CaseResult):
            return self.outcome.warnings
        return [with_prefix("there is no result: ", each) for each in self.outcome.diagnostics]

    def to_data(self, main_keys: tuple[str, ...]) -> JsonObject:
        """Return the entry of `sweep.cases`. After an error, each of `main_keys` is None."""
        if isinstance(self.outcome, CaseResult):
            return {"value": self.value, "error": None, **self.outcome.summary}
        return {"value": self.value, "error": str(self.outcome), **dict.fromkeys(main_keys)}


def calculate_with_sweep(
    loaded: LoadedStudy,
    calculate: Calculation,
    main_keys: tuple[str, ...],
    files: OutputFiles | None,
    progress: Progress | None,
) -> JsonObject:
    """Calculate every case of a study, write the files, issue the warnings, and return the summary.

    `main_keys` are the keys of a summary that become the columns of the sweep's CSV file.
    """
    as_written, cases = _calculate_cases(loaded, calculate, progress)
    summary = {"version": RESULTS_VERSION, **as_written.summary}
    warnings = list(as_written.warnings)
    if cases:
        entries = [case.to_data(main_keys) for case in cases]
        summary["sweep"] = name_swept_fields(loaded) | {"cases": entries}
        warnings += _warnings_of_cases(as_written, cases)
        warnings += _no_effect_warnings(summary["sweep"], cases)
    # The warnings from loading the file have been issued already.
    summary["warnings"] = [*loaded.warnings, *(warning.message for warning in warnings)]
    summary |= provenance.record(loaded)
    if files:
        files.write(summary, _file_contents(files, summary, as_written, cases, main_keys))
    for warning in warnings:
        warn(warning)
    for entry, case in zip(summary.get("sweep", {}).get("cases", ()), cases, strict=True):
        if isinstance(case.outcome, CaseResult):
            entry |= case.outcome.python_only
    return summary | as_written.python_only


def _calculate_cases(
    loaded: LoadedStudy, calculate: Calculation, progress: Progress | None
) -> tuple[CaseResult, list[_SweepCase]]:
    """Return the result of the study as written, and the case of each value of its sweep.

    An error in the study as written is raised. An error with one value is kept in its case, so that
    the results of the other values are not lost.
    """
    if not loaded.sweep:
        return calculate(loaded, progress), []
    scenarios, scenario_of_value = distinct_scenarios(loaded)
    callbacks = _share_progress(progress, len(scenarios))

    def calculate_scenario(index: int) -> CaseResult:
        # The cases share their terrain tiles, but must not get each other's warnings about them.
        scenario = with_own_terrain_record(scenarios[index])
        return calculate(replace(loaded, scenario=scenario, sweep=()), next(callbacks))

    as_written = calculate_scenario(0)
    outcomes: list[CaseResult | SidelobeError] = [as_written]
    for index in range(1, len(scenarios)):
        try:
            outcomes.append(calculate_scenario(index))
        except SidelobeError as error:
            outcomes.append(error.with_traceback(None))
    values = [value for value, _ in loaded.sweep]
    labels = case_labels(name_swept_fields(loaded) | {"cases": [{"value": v} for v in values]})
    cases = zip(values, labels, scenario_of_value, strict=True)
    return as_written, [_SweepCase(value, label, outcomes[index]) for value, label, index in cases]


def _share_progress(progress: Progress | None, case_count: int) -> Iterator[Progress]:
    """Yield a progress function for each case in turn. Together they report one rising count.

    The total assumes that each remaining case has as many positions as the present one.
    """
    earlier_total = present_total = 0
    remaining = case_count

    def report(done: int, total: int) -> None:
        nonlocal present_total
        present_total = total
        if progress:
            progress(earlier_total + done, earlier_total + remaining * total)

    while remaining:
        yield report
        earlier_total, present_total, remaining = earlier_total + present_total, 0, remaining - 1


def _warnings_of_cases(as_written: CaseResult, cases: list[_SweepCase]) -> Iterator[Diagnostic]:
    """Yield each distinct warning of the cases once, with the cases to which it applies.

    A warning is left out if it applies to the study as written and to every case.
    """
    numbers_by_message: dict[str, list[int]] = {}
    by_message: dict[str, Diagnostic] = {}
    for number, case in enumerate(cases, 1):
        for message, warning in {each.message: each for each in case.warnings}.items():
            numbers_by_message.setdefault(message, []).append(number)
            by_message[message] = warning
    already_given = {warning.message for warning in as_written.warnings}
    for message, numbers in numbers_by_message.items():
        if len(numbers) == len(cases) and message in already_given:
            continue
        if len(numbers) == 1:
            subject = cases[numbers[0] - 1].label
        elif len(numbers) == len(cases):
            subject = "every sweep case"
        else:
            subject = f"sweep cases {', '.join(map(str, numbers))}"
        yield with_prefix(f"{subject}: ", by_message[message])


def _no_effect_warnings(sweep: JsonObject, cases: list[_SweepCase]) -> Iterator[Diagnostic]:
    """Warn of each swept field that changes no margin, such as the moved station's latitude."""
    # `sweep_warnings` compares what each case holds under `victims`.
    comparable = [
        {"value": case.value, "victims": case.outcome.margins_key}
        for case in cases
        if isinstance(case.outcome, CaseResult)
    ]
    return sweep_warnings(sweep | {"cases": comparable})


def _file_contents(
    files: OutputFiles,
    summary: JsonObject,
    as_written: CaseResult,
    cases: list[_SweepCase],
    main_keys: tuple[str, ...],
) -> Iterator[tuple[str, FileContent]]:
    """Yield the name and content of each file but the summary, one case at a time."""
    for suffix, content in as_written.render_files("").items():
        yield files.name_of(suffix), content
    for number, case in enumerate(cases, 1):
        if isinstance(case.outcome, CaseResult):
            for suffix, content in case.outcome.render_files(case.label).items():
                yield files.name_of(suffix, number), content
    if cases:
        yield files.sweep_table_name, _sweep_table(summary["sweep"]["cases"], main_keys)


def _sweep_table(entries: list[JsonObject], main_keys: tuple[str, ...]) -> str:
    """Return CSV text with a row for each value. The value is written as `run_study` writes it."""
    values = [entry["value"] for entry in entries]
    columns: dict[str, list[Any]] = {
        "case": list(range(1, len(entries) + 1)),
        "sweep_value": [json.dumps(v) if isinstance(v, dict | list | bool) else v for v in values],
    }
    columns |= {key: [entry[key] for entry in entries] for key in (*main_keys, "error")}
    return to_csv(columns)

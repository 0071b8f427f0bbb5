"""Assemble the content of `summary.json`, which is also what `run_study` returns.

The keys and their order are part of the published format. The caller adds the record of the
versions and input files.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from sidelobe import Diagnostic
from sidelobe.plugin import format_value, to_plain_data
from sidelobe.toolkit import Standing
from sidelobe_plugins.studies.criteria.verdict import worst_verdict
from sidelobe_plugins.studies.report.assumptions import list_assumptions, summarise_terrain
from sidelobe_plugins.studies.report.study_warnings import (
    list_decays,
    path_warnings,
    study_warnings,
    sweep_warnings,
)
from sidelobe_plugins.studies.report.victims import JsonObject, summarise_victims
from sidelobe_plugins.studies.scenario.study import LoadedStudy
from sidelobe_plugins.studies.simulation.cases import Case

RESULTS_VERSION = 1
_MAX_ANTENNAS_RECORDED = 1000

SweptCases: TypeAlias = Sequence[tuple[Any, Case]]
"""Each value of a sweep, with the case that was run for it. It is empty if there is no sweep."""


def build_summary(
    loaded: LoadedStudy, cases: list[Case], swept: SweptCases
) -> tuple[JsonObject, list[Diagnostic]]:
    """Return the summary of a study, and the warnings that running it has revealed.

    `cases` are the distinct cases that were run, and the first is the study as written. The
    summary holds the messages of the returned warnings, after those from loading the file.
    """
    as_written = cases[0]
    # Several values of a sweep can share one case, which is summarised only once.
    victims_by_case = {id(case): summarise_victims(case) for case in cases}
    summary: JsonObject = {
        "version": RESULTS_VERSION,
        "seed": as_written.plan.study.seed,
        "trials": as_written.plan.trials,
        **_summarise_time_simulation(as_written),
        "verdict": worst_verdict(
            victim["verdict"] for victims in victims_by_case.values() for victim in victims.values()
        ),
        "victims": victims_by_case[id(as_written)],
    }
    warnings: list[Diagnostic] = []
    value_of_case, messages = {id(case): value for value, case in reversed(swept)}, set()
    for case in cases:
        for warning in study_warnings(case.scenario, path_warnings(case), case):
            if warning.message in messages:
                continue
            messages.add(warning.message)
            if case is not as_written:
                value = format_value(value_of_case[id(case)])
                warning = replace(
                    warning, message=f"{warning.message} (at the swept value {value})"
                )
            warnings.append(warning)
    if swept:
        summary["sweep"] = name_swept_fields(loaded)
        summary["sweep"]["cases"] = [
            {"value": value, "victims": victims_by_case[id(case)]} for value, case in swept
        ]
        warnings += sweep_warnings(summary["sweep"])
    distinct_warnings = {warning.message: warning for warning in warnings}
    summary |= {
        "warnings": [*loaded.warnings, *distinct_warnings],
        "assumptions": list_assumptions(as_written),
        "skipped_rows": [row._asdict() for row in as_written.scenario.skipped_rows],
        "tables": [to_plain_data(each._asdict()) for each in as_written.scenario.table_accounts],
        "settings": _summarise_settings(as_written),
        "antennas": _summarise_antennas(as_written),
    }
    return summary, list(distinct_warnings.values())


def _summarise_time_simulation(case: Case) -> JsonObject:
    """Return the keys `time` and `constellations`, which only a time simulation has."""
    clock = case.plan.study.clock
    if clock is None:
        return {}
    constellations = {}
    for name, ephemeris in case.plan.ephemerides.items():
        decays = list_decays(ephemeris)
        constellations[name] = {
            "satellites": len(ephemeris.orbits),
            "decayed": len(decays),
            "decays": decays,
        }
    return {
        "time": {"start": clock.format_times(0), "step_s": clock.step_s, "steps": clock.steps},
        "constellations": constellations,
    }


def name_swept_fields(loaded: LoadedStudy) -> JsonObject:
    """Return the sweep's key `field`, and also `fields` if the file gives a list of sweeps."""
    sweep = loaded.scenario.document["study"]["sweep"]
    axes = sweep if isinstance(sweep, list) else [sweep]
    # One axis can set several fields to the same value.
    names = [
        axis["field"] if isinstance(axis["field"], str) else " = ".join(axis["field"])
        for axis in axes
    ]
    entry: JsonObject = {"field": ", ".join(names)}
    if isinstance(sweep, list):
        entry["fields"] = names
    return entry


def _summarise_settings(case: Case) -> JsonObject:
    """Return the `settings` section: the study's options, with their defaults filled in."""
    study = case.plan.study
    return {
        "propagation": study.propagation.to_data(),
        "earth_blockage": study.earth_blockage,
        "earth_radius_factor": study.earth_radius_factor,
        "polarization_loss_db": study.polarization_loss_db,
        "extra_loss_db": study.extra_loss_db,
        "terrain": summarise_terrain(case.scenario),
    }


def _summarise_antennas(case: Case) -> list[JsonObject]:
    """Return the `antennas` section: each distinct pattern, with its parameters and its basis."""
    return [
        {
            "pattern": antenna.name,
            "parameters": to_plain_data(antenna.parameters),
            "first_user": users[0],
            "basis": Standing.of(antenna).basis,
        }
        for antenna, users in case.scenario.antennas()[:_MAX_ANTENNAS_RECORDED]
    ]

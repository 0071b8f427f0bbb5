"""What summary.json holds."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from sidelobe.plugin import to_plain_data
from sidelobe.toolkit import Standing
from sidelobe_plugins.studies.report import victims
from sidelobe_plugins.studies.report.assumptions import assumptions, ground_warnings, terrain_record
from sidelobe_plugins.studies.report.orbits import orbit_warnings, time_record
from sidelobe_plugins.studies.scenario.study import LoadedStudy
from sidelobe_plugins.studies.simulation.cases import Case

RESULTS_VERSION = 1
_MAX_ANTENNAS_RECORDED = 1000

Swept: TypeAlias = Sequence[tuple[Any, Case]]


def summarise(loaded: LoadedStudy, cases: list[Case], swept: Swept) -> dict[str, Any]:
    """The first case is the study as written."""
    case, study = cases[0], cases[0].plan.study
    figures = {id(each): victims.figures(each) for each in cases}
    summary: dict[str, Any] = {
        "version": RESULTS_VERSION,
        "seed": study.seed,
        "trials": case.plan.trials,
        **time_record(case),
        "victims": figures[id(case)],
    }
    notes = [
        note
        for each in cases
        for note in (*ground_warnings(each), *victims.warnings(each), *orbit_warnings(each))
    ]
    if swept:
        sweep = loaded.scenario.document["study"]["sweep"]
        axes = sweep if isinstance(sweep, list) else [sweep]
        names = [
            a["field"] if isinstance(a["field"], str) else " = ".join(a["field"]) for a in axes
        ]
        summary["sweep"] = {
            "field": ", ".join(names),
            **({"fields": names} if isinstance(sweep, list) else {}),
            "cases": [{"value": value, "victims": figures[id(each)]} for value, each in swept],
        }
        notes += _without_effect(summary["sweep"])
    return summary | {
        "warnings": [*loaded.warnings, *dict.fromkeys(notes)],
        "assumptions": assumptions(case),
        "skipped_rows": [row._asdict() for row in case.scenario.skipped_rows],
        "settings": {
            "propagation": study.propagation.to_data(),
            "earth_blockage": study.earth_blockage,
            "earth_radius_factor": study.earth_radius_factor,
            "polarization_loss_db": study.polarization_loss_db,
            "extra_loss_db": study.extra_loss_db,
            "terrain": terrain_record(case.scenario),
        },
        "antennas": [
            {
                "pattern": antenna.name,
                "parameters": to_plain_data(antenna.parameters),
                "first_user": users[0],
                "basis": Standing.of(antenna).basis,
            }
            for antenna, users in case.scenario.antennas()[:_MAX_ANTENNAS_RECORDED]
        ],
    }


def _without_effect(sweep: dict[str, Any]) -> Iterator[str]:
    for axis, field in enumerate(sweep.get("fields", [sweep["field"]])):
        alike: dict[str, list[Any]] = {}
        for case in sweep["cases"]:
            values = list(case["value"]) if "fields" in sweep else [case["value"]]
            own = values.pop(axis)
            alike.setdefault(repr(values), []).append((own, case["victims"]))
        pairs = [(group[0], other) for group in alike.values() for other in group[1:]]
        if any(a[0] != b[0] for a, b in pairs) and all(a[1] == b[1] for a, b in pairs):
            yield (
                f"the sweep of {field} has no effect: every value gives the same results; check "
                "that the study uses that field, and that nothing overrides it"
            )

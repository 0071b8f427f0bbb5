"""Build the results that `find_distance` and `map_zone` have in common.

These are the table of positions, and the summary of one case with its notes and warnings.
"""

import io
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe import Diagnostic
from sidelobe.geometry import Geodesics
from sidelobe.io import write_csv
from sidelobe_plugins.studies.criteria.rules import PASS
from sidelobe_plugins.studies.report.assumptions import list_assumptions
from sidelobe_plugins.studies.report.study_warnings import study_warnings
from sidelobe_plugins.studies.report.victims import JsonObject
from sidelobe_plugins.studies.zones.margin_evaluator import MarginEvaluator
from sidelobe_plugins.studies.zones.margins import Margins
from sidelobe_plugins.studies.zones.output_files import FileContent
from sidelobe_plugins.studies.zones.relocation import INNER_RADIUS, end_positions
from sidelobe_plugins.studies.zones.remarks import Remarks
from sidelobe_plugins.studies.zones.request import Request

RESULTS_VERSION = 1
_CSV_DECIMALS = 7
_ROWS_PER_CHUNK = 20_000

PositionTable: TypeAlias = dict[str, NDArray[Any]]
"""The columns of `distance.csv` or `zone.csv`. Each has a number or a text for each position."""

Progress: TypeAlias = Callable[[int, int], object]
"""A function that is told the number of positions that are done, and their total."""


@dataclass(frozen=True, kw_only=True)
class CaseResult:
    """The distance or the zone of one case: the study as written, or one value of its sweep."""

    summary: JsonObject
    warnings: list[Diagnostic]
    render_files: Callable[[str], dict[str, FileContent]]
    """Return the content of the file for each suffix, given a subtitle, which may be empty."""
    margins_key: object
    """A value that is equal for two cases only if they have the same margins and verdicts."""
    python_only: JsonObject = field(default_factory=dict)
    """The keys that a Python caller gets in addition to those of the JSON file."""


def progress_counter(progress: Progress | None, total: int) -> Callable[[int], None]:
    """Return a function that adds finished positions to a count, and passes that to `progress`."""
    done = 0

    def advance(positions: int) -> None:
        nonlocal done
        done += positions
        if progress:
            progress(min(done, total), total)

    advance(0)
    return advance


def tabulate_positions(request: Request, lines: Geodesics, margins: Margins) -> PositionTable:
    """Return each position with its margin, its verdict, and the victim and criterion that set it.

    Criteria are numbered from 1. The victim and criterion are None where the margin is infinite.
    """
    table: PositionTable = {"distance_km": (lines.length_m / 1e3).round(9)}
    if request.moved.by != INNER_RADIUS:
        table["latitude_deg"], table["longitude_deg"] = end_positions(lines)
    is_finite, empty = np.isfinite(margins.margin_db), np.array(None)
    victim_names = np.array(request.study.victims, object)[margins.victim_index]
    criterion_numbers = (margins.criterion_index + 1).astype(object)
    return table | {
        "margin_db": margins.margin_db,
        "verdict": margins.verdicts,
        "victim": np.where(is_finite, victim_names, empty),
        "criterion": np.where(is_finite, criterion_numbers, empty),
    }


def passes_everywhere(summary: JsonObject) -> bool:
    """Return whether a search for a distance found no place at which the study does not pass."""
    return summary["verdict"] == PASS and set(summary["profile"]["verdict"]) == {PASS}


def to_json_data(value: object) -> Any:
    """Convert NumPy values in nested dicts and lists to Python's own, and infinities to None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: to_json_data(item) for key, item in value.items()}
    if isinstance(value, list):
        return [to_json_data(item) for item in value]
    return None if isinstance(value, float) and math.isinf(value) else value


def to_csv(table: Mapping[str, NDArray[Any] | list[Any]]) -> str:
    """Return columns as CSV text. An infinite value becomes an empty cell."""
    columns = [each if isinstance(each, list) else each.ravel() for each in table.values()]

    def rows() -> Iterator[list[object]]:
        for start in range(0, len(columns[0]), _ROWS_PER_CHUNK):
            chunk = [to_json_data(column[start : start + _ROWS_PER_CHUNK]) for column in columns]
            for row in zip(*chunk, strict=True):
                yield [
                    round(cell, _CSV_DECIMALS) if isinstance(cell, float) else cell for cell in row
                ]

    stream = io.StringIO()
    write_csv(stream, list(table), rows())
    return stream.getvalue()


def build_summary(
    evaluator: MarginEvaluator, result: JsonObject, remarks: Remarks
) -> tuple[JsonObject, list[Diagnostic]]:
    """Return the summary of one case, and its warnings.

    The summary surrounds `result` with what was asked and assumed. Neither holds the warnings from
    loading the file, which all cases share.
    """
    request, case = evaluator.request, evaluator.sample_case
    remarks = remarks + request.moved.remarks() + evaluator.remarks()
    warnings = study_warnings(case.scenario, remarks.warnings, case)
    latitude_deg, longitude_deg = request.origin_position
    summary = {
        "moved": request.moved.name,
        "by": request.moved.by,
        "origin": {
            "name": request.origin,
            "latitude_deg": latitude_deg,
            "longitude_deg": longitude_deg,
        },
        "victims": list(request.study.victims),
        **result,
        "seed": case.plan.study.seed,
        "trials": case.plan.trials,
        "notes": remarks.notes + request.notes,
        "warnings": [warning.message for warning in warnings],
        "assumptions": list_assumptions(case),
    }
    return summary, warnings

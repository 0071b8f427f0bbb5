"""Build and write the results that `find_distance` and `map_zone` have in common.

These are the table of positions, the summary with its notes and warnings, and the output files. The
files of one result appear together or not at all.
"""

import io
import json
import math
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sidelobe import Diagnostic, StudyError
from sidelobe.geometry import Geodesics
from sidelobe.io import recording_inputs, refuse_to_replace, write_csv
from sidelobe.plugin import import_extra, suggest_values
from sidelobe_plugins.studies.report.assumptions import list_assumptions
from sidelobe_plugins.studies.report.study_warnings import study_warnings
from sidelobe_plugins.studies.report.victims import JsonObject
from sidelobe_plugins.studies.scenario.study import LoadedStudy
from sidelobe_plugins.studies.simulation import provenance
from sidelobe_plugins.studies.zones.margin_evaluator import MarginEvaluator
from sidelobe_plugins.studies.zones.margins import Margins
from sidelobe_plugins.studies.zones.relocation import INNER_RADIUS, end_positions
from sidelobe_plugins.studies.zones.remarks import Remarks
from sidelobe_plugins.studies.zones.request import Request

RESULTS_VERSION = 1
_SUMMARY_SUFFIX = ".json"
_CSV_DECIMALS = 7
_ROWS_PER_CHUNK = 20_000

PositionTable: TypeAlias = dict[str, NDArray[Any]]
"""The columns of `distance.csv` or `zone.csv`. Each has a number or a text for each position."""


def progress_counter(
    progress: Callable[[int, int], object] | None, total: int
) -> Callable[[int], None]:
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


def to_json_data(value: object) -> Any:
    """Convert NumPy values in nested dicts and lists to Python's own, and infinities to None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: to_json_data(item) for key, item in value.items()}
    if isinstance(value, list):
        return [to_json_data(item) for item in value]
    return None if isinstance(value, float) and math.isinf(value) else value


def to_csv(table: Mapping[str, ArrayLike]) -> str:
    """Return columns as CSV text. An infinite value becomes an empty cell."""
    columns = [np.ravel(column) for column in table.values()]

    def rows() -> Iterator[list[object]]:
        for start in range(0, columns[0].size, _ROWS_PER_CHUNK):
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
    """Return the content of `distance.json` or `zone.json`, and the warnings to be issued.

    The summary surrounds `result` with what was asked, assumed and read. The returned warnings do
    not include those from loading the file, which have been issued already.
    """
    request, case = evaluator.request, evaluator.sample_case
    remarks = remarks + request.moved.remarks() + evaluator.remarks()
    warnings = study_warnings(case.scenario, remarks.warnings, case)
    latitude_deg, longitude_deg = request.origin_position
    summary = {
        "version": RESULTS_VERSION,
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
        "warnings": [*request.loaded.warnings, *(warning.message for warning in warnings)],
        "assumptions": list_assumptions(case),
        **provenance.record(request.loaded),
    }
    return summary, warnings


@dataclass(frozen=True)
class OutputFiles:
    """The files of one result.

    They share a stem, such as `zone`, so that a distance, a zone and a run can share one folder.
    """

    paths: Mapping[str, Path]
    """The path for each suffix. The summary is the last."""
    loaded: LoadedStudy

    @classmethod
    def prepare(
        cls,
        output: str | os.PathLike[str] | None,
        stem: str,
        suffixes: tuple[str, ...],
        loaded: LoadedStudy,
        overwrite: bool,
    ) -> "OutputFiles | None":
        """Check, before any work, that the files can be written. Return None if there is no output.

        `suffixes` are those of the files other than the summary.
        """
        if output is None:
            return None
        folder = Path(output)
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise _invalid_output(f"{existing} is a file; the results need a folder")
        paths = {suffix: folder / (stem + suffix) for suffix in (*suffixes, _SUMMARY_SUFFIX)}
        files = cls(paths, loaded)
        files._require_replaceable()
        for path in paths.values():
            if path.exists() and not overwrite:
                message = (
                    f"{folder} already holds {path.name}; choose another folder, or replace it "
                    "with --overwrite"
                )
                remedy = suggest_values(overwrite=True)
                raise StudyError(Diagnostic("output-exists", message, ("output",), (remedy,)))
        import_extra("matplotlib.figure", "zones")
        return files

    def write(self, summary: JsonObject, contents: Mapping[str, str | bytes]) -> None:
        """Write the summary, and the `contents` of the file for each other suffix.

        All are first written to a temporary folder. The summary is moved into place last, so its
        presence shows that the set of files is complete.
        """
        self._require_replaceable()  # more terrain files may have been read by now
        summary_text = json.dumps(summary, indent=2, allow_nan=False) + "\n"
        contents = {**contents, _SUMMARY_SUFFIX: summary_text}
        summary_path = self.paths[_SUMMARY_SUFFIX]
        summary_path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".sidelobe-", dir=summary_path.parent) as temporary:
            for suffix, path in self.paths.items():
                content = contents[suffix]
                data = content.encode() if isinstance(content, str) else content
                Path(temporary, path.name).write_bytes(data)
            summary_path.unlink(missing_ok=True)
            for path in self.paths.values():
                Path(temporary, path.name).replace(path)

    def _require_replaceable(self) -> None:
        """Refuse to write over a folder, or over an input of the study."""
        with recording_inputs(provenance.inputs_read(self.loaded)):
            for path in self.paths.values():
                refuse_to_replace(path)
                if path.is_dir():
                    raise _invalid_output(f"{path} is a folder, so cannot be replaced by a result")


def _invalid_output(message: str) -> StudyError:
    return StudyError(Diagnostic("invalid-value", message, ("output",)))

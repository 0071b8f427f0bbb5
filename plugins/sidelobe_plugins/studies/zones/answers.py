"""What the results of a distance and of a zone have in common."""

import io
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from sidelobe.geometry import Geodesics
from sidelobe.io import write_csv
from sidelobe.plugin import warn
from sidelobe_plugins.studies.report.assumptions import assumptions, ground_warnings
from sidelobe_plugins.studies.report.orbits import orbit_warnings
from sidelobe_plugins.studies.scenario.study import LoadedStudy
from sidelobe_plugins.studies.simulation import provenance
from sidelobe_plugins.studies.zones.gauge import Gauge
from sidelobe_plugins.studies.zones.margins import Margins
from sidelobe_plugins.studies.zones.moving import INNER_RADIUS, ends_of
from sidelobe_plugins.studies.zones.question import Question

RESULTS_VERSION = 1
_ROWS_AT_ONCE = 20_000


def counter(progress: Callable[[int, int], object] | None, total: int) -> Callable[[int], None]:
    """A function that hears how many more places are done."""
    done = 0

    def tell(more: int) -> None:
        nonlocal done
        done += more
        if progress:
            progress(min(done, total), total)

    tell(0)
    return tell


def columns(question: Question, lines: Geodesics, margins: Margins) -> dict[str, Any]:
    """What is told of each place. The victim and criterion are those with the least margin."""
    found = {"distance_km": (lines.length_m / 1e3).round(9)}
    if question.moved.by != INNER_RADIUS:
        found["latitude_deg"], found["longitude_deg"] = ends_of(lines)
    is_limited = np.isfinite(margins.margin_db)
    nothing = np.array(None)
    return found | {
        "margin_db": margins.margin_db,
        "verdict": margins.verdicts,
        "victim": np.where(is_limited, np.array(question.victims, object)[margins.victim], nothing),
        "criterion": np.where(is_limited, (margins.criterion + 1).astype(object), nothing),
    }


def plain(value: Any) -> Any:
    """As JSON can hold it, with None for what is infinite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [plain(each) for each in value]
    return None if isinstance(value, float) and math.isinf(value) else value


def table(found: Mapping[str, Any]) -> str:
    """Columns as CSV, with an empty cell for what is infinite."""
    arrays, stream = [np.ravel(each) for each in found.values()], io.StringIO()
    parts = (
        [plain(each[start : start + _ROWS_AT_ONCE]) for each in arrays]
        for start in range(0, arrays[0].size, _ROWS_AT_ONCE)
    )
    rows = (
        [round(cell, 7) if isinstance(cell, float) else cell for cell in row]
        for part in parts
        for row in zip(*part, strict=True)
    )
    write_csv(stream, list(found), rows)
    return stream.getvalue()


def summary(gauge: Gauge, found: dict[str, Any], said: Mapping[str, list[str]]) -> dict[str, Any]:
    """The answer, with what was asked, assumed and read."""
    question, moved = gauge.question, gauge.question.moved
    remarks = [said, moved.remarks(), gauge.remarks()]
    warnings = [each for part in remarks for each in part.get("warnings", ())]
    warnings += [*ground_warnings(gauge.sample), *orbit_warnings(gauge.sample)]
    latitude_deg, longitude_deg = question.start
    return {
        "version": RESULTS_VERSION,
        "moved": moved.name,
        "by": moved.by,
        "origin": {
            "name": question.origin,
            "latitude_deg": latitude_deg,
            "longitude_deg": longitude_deg,
        },
        "victims": list(question.victims),
        **found,
        "seed": gauge.sample.plan.study.seed,
        "trials": gauge.sample.plan.trials,
        "notes": [each for part in remarks for each in part.get("notes", ())] + question.notes,
        "warnings": [*question.loaded.warnings, *warnings],
        "assumptions": assumptions(gauge.sample),
        **provenance.record(question.loaded),
    }


def announce(found: Mapping[str, Any], loaded: LoadedStudy) -> None:
    """Issue the warnings that loading has not."""
    for message in found["warnings"][len(loaded.warnings) :]:
        warn(message)

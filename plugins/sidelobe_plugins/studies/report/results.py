"""The files in a study's output folder."""

import json
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from sidelobe.io import text_output, write_csv
from sidelobe_plugins.studies.report.summary import Swept
from sidelobe_plugins.studies.report.victims import contributors
from sidelobe_plugins.studies.simulation.cases import Case

SUMMARY = "summary.json"
FILES = (SUMMARY, "trials.csv", "contributors.csv", "report.html")

_TRIAL_COLUMNS = ("victim", "trial", "interference_dbw", "i_over_n_db", "c_over_i_db")
_CONTRIBUTOR_COLUMNS = (
    *("rank", "interferer", "kind", "mean_interference_dbw", "share_percent", "link_dbw"),
    *("latitude_deg", "longitude_deg", "distance_km"),
    *("transmit_gain_dbi", "receive_gain_dbi", "path_loss_db"),
)
_ROWS_AT_ONCE = 50_000


def write_results(folder: Path, summary: dict[str, Any], cases: Swept, report: str) -> None:
    """All are written aside first. The summary comes last, so it marks a complete run."""
    swept = ["sweep_value"] if "sweep" in summary else []
    has_epfd = any(case.outcome.flux_w_m2 is not None for _, case in cases)
    has_time = any(case.plan.study.clock for _, case in cases)
    trial_columns = (*_TRIAL_COLUMNS, *["epfd_dbw_m2"] * has_epfd, *["time"] * has_time)
    with ExitStack() as aside:  # it puts the files in place in reverse order
        for name, text in (
            (SUMMARY, json.dumps(summary, indent=2, allow_nan=False) + "\n"),
            ("report.html", report),
        ):
            stream = aside.enter_context(text_output(folder / name))
            stream.write(text)
            stream.flush()
        for name, header, rows_of in (
            ("contributors.csv", ("victim", *_CONTRIBUTOR_COLUMNS), _contributor_rows),
            ("trials.csv", trial_columns, lambda case: _trial_rows(case, has_epfd)),
        ):
            rows = ([_cell(v)] * len(swept) + row for v, case in cases for row in rows_of(case))
            stream = aside.enter_context(text_output(folder / name))
            write_csv(stream, [*swept, *header], rows)
            stream.flush()
        (folder / SUMMARY).unlink(missing_ok=True)


def _cell(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, dict | list | bool) else value


def _trial_rows(case: Case, has_epfd: bool) -> Iterator[list[Any]]:
    clock = case.plan.study.clock
    for index, (victim, carrier_w) in enumerate(
        zip(case.plan.victims, case.plan.carriers_w, strict=True)
    ):
        all_w = case.outcome.power_w[index]
        for start in range(0, all_w.size, _ROWS_AT_ONCE):
            power_w = all_w[start : start + _ROWS_AT_ONCE]
            with np.errstate(divide="ignore", invalid="ignore"):
                ratios = [
                    power_w,
                    power_w / victim.receiver.noise_w,
                    (carrier_w or np.nan) / power_w,
                ]
                if has_epfd:
                    ratios.append(case.outcome.levels(index, True)[start : start + _ROWS_AT_ONCE])
                levels = (10 * np.log10(ratios)).round(6).T
            cells = np.where(np.isfinite(levels), levels.astype(object), np.array(None))
            if clock:
                times = clock.texts(clock.times_s(np.arange(start, start + power_w.size)))
                cells = np.column_stack([cells, np.array(times, object)])
            for trial, row in enumerate(cells.tolist(), start + 1):
                yield [victim.name, trial, *row]


def _contributor_rows(case: Case) -> Iterator[list[Any]]:
    for index, victim in enumerate(case.plan.victims):
        for row in contributors(case, index):
            cells = (row[key] for key in _CONTRIBUTOR_COLUMNS)
            yield [victim.name, *(round(c, 6) if isinstance(c, float) else c for c in cells)]

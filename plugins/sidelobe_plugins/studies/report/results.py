"""Write the four files of a study's output folder.

They are `summary.json`, `trials.csv`, `contributors.csv` and `report.html`. Earlier results are
replaced only after all four new files have been written in full.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO, TypeAlias

import numpy as np

from sidelobe.io import text_output, write_csv
from sidelobe_plugins.studies.report.summary import SweptCases
from sidelobe_plugins.studies.report.victims import JsonObject, top_contributors
from sidelobe_plugins.studies.simulation.cases import Case

SUMMARY = "summary.json"
FILES = (SUMMARY, "trials.csv", "contributors.csv", "report.html")

_TRIAL_COLUMNS = ("victim", "trial", "interference_dbw", "i_over_n_db", "c_over_i_db")
_CONTRIBUTOR_COLUMNS = (
    "rank",
    "interferer",
    "kind",
    "mean_interference_dbw",
    "share_percent",
    "link_dbw",
    "latitude_deg",
    "longitude_deg",
    "distance_km",
    "transmit_gain_dbi",
    "receive_gain_dbi",
    "path_loss_db",
)
_DECIMALS = 6
_ROWS_PER_CHUNK = 50_000

_Rows: TypeAlias = Iterator[list[object]]


def write_results(folder: Path, summary: JsonObject, cases: SweptCases, report: str) -> None:
    """Write all the result files. `cases` holds one case if the study has no sweep.

    The summary is put in place last, so its presence shows that the set of files is complete.
    """
    has_sweep = "sweep" in summary
    has_epfd = any(case.outcome.flux_w_m2 is not None for _, case in cases)
    trial_columns = list(_TRIAL_COLUMNS)
    if has_epfd:
        trial_columns.append("epfd_dbw_m2")
    if any(case.plan.study.clock for _, case in cases):
        trial_columns.append("time")

    # Each file is first written under a temporary name. The stack renames them in reverse order.
    with ExitStack() as pending_files:
        summary_text = json.dumps(summary, indent=2, allow_nan=False) + "\n"
        for name, text in ((SUMMARY, summary_text), ("report.html", report)):
            stream = pending_files.enter_context(text_output(folder / name))
            stream.write(text)
            stream.flush()
        stream = pending_files.enter_context(text_output(folder / "contributors.csv"))
        _write_table(stream, ("victim", *_CONTRIBUTOR_COLUMNS), _contributor_rows, cases, has_sweep)
        stream = pending_files.enter_context(text_output(folder / "trials.csv"))
        _write_table(
            stream, trial_columns, lambda case: _trial_rows(case, has_epfd), cases, has_sweep
        )
        (folder / SUMMARY).unlink(missing_ok=True)


def _write_table(
    stream: TextIO,
    columns: Sequence[str],
    rows_of: Callable[[Case], _Rows],
    cases: SweptCases,
    has_sweep: bool,
) -> None:
    """Write the rows of every case as CSV. In a sweep, each row starts with the swept value."""

    def all_rows() -> _Rows:
        for value, case in cases:
            cell = json.dumps(value) if isinstance(value, dict | list | bool) else value
            first_cells = [cell] if has_sweep else []
            for row in rows_of(case):
                yield first_cells + row

    header = ["sweep_value", *columns] if has_sweep else list(columns)
    write_csv(stream, header, all_rows())
    stream.flush()


def _trial_rows(case: Case, has_epfd: bool) -> _Rows:
    """Yield a row of `trials.csv` for each victim and trial. An infinite level is left empty."""
    clock = case.plan.study.clock
    for victim_index, victim in enumerate(case.plan.victims):
        carrier_w = case.plan.carriers_w[victim_index] or np.nan
        all_power_w = case.outcome.power_w[victim_index]
        for start in range(0, all_power_w.size, _ROWS_PER_CHUNK):
            chunk = slice(start, start + _ROWS_PER_CHUNK)
            power_w = all_power_w[chunk]
            with np.errstate(divide="ignore", invalid="ignore"):
                linear = [power_w, power_w / victim.receiver.noise_w, carrier_w / power_w]
                if has_epfd:
                    linear.append(case.outcome.levels(victim_index, True)[chunk])
                levels_db = (10 * np.log10(linear)).round(_DECIMALS).T
            cells = np.where(np.isfinite(levels_db), levels_db.astype(object), np.array(None))
            if clock:
                times = clock.format_times(clock.times_s(np.arange(start, start + power_w.size)))
                cells = np.column_stack([cells, np.array(times, object)])
            for trial, row in enumerate(cells.tolist(), start + 1):
                yield [victim.name, trial, *row]


def _contributor_rows(case: Case) -> _Rows:
    """Yield a row of `contributors.csv` for each top contributor of each victim."""
    for victim_index, victim in enumerate(case.plan.victims):
        for contributor in top_contributors(case, victim_index):
            cells = (contributor[column] for column in _CONTRIBUTOR_COLUMNS)
            rounded = [
                round(cell, _DECIMALS) if isinstance(cell, float) else cell for cell in cells
            ]
            yield [victim.name, *rounded]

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
from sidelobe_plugins.studies.report.victims import JsonObject, further_quantities, top_contributors
from sidelobe_plugins.studies.scenario.criteria import C_OVER_I, I_OVER_N, INTERFERENCE, Quantity
from sidelobe_plugins.studies.simulation.cases import Case

SUMMARY = "summary.json"
FILES = (SUMMARY, "trials.csv", "contributors.csv", "report.html")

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
    quantities = [INTERFERENCE, I_OVER_N, C_OVER_I]
    further = further_quantities(case for _, case in cases)
    quantities += [each for each in further if each not in quantities and not each.averaging_s]
    trial_columns = ["victim", "trial", *(quantity.summary_key for quantity in quantities)]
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
            stream, trial_columns, lambda case: _trial_rows(case, quantities), cases, has_sweep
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


def _trial_rows(case: Case, quantities: list[Quantity]) -> _Rows:
    """Yield a row of `trials.csv` for each victim and trial. An infinite level is left empty."""
    clock = case.plan.study.clock
    for victim_index, victim in enumerate(case.plan.victims):
        own = {quantity.summary_key: quantity for quantity in reversed(victim.receiver.quantities)}
        for start in range(0, case.plan.trials, _ROWS_PER_CHUNK):
            trials = np.arange(start, min(start + _ROWS_PER_CHUNK, case.plan.trials))
            levels_db = np.full((trials.size, len(quantities)), np.nan)
            for column, quantity in enumerate(own.get(each.summary_key) for each in quantities):
                if quantity:
                    meter = case.plan.meter_of(victim_index, quantity.measure)
                    received, reference = case.outcome.power_w[meter], case.plan.reference(meter)
                    levels_db[:, column] = quantity.level_db(received[trials], reference)
            levels_db = levels_db.round(_DECIMALS)
            cells = np.where(np.isfinite(levels_db), levels_db.astype(object), np.array(None))
            if clock:
                times = clock.format_times(clock.times_s(trials))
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

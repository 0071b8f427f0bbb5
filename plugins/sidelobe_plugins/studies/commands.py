"""The commands `sidelobe run` and `sidelobe path`.

They call `run_study` and `explain_path`, and print the results. Those functions are imported only
when a command runs, so that `sidelobe --help` does not load NumPy.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import click

from sidelobe.cli import (
    EXIT_FAILED_CHECK,
    PATH_TYPE,
    format_cell,
    format_option,
    plot_option,
    print_message,
    print_records,
)
from sidelobe.io import printable

_REDRAW_INTERVAL_S = 0.1
_MAX_VICTIMS_WITH_REASONS = 20
_EXIT_INTERRUPTED = 130  # what a shell reports for a program that Ctrl-C has ended


@click.command()
@click.argument("file", type=PATH_TYPE)
@click.option("--output", "-o", type=PATH_TYPE, required=True, help="The folder for the results.")
@click.option("--workers", type=click.IntRange(1), help="Local processes. Default: the cores.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
@click.option("--overwrite", is_flag=True, help="Replace earlier results.")
@click.option("--strict", is_flag=True, help="Exit with 1 unless every verdict is a pass.")
@click.option(
    "--compile/--no-compile",
    default=None,
    help="Compile the antennas. Default: in a large study, if the fast extra is installed.",
)
def run(
    file: Path,
    output: Path,
    workers: int | None,
    scheduler: str | None,
    overwrite: bool,
    strict: bool,
    compile: bool | None,
) -> None:
    """Run an interference study. Run it again to resume after an interruption."""
    from sidelobe_plugins.studies.run import run_study

    try:
        with progress_bar("trials") as progress:
            summary = run_study(
                file,
                output,
                workers=workers,
                scheduler=scheduler,
                overwrite=overwrite,
                progress=progress,
                compile=compile,
            )
    except KeyboardInterrupt:
        print_message("note", "interrupted; the same command resumes the run")
        raise SystemExit(_EXIT_INTERRUPTED) from None
    _print_victim_table(summary)
    for label, victim in islice(_victims_not_passed(summary), _MAX_VICTIMS_WITH_REASONS):
        reasons = [printable(f"{label}: {reason}") for reason in victim["reasons"]]
        print_message("note", "\n".join(reasons))
    print_message("note", f"the verdict of the study is: {summary['verdict']}")
    print_message("note", f"wrote {output / 'report.html'}")
    if strict and summary["verdict"] != "pass":
        raise SystemExit(EXIT_FAILED_CHECK)


@click.command()
@click.argument("file", type=PATH_TYPE)
@click.option("--from", "transmitter", required=True, help="The transmitting station.")
@click.option("--to", "receiver", required=True, help="The receiving station.")
@format_option
@plot_option
def path(
    file: Path, transmitter: str, receiver: str, form: str | None, plot_file: Path | None
) -> None:
    """Print one link's budget line by line, and plot its profile."""
    from sidelobe_plugins.studies.path import explain_path

    budget = explain_path(file, transmitter, receiver)
    if form in (None, "table"):
        lines = budget.lines.items()
        rows = [("  " * _indent_level(key) + key, format_cell(key, value)) for key, value in lines]
        width = max(len(text) for _, text in rows)
        print_records(
            ("quantity", "value".rjust(width)),
            [(key, text.rjust(width)) for key, text in rows],
            form,
        )
    else:
        print_records(("quantity", "value"), budget.lines.items(), form)
    print_message("note", "\n".join(budget.notes))
    if plot_file:
        budget.save_plot(plot_file)
        print_message("note", f"wrote {plot_file}")


def _indent_level(key: str) -> int:
    """Return 1 for a model's part of the path loss, 2 for one of its mechanisms, and else 0."""
    if key.endswith(".loss_db"):
        return 1
    return 2 if "." in key else 0


def _victims_not_passed(summary: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the victims whose reasons are printed, each with a label.

    A value of a sweep is left out if its row in the table says enough, or if the file as written
    is inconclusive too.
    """
    from sidelobe.plugin import format_value

    as_written = summary["victims"]
    yield from ((name, each) for name, each in as_written.items() if each["verdict"] != "pass")
    for case in summary.get("sweep", {}).get("cases", ()):
        for name, victim in case["victims"].items():
            if victim["verdict"] == "inconclusive" != as_written.get(name, {}).get("verdict"):
                yield f"{name} at {format_value(case['value'])}", victim


def _print_victim_table(summary: dict[str, Any]) -> None:
    """Print a table with a row for each victim, repeated for each value of a sweep."""
    from sidelobe.plugin import format_value

    swept_fields: list[str] = []
    cases: list[tuple[list[object], dict[str, Any]]] = [([], summary["victims"])]
    sweep = summary.get("sweep")
    if sweep:
        swept_fields = sweep.get("fields", [sweep["field"]])
        cases = [
            (case["value"] if "fields" in sweep else [case["value"]], case["victims"])
            for case in sweep["cases"]
        ]
    has_epfd = any("epfd_dbw_m2" in victim for _, victims in cases for victim in victims.values())

    # A swept field is headed by its last key, unless two fields would then have the same heading.
    last_keys = [field.rpartition(".")[2] for field in swept_fields]
    header = last_keys if len(set(last_keys)) == len(last_keys) else list(swept_fields)
    header += ["victim", "verdict", "mean_i_over_n_db", "highest_i_over_n_db"]
    if has_epfd:
        header.append("highest_epfd_dbw_m2")
    header += ["exceedance_percent", "margin_db"]
    rows = [
        [*map(format_value, swept_values), name, *_victim_cells(victim, has_epfd)]
        for swept_values, victims in cases
        for name, victim in victims.items()
    ]
    print_records(header, rows, "table")


def _victim_cells(victim: dict[str, Any], has_epfd: bool) -> list[str | float | None]:
    """Return a victim's verdict, its mean and highest I/N, its epfd, exceedance and margin."""
    verdict = "FAIL" if victim["verdict"] == "fail" else victim["verdict"]
    cells = [verdict, victim["i_over_n_db"]["mean"], victim["i_over_n_db"]["max"]]
    if has_epfd:
        epfd_dbw_m2 = victim.get("epfd_dbw_m2", {}).get("max")
        cells.append(None if epfd_dbw_m2 is None else round(epfd_dbw_m2, 2))
    exceedance = victim["exceedance"]
    cells.append(100 * exceedance["probability"] if exceedance else None)
    return [*cells, victim["margin_db"]]


@contextmanager
def progress_bar(what: str) -> Iterator[Callable[[int, int], None]]:
    """Show a progress bar on a terminal. `what` names the things that are counted.

    The context gives a function to call with the number that are done and the total. If some are
    already done at the first call, it prints a note that the run is resuming.
    """
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    # The bar has no refresh thread, because workers can be forked only if no other thread runs.
    bar = Progress(
        *columns,
        console=console,
        auto_refresh=False,
        transient=True,
        disable=not console.is_terminal,
    )
    task = bar.add_task(what, total=None)
    drawn_at = 0.0

    def update(done: int, total: int) -> None:
        nonlocal drawn_at
        if not drawn_at and done:
            print_message("note", f"resuming after {done} of {total} {what}")
        bar.update(task, completed=done, total=total)
        if not drawn_at or time.monotonic() > drawn_at + _REDRAW_INTERVAL_S:
            drawn_at = time.monotonic()
            bar.refresh()

    with bar:
        yield update

"""`run` and `path`."""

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

_REDRAW_S = 0.1
_MAX_REASONS = 20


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
        raise SystemExit(130) from None
    _show_table(summary)
    doubted = {name: each for name, each in summary["victims"].items() if each["verdict"] != "pass"}
    for name, victim in islice(doubted.items(), _MAX_REASONS):
        print_message(
            "note", "\n".join(f"{printable(name)}: {reason}" for reason in victim["reasons"])
        )
    print_message("note", f"wrote {output / 'report.html'}")
    swept = [
        each
        for case in summary.get("sweep", {}).get("cases", ())
        for each in case["victims"].values()
    ]
    if strict and (doubted or any(each["verdict"] != "pass" for each in swept)):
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
        rows = [("  " * _depth(key) + key, format_cell(key, value)) for key, value in lines]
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


def _depth(key: str) -> int:
    """A model's loss is part of the path loss, and its mechanisms explain it."""
    return 1 if key.endswith(".loss_db") else 2 if "." in key else 0


def _show_table(summary: dict[str, Any]) -> None:
    """A row for each victim, and each value of a sweep."""
    from sidelobe.plugin import format_value

    fields: list[str] = []
    cases: list[tuple[Any, Any]] = [([], summary["victims"])]
    if sweep := summary.get("sweep"):
        fields = sweep.get("fields", [sweep["field"]])
        cases = [
            (case["value"] if "fields" in sweep else [case["value"]], case["victims"])
            for case in sweep["cases"]
        ]
    has_epfd = any("epfd_dbw_m2" in each for _, victims in cases for each in victims.values())
    header = ["victim", "verdict", "mean_i_over_n_db", "highest_i_over_n_db"]
    header += [*["highest_epfd_dbw_m2"] * has_epfd, "exceedance_percent"]
    rows = [
        [
            *map(format_value, values),
            name,
            victim["verdict"].replace("fail", "FAIL"),
            victim["i_over_n_db"]["mean"],
            victim["i_over_n_db"]["max"],
            *[(epfd := victim.get("epfd_dbw_m2", {}).get("max")) and round(epfd, 2)] * has_epfd,
            victim["exceedance"] and 100 * victim["exceedance"]["probability"],
        ]
        for values, victims in cases
        for name, victim in victims.items()
    ]
    # Fields that end alike keep their whole names.
    names = [each.rpartition(".")[2] for each in fields]
    print_records([*(names if len(set(names)) == len(names) else fields), *header], rows, "table")


@contextmanager
def progress_bar(what: str) -> Iterator[Callable[[int, int], None]]:
    """A function to call with how many are done, and the total."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    # No refresh thread: worker processes can be forked only while there is none.
    bar = Progress(
        *columns,
        console=console,
        auto_refresh=False,
        transient=True,
        disable=not console.is_terminal,
    )
    task, drawn_at = bar.add_task(what, total=None), 0.0

    def update(done: int, total: int) -> None:
        nonlocal drawn_at
        if not drawn_at and done:
            print_message("note", f"resuming after {done} of {total} {what}")
        bar.update(task, completed=done, total=total)
        if not drawn_at or time.monotonic() > drawn_at + _REDRAW_S:
            drawn_at = time.monotonic()
            bar.refresh()

    with bar:
        yield update

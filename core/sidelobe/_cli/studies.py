"""`run`."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from sidelobe._cli.console import PATH, emit, report

_REDRAW_S = 0.1


@click.command()
@click.argument("file", type=PATH)
@click.option("--output", "-o", type=PATH, required=True, help="The folder for the results.")
@click.option("--workers", type=click.IntRange(1), help="Local processes. Default: the cores.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
@click.option("--overwrite", is_flag=True, help="Replace earlier results.")
def run(
    file: Path, output: Path, workers: int | None, scheduler: str | None, overwrite: bool
) -> None:
    """Run an interference study. Run it again to resume after an interruption."""
    from sidelobe._model.parameters import brief
    from sidelobe._study.run import run_study

    try:
        with _progress_bar() as progress:
            summary = run_study(
                file,
                output,
                workers=workers,
                scheduler=scheduler,
                overwrite=overwrite,
                progress=progress,
            )
    except KeyboardInterrupt:
        report("note", "interrupted; the same command resumes the run")
        raise SystemExit(130) from None
    header = ["victim", "verdict", "mean_i_over_n_db", "highest_i_over_n_db", "exceedance_percent"]
    if "sweep" in summary:
        cases = summary["sweep"]["cases"]
        rows = [[brief(case["value"]), *row] for case in cases for row in _rows(case["victims"])]
        emit([summary["sweep"]["field"].rpartition(".")[2], *header], rows, "table")
    else:
        emit(header, _rows(summary["victims"]), "table")
    report("note", f"wrote {output / 'report.html'}")


def _rows(victims: dict[str, Any]) -> list[list[Any]]:
    return [
        [
            name,
            {True: "pass", False: "FAIL", None: None}[victim["passed"]],
            victim["i_over_n_db"]["mean"],
            victim["i_over_n_db"]["max"],
            victim["exceedance"] and 100 * victim["exceedance"]["probability"],
        ]
        for name, victim in victims.items()
    ]


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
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
    task, drawn_at = bar.add_task("trials", total=None), 0.0

    def update(done: int, total: int) -> None:
        nonlocal drawn_at
        if not drawn_at and done:
            report("note", f"resuming after {done} of {total} trials")
        bar.update(task, completed=done, total=total)
        if not drawn_at or time.monotonic() > drawn_at + _REDRAW_S:
            drawn_at = time.monotonic()
            bar.refresh()

    with bar:
        yield update

"""The commands `sidelobe run` and `sidelobe path`.

They call `run_study` and `explain_path`, and print the results. Those functions are imported only
when a command runs, so that `sidelobe --help` does not load NumPy.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any

import click

from sidelobe.cli import (
    EXIT_FAILED_CHECK,
    PATH_TYPE,
    format_cell,
    format_option,
    help_group,
    plot_option,
    print_message,
    print_records,
)
from sidelobe.io import printable

_REDRAW_INTERVAL_S = 0.1
_MAX_VICTIMS_WITH_REASONS = 20
_MAX_CRITERIA_LISTED = 40
_EXIT_INTERRUPTED = 130  # what a shell reports for a program that Ctrl-C has ended


@help_group("studies")
@click.command()
@click.argument("file", type=PATH_TYPE)
@click.option("--output", "-o", type=PATH_TYPE, required=True, help="The folder for the results.")
@click.option(
    "--workers",
    type=click.IntRange(1),
    help="The number of processes on this computer. By default, a large study uses all the cores.",
)
@click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Run the study on the Dask cluster whose scheduler has this address.",
)
@click.option("--overwrite", is_flag=True, help="Replace earlier results in the folder.")
@click.option("--strict", is_flag=True, help="Exit with 1 unless every verdict is a pass.")
@click.option(
    "--compile/--no-compile",
    default=None,
    help=(
        "Compile the antenna patterns, or do not. By default, they are compiled for a large study "
        "if the fast extra is installed."
    ),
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
    """Run an interference study, and give its verdict.

    FILE is a station file with a study section. The command prints each victim's levels and
    verdict. It writes report.html, summary.json, trials.csv and contributors.csv into the output
    folder. If a run is interrupted, the same command resumes it.

    \b
    Examples:
      sidelobe run study.yaml -o out
      sidelobe run study.yaml -o out --overwrite --strict
    """  # noqa: D301, RUF100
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
        print_message("note", "the run was interrupted; the same command resumes it")
        raise SystemExit(_EXIT_INTERRUPTED) from None
    _print_victim_table(summary)
    notes = chain(_sampled_levels(summary), _margins_of_criteria(summary))
    for line in islice(notes, _MAX_CRITERIA_LISTED):
        print_message("note", printable(line))
    for label, victim in islice(_victims_not_passed(summary), _MAX_VICTIMS_WITH_REASONS):
        reasons = [printable(f"{label}: {reason}") for reason in victim["reasons"]]
        print_message("note", "\n".join(reasons))
    print_message("note", f"the verdict of the study is: {summary['verdict']}")
    print_message("note", f"wrote {output / 'report.html'}")
    if strict and summary["verdict"] != "pass":
        raise SystemExit(EXIT_FAILED_CHECK)


@help_group("studies")
@click.command()
@click.argument("file", type=PATH_TYPE)
@click.option("--from", "transmitter", required=True, help="The name of the transmitting station.")
@click.option("--to", "receiver", required=True, help="The name of the receiving station.")
@format_option
@plot_option
def path(
    file: Path, transmitter: str, receiver: str, form: str | None, plot_file: Path | None
) -> None:
    """Print the link budget from one station to another.

    FILE is a station file with a study section, whose propagation models are used. The transmitter
    is taken to be on, and each random percentage is set to 50. With -o, the command also plots the
    profile of the ground along the path.

    \b
    Example:
      sidelobe path study.yaml --from link --to dish -o profile.png
    """  # noqa: D301, RUF100
    from sidelobe_plugins.studies.path import explain_path

    budget = explain_path(file, transmitter, receiver)
    if form in (None, "table"):
        # Without its last suffix, the key of a flux is formatted as a level in dB.
        rows = [
            ("  " * _indent_level(key) + key, format_cell(key.removesuffix("_m2"), value))
            for key, value in budget.lines.items()
        ]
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


def _margins_of_criteria(summary: dict[str, Any]) -> Iterator[str]:
    """Yield each criterion's margin, for the victims whose row shows only the least of several."""
    for name, victim in summary["victims"].items():
        for criterion in victim["criteria"] if len(victim["criteria"]) > 1 else ():
            margin_db, percent = criterion["margin_db"], criterion["max_exceedance_percent"]
            margin = "no finite margin_db" if margin_db is None else f"margin_db {margin_db:.2f}"
            limit, verdict = criterion["limit"], criterion["verdict"]
            limit += f" at {percent:g} %" if percent else ""
            yield f"{name}: {limit} has {margin}, and its verdict is: {verdict}"


def _sampled_levels(summary: dict[str, Any]) -> Iterator[str]:
    """Say for each victim that points over the whole sky what its columns of levels are."""
    for name, victim in summary["victims"].items():
        if "sky" in victim:
            yield (
                f"{name}: the mean and the highest levels are for only one random cell in each "
                "window, but the verdict and margin_db are for all the cells"
            )


def _victims_not_passed(summary: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the victims whose reasons are printed, each with a label.

    Of a sweep's values, the first one with each verdict stands for the others.
    """
    from sidelobe.plugin import format_value

    cases = [("", summary["victims"])]
    if "sweep" in summary:
        cases = [(", as written", summary["victims"])]
        for case in summary["sweep"]["cases"]:
            cases.append((f" at the value {format_value(case['value'])}", case["victims"]))
    explained = set()
    for label, victims in cases:
        for name, victim in victims.items():
            if victim["verdict"] != "pass" and (name, victim["verdict"]) not in explained:
                explained.add((name, victim["verdict"]))
                yield name + label, victim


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
    entries = [victim for _, victims in cases for victim in victims.values()]
    columns = _level_columns(entries)

    # A swept field is headed by its last key, unless two fields would then have the same heading.
    last_keys = [field.rpartition(".")[2] for field in swept_fields]
    header = last_keys if len(set(last_keys)) == len(last_keys) else list(swept_fields)
    header += ["victim", "verdict", *columns, "exceedance_percent", "margin_db"]
    rows = [
        [*map(format_value, swept_values), name, *_victim_cells(victim, columns)]
        for swept_values, victims in cases
        for name, victim in victims.items()
    ]
    print_records(header, rows, "table")


def _level_columns(victims: list[dict[str, Any]]) -> dict[str, tuple[str, str]]:
    """Return the heading of each level to print, with its key and its statistic in the summary."""
    from sidelobe_plugins.studies.report.columns import is_lower_limit

    columns = {}
    if any(victim["noise_dbw"] is not None for victim in victims):
        columns["mean_i_over_n_db"] = "i_over_n_db", "mean"
        columns["highest_i_over_n_db"] = "i_over_n_db", "max"
    for victim in victims:
        if "epfd_dbw_m2" in victim:
            columns["highest_epfd_dbw_m2"] = "epfd_dbw_m2", "max"
        if victim["noise_dbw"] is None and not victim["criteria"]:
            columns["highest_interference_dbw"] = "interference_dbw", "max"
        for criterion in victim["criteria"]:
            key = criterion["quantity"]
            if not isinstance(victim[key], dict):
                columns[key] = key, ""
            elif is_lower_limit(criterion):
                columns[f"lowest_{key}"] = key, "min"
            else:
                columns[f"highest_{key}"] = key, "max"
    return columns


def _victim_cells(
    victim: dict[str, Any], columns: dict[str, tuple[str, str]]
) -> list[str | float | None]:
    """Return a victim's verdict, its levels, its exceedance and its margin."""
    from sidelobe_plugins.studies.report.columns import is_limit_on_one_mean

    verdict = "FAIL" if victim["verdict"] == "fail" else victim["verdict"]
    cells = [verdict]
    for key, statistic in columns.values():
        level = victim.get(key, {}).get(statistic) if statistic else victim.get(key)
        cells.append(round(level, 2) if level is not None and key.endswith("_m2") else level)
    exceedance = victim["exceedance"]
    has_share = exceedance and not is_limit_on_one_mean(victim["criteria"][0], victim)
    cells.append(100 * exceedance["probability"] if has_share else None)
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

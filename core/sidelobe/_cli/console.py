"""Print a command's results to standard output or a file, and its messages to standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count, islice
from pathlib import Path
from typing import Any, TextIO, TypeVar

import click

from sidelobe._base.output import printable, text_output, write_csv

EXIT_FAILED_CHECK = 1
"""The exit code of a command that worked, but whose check or verdict did not pass."""

EXIT_BAD_INPUT = 2
"""The exit code after a mistake in the input. A `SidelobeError` from a command leads to it."""

_ROWS_AT_ONCE = 50_000

Command = TypeVar("Command", bound=Callable[..., Any])

PATH_TYPE = click.Path(path_type=Path)
"""The type of an option or argument that gives the command a `pathlib.Path`."""


def choice_type(*words: str) -> "click.Choice[str]":
    """Return the type of an option that takes one of these words, in upper or lower case."""
    return click.Choice(words, case_sensitive=False)


def format_option(command: Command) -> Command:
    """Give a command the option `--format`, which its function receives as `form`."""
    formats = choice_type("table", "csv", "json")
    return click.option("--format", "form", type=formats, help="Default: a table.")(command)


def output_option(command: Command) -> Command:
    """Give a command the option `--output` or `-o`, which its function receives as `output`."""
    text = "Write to this file; .csv or .json sets the format."
    return click.option("--output", "-o", type=PATH_TYPE, help=text)(command)


def plot_option(command: Command) -> Command:
    """Give a command the option `--plot` or `-o`, which its function receives as `plot_file`."""
    text = "Save a plot: .png, .svg or .pdf."
    return click.option("--plot", "-o", "plot_file", type=PATH_TYPE, help=text)(command)


def print_message(kind: str, message: str) -> None:
    """Print a message to standard error. `kind`, such as `note` or `warning`, starts each line."""
    for line in message.splitlines():
        print(f"{kind}: {printable(line)}", file=sys.stderr)


@contextmanager
def open_output(path: Path | None) -> Iterator[TextIO]:
    """Open a file that is written whole or not at all. With no path, give standard output."""
    if path is None:
        yield sys.stdout
    else:
        with text_output(path) as stream:
            yield stream


def chosen_format(form: str | None, path: Path | None) -> str:
    """Return `table`, `csv` or `json`: the format asked for, or else that of the path's suffix."""
    suffix = path.suffix.lower()[1:] if path else ""
    return (form or (suffix if suffix in ("csv", "json") else "table")).lower()


def print_records(
    header: Sequence[str], rows: Iterable[Sequence[Any]], form: str | None, path: Path | None = None
) -> None:
    """Write records as a table, as CSV or as a JSON list.

    Parameters
    ----------
    header : sequence of str
        The name of each column. A table rounds a column whose name ends in a decibel unit.
    rows : iterable of sequences
        The cells of each record.
    form : str or None
        The value of `format_option`. With None, the suffix of `path` decides.
    path : pathlib.Path, optional
        The value of `output_option`. The default is standard output.

    Examples
    --------
    >>> print_records(["station", "gain_dbi"], [["mast", 17.995]], "csv")
    station,gain_dbi
    mast,17.995
    """
    with open_output(path) as stream:
        form = chosen_format(form, path)
        if form == "csv":
            write_csv(stream, header, rows)
        elif form == "json":
            stream.write("[")
            for number, row in enumerate(rows):
                record = json.dumps(dict(zip(header, row, strict=True)))
                stream.write(f"{',' if number else ''}\n  {record}")
            stream.write("\n]\n")
        else:
            stream.writelines(_table_lines(header, rows))


def format_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Return records as aligned plain text, which is never cut to the terminal's width."""
    return "".join(_table_lines(header, rows))


def _table_lines(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    """Format many rows at a time, to bound the memory. Later rows may widen the columns."""
    remaining, widths, is_numeric = iter(rows), [0] * len(header), [False] * len(header)
    for number in count():
        page, columns = list(islice(remaining, _ROWS_AT_ONCE)), []
        if number and not page:
            return
        for index, (name, *cells) in enumerate(zip(header, *page, strict=True)):
            heading = [printable(name)] if number == 0 else []
            texts = heading + [format_cell(name, cell) for cell in cells]
            widths[index] = max(widths[index], *map(len, texts))
            is_numeric[index] |= any(type(cell) in (int, float) for cell in cells)
            pad = str.rjust if is_numeric[index] else str.ljust
            columns.append([pad(text, widths[index]) for text in texts])
        yield from ("  ".join(line).rstrip() + "\n" for line in zip(*columns, strict=True))


def format_cell(name: str, cell: Any) -> str:
    """Return a cell of the column `name` as text: decibels to 0.01, other numbers to 6 digits."""
    if isinstance(cell, float):
        in_decibels = name.endswith(("_db", "_dbi", "_dbw"))
        return f"{round(cell, 2) + 0.0:.2f}" if in_decibels else f"{cell + 0.0:.6g}"
    if isinstance(cell, list | tuple):
        return " ".join(format_cell(name, item) for item in cell)
    return "-" if cell is None else printable(str(cell))

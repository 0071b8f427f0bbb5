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
"""The exit code after a mistake in the input. A ``SidelobeError`` in a command gives it."""

_ROWS_AT_ONCE = 50_000

Command = TypeVar("Command", bound=Callable[..., Any])

PATH_TYPE = click.Path(path_type=Path)
"""The type of an option or argument that gives the command a ``pathlib.Path``."""


def choice_type(*words: str) -> "click.Choice[str]":
    """Return the type of an option that takes one of some words, in upper or lower case.

    Parameters
    ----------
    *words : str
        The words that the option accepts.

    Returns
    -------
    click.Choice
        The value for the argument ``type`` of ``click.option``.

    Examples
    --------
    >>> import click
    >>> from sidelobe import cli
    >>> @click.command()
    ... @click.option("--cut", type=cli.choice_type("azimuth", "elevation"))
    ... def show(cut):
    ...     print(cut)
    >>> show(["--cut", "Azimuth"], standalone_mode=False)
    azimuth
    """
    return click.Choice(words, case_sensitive=False)


def format_option(command: Command) -> Command:
    """Give a command the option ``--format``, which chooses a table, CSV or JSON.

    The function receives the value as ``form``, to pass to ``print_records``. The value is None if
    the user does not give the option.

    Parameters
    ----------
    command : callable
        The function of a Click command.

    Returns
    -------
    callable
        The same function, with the option added.

    Examples
    --------
    >>> import click
    >>> from sidelobe import cli
    >>> @click.command()
    ... @cli.format_option
    ... def show(form):
    ...     cli.print_records(["station", "gain_dbi"], [["mast", 18.0]], form)
    >>> show(["--format", "csv"], standalone_mode=False)
    station,gain_dbi
    mast,18.0
    """
    formats = choice_type("table", "csv", "json")
    text = "The format of the results. The default is a table."
    return click.option("--format", "form", type=formats, help=text)(command)


def output_option(command: Command) -> Command:
    """Give a command the option ``--output`` or ``-o``, which names a file for the results.

    The function receives a ``pathlib.Path`` or None as ``output``, to pass to ``print_records``.

    Parameters
    ----------
    command : callable
        The function of a Click command.

    Returns
    -------
    callable
        The same function, with the option added.

    Examples
    --------
    >>> import click
    >>> from sidelobe import cli
    >>> @click.command()
    ... @cli.output_option
    ... def show(output):
    ...     cli.print_records(["station", "gain_dbi"], [["mast", 18.0]], None, output)
    ...     print(output.read_text(), end="")
    >>> show(["-o", "gains.csv"], standalone_mode=False)
    station,gain_dbi
    mast,18.0
    """
    text = "Write to this file. The suffix .csv or .json sets the format."
    return click.option("--output", "-o", type=PATH_TYPE, help=text)(command)


def plot_option(command: Command) -> Command:
    """Give a command the option ``--plot`` or ``-o``, which names a file for a plot.

    The function receives a ``pathlib.Path`` or None as ``plot_file``, and saves the plot itself.

    Parameters
    ----------
    command : callable
        The function of a Click command.

    Returns
    -------
    callable
        The same function, with the option added.

    Examples
    --------
    >>> import click
    >>> from sidelobe import cli
    >>> @click.command()
    ... @cli.plot_option
    ... def show(plot_file):
    ...     print(plot_file.suffix)
    >>> show(["--plot", "cut.png"], standalone_mode=False)
    .png
    """
    text = "Save a plot in this .png, .svg or .pdf file."
    return click.option("--plot", "-o", "plot_file", type=PATH_TYPE, help=text)(command)


def print_message(kind: str, message: str) -> None:
    """Print a message to standard error, so that it does not mix with a command's results.

    Parameters
    ----------
    kind : str
        The word that starts each line: ``"note"``, ``"warning"`` or ``"error"``.
    message : str
        The text, which may have several lines. Control characters are replaced by spaces.

    Examples
    --------
    >>> import contextlib, sys
    >>> from sidelobe import cli
    >>> with contextlib.redirect_stderr(sys.stdout):
    ...     cli.print_message("note", "wrote gains.csv")
    note: wrote gains.csv
    """
    for line in message.splitlines():
        print(f"{kind}: {printable(line)}", file=sys.stderr)


@contextmanager
def open_output(path: Path | None) -> Iterator[TextIO]:
    """Open the place for a command's results, which is a file or standard output.

    Parameters
    ----------
    path : pathlib.Path or None
        The value of ``output_option``. A file appears only if the ``with`` block succeeds. None
        stands for standard output.

    Yields
    ------
    text stream
        The stream to write to.

    Raises
    ------
    ParameterError
        If the file is one of the command's inputs.
    OSError
        If the file cannot be written.

    Examples
    --------
    >>> from sidelobe import cli
    >>> with cli.open_output(None) as stream:
    ...     print("the margin is 3.2 dB", file=stream)
    the margin is 3.2 dB
    """
    if path is None:
        yield sys.stdout
    else:
        with text_output(path) as stream:
            yield stream


def chosen_format(form: str | None, path: Path | None) -> str:
    """Return the format in which the user wants a command's results.

    Parameters
    ----------
    form : str or None
        The value of ``format_option``. If it is given, it decides.
    path : pathlib.Path or None
        The value of ``output_option``. Its suffix decides if ``form`` is None.

    Returns
    -------
    str
        ``"csv"``, ``"json"``, or by default ``"table"``.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sidelobe import cli
    >>> cli.chosen_format(None, Path("gains.csv")), cli.chosen_format(None, None)
    ('csv', 'table')
    """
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
        The value of ``format_option``. With None, the suffix of ``path`` decides.
    path : pathlib.Path, optional
        The value of ``output_option``. The default is standard output.

    Raises
    ------
    ParameterError
        If the file is one of the command's inputs.
    OSError
        If the file cannot be written.

    Examples
    --------
    >>> from sidelobe import cli
    >>> cli.print_records(["station", "gain_dbi"], [["mast", 17.995]], "csv")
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
    """Return records as aligned plain text, which is never cut to the terminal's width.

    Parameters
    ----------
    header : sequence of str
        The name of each column.
    rows : iterable of sequences
        The cells of each record. They are written as ``format_cell`` writes them.

    Returns
    -------
    str
        The table, with a line for the header and a line for each record.

    Examples
    --------
    >>> from sidelobe import cli
    >>> print(cli.format_table(["station", "gain_dbi"], [["mast", 18.0], ["dish", -3.456]]), end="")
    station  gain_dbi
    mast        18.00
    dish        -3.46
    """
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
    """Return one value as the text that a table shows.

    Parameters
    ----------
    name : str
        The name of the column. If it ends in ``_db``, ``_dbi`` or ``_dbw``, a float is rounded to
        0.01 dB. Any other float has six significant digits.
    cell : object
        The value. None is shown as a hyphen, and the items of a list are joined with spaces.

    Returns
    -------
    str
        The text, on one line.

    Examples
    --------
    >>> from sidelobe import cli
    >>> cli.format_cell("gain_dbi", 17.456), cli.format_cell("distance_km", 17.456)
    ('17.46', '17.456')
    """
    if isinstance(cell, float):
        in_decibels = name.endswith(("_db", "_dbi", "_dbw"))
        return f"{round(cell, 2) + 0.0:.2f}" if in_decibels else f"{cell + 0.0:.6g}"
    if isinstance(cell, list | tuple):
        return " ".join(format_cell(name, item) for item in cell)
    return "-" if cell is None else printable(str(cell))

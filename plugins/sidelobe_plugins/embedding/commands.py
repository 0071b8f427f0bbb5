"""The `export` command, which writes stations as a C header."""

from collections.abc import Sequence
from pathlib import Path

import click

from sidelobe import ParameterError, cli
from sidelobe.plugin import quote_value

# The suffixes of C and its relatives, and those that say nothing about a file's language.
_SUFFIXES_FOR_C = {
    ".h", ".hh", ".hpp", ".hxx", ".h++", ".c", ".cc", ".cpp", ".cxx", ".c++", ".cu", ".cuh", ".inc",
    ".inl", ".ipp", "", ".in", ".new", ".out", ".tmp", ".txt",
}  # fmt: skip
_MAX_FUNCTIONS_SHOWN = 20


@cli.help_group("antennas")
@click.command()
@cli.target_arguments
@click.option("--output", "-o", type=cli.PATH_TYPE, help="Write the header to this .h file.")
@click.option(
    "--variable-mounting",
    is_flag=True,
    help="Also write functions that take the station's azimuth, downtilt and roll as arguments.",
)
def export(
    target: Sequence[str], station: Sequence[str], output: Path | None, variable_mounting: bool
) -> None:
    """Write stations as functions in one C header, for simulators in other languages.

    TARGET is a pattern with its key=value parameters, a vendor file or a station file. Each station
    gets a function NAME_gain_dbi(azimuth_deg, elevation_deg), and the command lists these names.
    The header is C99, is also valid C++, and needs only <math.h>. Without --output, the command
    prints the header.

    \b
    Example:
      sidelobe export m2101 rows=8 columns=8 -o panel.h
    """  # noqa: D301, RUF100
    from sidelobe_plugins.embedding.c_header import build_c_header

    if output and output.suffix.lower() not in _SUFFIXES_FOR_C:
        raise ParameterError(
            f"export writes a C header, but the suffix {quote_value(output.suffix)} names another "
            f"kind of file; use {quote_value(output.with_suffix('.h').name)}. For a table of gains "
            "use `sidelobe gain`, and for a pattern file use `sidelobe convert`"
        )
    text, prefixes = build_c_header(cli.resolve_targets(target, station), variable_mounting)
    with cli.open_output(output) as stream:
        stream.write(text)
    lines = [
        f"the function for {quote_value(name)} is {prefix}_gain_dbi"
        for name, prefix in prefixes.items()
    ]
    if len(lines) > _MAX_FUNCTIONS_SHOWN:
        lines[_MAX_FUNCTIONS_SHOWN:] = [
            f"the header has functions for {len(lines) - _MAX_FUNCTIONS_SHOWN} more stations, and "
            "the comment above each function names its station"
        ]
    cli.print_message("note", "\n".join(lines))

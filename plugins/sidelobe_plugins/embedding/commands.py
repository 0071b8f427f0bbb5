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


@click.command()
@cli.target_arguments
@click.option("--output", "-o", type=cli.PATH_TYPE, help="Write to this .h file.")
@click.option(
    "--variable-mounting",
    is_flag=True,
    help="Also write functions that take the azimuth, downtilt and roll as arguments.",
)
def export(
    target: Sequence[str], station: Sequence[str], output: Path | None, variable_mounting: bool
) -> None:
    """Write stations as functions in one C header, for simulators in other languages."""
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
    lines = [f"{quote_value(name)} is {prefix}_gain_dbi" for name, prefix in prefixes.items()]
    if len(lines) > _MAX_FUNCTIONS_SHOWN:
        lines[_MAX_FUNCTIONS_SHOWN:] = [
            f"and {len(lines) - _MAX_FUNCTIONS_SHOWN} more, named in their comments"
        ]
    cli.print_message("note", "\n".join(lines))

"""The commands `convert`, which writes a vendor file, and `antennas`, which lists one."""

from collections.abc import Sequence
from pathlib import Path

import click

from sidelobe import cli
from sidelobe.cli import PATH_TYPE, print_message


@click.command()
@cli.target_arguments
@click.option(
    "--output",
    "-o",
    type=PATH_TYPE,
    required=True,
    help=".msi, .adf, .ant, .csv, .tsv, .ffd, .uan or .pattern.",
)
@click.option("--format", "format_name", help="The format's name. Default: by the suffix.")
@click.option("--step-deg", default=1.0, help="Between samples; it must divide 90.")
def convert(
    target: Sequence[str],
    station: Sequence[str],
    output: Path,
    format_name: str | None,
    step_deg: float,
) -> None:
    """Write an antenna, without its mounting, as a vendor file."""
    from sidelobe.plugin import default_registry
    from sidelobe_plugins.pattern_files.writing import write, writer_for

    # Refuse an unknown format before the slower work of building the antenna.
    writer_for(output, format_name, default_registry())
    name, antenna = cli.resolve_target(target, station, "--station")
    write(antenna, output, format=format_name, step_deg=step_deg, name=name)
    print_message("note", f"wrote {output}")


@click.command()
@click.argument("file", type=PATH_TYPE)
@click.option("--select", help="Only this name, model or number. A * stands for any text.")
@cli.format_option
@cli.output_option
def antennas(file: Path, select: str | None, form: str | None, output: Path | None) -> None:
    """List the antennas in a library or another vendor file."""
    from sidelobe_plugins.pattern_files.library import ListedAntenna, list_antennas

    rows = [list(antenna.values()) for antenna in list_antennas(file, select=select)]
    cli.print_records(list(ListedAntenna.__annotations__), rows, form, output)

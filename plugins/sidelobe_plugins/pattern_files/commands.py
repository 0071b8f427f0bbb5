"""The commands `convert`, which writes a vendor file, and `antennas`, which lists one."""

from collections.abc import Sequence
from pathlib import Path

import click

from sidelobe import cli
from sidelobe.cli import PATH_TYPE, print_message


@cli.help_group("antennas")
@click.command()
@cli.target_arguments
@click.option(
    "--output",
    "-o",
    type=PATH_TYPE,
    required=True,
    help="The file to write. Its suffix chooses the format: .msi, .adf, .ant, .csv, .tsv, .ffd, "
    ".uan or .pattern.",
)
@click.option(
    "--format",
    "format_name",
    help="The name of the format, such as msi or nsma. By default, the suffix decides.",
)
@click.option(
    "--step-deg",
    default=1.0,
    help="The angle between samples, in degrees. It must divide 90.",
)
@click.option(
    "--name", help="The antenna's name in the file. The default is the name that the source states."
)
@click.option(
    "--frequency-ghz",
    type=float,
    help="The frequency to state in the file. It does not change the gains.",
)
@click.option(
    "--polarization",
    help="The polarization to state in the file, such as H or V, if the source states none.",
)
def convert(
    target: Sequence[str],
    station: Sequence[str],
    output: Path,
    format_name: str | None,
    step_deg: float,
    name: str | None,
    frequency_ghz: float | None,
    polarization: str | None,
) -> None:
    """Write an antenna as a vendor file.

    TARGET is a pattern with its key=value parameters, a vendor file, or a station file. If the
    station file has several stations, name one with --station. The station's mounting is left out,
    because a planning tool applies its own. The file keeps the antenna's name, frequency,
    electrical tilt and polarization. A warning tells you if the format loses one of these, or a
    part of the pattern.

    \b
    Examples:
      sidelobe convert f1336-omni max_gain_dbi=10 frequency_ghz=2 -o omni.msi
      sidelobe convert dish.adf frequency_ghz=19.7 --name HP06 --step-deg 0.1 -o hp06.msi
    """  # noqa: D301, RUF100
    from sidelobe.plugin import default_registry
    from sidelobe_plugins.pattern_files.export_facts import stated_facts
    from sidelobe_plugins.pattern_files.writing import write, writer_for

    # Refuse an unknown format before the slower work of building the antenna.
    writer_for(output, format_name, default_registry())
    station_name, antenna = cli.resolve_target(target, station, "--station")
    # A station that is named after its vendor file has no name of its own.
    is_named_after_file = station_name == Path(str(getattr(antenna.antenna, "path", ""))).name
    if not (name or stated_facts(antenna.antenna).name or is_named_after_file):
        name = station_name
    write(
        antenna,
        output,
        format=format_name,
        step_deg=step_deg,
        name=name,
        frequency_ghz=frequency_ghz,
        polarization=polarization,
    )
    print_message("note", f"wrote {output}")


@cli.help_group("antennas")
@click.command()
@click.argument("file", type=PATH_TYPE)
@click.option("--select", help="List only this name, model or number. A * stands for any text.")
@cli.format_option
@cli.output_option
def antennas(file: Path, select: str | None, form: str | None, output: Path | None) -> None:
    """List the antennas in a library or another vendor file.

    FILE is a vendor file, the library of a planning tool, or a ZIP archive. Each row of the list is
    one pattern. To use a pattern in another command, write select=NAME after the name of the file.

    \b
    Examples:
      sidelobe antennas library.txt
      sidelobe antennas library.txt --select "P65*" --format csv
    """  # noqa: D301, RUF100
    from sidelobe_plugins.pattern_files.library import ListedAntenna, list_antennas

    rows = [list(antenna.values()) for antenna in list_antennas(file, select=select)]
    cli.print_records(list(ListedAntenna.__annotations__), rows, form, output)

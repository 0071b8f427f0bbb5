"""The `plot`, `measure` and `envelope` commands, for a pattern, vendor file or station file."""

import dataclasses
import json
from collections.abc import Sequence
from pathlib import Path

import click

from sidelobe import cli
from sidelobe.cli import chosen_format

_MAX_STATIONS_SIDE_BY_SIDE = 6


@cli.help_group("antennas")
@click.command()
@cli.target_arguments
@click.option(
    "--output",
    "-o",
    type=cli.PATH_TYPE,
    required=True,
    help="The picture to write: a .png, .svg or .pdf file.",
)
@click.option(
    "--cut",
    type=cli.choice_type("both", "azimuth", "elevation", "sphere"),
    default="both",
    help="The cut to draw. `sphere` draws a heat map of all directions.",
)
@click.option("--polar", is_flag=True, help="Draw a polar plot instead of a Cartesian one.")
@click.option("--range-db", type=float, help="Show gains down to this many dB below the peak.")
@click.option(
    "--span-deg", type=float, help="Show only this many degrees around the first antenna's beam."
)
def plot(
    target: Sequence[str],
    station: Sequence[str],
    output: Path,
    cut: str,
    polar: bool,
    range_db: float | None,
    span_deg: float | None,
) -> None:
    """Plot the gain of one or more antennas.

    TARGET is a pattern with its key=value parameters, a vendor file or a station file. By default,
    the plot shows the azimuth cut and the elevation cut through each antenna's main beam.

    \b
    Example:
      sidelobe plot f699 max_gain_dbi=40 --span-deg 20 -o dish.png
    """  # noqa: D301, RUF100
    from sidelobe_plugins.analysis.plots import save_patterns

    stations = cli.resolve_targets(target, station)
    save_patterns(stations, output, cut, polar, range_db=range_db, span_deg=span_deg)
    cli.print_message("note", f"wrote {output}")


@cli.help_group("antennas")
@click.command()
@cli.target_arguments
@cli.format_option
@cli.output_option
def measure(
    target: Sequence[str], station: Sequence[str], form: str | None, output: Path | None
) -> None:
    """Measure peak gain, beamwidths, side lobes and directivity.

    TARGET is a pattern with its key=value parameters, a vendor file or a station file.

    \b
    Example:
      sidelobe measure dolph-chebyshev elements=10 sidelobe_ratio_db=26
    """  # noqa: D301, RUF100
    from sidelobe_plugins.analysis import measurement

    header = ["station", *(field.name for field in dataclasses.fields(measurement.Measurement))]
    rows = [
        (name, *dataclasses.astuple(measurement.measure(antenna)))
        for name, antenna in cli.resolve_targets(target, station).items()
    ]
    is_table_on_screen = output is None and chosen_format(form, output) == "table"
    if is_table_on_screen and len(rows) <= _MAX_STATIONS_SIDE_BY_SIDE:
        print_transposed(header, rows)
    else:
        cli.print_records(header, rows, form, output)


@cli.help_group("antennas")
@click.command()
@cli.target_arguments
@click.option("--margin-db", default=0.0, help="Raise the envelope by this many dB.")
@click.option(
    "--name", default="envelope", help="The name to give the envelope in the station file."
)
@click.option(
    "--output", "-o", type=cli.PATH_TYPE, help="Write to this file instead of the screen."
)
def envelope(
    target: Sequence[str], station: Sequence[str], margin_db: float, name: str, output: Path | None
) -> None:
    """Derive an envelope that covers one or more antennas.

    Each TARGET is a pattern with its key=value parameters, a vendor file or a station file. The
    result is a station file, which `sidelobe check` can use as a mask.

    \b
    Example:
      sidelobe envelope f1245 diameter_wavelengths=60 --margin-db 1 -o mask.yaml
    """  # noqa: D301, RUF100
    from sidelobe_plugins.analysis.envelopes import derive_envelope

    stations = cli.resolve_targets(target, station)
    curves = derive_envelope(stations.values(), margin_db=margin_db).to_dict()
    pattern_name = curves.pop("pattern")
    quoted_name = json.dumps(name, ensure_ascii=False)  # a JSON string is also valid YAML
    lines = ["version: 1", "antennas:", f"  {quoted_name}:", f"    pattern: {pattern_name}"]
    for key, points in curves.items():
        lines.append(f"    {key}:  # off-axis angle in degrees, gain in dBi")
        lines += [f"      - [{angle:g}, {gain:g}]" for angle, gain in points]
    lines += ["stations:", f"  {quoted_name}: {{antenna: {quoted_name}}}"]
    with cli.open_output(output) as stream:
        stream.write("\n".join(lines) + "\n")


def print_transposed(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print a table with a line for each field, which suits a few records with many fields."""
    lines = [
        [field, *(cli.format_cell(field, cell) for cell in cells)]
        for field, *cells in zip(header, *rows, strict=True)
    ]
    print(cli.format_table(lines[0], lines[1:]), end="")

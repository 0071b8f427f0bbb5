"""The `plot`, `measure` and `envelope` commands, for a pattern, vendor file or station file."""

import dataclasses
import json
from collections.abc import Sequence
from pathlib import Path

import click

from sidelobe import cli
from sidelobe.cli import chosen_format

_MAX_STATIONS_SIDE_BY_SIDE = 6


@click.command()
@cli.target_arguments
@click.option("--output", "-o", type=cli.PATH_TYPE, required=True, help=".png, .svg or .pdf.")
@click.option(
    "--cut",
    type=cli.choice_type("both", "azimuth", "elevation", "sphere"),
    default="both",
    help="sphere is a heat map.",
)
@click.option("--polar", is_flag=True, help="Polar instead of Cartesian.")
@click.option("--range-db", type=float, help="How far below the peak to show.")
@click.option("--span-deg", type=float, help="Zoom in on the first station's beam.")
def plot(
    target: Sequence[str],
    station: Sequence[str],
    output: Path,
    cut: str,
    polar: bool,
    range_db: float | None,
    span_deg: float | None,
) -> None:
    """Plot cuts through the beam, overlaid, or the whole sphere."""
    from sidelobe_plugins.analysis.plots import save_patterns

    stations = cli.resolve_targets(target, station)
    save_patterns(stations, output, cut, polar, range_db=range_db, span_deg=span_deg)
    cli.print_message("note", f"wrote {output}")


@click.command()
@cli.target_arguments
@cli.format_option
@cli.output_option
def measure(
    target: Sequence[str], station: Sequence[str], form: str | None, output: Path | None
) -> None:
    """Measure peak gain, beamwidths, side lobes and directivity."""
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


@click.command()
@cli.target_arguments
@click.option("--margin-db", default=0.0, help="Added at every angle.")
@click.option("--name", default="envelope", help="The name of the antenna that is written.")
@click.option("--output", "-o", type=cli.PATH_TYPE, help="Write to this file.")
def envelope(
    target: Sequence[str], station: Sequence[str], margin_db: float, name: str, output: Path | None
) -> None:
    """Derive the envelope of measured patterns, as a station file."""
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

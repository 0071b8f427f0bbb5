"""`plot` and `measure`."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

import click

from sidelobe import cli
from sidelobe._cli.console import emit_sideways
from sidelobe.cli import (
    PATH_TYPE,
    choice_type,
    chosen_format,
    format_option,
    output_option,
    print_message,
    print_records,
)


@click.command()
@cli.target_arguments
@click.option("--output", "-o", type=PATH_TYPE, required=True, help=".png, .svg or .pdf.")
@click.option(
    "--cut",
    type=choice_type("both", "azimuth", "elevation", "sphere"),
    default="both",
    help="sphere is a heat map.",
)
@click.option("--polar", is_flag=True, help="Polar instead of Cartesian.")
@click.option("--range-db", type=float, help="How far below the peak to show.")
@click.option("--span-deg", type=float, help="Zoom in on the first beam.")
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
    from sidelobe_plugins.analysis.figures import save_patterns

    stations = cli.resolve_targets(target, station)
    save_patterns(stations, output, cut, polar, range_db=range_db, span_deg=span_deg)
    print_message("note", f"wrote {output}")


@click.command()
@cli.target_arguments
@format_option
@output_option
def measure(
    target: Sequence[str], station: Sequence[str], form: str | None, output: Path | None
) -> None:
    """Measure peak gain, beamwidths, side lobes and directivity."""
    from sidelobe_plugins.analysis import measurement

    header = ["station", *(field.name for field in dataclasses.fields(measurement.Measurement))]
    rows = [
        (name, *dataclasses.astuple(measurement.measure(each)))
        for name, each in cli.resolve_targets(target, station).items()
    ]
    if output is None and chosen_format(form, output) == "table" and len(rows) <= 6:
        emit_sideways(header, rows)
    else:
        print_records(header, rows, form, output)

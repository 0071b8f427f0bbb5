"""`plot`, `measure` and `check`."""

import dataclasses
from pathlib import Path
from typing import Annotated, Literal

import typer

from sidelobe._cli import console, targets
from sidelobe._cli.console import Format, Output, PlotFile, emit, report

_RANGES_SHOWN = 6


def plot(
    target: targets.Targets,
    output: Annotated[Path, typer.Option("--output", "-o", help=".png, .svg or .pdf.")],
    cut: Annotated[
        Literal["both", "azimuth", "elevation", "sphere"],
        typer.Option(case_sensitive=False, help="sphere is a heat map."),
    ] = "both",
    polar: Annotated[bool, typer.Option("--polar", help="Polar instead of Cartesian.")] = False,
    range_db: Annotated[float | None, typer.Option(help="How far below the peak to show.")] = None,
    span_deg: Annotated[float | None, typer.Option(help="Zoom in on the first beam.")] = None,
    station: targets.StationNames = None,
) -> None:
    """Plot cuts through the beam, overlaid, or the whole sphere."""
    from sidelobe._analysis.figures import save_patterns

    stations = targets.resolve(target, station)
    save_patterns(stations, output, cut, polar, range_db=range_db, span_deg=span_deg)
    report("note", f"wrote {output}")


def measure(
    target: targets.Targets,
    station: targets.StationNames = None,
    form: Format = None,
    output: Output = None,
) -> None:
    """Measure peak gain, beamwidths, side lobes and directivity."""
    from sidelobe._analysis import measurement

    header = ["station", *(field.name for field in dataclasses.fields(measurement.Measurement))]
    rows = [
        (name, *dataclasses.astuple(measurement.measure(each)))
        for name, each in targets.resolve(target, station).items()
    ]
    if output is None and console.chosen_format(form, output) == "table" and len(rows) <= 6:
        console.emit_sideways(header, rows)
    else:
        emit(header, rows, form, output)


def check(
    target: targets.Targets,
    mask: Annotated[list[str], typer.Option(metavar="TARGET", help="The mask, with its pairs.")],
    rule: Annotated[
        Literal["strict", "s580"],
        typer.Option(case_sensitive=False, help="s580 lets 10 % of side-lobe peaks exceed."),
    ] = "strict",
    cut: Annotated[
        Literal["both", "azimuth", "elevation"],
        typer.Option(case_sensitive=False, help="To check."),
    ] = "both",
    min_angle_deg: Annotated[float, typer.Option(help="Either side of boresight.")] = 0.0,
    max_angle_deg: Annotated[float, typer.Option(help="Either side of boresight.")] = 180.0,
    station: targets.StationNames = None,
    mask_station: Annotated[str | None, typer.Option(help="The mask, in a station file.")] = None,
    form: Format = None,
    plot_file: PlotFile = None,
) -> None:
    """Compare an antenna with a mask. Exits with 1 if it fails."""
    from sidelobe._analysis import compliance

    _, antenna = targets.resolve_one(target, station, "--station")
    _, limit = targets.resolve_one(mask, [mask_station] if mask_station else None, "--mask-station")
    result = compliance.check(
        antenna, limit, rule=rule, cut=cut, min_angle_deg=min_angle_deg, max_angle_deg=max_angle_deg
    )
    if plot_file is not None:
        result.save_plot(plot_file)
    header = [f.name for f in dataclasses.fields(compliance.CutCheck) if not f.name.startswith("_")]
    if form in ("csv", "json"):
        emit(header, [[getattr(each, name) for name in header] for each in result.cuts], form)
    else:
        print(f"{'PASS' if result else 'FAIL'} by the {rule} rule")
        for each in result.cuts:
            print(
                f"{each.cut}, {'cross' if each.cross_polar else 'co'}-polar: "
                f"{'pass' if each.passed else 'fail'}; worst margin {each.worst_margin_db:.2f} dB "
                f"at {each.worst_angle_deg:.2f}°; {each.peaks_over_mask} of {each.peaks} "
                "side-lobe peaks over the mask"
            )
            ranges = [f"{start:.2f}° to {stop:.2f}°" for start, stop in each.exceeding_ranges_deg]
            for first in range(0, len(ranges), _RANGES_SHOWN):
                print("  exceeds at " + ", ".join(ranges[first : first + _RANGES_SHOWN]))
    if not result:
        raise typer.Exit(console.FAILED_CHECK)

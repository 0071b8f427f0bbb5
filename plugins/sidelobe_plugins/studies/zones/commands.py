"""The commands `sidelobe distance` and `sidelobe zone`.

They pass their options to `find_distance` and `map_zone`, and print the results. Those functions
are imported only when a command runs, so that the command line starts without NumPy.
"""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import click

from sidelobe.cli import (
    EXIT_FAILED_CHECK,
    PATH_TYPE,
    choice_type,
    help_group,
    print_message,
    print_records,
)
from sidelobe_plugins.studies.commands import progress_bar

_MAX_ITEMS_PRINTED = 12

_Result: TypeAlias = dict[str, Any]
_Figures: TypeAlias = dict[str, object]


def _shared_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the argument and the options that both commands have."""
    for add_parameter in (
        click.option(
            "--format",
            "output_format",
            type=choice_type("table", "json"),
            help="How to print the result. Default: a table.",
        ),
        click.option("--overwrite", is_flag=True, help="Replace earlier results."),
        click.option(
            "--workers",
            type=int,
            help="The number of processes to use if each place needs a whole run of the study. "
            "Default: the number of cores.",
        ),
        click.option(
            "--victim",
            metavar="NAME",
            help="Judge only this victim. Default: every victim that the move affects.",
        ),
        click.option(
            "--from",
            "origin",
            metavar="NAME",
            help="The origin: the station or population to measure from. Default: the other end "
            "of the moved station's paths, if there is only one.",
        ),
        click.option(
            "--move",
            metavar="NAME",
            required=True,
            help="The transmitter, victim or population to move.",
        ),
        click.argument("file", type=PATH_TYPE),
    ):
        command = add_parameter(command)
    return command


@help_group("studies")
@click.command()
@_shared_options
@click.option(
    "--bearing-deg",
    type=float,
    help="Search only this bearing from the origin. Default: search all, and report the worst.",
)
@click.option("--max-km", type=float, help="The greatest distance to try. Default: 100.")
@click.option(
    "--step-km",
    type=float,
    help="The step between the distances that are tried. Default: 1/400 of --max-km, or more if "
    "each place needs a whole run of the study.",
)
@click.option(
    "--bearing-step-deg",
    type=float,
    help="The step between the bearings that are tried. Default: 1, or 45 if each place needs a "
    "whole run of the study.",
)
@click.option(
    "--by",
    type=choice_type("center", "inner-radius"),
    help="Whether to move a population's centre or to vary its inner radius. Default: inner-radius "
    "for a ring that is centred on the origin, and otherwise center.",
)
@click.option("--output", "-o", type=PATH_TYPE, help="A folder for the results and their plot.")
def distance(file: Path, output_format: str | None, **options: Any) -> None:
    """Find the least separation beyond which a study passes.

    The verdict is that of the places beyond the distance, and not of the place in the file. A sweep
    adds a row for each of its values. The exit code is 1 if no distance is found for the
    study as written.

    \N{BACKSPACE}
    For example:
      sidelobe distance study.yaml --move link --bearing-deg 0
    """
    from sidelobe_plugins.studies.zones.distance import find_distance

    with progress_bar("places") as progress:
        result = find_distance(file, progress=progress, **options)
    _print_result(result, _distance_figures, output_format)
    _print_search_notes(result)
    found = result["place"] is not None
    where = "just inside this distance" if found else "at the limit of the search"
    _print_notes(result, where, options["output"], "distance")
    if not found:
        raise SystemExit(EXIT_FAILED_CHECK)


@help_group("studies")
@click.command()
@_shared_options
@click.option(
    "--radius-km",
    type=float,
    required=True,
    help="The distance from the origin to each side of the square grid.",
)
@click.option(
    "--points",
    type=int,
    help="The number of nodes on each side of the grid. Default: 201, or 21 if each node needs a "
    "whole run of the study.",
)
@click.option("--output", "-o", type=PATH_TYPE, required=True, help="The folder for the results.")
def zone(file: Path, output_format: str | None, **options: Any) -> None:
    """Map the margin of a station moved over a grid, and outline where it does not pass.

    A sweep adds a row and a map for each of its values.

    \N{BACKSPACE}
    For example:
      sidelobe zone study.yaml --move link --radius-km 40 --points 41 -o zone
    """
    from sidelobe_plugins.studies.zones.zone import map_zone

    with progress_bar("places") as progress:
        result = map_zone(file, progress=progress, **options)
    for case in (result, *result.get("sweep", {}).get("cases", ())):
        for key in ("nodes", "outline"):  # they are large, and have files of their own
            case.pop(key, None)
    _print_result(result, _zone_figures, output_format)
    _print_notes(result, "inconclusive", options["output"], "zone")


def _distance_figures(result: _Result) -> _Figures:
    """Return the figures of one separation distance that a table shows."""
    place = result["place"] or {}
    return {
        "verdict": result["verdict"],
        "distance_km": _format_distance(result["distance_km"]),
        "fails_within_km": _format_distance(result["fails_within_km"]),
        "bearing_deg": result["bearing_deg"],
        "victim": place.get("victim"),
        "criterion": place.get("criterion"),
    }


def _zone_figures(result: _Result) -> _Figures:
    """Return the figures of one zone that a table shows."""
    figures = {key: result[key] for key in ("area_km2", "failing_area_km2", "farthest_km")}
    figures["spacing_km"] = result["grid"]["spacing_km"]
    for verdict, count in result["verdicts"].items():
        figures[f"nodes_{verdict}"] = count
    return figures


def _format_distance(distance_km: float | None) -> str:
    """Format a distance in km. It is rounded up to a metre, so never to a distance that fails."""
    if distance_km is None:
        return "beyond the limit"
    return f"{math.ceil(distance_km * 1e3 - 1e-6) / 1e3:.3f}"


def _print_result(
    result: _Result, figures_of: Callable[[_Result], _Figures], output_format: str | None
) -> None:
    """Print the whole result as JSON, or its main figures as a table and the sweep as another."""
    if output_format == "json":
        click.echo(json.dumps(result, indent=2))
        return
    rows = {"moved": result["moved"], **_reference_of(result), **figures_of(result)}
    print_records(("quantity", "value"), [(name, [value]) for name, value in rows.items()], "table")
    if "sweep" in result:
        click.echo()
        _print_sweep_table(result, figures_of)


def _reference_of(result: _Result) -> _Figures:
    """Return what a result's distances refer to: the way of moving, and the origin."""
    return {"by": result["by"], "from": result["origin"]["name"]}


def _print_sweep_table(result: _Result, figures_of: Callable[[_Result], _Figures]) -> None:
    """Print a row for each value of the sweep. A value that met an error has no figures."""
    from sidelobe_plugins.studies.zones.sweep_labels import swept_columns

    swept = swept_columns(result["sweep"])
    figures = [
        {} if case["error"] else _reference_of(case) | figures_of(case)
        for case in result["sweep"]["cases"]
    ]
    # The way of moving and the origin get a column only if the sweep changes them.
    keys = [
        key
        for key, as_written in _reference_of(result).items()
        if any(of_case.get(key, as_written) != as_written for of_case in figures)
    ]
    keys += figures_of(result)
    rows = [
        [index + 1, *(cells[index] for cells in swept.values()), *map(of_case.get, keys)]
        for index, of_case in enumerate(figures)
    ]
    print_records(["case", *swept, *keys], rows, "table")


def _print_search_notes(result: _Result) -> None:
    """Print the resolution of a distance search, and the nearer distances that pass too."""
    from sidelobe_plugins.studies.zones.results import passes_everywhere

    if passes_everywhere(result):
        message = "every distance tried passes, so distance_km is only the nearest of them"
        print_message("note", message)
    search = result["search"]
    steps = f"{search['step_km']:.4g} km"
    if search["bearing_step_deg"]:
        steps += f" and {search['bearing_step_deg']:g}°"
    print_message(
        "note",
        f"tried every {steps} out to {search['max_km']:g} km, and the edge to "
        f"{1e3 * search['precision_km']:.3g} m",
    )
    intervals = [
        f"{first_km:.4g} to {last_km:.4g}" if last_km > first_km else f"{first_km:.4g}"
        for first_km, last_km in result["nearer_passes_km"]
    ]
    if len(intervals) > _MAX_ITEMS_PRINTED:
        intervals[_MAX_ITEMS_PRINTED:] = ["..."]
    if intervals:
        print_message("note", f"on that line it also passes at {', '.join(intervals)} km")


def _print_notes(result: _Result, where: str, output: Path | None, stem: str) -> None:
    """Print the reasons, each after the words `where`; then the notes, and the files written."""
    reasons = [f"{where}, {reason}" for reason in result["reasons"][:_MAX_ITEMS_PRINTED]]
    for note in (*reasons, *result["notes"]):
        print_message("note", " ".join(note.splitlines()))
    if "sweep" in result:
        _print_sweep_notes(result)
    if output:
        of_sweep = f" and {output / stem}-sweep*" if "sweep" in result else ""
        print_message("note", f"wrote {output / stem}.*{of_sweep}")


def _print_sweep_notes(result: _Result) -> None:
    """Say why values of the sweep are inconclusive, and where the notes on each value are."""
    from sidelobe_plugins.studies.zones.sweep_labels import case_labels

    sweep = result["sweep"]
    reasons = [
        f"{label}: {reason}"
        for label, case in zip(case_labels(sweep), sweep["cases"], strict=True)
        if case.get("verdict") == "inconclusive" or case.get("verdicts", {}).get("inconclusive")
        for reason in case["reasons"]
    ]
    print_message(
        "note",
        "the first table and the notes above describe the study as written; the JSON result has "
        "the notes on each value of the sweep",
    )
    for reason in reasons[:_MAX_ITEMS_PRINTED]:
        print_message("note", " ".join(reason.splitlines()))

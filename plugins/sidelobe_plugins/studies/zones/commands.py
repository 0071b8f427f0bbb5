"""The commands `sidelobe distance` and `sidelobe zone`.

They pass their options to `find_distance` and `map_zone`, and print the results. Those functions
are imported only when a command runs, so that the command line starts without NumPy.
"""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from sidelobe.cli import EXIT_FAILED_CHECK, PATH_TYPE, choice_type, print_message, print_records
from sidelobe_plugins.studies.commands import progress_bar

_MAX_ITEMS_PRINTED = 12


def _shared_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the argument and the options that both commands have."""
    for add_parameter in (
        click.option(
            "--format", "output_format", type=choice_type("table", "json"), help="Default: a table."
        ),
        click.option("--overwrite", is_flag=True, help="Replace earlier results."),
        click.option(
            "--workers", type=int, help="Processes, where each place is a run. Default: the cores."
        ),
        click.option("--victim", metavar="NAME", help="Judge only this one. Default: all."),
        click.option(
            "--from",
            "origin",
            metavar="NAME",
            help="The station or population to measure from. Default: the only other end.",
        ),
        click.option(
            "--move", metavar="NAME", required=True, help="A transmitter, victim or population."
        ),
        click.argument("file", type=PATH_TYPE),
    ):
        command = add_parameter(command)
    return command


@click.command()
@_shared_options
@click.option("--bearing-deg", type=float, help="From the origin. Default: the worst.")
@click.option("--max-km", type=float, help="The search's limit. Default: 100.")
@click.option("--step-km", type=float, help="Default: 1/400 of the limit; more with whole runs.")
@click.option("--bearing-step-deg", type=float, help="Default: 1; 45 with whole runs.")
@click.option(
    "--by",
    type=choice_type("center", "inner-radius"),
    help="How a population moves. Default: inner-radius for a ring about the origin.",
)
@click.option("--output", "-o", type=PATH_TYPE, help="A folder for the results and their plot.")
def distance(file: Path, output_format: str | None, **options: Any) -> None:
    """Find the least separation beyond which a study passes. Exits with 1 if there is none."""
    from sidelobe_plugins.studies.zones.distance import find_distance

    with progress_bar("places") as progress:
        result = find_distance(file, progress=progress, **options)
    place = result["place"] or {}
    figures = {
        "verdict": result["verdict"],
        "distance_km": _format_distance(result["distance_km"]),
        "fails_within_km": _format_distance(result["fails_within_km"]),
        "bearing_deg": result["bearing_deg"],
        "victim": place.get("victim"),
        "criterion": place.get("criterion"),
    }
    _print_result(result, figures, output_format)
    _print_search_notes(result)
    _print_notes(result, "just nearer" if place else "at the limit", options["output"], "distance")
    if not place:
        raise SystemExit(EXIT_FAILED_CHECK)


@click.command()
@_shared_options
@click.option("--radius-km", type=float, required=True, help="From the origin to each side.")
@click.option("--points", type=int, help="Nodes on a side. Default: 201; 21 with whole runs.")
@click.option("--output", "-o", type=PATH_TYPE, required=True, help="The folder for the results.")
def zone(file: Path, output_format: str | None, **options: Any) -> None:
    """Map the margin of a station moved over a grid, and outline where it does not pass."""
    from sidelobe_plugins.studies.zones.zone import map_zone

    with progress_bar("places") as progress:
        result = map_zone(file, progress=progress, **options)
    del result["nodes"], result["outline"]  # they are large, and have files of their own
    figures = {key: result[key] for key in ("area_km2", "failing_area_km2", "farthest_km")}
    figures["spacing_km"] = result["grid"]["spacing_km"]
    for verdict, count in result["verdicts"].items():
        figures[f"nodes_{verdict}"] = count
    _print_result(result, figures, output_format)
    _print_notes(result, "inconclusive", options["output"], "zone")


def _format_distance(distance_km: float | None) -> str:
    """Format a distance in km. It is rounded up to a metre, so never to a distance that fails."""
    if distance_km is None:
        return "beyond the limit"
    return f"{math.ceil(distance_km * 1e3 - 1e-6) / 1e3:.3f}"


def _print_result(
    result: dict[str, Any], figures: dict[str, object], output_format: str | None
) -> None:
    """Print the whole result as JSON, or its main figures as a table."""
    if output_format == "json":
        click.echo(json.dumps(result, indent=2))
        return
    rows = {"moved": result["moved"], "by": result["by"], "from": result["origin"]["name"]}
    rows |= figures
    print_records(("quantity", "value"), [(name, [value]) for name, value in rows.items()], "table")


def _print_search_notes(result: dict[str, Any]) -> None:
    """Print the resolution of a distance search, and the nearer distances that pass too."""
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


def _print_notes(result: dict[str, Any], where: str, output: Path | None, stem: str) -> None:
    """Print the reasons, each after the words `where`; then the notes, and the files written."""
    reasons = [f"{where}, {reason}" for reason in result["reasons"][:_MAX_ITEMS_PRINTED]]
    for note in (*reasons, *result["notes"]):
        print_message("note", " ".join(note.splitlines()))
    if output:
        print_message("note", f"wrote {output / stem}.*")

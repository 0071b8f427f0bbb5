"""`distance` and `zone`."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from sidelobe.cli import EXIT_FAILED_CHECK, PATH_TYPE, choice_type, print_message, print_records
from sidelobe_plugins.studies.commands import progress_bar

_MAX_SHOWN = 12


def _shared_options(command: Callable[..., None]) -> Callable[..., None]:
    for add in (
        click.option(
            "--format", "form", type=choice_type("table", "json"), help="Default: a table."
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
        command = add(command)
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
def distance(file: Path, form: str | None, **options: Any) -> None:
    """Find the least separation beyond which a study passes. Exits with 1 if there is none."""
    from sidelobe_plugins.studies.zones.distance import find_distance

    with progress_bar("places") as progress:
        found = find_distance(file, progress=progress, **options)
    place, search = found["place"] or {}, found["search"]
    _show(
        found,
        form,
        verdict=found["verdict"],
        distance_km=_rounded_up(found["distance_km"]),
        fails_within_km=_rounded_up(found["fails_within_km"]),
        bearing_deg=found["bearing_deg"],
        victim=place.get("victim"),
        criterion=place.get("criterion"),
    )
    steps = f"{search['step_km']:.4g} km"
    if search["bearing_step_deg"]:
        steps += f" and {search['bearing_step_deg']:g}°"
    print_message(
        "note",
        f"tried every {steps} out to {search['max_km']:g} km, and the edge to "
        f"{1e3 * search['precision_km']:.3g} m",
    )
    if nearer := [f"{a:.4g}" + f" to {b:.4g}" * (b > a) for a, b in found["nearer_passes_km"]]:
        more = ", ..." * (len(nearer) > _MAX_SHOWN)
        print_message(
            "note", f"on that line it also passes at {', '.join(nearer[:_MAX_SHOWN])}{more} km"
        )
    _remark(found, "just nearer" if place else "at the limit", options["output"], "distance")
    if not place:
        raise SystemExit(EXIT_FAILED_CHECK)


@click.command()
@_shared_options
@click.option("--radius-km", type=float, required=True, help="From the origin to each side.")
@click.option("--points", type=int, help="Nodes on a side. Default: 201; 21 with whole runs.")
@click.option("--output", "-o", type=PATH_TYPE, required=True, help="The folder for the results.")
def zone(file: Path, form: str | None, **options: Any) -> None:
    """Map the margin of a station moved over a grid, and outline where it does not pass."""
    from sidelobe_plugins.studies.zones.zone import map_zone

    with progress_bar("places") as progress:
        found = map_zone(file, progress=progress, **options)
    del found["nodes"], found["outline"]
    _show(
        found,
        form,
        **{key: found[key] for key in ("area_km2", "failing_area_km2", "farthest_km")},
        spacing_km=found["grid"]["spacing_km"],
        **{f"nodes_{verdict}": count for verdict, count in found["verdicts"].items()},
    )
    _remark(found, "inconclusive", options["output"], "zone")


def _rounded_up(distance_km: float | None) -> str:
    """To the metre, and never to a distance that fails."""
    return (
        "beyond the limit"
        if distance_km is None
        else f"{math.ceil(distance_km * 1e3 - 1e-6) / 1e3:.3f}"
    )


def _show(found: dict[str, Any], form: str | None, **lines: Any) -> None:
    if form == "json":
        click.echo(json.dumps(found, indent=2))
    else:
        rows = {"moved": found["moved"], "by": found["by"], "from": found["origin"]["name"]} | lines
        print_records(("quantity", "value"), [(k, [v]) for k, v in rows.items()], "table")


def _remark(found: dict[str, Any], where: str, output: Path | None, stem: str) -> None:
    reasons = [f"{where}, {reason}" for reason in found["reasons"][:_MAX_SHOWN]]
    for line in (*reasons, *found["notes"]):
        print_message("note", " ".join(line.splitlines()))
    if output:
        print_message("note", f"wrote {output / stem}.*")

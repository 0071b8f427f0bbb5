"""`check` and `classes`."""

import dataclasses
import textwrap
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from sidelobe import cli
from sidelobe.cli import (
    choice_type,
    chosen_format,
    format_option,
    output_option,
    plot_option,
    print_records,
)
from sidelobe.io import printable

if TYPE_CHECKING:
    from sidelobe import AntennaPattern
    from sidelobe_plugins.analysis.classes import ClassCheck
    from sidelobe_plugins.analysis.verdicts import MaskCheck

_RANGES_SHOWN = 6


@click.command()
@cli.target_arguments
@click.option("--mask", multiple=True, required=True, metavar="TARGET", help="With its own pairs.")
@click.option("--mask-station", multiple=True, help="The mask, in a station file.")
@click.option(
    "--rule",
    type=choice_type("strict", "s580"),
    default="strict",
    help="s580 lets 10 % of the side-lobe peaks exceed.",
)
@click.option(
    "--cut",
    type=choice_type("both", "azimuth", "elevation"),
    default="both",
    help="One cut alone; both includes the sphere between them.",
)
@click.option("--min-angle-deg", default=0.0, help="Either side of boresight.")
@click.option("--max-angle-deg", default=180.0, help="Either side of boresight.")
@click.option("--co-polar-only", is_flag=True, help="Leave out the mask's cross-polar curve.")
@click.option("--spillover-deg", metavar="FROM:TO", help="Where 47 CFR 25.209 allows 6 dB more.")
@click.option("--as-drawn", is_flag=True, help="Compare with the whole curve, and ignore its rule.")
@format_option
@plot_option
def check(
    target: Sequence[str],
    station: Sequence[str],
    mask: Sequence[str],
    mask_station: Sequence[str],
    rule: Literal["strict", "s580"],
    cut: Literal["both", "azimuth", "elevation"],
    min_angle_deg: float,
    max_angle_deg: float,
    co_polar_only: bool,
    spillover_deg: str | None,
    as_drawn: bool,
    form: str | None,
    plot_file: Path | None,
) -> None:
    """Compare an antenna with a mask. Exits with 1 unless it passes."""
    from sidelobe_plugins.analysis import compliance

    _, antenna = cli.resolve_target(target, station, "--station")
    _, limit = cli.resolve_target(mask, mask_station, "--mask-station")
    spillover = None
    if spillover_deg is not None:
        spillover = cli.parse_number_list(spillover_deg.replace(":", ","), "--spillover-deg", "deg")
    result = compliance.check(
        antenna,
        limit,
        rule=rule,
        cut=cut,
        min_angle_deg=min_angle_deg,
        max_angle_deg=max_angle_deg,
        co_polar_only=co_polar_only,
        spillover_deg=spillover,
        as_drawn=as_drawn,
    )
    if plot_file is not None:
        result.save_plot(plot_file)
    if form in ("csv", "json"):
        _emit_cuts(result, cut, form)
    else:
        _print_cuts(result, limit.antenna)
    if not result:
        raise SystemExit(cli.EXIT_FAILED_CHECK)


def _emit_cuts(result: "MaskCheck", cut: str, form: str) -> None:
    fields = dataclasses.fields(result.cuts[0])
    header = [*(each.name for each in fields if not each.name.startswith("_")), "verdict"]
    rows = [[getattr(each, name) for name in header] for each in result.cuts]
    if result.undecided:
        unchecked = {
            "cut": cut,
            "cross_polar": "cross-polar" in result.undecided,
            "passed": False,
            "reason": result.undecided,
            "basis": result.basis,
            "verdict": "undecided",
        }
        rows.append([unchecked.get(name) for name in header])
    print_records(header, rows, form)


def _print_cuts(result: "MaskCheck", mask: "AntennaPattern") -> None:
    from sidelobe._contracts.standing import describe_basis
    from sidelobe.toolkit import Standing
    from sidelobe_plugins.analysis.verdicts import margin_in_words, title_of

    print(f"{result.verdict.upper()} by the {result.rule} rule")
    for each in result.cuts:
        print(
            f"{title_of(each)}: {each.verdict}; worst margin "
            f"{margin_in_words(each.worst_margin_db)} dB at {each.worst_angle_deg:.2f}°; "
            f"{each.peaks_over_mask} of {each.peaks} side-lobe peaks over the mask"
        )
        if each.reason:
            print(f"  {each.reason}")
        ranges = [f"{start:.2f}° to {stop:.2f}°" for start, stop in each.exceeding_ranges_deg]
        for first in range(0, len(ranges), _RANGES_SHOWN):
            print("  exceeds at " + ", ".join(ranges[first : first + _RANGES_SHOWN]))
    if result.undecided:
        _say(f"Undecided: {result.undecided}.")
    for note in result.notes:
        _say(note)
    _say(f"Basis of {mask.name}: {describe_basis(Standing.of(mask))}")


@click.command()
@cli.target_arguments
@click.option("--frequency-ghz", type=float, help="Default: the antenna's own.")
@click.option(
    "--polarization",
    type=choice_type("horizontal", "vertical"),
    help="Of the antenna's data, for the classes that depend on it.",
)
@click.option("--sector-width-deg", type=float, help="Default: the azimuth beamwidth.")
@format_option
@output_option
def classes(
    target: Sequence[str],
    station: Sequence[str],
    frequency_ghz: float | None,
    polarization: Literal["horizontal", "vertical"] | None,
    sector_width_deg: float | None,
    form: str | None,
    output: Path | None,
) -> None:
    """Try every FCC category and ETSI class. Exits with 1 if it meets none."""
    from sidelobe_plugins.analysis.classes import ClassCheck, check_classes

    name, antenna = cli.resolve_target(target, station, "--station")
    found = check_classes(
        antenna, frequency_ghz, polarization=polarization, sector_width_deg=sector_width_deg
    )
    if output is None and chosen_format(form, output) == "table":
        _say(f"{name}: {antenna.antenna.peak_gain_dbi:.2f} dBi, at {found[0].frequency_ghz:g} GHz")
        _print_classes(found)
    else:
        header = [each.name for each in dataclasses.fields(ClassCheck)]
        print_records(header, map(dataclasses.astuple, found), form, output)
    if not any(found):
        raise SystemExit(cli.EXIT_FAILED_CHECK)


def _print_classes(found: "Sequence[ClassCheck]") -> None:
    from sidelobe._contracts.standing import describe_bands, describe_basis
    from sidelobe.plugin import default_registry
    from sidelobe.toolkit import Mask, Standing

    header = ["class", "verdict", "co_polar_db", "cross_polar_db", "gain_db", "beam_deg", "reason"]
    for mask, group in groupby(found, lambda each: each.mask):
        checks = list(group)
        print()
        _say(f"{mask}, basis {describe_basis(Standing.of(default_registry().patterns()[mask]))}")
        rows = [
            [
                *(each.antenna_class, each.verdict, each.co_polar_margin_db),
                *(each.cross_polar_margin_db, each.gain_margin_db),
                None if each.beamwidth_margin_deg is None else round(each.beamwidth_margin_deg, 2),
                each.reason,
            ]
            for each in checks
        ]
        print(textwrap.indent(cli.format_table(header, rows), "  "), end="")
        for note in dict.fromkeys(
            part for each in checks for part in each.note.split("; ") if part
        ):
            print(f"  ({printable(note)})")
    tried = {each.mask for each in found}
    for name, cls in default_registry().patterns().items():
        if issubclass(cls, Mask) and "classes" in vars(cls) and name not in tried:
            bands = describe_bands(Standing.of(cls).bands_ghz)
            where = f" Its bands are {bands} GHz." if bands else ""
            print()
            _say(f"{name} has no class for this frequency or kind of antenna.{where}")
    print("\nThe figures are margins, positive on the safe side. Gain or beamwidth suffices.")


def _say(text: str) -> None:
    print(textwrap.fill(printable(text), 100, subsequent_indent="  ", break_on_hyphens=False))

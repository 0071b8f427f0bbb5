"""The `check` and `classes` commands, which check an antenna against masks.

Both print a report, or records for a program. Their exit code is 1 unless the antenna complies.
"""

import dataclasses
import textwrap
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from sidelobe import SidelobeError, cli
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
    from sidelobe import AntennaPattern, Station
    from sidelobe_plugins.analysis.compliance.classes import ClassCheck, ClassOutcome
    from sidelobe_plugins.analysis.compliance.mask_check import CheckOutcome
    from sidelobe_plugins.analysis.compliance.results import MaskCheck

_RANGES_PER_LINE = 6
_MARGINS_EXPLAINED = (
    "Every figure in the tables is a margin to the limit of the class, and not the antenna's own "
    "gain or beamwidth. A positive margin means that the limit is met. If a class limits both gain "
    "and beamwidth, the antenna needs to meet only one."
)


class _CheckCommand(click.Command):
    """A command on which the key=value pairs after `--mask TARGET` belong to the mask.

    A Click option takes one value, so Click would add those pairs to the antenna's target. This
    class puts `--mask` before each of them.
    """

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        expanded: list[str] = []
        for argument in args:
            is_pair = "=" in argument and not argument.startswith("-")
            if is_pair and _ends_with_mask_value(expanded):
                expanded.append("--mask")
            expanded.append(argument)
        return super().parse_args(ctx, expanded)


def _ends_with_mask_value(arguments: list[str]) -> bool:
    """Return whether the arguments end in `--mask VALUE` or `--mask=VALUE`."""
    if len(arguments) >= 2 and arguments[-2] == "--mask":
        return True
    return bool(arguments) and arguments[-1].startswith("--mask=")


@cli.help_group("antennas")
@click.command(cls=_CheckCommand)
@cli.target_arguments
@click.option(
    "--mask",
    multiple=True,
    required=True,
    metavar="TARGET",
    help="The mask. The key=value pairs that follow it are its parameters.",
)
@click.option(
    "--mask-station",
    multiple=True,
    help="The station to use as the mask, if --mask is a station file.",
)
@click.option(
    "--rule",
    type=choice_type("strict", "s580"),
    default="strict",
    help="`strict` allows only the excess that the mask's standard allows. "
    "`s580` lets 10 % of the side-lobe peaks exceed the mask.",
)
@click.option(
    "--cut",
    type=choice_type("both", "azimuth", "elevation"),
    default="both",
    help="The cut to check. `both` also checks the directions between the two cuts.",
)
@click.option(
    "--min-angle-deg", default=0.0, help="Check from this angle, on both sides of boresight."
)
@click.option(
    "--max-angle-deg", default=180.0, help="Check up to this angle, on both sides of boresight."
)
@click.option("--co-polar-only", is_flag=True, help="Do not check the mask's cross-polar curve.")
@click.option(
    "--spillover-deg",
    metavar="FROM:TO",
    help="The angles of the reflector's spillover, where 47 CFR 25.209 allows 6 dB more.",
)
@click.option(
    "--as-drawn",
    is_flag=True,
    help="Compare with the mask's whole curve, and ignore the conditions in its standard.",
)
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
    """Check whether an antenna stays under a mask.

    TARGET and the mask are each a pattern with its key=value parameters, a vendor file or a station
    file. The exit code is 0 for a pass, and 1 if the antenna fails or the verdict is undecided.

    \b
    Example:
      sidelobe check f1245 diameter_wavelengths=60 --mask s465 diameter_wavelengths=60
    """  # noqa: D301, RUF100
    from sidelobe_plugins.analysis.compliance.mask_check import check_and_warn, prepare_comparison

    _, antenna = cli.resolve_target(target, station, "--station")
    if not as_drawn:
        mask = _with_gain_of_antenna(mask, antenna.antenna)
    _, limit = cli.resolve_target(mask, mask_station, "--mask-station")
    spillover = None
    if spillover_deg is not None:
        spillover = cli.parse_number_list(spillover_deg.replace(":", ","), "--spillover-deg", "deg")
    comparison = prepare_comparison(
        antenna, limit, rule, cut, min_angle_deg, max_angle_deg, spillover, as_drawn
    )
    outcome = check_and_warn(comparison, cut, co_polar_only)
    if plot_file is not None:
        outcome.result.save_plot(plot_file)
    if form in ("csv", "json"):
        _print_check_records(outcome, cut, form)
    else:
        _print_check_report(outcome.result, limit.antenna)
    if not outcome.result.passed:
        raise SystemExit(cli.EXIT_FAILED_CHECK)


def _with_gain_of_antenna(mask: Sequence[str], antenna: "AntennaPattern") -> Sequence[str]:
    """Add `max_gain_dbi` to the words of a mask that requires it, if the check will not use it.

    Such a mask is relative to the antenna's own peak.
    """
    from sidelobe.plugin import default_registry
    from sidelobe.toolkit import Mask

    words = " ".join(mask).split() or [""]
    mask_class = default_registry().patterns().get(words[0])
    if mask_class is None or not issubclass(mask_class, Mask) or not mask_class.examples:
        return mask
    is_required = "max_gain_dbi" in mask_class.schema().get("required", ())
    if not is_required or any(word.startswith("max_gain_dbi=") for word in words):
        return mask
    if not mask_class(**mask_class.examples[0]).rule.is_relative:
        return mask
    pair = f"max_gain_dbi={max(antenna.peak_gain_dbi, 0):.6f}"
    return [f"{mask[0]} {pair}"] if len(mask) == 1 else [*mask, pair]


def _print_check_records(outcome: "CheckOutcome", cut_option: str, form: str) -> None:
    """Print a record for each cut, and one more for whatever could not be checked."""
    result = outcome.result
    fields = dataclasses.fields(result.cuts[0])
    header = [*(field.name for field in fields if not field.name.startswith("_")), "verdict"]
    rows = [[getattr(cut, name) for name in header] for cut in result.cuts]
    if result.undecided:
        unchecked = {
            "cut": cut_option,
            "cross_polar": any(item.cross_polar for item in outcome.missing_data),
            "passed": False,
            "reason": result.undecided,
            "basis": result.basis,
            "verdict": "undecided",
        }
        rows.append([unchecked.get(name) for name in header])
    print_records(header, rows, form)


def _print_check_report(result: "MaskCheck", mask: "AntennaPattern") -> None:
    """Print the verdict, each cut with the ranges in which it exceeds the mask, and the notes."""
    from sidelobe.toolkit import Standing
    from sidelobe_plugins.analysis.compliance.results import (
        cut_title,
        describe_side_lobes,
        format_margin,
    )

    print(f"{result.verdict.upper()} by the {result.rule} rule")
    for cut in result.cuts:
        print(
            f"{cut_title(cut)}: {cut.verdict}; worst margin "
            f"{format_margin(cut.worst_margin_db)} dB at {cut.worst_angle_deg:.2f}°; "
            f"{describe_side_lobes(cut)}"
        )
        if cut.reason:
            print(f"  {cut.reason}")
        ranges = [f"{start:.2f}° to {stop:.2f}°" for start, stop in cut.exceeding_ranges_deg]
        for first in range(0, len(ranges), _RANGES_PER_LINE):
            print("  exceeds at " + ", ".join(ranges[first : first + _RANGES_PER_LINE]))
    if result.undecided:
        _print_wrapped(f"Undecided: {result.undecided}.")
    for note in result.notes:
        _print_wrapped(note)
    _print_wrapped(f"Basis of {mask.name}: {Standing.of(mask).describe_basis()}")


@cli.help_group("antennas")
@click.command()
@cli.target_arguments
@click.option(
    "--frequency-ghz",
    type=float,
    help="The frequency to check at. If a file has several frequencies, this also picks the "
    "nearest. The default is the one that the antenna states.",
)
@click.option(
    "--polarization",
    type=choice_type("horizontal", "vertical", "H", "V"),
    help="The polarization of the antenna's data, if its file states none. Some classes need it.",
)
@click.option(
    "--sector-width-deg",
    type=float,
    help="The nominal width of a sector antenna. The default is its azimuth beamwidth.",
)
@format_option
@output_option
def classes(
    target: Sequence[str],
    station: Sequence[str],
    frequency_ghz: float | None,
    polarization: str | None,
    sector_width_deg: float | None,
    form: str | None,
    output: Path | None,
) -> None:
    """Find the FCC categories and ETSI classes that an antenna meets.

    TARGET is a pattern with its key=value parameters, a vendor file or a station file. The exit
    code is 1 if the antenna meets no class.

    \b
    Example:
      sidelobe classes etsi-point-to-point diameter_m=0.6 frequency_ghz=23 antenna_class=4
    """  # noqa: D301, RUF100
    from sidelobe.plugin import default_registry
    from sidelobe_plugins.analysis.compliance.classes import ClassCheck, check_classes_with_notes

    name, antenna = _resolve_at_frequency(target, station, frequency_ghz)
    outcomes = check_classes_with_notes(
        antenna, frequency_ghz, polarization, sector_width_deg, default_registry()
    )
    results = [outcome.result for outcome in outcomes]
    if output is None and chosen_format(form, output) == "table":
        peak_dbi = antenna.antenna.peak_gain_dbi
        _print_wrapped(f"{name}: {peak_dbi:z.2f} dBi, at {results[0].frequency_ghz:g} GHz")
        _print_wrapped(_MARGINS_EXPLAINED)
        _print_class_tables(outcomes)
        _print_masks_without_classes({result.mask for result in results})
    else:
        header = [field.name for field in dataclasses.fields(ClassCheck)]
        print_records(header, map(dataclasses.astuple, results), form, output)
    if not any(result.passed for result in results):
        raise SystemExit(cli.EXIT_FAILED_CHECK)


def _resolve_at_frequency(
    target: Sequence[str], station: Sequence[str], frequency_ghz: float | None
) -> "tuple[str, Station]":
    """Return the target. If it is a file that asks which frequency to read, read this one."""
    try:
        return cli.resolve_target(target, station, "--station")
    except SidelobeError as error:
        changes = [change.apply({}) for each in error.diagnostics for change in each.suggestions]
        asks_for_frequency = any("frequency_ghz" in change for change in changes)
        is_given = any("frequency_ghz=" in word for word in target)
        is_station_file = Path(target[0]).suffix.lower() in (".yaml", ".yml")
        if frequency_ghz is None or is_given or is_station_file or not asks_for_frequency:
            raise
    return cli.resolve_target([*target, f"frequency_ghz={frequency_ghz!r}"], station, "--station")


def _print_class_tables(outcomes: "Sequence[ClassOutcome]") -> None:
    """Print a table of classes for each mask, followed by their notes without repeats."""
    from sidelobe.plugin import default_registry
    from sidelobe.toolkit import Standing

    header = ["class", "verdict", "co_polar_db", "cross_polar_db", "gain_db", "beam_deg", "reason"]
    for mask_name, group in groupby(outcomes, lambda outcome: outcome.result.mask):
        of_this_mask = list(group)
        standing = Standing.of(default_registry().patterns()[mask_name])
        print()
        _print_wrapped(f"{mask_name}, basis {standing.describe_basis()}")
        rows = [_class_row(outcome.result) for outcome in of_this_mask]
        print(textwrap.indent(cli.format_table(header, rows), "  "), end="")
        for note in dict.fromkeys(note for outcome in of_this_mask for note in outcome.notes):
            print(f"  ({printable(note)})")


def _class_row(result: "ClassCheck") -> list[object]:
    beamwidth_margin = result.beamwidth_margin_deg
    return [
        result.antenna_class,
        result.verdict,
        result.co_polar_margin_db,
        result.cross_polar_margin_db,
        result.gain_margin_db,
        None if beamwidth_margin is None else round(beamwidth_margin, 2),
        result.reason,
    ]


def _print_masks_without_classes(checked_masks: set[str]) -> None:
    """Name each mask that defines classes, but has none for this antenna and frequency."""
    from sidelobe._contracts.standing import describe_bands
    from sidelobe.plugin import default_registry
    from sidelobe.toolkit import Mask, Standing

    for name, pattern_class in default_registry().patterns().items():
        defines_classes = issubclass(pattern_class, Mask) and "classes" in vars(pattern_class)
        if defines_classes and name not in checked_masks:
            bands = describe_bands(Standing.of(pattern_class).bands_ghz)
            hint = f" Its bands are {bands} GHz." if bands else ""
            print()
            _print_wrapped(f"{name} has no class for this frequency or kind of antenna.{hint}")


def _print_wrapped(text: str) -> None:
    print(textwrap.fill(printable(text), 100, subsequent_indent="  ", break_on_hyphens=False))

"""The `array` command, which designs Dolph-Chebyshev arrays and compares them with uniform ones.

The `dolph-chebyshev` and `linear-array` patterns compute the weights, beamwidths and
directivities. This module only builds a pair of them for each combination of the inputs, and
prints or plots their figures.
"""

import math
import warnings
from collections.abc import Iterable, Mapping
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import click

from sidelobe import Diagnostic, ParameterError, ValidityWarning, cli
from sidelobe_plugins.analysis.commands.patterns import print_transposed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from sidelobe import AntennaPattern

_MAX_DESIGNS = 5000
_MAX_CURVES_IN_LEGEND = 8
_INPUTS = ("elements", "sidelobe_ratio_db", "spacing_wavelengths")
_INPUT_LABELS = {
    "elements": "N = {:g}",
    "sidelobe_ratio_db": "{:g} dB",
    "spacing_wavelengths": "d = {:g} λ",
}
# The attributes that are reported for both arrays.
_FIGURES = (
    "estimated_beamwidth_deg",
    "beamwidth_deg",
    "estimated_directivity_dbi",
    "directivity_dbi",
)

Design: TypeAlias = dict[str, Any]
"""One row of the output, by column: the inputs, the figures of both arrays, and the weights."""


class _Panel(NamedTuple):
    """One panel of the plot that compares designs: a figure, against the input that drives it."""

    x_column: str
    y_column: str
    x_label: str
    y_label: str


_PANELS = (
    _Panel("sidelobe_ratio_db", "broadening_factor", "Side-lobe ratio (dB)", "Broadening factor"),
    _Panel("elements", "directivity_dbi", "Length Nd (λ)", "Directivity (dBi)"),
    _Panel("spacing_wavelengths", "beamwidth_deg", "Spacing (λ)", "Half-power beamwidth (°)"),
)


@cli.help_group("antennas")
@click.command()
@click.option("--elements", required=True, help="The number of elements.")
@click.option(
    "--sidelobe-ratio-db",
    required=True,
    help="How far the side lobes are below the peak, as a positive number of dB.",
)
@click.option(
    "--spacing-wavelengths", default="0.5", help="The distance between elements, in wavelengths."
)
@cli.format_option
@cli.plot_option
def array(
    elements: str,
    sidelobe_ratio_db: str,
    spacing_wavelengths: str,
    form: str | None,
    plot_file: Path | None,
) -> None:
    """Design a Dolph-Chebyshev array, or compare several.

    Give one value for each of the first three options to get the weights of one design. To compare
    designs, give a list such as 5,10 or a range such as 20:60:10 (start:stop:step).

    \b
    Examples:
      sidelobe array --elements 10 --sidelobe-ratio-db 26
      sidelobe array --elements 5,10 --sidelobe-ratio-db 20:60:10 -o curves.png
    """  # noqa: D301, RUF100
    from sidelobe.plugin import warn, warnings_of

    counts = cli.parse_number_list(elements, "--elements")
    ratios = cli.parse_number_list(sidelobe_ratio_db, "--sidelobe-ratio-db", "db")
    spacings = cli.parse_number_list(spacing_wavelengths, "--spacing-wavelengths", "wavelengths")
    design_count = len(counts) * len(ratios) * len(spacings)
    if design_count > _MAX_DESIGNS:
        raise ParameterError(
            f"the options give {design_count} designs, which is more than {_MAX_DESIGNS}; "
            "use fewer values"
        )
    designs = []
    distinct_warnings: dict[str, list[Diagnostic]] = {}  # many designs share a warning
    for count, ratio_db, spacing in product(counts, ratios, spacings):
        tapered, uniform = _build_arrays(count, ratio_db, spacing)
        designs.append(_design_row(tapered, uniform))
        diagnostics = warnings_of(tapered)
        if diagnostics:
            messages = "; ".join(diagnostic.message for diagnostic in diagnostics)
            distinct_warnings[f"{tapered.name}: {messages}"] = diagnostics
    for message, diagnostics in distinct_warnings.items():
        warn(message, diagnostics=diagnostics)
    if not all(20 <= ratio_db <= 60 for ratio_db in ratios):
        message = (
            "the estimates are meant for side-lobe ratios of 20 to 60 dB; "
            "outside that range, use the exact values"
        )
        warn(Diagnostic("outside-validity", message, ("sidelobe_ratio_db",)))
    if plot_file is not None and len(designs) == 1:
        _plot_one_design(designs[0], tapered, uniform, plot_file)
    elif plot_file is not None:
        _plot_comparison(designs, plot_file)
    _print_designs(designs, form or "table")


def _build_arrays(
    elements: float, ratio_db: float, spacing: float
) -> tuple["AntennaPattern", "AntennaPattern"]:
    """Build the Dolph-Chebyshev array and the uniform array of the same size, without warnings."""
    from sidelobe import create

    with warnings.catch_warnings(action="ignore", category=ValidityWarning):
        tapered = create(
            "dolph-chebyshev",
            elements=elements,
            sidelobe_ratio_db=ratio_db,
            spacing_wavelengths=spacing,
        )
        uniform = create("linear-array", elements=elements, spacing_wavelengths=spacing)
    return tapered, uniform


def _design_row(tapered: "AntennaPattern", uniform: "AntennaPattern") -> Design:
    """Collect the inputs and figures of one design. The weights are the last column."""
    columns = (*_INPUTS, "broadening_factor", *_FIGURES)
    design = {name: getattr(tapered, name) for name in columns}
    design |= {f"uniform_{name}": getattr(uniform, name) for name in _FIGURES}
    design["weights"] = tapered.weights.tolist()  # type: ignore[attr-defined]
    return design


def _print_designs(designs: list[Design], form: str) -> None:
    """Print the designs. A table of several has short headings, and leaves out the weights."""
    header, rows = list(designs[0]), [list(design.values()) for design in designs]
    if form == "csv":
        rows = [[*figures, " ".join(map(repr, weights))] for *figures, weights in rows]
    if form != "table":
        cli.print_records(header, rows, form)
    elif len(designs) == 1:
        print_transposed(header, rows)
    else:
        figure_names = ["~bw_deg", "bw_deg", "~dir_dbi", "dir_dbi"]
        header = ["N", "ratio_db", "d", "f", *figure_names, *(f"u_{name}" for name in figure_names)]
        print("N: elements; d: spacing in wavelengths; f: broadening factor; ~: estimated;")
        print("bw: half-power beamwidth; dir: directivity; u_: of the uniform array")
        rounded_rows = [
            [round(cell, 3) if isinstance(cell, float) else cell for cell in row[:-1]]
            for row in rows
        ]
        cli.print_records(header, rounded_rows, form)


def _describe_inputs(design: Mapping[str, object], inputs: Iterable[str]) -> str:
    """Return a label such as "N = 16, 30 dB"."""
    return ", ".join(_INPUT_LABELS[name].format(design[name]) for name in inputs)


def _plot_one_design(
    design: Design, tapered: "AntennaPattern", uniform: "AntennaPattern", path: Path
) -> None:
    """Save a plot of both patterns, beside the weights of the Dolph-Chebyshev array."""
    from sidelobe_plugins.analysis.plots import new_figure, plot, save_figure

    figure = new_figure(path, 12, 4.6)
    pattern_ax, weights_ax = figure.subplots(1, 2, width_ratios=(2, 1))
    antennas = {"Dolph-Chebyshev": tapered, "uniform": uniform}
    plot(antennas, pattern_ax, cut="elevation", range_db=max(design["sidelobe_ratio_db"] + 20, 40))
    pattern_ax.set(title=_describe_inputs(design, _INPUTS), xlabel="Angle from broadside (°)")
    weights_ax.stem(range(1, design["elements"] + 1), design["weights"], basefmt=" ")
    weights_ax.set(title="Weights", xlabel="Element", ylim=(0, 1.05))
    weights_ax.xaxis.get_major_locator().set_params(integer=True)
    save_figure(figure, path)


def _plot_comparison(designs: list[Design], path: Path) -> None:
    """Save a plot that compares designs, with a panel for each input that varies."""
    from sidelobe_plugins.analysis.plots import new_figure, save_figure

    panels = [panel for panel in _PANELS if len({design[panel.x_column] for design in designs}) > 1]
    figure = new_figure(path, 1 + 5 * max(len(panels), 1), 4.6)
    for number, panel in enumerate(panels, 1):
        ax = figure.add_subplot(1, len(panels), number, xlabel=panel.x_label, ylabel=panel.y_label)
        _draw_panel(ax, panel, designs)
    save_figure(figure, path)


def _draw_panel(ax: "Axes", panel: _Panel, designs: list[Design]) -> None:
    """Draw an exact and an estimated curve for each combination of the other two inputs."""
    other_inputs = [name for name in _INPUTS if name != panel.x_column]
    curves: dict[str, list[Design]] = {}
    for design in sorted(designs, key=lambda design: design[panel.x_column]):
        curves.setdefault(_describe_inputs(design, other_inputs), []).append(design)
    for label, points in curves.items():
        if panel.x_column == "elements":
            x = [design["elements"] * design["spacing_wavelengths"] for design in points]
        else:
            x = [design[panel.x_column] for design in points]
        pairs = [_exact_and_estimated(design, panel.y_column) for design in points]
        exact, estimated = zip(*pairs, strict=True)
        (line,) = ax.plot(x, exact, marker=".", label=label)
        ax.plot(x, estimated, "--", color=line.get_color(), linewidth=1)
    ax.grid(True, alpha=0.35)
    ax.set_title("Exact (solid) and estimated (dashed)", fontsize="medium")
    if len(curves) <= _MAX_CURVES_IN_LEGEND:
        ax.legend(fontsize="small")


def _exact_and_estimated(design: Design, column: str) -> tuple[float, float]:
    """Return the exact value of a figure, or NaN if it has none, and its closed-form estimate."""
    if column == "broadening_factor":
        # The column holds the estimate. The exact factor is the ratio of the two beamwidths.
        tapered_deg = design["beamwidth_deg"] or math.nan
        uniform_deg = design["uniform_beamwidth_deg"] or math.nan
        return tapered_deg / uniform_deg, design[column]
    exact = math.nan if design[column] is None else design[column]
    return exact, design[f"estimated_{column}"]

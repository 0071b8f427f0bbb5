"""`array`: Dolph-Chebyshev design, beside the uniform array."""

import math
from itertools import product
from pathlib import Path
from typing import Any

import click

from sidelobe import ParameterError, cli
from sidelobe._cli.console import emit_sideways
from sidelobe.cli import format_option, plot_option
from sidelobe.plugin import warn

_MAX_DESIGNS = 5000
_MAX_CURVES_NAMED = 8
_INPUTS = ("elements", "sidelobe_ratio_db", "spacing_wavelengths")
_FIGURES = (
    "estimated_beamwidth_deg",
    "beamwidth_deg",
    "estimated_directivity_dbi",
    "directivity_dbi",
)
_LABELS = {
    "elements": "N = {:g}",
    "sidelobe_ratio_db": "{:g} dB",
    "spacing_wavelengths": "d = {:g} λ",
}

Design = dict[str, Any]


@click.command()
@click.option("--elements", required=True, help="A number, a comma list or start:stop:step.")
@click.option("--sidelobe-ratio-db", required=True, help="Positive; also a list or range.")
@click.option("--spacing-wavelengths", default="0.5", help="Also a list or range.")
@format_option
@plot_option
def array(
    elements: str,
    sidelobe_ratio_db: str,
    spacing_wavelengths: str,
    form: str | None,
    plot_file: Path | None,
) -> None:
    """Design a Dolph-Chebyshev array, or compare several."""
    from sidelobe._contracts.access import warning_text_of
    from sidelobe._registry.building import build_pattern
    from sidelobe.plugin import default_registry

    values = [
        cli.parse_number_list(elements, "--elements"),
        cli.parse_number_list(sidelobe_ratio_db, "--sidelobe-ratio-db", "db"),
        cli.parse_number_list(spacing_wavelengths, "--spacing-wavelengths", "wavelengths"),
    ]
    if math.prod(map(len, values)) > _MAX_DESIGNS:
        raise ParameterError(f"that is more than {_MAX_DESIGNS} designs; use fewer values")
    designs: list[Design] = []
    notes: dict[str, None] = {}
    for combination in product(*values):
        inputs = dict(zip(_INPUTS, combination, strict=True))
        tapered: Any = build_pattern(default_registry(), "dolph-chebyshev", inputs)
        del inputs["sidelobe_ratio_db"]
        uniform = build_pattern(default_registry(), "linear-array", inputs)
        notes[warning_text_of(tapered)] = None
        designs.append(
            {key: getattr(tapered, key) for key in (*_INPUTS, "broadening_factor", *_FIGURES)}
            | {f"uniform_{key}": getattr(uniform, key) for key in _FIGURES}
            | {"weights": tapered.weights.tolist()}
        )
    if not all(20 <= ratio <= 60 for ratio in values[1]):
        notes["the estimates are meant for ratios of 20 to 60 dB; the exact values hold"] = None
    for note in filter(None, notes):
        warn(note)
    if plot_file is not None and len(designs) == 1:
        _save_design(tapered, uniform, plot_file)
    elif plot_file is not None:
        _save_comparison(designs, plot_file)
    _print(designs, form or "table")


def _print(designs: list[Design], form: str) -> None:
    header, rows = list(designs[0]), [list(design.values()) for design in designs]
    if form == "csv":
        rows = [[*row[:-1], " ".join(map(repr, row[-1]))] for row in rows]
    if form != "table":
        cli.print_records(header, rows, form)
    elif len(designs) == 1:
        emit_sideways(header, rows)
    else:
        short = ["N", "ratio_db", "d", "f", "~bw_deg", "bw_deg", "~dir_dbi", "dir_dbi"]
        print("~ estimated; u_ uniform array; bw half-power beamwidth; dir directivity")
        rounded = [[round(v, 3) if isinstance(v, float) else v for v in row[:-1]] for row in rows]
        cli.print_records([*short, *(f"u_{name}" for name in short[4:])], rounded, form)


def _save_design(tapered: Any, uniform: Any, path: Path) -> None:
    from sidelobe_plugins.analysis import figures, plots

    figure = figures.new_figure(path, 12, 4.6)
    pattern_ax, weights_ax = figure.subplots(1, 2, width_ratios=(2, 1))
    named = {"Dolph-Chebyshev": tapered, "uniform": uniform}
    plots.plot(named, pattern_ax, cut="elevation", range_db=max(tapered.sidelobe_ratio_db + 20, 40))
    pattern_ax.set(title=_label(tapered.parameters, _INPUTS), xlabel="Angle from broadside (°)")
    weights_ax.stem(range(1, tapered.elements + 1), tapered.weights, basefmt=" ")
    weights_ax.set(title="Weights", xlabel="Element", ylim=(0, 1.05))
    weights_ax.xaxis.get_major_locator().set_params(integer=True)
    figures.save(figure, path)


def _label(design: Any, keys: Any) -> str:
    return ", ".join(_LABELS[key].format(design[key]) for key in keys)


def _save_comparison(designs: list[Design], path: Path) -> None:
    """The paper's curves: a panel for each input that varies."""
    from sidelobe_plugins.analysis import figures

    panels = [
        panel
        for panel in (
            ("sidelobe_ratio_db", "broadening_factor", "Side-lobe ratio (dB)", "Broadening factor"),
            ("elements", "directivity_dbi", "Length Nd (λ)", "Directivity (dBi)"),
            ("spacing_wavelengths", "beamwidth_deg", "Spacing (λ)", "Half-power beamwidth (°)"),
        )
        if len({design[panel[0]] for design in designs}) > 1
    ]
    figure = figures.new_figure(path, 1 + 5 * max(len(panels), 1), 4.6)
    for index, (varied, key, x_label, y_label) in enumerate(panels, 1):
        ax = figure.add_subplot(1, len(panels), index, xlabel=x_label, ylabel=y_label)
        groups: dict[str, list[Design]] = {}
        for design in sorted(designs, key=lambda each: each[varied]):
            label = _label(design, [other for other in _INPUTS if other != varied])
            groups.setdefault(label, []).append(design)
        for label, group in groups.items():
            x = [
                d[varied] * (d["spacing_wavelengths"] if varied == "elements" else 1) for d in group
            ]
            exact, estimated = zip(*(_exact_and_estimated(d, key) for d in group), strict=True)
            (line,) = ax.plot(x, exact, marker=".", label=label)
            ax.plot(x, estimated, "--", color=line.get_color(), linewidth=1)
        ax.grid(True, alpha=0.35)
        ax.set_title("Exact (solid) and estimated (dashed)", fontsize="medium")
        if len(groups) <= _MAX_CURVES_NAMED:
            ax.legend(fontsize="small")
    figures.save(figure, path)


def _exact_and_estimated(design: Design, key: str) -> tuple[float, float]:
    if key != "broadening_factor":
        return math.nan if design[key] is None else design[key], design[f"estimated_{key}"]
    widths = design["beamwidth_deg"] or math.nan, design["uniform_beamwidth_deg"] or math.nan
    return widths[0] / widths[1], design[key]

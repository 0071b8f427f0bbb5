"""Whole figures, saved to a file without touching pyplot's global state."""

import math
import os
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sidelobe import ParameterError
from sidelobe.io import atomic_output
from sidelobe.plugin import import_extra, quote_value
from sidelobe_plugins.analysis.cuts import PLANES
from sidelobe_plugins.analysis.plots import Antenna, plot
from sidelobe_plugins.analysis.verdicts import MaskCheck, margin_in_words, title_of

_SUFFIXES = (".png", ".svg", ".pdf")
_MAX_OVERLAID = 24


def new_figure(path: str | os.PathLike[str], width: float, height: float) -> Any:
    """A figure of this size in inches, once it is sure that `path` can take it."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise ParameterError(f"a plot is .png, .svg or .pdf, not {quote_value(Path(path).name)}")
    figure = import_extra("matplotlib.figure", "plot").Figure
    return figure(figsize=(width, height), layout="constrained")


def save(figure: Any, path: str | os.PathLike[str]) -> None:
    """Write the figure whole or not at all."""
    with atomic_output(Path(path)) as scratch:
        figure.savefig(scratch, format=Path(path).suffix.lower()[1:], dpi=110)


def save_patterns(
    named: Mapping[str, Antenna], path: Path, cut: str, polar: bool, **options: Any
) -> None:
    """Overlaid cuts side by side, or a heat map for each antenna."""
    if len(named) > _MAX_OVERLAID:
        raise ParameterError(f"{len(named)} stations are too many to plot; pick with --station")
    projection = {"projection": "polar" if polar else None}
    if cut == "sphere":
        columns = min(len(named), 2)
        rows = math.ceil(len(named) / columns)
        figure = new_figure(path, 8 * columns, 4.2 * rows)
        for index, (name, antenna) in enumerate(named.items(), 1):
            ax = figure.add_subplot(rows, columns, index, **projection)
            plot({name: antenna}, ax, cut="sphere", **options)
    else:
        planes = [plane for plane in PLANES if cut in (plane, "both")]
        figure = new_figure(path, 1 + 5.5 * len(planes), 6 if polar else 4.8)
        for index, plane in enumerate(planes, 1):
            ax = figure.add_subplot(1, len(planes), index, **projection)
            plot(named, ax, cut=plane, **options)
            ax.get_legend().remove()
        handles, labels = ax.get_legend_handles_labels()
        columns = min(len(labels), 2 * len(planes) + 1)
        figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
    save(figure, path)


def save_mask_check(result: MaskCheck, path: str | os.PathLike[str]) -> None:
    """The verdict, over a panel for each checked cut, with every excess shaded."""
    cuts = result.cuts
    figure = new_figure(path, 10, 0.8 + 3.2 * len(cuts))
    why = f": {result.undecided}" if result.verdict == "undecided" else ""
    figure.suptitle(textwrap.fill(f"{result.verdict.upper()} by the {result.rule} rule{why}", 110))
    for ax, cut in zip(figure.subplots(len(cuts), squeeze=False)[:, 0], cuts, strict=True):
        angles, gains, allowed = cut._curves
        ax.plot(angles, gains, "--" if cut.cross_polar else "-", label="antenna", linewidth=1.1)
        ax.plot(angles, allowed, color="0.15", label="mask", linewidth=1.1)
        for start, stop in cut.exceeding_ranges_deg:
            ax.axvspan(start, stop, color="crimson", alpha=0.2, linewidth=0.5)
        worst = np.searchsorted(angles, cut.worst_angle_deg)
        ax.plot(angles[worst], gains[worst], "o", color="crimson", label="least margin")
        bottom = max(min(np.percentile(gains, 5), np.nanmin(allowed)), gains.max() - 100) - 5
        ax.set(xlim=(-180, 180), xticks=range(-180, 181, 30), ylabel="Gain (dBi)")
        along = cut.cut.capitalize() if cut.plane_deg is None else "Angle from boresight"
        ax.set(xlabel=f"{along} (°)", ylim=(bottom, None))
        ax.set_title(
            f"{title_of(cut).capitalize()}: "
            f"{cut.verdict if cut.passed else 'FAIL'}, least margin "
            f"{margin_in_words(cut.worst_margin_db)} dB at {cut.worst_angle_deg:.2f}°"
        )
        ax.grid(True, alpha=0.35)
        ax.legend(fontsize="small", loc="upper right")
    save(figure, path)

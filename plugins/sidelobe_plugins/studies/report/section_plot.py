"""One path's profile as a figure of its own."""

import os

import numpy as np

from sidelobe.io import printable
from sidelobe_plugins.analysis.figures import new_figure, save
from sidelobe_plugins.studies.link_budget.section import Section
from sidelobe_plugins.studies.report.charts import COLOURS, GROUND, padded_range


def save_section(
    section: Section, ends: tuple[str, str], title: str, path: str | os.PathLike[str]
) -> None:
    """The ground on the effective Earth, the masts, and the ray over the horizons."""
    figure = new_figure(path, 10, 4.8)
    ax, surface_m = figure.add_subplot(), section.height_m + section.bulge_m
    bottom, top = padded_range([surface_m, section.ray[1]], 10)
    ax.fill_between(
        section.distance_km, surface_m, bottom, color=GROUND, linewidth=0, label="ground"
    )
    ax.plot(*section.ray, color=COLOURS[0], linewidth=1.2, label="ray")
    x, y = np.transpose(section.antennas)
    ax.vlines(x, surface_m[[0, -1]], y, color="0.15")
    ax.plot(x, y, "o", color=COLOURS[0], label="antennas")
    if section.horizons:
        ax.plot(*np.transpose(section.horizons), "v", color=COLOURS[1], label="radio horizons")
    ax.set(xlabel="Distance from the transmitter (km)", ylim=(bottom, top))
    ax.set_ylabel(f"Height (m), on an Earth of radius {section.radius_km:.0f} km")
    ax.set_title(printable(f"{ends[0]} to {ends[1]}: {title}"), parse_math=False)
    ax.grid(True, alpha=0.35)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    save(figure, path)

"""Draw the terrain profile of one path, with its antennas, its ray and its radio horizons.

The HTML report shows the profile of each victim's worst path as an SVG chart. The `path` command
saves the same picture as a Matplotlib figure. Both draw the ground on the effective Earth, over
which a ray is straight.
"""

import os

import numpy as np

from sidelobe.io import printable
from sidelobe_plugins.studies.link_budget.path_geometry import VerticalSection
from sidelobe_plugins.studies.report.charts import (
    BLUE,
    GROUND_COLOUR,
    VERMILION,
    Chart,
    Series,
    padded_range,
)

_MAX_GROUND_POINTS = 800
_DISTANCE_LABEL = "Distance from the transmitter (km)"


def profile_chart(profile: VerticalSection, transmitter: str) -> Chart:
    """Return the profile as a chart for the HTML report."""
    surface_m = profile.height_m + profile.bulge_m
    # Keeping only the highest point in each bin shows every ridge in a small file.
    bin_starts = np.unique(np.linspace(0, surface_m.size - 1, _MAX_GROUND_POINTS).astype(int))
    highest_m = np.maximum.reduceat(surface_m, bin_starts)
    series = [Series("ground", profile.distance_km[bin_starts], highest_m, "area", GROUND_COLOUR)]
    ray_km, ray_m = profile.ray
    series.append(Series("ray", ray_km, ray_m, "line", BLUE))
    for label, points, colour in (
        ("antennas", profile.antennas, BLUE),
        ("radio horizons", profile.horizons, VERMILION),
    ):
        if len(points):
            distance_km, height_m = np.transpose(points)
            series.append(Series(label, distance_km, height_m, "marks", colour))
    return Chart(f"Worst path, from {transmitter}", _DISTANCE_LABEL, _height_label(profile), series)


def save_profile_figure(
    profile: VerticalSection, end_names: tuple[str, str], title: str, path: str | os.PathLike[str]
) -> None:
    """Save the profile as an image file. `end_names` are the transmitter's and the receiver's."""
    # Imported here so that running a study does not load the analysis plots.
    from sidelobe_plugins.analysis.plots import new_figure, save_figure

    figure = new_figure(path, 10, 4.8)
    axes = figure.add_subplot()
    surface_m = profile.height_m + profile.bulge_m
    bottom_m, top_m = padded_range([surface_m, profile.ray[1]], 10)
    axes.fill_between(
        profile.distance_km, surface_m, bottom_m, color=GROUND_COLOUR, linewidth=0, label="ground"
    )
    axes.plot(*profile.ray, color=BLUE, linewidth=1.2, label="ray")
    antenna_km, antenna_m = np.transpose(profile.antennas)
    axes.vlines(antenna_km, surface_m[[0, -1]], antenna_m, color="0.15")  # the masts
    axes.plot(antenna_km, antenna_m, "o", color=BLUE, label="antennas")
    if profile.horizons:
        axes.plot(*np.transpose(profile.horizons), "v", color=VERMILION, label="radio horizons")
    axes.set(xlabel=_DISTANCE_LABEL, ylim=(bottom_m, top_m))
    axes.set_ylabel(_height_label(profile))
    axes.set_title(printable(f"{end_names[0]} to {end_names[1]}: {title}"), parse_math=False)
    axes.grid(True, alpha=0.35)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    save_figure(figure, path)


def _height_label(profile: VerticalSection) -> str:
    return f"Height (m), on an Earth of radius {profile.radius_km:.0f} km"

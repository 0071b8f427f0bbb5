"""Draw `zone.png`, a map of the margin, and `distance.png`, the margin against distance."""

import io
import textwrap
from typing import TYPE_CHECKING

import numpy as np

from sidelobe import Array
from sidelobe.geometry import Geodesics
from sidelobe.io import printable
from sidelobe_plugins.analysis.plots import new_figure
from sidelobe_plugins.studies.criteria.rules import FAIL, INCONCLUSIVE
from sidelobe_plugins.studies.report.victims import JsonObject
from sidelobe_plugins.studies.terrain.terrain import Terrain
from sidelobe_plugins.studies.zones.outline import Shape, ZoneAreas, import_shapely
from sidelobe_plugins.studies.zones.relocation import INNER_RADIUS
from sidelobe_plugins.studies.zones.request import Request, position_of
from sidelobe_plugins.studies.zones.results import PositionTable, passes_everywhere

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_RED, _AMBER, _BLUE, _BLACK = "#b2182b", "#e69000", "#2166ac", "0.1"
_COLOUR_RANGE_DB = 40
_MAX_STATIONS_MARKED = 500
_MAX_NAME_LENGTH = 40
_SUBTITLE_LINE_LENGTH = 72


def plot_zone(request: Request, nodes: PositionTable, areas: ZoneAreas, subtitle: str) -> bytes:
    """Return a PNG map of the margin in colour, with the relief, the outlines and the stations."""
    figure = new_figure("zone.png", 9.2, 8.6)
    axes, axis_km = figure.add_subplot(), nodes["east_km"][0]
    # Each node is at the centre of its pixel.
    half_side_km = axis_km[-1] + (axis_km[1] - axis_km[0]) / 2
    limits_km = -half_side_km, half_side_km
    placement = {"extent": (*limits_km, *limits_km), "origin": "lower", "interpolation": "nearest"}
    margin_db = nodes["margin_db"].clip(-2 * _COLOUR_RANGE_DB, 2 * _COLOUR_RANGE_DB)
    image = axes.imshow(
        margin_db,
        cmap="RdBu",
        vmin=-_COLOUR_RANGE_DB,
        vmax=_COLOUR_RANGE_DB,
        alpha=0.85,
        **placement,
    )
    figure.colorbar(image, label="Margin (dB); negative fails", extend="both", shrink=0.8)
    if request.scenario.terrain:
        axes.imshow(_hill_shading(request.scenario.terrain, nodes), **placement)
    if areas.failing_part is not None:
        inconclusive = areas.not_passing.difference(areas.failing_part)
        _draw_outline(axes, inconclusive, INCONCLUSIVE, _AMBER, hatch="////")
    _draw_outline(axes, areas.failing, "edge of the area that fails", _BLACK)
    _mark_stations(axes, request)
    latitude_deg, longitude_deg = request.origin_position
    axes.set(xlim=limits_km, ylim=limits_km)
    axes.set(xlabel="East (km)", ylabel="North (km)")
    axes.set_title(
        f"Margin with {_short_name(request.moved.name)} at each place\nZone of "
        f"{areas.not_passing.area:.5g} km² about {_short_name(request.origin)} "
        f"({latitude_deg:.4f}°, {longitude_deg:.4f}°){_subtitle_lines(subtitle)}",
        parse_math=False,
    )
    return _to_png_with_legend(figure)


def plot_distance(summary: JsonObject, subtitle: str) -> bytes:
    """Return a PNG plot of the margin against distance, from the content of `distance.json`."""
    figure = new_figure("distance.png", 10, 4.8)
    axes, profile = figure.add_subplot(), summary["profile"]
    distances_km, verdicts = np.array(profile["distance_km"]), np.array(profile["verdict"])
    margin_db = np.array(profile["margin_db"], float)
    axes.plot(distances_km, margin_db, color=_BLUE, lw=1.2, label="margin")
    # Each verdict is shaded halfway to the next distance on either side.
    bounds_km = np.r_[0, (distances_km[1:] + distances_km[:-1]) / 2, distances_km[-1]]
    for verdict, colour in ((FAIL, _RED), (INCONCLUSIVE, _AMBER)):
        has_verdict = verdicts == verdict
        if has_verdict.any():
            axes.fill_between(
                bounds_km,
                np.append(has_verdict, False),
                step="post",
                label=verdict,
                color=colour,
                alpha=0.2,
                lw=0,
                transform=axes.get_xaxis_transform(),
            )
    axes.axhline(0, color=_BLACK, lw=0.8)

    separation_km = summary["distance_km"]
    if separation_km is None:
        conclusion = f"no pass within {distances_km[-1]:g} km"
    elif passes_everywhere(summary):
        conclusion = "passes at every distance that was tried"
    else:
        axes.axvline(separation_km, color=_BLACK, ls="--", lw=1, label="least separation")
        conclusion = f"passes from {separation_km:.5g} km"
    if summary["by"] == INNER_RADIUS:
        x_label = "Inner radius (km)"
    else:
        x_label = f"Distance (km), on a bearing of {summary['bearing_deg']:.4g}°"
    axes.set(xlabel=x_label, ylabel="Margin (dB)", xlim=(0, distances_km[-1]))
    subject = f"{_short_name(summary['moved'])} from {_short_name(summary['origin']['name'])}"
    axes.set_title(f"{subject}: {conclusion}{_subtitle_lines(subtitle)}", parse_math=False)
    axes.grid(True, alpha=0.35)
    return _to_png_with_legend(figure)


def _hill_shading(terrain: Terrain, nodes: PositionTable) -> Array:
    """Return a black RGBA image whose opacity shades the terrain that has already been read."""
    heights_m = terrain.sample(nodes["latitude_deg"], nodes["longitude_deg"], read=False)
    northward, eastward = np.gradient(np.where(np.isfinite(heights_m), heights_m, np.nan))
    slope = np.nan_to_num(northward - eastward)  # lit from the north-west
    image = np.zeros((*slope.shape, 4))
    image[..., 3] = (slope / (12 * slope.std() + 1e-9)).clip(0, 0.18)
    return image


def _draw_outline(
    axes: "Axes", area: Shape, label: str, colour: str, hatch: str | None = None
) -> None:
    """Draw the boundary of an area, including its holes."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    shapely = import_shapely()
    rings = list(shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area))))
    if rings:
        path = Path.make_compound_path(*(Path(ring.coords, closed=True) for ring in rings))
        axes.add_patch(PathPatch(path, fill=False, ec=colour, lw=0.7, label=label, hatch=hatch))


def _mark_stations(axes: "Axes", request: Request) -> None:
    """Mark the origin, and the transmitters and victims that stay in place."""
    scenario, origin = request.scenario, request.origin_position
    victims = [name for name in request.study.victims if scenario.sites[name].location]
    for label, names, marker in (
        ("other transmitters", request.study.stations, "^"),
        ("other victims", victims, "s"),
    ):
        positions = [
            position_of(name, scenario)
            for name in names[:_MAX_STATIONS_MARKED]
            if name not in (request.moved.name, request.origin)
        ]
        # There is no single shortest line to the antipode, which is far off the map anyway.
        positions = [position for position in positions if not _is_near_antipode(position, origin)]
        if positions:
            lines = Geodesics.between(*origin, *np.transpose(positions))
            offsets_km = lines.length_m / 1e3 * np.exp(1j * np.radians(90 - lines.bearing_deg))
            axes.plot(offsets_km.real, offsets_km.imag, marker, color="w", mec=_BLACK, label=label)
    # Matplotlib would leave out of the legend a label that starts with an underscore.
    label = " " + _short_name(request.origin)
    axes.plot(0, 0, "*", color="yellow", mec=_BLACK, ms=14, label=label)


def _is_near_antipode(position: tuple[float, float], origin: tuple[float, float]) -> bool:
    """Return whether a latitude and longitude are within 1° of the point opposite the origin."""
    longitude_offset_deg = (position[1] - origin[1]) % 360 - 180
    return abs(position[0] + origin[0]) <= 1 and abs(longitude_offset_deg) <= 1


def _short_name(name: str) -> str:
    """Return a user's name for a station in a form that is safe and short enough to draw."""
    if len(name) > _MAX_NAME_LENGTH:
        name = name[: _MAX_NAME_LENGTH - 1] + "…"
    return printable(name)


def _subtitle_lines(subtitle: str) -> str:
    """Return the lines to add to a title, each after a line break. An empty subtitle adds none."""
    lines = textwrap.wrap(printable(subtitle), _SUBTITLE_LINE_LENGTH, max_lines=3, placeholder=" …")
    return "".join(f"\n{line}" for line in lines)


def _to_png_with_legend(figure: "Figure") -> bytes:
    """Add the legend under a figure, and return the figure as PNG."""
    legend = figure.legend(loc="outside lower center", ncols=5, frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)  # a name may contain dollar signs
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=110)
    return stream.getvalue()

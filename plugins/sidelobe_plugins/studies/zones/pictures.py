"""A zone's map, and the margin against distance, as PNG."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from sidelobe.geometry import Geodesics
from sidelobe.io import printable
from sidelobe_plugins.analysis.figures import new_figure
from sidelobe_plugins.studies.criteria.verdict import FAIL, INCONCLUSIVE
from sidelobe_plugins.studies.zones.moving import INNER_RADIUS
from sidelobe_plugins.studies.zones.outline import shapely
from sidelobe_plugins.studies.zones.question import Question, place_of

_RED, _AMBER, _BLUE, _INK = "#b2182b", "#e69000", "#2166ac", "0.1"
_RANGE_DB = 40
_MOST_MARKED, _LONGEST_NAME = 500, 40


def zone_picture(question: Question, nodes: Mapping[str, Any], areas: Mapping[str, Any]) -> bytes:
    """The margin in colour, shaded by the terrain that was read, under the outlines."""
    figure = new_figure("zone.png", 9.2, 8.6)
    ax, axis_km = figure.add_subplot(), nodes["east_km"][0]
    reach_km = axis_km[-1] + (axis_km[1] - axis_km[0]) / 2
    frame = {"extent": (-reach_km, reach_km) * 2, "origin": "lower", "interpolation": "nearest"}
    margin_db = nodes["margin_db"].clip(-2 * _RANGE_DB, 2 * _RANGE_DB)
    image = ax.imshow(margin_db, cmap="RdBu", vmin=-_RANGE_DB, vmax=_RANGE_DB, alpha=0.85, **frame)
    figure.colorbar(image, label="Margin (dB); negative fails", extend="both", shrink=0.8)
    if terrain := question.scenario.terrain:
        heights_m = terrain.sample(nodes["latitude_deg"], nodes["longitude_deg"], read=False)
        down, across = np.gradient(np.where(np.isfinite(heights_m), heights_m, np.nan))
        slope = np.nan_to_num(down - across)  # lit from the north-west
        shade = np.zeros((*slope.shape, 4))
        shade[..., 3] = (slope / (12 * slope.std() + 1e-9)).clip(0, 0.18)
        ax.imshow(shade, **frame)
    if "fail" in areas:
        _draw(ax, areas["zone"].difference(areas["fail"]), INCONCLUSIVE, _AMBER, hatch="////")
    _draw(ax, areas.get("fail", areas["zone"]), "edge of the area that fails", _INK)
    _mark_stations(ax, question)
    latitude, longitude = question.start
    ax.set(xlim=(-reach_km, reach_km), ylim=(-reach_km, reach_km))
    ax.set(xlabel="East (km)", ylabel="North (km)")
    ax.set_title(
        f"Margin with {_short(question.moved.name)} at each place\nZone of "
        f"{areas['zone'].area:.5g} km² about {_short(question.origin)} "
        f"({latitude:.4f}°, {longitude:.4f}°)",
        parse_math=False,
    )
    return _finished(figure)


def _draw(ax: Any, area: Any, label: str, colour: str, **style: Any) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    geometry = shapely()
    if rings := list(geometry.get_rings(geometry.get_parts(geometry.orient_polygons(area)))):
        path = Path.make_compound_path(*(Path(ring.coords, closed=True) for ring in rings))
        ax.add_patch(PathPatch(path, fill=False, ec=colour, lw=0.7, label=label, **style))


def _mark_stations(ax: Any, question: Question) -> None:
    study, named = question.scenario.study, (question.moved.name, question.origin)
    assert study is not None
    for label, names, marker in (
        ("other transmitters", study.stations, "^"),
        ("other victims", [n for n in study.victims if question.scenario.sites[n].location], "s"),
    ):
        places = [place_of(n, question.scenario) for n in names[:_MOST_MARKED] if n not in named]
        # Far places are off the map, and the far side of the Earth has no shortest line.
        if places := [
            each
            for each in places
            if abs(each[0] + question.start[0]) > 1
            or abs((each[1] - question.start[1]) % 360 - 180) > 1
        ]:
            lines = Geodesics.between(*question.start, *np.transpose(places))
            east_north = lines.length_m / 1e3 * np.exp(1j * np.radians(90 - lines.bearing_deg))
            ax.plot(east_north.real, east_north.imag, marker, color="w", mec=_INK, label=label)
    ax.plot(0, 0, "*", color="yellow", mec=_INK, ms=14, label=" " + _short(question.origin))


def distance_picture(summary: Mapping[str, Any]) -> bytes:
    """On the bearing of the answer."""
    figure = new_figure("distance.png", 10, 4.8)
    ax, profile, distance_km = figure.add_subplot(), summary["profile"], summary["distance_km"]
    along_km, verdicts = np.array(profile["distance_km"]), np.array(profile["verdict"])
    ax.plot(along_km, np.array(profile["margin_db"], float), color=_BLUE, lw=1.2, label="margin")
    bounds_km = np.r_[0, (along_km[1:] + along_km[:-1]) / 2, along_km[-1]]
    for verdict, colour in ((FAIL, _RED), (INCONCLUSIVE, _AMBER)):
        if (is_so := verdicts == verdict).any():
            style = {"color": colour, "alpha": 0.2, "lw": 0, "transform": ax.get_xaxis_transform()}
            ax.fill_between(bounds_km, np.append(is_so, False), step="post", label=verdict, **style)
    ax.axhline(0, color=_INK, lw=0.8)
    answer = f"no pass within {along_km[-1]:g} km"
    if distance_km is not None:
        ax.axvline(distance_km, color=_INK, ls="--", lw=1, label="least separation")
        answer = f"passes from {distance_km:.5g} km"
    label = "Inner radius (km)"
    if summary["by"] != INNER_RADIUS:
        label = f"Distance (km), on a bearing of {summary['bearing_deg']:.4g}°"
    ax.set(xlabel=label, ylabel="Margin (dB)", xlim=(0, along_km[-1]))
    ends = f"{_short(summary['moved'])} from {_short(summary['origin']['name'])}"
    ax.set_title(f"{ends}: {answer}", parse_math=False)
    ax.grid(True, alpha=0.35)
    return _finished(figure)


def _short(name: str) -> str:
    return printable(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…")


def _finished(figure: Any) -> bytes:
    for text in figure.legend(loc="outside lower center", ncols=5, frameon=False).get_texts():
        text.set_parse_math(False)
    figure.savefig(stream := io.BytesIO(), format="png", dpi=110)
    return stream.getvalue()

"""A station's margin over a grid, and the zone where it may not stand."""

import json
import math
import os
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from sidelobe import Array, Config, Registry
from sidelobe._engine.float_errors import usual_float_errors
from sidelobe.geometry import Geodesics
from sidelobe.plugin import quote_value
from sidelobe.stationfile import ConfigSource
from sidelobe_plugins.studies.criteria.verdict import FAIL, INCONCLUSIVE, PASS
from sidelobe_plugins.studies.loading.scenario import load_study
from sidelobe_plugins.studies.zones import answers, outline
from sidelobe_plugins.studies.zones.beams import end_of
from sidelobe_plugins.studies.zones.files import Folder
from sidelobe_plugins.studies.zones.gauge import Gauge, require_terrain
from sidelobe_plugins.studies.zones.kml import kml_of
from sidelobe_plugins.studies.zones.margins import Margins
from sidelobe_plugins.studies.zones.moving import CENTER, ends_of
from sidelobe_plugins.studies.zones.pictures import zone_picture
from sidelobe_plugins.studies.zones.question import Question, ask, checked
from sidelobe_plugins.studies.zones.tracks import leads_of

_MAX_RADIUS_KM = 5000  # so that the grid holds one pole at most
_NARROW_DEG = 45.0
_NAMES = {"zone": "Where {} is not shown to pass", "fail": "Where {} fails"}


@usual_float_errors
def map_zone(
    source: ConfigSource | Config,
    move: str,
    output: str | os.PathLike[str] | None = None,
    *,
    radius_km: float,
    points: int | None = None,
    origin: str | None = None,
    victim: str | None = None,
    workers: int | None = None,
    overwrite: bool = False,
    progress: Callable[[int, int], object] | None = None,
    registry: Registry | None = None,
) -> dict[str, Any]:
    """Put `move` at each node of a square grid about `origin`, and judge the study there.

    The grid has `points` nodes a side, and reaches `radius_km` north, south, east and west.
    Returns what `zone.json` holds, with the GeoJSON as `outline` and the columns of `zone.csv` as
    `nodes`: arrays with rows from south to north. `progress` is called with the nodes done and the
    total. Needs the `zones` extra.
    """
    loaded = load_study(source, registry)
    question = ask(loaded, move, origin, victim, CENTER, workers, needs_origin=False)
    radius_km = checked("radius_km", radius_km, 0.01, _MAX_RADIUS_KM)
    if points is not None:
        points = checked("points", points, 3, 1001, whole=True)
    folder = Folder.claim(output, "zone", (".csv", ".geojson", ".kml", ".png"), loaded, overwrite)
    outline.shapely()
    side, end = np.linspace(-radius_km, radius_km, 361), np.full(361, radius_km)
    rim = _lines(question, np.r_[side, side, end, -end], np.r_[end, -end, side, side])
    require_terrain(question, rim, "--radius-km")

    gauge = Gauge(question, radius_km, None)
    points = points or (201 if gauge.is_quick else 21)
    axis_km = (np.arange(points) * 2 / (points - 1) - 1) * radius_km
    east_km, north_km = np.meshgrid(axis_km, axis_km)
    lines = _lines(question, east_km, north_km)
    margins = gauge.margins(lines, answers.counter(progress, len(lines)))
    nodes = {"east_km": east_km, "north_km": north_km} | {
        key: column.reshape(points, points)
        for key, column in answers.columns(question, lines, margins).items()
    }
    areas = _areas(axis_km, margins)
    found = _figures(gauge, nodes, areas) | {
        "grid": {"radius_km": radius_km, "points": points, "spacing_km": np.ptp(axis_km[:2])}
    }
    said = {
        "warnings": [*_warnings(question, found, nodes), *_missed(gauge, radius_km, areas["zone"])]
    }
    summary = answers.summary(gauge, answers.plain(found), said)
    features = _features(question, areas)
    if folder:
        contents: dict[str, str | bytes] = {
            ".csv": answers.table(nodes),
            ".geojson": json.dumps(features) + "\n",
            ".kml": kml_of(features, f"Zone of {move}", summary["origin"]),
            ".png": zone_picture(question, nodes, areas),
        }
        folder.write(summary, contents)
    answers.announce(summary, loaded)
    return summary | {"outline": features, "nodes": nodes}


def _lines(question: Question, east_km: Array, north_km: Array) -> Geodesics:
    """The plane is azimuthal equidistant, so neither a pole nor 180° is special on it."""
    return question.lines(np.degrees(np.arctan2(east_km, north_km)), np.hypot(east_km, north_km))


def _areas(axis_km: Array, margins: Margins) -> dict[str, Any]:
    """The whole zone; and the part that fails, if the rest is inconclusive."""
    shape = axis_km.size, axis_km.size
    failing = outline.negative_area(axis_km, margins.margin_db.reshape(shape))
    doubted = outline.negative_area(axis_km, margins.assured_db.reshape(shape))
    areas = {"zone": doubted.union(failing)}
    return areas | {"fail": failing} if (margins.verdicts == INCONCLUSIVE).any() else areas


def _figures(gauge: Gauge, nodes: dict[str, Any], areas: dict[str, Any]) -> dict[str, Any]:
    verdicts, zone = nodes["verdict"], areas["zone"]
    border = np.ones(verdicts.shape, bool)
    border[1:-1, 1:-1] = False
    doubted = np.flatnonzero(verdicts == INCONCLUSIVE)
    doubted = doubted[np.argsort(nodes["distance_km"].flat[doubted], kind="stable")]
    samples = np.unique(doubted[[0, doubted.size // 2, -1]]) if doubted.size else doubted
    places = (nodes[key].flat[samples] for key in ("east_km", "north_km"))
    corners_km = outline.shapely().get_coordinates(zone)
    return {
        "area_km2": zone.area,
        "failing_area_km2": areas.get("fail", zone).area,
        "farthest_km": np.hypot(*corners_km.T).max(initial=0),
        "reaches_edge": bool((verdicts[border] != PASS).any()),
        "verdicts": {each: int((verdicts == each).sum()) for each in (PASS, INCONCLUSIVE, FAIL)},
        "reasons": gauge.reasons(_lines(gauge.question, *places)) if doubted.size else [],
    }


def _warnings(question: Question, found: dict[str, Any], nodes: dict[str, Any]) -> Iterator[str]:
    radius_km, _, spacing_km = found["grid"].values()
    if found["reaches_edge"]:
        yield (
            "the zone reaches the grid's edge, where its outline is closed, so it is larger than "
            "shown; give a greater --radius-km"
        )
    if not ((nodes["verdict"] != PASS) & (nodes["distance_km"] > 0)).any():
        yield (
            f"the nodes are {spacing_km:.4g} km apart and show no zone, but a smaller one may lie "
            "between them; give a smaller --radius-km"
        )
    for name in dict.fromkeys([question.origin, question.moved.name]):
        width_deg = min((each.width_deg for each in end_of(question, name, 360).beams), default=360)
        if width_deg < 360 and math.radians(width_deg) * radius_km < 2 * spacing_km:
            yield (
                f"the beam of {quote_value(name)} is {width_deg:.3g}° wide on the horizon, so may pass "
                "between the nodes; give more --points, or follow it with the distance command"
            )


def _missed(gauge: Gauge, radius_km: float, zone: Any) -> Iterator[str]:
    """Try where a path is square in a beam, or very short, since no node need be there."""
    question, geometry = gauge.question, outline.shapely()
    marks = leads_of(question, radius_km * math.sqrt(2), gauge.most_ends, _NARROW_DEG).marks
    bearing_deg, distance_km = np.reshape(marks, (-1, 2)).T
    east_km, north_km = (distance_km * f(np.radians(bearing_deg)) for f in (np.sin, np.cos))
    is_mapped = np.maximum(np.abs(east_km), np.abs(north_km)) < radius_km
    outside = is_mapped & ~geometry.contains_xy(zone, east_km, north_km)
    lines = question.lines(bearing_deg[outside], distance_km[outside])
    if len(lines) and len(missed := lines[gauge.margins(lines).verdicts != PASS]):
        latitude, longitude = (each[missed.length_m.argmax()] for each in ends_of(missed))
        yield (
            f"the outline misses a place between the nodes that is no pass, at {latitude:.5f}°, "
            f"{longitude:.5f}°; give more --points, or a smaller --radius-km about it with --from"
        )


def _features(question: Question, areas: dict[str, Any]) -> dict[str, Any]:
    def to_globe(east_km: Array, north_km: Array) -> tuple[Array, Array]:
        return ends_of(_lines(question, east_km, north_km))

    features = [
        {
            "type": "Feature",
            "properties": {
                "kind": kind,
                "name": _NAMES[kind].format(question.moved.name),
                "moved": question.moved.name,
                "origin": question.origin,
                "area_km2": area.area,
            },
            "geometry": {"type": "MultiPolygon", "coordinates": polygons},
        }
        for kind, area in areas.items()
        if (polygons := outline.on_globe(area, to_globe))
    ]
    return {"type": "FeatureCollection", "features": features}

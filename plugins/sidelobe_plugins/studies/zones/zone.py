"""`map_zone`: the margin of a moved station over a grid, and the zone where it does not pass.

The grid is square, on an azimuthal equidistant plane about the origin. Neither a pole nor the 180°
meridian is special on that plane. This module evaluates the margin at the grid's nodes, has
`outline` trace the zone between them, and warns of what the grid may have missed.
"""

import hashlib
import json
import math
import os
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from sidelobe import Array, Config, Diagnostic, Registry
from sidelobe.geometry import Geodesics
from sidelobe.plugin import quote_value
from sidelobe.stationfile import ConfigSource
from sidelobe_plugins.studies.criteria.rules import FAIL, INCONCLUSIVE, PASS
from sidelobe_plugins.studies.loading.scenario import load_study
from sidelobe_plugins.studies.report.victims import JsonObject, summarise_reasons
from sidelobe_plugins.studies.scenario.study import LoadedStudy
from sidelobe_plugins.studies.simulation.float_errors import with_default_float_errors
from sidelobe_plugins.studies.zones.margin_evaluator import MarginEvaluator, require_terrain
from sidelobe_plugins.studies.zones.margins import Margins
from sidelobe_plugins.studies.zones.outline import (
    Shape,
    ZoneAreas,
    import_shapely,
    negative_area,
    to_geojson_coordinates,
    to_kml,
)
from sidelobe_plugins.studies.zones.output_files import FileContent, OutputFiles
from sidelobe_plugins.studies.zones.plots import plot_zone
from sidelobe_plugins.studies.zones.relocation import CENTER, end_positions
from sidelobe_plugins.studies.zones.remarks import Remarks
from sidelobe_plugins.studies.zones.request import Request, build_request, check_number
from sidelobe_plugins.studies.zones.results import (
    CaseResult,
    PositionTable,
    Progress,
    build_summary,
    progress_counter,
    tabulate_positions,
    to_csv,
    to_json_data,
)
from sidelobe_plugins.studies.zones.search_paths import describe_terminal, find_search_hints
from sidelobe_plugins.studies.zones.sweep import calculate_with_sweep

_MAX_RADIUS_KM = 5000  # so that the grid holds one pole at most
_NARROW_BEAM_DEG = 45.0
_MAIN_KEYS = ("area_km2", "failing_area_km2", "farthest_km", "reaches_edge")
_SUFFIXES = (".csv", ".geojson", ".kml", ".png")


@with_default_float_errors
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
    """Move a station or population over a square grid, and outline where the study does not pass.

    If the study has a sweep, a zone is mapped for the study as written and for each value of the
    sweep. This function needs the ``zones`` extra.

    Parameters
    ----------
    source : path, mapping or Config
        A station file that has a ``study`` section, or its content.
    move : str
        The name of the transmitter, victim or population to move. A population is moved by its
        centre.
    output : path, optional
        A folder for ``zone.json``, ``zone.csv``, ``zone.geojson``, ``zone.kml`` and
        ``zone.png``. A sweep adds ``zone-sweep.csv``, with a row for each value. Value number N,
        counted from 1, also gets ``zone-sweep-N.csv`` and its own GeoJSON, KML and PNG files.
    radius_km : float
        The distance from the origin to each side of the grid, in km.
    points : int, optional
        The number of nodes on each side, from 3 to 1001. The default is 201, or 21 if each node
        needs a full run of the study.
    origin : str, optional
        The station or population at the centre of the grid. The default is the other end of the
        paths of ``move`` if there is only one, and otherwise the position of ``move`` in the file.
    victim : str, optional
        The only victim to judge. By default, every victim that the move affects is judged.
    workers : int, optional
        The number of processes for full runs. The default is the number of cores.
    overwrite : bool, default False
        Whether to replace earlier results in ``output``.
    progress : callable, optional
        Called with the number of nodes done, and the total.
    registry : Registry, optional
        The patterns and models to use, in place of the installed ones.

    Returns
    -------
    dict
        The content of ``zone.json``, in which ``area_km2`` is the area that does not pass. It has
        two more keys. ``outline`` is the zone as GeoJSON. ``nodes`` holds each column of
        ``zone.csv``, such as ``margin_db``, as a square array whose rows run from south to north.

        These keys describe the study as written. With a sweep, ``sweep["cases"]`` has the same keys
        for each value, together with ``value`` and ``error``. ``error`` is None, unless an error
        prevented the map for that value. It is then the message, ``area_km2`` is None, and there is
        no ``outline`` or ``nodes``.

    Raises
    ------
    ConfigError
        If the station file is wrong or has no study.
    ParameterError
        If a name is unknown, a number is out of range, or no affected victim has a criterion.
    StudyError
        If terrain is missing, or ``output`` already holds results.
    MissingExtraError
        If the ``zones`` extra is not installed.

    Warns
    -----
    ValidityWarning
        If the zone reaches the edge of the grid, a part of it may lie between the nodes, or a value
        of the sweep has no result.

    See Also
    --------
    find_distance : Find the least separation on the worst bearing.

    Examples
    --------
    >>> import sidelobe
    >>> def station(latitude_deg, height_m, **radio):
    ...     position = {"latitude_deg": latitude_deg, "longitude_deg": 7, "height_m": height_m}
    ...     return {"position": position, "frequency_ghz": 3.5, "antenna": "isotropic", **radio}
    >>> receiver = {"bandwidth_mhz": 10, "noise_figure_db": 3, "max_i_over_n_db": -10}
    >>> stations = {
    ...     "base": station(50.1, 30, transmitter={"power_dbw": -20, "bandwidth_mhz": 10}),
    ...     "victim": station(50.0, 10, receiver=receiver),
    ... }
    >>> zone = sidelobe.map_zone({"stations": stations, "study": {}}, "base", radius_km=10)
    >>> round(zone["farthest_km"], 1), round(zone["area_km2"])
    (7.6, 183)
    >>> zone["nodes"]["margin_db"].shape
    (201, 201)
    """
    loaded = load_study(source, registry)
    radius_km = check_number("radius_km", radius_km, 0.01, _MAX_RADIUS_KM)
    if points is not None:
        points = int(check_number("points", points, 3, 1001, whole=True))
    files = OutputFiles.prepare(output, "zone", _SUFFIXES, loaded, overwrite)
    import_shapely()  # to fail before the work if it is missing

    def calculate(case: LoadedStudy, case_progress: Progress | None) -> CaseResult:
        request = build_request(case, move, origin, victim, CENTER, workers, needs_origin=False)
        return _map_case(request, radius_km, points, case_progress)

    return calculate_with_sweep(loaded, calculate, _MAIN_KEYS, files, progress)


def _map_case(
    request: Request, radius_km: float, points: int | None, progress: Progress | None
) -> CaseResult:
    """Map the zone of one case. The options are those of `map_zone`."""
    require_terrain(request, _lines_to_boundary(request, radius_km), "--radius-km")

    evaluator = MarginEvaluator(request, radius_km, None)
    points = points or (201 if evaluator.is_vectorised else 21)
    axis_km = (np.arange(points) * 2 / (points - 1) - 1) * radius_km
    spacing_km = float(axis_km[1] - axis_km[0])
    east_km, north_km = np.meshgrid(axis_km, axis_km)
    lines = _lines_to(request, east_km, north_km)
    margins = evaluator.margins_at(lines, progress_counter(progress, len(lines)))
    nodes: PositionTable = {"east_km": east_km, "north_km": north_km}
    for key, column in tabulate_positions(request, lines, margins).items():
        nodes[key] = column.reshape(points, points)
    areas = _trace_areas(axis_km, margins)

    result = _measure_zone(evaluator, nodes, areas)
    result["grid"] = {"radius_km": radius_km, "points": points, "spacing_km": spacing_km}
    grid_warnings = [
        *_grid_warnings(request, nodes, radius_km, spacing_km),
        *_check_critical_points(evaluator, radius_km, areas.not_passing),
    ]
    remarks = Remarks(warnings=grid_warnings)
    summary, warnings = build_summary(evaluator, to_json_data(result), remarks)
    geojson = _to_geojson(request, areas)

    def render_files(subtitle: str) -> dict[str, FileContent]:
        title = f"Zone of {request.moved.name}" + (f", {subtitle}" if subtitle else "")
        return {
            ".csv": to_csv(nodes),
            ".geojson": json.dumps(geojson) + "\n",
            ".kml": to_kml(geojson, title, summary["origin"]),
            ".png": plot_zone(request, nodes, areas, subtitle),
        }

    margins_hash = hashlib.sha256(margins.margin_db.tobytes()).digest()
    return CaseResult(
        summary=summary,
        warnings=warnings,
        render_files=render_files,
        margins_key=(summary["origin"], summary["verdicts"], margins_hash),
        python_only={"outline": geojson, "nodes": nodes},
    )


def _lines_to(request: Request, east_km: Array, north_km: Array) -> Geodesics:
    """Return the lines from the origin to points on the grid's plane."""
    return request.lines_to(np.degrees(np.arctan2(east_km, north_km)), np.hypot(east_km, north_km))


def _lines_to_boundary(request: Request, radius_km: float) -> Geodesics:
    """Return the lines from the origin to closely spaced points on the grid's four sides."""
    along_km, at_side_km = np.linspace(-radius_km, radius_km, 361), np.full(361, radius_km)
    east_km = np.concatenate([along_km, along_km, at_side_km, -at_side_km])
    north_km = np.concatenate([at_side_km, -at_side_km, along_km, along_km])
    return _lines_to(request, east_km, north_km)


def _trace_areas(axis_km: Array, margins: Margins) -> ZoneAreas:
    """Trace the areas with a negative margin, from the margins at the nodes."""
    shape = axis_km.size, axis_km.size
    failing = negative_area(axis_km, margins.failing_db.reshape(shape))
    conservative = negative_area(axis_km, margins.conservative_db.reshape(shape))
    has_inconclusive_nodes = (margins.verdicts == INCONCLUSIVE).any()
    return ZoneAreas(conservative.union(failing), failing if has_inconclusive_nodes else None)


def _measure_zone(evaluator: MarginEvaluator, nodes: PositionTable, areas: ZoneAreas) -> JsonObject:
    """Return the keys of `zone.json` that describe the zone."""
    verdicts = nodes["verdict"]
    vertices_km = import_shapely().get_coordinates(areas.not_passing)
    return {
        "area_km2": areas.not_passing.area,
        "failing_area_km2": areas.failing.area,
        "farthest_km": np.hypot(*vertices_km.T).max(initial=0),
        "reaches_edge": _reaches_edge(nodes),
        "verdicts": {
            verdict: int((verdicts == verdict).sum()) for verdict in (PASS, INCONCLUSIVE, FAIL)
        },
        **summarise_reasons(_reasons_for_inconclusive(evaluator, nodes)),
    }


def _reaches_edge(nodes: PositionTable) -> bool:
    """Return whether some node on the border of the grid does not pass."""
    is_border = np.ones(nodes["verdict"].shape, bool)
    is_border[1:-1, 1:-1] = False
    return bool((nodes["verdict"][is_border] != PASS).any())


def _reasons_for_inconclusive(evaluator: MarginEvaluator, nodes: PositionTable) -> list[Diagnostic]:
    """Return the reasons of full runs at the nearest, median and farthest inconclusive nodes."""
    inconclusive = np.flatnonzero(nodes["verdict"] == INCONCLUSIVE)
    if not inconclusive.size:
        return []
    by_distance = inconclusive[np.argsort(nodes["distance_km"].flat[inconclusive], kind="stable")]
    chosen = np.unique(by_distance[[0, by_distance.size // 2, -1]])
    east_km, north_km = nodes["east_km"].flat[chosen], nodes["north_km"].flat[chosen]
    return evaluator.reasons_at(_lines_to(evaluator.request, east_km, north_km))


def _grid_warnings(
    request: Request, nodes: PositionTable, radius_km: float, spacing_km: float
) -> Iterator[Diagnostic]:
    """Warn if the grid is too small for the zone, or too coarse for the zone or for a beam."""
    if _reaches_edge(nodes):
        message = (
            "the zone reaches the grid's edge, so the real zone is larger than the outline shows; "
            f"give a --radius-km greater than {radius_km:g}"
        )
        yield Diagnostic("search-limit", message, ("radius_km",))
    if not ((nodes["verdict"] != PASS) & (nodes["distance_km"] > 0)).any():
        message = (
            f"the nodes are {spacing_km:.4g} km apart and show no zone, but a smaller one may lie "
            "between them; give a smaller --radius-km"
        )
        yield Diagnostic("search-too-coarse", message, ("radius_km",))
    for name in dict.fromkeys([request.origin, request.moved.name]):
        beams = describe_terminal(request, name, narrow_beam_deg=360).beams
        width_deg = min((beam.width_deg for beam in beams), default=360)
        if width_deg < 360 and math.radians(width_deg) * radius_km < 2 * spacing_km:
            message = (
                f"the beam of {quote_value(name)} is {width_deg:.3g}° wide on the horizon, so "
                "the nodes may miss it; give more --points, or use the distance command, which "
                "searches along the beam"
            )
            yield Diagnostic("search-too-coarse", message, ("points",))


def _check_critical_points(
    evaluator: MarginEvaluator, radius_km: float, zone: Shape
) -> Iterator[Diagnostic]:
    """Warn if a point outside the outline does not pass, although no node shows that.

    The points that are tried are those where a path lies exactly in a beam, or is very short.
    """
    request, corner_km = evaluator.request, radius_km * math.sqrt(2)
    hints = find_search_hints(request, corner_km, evaluator.max_terminals, _NARROW_BEAM_DEG)
    bearing_deg, distance_km = np.reshape(hints.critical_points, (-1, 2)).T
    east_km = distance_km * np.sin(np.radians(bearing_deg))
    north_km = distance_km * np.cos(np.radians(bearing_deg))
    is_on_grid = np.maximum(np.abs(east_km), np.abs(north_km)) < radius_km
    is_outside = is_on_grid & ~import_shapely().contains_xy(zone, east_km, north_km)
    if not is_outside.any():
        return
    lines = request.lines_to(bearing_deg[is_outside], distance_km[is_outside])
    missed = lines[evaluator.margins_at(lines).verdicts != PASS]
    if len(missed):
        farthest = missed.length_m.argmax()
        latitude_deg, longitude_deg = (angles[farthest] for angles in end_positions(missed))
        message = (
            f"the outline misses a place that does not pass, at {latitude_deg:.5f}°, "
            f"{longitude_deg:.5f}°, between the nodes; give more --points, or centre the grid on a "
            "station near that place with --from and give a smaller --radius-km"
        )
        yield Diagnostic("search-too-coarse", message, ("points",))


def _to_geojson(request: Request, areas: ZoneAreas) -> JsonObject:
    """Return the zone as a feature collection. The failing part is listed only if it is smaller."""

    def to_geographic(east_km: Array, north_km: Array) -> tuple[Array, Array]:
        return end_positions(_lines_to(request, east_km, north_km))

    moved_name = request.moved.name
    named_areas = [("zone", f"Where {moved_name} is not shown to pass", areas.not_passing)]
    if areas.failing_part is not None:
        named_areas.append(("fail", f"Where {moved_name} fails", areas.failing_part))
    features = []
    for kind, name, area in named_areas:
        polygons = to_geojson_coordinates(area, to_geographic)
        if not polygons:
            continue
        properties = {
            "kind": kind,
            "name": name,
            "moved": moved_name,
            "origin": request.origin,
            "area_km2": area.area,
        }
        geometry = {"type": "MultiPolygon", "coordinates": polygons}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    return {"type": "FeatureCollection", "features": features}

"""`find_distance`: the least separation beyond which a study passes.

This module chooses the distances and bearings to try, has `distance_search` find the edge of the
area that does not pass, and turns that edge into the content of `distance.json`.
"""

import math
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from sidelobe import Config, Diagnostic, ParameterError, Registry
from sidelobe.plugin import suggest_values
from sidelobe.stationfile import ConfigSource
from sidelobe_plugins.studies.criteria.rules import FAIL, INCONCLUSIVE, PASS
from sidelobe_plugins.studies.geodesy.areas import Ring
from sidelobe_plugins.studies.loading.scenario import load_study
from sidelobe_plugins.studies.report.victims import JsonObject, summarise_reasons
from sidelobe_plugins.studies.scenario.study import LoadedStudy
from sidelobe_plugins.studies.simulation.float_errors import with_default_float_errors
from sidelobe_plugins.studies.zones.distance_search import DistanceSearch, Edges, SearchGrid
from sidelobe_plugins.studies.zones.distance_warnings import (
    limit_warnings,
    population_remarks,
    resolution_warnings,
    terrain_step_km,
)
from sidelobe_plugins.studies.zones.margin_evaluator import MarginEvaluator, require_terrain
from sidelobe_plugins.studies.zones.output_files import OutputFiles
from sidelobe_plugins.studies.zones.plots import plot_distance
from sidelobe_plugins.studies.zones.relocation import CENTER, INNER_RADIUS, MovedPopulation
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
from sidelobe_plugins.studies.zones.search_paths import SearchHints, find_search_hints
from sidelobe_plugins.studies.zones.sweep import calculate_with_sweep

_MAIN_KEYS = ("verdict", "distance_km", "fails_within_km", "bearing_deg")

_DEFAULT_MAX_KM = 100.0
_DEFAULT_STEPS, _MOST_DEFAULT_STEPS = 400, 2000
_MAX_STEPS = 100_000
_MIN_DISTANCE_KM = 0.001
_COARSE_BEARING_STEP_DEG = 45.0

# This is a fraction of a ring's outer radius. An empty ring would pass, so the search stops here.
_MAX_INNER_RADIUS = 0.95


@with_default_float_errors
def find_distance(
    source: ConfigSource | Config,
    move: str,
    output: str | os.PathLike[str] | None = None,
    *,
    origin: str | None = None,
    victim: str | None = None,
    by: str | None = None,
    bearing_deg: float | None = None,
    max_km: float | None = None,
    step_km: float | None = None,
    bearing_step_deg: float | None = None,
    workers: int | None = None,
    overwrite: bool = False,
    progress: Callable[[int, int], object] | None = None,
    registry: Registry | None = None,
) -> dict[str, Any]:
    """Find how far a station or population must be from an origin for a study to pass.

    The result is the least distance beyond which every position that was tried passes, out to
    ``max_km``. Some nearer positions may pass too, for example behind a hill. If the study
    has a sweep, the distance is found for the study as written and for each value of the sweep.

    Parameters
    ----------
    source : path, mapping or Config
        A station file that has a ``study`` section, or its content.
    move : str
        The name of the transmitter, victim or population to move.
    output : path, optional
        A folder for ``distance.json``, ``distance.csv`` and ``distance.png``. A sweep adds
        ``distance-sweep.csv``, with a row for each value, and ``distance-sweep-N.csv`` and
        ``distance-sweep-N.png`` for value number N, counted from 1. The files need the ``zones``
        extra.
    origin : str, optional
        The station or population to measure from. It can be left out if the paths of ``move`` have
        only one other end.
    victim : str, optional
        The only victim to judge. By default, every victim that the move affects is judged.
    by : {"center", "inner-radius"}, optional
        How a population is moved. The default is "inner-radius" for a ring that is centred on the
        origin, and otherwise "center".
    bearing_deg : float, optional
        The only bearing to search, in degrees clockwise from true north at the origin. By default
        all bearings are searched, and the worst is reported.
    max_km : float, optional
        The limit of the search, in km. The default is 100. An inner radius is limited to 95 % of
        the ring's outer radius.
    step_km : float, optional
        The step between the distances that are tried, in km. The default is 1/400 of the limit, or
        the terrain's own step on a single bearing. If
        each position needs a full run of the study, it is 1/25 over terrain and otherwise 1/8.
    bearing_step_deg : float, optional
        The step between bearings, in degrees. The default is 1, or 45 with full runs.
    workers : int, optional
        The number of processes for full runs. The default is the number of cores.
    overwrite : bool, default False
        Whether to replace earlier results in ``output``.
    progress : callable, optional
        Called with the number of positions done, and an estimate of the most that there will be.
    registry : Registry, optional
        The patterns and models to use, in place of the installed ones.

    Returns
    -------
    dict
        The content of ``distance.json``. ``distance_km`` is the separation distance, or None if
        there is none within the limit. ``fails_within_km`` is the distance beyond which no
        criterion fails; between the two, the verdict may be inconclusive. ``profile`` holds the
        margin in dB against distance, on the reported ``bearing_deg``. If every place passes,
        ``distance_km`` is only the nearest distance that was tried.

        These keys describe the study as written. With a sweep, ``sweep["cases"]`` has the same keys
        for each value, together with ``value`` and ``error``. ``error`` is None, unless an error
        prevented the search for that value. It is then the message, and ``verdict`` and
        ``distance_km`` are None.

    Raises
    ------
    ConfigError
        If the station file is wrong or has no study.
    ParameterError
        If a name is unknown, a number is out of range, or no affected victim has a criterion.
    StudyError
        If terrain is missing, or ``output`` already holds results.
    MissingExtraError
        If ``output`` is given and the ``zones`` extra is not installed.

    Warns
    -----
    ValidityWarning
        If no distance is found, the search may have missed a failure, or a value of the sweep has
        no result.

    See Also
    --------
    map_zone : Map the margin over an area.

    Examples
    --------
    >>> import sidelobe
    >>> def station(latitude_deg, **radio):
    ...     position = {"latitude_deg": latitude_deg, "longitude_deg": 7, "height_m": 30}
    ...     return {"position": position, "frequency_ghz": 3.5, "antenna": "isotropic", **radio}
    >>> receiver = {"bandwidth_mhz": 10, "noise_figure_db": 3, "max_i_over_n_db": -10}
    >>> stations = {
    ...     "base": station(50.1, transmitter={"power_dbw": -20, "bandwidth_mhz": 10}),
    ...     "victim": station(50.0, receiver=receiver),
    ... }
    >>> result = sidelobe.find_distance({"stations": stations, "study": {}}, "base", bearing_deg=0)
    >>> result["verdict"], round(result["distance_km"], 1)
    ('pass', 7.6)

    In free space, 20 dB less power needs a tenth of the distance.

    >>> sweep = {"field": "stations.base.transmitter.power_dbw", "values": [-20, -40]}
    >>> study = {"stations": stations, "study": {"sweep": sweep}}
    >>> cases = sidelobe.find_distance(study, "base", bearing_deg=0)["sweep"]["cases"]
    >>> [(case["value"], round(case["distance_km"], 2)) for case in cases]
    [(-20.0, 7.63), (-40.0, 0.76)]
    """
    loaded = load_study(source, registry)
    files = OutputFiles.prepare(output, "distance", (".csv", ".png"), loaded, overwrite)

    def calculate(case: LoadedStudy, case_progress: Progress | None) -> CaseResult:
        request = build_request(case, move, origin, victim, by, workers, needs_origin=True)
        return _search_case(request, bearing_deg, max_km, step_km, bearing_step_deg, case_progress)

    return calculate_with_sweep(loaded, calculate, _MAIN_KEYS, files, progress)


def _search_case(
    request: Request,
    bearing_deg: float | None,
    max_km: float | None,
    step_km: float | None,
    bearing_step_deg: float | None,
    progress: Progress | None,
) -> CaseResult:
    """Find the separation distance of one case. The options are those of `find_distance`."""
    max_km = _check_limit_km(request, max_km)
    if step_km is not None:
        step_km = check_number("step_km", step_km, max_km / _MAX_STEPS, max_km)
    if bearing_step_deg is not None:
        bearing_step_deg = check_number("bearing_step_deg", bearing_step_deg, 0.01, 180)
    bearing_deg = _check_bearing_deg(request, bearing_deg)
    boundary_deg = np.arange(0, 360, 0.25) if bearing_deg is None else bearing_deg
    require_terrain(request, request.lines_to(boundary_deg, max_km), "--max-km")

    evaluator = MarginEvaluator(request, max_km, bearing_deg)
    grid = _choose_grid(evaluator, max_km, step_km, bearing_deg, bearing_step_deg)
    hints = SearchHints()
    if request.moved.by != INNER_RADIUS:
        narrow_beam_deg = grid.bearing_step_deg or _COARSE_BEARING_STEP_DEG
        hints = find_search_hints(request, max_km, evaluator.max_terminals, narrow_beam_deg)
    search = _prepare_search(evaluator, grid, hints, bearing_deg, progress)
    edges = search.find_edges(grid.bearings_deg)
    if grid.bearing_step_deg:
        # The peak of a narrow beam can lie a little beside its search path.
        for fraction in (1, 0.1, 0.01) if evaluator.is_vectorised else (1,):
            edges = search.refine_bearings(edges, fraction * grid.bearing_step_deg)

    result, remarks = _describe_edges(search, edges, grid)
    if result["verdict"] == PASS:
        remarks.warnings.extend(resolution_warnings(request, hints, grid))
    summary, warnings = build_summary(evaluator, result, remarks)
    return CaseResult(
        summary=summary,
        warnings=warnings,
        render_files=lambda subtitle: {
            ".csv": to_csv(summary["profile"]),
            ".png": plot_distance(summary, subtitle),
        },
        margins_key=(summary["bearing_deg"], summary["profile"]),
    )


def _check_limit_km(request: Request, max_km: float | None) -> float:
    """Return the limit of the search."""
    if max_km is not None:
        max_km = check_number("max_km", max_km, 0.01, 10_000)
    moved = request.moved
    if isinstance(moved, MovedPopulation) and moved.by == INNER_RADIUS:
        assert isinstance(moved.population.area, Ring)
        return min(max_km or math.inf, _MAX_INNER_RADIUS * moved.population.area.outer_radius_km)
    return max_km or _DEFAULT_MAX_KM


def _check_bearing_deg(request: Request, bearing_deg: float | None) -> float | None:
    """Return the only bearing to search, from 0 to 360, or None to search all bearings."""
    if request.moved.by == INNER_RADIUS:
        if bearing_deg is not None:
            message = (
                "a bearing cannot be used when a ring's inner radius is varied; leave out "
                f"--bearing-deg, or move the whole ring with --by {CENTER}"
            )
            remedy = suggest_values(by=CENTER)
            raise ParameterError(
                Diagnostic("impossible-parameters", message, ("bearing_deg",), (remedy,))
            )
        return 0.0  # only the length of a line matters
    if bearing_deg is None:
        return None
    return check_number("bearing_deg", bearing_deg, -360, 360) % 360


def _choose_grid(
    evaluator: MarginEvaluator,
    max_km: float,
    step_km: float | None,
    bearing_deg: float | None,
    bearing_step_deg: float | None,
) -> SearchGrid:
    """Fill in the steps that the user left out. They are wider if each position is a full run."""
    has_default_step = step_km is None or (bearing_deg is None and bearing_step_deg is None)
    if evaluator.is_vectorised:
        default_km = max_km / _DEFAULT_STEPS
        terrain_km = terrain_step_km(evaluator.request)
        if bearing_deg is not None and terrain_km:  # One line can afford every point.
            default_km = max(min(default_km, terrain_km), max_km / _MOST_DEFAULT_STEPS)
        step_km = step_km or default_km
        bearing_step_deg = bearing_step_deg or 1.0
        precision_km = _MIN_DISTANCE_KM
    else:
        step_km = step_km or max_km / (25 if evaluator.request.scenario.terrain else 8)
        bearing_step_deg = bearing_step_deg or _COARSE_BEARING_STEP_DEG
        precision_km = max(step_km / 128, _MIN_DISTANCE_KM)
    if bearing_deg is None:
        bearings_deg = np.arange(0.0, 360, bearing_step_deg)
    else:
        bearings_deg, bearing_step_deg = np.array([bearing_deg]), None
    return SearchGrid(
        max_km=max_km,
        step_km=step_km,
        precision_km=precision_km,
        bearings_deg=bearings_deg,
        bearing_step_deg=bearing_step_deg,
        is_coarse_by_default=has_default_step and not evaluator.is_vectorised,
    )


def _prepare_search(
    evaluator: MarginEvaluator,
    grid: SearchGrid,
    hints: SearchHints,
    bearing_deg: float | None,
    progress: Progress | None,
) -> DistanceSearch:
    """Set up a search over the even steps, a few distances inside the first step, and the hints."""
    even_km = np.arange(1, math.ceil(grid.max_km / grid.step_km - 1e-9)) * grid.step_km
    close_km = grid.step_km / 4.0 ** np.arange(1, 9)
    close_km = close_km[close_km >= _MIN_DISTANCE_KM]
    critical_km = [
        distance_km
        for distance_km in hints.critical_distances_km(bearing_deg)
        if _MIN_DISTANCE_KM < distance_km < grid.max_km
    ]
    distances_km = np.unique([*close_km, *even_km, grid.max_km, *critical_km])
    paths = hints.paths if bearing_deg is None else []
    # One more line is evaluated at the end, for the profile.
    most_positions = (grid.bearings_deg.size + len(paths) + 1) * distances_km.size
    advance_progress = progress_counter(progress, most_positions)
    return DistanceSearch(evaluator, distances_km, grid.precision_km, paths, advance_progress)


def _describe_edges(
    search: DistanceSearch, edges: Edges, grid: SearchGrid
) -> tuple[JsonObject, Remarks]:
    """Return the keys of `distance.json` that come from the search, and the remarks on them."""
    evaluator, request = search.evaluator, search.evaluator.request
    not_passing, failing = edges.get("not-passing"), edges.get("failing")
    distance_km = not_passing.outside_km if not_passing else float(search.distances_km[0])
    fails_within_km = failing.outside_km if failing else 0.0
    if distance_km < math.inf:
        verdict, worst = PASS, not_passing
    else:
        verdict = FAIL if fails_within_km == math.inf else INCONCLUSIVE
        worst = failing or not_passing
    bearing_deg = worst.bearing_deg if worst else float(grid.bearings_deg[0])

    bounds_km = [km for edge in edges.values() for km in (edge.inside_km, edge.outside_km)]
    profile_km = np.unique([*search.distances_km, *filter(math.isfinite, bounds_km)])
    lines = request.lines_to(bearing_deg, profile_km)
    margins = evaluator.margins_at(lines, search.advance_progress)
    profile = tabulate_positions(request, lines, margins)

    remarks = Remarks(warnings=list(limit_warnings(request, verdict, distance_km, grid.max_km)))
    reasons = []
    if not_passing:
        just_inside = request.lines_to(not_passing.bearing_deg, not_passing.inside_km)
        reasons = evaluator.reasons_at(just_inside)
    else:
        remarks.notes.append(
            f"every place that was tried passes; the nearest is {1e3 * distance_km:.3g} m from the "
            "origin"
        )
    place = None
    if verdict == PASS:
        index = int(np.abs(profile["distance_km"] - distance_km).argmin())
        place = {key: column[index] for key, column in profile.items()}
        remarks += population_remarks(request, lines[index : index + 1])
    result = {
        "verdict": verdict,
        "distance_km": distance_km,
        "fails_within_km": fails_within_km,
        "bearing_deg": None if request.moved.by == INNER_RADIUS else bearing_deg,
        "place": place,
        **summarise_reasons(reasons),
        "nearer_passes_km": _passing_intervals_km(profile, distance_km) if not_passing else [],
        "profile": profile,
        "search": {
            "max_km": grid.max_km,
            "step_km": grid.step_km,
            "bearing_step_deg": grid.bearing_step_deg,
            "precision_km": grid.precision_km,
        },
    }
    return to_json_data(result), remarks


def _passing_intervals_km(profile: PositionTable, within_km: float) -> list[list[float]]:
    """Return the first and last distance of each run of passes that is nearer than `within_km`."""
    distances_km = profile["distance_km"]
    passes = (profile["verdict"] == PASS) & (distances_km < within_km - 1e-9)
    changes = np.flatnonzero(np.diff(passes, prepend=False, append=False)).reshape(-1, 2)
    return [[float(distances_km[start]), float(distances_km[stop - 1])] for start, stop in changes]

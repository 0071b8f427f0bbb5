"""The least separation that meets the criteria."""

import math
import os
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from sidelobe import Array, Config, ParameterError, Registry
from sidelobe._engine.float_errors import usual_float_errors
from sidelobe.plugin import quote_value
from sidelobe.stationfile import ConfigSource
from sidelobe_plugins.studies.criteria.verdict import PASS
from sidelobe_plugins.studies.geodesy.areas import Ring
from sidelobe_plugins.studies.loading.scenario import load_study
from sidelobe_plugins.studies.zones import answers
from sidelobe_plugins.studies.zones.files import Folder
from sidelobe_plugins.studies.zones.gauge import Gauge, require_terrain
from sidelobe_plugins.studies.zones.moving import CENTER, INNER_RADIUS
from sidelobe_plugins.studies.zones.moving_crowd import MovedPopulation
from sidelobe_plugins.studies.zones.pictures import distance_picture
from sidelobe_plugins.studies.zones.question import Question, ask, checked
from sidelobe_plugins.studies.zones.search import ASSURED, PLAIN, Search
from sidelobe_plugins.studies.zones.separation import answer
from sidelobe_plugins.studies.zones.tracks import Leads, leads_of

_MAX_KM, _MAX_STEPS = 100.0, 100_000
_NEAREST_KM = 0.001


@usual_float_errors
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
    """How far `move`, a station or population, must be from `origin` for the study to pass.

    Returns what `distance.json` holds. Its `distance_km` is where the verdict becomes a pass for
    good, out to `max_km` and on every bearing unless one is given; None if it never does. A
    population is moved `by` its "center" or its "inner-radius". `progress` is called with the
    places done and the most that there may be.
    """
    loaded = load_study(source, registry)
    question = ask(loaded, move, origin, victim, by, workers, needs_origin=True)
    folder = Folder.claim(output, "distance", (".csv", ".png"), loaded, overwrite)
    limit_km = _limit_km(question, max_km)
    if step_km is not None:
        step_km = checked("step_km", step_km, limit_km / _MAX_STEPS, limit_km)
    if bearing_step_deg is not None:
        bearing_step_deg = checked("bearing_step_deg", bearing_step_deg, 0.01, 180)
    if question.moved.by == INNER_RADIUS:
        if bearing_deg is not None:
            raise ParameterError(
                f"an inner radius has no bearing; to move the ring, give by {CENTER}"
            )
        bearing_deg = 0.0
    if bearing_deg is not None:
        bearing_deg = checked("bearing_deg", bearing_deg, -360, 360) % 360
    around = np.arange(0, 360, 0.25) if bearing_deg is None else bearing_deg
    require_terrain(question, question.lines(around, limit_km), "--max-km")

    gauge = Gauge(question, limit_km, bearing_deg)
    is_coarse = not gauge.is_quick and not (
        step_km and (bearing_step_deg or bearing_deg is not None)
    )
    steps = 400 if gauge.is_quick else 25 if question.scenario.terrain else 8
    step_km = step_km or limit_km / steps
    if bearing_deg is None:
        bearing_step_deg = bearing_step_deg or (1.0 if gauge.is_quick else 45.0)
        bearings = np.arange(0.0, 360, bearing_step_deg)
    else:
        bearings, bearing_step_deg = np.array([bearing_deg]), None
    leads = Leads()
    if question.moved.by != INNER_RADIUS:
        leads = leads_of(question, limit_km, gauge.most_ends, bearing_step_deg or 45.0)
    marked_km = [km for km in leads.distances_km(bearing_deg) if _NEAREST_KM < km < limit_km]
    distances_km = np.union1d(_distances_km(limit_km, step_km), marked_km)
    tracks = leads.tracks if bearing_deg is None else []
    precision_km = _NEAREST_KM if gauge.is_quick else max(step_km / 128, _NEAREST_KM)
    tell = answers.counter(progress, (bearings.size + len(tracks) + 1) * distances_km.size)
    search = Search(gauge, distances_km, precision_km, tracks, tell)
    edges = search.edges(bearings)
    if bearing_step_deg:
        # The top of a narrow beam can lie a little beside its track.
        for share in (1, 0.1, 0.01) if gauge.is_quick else (1,):
            edges = search.closer(edges, share * bearing_step_deg)

    found, said = answer(search, edges[ASSURED], edges[PLAIN], float(bearings[0]))
    if found["verdict"] == PASS:
        said["warnings"] += _misses(gauge, leads, step_km, bearing_step_deg, is_coarse)
    found["search"] = {
        "max_km": limit_km,
        "step_km": step_km,
        "bearing_step_deg": bearing_step_deg,
        "precision_km": precision_km,
    }
    summary = answers.summary(gauge, found, said)
    if folder:
        table = answers.table(summary["profile"])
        folder.write(summary, {".csv": table, ".png": distance_picture(summary)})
    answers.announce(summary, loaded)
    return summary


def _misses(
    gauge: Gauge, leads: Leads, step_km: float, step_deg: float | None, is_coarse: bool
) -> Iterator[str]:
    """Why a place farther out may fail unseen."""
    scenario = gauge.question.scenario
    if leads.ends_left_out:
        yield (
            f"the beams and surroundings of {leads.ends_left_out} more stations are not followed, "
            "so the distance may be too short; ask for fewer with --victim or study.interferers, "
            "or map the zone"
        )
    if leads.is_lost and step_deg:
        yield (
            f"so near a pole, the beam of {quote_value(gauge.question.moved.name)} cannot be followed, "
            "and the distance may be too short; give a smaller --max-km, or map the zone"
        )
    if is_coarse and step_deg and any(site.follows for site in scenario.sites.values()):
        yield (
            f"a beam that follows a satellite is tried only every {step_deg:g}°, so the distance "
            "may be too short; give --step-km and a --bearing-step-deg under the beam's width"
        )
    if is_coarse and scenario.terrain and any(each.uses_ground for each in scenario.propagations()):
        yield (
            f"with a whole run at each place, the terrain is tried only every {step_km:.3g} km"
            + (f" and {step_deg:g}°" if step_deg else "")
            + ", so the distance may be too short; give --step-km"
            + (" and --bearing-step-deg" if step_deg else "")
        )


def _limit_km(question: Question, max_km: float | None) -> float:
    limit_km = math.inf if max_km is None else checked("max_km", max_km, 0.01, 10_000)
    moved = question.moved
    if isinstance(moved, MovedPopulation) and moved.by == INNER_RADIUS:
        assert isinstance(moved.population.area, Ring)
        # An empty ring would pass, and mean nothing.
        return min(limit_km, 0.95 * moved.population.area.outer_radius_km)
    return _MAX_KM if max_km is None else limit_km


def _distances_km(limit_km: float, step_km: float) -> Array:
    """Even steps, and within the first a few that shrink towards nothing."""
    even = np.arange(1, math.ceil(limit_km / step_km - 1e-9)) * step_km
    near = step_km / 4.0 ** np.arange(1, 9)
    return np.unique([*near[near >= _NEAREST_KM], *even, limit_km])

"""From the edges that a search found to the distance, its place and its profile."""

import math
from typing import Any

import numpy as np

from sidelobe.geometry import Geodesics
from sidelobe.plugin import quote_value
from sidelobe_plugins.studies.criteria.verdict import FAIL, INCONCLUSIVE, PASS
from sidelobe_plugins.studies.geodesy.areas import Ring
from sidelobe_plugins.studies.geodesy.grids import Spots
from sidelobe_plugins.studies.zones import answers
from sidelobe_plugins.studies.zones.moving import CENTER, INNER_RADIUS
from sidelobe_plugins.studies.zones.moving_crowd import MovedPopulation
from sidelobe_plugins.studies.zones.question import Question
from sidelobe_plugins.studies.zones.search import Edge, Search

_THIN_RING, _NEAR_LIMIT = 0.8, 0.9


def answer(
    search: Search, doubted: Edge | None, failing: Edge | None, any_bearing_deg: float
) -> tuple[dict[str, Any], dict[str, list[str]]]:
    """The keys of distance.json that a search settles, and its notes and warnings."""
    gauge, question, tried_km = search.gauge, search.gauge.question, search.distances_km
    distance_km = doubted.outside_km if doubted else float(tried_km[0])
    failing_km = failing.outside_km if failing else 0.0
    is_found = distance_km < math.inf
    worst = doubted if is_found else failing or doubted
    bearing_deg = worst.bearing_deg if worst else any_bearing_deg
    edges_km = [km for edge in (doubted, failing) if edge for km in edge[:2] if km < math.inf]
    lines = question.lines(bearing_deg, np.unique([*tried_km, *edges_km]))
    profile = answers.columns(question, lines, gauge.margins(lines, search.tell))
    said: dict[str, list[str]] = {"notes": [], "warnings": []}
    reasons = []
    if doubted:
        reasons = gauge.reasons(question.lines(doubted.bearing_deg, doubted.inside_km))
    else:
        said["notes"].append(f"every place tried passes, down to {1e3 * distance_km:.3g} m")
    if not is_found:
        what = "a criterion still fails" if failing_km == math.inf else "it is inconclusive"
        said["warnings"].append(
            f"no distance up to the limit of {tried_km[-1]:g} km is shown to pass: {what} there"
        )
    elif question.scenario.terrain and distance_km > _NEAR_LIMIT * tried_km[-1]:
        said["warnings"].append(
            "the answer is near the search's limit, and hills beyond it may fail too; give a "
            "greater --max-km"
        )
    place = None
    if is_found:
        index = int(np.abs(profile["distance_km"] - distance_km).argmin())
        place = answers.plain({key: column[index] for key, column in profile.items()})
        _remark_on_population(question, lines[index : index + 1], said)
    found = {
        "verdict": PASS if is_found else FAIL if failing_km == math.inf else INCONCLUSIVE,
        "distance_km": distance_km,
        "fails_within_km": failing_km,
        "bearing_deg": None if question.moved.by == INNER_RADIUS else bearing_deg,
        "place": place,
        "reasons": reasons,
        "nearer_passes_km": _passes(profile, distance_km) if doubted else [],
        "profile": profile,
    }
    return answers.plain(found), said


def _passes(profile: dict[str, Any], within_km: float) -> list[list[float]]:
    """The first and last place tried of each stretch that passes."""
    distances_km = profile["distance_km"]
    passes = (profile["verdict"] == PASS) & (distances_km < within_km - 1e-9)
    turns = np.flatnonzero(np.diff(passes, prepend=False, append=False)).reshape(-1, 2)
    return [[float(distances_km[start]), float(distances_km[stop - 1])] for start, stop in turns]


def _remark_on_population(question: Question, line: Geodesics, said: dict[str, list[str]]) -> None:
    moved = question.moved
    if not isinstance(moved, MovedPopulation):
        return
    area = moved.population_at(line).area
    if moved.by == CENTER and not isinstance(area, Spots):
        edge_km = Geodesics.between(*question.start, *area.rim(1441)).length_m.min() / 1e3
        said["notes"].append(
            f"its outer edge is then {edge_km:.4g} km from {quote_value(question.origin)}"
        )
    elif isinstance(area, Ring) and area.inner_radius_km > _THIN_RING * area.outer_radius_km:
        said["warnings"].append(
            "the answer is near the ring's outer radius, so may pass only for want of sites "
            "farther out; widen the ring"
        )

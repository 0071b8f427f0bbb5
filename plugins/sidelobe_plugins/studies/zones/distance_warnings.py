"""Warn of each way in which a distance search may have missed a failure farther out."""

from collections.abc import Iterator

from sidelobe import Diagnostic
from sidelobe.geometry import Geodesics
from sidelobe.plugin import quote_value
from sidelobe_plugins.studies.criteria.rules import FAIL, PASS
from sidelobe_plugins.studies.geodesy.areas import FixedSites, Ring
from sidelobe_plugins.studies.zones.distance_search import SearchGrid
from sidelobe_plugins.studies.zones.relocation import CENTER, MovedPopulation
from sidelobe_plugins.studies.zones.remarks import Remarks
from sidelobe_plugins.studies.zones.request import Request
from sidelobe_plugins.studies.zones.search_paths import SearchHints

_THIN_RING_INNER_RADIUS = 0.8  # of the ring's outer radius
_TERRAIN_POINTS_PER_STEP = 3  # the most that a search may step over without a warning
_NEAR_LIMIT = 0.9  # of the search's limit


def limit_warnings(
    request: Request, verdict: str, distance_km: float, max_km: float
) -> Iterator[Diagnostic]:
    """Warn if the separation distance is beyond the search's limit, or is close to it."""
    if verdict != PASS:
        state = "a criterion still fails" if verdict == FAIL else "the verdict is inconclusive"
        message = (
            f"no distance up to the limit of {max_km:g} km is shown to pass, because {state} at "
            "that limit"
        )
        yield Diagnostic("search-limit", message, ("max_km",))
    elif request.scenario.terrain and distance_km > _NEAR_LIMIT * max_km:
        message = (
            f"the distance found is near the search's limit of {max_km:g} km, and places on hills "
            "beyond that limit may fail too; give a greater --max-km"
        )
        yield Diagnostic("search-limit", message, ("max_km",))


def population_remarks(request: Request, line: Geodesics) -> Remarks:
    """Describe a moved population when it is at the separation distance, at the end of `line`."""
    moved, remarks = request.moved, Remarks()
    if not isinstance(moved, MovedPopulation):
        return remarks
    area = moved.population_at(line).area
    if moved.by == CENTER and not isinstance(area, FixedSites):
        to_boundary = Geodesics.between(*request.origin_position, *area.boundary(1441))
        nearest_km, origin = to_boundary.length_m.min() / 1e3, quote_value(request.origin)
        remarks.notes.append(
            f"at the distance found, the outer edge of {quote_value(moved.name)} is "
            f"{nearest_km:.4g} km from {origin}"
        )
    elif (
        isinstance(area, Ring)
        and area.inner_radius_km > _THIN_RING_INNER_RADIUS * area.outer_radius_km
    ):
        message = (
            f"the distance found is near the ring's outer radius of {area.outer_radius_km:g} km, "
            "so the study may pass only because the ring has no sites farther out; widen the ring"
        )
        key_path = ("populations", moved.name, "ring", "outer_radius_km")
        remarks.warnings.append(Diagnostic("search-limit", message, key_path))
    return remarks


def terrain_step_km(request: Request) -> float | None:
    """Return the spacing of a terrain profile's points, or None if no model uses the terrain."""
    scenario = request.scenario
    if scenario.terrain and any(models.uses_ground for models in scenario.propagations()):
        return scenario.terrain.step_m / 1e3
    return None


def resolution_warnings(
    request: Request, hints: SearchHints, grid: SearchGrid
) -> Iterator[Diagnostic]:
    """Warn of each reason why a failure farther out may lie between the positions tried."""
    scenario, bearing_step_deg = request.scenario, grid.bearing_step_deg
    if hints.terminals_left_out:
        message = (
            f"the beams and surroundings of {hints.terminals_left_out} more stations are not "
            "searched, so the distance may be too short; choose fewer stations with --victim or "
            "study.interferers, or use the zone command"
        )
        yield Diagnostic("search-too-coarse", message, ("victim",))
    if hints.lost_moved_beam and bearing_step_deg:
        message = (
            f"the search cannot follow the beam of {quote_value(request.moved.name)} so near a "
            "pole, and the distance may be too short; give a smaller --max-km, or map the zone"
        )
        yield Diagnostic("search-too-coarse", message, ("max_km",))
    terrain_km = terrain_step_km(request)
    if not grid.is_coarse_by_default:
        if terrain_km and grid.step_km > _TERRAIN_POINTS_PER_STEP * terrain_km:
            message = (
                f"the terrain has a point every {terrain_km:.3g} km, but is tried only every "
                f"{grid.step_km:.3g} km, so a hilltop may be missed and the distance may be too "
                "short; give a smaller --step-km"
            )
            yield Diagnostic("search-too-coarse", message, ("step_km",))
        return
    if bearing_step_deg and any(site.follows for site in scenario.sites.values()):
        message = (
            f"a beam that follows a satellite is tried only every {bearing_step_deg:g}°, so the "
            "distance may be too short; give --step-km, and a --bearing-step-deg under the "
            "beam's width"
        )
        yield Diagnostic("search-too-coarse", message, ("bearing_step_deg",))
    if terrain_km:
        steps, options = f"{grid.step_km:.3g} km", "--step-km"
        if bearing_step_deg:
            steps += f" and {bearing_step_deg:g}°"
            options += " and --bearing-step-deg"
        message = (
            f"the terrain is tried only every {steps}, because each place needs a whole run of the "
            f"study; the distance may be too short, so give smaller steps with {options}"
        )
        yield Diagnostic("search-too-coarse", message, ("step_km",))

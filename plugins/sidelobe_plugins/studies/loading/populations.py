"""Checked population entries become descriptions of what to draw."""

from collections.abc import Mapping
from typing import Any

from sidelobe._contracts.access import shared_schema
from sidelobe.plugin import spelling_hint
from sidelobe.stationfile import Location
from sidelobe_plugins.studies.geodesy.areas import Box, HexGrid, Ring
from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.loading import networks, placing
from sidelobe_plugins.studies.loading.emitters import distribution, distributions, sender_fields
from sidelobe_plugins.studies.loading.sites import SiteBuilder
from sidelobe_plugins.studies.scenario.emitters import Population
from sidelobe_plugins.studies.schema import MAX_POPULATION, POPULATION

_COUNTS = "count", "density_per_km2"
_WIDEST_GRID_M = 5e6


def build_population(name: str, entry: Mapping[str, Any], sites: SiteBuilder) -> Population | None:
    """The population, or None once its mistakes are recorded."""
    origin, log = Location(("populations", name)), sites.log
    known = len(log.errors)
    log.check_exclusive(origin, entry, "ring", "box", "hex", required=True)
    log.check_exclusive(origin, entry, *_COUNTS, *entry.keys() & {"hex"}, required=True)
    log.check_exclusive(origin, entry, "steering", "users")
    placing.check_heights(entry, origin, log)
    if "transmitter" not in entry and "transmitter" not in entry.get("users", ()):
        log.error(origin, "is required but missing", "transmitter")
    area, fields = _area(entry, origin, sites), sender_fields(entry, origin, sites)
    pointing, toward = dict(entry.get("pointing", {})), None
    sites.pointing_is_consistent(pointing, origin)
    if pointing.pop("toward", None) is not None:
        toward = sites.target_of(entry, origin)
    else:
        pointing.setdefault("azimuth_deg", {"uniform": [0.0, 360.0]})
    sectors, users = entry.get("sectors", Population.sectors), None
    if "users" in entry:
        users = networks.build_users(entry, 180 / sectors, origin, sites)
    if area is None or fields is None:
        return None
    antenna, steering = fields["antenna"], entry.get("steering", {})
    for key in steering.keys() - set(antenna.steering):
        hint = spelling_hint(key, antenna.steering) if antenna.steering else "it is not steerable"
        log.error(origin, f"{antenna.name} has no such steering; {hint}", "steering", key)
    if len(log.errors) > known:
        return None
    key = "height_m" if "height_m" in entry else "height_above_ground_m"
    population = Population(
        **fields,
        area=area,
        count=_count(entry, area, origin, sites),
        sectors=sectors,
        height_m=distribution(key, entry, POPULATION, origin, log),
        is_absolute=key == "height_m",
        ground_height_m=entry.get("ground_height_m"),
        pointing=distributions(
            pointing, POPULATION["properties"]["pointing"], origin.below("pointing"), log
        ),
        toward=toward,
        steering=distributions(steering, shared_schema(antenna), origin.below("steering"), log),
        users=users,
    )
    if sites.terrain and population.is_absolute and not population.is_aloft:
        placing.note_absolute_height(origin, log)
    networks.note_doubts(population, origin, sites)
    return population


def _count(
    entry: Mapping[str, Any], area: Ring | Box | HexGrid, origin: Location, sites: SiteBuilder
) -> int:
    if isinstance(area, HexGrid):
        return area.count
    count: int = entry["count"] if "count" in entry else round(entry["density_per_km2"] * area.km2)
    if count > MAX_POPULATION or (count == 0 and entry.get("density_per_km2")):
        cause = f"gives {count} sites on {area.km2:.4g} km²; 1 to {MAX_POPULATION} are possible"
        sites.log.error(origin, cause, "density_per_km2")
    return count


def _area(
    entry: Mapping[str, Any], origin: Location, sites: SiteBuilder
) -> Ring | Box | HexGrid | None:
    if box := entry.get("box"):
        if box["south_deg"] < box["north_deg"] and box["west_deg"] != box["east_deg"]:
            return Box(**box)
        sites.log.error(origin, "needs south under north, and west apart from east", "box")
    elif ring := entry.get("ring"):
        inner, outer = ring.get("inner_radius_km", 0.0), ring["outer_radius_km"]
        center = _center(ring, origin.below("ring"), sites)
        if inner > outer:
            sites.log.error(origin, "exceeds outer_radius_km", "ring", "inner_radius_km")
        elif center is not None:
            return Ring(center, inner, outer)
    elif grid := entry.get("hex"):
        center = _center(grid, origin.below("hex"), sites)
        if grid["rings"] * grid["site_distance_m"] > _WIDEST_GRID_M:
            cause = f"reaches over {_WIDEST_GRID_M / 1e3:g} km, too far for a flat grid"
            sites.log.error(origin, cause, "hex")
        elif center is not None:
            return HexGrid(**grid | {"center": center})
    return None


def _center(area: Mapping[str, Any], origin: Location, sites: SiteBuilder) -> Position | None:
    if isinstance(area["center"], dict):
        return Position(height_m=0.0, **area["center"])
    return sites.position_of(area["center"], origin.below("center"))

"""Build the entries of `populations`: base stations or terminals that are spread over an area.

Nothing is drawn here. The record holds the area and the distributions from which the simulation
draws the sites of each trial.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sidelobe import AntennaPattern
from sidelobe.plugin import spelling_hint
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.geodesy.areas import Box, HexGrid, Ring
from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.loading.emitters import (
    build_distribution,
    build_distributions,
    emitter_fields,
)
from sidelobe_plugins.studies.loading.positions import require_one_height, warn_of_absolute_height
from sidelobe_plugins.studies.loading.sites import SiteBuilder
from sidelobe_plugins.studies.loading.users import build_users, warn_of_suspect_users
from sidelobe_plugins.studies.scenario.emitters import Population, with_steering
from sidelobe_plugins.studies.schema.groups import POPULATION
from sidelobe_plugins.studies.schema.stations import MAX_POPULATION

_MAX_GRID_RADIUS_M = 5e6


def build_population(
    name: str, entry: Mapping[str, Any], builder: SiteBuilder
) -> Population | None:
    """Build an entry of `populations`. Return None if a mistake prevents that."""
    location, log = Location(("populations", name)), builder.log
    earlier_errors = len(log.errors)
    _check_keys(entry, location, log)
    area = _build_area(entry, location, builder)
    fields = emitter_fields(entry, location, builder)
    pointing, target = dict(entry.get("pointing", {})), None
    builder.check_pointing_keys(pointing, location)
    if pointing.pop("toward", None) is not None:
        target = builder.locator.target_of(entry, location)
    else:
        pointing.setdefault("azimuth_deg", {"uniform": [0.0, 360.0]})
    sectors = entry.get("sectors", Population.sectors)
    users = build_users(entry, 180 / sectors, location, builder) if "users" in entry else None
    if area is None or fields is None:
        return None
    antenna, steering = fields["antenna"], entry.get("steering", {})
    _check_steering(steering, antenna, location.below("steering"), log)
    if len(log.errors) > earlier_errors:
        return None
    height_key = "height_m" if "height_m" in entry else "height_above_ground_m"
    pointing_schema = POPULATION["properties"]["pointing"]
    population = Population(
        **fields,
        area=area,
        count=_count_sites(entry, area, location, log),
        sectors=sectors,
        height_m=build_distribution(height_key, entry, POPULATION, location, log),
        is_absolute=height_key == "height_m",
        ground_height_m=entry.get("ground_height_m"),
        pointing=build_distributions(pointing, pointing_schema, location.below("pointing"), log),
        toward=target,
        steering=build_distributions(steering, antenna.schema(), location.below("steering"), log),
        users=users,
    )
    if builder.terrain and population.is_absolute and not population.is_above_all_terrain:
        warn_of_absolute_height(location, log)
    warn_of_suspect_users(population, location, builder)
    return _with_fixed_steering(population, location, log)


def _with_fixed_steering(
    population: Population, location: Location, log: DiagnosticLog
) -> Population:
    """Give the antenna each steering value that never changes, since an EIRP is at its peak."""
    if log.errors:
        return population  # A distribution with a mistake cannot be drawn from.
    values = {key: each.only_value for key, each in population.steering.items()}
    fixed = {key: value for key, value in values.items() if value is not None}
    if not fixed:
        return population
    antenna = with_steering(population.antenna, fixed)
    if antenna is None:
        message = (
            f"{population.antenna.name} does not accept this steering as its own, so the peak gain "
            "of the steered beam is not known; give the steering among the antenna's parameters"
        )
        log.warn(location, message, "steering", code="input-guessed")
    return replace(population, antenna=antenna or population.antenna)


def _check_keys(entry: Mapping[str, Any], location: Location, log: DiagnosticLog) -> None:
    """Check that the entry has one area, one number of sites, one height and a transmitter."""
    log.check_exclusive(location, entry, "ring", "box", "hex", required=True)
    count_keys = ["count", "density_per_km2"]
    if "hex" in entry:
        count_keys.append("hex")  # A grid sets its own number of sites.
    log.check_exclusive(location, entry, *count_keys, required=True)
    log.check_exclusive(location, entry, "steering", "users")
    require_one_height(entry, location, log)
    if "transmitter" not in entry and "transmitter" not in entry.get("users", ()):
        log.error(location, "is required but missing", "transmitter", code="missing-key")


def _check_steering(
    steering: Mapping[str, Any], antenna: AntennaPattern, location: Location, log: DiagnosticLog
) -> None:
    """Check that each key of `steering` is a steering parameter of the antenna."""
    for key in steering.keys() - set(antenna.steering):
        hint = (
            spelling_hint(key, antenna.steering)
            if antenna.steering
            else "this pattern is not steerable"
        )
        log.error(
            location,
            f"{antenna.name} has no such steering parameter; {hint}",
            key,
            code="unknown-key",
        )


def _count_sites(
    entry: Mapping[str, Any], area: Ring | Box | HexGrid, location: Location, log: DiagnosticLog
) -> int:
    """Return the number of sites, which is given or follows from the grid or the density."""
    if isinstance(area, HexGrid):
        return area.count
    count: int = (
        entry["count"] if "count" in entry else round(entry["density_per_km2"] * area.area_km2)
    )
    if count > MAX_POPULATION or (count == 0 and entry.get("density_per_km2")):
        message = (
            f"this density gives {count} sites on {area.area_km2:.4g} km², but a population must "
            f"have 1 to {MAX_POPULATION} sites"
        )
        log.error(location, message, "density_per_km2", code="out-of-range")
    return count


def _build_area(
    entry: Mapping[str, Any], location: Location, builder: SiteBuilder
) -> Ring | Box | HexGrid | None:
    """Build the area in which the sites lie. Return None if there is none, or it is wrong."""
    if entry.get("box"):
        return _build_box(entry["box"], location.below("box"), builder.log)
    if entry.get("ring"):
        return _build_ring(entry["ring"], location.below("ring"), builder)
    if entry.get("hex"):
        return _build_grid(entry["hex"], location.below("hex"), builder)
    return None


def _build_box(box: Mapping[str, Any], location: Location, log: DiagnosticLog) -> Box | None:
    if box["south_deg"] < box["north_deg"] and box["west_deg"] != box["east_deg"]:
        return Box(**box)
    log.error(
        location,
        "south_deg must be less than north_deg, and west_deg must differ from east_deg",
        code="invalid-value",
    )
    return None


def _build_ring(ring: Mapping[str, Any], location: Location, builder: SiteBuilder) -> Ring | None:
    inner_km, outer_km = ring.get("inner_radius_km", 0.0), ring["outer_radius_km"]
    center = _center_of(ring, location, builder)
    if inner_km > outer_km:
        message = "exceeds outer_radius_km"
        builder.log.error(location, message, "inner_radius_km", code="out-of-range")
        return None
    return None if center is None else Ring(center, inner_km, outer_km)


def _build_grid(grid: dict[str, Any], location: Location, builder: SiteBuilder) -> HexGrid | None:
    center = _center_of(grid, location, builder)
    if grid["rings"] * grid["site_distance_m"] > _MAX_GRID_RADIUS_M:
        message = (
            f"the grid reaches over {_MAX_GRID_RADIUS_M / 1e3:g} km from its centre, which is too "
            "far for a flat grid; give fewer rings or a smaller site_distance_m"
        )
        builder.log.error(location, message, code="out-of-range")
        return None
    if center is None:
        return None
    fields: dict[str, Any] = grid | {"center": center}
    return HexGrid(**fields)


def _center_of(
    area: Mapping[str, Any], location: Location, builder: SiteBuilder
) -> Position | None:
    """Return the centre of a ring or grid, which is given as coordinates or as a station's name."""
    if isinstance(area["center"], dict):
        return Position(height_m=0.0, **area["center"])
    return builder.locator.position_of(area["center"], location.below("center"))

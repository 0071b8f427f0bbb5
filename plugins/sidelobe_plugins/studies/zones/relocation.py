"""Build the scenario of a study with one station or one population at another position.

`MovedStation` and `MovedPopulation` both have `scenario_at`, which gives a scenario that can be run
like any other, and `remarks`, which tells the user what moves and what stays. `MovedStation` can
also place the station at many positions at once, for the vectorised evaluation of margins.
"""

import math
from dataclasses import replace
from typing import cast

import numpy as np

from sidelobe import Array, Diagnostic, ParameterError, Station
from sidelobe.geometry import Geodesics, wrap_angle
from sidelobe.plugin import quote_value
from sidelobe_plugins.studies.criteria.reasons import station_key_path
from sidelobe_plugins.studies.geodesy.areas import Box, HexGrid, Ring
from sidelobe_plugins.studies.geodesy.positions import HIGHEST_GROUND_M, LocalFrame, Position
from sidelobe_plugins.studies.scenario.emitters import Population, population_fields_of
from sidelobe_plugins.studies.scenario.stations import Site, SiteLocation
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.zones.remarks import Remarks, quote_names

# The values of `by`, which says what is changed: a station's position, a population's centre, or
# the inner radius of a ring.
POSITION, CENTER, INNER_RADIUS = "position", "center", "inner-radius"

COORDINATE_DECIMALS = 7
"""The decimals of a degree that positions keep, which is about one centimetre."""


def end_positions(lines: Geodesics) -> tuple[Array, Array]:
    """Return the latitudes and longitudes at the far ends of lines from the origin.

    They are rounded before any margin is computed, so a printed position gives the printed margin.
    """
    latitude_deg, longitude_deg = (angles[:, 0] for angles in lines.at(np.ones(1)))
    longitude_deg = (longitude_deg + 180) % 360 - 180
    return latitude_deg.round(COORDINATE_DECIMALS), longitude_deg.round(COORDINATE_DECIMALS)


class MovedStation:
    """A station that is moved, and everything in the scenario that depends on its position.

    The result is what typing the new position into the file would give. The station keeps its mast
    height and its pointing angles. What the file places from it moves along, and each `toward`
    pointing from or at a moved station is computed again. Only the origin always stays in place.
    """

    by = POSITION

    carried: list[str]
    """The stations and populations that move along, because the file places them from this one."""
    changed_stations: list[str]
    """The stations that move, followed by those that point at one of them."""
    changed_groups: list[str]
    """The populations, constellations and stations in orbit whose links depend on the position."""

    def __init__(self, name: str, scenario: Scenario, origin: str | None = None) -> None:
        self.name, self.scenario, self._origin = name, scenario, origin
        self._placed = {
            placed.station: placed
            for placed in scenario.relative_positions
            if placed.measured_from == name and placed.station != origin
        }
        moving = {name, *self._placed}
        members = scenario.participants()
        aiming = [
            other
            for other, member in members.items()
            if isinstance(member, Site) and member.aim and member.aim.target in moving
        ]
        self.changed_stations = list(dict.fromkeys([name, *self._placed, *aiming]))
        # Each of these maps a name to the moving station that it refers to.
        self._targets = {
            other: target
            for other, target in _references(scenario, ("pointing",), "toward", moving).items()
            if other not in self.changed_stations
        }
        self._centres = _references(scenario, ("ring", "hex"), "center", moving)
        self._origin_is_left_behind = self._centres.pop(origin or "", None) is not None or any(
            placed[:2] == (origin, name) for placed in scenario.relative_positions
        )
        self.carried = [*self._placed, *self._centres]
        self._networks = [
            network
            for network, population in scenario.populations.items()
            if not set(population.stations).isdisjoint(self.changed_stations)
        ]
        taking_part = {*members, *(group.owner for group in scenario.interferer_groups().values())}
        groups = dict.fromkeys([*self._targets, *self._centres, *self._networks])
        self.changed_groups = [group for group in groups if group in taking_part]

    def location_at(self, latitude_deg: Array, longitude_deg: Array) -> SiteLocation:
        """Return the station's location at many positions. Its numeric fields are arrays."""
        return self._relocated(self.name, latitude_deg, longitude_deg)

    def locations_at(self, latitude_deg: Array, longitude_deg: Array) -> dict[str, SiteLocation]:
        """Return the locations of this station and of those that move along with it."""
        locations = {self.name: self.location_at(latitude_deg, longitude_deg)}
        for name, placed in self._placed.items():
            line = latitude_deg, longitude_deg, placed.bearing_deg, placed.distance_km * 1e3
            ends_deg = Geodesics(*np.broadcast_arrays(*line)).at(np.ones(1))
            locations[name] = self._relocated(name, ends_deg[0][:, 0], ends_deg[1][:, 0])
        return locations

    def changed_sites_at(self, locations: dict[str, SiteLocation]) -> dict[str, Site]:
        """Return the changed stations, given the result of `locations_at` or one element of it."""
        sites = {name: self.scenario.sites[name] for name in self.changed_stations}
        for name, location in locations.items():
            sites[name] = replace(sites[name], location=location)
        return {name: self._point_again(site, sites) for name, site in sites.items()}

    def scenario_at(self, line: Geodesics) -> Scenario:
        """Return the scenario with the station at the end of one line from the origin."""
        locations = {}
        for name, as_arrays in self.locations_at(*end_positions(line)).items():
            position = Position(*(float(coordinate[0]) for coordinate in as_arrays.position))
            ground_m = float(np.ravel(as_arrays.ground_height_m)[0])
            locations[name] = SiteLocation(position, ground_m, as_arrays.is_absolute)

        sites = {**self.scenario.sites, **self.changed_sites_at(locations)}
        populations = dict(self.scenario.populations)
        constellations = dict(self.scenario.constellations)
        for name in self._networks:
            members = populations[name].stations
            populations[name] = replace(populations[name], **population_fields_of(members, sites))
        for name, centre in self._centres.items():
            area = populations[name].area
            assert isinstance(area, Ring | HexGrid)
            area = replace(area, center=locations[centre].position)
            populations[name] = replace(populations[name], area=area)
        for name, target in self._targets.items():
            position = locations[target].position
            if name in populations:
                populations[name] = replace(populations[name], toward=position)
            if name in constellations:
                mount = replace(constellations[name].orbital_mount, toward=position)
                constellations[name] = replace(constellations[name], orbital_mount=mount)
            site_mount = sites[name].orbital_mount if name in sites else None
            if site_mount:
                mount = replace(site_mount, toward=position)
                sites[name] = replace(sites[name], orbital_mount=mount)
        return replace(
            self.scenario, sites=sites, populations=populations, constellations=constellations
        )

    def _location_of(self, name: str) -> SiteLocation:
        location = self.scenario.sites[name].location
        assert location is not None
        return location

    def _has_stated_ground(self, name: str) -> bool:
        """Return whether the file gives a station's ground height, and not the terrain."""
        terrain, location = self.scenario.terrain, self._location_of(name)
        if math.isnan(location.ground_height_m) or _is_airborne(location):
            return False
        if not terrain:
            return True
        # A ground height that equals the terrain's was read from it.
        coordinates = np.array(location.position[:2])[:, None]
        return not np.isclose(terrain.known_heights_m(*coordinates)[0], location.ground_height_m)

    def _relocated(self, name: str, latitude_deg: Array, longitude_deg: Array) -> SiteLocation:
        """Return a station's location at many positions, with the height that it has now."""
        terrain, location = self.scenario.terrain, self._location_of(name)
        ground_m = np.full(latitude_deg.shape, location.ground_height_m)
        keeps_ground = name != self.name and self._has_stated_ground(name)
        if terrain and not _is_airborne(location) and not keeps_ground:
            # A height above sea level can do without the terrain, but a mast cannot.
            look_up = terrain.known_heights_m if location.is_absolute else terrain.heights_m
            ground_m = look_up(latitude_deg, longitude_deg)
        if location.is_absolute:
            height_m = np.full(latitude_deg.shape, location.position.height_m)
        else:
            height_m = _mast_m(location) + np.nan_to_num(ground_m)
        position = Position(latitude_deg, longitude_deg, height_m)
        return SiteLocation(position, cast(float, ground_m), location.is_absolute)

    def remarks(self) -> Remarks:
        """Say what happens to the station's height and pointing, and to other stations."""
        remarks, name = self._height_remarks(), quote_value(self.name)
        site = self.scenario.sites[self.name]
        if site.aim or site.follows:
            remarks.notes.append(f"{name} is aimed again at each place")
        else:
            remarks.notes.append(f"{name} keeps its azimuth and tilt")
        carried = self.carried
        pointing_at_it = [other for other in self.changed_stations[1:] if other not in carried]
        pointing_at_it += [other for other in self._targets if other in self.changed_groups]
        if pointing_at_it:
            listed = quote_names(pointing_at_it)
            remarks.notes.append(
                f"antennas that point toward {name} are aimed again at each place: {listed}"
            )
        if carried:
            listed = quote_names(carried)
            remarks.notes.append(
                f"each position that is given relative to {name} moves with it: {listed}"
            )
        if self._origin_is_left_behind:
            remarks.notes.append(
                f"the origin {quote_value(self._origin)} does not move, although the file gives "
                f"its position relative to {name}"
            )
        return remarks

    def _height_remarks(self) -> Remarks:
        """Say which height the station keeps, and what becomes of a stated ground height."""
        remarks, name, terrain = Remarks(), quote_value(self.name), self.scenario.terrain
        location = self._location_of(self.name)
        position, ground_m = location.position, location.ground_height_m
        key_path = station_key_path(self.scenario, self.name, "position")
        if location.is_absolute:
            text = f"{name} stays at its height_m of {position.height_m:g} m above sea level"
            if terrain and not _is_airborne(location):
                text += (
                    ", whatever the height of the terrain; if the antenna is on a mast, give "
                    "height_above_ground_m instead"
                )
                remarks.warnings.append(Diagnostic("suspect-input", text, key_path))
            else:
                remarks.notes.append(text)
        else:
            surface = "terrain" if terrain else "ground"
            remarks.notes.append(f"{name} stays {_mast_m(location):.6g} m above the {surface}")
        if self._has_stated_ground(self.name):
            text = _describe_ground_height(self.name, ground_m, self.scenario)
            remarks.warnings.append(Diagnostic("suspect-input", text, key_path))
        for other in filter(self._has_stated_ground, self._placed):
            text = (
                f"{quote_value(other)} moves with {name} and keeps its ground_height_m at every "
                "place; if the ground is not level, remove ground_height_m and give terrain"
            )
            other_path = station_key_path(self.scenario, other, "position")
            remarks.warnings.append(Diagnostic("suspect-input", text, other_path))
        return remarks

    def _point_again(self, site: Site, changed_sites: dict[str, Site]) -> Site:
        """Return a site with its `toward` pointing computed for the new positions."""
        if site.aim is None:
            return site
        assert site.location is not None
        position, target = site.location.position, site.aim.target
        if isinstance(target, str):
            target_location = (changed_sites.get(target) or self.scenario.sites[target]).location
            assert target_location is not None
            target = target_location.position
        if not site.aim.sets_tilt:
            target = target._replace(height_m=position.height_m)
        place = LocalFrame(position)
        azimuth_deg, elevation_deg = place.direction_of(*place.offset_to(LocalFrame(target)))
        station = Station(
            site.station.antenna,
            azimuth_deg=azimuth_deg,
            elevation_deg=elevation_deg if site.aim.sets_tilt else site.station.elevation_deg,
            roll_deg=site.station.roll_deg,
        )
        return replace(site, station=station, aim=site.aim._replace(position=target))


class MovedPopulation:
    """A population that is moved as a whole, or whose ring's inner radius is varied."""

    def __init__(self, name: str, scenario: Scenario, by: str) -> None:
        self.name, self.scenario, self.by = name, scenario, by
        self.population = scenario.populations[name]
        self.carried: list[str] = []
        self.changed_stations: list[str] = []
        self.changed_groups = [name]
        self._density_per_km2 = scenario.document["populations"][name].get("density_per_km2")

    def population_at(self, line: Geodesics) -> Population:
        """Return the population with its centre at the end of one line from the origin.

        If it is moved by its inner radius, the line's length becomes that radius.
        """
        population, area = self.population, self.population.area
        if self.by == INNER_RADIUS:
            assert isinstance(area, Ring)
            ring = replace(area, inner_radius_km=float(line.length_m[0]) / 1e3)
            count = population.count
            if self._density_per_km2:
                count = max(round(self._density_per_km2 * ring.area_km2), 1)
            return replace(population, area=ring, count=count)
        latitude_deg, longitude_deg = (float(angle[0]) for angle in end_positions(line))
        if isinstance(area, Box):
            area = _box_centred_at(area, latitude_deg, longitude_deg)
        else:
            assert isinstance(area, Ring | HexGrid)
            area = replace(area, center=Position(latitude_deg, longitude_deg, 0.0))
        ground_m = None if self.scenario.terrain else population.ground_height_m
        return replace(population, area=area, ground_height_m=ground_m)

    def scenario_at(self, line: Geodesics) -> Scenario:
        """Return the scenario with the population as `population_at` gives it."""
        populations = {**self.scenario.populations, self.name: self.population_at(line)}
        return replace(self.scenario, populations=populations)

    def remarks(self) -> Remarks:
        """Tell the user which properties the population keeps as it is moved."""
        name, population = quote_value(self.name), self.population
        if self.by == INNER_RADIUS:
            assert isinstance(population.area, Ring)
            note = (
                f"{name} keeps its {'density' if self._density_per_km2 else 'count'} and its outer "
                f"radius of {population.area.outer_radius_km:g} km; no interference from "
                "beyond that radius is counted"
            )
            return Remarks([note])
        remarks = Remarks([f"{name} is moved as a whole, and distances are to its centre"])
        if population.is_absolute:
            remarks.notes.append(f"{name} stays at its height_m above sea level")
        if population.ground_height_m is not None:
            text = _describe_ground_height(self.name, population.ground_height_m, self.scenario)
            key_path = ("populations", self.name, "ground_height_m")
            remarks.warnings.append(Diagnostic("suspect-input", text, key_path))
        return remarks


def _describe_ground_height(name: str, ground_m: float, scenario: Scenario) -> str:
    """Say what becomes of a stated ground height when its station or population is moved."""
    subject = f"the ground_height_m of {quote_value(name)}, {ground_m:g} m,"
    if scenario.terrain:
        return f"{subject} applies only at its original position, so the terrain is used"
    return f"{subject} is used at every place, because the study has no terrain"


def _mast_m(location: SiteLocation) -> float:
    return float(location.position.height_m - np.nan_to_num(location.ground_height_m))


def _is_airborne(location: SiteLocation) -> bool:
    return location.is_absolute and location.position.height_m >= HIGHEST_GROUND_M


def _references(
    scenario: Scenario, sections: tuple[str, ...], key: str, stations: set[str]
) -> dict[str, str]:
    """Map each entry of the file that names one of the stations, under a key, to that station."""
    references = {}
    for kind in ("populations", "constellations", "stations"):
        for name, entry in scenario.document.get(kind, {}).items():
            for section in sections:
                value = entry.get(section, {}).get(key)
                if isinstance(value, str) and value in stations:
                    references[name] = value
    return references


def _box_centred_at(box: Box, latitude_deg: float, longitude_deg: float) -> Box:
    """Return a box with the same span of latitude, and the same width in km through its centre."""
    old_latitude_deg, old_longitude_deg = box.middle
    half_height_deg = box.north_deg - old_latitude_deg
    half_width_deg = (old_longitude_deg - box.west_deg) * math.cos(math.radians(old_latitude_deg))
    half_width_deg /= math.cos(math.radians(latitude_deg))
    if abs(latitude_deg) + half_height_deg > 90 or half_width_deg >= 180:
        raise ParameterError(
            f"the population's box cannot be moved to latitude {latitude_deg:.4g}°, which is too "
            "near a pole; describe the population as a ring, or search a smaller area",
            parameter="move",
        )
    west_deg = float(wrap_angle(longitude_deg - half_width_deg))
    east_deg = float(wrap_angle(longitude_deg + half_width_deg))
    return Box(latitude_deg - half_height_deg, latitude_deg + half_height_deg, west_deg, east_deg)

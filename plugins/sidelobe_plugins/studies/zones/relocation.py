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
from sidelobe_plugins.studies.criteria.verdict import station_key_path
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

    The station keeps its mast height and its pointing angles. Each `toward` pointing, from it or at
    it, is computed again for the new position.
    """

    by = POSITION

    changed_stations: list[str]
    """The stations whose links depend on the position: this one, then those that point at it."""
    groups_pointing_at_it: list[str]
    """The populations, constellations and stations in orbit that point at it."""
    changed_networks: list[str]
    """The populations that are made of named stations, and include a changed station."""

    def __init__(self, name: str, scenario: Scenario) -> None:
        self.name, self.scenario = name, scenario
        location = scenario.sites[name].location
        assert location is not None
        self._location = location
        self._mast_m = location.position.height_m - np.nan_to_num(location.ground_height_m)
        self._is_airborne = location.is_absolute and location.position.height_m >= HIGHEST_GROUND_M
        members = scenario.participants()
        self.changed_stations = [name] + [
            other
            for other, member in members.items()
            if isinstance(member, Site) and member.aim and member.aim.target == name
        ]
        self.groups_pointing_at_it = [
            other
            for section in ("populations", "constellations", "stations")
            for other, entry in scenario.document.get(section, {}).items()
            if other in members and other not in self.changed_stations
            if entry.get("pointing", {}).get("toward") == name
        ]
        self.changed_networks = [
            network
            for network, population in scenario.populations.items()
            if not set(population.stations).isdisjoint(self.changed_stations)
        ]

    def location_at(self, latitude_deg: Array, longitude_deg: Array) -> SiteLocation:
        """Return the station's location at many positions. Its numeric fields are arrays."""
        terrain, location = self.scenario.terrain, self._location
        ground_m = np.full(latitude_deg.shape, location.ground_height_m)
        if terrain and not self._is_airborne:
            # A height above sea level can do without the terrain, but a mast cannot.
            look_up = terrain.known_heights_m if location.is_absolute else terrain.heights_m
            ground_m = look_up(latitude_deg, longitude_deg)
        if location.is_absolute:
            height_m = np.full(latitude_deg.shape, location.position.height_m)
        else:
            height_m = self._mast_m + np.nan_to_num(ground_m)
        position = Position(latitude_deg, longitude_deg, height_m)
        return SiteLocation(position, cast(float, ground_m), location.is_absolute)

    def changed_sites_at(self, location: SiteLocation) -> dict[str, Site]:
        """Return the changed stations, with this one at a location of scalars or of arrays."""
        sites = {name: self.scenario.sites[name] for name in self.changed_stations}
        sites[self.name] = replace(sites[self.name], location=location)
        return {name: self._point_again(site, sites) for name, site in sites.items()}

    def scenario_at(self, line: Geodesics) -> Scenario:
        """Return the scenario with the station at the end of one line from the origin."""
        as_arrays = self.location_at(*end_positions(line))
        position = Position(*(float(coordinate[0]) for coordinate in as_arrays.position))
        ground_m = float(np.ravel(as_arrays.ground_height_m)[0])
        location = SiteLocation(position, ground_m, as_arrays.is_absolute)

        sites = {**self.scenario.sites, **self.changed_sites_at(location)}
        populations = dict(self.scenario.populations)
        constellations = dict(self.scenario.constellations)
        for name in self.changed_networks:
            members = populations[name].stations
            populations[name] = replace(populations[name], **population_fields_of(members, sites))
        for name in self.groups_pointing_at_it:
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

    def remarks(self) -> Remarks:
        """Say what happens to the station's height and pointing, and to other stations."""
        remarks, name = self._height_remarks(), quote_value(self.name)
        site = self.scenario.sites[self.name]
        if site.aim or site.follows:
            remarks.notes.append(f"{name} is aimed again at each place")
        else:
            remarks.notes.append(f"{name} keeps its azimuth and tilt")
        pointing_at_it = [*self.changed_stations[1:], *self.groups_pointing_at_it]
        if pointing_at_it:
            listed = quote_names(pointing_at_it)
            remarks.notes.append(f"what points toward {name} follows it: {listed}")
        placed_from_it = _names_placed_from(self.name, self.scenario)
        if placed_from_it:
            listed = quote_names(placed_from_it)
            remarks.notes.append(f"what the file places from {name} stays put: {listed}")
        return remarks

    def _height_remarks(self) -> Remarks:
        """Say which height the station keeps, and what becomes of a stated ground height."""
        remarks, name, terrain = Remarks(), quote_value(self.name), self.scenario.terrain
        position, ground_m = self._location.position, self._location.ground_height_m
        key_path = station_key_path(self.scenario, self.name, "position")
        if self._location.is_absolute:
            text = f"{name} stays at its height_m of {position.height_m:g} m above sea level"
            if terrain and not self._is_airborne:
                text += ", whatever the ground under it; for a mast, give height_above_ground_m"
                remarks.warnings.append(Diagnostic("suspect-input", text, key_path))
            else:
                remarks.notes.append(text)
        else:
            surface = "terrain" if terrain else "ground"
            remarks.notes.append(f"{name} stays {self._mast_m:.6g} m above the {surface}")
        if math.isnan(ground_m) or self._is_airborne:
            return remarks
        # A ground height that equals the terrain's was read from it, and not stated by the user.
        coordinates = np.array(position[:2])[:, None]
        if not terrain or not np.isclose(terrain.known_heights_m(*coordinates)[0], ground_m):
            text = _describe_ground_height(self.name, ground_m, self.scenario)
            remarks.warnings.append(Diagnostic("suspect-input", text, key_path))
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
                f"radius of {population.area.outer_radius_km:g} km, beyond which nothing is counted"
            )
            return Remarks([note])
        remarks = Remarks([f"{name} is moved whole, and distances are to its centre"])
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
        return f"{subject} is for its own place; the terrain's is used instead"
    return f"{subject} is taken to hold at every place, as there is no terrain"


def _names_placed_from(name: str, scenario: Scenario) -> list[str]:
    """Return the stations and populations whose position the file gives relative to `name`."""
    entries = scenario.document.get("stations", {}) | scenario.document.get("populations", {})
    return [
        other
        for other, entry in entries.items()
        for section in entry.values()
        if isinstance(section, dict) and name in (section.get("from"), section.get("center"))
    ]


def _box_centred_at(box: Box, latitude_deg: float, longitude_deg: float) -> Box:
    """Return a box with the same span of latitude, and the same width in km through its centre."""
    old_latitude_deg, old_longitude_deg = box.middle
    half_height_deg = box.north_deg - old_latitude_deg
    half_width_deg = (old_longitude_deg - box.west_deg) * math.cos(math.radians(old_latitude_deg))
    half_width_deg /= math.cos(math.radians(latitude_deg))
    if abs(latitude_deg) + half_height_deg > 90 or half_width_deg >= 180:
        raise ParameterError(
            "a box cannot be moved so near a pole; describe it as a ring", parameter="move"
        )
    west_deg = float(wrap_angle(longitude_deg - half_width_deg))
    east_deg = float(wrap_angle(longitude_deg + half_width_deg))
    return Box(latitude_deg - half_height_deg, latitude_deg + half_height_deg, west_deg, east_deg)

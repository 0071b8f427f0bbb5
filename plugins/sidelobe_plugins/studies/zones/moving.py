"""A scenario with one station somewhere else."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from sidelobe import Array, Station
from sidelobe.geometry import Geodesics
from sidelobe.plugin import quote_value
from sidelobe_plugins.studies.geodesy.positions import HIGHEST_GROUND_M, Place, Position
from sidelobe_plugins.studies.scenario.site import Site, SiteLocation, station_columns
from sidelobe_plugins.studies.scenario.study import Scenario

POSITION, CENTER, INNER_RADIUS = "position", "center", "inner-radius"
DECIMALS = 7  # a centimetre; rounded first, so that a printed place gives the printed margin


def ends_of(lines: Geodesics) -> tuple[Array, Array]:
    """The latitudes and longitudes of places, which are given as lines from an origin."""
    latitude, longitude = (each[:, 0] for each in lines.at(np.ones(1)))
    return latitude.round(DECIMALS), ((longitude + 180) % 360 - 180).round(DECIMALS)


class MovedStation:
    """It keeps its mast and its angles. Every `toward` from it or at it is aimed again."""

    by = POSITION

    def __init__(self, name: str, scenario: Scenario) -> None:
        self.name, self.scenario = name, scenario
        location = scenario.sites[name].location
        assert location is not None
        self._footing = location
        self._mast_m = location.position.height_m - np.nan_to_num(location.ground_height_m)
        self._is_aloft = location.is_absolute and location.position.height_m >= HIGHEST_GROUND_M
        users = scenario.users()
        self.changed = [name] + [
            other
            for other, user in users.items()
            if isinstance(user, Site) and user.aim and user.aim.target == name
        ]
        """The stations whose links depend on the place."""
        self.aiming_crowds = [
            other
            for section in ("populations", "constellations", "stations")
            for other, entry in scenario.document.get(section, {}).items()
            if other in users and other not in self.changed
            if entry.get("pointing", {}).get("toward") == name
        ]
        """The populations, and whatever is in orbit, that point toward it."""
        self.networks = [
            label
            for label, each in scenario.populations.items()
            if not set(each.stations).isdisjoint(self.changed)
        ]
        """The populations made of stations that hold one that changes."""

    def footing_at(self, latitude_deg: Array, longitude_deg: Array) -> SiteLocation:
        """With a value for each place in every field."""
        terrain, (position, ground_m, is_absolute) = self.scenario.terrain, self._footing
        grounds_m = np.full(latitude_deg.shape, ground_m)
        if terrain and not self._is_aloft:
            look_up = terrain.known_heights_m if is_absolute else terrain.heights_m
            grounds_m = look_up(latitude_deg, longitude_deg)
        heights_m = np.full(latitude_deg.shape, position.height_m)
        if not is_absolute:
            heights_m = self._mast_m + np.nan_to_num(grounds_m)
        columns: Any = grounds_m
        return SiteLocation(Position(latitude_deg, longitude_deg, heights_m), columns, is_absolute)

    def sites_at(self, location: SiteLocation) -> dict[str, Site]:
        """The stations that change, for a footing of floats or of columns."""
        sites = {name: self.scenario.sites[name] for name in self.changed}
        sites[self.name] = replace(sites[self.name], location=location)
        return {name: self._aimed(site, sites) for name, site in sites.items()}

    def scenario_at(self, line: Geodesics) -> Scenario:
        """At the end of one line."""
        columns: Any = self.footing_at(*ends_of(line))
        position = Position(*(float(each[0]) for each in columns.position))
        location = SiteLocation(position, float(columns.ground_height_m[0]), columns.is_absolute)
        populations, fleets = dict(self.scenario.populations), dict(self.scenario.constellations)
        sites = {**self.scenario.sites, **self.sites_at(location)}
        for name in self.networks:
            members = populations[name].stations
            populations[name] = replace(populations[name], **station_columns(members, sites))
        for name in self.aiming_crowds:
            if name in populations:
                populations[name] = replace(populations[name], toward=position)
            if name in fleets:
                orbital_mount = replace(fleets[name].orbital_mount, toward=position)
                fleets[name] = replace(fleets[name], orbital_mount=orbital_mount)
            if name in sites and (own := sites[name].orbital_mount):
                sites[name] = replace(sites[name], orbital_mount=replace(own, toward=position))
        return replace(self.scenario, sites=sites, populations=populations, constellations=fleets)

    def _aimed(self, site: Site, changed: dict[str, Site]) -> Site:
        if site.aim is None:
            return site
        assert site.location is not None
        (target, sets_tilt), own, station = site.aim, site.location.position, site.station
        if isinstance(target, str):
            location = (changed.get(target) or self.scenario.sites[target]).location
            assert location is not None
            target = location.position
        place = Place(own)
        there = Place(target if sets_tilt else target._replace(height_m=own.height_m))
        azimuth, elevation = place.direction_of(*place.offset_to(there))
        station = Station(
            station.antenna,
            azimuth_deg=azimuth,
            elevation_deg=elevation if sets_tilt else station.elevation_deg,
            roll_deg=station.roll_deg,
        )
        return replace(site, station=station)

    def remarks(self) -> dict[str, list[str]]:
        """`notes` and `warnings` on what moving does to the station."""
        said: dict[str, list[str]] = defaultdict(list)
        name, terrain = quote_value(self.name), self.scenario.terrain
        position, ground_m, is_absolute = self._footing
        if is_absolute:
            height = f"{name} stays at its height_m of {position.height_m:g} m above sea level"
            if terrain and not self._is_aloft:
                remedy = "whatever the ground under it; for a mast, give height_above_ground_m"
                said["warnings"].append(f"{height}, {remedy}")
            else:
                said["notes"].append(height)
        else:
            ground = "terrain" if terrain else "ground"
            said["notes"].append(f"{name} stays {self._mast_m:.6g} m above the {ground}")
        if not math.isnan(ground_m) and not self._is_aloft:
            place = np.array(position[:2])[:, None]
            if not terrain or not np.isclose(terrain.known_heights_m(*place)[0], ground_m):
                remark_on_ground(said, name, ground_m, bool(terrain))
        is_aimed = self.scenario.sites[self.name].aim or self.scenario.sites[self.name].follows
        pointing = "is aimed again at each place" if is_aimed else "keeps its azimuth and tilt"
        said["notes"].append(f"{name} {pointing}")
        if aiming := [*self.changed[1:], *self.aiming_crowds]:
            said["notes"].append(f"what points toward {name} follows it: {listed(aiming)}")
        if tied := _placed_from(self.name, self.scenario):
            said["notes"].append(f"what the file places from {name} stays put: {listed(tied)}")
        return said


def listed(names: list[str], most: int = 5) -> str:
    """The first few."""
    return ", ".join(map(quote_value, names[:most])) + (", ..." if len(names) > most else "")


def remark_on_ground(
    said: dict[str, list[str]], name: str, ground_m: float, has_terrain: bool
) -> None:
    """Say what becomes of a stated ground height."""
    stated = f"the ground_height_m of {name}, {ground_m:g} m,"
    if has_terrain:
        said["warnings"].append(f"{stated} is for its own place; the terrain's is used instead")
    else:
        said["warnings"].append(f"{stated} is taken to hold at every place, as there is no terrain")


def _placed_from(name: str, scenario: Scenario) -> list[str]:
    entries = scenario.document.get("stations", {}) | scenario.document.get("populations", {})
    return [
        other
        for other, entry in entries.items()
        for section in entry.values()
        if isinstance(section, dict) and name in (section.get("from"), section.get("center"))
    ]

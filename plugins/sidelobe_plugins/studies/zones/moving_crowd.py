"""A scenario with one population somewhere else."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

from sidelobe import ParameterError
from sidelobe.geometry import Geodesics, wrap_angle
from sidelobe.plugin import quote_value
from sidelobe_plugins.studies.geodesy.areas import Box, Ring
from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.scenario.population import Population
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.zones.moving import INNER_RADIUS, ends_of, remark_on_ground


class MovedPopulation:
    """Carried whole by its centre, or kept out by its ring's inner radius."""

    def __init__(self, name: str, scenario: Scenario, by: str) -> None:
        self.name, self.scenario, self.by = name, scenario, by
        self.population = scenario.populations[name]
        self._density = scenario.document["populations"][name].get("density_per_km2")

    def population_at(self, line: Geodesics) -> Population:
        """With its centre at the end of one line, or its inner radius as long as it."""
        population = self.population
        area: Any = population.area
        if self.by == INNER_RADIUS:
            area = replace(area, inner_radius_km=float(line.length_m[0]) / 1e3)
            count = max(round(self._density * area.km2), 1) if self._density else population.count
            return replace(population, area=area, count=count)
        latitude, longitude = (float(each[0]) for each in ends_of(line))
        if isinstance(area, Box):
            area = _box_at(area, latitude, longitude)
        else:
            area = replace(area, center=Position(latitude, longitude, 0.0))
        ground_m = None if self.scenario.terrain else population.ground_height_m
        return replace(population, area=area, ground_height_m=ground_m)

    def scenario_at(self, line: Geodesics) -> Scenario:
        """As `population_at`."""
        populations = {**self.scenario.populations, self.name: self.population_at(line)}
        return replace(self.scenario, populations=populations)

    def remarks(self) -> dict[str, list[str]]:
        """`notes` and `warnings` on what moving does to the population."""
        said: dict[str, list[str]] = defaultdict(list)
        name, population, terrain = quote_value(self.name), self.population, self.scenario.terrain
        if self.by == INNER_RADIUS:
            assert isinstance(population.area, Ring)
            said["notes"].append(
                f"{name} keeps its {'density' if self._density else 'count'} and its outer radius "
                f"of {population.area.outer_radius_km:g} km, beyond which nothing is counted"
            )
            return said
        said["notes"].append(f"{name} is moved whole, and distances are to its centre")
        if population.is_absolute:
            said["notes"].append(f"{name} stays at its height_m above sea level")
        if population.ground_height_m is not None:
            remark_on_ground(said, name, population.ground_height_m, bool(terrain))
        return said


def _box_at(box: Box, latitude_deg: float, longitude_deg: float) -> Box:
    """Of the same height, and the same width in km through its middle."""
    old_latitude, old_longitude = box.middle
    half_height = box.north_deg - old_latitude
    half_width = (old_longitude - box.west_deg) * math.cos(math.radians(old_latitude))
    half_width /= math.cos(math.radians(latitude_deg))
    if abs(latitude_deg) + half_height > 90 or half_width >= 180:
        raise ParameterError("a box cannot be moved so near a pole; describe it as a ring")
    west, east = (float(wrap_angle(longitude_deg + side * half_width)) for side in (-1, 1))
    return Box(latitude_deg - half_height, latitude_deg + half_height, west, east)

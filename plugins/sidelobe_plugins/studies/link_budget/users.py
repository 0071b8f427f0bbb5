"""The users of a network: where they stand, the beams aimed at them, and what they send."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from sidelobe import AntennaPattern, Array, Station
from sidelobe.geometry import to_pattern_frame
from sidelobe_plugins.studies.geodesy.positions import Place, Position
from sidelobe_plugins.studies.link_budget.ends import Sites
from sidelobe_plugins.studies.scenario.population import BEAM_ANGLES, Population
from sidelobe_plugins.studies.terrain.terrain import Terrain


@dataclass(frozen=True)
class Served:
    """Arrays have a row for each user of each sector, and a column for each site."""

    position: Position
    ground_height_m: Array
    """NaN where it is not known."""
    mounting: dict[str, Any]
    """Of each user's sector."""
    steering: dict[str, Array]
    """Of its beam, in the panel's frame."""

    def gain(self, antenna: AntennaPattern, is_steered: bool = True) -> Any:
        """The function that gives each beam's gain towards a bearing and an elevation."""
        station, shape = Station(antenna, **self.mounting), self.ground_height_m.shape
        if is_steered and set(antenna.steering) >= set(BEAM_ANGLES):
            return partial(station.steered_gain, **self.steering)
        return lambda *direction: np.broadcast_to(station.gain(*direction), shape)


def for_each_user(values: Any, population: Population) -> Any:
    """What has a row for each sector gets one for each of its users."""
    if population.users is None or np.ndim(values) < 2:
        return values
    return np.repeat(values, population.users.per_sector, axis=0)


def serve(
    population: Population,
    sites: Sites,
    pointing: dict[str, Any],
    terrain: Terrain | None,
    generator: "np.random.Generator",
) -> Served:
    """Draw the users, evenly in area, and aim a beam at each."""
    users, place = population.users, sites.place
    assert users is not None
    shape = population.beams, sites.position.latitude_deg.size
    mounting = {key: for_each_user(angle, population) for key, angle in pointing.items()}
    panel = Station(population.antenna, **mounting)
    bearing_deg = panel.azimuth_deg + users.max_azimuth_deg * generator.uniform(-1, 1, shape)
    distance_m = np.sqrt(generator.uniform(users.min_distance_m**2, users.max_distance_m**2, shape))
    coordinates = place.moved(bearing_deg, distance_m)
    ground_m = np.broadcast_to(sites.ground_height_m, shape)
    if terrain is not None and population.has_users_on_terrain:
        ground_m = terrain.heights_m(*(each.reshape(-1) for each in coordinates)).reshape(shape)
    height_m = np.nan_to_num(ground_m) + users.height_above_ground_m.draw(generator, shape)
    position = Position(*coordinates, height_m)
    _, elevation_deg = place.direction_of(*place.offset_to(Place(position)))
    beam = to_pattern_frame(
        bearing_deg,
        elevation_deg.clip(-users.max_depression_deg, 0),
        panel.azimuth_deg,
        panel.elevation_deg,
        panel.roll_deg,
    )
    return Served(position, ground_m, mounting, dict(zip(BEAM_ANGLES, beam, strict=True)))

"""Find the candidate positions whose own masts and paths use uncertain terrain.

Terrain is uncertain if a warning about it rules out a pass, as when a missing tile beside high land
is taken as sea. All positions share the tiles that have been read, but a position must get only the
warnings that a run with the station placed there would get. Each position, or each path, therefore
looks at the terrain through a view that keeps its own record of what was used.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sidelobe import Array
from sidelobe.geometry import Geodesics
from sidelobe_plugins.studies.geodesy.positions import HIGHEST_GROUND_M, Position
from sidelobe_plugins.studies.scenario.stations import SiteLocation
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.terrain.terrain import Terrain, profile_points
from sidelobe_plugins.studies.zones.margins import Mask


def with_own_terrain_record(scenario: Scenario) -> Scenario:
    """Return the scenario with only those terrain warnings that loading its file would give."""
    if scenario.terrain is None:
        return scenario
    terrain = scenario.terrain.view()
    locations = [site.location for site in scenario.sites.values() if site.location]
    locations += [SiteLocation(target, np.nan, False) for target in _targets(scenario)]
    for is_absolute in (False, True):
        chosen = [each for each in locations if each.is_absolute == is_absolute]
        if chosen:
            position = Position(*np.array([each.position for each in chosen], float).T)
            ground_m = np.array([each.ground_height_m for each in chosen], float)
            _use_ground(terrain, position, ground_m, is_absolute)
    return replace(scenario, terrain=terrain)


def _targets(scenario: Scenario) -> Iterator[Position]:
    """Yield the places, other than stations, toward which the file points an antenna."""
    targets = [site.aim.target for site in scenario.sites.values() if site.aim]
    for target in (*targets, *(each.toward for each in scenario.populations.values())):
        if isinstance(target, Position):
            yield target


def _use_ground(terrain: Terrain, position: Position, ground_m: Array, is_absolute: bool) -> None:
    """Look up the ground under some antennas, so that the terrain records its use."""
    latitudes, longitudes, heights_m = np.broadcast_arrays(*position)
    is_near_ground = heights_m < HIGHEST_GROUND_M
    latitudes, longitudes = latitudes[is_near_ground], longitudes[is_near_ground]
    terrain_m = np.nan_to_num(terrain.known_heights_m(latitudes, longitudes))
    if not is_absolute:
        # A ground height that differs from the terrain's was stated by the user, and is no guess.
        is_stated = np.abs(ground_m[is_near_ground] - terrain_m) > 1e-3
        terrain.heights_with_guesses_m(latitudes[~is_stated], longitudes[~is_stated])


def uncertain_locations(terrain: Terrain, location: SiteLocation) -> Mask:
    """Return which of the many positions of one station stand on uncertain terrain."""
    fields = np.broadcast_arrays(*location.position, location.ground_height_m)

    def is_uncertain(chosen: slice) -> bool:
        view = terrain.view()
        *position, ground_m = (field[chosen] for field in fields)
        _use_ground(view, Position(*position), ground_m, location.is_absolute)
        return view.store.has_used_uncertain_heights

    count = fields[0].size
    if not is_uncertain(slice(count)):
        return np.zeros(count, bool)
    return np.array([is_uncertain(slice(index, index + 1)) for index in range(count)])


def uncertain_paths(terrain: Terrain, lines: Geodesics) -> Mask:
    """Return which of some paths have a profile that uses uncertain terrain."""

    def is_uncertain(latitudes: Array, longitudes: Array) -> bool:
        view = terrain.view()
        view.heights_with_guesses_m(latitudes, longitudes)
        return view.store.has_used_uncertain_heights

    mask = np.zeros(len(lines), bool)
    for rows, _, coordinates in profile_points(lines, terrain.step_m):
        if is_uncertain(*coordinates):
            mask[rows] = [is_uncertain(*path) for path in zip(*coordinates, strict=True)]
    return mask

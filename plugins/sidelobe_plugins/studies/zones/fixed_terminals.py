"""Find the fixed terminals: the other ends of the moved station's interfering paths.

The search follows the beams of these terminals. The margin evaluator must also know when a
candidate position falls exactly on one of them, because a path of zero length has no link budget.
"""

import numpy as np

from sidelobe import Array
from sidelobe_plugins.studies.geodesy.positions import HIGHEST_GROUND_M, LocalFrame, Position
from sidelobe_plugins.studies.link_budget.endpoints import Victim
from sidelobe_plugins.studies.link_budget.stations import StationColumns
from sidelobe_plugins.studies.scenario.emitters import Population
from sidelobe_plugins.studies.zones.background import find_couplings
from sidelobe_plugins.studies.zones.margins import Mask
from sidelobe_plugins.studies.zones.request import Request, receiver_of

_SAME_POSITION_M = 0.1


def fixed_terminal_names(request: Request) -> list[str]:
    """Return the stations and populations, not in orbit, that share a path with the moved one."""
    moved_name, scenario, study = request.moved.name, request.scenario, request.study
    stations = StationColumns(study.stations, scenario.sites, study.propagation)
    populations = scenario.population_members()
    names = []
    for victim_name in study.victims:
        site = scenario.sites[victim_name]
        if not site.location:
            continue
        couplings = find_couplings(stations, Victim.of(victim_name, site))
        interferers = [study.stations[coupling.station] for coupling in couplings] + populations
        if victim_name == moved_name:
            names += interferers
        elif moved_name in interferers:
            names.append(victim_name)
    moving = {moved_name, *request.moved.carried}
    return [name for name in dict.fromkeys(names) if name not in moving]


class FixedTerminals:
    """A spatial index of the fixed terminals, to find the positions that coincide with one.

    One antenna directly above another usually has a valid path. It counts as coincident only if a
    model needs a terrain profile, or if one end is a population, whose heights may be random.
    """

    def __init__(self, request: Request) -> None:
        from scipy.spatial import KDTree

        moved_name, scenario = request.moved.name, request.scenario
        names = fixed_terminal_names(request)
        population_sites = [
            fixed_sites(scenario.populations[name]) for name in names if name not in scenario.sites
        ]
        if moved_name in request.study.victims:
            wanted = receiver_of(moved_name, scenario).wanted
            names += [wanted] if wanted and wanted not in request.moved.carried else []
        names += [
            victim
            for victim in request.study.victims
            if receiver_of(victim, scenario).wanted == moved_name
            and victim not in request.moved.carried
        ]
        locations = [scenario.sites[name].location for name in names if name in scenario.sites]
        stations = [location.position for location in locations if location]
        needs_profiles = any(models.includes("terrain") for models in scenario.propagations())
        moves_population = moved_name not in scenario.sites

        self._trees = []
        for positions, ignores_height in (
            (stations, needs_profiles or moves_population),
            (population_sites, True),
        ):
            if positions:
                points_m = [_cartesian_m(position, ignores_height) for position in positions]
                self._trees.append((KDTree(np.vstack(points_m)), ignores_height))

    def coincide_with(self, positions: Position) -> Mask:
        """Return a mask of the positions that coincide with a fixed terminal."""
        coincides = np.zeros(np.shape(positions.latitude_deg), bool)
        for tree, ignores_height in self._trees:
            distance_m, _ = tree.query(_cartesian_m(positions, ignores_height))
            coincides |= distance_m < _SAME_POSITION_M
        return coincides


def fixed_sites(population: Population) -> Position:
    """Return a population's sites. There are none if they are random or high above the ground."""
    sites = population.fixed_sites
    if sites is None or population.is_above_all_terrain:
        return Position(*np.empty((3, 0)))
    return Position(sites.latitude_deg, sites.longitude_deg, 0.0)


def _cartesian_m(positions: Position, ignores_height: bool) -> Array:
    """Return a row of Earth-centred x, y and z for each position.

    With `ignores_height`, each position that is not higher than all ground is put at sea level.
    """
    if ignores_height:
        is_airborne = positions.height_m >= HIGHEST_GROUND_M
        positions = positions._replace(height_m=positions.height_m * is_airborne)
    place = LocalFrame(positions)
    return np.column_stack([place.x, place.y, place.z])

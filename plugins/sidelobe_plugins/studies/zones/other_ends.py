"""The places where the moved thing would stand on the other end of one of its paths."""

from typing import Any

import numpy as np

from sidelobe_plugins.studies.geodesy.positions import HIGHEST_GROUND_M, Place, Position
from sidelobe_plugins.studies.link_budget.ends import Victim
from sidelobe_plugins.studies.link_budget.stations import StationColumns
from sidelobe_plugins.studies.scenario.population import Population
from sidelobe_plugins.studies.zones.background import couplings
from sidelobe_plugins.studies.zones.question import Question

_TOGETHER_M = 0.1


def names_of_ends(question: Question) -> list[str]:
    """The stations and populations on the ground that share an interfering path with it."""
    name, scenario, study = question.moved.name, question.scenario, question.scenario.study
    assert study is not None
    stations, names = StationColumns(study.stations, scenario.sites, study.propagation), []
    interferer_groups = scenario.population_members()
    on_ground = [each for each in study.victims if scenario.sites[each].location]
    for victim in (Victim.of(each, scenario.sites[each]) for each in on_ground):
        emitters = [
            study.stations[each.station] for each in couplings(stations, victim)
        ] + interferer_groups
        if victim.name == name:
            names += emitters
        elif name in emitters:
            names.append(victim.name)
    return [each for each in dict.fromkeys(names) if each != name]


class OtherEnds:
    """One antenna over another counts only where a profile is needed, or a height is drawn."""

    def __init__(self, question: Question) -> None:
        from scipy.spatial import KDTree

        name, scenario, names = question.moved.name, question.scenario, names_of_ends(question)
        interferer_groups = [
            sites_of(scenario.populations[n]) for n in names if n not in scenario.sites
        ]
        if name in question.victims:
            names.append(getattr(scenario.sites[name].receiver, "wanted", None) or "")
        sites = filter(None, map(scenario.sites.get, names))
        places = [site.location.position for site in sites if site.location]
        has_profiles = any(each.includes("terrain") for each in scenario.propagations())
        self._trees = [
            (KDTree(np.vstack([_points(each, is_flat) for each in ends])), is_flat)
            for ends, is_flat in (
                (places, has_profiles or name not in scenario.sites),
                (interferer_groups, True),
            )
            if ends
        ]

    def meet(self, position: Position) -> Any:
        """A mask of these places."""
        is_met = np.zeros(np.shape(position.latitude_deg), bool)
        for tree, is_flat in self._trees:
            is_met |= tree.query(_points(position, is_flat))[0] < _TOGETHER_M
        return is_met


def sites_of(population: Population) -> Position:
    """Those that no trial moves, if it is on the ground."""
    if (spots := population.spots) is None or population.is_aloft:
        return Position(*np.empty((3, 0)))
    return Position(spots.latitude_deg, spots.longitude_deg, 0.0)


def _points(position: Position, is_flat: bool) -> Any:
    if is_flat:
        is_aloft = position.height_m >= HIGHEST_GROUND_M
        position = position._replace(height_m=position.height_m * is_aloft)
    place = Place(position)
    return np.column_stack([place.x, place.y, place.z])

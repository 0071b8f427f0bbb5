"""Read a study's terrain before its trials start, so that it is hashed and can go to workers."""

import dataclasses
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NoReturn

import numpy as np

from sidelobe._propagation.draws import Draws
from sidelobe._propagation.profiles import Ground
from sidelobe.geometry import MEAN_RADIUS_M, Geodesics
from sidelobe_plugins.studies.geodesy.grids import Spots
from sidelobe_plugins.studies.geodesy.positions import Place, Position
from sidelobe_plugins.studies.link_budget import populations
from sidelobe_plugins.studies.link_budget.budget import Links
from sidelobe_plugins.studies.link_budget.channels import Shares
from sidelobe_plugins.studies.link_budget.ends import Beams, Victim
from sidelobe_plugins.studies.link_budget.path_geometry import trace
from sidelobe_plugins.studies.scenario.population import Emitters, Population
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.study import Study
from sidelobe_plugins.studies.terrain.terrain import MissingTerrainError, Terrain, points_along

_RIM_POINTS, _POINTS_AROUND_A_STATION = 1441, 12
_LEAST_SPACING_M = 200.0
_PROBES = 64


@contextmanager
def gathering_missing(
    terrain: Terrain | None,
) -> Iterator[Callable[[], AbstractContextManager[None]]]:
    """Go on after each attempt that lacks terrain, and then name all the files at once."""
    names: set[str] = set()

    @contextmanager
    def attempt() -> Iterator[None]:
        try:
            yield
        except MissingTerrainError as error:
            names.update(error.names)

    yield attempt
    if names and terrain:
        raise terrain.missing_error(names)


def read_for(
    name: str,
    population: Population,
    emitters: Emitters,
    victims: list[Victim],
    study: Study,
    terrain: Terrain,
) -> None:
    """The tiles under sites and users, and those on the way to each victim if a model asks.

    The `senders` are the population itself, or its uplink.
    """
    users, control = population.users, population.uplink and population.uplink.power_control
    reach_m = users.max_distance_m if users else 0.0
    has_profiles = bool(control and control.propagation.includes("terrain"))
    has_users = users is not None and (population.has_users_on_terrain or has_profiles)
    with gathering_missing(terrain) as attempt:
        if has_users or (population.ground_height_m is None and not population.is_aloft):
            middle, rim, spacing_m = _outline(population, reach_m)
            with attempt():
                lines = Geodesics.between(*middle, *rim)
                _read_fan(terrain, lines, spacing_m, has_users or not population.is_absolute)
        _, rim, spacing_m = _outline(population, 0.0 if emitters is population else reach_m)
        propagation = emitters.propagation or study.propagation
        for victim in victims:
            if not victim.orbit and _asks_for_profiles(
                name, population, propagation, victim, study
            ):
                with attempt():
                    lines = Geodesics.between(*victim.place.position[:2], *rim)
                    _read_fan(terrain, lines, spacing_m, True)


def _outline(population: Population, reach_m: float) -> tuple[Any, Any, float]:
    """Middles, points on the rim around each, and the greatest gap between those."""
    area = population.area
    if isinstance(area, Spots):
        count = _POINTS_AROUND_A_STATION if reach_m else 1
        middles = np.repeat([area.latitude_deg, area.longitude_deg], count, axis=1)
        bearings_deg = np.arange(middles.shape[1]) % count * (360 / count)
        around = Place(Position(middles[0], middles[1], 0.0)).moved(bearings_deg, reach_m)
        return middles, around, max(2 * np.pi * reach_m / count, _LEAST_SPACING_M)
    rim = (area.widened(reach_m) if reach_m else area).rim(_RIM_POINTS)
    gaps_m = Geodesics.between(*(a[:-1] for a in rim), *(a[1:] for a in rim)).length_m
    return area.middle, rim, max(float(gaps_m.max()), _LEAST_SPACING_M)


def _read_fan(terrain: Terrain, lines: Geodesics, spacing_m: float, required: bool) -> None:
    """Lines to the rim cross every point within it, but for slivers, which the margin takes in."""
    if required and terrain.missing == "error" and (names := terrain.missing_along(lines)):
        raise terrain.missing_error(names)
    margin_deg, cells = np.degrees(spacing_m / MEAN_RADIUS_M), set()
    for _, _, (latitudes, longitudes) in points_along(lines, spacing_m):
        across_deg = margin_deg / np.maximum(np.cos(np.radians(latitudes)), 0.01)
        for north, east in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
            cells |= terrain.cells_at(
                latitudes + north * margin_deg, longitudes + east * across_deg
            )
    for cell in sorted(cells - terrain.store.readings.keys()):
        terrain.store.tile(cell)


class _AskedError(Exception):
    pass


class _Tripwire(Ground):
    def profiles(self, *_: Any) -> NoReturn:
        raise _AskedError


def _asks_for_profiles(
    name: str, population: Population, propagation: Propagation, victim: Victim, study: Study
) -> bool:
    """Only trying tells, since any model may ask at any time."""
    generator = np.random.default_rng(0)
    sites = populations.draw_sites(name, population, _PROBES, None, generator)
    beams = Beams(power_dbw=0.0, extra_loss_db=0.0, gain_dbi=lambda azimuth, _: 0 * azimuth)
    unblocked = dataclasses.replace(study, earth_blockage=False)
    try:
        routes = trace(sites, victim, propagation, unblocked, _Tripwire())
        Links.of(routes, beams, Shares(1.0), victim, study).loss_db(generator, Draws())
    except _AskedError:
        return True
    return False

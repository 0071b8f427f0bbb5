"""Read the terrain tiles that a study will need, before its trials start.

The tiles are then hashed for the run's record, they can be sent to workers that do not have the
files, and all the missing files are reported in one error. Every guess about water that a trial can
meet is recorded here too, so the warnings do not depend on which process runs the trials.

The sites of a population are random, so its paths are not known in advance. Lines are therefore
drawn to closely spaced points on the boundary of its area, from the area's centre and from each
victim. Every possible site and path is near one of those lines, so the tiles within a margin of the
lines are all that a trial can need.
"""

import dataclasses
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import NamedTuple, NoReturn

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import Draws
from sidelobe._propagation.profiles import Ground
from sidelobe.geometry import MEAN_RADIUS_M, Geodesics
from sidelobe_plugins.studies.geodesy.areas import FixedSites
from sidelobe_plugins.studies.geodesy.positions import LocalFrame, Position
from sidelobe_plugins.studies.link_budget.budget import Links
from sidelobe_plugins.studies.link_budget.channels import PowerShares
from sidelobe_plugins.studies.link_budget.endpoints import Beams, FloatOrArray, Victim
from sidelobe_plugins.studies.link_budget.path_geometry import compute_path_geometry
from sidelobe_plugins.studies.link_budget.populations import draw_sites
from sidelobe_plugins.studies.scenario.emitters import Emitters, Population
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.study import Study
from sidelobe_plugins.studies.terrain.terrain import MissingTerrainError, Terrain, profile_points

_POINTS_AROUND_AN_AREA = 1441
_POINTS_AROUND_A_STATION = 12
_MIN_SPACING_M = 200.0
_SAMPLE_SITES = 64


@contextmanager
def collect_missing_tiles(
    terrain: Terrain | None,
) -> Iterator[Callable[[], AbstractContextManager[None]]]:
    """Report the missing terrain files of several steps in one error.

    The context gives a function `attempt`. A block under `with attempt():` that lacks terrain is
    abandoned, and the code after it goes on. When the outer context ends, one
    `MissingTerrainError` names every file that was missing.
    """
    missing_names: set[str] = set()

    @contextmanager
    def attempt() -> Iterator[None]:
        try:
            yield
        except MissingTerrainError as error:
            missing_names.update(error.names)

    yield attempt
    if missing_names and terrain:
        raise terrain.missing_error(missing_names)


def preload_population_tiles(
    name: str,
    population: Population,
    emitters: Emitters,
    victims: list[Victim],
    study: Study,
    terrain: Terrain,
) -> None:
    """Read the tiles under a population's sites and users, and along its paths to the victims.

    `emitters` is the population itself or its uplink. The tiles along the paths are read only if
    a propagation model uses terrain profiles.
    """
    users, uplink = population.users, population.uplink
    user_range_m = users.max_distance_m if users else 0.0
    control = uplink.power_control if uplink else None
    control_uses_terrain = control is not None and control.propagation.includes("terrain")
    users_need_terrain = users is not None and (
        population.has_users_on_terrain or control_uses_terrain
    )
    sites_need_terrain = population.ground_height_m is None and not population.is_above_all_terrain
    with collect_missing_tiles(terrain) as attempt:
        if users_need_terrain or sites_need_terrain:
            outline = _outline(population, user_range_m)
            is_required = users_need_terrain or not population.is_absolute
            with attempt():
                lines = Geodesics.between(*outline.centres, *outline.boundary)
                _read_tiles_along(terrain, lines, outline.spacing_m, is_required)
        outline = _outline(population, 0.0 if emitters is population else user_range_m)
        propagation = emitters.propagation or study.propagation
        for victim in victims:
            if not victim.orbit and _uses_profiles(name, population, propagation, victim, study):
                with attempt():
                    lines = Geodesics.between(*victim.place.position[:2], *outline.boundary)
                    _read_tiles_along(terrain, lines, outline.spacing_m, is_required=True)


class _Outline(NamedTuple):
    """Points around a population's area, or around each of its stations."""

    centres: tuple[FloatOrArray, FloatOrArray]
    """The latitude and longitude of the centre that each boundary point belongs to."""
    boundary: tuple[Array, Array]
    """The latitudes and longitudes of the boundary points."""
    spacing_m: float
    """An upper bound on the distance between neighbouring boundary points."""


def _outline(population: Population, widening_m: float) -> _Outline:
    """Return the outline of the population's sites, moved outward by `widening_m`."""
    area = population.area
    if isinstance(area, FixedSites):
        count = _POINTS_AROUND_A_STATION if widening_m else 1
        latitude_deg, longitude_deg = np.repeat(
            [area.latitude_deg, area.longitude_deg], count, axis=1
        )
        bearings_deg = np.arange(latitude_deg.size) % count * (360 / count)
        boundary = LocalFrame(Position(latitude_deg, longitude_deg, 0.0)).destination(
            bearings_deg, widening_m
        )
        spacing_m = max(2 * np.pi * widening_m / count, _MIN_SPACING_M)
        return _Outline((latitude_deg, longitude_deg), boundary, spacing_m)
    widened = area.widened(widening_m) if widening_m else area
    latitude_deg, longitude_deg = widened.boundary(_POINTS_AROUND_AN_AREA)
    gaps = Geodesics.between(
        latitude_deg[:-1], longitude_deg[:-1], latitude_deg[1:], longitude_deg[1:]
    )
    spacing_m = max(float(gaps.length_m.max()), _MIN_SPACING_M)
    return _Outline(area.middle, (latitude_deg, longitude_deg), spacing_m)


def _read_tiles_along(
    terrain: Terrain, lines: Geodesics, spacing_m: float, is_required: bool
) -> None:
    """Read every tile within `spacing_m` of the lines.

    If `is_required`, a missing tile that a line crosses is an error, unless the file allows it.
    """
    if is_required and terrain.missing == "error":
        missing_names = terrain.missing_tiles_along(lines)
        if missing_names:
            raise terrain.missing_error(missing_names)
    cells = set()
    for coordinates in _points_around(lines, spacing_m):
        cells |= terrain.cells_at(*coordinates)
    for cell in sorted(cells - terrain.store.tiles_read.keys()):
        terrain.store.tile(cell)
    if is_required and any(map(terrain.may_need_guesses, cells)):
        for coordinates in _points_around(lines, spacing_m):
            terrain.heights_with_guesses_m(*coordinates)


def _points_around(lines: Geodesics, spacing_m: float) -> Iterator[tuple[Array, Array]]:
    """Yield the latitudes and longitudes of the corners of squares that cover the lines."""
    north_margin_deg = np.degrees(spacing_m / MEAN_RADIUS_M)
    for _, _, (latitudes, longitudes) in profile_points(lines, spacing_m):
        east_margin_deg = north_margin_deg / np.maximum(np.cos(np.radians(latitudes)), 0.01)
        for north, east in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
            yield latitudes + north * north_margin_deg, longitudes + east * east_margin_deg


class _ProfileRequestedError(Exception):
    """A propagation model asked for a terrain profile."""


class _ProfileDetector(Ground):
    """A ground that raises `_ProfileRequestedError` in place of returning profiles."""

    def profiles(self, *_: object) -> NoReturn:
        raise _ProfileRequestedError


def _uses_profiles(
    name: str, population: Population, propagation: Propagation, victim: Victim, study: Study
) -> bool:
    """Return whether the models ask for terrain profiles on the population's paths to a victim.

    Any model may ask for a profile without declaring so. The models are therefore run on a few
    sample paths, over a ground that detects the request.
    """
    generator = np.random.default_rng(0)
    sites = draw_sites(name, population, _SAMPLE_SITES, None, generator)
    beams = Beams(power_dbw=0.0, extra_loss_db=0.0, gain_dbi=lambda bearing_deg, _: 0 * bearing_deg)
    without_blockage = dataclasses.replace(study, earth_blockage=False)
    try:
        geometry = compute_path_geometry(
            sites, victim, propagation, without_blockage, _ProfileDetector()
        )
        Links.of(geometry, beams, PowerShares(1.0), victim, study).loss_db(generator, Draws())
    except _ProfileRequestedError:
        return True
    return False

"""The two ends of a moved path, and where their beams point."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Station
from sidelobe.geometry import Geodesics
from sidelobe_plugins.analysis.cuts import beam_of
from sidelobe_plugins.studies.geodesy.grids import Hex
from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.link_budget.populations import sites_at
from sidelobe_plugins.studies.scenario.population import Distribution
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.zones.question import Question

_STEP_DEG = 0.01
_DRAWS = 101
_STEEPEST_TILT_DEG = 20  # a beam within this under the horizon shows its width there


class Beam(NamedTuple):
    """Its width is on the horizon."""

    bearing_deg: float
    elevation_deg: float | None
    """None for the greatest gain on the horizon, where that is not under the peak."""
    width_deg: float


def beams_of(station: Station) -> Iterator[Beam]:
    """The peak, and the horizon's own if it is on another bearing."""
    _, azimuth_deg, elevation_deg = map(float, beam_of(station))
    bearings = np.append(azimuth_deg % 360, np.arange(0, 360, _STEP_DEG))
    gains = station.gain(bearings, 0.0)
    width_deg = float(min(_STEP_DEG * np.count_nonzero(gains > gains.max() - 3), 360))
    yield Beam(float(bearings[0]), elevation_deg, width_deg)
    if gains.max() > gains[0] + 0.01:
        yield Beam(float(bearings[gains.argmax()]), None, width_deg)


@dataclass(frozen=True, kw_only=True)
class End:
    """A station, or a population as its middle site. A random value is taken at its median."""

    position: Position
    mast_m: float | None
    """None if its height does not follow the ground."""
    beams: tuple[Beam, ...]
    """Those that do not turn with the place."""
    target: Position | None
    """What it stays aimed at, if it is the moved one."""
    sites_km: Any = 0j
    """Of a grid, from its centre: north is real, and east imaginary."""


def end_of(question: Question, name: str, finest_deg: float) -> End:
    """A population has many beams, so only those narrower than `finest_deg` are given."""
    scenario, moved = question.scenario, question.moved.name
    if name not in scenario.sites:
        return _population(scenario, name, name == moved, finest_deg)
    site = scenario.sites[name]
    assert site.location is not None
    position, ground_m, is_absolute = site.location
    target: Any = site.aim and site.aim.target
    turns = site.follows or (target is not None and moved in (name, target))
    if isinstance(target, str):
        location = scenario.sites[target].location
        target = location and location.position
    return End(
        position=position,
        mast_m=None if is_absolute else position.height_m - np.nan_to_num(ground_m),
        beams=() if turns else tuple(beams_of(site.station)),
        target=target if name == moved else None,
    )


def _population(scenario: Scenario, name: str, is_moved: bool, finest_deg: float) -> End:
    population = scenario.populations[name]
    area, height_m = population.area, _median(population.height_m)
    middle: Any = np.reshape(area.middle, (2, 1))
    site = sites_at(name, population, middle, height_m, scenario.terrain)
    beams: list[Beam] = []
    sites_km: Any = 0j
    if isinstance(area, Hex):
        lines = Geodesics.between(*area.middle, area.spots.latitude_deg, area.spots.longitude_deg)
        sites_km = lines.length_m / 1e3 * np.exp(1j * np.radians(lines.bearing_deg))
    if population.toward is None and not population.pointing["azimuth_deg"].is_random:
        angles = {key: _median(each) for key, each in population.pointing.items()}
        beams = [
            beam._replace(bearing_deg=(beam.bearing_deg + 360 * n / population.sectors) % 360)
            for beam in beams_of(Station(population.antenna, **angles))
            for n in range(population.sectors)
            if beam.width_deg < finest_deg
            or not -_STEEPEST_TILT_DEG < (beam.elevation_deg or 0) <= 0
        ]
    return End(
        position=Position(*(float(np.ravel(each)[0]) for each in site.position)),
        mast_m=None if population.is_absolute else height_m,
        beams=tuple(beams),
        target=population.toward if is_moved else None,
        sites_km=sites_km,
    )


def _median(distribution: Distribution) -> float:
    return float(np.median(distribution.draw(np.random.default_rng(0), (_DRAWS,))))

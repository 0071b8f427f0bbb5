"""A population, drawn as columns of emitters."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sidelobe import AntennaPattern, Array, Station
from sidelobe.geometry import wrap_angle
from sidelobe_plugins.studies.geodesy.grids import repeated
from sidelobe_plugins.studies.geodesy.positions import Place, Point, Position
from sidelobe_plugins.studies.link_budget.ends import Beams, Gain, Sites, size_m
from sidelobe_plugins.studies.link_budget.users import Served, for_each_user, serve
from sidelobe_plugins.studies.scenario.population import Emitters, Population
from sidelobe_plugins.studies.terrain.terrain import Terrain

_SILENT = {"power_dbw": -np.inf, "feeder_loss_db": 0.0, "extra_loss_db": 0.0}


class Drawn(NamedTuple):
    """Sites, with a beam for each sector, or for each of its users."""

    sites: Sites
    beams: Beams
    activity: Any
    """What each beam's power counts for in its trial: a mask, or None for all of it."""
    served: Served | None = None
    feeder_loss_db: Any = 0.0
    """Of each user's sector."""


def sites_at(
    name: str,
    population: Population,
    coordinates: tuple[Array, Array],
    height_m: Any,
    terrain: Terrain | None,
) -> Sites:
    """Sites of the population, standing on the ground at these places."""
    ground_m: Any = population.ground_height_m
    if population.stations:
        ground_m = repeated(ground_m, coordinates[0].size)
    elif ground_m is None and (terrain is None or population.is_aloft):
        ground_m = np.nan
    elif ground_m is None and terrain is not None:
        look_up = terrain.known_heights_m if population.is_absolute else terrain.heights_m
        ground_m = look_up(*coordinates)
    if not population.is_absolute:
        height_m = height_m + np.nan_to_num(ground_m)
    return Sites(
        names=name,
        position=Position(*coordinates, height_m),
        ground_height_m=ground_m,
        frequency_ghz=population.frequency_ghz,
        size_m=size_m(population.antenna, population.frequency_ghz),
    )


def draw_sites(
    name: str,
    population: Population,
    count: int,
    terrain: Terrain | None,
    generator: "np.random.Generator",
) -> Sites:
    """Their places, and then their heights."""
    coordinates = population.area.draw(generator, count)
    height_m = population.height_m.draw(generator, (count,))
    return sites_at(name, population, coordinates, height_m, terrain)


def draw(
    name: str,
    population: Population,
    count: int,
    terrain: Terrain | None,
    generator: "np.random.Generator",
    followed: Point | None = None,
) -> Drawn:
    """The order of the draws is part of a seed's results. `followed` has a column for each site."""
    shape = population.sectors, count
    sites = draw_sites(name, population, count, terrain, generator)
    pointing = {
        key: each.draw(generator, (count,) if key == "azimuth_deg" else shape)
        for key, each in population.pointing.items()
    }
    if target := followed or (population.toward and Place(population.toward)):
        offset = sites.place.offset_to(target)
        pointing["azimuth_deg"], pointing["elevation_deg"] = sites.place.direction_of(*offset)
    spread = np.arange(population.sectors)[:, None] * (360 / population.sectors)
    pointing["azimuth_deg"] = wrap_angle(pointing["azimuth_deg"] + spread)
    steering = {key: each.draw(generator, shape) for key, each in population.steering.items()}
    numbers = {key: each.draw(generator, shape) for key, each in population.emission.items()}
    activity = is_on(numbers.get("activity", 1.0), shape, generator)
    if followed:
        activity = (pointing["elevation_deg"] >= 0) & (True if activity is None else activity)
    if population.users is None:
        station = Station(population.antenna, **pointing)
        beams = beams_of(population, numbers, lambda antenna: Station(antenna, **pointing).gain)
        steered = partial(station.steered_gain, **steering)
        return Drawn(sites, replace(beams, gain_dbi=steered) if steering else beams, activity)
    served = serve(population, sites, pointing, terrain, generator)
    numbers = _SILENT | {key: for_each_user(each, population) for key, each in numbers.items()}
    beams = beams_of(population, numbers, partial(served.gain, is_steered=False))
    beams = replace(
        beams,
        power_dbw=beams.power_dbw - 10 * np.log10(population.users.per_sector),
        gain_dbi=served.gain(population.antenna),
    )
    return Drawn(
        sites, beams, for_each_user(activity, population), served, numbers["feeder_loss_db"]
    )


def beams_of(
    emitters: Emitters, numbers: Mapping[str, Any], mounted: Callable[[AntennaPattern], Gain]
) -> Beams:
    """From the drawn numbers of their transmitter."""
    if "eirp_dbw" in numbers:
        power_dbw = numbers["eirp_dbw"] - emitters.antenna.peak_gain_dbi
    else:
        power_dbw = numbers["power_dbw"] - numbers["feeder_loss_db"]
    leaking = emitters.out_of_band_antenna
    return Beams(
        power_dbw=power_dbw,
        extra_loss_db=numbers["extra_loss_db"],
        gain_dbi=mounted(emitters.antenna),
        out_of_band_gain_dbi=mounted(leaking) if leaking else None,
    )


def is_on(activity: Any, shape: tuple[int, ...], generator: "np.random.Generator") -> Any:
    """A mask, or None if all are always on."""
    always = isinstance(activity, float) and activity == 1
    return None if always else generator.random(shape) < activity

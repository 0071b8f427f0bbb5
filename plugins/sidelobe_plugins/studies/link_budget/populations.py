"""Draw the sites and beams of a population, as arrays for the link budget.

`draw_population` places the sites, points their sectors and draws their power. If the population
has users, it also places the users and aims one beam at each. The arrays have a row for each beam
and a column for each site, and the sites of several trials follow one another. The module `uplink`
turns the users into transmitters.

The order in which the numbers are drawn is part of the result for a seed, so it must not change.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from sidelobe import AntennaPattern, Array, Station
from sidelobe.geometry import to_pattern_frame, wrap_angle
from sidelobe_plugins.studies.geodesy.areas import repeat_to_length
from sidelobe_plugins.studies.geodesy.positions import EcefPoint, LocalFrame, Position
from sidelobe_plugins.studies.link_budget.endpoints import (
    Beams,
    BoolArray,
    FloatOrArray,
    GainFunction,
    TransmitterSites,
    antenna_size_m,
)
from sidelobe_plugins.studies.scenario.emitters import BEAM_ANGLES, Emitters, Population
from sidelobe_plugins.studies.terrain.terrain import Terrain

# The emission of base stations that only receive, in a network where only the users transmit.
_SILENT_EMISSION = {"power_dbw": -np.inf, "feeder_loss_db": 0.0, "extra_loss_db": 0.0}


@dataclass(frozen=True)
class ServedUsers:
    """The users of some sites, and the beam that is aimed at each.

    The arrays have a row for each user of each sector, and a column for each site.
    """

    position: Position
    ground_height_m: Array
    """NaN where the height of the ground is not known."""
    sector_mounting: dict[str, FloatOrArray]
    """The mounting angles of the sector that serves each user."""
    steering: dict[str, Array]
    """The direction of each user's beam, in the frame of the sector's antenna."""

    def sector_gain(self, antenna: AntennaPattern, is_steered: bool = True) -> GainFunction:
        """Return the gain function of the sectors, which gives a row for each user's beam.

        An antenna that cannot be steered has the same gain in all the rows of a sector.
        """
        station = Station(antenna, **self.sector_mounting)
        if is_steered and set(antenna.steering) >= set(BEAM_ANGLES):
            return cast(GainFunction, partial(station.steered_gain, **self.steering))
        shape = self.ground_height_m.shape
        return lambda *direction: np.broadcast_to(station.gain(*direction), shape)


class DrawnEmitters(NamedTuple):
    """The sites and beams of a group of transmitters, as drawn for some trials."""

    sites: TransmitterSites
    beams: Beams
    is_on: BoolArray | None
    """Whether each beam transmits in its trial. It is None if all of them do."""
    users: ServedUsers | None = None
    feeder_loss_db: FloatOrArray = 0.0
    """The feeder loss of the sector that serves each user, for the uplink's power control."""


def draw_population(
    name: str,
    population: Population,
    count: int,
    terrain: Terrain | None,
    generator: "np.random.Generator",
    tracked_satellite: EcefPoint | None = None,
) -> DrawnEmitters:
    """Draw `count` sites of the population, with their beams and their users.

    If the antennas track a satellite, `tracked_satellite` gives its position for each site.
    """
    shape = population.sectors, count
    sites = draw_sites(name, population, count, terrain, generator)
    pointing = _draw_pointing(population, sites, shape, generator, tracked_satellite)
    steering = {key: value.draw(generator, shape) for key, value in population.steering.items()}
    emission = {key: value.draw(generator, shape) for key, value in population.emission.items()}
    is_on = draw_is_on(emission.get("activity", 1.0), shape, generator)
    if tracked_satellite:
        is_satellite_up = pointing["elevation_deg"] >= 0
        is_on = is_satellite_up if is_on is None else is_satellite_up & is_on

    if population.users is None:
        station = Station(population.antenna, **pointing)
        beams = build_beams(population, emission, lambda antenna: Station(antenna, **pointing).gain)
        if steering:
            steered_gain = cast(GainFunction, partial(station.steered_gain, **steering))
            beams = replace(beams, gain_dbi=steered_gain)
        return DrawnEmitters(sites, beams, is_on)

    users = _draw_users(population, sites, pointing, terrain, generator)
    emission = {key: repeat_for_users(values, population) for key, values in emission.items()}
    emission = _SILENT_EMISSION | emission
    # Emission outside the band forms no beam, so only the in-band gain is steered.
    beams = build_beams(population, emission, partial(users.sector_gain, is_steered=False))
    # A sector has one transmitter, so its beams share its spurious level as they share its power.
    sharing_db = 10 * np.log10(population.users.per_sector)
    beams = replace(
        beams,
        power_dbw=beams.power_dbw - sharing_db,
        spurious_dbw_per_mhz=beams.spurious_dbw_per_mhz - sharing_db,
        gain_dbi=users.sector_gain(population.antenna),
    )
    is_on = repeat_for_users(is_on, population)
    return DrawnEmitters(sites, beams, is_on, users, emission["feeder_loss_db"])


def draw_sites(
    name: str,
    population: Population,
    count: int,
    terrain: Terrain | None,
    generator: "np.random.Generator",
) -> TransmitterSites:
    """Draw the positions of `count` sites, and then their heights."""
    coordinates = population.area.draw(generator, count)
    height_m = population.height_m.draw(generator, (count,))
    return sites_at(name, population, coordinates, height_m, terrain)


def sites_at(
    name: str,
    population: Population,
    coordinates: tuple[Array, Array],
    height_m: FloatOrArray,
    terrain: Terrain | None,
) -> TransmitterSites:
    """Return sites of the population at these latitudes and longitudes.

    `height_m` is measured from the ground, unless the population's heights are absolute.
    """
    ground_height_m: FloatOrArray
    if population.stations:
        ground_height_m = repeat_to_length(population.ground_height_m, coordinates[0].size)
    elif population.ground_height_m is not None:
        ground_height_m = population.ground_height_m
    elif terrain is None or population.is_above_all_terrain:
        ground_height_m = np.nan
    elif population.is_absolute:
        ground_height_m = terrain.known_heights_m(*coordinates)
    else:
        ground_height_m = terrain.heights_m(*coordinates)
    if not population.is_absolute:
        height_m = height_m + np.nan_to_num(ground_height_m)
    return TransmitterSites(
        names=name,
        position=Position(*coordinates, height_m),
        ground_height_m=ground_height_m,
        frequency_ghz=population.frequency_ghz,
        size_m=antenna_size_m(population.antenna, population.frequency_ghz),
        bandwidth_mhz=population.bandwidth_mhz,
        target=_target_of_sites(population, coordinates[0].size),
    )


def _target_of_sites(population: Population, count: int) -> Position | None:
    """Return the position that each site aims at. A beam that is steered at a user has none."""
    if population.aims_at_users:
        return None
    if population.station_targets is None:
        return population.toward
    return Position(*(repeat_to_length(row, count) for row in population.station_targets))


def build_beams(
    emitters: Emitters,
    emission: Mapping[str, FloatOrArray],
    mounted_gain: Callable[[AntennaPattern], GainFunction],
) -> Beams:
    """Return a group's beams, from its drawn power and losses.

    `mounted_gain` returns the gain function of a pattern on the group's mountings.
    """
    if "eirp_dbw" in emission:
        # A transmitter's power does not follow a beam whose steering changes from trial to trial.
        power_dbw = emission["eirp_dbw"] - emitters.antenna.peak_gain_dbi
    else:
        power_dbw = emission["power_dbw"] - emission["feeder_loss_db"]
    spurious_dbw_per_mhz = -np.inf
    if "spurious_dbw_per_mhz" in emission:
        spurious_dbw_per_mhz = emission["spurious_dbw_per_mhz"] - emission["feeder_loss_db"]
    out_of_band_antenna = emitters.out_of_band_antenna
    return Beams(
        power_dbw=power_dbw,
        spurious_dbw_per_mhz=spurious_dbw_per_mhz,
        duty_cycle=emission.get("duty_cycle", 1.0),
        extra_loss_db=emission["extra_loss_db"],
        gain_dbi=mounted_gain(emitters.antenna),
        out_of_band_gain_dbi=mounted_gain(out_of_band_antenna) if out_of_band_antenna else None,
    )


def draw_is_on(
    activity: float | Array, shape: tuple[int, ...], generator: "np.random.Generator"
) -> BoolArray | None:
    """Draw whether each transmitter is on. Return None, with no draws, if they always are."""
    if isinstance(activity, float) and activity == 1:
        return None
    return generator.random(shape) < activity


def repeat_for_users(values: FloatOrArray, population: Population) -> FloatOrArray:
    """Repeat each sector's row for each of its users. A value with no rows is left unchanged."""
    if population.users is None or np.ndim(values) < 2:
        return values
    return np.repeat(values, population.users.per_sector, axis=0)


def _draw_pointing(
    population: Population,
    sites: TransmitterSites,
    shape: tuple[int, int],
    generator: "np.random.Generator",
    tracked_satellite: EcefPoint | None,
) -> dict[str, FloatOrArray]:
    """Draw the mounting angles of every sector. A site's sectors are evenly spaced in azimuth."""
    sector_count, site_count = shape
    pointing = {
        key: angle.draw(generator, (site_count,) if key == "azimuth_deg" else shape)
        for key, angle in population.pointing.items()
    }
    target = tracked_satellite
    if target is None and population.toward is not None:
        target = LocalFrame(population.toward)
    if target is not None:
        offset = sites.place.offset_to(target)
        pointing["azimuth_deg"], pointing["elevation_deg"] = sites.place.direction_of(*offset)
    sector_offsets_deg = np.arange(sector_count)[:, None] * (360 / sector_count)
    pointing["azimuth_deg"] = wrap_angle(pointing["azimuth_deg"] + sector_offsets_deg)
    return pointing


def _draw_users(
    population: Population,
    sites: TransmitterSites,
    pointing: dict[str, FloatOrArray],
    terrain: Terrain | None,
    generator: "np.random.Generator",
) -> ServedUsers:
    """Place the users evenly over the area of each sector, and aim a beam at each."""
    users, place = population.users, sites.place
    assert users is not None
    shape = population.beams_per_site, sites.position.latitude_deg.size
    mounting = {key: repeat_for_users(angle, population) for key, angle in pointing.items()}
    sector = Station(population.antenna, **mounting)
    bearing_deg = sector.azimuth_deg + users.max_azimuth_deg * generator.uniform(-1, 1, shape)
    distance_m = np.sqrt(generator.uniform(users.min_distance_m**2, users.max_distance_m**2, shape))
    latitude_deg, longitude_deg = place.destination(bearing_deg, distance_m)
    ground_height_m = np.broadcast_to(sites.ground_height_m, shape)
    if terrain is not None and population.has_users_on_terrain:
        terrain_m = terrain.heights_m(latitude_deg.reshape(-1), longitude_deg.reshape(-1))
        ground_height_m = terrain_m.reshape(shape)
    height_m = np.nan_to_num(ground_height_m) + users.height_above_ground_m.draw(generator, shape)
    position = Position(latitude_deg, longitude_deg, height_m)
    _, elevation_deg = place.direction_of(*place.offset_to(LocalFrame(position)))
    beam_direction = to_pattern_frame(
        bearing_deg,
        elevation_deg.clip(-users.max_depression_deg, 0),
        sector.azimuth_deg,
        sector.elevation_deg,
        sector.roll_deg,
    )
    steering = dict(zip(BEAM_ANGLES, beam_direction, strict=True))
    return ServedUsers(position, ground_height_m, mounting, steering)

"""The records that describe groups of transmitters: populations, their users and constellations.

The transmitters of a group share an antenna and a band. Their positions, pointing and power may
change from trial to trial, so each such number is a `Distribution`. These records only describe a
group. The modules `link_budget.populations` and `link_budget.satellites` draw its transmitters.
"""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from sidelobe import AntennaPattern, Array, ParameterError
from sidelobe_plugins.studies.geodesy.areas import Box, FixedSites, HexGrid, Ring, repeat_to_length
from sidelobe_plugins.studies.geodesy.positions import HIGHEST_GROUND_M, Position
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.stations import (
    OrbitalMount,
    Site,
    SpectrumMask,
    mounting_angles,
)

BEAM_ANGLES = "steer_azimuth_deg", "steer_elevation_deg"
"""The steering parameters that an antenna needs in order to aim a beam at a user."""

_SAMPLE_SIZE = 10_000
_MOST_STEERINGS_TRIED = 64


@dataclass(frozen=True)
class Distribution:
    """A number of the station file that may be fixed, random, or different for each site."""

    entry: Any
    """A number, an array with a value for each site, or a validated mapping that has one of the
    keys `uniform`, `normal` and `choice`."""
    low: float = -np.inf
    """The lowest value that the key allows. Draws from a normal distribution are clipped to it."""
    high: float = np.inf
    """The highest value that the key allows."""

    @property
    def is_random(self) -> bool:
        """Whether the value changes from trial to trial."""
        return isinstance(self.entry, dict)

    @property
    def only_value(self) -> float | None:
        """The value if no other is possible, as in `{choice: [60]}`, and otherwise None."""
        entry = self.entry
        if not isinstance(entry, dict):
            values = np.ravel(entry)
        elif "choice" in entry:
            values = np.compress(entry.get("weights", [1] * len(entry["choice"])), entry["choice"])
        else:
            values = self.sample()
        return float(values[0]) if np.ptp(values) == 0 else None

    def sample(self) -> Array:
        """Return many draws, which are the same in every call and are not those of the trials."""
        return np.ravel(self.draw(np.random.default_rng(0), (_SAMPLE_SIZE,)))

    def for_sites(self, sites: slice) -> "Distribution":
        """Return the distribution for a slice of the sites."""
        return Distribution(self.entry[sites]) if isinstance(self.entry, np.ndarray) else self

    def shifted(self, offset: float) -> "Distribution":
        """Return the distribution of this number plus `offset`."""
        entry = self.entry
        if not isinstance(entry, dict):
            entry = entry + offset
        elif "normal" in entry:
            normal = {key: value + offset for key, value in entry["normal"].items()}
            entry = {"normal": normal | {"std": entry["normal"]["std"]}}
        else:
            kinds = entry.keys() & {"uniform", "choice"}
            entry = entry | {kind: [value + offset for value in entry[kind]] for kind in kinds}
        return Distribution(entry, self.low + offset, self.high + offset)

    def draw(self, generator: "np.random.Generator", shape: tuple[int, ...]) -> Any:
        """Return an array of draws that broadcasts to `shape`, or a float if the value is fixed.

        The last axis of `shape` runs over the sites of one trial after another.
        """
        entry = self.entry
        if isinstance(entry, np.ndarray):
            return repeat_to_length(entry, shape[-1])
        if not isinstance(entry, dict):
            return float(entry)
        if "uniform" in entry:
            return generator.uniform(entry["uniform"][0], entry["uniform"][1], shape)
        if "normal" in entry:
            normal = entry["normal"]
            draws = generator.normal(normal["mean"], normal["std"], shape)
            return draws.clip(normal.get("min", self.low), normal.get("max", self.high))
        weights = np.array(entry.get("weights", [1.0] * len(entry["choice"])))
        return generator.choice(entry["choice"], shape, p=weights / weights.sum())


@dataclass(frozen=True, kw_only=True)
class Emitters:
    """A group of transmitters that share an antenna, a band and their propagation models."""

    antenna: AntennaPattern
    frequency_ghz: float
    bandwidth_mhz: float
    emission: Mapping[str, Distribution]
    """The power, losses and activity, by their names in `Transmitter`. The key `eirp_dbw` may be
    present in place of `power_dbw`, and `spurious_dbw_per_mhz` may be absent."""
    mask: SpectrumMask | None
    out_of_band_antenna: AntennaPattern | None
    propagation: Propagation | None
    """The models for the paths from this group, if they differ from the study's."""
    has_field_strength: bool = False
    """Whether the file states the power as a field strength."""


@dataclass(frozen=True, kw_only=True)
class Constellation(Emitters):
    """Satellites that each transmit one beam.

    A satellite is silent while it is below `min_elevation_deg`, or is closer to the geostationary
    arc than `exclusion_angle_deg`. Both angles are seen from the position that the beams point
    toward. If there is no such position, they are seen from each victim.
    """

    orbital_mount: OrbitalMount
    min_elevation_deg: float | None = None
    exclusion_angle_deg: float = 0


@dataclass(frozen=True, kw_only=True)
class PowerControl:
    """The uplink power control of ITU-R M.2101: P = min(Pmax, 10 log M + P0 + α·coupling loss).

    M is the number of resource blocks.
    """

    p0_dbw: float
    resource_blocks: int
    alpha: float
    propagation: Propagation
    """The models for the path from a user to its own base station."""
    extra_loss_db: Distribution


@dataclass(frozen=True, kw_only=True)
class Uplink(Emitters):
    """The transmitters of a network's users.

    If `emission` has no `activity`, the users are on whenever their sector is.
    """

    power_control: PowerControl | None
    time_share: float | None
    """The fraction of trials in which the users transmit and the base stations are silent. It is
    None if both transmit at once."""


@dataclass(frozen=True, kw_only=True)
class Users:
    """The users that each sector serves, and the part of the sector in which they are placed."""

    per_sector: int = 1
    min_distance_m: float = 0
    max_distance_m: float
    max_azimuth_deg: float
    """The greatest angle between a user's bearing and the sector's azimuth."""
    max_depression_deg: float = 90
    """The steepest angle below the horizon to which a beam is steered."""
    height_above_ground_m: Distribution
    uplink: Uplink | None


@dataclass(frozen=True, kw_only=True)
class Population(Emitters):
    """Transmitting sites in an area, each with one or more sectors.

    If `emission` is empty, the sites are silent and only their users transmit. Stations of the file
    that have users, or that track a satellite, are also gathered into populations, because their
    beams change from trial to trial.
    """

    area: Ring | Box | HexGrid | FixedSites
    count: int
    """The number of sites."""
    sectors: int = 1
    height_m: Distribution
    is_absolute: bool
    """True if `height_m` is above the ellipsoid, and False if it is above the ground."""
    ground_height_m: Any
    """The stated height of the ground, as a float or None. For a population of stations it is an
    array, with NaN where the height is not known."""
    pointing: Mapping[str, Distribution]
    toward: Position | None
    steering: Mapping[str, Distribution]
    """The steering parameters. `antenna` already has those that can take only one value."""
    users: Users | None = None
    follows: str | None = None
    """The name of the satellite that the antennas track."""
    station_targets: Any = None
    """For a population of stations, the result of `targets_of`."""

    @property
    def beams_per_site(self) -> int:
        """The number of beams of one site: one for each sector, or one for each user."""
        return self.sectors * (self.users.per_sector if self.users else 1)

    @property
    def aims_at_users(self) -> bool:
        """Whether each beam is steered toward a user."""
        return self.users is not None and set(self.antenna.steering) >= set(BEAM_ANGLES)

    @cached_property
    def has_varying_steering(self) -> bool:
        """Whether the steering of the beams changes from trial to trial."""
        return self.aims_at_users or any(each.only_value is None for each in self.steering.values())

    @cached_property
    def highest_gain_dbi(self) -> float:
        """The highest gain with any steering, which can exceed the antenna's own peak gain."""
        antenna = self.antenna
        if not self.has_varying_steering:
            return antenna.peak_gain_dbi
        gains_dbi = [antenna.peak_gain_dbi]
        if set(antenna.steering) == set(BEAM_ANGLES) or self.aims_at_users:
            # An array has its highest gain in a direction when its beam is steered there.
            directions = np.arange(-180.0, 180), np.arange(-90, 90.1, 0.5)[:, None]
            beams: dict[str, Any] = dict(zip(BEAM_ANGLES, directions, strict=True))
            return float(max(*gains_dbi, antenna.steered_gain(*directions, **beams).max()))
        count = max(int(_MOST_STEERINGS_TRIED ** (1 / len(self.steering))), 2)
        shares = np.linspace(0, 1, count)
        tried = [np.unique(np.quantile(each.sample(), shares)) for each in self.steering.values()]
        for values in product(*(each.tolist() for each in tried)):
            steered = with_steering(antenna, dict(zip(self.steering, values, strict=True)))
            gains_dbi.append((steered or antenna).peak_gain_dbi)
        return max(gains_dbi)

    @property
    def fixed_sites(self) -> FixedSites | None:
        """The fixed positions of the sites, or None if each trial draws new positions."""
        if isinstance(self.area, HexGrid):
            return self.area.fixed_sites
        return self.area if isinstance(self.area, FixedSites) else None

    @property
    def stations(self) -> tuple[str, ...]:
        """The names of the sites if they are stations of the file, and otherwise an empty tuple."""
        return self.area.names if isinstance(self.area, FixedSites) else ()

    @property
    def uplink(self) -> Uplink | None:
        """The transmitters of the users, or None if no users transmit."""
        return self.users.uplink if self.users else None

    @property
    def has_users_on_terrain(self) -> bool:
        """Whether the terrain gives the height of the ground under the users.

        A ground height that is stated for a population applies to its users too. One that is
        stated for a station applies only under its mast.
        """
        return self.ground_height_m is None or bool(self.stations)

    @property
    def is_above_all_terrain(self) -> bool:
        """Whether the sites are higher than any ground, so that no terrain is read under them."""
        height_m = self.height_m.entry
        return self.is_absolute and isinstance(height_m, float) and height_m >= HIGHEST_GROUND_M

    def for_sites(self, sites: slice) -> "Population":
        """Return the population with each per-site value cut to a slice of the sites.

        The `count` is not changed. Sites that are drawn at random have no per-site values.
        """
        fixed_sites, targets = self.fixed_sites, self.station_targets
        if fixed_sites is None:
            return self
        return replace(
            self,
            area=fixed_sites[sites],
            height_m=self.height_m.for_sites(sites),
            ground_height_m=self.ground_height_m[sites] if self.stations else self.ground_height_m,
            station_targets=None if targets is None else targets[:, sites],
            pointing={key: angle.for_sites(sites) for key, angle in self.pointing.items()},
            emission={key: value.for_sites(sites) for key, value in self.emission.items()},
        )


def with_steering(antenna: AntennaPattern, steering: Mapping[str, float]) -> AntennaPattern | None:
    """Return the antenna with other steering parameters, or None if the pattern refuses them."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The antenna's warnings were given when it was built.
        try:
            return antenna.replace(**steering)
        except ParameterError:
            return None


def targets_of(sites: Sequence[Site]) -> Array | None:
    """Return the latitude, longitude and height that each station aims at, as three rows.

    A station with no target has NaN. The result is None if no station has one.
    """
    targets = [site.target for site in sites]
    if not any(targets):
        return None
    return np.array([target or (np.nan, np.nan, np.nan) for target in targets], float).T


def population_fields_of(names: Sequence[str], sites: Mapping[str, Site]) -> dict[str, Any]:
    """Return the fields of a `Population` that give the named stations' positions and pointing."""
    locations, pointings = [], []
    for name in names:
        site = sites[name]
        assert site.location is not None
        locations.append(site.location)
        pointings.append(mounting_angles(site.station))
    positions = np.array([location.position for location in locations], float)
    latitudes_deg, longitudes_deg, heights_m = positions.T
    return {
        "area": FixedSites(latitudes_deg, longitudes_deg, tuple(names)),
        "height_m": Distribution(heights_m),
        "station_targets": targets_of([sites[name] for name in names]),
        "ground_height_m": np.array([location.ground_height_m for location in locations], float),
        "pointing": {
            key: Distribution(np.array([pointing[key] for pointing in pointings], float))
            for key in pointings[0]
        },
    }

"""Transmitters that each trial places anew."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sidelobe import AntennaPattern
from sidelobe_plugins.studies.geodesy.areas import Box, Ring
from sidelobe_plugins.studies.geodesy.grids import Hex, Spots, repeated
from sidelobe_plugins.studies.geodesy.positions import HIGHEST_GROUND_M, Position
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.radios import Mask

BEAM_ANGLES = "steer_azimuth_deg", "steer_elevation_deg"
"""The steering by which an antenna aims a beam at a user."""


@dataclass(frozen=True)
class Distribution:
    """A field's checked entry, and the field's own range.

    The entry is a number, a distribution, or an array with a value for each listed site.
    """

    entry: Any
    low: float = -np.inf
    high: float = np.inf

    @property
    def is_random(self) -> bool:
        """Whether it changes from trial to trial."""
        return isinstance(self.entry, dict)

    def part(self, sites: slice) -> "Distribution":
        """For some of the sites."""
        return Distribution(self.entry[sites]) if isinstance(self.entry, np.ndarray) else self

    def draw(self, generator: "np.random.Generator", shape: tuple[int, ...]) -> Any:
        """An array of draws, or the fixed value as a float."""
        entry = self.entry
        if isinstance(entry, np.ndarray):
            return repeated(entry, shape[-1])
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
    """Transmitters that share an antenna, a band and their models."""

    antenna: AntennaPattern
    frequency_ghz: float
    bandwidth_mhz: float
    emission: Mapping[str, Distribution]
    """The numbers of a `Transmitter`; `eirp_dbw` may stand for `power_dbw`."""
    mask: Mask | None
    out_of_band_antenna: AntennaPattern | None
    propagation: Propagation | None


@dataclass(frozen=True, kw_only=True)
class PowerControl:
    """M.2101's uplink: P = min(Pmax, 10 log M + P0 + α·coupling loss)."""

    p0_dbw: float
    resource_blocks: int
    alpha: float
    propagation: Propagation
    extra_loss_db: Distribution


@dataclass(frozen=True, kw_only=True)
class Uplink(Emitters):
    """What users send. Without an `activity` of their own, they have their sector's."""

    power_control: PowerControl | None
    time_share: float | None
    """Of the trials, in which the sites are then silent. None if both send at once."""


@dataclass(frozen=True, kw_only=True)
class Users:
    """Those that each sector serves."""

    per_sector: int = 1
    min_distance_m: float = 0
    max_distance_m: float
    max_azimuth_deg: float
    max_depression_deg: float = 90
    height_above_ground_m: Distribution
    uplink: Uplink | None


@dataclass(frozen=True, kw_only=True)
class Population(Emitters):
    """Sites in an area, each with one or more sectors. With no `emission`, only users send."""

    area: Ring | Box | Hex | Spots
    count: int
    sectors: int = 1
    height_m: Distribution
    is_absolute: bool
    """Whether `height_m` is above the ellipsoid, and not above ground."""
    ground_height_m: Any
    """A float or None; for stations, an array with NaN where it is not known."""
    pointing: Mapping[str, Distribution]
    toward: Position | None
    steering: Mapping[str, Distribution]
    users: Users | None = None
    follows: str | None = None
    """As a `Site`'s."""

    @property
    def beams(self) -> int:
        """On each site."""
        return self.sectors * (self.users.per_sector if self.users else 1)

    @property
    def spots(self) -> Spots | None:
        """The places of the sites, unless each trial draws them."""
        if isinstance(self.area, Hex):
            return self.area.spots
        return self.area if isinstance(self.area, Spots) else None

    @property
    def stations(self) -> tuple[str, ...]:
        """The names of the sites, if they are stations of the file."""
        return self.area.names if isinstance(self.area, Spots) else ()

    @property
    def uplink(self) -> Uplink | None:
        """What its users send."""
        return self.users.uplink if self.users else None

    @property
    def has_users_on_terrain(self) -> bool:
        """A population's own ground is its users' too, but a station's is only under its mast."""
        return self.ground_height_m is None or bool(self.stations)

    def part(self, sites: slice) -> "Population":
        """Some of the sites, where they differ."""
        if (spots := self.spots) is None:
            return self
        return replace(
            self,
            area=spots[sites],
            height_m=self.height_m.part(sites),
            ground_height_m=self.ground_height_m[sites] if self.stations else self.ground_height_m,
            pointing={key: each.part(sites) for key, each in self.pointing.items()},
            emission={key: each.part(sites) for key, each in self.emission.items()},
        )

    @property
    def is_aloft(self) -> bool:
        """Whether its height is above any ground, so that the terrain under it is of no use."""
        entry = self.height_m.entry
        return self.is_absolute and isinstance(entry, float) and entry >= HIGHEST_GROUND_M

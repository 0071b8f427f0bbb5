"""A station at its place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from sidelobe import AntennaPattern, Station
from sidelobe._contracts.access import pointing_of
from sidelobe_plugins.studies.geodesy.grids import Spots
from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.scenario.constellation import OrbitalMount
from sidelobe_plugins.studies.scenario.population import Distribution
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.radios import Receiver, Transmitter


class SiteLocation(NamedTuple):
    """Where an antenna is, and the ground under it."""

    position: Position
    ground_height_m: float
    """NaN if neither the file nor the terrain gives it; it is then taken as sea level."""
    is_absolute: bool = False
    """Whether the file gave `height_m`, and not a height above ground."""


class Aim(NamedTuple):
    """What a station's `toward` names."""

    target: str | Position
    sets_tilt: bool


@dataclass(frozen=True, slots=True)
class Site:
    """A station with everything that a study needs to know about it."""

    station: Station
    location: SiteLocation | None
    frequency_ghz: float | None
    transmitter: Transmitter | None
    receiver: Receiver | None
    propagation: Propagation | None
    """Replaces the study's, on the paths from this station."""
    aim: Aim | None = None
    orbital_mount: OrbitalMount | None = field(default=None, kw_only=True)
    """Instead of a footing."""
    follows: str | None = field(default=None, kw_only=True)
    """The station in orbit that its `toward` names. Outside a study it faces the zenith."""

    @property
    def antenna(self) -> AntennaPattern:
        """Without its mounting."""
        return self.station.antenna

    @property
    def out_of_band_antenna(self) -> AntennaPattern | None:
        """The pattern of what it leaks, if that is another."""
        return self.transmitter.out_of_band_antenna if self.transmitter else None


def station_columns(names: Sequence[str], sites: Mapping[str, Site]) -> dict[str, Any]:
    """The fields of a `Population` that say where these stations stand and point."""
    chosen: list[Any] = [sites[name] for name in names]
    latitudes, longitudes, heights_m = np.array([s.location.position for s in chosen], float).T
    pointings = [pointing_of(site.station) for site in chosen]
    return {
        "area": Spots(latitudes, longitudes, tuple(names)),
        "height_m": Distribution(heights_m),
        "ground_height_m": np.array([site.location.ground_height_m for site in chosen], float),
        "pointing": {
            key: Distribution(np.array([each[key] for each in pointings], float))
            for key in pointings[0]
        },
    }

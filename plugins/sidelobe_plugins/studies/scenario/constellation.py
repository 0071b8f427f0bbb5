"""Whatever rides an orbit."""

from dataclasses import dataclass

from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.orbits.orbits import Orbits
from sidelobe_plugins.studies.scenario.population import Emitters


@dataclass(frozen=True, kw_only=True)
class OrbitalMount:
    """Orbits, and how antennas point from them: at a place, or else in the orbit's own frame.

    In that frame, azimuth is from the direction of flight, and -90° is the Earth's centre.
    """

    orbits: Orbits
    azimuth_deg: float = 0.0
    elevation_deg: float = -90.0
    roll_deg: float = 0.0
    toward: Position | None = None

    @property
    def angles(self) -> dict[str, float]:
        """As a `Station` takes them."""
        return {key: getattr(self, key) for key in ("azimuth_deg", "elevation_deg", "roll_deg")}


@dataclass(frozen=True, kw_only=True)
class Constellation(Emitters):
    """Satellites with a beam each. The limits are as seen from `toward`, or else each victim."""

    orbital_mount: OrbitalMount
    min_elevation_deg: float | None = None
    exclusion_angle_deg: float = 0

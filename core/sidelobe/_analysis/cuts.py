"""The two cuts through a beam, and the lobes along them."""

from typing import Any, Literal, NamedTuple

import numpy as np

from sidelobe._geometry.inputs import Array
from sidelobe._geometry.peak import steps
from sidelobe._geometry.rotation import over_the_top
from sidelobe._model.pattern import AntennaPattern
from sidelobe._model.station import Station

Plane = Literal["azimuth", "elevation"]
PLANES: tuple[Plane, Plane] = ("azimuth", "elevation")

_FLAT_DB = 1e-9


class BeamCut(NamedTuple):
    """A circle through the peak: at its elevation, or over the top at its azimuth."""

    plane: Plane
    azimuth_deg: float
    elevation_deg: float

    @classmethod
    def through(cls, antenna: AntennaPattern | Station, plane: Plane) -> "BeamCut":
        """The cut through this antenna's peak."""
        return cls(plane, *antenna._peak[1:])

    @property
    def beam_deg(self) -> float:
        """The peak's own angle along the cut."""
        return self.azimuth_deg if self.plane == "azimuth" else self.elevation_deg

    def directions(self, angle_deg: Any) -> tuple[Any, Any]:
        """Azimuth and elevation at angles along the cut."""
        if self.plane == "azimuth":
            return angle_deg, self.elevation_deg
        return over_the_top(self.azimuth_deg, angle_deg)

    def angles(self, per_deg: int, centre_deg: float = 0.0) -> Array:
        """A full turn about a centre in round steps, and ever finer towards the beam."""
        beam = centre_deg + (self.beam_deg - centre_deg + 180) % 360 - 180
        near = np.geomspace(1e-4, 100 / per_deg, 600)
        angles = np.concatenate(
            [steps(180, per_deg) + centre_deg, beam - near, [beam], beam + near]
        )
        return np.unique(angles[np.abs(angles - centre_deg) <= 180].round(9))


def main_lobe_end(outward_gains: Array) -> int:
    """The index at which gains, taken from the peak outward, are 3 dB down and stop falling."""
    is_down = outward_gains[:-1] < outward_gains[0] - 3
    ends = np.flatnonzero(is_down & (np.diff(outward_gains) > -_FLAT_DB / 1000))
    return int(ends[0]) if ends.size else outward_gains.size


def summits(gains: Array) -> Any:
    """Indices of the interior local maxima; a flat top counts once."""
    changes = np.flatnonzero(np.abs(np.diff(gains)) > _FLAT_DB)
    rising = gains[changes + 1] > gains[changes]
    turns = np.flatnonzero(rising[:-1] & ~rising[1:])
    return (changes[turns] + 1 + changes[turns + 1]) // 2

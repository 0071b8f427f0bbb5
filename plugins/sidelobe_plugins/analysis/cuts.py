"""The two cuts through a beam, and the lobes along them."""

from typing import Any, Literal, NamedTuple

import numpy as np

from sidelobe import AntennaPattern, Array, Station
from sidelobe._contracts.access import pointing_of
from sidelobe.geometry import (
    Peak,
    angle_grid,
    around_axis,
    peak_of,
    to_station_frame,
    vertical_circle,
)

Plane = Literal["azimuth", "elevation"]
PLANES: tuple[Plane, Plane] = ("azimuth", "elevation")

RIPPLE_DB = 0.5  # a smaller rise or fall is measurement noise, not a lobe
_ROUNDING_DB = 0.1 + 1e-9
_RIDGE_DEG = 20.0
_REFINED_SUMMITS = 4000


def beam_of(antenna: AntennaPattern | Station) -> Peak:
    """The peak, or the horizon's where only rounding puts that lower, as on a dipole's ring."""
    peak = peak_of(antenna)
    if isinstance(antenna, Station):
        beam = beam_of(antenna.antenna)
        return Peak(beam.gain_dbi, *to_station_frame(*beam[1:], *pointing_of(antenna).values()))
    if abs(peak.elevation_deg) <= _RIDGE_DEG:
        return peak
    azimuths = angle_grid(180, 20)[::-1]
    gains = antenna.gain(azimuths, 0.0)
    tied = azimuths[gains >= gains.max() - 1e-9]
    is_ridge = gains.max() >= peak.gain_dbi - _ROUNDING_DB
    return Peak(peak.gain_dbi, float(tied[np.abs(tied).argmin()]), 0.0) if is_ridge else peak


class BeamCut(NamedTuple):
    """A circle through the peak: at its elevation, or over the top at its azimuth."""

    plane: Plane
    azimuth_deg: float
    elevation_deg: float

    @classmethod
    def through(cls, antenna: AntennaPattern | Station, plane: Plane) -> "BeamCut":
        """The cut through this antenna's peak."""
        return cls(plane, *beam_of(antenna)[1:])

    @property
    def beam_deg(self) -> float:
        """The peak's own angle along the cut."""
        return self.azimuth_deg if self.plane == "azimuth" else self.elevation_deg

    def directions(self, angle_deg: Any) -> tuple[Any, Any]:
        """Azimuth and elevation at angles along the cut."""
        if self.plane == "azimuth":
            return angle_deg, self.elevation_deg
        return vertical_circle(self.azimuth_deg, angle_deg)

    def angles(self, per_deg: int, centre_deg: float = 0.0) -> Array:
        """A full turn about a centre in round steps, and ever finer towards the beam."""
        beam = centre_deg + (self.beam_deg - centre_deg + 180) % 360 - 180
        near = np.geomspace(1e-4, 100 / per_deg, 600)
        angles = np.concatenate(
            [angle_grid(180, per_deg) + centre_deg, beam - near, [beam], beam + near]
        )
        return merged(angles[np.abs(angles - centre_deg) <= 180].round(9))


class ObliqueCut(NamedTuple):
    """A circle through boresight, its positive side turned up from the right by `plane_deg`."""

    plane_deg: float

    def directions(self, angle_deg: Any) -> tuple[Any, Any]:
        """Azimuth and elevation at angles from boresight."""
        return around_axis(0, angle_deg, self.plane_deg)


def merged(*parts: Array) -> Array:
    """The distinct angles, rising. A stable sort is much the quicker on runs that rise already."""
    angles = np.sort(np.concatenate(parts, axis=None), kind="stable")
    distinct: Array = angles[np.diff(angles, prepend=-np.inf) > 0]
    return distinct


def refined(angles: Array, values: Array) -> Array:
    """More angles around the highest summits, whose tops may lie between samples."""
    inner, sides = values[1:-1], (values[:-2], values[2:])
    lower, higher = np.minimum(*sides), np.maximum(*sides)
    tops = 1 + np.flatnonzero((inner >= higher) & (inner > lower + 1e-9))
    tops = tops[np.argsort(-values[tops])[:_REFINED_SUMMITS]]
    return merged(angles, np.linspace(angles[tops - 1], angles[tops + 1], 129).round(9))


def main_lobe_end(offsets_deg: Array, gains: Array) -> int:
    """The index of the first null or shoulder, in gains taken from the peak outward.

    A shoulder is where the fall slows to under half, as an envelope's does at its side lobes.
    """
    down = np.flatnonzero(gains < gains[0] - 3)
    if not down.size:
        return gains.size - 1
    first, last = int(down[0]), gains.size - 1
    rises = np.flatnonzero(gains[first:] > np.minimum.accumulate(gains[first:]) + RIPPLE_DB)
    if rises.size:
        last = first + int(gains[first : first + rises[0]].argmin())
    # Slopes over a quarter of the beamwidth see past rounded and noisy samples.
    reach, angles, here = offsets_deg[first] / 2, offsets_deg[first:last], gains[first:last]
    before = np.interp(angles - reach, offsets_deg, gains) - here
    after = here - np.interp(angles + reach, offsets_deg, gains)
    slowing = np.flatnonzero(after < before / 2)
    if not slowing.size or angles[slowing[0]] + reach > offsets_deg[last]:
        return last
    near = slice(slowing[0], np.searchsorted(angles, angles[slowing[0]] + reach))
    return first + int(near.start + (before - after)[near].argmax())


def summits(gains: Array) -> Any:
    """Indices of the interior maxima that stand clear of ripple; a flat top counts once."""
    moving = np.flatnonzero(np.abs(np.diff(gains)) > 1e-9)
    rising = gains[moving + 1] > gains[moving]
    turns = moving[np.flatnonzero(rising[:-1] != rising[1:])] + 1
    found, best, is_climbing = [], 0, False
    for index in [*turns.tolist(), gains.size - 1]:
        ahead = (gains[index] - gains[best]) * (1 if is_climbing else -1)
        if ahead > 0:
            best = index
        elif ahead < -RIPPLE_DB:
            found += [best] if is_climbing else []
            best, is_climbing = index, not is_climbing
    return np.array(found, dtype=np.intp)

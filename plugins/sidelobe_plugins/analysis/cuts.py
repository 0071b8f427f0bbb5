"""Pattern cuts: the circles of directions along which gain is sampled, and the lobes on them.

Measurements, mask checks and plots all use the azimuth cut and the elevation cut through the main
beam (`BeamCut`). A mask check also uses tilted planes through boresight (`ObliqueCut`). The
functions at the end of the module work on the gains sampled along any cut.
"""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe import AntennaPattern, Array, Station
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

Angles: TypeAlias = Array | float
"""One angle or an array of angles, in degrees."""

RIPPLE_DB = 0.5
"""A smaller rise or fall of gain counts as measurement noise, and not as a lobe."""

_FILE_ROUNDING_DB = 0.1 + 1e-9  # many files print gains to a tenth of a decibel
_NEAR_HORIZON_DEG = 20.0
_MAX_REFINED_MAXIMA = 4000


def main_beam(antenna: AntennaPattern | Station) -> Peak:
    """Return the peak gain and the direction of the main beam, in the frame of `antenna`.

    This is normally the direction of the highest gain. A dipole's beam is a ring, however, and
    rounding in its file can put the highest sample anywhere on that ring. So if the peak is far
    from the horizon, but the horizon has almost the same gain, the beam is taken on the horizon.
    """
    peak = peak_of(antenna)
    if isinstance(antenna, Station):
        beam = main_beam(antenna.antenna)
        mounting = antenna.azimuth_deg, antenna.elevation_deg, antenna.roll_deg
        direction = to_station_frame(beam.azimuth_deg, beam.elevation_deg, *mounting)
        return Peak(beam.gain_dbi, *direction)
    if abs(peak.elevation_deg) <= _NEAR_HORIZON_DEG:
        return peak
    azimuths = angle_grid(180, 20)[::-1]  # descending, so that a tie goes to the positive side
    gains = antenna.gain(azimuths, 0.0)
    if gains.max() >= peak.gain_dbi - _FILE_ROUNDING_DB:
        best_azimuths = azimuths[gains >= gains.max() - 1e-9]
        nearest_to_boresight = best_azimuths[np.abs(best_azimuths).argmin()]
        return Peak(peak.gain_dbi, float(nearest_to_boresight), 0.0)
    return peak


class BeamCut(NamedTuple):
    """The azimuth cut or the elevation cut through a beam at the given direction.

    The azimuth cut keeps the beam's elevation, so it is a cone if the beam is tilted. The
    elevation cut is the whole vertical circle at the beam's azimuth, over the zenith and behind.
    """

    plane: Plane
    azimuth_deg: float
    elevation_deg: float

    @classmethod
    def through(cls, antenna: AntennaPattern | Station, plane: Plane) -> "BeamCut":
        """Return the cut through the main beam of an antenna."""
        beam = main_beam(antenna)
        return cls(plane, beam.azimuth_deg, beam.elevation_deg)

    @property
    def beam_deg(self) -> float:
        """The angle along the cut at which the beam lies."""
        return self.azimuth_deg if self.plane == "azimuth" else self.elevation_deg

    def directions(self, angle_deg: Angles) -> tuple[Angles, Angles]:
        """Convert angles along the cut to azimuth and elevation."""
        if self.plane == "azimuth":
            return angle_deg, self.elevation_deg
        return vertical_circle(self.azimuth_deg, angle_deg)

    def sample_angles(self, per_deg: int, centre_deg: float = 0.0) -> Array:
        """Return ascending sample angles that reach 180° either side of `centre_deg`.

        There are `per_deg` even steps in each degree. Extra samples come ever closer together
        towards the beam, so that even a very narrow beam is resolved.
        """
        beam = centre_deg + (self.beam_deg - centre_deg + 180) % 360 - 180
        offsets = np.geomspace(1e-4, 100 / per_deg, 600)
        angles = np.concatenate(
            [angle_grid(180, per_deg) + centre_deg, beam - offsets, [beam], beam + offsets]
        )
        return merge_angles(angles[np.abs(angles - centre_deg) <= 180].round(9))


class ObliqueCut(NamedTuple):
    """A great circle through boresight, in a plane that is rotated about the boresight axis.

    The positive angles of the cut lie to the right when `plane_deg` is 0, and above when it is 90.
    """

    plane_deg: float

    def directions(self, angle_deg: Angles) -> tuple[Angles, Angles]:
        """Convert signed angles from boresight to azimuth and elevation."""
        return around_axis(0, angle_deg, self.plane_deg)


def merge_angles(*parts: Array) -> Array:
    """Return the distinct angles of several arrays, in ascending order."""
    # A stable sort is much quicker than `np.unique` on parts that are already in order.
    angles = np.sort(np.concatenate(parts, axis=None), kind="stable")
    distinct: Array = angles[np.diff(angles, prepend=-np.inf) > 0]
    return distinct


def refine_around_maxima(angles: Array, values: Array) -> Array:
    """Return `angles` with more samples around the highest local maxima of `values`.

    The top of a narrow lobe may lie between two of the original samples.
    """
    centre, left, right = values[1:-1], values[:-2], values[2:]
    is_maximum = (centre >= np.maximum(left, right)) & (centre > np.minimum(left, right) + 1e-9)
    maxima = 1 + np.flatnonzero(is_maximum)
    maxima = maxima[np.argsort(-values[maxima])[:_MAX_REFINED_MAXIMA]]
    return merge_angles(angles, np.linspace(angles[maxima - 1], angles[maxima + 1], 129).round(9))


def main_lobe_end(offsets_deg: Array, gains: Array) -> int:
    """Return the index at which the main lobe ends, in gains sampled from the peak outward.

    The main lobe ends at the first null, or at a shoulder if that comes sooner. A shoulder is a
    place where the slope drops to less than half. A reference envelope has no nulls, and its side
    lobes start at such a shoulder.
    """
    below_half_power = np.flatnonzero(gains < gains[0] - 3)
    if not below_half_power.size:
        return gains.size - 1
    start, null = int(below_half_power[0]), gains.size - 1
    rises = np.flatnonzero(gains[start:] > np.minimum.accumulate(gains[start:]) + RIPPLE_DB)
    if rises.size:
        null = start + int(gains[start : start + rises[0]].argmin())

    # Slopes are taken over a quarter of the beamwidth, so that rounding and noise do not matter.
    window_deg = offsets_deg[start] / 2
    angles, flank = offsets_deg[start:null], gains[start:null]
    fall_before = np.interp(angles - window_deg, offsets_deg, gains) - flank
    fall_after = flank - np.interp(angles + window_deg, offsets_deg, gains)
    flattening = np.flatnonzero(fall_after < fall_before / 2)
    if not flattening.size or angles[flattening[0]] + window_deg > offsets_deg[null]:
        return null
    shoulder = slice(flattening[0], np.searchsorted(angles, angles[flattening[0]] + window_deg))
    return start + int(shoulder.start + (fall_before - fall_after)[shoulder].argmax())


def lobe_peaks(gains: Array) -> NDArray[np.intp]:
    """Return the indices of the local maxima that have a dip of over `RIPPLE_DB` on both sides.

    A flat top counts once. The two ends of the array never count.
    """
    changes = np.flatnonzero(np.abs(np.diff(gains)) > 1e-9)
    is_rise = gains[changes + 1] > gains[changes]
    turning_points = changes[np.flatnonzero(is_rise[:-1] != is_rise[1:])] + 1
    peaks = []
    # `extreme` is the highest point so far of a rise, or the lowest point so far of a fall.
    extreme, is_rising = 0, False
    for index in [*turning_points.tolist(), gains.size - 1]:
        beyond_extreme_db = (gains[index] - gains[extreme]) * (1 if is_rising else -1)
        if beyond_extreme_db > 0:
            extreme = index
        elif beyond_extreme_db < -RIPPLE_DB:
            if is_rising:
                peaks.append(extreme)
            extreme, is_rising = index, not is_rising
    return np.array(peaks, dtype=np.intp)

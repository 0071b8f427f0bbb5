"""The figures of a data sheet, measured on any pattern."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sidelobe import AntennaPattern, Array, AxisymmetricPattern, Station
from sidelobe.geometry import to_angles, to_pattern_frame, to_vector
from sidelobe.plugin import as_station
from sidelobe.toolkit import GAIN_FLOOR_DBI
from sidelobe_plugins.analysis.cuts import PLANES, BeamCut, beam_of, main_lobe_end
from sidelobe_plugins.analysis.integration import mean_gain
from sidelobe_plugins.analysis.sphere import highest_side_lobe

_OFFSETS_DEG = np.concatenate(
    [[0], np.geomspace(1e-7, 1, 8000)[:-1], np.arange(500, 180_001) / 500]
)
_SLIVER_DEG = 0.01  # no lobe fits between two ends of the main lobe this close
_RESOLVED_DEG = 1.0
_ANTIPODE_DEG = 179.0  # a main lobe that ends beyond this fills the sphere
_STEEP_DEG = 45.0  # above this, the opposite azimuth is less than 90° from the beam


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """What `measure` finds."""

    peak_gain_dbi: float
    peak_azimuth_deg: float
    peak_elevation_deg: float
    azimuth_beamwidth_deg: float
    """3 dB down, at the peak's elevation; 360 if the gain never falls that far."""
    elevation_beamwidth_deg: float
    sidelobe_level_db: float | None
    """The highest gain outside the main lobe anywhere, below the peak; None if no lobe."""
    front_to_back_db: float
    boresight_xpd_db: float | None
    directivity_dbi: float
    total_integrated_gain_db: float
    """The mean gain over the sphere: 0 for a lossless antenna, more for an envelope."""


def measure(antenna: AntennaPattern | Station) -> Measurement:
    """Measure a pattern. A station gives its antenna's figures, and the peak in its own frame."""
    pattern = as_station(antenna).antenna
    peak = pattern.peak_gain_dbi
    _, azimuth, elevation = beam_of(pattern)
    is_steep = abs(elevation) > _STEEP_DEG
    widths, side_lobes = _cut_lobes(pattern)
    narrowest = max(min(widths), 1e-6)
    is_round = isinstance(pattern, AxisymmetricPattern)
    # A cut may cross a ring-shaped main lobe twice; only the sphere tells that from a second beam.
    ceiling = math.inf if is_round or narrowest < _RESOLVED_DEG else peak - 3
    side_lobe = max([GAIN_FLOOR_DBI, *(each for each in side_lobes if each <= ceiling)])
    if not is_round:
        side_lobe = highest_side_lobe(pattern, narrowest, side_lobe)
    mean_db = 10 * math.log10(mean_gain(pattern, narrowest))
    behind = pattern.gain(azimuth + 180, [-elevation] if is_steep else [-elevation, elevation])
    xpd = pattern.gain(0, 0) - pattern.cross_polar_gain(0, 0) if pattern.has_cross_polar else None
    return Measurement(
        peak_gain_dbi=peak,
        peak_azimuth_deg=beam_of(antenna).azimuth_deg,
        peak_elevation_deg=beam_of(antenna).elevation_deg,
        azimuth_beamwidth_deg=widths[0],
        elevation_beamwidth_deg=widths[1],
        sidelobe_level_db=min(float(side_lobe) - peak, 0.0) if side_lobe > GAIN_FLOOR_DBI else None,
        front_to_back_db=pattern.gain(azimuth, elevation) - float(behind.max()),
        boresight_xpd_db=xpd,
        directivity_dbi=peak - mean_db,
        total_integrated_gain_db=mean_db,
    )


@functools.lru_cache(16)
def narrowest_beamwidth_deg(pattern: AntennaPattern) -> float:
    """The lesser of the two that `measure` finds."""
    return min(_cut_lobes(pattern)[0])


def _cut_lobes(pattern: AntennaPattern) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The beamwidths of the two cuts, and their highest side lobes."""
    peak = pattern.peak_gain_dbi
    cuts = [BeamCut.through(pattern, plane) for plane in PLANES]
    _, azimuth, elevation = beam_of(pattern)
    is_steep = abs(elevation) > _STEEP_DEG
    gains = [_along(pattern, cut) for cut in cuts]
    beams = [cut.beam_deg for cut in cuts]
    holds_pole = is_steep and pattern.gain(azimuth, math.copysign(90, elevation)) >= peak - 3
    if holds_pole:
        # A circle of one elevation may never leave a beam that holds the pole.
        gains[0], beams[0] = _across(pattern, azimuth, elevation), 0.0
    widths, side_lobes, places = zip(*map(_lobes, gains, beams, (False, True)), strict=True)
    if elevation and not holds_pole and side_lobes[0] > -math.inf:
        radial = _side_lobe_towards(pattern, azimuth, elevation, places[0])
        side_lobes = min(side_lobes[0], radial), side_lobes[1]
    return widths, side_lobes


def beamwidth_on(pattern: AntennaPattern, cut: BeamCut) -> float:
    """The 3 dB width along one cut."""
    return _lobes(_along(pattern, cut), cut.beam_deg, cut.plane == "elevation")[0]


def _along(pattern: AntennaPattern, cut: BeamCut) -> Callable[[Array], Array]:
    return lambda angle_deg: pattern.gain(*cut.directions(angle_deg))


def _across(pattern: AntennaPattern, azimuth: float, elevation: float) -> Callable[[Array], Array]:
    """The gain on the great circle that crosses the vertical cut squarely at the beam."""

    def gain(angle_deg: Array) -> Array:
        across, upward = to_pattern_frame(angle_deg, 0 * angle_deg, 0.0, -elevation, 0.0)
        gains: Array = pattern.gain(azimuth + across, upward)
        return gains

    return gain


def _side_lobe_towards(
    pattern: AntennaPattern, azimuth: float, elevation: float, lobe_azimuth: float
) -> float:
    """The most that a side lobe seen on the cone through the beam can be, in dBi.

    The cone curves back towards the beam, so the main lobe's own flank levels off or rises along
    it. The great circle from the beam through that place shows where the main lobe really ends.
    """
    vectors = np.array(to_vector(np.array([azimuth, lobe_azimuth]), np.full(2, elevation)))
    beam, lobe = (vectors / np.linalg.norm(vectors, axis=0)).T
    outward = lobe - (lobe @ beam) * beam
    sine = float(np.linalg.norm(outward))
    if sine < 1e-9:
        return math.inf
    turns = np.radians(_OFFSETS_DEG)
    circle = np.outer(beam, np.cos(turns)) + np.outer(outward / sine, np.sin(turns))
    gains = pattern.gain(*to_angles(*circle))
    end = main_lobe_end(_OFFSETS_DEG, gains)
    if turns[end] <= math.atan2(sine, lobe @ beam):
        return math.inf
    if _OFFSETS_DEG[end] > _ANTIPODE_DEG:
        return -math.inf
    return float(gains[end:][_OFFSETS_DEG[end:] <= 180].max())


def _lobes(
    gain: Callable[[Array], Array], beam_deg: float, is_vertical: bool
) -> tuple[float, float, float]:
    """The beamwidth along one cut, its highest side lobe in dBi, and that lobe's angle."""
    # A back half that mirrors the front holds the same lobes again, not side lobes. The back of
    # the vertical cut may cross an omni's main lobe, so it is left to the search of the sphere.
    probe = np.linspace(-89.7, 89.3, 97)
    front_only = is_vertical or np.allclose(gain(probe), gain(180 - probe), atol=1e-5)
    width, ends, outside = 0.0, [], []
    for sign in (1, -1):
        angles = beam_deg + sign * _OFFSETS_DEG
        gains = gain(angles)
        if not (gains < gains[0] - 3).any():
            return 360.0, -math.inf, beam_deg
        width += abs(_crossing(gain, angles, gains, gains[0] - 3) - beam_deg)
        end = main_lobe_end(_OFFSETS_DEG, gains)
        ends.append(_OFFSETS_DEG[end])
        if front_only and sign * angles[end] < 90 - _SLIVER_DEG:
            outside.append(np.stack([gains, angles])[:, end:][:, sign * angles[end:] <= 90])
    if not front_only and sum(ends) < 360 - _SLIVER_DEG:
        between = (ends[1] <= _OFFSETS_DEG) & (360 - ends[0] >= _OFFSETS_DEG)
        outside.append(np.stack([gains, angles])[:, between])
    levels, places = np.hstack([[[-math.inf], [beam_deg]], *outside])
    return width, float(levels.max()), float(places[levels.argmax()])


def _crossing(gain: Callable[[Array], Array], angles: Array, gains: Array, level: float) -> float:
    """The first angle at which the gain falls through a level."""
    for _ in range(4):
        index = np.flatnonzero(gains < level)[0]
        angles = np.linspace(angles[index - 1], angles[index], 65)
        gains = gain(angles)
        gains[0], gains[-1] = level, -math.inf
    return float(angles[32])

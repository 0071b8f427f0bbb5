"""The figures of a data sheet, measured on any pattern."""

import math
from dataclasses import dataclass

import numpy as np

from sidelobe._analysis.cuts import PLANES, BeamCut, main_lobe_end
from sidelobe._analysis.integration import mean_gain
from sidelobe._geometry.inputs import Array
from sidelobe._model.pattern import GAIN_FLOOR_DBI, AntennaPattern
from sidelobe._model.station import Station, as_station

_OFFSETS_DEG = np.concatenate(
    [[0], np.geomspace(1e-7, 1, 8000)[:-1], np.arange(500, 180_001) / 500]
)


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
    """The highest gain outside the main lobe on either cut, below the peak; None if no lobe."""
    front_to_back_db: float
    boresight_xpd_db: float | None
    directivity_dbi: float
    total_integrated_gain_db: float
    """The mean gain over the sphere: 0 for a lossless antenna, more for an envelope."""


def measure(antenna: AntennaPattern | Station) -> Measurement:
    """Measure a pattern. A station gives its antenna's figures, and the peak in its own frame."""
    pattern = as_station(antenna).antenna
    peak = pattern.peak_gain_dbi
    cuts = [BeamCut.through(pattern, plane) for plane in PLANES]
    widths, side_lobes = zip(*(_lobes(pattern, cut) for cut in cuts), strict=True)
    mean_db = 10 * math.log10(mean_gain(pattern, max(min(widths), 1e-6)))
    _, azimuth, elevation = pattern._peak
    has_side_lobe = max(side_lobes) > GAIN_FLOOR_DBI
    xpd = pattern.gain(0, 0) - pattern.cross_polar_gain(0, 0) if pattern.has_cross_polar else None
    return Measurement(
        peak_gain_dbi=peak,
        peak_azimuth_deg=antenna._peak.azimuth_deg,
        peak_elevation_deg=antenna._peak.elevation_deg,
        azimuth_beamwidth_deg=widths[0],
        elevation_beamwidth_deg=widths[1],
        sidelobe_level_db=min(max(side_lobes) - peak, 0.0) if has_side_lobe else None,
        front_to_back_db=pattern.gain(azimuth, elevation) - pattern.gain(azimuth + 180, elevation),
        boresight_xpd_db=xpd,
        directivity_dbi=peak - mean_db,
        total_integrated_gain_db=mean_db,
    )


def _lobes(pattern: AntennaPattern, cut: BeamCut) -> tuple[float, float]:
    """The beamwidth along one cut, and its highest side lobe in dBi."""

    def gain(angle_deg: Array) -> Array:
        gains: Array = pattern.gain(*cut.directions(angle_deg))
        return gains

    # A back half that mirrors the front holds the same lobes again, not side lobes.
    probe = np.linspace(-89.7, 89.3, 97)
    front_only = cut.plane == "elevation" or np.allclose(gain(probe), gain(180 - probe), atol=1e-5)
    sides = [(cut.beam_deg + sign * _OFFSETS_DEG) for sign in (1, -1)]
    gains = [gain(angles) for angles in sides]
    ends = [_OFFSETS_DEG[min(main_lobe_end(each), each.size - 1)] for each in gains]
    outside = (ends[0] <= _OFFSETS_DEG) & (360 - ends[1] >= _OFFSETS_DEG)
    # Both sides ending at one point is a lone null behind, with no lobe between.
    outside &= sum(ends) < 360 - 0.01
    if front_only:
        outside &= np.abs((sides[0] + 180) % 360 - 180) <= 90
        outside &= _has_lobe_in_front(cut.beam_deg, ends, _OFFSETS_DEG)
    width = 0.0
    for angles, side in zip(sides, gains, strict=True):
        threshold = side[0] - 3
        for _ in range(4):
            below = np.flatnonzero(side < threshold)
            if not below.size:
                return 360.0, -math.inf
            angles = np.linspace(angles[below[0] - 1], angles[below[0]], 65)
            side = gain(angles)
            side[0], side[-1] = threshold, -math.inf
        width += abs(float(angles[32]) - cut.beam_deg)
    return width, float(gains[0][outside].max(initial=-math.inf))


def _has_lobe_in_front(beam_deg: float, ends: list[float], offsets: Array) -> Array:
    """Leave out the pole itself where the main lobe only ends there."""
    reaches_top, reaches_bottom = beam_deg + ends[0] > 89.99, beam_deg - ends[1] < -89.99
    allowed: Array = np.where(offsets < 180, not reaches_top, not reaches_bottom)
    return allowed

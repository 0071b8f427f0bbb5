"""Bound the pfd of one satellite against a mask, at every angle of arrival.

A mask may never be exceeded, and no run sees every pass. But on the ground, the angle of arrival
fixes both the least distance to the satellite and the angle from its nadir. So the highest pfd at
each angle of arrival follows from the orbit's altitude and the antenna's pattern.
"""

from collections.abc import Callable

import numpy as np

from sidelobe import AntennaPattern, Array, Station
from sidelobe.geometry import MEAN_RADIUS_M
from sidelobe_plugins.analysis.measurement import narrowest_beamwidth_deg
from sidelobe_plugins.studies.link_budget.budget import watts
from sidelobe_plugins.studies.orbits.ephemeris import MotionBounds
from sidelobe_plugins.studies.scenario.criteria import Measure
from sidelobe_plugins.studies.scenario.emitters import Constellation

_STEP_DEG = 0.25
_NADIR_ANGLES_DEG = np.arange(0, 90 + _STEP_DEG, _STEP_DEG)
_AZIMUTHS_DEG = np.arange(360.0)
_FLATTENING_DEG = 0.5  # more than the Earth's flattening can change an angle from the nadir
_LEAST_BEAMWIDTH_DEG = 10.0  # A narrower beam could lie between the directions that are tried.
_LEAST_RADIUS_M = 6_335_000.0  # the Earth's least radius of curvature, which gives the least range


def highest_pfd_over_mask(
    constellation: Constellation,
    eirp_w: Callable[[Array, Array], Array],
    motion: MotionBounds,
    height_m: float,
    measure: Measure,
) -> float:
    """Return the highest ratio of pfd to mask that one satellite gives at a site's height.

    `eirp_w` gives the EIRP in the reference bandwidth, from the in-band and the out-of-band gain.
    """
    corners_deg = np.array(measure.limit_by_elevation)[:, :1] + [-1e-9, 1e-9]
    elevation_deg = np.append(np.arange(-5, 90 + _STEP_DEG, _STEP_DEG), corners_deg).clip(-5, 90)
    if constellation.min_elevation_deg is not None and constellation.orbital_mount.toward is None:
        elevation_deg = np.maximum(elevation_deg, constellation.min_elevation_deg)
    elevation = np.radians(np.maximum(elevation_deg, 0))
    lowest_m, highest_m = (max(altitude_m - height_m, 1.0) for altitude_m in motion[:2])
    across_m, up_m = _LEAST_RADIUS_M * np.cos(elevation), _LEAST_RADIUS_M * np.sin(elevation)
    distance_m = np.sqrt((_LEAST_RADIUS_M + lowest_m) ** 2 - across_m**2) - up_m

    least_deg, most_deg = (
        np.degrees(np.arcsin(np.cos(elevation) / (1 + altitude_m / MEAN_RADIUS_M)))[:, None]
        for altitude_m in (highest_m, lowest_m)
    )
    is_possible = (least_deg - _FLATTENING_DEG <= _NADIR_ANGLES_DEG) & (
        most_deg + _FLATTENING_DEG >= _NADIR_ANGLES_DEG
    )
    gain_dbi = leakage_gain_dbi = _highest_gains_dbi(constellation.antenna, constellation)
    if constellation.out_of_band_antenna:
        leakage_gain_dbi = _highest_gains_dbi(constellation.out_of_band_antenna, constellation)
    highest_eirp_w = np.where(is_possible, eirp_w(gain_dbi, leakage_gain_dbi), 0).max(axis=1)
    flux = highest_eirp_w / (4 * np.pi * distance_m**2)
    return float((flux * watts(measure.weight_db(elevation_deg))).max())


def _highest_gains_dbi(antenna: AntennaPattern, constellation: Constellation) -> Array:
    """Return the highest gain at each angle from the nadir, of an antenna on these satellites."""
    mount = constellation.orbital_mount
    if mount.toward is not None or narrowest_beamwidth_deg(antenna) < _LEAST_BEAMWIDTH_DEG:
        return np.full(_NADIR_ANGLES_DEG.shape, antenna.peak_gain_dbi)
    station = Station(antenna, **mount.angles)
    highest: Array = station.gain(_AZIMUTHS_DEG, _NADIR_ANGLES_DEG[:, None] - 90).max(axis=1)
    return highest

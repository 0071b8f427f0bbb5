"""Measure the figures of a data sheet on any pattern: beamwidths, side lobes and directivity.

The beamwidths come from the azimuth cut and the elevation cut through the main beam. The same two
cuts give a first value for the highest side lobe, and `sphere` then looks for a higher one in all
other directions. The directivity comes from the gain integrated over the sphere.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from sidelobe import AntennaPattern, Array, AxisymmetricPattern, Station
from sidelobe.geometry import Peak, to_angles, to_pattern_frame, to_vector
from sidelobe.plugin import as_station
from sidelobe.toolkit import GAIN_FLOOR_DBI
from sidelobe_plugins.analysis.cuts import BeamCut, main_beam, main_lobe_end
from sidelobe_plugins.analysis.sphere import highest_side_lobe, mean_gain

_GainAlongCut: TypeAlias = Callable[[Array], Array]

# The angles from the beam at which a cut is sampled: a full circle, finest near the beam.
_OFFSETS_DEG = np.concatenate(
    [[0], np.geomspace(1e-7, 1, 8000)[:-1], np.arange(500, 180_001) / 500]
)
_MIN_LOBE_WIDTH_DEG = 0.01
_PENCIL_BEAM_DEG = 1.0  # the search of the sphere may miss the lobes of a narrower beam
_ALMOST_OPPOSITE_DEG = 179.0  # a main lobe that ends beyond this angle fills the sphere
_STEEP_BEAM_DEG = 45.0  # above this elevation, the opposite azimuth is within 90° of the beam


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """The figures of an antenna pattern, as ``measure`` returns them.

    Attributes
    ----------
    peak_gain_dbi : float
        The highest co-polar gain, in dBi.
    peak_azimuth_deg, peak_elevation_deg : float
        The direction of the main beam. For a station, it is in the station's frame.
    azimuth_beamwidth_deg : float
        The 3 dB beamwidth at the elevation of the beam. It is 360 if the gain never falls by 3 dB.
    elevation_beamwidth_deg : float
        The 3 dB beamwidth in the vertical plane through the beam, likewise.
    sidelobe_level_db : float or None
        The highest gain anywhere outside the main lobe, relative to the peak, so 0 or negative.
        It is None if the pattern has no side lobe.
    front_to_back_db : float
        The gain of the beam minus the gain in the opposite direction. For a beam within 45° of the
        horizon, the gain behind at the same elevation is used if it is higher.
    boresight_xpd_db : float or None
        The cross-polar discrimination at boresight. It is None without cross-polar data.
    directivity_dbi : float
        The peak gain minus the total integrated gain.
    total_integrated_gain_db : float
        The mean gain over the sphere. It is 0 for a lossless antenna, and higher for an envelope.

    Examples
    --------
    A half-wave dipole has a directivity of 2.15 dBi, and a beamwidth of 78°.

    >>> import sidelobe
    >>> figures = sidelobe.measure(sidelobe.create("dipole"))
    >>> round(figures.directivity_dbi, 2), round(figures.elevation_beamwidth_deg)
    (2.15, 78)
    >>> figures.sidelobe_level_db is None
    True
    """

    peak_gain_dbi: float
    peak_azimuth_deg: float
    peak_elevation_deg: float
    azimuth_beamwidth_deg: float
    elevation_beamwidth_deg: float
    sidelobe_level_db: float | None
    front_to_back_db: float
    boresight_xpd_db: float | None
    directivity_dbi: float
    total_integrated_gain_db: float


class _CutLobes(NamedTuple):
    """The 3 dB beamwidth along one cut, and the highest side lobe on that cut."""

    beamwidth_deg: float
    side_lobe_dbi: float
    """Minus infinity if the cut has no side lobe."""
    side_lobe_angle_deg: float


def measure(antenna: AntennaPattern | Station) -> Measurement:
    """Measure the peak gain, beamwidths, side-lobe level and directivity of an antenna.

    Parameters
    ----------
    antenna : AntennaPattern or Station
        A station gives the figures of its antenna, but the direction of the peak is then a
        bearing and an elevation in the station's frame.

    Returns
    -------
    Measurement
        The figures, in degrees, dBi and dB.

    Raises
    ------
    ParameterError
        If ``antenna`` is neither a pattern nor a station.

    Examples
    --------
    >>> import sidelobe
    >>> array = sidelobe.create("dolph-chebyshev", elements=16, sidelobe_ratio_db=30)
    >>> figures = sidelobe.measure(array)
    >>> round(figures.sidelobe_level_db, 1), round(figures.elevation_beamwidth_deg)
    (-30.0, 8)
    """
    pattern = as_station(antenna).antenna
    peak_dbi = pattern.peak_gain_dbi
    azimuth_cut, elevation_cut = _measure_principal_cuts(pattern)
    narrowest_deg = max(min(azimuth_cut.beamwidth_deg, elevation_cut.beamwidth_deg), 1e-6)
    side_lobe_level = _side_lobe_level_db(pattern, (azimuth_cut, elevation_cut), narrowest_deg)
    mean_gain_db = 10 * math.log10(mean_gain(pattern, narrowest_deg))
    xpd_db = None
    if pattern.has_cross_polar:
        xpd_db = pattern.gain(0, 0) - pattern.cross_polar_gain(0, 0)
    mounted_beam = main_beam(antenna)
    return Measurement(
        peak_gain_dbi=peak_dbi,
        peak_azimuth_deg=mounted_beam.azimuth_deg,
        peak_elevation_deg=mounted_beam.elevation_deg,
        azimuth_beamwidth_deg=azimuth_cut.beamwidth_deg,
        elevation_beamwidth_deg=elevation_cut.beamwidth_deg,
        sidelobe_level_db=side_lobe_level,
        front_to_back_db=_front_to_back_db(pattern),
        boresight_xpd_db=xpd_db,
        directivity_dbi=peak_dbi - mean_gain_db,
        total_integrated_gain_db=mean_gain_db,
    )


@functools.lru_cache(16)
def narrowest_beamwidth_deg(pattern: AntennaPattern) -> float:
    """Return the smaller of the two beamwidths that `measure` gives, without its other work."""
    return min(cut.beamwidth_deg for cut in _measure_principal_cuts(pattern))


def beamwidth_along(pattern: AntennaPattern, cut: BeamCut) -> float:
    """Return the 3 dB beamwidth along one cut, in degrees."""
    is_vertical = cut.plane == "elevation"
    return _measure_cut(_gain_along(pattern, cut), cut.beam_deg, is_vertical).beamwidth_deg


def _front_to_back_db(pattern: AntennaPattern) -> float:
    """Return the front-to-back ratio, as `Measurement` defines it."""
    _, azimuth, elevation = main_beam(pattern)
    is_steep = abs(elevation) > _STEEP_BEAM_DEG
    back_gains = pattern.gain(azimuth + 180, [-elevation] if is_steep else [-elevation, elevation])
    return float(pattern.gain(azimuth, elevation) - back_gains.max())


def _side_lobe_level_db(
    pattern: AntennaPattern, cuts: tuple[_CutLobes, _CutLobes], narrowest_deg: float
) -> float | None:
    """Return the highest side lobe relative to the peak, or None if there is no side lobe."""
    peak_dbi = pattern.peak_gain_dbi
    is_axisymmetric = isinstance(pattern, AxisymmetricPattern)
    # A cut may cross a ring-shaped main lobe twice. Only the search of the sphere can tell that
    # from a second beam, so a lobe within 3 dB of the peak is left to that search.
    trust_cuts = is_axisymmetric or narrowest_deg < _PENCIL_BEAM_DEG
    ceiling_dbi = math.inf if trust_cuts else peak_dbi - 3
    on_cuts = [cut.side_lobe_dbi for cut in cuts if cut.side_lobe_dbi <= ceiling_dbi]
    side_lobe_dbi = max([GAIN_FLOOR_DBI, *on_cuts])
    if not is_axisymmetric:
        side_lobe_dbi = highest_side_lobe(pattern, narrowest_deg, side_lobe_dbi)
    if side_lobe_dbi > GAIN_FLOOR_DBI:
        return min(float(side_lobe_dbi) - peak_dbi, 0.0)
    return None


def _measure_principal_cuts(pattern: AntennaPattern) -> tuple[_CutLobes, _CutLobes]:
    """Measure the azimuth cut and the elevation cut through the main beam."""
    beam = main_beam(pattern)
    _, azimuth, elevation = beam
    beam_covers_pole = (
        abs(elevation) > _STEEP_BEAM_DEG
        and pattern.gain(azimuth, math.copysign(90, elevation)) >= pattern.peak_gain_dbi - 3
    )
    if beam_covers_pole:
        # A circle of constant elevation may never leave such a beam, so a great circle is used.
        azimuth_lobes = _measure_cut(_gain_across_beam(pattern, beam), 0.0, is_vertical=False)
    else:
        gain = _gain_along(pattern, BeamCut("azimuth", azimuth, elevation))
        azimuth_lobes = _measure_cut(gain, azimuth, is_vertical=False)
        if elevation and azimuth_lobes.side_lobe_dbi > -math.inf:
            limit_dbi = _conical_side_lobe_limit(pattern, beam, azimuth_lobes.side_lobe_angle_deg)
            side_lobe_dbi = min(azimuth_lobes.side_lobe_dbi, limit_dbi)
            azimuth_lobes = azimuth_lobes._replace(side_lobe_dbi=side_lobe_dbi)
    gain = _gain_along(pattern, BeamCut("elevation", azimuth, elevation))
    return azimuth_lobes, _measure_cut(gain, elevation, is_vertical=True)


def _gain_along(pattern: AntennaPattern, cut: BeamCut) -> _GainAlongCut:
    """Return the gain as a function of the angle along a cut."""
    return lambda angle_deg: np.asarray(pattern.gain(*cut.directions(angle_deg)))


def _gain_across_beam(pattern: AntennaPattern, beam: Peak) -> _GainAlongCut:
    """Return the gain along the great circle that meets the elevation cut at right angles.

    The circles cross at the beam, which is at angle 0 of the returned function.
    """

    def gain(angle_deg: Array) -> Array:
        azimuth_offset, elevation = to_pattern_frame(
            angle_deg, 0 * angle_deg, 0.0, -beam.elevation_deg, 0.0
        )
        gains: Array = pattern.gain(beam.azimuth_deg + azimuth_offset, elevation)
        return gains

    return gain


def _conical_side_lobe_limit(pattern: AntennaPattern, beam: Peak, lobe_azimuth_deg: float) -> float:
    """Return an upper limit in dBi for a side lobe found on the azimuth cut of a tilted beam.

    That cut is a cone, which curves back towards the beam. The flank of the main lobe can level
    off or rise along it, and so look like a side lobe. The great circle from the beam through the
    apparent lobe shows where the main lobe really ends. If the apparent lobe lies beyond that end,
    it is real, and the limit is infinite.
    """
    azimuths = np.array([beam.azimuth_deg, lobe_azimuth_deg])
    vectors = np.array(to_vector(azimuths, np.full(2, beam.elevation_deg)))
    to_beam, to_lobe = (vectors / np.linalg.norm(vectors, axis=0)).T
    outward = to_lobe - (to_lobe @ to_beam) * to_beam
    sine = float(np.linalg.norm(outward))
    if sine < 1e-9:
        return math.inf
    offsets_rad = np.radians(_OFFSETS_DEG)
    circle = np.outer(to_beam, np.cos(offsets_rad)) + np.outer(outward / sine, np.sin(offsets_rad))
    gains = pattern.gain(*to_angles(*circle))
    end = main_lobe_end(_OFFSETS_DEG, gains)
    lobe_offset_rad = math.atan2(sine, to_lobe @ to_beam)
    if offsets_rad[end] <= lobe_offset_rad:
        return math.inf
    if _OFFSETS_DEG[end] > _ALMOST_OPPOSITE_DEG:
        return -math.inf
    return float(gains[end:][_OFFSETS_DEG[end:] <= 180].max())


def _measure_cut(gain: _GainAlongCut, beam_deg: float, is_vertical: bool) -> _CutLobes:
    """Follow a cut from the beam in both directions, to find its beamwidth and side lobe."""
    # A back half that mirrors the front holds the same lobes again, which are not side lobes. The
    # back of the vertical cut may cross an omnidirectional antenna's main lobe, so it is left to
    # the search of the sphere.
    probe = np.linspace(-89.7, 89.3, 97)
    front_only = is_vertical or np.allclose(gain(probe), gain(180 - probe), atol=1e-5)
    beamwidth_deg = 0.0
    main_lobe_ends_deg = []
    side_lobe_samples = []  # arrays with a row of gains and a row of angles
    for sign in (1, -1):
        angles = beam_deg + sign * _OFFSETS_DEG
        gains = gain(angles)
        half_power_dbi = gains[0] - 3
        if not (gains < half_power_dbi).any():
            return _CutLobes(360.0, -math.inf, beam_deg)
        beamwidth_deg += abs(_first_crossing(gain, angles, gains, half_power_dbi) - beam_deg)
        end = main_lobe_end(_OFFSETS_DEG, gains)
        main_lobe_ends_deg.append(_OFFSETS_DEG[end])
        if front_only and sign * angles[end] < 90 - _MIN_LOBE_WIDTH_DEG:
            is_in_front = sign * angles[end:] <= 90
            side_lobe_samples.append(np.stack([gains, angles])[:, end:][:, is_in_front])
    if not front_only and sum(main_lobe_ends_deg) < 360 - _MIN_LOBE_WIDTH_DEG:
        # The last sweep ran a full circle in the negative sense, so it holds every side lobe.
        positive_end, negative_end = main_lobe_ends_deg
        is_outside = (negative_end <= _OFFSETS_DEG) & (360 - positive_end >= _OFFSETS_DEG)
        side_lobe_samples.append(np.stack([gains, angles])[:, is_outside])
    no_side_lobe = [[-math.inf], [beam_deg]]
    lobe_gains, lobe_angles = np.hstack([no_side_lobe, *side_lobe_samples])
    lobe_angle_deg = float(lobe_angles[lobe_gains.argmax()])
    return _CutLobes(beamwidth_deg, float(lobe_gains.max()), lobe_angle_deg)


def _first_crossing(gain: _GainAlongCut, angles: Array, gains: Array, level_dbi: float) -> float:
    """Return the first angle at which the gain falls below a level.

    The step in which that happens is divided into 64 parts, four times over.
    """
    for _ in range(4):
        index = np.flatnonzero(gains < level_dbi)[0]
        angles = np.linspace(angles[index - 1], angles[index], 65)
        gains = gain(angles)
        gains[0], gains[-1] = level_dbi, -math.inf  # keep the crossing inside, despite rounding
    return float(angles[32])

"""Stand-alone formulas of antenna engineering, such as the gain of a dish and its far field.

Every function takes numbers or arrays, which broadcast as in NumPy. It returns a float if all its
arguments are scalars, and an array otherwise. It raises `ParameterError` if an argument is not a
number or is impossible, such as a length, frequency or beamwidth that is not positive.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sidelobe._base.errors import AngleError, ParameterError
from sidelobe._engine.inputs import Array, as_numbers, has_unit

__all__ = [
    "aperture_gain_dbi",
    "broadside_far_field_distance_m",
    "collinear_directivity_dbi",
    "cosine_directivity_dbi",
    "cosine_exponent",
    "cross_polarized_link_gain_db",
    "dish_gain_dbi",
    "far_field_distance_m",
    "front_to_back_db",
    "gain_from_beamwidths_dbi",
    "near_field_distance_m",
    "near_field_gain_limit_dbi",
    "omni_directivity_dbi",
    "polarization_loss_db",
    "sector_directivity_dbi",
    "wavelength_m",
    "xpd_db",
]

_SPEED_OF_LIGHT_M_PER_S = 299_792_458.0


def wavelength_m(frequency_ghz: ArrayLike) -> Any:
    """Compute the wavelength in free space, c/f.

    Parameters
    ----------
    frequency_ghz : array_like
        The frequency in GHz.

    Returns
    -------
    float or array
        The wavelength in metres.

    Raises
    ------
    ParameterError
        If an argument is not a number, or is not above 0.

    Examples
    --------
    >>> from sidelobe.formulas import wavelength_m
    >>> round(wavelength_m(10), 5)
    0.02998
    """
    return _float_or_array(
        _SPEED_OF_LIGHT_M_PER_S / (_positive_array(frequency_ghz, "frequency_ghz") * 1e9)
    )


def aperture_gain_dbi(area_m2: ArrayLike, frequency_ghz: ArrayLike, efficiency: ArrayLike) -> Any:
    """Compute the gain of an aperture from its area, 10 log(4π η S/λ²).

    Parameters
    ----------
    area_m2 : array_like
        The physical area S of the aperture, in square metres.
    frequency_ghz : array_like
        The frequency in GHz.
    efficiency : array_like
        The aperture efficiency η, above 0 and at most 1.

    Returns
    -------
    float or array
        The gain in dBi.

    Raises
    ------
    ParameterError
        If an argument is not a number, is not above 0, or exceeds its stated limit.

    Examples
    --------
    >>> from sidelobe.formulas import aperture_gain_dbi
    >>> round(aperture_gain_dbi(1, 10, 0.5), 1)
    38.4
    """
    area = _positive_array(area_m2, "area_m2")
    effective_area = area * _positive_array(efficiency, "efficiency", 1)
    return _to_decibels(4 * np.pi * effective_area / wavelength_m(frequency_ghz) ** 2)


def dish_gain_dbi(diameter_m: ArrayLike, frequency_ghz: ArrayLike, efficiency: ArrayLike) -> Any:
    """Compute the gain of a circular dish, 10 log(η (π D/λ)²).

    Parameters
    ----------
    diameter_m : array_like
        The diameter D of the dish, in metres.
    frequency_ghz : array_like
        The frequency in GHz.
    efficiency : array_like
        The aperture efficiency η, above 0 and at most 1.

    Returns
    -------
    float or array
        The gain in dBi.

    Raises
    ------
    ParameterError
        If an argument is not a number, is not above 0, or exceeds its stated limit.

    Examples
    --------
    >>> from sidelobe.formulas import dish_gain_dbi
    >>> round(dish_gain_dbi(1.2, 18, 0.6), 1)
    44.9
    """
    area = np.pi / 4 * _positive_array(diameter_m, "diameter_m") ** 2
    return aperture_gain_dbi(area, frequency_ghz, efficiency)


def gain_from_beamwidths_dbi(
    azimuth_beamwidth_deg: ArrayLike,
    elevation_beamwidth_deg: ArrayLike,
    constant_deg2: ArrayLike = 31_000,
) -> Any:
    """Estimate the gain of an antenna from its two beamwidths, 10 log(K/(φ3 θ3)).

    Parameters
    ----------
    azimuth_beamwidth_deg : array_like
        The half-power beamwidth φ3 in azimuth, in degrees, at most 360.
    elevation_beamwidth_deg : array_like
        The half-power beamwidth θ3 in elevation, in degrees, at most 180.
    constant_deg2 : array_like
        The constant K in square degrees. ITU-R F.1336-5 uses 31 000 in (28a), 34 000 in (28b),
        and 27 000 for low-gain antennas.

    Returns
    -------
    float or array
        The gain in dBi.

    Raises
    ------
    ParameterError
        If an argument is not a number, is not above 0, or exceeds its stated limit.

    Examples
    --------
    >>> from sidelobe.formulas import gain_from_beamwidths_dbi
    >>> round(gain_from_beamwidths_dbi(65, 10), 1)
    16.8
    """
    azimuth = _positive_array(azimuth_beamwidth_deg, "azimuth_beamwidth_deg", 360)
    elevation = _elevation_beamwidth(elevation_beamwidth_deg)
    return _to_decibels(_positive_array(constant_deg2, "constant_deg2") / (azimuth * elevation))


def near_field_distance_m(size_m: ArrayLike, frequency_ghz: ArrayLike) -> Any:
    """Compute the distance at which the near field of an antenna ends, L²/(2λ).

    Parameters
    ----------
    size_m : array_like
        The largest dimension L of the antenna, in metres.
    frequency_ghz : array_like
        The frequency in GHz.

    Returns
    -------
    float or array
        The distance in metres.

    Raises
    ------
    ParameterError
        If an argument is not a number, or is not above 0.

    Examples
    --------
    >>> from sidelobe.formulas import near_field_distance_m
    >>> round(near_field_distance_m(1.2, 18), 1)
    43.2
    """
    return far_field_distance_m(size_m, frequency_ghz) / 4


def far_field_distance_m(size_m: ArrayLike, frequency_ghz: ArrayLike) -> Any:
    """Compute the distance at which the far field of an antenna begins, 2L²/λ.

    Parameters
    ----------
    size_m : array_like
        The largest dimension L of the antenna, in metres.
    frequency_ghz : array_like
        The frequency in GHz.

    Returns
    -------
    float or array
        The distance in metres.

    Raises
    ------
    ParameterError
        If an argument is not a number, or is not above 0.

    Examples
    --------
    >>> from sidelobe.formulas import far_field_distance_m
    >>> round(far_field_distance_m(1.2, 18))
    173
    """
    return _float_or_array(2 * _positive_array(size_m, "size_m") ** 2 / wavelength_m(frequency_ghz))


def broadside_far_field_distance_m(diameter_m: ArrayLike) -> Any:
    """Compute the distance at which the far field begins to the side of a dish, 2D.

    Parameters
    ----------
    diameter_m : array_like
        The diameter D of the dish, in metres.

    Returns
    -------
    float or array
        The distance in metres.

    Raises
    ------
    ParameterError
        If an argument is not a number, or is not above 0.

    Examples
    --------
    >>> from sidelobe.formulas import broadside_far_field_distance_m
    >>> broadside_far_field_distance_m(1.2)
    2.4
    """
    return _float_or_array(2 * _positive_array(diameter_m, "diameter_m"))


def near_field_gain_limit_dbi(
    distance_m: ArrayLike, area_m2: ArrayLike, efficiency: ArrayLike = 1.0
) -> Any:
    """Compute the highest gain of an aperture at a short distance, 10 log(4πR²/(ηS)).

    Parameters
    ----------
    distance_m : array_like
        The distance R from the aperture, in metres.
    area_m2 : array_like
        The physical area S of the aperture, in square metres.
    efficiency : array_like
        The aperture efficiency η, above 0 and at most 1.

    Returns
    -------
    float or array
        The limit in dBi.

    Raises
    ------
    ParameterError
        If an argument is not a number, is not above 0, or exceeds its stated limit.

    Examples
    --------
    >>> from sidelobe.formulas import near_field_gain_limit_dbi
    >>> round(near_field_gain_limit_dbi(10, 1), 1)
    31.0
    """
    area = _positive_array(area_m2, "area_m2")
    effective_area = area * _positive_array(efficiency, "efficiency", 1)
    return _to_decibels(4 * np.pi * _positive_array(distance_m, "distance_m") ** 2 / effective_area)


def sector_directivity_dbi(
    azimuth_beamwidth_deg: ArrayLike, elevation_beamwidth_deg: ArrayLike
) -> Any:
    """Estimate the directivity of a sector antenna by ITU-R F.1336-5, equations (34) and (35).

    Parameters
    ----------
    azimuth_beamwidth_deg : array_like
        The half-power beamwidth φ3 in azimuth, in degrees, at most 360.
    elevation_beamwidth_deg : array_like
        The half-power beamwidth θ3 in elevation, in degrees, at most 180.

    Returns
    -------
    float or array
        The directivity in dBi.

    Raises
    ------
    ParameterError
        If an argument is not a number, is not above 0, or exceeds its stated limit.

    Examples
    --------
    >>> from sidelobe.formulas import sector_directivity_dbi
    >>> round(sector_directivity_dbi(65, 10), 1)
    17.5
    """
    azimuth = _positive_array(azimuth_beamwidth_deg, "azimuth_beamwidth_deg", 360)
    elevation = _elevation_beamwidth(elevation_beamwidth_deg)
    constant = np.where(azimuth > 120, 38_750, 36_400)
    return _to_decibels(constant / (azimuth * elevation) * np.exp(elevation**2 / 36_400))


def omni_directivity_dbi(elevation_beamwidth_deg: ArrayLike) -> Any:
    """Estimate the directivity of an omnidirectional antenna by ITU-R F.1336-5, equation (23a).

    Parameters
    ----------
    elevation_beamwidth_deg : array_like
        The half-power beamwidth θ3 in elevation, in degrees, at most 180.

    Returns
    -------
    float or array
        The directivity in dBi.

    Raises
    ------
    ParameterError
        If an argument is not a number, is not above 0, or exceeds its stated limit.

    Examples
    --------
    >>> from sidelobe.formulas import omni_directivity_dbi
    >>> round(omni_directivity_dbi(10), 1)
    10.3
    """
    beamwidth = _elevation_beamwidth(elevation_beamwidth_deg)
    return _to_decibels(107.64 / beamwidth * np.exp(beamwidth**2 / 36_400))


def collinear_directivity_dbi(elevation_beamwidth_deg: ArrayLike) -> Any:
    """Estimate the directivity of a collinear dipole array by ITU-R F.1336-5, equation (5a).

    Parameters
    ----------
    elevation_beamwidth_deg : array_like
        The half-power beamwidth θ3 in elevation, in degrees, at most 180.

    Returns
    -------
    float or array
        The directivity in dBi.

    Raises
    ------
    ParameterError
        If an argument is not a number, is not above 0, or exceeds its stated limit.

    Examples
    --------
    >>> from sidelobe.formulas import collinear_directivity_dbi
    >>> round(collinear_directivity_dbi(10), 1)
    10.3
    """
    beamwidth = _elevation_beamwidth(elevation_beamwidth_deg)
    return _to_decibels(191 * np.sqrt(0.818 + 1 / beamwidth) - 172.4)


def cosine_exponent(elevation_beamwidth_deg: ArrayLike) -> Any:
    """Compute the exponent m that gives the power pattern cos^m θ a chosen beamwidth.

    This is the inverse of equation (33) of ITU-R F.1336-5.

    Parameters
    ----------
    elevation_beamwidth_deg : array_like
        The half-power beamwidth θ3 in elevation, in degrees, at most 180.

    Returns
    -------
    float or array
        The exponent m.

    Raises
    ------
    ParameterError
        If an argument is not a number, is not above 0, or exceeds its stated limit.

    Examples
    --------
    >>> from sidelobe.formulas import cosine_exponent
    >>> round(cosine_exponent(90), 6)
    2.0
    """
    half = np.radians(_elevation_beamwidth(elevation_beamwidth_deg)) / 2
    return _float_or_array(np.log(0.5) / np.log(np.cos(half)))


def cosine_directivity_dbi(exponent: ArrayLike) -> Any:
    """Compute the directivity of an omnidirectional antenna whose power follows cos^m θ.

    This is equation (32) of ITU-R F.1336-5, with gamma functions so that m need not be even.

    Parameters
    ----------
    exponent : array_like
        The exponent m, above 0.

    Returns
    -------
    float or array
        The directivity in dBi.

    Raises
    ------
    ParameterError
        If an argument is not a number, or is not above 0.

    Examples
    --------
    >>> from sidelobe.formulas import cosine_directivity_dbi
    >>> round(cosine_directivity_dbi(2), 2)  # a short dipole, whose directivity is 1.5
    1.76
    """
    m = _positive_array(exponent, "exponent")
    log_gamma = np.vectorize(math.lgamma, otypes=[float])
    return _to_decibels(
        2 / math.sqrt(math.pi) * np.exp(log_gamma(m / 2 + 1.5) - log_gamma(m / 2 + 1))
    )


def polarization_loss_db(
    wave_axial_ratio_db: ArrayLike, antenna_axial_ratio_db: ArrayLike, tilt_deg: ArrayLike = 0.0
) -> Any:
    """Compute the loss from a polarization mismatch, by ITU-R F.1245, Annex 2.

    The wave and the antenna are elliptically polarized, with the same sense of rotation.

    Parameters
    ----------
    wave_axial_ratio_db : array_like
        The axial ratio of the wave in dB: 0 is circular, and infinity is linear.
    antenna_axial_ratio_db : array_like
        The axial ratio of the antenna in dB.
    tilt_deg : array_like
        The angle between the major axes of the two ellipses, in degrees.

    Returns
    -------
    float or array
        The loss in dB, from 0 to 200.

    Raises
    ------
    ParameterError
        If an argument is not a number, or an axial ratio is negative.

    Examples
    --------
    >>> import math
    >>> from sidelobe.formulas import polarization_loss_db
    >>> round(polarization_loss_db(0, math.inf), 2)  # a circular wave on a linear antenna
    3.01
    """
    # The reciprocal ratios give the same loss, and let infinity mean linear polarization.
    a = 10 ** (-_non_negative_array(wave_axial_ratio_db, "wave_axial_ratio_db") / 20)
    b = 10 ** (-_non_negative_array(antenna_axial_ratio_db, "antenna_axial_ratio_db") / 20)
    alignment = np.cos(2 * np.radians(_as_array(tilt_deg, "tilt_deg")))
    numerator = 4 * a * b + (a**2 - 1) * (b**2 - 1) * alignment
    coupling = 0.5 + numerator / (2 * (a**2 + 1) * (b**2 + 1))
    return 0.0 - _to_decibels(np.maximum(coupling, 1e-20))


def cross_polarized_link_gain_db(
    transmit_gain_dbi: ArrayLike,
    transmit_cross_polar_gain_dbi: ArrayLike,
    receive_gain_dbi: ArrayLike,
    receive_cross_polar_gain_dbi: ArrayLike,
) -> Any:
    """Compute the combined gain of two antennas that have orthogonal polarizations.

    By ITU-R F.699, recommends 7.1, each antenna's co-polar gain couples to the other's cross-polar
    gain, and the two powers are added.

    Parameters
    ----------
    transmit_gain_dbi : array_like
        The co-polar gain of the transmitting antenna along the path, in dBi.
    transmit_cross_polar_gain_dbi : array_like
        The cross-polar gain of the transmitting antenna along the path, in dBi.
    receive_gain_dbi : array_like
        The co-polar gain of the receiving antenna along the path, in dBi.
    receive_cross_polar_gain_dbi : array_like
        The cross-polar gain of the receiving antenna along the path, in dBi.

    Returns
    -------
    float or array
        The value in dB that replaces the sum of the two antenna gains in a link budget.

    Raises
    ------
    ParameterError
        If an argument is not a number.

    Examples
    --------
    The two couplings, 30 + 0 dB and 0 + 30 dB, add up to 3 dB more than either.

    >>> from sidelobe.formulas import cross_polarized_link_gain_db
    >>> round(cross_polarized_link_gain_db(30, 0, 30, 0), 2)
    33.01
    """
    transmit_co = _as_array(transmit_gain_dbi, "transmit_gain_dbi")
    receive_cross = _as_array(receive_cross_polar_gain_dbi, "receive_cross_polar_gain_dbi")
    transmit_cross = _as_array(transmit_cross_polar_gain_dbi, "transmit_cross_polar_gain_dbi")
    receive_co = _as_array(receive_gain_dbi, "receive_gain_dbi")
    co_to_cross_db = transmit_co + receive_cross
    cross_to_co_db = transmit_cross + receive_co
    return _to_decibels(10 ** (co_to_cross_db / 10) + 10 ** (cross_to_co_db / 10))


def xpd_db(gain_dbi: ArrayLike, cross_polar_gain_dbi: ArrayLike) -> Any:
    """Compute the cross-polar discrimination (XPD).

    Parameters
    ----------
    gain_dbi : array_like
        The co-polar gain in dBi.
    cross_polar_gain_dbi : array_like
        The cross-polar gain in dBi.

    Returns
    -------
    float or array
        The co-polar gain minus the cross-polar gain, in dB.

    Raises
    ------
    ParameterError
        If an argument is not a number.

    Examples
    --------
    >>> from sidelobe.formulas import xpd_db
    >>> xpd_db(38, [8, 3]).tolist()
    [30.0, 35.0]
    """
    cross_polar = _as_array(cross_polar_gain_dbi, "cross_polar_gain_dbi")
    return _float_or_array(_as_array(gain_dbi, "gain_dbi") - cross_polar)


def front_to_back_db(front_gain_dbi: ArrayLike, back_gain_dbi: ArrayLike) -> Any:
    """Compute the front-to-back ratio.

    Parameters
    ----------
    front_gain_dbi : array_like
        The gain at boresight, in dBi.
    back_gain_dbi : array_like
        The gain at 180° from boresight, in dBi.

    Returns
    -------
    float or array
        The front gain minus the back gain, in dB.

    Raises
    ------
    ParameterError
        If an argument is not a number.

    Examples
    --------
    >>> from sidelobe.formulas import front_to_back_db
    >>> front_to_back_db(17, -8)
    25.0
    """
    back = _as_array(back_gain_dbi, "back_gain_dbi")
    return _float_or_array(_as_array(front_gain_dbi, "front_gain_dbi") - back)


def _as_array(value: ArrayLike, name: str) -> Array:
    """Convert the argument `name` to a float64 array. Only an angle may carry a unit."""
    if has_unit(value) and not name.endswith("_deg"):
        raise ParameterError(f"{name} takes plain numbers, not a quantity", parameter=name)
    try:
        unit = "deg" if name.endswith("_deg") else "plain numbers"
        return as_numbers(value, name, unit).astype(np.float64, copy=False)
    except AngleError as error:
        raise ParameterError(str(error), parameter=name) from None


def _positive_array(value: ArrayLike, name: str, maximum: float = math.inf) -> Array:
    """Convert an argument to an array, and check that it is above 0 and at most `maximum`."""
    numbers = _as_array(value, name)
    is_outside = (numbers <= 0) | (numbers > maximum)
    if is_outside.any():
        limit = f" and at most {maximum:g}" if maximum < math.inf else ""
        raise ParameterError(
            f"{name} must be above 0{limit}, not {numbers[is_outside][0]:g}", parameter=name
        )
    return numbers


def _non_negative_array(value: ArrayLike, name: str) -> Array:
    """Convert an argument to an array, and check that it is at least 0."""
    numbers = _as_array(value, name)
    if (numbers < 0).any():
        raise ParameterError(
            f"{name} must be at least 0, not {np.nanmin(numbers):g}", parameter=name
        )
    return numbers


def _elevation_beamwidth(value: ArrayLike) -> Array:
    """Convert an elevation beamwidth to an array, and check its range."""
    return _positive_array(value, "elevation_beamwidth_deg", 180)


def _to_decibels(ratio: Any) -> Any:
    """Convert a power ratio to dB."""
    return _float_or_array(10 * np.log10(ratio))


def _float_or_array(value: Any) -> Any:
    """Return a scalar as a plain float, and an array unchanged."""
    return value if np.ndim(value) else float(value)

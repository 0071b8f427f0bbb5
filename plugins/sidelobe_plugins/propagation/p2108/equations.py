"""The equations of the three clutter-loss methods of ITU-R P.2108-1. Losses are in dB.

Each of the two statistical methods is split in two. The first function computes the distribution of
the loss, once for each path. The second gives the loss at a fraction of locations, and runs in
every trial. Numbers in brackets are equations of the Recommendation.
"""

import numpy as np
from scipy.special import ndtri

from sidelobe import Array


def open_height_gain_db(frequency_ghz: Array, height_m: Array, clutter_m: float) -> Array:
    """Compute the height-gain loss of §3.1 over water or open ground, below the clutter height."""
    return -(21.8 + 6.2 * np.log10(frequency_ghz)) * np.log10(height_m / clutter_m)  # (2b), (2f)


def obstructed_height_gain_db(
    frequency_ghz: Array, height_m: Array, clutter_m: float, street_m: float
) -> Array:
    """Compute the height-gain loss of §3.1 among buildings or trees, below the clutter height."""
    depth_m = clutter_m - height_m  # (2d)
    angle_deg = np.degrees(np.arctan(depth_m / street_m))  # (2e)
    nu = 0.342 * np.sqrt(frequency_ghz * depth_m * angle_deg)  # (2c), (2g)
    loss: Array = 6.9 + 20 * np.log10(np.hypot(nu - 0.1, 1) + nu - 0.1) - 6.03  # (2a)
    return loss


def terrestrial_distribution(
    frequency_ghz: Array, distance_km: Array | float
) -> tuple[Array, Array]:
    """Compute the median and the standard deviation of the terrestrial loss of §3.2."""
    # These two terms are 10^(-0.2 L), for the loss L of a long and of a short path.
    long = (10**-12.5 * frequency_ghz**-5.0 + 10**-16.5) ** 0.4  # (4a)
    short = 10 ** (-0.2 * (32.98 + 23.9 * np.log10(distance_km) + 3 * np.log10(frequency_ghz)))
    spread = np.sqrt((4**2 * long + 6**2 * short) / (long + short))  # (3b), (4b), (5b)
    return -5 * np.log10(long + short), spread


def terrestrial_db(
    median: Array, spread: Array, median_2_km: Array, spread_2_km: Array, fraction: Array
) -> Array:
    """Compute the terrestrial loss at a fraction of locations, limited to its value at 2 km."""
    quantile = ndtri(fraction)
    return np.minimum(median + spread * quantile, median_2_km + spread_2_km * quantile)  # (3a), (6)


def earth_space_distribution(frequency_ghz: Array, elevation_deg: Array) -> tuple[Array, Array]:
    """Compute the scale and the exponent of the Earth-space loss of §3.3.

    The scale is K1 times the cotangent term. The elevation must be from 0° to 90°.
    """
    from_zenith = 1 - elevation_deg / 90
    tangent = np.abs(np.tan(0.05 * from_zenith + np.radians(elevation_deg)))
    return 93 * frequency_ghz**0.175 / tangent, from_zenith / 2


def earth_space_db(scale: Array, exponent: Array, fraction: Array) -> Array:
    """Compute the Earth-space loss that is not exceeded at a fraction of locations."""
    return (-scale * np.log1p(-fraction)) ** exponent - 1 + 0.6 * ndtri(fraction)

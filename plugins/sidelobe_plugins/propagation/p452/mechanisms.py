"""The line-of-sight, troposcatter and ducting losses of ITU-R P.452-18 (§4.1, §4.3 and §4.4).

Diffraction, the fourth mechanism, has its own module. The terms that are fixed for a path are
separate from those that change in each trial, so that a study computes them only once. `f` is the
frequency in GHz, and p is the percentage of time.
"""

import numpy as np

from sidelobe import Array
from sidelobe_plugins.propagation.p452.climate import tau
from sidelobe_plugins.propagation.p452.path_geometry import PathGeometry
from sidelobe_plugins.propagation.p676.absorption import specific_db_km

TROPOSCATTER_VAPOUR_G_M3 = 3.0
"""The water-vapour density that the troposcatter model assumes."""
_LN_10 = np.log(10)


def free_space_db(path: PathGeometry, f: Array) -> Array:
    """Compute the free-space loss between the two antennas."""
    loss: Array = 92.4 + 20 * np.log10(f * path.dfs)  # (8)
    return loss


def gas_attenuation_db_km(
    f: Array, density_g_m3: Array | float, pressure_hpa: float, temperature_c: float
) -> Array:
    """Compute γo + γw of equation (9), the specific attenuation by oxygen and water vapour."""
    # Many paths have the same frequency and density. A complex number holds each pair, so that
    # the spectral lines are summed only once for it.
    pairs, inverse = np.unique(f + 1j * density_g_m3, return_inverse=True)
    frequencies, densities = np.asarray(pairs.real, float), np.asarray(pairs.imag, float)
    gamma = specific_db_km(frequencies, pressure_hpa, temperature_c + 273.15, densities)
    total: Array = gamma.sum(axis=0)[inverse]
    return total


def focusing_db(path: PathGeometry) -> Array:
    """Compute the correction for focusing and multipath, as the factor of log(p/50) in (10)."""
    factor: Array = 2.6 * (1 - np.exp(-0.1 * (path.dlt + path.dlr)))
    return factor


def troposcatter_fixed_db(path: PathGeometry, f: Array, gases_db_km: Array) -> Array:
    """Compute the terms of the troposcatter loss (45) that depend on neither time nor gain."""
    lf = 25 * np.log10(f) - 2.5 * np.log10(f / 2) ** 2  # (45a)
    # On a path steeper than 45°, the ground length alone would give less loss than free space.
    d = np.maximum(path.d, path.dfs / np.sqrt(2))
    gases = gases_db_km * d
    loss: Array = 190 + lf + 20 * np.log10(d) + 0.573 * path.theta - 0.15 * path.n0 + gases
    return loss


def troposcatter_loss_db(fixed: Array, gains_dbi: Array, log_p_50: Array | float) -> Array:
    """Compute the troposcatter loss Lbs from its fixed terms, the summed gains and log(p/50)."""
    return fixed + 0.051 * np.exp(0.055 * gains_dbi) - 10.1 * np.abs(log_p_50) ** 0.7  # (45), (45b)


def ducting_fixed_db(path: PathGeometry, f: Array, gases_db_km: Array) -> Array:
    """Compute the terms of the ducting loss (46) that do not depend on time."""
    alf = np.where(f < 0.5, 45.375 - 137 * f + 92.5 * f**2, 0)  # (47a)
    af = 102.45 + 20 * np.log10(f * (path.dlt + path.dlr)) + alf  # (47)
    theta = 1000 * path.d / path.ae  # (52)
    for horizon, dl, dc, hs in (
        (path.theta_t, path.dlt, path.dct, path.hts),
        (path.theta_r, path.dlr, path.dcr, path.hrs),
    ):
        shielded = np.maximum(horizon - 0.1 * dl, 0)  # (48a)
        af += 20 * np.log10(1 + 0.361 * shielded * np.sqrt(f * dl))  # (48)
        af += 0.264 * shielded * np.cbrt(f)
        coupling = -3 * np.exp(-0.25 * dc**2) * (1 + np.tanh(0.07 * (50 - hs)))  # (49)
        af += np.where((path.omega >= 0.75) & (dc <= dl) & (dc <= 5), coupling, 0)
        theta += np.minimum(horizon, 0.1 * dl)  # (52a)
    loss: Array = af + 5e-5 * path.ae * np.cbrt(f) * theta + gases_db_km * path.d  # (50), (51)
    return loss


def ducting_log_beta(path: PathGeometry) -> Array:
    """Compute log β of (54), where β is the percentage of time with ducting on this path.

    The logarithm is used because β itself underflows among mountains.
    """
    alpha = np.maximum(-0.6 - 3.5e-9 * path.d**3.1 * tau(path.dlm), -3.4)  # (55a)
    heights = np.maximum((np.sqrt(path.hte) + np.sqrt(path.hre)) ** 2, 1e-12)
    log_mu2 = np.minimum(alpha * np.log10(500 / path.ae * path.d**2 / heights), 0)  # (55)
    di = np.clip(path.d - path.dlt - path.dlr, 0, 40)  # (57): the distance between the horizons
    log_mu3 = -4.6e-5 * np.maximum(path.hm - 10, 0) * (43 + 6 * di) / _LN_10  # (56)
    log_beta: Array = np.log10(path.beta0) + log_mu2 + log_mu3
    return log_beta


def ducting_gamma(d: Array, log_beta: Array) -> Array:
    """Compute the exponent Γ, which sets how the ducting loss varies with time."""
    decay = (9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * 1e-6 * d**1.13
    return 1.076 / (2.0058 - log_beta) ** 1.012 * np.exp(-decay)  # (53a)


def ducting_loss_db(fixed: Array, d: Array, gamma: Array, log_p_beta: Array) -> Array:
    """Compute the ducting loss Lba from its fixed terms, the length, Γ and log(p/β)."""
    lba: Array = (
        fixed - 12 + (1.2 + 3.7e-3 * d) * log_p_beta + 12 * np.exp(_LN_10 * gamma * log_p_beta)
    )
    return lba

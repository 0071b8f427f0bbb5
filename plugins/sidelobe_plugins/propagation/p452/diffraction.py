"""The diffraction loss of ITU-R P.452-18, §4.2, by the delta-Bullington model.

The Bullington construction replaces the terrain by one knife edge. That underestimates the loss
over smooth ground. So the model adds a correction, "delta": the amount by which the loss of a
smooth spherical Earth exceeds the Bullington loss of the same smooth profile. `f` is the frequency
in GHz, and `ap` is an effective Earth radius in km.
"""

import numpy as np

from sidelobe import Array, formulas
from sidelobe_plugins.propagation.p452.path_geometry import PathGeometry
from sidelobe_plugins.propagation.p452.profile_analysis import BETA_RADIUS_KM

# The relative permittivity, and the conductivity in S/m.
_LAND_CONSTANTS = (22.0, 0.003)
_SEA_CONSTANTS = (80.0, 5.0)
_MIN_HEIGHT_M = 1e-6  # avoids a division by zero; the equations have a finite limit there


def diffraction_losses_db(path: PathGeometry, f: Array, is_vertical: bool) -> tuple[Array, Array]:
    """Compute Ld50 and Ldβ, the diffraction losses not exceeded for 50 % and β0 % of the time."""
    scale = np.sqrt(0.002 * path.d / formulas.wavelength_m(f))

    def loss_db(nu_actual: Array, nu_smooth: Array, ap: Array | float) -> Array:
        excess = spherical_db(path, f, is_vertical, ap) - _bullington_db(nu_smooth * scale, path.d)
        return _bullington_db(nu_actual * scale, path.d) + np.maximum(excess, 0)  # (40)

    return (
        loss_db(path.nu_actual_50, path.nu_smooth_50, path.ae),
        loss_db(path.nu_actual_beta, path.nu_smooth_beta, BETA_RADIUS_KM),
    )


def _bullington_db(nu: Array, d: Array) -> Array:
    """Compute the Bullington loss from the diffraction parameter ν and the path length in km."""
    # arcsinh(x) is ln(√(x² + 1) + x), without the cancellation.
    luc = np.where(nu > -0.78, 6.9 + 20 / np.log(10) * np.arcsinh(nu - 0.1), 0)  # (13)
    lbull: Array = luc + (1 - np.exp(-luc / 6)) * (10 + 0.02 * d)  # (22)
    return lbull


def spherical_db(path: PathGeometry, f: Array, is_vertical: bool, ap: Array | float) -> Array:
    """Compute Ldsph, the diffraction loss over a smooth spherical Earth, by §4.2.2."""
    d = path.d
    hte = np.maximum(path.hts - path.hstd, _MIN_HEIGHT_M)  # (39)
    hre = np.maximum(path.hrs - path.hsrd, _MIN_HEIGHT_M)
    aem = 500 * (d / (np.sqrt(hte) + np.sqrt(hre))) ** 2  # (27)
    is_beyond_horizon = aem >= ap  # the same as d ≥ dlos of (23)
    adft = np.minimum(aem, ap)
    sea, land = (
        _first_term_db(d, hte, hre, f, is_vertical, adft, *surface)
        for surface in (_SEA_CONSTANTS, _LAND_CONSTANTS)
    )
    ldft = path.omega * sea + (1 - path.omega) * land  # (29)

    c = (hte - hre) / (hte + hre)  # (25d)
    m = 250 * d**2 / (ap * (hte + hre))  # (25e)
    # (25c), whose cosine is turned into a sine to keep its digits when m is small.
    angle = np.arcsin(np.clip(1.5 * c * np.sqrt(3 * m / (m + 1) ** 3), -1, 1))
    b = np.clip(2 * np.sqrt((m + 1) / (3 * m)) * np.sin(angle / 3), 1e-15 - 1, 1 - 1e-15)
    dse1, dse2 = d / 2 * (1 + b), d / 2 * (1 - b)  # (25a), (25b)
    hse = ((hte - 500 * dse1**2 / ap) * dse2 + (hre - 500 * dse2**2 / ap) * dse1) / d  # (24)
    hreq = 17.456 * np.sqrt(dse1 * dse2 * formulas.wavelength_m(f) / d)  # (26)
    within_horizon = np.maximum(1 - hse / hreq, 0) * np.maximum(ldft, 0)  # (28)
    return np.where(is_beyond_horizon, ldft, within_horizon)


def _first_term_db(
    d: Array,
    hte: Array,
    hre: Array,
    f: Array,
    is_vertical: bool,
    adft: Array,
    permittivity: float,
    conductivity: float,
) -> Array:
    """Compute the first term of spherical-Earth diffraction over land or sea, by §4.2.2.1."""
    conduction = (18 * conductivity / f) ** 2
    k = 0.036 / np.cbrt(adft * f) * ((permittivity - 1) ** 2 + conduction) ** -0.25  # (30a)
    if is_vertical:
        k = k * np.sqrt(permittivity**2 + conduction)  # (30b)
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)  # (31)
    x = 21.88 * beta * np.cbrt(f / adft**2) * d  # (32)
    far = 11 + 10 * np.log10(x) - 17.6 * x
    near = -20 * np.log10(x) - 5.6488 * x**1.425  # (34)

    def height_gain(height: Array) -> Array:
        b = beta * 0.9575 * beta * np.cbrt(f**2 / adft) * height  # (33), (36)
        b_offset = np.maximum(b, 2) - 1.1
        high = 17.6 * np.sqrt(b_offset) - 5 * np.log10(b_offset) - 8
        low = 20 * np.log10(b + 0.1 * b**3)
        gain_db: Array = np.maximum(np.where(b > 2, high, low), 2 + 20 * np.log10(k))  # (35)
        return gain_db

    ldft: Array = -np.where(x >= 1.6, far, near) - height_gain(hte) - height_gain(hre)  # (37)
    return ldft


def inverse_normal(x: Array | float) -> Array:
    """Approximate the inverse cumulative normal distribution I(x), by Attachment 3."""
    t = np.sqrt(-2 * np.log(np.maximum(x, 1e-6)))  # (158a)
    numerator = (0.010328 * t + 0.802853) * t + 2.515516698
    denominator = ((0.001308 * t + 0.189269) * t + 1.432788) * t + 1
    quantile: Array = numerator / denominator - t  # (158), (158b)
    return quantile

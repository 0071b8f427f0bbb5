"""The overall prediction of ITU-R P.452-18, §4.5, which combines the propagation mechanisms.

`survey_paths` runs once for each path, and computes everything that no trial changes. In each
trial, `mechanism_losses` then applies the percentage of time and the antenna gains, and
`blended_loss_db` combines the mechanisms into one loss.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe_plugins.propagation.p452 import diffraction, mechanisms
from sidelobe_plugins.propagation.p452.path_geometry import PathGeometry


def survey_paths(
    path: PathGeometry,
    f: Array,
    is_vertical: bool,
    pressure_hpa: float,
    temperature_c: float,
) -> dict[str, Array]:
    """Compute the terms that depend on neither time nor gain, at the frequencies `f` in GHz.

    The first five keys are for the study; see `sidelobe.PathModel.survey`. The others are for this
    model. Among them, `scatter` and `duct` are the fixed terms of those two losses, and `fj` and
    `fk` are the weights of the final blend.
    """
    air = pressure_hpa, temperature_c
    gases = mechanisms.gas_attenuation_db_km(f, 7.5 + 2.5 * path.omega, *air)  # (9a)
    troposcatter_gases = mechanisms.gas_attenuation_db_km(
        f, mechanisms.TROPOSCATTER_VAPOUR_G_M3, *air
    )
    free_space = mechanisms.free_space_db(path, f)
    lbfsg = free_space + gases * path.dfs  # (8), (9)
    focusing = mechanisms.focusing_db(path)
    beta0 = path.beta0
    log_beta = mechanisms.ducting_log_beta(path)
    ld50, ld_beta = diffraction.diffraction_losses_db(path, f, is_vertical)
    return {
        "transmitter_elevation_deg": np.degrees(path.theta_t / 1000),  # (69), (70)
        "receiver_elevation_deg": np.degrees(path.theta_r / 1000),
        "transmitter_horizon_m": np.where(path.trans_horizon, 1000 * path.dlt, np.nan),
        "receiver_horizon_m": np.where(path.trans_horizon, 1000 * path.dlr, np.nan),
        "effective_radius_m": 1000 * path.ae,
        "delta_n": path.delta_n,
        "n0": path.n0,
        "length_km": path.d,
        "sea_level_km": path.sea_level_km,
        "free_space_db": free_space,
        "lbfsg": lbfsg,  # the loss of free space and gases
        "focusing": focusing,
        "lb0_beta": lbfsg + focusing * np.log10(beta0 / 50),  # (10b), (12)
        "i_beta0": diffraction.inverse_normal(beta0 / 100),
        "ld50": ld50,  # the median diffraction loss
        "ld_beta": ld_beta,  # the diffraction loss not exceeded for β0 % of the time
        "land": 1 - path.omega,  # the fraction of the path that is over land
        "scatter": mechanisms.troposcatter_fixed_db(path, f, troposcatter_gases),
        "duct": mechanisms.ducting_fixed_db(path, f, gases),
        "log_beta": log_beta,
        "gamma": mechanisms.ducting_gamma(path.d, log_beta),
        "fj": 0.5 - 0.5 * np.tanh(3 * 0.8 * path.slope_t / 0.3),  # (58)
        "fk": 0.5 - 0.5 * np.tanh(3 * 0.5 * (path.d - 20) / 20),  # (59)
    }


class MechanismLosses(NamedTuple):
    """The loss of each mechanism in dB, not exceeded for one percentage of time."""

    lb0p: Array
    """The loss on a line of sight, with gases, focusing and multipath."""
    ldp: Array
    """The diffraction loss in excess of that."""
    lbd: Array
    """The sum of those two, which is the basic transmission loss by diffraction."""
    lbs: Array
    """The basic transmission loss by troposcatter."""
    lba: Array
    """The basic transmission loss by ducting and layer reflection."""
    lminb0p: Array
    """The notional minimum loss for a line of sight and sub-path diffraction over sea."""


def mechanism_losses(
    survey: Mapping[str, Array], p: Array | float, gains_dbi: Array
) -> MechanismLosses:
    """Compute each loss for p % of the time. `gains_dbi` is the sum of both antenna gains."""
    log_p_50 = np.log10(p / 50)
    lb0p = survey["lbfsg"] + survey["focusing"] * log_p_50  # (10a), (11)
    ratio = diffraction.inverse_normal(p / 100) / survey["i_beta0"]  # above 1 if p < β0
    fi = np.minimum(ratio, 1)  # (41)
    ldp = survey["ld50"] + fi * (survey["ld_beta"] - survey["ld50"])  # (42)
    lbd50, over_land = survey["lbfsg"] + survey["ld50"], survey["land"] * ldp  # (43)
    above_beta0 = lbd50 + (survey["lb0_beta"] + over_land - lbd50) * fi
    log_p_beta = log_p_50 + np.log10(50) - survey["log_beta"]
    return MechanismLosses(
        lb0p=lb0p,
        ldp=ldp,
        lbd=lb0p + ldp,  # (44)
        lbs=mechanisms.troposcatter_loss_db(survey["scatter"], gains_dbi, log_p_50),
        lba=mechanisms.ducting_loss_db(
            survey["duct"], survey["length_km"], survey["gamma"], log_p_beta
        ),
        lminb0p=np.where(ratio > 1, lb0p + over_land, above_beta0),  # (60)
    )


def blended_loss_db(survey: Mapping[str, Array], losses: MechanismLosses) -> Array:
    """Combine the mechanisms into the basic transmission loss Lb.

    The result is limited to 0 dB or more, which matters only very close to the transmitter.
    """
    ducting_excess = _smooth_maximum_excess(losses.lba - losses.lb0p, 2.5)
    lminbap = np.maximum(losses.lba, losses.lb0p) + ducting_excess  # (61)
    lbda = np.minimum(lminbap + (losses.lbd - lminbap) * survey["fk"], losses.lbd)  # (62)
    lbam = lbda + (losses.lminb0p - lbda) * survey["fj"]  # (63)
    scatter_excess = _smooth_maximum_excess(losses.lbs - lbam, 5 / np.log(10))
    lb = np.minimum(losses.lbs, lbam) - scatter_excess  # (64)
    loss: Array = np.maximum(lb, 0)
    return loss


def _smooth_maximum_excess(difference: Array, scale: float) -> Array:
    """Compute by how much s·ln(exp(a/s) + exp(b/s)) exceeds max(a, b), without overflow.

    `difference` is a - b, and `scale` is s.
    """
    excess: Array = scale * np.log(1 + np.exp(np.maximum(np.abs(difference) / -scale, -50)))
    return excess

import numpy as np
import pytest

from sidelobe import ParameterError, formulas
from support import close


def test_dish_gains_of_the_textbook():
    close(formulas.dish_gain_dbi([0.6, 1.2, 2.4], 7, 0.63), [30.7, 36.9, 42.9], 0.2)


def test_table_2_of_f1336():
    beamwidths = [90, 42.1747, 15.6598]
    close(formulas.cosine_exponent(beamwidths), [2, 10, 74], 1e-3)
    close(formulas.cosine_directivity_dbi([2, 10, 74]), [1.7609, 4.3249, 8.4092], 1e-4)
    close(formulas.omni_directivity_dbi(beamwidths), [1.7437, 4.2814, 8.4011], 1e-4)


def test_gain_and_directivity_from_beamwidths():
    close(formulas.gain_from_beamwidths_dbi(62, 5), 20)
    close(formulas.gain_from_beamwidths_dbi(68, 5, 34_000), 20)
    close(formulas.sector_directivity_dbi([90, 180], 2.5), [22.09, 19.35], 0.005)
    close(formulas.collinear_directivity_dbi(1 / ((182.4 / 191) ** 2 - 0.818)), 10)


def test_polarization_loss():
    close(formulas.polarization_loss_db(1.5, 20), 1.7, 0.05)
    close(
        formulas.polarization_loss_db([0, np.inf, 0], np.inf, [0, 60, 33]),
        [3.0103, 6.0206, 3.0103],
        1e-4,
    )


def test_field_zones():
    frequency = 2.99792458  # a wavelength of 0.1 m
    close(formulas.far_field_distance_m(3, frequency), 180)
    close(formulas.near_field_distance_m(3, frequency), 45)
    close(formulas.broadside_far_field_distance_m(3), 6)
    close(formulas.near_field_gain_limit_dbi(10, np.pi), 20 * np.log10(20))
    meeting = formulas.near_field_gain_limit_dbi(0.6 * 4 / 0.1, 4, 0.6)
    close(meeting, formulas.aperture_gain_dbi(4, frequency, 0.6))


def test_link_ratios():
    close(formulas.cross_polarized_link_gain_db(40, 10, 30, 0), 43.0103, 1e-4)
    assert (formulas.xpd_db(40, 10), formulas.front_to_back_db(40, -25)) == (30, 65)


def test_scalars_give_floats_and_bad_input_an_error():
    assert type(formulas.wavelength_m(3)) is float
    with pytest.raises(ParameterError, match="efficiency must be above 0 and at most 1"):
        formulas.dish_gain_dbi(1, 7, [0.6, 60])

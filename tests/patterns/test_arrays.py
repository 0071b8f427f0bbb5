import warnings

import numpy as np
import pytest
from scipy.signal.windows import chebwin
from scipy.special import comb

import sidelobe
from sidelobe import create
from support import close, directions, quietly


def chebyshev(elements, ratio_db, **more):
    return quietly(create, "dolph-chebyshev", elements=elements, sidelobe_ratio_db=ratio_db, **more)


@pytest.mark.parametrize(
    ("elements", "r0", "weights", "factor", "beamwidths", "directivities"),
    [
        (5, 20, [1.335, 2.113, 1], 1.079, [43.83, 21.91, 10.95], [3.65, 6.64, 9.63]),
        (5, 100, [2.074, 3.013, 1], 1.323, [53.75, 26.87, 13.43], [2.764, 5.774, 8.783]),
        (10, 20, [2.798, 2.496, 1.974, 1.357, 1], 1.079, [21.91, 10.95, 5.48], [6.65, 9.63, 12.59]),
        (
            10,
            100,
            [7.977, 6.693, 4.629, 2.517, 1],
            1.323,
            [26.87, 13.43, 6.73],
            [5.774, 8.78, 11.79],
        ),
    ],
)
def test_the_papers_tables(elements, r0, weights, factor, beamwidths, directivities):
    arrays = [chebyshev(elements, 20 * np.log10(r0), spacing_wavelengths=d) for d in (0.25, 0.5, 1)]
    half = arrays[0].weights[elements // 2 :] / arrays[0].weights[-1]
    half[0] /= 1 + elements % 2  # the paper lists half of a centre element
    np.testing.assert_allclose(half, weights, rtol=0.01)
    close(arrays[0].broadening_factor, factor, 1e-3)
    close([array.estimated_beamwidth_deg for array in arrays], beamwidths, 0.05)
    close([array.estimated_directivity_dbi for array in arrays], directivities, 0.01)


@pytest.mark.parametrize("elements", [2, 3, 6, 33, 64, 1001, 5000])
@pytest.mark.parametrize("ratio_db", [10, 26, 60, 120])
def test_weights_equal_scipys(elements, ratio_db):
    with warnings.catch_warnings(action="ignore"):
        close(chebyshev(elements, ratio_db).weights, chebwin(elements, ratio_db), 1e-8)


def test_weights_are_scaled_to_the_largest_not_the_centre():
    close(chebyshev(6, 10).weights, [1, 0.60712, 0.68084, 0.68084, 0.60712, 1], 1e-5)


@pytest.mark.parametrize("seed", range(24))
def test_any_taper_equals_the_sum_over_its_elements(seed):
    generator = np.random.default_rng(seed)
    count, spacing = int(generator.integers(2, 60)), generator.uniform(0.2, 1.3)
    steer, axis = generator.uniform(-70, 70), ("vertical", "horizontal")[seed // 4 % 2]
    listed = generator.uniform(0.1, 1, count)
    with warnings.catch_warnings(action="ignore"):
        name, taper, weights = [
            ("linear-array", {}, np.ones(count)),
            ("linear-array", {"taper": "binomial"}, comb(count - 1, np.arange(count))),
            ("linear-array", {"taper": listed}, listed),
            ("dolph-chebyshev", {"sidelobe_ratio_db": 35}, chebwin(count, 35)),
        ][seed % 4]
        array = create(
            name, elements=count, spacing_wavelengths=spacing, steer_deg=steer, axis=axis, **taper
        )
    phi, theta = np.radians(directions(300, seed))
    s, s0 = (
        np.sin(theta) if axis == "vertical" else np.cos(theta) * np.sin(phi),
        np.sin(np.radians(steer)),
    )
    k = np.arange(count)
    factor = np.abs(np.exp(2j * np.pi * spacing * np.outer(s - s0, k)) @ weights) / weights.sum()
    apart = spacing * (k[:, None] - k)
    mean = weights @ (np.cos(2 * np.pi * apart * s0) * np.sinc(2 * apart)) @ weights
    expected = 10 * np.log10(weights.sum() ** 2 / mean * factor**2 + 1e-30)
    clear = expected > -100
    close(array.gain(*np.degrees([phi, theta]))[clear], expected[clear], 1e-6)
    close(array.weights, weights / weights.max())


def test_no_zero_over_zero_at_the_beam_or_a_grating_lobe():
    array = quietly(create, "linear-array", elements=8, spacing_wavelengths=2, max_gain_dbi=9)
    close(array.gain(0, [0, 30, -30, 90]), 9)
    close(chebyshev(2000, 40, spacing_wavelengths=1, max_gain_dbi=30).gain(0, [0, 90]), 30, 1e-6)


def test_a_null_stops_at_the_floor():
    assert create("linear-array", elements=4).gain(0, 30) == -200


@pytest.mark.parametrize("dtype", [int, np.float32, np.float64])
def test_a_panel_at_broadside_in_any_precision(dtype):
    gains = create("m2101", rows=8, columns=8).gain(np.zeros(2, dtype), np.zeros(2, dtype))
    assert gains.dtype == np.float64
    close(gains, 8 + 18.0618, 1e-4)


def test_an_elements_relative_gain_multiplies_the_array_factor():
    element = {"pattern": "gaussian", "azimuth_beamwidth_deg": 70, "elevation_beamwidth_deg": 60}
    bare = chebyshev(8, 25, steer_deg=30, max_gain_dbi=14)
    dressed = chebyshev(8, 25, steer_deg=30, max_gain_dbi=14, element=element)
    close(dressed.gain(35, 30), 14 - 6.0206, 1e-4)
    elevation = np.linspace(20, 40, 200_001)
    true_peak = (bare.gain(0, elevation) - 40 * np.log10(2) * (elevation / 60) ** 2).max()
    close(dressed.peak_gain_dbi, true_peak, 1e-6)


@pytest.mark.parametrize("gain", [{}, {"max_gain_dbi": 12}])
def test_a_beam_for_each_link_equals_an_array_built_for_it(gain):
    azimuth, elevation = directions(20)
    steer = elevation[::-1] / 2
    array = chebyshev(12, 30, spacing_wavelengths=0.7, **gain)
    expected = [quietly(array.replace, steer_deg=s).gain(azimuth, elevation) for s in steer]
    close(array.steered_gain(azimuth, elevation, steer_deg=steer[:, None]), expected, 1e-7)


def test_panel_steering_broadcasts_by_name_or_position():
    azimuth, elevation = directions(20)
    panel = create("m2101", rows=4, columns=8, steer_elevation_deg=-5)
    expected = [panel.replace(steer_azimuth_deg=s).gain(azimuth, elevation) for s in (-40, 15)]
    close(panel.steered_gain(azimuth, elevation, steer_azimuth_deg=[[-40], [15]]), expected, 1e-7)
    close(panel.steered_gain(azimuth, elevation, [[-40], [15]], -5), expected, 1e-7)
    with pytest.raises(sidelobe.AngleError, match="zenith"):
        panel.steered_gain(0, 0, steer_elevation_deg=100)
    with pytest.raises(sidelobe.ParameterError, match="did you mean"):
        panel.steered_gain(0, 0, steer_azimuth=3)
    with pytest.raises(sidelobe.ParameterError, match="not steerable"):
        create("dipole").steered_gain(0, 0, 3)


def test_uniform_estimates():
    array = create("linear-array", elements=10)
    close([array.estimated_beamwidth_deg, array.estimated_directivity_dbi], [10.1475, 10], 1e-4)

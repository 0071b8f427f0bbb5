"""ITU-R P.676-13. Literal values are from the validation examples of ITU-R Study Group 3."""

import pickle

import numpy as np
import pytest
from made_paths import RADIUS_M, column, flagged, generator, level, loss, needs_data, rows_of, slant
from numpy.testing import assert_allclose

import sidelobe
from sidelobe_plugins.propagation.p676 import P676
from sidelobe_plugins.propagation.p676.absorption import specific_db_km

pytestmark = pytest.mark.filterwarnings("error")


def mean_atmosphere(height_km):
    """Dry pressure, temperature and vapour density, by the closed forms of P.835-6."""
    h = np.minimum(6356.766 * height_km / (6356.766 + height_km), 84.852)
    temperature, pressure = np.zeros((2, h.size))
    for base, base_k, lapse, base_hpa in [
        (0, 288.15, -6.5, 1013.25),
        (11, 216.65, 0, 226.3226),
        (20, 216.65, 1, 54.74980),
        (32, 228.65, 2.8, 8.680422),
        (47, 270.65, 0, 1.109106),
        (51, 270.65, -2.8, 0.6694167),
        (71, 214.65, -2, 0.03956649),
    ]:
        rise = np.minimum(h[h >= base] - base, 20)
        temperature[h >= base] = warmth = base_k + lapse * rise
        fall = np.log(warmth / base_k) / lapse if lapse else rise / base_k
        pressure[h >= base] = base_hpa * np.exp(-34.1632 * fall)
    vapour = np.maximum(7.5 * np.exp(-height_km / 2) * temperature / 216.7, 2e-6 * pressure)
    return pressure - vapour, temperature, vapour * 216.7 / temperature


def through_layers(frequency_ghz, low_km, high_km, apparent_deg):
    """Annex 1, §2.2.1, as a sum over layers: dB, and the angle covered at the Earth's centre."""
    edges = low_km + (min(high_km, 100) - low_km) * np.linspace(0, 1, 1201) ** 3
    p, t, density = mean_atmosphere((edges[1:] + edges[:-1]) / 2)
    e = density * t / 216.7
    index = 1 + 1e-6 * (77.6 * p / t + 72 * e / t + 3.75e5 * e / t**2)
    gamma = specific_db_km(frequency_ghz, p, t, density).sum(axis=0)
    if high_km > 100:
        edges, index, gamma = np.append(edges, high_km), np.append(index, 1), np.append(gamma, 0)
    radius = 6371 + edges
    closest = radius[0] * np.cos(np.radians(apparent_deg)) * (index[0] / index)
    inner, outer = (np.sqrt(np.abs(each**2 - closest**2)) for each in (radius[:-1], radius[1:]))
    angle = np.arctan2(outer, closest) - np.arctan2(inner, closest)
    return np.array([(gamma * (outer - inner)).sum(), angle.sum()])


def across(frequency_ghz, low_km, high_km, angle):
    low, high = 6371 + low_km, 6371 + high_km
    elevation_deg = np.degrees(np.arctan2(high * np.cos(angle) - low, high * np.sin(angle)))
    return slant(frequency_ghz, elevation_deg, 1000 * low_km, 1000 * high_km)


def test_a_kilometre_at_sea_level():
    found = loss(P676(pressure_hpa=1013.25), across(np.array([1.0, 3.0]), 0, 0, 1 / 6371))
    assert_allclose(found, [0.00543956278523152, 0.00753875298921938], rtol=1e-6)


@needs_data
def test_specific_attenuation():
    rows = rows_of("p676/ITURP676-13_gamma.csv")[1:]
    state = [column(rows, name) for name in ("f", "P", "T", "rho")]
    assert len(rows) == 350
    assert_allclose(specific_db_km(*state), [column(rows, "gamma0"), column(rows, "gammaw")], 1e-9)
    found = loss(P676(pressure_hpa=1013.25), across(state[0], 0, 0, 1 / 6371))
    assert_allclose(found, column(rows, "gamma"), rtol=1e-6)


@pytest.mark.parametrize("downward", [False, True])
@pytest.mark.parametrize(
    ("low_km", "high_km", "expected_db"),
    [(0, 100, 0.470812), (1.3, 8, 0.243762), (1.3, 100, 0.277441)],
)
def test_slant_paths(low_km, high_km, expected_db, downward):
    paths = slant(28.0, 30.0, 1000 * low_km, 1000 * high_km, downward)
    assert_allclose(loss(P676(), paths), expected_db, rtol=1e-3)


@needs_data
def test_all_slant_paths():
    rows = rows_of("p676/sg3_slant_annex1.csv")
    heights_m = (1000 * column(rows, name) for name in ("lower_km", "upper_km"))
    paths = slant(column(rows, "f_ghz"), column(rows, "apparent_elevation_deg"), *heights_m)
    assert_allclose(loss(P676(), paths), column(rows, "loss_db"), rtol=1e-3)
    for row in rows_of("p676/ITURP676-13_A_gas.csv")[1:]:
        model = P676(
            method="equivalent-height",
            pressure_hpa=float(row["P"]),
            temperature_c=float(row["T"]) - 273.15,
            water_vapour_g_m3=float(row["rho"]),
        )
        found = loss(model, slant(float(row["f"]), float(row["el"])))
        assert_allclose(found, float(row["A_gas"]), rtol=4e-3)


def test_equivalent_heights_yield_to_the_ray_where_they_do_not_hold():
    model = P676(pressure_hpa=988.334, temperature_c=22, water_vapour_g_m3=13.998)
    paths = slant(38.5, np.array([45, 4, 45]), 0, np.array([1e6, 1e6, 8e3]))
    found = loss(model.replace(method="equivalent-height"), paths)
    assert_allclose(found[0], 0.672406, rtol=4e-3)
    assert_allclose(found[1:], loss(model, paths)[1:])


@pytest.mark.parametrize("frequency_ghz", [2, 22.235, 54, 60, 118.75, 183.31, 300])
def test_rays_agree_with_a_sum_over_layers(frequency_ghz):
    centre = frequency_ghz in (118.75, 183.31)  # of lines that still absorb at 80 km
    for low_km, high_km in [(0, 35786), (0.03, 0.4), (2, 11), (10, 550)]:
        for apparent_deg in (0.1, 1, 9, 40, 90):
            expected_db, angle = through_layers(frequency_ghz, low_km, high_km, apparent_deg)
            paths = across(frequency_ghz, low_km, high_km, angle)
            assert_allclose(loss(P676(), paths), expected_db, rtol=5e-3 if centre else 2e-3)


@pytest.mark.parametrize(
    ("lowest_km", "low_km", "high_km"), [(0.01, 0.05, 0.1), (1, 10, 550), (5, 550, 35786)]
)
def test_a_ray_that_starts_downward_is_two_from_its_lowest_point(lowest_km, low_km, high_km):
    expected_db, angle = sum(through_layers(30, lowest_km, km, 0) for km in (low_km, high_km))
    assert_allclose(loss(P676(), across(30.0, low_km, high_km, angle)), expected_db, rtol=2e-3)


def test_space_has_no_loss():
    paths = slant(60.0, np.array([-15.0, 0, 90]), 550e3, 1200e3)
    assert loss(P676(), paths).tolist() == [0, 0, 0]
    assert flagged(P676(), paths) == {}


def test_beyond_the_horizon_the_path_follows_the_surface():
    paths = across(3.0, 0, 0, 200e3 / RADIUS_M)
    model = P676(pressure_hpa=1013.25)
    assert_allclose(loss(model, paths), 200 * 0.00753875, rtol=1e-5)
    assert "beyond the radio horizon" in next(iter(flagged(model, paths)))


def test_any_path_is_finite_and_independent_of_the_others():
    draw = generator(2)
    low_m, high_m = np.sort(10 ** draw.uniform(0, 7.6, (2, 3000)) - 200, axis=0)
    angles = np.append(draw.uniform(-90, 90, 1000), draw.normal(0, 2, 2000))
    angles[:3] = -90, 0, 90
    paths = slant(draw.choice([0.1, 22.2, 60, 1200], 3000), angles, low_m, high_m)
    together = loss(P676(), paths)
    assert np.isfinite(together).all() and (together >= 0).all()
    for index in (slice(7, 8), slice(1500, 1600), slice(None, None, -3), slice(0)):
        assert_allclose(loss(P676(), paths[index]), together[index], rtol=1e-12)
    assert loss(P676(), level(0)) == 0


def test_the_mean_atmosphere_is_the_same_from_a_higher_surface():
    paths = slant(np.array([22.2, 50]), 10.0, 2000)
    assert_allclose(loss(P676(surface_height_m=2000), paths), loss(P676(), paths), rtol=1e-3)
    assert "below surface_height_m" in next(iter(flagged(P676(surface_height_m=3000), paths)))


def test_dry_air_and_a_copy():
    model = pickle.loads(pickle.dumps(P676(pressure_hpa=1013.25, water_vapour_g_m3=0)))
    expected = specific_db_km(22.2, 1013.25, 288.15, 0)[0]
    assert_allclose(loss(model, across(22.2, 0, 0, 1 / 6371)), expected, rtol=1e-6)
    assert "0 g/m³" in model.assumptions()[0]


def test_uncertain_conditions():
    with pytest.warns(sidelobe.ValidityWarning, match="pressure holds in surface_height_m"):
        P676(pressure_hpa=700)
    with pytest.raises(sidelobe.ParameterError, match="duct"):
        P676(water_vapour_g_m3=40, temperature_c=-30)
    assert list(flagged(P676(), level(1e3, 0.5))) == ["outside 1 to 1000 GHz"]

"""How a population's steering changes the meaning of an EIRP, and the bound on its gain."""

import numpy as np
import pytest

import sidelobe
from scenes import free_space_db, mast, receiver
from sidelobe_plugins.studies.loading.scenario import load_study

PANEL = {"pattern": "m2101", "rows": 8, "columns": 8}
BROADSIDE_DBI = 8 + 10 * np.log10(64)


def panel_gain_dbi(azimuth_deg, steer_deg):
    """Return the gain of the panel in the horizontal plane, from the equations of M.2101."""
    phase = np.pi * (np.sin(np.radians(azimuth_deg)) - np.sin(np.radians(steer_deg)))
    row = np.abs(np.exp(1j * np.multiply.outer(phase, np.arange(8))).sum(axis=-1)) / 8
    return BROADSIDE_DBI - 12 * (azimuth_deg / 65) ** 2 + 20 * np.log10(row)


def study(steering, antenna=PANEL, **power):
    population = {
        "ring": {"center": "victim", "inner_radius_km": 9.9999, "outer_radius_km": 10.0001},
        "count": 1,
        "height_above_ground_m": 30,
        "frequency_ghz": 3.5,
        "antenna": antenna,
        "transmitter": {"bandwidth_mhz": 10} | (power or {"eirp_dbw": 30}),
        "pointing": {"toward": "victim"},
        "steering": steering,
    }
    return {
        "stations": {"victim": mast(50, 8, 30, receiver=receiver())},
        "populations": {"crowd": population},
        "study": {"trials": 50},
    }


def eirp_toward_victim_dbw(summary):
    highest_dbw = summary["victims"]["victim"]["interference_dbw"]["max"]
    return highest_dbw + free_space_db(10e3, 3.5)


@pytest.mark.parametrize(
    "angle",
    [55, {"choice": [55]}, {"uniform": [55, 55]}, {"choice": [0, 55], "weights": [0, 1]}],
)
@pytest.mark.parametrize("power", [{"eirp_dbw": 30}, {"eirp_dbw_per_mhz": 20}])
def test_with_fixed_steering_the_eirp_is_at_the_peak_of_the_steered_beam(angle, power):
    summary = sidelobe.run_study(study({"steer_azimuth_deg": angle}, **power), workers=1)
    peak_dbi = panel_gain_dbi(np.linspace(40, 70, 3001), 55).max()
    expected_dbw = 30 - peak_dbi + panel_gain_dbi(0, 55)
    assert eirp_toward_victim_dbw(summary) == pytest.approx(expected_dbw, abs=0.02)
    assert not any("own peak gain" in each for each in summary["assumptions"])


def test_fixed_steering_replaces_that_of_the_antenna():
    content = study({"steer_azimuth_deg": 0}, PANEL | {"steer_azimuth_deg": 60})
    summary = sidelobe.run_study(content, workers=1)
    assert eirp_toward_victim_dbw(summary) == pytest.approx(30, abs=0.02)


def test_with_random_steering_the_eirp_is_at_the_antennas_own_peak():
    summary = sidelobe.run_study(study({"steer_azimuth_deg": {"choice": [-55, 55]}}), workers=1)
    expected_dbw = 30 - BROADSIDE_DBI + panel_gain_dbi(0, 55)
    assert eirp_toward_victim_dbw(summary) == pytest.approx(expected_dbw, abs=0.02)
    assert any("own peak gain of 26.06 dBi" in each for each in summary["assumptions"])


def test_the_bound_on_rare_events_allows_for_a_beam_that_is_steered_back_to_boresight():
    # The limit is 3 dB under the level of a beam on boresight, which these trials never draw.
    rarely_on_boresight = {"steer_azimuth_deg": {"choice": [0, 55], "weights": [1e-9, 1]}}
    content = study(rarely_on_boresight, PANEL | {"steer_azimuth_deg": 60}, power_dbw=0)
    limit_dbw = BROADSIDE_DBI - free_space_db(10e3, 3.5) - 3
    content["stations"]["victim"]["receiver"] = {
        "bandwidth_mhz": 10,
        "noise_temperature_k": 290,
        "max_i_over_n_db": float(limit_dbw - 10 * np.log10(1.380649e-23 * 290 * 10e6)),
    }
    victim = sidelobe.run_study(content, workers=1)["victims"]["victim"]
    assert [each["code"] for each in victim["diagnostics"]] == ["rare-event-not-sampled"]


def test_the_highest_gain_of_a_linear_array_is_at_end_fire():
    # With a spacing of a quarter wavelength, the directivity at end-fire is the element count.
    antenna = {"pattern": "linear-array", "elements": 8, "spacing_wavelengths": 0.25}
    content = study({"steer_deg": {"choice": [0, 90]}}, antenna)
    population = load_study(content).scenario.populations["crowd"]
    assert population.highest_gain_dbi == pytest.approx(10 * np.log10(8), abs=0.01)

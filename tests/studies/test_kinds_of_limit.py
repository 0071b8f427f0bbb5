"""Each kind of limit, against a calculation from its definition."""

import json

import numpy as np
import pytest

import sidelobe
from oracles import point, run, total_db
from orbit_oracles import circled, elevation_deg, times_of
from scenes import (
    BOLTZMANN,
    free_space_db,
    link,
    mast,
    p452,
    ring_study,
    sky_study,
    station,
    transmitter,
    victim_of,
)
from support import close, quietly

pytestmark = pytest.mark.filterwarnings("ignore::sidelobe.ValidityWarning")

NOISE_DBW = 10 * np.log10(BOLTZMANN * 290 * 10e6)
MASK = [[0, -150], [5, -150], [25, -140], [90, -140]]
SHELL = {"satellites": 12, "planes": 4, "phasing": 1, "inclination_deg": 53, "altitude_km": 1200}


def spreading_db(distance_m):
    return 10 * np.log10(4 * np.pi * distance_m**2)


def stacked(limits, heights_km=(1,), **sending):
    """Return a victim with transmitters straight above it, so that the distances are exact."""
    stations = {
        "victim": station(0, 0, 0, frequency_ghz=3, receiver={"bandwidth_mhz": 10} | limits)
    }
    for height in heights_km:
        radio = transmitter(**sending)
        stations[f"tx{height}"] = station(0, 0, 1e3 * height, frequency_ghz=3, transmitter=radio)
    return {"stations": stations, "study": {}}


def codes(victim):
    return [each["code"] for each in victim["diagnostics"]]


def test_interference_power_needs_no_noise():
    victim = victim_of(stacked({"max_interference_dbw": -100, "feeder_loss_db": 2}))
    close(victim["margin_db"], -100 + free_space_db(1e3, 3) + 2, 1e-6)
    assert (victim["verdict"], victim["noise_dbw"]) == ("pass", None)
    assert set(victim["i_over_n_db"].values()) == {None}


@pytest.mark.parametrize(("bandwidth_mhz", "share"), [(10, 0.1), (20, 0.05), (0.2, 1)])
def test_interference_in_a_reference_bandwidth(bandwidth_mhz, share):
    limits = {"max_interference_dbw": -100, "reference_bandwidth_khz": 1000}
    victim = victim_of(stacked(limits, bandwidth_mhz=bandwidth_mhz))
    close(victim["margin_db"], -100 + free_space_db(1e3, 3) - 10 * np.log10(share), 1e-6)
    assert "epfd_dbw_m2" not in victim


def test_selectivity_counts_in_a_reference_bandwidth():
    study = stacked({"max_interference_dbw": -100, "reference_bandwidth_khz": 1000, "acs_db": 30})
    study["stations"]["tx1"]["frequency_ghz"] = 3.01
    close(victim_of(study)["margin_db"], -100 + free_space_db(1e3, 3.01) + 30 + 10, 1e-6)


def test_a_spurious_level_above_the_mask_is_found_in_the_reference_bandwidth():
    limits = {"max_pfd_dbw_m2": -100, "reference_bandwidth_khz": 1000, "bandwidth_mhz": 100}
    study = stacked(limits, aclr_db=60, spurious_dbw_per_mhz=-43)
    study["stations"]["tx1"]["frequency_ghz"] = 3.055
    close(victim_of(study)["pfd_dbw_m2"]["max"], -43 - spreading_db(1e3), 1e-6)


def test_the_pfd_is_a_sum_that_ignores_the_receiver():
    limits = {"max_pfd_dbw_m2": -90, "reference_bandwidth_khz": 4, "feeder_loss_db": 5}
    study = stacked(limits, heights_km=(1, 2), extra_loss_db=1)
    study["stations"]["victim"]["antenna"] = {"pattern": "f699", "diameter_m": 3}
    study["study"] = {"polarization_loss_db": 3, "extra_loss_db": 2}
    expected = total_db(-spreading_db(np.array([1e3, 2e3]))) + 10 * np.log10(4 / 10_000) - 3
    victim = victim_of(study)
    close([victim["pfd_dbw_m2"]["max"], victim["margin_db"]], [expected, -90 - expected], 1e-6)


def test_the_pfd_has_the_loss_of_the_model_at_the_frequency_of_the_leakage():
    study = link((50, 7, 30), (50.6, 7, 30), propagation=p452(20))
    study["stations"]["tx"] |= {"frequency_ghz": 2, "transmitter": transmitter(aclr_db=40)}
    study["stations"]["victim"]["receiver"] |= {"max_pfd_dbw_m2": 0, "reference_bandwidth_khz": 1e4}
    victim = victim_of(study)
    aperture_db = 10 * np.log10((0.299792458 / 3.5) ** 2 / (4 * np.pi))
    close(victim["pfd_dbw_m2"]["max"], victim["interference_dbw"]["max"] - aperture_db, 1e-6)


@pytest.mark.parametrize("limit", ["max_pfd_dbw_m2", "max_interference_dbw"])
def test_a_blocked_path_or_an_unmasked_neighbour_keeps_any_limit_from_passing(limit):
    hearing = {"bandwidth_mhz": 10, limit: -200, "reference_bandwidth_khz": 4}
    beyond, beside = link((50, 7, 10), (51, 7, 10)), link((50, 7, 10), (50.01, 7, 10))
    beside["stations"]["tx"]["frequency_ghz"] = 3.51
    for study, code in ((beyond, "blocked-paths"), (beside, "unmasked-neighbour")):
        study["stations"]["victim"]["receiver"] = hearing
        assert codes(victim_of(study)) == [code]


def test_a_mask_holds_each_station_alone():
    study = stacked({"max_pfd_dbw_m2": MASK, "reference_bandwidth_khz": 4}, (600, 601, 602))
    study["study"] = {"propagation": ["free-space", "p676"], "extra_loss_db": 9}
    for name in ("tx600", "tx601", "tx602"):
        study["stations"][name]["transmitter"] |= {"power_dbw": 20, "activity": 0.5}
    victim = victim_of(study)
    close(victim["margin_db"], -140 - (20 + 10 * np.log10(4e-4) - spreading_db(6e5)), 1e-6)
    assert 0 < victim["margin_db"] < 1  # So the sum of the three would break it.
    assert (victim["verdict"], victim["criteria"][0]["max_pfd_dbw_m2"]) == ("pass", MASK)


def test_a_mask_follows_each_satellites_angle_of_arrival(tmp_path):
    study = sky_study((45, 10), 9000, 60, walker=SHELL)
    study["constellations"]["twin"] = study["constellations"]["leo"]
    limits = {"max_pfd_dbw_m2": MASK, "reference_bandwidth_khz": 4}
    study["stations"]["victim"]["receiver"] = {"bandwidth_mhz": 10} | limits
    position = circled(SHELL, times_of(study))[0]
    elevation = elevation_deg((45, 10), position)
    pfd = 10 * np.log10(4e-4) - spreading_db(np.linalg.norm(position - point(45, 10, 0), axis=-1))
    over = np.where(elevation > 0, pfd - np.interp(elevation, *np.transpose(MASK)), -np.inf)
    close(run(study, tmp_path, "pfd_over_mask_db", report=True)[1], over.max(axis=0), 1e-4)


@pytest.mark.parametrize(("above_db", "verdict"), [(-0.2, "pass"), (0.2, "inconclusive")])
def test_a_mask_passes_only_if_it_holds_at_every_angle(above_db, verdict):
    # The mask is tightest at the zenith, and no satellite of this run passes near it.
    at_zenith_db = 10 * np.log10(4e-4) - spreading_db(1.2e6)
    study = sky_study((0, 10), 30_000, 500, walker=SHELL)
    mask = [[0, -120], [60, at_zenith_db], [90, at_zenith_db]]
    limits = {"max_pfd_dbw_m2": mask, "reference_bandwidth_khz": 4}
    study["stations"]["victim"]["receiver"] = {"bandwidth_mhz": 10} | limits
    study["constellations"]["leo"]["transmitter"]["power_dbw"] = above_db
    victim = victim_of(study)
    assert victim["margin_db"] > 0
    assert victim["verdict"] == verdict


def with_carrier(**limits):
    study = stacked({"noise_temperature_k": 290, "wanted": "tx1"} | limits, (1, 30))
    study["stations"]["tx30"]["transmitter"]["power_dbw"] = -3
    return study


def test_ratios_of_the_carrier(tmp_path):
    carrier, interference = -free_space_db(1e3, 3), -3 - free_space_db(3e4, 3)
    expected = np.array([carrier - interference, carrier - total_db([NOISE_DBW, interference])])
    study = with_carrier(min_c_over_i_db=31, min_c_over_n_plus_i_db=31)
    victim = run(study, tmp_path, report=True)[0]["victims"]["victim"]
    close([victim[key]["min"] for key in ("c_over_i_db", "c_over_n_plus_i_db")], expected, 1e-6)
    close([each["margin_db"] for each in victim["criteria"]], expected - 31, 1e-6)
    assert [each["verdict"] for each in victim["criteria"]] == ["pass", "fail"]


@pytest.mark.parametrize("limit", ["min_c_over_i_db", "min_c_over_n_plus_i_db"])
def test_a_carrier_that_does_not_arrive_fails_even_with_no_interference(limit):
    study = with_carrier(**{limit: 10})
    study["stations"]["tx1"]["frequency_ghz"] = study["stations"]["tx30"]["frequency_ghz"] = 9
    assert victim_of(study)["verdict"] == "fail"


def test_a_wanted_signal_in_another_channel_is_no_carrier():
    study = with_carrier(min_c_over_i_db=-100, acs_db=30)
    study["stations"]["tx1"]["frequency_ghz"] = 3.1
    victim = victim_of(study)
    assert (victim["carrier_dbw"], victim["verdict"]) == (None, "fail")


def test_a_mask_warns_of_a_station_that_arrives_from_beyond_the_horizon():
    study = link((50, 7, 10), (51, 7, 10), propagation=p452(20))
    hearing = {"bandwidth_mhz": 10, "max_pfd_dbw_m2": MASK, "reference_bandwidth_khz": 4}
    study["stations"]["victim"]["receiver"] = hearing
    assert any("defined in free space" in each for each in sidelobe.run_study(study)["warnings"])


def test_steps_in_rhythm_with_an_orbit_give_no_pass():
    # The satellite returns every two hours, and each hourly step finds it under the horizon.
    orbit = {"satellites": 1, "planes": 1, "phasing": 0, "inclination_deg": 0, "altitude_km": 1262}
    study = sky_study((0, 0), 864_000, 3600, walker=orbit | {"phase_deg": 125})
    limits = {"max_i_over_n_db": -100, "max_exceedance_percent": 5}
    study["stations"]["victim"]["receiver"] |= limits
    victim = victim_of(study)
    assert (victim["passed"], victim["verdict"]) == (True, "inconclusive")
    assert "step-too-coarse" in codes(victim)
    study["study"]["time"]["step_s"] = 120
    assert victim_of(study)["verdict"] == "fail"


def test_a_sweep_names_the_value_of_a_warning_and_of_a_fail(cli, write):
    study = stacked({"max_interference_dbw": -100})
    study["study"]["sweep"] = {"field": "stations.tx1.frequency_ghz", "values": [9, 3]}
    assert "out of band (at the swept value 9)" in cli("run -o a", write(json.dumps(study))).err
    study["study"]["sweep"] = {"field": "stations.tx1.transmitter.power_dbw", "values": [0, 30]}
    assert "victim at the value 30: " in cli("run -o b", write(json.dumps(study))).err


def test_validate_shows_the_receiver_and_the_satellites(cli, write):
    printed = cli("validate", write(json.dumps(sky_study((45, 10), 60, 60, walker=SHELL)))).out
    assert f"receiver: 10 MHz, noise {NOISE_DBW:.2f} dBW" in printed
    assert "limit: I/N -10.00 dB" in printed
    assert "leo: 12 satellites with isotropic" in printed


def test_a_low_carrier_ratio_is_counted_at_its_percentage():
    study = with_carrier(min_c_over_i_db=40, max_exceedance_percent=20)
    study["stations"]["tx30"]["transmitter"]["activity"] = 0.1
    assert victim_of(study)["verdict"] == "pass"
    study["stations"]["tx30"]["transmitter"]["activity"] = 0.3
    close(victim_of(study)["margin_db"], 20 * np.log10(30) + 3 - 40, 1e-6)


def test_the_fdp_is_the_mean_of_i_over_n(tmp_path):
    study = ring_study(2000, count=5, transmitter=transmitter(power_dbw=-35))
    study["stations"]["victim"]["receiver"] = {
        "bandwidth_mhz": 10,
        "noise_temperature_k": 290,
        "max_fdp_percent": 40,
    }
    summary, power_dbw = run(study, tmp_path, report=True)
    victim, fdp_percent = summary["victims"]["victim"], 100 * np.mean(10 ** (power_dbw / 10))
    fdp_percent /= 10 ** (NOISE_DBW / 10)
    close(victim["fdp_percent"] / fdp_percent, 1, 1e-6)
    close(victim["margin_db"], 10 * np.log10(40 / fdp_percent), 1e-5)
    assert victim["verdict"] == "pass"


def test_a_mean_does_not_pass_while_a_rare_transmitter_may_be_missing():
    # It is on once in 10 000 trials, at I/N = 32 dB, so the true FDP is 16 %.
    study = stacked({"noise_temperature_k": 290, "max_fdp_percent": 10}, activity=1e-4)
    study["study"]["trials"] = 100
    victim = victim_of(study)
    assert (victim["fdp_percent"], codes(victim)) == (0, ["too-few-trials"])


@pytest.mark.parametrize("power_dbw", [-20, 60])
def test_a_mean_is_not_judged_on_a_loss_for_one_percentage(power_dbw):
    study = link((50, 7, 30), (51, 7, 30), propagation=p452(1))
    study["stations"]["tx"]["transmitter"]["power_dbw"] = power_dbw + 15
    hearing = {"bandwidth_mhz": 10, "noise_temperature_k": 290, "max_fdp_percent": 10}
    study["stations"]["victim"]["receiver"] = hearing
    victim = victim_of(study)
    assert (victim["margin_db"] > 0) == (power_dbw < 0)
    assert codes(victim) == ["fixed-time-percent"]


@pytest.mark.parametrize(
    ("kelvin", "bandwidth_mhz", "more", "limit_dbw"),
    # The first three are rows of Table 1 of RA.769-2, which rounds to whole decibels.
    [
        (22, 27, {}, -205),
        (210, 2.95, {}, -199),
        (80, 6, {}, -202),
        (22, 27, {"averaging_s": 20}, -195),
    ],
)
def test_the_threshold_of_ra769(kelvin, bandwidth_mhz, more, limit_dbw):
    hearing = {"standard": "ra769", "noise_temperature_k": kelvin, "bandwidth_mhz": bandwidth_mhz}
    summary = sidelobe.run_study(stacked(hearing | more))
    (criterion,) = summary["victims"]["victim"]["criteria"]
    seconds = more.get("averaging_s", 2000)
    exact = 10 * np.log10(0.1 * BOLTZMANN * kelvin * np.sqrt(1e6 * bandwidth_mhz / seconds))
    close(criterion["max_interference_dbw"], exact)
    close(exact, limit_dbw, 0.6)
    assert (criterion["max_exceedance_percent"], criterion["averaging_s"]) == (2, seconds)
    assert any("changes no trial" in sentence for sentence in summary["assumptions"])


@pytest.mark.parametrize(
    ("limits", "named"),
    [
        ({"max_i_over_n_db": -10}, "noise_temperature_k"),
        ({"criteria": [{"max_fdp_percent": 10}]}, "noise_temperature_k"),
        ({"standard": "ra769"}, "noise_temperature_k"),
        ({"min_c_over_i_db": 20}, "wanted"),
        ({"min_c_over_n_plus_i_db": 20, "wanted": "tx1"}, "noise_figure_db"),
        ({"max_pfd_dbw_m2": -140}, "reference_bandwidth_khz"),
        ({"max_pfd_dbw_m2": MASK}, "reference_bandwidth_khz"),
        ({"max_pfd_dbw_m2": [[-150, 0], [-140, 25]], "reference_bandwidth_khz": 4}, "elevation"),
        ({"max_pfd_dbw_m2": MASK[::-1], "reference_bandwidth_khz": 4}, "must rise"),
        ({"criteria": [{"max_interference_dbw": -9}], "averaging_s": 5}, "each item of criteria"),
        ({"criteria": [{"max_interference_dbw": -9, "standard": "ra769"}]}, "not both"),
    ],
)
def test_a_limit_names_what_it_lacks(limits, named):
    with pytest.raises(sidelobe.ConfigError, match=named):
        sidelobe.load(stacked(limits))


NEAR = {"from": "victim", "bearing_deg": 90, "distance_km": 0.1, "height_above_ground_m": 500}
AT_5_KM_DBW = -free_space_db(5e3, 3.5)


@pytest.mark.parametrize("move", ["tx", "victim"])
@pytest.mark.parametrize(
    "limits",
    [
        {"max_interference_dbw": AT_5_KM_DBW - 10, "reference_bandwidth_khz": 1000},
        {"max_pfd_dbw_m2": -spreading_db(5e3) - 10, "reference_bandwidth_khz": 1000},
        {"max_epfd_dbw_m2": -spreading_db(5e3) - 10, "reference_bandwidth_khz": 1000},
        {"max_fdp_percent": 100 * 10 ** ((AT_5_KM_DBW - NOISE_DBW) / 10)},
        {"min_c_over_i_db": 20 * np.log10(50), "wanted": "own"},
        {"max_pfd_dbw_m2": [[0, -spreading_db(5e3) - 10]], "reference_bandwidth_khz": 1000},
    ],
    ids=lambda limits: next(iter(limits)),
)
def test_a_distance_for_each_limit(limits, move):
    study = link((0, 0.01, 500), (0, 0, 500))
    hearing = {"bandwidth_mhz": 10, "noise_temperature_k": 290} | limits
    study["stations"]["victim"]["receiver"] = hearing
    if "wanted" in limits:
        study["stations"]["own"] = mast(0, 0, 0, transmitter=transmitter()) | {"position": NEAR}
    result = quietly(sidelobe.find_distance, study, move, bearing_deg=0, max_km=8, step_km=2)
    close(result["distance_km"], 5, 0.01)
    assert not any("disagrees" in warning for warning in result["warnings"])


def test_a_distance_finds_a_narrow_stretch_under_a_mask():
    # The transmitter is 1 km up, so it arrives between 5° and 7° from about 8.1 to 11.3 km away.
    study = link((0, 0.01, 1000), (0, 0, 0))
    mask = [[5, 0], [5, -200], [7, -200], [7, 0]]
    limits = {"max_pfd_dbw_m2": mask, "reference_bandwidth_khz": 4}
    study["stations"]["victim"]["receiver"] = {"bandwidth_mhz": 10} | limits
    radius_km, elevation = 6378.137, np.radians(5)
    angle = np.arccos(radius_km * np.cos(elevation) / (radius_km + 1)) - elevation
    close(
        sidelobe.find_distance(study, "tx", bearing_deg=90)["distance_km"], radius_km * angle, 0.01
    )


def test_ra769_warns_of_a_noise_figure():
    with pytest.warns(sidelobe.ValidityWarning, match="noise_temperature_k"):
        sidelobe.load(stacked({"standard": "ra769", "noise_figure_db": 0.3}))


def test_the_command_prints_each_limited_level_and_every_margin(cli, write):
    limits = {"max_interference_dbw": -100, "max_pfd_dbw_m2": -80, "reference_bandwidth_khz": 1e4}
    result = cli("run -o out", write(json.dumps(stacked(limits))))
    assert result.out.split()[2:4] == ["highest_reference_interference_dbw", "highest_pfd_dbw_m2"]
    for margin_db in (-100 + free_space_db(1e3, 3), -80 + spreading_db(1e3)):
        assert f"margin_db {margin_db:.2f}" in result.err

"""Distances and zones with networks and constellations, compared with runs of the study."""

import copy

import numpy as np
import pytest

import sidelobe
from scenes import link, mast, p452, receiver, transmitter, victim_of
from support import quietly

TIME = {"start": "2020-01-01T00:00:00Z", "duration_s": 6000, "step_s": 60}
SHELL = {"satellites": 24, "planes": 4, "phasing": 1, "inclination_deg": 60, "altitude_km": 1200}
DISH = {"pattern": "f699", "max_gain_dbi": 25}


def network(**study):
    hears = receiver(max_exceedance_percent=50)
    sites = {
        "hex": {"center": "victim", "site_distance_m": 600, "rings": 1},
        "sectors": 3,
        "height_above_ground_m": 20,
        "frequency_ghz": 3.5,
        "antenna": {"pattern": "m2101", "rows": 4, "columns": 4},
        "users": {"max_distance_m": 300, "max_azimuth_deg": 60, "height_above_ground_m": 1.5},
        "transmitter": transmitter(power_dbw=-40),
    }
    return {
        "stations": {"victim": mast(48, 11, 20, receiver=hears)},
        "populations": {"imt": sites},
        "study": {"trials": 50} | study,
    }


def test_a_network_is_moved_by_its_centre():
    study = network()
    found = sidelobe.find_distance(study, "imt", bearing_deg=70, max_km=20, step_km=4)
    place = {key: found["place"][key] for key in ("latitude_deg", "longitude_deg")}
    study["populations"]["imt"]["hex"]["center"] = place
    judged = victim_of(study)
    assert judged["verdict"] == "pass" and found["fails_within_km"] > 1
    assert found["place"]["margin_db"] == pytest.approx(-10 - judged["i_over_n_db"]["p50"])


@pytest.mark.parametrize("name", ["imt", "victim"])
def test_a_site_on_top_of_the_victim_fails(name):
    zone = quietly(sidelobe.map_zone, network(propagation=p452()), name, radius_km=30, points=3)
    assert zone["nodes"]["margin_db"][1, 1] == -np.inf
    assert zone["verdicts"] == {"pass": 8, "inconclusive": 0, "fail": 1}


def sky(**hears):
    study = link((50.6, 6.6, 20), (50.5, 6.5, 20), time=TIME)
    study["stations"]["tx"]["transmitter"] |= {"power_dbw": -40, "activity": 0.9}
    study["stations"]["victim"]["receiver"] = {"bandwidth_mhz": 10, "noise_figure_db": 3} | hears
    fleet = {"walker": SHELL, "frequency_ghz": 3.5, "antenna": DISH, "transmitter": transmitter()}
    return study | {"constellations": {"leo": fleet | {"pointing": {"toward": "victim"}}}}


@pytest.mark.parametrize("name", ["tx", "victim"])
@pytest.mark.parametrize("key", ["i_over_n_db", "epfd_dbw_m2"])
def test_under_a_constellation(name, key):
    study = sky(reference_bandwidth_khz=40, max_exceedance_percent=50, **{f"max_{key}": -20})
    zone = quietly(sidelobe.map_zone, study, name, radius_km=20, points=3)
    assert not any("slower" in note for note in zone["notes"])
    moved, nodes = copy.deepcopy(study), zone["nodes"]
    place = {each: float(nodes[each][0, 1]) for each in ("latitude_deg", "longitude_deg")}
    moved["stations"][name]["position"] |= place
    expected_db = -20 - quietly(victim_of, moved)[key]["p50"]
    assert nodes["margin_db"][0, 1] == pytest.approx(expected_db, abs=1e-6)


def test_a_transmitter_is_mapped_under_a_receiver_in_orbit(tmp_path):
    study = link((0, 6, 20), (0, 0, 20), time=TIME)
    del study["stations"]["victim"]["position"]
    study["stations"]["victim"]["orbit"] = {"altitude_km": 8000, "inclination_deg": 0}
    zone = quietly(sidelobe.map_zone, study, "tx", tmp_path, radius_km=500, points=3)
    expected_db = -10 - quietly(victim_of, study)["i_over_n_db"]["max"]
    assert zone["nodes"]["margin_db"][1, 1] == pytest.approx(expected_db, abs=1e-6)
    with pytest.raises(sidelobe.ParameterError, match="is in orbit"):
        quietly(sidelobe.find_distance, study, "victim")


@pytest.mark.parametrize("name", ["tx", "victim"])
def test_a_station_with_users_moves_and_is_aimed_again(name):
    study = link((50.6, 6.6, 20), (50.5, 6.5, 20), trials=50)
    sites = network()["populations"]["imt"]
    study["stations"]["tx"] |= {key: sites[key] for key in ("users", "antenna")}
    study["stations"]["tx"]["pointing"] = {"toward": "victim"}
    nodes = quietly(sidelobe.map_zone, study, name, radius_km=20, points=3)["nodes"]
    place = {each: float(nodes[each][0, 1]) for each in ("latitude_deg", "longitude_deg")}
    study["stations"][name]["position"] |= place
    expected_db = -10 - quietly(victim_of, study)["i_over_n_db"]["max"]
    assert nodes["margin_db"][0, 1] == pytest.approx(expected_db, abs=1e-6)

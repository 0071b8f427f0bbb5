"""Rules of physics that hold for every kind of transmitter, each against a separate calculation."""

import copy
import csv
from statistics import NormalDist

import numpy as np
import pytest

import sidelobe
from scenes import free_space_db, link, mast, p452, receiver, ring_study, sky_study, transmitter
from support import close, quietly

DISH = {"pattern": "f699", "diameter_m": 3}
KINDS = ["station", "row", "population", "users", "constellation", "orbit"]


def run(study, *arguments, name="victim"):
    return quietly(sidelobe.run_study, study, *arguments)["victims"][name]


def level_dbw(study):
    return run(study)["interference_dbw"]["mean"]


def pair(distance_km, **study):
    content = link((0, 0, 30), (50, 6, 10), **study)
    position = {"from": "victim", "bearing_deg": 180, "distance_km": distance_km}
    content["stations"]["tx"]["position"] = position | {"height_above_ground_m": 30}
    return content


def as_kind(kind, study, folder):
    """Return the study with its station `tx` as another kind of transmitter."""
    study = copy.deepcopy(study)
    if kind == "station":
        return study
    entry = study["stations"].pop("tx")
    radio = {key: value for key, value in entry.items() if key != "position"}
    if kind == "row":
        (folder / "rows.csv").write_text("name,frequency_ghz\ntx,3.5\n")
        del entry["frequency_ghz"]
        return study | {"tables": {"rows": {"path": str(folder / "rows.csv"), "defaults": entry}}}
    if kind in ("population", "users"):
        radius_km = entry["position"]["distance_km"]
        ring = {"center": "victim", "inner_radius_km": radius_km, "outer_radius_km": radius_km}
        if kind == "users":
            radio["users"] = {"max_distance_m": 1, "transmitter": radio.pop("transmitter")}
        study["study"]["trials"] = 3
        group = radio | {"ring": ring, "count": 1, "height_above_ground_m": 30}
        return study | {"populations": {"tx": group}}
    study["study"] |= sky_study((0, 0), 2, 1)["study"] | {"earth_blockage": False}
    orbit = {"altitude_km": 1000, "inclination_deg": 50}
    if kind == "orbit":
        study["stations"]["tx"] = radio | {"orbit": orbit}
        return study
    walker = orbit | {"satellites": 1, "planes": 1, "phasing": 0}
    return study | {"constellations": {"tx": radio | {"walker": walker}}}


@pytest.mark.parametrize("kind", KINDS)
def test_leakage_travels_at_the_victims_frequency_and_pick_up_at_the_senders(kind, tmp_path):
    study = pair(5)
    in_band_dbw = level_dbw(as_kind(kind, study, tmp_path))
    study["stations"]["victim"]["frequency_ghz"] = 1.4
    study["stations"]["tx"]["transmitter"]["aclr_db"] = 60
    leaked = 1e-6 * (3.5 / 1.4) ** 2
    close(level_dbw(as_kind(kind, study, tmp_path)) - in_band_dbw, 10 * np.log10(leaked), 1e-6)
    study["stations"]["victim"]["receiver"]["acs_db"] = 50
    both_db = 10 * np.log10(leaked + 1e-5)
    close(level_dbw(as_kind(kind, study, tmp_path)) - in_band_dbw, both_db, 1e-6)


def test_leakage_into_the_passive_band_in_a_run_and_a_path():
    study = pair(5)
    study["stations"]["tx"] |= {
        "frequency_ghz": 3.6,
        "transmitter": {"power_dbw": 13, "bandwidth_mhz": 27, "aclr_db": 104},
    }
    study["stations"]["victim"] |= {
        "frequency_ghz": 1.4135,
        "receiver": {"bandwidth_mhz": 27, "noise_temperature_k": 22},
    }
    close(run(study)["i_over_n_db"]["mean"], -59.6, 0.05)
    lines = sidelobe.explain_path(study, "tx", "victim").lines
    close([lines["i_over_n_db"], lines["frequency_ghz"]], [-59.6, 1.4135], 0.05)


def test_a_very_wide_carrier_travels_at_the_frequency_that_is_received():
    study = pair(5)
    study["stations"]["tx"] |= {"frequency_ghz": 6.5, "transmitter": transmitter(bandwidth_mhz=7e3)}
    close(level_dbw(study), 10 * np.log10(10 / 7e3) - free_space_db(5e3, 3.5), 1e-3)


def test_two_dishes_face_to_face_receive_no_more_than_is_sent():
    study = pair(0.01)
    for name, other in (("tx", "victim"), ("victim", "tx")):
        study["stations"][name] |= {"antenna": DISH, "pointing": {"toward": other}}
    close(level_dbw(study), 0, 1e-9)


@pytest.mark.parametrize("percent", [0.01, 20, "random"])
def test_the_wanted_signal_is_at_its_median(percent):
    def models(percent):
        indoors = {"model": "p2109", "end": "receiver", "building": "traditional"}
        return [p452(percent), indoors | {"location_percent": percent}]

    median_dbw = level_dbw(pair(45, propagation=models(50)))
    study = pair(45, propagation=models(percent), trials=2)
    study["stations"]["victim"]["receiver"]["wanted"] = "tx"
    study["stations"]["other"] = mast(50.1, 6, 10, transmitter=transmitter())
    close(run(study)["carrier_dbw"], median_dbw, 1e-9)
    budget = quietly(sidelobe.explain_path, study, "tx", "victim")
    close(budget.lines["carrier_dbw"], median_dbw, 1e-9)


@pytest.mark.parametrize("kind", ["station", "population"])
@pytest.mark.parametrize(("distance_km", "blocked"), [(35, 0), (36.2, 1), (100, 1)])
def test_the_horizon_over_a_plateau(kind, distance_km, blocked, tmp_path):
    # Masts of 10 m and 30 m see each other up to 4.12·(√10 + √30) = 35.6 km.
    study = as_kind(kind, pair(distance_km), tmp_path)
    for entry in study["stations"].values():
        entry["position"]["ground_height_m"] = 1000
    for entry in study.get("populations", {}).values():
        entry["ground_height_m"] = 1000
    assert run(study)["paths"]["blocked"] == blocked


def with_dish(study, name, toward):
    """Aim a dish from one end, and return the same study with an isotropic antenna of its gain."""
    reference = copy.deepcopy(study)
    study["stations"][name] |= {"antenna": DISH, "pointing": {"toward": toward}}
    peak_dbi = sidelobe.create("f699", diameter_m=3, frequency_ghz=3.5).peak_gain_dbi
    reference["stations"][name]["antenna"] = {"pattern": "isotropic", "max_gain_dbi": peak_dbi}
    return reference


@pytest.mark.parametrize("kind", ["station", "row", "population"])
@pytest.mark.parametrize("toward", ["victim", "beside"])
def test_toward_aims_at_the_radio_horizon(kind, toward, tmp_path):
    study = pair(261, propagation=p452(0.01))
    study["stations"]["beside"] = mast(50, 6.0001, 10) if kind == "population" else mast(51, 6, 10)
    reference = with_dish(study, "tx", toward)
    close(*(level_dbw(as_kind(kind, content, tmp_path)) for content in (study, reference)), 1e-3)


def test_a_victim_is_aimed_too_and_the_stations_keep_their_angles():
    study = pair(261, propagation=p452(0.01))
    reference = with_dish(study, "victim", "tx")
    close(level_dbw(study), level_dbw(reference), 1e-6)
    close(quietly(sidelobe.load, study).stations["victim"].elevation_deg, -261 / 111.2 / 2, 0.01)


@pytest.mark.parametrize("move", ["tx", "victim"])
def test_a_moved_station_is_aimed_at_the_radio_horizon(move):
    study = pair(261, propagation=p452(0.01))
    study["stations"]["victim"]["receiver"]["max_exceedance_percent"] = 0.01
    reference = with_dish(study, "tx", "victim")
    options = {"move": move, "bearing_deg": 90, "max_km": 900}
    found = [quietly(sidelobe.find_distance, content, **options) for content in (study, reference)]
    assert found[0]["distance_km"] > 300
    close(found[0]["distance_km"], found[1]["distance_km"], 0.1)


@pytest.mark.parametrize("kind", KINDS)
def test_a_receivers_own_models_apply_to_the_paths_to_it(kind, tmp_path):
    indoors = {"model": "p2109", "end": "receiver", "building": "traditional"}
    models = ["free-space", indoors | {"location_percent": "random"}]
    on_study = as_kind(kind, pair(5, propagation=models), tmp_path)
    on_victim = as_kind(kind, pair(5), tmp_path)
    on_victim["stations"]["victim"]["propagation"] = models
    assert run(on_victim)["interference_dbw"] == run(on_study)["interference_dbw"]


def test_the_transmitters_own_models_come_before_the_receivers():
    study = pair(100, propagation=p452(20))
    study["stations"]["tx"]["transmitter"]["power_dbw"] = 10
    study["stations"]["victim"]["receiver"]["noise_temperature_k"] = 100
    inland_dbw = level_dbw(study)
    study["stations"]["victim"]["propagation"] = p452(0.01, zones="sea")
    assert run(study)["verdict"] == "fail"
    study["stations"]["tx"]["propagation"] = p452(20)
    assert level_dbw(study) == inland_dbw


def contributors(study, folder):
    run(study, folder)
    with (folder / "contributors.csv").open() as stream:
        return list(csv.DictReader(stream))


def test_identical_stations_have_equal_shares(tmp_path):
    drawn = {"end": "transmitter", "location_percent": "random"}
    clutter, indoors = {"model": "p2108"}, {"model": "p2109", "building": "traditional"}
    study = pair(3, trials=2, propagation=[p452("random"), clutter | drawn, indoors | drawn])
    sender = study["stations"].pop("tx")
    for number in range(12):
        position = sender["position"] | {"bearing_deg": 30 * number, "height_above_ground_m": 10}
        study["stations"][f"tx{number}"] = sender | {"position": position}
    shares = [float(row["share_percent"]) for row in contributors(study, tmp_path)]
    close(shares, np.full(12, 100 / 12), 0.01)


def test_the_mean_building_entry_loss_at_both_ends(tmp_path):
    indoors = {"model": "p2109", "end": "both", "building": "traditional"}
    study = pair(3, trials=2, propagation=["free-space", indoors | {"location_percent": "random"}])
    study["stations"]["tx"]["position"]["height_above_ground_m"] = 10
    # ITU-R P.2109-1, equations (1) to (10), for a level path.
    scores = np.array([NormalDist().inv_cdf((n + 0.5) / 20_000) for n in range(20_000)])
    log_f = np.log10(3.5)
    a = scores * (9.6 + 2 * log_f) + 12.64 + 3.72 * log_f + 0.96 * log_f**2
    b = scores * (4.5 - 2 * log_f) + 9.1 - 3 * log_f
    one_end_db = 10 * np.log10(np.mean(1 / (10 ** (a / 10) + 10 ** (b / 10) + 10**-0.3)))
    (row,) = contributors(study, tmp_path)
    close(float(row["mean_interference_dbw"]), 2 * one_end_db - free_space_db(3e3, 3.5), 0.1)


def test_an_added_interferer_changes_no_draw_of_the_others(tmp_path):
    study = ring_study(400, count=300, transmitter=transmitter(activity=0.5))
    study["stations"]["tx"] = mast(50.01, 179.99, 30, transmitter=transmitter(activity=0.3))
    more = copy.deepcopy(study)
    faint = transmitter(power_dbw=-300, activity=0.5)
    more["stations"] = {"first": mast(50.02, 179.99, 30, transmitter=faint)} | more["stations"]
    more["populations"]["many"] = more["populations"]["crowd"] | {
        "count": 1700,
        "transmitter": faint,
    }
    results = []
    for name, content in (("a", study), ("b", more)):
        rows = contributors(content, tmp_path / name)
        levels = np.loadtxt(tmp_path / name / "trials.csv", delimiter=",", skiprows=1, usecols=2)
        results.append([*levels, *(float(row["share_percent"]) for row in rows[:2])])
    close(*results, 1e-5)


def test_stations_on_one_mast_are_on_independently():
    study = pair(5, trials=20_000)
    alone_dbw = level_dbw(pair(5))
    study["stations"]["tx"]["transmitter"]["activity"] = 0.3
    study["stations"]["twin"] = study["stations"]["tx"]
    limit_db = alone_dbw + 1 - run(study)["noise_dbw"]
    study["stations"]["victim"]["receiver"] = receiver(max_i_over_n_db=limit_db)
    close(run(study)["exceedance"]["probability"], 0.09, 0.008)

"""Separation distances, against the free-space equation and against runs."""

import copy
import json
import math

import numpy as np
import pytest
import yaml
from pymap3d.vincenty import vreckon

import sidelobe
from scenes import (
    BOLTZMANN,
    free_space_db,
    link,
    mast,
    p452,
    receiver,
    ring_study,
    transmitter,
    victim_of,
    write_tiles,
)
from support import quietly, silently

LIMIT_DBW = 10 * math.log10(BOLTZMANN * 290 * 10e6) - 10
COARSE = {"bearing_step_deg": 45, "step_km": 2}


def reach_km(eirp_dbw, limit_dbw=LIMIT_DBW):
    return 10 ** ((eirp_dbw - limit_dbw - free_space_db(1e3, 3.5)) / 20)


def pair(power_dbw=-20, terrain=None, **study):
    scene = link((50.6, 6.6, 20), (50.5, 6.5, 20), terrain, **study)
    scene["stations"]["tx"]["transmitter"]["power_dbw"] = power_dbw
    return scene


def verdict_at(study, bearing_deg, distance_km):
    study = copy.deepcopy(study)
    place = {"from": "victim", "bearing_deg": bearing_deg, "distance_km": distance_km}
    study["stations"]["tx"]["position"] = place | {"height_above_ground_m": 20}
    return quietly(victim_of, study)["verdict"]


@pytest.mark.parametrize("name", ["tx", "victim"])
@pytest.mark.parametrize("power_dbw", [-20, -70])
def test_free_space(name, power_dbw):
    found = silently(sidelobe.find_distance, pair(power_dbw), name, **COARSE)
    assert -1e-4 < found["distance_km"] - reach_km(power_dbw) < 1.1e-3
    assert found["fails_within_km"] == found["distance_km"]
    assert (found["verdict"], found["nearer_passes_km"]) == ("pass", [])


def test_another_interferer_uses_up_part_of_the_limit():
    study = pair()
    place = {"from": "victim", "bearing_deg": 0, "distance_km": reach_km(-20) * 2**0.5}
    study["stations"]["other"] = study["stations"]["tx"] | {
        "position": place | {"height_above_ground_m": 20}
    }
    found = sidelobe.find_distance(study, "tx", bearing_deg=90)
    assert found["distance_km"] == pytest.approx(reach_km(-20) * 2**0.5, abs=2e-3)


@pytest.mark.parametrize("holder", ["victim", "tx"])
def test_the_worst_bearing_is_found_in_a_beam_narrower_than_the_step(holder):
    """So far north that the meridians' convergence is many beamwidths."""
    study = link((80, 7, 20), (80, 6, 20), earth_blockage=False)
    study["stations"]["tx"]["transmitter"]["power_dbw"] = -50
    fan = {"max_gain_dbi": 40, "azimuth_beamwidth_deg": 0.3, "elevation_beamwidth_deg": 60}
    study["stations"][holder] |= {
        "antenna": {"pattern": "gaussian", **fan},
        "pointing": {"azimuth_deg": 77.7},
    }
    found = quietly(sidelobe.find_distance, study, "tx", **COARSE)
    assert found["distance_km"] == pytest.approx(reach_km(-10), abs=0.01)
    assert abs(found["bearing_deg"] - 77.7 - 180 * (holder == "tx")) < (holder == "tx") * 2 + 0.01


def test_a_far_hill_that_sees_the_victim_sets_the_distance(tmp_path):
    def ridges(latitude, _):
        """A low one that shields the plain beyond it, and a high one that looks over it."""
        north_km = (latitude - 50.5) * 111.2
        return 100 + 60 * np.exp(-((north_km - 4) ** 2)) + 900 * np.exp(-((north_km - 30) ** 2) / 4)

    terrain = write_tiles(tmp_path / "dem", [(50, 6)], surface=ridges, side=241) | {"step_m": 250}
    study = pair(-5, terrain, propagation=p452(50))
    found = sidelobe.find_distance(study, "tx", bearing_deg=0, max_km=50)
    assert 30 < found["distance_km"] < 32
    ((start_km, stop_km),) = found["nearer_passes_km"]
    assert 4 < start_km < 8 and 25 < stop_km < 30
    places = start_km, stop_km, 30, found["distance_km"] - 0.002, found["distance_km"]
    verdicts = [verdict_at(study, 0, each) for each in places]
    assert verdicts == ["pass", "pass", "fail", "fail", "pass"]
    with pytest.warns(sidelobe.ValidityWarning, match="near the search's limit"):
        sidelobe.find_distance(study, "tx", bearing_deg=0, max_km=33)
    with pytest.raises(sidelobe.StudyError, match=r"N51E006.*smaller --max-km"):
        sidelobe.find_distance(study, "tx", bearing_deg=0)


def test_the_short_term_criterion_can_decide():
    study = pair(20, propagation=p452("random"), trials=5000)
    criteria = [(-10, 20), (0, 0.5)]
    study["stations"]["victim"]["receiver"] = {
        "bandwidth_mhz": 10,
        "noise_temperature_k": 290,
        "criteria": [{"max_i_over_n_db": a, "max_exceedance_percent": b} for a, b in criteria],
    }
    found = quietly(sidelobe.find_distance, study, "tx", bearing_deg=10, max_km=300, step_km=20)
    sure_km, failing_km = found["distance_km"], found["fails_within_km"]
    assert found["place"]["criterion"] == 2 and "too few trials" in found["reasons"][0]
    verdicts = [verdict_at(study, 10, km) for km in (failing_km - 0.002, sure_km - 0.002, sure_km)]
    assert verdicts == ["fail", "inconclusive", "pass"]


def test_the_horizon_is_not_taken_for_the_answer():
    found = sidelobe.find_distance(pair(0), "tx", max_km=200, **COARSE)
    horizon_km = 2 * math.sqrt(2 * 4 / 3 * 6371 * 0.02)
    assert found["fails_within_km"] == pytest.approx(horizon_km, abs=0.01)
    assert found["distance_km"] == pytest.approx(reach_km(0), abs=0.01)
    assert "the Earth blocks them" in found["reasons"][0]


@pytest.mark.parametrize(("max_km", "verdict"), [(20, "fail"), (60, "inconclusive")])
def test_no_answer_within_the_limit(cli, write, max_km, verdict):
    file = write(yaml.safe_dump(pair(0)))
    result = cli(f"distance --move tx --max-km {max_km} --bearing-deg 5 --format json", file)
    found = json.loads(result.out)
    assert (result.code, found["verdict"], found["distance_km"]) == (1, verdict, None)
    assert f"warning: no distance up to the limit of {max_km} km is shown to pass" in result.err


def test_a_models_range_is_reported():
    study = pair(propagation=p452(50))
    for station in study["stations"].values():
        station["frequency_ghz"] = 60
    with pytest.warns(sidelobe.ValidityWarning, match="range of p452: outside 0.1 to 50 GHz"):
        sidelobe.find_distance(study, "tx", bearing_deg=0, max_km=5, step_km=1)


def population_study(**population):
    defaults = {"count": 20, "transmitter": transmitter(power_dbw=-33)}
    study = ring_study(100, **defaults | population)
    study["study"]["earth_blockage"] = False
    study["stations"]["victim"]["receiver"]["max_exceedance_percent"] = 50
    return study


@pytest.mark.parametrize("by_density", [False, True])
def test_a_ring_is_kept_out_by_its_inner_radius(by_density):
    loud = transmitter(power_dbw=-27)
    study = population_study(ring={"center": "victim", "outer_radius_km": 40}, transmitter=loud)
    entry = study["populations"]["crowd"]
    if by_density:
        entry["density_per_km2"] = entry.pop("count") / 2000
    found = silently(sidelobe.find_distance, study, "crowd", step_km=5)
    assert (found["by"], found["bearing_deg"]) == ("inner-radius", None)
    entry["ring"]["inner_radius_km"] = found["distance_km"]
    judged = victim_of(study)
    assert judged["verdict"] == "pass"
    assert found["place"]["margin_db"] == pytest.approx(-10 - judged["i_over_n_db"]["p50"])
    entry["ring"]["inner_radius_km"] -= found["search"]["precision_km"]
    assert victim_of(study)["verdict"] != "pass"


def test_a_ring_that_passes_only_when_nearly_empty_is_warned_of():
    study = population_study(ring={"center": "victim", "outer_radius_km": 12})
    with pytest.warns(sidelobe.ValidityWarning, match="widen the ring"):
        sidelobe.find_distance(study, "crowd", step_km=3)


@pytest.mark.parametrize("area", ["ring", "box"])
def test_a_population_is_moved_by_its_centre(area):
    """Twenty sites close together act as one of twenty times the power, here across 180°."""
    study = population_study(
        ring={"center": {"latitude_deg": 10, "longitude_deg": 5}, "outer_radius_km": 0.1}
    )
    if area == "box":
        entry = study["populations"]["crowd"]
        entry["box"] = {"south_deg": 10, "north_deg": 10.002, "west_deg": 5, "east_deg": 5.002}
        del entry["ring"]
    found = sidelobe.find_distance(study, "crowd", max_km=20, step_km=2, bearing_step_deg=90)
    assert found["by"] == "center"
    assert found["distance_km"] == pytest.approx(reach_km(-33 + 10 * math.log10(20)), abs=0.08)
    latitude, _ = vreckon(50, 179.99, found["distance_km"] * 1e3, found["bearing_deg"])
    assert found["place"]["latitude_deg"] == pytest.approx(latitude, abs=1e-6)


def test_one_victim_can_be_chosen_and_the_wanted_one_does_not_count():
    study = pair()
    study["stations"]["own"] = mast(50.7, 6.7, 20, receiver=receiver(wanted="tx"))
    study["stations"]["hardy"] = mast(50.5, 6.5, 20, receiver=receiver(max_i_over_n_db=10))
    with pytest.raises(sidelobe.ParameterError, match="--from: 'victim', 'hardy'"):
        sidelobe.find_distance(study, "tx")
    both = sidelobe.find_distance(study, "tx", origin="hardy", **COARSE)
    one = sidelobe.find_distance(study, "tx", victim="hardy", **COARSE)
    assert both["distance_km"] == pytest.approx(reach_km(-20), abs=2e-3)
    assert one["distance_km"] == pytest.approx(reach_km(-40), abs=2e-3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--move txx", "did you mean 'tx'"),
        ("--move tx --from nowhere", "is not a station or population with a position"),
        ("--move tx --victim tx", "is not one of the victims"),
        ("--move tx --max-km nan", "max_km must be a number"),
        ("--move tx --max-km -3", "max_km must be a number"),
        ("--move tx --step-km 0", "step_km must be"),
        ("--move tx --step-km 500", "step_km must be"),
        ("--move tx --bearing-deg inf", "bearing_deg must be"),
        ("--move tx --bearing-step-deg 0", "bearing_step_deg must be"),
        ("--move tx --workers 0", "workers must be"),
        ("--move tx --by inner-radius", "has no inner radius"),
    ],
)
def test_bad_options(cli, write, arguments, words):
    result = cli(f"distance {arguments}", write(yaml.safe_dump(pair())))
    assert result.code == 2 and words in result.err


def test_a_criterion_and_ground_of_its_own_are_needed(write):
    study = pair()
    del study["stations"]["victim"]["receiver"]["max_i_over_n_db"]
    with pytest.raises(sidelobe.ParameterError, match="needs a criterion"):
        sidelobe.find_distance(study, "tx")
    profile = write("distance_km,height_m\n0,0\n5,10\n10,5\n13,0\n", "profile.csv")
    with pytest.raises(sidelobe.ParameterError, match="ground of one path"):
        quietly(sidelobe.find_distance, pair(propagation=p452(profile=str(profile))), "tx")


def test_the_command_rounds_up_and_writes_its_files(cli, write, tmp_path):
    result = cli("distance --move tx --bearing-step-deg 90 -o out", write(yaml.safe_dump(pair())))
    lines = dict(line.split(maxsplit=1) for line in result.out.splitlines())
    assert result.code == 0 and 0 <= float(lines["distance_km"]) - reach_km(-20) < 0.002
    assert "tried every 0.25 km and 90° out to 100 km, and the edge to 1 m" in result.err
    names = sorted(each.name for each in (tmp_path / "out").iterdir())
    assert names == ["distance.csv", "distance.json", "distance.png"]


def test_warnings_and_errors_have_codes_and_paths():
    with pytest.warns(sidelobe.ValidityWarning) as caught:
        sidelobe.find_distance(pair(), "tx", bearing_deg=0, max_km=1)
    records = [record for warning in caught for record in warning.message.diagnostics]
    assert ("search-limit", ("max_km",)) in [(record.code, record.path) for record in records]

    with pytest.raises(sidelobe.ParameterError) as raised:
        sidelobe.find_distance(pair(), "tx", origin="victm")
    (record,) = raised.value.diagnostics
    assert (record.code, record.path) == ("unknown-name", ("origin",))

"""The verdict on a victim: a pass must never depend on something that the study left out."""

import json

import numpy as np
import pytest

import sidelobe
from scenes import link, mast, p452, ring_study, station, transmitter, victim_of, write_tiles
from sidelobe_plugins.studies.criteria.statistics import power_statistics
from support import close, quietly


def judged(study):
    found = quietly(victim_of, study)
    return found["verdict"], " ".join(found["reasons"])


def hundred_km(power_dbw=20, **study):
    """ITU's validation path flat_land_100km, at 2 GHz."""
    scene = link((51.8989, 0, 10), (51, 0, 10), **study)
    scene["stations"]["tx"]["transmitter"] = {"power_dbw": power_dbw, "bandwidth_mhz": 1}
    scene["stations"]["victim"]["receiver"] = {
        "bandwidth_mhz": 1,
        "noise_figure_db": 3,
        "max_i_over_n_db": -10,
    }
    for each in scene["stations"].values():
        each["frequency_ghz"] = 2
    return scene


def test_a_dropped_path_that_would_break_the_criterion():
    found = quietly(victim_of, hundred_km())
    assert (found["passed"], found["verdict"]) == (True, "inconclusive")
    assert "the Earth blocks them" in found["reasons"][0]
    # Free space is 138.5 dB and the noise -141.0 dBW, so -12.5 dBW is just at the criterion.
    assert [judged(hundred_km(power))[0] for power in (-12.3, -12.7)] == ["inconclusive", "pass"]


def test_p452_reaches_over_the_horizon():
    found = victim_of(hundred_km(propagation=p452(1)))
    assert (found["verdict"], found["paths"]["blocked"]) == ("fail", 0)
    close(found["i_over_n_db"]["mean"], 8.5, 0.3)


def test_the_earth_does_block_a_satellite():
    study = hundred_km(60)
    study["stations"]["tx"] = station(
        0, 170, 8e5, frequency_ghz=2, transmitter=transmitter(power_dbw=90)
    )
    assert judged(study)[0] == "pass"


def test_a_population_beyond_the_horizon():
    ring = {"center": "victim", "inner_radius_km": 60, "outer_radius_km": 80}
    assert judged(ring_study(5, ring=ring))[0] == "inconclusive"
    assert judged(ring_study(5, ring=ring, transmitter=transmitter(power_dbw=-60)))[0] == "pass"


@pytest.mark.parametrize("as_population", [False, True])
@pytest.mark.parametrize(
    ("offset_mhz", "sends", "verdict"),
    [
        (10, {}, "inconclusive"),
        (-20, {}, "inconclusive"),
        (9.99999, {}, "inconclusive"),
        (30, {}, "pass"),
        (10, {"power_dbw": -70}, "pass"),
        (10, {"aclr_db": 70}, "pass"),
        (10, {"aclr_db": 20}, "fail"),
    ],
)
def test_a_neighbouring_channel(offset_mhz, sends, verdict, as_population):
    study = ring_study(5) if as_population else link((0, 0.01, 10), (0, 0, 10))
    entry = study["populations"]["crowd"] if as_population else study["stations"]["tx"]
    entry["frequency_ghz"] += offset_mhz / 1e3
    entry["transmitter"] |= sends
    assert judged(study)[0] == verdict


def test_a_neighbour_on_the_victims_own_mast():
    study = link((0, 0, 10), (0, 0, 10))
    study["stations"]["tx"]["frequency_ghz"] = 3.51
    assert judged(study)[0] == "inconclusive"


def test_a_neighbour_that_is_also_blocked():
    study = hundred_km()
    study["stations"]["tx"]["frequency_ghz"] = 2.001
    verdict, reasons = judged(study)
    assert verdict == "inconclusive" and "together" in reasons


def seldom_on(trials, *criteria):
    study = link((0, 0.01, 10), (0, 0, 10), trials=trials)
    study["stations"]["tx"]["transmitter"]["activity"] = 0.1
    limits = [{"max_i_over_n_db": db, "max_exceedance_percent": share} for db, share in criteria]
    study["stations"]["victim"]["receiver"] = {
        "bandwidth_mhz": 10,
        "noise_figure_db": 0,
        "criteria": limits,
    }
    return study


def test_long_and_short_term_criteria():
    found = victim_of(seldom_on(2000, (-10, 20), (10, 1)))
    assert [each["verdict"] for each in found["criteria"]] == ["pass", "fail"]
    assert (found["passed"], found["verdict"]) == (False, "fail")
    assert judged(seldom_on(2000, (-10, 20), (60, 1)))[0] == "pass"


def test_too_few_trials_and_the_advice_on_them():
    verdict, reasons = judged(seldom_on(1000, (60, 0.1)))
    assert verdict == "inconclusive" and "about 3838 or more" in reasons  # 1.96² · 0.999 / 0.001
    assert judged(seldom_on(3838, (60, 0.1)))[0] == "pass"


def test_a_loss_for_common_times_says_nothing_of_rare_ones():
    study = hundred_km(-20, propagation=p452(20))
    study["stations"]["victim"]["receiver"]["max_exceedance_percent"] = 0.01
    verdict, reasons = judged(study)
    assert verdict == "inconclusive" and "time_percent: 0.01" in reasons
    study["study"]["propagation"] = p452(0.01)
    assert judged(study)[0] == "pass"


def test_skipped_rows_cannot_pass(write):
    study = hundred_km(-60)
    defaults = mast(51.1, 0, 10, frequency_ghz=2, transmitter={"bandwidth_mhz": 1})
    path = write("transmitter.power_dbw\n-80\nloud\n", "links.csv")
    study["tables"] = {"links": {"path": path, "defaults": defaults, "bad_rows": "skip"}}
    with pytest.warns(sidelobe.ValidityWarning, match="1 bad row"):
        summary = sidelobe.run_study(study)
    assert [(row["table"], row["line"]) for row in summary["skipped_rows"]] == [("links", 3)]
    assert summary["victims"]["victim"]["verdict"] == "inconclusive"


@pytest.mark.parametrize(
    ("study", "code"),
    [(hundred_km(-60), 0), (hundred_km(), 1), (hundred_km(propagation=p452(1)), 1)],
)
def test_strict(cli, write, study, code):
    path = write(json.dumps(study))
    assert (cli("run -o a --strict", path).code, cli("run -o b", path).code) == (code, 0)


@pytest.mark.parametrize("geoid_m", [0, -26, -97])
def test_masts_under_the_ellipsoid_see_each_other(geoid_m):
    study = ring_study(1, count=0)
    study["stations"]["victim"]["position"] = {
        "latitude_deg": 6.9,
        "longitude_deg": 79.85,
        "height_m": 20 + geoid_m,
    }
    study["stations"]["near"] = station(
        6.9009, 79.85, 20 + geoid_m, frequency_ghz=3.5, transmitter=transmitter()
    )
    close(victim_of(study)["i_over_n_db"]["mean"], 50.7, 0.05)


@pytest.mark.parametrize("trials", [1, 7, 1000, 2000, 12_345])
def test_percentiles_take_the_exact_rank(trials):
    found = power_statistics(np.random.default_rng(0).permutation(trials) + 1.0)
    assert (found["p99_9"], found["p10"]) == (-(-999 * trials // 1000), -(-trials // 10))


def test_a_far_end_on_unknown_ground_does_not_tilt_the_dish():
    study = link((50.6, 6.95, 30), (50.5, 6.9, 30))
    for each in study["stations"].values():
        each["position"]["ground_height_m"] = 800
    toward = {"latitude_deg": 50.5, "longitude_deg": 6.9, "height_above_ground_m": 30}
    study["stations"]["tx"]["pointing"] = {"toward": toward}
    with pytest.warns(sidelobe.ValidityWarning, match="has no ground height"):
        station = sidelobe.load(study).stations["tx"]
    assert -0.06 < station.elevation_deg < -0.05  # half of 11.7 km on the Earth


def test_a_stated_ground_that_buries_an_antenna(tmp_path):
    terrain = write_tiles(tmp_path / "dem", [(50, 6)], surface=lambda *_: 300)
    study = link((50.6, 6.5, 10), (50.2, 6.5, 10), terrain, propagation=p452())
    study["stations"]["tx"]["position"]["ground_height_m"] = 280
    victim = quietly(victim_of, study)
    assert (victim["passed"], victim["verdict"]) == (True, "inconclusive")


def test_open_sea_is_not_taken_for_land_in_silence(tmp_path):
    terrain = write_tiles(tmp_path / "dem", [(50, 6)]) | {"missing": "sea"}
    with pytest.warns(sidelobe.ValidityWarning, match="if that is sea, give zones"):
        victim_of(link((40, -30, 10), (41, -30, 10), terrain, propagation=p452(1)))


def test_a_percentage_is_not_spent_on_both_time_and_activity():
    study = link((50.01, 7, 30), (50, 7, 30), propagation=p452(20))
    study["stations"]["tx"]["transmitter"]["activity"] = 0.1
    study["stations"]["victim"]["receiver"]["max_exceedance_percent"] = 20
    assert victim_of(study)["verdict"] == "inconclusive"
    study["study"]["propagation"] = p452("random")
    assert victim_of(study)["verdict"] == "pass"


@pytest.mark.parametrize(("latitude", "verdict"), [(55, "inconclusive"), (57, "pass")])
def test_refraction_may_bring_a_high_platform_over_the_horizon(latitude, verdict):
    study = link((50, 7, 20_100), (latitude, 7, 10))
    study["stations"]["tx"]["transmitter"]["power_dbw"] = 40
    assert quietly(victim_of, study)["verdict"] == verdict


def test_ground_cover_and_clutter_together_are_warned_of():
    models = [p452(ground_cover_m=20), {"model": "p2108", "end": "receiver"}]
    with pytest.warns(sidelobe.ValidityWarning, match="counts it twice"):
        sidelobe.load(link((50.1, 7, 10), (50, 7, 10), propagation=models))


def test_a_transmitter_that_no_trial_switched_on():
    study = link((50.01, 7, 30), (50, 7, 30))
    study["stations"]["tx"]["transmitter"]["activity"] = 1e-7
    victim = victim_of(study)
    assert (victim["i_over_n_db"]["max"], victim["verdict"]) == (None, "inconclusive")


@pytest.mark.parametrize(
    ("study", "codes"),
    [
        (hundred_km(-60), ["criterion-met"]),
        (hundred_km(), ["blocked-paths"]),
        (seldom_on(2000, (-10, 20), (10, 1)), ["criterion-met", "criterion-broken"]),
        (seldom_on(1000, (60, 0.1)), ["too-few-trials"]),
    ],
)
def test_each_reason_has_a_code_and_the_summary_holds_its_message(study, codes):
    found = quietly(victim_of, study)
    assert [reason["code"] for reason in found["diagnostics"]] == codes
    assert [reason["message"] for reason in found["diagnostics"]] == found["reasons"]

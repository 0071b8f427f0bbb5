"""Small studies for the faults that the generated studies, or their properties, have revealed."""

import math

import pytest
from study_properties import with_remedy

import sidelobe
from scenes import (
    BOLTZMANN,
    free_space_db,
    link,
    mast,
    p452,
    receiver,
    ring_study,
    sky_study,
    transmitter,
    write_tiles,
)
from support import quietly

CLUTTER = {"model": "p2108", "end": "transmitter"}
HEIGHT_GAIN = CLUTTER | {"method": "height-gain", "clutter": "urban"}


def run(study):
    return quietly(sidelobe.run_study, study, workers=1)["victims"]["victim"]


def reasons(victim):
    return {reason["code"]: reason for reason in victim["diagnostics"]}


def pair(**study):
    content = link((50.05, 6.5, 10), (50, 6.5, 10), **study)
    for station in content["stations"].values():
        station["frequency_ghz"] = 2.4
    content["stations"]["victim"]["receiver"] = receiver(
        max_i_over_n_db=40, max_exceedance_percent=20
    )
    return content


def test_the_advice_to_draw_a_loss_leaves_alone_an_entry_that_cannot_draw():
    study = pair(propagation=["free-space", CLUTTER])
    study["stations"]["victim"]["receiver"]["max_i_over_n_db"] = 15  # free space gives 19 dB
    study["stations"]["elsewhere"] = mast(
        50.1, 6.5, 10, frequency_ghz=1, transmitter=transmitter()
    ) | {"propagation": ["free-space", HEIGHT_GAIN]}
    (suggestion,) = reasons(run(study))["fixed-location-percent"]["suggestions"]
    assert run(with_remedy(study, suggestion))["verdict"] == "pass"

    study["stations"]["elsewhere"]["frequency_ghz"] = 2.4
    reason = reasons(run(study))["fixed-location-percent"]
    assert "do without p2108" in reason["message"]
    assert not reason["suggestions"]


def test_the_advice_to_draw_a_loss_reaches_the_defaults_of_a_table(write):
    study = pair()
    study["stations"]["victim"]["receiver"]["max_i_over_n_db"] = 25  # the least loss gives 31 dB
    defaults = study["stations"].pop("tx") | {"propagation": p452(50)}
    del defaults["position"]["latitude_deg"]
    path = write("position.latitude_deg,name\n50.05,A\n", "links.csv")
    study["tables"] = {"links": {"path": str(path), "defaults": defaults}}
    suggestion = reasons(run(study))["fixed-time-percent"]["suggestions"][0]
    assert run(with_remedy(study, suggestion))["verdict"] == "pass"


def test_a_median_loss_in_power_control_passes_no_rarer_criterion():
    """A user behind more clutter than the median sends more power, and half of them are."""
    control = {"p0_dbw": -140, "resource_blocks": 1, "alpha": 1}
    control["propagation"] = ["free-space", dict(CLUTTER)]
    users = {"min_distance_m": 399, "max_distance_m": 400, "power_control": control}
    study = ring_study(200, count=1, users=users | {"transmitter": transmitter()})
    study["populations"]["crowd"]["ring"] |= {"inner_radius_km": 10, "outer_radius_km": 10.1}
    del study["populations"]["crowd"]["transmitter"]
    limit_db = run(study)["i_over_n_db"]["max"] + 1
    study["stations"]["victim"]["receiver"] |= {
        "max_i_over_n_db": limit_db,
        "max_exceedance_percent": 10,
    }
    victim = run(study)
    assert victim["verdict"] == "inconclusive"
    (suggestion,) = reasons(victim)["fixed-location-percent"]["suggestions"]
    assert run(with_remedy(study, suggestion))["verdict"] == "fail"


def test_a_steady_interferer_does_not_make_a_rare_event_less_likely():
    study = ring_study(200, count=30, transmitter=transmitter(activity=0.002))
    study["populations"]["crowd"]["ring"] |= {"inner_radius_km": 10, "outer_radius_km": 10.1}
    study["stations"]["victim"]["receiver"]["max_i_over_n_db"] = (
        run(study)["i_over_n_db"]["max"] + 8
    )
    assert "rare-event-not-sampled" in reasons(run(study))
    study["stations"]["steady"] = mast(50.09, 179.99, 30, transmitter=transmitter())
    assert "rare-event-not-sampled" in reasons(run(study))


def test_a_station_that_moves_along_keeps_its_stated_ground_as_in_a_run(tmp_path):
    terrain = write_tiles(tmp_path, [(50, 6)])
    study = link((50.5, 6.5, 10), (50.5, 6.5, 10), terrain)
    heights = {"height_above_ground_m": 10, "ground_height_m": 900}
    position = {"from": "victim", "bearing_deg": 90, "distance_km": 0.5} | heights
    study["stations"]["tx"]["position"] = position
    study["stations"]["origin"] = mast(50.4, 6.4, 1)
    zone = quietly(sidelobe.map_zone, study, "victim", radius_km=3, points=3, origin="origin")
    assert any("keeps its ground_height_m" in warning for warning in zone["warnings"])
    place = {key: float(zone["nodes"][key][0, 0]) for key in ("latitude_deg", "longitude_deg")}
    study["stations"]["victim"]["position"] |= place
    assert zone["nodes"]["margin_db"][0, 0] == pytest.approx(run(study)["margin_db"], abs=1e-4)


def idle_keys(study):
    warnings = quietly(sidelobe.load, study).warnings
    return [warning.path[-1] for warning in warnings if warning.code == "no-effect"]


@pytest.mark.parametrize(("rings", "idle"), [(0, ["bearing_deg"]), (1, [])])
def test_the_bearing_of_a_grid_with_one_site_is_idle(rings, idle):
    centre = {"latitude_deg": 50.1, "longitude_deg": 179.9}
    grid = {"center": centre, "site_distance_m": 500, "rings": rings, "bearing_deg": 20}
    study = ring_study(10, hex=grid)
    del study["populations"]["crowd"]["ring"], study["populations"]["crowd"]["count"]
    assert idle_keys(study) == idle


@pytest.mark.parametrize(("aclr_db", "idle"), [(30, ["aclr_db"]), ([30, 50], [])])
def test_leakage_is_idle_where_both_masks_are_at_their_last_levels(aclr_db, idle):
    study = pair()
    study["stations"]["tx"]["transmitter"] |= {"bandwidth_mhz": 40, "aclr_db": aclr_db}
    study["stations"]["victim"]["receiver"]["acs_db"] = [20, 50]
    assert idle_keys(study) == idle


def test_the_tilt_of_a_site_that_sends_nothing_is_idle():
    users = {"max_distance_m": 300, "max_depression_deg": 20, "transmitter": transmitter()}
    pointing = {"azimuth_deg": 30, "downtilt_deg": 6}
    antenna = {"pattern": "m2101", "rows": 2, "columns": 2}
    study = ring_study(10, antenna=antenna, pointing=pointing, users=users)
    del study["populations"]["crowd"]["transmitter"]
    assert idle_keys(study) == ["downtilt_deg", "max_depression_deg"]
    users["power_control"] = {"p0_dbw": -120, "resource_blocks": 1, "alpha": 1}
    assert idle_keys(study) == []


@pytest.mark.parametrize(
    ("antenna", "idle"), [("isotropic", ["pointing.azimuth_deg"]), ("m2101", [])]
)
def test_a_column_of_bearings_is_idle_for_isotropic_antennas(antenna, idle, write):
    study = pair()
    path = write("Bearing,Note\n120,x\n", "links.csv")
    defaults = study["stations"].pop("tx") | {"antenna": {"pattern": antenna}}
    if antenna == "m2101":
        defaults["antenna"] |= {"rows": 2, "columns": 2}
    columns = {"pointing.azimuth_deg": "Bearing"}
    study["tables"] = {"links": {"path": str(path), "columns": columns, "defaults": defaults}}
    assert idle_keys(study) == idle


def test_neither_a_finer_step_nor_another_satellite_adds_confidence():
    def upper_bound(study):
        return run(study)["exceedance"]["confidence_interval"][1]

    walker = {"satellites": 2, "planes": 2, "phasing": 0, "inclination_deg": 50, "altitude_km": 900}
    studies = [sky_study((40, 0), 600, step_s, walker=walker) for step_s in (60, 2, 2)]
    for study in studies:
        study["stations"]["victim"]["receiver"] |= {"max_i_over_n_db": 50}
    beam = {"pattern": "s672", "max_gain_dbi": 40, "beamwidth_deg": 1.5}
    studies[2]["constellations"]["spots"] = studies[2]["constellations"]["leo"] | {"antenna": beam}
    # Wilson's bound for no event in ten trials is z² / (10 + z²).
    assert list(map(upper_bound, studies)) == pytest.approx([3.8415 / 13.8415] * 3, abs=1e-4)


def test_a_moving_beam_can_have_a_whole_town_in_line_at_once():
    """The limit is 6 dB above one site in line. There are 19 sites, which is 12.8 dB."""
    one_site_db = 30 - free_space_db(800e3, 3.5) - 10 * math.log10(BOLTZMANN * 290 * 10e6)
    sensor = {
        "orbit": {"altitude_km": 800, "inclination_deg": 0},
        "antenna": {"pattern": "s672", "max_gain_dbi": 30, "beamwidth_deg": 5},
        "frequency_ghz": 3.5,
        "receiver": receiver(max_i_over_n_db=one_site_db + 6),
    }
    study = ring_study(1, hex={"site_distance_m": 500, "rings": 2})
    town = study["populations"]["crowd"]
    del town["ring"], town["count"]
    study["stations"]["victim"] = sensor
    study["study"] = {"time": {"start": "2030-01-01T00:00:00Z", "duration_s": 7000, "step_s": 5}}
    town["hex"]["center"] = {"latitude_deg": 0, "longitude_deg": 0}
    assert run(study)["verdict"] == "fail"
    town["hex"]["center"]["latitude_deg"] = 20
    assert "rare-event-not-sampled" in reasons(run(study))


def test_a_zone_can_be_mapped_for_a_telescope_that_covers_the_sky():
    study = pair(trials=3)
    study["stations"]["victim"]["pointing"] = {"sky": {"min_elevation_deg": 87}}
    zone = quietly(sidelobe.map_zone, study, "tx", radius_km=3, points=3, workers=1)
    distance_m = 3000 * math.sqrt(2)  # to a corner of the map
    level_db = -free_space_db(distance_m, 2.4) - 10 * math.log10(BOLTZMANN * 290 * 10e6)
    assert zone["nodes"]["margin_db"][0, 0] == pytest.approx(40 - level_db, abs=0.01)


def test_a_steady_interferer_does_not_make_the_cells_of_the_sky_independent():
    """The rare transmitter breaks the limit in all the cells for 3 % of the time, and 2 % may."""
    study = pair(trials=20)
    victim, rare = study["stations"]["victim"], study["stations"]["tx"]
    victim["antenna"] = {"pattern": "f699", "max_gain_dbi": 32}
    victim["pointing"] = {"sky": {"min_elevation_deg": 30}}
    victim["receiver"]["max_exceedance_percent"] = 2
    rare["transmitter"] = transmitter(power_dbw=50, activity=0.03)
    study["stations"]["steady"] = mast(
        50, 6.5, 90_000, frequency_ghz=2.4, transmitter=transmitter()
    )
    results = [run(study | {"study": {"trials": 20, "seed": seed}}) for seed in range(4)]
    assert any(each["passed"] for each in results)  # Some runs never drew the rare transmitter.
    assert not any(each["verdict"] == "pass" for each in results)


def test_a_steady_interferer_adds_no_confidence_to_the_passes_of_satellites():
    walker = {
        "satellites": 1,
        "planes": 1,
        "phasing": 0,
        "inclination_deg": 53,
        "altitude_km": 8000,
    }
    study = sky_study((45, 10), 90_000, 1000, walker=walker)
    victim = study["stations"]["victim"]
    victim["antenna"] = {"pattern": "f699", "max_gain_dbi": 25}
    victim["pointing"] = {"sky": {"min_elevation_deg": 75}}
    victim["receiver"] |= {"max_i_over_n_db": 90, "max_exceedance_percent": 2, "averaging_s": 3000}
    alone = run(study)["exceedance"]["confidence_interval"][1]
    band = {"frequency_ghz": victim["frequency_ghz"]}
    study["stations"]["steady"] = mast(45, 10, 90_000, transmitter=transmitter(), **band)
    assert run(study)["exceedance"]["confidence_interval"][1] >= alone


def with_fdp(study, percent):
    hearing = {"bandwidth_mhz": 10, "noise_temperature_k": 290, "max_fdp_percent": percent}
    study["stations"]["victim"]["receiver"] = hearing
    return study


def test_a_steady_interferer_does_not_make_a_mean_more_certain():
    study = with_fdp(pair(trials=200), 1)
    study["stations"]["tx"]["propagation"] = [
        "free-space",
        CLUTTER | {"location_percent": "random"},
    ]
    study["stations"]["tx"]["transmitter"]["activity"] = 0.04
    alone = run(study)
    highest_percent = 100 * 10 ** (alone["i_over_n_db"]["max"] / 10)
    power_dbw = alone["i_over_n_db"]["max"] - 19 - 10  # Free space gives 19 dB for 0 dBW.
    steady = mast(49.95, 6.5, 10, frequency_ghz=2.4, transmitter=transmitter(power_dbw=power_dbw))
    for factor in (0.2, 0.5, 1, 3):
        before = run(with_fdp(study, factor * highest_percent))["verdict"]
        after = run(study | {"stations": study["stations"] | {"steady": steady}})["verdict"]
        assert after != "pass" or before == "pass"


def test_the_advised_number_of_trials_settles_a_mean():
    """The transmitter gives I/N = 19 dB, or 8000 %, when on. Three such trials in 50 add 480 %."""
    study = with_fdp(pair(trials=50), 20)
    study["stations"]["tx"]["transmitter"]["activity"] = 1e-4
    (suggestion,) = reasons(run(study))["too-few-trials"]["suggestions"]
    assert run(with_remedy(study, suggestion))["verdict"] == "pass"


def test_a_zone_judges_a_victim_whose_wanted_signal_moves():
    """The station `tx` interferes with `other`, and is the signal that `victim` needs."""
    study = pair()
    stations = study["stations"]
    stations["other"] = mast(
        50.3, 6.5, 10, frequency_ghz=2.4, receiver=receiver(max_i_over_n_db=40)
    )
    hearing = receiver(wanted="tx", criteria=[{"min_c_over_n_plus_i_db": 30}])
    stations["victim"] = mast(50, 6.5, 10, frequency_ghz=2.4, receiver=hearing)
    zone = quietly(sidelobe.map_zone, study, "tx", radius_km=3, points=3, origin="victim")
    corner_db = -free_space_db(3000 * math.sqrt(2), 2.4) - 10 * math.log10(BOLTZMANN * 290 * 10e6)
    assert zone["nodes"]["margin_db"][0, 0] == pytest.approx(corner_db - 30, abs=0.05)
    assert zone["nodes"]["verdict"][0, 0] == "fail"


@pytest.mark.parametrize(("offset_ghz", "idle"), [(0, []), (0.3, ["power_control"])])
def test_power_control_is_idle_if_only_the_spurious_level_is_received(offset_ghz, idle):
    control = {"p0_dbw": -120, "resource_blocks": 1, "alpha": 1}
    sending = transmitter(bandwidth_mhz=5, spurious_dbw_per_mhz=-60)
    users = {"max_distance_m": 300, "power_control": control, "transmitter": sending}
    study = ring_study(10, users=users)
    del study["populations"]["crowd"]["transmitter"]
    study["stations"]["victim"]["frequency_ghz"] += offset_ghz
    assert idle_keys(study) == idle

"""A margin at any place is what a run gives with the station put there in the file."""

import copy
import math

import numpy as np
import pytest

import sidelobe
from scenes import link, mast, p452, receiver, ring_study, transmitter, write_tiles
from support import SECTOR, quietly

HERE = 50.5, 6.5
DISH = {"pattern": "f699", "max_gain_dbi": 30}
PANEL = {"pattern": SECTOR, "max_gain_dbi": 17, "azimuth_beamwidth_deg": 65}
# With 1000 trials these allow 500 and 10 over the level, so the summary's percentiles decide.
CRITERIA = [
    {"max_i_over_n_db": -10, "max_exceedance_percent": 50},
    {"max_i_over_n_db": -4, "max_exceedance_percent": 1},
]
PERCENTILES = {0: "max", 1: "p99", 50: "p50"}
CLUTTER = {"model": "p2108", "end": "both", "location_percent": "random"}


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    """A link's mean is slow, and is the same on both sides of each comparison."""
    monkeypatch.setattr("sidelobe_plugins.studies.simulation.static_links.DRAWS_FOR_MEAN", 10)


def judged_by_run(study, name, latitude, longitude, **options):
    study = copy.deepcopy(study)
    position = study["stations"][name]["position"]
    position.update(latitude_deg=float(latitude), longitude_deg=float(longitude))
    victims = quietly(sidelobe.run_study, study, **options)["victims"].values()
    margins = [
        criterion["max_i_over_n_db"] - (-math.inf if level is None else level)
        for victim in victims
        for criterion in victim["criteria"]
        for level in [victim["i_over_n_db"][PERCENTILES[criterion["max_exceedance_percent"]]]]
    ]
    verdicts = {victim["verdict"] for victim in victims}
    return min(margins), next(v for v in ("fail", "inconclusive", "pass") if v in verdicts)


def compare(study, name, radius_km=20, points=8, slow=False, **options):
    """At a node of each verdict, and at the one with the least positive margin."""
    zone = quietly(sidelobe.map_zone, study, name, radius_km=radius_km, points=points, **options)
    assert any("slower" in note for note in zone["notes"]) == slow
    assert not any("does not confirm" in each for each in zone["warnings"])
    nodes = {key: column.ravel() for key, column in zone["nodes"].items()}
    chosen = {np.where(nodes["margin_db"] < 0, np.inf, nodes["margin_db"]).argmin()}
    for verdict in set(nodes["verdict"]):
        chosen.add(np.flatnonzero(nodes["verdict"] == verdict)[-1])
    options.pop("origin", None)
    for index in chosen:
        place = nodes["latitude_deg"][index], nodes["longitude_deg"][index]
        margin_db, verdict = judged_by_run(study, name, *place, **options)
        assert nodes["margin_db"][index] == pytest.approx(margin_db, abs=1e-6)
        assert nodes["verdict"][index] == verdict
    return zone


@pytest.fixture(scope="module")
def terrain(tmp_path_factory):
    return write_tiles(tmp_path_factory.mktemp("dem"), [(50, 6)]) | {"step_m": 500}


def pair(terrain=None, power_dbw=-20, **study):
    scene = link((50.6, 6.6, 25), (*HERE, 12), terrain, **study)
    scene["stations"]["tx"]["transmitter"]["power_dbw"] = power_dbw
    scene["stations"]["victim"]["receiver"] = {
        "bandwidth_mhz": 10,
        "noise_temperature_k": 290,
        "criteria": CRITERIA,
    }
    return scene


@pytest.mark.parametrize(
    ("name", "propagation"),
    [("tx", p452("random")), ("tx", [p452(1), CLUTTER]), ("victim", [p452("random"), CLUTTER])],
)
def test_over_terrain(terrain, name, propagation):
    study = pair(
        terrain, 70 if isinstance(propagation, list) else 10, propagation=propagation, trials=1000
    )
    study["stations"]["tx"] |= {"antenna": PANEL, "pointing": {"azimuth_deg": 200}}
    study["stations"]["victim"] |= {"antenna": DISH, "pointing": {"elevation_deg": 10}}
    zone = compare(study, name, points=6)
    assert zone["verdicts"]["pass"] and zone["verdicts"]["fail"]


@pytest.mark.parametrize("name", ["tx", "victim"])
@pytest.mark.parametrize("aiming", ["tx", "victim"])
def test_toward_is_aimed_again(terrain, name, aiming):
    study = pair(terrain, propagation=p452(1))
    other = {"tx": "victim", "victim": "tx"}[aiming]
    study["stations"][aiming] |= {"antenna": DISH, "pointing": {"toward": other, "roll_deg": 5}}
    compare(study, name)


def test_toward_a_bearing_keeps_the_tilt_and_turns_the_leaking_antenna(terrain):
    study = pair(terrain, 20, propagation=p452(1))
    toward = {"latitude_deg": 50.52, "longitude_deg": 6.45}
    study["stations"]["tx"] |= {
        "antenna": DISH,
        "frequency_ghz": 3.51,
        "pointing": {"toward": toward, "downtilt_deg": 4},
    }
    study["stations"]["tx"]["transmitter"] |= {"aclr_db": 30, "out_of_band_antenna": PANEL}
    compare(study, "tx")


def test_activity_and_every_other_interferer_count():
    """In several batches, so that the draws of each must be matched."""
    study = pair(power_dbw=-12, trials=1000, seed=3)
    study["stations"]["tx"]["transmitter"]["activity"] = 0.5
    study["stations"] = {
        "first": mast(50.45, 6.4, 20, transmitter=transmitter(power_dbw=-24, activity=0.3)),
        **study["stations"],
        "second": mast(50.55, 6.45, 9, receiver=receiver(max_i_over_n_db=-2)),
    }
    quiet = transmitter(power_dbw=-58, activity=0.5)
    study["populations"] = ring_study(1, count=300, transmitter=quiet)["populations"]
    zone = compare(study, "tx", origin="victim", points=6)
    assert {"victim", "second"} <= set(zone["nodes"]["victim"].flat)


def test_a_moved_victim_draws_as_it_does_among_the_other_victims():
    study = pair(trials=1000)
    study["stations"]["tx"]["transmitter"]["activity"] = 0.5
    study["stations"]["deaf"] = mast(50.4, 6.4, 9, receiver=receiver(max_i_over_n_db=200))
    quiet = transmitter(power_dbw=-50)
    box = {"south_deg": 50.4, "north_deg": 50.5, "west_deg": 6.4, "east_deg": 6.5}
    crowd = ring_study(1, count=260, transmitter=quiet)["populations"]["crowd"]
    del crowd["ring"]
    study["populations"] = {"crowd": crowd | {"box": box}}
    assert compare(study, "victim", 10, 3, workers=1)["victims"] == ["victim"]


def test_a_population_that_points_at_the_moved_station_follows_it():
    study = pair(power_dbw=-60, trials=100)
    ring = {"center": {"latitude_deg": 50.5, "longitude_deg": 6.6}, "outer_radius_km": 2}
    aimed = {"antenna": DISH, "pointing": {"toward": "victim"}}
    study["populations"] = ring_study(1, ring=ring, count=3, **aimed)["populations"]
    compare(study, "victim", 5, 3)


def test_a_station_that_sends_and_receives_is_judged_at_both_ends():
    study = pair()
    study["stations"]["tx"]["receiver"] = receiver(max_i_over_n_db=-20)
    study["stations"]["far"] = mast(50.5, 6.75, 20, transmitter=transmitter(power_dbw=-25))
    zone = compare(study, "tx", origin="victim")
    assert {"tx", "victim"} <= set(zone["nodes"]["victim"].flat)


@pytest.mark.parametrize("name", ["tx", "victim"])
def test_blocked_paths_are_no_pass(name):
    zone = compare(pair(power_dbw=-4), name, radius_km=90)
    assert all(zone["verdicts"].values())
    assert "the Earth blocks them" in zone["reasons"][0]
    assert [each["properties"]["kind"] for each in zone["outline"]["features"]] == ["zone", "fail"]


def test_an_unmasked_neighbour_is_no_pass():
    study = pair()
    study["stations"]["tx"]["frequency_ghz"] = 3.51
    zone = compare(study, "tx")
    assert zone["verdicts"]["inconclusive"] and not zone["verdicts"]["fail"]
    assert zone["area_km2"] > zone["failing_area_km2"] == 0


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"propagation": p452(20), "power_dbw": 0}, "lower at rarer times"),
        ({"propagation": p452("random"), "trials": 100}, "too few trials"),
    ],
)
def test_a_reason_that_holds_everywhere_leaves_no_pass(settings, words):
    zone = compare(pair(**settings), "tx", points=4)
    assert not zone["verdicts"]["pass"]
    assert any(words in reason for reason in zone["reasons"])


def test_a_reason_that_depends_on_how_many_trials_exceed():
    clutter = CLUTTER | {"end": "transmitter"}
    study = pair(power_dbw=0, propagation=[p452(40), clutter], trials=300)
    study["stations"]["victim"]["receiver"]["criteria"] = CRITERIA[:1]
    zone = compare(study, "tx", radius_km=8, points=8)
    assert "fixed-time-percent" in [each["code"] for each in zone["diagnostics"]]
    assert zone["verdicts"]["pass"]


def test_a_limit_that_may_never_be_exceeded_beside_a_population():
    study = pair(trials=50)
    study["stations"]["victim"]["receiver"] = receiver()
    quiet = transmitter(power_dbw=-50)
    study["populations"] = ring_study(1, count=2, transmitter=quiet)["populations"]
    zone = compare(study, "tx", origin="victim")
    assert all(zone["verdicts"].values())
    assert zone["diagnostics"][0]["code"] == "rare-event-not-sampled"


def test_a_limit_that_is_broken_only_at_a_rarer_time_is_no_fail():
    study = pair(power_dbw=-10, propagation=p452(1))
    study["stations"]["victim"]["receiver"]["criteria"] = CRITERIA[:1]
    zone = compare(study, "tx")
    assert (zone["nodes"]["margin_db"] < 0).sum() == zone["verdicts"]["inconclusive"] > 0
    assert zone["area_km2"] > zone["failing_area_km2"] == 0


def test_a_beam_that_follows_the_moved_receiver_across_another_victim():
    study = pair(power_dbw=-30)
    study["stations"]["tx"] |= {"antenna": DISH, "pointing": {"toward": "remote"}}
    study["stations"]["tx"]["position"] |= {"latitude_deg": 50.5, "longitude_deg": 6.7}
    study["stations"]["remote"] = mast(50.5, 6.9, 20, receiver=receiver(wanted="tx"))
    zone = compare(study, "remote", 10, 5, origin="tx")
    assert zone["victims"] == ["victim", "remote"]
    # The victim is 14 km west of the transmitter, so only nodes to the west turn the beam on it.
    assert zone["nodes"]["verdict"][2, [0, 1, 3, 4]].tolist() == ["fail", "fail", "pass", "pass"]


def placed_from(name, bearing_deg, distance_km, **radio):
    position = {"from": name, "bearing_deg": bearing_deg, "distance_km": distance_km}
    return mast(0, 0, 15, **radio) | {"position": position | {"height_above_ground_m": 15}}


@pytest.mark.parametrize("aims", [False, True])
def test_a_station_that_is_placed_from_the_moved_one_moves_with_it(terrain, aims):
    study = pair(terrain, -25, propagation=p452(1))
    study["stations"]["remote"] = mast(50.55, 6.4, 20, receiver=receiver(max_i_over_n_db=90))
    repeater = placed_from("remote", 70, 3, transmitter=transmitter(power_dbw=-15))
    study["stations"]["repeater"] = repeater
    if aims:
        study["stations"]["tx"] |= {"antenna": DISH, "pointing": {"toward": "repeater"}}
    zone = compare(study, "remote", 15, 6, origin="victim")
    assert zone["verdicts"]["pass"] and zone["verdicts"]["fail"]
    assert any("moves with it: 'repeater'" in note for note in zone["notes"])


def test_a_ring_about_the_moved_station_moves_with_it():
    study = pair(power_dbw=-90, trials=20)
    study["stations"]["victim"]["receiver"]["criteria"] = CRITERIA[:1]
    study["stations"]["remote"] = mast(50.55, 6.4, 20, receiver=receiver(max_i_over_n_db=200))
    ring = {"center": "remote", "outer_radius_km": 1}
    crowd = ring_study(1, ring=ring, count=3, transmitter=transmitter(power_dbw=-24))
    study["populations"] = crowd["populations"]
    zone = compare(study, "remote", 12, 4, origin="victim", workers=1)
    assert zone["verdicts"]["pass"] and zone["verdicts"]["fail"]


def test_a_fault_of_the_fast_method_is_not_hidden(monkeypatch):
    monkeypatch.setattr("sidelobe_plugins.studies.zones.vectorised_margins.site_keys", None)
    with pytest.raises(TypeError):
        sidelobe.map_zone(pair(), "tx", radius_km=5, points=3)


def test_a_station_that_no_trial_switches_on_is_no_pass_where_it_would_fail():
    study = pair(trials=100)
    study["stations"]["tx"]["transmitter"]["activity"] = 1e-6
    study["stations"]["victim"]["receiver"] = receiver()
    zone = compare(study, "tx")
    assert zone["verdicts"]["pass"] and "no trial drew" in zone["reasons"][0]


def test_height_m_is_kept_with_a_warning_and_is_no_pass_under_the_ground(terrain):
    study = pair(terrain, -80, propagation=p452(1))
    study["stations"]["tx"]["position"] = {"latitude_deg": 50.6, "longitude_deg": 6.6}
    study["stations"]["tx"]["position"]["height_m"] = 300
    zone = compare(study, "tx")
    assert zone["verdicts"]["inconclusive"] and zone["verdicts"]["pass"]
    assert any("stays at its height_m of 300 m" in each for each in zone["warnings"])


def test_straight_above_the_victim_is_a_place_like_any_other():
    study = pair(power_dbw=-40)
    study["stations"]["tx"]["position"]["height_above_ground_m"] = 3000
    assert compare(study, "tx", points=3)["verdicts"]["pass"] == 9


def test_a_ground_height_gives_way_to_the_terrain(terrain):
    study = pair(terrain, propagation=p452(1))
    plain = compare(study, "tx", points=4)
    study["stations"]["tx"]["position"]["ground_height_m"] = 900
    with pytest.warns(sidelobe.ValidityWarning) as caught:
        stated = sidelobe.map_zone(study, "tx", radius_km=20, points=4)
    assert any("so the terrain is used" in str(each.message) for each in caught)
    np.testing.assert_allclose(stated["nodes"]["margin_db"], plain["nodes"]["margin_db"])


def test_an_origin_that_is_placed_from_the_moved_station_stays():
    study = pair()
    relative = {"from": "victim", "bearing_deg": 0, "distance_km": 5, "height_above_ground_m": 12}
    study["stations"]["tx"]["position"] = relative
    zone = quietly(sidelobe.map_zone, study, "victim", radius_km=8, points=5)
    margins = zone["nodes"]["margin_db"]
    assert margins[2, 4] - margins[2, 3] == pytest.approx(20 * math.log10(2), abs=1e-3)
    assert any("origin 'tx' does not move" in note for note in zone["notes"])


class Fading(sidelobe.PropagationModel):
    """Draws from its generator."""

    name, random = "fading", True

    def loss_db(self, paths, generator):
        return 45 + 20 * np.log10(paths.distance_m) + generator.normal(0, 5, paths.distance_m.shape)


class OneReceiver(sidelobe.PropagationModel):
    """Counts on all paths having the same receiver."""

    name = "one-receiver"

    def loss_db(self, paths, generator):
        return 20 * np.log10(paths.distance_m) + 100 * (paths.receiver_latitude_deg[0] - 50)


class Scalar(sidelobe.PropagationModel):
    """Raises an error if the paths have several receivers."""

    name = "scalar"

    def loss_db(self, paths, generator):
        (latitude_deg,) = set(paths.receiver_latitude_deg.tolist())
        return 20 * np.log10(paths.distance_m) + latitude_deg


class Wavy(sidelobe.PathModel):
    """Far from the victim, rarer times do not always bring less loss."""

    name, random = "wavy", True
    time_percent: str = sidelobe.parameter("Always random.", default="random")

    def loss_db(self, paths, generator):
        percent = paths.draw_percent("trial", generator)
        return 115 + percent / 10 + 8 * np.sin(percent / 9) * (paths.distance_m > 18e3)


@pytest.mark.parametrize(
    ("model", "name", "slow"),
    [
        (Fading, "tx", True),
        (OneReceiver, "victim", True),
        (Scalar, "victim", True),
        (Wavy, "tx", False),
    ],
)
def test_any_plugin_gives_what_a_run_gives(model, name, slow):
    class Plugin:
        @sidelobe.hookimpl
        def sidelobe_propagation_models(self):
            return [model]

    registry = sidelobe.Registry()
    registry.register(Plugin())
    study = pair(propagation={"model": model.name}, trials=1000)
    compare(study, name, points=4, slow=slow, registry=registry)

"""Stations that follow a satellite, and runs too short for their orbits."""

import numpy as np
import pytest

import sidelobe
from oracles import angle_deg, point, rows_of, run, total_db
from orbit_oracles import circled, downlinks_dbw, elevation_deg, times_of
from scenes import (
    free_space_db,
    link,
    p452,
    sky_study,
    station,
    transmitter,
    victim_of,
    write_tiles,
)
from support import close, quietly

ORBIT = {"altitude_km": 3000, "inclination_deg": 70, "node_deg": 20}
SHELL = {"satellites": 12, "planes": 4, "phasing": 1, "inclination_deg": 80, "altitude_km": 2000}
DISH = {"pattern": "f699", "max_gain_dbi": 30}
HERE, THERE = (50.5, 6.5, 20), (50.6, 6.6, 20)


def following(name, **more):
    study = link(THERE, HERE, time=sky_study((0, 0), 86_400, 300)["study"]["time"], **more)
    study["stations"][name] |= {"antenna": DISH, "pointing": {"toward": "sat"}}
    study["stations"]["sat"] = {"orbit": ORBIT, "antenna": "isotropic"}
    return study


def toward(study, place, targets):
    """Return a tracking dish's gain toward the targets, and whether its satellite is up."""
    (track,), _ = circled(ORBIT, times_of(study))
    off_deg = angle_deg(track - point(*place), targets - point(*place))
    dish = sidelobe.create("f699", max_gain_dbi=30, frequency_ghz=3.5)
    return dish.gain(off_deg, 0), elevation_deg(place[:2], track) > 0


def path_db():
    return free_space_db(np.linalg.norm(point(*HERE) - point(*THERE)), 3.5)


@pytest.mark.parametrize("as_grid", [False, True])
def test_a_victim_is_judged_only_while_its_satellite_is_up(as_grid, tmp_path):
    study = following("victim")
    gain_db, is_up = toward(study, HERE, point(*THERE))
    expected = gain_db - path_db()
    if as_grid:
        sender = study["stations"].pop("tx")
        height_m = sender["position"].pop("height_above_ground_m")
        grid = {"center": sender.pop("position"), "site_distance_m": 1, "rings": 0}
        study["populations"] = {"tx": sender | {"hex": grid, "height_above_ground_m": height_m}}
    summary, levels = run(study, tmp_path, report=not as_grid)
    close(levels, np.where(is_up, expected, -np.inf), 1e-4)
    victim, over = (
        summary["victims"]["victim"],
        expected[is_up] > summary["victims"]["victim"]["noise_dbw"] - 10,
    )
    assert 30 < victim["steps_in_contact"] == is_up.sum() < 150
    assert victim["exceedance"]["probability"] == over.mean()
    mean_dbw = total_db(expected[is_up]) - 10 * np.log10(is_up.sum())
    close(victim["interference_dbw"]["mean"], mean_dbw, 1e-4)
    close(float(rows_of(tmp_path / "contributors.csv")[0]["mean_interference_dbw"]), mean_dbw, 1e-4)
    assert any("too coarse for the" in each for each in summary["warnings"])


def test_it_hears_a_constellation_through_its_turning_beam(tmp_path):
    study = following("victim", interferers=["leo"])
    study["stations"]["victim"]["position"]["height_above_ground_m"] = 0
    leo = sky_study((0, 0), 1, 1, walker=SHELL, frequency_ghz=3.5, min_elevation_deg=0)
    study["constellations"], (satellites, _) = (
        leo["constellations"],
        circled(SHELL, times_of(study)),
    )
    gain_db, is_up = toward(study, (*HERE[:2], 0), satellites)
    links_dbw = downlinks_dbw(HERE[:2], satellites) + gain_db + 20 * np.log10(12 / 3.5)
    close(run(study, tmp_path)[1], np.where(is_up, total_db(links_dbw, 0), -np.inf), 1e-4)


def test_a_transmitter_is_silent_while_its_satellite_is_down(tmp_path):
    study = following("tx")
    gain_db, is_up = toward(study, THERE, point(*HERE))
    close(run(study, tmp_path)[1], np.where(is_up, gain_db - path_db(), -np.inf), 1e-4)


@pytest.mark.parametrize("name", ["tx", "victim"])
def test_over_terrain_a_still_satellite_is_a_fixed_aim(name, tmp_path):
    """The run lasts one step, so the antenna points at the satellite's starting position."""
    terrain = write_tiles(tmp_path, [(50, 6)]) | {"step_m": 500}
    study = following(name, terrain=terrain, propagation=p452())
    study["study"]["time"] |= {"duration_s": 1, "step_s": 1}
    high = {"altitude_km": 35_786, "inclination_deg": 0, "node_deg": 120}
    study["stations"]["sat"]["orbit"] = high
    followed = quietly(victim_of, study)["i_over_n_db"]["max"]
    x, y, _ = circled(high, np.zeros(1))[0][0, 0]
    study["stations"]["sat"] = station(0, float(np.degrees(np.arctan2(y, x))), 35_786_000)
    close(followed, quietly(victim_of, study)["i_over_n_db"]["max"], 1e-4)


def test_what_cannot_follow_is_refused():
    study = following("victim")
    with pytest.raises(sidelobe.ParameterError, match="follows a satellite"):
        sidelobe.explain_path(study, "tx", "victim")
    study["stations"]["sat"]["orbit"] = {"altitude_km": 500, "inclination_deg": 0}
    with pytest.raises(sidelobe.StudyError, match="never rises above"):
        sidelobe.run_study(study)
    study["stations"]["victim"]["receiver"]["wanted"] = "tx"
    del study["study"]["time"]
    with pytest.raises(sidelobe.ConfigError, match=r"(?s)(?=.*steady carrier)(?=.*needs time)"):
        sidelobe.load(study)


@pytest.mark.parametrize(
    ("shell", "needed_s"),
    [
        (SHELL, 21_600),  # a quarter of a sidereal day, from plane to plane
        (SHELL | {"planes": 12}, 7700),  # one orbit
        (SHELL | {"inclination_deg": 0, "altitude_km": 35_786}, 0),
    ],
)
def test_a_pass_needs_a_run_that_covers_the_sky(shell, needed_s):
    def judged(duration_s):
        quiet = transmitter(power_dbw=-40)
        return victim_of(
            sky_study((30, 0), duration_s, duration_s / 50, walker=shell, transmitter=quiet)
        )

    assert quietly(judged, needed_s or 60)["verdict"] == "pass"
    if needed_s:
        short = quietly(judged, needed_s - 100)
        assert short["verdict"] == "inconclusive" and short["passed"]
        assert f"make duration_s {needed_s} or more" in short["reasons"][-1]


def test_a_sweep_shows_its_epfd(cli, write, tmp_path):
    study = sky_study((30, 0), 21_600, 600, walker=SHELL)
    study["stations"]["victim"]["receiver"]["reference_bandwidth_khz"] = 40
    study["study"]["sweep"] = {
        "field": "constellations.leo.transmitter.power_dbw",
        "values": [0, 7],
    }
    header, *rows = map(str.split, cli("run -o out", write(str(study))).out.splitlines())
    low, high = (float(row[header.index("highest_epfd_dbw_m2")]) for row in rows)
    close(high - low, 7, 0.011)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "Margin for each swept value" in page
    assert "The epfd for each swept value" in page and f"<td>{high:.2f}</td>" in page


def test_the_satellite_that_a_victim_follows_is_named_if_it_interferes():
    study = following("victim")
    study["stations"]["sat"] |= {"frequency_ghz": 3.5, "transmitter": transmitter()}
    with pytest.warns(sidelobe.ValidityWarning, match="'sat' counts as interference at 'victim'"):
        sidelobe.load(study)


def test_a_distance_from_a_follower_says_that_its_bearings_are_coarse():
    study = following("victim", earth_blockage=False)
    study["stations"]["victim"]["receiver"] |= {"max_i_over_n_db": 90, "max_exceedance_percent": 20}
    found = quietly(sidelobe.find_distance, study, "tx", max_km=8)
    assert any("--bearing-step-deg under the beam" in each for each in found["warnings"])

"""Means over windows of time, receivers with a random pointing, and the grid of the sky."""

import numpy as np
import pytest

import sidelobe
from oracles import run
from orbit_oracles import circled, downlinks_dbw, times_of
from scenes import (
    free_space_db,
    link,
    p452,
    receiver,
    ring_study,
    sky_study,
    station,
    transmitter,
    victim_of,
)
from sidelobe_plugins.studies.simulation import plan
from support import close

pytestmark = pytest.mark.filterwarnings("ignore::sidelobe.ValidityWarning")

SHELL = {"satellites": 12, "planes": 4, "phasing": 1, "inclination_deg": 53, "altitude_km": 1200}
TIME = {"start": "2030-01-01T00:00:00Z", "duration_s": 1000, "step_s": 1}


def cone(half_angle_deg):
    """Return an antenna with 20 dBi inside a cone, and next to nothing outside it."""
    points = [[0, 20], [half_angle_deg, 20], [half_angle_deg, -100], [180, -100]]
    return {"pattern": "envelope", "co_polar": points}


def codes(victim):
    return [each["code"] for each in victim["diagnostics"]]


def averaged(averaging_s, duration_s=30_000, **limits):
    study = sky_study((45, 10), duration_s, 60, walker=SHELL)
    limits = {"max_interference_dbw": -184, "max_exceedance_percent": 20} | limits
    study["stations"]["victim"]["receiver"] = {
        "bandwidth_mhz": 10,
        "averaging_s": averaging_s,
    } | limits
    return study


@pytest.mark.parametrize("averaging_s", [60, 600, 1000, 7000])
def test_windows_are_counted_in_place_of_steps(averaging_s, monkeypatch):
    monkeypatch.setattr(plan, "_MAX_TRIALS_PER_BATCH", 137)  # Windows then lie in two batches.
    study = averaged(averaging_s)
    times = times_of(study)
    power_w = (10 ** (downlinks_dbw((45, 10), circled(SHELL, times)[0]) / 10)).sum(axis=0)
    windows = [times // averaging_s == number for number in range(30_000 // averaging_s)]
    means_w = np.sort([power_w[window].mean() for window in windows])
    victim = victim_of(study)
    close(victim["exceedance"]["probability"], np.mean(means_w > 10**-18.4))
    close(victim["margin_db"], -184 - 10 * np.log10(means_w[-1 - len(means_w) // 5]), 1e-4)


def test_a_run_must_be_as_long_as_its_window():
    study = averaged(2000, duration_s=1900)
    with pytest.raises(sidelobe.ConfigError, match=r"duration_s.*averaging window") as refused:
        sidelobe.load(study)
    (change,) = refused.value.diagnostics[0].suggestions
    assert dict(change.values) == {("study", "time", "duration_s"): 2000}


def test_omitted_paths_are_averaged_too():
    def victim(limit_dbw):
        study = link((0, 0, 1000), (0, 0, 0), time=TIME)
        study["stations"]["tx"] |= {"frequency_ghz": 3.51, "transmitter": transmitter(activity=0.1)}
        limits = {"max_interference_dbw": limit_dbw, "max_exceedance_percent": 40}
        study["stations"]["victim"]["receiver"] = {"bandwidth_mhz": 10, "averaging_s": 100} | limits
        return victim_of(study)

    # Only 10 % of the steps have the neighbour on, but every window has a tenth of its power.
    mean_dbw = -free_space_db(1e3, 3.51) - 10
    assert codes(victim(mean_dbw - 5)) == ["unmasked-neighbour"]
    assert victim(mean_dbw + 5)["verdict"] == "pass"


def with_draw(drawn, limit_dbw):
    """Return a study with one random input, under a limit on means over 50 steps."""
    study = link((50, 7, 30), (50.1, 7, 30), time=TIME)
    site = {"center": "tx", "site_distance_m": 1, "rings": 0}
    populations = {
        "positions": {"count": 1},
        "azimuth": {"hex": site, "antenna": cone(20)},
        "extra loss": {"hex": site, "transmitter": transmitter(extra_loss_db={"choice": [0, 30]})},
    }
    if drawn == "loss":
        study["study"]["propagation"] = p452("random")
    elif drawn == "activity":
        study["stations"]["tx"]["transmitter"]["activity"] = 0.2
    elif drawn == "pointing":
        study["stations"]["victim"]["pointing"] = {"azimuth_deg": {"uniform": [0, 360]}}
        study["stations"]["victim"]["antenna"] = cone(20)
    else:
        study["populations"] = ring_study(1, **populations[drawn])["populations"]
        if drawn != "positions":
            del study["populations"]["crowd"]["ring"], study["populations"]["crowd"]["count"]
    limits = {"max_interference_dbw": limit_dbw, "max_exceedance_percent": 20, "averaging_s": 50}
    study["stations"]["victim"]["receiver"] = {"bandwidth_mhz": 10} | limits
    return study


@pytest.mark.parametrize(
    "drawn", ["loss", "activity", "pointing", "positions", "azimuth", "extra loss"]
)
def test_a_draw_that_may_last_passes_only_with_room_for_that(drawn):
    far_under = victim_of(with_draw(drawn, -90))
    assert far_under["verdict"] == "pass"
    level_dbw = -90 - far_under["margin_db"]
    just_under = with_draw(drawn, level_dbw + 0.5)
    assert "draws-averaged" in codes(victim_of(just_under))


def test_a_limit_that_single_steps_break_too_is_a_fail_whatever_is_drawn():
    assert victim_of(with_draw("extra loss", -160))["verdict"] == "fail"
    # Every mean of this station is over the limit, but it is on in only 5 % of the steps.
    study = with_draw("activity", -160)
    study["stations"]["tx"]["transmitter"]["activity"] = 0.05
    assert codes(victim_of(study)) == ["draws-averaged"]


def test_a_narrow_out_of_band_beam_needs_short_steps():
    study = averaged(600, max_interference_dbw=-100)
    sending = transmitter(spurious_dbw_per_mhz=-43, out_of_band_antenna=cone(1.5))
    study["constellations"]["leo"] |= {"frequency_ghz": 11, "transmitter": sending}
    assert "step-too-coarse" in codes(victim_of(study))


def turning(pointing, half_angle_deg=9, **limits):
    """Return a receiver with a transmitter 1 km due north, and a limit between its two gains."""
    study = link((1 / 110.574, 0, 30), (0, 0, 30), trials=4000)
    hearing = {"bandwidth_mhz": 10, "max_interference_dbw": -120} | limits
    victim = {"antenna": cone(half_angle_deg), "pointing": pointing, "receiver": hearing}
    study["stations"]["victim"] |= victim
    return study


@pytest.mark.parametrize(
    ("pointing", "in_beam"),
    [
        ({"azimuth_deg": {"uniform": [0, 360]}}, 18 / 360),
        ({"azimuth_deg": {"normal": {"mean": 0, "std": 9}}}, 0.6827),
        ({"azimuth_deg": {"choice": [0, 90], "weights": [1, 3]}}, 0.25),
        ({"downtilt_deg": {"uniform": [0, 36]}}, 0.25),
        ({"elevation_deg": {"choice": [0, 50]}, "azimuth_deg": {"choice": [0, 50]}}, 0.25),
    ],
)
def test_a_random_pointing_has_its_distribution(pointing, in_beam):
    victim = victim_of(turning(pointing))
    error = 4 * np.sqrt(in_beam * (1 - in_beam) / 4000)
    close(victim["exceedance"]["probability"], in_beam, error)
    close(victim["interference_dbw"]["max"], 20 - free_space_db(1e3, 3.5), 1e-3)


def test_all_interferers_meet_one_pointing_in_a_trial(tmp_path):
    study = turning({"azimuth_deg": {"uniform": [0, 360]}}, 90)
    spot = {"center": "tx", "outer_radius_km": 1e-6}
    study["populations"] = ring_study(1, ring=spot, count=1)["populations"]
    levels_dbw = run(study, tmp_path)[1]
    close(np.unique(levels_dbw.round(1)) + free_space_db(1e3, 3.5), [-96.99, 23.01], 0.06)


@pytest.mark.parametrize(("limit_dbw", "verdict"), [(-120, "inconclusive"), (-83, "pass")])
def test_a_strict_limit_must_hold_in_the_main_beam(limit_dbw, verdict):
    study = turning({"azimuth_deg": {"uniform": [0, 360]}}, 0.01, max_interference_dbw=limit_dbw)
    study["study"]["trials"] = 50
    victim = victim_of(study)
    assert (victim["exceedance"]["probability"], victim["verdict"]) == (0, verdict)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"transmitter": transmitter()}, "populations"),
        ({"receiver": receiver(wanted="tx")}, "wanted"),
        ({"pointing": {"sky": {}, "azimuth_deg": 3}}, "sky or azimuth_deg"),
        ({"pointing": {"sky": {}, "toward": "tx"}}, "toward"),
        ({"pointing": {"azimuth_deg": {"uniform": [9, 3]}}}, "lower limit"),
        ({"pointing": {"elevation_deg": {"uniform": [0, 95]}}}, "90"),
    ],
)
def test_a_random_pointing_is_refused_where_it_would_be_ignored(changes, named):
    study = turning({"azimuth_deg": {"uniform": [0, 360]}})
    study["stations"]["victim"] |= changes
    with pytest.raises(sidelobe.ConfigError, match=named):
        sidelobe.load(study)


def test_outside_a_study_a_random_angle_is_at_its_median():
    entry = {"antenna": "isotropic", "pointing": {"azimuth_deg": {"uniform": [10, 50]}}}
    stations = sidelobe.load({"stations": {"a": entry | {"receiver": receiver()}}}).stations
    assert stations["a"].azimuth_deg == 30
    with pytest.raises(sidelobe.ConfigError, match="no transmitter or users"):
        sidelobe.load({"stations": {"a": entry}})


def overhead(half_angle_deg, lowest_deg=0, **study):
    """Return a telescope that covers the sky, with a transmitter at its zenith."""
    hearing = {"bandwidth_mhz": 10, "max_interference_dbw": -140, "max_exceedance_percent": 20}
    pointing = {"sky": {"min_elevation_deg": lowest_deg}}
    victim = station(0, 0, 0, cone(half_angle_deg), pointing=pointing, receiver=hearing)
    sender = station(0, 0, 1000, transmitter=transmitter())
    return {"stations": {"victim": victim, "tx": sender}, "study": study or {"trials": 20}}


@pytest.mark.parametrize(("lowest_deg", "cells"), [(0, 2334), (30, 1134), (31, 1134), (87, 3)])
def test_the_cells_of_the_sky(lowest_deg, cells):
    # The rings above 66° have 45 + 40 + 36 + 30 + 20 + 15 + 9 + 3 cells.
    sky = victim_of(overhead(24, lowest_deg))["sky"]
    assert sky["cells"] == cells
    close(sky["data_loss_percent"], 100 * min(198 / cells, 1))


def test_a_pointing_is_even_in_solid_angle_within_its_cell():
    sky = victim_of(overhead(1.5, 87, trials=500))["sky"]
    close(sky["data_loss_percent"], 25, 4.5)  # Half the radius holds a quarter of the area.


def test_the_sky_has_the_means_of_windows_and_a_map(tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "_MAX_TRIALS_PER_BATCH", 137)
    # With an isotropic antenna every cell is alike, so the sky must repeat the fixed pointing.
    fixed = victim_of(study := averaged(1000))
    study["stations"]["victim"]["pointing"] = {"sky": {"min_elevation_deg": 81}}
    victim = run(study, tmp_path, report=True)[0]["victims"]["victim"]
    close(victim["sky"]["data_loss_percent"], 100 * fixed["exceedance"]["probability"])
    close(victim["margin_db"], fixed["margin_db"])
    # Cells that are all alike add no confidence.
    intervals = [each["exceedance"]["confidence_interval"] for each in (victim, fixed)]
    close(*intervals, 0.01)
    assert "Data loss in each cell" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_sky_weights_an_epfd_and_ignores_the_pointing_for_a_pfd():
    study = overhead(24)
    flux_db = -10 * np.log10(4 * np.pi * 1e6)
    limits = {"max_epfd_dbw_m2": flux_db - 1, "max_pfd_dbw_m2": flux_db - 1}
    hearing = {"bandwidth_mhz": 10, "reference_bandwidth_khz": 1e4} | limits
    study["stations"]["victim"]["receiver"] = hearing
    criteria = victim_of(study)["criteria"]
    close([each["exceedance"]["probability"] for each in criteria], [198 / 2334, 1])
    close([each["margin_db"] for each in criteria], [-1, -1], 1e-6)


def test_the_cells_add_confidence_only_if_they_share_no_draw():
    study = overhead(24, trials=10)
    assert victim_of(study)["verdict"] == "pass"
    rare = station(0, 0, 2000, transmitter=transmitter(power_dbw=140, activity=1e-9))
    study["stations"]["rare"] = rare
    assert codes(victim_of(study)) == ["too-few-trials"]


def test_windows_that_look_alike_do_not_exclude_an_event_in_all_cells():
    study = averaged(1000, duration_s=90_000, max_interference_dbw=-150, max_exceedance_percent=2)
    study["stations"]["victim"] |= {"antenna": cone(20), "pointing": {"sky": {}}}
    victim = victim_of(study)
    # This is the Wilson limit for no event in 90 windows. 90 × 2334 cells would give 0.002 %.
    close(victim["exceedance"]["confidence_interval"], [0, 1.96**2 / (90 + 1.96**2)], 1e-5)
    assert victim["verdict"] == "inconclusive" and "too-few-trials" in codes(victim)


@pytest.mark.parametrize("drawn", ["activity", "pointing"])
def test_without_time_a_brief_event_that_breaks_the_mean_gives_a_warning(drawn):
    def warnings_at(limit_dbw):
        study = with_draw(drawn, limit_dbw)
        study["study"] = {"trials": 4000}
        study["stations"]["victim"]["receiver"]["max_exceedance_percent"] = 30
        return sidelobe.run_study(study)["warnings"]

    share, gain_dbi = (0.2, 0) if drawn == "activity" else (40 / 360, 20)
    mean_dbw = gain_dbi - free_space_db(11_123, 3.5) + 10 * np.log10(share)
    assert any("changes many times in a window" in text for text in warnings_at(mean_dbw - 1))
    assert not warnings_at(mean_dbw + 1)


def test_a_burst_that_no_trial_drew_still_gives_the_warning():
    study = with_draw("activity", -190)
    study["stations"]["tx"]["transmitter"]["activity"] = 1e-6
    study["study"] = {"trials": 100}
    excess_db = 190 - 60 - free_space_db(11_123, 3.5)
    (warning,) = sidelobe.run_study(study)["warnings"]
    assert f"the mean is {excess_db:.1f} dB beyond the limit" in warning


def test_a_sky_with_too_many_windows_is_refused():
    with pytest.raises(sidelobe.StudyError, match="averaging_s"):
        sidelobe.run_study(overhead(24, trials=100_000))

"""The HTML report: which antennas share a plot, and what its tables show."""

import html
import re
from pathlib import Path

import numpy as np
import pytest

import sidelobe
from sidelobe_plugins.studies.report.antenna_plots import groups_to_plot
from sidelobe_plugins.studies.schema.study import (
    POINTING_KEYS,
    REGISTER_SECTIONS,
    STATION_KEYS,
    STUDY_SECTIONS,
)


def dish(max_gain_dbi, frequency_ghz=7.5, pattern="f1245"):
    return sidelobe.create(pattern, max_gain_dbi=max_gain_dbi, frequency_ghz=frequency_ghz)


def users_of_groups(antennas, important_users=()):
    return [list(group.users) for group in groups_to_plot(antennas, important_users)]


def test_antennas_that_look_alike_share_a_plot_and_the_most_used_come_first():
    antennas = [
        (dish(45), ["large"]),
        (dish(37, pattern="f699"), ["other pattern", "same antenna"]),
        (dish(37), ["a"]),
        (dish(37, 7.9), ["b"]),
        (dish(37.4), ["c"]),
    ]
    assert users_of_groups(antennas) == [
        ["a", "b", "c"],
        ["other pattern", "same antenna"],
        ["large"],
    ]
    parameters = groups_to_plot(antennas, ())[0].parameters()
    assert parameters["max_gain_dbi"] == ["37 to 37.4"]
    assert parameters["frequency_ghz"] == ["7.5 to 7.9"]


def test_equal_peak_gains_with_different_beams_have_their_own_plots():
    def sector(beamwidth_deg):
        return sidelobe.create(
            "f1336-sector-below-6ghz", max_gain_dbi=17, azimuth_beamwidth_deg=beamwidth_deg
        )

    antennas = [(sector(65), ["a"]), (sector(90), ["b"]), (sector(65.5), ["c"])]
    assert users_of_groups(antennas) == [["a", "c"], ["b"]]


def test_small_steps_never_join_antennas_that_are_far_apart():
    gains_dbi = np.random.default_rng(0).permutation(np.arange(35, 41, 0.2))
    groups = groups_to_plot([(dish(gain), [str(gain)]) for gain in gains_dbi], ())
    assert sum(len(group.users) for group in groups) == len(gains_dbi) > 2 * len(groups)
    for group in groups:
        drawn_dbi, *others_dbi = map(float, group.users)
        assert all(abs(gain_dbi - drawn_dbi) <= 1 + 1e-9 for gain_dbi in others_dbi)


def test_the_antenna_of_a_victim_is_plotted_however_little_it_is_used():
    rows = [(dish(25 + 2 * step), [f"{step}a", f"{step}b"]) for step in range(14)]
    shown = users_of_groups([*rows, (dish(40, pattern="f699"), ["victim"])], {"victim"})
    assert len(shown) == 13 and shown[-1] == ["victim"]


def station(latitude_deg, **radio):
    position = {"latitude_deg": latitude_deg, "longitude_deg": 8, "height_m": 30}
    return {"antenna": "isotropic", "frequency_ghz": 6, "position": position, **radio}


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """The link causes -128.93 dBW at 11.1 km. That is 5.04 dB over kTB at 290 K in 10 MHz."""
    band = {"bandwidth_mhz": 10}
    stations = {
        "link": station(50, transmitter={"power_dbw": -40, **band}),
        "noisy": station(50.1, receiver={"noise_figure_db": 0, "max_fdp_percent": 10, **band}),
        "plain": station(49.9, receiver={"max_interference_dbw": -170, **band}),
    }
    sweep = {"field": "stations.link.transmitter.power_dbw", "values": [-40, 0]}
    folder = tmp_path_factory.mktemp("report")
    sidelobe.run_study({"stations": stations, "study": {"sweep": sweep}}, folder)
    return Path(folder, "report.html").read_text(encoding="utf-8")


def cells(markup, tag):
    found = re.findall(rf"<{tag}\b[^>]*>(.*?)</{tag}>", markup, re.DOTALL)
    return [html.unescape(re.sub("<[^>]*>", "", each)) for each in found]


def test_every_column_is_explained(page):
    assert set(cells(page, "th")) - set(cells(page, "dt")) == {"Victim", "Value", "Interferer"}


def test_a_mean_and_a_receiver_with_no_noise_show_only_what_they_have(page):
    rows = [cells(row, "td") for row in re.findall("<tr>.*?</tr>", page, re.DOTALL)]
    noisy, noisy_levels = (row for row in rows if row[:1] == ["noisy"])
    plain, plain_levels = (row for row in rows if row[:1] == ["plain"])
    assert noisy[1] == "Pass" and noisy[4:] == ["The limit is on one mean over all the trials."]
    assert float(noisy_levels[4]) == pytest.approx(100 * 10 ** ((5.04 - 40) / 10), rel=0.01)
    assert plain[1] == "Fail" and float(plain[2]) == pytest.approx(-1.07, abs=0.02)
    assert plain_levels[1:5] == ["–"] * 4
    assert page.count("Margin for each swept value</") == 2


def test_each_mapping_of_the_schema_is_described():
    def undescribed(rule, path):
        if "properties" in rule and "description" not in rule:
            yield path
        inner = [*rule.get("anyOf", ()), rule.get("items"), rule.get("additionalProperties")]
        for key, each in [*rule.get("properties", {}).items(), *(("", each) for each in inner)]:
            yield from undescribed(each, (*path, key)) if isinstance(each, dict) else ()

    keys = REGISTER_SECTIONS | STUDY_SECTIONS | STATION_KEYS | POINTING_KEYS
    assert list(undescribed({"properties": keys, "description": "The file."}, ())) == []

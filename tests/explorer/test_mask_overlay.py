"""Test that the red parts of the plots, and the verdicts beside them, agree with `check`."""

import numpy as np
import pytest

import sidelobe
from support import close, quietly

DISH = {"pattern": "f699", "diameter_m": 1.2, "frequency_ghz": 18}
FCC = {"pattern": "fcc-101-115", "frequency_ghz": 18, "category": "A", "diameter_m": 0.6}
EARTH = {"pattern": "f699", "diameter_m": 2.4, "frequency_ghz": 14}
TANGENT = {"pattern": "fcc-25-209", "band": "ku", "diameter_m": 1.2, "frequency_ghz": 14}
ETSI = {"pattern": "etsi-point-to-point", "frequency_ghz": 23}
CLASS_4 = ETSI | {"diameter_m": 1.2, "antenna_class": 4}
CLASS_2 = ETSI | {"diameter_m": 0.3, "antenna_class": 2}
FRONT = {
    "pattern": "tabulated",
    "azimuth_deg": list(range(-60, 61, 2)),
    "azimuth_gain_dbi": [max(40 - 2 * abs(each), 10) for each in range(-60, 61, 2)],
    "single_cut": "flat",
}
BEHIND = {"pattern": "tabulated", "azimuth_deg": [0, 90, 180, 270], "single_cut": "flat"}
BEHIND["azimuth_gain_dbi"] = [-20, 0, 20, 5]
OVAL = {"pattern": "s1855", "frequency_ghz": 14, "diameter_m": 0.9, "gso_diameter_m": 1.2}


def created(entry):
    return quietly(sidelobe.create, entry["pattern"], **dict(list(entry.items())[1:]))


def red_of(curve):
    angles = curve["excess"]["angles"] if "excess" in curve else np.empty(0)
    return angles[np.isfinite(angles)]


@pytest.mark.parametrize(
    ("antenna", "mask", "options"),
    [
        (DISH, FCC, {}),
        (DISH, FCC, {"as_drawn": True, "cut": "elevation"}),
        (EARTH, TANGENT, {}),
        (DISH, TANGENT | {"plane": "perpendicular"}, {"max_angle_deg": 30}),
        (CLASS_2, CLASS_4, {}),
        (FRONT, FCC, {}),
        (FRONT, {"pattern": "isotropic"}, {"cut": "azimuth"}),
        (BEHIND, {"pattern": "isotropic"}, {"cut": "azimuth", "max_angle_deg": 150}),
        (EARTH, OVAL, {}),
    ],
    ids=range(9),
)
def test_red_is_where_check_finds_an_excess(request_view, antenna, mask, options):
    cuts = request_view(antenna, mask, mask=1, check=options)["plots"]["cuts"]
    result = quietly(sidelobe.check, created(antenna), created(mask), **options)
    found = {(each.cut, each.cross_polar): each.exceeding_ranges_deg for each in result.cuts}
    assert any(found.values())
    for plane, cut in cuts.items():
        angles = cut["angles"][np.abs(cut["angles"]) != 180]
        for curve in (each for each in cut["curves"] if each["antenna"] == 0):
            low, high = np.reshape(found.get((plane, curve["crossPolar"]), ()), (-1, 2)).T[
                ..., None
            ]
            turned, is_red = (angles + 180) % 360 - 180, np.isin(angles, red_of(curve))
            assert is_red[((turned > low + 0.01) & (turned < high - 0.01)).any(axis=0)].all()
            assert not is_red[((turned < low - 0.01) | (turned > high + 0.01)).all(axis=0)].any()


def test_a_relative_mask_is_drawn_below_the_antennas_peak_from_its_first_column(request_view):
    cut = request_view(DISH, FCC, mask=1)["plots"]["cuts"]["azimuth"]
    limit, at = cut["curves"][1]["checked"], np.isin(cut["angles"], (3, 7, 120))
    # Category A at 18 GHz is 25 dB down from 5° to 10°, and 55 dB down beyond 100°.
    close(created(DISH).peak_gain_dbi - limit[at][1:], [25, 55])
    assert np.isnan(limit[at][0])


def test_a_pass_has_no_red_and_a_provisional_one_says_so(request_view):
    plots = request_view(CLASS_4, CLASS_2, mask=1)["plots"]
    assert not any(red_of(each).size for cut in plots["cuts"].values() for each in cut["curves"])
    assert np.isnan(plots["map"]["excess"]).all()
    reply = request_view(CLASS_4, CLASS_2, mask=1, check={"cut": "azimuth"}, kind="figures")
    assert reply["rows"][0]["check"]["verdict"] == "provisional pass"
    assert "no claim of compliance" in reply["basis"]


@pytest.mark.parametrize(("antenna", "mask"), [(EARTH, TANGENT), (FRONT, FCC)])
def test_the_map_has_no_red_where_only_cuts_are_checked(request_view, antenna, mask):
    assert request_view(antenna, mask, mask=1)["plots"]["map"]["excess"] is None


def test_the_excess_over_a_mask_is_where_the_equations_put_it(request_view):
    beam = {"azimuth_beamwidth_deg": 60, "elevation_beamwidth_deg": 60, "max_gain_dbi": 12}
    mounted = {"antenna": {"pattern": "gaussian", **beam}, "pointing": {"azimuth_deg": 90}}
    view = mounted, {"pattern": "isotropic", "max_gain_dbi": 9}
    plots = request_view(*view, mask=1, check={"min_angle_deg": "10"})["plots"]
    over = np.abs(red_of(plots["cuts"]["azimuth"]["curves"][0]))
    close([over.min(), over.max()], [10, 30], 0.26)
    close(np.nanmax(plots["map"]["excess"]), 3 - 12 * (10 / 60) ** 2, 0.01)
    rows = request_view(*view, mask=1, kind="figures")["rows"]
    assert (rows[0]["check"]["verdict"], "check" in rows[1]) == ("fail", False)
    assert "worst margin −3.00 dB at 0°" in rows[0]["check"]["lines"][0]


def test_a_check_offers_the_options_that_resolve_it(request_view):
    def checked(**options):
        (row, _) = request_view(spilling, TANGENT, mask=1, check=options, kind="figures")["rows"]
        assert row["figures"][0]["text"] == "40.00"
        offers = [offer for each in row["check"]["messages"] for offer in each["offers"]]
        return row["check"]["verdict"], {each["path"][1]: each["value"] for each in offers}

    # 5 dB over the rule's 0 dBi, from 100° to 120°.
    points = [[0, 40], [1, -30], [100, -30], [100, 5], [120, 5], [120, -30], [180, -30]]
    spilling = {"pattern": "envelope", "co_polar": points}
    spillover = {"spillover_from_deg": "99", "spillover_to_deg": "121"}
    assert checked(co_polar_only="true") == ("fail", {})
    assert checked(**spillover) == ("undecided", {"co_polar_only": "true"})
    assert checked(**spillover, co_polar_only="true") == ("pass", {})
    assert checked(max_angle_deg=1) == ("not checked", {"as_drawn": "true"})
    (half,) = request_view(spilling, TANGENT, mask=1, check={"spillover_from_deg": 99})["messages"]
    assert half["path"] == ["check", "spillover_to_deg"]


def test_a_cut_that_stops_short_offers_to_check_less(request_view):
    short = {key: value for key, value in BEHIND.items() if key != "single_cut"}
    short["azimuth_gain_dbi"] = [40, 0, -20, 0]
    short |= {"elevation_deg": [-4, -2, 0, 2, 4], "elevation_gain_dbi": [32, 36, 40, 36, 32]}
    view = short, {"pattern": "isotropic", "max_gain_dbi": 50}
    (row, _) = request_view(*view, mask=1, kind="figures")["rows"]
    offers = [offer for each in row["check"]["messages"] for offer in each["offers"]]
    assert {"path": ["check", "cut"], "value": "azimuth"} in offers
    assert {"path": ["check", "max_angle_deg"], "value": "4"} in offers

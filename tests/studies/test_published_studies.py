"""The studies in configs/published give the figures that their sources published."""

import os
from pathlib import Path

import numpy as np
import pytest
import yaml

import sidelobe
from sidelobe_plugins.studies.scenario.pointing import RandomPointing
from support import ROOT, close, quietly, silently

FOLDER = ROOT / "configs" / "published"
TERRAIN = Path(os.environ.get("SIDELOBE_TERRAIN", ROOT.parent / "shared" / "data" / "terrain"))


def swept_distances_km(name, moved, max_km):
    search = {"bearing_deg": 90, "max_km": max_km, "step_km": max_km / 10}
    result = silently(sidelobe.find_distance, FOLDER / name, moved, **search)
    return [case["distance_km"] for case in result["sweep"]["cases"]]


@pytest.mark.skipif(not any(TERRAIN.glob("N50E006.*")), reason="no SRTM tile N50E006 here")
def test_the_margin_of_the_fixed_link():
    study = yaml.safe_load((FOLDER / "fixed-link.yaml").read_text(encoding="utf-8"))
    study["terrain"]["path"] = str(TERRAIN)
    victim = silently(sidelobe.run_study, study)["victims"]["effelsberg"]
    assert victim["verdict"] == "pass"
    close(victim["criteria"][0]["margin_db"], 12.0, 0.3)


@pytest.mark.exhaustive
def test_the_distances_of_the_wind_turbine():
    """The notebook only plots the four distances, so these are from running its code again."""
    distances_km = swept_distances_km("wind-turbine.yaml", "turbine", 200)
    close(distances_km, [150.9, 155.6, 159.5, 162.9], 0.3)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("name", "published_km"),
    [
        ("uplinks-152-mhz.yaml", [15.6, 16.4, 3.4, 5.8]),
        ("uplinks-408-mhz.yaml", [5.9, 3.4, 3.4, 4.8, 3.7]),
    ],
)
def test_the_distances_of_the_uplinks(name, published_km):
    close(swept_distances_km(name, "uplink", 30), published_km, 0.3)


@pytest.fixture
def peer():
    pytest.importorskip("skyfield")
    import skyfield_data_loss

    return skyfield_data_loss


def data_loss_and_margin(study):
    victim = quietly(sidelobe.run_study, study, workers=1)["victims"]["telescope"]
    return victim["sky"]["data_loss_percent"], victim["margin_db"]


@pytest.mark.exhaustive
def test_the_data_loss_with_other_pointings(peer):
    loss_percent, margin_db = data_loss_and_margin(peer.shortened_study(5, 10))
    expected_percent, expected_db = peer.data_loss_and_margin(5, 10, 2334)
    # A share of 10 % among 11 670 pointings has a standard error of 0.28 percentage points.
    close(loss_percent, expected_percent, 0.85)
    close(margin_db, expected_db, 0.5)


def test_the_data_loss_with_the_same_pointings_and_element_sets(peer, write):
    """With no sampling error left, the two calculations must agree closely."""
    from sgp4.exporter import export_tle

    study, lowest_deg = peer.shortened_study(2, 20), 45
    # Sidelobe takes UT1 as UTC. Their true difference would change this margin by 0.05 dB.
    timescale = peer.load.timescale(delta_t=69.184)
    fleet = peer.satellites(timescale)
    lines = [line for satellite in fleet for line in export_tle(satellite.model)]
    shell = study["constellations"]["polar"]
    del shell["walker"]
    study["constellations"] = {"all": shell | {"tle": str(write("\n".join(lines), "a.tle"))}}
    study["stations"]["telescope"]["pointing"]["sky"]["min_elevation_deg"] = lowest_deg
    study["study"]["seed"] = 3
    grid = RandomPointing(station="telescope", angles={}, sky_min_elevation_deg=lowest_deg)
    cells, means_w = np.arange(grid.cells.lowest_deg.size), []
    for window, arrivals in enumerate(peer.arrivals_by_window(timescale, 2, 20)):
        pointing = grid.in_cells(3, window, cells)
        means_w.append(peer.mean_power_w(arrivals, *np.radians(pointing[:2])))
    loss_percent, margin_db = data_loss_and_margin(study)
    assert loss_percent > 2
    close(loss_percent, 100 * np.mean(np.greater(means_w, peer.LIMIT_W)))
    level_w = np.percentile(means_w, 98, method="inverted_cdf")
    close(margin_db, 10 * np.log10(peer.LIMIT_W / level_w), 0.003)


def test_the_cells_are_those_of_s1586():
    """These steps of azimuth are Table 1 of ITU-R S.1586-1, as SCEPTer gives it.

    See scepter/skynet.py in hqiu-nju/scepter, commit 99d1f6c.
    """
    steps_deg = np.repeat([3, 4, 5, 6, 8, 9, 10, 12, 18, 24, 40, 120], [10, 6, 3, 3, *[1] * 8])
    expected = [
        (azimuth, azimuth + step, 3 * ring, 3 * ring + 3)
        for ring, step in enumerate(steps_deg)
        for azimuth in range(0, 360, step)
    ]
    cells = RandomPointing(station="telescope", angles={}, sky_min_elevation_deg=0).cells
    close(np.transpose(cells), expected)

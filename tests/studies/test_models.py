"""Propagation models within a study: lists, angles, gains and draws."""

import csv
import json

import numpy as np
import pytest

import sidelobe
from scenes import (
    free_space_db,
    link,
    mast,
    p452,
    receiver,
    ring_study,
    station,
    transmitter,
    victim_of,
)
from sidelobe import ConfigError, PluginError, StudyError
from support import ROOT, close, quietly, silently

DATA = ROOT.parent / "shared" / "data"
CLUTTER = {"model": "p2108", "end": "transmitter"}


class Ridge(sidelobe.PathModel):
    """A model that raises the elevation at both ends, and has half of the gains as loss."""

    name = "acme-ridge"
    includes = ("trans-horizon",)
    surveys = 0

    def survey(self, paths):
        type(self).surveys += 1
        return {"transmitter_elevation_deg": 5.0, "receiver_elevation_deg": 10.0, "own": 100.0}

    def outside_range(self, paths):
        return {"over 1 km long": paths.distance_m > 1000}

    def loss_db(self, paths, generator):
        return paths.survey["own"] + (paths.transmitter_gain_dbi + paths.receiver_gain_dbi) / 2


class Drawn(sidelobe.PathModel):
    """A model that lets through a fraction of the power equal to its random draw."""

    name = "acme-drawn"
    random = True

    per: str = sidelobe.parameter("Who shares a draw.")

    def loss_db(self, paths, generator):
        return -10 * np.log10(paths.draw_percent(self.per, generator) / 100)


class Wobble(sidelobe.PathModel):
    name = "acme-wobble"
    additional = random = True

    def loss_db(self, paths, generator):
        return paths.draw_percent("transmitter", generator) / 100


class Careless(sidelobe.PropagationModel):
    name = "acme-careless"

    fault: str = sidelobe.parameter("What it does wrong.")
    survey: float = sidelobe.parameter("A name that only a PathModel reserves.", default=0.0)

    def loss_db(self, paths, generator):
        if self.fault == "writes":
            paths.distance_m[:] = 1
        if self.fault == "percent":
            return paths.draw_percent("trial", generator)
        return generator.random() if self.fault == "draws" else paths.receiver_longitude_deg + 180


REGISTRY = sidelobe.Registry()
for model in (Ridge, Drawn, Wobble, Careless):
    REGISTRY.register(model)


def run(study, folder=None):
    return quietly(sidelobe.run_study, study, folder, registry=REGISTRY, workers=1)


def trials_w(study, folder):
    run(study, folder)
    rows = list(csv.DictReader((folder / "trials.csv").read_text().splitlines()))
    levels = np.array([float(row["interference_dbw"]) for row in rows])
    return 10 ** (levels.reshape(-1, study["study"]["trials"]) / 10)


def test_a_model_sets_the_angles_and_sees_the_gains_once_surveyed():
    beam = {
        "pattern": "gaussian",
        "max_gain_dbi": 30,
        "azimuth_beamwidth_deg": 10,
        "elevation_beamwidth_deg": 10,
    }
    study = link((-2, 0, 10), (0, 0, 10), propagation=["acme-wobble", "acme-ridge"], trials=20_000)
    study["stations"]["tx"]["antenna"] = study["stations"]["victim"]["antenna"] = beam
    study["stations"]["victim"]["pointing"] = {"azimuth_deg": 180}
    Ridge.surveys = 0
    summary = run(study)
    gains = 30 - 12 * 0.5**2 + 30 - 12
    close(summary["victims"]["victim"]["interference_dbw"]["p50"], gains / 2 - 100.5, 0.03)
    assert Ridge.surveys == 1 and summary["victims"]["victim"]["paths"]["outside_range"] == 1
    assert "1 of 1 paths are outside the range of acme-ridge: over 1 km" in summary["warnings"][0]


def test_each_sector_has_its_own_gain_in_the_loss():
    box = {
        "south_deg": 49.9,
        "north_deg": 49.9 + 1e-9,
        "west_deg": 179.99,
        "east_deg": 179.99 + 1e-9,
    }
    steps = {"pattern": "envelope", "co_polar": [[0, 20], [30, 20], [31, -10], [180, -10]]}
    study = ring_study(2, box=box, count=1, sectors=3, antenna=steps, pointing={"azimuth_deg": 0})
    del study["populations"]["crowd"]["ring"]
    study["populations"]["crowd"]["propagation"] = "acme-ridge"
    expected = 10 * np.log10(10**1 + 2 * 10**-0.5) - 100
    close(run(study)["victims"]["victim"]["interference_dbw"]["max"], expected, 1e-6)


def crowded(per):
    """Return a study of three stations (two on one mast), two sectored sites and two victims."""
    study = ring_study(3000, count=2, sectors=3)
    study["stations"]["second"] = mast(50, 179.9, 30, receiver=receiver())
    for name, place in (
        ("a", (50.01, 179.9, 10)),
        ("b", (50.01, 179.9, 20)),
        ("c", (50.02, 179.9, 9)),
    ):
        study["stations"][name] = mast(*place, transmitter=transmitter())
    study["study"]["propagation"] = {"model": "acme-drawn", "per": per}
    return study


@pytest.mark.parametrize(
    ("per", "variance", "correlation"),
    [("trial", 81 / 12, 1), ("receiver", 81 / 12, 0), ("transmitter", (4 + 1 + 9 + 9) / 12, 1)],
)
def test_who_shares_a_draw(tmp_path, per, variance, correlation):
    first, second = trials_w(crowded(per), tmp_path)
    close([first.mean() / 4.5, first.var() / variance], 1, 0.06)
    close(np.corrcoef(first, second)[0, 1], correlation, 0.05)


def test_random_time_gives_the_distribution_of_the_fixed_times():
    def levels(time_percent, **more):
        study = link((51.9, 0, 10), (51, 0, 10), propagation=p452(time_percent), **more)
        return victim_of(study)["i_over_n_db"]

    drawn = levels("random", trials=200_000)
    for key, percent in (("p10", 50), ("p80", 20), ("p99", 1), ("p99_9", 0.1)):
        close(drawn[key], levels(percent)["mean"], 0.6)


def test_losses_add_and_a_station_may_have_its_own():
    study = link((0, 0.1, 10), (0, 0, 10), propagation=[CLUTTER, "free-space"])
    lines = sidelobe.explain_path(study, "tx", "victim").lines
    close(lines["free-space.loss_db"], free_space_db(11_132, 3.5), 1e-3)
    close(
        victim_of(study)["interference_dbw"]["mean"],
        -lines["free-space.loss_db"] - lines["p2108.loss_db"],
    )
    study["stations"]["tx"]["propagation"] = "free-space"
    close(victim_of(study)["interference_dbw"]["mean"], -free_space_db(11_132, 3.5), 1e-3)


@pytest.mark.parametrize(
    ("propagation", "message"),
    [
        (CLUTTER, "only an additional loss"),
        (["free-space", p452()], "both basic"),
        ([p452(), "p676"], "gases would be counted twice"),
        (["free-space", CLUTTER, CLUTTER | {"end": "both"}], "clutter would be counted twice"),
        ([p452(60)], r"propagation\[0\].time_percent: must be"),
    ],
)
def test_lists_that_make_no_sense(propagation, message):
    with pytest.raises(ConfigError, match=message):
        sidelobe.load(link((0, 0.1, 10), (0, 0, 10), propagation=propagation))


def test_p452_to_a_satellite_and_the_remedy():
    study = link((0, 0.1, 10), (0, 0, 10), propagation=p452())
    study["stations"]["sat"] = station(
        0, 0, 35_786_000, frequency_ghz=3.5, transmitter=transmitter()
    )
    study["stations"]["victim"]["receiver"]["wanted"] = "sat"
    with pytest.raises(StudyError, match="satellite"):
        victim_of(study)
    study["stations"]["sat"]["propagation"] = "free-space"
    close(victim_of(study)["carrier_dbw"], -free_space_db(35_785_990, 3.5), 1e-6)


@pytest.mark.parametrize(
    "field", ["study.propagation.1.end", "study.propagation.p2108.end", "study.propagation[1].end"]
)
def test_a_sweep_reaches_into_a_list(field):
    sweep = {"field": field, "values": ["Receiver", "both"]}
    study = link((0, 0.1, 10), (0, 0, 10), propagation=["free-space", CLUTTER], sweep=sweep)
    cases = sidelobe.run_study(study)["sweep"]["cases"]
    one, both = (
        -c["victims"]["victim"]["interference_dbw"]["mean"] - free_space_db(11_132, 3.5)
        for c in cases
    )
    assert cases[0]["value"] == "receiver"
    close(both, 2 * one, 1e-3)


@pytest.mark.parametrize(
    ("fault", "error", "message"),
    [
        ("draws", PluginError, "random = True"),
        ("percent", PluginError, "random = True"),
        ("writes", ValueError, "read-only"),
    ],
)
def test_a_careless_model_is_stopped(fault, error, message):
    model = {"model": "acme-careless", "fault": fault}
    for study in (
        link((0, 0.1, 10), (0, 0, 10)),
        ring_study(1, ring={"center": "victim", "outer_radius_km": 99}),
    ):
        study["study"]["propagation"] = model
        with pytest.raises(error, match=message):
            run(study)


def test_longitudes_reach_a_model_wrapped():
    study = link(
        (0, 181.1, 10), (0, 181, 10), propagation={"model": "acme-careless", "fault": "no"}
    )
    close(run(study)["victims"]["victim"]["interference_dbw"]["mean"], -1)


@pytest.mark.skipif(not DATA.is_dir(), reason="no validation data here")
@pytest.mark.exhaustive
def test_paths_on_a_real_tile_match_py452():
    for case in map(json.loads, (DATA / "peers" / "terrain_paths.jsonl").read_text().splitlines()):
        study = link(
            case["transmitter"],
            case["receiver"],
            {"path": DATA / "terrain"},
            propagation=p452(case["time_percent"]),
        )
        for each in study["stations"].values():
            each["frequency_ghz"] = case["frequency_ghz"]
        if "receiver_dish_azimuth_deg" in case:
            study["stations"]["victim"]["antenna"] = {"pattern": "f699", "diameter_m": 0.6}
            study["stations"]["victim"]["pointing"] = {
                "azimuth_deg": case["receiver_dish_azimuth_deg"]
            }
        close(
            -silently(victim_of, study)["interference_dbw"]["mean"],
            case["transmission_loss_db"],
            0.002,
        )


def test_a_caller_may_make_numpy_raise():
    with np.errstate(all="raise"):
        summary = sidelobe.run_study(ROOT / "configs" / "register-over-terrain.yaml", workers=1)
    assert summary["victims"]["observatory"]["verdict"] == "pass"

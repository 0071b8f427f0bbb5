"""The sums over the cells of the sky are right for any antenna, and alike however a study runs."""

import numpy as np
import pytest
import yaml

import sidelobe
from sidelobe_plugins.studies.scenario.pointing import Angles
from sidelobe_plugins.studies.simulation import plan, sky
from support import ROOT, close, directions, lopsided, quietly

STEPS_PER_BATCH = 70  # A window has 50 steps, so most batches end inside a window.
ELLIPTICAL = {"max_gain_dbi": 30, "azimuth_beamwidth_deg": 3, "elevation_beamwidth_deg": 9}


@pytest.mark.parametrize(
    "antenna",
    [
        sidelobe.create("ra1631", diameter_m=25, frequency_ghz=1.4),
        sidelobe.create("circular-aperture", diameter_m=1, frequency_ghz=3),
        sidelobe.create("gaussian", **ELLIPTICAL),
        sidelobe.create("isotropic"),
        lopsided(),
    ],
    ids=lambda antenna: antenna.name,
)
def test_each_sum_is_that_of_a_station_with_the_pointing(antenna, monkeypatch):
    monkeypatch.setattr(sky, "_GAINS_AT_ONCE", 100)
    generator = np.random.default_rng(1)
    azimuth_deg, elevation_deg = directions(20)
    elevation_deg[0] = 90
    pointing = Angles(azimuth_deg, abs(elevation_deg), generator.uniform(-180, 180, 20))
    # One arrival is on a boresight, and the last 30 come from the same directions as others.
    arrivals_deg = np.array(directions(150, seed=2))
    arrivals_deg[:, 0] = azimuth_deg[1], abs(elevation_deg[1])
    arrivals_deg[:, -30:] = arrivals_deg[:, :30]
    power_w = generator.random(150)
    expected_w = []
    for angles in zip(*pointing, strict=True):
        station = sidelobe.Station(antenna, **Angles(*angles)._asdict())
        expected_w.append(power_w @ 10 ** (station.gain(*arrivals_deg) / 10))
    close(sky._received_in_cells_w(antenna, pointing, arrivals_deg, power_w) / expected_w, 1, 1e-8)


@pytest.fixture
def study(monkeypatch):
    """Return a short study of the sky, whose windows lie in more than one batch."""
    monkeypatch.setattr(plan, "_LINKS_PER_BATCH", 40 * STEPS_PER_BATCH)  # for 40 satellites
    example = ROOT / "configs" / "published" / "radio-telescope.yaml"
    document = yaml.safe_load(example.read_text(encoding="utf-8"))
    document["study"]["time"] |= {"duration_s": 11_000, "step_s": 40}
    document["stations"]["telescope"]["pointing"]["sky"]["min_elevation_deg"] = 30
    return document


def files_of(study, folder, **options):
    quietly(sidelobe.run_study, study, folder, **options)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_size_of_a_batch_changes_no_mean(study, monkeypatch):
    def victim():
        return quietly(sidelobe.run_study, study, workers=1)["victims"]["telescope"]

    in_batches = victim()
    monkeypatch.undo()
    at_once = victim()
    assert in_batches["sky"] == at_once["sky"] and at_once["sky"]["data_loss_percent"] > 2
    close(in_batches["margin_db"], at_once["margin_db"], 1e-6)


@pytest.mark.exhaustive
def test_processes_a_resumed_run_and_dask_give_the_same_bytes(study, tmp_path):
    serial = files_of(study, tmp_path / "serial", workers=1)
    assert b"Data loss in each cell" in serial["report.html"]
    assert files_of(study, tmp_path / "processes", workers=2) == serial

    def interrupt(done, total):
        if done > total / 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        files_of(study, tmp_path / "resumed", workers=1, progress=interrupt)
    seen = []
    resumed = files_of(
        study, tmp_path / "resumed", workers=1, progress=lambda done, _: seen.append(done)
    )
    assert resumed == serial
    assert seen == [2 * STEPS_PER_BATCH, 3 * STEPS_PER_BATCH, 275]

    distributed = pytest.importorskip("distributed")
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        assert files_of(study, tmp_path / "dask", scheduler=cluster.scheduler_address) == serial

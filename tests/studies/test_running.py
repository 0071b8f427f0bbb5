"""Repeatability, resuming, and the files that a run leaves."""

import csv
import hashlib
import json
import os
import shutil
import signal
import threading

import pytest

import sidelobe
from scenes import busy_study, crowded_sky, hilly_study, receiver, station, transmitter
from sidelobe import StudyError, run_study
from support import ROOT, close, quietly

TRIALS = 170  # in four batches


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serial")
    run_study(busy_study(TRIALS), folder, workers=1)
    return contents(folder)


def test_several_processes_give_the_same_bytes(serial, tmp_path):
    run_study(busy_study(TRIALS), tmp_path, workers=3)
    assert contents(tmp_path) == serial


def test_spawned_processes_give_the_same_bytes(serial, tmp_path):
    # With another thread alive, workers are spawned rather than forked.
    thread = threading.Thread(
        target=run_study, args=(busy_study(TRIALS), tmp_path), kwargs={"workers": 2}
    )
    thread.start()
    thread.join()
    assert contents(tmp_path) == serial


def test_changed_terrain_forbids_resuming(tmp_path):
    study = hilly_study(tmp_path / "dem")
    with pytest.raises(KeyboardInterrupt):
        run_study(study, tmp_path / "out", workers=1, progress=interrupt)
    tile = tmp_path / "dem" / "N50E007.hgt"
    tile.write_bytes(bytes(2) + tile.read_bytes()[2:])
    with pytest.raises(StudyError, match="different study, inputs"):
        run_study(study, tmp_path / "out")


def interrupt(done, total):
    if done > total / 2:
        raise KeyboardInterrupt


def test_an_interrupted_run_resumes(serial, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        run_study(busy_study(TRIALS), tmp_path, workers=2, progress=interrupt)
    assert not (tmp_path / "summary.json").exists()
    with pytest.raises(StudyError, match="unfinished run of a different study"):
        run_study(busy_study(TRIALS + 1), tmp_path)
    seen = []
    run_study(busy_study(TRIALS), tmp_path, workers=1, progress=lambda done, _: seen.append(done))
    assert TRIALS / 2 < seen[0] < TRIALS and contents(tmp_path) == serial


def test_earlier_results_survive_until_their_replacement_is_complete(tmp_path):
    run_study(busy_study(2), tmp_path)
    before = contents(tmp_path)
    with pytest.raises(StudyError, match="already holds results"):
        run_study(busy_study(2), tmp_path)
    with pytest.raises(KeyboardInterrupt):
        run_study(busy_study(3), tmp_path, overwrite=True, progress=interrupt)
    assert all((tmp_path / name).read_bytes() == data for name, data in before.items())
    assert run_study(busy_study(3), tmp_path, overwrite=True)["trials"] == 3


def test_a_refused_output_folder_suggests_a_change_that_works(tmp_path):
    options = {"source": busy_study(2), "output": tmp_path, "workers": 1}
    run_study(**options)
    with pytest.raises(StudyError) as refusal:
        run_study(**options)
    (diagnostic,) = refusal.value.diagnostics
    assert (diagnostic.code, diagnostic.path) == ("output-exists", ("output",))
    assert run_study(**diagnostic.suggestions[0].apply(options))["trials"] == 2


def test_the_record_is_enough_to_repeat_the_run(serial):
    summary = json.loads(serial["summary.json"])
    assert run_study(summary["config"], workers=1)["victims"] == summary["victims"]
    assert summary["plugins"]["sidelobe"] == sidelobe.__version__
    summary["config"]["study"]["seed"] += 1
    assert run_study(summary["config"], workers=1)["victims"] != summary["victims"]


def test_inputs_are_hashed():
    paths = [
        ROOT / "configs" / name for name in ("fixed-links-into-satellite.yaml", "fixed-links.csv")
    ]
    hashes = [hashlib.sha256(path.read_bytes()).hexdigest() for path in paths]
    assert [each["sha256"] for each in run_study(paths[0])["inputs"]] == hashes


def test_the_csv_files_agree_with_the_summary(serial):
    victim = json.loads(serial["summary.json"])["victims"]["victim"]
    trials, contributors = (
        list(csv.DictReader(serial[name].decode().splitlines()))
        for name in ("trials.csv", "contributors.csv")
    )
    assert len(trials) == TRIALS and len({row["i_over_n_db"] for row in trials}) > TRIALS - 5
    close(max(float(row["i_over_n_db"]) for row in trials), victim["i_over_n_db"]["max"], 1e-6)
    assert [row["interferer"] for row in contributors] == ["crowd", "fixed"]
    close(sum(float(row["share_percent"]) for row in contributors), 100, 1e-5)


def test_names_stay_text(tmp_path):
    stations = {
        "<b>": station(0, 0, 10, receiver=receiver()),
        "=1+1": station(0, 0.1, 10, transmitter=transmitter()),
        "</pre><script>{{7*7}}": station(0, 0.2, 10, transmitter=transmitter()),
    }
    run_study({"stations": stations, "study": {}}, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;" in page and "{{7*7}}" in page
    assert not any(text in page for text in ("<b>", "<script", "http:", "https:"))
    assert ",'=1+1," in (tmp_path / "contributors.csv").read_text()


@pytest.fixture(scope="module")
def cluster():
    """Start a local Dask cluster. Its threads prevent forking, so its tests come last."""
    distributed = pytest.importorskip("distributed")
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield cluster.scheduler_address, client


@pytest.mark.exhaustive
def test_a_sweep_over_terrain_gives_the_same_bytes_even_without_its_files(cluster, tmp_path):
    study = hilly_study(tmp_path / "dem")
    study["study"]["sweep"] = {"field": "terrain.step_m", "values": [500, 2000]}
    run_study(study, tmp_path / "one", workers=1)
    with pytest.raises(KeyboardInterrupt):
        run_study(study, tmp_path / "two", workers=1, progress=interrupt)
    run_study(study, tmp_path / "two", workers=1)

    def remove_the_tiles(*_):
        shutil.rmtree(tmp_path / "dem", ignore_errors=True)

    run_study(study, tmp_path / "dask", scheduler=cluster[0], progress=remove_the_tiles)
    assert contents(tmp_path / "one") == contents(tmp_path / "two") == contents(tmp_path / "dask")


@pytest.mark.exhaustive
def test_networks_and_satellites_give_the_same_bytes_everywhere(cluster, tmp_path):
    pytest.importorskip("sgp4")
    study = crowded_sky(tmp_path / "inputs")
    quietly(run_study, study, tmp_path / "one", workers=1)
    with pytest.raises(KeyboardInterrupt):
        quietly(run_study, study, tmp_path / "two", workers=1, progress=interrupt)
    seen = []
    quietly(
        run_study, study, tmp_path / "two", workers=1, progress=lambda done, _: seen.append(done)
    )

    def remove_the_inputs(*_):
        shutil.rmtree(tmp_path / "inputs", ignore_errors=True)

    summary = quietly(
        run_study, study, tmp_path / "dask", scheduler=cluster[0], progress=remove_the_inputs
    )
    assert contents(tmp_path / "one") == contents(tmp_path / "two") == contents(tmp_path / "dask")
    assert 0 < seen[0] < seen[-1]
    names = [os.path.basename(each["path"]) for each in summary["inputs"]]
    assert sorted(names) == ["N50E006.hgt", "N50E007.hgt", "fleet.tle", "sites.csv"]


def test_a_worker_with_another_release_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(
        "sidelobe_plugins.studies.simulation.executors._installed_versions",
        lambda: {"sidelobe": "0.9"},
    )
    with pytest.raises(StudyError, match=r"a Dask worker has sidelobe 1\.\S+, not 0.9"):
        run_study(busy_study(TRIALS), scheduler=cluster[0])


def test_a_cluster_that_loses_a_worker_gives_the_same_bytes(serial, cluster, tmp_path):
    address, client = cluster
    doomed = [min(client.run(os.getpid).values())]

    def kill_one(done, total):
        if done and doomed:
            os.kill(doomed.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

    run_study(busy_study(TRIALS), tmp_path, scheduler=address, progress=kill_one)
    assert not doomed and contents(tmp_path) == serial

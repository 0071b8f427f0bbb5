"""Windows and macOS by simulation, and the limits of scale."""

import json
import os
import shutil
import subprocess
import sys
import tracemalloc
import types
from concurrent.futures import process

import click.core
import numpy as np
import pytest

import sidelobe
from scenes import busy_study, hilly_study, mast, receiver, transmitter
from sidelobe._cli import app, console
from sidelobe_plugins.studies.simulation import executors, spawning
from support import FIXTURES

SCRIPT = """
import json, sys, types, sidelobe
from sidelobe_plugins.studies.simulation import spawning
spawning.sys = types.SimpleNamespace(**vars(sys) | {{"platform": "{platform}"}})
print("started", flush=True)
if {condition}:
    summary = sidelobe.run_study("study.json", "out", workers=2)
"""


def run_script(folder, platform, condition):
    (folder / "script.py").write_text(SCRIPT.format(platform=platform, condition=condition))
    done = subprocess.run([sys.executable, "script.py"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.count("started"), done.stderr


@pytest.mark.parametrize("platform", ["darwin", "win32"])
@pytest.mark.exhaustive
def test_a_whole_study_under_spawn(tmp_path, platform):
    (tmp_path / "study.json").write_text(json.dumps(hilly_study(tmp_path / "dem")))
    assert run_script(tmp_path, platform, "__name__ == '__main__'") == (3, "")
    stored = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert stored["victims"] == sidelobe.run_study(tmp_path / "study.json", workers=1)["victims"]


def test_an_unguarded_script_runs_once_and_is_told_why(tmp_path):
    (tmp_path / "study.json").write_text(json.dumps(busy_study(120)))
    starts, messages = run_script(tmp_path, "darwin", "True")
    assert (starts, "runs in one process" in messages, "__main__" in messages) == (1, True, True)


def test_a_plugin_that_cannot_travel_runs_in_one_process(monkeypatch):
    class Local(sidelobe.PropagationModel):
        name = "acme-local"

        def loss_db(self, paths, generator):
            return np.full(paths.distance_m.shape, 150.0)

    (registry := sidelobe.Registry()).register(Local)
    monkeypatch.setattr(spawning, "start_method", lambda: "spawn")
    study = busy_study(120)
    study["study"]["propagation"] = "acme-local"
    with pytest.warns(sidelobe.ValidityWarning, match="cannot be sent to other processes"):
        assert sidelobe.run_study(study, workers=2, registry=registry)["trials"] == 120


def test_windows_takes_at_most_61_workers(monkeypatch):
    windows = types.SimpleNamespace(**vars(sys) | {"platform": "win32"})
    monkeypatch.setattr(spawning, "sys", windows)
    monkeypatch.setattr(process, "sys", windows)
    sizes = []

    def stop_at_submitting(jobs, submit, first_done, size):
        sizes.append(size // 3)
        raise KeyboardInterrupt

    monkeypatch.setattr(executors, "_submit_in_window", stop_at_submitting)
    with pytest.raises(KeyboardInterrupt):
        sidelobe.run_study(busy_study(10_000), workers=64)
    assert sizes == [61]


def test_windows_wildcards_are_expanded(monkeypatch, tmp_path, capsys):
    for name in ("a.adf", "b.adf"):
        shutil.copy(FIXTURES / "vendor" / "panel.adf", tmp_path / name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(click.core, "os", types.SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["sidelobe", "validate", "*.adf"])
    with pytest.raises(SystemExit, match="0"):
        app.main()
    assert capsys.readouterr().out.count(".adf: valid") == 2


@pytest.mark.filterwarnings("error::sidelobe.ValidityWarning")
def test_a_cluster_with_no_workers_says_so(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "_WORKER_CHECK_INTERVAL_S", 0.2)
    local = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        distributed.LocalCluster(n_workers=0, host="127.0.0.1", **local) as cluster,
        pytest.raises(sidelobe.ValidityWarning, match="has no workers"),
    ):
        sidelobe.run_study(busy_study(2), scheduler=cluster.scheduler_address)


def test_any_json_spelling_of_a_name_is_read(write):
    generator = np.random.default_rng(11)
    alphabet = list('a"\\/:#é\u0085\u2028\x7f中\U00020bb7\U0001f4e1')
    names = ["".join(["x", *generator.choice(alphabet, 5), "y"]) for _ in range(60)]
    document = {"stations": {name: {"antenna": "isotropic"} for name in names}}
    for options in ({}, {"ensure_ascii": False}, {"separators": (",", "\n:"), "indent": "\t"}):
        path = write(json.dumps(document, **options).encode(), "stations.json")
        assert list(sidelobe.load(path).stations) == list(document["stations"])


@pytest.mark.parametrize(
    ("count", "study", "message"),
    [
        (500, {"trials": 10_000_000}, "victims × trials"),
        (
            3200,
            {
                "trials": 1,
                "propagation": [
                    "free-space",
                    {"model": "p2108", "end": "both", "location_percent": "random"},
                ],
            },
            "victims × stations",
        ),
    ],
)
def test_a_study_beyond_the_limits_is_refused_before_any_work(write, count, study, message):
    rows = write("position.latitude_deg\n" + "".join(f"{n / 100}\n" for n in range(count)), "t.csv")
    defaults = mast(0, 7, 30, transmitter=transmitter(), receiver=receiver())
    with pytest.raises(sidelobe.StudyError, match=message):
        sidelobe.run_study({"tables": {"t": {"path": rows, "defaults": defaults}}, "study": study})


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_a_long_table_is_written_in_bounded_memory(monkeypatch, tmp_path, form):
    monkeypatch.setattr(console, "_ROWS_AT_ONCE", 100)
    tracemalloc.start()
    console.print_records(
        ("n", "gain_dbi"), ((n, n / 4) for n in range(10_000)), form, tmp_path / "out"
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    text = (tmp_path / "out").read_text()
    assert peak < 400_000 and "2499.75" in text
    assert len(json.loads(text)) == 10_000 if form == "json" else text.count("\n") == 10_001


def test_only_the_first_unknown_names_get_a_suggestion():
    document = {
        "antennas": {f"antenna{n}": {"pattern": "isotropic"} for n in range(200)},
        "stations": {f"s{n}": {"antenna": f"antennna{n}"} for n in range(200)},
    }
    with pytest.raises(sidelobe.ConfigError) as caught:
        sidelobe.load(document)
    assert [str(caught.value).count(words) for words in ("unknown antenna", "did you")] == [200, 20]

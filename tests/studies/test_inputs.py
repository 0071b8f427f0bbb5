"""Every file is resolved, hashed and protected alike, whoever names it."""

import hashlib
import json
import pickle
import shutil
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pytest

import sidelobe
from scenes import free_space_db, mast, receiver, transmitter, write_tiles
from sidelobe import ConfigError, ParameterError, StudyError, run_study
from support import FIXTURES, close


class FromFiles(sidelobe.AxisymmetricPattern):
    name = "acme-files"

    first: Path = sidelobe.parameter("A gain.")
    more: Sequence[Path] = sidelobe.parameter("Further gains.", default=())

    def prepare(self):
        self._gain = sum(float(path.read_text()) for path in (self.first, *self.more))

    def formula(self, angle_deg):
        return self._gain - angle_deg / 10


class Clutter(sidelobe.PropagationModel):
    name = "acme-clutter"

    table: Path = sidelobe.parameter("A loss.")

    def prepare(self):
        self._db = float(self.table.read_text())

    def loss_db(self, paths, generator):
        return free_space_db(paths.distance_m, paths.frequency_ghz) + self._db


REGISTRY = sidelobe.Registry()
REGISTRY.register(FromFiles)
REGISTRY.register(Clutter)
NAMED = ("first.txt", "more.txt", "loss.txt", "rows.csv", "default.msi", "cell.msi", "N50E006.hgt")


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A study that names files in every way, seen from a folder that has decoys."""
    folder = tmp_path / "project"
    write_tiles(folder, [(50, 6)])
    monkeypatch.chdir(tmp_path)
    for name, text in {"first.txt": "30", "more.txt": "10", "loss.txt": "20"}.items():
        (folder / name).write_text(text)
        (tmp_path / name).write_text("-50")
    for name in ("default.msi", "cell.msi"):
        shutil.copy(FIXTURES / "vendor" / "panel.msi", folder / name)
    (folder / "rows.csv").write_text("position.latitude_deg,antenna.path\n50.2,\n50.3,cell.msi\n")
    antenna = {"pattern": "acme-files", "first": "first.txt", "more": ["more.txt"]}
    defaults = mast(50.2, 6.5, 30, {"pattern": "file", "path": "default.msi"}, 1.8)
    document = {
        "terrain": {"path": "N50E006.hgt"},
        "stations": {"victim": mast(50.25, 6.5, 30, antenna, 1.8, receiver=receiver())},
        "tables": {
            "t": {
                "path": "rows.csv",
                "defaults": defaults | {"transmitter": transmitter(activity=0.5)},
            }
        },
        "study": {"trials": 6000, "propagation": {"model": "acme-clutter", "table": "loss.txt"}},
    }
    (folder / "study.json").write_text(json.dumps(document))
    return folder / "study.json"


def run(source, *output, **options):
    return run_study(source, *output, registry=REGISTRY, **options)


def hashes(summary):
    return {Path(each["path"]).name: each["sha256"] for each in summary["inputs"]}


def alter(path, generator):
    data = path.read_bytes()
    path.write_bytes(
        data[:-1] + b"\1" if path.suffix == ".hgt" else data + b"\n" * generator.integers(1, 4)
    )


def stop(done, total):
    if done:
        raise KeyboardInterrupt


def test_every_file_is_found_beside_the_station_file_and_hashed(project):
    files = [project.with_name(name) for name in (*NAMED, project.name)]
    assert hashes(run(project)) == {
        f.name: hashlib.sha256(f.read_bytes()).hexdigest() for f in files
    }
    assert sidelobe.load(project, registry=REGISTRY).stations["victim"].gain(0) == 40


@pytest.mark.parametrize("name", NAMED)
def test_changing_any_input_changes_its_hash_and_forbids_resuming(project, tmp_path, name):
    before = hashes(run(project))
    with pytest.raises(KeyboardInterrupt):
        run(project, tmp_path / "out", progress=stop)
    alter(project.with_name(name), np.random.default_rng(len(name)))
    assert {key for key, value in hashes(run(project)).items() if value != before[key]} == {name}
    with pytest.raises(StudyError, match="different study, inputs"):
        run(project, tmp_path / "out")


def test_the_hash_is_of_what_was_read(project):
    config, before = sidelobe.load(project, registry=REGISTRY), run(project)
    project.with_name("loss.txt").write_text("0")
    again = run(config)
    assert (hashes(again), again["victims"]) == (hashes(before), before["victims"])


def test_the_record_repeats_the_run_from_any_folder(project):
    summary = run(project)
    assert run(json.loads(json.dumps(summary["config"])))["victims"] == summary["victims"]


def test_a_copy_carries_its_data(project):
    data = pickle.dumps(sidelobe.load(project, registry=REGISTRY).stations["victim"])
    project.with_name("first.txt").write_text("5")
    project.with_name("more.txt").unlink()
    close(pickle.loads(data).gain(0), 40)


@pytest.mark.parametrize(("name", "text"), [("first.txt", None), ("loss.txt", "much")])
def test_a_missing_or_bad_data_file_is_reported_with_the_line(project, name, text):
    path = project.with_name(name)
    path.write_text(text) if text else path.unlink()
    with pytest.raises(ConfigError, match=rf"study.json:1: .*({name}|much)"):
        sidelobe.load(project, registry=REGISTRY)


@pytest.mark.parametrize(
    "command",
    [
        "convert panel.msi -o panel.msi",
        "convert s.yaml -o panel.msi",
        "gain s.yaml -o rows.csv",
        "gain s.yaml -o s.yaml",
        "convert s.yaml -o spare.msi",
        "measure s.yaml -o alias.csv",
    ],
)
def test_no_output_replaces_an_input(cli, write, tmp_path, command):
    for name in ("panel.msi", "spare.msi"):
        shutil.copy(FIXTURES / "vendor" / "panel.msi", tmp_path / name)
    (tmp_path / "alias.csv").hardlink_to(write("name\nroof\n", "rows.csv"))
    write(
        "antennas: {spare: {pattern: file, path: spare.msi}}\n"
        "tables: {t: {path: rows.csv, defaults: {antenna: {pattern: file, path: panel.msi}}}}",
        "s.yaml",
    )
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = cli(command)
    assert (result.code, "is an input" in result.err) == (2, True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_no_result_of_a_study_replaces_an_input(project):
    project.with_name("rows.csv").rename(project.with_name("trials.csv"))
    project.write_text(project.read_text().replace("rows.csv", "trials.csv"))
    with pytest.raises(ParameterError, match=r"trials.csv is an input"):
        run(project, project.parent, overwrite=True)

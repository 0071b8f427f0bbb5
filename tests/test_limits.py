"""Large inputs, and what happens when memory or time runs out."""

import errno
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import sidelobe
from sidelobe_plugins.embedding.c_header import build_c_header
from sidelobe_plugins.studies.loading import sweep
from sidelobe_plugins.studies.report import results
from sidelobe_plugins.studies.simulation import executors
from support import FIXTURES, ROOT, close, directions, sector

STUDY = ROOT / "configs" / "fixed-links-into-satellite.yaml"
CAPPED = """
import re, resource, sys
import sidelobe
from sidelobe._cli.app import main
sidelobe.load({"stations": {"a": {"antenna": "isotropic"}}})
used = int(re.search(r"VmData:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
resource.setrlimit(resource.RLIMIT_DATA, (used + 40 * 2**20,) * 2)
main(sys.argv[1:])
"""
TERMINATED = """
import signal
from sidelobe._cli import app, console
console.write_csv = lambda *_: signal.raise_signal(signal.SIGTERM)
app.main(["gain", "isotropic", "-o", "gains.csv"])
"""


def python(folder, *arguments):
    command = [sys.executable, "-c", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
def test_a_register_that_fills_the_memory_is_an_error_and_no_hang(write, tmp_path):
    write("pointing.azimuth_deg,frequency_ghz\n" + "120,3.5\n" * 400_000, "rows.csv")
    write("tables: {rows: {path: rows.csv, defaults: {antenna: isotropic}}}")
    result = python(tmp_path, CAPPED, "validate", "stations.yaml")
    assert result.returncode == 2
    assert result.stderr.startswith("error: out of memory")
    assert result.stderr.count("\n") == 1


def test_a_lack_of_memory_is_not_blamed_on_the_file(cli, write, monkeypatch):
    monkeypatch.setattr("sidelobe._contracts.fileformat.TextFile.number", raising(MemoryError()))
    monkeypatch.setattr(
        "sidelobe_plugins.studies.registers.workbook._check_archive", raising(MemoryError())
    )
    write(b"PK\x03\x04", "rows.xlsx")
    write("tables: {rows: {path: rows.xlsx}}")
    # The content is new, because a file that another test still holds would not be parsed again.
    panel = write((FIXTURES / "vendor" / "panel.msi").read_bytes() + b"\n" * 7, "panel.msi")
    for result in cli("validate stations.yaml"), cli("gain", panel):
        assert result.code == 2
        assert result.err.startswith("error: out of memory")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
def test_termination_keeps_the_earlier_file_and_leaves_no_other(write, tmp_path):
    earlier = write("earlier", "gains.csv")
    assert python(tmp_path, TERMINATED).returncode == -signal.SIGTERM
    assert list(tmp_path.iterdir()) == [earlier]
    assert earlier.read_text() == "earlier"


@pytest.mark.parametrize(
    ("error", "cause"),
    [(MemoryError(), "out of memory"), (OSError(errno.ENOSPC, "full"), "trials.csv: full")],
)
def test_earlier_results_outlive_a_run_that_fails_while_writing(
    cli, tmp_path, monkeypatch, error, cause
):
    (folder := tmp_path / "out").mkdir()
    for name in results.FILES:
        (folder / name).write_text("earlier")
    monkeypatch.setattr(results, "_trial_rows", raising(error))
    assert cause in cli("run -o out --overwrite", STUDY).err
    kept = {path.name: path.read_text() for path in folder.iterdir() if path.is_file()}
    assert kept == dict.fromkeys(results.FILES, "earlier")


def test_gains_are_whole_when_no_thread_can_start(monkeypatch):
    azimuth, elevation = directions(300_000)
    expected = sector().gain(azimuth, elevation)
    monkeypatch.setattr("sidelobe._engine.blocks._chosen_threads", 3)
    monkeypatch.setattr(threading.Thread, "start", raising(RuntimeError("can't start new thread")))
    assert np.array_equal(sector().gain(azimuth, elevation), expected)


def swept(count):
    document = sidelobe.load(STUDY).to_dict()
    document["study"]["sweep"] = {"field": "study.extra_loss_db", "values": list(range(count))}
    return document


def test_a_study_stays_in_one_process_when_memory_is_short(monkeypatch):
    monkeypatch.setattr(executors, "has_free_memory", lambda _: False)
    with pytest.warns(sidelobe.ValidityWarning, match="one process, since too little memory"):
        summary = sidelobe.run_study(swept(2), workers=2)
    first, second = (case["victims"]["sat"]["i_over_n_db"] for case in summary["sweep"]["cases"])
    close(first["mean"] - second["mean"], 1, 1e-5)


def test_a_refusal_names_the_limit_and_the_size(monkeypatch):
    with pytest.raises(sidelobe.ConfigError, match="has 1001 items; the limit is 1000"):
        sidelobe.load(swept(1001))
    with pytest.raises(sidelobe.ConfigError, match="at most 10000000, not 10000001"):
        sidelobe.load({"study": {"trials": 10_000_001}})
    with pytest.raises(sidelobe.ParameterError, match=r"at most 90, not 90\.0000001"):
        sidelobe.create("m2101", steer_elevation_deg=90.0000001)
    held = 3 * len(sidelobe.load(STUDY).stations)
    monkeypatch.setattr(sweep, "MAX_SWEPT_STATIONS", held - 1)
    with pytest.raises(sidelobe.ConfigError, match=f"is {held}, over the limit of {held - 1}"):
        sidelobe.load(swept(3))


def test_a_large_table_is_exported_whole():
    gains = np.random.default_rng(0).permutation(181 * 360).reshape(181, 360) / -1024 - 2**-11
    table = sidelobe.create(
        "tabulated", azimuth_deg=range(-180, 180), elevation_deg=range(-90, 91), gain_dbi=gains
    )
    text = build_c_header({"large": sidelobe.Station(table)})[0]
    declared = max(text.split("static const double ")[1:], key=len).partition("};")[0]
    size, _, numbers = declared.partition("[")[2].partition("] = {")
    values = [float(number) for number in numbers.split(",")[:-1]]
    assert len(values) == int(size)
    assert set(values) >= set(gains.flat)

"""Studies together with other libraries: their threads, their versions, and Dask."""

import _thread
import sys
from importlib.metadata import version

import pytest

from scenes import element_set, link, ring_study, sky_study
from sidelobe import StudyError, run_study
from sidelobe_plugins.studies.simulation import back_end, spawning
from support import quietly


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_a_thread_that_python_does_not_list_prevents_forking():
    lock = _thread.allocate_lock()
    with lock:
        _thread.start_new_thread(lock.acquire, ())
        assert spawning.start_method() == "spawn"


def test_the_versions_of_optional_libraries_are_recorded_where_they_are_used(tmp_path):
    pytest.importorskip("sgp4")
    openpyxl = pytest.importorskip("openpyxl")
    study = link((50.1, 6, 30), (50, 6, 10))
    assert run_study(study)["versions"].keys().isdisjoint({"sgp4", "rasterio", "openpyxl"})

    (tmp_path / "fleet.tle").write_text(element_set(1, 53, 0, 0.001, 0, 0, 15))
    sky = sky_study((0, 0), 2, 1, tle=str(tmp_path / "fleet.tle"))
    workbook = openpyxl.Workbook()
    for row in ("name", "a"):
        workbook.active.append([row])
    workbook.save(tmp_path / "rows.xlsx")
    sky["tables"] = {
        "t": {"path": str(tmp_path / "rows.xlsx"), "defaults": study["stations"]["tx"]}
    }
    versions = quietly(run_study, sky)["versions"]
    assert [versions["sgp4"], versions["openpyxl"]] == [version("sgp4"), version("openpyxl")]


def test_a_cluster_with_no_workers_or_no_sidelobe(monkeypatch):
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "protocol": "tcp://",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    monkeypatch.setattr(back_end, "LINKS_WORTH_COMPILING", 0)
    monkeypatch.setattr(back_end, "has_numba", lambda: True)
    with distributed.LocalCluster(n_workers=0, processes=False, **options) as cluster:
        _, chosen = back_end.choose_back_end([], None, cluster.scheduler_address)
        assert chosen["name"] == "numpy"
        # The scheduler is asked for a name that `__import__` cannot find.
        monkeypatch.setattr("pkgutil.resolve_name", __import__)
        with pytest.raises(StudyError, match=r"the scheduler .* cannot run Sidelobe"):
            run_study(ring_study(2), scheduler=cluster.scheduler_address)

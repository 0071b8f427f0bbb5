"""A study decides once whether to compile, records it, and never mixes the two ways."""

import sys

import numpy as np
import pytest

import sidelobe
from scenes import busy_study
from sidelobe import StudyError, run_study
from sidelobe_plugins.studies.simulation import back_end, plan
from support import close, silently

pytest.importorskip("numba")

TRIALS = 12  # three batches


@pytest.fixture
def any_study_is_large(monkeypatch):
    monkeypatch.setattr(back_end, "LINKS_WORTH_COMPILING", 1)
    monkeypatch.setattr(plan, "_LINKS_PER_BATCH", 40_000)


def trials_in(folder):
    return (folder / "trials.csv").read_bytes()


@pytest.mark.exhaustive
def test_a_large_study_compiles_unless_told_not_to(any_study_is_large, monkeypatch):
    fast, plain = (run_study(busy_study(TRIALS), workers=1, compile=each) for each in (None, False))
    assert (fast["back_end"]["name"], fast["back_end"]["not_compiled"]) == ("numba", {})
    assert plain["back_end"] == {"name": "numpy", "reason": "asked for"}
    for name, victim in plain["victims"].items():
        close(fast["victims"][name]["i_over_n_db"]["mean"], victim["i_over_n_db"]["mean"], 1e-6)
    monkeypatch.setitem(sys.modules, "numba", None)
    assert "not installed" in run_study(busy_study(TRIALS), workers=1)["back_end"]["reason"]
    with pytest.raises(sidelobe.MissingExtraError, match="fast"):
        run_study(busy_study(TRIALS), compile=True)


@pytest.mark.exhaustive
def test_every_executor_gives_the_same_bytes(any_study_is_large, tmp_path):
    distributed = pytest.importorskip("distributed")
    run_study(busy_study(TRIALS), tmp_path / "one", workers=1)
    run_study(busy_study(TRIALS), tmp_path / "two", workers=2)
    local = {"host": "127.0.0.1", "dashboard_address": None}
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        run_study(busy_study(TRIALS), tmp_path / "dask", scheduler=cluster.scheduler_address)
        assert client.run(lambda: "numba" in __import__("sys").modules).popitem()[1]
        client.run(lambda: __import__("sys").modules.update(numba=None))
        lacking = run_study(busy_study(TRIALS), scheduler=cluster.scheduler_address)
    assert lacking["back_end"] == {"name": "numpy", "reason": "a worker lacks the fast extra"}
    summaries = {(tmp_path / each / "summary.json").read_bytes() for each in ("one", "two", "dask")}
    assert len(summaries) == 1 and b'"numba"' in summaries.pop()
    assert (
        trials_in(tmp_path / "one") == trials_in(tmp_path / "two") == trials_in(tmp_path / "dask")
    )


def test_a_run_resumes_only_with_its_own_back_end(any_study_is_large, tmp_path):
    def interrupt(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_study(busy_study(TRIALS), tmp_path, workers=1, progress=interrupt)
    with pytest.raises(StudyError, match="another back end"):
        run_study(busy_study(TRIALS), tmp_path, workers=1, compile=False)
    reports = []
    run_study(
        busy_study(TRIALS), tmp_path, workers=1, compile=True, progress=lambda *p: reports.append(p)
    )
    assert reports[0][0] > 0


class Branching(sidelobe.AntennaPattern):
    name = "acme-branching"

    def formula(self, azimuth_deg, elevation_deg):
        return np.zeros_like(azimuth_deg) if azimuth_deg.size and azimuth_deg.max() < 999 else None


def test_an_antenna_that_cannot_be_compiled_is_recorded(any_study_is_large):
    registry = sidelobe.Registry()
    registry.register(Branching)
    study = busy_study(TRIALS)
    for population in study["populations"].values():
        population["antenna"] = {"pattern": "acme-branching"}
        del population["pointing"]
    chosen = silently(run_study, study, workers=1, registry=registry)["back_end"]
    assert "branches in Python" in chosen["not_compiled"]["acme-branching"]
    with pytest.warns(sidelobe.PluginWarning, match="acme-branching runs through NumPy"):
        run_study(study, workers=1, registry=registry, compile=True)


def test_numba_that_is_switched_off_is_named(monkeypatch):
    monkeypatch.setattr("numba.config.DISABLE_JIT", 1)
    with pytest.raises(sidelobe.MissingExtraError, match="NUMBA_DISABLE_JIT"):
        sidelobe.compiled(sidelobe.create("dipole"))

"""What users stored or wrote for an earlier release still works, unedited."""

import csv
import json

import pytest

import sidelobe
from support import FIXTURES, close, quietly, silently

V1 = FIXTURES / "v1"


@pytest.mark.exhaustive
@pytest.mark.parametrize("page", sorted(V1.glob("manual/*.txt")), ids=lambda page: page.stem)
@pytest.mark.filterwarnings("ignore::sidelobe.ValidityWarning")
def test_the_programs_in_the_manual_of_1_0_0(page, run_examples):
    results = run_examples(page, V1 / "manual" / "configs")
    assert [line for line, result in results if result.code] == []


@pytest.mark.exhaustive
@pytest.mark.parametrize("page", sorted(V1.glob("1.2.0/manual/*.txt")), ids=lambda page: page.stem)
@pytest.mark.filterwarnings("ignore::sidelobe.ValidityWarning")
def test_the_programs_in_the_manual_of_1_2_0(page, run_examples):
    results = run_examples(page, V1 / "1.2.0" / "manual" / "configs")
    assert [line for line, result in results if result.code] == []


def test_a_version_1_station_file_loads():
    stations = silently(sidelobe.load, V1 / "stations.yaml").stations
    close(stations["no"].gain(120, -6), 18)
    close(stations["dish"].gain(300, 2), 40)
    close(stations["stack"].gain(0), 11)
    close(stations["mask"].gain([10, 90]), [4, -10])
    close(stations["vendor"].gain(0), 10)
    close(stations["Å-1"].gain(180), 38.5)


@pytest.mark.parametrize("name", ["export.msi", "export.adf", "export.ant", "export.csv"])
def test_version_1_exports_load(name):
    options = {"max_gain_dbi": 10} if name.endswith("ant") else {}
    close(silently(sidelobe.read, V1 / name, **options).gain([0, 20, 180]), [10, -10, -25], 0.01)


@pytest.mark.parametrize("name", ["export.stk", "export.ffd", "export.uan"])
def test_solver_exports_of_1_1_0_load(name):
    close(quietly(sidelobe.read, V1 / "1.1.0" / name).gain([0, 30, 180]), [10, -10, -25], 0.01)


@pytest.mark.parametrize(
    ("name", "victim", "interferers"),
    [
        ("ground", "dish", {"A", "C", "D", "horn"}),
        ("element-sets", "tracker", {"pair"}),
        ("sky", "dish", {"imt", "leo"}),
    ],
)
def test_studies_of_1_1_0_run(name, victim, interferers, tmp_path):
    quietly(sidelobe.run_study, V1 / "1.1.0" / f"{name}.yaml", tmp_path)
    with (tmp_path / "contributors.csv").open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["victim"] == victim]
    assert {row["interferer"] for row in rows} == interferers


def test_an_export_of_1_2_0_keeps_its_polarization():
    pattern = silently(sidelobe.read, V1 / "1.2.0" / "export.adf")
    close(pattern.gain([0, 20, 180]), [10, -10, -25], 0.01)
    assert pattern.polarization == "H"


@pytest.mark.parametrize(
    ("name", "summary"), [("limits", "summary.json"), ("telescope", "telescope-summary.json")]
)
def test_studies_of_1_2_0_give_their_stored_margins(name, summary):
    def margins(summary):
        victims = summary["victims"].values()
        return [each["margin_db"] for victim in victims for each in victim["criteria"]]

    stored = json.loads((V1 / "1.2.0" / summary).read_text(encoding="utf-8"))
    close(
        margins(silently(sidelobe.run_study, V1 / "1.2.0" / f"{name}.yaml")), margins(stored), 1e-4
    )


@pytest.mark.parametrize(
    ("folder", "victim"), [(".", "link"), ("1.1.0", "dish"), ("1.2.0", "link")]
)
def test_a_version_1_result_can_be_repeated(folder, victim):
    def keys(value, path=()):
        inner = value.items() if isinstance(value, dict) else ()
        return {path}.union(*(keys(item, (*path, key)) for key, item in inner))

    stored = json.loads((V1 / folder / "summary.json").read_text())
    repeated = quietly(sidelobe.run_study, stored["config"])
    assert keys(stored) <= keys(repeated)
    # Loosely, since another NumPy may draw other numbers from the same seed.
    close(*(each["victims"][victim]["i_over_n_db"]["mean"] for each in (repeated, stored)), 0.5)

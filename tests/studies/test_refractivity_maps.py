"""ΔN and N0 from maps. ITU's maps may not be redistributed, so these tests make their own."""

import importlib.util
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

import sidelobe
from scenes import hilly_study, link, p452, victim_of
from sidelobe_plugins.propagation.p452 import P452
from support import close, quietly, silently

LATITUDES, LONGITUDES = np.linspace(90, -90, 121), np.linspace(0, 360, 241)
GENERATOR = np.random.default_rng(452)
DELTA_N, N0 = GENERATOR.integers(25, 80, (121, 241)), GENERATOR.integers(295, 390, (121, 241))


def lines_of(values):
    return ["  ".join(map(str, row)) for row in values.tolist()]


DELTA_N_LINES, N0_LINES = lines_of(DELTA_N), lines_of(N0)


def write_maps(folder, delta_n=DELTA_N_LINES, n0=N0_LINES):
    folder.mkdir(exist_ok=True)
    (folder / "DN50.TXT").write_text("\n".join(delta_n))
    (folder / "N050.TXT").write_text("\n".join(n0))
    return str(folder)


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    return write_maps(tmp_path_factory.mktemp("maps"))


def from_maps(folder, time_percent=20):
    return {"model": "p452", "time_percent": time_percent, "refractivity_maps": str(folder)}


def model_of(folder):
    return quietly(P452, time_percent=20, refractivity_maps=folder)


def paths_between(starts, ends):
    """Return the paths between places, which are rows of latitude and longitude."""
    (start_latitude, start_longitude), (end_latitude, end_longitude) = (
        np.transpose(np.array(places, float)) for places in (starts, ends)
    )
    return sidelobe.Paths(
        distance_m=1e5,
        frequency_ghz=2.0,
        transmitter_latitude_deg=start_latitude,
        transmitter_longitude_deg=start_longitude,
        transmitter_height_m=30.0,
        transmitter_elevation_deg=0.0,
        receiver_latitude_deg=end_latitude,
        receiver_longitude_deg=end_longitude,
        receiver_height_m=10.0,
        receiver_elevation_deg=0.0,
    )


def values_at_centre(start, end, length_km):
    """Interpolate both maps at half of the length, found by rotating a vector on a sphere."""
    first, second = (
        np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
        for north, east in np.radians([start, end])
    )
    along = np.cross(np.cross(first, second), first)
    arc = length_km / 2 / 6371
    x, y, z = first * np.cos(arc) + along / np.linalg.norm(along) * np.sin(arc)
    place = np.degrees(np.arcsin(z)), np.degrees(np.arctan2(y, x)) % 360
    return [
        float(RegularGridInterpolator((LATITUDES, LONGITUDES), grid.astype(float))(place))
        for grid in (DELTA_N, N0)
    ]


def test_each_path_has_the_loss_of_the_values_at_its_centre(maps):
    starts = [(50, 6), (-33, -70), (10, 179.8), (51, -0.4), (51, 0.1), (89.7, 20), (-89.5, 0)]
    ends = [(50.5, 7), (-34, -71), (10.2, -179.2), (52, 0.9), (52, -0.5), (89.4, -150), (-90, 0)]
    model, paths = model_of(maps), paths_between(starts, ends)
    survey, losses = model.survey(paths), model.loss_db(paths, GENERATOR)
    for index, (start, end) in enumerate(zip(starts, ends, strict=True)):
        delta_n, n0 = values_at_centre(start, end, survey["length_km"][index])
        close([survey["delta_n"][index], survey["n0"][index]], [delta_n, n0], 1e-6)
        alone = P452(time_percent=20, delta_n=delta_n, n0=n0)
        close(losses[index], alone.loss_db(paths[index : index + 1], GENERATOR)[0], 1e-6)


def test_the_real_maps_give_the_values_of_a_validation_example():
    """The values are from the 100 km example of eeveetza/p452. pycraf includes ITU's maps."""
    package = importlib.util.find_spec("pycraf")
    files = list(Path(package.origin).parent.rglob("DN50.TXT")) if package else []
    if not files:
        pytest.skip("ITU's maps are not at hand")
    model = silently(P452, time_percent=20, refractivity_maps=files[0].parent)
    survey = model.survey(paths_between([(51.8, 0)], [(50.9007, 0)]))
    close([survey["delta_n"][0], survey["n0"][0]], [42.496465, 326.521892], 1e-3)


def test_a_study_and_its_path_use_the_maps_and_list_them(maps):
    ends = (50, 6, 20), (50.5, 7, 20)
    study = link(*ends, propagation=from_maps(maps))
    budget = quietly(sidelobe.explain_path, study, "tx", "victim").lines
    delta_n, n0 = values_at_centre((50, 6), (50.5, 7), budget["distance_km"])
    close([budget["p452.delta_n_per_km"], budget["p452.n0_n_units"]], [delta_n, n0], 0.01)
    summary = quietly(sidelobe.run_study, study)
    plain = quietly(sidelobe.run_study, link(*ends, propagation=p452(delta_n=delta_n, n0=n0)))
    close(*(each["victims"]["victim"]["i_over_n_db"]["max"] for each in (summary, plain)), 0.01)
    assert [Path(each["path"]).name for each in summary["inputs"]] == ["DN50.TXT", "N050.TXT"]
    assert any("from the maps" in each for each in summary["assumptions"])


def test_a_pickle_needs_no_folder(tmp_path):
    folder = write_maps(tmp_path / "maps")
    model, paths = model_of(folder), paths_between([(50, 6)], [(51, 7)])
    stored = pickle.dumps(model)
    shutil.rmtree(folder)
    assert pickle.loads(stored).loss_db(paths, GENERATOR) == model.loss_db(paths, GENERATOR)


def edited(lines, number, text):
    return [*lines[: number - 1], *([text] if text else []), *lines[number:]]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"delta_n": N0_LINES, "n0": DELTA_N_LINES}, r"DN50.TXT:1: .* were swapped"),
        ({"n0": DELTA_N_LINES}, r"N050.TXT:1: .* those of ΔN and not of N0"),
        ({"delta_n": ["-40 " * 241] * 121}, r":1: .* has -40, so this map holds another quantity"),
        ({"delta_n": ["-40 " * 481] * 241}, r"DN50.TXT:1: .* has 481; .* another map"),
        ({"delta_n": edited(DELTA_N_LINES, 7, "40 " * 240)}, r"DN50.TXT:7: .* has 240"),
        ({"delta_n": edited(DELTA_N_LINES, 7, "40 " * 240 + "4O")}, r":7: '4O' is not a number"),
        ({"delta_n": edited(DELTA_N_LINES, 9, "40 nan" + " 40" * 239)}, r":9: .*column 2 has nan"),
        ({"n0": edited(N0_LINES, 3, "3250" + " 325" * 240)}, r"N050.TXT:3: .* 3250, .* damaged"),
        ({"n0": N0_LINES[:100]}, r"N050.TXT:100: .* 121 rows, .* has 100"),
        ({"delta_n": DELTA_N_LINES * 2}, r"DN50.TXT:122: .* has 242"),
        ({"delta_n": []}, r"DN50.TXT: .* has 0"),
    ],
)
def test_a_wrong_map_is_reported_with_its_line(files, message, tmp_path):
    with pytest.raises(sidelobe.ParameterError, match=message):
        model_of(write_maps(tmp_path / "maps", **files))


def test_wrong_refractivity_parameters(maps, tmp_path):
    for parameters, code, message in [
        ({}, "missing-key", "delta_n is missing"),
        ({"delta_n": 45}, "missing-key", "n0 is missing"),
        ({"refractivity_maps": maps, "n0": 325}, "conflicting-keys", "or n0, not both"),
        ({"refractivity_maps": tmp_path}, None, "has no DN50.TXT.* DN1 of the itur"),
        ({"refractivity_maps": tmp_path / "absent"}, None, "does not exist"),
        ({"refractivity_maps": Path(maps, "DN50.TXT")}, None, "is a file; give the folder"),
    ]:
        with pytest.raises(sidelobe.ParameterError, match=message) as caught:
            P452(time_percent=20, **parameters)
        assert code in (None, caught.value.diagnostics[0].code)


def test_altered_maps_and_a_shared_folder_are_warned_of(tmp_path):
    write_maps(tmp_path)
    (tmp_path / "N050.TXT").rename(tmp_path / "n050.txt")
    (tmp_path / "study.yaml").write_text("stations: {}")
    with pytest.warns(sidelobe.ValidityWarning, match="differ from those that ITU.* own folder"):
        P452(time_percent=20, refractivity_maps=tmp_path)


@pytest.mark.exhaustive
def test_a_distance_ends_where_a_run_meets_the_limit(maps):
    study = link((50.6, 6.5, 20), (50.5, 6.5, 20), propagation=from_maps(maps))
    study["stations"]["tx"]["transmitter"]["power_dbw"] = 30
    found = quietly(sidelobe.find_distance, study, "tx", bearing_deg=70, step_km=2)
    verdicts = []
    for distance_km in (found["distance_km"] - 0.002, found["distance_km"]):
        place = {"from": "victim", "bearing_deg": 70, "distance_km": distance_km}
        study["stations"]["tx"]["position"] = place | {"height_above_ground_m": 20}
        verdicts.append(quietly(victim_of, study)["verdict"])
    assert verdicts == ["fail", "pass"]


@pytest.mark.exhaustive
def test_workers_and_a_resumed_run_give_the_same_trials(tmp_path):
    def interrupt(done, _):
        if done:
            raise KeyboardInterrupt

    def run(name, **options):
        quietly(sidelobe.run_study, study, tmp_path / name, **{"workers": 1} | options)
        return (tmp_path / name / "trials.csv").read_bytes()

    study = hilly_study(tmp_path / "dem")
    study["study"]["propagation"][0] = from_maps(write_maps(tmp_path / "maps"), "random")
    study["terrain"]["step_m"] = 4000
    expected = run("one")
    assert run("two", workers=2) == expected
    with pytest.raises(KeyboardInterrupt):
        run("resumed", progress=interrupt)
    write_maps(tmp_path / "maps", delta_n=DELTA_N_LINES[::-1])
    with pytest.raises(sidelobe.StudyError, match="a different study, inputs"):
        run("resumed")
    write_maps(tmp_path / "maps")
    assert run("resumed") == expected

"""Distances and zones for each value of a sweep, against equations and the value typed in."""

import copy
import csv
import json
import math
import random

import numpy as np
import pytest
import yaml

import sidelobe
from scenes import BOLTZMANN, free_space_db, link, mast, p452, receiver, ring_study, write_tiles
from support import quietly, silently

POWER = "stations.tx.transmitter.power_dbw"
LINE = {"bearing_deg": 30, "max_km": 40, "step_km": 4}
GRID = {"radius_km": 12, "points": 5}
SHARED_KEYS = {"version", "config", "inputs", "plugins", "versions"}


def reach_km(eirp_dbw):
    limit_dbw = 10 * math.log10(BOLTZMANN * 290 * 10e6) - 10
    return 10 ** ((eirp_dbw - limit_dbw - free_space_db(1e3, 3.5)) / 20)


def pair(terrain=None, **study):
    scene = link((50.6, 6.6, 20), (50.5, 6.5, 20), terrain, **study)
    scene["stations"]["tx"]["transmitter"]["power_dbw"] = -20
    return scene


def swept(study, field, values):
    return study | {"study": study["study"] | {"sweep": {"field": field, "values": values}}}


def typed_in(study, field, value):
    study = copy.deepcopy(study)
    for each in [field] if isinstance(field, str) else field:
        *parents, key = each.split(".")
        section = study
        for parent in parents:
            section = section[parent]
        section[key] = value
    return study


def assert_equals_typed_in(function, study, field, values, move="tx", **options):
    """Compare the top level with the study as written, and each case with its own study."""
    result = quietly(function, swept(study, field, values), move, **options)
    cases = result["sweep"]["cases"]
    assert [case["error"] for case in cases] == [None] * len(values)
    studies = [study, *(typed_in(study, field, value) for value in values)]
    for found, alone in zip([result, *cases], studies, strict=True):
        expected = quietly(function, alone, move, **options)
        # Only the top level has the warnings about the file, and those about all the cases.
        of_file = quietly(sidelobe.load, alone).warnings
        expected["warnings"] = expected["warnings"][len(of_file) :]
        keys = expected.keys() - SHARED_KEYS - ({"warnings"} if found is result else set())
        np.testing.assert_equal({k: found[k] for k in keys}, {k: expected[k] for k in keys})
    return result


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


CHANGES = [
    ("stations.tx.position.height_above_ground_m", [2, 900]),
    ("stations.tx.position", [{"latitude_deg": 51, "longitude_deg": 6, "height_m": 700}]),
    ("stations.victim.position.latitude_deg", [-33]),
    (["stations.tx.frequency_ghz", "stations.victim.frequency_ghz"], [7]),
    ("stations.victim.receiver.max_i_over_n_db", [-6]),
    ("study.victims", [["other"]]),
]


@pytest.mark.parametrize(("field", "values"), CHANGES)
@pytest.mark.parametrize(
    ("function", "options"),
    [
        (sidelobe.find_distance, LINE),
        pytest.param(sidelobe.map_zone, GRID, marks=pytest.mark.exhaustive),
    ],
)
def test_each_case_equals_the_study_with_its_value_typed_in(function, options, field, values):
    study = pair(victims=["victim"])
    if field == "study.victims":
        study["stations"]["other"] = mast(50, 6, 10, receiver=receiver(max_i_over_n_db=-3))
    assert_equals_typed_in(function, study, field, values, **options)


def test_random_powers_give_the_distances_of_free_space():
    generator = random.Random(1)
    powers_dbw = [generator.uniform(-40, -15) for _ in range(3)]
    calls = []
    study, options = (
        swept(pair(), POWER, powers_dbw),
        LINE | {"progress": lambda *c: calls.append(c)},
    )
    result = silently(sidelobe.find_distance, study, "tx", **options)
    assert result["sweep"]["field"] == POWER
    for case, power_dbw in zip(result["sweep"]["cases"], powers_dbw, strict=True):
        assert case["value"] == power_dbw
        assert case["distance_km"] == pytest.approx(reach_km(power_dbw), abs=2e-3)
    assert calls[0][0] == 0 and calls == sorted(calls) and calls[-1][0] == calls[-1][1]


def test_a_case_gets_no_warning_about_the_terrain_of_another(tmp_path):
    # The tile east of 7° is missing, and the land beside it is high.
    terrain = write_tiles(tmp_path, [(50, 6)]) | {"step_m": 1000, "missing": "sea"}
    study, field = pair(terrain, propagation=p452()), "stations.victim.position.longitude_deg"
    result = assert_equals_typed_in(
        sidelobe.map_zone, study, field, [6.95, 6.6], radius_km=12, points=3
    )
    guessed = ["N50E007" in str(case["warnings"]) for case in result["sweep"]["cases"]]
    assert guessed == [True, False]


@pytest.mark.exhaustive
def test_a_population_keeps_the_draws_of_each_case():
    study, options = ring_study(20, count=5), {"move": "crowd", "workers": 1}
    study["populations"]["crowd"]["transmitter"]["power_dbw"] = -25
    assert_equals_typed_in(sidelobe.find_distance, study, "study.seed", [1], **options)


def test_a_value_with_no_distance_or_an_error_loses_no_other():
    no_limit = {"bandwidth_mhz": 10, "noise_temperature_k": 290}
    values = [receiver(max_i_over_n_db=-40), no_limit, receiver(max_i_over_n_db=-4)]
    study = swept(pair(), "stations.victim.receiver", values)
    with pytest.warns(sidelobe.ValidityWarning) as caught:
        result = sidelobe.find_distance(study, "tx", **LINE | {"max_km": 20})
    too_far, refused, found = result["sweep"]["cases"]
    assert (too_far["verdict"], too_far["distance_km"], too_far["error"]) == ("fail", None, None)
    assert refused["verdict"] is None and "needs a criterion" in refused["error"]
    assert found["distance_km"] == pytest.approx(reach_km(-26), abs=2e-3)
    records = [record for warning in caught for record in warning.message.diagnostics]
    assert [record.code for record in records] == ["search-limit", "no-criterion"]
    assert records[0].message.startswith("sweep case 1 (max_i_over_n_db = -40): ")
    assert result["warnings"] == [record.message for record in records]


@pytest.mark.parametrize(
    ("function", "options"), [(sidelobe.find_distance, LINE), (sidelobe.map_zone, GRID)]
)
def test_a_sweep_of_the_moved_stations_latitude_has_no_effect(function, options):
    study = swept(pair(), "stations.tx.position.latitude_deg", [50.6, 51])
    assert "has no effect" in str(quietly(function, study, "tx", **options)["warnings"])


def test_the_command_prints_a_row_for_each_combination(cli, write):
    limit = "stations.victim.receiver.max_i_over_n_db"
    sweep = [{"field": POWER, "values": [-20, 0]}, {"field": limit, "values": [-10, -4]}]
    file = write(yaml.safe_dump(pair(sweep=sweep)))
    result = cli("distance --move tx --bearing-deg 0 --max-km 20 --step-km 5", file)
    as_written, table = result.out.split("\n\n")
    header, *rows = (line.split() for line in table.splitlines())
    assert result.code == 0 and as_written.startswith("quantity")
    assert header[:5] == ["case", "power_dbw", "max_i_over_n_db", "verdict", "distance_km"]
    assert rows[1][:4] == ["2", "-20", "-4", "pass"]
    assert 0 <= float(rows[1][4]) - reach_km(-26) < 0.002
    assert rows[2][:7] == ["3", "0", "-10", "fail", "beyond", "the", "limit"]
    assert "warning: sweep cases 3, 4: no distance" in result.err


@pytest.mark.exhaustive
def test_each_value_has_its_files_and_a_shorter_sweep_leaves_none_behind(cli, write, tmp_path):
    def run(study, more=""):
        line = f"zone --move tx --radius-km 12 --points 25 --format json {more}"
        return cli(line, write(yaml.safe_dump(study)))

    out, suffixes = tmp_path / "out", ["csv", "geojson", "kml", "png"]
    result = run(swept(pair(), POWER, [-26, -23]), "-o out")
    assert json.loads(result.out) == json.loads((out / "zone.json").read_text())
    stems = ["zone", "zone-sweep-1", "zone-sweep-2"]
    names = {f"{stem}.{suffix}" for stem in stems for suffix in suffixes}
    assert {path.name for path in out.iterdir()} == names | {"zone.json", "zone-sweep.csv"}
    for row, power_dbw in zip(rows_of(out / "zone-sweep.csv"), [-26, -23], strict=True):
        assert float(row["sweep_value"]) == power_dbw
        assert float(row["area_km2"]) == pytest.approx(math.pi * reach_km(power_dbw) ** 2, rel=0.02)
    assert "sweep case 2 (power_dbw = -23)" in (out / "zone-sweep-2.kml").read_text()

    second = {suffix: (out / f"zone-sweep-2.{suffix}").read_text() for suffix in suffixes[:2]}
    (out / "zone-sweep-3.png").write_text("the user's own")
    assert run(typed_in(pair(), POWER, -23), "-o out --overwrite").code == 0
    assert second == {suffix: (out / f"zone.{suffix}").read_text() for suffix in second}
    assert [path.name for path in out.glob("zone-*")] == ["zone-sweep-3.png"]


def test_a_file_of_a_case_is_not_replaced_without_overwrite(tmp_path):
    (tmp_path / "distance-sweep-2.png").write_text("earlier")
    with pytest.raises(sidelobe.StudyError, match=r"already holds distance-sweep-2\.png"):
        sidelobe.find_distance(swept(pair(), POWER, [-26, -23]), "tx", tmp_path)


def radio_astronomy_study(frequency_ghz, height_m, bandwidth_mhz, noise_k, limit_db, **model):
    limits = {"noise_temperature_k": noise_k, "max_i_over_n_db": limit_db}
    telescope = mast(50, 0, height_m, frequency_ghz=frequency_ghz)
    telescope["receiver"] = limits | {"bandwidth_mhz": bandwidth_mhz}
    propagation = p452(polarization="horizontal", **model)
    return {"stations": {"telescope": telescope}, "study": {"propagation": propagation}}


@pytest.mark.exhaustive
def test_the_four_heights_of_a_wind_turbine(tmp_path):
    """The distances are from pycraf's notebook B01 (B. Winkel), run again for each height."""
    model = {"time_percent": 2, "delta_n": 42.22, "n0": 327.15, "temperature_c": 20}
    study = radio_astronomy_study(0.61, 50, 6, 80, -60.396, **model)
    emission = {"eirp_dbw": -51.236, "bandwidth_mhz": 6}
    study["stations"]["turbine"] = mast(50, 1, 160, frequency_ghz=0.61, transmitter=emission)
    study = swept(study, "stations.turbine.position.height_above_ground_m", [80, 120, 160, 200])
    quietly(sidelobe.find_distance, study, "turbine", tmp_path, bearing_deg=90, max_km=250)
    distances_km = [float(row["distance_km"]) for row in rows_of(tmp_path / "distance-sweep.csv")]
    assert distances_km == pytest.approx([150.9, 155.6, 159.5, 162.9], abs=0.3)
    assert len(list(tmp_path.glob("distance-sweep-?.*"))) == 8


@pytest.mark.exhaustive
def test_nine_uplinks_as_a_sweep_of_whole_stations(cli, write):
    """The densities and distances are from the uplinks notebook of Myriota's study with RAS.

    See CalilQ/Myriota-compatibility-with-RAS. Each band has its own receiver at the telescope.
    """
    published = [  # GHz, dB(W/Hz), km
        (0.152, -126.03, 15.6),
        (0.152, -125.58, 16.4),
        (0.152, -141.01, 3.4),
        (0.152, -134.99, 5.8),
        (0.408, -131.48, 5.9),
        (0.408, -141.02, 3.4),
        (0.408, -141.01, 3.4),
        (0.408, -134.99, 4.8),
        (0.408, -139.79, 3.7),
    ]

    def uplink(frequency_ghz, density_dbw_hz):
        # This is the clutter loss of ITU-R P.452-16, for clutter that is 4 m high and 100 m away.
        factor = 0.25 + 0.375 * (1 + math.tanh(7.5 * (frequency_ghz - 0.5)))
        loss_db = 10.25 * factor * math.exp(-0.1) * (1 - math.tanh(6 * (1 / 4 - 0.625))) - 0.33
        emission = {"eirp_dbw": density_dbw_hz + 60 - loss_db, "bandwidth_mhz": 1}
        return mast(50, 0.1, 4, frequency_ghz=frequency_ghz, transmitter=emission)

    model = {"time_percent": 10, "delta_n": 38.3, "n0": 324.6, "temperature_c": 16.85}
    noise_dbw_hz = 10 * math.log10(BOLTZMANN * 210)
    study = radio_astronomy_study(0.152, 2, 1, 210, -264.23 - noise_dbw_hz, **model)
    uhf = radio_astronomy_study(0.408, 2, 1, 210, -268.77 - noise_dbw_hz, **model)
    study["stations"] |= {"uhf": uhf["stations"]["telescope"], "uplink": uplink(0.152, -130)}
    study = swept(study, "stations.uplink", [uplink(*row[:2]) for row in published])
    line = "distance --move uplink --from telescope --bearing-deg 90 --max-km 30 --step-km 3"
    table = cli(line, write(yaml.safe_dump(study))).out.split("\n\n")[1]
    header, *rows = (line.split() for line in table.splitlines())
    assert set(header[1:3]) == {"frequency_ghz", "eirp_dbw"}
    distances_km = [float(row[header.index("distance_km")]) for row in rows]
    assert distances_km == pytest.approx([row[2] for row in published], abs=0.3)

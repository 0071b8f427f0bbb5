"""A key that the study does not read draws one warning, and a key that it reads draws none."""

import pytest

import sidelobe
from scenes import crowded_sky, link, mast, p452, receiver, ring_study, transmitter, write_tiles
from support import quietly


def scene(changes):
    study = link((50.1, 6.5, 30), (50.2, 6.5, 10))
    values = {tuple(field.split(".")): value for field, value in changes.items()}
    return sidelobe.SuggestedChange(values).apply(study)


def warned(study, code="no-effect"):
    warnings = quietly(sidelobe.load, study).warnings
    return [".".join(map(str, warning.path)) for warning in warnings if warning.code == code]


CROWD = ring_study(1)["populations"]["crowd"]
DISH = {"pattern": "f699", "diameter_m": 1}
ONLY_TX = {"study.interferers": ["tx"]}
ADJACENT = {"stations.tx.frequency_ghz": 3.51}
SWEEP = {"study.sweep": {"field": "stations.tx.frequency_ghz", "values": [3.5, 3.51]}}


@pytest.mark.parametrize(
    ("field", "value", "idle_with", "used_with"),
    [
        ("study.seed", 3, {}, {"stations.tx.transmitter.activity": 0.5}),
        ("study.trials", 30, {}, {"study.propagation": p452("random")}),
        ("study.earth_radius_factor", 1, {"study.propagation": p452()}, {}),
        ("study.earth_radius_factor", 1, {"study.earth_blockage": False}, {}),
        ("study.earth_blockage", False, {"study.propagation": p452()}, {}),
        ("study.propagation", p452(), {"stations.tx.propagation": "free-space"}, {}),
        ("stations.victim.propagation", p452(), {"stations.tx.propagation": "free-space"}, {}),
        ("stations.tx.transmitter.aclr_db", 30, {}, ADJACENT),
        ("stations.tx.transmitter.aclr_db", 30, {}, SWEEP),
        ("stations.victim.receiver.acs_db", 30, {}, ADJACENT),
        ("stations.victim.transmitter", transmitter(), {}, None),
        ("stations.tx.receiver", receiver(), {"study.victims": ["victim"]}, {}),
        ("stations.tx.pointing.azimuth_deg", 9, {}, {"stations.tx.antenna": DISH}),
        ("stations.other", mast(50, 6, 9, transmitter=transmitter()), ONLY_TX, {}),
        ("populations.crowd", CROWD, ONLY_TX, {}),
        ("antennas.dish", DISH, {}, {"stations.tx.antenna": "dish"}),
        (
            "stations.tx.transmitter.feeder_loss_db",
            2,
            {"stations.tx.transmitter": {"eirp_dbw": 0, "bandwidth_mhz": 10}},
            {},
        ),
        (
            "study.propagation.receiver_coast_km",
            100,
            {"study.propagation": p452()},
            {"study.propagation": p452(0.01, zones="sea")},
        ),
    ],
)
def test_a_key_is_reported_only_where_it_is_idle(field, value, idle_with, used_with):
    assert warned(scene(idle_with | {field: value})) == [field]
    if used_with is not None:
        assert warned(scene(used_with | {field: value})) == []


def test_a_sweep_over_an_idle_key():
    sweep = {"field": "study.seed", "values": [1, 2, 3]}
    assert warned(scene({"study.sweep": sweep})) == ["study.seed"]


def test_terrain_that_nothing_needs(tmp_path):
    terrain = write_tiles(tmp_path, [(50, 6)]) | {"step_m": 200}
    stated = {f"stations.{name}.position.ground_height_m": 600 for name in ("tx", "victim")}
    assert warned(scene({"terrain": terrain} | stated)) == ["terrain"]
    assert warned(scene({"terrain": terrain})) == ["terrain.step_m"]
    assert warned(scene({"terrain": terrain, "study.propagation": p452()} | stated)) == []


@pytest.mark.parametrize(("cell", "idle"), [("7", True), ("", False)])
def test_a_default_that_no_row_takes(cell, idle, tmp_path):
    (tmp_path / "rows.csv").write_text(f"name,transmitter.power_dbw\na,5\nb,{cell}\n")
    defaults = mast(50, 6, 10, transmitter=transmitter(power_dbw="3 dBW"))
    study = scene({"tables.rows": {"path": str(tmp_path / "rows.csv"), "defaults": defaults}})
    assert warned(study) == ["tables.rows.defaults.transmitter.power_dbw"] * idle
    study["study"]["interferers"] = ["tx"]
    assert warned(study) == ["tables.rows"]


def test_the_models_of_a_victim_that_also_transmits_are_left_out():
    changes = {"stations.victim.transmitter": transmitter(), "stations.victim.propagation": p452()}
    assert warned(scene(changes), "input-left-out") == ["stations.victim.propagation"]


def test_own_keys_and_files_with_no_study_are_not_reported():
    study = scene({"stations.tx.x-owner": "a", "x-note": "b"})
    assert warned(study) == []
    assert warned({"stations": study["stations"], "antennas": {"dish": DISH}}) == []


def test_a_study_with_every_kind_of_transmitter(tmp_path):
    assert warned(crowded_sky(tmp_path)) == ["terrain.step_m"]

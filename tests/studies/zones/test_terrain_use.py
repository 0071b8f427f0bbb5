"""A guess about terrain counts only against the places whose own run would make it."""

import copy

import pytest

import sidelobe
from scenes import link, mast, p452, transmitter, write_tiles
from support import quietly


@pytest.mark.parametrize("method", ["fast", "whole runs"])
@pytest.mark.parametrize("scene", ["plain", "starts on the guess", "other station", "victim moves"])
def test_each_node_has_the_verdict_of_a_run(tmp_path, monkeypatch, method, scene):
    if method == "whole runs":
        evaluator = "sidelobe_plugins.studies.zones.margin_evaluator"
        monkeypatch.setattr(f"{evaluator}._can_be_vectorised", lambda moved: False)
    # The tile east of 7° is missing, and the land beside it is high.
    terrain = write_tiles(tmp_path, [(50, 6)]) | {"step_m": 1000, "missing": "sea"}
    start = (50.5, 7.1, 25) if scene == "starts on the guess" else (50.52, 6.9, 25)
    study = link(start, (50.5, 6.9, 12), terrain, propagation=p452(), trials=1)
    study["stations"]["tx"]["transmitter"]["power_dbw"] = -90
    study["stations"]["victim"]["receiver"]["max_exceedance_percent"] = 20
    if scene == "other station":
        study["stations"]["other"] = mast(50.5, 7.2, 20, transmitter=transmitter(power_dbw=-90))
    name = "victim" if scene == "victim moves" else "tx"
    zone = quietly(sidelobe.map_zone, study, name, radius_km=15, points=4, workers=1)
    assert not any("disagrees" in warning for warning in zone["warnings"])
    assert any("N50E007" in warning for warning in zone["warnings"])
    nodes = zone["nodes"]
    assert zone["verdicts"]["pass"] == (0 if scene == "other station" else 12)
    for column in (0, -1):
        placed = copy.deepcopy(study)
        for key in ("latitude_deg", "longitude_deg"):
            placed["stations"][name]["position"][key] = float(nodes[key][0, column])
        run = quietly(sidelobe.run_study, placed, workers=1)
        assert nodes["verdict"][0, column] == run["victims"]["victim"]["verdict"]

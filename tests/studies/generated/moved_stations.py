"""The properties that `zone` and `distance` agree with a run at the same position."""

import copy
import math

import pytest
from study_files import margin_of
from study_properties import all_victims, with_close_limits

import sidelobe

VERDICTS = ["pass", "inconclusive", "fail"]


def placed_at(study, name, latitude_deg, longitude_deg):
    """Return the study with a station, or the centre of a population, typed in at another place."""
    study, place = copy.deepcopy(study), {"latitude_deg": latitude_deg}
    place["longitude_deg"] = longitude_deg
    if name in study["stations"]:
        heights = study["stations"][name]["position"]
        for key in ("from", "bearing_deg", "distance_km"):
            heights.pop(key, None)
        heights |= place
    else:
        heights = study["populations"][name]
        (heights.get("ring") or heights["hex"])["center"] = place
    if "terrain" in study:
        heights.pop("ground_height_m", None)  # The manual says that the terrain replaces it.
    return study


def prepare_move(study, generator, workspace):
    """Return the study with a station `origin`, its victims' results, and a name to move."""
    study = with_close_limits(study, generator, workspace, [-3, 1, 6, 25])
    place = generator.coordinates() | {"height_above_ground_m": 1}
    study["stations"]["origin"] = {"antenna": "isotropic", "position": place}
    victims = workspace.run(study)["victims"]
    interferers = study["study"].get("interferers")
    movable = [
        name
        for section in ("stations", "populations")
        for name, entry in study.get(section, {}).items()
        if entry.keys() & {"position", "ring", "hex"}
        and (name in victims or ("transmitter" in entry and name in (interferers or [name])))
    ]
    return study, victims, generator.choice(movable)


def assert_same_as_run(node, judged, result, study):
    """Compare one position of a zone or of a profile with the victims of a run at that position."""
    margin_db = min(map(margin_of, judged))
    assert node["margin_db"] == pytest.approx(margin_db, abs=1e-4), (node, margin_db)
    verdict = max((victim["verdict"] for victim in judged), key=VERDICTS.index)
    # Guessed terrain under one position makes the positions after it inconclusive too.
    is_guessed = any(each["code"] == "input-guessed" for each in result["diagnostics"])
    is_cautious = is_guessed and "terrain" in study and verdict == "pass"
    allowed = [verdict, *["inconclusive"] * is_cautious]
    assert node["verdict"] in allowed, (node, [each["reasons"] for each in judged])
    assert not any("fast method" in each or "not confirm" in each for each in result["warnings"])


def check_distance(study, generator, workspace):
    """A point of the profile equals a run there, for the study and for each value of its sweep."""
    study, _, name = prepare_move(study, generator, workspace)
    max_km = 0.2 * generator.reach_km + 0.01
    options = {"origin": "origin", "by": "center" if name in study.get("populations", ()) else None}
    options |= {"bearing_deg": generator.number(0, 360), "max_km": max_km, "step_km": max_km}
    found = workspace.call(sidelobe.find_distance, study, name, workers=1, **options)
    results = [found, *found.get("sweep", {}).get("cases", ())]
    number = generator.randrange(len(results))
    result, profile = results[number], results[number]["profile"]
    index = generator.randrange(len(profile["verdict"]))
    node = {key: column[index] for key, column in profile.items()}
    if node["margin_db"] is None:
        node["margin_db"] = -math.inf if node["verdict"] == "fail" else math.inf
    place = node["latitude_deg"], node["longitude_deg"]
    victims = all_victims(workspace.run(placed_at(study, name, *place)))
    assert_same_as_run(node, [victims[each, number] for each in result["victims"]], result, study)
    return "a value of the sweep" if number else "the study as written"


def check_zone(study, generator, workspace):
    """A node of a zone has the margin and the verdict of a run with the station typed in there."""
    study = copy.deepcopy(study)
    study["study"].pop("sweep", None)
    study, before, name = prepare_move(study, generator, workspace)
    radius_km = 0.15 * generator.reach_km + 0.01
    options = {"radius_km": radius_km, "points": 3, "origin": "origin", "workers": 1}
    zone = workspace.call(sidelobe.map_zone, study, name, **options)
    for index in generator.sample(range(9), 2):
        node = {key: column.flat[index] for key, column in zone["nodes"].items()}
        place = float(node["latitude_deg"]), float(node["longitude_deg"])
        victims = workspace.run(placed_at(study, name, *place))["victims"]
        assert_same_as_run(node, [victims.pop(victim) for victim in zone["victims"]], zone, study)
        for other, victim in victims.items():
            assert margin_of(victim) == pytest.approx(margin_of(before[other])), (name, other)
    return "population" if name in study.get("populations", ()) else "station"

"""The search finds, or warns of, failing areas that are smaller than its steps."""

import numpy as np
import pytest
from test_distance import COARSE, pair, reach_km

import sidelobe
from scenes import link, mast, p452, receiver, station, transmitter, write_tiles
from support import quietly

PENCIL = {"pattern": "gaussian", "max_gain_dbi": 50} | {
    f"{plane}_beamwidth_deg": 0.2 for plane in ("azimuth", "elevation")
}
FAN = PENCIL | {"max_gain_dbi": 40, "elevation_beamwidth_deg": 60}


def as_grid(study, rings=0, **more):
    sender = study["stations"].pop("tx")
    place = sender.pop("position")
    center = {key: place.pop(key) for key in ("latitude_deg", "longitude_deg")}
    grid = {"center": center, "site_distance_m": 3000, "rings": rings} | more
    study["populations"] = {"tx": {"pointing": {"azimuth_deg": 0}} | sender | place | {"hex": grid}}
    study["study"]["trials"] = 10
    return study


def aircraft_study():
    """The beam is 10 km up at 16.57 km, on the curved Earth, and 150 m across there."""
    study = pair(-60)
    study["stations"]["tx"] = station(
        50.6, 6.6, 10_020, frequency_ghz=3.5, transmitter=transmitter(power_dbw=-60)
    )
    study["stations"]["victim"] |= {
        "antenna": PENCIL,
        "pointing": {"azimuth_deg": 77, "elevation_deg": 31},
    }
    return study


@pytest.mark.parametrize("asked", [{}, {"bearing_deg": 77}])
def test_an_aircraft_crosses_a_raised_beam(asked):
    found = quietly(sidelobe.find_distance, aircraft_study(), "tx", **COARSE | asked)
    assert 16.57 < found["distance_km"] < 16.75


def test_the_rearmost_site_of_a_grid_crosses_a_raised_beam():
    study = as_grid(aircraft_study(), 1, bearing_deg=77)
    found = quietly(
        sidelobe.find_distance, study, "tx", step_km=10, max_km=30, bearing_step_deg=180
    )
    assert 19.57 < found["distance_km"] < 19.8


def test_a_zone_says_that_it_misses_the_crossing():
    with pytest.warns(sidelobe.ValidityWarning) as caught:
        sidelobe.map_zone(aircraft_study(), "tx", radius_km=30, points=5)
    assert any("misses a place" in str(w.message) and "50.533" in str(w.message) for w in caught)


@pytest.mark.parametrize(("name", "width_deg"), [("tx", 0.2), ("victim", 0.2), ("tx", 100)])
def test_a_populations_beam_between_the_bearings(name, width_deg):
    study = pair(-65, earth_blockage=False)
    antenna = FAN | {"azimuth_beamwidth_deg": width_deg}
    study["stations"]["tx"] |= {"antenna": antenna, "pointing": {"azimuth_deg": 217}}
    options = {"max_km": 20, "step_km": 5, "bearing_step_deg": 90}
    found = quietly(sidelobe.find_distance, as_grid(study), name, **options)
    assert found["distance_km"] == pytest.approx(reach_km(-25), abs=0.05)


@pytest.mark.parametrize(("antenna", "gain_db"), [("isotropic", 0), (FAN, 40)])
def test_another_victim_far_from_the_origin(antenna, gain_db):
    study = pair(-60)
    far = mast(0, 0, 20, antenna, receiver=receiver(), pointing={"azimuth_deg": 120})
    far["position"] = {
        "from": "victim",
        "bearing_deg": 33,
        "distance_km": 51,
        "height_above_ground_m": 20,
    }
    study["stations"]["far"] = far
    found = quietly(sidelobe.find_distance, study, "tx", origin="victim", **COARSE)
    turn = np.exp(1j * np.radians(120 - 33.3)) if gain_db else 1  # the meridians converge by 0.3°
    assert found["distance_km"] == pytest.approx(abs(51 + turn * reach_km(gain_db - 60)), abs=0.01)


def test_a_link_that_stays_aimed_at_its_far_end():
    study = pair(-60)
    far_end = {"latitude_deg": 50.52, "longitude_deg": 6.51, "height_above_ground_m": 20}
    study["stations"]["tx"] |= {"antenna": FAN, "pointing": {"toward": far_end}}
    found = quietly(sidelobe.find_distance, study, "tx", **COARSE)
    assert found["distance_km"] == pytest.approx(reach_km(-20), abs=0.01)


def warnings_of(study, name="tx", **options):
    return " ".join(quietly(sidelobe.find_distance, study, name, **options)["warnings"])


def test_what_may_have_been_missed_is_warned_of(tmp_path):
    study = pair()
    study["stations"]["tx"]["frequency_ghz"] = 9
    assert "moving 'tx' changes no margin" in warnings_of(study, bearing_deg=0, step_km=50)

    study = as_grid(pair(-60))
    for number in range(5):
        study["stations"][f"v{number}"] = mast(50, 6 + number / 100, 20, receiver=receiver())
    words = warnings_of(study, origin="victim", bearing_deg=0, max_km=0.2, step_km=0.2)
    assert "of 2 more stations are not searched" in words

    study = link((89.9, 0, 20), (89.8, 0, 20))
    study["stations"]["tx"] |= {"antenna": FAN, "transmitter": transmitter(power_dbw=-80)}
    study["stations"]["tx"]["pointing"] = {"azimuth_deg": 100}
    assert "so near a pole" in warnings_of(study, bearing_step_deg=90, step_km=50)

    terrain = write_tiles(tmp_path, [(50, 6)]) | {"step_m": 500}
    study = as_grid(pair(-49, terrain, propagation=p452()))
    assert "terrain is tried only every 0.02 km" in warnings_of(study, bearing_deg=0, max_km=0.5)


def test_the_studys_own_warnings_are_kept():
    study = link(
        (50.6, 6.6, 20),
        (50.5, 6.5, 20),
        time={"start": "2030-01-01T00:00Z", "duration_s": 600, "step_s": 60},
    )
    study["stations"]["victim"]["antenna"] = PENCIL
    constellation = {
        "walker": {
            "satellites": 1,
            "planes": 1,
            "phasing": 0,
            "inclination_deg": 60,
            "altitude_km": 900,
        }
    }
    study["constellations"] = {
        "leo": constellation
        | {"frequency_ghz": 3.5, "antenna": "isotropic", "transmitter": transmitter()}
    }
    assert "too coarse" in warnings_of(study, bearing_deg=0, step_km=50)


def test_the_top_of_a_rolled_fan_is_found():
    study = pair(-46)
    study["stations"]["victim"] |= {
        "antenna": FAN | {"azimuth_beamwidth_deg": 0.1},
        "pointing": {"azimuth_deg": 10.2, "elevation_deg": 10, "roll_deg": 30},
    }
    found = quietly(sidelobe.find_distance, study, "tx", **COARSE)
    beside = (found["bearing_deg"] + aside_deg for aside_deg in (-0.03, 0.03))
    others = [quietly(sidelobe.find_distance, study, "tx", bearing_deg=b, **COARSE) for b in beside]
    assert all(found["distance_km"] > each["distance_km"] for each in others)

"""Groups of interferers that the trials miss, or that are described wrongly, give no pass."""

import numpy as np
import pytest

import sidelobe
from scenes import free_space_db, mast, ring_study, sky_study, victim_of, write_tiles
from sidelobe import ConfigError, ValidityWarning
from support import close, quietly

SHELL = {"altitude_km": 1200, "inclination_deg": 53, "planes": 4, "satellites": 12, "phasing": 1}


def pfd_db(distance_m):
    """Return the pfd in 4 kHz that an EIRP of 1 W in 10 MHz gives."""
    return 10 * np.log10(4e-4 / (4 * np.pi * distance_m**2))


def mask(*points):
    return {"bandwidth_mhz": 10, "reference_bandwidth_khz": 4, "max_pfd_dbw_m2": list(points)}


@pytest.mark.parametrize(("above_db", "verdict"), [(-0.3, "pass"), (0.3, "inconclusive")])
def test_a_population_meets_a_mask_only_if_its_nearest_site_could(above_db, verdict):
    study = ring_study(30, count=1)
    limit_db = pfd_db(2000) - above_db
    study["stations"]["victim"]["receiver"] = mask([0, limit_db], [90, limit_db + 10])
    victim = victim_of(study)
    assert (victim["margin_db"] > 0, victim["verdict"]) == (True, verdict)


@pytest.mark.parametrize("above_db", [-0.3, 0.3])
def test_a_narrow_beam_that_no_step_catches_still_counts_against_a_mask(above_db):
    dish = {"pattern": "f1245", "max_gain_dbi": 60}
    study = sky_study((0, 10), 30_000, 600, walker=SHELL, antenna=dish, min_elevation_deg=25)
    limit_db = pfd_db(1.2e6) + 60 - above_db
    study["stations"]["victim"]["receiver"] = mask([0, limit_db], [90, limit_db])
    victim = quietly(victim_of, study)
    assert (victim["margin_db"] > 0, victim["verdict"]) == (True, "inconclusive")
    # The step is too coarse in both cases, but only the stronger beam could break the mask.
    assert any("a rare event" in reason for reason in victim["reasons"]) == (above_db > 0)


def test_a_mask_without_its_minus_signs_gives_a_warning():
    study = ring_study(1)
    study["stations"]["victim"]["receiver"] = mask([0, 95], [90, 85])
    with pytest.warns(ValidityWarning, match="minus sign"):
        sidelobe.load(study)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"count": None, "density_per_km2": 1e-5}, "density_per_km2"),
        (
            {"ring": None, "box": {"south_deg": 51, "north_deg": 50, "west_deg": 0, "east_deg": 1}},
            "box",
        ),
        ({"height_m": {"choice": [30, -1e9]}}, "height_m"),
        ({"pointing": {"toward": {"latitude_deg": 50, "longitude_deg": 0}}}, "toward"),
    ],
)
def test_a_population_that_cannot_be_placed_is_refused(changes, key):
    study = ring_study(1, **changes)
    given = study["populations"]["crowd"].items()
    study["populations"]["crowd"] = {name: value for name, value in given if value is not None}
    with pytest.raises(ConfigError) as caught:
        sidelobe.load(study)
    assert [key in each.path for each in caught.value.diagnostics] == [True]


def test_a_population_cannot_hide_a_station_of_the_same_name():
    study = ring_study(1)
    study["stations"]["crowd"] = mast(50, 179.9, 30)
    with pytest.raises(ConfigError) as caught:
        sidelobe.load(study)
    assert [each.code for each in caught.value.diagnostics] == ["duplicate-key"]


def test_an_absolute_height_is_not_added_to_the_terrain(tmp_path):
    ring = {"center": "victim", "inner_radius_km": 1, "outer_radius_km": 1.000001}
    study = ring_study(1, count=1, height_m=1500, ring=ring)
    study["terrain"] = write_tiles(tmp_path, [(50, 6)], surface=lambda *_: 400)
    receiver = mask([0, -100], [90, -100]) | {"max_pfd_dbw_m2": -100}
    study["stations"]["victim"] = mast(50.5, 6.5, 100, receiver=receiver)
    with pytest.warns(ValidityWarning, match="height_m"):
        close(victim_of(study)["pfd_dbw_m2"]["max"], pfd_db(np.hypot(1000, 1000)), 0.01)


def test_a_target_without_ground_of_its_own_stands_on_that_of_the_population():
    toward = {"latitude_deg": 50, "longitude_deg": 179.99, "height_above_ground_m": 30}
    dish = {"pattern": "f1245", "max_gain_dbi": 40}
    ring = {"center": "victim", "inner_radius_km": 1, "outer_radius_km": 1.000001}
    study = ring_study(1, count=1, ring=ring, antenna=dish, pointing={"toward": toward})
    study["populations"]["crowd"] |= {"height_m": 530, "ground_height_m": 500}
    study["stations"]["victim"]["position"]["height_m"] = 530
    level_dbw = quietly(victim_of, study)["interference_dbw"]["mean"]
    close(level_dbw, 40 - free_space_db(1000, 3.5), 0.01)

"""Inputs that are almost surely mistakes give a warning, and keep a study from passing."""

import warnings

import pytest

import sidelobe
from scenes import mast, receiver, ring_study, station, transmitter

GEOSTATIONARY_M = 35_786_000
DISH = {"pattern": "s465", "diameter_m": 3}
SPOT_BEAM = {"pattern": "s672", "max_gain_dbi": 40, "beamwidth_deg": 1.6}
WEAK = transmitter(power_dbw=-150)
ONE_DAY = {"start": "2030-01-01T00:00:00Z", "duration_s": 90_000, "step_s": 60}


def outcome(content):
    """Return the victim's verdict, and the code and path of each reason that is about the input."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sidelobe.ValidityWarning)
        summary = sidelobe.run_study(content, workers=1)
    victim = summary["victims"]["victim"]
    reasons = [each for each in victim["diagnostics"] if each["code"].startswith("input-")]
    for reason in reasons:
        assert any(reason["message"] in warning for warning in summary["warnings"])
    return victim["verdict"], [(each["code"], ".".join(each["path"])) for each in reasons]


def expected(path, code="input-guessed"):
    return ("inconclusive", [(code, path)]) if path else ("pass", [])


def ground_link(latitude=0, **study):
    stations = {
        "victim": mast(latitude, 0.1, 30, receiver=receiver(max_exceedance_percent=20)),
        "tx": mast(latitude, 0, 30, transmitter=dict(WEAK)),
    }
    return {"stations": stations, "study": study}


@pytest.mark.parametrize(("name", "radio"), [("tx", "transmitter"), ("victim", "receiver")])
@pytest.mark.parametrize("bandwidth_mhz", [6999, 7000, 10_000])
def test_a_band_that_reaches_zero_hertz(name, radio, bandwidth_mhz):
    content = ground_link()  # The bands are centred on 3500 MHz.
    content["stations"][name][radio]["bandwidth_mhz"] = bandwidth_mhz
    path = f"stations.{name}.{radio}.bandwidth_mhz"
    assert outcome(content) == expected(bandwidth_mhz >= 7000 and path)


@pytest.mark.parametrize("of_users", [False, True])
def test_the_band_of_a_population_and_of_its_users(of_users):
    wide = {"transmitter": WEAK | {"bandwidth_mhz": 10_000}}
    keys = {"transmitter": WEAK, "users": {"max_distance_m": 100} | wide} if of_users else wide
    path = f"populations.crowd.{'users.' * of_users}transmitter.bandwidth_mhz"
    assert outcome(ring_study(20, count=2, **keys)) == expected(path)


def test_the_rows_of_a_register_share_one_warning(tmp_path):
    rows = ["name,lon,bw", "a,0.2,10", "b,0.3,10000", "c,0.4,28000"]
    (tmp_path / "links.csv").write_text("\n".join(rows) + "\n")
    columns = {"name": "name", "position.longitude_deg": "lon", "transmitter.bandwidth_mhz": "bw"}
    defaults = {
        "antenna": "isotropic",
        "frequency_ghz": 3.5,
        "position": {"latitude_deg": 0, "height_above_ground_m": 30},
        "transmitter": {"power_dbw": -150},
    }
    table = {"path": str(tmp_path / "links.csv"), "columns": columns, "defaults": defaults}
    content = ground_link() | {"tables": {"links": table}}
    assert outcome(content) == expected("transmitter.bandwidth_mhz")
    with pytest.warns(sidelobe.ValidityWarning, match=r"links.csv:3: .*'b'.* 2 rows"):
        sidelobe.load(content)


def test_a_mistake_in_one_value_of_a_sweep_leaves_the_others_alone():
    sweep = {"field": "stations.tx.transmitter.bandwidth_mhz", "values": [10_000, 10]}
    with pytest.warns(sidelobe.ValidityWarning, match="0 Hz"):
        cases = sidelobe.run_study(ground_link(sweep=sweep), workers=1)["sweep"]["cases"]
    assert [case["victims"]["victim"]["verdict"] for case in cases] == ["inconclusive", "pass"]


@pytest.mark.parametrize("name", ["tx", "victim"])
@pytest.mark.parametrize(
    ("antenna", "pointing", "is_mistake"),
    [
        (SPOT_BEAM, None, True),
        (SPOT_BEAM, {"azimuth_deg": 180}, True),
        (SPOT_BEAM, {"toward": {"latitude_deg": 40, "longitude_deg": 0}}, True),
        (SPOT_BEAM, {"elevation_deg": 0}, False),
        (SPOT_BEAM, {"downtilt_deg": 90}, False),
        ("isotropic", None, False),
    ],
)
def test_a_satellite_with_a_position_and_no_tilt(name, antenna, pointing, is_mistake):
    content = ground_link()
    content["stations"][name] |= station(0, 10, GEOSTATIONARY_M, antenna, 3.5)
    content["stations"][name] |= {"pointing": pointing} if pointing else {}
    assert outcome(content) == expected(is_mistake and f"stations.{name}.pointing")


def test_a_population_at_altitude_with_no_tilt():
    content = ring_study(20, count=2, height_m=500e3, antenna=SPOT_BEAM, transmitter=WEAK)
    assert outcome(content) == expected("populations.crowd.pointing")


# On the equator, the satellite sets at acos(6378 / 42164) = 81.3° of longitude.
@pytest.mark.parametrize(("longitude", "is_hidden"), [(81, 0), (82, 0), (84, 1), (-170, 1)])
def test_a_dish_aimed_at_a_satellite_under_the_horizon(longitude, is_hidden):
    target = {"latitude_deg": 0, "longitude_deg": longitude, "height_m": GEOSTATIONARY_M}
    content = ground_link()
    content["stations"]["tx"] |= {"antenna": DISH, "pointing": {"toward": target}}
    assert outcome(content) == expected(is_hidden and "stations.tx.pointing.toward")


@pytest.mark.parametrize(("longitude", "is_hidden"), [(170, False), (0, True)])
def test_a_population_aimed_at_a_satellite_under_the_horizon(longitude, is_hidden):
    target = {"latitude_deg": 0, "longitude_deg": longitude, "height_m": GEOSTATIONARY_M}
    content = ring_study(20, count=2, antenna=DISH, pointing={"toward": target}, transmitter=WEAK)
    assert outcome(content) == expected(is_hidden and "populations.crowd.pointing.toward")


def test_a_satellite_aimed_at_the_far_side_of_the_earth():
    pointing = {"toward": {"latitude_deg": 0, "longitude_deg": 120, "height_m": 0}}
    content = ground_link()
    content["stations"]["tx"] |= station(0, 0, GEOSTATIONARY_M, SPOT_BEAM, 3.5, pointing=pointing)
    assert outcome(content) == expected("stations.tx.pointing.toward")


# An equatorial orbit at 800 km is seen up to a latitude of acos(6378 / 7178) = 27.3°.
@pytest.mark.parametrize(("latitude", "is_silent"), [(26, False), (29, True)])
def test_a_transmitter_that_follows_a_satellite_which_never_rises(latitude, is_silent):
    content = ground_link(latitude, time=ONE_DAY)
    orbit = {"altitude_km": 800, "inclination_deg": 0}
    content["stations"]["sat"] = {"orbit": orbit, "antenna": "isotropic"}
    content["stations"]["tx"] |= {"antenna": DISH, "pointing": {"toward": "sat"}}
    path = is_silent and "stations.tx.pointing.toward"
    assert outcome(content) == expected(path, "input-left-out")


@pytest.mark.parametrize(
    ("latitude", "limits", "is_silent"),
    [(26, {}, False), (29, {}, True), (26, {"min_elevation_deg": 10}, True)],
)
def test_a_constellation_that_never_rises_at_its_target(latitude, limits, is_silent):
    walker = {"satellites": 3, "planes": 1, "phasing": 0, "inclination_deg": 0, "altitude_km": 800}
    constellation = {
        "walker": walker,
        "frequency_ghz": 3.5,
        "antenna": "isotropic",
        "transmitter": WEAK,
        "pointing": {"toward": {"latitude_deg": latitude, "longitude_deg": 0, "height_m": 0}},
    }
    content = ground_link(time=ONE_DAY) | {"constellations": {"ring": constellation | limits}}
    path = is_silent and "constellations.ring.pointing.toward"
    assert outcome(content) == expected(path, "input-left-out")
    if is_silent:
        del content["stations"]["tx"]
        with pytest.warns(sidelobe.ValidityWarning) as caught:
            summary = sidelobe.run_study(content, workers=1)
        assert caught and summary["warnings"][-1].count(" % are ") == 2

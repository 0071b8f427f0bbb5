"""Grids, users, their beams and the uplink, against SHARC and separate calculations."""

import json

import numpy as np
import pytest
from pymap3d.vincenty import vreckon

import oracles
import sidelobe
from oracles import PEERS, array_gain_db, local_axes, needs_peers, panel_axes, point, run, total_db
from scenes import free_space_db, hills, mast, p452, receiver, transmitter, write_tiles
from sidelobe import ConfigError, StudyError, ValidityWarning
from support import close, quietly, silently

PANEL = {"pattern": "m2101", "rows": 8, "columns": 8, "element_gain_dbi": 5}
CONTROL = {"p0_dbw": -122, "resource_blocks": 50, "alpha": 0.8}


def network(center=(48, 11), victim=(90, 5000), rings=1, trials=1, users=None, **population):
    """Return a network study. By default, the users are at one known place in each sector."""
    fixed = {"min_distance_m": 120, "max_distance_m": 120, "max_azimuth_deg": 0}
    grid = {"latitude_deg": center[0], "longitude_deg": center[1]}
    defaults = {
        "hex": {"center": grid, "site_distance_m": 600, "rings": rings, "bearing_deg": 20},
        "sectors": 3,
        "height_above_ground_m": 25,
        "frequency_ghz": 3.5,
        "antenna": PANEL,
        "pointing": {"azimuth_deg": 50, "downtilt_deg": 10},
        "transmitter": transmitter(),
        "users": fixed | (users or {}),
    }
    imt = {key: value for key, value in (defaults | population).items() if value is not None}
    here = mast(*map(float, vreckon(*center, victim[1], victim[0])), 10, receiver=receiver())
    return {
        "stations": {"victim": here},
        "populations": {"imt": imt},
        "study": {"trials": trials, "seed": 3},
    }


def sectors_of(study, ground=lambda *_: 0):
    """Return each sector's place, antenna, bearing and panel axes, and the victim's position."""
    imt, found = study["populations"]["imt"], []
    grid, pointing = imt["hex"], imt["pointing"]
    center = tuple(grid["center"].values())
    around = [vreckon(*center, 600, grid["bearing_deg"] + 60 * n) for n in range(6 * grid["rings"])]
    for place in [center, *around]:
        for sector in range(imt["sectors"]):
            bearing = pointing["azimuth_deg"] + 360 * sector / imt["sectors"]
            tilt = -pointing["downtilt_deg"], pointing.get("roll_deg", 0)
            panel = panel_axes(local_axes(*place), bearing, *tilt)
            found.append((place, point(*place, ground(*place) + 25), bearing, panel))
    *place, height = study["stations"]["victim"]["position"].values()
    return found, point(*place, ground(*place) + height)


def beam_to(user, place, antenna, most_depression=90):
    axes = local_axes(*place)
    azimuth, elevation = oracles.angles_in((axes[1], axes[0], axes[2]), user - antenna)
    return panel_axes(axes, azimuth, np.clip(elevation, -most_depression, 0))[0]


def loss_db(first, second):
    return free_space_db(np.linalg.norm(first - second, axis=-1), 3.5)


def downlink_dbw(study, user_height=1.5, most_depression=90, ground=lambda *_: 0):
    (sectors, victim), links = sectors_of(study, ground), []
    for place, antenna, bearing, panel in sectors:
        there = vreckon(*place, 120, bearing % 360)
        beam = beam_to(point(*there, ground(*there) + user_height), place, antenna, most_depression)
        links.append(array_gain_db(panel, victim - antenna, beam) - loss_db(victim, antenna))
    return np.array(links)


def sharc():
    users = {"per_sector": 3, "min_distance_m": 35, "max_distance_m": 400, "max_azimuth_deg": 60}
    study = network(
        rings=2,
        trials=4000,
        users=users | {"height_above_ground_m": 1.5, "max_depression_deg": 30},
        frequency_ghz=3.7,
        pointing={"azimuth_deg": 30, "downtilt_deg": 10},
        transmitter={
            "power_dbw": 13.06,
            "feeder_loss_db": 2,
            "bandwidth_mhz": 100,
            "activity": 0.5,
        },
    )
    study["populations"]["imt"]["hex"]["bearing_deg"] = 90
    study["stations"]["victim"] |= {
        "frequency_ghz": 3.7,
        "antenna": {"pattern": "s465", "diameter_m": 3.7, "max_gain_dbi": 41.3},
        "pointing": {"azimuth_deg": 270, "elevation_deg": 20},
        "receiver": {"bandwidth_mhz": 100, "noise_temperature_k": 100},
    }
    study["study"]["polarization_loss_db"] = 3
    return study


def test_the_network_that_sharc_ran():
    """The figures are from Radio-Spectrum/SHARC 65bac3ba, over 3000 snapshots."""
    victim = quietly(sidelobe.run_study, sharc(), workers=1)["victims"]["victim"]
    close([victim["i_over_n_db"][key] for key in ("p5", "p50", "p95")], [28.8, 32.85, 35.37], 0.3)
    assert victim["paths"]["total"] == 171


@needs_peers
def test_sharcs_own_beams_check_the_separate_calculation():
    snapshot = json.loads((PEERS / "sharc_network.json").read_text())["first_snapshot"]
    flat = np.eye(3)
    for beam in snapshot["beams"]:
        antenna = np.array([beam["bs_x_m"], beam["bs_y_m"], 25])
        user = np.array([beam["ue_x_m"], beam["ue_y_m"], 1.5]) - antenna
        user[2] = max(user[2], -np.hypot(*user[:2]) * np.tan(np.radians(30)))
        panel = panel_axes(flat, 90 - beam["bs_azimuth_ccw_from_x_deg"], -10)
        close(
            array_gain_db(panel, np.array([5000, 0, 10]) - antenna, user), beam["bs_gain_dbi"], 1e-4
        )


@pytest.mark.parametrize(
    ("center", "victim", "pointing", "height", "depression"),
    [
        ((48, 11), (90, 5000), {}, 1.5, 90),
        ((-17, 179.999), (100, 3000), {"roll_deg": 35, "downtilt_deg": 25}, 1.5, 90),
        ((89.99, -60), (10, 4000), {"roll_deg": -100}, 1.5, 5),
        ((78, 15), (200, 250), {"downtilt_deg": -4}, 60, 30),
    ],
    ids=["plain", "antimeridian-rolled", "over-the-pole-clipped", "inside-users-above"],
)
def test_each_beam_is_aimed_at_its_user(center, victim, pointing, height, depression, tmp_path):
    users = {"height_above_ground_m": height, "max_depression_deg": depression}
    study = network(center, victim, users=users)
    study["populations"]["imt"]["pointing"] |= pointing
    expected = total_db(downlink_dbw(study, height, depression))
    close(run(study, tmp_path)[1], expected, 2e-3)
    study["populations"]["imt"]["users"]["per_sector"] = 4
    close(run(study, tmp_path)[1], expected, 2e-3)


def test_beams_share_their_sectors_activity(tmp_path):
    study = network(rings=0, trials=3000, sectors=1, users={"per_sector": 5})
    study["populations"]["imt"]["transmitter"]["activity"] = 0.3
    levels = run(study, tmp_path)[1]
    close(levels[np.isfinite(levels)], downlink_dbw(study)[0], 2e-3)
    close(np.isfinite(levels).mean(), 0.3, 0.03)


def uplink_dbw(sector, victim, users, control=CONTROL, extra_db=0, depression=90):
    """Return the uplink level for -7 dBW at most, -4 dBi, and losses of 4 dB (user) and 2 dB."""
    place, antenna, _, panel = sector
    gain = array_gain_db(panel, users - antenna, beam_to(users, place, antenna, depression))
    coupling = loss_db(users, antenna) - gain + 4 + 4 + 2 + extra_db
    needed = 10 * np.log10(control["resource_blocks"]) + control["p0_dbw"]
    power = np.minimum(-7, needed + control["alpha"] * coupling)
    return power - 4 - 4 - loss_db(users, victim)


def uplink(control=CONTROL, **more):
    return {
        "antenna": {"pattern": "isotropic", "max_gain_dbi": -4},
        "transmitter": transmitter(power_dbw=-7, feeder_loss_db=4),
        "power_control": control,
        "uplink_percent": 100,
    } | more


@pytest.mark.parametrize("extra_db", [0, 25, 80], ids=["open", "cluttered", "at-full-power"])
def test_uplink_power_control(extra_db, tmp_path):
    users = uplink(CONTROL | {"extra_loss_db": extra_db}, per_sector=2, max_depression_deg=5)
    study = network((-70, -180), (40, 900), users=users, transmitter=transmitter(feeder_loss_db=2))
    study["populations"]["imt"]["pointing"]["roll_deg"] = 20
    sectors, victim = sectors_of(study)
    links = [
        uplink_dbw(s, victim, point(*vreckon(*s[0], 120, s[2] % 360), 1.5), CONTROL, extra_db, 5)
        for s in sectors
    ]
    summary, levels = run(study, tmp_path)
    close(levels, total_db(2 * links), 2e-3)
    assert any("understates" in each for each in summary["assumptions"]) == (extra_db == 0)


@pytest.mark.parametrize("direction", ["down", "up"])
def test_users_are_spread_evenly_in_area(direction, tmp_path):
    spread = {"min_distance_m": 20, "max_distance_m": 500, "max_azimuth_deg": 45}
    users = spread | (uplink() if direction == "up" else {})
    sending = transmitter(feeder_loss_db=2)
    study = network((64, -21), (70, 700), 0, 20_000, users, sectors=1, transmitter=sending)
    (sector,), victim = sectors_of(study)
    place, antenna, _, panel = sector
    east, north = np.mgrid[-500:500:4.0, -500:500:4.0].reshape(2, -1) + 2
    inside = abs(np.hypot(east, north) - 260) < 240
    inside &= abs(np.degrees(np.arctan2(east, north)) - 50) < 45
    axes = local_axes(*place)
    spots = point(*place, 1.5) + east[inside, None] * axes[0] + north[inside, None] * axes[1]
    if direction == "up":
        expected = uplink_dbw(sector, victim, spots)
    else:
        beams = beam_to(spots, place, antenna)
        expected = array_gain_db(panel, victim - antenna, beams) - loss_db(victim, antenna) - 2
    levels = run(study, tmp_path)[1]
    shares = [0.05, 0.25, 0.5, 0.75, 0.95]
    close([(levels < each).mean() for each in np.quantile(expected, shares)], shares, 0.012)


def test_sites_and_users_take_turns_or_send_at_once(tmp_path):
    def levels(**users):
        return run(network(trials=1000, users={"transmitter": transmitter()} | users), tmp_path)[1]

    down, up = (levels(uplink_percent=percent)[0] for percent in (0, 100))
    close(down, total_db(downlink_dbw(network())), 2e-3)
    close(levels(), total_db([down, up]), 1e-5)
    turns = levels(uplink_percent=25)
    assert set(turns) == {down, up}
    close((turns == up).mean(), 0.25, 0.04)
    close(levels(frequency_ghz=3.3), down, 1e-5)
    alone = network(users={"transmitter": transmitter()}, transmitter=None)
    close(run(alone, tmp_path)[1], up, 1e-5)


def test_users_have_their_sectors_activity_unless_they_have_their_own(tmp_path):
    for own, share in (({}, 0.2), ({"activity": 0.6}, 0.6)):
        users = uplink(per_sector=3, transmitter=transmitter(**own))
        study = network(
            rings=0, trials=2000, users=users, sectors=1, transmitter=transmitter(activity=0.2)
        )
        levels = run(study, tmp_path)[1]
        assert np.ptp(levels[np.isfinite(levels)]) < 1e-5
        close(np.isfinite(levels).mean(), share, 0.04)


def as_table(study, folder, where="table"):
    """Return the study with its sectors as table rows, each 1 dB stronger than the one before."""
    rows = [
        f"s{n},{s[0][0]:.11f},{s[0][1]:.11f},{s[2]},{n}" for n, s in enumerate(sectors_of(study)[0])
    ]
    head = "name,position.latitude_deg,position.longitude_deg,"
    head += "pointing.azimuth_deg,transmitter.power_dbw"
    (folder / "sites.csv").write_text("\n".join([head, *rows]))
    imt = study["populations"]["imt"]
    defaults = {key: imt[key] for key in ("antenna", "frequency_ghz")} | {
        "position": {"height_above_ground_m": 25},
        "pointing": {"downtilt_deg": 10},
        "transmitter": {"bandwidth_mhz": 10},
    }
    table = {"path": str(folder / "sites.csv"), "defaults": defaults}
    (table if where == "table" else defaults)["users"] = imt["users"]
    return {k: v for k, v in study.items() if k != "populations"} | {"tables": {"sites": table}}


@pytest.mark.parametrize("where", ["table", "defaults"])
def test_a_table_of_real_sites(where, tmp_path):
    study = network(trials=3, users={"per_sector": 1000})
    expected = downlink_dbw(study) + np.arange(21)
    listed = as_table(study, tmp_path, where)
    close(run(listed, tmp_path)[1], total_db(expected), 2e-3)
    rows = oracles.rows_of(tmp_path / "contributors.csv")
    assert [row["interferer"] for row in rows] == [f"s{n}" for n in np.argsort(-expected)]
    close([float(row["mean_interference_dbw"]) for row in rows], np.sort(expected)[::-1], 0.02)
    listed["stations"]["victim"]["receiver"]["wanted"] = wanted = rows[0]["interferer"]
    close(run(listed, tmp_path)[1], total_db(np.delete(expected, int(wanted[1:]))), 2e-3)


def test_a_station_is_not_disturbed_by_its_own_users(tmp_path):
    study = network(rings=0, sectors=1)
    imt = study.pop("populations")["imt"]
    cell = {key: imt[key] for key in ("antenna", "pointing", "transmitter")}
    cell["users"] = imt["users"] | {"transmitter": transmitter(power_dbw=-200)}
    study["stations"]["cell"] = mast(48, 11, 25, receiver=receiver(), **cell)
    summary, levels = run(study, tmp_path)
    close(levels, downlink_dbw(network(rings=0, sectors=1))[0], 2e-3)
    assert summary["victims"]["cell"]["paths"]["total"] == 0


@pytest.mark.parametrize("area", ["ring", "box"])
def test_any_area_can_have_users(area, tmp_path):
    speck = {
        "ring": {"center": {"latitude_deg": 48, "longitude_deg": 11}, "outer_radius_km": 1e-6},
        "box": {"south_deg": 48, "north_deg": 48 + 1e-8, "west_deg": 11, "east_deg": 11 + 1e-8},
    }
    study = network(trials=2, hex=None, count=2, **{area: speck[area]})
    close(run(study, tmp_path)[1], total_db(2 * [*downlink_dbw(network(rings=0))]), 2e-3)


def test_the_grid_has_its_sites(tmp_path):
    study = network(rings=4, sectors=1, antenna="isotropic")
    del study["populations"]["imt"]["users"]
    cells = [(a, b) for a in range(-4, 5) for b in range(-4, 5) if abs(a + b) <= 4]
    east, north = (
        600 * np.array(cells, float).dot([[np.sin(b), np.cos(b)] for b in np.radians([20, 80])]).T
    )
    expected = -free_space_db(np.sqrt((east - 5000) ** 2 + north**2 + 15**2), 3.5)
    close(run(study, tmp_path)[1], total_db(expected), 1e-3)


def test_users_stand_on_the_terrain(tmp_path):
    def slope(latitude, longitude):
        return 100 + 6000 * (latitude - 50) + 0 * longitude

    study = network((50.5, 6.5), (180, 3000))
    study["terrain"] = write_tiles(tmp_path / "dem", [(50, 6)], surface=slope)
    expected = downlink_dbw(study, ground=slope)
    close(run(study, tmp_path)[1], total_db(expected), 5e-3)
    close(run(as_table(study, tmp_path), tmp_path)[1], total_db(expected + np.arange(21)), 5e-3)
    edge = network((50.5, 6.999), (270, 3000), rings=0) | {"terrain": study["terrain"]}
    with pytest.raises(StudyError, match="N50E007"):
        sidelobe.run_study(edge)


def test_p452_gives_a_network_what_it_gives_the_same_stations(tmp_path):
    study = network((50.3, 6.3), (45, 40_000), antenna="isotropic", users={"per_sector": 2})
    study["terrain"] = write_tiles(tmp_path / "dem", [(50, 6)], surface=hills)
    study["study"] |= {"propagation": p452("random"), "trials": 20}
    listed = as_table(study, tmp_path)
    with_users = run(listed, tmp_path)[1]
    del listed["tables"]["sites"]["users"]
    close(with_users, run(listed, tmp_path)[1], 1e-5)
    assert np.ptp(with_users) > 0.5


def test_leakage_has_no_beam_and_a_bare_neighbour_is_inconclusive(tmp_path):
    study = network(frequency_ghz=3.51, users={"per_sector": 3})
    assert run(study, tmp_path)[0]["victims"]["victim"]["verdict"] == "inconclusive"
    study["populations"]["imt"]["transmitter"] |= {
        "aclr_db": 30,
        "out_of_band_antenna": "isotropic",
    }
    sectors, victim = sectors_of(study)
    expected = total_db([-30 - loss_db(each[1], victim) for each in sectors])
    close(run(study, tmp_path)[1], expected, 1e-4)


def test_users_beyond_the_horizon_make_a_pass_inconclusive(tmp_path):
    study = network(victim=(0, 40_000), users={"transmitter": transmitter()}, transmitter=None)
    victim = run(study, tmp_path)[0]["victims"]["victim"]
    assert (victim["passed"], victim["verdict"], victim["paths"]["blocked"]) == (
        True,
        "inconclusive",
        21,
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"count": 7}, "give count or hex"),
        ({"steering": {"steer_azimuth_deg": 3}}, "give steering or users"),
        ({"transmitter": None}, "transmitter: is required"),
        ({"users": {"min_distance_m": 121}}, "min_distance_m: exceeds max_distance_m"),
        ({"users": {"power_control": CONTROL}}, "power_control: this key has no effect"),
        ({"users": {"transmitter": {"bandwidth_mhz": 5}}}, "needs power_dbw or eirp_dbw"),
        ({"users": {"per_sector": 0}}, "per_sector: must be at least 1"),
    ],
)
def test_mistakes(changes, message):
    with pytest.raises(ConfigError, match=message):
        sidelobe.load(network(**changes))


def test_suspect_network_settings_are_warned_of():
    silently(sidelobe.load, network())
    with pytest.warns(ValidityWarning, match="cannot aim a beam"):
        sidelobe.load(network(antenna="isotropic"))
    with pytest.warns(ValidityWarning, match="stand at sea level"):
        sidelobe.load(network(height_above_ground_m=None, height_m=540))


def test_a_sweep_reaches_the_users():
    study = network(users={"max_depression_deg": 90})
    study["study"]["sweep"] = {
        "field": "populations.imt.users.max_depression_deg",
        "values": [2, 8],
    }
    cases = sidelobe.run_study(study)["sweep"]["cases"]
    expected = [total_db(downlink_dbw(study, most_depression=each)) for each in (2, 8)]
    close([each["victims"]["victim"]["interference_dbw"]["mean"] for each in cases], expected, 2e-3)

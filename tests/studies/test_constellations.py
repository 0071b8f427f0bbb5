"""Orbits, the epfd and time, against skyfield's figures and separate calculations."""

import datetime
import json
import sys

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import oracles
import sidelobe
from oracles import (
    PEERS,
    angle_deg,
    dot,
    local_axes,
    needs_peers,
    panel_axes,
    point,
    run,
    total_db,
    unit,
)
from orbit_oracles import (
    START_DATE,
    circled,
    downlinks_dbw,
    earth_fixed,
    elevation_deg,
    flown,
    gain,
    orbit_panel,
    sgp4,
    times_of,
)
from scenes import (
    element_set,
    free_space_db,
    mast,
    p452,
    receiver,
    ring_study,
    sky_study,
    station,
    transmitter,
)
from sidelobe import ConfigError, StudyError, ValidityWarning
from sidelobe_plugins.studies.orbits import element_sets
from support import close, quietly, silently

SHELL = {"satellites": 40, "planes": 5, "phasing": 2, "inclination_deg": 78, "altitude_km": 900}
FAN = {"pattern": "gaussian", "azimuth_beamwidth_deg": 100, "elevation_beamwidth_deg": 60}
ELEMENT_SETS = [
    element_set(1, 63.4, 40, 0.72, 270, 350, 2.006),
    element_set(2, 98, 300, 0.001, 0, 20, 14.5),
    element_set(3, 0.05, 0, 0.0002, 0, 270, 1.0027),
    element_set(4, 140, 100, 0.3, 80, 200, 8),
    element_set(5, 27, 200, 0.73, 180, 340, 2.25),
    *(element_set(n, 85, 13 * n, 0.01, 0, 47 * n % 360, 15) for n in range(6, 30)),
]


def peer_study(tle):
    dish = {"pattern": "s1428", "diameter_m": 0.6}
    study = sky_study((30, 0), 172_800, 5, tle=str(tle), frequency_ghz=11.7)
    study["constellations"]["leo"]["transmitter"]["bandwidth_mhz"] = 0.04
    study["study"]["time"]["start"] = "2019-12-31T00:00:00Z"
    arc = {"latitude_deg": 0, "longitude_deg": 0, "height_m": 35_786_000}
    study["stations"]["victim"] |= {
        "antenna": dish,
        "frequency_ghz": 11.7,
        "pointing": {"toward": arc},
    }
    study["stations"]["victim"]["receiver"]["reference_bandwidth_khz"] = 40
    return study


@needs_peers
def test_the_constellation_that_skyfield_ran(write):
    peer = json.loads((PEERS / "constellation.json").read_text())
    study = peer_study(write("\n".join(line for pair in peer["tles"] for line in pair), "a.tle"))
    victim = silently(sidelobe.run_study, study, workers=1)["victims"]["victim"]
    expected = peer["epfd_dbw_m2_40khz"]["skyfield 1.55"]
    for key in ("p10", "p50", "p90", "p99"):
        close(victim["epfd_dbw_m2"][key], expected[key], 0.05)
    close(48 - victim["paths"]["blocked"], expected["mean_visible"], 0.002)


def test_a_walker_shell_gives_the_same_statistics():
    """The expected figures are from skyfield 1.55, for element sets of this shell."""
    study = peer_study("")
    shell = {
        "satellites": 48,
        "planes": 8,
        "phasing": 1,
        "inclination_deg": 52,
        "altitude_km": 1410,
    }
    del study["constellations"]["leo"]["tle"]
    study["constellations"]["leo"]["walker"] = shell
    epfd = silently(sidelobe.run_study, study, workers=1)["victims"]["victim"]["epfd_dbw_m2"]
    close([epfd[key] for key in ("p10", "p50", "p90")], [-175.279, -174.64, -173.106], 0.05)


@pytest.mark.parametrize("place", [(30, 10), (-89.9, 0), (90, 0), (66, 180), (0, -179.99)])
def test_element_sets_of_every_kind(place, write, tmp_path):
    study = sky_study(
        place, 86_400, 173, tle=str(write("\n".join(ELEMENT_SETS), "a.tle")), antenna=FAN
    )
    position, velocity = flown(ELEMENT_SETS, times_of(study))
    gains = gain(FAN, orbit_panel(position, velocity), point(*place, 0) - position)
    close(run(study, tmp_path)[1], total_db(downlinks_dbw(place, position) + gains, 0), 1e-4)


def test_no_satellite_in_sight_is_screened_out(write, tmp_path):
    generator = np.random.default_rng(4)
    kinds = [(0.0, 15.5), (0.02, 14), (0.3, 9), (0.72, 2.2)] * 300
    sets = [
        element_set(
            n + 1, *generator.uniform(0, (180, 360)), e, *generator.uniform(0, 360, 2), motion
        )
        for n, (e, motion) in enumerate(kinds)
    ]
    study = sky_study((52, -179), 2400, 8, tle=str(write("\n".join(sets), "a.tle")))
    links = downlinks_dbw((52, -179), flown(sets, times_of(study))[0])
    summary, levels = run(study, tmp_path)
    close(levels, total_db(links, 0), 1e-5)
    close(summary["victims"]["victim"]["paths"]["blocked"], np.isinf(links).sum(0).mean())


@pytest.mark.parametrize(
    "more", [{}, {"node_spread_deg": 180, "node_deg": 33, "phase_deg": -70, "inclination_deg": 110}]
)
def test_a_walker_shell_with_turned_antennas(more, tmp_path):
    pointing = {"azimuth_deg": 40, "elevation_deg": -65, "roll_deg": 25}
    study = sky_study((-61, 170), 200_000, 500, walker=SHELL | more, antenna=FAN, pointing=pointing)
    position, velocity = circled(SHELL | more, times_of(study))
    gains = gain(FAN, orbit_panel(position, velocity, 40, -65, 25), point(-61, 170, 0) - position)
    close(run(study, tmp_path)[1], total_db(downlinks_dbw((-61, 170), position) + gains, 0), 1e-4)


def test_the_walker_drift_is_that_of_the_flattened_earth():
    def pull(_, state):
        radius = np.linalg.norm(position := state[:3])
        squash = 1.5 * 1.08262668e-3 * (6378137 / radius) ** 2
        factor = 1 + squash * (np.array([1, 1, 3]) - 5 * (position[2] / radius) ** 2)
        return np.append(state[3:], -3.986004418e14 * position / radius**3 * factor)

    shell = {"altitude_km": 700, "inclination_deg": 50}
    start = np.array(
        [7078137, 0, 0, 0, *(7508 * np.array([np.cos(t := np.radians(50)), np.sin(t)]))]
    )
    end = solve_ivp(pull, (0, 86400), start, "DOP853", rtol=1e-9).y[:, -1]
    position, velocity = circled(shell, day := np.array([86400.0]))
    normal = earth_fixed(np.cross(end[:3], end[3:])[None, None], day)
    assert angle_deg(np.cross(position, velocity), normal) < 0.06  # of a drift of 3.4°


@pytest.mark.parametrize("served", [None, (47, 12)])
def test_least_elevation_and_the_exclusion_angle(served, tmp_path):
    limits = {"min_elevation_deg": 12, "exclusion_angle_deg": 15}
    study = sky_study((45, 10), 40_000, 50, walker=SHELL, **limits)
    position, view = circled(SHELL, times_of(study))[0], served or (45, 10)
    links, gains = downlinks_dbw((45, 10), position), 0
    if served:
        beam = {"pattern": "s1528", "max_gain_dbi": 25, "beamwidth_deg": 9}
        study["stations"]["gateway"] = mast(*served, 0)
        study["constellations"]["leo"] |= {"antenna": beam, "pointing": {"toward": "gateway"}}
        off_axis = angle_deg(point(*served, 0) - position, point(45, 10, 0) - position)
        gains = sidelobe.create("s1528", max_gain_dbi=25, beamwidth_deg=9).off_axis_gain(off_axis)
    arc = point(0, np.arange(-180, 180, 0.1), 35_786_033)
    arc = unit(arc[elevation_deg(view, arc) >= 0] - point(*view, 0))
    sends = elevation_deg(view, position) >= 12
    nearest = (unit(position[sends] - point(*view, 0)) @ arc.T).max(axis=1)
    sends[sends] = is_apart = np.degrees(np.arccos(nearest)) >= 15
    assert 0.1 < is_apart.mean() < 0.9
    summary, levels = run(study, tmp_path)
    close(levels, total_db(np.where(sends, links + gains, -np.inf), 0), 1e-4)
    close(
        summary["victims"]["victim"]["paths"]["silent"], (np.isfinite(links) & ~sends).sum(0).mean()
    )


def test_there_is_no_arc_to_avoid_near_a_pole(tmp_path):
    studies = [sky_study((85, 0), 9000, 90, walker=SHELL, exclusion_angle_deg=a) for a in (0, 60)]
    close(*(run(each, tmp_path)[1] for each in studies))


@pytest.mark.parametrize(
    ("changes", "share"),
    [
        ({}, 0.04 / 10),
        ({"transmitter": transmitter(bandwidth_mhz=0.01)}, 1),
        ({"frequency_ghz": 12.009}, 0.04 / 10),
        ({"frequency_ghz": 12.01, "transmitter": transmitter(aclr_db=20)}, 0.04 / 1000),
        ({"transmitter": transmitter(feeder_loss_db=10, extra_loss_db=7)}, 0.04 / 100),
        ({"propagation": ["free-space", "p676"]}, 0.04 / 10),
    ],
)
def test_the_epfd(changes, share, tmp_path):
    study = sky_study((45, 10), 9000, 60, walker=SHELL, **changes)
    study["stations"]["victim"] |= {
        "antenna": FAN,
        "pointing": {"azimuth_deg": 200, "elevation_deg": 50},
    }
    study["stations"]["victim"]["receiver"] |= {"reference_bandwidth_khz": 40, "feeder_loss_db": 2}
    study["study"] |= {"polarization_loss_db": 3, "earth_blockage": "propagation" in changes}
    position = circled(SHELL, times_of(study))[0]
    offset, panel = position - point(45, 10, 0), panel_axes(local_axes(45, 10), 200, 50)
    flux = 10 * np.log10(share / (4 * np.pi * dot(offset, offset)))
    flux += gain(FAN, panel, offset) - gain(FAN, panel, panel[0])
    expected = total_db(np.where(elevation_deg((45, 10), position) > 0, flux, -np.inf), 0)
    close(run(study, tmp_path, "epfd_dbw_m2")[1], expected, 1e-4)


def test_stations_and_populations_have_an_epfd_too(tmp_path):
    study = ring_study(2, ring={"center": "tx", "outer_radius_km": 1e-6}, count=3, height_m=0)
    hearing = receiver(reference_bandwidth_khz=1000)
    study["stations"] = {
        "victim": station(0, 0, 35_786_000, frequency_ghz=3.5, receiver=hearing),
        "tx": station(0, 0, 0, frequency_ghz=3.5, transmitter=transmitter()),
        "hidden": station(0, 170, 0, frequency_ghz=3.5, transmitter=transmitter()),
    }
    close(
        run(study, tmp_path, "epfd_dbw_m2")[1], 10 * np.log10(0.4 / (4 * np.pi * 35_786e3**2)), 1e-5
    )


def test_criteria_on_the_epfd(tmp_path):
    study = sky_study((45, 10), 60_000, 30, walker=SHELL)
    hearing = study["stations"]["victim"]["receiver"]
    hearing["reference_bandwidth_khz"] = 40
    level = float(np.quantile(run(study, tmp_path, "epfd_dbw_m2")[1], 0.9, method="lower")) + 1e-5
    del hearing["max_i_over_n_db"]
    hearing["criteria"] = [
        {"max_epfd_dbw_m2": level, "max_exceedance_percent": percent} for percent in (20, 10.2, 5)
    ]
    victim = run(study, tmp_path, report=True)[0]["victims"]["victim"]
    assert [each["verdict"] for each in victim["criteria"]] == ["pass", "inconclusive", "fail"]
    close(victim["exceedance"]["probability"], 0.1)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(title in page for title in ("epfd over time", "Sky: ", "S.1503"))
    study["constellations"]["leo"]["frequency_ghz"] = 12.01
    victim = run(study, tmp_path)[0]["victims"]["victim"]
    assert victim["passed"] and "neighbouring channel" in victim["reasons"][-1]


def test_a_sensor_in_orbit_hears_stations_populations_and_satellites(tmp_path):
    own = {"altitude_km": 700, "inclination_deg": 98, "node_deg": 280, "phase_deg": 10}
    high = SHELL | {"altitude_km": 8000, "satellites": 5}
    study = sky_study((0, 0), 13_000, 20, walker=high)
    sensor = study["stations"]["victim"]
    del sensor["position"]
    sensor |= {"orbit": own, "antenna": FAN, "pointing": {"azimuth_deg": 90, "downtilt_deg": 50}}
    places = {"a": (70, 175), "b": (40, -179)}
    for name, place in places.items():
        study["stations"][name] = mast(*place, 0, frequency_ghz=12, transmitter=transmitter())
    speck = {"center": {"latitude_deg": -80, "longitude_deg": 30}, "outer_radius_km": 1e-6}
    study["populations"] = ring_study(1, ring=speck, count=2, height_m=0, frequency_ghz=12)[
        "populations"
    ]
    position, velocity = circled(own, times := times_of(study))
    panel, links = orbit_panel(position, velocity, 90, -50), []
    for place in [*places.values(), (-80, 30), (-80, 30)]:
        links.append(downlinks_dbw(place, position) + gain(FAN, panel, point(*place, 0) - position))
    others = circled(high, times)[0]
    along = position + np.linspace(0, 1, 400)[:, None, None, None] ** 2 * (others - position)
    is_clear = (np.linalg.norm(along / [6378137, 6378137, 6356752.3], axis=-1) > 1).all(axis=0)
    heard = gain(FAN, panel, others - position) - free_space_db(
        np.linalg.norm(others - position, axis=-1), 12
    )
    links.append(np.where(is_clear, heard, -np.inf))
    assert all(np.isfinite(each).any() for each in links)
    close(run(study, tmp_path, report=True)[1], total_db(np.vstack(links), 0), 1e-4)
    rows = {row["interferer"]: row for row in oracles.rows_of(tmp_path / "contributors.csv")}
    close(float(rows["b"]["mean_interference_dbw"]), total_db(links[1]) - 10 * np.log10(650), 1e-4)
    close(float(rows["a"]["link_dbw"]), links[0].max(), 1e-4)


def test_a_station_sends_from_its_own_element_set(write, tmp_path):
    study = sky_study((50, 0), 40_000, 200)
    path = write(f"0 Alpha\n{ELEMENT_SETS[1]}\nBeta\n{ELEMENT_SETS[0]}\n", "a.tle")
    relay = study.pop("constellations")["leo"]
    for chosen in ("beta", 1):
        orbit = {"tle": str(path), "satellite": chosen}
        study["stations"]["relay"] = relay | {"orbit": orbit, "receiver": receiver()}
        summary, levels = run(study, tmp_path)
        close(levels, downlinks_dbw((50, 0), flown(ELEMENT_SETS[:1], times_of(study))[0])[0], 1e-5)
        assert summary["victims"]["relay"]["paths"]["total"] == 0


def test_activity_is_drawn_for_each_satellite_and_step(tmp_path):
    study = sky_study((45, 10), 100_000, 20, walker=SHELL, transmitter=transmitter(activity=0.25))
    seen = np.isfinite(downlinks_dbw((45, 10), circled(SHELL, times_of(study))[0])).sum(axis=0)
    close(np.isinf(run(study, tmp_path)[1]).mean(), (0.75**seen).mean(), 0.025)


@pytest.mark.parametrize(
    "start",
    [
        "2030-01-01T05:30:00+05:30",
        "2029-12-31 16:00:00-0800",
        "2030-01-01t00:00z",
        "2030-01-01 00:00:00 UTC",
        datetime.datetime(2030, 1, 1, 1, tzinfo=datetime.timezone(datetime.timedelta(hours=1))),
    ],
)
def test_time_zones(start, tmp_path):
    study = sky_study((45, 10), 1000, 300, walker=SHELL)
    study["study"]["time"]["start"] = start
    silently(sidelobe.load, study)
    close(
        run(study, tmp_path)[1],
        total_db(downlinks_dbw((45, 10), circled(SHELL, times_of(study))[0]), 0),
        1e-5,
    )
    assert oracles.rows_of(tmp_path / "trials.csv")[-1]["time"] == "2030-01-01T00:15:00Z"


def test_a_time_with_no_zone_is_warned_of():
    study = sky_study((45, 10), 1000, 300, walker=SHELL)
    study["study"]["time"]["start"] = datetime.date(2030, 1, 1)
    with pytest.warns(ValidityWarning, match="taken as UTC"):
        sidelobe.load(study)


def test_a_satellite_that_decays_is_counted_and_stays_down(write, tmp_path):
    sets = [ELEMENT_SETS[1], element_set(77, 51, 0, 0, 0, 0, 16.1, drag=" 20000-1")]
    study = sky_study((30, 0), 12 * 86_400, 600, tle=str(write("\n".join(sets), "a.tle")))
    study["stations"]["victim"]["receiver"]["max_i_over_n_db"] = 100
    times = times_of(study)
    record = sgp4.Satrec.twoline2rv(*sets[1].splitlines())
    errors = record.sgp4_array(np.full(times.size, START_DATE), times / 86400)[0]
    fall = int(np.flatnonzero(errors)[0])
    assert fall > 10 and not errors[fall:].all(), "SGP4 should bring it back"
    links = downlinks_dbw((30, 0), np.nan_to_num(flown(sets, times)[0]))
    links[1, fall:] = -np.inf
    summary, levels = run(study, tmp_path)
    close(levels, total_db(links, 0), 1e-5)
    when = f"{np.datetime64('2030-01-01T00:00:00') + np.timedelta64(600 * fall, 's')}Z"
    decays = [{"satellite": "00077", "line": 3, "time": when}]
    assert summary["constellations"]["leo"] == {"satellites": 2, "decayed": 1, "decays": decays}
    victim = summary["victims"]["victim"]
    close(victim["paths"]["decayed"], 1 - fall / times.size)
    assert (
        victim["verdict"] == "inconclusive"
        and "1 of 2 satellites have decayed" in summary["warnings"][0]
    )
    risen = int(times[fall:][errors[fall:] == 0][0])
    study["study"]["time"] |= {
        "start": f"{np.datetime64('2030-01-01T00:00:00') + np.timedelta64(risen, 's')}Z",
        "duration_s": 600,
    }
    assert run(study, tmp_path)[0]["victims"]["victim"]["paths"]["decayed"] == 1
    del study["stations"]["victim"]["position"]
    study["stations"]["victim"]["orbit"] = {"tle": str(tmp_path / "a.tle"), "satellite": 77}
    with pytest.raises(StudyError, match="victim 'victim' has decayed"):
        sidelobe.run_study(study)


@pytest.mark.parametrize(
    ("start", "is_stale"), [("2030-01-10", False), ("2030-02-01", True), ("2029-12-01", True)]
)
def test_old_elements_are_warned_of(start, is_stale, write, tmp_path):
    study = sky_study((30, 0), 86_400, 3600, tle=str(write("\n".join(ELEMENT_SETS), "a.tle")))
    study["study"]["time"]["start"] = f"{start}T00:00Z"
    assert (
        any("from their epoch" in each for each in run(study, tmp_path)[0]["warnings"]) == is_stale
    )


@pytest.mark.parametrize("end", ["victim", "satellite"])
@pytest.mark.parametrize(("step_s", "is_coarse"), [(1, False), (6, True)])
def test_a_coarse_step_is_warned_of(end, step_s, is_coarse, tmp_path):
    """At 900 km a satellite overhead moves 0.47° a second, so crosses 2° in 4.3 s."""
    study = sky_study((45, 10), 600, step_s, walker=SHELL)
    study["stations"]["victim"]["receiver"]["max_i_over_n_db"] = 200
    holder = study["stations"]["victim"] if end == "victim" else study["constellations"]["leo"]
    holder["antenna"] = FAN | {"elevation_beamwidth_deg": 2}
    summary = run(study, tmp_path)[0]
    assert any("too coarse for the 2° beam" in each for each in summary["warnings"]) == is_coarse
    codes = [each["code"] for each in summary["victims"]["victim"]["diagnostics"]]
    assert ("step-too-coarse" if is_coarse else "criterion-met") in codes


def spoilt(line, column, text, mend=True):
    lines = "\n".join(ELEMENT_SETS[:3]).splitlines()
    body = lines[line - 1][: column - 1] + text + lines[line - 1][column - 1 + len(text) :]
    total = sum(int(each) if each.isdigit() else each == "-" for each in body[:68])
    lines[line - 1] = body[:68] + str(total % 10) if mend else body
    return lines


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (spoilt(4, 10, "8", mend=False), ":4: the checksum"),
        (spoilt(4, 9, "198.0000"), ":4: the inclination must be"),
        (spoilt(2, 53, " 2,00600000"), ":2: the mean motion, in columns 53 to 63"),
        (spoilt(3, 21, "0O1"), ":3: the epoch's day"),
        (spoilt(6, 3, "00009"), ":6: line 1 is for satellite 00003, but line 2 is for .* 00009"),
        (spoilt(4, 27, "9999999"), ":4: SGP4 cannot propagate"),
        (spoilt(4, 53, "19.00000000"), ":4: SGP4 cannot propagate"),
        (
            [" ".join(line.split()) for line in ELEMENT_SETS[0].splitlines()],
            ":1: a line .* have 69",
        ),
        (spoilt(1, 1, "1")[:5], ":5: line 2 of this element set is missing"),
        (spoilt(1, 1, "1")[1:], ":1: line 1 of this element set is missing"),
        (
            [ELEMENT_SETS[0], "LOST", "NEXT", ELEMENT_SETS[1]],
            ":3: the name 'LOST' has no element set",
        ),
        (["OBJECT_NAME,EPOCH"], " has no two-line element sets"),
    ],
)
def test_a_bad_element_set_is_reported_by_line(lines, message, write):
    with pytest.raises(ConfigError, match=rf"a\.tle{message}"):
        sidelobe.load(sky_study((0, 0), 60, 6, tle=str(write("\n".join(lines), "a.tle"))))


def test_element_sets_as_people_save_them(write, tmp_path):
    plain = run(
        sky_study((60, 0), 9000, 900, tle=str(write("\n".join(ELEMENT_SETS), "a.tle"))), tmp_path
    )[1]
    named = "".join(f"1 KUNS {n}   \r\n{each}  \r\n\r\n" for n, each in enumerate(ELEMENT_SETS))
    path = write(f"# made up\nA title\n{named}".replace("  ", "\xa0 ").encode("utf-16"), "b.tle")
    close(run(sky_study((60, 0), 9000, 900, tle=str(path)), tmp_path)[1], plain)
    with pytest.warns(ValidityWarning, match="c.tle:3: satellite 1 is on line 1 too"):
        sidelobe.load(
            sky_study((0, 0), 60, 6, tle=str(write("\n".join(ELEMENT_SETS[:1] * 2), "c.tle")))
        )


def test_only_element_sets_need_the_extra(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "sgp4.api", None)
    element_sets.sgp4_api.cache_clear()
    assert quietly(sidelobe.run_study, sky_study((0, 0), 60, 6, walker=SHELL))["trials"] == 10
    path = write(element_set(4242, 50, 0, 0, 0, 0, 15), "a.tle")
    with pytest.raises(sidelobe.MissingExtraError, match=r"sidelobe\[orbits\]"):
        sidelobe.load(sky_study((0, 0), 60, 6, tle=str(path)))


@pytest.mark.parametrize(
    ("keys", "value", "message"),
    [
        ("constellations.leo.walker.planes", 7, "must divide evenly"),
        ("constellations.leo.walker.phasing", 5, "from 0 to 4"),
        ("constellations.leo.tle", "a.tle", "give tle or walker"),
        ("constellations.victim", {}, "has this name too"),
        ("study", {}, "needs time"),
        ("study.trials", 5, "give time or trials"),
        ("study.time.start", "01/02/2030", "is not a time such as"),
        ("study.time.step_s", 100, "exceeds duration_s"),
        ("study.time.duration_s", 1e9, "over the limit"),
        ("stations.victim.receiver.max_epfd_dbw_m2", -160, "give reference_bandwidth_khz"),
        ("stations.victim.receiver.criteria", [{}], "needs max_i_over_n_db or max_epfd_dbw_m2"),
        ("stations.victim.orbit", {"altitude_km": 500, "inclination_deg": 5}, "position or orbit"),
        ("stations.victim.orbit", {"altitude_km": 500}, "altitude_km and inclination_deg"),
        ("stations.victim.position.height_m", 36e6, "min_elevation_deg: this angle is seen"),
    ],
)
def test_mistakes(keys, value, message):
    study = section = sky_study((0, 0), 60, 6, walker=dict(SHELL), min_elevation_deg=5)
    *outer, last = keys.split(".")
    for key in outer:
        section = section[key]
    section[last] = value
    with pytest.raises(ConfigError, match=message):
        sidelobe.load(study)


def test_p452_to_a_constellation_is_an_error():
    with pytest.raises(sidelobe.SidelobeError, match="p452"):
        sidelobe.run_study(sky_study((0, 0), 60, 6, walker=SHELL, propagation=p452()))


def test_a_sweep_reaches_the_shell():
    study = sky_study((45, 10), 6000, 200, walker=SHELL)
    study["study"]["sweep"] = {
        "field": "constellations.leo.walker.altitude_km",
        "values": [500, 2000],
    }
    for case in sidelobe.run_study(study)["sweep"]["cases"]:
        position = circled(SHELL | {"altitude_km": case["value"]}, times_of(study))[0]
        expected = total_db(downlinks_dbw((45, 10), position), 0).max()
        close(case["victims"]["victim"]["interference_dbw"]["max"], expected, 1e-5)


@pytest.mark.parametrize(("under_deg", "verdict"), [(0.5, "inconclusive"), (2, "pass")])
def test_a_pass_does_not_rest_on_a_satellite_just_under_the_horizon(under_deg, verdict):
    shell = {
        "altitude_km": 35_786,
        "inclination_deg": 0,
        "satellites": 1,
        "planes": 1,
        "phasing": 0,
    }
    x, y, _ = circled(shell, np.zeros(1))[0][0, 0]
    place = 0, np.degrees(np.arctan2(y, x)) + 81.3 + under_deg
    study = sky_study(place, 60, 3, walker=shell, transmitter=transmitter(power_dbw=90))
    victim = quietly(sidelobe.run_study, study)["victims"]["victim"]
    assert (victim["verdict"], victim["paths"]["blocked"]) == (verdict, 1)

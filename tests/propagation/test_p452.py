"""ITU-R P.452-18.

Literal losses are from the validation examples of eeveetza/p452 v18.0 (I. Stevanovic, OFCOM).
"""

import functools
import json
import pickle

import numpy as np
import pytest
from made_paths import (
    DATA,
    column,
    flagged,
    generator,
    level,
    loss,
    needs_data,
    over,
    rows_of,
    surveyed,
)

import sidelobe
from sidelobe_plugins.propagation.p452 import P452, profile_file
from sidelobe_plugins.propagation.p452.diffraction import spherical_db
from support import close

pytestmark = pytest.mark.filterwarnings("error")

AXES = ("latitude", "longitude")
GEOMETRY = "hts hrs theta_t theta_r theta hm hte hre hstd hsrd dlt dlr dtm dlm omega"


def p452(**changes):
    return P452(**{"time_percent": 1, "delta_n": 45, "n0": 325} | changes)


def hills(km):
    return 60 + 50 * np.sin(km * 0.9) + 25 * np.sin(km * 3.7)


def case_model(row, **changes):
    return P452(
        time_percent=float(row["p (%)"]),
        delta_n=float(row["DN"]),
        n0=float(row["N0"]),
        polarization={"1": "horizontal", "2": "vertical"}[row["pol (1-h/2-v)"]],
        pressure_hpa=float(row["press (hPa)"]),
        temperature_c=float(row["temp (deg C)"]),
        transmitter_coast_km=float(row["dct (km)"]),
        receiver_coast_km=float(row["dcr (km)"]),
        **changes,
    )


@needs_data
@pytest.mark.parametrize("number", range(17))
def test_validation_examples(number, monkeypatch):
    monkeypatch.setattr(profile_file, "read_profile", functools.cache(profile_file.read_profile))
    results = sorted((DATA / "p452" / "results").iterdir())[number]
    # By the file's name: one file's `profile` column names another's profile.
    profile = DATA / "p452" / "profiles" / results.name.replace("result", "profile")
    cases = rows_of(results)
    assert len(cases) == 35
    settings = ("p (%)", "DN", "N0", "pol (1-h/2-v)", "dct (km)", "dcr (km)")
    groups = {}
    for row in cases:
        groups.setdefault(tuple(row[key] for key in settings), []).append(row)
    for rows in groups.values():
        model = case_model(rows[0], profile=profile)
        paths = level(
            1000 * column(rows, "dtot"),
            column(rows, "f (GHz)"),
            (column(rows, "htg (m)"), column(rows, "hrg (m)")),
            transmitter_latitude_deg=column(rows, "phit_n (deg)"),
            transmitter_longitude_deg=column(rows, "phit_e (deg)"),
            receiver_latitude_deg=column(rows, "phir_n (deg)"),
            receiver_longitude_deg=column(rows, "phir_e (deg)"),
            transmitter_gain_dbi=column(rows, "Gt (dBi)"),
            receiver_gain_dbi=column(rows, "Gr (dBi)"),
        )
        path, paths = model.geometry(paths), surveyed(model, paths)
        lengths = {name: getattr(path, name) for name in GEOMETRY.split()}
        for name, found in (lengths | {"dtot": path.d, "b0": path.beta0}).items():
            close(found, column(rows, name), 1e-6)
        assert path.trans_horizon.tolist() == [row["path"] == "Trans-Horizon" for row in rows]
        terms, vertical = model.terms(paths, generator()), model.polarization == "vertical"
        for name, found in {
            "ae": paths.survey["effective_radius_m"] / 1000,
            "Lb": loss(model, paths),
            "Lbfsg": terms["free_space_db"] + terms["gases_db"],
            "Lb0p": terms["line_of_sight_db"],
            "Lb0b": paths.survey["lb0_beta"],
            "Ldsph": spherical_db(path, paths.frequency_ghz, vertical, path.ae),
            "Ld50": paths.survey["ld50"],
            "Ldp": terms["diffraction_db"] - terms["line_of_sight_db"],
            "Lbs": terms["troposcatter_db"],
            "Lba": terms["ducting_db"],
        }.items():
            close(found, column(rows, name), 3e-4)


@pytest.mark.parametrize(
    ("frequency_ghz", "percent", "expected_db"),
    [
        (0.1, 50, 156.8371),
        (2.5, 50, 196.6749),
        (25, 50, 224.6491),
        (2, 0.01, 132.5310),
        (2, 5, 173.1707),
        (2, 50, 194.2497),
    ],
)
def test_100_km_of_flat_land(write, frequency_ghz, percent, expected_db):
    profile = write("d (km),h (m)\n" + "".join(f"{km},0\n" for km in range(101)), "flat.csv")
    model = p452(
        time_percent=percent,
        profile=profile,
        delta_n=42.496465,
        n0=326.521892,
        polarization="vertical",
    )
    paths = level(
        100e3,
        frequency_ghz,
        (10, 10),
        transmitter_latitude_deg=51.8,
        receiver_latitude_deg=50.9007,
        receiver_longitude_deg=0,
        transmitter_gain_dbi=20,
        receiver_gain_dbi=5,
    )
    close(loss(model, paths), expected_db, 1e-3)


def test_the_angles_and_horizons_of_a_ridge():
    paths = over(level([18e3, 4.5e3]), lambda km: np.where(np.isclose(km, 5.4), 200.0, 0.0))
    found, radius_m = p452().survey(paths), 6371e3 * 157 / 112

    def angle_deg(rise_m, distance_m):
        return np.degrees(np.arctan(rise_m / distance_m - distance_m / (2 * radius_m)))

    close(found["transmitter_elevation_deg"], [angle_deg(190, 5400), angle_deg(0, 4500)], 1e-7)
    close(found["receiver_elevation_deg"], [angle_deg(190, 12600), angle_deg(0, 4500)], 1e-7)
    close(found["transmitter_horizon_m"], [5400, np.nan], 1e-3)
    close(found["receiver_horizon_m"], [12600, np.nan], 1e-3)


def test_gains_enter_troposcatter_alone():
    plain, high = (
        p452().terms(level(300e3, transmitter_gain_dbi=gain, receiver_gain_dbi=gain), generator())
        for gain in (0.0, 45.0)
    )
    close(high.pop("troposcatter_db") - plain.pop("troposcatter_db"), 0.051 * np.expm1(4.95))
    assert high == plain


def test_a_path_is_the_same_alone_surveyed_or_reversed():
    draw = generator(1)
    lengths_m = np.repeat(10 ** draw.uniform(2, 5.3, 12), 4)
    frequency_ghz, heights_m = 10 ** draw.uniform(-1, 1.7, 48), 10 ** draw.uniform(0, 3, (2, 48))
    model = p452(zones="from-terrain", ground_cover_m=8)
    paths = over(level(lengths_m, frequency_ghz, heights_m), hills)
    together = loss(model, paths)
    close([loss(model, paths[i : i + 1])[0] for i in range(48)], together)
    index = draw.integers(48, size=200)
    close(loss(model, surveyed(model, paths)[index]), together[index])
    # Only the blend of (58) tells one end from the other.
    back = over(level(lengths_m, frequency_ghz, heights_m[::-1]), lambda km: hills(km[:, ::-1]))
    for name, values in model.terms(back, generator()).items():
        close(values, model.terms(paths, generator())[name], 1e-6)


def test_loss_grows_with_the_percentage():
    paths = surveyed(p452(), over(level(np.geomspace(1e3, 4e5, 30)), hills))
    losses = [loss(p452(time_percent=each), paths) for each in np.geomspace(0.001, 50, 20)]
    assert (np.diff(losses, axis=0) > -1e-6).all()


@pytest.mark.parametrize(("drawn", "used"), [(1e-5, 0.001), (3.0, 3.0), (80.0, 50)])
def test_a_random_percentage_is_held_in_range(drawn, used):
    class Fixed:
        def uniform(self, low, high, shape):
            return np.full(shape, drawn)

    model, paths = p452(time_percent="random"), level([20e3, 150e3])
    assert model.random and not p452().random
    close(model.loss_db(paths, Fixed()), loss(p452(time_percent=used), paths))


@pytest.mark.parametrize("zones", [None, "sea", "from-terrain"])
@pytest.mark.parametrize("percent", [0.001, 50])
def test_extreme_paths_are_finite_and_never_far_better_than_free_space(zones, percent):
    grid = np.meshgrid([0, 1e-4, 1, 100, 3e4, 1e6], [0.1, 2, 300], [0, 1.5, 19e3], [0, 30])
    length_m, frequency_ghz, *heights_m = (each.ravel() for each in grid)
    smooth = level(length_m, frequency_ghz, heights_m)
    model = p452(time_percent=percent, zones=zones)
    for paths in (smooth, over(smooth, lambda km: 4000 * np.sin(km) ** 2)):
        paths = surveyed(model, paths)
        terms = model.terms(paths, generator())
        assert np.isfinite([*terms.values(), paths.survey["receiver_elevation_deg"]]).all()
        least_db = terms["line_of_sight_db"] - terms["gases_db"] - 2
        assert (loss(model, paths) >= np.maximum(least_db, 0)).all()


@pytest.mark.parametrize("low_m", [0, 1.5])
def test_a_vertical_path_is_free_space(low_m):
    paths = level(0, 2, (low_m + 100, low_m))
    close(loss(p452(), paths), 92.4 + 20 * np.log10(2 * 0.1), 0.01)
    close(p452().survey(paths)["receiver_elevation_deg"], 90, 0.01)


def test_the_antimeridian_and_the_pole_are_like_anywhere_else():
    def between(*ends):
        names = [f"{end}_{axis}_deg" for end in ("transmitter", "receiver") for axis in AXES]
        return loss(p452(), level(1, **dict(zip(names, ends, strict=True))))

    close(between(40, 179.6, 40.1, -179.7), between(40, -0.4, 40.1, 0.3), 1e-6)
    close(between(90, 0, 89, 77), between(89.5, 10, 89.5, -170), 1e-3)


def test_no_paths():
    assert loss(p452(zones="sea"), level([])).shape == (0,)


def test_stretches_are_cut_to_each_path():
    zones = [
        {"zone": "sea", "from_km": 12, "to_km": 60},
        {"zone": "coastal", "from_km": 8, "to_km": 12},
        {"zone": "coastal", "from_km": 60, "to_km": 63},
    ]
    path = p452(zones=zones).geometry(level([10e3, 40e3, 80e3]))
    close(path.omega, [0, 28 / 40, 48 / 80], 1e-6)
    close([path.dtm, path.dlm], [[10, 12, 20], [8, 8, 17]], 1e-6)
    close([path.dct, path.dcr], [[500, 12, 12], [500, 0, 20]], 1e-6)
    assert p452(zones=zones, receiver_coast_km=3).geometry(level(80e3)).dcr == 3


def test_a_sea_path_couples_to_the_duct_unless_the_coast_is_said_to_be_far():
    far = {"transmitter_coast_km": 500, "receiver_coast_km": 500}
    near_db, far_db = (
        p452(zones="sea", **coasts).terms(level(100e3), generator())["ducting_db"]
        for coasts in ({}, far)
    )
    close(far_db - near_db, 2 * 3 * (1 + np.tanh(0.07 * 40)))


def test_zones_from_terrain():
    def shore(km):
        return np.select([km < 9.01, km < 27.01], [300.0, -1.0], 40.0)

    ends = {"transmitter_ground_height_m": 300.0, "receiver_ground_height_m": 40.0}
    path = p452(zones="from-terrain").geometry(over(level(90e3, 2, (310, 50), **ends), shore))
    close([path.dct, path.omega * 90, path.dtm, path.dlm], [[9], [18], [63], [13]], 0.06)


def test_cover_is_on_land_and_away_from_the_ends(write):
    rows = [(0, 0), (0.04, 0), (0.05, 20), (3, 20), (5, 0), (7.96, 0), (8, 0)]
    plain = write("d_km,h_m\n" + "".join(f"{km},5\n" for km, _ in rows), "plain.csv")
    listed = write("d_km,h_m,cover_m\n" + "".join(f"{km},5,{m}\n" for km, m in rows), "all.csv")
    zones = [{"zone": "sea", "from_km": 4, "to_km": 6}]
    found = loss(p452(profile=plain, ground_cover_m=20, zones=zones), level(8e3))
    close(found, loss(p452(profile=listed, zones=zones), level(8e3)))
    assert found > loss(p452(profile=plain, zones=zones), level(8e3)) + 20


def test_flags():
    paths = level([1e3, 1e3, 1.01e7], np.array([0.05, 50, 51]), (np.array([1, 1001, 1]), 1))
    assert flagged(p452(), paths) == {
        "outside 0.1 to 50 GHz": [True, False, True],
        "over 10 000 km long": [False, False, True],
        "with an antenna over 1 km above the ground": [False, True, False],
    }


def test_probable_sea_is_flagged_until_zones_are_given():
    paths = over(level([5e3, 30e3]), lambda km: np.where(km < 2, 20.0, 0.0))
    assert list(flagged(p452(), paths).values()) == [[False, True]]
    assert flagged(p452(zones="inland"), paths) == {}
    assert flagged(p452(), level(30e3, 2, (110, 10), transmitter_ground_height_m=100.0)) == {}


def test_a_satellite_is_an_error():
    with pytest.raises(sidelobe.StudyError, match=r"receiver is 550 km high.*own `propagation`"):
        p452().survey(level(600e3, 2, (10, 550e3)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"time_percent": 51}, "at least 0.001 and at most 50"),
        ({"time_percent": 0}, "at least 0.001"),
        ({"delta_n": -45}, "above 0"),
        ({"zones": "see"}, "did you mean 'sea'"),
        ({"zones": [{"zone": "sea", "from": 3}]}, "unknown key"),
        ({"zones": [{"zone": "sea", "from_km": 3, "to_km": 2}]}, "not beyond"),
        ({"zones": [{"zone": "sea"}, {"zone": "coastal", "from_km": 9}]}, "overlap at 9 km"),
        ({"profile": "absent.csv"}, "absent.csv"),
    ],
)
def test_wrong_parameters(changes, message):
    with pytest.raises(sidelobe.ParameterError, match=message):
        p452(**changes)


@pytest.mark.parametrize(
    "text",
    [
        b"distance_km,height_m\n0,100\n1.5,152.4\n4,30.48\n",
        "Höhe: elevation [m];Distance [m]\n100;0\n152,4;1500\n30,48;4000\n".encode("cp1252"),
        "# survey\nd (km) h (ft)\n0 328.0839895\n1.5 500\n4 100\n".encode("utf-16"),
        b"lat\tlon\trange km\tground m\n1\t2\t0\t100\n1\t2\t1.5\t152.4\n1\t2\t4\t30.48\n",
    ],
)
def test_profile_layouts(write, text):
    (found,) = p452(profile=write(text, "path.csv")).profiles(level(4e3))
    close([found.distance_m[0], found.height_m[0]], [[0, 1500, 4000], [100, 152.4, 30.48]], 1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1\n1,1\n2,1\n3,1\n", ":1: '0' is not a heading"),
        ("distance,h (m)\n0,1\n1,1\n2,1\n", ":1: 'distance' needs one unit"),
        ("d_km,h_m,trees_m\n0,1,0\n1,1,0\n2,1,0\n", ":1: 'trees_m' is not a heading"),
        ("d_km,h_m,ground_m\n0,1,0\n1,1,0\n2,1,0\n", ":1: two columns give the height"),
        ("d_km,zone\n0,B\n1,B\n2,B\n", ":1: no column gives the height"),
        ("d_km,h_m\n0,1\n1,1\n", "3 points or more"),
        ("d_km,h_m\n1,1\n2,1\n3,1\n", ":2: the first point"),
        ("d_km,h_m\n0,1\n2,1\n2,1\n", ":4: the distance must grow"),
        ("d_km,h_m\n0,1\n1,\n2,1\n", ":3: the height is missing"),
        ("d_km,h_m\n0,1\n1,1,5\n2,1\n", ":3: this row has 3 cells under 2 headings"),
        ("d_km,h_m\n0,1\n1,nan\n2,1\n", ":3: 'nan'"),
        ("d_km,h_m\n0,1\n1,-32768\n2,1\n", ":3: a height of -32768 m"),
        ("d_km,h_m,zone\n0,1,B\n1,1,4\n2,1,B\n", ":3: '4' is not a zone"),
        ("d_km,h_m,zone,zone\n0,1,B,3\n1,1,B,1\n2,1,B,3\n", ":3: the zone columns disagree"),
    ],
)
def test_wrong_profiles(write, text, message):
    with pytest.raises(sidelobe.ParameterError, match=message):
        p452(profile=write(text, "path.csv"))


def test_a_profile_belongs_to_one_path(write):
    file = write("d_km,h_m,zone,cover_m\n0,100,A2,0\n4,150,A2,9\n10,20,sea,0\n", "path.csv")
    model = p452(profile=file)
    assert "own-profile" in model.includes
    raised = level(10e3, 2, (510, 10), transmitter_ground_height_m=500.0)
    close(loss(model, raised), loss(model, level(10e3)))
    assert flagged(model, level(10.09e3)) == {}
    assert "profile's 10 km" in next(iter(flagged(model, level(10.11e3))))
    with pytest.raises(sidelobe.StudyError, match="different end points"):
        model.survey(level([10e3, 10.05e3]))
    for twice in ({"zones": "sea"}, {"ground_cover_m": 0}):
        with pytest.raises(sidelobe.ParameterError, match="is given too; keep only one"):
            model.replace(**twice)


def test_a_copy_needs_no_file(write):
    file = write("d_km,h_m\n0,100\n4,150\n10,20\n", "path.csv")
    model = p452(profile=file, zones=[{"zone": "sea", "from_km": 6}])
    file.unlink()
    copy = pickle.loads(pickle.dumps(model))
    assert copy == model
    assert loss(copy, level(10e3)) == loss(model, level(10e3))
    assert json.loads(json.dumps(model.to_dict()))["zones"] == [{"zone": "sea", "from_km": 6}]
    assert "path.csv" in " ".join(model.assumptions())
    assert str(file.parent) not in " ".join(model.assumptions())


def test_a_study_group_3_profile_is_refused_by_name(write):
    path = write("path\nTx LAT:,50\n{Begin of Profile}\n0,9\n1,9\n2,9\n{End of Profile}\n", "a.csv")
    model = {"model": "p452", "time_percent": 20, "delta_n": 45, "n0": 325, "profile": path}
    with pytest.raises(sidelobe.ConfigError, match="Study Group 3"):
        sidelobe.load({"stations": {"a": {"antenna": "isotropic", "propagation": model}}})

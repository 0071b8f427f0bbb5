"""From theta and phi to the sphere: the boresight, few cuts, repeats and polarizations."""

import pickle

import numpy as np
import pytest
from advice import warning_text
from scipy.spatial.transform import Rotation

import exports as x
import sidelobe
from sidelobe import PatternFileError, read
from support import close, directions, quietly, silently

AXES = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1)}
AXES |= {f"-{name}": np.negative(axis) for name, axis in AXES.items()}


def hfss(write, level, thetas, phis):
    return write(x.hfss([("dB(GainTotal) []", level)], thetas=thetas, phis=phis), "a.csv")


@pytest.mark.parametrize("roll_deg", [0, 35])
@pytest.mark.parametrize("axis", AXES)
def test_boresight_and_roll_are_an_exact_rotation(write, axis, roll_deg):
    path = hfss(write, x.total, np.arange(0, 181, 3), np.arange(0, 360, 6))
    azimuth, elevation = np.radians(directions(200))
    forward, up = np.array(AXES[axis]), np.array(AXES["y" if "z" in axis else "z"])
    # The antenna turns in the right-handed sense, so among its own axes 'up' turns back.
    up = Rotation.from_rotvec(-forward * roll_deg, degrees=True).apply(up)
    level = np.outer(np.cos(azimuth), forward) + np.outer(np.sin(azimuth), np.cross(forward, up))
    vx, vy, vz = (level * np.cos(elevation)[:, None] + np.outer(np.sin(elevation), up)).T
    pattern = silently(read, path, boresight=axis, roll_deg=roll_deg)
    expected = x.total(np.degrees(np.arccos(vz)), np.degrees(np.arctan2(vy, vx)))
    close(pattern.gain(*directions(200)), expected, 0.03)
    peak = sidelobe.Station(pattern).peak_gain_dbi
    close(peak, x.total(np.arange(0, 181, 3), 30).max(), 1e-6)
    copy = pickle.loads(pickle.dumps(pattern))
    assert copy == pattern and copy.gain(20, 30) == pattern.gain(20, 30)


def test_roll_turns_as_a_mounting_does(write):
    path = write(x.cst(), "a.txt")
    mounted = sidelobe.Station(read(path, boresight="z"), roll_deg=50)
    rolled = read(path, boresight="z", roll_deg=50)
    close(rolled.gain(*directions(50)), mounted.gain(*directions(50)), 1e-6)


def test_a_horn_on_z_is_measured_checked_and_converted(write, tmp_path):
    def horn(theta, phi):
        return np.maximum(16.4 - 12 * (theta / 30) ** 2, -23.6)

    path = hfss(write, horn, np.arange(0, 181), x.PHIS)
    assert "nearest the z axis; boresight=z" in warning_text(read, path)
    pattern = silently(read, path, boresight="z")
    found = sidelobe.measure(pattern)
    close([found.azimuth_beamwidth_deg, found.elevation_beamwidth_deg], 30, 0.01)
    close([found.peak_azimuth_deg, found.peak_elevation_deg, found.front_to_back_db], [0, 0, 40])
    assert sidelobe.check(
        pattern, sidelobe.create("envelope", co_polar=[[0, 17], [20, 17], [60, -20], [180, -20]])
    ).passed
    silently(sidelobe.write, pattern, tmp_path / "a.msi")
    close(read(tmp_path / "a.msi").gain([0, 15, 0], [0, 0, 15]), [16.4, 13.4, 13.4], 1e-3)


def elliptical(theta, phi):
    across, upward = np.cos(np.radians(phi)) / 0.4, np.sin(np.radians(phi)) / 0.7
    return 50 - 12 * theta**2 * (across**2 + upward**2)


@pytest.mark.parametrize("phis", [[0, 90], [0, 45, 90], [0, 45, 90, 135]])
@pytest.mark.parametrize("start", [0, -100])
def test_a_few_cuts_keep_a_narrow_beam(write, phis, start):
    path = hfss(write, elliptical, np.arange(start, 101) / 100, phis)
    if len(phis) == 4 and not start:
        with pytest.raises(PatternFileError, match="truncated"):
            read(path)
        return
    assert "the file holds only phi 0°" in warning_text(read, path)
    azimuth, elevation = np.random.default_rng(0).uniform(-0.4, 0.4, (2, 200))
    expected = 50 - 12 * ((azimuth / 0.4) ** 2 + (elevation / 0.7) ** 2)
    close(
        silently(read, path, boresight="z", partial=True).gain(azimuth, elevation), expected, 0.04
    )


def test_cuts_with_their_own_steps_or_none_on_the_axis(write):
    def pair(theta, phi):
        return 10 ** (elliptical(theta, phi) / 20) + 0j, 0j

    text = x.cut(pair, thetas=np.arange(-100, 101) / 100, phis=[0])
    text += x.cut(pair, thetas=np.arange(-39.5, 40) / 40, phis=[90])
    pattern = quietly(read, write(text, "a.cut"), boresight="z")
    close(pattern.gain([0.21, 0, 0], [0, 0.3125, 0.001]), [46.6925, 47.6084, 50], 0.005)


def test_three_principal_planes_are_all_returned(write):
    around = np.arange(-180, 181, 15)
    tables = [x.nec_table(thetas=around, phis=[0, 90]), x.nec_table(thetas=[90], phis=x.PHIS)]
    pattern = quietly(read, write(x.nec(*tables).encode(), "a.out"))
    theta, phi = np.array([90, 90, 90, 45, 120, 30]), np.array([30, 150, 300, 0, 90, 270])
    close(pattern.gain(-phi, 90 - theta), x.total(theta, phi), 0.006)
    close(pattern.gain(-30, 45), x.total(45, 30), 0.2)


def test_a_polar_plot_of_cst(write):
    text = x.cst(phis=[90]) + x.cst(heading="", thetas=x.THETAS[-2:0:-1], phis=[270])
    pattern = quietly(read, write(text.encode(), "a.txt"))
    close(pattern.gain([-90, 90], 45), x.total(45, np.array([90, 270])), 1e-3)


def test_repeated_directions_that_disagree(write):
    path = hfss(write, lambda t, p: x.total(t, p) + 2 * (t < 0), np.arange(-180, 181, 15), x.PHIS)
    assert "up to 2.0 dB apart" in warning_text(read, path, boresight="x")
    for repeats, extra in (("first", 0), ("last", 2), ("highest", 2)):
        pattern = silently(read, path, boresight="x", repeats=repeats, normalize=False)
        close(pattern.gain(-30, 45), x.total(45, 30) + extra, 1e-6)


WITH_PHASE = [x.cst(), x.ffe(), x.nec(), x.uan(), x.cut(), x.cut(x.circular, 2)]
WITH_PHASE += [x.ffd(thetas=np.arange(-180, 181, 15), phis=np.arange(0, 180, 30))]
PAIRS = {"theta phi": x.fields, "x y": x.ludwig, "rhcp lhcp": x.circular}
PAIRS |= {"vertical horizontal": x.fields, "co cross": x.ludwig}


@pytest.mark.parametrize("text", WITH_PHASE, ids=lambda text: text[:10])
def test_any_polarization_from_any_other(write, text):
    path, theta, phi = (
        write(text.encode(), "a.txt"),
        np.array([15, 60, 135]),
        np.array([30, 240, 300]),
    )
    assert not quietly(read, path).has_cross_polar
    for names, pair in PAIRS.items():
        for index, name in enumerate(names.split()):
            pattern, parts = quietly(read, path, polarization=name), pair(theta, phi)
            close(pattern.gain(-phi, 90 - theta), x.db(parts[index]), 0.02)
            close(pattern.cross_polar_gain(-phi, 90 - theta), x.db(parts[1 - index]), 0.02)


def test_a_field_that_lags_from_theta_to_phi_is_right_handed(write):
    path = write("0 180 3\n0 360 13\n" + "5.475 0 0 -5.475\n" * 39, "a.ffd")
    close(quietly(read, path, polarization="RHCP").gain(0), 0, 1e-3)
    with pytest.raises(PatternFileError, match="no lhcp field"):
        read(path, polarization="LHCP")


def test_vertical_follows_the_boresight_and_the_roll(write):
    path = write(x.cut(), "a.cut")
    for roll_deg, expected in zip((90, 0), x.ludwig(0, 0), strict=True):
        pattern = read(path, boresight="z", roll_deg=roll_deg, polarization="vertical")
        close(pattern.gain(0), x.db(expected), 1e-6)


def test_without_phases_only_the_given_components_can_be_had(write):
    path = write(x.mininec(), "a.txt")
    close(quietly(read, path, polarization="H").gain(-30, 45), x.db(x.fields(45, 30)[1]), 1e-4)
    with pytest.raises(PatternFileError, match="polarization=total or polarization=vertical"):
        read(path, polarization="rhcp")


def test_planes_that_interleave_when_folded(write):
    path = hfss(write, x.total, np.arange(-180, 181, 15), np.arange(0, 360, 25))
    close(
        silently(read, path, boresight="x").gain([-25, -205], 45),
        x.total(45, np.array([25, 205])),
        1e-6,
    )


def test_the_command_line_says_what_the_gains_are(write, cli):
    done = cli("gain", write(x.cst(), "a.txt"), "boresight=-z", "roll_deg=90")
    assert (done.code, done.err) == (0, "note: a.txt: the values are read as directivity\n")

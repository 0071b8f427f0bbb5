"""A sphere from two cuts. Expected values are the cuts themselves, or closed forms."""

import numpy as np
import pytest

from sidelobe import ValidityWarning, create, read, write
from support import close, directions, quietly, silently

ANGLES = np.arange(-180.0, 180)
SHAPES = {"fan": (65, 8), "broad": (70, 55), "pencil": (9, 7)}
each_case = pytest.mark.parametrize(
    ("shape", "seed"), [(shape, seed) for shape in SHAPES for seed in range(5)]
)


def table(horizontal, vertical, angles=ANGLES, **more):
    cuts = {"azimuth_gain_dbi": horizontal, "elevation_gain_dbi": vertical}
    return quietly(create, "tabulated", azimuth_deg=angles, elevation_deg=angles, **cuts, **more)


def along(cut, angle):
    return np.interp(angle, ANGLES, cut, period=360)


def lobe(width, centre=0, floor=25):
    return -np.minimum(12 * (((ANGLES - centre + 180) % 360 - 180) / width) ** 2, floor)


def off_axis(azimuth, elevation):
    return np.degrees(np.arccos(np.cos(np.radians(azimuth)) * np.cos(np.radians(elevation))))


def random_cuts(shape, seed):
    """Ragged cuts that peak at 0 dB, with deep nulls where they cross behind; and that beam."""
    generator = np.random.default_rng(seed)
    azimuth, tilt = generator.choice([0, 0, 50, -120]), generator.choice([0, -6, -15, 9])
    cuts = []
    for width, centre, rear in zip(
        SHAPES[shape], (azimuth, tilt), (azimuth + 180, 180 - tilt), strict=True
    ):
        cut = np.maximum(lobe(width, centre, 60), generator.uniform(-40, -15, 360))
        cut[rear % 360 - 180] -= generator.choice([0, 30])
        cuts.append(cut)
    return *cuts, azimuth, tilt


def assert_holds_cuts(gain, horizontal, vertical, azimuth, tilt):
    close(gain(ANGLES + 0.3, tilt), along(horizontal, ANGLES + 0.3), 1e-7)
    close(gain(ANGLES, tilt), horizontal, 1e-7)
    upward = np.setdiff1d(np.arange(-89.5, 90, 0.5), tilt)
    close(gain(azimuth, upward), along(vertical, upward), 1e-7)
    # If the assumed plane crosses the front half, the horizontal cut may apply on the horizon too.
    upward = upward[upward != 0] if abs(azimuth) > 80 else upward
    close(gain(azimuth + 180, upward), along(vertical, 180 - upward), 1e-7)


@each_case
def test_both_cuts_come_back_in_both_polarizations(shape, seed):
    horizontal, vertical, *beam = random_cuts(shape, seed)
    cross = np.random.default_rng(seed).uniform(-60, -20, (2, 360))
    pattern = table(
        horizontal,
        vertical,
        cross_polar_azimuth_gain_dbi=cross[0],
        cross_polar_elevation_gain_dbi=cross[1],
    )
    assert_holds_cuts(pattern.gain, horizontal, vertical, *beam)
    assert_holds_cuts(pattern.cross_polar_gain, *cross, *beam)
    assert pattern.gain(*directions(20_000)).max() <= pattern.peak_gain_dbi == 0
    assert pattern.cross_polar_gain(*directions(20_000)).max() <= cross.max() + 1e-9


@pytest.mark.parametrize("in_both", [False, True])
def test_a_null_behind_does_not_lift_the_rear(in_both):
    horizontal, vertical = 18 + lobe(65), 18 + lobe(7, -6)
    vertical[5:8] = -17, -32, -17
    if in_both:
        horizontal[[-1, 0, 1]] = -17, -32, -17
    panel = table(horizontal, vertical)
    close(panel.gain(180, [0, 60, -60]), -7)
    assert panel.gain(np.arange(100, 261), np.arange(-90, 91)[:, None]).max() < -5
    assert panel.gain([120, 170], 0).max() <= -7


def test_a_dish_is_round_between_its_cuts():
    angles, losses = [0, 0.5, 1, 2, 5, 10, 20, 50, 100, 180], [0, 1, 4, 18, 26, 34, 40, 46, 66, 66]
    both, gains = np.r_[-np.array(angles[:0:-1]), angles], 38.9 - np.r_[losses[:0:-1], losses]
    dish = table(gains, gains, both, cross_polar_azimuth_gain_dbi=gains.clip(max=5))
    close(dish.gain([7.07, 20], 7.07), [4.92, -1.33], 0.005)
    expected = np.interp(off_axis(*directions(5000)), both, gains)
    close(dish.gain(*directions(5000)), expected, 0.05)
    close(dish.cross_polar_gain(*directions(5000)), expected.clip(max=5), 0.15)


def test_a_pencil_beam_takes_each_cut_on_the_side_where_the_direction_lies():
    horizontal = np.where(ANGLES > 0, lobe(6, floor=30), lobe(6, floor=40))
    vertical = np.where(ANGLES > 0, lobe(8, floor=20), lobe(8, floor=50))
    # At azimuth 45 and this elevation, the plane is at 45°.
    elevation = np.degrees(np.arctan(np.sqrt(0.5)))
    gains = table(horizontal, vertical).gain([[45], [-45]], [elevation, -elevation])
    close(gains, [[-25, -40], [-30, -45]], 0.7)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("back", ["absent", "mirrored", "nearly mirrored", "filler"])
def test_a_back_half_that_is_no_data_gives_way_to_the_horizontal_cut(shape, back):
    horizontal, vertical = (lobe(width) for width in SHAPES[shape])
    behind = np.abs(ANGLES) > 90
    mirror = along(vertical, 180 - ANGLES)
    rear = {"mirrored": mirror, "nearly mirrored": mirror - 0.2, "filler": -100}.get(back, 0)
    kept = ~behind if back == "absent" else slice(None)
    pattern = create(
        "tabulated",
        azimuth_deg=ANGLES,
        azimuth_gain_dbi=horizontal,
        elevation_deg=ANGLES[kept],
        elevation_gain_dbi=np.where(behind, rear, vertical)[kept],
    )
    close(pattern.gain([180, 180, 179], [0, 0.5, -0.5]), -25, 0.3)


def test_twin_narrow_beams_are_not_turned_into_a_ring():
    pattern = table(np.maximum(lobe(10, 30), lobe(10, -30)), lobe(10))
    assert pattern.gain([30, -30], 0).tolist() == [0, 0]
    assert pattern.gain(0, np.arange(20, 90)).max() <= -25


def test_summing_suits_a_planar_array():
    close(table(lobe(10), lobe(10), method="sum").gain(10, 10), -24)


def cut_from(gain, azimuth=0, tilt=0):
    """A pattern from the cuts of a function, every quarter degree."""
    angles = np.arange(-720, 720) / 4
    behind = np.abs(angles) > 90
    upward = np.where(behind, np.copysign(180, angles) - angles, angles)
    return create(
        "tabulated",
        azimuth_deg=angles,
        azimuth_gain_dbi=gain(angles, tilt + 0 * angles),
        elevation_deg=angles,
        elevation_gain_dbi=gain(azimuth + 180.0 * behind, upward),
    )


def dish_at(azimuth, tilt):
    """32 - 25 log ψ under a parabolic main lobe, and above a floor."""

    def gain(across, upward):
        a, e, e0 = np.radians(across - azimuth), np.radians(upward), np.radians(tilt)
        cosine = np.sin(e) * np.sin(e0) + np.cos(e) * np.cos(e0) * np.cos(a)
        angle = np.degrees(np.arccos(cosine.clip(-1, 1)))
        return np.maximum(30 - 12 * (angle / 5) ** 2, 32 - 25 * np.log10(angle.clip(6, 48)))

    return gain


def msi(folder, horizontal, vertical):
    """A 15 dBi file from relative gains by azimuth and by elevation."""
    lines = ["NAME test", "GAIN 15 dBi"]
    for name, cut, sign in (("HORIZONTAL", horizontal, 1), ("VERTICAL", vertical, -1)):
        lines += [f"{name} 360", *(f"{a} {-along(cut, sign * a):.6f}" for a in range(360))]
    (folder / "cuts.msi").write_text("\n".join(lines))
    return folder / "cuts.msi"


@pytest.mark.parametrize("null_db", [-30, -200])
def test_a_horizontal_dipole_has_its_nulls_on_its_axis_only(null_db):
    def dipole(azimuth, elevation):
        along_wire = np.cos(np.radians(elevation)) * np.sin(np.radians(azimuth))
        return 1.76 + 10 * np.log10(np.maximum(1 - along_wire**2, 10 ** (null_db / 10)))

    pattern = silently(cut_from, dipole)
    close(pattern.gain([0, 90, 90, 90], [90, 90, -90, 60]), [1.76, 1.76, 1.76, 0.51], 0.005)
    true = dipole(*directions(5000))
    close(pattern.gain(*directions(5000))[true > -10], true[true > -10], 0.1)


@each_case
def test_a_pole_has_one_gain(shape, seed):
    horizontal, vertical, *_ = random_cuts(shape, seed)
    pattern = table(horizontal, vertical)
    for pole in (-90, 90):
        close(pattern.gain(ANGLES, pole), along(vertical, pole), 1e-5)


def test_a_pole_that_was_not_measured_has_the_last_gain_of_the_cut():
    pattern = create(
        "tabulated",
        azimuth_deg=ANGLES,
        azimuth_gain_dbi=lobe(65),
        elevation_deg=[-90, 0, 10],
        elevation_gain_dbi=[-10, 0, -1],
    )
    close(pattern.gain([[0], [90], [180]], [90, -90]), [[-1, -10]] * 3, 1e-6)


@pytest.mark.parametrize(
    ("azimuth", "tilt"), [(0, -3), (0, 45), (0, 60), (100, -70), (180, 85), (0, 89), (0, 90)]
)
def test_a_raised_dish_is_round(azimuth, tilt):
    dish = dish_at(azimuth, tilt)
    pattern = silently(cut_from, dish, azimuth, tilt)
    close(pattern.gain(*directions(20_000)), dish(*directions(20_000)), 0.5)


@pytest.mark.parametrize("given", ["azimuth", "elevation"])
def test_a_raised_dish_turns_one_cross_polar_cut_by_true_angles(given):
    dish = dish_at(0, 60)
    cuts = {"azimuth": dish(ANGLES, 60), "elevation": dish(0, ANGLES)}
    pattern = table(*cuts.values(), **{f"cross_polar_{given}_gain_dbi": cuts[given] - 20})
    across, upward = np.array([[30, -50, 0, 40], [50, 75, 40, 60]])
    close(pattern.cross_polar_gain(across, upward), dish(across, upward) - 20, 0.05)


@pytest.mark.parametrize(("tilt", "weaker_db"), [(0, 0), (-5, 0), (20, 0), (-8, 6)])
def test_dishes_back_to_back_are_both_round(tilt, weaker_db):
    def pair(*direction):
        return np.maximum(dish_at(0, tilt)(*direction), dish_at(180, tilt)(*direction) - weaker_db)

    pattern = silently(cut_from, pair, 0, tilt)
    close(pattern.gain(*directions(20_000)), pair(*directions(20_000)), 0.5)


@pytest.mark.parametrize(("azimuth", "tilt"), [(120, 0), (180, 50)])
def test_other_pairs_of_dishes_warn(azimuth, tilt):
    def pair(*direction):
        return np.maximum(dish_at(0, tilt)(*direction), dish_at(azimuth, tilt)(*direction))

    with pytest.warns(ValidityWarning, match="can be 20 dB too low.*method=sum"):
        cut_from(pair, 0, tilt)


def test_a_thin_oval_beam_warns():
    with pytest.warns(ValidityWarning, match="can be 20 dB too low"):
        cut_from(
            lambda a, e: np.maximum(-12 * np.hypot(((a + 180) % 360 - 180) / 2, e / 5) ** 2, -40)
        )


def test_a_horizontal_cut_that_is_raised_warns(tmp_path):
    path = msi(tmp_path, lobe(65) - 10, lobe(7))
    with pytest.warns(ValidityWarning, match="10.0 dB lower, is raised.*single_cut=flat"):
        close(read(path).gain(0, 0), 15)
    close(quietly(read, path, single_cut="flat").gain(0, 0), 5)
    with pytest.warns(ValidityWarning, match="10.0 dB lower, is raised"):
        cut_from(lambda a, e: along(lobe(65), a) + along(lobe(7), e) - 10 * (np.ptp(e) == 0))


def test_a_horizontal_cut_on_the_horizon_of_a_tilted_beam_is_raised_silently(tmp_path):
    path = msi(tmp_path, lobe(65) - 12, lobe(6, -6))
    close(silently(read, path).gain(0, [-6, 0]), [15, 3])


@pytest.mark.parametrize("azimuth", [180, 170, -140])
def test_a_beam_in_the_back_half_of_the_vertical_cut(tmp_path, azimuth):
    pattern = silently(read, msi(tmp_path, lobe(65, azimuth), lobe(6, -174)))
    plane = 180 if azimuth == 170 else azimuth
    level = 15 - 12 * ((plane - azimuth) / 65) ** 2
    close(pattern.gain(plane, [-6, 0, 30]), level - np.array([0, 12, 25]), 1e-5)
    close([pattern.gain(azimuth, -6), pattern.peak_gain_dbi, pattern.gain(0, -6)], [15, 15, -10])


def test_the_cross_polar_cut_is_reversed_with_the_co_polar_one():
    cross = {"azimuth": lobe(65, 180) - 20, "elevation": lobe(9, -174) - 20}
    cuts = {f"cross_polar_{name}_gain_dbi": cut for name, cut in cross.items()}
    close(table(lobe(65, 180), lobe(6, -174), **cuts).cross_polar_gain(180, [-6, 3]), [-20, -32])


@pytest.mark.parametrize("ripple_db", [0.6, 2.8, 6])
def test_an_omni_whose_ripple_peaks_behind(tmp_path, ripple_db):
    horizontal = -ripple_db / 2 * (1 + np.cos(np.radians(ANGLES)))
    path = msi(tmp_path, horizontal, np.maximum(lobe(10) - ripple_db, lobe(10, 180)))
    pattern = silently(read, path)
    expected = 15 - np.array([ripple_db, ripple_db / 2, 0, 25])
    close(pattern.gain([0, 90, 180, 180], [0, 0, 0, 30]), expected, 1e-5)
    quietly(write, pattern, tmp_path / "again.msi")
    close(quietly(read, tmp_path / "again.msi").gain([0, 90, 180], 0), expected[:3], 0.01)


def test_a_beam_to_the_side_of_the_vertical_cut(tmp_path):
    vertical = np.maximum(lobe(10), lobe(10, 180))
    pattern = silently(read, msi(tmp_path, lobe(120, 90), vertical - 6.75))
    close(pattern.gain([90, 0, 180, 0], [0, 0, 0, 5]), [15, 8.25, 8.25, 5.25])
    close(pattern.peak_gain_dbi, 15)
    path = msi(tmp_path, lobe(20, 90), vertical - 25)
    with pytest.warns(ValidityWarning, match="25.0 dB under the beam.*method=sum"):
        close(read(path).gain(90, 0), 15)
    close(silently(read, path, method="sum").gain(90, 0), 15)

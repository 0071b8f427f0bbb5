"""The four properties of the two-cut method, on generated antennas and on public files.

The cuts come back, the back stays behind, noise has little effect, and the sphere is plausible.
"""

import os
from pathlib import Path

import numpy as np
import pytest

import sidelobe
from sidelobe_plugins.pattern_files.data_coverage import given_cuts
from support import ROOT, close, directions, quietly, silently

ANGLES = np.arange(-180.0, 180)
SPHERE = directions(4000)
FOLDER = Path(os.environ.get("SIDELOBE_SAMPLES", ROOT.parent / "shared" / "files"))
# The beamwidths in azimuth and elevation, the direction of the beam, and the loss of a back beam.
ANTENNAS = {
    "panel": (65, 7, 0, 0, None),
    "tilted panel": (65, 12, 0, -8, None),
    "wide panel": (110, 30, 0, -4, None),
    "panel off boresight": (40, 8, 32, -5, None),
    "omni": (None, 14, 0, -2, 0),
    "bidirectional": (70, 15, 0, -3, 0.5),
    "patch": (75, 65, 0, 0, None),
    "yagi": (30, 27, 0, 0, None),
    "dish": (4, 4, 0, 0, None),
    "tilted dish": (6, 6, 0, -6, None),
    "dishes back to back": (5, 5, 0, 0, 0.5),
    "raised patch": (90, 45, 0, 50, None),
    "conical beam": (None, 25, 0, 45, 0),
}


def offset(angles, centre):
    return (angles - centre + 180) % 360 - 180


def along(cut, angles):
    return np.interp(angles, ANGLES, cut, period=360)


def generated(name, seed):
    """Cuts in 0.01 dB steps, whose scattered field has narrow nulls about 28 dB under the beam."""
    across, upward, azimuth, tilt, back_db = ANTENNAS[name]
    generator = np.random.default_rng([seed, *name.encode()])

    def cut(width, centre, opposite):
        if width is None:
            return 0.6 * np.cos(np.radians(4 * ANGLES)) - 0.6
        beams = 10 ** (-0.6 * (offset(ANGLES, centre) / width) ** 2)
        if back_db is not None:
            beams += 10 ** (-0.6 * (offset(ANGLES, opposite) / width) ** 2 - back_db / 20)
        amplitudes = generator.normal(size=(41, 2)) @ [1, 1j] / 9
        scatter = np.exp(1j * np.radians(ANGLES[:, None] * np.arange(-20, 21))) @ amplitudes
        gains = 20 * np.log10(np.abs(beams + 0.04 * scatter * (1 - beams.clip(0, 1)) ** 2))
        return (gains - gains.max()).round(2)

    return cut(across, azimuth, azimuth + 180), cut(upward, tilt, 180 - tilt)


def from_file(path):
    try:
        pattern = quietly(sidelobe.read, path, max_gain_dbi=0)
    except sidelobe.PatternFileError:
        pytest.skip("the file needs options")
    cuts = given_cuts(pattern)
    if not cuts:
        pytest.skip("the file does not hold two cuts")
    return [cuts[name](ANGLES).clip(min=-150) for name in ("azimuth", "elevation")]


def table(horizontal, vertical, **more):
    cuts = {"azimuth_gain_dbi": horizontal, "elevation_gain_dbi": vertical}
    return quietly(
        sidelobe.create, "tabulated", azimuth_deg=ANGLES, elevation_deg=ANGLES, **cuts, **more
    )


def width(cut):
    return (cut > cut.max() - 3).sum()


def check_the_cuts_come_back(pattern, horizontal, vertical):
    front = np.arange(-90.0, 91)
    top, peak = along(vertical, front).max(), pattern.peak_gain_dbi
    tilt = min(front[along(vertical, front) == top], key=abs)
    horizontal = horizontal - horizontal.max() + peak
    is_at_boresight = along(horizontal, 0) > peak - 3
    azimuth = 0 if is_at_boresight else ANGLES[horizontal.argmax()]
    vertical = np.minimum(vertical - top + along(horizontal, azimuth), peak)
    close(pattern.gain(azimuth, front[20:-20]), along(vertical, front[20:-20]), 0.1)
    ripple_db = along(vertical, tilt) - along(vertical, 0)
    if abs(tilt) < (80 if ripple_db > 0.25 else 15):
        close(pattern.gain(ANGLES, tilt), horizontal, 0.02)
    behind = front[np.abs(front - tilt) >= 1]
    # A back half that repeats the beam, or lies far under the horizontal cut, is no data.
    back_db, level_db = along(vertical, 180 - tilt), along(horizontal, 180)
    is_copy = back_db > max(level_db + 1, along(vertical, tilt) - 4)
    if is_at_boresight and not is_copy and back_db > level_db - 15:
        close(pattern.gain(180, behind), along(vertical, 180 - behind), 0.02)
    if ripple_db <= 0.25:
        close(pattern.gain(front, 0), along(horizontal, front), ripple_db + 0.5)


def check_the_back_stays_behind(pattern, horizontal, vertical):
    front = np.arange(-90.0, 91)
    shape = along(vertical, front) - along(vertical, front).max()
    across = width(horizontal) * np.cos(np.radians(front[shape.argmax()]))
    if across < max(2 * width(shape), 35):
        return
    lobe_number = np.cumsum(shape < -10)
    in_lobe = (lobe_number == lobe_number[shape.argmax()]) & (shape >= -10) & (np.abs(front) < 60)
    centre = 0 if along(horizontal, 0) > horizontal.max() - 3 else ANGLES[horizontal.argmax()]
    for azimuth in centre + np.array([-45, 45]):
        gains = pattern.gain(azimuth, front)
        close((gains - gains[shape.argmax()])[in_lobe], shape[in_lobe], 1)


def check_it_is_stable(pattern, horizontal, vertical):
    noise = np.random.default_rng(1).normal(0, 0.05, (2, 360))
    gains = pattern.gain(*SPHERE)
    changes = table(horizontal + noise[0], vertical + noise[1]).gain(*SPHERE) - gains
    assert np.percentile(np.abs(changes)[gains > pattern.peak_gain_dbi - 35], 99) < 0.6


def check_all(horizontal, vertical):
    pattern = table(horizontal, vertical)
    check_the_cuts_come_back(pattern, horizontal, vertical)
    check_the_back_stays_behind(pattern, horizontal, vertical)
    check_it_is_stable(pattern, horizontal, vertical)
    assert pattern.gain(*SPHERE).max() <= pattern.peak_gain_dbi
    assert np.ptp(pattern.gain(ANGLES, [[-90], [90]]), axis=1).max() < 1e-5


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", ANTENNAS)
def test_generated_antennas(name, seed):
    check_all(*generated(name, seed))


FILES = [
    path
    for folder in ("msi", "nsma", "edx", "radiomobile", "splat", "stk")
    for path in sorted(FOLDER.glob(f"{folder}/*"))
    if path.suffix != ".el"
]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_public_files(path):
    check_all(*from_file(path))


def parabola(width, centre=0.0, floor=30):
    return -np.minimum(12 * (offset(ANGLES, centre) / width) ** 2, floor)


# Each family of antennas passes through every change of shape, in small steps of x from 0 to 1.
FAMILIES = {
    "dish to fan": lambda x: (parabola(8 + 30 * x), parabola(8)),
    "dish to patch": lambda x: (parabola(15 + 25 * x), parabola(15 + 25 * x)),
    "patch to panel": lambda x: (parabola(70), parabola(55 - 25 * x)),
    "growing squint": lambda x: (parabola(65, 28 + 18 * x), parabola(10, -4)),
    "growing tilt": lambda x: (parabola(12), parabola(12, -5 * x)),
    "growing back beam": lambda x: (
        np.maximum(parabola(60) - 5 * x, parabola(60, 180) + 5 * x - 5),
        np.maximum(parabola(10) - 5 * x, parabola(14, 180) + 5 * x - 5),
    ),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_no_threshold_makes_the_gain_jump(family):
    spheres = [table(*FAMILIES[family](x)).gain(*SPHERE) for x in np.linspace(0, 1, 21)]
    steps = np.sqrt(np.mean(np.diff(spheres, axis=0) ** 2, axis=1))
    # A switch between rules would be one step that is far larger than both of its neighbours.
    assert (steps[1:-1] < 2 * np.maximum(steps[:-2], steps[2:]) + 0.05).all()
    assert steps.max() < 3


def test_the_front_to_back_loss_is_counted_once():
    panel = table(parabola(65), parabola(8, -4))
    close(panel.gain(180, np.arange(-90, 91)), -30, 1e-6)
    close(panel.gain(170, np.arange(-90, 91)), -30, 1.3)


def aperture(width, centre=0.0, angles=ANGLES):
    """The cut of a uniform aperture, with its side lobes, down to 35 dB under the peak."""
    field = np.abs(np.sinc(0.886 * offset(angles, centre) / width))
    return np.maximum(20 * np.log10(field + 1e-3), -35)


@pytest.mark.parametrize("widths", [(8, 18), (18, 8), (5, 12), (8, 26)])
def test_narrow_oval_beams_are_stable(widths):
    cuts = [aperture(each) for each in widths]
    check_it_is_stable(table(*cuts), *cuts)


def test_an_oval_beam_warns():
    cuts = {"azimuth_gain_dbi": aperture(8), "elevation_gain_dbi": aperture(18)}
    with pytest.warns(sidelobe.ValidityWarning, match="can be 20 dB too low"):
        sidelobe.create("tabulated", azimuth_deg=ANGLES, elevation_deg=ANGLES, **cuts)


@pytest.mark.parametrize(("across", "upward"), [(15, 6), (33, 16), (40, 20), (65, 30)])
def test_a_moderate_fan_beam_keeps_its_elevation_shape(across, upward):
    elevations = np.arange(-int(0.9 * upward), int(0.9 * upward) + 1)
    pattern = table(parabola(across), parabola(upward))
    shape = pattern.gain(45, elevations) - pattern.gain(45, 0)
    close(shape, -12 * (elevations / upward) ** 2, 1)


def test_an_assumed_plane_makes_no_notch_in_the_front_of_the_horizon():
    # The beam is at -103°, so the back of the vertical cut is assumed to lie at 77°.
    horizontal = np.maximum(parabola(50, -103, floor=8), parabola(50, 77) - 0.5)
    vertical = parabola(60, -4, floor=4)
    front = np.arange(-90, 91)
    close(table(horizontal, vertical).gain(front, 0), along(horizontal, front), 0.55)


def test_the_sides_of_a_panel_are_not_far_below_its_back():
    # The plain sum is 11.5 + 30 dB under the peak here, and the back is 30 dB under it.
    close(table(parabola(65), parabola(8)).gain(64, [-40, 40]), -30, 1e-6)


def test_a_stated_plane_that_misses_the_beam_is_named():
    cuts = {"azimuth_gain_dbi": parabola(65), "elevation_gain_dbi": parabola(6, -3)}
    with pytest.warns(sidelobe.ValidityWarning, match="elevation 3°.*lowered by 12.0 dB"):
        sidelobe.create(
            "tabulated",
            azimuth_deg=ANGLES,
            elevation_deg=ANGLES,
            horizontal_cut_elevation_deg=3,
            **cuts,
        )


def test_a_tilted_dish_keeps_detail_that_is_finer_than_a_degree():
    def true_gain(azimuth, elevation):
        a, e, tilt = np.radians(azimuth), np.radians(elevation), np.radians(-2.5)
        cosine = np.sin(e) * np.sin(tilt) + np.cos(e) * np.cos(tilt) * np.cos(a)
        angle = np.degrees(np.arccos(cosine.clip(-1, 1)))
        return np.maximum(-12 * angle**2, -30 + 3 * np.cos(4 * angle.clip(max=20)))

    angles = np.arange(-3600, 3600) / 20
    pattern = sidelobe.create(
        "tabulated",
        azimuth_deg=angles,
        azimuth_gain_dbi=true_gain(angles, -2.5),
        elevation_deg=angles,
        elevation_gain_dbi=true_gain(0, angles),
    )
    azimuth, elevation = np.random.default_rng(0).uniform(-25, 25, (2, 4000))
    gains = pattern.gain(azimuth, elevation)
    close(gains, true_gain(azimuth, elevation), 0.7)
    close([pattern.gain(azimuth[i], elevation[i]) for i in range(20)], gains[:20], 1e-9)


def test_a_tilted_dish_compiles():
    pytest.importorskip("numba")
    pattern = table(*generated("tilted dish", 0))
    close(silently(sidelobe.compiled, pattern).gain(*SPHERE), pattern.gain(*SPHERE), 1e-6)


@pytest.mark.parametrize("name", ["tilted panel", "patch", "dish"])
def test_stated_planes_are_used(name):
    horizontal, vertical = generated(name, 0)
    # The horizontal cut lies 1° above the beam, and the vertical cut at azimuth 1°.
    cone = ANTENNAS[name][3] + 1
    horizontal = horizontal + along(vertical, cone)
    vertical = vertical - along(vertical, cone) + along(horizontal, 1)
    pattern = table(
        horizontal, vertical, horizontal_cut_elevation_deg=cone, vertical_cut_azimuth_deg=1
    )
    elevations = np.setdiff1d(np.arange(-90, 91), cone)
    close(pattern.gain(ANGLES, cone), horizontal, 0.02)
    close(pattern.gain(1, elevations), along(vertical, elevations), 0.02)
    close(pattern.gain(181, elevations), along(vertical, 180 - elevations), 0.02)


def write_msi(path, horizontal, vertical, comment=""):
    lines = ["NAME test", "GAIN 15 dBi", f"COMMENT {comment}", "COMMENT another remark"]
    for name, cut, sign in (("HORIZONTAL", horizontal, 1), ("VERTICAL", vertical, -1)):
        lines += [f"{name} 360", *(f"{a} {-along(cut, sign * a):.2f}" for a in range(360))]
    path.write_text("\n".join(lines))
    return path


@pytest.mark.parametrize(
    "line", ["ELECTRICAL_TILT {}", "Electrical_Tilt {},0 Deg", "TILT ELECTRICAL {}"]
)
def test_an_msi_antenna_is_picked_by_its_electrical_tilt(tmp_path, line):
    path, antennas = tmp_path / "a.msi", []
    for tilt in (2, 6, 10):
        text = write_msi(path, parabola(65), parabola(6, -tilt)).read_text()
        antennas.append(text.replace("GAIN", line.format(tilt) + "\nGAIN"))
    path.write_text("\n".join(antennas))
    close(silently(sidelobe.read, path, electrical_tilt_deg=6).gain(0, [-6, 0]), [15, 3])


def test_msi_states_its_planes_in_a_comment(tmp_path):
    horizontal, vertical = generated("tilted panel", 0)
    horizontal = horizontal + along(vertical, -6)
    path = write_msi(tmp_path / "a.msi", horizontal, vertical, "V_HorCut=6, H_VerCut=0")
    pattern = silently(sidelobe.read, path)
    close(pattern.gain(ANGLES, -6), 15 + horizontal, 0.01)
    silently(sidelobe.write, pattern, tmp_path / "b.msi")
    close(sidelobe.read(tmp_path / "b.msi").gain(*SPHERE), pattern.gain(*SPHERE), 0.01)
    with pytest.warns(sidelobe.ValidityWarning, match="cannot store the planes"):
        sidelobe.write(pattern, tmp_path / "b.adf", frequency_ghz=2)


@pytest.mark.parametrize("name", ["panel", "panel off boresight", "omni", "patch", "yagi"])
def test_a_two_cut_file_converts_to_msi_and_back_silently(tmp_path, name):
    pattern = sidelobe.read(write_msi(tmp_path / "a.msi", *generated(name, 0)))
    silently(sidelobe.write, pattern, tmp_path / "b.msi")
    close(sidelobe.read(tmp_path / "b.msi").gain(*SPHERE), pattern.gain(*SPHERE), 0.01)


def test_a_coarser_step_still_reports_a_lost_lobe(tmp_path):
    horizontal = parabola(65)
    horizontal[ANGLES == 121] = -10
    with pytest.warns(sidelobe.ValidityWarning, match="a lobe at azimuth 121°.* 20.0 dB above"):
        sidelobe.write(table(horizontal, parabola(30)), tmp_path / "a.msi", step_deg=2)


@pytest.mark.skipif(not FILES, reason="the public sample files are absent")
def test_the_horizon_of_a_real_panel_has_no_groove():
    # The file's losses at 45° and 90° are 2.79 and 10.15 dB, and 0.03 dB on the horizon.
    panel = sidelobe.read(FOLDER / "msi/rolytel__80010465_0791_x_co.msi")
    close(panel.gain([45, 90], 0), [2.46, -4.90], 0.035)


@pytest.mark.skipif(not FILES, reason="the public sample files are absent")
def test_a_real_file_comes_back_on_the_plane_that_it_states():
    beam = sidelobe.read(FOLDER / "msi/daiyabarus__AIR6488_B42D_dlHighrise_H0_V3_3600_PWR.msi")
    losses = np.array([0.08, 16.38, 21.15, 26.44, 16.71])
    close(beam.gain([0, 20, 90, 180, 320], -3), 15.5 - losses, 1e-6)

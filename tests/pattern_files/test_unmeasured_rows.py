"""A filler such as -999 is not a measurement, and an unreadable cell is named."""

import pickle

import numpy as np
import pytest
from advice import attempt

import sidelobe
from support import close, quietly, silently

ANGLES = np.arange(-180.0, 180)
GAINS = np.interp(abs(ANGLES), [0, 1, 5, 20, 100, 180], [40, 38, 10, 0, -28, -29])
BEHIND, BELOW = abs(ANGLES) > 90, ANGLES < 0


def two_cuts(horizontal, vertical, angles=ANGLES):
    rows = zip(angles, horizontal, vertical, strict=True)
    return "Angle,Horizontal (dBi),Vertical (dBi)\n" + "".join(f"{a},{h},{v}\n" for a, h, v in rows)


def verdict(pattern):
    mask = sidelobe.create("fcc-101-115", category="A", frequency_ghz=23, diameter_m=0.6)
    return quietly(sidelobe.check, pattern, mask).verdict


@pytest.mark.parametrize("filler", [-999, -999.9, -9999])
@pytest.mark.parametrize(
    ("rows", "span"), [(BEHIND, "91° to 179°"), (abs(ANGLES - 50) <= 10, "40° to 60°")]
)
def test_a_run_of_fillers_leaves_a_check_undecided(write, filler, rows, span):
    assert verdict(sidelobe.read(write(two_cuts(GAINS, GAINS), "whole.csv"))) == "pass"
    path = write(two_cuts(np.where(rows, filler, GAINS), GAINS), "a.csv")
    assert span in attempt(path)[1]
    assert verdict(silently(sidelobe.read, path, partial=True)) == "undecided"


@pytest.mark.parametrize("rows", [1, 2, 3, 9])
@pytest.mark.parametrize("first_deg", [-180, -30, -1, 0, 6, 171])
def test_fillers_are_a_hole_at_any_width(write, first_deg, rows):
    is_marked = np.isin(ANGLES, first_deg + np.arange(rows))
    path = write(two_cuts(np.where(is_marked, -999, GAINS), GAINS), "a.csv")
    assert "the value -999 dB" in attempt(path)[1]
    pattern = quietly(sidelobe.read, path, partial=True)
    mask = sidelobe.create("envelope", co_polar=[[0, 50], [180, 50]])
    for antenna in (pattern, pickle.loads(pickle.dumps(pattern))):
        assert quietly(sidelobe.check, antenna, mask, cut="azimuth").verdict == "undecided"
    if first_deg == 6:
        assert silently(sidelobe.check, pattern, mask, max_angle_deg=5).verdict == "pass"
        symmetric = np.where(np.isin(abs(ANGLES), ANGLES[is_marked]), -999, GAINS)
        both = quietly(sidelobe.read, write(two_cuts(symmetric, GAINS), "b.csv"))
        with pytest.raises(sidelobe.ParameterError, match=f"from 5° to {6 + rows}°"):
            sidelobe.check(both, mask, cut="azimuth", min_angle_deg=5.5, max_angle_deg=6.5)


@pytest.mark.parametrize("number", [99, 99.9, 99.99, 999, 999.99])
@pytest.mark.parametrize("main", ["(dBi)", "(dBd)", "loss (dB)", "field"])
@pytest.mark.parametrize("unit", ["(dBi)", "(dBd)", "(dBc)", "loss (dB)"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_filler_is_found_and_quoted_in_any_unit(write, number, main, unit, sign):
    def in_unit(heading, gains):
        by_heading = {"(dBi)": gains, "(dBd)": gains - 2.15, "(dBc)": gains - 40}
        return (by_heading | {"loss (dB)": 40 - gains, "field": 10 ** (gains / 20 - 2)})[heading]

    cross = np.where(abs(ANGLES - 50) <= 2, sign * number, in_unit(unit, GAINS / 4 - 10))
    rows = zip(ANGLES, in_unit(main, GAINS), cross, strict=True)
    text = f"Azimuth,Co-pol {main},Cross-pol {unit}\n" + "".join(
        f"{a},{g},{x}\n" for a, g, x in rows
    )
    pattern, message = attempt(write(text, "a.csv"), max_gain_dbi=40, single_cut="symmetric")
    assert f"has the value {sign * number:g}" in message
    assert f"write {200 if 'loss' in unit else -200} dB for a true null" in message
    close(pattern.cross_polar_gain(20), -10, 1e-6)
    assert pattern.cross_polar_gain(50) < -10


def test_a_level_of_99_below_the_peak_is_no_filler(write):
    rows = "".join(f"{a},{g + 80},99\n" for a, g in zip(ANGLES, GAINS, strict=True))
    path = write("Azimuth,Co-pol (dBi),Cross-pol (dBi)\n" + rows, "a.csv")
    pattern = silently(sidelobe.read, path, max_gain_dbi=40, single_cut="symmetric")
    close(pattern.cross_polar_gain(0), 19)


def test_a_relative_polarization_above_the_peak_gives_a_warning(write):
    rows = "".join(f"{a},{g},{g - 39.8}\n" for a, g in zip(ANGLES, GAINS, strict=True))
    path = write("Azimuth,Co-pol (dBi),Cross-pol (dBc)\n" + rows, "a.csv")
    assert "normalized to its own peak" in attempt(path)[1]


@pytest.mark.parametrize("value", [-999, -999.99, -99.9])
@pytest.mark.parametrize("plane", ["azimuth", "elevation"])
def test_a_run_in_one_cut_of_a_grid_gives_a_warning(write, value, plane):
    def is_marked(azimuth, elevation):
        if plane == "azimuth":
            return elevation == 0 and 30 <= azimuth <= 50
        return azimuth == 0 and -50 <= elevation <= -30

    text = "az,el,gain_dbi\n" + "".join(
        f"{azimuth},{elevation},{value if is_marked(azimuth, elevation) else 0}\n"
        for azimuth in range(0, 360, 10)
        for elevation in range(-90, 91, 10)
    )
    assert f"{value} dB in 3 of its 684 directions" in attempt(write(text, "a.csv"))[1]


def test_half_a_cut_with_fillers_is_still_mirrored(write):
    gains = np.where(BEHIND, -999, GAINS)[:181][::-1]
    text = "azimuth,gain_dbi\n" + "".join(f"{a},{g}\n" for a, g in enumerate(gains))
    pattern = silently(sidelobe.read, write(text, "a.csv"), partial=True, single_cut="symmetric")
    close(pattern.gain([-20, 20]), [0, 0])
    assert verdict(pattern) == "undecided"


def test_a_filler_in_a_vendor_format(write):
    losses = np.roll(np.where(BEHIND, 999, 40 - GAINS), 180)
    cut = "".join(f"{angle} {loss}\n" for angle, loss in enumerate(losses))
    path = write(f"NAME a\nGAIN 40 dBi\nHORIZONTAL 360\n{cut}VERTICAL 360\n{cut}", "a.msi")
    pattern, message = attempt(path)
    assert "999 dB from 91° to 269°" in message and "-999" not in message
    assert "write 200 dB" in message
    assert verdict(pattern) == "undecided"


@pytest.mark.parametrize(("value", "rows"), [(-999.99, BEHIND), (-99.99, BEHIND)])
def test_a_value_that_may_be_a_null_is_kept_with_a_warning(write, value, rows):
    path = write(two_cuts(np.where(rows, value, GAINS), GAINS), "a.csv")
    pattern, message = attempt(path, partial=True)
    assert "91° to 179°" in message and "delete those rows" in message
    assert pattern.gain(120) < -99


def test_a_cross_polar_column_of_fillers_gives_a_warning(write):
    rows = "".join(f"{a},{g},-999\n" for a, g in zip(ANGLES, GAINS, strict=True))
    path = write("Azimuth,Co-pol (dBi),Cross-pol (dBc)\n" + rows, "a.csv")
    assert "cross polar azimuth cut has the value -999" in attempt(path, partial=True)[1]


def test_true_nulls_give_no_warning(write):
    horizontal = np.where(abs(ANGLES) == 90, -999.99, GAINS)
    path = write(two_cuts(horizontal, np.where(BELOW, -999.99, GAINS)), "a.csv")
    pattern = silently(sidelobe.read, path)
    assert pattern.gain(90, 0) <= -200 and pattern.gain(0, -30) <= -200


@pytest.mark.parametrize(("value", "is_silent"), [(-999, False), (-999.99, True)])
def test_the_lower_half_of_a_grid(write, value, is_silent):
    text = "az,el,gain_dbi\n" + "".join(
        f"{azimuth},{elevation},{value if elevation < 0 else 3}\n"
        for azimuth in range(0, 360, 10)
        for elevation in range(-90, 91, 10)
    )
    message = attempt(write(text, "a.csv"))[1]
    assert not message if is_silent else "-90° to -10°" in message


@pytest.mark.parametrize("first_deg", [-180, 0])
@pytest.mark.parametrize("step_deg", [1, 30])
def test_fillers_never_make_a_file_an_error(write, first_deg, step_deg):
    angles = np.arange(first_deg, first_deg + 360, step_deg)
    gains = np.interp(angles, ANGLES, GAINS, period=360)
    for start in range(0, 360, 90):
        for width in (89, 178, 268, 360):
            filled = np.where((angles - start - 1) % 360 <= width, -999, gains)
            for cuts in ((filled, gains), (gains, filled)):
                path = write(two_cuts(*cuts, angles), "a.csv")
                pattern, message = attempt(path)
                # A cut with no beam in front was refused before, for its peak gain.
                assert pattern is not None or "not plausible" in message, message


@pytest.mark.parametrize("cell", ["NaN", "-inf", "#N/A", ""])
@pytest.mark.parametrize("bad_rows", [300, 360])
def test_the_first_unreadable_cell_is_named(write, cell, bad_rows):
    gains = [cell] * bad_rows + [*GAINS[bad_rows:]]
    text = "azimuth,gain_dbi\n" + "".join(f"{a},{g}\n" for a, g in zip(ANGLES, gains, strict=True))
    problem = f"holds '{cell}'" if cell else "is empty"
    with pytest.raises(sidelobe.PatternFileError, match=f"a.csv:2: .*column 2 {problem}"):
        sidelobe.read(write(text, "a.csv"))

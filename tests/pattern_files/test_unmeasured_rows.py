"""A filler such as -999 is not a measurement, and an unreadable cell is named."""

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
    assert "91° to 269°" in message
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
    horizontal = np.where(abs(ANGLES) == 90, -999, GAINS)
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

"""Angles with no data neither pass nor fail, and do not become data by being written."""

import numpy as np
import pytest

import sidelobe
from sidelobe import ValidityWarning
from support import quietly

MASK = sidelobe.create("s465", diameter_wavelengths=100)
FINE = np.arange(0, 10, 0.1)


def under_the_mask(angles, **more):
    gains = MASK.off_axis_gain(np.abs(angles)) - 6
    return sidelobe.create("tabulated", azimuth_deg=angles, azimuth_gain_dbi=gains, **more)


@pytest.mark.parametrize(
    ("one_side", "verdict"),
    [
        (np.r_[FINE, 10:181], "pass"),
        (np.r_[FINE, 10:61, 120:181], "undecided"),
        (np.r_[FINE, 10:51, 179, 180], "undecided"),
        (np.r_[0:50:0.25, 180], "undecided"),
    ],
)
def test_a_hole_among_uneven_steps(one_side, verdict, write):
    angles = np.r_[-one_side[:0:-1], one_side]
    rows = (f"{angle:.2f},{MASK.off_axis_gain(abs(angle)) - 6:.3f}" for angle in angles)
    antenna = quietly(sidelobe.read, write("\n".join(["azimuth,gain_dbi", *rows]), "a.csv"))
    assert quietly(sidelobe.check, antenna, MASK).verdict == verdict


@pytest.mark.parametrize("first", [0, -10])
@pytest.mark.parametrize("mask", [MASK, sidelobe.create("f699", diameter_wavelengths=100)])
def test_an_unmeasured_side_is_not_turned_into_a_failure(first, mask):
    antenna = under_the_mask(np.arange(first, 90, 0.25), single_cut="symmetric")
    assert quietly(sidelobe.check, antenna, mask).verdict == "undecided"


def test_part_of_a_cut_is_not_passed_on_as_whole(tmp_path):
    antenna = under_the_mask(np.arange(-30, 30.1, 0.25), single_cut="symmetric")
    with pytest.warns(ValidityWarning, match="only -30° to 30°, and the rest is written"):
        sidelobe.write(antenna, tmp_path / "a.adf", step_deg=0.25)
    with pytest.warns(ValidityWarning, match="only -30° to 30°, so at the other angles"):
        sidelobe.derive_envelope([antenna])

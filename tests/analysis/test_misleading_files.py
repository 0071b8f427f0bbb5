"""Files that could mislead a mask check, and the messages that explain them."""

import numpy as np
import pytest

import sidelobe
from sidelobe_plugins.analysis.compliance.results import describe_side_lobes

ANGLES = np.arange(-360, 360) / 2


def cut_file(folder, gains, angles=ANGLES, heading="gain_dbi"):
    path = folder / "cut.csv"
    rows = [f"{angle:g},{gain:g}" for angle, gain in zip(angles, gains, strict=True)]
    path.write_text("\n".join([f"azimuth_deg,{heading}", *rows]))
    return path


def beam(width_deg, angles=ANGLES):
    return np.maximum(-12 * (angles / width_deg) ** 2, -50)


@pytest.mark.parametrize("heading", ["gain_dbi", "gain_dbd"])
def test_a_narrow_beam_that_peaks_at_0_db_gives_a_warning(tmp_path, heading):
    path = cut_file(tmp_path, beam(2), heading=heading)
    # 10 log(30000 / 2²) is 38.75 dBi.
    with pytest.warns(sidelobe.ValidityWarning, match="about 39 dBi.*max_gain_dbi") as caught:
        low = sidelobe.read(path, single_cut="symmetric")
    (advice,) = caught[0].message.diagnostics[0].suggestions
    assert advice.confirms
    confirmed = sidelobe.read(path, single_cut="symmetric", **advice.apply({}))
    assert confirmed.peak_gain_dbi == pytest.approx(low.peak_gain_dbi)
    assert sidelobe.read(path, single_cut="symmetric", max_gain_dbi=39).peak_gain_dbi == 39


@pytest.mark.parametrize(("peak_dbi", "width_deg"), [(0, 90), (39, 2)])
def test_a_gain_that_suits_the_beam_gives_no_warning(tmp_path, peak_dbi, width_deg):
    path = cut_file(tmp_path, peak_dbi + beam(width_deg))
    assert sidelobe.read(path, single_cut="symmetric").peak_gain_dbi == peak_dbi


def test_describe_prints_no_negative_zero(tmp_path, cli):
    path = cut_file(tmp_path, beam(90) - 1e-6)
    output = cli("describe", path, "single_cut=flat").out
    assert "Peak gain: 0.00 dBi" in output


def test_a_warning_names_each_choice_once(tmp_path):
    path = cut_file(tmp_path, beam(60) - 3)
    with pytest.warns(sidelobe.ValidityWarning, match="not reach 0 dB") as caught:
        sidelobe.read(path, single_cut="flat", values="relative", max_gain_dbi=10)
    text = str(caught[0].message)
    assert text.count("normalize=true") == text.count("normalize=false") == 1


@pytest.mark.parametrize(("start", "end"), [(20, 45), (-45, -20)])
def test_a_check_names_the_hole_in_a_cut(tmp_path, start, end):
    angles = ANGLES[~((start < ANGLES) & (end > ANGLES))]
    path = cut_file(tmp_path, 39 + beam(2, angles), angles)
    antenna = sidelobe.read(path, single_cut="symmetric", partial=True)
    mask = sidelobe.create("envelope", co_polar=[[0, 45], [180, 45]])
    with pytest.warns(sidelobe.ValidityWarning, match="leave out the hole.*max_angle_deg=20"):
        result = sidelobe.check(antenna, mask)
    assert f"azimuth data have a hole from {start}° to {end}°" in result.undecided
    assert "elevation data have holes from -45° to -20° and from 20° to 45°" in result.undecided
    with pytest.warns(sidelobe.ValidityWarning, match=f"a hole from {start}° to {end}°"):
        sidelobe.write(antenna, tmp_path / "a.msi")


def test_a_failure_without_an_exceeding_peak_says_where_the_excess_is(cli):
    mask = "envelope co_polar=[[0,30],[180,30]]"
    dish = "envelope co_polar=[[0,40],[5,0],[90,12],[180,0]]"
    output = cli(f"check {dish} --mask {mask}").out
    assert "fail; worst margin -10.00 dB at 0.00°; the excess is on the main lobe" in output
    smooth = sidelobe.create("envelope", co_polar=[[0, 40], [180, 0]])
    cut = sidelobe.check(smooth, sidelobe.create("isotropic")).cuts[0]
    assert "not on a side-lobe peak" in describe_side_lobes(cut)

import numpy as np
import pytest

import sidelobe
from sidelobe import check, create, derive_envelope
from support import FIXTURES, close, directions, lopsided, quietly, sector

MASK = create("envelope", co_polar=[[0, 30], [5, 30], [5, 0], [180, 0]])


def lobes_over_the_mask(count):
    """Twenty side lobes on each side at -2 dBi, the first few of them at +2 dBi."""
    lobes = [(8 * n + 12, 2 if n < count else -2) for n in range(20)]
    return [(0, 30), (4, -10), *(p for a, g in lobes for p in ((a - 4, -10), (a, g))), (180, -30)]


def dish_with_lobes_over_the_mask(count):
    angles, gains = np.transpose(lobes_over_the_mask(count))
    return create("tabulated", azimuth_deg=angles, azimuth_gain_dbi=gains)


def test_the_strict_rule_finds_each_excess():
    result = check(dish_with_lobes_over_the_mask(1), MASK)
    assert not result and len(result.cuts) == 2
    for cut in result.cuts:
        close([cut.worst_margin_db, abs(cut.worst_angle_deg)], [-2, 12])
        close(cut.exceeding_ranges_deg, [(-38 / 3, -34 / 3), (34 / 3, 38 / 3)], 0.01)
    assert (
        check(
            dish_with_lobes_over_the_mask(1), MASK, cut="azimuth", min_angle_deg=13
        ).worst_margin_db
        > 0
    )
    assert check(MASK, MASK).passed


@pytest.mark.parametrize(("count", "passed"), [(2, True), (3, False)])
def test_the_s580_rule_allows_a_tenth_of_the_peaks(count, passed):
    result = check(dish_with_lobes_over_the_mask(count), MASK, rule="s580", cut="azimuth")
    assert (result.passed, result.cuts[0].peaks, result.cuts[0].peaks_over_mask) == (
        passed,
        40,
        2 * count,
    )


def test_the_s580_rule_is_strict_without_peaks():
    assert not check(create("isotropic", max_gain_dbi=1), MASK, rule="s580")


def test_cross_polar_curves_are_checked_or_reported_missing():
    dish = sidelobe.read(FIXTURES / "vendor" / "dish.adf", frequency_ghz=17.7)
    mask = create("envelope", co_polar=[[0, 40], [180, 40]], cross_polar=[[0, 9], [180, 9]])
    assert [(c.cross_polar, c.passed) for c in check(dish, mask, cut="azimuth").cuts] == [
        (False, True),
        (True, False),
    ]
    with pytest.warns(sidelobe.ValidityWarning, match="not checked"):
        check(sector(), mask, cut="azimuth")


@pytest.mark.exhaustive
def test_an_envelope_covers_every_antenna_everywhere_and_stays_tight():
    panel = sidelobe.read(FIXTURES / "vendor" / "panel.msi")
    antennas = [panel, lopsided(), create("envelope", co_polar=lobes_over_the_mask(2))]
    envelope, angles = derive_envelope(antennas, margin_db=1), directions(200_000)
    for antenna in antennas:
        assert (envelope.gain(*angles) - antenna.gain(*angles)).min() > 0.99
    assert quietly(check, panel, envelope).worst_margin_db > 0.99
    close(envelope.peak_gain_dbi, 31, 0.11)


def test_an_envelope_runs_from_peak_to_peak():
    envelope = derive_envelope([create("envelope", co_polar=lobes_over_the_mask(0))])
    close(envelope.off_axis_gain([8, 16, 100]), -2, 0.11)


def test_a_small_summit_in_a_null_does_not_pull_the_envelope_down():
    points = [
        (0, 30),
        (3, 27),
        (8, -10),
        (20, 0),
        (21, -20),
        (22, -15),
        (23, -20),
        (24, 0),
        (180, -30),
    ]
    envelope = derive_envelope([create("envelope", co_polar=points)])
    close(envelope.off_axis_gain(22), 0, 0.11)

import json

import numpy as np
import pytest
from spots import spotted

import sidelobe
from sidelobe import Station, check, create, derive_envelope
from support import close, quietly, sector, silently

FLAT = create("envelope", co_polar=[[0, 31], [5, 31], [5, 0], [180, 0]])


def rippled(*changes):
    """A dish with a lobe of -2 dBi every 4°, and these points instead where they reach."""
    points = [(0, 30), *((angle, -2 if angle % 4 else -10) for angle in range(4, 181, 2))]
    if changes:
        points = [p for p in points if not changes[0][0] <= p[0] <= changes[-1][0]]
    return create("envelope", co_polar=sorted(map(list, [*points, *changes])))


def test_a_long_excess_with_one_compliant_lobe_fails():
    points = [[0, 45], [1, 42], [2, 40], [10, 24], [48, 10], [90, 5], [150, -5], [170, -25]]
    antenna = create("envelope", co_polar=[*points, [175, -20], [180, -25]])
    result = check(antenna, create("s580", diameter_wavelengths=100), rule="s580", min_angle_deg=1)
    assert not result and "only a side-lobe peak may" in result.cuts[0].reason


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ([(42, 3)], ""),
        ([(0, 34)], "the main lobe exceeds"),
        ([(2, 20), (9, 8), (12, -10)], "the main lobe exceeds"),
        ([(41, 20), (53, 20)], "too wide for a side-lobe peak"),
        ([(41, 5), (70, 20), (99, 5)], "10 % of the range"),
    ],
)
def test_s580_excuses_only_side_lobes(changes, reason):
    result = check(rippled(*changes), FLAT, rule="s580", cut="azimuth")
    assert result.passed == (not reason) and reason in result.cuts[0].reason


@pytest.mark.parametrize("seed", range(2))
def test_an_excess_between_the_cuts_fails(seed):
    generator = np.random.default_rng(seed)
    azimuth, elevation = generator.uniform((20, 15), (160, 75)) * generator.choice([-1, 1], 2)
    antenna = spotted((0, 0, 30, 3), (azimuth, elevation, 0.05, generator.uniform(0.2, 3)))
    result = check(antenna, FLAT, rule=("strict", "s580")[seed % 2])
    assert [(cut.cut, cut.passed) for cut in result.cuts] == [
        ("azimuth", True),
        ("elevation", True),
        ("oblique", False),
    ]
    a, e = np.radians([azimuth, elevation])
    close(result.worst_margin_db, -0.05, 1e-6)
    close(result.cuts[2].worst_angle_deg, np.degrees(np.arccos(np.cos(a) * np.cos(e))), 1e-3)
    close(result.cuts[2].plane_deg, np.degrees(np.arctan2(np.tan(e), np.sin(a))), 1e-2)


def test_the_range_holds_between_the_cuts():
    antenna = spotted((0, 0, 30, 3), (45, 45, 4, 2))
    assert check(antenna, FLAT, min_angle_deg=63) and not check(antenna, FLAT, max_angle_deg=60)


def test_a_lobe_narrower_than_the_step_is_found_on_a_cut():
    antenna = spotted((0, 0, 30, 3), (40.0024, 0, 0.5, 0.008))
    close(check(antenna, FLAT, cut="azimuth").worst_margin_db, -0.5, 0.01)


def test_missing_cross_polar_data_does_not_pass(cli):
    mask = create("envelope", co_polar=[[0, 40], [180, 40]], cross_polar=[[0, 9], [180, 9]])
    result = quietly(check, sector(), mask, cut="azimuth")
    assert not result and "co_polar_only" in result.undecided
    assert silently(check, sector(), mask, cut="azimuth", co_polar_only=True)
    line = "check isotropic max_gain_dbi=-40 --mask etsi-bwa-terminal"
    failed = cli(f"{line} --format json")
    assert failed.code == 1 and json.loads(failed.out)[-1]["passed"] is False
    assert cli(f"{line} --co-polar-only").code == 0


def test_a_mounting_of_the_mask_is_not_dropped_silently():
    assert silently(check, Station(rippled(), azimuth_deg=70, elevation_deg=30), FLAT)
    with pytest.warns(sidelobe.ValidityWarning, match="point in different directions"):
        check(rippled(), Station(FLAT, downtilt_deg=10))


def test_a_gain_that_is_not_a_number_is_refused():
    with pytest.raises(sidelobe.PluginError, match="must be finite"):
        check(spotted((0, 0, np.nan, 3)), FLAT)
    with pytest.raises(sidelobe.ParameterError):
        check(FLAT, FLAT, min_angle_deg=np.nan)


@pytest.mark.exhaustive
def test_an_envelope_covers_a_narrow_lobe_between_its_samples():
    antenna = spotted((0, 0, 30, 3), (71.13, 33.37, 10, 0.2))
    envelope = derive_envelope([antenna])
    assert 10 <= envelope.gain(71.13, 33.37) < 10.3
    assert check(antenna, envelope)

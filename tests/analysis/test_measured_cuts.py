"""No check passes, and no envelope lies under, a gain that a file measured or does not have."""

import pickle

import numpy as np
import pytest

import sidelobe
from sidelobe import check, check_classes, create, derive_envelope
from sidelobe.toolkit import Mask, MaskRule
from support import close, quietly, silently

ANGLES = np.arange(-360, 360) / 2
DISH = np.maximum(40 - 12 * (ANGLES / 1.5) ** 2, -25)
FLAT = create("envelope", co_polar=[[0, 45], [5, 45], [5, -10], [180, -10]])
FCC = create("fcc-101-115", category="A", frequency_ghz=23, diameter_m=0.6)  # 55 dB from 100°


def with_lobe(angle_deg, gain_dbi, gains=DISH):
    return np.where(angle_deg == ANGLES, gain_dbi, gains)


def two_cuts(horizontal, vertical, **options):
    cuts = {"azimuth_gain_dbi": horizontal, "elevation_gain_dbi": vertical}
    return quietly(create, "tabulated", azimuth_deg=ANGLES, elevation_deg=ANGLES, **cuts, **options)


@pytest.fixture
def read_cuts(write):
    def read(horizontal, vertical, reach_deg=180, **options):
        rows = np.c_[ANGLES, horizontal, vertical][np.abs(ANGLES) <= reach_deg]
        lines = ["Angle (deg),Horizontal (dBi),Vertical (dBi)"]
        lines += [",".join(f"{value:.2f}" for value in row) for row in rows]
        path = write("\n".join(lines), f"cuts{reach_deg}.csv")
        return quietly(sidelobe.read, path, partial=reach_deg < 180, **options)

    return read


def test_a_lowered_horizontal_cut_is_checked_as_measured(read_cuts):
    antenna = read_cuts(with_lobe(120, -9.5), DISH - 0.9)
    close(antenna.gain(120, 0), -10.4)
    result = silently(check, antenna, FLAT)
    assert result.verdict == "fail" and "measured horizontal cut" in result.notes[-1]
    close([result.worst_margin_db, result.cuts[0].worst_angle_deg], [-0.5, 120])
    assert check(antenna, FLAT, max_angle_deg=110) and check(antenna, FLAT, cut="elevation")


@pytest.mark.parametrize("options", [{}, {"max_gain_dbi": 42}])
def test_a_relative_mask_starts_from_the_highest_sample(read_cuts, options):
    antenna = read_cuts(with_lobe(120, -15.2), DISH - 0.9, **options)
    close(check(antenna, FCC).worst_margin_db, 0.2)


def test_a_given_peak_gain_is_that_of_the_highest_sample(read_cuts):
    antenna = read_cuts(with_lobe(120, -12.2), DISH - 0.9, max_gain_dbi=42)
    close(check(antenna, FLAT, min_angle_deg=10).worst_margin_db, 0.2)


@pytest.mark.parametrize(
    "options", [{"method": "sum"}, {"single_cut": "symmetric"}, {"single_cut": "flat"}]
)
def test_an_option_does_not_hide_a_lobe_of_the_vertical_cut(read_cuts, options):
    antenna = read_cuts(DISH, with_lobe(150, -7), **options)
    result = quietly(check, antenna, FCC, min_angle_deg=100)
    close([result.cuts[1].worst_margin_db, result.cuts[1].worst_angle_deg], [-8, 150])
    assert not result and check(antenna, FCC, cut="azimuth")
    (category,) = (each for each in check_classes(antenna, 23) if each.antenna_class == "A")
    assert category.verdict == "fail"


@pytest.mark.parametrize(
    ("roll_deg", "cut"), [(90, "azimuth"), (180, "elevation"), (30, "oblique")]
)
def test_a_measured_cut_turns_with_the_file(read_cuts, roll_deg, cut):
    antenna = read_cuts(DISH, with_lobe(150, -7), single_cut="symmetric", roll_deg=roll_deg)
    (failed,) = (each for each in check(antenna, FLAT).cuts if not each.passed)
    assert failed.cut == cut
    close(failed.worst_margin_db, -3)


def test_a_cross_polar_cut_is_checked_as_measured():
    antenna = two_cuts(DISH, DISH - 0.9, cross_polar_azimuth_gain_dbi=with_lobe(60, -19.5, -30))
    mask = FLAT.replace(cross_polar=[[0, -20], [180, -20]])
    close(check(antenna, mask).worst_margin_db, -0.5)


@pytest.mark.parametrize(("level_dbi", "margin_db"), [(15, 2), (12, 2), (12.5, 1.5)])
def test_a_horizontal_cut_above_a_tilted_beam(level_dbi, margin_db):
    # The beam has 15 dBi, and 12 dBi on the horizon. Only a cut that peaks at 15 is normalized.
    horizontal = level_dbi - np.minimum(12 * (ANGLES / 65) ** 2, 25)
    vertical = 15 - np.minimum(12 * ((ANGLES + 5) / 10) ** 2, 40)
    antenna = two_cuts(horizontal, vertical, horizontal_cut_elevation_deg=0)
    # The limit is 14 dBi on the horizon, and is high elsewhere.
    limits = np.repeat([[99], [99], [14], [99], [99]], 4, axis=1)
    axes = {"azimuth_deg": [0, 90, 180, 270], "elevation_deg": [-90, -0.01, 0, 0.01, 90]}
    result = check(antenna, create("tabulated", **axes, gain_dbi=limits))
    close(result.worst_margin_db, margin_db)


def test_a_copy_of_the_beam_behind_is_left_out_with_a_note():
    result = check(two_cuts(DISH, np.maximum(DISH, np.roll(DISH, 360))), FLAT)
    assert result and "a copy of the beam" in result.notes[-1]


def test_a_file_as_a_mask_keeps_its_own_values():
    lower, higher = (two_cuts(with_lobe(120, lobe), DISH - 0.9) for lobe in (-10, -9.5))
    assert check(lower, lower)
    close(check(higher, lower, cut="azimuth").worst_margin_db, -0.5)


def test_an_envelope_covers_the_measured_cuts():
    antenna = two_cuts(with_lobe(120, -9.5), with_lobe(150, -7, DISH - 0.9), method="sum")
    envelope = derive_envelope([antenna])
    assert (envelope.gain([0, 120, 150], 0) >= [40, -9.5, -7]).all()
    assert check(antenna, envelope)


class Holder(sidelobe.AntennaPattern):
    name = "holder"
    path: str = sidelobe.parameter("The file.")

    def prepare(self):
        self.parts = {"all": [sidelobe.Station(quietly(sidelobe.read, self.path, partial=True))]}

    def formula(self, azimuth_deg, elevation_deg):
        return self.parts["all"][0].gain(azimuth_deg, elevation_deg)


def test_missing_data_count_inside_another_pattern(read_cuts):
    half = read_cuts(DISH, DISH, reach_deg=90)
    array = create("linear-array", elements=2, max_gain_dbi=43, element=half)
    for antenna in (array, Holder(path=str(half.path))):
        with pytest.warns(sidelobe.ValidityWarning, match="cuts90.csv inside the antenna reach"):
            assert check(antenna, FLAT).verdict == "undecided"
        assert silently(check, antenna, FLAT, max_angle_deg=90)
    assert not any(check_classes(array, 23))
    assert silently(check, array.replace(element=read_cuts(DISH, DISH)), FLAT)


def test_a_mask_neither_passes_nor_fails_beyond_its_data(read_cuts):
    half = read_cuts(DISH + 2, DISH + 2, reach_deg=90)
    for antenna in (read_cuts(DISH, DISH), two_cuts(with_lobe(120, 0), with_lobe(120, 0))):
        with pytest.warns(sidelobe.ValidityWarning, match="data of the mask reach only 90°"):
            assert check(antenna, half).verdict == "undecided"
        assert silently(check, antenna, half, max_angle_deg=90)


class Relative(Mask, sidelobe.AxisymmetricPattern):
    name = "relative"
    max_gain_dbi: float | None = sidelobe.parameter("The stated peak.", default=None)
    base_db: float = sidelobe.parameter("What the formula subtracts from.", default=0)
    has_beam: bool = sidelobe.parameter("Whether the formula has a main beam.", default=False)

    def prepare(self):
        self.rule = MaskRule(from_deg=10, is_relative=True)

    def formula(self, angle_deg):
        drops_db = [0 if self.has_beam else 40, 40, 75]
        return self.base_db - np.interp(angle_deg, [0, 10, 100], drops_db)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"has_beam": True},
        {"base_db": 45, "has_beam": True},
        {"base_db": 45, "max_gain_dbi": 45},
    ],
)
def test_a_relative_mask_needs_no_main_beam(options):
    result = check(two_cuts(DISH, DISH), Relative(**options), cut="azimuth")
    close(result.worst_margin_db, 40 - 75 + 25)


def test_a_relative_mask_in_dbi_without_a_peak_is_undecided():
    with pytest.warns(sidelobe.ValidityWarning, match="5.00 dB, is part of the limit"):
        assert check(two_cuts(DISH, DISH), Relative(base_db=45)).verdict == "undecided"


@pytest.mark.parametrize("options", [{}, {"polarization": "V"}])
def test_a_rolled_file_has_no_known_polarization(tmp_path, options):
    dish = create("etsi-point-to-point", antenna_class=4, frequency_ghz=38, diameter_m=0.3)
    path = tmp_path / "dish.adf"
    quietly(sidelobe.write, dish, path, step_deg=0.1, polarization="V")
    mask = dish.replace(antenna_class="3A")
    assert check(sidelobe.read(path, **options), mask, cut="azimuth")
    rolled = sidelobe.read(path, roll_deg=90, **options)
    assert quietly(check, rolled, mask, cut="azimuth").verdict == "undecided"
    verdicts = {each.antenna_class: each.verdict for each in check_classes(rolled, 38)}
    assert verdicts["3A vertical"] == "undecided"


def test_classes_picks_the_frequency_of_a_file(write, cli):
    rows = [
        f"{frequency_ghz},{angle:g},{gain + extra_db:.2f}"
        for frequency_ghz, extra_db in ((21.2, 0), (23.6, 1))
        for angle, gain in zip(ANGLES, DISH, strict=True)
    ]
    path = write("\n".join(["frequency_ghz,azimuth_deg,gain_dbi", *rows]), "range.csv")
    words = "classes", path, "single_cut=symmetric"
    assert "41.00 dBi, at 23.5 GHz" in cli(*words, "--frequency-ghz", "23.5").out
    assert "40.00 dBi" in cli(*words, "frequency_ghz=21.2", "--frequency-ghz", "23.5").out


def test_the_plot_names_the_antenna_and_the_mask(read_cuts, tmp_path):
    result = pickle.loads(pickle.dumps(check(read_cuts(DISH, DISH), FCC, cut="azimuth")))
    result.save_plot(tmp_path / "check.svg")
    text = (tmp_path / "check.svg").read_text(encoding="utf-8")
    assert "Antenna: cuts180.csv" in text and "Mask: fcc-101-115 category=A" in text
    assert "worst margin" in text


@pytest.mark.parametrize(("roll_deg", "verdict"), [(90, "undecided"), (180, "pass")])
def test_a_roll_moves_the_only_cut_out_of_its_plane(write, roll_deg, verdict):
    rows = [f"{angle:g},{gain:.2f}" for angle, gain in zip(ANGLES, DISH, strict=True)]
    path = write("\n".join(["Azimuth (deg),Gain (dBi)", *rows]), "azimuth.csv")
    antenna = quietly(sidelobe.read, path, roll_deg=roll_deg)
    assert quietly(check, antenna, FLAT, cut="azimuth").verdict == verdict


@pytest.mark.parametrize(
    "seed", [0, 1, 2, *(pytest.param(seed, marks=pytest.mark.exhaustive) for seed in range(3, 30))]
)
def test_generated_cuts_pass_their_own_envelope(seed):
    random = np.random.default_rng(seed)

    def cut(centre_deg):
        width_deg, floor_dbi = random.choice([3, 10, 65, 200]), random.uniform(-25, -5)
        gains = np.maximum(15 - 12 * ((ANGLES - centre_deg) / width_deg) ** 2, floor_dbi)
        return np.maximum(gains, random.uniform(-5, 5) - (ANGLES - random.uniform(30, 170)) ** 2)

    horizontal = cut(0) + random.choice([0.2, 0.4, 0.9, -0.4])
    vertical = cut(random.choice([0, 0, -1, -6]))
    antenna = two_cuts(horizontal, vertical, method=str(random.choice(["blend", "sum"])))
    margin_db = float(random.choice([0, 1.5]))
    envelope = derive_envelope([antenna], margin_db=margin_db)
    result = check(antenna, envelope)
    assert result.verdict == "pass" and result.worst_margin_db > margin_db - 1e-6
    assert len(envelope.co_polar) < 100


def test_an_envelope_has_no_notches_under_a_higher_horizontal_cut():
    horizontal = np.maximum(15.4 - 12 * (ANGLES / 65) ** 2, -10)
    envelope = derive_envelope([two_cuts(horizontal, np.maximum(15 - ANGLES**2 / 3, -10))])
    angles = np.arange(0, 3, 0.001)
    assert (envelope.gain(angles, 0) >= np.interp(angles, ANGLES, horizontal)).all()
    assert len(envelope.co_polar) < 30


@pytest.mark.parametrize(("antenna_roll", "mask_roll"), [(180, 0), (0, 180), (-90, 90)])
def test_a_mask_file_counts_with_its_own_cuts_after_a_roll(read_cuts, antenna_roll, mask_roll):
    antenna = read_cuts(DISH, DISH, method="sum", roll_deg=antenna_roll)
    mask = read_cuts(DISH + 1, DISH + 1, method="sum", roll_deg=mask_roll)
    close(check(antenna, mask).worst_margin_db, 1, 1e-6)


@pytest.mark.parametrize(("lobe_deg", "margin_db"), [(-140, 1), (140, -19)])
def test_a_roll_moves_a_lobe_of_the_mask_to_the_other_side(read_cuts, lobe_deg, margin_db):
    antenna = read_cuts(DISH, with_lobe(140, -5), method="sum")
    mask = read_cuts(DISH + 1, with_lobe(lobe_deg, -5) + 1, method="sum", roll_deg=180)
    close(check(antenna, mask).worst_margin_db, margin_db, 1e-6)

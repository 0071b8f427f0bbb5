"""Each column of a table is read in its own unit. Expected gains come from the formulas here."""

import numpy as np
import pytest
from advice import assert_all_advice_works, attempt

import sidelobe
from support import close, silently

ANGLES = np.arange(-180.0, 180)
PEAK = 40.0
CO = np.interp(abs(ANGLES), [0, 1, 5, 20, 100, 180], [PEAK, 38, 14, 1, -28, -29])
VERTICAL = np.interp(abs(ANGLES), [0, 1, 5, 20, 100, 180], [PEAK, 38, 10, -3, -25, -29])
CROSS = np.interp(abs(ANGLES), [0, 5, 20, 180], [-2, -5, -12, -35])
ONE_CUT = {"single_cut": "symmetric"}

# For each heading, a function from dBi to the values in that unit.
ABSOLUTE = {"(dBi)": lambda g: g, "(dBd)": lambda g: g - 2.15}
RELATIVE = {
    "(dBr)": lambda g: g - PEAK,
    "(dBc)": lambda g: g - PEAK,
    "attenuation (dB)": lambda g: PEAK - g,
    "field": lambda g: 10 ** ((g - PEAK) / 20),
}
RATIOS = {
    "(isotropic linear)": lambda g: 10 ** (g / 10),
    "relative power (linear)": lambda g: 10 ** ((g - PEAK) / 10),
}
MAIN_UNITS = ABSOLUTE | RELATIVE
UNITS = MAIN_UNITS | RATIOS


def table(heading, *columns):
    return (
        heading
        + "\n"
        + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))
    )


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("main", MAIN_UNITS)
def test_a_cross_polar_column_has_its_own_unit(write, main, unit):
    text = table(f"Azimuth,Co-pol {main},X-pol {unit}", ANGLES, UNITS[main](CO), UNITS[unit](CROSS))
    level = {"max_gain_dbi": PEAK} if main in RELATIVE else {}
    pattern = silently(sidelobe.read, write(text, "a.csv"), **ONE_CUT, **level)
    close(pattern.gain(ANGLES), CO, 1e-6)
    close(pattern.cross_polar_gain(ANGLES), CROSS, 1e-6)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("main", MAIN_UNITS)
def test_cuts_side_by_side_have_their_own_units(write, main, unit):
    heading = f"Angle,Horizontal {main},Vertical {unit}"
    path = write(table(heading, ANGLES, UNITS[main](CO), UNITS[unit](VERTICAL)), "a.csv")
    level = {"max_gain_dbi": PEAK} if main in RELATIVE else {}
    pattern = silently(sidelobe.read, path, **level)
    close([pattern.gain(20, 0), pattern.gain(0, 20)], [1, -3], 1e-6)


def test_each_frequency_of_labelled_cuts_has_its_own_peak(write):
    text = "Frequency (GHz),Cut,Angle,Co-pol (dBi),Cross-pol (dBc)\n" + "".join(
        f"{frequency},{cut},{angle},{co - lower},{cross - PEAK}\n"
        for frequency, lower in ((18, 3), (23, 0))
        for cut in "HV"
        for angle, co, cross in zip(ANGLES, CO, CROSS, strict=True)
    )
    for frequency, expected in ((18, -15), (23, -12)):
        pattern = silently(sidelobe.read, write(text, "a.csv"), frequency_ghz=frequency)
        close([pattern.cross_polar_gain(20, 0), pattern.cross_polar_gain(0, 20)], [expected] * 2)


def test_components_are_added_in_one_unit(write):
    text = table("Azimuth,RHCP (dBic),LHCP (dBd)", ANGLES, CO, CO - 2.15)
    close(silently(sidelobe.read, write(text, "a.csv"), **ONE_CUT).gain(20), 4.0103, 1e-4)


@pytest.mark.parametrize("highest", [0, -23])
def test_the_peak_gain_does_not_move_a_column_in_dbi(write, highest):
    text = table("Azimuth,Co-pol (dB),Cross-pol (dBi)", ANGLES, CO - PEAK + highest, CROSS)
    path = write(text, "a.csv")
    # Both patterns stay alive, so a table that they wrongly shared would show.
    patterns = [silently(sidelobe.read, path, max_gain_dbi=peak, **ONE_CUT) for peak in (40, 43)]
    close([pattern.gain(20) for pattern in patterns], [1, 4])
    close([pattern.cross_polar_gain(20) for pattern in patterns], [-12, -12])


def test_describe_finds_a_table_that_is_not_shared(write, cli):
    path = write(table("Azimuth,Co-pol (dB),Cross-pol (dBi)", ANGLES, CO - PEAK, CROSS), "a.csv")
    assert "40.00 dBi" in cli("describe", path, "max_gain_dbi=40", "single_cut=symmetric").out


@pytest.mark.parametrize(
    ("heading", "values", "confirming"),
    [
        ("Cross-pol (dB)", CROSS - PEAK, "cross_pol_dbr"),
        ("Cross-pol (dB)", CROSS, "cross_pol_dbi"),
        ("Cross-pol", CROSS, "cross_pol_dbi"),
        ("Cross-pol (dBc)", PEAK - CROSS, "cross_pol_loss_db"),
        ("Cross-pol attenuation (dB)", CROSS - PEAK, "cross_pol_dbr"),
        ("Cross-pol discrimination (dB)", PEAK - CROSS, "cross_pol_loss_db"),
    ],
)
def test_a_guessed_unit_gives_a_warning(write, heading, values, confirming):
    path = write(table(f"Azimuth,Co-pol (dBi),{heading}", ANGLES, CO, values), "a.csv")
    pattern, message = attempt(path, **ONE_CUT)
    assert f"headings=,,{confirming} confirms this" in message
    close(pattern.cross_polar_gain(ANGLES), CROSS)
    assert_all_advice_works(path, **ONE_CUT)


def test_a_normalized_cut_beside_dbi(write):
    path = write(
        table("Angle,Horizontal (dBi),Vertical (dB)", ANGLES, CO, VERTICAL - PEAK), "a.csv"
    )
    pattern, message = attempt(path)
    assert "headings=,,vertical_dbr confirms this" in message
    close(pattern.gain(0, 20), -3)


def test_a_reference_that_may_be_wrong_gives_a_warning(write):
    tilted = np.roll(VERTICAL, -3) - PEAK
    path = write(table("Angle,Horizontal (dBi),Vertical (dBr)", ANGLES, CO - 14, tilted), "a.csv")
    assert "may miss the beam" in attempt(path)[1]
    path = write(table("Azimuth,Co-pol (dBi),Cross-pol (dBr)", ANGLES, CO, CROSS + 2), "b.csv")
    assert "its own peak" in attempt(path, **ONE_CUT)[1]


@pytest.mark.parametrize(
    ("heading", "values", "stated"),
    [
        ("XPD (dB)", PEAK - CROSS, "cross_pol_loss_db"),
        ("Cross-pol (linear)", 10 ** (CROSS / 10), "cross_pol_isotropic_linear"),
    ],
)
def test_a_column_that_is_left_out_is_named(write, heading, values, stated):
    path = write(table(f"Azimuth,Co-pol (dBi),{heading}", ANGLES, CO, values), "a.csv")
    pattern, message = attempt(path, **ONE_CUT)
    assert f"not from '{heading}'" in message
    assert not pattern.has_cross_polar
    pattern = silently(sidelobe.read, path, headings=f",,{stated}", **ONE_CUT)
    close(pattern.cross_polar_gain(ANGLES), CROSS)


def test_the_columns_of_two_frequencies_are_not_mixed(write):
    heading = "Azimuth,Co 18 (dBi),Co 23 (dBd),Cross 23 (dBd)"
    pattern, message = attempt(write(table(heading, ANGLES, CO, CO, CROSS), "a.csv"), **ONE_CUT)
    assert "'Cross 23 (dBd)'" in message
    assert not pattern.has_cross_polar


def test_a_relative_cross_polar_lobe_fails_its_mask(write):
    # ETSI class 3 allows -8 dBi from 15° to 35°, and this lobe is at 0 dBi.
    cross = np.where(abs(ANGLES) == 20, 0, CROSS - 20)
    path = write(table("Azimuth,Co-pol (dBi),Cross-pol (dBc)", ANGLES, CO, cross - PEAK), "a.csv")
    mask = sidelobe.create("etsi-point-to-point", antenna_class=3, frequency_ghz=23, diameter_m=0.6)
    result = sidelobe.check(silently(sidelobe.read, path, **ONE_CUT), mask)
    assert result.verdict == "fail"
    close(result.worst_margin_db, -8, 0.01)

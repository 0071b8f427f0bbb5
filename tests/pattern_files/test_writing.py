from itertools import product

import numpy as np
import pytest
from advice import warning_text

import sidelobe
from support import FIXTURES, close, lopsided, quietly, sector, silently

SOURCES = {
    "tilted": (lambda: sector(electrical_downtilt_deg=6), 0, -6),
    "off-axis": (lopsided, 30, -10),
    "vendor": (lambda: sidelobe.read(FIXTURES / "vendor" / "panel.msi"), 0, -10),
    "cross-polar": (lambda: sidelobe.create("etsi-bwa-terminal"), 0, 0),
    "omni": (
        lambda: sidelobe.create("f1336-omni", max_gain_dbi=9, k=0, electrical_downtilt_deg=3),
        0,
        -3,
    ),
    "nulls": (lambda: sidelobe.create("linear-array", elements=4), 0, 0),
}


@pytest.mark.parametrize(
    ("source", "suffix"),
    [
        *product(SOURCES, [".msi", ".adf", ".ant"]),
        *(("off-axis", ".tsv"), ("cross-polar", ".csv"), ("nulls", ".csv")),
    ],
)
def test_write_then_read_returns_the_cuts(tmp_path, source, suffix):
    build, azimuth, elevation = SOURCES[source]
    pattern, path = build(), tmp_path / f"a{suffix}"
    quietly(sidelobe.write, sidelobe.Station(pattern, azimuth_deg=77), path)
    options = {"max_gain_dbi": pattern.peak_gain_dbi} if suffix == ".ant" else {}
    copy = silently(sidelobe.read, path, **options)
    around, upward = np.arange(360), np.arange(-90, 91)
    for directions in ((around, elevation), (azimuth, upward), (azimuth + 180, upward[1:-1])):
        close(copy.gain(*directions), pattern.gain(*directions), 0.01)
        if pattern.has_cross_polar and suffix in (".adf", ".csv"):
            close(copy.cross_polar_gain(*directions), pattern.cross_polar_gain(*directions), 0.01)


def test_a_dish_stays_round_when_its_azimuth_cut_is_used_alone(tmp_path):
    dish = sidelobe.create("f699", max_gain_dbi=30)
    quietly(sidelobe.write, dish, tmp_path / "a.msi")
    close(
        sidelobe.read(tmp_path / "a.msi", single_cut="symmetric").gain(25, 25),
        dish.gain(25, 25),
        0.01,
    )


def test_msi_counts_vertical_angles_downward(tmp_path):
    sidelobe.write(sector(electrical_downtilt_deg=6), tmp_path / "a.msi", name="=1\nGAIN 99")
    lines = (tmp_path / "a.msi").read_text().splitlines()
    assert lines[lines.index("VERTICAL 360") + 7] == "6 0.000"
    assert lines[:2] == ["NAME '=1 GAIN 99", "GAIN 18.000 dBi"]


def test_a_grid_too_coarse_for_the_beam_warns_both_ways(tmp_path):
    dish, path = sidelobe.create("f699", max_gain_dbi=48), tmp_path / "a.msi"
    with pytest.warns(sidelobe.ValidityWarning, match="cannot hold the beam"):
        sidelobe.write(dish, path)
    with pytest.warns(sidelobe.ValidityWarning, match="coarser than the beam"):
        sidelobe.read(path)
    assert "beam" not in warning_text(sidelobe.write, dish, path, step_deg=0.1)
    close(quietly(sidelobe.read, path).gain(0.3), dish.gain(0.3), 0.01)


@pytest.mark.parametrize(
    ("name", "options"),
    [("a.xyz", {}), ("a.pat", {}), ("a.ant", {"step_deg": 2}), ("a.msi", {"step_deg": 7})],
)
def test_a_refused_write_leaves_nothing(tmp_path, name, options):
    with pytest.raises(sidelobe.ParameterError):
        sidelobe.write(sector(), tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def beam_near_the_pole():
    azimuth, elevation = np.arange(0, 360, 5), np.arange(-90, 91, 5)
    across, upward = np.radians(azimuth - 90), np.radians(elevation[:, None])
    tilt = np.radians(80)
    cosine = np.sin(upward) * np.sin(tilt) + np.cos(upward) * np.cos(tilt) * np.cos(across)
    gains = np.maximum(10 - 12 * (np.degrees(np.arccos(cosine.clip(-1, 1))) / 30) ** 2, -20)
    return sidelobe.create(
        "tabulated", azimuth_deg=azimuth, elevation_deg=elevation, gain_dbi=gains
    )


def test_the_cuts_pass_through_a_beam_near_the_pole(tmp_path):
    warning = warning_text(sidelobe.write, beam_near_the_pole(), tmp_path / "a.msi")
    assert "two cuts cannot hold the pattern" in warning
    copy = silently(sidelobe.read, tmp_path / "a.msi", vertical_origin="horizon")
    close([copy.peak_gain_dbi, copy.gain(90, 80)], 10, 0.01)


def test_writing_says_what_is_lost_and_its_remedy_keeps_it(tmp_path):
    terminal = sidelobe.create("etsi-bwa-terminal")
    assert "cross-polar gain; an .adf or .csv" in warning_text(
        sidelobe.write, terminal, tmp_path / "a.msi"
    )
    assert "cross-polar" not in warning_text(sidelobe.write, terminal, tmp_path / "a.adf")
    assert "max_gain_dbi=18.000" in warning_text(sidelobe.write, sector(), tmp_path / "a.ant")
    for pattern in (terminal, beam_near_the_pole()):
        silently(sidelobe.write, pattern, tmp_path / "a.csv", step_deg=2.5)
    # F.1336 flattens its elevation pattern away from boresight, which two cuts cannot show.
    assert "two cuts cannot hold" in warning_text(sidelobe.write, sector(), tmp_path / "a.msi")


@pytest.mark.parametrize("suffix", [".csv", ".msi", ".pattern"])
def test_a_lobe_between_the_samples_is_reported(tmp_path, suffix):
    points = [[0, 20], [20, 17], [40, -10], [60.5, -10], [62.5, 15], [64.5, -10], [180, -10]]
    path, lobed = tmp_path / f"a{suffix}", sidelobe.create("envelope", co_polar=points)
    assert "25.0 dB above the samples around it" in warning_text(
        sidelobe.write, lobed, path, step_deg=5
    )
    # A grid in azimuth and elevation crosses the ring of lobes between its samples too.
    assert ("lobe" in warning_text(sidelobe.write, lobed, path, step_deg=2.5)) == (suffix == ".csv")
    stepped = sidelobe.create("envelope", co_polar=[*points[:2], [62, 10], [62, -10], [180, -10]])
    assert "lobe" not in warning_text(sidelobe.write, stepped, path, step_deg=5)


def test_cross_polar_lobes_off_the_cuts_are_reported(tmp_path):
    azimuth, elevation = np.arange(-180, 180, 2), np.arange(-90, 91, 2)[:, None]
    pattern = sidelobe.create(
        "tabulated",
        azimuth_deg=azimuth,
        elevation_deg=elevation.ravel(),
        gain_dbi=np.maximum(25 - np.hypot(azimuth, elevation), -10),
        cross_polar_gain_dbi=np.maximum(10 - 5 * np.hypot(azimuth - 8, elevation - 8), -30),
    )
    warning = warning_text(sidelobe.write, pattern, tmp_path / "a.adf")
    assert "cannot hold the cross-polar gain" in warning
    assert "too low at azimuth 8° and elevation 8°" in warning

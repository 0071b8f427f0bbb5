"""Picking a pattern never gives another antenna, band or tilt without a message."""

import random
import re

import pytest
from advice import assert_all_advice_works, attempt, warning_text

import sidelobe
from libraries import Antenna, atoll, planet_members, zipped
from sidelobe import PatternFileError, read
from support import FIXTURES, close, quietly, silently

TWO_BANDS = [Antenna("M", 1470, 2, 16), Antenna("M", 2200, 2, 17)]
BANDS_MHZ = [(1427, 1518), (1710, 2690)]
TILTS = [Antenna("M", 1800, 2, 17), Antenna("M", 1800, 6, 16), Antenna("M", 1805, 8, 15)]


def with_bands(antennas, bands):
    heading, *rows = atoll(antennas).replace("two\nlines", "").splitlines()
    rows = [f"{row}\t{low}\t{high}" for row, (low, high) in zip(rows, bands, strict=True)]
    return "\n".join([heading + "\tFMin\tFMax", *rows, ""]).encode()


def planet_with_bands(antennas, bands):
    members = planet_members(antennas)
    for each, (low, high) in zip(antennas, bands, strict=True):
        name = f"<Name>{each.name}</Name>"
        band = f"<MinimumFrequencyMHz>{low}</MinimumFrequencyMHz>"
        band += f"<MaximumFrequencyMHz>{high}</MaximumFrequencyMHz>"
        members["antenna.paf"] = members["antenna.paf"].replace(name, name + band)
    return zipped(members)


def msi(name, mhz=1800, gain_dbi=12, stated_tilt=0, beam_tilt=0):
    angles = list(range(360))
    cuts = (Antenna("", 0, beam_tilt, 0).losses(angle) for angle in angles)
    horizontal, vertical = (
        "".join(f"{angle} {loss:g}\n" for angle, loss in zip(angles, cut, strict=True))
        for cut in zip(*cuts, strict=True)
    )
    return (
        f"NAME {name}\nFREQUENCY {mhz}\nGAIN {gain_dbi} dBi\nELECTRICAL_TILT {stated_tilt}\n"
        f"HORIZONTAL 360\n{horizontal}VERTICAL 360\n{vertical}"
    )


def peak(path, **options):
    return pytest.approx(silently(read, path, **options).peak_gain_dbi, abs=0.01)


def test_the_band_that_holds_the_frequency_comes_first(write):
    path = write(planet_with_bands(TWO_BANDS, BANDS_MHZ), "a.pafx")
    assert peak(path, frequency_ghz=1.81) == 17
    assert peak(path, frequency_ghz=1.518) == 16
    assert "data are for 1.427 to 1.518 GHz" in warning_text(read, path, frequency_ghz=1.6)
    assert "1.427 to 1.518" in warning_text(read, path, select="M_1470_T2", frequency_ghz=1.81)


def test_plain_files_give_the_nearest_frequency_and_warn_if_another_band_fits(write):
    lines = (FIXTURES / "vendor" / "panel.adf").read_text().splitlines()
    text = "\n".join(line for line in lines if not line.startswith(("LOWFRQ", "HGHFRQ")))
    members = {
        f"{each.name}.adf": f"LOWFRQ:,{low}\nHGHFRQ:,{high}\n"
        + re.sub("PATFRE.*", f"PATFRE:,{each.mhz}", text)
        for each, (low, high) in zip(TWO_BANDS, BANDS_MHZ, strict=True)
    }
    path = write(zipped(members), "a.zip")
    assert "data are for 1.427 to 1.518 GHz" in warning_text(read, path, frequency_ghz=1.81)


def test_any_frequency_in_a_band_picks_that_band(write):
    generator = random.Random(3)
    for _ in range(5):
        edges = sorted(generator.sample(range(700, 3000), 6))
        bands = list(zip(edges[::2], edges[1::2], strict=True))
        rows = [Antenna("M", generator.randint(*band), 0, 10 + n) for n, band in enumerate(bands)]
        path = write(with_bands(rows, bands), "a.txt")
        for row, band in zip(rows, bands, strict=True):
            pattern = quietly(read, path, frequency_ghz=generator.choice(band) / 1000)
            close(pattern.peak_gain_dbi, row.gain_dbi, 0.01)


def test_a_pattern_with_no_band_competes_only_inside_the_band(write):
    rows = [Antenna("M", 1470, 0, 16), Antenna("M", 2200, 0, 17), Antenna("M", 2600, 0, 18)]
    path = write(with_bands(rows, [("", ""), (1710, 2690), ("", "")]), "a.txt")
    assert peak(path, frequency_ghz=1.81) == 17
    assert peak(path, frequency_ghz=2.55) == 18


@pytest.mark.parametrize("model", ["", "N/A"])
def test_without_models_the_user_must_select(write, model):
    rows = [Antenna("P", 800, 2, 14), Antenna("P", 1800, 2, 17), Antenna("D", 1850, 0, 30)]
    text = atoll(rows).replace("\tP\t", f"\t{model}\t").replace("\tD\t", f"\t{model}\t")
    path = write(text.encode(), "a.txt")
    for options in ({"frequency_ghz": 1.84}, {"electrical_tilt_deg": 0}):
        with pytest.raises(PatternFileError, match="up to 3 different antennas"):
            read(path, **options)
    assert peak(path, select="P_*", frequency_ghz=1.84) == 17
    assert_all_advice_works(path)


def test_a_planet_library_is_one_antenna_even_without_a_name(write):
    members = planet_members(TWO_BANDS)
    members["antenna.paf"] = members["antenna.paf"].replace("<Name>M</Name>", "")
    assert peak(write(zipped(members), "a.pafx"), frequency_ghz=2.1) == 17


@pytest.mark.parametrize(
    "content",
    [
        atoll([Antenna("A", 1800, 0, 10), Antenna("B", 1800, 0, 11)]).encode(),
        (msi("742215") + msi("0123", gain_dbi=11)).encode(),
        zipped({"1.msi": msi("A"), "5.msi": msi("B", gain_dbi=11)}),
        zipped({"a.msi": msi("742215"), "b.msi": msi("742216", gain_dbi=11)}),
    ],
    ids=["library", "msi", "file names", "names in files"],
)
def test_a_number_that_may_be_a_missing_name_warns(write, content):
    path = write(content, "a.dat")
    pattern, message = attempt(path, select=2)
    assert "'2' is taken as a position" in message
    assert "confirms this" in message
    assert peak(path, select="number:2") == pattern.peak_gain_dbi == pytest.approx(11)
    assert_all_advice_works(path, select=2)


def test_a_tilt_is_found_at_a_neighbouring_frequency(write):
    write(atoll(TILTS).encode(), "a.txt")
    stations = write("""
        stations:
          a: {frequency_ghz: 1.84, antenna: {pattern: file, path: a.txt, electrical_tilt_deg: 6}}
          b: {antenna: {pattern: file, path: a.txt, select: number:3}}
    """)
    loaded = silently(sidelobe.load, stations).stations
    close([loaded["a"].gain(10, -6), loaded["b"].gain(10, -8)], [16, 15], 0.01)


def test_a_tilt_in_a_further_band_is_offered_but_not_used(write):
    path = write(atoll([TILTS[0], Antenna("M", 2100, 6, 18)]).encode(), "a.txt")
    with pytest.raises(PatternFileError, match=r"that tilt is for 2\.1 GHz.*select=M_2100_T6"):
        read(path, frequency_ghz=1.8, electrical_tilt_deg=6)


def test_a_polarization_is_found_at_a_neighbouring_frequency(write):
    members = planet_members(TILTS[1:])
    members["antenna.paf"] = members["antenna.paf"].replace("Plus45", "Minus45", 1)
    assert peak(write(zipped(members), "a.pafx"), frequency_ghz=1.84, polarization="minus45") == 16


@pytest.mark.parametrize(
    "text",
    [
        atoll([Antenna("M", 800, -6, 12)]).replace("\t-6\t", "\t6\t"),
        msi("M", stated_tilt=6, beam_tilt=-6),
    ],
    ids=["atoll", "msi"],
)
def test_a_beam_that_is_upside_down_warns(write, text):
    path = write(text.encode(), "a.txt")
    assert "6° downward, but the beam points 6° upward" in warning_text(read, path)
    close(silently(read, path, vertical_direction="up").gain(10, -6), 12, 0.01)
    close(silently(read, path, vertical_direction="down").gain(10, 6), 12, 0.01)


def test_a_tilt_that_picks_a_pattern_must_be_in_its_beam(write):
    path = write(msi("M", stated_tilt=0, beam_tilt=8).encode(), "a.msi")
    assert peak(path) == 12
    message = warning_text(read, path, electrical_tilt_deg=0)
    assert "points 8° downward; vertical_direction=down confirms this" in message
    assert "vertical_direction=up" not in message


def test_names_inside_an_archive_can_be_selected(write):
    members = {"a.txt": atoll(TILTS), "b.msi": msi("Q", 800, 9), "c.msi": msi("Q", 1800, 10)}
    path = write(zipped(members), "a.zip")
    assert peak(path, select="m_1800_t6") == 16
    assert peak(path, select="M_*T8") == 15
    assert peak(path, select="a.txt", electrical_tilt_deg=2) == 17
    assert peak(path, select="Q", frequency_ghz=0.8) == 9
    # Release 1.1.0 passed over the library, and so did not count its rows.
    assert peak(path, select=2) == 10
    pattern, message = attempt(path, frequency_ghz=1.8)
    close(pattern.peak_gain_dbi, 10, 0.01)
    assert "select=2 confirms this; select=M gives different gains" in message


def test_a_planet_library_inside_an_archive_is_to_be_taken_out(write):
    path = write(zipped({"a.pafx": zipped(planet_members(TILTS))}), "a.zip")
    with pytest.raises(PatternFileError, match=r"give the \.pafx file itself"):
        read(path)

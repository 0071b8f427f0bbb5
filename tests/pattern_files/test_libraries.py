"""Atoll's tables and Planet's archives: listing, picking, damage and limits."""

import json
import pickle
import random

import pytest
from advice import attempt, warning_text

import sidelobe
from libraries import Antenna, atoll, planet_members, zipped
from sidelobe import PatternFileError, read
from sidelobe_plugins.pattern_files.library import list_antennas
from support import close, quietly, silently

PANELS = [
    Antenna("AB", 900, 2, 15),
    Antenna("AB", 900, 6, 14.5),
    Antenna("AB", 1800, 2, 18),
    Antenna("AB", 1800, 8, 17.5),
]
TABLE, MEMBERS = atoll(PANELS), planet_members(PANELS)
FIRST = "AB_900_T2.pap"


@pytest.fixture(params=["atoll", "pafx"])
def library(request, write):
    content = TABLE.encode() if request.param == "atoll" else zipped(MEMBERS)
    return write(content, "library.dat")


def assert_is(pattern, antenna):
    """Check the peak, the gain 20° to its right, and the gain 4° below it."""
    gains = pattern.gain([10, 30, 10], [-antenna.tilt, -antenna.tilt, -antenna.tilt - 4])
    close(antenna.gain_dbi - gains[:2], [0, 1], 0.02)
    # This direction is on neither cut, so it depends a little on the method between them.
    close(antenna.gain_dbi - gains[2], 1.6, 0.1)


def test_a_pattern_is_picked_by_name_number_frequency_or_tilt(library):
    assert_is(silently(read, library, select="ab_900_t6"), PANELS[1])
    assert_is(silently(read, library, select="number:3"), PANELS[2])
    assert_is(silently(read, library, select="*1800*", electrical_tilt_deg=2), PANELS[2])
    picked = silently(read, library, select="AB", frequency_ghz=1.85, electrical_tilt_deg=8)
    assert_is(pickle.loads(pickle.dumps(picked)), PANELS[3])


def test_another_tilt_or_band_is_never_used_in_place_of_the_wanted_one(library):
    with pytest.raises(PatternFileError, match=r"no electrical tilt of 6° at 1\.8 GHz") as caught:
        read(library, frequency_ghz=1.8, electrical_tilt_deg=6)
    suggested = [change.apply({}) for change in caught.value.diagnostics[0].suggestions]
    assert suggested == [{"electrical_tilt_deg": 2}, {"electrical_tilt_deg": 8}]


def test_a_band_serves_in_place_of_a_frequency(write):
    text = TABLE.replace("FREQUENCY", "FREQUENCY\tFMin\tFMax").replace(
        "\t1800\n", "\t\t950\t2100\n"
    )
    path = write(text.encode(), "a.txt")
    assert_is(silently(read, path, frequency_ghz=1, electrical_tilt_deg=2), PANELS[2])


def test_a_frequency_does_not_pick_among_models(write):
    path = write(atoll([PANELS[0], Antenna("CD", 1800, 0, 12)]).encode(), "a.txt")
    with pytest.raises(PatternFileError, match=r"2 models.*select=AB; select=CD"):
        read(path, frequency_ghz=1.8)


def test_the_list_and_the_commands(library, cli, write):
    listed = list_antennas(library)
    keys = "model", "frequency_ghz", "electrical_tilt_deg", "max_gain_dbi"
    assert [[each[key] for key in keys] for each in listed] == [
        [each.model, each.mhz / 1000, each.tilt, pytest.approx(each.gain_dbi)] for each in PANELS
    ]
    assert json.loads(cli("antennas library.dat --select *T2 --format json").out) == listed[::2]
    assert "14.50" in cli("gain library.dat select=number:2 --azimuth 10 --elevation -6").out
    stations = write("""
        stations:
          mast:
            frequency_ghz: 0.92
            antenna: {pattern: file, path: library.dat, electrical_tilt_deg: 6}
    """)
    assert_is(sidelobe.load(stations).stations["mast"], PANELS[1])


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda text: text.replace("\t", ";").replace(".", ","),
        lambda text: "Exported antennas\n\n" + text.replace("\t", ",").upper(),
        lambda text: text.replace("(dBi)", "(dBd)").replace("\t14.5\t", "\t12.35\t"),
        lambda text: text.replace("FREQUENCY", "Frequency (GHz)").replace("\t900\n", "\t0.9\n"),
    ],
)
def test_other_spellings_of_a_table(write, rewrite):
    path = write(rewrite(TABLE).encode("utf-16"), "a.txt")
    assert_is(silently(read, path, frequency_ghz=0.9, electrical_tilt_deg=6), PANELS[1])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 20 0.25 ", " 20 ", "repeated or beyond 360"),
        (" 20 0.25 ", " 20 nan ", "'nan'"),
        ("2 0 0 180", "3 0 0 180", "number of cuts"),
        ("\t15\t", "\tfifteen\t", "fifteen"),
    ],
)
def test_a_damaged_row_fails_only_when_it_is_picked(write, old, new, message):
    path = write(TABLE.replace(old, new, 1).encode(), "a.txt")
    with pytest.raises(PatternFileError, match=f"a.txt:2: .*{message}"):
        read(path, select="number:1")
    assert_is(silently(read, path, select="number:2"), PANELS[1])
    assert "select=AB_900_T2" not in attempt(path)[1]


def test_an_unclear_frequency_is_reported_whichever_row_is_picked(write):
    path = write(TABLE.replace("\t1800\n", "\t1,800\n", 1).encode(), "a.txt")
    assert "'1,800' of 'AB_1800_T2' is unclear" in warning_text(read, path, select="number:1")


def test_a_truncated_table_never_gives_other_gains(write):
    generator, text = random.Random(1), atoll(PANELS[:1])
    for _ in range(15):
        pattern, message = attempt(write(text[: generator.randrange(len(text))].encode(), "a.txt"))
        if not message:
            assert_is(pattern, PANELS[0])


@pytest.mark.parametrize(
    ("member", "old", "new", "message"),
    [
        (FIRST, "<Gains>-30;", "<Gains>", "179 gains, which do not fit"),
        (FIRST, "</AntennaPatterns>", "", "damaged or truncated"),
        (FIRST, "<AntennaPatterns>", '<!DOCTYPE a [<!ENTITY b "c">]><a>', "entities"),
        (FIRST, "<Step>", " " * 2**22 + "<Step>", "size limit of 4 MiB"),
        ("antenna.paf", "<Patterns>", "<a/>" * 10**6, "limit of 1000000 XML tags"),
        ("antenna.paf", "dBd", "dB", "must be in dBi or dBd"),
        ("antenna.paf", FIRST, "../other.pap", "which is missing"),
    ],
    ids=lambda each: each[:20],
)
def test_a_damaged_or_oversized_archive_is_refused(write, member, old, new, message):
    path = write(zipped(MEMBERS | {member: MEMBERS[member].replace(old, new, 1)}), "a.pafx")
    with pytest.raises(PatternFileError, match=message):
        read(path, select="number:1")


def test_an_archive_with_a_huge_directory_is_refused_before_it_is_opened(write):
    with pytest.raises(PatternFileError, match="limit of 20000 files"):
        read(write(b"PK\3\4" + b"PK\1\2" * 100_001, "a.pafx"))


def test_a_stated_plane_is_used(write):
    # The horizontal cut is taken 2° below the beam, where the vertical cut has lost 0.4 dB.
    head, gains, tail = MEMBERS[FIRST].replace("</Gains>", "<Gains>", 1).split("<Gains>", 2)
    lowered = ";".join(f"{float(gain) - 0.4:g}" for gain in gains.split(";"))
    text = f"{head}<Gains>{lowered}</Gains>{tail}".replace("<Inclination>0", "<Inclination>4")
    pattern = quietly(read, write(zipped(MEMBERS | {FIRST: text}), "a.pafx"), select="number:1")
    close(pattern.gain([10, 50], -4), [14.6, 10.6], 0.02)

"""`sidelobe describe` on a vendor file. Each expected fact is one that the test put in the file."""

import random
import shutil
import textwrap
import warnings

import pytest

import sidelobe
from libraries import Antenna, atoll, planet_members, zipped
from support import FIXTURES, close

# The gain is in dBd, and the beam is 10° below the horizon.
MSI = (
    "NAME Roof 7\nFREQUENCY 1800\nGAIN 12.85 dBd\nHORIZONTAL 4\n0 0\n90 10\n180 25\n270 10\n"
    "VERTICAL 6\n0 3\n10 0\n20 3\n90 20\n180 25\n270 20\n"
)
ANTENNAS = [Antenna("A", 1800, 2, 17), Antenna("A", 1800, 6, 16.5), Antenna("B", 900, 2, 15)]


def section(result, heading):
    """Return the lines of one section of the output, without their common indentation."""
    (text,) = [each for each in result.out.split("\n\n") if each.startswith(heading)]
    return textwrap.dedent(text.partition("\n")[2])


def facts(result, heading):
    return dict(line.split(": ", 1) for line in section(result, heading).splitlines())


def copied_station(result, write):
    path = write(section(result, "For a station file"))
    with warnings.catch_warnings(action="ignore", category=sidelobe.ValidityWarning):
        (station,) = sidelobe.load(path).stations.values()  # The small files have coarse steps.
    return station


def test_what_the_file_states_is_kept_apart_from_what_the_options_change(cli, write):
    write(MSI, "roof.msi")
    result = cli("describe roof.msi 'max_gain_dbi=17,5 dBi' vertical_direction=up")
    stated, read = facts(result, "What the file states"), facts(result, "What Sidelobe read")
    assert (result.code, result.err) == (0, "")
    assert [stated[key] for key in ("Format", "Name", "Frequency", "Peak gain")] == [
        "msi", "Roof 7", "1.8 GHz", "15 dBi",
    ]  # fmt: skip
    assert stated["Polarization"] == "none found"
    assert read["Data"] == "a horizontal cut of 4 values, and a vertical cut of 6 values"
    assert read["Values"] == "losses in dB below the peak"
    assert read["The file's vertical angles"].endswith("upward")
    assert read["Peak gain"] == "17.50 dBi, at azimuth 0° and elevation 10°"


@pytest.mark.parametrize("name", ["roof.msi", "null.msi", "a: #b, 'c'.msi", "Zürich\u00a01.msi"])
def test_the_entry_to_copy_gives_the_described_station(cli, write, name):
    write(MSI, name)
    result = cli("describe", name, "max_gain_dbi=17", "pointing.azimuth_deg=120")
    close(copied_station(result, write).gain(120, -10), 17)


def test_warnings_are_part_of_the_description(cli, write):
    write(atoll(ANTENNAS[:1]), "one.txt")
    assert section(cli("describe one.txt"), "Warnings") == "There are no warnings."
    result = cli("describe one.txt frequency_ghz=28")
    assert "1.8 GHz" in section(result, "Warnings")
    assert (result.code, result.err) == (0, "")


def test_a_files_text_cannot_control_the_terminal(cli, write):
    write(MSI.replace("Roof 7", "Roof\x1b[2J7"), "roof.msi")
    assert facts(cli("describe roof.msi"), "What the file states")["Name"] == "Roof [2J7"


def test_a_library_is_listed_until_the_options_pick_one_pattern(cli, write):
    write(atoll(ANTENNAS, step=10), "library.txt")
    whole, model = cli("describe library.txt"), cli("describe library.txt select=A")
    assert (whole.code, model.code) == (0, 0)
    assert [each.name in whole.out for each in ANTENNAS] == [True, True, True]
    assert [each.name in model.out for each in ANTENNAS] == [True, True, False]
    advised = next(word for word in model.out.split() if word.startswith("select=")).rstrip(".")
    stated = facts(cli("describe library.txt", advised), "What the file states")
    assert (stated["Pattern"], stated["Name"]) == ("number 1 of 3", ANTENNAS[0].name)


def test_a_long_list_is_cut_and_says_so(cli, write):
    write(atoll([Antenna(f"M{n}", 900, 0, 15) for n in range(23)], step=30), "library.txt")
    out = cli("describe library.txt").out
    assert "holds 23 patterns" in out and "3 more" in out and "M20_" not in out


def test_the_described_pattern_of_a_library_is_the_one_that_the_entry_gives(cli, write):
    antennas = [
        Antenna("A", mhz, tilt, 10 + mhz / 900 + tilt / 4) for mhz in (900, 1800) for tilt in (0, 4)
    ]
    random.Random(25).shuffle(antennas)
    write(zipped(planet_members(antennas)), "a.pafx")
    for number, each in enumerate(antennas, 1):
        result = cli(
            f"describe a.pafx frequency_ghz={each.mhz / 1000}", f"electrical_tilt_deg={each.tilt}"
        )
        stated = facts(result, "What the file states")
        assert (stated["Pattern"], stated["Name"]) == (f"number {number} of 4", each.name)
        close(copied_station(result, write).gain(10, -each.tilt), each.gain_dbi, 0.01)


def test_a_file_in_an_archive_is_named(cli, write):
    write(zipped({"a.msi": MSI.replace("Roof 7", "Other"), "b.msi": MSI}), "both.zip")
    stated = facts(cli("describe both.zip select=b.msi"), "What the file states")
    assert (stated["File in the archive"], stated["Name"]) == ("b.msi", "Roof 7")


def test_a_file_that_needs_an_option_shows_what_it_states_and_the_error(cli, tmp_path):
    shutil.copy(FIXTURES / "vendor" / "panel.ant", tmp_path)
    result = cli("describe panel.ant")
    assert facts(result, "What the file states")["Peak gain"] == "none found"
    assert result.code == 2 and "max_gain_dbi" in result.err
    assert "For a station file" not in result.out


def test_a_wrong_choice_from_a_library_is_an_error(cli, write):
    write(atoll(ANTENNAS, step=10), "library.txt")
    assert cli("describe library.txt select=C").code == 2
    assert cli("describe library.txt select=A electrical_tilt_deg=3").code == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("lost.msi", "lost.msi"),
        ("damaged.msi", "damaged.msi:6"),
        ("roof.msi max_gain=17", "did you mean 'max_gain_dbi'"),
        ("roof.msi pointing.downtilt_deg=1 pointing.elevation_deg=1", "not both"),
        ("roof.msi roof.msi", "one name or one file"),
        ("f699 max_gain_dbi=40", "no key=value pairs"),
        ("stations.yaml", "sidelobe validate"),
    ],
)
def test_bad_input_prints_only_an_error(cli, write, arguments, message):
    write(MSI, "roof.msi")
    write(MSI.replace("90 10\n", "90 ten\n"), "damaged.msi")
    result = cli(f"describe {arguments}")
    assert (result.code, result.out) == (2, "")
    assert message in result.err

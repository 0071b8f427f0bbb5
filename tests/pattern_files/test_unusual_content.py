"""Unusual or damaged content in pattern files gives the right gain, a warning or an error."""

import json
import re

import numpy as np
import pytest

from libraries import Antenna, atoll, planet_members, zipped
from sidelobe import PatternFileError, ValidityWarning, read
from support import close, silently

PANEL = Antenna("AB", 900, 0, 15)
AZIMUTHS, ELEVATIONS = np.arange(-180, 180, 10), np.arange(-90, 91, 10)


def gain_dbi(azimuth, elevation):
    """Return the gain of a beam at azimuth 30 and elevation -10, which has no mirror image."""
    return 15 - abs((azimuth - 30 + 180) % 360 - 180) / 6 - abs(elevation + 10) / 4


def ngmn(*angle_columns, is_theta_fastest=False, **changes):
    directions = [(phi, theta) for theta in ELEVATIONS.tolist() for phi in range(0, 360, 10)]
    rows = [
        [{"Phi": phi, "Theta": theta}[name] for name in angle_columns]
        + [15 - gain_dbi(phi, -theta)]
        for phi, theta in (sorted(directions) if is_theta_fastest else directions)
    ]
    document = {
        "Coordinate_System": "SPCS_CW",
        "Gain": {"value": 12.85, "unit": "dBd"},
        "Phi_Sampling": [0, 10, 350],
        "Theta_Sampling": [-90, 10, 90],
        "Data_Set_Row_Structure": [*angle_columns, "MagAttenuationCo"],
        "Data_Set": rows,
    }
    return json.dumps(document | changes)


@pytest.mark.parametrize(
    "text",
    [
        ngmn(),
        ngmn("Phi"),
        ngmn("Theta"),
        ngmn("Theta", "Phi", is_theta_fastest=True),
        ngmn()[:-1] + ', "coordinate_system": "SPCS_CW", "Comment": "a", "Comment": "b"}',
    ],
    ids=["sampling", "phi", "theta", "both", "harmless repeats"],
)
def test_ngmn_directions_come_from_the_columns_or_the_sampling(write, text):
    pattern = silently(read, write(text, "a.json"))
    close(pattern.gain([30, 60, -60], [0, -30, 30]), [12.5, 5, -10], 1e-6)


@pytest.mark.parametrize(
    ("text", "subject"),
    [
        (ngmn("Theta", is_theta_fastest=True), "Theta"),
        (ngmn("Phi", is_theta_fastest=True), "Phi"),
        (ngmn()[:-1] + ', "Gain": "5 dBi"}', "Gain"),
        (ngmn()[:-1] + ', "COORDINATE_SYSTEM": "SPCS_CCW"}', "Coordinate_System"),
        (ngmn().replace('"dBd"', '"dBd", "unit": "dBi"'), "Gain"),
        (ngmn("Phi", Data_Set_Row_Structure=["MagAttenuationCo"] * 2), "MagAttenuationCo"),
    ],
    ids=["theta", "phi", "gain", "system", "unit", "column"],
)
def test_an_ngmn_file_that_contradicts_itself_gives_a_warning(write, text, subject):
    with pytest.warns(ValidityWarning, match=f"{subject}.*(contradicts|more than once)"):
        read(write(text, "a.json"))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"Gain": 15}, "Gain must be in dBi or dBd"),
        ({"Data_Set_Row_Structure": ["MagAttenuationCr"]}, "MagAttenuationCo"),
        ({"Data_Set_Row_Structure": ["Phi", "MagAttenuationCo"]}, "1 columns"),
        ({"Data_Set": [[0], [1, 2]]}, "rows of numbers"),
        ({"Data_Set": [[0], [None]]}, "rows of numbers"),
        ({"Phi_Sampling": [0, 0, 350]}, "a start, a step and a stop"),
        ({"Phi_Sampling": [0, 350, 10]}, "does not fit"),
        ({"Phi_Sampling": [0, 10, 360]}, "684 rows, not 703"),
    ],
)
def test_a_damaged_ngmn_file_is_refused(write, changes, cause):
    with pytest.raises(PatternFileError, match=cause):
        read(write(ngmn(**changes), "a.json"))


HORIZONTAL, VERTICAL = "0 0 4 0 0 90 10 180 30 270 20", "1 0 4 0 0 90 25 180 30 270 28"


def atoll_row(pattern=f"2 {HORIZONTAL} {VERTICAL} 0", gain="15", heading="Gain (dBi)"):
    return f"Name\t{heading}\tPattern\nAB\t{gain}\t{pattern}\n".encode()


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Gain (dBd)", "12,85"), ("Gain (dBd)", "15 dBi"), ("Gain (dBi)", "12.85 dBd")],
)
def test_the_unit_of_an_atoll_gain_comes_from_the_cell_or_else_the_heading(write, heading, cell):
    text = atoll([PANEL]).replace("Gain (dBi)", heading).replace("\t15\t", f"\t{cell}\t")
    close(silently(read, write(text.encode(), "a.txt")).gain(10, 0), 15, 0.01)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (atoll_row(heading="Gain"), "no unit"),
        (atoll_row(f"1 {HORIZONTAL} 0"), "only a horizontal cut"),
        (atoll_row(f"1 {HORIZONTAL} {VERTICAL} 0"), "12 numbers after its cuts"),
        (atoll_row(f"2 {VERTICAL} {HORIZONTAL}"), "final 0"),
        (atoll_row() + b"CD\t15\t\n", "line 3"),
    ],
    ids=["unit", "one cut", "wrong count", "no end", "no pattern"],
)
def test_a_doubtful_atoll_row_is_read_with_a_warning(write, content, warning):
    with pytest.warns(ValidityWarning, match=warning):
        close(read(write(content, "a.txt")).gain([0, 90, -90], 0), [15, 5, -5], 1e-6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (atoll_row(gain="15 W"), "dBi or dBd"),
        (atoll_row(gain="15\t2"), "4 cells for 3 headings"),
        (atoll_row(gain="15\t17", heading="Gain (dBd)\tGain (dBi)"), "several columns"),
        (atoll_row(f"{HORIZONTAL} {VERTICAL} 0"), "number of cuts"),
        (atoll_row(f"2 {HORIZONTAL} {HORIZONTAL} 0"), "two horizontal cuts"),
        (atoll_row(f"2 {HORIZONTAL} 0"), "ends before its last cut"),
        (atoll_row(f"2 {HORIZONTAL} {VERTICAL[:-2]}x 0"), "not a valid number"),
    ],
    ids=["unit", "cells", "two gains", "no count", "same plane", "short", "word"],
)
def test_a_damaged_atoll_row_is_refused(write, content, cause):
    with pytest.raises(PatternFileError, match=cause):
        read(write(content, "a.txt"))


def planet(member, old, new):
    members = planet_members([PANEL])
    members[member] = re.sub(old, new, members[member], count=1)
    return zipped(members)


def test_of_several_planet_cuts_the_one_nearest_the_horizon_is_used(write):
    other = (
        "<HorizontalPattern><Inclination>-40</Inclination><StartAngle>0</StartAngle><EndAngle>270"
        "</EndAngle><Step>90</Step><Gains>-9;-9;-9;-9</Gains></HorizontalPattern>"
    )
    content = planet("AB_900_T0.pap", "<HorizontalPatterns>", rf"\g<0>{other}")
    with pytest.warns(ValidityWarning, match="2 horizontal cuts"):
        close(read(write(content, "a.pafx")).gain([10, 50], 0), [15, 15 - 40**2 / 400], 0.01)


@pytest.mark.parametrize(
    ("member", "old", "new", "cause"),
    [
        ("antenna.paf", "<BoresightGain>", r"\g<0>3</BoresightGain>\g<0>", "twice"),
        ("AB_900_T0.pap", "<HorizontalPatterns>.*</VerticalPatterns>", "", "no cut"),
        ("AB_900_T0.pap", "<Step>2</Step>", "", "no Step"),
    ],
)
def test_a_damaged_planet_archive_is_refused(write, member, old, new, cause):
    with pytest.raises(PatternFileError, match=cause):
        read(write(planet(member, old, new), "a.pafx"))


def dia(*keys, plane="Azimuth"):
    rows = [f"{azimuth % 360}\t{gain_dbi(azimuth, -10) - 15:.6f}" for azimuth in AZIMUTHS]
    return "\n".join(["product_number:\tAB", f"pattern_plane:\t{plane}", *keys, *rows, ""])


@pytest.mark.parametrize(
    "keys", [["gain_max_dBd\t12.85"], ["gain_max_dBi\t15", "gain_max_dBd\t12.9"]]
)
def test_a_dia_gain_may_be_in_dbd(write, keys):
    close(silently(read, write(dia(*keys), "a.dia"), partial=True).gain([30, 90], 0), [15, 5], 1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (dia("gain_max_dBi\t15", plane="Diagonal"), "Azimuth or Elevation"),
        (dia("gain_max_dBi\t15 dBd"), "one number"),
        (dia("gain_max_dBi\t15", "dia\tE/Emax"), "must be in dB"),
        (dia("gain_max_dBi\t15", "gain_max_dBi\t5"), "twice"),
        (dia("gain_max_dBi\t15", "pattern_plane\tElevation"), "twice"),
        (dia("gain_max_dBi\t15", "gain_max_dBd\t15"), "differ by 2.15 dB"),
    ],
    ids=["plane", "unit", "values", "two gains", "two planes", "dBi and dBd"],
)
def test_a_dia_file_with_an_unclear_key_is_refused(write, text, cause):
    with pytest.raises(PatternFileError, match=cause):
        read(write(text, "a.dia"))


def table(directions, gain=gain_dbi):
    rows = [
        f"{azimuth},{elevation},{gain(azimuth, elevation)}" for azimuth, elevation in directions
    ]
    return "\n".join(["azimuth_deg,elevation_deg,gain_dbi", *rows, ""])


def test_rows_that_form_two_cuts_through_the_beam_keep_their_gains(write):
    directions = [(azimuth, -10) for azimuth in AZIMUTHS]
    directions += [(30, elevation) for elevation in ELEVATIONS if elevation != -10]
    pattern = silently(read, write(table(directions), "a.csv"))
    close(pattern.gain(*np.transpose(directions)), gain_dbi(*np.transpose(directions)), 0.01)


def test_two_cuts_that_miss_the_beam_are_not_taken_as_its_cuts(write):
    directions = [(azimuth, 0) for azimuth in AZIMUTHS]
    directions += [(120, elevation) for elevation in ELEVATIONS if elevation]
    with pytest.warns(ValidityWarning, match="azimuth 120°"):
        pattern = read(write(table(directions), "a.csv"))
    close(pattern.gain(*np.transpose(directions)), gain_dbi(*np.transpose(directions)), 0.01)


@pytest.mark.parametrize(("elevation", "turn"), [(-10, 0), (170, 180)])
def test_a_single_cut_off_the_horizon_gives_a_warning(write, elevation, turn):
    text = table([(each, elevation) for each in AZIMUTHS], lambda each, _: gain_dbi(each, -10))
    with pytest.warns(ValidityWarning, match="only cut lies at elevation"):
        close(read(write(text, "a.csv")).gain([30 + turn, 90 + turn], 0), [15, 5], 1e-6)


def test_half_a_cut_is_mirrored_with_a_warning(write):
    text = table([(each, 0) for each in range(0, 181, 10)], lambda azimuth, _: 15 - azimuth / 6)
    with pytest.warns(ValidityWarning, match="mirrored"):
        close(read(write(text, "a.csv")).gain([60, -60], 0), [5, 5], 1e-6)


def test_angles_in_radians_are_not_read_as_degrees(write):
    text = table([(each / 10, 0) for each in range(63)])
    with pytest.raises(PatternFileError, match="radians"):
        read(write(text, "a.csv"))


@pytest.mark.parametrize("option", [{"polarization": "V"}, {"electrical_tilt_deg": 4}])
def test_an_option_that_picks_nothing_is_not_ignored(write, option):
    with pytest.raises(PatternFileError, match="leave the option out"):
        read(write(atoll_row(), "a.txt"), **option)

"""The table reader assumes nothing silently. Expected gains come from the formulas here."""

import random
from itertools import product

import numpy as np
import pytest
from advice import assert_all_advice_works, attempt, follow_advice, warning_text

import sidelobe
from sidelobe import PatternFileError, read
from support import FIXTURES, close, quietly, silently

AROUND, UPWARD, THETAS = range(0, 360, 30), range(-90, 91, 30), range(0, 181, 30)


def gain(azimuth, elevation):
    """Lopsided both ways, with one value at each pole."""
    across = (azimuth - 30 + 180) % 360 - 180
    return round(9 - abs(elevation + 30) / 10 - abs(across) / 12 * np.cos(np.radians(elevation)), 4)


def polar(phi, theta):
    theta = (theta + 180) % 360 - 180
    return gain(-phi - 180 * (theta < 0), 90 - abs(theta))


def table(heading, rows, separator=","):
    return (
        heading + "\n" * bool(heading) + "".join(separator.join(map(str, r)) + "\n" for r in rows)
    )


def grid(heading, *offsets):
    rows = ((a, e, *(gain(a, e) + each for each in offsets)) for a, e in product(AROUND, UPWARD))
    return table(heading, rows)


def solver(heading, phis=AROUND, thetas=THETAS, separator=","):
    return table(heading, ((p, t, polar(p, t)) for p, t in product(phis, thetas)), separator)


def cut(heading, angles, function):
    return table(heading, ((angle, function(angle)) for angle in angles))


def flat(angle):
    return gain(angle, 0)


DBI = {"values": "dbi"}
WHOLE = [(a, e, gain(a, e)) for a, e in ((30, -30), (-60, 0), (180, 60), (90, 30))]
UPPER, HORIZON = WHOLE[1:], [(a, 0, flat(a)) for a in (30, -30, 120)]
UPRIGHT = [(0, e, gain(0, e)) for e in (-30, 0, 60)]
HALF = -10 * np.log10(2)
# The text, the options, what the warning must name, and (azimuth, elevation, gain) points.
TABLES = {
    "polarizations and their total": (
        grid("Azimuth,Elevation,Horizontal (dBi),Vertical (dBi),Total (dBi)", HALF, HALF, 0),
        {}, "", WHOLE,
    ),
    "polarizations alone": (
        grid("az,el,Horizontal (dBi),Vertical (dBi)", HALF, HALF), {}, "polarization=total", WHOLE,
    ),
    "one polarization": (grid("az,el,RHCP (dBic)", 0), {}, "polarization=rhcp", WHOLE),
    "two quantities": (
        grid("az,el,Directivity (dBi),Realized Gain (dB)", 3, 0),
        {}, "column=Directivity_dBi", WHOLE,
    ),
    "an unknown column": (grid("az,el,gain_dbi,smoothed", 0, 1), {}, "column=smoothed", WHOLE),
    "a phase": (grid("az,el,gain_dbi,phase_deg", 0, 1), {}, "", WHOLE),
    "theta and phi": (solver("phi,theta,gain_dbi"), {}, "vertical_origin=zenith", WHOLE),
    "spaced headings": (
        solver("# Phi (deg) Theta (deg) Gain (dBi)", separator=" "),
        {}, "azimuth_direction=anticlockwise", WHOLE,
    ),
    "negative theta": (
        solver("phi,theta,gain_dbi", range(0, 180, 30), range(-180, 181, 30)), {}, "zenith", WHOLE,
    ),
    "theta within 90": (
        solver("phi,theta,gain_dbi", thetas=UPWARD), {}, "theta covers only 0° to 90°", UPPER,
    ),
    "theta that is elevation": (
        grid("azimuth,theta,gain_dbi", 0), {}, "vertical_origin=horizon", WHOLE,
    ),
    "phi with elevation": (
        table("phi,el,dBi", ((-a, e, gain(a, e)) for a, e in product(AROUND, UPWARD))),
        {}, "azimuth_direction=clockwise", WHOLE,
    ),
    "no headings": (grid("", 0), DBI, "headings=azimuth,elevation", WHOLE),
    "no headings, elevation first": (
        table("", ((e, a, gain(a, e)) for a, e in product(AROUND, UPWARD))),
        DBI, "headings=elevation,azimuth", WHOLE,
    ),
    "no headings, phi and theta": (solver("", thetas=UPWARD), DBI, "headings=phi,theta", UPPER),
    "a plain angle beside elevation": (grid("angle,el,dBi", 0), {}, "headings=azimuth", WHOLE),
    "a lone phi": (
        cut("Phi,Gain (dBi)", AROUND, lambda p: flat(-p)), {}, "single_cut=flat", HORIZON,
    ),
    "a lone theta": (
        cut("Theta,Gain (dBi)", AROUND, lambda t: polar(0, t)),
        {}, "only a vertical cut", [*UPRIGHT, (180, 0, gain(180, 0))],
    ),
    "a lone angle": (cut("Angle,dBi", AROUND, flat), {}, "headings=elevation", HORIZON),
    "a titled cut": (
        cut("Elevation pattern\nAngle,dBi", UPWARD, lambda e: gain(0, e)),
        {}, "every azimuth", UPRIGHT,
    ),
    "one plane": (
        solver("phi,theta,dBi", [90], range(-180, 181, 30)), {}, "not 0°", [(-90, 0, flat(-90))],
    ),
    "the front half in 0 to 360": (
        cut("azimuth,dBi", [*range(0, 91, 10), *range(270, 360, 10)], flat),
        {}, "no rows from 90° to 270°", HORIZON[:2],
    ),
    "caps left out": (
        table("az,el,dBi", ((a, e, gain(a, e)) for a, e in product(AROUND, UPWARD[1:-1]))),
        {}, "-60° to 60°", WHOLE,
    ),
    "a frequency with no unit": (
        table("freq,az,el,dBi", ((900, a, e, gain(a, e)) for a, e in product(AROUND, UPWARD))),
        {}, "headings=frequency_mhz", WHOLE,
    ),
    "a title that the headings do not bear out": (
        grid("# azimuth counter-clockwise\naz,el,dBi", 0),
        {}, "azimuth_direction=anticlockwise", WHOLE,
    ),
    "a word that is not understood": (grid("Az (from east),el,dBi", 0), {}, "'east'", WHOLE),
    "a word that does not give the sense": (
        grid("az,Elevation (-90 = down),dBi", 0), {}, "'down' in the heading", WHOLE,
    ),
    "an uncertainty": (grid("az,el,Gain uncertainty (dB),Level (dBi)", 5, 0), {}, "", WHOLE),
}  # fmt: skip
REFUSED = {
    "one angle and two columns with no headings": table("", ((a, flat(a), -a / 7) for a in AROUND)),
    "two gains alike": grid("az,el,Port 1 (dBi),Port 2 (dBi)", 0, 1),
    "two unknown columns": grid("az,el,a,b", 0, 1),
    "four columns with no headings": grid("", 0, 1),
    "two plain angles": grid("Angle 1,Angle 2,dBi", 0),
    "elevation from the zenith": solver("azimuth,elevation,dBi"),
    "a lone elevation from the zenith": cut("elevation,dBi", THETAS, lambda t: polar(0, t)),
    "an elevation cut that starts at a pole": cut(
        "Elevation Pattern\nAngle,Relative Gain (dB)",
        range(-180, 181, 10),
        lambda angle: -min(abs(angle - 90) / 3, 30),
    ),
    "radians": table(
        "phi,theta,dBi", ((*np.radians([p, t]), polar(p, t)) for p, t in product(AROUND, THETAS))
    ),
    "a sector": solver("phi,theta,dBi", range(0, 130, 10)),
    "lost rows": solver("phi,theta,dBi").rsplit("\n", 4)[0],
    "a swept variable": table(
        "tilt,az,el,dBi", ((t, a, e, gain(a, e) - t) for t, a, e in product((2, 4), AROUND, UPWARD))
    ),
    "planes with other names": table(
        "plane,angle,dBi", ((p, a, flat(a) - len(p)) for p, a in product(("XY", "slant"), AROUND))
    ),
    "ratios": table(
        "az,el,value", ((a, e, 10 ** (gain(a, e) / 10)) for a, e in product(AROUND, UPWARD))
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_each_assumption_is_right_and_is_said(write, name):
    text, options, named, points = TABLES[name]
    pattern, message = attempt(write(text, "a.csv"), **options)
    assert named in message if named else not message
    azimuth, elevation, expected = np.transpose(points)
    close(pattern.gain(azimuth, elevation), expected, 1e-3)


@pytest.mark.parametrize("name", [*TABLES, *REFUSED])
def test_all_advice_works(write, name):
    path = write(REFUSED.get(name) or TABLES[name][0], "a.csv")
    assert name in TABLES or attempt(path)[0] is None
    assert_all_advice_works(path)


def test_confirming_changes_no_gain(write):
    for text, options, _, points in TABLES.values():
        azimuth, elevation, expected = np.transpose(points)
        settled = {"normalize": False, "boresight": "x"} | options
        pattern, message = follow_advice(write(text, "a.csv"), **settled)
        assert not message
        close(pattern.gain(azimuth, elevation), expected, 1e-3)


def test_an_option_settles_only_its_own_doubt(write):
    path = write(solver("phi,theta,gain_dbi"), "a.csv")
    assert "azimuth_direction=" in warning_text(read, path, vertical_origin="zenith")
    assert "partial=true" in warning_text(
        read, write(TABLES["caps left out"][0], "b.csv"), partial=False
    )


def test_a_column_by_heading_number_or_quantity(write):
    path = write(TABLES["two quantities"][0], "a.csv")
    for column in ("Directivity (dBi)", "directivity_dbi", 3):
        pattern = silently(read, path, column=column, normalize=False)
        assert (pattern.gain(30, -30), pattern.quantity) == (12, "directivity")
    assert silently(read, path, quantity="realized_gain", normalize=False).gain(30, -30) == 9
    with pytest.raises(PatternFileError, match="column=Realized_Gain_dB"):
        read(path, column="az")
    with pytest.raises(PatternFileError, match="msi has no use for the option 'column'"):
        read(FIXTURES / "vendor" / "panel.msi", column=2)


@pytest.mark.parametrize("separator", [";", "\t", " "])
def test_decimal_commas_in_one_column_are_no_other_format(write, separator):
    text = grid("az,el,dBi", 0).replace(",", separator).replace(".", ",")
    assert silently(read, write(text, "a.csv")).gain(-60) == flat(-60)


def test_headings_as_a_list(write):
    path = write(table("", ((gain(a, e), e, 7, a) for a, e in product(AROUND, UPWARD))), "a.csv")
    assert silently(read, path, headings=["dBi", "el", "-", "az"]).gain(30, -30) == 9


def test_two_cuts_in_one_column_are_not_steps(write):
    text = cut("azimuth,dBi", AROUND, flat) + cut("# vertical", AROUND, lambda a: gain(0, a))
    with pytest.raises(PatternFileError, match="twice with different values"):
        read(write(text, "a.csv"))


def test_a_band_stands_in_for_a_frequency(write):
    text = (FIXTURES / "vendor" / "panel.adf").read_text()
    lines = [line for line in text.splitlines() if not line.startswith(("PATFRE", "LOW", "HGH"))]
    path = write("\n".join(["LOWFRQ:,17700", "HGHFRQ:,19700", *lines]), "a.adf")
    assert "the data are for 17.7 to 19.7 GHz" in warning_text(read, path, frequency_ghz=7)
    silently(read, path, frequency_ghz=23)


SPELLINGS = [
    ["azimuth_deg", "Az (deg)", "Azimuth [°]", "Angle", "x", "Phi", "Bearing", ""],
    ["elevation_deg", "EL", "Elevation (deg)", "Angle", "y", "Theta", "Tilt", ""],
    ["gain_dbi", "Total (dBi)", "Gain (dB)", "Co-pol (dBi)", "Realized Gain (dBi)", "G", ""],
    ["cross_polar_gain_dbi", "X-pol (dBi)", "Vertical (dBi)", "Directivity (dBi)", "Other", ""],
    ["Phase (deg)", "Horizontal (dBi)", "Gain 2 (dBi)", "RHCP (dBi)", "Count", "dBm", ""],
]


@pytest.mark.parametrize("seed", range(2))
def test_reordering_or_renaming_gives_the_same_gains_or_a_message(write, seed):
    generator, outcomes = random.Random(seed), set()
    azimuth, elevation, expected = np.transpose(WHOLE)
    for _ in range(50):
        order = generator.sample(range(5), 5)
        order = [i for i in order if i < 3 or generator.random() < 0.5]
        names = [generator.choice(SPELLINGS[i][: generator.choice([3, 9])]) for i in order]
        rows = [(a, e, gain(a, e), gain(a, e) - 20, e - a / 9) for a, e in product(AROUND, UPWARD)]
        generator.shuffle(rows)
        text = table(",".join(names), ([row[i] for i in order] for row in rows))
        pattern, message = attempt(write(text, "a.csv"))
        outcomes.add(bool(message))
        if not message:
            close(pattern.gain(azimuth, elevation), expected)
    assert outcomes == {True, False}


def test_the_command_line_takes_the_advice_as_printed(write, cli):
    path = write(solver("", thetas=UPWARD), "a.txt")
    advice = ["values=dbi", "headings=phi,theta", "partial=true"]
    assert all(each in quietly(cli, "gain", path, advice[0]).err for each in advice[1:])
    assert not cli("gain", path, *advice).err
    assert sidelobe.read(path, values="dbi", headings="phi,theta", partial=True).gain(-60) == flat(
        -60
    )

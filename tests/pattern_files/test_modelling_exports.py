"""EZNEC, MMANA-GAL and .DIA exports, and layouts of NSMA files and tables that can mislead."""

import numpy as np
import pytest
from advice import attempt, warning_text

from sidelobe import PatternFileError, read
from support import close, quietly, silently

PHI, ELEVATIONS = range(0, 361, 20), range(-90, 91, 30)


def gain(phi, elevation):
    """A beam at phi 40° and elevation 30°."""
    phi, elevation, up = np.radians([phi - 40, elevation, 30])
    return 5 * (np.cos(elevation) * np.cos(up) * np.cos(phi) + np.sin(elevation) * np.sin(up)) - 1


def eznec(by_azimuth=True, reference=0):
    lines = ["EZNEC ver. 7.0", "2 element beam", "Frequency = 144 MHz"]
    lines.append(f"Reference = {reference} dBi")
    plane, other = ("Azimuth", "Elevation") if by_azimuth else ("Elevation", "Azimuth")
    for fixed in ELEVATIONS if by_azimuth else PHI:
        lines += ["", f"{plane} Pattern   {other} angle = {fixed} deg.", " Deg  V dB  H dB  Tot dB"]
        for swept in PHI if by_azimuth else ELEVATIONS:
            level = (gain(swept, fixed) if by_azimuth else gain(fixed, swept)) - reference
            lines.append(f"{swept:4} -99.99 {level:.2f} {level:.2f}")
    return "\n".join([*lines, ""])


def mmana():
    rows = [
        f"{90 - elevation:.1f},{phi:.1f},-999.00" + f",{gain(phi, elevation):.2f}" * 2
        for phi in PHI
        for elevation in ELEVATIONS
    ]
    return "\n".join(["ZENITH(DEG),AZIMUTH(DEG),VERT(dBi),HORI(dBi),TOTAL(dBi)", *rows, ""])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (eznec(), {}),
        (eznec(by_azimuth=False), {"column": "H_dB"}),
        (eznec(reference=2.15).replace(".", ","), {}),
        (mmana(), {"polarization": "horizontal"}),
        (mmana().replace(",", ";").replace(".", ","), {"column": "TOTAL_dBi"}),
    ],
    ids=range(5),
)
def test_phi_runs_anticlockwise(write, text, options):
    pattern = silently(read, write(text, "a.txt"), **options)
    close(pattern.gain([-40, 40, 140], [30, 0, -30]), [4, gain(-40, 0), -6], 0.011)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" Deg ", " Bear ", "compass bearings"),
        (" 100 -99.99", " x -99.99", "row belongs to no cut"),
        ("0 dBi", "0 volts", "reference must be in dBi"),
    ],
)
def test_an_unclear_eznec_table_is_refused(write, old, new, message):
    with pytest.raises(PatternFileError, match=message):
        read(write(eznec().replace(old, new, 1), "a.txt"))


def dia(plane):
    """A cut that peaks at -10°, and falls by 1 dB in 10°."""
    rows = [f"{angle}\t{-abs((angle + 190) % 360 - 180) / 10}" for angle in range(-180, 180, 10)]
    keys = ["product_number:\t", "gain_max_dBi\t13.5", f"pattern_plane:\t{plane}"]
    return "\n".join([*keys, "dia\tResponse in dB", *rows, ""])


def test_a_dia_file_states_its_plane_and_gain(write):
    vertical = write(dia("Elevation"), "v.DIA")
    assert "only a vertical cut" in warning_text(read, vertical)
    close(silently(read, vertical, partial=True).gain(45, [-10, 10]), [13.5, 11.5])
    horizontal = write(dia("Azimuth"), "h.DIA")
    close(quietly(read, horizontal).gain([-10, 10]), [13.5, 11.5])
    close(quietly(read, horizontal, headings="azimuth", max_gain_dbi=3).gain(10), 1)


@pytest.mark.parametrize(
    ("stated", "row", "expected", "warns"),
    [
        ("12.0,0.5", "{},{}.0", 12, False),
        ("12.5 0.5", "{},{}.0", 12.5, False),
        ("12,1", "{},{}.0", 12, True),
        ("12,1", "{},{}", 12, True),
        ("12,1", "{};{},0", 12.1, False),
        ("12,5;0,5", "{};{},0", 12.5, False),
    ],
)
def test_an_nsma_gain_may_have_a_tolerance(write, stated, row, expected, warns):
    rows = [row.format(angle, -abs(angle) // 15) for angle in range(-180, 180, 45)]
    lines = ["GUNITS:,DBI/DBR", f"MDGAIN:,{stated}", "ELTILT:,4.0,0.5", "PATCUT:,AZ", *rows]
    path = write("\n".join([*lines, "ENDFIL,EOF"]), "a.adf")
    pattern, message = attempt(path, electrical_tilt_deg=4)
    assert (pattern.gain(0), bool(message)) == (expected, warns)


@pytest.mark.parametrize("title", ["Maker Vertical Radiation Pattern Data", "VRP of panel 3"])
def test_a_title_names_the_vertical_plane(write, title):
    rows = [f"{angle}\t{-abs(angle - 10) / 10}" for angle in range(-90, 91, 10)]
    path = write("\n".join([title, "Angle\tLevel (dB)", *rows]), "a.txt")
    pattern, message = attempt(path, max_gain_dbi=13.5)
    close(pattern.gain(45, [10, 0]), [13.5, 12.5])
    assert "vertical_direction=up confirms this; vertical_direction=down gives" in message


@pytest.mark.parametrize(
    "angles",
    [np.arange(0, 400, 10).reshape(4, 10).T, np.arange(0, 360, 10).reshape(9, 4)],
    ids=["down, with a short last block", "across"],
)
def test_blocks_side_by_side_are_one_cut(write, angles):
    rows = [";".join(f"{a};{abs(a - 50) / 10}" for a in row if a < 360) for row in angles]
    path = write("\n".join([";".join(["Azimut (degrés);Atténuation (dB)"] * 4), *rows]), "a.csv")
    pattern = silently(read, path, max_gain_dbi=10, single_cut="flat")
    close(pattern.gain([50, 230, 350]), [10, -8, -20])


def test_a_matrix_with_an_unnamed_corner_asks_for_its_angle(write):
    rows = [["3D", *PHI]] + [[90 - e, *(f"{gain(p, e):.2f}" for p in PHI)] for e in ELEVATIONS]
    path = write("\n".join(";".join(map(str, row)) for row in rows), "a.csv")
    with pytest.raises(PatternFileError, match=r"the table is a matrix.*headings=theta"):
        read(path, values="dbi")
    close(quietly(read, path, values="dbi", headings="theta").gain(-40, 30), 4)

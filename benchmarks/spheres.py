"""Full-sphere patterns with the beam turned forward: public files, and simulated sector panels."""

import itertools
import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

import sidelobe

FOLDER = Path(os.environ.get("SIDELOBE_SAMPLES", Path(__file__).parents[2] / "shared" / "files"))
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$")


def numbers(path, *widths, after=""):
    """The rows that hold this many numbers, ignoring NEC's words for the sense."""
    text = (FOLDER / path).read_text(errors="replace")
    text = re.sub("LINEAR|RIGHT|LEFT", "", text[text.rindex(after) if after else 0 :])
    rows = (line.replace(",", " ").split() for line in text.splitlines())
    return np.array([r for r in rows if len(r) in widths and all(map(NUMBER.match, r))], float)


def power_db(fields):
    return 10 * np.log10(np.maximum((fields**2).sum(axis=1), 1e-20))


def columns(path, width, theta, phi, gain, **options):
    return numbers(path, width, **options)[:, [theta, phi, gain]].T


def fields(path, theta, phi, phi_fastest):
    grids = np.meshgrid(theta, phi, indexing="ij" if phi_fastest else "xy")
    return *(grid.ravel() for grid in grids), power_db(numbers(path, 4))


def cst_source(path):
    rows = numbers(path, 6)
    return rows[:, 1], rows[:, 0], power_db(rows[:, 2:])


def remcom(path):
    rows = numbers(path, 6)
    return rows[:, 0], rows[:, 1], power_db(10 ** (rows[:, 2:4] / 20))


def turned_forward(theta, phi, gains):
    """Gain by azimuth and elevation, with the axis nearest the peak as boresight."""
    phi, theta = np.where(theta < 0, phi + 180, phi) % 360, np.abs(theta)
    (thetas, row), (phis, column) = (np.unique(each, return_inverse=True) for each in (theta, phi))
    grid = np.full((thetas.size, phis.size), np.nan)
    grid[row, column] = np.maximum(gains - gains.max(), -80)
    assert not np.isnan(grid).any() and thetas[-1] == 180
    table = sidelobe.create(
        "tabulated", azimuth_deg=-phis, elevation_deg=90 - thetas, gain_dbi=grid
    )
    axes = [(0, 0), (90, 0), (180, 0), (-90, 0), (0, 90), (0, -90)]
    azimuth, elevation = max(axes, key=lambda axis: round(table.gain(*axis), 1))
    turned = sidelobe.Station(
        table, azimuth_deg=0 if elevation else -azimuth, downtilt_deg=elevation
    )
    return turned.gain


def real_spheres():
    """Names and gain functions."""
    panel = sidelobe.read(FOLDER / "ngmn/Ericsson__ANTMODEL2_2100_DERIVED_5deg_3drp.json")
    yield "Sector panel (Ericsson, NGMN)", panel.gain
    degrees = np.arange(361.0)
    for name, samples in {
        "Yagi, 12 elements (NEC-2)": columns(
            "nec/schlatterbeck__12-el.nout", 11, 0, 1, 4, after="RADIATION PATTERNS"
        ),
        "Yagi (4nec2)": columns("4nec2-table/QDeltaSoft__yagi4.txt", 3, 1, 0, 2),
        "Circular polarization, 7 dBi (CST)": columns(
            "cst-ascii/RFspin__pattern_CP_2.92GHz.txt", 8, 0, 1, 2
        ),
        "15 dBi at 10 GHz (CST)": cst_source("cst-ffs/Mencarelli-Simone__farfield.ffs"),
        "9 dBi at 26 GHz (HFSS)": columns("hfss-csv/Gecesars__Gain3D_25p87.csv", 3, 0, 1, 2),
        "Array element, 5 dBi (HFSS)": fields(
            "hfss-ffd/ariensligar__exportelement_1.ffd", degrees[:181:2], degrees[::2], True
        ),
        "Array element, 11 dBi (TICRA)": fields(
            "grasp-cut/simonp0420__center_element_rhcp_excited.cut",
            *(degrees[:181], degrees[:360:5], False),
        ),
        "Helix (Remcom)": remcom("remcom-uan/ansys__helical_rhcp_DERIVED_5deg.uan"),
        "Evolved antenna (Remcom)": remcom(
            "remcom-uan/osu-particle-astrophysics__0_0_1_DERIVED_5deg.uan"
        ),
    }.items():
        yield name, turned_forward(*samples)


class Panel(NamedTuple):
    """Columns of dipoles before a wire-mesh reflector. Lengths are in wavelengths."""

    rows: int
    spacing: float
    downtilt_deg: float
    reflector_width: float
    slant_deg: float = 0
    rim_depth: float = 0
    columns: int = 1

    def describe(self):
        polarization = "slanted" if self.slant_deg else "vertical"
        rim = ", rim" if self.rim_depth else ""
        return f"{self.rows}×{self.columns} {polarization}, {self.downtilt_deg}° tilt{rim}"


# The constants of the method were chosen on the first group, and never on the second.
TUNING_PANELS = [
    Panel(8, 0.8, 6, 0.75),
    Panel(4, 0.75, 0, 1.0, slant_deg=45),
    Panel(6, 0.7, 10, 0.75, slant_deg=45, rim_depth=0.125),
]
TEST_PANELS = [
    Panel(10, 0.75, 2, 0.625, rim_depth=0.125),
    Panel(7, 0.85, 4, 0.875, slant_deg=45),
    Panel(5, 0.65, 12, 1.0, rim_depth=0.25),
    Panel(2, 0.7, 0, 1.0, slant_deg=45, rim_depth=0.25),
    Panel(6, 0.75, 8, 1.25, columns=2),
]
MESH = 0.125


def nec_cards(panel):
    """The input of NEC-2 for a panel that faces +x, at the frequency whose wavelength is 1 m."""
    wires, sources = [], []
    slant = np.radians(panel.slant_deg)
    arm = 0.23 * np.array([0, np.sin(slant), np.cos(slant)])
    for row, column in np.ndindex(panel.rows, panel.columns):
        height = (row - (panel.rows - 1) / 2) * panel.spacing
        centre = np.array([0.25, (column - (panel.columns - 1) / 2) * 0.55, height])
        wires.append((7, *(centre - arm), *(centre + arm), 0.005))
        voltage = np.exp(2j * np.pi * height * np.sin(np.radians(panel.downtilt_deg)))
        sources.append(f"EX 0 {len(wires)} 4 0 {voltage.real:.5f} {voltage.imag:.5f}")
    across, along = (
        round(panel.reflector_width / MESH),
        round(panel.rows * panel.spacing / MESH) + 2,
    )
    outline = [(0, (index - across / 2) * MESH) for index in range(across + 1)]
    for step in range(1, round(panel.rim_depth / MESH) + 1):
        outline = [(step * MESH, outline[0][1]), *outline, (step * MESH, outline[-1][1])]
    heights, radius = (np.arange(along + 1) - along / 2) * MESH, MESH / (2 * np.pi)
    wires += [(along, *point, heights[0], *point, heights[-1], radius) for point in outline]
    for height, (start, end) in itertools.product(heights, itertools.pairwise(outline)):
        wires.append((1, *start, height, *end, height, radius))
    geometry = [
        f"GW {tag} {segments} " + " ".join(f"{value:.4f}" for value in values)
        for tag, (segments, *values) in enumerate(wires, 1)
    ]
    request = ["FR 0 1 0 0 299.8 0", "RP 0 181 120 1000 0 0 1 3", "EN"]
    return "\n".join(["CE", *geometry, "GE 0", *sources, *request, ""])


def simulated(panel):
    """The total gain of a panel by azimuth and elevation, from the `nec2c` program."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text(nec_cards(panel))
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        samples = columns(Path(folder, "out"), 11, 0, 1, 4, after="RADIATION PATTERNS")
    return turned_forward(*samples)

"""Real vendors' files, which cannot be redistributed. Skipped where the folder is absent."""

import csv
import json
import os
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
from advice import assert_all_advice_works, attempt, follow_advice

import sidelobe
from sidelobe_plugins.pattern_files.library import list_antennas
from support import ROOT, close, quietly, silently

FOLDER = Path(os.environ.get("SIDELOBE_SAMPLES", ROOT.parent / "shared" / "files"))
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="no sample files here")

NEEDS = {
    "Cloud-RF__raw": {"values": "dbi"},
    "afiskon": {"values": "dbi"},
    "TABELA": {"max_gain_dbi": 10},
    "multiple": {"select": 1},
    "Slot_UHF": {"partial": True},
}
SUSPECT = ("Linki", "TQJ", ".prn", ".pat", "mrdvt92", "murzabaevb", "LTE-", "Cloud-RF__raw")
SUSPECT += ("afiskon", "TABELA")


VENDOR_FORMATS = ("csv", "edx", "msi", "ngmn", "nsma", "radiomobile", "splat")
VENDOR_FILES = sorted(path for name in VENDOR_FORMATS for path in FOLDER.glob(f"{name}/*"))


@pytest.mark.parametrize("path", VENDOR_FILES, ids=lambda path: path.name)
def test_each_file_is_read_or_names_the_option_that_settles_it(path):
    options = {"max_gain_dbi": 10} if path.parent.name in ("radiomobile", "splat") else {}
    for needed in (needed for part, needed in NEEDS.items() if part in path.name):
        with pytest.raises(sidelobe.PatternFileError, match=next(iter(needed))):
            sidelobe.read(path, **options)
        options |= needed
    if any(part in path.name for part in SUSPECT):
        with pytest.warns(sidelobe.ValidityWarning):
            sidelobe.read(path, **options)
    else:
        assert np.isfinite(silently(sidelobe.read, path, **options).gain(100, [-90, 0, 90])).all()


# The files of one source and format draw the same advice.
ONE_OF_EACH = {(path.parent, path.name[:14]): path for path in VENDOR_FILES}.values()


@pytest.mark.parametrize("path", ONE_OF_EACH, ids=lambda path: path.name)
def test_all_advice_works(path):
    # Every kind of value leads the same way, and this file is large.
    assert_all_advice_works(path, **NEEDS["Cloud-RF__raw"] if "RF__raw" in path.name else {})


def test_gains_match_the_expected_ones():
    for case in map(json.loads, (FOLDER / "expected.jsonl").read_text().splitlines()):
        pattern = quietly(sidelobe.read, FOLDER / case["file"])
        azimuth, elevation, expected = np.transpose(case["points"])
        close(pattern.gain(azimuth, elevation), expected, 0.02)
        close(pattern.peak_gain_dbi, case["peak_gain_dbi"], 0.02)


SOLVER_CASES = {
    FOLDER / case["file"]: case
    for path in FOLDER.glob("expected_solver.jsonl")
    for case in map(json.loads, path.read_text().splitlines())
}


@pytest.mark.parametrize("path", sorted(SOLVER_CASES), ids=lambda path: path.name)
def test_each_export_has_the_expected_gains(path):
    case = SOLVER_CASES[path]
    if case["peak_gain_dbi"] is None:
        assert "near field, which Sidelobe does not read" in attempt(path)[1]
        return
    options = {"boresight": "x", "frequency_ghz": case.get("frequency_ghz")}
    options |= {"max_gain_dbi": 0} if "NOT dBi" in case["note"] else {}
    pattern = quietly(sidelobe.read, path, **options)
    close(pattern.peak_gain_dbi, case["peak_gain_dbi"], 0.02)
    # One measured antenna gives each direction twice, up to 1 dB apart, and both are expected.
    by_sign = pattern, quietly(pattern.replace, repeats="last")
    for theta, phi, expected in case["theta_phi_points"]:
        close(by_sign[theta < 0].gain(-phi - 180 * (theta < 0), 90 - abs(theta)), expected, 0.02)
    for angle, expected in case.get("elevation_cut_points", [])[2:5]:
        close(pattern.gain(0, angle), expected, 0.02)
    for angle, expected in case.get("azimuth_cut_points", []):
        close(pattern.gain(angle), expected, 0.02)
    assert follow_advice(path, **options)[1] == ""


def sample(pattern):
    (path,) = FOLDER.glob(pattern)
    return path


def rows_of(path):
    """Return the angles and the values in the lines that hold just two numbers."""
    pairs = re.findall(r"(?m)^(-?[\d.]+)\s+(-?[\d.]+)\s*$", path.read_text())
    return np.array(pairs, dtype=float).T


def test_every_sample_is_checked():
    checked_below = [FOLDER.glob(f"{name}/*") for name in ("atoll", "pafx", "ekahau", "rfs")]
    assert set(FOLDER.glob("*/*")) == set(VENDOR_FILES).union(SOLVER_CASES, *checked_below)


def test_each_row_of_the_atoll_table_has_its_own_numbers():
    path = sample("atoll/*")
    with path.open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    assert [each["name"] for each in list_antennas(path)] == [row["Name"] for row in rows]
    for row in rows:
        numbers, gain = np.array(row["Pattern"].split(), dtype=float), float(row["Gain (dBi)"])
        horizontal, vertical = numbers[5:724:2], numbers[728:-1:2]
        tilt = float(row["Pattern Electrical Tilt (°)"])
        pattern = silently(
            sidelobe.read, path, select="*" + row["Name"][-3:], electrical_tilt_deg=tilt
        )
        close(pattern.peak_gain_dbi, gain, 0.02)
        assert abs(vertical.argmin() - tilt) <= 1
        # Adding the two losses gives the file's own numbers in every direction.
        summed = quietly(pattern.replace, method="sum")
        azimuths, depressions = np.arange(-180, 180), np.arange(-9, 15)
        beam_azimuth, beam_elevation = horizontal.argmin(), -vertical.argmin()
        close(summed.gain(azimuths, beam_elevation), gain - horizontal[azimuths], 0.02)
        close(summed.gain(beam_azimuth, -depressions), gain - vertical[depressions], 0.02)


def test_the_pafx_sample_equals_its_msi_twin():
    path = sample("pafx/*")
    assert [each["frequency_ghz"] for each in list_antennas(path)] == [0.89, 0.92, 0.94, 0.96]
    pattern = silently(sidelobe.read, path, frequency_ghz=0.92)
    twin = sidelobe.read(sample("msi/*SV460*"))
    azimuths, elevations = np.arange(-180, 180), np.arange(-90, 91)[:, None]
    close(pattern.gain(azimuths, elevations), twin.gain(azimuths, elevations), 0.02)
    with zipfile.ZipFile(path) as archive:
        text = archive.read("SV460-SF2SNM_0960.pap").decode()
    cuts = re.findall("<Gains>(.*?)<", text)
    horizontal, vertical = np.array([cut.split(";") for cut in cuts], dtype=float)
    last = sidelobe.read(path, select="number:4", method="sum")
    close(last.gain(azimuths[160:200]), 15 + 2.15 + horizontal[160:200] + vertical[180], 0.02)


def test_the_broadcast_cuts_have_their_own_numbers():
    angles, levels = rows_of(path := sample("rfs/*H_DIA*"))
    close(quietly(sidelobe.read, path).gain(angles), 13.493 + levels, 0.02)
    angles, levels = rows_of(path := sample("rfs/*V_DIA*"))
    front = np.abs(angles) <= 90
    close(quietly(sidelobe.read, path).gain(45, angles[front]), 13.493 + levels[front], 0.02)
    angles, fields = rows_of(path := sample("rfs/*VRP*"))
    pattern = quietly(sidelobe.read, path, values="field", max_gain_dbi=13.5)
    close(pattern.gain(45, angles), 13.5 + 20 * np.log10(fields), 0.02)


@pytest.mark.parametrize(("files", "name"), [("ekahau/*", "Ekahau"), ("rfs/*.pat", "RFS unit")])
def test_what_is_not_read_is_named(cli, files, name):
    result = cli("gain", sample(files))
    assert result.code == 2
    assert name in result.err


FAULT_FILES = FOLDER.parent / "faults" / "files"


@pytest.mark.skipif(not FAULT_FILES.is_dir(), reason="no such files here")
@pytest.mark.parametrize(
    ("files", "options", "azimuth", "expected"),
    [
        ("05*/cut.txt", {}, -40, 9),
        ("05*/cut.txt", {"column": "Tot_dB"}, -40, 9),
        ("05*/sphere.txt", {}, -40, 9),
        ("06*/beam.csv", {}, [-90, -40, 90], [5.67, 9, -20.18]),
        ("06*/beam.csv", {"column": "TOTAL_dBi", "vertical_origin": "zenith"}, -40, 9),
        ("07*/tolerance.adf", {}, 0, 12),
        ("07*/whole.adf", {}, 0, 12),
        ("07*/endfil.adf", {}, 0, 12),
        ("08*/vrp.txt", {"values": "field", "max_gain_dbi": 13.5}, 45, 13.5),
        ("08*/panel.DIA", {}, 45, 13.5),
        ("11*/table.csv", {"max_gain_dbi": 10}, [50, 230], [10, -14]),
    ],
)
def test_files_that_were_once_misread(files, options, azimuth, expected):
    (path,) = FAULT_FILES.glob(files)
    close(quietly(sidelobe.read, path, **options).gain(azimuth), expected, 0.005)

"""Real vendors' files, which cannot be redistributed. Skipped where the folder is absent."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from advice import assert_all_advice_works, attempt, follow_advice

import sidelobe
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


SOLVER_FILES = sorted(set(FOLDER.glob("*/*")) - set(VENDOR_FILES))
SOLVER_CASES = {
    FOLDER / case["file"]: case
    for path in FOLDER.glob("expected_solver.jsonl")
    for case in map(json.loads, path.read_text().splitlines())
}


@pytest.mark.parametrize("path", SOLVER_FILES, ids=lambda path: path.name)
def test_each_export_has_the_expected_gains(path):
    if path not in SOLVER_CASES:
        pytest.skip("the folder gives no expected gains for this sample")
    case = SOLVER_CASES[path]
    if case["peak_gain_dbi"] is None:
        assert "near field, which is not read" in attempt(path)[1]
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


FAULT_FILES = FOLDER.parent / "faults" / "files"


@pytest.mark.skipif(not (FAULT_FILES / "01_grid_hv.csv").is_file(), reason="no such files here")
def test_the_file_cases():
    def gain(name, azimuth=0, elevation=0, **options):
        path = FAULT_FILES / name
        return quietly(sidelobe.read, path, **options).gain(azimuth, elevation)

    close(gain("01_grid_hv.csv", [0, 30]), [12.04, 9.04])
    close(gain("03_theta_cut.csv", [0, 90]), 1.76)
    close(gain("03_phi_cut.csv", [-30, 30]), [12, 0])
    close(gain("04_theta_pm90.csv", 0, [90, 0]), [20, -20])
    close(gain("05_no_header.txt", 0, [0, 90], max_gain_dbi=12), [12, -15])
    close(
        gain("07_beam_on_z.csv", [0, 10, 0, 180], [0, 0, 10, 0], boresight="z"),
        [20, 18.67, 18.67, -20],
    )
    close(gain("09_stk_symmetric.ant", 0, 90), -11.84)
    for name in ("10_two_gains.csv", "11_cst.txt", "12_linear.csv", "12_total.csv"):
        close(gain(name), 12, 1e-4)
    close([gain("12_linear.csv", values="power"), gain("11_hfss.ffd")], [12, 0], 1e-3)
    close(gain("11_old.nsm", 90, max_gain_dbi=0), -30)
    close(gain("15_tiltek.el.txt", max_gain_dbi=10, vertical_origin="zenith"), 10)

import csv
import json
import shlex

import pytest

import sidelobe
from support import FIXTURES, ROOT, close

PANEL = shlex.quote(str(FIXTURES / "vendor" / "panel.msi"))
SITE = shlex.quote(str(ROOT / "configs" / "site.yaml"))


def records(result):
    assert result.code == 0, result.err
    return json.loads(result.out)


def test_init_validate_and_gain(cli):
    assert cli("init").code == 0
    assert cli("init").code == 2
    assert "elevation_beamwidth_deg: 7.55872" in cli("validate stations.yaml").out
    rows = records(
        cli("gain stations.yaml --station hilltop --azimuth 120 --elevation -6 --format json")
    )
    assert rows == [{"station": "hilltop", "azimuth_deg": 120, "elevation_deg": -6, "gain_dbi": 18}]


@pytest.mark.parametrize(
    ("angles", "expected"),
    [
        ("-0.3:0.3:0.1", [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]),
        ("-5,10°", [-5, 10]),
        ("9:0:-4,1", [9, 5, 1, 1]),
    ],
)
def test_angle_lists(cli, angles, expected):
    rows = records(cli(f"gain isotropic --azimuth {angles} --format json"))
    assert [row["azimuth_deg"] for row in rows] == expected


def test_csv_output_keeps_names_as_text(cli, write, tmp_path):
    write("stations: {'=1+1': {antenna: etsi-bwa-terminal}}")
    assert cli("gain stations.yaml --elevation 0,20 --cross-polar -o gains.csv").out == ""
    rows = list(csv.reader((tmp_path / "gains.csv").read_text().splitlines()))
    assert rows[2] == ["'=1+1", "0.0", "20.0", "-10.0", "-15.0"]


def test_nested_and_listed_parameters(cli):
    line = (
        "gain linear-array taper=[1,1] element.pattern=dipole element.length=Short max_gain_dbi=5"
    )
    close(
        records(cli(f"{line} --elevation 30 --format json"))[0]["gain_dbi"],
        5 - 3.0103 - 1.2494,
        1e-4,
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gain f1246", "did you mean 'f1245'"),
        ("gain f699 max_gain=40", "did you mean 'max_gain_dbi'"),
        ("gain f699", "give max_gain_dbi"),
        ("gain max_gain_dbi=3", "must follow a pattern"),
        ("gain f699 max_gain_dbi=30 max_gain_dbi=40", "'max_gain_dbi' is given twice"),
        ("gain dipole --elevation 120", "zenith"),
        ("gain dipole --azimuth 0:10:0", "start:stop:step"),
        ("gain dipole --azimuth 0:360:1e-9", "more than"),
        ("gain dipole --cross-polar", "no cross-polar"),
        ("gain dipole -o .", "error"),
        ("gain lost.yaml", "lost.yaml: the file cannot be read"),
        ("gain lost.msi", "lost.msi: cannot be read"),
        (f"gain {SITE} --station hiltop", "did you mean 'hilltop'"),
        (f"gain {SITE} k=1", "takes no key=value"),
        (f"convert {SITE} -o a.msi", "pick with --station"),
        (f"run {SITE} -o out", "no 'study' section"),
        ("plot dipole -o a.bmp", ".png, .svg or .pdf"),
        ("describe dipol", "did you mean 'dipole'"),
        ("array --elements 8 --sidelobe-ratio-db -26", "sign"),
        ("new-plugin ../escape", "lower-case words"),
        ("validate .", "folder"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(cli, tmp_path, line, message):
    result = cli(line)
    assert (result.code, result.out) == (2, "")
    assert message in result.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", ["gain", "measure", "convert", "envelope"])
def test_an_input_is_never_replaced(cli, write, command):
    path = write("angle,gain_dbi\n0,3\n120,0\n240,0\n", "a.csv")
    assert "is an input" in cli(f"{command} a.csv -o ./a.csv").err
    assert path.read_text().startswith("angle")


def test_warnings_go_to_standard_error(cli):
    result = cli("gain f1245 max_gain_dbi=40 frequency_ghz=99 --format json")
    assert records(result)[0]["gain_dbi"] == 40
    assert result.err.count("warning:") == 1


@pytest.mark.parametrize("name", sidelobe.patterns())
def test_every_described_example_runs(cli, name):
    assert name in cli("list").out
    example = cli("describe", name).out.splitlines()[-1].removeprefix("  sidelobe ")
    assert len(cli(example).out.splitlines()) == 8


@pytest.mark.parametrize(
    ("options", "start"),
    [("-o a.png", b"\x89PNG"), ("--polar -o a.svg", b"<?xml"), ("--cut sphere -o a.pdf", b"%PDF")],
)
def test_plots(cli, tmp_path, options, start):
    assert cli(f"plot {PANEL} dipole {options}").code == 0
    assert [path.read_bytes()[: len(start)] for path in tmp_path.iterdir()] == [start]


def test_measure(cli):
    (row,) = records(cli(f"measure {SITE} --station hilltop --format json"))
    close([row["peak_azimuth_deg"], row["peak_elevation_deg"]], [120, -6], 1e-4)
    assert "directivity_dbi" in cli("measure dipole").out


@pytest.mark.parametrize("elements", ["10", "5,10"])
def test_array_designs(cli, tmp_path, elements):
    line = f"array --elements {elements} --sidelobe-ratio-db 40"
    design = records(cli(f"{line} --format json -o a.png"))[-1]
    close([design["estimated_beamwidth_deg"], design["uniform_directivity_dbi"]], [13.43, 10], 0.01)
    assert "14.5" in cli(line).out and (tmp_path / "a.png").exists()


@pytest.mark.exhaustive
def test_convert_envelope_and_check(cli, tmp_path):
    assert "max_gain_dbi=15.000" in cli(f"convert {PANEL} -o a.ant").err
    assert cli(f"envelope {PANEL} a.ant max_gain_dbi=16 --margin-db 1 -o mask.yaml").code == 0
    assert cli("check a.ant max_gain_dbi=17 --mask mask.yaml").out.startswith("PASS")
    failed = cli("check a.ant max_gain_dbi=18 --mask isotropic max_gain_dbi=17 -o a.png")
    assert failed.code == 1 and "worst margin -1.00 dB at 0.00°" in failed.out
    assert cli(f"check {PANEL} --mask 'isotropic max_gain_dbi=15'").code == 0
    assert (tmp_path / "a.png").exists()


def test_run(cli, tmp_path):
    study = ROOT / "configs" / "fixed-links-into-satellite.yaml"
    assert "pass" in cli("run -o out", study).out
    assert cli("run -o out", study).code == 2
    assert cli("run -o out --overwrite", study).code == 0


def test_plugin_commands(cli):
    listed = {row["plugin"]: row for row in records(cli("plugins --format json"))}
    assert listed["msi"]["provides"] == "format msi"
    assert cli("check-plugin f699 dipole").out == "f699: pass\ndipole: pass\n"

"""An antenna's name, frequency, tilt and polarization are read, written and never made up."""

import pickle
from itertools import product

import pytest
from advice import assert_all_advice_works, attempt, warning_text

import sidelobe
from sidelobe import list_antennas, read
from support import FIXTURES, quietly, silently

MSI_CUTS = "HORIZONTAL 4\n0 0\n90 3\n180 3\n270 3\nVERTICAL 5\n0 1\n6 0\n90 3\n180 4\n270 3\n"
MSI = "NAME P65\nFREQUENCY 1800\nGAIN 7 dBi\n{}\n" + MSI_CUTS
STATED = MSI.format("ELECTRICAL_TILT 6\nPOLARIZATION Horizontal")
SECTOR_MASK = "etsi-sector frequency_ghz=3.5 antenna_class=SS1 sector_width_deg=90"


def facts(path):
    (antenna,) = list_antennas(path)
    return [
        antenna[key] for key in ("name", "frequency_ghz", "electrical_tilt_deg", "polarization")
    ]


@pytest.mark.parametrize(("first", "second"), list(product(["msi", "adf"], repeat=2)))
def test_the_facts_survive_two_conversions(cli, write, tmp_path, first, second):
    write(STATED, "source.msi")
    for line in (f"convert source.msi -o a.{first}", f"convert a.{first} -o b.{second}"):
        result = cli(line)
        assert (result.code, "warning" in result.err) == (0, False)
    assert facts(tmp_path / f"b.{second}") == ["P65", 1.8, 6, "H"]


def test_a_pickle_keeps_the_facts(write, tmp_path):
    copy = pickle.loads(pickle.dumps(read(write(STATED, "source.msi"))))
    sidelobe.write(copy, tmp_path / "a.adf")
    assert facts(tmp_path / "a.adf") == ["P65", 1.8, 6, "H"]


def test_the_name_in_a_written_file(cli, write, tmp_path):
    cuts = "2 0 0 4 0 0 90 3 180 3 270 3 1 0 4 0 0 90 3 180 3 270 3 0"
    write(f"Name;Gain (dBi);Pattern\nA;7;{cuts}\nB;7;{cuts}\n", "library.txt")
    write("GAIN 7 dBi\n" + MSI_CUTS, "bare.msi")
    names = {"library.txt select=B": "B", "bare.msi": "bare", "bare.msi --name X": "X"}
    for target, name in (names | {"dipole": "dipole"}).items():
        assert cli(f"convert {target} -o out.msi").code == 0
        assert facts(tmp_path / "out.msi")[0] == name


def test_lost_facts_are_named(write, tmp_path):
    message = warning_text(sidelobe.write, read(write(STATED, "a.msi")), tmp_path / "a.ant")
    for fact in ("name 'P65'", "frequency of 1.8 GHz", "tilt of 6°", "polarization 'H'"):
        assert fact in message
    slant = read(write(MSI.format("POLARIZATION POL_X"), "b.msi"))
    message = warning_text(sidelobe.write, slant, tmp_path / "b.adf")
    assert "cannot store the polarization 'POL_X'" in message and "placeholder V" in message
    assert read(tmp_path / "b.adf").polarization is None


def test_a_placeholder_is_reported_and_not_read_back(cli, tmp_path):
    warnings = cli("convert dipole -o a.adf").err
    assert "placeholder 0 MHz" in warnings and "placeholder V" in warnings
    assert facts(tmp_path / "a.adf") == ["dipole", None, None, None]
    assert "warning" not in cli("convert a.adf --frequency-ghz 2 --polarization h -o b.adf").err
    assert facts(tmp_path / "b.adf") == ["dipole", 2, None, "H"]
    assert cli("convert b.adf --polarization V -o c.adf").code == 2
    assert cli("convert b.adf --frequency-ghz -1 -o c.adf").code == 2


def test_the_v_of_an_older_release_is_a_placeholder(write):
    old = FIXTURES / "v1" / "export.adf"
    assert silently(read, old).polarization is None
    assert [silently(read, old, polarization=name).polarization for name in "HV"] == ["H", "V"]
    corrected = old.read_text().replace("V/V", "H/H")
    assert read(write(corrected, "a.adf")).polarization == "H"


def test_classes_use_the_polarization_of_the_file(cli, tmp_path):
    dish = "etsi-point-to-point diameter_m=0.6 frequency_ghz=38 antenna_class=4"
    cli(f"convert {dish} --step-deg 0.5 --polarization H -o a.adf")
    assert "POLARI:,H/V" in (tmp_path / "a.adf").read_text()
    report = cli("classes a.adf").out
    assert "3B horizontal" in report and "vertical" not in report
    assert report.index("is a margin") < report.index("gain_db")
    assert "horizontal polarization, not vertical" in cli("classes a.adf --polarization V").err


def test_a_rolled_antenna_has_no_stated_polarization(write):
    path = write(STATED, "a.msi")
    assert read(path, polarization="H").gain(0, -6) == pytest.approx(7)
    assert quietly(read, path, roll_deg=90).polarization is None


@pytest.mark.parametrize(
    ("line", "tilt_deg"),
    [
        ("TILT 6 ELECTRICAL", 6),
        ("TILT 6 deg (electrical)", 6),
        ("TILT ELECTRICAL 6", 6),
        ("TILT 6", None),
        ("TILT 2 ELECTRICAL 6", None),
        ("TILT 6 MECHANICAL", None),
        ("TILT ELECTRICAL", None),
    ],
)
def test_the_tilt_lines_of_an_msi_file(write, line, tilt_deg):
    assert facts(write(MSI.format(line), "a.msi"))[2] == tilt_deg


def swept_table(heading, layout):
    """Return a table for the tilts 2° and 6°, whose peak gain is 10 dBi plus the tilt."""
    around, upward = range(-180, 180, 30), (-90, -45, -6, -2, 45, 90)

    def gain(tilt, azimuth, elevation):
        return 10 + tilt - (abs(azimuth) + abs(elevation + tilt)) / 20

    if layout == "grid":
        rows = [f"{t},{a},{e},{gain(t, a, e)}" for t, a, e in product((2, 6), around, upward)]
        return "\n".join([f"{heading},Azimuth (deg),Elevation (deg),Gain (dBi)", *rows])
    rows = [f"{t},Azimuth,{a},{gain(t, a, -t)}" for t, a in product((2, 6), around)]
    rows += [f"{t},Elevation,{e},{gain(t, 0, e)}" for t, e in product((2, 6), upward)]
    return "\n".join([f"{heading},Cut,Angle (deg),Gain (dBi)", *rows])


@pytest.mark.parametrize("layout", ["grid", "cuts"])
@pytest.mark.parametrize("heading", ["Tilt (deg)", "Tilt", "electrical_tilt_deg", "Downtilt [°]"])
def test_a_tilt_column_picks_a_pattern(write, heading, layout):
    path = write(swept_table(heading, layout), "a.csv")
    assert [each["electrical_tilt_deg"] for each in list_antennas(path)] == [2, 6]
    assert quietly(read, path, electrical_tilt_deg=6).gain(0, -6) == pytest.approx(16)
    assert attempt(path)[0] is None


def test_tables_with_a_tilt_are_read_as_before(write):
    path = write(swept_table("Tilt", "cuts"), "a.csv")
    assert quietly(read, path, select="Tilt_2").gain(0, -2) == pytest.approx(12)
    # The tilt axis of a positioner is the elevation.
    rows = [f"{a},{e},{5 - abs(e) / 10}" for a, e in product(range(0, 360, 30), range(-90, 91, 30))]
    pattern, message = attempt(write("\n".join(["Azimuth,Tilt (deg),Gain (dBi)", *rows]), "b.csv"))
    assert pattern.gain(0, 30) == pytest.approx(2)
    assert "is read as elevation" in message


@pytest.mark.parametrize("layout", ["grid", "cuts"])
def test_the_advice_on_a_swept_angle_keeps_the_direction(write, layout):
    path = write(swept_table("Mechanical tilt (deg)", layout), "a.csv")
    with pytest.raises(sidelobe.PatternFileError, match="sidelobe describe") as caught:
        list_antennas(path)
    (advice,) = caught.value.diagnostics[0].suggestions
    assert advice.apply({}) == {"headings": "name"}
    assert_all_advice_works(path)


def test_a_warning_names_each_option_once(write):
    _, message = attempt(write("azimuth,gain_dbi\n0,7\n90,5\n180,-3\n270,4\n", "a.csv"))
    assert message.count("single_cut=symmetric") == message.count("single_cut=flat") == 1


def test_a_relative_mask_needs_no_gain(cli, write):
    write(MSI.format(""), "a.msi")
    line = f"check a.msi --co-polar-only --format csv --mask {SECTOR_MASK}"
    result = cli(line)
    assert (result.code, result.out) == (1, cli(f"{line} max_gain_dbi=20").out)
    assert "max_gain_dbi" in cli(f"{line} --as-drawn").err
    assert "max_gain_dbi" not in cli("check a.msi --mask etsi-sector").err

"""Licence registers, in the shapes in which they are published."""

import csv
import json
import math
import zipfile

import numpy as np
import openpyxl
import pymap3d
import pytest

import sidelobe
from sidelobe import ConfigError, ValidityWarning
from support import ROOT, close, quietly, silently

FCC = ROOT.parent / "shared" / "data" / "registers" / "fcc_uls_2015_joined.csv"
ROW = {"Lat": 50.6, "Lon": 6.95, "H": 430, "Az": 200, "Gain": 38, "MHz": 7500, "P": 3, "BW": 28}
COLUMNS = {
    "position.latitude_deg": "Lat",
    "position.longitude_deg": "Lon",
    "position.height_m": "H",
    "pointing.azimuth_deg": "Az",
    "antenna.max_gain_dbi": "Gain",
    "frequency_ghz": {"column": "MHz", "unit": "MHz"},
    "transmitter.power_dbw": "P",
    "transmitter.bandwidth_mhz": "BW",
}
VICTIM = {
    "position": {"latitude_deg": 50.5, "longitude_deg": 6.9, "height_m": 400},
    "frequency_ghz": 7.5,
    "antenna": {"pattern": "f699", "diameter_m": 1.2},
    "receiver": {"bandwidth_mhz": 28, "noise_figure_db": 5, "max_i_over_n_db": 100},
}
TYPED = {
    "position": {"latitude_deg": 50.6, "longitude_deg": 6.95, "height_m": 430},
    "pointing": {"azimuth_deg": 200},
    "frequency_ghz": 7.5,
    "antenna": {"pattern": "f1245", "max_gain_dbi": 38},
    "transmitter": {"power_dbw": 3, "bandwidth_mhz": 28},
}


def level(document):
    return sidelobe.run_study(document)["victims"]["victim"]["interference_dbw"]["mean"]


def typed_level(**changes):
    return level({"stations": {"victim": VICTIM, "link": TYPED | changes}, "study": {}})


def study_of(path, columns=(), **options):
    mapped = {k: v for k, v in (COLUMNS | dict(columns)).items() if v is not None}
    table = {"path": str(path), "columns": mapped, "defaults": {"antenna": "f1245"}} | options
    return {"stations": {"victim": VICTIM}, "tables": {"links": table}, "study": {}}


@pytest.fixture
def register(tmp_path):
    def register(*changes, columns=(), **options):
        rows, path = [ROW | each for each in changes], tmp_path / "links.csv"
        with path.open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream).writerows([rows[0], *(row.values() for row in rows)])
        return study_of(path, columns, **options)

    return register


@pytest.mark.parametrize(
    ("cells", "columns"),
    [
        ({"D": 50, "M": 36, "S": 0, "N": "N"}, {"position.latitude_deg": {"dms": list("DMSN")}}),
        *(({"Lat": text}, {}) for text in ("50°36'00N", "50-36-00.0 N", "N 50 36 00", "503600N")),
        ({"Lon": "6°57'00\"E"}, {}),
        (
            {"Ground": 400, "AGL": "98.4251969 ft"},
            {
                "position.height_m": None,
                "position.ground_height_m": "Ground",
                "position.height_above_ground_m": "AGL",
            },
        ),
        (
            {"EIRP": 71},
            {
                "transmitter.power_dbw": None,
                "transmitter.eirp_dbw": {"column": "EIRP", "unit": "dBm"},
            },
        ),
        ({"BW": "28M0D7W"}, {}),
        ({"BW": "28000 kHz", "MHz": "7500 MHz"}, {}),
        ({"P": f"{10**0.3} W"}, {}),
        ({"Gain": "35.85 dBd"}, {}),
        ({"P": 33, "U": "dBm"}, {"transmitter.power_dbw": {"column": "P", "unit_column": "U"}}),
    ],
)
def test_each_shape_gives_what_a_typed_station_gives(register, cells, columns):
    close(silently(level, register(cells, columns=columns)), typed_level(), 1e-6)


def test_the_far_end_sets_bearing_and_tilt(register):
    toward = {"latitude_deg": "A", "longitude_deg": "B", "height_m": "C"}
    columns = {f"pointing.toward.{k}": v for k, v in toward.items()} | {
        "pointing.azimuth_deg": None
    }
    document = register({"A": 50.4, "B": 6.8, "C": 900}, columns=columns)
    station = sidelobe.load(document).stations["links:2"]
    expected = pymap3d.geodetic2aer(50.4, 6.8, 900, 50.6, 6.95, 430)[:2]
    close((station.azimuth_deg % 360, station.elevation_deg), expected, 1e-6)


def test_random_angles_read_back_in_every_form(register):
    generator = np.random.default_rng(10)
    forms = ("{}°{}'{}\"{}", "{}-{:02}-{:04.1f} {}", "{} {} {} {}", "{}:{}:{}{}")
    rows, expected = [], []
    for index in range(80):
        degrees, minutes, tenths = map(int, generator.integers(0, (80, 60, 600)))
        side = generator.choice(["N", "S"])
        rows.append({"Lat": forms[index % 4].format(degrees, minutes, tenths / 10, side)})
        expected.append((degrees + minutes / 60 + tenths / 36_000) * (1 if side == "N" else -1))
    document = register(*rows, columns={"pointing.azimuth_deg": None})
    document["tables"]["links"]["defaults"]["pointing"] = {"toward": "victim"}
    stations = list(sidelobe.load(document).stations.values())[1:]
    elevations = pymap3d.geodetic2aer(50.5, 6.9, 400, np.array(expected), 6.95, 430)[1]
    close([each.elevation_deg for each in stations], elevations, 1e-7)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"Lat": "50-61-00 N"}, "minutes or seconds of 60"),
        ({"Lat": "50-36-00 E"}, "takes N or S"),
        ({"Lat": "-50°36'00N"}, "contradicts its hemisphere"),
        ({"P": "0 W"}, "must be above 0 W"),
        ({"P": "2 MHz"}, "not a unit of this field"),
        ({"P": "2 mw"}, "may be mW or MW"),
        ({"Az": "-"}, "has no value"),
        ({"P": "N/A"}, "has no value"),
    ],
)
def test_a_bad_cell_names_its_line_and_cause(register, cells, message):
    with pytest.raises(ConfigError, match=rf"links.csv:3: .*{message}"):
        sidelobe.load(register({}, cells))


def test_skipped_rows_are_listed_and_forbid_a_pass(register):
    document = register({}, {"Az": "-"}, {"P": "lots"}, bad_rows="skip")
    with pytest.warns(ValidityWarning, match="skipped"):
        summary = sidelobe.run_study(document)
    victim = summary["victims"]["victim"]
    assert [row["line"] for row in summary["skipped_rows"]] == [3, 4]
    assert (victim["passed"], victim["verdict"]) == (True, "inconclusive")
    close(victim["interference_dbw"]["mean"], typed_level())


def test_keep_chooses_rows_before_they_are_checked(register):
    rows = {"Type": "T"}, {"Type": "R", "P": ""}, {"Type": " t "}
    close(silently(level, register(*rows, keep={"Type": "T"})), typed_level() + 10 * math.log10(2))
    with pytest.raises(ConfigError, match=r"no row has the value 'TX'; the column has"):
        sidelobe.load(register(*rows, keep={"Type": "TX"}))


def test_a_repeated_name_gets_its_line(register):
    document = register({"L": "001/1"}, {"L": "001/1"}, columns={"name": "L"})
    assert list(sidelobe.load(document).stations) == ["victim", "001/1", "001/1:3"]


def test_numbered_columns_with_no_header(write):
    path = write("LO|" + "|".join(map(str, ROW.values())) + "\nHD|other record\n", "LO.dat")
    columns = dict(zip(COLUMNS, range(2, 10), strict=True))
    columns["frequency_ghz"] = {"column": 7, "unit": "MHz"}
    document = study_of(path, columns, header=False, keep={"1": "LO"})
    close(silently(level, document), typed_level())


@pytest.mark.parametrize(
    ("heading", "field", "advice"),
    [
        ("Height AGL", "position.height_m", "height_above_ground_m"),
        ("EIRP", "transmitter.power_dbw", "eirp_dbw"),
        ("Power (dBm)", "transmitter.power_dbw", "unit: dBm"),
        ("Height (ft)", "position.height_m", "unit: ft"),
    ],
)
def test_a_heading_that_contradicts_its_field_is_warned_of(register, heading, field, advice):
    with pytest.warns(ValidityWarning, match=advice):
        sidelobe.load(register({heading: 30}, columns={field: heading}))


def workbook(path, *rows, sheets=("Links",)):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title in sheets:
        sheet = book.create_sheet(title)
        for row in (["Register of links"], list(ROW), *(list((ROW | r).values()) for r in rows)):
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook(tmp_path):
    path = workbook(tmp_path / "a.xlsx", {"Lat": "50°36'00N"})
    close(silently(level, study_of(path)), typed_level())
    several = workbook(tmp_path / "b.xlsx", {}, sheets=("Old", "New"))
    with pytest.raises(ConfigError, match=r"several sheets.*'Old', 'New'"):
        sidelobe.load(study_of(several))
    for sheet in ("new", 2):
        close(level(study_of(several, sheet=sheet)), typed_level())


def test_a_workbook_that_cannot_be_trusted(tmp_path):
    path = workbook(tmp_path / "a.xlsx", {"P": "=1+2"})
    with pytest.raises(ConfigError, match=r"a.xlsx:3: .*formula with no saved result"):
        sidelobe.load(study_of(path))
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(ConfigError, match="truncated or corrupt workbook"):
        sidelobe.load(study_of(path))


def formatted(path, heading, value, layout):
    book = openpyxl.load_workbook(workbook(path, {heading: value}))
    book.active.cell(3, list(ROW).index(heading) + 1).number_format = layout
    book.save(path)
    return study_of(path)


@pytest.mark.parametrize(
    ("heading", "value", "layout"),
    [
        ("P", 33, '\\+0" dBm";\\-0" dBm"'),
        ("P", 33, "0\\ [$dBm]"),
        ("P", 3, "#,##0.00_);[Red](#,##0.00)"),
        ("P", 3, "0.00E+00"),
        ("P", 3, '_-* #,##0.0_-;\\-* #,##0.0_-;_-* "-"??_-;_-@_-'),
        ("P", "33", '@" dBm"'),
        ("H", 430 / 0.3048, '0" ft"'),
        ("MHz", 7500, "#,##0"),
        ("Lat", 50.6, '0.00"°N";0.00"°S"'),
        ("Lat", 50.6, "0.00°"),
    ],
)
def test_a_number_is_read_as_its_format_shows_it(tmp_path, heading, value, layout):
    study = formatted(tmp_path / "a.xlsx", heading, value, layout)
    close(silently(level, study), typed_level(), 1e-6)


@pytest.mark.parametrize(("value", "layout"), [(6.95, '0.00" W"'), (-6.95, '0.00"°E";0.00"°W"')])
def test_a_format_can_show_the_hemisphere(tmp_path, value, layout):
    west = study_of(workbook(tmp_path / "b.xlsx", {"Lon": -6.95}))
    study = formatted(tmp_path / "a.xlsx", "Lon", value, layout)
    west["study"]["earth_blockage"] = study["study"]["earth_blockage"] = False
    close(level(study), level(west))


@pytest.mark.parametrize(
    ("heading", "value", "layout"),
    [
        ("P", 5000, '0.0," kW"'),
        ("P", 500, '[>=1000]0" kW";0" W"'),
        ("P", 10, "\\-0"),
        ("P", 10, '0" PS"'),
        ("P", 30, '0" dBm per MHz"'),
        ("Az", 130, '0"°"00"\'"00'),
    ],
)
def test_a_format_that_shows_another_number_is_a_bad_row(tmp_path, heading, value, layout):
    with pytest.raises(ConfigError, match=r"a.xlsx:3: .*(format|not a unit)"):
        sidelobe.load(formatted(tmp_path / "a.xlsx", heading, value, layout))


def test_a_hemisphere_in_the_format_of_a_part_is_not_dropped(tmp_path):
    study = formatted(tmp_path / "a.xlsx", "Lon", 6, '0"°W"')
    study["tables"]["links"]["columns"]["position.longitude_deg"] = {"dms": ["Lon", "P"]}
    with pytest.raises(ConfigError, match="'6°W' in place of a number"):
        sidelobe.load(study)


def test_no_row_of_a_workbook_is_lost(tmp_path):
    path = workbook(tmp_path / "a.xlsx", {"BW": "28_x000D_"})
    close(level(study_of(path, keep={"BW": 28})), typed_level())
    with (
        zipfile.ZipFile(workbook(tmp_path / "b.xlsx", {}, {})) as old,
        zipfile.ZipFile(path, "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'<row r="3"', b'<row r="9"'))
    with pytest.raises(ConfigError, match="rows out of order"):
        sidelobe.load(study_of(path))


def test_a_name_proves_no_decimal_mark(write):
    path = write("name;antenna;pointing.azimuth_deg\n0.6m;isotropic;1.250\n", "a.csv")
    with pytest.raises(ConfigError, match="ambiguous"):
        sidelobe.load({"tables": {"links": {"path": path}}})


def test_numpy_numbers_in_defaults(register, tmp_path):
    defaults = {"antenna": "f1245", "transmitter": {"feeder_loss_db": np.float32(2)}}
    sidelobe.run_study(register({}, defaults=defaults), tmp_path / "out")
    stored = json.loads((tmp_path / "out" / "summary.json").read_text())
    close(level(stored["config"]), typed_level() - 2)


@pytest.mark.skipif(not FCC.exists(), reason="the shared data are absent")
def test_the_fcc_extract_runs_by_its_columns():
    def dms(prefix, name, side):
        return {"dms": [*(f"{prefix}{name}_{part}" for part in "dms"), prefix + side]}

    columns = {
        f"{section}.{key}": column
        for section, prefix in (("position", ""), ("pointing.toward", "rx_"))
        for key, column in {
            "latitude_deg": dms(prefix, "lat", "ns"),
            "longitude_deg": dms(prefix, "lon", "ew"),
            "ground_height_m": f"{prefix}ground_m",
            "height_above_ground_m": f"{prefix}agl_m",
        }.items()
    } | {
        "antenna.max_gain_dbi": "gain_dbi",
        "frequency_ghz": {"column": "mhz", "unit": "MHz"},
        "transmitter.eirp_dbw": {"column": "eirp_dbm", "unit": "dBm"},
        "transmitter.bandwidth_mhz": "emission",
    }
    table = {"path": FCC, "columns": columns, "defaults": {"antenna": "f699"}, "bad_rows": "skip"}
    victim = VICTIM | {
        "position": {"latitude_deg": 35.3, "longitude_deg": -118.9, "height_m": 500},
        "frequency_ghz": 6.855,
    }
    document = {"stations": {"victim": victim}, "tables": {"links": table}, "study": {}}
    summary, stations = (
        quietly(sidelobe.run_study, document),
        quietly(sidelobe.load, document).stations,
    )
    rows = dict(enumerate(csv.DictReader(FCC.read_text().splitlines()), 2))
    needed = ("gain_dbi", "eirp_dbm", "rx_agl_m")
    blank = {line for line, row in rows.items() if not all(row[key] for key in needed)}
    assert {row["line"] for row in summary["skipped_rows"]} == blank
    assert summary["victims"]["victim"]["paths"]["total"] == 500 - len(blank)
    # The register states each bearing too.
    errors = [
        (stations[f"links:{line}"].azimuth_deg - float(row["azimuth"]) + 180) % 360 - 180
        for line, row in rows.items()
        if line not in blank
    ]
    assert np.median(np.abs(errors)) < 0.05


@pytest.mark.parametrize(
    ("cells", "options", "words"),
    [
        ({"Az": 999}, {}, "999 is beyond 360°, and is read as a bearing of 279°"),
        ({"Type": ""}, {"keep": {"Type": "T"}}, "left out, starting at line 3"),
        (
            {},
            {"columns": {"transmitter.power_dbw": {"column": "P dBW", "unit": "dBm"}}},
            "says dBW",
        ),
    ],
)
def test_other_suspect_input_is_warned_of(register, cells, options, words):
    usual = {"Type": "T", "P dBW": 3}
    with pytest.warns(ValidityWarning, match=words):
        sidelobe.load(register(usual, usual | cells, **options))


def test_blank_cells_can_be_kept(register):
    document = register({"Type": "T"}, {"Type": ""}, keep={"Type": ["T", "-"]})
    assert len(silently(sidelobe.load, document).stations) == 3


def test_the_assumptions_name_the_filter_and_unaimed_dishes(register):
    document = register({"Type": "T"}, keep={"Type": "T"}, columns={"pointing.azimuth_deg": None})
    said = " ".join(sidelobe.run_study(document)["assumptions"])
    assert "2 of the directional antennas face" in said and "only the rows with" in said

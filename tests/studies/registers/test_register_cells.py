"""Unusual cells of a register give the right power, or an error that names the cause."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest

import sidelobe
from oracles import point, total_db
from scenes import free_space_db, receiver, station
from sidelobe import ConfigError, ValidityWarning
from support import close, silently

VICTIM = 50, 0, 100
ROW = {"Name": "a", "Lat": 50, "Lon": 0, "H": 9100, "P": 3, "BW": 10}
COLUMNS = {
    "name": "Name",
    "position.latitude_deg": "Lat",
    "position.longitude_deg": "Lon",
    "position.height_m": "H",
    "transmitter.power_dbw": "P",
    "transmitter.bandwidth_mhz": "BW",
}
POWER, LONGITUDE = "transmitter.power_dbw", "position.longitude_deg"
IN_TWO_COLUMNS = {LONGITUDE: {"dms": ["Lon", "Side"]}}
IN_THREE_COLUMNS = {LONGITUDE: {"dms": ["Lon", "M", "Side"]}}
WITH_UNIT_COLUMN = {POWER: {"column": "P", "unit_column": "U"}}


def received_dbw(power_dbw=3, longitude_deg=0):
    distance_m = np.linalg.norm(point(50, longitude_deg, 9100) - point(*VICTIM))
    return power_dbw - free_space_db(distance_m, 26)


def victim_in(study):
    return sidelobe.run_study(study)["victims"]["victim"]


def level_dbw(study):
    return victim_in(study)["interference_dbw"]["mean"]


def study_of(path, columns=(), defaults=(), **options):
    table = {
        "path": str(path),
        "columns": COLUMNS | dict(columns),
        "defaults": {"antenna": "isotropic", "frequency_ghz": 26} | dict(defaults),
    }
    victim = station(*VICTIM, receiver=receiver(max_i_over_n_db=100))
    return {"stations": {"victim": victim}, "tables": {"links": table | options}, "study": {}}


@pytest.fixture
def register(write):
    def register(*changes, **options):
        rows = [ROW | each for each in changes]
        lines = [rows[0], *(row.values() for row in rows)]
        text = "".join("\t".join(map(str, line)) + "\n" for line in lines)
        return study_of(write(text.encode(), "links.csv"), **options)

    return register


@pytest.fixture
def workbook(tmp_path):
    def workbook(*changes, merged=(), formats=(), **options):
        """Write a title in row 1, the headings in row 2, and the stations from row 3 on."""
        rows, book = [ROW | each for each in changes], openpyxl.Workbook()
        for line in ["Links"], rows[0], *(row.values() for row in rows):
            book.active.append(list(line))
        for cells in merged:
            # Unlike `merge_cells`, this keeps the hidden values, as LibreOffice can.
            book.active.merged_cells.add(cells)
        for cell, number_format in dict(formats).items():
            book.active[cell].number_format = number_format
        book.save(tmp_path / "links.xlsx")
        return study_of(tmp_path / "links.xlsx", **options)

    return workbook


@pytest.mark.parametrize(
    ("cells", "columns"),
    [
        ({"Lon": "0°30'36\"", "Side": "W"}, IN_TWO_COLUMNS),
        ({"Lon": "0003036", "Side": "West"}, IN_TWO_COLUMNS),
        ({"Lon": "0.51", "Side": "W"}, IN_TWO_COLUMNS),
        ({"Lon": ".51", "Side": "W"}, IN_TWO_COLUMNS),
        ({"Lon": "0", "M": "30.6", "Side": "W"}, IN_THREE_COLUMNS),
        ({"Lon": "-0", "M": "30", "Side": "36"}, IN_THREE_COLUMNS),
    ],
)
def test_an_angle_in_columns_keeps_its_side_when_its_degrees_are_zero(register, cells, columns):
    study = register(cells, columns=columns)
    study["stations"]["victim"]["position"]["longitude_deg"] = -1  # East and west now differ.
    close(silently(level_dbw, study), received_dbw(longitude_deg=1 - 0.51), 1e-6)


@pytest.mark.parametrize(
    ("cells", "columns", "cause"),
    [
        ({"Lat": "50 00 00s"}, {}, "seconds or south"),
        ({"Lat": "N 50 00 00 S"}, {}, "N 50 00 00 S"),
        ({"Lat": "50.5°30'N"}, {}, "fraction before its last part"),
        ({"Lon": "0.5", "Side": ""}, IN_TWO_COLUMNS, "blank part"),
        ({"Lon": "0", "M": "-30", "Side": "36"}, IN_THREE_COLUMNS, "negative minutes"),
        ({"U": ""}, WITH_UNIT_COLUMN, "has no unit"),
        ({"P": "3 dBW", "U": "dBm"}, WITH_UNIT_COLUMN, "two units"),
        ({"P": "3 dBW"}, {POWER: {"column": "P", "offset": -30}}, "contradicts"),
        ({"P": "30*"}, {POWER: {"column": "P", "scale": 0.1}}, "scale"),
        (
            {"BW": "10M0D7W"},
            {"transmitter.bandwidth_mhz": {"column": "BW", "scale": 0.001}},
            "emission designator",
        ),
    ],
)
def test_a_cell_with_two_meanings_is_refused(register, cells, columns, cause):
    with pytest.raises(ConfigError, match=rf"links.csv:2: .*{cause}"):
        sidelobe.load(register(cells, columns=columns))


@pytest.mark.parametrize("cell", ["00130", "0030.6"])
def test_a_number_that_may_hold_minutes_forbids_a_pass(register, cell):
    study = register({"Lon": cell, "Side": "W"}, columns=IN_TWO_COLUMNS)
    with pytest.warns(ValidityWarning, match="minutes") as caught:
        sidelobe.load(study)
    assert [each.code for each in caught[0].message.diagnostics] == ["input-guessed"]


def test_a_unit_and_an_offset_that_agree_are_applied_once(register):
    study = register({"P": "33 dBm"}, columns={POWER: {"column": "P", "offset": -30}})
    close(silently(level_dbw, study), received_dbw(), 1e-6)


def test_the_unit_in_a_cell_overrides_that_of_the_column(register):
    study = register({"P": "3 dBW"}, columns={POWER: {"column": "P", "unit": "dBm"}})
    with pytest.warns(ValidityWarning, match="dBW"):
        close(level_dbw(study), received_dbw(), 1e-6)


@pytest.mark.parametrize(
    ("rows", "powers_dbw", "warning"),
    [
        ([{"P": "2 MW"}], [10 * np.log10(2e6)], "megawatts"),
        ([{"P": "1.500", "BW": "10,0"}, {"Name": "b", "H": "9100.0"}], [1.5, 3], "decimal marks"),
    ],
)
def test_a_guessed_number_forbids_a_pass(register, rows, powers_dbw, warning):
    with pytest.warns(ValidityWarning, match=warning):
        victim = victim_in(register(*rows))
    close(victim["interference_dbw"]["mean"], received_dbw(total_db(np.array(powers_dbw))), 1e-6)
    assert victim["verdict"] == "inconclusive"


def test_a_row_may_give_the_power_or_the_eirp_but_not_both(register):
    columns = {"transmitter.eirp_dbw": "E"}
    study = register({"E": ""}, {"Name": "b", "P": "", "E": 3}, columns=columns)
    close(silently(level_dbw, study), received_dbw() + 10 * np.log10(2), 1e-6)
    with pytest.raises(ConfigError, match=r"links.csv:2: .*both"):
        sidelobe.load(register({"E": 40}, columns=columns))


@pytest.mark.parametrize(
    "defaults",
    [{"pointing": {"toward": "nobody"}}, {"antenna": "f699"}],
)
def test_a_mistake_in_the_defaults_is_not_skipped_as_a_bad_row(register, defaults):
    study = register({}, {"Name": "b"}, defaults=defaults, bad_rows="skip")
    with pytest.raises(ConfigError) as caught:
        sidelobe.load(study)
    assert ("tables", "links", "defaults") in [each.path[:3] for each in caught.value.diagnostics]


def test_a_bad_antenna_cell_does_not_fall_back_to_the_default(register):
    dish = {"antenna": {"pattern": "f1245", "max_gain_dbi": 38}, "pointing": {"toward": "victim"}}
    options = {"columns": {"antenna.max_gain_dbi": "G"}, "defaults": dish}
    study = register({"G": 45}, {"Name": "b", "G": ""}, **options)
    close(silently(level_dbw, study), received_dbw() + total_db(np.array([45, 38])), 1e-6)
    with pytest.raises(ConfigError, match=r"links.csv:2: .*45 MHz"):
        sidelobe.load(register({"G": "45 MHz"}, **options))


def test_a_row_with_the_name_of_a_station_does_not_replace_that_station(register):
    with pytest.warns(ValidityWarning, match="victim:2"):
        close(level_dbw(register({"Name": "victim"})), received_dbw(), 1e-6)


def test_a_list_of_interferers_cannot_leave_out_a_repeated_name_silently(register):
    study = register({}, {})
    study["study"]["interferers"] = ["a", "a:3"]
    close(silently(level_dbw, study), received_dbw() + 10 * np.log10(2), 1e-6)
    study["study"]["interferers"] = ["a"]
    with pytest.warns(ValidityWarning, match="a:3"):
        close(level_dbw(study), received_dbw(), 1e-6)


def test_stray_quotation_marks_do_not_hide_a_row(register):
    rows = {"Note": '"new'}, {"Name": "b", "Note": "old"}, {"Name": "c", "Note": 'dish 24"'}
    with pytest.raises(ConfigError, match=r"links.csv:2: .*quotation mark"):
        sidelobe.load(register(*rows))


def test_a_merged_cell_gives_its_value_to_each_of_its_rows(workbook):
    rows = {"P": 10}, {"Name": "b", "P": None}, {"Name": "c", "P": -50}, {"Name": "d"}
    study = workbook(*rows, merged=["A1:F1", "E3:E5", "A20:B21"])
    close(silently(level_dbw, study), received_dbw(total_db(np.array([10, 10, 10, 3]))), 1e-6)


def test_a_value_that_a_blank_merged_cell_hides_is_not_used(workbook):
    study = workbook({"P": None}, {"Name": "b", "P": -50}, merged=["E3:E4"])
    study["tables"]["links"]["defaults"]["transmitter"] = {"power_dbw": 3}
    close(level_dbw(study), received_dbw() + 10 * np.log10(2), 1e-6)


@pytest.mark.parametrize(
    ("cells", "options", "cause"),
    [
        ({}, {"merged": ["E3:F3"]}, "merged with the cell to its left"),
        ({"P": "#DIV/0!"}, {}, "#DIV/0!"),
        ({}, {"formats": {"E3": "d-mmm"}}, "date or time"),
        ({}, {"formats": {"E3": '0" ERP"'}}, "ERP"),
    ],
)
def test_a_workbook_cell_that_shows_no_plain_number_is_refused(workbook, cells, options, cause):
    with pytest.raises(ConfigError, match=rf"links.xlsx:3: .*{cause}"):
        sidelobe.load(workbook(cells, **options))


def test_the_leading_zeros_of_a_number_format_belong_to_a_packed_angle(workbook):
    study = workbook({"Lon": 136, "Side": "E"}, formats={"C3": "0000000"}, columns=IN_TWO_COLUMNS)
    close(silently(level_dbw, study), received_dbw(longitude_deg=1 / 60 + 36 / 3600), 1e-6)


@pytest.mark.parametrize(
    ("members", "kind"),
    [(["mimetype", "content.xml"], "ods"), (["xl/workbook.bin"], "xlsb"), (["a.csv"], "unpack")],
)
def test_another_kind_of_archive_is_named(write, members, kind):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for member in members:
            archive.writestr(member, "1")
    with pytest.raises(ConfigError, match=kind):
        sidelobe.load(study_of(write(content.getvalue(), "links.xlsx")))

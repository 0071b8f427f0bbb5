"""A heading, a filter or a position of a register is never misread with no warning."""

import csv
import re

import openpyxl
import pytest

import sidelobe
from scenes import free_space_db, receiver, station
from sidelobe import ConfigError
from sidelobe_plugins.studies.registers.columns import Column
from sidelobe_plugins.studies.registers.fields import FIELDS
from sidelobe_plugins.studies.registers.headings import (
    heading_hemisphere_warning,
    heading_quantity_warnings,
    heading_unit_warning,
    stated_references,
)
from sidelobe_plugins.studies.registers.units import suffix_of
from support import close, quietly, silently

PFD, EPFD = "receiver.max_pfd_dbw_m2", "receiver.max_epfd_dbw_m2"
LIMIT, AVERAGING = "receiver.max_interference_dbw", "receiver.averaging_s"
DUTY, EIRP = "transmitter.duty_cycle", "transmitter.eirp_dbw"
LATITUDE, LONGITUDE = "position.latitude_deg", "position.longitude_deg"
NUMERIC_FIELDS = [field for field, schema in FIELDS.items() if schema.get("type") == "number"]


def study_of(path, columns, receiver_keys=None, **options):
    """Return a study whose rows are victims if `receiver_keys` is given, and else interferers."""
    defaults = {
        "antenna": "isotropic",
        "frequency_ghz": 26,
        "position": {"latitude_deg": 50, "longitude_deg": 0, "height_m": 9100},
    }
    transmitter = {"power_dbw": -100, "bandwidth_mhz": 10}
    if receiver_keys is None:
        defaults["transmitter"] = transmitter
        other = station(50, 0, 100, receiver=receiver(max_i_over_n_db=100))
    else:
        defaults["receiver"] = {"bandwidth_mhz": 10} | receiver_keys
        other = station(50, 0, 100, transmitter=transmitter)
    table = {"path": str(path), "columns": columns, "defaults": defaults} | options
    return {"stations": {"other": other}, "tables": {"rows": table}, "study": {}}


@pytest.fixture
def register(tmp_path):
    def register(rows, columns, receiver_keys=None, **options):
        path = tmp_path / "rows.csv"
        with path.open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream, delimiter=";").writerows(rows)
        return study_of(path, columns, receiver_keys, **options)

    return register


@pytest.fixture
def one_cell(register):
    def one_cell(field, heading, cell, reference_khz=4, **options):
        receiver_keys = None
        if field.startswith("receiver"):
            receiver_keys = {"reference_bandwidth_khz": reference_khz} if reference_khz else {}
            if field == AVERAGING:
                receiver_keys["max_interference_dbw"] = 0
        columns = {"name": "Name", field: {"column": heading} | options}
        return register([["Name", heading], ["a", cell]], columns, receiver_keys)

    return one_cell


def warnings_of(study):
    warnings = quietly(sidelobe.load, study).warnings
    return [each.message for each in warnings if each.code != "no-effect"]


def verdict_of(study):
    return quietly(sidelobe.run_study, study)["verdict"]


def remarks_on(field, heading):
    column = Column(field, {"column": heading}, (0,), None)
    remarks = heading_unit_warning(column), heading_hemisphere_warning(column)
    return [*filter(None, remarks), *heading_quantity_warnings(column), *stated_references(column)]


@pytest.mark.parametrize(
    ("field", "heading", "cell", "advice", "confirmation"),
    [
        (PFD, "PFD (dBm/m2)", -80, "unit: dBm/m²", {"scale": 1}),
        (EPFD, "epfd (dBm/m2)", -80, "unit: dBm/m²", {"scale": 1}),
        (PFD, "PFD (dBW/m2/MHz)", -80, "reference_bandwidth_khz: 1000,", {"offset": 0}),
        (PFD, "dB(W/(m² · 12,5 kHz))", -80, "reference_bandwidth_khz: 12.5,", {"offset": 0}),
        (LIMIT, "Limit (dBW/MHz)", -80, "reference_bandwidth_khz: 1000,", {"offset": 0}),
        (LIMIT, "Limit (dBW/m2)", -80, "says dBW/m2", {"scale": 1}),
        (DUTY, "Duty (%)", 0.5, "unit: percent", {"scale": 1}),
        (AVERAGING, "t (min)", 60, "unit: min", {"scale": 1}),
        (EIRP, "Tx power (dBW)", -80, "map it to power_dbw,", {"offset": 0}),
        (LONGITUDE, "Longitude W", 0.1, "says west", {"scale": 1}),
        (LONGITUDE, "Longitude W", "0°06'", "says west", {"scale": 1}),
        (LATITUDE, "Latitude S", 50.1, "says south", {"scale": 1}),
    ],
)
def test_a_contradicting_heading_prevents_a_pass_until_it_is_confirmed(
    one_cell, field, heading, cell, advice, confirmation
):
    study = one_cell(field, heading, cell)
    (message,) = warnings_of(study)
    assert advice in message and verdict_of(study) == "inconclusive"
    assert verdict_of(one_cell(field, heading, cell, **confirmation)) == "pass"


@pytest.mark.parametrize(
    ("field", "heading", "cell", "reference_khz"),
    [
        (PFD, "PFD (dBW/m2/MHz)", -80, 1000),
        (PFD, "pfd_dbw_m2_4khz", -80, 4),
        (LIMIT, "Limit (dBW/Hz)", -80, 0.001),
        (LIMIT, "Limit (dBW in 10 MHz)", -80, None),
        (LONGITUDE, "Longitude W", -0.1, None),
        (LONGITUDE, "Longitude W", "0.1 E", None),
    ],
)
def test_a_heading_that_agrees_with_its_rows_gives_no_warning(
    one_cell, field, heading, cell, reference_khz
):
    assert warnings_of(one_cell(field, heading, cell, reference_khz)) == []


def test_each_row_is_compared_with_the_bandwidth_in_the_heading(register):
    rows = [["PFD (dBW/m2/4kHz)", "B"], [-80, 4], [-80, 40]]
    study = register(rows, {PFD: rows[0][0], "receiver.reference_bandwidth_khz": "B"}, {})
    (message,) = warnings_of(study)
    assert "read for reference_bandwidth_khz: 40;" in message


@pytest.mark.parametrize("field", NUMERIC_FIELDS)
def test_every_numeric_field_has_a_unit_that_its_heading_can_contradict(field):
    assert suffix_of(field.rpartition(".")[2])
    assert remarks_on(field, field) == []
    assert remarks_on(field, "Value (dBi)") and remarks_on(field, "Value (dB/km)")


@pytest.mark.parametrize(
    ("field", "heading"),
    [
        (PFD, "E (dBµV/m)"),
        (PFD, "S (mW/cm^2)"),
        (PFD, "Limit (dBW)"),
        (PFD, "Limit (dBm m-2 Hz-1)"),
        (PFD, "dB(W/(m²·MHz))"),
        (PFD, "dB(W/(m2.4kHz))"),
        (PFD, "PFD at 4 kHz"),
        (EPFD, "PFD"),
        (DUTY, "duty_pct"),
        (DUTY, "Duty 1 (%)"),
        (EIRP, "OutputPower"),
        (EIRP, "eirp_dbw_hz"),
        (EIRP, "EIRP (dBµW)"),
        (LONGITUDE, "Lon (°W)"),
        (LONGITUDE, "Longitude (W positive, E negative)"),
        ("transmitter.power_dbw", "Radiated power"),
        ("transmitter.power_dbw_per_mhz", "PSD (dBW/1.23 MHz)"),
        ("transmitter.feeder_loss_db", "Loss (dB/100 m)"),
        ("transmitter.field_strength.dbuv_m", "Field at 3 m"),
        ("pointing.elevation_deg", "Elevation (m)"),
        ("pointing.elevation_deg", "elevation_m"),
        ("receiver.noise_figure_db", "Noise (K)"),
        ("receiver.noise_temperature_k", "Noise (dB)"),
        ("antenna.efficiency", "Efficiency (%)"),
    ],
)
def test_other_headings_that_are_noticed(field, heading):
    assert remarks_on(field, heading)


@pytest.mark.parametrize(
    ("field", "heading"),
    [
        (PFD, "PFD at 3600 MHz, dB(W/m²)"),
        (LIMIT, "Limit for 20 %"),
        (EIRP, "Tx EIRP (dBW)"),
        (EIRP, "Tx power (EIRP)"),
        (EIRP, "EIRP dBW 3500 MHz"),
        (LATITUDE, "Lat (N/S)"),
        (LATITUDE, "Lat (d-m-s)"),
        (LATITUDE, "db_lat"),
        (LONGITUDE, "Longitude (-W)"),
        (LONGITUDE, "Longitude (west is negative)"),
        (LONGITUDE, "Longitude (+E, -W)"),
        (LONGITUDE, "Longitude WGS84"),
        ("antenna.max_gain_dbi", "Gain (dB)"),
        ("antenna.max_gain_dbi", "Gain at 7 GHz"),
        ("antenna.beamwidth_deg", "Beamwidth 3 dB"),
        ("antenna.beamwidth_deg", "Beamwidth (3 dB)"),
        ("antenna.beamwidth_deg", "Beamwidth (H)"),
        ("receiver.min_c_over_i_db", "C/I (min)"),
        ("transmitter.aclr_db", "ACLR (dBc)"),
        ("transmitter.power_dbw", "Total radiated power"),
    ],
)
def test_headings_that_give_no_false_alarm(field, heading):
    assert remarks_on(field, heading) == []


def value_of(study, field):
    """Return the value that a field has in the summary of a study with one row."""
    (victim,) = silently(sidelobe.run_study, study)["victims"].values()
    if field == DUTY:  # The row sends -100 dBW from 9 km above the victim.
        return 10 ** ((victim["interference_dbw"]["mean"] + 100 + free_space_db(9000, 26)) / 10)
    (criterion,) = victim["criteria"]
    return criterion[field.removeprefix("receiver.")]


@pytest.mark.parametrize(
    ("field", "cell", "unit", "expected"),
    [
        (PFD, -80, "dBm/m2", -110),
        (EPFD, 1e-9, "W/m²", -90),
        (PFD, 1, "µW/cm2", -20),  # 1e-6 W in 1e-4 m²
        (PFD, 60, "dBuV/m", -85.76),  # (1 mV/m)² / 376.73 Ω is 2.654 nW/m²
        (DUTY, 0.5, "%", 0.005),
        (AVERAGING, 60, "min", 3600),
    ],
)
def test_units_that_convert(one_cell, field, cell, unit, expected):
    close(value_of(one_cell(field, f"X ({unit})", cell, unit=unit), field), expected)
    close(value_of(one_cell(field, "X", f"{cell} {unit}"), field), expected)


@pytest.mark.parametrize("options", [{}, {"unit": "percent"}, {"scale": 0.01}])
def test_a_share_that_a_workbook_shows_as_a_percentage_is_converted_once(tmp_path, options):
    book = openpyxl.Workbook()
    for row in ["Name", "Duty (%)"], ["a", 0.25]:
        book.active.append(row)
    book.active["B2"].number_format = "0%"
    book.save(tmp_path / "a.xlsx")
    study = study_of(tmp_path / "a.xlsx", {"name": "Name", DUTY: {"column": "Duty (%)"} | options})
    close(value_of(study, DUTY), 0.25)


@pytest.mark.parametrize(
    ("section", "key", "text", "advice"),
    [
        ("receiver", "max_pfd_dbw_m2", "-100 dBm/m2", "write -130"),
        ("receiver", "max_pfd_dbw_m2", "59 dBuV/m", "write -86.76"),
        ("receiver", "max_epfd_dbw_m2", "59 dB(µV/m)", "write -86.76"),
        ("receiver", "max_pfd_dbm_m2", "-100", "write max_pfd_dbw_m2: -130"),
        ("transmitter", "power_dbw", "-13 dBm/MHz", "write -43 in power_dbw_per_mhz"),
    ],
)
def test_a_typed_level_in_another_unit_gets_its_converted_value(write, section, key, text, advice):
    entry = f"{{antenna: isotropic, {section}: {{bandwidth_mhz: 10, {key}: {text}}}}}"
    with pytest.raises(ConfigError, match=re.escape(advice)):
        sidelobe.load(write(f"stations:\n  a: {entry}\n", "a.yaml"))


@pytest.mark.parametrize(
    ("value", "mark", "kept", "left_out"),
    [
        (7, "comma", ["7", "7,0", "7.0", "07", "7,000"], ["7,5", "70", "7.000"]),
        (7, None, ["7", "7,0", "7.00", "7.0E+00"], ["7,5", "7E0"]),
        ("7,5", "comma", ["7,5", "7,50", "7,500", "7.5"], ["75", "7.500"]),
        (7.125, "comma", ["7,125", "7,1250"], ["7125"]),
        ("7,125", "comma", ["7,125", "7,1250"], ["7125", "7.125"]),
        (7500, "comma", ["7500", "7.500", "7 500", "7.500,0"], ["7,500"]),
        (7500, "point", ["7500", "7,500"], ["7.500"]),
        ("7,500", None, ["7,500"], ["8"]),
        ("12345678901234567890", None, ["12345678901234567890"], ["12345678901234567891"]),
    ],
)
def test_keep_compares_numbers_with_the_decimal_mark(register, value, mark, kept, left_out):
    rows = [["Name", "Type"], *([f"row {cell}", cell] for cell in kept + left_out)]
    options = {"decimal_mark": mark} if mark else {}
    study = register(rows, {"name": "Name"}, keep={"Type": value}, **options)
    assert set(silently(sidelobe.load, study).stations) == {"other", *(f"row {c}" for c in kept)}


@pytest.mark.parametrize(("value", "cell"), [(7, "7,000"), (7000, "7,000"), (7000, "7.000")])
def test_keep_warns_of_a_cell_that_depends_on_the_decimal_mark(register, value, cell):
    rows = [["Name", "Type"], ["a", value], ["b", cell]]
    study = register(rows, {"name": "Name"}, keep={"Type": value})
    (message,) = warnings_of(study)
    assert "decimal_mark" in message and verdict_of(study) == "inconclusive"


@pytest.mark.parametrize("cell", ["-", "N/A", "NaN", "#N/A", "#REF!"])
def test_keep_warns_of_a_placeholder_as_of_a_blank_cell(register, cell):
    rows = [["Name", "Type"], ["a1", "T"], ["b1", cell]]
    study = register(rows, {"name": "Name"}, keep={"Type": "T"})
    (warning,) = quietly(sidelobe.load, study).warnings
    assert verdict_of(study) == "inconclusive"
    assert "b1" in silently(sidelobe.load, warning.suggestions[0].apply(study)).stations


@pytest.mark.parametrize("section", ["position", "pointing.toward"])
def test_a_position_of_zero_and_zero_prevents_a_pass(register, section):
    columns = {f"{section}.latitude_deg": "Lat", f"{section}.longitude_deg": "Lon"}
    rows = [["Lat", "Lon"], [51, 0], [0, 5], ["0.000001", 0]]
    assert verdict_of(register(rows, columns)) == "pass"
    study = register([*rows, [0, 0], ["0°00'00\"S", "0,0"]], columns)
    assert any("0°, 0° on lines 5, 6" in message for message in warnings_of(study))
    assert verdict_of(study) == "inconclusive"


def test_a_geostationary_satellite_may_be_at_zero_and_zero(register):
    columns = {LATITUDE: "Lat", LONGITUDE: "Lon", "position.height_m": "H"}
    assert warnings_of(register([["Lat", "Lon", "H"], [0, 0, 35_786_000]], columns)) == []


POWER, GAIN = "transmitter.power_dbw", "antenna.max_gain_dbi"
ELEVATION, DOWNTILT = "pointing.elevation_deg", "pointing.downtilt_deg"


@pytest.mark.parametrize(
    ("field", "heading", "options", "advice"),
    [
        (EIRP, "ERP (kW)", {"offset": 2.15}, "unit: kW"),
        (EIRP, "EIRP (kW)", {"offset": 30}, "unit: kW"),
        (EIRP, "EIRP (kW)", {"scale": 10}, "unit: kW"),
        (EIRP, "EIRP (dBm)", {"offset": 0}, "unit: dBm"),
        (EIRP, "ERP (dBm)", {"offset": 2.15}, "unit: dBm"),
        (EIRP, "EIRP (dBm)", {"offset": 30}, "unit: dBm"),
        (EIRP, "ERP (dBm/MHz)", {"offset": 2.15}, "says dBm/MHz"),
        (EIRP, "ERP (dBm)", {"offset": -30}, "relative to a dipole"),
        (POWER, "EIRP (dBm)", {"offset": -30}, "unit: dBm, offset: 0"),
        (LIMIT, "Limit (dBm/MHz)", {"offset": -30}, "unit: dBm, offset: 0"),
        ("position.height_m", "Height (ft)", {"offset": 2}, "unit: ft"),
        (ELEVATION, "Downtilt (rad)", {"scale": -1}, "unit: rad"),
        (EIRP, "ERP (kW)", {"unit": "kW", "offset": 2.15}, None),
        (EIRP, "ERP (dBm)", {"offset": -27.85}, None),
        (EIRP, "EIRP (dBm)", {"offset": -30}, None),
        (EIRP, "EIRP (dBm)", {"offset": 0, "scale": 1}, None),
        (POWER, "EIRP (dBm)", {"unit": "dBm", "offset": 0}, None),
        ("position.height_m", "Height (ft)", {"scale": 0.3048}, None),
    ],
)
def test_an_option_confirms_only_what_it_can_convert(one_cell, field, heading, options, advice):
    messages = warnings_of(one_cell(field, heading, 1, **options))
    assert [advice in message for message in messages] == ([True] if advice else [])


@pytest.mark.parametrize(
    ("field", "heading", "advice"),
    [
        (POWER, "PowerdBm", "unit: dBm"),
        (POWER, "PowerdBmMax", "unit: dBm"),
        (POWER, "PowerkW", "unit: kW"),
        (POWER, "PowermW", "unit: mW"),
        (POWER, "Power (dB m)", "unit: dBm"),
        (GAIN, "GaindBd", "unit: dBd"),
        ("transmitter.bandwidth_mhz", "BWkHz", "unit: kHz"),
        ("frequency_ghz", "FREQMHZ", "unit: MHz"),
        ("position.height_m", "HEIGHTFT", "unit: ft"),
        ("position.height_m", "Height (mAGL)", "above ground"),
        ("position.height_above_ground_m", "Height (mASL)", "above sea level"),
        (ELEVATION, "Depression angle", "positive downward"),
        (ELEVATION, "Tilt (+down/-up)", "positive downward"),
        (ELEVATION, "Downtilt (negative = uptilt)", "positive downward"),
        (ELEVATION, "Downtilt (negative = sky)", "positive downward"),
        (ELEVATION, "Downtilt (-10 to 10)", "positive downward"),
        (DOWNTILT, "Elevation (negative = downtilt)", "positive upward"),
        (LONGITUDE, "Long (East- West+)", "says west"),
        (LONGITUDE, "Long (E negative)", "says west"),
        (LONGITUDE, "Longitude - W", "says west"),
        (LATITUDE, "Latitude(S)", "says south"),
        (LATITUDE, "Station's latitude S", "says south"),
        (LONGITUDE, "Long (W positive, E otherwise)", "says west"),
        (LATITUDE, "Latitude N (negative if southern)", None),
        (POWER, "PowerdBW", None),
        (POWER, "Tx power (not EIRP)", None),
        ("antenna.beamwidth_deg", "BEAMW", None),
        (LATITUDE, "Station's latitude", None),
        (LATITUDE, "Latitude(s)", None),
        (LONGITUDE, "Long (East+ West-)", None),
        (LONGITUDE, "Long E/W (+E)", None),
        (ELEVATION, "Elevation (negative = downtilt)", None),
        (ELEVATION, "Tilt (+up/-down)", None),
        (DOWNTILT, "Downtilt (negative = uptilt)", None),
    ],
)
def test_joined_words_and_explained_signs(field, heading, advice):
    remarks = remarks_on(field, heading)
    assert [advice in remark for remark in remarks] == ([True] if advice else [])


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        *((7.5, cell) for cell in ("7.5 GHz", "7,5GHz", "7500 MHz", "7 500 MHz", "7,500 MHz")),
        *((7.5, cell) for cell in ("7-8", "7.1 to 7.9 GHz", "7125MHz-7725MHz")),
        *((7, cell) for cell in ("7/8", "6;7", "6,7,8", "Band 7", "7 (old)", "7*")),
        (28, "28M0D7W"),
        (-30, "1 mW"),
        ("7.5 GHz", "7500"),
        ("7.5 GHz", "7500 MHz"),
    ],
)
def test_keep_warns_of_a_wanted_number_in_another_form(register, value, cell):
    rows = [["Name", "Band"], ["a", value], ["b", cell]]
    study = register(rows, {"name": "Name"}, keep={"Band": value})
    (warning,) = quietly(sidelobe.load, study).warnings
    assert verdict_of(study) == "inconclusive"
    assert "b" in silently(sidelobe.load, warning.suggestions[0].apply(study)).stations


@pytest.mark.parametrize(
    ("value", "cells"),
    [
        (7, ["7A", "7D", "7M", "A7", "A-7", "7-A", "17 GHz", "7.5 GHz", "8/9", "8-9", "0 W"]),
        ("7.5 GHz", ["7.5 MHz", "8 GHz", "8", "7.5 m"]),
        ("7A", ["7", "7B", "7 GHz"]),
    ],
)
def test_keep_leaves_out_codes_and_other_numbers_with_no_warning(register, value, cells):
    rows = [["Name", "Band"], ["a", value], *([f"row {cell}", cell] for cell in cells)]
    study = register(rows, {"name": "Name"}, keep={"Band": value})
    assert set(silently(sidelobe.load, study).stations) == {"other", "a"}


@pytest.mark.parametrize("cell", ["N/A", "7 GHz"])
def test_an_earlier_column_of_keep_confirms_that_a_row_is_not_wanted(register, cell):
    rows = [["Name", "Band", "Status"], ["a1", 7, "Active"], ["b1", cell, "Ended"]]
    (message,) = warnings_of(register(rows, {"name": "Name"}, keep={"Band": 7}))
    assert "earlier in keep" in message
    study = register(rows, {"name": "Name"}, keep={"Status": "Active", "Band": 7})
    assert verdict_of(study) == "pass"

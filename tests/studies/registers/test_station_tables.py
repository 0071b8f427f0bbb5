"""Station tables in CSV files, as people and spreadsheets write them."""

import pytest

import sidelobe
from sidelobe import ConfigError
from support import silently

ROWS = [
    ["Call sign", "Dish", "MHz", "Bearing", "Remarks"],
    ["Zürich", "0.6", "23000", "10.5", "new"],
    ["002", "1.2", "18000", "-20", ""],
]
COLUMNS = {
    "name": "Call sign",
    "antenna.diameter_m": "Dish",
    "frequency_ghz": {"column": "MHz", "scale": 0.001},
    "pointing.azimuth_deg": "Bearing",
}
CLEAN = "".join(",".join(row) + "\n" for row in ROWS)
EXPECTED = {
    name: sidelobe.Station(sidelobe.create("f1245", diameter_m=d, frequency_ghz=f), azimuth_deg=a)
    for name, d, f, a in (("Zürich", 0.6, 23, 10.5), ("002", 1.2, 18, -20))
}


@pytest.fixture
def stations(write):
    def stations(content, **options):
        table = {"path": write(content, "links.csv"), "columns": COLUMNS}
        table |= {"defaults": {"antenna": "f1245"}} | options
        return dict(sidelobe.load({"tables": {"links": table}}).stations)

    return stations


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("cp1252"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Licences, 2026\n,,,\n\n" + CLEAN.replace("\n", ",,\n\n"),
        CLEAN.replace("Call sign", " CALL  SIGN ").replace("-20", "−20°").replace("0.6", '"0,6"'),
        CLEAN.replace("new", '"two\nlines, quoted"'),
        CLEAN.replace("23000", "23 000"),
        CLEAN.encode().replace(b"new", b"n\xe9w"),
    ],
)
def test_as_spreadsheets_save_it(stations, content):
    assert silently(stations, content) == EXPECTED


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("-20", "west", r"links.csv:3: pointing.azimuth_deg: 'west' is not a number"),
        ("-20", "", r"links.csv:3: .*has no value"),
        ("0.6", "0,6", r"links.csv:2: the row has 6 cells, but the header has 5"),
        ("1.2", "1,2", r"links.csv:3: the row has 6 cells, but the header has 5"),
        ("0.6", "-1", r"links.csv:2: antenna.diameter_m: must be above 0"),
        ("18000", '"18,000"', r"links.csv:3: .*ambiguous.*decimal_mark"),
        ("new", '"unclosed', r"links.csv:2: a quotation mark is never closed"),
        ("Bearing", "Baering", r"no columns headed 'Bearing'; did you mean 'Baering'"),
        ("Remarks", "Dish", r"2 columns headed 'Dish'"),
        (CLEAN, "", "is empty"),
    ],
)
def test_a_bad_row_is_reported_by_line(stations, clean, typed, message):
    with pytest.raises(ConfigError, match=message):
        stations(CLEAN.replace(clean, typed))


def test_options_settle_what_is_ambiguous(stations):
    assert stations(CLEAN.replace("18000", '"18,000"'), decimal_mark="point") == EXPECTED
    cyrillic = CLEAN.replace("Zürich", "Москва").encode("cp1251")
    with pytest.warns(sidelobe.ValidityWarning, match="encoding"):
        stations(cyrillic)
    assert "Москва" in silently(stations, cyrillic, encoding="cp1251")


def test_a_blank_cell_takes_the_default(stations):
    defaults = {"antenna": "f1245", "pointing": {"azimuth_deg": -20}}
    assert stations(CLEAN.replace("-20", ""), defaults=defaults) == EXPECTED


@pytest.mark.parametrize(
    ("frequency", "diameter", "code", "path"),
    [
        ("1,500", "1", "ambiguous-number", ("frequency_ghz",)),
        ("18", "1,200", "ambiguous-number", ("antenna", "diameter_m")),
        ("18 kg", "1", "wrong-unit", ("frequency_ghz",)),
        ("-18", "1", "out-of-range", ("frequency_ghz",)),
        ("", "1", "no-value", ("frequency_ghz",)),
    ],
)
def test_a_bad_cell_has_a_code_a_path_and_a_line(write, frequency, diameter, code, path):
    rows = write(f"name;frequency_ghz;antenna.diameter_m\na;{frequency};{diameter}\n", "rows.csv")
    with pytest.raises(ConfigError) as caught:
        sidelobe.load({"tables": {"rows": {"path": rows, "defaults": {"antenna": "f699"}}}})
    (error,) = caught.value.diagnostics
    assert (error.code, error.path, error.line) == (code, path, 2)
    assert ("decimal_mark" in error.message) == (code == "ambiguous-number")

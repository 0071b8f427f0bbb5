"""Every line and every sheet of a register is used, filtered by a stated rule, or reported."""

import os
import random

import openpyxl
import pytest
from openpyxl.chart import BarChart

import sidelobe
from sidelobe import ConfigError
from sidelobe_plugins.studies.registers import tables
from support import close, quietly, silently

HEADINGS = ["Kind", "Call", "Site", "Lat", "Lon", "Mast", "Note"]
FIELDS = {
    "name": "Call",
    "position.latitude_deg": "Lat",
    "position.longitude_deg": "Lon",
    "position.height_above_ground_m": "Mast",
}
REPORTS = {"input-left-out", "input-guessed", "skipped-rows"}


def document(path, **options):
    table = {"path": str(path), "columns": FIELDS, "defaults": {"antenna": "isotropic"}}
    return {"tables": {"links": table | options}}


@pytest.fixture
def load(tmp_path):
    def load(*lines, **options):
        (tmp_path / "links.csv").write_text("\n".join(lines) + "\n")
        return quietly(sidelobe.load, document(tmp_path / "links.csv", **options))

    return load


def codes(config):
    return [warning.code for warning in config.warnings]


def row(kind, name, note="x", longitude="5.0"):
    return f"{kind},{name},Hill,45.5,{longitude},20,{note}"


HEADER = ",".join(HEADINGS)


def test_the_account_has_every_line(load):
    config = load(
        "Licences", HEADER, row("FX", "A", '"two\nlines"'), "", "# a remark", row("RA", "B"),
        ",,,", row("FX", "C", longitude="east"), row("FX", "D"),
        keep={"Kind": "FX"}, bad_rows="skip",
    )  # fmt: skip
    (account,) = config.extension("registers").accounts
    assert account._asdict() == {
        "table": "links", "lines": 10, "header": 2, "used": 3, "filtered": 1, "blank": 2,
        "comments": 1, "skipped": 1, "sheet": None, "other_sheets": (),
    }  # fmt: skip


def test_a_lone_quotation_mark_hides_no_row(load):
    lines = HEADER, row("RA", '"B"', '"'), row("FX", '"C"', '256-QAM"'), row("FX", '"D"', '64-QAM"')
    config = load(*lines, keep={"Kind": "FX"})
    assert (list(config.stations), codes(config)) == (["C", "D"], [])
    with pytest.raises(ConfigError, match=r"links.csv:2: a quotation mark is never closed"):
        load(*lines)
    assert list(load(*lines, bad_rows="skip").stations) == ["C", "D"]


def damage(lines, index, generator):
    """Return the text of the lines with one of them damaged."""
    line, place = lines[index] + "\n", generator.randint(0, len(lines[index]))
    damaged = generator.choice(
        [
            *(line[:place] + mark + line[place:] for mark in '"",;\n'),
            line[:place] + line[place + 1 :],
            line[:place] + "\n",
            line[:-1],
            line.replace("FX", "XX").replace("RA", "FX"),
        ]
    )
    return "\n".join([*lines[:index], damaged + "\n".join(lines[index + 1 :])])


@pytest.mark.parametrize("seed", range(int(os.environ.get("SIDELOBE_REGISTER_SEEDS", "2"))))
def test_damaging_one_line_never_silently_removes_another(load, seed):
    generator = random.Random(seed)
    for _ in range(60):
        order = generator.choice([HEADINGS, generator.sample(HEADINGS, len(HEADINGS))])
        delimiter, quote = generator.choice(",;\t"), generator.choice(["", '"'])
        kinds = ["FX", "FX", *generator.choices(["FX", "RA"], k=generator.randint(1, 5))]
        generator.shuffle(kinds)
        records = [
            {"Kind": kind, "Call": f"{quote}A{number}{quote}", "Lat": "45.5", "Lon": "5.25"}
            | {"Site": generator.choice(["Hill", '"Hill, north"']), "Mast": "20"}
            | {"Note": generator.choice(["", "x", '64-QAM"'])}
            for number, kind in enumerate(kinds)
        ]
        lines = [delimiter.join(record[key] for key in order) for record in records]
        options, has_header = {"keep": {"Kind": "FX"}, "bad_rows": "skip"}, generator.random() < 0.6
        if has_header:
            lines.insert(0, delimiter.join(order))
        else:
            columns = {field: order.index(heading) + 1 for field, heading in FIELDS.items()}
            options |= {
                "header": False,
                "columns": columns,
                "keep": {order.index("Kind") + 1: "FX"},
            }
        index = generator.randrange(len(lines))
        text = damage(lines, index, generator)
        try:
            config = load(text, **options)
        except ConfigError:
            continue
        others = {
            f"A{number}"
            for number, kind in enumerate(kinds)
            if kind == "FX" and number + has_header != index
        }
        assert others <= set(config.stations) or REPORTS.intersection(codes(config)), text
        (account,) = config.extension("registers").accounts
        assert account.lines == text.count("\n") + 1 == sum(account[2:8]), text


@pytest.mark.parametrize(
    ("line", "code"),
    [
        (row("RA", "X") + row("FX", "Y"), "input-left-out"),
        (row('FX"', "X"), "input-left-out"),
        (row("FX.", "X"), "input-left-out"),
        (row("", "X"), "input-left-out"),
        (",,,deg,deg,m,", "suspect-input"),
        ("FX,X,Hill,45.5,5.0,2", "input-guessed"),
        (row("RA", "X", "one, two"), None),
        (row("FXX", "X"), None),
    ],
)
def test_a_line_that_looks_damaged_is_reported(load, line, code):
    config = load(HEADER, *(row("FX", name) for name in "ABC"), line, keep={"Kind": "FX"})
    assert codes(config) == ([code] if code else [])


def test_the_suggestion_for_blank_cells_reads_their_rows(load, tmp_path):
    (warning,) = load(HEADER, row("FX", "A"), row("", "B"), keep={"Kind": "FX"}).warnings
    mended = warning.suggestions[0].apply(document(tmp_path / "links.csv", keep={"Kind": "FX"}))
    assert list(silently(sidelobe.load, mended).stations) == ["A", "B"]


@pytest.mark.parametrize("defaults", [{}, {"antenna": "f699"}])
def test_a_blank_gain_is_reported_with_its_column(load, defaults):
    columns = {"antenna": "Type", "antenna.max_gain_dbi": "Gain"}
    with pytest.raises(ConfigError, match=r"links.csv:2: .*column 'Gain'"):
        load("Type,Gain,Note", ",,x", "f699,38,x", columns=columns, defaults=defaults)


def test_stations_above_the_header_are_reported(load):
    assert codes(load(row("FX", "A"), HEADER, row("FX", "B"))) == ["input-left-out"]


@pytest.mark.parametrize(
    ("cell", "expected_deg", "is_guess"),
    [
        ("001E02", 1 + 2 / 60, False),
        ("000E300000", 0.5, False),
        ("001W023050", -(1 + 2 / 60 + 30.5 / 3600), False),
        ("12E30", 12.5, False),
        ("6E01", 6 + 1 / 60, True),
        ("1E1", 10, True),
        ("6.95E+00", 6.95, False),
    ],
)
def test_e_in_a_longitude_means_east(load, cell, expected_deg, is_guess):
    config = load(HEADER, row("FX", "A", longitude=cell))
    position = config.extension("studies").scenario.sites["A"].location.position
    close(position.longitude_deg, expected_deg)
    assert codes(config) == ["input-guessed"] * is_guess


@pytest.mark.parametrize("cell", ["001E2", "000E300", "001e02"])
def test_an_unclear_longitude_is_refused(load, cell):
    with pytest.raises(ConfigError, match="neither a number nor degrees"):
        load(HEADER, row("FX", "A", longitude=cell))


def workbook(*titles):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title in titles:
        if title == "Chart":
            book.create_chartsheet(title).add_chart(BarChart())
        elif title == "Read me":
            book.create_sheet(title).append(["Lat", "is the latitude"])
        else:
            sheet = book.create_sheet(title)
            sheet.append(HEADINGS)
            sheet.append(["FX", title, "Hill", 45.5, 5, 45356])
    return book


@pytest.mark.parametrize(
    ("titles", "sheet"),
    [(("Chart", "New", "Old"), 2), (("Hidden", "New"), 1), (("Read me", "New"), None)],
)
def test_the_sheet_is_the_one_that_the_user_sees(tmp_path, titles, sheet):
    book = workbook(*titles)
    if "Hidden" in titles:
        book["Hidden"].sheet_state, book.active = "hidden", 1
    book.save(tmp_path / "a.xlsx")
    options = {"sheet": sheet} if sheet else {}
    config = quietly(sidelobe.load, document(tmp_path / "a.xlsx", **options))
    (account,) = config.extension("registers").accounts
    assert (list(config.stations), account.sheet, len(account.other_sheets)) == (["New"], "New", 1)
    assert not REPORTS.intersection(codes(config))


def test_a_sheet_of_stations_without_a_header_is_not_passed_over(tmp_path):
    book = workbook("First", "More")
    book["More"].delete_rows(1)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(ConfigError, match="several sheets"):
        sidelobe.load(document(tmp_path / "a.xlsx"))


@pytest.mark.parametrize("format_id", [31, 56, 58, 71])
def test_a_date_in_a_local_format_is_a_bad_row(tmp_path, format_id):
    book = workbook("New")
    book["New"]["F2"].number_format = "0.00"
    book["New"]["F2"]._style.numFmtId = format_id
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(ConfigError, match=r"a.xlsx:2: .* is a date"):
        sidelobe.load(document(tmp_path / "a.xlsx"))


@pytest.mark.parametrize(
    ("row_count", "options", "sweep_values"),
    [(1200, {}, 1), (101, {"keep": {"Kind": "FX"}}, 1), (51, {}, 2)],
)
def test_too_many_stations_are_refused_before_any_is_built(
    tmp_path, monkeypatch, row_count, options, sweep_values
):
    monkeypatch.setattr(tables, "MAX_STATIONS", 100)
    monkeypatch.delattr(tables, "RowBuilder")
    (tmp_path / "a.csv").write_text("\n".join([HEADER, *[row("FX", "A")] * row_count]))
    content = document(tmp_path / "a.csv", **options)
    if sweep_values > 1:
        content["study"] = {"sweep": {"field": "study.seed", "values": [1, 2]}}
    with pytest.raises(ConfigError, match="over the limit of 100"):
        sidelobe.load(content)


def test_every_use_of_a_repeated_name_is_warned_of(tmp_path):
    (tmp_path / "a.csv").write_text("\n".join([HEADER, *(row("FX", name) for name in "AABB")]))
    radio = {"antenna": "isotropic", "frequency_ghz": 3}
    radio["transmitter"] = {"power_dbw": 0, "bandwidth_mhz": 1}
    cells = {"hex": {"center": "A", "site_distance_m": 500, "rings": 1}, "height_m": 30}
    walker = {"satellites": 1, "planes": 1, "phasing": 0, "inclination_deg": 50, "altitude_km": 600}
    content = document(tmp_path / "a.csv") | {
        "populations": {"cells": radio | cells},
        "constellations": {"fleet": radio | {"walker": walker, "pointing": {"toward": "B"}}},
    }
    assert [warning.path for warning in quietly(sidelobe.load, content).warnings] == [
        ("populations", "cells", "hex", "center"),
        ("constellations", "fleet", "pointing", "toward"),
    ]


@pytest.mark.parametrize(
    ("line", "names", "code"),
    [
        ("B,extra,T,45.5,5.0,20", "A", "input-left-out"),
        ("BT,45.5,5.0,20,x", "A", "input-left-out"),
        ("B,T45.5,5.0,20,x", "A", "input-left-out"),
        ("T,45.5,5.0,20,x,", "A", "input-left-out"),
        ("B;T;45.5;5.0;20;x", "A", "input-left-out"),
        ("B,T\u200b,45.5,5.0,20,x", "AB", None),
        ("WEST,R,45.5,5.0,20", "A", None),
        ("T,R,45.5,5.0,unknown,T", "A", None),
        ("Total: 2 records", "A", None),
        ("Exported 2024-01-05,,,,,", "A", None),
    ],
)
@pytest.mark.parametrize("kinds", ["T", ["T", "X"]])
def test_keep_tells_a_damaged_row_from_another_kind_and_a_footer(load, line, names, code, kinds):
    lines = "Call,Kind,Lat,Lon,Mast,Note", "A,T,45.5,5.0,20,x", "C,R,45.5,5.0,20,x", line
    config = load(*lines, keep={"Kind": kinds})
    reports = [warning for warning in config.warnings if warning.code != "no-effect"]
    assert "".join(config.stations) == names
    assert [(each.code, each.suggestions) for each in reports] == ([(code, ())] if code else [])


def test_keeping_blank_cells_does_not_read_the_footer(load):
    lines = "Call,Kind,Lat,Lon,Mast", "A,T,45.5,5.0,20", "B,,45.5,5.0,20", "Total: 2 records"
    assert "1 row has no value" in load(*lines, keep={"Kind": "T"}).warnings[0].message
    config = load(*lines, keep={"Kind": ["T", "-"]})
    assert (list(config.stations), codes(config)) == (["A", "B"], [])

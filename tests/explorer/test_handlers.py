"""Test that the plots and exports which the page receives are the library's own results."""

import json
import shlex

import numpy as np
import pytest

import sidelobe
from explorer_browser import view_of
from explorer_client import decoded, messages_of
from sidelobe._cli import targets
from sidelobe_plugins.explorer import plot_data
from sidelobe_plugins.explorer.catalogue import as_field_text, catalogue
from sidelobe_plugins.explorer.handlers import handle_request
from support import FIXTURES, SECTOR, close, directions, quietly, sector

PANEL = {"pattern": SECTOR, "max_gain_dbi": "18", "azimuth_beamwidth_deg": "65"}
MSI = (FIXTURES / "vendor" / "panel.msi").read_bytes()


@pytest.fixture
def coarse(monkeypatch):
    """Use few samples, for tests that are not about their spacing."""
    for name in ("_CUT_STEPS", "_MAP_COLUMNS", "_MAP_ROWS", "_RELIEF_STEPS"):
        monkeypatch.setattr(plot_data, name, 24)


def exported_stations(exports, write):
    """Return the stations that the YAML, the command and the Python each give."""
    program = {"print": lambda *_: None}
    quietly(exec, exports["python"], program)
    words = shlex.split(exports["command"].replace("\\\n", ""))[6:]
    loaded = quietly(sidelobe.load, write(exports["yaml"].encode())).stations
    return loaded, quietly(targets.resolve_targets, words), program["stations"]


def assert_drawn(plots, station):
    across, upward = plots["cuts"]["azimuth"], plots["cuts"]["elevation"]
    for cut in (across, upward):
        close(cut["curves"][0]["gains"].max(), station.peak_gain_dbi, 1e-4)
    curve = across["curves"][0]
    close(curve["gains"], station.gain(across["angles"], curve["fixedAngle"]))
    curve = upward["curves"][0]
    close(curve["gains"], station.gain(curve["fixedAngle"], upward["angles"]))
    heat = plots["map"]
    close(heat["gains"], station.gain(heat["azimuths"], heat["elevations"][:, None]), 2e-5)
    close(heat["gains"].max(), station.peak_gain_dbi, 1e-4)


@pytest.mark.parametrize(
    "example",
    [each["example"] for each in catalogue()["patterns"] if each["name"] != "file"],
    ids=lambda example: example["pattern"],
)
def test_every_pattern_is_drawn_and_copied_from_its_typed_example(
    example, request_view, write, coarse
):
    typed = {k: v if isinstance(v, dict) else as_field_text(v) for k, v in example.items()}
    mounting = {"azimuth_deg": 200.5, "downtilt_deg": 3, "roll_deg": -20}
    reply = request_view({"antenna": typed, "pointing": mounting})
    parameters = dict(example)
    pattern = quietly(sidelobe.create, parameters.pop("pattern"), **parameters)
    station = sidelobe.Station(pattern, **mounting)
    assert_drawn(reply["plots"], station)
    for (copy,) in (each.values() for each in exported_stations(reply["exports"], write)):
        close(copy.gain(*directions(50)), station.gain(*directions(50)), 0)


@pytest.mark.parametrize("settings", [{}, {"span": "whole"}, {"span": 0.3}])
def test_a_beam_of_a_tenth_of_a_degree_is_resolved(request_view, settings):
    widths = {"azimuth_beamwidth_deg": 0.1, "elevation_beamwidth_deg": 0.1}
    mounting = {"azimuth_deg": 179.987, "downtilt_deg": 12.345}
    entry = {"antenna": {"pattern": "gaussian", **widths}, "pointing": mounting}
    plots = request_view(entry, **settings)["plots"]
    station = sidelobe.Station(sidelobe.create("gaussian", **widths), **mounting)
    assert_drawn(plots, station)
    for part in (*(cut["curves"][0] for cut in plots["cuts"].values()), plots["surface"]):
        enough = 1 if part is plots["surface"] and settings.get("span") == "whole" else 15
        assert (part["gains"] > station.peak_gain_dbi - 3).sum() >= enough


def test_no_lobe_is_lost_between_samples(request_view):
    array = {"pattern": "dolph-chebyshev", "elements": 500, "sidelobe_ratio_db": 30}
    gains = request_view(array, span="whole")["plots"]["cuts"]["elevation"]["curves"][0]["gains"]
    lobes = gains[1:-1][(gains[1:-1] > gains[:-2]) & (gains[1:-1] > gains[2:])]
    assert abs(lobes.size - 499) <= 2
    close(np.sort(lobes)[:-1], gains.max() - 30, 1)


def test_the_balloon_turns_with_the_mounting(request_view):
    mounting = {"azimuth_deg": 90, "downtilt_deg": 30, "roll_deg": 40}
    surface = request_view({"antenna": PANEL, "pointing": mounting})["plots"]["surface"]
    tip = [surface[axis].flat[surface["gains"].argmax()] for axis in "xyz"]
    close(tip, [np.sqrt(3) / 2, 0, -0.5], 1e-6)  # east, and 30° down
    expected = sidelobe.Station(sector(), **mounting).gain(
        surface["azimuths"], surface["elevations"]
    )
    close(surface["gains"][1:-1], expected[1:-1], 1e-3)


def test_a_nested_pattern_gives_its_weaker_basis_to_the_array(request_view):
    element = {"pattern": "etsi-point-to-point", "frequency_ghz": 23, "antenna_class": 3}
    array = {"pattern": "linear-array", "elements": 2, "element": element | {"diameter_m": 0.3}}
    (standing,) = (each["standing"] for each in request_view(array)["antennas"])
    assert standing["basis"] == "provisional"
    assert "etsi-point-to-point within it" in standing["words"]


def test_directivity_is_not_passed_off_as_gain(request_view, uploads):
    rows = "".join(f"{a},{e},0\n" for a in range(0, 360, 30) for e in range(-90, 91, 30))
    for quantity, is_noted in (("gain", False), ("directivity", True)):
        text = f"azimuth,elevation,{quantity}_dbi\n{rows}"
        (path,) = uploads.add_dropped({"a.csv": text.encode()})
        reply = request_view({"pattern": "file", "path": path})
        assert ("overstates" in messages_of(reply).get("antenna.quantity", "")) == is_noted


@pytest.mark.parametrize(
    ("entry", "field", "words"),
    [
        (PANEL | {"max_gain_dbi": "15 dBd"}, "antenna.max_gain_dbi", "write 17.15"),
        (PANEL | {"frequency_ghz": "30"}, "antenna.frequency_ghz", "30"),
        ({"pattern": "envelope", "co_polar": "[[0, 1], ["}, "antenna.co_polar", "not valid YAML"),
        ({"pattern": "f699", "diameter_m": 1}, "antenna.frequency_ghz", "frequency_ghz"),
        ({"pattern": "gone"}, "antenna.pattern", "unknown pattern"),
        ({"antenna": PANEL, "pointing": {"downtilt_deg": 95}}, "pointing.downtilt_deg", "90"),
        (
            {"pattern": "linear-array", "elements": 2, "element": PANEL | {"frequency_ghz": 30}},
            "antenna.element.frequency_ghz",
            "30",
        ),
    ],
)
def test_a_message_belongs_to_its_field(request_view, entry, field, words):
    assert [path for path, text in messages_of(request_view(entry)).items() if words in text] == [
        field
    ]


def test_a_readers_error_offers_the_options_that_resolve_it(request_view, uploads):
    (path,) = uploads.add_dropped({"cut.csv": b"angle,value\n0,1\n90,.5\n180,.1\n270,.5\n"})
    entry = {"pattern": "file", "path": path, "max_gain_dbi": 10}
    (error,) = request_view(entry)["antennas"][0]["messages"]
    assert error["text"].startswith("cut.csv")
    assert {"path": ["antenna", "values"], "value": "field"} in error["offers"]
    cut = request_view(entry | {"values": "field"})["plots"]["cuts"]["azimuth"]
    close(cut["curves"][0]["gains"][cut["angles"] == 180], -10)


def test_a_damaged_file_is_reported_with_its_line_beside_its_field(request_view, uploads):
    damaged = b"NAME a\nGAIN 10 dBi\nHORIZONTAL 360\n0 0\n1 x\n2 3\n"
    (path,) = uploads.add_dropped({"a.msi": damaged})
    reply = request_view({"pattern": "file", "path": path})
    assert messages_of(reply) == {"antenna.path": "a.msi:5: 'x' is not a number"}


def test_an_offer_may_hold_a_comma(request_view, uploads):
    rows = "".join(f"{a},{b},{-a / 20}\n" for a in range(0, 91, 30) for b in range(0, 91, 30))
    (path,) = uploads.add_dropped({"bare.txt": rows.encode()})
    entry = {"pattern": "file", "path": path, "values": "dbi", "partial": "true"}
    offers = [o for each in request_view(entry)["antennas"][0]["messages"] for o in each["offers"]]
    offer = {"path": ["antenna", "headings"], "value": "azimuth,elevation", "confirms": True}
    assert offer in offers


def test_copies_give_the_same_gains_whatever_the_names_hold(
    request_view, uploads, write, monkeypatch, coarse
):
    monkeypatch.chdir(uploads.folder.parent)
    names = [
        "no",
        "null",
        "<<",
        "007",
        "a: b #c",
        "'\"\\",
        "x\ny",
        "$(z) `z`",
        "é𝛌",
        "a",
        "a",
        "{[",
    ]
    files = ["[1] it's.msi", "a=b $c.msi", "-x\u00a0é.msi", "null"] * 3
    entries = []
    for gain, (name, file) in enumerate(zip(names, files, strict=True)):
        write(MSI, file)
        (path,) = uploads.add_dropped({file: MSI})
        element = {"pattern": "file", "path": path, "max_gain_dbi": gain}
        array = {"pattern": "linear-array", "taper": "[1]", "element": element}
        entries.append({"name": name, "antenna": array if gain == 5 else element})
    reply = request_view(*entries)
    expected = [sidelobe.read("null", max_gain_dbi=gain).gain(20, 3) for gain in range(12)]
    loaded, commanded, programmed = exported_stations(reply["exports"], write)
    assert list(loaded) == list(programmed) == [each["name"] for each in reply["antennas"]]
    gains = [
        [each.gain(20, 3) for each in copy.values()] for copy in (loaded, commanded, programmed)
    ]
    close(np.delete(gains, 5, axis=1), [np.delete(expected, 5)] * 3)
    close(gains, [gains[0]] * 3, 0)


def test_two_dropped_files_of_one_name_stay_apart_in_a_copy(request_view, uploads):
    paths = [uploads.add_dropped({"a.msi": MSI + b"\n" * count})[0] for count in (1, 2)]
    exports = request_view(*({"pattern": "file", "path": path} for path in paths))["exports"]
    assert all(path in text for path in paths for text in exports.values())


@pytest.mark.parametrize("form", catalogue()["formats"], ids=lambda form: form["name"])
def test_a_download_is_what_convert_writes(form, uploads, tmp_path):
    step = form["step"] or 15
    view = view_of({"name": "../a <b>", "antenna": PANEL})
    body = json.dumps({"view": view, "format": form["name"], "step_deg": str(step)})
    reply = decoded(handle_request("download", body.encode(), uploads))
    options = {"format": form["name"], "step_deg": step, "name": "../a <b>"}
    quietly(sidelobe.write, sector(), tmp_path / "own", **options)
    assert reply["name"] == f"a-b{form['suffix']}"
    assert reply["text"].encode() == (tmp_path / "own").read_bytes()


def test_pairs_set_a_targets_mounting(cli):
    line = f"gain {SECTOR} max_gain_dbi=18 azimuth_beamwidth_deg=65 --azimuth 120 --elevation -4"
    assert "18.00" in cli(line, "pointing.azimuth_deg=120", "pointing.downtilt_deg=4").out
    assert "did you mean 'roll_deg'" in cli(line, "pointing.rol_deg=1").err


def test_a_suggested_value_is_offered_and_a_renamed_key_is_not(request_view):
    entry = {"pattern": "isotropic", "max_gain_dbi": "15 dBd"}
    misspelt = {"pattern": "isotropic", "max_gain": "3"}
    antennas = request_view(entry, misspelt)["antennas"]
    messages = [message for antenna in antennas for message in antenna["messages"]]
    offers = {message["path"][-1]: message["offers"] for message in messages}
    assert offers["max_gain_dbi"] == [{"path": ["antenna", "max_gain_dbi"], "value": "17.15"}]
    assert offers["max_gain"] == []


def test_the_form_gets_the_keywords_but_not_the_equations(monkeypatch):
    cls = sidelobe.patterns()["dipole"]
    sections = "Equations\n---------\nG\n\nH\n\nNotes\n-----\nKept.\n\nExamples\n--------\nx"
    monkeypatch.setattr(cls, "__doc__", f"A dipole.\n\nIt is thin.\n\n{sections}")
    (described,) = [each for each in catalogue()["patterns"] if each["name"] == "dipole"]
    assert described["notes"]["Details"] == "It is thin.\n\nNotes\n-----\nKept."
    assert described["keywords"] == list(getattr(cls.standing, "keywords", ()))

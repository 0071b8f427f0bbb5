"""What the page is given to draw and to copy is the library's own result."""

import json
import shlex

import numpy as np
import pytest

import sidelobe
from asking import decoded, said
from driving import view_of
from sidelobe._cli import targets
from sidelobe_plugins.explorer import drawing
from sidelobe_plugins.explorer.answers import answer
from sidelobe_plugins.explorer.catalogue import as_typed, catalogue
from support import FIXTURES, SECTOR, close, directions, quietly, sector

PANEL = {"pattern": SECTOR, "max_gain_dbi": "18", "azimuth_beamwidth_deg": "65"}
MSI = (FIXTURES / "vendor" / "panel.msi").read_bytes()


@pytest.fixture
def coarse(monkeypatch):
    """Few samples, for tests that are not about their spacing."""
    for name in ("_CUT_STEPS", "_MAP_COLUMNS", "_MAP_ROWS", "_RELIEF_STEPS"):
        monkeypatch.setattr(drawing, name, 24)


def copies_of(exports, write):
    """The stations that the YAML, the command and the Python each give."""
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
    close(curve["gains"], station.gain(across["angles"], curve["held"]))
    curve = upward["curves"][0]
    close(curve["gains"], station.gain(curve["held"], upward["angles"]))
    heat = plots["map"]
    close(heat["gains"], station.gain(heat["azimuths"], heat["elevations"][:, None]), 2e-5)
    close(heat["gains"].max(), station.peak_gain_dbi, 1e-4)


@pytest.mark.parametrize(
    "example",
    [each["example"] for each in catalogue()["patterns"] if each["name"] != "file"],
    ids=lambda example: example["pattern"],
)
def test_every_pattern_is_drawn_and_copied_from_its_typed_example(example, ask, write, coarse):
    typed = {k: v if isinstance(v, dict) else as_typed(v) for k, v in example.items()}
    mounting = {"azimuth_deg": 200.5, "downtilt_deg": 3, "roll_deg": -20}
    reply = ask({"antenna": typed, "pointing": mounting})
    parameters = dict(example)
    pattern = quietly(sidelobe.create, parameters.pop("pattern"), **parameters)
    station = sidelobe.Station(pattern, **mounting)
    assert_drawn(reply["plots"], station)
    for (copy,) in (each.values() for each in copies_of(reply["exports"], write)):
        close(copy.gain(*directions(50)), station.gain(*directions(50)), 0)


@pytest.mark.parametrize("settings", [{}, {"span": "whole"}, {"span": 0.3}])
def test_a_beam_of_a_tenth_of_a_degree_is_resolved(ask, settings):
    widths = {"azimuth_beamwidth_deg": 0.1, "elevation_beamwidth_deg": 0.1}
    mounting = {"azimuth_deg": 179.987, "downtilt_deg": 12.345}
    entry = {"antenna": {"pattern": "gaussian", **widths}, "pointing": mounting}
    plots = ask(entry, **settings)["plots"]
    station = sidelobe.Station(sidelobe.create("gaussian", **widths), **mounting)
    assert_drawn(plots, station)
    for part in (*(cut["curves"][0] for cut in plots["cuts"].values()), plots["solid"]):
        enough = 1 if part is plots["solid"] and settings.get("span") == "whole" else 15
        assert (part["gains"] > station.peak_gain_dbi - 3).sum() >= enough


def test_no_lobe_is_lost_between_samples(ask):
    array = {"pattern": "dolph-chebyshev", "elements": 500, "sidelobe_ratio_db": 30}
    gains = ask(array, span="whole")["plots"]["cuts"]["elevation"]["curves"][0]["gains"]
    lobes = gains[1:-1][(gains[1:-1] > gains[:-2]) & (gains[1:-1] > gains[2:])]
    assert abs(lobes.size - 499) <= 2
    close(np.sort(lobes)[:-1], gains.max() - 30, 1)


def test_the_balloon_turns_with_the_mounting(ask):
    mounting = {"azimuth_deg": 90, "downtilt_deg": 30, "roll_deg": 40}
    solid = ask({"antenna": PANEL, "pointing": mounting})["plots"]["solid"]
    tip = [solid[axis].flat[solid["gains"].argmax()] for axis in "xyz"]
    close(tip, [np.sqrt(3) / 2, 0, -0.5], 1e-6)  # east, and 30° down
    expected = sidelobe.Station(sector(), **mounting).gain(solid["azimuths"], solid["elevations"])
    close(solid["gains"][1:-1], expected[1:-1], 1e-3)


def test_a_nested_pattern_lends_its_weaker_basis(ask):
    element = {"pattern": "etsi-point-to-point", "frequency_ghz": 23, "antenna_class": 3}
    array = {"pattern": "linear-array", "elements": 2, "element": element | {"diameter_m": 0.3}}
    (standing,) = (each["standing"] for each in ask(array)["antennas"])
    assert standing["basis"] == "provisional"
    assert "etsi-point-to-point within it" in standing["words"]


def test_directivity_is_not_passed_off_as_gain(ask, shelf):
    rows = "".join(f"{a},{e},0\n" for a in range(0, 360, 30) for e in range(-90, 91, 30))
    for quantity, is_noted in (("gain", False), ("directivity", True)):
        text = f"azimuth,elevation,{quantity}_dbi\n{rows}"
        (path,) = shelf.keep_dropped({"a.csv": text.encode()})
        reply = ask({"pattern": "file", "path": path})
        assert ("overstates" in said(reply).get("antenna.quantity", "")) == is_noted


@pytest.mark.parametrize(
    ("entry", "field", "words"),
    [
        (PANEL | {"max_gain_dbi": "15 dBd"}, "antenna.max_gain_dbi", "write 17.15"),
        (PANEL | {"frequency_ghz": "30"}, "antenna.frequency_ghz", "30"),
        ({"pattern": "envelope", "co_polar": "[[0, 1], ["}, "antenna.co_polar", "not valid YAML"),
        ({"pattern": "f699", "diameter_m": 1}, "antenna.diameter_m", "frequency_ghz"),
        ({"pattern": "gone"}, "antenna.pattern", "unknown pattern"),
        ({"antenna": PANEL, "pointing": {"downtilt_deg": 95}}, "pointing.downtilt_deg", "90"),
        (
            {"pattern": "linear-array", "elements": 2, "element": PANEL | {"frequency_ghz": 30}},
            "antenna.element.frequency_ghz",
            "30",
        ),
    ],
)
def test_a_message_belongs_to_its_field(ask, entry, field, words):
    assert [path for path, text in said(ask(entry)).items() if words in text] == [field]


def test_a_readers_doubts_come_with_the_options_that_settle_them(ask, shelf):
    (path,) = shelf.keep_dropped({"cut.csv": b"angle,value\n0,1\n90,.5\n180,.1\n270,.5\n"})
    entry = {"pattern": "file", "path": path, "max_gain_dbi": 10}
    (refusal,) = ask(entry)["antennas"][0]["messages"]
    assert refusal["text"].startswith("cut.csv")
    assert {"path": ["antenna", "values"], "value": "field"} in refusal["offers"]
    cut = ask(entry | {"values": "field"})["plots"]["cuts"]["azimuth"]
    close(cut["curves"][0]["gains"][cut["angles"] == 180], -10)


def test_an_offer_may_hold_a_comma(ask, shelf):
    rows = "".join(f"{a},{b},{-a / 20}\n" for a in range(0, 91, 30) for b in range(0, 91, 30))
    (path,) = shelf.keep_dropped({"bare.txt": rows.encode()})
    entry = {"pattern": "file", "path": path, "values": "dbi", "partial": "true"}
    offers = [o for each in ask(entry)["antennas"][0]["messages"] for o in each["offers"]]
    assert {"path": ["antenna", "headings"], "value": "azimuth,elevation"} in offers


def test_copies_give_the_same_gains_whatever_the_names_hold(ask, shelf, write, monkeypatch, coarse):
    monkeypatch.chdir(shelf.folder.parent)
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
        (path,) = shelf.keep_dropped({file: MSI})
        element = {"pattern": "file", "path": path, "max_gain_dbi": gain}
        array = {"pattern": "linear-array", "taper": "[1]", "element": element}
        entries.append({"name": name, "antenna": array if gain == 5 else element})
    reply = ask(*entries)
    expected = [sidelobe.read("null", max_gain_dbi=gain).gain(20, 3) for gain in range(12)]
    loaded, commanded, programmed = copies_of(reply["exports"], write)
    assert list(loaded) == list(programmed) == [each["name"] for each in reply["antennas"]]
    gains = [
        [each.gain(20, 3) for each in copy.values()] for copy in (loaded, commanded, programmed)
    ]
    close(np.delete(gains, 5, axis=1), [np.delete(expected, 5)] * 3)
    close(gains, [gains[0]] * 3, 0)


def test_two_dropped_files_of_one_name_stay_apart_in_a_copy(ask, shelf):
    paths = [shelf.keep_dropped({"a.msi": MSI + b"\n" * count})[0] for count in (1, 2)]
    exports = ask(*({"pattern": "file", "path": path} for path in paths))["exports"]
    assert all(path in text for path in paths for text in exports.values())


@pytest.mark.parametrize("form", catalogue()["formats"], ids=lambda form: form["name"])
def test_a_download_is_what_convert_writes(form, shelf, tmp_path):
    step = form["step"] or 15
    view = view_of({"name": "../a <b>", "antenna": PANEL})
    asked = json.dumps({"view": view, "format": form["name"], "step_deg": str(step)})
    reply = decoded(answer("download", asked.encode(), shelf))
    options = {"format": form["name"], "step_deg": step, "name": "../a <b>"}
    quietly(sidelobe.write, sector(), tmp_path / "own", **options)
    assert reply["name"] == f"a-b{form['suffix']}"
    assert reply["text"].encode() == (tmp_path / "own").read_bytes()


def test_pairs_set_a_targets_mounting(cli):
    line = f"gain {SECTOR} max_gain_dbi=18 azimuth_beamwidth_deg=65 --azimuth 120 --elevation -4"
    assert "18.00" in cli(line, "pointing.azimuth_deg=120", "pointing.downtilt_deg=4").out
    assert "did you mean 'roll_deg'" in cli(line, "pointing.rol_deg=1").err

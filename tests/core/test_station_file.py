"""Station files as people save and type them."""

import json
import pickle
import random
import re

import pytest
import yaml

import sidelobe
from sidelobe import ConfigError, Station, load
from sidelobe._config import yaml_tree
from support import ROOT, close, quietly, sector, silently

CLEAN = """\
# Zürich, 65° sector
antennas:
  macro:
    pattern: f1336-sector-below-6ghz
    max_gain_dbi: 18
    azimuth_beamwidth_deg: 65
    sidelobes: peak
stations:
  hilltop:
    antenna: macro
    frequency_ghz: 3.5
    pointing:
      azimuth_deg: 45
      downtilt_deg: -3
"""


@pytest.fixture(autouse=True, params=["CSafeLoader", "SafeLoader"])
def parser(request, monkeypatch):
    """PyYAML may be installed with or without its C parser."""
    monkeypatch.setattr(yaml_tree, "_Loader", getattr(yaml, request.param, yaml.SafeLoader))


EXPECTED = Station(sector(frequency_ghz=3.5), azimuth_deg=45, elevation_deg=3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(write, encoding, line_end):
    path = write(CLEAN.replace("\n", line_end).encode(encoding))
    assert silently(load, path).stations["hilltop"] == EXPECTED


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        *((": 18", f": {text}") for text in ("1.8e1", "180e-1", '"18"', "18 dBi", "+18DBI", "18.")),
        *((": 45", f": {text}") for text in ("045", "45°", "45 deg", "４５", "!!float 45")),
        (": 3.5", ": 3,5"),
        (": 3.5", ":\u00a03,5 GHz"),
        (": -3", ": −3"),
        (": peak", ": Peak"),
        ("f1336", "F1336"),
        ("stations:", "\t\nstations:"),
        ("antennas:", "---\nversion: 1.0\nantennas:"),
    ],
)
def test_ordinary_typing(write, clean, typed):
    assert load(write(CLEAN.replace(clean, typed))).stations["hilltop"] == EXPECTED


@pytest.mark.parametrize("name", ["no", "001", "null", "1e3", "2026-01-01", "1,5"])
def test_names_stay_as_typed(write, name):
    assert list(load(write(CLEAN.replace("hilltop", name))).stations) == [name]


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        (": 3.5", ": 1,500", r":11: stations.hilltop.frequency_ghz: '1,500' is ambiguous"),
        (": 3.5", ": 3500 MHz", r":11: .*not in GHz.*write 3.5"),
        (": 18", ": 15 dBd", r":5: .*not in dBi.*write 17.15"),
        (": 18", ":", r":5: .*has no value"),
        (": 18", ": .nan", r":5: .*not a number"),
        (": 18", ": 1e999", r":5: .*too large"),
        (": 45", ": 45:30", r":13: .*not a number"),
        ("max_gain_dbi", "max_gian_dbi", r":5: antennas.macro.max_gian_dbi: .*'max_gain_dbi'\?$"),
        ("below-6ghz", "below-6gz", r":4: .*did you mean 'f1336-sector-below-6ghz'"),
        ("    pattern", "    patern", r":4: .*did you mean 'pattern'"),
        ("antenna: macro", "antenna: marco", r":10: .*did you mean 'macro'"),
        ("stations", "station", r":8: .*did you mean 'stations'"),
        ("    antenna:", "\tantenna:", r":10: a tab"),
        ("sidelobes: peak", "max_gain_dbi: 17", r":7: .*this key is already given on line 5"),
        ("sidelobes: peak", "frequency_ghz: 2", r":10: .*3.5 for the station but 2"),
        ("azimuth_deg: 45", "elevation_deg: 1", "not both"),
        (
            "antenna: macro",
            "antenna: {pattern: f699, diameter_m: 0,6}",
            r":10: .*decimal comma[^\n]*$",
        ),
        ("antenna: macro", "antenna: {pattern:f699}", "a space after it"),
        ("antenna: macro", "antenna: {pattern: linear-array, taper: [1, 1,5, 1]}", "ambiguous"),
        ("antenna: macro", "antenna: !!python/object/apply:os.getcwd []", "tag .* not allowed"),
        ("antenna: macro", "antenna: *nothing", "needs an anchor"),
        (
            "antenna: macro",
            "antenna: &a {pattern: linear-array, element: *a}",
            "needs an anchor",
        ),
        ("antenna: macro", 'antenna: {pattern: file, path: "C:\\Users\\a.msi"}', "Windows path"),
        (
            "antenna: macro",
            "antenna: {pattern: file, path: lost.msi}",
            r":10: .*lost.msi: cannot be read",
        ),
        (
            "antennas:",
            "version: 2\nnovelty: 1\nantennas:",
            r"^[^\n]*:2: version: 2 is newer[^\n]*$",
        ),
        ("stations:", "---\nstations:", "second document"),
        (CLEAN, "", "empty"),
        (CLEAN, "- a", "expected sections"),
        (
            CLEAN,
            "antennas: {a: {pattern: linear-array, elements: 2, element: a}}",
            "contains itself",
        ),
    ],
)
def test_mistakes_name_their_place_and_cause(write, clean, typed, message):
    with pytest.raises(ConfigError, match=message):
        load(write(CLEAN.replace(clean, typed)))


def test_every_mistake_is_reported_in_one_go(write):
    text = """\
    stations:
      a: {antenna: {pattern: f699, diameter_m: -1}}
      b: {antenna: {pattern: f1336-omni, max_gain_dbi: 10}}
      c: {antenna: dipole, pointing: {azimut_deg: 3}}
      c: {antenna: dipole}
    """
    with pytest.raises(ConfigError) as caught:
        load(write(text))
    assert [line.split(":")[1] for line in str(caught.value).splitlines()] == ["2", "3", "4", "5"]


BOMB = "a0: &a0 [x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 20)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BOMB, "the aliases repeat more than"),
        ("a: " + "[" * 100_000, "nesting"),
        ("#" * 5 * 2**20, "4 MiB"),
    ],
    ids=["aliases", "nesting", "size"],
)
def test_limits(write, text, message):
    with pytest.raises(ConfigError, match=message):
        load(write(text))


def test_anchors_merge_keys_and_inherited_frequency(write):
    text = """
    stations:
      low: &low
        antenna: &omni {pattern: f1336-omni, max_gain_dbi: 10}
        frequency_ghz: 2
      high: {<<: *low, frequency_ghz: 5}
      nested:
        antenna: {pattern: linear-array, elements: 2, max_gain_dbi: 13, element: *omni}
        frequency_ghz: 2
    """
    low, high, nested = (station.antenna for station in load(write(text)).stations.values())
    assert (low.k, high.k, nested.element) == (0.7, 0, low)


def test_json_dicts_and_pickles(write):
    config = load(write(CLEAN))
    as_json = write(json.dumps(config.to_dict(), indent="\t"), "stations.json")
    for twin in (load(as_json), load(config.to_dict()), pickle.loads(pickle.dumps(config))):
        assert twin.stations["hilltop"] == EXPECTED
    assert load({"stations": {"a": EXPECTED}}).stations["a"] == EXPECTED


def test_a_warning_names_the_line(write):
    with pytest.warns(sidelobe.ValidityWarning, match=r"stations.yaml:10: .*frequency_ghz is 26"):
        load(write(CLEAN.replace("3.5", "26")))


def test_a_vendor_path_is_relative_to_the_station_file(write, tmp_path):
    (tmp_path / "data").mkdir()
    sidelobe.write(sector(), tmp_path / "data" / "a.msi")
    path = write("stations: {a: {antenna: {pattern: file, path: data\\a.msi}}}")
    close(load(path).stations["a"].gain(0), 18)


def test_both_parsers_read_the_examples_as_pyyaml_does():
    for path in (ROOT / "configs").glob("*.yaml"):
        text = path.read_text(encoding="utf-8")
        tree, problems = yaml_tree.parse(text)
        assert not problems and tree.keys() == yaml.safe_load(text).keys()


def test_mutation_gives_a_config_or_a_config_error(write, request):
    generator = random.Random(request.node.name)
    paths = sorted((ROOT / "configs").glob("*.yaml"))
    write((ROOT / "configs" / "fixed-links.csv").read_bytes(), "fixed-links.csv")
    junk = ["", "0", "-1", "x", "[]", "{}", "[1, 2]", "null", "1e30", "{a: 1}", "sat", "macro"]
    refused = 0
    for _ in range(200):
        text = generator.choice(paths).read_text(encoding="utf-8")
        for _ in range(generator.randint(1, 2)):
            pattern = generator.choice(
                [r"(?<=: )[\w.-]+", r"(?<=: )[{\[].*", r"\w+(?=:)", r"(?m)^.*$"]
            )
            spot = generator.choice(list(re.finditer(pattern, text)))
            text = text[: spot.start()] + generator.choice(junk) + text[spot.end() :]
        try:
            quietly(load, write(text))
        except ConfigError:
            refused += 1
    assert 100 < refused < 200

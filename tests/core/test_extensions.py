"""Station-file extensions, the user's own keys, and diagnostics as records."""

import ast
import importlib
import json
import pickle
from typing import ClassVar

import jsonschema
import pytest

import sidelobe
from sidelobe import ConfigError, PluginError, PluginWarning, Registry
from sidelobe._registry import registry as registry_module
from sidelobe.stationfile import (
    ANTENNA_SCHEMA,
    Location,
    StationFileExtension,
    is_valid,
    mapping,
    named,
    text,
    whole,
)
from support import ROOT, silently

EXAMPLE = ROOT / "examples" / "acme-clearance"
COMPASS = {"north": 0, "east": 90, "south": 180, "west": 270}
PLACE = {"latitude_deg": 45, "longitude_deg": 5, "height_m": 30}


class Masts(StationFileExtension):
    """Uses every step: it adds evenly spaced sectors, a compass pointing and an owner."""

    name = "acme-masts"
    sections: ClassVar = {
        "acme_masts": named(
            mapping({"sectors": whole("How many.", 1), "antenna": ANTENNA_SCHEMA}, "sectors"), "."
        )
    }
    station_keys: ClassVar = {"acme_owner": text("Who owns it.")}
    pointing_keys: ClassVar = {"acme_compass": text("A direction.", enum=list(COMPASS))}

    def add_stations(self):
        for name, mast in self.file.section("acme_masts").items():
            for index in range(mast["sectors"] if is_valid(mast) else 0):
                values = {
                    "antenna": mast.get("antenna", "isotropic"),
                    "pointing": {"azimuth_deg": 360 * index / mast["sectors"]},
                    "position": PLACE,
                    "frequency_ghz": 2,
                    "transmitter": {"power_dbw": "0 dBW", "bandwidth_mhz": 10},
                }
                self.file.add_station(f"{name}-{index}", values, Location(("acme_masts", name)))

    def resolve_pointing(self, name, pointing):
        angles = dict(pointing)
        if "acme_compass" in angles:
            angles["azimuth_deg"] = COMPASS[angles.pop("acme_compass")]
        return angles

    def build(self):
        return {name: entry.values.get("acme_owner") for name, entry in self.file.entries.items()}


def registry_with(*extensions):
    registry = Registry(allow=["sidelobe"])
    for extension in extensions:
        registry.register(extension)
    return registry


def diagnostics_of(source, **options):
    with pytest.raises(ConfigError) as caught:
        sidelobe.load(source, **options)
    assert str(caught.value).splitlines() == [str(each) for each in caught.value.diagnostics]
    return caught.value.diagnostics


def test_an_extension_adds_stations_pointings_and_keys():
    own = {"antenna": "dipole", "acme_owner": "city", "pointing": {"acme_compass": "East"}}
    content = {"acme_masts": {"m": {"sectors": "3"}}, "stations": {"a": own}}
    registry = registry_with(Masts)
    config = sidelobe.load(content, registry=registry)
    bearings = {name: station.azimuth_deg for name, station in config.stations.items()}
    assert bearings == {"a": 90, "m-0": 0, "m-1": 120, "m-2": 240}
    assert config.extension("acme-masts")["a"] == "city"
    jsonschema.validate(config.to_dict(), sidelobe.config_schema(registry=registry))
    assert sidelobe.load(config.to_dict(), registry=registry).stations == config.stations
    assert pickle.loads(pickle.dumps(config)).extension("acme-masts")["a"] == "city"
    assert {each.code for each in diagnostics_of(content)} == {"unknown-key"}


def test_an_extensions_stations_take_part_in_a_study_and_its_sweep():
    victim = {
        "antenna": "isotropic",
        "position": PLACE | {"latitude_deg": 45.01},
        "frequency_ghz": 2,
        "receiver": {"bandwidth_mhz": 10, "noise_figure_db": 3},
    }
    content = {
        "acme_masts": {"m": {"sectors": 1}},
        "stations": {"victim": victim},
        "study": {"sweep": {"field": "acme_masts.m.sectors", "values": [1, 10]}},
    }
    cases = sidelobe.run_study(content, registry=registry_with(Masts))["sweep"]["cases"]
    one, ten = (case["victims"]["victim"]["i_over_n_db"]["max"] for case in cases)
    assert ten - one == pytest.approx(10)


def test_a_plugins_pointing_and_skipped_stations_give_no_false_pass():
    class Skipping(Masts):
        def add_stations(self):
            self.file.log.skip_bad_stations("acme")
            self.file.add_station("bad", {"antenna": "gone"}, Location(line=1, group="acme"))

    receiver = {"bandwidth_mhz": 10, "noise_figure_db": 3, "max_i_over_n_db": 0}
    common = {"antenna": "isotropic", "frequency_ghz": 2}
    victim = {"position": PLACE, "receiver": receiver, "pointing": {"acme_compass": "east"}}
    transmitter = {"power_dbw": -90, "bandwidth_mhz": 10}
    link = {"position": PLACE | {"latitude_deg": 45.01}, "transmitter": transmitter}
    content = {"stations": {"victim": common | victim, "link": common | link}, "study": {}}
    assert sidelobe.run_study(content, registry=registry_with(Masts))["verdict"] == "pass"
    with pytest.raises(sidelobe.ParameterError, match="a plugin works out the pointing"):
        sidelobe.find_distance(content, "link", registry=registry_with(Masts))
    with pytest.warns(sidelobe.ValidityWarning, match="a station is skipped"):
        summary = sidelobe.run_study(content, registry=registry_with(Skipping))
    assert summary["verdict"] == "inconclusive"


def test_an_unused_extension_builds_nothing_and_an_unknown_one_is_an_error():
    config = sidelobe.load(
        {"stations": {"a": {"antenna": "dipole"}}}, registry=registry_with(Masts)
    )
    assert config.extension("acme-masts") is None
    with pytest.raises(sidelobe.ParameterError, match="did you mean 'acme-masts'"):
        config.extension("acme-mast")


def test_an_extensions_mistakes_come_with_the_others(write):
    path = write("""\
        acme_masts:
          m: {sectors: 0}
          n: {sectors: 1}
        stations:
          n-0: {antenna: dipol}
        """)
    found = diagnostics_of(path, registry=registry_with(Masts))
    assert [(each.line, each.code) for each in found] == [
        (2, "out-of-range"),
        (3, "duplicate-key"),
        (5, "unknown-name"),
    ]


def extension(**members):
    return type("Local", (StationFileExtension,), {"name": "acme-local"} | members)


def test_a_failing_extension_is_named_and_harms_only_files_that_use_it():
    registry = registry_with(extension(sections={"acme": text(".")}, build=lambda self: 1 / 0))
    plain = {"stations": {"a": {"antenna": "dipole"}}}
    assert list(silently(sidelobe.load, plain, registry=registry).stations) == ["a"]
    with pytest.raises(PluginError, match="'acme-local' failed: ZeroDivisionError"):
        sidelobe.load(plain | {"acme": "on"}, registry=registry)


def test_a_pointing_key_that_is_not_resolved_never_passes_for_north():
    registry = registry_with(extension(pointing_keys={"acme_aim": text(".")}))
    station = {"antenna": "dipole", "pointing": {"acme_aim": "there"}}
    with pytest.raises(PluginError, match="acme_aim"):
        sidelobe.load({"stations": {"a": station}}, registry=registry)


@pytest.mark.parametrize("place", [{"sections": {"stations": {}}}, {"station_keys": {"x-a": {}}}])
def test_the_keys_of_the_core_and_of_the_user_are_reserved(place):
    with pytest.raises(PluginError, match="reserved"):
        registry_with(extension(**place))


def test_a_built_in_extension_keeps_its_keys():
    registry = registry_with(extension(station_keys={"position": text(".")}))
    with pytest.warns(PluginWarning, match="'position'"):
        sidelobe.load(
            {"stations": {"a": {"antenna": "dipole", "position": PLACE}}}, registry=registry
        )


@pytest.mark.parametrize(
    ("schema", "good", "bad"),
    [
        ({"type": ["string", "null"]}, None, [1]),
        ({"properties": {"a": {"type": "string"}}, "required": ["a"]}, {"a": "b"}, {}),
        ({"enum": ["a"]}, "a", "b"),
        (mapping({}, patternProperties={"^n": {"type": "integer"}}), {"n1": 1}, {"n1": "a"}),
    ],
)
def test_an_extension_may_use_any_json_schema(schema, good, bad):
    registry = registry_with(extension(sections={"acme": schema}))
    stations = {"stations": {"a": {"antenna": "dipole"}}}
    assert sidelobe.load(stations | {"acme": good}, registry=registry).to_dict()["acme"] == good
    assert diagnostics_of(stations | {"acme": bad}, registry=registry)[0].path[0] == "acme"


def test_the_users_own_keys_are_kept(write):
    path = write("""\
        x-defaults: &mast {antenna: dipole, pointing: {azimuth_deg: 045}}
        x-project: {id: 7, code: "7", revision: 1.10, share: 0.5, signed: true, tags: [a, null]}
        stations:
          a: {<<: *mast, x-licence: L-1, x-height: 30}
        """)
    config = silently(sidelobe.load, path)
    content = config.to_dict()
    assert config.stations["a"].azimuth_deg == 45
    assert content["x-project"] == {
        **{"id": 7, "code": "7", "revision": "1.10", "share": 0.5, "signed": True},
        "tags": ["a", None],
    }
    assert (content["stations"]["a"]["x-licence"], content["stations"]["a"]["x-height"]) == (
        "L-1",
        30,
    )
    assert sidelobe.load(json.loads(json.dumps(content))).to_dict() == content
    jsonschema.validate(content, sidelobe.config_schema())


@pytest.mark.parametrize(
    ("station", "code"),
    [
        ({"antena": "dipole"}, "unknown-key"),
        ({"antenna": "dipol"}, "unknown-name"),
        ({"antenna": {"patern": "dipole"}}, "unknown-key"),
        ({"antenna": {"pattern": "f1254", "max_gain_dbi": 40}}, "unknown-name"),
        ({"antenna": {"pattern": "f699", "max_gian_dbi": 40}}, "unknown-key"),
        ({"antenna": {"pattern": "f699", "max_gain_dbi": "38 dBd"}}, "wrong-unit"),
        ({"antenna": "dipole", "frequency_ghz": "3500 MHz"}, "wrong-unit"),
    ],
)
def test_a_suggested_change_mends_the_file(station, code):
    content = {"stations": {7: station}}
    (diagnostic,) = diagnostics_of(content)
    assert diagnostic.code == code
    assert list(sidelobe.load(diagnostic.suggestions[0].apply(content)).stations) == ["7"]


@pytest.mark.parametrize(
    "key",
    [
        "transmitter.power_dbm",
        "transmitter.power_w",
        "transmitter.power",
        "transmitter.erp_dbw",
        "frequency_mhz",
        "transmitter.bandwidth_khz",
        "pointing.uptilt_deg",
        "pointing.azimuth_rad",
        "position.height_ft",
        "position.height_agl_m",
        "receiver.noise_temperature_c",
        "receiver.min_i_over_n_db",
    ],
)
def test_no_suggestion_changes_the_unit_or_the_meaning_of_a_number(key):
    *section, name = key.split(".")
    station = {"antenna": "dipole"} | ({section[0]: {name: 3}} if section else {name: 3})
    assert not any(each.suggestions for each in diagnostics_of({"stations": {"a": station}}))


@pytest.mark.parametrize("schema", [{"$ref": "#/$defs/q"}, {"oneOf": [{"type": "number"}]}])
def test_a_schema_that_could_not_be_applied_is_refused(schema):
    with pytest.raises(PluginError, match="'acme'"):
        registry_with(extension(sections={"acme": mapping({"b": schema})}))


@pytest.mark.parametrize(
    "members",
    [
        {"build": lambda self: self.file.add_station("b", {"antenna": "dipole"}, Location())},
        {"resolve_pointing": lambda self, name, pointing: {"elevation_deg": 120}},
    ],
)
def test_an_extension_that_breaks_its_contract_is_named(members):
    registry = registry_with(extension(sections={"acme": text(".")}, **members))
    with pytest.raises(PluginError, match="acme-local"):
        sidelobe.load({"stations": {"a": {"antenna": "dipole"}}, "acme": "on"}, registry=registry)


def test_an_unused_antenna_may_lack_its_frequency_but_a_wrong_one_is_reported():
    def with_spare(**spare):
        return {"antennas": {"spare": spare}, "stations": {"a": {"antenna": "dipole"}}}

    silently(sidelobe.load, with_spare(pattern="f1245", diameter_m=0.6))
    mask = dict(sidelobe.patterns()["fcc-101-115"].examples[0]) | {"frequency_ghz": 8.9}
    with pytest.raises(sidelobe.ParameterError):
        sidelobe.create("fcc-101-115", **mask)
    with pytest.warns(sidelobe.ValidityWarning, match=r"antennas\.spare: fcc-101-115"):
        sidelobe.load(with_spare(pattern="fcc-101-115", **mask))


def test_the_example_plugin(cli, write, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLE / "src")
    registry = registry_with(importlib.import_module("acme_clearance"))
    monkeypatch.setattr(registry_module, "DEFAULT_REGISTRY", registry)
    monkeypatch.setattr("sidelobe._config.config.DEFAULT_REGISTRY", registry)
    path = write("""\
        stations: {a: {antenna: isotropic}}
        acme_protected: {b: {azimuth_deg: 9, max_gain_dbi: -3}}
        """)
    result = cli("acme-clearance --format csv", path)
    assert (result.code, result.out.splitlines()[1]) == (1, "a,b,0.0,-3.0")


def test_the_manual_quotes_the_example_plugin_which_uses_public_names_only():
    source = (EXAMPLE / "src" / "acme_clearance" / "__init__.py").read_text(encoding="utf-8")
    page = (ROOT / "docs" / "how-to" / "application-plugins.md").read_text(encoding="utf-8")
    quoted = [part.partition("```")[0] for part in page.split("```py\n")[1:]]
    assert quoted and [code for code in quoted if code not in source] == []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("sidelobe."):
            assert {each.name for each in node.names} <= {
                *importlib.import_module(node.module).__all__
            }


def test_the_warning_of_a_nested_pattern_reaches_the_user_with_its_path():
    element = {"pattern": "f1336-omni", "max_gain_dbi": 10, "frequency_ghz": 100}
    with pytest.warns(sidelobe.ValidityWarning, match="f1336-omni") as caught:
        sidelobe.create("linear-array", elements=2, element=element)
    assert ("element", "frequency_ghz") in [each.path for each in caught[0].message.diagnostics]

"""The hooks behave as pluggy's users expect, and a clash of names disables nothing built in."""

import functools
import json
import subprocess
import sys
from types import SimpleNamespace

import click
import pytest

import sidelobe
from sidelobe import PluginError, PluginWarning, Registry, hookimpl
from sidelobe._registry import registry as registry_module
from support import ROOT, silently


def flat(name, gain_dbi):
    members = {"name": name, "formula": lambda self, angle_deg: 0 * angle_deg + gain_dbi}
    return type("Flat", (sidelobe.AxisymmetricPattern,), members)


def plugin(name, function, hook="sidelobe_patterns", **options):
    return SimpleNamespace(__name__=name, **{hook: hookimpl(**options)(function)})


def registry_of(*plugins, allow=("f699", "isotropic")):
    registry = Registry(allow=allow)
    for each in plugins:
        registry.register(each)
    return registry


@pytest.mark.parametrize("options", [{}, {"tryfirst": True}])
def test_a_built_in_pattern_keeps_its_name(options):
    registry = registry_of(plugin("acme", lambda: [flat("f699", 1), flat("acme-a", 2)], **options))
    with pytest.warns(PluginWarning, match="built-in pattern is used") as caught:
        assert registry.create("f699", max_gain_dbi=40).gain(0) == 40
    assert caught[0].message.diagnostics[0].code == "name-clash"
    assert silently(registry.create, "acme-a").gain(0) == 2


def test_equal_claims_of_third_parties_are_an_error_only_for_that_name():
    registry = registry_of(
        plugin("one", lambda: [flat("acme-a", 1)]), plugin("two", lambda: [flat("acme-a", 2)])
    )
    assert silently(registry.create, "isotropic").gain(0) == 0
    with pytest.raises(PluginError, match="'one' and 'two'"):
        registry.create("acme-a")


@pytest.mark.parametrize(("option", "gain_dbi"), [("tryfirst", 1), ("trylast", 2)])
def test_priority_settles_a_clash_of_third_parties(option, gain_dbi):
    one = plugin("one", lambda: [flat("acme-a", 1)], **{option: True})
    registry = registry_of(one, plugin("two", lambda: [flat("acme-a", 2)]))
    with pytest.warns(PluginWarning, match="higher priority"):
        assert registry.create("acme-a").gain(0) == gain_dbi


def test_a_wrapper_sees_every_plugins_result_in_call_order_and_can_change_it():
    seen = []

    def wrapper():
        results = yield
        seen.extend(cls.name for part in results for cls in part)
        return [[cls for cls in part if cls.name != "acme-last"] for part in results] + [[added]]

    added = flat("acme-added", 3)
    registry = registry_of(
        plugin("first", lambda: [flat("acme-first", 1)], tryfirst=True),
        plugin("last", lambda: [flat("acme-last", 2)], trylast=True),
        plugin("wrapping", wrapper, wrapper=True),
        allow=["f699"],
    )
    assert list(silently(registry.patterns)) == ["acme-added", "acme-first", "f699"]
    assert seen == ["acme-first", "f699", "acme-last"]
    assert registry.plugins()[-1].patterns == ("acme-added",)


def test_an_old_style_wrapper():
    def wrapper():
        outcome = yield
        outcome.force_result([*outcome.get_result(), [flat("acme-a", 3)]])

    assert registry_of(plugin("old", wrapper, hookwrapper=True)).create("acme-a").gain(0) == 3


def fails_before():
    raise RuntimeError("before")
    yield


def fails_after():
    (yield).clear()
    raise RuntimeError("after")


def returns_nothing():
    yield


def yields_twice():
    yield
    yield


@pytest.mark.parametrize("wrapper", [fails_before, fails_after, returns_nothing, yields_twice])
def test_a_broken_wrapper_harms_no_other_plugin(wrapper):
    registry = registry_of(plugin("broken", wrapper, wrapper=True))
    with pytest.warns(PluginWarning, match="'broken'"):
        assert list(registry.patterns()) == ["f699", "isotropic"]


def test_a_cached_hook_is_found_and_each_hook_is_called_once():
    calls = []
    cached = functools.cache(lambda: [flat("acme-a", 1)])
    registry = registry_of(plugin("cached", cached), plugin("counting", lambda: calls.append(1)))
    assert registry.create("acme-a").gain(0) == 1
    registry.register(flat("acme-b", 2))
    assert registry.create("acme-b").gain(0) == 2
    assert calls == [1]


def test_a_plugin_adds_a_command_but_cannot_replace_one(cli, monkeypatch):
    commands = [click.Command(name, callback=lambda: print("acme")) for name in ("acme-x", "gain")]
    registry = registry_of(plugin("acme", lambda: commands, "sidelobe_commands"))
    monkeypatch.setattr(registry_module, "DEFAULT_REGISTRY", registry)
    assert cli("acme-x").out == "acme\n"
    assert "acme-x" in cli("--help").out
    result = cli("gain f699 max_gain_dbi=40")
    assert "40.00" in result.out and "the built-in command is used" in result.err
    assert "Did you mean 'acme-x'?" in cli("acme-y").err


def test_an_allow_list_keeps_the_built_in_sections():
    registry = Registry(discover=False)
    registry.register(flat("acme-a", 1))
    place = {"latitude_deg": 45, "longitude_deg": 5, "height_m": 10}
    stations = {
        "a": {"antenna": "acme-a", "position": place, "pointing": {"toward": "b"}},
        "b": {"antenna": "acme-a", "position": place | {"latitude_deg": 44.9}},
    }
    config = sidelobe.load({"stations": stations}, registry=registry)
    assert abs(config.stations["a"].azimuth_deg) == pytest.approx(180)
    assert Registry(discover=False).plugins() == []


def modules_after(code):
    program = f"import json, sys, sidelobe\n{code}\nprint(json.dumps(list(sys.modules)))"
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, check=True, cwd=ROOT
    )
    return json.loads(done.stdout.splitlines()[-1])


def test_one_gain_loads_no_application():
    modules = modules_after("sidelobe.create('f699', max_gain_dbi=40).gain(3)")
    applications = tuple(f"sidelobe_plugins.{name}" for name in ("studies", "analysis", "explorer"))
    assert [name for name in modules if name.startswith((*applications, "click"))] == []


def test_a_plain_station_file_loads_only_the_schema_of_the_studies():
    modules = modules_after("sidelobe.load('configs/site.yaml')")
    prefix = "sidelobe_plugins.studies."
    loaded = {name.split(".")[2] for name in modules if name.startswith(prefix)}
    assert loaded == {"plugin", "extensions", "schema"}


def test_the_list_of_commands_loads_no_numpy():
    code = "from sidelobe._cli.app import app; app.main(['--help'], standalone_mode=False)"
    assert "numpy" not in modules_after(code)

"""Registries, discovery and the conformance kit."""

import re
import sys
import time
import warnings
from types import SimpleNamespace

import numpy as np
import pytest

import sidelobe
from sidelobe import Array, PluginError, Registry, parameter
from sidelobe.formats import Cut, FileFormat, PatternData
from sidelobe.testing import assert_conforms, conformance_problems
from support import close


class Slope(sidelobe.AxisymmetricPattern):
    """Falls in a straight line."""

    name = "acme-slope"
    reference = "Test data"
    examples = ({"max_gain_dbi": 12},)

    max_gain_dbi: float = parameter("Gain on the axis.")
    fall_db: float = parameter("For each degree.", default=0.1, exclusiveMinimum=0, multipleOf=0.05)

    def formula(self, angle_deg: Array) -> Array:
        return self.max_gain_dbi - self.fall_db * angle_deg


def test_a_registered_class_works_everywhere_in_its_own_registry_only():
    registry = Registry(discover=False)
    assert not registry.patterns()
    registry.register(Slope)
    entry = {"antenna": {"pattern": "acme-slope", "max_gain_dbi": "12 dBi"}}
    station = sidelobe.load({"stations": {"a": entry}}, registry=registry).stations["a"]
    close(station.gain(0, [0, 30]), [12, 9])
    assert station.peak_gain_dbi == 12
    close(sidelobe.measure(station).azimuth_beamwidth_deg, 60, 1e-6)
    assert "acme-slope" in str(sidelobe.config_schema(registry=registry))
    assert "acme-slope" not in sidelobe.patterns()
    with pytest.raises(sidelobe.ParameterError, match=r"multiple of 0\.05"):
        registry.create("acme-slope", max_gain_dbi=1, fall_db=0.12)


def test_a_notebook_cell_can_run_twice():
    registry = Registry(discover=False)
    for level in (1, 2):
        registry.register(type("Cell", (Slope,), {"formula": lambda self, a, g=level: 0 * a + g}))
    assert registry.create("acme-slope", max_gain_dbi=5).gain(0) == 2


def test_an_allow_list():
    assert list(Registry(allow=["f699"]).patterns()) == ["f699"]
    assert list(Registry(allow=["Sidelobe"]).patterns()) == list(sidelobe.patterns())


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Make a module discoverable as the distribution `acme` 2.5."""

    def install(source):
        (tmp_path / "acme_plugin.py").write_text("import sidelobe\n" + source)
        metadata = tmp_path / "acme-2.5.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: acme\nVersion: 2.5\n")
        (metadata / "entry_points.txt").write_text("[sidelobe]\nacme-entry = acme_plugin\n")
        monkeypatch.syspath_prepend(tmp_path)
        return Registry()

    yield install
    sys.modules.pop("acme_plugin", None)


HOOK = "@sidelobe.hookimpl\ndef sidelobe_patterns():\n    return "


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("import no_such_module", "No module named 'no_such_module'"),
        ("raise SystemExit(3)", "SystemExit"),
        ("@sidelobe.hookimpl\ndef sidelobe_pattern(): ...", "did you mean 'sidelobe_patterns'"),
        ("def sidelobe_patterns(): ...", "lacks the @sidelobe.hookimpl"),
        ("@sidelobe.hookimpl\ndef sidelobe_patterns(config): ...", "config"),
        (HOOK + "1 / 0", "ZeroDivisionError"),
        (HOOK + "[int]", "not a subclass"),
        (HOOK + "sidelobe.AntennaPattern", "must return a list"),
        (HOOK + "[type('A', (sidelobe.AntennaPattern,), {'name': 'a-b'})]", "must define formula"),
    ],
)
def test_a_broken_plugin_is_reported_and_the_others_work(install, source, reason):
    registry = install(source)
    with pytest.warns(sidelobe.PluginWarning, match="acme"):
        assert registry.create("isotropic").gain(0) == 0
    (failed,) = [plugin for plugin in registry.plugins() if plugin.errors]
    assert (failed.distribution, failed.version) == ("acme", "2.5")
    assert reason in failed.errors[0]
    with pytest.raises(sidelobe.ParameterError, match="failed to load"):
        registry.create("acme-horn")
    with warnings.catch_warnings(action="error"):
        assert "f699" in Registry(allow=["sidelobe"]).patterns()


def test_an_installed_plugin_cannot_take_a_built_in_name(install):
    registry = install(
        HOOK + "[type('A', (sidelobe.AntennaPattern,), {'name': 'f699', 'formula': max})]"
    )
    with pytest.warns(sidelobe.PluginWarning, match=r"'acme-entry' \(acme\) and 'f699' \(sidelobe"):
        assert registry.create("f699", max_gain_dbi=40).gain(0) == 40


def test_a_plugin_can_build_on_a_built_in_pattern_while_it_is_imported(install):
    subclass = "class A(sidelobe.patterns()['isotropic']):\n    name = 'acme-a'\n"
    assert install(subclass + HOOK + "[A]").create("acme-a").gain(0) == 0


def test_a_third_party_format(tmp_path):
    class Quarters(FileFormat):
        name = "acme-quarters"

        def detect(self, file):
            return file.text.startswith("ACME")

        def read(self, file):
            line, text = list(file.lines())[1]
            cut = Cut(np.arange(4) * 90.0, np.array(file.numbers(line, text, 4)))
            return [PatternData(values="dbd", azimuth=cut, azimuth_direction="anticlockwise")]

    registry = Registry()
    registry.register(SimpleNamespace(sidelobe_formats=sidelobe.hookimpl(lambda: [Quarters])))
    (tmp_path / "a.txt").write_text("ACME\n5 4 3 2\n")
    antenna = {"pattern": "file", "path": tmp_path / "a.txt"}
    station = sidelobe.load({"stations": {"a": {"antenna": antenna}}}, registry=registry).stations[
        "a"
    ]
    close(station.gain([0, 90]), [7.15, 4.15])


def test_an_unsafe_formula_never_runs_twice_at_once():
    from concurrent.futures import ThreadPoolExecutor

    class Shared(Slope):
        thread_safe = False
        buffer = np.empty(1_000_000)

        def formula(self, angle_deg):
            view = self.buffer[: angle_deg.size]
            view[:] = -angle_deg
            time.sleep(0.001)
            return view

    pattern, angles = Shared(max_gain_dbi=0), np.random.default_rng(0).uniform(0, 180, (4, 300_000))
    with ThreadPoolExecutor(4) as pool:
        close(list(pool.map(pattern.off_axis_gain, angles)), -angles)


def test_the_core_guards_the_caller_against_a_careless_formula():
    class Careless(sidelobe.AntennaPattern):
        name = "acme-careless"

        def formula(self, azimuth_deg, elevation_deg):
            azimuth_deg *= 10
            return np.log10(azimuth_deg)

    azimuth = np.array([10.0, 0.0])
    assert Careless().gain(azimuth).tolist() == [2, -200]
    assert azimuth.tolist() == [10, 0]
    with pytest.raises(PluginError, match=r"acme-careless: formula.* is nan"):
        Careless().gain(-1)


class NotFinite(Slope):
    def formula(self, angle_deg):
        return np.sin(angle_deg) / angle_deg


class NullAtThePole(Slope):
    def formula(self, angle_deg):
        return np.log10(np.abs(angle_deg - 90))


class AbovePeak(Slope):
    def formula(self, angle_deg):
        return super().formula(angle_deg) + 3


class WrongPeak(Slope):
    def prepare(self):
        self.peak_gain_dbi = 11.0


class SizeDependent(Slope):
    def formula(self, angle_deg):
        return super().formula(angle_deg) - (angle_deg.size == 1)


class Normalising(Slope):
    def formula(self, angle_deg):
        return self.max_gain_dbi - (angle_deg - angle_deg.min())


class Mutating(Slope):
    def formula(self, angle_deg):
        angle_deg /= 10
        return self.max_gain_dbi - angle_deg


class WrongShape(Slope):
    def formula(self, angle_deg):
        return angle_deg[:1]


def variant(**members):
    return type(
        "Local", (Slope,), {"__doc__": "A variant.", "__annotations__": {"x": float}} | members
    )


@pytest.mark.parametrize(
    ("broken", "expected"),
    [
        (NotFinite, "finite: example 1: formula(0) is nan"),
        (NullAtThePole, "formula(90) is -inf"),
        (AbovePeak, "above max_gain_dbi"),
        (WrongPeak, "above peak_gain_dbi"),
        (SizeDependent, "scalar calls differ"),
        (Normalising, "split into blocks"),
        (Mutating, "modifies its input"),
        (WrongShape, "one real gain for each direction"),
        (variant(), "top level of a module"),
        (variant(x=parameter("X.", default=1.0, minimun=0)), "no JSON Schema keyword"),
        (variant(x=parameter("X.", default=1.0, minimum="0")), "schema: x"),
        (variant(x=parameter("X.", default=-1.0, minimum=0)), "the default must be at least 0"),
        (variant(x=parameter("", default=1.0)), "give the parameter x a description"),
        (variant(y=parameter("Y.", default=1.0)), "needs an annotation"),
        (variant(examples=()), "set `examples`"),
        (variant(examples=({},)), "example 1 fails"),
        (variant(reference=""), "set `reference`"),
        (variant(name=""), "needs a name"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*cannot be compiled")
def test_each_check_catches_its_fault(broken, expected):
    with pytest.raises(AssertionError, match=re.escape(expected)):
        assert_conforms(broken)


def test_a_sound_third_party_pattern_conforms():
    assert conformance_problems(Slope) == []

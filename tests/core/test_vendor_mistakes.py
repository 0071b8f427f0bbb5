"""The mistakes of a vendor who writes a first plugin are caught, and the messages name them."""

import json
import math
import sys

import numpy as np
import pytest

import sidelobe
from sidelobe import PluginError, PluginWarning, Registry
from sidelobe.plugin import import_extra
from sidelobe.testing import conformance_problems
from sidelobe.toolkit import Standing
from sidelobe_plugins.scaffold import check_command

ARRAY_ADVICE = "the formula receives arrays; use np.where in place of if"

PLUGIN = '''
import sidelobe

def undocumented(name):
    return type("Undocumented", (Base,), {"name": name})

class Base(sidelobe.AxisymmetricPattern):
    def formula(self, angle_deg):
        return 0 * angle_deg

class Sound(Base):
    """Conforms, as far as the stand-in for the checks can tell."""
    name = "acme-horn"

@sidelobe.hookimpl
def sidelobe_patterns():
    return [Sound, %s]
'''


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Install the package `Acme_Antennas`, whose plugin and first pattern are `acme-horn`."""

    def install(more_patterns):
        sidelobe.plugins()  # The default registry must search before the package exists.
        (tmp_path / "acme_vendor.py").write_text(PLUGIN % more_patterns)
        metadata = tmp_path / "acme_antennas-1.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text("Name: Acme_Antennas\nVersion: 1\n")
        (metadata / "entry_points.txt").write_text("[sidelobe]\nacme-horn = acme_vendor\n")
        monkeypatch.syspath_prepend(tmp_path)
        registry = Registry(allow=["acme-antennas", "dipole"])
        monkeypatch.setattr(check_command, "default_registry", lambda: registry)
        # The real checks are slow, and these tests concern only which classes they receive.
        monkeypatch.setattr(
            "sidelobe.testing.conformance_problems",
            lambda cls: [] if vars(cls)["__doc__"] else ["no docstring"],
        )

    yield install
    sys.modules.pop("acme_vendor", None)


@pytest.mark.parametrize("name", ["acme-horn", "acme-antennas", "ACME_Antennas"])
def test_the_name_of_a_plugin_or_package_checks_all_its_patterns(cli, install, name):
    install("undocumented('acme-other')")
    done = cli(f"check-plugin {name}")
    assert (done.code, done.out) == (1, "acme-horn: pass\nacme-other: FAIL\n  no docstring\n")


@pytest.mark.parametrize(
    ("more_patterns", "expected"),
    [
        ("5", "loading of the plugin acme-horn: FAIL\n  sidelobe_patterns: 5 is not a subclass"),
        ("undocumented('dipole')", "dipole: FAIL\n  name: the package sidelobe uses this name"),
    ],
)
def test_a_plugin_fails_if_one_of_its_patterns_cannot_be_used(
    cli, install, more_patterns, expected
):
    install(more_patterns)
    done = cli("check-plugin acme-horn")
    assert done.code == 1
    assert expected in done.out


def pattern_class(base=sidelobe.AntennaPattern, **members):
    defaults = {"name": "acme-test", "formula": lambda self, az, el: 0 * az}
    return type("Horn", (base,), defaults | members)


@pytest.mark.parametrize("method", ["formula", "cross_polar_formula", "steered_formula"])
@pytest.mark.parametrize(
    "function",
    [
        lambda self, elevation_deg, azimuth_deg: 0,
        lambda self, el, az: 0,
        lambda self, elev, _: 0,
        staticmethod(lambda elevation, azimuth: 0),
    ],
)
def test_swapped_angles_give_a_warning_and_fail_the_checks(method, function):
    with pytest.warns(PluginWarning, match=rf"Horn: {method}\(\) names its angles \(el"):
        cls = pattern_class(**{method: function})
    assert any(each.startswith(f"arguments: {method}()") for each in conformance_problems(cls))


@pytest.mark.parametrize(
    "members",
    [
        {"formula": lambda this, azimuth_deg, elevation_deg: 0},
        {"formula": lambda self, theta, phi: 0},
        {"formula": lambda self, *angles: 0},
        {"formula": staticmethod(lambda azimuth_deg, elevation_deg: 0)},
        {"formula": np.hypot},
        {
            "base": sidelobe.AxisymmetricPattern,
            "steered_formula": lambda self, angle_deg, azimuth_deg: 0,
        },
    ],
)
def test_other_names_of_angles_are_accepted(members, recwarn):
    assert not any("arguments" in each for each in conformance_problems(pattern_class(**members)))
    assert not recwarn


@pytest.mark.parametrize("thread_safe", [True, False])
@pytest.mark.parametrize(
    "formula",
    [
        lambda self, az, el: 10 if abs(az) < 30 else -10,
        lambda self, az, el: max(10 - abs(az), -10),
        lambda self, az, el: math.cos(az),
    ],
)
def test_a_formula_for_single_numbers_is_explained(formula, thread_safe):
    cls = pattern_class(formula=formula, thread_safe=thread_safe, examples=({},))
    with pytest.raises(PluginError, match=ARRAY_ADVICE):
        cls().gain([0, 90])
    assert ARRAY_ADVICE in conformance_problems(cls)[-1]
    assert "any direction" not in conformance_problems(cls)[-1]


def test_another_error_of_a_formula_is_left_alone():
    def formula(self, azimuth_deg, elevation_deg):
        if np.any(azimuth_deg > 60):
            raise ValueError("outside the table")
        return 0 * azimuth_deg

    with pytest.raises(ValueError, match=r"^outside the table$"):
        pattern_class(formula=formula)().gain([0, 90])


@pytest.mark.parametrize("command", ["describe", "gain"])
def test_a_folder_is_called_a_folder(cli, tmp_path, command):
    (tmp_path / "library").mkdir()
    assert "is a folder, not a file" in cli(f"{command} library").err


def test_a_folder_does_not_hide_a_pattern(cli, tmp_path):
    (tmp_path / "f1245").mkdir()
    text = cli("describe f1245").out
    assert "choose f699." in text
    assert "``" not in text


def test_describe_says_that_there_are_no_parameters(cli):
    assert "There are no parameters." in cli("describe free-space").out


def test_a_keyword_that_is_not_text_is_shown():
    with pytest.raises(PluginError, match=r"every item is text.*not \['a', 5\]"):
        Standing(keywords=["a", 5])


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        ("26 GHz", "--frequency-ghz 26 "),
        ("6ghz", "--frequency-ghz 6 "),
        ("sector 3500 MHz", "--frequency-ghz 3.5 "),
        ("p452", "`sidelobe describe p452`"),
        ("ITU-R P.452", "`sidelobe describe p452`"),
        ("free space", "`sidelobe describe free-space`"),
    ],
)
def test_list_points_to_the_right_option_or_command(cli, words, hint):
    assert hint in cli(f"list {words}").err


def test_filler_words_do_not_narrow_a_search(cli):
    found = json.loads(cli("list Antenna patterns for VSAT --format json").out)
    assert [row["pattern"] for row in found] == list(sidelobe.patterns("VSAT"))
    assert "s465" in sidelobe.patterns("earth station antenna")
    assert list(sidelobe.patterns("antenna")) == list(sidelobe.patterns())


def test_the_hint_for_an_extra_covers_each_way_to_install():
    expected = r'"\.\[plot\]".*"FILE\.whl\[plot\]".*git\+URL", where URL is the address'
    with pytest.raises(sidelobe.MissingExtraError, match=expected):
        import_extra("no_such_module_for_plots", "plot")


def test_the_template_has_keywords(cli, tmp_path):
    cli("new-plugin acme-horn")
    module = {"__name__": "acme_horn"}
    exec((tmp_path / "acme-horn/src/acme_horn/__init__.py").read_text(), module)
    assert "round beam" in Standing.of(module["AcmeHorn"]).keywords

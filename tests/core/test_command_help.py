"""`sidelobe --help` groups the commands by job, and the examples in their help work."""

import re
import shutil
from types import SimpleNamespace

import click
import pytest

import sidelobe
from sidelobe._registry import registry as registry_module
from sidelobe._registry.registry import commands_in
from sidelobe.cli import help_group
from support import FIXTURES

STANDARD_HEADINGS = [
    "Find a pattern",
    "Write a station file",
    "Work with an antenna",
    "Run an interference study",
    "Extend Sidelobe",
]


@pytest.fixture
def registry(monkeypatch):
    """A new default registry, to which a test can add plugins."""
    registry = sidelobe.Registry(discover=False)
    monkeypatch.setattr(registry_module, "DEFAULT_REGISTRY", registry)
    return registry


def groups_in(help_text):
    """Return the names of the commands under each heading that follows the options."""
    sections = help_text.partition("\nOptions:\n")[2].split("\n\n")[1:]
    return {each.partition(":")[0]: re.findall(r"(?m)^  (\S+)", each) for each in sections}


def test_each_built_in_command_is_listed_once_under_its_job(cli, registry):
    text = cli("--help").out
    groups = groups_in(text)
    assert list(groups) == STANDARD_HEADINGS
    assert groups["Find a pattern"] == ["describe", "list"]
    assert {"gain", "plot", "convert", "export"} <= set(groups["Work with an antenna"])
    assert {"run", "path"} <= set(groups["Run an interference study"])
    listed = [name for names in groups.values() for name in names]
    assert sorted(listed) == list(registry_module.commands_in(registry))
    assert "..." not in text.partition("\nOptions:")[2], "no summary is cut short"


def test_a_third_party_joins_a_group_or_starts_one_or_says_nothing(cli, registry):
    commands = [
        click.Command("acme-a"),
        help_group("studies")(click.Command("acme-above")),
        click.command("acme-below")(help_group("patterns")(lambda: None)),
        help_group("Plan a site")(click.Group("acme-own")),
        help_group("Not shown")(click.Command("acme-hidden", hidden=True)),
    ]
    hook = sidelobe.hookimpl(lambda: commands)
    registry.register(SimpleNamespace(__name__="acme", sidelobe_commands=hook))
    groups = groups_in(cli("--help").out)
    assert list(groups) == [*STANDARD_HEADINGS, "Plan a site", "Other commands"]
    assert "acme-above" in groups["Run an interference study"]
    assert "acme-below" in groups["Find a pattern"]
    assert groups["Plan a site"] == ["acme-own"]
    assert "acme-a" in groups["Other commands"]


@pytest.mark.parametrize("group", [" ", None, click.Command("acme-no-brackets")])
def test_a_group_needs_a_name(group):
    with pytest.raises(sidelobe.PluginError, match="help_group needs a name"):
        help_group(group)


QUICK_COMMANDS = ["", "list", "describe", "schema", "init", "validate", "gain", "plugins"]
# The explorer is a server, which would wait for Ctrl-C.
SLOW_COMMANDS = sorted(
    {*commands_in(sidelobe.Registry(discover=False))} - {*QUICK_COMMANDS, "explore"}
)
LIBRARY = """\
Name;Gain (dBi);FREQUENCY;Pattern
P65_T2;17.5;1800;2 0 0 4 0 0 90 3 180 25 270 3 1 0 5 0 1 2 0 90 20 180 25 270 20 0
"""
STUDY = """\
stations:
  link:
    position: {latitude_deg: 50.1, longitude_deg: 8, height_m: 100}
    frequency_ghz: 6
    antenna: isotropic
    transmitter: {power_dbw: -20, bandwidth_mhz: 10}
  dish:
    position: {latitude_deg: 50, longitude_deg: 8, height_m: 100}
    frequency_ghz: 6
    antenna: isotropic
    receiver: {bandwidth_mhz: 10, noise_figure_db: 3, max_i_over_n_db: -10}
study: {earth_blockage: false}
"""


@pytest.mark.parametrize(
    "command",
    [
        *QUICK_COMMANDS,
        *(pytest.param(name, marks=pytest.mark.exhaustive) for name in SLOW_COMMANDS),
    ],
)
def test_the_examples_in_the_help_run(cli, write, tmp_path, command):
    for name in ("panel.msi", "dish.adf"):
        shutil.copy(FIXTURES / "vendor" / name, tmp_path)
    write(LIBRARY, "library.txt")
    write(STUDY, "study.yaml")
    cli("init")
    examples = re.findall(r"(?m)^    sidelobe (.+)", cli(f"{command} --help").out)
    assert examples
    for example in examples:
        result = cli(example)
        assert result.code == 0, result.err


def test_describe_keeps_the_layout_of_equations(cli, registry):
    equations = ["    G(φ) = 20 − 3 φ      for φ < 10°", "      where   " + "x + " * 40 + "1"]
    docstring = "\n    ".join(["A cone.", "", "Equations", "---------", *equations, ""])
    members = {"__doc__": docstring, "name": "acme-cone", "formula": lambda self, angle: 0 * angle}
    registry.register(type("Cone", (sidelobe.AxisymmetricPattern,), members))
    assert "\n".join(["Equations", "---------", *equations, ""]) in cli("describe acme-cone").out

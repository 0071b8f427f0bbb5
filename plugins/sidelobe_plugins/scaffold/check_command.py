"""The command `check-plugin`, which runs the conformance checks on what a plugin provides."""

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias

import click

from sidelobe.cli import EXIT_FAILED_CHECK, help_group, print_message
from sidelobe.plugin import default_registry

if TYPE_CHECKING:
    from sidelobe import PluginInfo

_Results: TypeAlias = Iterator[tuple[str, list[str]]]
"""The name of each thing that was checked, with its problems."""

# Each kind is both a field of `PluginInfo` and, if it can be checked, a method of `Registry`.
_CHECKED_KINDS = ("patterns", "propagation_models")
_UNCHECKED_KINDS = ("formats", "commands", "station_file_extensions")


@help_group("plugins")
@click.command("check-plugin")
@click.argument("patterns", nargs=-1, required=True, metavar="NAME...")
def check_plugin(patterns: Sequence[str]) -> None:
    """Test a plugin's patterns or propagation models.

    NAME is an installed plugin or package, or a single pattern or propagation model. For a plugin
    or a package that is not part of Sidelobe, every pattern and model that it provides is tested.

    Each is built from its own examples, and is tested against the rules that Sidelobe relies on.
    The tests cannot tell whether the values agree with your source. The exit code is 1 if a test
    fails, or if a part of the plugin fails to load.

    \N{BACKSPACE}
    For example:
      sidelobe check-plugin f699 free-space
    """
    failed = False
    for name in patterns:
        for subject, problems in _check_name(name):
            print("\n  ".join([f"{subject}: {'FAIL' if problems else 'pass'}", *problems]))
            failed |= bool(problems)
    if failed:
        raise SystemExit(EXIT_FAILED_CHECK)


def _check_name(name: str) -> _Results:
    """Check the third parties' plugins of this name, and the pattern or model of this name."""
    from sidelobe.testing import conformance_problems

    installed = default_registry().plugins()
    named = [plugin for plugin in installed if _is_third_party_named(plugin, name)]
    for plugin in named:
        yield from _check_provided(plugin, installed)
    is_provided_by_another = any(
        name in (*plugin.patterns, *plugin.propagation_models)
        for plugin in installed
        if plugin not in named
    )
    if not named or is_provided_by_another:
        yield name, conformance_problems(name)


def _is_third_party_named(plugin: "PluginInfo", name: str) -> bool:
    """Return whether a plugin from outside Sidelobe, or its package, has this name."""
    own_names = [_normalised(each) for each in (plugin.name, plugin.distribution) if each]
    return plugin.distribution != "sidelobe" and _normalised(name) in own_names


def _normalised(name: str) -> str:
    """Return the form in which pip compares the names of packages."""
    return re.sub(r"[-_.]+", "-", name).lower()


def _check_provided(plugin: "PluginInfo", installed: "Sequence[PluginInfo]") -> _Results:
    """Check that a plugin has loaded, and that each of its patterns and models conforms."""
    from sidelobe.testing import conformance_problems

    others = [each for each in installed if each.distribution != plugin.distribution]
    if plugin.errors or not (plugin.patterns or plugin.propagation_models):
        yield f"loading of the plugin {plugin.name}", list(plugin.errors)
    for kind in _CHECKED_KINDS:
        classes = getattr(default_registry(), kind)()
        for name in getattr(plugin, kind):
            # A shared name may select the other plugin's class, whose result would mislead.
            clashes = [
                f"name: the package {other.distribution} uses this name too; choose another name"
                for other in others
                if name in getattr(other, kind)
            ]
            yield name, clashes or conformance_problems(classes.get(name, name))
    unchecked = [name for kind in _UNCHECKED_KINDS for name in getattr(plugin, kind)]
    if unchecked:
        message = "only patterns and propagation models are tested, so these are not"
        print_message("note", f"{message}: {', '.join(unchecked)}")

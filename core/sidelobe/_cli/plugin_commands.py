"""The commands `plugins` and `check-plugin`, which serve the authors of plugins."""

import warnings
from collections.abc import Sequence

import click

from sidelobe._base.errors import PluginWarning
from sidelobe._cli.console import EXIT_FAILED_CHECK, format_option, print_message, print_records


@click.command()
@format_option
def plugins(form: str | None) -> None:
    """List the plugins, what they provide, and any that failed to load."""
    from sidelobe._registry.hookspecs import HOOKS
    from sidelobe._registry.registry import DEFAULT_REGISTRY, name_clashes_in

    with warnings.catch_warnings(action="ignore", category=PluginWarning):
        found = DEFAULT_REGISTRY.plugins()
    rows = []
    for plugin in found:
        provided = {
            kind: getattr(plugin, hook.removeprefix("sidelobe_")) for hook, kind in HOOKS.items()
        }
        provides = "; ".join(
            f"{kind} {', '.join(names)}" for kind, names in provided.items() if names
        )
        error = "FAILED: " + "; ".join(plugin.errors) if plugin.errors else ""
        rows.append((plugin.name, plugin.distribution, plugin.version, provides, error))
    print_records(("plugin", "distribution", "version", "provides", "error"), rows, form)
    for clash in name_clashes_in(DEFAULT_REGISTRY):
        print_message("warning", clash.message)


@click.command("check-plugin")
@click.argument("patterns", nargs=-1, required=True)
def check_plugin(patterns: Sequence[str]) -> None:
    """Check that patterns or propagation models keep their contract. Exits with 1 if not."""
    from sidelobe.testing import conformance_problems

    failed = False
    for name in patterns:
        problems = conformance_problems(name)
        print("\n  ".join([f"{name}: {'FAIL' if problems else 'pass'}", *problems]))
        failed |= bool(problems)
    if failed:
        raise SystemExit(EXIT_FAILED_CHECK)


COMMANDS = (plugins, check_plugin)

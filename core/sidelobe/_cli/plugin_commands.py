"""The command `plugins`, which shows what is installed and what failed to load."""

import warnings

import click

from sidelobe._base.errors import PluginWarning
from sidelobe._cli.console import format_option, print_message, print_records
from sidelobe._cli.help_groups import help_group


@help_group("plugins")
@click.command()
@format_option
def plugins(form: str | None) -> None:
    """List the installed plugins and what they provide.

    Every pattern, file format, propagation model and command comes from a plugin. If a plugin
    failed to load, the column "error" says why.

    \N{BACKSPACE}
    For example:
      sidelobe plugins --format csv
    """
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


COMMANDS = (plugins,)

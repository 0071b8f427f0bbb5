"""The core's own commands, which join the program through the same hook as any other."""

from typing import TYPE_CHECKING

from sidelobe._registry.hookspecs import hookimpl

if TYPE_CHECKING:
    import click


@hookimpl
def sidelobe_commands() -> "list[click.Command]":
    """Return the commands for the registry, for station files and for the list of plugins."""
    from sidelobe._cli import plugin_commands, registry_commands, station_commands

    return [*registry_commands.COMMANDS, *station_commands.COMMANDS, *plugin_commands.COMMANDS]

"""The hook through which the analysis plugin adds its commands."""

from typing import TYPE_CHECKING

from sidelobe import hookimpl

if TYPE_CHECKING:
    import click


@hookimpl
def sidelobe_commands() -> "list[click.Command]":
    """Return the commands that plot, measure and check antennas."""
    from sidelobe_plugins.analysis.commands import COMMANDS

    return list(COMMANDS)

"""The hook through which the analysis plugin adds its commands."""

from typing import TYPE_CHECKING

from sidelobe import hookimpl

if TYPE_CHECKING:
    import click


@hookimpl
def sidelobe_commands() -> "list[click.Command]":
    """Return the commands that plot, measure and check antennas."""
    from sidelobe_plugins.analysis import array_command, mask_commands, plot_commands

    return [
        plot_commands.plot,
        plot_commands.measure,
        mask_commands.check,
        mask_commands.classes,
        array_command.array,
    ]

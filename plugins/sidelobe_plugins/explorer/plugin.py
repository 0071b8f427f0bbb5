"""The hook through which the explorer adds its command."""

from typing import TYPE_CHECKING

from sidelobe import hookimpl

if TYPE_CHECKING:
    import click


@hookimpl
def sidelobe_commands() -> "list[click.Command]":
    """Return the `explore` command."""
    from sidelobe_plugins.explorer.commands import explore

    return [explore]

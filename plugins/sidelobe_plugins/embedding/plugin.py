"""The hook through which the embedding plugin adds its command."""

from typing import TYPE_CHECKING

from sidelobe import hookimpl

if TYPE_CHECKING:
    import click


@hookimpl
def sidelobe_commands() -> "list[click.Command]":
    """Return the `export` command."""
    from sidelobe_plugins.embedding.commands import export

    return [export]

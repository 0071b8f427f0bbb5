"""The hook through which the pattern-files plugin adds its command."""

from typing import TYPE_CHECKING

from sidelobe import hookimpl

if TYPE_CHECKING:
    import click


@hookimpl
def sidelobe_commands() -> "list[click.Command]":
    """Return the `convert` command."""
    from sidelobe_plugins.pattern_files.commands import convert

    return [convert]

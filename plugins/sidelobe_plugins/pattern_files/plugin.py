"""The hook through which the pattern-files plugin adds its commands."""

from typing import TYPE_CHECKING

from sidelobe import hookimpl

if TYPE_CHECKING:
    import click


@hookimpl
def sidelobe_commands() -> "list[click.Command]":
    """Return the `convert` and `antennas` commands."""
    from sidelobe_plugins.pattern_files.commands import antennas, convert

    return [antennas, convert]

"""`export`."""

from collections.abc import Sequence
from pathlib import Path

import click

from sidelobe._base.errors import quote_value
from sidelobe._cli import targets
from sidelobe._cli.console import PATH_TYPE, open_output, print_message

_MAX_LISTED = 20


@click.command()
@targets.target_arguments
@click.option("--output", "-o", type=PATH_TYPE, help="Write to this .h file.")
def export(target: Sequence[str], station: Sequence[str], output: Path | None) -> None:
    """Write stations as functions in one C header, for simulators in other languages."""
    from sidelobe._contracts.c_header import header

    text, prefixes = header(targets.resolve_targets(target, station))
    with open_output(output) as stream:
        stream.write(text)
    lines = [f"{quote_value(name)} is {prefix}_gain_dbi" for name, prefix in prefixes.items()]
    if len(lines) > _MAX_LISTED:
        lines[_MAX_LISTED:] = [f"and {len(lines) - _MAX_LISTED} more, named in their comments"]
    print_message("note", "\n".join(lines))

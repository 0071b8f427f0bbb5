"""Helpers for a plugin that adds a command to the ``sidelobe`` program.

They give a command the same targets, options, output formats and exit codes as the built-in
commands, and a place in the list of commands. Importing this module does not import NumPy, so that
``sidelobe --help`` stays quick.

Examples
--------
A plugin returns a command like this one from its hook ``sidelobe_commands``.

>>> import click
>>> from sidelobe import cli
>>> @cli.help_group("antennas")
... @click.command("acme-peak")
... @cli.target_arguments
... @cli.format_option
... def peak(target, station, form):
...     stations = cli.resolve_targets(target, station)
...     rows = [(name, each.peak_gain_dbi) for name, each in stations.items()]
...     cli.print_records(["station", "peak_gain_dbi"], rows, form)
>>> peak(["f699", "max_gain_dbi=40"], standalone_mode=False)
station  peak_gain_dbi
f699             40.00
"""

from sidelobe._cli.console import (
    EXIT_BAD_INPUT,
    EXIT_FAILED_CHECK,
    PATH_TYPE,
    choice_type,
    chosen_format,
    format_cell,
    format_option,
    format_table,
    open_output,
    output_option,
    plot_option,
    print_message,
    print_records,
)
from sidelobe._cli.help_groups import help_group
from sidelobe._cli.targets import (
    parse_number_list,
    resolve_target,
    resolve_targets,
    target_arguments,
)

__all__ = [
    "EXIT_BAD_INPUT",
    "EXIT_FAILED_CHECK",
    "PATH_TYPE",
    "choice_type",
    "chosen_format",
    "format_cell",
    "format_option",
    "format_table",
    "help_group",
    "open_output",
    "output_option",
    "parse_number_list",
    "plot_option",
    "print_message",
    "print_records",
    "resolve_target",
    "resolve_targets",
    "target_arguments",
]

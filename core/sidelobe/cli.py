"""Helpers for a plugin that adds a command to `sidelobe`.

They give a command the same targets, options, output formats and exit codes as the built-in
commands. Importing this module does not import NumPy, so that `sidelobe --help` stays quick.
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

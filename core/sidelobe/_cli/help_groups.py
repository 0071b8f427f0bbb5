"""Group the commands in `sidelobe --help` by the job that they do.

Each command names its own group with `help_group`, so the core needs no list of the commands.

Click shows a command's docstring as its help, and wraps each paragraph again. A line with only a
backspace character keeps the next paragraph as it is, so each command's examples start with one.
"""

from collections.abc import Callable, Mapping

import click

from sidelobe._base.errors import PluginError, quote_value
from sidelobe._cli.console import Command

# The headings of the standard groups, in the order in which a new user needs them.
_HEADINGS = {
    "patterns": "Find a pattern",
    "station-files": "Write a station file",
    "antennas": "Work with an antenna",
    "studies": "Run an interference study",
    "plugins": "Extend Sidelobe",
}
_DEFAULT_HEADING = "Other commands"
_ATTRIBUTE = "_sidelobe_help_heading"
_MAX_SUMMARY_LENGTH = 200


def help_group(group: str) -> Callable[[Command], Command]:
    """Return a decorator that lists a command under a heading in ``sidelobe --help``.

    The decorator may be above or below ``click.command``. A command that names no group is listed
    last, under "Other commands".

    Parameters
    ----------
    group : str
        One of the standard groups ``"patterns"``, ``"station-files"``, ``"antennas"``,
        ``"studies"`` and ``"plugins"``. Any other text is the heading of a new group, which comes
        after the standard groups.

    Returns
    -------
    callable
        The decorator.

    Raises
    ------
    PluginError
        If ``group`` is empty or is not text.

    Examples
    --------
    >>> import click
    >>> from sidelobe import cli
    >>> @cli.help_group("studies")
    ... @click.command("acme-clearance")
    ... def clearance():
    ...     '''Compare each station's gain with the limits of the site.'''
    >>> clearance.name
    'acme-clearance'
    """
    if not isinstance(group, str) or not group.strip():
        raise PluginError(f"help_group needs a name such as 'studies', not {quote_value(group)}")

    def decorate(command: Command) -> Command:
        setattr(command, _ATTRIBUTE, _HEADINGS.get(group, group))
        return command

    return decorate


def write_groups(commands: Mapping[str, click.Command], formatter: click.HelpFormatter) -> None:
    """Write a section for each group, with the name and the summary of each of its commands."""
    shown = {name: commands[name] for name in commands if not commands[name].hidden}
    rows: dict[str, list[tuple[str, str]]] = {heading: [] for heading in _HEADINGS.values()}
    for name, command in shown.items():
        on_function = getattr(command.callback, _ATTRIBUTE, _DEFAULT_HEADING)
        # Names of one width align the summaries of all the sections.
        row = name.ljust(max(map(len, shown))), command.get_short_help_str(_MAX_SUMMARY_LENGTH)
        rows.setdefault(getattr(command, _ATTRIBUTE, on_function), []).append(row)
    for heading in sorted(rows, key=lambda heading: heading == _DEFAULT_HEADING):
        if rows[heading]:
            with formatter.section(heading):
                formatter.write_dl(rows[heading])

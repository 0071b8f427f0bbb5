"""The `sidelobe` program: it takes its commands from the plugins, and reports their errors."""

import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import click

from sidelobe._base.errors import (
    PluginWarning,
    SidelobeError,
    ValidityWarning,
    nearest_choice,
    quote_value,
)
from sidelobe._base.input_files import recording_inputs
from sidelobe._base.output import clean_up_on_sigterm
from sidelobe._cli.console import EXIT_BAD_INPUT, print_message
from sidelobe._cli.help_groups import write_groups

if TYPE_CHECKING:
    from sidelobe._registry.catalogue import Catalogue

# A shell gives these codes to a program that SIGINT or SIGPIPE has ended.
_EXIT_INTERRUPTED, _EXIT_PIPE_CLOSED = 130, 141


@contextmanager
def _exit_as_on_a_signal() -> Iterator[None]:
    """Exit with 130 after Ctrl-C, and with 141 if the reader of the output has gone.

    Click would exit with 1 in both cases, which here means that a check has failed.
    """
    try:
        try:
            yield
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()
    except (KeyboardInterrupt, click.Abort):
        click.echo("\nAborted!", err=True)
        sys.exit(_EXIT_INTERRUPTED)
    except BrokenPipeError:
        # Python flushes both streams again as it exits, and that must not fail too.
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError), open(os.devnull, "w") as discard:
                os.dup2(discard.fileno(), stream.fileno())
        sys.exit(_EXIT_PIPE_CLOSED)


class _PluginCommands(click.Group):
    """A group whose commands are those that the plugins of the default registry provide."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _exit_as_on_a_signal():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _exit_as_on_a_signal():
            return super().invoke(ctx)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_commands())

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_groups(_commands(), formatter)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        commands = _commands()
        if cmd_name in commands or ctx.resilient_parsing:
            return commands.get(cmd_name)
        nearest = nearest_choice(cmd_name, commands)
        hint = f" Did you mean {quote_value(nearest)}?" if nearest else ""
        ctx.fail(f"No such command {quote_value(cmd_name)}.{hint}{commands.describe_failures()}")


def _commands() -> "Catalogue[click.Command]":
    from sidelobe._registry.registry import DEFAULT_REGISTRY, commands_in

    return commands_in(DEFAULT_REGISTRY)


@click.group(
    cls=_PluginCommands,
    context_settings={
        "help_option_names": ["-h", "--help"],
        "show_default": True,
        "max_content_width": 100,
    },
)
@click.version_option(package_name="sidelobe", message="sidelobe %(version)s")
def app() -> None:
    """Compute gains from reference antenna patterns and vendor files, and study interference.

    To start, find a pattern, read about it, and compute its gains:

    \N{BACKSPACE}
      sidelobe list
      sidelobe describe f699
      sidelobe gain f699 max_gain_dbi=40 --azimuth 0:10:1

    Many commands take a TARGET. A target is a station file, a vendor's pattern file, or the name
    of a pattern. After a vendor file or a name, give the parameters as key=value pairs.

    Run `sidelobe COMMAND --help` to see the options of a command.
    """


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print_message("warning", str(message))


def main(arguments: list[str] | None = None) -> None:
    """Run the program with these arguments, or else with those of the process, and exit."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows pipe defaults to a code page that has no Greek letters.
            stream.reconfigure(encoding="utf-8", errors="replace")
    with warnings.catch_warnings(), recording_inputs(), clean_up_on_sigterm():
        warnings.showwarning = _show_warning
        for category in (ValidityWarning, PluginWarning):
            warnings.simplefilter("always", category)
        try:
            app.main(arguments, "sidelobe")
        except SidelobeError as error:
            print_message("error", str(error))
        except OSError as error:
            print_message(
                "error", f"{error.filename}: {error.strerror}" if error.filename else str(error)
            )
        except MemoryError as error:
            error.__traceback__ = error.__context__ = None  # their frames hold the memory
            detail = f" ({error})" if str(error) else ""
            print_message(
                "error", f"out of memory{detail}; use a smaller input, or allow more memory"
            )
    sys.exit(EXIT_BAD_INPUT)

"""Assemble the commands, and turn errors into messages and exit codes."""

import io
import os
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

from sidelobe._base.errors import PluginWarning, SidelobeError, ValidityWarning
from sidelobe._cli import analysis, arrays, catalogue, plugin_tools, stations, studies, vendor_files
from sidelobe._cli.console import BAD_INPUT, report

app = typer.Typer(
    help="Reference antenna patterns, vendor files and interference studies.\n\n"
    "A TARGET is a station file, a vendor file or a pattern's name. The last two may be followed "
    "by key=value pairs.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_COMMANDS: dict[str, Callable[..., None]] = {
    "list": catalogue.list_patterns,
    "describe": catalogue.describe,
    "schema": catalogue.schema,
    "init": stations.init,
    "validate": stations.validate,
    "gain": stations.gain,
    "plot": analysis.plot,
    "measure": analysis.measure,
    "array": arrays.array,
    "convert": vendor_files.convert,
    "check": analysis.check,
    "envelope": vendor_files.envelope,
    "run": studies.run,
    "plugins": plugin_tools.plugins,
    "new-plugin": plugin_tools.new_plugin,
    "check-plugin": plugin_tools.check_plugin,
}
for _name, _command in _COMMANDS.items():
    app.command(_name)(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"sidelobe {version('sidelobe')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def _with_mask_pairs(arguments: list[str]) -> list[str]:
    """Hand the key=value pairs that follow `--mask TARGET` to the mask, not to the antenna."""
    result: list[str] = []
    for argument in arguments:
        follows_mask = result[-2:-1] == ["--mask"] or "".join(result[-1:]).startswith("--mask=")
        if follows_mask and "=" in argument and not argument.startswith("-"):
            result.append("--mask")
        result.append(argument)
    return result


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    report("warning", str(message))


def main(arguments: list[str] | None = None) -> None:
    """Run the command line, and exit."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows pipe defaults to a code page that has no Greek letters.
            stream.reconfigure(encoding="utf-8", errors="replace")
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        for category in (ValidityWarning, PluginWarning):
            warnings.simplefilter("always", category)
        try:
            app(_with_mask_pairs(sys.argv[1:] if arguments is None else arguments), "sidelobe")
        except SidelobeError as error:
            report("error", str(error))
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(0)
        except OSError as error:
            report("error", f"{error.filename}: {error.strerror}" if error.filename else str(error))
    sys.exit(BAD_INPUT)

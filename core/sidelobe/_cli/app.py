"""Assemble the commands, and turn errors into messages and exit codes."""

import io
import sys
import warnings
from typing import Any

import click

from sidelobe._base.errors import PluginWarning, SidelobeError, ValidityWarning
from sidelobe._base.input_files import recording_inputs
from sidelobe._base.output import tidy_if_terminated
from sidelobe._cli import catalogue, export, plugin_tools, stations
from sidelobe._cli.console import EXIT_BAD_INPUT, print_message
from sidelobe_plugins.analysis import array_command as arrays
from sidelobe_plugins.analysis import mask_commands as masks
from sidelobe_plugins.analysis import plot_commands as analysis
from sidelobe_plugins.explorer import commands as explore
from sidelobe_plugins.pattern_files import commands as vendor_files
from sidelobe_plugins.studies import commands as studies
from sidelobe_plugins.studies.zones import commands as zones


class _Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # Here, and not in main, since on Windows Click expands wildcards only in sys.argv itself.
        return super().parse_args(ctx, _with_mask_pairs(args))


@click.group(
    cls=_Commands,
    commands=[
        *(catalogue.list_patterns, catalogue.describe, catalogue.schema),
        *(stations.init, stations.validate, stations.gain),
        *(analysis.plot, analysis.measure, masks.check, masks.classes, arrays.array),
        *(vendor_files.convert, vendor_files.envelope, export.export, studies.run, studies.path),
        *(zones.distance, zones.zone, explore.explore),
        *(plugin_tools.plugins, plugin_tools.new_plugin, plugin_tools.check_plugin),
    ],
    context_settings={
        "help_option_names": ["-h", "--help"],
        "show_default": True,
        "max_content_width": 100,
    },
)
@click.version_option(package_name="sidelobe", message="sidelobe %(version)s")
def app() -> None:
    """Reference antenna patterns, vendor files and interference studies.

    A TARGET is a station file, or else a vendor file or a pattern's name followed by key=value
    pairs. For example: sidelobe gain f699 max_gain_dbi=40 --azimuth 0:10:1
    """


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
    print_message("warning", str(message))


def main(arguments: list[str] | None = None) -> None:
    """Run the command line, and exit."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows pipe defaults to a code page that has no Greek letters.
            stream.reconfigure(encoding="utf-8", errors="replace")
    with warnings.catch_warnings(), recording_inputs(), tidy_if_terminated():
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

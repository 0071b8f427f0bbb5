"""The hooks that a plugin can implement, each with its contract.

A plugin is a module that an entry point of the group `sidelobe` names. It marks its functions with
`sidelobe.hookimpl`, and may use pluggy's options `tryfirst`, `trylast`, `wrapper` and `specname`.
Every hook takes no argument and returns a list. Each item of the list has a `name`, which for a
third party starts with its own prefix, such as `acme-`.

A hook is called at most once for a registry, when its items are first needed. A wrapper receives
the list of all the plugins' lists, and runs again if another plugin is registered later.
"""

from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    import click

    from sidelobe._config.extensions import StationFileExtension
    from sidelobe._contracts.fileformat import FileFormat
    from sidelobe._contracts.pattern import AntennaPattern
    from sidelobe._propagation.model import PropagationModel

hookspec = pluggy.HookspecMarker("sidelobe")
hookimpl = pluggy.HookimplMarker("sidelobe")


@hookspec
def sidelobe_patterns() -> "list[type[AntennaPattern]]":
    """Return pattern classes, for `sidelobe.create` and the `antenna` of a station."""
    return []


@hookspec
def sidelobe_formats() -> "list[type[FileFormat]]":
    """Return vendor file formats, for `sidelobe.read`, `sidelobe.write` and the `file` pattern."""
    return []


@hookspec
def sidelobe_propagation_models() -> "list[type[PropagationModel]]":
    """Return propagation models, for the `propagation` keys of a station file."""
    return []


@hookspec
def sidelobe_commands() -> "list[click.Command]":
    """Return commands to add to the `sidelobe` program.

    Every run of the program calls this hook, so a command should import heavy libraries inside
    its own function.
    """
    return []


@hookspec
def sidelobe_station_file_extensions() -> "list[type[StationFileExtension]]":
    """Return extensions, which add sections and keys to the station file.

    Loading any station file calls this hook, so an extension should import heavy libraries inside
    its methods. Extensions run in the order in which pluggy calls this hook.
    """
    return []


PATTERNS = "sidelobe_patterns"
FORMATS = "sidelobe_formats"
PROPAGATION_MODELS = "sidelobe_propagation_models"
COMMANDS = "sidelobe_commands"
STATION_FILE_EXTENSIONS = "sidelobe_station_file_extensions"

HOOKS = {
    PATTERNS: "pattern",
    FORMATS: "format",
    PROPAGATION_MODELS: "propagation model",
    COMMANDS: "command",
    STATION_FILE_EXTENSIONS: "station-file extension",
}
"""The name of each hook, with the word that messages use for one of its items."""

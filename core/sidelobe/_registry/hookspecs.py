"""The hooks that a plugin can implement, each with its contract.

A plugin is a module that an entry point of the group ``sidelobe`` names. It marks its functions
with ``sidelobe.hookimpl``, and may use pluggy's options ``tryfirst``, ``trylast``, ``wrapper`` and
``specname``. Every hook takes no argument and returns a list. Each item of the list has a ``name``,
which for a third party starts with its own prefix, such as ``acme-``.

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
"""The decorator that marks a plugin's function as the implementation of a hook.

The function has the name of its hook, takes no argument, and returns a list:

- ``sidelobe_patterns`` returns subclasses of ``AntennaPattern``.
- ``sidelobe_formats`` returns subclasses of ``sidelobe.formats.FileFormat``.
- ``sidelobe_propagation_models`` returns subclasses of ``PropagationModel``.
- ``sidelobe_commands`` returns Click commands.
- ``sidelobe_station_file_extensions`` returns subclasses of ``StationFileExtension``.

The decorator takes pluggy's options ``tryfirst``, ``trylast``, ``wrapper`` and ``specname``.
"""


@hookspec
def sidelobe_patterns() -> "list[type[AntennaPattern]]":
    """Return pattern classes, for ``sidelobe.create`` and the ``antenna`` of a station.

    Returns
    -------
    list of class
        Subclasses of ``sidelobe.AntennaPattern``. Each has a ``name`` and defines ``formula``.

    Examples
    --------
    >>> import sidelobe
    >>> class Flat(sidelobe.AxisymmetricPattern):
    ...     name = "acme-flat"
    ...     def formula(self, off_axis_deg):
    ...         return 0 * off_axis_deg - 3
    >>> class Plugin:
    ...     @sidelobe.hookimpl
    ...     def sidelobe_patterns(self):
    ...         return [Flat]
    >>> registry = sidelobe.Registry(discover=False)
    >>> _ = registry.register(Plugin())
    >>> registry.create("acme-flat").gain(30)
    -3.0
    """
    return []


@hookspec
def sidelobe_formats() -> "list[type[FileFormat]]":
    """Return file formats, for ``sidelobe.read``, ``sidelobe.write`` and the ``file`` pattern.

    Returns
    -------
    list of class
        Subclasses of ``sidelobe.formats.FileFormat``. Each has a ``name``, and defines ``detect``
        and ``read``.

    Examples
    --------
    >>> import numpy as np
    >>> import sidelobe
    >>> from sidelobe.formats import Cut, FileFormat, PatternData
    >>> class Acme(FileFormat):
    ...     name, suffixes = "acme-cut", (".acme",)
    ...     def detect(self, file):
    ...         return file.text.startswith("ACME")
    ...     def read(self, file):
    ...         rows = [file.numbers(line, text, 2) for line, text in list(file.lines())[1:]]
    ...         return [PatternData(values="dbi", azimuth=Cut(*np.transpose(rows)))]
    >>> class Plugin:
    ...     @sidelobe.hookimpl
    ...     def sidelobe_formats(self):
    ...         return [Acme]
    >>> registry = sidelobe.Registry(discover=False)
    >>> _ = registry.register(Plugin())
    >>> list(registry.formats())
    ['acme-cut']
    """
    return []


@hookspec
def sidelobe_propagation_models() -> "list[type[PropagationModel]]":
    """Return propagation models, for the ``propagation`` keys of a station file.

    Returns
    -------
    list of class
        Subclasses of ``sidelobe.PropagationModel``, each with a ``name``.

    Examples
    --------
    >>> import sidelobe
    >>> class Wall(sidelobe.PropagationModel):
    ...     name = "acme-wall"
    ...     def loss_db(self, paths, generator):
    ...         return 0 * paths.distance_m + 12
    >>> class Plugin:
    ...     @sidelobe.hookimpl
    ...     def sidelobe_propagation_models(self):
    ...         return [Wall]
    >>> registry = sidelobe.Registry(discover=False)
    >>> _ = registry.register(Plugin())
    >>> list(registry.propagation_models())
    ['acme-wall']
    """
    return []


@hookspec
def sidelobe_commands() -> "list[click.Command]":
    """Return commands to add to the ``sidelobe`` program.

    Every run of the program calls this hook, so a command should import heavy libraries inside
    its own function.

    Returns
    -------
    list of click.Command
        The commands. ``sidelobe.cli`` has helpers for their arguments and their output, and
        ``sidelobe.cli.help_group`` chooses their place in ``sidelobe --help``.

    Examples
    --------
    >>> import click
    >>> import sidelobe
    >>> @click.command("acme-count")
    ... def count():
    ...     print(len(sidelobe.patterns()))
    >>> class Plugin:
    ...     @sidelobe.hookimpl
    ...     def sidelobe_commands(self):
    ...         return [count]
    >>> registry = sidelobe.Registry(discover=False)
    >>> _ = registry.register(Plugin())
    >>> registry.plugins()[0].commands
    ('acme-count',)
    """
    return []


@hookspec
def sidelobe_station_file_extensions() -> "list[type[StationFileExtension]]":
    """Return extensions, which add sections and keys to the station file.

    Loading any station file calls this hook, so an extension should import heavy libraries inside
    its methods. Extensions run in the order in which pluggy calls this hook.

    Returns
    -------
    list of class
        Subclasses of ``sidelobe.stationfile.StationFileExtension``, each with a ``name``.

    Examples
    --------
    >>> import sidelobe
    >>> from sidelobe.stationfile import StationFileExtension, text
    >>> class Owner(StationFileExtension):
    ...     name = "acme-owner"
    ...     station_keys = {"acme_owner": text("The owner of the station.")}
    >>> class Plugin:
    ...     @sidelobe.hookimpl
    ...     def sidelobe_station_file_extensions(self):
    ...         return [Owner]
    >>> registry = sidelobe.Registry(discover=False)
    >>> _ = registry.register(Plugin())
    >>> registry.plugins()[0].station_file_extensions
    ('acme-owner',)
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

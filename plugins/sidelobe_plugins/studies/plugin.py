"""The hooks through which the studies add their commands and their station-file sections."""

from typing import TYPE_CHECKING

from sidelobe import hookimpl

if TYPE_CHECKING:
    import click

    from sidelobe.stationfile import StationFileExtension


@hookimpl
def sidelobe_commands() -> "list[click.Command]":
    """Return the commands that run a study, explain a path, and search for a distance or zone."""
    from sidelobe_plugins.studies.commands import path, run
    from sidelobe_plugins.studies.zones.commands import distance, zone

    return [run, path, distance, zone]


@hookimpl
def sidelobe_station_file_extensions() -> "list[type[StationFileExtension]]":
    """Return the extensions. The registers come first, because a study needs their skipped rows."""
    from sidelobe_plugins.studies.extensions import RegistersExtension, StudiesExtension

    return [RegistersExtension, StudiesExtension]

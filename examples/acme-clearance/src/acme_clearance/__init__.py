"""Check the gain of a site's antennas toward directions that must be protected."""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import click

import sidelobe
from sidelobe import cli
from sidelobe.stationfile import Location, StationFileExtension, is_valid, mapping, named, number

DIRECTION = mapping(
    {
        "azimuth_deg": number("Bearing from the site.", 0, 360),
        "elevation_deg": number("Above the horizon.", -90, 90, default=0),
        "max_gain_dbi": number("The highest gain that is allowed in this direction."),
    },
    "azimuth_deg",
    "max_gain_dbi",
)


@dataclass(frozen=True)
class Direction:
    """A direction from the site, and the limit on gain toward it."""

    azimuth_deg: float
    max_gain_dbi: float
    elevation_deg: float = 0


class ProtectedDirections(StationFileExtension):
    """Adds the section `acme_protected` to the station file."""

    name = "acme-protected"
    sections: ClassVar = {"acme_protected": named(DIRECTION, "Directions to protect, by name.")}

    def build(self) -> dict[str, Direction]:
        """Return the directions by name."""
        directions = {}
        for name, values in self.file.section("acme_protected").items():
            if not is_valid(values):
                continue  # Sidelobe has already reported the mistake.
            directions[name] = Direction(**values)
            if directions[name].elevation_deg < -10:
                location = Location(("acme_protected", name, "elevation_deg"))
                self.file.log.warn(location, "is far below the horizon; check its sign")
        return directions


@click.command("acme-clearance")
@click.argument("file", type=cli.PATH_TYPE)
@cli.format_option
def clearance(file: Path, form: str | None) -> None:
    """Compare each station's gain with the limit in each protected direction."""
    config = sidelobe.load(file)
    directions = config.extension("acme-protected")
    if not directions:
        raise sidelobe.ConfigError(f"{file} has no acme_protected section")
    rows = []
    for station_name, station in config.stations.items():
        for name, direction in directions.items():
            gain_dbi = station.gain(direction.azimuth_deg, direction.elevation_deg)
            rows.append((station_name, name, gain_dbi, direction.max_gain_dbi - gain_dbi))
    cli.print_records(("station", "direction", "gain_dbi", "margin_db"), rows, form)
    if any(margin_db < 0 for *_, margin_db in rows):
        raise SystemExit(cli.EXIT_FAILED_CHECK)


@sidelobe.hookimpl
def sidelobe_station_file_extensions() -> list[type[StationFileExtension]]:
    return [ProtectedDirections]


@sidelobe.hookimpl
def sidelobe_commands() -> list[click.Command]:
    return [clearance]

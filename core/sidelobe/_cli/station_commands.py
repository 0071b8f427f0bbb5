"""The commands `validate` and `gain`, which work on stations and their files."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sidelobe._base.errors import ParameterError, SidelobeError
from sidelobe._base.output import printable
from sidelobe._cli import targets
from sidelobe._cli.console import (
    EXIT_BAD_INPUT,
    PATH_TYPE,
    format_option,
    output_option,
    print_message,
    print_records,
)
from sidelobe._cli.help_groups import help_group

if TYPE_CHECKING:
    from sidelobe._config.config import Config

_MAX_STATIONS_SHOWN = 200


@help_group("station-files")
@click.command()
@click.argument("files", type=PATH_TYPE, nargs=-1, required=True)
def validate(files: Sequence[Path]) -> None:
    """Check station files or vendor files for mistakes.

    Each mistake is printed with its file and line, and the exit code is then 2. For a valid station
    file, the command prints the parameters and the pointing of each station, including the values
    that Sidelobe derived.

    \N{BACKSPACE}
    For example:
      sidelobe validate stations.yaml
    """
    from sidelobe._config.config import load

    failed = False
    for file in files:
        try:
            if targets.is_station_file(file):
                lines = list(_describe_config(load(file)))
            else:
                (station,) = targets.resolve_targets([str(file.absolute())]).values()
                lines = [f"  peak_gain_dbi: {station.peak_gain_dbi:.2f}"]
        except SidelobeError as error:
            print_message("error", str(error))
            failed = True
        else:
            print("\n".join(map(printable, [f"{file}: valid", *lines])))
    if failed:
        raise SystemExit(EXIT_BAD_INPUT)


def _describe_config(config: "Config") -> Iterator[str]:
    """Yield the resolved parameters and pointing of each station, and the extensions' own lines."""
    from sidelobe._config.config import describe_extensions
    from sidelobe._contracts.access import pointing_of
    from sidelobe._contracts.parameters import format_value

    for name, station in islice(config.stations.items(), _MAX_STATIONS_SHOWN):
        yield f"  {name}: {station.antenna.name}"
        for key, value in station.antenna.parameters.items():
            yield f"    {key}: {format_value(value)}"
        yield f"    pointing: {format_value(pointing_of(station))}"
        yield from (f"    {line}" for line in describe_extensions(config, name))
    if len(config.stations) > _MAX_STATIONS_SHOWN:
        yield f"  and {len(config.stations) - _MAX_STATIONS_SHOWN} more stations"
    yield from (f"  {line}" for line in describe_extensions(config))


@help_group("antennas")
@click.command()
@targets.target_arguments
@click.option("--azimuth", default="0", help="The azimuths in degrees, clockwise from true north.")
@click.option("--elevation", default="0", help="The elevations in degrees, above the horizon.")
@click.option("--cross-polar", is_flag=True, help="Add a column of cross-polar gain.")
@format_option
@output_option
def gain(
    target: Sequence[str],
    station: Sequence[str],
    azimuth: str,
    elevation: str,
    cross_polar: bool,
    form: str | None,
    output: Path | None,
) -> None:
    """Print the gain of each station in each direction.

    TARGET is a station file, a vendor's pattern file, or the name of a pattern. After a vendor file
    or a name, give the parameters as key=value pairs. An antenna with no pointing faces north.

    An angle is one number, a list such as 0,10,20, or a range start:stop:step that includes its
    stop. The gain is printed in dBi, for each azimuth at each elevation.

    \N{BACKSPACE}
    For example:
      sidelobe gain f699 max_gain_dbi=40 --azimuth 0:10:1
      sidelobe gain panel.msi pointing.downtilt_deg=4 --elevation -10,-5,0
      sidelobe gain stations.yaml --station hilltop -o gains.csv
    """
    azimuths = targets.parse_number_list(azimuth, "--azimuth", "deg")
    elevations = targets.parse_number_list(elevation, "--elevation", "deg")
    stations = targets.resolve_targets(target, station)
    if len(azimuths) * len(elevations) * len(stations) > targets.MAX_ROWS:
        message = f"the table would have more than {targets.MAX_ROWS} rows; use larger angle steps"
        raise ParameterError(message)
    methods = ["gain", "cross_polar_gain"] if cross_polar else ["gain"]
    grid = azimuths, [[angle] for angle in elevations]
    # Every gain is computed before the first row is printed, so that an error leaves no output.
    gains = {
        name: [getattr(chosen, method)(*grid).ravel() for method in methods]
        for name, chosen in stations.items()
    }
    rows = (
        (name, azimuth_deg, elevation_deg, *map(float, values))
        for name, columns in gains.items()
        for (elevation_deg, azimuth_deg), *values in zip(
            product(elevations, azimuths), *columns, strict=True
        )
    )
    header = ["station", "azimuth_deg", "elevation_deg", *(f"{method}_dbi" for method in methods)]
    print_records(header, rows, form, output)


COMMANDS = (validate, gain)

"""The commands `init`, `validate` and `gain`, which work on stations and their files."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sidelobe._base.errors import ParameterError, SidelobeError
from sidelobe._base.output import printable, text_output
from sidelobe._cli import targets
from sidelobe._cli.console import (
    EXIT_BAD_INPUT,
    PATH_TYPE,
    format_option,
    output_option,
    print_message,
    print_records,
)

if TYPE_CHECKING:
    from sidelobe._config.config import Config

_MAX_STATIONS_SHOWN = 200


@click.command()
@click.argument("file", type=PATH_TYPE, default="stations.yaml")
@click.option("--overwrite", is_flag=True, help="Replace the file if it exists.")
def init(file: Path, overwrite: bool) -> None:
    """Write a commented starter station file."""
    if file.exists() and not overwrite:
        raise ParameterError(f"{file} already exists; name another file, or give --overwrite")
    starter = Path(__file__).with_name("templates") / "stations.yaml"
    with text_output(file) as stream:
        stream.write(starter.read_text(encoding="utf-8"))
    print_message("note", f"wrote {file}; next: sidelobe gain {file} --azimuth 0:330:30")


@click.command()
@click.argument("files", type=PATH_TYPE, nargs=-1, required=True)
def validate(files: Sequence[Path]) -> None:
    """Check files, and show each station's resolved parameters."""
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


@click.command()
@targets.target_arguments
@click.option("--azimuth", default="0", help="A number, a comma list or start:stop:step.")
@click.option("--elevation", default="0", help="As --azimuth.")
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
    """Print the gain of each station in each direction."""
    azimuths = targets.parse_number_list(azimuth, "--azimuth", "deg")
    elevations = targets.parse_number_list(elevation, "--elevation", "deg")
    stations = targets.resolve_targets(target, station)
    if len(azimuths) * len(elevations) * len(stations) > targets.MAX_ROWS:
        raise ParameterError(f"that is more than {targets.MAX_ROWS} rows; use larger steps")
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


COMMANDS = (init, validate, gain)

"""Build the report's map of one victim, its worst interferers and the other transmitters.

The terrain that the study has read is drawn behind them as shaded relief. That picture is encoded
here as a PNG inside the page, so the report needs no other file and no imaging library.
"""

import base64
import math
import struct
import zlib

import numpy as np
from numpy.typing import ArrayLike

from sidelobe import Array
from sidelobe._propagation.draws import generator_for
from sidelobe.geometry import wrap_angle
from sidelobe_plugins.studies.report.charts import (
    BLACK,
    BLUE,
    COLOURS,
    GREY,
    HEIGHT,
    VERMILION,
    WIDTH,
    Chart,
    Range,
    Series,
    Style,
    padded_range,
)
from sidelobe_plugins.studies.report.time_charts import worst_step
from sidelobe_plugins.studies.report.victims import Contributor
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.terrain.terrain import Terrain

_MAX_DOTS = 1500
_MIN_SPAN_DEG = 0.002
_POPULATION_COLOURS = COLOURS[2:]  # the first two are for stations

# The relief's palette has a colour for each band of height in each shade, and white for no data.
_LOW_MIDDLE_HIGH_RGB = np.array([(196, 219, 186), (236, 229, 190), (203, 176, 146)])
_HEIGHT_BANDS, _SHADES = 17, 15
_NO_DATA_INDEX = _HEIGHT_BANDS * _SHADES


def victim_map(
    case: Case, victim_index: int, contributors: list[Contributor], with_relief: bool
) -> Chart:
    """Return a map that covers a victim, the populations and the given top contributors.

    A victim in orbit is shown where it is at its worst step, with its ground track.
    """
    victim, step = case.plan.victims[victim_index], worst_step(case, victim_index)
    position = victim.during([step]).place.position
    latitude_deg, longitude_deg = (float(np.ravel(angle)[0]) for angle in position[:2])
    longitude_deg = float(wrap_angle(longitude_deg))

    layers = _population_layers(case, longitude_deg)
    if contributors:
        worst = _contributor_layer(contributors, longitude_deg)
        if not victim.orbit:
            x, y = [worst.x[0], longitude_deg], [worst.y[0], latitude_deg]
            layers.append(Series("worst path", x, y, "dashed", VERMILION))
        layers.append(worst)
    label = f"{victim.name}, at the worst step" if victim.orbit else victim.name
    layers.append(_layer(label, [latitude_deg, longitude_deg], "marks", BLACK, longitude_deg))

    transmitters = _transmitter_layer(case, longitude_deg)
    x_range, y_range = _map_extent(layers if contributors else [*layers, transmitters])
    transmitters = _crop(transmitters, x_range, y_range)
    if transmitters.x.size:
        layers.insert(0, _thin_out(transmitters))
    if victim.orbit:
        # Consecutive steps are drawn, so that the dots look like a line.
        steps = np.arange(max(step - _MAX_DOTS, 0), min(step + _MAX_DOTS, case.plan.trials))
        positions = victim.during(steps).place.position[:2]
        track = _layer("its track", positions, "dots", GREY, longitude_deg)
        layers.insert(0, _crop(track, x_range, y_range))

    chart = Chart("Map", "Longitude (°)", "Latitude (°)", layers, x_range, y_range, is_map=True)
    if with_relief and case.scenario.terrain:
        _add_relief(chart, case.scenario.terrain, x_range, y_range)
    return chart


def _layer(
    label: str, positions: ArrayLike, style: Style, colour: str, central_longitude_deg: float
) -> Series:
    """Return a series of positions, which are given as a row of latitudes and one of longitudes.

    Longitudes are kept within 180° of the central one, so a map across the date line stays whole.
    """
    latitudes_deg, longitudes_deg = np.reshape(positions, (2, -1))
    x = central_longitude_deg + wrap_angle(longitudes_deg - central_longitude_deg)
    return Series(label, x, latitudes_deg, style, colour)


def _population_layers(case: Case, central_longitude_deg: float) -> list[Series]:
    """Return the sites of each population, or a sample if they are random or too many."""
    layers = []
    for number, (name, population) in enumerate(case.plan.populations.items()):
        generator = generator_for(case.plan.study.seed, "plan")
        positions = population.area.draw(generator, min(population.count, _MAX_DOTS))
        is_complete = population.fixed_sites and population.count <= _MAX_DOTS
        label = name if is_complete else f"{name} (a sample)"
        colour = _POPULATION_COLOURS[number % len(_POPULATION_COLOURS)]
        layers.append(_layer(label, positions, "dots", colour, central_longitude_deg))
    return layers


def _contributor_layer(contributors: list[Contributor], central_longitude_deg: float) -> Series:
    """Return the top contributors, each labelled with its rank."""
    positions = [[row[key] for row in contributors] for key in ("latitude_deg", "longitude_deg")]
    label = "worst interferers, by rank"
    layer = _layer(label, positions, "marks", VERMILION, central_longitude_deg)
    ranks = [str(row["rank"]) for row in contributors]
    layer.annotations = list(zip(ranks, layer.x, layer.y, strict=True))
    return layer


def _transmitter_layer(case: Case, central_longitude_deg: float) -> Series:
    """Return all the interfering stations that have a fixed position."""
    locations = [case.scenario.sites[name].location for name in case.plan.study.stations]
    positions = np.transpose([location.position[:2] for location in locations if location])
    return _layer("transmitters", positions, "dots", BLUE, central_longitude_deg)


def _crop(layer: Series, x_range: Range, y_range: Range) -> Series:
    """Return a layer without its points that are off the map."""
    inside = (np.clip(layer.x, *x_range) == layer.x) & (np.clip(layer.y, *y_range) == layer.y)
    return Series(layer.label, layer.x[inside], layer.y[inside], layer.style, layer.colour)


def _thin_out(layer: Series) -> Series:
    """Return a layer with few enough points to draw. Its label says if some are left out."""
    stride = math.ceil(layer.x.size / _MAX_DOTS)
    label = layer.label if stride == 1 else f"{layer.label} (one in {stride})"
    return Series(label, layer.x[::stride], layer.y[::stride], layer.style, layer.colour)


def _map_extent(layers: list[Series]) -> tuple[Range, Range]:
    """Return ranges of longitude and latitude that cover the layers, at one scale on both axes."""
    west, east = padded_range([layer.x for layer in layers], _MIN_SPAN_DEG)
    south, north = padded_range([layer.y for layer in layers], _MIN_SPAN_DEG)
    aspect = WIDTH / HEIGHT / max(math.cos(math.radians((south + north) / 2)), 0.1)
    height_deg = 1.05 * max(north - south, (east - west) / aspect)
    width_deg = height_deg * aspect
    return (
        ((west + east - width_deg) / 2, (west + east + width_deg) / 2),
        ((south + north - height_deg) / 2, (south + north + height_deg) / 2),
    )


def _add_relief(chart: Chart, terrain: Terrain, x_range: Range, y_range: Range) -> None:
    """Put shaded relief behind a map, using only the terrain files that are already read."""
    longitudes_deg, latitudes_deg = np.meshgrid(
        np.linspace(*x_range, WIDTH), np.linspace(*y_range, HEIGHT)[::-1]
    )
    heights_m = terrain.sample(latitudes_deg, longitudes_deg, read=False)
    is_known = np.isfinite(heights_m)
    if not is_known.any():
        return
    low_m, high_m = heights_m[is_known].min(), heights_m[is_known].max()
    heights_m[~is_known] = np.nan
    slope = np.nan_to_num(np.add(*np.gradient(heights_m)))  # lit from the north-west
    shade = np.clip(0.5 + slope / (6 * slope[is_known].std() + 1e-9), 0, 1) * (_SHADES - 1)
    band = np.nan_to_num((heights_m - low_m) / max(high_m - low_m, 1)) * (_HEIGHT_BANDS - 1)
    colour_indices = np.where(is_known, band.round() * _SHADES + shade.round(), _NO_DATA_INDEX)
    chart.background_image = png_data_url(colour_indices, _relief_palette())
    chart.title = f"Map, with terrain from {low_m:.0f} m (green) to {high_m:.0f} m (brown)"


def _relief_palette() -> Array:
    """Return the red, green and blue values of each colour of the relief, in one flat array."""
    bands = np.linspace(0, 2, _HEIGHT_BANDS)
    tints = np.transpose([np.interp(bands, range(3), rgb) for rgb in _LOW_MIDDLE_HIGH_RGB.T])
    shaded = tints[:, None] * np.linspace(0.7, 1.12, _SHADES)[:, None]
    return np.append(shaded.clip(0, 255), (255, 255, 255))


def png_data_url(colour_indices: Array, palette: Array) -> str:
    """Encode an image with a palette as a PNG in a data URL."""

    def chunk(kind: bytes, body: bytes) -> bytes:
        checksum = zlib.crc32(kind + body)
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", checksum)

    height, width = colour_indices.shape
    # The header says: 8 bits for each pixel, a palette, and the default methods.
    header = struct.pack(">2I5B", width, height, 8, 3, 0, 0, 0)
    # Each row starts with a zero byte, which means that it is not filtered.
    rows = np.pad(colour_indices.astype(np.uint8), ((0, 0), (1, 0)))
    image = b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header)
    image += chunk(b"PLTE", palette.astype(np.uint8).tobytes())
    image += chunk(b"IDAT", zlib.compress(rows.tobytes()))
    image += chunk(b"IEND", b"")
    return "data:image/png;base64," + base64.b64encode(image).decode()

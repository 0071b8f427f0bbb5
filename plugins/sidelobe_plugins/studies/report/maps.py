"""The report's map: a victim, its worst interferers, and the terrain that the study read."""

import base64
import math
import struct
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from sidelobe._propagation.draws import generator_for
from sidelobe.geometry import wrap_angle
from sidelobe_plugins.studies.report.charts import (
    COLOURS,
    HEIGHT,
    INK,
    WIDTH,
    Chart,
    Series,
    padded_range,
)
from sidelobe_plugins.studies.report.sky import worst_step
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.terrain.terrain import Terrain

_MAX_DOTS = 1500
_LOW_TO_HIGH = np.array([(196, 219, 186), (236, 229, 190), (203, 176, 146)])
_BANDS, _SHADES = 17, 15


def around(case: Case, index: int, worst: list[dict[str, Any]], with_terrain: bool) -> Chart:
    """Framed on the victim, the populations and the `worst` rows of its contributors."""
    victim, scenario, study = case.plan.victims[index], case.scenario, case.plan.study
    step = worst_step(case, index)
    north, middle = (float(np.ravel(each)[0]) for each in victim.during([step]).place.position[:2])
    middle = float(wrap_angle(middle))

    def layer(label: str, places: Any, style: str, colour: str = "") -> Series:
        # Longitudes are taken about the victim, so a map across the date line stays in one piece.
        latitudes, longitudes = np.reshape(places, (2, -1))
        return Series(label, middle + wrap_angle(longitudes - middle), latitudes, style, colour)

    framed = []
    for number, (name, population) in enumerate(case.plan.populations.items()):
        drawn = population.area.draw(
            generator_for(study.seed, "plan"), min(population.count, _MAX_DOTS)
        )
        label = name if population.spots and population.count <= _MAX_DOTS else f"{name} (a sample)"
        framed.append(layer(label, drawn, "dots", COLOURS[2 + number % 5]))
    if worst:
        places = [[row[key] for row in worst] for key in ("latitude_deg", "longitude_deg")]
        marks = layer("worst interferers, by rank", places, "marks", COLOURS[1])
        marks.labels = tuple(
            zip((str(row["rank"]) for row in worst), marks.x, marks.y, strict=True)
        )
        path = Series("worst path", [marks.x[0], middle], [marks.y[0], north], "dashed", COLOURS[1])
        framed += [marks] if victim.orbit else [path, marks]
    label = victim.name + (", at the worst step" if victim.orbit else "")
    framed.append(layer(label, [north, middle], "marks", INK))
    site_locations = [scenario.sites[name].location for name in study.stations]
    others = layer(
        "transmitters",
        np.transpose([each.position[:2] for each in site_locations if each]),
        "dots",
        COLOURS[0],
    )
    x_range, y_range = _frame(framed if worst else [*framed, others])
    if (inside := _inside(others, x_range, y_range)).size:
        every = math.ceil(inside.size / _MAX_DOTS)
        label = "transmitters" if every == 1 else f"transmitters (one in {every})"
        framed.insert(
            0,
            Series(
                label, others.x[inside[::every]], others.y[inside[::every]], "dots", others.colour
            ),
        )
    if victim.orbit:
        # Unbroken runs of steps, so that they read as tracks.
        steps = np.arange(max(step - _MAX_DOTS, 0), min(step + _MAX_DOTS, case.plan.trials))
        track = layer("its track", victim.during(steps).place.position[:2], "dots", COLOURS[6])
        shown = _inside(track, x_range, y_range)
        framed.insert(0, replace(track, x=track.x[shown], y=track.y[shown]))
    chart = Chart("Map", "Longitude (°)", "Latitude (°)", framed, x_range, y_range, is_map=True)
    if with_terrain and scenario.terrain:
        _add_relief(chart, scenario.terrain, x_range, y_range)
    return chart


def _inside(dots: Series, x_range: tuple[float, float], y_range: tuple[float, float]) -> Any:
    return np.flatnonzero(
        (np.clip(dots.x, *x_range) == dots.x) & (np.clip(dots.y, *y_range) == dots.y)
    )


def _frame(series: list[Series]) -> tuple[tuple[float, float], tuple[float, float]]:
    """Equal distances get equal lengths at the middle of the map."""
    west, east = padded_range([each.x for each in series], 0.002)
    south, north = padded_range([each.y for each in series], 0.002)
    aspect = WIDTH / HEIGHT / max(math.cos(math.radians((south + north) / 2)), 0.1)
    height = 1.05 * max(north - south, (east - west) / aspect)
    return (
        ((west + east - height * aspect) / 2, (west + east + height * aspect) / 2),
        ((south + north - height) / 2, (south + north + height) / 2),
    )


def _add_relief(
    chart: Chart, terrain: Terrain, x_range: tuple[float, float], y_range: tuple[float, float]
) -> None:
    longitudes, latitudes = np.meshgrid(
        np.linspace(*x_range, WIDTH), np.linspace(*y_range, HEIGHT)[::-1]
    )
    heights = terrain.sample(latitudes, longitudes, read=False)
    known = np.isfinite(heights)
    if not known.any():
        return
    low, high = heights[known].min(), heights[known].max()
    heights[~known] = np.nan
    slope = np.nan_to_num(np.add(*np.gradient(heights)))  # lit from the north-west
    shade = np.clip(0.5 + slope / (6 * slope[known].std() + 1e-9), 0, 1) * (_SHADES - 1)
    band = np.nan_to_num((heights - low) / max(high - low, 1)) * (_BANDS - 1)
    tints = np.transpose(
        [np.interp(np.linspace(0, 2, _BANDS), range(3), part) for part in _LOW_TO_HIGH.T]
    )
    palette = tints[:, None] * np.linspace(0.7, 1.12, _SHADES)[:, None]
    pixels = np.where(known, band.round() * _SHADES + shade.round(), _BANDS * _SHADES)
    chart.image = _png(pixels, np.append(palette.clip(0, 255), (255, 255, 255)))
    chart.title = f"Map, with terrain from {low:.0f} m (green) to {high:.0f} m (brown)"


def _png(pixels: Any, palette: Any) -> str:
    """A data address, so that the page needs no other file and no imaging library."""

    def chunk(kind: bytes, body: bytes) -> bytes:
        return (
            struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        )

    rows = np.pad(pixels.astype(np.uint8), ((0, 0), (1, 0)))
    image = b"\x89PNG\r\n\x1a\n" + chunk(
        b"IHDR", struct.pack(">2I5B", *pixels.shape[::-1], 8, 3, 0, 0, 0)
    )
    image += chunk(b"PLTE", palette.astype(np.uint8).tobytes())
    image += chunk(b"IDAT", zlib.compress(rows.tobytes())) + chunk(b"IEND", b"")
    return "data:image/png;base64," + base64.b64encode(image).decode()

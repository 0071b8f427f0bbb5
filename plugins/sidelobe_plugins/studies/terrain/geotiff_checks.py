"""Open a GeoTIFF, and say why it may not be heights on WGS-84."""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sidelobe import StudyError
from sidelobe.plugin import import_extra

_MAX_DATUM_SHIFT_DEG = 1e-4
METRES_PER_UNIT = {"ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "us survey foot": 1200 / 3937}
METRES_PER_UNIT |= dict.fromkeys(("", "m", "metre", "meter", "metres", "meters"), 1.0)


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """rasterio's dataset."""
    rasterio = import_extra("rasterio", "terrain")
    try:
        # Naming the driver keeps a file in disguise from making GDAL open others, or the network.
        with (
            warnings.catch_warnings(action="ignore", category=UserWarning),
            rasterio.open(path, driver="GTiff") as dataset,
        ):
            yield dataset
    except (rasterio.errors.RasterioError, rasterio.errors.RasterioIOError) as error:
        raise StudyError(
            f"the terrain file {path} is truncated, damaged or no GeoTIFF "
            f"({error.__cause__ or error})"
        ) from None


def fault_of(dataset: Any) -> str:
    """Why the file cannot be used, or nothing."""
    crs, remedy = dataset.crs, "convert it, for example with `gdalwarp -t_srs EPSG:4326`"
    if not crs:
        return "has no coordinate system; it must be in latitude and longitude (EPSG:4326)"
    name = f"EPSG:{code}" if (code := crs.to_epsg()) else crs.to_wkt().split('"')[1]
    if not crs.is_geographic:
        return f"is projected ({name}), not in latitude and longitude; {remedy}"
    if dataset.transform.is_identity:
        return "does not say where its pixels lie"
    left, bottom, right, top = dataset.bounds
    if max(abs(bottom), abs(top)) > 91 or max(abs(left), abs(right)) > 361:
        return f"claims {name}, but its corners are not degrees; it is projected, or mislabelled"
    if dataset.transform.b or dataset.transform.d:
        return f"has a rotated grid; {remedy}"
    x, y = (left + right) / 2, (bottom + top) / 2
    if code != 4326 and not _is_like_wgs84(crs, x, y):
        return f"has the datum of {name}, which is shifted from WGS-84; {remedy}"
    if ",down]" in crs.to_wkt().lower():
        return "holds depths, not heights"
    if dataset.count > 1 or dataset.dtypes[0].startswith(("uint8", "complex")):
        return "has several bands, or 8-bit or complex values, so it is a picture, not heights"
    if (dataset.units[0] or "").lower() not in METRES_PER_UNIT:
        return f"has values in {dataset.units[0]!r}, not in metres or feet"
    return ""


def _is_like_wgs84(crs: Any, x: float, y: float) -> bool:
    from rasterio.warp import transform

    # PROJ shifts nothing where it knows no shift, so the ellipsoid must agree too.
    if not re.search(r",6378137,298\.2572", crs.to_wkt()):
        return False
    (east,), (north,) = transform(crs, "EPSG:4326", [x], [y])
    return math.hypot((east - x + 180) % 360 - 180, north - y) < _MAX_DATUM_SHIFT_DEG


def doubts_of(dataset: Any) -> Iterator[str]:
    """What does not stop the file from being used."""
    if "ellipsoidal height" in dataset.crs.to_wkt().lower():
        yield (
            "has heights above the ellipsoid, which are taken as above sea level; its sea is not "
            "at 0 m, and a ground_height_m must be above the ellipsoid too"
        )

"""Open GeoTIFF, DTED, ESRI ASCII and BIL files through rasterio, and check their headers.

A raster file can hold many things other than heights on WGS-84. `read_header` refuses such a file,
and says why.
"""

import io
import math
import re
import tarfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array, Diagnostic
from sidelobe.plugin import import_extra
from sidelobe_plugins.studies.terrain.tiles import terrain_file_error, terrain_warning

_Dataset: TypeAlias = Any
"""An open file of the rasterio package, which has no type hints."""

_ASCII_HEADER_LINE = re.compile(rb"(?i)\s*(ncols|nrows|[xy]ll|cellsize|d[xy]\b|nodata)")
_MAX_DATUM_SHIFT_DEG = 1e-4
_MAX_PIXEL_DEG = 0.5  # a larger pixel in a file with no coordinate system is probably in metres
_METRES_PER_UNIT = {"ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "us survey foot": 1200 / 3937}
_METRES_PER_UNIT |= dict.fromkeys(("", "m", "metre", "meter", "metres", "meters"), 1.0)


class RasterFormat(NamedTuple):
    """A file format, by its usual name and by the name of GDAL's driver."""

    name: str
    driver: str


GEOTIFF = RasterFormat("GeoTIFF", "GTiff")
_ESRI_ASCII, _BIL = RasterFormat("ESRI ASCII", "AAIGrid"), RasterFormat("BIL", "EHdr")
FORMATS = {
    **dict.fromkeys((".tif", ".tiff"), GEOTIFF),
    **dict.fromkeys((".dt0", ".dt1", ".dt2"), RasterFormat("DTED", "DTED")),
    ".asc": _ESRI_ASCII,
    **dict.fromkeys((".bil", ".flt"), _BIL),
}
"""The format of each file name suffix."""


class TerrainFile(NamedTuple):
    """A file on disk, or one member of a ZIP or tar archive."""

    path: Path
    size_bytes: int
    member: str = ""

    @property
    def name(self) -> str:
        """The name of the file or of the member, without its folders."""
        return PurePosixPath(self.member).name or self.path.name

    @property
    def suffix(self) -> str:
        """The last suffix of the name, in lower case."""
        return PurePosixPath(self.name).suffix.lower()

    @property
    def format(self) -> RasterFormat:
        """The format of a raster file."""
        return FORMATS[self.suffix]

    def __str__(self) -> str:
        return f"{self.path}/{self.member}" if self.member else str(self.path)


class NotHeightsError(Exception):
    """A raster file is sound, but it is a picture, a mask or a map of another quantity."""


@dataclass(frozen=True)
class PixelAxis:
    """The centres of a file's pixels in latitude or in longitude. The step may be negative."""

    first_deg: float
    step_deg: float
    count: int

    def overlap_deg(self, low_deg: float, high_deg: float) -> float:
        """Return how much of a span the pixels cover. A negative value is the gap to the span."""
        edges = sorted(self.first_deg + self.step_deg * pixel for pixel in (-0.5, self.count - 0.5))
        return min(high_deg, edges[1]) - max(low_deg, edges[0])

    def nodes_enclosing(self, low_deg: float, high_deg: float) -> Array:
        """Return ascending nodes of this grid that enclose a span, beyond the file if need be."""
        step_deg = abs(self.step_deg)
        first = math.floor((low_deg - self.first_deg) / step_deg)
        last = math.ceil((high_deg - self.first_deg) / step_deg)
        return self.first_deg + step_deg * np.arange(first, last + 1)

    def locate(self, nodes_deg: Array, margin_pixels: float) -> tuple[NDArray[np.intp], Array]:
        """Return the indices of the nodes that this file can fill, and their positions in pixels.

        A node may lie up to `margin_pixels` beyond the centre of the outermost pixel.
        """
        position = (nodes_deg - self.first_deg) / self.step_deg
        # Rounding in a file's header must not cause interpolation between grids that are aligned.
        position = np.where(abs(position - position.round()) < 1e-3, position.round(), position)
        is_inside = (position >= -margin_pixels) & (position <= self.count - 1 + margin_pixels)
        indices = np.flatnonzero(is_inside)
        return indices, position[indices].clip(0, self.count - 1)


@dataclass(frozen=True)
class Raster:
    """The header of one raster file: where its pixels lie, and how its values become metres."""

    file: TerrainFile
    rows: PixelAxis
    columns: PixelAxis
    scale: float
    offset_m: float
    files: tuple[Path, ...]
    """The file and its sidecar files, which can change its scale or its position."""
    description: str
    """What the file says that its values are. Most files say nothing."""
    warnings: tuple[Diagnostic, ...]

    @property
    def pixel_area(self) -> float:
        """A pixel's area in square degrees, rounded so that files of one resolution are equal."""
        return float(f"{abs(self.rows.step_deg * self.columns.step_deg):.4g}")


@contextmanager
def open_dataset(file: TerrainFile) -> Iterator[_Dataset]:
    """Open a raster file. An error of rasterio's within the block becomes a StudyError."""
    rasterio = import_extra("rasterio", "terrain")
    source: Path | str = file.path
    if file.member:
        archive = "vsizip" if file.path.suffix.lower() == ".zip" else "vsitar"
        source = f"/{archive}/{{{file.path.absolute()}}}/{file.member}"
    try:
        # Naming the driver matters: a file in another format could make GDAL open further files,
        # or use the network. GDAL must start no threads, because they do not survive a fork, and
        # must write no index file beside a compressed archive.
        with (
            warnings.catch_warnings(action="ignore", category=UserWarning),
            rasterio.Env(GDAL_NUM_THREADS="1", CPL_VSIL_GZIP_WRITE_PROPERTIES="NO"),
            rasterio.open(source, driver=file.format.driver) as dataset,
        ):
            yield dataset
    except (rasterio.errors.RasterioError, rasterio.errors.RasterioIOError) as error:
        reason = error.__cause__ or error
        cause = f"is truncated, damaged or not in the {file.format.name} format ({reason})"
        if file.format == _BIL:
            cause += "; it needs its .hdr file beside it"
        raise terrain_file_error(str(file), cause) from None


def read_header(file: TerrainFile) -> list[Raster]:
    """Check and describe a file. One that crosses the antimeridian is listed once on each side.

    This raises `NotHeightsError` for a file of other values, and StudyError for an unusable one.
    """
    with open_dataset(file) as dataset:
        if dataset.count > 1 or dataset.dtypes[0].startswith(("uint8", "int8", "complex")):
            raise NotHeightsError("has several bands, or 8-bit or complex values")
        # These two formats have no place for a coordinate system, except in a further file.
        is_crs_guessed = not dataset.crs and file.format in (_ESRI_ASCII, _BIL)
        cause = _guessed_crs_problem(dataset) if is_crs_guessed else _coordinate_problem(dataset)
        cause = cause or _value_problem(dataset, file)
        if cause:
            raise terrain_file_error(str(file), cause)
        column_step, _, west, _, row_step, north = dataset.transform[:6]
        rows = PixelAxis(north + row_step / 2, row_step, dataset.height)
        shifted_columns = [
            PixelAxis(west + column_step / 2 + shift_deg, column_step, dataset.width)
            for shift_deg in (0, -360, 360)
        ]
        metres_per_unit = _METRES_PER_UNIT[_unit_name(dataset)]
        scale, offset_m = dataset.scales[0] * metres_per_unit, dataset.offsets[0] * metres_per_unit
        sidecars = [] if file.member else [Path(name).name for name in dataset.files]
        files = tuple(dict.fromkeys([file.path, *map(file.path.with_name, sidecars)]))
        description = dataset.descriptions[0] or ""
        file_warnings = tuple(_header_warnings(dataset, file))
    return [
        Raster(file, rows, columns, scale, offset_m, files, description, file_warnings)
        for columns in shifted_columns
        if columns.overlap_deg(-180, 180) > 0
    ]


def _guessed_crs_problem(dataset: _Dataset) -> str | None:
    """Return why a file with no coordinate system cannot be in degrees, or None if it can."""
    left, bottom, right, top = dataset.bounds
    is_on_earth = max(abs(bottom), abs(top)) <= 91 and max(abs(left), abs(right)) <= 361
    if is_on_earth and max(dataset.res) <= _MAX_PIXEL_DEG:
        return None
    return (
        "has no .prj file, and the coordinates of its corners are not degrees; convert it, for "
        "example with `gdalwarp -s_srs EPSG:CODE -t_srs EPSG:4326`"
    )


def _unit_name(dataset: _Dataset) -> str:
    """Return the unit of a file's values in lower case. It is empty if the file states none."""
    return (dataset.units[0] or "").lower()


def _coordinate_problem(dataset: _Dataset) -> str | None:
    """Return the reason why a file's pixels are not on a WGS-84 grid, or None if they are."""
    crs = dataset.crs
    remedy = "convert it, for example with `gdalwarp -t_srs EPSG:4326`"
    if not crs:
        return "has no coordinate system; it must be in latitude and longitude (EPSG:4326)"
    epsg_code = crs.to_epsg()
    name = f"EPSG:{epsg_code}" if epsg_code else crs.to_wkt().split('"')[1]
    if not crs.is_geographic:
        return f"is projected ({name}), not in latitude and longitude; {remedy}"
    if dataset.transform.is_identity:
        return "has no coordinates for its pixels; use a file that is georeferenced"
    left, bottom, right, top = dataset.bounds
    if max(abs(bottom), abs(top)) > 91 or max(abs(left), abs(right)) > 361:
        return (
            f"states the coordinate system {name}, but the coordinates of its corners are not "
            "degrees; the file is projected, or states the wrong system"
        )
    if dataset.transform.b or dataset.transform.d:
        return f"has a rotated grid; {remedy}"
    if epsg_code != 4326 and not _matches_wgs84(dataset, (left + right) / 2, (bottom + top) / 2):
        return f"has the datum of {name}, which is shifted from WGS-84; {remedy}"
    return None


def _matches_wgs84(dataset: _Dataset, longitude_deg: float, latitude_deg: float) -> bool:
    """Return whether a file's datum is within about 10 m of WGS-84 at a point."""
    from rasterio.warp import transform

    # PROJ applies no shift to a datum that it does not know, so the ellipsoid must agree too.
    if not re.search(r",6378137,298\.2572", dataset.crs.to_wkt()):
        return False
    (east,), (north,) = transform(dataset.crs, "EPSG:4326", [longitude_deg], [latitude_deg])
    shift_deg = math.hypot((east - longitude_deg + 180) % 360 - 180, north - latitude_deg)
    return shift_deg < _MAX_DATUM_SHIFT_DEG


def _wkt(dataset: _Dataset) -> str:
    """Return the definition of a file's coordinate system in lower case, or an empty text."""
    return str(dataset.crs.to_wkt()).lower() if dataset.crs else ""


def _value_problem(dataset: _Dataset, file: TerrainFile) -> str | None:
    """Return the reason why a file's values cannot be used as heights, or None if they can."""
    if ",down]" in _wkt(dataset):
        return "holds depths, not heights"
    if _unit_name(dataset) not in _METRES_PER_UNIT:
        return f"has values in {dataset.units[0]!r}, not in metres or feet"
    return _bil_size_problem(dataset, file) if file.format == _BIL else None


def _bil_size_problem(dataset: _Dataset, file: TerrainFile) -> str | None:
    """Return how the size of a BIL file contradicts its header, or None if it does not.

    GDAL would read a missing end as zeros, and would shift every row of a grid that is too wide.
    """
    full_bytes = dataset.width * dataset.height * np.dtype(dataset.dtypes[0]).itemsize
    for name in dataset.files:
        if name.lower().endswith(".hdr"):
            with _open_bytes(file, Path(name).name) as header:
                skipped = re.search(rb"(?i)skipbytes\s+(\d+)", header.read(2**16))
            full_bytes += int(skipped[1]) if skipped else 0
    if file.size_bytes == full_bytes:
        return None
    problem = "is truncated" if file.size_bytes < full_bytes else "does not match its .hdr file"
    return f"{problem}: it holds {file.size_bytes} bytes, and its header says {full_bytes}"


def check_value_count(raster: Raster) -> None:
    """Raise StudyError if an ESRI ASCII file has lost or gained values.

    GDAL ignores line breaks, so one short line would shift all the later heights. This reads the
    whole file, and is therefore done only when a study first needs the file.
    """
    if raster.file.format != _ESRI_ASCII:
        return
    counts_by_line: dict[int, int] = {}
    with _open_bytes(raster.file, raster.file.name) as stream:
        lines = (line for block in stream for line in block.splitlines())
        for number, line in enumerate(lines, 1):
            count = len(line.rstrip(b"\x1a\0").split())
            if count and (counts_by_line or not _ASCII_HEADER_LINE.match(line)):
                counts_by_line[number] = count
    rows, columns = raster.rows.count, raster.columns.count
    odd_lines = [number for number, count in counts_by_line.items() if count != columns]
    total = sum(counts_by_line.values())
    # Some programs wrap each row over several lines. Then only the total can be checked.
    if len(counts_by_line) == rows and odd_lines:
        detail = f"line {odd_lines[0]} has {counts_by_line[odd_lines[0]]} values, not {columns}"
    elif total != rows * columns:
        detail = f"it has {total} values, not ncols × nrows = {rows * columns}"
    else:
        return
    raise terrain_file_error(
        str(raster.file), f"is truncated or damaged: {detail}; download the file again"
    )


@contextmanager
def _open_bytes(file: TerrainFile, name: str) -> Iterator[IO[bytes]]:
    """Open the file of this name that is in the same folder as `file`, on disk or in an archive."""
    member = file.member.removesuffix(file.name) + name
    try:
        if not file.member:
            with file.path.with_name(name).open("rb") as stream:
                yield stream
        elif file.path.suffix.lower() == ".zip":
            with zipfile.ZipFile(file.path) as archive, archive.open(member) as zipped:
                yield zipped
        else:
            with tarfile.open(file.path) as tar:
                entries = {entry.name.removeprefix("./"): entry for entry in tar}
                yield tar.extractfile(entries[member]) or io.BytesIO()
    except (OSError, EOFError, KeyError, zlib.error, tarfile.TarError, zipfile.BadZipFile) as error:
        raise terrain_file_error(str(file), f"is truncated or cannot be read ({error})") from None


def _header_warnings(dataset: _Dataset, file: TerrainFile) -> Iterator[Diagnostic]:
    """Yield warnings about a file that can still be used."""
    if not dataset.crs:
        yield terrain_warning(
            "input-guessed",
            f"the terrain file {file.name} has no coordinate system, and is taken as latitude and "
            f"longitude on WGS-84; to confirm that, save {Path(file.name).stem}.prj beside it with "
            'the line GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
            'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]',
        )
    if "ellipsoidal height" in _wkt(dataset):
        yield terrain_warning(
            "input-guessed",
            f"the terrain file {file.name} has heights above the ellipsoid, which are taken as "
            "above sea level, so its sea is not at 0 m; convert it, for example with "
            "`gdalwarp -t_srs EPSG:4326+3855`",
        )

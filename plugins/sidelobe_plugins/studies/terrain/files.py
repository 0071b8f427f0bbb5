"""Decide which of the files at the terrain's path hold heights, and report all the others.

Terrain is published in packages that also have masks, maps of the height error and pictures. Each
file ends in one of four groups:

- It is read as heights.
- It is a document or a sidecar file, by its suffix, and is passed over with no remark.
- It is another layer or in another format, and is named in a warning.
- It seems to hold heights but is not used. Its warning makes a pass inconclusive.
"""

import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from sidelobe import Diagnostic, StudyError
from sidelobe_plugins.studies.terrain import srtm
from sidelobe_plugins.studies.terrain.mosaic import MosaicReader
from sidelobe_plugins.studies.terrain.rasters import (
    FORMATS,
    GEOTIFF,
    NotHeightsError,
    Raster,
    TerrainFile,
    read_header,
)
from sidelobe_plugins.studies.terrain.tiles import (
    TERRAIN_PATH_KEY,
    TileReader,
    list_names,
    terrain_warning,
)


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_TAR_SUFFIXES = (".tar", ".tar.gz", ".tgz")
_DOCUMENT_SUFFIXES = _words(
    ".txt .md .pdf .htm .html .xml .xsd .json .yaml .yml .csv .xlsx .log .py .md5 .sha256 "
    ".png .jpg .jpeg .gif .svg .kml .kmz .geojson .shp .shx .dbf .cpg "
    ".hdr .prj .stx .blw .tfw .aux .ovr .msk"
)
_OTHER_TERRAIN_SUFFIXES = _words(
    ".hgt .dem .img .nc .grd .xyz .jp2 .vrt .adf .gpkg .bt .h5 .hdf .las .laz "
    ".gz .bz2 .xz .7z .rar .zip .tar .tgz .part .crdownload"
)
_HEIGHT_WORDS = _words("dem dsm dtm dgm mnt elev elevation height heights terrain")
_OTHER_LAYER_WORDS = _words(
    "mask masks msk error errors err uncertainty accuracy precision std stddev stdev sigma rmse "
    "quality qa count num stk tid hem edm flm wbm wam amp ql quicklook browse preview "
    "slope aspect hillshade roughness landcover clutter geoid"
)


class FoundTerrain(NamedTuple):
    """The result of searching the terrain's path."""

    reader: TileReader
    warnings: list[Diagnostic]
    unread_files: list[str]
    """The names of the files that are passed over, although they may hold heights."""


def find_terrain(path: Path) -> FoundTerrain:
    """Return the reader for the terrain at a path, or raise StudyError if there is no terrain."""
    if not path.exists():
        raise StudyError(Diagnostic("missing-terrain", f"{path} does not exist", TERRAIN_PATH_KEY))
    inventory = _Inventory()
    paths = inventory.files_under(path) if path.is_dir() else [path]
    srtm_reader = srtm.SrtmReader(file for file in paths if file.suffix.lower() in srtm.SUFFIXES)
    for file_path in paths:
        inventory.add(file_path)
    reader: TileReader = srtm_reader
    if len(srtm_reader):
        inventory.leave_out_rasters(path)
    else:
        rasters = inventory.read_headers()
        if not rasters:
            raise inventory.no_terrain_error(path)
        reader = MosaicReader(rasters)
    return FoundTerrain(reader, list(inventory.warnings()), inventory.unread)


class _Inventory:
    """Sorts the files at the terrain's path."""

    def __init__(self) -> None:
        self.unread: list[str] = []
        self._raster_files: list[TerrainFile] = []
        self._other_layers: list[str] = []
        self._unknown: list[str] = []
        self._left_out: list[str] = []
        """For each file that may hold heights, why it is not used and what to do about it."""

    def files_under(self, folder: Path) -> list[Path]:
        """Return the files in a folder and its subfolders, except those that start with a dot."""
        files = []
        for parent, _, names in os.walk(folder, onerror=self._add_unreadable, followlinks=True):
            files += [Path(parent, name) for name in names if not name.startswith(".")]
        return sorted(files)

    def _add_unreadable(self, error: OSError) -> None:
        self._left_out.append(f"{error.filename} cannot be read ({error.strerror})")

    def add(self, path: Path) -> None:
        """Sort a file by its name. An archive is sorted member by member."""
        try:
            files = list(_unpacked(path))
        except (OSError, EOFError, zlib.error, tarfile.TarError, zipfile.BadZipFile) as error:
            # The SRTM reader reports its own files, if the study needs them.
            if not srtm.is_tile_name(path.name):
                self._left_out.append(f"{path} is truncated or cannot be read ({error})")
            return
        for file in files:
            is_in_tar = path.name.lower().endswith(_TAR_SUFFIXES)
            is_tile = srtm.is_tile_name(file.name) and not is_in_tar
            if is_tile or file.name.startswith(".") or file.suffix in _DOCUMENT_SUFFIXES:
                continue
            if file.suffix in FORMATS and _names_other_layer(PurePosixPath(file.name).stem):
                self._other_layers.append(file.name)
            elif file.suffix in FORMATS:
                self._raster_files.append(file)
            else:
                self._unknown.append(file.name)
                if file.suffix in _OTHER_TERRAIN_SUFFIXES:
                    self.unread.append(file.name)

    def leave_out_rasters(self, path: Path) -> None:
        """Record that the raster files are not used, because there are SRTM tiles."""
        if self._raster_files:
            names = list_names(file.name for file in self._raster_files)
            self._left_out.append(
                f"{path} holds both SRTM tiles and other terrain ({names}); only the tiles are used"
            )

    def read_headers(self) -> list[Raster]:
        """Return the rasters that hold heights. An unusable GeoTIFF file on disk is an error."""
        rasters = []
        for file in self._raster_files:
            try:
                rasters += read_header(file)
            except NotHeightsError:
                self._other_layers.append(file.name)
                # Flat land is sometimes stored in 8 bits.
                if _says_heights(file):
                    self.unread.append(file.name)
            except StudyError as error:
                if file.format == GEOTIFF and not file.member:
                    raise
                self._left_out.append(error.diagnostics[0].message)
        named_as_heights = {_product(raster) for raster in rasters if _says_heights(raster.file)}
        heights = []
        for raster in rasters:
            is_companion = _product(raster) in named_as_heights and not _says_heights(raster.file)
            if is_companion or _names_other_layer(raster.description):
                self._other_layers.append(raster.file.name)
            else:
                heights.append(raster)
        return heights

    def _passed_over(self) -> Iterator[str]:
        """Yield a phrase for each group of files that are passed over."""
        if self._other_layers:
            yield (
                "these files are not used, because their names or values show that they are masks, "
                f"pictures or other layers that are not heights: {list_names(self._other_layers)}"
            )
        if self._unknown:
            yield f"these files are in a format that is not supported: {list_names(self._unknown)}"

    def warnings(self) -> Iterator[Diagnostic]:
        """Yield the warnings about the files that are not used."""
        for phrase in self._passed_over():
            yield terrain_warning("terrain-file-unused", f"in the terrain, {phrase}")
        for cause in self._left_out:
            remedy = "move the unused files out of the terrain's folder, or replace them"
            yield terrain_warning("input-left-out", f"{cause}; {remedy}")

    def no_terrain_error(self, path: Path) -> StudyError:
        """Return the error for a path at which no file can be used."""
        if self._left_out:
            return StudyError(Diagnostic("invalid-terrain", self._left_out[0], TERRAIN_PATH_KEY))
        message = (
            f"{path} holds no terrain; Sidelobe reads SRTM tiles named like N50E006.hgt (also .gz "
            "or .zip), and GeoTIFF (.tif), DTED (.dt0 to .dt2), ESRI ASCII (.asc) or BIL (.bil) "
            "files"
        )
        message = "; ".join([message, *self._passed_over()])
        if self._other_layers:
            message += (
                "; a file of heights needs one band of 16 bits or more, and a name such as dem.tif"
            )
        return StudyError(Diagnostic("missing-terrain", message, TERRAIN_PATH_KEY))


def _unpacked(path: Path) -> Iterator[TerrainFile]:
    """Yield the members of an archive, or else the file itself."""
    name = path.name.lower()
    if name.endswith(".zip") and not srtm.is_tile_name(name):
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                if not member.is_dir():
                    yield TerrainFile(path, member.file_size, member.filename)
    elif name.endswith(_TAR_SUFFIXES):
        with tarfile.open(path) as tar:
            for entry in tar:
                if entry.isfile():
                    yield TerrainFile(path, entry.size, entry.name.removeprefix("./"))
    else:
        yield TerrainFile(path, path.stat().st_size)


def _last_layer_word(text: str) -> str:
    """Return the last word of a text that names a kind of layer, or else an empty text."""
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())
    layer_words = [word for word in words if word in _HEIGHT_WORDS or word in _OTHER_LAYER_WORDS]
    return layer_words[-1] if layer_words else ""


def _names_other_layer(text: str) -> bool:
    """Return whether a name says that it is not heights. In `dem_error`, the last word decides."""
    return _last_layer_word(text) in _OTHER_LAYER_WORDS


def _split_name(file: TerrainFile) -> tuple[str, str]:
    """Split a name such as `N50_E006_DEM.tif` into its start and its last word, in lower case."""
    start, _, last_word = re.sub(r"[-. ]", "_", PurePosixPath(file.name).stem).rpartition("_")
    return start.lower(), last_word.lower()


def _says_heights(file: TerrainFile) -> bool:
    return _split_name(file)[1] in _HEIGHT_WORDS


def _product(raster: Raster) -> tuple[object, ...]:
    """Return what the layers of one product share: their grid, and their name but for its end."""
    return _split_name(raster.file)[0], raster.rows, raster.columns

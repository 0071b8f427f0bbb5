"""Read terrain from SRTM `.hgt` files, which may be plain, gzipped or in a zip archive.

Each file holds one square degree of big-endian 16-bit heights. It has no header: its name gives its
position, and its size gives its resolution.
"""

import gzip
import io
import math
import re
import zipfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from sidelobe import Diagnostic, StudyError
from sidelobe.io import InputFile, read_bytes
from sidelobe_plugins.studies.terrain.tiles import (
    Cell,
    Tile,
    TileProvenance,
    check_heights,
    fill_small_voids,
    terrain_file_error,
    terrain_warning,
)
from sidelobe_plugins.studies.terrain.void_markers import clear_undeclared_voids

SUFFIXES = (".hgt", ".gz", ".zip")

_TILE_NAME = re.compile(r"([NS])(\d\d)([EW])(\d{3})(?!\d).*\.(hgt|hgt\.gz|zip)", re.IGNORECASE)
_VOID = -32768
_MAX_TILE_BYTES = 2 * 3601**2
_MAX_ARCHIVE_BYTES = 2**30
_GZIP_SIGNATURE, _ZIP_SIGNATURE = b"\x1f\x8b\x08", b"PK\x03\x04"


class SrtmReader:
    """The `TileReader` for SRTM files. Each cell is one square degree."""

    cells_per_deg = 1
    void_may_be_sea = False

    def __init__(self, paths: Iterable[Path]) -> None:
        self._paths_by_cell: dict[Cell, list[Path]] = {}
        for path in paths:
            for cell in _cells_in_file(path):
                self._paths_by_cell.setdefault(cell, []).append(path)

    def __len__(self) -> int:
        return len(self._paths_by_cell)

    def covers(self, cell: Cell) -> bool:
        """Return whether there is a file for the cell."""
        return cell in self._paths_by_cell

    def read(self, cell: Cell) -> tuple[Tile, TileProvenance]:
        """Read the first file of a cell, and fill its small voids."""
        path, *duplicates = self._paths_by_cell[cell]
        data, input_file = _read_tile_bytes(path, cell)
        nodes_per_side = math.isqrt(len(data) // 2)
        steps_per_deg = nodes_per_side - 1
        is_square = 2 * nodes_per_side**2 == len(data)
        # The step must be a whole number of arc seconds, and at most one arc minute.
        if not is_square or steps_per_deg < 60 or 3600 % steps_per_deg:
            raise terrain_file_error(
                path,
                f"is truncated, or is not an SRTM tile: it holds {len(data)} bytes, not "
                f"{2 * 1201**2} (3 arc seconds) or {_MAX_TILE_BYTES} (1 arc second)",
            )
        stored = np.frombuffer(data, ">i2").reshape(nodes_per_side, nodes_per_side)
        heights_m = stored.astype(np.float32)
        heights_m[stored == _VOID] = np.nan
        warnings = clear_undeclared_voids(heights_m, path.name)
        check_heights(heights_m, path.name)
        voids_filled = fill_small_voids(heights_m, steps_per_deg)
        warnings += [_duplicate_warning(path, data, duplicate, cell) for duplicate in duplicates]
        # Integers take half the memory, but cannot mark a void.
        has_voids = np.isnan(heights_m).any()
        grid = heights_m if has_voids else np.rint(heights_m, out=heights_m).astype(np.int16)
        tile = Tile(grid, cell.row + 1, cell.column, steps_per_deg, steps_per_deg)
        return tile, TileProvenance((input_file,), voids_filled, tuple(warnings))

    def advice_for_missing(self, names: list[str]) -> str:
        """Return a phrase that names the SRTM files to add for these square degrees."""
        return "add " + ", ".join(f"{name}.hgt" for name in names)


def _read_tile_bytes(path: Path, cell: Cell) -> tuple[bytes, InputFile]:
    """Return the unpacked content of a cell's `.hgt` file, and the record of the file."""
    try:
        content, input_file = read_bytes(path, _MAX_ARCHIVE_BYTES)
        return _decompress(content, cell), input_file
    except ValueError as error:
        raise terrain_file_error(path, str(error)) from None
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise terrain_file_error(
            path, f"is truncated or damaged ({error}); download the file again"
        ) from None


def _duplicate_warning(path: Path, data: bytes, duplicate: Path, cell: Cell) -> Diagnostic:
    """Return the warning for a second file of a cell. It matters only if its heights differ."""
    message = f"{path} and {duplicate} are the same terrain tile; the first is used"
    with suppress(StudyError):  # A damaged copy offers no other heights.
        if _read_tile_bytes(duplicate, cell)[0] != data:
            remedy = "their heights differ, so move one of them out of the folder"
            return terrain_warning("input-guessed", f"{message}; {remedy}")
    return terrain_warning("terrain-file-unused", message)


def is_tile_name(file_name: str) -> bool:
    """Return whether a file is named like an SRTM tile, such as N50E006.hgt."""
    return _cell_from_name(file_name) is not None


def _cell_from_name(file_name: str) -> Cell | None:
    """Return the cell of a file with a name like N50E006.hgt, or None for any other name."""
    match = _TILE_NAME.fullmatch(file_name.upper())
    if match is None:
        return None
    latitude = int(match[2]) if match[1] == "N" else -int(match[2])
    longitude = int(match[4]) if match[3] == "E" else -int(match[4])
    return Cell(latitude, longitude)


def _cells_in_file(path: Path) -> list[Cell]:
    """Return the cells that a file holds. A zip archive with another name may hold many."""
    names = [path.name]
    if path.suffix.lower() == ".zip" and not is_tile_name(path.name):
        try:
            with zipfile.ZipFile(path) as archive:
                names = [Path(member).name for member in archive.namelist()]
        except (OSError, zipfile.BadZipFile) as error:
            raise terrain_file_error(path, f"is truncated or damaged ({error})") from None
    cells = [cell for cell in map(_cell_from_name, names) if cell is not None]
    if not cells and ".hgt" in path.name.lower():
        raise terrain_file_error(path, "must be named for its south-west corner, as N50E006.hgt is")
    return list(dict.fromkeys(cells))


def _decompress(content: bytes, cell: Cell) -> bytes:
    """Return the bytes of a cell's `.hgt` file, from content that may be compressed.

    At most one byte more than the largest tile is unpacked, so an archive cannot exhaust memory.
    """
    if content.startswith(_GZIP_SIGNATURE):
        with gzip.open(io.BytesIO(content)) as stream:
            return stream.read(_MAX_TILE_BYTES + 1)
    if not content.startswith(_ZIP_SIGNATURE):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in archive.namelist():
            if _cell_from_name(Path(member).name) == cell:
                with archive.open(member) as member_stream:
                    return member_stream.read(_MAX_TILE_BYTES + 1)
    raise ValueError("holds no .hgt file for the tile in the archive's name")

"""SRTM `.hgt` tiles: a square degree of big-endian 16-bit heights, plain or compressed."""

import gzip
import io
import math
import re
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from sidelobe import StudyError
from sidelobe.io import read_bytes
from sidelobe_plugins.studies.terrain.tiles import Cell, Reading, Tile, clean

SUFFIXES = (".hgt", ".gz", ".zip")

_NAME = re.compile(r"([NS])(\d\d)([EW])(\d{3})(?!\d).*\.(hgt|hgt\.gz|zip)", re.IGNORECASE)
_VOID = -32768
_MAX_TILE_BYTES = 2 * 3601**2
_MAX_ARCHIVE_BYTES = 2**30


def _cell_named(name: str) -> Cell | None:
    match = _NAME.fullmatch(name.upper())
    return match and Cell(
        int(match[2]) * (1 if match[1] == "N" else -1),
        int(match[4]) * (1 if match[3] == "E" else -1),
    )


class SrtmFiles:
    """Tiles found by their names, which alone say where they lie."""

    cells_per_deg = 1
    empty_may_be_sea = False

    def __init__(self, paths: Iterable[Path]) -> None:
        self._files: dict[Cell, list[Path]] = {}
        for path in paths:
            names = [path.name]
            if path.suffix.lower() == ".zip" and not _cell_named(path.name):
                try:
                    with zipfile.ZipFile(path) as archive:
                        names = [Path(member).name for member in archive.namelist()]
                except (OSError, zipfile.BadZipFile) as error:
                    raise _damaged(path, f"is truncated or damaged ({error})") from None
            cells = dict.fromkeys(filter(None, map(_cell_named, names)))
            if not cells and ".hgt" in path.name.lower():
                raise _damaged(path, "must be named for its south-west corner, as N50E006.hgt is")
            for cell in cells:
                self._files.setdefault(cell, []).append(path)

    def __len__(self) -> int:
        return len(self._files)

    def covers(self, cell: Cell) -> bool:
        return cell in self._files

    def read(self, cell: Cell) -> tuple[Tile, Reading]:
        path, *others = self._files[cell]
        try:
            stored, entry = read_bytes(path, _MAX_ARCHIVE_BYTES)
            data = _unpacked(stored, cell)
        except ValueError as error:
            raise _damaged(path, str(error)) from None
        except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
            raise _damaged(path, f"is truncated or damaged ({error}); get it again") from None
        side = math.isqrt(len(data) // 2)
        if 2 * side * side != len(data) or side <= 60 or 3600 % (side - 1):
            raise _damaged(
                path,
                f"is truncated, or is no SRTM tile: it holds {len(data)} bytes, not "
                f"{2 * 1201**2} (3 arc seconds) or {_MAX_TILE_BYTES} (1 arc second)",
            )
        whole = np.frombuffer(data, ">i2").reshape(side, side)
        heights = whole.astype(np.float32)
        heights[whole == _VOID] = np.nan
        filled, notes = clean(heights, side - 1, path.name)
        if others:
            notes.append(f"{path} and {others[0]} are the same terrain tile; the first is used")
        compact = heights if np.isnan(heights).any() else np.rint(heights, heights).astype(np.int16)
        tile = Tile(compact, cell.row + 1, cell.column, side - 1, side - 1)
        return tile, Reading((entry,), filled, tuple(notes))

    def advice(self, names: list[str]) -> str:
        return "add " + ", ".join(f"{name}.hgt" for name in names)


def _unpacked(stored: bytes, cell: Cell) -> bytes:
    """At most a byte more than a tile, however well the archive compresses."""
    if stored.startswith(b"\x1f\x8b\x08"):
        with gzip.open(io.BytesIO(stored)) as stream:
            return stream.read(_MAX_TILE_BYTES + 1)
    if not stored.startswith(b"PK\x03\x04"):
        return stored
    with zipfile.ZipFile(io.BytesIO(stored)) as archive:
        for member in archive.namelist():
            if _cell_named(Path(member).name) == cell:
                with archive.open(member) as packed:
                    return packed.read(_MAX_TILE_BYTES + 1)
    raise ValueError("holds no .hgt file for the tile that its name says")


def _damaged(path: Path, cause: str) -> StudyError:
    return StudyError(f"the terrain file {path} {cause}")

"""The files behind a plugin's `Path` parameters, kept so that a copy works anywhere."""

import functools
import hashlib
import os
import weakref
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from sidelobe._base.errors import ParameterError
from sidelobe._base.input_files import InputFile, hash_file, read_bytes, record_inputs
from sidelobe._base.output import atomic_output

_MAX_BYTES = 256 * 2**20
_MAX_FILES = 1000


@dataclass(frozen=True)
class FileSnapshot:
    """A file or folder as it was read."""

    path: Path
    inputs: tuple[InputFile, ...]
    contents: tuple[bytes, ...] | None
    """None if there is too much to hold."""

    @property
    def digests(self) -> tuple[str, ...]:
        """Equal for equal content."""
        return tuple(entry.sha256 for entry in self.inputs)

    def stand_in(self) -> Path:
        """A path here with this content: the original if it is unchanged, else a scratch copy."""
        if (present := _read(self.path)) and present.inputs == self.inputs:
            return self.path
        if self.contents is None:
            raise ParameterError(
                f"{self.path} is missing or has changed, and is too large to travel with its "
                f"plugin (over {_MAX_BYTES >> 20} MiB or {_MAX_FILES} files); put a copy there"
            )
        folder = Path(_scratch().name, hashlib.sha256(repr(self.inputs).encode()).hexdigest()[:16])
        for entry, content in zip(self.inputs, self.contents, strict=True):
            with atomic_output(folder / Path(entry.path).relative_to(self.path.parent)) as scratch:
                scratch.write_bytes(content)
        return folder / self.path.name


_held: "weakref.WeakValueDictionary[Any, FileSnapshot]" = weakref.WeakValueDictionary()


def take_snapshot(path: Path) -> FileSnapshot | None:
    """Read and record whatever is at the path. Many patterns of one file share one copy."""
    carried = _read(path)
    return carried and _held.setdefault((path, carried.inputs), carried)


def _read(path: Path) -> FileSnapshot | None:
    found = path.rglob("*") if os.path.isdir(path) else [path]
    files = sorted(islice(filter(os.path.isfile, found), _MAX_FILES + 1))
    if not files:
        return None
    if len(files) <= _MAX_FILES and sum(file.stat().st_size for file in files) <= _MAX_BYTES:
        try:
            contents, inputs = zip(*(read_bytes(file, _MAX_BYTES) for file in files), strict=True)
        except ValueError as error:
            raise ParameterError(f"{path} {error}") from None
        return FileSnapshot(path, inputs, contents)
    if files == [path]:
        return FileSnapshot(path, (hash_file(path),), None)
    # A folder of tiles may hold terabytes, so names and sizes stand for its content.
    listing = sorted(
        (each.relative_to(path).as_posix(), each.stat().st_size)
        for each in filter(os.path.isfile, path.rglob("*"))
    )
    record_inputs(
        [entry := InputFile(str(path), hashlib.sha256(repr(listing).encode()).hexdigest())]
    )
    return FileSnapshot(path, (entry,), None)


@functools.cache
def _scratch() -> Any:
    """Lasts as long as the process, since a plugin may read its file late."""
    import tempfile

    return tempfile.TemporaryDirectory(prefix="sidelobe-")


def map_paths(value: Any, change: Callable[[Path], Any]) -> Any:
    """A frozen value with each path in it changed."""
    if isinstance(value, Path):
        return change(value)
    if isinstance(value, tuple):
        return tuple(map_paths(item, change) for item in value)
    if isinstance(value, Mapping):
        return type(value)({key: map_paths(item, change) for key, item in value.items()})  # type: ignore[call-arg]
    return value

"""Keep the content of the files that a plugin's `Path` parameters name.

A pickled pattern or model is built again from its parameters, perhaps on another machine or after
its file has changed. So each object holds a snapshot of its files, which is pickled with it. If the
original file is no longer the same, the snapshot is written to a temporary folder, and the plugin
reads it there.
"""

import functools
import hashlib
import os
import weakref
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from sidelobe._base.errors import ParameterError
from sidelobe._base.input_files import InputFile, hash_file, read_bytes, record_inputs
from sidelobe._base.output import atomic_output
from sidelobe._pickles.restore import pickled_as

_MAX_BYTES = 256 * 2**20
_MAX_FILES = 1000


@dataclass(frozen=True)
class FileSnapshot:
    """The content of a file or a folder at the time when it was read."""

    path: Path
    inputs: tuple[InputFile, ...]
    contents: tuple[bytes, ...] | None
    """The bytes of each file in `inputs`, or None if they are too large to hold."""

    @property
    def digests(self) -> tuple[str, ...]:
        """The hash of each file."""
        return tuple(entry.sha256 for entry in self.inputs)

    def local_path(self) -> Path:
        """Return a path with this content: the original if it is unchanged, or a temporary copy."""
        current = _read_snapshot(self.path)
        if current is not None and current.inputs == self.inputs:
            return self.path
        if self.contents is None:
            raise ParameterError(
                f"{self.path} is missing or has changed, and was too large to be pickled (over "
                f"{_MAX_BYTES >> 20} MiB or {_MAX_FILES} files); put the original back at that path"
            )
        folder = Path(
            _temporary_folder().name, hashlib.sha256(repr(self.inputs).encode()).hexdigest()[:16]
        )
        # A folder that is given as ".." has no name of its own.
        copy = folder / ("parent" if self.path.name == ".." else self.path.name)
        for record, content in zip(self.inputs, self.contents, strict=True):
            with atomic_output(copy / Path(record.path).relative_to(self.path)) as temporary:
                temporary.write_bytes(content)
        return copy

    def __reduce__(self) -> tuple[Any, ...]:
        inputs = [tuple(record) for record in self.inputs]
        return pickled_as("file-snapshot", str(self.path), inputs, self.contents)


def restore_snapshot(
    path: str, inputs: Iterable[tuple[str, str]], contents: tuple[bytes, ...] | None
) -> FileSnapshot:
    """Recreate a pickled snapshot."""
    return FileSnapshot(Path(path), tuple(InputFile(*record) for record in inputs), contents)


_snapshots: "weakref.WeakValueDictionary[Any, FileSnapshot]" = weakref.WeakValueDictionary()


def take_snapshot(path: Path) -> FileSnapshot | None:
    """Read and record the file or folder at a path. Return None if there is no file.

    All objects that are built from the same file share one snapshot.
    """
    snapshot = _read_snapshot(path)
    if snapshot is None:
        return None
    return _snapshots.setdefault((path, snapshot.inputs), snapshot)


def _read_snapshot(path: Path) -> FileSnapshot | None:
    """Read the files at a path, or only hash them if they are too large or too many to hold."""
    candidates = path.rglob("*") if os.path.isdir(path) else [path]
    files = sorted(islice(filter(os.path.isfile, candidates), _MAX_FILES + 1))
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
        (file.relative_to(path).as_posix(), file.stat().st_size)
        for file in filter(os.path.isfile, path.rglob("*"))
    )
    record = InputFile(str(path), hashlib.sha256(repr(listing).encode()).hexdigest())
    record_inputs([record])
    return FileSnapshot(path, (record,), None)


@functools.cache
def _temporary_folder() -> Any:
    """Return a folder that lasts as long as the process, since a plugin may read its file late."""
    import tempfile

    return tempfile.TemporaryDirectory(prefix="sidelobe-")


def map_paths(value: Any, change: Callable[[Path], Any]) -> Any:
    """Return a frozen value with `change` applied to each path in it, at any depth."""
    if isinstance(value, Path):
        return change(value)
    if isinstance(value, tuple):
        return tuple(map_paths(item, change) for item in value)
    if isinstance(value, Mapping):
        changed = {key: map_paths(item, change) for key, item in value.items()}
        return type(value)(changed)  # type: ignore[call-arg]
    return value

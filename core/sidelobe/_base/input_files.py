"""Every input file is resolved, read and hashed here, and whoever is recording hears of it."""

import hashlib
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple, TypeAlias

from sidelobe._base.errors import ParameterError


class InputFile(NamedTuple):
    """A file, and the hash of what was read from it."""

    path: str
    sha256: str


InputFiles: TypeAlias = dict[InputFile, None]
"""A set that keeps its order."""

_ledgers: ContextVar[tuple[InputFiles, ...]] = ContextVar("ledgers", default=())


def absolute_path(folder: Path, path: str) -> str:
    """A path from a station file, made absolute; one typed on Windows works anywhere."""
    return str((folder / path.replace("\\", "/")).absolute())


@contextmanager
def recording_inputs(known: Iterable[InputFile] = ()) -> Iterator[InputFiles]:
    """Collect the inputs read in this block. No output in it may replace one of them."""
    ledger: InputFiles = {}
    token = _ledgers.set((*_ledgers.get(), ledger))
    try:
        record_inputs(known)
        yield ledger
    finally:
        _ledgers.reset(token)


def record_inputs(inputs: Iterable[InputFile]) -> None:
    """Note inputs that were read earlier."""
    entries = dict.fromkeys(inputs)
    for ledger in _ledgers.get():
        ledger.update(entries)


def read_bytes(path: Path, max_bytes: int) -> tuple[bytes, InputFile]:
    """A file's content and its record. Raises ValueError with the cause."""
    too_large = ValueError(f"is too large: the size limit is {max_bytes / 2**20:g} MiB")
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise ValueError("is a folder, not a file")
        if status.st_size > max_bytes:
            raise too_large
        with path.open("rb") as stream:
            # A pipe reports no size, so the read itself is bounded too.
            data = stream.read((status.st_size or max_bytes) + 1)
    except OSError as error:
        raise ValueError(f"cannot be read: {error.strerror or error}") from None
    if len(data) > max_bytes:
        raise too_large
    record_inputs([entry := InputFile(str(path.absolute()), hashlib.sha256(data).hexdigest())])
    return data, entry


def hash_file(path: Path) -> InputFile:
    """The record of a file that a library reads, or that is too large to hold."""
    with path.open("rb") as stream:
        entry = InputFile(str(path.absolute()), hashlib.file_digest(stream, "sha256").hexdigest())
    record_inputs([entry])
    return entry


def refuse_to_replace(output: Path) -> None:
    """An output must not take the place of an input, under any name."""
    if output.is_file():
        target = output.stat()
        for path in {entry.path for ledger in _ledgers.get() for entry in ledger}:
            if os.path.isfile(path) and os.path.samestat(target, os.stat(path)):
                raise ParameterError(f"{output} is an input; write to another file")

"""Read input files, and record which files were read.

Every file that Sidelobe reads passes through `read_bytes` or `hash_file`. Inside a
`recording_inputs` block, both note the file's path and hash. A report uses these records to list
its inputs, and `refuse_to_replace` uses them to keep an output from overwriting an input.
"""

import hashlib
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple, TypeAlias

from sidelobe._base.errors import ParameterError

PathLike: TypeAlias = str | os.PathLike[str]

DEFAULT_MAX_BYTES = 256 * 2**20


class InputFile(NamedTuple):
    """The record of a file that was read.

    Attributes
    ----------
    path : str
        The absolute path of the file.
    sha256 : str
        The SHA-256 hash of its content, in hexadecimal.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sidelobe import io
    >>> _ = Path("gains.csv").write_bytes(b"0,17.5")
    >>> record = io.hash_file("gains.csv")
    >>> Path(record.path).name, len(record.sha256)
    ('gains.csv', 64)
    """

    path: str
    sha256: str


InputFiles: TypeAlias = dict[InputFile, None]
"""A set of input files, held as the keys of a dict so that it keeps the order of reading."""

_recordings: ContextVar[tuple[InputFiles, ...]] = ContextVar("recordings", default=())
"""One set for each `recording_inputs` block that is open, the outermost first."""


class _KeptContents(NamedTuple):
    """The arguments of `keeping_contents`, and the number of recordings that were open then."""

    contents: dict[str, bytes]
    is_repeat: bool
    depth: int


_kept: ContextVar[_KeptContents | None] = ContextVar("kept", default=None)


@contextmanager
def keeping_contents(contents: dict[str, bytes], is_repeat: bool) -> Iterator[None]:
    """Keep the bytes of the files that are read in a ``with`` block, by their absolute paths.

    A file is not kept if it is read inside a further `recording_inputs` block, because the pattern
    or the terrain that opens such a block keeps its own data. With `is_repeat`, `read_bytes` gives
    what was kept earlier, and refuses every other file.
    """
    token = _kept.set(_KeptContents(contents, is_repeat, len(_recordings.get())))
    try:
        yield
    finally:
        _kept.reset(token)


def absolute_path(folder: Path, path: str) -> str:
    """Make a path from a station file absolute. Backslashes count as separators on every system."""
    return str((folder / path.replace("\\", "/")).absolute())


@contextmanager
def recording_inputs(known: Iterable[InputFile] = ()) -> Iterator[InputFiles]:
    """Record the files that are read in a ``with`` block, and keep outputs from replacing them.

    Blocks may be nested, and a file is recorded in every block that is open. A thread that is
    started inside the block does not take part in the recording.

    Parameters
    ----------
    known : iterable of InputFile
        Files that were read earlier and also count as inputs, such as ``inputs_of(pattern)``.

    Yields
    ------
    dict
        Its keys are the ``InputFile`` records so far, in the order of reading. Its values are None.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sidelobe import io
    >>> _ = Path("gains.csv").write_bytes(b"0,17.5")
    >>> with io.recording_inputs() as inputs:
    ...     text = io.read_text("gains.csv")
    >>> [Path(record.path).name for record in inputs]
    ['gains.csv']
    """
    recording: InputFiles = {}
    token = _recordings.set((*_recordings.get(), recording))
    try:
        record_inputs(known)
        yield recording
    finally:
        _recordings.reset(token)


def record_inputs(inputs: Iterable[InputFile]) -> None:
    """Add files that were read earlier to every recording that is open."""
    records = dict.fromkeys(inputs)
    for recording in _recordings.get():
        recording.update(records)


def read_bytes(path: PathLike, max_bytes: int = DEFAULT_MAX_BYTES) -> tuple[bytes, InputFile]:
    """Read a whole file, and record it as an input.

    Parameters
    ----------
    path : str or path-like
        The file. It may also be a pipe.
    max_bytes : int
        The largest size to accept, in bytes. The default is 256 MiB.

    Returns
    -------
    content : bytes
        The content of the file.
    record : InputFile
        The absolute path of the file and the hash of ``content``.

    Raises
    ------
    ValueError
        If the file is missing, unreadable, too large or a folder. The message does not name the
        file. It is worded to follow the name, as in ``f"{path} {error}"``.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sidelobe import io
    >>> _ = Path("gains.csv").write_bytes(b"0,17.5")
    >>> content, record = io.read_bytes("gains.csv")
    >>> content
    b'0,17.5'
    >>> try:
    ...     io.read_bytes(".")
    ... except ValueError as error:
    ...     print(f"'.' {error}")
    '.' is a folder, not a file
    """
    absolute, kept = str(Path(path).absolute()), _kept.get()
    if kept is None or not kept.is_repeat:
        data = _read_from_disk(Path(path), max_bytes)
    elif absolute in kept.contents:
        data = kept.contents[absolute]
    else:
        raise ValueError("is not stored in the pickle")
    if kept is not None and kept.depth == len(_recordings.get()):
        kept.contents[absolute] = data
    record = InputFile(absolute, hashlib.sha256(data).hexdigest())
    record_inputs([record])
    return data, record


def _read_from_disk(path: Path, max_bytes: int) -> bytes:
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
    return data


def hash_file(path: PathLike) -> InputFile:
    """Record a file as an input, without holding its content in memory.

    Use this for a file that another library reads, or that is too large for ``read_bytes``.

    Parameters
    ----------
    path : str or path-like
        The file.

    Returns
    -------
    InputFile
        The absolute path of the file and the hash of its content.

    Raises
    ------
    OSError
        If the file cannot be read.

    Examples
    --------
    >>> import hashlib
    >>> from pathlib import Path
    >>> from sidelobe import io
    >>> _ = Path("gains.csv").write_bytes(b"0,17.5")
    >>> io.hash_file("gains.csv").sha256 == hashlib.sha256(b"0,17.5").hexdigest()
    True
    """
    path = Path(path)
    with path.open("rb") as stream:
        record = InputFile(str(path.absolute()), hashlib.file_digest(stream, "sha256").hexdigest())
    record_inputs([record])
    return record


def refuse_to_replace(output: PathLike) -> None:
    """Raise an error if writing to a path would overwrite a recorded input.

    ``atomic_output`` and ``text_output`` make this check themselves. Call it to fail early, before
    a long computation. Outside a ``recording_inputs`` block no input is known, and it never raises.

    Parameters
    ----------
    output : str or path-like
        The file that is to be written.

    Raises
    ------
    ParameterError
        If that file is an input, even under another name or through a link.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sidelobe import ParameterError, io
    >>> _ = Path("gains.csv").write_bytes(b"0,17.5")
    >>> with io.recording_inputs():
    ...     text = io.read_text("gains.csv")
    ...     try:
    ...         io.refuse_to_replace("gains.csv")
    ...     except ParameterError as error:
    ...         print(error)
    gains.csv is an input and must be kept; write to another file
    """
    if not Path(output).is_file():
        return
    output_status = os.stat(output)
    input_paths = {record.path for recording in _recordings.get() for record in recording}
    for path in input_paths:
        if os.path.isfile(path) and os.path.samestat(output_status, os.stat(path)):
            raise ParameterError(f"{output} is an input and must be kept; write to another file")

"""Write output files safely.

A file is written under a temporary name and renamed when it is complete, so a failed run leaves no
partial result and keeps the earlier one. If a process is killed, the next process that writes to
that folder deletes its temporary files. Text from users is escaped, so that a spreadsheet does not
run it as a formula and a terminal does not obey its control characters.
"""

import csv
import functools
import os
import platform
import signal
import threading
import time
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from sidelobe._base.input_files import PathLike, refuse_to_replace

_temporary_files: dict[Path, int] = {}
"""The temporary files that are being written, each with the id of the process that writes it."""

_ABANDONED_AFTER_S = 24 * 3600  # for a temporary file whose process cannot be looked up


@contextmanager
def atomic_output(path: PathLike) -> Iterator[Path]:
    """Give a ``with`` block a temporary path, which replaces ``path`` only if the block succeeds.

    Parameters
    ----------
    path : str or path-like
        The file to create or replace. Missing folders are created. A file that is replaced keeps
        its permissions. A device or a pipe cannot be replaced, so it is written to directly.

    Yields
    ------
    pathlib.Path
        The path that the block must write to. Its suffix is ``.tmp``, so tell the format to any
        library that would infer it from the suffix.

    Raises
    ------
    ParameterError
        If ``path`` is a recorded input. See ``recording_inputs``.
    OSError
        If the file cannot be written. The error names ``path``, and not the temporary file.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sidelobe.io import atomic_output
    >>> with atomic_output("verdict.txt") as temporary:
    ...     _ = temporary.write_text("pass")
    >>> Path("verdict.txt").read_text()
    'pass'
    """
    path = Path(path)
    if path.is_char_device() or path.is_fifo():
        yield path
        return
    refuse_to_replace(path)
    target = path.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    _remove_abandoned_files(target.parent)
    temporary = target.with_name(f"{_machine_prefix()}{os.getpid()}-{os.urandom(8).hex()}.tmp")
    _temporary_files[temporary] = os.getpid()
    try:
        yield temporary
        with suppress(OSError):  # The file may be new, and some file systems have no permissions.
            # Windows could not delete a temporary file that its owner may not write.
            temporary.chmod(target.stat().st_mode & 0o777 | 0o200)
        temporary.replace(target)
    except OSError as error:
        if error.filename not in (None, str(temporary)):  # it is about another file
            raise
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        temporary.unlink(missing_ok=True)
        del _temporary_files[temporary]


def _machine_prefix() -> str:
    """Return the start of the names of this machine's temporary files. The process id follows."""
    return f".sidelobe-{zlib.crc32(platform.node().encode(errors='replace')):08x}-"


@functools.lru_cache(1)  # A run of writes to one folder lists it only once.
def _remove_abandoned_files(folder: Path) -> None:
    """Delete the temporary files that killed processes have left in a folder."""
    for path in folder.glob(".sidelobe-*.tmp"):
        with suppress(OSError, ValueError, OverflowError):
            if path not in _temporary_files and _is_abandoned(path):
                path.unlink()


def _is_abandoned(path: Path) -> bool:
    """Return whether the writer of a temporary file has ended, or has not written for a day."""
    if os.name == "posix" and path.name.startswith(_machine_prefix()):
        try:
            os.kill(int(path.name.split("-")[2]), 0)  # Signal 0 only asks if the process exists.
        except ProcessLookupError:
            return True
    return time.time() - path.stat().st_mtime > _ABANDONED_AFTER_S


@contextmanager
def clean_up_on_sigterm() -> Iterator[None]:
    """Delete the temporary files if SIGTERM ends the process during the block.

    A batch system sends that signal at its time limit. If the host program has its own handler, or
    this is not the main thread, nothing is changed.
    """

    def terminate(*_: object) -> None:
        for temporary, process_id in list(_temporary_files.items()):
            if process_id == os.getpid():
                with suppress(OSError):
                    temporary.unlink()
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.raise_signal(signal.SIGTERM)

    has_default_handler = signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    if not has_default_handler or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def text_output(path: PathLike) -> Iterator[TextIO]:
    """Open a UTF-8 text file for writing, which appears only if the ``with`` block succeeds.

    Parameters
    ----------
    path : str or path-like
        The file to create or replace. Missing folders are created.

    Yields
    ------
    text stream
        Line ends are written as they are given, on every system.

    Raises
    ------
    ParameterError
        If ``path`` is a recorded input. See ``recording_inputs``.
    OSError
        If the file cannot be written.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sidelobe.io import text_output
    >>> with text_output("results/margin.txt") as stream:
    ...     print("3.2 dB", file=stream)
    >>> Path("results/margin.txt").read_text().strip()
    '3.2 dB'
    """
    with (
        atomic_output(path) as temporary,
        temporary.open("w", encoding="utf-8", newline="") as stream,
    ):
        yield stream


def write_csv(stream: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table as CSV, so that a spreadsheet does not run any cell as a formula.

    Parameters
    ----------
    stream : text stream
        Where to write, such as the stream of ``text_output``.
    header : sequence of str
        The names of the columns. They are made safe as the cells are.
    rows : iterable of sequences
        The cells. Text that starts with ``=``, ``+``, ``-`` or ``@`` gets a leading apostrophe, so
        pass numbers as numbers. Control characters become spaces, and None is an empty cell.

    Examples
    --------
    >>> import sys
    >>> from sidelobe.io import write_csv
    >>> write_csv(sys.stdout, ["name", "gain_dbi"], [["=mast", -3.5]])
    name,gain_dbi
    '=mast,-3.5
    """
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow([_escape_cell(name) for name in header])
    writer.writerows([_escape_cell(cell) for cell in row] for row in rows)


def _escape_cell(cell: object) -> object:
    """Return a cell in a form that a spreadsheet shows as it is."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + printable(cell)
    return printable(cell) if isinstance(cell, str) else cell


def printable(text: str) -> str:
    r"""Return text on one line, with a space in place of each character that cannot be printed.

    Parameters
    ----------
    text : str
        Text from a user or a file, such as the name of a station.

    Returns
    -------
    str
        Text of the same length, which is safe to print in a terminal.

    Examples
    --------
    >>> from sidelobe.io import printable
    >>> printable("north\nmast")
    'north mast'
    """
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else " " for character in text)

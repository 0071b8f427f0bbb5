"""Output files are whole or absent, and users' text in them stays text."""

import csv
import os
import signal
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from sidelobe._base.input_files import refuse_to_replace

_unfinished: dict[Path, int] = {}
"""Scratch files, each with the process that writes it."""


@contextmanager
def atomic_output(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block succeeds."""
    if path.is_char_device() or path.is_fifo():
        yield path
        return
    refuse_to_replace(path)
    target = path.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".sidelobe-{os.urandom(8).hex()}.tmp")
    _unfinished[scratch] = os.getpid()
    try:
        yield scratch
        scratch.replace(target)
    except OSError as error:
        if error.filename not in (None, str(scratch)):  # it is about another file
            raise
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        scratch.unlink(missing_ok=True)
        del _unfinished[scratch]


@contextmanager
def tidy_if_terminated() -> Iterator[None]:
    """Let SIGTERM, as a batch system sends at its time limit, leave no hidden scratch file."""

    def terminate(*_: object) -> None:
        for scratch, writer in list(_unfinished.items()):
            if writer == os.getpid():
                with suppress(OSError):
                    scratch.unlink()
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.raise_signal(signal.SIGTERM)

    is_free = signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    if not is_free or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def text_output(path: Path) -> Iterator[TextIO]:
    """Open a UTF-8 file that appears only once it is complete."""
    with atomic_output(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        yield stream


def write_csv(stream: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write rows so that a spreadsheet does not run any cell as a formula."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([_inert(cell) for cell in row] for row in rows)


def _inert(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + printable(cell)
    return printable(cell) if isinstance(cell, str) else cell


def printable(text: str) -> str:
    """The text on one line, with control characters as spaces."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else " " for character in text)

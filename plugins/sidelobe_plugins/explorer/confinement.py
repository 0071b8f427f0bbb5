"""While a request's antenna is built, Python may open only the shelf's files and installed code.

Checking `Path` parameters is not enough: a plugin may make a path from a text parameter, or
follow a name inside a file. An audit hook lasts as long as its process, so only workers have one.
"""

import errno
import functools
import os
import site
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sidelobe._registry.registry import formats_in, patterns_in
from sidelobe.plugin import default_registry
from sidelobe_plugins.explorer.shelf import Shelf

_allowed: list[Path] = []


@contextmanager
def confined(shelf: Shelf) -> Iterator[None]:
    """Refuse to open any other file in this block."""
    named_folders = [kept.path for kept in shelf.files.values() if kept.path == kept.origin]
    _allowed[:] = [*_installed(), shelf.folder.resolve()]
    _allowed.extend(Path(each).resolve() for each in named_folders)
    try:
        yield
    finally:
        _allowed.clear()


def install() -> None:
    """Make `confined` take effect in this process."""
    sys.addaudithook(_audit)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not _allowed or isinstance(arguments[0], int):
        return
    name = os.fsdecode(arguments[0])
    path = Path(os.path.realpath(name))
    if not any(map(path.is_relative_to, _allowed)) and not _is_importing():
        cause = "the explorer reads only files named on its command line or dropped on its page"
        raise PermissionError(errno.EACCES, cause, name)


def _is_importing() -> bool:
    frame: Any = sys._getframe()
    while frame and not frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    return frame is not None


@functools.cache
def _installed() -> list[Path]:
    """Python's libraries and each plugin's package, where a plugin may keep its own tables."""
    folders = [os.path.dirname(os.__file__), *site.getsitepackages()]
    for cls in (
        *patterns_in(default_registry()).values(),
        *formats_in(default_registry()).values(),
    ):
        folders += getattr(sys.modules.get(cls.__module__.partition(".")[0]), "__path__", [])
    return [Path(folder).resolve() for folder in dict.fromkeys(folders)]

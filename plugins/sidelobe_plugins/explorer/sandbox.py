"""Stop a pattern from opening files other than the user's uploads and installed code.

Checking the `Path` parameters of a request is not enough. A plugin may make a path from a text
parameter, or follow a file name that it finds inside a file. So an audit hook checks each file that
Python opens while an antenna is built. An audit hook cannot be removed, so only the worker
processes install it.
"""

import errno
import functools
import os
import site
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any

from sidelobe.plugin import default_registry
from sidelobe_plugins.explorer.uploads import Uploads

_allowed_folders: list[Path] = []  # empty outside a sandbox, where every file may be opened


def install_audit_hook() -> None:
    """Make `sandboxed` take effect in this process."""
    sys.addaudithook(_check_open)


@contextmanager
def sandboxed(uploads: Uploads) -> Iterator[None]:
    """Within this block, raise PermissionError on opening any file but uploads and code."""
    read_in_place = [
        file.path for file in uploads.files.values() if file.path == file.original_name
    ]
    _allowed_folders[:] = [*_installed_code_folders(), uploads.folder.resolve()]
    _allowed_folders.extend(Path(folder).resolve() for folder in read_in_place)
    try:
        yield
    finally:
        _allowed_folders.clear()


def _check_open(event: str, arguments: tuple[Any, ...]) -> None:
    """Refuse the audit event of opening a file that is outside the allowed folders."""
    if event != "open" or not _allowed_folders or isinstance(arguments[0], int):
        return
    name = os.fsdecode(arguments[0])
    path = Path(os.path.realpath(name))
    if not any(map(path.is_relative_to, _allowed_folders)) and not _is_importing():
        cause = "the explorer reads only files named on its command line or dropped on its page"
        raise PermissionError(errno.EACCES, cause, name)


def _is_importing() -> bool:
    """Return whether the current call comes from the import of a module."""
    frame: FrameType | None = sys._getframe()
    while frame and not frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    return frame is not None


@functools.cache
def _installed_code_folders() -> list[Path]:
    """Return the folders of Python's libraries and of each plugin, which may hold data tables."""
    folders = [os.path.dirname(os.__file__), *site.getsitepackages()]
    registry = default_registry()
    for cls in (*registry.patterns().values(), *registry.formats().values()):
        package = sys.modules.get(cls.__module__.partition(".")[0])
        folders += getattr(package, "__path__", [])
    return [Path(folder).resolve() for folder in dict.fromkeys(folders)]

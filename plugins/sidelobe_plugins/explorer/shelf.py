"""The files that the user named or dropped, which are the only ones a request can refer to.

Each is a copy in a private folder, so a reader that looks beside one finds only its fellows.
The page knows a file by a handle made from its content, which therefore outlasts the server.
"""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from sidelobe import ParameterError
from sidelobe.io import InputFile
from sidelobe.plugin import quote_value

MAX_DROP_BYTES = 128 * 2**20
MAX_DROP_FILES = 24
MAX_KEPT_BYTES = 2**30
MAX_KEPT_FILES = 1000


class Kept(NamedTuple):
    """Where a file is read, and how the user would name it."""

    path: str
    origin: str


@dataclass
class Shelf:
    """Files by handle."""

    folder: Path
    files: dict[str, Kept] = field(default_factory=dict)
    _dropped_bytes: int = 0

    def keep_named(self, inputs: Iterable[InputFile], paths: Iterable[str]) -> dict[str, str]:
        """Copy what went into an antenna of the command line. Returns the handle of each path."""
        inputs, handles = sorted(inputs), {}
        for entry in inputs:
            handle = f"{_digest([os.path.dirname(entry.path), inputs])}/{Path(entry.path).name}"
            if os.path.isfile(entry.path):
                shutil.copyfile(entry.path, self._place(handle, entry.path))
                handles[entry.path] = handle
        for path in filter(os.path.isdir, paths):
            # A named folder may be vast, and all of it is the user's choice.
            if any(Path(entry.path).is_relative_to(path) for entry in inputs):
                handles[path] = f"{_digest(path)}/{Path(path).name}"
                self.files[handles[path]] = Kept(path, path)
        return handles

    def keep_dropped(self, contents: Mapping[str, bytes]) -> list[str]:
        """Store files that were dropped together, side by side. Returns their handles."""
        for name in contents:
            _require_plain(name)
        group = _digest(sorted((k, hashlib.sha256(v).hexdigest()) for k, v in contents.items()))
        handles = [f"{group}/{name}" for name in contents]
        if not self.files.keys() >= set(handles):
            size = self._dropped_bytes + sum(map(len, contents.values()))
            if size > MAX_KEPT_BYTES or len(self.files) + len(handles) > MAX_KEPT_FILES:
                raise ParameterError("the explorer holds all the files it can; start it again")
            self._dropped_bytes = size
            for handle, (name, content) in zip(handles, contents.items(), strict=True):
                self._place(handle, name).write_bytes(content)
        return handles

    def with_paths(self, value: Any) -> Any:
        """Plain data with each handle replaced by the path to read."""
        return map_texts(value, lambda text: self.files[text].path if text in self.files else text)

    def tidy(self, message: str) -> str:
        """A message that names files as the user knows them."""
        for group in {handle.partition("/")[0] for handle in self.files}:
            message = message.replace(f"{self.folder / group}{os.sep}", "")
        return message

    def _place(self, handle: str, origin: str) -> Path:
        path = self.folder / handle
        path.parent.mkdir(exist_ok=True)
        self.files[handle] = Kept(str(path), origin)
        return path


def map_texts(value: Any, change: Callable[[str], Any]) -> Any:
    """Plain data with each text in it changed, except the name of a pattern."""
    if isinstance(value, Mapping):
        return {k: v if k == "pattern" else map_texts(v, change) for k, v in value.items()}
    if isinstance(value, list):
        return [map_texts(item, change) for item in value]
    return change(value) if isinstance(value, str) else value


def _digest(value: Any) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:12]


def _require_plain(name: str) -> None:
    separators = set("/\\:" if os.name == "nt" else "/\\")
    is_plain = name.replace("\u00a0", " ").isprintable() and not separators & set(name)
    if not (is_plain and name.strip(". ") and name == name.strip() and len(name.encode()) < 256):
        raise ParameterError(f"{quote_value(name)} is not a plain file name; rename the file")

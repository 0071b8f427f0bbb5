"""Keep the files that the user named on the command line or dropped on the page.

A request can refer to no other files. Each file is copied into a private folder, together with the
files that came with it. A reader that looks for a companion file can therefore find only those.

The page refers to a file by a handle, such as `3fa9c2d41b07/panel.msi`. The first part is a hash of
the content, so a saved page address works again once the same file is given to a new server.
"""

import hashlib
import os
import shutil
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from sidelobe import ParameterError
from sidelobe.io import InputFile
from sidelobe.plugin import quote_value

MAX_DROP_BYTES = 128 * 2**20
MAX_DROP_FILES = 24
MAX_STORED_BYTES = 2**30
MAX_STORED_FILES = 1000


class StoredFile(NamedTuple):
    """One file or folder that requests may refer to."""

    path: str
    """Where the explorer reads it. This is a private copy, except for a folder."""
    original_name: str
    """Its path if it was named on the command line, or its bare name if it was dropped."""


@dataclass
class Uploads:
    """The user's files, by handle, and the private folder that holds their copies."""

    folder: Path
    files: dict[str, StoredFile] = field(default_factory=dict)
    _dropped_bytes: int = 0

    def add_named(self, inputs: Iterable[InputFile], paths: Iterable[str]) -> dict[str, str]:
        """Store the files of an antenna from the command line, and return their handles by path.

        `inputs` are the files that the antenna read. `paths` are the texts among its parameters,
        any of which may name a folder that holds those files.
        """
        inputs = sorted(inputs)
        handles = {}
        for file in inputs:
            if os.path.isfile(file.path):
                group = _short_hash([os.path.dirname(file.path), inputs])
                handles[file.path] = f"{group}/{Path(file.path).name}"
                shutil.copyfile(file.path, self._register(handles[file.path], file.path))
        for folder in filter(os.path.isdir, paths):
            # A folder is read in place, because it may be very large and the user chose all of it.
            if any(Path(file.path).is_relative_to(folder) for file in inputs):
                handles[folder] = f"{_short_hash(folder)}/{Path(folder).name}"
                self.files[handles[folder]] = StoredFile(folder, folder)
        return handles

    def add_dropped(self, contents: Mapping[str, bytes]) -> list[str]:
        """Store files that were dropped together in one folder, and return their handles."""
        for name in contents:
            _require_plain_name(name)
        hashes = [(name, hashlib.sha256(data).hexdigest()) for name, data in contents.items()]
        group = _short_hash(sorted(hashes))
        handles = [f"{group}/{name}" for name in contents]
        if all(handle in self.files for handle in handles):
            return handles
        total_bytes = self._dropped_bytes + sum(map(len, contents.values()))
        if total_bytes > MAX_STORED_BYTES or len(self.files) + len(handles) > MAX_STORED_FILES:
            raise ParameterError("the explorer cannot store more files; stop it and start it again")
        self._dropped_bytes = total_bytes
        for handle, (name, data) in zip(handles, contents.items(), strict=True):
            self._register(handle, name).write_bytes(data)
        return handles

    def replace_handles(self, data: Any) -> Any:
        """Return a copy of JSON-like data in which each handle is replaced by the path to read."""
        return map_texts(data, lambda text: self.files[text].path if text in self.files else text)

    def hide_private_folder(self, message: str) -> str:
        """Return a message with the private folder removed from each file name in it."""
        for group in {handle.partition("/")[0] for handle in self.files}:
            message = message.replace(f"{self.folder / group}{os.sep}", "")
        return message

    def _register(self, handle: str, original_name: str) -> Path:
        """Record a new file, and return the path to which its copy must be written."""
        path = self.folder / handle
        path.parent.mkdir(exist_ok=True)
        self.files[handle] = StoredFile(str(path), original_name)
        return path


def map_texts(data: Any, convert: Callable[[str], object]) -> Any:
    """Return a copy of JSON-like data with each text converted, except the name of a pattern."""
    if isinstance(data, Mapping):
        return {
            key: value if key == "pattern" else map_texts(value, convert)
            for key, value in data.items()
        }
    if isinstance(data, list):
        return [map_texts(item, convert) for item in data]
    return convert(data) if isinstance(data, str) else data


def texts_in(data: object) -> list[str]:
    """Return each text in JSON-like data, except the name of a pattern."""
    texts: list[str] = []
    map_texts(data, texts.append)
    return texts


def _short_hash(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:12]


def _require_plain_name(name: str) -> None:
    """Raise ParameterError unless a dropped file's name is safe to use within a folder."""
    separators = "/\\:" if os.name == "nt" else "/\\"
    is_plain = (
        # `isprintable` refuses every space but the plain one, such as a wide or a narrow space.
        all(letter.isprintable() or unicodedata.category(letter) == "Zs" for letter in name)
        and not any(separator in name for separator in separators)
        and name.strip(". ") != ""
        and name == name.strip()
        and len(name.encode()) < 256
    )
    if not is_plain:
        raise ParameterError(f"{quote_value(name)} is not a plain file name; rename the file")

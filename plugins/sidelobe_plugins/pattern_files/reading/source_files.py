"""The file object that a format receives when a `file` pattern is read.

It extends `TextFile` with what the cache in `parsing` needs: the hashes of the file and of its
companions. A companion is a file with the same stem that belongs to it, as an `.el` file belongs to
an `.az` file.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sidelobe._contracts.fileformat import MAX_FILE_BYTES
from sidelobe.formats import TextFile
from sidelobe.io import decode_text, plain_signs, read_bytes

__all__ = ["MAX_FILE_BYTES", "SourceFile"]


class _TrackedOptions(dict[str, str]):
    """The user's options, with a record of those that the format has not looked at.

    An option that a format ignores can then be reported as an error.
    """

    def __init__(self, given: Mapping[str, str]) -> None:
        super().__init__(given)
        self.unread = {"column", "headings"} & self.keys()

    def __getitem__(self, name: str) -> str:
        self.unread.discard(name)
        return super().__getitem__(name)

    def get(self, name: str, default: Any = None) -> Any:
        self.unread.discard(name)
        return super().get(name, default)


class SourceFile(TextFile):
    """A file on disk that is read and decoded in separate steps, so a known file is only hashed."""

    def __init__(self, path: Path, partial: bool, options: Mapping[str, str]) -> None:
        self.path, self.partial, self.text = path, partial, ""
        self.options: _TrackedOptions = _TrackedOptions(options)
        self.companions: dict[str, str | None] = {}
        """The hash of each companion that a format asked for, by suffix; None if it is missing."""

    def read_and_hash(self) -> tuple[bytes, str]:
        """Return the file's bytes and their SHA-256 hash, and record the file as an input."""
        try:
            content, input_file = read_bytes(self.path, MAX_FILE_BYTES)
        except ValueError as error:
            raise self.error(None, str(error)) from None
        return content, input_file.sha256

    def decode(self, content: bytes) -> None:
        """Decode the bytes and store them as `text`."""
        try:
            self.text = plain_signs(decode_text(content))
        except ValueError as error:
            raise self.error(None, str(error)) from None

    def companion(self, suffix: str) -> TextFile | None:
        """Return the file beside this one with another suffix, or None, and record its hash."""
        self.companions[suffix] = None
        for spelling in (suffix.lower(), suffix.upper()):
            path = self.path.with_suffix(spelling)
            if path.is_file():
                companion = SourceFile(path, self.partial, self.options)
                content, self.companions[suffix] = companion.read_and_hash()
                companion.decode(content)
                return companion
        return None

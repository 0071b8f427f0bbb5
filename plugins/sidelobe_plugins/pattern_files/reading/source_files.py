"""The file object that a format receives when a `file` pattern is read.

It extends `TextFile` with what the cache in `parsing` needs: the hashes of the file and of its
companions. A companion is a file with the same stem that belongs to it, as an `.el` file belongs to
an `.az` file. `FileContent` holds what one reading shares with the trials of its advice.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sidelobe._contracts.fileformat import MAX_FILE_BYTES
from sidelobe.formats import TextFile
from sidelobe.io import decode_text, plain_signs, read_bytes

if TYPE_CHECKING:
    from sidelobe_plugins.pattern_files.reading.archives import Archive
    from sidelobe_plugins.pattern_files.reading.parsing import ParsedFile

__all__ = ["MAX_FILE_BYTES", "FileContent", "SourceFile"]

_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_MAX_KEPT_BYTES = 2**22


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


class FileContent:
    """The bytes of a file, read and hashed once for a reading and for the trials of its advice."""

    def __init__(self, file: SourceFile) -> None:
        content, self.digest = file.read_and_hash()
        self._bytes: bytes | None = content
        self.size = len(content)
        self.work = 0
        """The cost so far of reading the file, in a unit that is about one byte parsed."""
        self.first_parse: tuple[object, ParsedFile] | None = None
        """The key and the result of the first parse, which a trial may use again."""
        self.counted_parses: set[object] = set()
        """The keys of the parses that `work` includes."""
        self.archive: Archive | None = None
        if content.startswith(_ZIP_SIGNATURES):
            from sidelobe_plugins.pattern_files.reading import archives

            self.archive = archives.Archive(file, content)

    def take_bytes(self, file: SourceFile) -> bytes:
        """Return the bytes. A large file is not kept in memory, but is read again when needed."""
        content = file.read_and_hash()[0] if self._bytes is None else self._bytes
        # A pipe cannot be read twice.
        if self.size > _MAX_KEPT_BYTES and file.path.is_file():
            self._bytes = None
        return content

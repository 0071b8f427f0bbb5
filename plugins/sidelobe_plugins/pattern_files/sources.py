"""The files that the core hands to formats: on disk, through the ledger, or in an archive."""

from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

from sidelobe._contracts.textfile import MAX_FILE_BYTES
from sidelobe.formats import TextFile
from sidelobe.io import decode_text, plain_signs, read_bytes

if TYPE_CHECKING:
    from sidelobe_plugins.pattern_files.archive import Archive


class _Options(dict[str, str]):
    """Notices which options a format looks at, so that none is passed over in silence."""

    def __init__(self, given: Mapping[str, str]) -> None:
        super().__init__(given)
        self.unread = {"column", "headings"} & self.keys()

    def __getitem__(self, name: str) -> str:
        self.unread.discard(name)
        return super().__getitem__(name)

    def get(self, name: str, default: Any = None) -> Any:
        self.unread.discard(name)
        return super().get(name, default)


class Source(TextFile):
    """A file whose bytes the core reads itself, so that it can tell when they are the same."""

    def __init__(self, path: Path, partial: bool, options: Mapping[str, str]) -> None:
        self.path, self.partial, self.text = path, partial, ""
        self.options: _Options = _Options(options)
        self.companions: dict[str, str | None] = {}
        """For each suffix that was asked for, the hash of what was found."""

    def fetch(self) -> tuple[bytes, str]:
        """The content and its hash."""
        try:
            content, entry = read_bytes(self.path, MAX_FILE_BYTES)
        except ValueError as error:
            raise self.error(None, str(error)) from None
        return content, entry.sha256

    def decode(self, content: bytes) -> None:
        """Take the text from the content."""
        try:
            self.text = plain_signs(decode_text(content))
        except ValueError as error:
            raise self.error(None, str(error)) from None

    def companion(self, suffix: str) -> TextFile | None:
        self.companions[suffix] = None
        for spelling in (suffix.lower(), suffix.upper()):
            if (path := self.path.with_suffix(spelling)).is_file():
                other = Source(path, self.partial, self.options)
                content, self.companions[suffix] = other.fetch()
                other.decode(content)
                return other
        return None


class Member(Source):
    """A file in an archive, whose hash covers it."""

    def __init__(self, outer: Source, archive: "Archive", name: str) -> None:
        super().__init__(outer.path / name, outer.partial, outer.options)
        self._outer, self._archive, self._name = outer, archive, name
        try:
            content = archive.read(name)
        except ValueError as error:
            raise self.error(None, str(error)) from None
        self.decode(content)

    def companion(self, suffix: str) -> TextFile | None:
        for spelling in (suffix.lower(), suffix.upper()):
            if (
                name := str(PurePosixPath(self._name).with_suffix(spelling))
            ) in self._archive.members:
                self.companions[suffix] = name
                return Member(self._outer, self._archive, name)
        return None

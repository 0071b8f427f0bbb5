"""Read pattern files from a ZIP archive, without unpacking anything to disk.

Vendors often publish one archive for an antenna, with a file for each frequency and tilt. A Planet
library (`.pafx`) is an archive too, in which one member is an index of the others. This module is
imported only when an archive is met. Each limit is checked before anything is unpacked.
"""

import io
import re
import zipfile
import zlib
from functools import cached_property
from pathlib import PurePosixPath

from sidelobe.formats import TextFile
from sidelobe.io import plain_signs
from sidelobe_plugins.pattern_files.reading.entry_names import member_spellings
from sidelobe_plugins.pattern_files.reading.source_files import MAX_FILE_BYTES, SourceFile

MAX_MEMBERS = 20_000
_MAX_DIRECTORY_RECORDS = 100_000  # these include folders, documents and pictures
_DIRECTORY_RECORD = b"PK\x01\x02"
_INDEX_SUFFIX = ".paf"
_MAX_INDEX_BYTES = 32 * 2**20
_MAX_INDEXED_MEMBER_BYTES = 4 * 2**20
_ENCRYPTED_FLAG = 1
_DAMAGE_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError)
_IGNORED_SUFFIXES = {
    ".pdf",
    ".png",
    ".jpg",
    ".jpeg",
    ".gif",
    ".doc",
    ".docx",
    ".xls",
    ".xlsx",
    ".md",
}
_IGNORED_SUFFIXES |= {".htm", ".html", ".exe", ".dll", ".rtf"}
_DOCUMENT_NAME = re.compile(r"(?i)read.?me|licen[cs]e|copying|change.?log|release.?notes")


def _may_be_pattern(member: str) -> bool:
    """Return False for a member that is a document, a picture, a program or macOS metadata."""
    path = PurePosixPath(member)
    if path.suffix.lower() in _IGNORED_SUFFIXES or _DOCUMENT_NAME.match(path.name):
        return False
    is_metadata = any(part.startswith(("._", "__MACOSX")) for part in member.split("/"))
    return not is_metadata and bool(path.name.strip("."))


class Archive:
    """An open ZIP archive. `members` has the files that may be patterns, by their paths."""

    def __init__(self, file: TextFile, content: bytes) -> None:
        too_many = f"the archive holds more than the limit of {MAX_MEMBERS} files"
        if content.count(_DIRECTORY_RECORD) > _MAX_DIRECTORY_RECORDS:
            raise file.error(None, too_many)
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except (*_DAMAGE_ERRORS, NotImplementedError) as error:
            raise file.error(
                None, f"the file is a truncated or damaged ZIP archive ({error})"
            ) from None
        found = {
            info.filename.replace("\\", "/").lstrip("/"): info
            for info in self._zip.infolist()
            if not info.is_dir()
        }
        if "[Content_Types].xml" in found or "mimetype" in found:
            raise file.error(
                None, "the file is an Excel workbook or another document; save it as CSV"
            )
        self.members = {name: found[name] for name in sorted(found) if _may_be_pattern(name)}
        if len(self.members) > MAX_MEMBERS:
            raise file.error(None, too_many)
        if sum(info.file_size for info in self.members.values()) > MAX_FILE_BYTES:
            limit = f"{MAX_FILE_BYTES / 2**20:g} MiB"
            raise file.error(None, f"the archive unpacks to more than the size limit of {limit}")
        indexes = [name for name in self.members if name.lower().endswith(_INDEX_SUFFIX)]
        if len(indexes) > 1:
            raise file.error(
                None, "the archive holds several Planet libraries; give one .pafx file"
            )
        self.index = indexes[0] if indexes else None
        """The member that lists the patterns of a Planet library, or None in any other archive."""

    def members_named(self, select: str) -> list[str]:
        """Return the members that a value of `select` picks. In a library, it picks patterns."""
        return [] if self.index else self._members_by_spelling.get(select.casefold(), [])

    def find(self, path: str) -> str | None:
        """Return the member that a file refers to by this path, whatever its letter case."""
        return path if path in self.members else self._members_by_path.get(path.casefold())

    @cached_property
    def _members_by_spelling(self) -> dict[str, list[str]]:
        members: dict[str, list[str]] = {}
        for name in self.members:
            for spelling in member_spellings(name):
                members.setdefault(spelling, []).append(name)
        return members

    @cached_property
    def _members_by_path(self) -> dict[str, str]:
        # The text of the file that refers to a member has had its typographic signs replaced.
        return {plain_signs(name).casefold(): name for name in self.members}

    def read(self, member: str) -> bytes:
        """Return a member's bytes, up to the size that it declares, or raise `ValueError`."""
        info = self.members[member]
        limit = _MAX_INDEX_BYTES if member == self.index else _MAX_INDEXED_MEMBER_BYTES
        if self.index and info.file_size > limit:
            raise ValueError(
                f"the file unpacks to more than the size limit of {limit // 2**20} MiB"
            )
        if info.flag_bits & _ENCRYPTED_FLAG:
            raise ValueError("the file is encrypted; unpack it first")
        # Only these two methods stop unpacking at the size asked for.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("the file is packed by a method other than deflate; unpack it first")
        try:
            with self._zip.open(info) as stream:
                return stream.read(info.file_size + 1)
        except (*_DAMAGE_ERRORS, NotImplementedError) as error:
            raise ValueError(f"the file is damaged in its archive ({error})") from None


class ArchiveMember(SourceFile):
    """A file inside an archive. It needs no hash of its own, because the archive has one."""

    def __init__(self, archive_file: SourceFile, archive: Archive, name: str) -> None:
        super().__init__(archive_file.path / name, archive_file.partial, archive_file.options)
        self._archive_file, self._archive, self._name = archive_file, archive, name
        try:
            content = archive.read(name)
        except ValueError as error:
            raise self.error(None, str(error)) from None
        if content.startswith(b"PK") and name.lower().endswith(".pafx"):
            raise self.error(
                None,
                "the file is a Planet library inside another archive; take the .pafx file out of "
                "that archive, and give the .pafx file itself",
            )
        self.decode(content)

    def archive_member(self, name: str) -> TextFile | None:
        """Return the member with this path, relative to the folder of this one, or None."""
        path = PurePosixPath(self._name).parent / name.replace("\\", "/")
        found = self._archive.find(str(path))
        return ArchiveMember(self._archive_file, self._archive, found) if found else None

    def companion(self, suffix: str) -> TextFile | None:
        """Return the member with the same stem and another suffix, or None, and record its name."""
        for spelling in (suffix.lower(), suffix.upper()):
            name = str(PurePosixPath(self._name).with_suffix(spelling))
            if name in self._archive.members:
                self.companions[suffix] = name
                return ArchiveMember(self._archive_file, self._archive, name)
        return None

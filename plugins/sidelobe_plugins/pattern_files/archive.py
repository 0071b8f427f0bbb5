"""The members of a ZIP archive. Nothing is unpacked to disk."""

import io
import re
import zipfile
import zlib
from pathlib import PurePosixPath

from sidelobe._contracts.textfile import MAX_FILE_BYTES
from sidelobe.formats import TextFile

MAX_MEMBERS = 5000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError)
_NOT_PATTERNS = {".pdf", ".png", ".jpg", ".jpeg", ".gif", ".doc", ".docx", ".xls", ".xlsx", ".md"}
_NOT_PATTERNS |= {".htm", ".html", ".exe", ".dll", ".rtf"}
_PAPERWORK = re.compile(r"(?i)read.?me|licen[cs]e|copying|change.?log|release.?notes")


def names_of(member: str) -> set[str]:
    """The spellings that pick a member: its path, its name and its stem."""
    path = PurePosixPath(member.casefold())
    return {str(path), path.name, path.stem}


class Archive:
    """Those members that could be patterns, by their paths."""

    def __init__(self, file: TextFile, content: bytes) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except (*_DAMAGE, NotImplementedError) as error:
            raise file.error(None, f"it is a truncated or damaged ZIP archive ({error})") from None
        found = {
            each.filename.replace("\\", "/").lstrip("/"): each
            for each in self._zip.infolist()
            if not each.is_dir()
        }
        if "[Content_Types].xml" in found or "mimetype" in found:
            raise file.error(None, "it is an Excel workbook or another document; save it as CSV")
        if any(name.lower().endswith(".paf") for name in found):
            raise file.error(
                None, "it is a Planet archive (.pafx), which is not read; export it as MSI"
            )
        self.members = {
            name: found[name]
            for name in sorted(found)
            if PurePosixPath(name).suffix.lower() not in _NOT_PATTERNS
            and not _PAPERWORK.match(PurePosixPath(name).name)
            and not any(part.startswith(("._", "__MACOSX")) for part in name.split("/"))
            and PurePosixPath(name).name.strip(".")
        }
        if len(self.members) > MAX_MEMBERS:
            raise file.error(None, f"the archive holds more than the limit of {MAX_MEMBERS} files")
        if sum(each.file_size for each in self.members.values()) > MAX_FILE_BYTES:
            limit = f"{MAX_FILE_BYTES / 2**20:g} MiB"
            raise file.error(None, f"the archive unpacks to more than the size limit of {limit}")

    def read(self, member: str) -> bytes:
        """At most the size that the archive declares. Raises ValueError with the cause."""
        entry = self.members[member]
        if entry.flag_bits & 1:
            raise ValueError("is encrypted; unpack it first")
        # Only these two methods stop unpacking at the size asked for.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("is packed by a method other than deflate; unpack it first")
        try:
            with self._zip.open(entry) as stream:
                return stream.read(entry.file_size + 1)
        except (*_DAMAGE, NotImplementedError) as error:
            raise ValueError(f"is damaged in its archive ({error})") from None

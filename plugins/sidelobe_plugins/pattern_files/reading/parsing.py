"""Find a file's format and parse the file, once for all the patterns that use it.

This is the first step of reading. Its result is a list of entries, one for each antenna, frequency
and polarization in the file or archive.

A register of stations may name one file thousands of times. The file is read and hashed each time,
so a change is always noticed, but it is parsed only if the cache has no result for that hash. The
cache holds weak references, so a result is freed with the last pattern that uses it.
"""

import warnings
import weakref
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self

from sidelobe import (
    Diagnostic,
    PatternFileError,
    PluginError,
    Registry,
    SidelobeError,
    ValidityWarning,
)
from sidelobe._registry.registry import formats_in
from sidelobe.formats import FileFormat, PatternData
from sidelobe.plugin import quote_value
from sidelobe_plugins.pattern_files.advice import with_choices, with_removal
from sidelobe_plugins.pattern_files.reading.entry_names import (
    ArchiveOrigin,
    EntryNames,
    is_from_library,
)
from sidelobe_plugins.pattern_files.reading.source_files import FileContent, SourceFile
from sidelobe_plugins.pattern_files.reading.unsupported_formats import refuse_unsupported_format

if TYPE_CHECKING:
    from sidelobe_plugins.pattern_files.reading.archives import Archive
    from sidelobe_plugins.pattern_files.reading.tabulation import GainTable

FORMAT_OPTIONS = ("column", "headings", "quantity", "vertical_origin")
"""The options of the `file` pattern that a format sees, in `TextFile.options`."""

_WORK_PER_MEMBER = 20_000  # finding the format of a small file costs more than parsing it


class Entry(NamedTuple):
    """One pattern in a file, with the format that parsed it."""

    data: PatternData
    file_format: FileFormat

    def with_values(self, file: SourceFile) -> PatternData:
        """Return the pattern with its values, which the format of a library reads only now."""
        if self.data.load is None:
            return self.data
        with _blaming_format(file, self.file_format):
            loaded = self.data.load()
        return replace(loaded, notes=(*self.data.notes, *loaded.notes))


@contextmanager
def _blaming_format(file: SourceFile, file_format: FileFormat) -> Iterator[None]:
    """Turn an unexpected exception in a format's code into an error that names the format."""
    try:
        yield
    except (SidelobeError, MemoryError):
        raise
    except Exception as error:
        raise PluginError(
            f"{file.path}: the format '{file_format.name}' failed to read it: {error!r}"
        ) from error


class _StoredError(NamedTuple):
    """A `PatternFileError` without its traceback, which would keep the file's text in memory."""

    message: str
    diagnostics: tuple[Diagnostic, ...]

    @classmethod
    def of(cls, error: PatternFileError) -> Self:
        """Store an error that was caught."""
        return cls(str(error), error.diagnostics)

    def to_error(self) -> PatternFileError:
        """Return a new error with the same message and diagnostics."""
        return PatternFileError(self.message, diagnostics=self.diagnostics)


@dataclass(eq=False)
class ParsedFile:
    """The entries of a file, or the error that parsing it gave."""

    entries: list[Entry] = field(default_factory=list)
    origins: list[ArchiveOrigin] = field(default_factory=list)
    """The origin of each entry, if the file is an archive of pattern files."""
    error: _StoredError | None = None
    is_selected: bool = False
    """Whether `select` named a member of an archive, so that only that member was read."""
    is_cacheable: bool = True
    """Whether every format involved promises to read only the file and its companions."""
    companions: Mapping[str, str | None] = field(default_factory=dict)
    """The hashes of the companion files when the file was parsed, by suffix."""
    tables: "weakref.WeakValueDictionary[object, GainTable]" = field(
        default_factory=weakref.WeakValueDictionary
    )
    """The tables that were built from the entries, by the entry and the options used."""
    checked_advice: dict[object, Diagnostic] = field(default_factory=dict)
    """Each diagnostic after its advice was tried, by the original and the options used."""
    unreadable_members: str = ""
    """A description of the members of an archive that gave an error, if any did."""

    @cached_property
    def names(self) -> EntryNames:
        """The index that finds the entries by name."""
        return EntryNames([entry.data for entry in self.entries], self.origins)

    def warn_of_unreadable_members(self, file: SourceFile) -> None:
        """Warn the caller of `list_antennas` if the entries leave out some files of an archive."""
        if self.unreadable_members:
            note = Diagnostic("suspect-input", f"{file.path.name}: {self.unreadable_members}")
            warnings.warn(ValidityWarning(note), stacklevel=3)


_cache: "weakref.WeakValueDictionary[object, ParsedFile]" = weakref.WeakValueDictionary()
# No pattern keeps a failed result alive, but the next row of a register may name the file again.
_most_recent: deque[ParsedFile] = deque(maxlen=1)


def _run_parser(
    parser: "_Parser",
    parsed: ParsedFile,
    file: SourceFile,
    content: FileContent,
    selected_members: list[str],
) -> None:
    """Parse a library, the members of an archive or a plain file, and keep any error."""
    archive = content.archive
    try:
        if archive and archive.index:
            parser.add_library(file, archive, archive.index)
        elif archive:
            parser.add_members(file, archive, selected_members or list(archive.members))
        else:
            file.decode(content.take_bytes(file))
            parser.add_file(file)
    except PatternFileError as error:
        parsed.error = _StoredError.of(error)


def parse_file(
    file: SourceFile,
    content: FileContent,
    format_name: str | None,
    select: str | None,
    registry: Registry,
) -> ParsedFile:
    """Return the entries of a file, from the cache if the file has not changed.

    If `select` names a member of an archive, only that member is parsed.
    """
    if format_name:
        classes = [formats_in(registry).find(format_name.lower())]
    else:
        classes = list(registry.formats().values())
    archive = content.archive
    selected_members = archive.members_named(select) if archive and select else []

    options = file.partial, tuple(file.options.items()), format_name, tuple(selected_members)
    key = file.path, content.digest, tuple(classes), options
    first_key, first_parsed = content.first_parse or (None, None)
    parsed = first_parsed if key == first_key else _cache.get(key)
    if parsed is None or not _has_same_companions(file, parsed):
        _most_recent.clear()
        parsed = ParsedFile(companions=file.companions, is_selected=bool(selected_members))
        parser = _Parser(parsed, classes, is_format_given=bool(format_name))
        _run_parser(parser, parsed, file, content, selected_members)
        file.text = ""
        if parsed.is_cacheable:
            _cache[key] = parsed
            _most_recent.append(parsed)
    if key not in content.counted_parses or (key != first_key and not parsed.is_cacheable):
        content.counted_parses.add(key)
        # A parse from the cache counts too, so that the advice does not depend on earlier reads.
        content.work += _work_of_parsing(content, selected_members)
    content.first_parse = content.first_parse or (key, parsed)
    if parsed.error:
        raise parsed.error.to_error()

    if selected_members and _may_need_select(parsed.entries):
        # Advice on `select` must hold for the whole archive, through which the numbers count.
        return parse_file(file, content, format_name, None, registry)
    return parsed


def _work_of_parsing(content: FileContent, selected_members: list[str]) -> int:
    """Return the cost of parsing a file, in the unit of `FileContent.work`."""
    archive = content.archive
    if archive is None:
        return content.size
    names = [archive.index] if archive.index else selected_members or archive.members
    return sum(archive.members[name].file_size + _WORK_PER_MEMBER for name in names)


def _may_need_select(entries: list[Entry]) -> bool:
    """Return whether only `select` may be able to tell some of the entries apart."""
    keys = {
        (data.frequency_ghz, data.electrical_tilt_deg, data.polarization) for data, _ in entries
    }
    return len(keys) < len(entries) or len({data.name for data, _ in entries}) > 1


def _has_same_companions(file: SourceFile, parsed: ParsedFile) -> bool:
    """Hash the companion files again, and return whether they are as they were when parsed."""
    for suffix in parsed.companions:
        file.companion(suffix)
    return file.companions == parsed.companions


@dataclass
class _Parser:
    """Fills a `ParsedFile` by trying the candidate formats on a file or an archive's members."""

    parsed: ParsedFile
    classes: list[type[FileFormat]]
    is_format_given: bool

    def add_file(self, file: SourceFile) -> None:
        """Add the entries of a file that is not an archive."""
        if not file.text or file.text.isspace():
            raise file.error(1, "the file is empty")
        file_format = self._detect_format(file)
        if file_format is None:
            known = ", ".join(cls.name for cls in self.classes)
            raise file.error(
                1, f"the file has no data, or is in none of the known formats: {known}"
            )
        self.parsed.entries = [Entry(data, file_format) for data in self._read(file, file_format)]

    def add_library(self, file: SourceFile, archive: "Archive", index: str) -> None:
        """Add the entries of an archive in which one member, `index`, lists all the patterns."""
        from sidelobe_plugins.pattern_files.reading.archives import ArchiveMember

        self.add_file(ArchiveMember(file, archive, index))

    def add_members(self, file: SourceFile, archive: "Archive", names: list[str]) -> None:
        """Add the entries of each named member that is a pattern, under the member's name."""
        from sidelobe_plugins.pattern_files.reading.archives import ArchiveMember

        failures: list[_StoredError] = []
        found: list[tuple[Entry, ArchiveOrigin]] = []
        used_as_companion: set[str | None] = set()
        for name in names:
            if name in used_as_companion:
                continue
            try:
                member = ArchiveMember(file, archive, name)
                file_format = self._detect_format(member)
                patterns = self._read(member, file_format) if file_format else []
            except PatternFileError as error:
                failures.append(_StoredError.of(error))
                continue
            used_as_companion.update(member.companions.values())
            has_several_antennas = len({data.name for data in patterns}) > 1
            for data in patterns:
                assert file_format is not None
                full_name = f"{name} {data.name}" if has_several_antennas else name
                entry = Entry(replace(data, name=full_name), file_format)
                found.append((entry, ArchiveOrigin(name, data.name)))
        # Libraries come last, so the other files keep the numbers that stored studies use.
        found.sort(key=lambda pair: is_from_library(pair[0].data))
        self.parsed.entries = [entry for entry, _ in found]
        self.parsed.origins = [origin for _, origin in found]
        if not self.parsed.entries:
            if failures:
                raise failures[0].to_error()
            listing = ", ".join(map(quote_value, names[:10])) or "it is empty"
            raise file.error(None, f"the archive holds no pattern in a known format: {listing}")
        if failures:
            self._note_unreadable_members(file, failures)

    def _note_unreadable_members(self, file: SourceFile, failures: list[_StoredError]) -> None:
        """Add a note to every entry, because the wanted pattern may be in a member that failed."""
        first = failures[0].diagnostics[0]
        member = (first.file or "").removeprefix(str(file.path)).lstrip("/\\")
        # Only the first clause is quoted. Any advice follows it, and applies to that member alone.
        cause = replace(first, file=member, path=(), message=first.message.partition(";")[0])
        problem = f"{len(failures)} of the archive's files cannot be read ({cause})"
        self.parsed.unreadable_members = problem
        names = EntryNames([entry.data for entry in self.parsed.entries], self.parsed.origins)
        for index, (data, file_format) in enumerate(self.parsed.entries):
            value = names.select_value(index + 1)
            note = with_choices(
                f"{problem}; select={value} confirms that {quote_value(data.name)} is wanted",
                select=[value],
            )
            self.parsed.entries[index] = Entry(
                replace(data, notes=(*data.notes, note)), file_format
            )

    def _detect_format(self, file: SourceFile) -> FileFormat | None:
        """Return the format that recognises the content, or None.

        Specific formats are tried before generic ones. Within each group, the formats that claim
        the file's suffix are tried first.
        """
        if self.is_format_given:
            return self.classes[0]()
        suffix = file.path.suffix.lower()
        formats = [
            cls() for cls in sorted(self.classes, key=lambda cls: suffix not in cls.suffixes)
        ]
        for candidate in formats:
            if not candidate.generic and candidate.detect(file):
                return candidate
        refuse_unsupported_format(file)
        for candidate in formats:
            if candidate.generic and candidate.detect(file):
                return candidate
        return None

    def _read(self, file: SourceFile, file_format: FileFormat) -> list[PatternData]:
        """Have a format parse the file, and check that it found a pattern and used the options."""
        self.parsed.is_cacheable &= file_format.self_contained
        with _blaming_format(file, file_format):
            patterns = file_format.read(file)
        if not patterns:
            raise file.error(1, "the file holds no co-polar pattern; it may be truncated")
        if file.options.unread:
            option = min(file.options.unread)
            message = f"the format {file_format.name} has no use for the option '{option}'"
            raise file.error(None, with_removal(message, "invalid-value", option))
        return patterns

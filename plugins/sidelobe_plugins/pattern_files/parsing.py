"""Parse a file, once for as many patterns as use it."""

import weakref
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sidelobe import PatternFileError, PluginError, Registry, SidelobeError
from sidelobe._registry.registry import formats_in
from sidelobe.formats import FileFormat, PatternData
from sidelobe.plugin import quote_value
from sidelobe_plugins.pattern_files.refusals import refuse_by_name
from sidelobe_plugins.pattern_files.sources import Member, Source

PARSER_OPTIONS = ("column", "headings", "quantity", "vertical_origin")
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")


@dataclass(eq=False)
class Parsed:
    """What a file holds, or why it cannot be read."""

    entries: list[tuple[PatternData, FileFormat]] = field(default_factory=list)
    refusal: str = ""
    is_selected: bool = False
    """True if `select` named a member of an archive, and only that was read."""
    is_shareable: bool = True
    companions: Mapping[str, str | None] = field(default_factory=dict)
    tables: "weakref.WeakValueDictionary[Any, Any]" = field(
        default_factory=weakref.WeakValueDictionary
    )
    """What has been built from the entries, by the options that shaped it."""


_in_use: "weakref.WeakValueDictionary[Any, Parsed]" = weakref.WeakValueDictionary()
# No pattern holds a file that was refused, yet the next row of a table will name it again.
_latest: deque[Parsed] = deque(maxlen=1)


def parse(file: Source, format_name: str | None, select: str | None, registry: Registry) -> Parsed:
    """Everything that the file holds. It is read and hashed each time, and parsed if it is new."""
    catalogue = formats_in(registry)
    classes = [catalogue.find(format_name.lower())] if format_name else list(catalogue.values())
    content, digest = file.fetch()
    archive, members = None, list[str]()
    if content.startswith(_ZIP):
        from sidelobe_plugins.pattern_files.archive import Archive, names_of

        archive = Archive(file, content)
        members = [name for name in archive.members if (select or "").casefold() in names_of(name)]
    options = file.partial, tuple(file.options.items()), format_name, tuple(members)
    key = file.path, digest, tuple(classes), options
    parsed = _in_use.get(key)
    if parsed is None or not _has_same_companions(file, parsed):
        _latest.clear()
        parsed = Parsed(companions=file.companions, is_selected=bool(members))
        parser = _Parser(parsed, classes, is_named=bool(format_name))
        try:
            if archive:
                parser.add_members(file, archive, members or list(archive.members))
            else:
                file.decode(content)
                del content
                parser.add_file(file)
        except PatternFileError as error:
            parsed.refusal = str(error)
        file.text = ""
        if parsed.is_shareable:
            _in_use[key] = parsed
            _latest.append(parsed)
    if parsed.refusal:
        raise PatternFileError(parsed.refusal)
    kinds = {(data.frequency_ghz, data.polarization) for data, _ in parsed.entries}
    if members and len(kinds) < len(parsed.entries):
        # Only a number tells them apart, and numbers count through the whole archive.
        return parse(file, format_name, None, registry)
    return parsed


def _has_same_companions(file: Source, parsed: Parsed) -> bool:
    for suffix in parsed.companions:
        file.companion(suffix)
    return file.companions == parsed.companions


@dataclass
class _Parser:
    parsed: Parsed
    classes: list[type[FileFormat]]
    is_named: bool

    def add_file(self, file: Source) -> None:
        """The entries of a plain file."""
        if not file.text or file.text.isspace():
            raise file.error(1, "the file is empty")
        if (chosen := self._format_of(file)) is None:
            known = ", ".join(cls.name for cls in self.classes)
            raise file.error(1, f"it has no data, or is in none of the known formats: {known}")
        self.parsed.entries = [(data, chosen) for data in self._entries(file, chosen)]

    def add_members(self, file: Source, archive: Any, names: list[str]) -> None:
        """The entries of every member that is a pattern, each under its member's name."""
        failures: list[str] = []
        companions: set[str | None] = set()
        for name in (each for each in names if each not in companions):
            try:
                member = Member(file, archive, name)
                chosen = self._format_of(member)
                entries = self._entries(member, chosen) if chosen else []
            except PatternFileError as error:
                failures.append(str(error))
                continue
            companions.update(member.companions.values())
            for data in entries:
                assert chosen is not None
                is_one_of_many = len({each.name for each in entries}) > 1
                own = f"{name} {data.name}" if is_one_of_many else name
                self.parsed.entries.append((replace(data, name=own), chosen))
        if not self.parsed.entries:
            listing = ", ".join(map(quote_value, names[:10])) or "it is empty"
            nothing = file.error(None, f"the archive holds no pattern in a known format: {listing}")
            raise PatternFileError(failures[0]) if failures else nothing
        if failures:
            # Its cause may name options, which are for that member alone.
            first = failures[0].removeprefix(str(file.path)).lstrip("/\\").partition(";")[0]
            self.parsed.entries = [
                (replace(data, notes=(*data.notes, note)), chosen)
                for number, (data, chosen) in enumerate(self.parsed.entries, 1)
                for note in [
                    f"{len(failures)} of its files cannot be read ({first}); select={number} "
                    f"confirms that {quote_value(data.name)} is wanted"
                ]
            ]

    def _format_of(self, file: Source) -> FileFormat | None:
        """The format that recognises the content. A specific one, then the suffix, breaks a tie."""
        if self.is_named:
            return self.classes[0]()
        suffix = file.path.suffix.lower()
        formats = [
            cls() for cls in sorted(self.classes, key=lambda cls: suffix not in cls.suffixes)
        ]
        chosen = next((each for each in formats if not each.generic and each.detect(file)), None)
        if chosen is None:
            refuse_by_name(file)
        return chosen or next(
            (each for each in formats if each.generic and each.detect(file)), None
        )

    def _entries(self, file: Source, file_format: FileFormat) -> list[PatternData]:
        self.parsed.is_shareable &= file_format.self_contained
        try:
            entries = file_format.read(file)
        except (SidelobeError, MemoryError):
            raise
        except Exception as error:
            raise PluginError(
                f"{file.path}: the format '{file_format.name}' failed to read it: {error!r}"
            ) from error
        if not entries:
            raise file.error(1, "the file holds no co-polar pattern; it may be truncated")
        for name in sorted(file.options.unread):
            raise file.error(
                None, f"the format {file_format.name} has no use for the option '{name}'"
            )
        return entries

"""Find the entries that a value of `select` means, and a value that means one given entry.

Many antennas have a number as their name. A bare number may therefore be a name that the file
lacks, and not a position in the file. `number:3` is always a position.
"""

import fnmatch
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from sidelobe import Diagnostic
from sidelobe.formats import PatternData
from sidelobe.plugin import quote_value
from sidelobe_plugins.pattern_files.advice import with_choices

_NUMBER_PREFIX = "number:"
_NUMERIC_NAME = re.compile(r"\d[\d.,]*")
# Other names need quotation marks on a command line, or would be read as another number.
_PLAIN_NAME = re.compile(r"[A-Za-z][\w.+-]*\w|[A-Za-z]|[1-9]\d*")


class ArchiveOrigin(NamedTuple):
    """The member of an archive that holds an entry, and the name that the member gives it."""

    member: str
    own_name: str


def is_from_library(entry: PatternData) -> bool:
    """Return whether an entry is one of the patterns of a planning tool's library."""
    return entry.load is not None or bool(entry.model)


def member_spellings(member: str) -> set[str]:
    """Return the values of `select` that pick a member: its path, its name and its stem."""
    path = PurePosixPath(member.casefold())
    return {str(path), path.name, path.stem}


class EntryNames:
    """An index of the entries of a file by all their names. Entries are numbered from 1.

    `origins` has an item for each entry of an archive, and is empty for any other file.
    """

    def __init__(self, entries: Sequence[PatternData], origins: Sequence[ArchiveOrigin]) -> None:
        self.entries = dict(enumerate(entries, 1))
        self._own_names = [each.own_name for each in origins] or [each.name for each in entries]
        members, names, models, others = (defaultdict[str, list[int]](list) for _ in range(4))
        for number, entry in self.entries.items():
            names[entry.name.casefold()].append(number)
            if entry.model:
                models[entry.model.casefold()].append(number)
        for number, (member, own_name) in enumerate(origins, 1):
            for spelling in member_spellings(member):
                members[spelling].append(number)
            if own_name:
                index = names if is_from_library(self.entries[number]) else others
                index[own_name.casefold()].append(number)
        self._before_numbers = dict(members), dict(names), dict(models)
        # A number has always picked from an archive of plain files, whatever names they hold.
        self._after_numbers = dict(others)
        # A file may be named after its frequency, so one numeric file name shows nothing.
        stems = [PurePosixPath(each.member).stem for each in origins]
        self._has_numeric_names = any(map(_NUMERIC_NAME.fullmatch, (*names, *models, *others))) or (
            bool(stems) and all(map(_NUMERIC_NAME.fullmatch, stems))
        )

    def own_name(self, number: int) -> str:
        """Return the name of an entry without that of the archive's member that holds it."""
        return self._own_names[number - 1]

    def find(self, select: str) -> list[int]:
        """Return the numbers of the entries with this name, or else model, or else number.

        If there is none, a `*` in `select` stands for any text in a name or a model.
        """
        wanted = select.casefold()
        named = self._named(wanted)
        if named:
            return named
        digits = wanted.removeprefix(_NUMBER_PREFIX)
        if digits.isdecimal() and int(digits) in self.entries:
            return [int(digits)]
        if wanted in self._after_numbers or "*" not in wanted:
            return self._after_numbers.get(wanted, [])
        # Names often hold brackets, so only the star has a special meaning.
        matches = re.compile(fnmatch.translate(re.sub(r"([\[?])", r"[\1]", wanted))).match
        return [
            number
            for number, entry in self.entries.items()
            if any(
                matches(text.casefold())
                for text in (entry.name, entry.model, self.own_name(number))
            )
        ]

    def select_value(self, number: int) -> str | int:
        """Return a value of `select` that picks only this entry, and draws no warning."""
        if not self._is_number_ambiguous(number):
            return number
        for name in (self.own_name(number), self.entries[number].name):
            if _PLAIN_NAME.fullmatch(name) and self._named(name.casefold()) == [number]:
                return name
        return f"{_NUMBER_PREFIX}{number}"

    def number_warnings(self, select: str | None) -> list[Diagnostic]:
        """Return a warning if `select` was taken as a position, but may have been a name."""
        if select is None or not select.isdecimal() or self._named(select):
            return []
        number = int(select)
        if number not in self.entries or not self._is_number_ambiguous(number):
            return []
        value = self.select_value(number)
        message = (
            f"{quote_value(select)} is taken as a position in the file's list of patterns and not "
            f"as a name, so {quote_value(self.entries[number].name)} is used; select={value} "
            "confirms this"
        )
        return [with_choices(message, select=[value])]

    def _named(self, wanted: str) -> list[int]:
        return next((index[wanted] for index in self._before_numbers if wanted in index), [])

    def _is_number_ambiguous(self, number: int) -> bool:
        return self._has_numeric_names or is_from_library(self.entries[number])

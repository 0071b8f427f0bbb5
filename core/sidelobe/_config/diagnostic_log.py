"""The errors and warnings of one station file, each with its place."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from sidelobe._base.diagnostics import Diagnostic, KeyPath
from sidelobe._base.errors import ConfigError, quote_value
from sidelobe._base.output import printable
from sidelobe._config.yaml_tree import line_of
from sidelobe._contracts.validation import INVALID
from sidelobe_plugins.studies.scenario.study import SkippedRow

_MAX_ERRORS_SHOWN = 1000
_MAX_NOTES_SHOWN = 20


class Location(NamedTuple):
    """Where something is defined: under keys of the station file, or in a row of a table."""

    path: KeyPath = ()
    table: str = ""
    line: int = 0
    group: str = ""
    """The name of the table, for one of its rows."""

    def below(self, *keys: str | int) -> "Location":
        """The origin of a section within this one."""
        return Location((*self.path, *keys), self.table, self.line, self.group)


@dataclass
class DiagnosticLog:
    """Collects every mistake, so that the user can mend them in one go."""

    file: str | None
    tree: Any
    errors: dict[str, tuple[str, int]] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    lenient: set[str] = field(default_factory=set)
    """The tables whose bad rows are skipped."""
    skipped: dict[tuple[str, int], str] = field(default_factory=dict)

    def error(self, origin: Location, cause: str, *keys: str | int) -> None:
        """Record a mistake at `keys` below the origin."""
        origin = origin.below(*keys)
        if origin.group in self.lenient:
            worded = printable(str(Diagnostic("", cause, origin.path)))
            self.skipped.setdefault((origin.group, origin.line), worded)
        else:
            self.errors.setdefault(*self._worded(origin, cause))

    def is_skipped(self, origin: Location) -> bool:
        """Whether this is a bad row of a lenient table."""
        return (origin.group, origin.line) in self.skipped

    def close_tables(self, with_rows: set[str]) -> tuple[SkippedRow, ...]:
        """Report the skipped rows. From here on, a mistake in a row is an error."""
        rows = tuple(SkippedRow(*place, cause) for place, cause in sorted(self.skipped.items()))
        self.lenient.clear()
        for table, group in groupby(rows, lambda row: row.table):
            first, *others = group
            origin, detail = Location(("tables", table)), f"line {first.line}, {first.cause}"
            if table in with_rows:
                count = f"{len(others) + 1} bad rows are" if others else "1 bad row is"
                message = f"{count} skipped from {quote_value(table)}, first {detail}"
                # First, so that no flood of other warnings hides it.
                self.notes = {message: self._worded(origin, message)[0], **self.notes}
            else:
                self.error(origin, f"every row is bad, first {detail}")
        return rows

    def note(self, origin: Location, cause: str, *keys: str | int) -> None:
        """Record a warning, once for each cause."""
        if cause and cause not in self.notes:
            self.notes[cause] = self._worded(origin.below(*keys), cause)[0]

    def exclusive(
        self, origin: Location, section: Mapping[str, Any], *keys: str, required: bool = False
    ) -> bool:
        """Whether the section has at most, or exactly, one of the keys; records it if not."""
        present = [key for key in keys if key in section]
        if len(present) > 1:
            self.error(origin, f"give {present[0]} or {present[1]}, not both", present[1])
        elif required and not present and not has_typo(section):
            self.error(origin, f"needs {' or '.join(keys)}")
        return len(present) == 1 or not (present or required)

    def warnings(self) -> list[str]:
        """The notes, cut short if a large table gave many."""
        notes = list(self.notes.values())
        more = len(notes) - _MAX_NOTES_SHOWN
        return notes if more <= 0 else [*notes[:_MAX_NOTES_SHOWN], f"and {more} more warnings"]

    def raise_errors(self) -> None:
        """Raise one ConfigError for everything recorded, in file order."""
        if self.errors:
            lines = sorted(self.errors, key=self.errors.__getitem__)
            if len(lines) > _MAX_ERRORS_SHOWN:
                lines[_MAX_ERRORS_SHOWN:] = [f"and {len(lines) - _MAX_ERRORS_SHOWN} more errors"]
            raise ConfigError("\n".join(lines))

    def _worded(self, origin: Location, cause: str) -> tuple[str, tuple[str, int]]:
        line = origin.line or line_of(self.tree, origin.path)
        file = origin.table or self.file
        place = f"{file}:{line}: " if file else ""
        return printable(f"{place}{Diagnostic('', cause, origin.path)}"), (origin.table, line)


def has_typo(section: Mapping[str, Any]) -> bool:
    """Whether a key is already reported, which would explain another being absent."""
    return any(value is INVALID for value in section.values())

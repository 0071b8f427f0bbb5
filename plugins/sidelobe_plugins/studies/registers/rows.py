"""Combine the cells of a row with the table's defaults, to make a station entry.

A blank cell takes the default of its field, unless the row gives the same quantity in another way.
For example, a row with an EIRP does not take the default power. Which fields are used depends only
on which cells are blank. So that is worked out once, as a `_RowPlan`, for each set of blank cells.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from sidelobe._config.antennas import EntryResolver
from sidelobe.stationfile import INVALID, DiagnosticLog, Location
from sidelobe_plugins.studies.registers.antennas import AntennaReader
from sidelobe_plugins.studies.registers.cells import BLANK, CellConventions, CellReader
from sidelobe_plugins.studies.registers.columns import Column
from sidelobe_plugins.studies.registers.fields import (
    ANTENNA_FIELDS,
    NAME_FIELD,
    antenna_field_of,
    conflicting_fields,
    unused_fields,
)


class _Destination(NamedTuple):
    """Where the value of one column goes in a station's entry."""

    column_index: int
    sections: tuple[str, ...]
    key: str


class _RowPlan(NamedTuple):
    """How to build the entry of any row that has one particular set of blank cells."""

    defaults: dict[tuple[str, ...], dict[str, Any]]
    """The defaults that apply, by the path of their section."""
    filled: list[_Destination]
    missing: list[_Destination]
    """The blank cells that must have a value."""
    conflict: str
    """The error, if the row gives one quantity in two ways. Otherwise it is empty."""


class RowBuilder:
    """Builds the station entry of each row of one table."""

    def __init__(
        self,
        columns: list[Column],
        defaults: Mapping[str, Any],
        conventions: CellConventions,
        resolver: EntryResolver,
        location: Location,
        log: DiagnosticLog,
        *,
        has_terrain: bool,
        skips_bad_rows: bool,
    ) -> None:
        self._has_terrain, self._skips_bad_rows, self._log = has_terrain, skips_bad_rows, log
        self._width = 1 + max((index for column in columns for index in column.indices), default=0)
        self._blank_advice = self._advice("give a value in the table's defaults")
        self._defaults = {
            field: value for field, value in defaults.items() if field not in ANTENNA_FIELDS
        }
        self._columns = [column for column in columns if not antenna_field_of(column.field)]
        self._readers = [CellReader(column, conventions, log) for column in self._columns]
        self._plans: dict[tuple[bool, ...], _RowPlan] = {}
        self._antenna_readers: list[AntennaReader] = []
        for field in ANTENNA_FIELDS:
            antenna_columns = [
                column for column in columns if antenna_field_of(column.field) == field
            ]
            if antenna_columns or field in defaults:
                reader = AntennaReader(
                    field,
                    antenna_columns,
                    defaults.get(field),
                    conventions,
                    resolver,
                    self._blank_advice,
                    location,
                    log,
                )
                self._antenna_readers.append(reader)

    def build_entry(self, cells: list[str], location: Location) -> dict[str, Any]:
        """Return the checked entry of a row, with `INVALID` wherever an error was recorded."""
        if len(cells) < self._width:
            cells = cells + [""] * (self._width - len(cells))
        values = [reader.read(cells) for reader in self._readers]
        blanks = tuple([value is BLANK for value in values])
        plan = self._plans.get(blanks)
        if plan is None:
            plan = self._plans[blanks] = self._make_plan(blanks)
        entry: dict[str, Any] = {}
        for sections, defaults in plan.defaults.items():
            _section_at(entry, sections).update(defaults)
        for index, sections, key in plan.filled:
            value, error = values[index]
            # This runs for every cell, so the work of `_section_at` is done here without a call.
            section = entry
            for name in sections:
                section = section.setdefault(name, {})
            section[key] = value
            if error:
                message = f"{error.message} ({self._columns[index].label})"
                self._log.error(location, message, *sections, key, code=error.code)
        for index, sections, key in plan.missing:
            _section_at(entry, sections)[key] = INVALID
            advice = self._advice("fill it in") if key == NAME_FIELD else self._blank_advice
            message = f"has no value ({self._columns[index].label}){advice}"
            self._log.error(location, message, *sections, key, code="no-value")
        if plan.conflict:
            self._log.error(location, plan.conflict, code="conflicting-keys")
        for antenna_reader in self._antenna_readers:
            path = antenna_reader.path
            section = entry if len(path) == 1 else _section_at(entry, path[:-1])
            antenna_reader.read_into(section, cells, entry.get("frequency_ghz"), location)
        return entry

    def report_failed_defaults(self) -> None:
        """Report each default antenna that worked in no row. Call this after the last row."""
        for antenna_reader in self._antenna_readers:
            antenna_reader.report_failed_default()

    def _advice(self, remedy: str) -> str:
        """Return the end of a message about a blank cell. A row that is skipped needs no advice."""
        return "" if self._skips_bad_rows else f"; {remedy}, or set bad_rows: skip"

    def _make_plan(self, blanks: tuple[bool, ...]) -> _RowPlan:
        """Decide which cells and defaults a row uses, given whether each of its cells is blank."""
        indices = {column.field: index for index, column in enumerate(self._columns)}
        filled = [field for field, index in indices.items() if not blanks[index]]
        unused = unused_fields(filled, self._defaults)
        given = {*filled, *self._defaults} - unused
        missing = [
            field
            for field in indices
            if field not in given | unused and not self._is_optional(field, given)
        ]
        conflict = next(conflicting_fields(given), None)
        ignored_prefixes: tuple[str, ...] = ()
        if conflict:  # The rest of that section is ignored, so that it gives no second error.
            ignored_prefixes = (conflict[0].partition(".")[0] + ".",)
        elif "pointing.toward" in missing:  # It cannot hold both `INVALID` and a position.
            ignored_prefixes = ("pointing.toward.",)

        def is_used(field: str) -> bool:
            return field not in unused and not field.startswith(ignored_prefixes)

        def destinations(fields: list[str]) -> list[_Destination]:
            return [
                _Destination(indices[field], *_split(field)) for field in filter(is_used, fields)
            ]

        defaults = {field: value for field, value in self._defaults.items() if is_used(field)}
        message = ""
        if conflict:
            defaults[conflict[0]] = INVALID
            message = f"has both {conflict[0]} and {conflict[1]}; leave one of them out"
        return _RowPlan(_by_section(defaults), destinations(filled), destinations(missing), message)

    def _is_optional(self, field: str, given: set[str]) -> bool:
        """Return whether the cell of a field may be blank, although the field has no default."""
        section, _, key = field.rpartition(".")
        if key == "ground_height_m":
            # A mast on ground of unknown height would stand at sea level.
            return self._has_terrain or f"{section}.height_above_ground_m" not in given
        return field == "propagation"


def _split(field: str) -> tuple[tuple[str, ...], str]:
    """Split a dotted field into the path of its section, and its key."""
    *sections, key = field.split(".")
    return tuple(sections), key


def _by_section(values: Mapping[str, Any]) -> dict[tuple[str, ...], dict[str, Any]]:
    """Group the values of dotted fields by the path of their section."""
    grouped: dict[tuple[str, ...], dict[str, Any]] = {}
    for field, value in values.items():
        sections, key = _split(field)
        grouped.setdefault(sections, {})[key] = value
    return grouped


def _section_at(entry: dict[str, Any], sections: tuple[str, ...]) -> dict[str, Any]:
    """Return the nested section at a path, which is added to the entry if it is not there."""
    for name in sections:
        entry = entry.setdefault(name, {})
    return entry

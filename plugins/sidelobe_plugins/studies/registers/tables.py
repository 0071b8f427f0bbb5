"""Read each entry of a station file's `tables`, and add a station for each of its rows.

`RegistersExtension` calls `add_table_rows` before any station is resolved, and calls
`report_skipped_rows` afterwards. `_read_table` lists the steps from a file to its station entries.
"""

import dataclasses
from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from sidelobe._base.memory import with_memory_check
from sidelobe._config.antennas import EntryResolver
from sidelobe._config.station_file import entry_resolver_of
from sidelobe.io import (
    MalformedRowError,
    decode_text,
    delimited_rows,
    find_delimiter,
    looks_garbled,
    printable,
    read_bytes,
)
from sidelobe.plugin import quote_value
from sidelobe.stationfile import INVALID, DiagnosticLog, Location, StationFile, is_valid
from sidelobe_plugins.studies.registers.cells import CellConventions, find_decimal_marks
from sidelobe_plugins.studies.registers.columns import Column, TableLayout
from sidelobe_plugins.studies.registers.fields import (
    DEFAULTS_SCHEMA,
    NAME_FIELD,
    REFERENCE_FIELDS,
    conflicting_fields,
    defaults_as_plain_data,
    flatten,
    missing_fields,
)
from sidelobe_plugins.studies.registers.rows import RowBuilder
from sidelobe_plugins.studies.registers.selection import RowSelection
from sidelobe_plugins.studies.registers.sheet import MAX_FILE_BYTES, Row, Sheet, SheetError
from sidelobe_plugins.studies.registers.workbook import is_workbook, read_workbook
from sidelobe_plugins.studies.scenario.study import SkippedRow
from sidelobe_plugins.studies.schema import USERS

_REFERENCE_PATHS = [field.split(".") for field in REFERENCE_FIELDS]


class _RowStation(NamedTuple):
    """The station that one row describes. Its name may not yet be unique."""

    name: str
    entry: dict[str, Any]
    location: Location


def add_table_rows(file: StationFile) -> None:
    """Read each table whose own keys are valid, and add a station for each of its rows."""
    for name, table in file.section("tables").items():
        _move_users_to_table(file, name, table)
    tables = {name: table for name, table in file.section("tables").items() if is_valid(table)}
    names = _StationNames(file)
    for name, table in tables.items():
        # The folder is recorded, so that the resolved document means the same from any folder.
        table.setdefault("folder", str(file.folder.absolute()))
        if table.get("bad_rows") == "skip":
            file.log.skip_bad_stations(name)
        if "defaults" in table:
            table["defaults"] = defaults_as_plain_data(table["defaults"])
        for row_name, entry, location in with_memory_check(_read_table(name, table, file)):
            for key in table.keys() & {"propagation", "users"}:
                entry.setdefault(key, table[key])
            names.add_row(row_name, entry, location)
    names.warn_of_ambiguous_references()
    for name, table in tables.items():
        _check_default_references(file, name, table.get("defaults", {}))
    for name in file.section("tables"):
        if name in file.entries:
            message = "a station or table has this name too"
            file.log.error(Location(("tables", name)), message, code="duplicate-key")


def _move_users_to_table(file: StationFile, name: str, table: Any) -> None:
    """Move `users` from a table's defaults to the table itself, since no column can vary them."""
    defaults = table.get("defaults") if isinstance(table, dict) else None
    if isinstance(defaults, Mapping) and "users" in defaults and "users" not in table:
        table["defaults"] = {key: value for key, value in defaults.items() if key != "users"}
        table["users"] = file.check(defaults["users"], USERS, Location(("tables", name, "users")))


def report_skipped_rows(file: StationFile) -> tuple[SkippedRow, ...]:
    """Return the skipped rows. Warn once for each table, or refuse a table with no row left."""
    rows = tuple(
        SkippedRow(table, line, printable(str(dataclasses.replace(mistake, file=None, line=None))))
        for (table, line), mistake in sorted(file.log.skipped.items())
        if table in file.section("tables")
    )
    tables_with_rows = {entry.location.group for entry in file.entries.values()}
    for table, skipped in groupby(rows, lambda row: row.table):
        first, *others = skipped
        location, detail = Location(("tables", table)), f"line {first.line}, {first.cause}"
        if table in tables_with_rows:
            count = f"{len(others) + 1} bad rows are" if others else "1 bad row is"
            message = f"{count} skipped from {quote_value(table)}, first {detail}"
            file.log.warn(location, message, code="skipped-rows", first=True)
        else:
            file.log.error(location, f"every row is bad, first {detail}", code="skipped-rows")
    return rows


def _read_table(name: str, table: Mapping[str, Any], file: StationFile) -> list[_RowStation]:
    """Return the station of each row. If the table itself has a mistake, there are none."""
    location, path, log = Location(("tables", name)), table["path"], file.log
    resolver = entry_resolver_of(file).in_folder(Path(table["folder"]))
    earlier_errors = len(log.errors)
    sheet = _load_sheet(table, location, log)
    if sheet is None:
        return []
    layout = TableLayout(table, sheet.rows, location, log)
    if len(log.errors) > earlier_errors:
        return []
    columns = layout.columns
    defaults = _check_defaults(table.get("defaults", {}), columns, resolver, location, log)
    errors_before_selection = len(log.errors)
    selection = RowSelection(table.get("keep", {}), layout, sheet.delimiter, location, log)
    if not selection.rows and len(log.errors) == errors_before_selection:
        under_header = " under its header" if layout.has_header else ""
        log.error(location, f"{path} has no rows{under_header}", "path", code="no-value")
    if len(log.errors) > earlier_errors:
        return []
    for line, reason in selection.malformed.items():
        log.error(Location((), path, line, name), reason, code="invalid-value")

    decimal_marks = find_decimal_marks(table, selection.rows, columns, sheet.delimiter, log)
    conventions = CellConventions(
        validator=resolver.validator(decimal_marks),
        is_decimal_mark_given="decimal_mark" in table,
        is_workbook=sheet.delimiter is None,
        known_names={*file.entries, *resolver.named_antennas, *_names_in(selection.rows, columns)},
    )
    builder = RowBuilder(
        columns,
        defaults,
        conventions,
        resolver,
        location,
        log,
        has_terrain="terrain" in file.document,
        skips_bad_rows=table.get("bad_rows") == "skip",
    )
    stations = []
    for line, cells in with_memory_check(selection.readable_rows()):
        row_location = Location((), path, line, name)
        entry = builder.build_entry(cells, row_location)
        row_name = entry.pop(NAME_FIELD, INVALID)
        if row_name is INVALID:
            row_name = f"{name}:{line}"
        stations.append(_RowStation(row_name, entry, row_location))
    builder.report_failed_defaults()
    return stations


def _load_sheet(table: Mapping[str, Any], location: Location, log: DiagnosticLog) -> Sheet | None:
    """Return the rows of a table's file. If it is unreadable or empty, record that instead."""
    path = table["path"]
    try:
        sheet = _read_file(table)
    except MalformedRowError as error:
        log.error(Location((), path, error.line), str(error), code="unreadable-file")
        return None
    except ValueError as error:
        key = error.key if isinstance(error, SheetError) else "path"
        log.error(location, f"{path} {error}", key, code="unreadable-file")
        return None
    if not sheet.rows:
        if "sheet" in table:
            log.error(location, f"this sheet of {path} is empty", "sheet", code="no-value")
        else:
            log.error(location, f"{path} is empty", "path", code="no-value")
        return None
    if sheet.warning:
        log.warn(location, f"{Path(path).name} {sheet.warning}", code="suspect-input")
    return sheet


def _read_file(table: Mapping[str, Any]) -> Sheet:
    """Read a table's file as a workbook or as CSV, by its content and not by its name.

    A ValueError has a message that is worded to follow the file's name.
    """
    data, _ = read_bytes(Path(table["path"]), MAX_FILE_BYTES)
    if is_workbook(data):
        return read_workbook(data, table.get("sheet"))
    text = decode_text(data, table.get("encoding"))
    if "sheet" in table:
        raise SheetError("sheet", "is text, not a workbook, so it has no sheets; remove this key")
    delimiter = find_delimiter(text) or ","
    warning = ""
    if "encoding" not in table and looks_garbled(text):
        warning = "may not be UTF-8 or Windows-1252; set the table's encoding"
    return Sheet(list(delimited_rows(text, delimiter)), delimiter, warning)


def _check_defaults(
    given: Mapping[str, Any],
    columns: list[Column],
    resolver: EntryResolver,
    location: Location,
    log: DiagnosticLog,
) -> dict[str, Any]:
    """Check a table's defaults, and return them by dotted field.

    This also reports each required field that has neither a column nor a default.
    """
    validator = resolver.validator()
    sections = validator.check(given, DEFAULTS_SCHEMA)
    for diagnostic in validator.diagnostics:
        log.error(location, diagnostic, "defaults")
    defaults = flatten(sections)
    for first, second, *_ in conflicting_fields(defaults):
        message = f"give {first} or {second}, not both"
        log.error(location, message, "defaults", code="conflicting-keys")
    if is_valid(sections):
        supplied = [*defaults, *(column.field for column in columns)]
        for field in missing_fields(supplied, sections):
            log.error(location, f"{field} needs a column or a default", code="missing-key")
    return defaults


def _names_in(rows: list[Row], columns: list[Column]) -> Iterator[str]:
    """Yield the cells of the column that names the stations, if the table has one."""
    for column in columns:
        if column.field == NAME_FIELD:
            index = column.indices[0]
            yield from (cells[index] for _, cells in rows if index < len(cells))


def _check_default_references(file: StationFile, table: str, defaults: Mapping[str, Any]) -> None:
    """Report an unknown station in a table's defaults at the table, where it is never skipped."""
    for section, key in _REFERENCE_PATHS:
        name = _value_at(defaults, section, key)
        # A wanted transmitter matters only if the row is a victim, so the study checks that name.
        if key == "wanted" or not isinstance(name, str) or name.strip() in file.entries:
            continue
        rows = (entry.values for entry in file.entries.values() if entry.location.group == table)
        if any(_value_at(row, section, key) == name.strip() for row in rows):
            location = Location(("tables", table, "defaults", section, key))
            file.log.error(location, f"unknown station {quote_value(name)}", code="unknown-name")


class _StationNames:
    """Gives each row a unique name, since a register may repeat a name such as a licence number.

    The first station with a name keeps it. A later one gets its line number too, as in "A12:57".
    """

    def __init__(self, file: StationFile) -> None:
        self._file, self._entries = file, file.entries
        self._first_repeats: dict[str, str] = {}
        """For each name that repeats, the unique name of the second station that has it."""

    def add_row(self, name: str, entry: Mapping[str, Any], location: Location) -> None:
        """Add the station of a row to the file, under a unique name."""
        unique_name = name
        while unique_name in self._entries:
            unique_name += f":{location.line}"
        self._file.add_station(unique_name, entry, location, checked=True)
        if unique_name == name:
            return
        self._first_repeats.setdefault(name, unique_name)
        if not self._entries[name].location.group:
            message = (
                f"{quote_value(name)} is in stations too, so this row is a further station, "
                f"{quote_value(unique_name)}; if they are the same, leave one out"
            )
            self._file.log.warn(location, message, code="duplicate-key")

    def warn_of_ambiguous_references(self) -> None:
        """Warn wherever the file uses a name that repeats, which means only its first station."""
        if not self._first_repeats:
            return
        for name, location in self._references():
            if not (isinstance(name, str) and name in self._first_repeats):
                continue
            first = self._entries[name].location
            place = "stations"
            if first.group:
                place = f"line {first.line} of {quote_value(first.group)}"
            message = (
                f"several stations are named {quote_value(name)}, and this is only the one in "
                f"{place}; the next is {quote_value(self._first_repeats[name])}"
            )
            self._file.log.warn(location, message, code="suspect-input")

    def _references(self) -> Iterator[tuple[object, Location]]:
        """Yield each value in the file that may be the name of a station, with its location."""
        for key in ("victims", "interferers"):
            names = self._file.section("study").get(key)
            if isinstance(names, list):
                yield from ((name, Location(("study", key))) for name in names)
        for population, entry in self._file.section("populations").items():
            for keys in (("pointing", "toward"), ("ring", "center")):
                yield _value_at(entry, *keys), Location(("populations", population, *keys))
        for entry, location in self._entries.values():
            for section, key in _REFERENCE_PATHS:
                name = _value_at(entry, section, key)
                if name:
                    yield name, location.below(section, key)


def _value_at(value: object, *keys: str) -> object:
    """Return the value under nested keys, or None if there is none."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value

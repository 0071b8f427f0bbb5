"""Read each entry of a station file's `tables`, and add a station for each of its rows.

`RegistersExtension` calls `add_table_rows` before any station is resolved, and calls
`close_accounts` afterwards. `_select_rows` and `_build_rows` list the steps from a file to its
station entries. All tables are selected first, so that too many stations are refused quickly.
"""

import dataclasses
import math
from collections import defaultdict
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
    find_delimiter,
    looks_garbled,
    printable,
    read_bytes,
)
from sidelobe.plugin import quote_value
from sidelobe.stationfile import INVALID, DiagnosticLog, Location, StationFile, is_valid
from sidelobe_plugins.studies.registers.accounts import OpenAccount, Registers
from sidelobe_plugins.studies.registers.cells import CellConventions, find_decimal_marks
from sidelobe_plugins.studies.registers.columns import Column, TableLayout, expected_headings
from sidelobe_plugins.studies.registers.damage import warn_of_damage
from sidelobe_plugins.studies.registers.delimited import count_filled_lines, read_delimited
from sidelobe_plugins.studies.registers.fields import (
    DEFAULTS_SCHEMA,
    NAME_FIELD,
    conflicting_fields,
    defaults_as_plain_data,
    flatten,
    missing_fields,
)
from sidelobe_plugins.studies.registers.names import StationNames, check_default_references
from sidelobe_plugins.studies.registers.plausibility import warn_of_implausible_rows
from sidelobe_plugins.studies.registers.rows import RowBuilder
from sidelobe_plugins.studies.registers.selection import RowSelection
from sidelobe_plugins.studies.registers.sheet import MAX_FILE_BYTES, Row, Sheet, SheetError
from sidelobe_plugins.studies.registers.workbook import is_workbook, read_workbook
from sidelobe_plugins.studies.scenario.study import SkippedRow
from sidelobe_plugins.studies.schema.groups import USERS
from sidelobe_plugins.studies.schema.registers import MAX_STATIONS

_MAX_HEADER_LINES = 1000  # more than any file has for titles, headings and notes


class _RowStation(NamedTuple):
    """The station that one row describes. Its name may not yet be unique."""

    name: str
    entry: dict[str, Any]
    location: Location


class _SelectedRows(NamedTuple):
    """The rows of one table that are to become stations."""

    rows: list[Row]
    """The rows that are kept, including the malformed ones."""
    readable_rows: list[Row]
    columns: list[Column]
    defaults: dict[str, Any]
    delimiter: str | None
    account: OpenAccount


class _TooManyStationsError(Exception):
    """A table has more rows than the file may still have stations."""


def add_table_rows(file: StationFile) -> list[OpenAccount]:
    """Read each table whose own keys are valid, and add a station for each of its rows."""
    for name, table in file.section("tables").items():
        _move_users_to_table(file, name, table)
    tables = {name: table for name, table in file.section("tables").items() if is_valid(table)}
    for name, table in tables.items():
        # The folder is recorded, so that the resolved document means the same from any folder.
        table.setdefault("folder", str(file.folder.absolute()))
        if table.get("bad_rows") == "skip":
            file.log.skip_bad_stations(name)
        if "defaults" in table:
            table["defaults"] = defaults_as_plain_data(table["defaults"])
    selected = _select_all_rows(tables, file)
    accounts = [rows.account for rows in selected.values()]
    names = StationNames(file)
    for name in list(selected):
        table = tables[name]
        stations = _build_rows(name, table, selected.pop(name), file)
        shared_keys = table.keys() & {"propagation", "users"}
        for row_name, entry, location in with_memory_check(stations):
            for key in shared_keys:
                entry.setdefault(key, table[key])
            names.add_row(row_name, entry, location)
    names.warn_of_ambiguous_references()
    for name, table in tables.items():
        check_default_references(file, name, table.get("defaults", {}))
    for name in file.section("tables"):
        if name in file.entries:
            message = "a station or table has this name too; give the table another name"
            file.log.error(Location(("tables", name)), message, code="duplicate-key")
    return accounts


def _select_all_rows(tables: Mapping[str, Any], file: StationFile) -> dict[str, _SelectedRows]:
    """Return the rows of each table that has no mistake, or none if there are too many stations."""
    case_count = _count_sweep_cases(file)
    stations_left = MAX_STATIONS // case_count - len(file.entries)
    selected = {}
    for name, table in tables.items():
        try:
            rows = _select_rows(name, table, file, stations_left)
        except _TooManyStationsError:
            what, remedy = "the number of stations", "select fewer rows with `keep`"
            if case_count > 1:
                what, remedy = (
                    "the number of stations times the number of sweep values",
                    f"sweep fewer values at a time, or {remedy}",
                )
            message = f"{what} is over the limit of {MAX_STATIONS}; {remedy}"
            file.log.error(Location(("tables", name)), message, code="out-of-range")
            return {}
        if rows:
            selected[name] = rows
            stations_left -= len(rows.readable_rows)
    return selected


def _count_sweep_cases(file: StationFile) -> int:
    """Return the number of cases of the study's sweep, each of which holds every station."""
    sweep = file.section("study").get("sweep")
    if not (sweep and is_valid(sweep)):
        return 1
    axes = sweep if isinstance(sweep, list) else [sweep]
    return max(math.prod(len(axis["values"]) for axis in axes), 1)


def _move_users_to_table(file: StationFile, name: str, table: Any) -> None:
    """Move `users` from a table's defaults to the table itself, since no column can vary them."""
    defaults = table.get("defaults") if isinstance(table, dict) else None
    if isinstance(defaults, Mapping) and "users" in defaults and "users" not in table:
        table["defaults"] = {key: value for key, value in defaults.items() if key != "users"}
        table["users"] = file.check(defaults["users"], USERS, Location(("tables", name, "users")))


def close_accounts(file: StationFile, accounts: list[OpenAccount]) -> Registers:
    """Report the skipped rows, and return them with the account of each table."""
    skipped_rows = _report_skipped_rows(file)
    used, skipped = defaultdict(list), defaultdict(list)
    for entry in file.entries.values():
        used[entry.location.group].append(entry.location.line)
    for row in skipped_rows:
        skipped[row.table].append(row.line)
    closed = (
        each.close(used[each.account.table], skipped[each.account.table]) for each in accounts
    )
    return Registers(skipped_rows, tuple(closed))


def _report_skipped_rows(file: StationFile) -> tuple[SkippedRow, ...]:
    """Return the skipped rows. Warn once for each table, or refuse a table with no row left."""
    rows = tuple(
        SkippedRow(table, line, printable(str(dataclasses.replace(mistake, file=None, line=None))))
        for (table, line), mistake in sorted(file.log.skipped.items())
        if table in file.section("tables")
    )
    tables_with_rows = {entry.location.group for entry in file.entries.values()}
    for table, skipped in groupby(rows, lambda row: row.table):
        first, *others = skipped
        location, detail = Location(("tables", table)), f"on line {first.line}: {first.cause}"
        if table in tables_with_rows:
            count = f"{len(others) + 1} bad rows are" if others else "1 bad row is"
            message = f"{count} skipped from {quote_value(table)}; the first is {detail}"
            file.log.warn(location, message, code="skipped-rows", first=True)
        else:
            message = f"every row is bad; the first is {detail}"
            file.log.error(location, message, code="skipped-rows")
    return rows


def _select_rows(
    name: str, table: Mapping[str, Any], file: StationFile, max_rows: int
) -> _SelectedRows | None:
    """Read a table's file and choose its rows. Return None if the table itself has a mistake."""
    location, path, log = Location(("tables", name)), table["path"], file.log
    resolver = entry_resolver_of(file).in_folder(Path(table["folder"]))
    earlier_errors = len(log.errors)
    sheet = _load_sheet(table, max_rows, location, log)
    if sheet is None:
        return None
    layout = TableLayout(table, sheet.rows, location, log)
    if len(log.errors) > earlier_errors:
        return None
    columns = layout.columns
    defaults = _check_defaults(table.get("defaults", {}), columns, resolver, location, log)
    errors_before_selection = len(log.errors)
    selection = RowSelection(table, layout, sheet, location, log)
    if not selection.rows and len(log.errors) == errors_before_selection:
        under_header = " under its header" if layout.has_header else ""
        log.error(location, f"{path} has no rows{under_header}", "path", code="no-value")
    if len(log.errors) > earlier_errors:
        return None
    for line, reason in selection.malformed.items():
        log.error(Location((), path, line, name), reason, code="invalid-value")
    readable_rows = selection.readable_rows()
    if len(readable_rows) > max_rows:
        raise _TooManyStationsError
    warn_of_damage(sheet, layout, readable_rows, location, log)
    header_lines = [line for line, _ in sheet.rows[: len(sheet.rows) - len(layout.body)]]
    account = OpenAccount.of(
        name, sheet, header_lines, selection.filtered_lines, selection.comment_lines
    )
    return _SelectedRows(selection.rows, readable_rows, columns, defaults, sheet.delimiter, account)


def _build_rows(
    name: str, table: Mapping[str, Any], selected: _SelectedRows, file: StationFile
) -> list[_RowStation]:
    """Return the station of each selected row."""
    location, path, log = Location(("tables", name)), table["path"], file.log
    resolver = entry_resolver_of(file).in_folder(Path(table["folder"]))
    columns = selected.columns
    decimal_marks = find_decimal_marks(table, selected.rows, columns, selected.delimiter, log)
    conventions = CellConventions(
        validator=resolver.validator(decimal_marks),
        is_decimal_mark_given="decimal_mark" in table,
        is_workbook=selected.delimiter is None,
        known_names={*file.entries, *resolver.named_antennas, *_names_in(selected.rows, columns)},
    )
    builder = RowBuilder(
        columns,
        selected.defaults,
        conventions,
        resolver,
        location,
        log,
        has_terrain="terrain" in file.document,
        skips_bad_rows=table.get("bad_rows") == "skip",
    )
    stations, entries_by_line = [], {}
    for line, cells in with_memory_check(selected.readable_rows):
        row_location = Location((), path, line, name)
        entry = entries_by_line[line] = builder.build_entry(cells, row_location)
        row_name = entry.pop(NAME_FIELD, INVALID)
        if row_name is INVALID:
            row_name = f"{name}:{line}"
        stations.append(_RowStation(row_name, entry, row_location))
    builder.report_failed_defaults()
    warn_of_implausible_rows(entries_by_line, columns, Path(path).name, log)
    return stations


def _load_sheet(
    table: Mapping[str, Any], max_rows: int, location: Location, log: DiagnosticLog
) -> Sheet | None:
    """Return the rows of a table's file. If it is unreadable or empty, record that instead."""
    path = table["path"]
    try:
        sheet = _read_file(table, max_rows)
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


def _read_file(table: Mapping[str, Any], max_rows: int) -> Sheet:
    """Read a table's file as a workbook or as CSV, by its content and not by its name.

    A ValueError has a message that is worded to follow the file's name.
    """
    data, _ = read_bytes(Path(table["path"]), MAX_FILE_BYTES)
    if is_workbook(data):
        headings = expected_headings(table) if table.get("header", True) else ()
        return read_workbook(data, table.get("sheet"), headings)
    text = decode_text(data, table.get("encoding"))
    if "sheet" in table:
        raise SheetError("sheet", "is text, not a workbook, so it has no sheets; remove this key")
    # Counting the lines is far quicker than splitting them into cells.
    if "keep" not in table and count_filled_lines(text) > max_rows + _MAX_HEADER_LINES:
        raise _TooManyStationsError
    delimiter = find_delimiter(text) or ","
    warning = ""
    if "encoding" not in table and looks_garbled(text):
        warning = "may not be UTF-8 or Windows-1252; set the table's encoding"
    return read_delimited(text, delimiter)._replace(warning=warning)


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

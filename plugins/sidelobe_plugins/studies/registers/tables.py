"""Add the rows of every table to a station file's stations, and report the rows that are skipped."""

import dataclasses
from collections.abc import Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

from sidelobe._base.memory import with_memory_check
from sidelobe._config.station_file import entry_resolver_of
from sidelobe.io import printable
from sidelobe.plugin import quote_value
from sidelobe.stationfile import Location, StationFile, is_valid
from sidelobe_plugins.studies.registers.defaults import plain_data
from sidelobe_plugins.studies.registers.names import Names
from sidelobe_plugins.studies.registers.reader import read_table
from sidelobe_plugins.studies.scenario.study import SkippedRow
from sidelobe_plugins.studies.schema import USERS


def add_table_rows(file: StationFile) -> None:
    """Read each table whose own keys are valid, and add a station for each of its rows."""
    for name, table in file.section("tables").items():
        _lift_users(file, name, table)
    tables = {name: table for name, table in file.section("tables").items() if is_valid(table)}
    names = Names(file)
    for name, table in tables.items():
        # The folder is recorded, so that the resolved document means the same from any folder.
        table.setdefault("folder", str(file.folder.absolute()))
        if table.get("bad_rows") == "skip":
            file.log.skip_bad_stations(name)
        if "defaults" in table:
            table["defaults"] = plain_data(table["defaults"])
        resolver = entry_resolver_of(file).in_folder(Path(table["folder"]))
        has_terrain = "terrain" in file.document
        rows = read_table(name, table, resolver, file.entries, has_terrain, file.log)
        for row_name, entry, location in with_memory_check(rows):
            for key in table.keys() & {"propagation", "users"}:
                entry.setdefault(key, table[key])
            names.add(row_name, entry, location)
    names.check_references(file.document)
    for name, table in tables.items():
        names.check_defaults(name, table.get("defaults", {}))
    for name in file.section("tables"):
        if name in file.entries:
            message = "a station or table has this name too"
            file.log.error(Location(("tables", name)), message, code="duplicate-key")


def _lift_users(file: StationFile, name: str, table: Any) -> None:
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

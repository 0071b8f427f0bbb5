"""Stations in bulk: one table, from its file to checked entries."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from sidelobe._base.memory import with_memory_check
from sidelobe._config.antennas import EntryResolver
from sidelobe.io import MalformedRowError
from sidelobe.stationfile import INVALID, DiagnosticLog, Location
from sidelobe_plugins.studies.registers.cells import Conventions
from sidelobe_plugins.studies.registers.columns import Layout
from sidelobe_plugins.studies.registers.decimals import decimal_marks
from sidelobe_plugins.studies.registers.defaults import checked_defaults
from sidelobe_plugins.studies.registers.fields import NAME
from sidelobe_plugins.studies.registers.grid import Grid, SourceError
from sidelobe_plugins.studies.registers.rows import RowBuilder
from sidelobe_plugins.studies.registers.selection import Selection
from sidelobe_plugins.studies.registers.source import read_grid


def read_table(
    name: str,
    table: Mapping[str, Any],
    entries: EntryResolver,
    stations: Collection[str],
    has_terrain: bool,
    log: DiagnosticLog,
) -> list[tuple[str, dict[str, Any], Location]]:
    """Name, entry and origin of every row. Each mistake is recorded, at the table or at its row."""
    origin, path, known = Location(("tables", name)), table["path"], len(log.errors)
    grid = _grid(table, origin, log)
    if grid is None:
        return []
    layout = Layout(table, grid.rows, origin, log)
    if len(log.errors) > known:
        return []
    columns = layout.columns
    defaults = checked_defaults(table.get("defaults", {}), columns, entries, origin, log)
    checked = len(log.errors)
    selection = Selection(table.get("keep", {}), layout, grid.delimiter, origin, log)
    if not selection.rows and len(log.errors) == checked:
        under = " under its header" if layout.has_header else ""
        log.error(origin, f"{path} has no rows{under}", "path")
    if len(log.errors) > known:
        return []
    for line, cause in selection.faults.items():
        log.error(Location((), path, line, name), cause)
    names = {*stations, *entries.named_antennas}
    for position in (column.positions[0] for column in columns if column.field == NAME):
        names.update(cells[position] for _, cells in selection.rows if position < len(cells))
    marks = decimal_marks(table, selection.rows, columns, grid.delimiter, log)
    conventions = Conventions(
        entries.validator(marks), "decimal_mark" in table, grid.delimiter is None, names
    )
    builder = RowBuilder(
        columns,
        defaults,
        conventions,
        entries,
        has_terrain,
        table.get("bad_rows") == "skip",
        origin,
        log,
    )
    rows = []
    for line, cells in with_memory_check(selection.sound()):
        place = Location((), path, line, name)
        entry = builder.entry(cells, place)
        own = entry.pop(NAME, INVALID)
        rows.append((f"{name}:{line}" if own is INVALID else own, entry, place))
    builder.close()
    return rows


def _grid(table: Mapping[str, Any], origin: Location, log: DiagnosticLog) -> Grid | None:
    path = table["path"]
    try:
        grid = read_grid(table)
    except MalformedRowError as error:
        log.error(Location((), path, error.line), str(error))
        return None
    except ValueError as error:
        key = error.key if isinstance(error, SourceError) else "path"
        log.error(origin, f"{path} {error}", key)
        return None
    if not grid.rows:
        where = f"{path} is empty" if "sheet" not in table else f"this sheet of {path} is empty"
        log.error(origin, where, "sheet" if "sheet" in table else "path")
        return None
    if grid.warning:
        log.warn(origin, f"{Path(path).name} {grid.warning}")
    return grid

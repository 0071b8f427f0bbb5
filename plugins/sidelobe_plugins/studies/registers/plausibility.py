"""Warn of rows whose cells are each valid, but are probably wrong when taken together."""

from collections.abc import Mapping
from typing import Any

from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.registers.columns import Column
from sidelobe_plugins.studies.registers.damage import describe_lines
from sidelobe_plugins.studies.registers.headings import stated_references

_LOWEST_ORBIT_M = 100e3


def warn_of_implausible_rows(
    entries: Mapping[int, Mapping[str, Any]],
    columns: list[Column],
    file_name: str,
    log: DiagnosticLog,
) -> None:
    """Check the station entries of a table, which are given by their lines."""
    for column in columns:
        if column.key == "latitude_deg":
            lines = [line for line, entry in entries.items() if _is_filler(_section(entry, column))]
            if lines:
                _warn_of_filler_positions(lines, file_name, column.location, log)
        for reference in stated_references(column):
            sections = (_section(entry, column) for entry in entries.values())
            warnings = (reference.warning_for(each) for each in sections if column.key in each)
            first_warning = next(filter(None, warnings), "")
            if first_warning:
                log.warn(column.location, first_warning, code="input-guessed")


def _section(entry: Mapping[str, Any], column: Column) -> Mapping[str, Any]:
    """Return the section of an entry that holds a column's field. It is empty if there is none."""
    section = entry
    for name in column.field.split(".")[:-1]:
        section = section.get(name, {})
        if not isinstance(section, dict):
            return {}
    return section


def _is_filler(position: Mapping[str, Any]) -> bool:
    """Return whether a position is at 0°, 0°. A geostationary satellite may really be there."""
    if position.get("latitude_deg") != 0 or position.get("longitude_deg") != 0:
        return False
    height_m = position.get("height_m")
    return not (isinstance(height_m, float | int) and height_m > _LOWEST_ORBIT_M)


def _warn_of_filler_positions(
    lines: list[int], file_name: str, location: Location, log: DiagnosticLog
) -> None:
    message = (
        f"{file_name} has the position 0°, 0° on {describe_lines(lines)}, which often stands for "
        "an unknown position; give the true position, or confirm this one by writing its latitude "
        "as 0.000001"
    )
    log.warn(location, message, code="input-guessed")

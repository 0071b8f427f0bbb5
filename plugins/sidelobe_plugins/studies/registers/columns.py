"""Finds the header, and the columns of each field."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from sidelobe.io import unit_of
from sidelobe.plugin import quote_value, spelling_hint
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.registers.fields import FIELDS, antenna_of
from sidelobe_plugins.studies.registers.grid import Row, folded
from sidelobe_plugins.studies.registers.units import find_unit

_HEADER_SEARCH_ROWS = 50


class Column(NamedTuple):
    """Where a field's value is in a row."""

    field: str
    spec: Mapping[str, Any]
    positions: tuple[int, ...]
    """Of the `dms` parts; or of the value, and then of its unit."""
    origin: Location

    @property
    def key(self) -> str:
        """The last part of the field."""
        return self.field.rpartition(".")[2]

    @property
    def label(self) -> str:
        """Its headings, for a message."""
        headings = _headings_in(self.spec)
        return f"column{'s' * (len(headings) > 1)} {', '.join(map(quote_value, headings))}"


class Layout:
    """A table's header, its columns and the rows under them. Mistakes are recorded."""

    def __init__(
        self, table: Mapping[str, Any], rows: list[Row], origin: Location, log: DiagnosticLog
    ) -> None:
        self._path, self._origin, self._log = table["path"], origin, log
        mapped, kept = table.get("columns"), table.get("keep", {})
        specs = {k: v if isinstance(v, dict) else {"column": v} for k, v in (mapped or {}).items()}
        self.has_header: bool = table.get("header", True)
        if self.has_header:
            wanted = {folded(each) for spec in specs.values() for each in _headings_in(spec)}
            header = _header_row(rows, (wanted or set(FIELDS)) | set(map(folded, kept)))
            (self._line, self.headings), self.body = rows[header], rows[header + 1 :]
        else:
            width = max(len(cells) for _, cells in rows)
            self._line, self.headings, self.body = 0, [str(n + 1) for n in range(width)], rows
        self._positions: dict[str, list[int]] = {}
        for position, heading in enumerate(self.headings):
            self._positions.setdefault(folded(heading), []).append(position)
        self.keep = {each: self._find(each, origin.below("keep", each)) for each in kept}
        if mapped is None and not self.has_header:
            log.error(origin, "needs columns, such as position.latitude_deg: 3", "header")
        elif mapped is None:
            filters = set(map(folded, kept)) - set(FIELDS)
            specs = {folded(h): {"column": h} for h in self.headings if h}
            specs = {k: v for k, v in specs.items() if k not in filters or antenna_of(k)}
        found = [self._column(field, spec, mapped is None) for field, spec in specs.items()]
        self.columns = [column for column in found if column]

    def _column(self, field: str, spec: Mapping[str, Any], is_heading: bool) -> Column | None:
        origin = self._origin.below("columns", field)
        if is_heading:
            origin = Location((field,), self._path, self._line)
        if cause := _mistake(field, spec):
            self._log.error(origin, cause)
            return None
        positions = tuple(self._find(each, origin) for each in _headings_in(spec))
        return Column(field, spec, positions, origin)

    def _find(self, heading: str, origin: Location) -> int:
        found, file = self._positions.get(folded(heading), []), Path(self._path).name
        if len(found) == 1:
            return found[0]
        if not self.has_header:
            cause = (
                f"{file} has the columns 1 to {len(self.headings)}, and no {quote_value(heading)}"
            )
        else:
            cause = f"line {self._line} of {file} has {len(found) or 'no'} columns headed "
            cause += quote_value(heading)
            if not found and heading.isdecimal():
                cause += "; to number the columns of a file with no header, set header: false"
            elif not found:
                cause += f"; {spelling_hint(heading, self.headings)}"
        self._log.error(origin, cause)
        return -1


def _headings_in(spec: Mapping[str, Any]) -> list[str]:
    return spec.get("dms") or [spec[key] for key in ("column", "unit_column") if key in spec]


def _header_row(rows: list[Row], wanted: set[str]) -> int:
    """The row that has most of the headings; titles above it are passed over."""
    scores = [len(wanted & set(map(folded, cells))) for _, cells in rows[:_HEADER_SEARCH_ROWS]]
    return scores.index(max(scores))


def _mistake(field: str, spec: Mapping[str, Any]) -> str:
    if field not in FIELDS and not antenna_of(field):
        return f"unknown station field; {spelling_hint(field, FIELDS)}"
    if FIELDS.get(field, {}).get("type") == "array":
        return "takes a list, which a cell cannot hold; give it in the table's defaults"
    if ("column" in spec) == ("dms" in spec):
        return "give column or dms, not both" if "dms" in spec else "needs column or dms"
    suffix = unit_of(field.rpartition(".")[2])
    units = [key for key in ("dms", "unit", "unit_column") if key in spec]
    if len(units) > 1:
        return f"give {units[0]} or {units[1]}, not both"
    if "dms" in spec and suffix != "deg":
        return "dms is only for a field in degrees"
    if "dms" in spec and len(set(map(folded, spec["dms"]))) < len(spec["dms"]):
        return "dms names a column twice"
    if units and not suffix:
        return f"this field has no unit, so it takes no {units[0]}"
    if suffix and "unit" in spec:
        try:
            find_unit(spec["unit"], suffix)
        except ValueError as error:
            return f"{error}; for a column of units, give unit_column"
    return ""

"""Find the header of a register, and the columns that fill each station field."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from sidelobe import Diagnostic
from sidelobe.plugin import quote_value, spelling_hint
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.registers.fields import FIELDS, antenna_field_of
from sidelobe_plugins.studies.registers.sheet import Row, normalize_text
from sidelobe_plugins.studies.registers.units import (
    DENSITY_SUFFIX,
    FLUX_SUFFIX,
    UnitError,
    find_unit,
    suffix_of,
)

HEADER_SEARCH_ROWS = 50


class Column(NamedTuple):
    """The column, or the few columns, from which one field is read."""

    field: str
    options: Mapping[str, Any]
    """The field's entry under `columns`, with keys such as `column`, `unit` and `scale`."""
    indices: tuple[int, ...]
    """The indices in a row of the value and any unit, or else of the parts that `dms` lists."""
    location: Location

    @property
    def key(self) -> str:
        """The last part of the field, such as `height_m`."""
        return self.field.rpartition(".")[2]

    @property
    def label(self) -> str:
        """The words that name the column in a message, such as "column 'Height'"."""
        headings = _headings_in(self.options)
        noun = "columns" if len(headings) > 1 else "column"
        return f"{noun} {', '.join(map(quote_value, headings))}"


class TableLayout:
    """Splits a table into header and body, finds its columns, and records any mistake in them.

    Attributes
    ----------
    file_name : str
        The name of the file, for messages.
    has_header : bool
        Whether the file has a row of headings.
    headings : list of str
        The headings. Without a header they are "1", "2" and so on.
    body : list of Row
        The rows under the header.
    columns : list of Column
        The column of each field.
    filter_indices : dict of str to int
        The index in a row of each heading that `keep` names.
    """

    def __init__(
        self, table: Mapping[str, Any], rows: list[Row], location: Location, log: DiagnosticLog
    ) -> None:
        self._path, self._log = table["path"], log
        self.file_name = Path(self._path).name
        filters = table.get("keep", {})
        filter_headings = set(map(normalize_text, filters))
        options_by_field = _options_by_field(table)
        self.has_header: bool = table.get("header", True)
        if self.has_header:
            header_index = _find_header(rows, expected_headings(table))
            self._header_line, self.headings = rows[header_index]
            self.body = rows[header_index + 1 :]
        else:
            width = max(len(cells) for _, cells in rows)
            self._header_line, self.headings = 0, [str(index + 1) for index in range(width)]
            self.body = rows
        self._indices_by_heading: dict[str, list[int]] = {}
        for index, heading in enumerate(self.headings):
            self._indices_by_heading.setdefault(normalize_text(heading), []).append(index)
        self.filter_indices = {
            heading: self._index_of(heading, location.below("keep", heading)) for heading in filters
        }
        self.columns: list[Column] = []
        if "columns" in table:
            for field, options in options_by_field.items():
                self._add_column(field, options, location.below("columns", field))
        elif self.has_header:
            self._add_columns_from_headings(filter_headings)
        else:
            message = (
                "a file with no header needs the key columns, with entries such as "
                "position.latitude_deg: 3"
            )
            log.error(location, message, "header", code="missing-key")

    def _add_columns_from_headings(self, filter_headings: set[str]) -> None:
        """Take each heading as the name of a field, except those that only `keep` uses."""
        headings = {normalize_text(heading): heading for heading in self.headings if heading}
        for field, heading in headings.items():
            if field in FIELDS or antenna_field_of(field) or field not in filter_headings:
                location = Location((field,), self._path, self._header_line)
                self._add_column(field, {"column": heading}, location)

    def _add_column(self, field: str, options: Mapping[str, Any], location: Location) -> None:
        mistake = _mistake_in_field(field) or _mistake_in_options(field, options)
        if mistake:
            self._log.error(location, mistake)
            return
        indices = tuple(self._index_of(heading, location) for heading in _headings_in(options))
        self.columns.append(Column(field, options, indices, location))

    def _index_of(self, heading: str, location: Location) -> int:
        """Return the index of the column with this heading, or record an error and return -1."""
        indices = self._indices_by_heading.get(normalize_text(heading), [])
        if len(indices) == 1:
            return indices[0]
        file, quoted = self.file_name, quote_value(heading)
        if not self.has_header:
            message = f"{file} has the columns 1 to {len(self.headings)}, and no column {quoted}"
        else:
            count = len(indices) or "no"
            message = f"line {self._header_line} of {file} has {count} columns headed {quoted}"
            if not indices and heading.isdecimal():
                message += "; to number the columns of a file with no header, set header: false"
            elif not indices:
                message += f"; {spelling_hint(heading, self.headings)}"
        self._log.error(location, message, code="duplicate-key" if indices else "unknown-name")
        return -1


def _headings_in(options: Mapping[str, Any]) -> list[str]:
    """Return the headings that a field's options name, in the order of `Column.indices`."""
    if options.get("dms"):
        return list(options["dms"])
    return [options[key] for key in ("column", "unit_column") if key in options]


def _options_by_field(table: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    """Return the entries under a table's `columns`, each as a mapping."""
    return {
        field: options if isinstance(options, dict) else {"column": options}
        for field, options in table.get("columns", {}).items()
    }


def expected_headings(table: Mapping[str, Any]) -> set[str]:
    """Return the normalized headings by which a table's header is recognised."""
    mapped_headings = {
        normalize_text(heading)
        for options in _options_by_field(table).values()
        for heading in _headings_in(options)
    }
    return (mapped_headings or set(FIELDS)) | set(map(normalize_text, table.get("keep", {})))


def _find_header(rows: list[Row], expected: set[str]) -> int:
    """Return the index of the first row with the most expected headings. Titles may precede it."""
    scores = [
        len(expected.intersection(map(normalize_text, cells)))
        for _, cells in rows[:HEADER_SEARCH_ROWS]
    ]
    return scores.index(max(scores))


def _mistake_in_field(field: str) -> Diagnostic | None:
    """Return why no column can fill a field, or None if one can."""
    if field not in FIELDS and not antenna_field_of(field):
        hint = _other_unit_hint(field) or spelling_hint(field, FIELDS)
        return Diagnostic("unknown-key", f"unknown station field; {hint}")
    if FIELDS.get(field, {}).get("type") == "array":
        message = (
            "this field takes a list, which a cell cannot hold; give the list in the table's "
            "defaults"
        )
        return Diagnostic("wrong-type", message)
    return None


def _other_unit_hint(field: str) -> str:
    """Return advice if a field is a known power in another unit, and otherwise an empty text.

    To rename such a column, as a spelling hint would suggest, changes the level of every row.
    """
    for known in FIELDS:
        suffix = suffix_of(known)
        is_power = suffix in ("dbw", DENSITY_SUFFIX, FLUX_SUFFIX)
        if not (is_power and field.startswith(known[: -len(suffix)])):
            continue
        typed = re.sub("_per_|_", "/", field[len(known) - len(suffix) :])
        try:
            unit = find_unit(re.sub("^mw", "mW", typed), suffix)
        except UnitError:
            continue
        return f"under columns, give {known}: {{column: ..., unit: {unit.name}}}"
    return ""


def _mistake_in_options(field: str, options: Mapping[str, Any]) -> Diagnostic | None:
    """Return the first mistake in a field's entry under `columns`, or None if it has none."""
    if "column" in options and "dms" in options:
        return Diagnostic("conflicting-keys", "give column or dms, not both")
    if "column" not in options and "dms" not in options:
        return Diagnostic(
            "missing-key", "this field needs column or dms to say where its values are"
        )
    suffix = suffix_of(field.rpartition(".")[2])
    unit_keys = [key for key in ("dms", "unit", "unit_column") if key in options]
    if len(unit_keys) > 1:
        return Diagnostic("conflicting-keys", f"give {unit_keys[0]} or {unit_keys[1]}, not both")
    if "dms" in options:
        if suffix != "deg":
            return Diagnostic(
                "wrong-unit", "dms is only for a field in degrees; use column instead"
            )
        if len(set(map(normalize_text, options["dms"]))) < len(options["dms"]):
            return Diagnostic("invalid-value", "dms names a column twice")
    if unit_keys and not suffix:
        return Diagnostic("wrong-unit", f"this field has no unit, so it takes no {unit_keys[0]}")
    if suffix and "unit" in options:
        try:
            find_unit(options["unit"], suffix)
        except UnitError as error:
            return Diagnostic("wrong-unit", f"{error}; for a column of units, give unit_column")
    return None

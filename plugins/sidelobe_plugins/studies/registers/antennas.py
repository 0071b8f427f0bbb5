"""Build the antenna entry of each row of a register.

A row's antenna starts from the name in its `antenna` column, or else from the table's default.
Columns such as `antenna.diameter_m` then set its parameters.

Each mistake is reported where the user must correct it. A mistake in a cell is reported at its row,
which `bad_rows: skip` may then leave out. A mistake in the default is reported once, at the table.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from sidelobe import Diagnostic, SidelobeError, SuggestedChange
from sidelobe._config.antennas import EntryResolver
from sidelobe.plugin import KeyPath
from sidelobe.stationfile import ANTENNA_SCHEMA, INVALID, DiagnosticLog, Location, is_valid
from sidelobe_plugins.studies.registers.cells import (
    CellConventions,
    CellReader,
    CellValue,
    message_for_cell,
)
from sidelobe_plugins.studies.registers.columns import Column

_WHOLE_ANTENNA: KeyPath = ()
"""The path, within an antenna's entry, of the column that names the antenna itself."""


class _RowAntenna(NamedTuple):
    """The antenna that one combination of cells gives."""

    entry: Any
    """The checked entry, or `INVALID`, or None if an optional antenna is not given."""
    errors: tuple[Diagnostic, ...] = ()
    """The mistakes in the row's own cells, with paths from the station."""
    blank_parameters: tuple[Column, ...] = ()
    uses_default: bool = False


class _BuildFailure(NamedTuple):
    """Why a checked antenna cannot be built. The message is empty if that is already reported."""

    code: str
    message: str


class _FailedDefault(NamedTuple):
    """A row in which the default antenna could not be built."""

    section: dict[str, Any]
    failure: _BuildFailure
    entry_id: int


class AntennaReader:
    """Reads one of `ANTENNA_FIELDS` in each row, and checks each distinct antenna only once.

    Attributes
    ----------
    path : tuple of str
        The keys that lead to the antenna in a station's entry.
    """

    def __init__(
        self,
        field: str,
        columns: list[Column],
        default: Any,
        conventions: CellConventions,
        resolver: EntryResolver,
        blank_advice: str,
        table_location: Location,
        log: DiagnosticLog,
    ) -> None:
        self.path = tuple(field.split("."))
        self._default, self._resolver, self._log = default, resolver, log
        self._validator = conventions.validator
        self._blank_advice = blank_advice
        self._default_location = table_location.below("defaults", *self.path)
        # Each column is listed by its path within the antenna's entry.
        self._columns: dict[KeyPath, Column] = {
            tuple(column.field.split("."))[len(self.path) :]: column for column in columns
        }
        self._readers = [CellReader(column, conventions, log) for column in columns]
        self._antennas: dict[tuple[CellValue, ...], _RowAntenna] = {}
        self._failures: dict[tuple[int, float | None], _BuildFailure | None] = {}
        self._default_works = False
        self._failed_defaults: list[_FailedDefault] = []

    def read_into(
        self,
        section: dict[str, Any],
        row: list[str],
        frequency_ghz: float | None,
        location: Location,
    ) -> None:
        """Put a row's antenna into the section of its entry, and record the row's mistakes."""
        values = tuple([reader.read(row) for reader in self._readers])
        if values not in self._antennas:
            self._antennas[values] = self._assemble(dict(zip(self._columns, values, strict=True)))
        entry, errors, blank_parameters, uses_default = self._antennas[values]
        for error in errors:
            self._log.error(location, error)
        if entry is None:
            return
        section[self.path[-1]] = entry
        if blank_parameters:
            # The blank cells are the likely reason for a failure, so the message names them.
            failure = self._try_to_build(entry, frequency_ghz)
            if failure and failure.message:
                section[self.path[-1]] = INVALID
                labels = " and ".join(column.label for column in blank_parameters)
                message = f"{failure.message} (no value in {labels}){self._blank_advice}"
                self._log.error(location, message, *self.path, code=failure.code)
        elif uses_default and not self._default_works:
            failure = self._try_to_build(entry, frequency_ghz)
            self._default_works = failure is None
            if failure and failure.message:
                self._failed_defaults.append(_FailedDefault(section, failure, id(entry)))

    def report_failed_default(self) -> None:
        """Record an error at the table if the default fails in the same way in all of its rows."""
        failures = {row.failure for row in self._failed_defaults}
        if self._default_works or len(failures) != 1:
            return
        # If columns set parameters, the failure of a single antenna may be due to a bad cell.
        has_parameter_columns = any(path != _WHOLE_ANTENNA for path in self._columns)
        if has_parameter_columns and len({row.entry_id for row in self._failed_defaults}) == 1:
            return
        failure = failures.pop()
        self._log.error(self._default_location, failure.message, code=failure.code)
        for row in self._failed_defaults:
            row.section[self.path[-1]] = INVALID

    def _try_to_build(self, entry: Any, frequency_ghz: float | None) -> _BuildFailure | None:
        """Return why an antenna cannot be built, or None if it can."""
        key = id(entry), frequency_ghz
        if key not in self._failures:
            try:
                pattern = self._resolver.build(entry, frequency_ghz)
            except SidelobeError as error:
                message = "; ".join(str(error).splitlines())
                self._failures[key] = _BuildFailure(error.diagnostics[0].code, message)
            else:
                self._failures[key] = _BuildFailure("", "") if pattern is None else None
        return self._failures[key]

    def _assemble(self, cells: Mapping[KeyPath, CellValue]) -> _RowAntenna:
        """Combine a row's cells with the default, and check the resulting entry."""
        errors = []
        for path, (_, error) in cells.items():
            if error:
                message = f"{error.message} ({self._columns[path].label})"
                errors.append(Diagnostic(error.code, message, (*self.path, *path)))
        if errors:
            return _RowAntenna(INVALID, tuple(errors))
        parameters = {path: cell.value for path, cell in cells.items() if cell.value is not None}
        blanks = [path for path in cells if path not in parameters]
        uses_default = _WHOLE_ANTENNA not in parameters and ("pattern",) not in parameters
        antenna = parameters.pop(_WHOLE_ANTENNA, self._default)
        if antenna is None and not parameters:
            if self.path != ("antenna",):  # An out-of-band antenna is optional.
                return _RowAntenna(None)
            return _RowAntenna(INVALID, (self._blank_cell_error(blanks, self.path),))
        antenna = self._with_parameters(antenna, parameters)
        entry = self._validator.check(antenna, ANTENNA_SCHEMA, self.path)
        row_errors = self._assign_errors(list(parameters), blanks, uses_default)
        blank_parameters = tuple(self._columns[path] for path in blanks if path != _WHOLE_ANTENNA)
        entry = entry if is_valid(entry) else INVALID
        return _RowAntenna(entry, row_errors, blank_parameters, uses_default)

    def _with_parameters(self, antenna: Any, parameters: Mapping[KeyPath, object]) -> Any:
        """Return a copy of an antenna, which may be a name, with the parameters from a row."""
        if not parameters:
            return antenna
        if isinstance(antenna, str):
            antenna = self._resolver.named_antennas.get(antenna, {"pattern": antenna})
        if antenna is INVALID:
            return INVALID
        return SuggestedChange(parameters).apply(antenna if isinstance(antenna, Mapping) else {})

    def _assign_errors(
        self, filled: list[KeyPath], blanks: list[KeyPath], uses_default: bool
    ) -> tuple[Diagnostic, ...]:
        """Take the validator's errors. Return those of the row, and record those of the table."""
        errors, self._validator.diagnostics = self._validator.diagnostics, []
        lacks_name = _WHOLE_ANTENNA in blanks and self._default is None
        row_errors = []
        for error in errors:
            path = tuple(map(str, error.path[len(self.path) :]))
            row_error = Diagnostic(error.code, message_for_cell(error), error.path)
            if error.code == "missing-key" and path in blanks:
                row_errors.append(self._blank_cell_error([path], error.path))
            elif error.code == "missing-key" and blanks and (not uses_default or lacks_name):
                message = f"{error.message} (no value in {self._labels(blanks)})"
                row_errors.append(Diagnostic(error.code, message, error.path))
            elif not uses_default or lacks_name:
                row_errors.append(row_error)
            elif error.code == "unknown-key" and path in filled:
                self._log.error(self._columns[path].location, error.message, code=error.code)
            elif any(path[: len(cell_path)] == cell_path for cell_path in filled):
                row_errors.append(row_error)
            else:
                self._log.error(self._default_location, error.message, *path, code=error.code)
        return tuple(row_errors)

    def _labels(self, paths: list[KeyPath]) -> str:
        return " and ".join(self._columns[path].label for path in paths)

    def _blank_cell_error(self, blanks: list[KeyPath], path: KeyPath) -> Diagnostic:
        message = f"has no value ({self._labels(blanks)}){self._blank_advice}"
        return Diagnostic("no-value", message, path)

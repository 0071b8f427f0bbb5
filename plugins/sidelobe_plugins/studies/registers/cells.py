"""Read the value of one station field from the cells of a row.

A number may have its unit in the cell, in another column, in the column's options, or in a
workbook's number format. It may be an angle in degrees and minutes, or an emission designator.
`CellReader` converts all of these to the field's own unit, and checks the result.

A cell such as 1,500 may mean 1500 or 1.5. `find_decimal_marks` looks at the whole table to decide.
"""

import math
import re
from collections.abc import Container, Mapping
from operator import itemgetter
from typing import Any, NamedTuple

from sidelobe import Diagnostic
from sidelobe._contracts.validation import Validator
from sidelobe.io import plain_signs, split_number
from sidelobe.plugin import quote_value
from sidelobe.stationfile import INVALID, DiagnosticLog
from sidelobe_plugins.studies.registers.angles import (
    angle_from_columns,
    is_coordinate,
    may_hide_minutes,
    parse_angle,
)
from sidelobe_plugins.studies.registers.columns import Column
from sidelobe_plugins.studies.registers.fields import FIELDS, NAME_FIELD, antenna_field_of
from sidelobe_plugins.studies.registers.headings import (
    heading_hemisphere_warning,
    heading_quantity_warnings,
    heading_unit_warning,
)
from sidelobe_plugins.studies.registers.number_formats import displayed_label
from sidelobe_plugins.studies.registers.sheet import NumericCell, Row, UnreadableCell
from sidelobe_plugins.studies.registers.units import (
    FRACTION_SUFFIX,
    MEGAWATT,
    Unit,
    UnitError,
    convert,
    designator_bandwidth_mhz,
    find_unit,
    suffix_of,
)

# Registers write these placeholders where they have no value.
_BLANK_TEXTS = frozenset({"", "-", "--", "---", "n/a"})
_BLANK_NUMBERS = _BLANK_TEXTS | {
    "na",
    "n.a.",
    "n.a",
    "n.d.",
    "k.a.",
    "null",
    "none",
    "nil",
    "nan",
    "\\n",
}
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,15}(\.[0-9]{1,20})?")
_PLAIN_NAME = re.compile(r"\w([\w ./-]{0,60}\w)?", re.ASCII)
_EXPONENT_OR_EAST = re.compile(r"(\d+)[Ee](\d+)")
_NORTH_OR_EAST = re.compile(r"(?i)(?<![a-z])(n|north|e|east)(?![a-z])")
_START_OF_UNIT = re.compile(r"[^\W\d]|[°º˚%]")

_MAX_CACHED_PLAIN_NUMBERS = 1000
_SAMPLE_ROWS = 5000
# A number in which the mark cannot separate thousands, such as 1,5 or 0,500 or 1234,567.
_CLEARLY_DECIMAL = r"(?m)^[-+]?(\d+[{mark}](\d\d?|\d{{4,}})|(0|\d{{4,}})[{mark}]\d+){end}"
_AMBIGUOUS_POINT = re.compile(r"(?m)^[-+]?[1-9]\d{0,2}\.\d{3}(?![\d.,])")


class CellValue(NamedTuple):
    """The result of reading one field of one row."""

    value: Any
    """The value. It is None for a blank cell, and `INVALID` if there is an error."""
    error: Diagnostic | None = None


BLANK = CellValue(None)


class CellConventions(NamedTuple):
    """What all the columns of one table need to know to read their cells."""

    validator: Validator
    """It checks the values, and holds the table's decimal marks."""
    is_decimal_mark_given: bool
    is_workbook: bool
    known_names: Container[str]
    """The names of stations and antennas. A cell with one of them is never a placeholder."""


class CellReader:
    """Reads and checks one field in each row of a table.

    The name and parameters of an antenna are only read here. `AntennaReader` checks them together.
    """

    def __init__(self, column: Column, conventions: CellConventions, log: DiagnosticLog) -> None:
        self._column, self._conventions, self._log = column, conventions, log
        options = column.options
        self._path = tuple(column.field.split("."))
        self._key = column.key
        self._schema = None if antenna_field_of(column.field) else FIELDS[column.field]
        self._suffix = suffix_of(self._key)
        self._scale = options.get("scale", 1.0)
        self._offset = options.get("offset", 0.0)
        self._is_scaled = (self._scale, self._offset) != (1, 0)
        self._column_unit = find_unit(options["unit"], self._suffix) if "unit" in options else None
        schema = self._schema or {}
        self._is_numeric = bool(self._suffix) or schema.get("type") == "number" or self._is_scaled
        self._unit_warning = heading_unit_warning(column)
        self._hemisphere_warning = heading_hemisphere_warning(column)
        # A plain number within this range needs no conversion, no further check and no warning.
        self._plain_range = schema.get("minimum", -math.inf), schema.get("maximum", math.inf)
        if column.field == "pointing.azimuth_deg":
            self._plain_range = -360.0, 360.0
        self._takes_plain_numbers = (
            self._is_numeric
            and options.keys() == {"column"}
            and not (self._unit_warning or self._hemisphere_warning or conventions.is_workbook)
            and conventions.validator.decimal_marks == "."
        )
        self._takes_plain_names = (
            column.field == NAME_FIELD
            and options.keys() == {"column"}
            and not conventions.is_workbook
        )
        self._select_cells = itemgetter(*column.indices)
        self._cache: dict[str | tuple[str, ...], CellValue] = {}
        for warning in heading_quantity_warnings(column):
            self._warn(warning)

    def read(self, row: list[str]) -> CellValue:
        """Return the field's value in this row."""
        selected = self._select_cells(row)
        cached = self._cache.get(selected)
        if cached is not None:
            return cached
        if self._takes_plain_numbers and _PLAIN_NUMBER.fullmatch(selected):
            value = float(selected)
            if self._plain_range[0] <= value <= self._plain_range[1]:
                result = CellValue(value)
                # Heights and frequencies repeat, but coordinates would only fill the cache.
                if len(self._cache) < _MAX_CACHED_PLAIN_NUMBERS:
                    self._cache[selected] = result
                return result
        if self._takes_plain_names and _PLAIN_NAME.fullmatch(selected):
            return CellValue(selected)
        if self._conventions.is_workbook:  # Cells with equal text may differ in type and format.
            return self._read_cells(selected)
        result = self._cache[selected] = self._read_cells(selected)
        return result

    def _read_cells(self, selected: str | tuple[str, ...]) -> CellValue:
        cells = selected if isinstance(selected, tuple) else (selected,)
        for cell in cells:
            if isinstance(cell, UnreadableCell):
                return CellValue(INVALID, Diagnostic("invalid-value", f"the cell {cell}"))
        texts = ["" if self._is_blank(cell) else cell for cell in cells]
        if not self._has_value(texts):
            return BLANK
        try:
            value = self._parse(texts)
            self._check_hemisphere(value, texts)
        except ValueError as error:
            code = "wrong-unit" if isinstance(error, UnitError) else "invalid-value"
            message = f"{quote_value(' '.join(cells).strip())} {error}"
            return CellValue(INVALID, Diagnostic(code, message))
        if self._schema is None:
            return CellValue(value)
        if self._key == "azimuth_deg" and isinstance(value, float) and abs(value) > 360:
            self._warn(
                f"{value:g} is beyond 360°, and is read as a bearing of {value % 360:g}°; if "
                "this value means that the bearing is unknown, leave the cell blank"
            )
        validator = self._conventions.validator
        value = validator.check(value, self._schema, self._path)
        errors, validator.diagnostics = validator.diagnostics, []
        if errors:
            return CellValue(INVALID, Diagnostic(errors[0].code, message_for_cell(errors[0])))
        return CellValue(value)

    def _check_hemisphere(self, value: float | str, texts: list[str]) -> None:
        """Warn of a coordinate that is taken as north or east against its column's heading."""
        if self._hemisphere_warning and isinstance(value, float) and value > 0:
            shown = " ".join(map(_with_displayed_label, texts))
            if not _NORTH_OR_EAST.search(shown):
                self._warn(self._hemisphere_warning)

    def _is_blank(self, cell: str) -> bool:
        if self._is_numeric:
            return plain_signs(cell).casefold() in _BLANK_NUMBERS
        if self._column.field == NAME_FIELD or cell in self._conventions.known_names:
            return not cell
        return plain_signs(cell).casefold() in _BLANK_TEXTS

    def _has_value(self, texts: list[str]) -> bool:
        """Return whether the cells hold a value, and not only a unit or a hemisphere."""
        if texts[0]:
            return True
        return "dms" in self._column.options and any(text and not text.isalpha() for text in texts)

    def _parse(self, texts: list[str]) -> float | str:
        """Return the unchecked value in the field's own unit, or raise ValueError."""
        if "dms" in self._column.options:
            parts = [_with_displayed_label(text) for text in texts]
            if may_hide_minutes(parts):
                self._warn(
                    "numbers with leading zeros and more than three digits are read as degrees; "
                    "if they hold minutes too, write 00130 as 1°30'"
                )
            return self._convert(angle_from_columns(parts, self._key), None)
        if self._is_numeric:
            return self._parse_number(*texts)
        cell = texts[0]
        is_antenna_parameter = self._column.field not in FIELDS
        if is_antenna_parameter and isinstance(cell, NumericCell) and "." in cell:
            return float(cell)  # As text, it would be read with the table's decimal mark.
        return str(cell)

    def _parse_number(self, cell: str, unit_cell: str | None = None) -> float | str:
        """Return the number in a cell. Any other text is returned for the validator to refuse."""
        if isinstance(cell, NumericCell):
            value, unit_text = self._split_numeric_cell(cell)
            return self._apply_units(value, unit_text, unit_cell)
        if self._key == "bandwidth_mhz":
            bandwidth_mhz = designator_bandwidth_mhz(cell)
            if bandwidth_mhz is not None:
                if self._is_scaled:
                    message = (
                        "is an emission designator, but the column has a scale or offset; remove "
                        "the scale and offset"
                    )
                    raise ValueError(message)
                return bandwidth_mhz
        if self._suffix == "deg":
            angle_deg = parse_angle(cell, self._key)
            if self._key == "longitude_deg":
                self._check_exponent_or_east(cell, angle_deg)
            if angle_deg is not None:
                return self._apply_units(angle_deg, "deg", unit_cell)
        return self._parse_decimal_number(cell, unit_cell)

    def _check_exponent_or_east(self, cell: str, angle_deg: float | None) -> None:
        """Warn of a longitude in which E may mean east or an exponent, or else refuse it."""
        match = _EXPONENT_OR_EAST.fullmatch(cell)
        if not match:
            return
        # No program writes a number with an exponent and a leading zero.
        may_be_number = not match[1].startswith("0") and len(match[2]) <= 2 and float(cell) <= 360
        if angle_deg is None and not may_be_number:
            raise ValueError("is neither a number nor degrees and minutes; write it as 6°01'E")
        if may_be_number and angle_deg != float(cell):
            reading = "with an exponent" if angle_deg is None else "as degrees east and minutes"
            self._warn(f"{quote_value(cell)} is read {reading}; write it as 6°01'E or as 6.017")

    def _parse_decimal_number(self, cell: str, unit_cell: str | None) -> float | str:
        """Do the work of `_parse_number` for an ordinary number, which a unit may follow."""
        cell = self._without_thousands_mark(cell)
        try:
            value, unit_text = split_number(cell, self._conventions.validator.decimal_marks)
        except ValueError:
            return cell
        if unit_text and not (self._suffix and _START_OF_UNIT.match(unit_text)):
            if self._is_scaled:
                raise ValueError(
                    "has text after its number, but a scaled column takes only bare numbers"
                )
            return cell
        return self._apply_units(value, unit_text, unit_cell)

    def _split_numeric_cell(self, cell: NumericCell) -> tuple[float, str]:
        """Return the number that a workbook displays, and the unit that its format adds, if any."""
        value = float(cell)
        label, is_percent = displayed_label(value, cell.number_format)
        is_fraction = self._suffix == FRACTION_SUFFIX
        # A fraction is stored in its own unit, so any scale but that of a percentage applies to it.
        is_plain_fraction = is_fraction and self._scale in (1, 0.01) and not self._offset
        if is_percent and (self._suffix == "percent" or is_plain_fraction):
            return float(f"{value * 100:.15g}"), "%"
        if not (label and self._suffix):
            return value, ""
        if is_coordinate(self._key) and label.strip("°º˚ "):
            # A format's second section shows a negative number without its sign.
            displayed = abs(value) if ";" in cell.number_format else value
            angle_deg = parse_angle(f"{displayed:.12f} {label}", self._key)
            if angle_deg is not None:
                return angle_deg, "deg"
        try:
            return value, find_unit(label, self._suffix).name
        except UnitError:
            if not (self._column_unit or self._is_scaled or is_fraction):
                raise UnitError(
                    f"is shown with {quote_value(label)}, which is not a unit of this field; if "
                    "that text stands for a unit, give the column's unit under columns"
                ) from None
        message = f"cells that are shown with {quote_value(label)} are read in the column's unit"
        self._warn(message, "suspect-input")
        return value, ""

    def _without_thousands_mark(self, cell: str) -> str:
        """Remove the mark from a cell such as 1,500, if `decimal_mark` is the other mark."""
        if not (self._conventions.is_decimal_mark_given and self._suffix):
            return cell
        mark = "." if self._conventions.validator.decimal_marks == "," else ","
        return re.sub(rf"^(\D?[1-9]\d{{0,2}})[{mark}](?=\d{{3}}(?![\d.,]))", r"\1", cell)

    def _find_unit(self, text: str) -> Unit:
        try:
            unit = find_unit(text, self._suffix)
        except UnitError as error:
            raise UnitError(f"cannot be read: {error}") from None
        if text.partition("/")[0].strip() == MEGAWATT.name:
            self._warn("MW is read as megawatts; write mW for milliwatts, or megawatts to confirm")
        return unit

    def _apply_units(self, value: float, unit_text: str, unit_cell: str | None) -> float:
        """Convert a number to the field's own unit, and check that its stated units agree.

        `unit_text` is the unit in the number's own cell, and may be empty. `unit_cell` is the row's
        cell in the `unit_column`, or None if there is no such column.
        """
        cell_unit = self._find_unit(unit_text) if unit_text else None
        column_unit = self._find_unit(unit_cell) if unit_cell else self._column_unit
        if cell_unit is None:
            if unit_cell == "":
                raise UnitError("has no unit, because its cell in the unit_column is blank")
            if self._unit_warning:
                self._warn(self._unit_warning)
            return self._convert(value, column_unit)
        if column_unit not in (None, cell_unit):
            if unit_cell:
                raise UnitError(f"has two units, {cell_unit.name} and {unit_cell}")
            message = (
                f"cells that state the unit {cell_unit.name} are read in {cell_unit.name}, and "
                "not in the column's unit"
            )
            self._warn(message, "suspect-input")
        if self._scale == 1 and (self._offset == 0 or column_unit):
            return self._convert(value, cell_unit)
        # The scale or offset may be this same conversion, which must then not be done twice.
        by_cell_unit = convert(value, cell_unit, self._suffix)
        by_column_options = self._convert(value, column_unit)
        if not math.isclose(by_cell_unit, by_column_options, rel_tol=1e-9, abs_tol=1e-12):
            raise UnitError(
                "has a unit that contradicts the column's scale or offset; replace the scale and "
                "offset with a unit"
            )
        return by_column_options

    def _convert(self, value: float, unit: Unit | None) -> float:
        """Apply the column's scale, then convert from the unit, and then add the offset."""
        result = value * self._scale
        if unit:
            result = convert(result, unit, self._suffix)
        result += self._offset
        if result == value and not self._is_scaled:
            return value
        return float(f"{result:.15g}")  # The rounding makes 23 000 MHz exactly 23 GHz.

    def _warn(self, message: str, code: str = "input-guessed") -> None:
        """Warn about the column. By default, the warning makes a pass inconclusive."""
        self._log.warn(self._column.location, message, code=code)


def _with_displayed_label(cell: str) -> str:
    """Return a cell with the text that its number format adds, such as a hemisphere."""
    if isinstance(cell, NumericCell):
        return cell + displayed_label(float(cell), cell.number_format).text
    return cell


def message_for_cell(error: Diagnostic) -> str:
    """Return the message of a validator's error, with any advice that applies only in a table."""
    if error.code == "ambiguous-number":
        return f"{error.message}, or set the table's decimal_mark"
    return error.message


def find_decimal_marks(
    table: Mapping[str, Any],
    rows: list[Row],
    columns: list[Column],
    delimiter: str | None,
    log: DiagnosticLog,
) -> str:
    """Return the table's decimal mark, or an empty text if the mark is not known.

    If the table gives no `decimal_mark`, cells such as 1,5 show which mark it is. Without such a
    cell the mark is taken as a point, except in a workbook or a file with semicolons, since those
    often have decimal commas.
    """
    if "decimal_mark" in table:
        return "," if table["decimal_mark"] == "comma" else "."
    # Text shows nothing, because an antenna may be called 0.6m in any language.
    numeric_columns = [
        column
        for column in columns
        if column.field not in FIELDS or FIELDS[column.field].get("type") == "number"
    ]
    marks: set[str] = set()
    ambiguous_cells = []
    for column in numeric_columns:
        sample = _sample_cells(column, rows)
        column_marks = _clear_decimal_marks(column, sample)
        marks |= column_marks
        ambiguous = None if "." in column_marks else _AMBIGUOUS_POINT.search(sample)
        if ambiguous:
            ambiguous_cells.append((column, ambiguous[0]))
    if len(marks) > 1:
        for column, cell in ambiguous_cells:
            message = (
                f"the table has both decimal marks, and the point in {quote_value(cell)} is "
                "taken as a decimal point; set the table's decimal_mark"
            )
            log.warn(column.location, message, code="input-guessed")
    if marks == {","}:
        return ","
    return "." if marks or delimiter not in (";", None) else ""


def _sample_cells(column: Column, rows: list[Row]) -> str:
    """Return the text cells of a column in the first rows, with one on each line."""
    indices = column.indices if "dms" in column.options else column.indices[:1]
    cells = [row[index] for _, row in rows[:_SAMPLE_ROWS] for index in indices if index < len(row)]
    # The numeric cells of a workbook do not show how its text cells were typed.
    return plain_signs("\n".join([cell for cell in cells if type(cell) is str]))


def _clear_decimal_marks(column: Column, sample: str) -> set[str]:
    """Return the marks that are clearly decimal in some cell of the sample."""
    # An antenna's parameter with no unit may be text, so only a number on its own counts there.
    end = r"(?![\d.,])" if suffix_of(column.key) else "$"
    return {mark for mark in ".," if re.search(_CLEARLY_DECIMAL.format(mark=mark, end=end), sample)}

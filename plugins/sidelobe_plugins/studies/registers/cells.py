"""A row's cells become one field's value."""

import math
import re
from collections.abc import Container
from operator import itemgetter
from typing import Any, NamedTuple

from sidelobe._contracts.validation import Validator
from sidelobe.io import plain_signs, split_number, unit_of
from sidelobe.plugin import quote_value
from sidelobe.stationfile import INVALID, DiagnosticLog
from sidelobe_plugins.studies.registers import angles, headings, units
from sidelobe_plugins.studies.registers.columns import Column
from sidelobe_plugins.studies.registers.fields import FIELDS, NAME, antenna_of
from sidelobe_plugins.studies.registers.grid import Stored, Unreadable
from sidelobe_plugins.studies.registers.number_formats import shown_with

_NO_TEXT = frozenset({"", "-", "--", "---", "n/a"})
_NO_NUMBER = _NO_TEXT | {"na", "n.a.", "n.a", "n.d.", "k.a.", "null", "none", "nil", "nan", "\\n"}
_PLAIN = re.compile(r"-?[0-9]{1,15}(\.[0-9]{1,20})?")
_LIKE_MINUTES = re.compile(r"\d{1,3}E\d\d")


class Reading(NamedTuple):
    """A value, which is None for a blank cell; or INVALID, and why."""

    value: Any
    cause: str = ""


BLANK = Reading(None)


class Conventions(NamedTuple):
    """How one table's cells are to be read."""

    checker: Validator
    """It has the decimal marks."""
    is_mark_given: bool
    is_workbook: bool
    names: Container[str]
    """Of stations and antennas; one that looks like a placeholder is still a name."""


class CellReader:
    """Reads and checks one column. An antenna's parts are checked later, together."""

    def __init__(self, column: Column, conventions: Conventions, log: DiagnosticLog) -> None:
        self.column, self._conventions, self._log = column, conventions, log
        self._keys, self._key, spec = tuple(column.field.split(".")), column.key, column.spec
        self._rule = None if antenna_of(column.field) else FIELDS[column.field]
        self._suffix = unit_of(self._key) or ""
        self._scale, self._offset = spec.get("scale", 1.0), spec.get("offset", 0.0)
        self._is_scaled = (self._scale, self._offset) != (1, 0)
        self._unit = units.find_unit(spec["unit"], self._suffix) if "unit" in spec else None
        rule = self._rule or {}
        self._is_numeric = bool(self._suffix) or rule.get("type") == "number" or self._is_scaled
        self._range = rule.get("minimum", -math.inf), rule.get("maximum", math.inf)
        if column.field == "pointing.azimuth_deg":
            self._range = -360.0, 360.0
        self._unit_warning = headings.unit_contradiction(column)
        self._is_bare = (
            self._is_numeric
            and spec.keys() == {"column"}
            and not (self._unit_warning or conventions.is_workbook)
            and conventions.checker.decimal_marks == "."
        )
        self._cells_of = itemgetter(*column.positions)
        self._known: dict[Any, Reading] = {}
        for warning in headings.contradictions(column):
            self._warn(warning)

    def read(self, row: list[str]) -> Reading:
        """The field's value in this row."""
        found = self._cells_of(row)
        if self._is_bare and _PLAIN.fullmatch(found):  # most cells, and too varied to remember
            value = float(found)
            if self._range[0] <= value <= self._range[1]:
                return Reading(value)
        if self._conventions.is_workbook:  # there, equal text can be a number or not
            return self._checked(found)
        if found not in self._known:
            self._known[found] = self._checked(found)
        return self._known[found]

    def _checked(self, found: Any) -> Reading:
        cells: tuple[str, ...] = found if isinstance(found, tuple) else (found,)
        is_dms = "dms" in self.column.spec
        for cell in cells:
            if isinstance(cell, Unreadable):
                return Reading(INVALID, f"the cell {cell}")
        texts = ["" if self._is_blank(cell) else cell for cell in cells]
        # A unit or a hemisphere is often filled in beside no value.
        if not (texts[0] or (is_dms and any(text and not text.isalpha() for text in texts))):
            return BLANK
        try:
            if is_dms:
                parts = [_with_words(text) for text in texts]
                value = self._scaled(angles.angle_from_columns(parts, self._key), None)
            else:
                value = self._number(*texts) if self._is_numeric else self._text(texts[0])
        except ValueError as error:
            return Reading(
                INVALID, f"{quote_value(' '.join(cells).strip())} {with_remedy(str(error))}"
            )
        if self._rule is None:
            return Reading(value)
        if self._key == "azimuth_deg" and isinstance(value, float) and abs(value) > 360:
            self._warn(f"{value:g} is wrapped to a bearing; if it stands for unknown, blank it")
        checker = self._conventions.checker
        value = checker.check(value, self._rule, self._keys)
        problems, checker.diagnostics = checker.diagnostics, []
        return Reading(INVALID, with_remedy(problems[0].message)) if problems else Reading(value)

    def _is_blank(self, cell: str) -> bool:
        if self._is_numeric:
            return plain_signs(cell).casefold() in _NO_NUMBER
        if self.column.field == NAME or cell in self._conventions.names:
            return not cell
        return plain_signs(cell).casefold() in _NO_TEXT

    def _text(self, cell: str) -> Any:
        is_parameter = self.column.field not in FIELDS
        return (
            float(cell) if is_parameter and isinstance(cell, Stored) and "." in cell else str(cell)
        )

    def _number(self, cell: str, unit_cell: str | None = None) -> Any:
        """A float; or the text itself, if it is no number, for the check to word why."""
        if isinstance(cell, Stored):
            value, typed = self._stored(cell)
        elif self._key == "bandwidth_mhz" and (mhz := units.designated_mhz(cell)) is not None:
            if self._is_scaled:
                raise ValueError("is an emission designator, but the column has a scale or offset")
            return mhz
        elif self._suffix == "deg" and (angle := angles.parse_angle(cell, self._key)) is not None:
            value, typed = angle, "deg"
        else:
            if self._key == "longitude_deg" and _LIKE_MINUTES.fullmatch(cell):
                self._warn(
                    "a cell such as 6E01 is read with an exponent; for minutes, write 6°01'E"
                )
            cell = self._without_thousands(cell)
            try:
                value, typed = split_number(cell, self._conventions.checker.decimal_marks)
            except ValueError:
                return cell
            if typed and not (self._suffix and re.match(r"[^\W\d]|[°º˚%]", typed)):
                if self._is_scaled:
                    raise ValueError("is not a bare number, which a scaled column takes")
                return cell
        return self._in_own_unit(value, self._found(typed) if typed else None, unit_cell)

    def _stored(self, cell: Stored) -> tuple[float, str]:
        """A number format can show a percentage, or a unit, that the number itself lacks."""
        value = float(cell)
        words, is_percent = shown_with(value, cell.number_format)
        if self._suffix == "percent" and is_percent:
            return float(f"{value * 100:.15g}"), "%"
        if not (words and self._suffix):
            return value, ""
        if angles.is_coordinate(self._key) and words.strip("°º˚ "):
            # A format's second section shows a negative number without its sign.
            typed = f"{abs(value) if ';' in cell.number_format else value:.12f} {words}"
            if (angle := angles.parse_angle(typed, self._key)) is not None:
                return angle, "deg"
        try:
            return value, units.find_unit(words, self._suffix).name
        except ValueError:
            if not (self._unit or self._is_scaled):
                raise ValueError(
                    f"is shown with {quote_value(words)}, which is no unit of this field; if it means "
                    "one, give the column its unit"
                ) from None
        self._warn(f"cells that are shown with {quote_value(words)} are read in the column's unit")
        return value, ""

    def _without_thousands(self, cell: str) -> str:
        if not (self._conventions.is_mark_given and self._suffix):
            return cell
        mark = "." if self._conventions.checker.decimal_marks == "," else ","
        return re.sub(rf"^(\D?[1-9]\d{{0,2}})[{mark}](?=\d{{3}}(?![\d.,]))", r"\1", cell)

    def _found(self, typed: str) -> units.Unit:
        try:
            unit = units.find_unit(typed, self._suffix)
        except ValueError as error:
            raise ValueError(f"cannot be read: {error}") from None
        if typed == units.MEGAWATT.name:
            self._warn("MW is read as megawatts; write mW for milliwatts, or megawatts to confirm")
        return unit

    def _in_own_unit(self, value: float, own: units.Unit | None, unit_cell: str | None) -> float:
        stated = self._found(unit_cell) if unit_cell else self._unit
        if own is None:
            if unit_cell == "":
                raise ValueError("has no unit")
            self._warn(self._unit_warning)
            return self._scaled(value, stated)
        if stated not in (None, own):
            if unit_cell:
                raise ValueError(f"has two units, {own.name} and {unit_cell}")
            self._warn(f"cells in {own.name} are read as such, and not in the column's unit")
        if self._scale == 1 and (self._offset == 0 or stated):
            return self._scaled(value, own)
        # The scale may be just this conversion, which is then not done twice.
        converted = units.convert(value, own, self._suffix)
        if not math.isclose(converted, self._scaled(value, stated), rel_tol=1e-9, abs_tol=1e-12):
            raise ValueError(
                "has a unit that contradicts the column's scale or offset; give the column a unit "
                "in their place"
            )
        return self._scaled(value, stated)

    def _scaled(self, value: float, unit: units.Unit | None) -> float:
        result = value * self._scale
        result = (units.convert(result, unit, self._suffix) if unit else result) + self._offset
        # Rounded, so that 23 000 MHz is exactly 23 GHz.
        return value if result == value and not self._is_scaled else float(f"{result:.15g}")

    def _warn(self, cause: str) -> None:
        self._log.warn(self.column.origin, cause)


def _with_words(cell: str) -> str:
    if isinstance(cell, Stored):
        return cell + shown_with(float(cell), cell.number_format).words
    return cell


def with_remedy(cause: str) -> str:
    """A table can settle what one cell leaves in doubt."""
    return f"{cause}, or set the table's decimal_mark" if "is ambiguous" in cause else cause

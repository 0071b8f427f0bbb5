"""Read one sheet of an Excel workbook (.xlsx) as rows of text cells.

`tables` calls `read_workbook` for each table of a station file whose file is a workbook.

The aim is to read what the user sees in the spreadsheet, or else to refuse the cell. So this module
finds formulas with no saved result, dates and merged cells, and keeps each number's format for
`number_formats`. The library openpyxl is optional, and is imported only when a workbook is read.
"""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator
from itertools import pairwise, product
from typing import Any

from sidelobe import MissingExtraError
from sidelobe._base.memory import with_memory_check
from sidelobe.plugin import import_extra, quote_value
from sidelobe_plugins.studies.registers.number_formats import displayed_text
from sidelobe_plugins.studies.registers.sheet import (
    MAX_FILE_BYTES,
    NumericCell,
    Row,
    Sheet,
    SheetError,
    UnreadableCell,
)
from sidelobe_plugins.studies.registers.sheet_choice import (
    Tab,
    sheet_by_name_or_number,
    sheet_with_stations,
)

_ZIP_SIGNATURE = b"PK\x03\x04"
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_MAX_ROWS = 2**20  # Excel's own limit
_MAX_CELLS = 30_000_000
_SAVE_AS = "save it as .xlsx or CSV"
# The built-in date and time formats of East Asian and Thai Excel. openpyxl calls them "General".
_LOCAL_DATE_FORMATS = frozenset([*range(27, 37), *range(50, 59), *range(71, 82)])
_MERGED_RANGE = re.compile(rb"<(?:\w+:)?mergeCell\s+ref\s*=\s*[\"']([A-Z]+\d+:[A-Z]+\d+)")
_ROW_NUMBER = re.compile(rb"<(?:\w+:)?row\b[^>]*?\sr\s*=\s*[\"'](\d+)")
_ESCAPED_CONTROL_CHARACTER = re.compile(r"_x(00[01][0-9A-Fa-f])_")
_FORMULA_TAG = re.compile(rb"[<:]f[\s>/]")
_NEVER_CALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")
_NO_RESULT = UnreadableCell(
    "is a formula with no saved result; recalculate the workbook in a spreadsheet and save it"
)
_MERGED_WITH_LEFT = UnreadableCell("is merged with the cell to its left; unmerge them")


def is_workbook(data: bytes) -> bool:
    """Return whether a file starts like a spreadsheet of any kind, and so is not CSV text."""
    return data.startswith((_ZIP_SIGNATURE, _OLE_SIGNATURE))


def read_workbook(data: bytes, sheet: str | None, headings: Collection[str]) -> Sheet:
    """Read the sheet with this name or number, or by default the only one with these headings.

    A ValueError has a message that is worded to follow the file's name.
    """
    if data.startswith(_OLE_SIGNATURE):
        remedy = f"{_SAVE_AS}, without a password"
        raise ValueError(f"is an old .xls workbook, or has a password; {remedy}")
    try:
        _check_archive(data)
        with warnings.catch_warnings():
            # Its warnings are about styles and extensions, which hold no values.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _read_sheet(data, sheet, headings)
    except (SheetError, MemoryError):
        raise
    except MissingExtraError as error:
        raise ValueError(f"is a workbook; {error}") from None
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        reason = quote_value(f"{type(error).__name__}: {error}", 120)
        raise ValueError(f"is a truncated or corrupt workbook ({reason})") from None


def _check_archive(data: bytes) -> None:
    """Refuse a ZIP archive that is not an ordinary .xlsx workbook, or that is too large."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sizes = [member.file_size for member in archive.infolist()]
        names = set(archive.namelist())
        relationships = archive.open("_rels/.rels").read(4096) if "_rels/.rels" in names else b""
    if b"purl.oclc.org" in relationships:
        raise SheetError("path", f"is a Strict Open XML workbook; {_SAVE_AS}")
    if {"mimetype", "content.xml"} <= names:
        raise SheetError("path", f"is an OpenDocument (.ods) file; {_SAVE_AS}")
    if "xl/workbook.bin" in names:
        raise SheetError("path", f"is a binary (.xlsb) workbook; {_SAVE_AS}")
    if not any(name.startswith("xl/") for name in names):
        raise SheetError("path", "is a ZIP archive but not a workbook; unpack it")
    # zipfile unpacks no more than a member declares.
    if sum(sizes) > MAX_FILE_BYTES:
        raise SheetError(
            "path", f"unpacks to over {MAX_FILE_BYTES >> 20} MiB; save the sheet as CSV"
        )


def _open_workbook(data: bytes, *, results: bool) -> Any:
    """Return openpyxl's reader. With `results`, a formula's cell holds its saved result."""
    excel = import_extra("openpyxl.reader.excel", "excel")
    reader = excel.ExcelReader(
        io.BytesIO(data), read_only=True, data_only=results, keep_links=False
    )
    reader.read()
    return reader


def _read_sheet(data: bytes, wanted: str | None, headings: Collection[str]) -> Sheet:
    reader = _open_workbook(data, results=True)
    title, warning = _choose_sheet(reader, wanted, headings)
    merged_ranges, has_formulas = _scan_sheet_xml(reader, title)
    formula_cells = _find_formula_cells(data, title) if has_formulas else set()
    workbook_xml = reader.archive.read(reader.parser.workbook_part_name)
    never_calculated = bool(_NEVER_CALCULATED.search(workbook_xml))
    rows = []
    for line, cells in with_memory_check(_numbered_rows(reader.wb[title])):
        texts = [
            _NO_RESULT
            if (line, index) in formula_cells and _lacks_result(cell, never_calculated)
            else _cell_text(cell)
            for index, cell in enumerate(cells)
        ]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append((line, texts))
    _fill_merged_cells(rows, merged_ranges)
    other_titles = tuple(sheet.title for sheet in reader.wb.worksheets if sheet.title != title)
    line_count = rows[-1][0] if rows else 0
    return Sheet(rows, None, line_count, warning, title=title, other_titles=other_titles)


def _scan_sheet_xml(reader: Any, title: str) -> tuple[list[str], bool]:
    """Return the ranges of a sheet's merged cells, and whether the sheet has any formula.

    In its read-only mode, openpyxl reports neither, so they are found in the sheet's XML.
    """
    member = next(link.target for sheet, link in reader.parser.find_sheets() if sheet.name == title)
    xml = reader.archive.read(member)
    row_numbers = (int(match[1]) for match in _ROW_NUMBER.finditer(xml))
    if any(earlier >= later for earlier, later in pairwise(row_numbers)):
        # openpyxl would leave out such a row without a warning.
        raise SheetError("path", f"stores its rows out of order; open it and {_SAVE_AS}")
    return [cells.decode() for cells in _MERGED_RANGE.findall(xml)], bool(_FORMULA_TAG.search(xml))


def _find_formula_cells(data: bytes, title: str) -> set[tuple[int, int]]:
    """Return the line (from 1) and the column index (from 0) of each cell that a formula fills."""
    formula_cells: set[tuple[int, int]] = set()
    for line, cells in _numbered_rows(_open_workbook(data, results=False).wb[title]):
        for index, cell in enumerate(cells):
            if cell.data_type == "f":
                formula_cells.update(_cells_filled_by(cell.value, line, index))
    return formula_cells


def _cells_filled_by(formula: object, line: int, index: int) -> Iterator[tuple[int, int]]:
    """Return the cells of one formula. An array formula is stored only in the first of them."""
    range_boundaries = import_extra("openpyxl.utils.cell", "excel").range_boundaries
    array_range = getattr(formula, "ref", None)
    own_cell = index + 1, line, index + 1, line
    left, top, right, bottom = range_boundaries(array_range) if array_range else own_cell
    if (bottom - top + 1) * (right - left + 1) > _MAX_ROWS:
        raise SheetError("path", "has too large an array formula; save the sheet as CSV")
    return product(range(top, bottom + 1), range(left - 1, right))


def _lacks_result(cell: Any, never_calculated: bool) -> bool:
    """Return whether the cell of a formula has no real saved result."""
    if never_calculated:
        # A library that cannot calculate saves nothing or 0, and asks for a calculation on opening.
        return cell.data_type in ("n", "s", "str") and cell.value in (None, 0)
    return cell.data_type == "n" and cell.value is None


def _choose_sheet(reader: Any, wanted: str | None, headings: Collection[str]) -> tuple[str, str]:
    """Return the title of the sheet to read, and a warning that may be empty."""
    titles = [sheet.title for sheet in reader.wb.worksheets]
    if wanted is not None:
        tabs = [
            Tab(sheet.name, sheet.state in (None, "visible"), sheet.name not in titles)
            for sheet in reader.parser.sheets
        ]
        return sheet_by_name_or_number(tabs, wanted)

    def rows_of(title: str) -> Iterator[list[str]]:
        return (list(map(_cell_text, cells)) for _, cells in _numbered_rows(reader.wb[title]))

    return sheet_with_stations(titles, rows_of, headings), ""


def _numbered_rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    """Yield the number and openpyxl's cells of each row, and refuse a sheet that is too large."""
    sheet.reset_dimensions()  # Some programs store too small a range.
    cell_count = 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        cell_count += len(cells)
        if line > _MAX_ROWS or cell_count > _MAX_CELLS:
            raise SheetError("path", "has too many cells; save the sheet as CSV")
        yield line, cells


def _cell_text(cell: Any) -> str:
    """Convert one of openpyxl's cells to plain text, a `NumericCell` or an `UnreadableCell`."""
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return UnreadableCell(f"holds the error {value}")
    if isinstance(value, str | bool):
        text = _ESCAPED_CONTROL_CHARACTER.sub(
            lambda code: chr(int(code[1], 16)), str(value)
        ).strip()
        return displayed_text(text, cell.number_format or "").strip() if text else ""
    if not isinstance(value, int | float):
        return UnreadableCell(f"is a date or time, {value}; format it as text and type it again")
    if cell.style_array.numFmtId in _LOCAL_DATE_FORMATS:
        return UnreadableCell("is a date or time; format it as text and type it again")
    number_format = cell.number_format or ""
    digits = str(value).removesuffix(".0")
    if not number_format.strip("0"):  # A format such as 00000 shows leading zeros.
        digits = digits.zfill(len(number_format))
    numeric_cell = NumericCell(digits)
    if number_format != "General":
        numeric_cell.number_format = number_format
    return numeric_cell


def _fill_merged_cells(rows: list[Row], merged_ranges: list[str]) -> None:
    """Copy the value of each merged cell down its first column, and mark its other columns."""
    range_boundaries = import_extra("openpyxl.utils.cell", "excel").range_boundaries
    lines = [line for line, _ in rows]
    cell_count = 0
    for left, top, right, bottom in map(range_boundaries, merged_ranges):
        covered_rows = rows[bisect_left(lines, top) : bisect_right(lines, bottom)]
        cell_count += len(covered_rows) * right
        if cell_count > _MAX_CELLS:
            raise SheetError("path", "has too many merged cells; unmerge them")
        if not covered_rows:
            continue
        first_line, first_cells = covered_rows[0]
        value = first_cells[left - 1] if first_line == top and left <= len(first_cells) else ""
        # The covered cells may hold values of their own, which a spreadsheet does not show.
        shown = [value] + [_MERGED_WITH_LEFT if value else ""] * (right - left)
        for _, cells in covered_rows:
            cells += [""] * (right - len(cells))
            cells[left - 1 : right] = shown
    for _, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
    rows[:] = [(line, cells) for line, cells in rows if cells]

"""One sheet of an Excel workbook."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

from sidelobe import MissingExtraError
from sidelobe._base.memory import with_memory_check
from sidelobe.plugin import import_extra, quote_value, spelling_hint
from sidelobe_plugins.studies.registers.grid import (
    MAX_BYTES,
    Grid,
    Row,
    SourceError,
    Stored,
    Unreadable,
    folded,
)
from sidelobe_plugins.studies.registers.number_formats import shown_text

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_ROWS = 2**20  # Excel's own limit
_MAX_CELLS = 30_000_000
_SAVE_AS = "save it as .xlsx or CSV"
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s+ref\s*=\s*[\"']([A-Z]+\d+:[A-Z]+\d+)")
_ROW = re.compile(rb"<(?:\w+:)?row\b[^>]*?\sr\s*=\s*[\"'](\d+)")
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f])_")
_FORMULA = re.compile(rb"[<:]f[\s>/]")
_NEVER_CALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")
_NO_RESULT = Unreadable(
    "is a formula with no saved result; recalculate the workbook in a spreadsheet and save it"
)
_SPANNED = Unreadable("is merged with the cell to its left; unmerge them")


def is_workbook(data: bytes) -> bool:
    """Whether the file is a container, of a kind that spreadsheets save."""
    return data.startswith((_ZIP, _COMPOUND))


def read_workbook(data: bytes, sheet: str | None) -> Grid:
    """Raises ValueError with the cause, to follow the file's name."""
    if data.startswith(_COMPOUND):
        raise ValueError(f"is an old .xls workbook, or has a password; {_SAVE_AS}, with none")
    try:
        _check_archive(data)
        with warnings.catch_warnings():
            # They are about styles and extensions, which hold no values.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _read(data, sheet)
    except (SourceError, MemoryError):
        raise
    except MissingExtraError as error:
        raise ValueError(f"is a workbook; {error}") from None
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        cause = quote_value(f"{type(error).__name__}: {error}", 120)
        raise ValueError(f"is a truncated or corrupt workbook ({cause})") from None


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sizes = [member.file_size for member in archive.infolist()]
        names = set(archive.namelist())
        is_strict = "_rels/.rels" in names and b"purl.oclc.org" in archive.open("_rels/.rels").read(
            4096
        )
    if is_strict:
        raise SourceError("path", f"is a Strict Open XML workbook; {_SAVE_AS}")
    if {"mimetype", "content.xml"} <= names:
        raise SourceError("path", f"is an OpenDocument (.ods) file; {_SAVE_AS}")
    if "xl/workbook.bin" in names:
        raise SourceError("path", f"is a binary (.xlsb) workbook; {_SAVE_AS}")
    if not any(name.startswith("xl/") for name in names):
        raise SourceError("path", "is a ZIP archive but not a workbook; unpack it")
    # zipfile unpacks no more than a member declares.
    if sum(sizes) > MAX_BYTES:
        raise SourceError("path", f"unpacks to over {MAX_BYTES >> 20} MiB; save the sheet as CSV")


def _open(data: bytes, *, results: bool) -> Any:
    excel = import_extra("openpyxl.reader.excel", "excel")
    book = excel.ExcelReader(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)
    book.read()
    return book


def _read(data: bytes, wanted: str | None) -> Grid:
    book = _open(data, results=True)
    title, warning = _chosen(book.wb, wanted)
    # A streamed sheet tells neither of its merged cells nor of its formulas.
    part = next(link.target for each, link in book.parser.find_sheets() if each.name == title)
    xml = book.archive.read(part)
    merged, has_formulas = _MERGED.findall(xml), bool(_FORMULA.search(xml))
    if any(int(a[1]) >= int(b[1]) for a, b in pairwise(_ROW.finditer(xml))):
        # openpyxl would pass over such a row.
        raise SourceError("path", f"stores its rows out of order; open it and {_SAVE_AS}")
    del xml
    formulas: set[tuple[int, int]] = set()
    if has_formulas:
        for line, cells in _cells_of(_open(data, results=False).wb[title]):
            for index, cell in enumerate(cells):
                if cell.data_type == "f":
                    formulas.update(_filled_by(cell.value, line, index))
    # Libraries that cannot calculate save nothing or 0, and ask for a calculation on opening.
    is_stale = _NEVER_CALCULATED.search(book.archive.read(book.parser.workbook_part_name))
    no_results, kinds = ((None, 0), ("n", "s", "str")) if is_stale else ((None,), ("n",))
    rows = []
    for line, cells in with_memory_check(_cells_of(book.wb[title])):
        texts = [
            _NO_RESULT
            if (line, i) in formulas and cell.data_type in kinds and cell.value in no_results
            else _text_of(cell)
            for i, cell in enumerate(cells)
        ]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append((line, texts))
    _spread(rows, [each.decode() for each in merged])
    return Grid(rows, None, warning)


def _filled_by(formula: Any, line: int, index: int) -> Iterator[tuple[int, int]]:
    """An array formula is stored in the first of its cells."""
    bounds_of = import_extra("openpyxl.utils.cell", "excel").range_boundaries
    span = getattr(formula, "ref", None)
    left, top, right, bottom = bounds_of(span) if span else (index + 1, line) * 2
    if (bottom - top + 1) * (right - left + 1) > _MAX_ROWS:
        raise SourceError("path", "has too large an array formula; save the sheet as CSV")
    return product(range(top, bottom + 1), range(left - 1, right))


def _chosen(workbook: Any, wanted: str | None) -> tuple[str, str]:
    """The sheet's title, and a warning."""
    titles = [sheet.title for sheet in workbook.worksheets]
    if wanted is None:
        filled = [title for title in titles if _has_values(workbook[title])]
        if len(filled) > 1:
            names = ", ".join(map(quote_value, filled[:20]))
            raise SourceError(
                "path", f"has several sheets; set the table's sheet to one of {names}"
            )
        return (filled or titles)[0], ""
    named = [title for title in titles if folded(title) == folded(wanted)]
    numbered = [title for number, title in enumerate(titles, 1) if str(number) == wanted]
    if not (named or numbered):
        raise SourceError(
            "sheet", f"has no sheet {quote_value(wanted)}; {spelling_hint(wanted, titles)}"
        )
    if named and numbered and named != numbered:
        doubt = f"is read from the sheet named {wanted}, which is not its sheet number {wanted}"
        return named[0], doubt
    return (named or numbered)[0], ""


def _has_values(sheet: Any) -> bool:
    return any(_text_of(cell) for _, cells in _cells_of(sheet) for cell in cells)


def _cells_of(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs store too small a range
    count = 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells)
        if line > _MAX_ROWS or count > _MAX_CELLS:
            raise SourceError("path", "has too many cells; save the sheet as CSV")
        yield line, cells


def _text_of(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(f"holds the error {value}")
    if isinstance(value, str | bool):
        text = _ESCAPED.sub(lambda code: chr(int(code[1], 16)), str(value)).strip()
        return text and shown_text(text, cell.number_format or "").strip()
    if not isinstance(value, int | float):
        return Unreadable(f"is a date or time, {value}; format it as text and type it again")
    layout = cell.number_format or ""
    digits = str(value).removesuffix(".0")
    stored = Stored(digits if layout.strip("0") else digits.zfill(len(layout)))
    if layout != "General":
        stored.number_format = layout
    return stored


def _spread(rows: list[Row], ranges: list[str]) -> None:
    """A merged cell's value holds in each of its rows, but only in its first column."""
    bounds_of = import_extra("openpyxl.utils.cell", "excel").range_boundaries
    lines, count = [line for line, _ in rows], 0
    for left, top, right, bottom in map(bounds_of, ranges):
        covered = rows[bisect_left(lines, top) : bisect_right(lines, bottom)]
        count += len(covered) * right
        if count > _MAX_CELLS:
            raise SourceError("path", "has too many merged cells; unmerge them")
        if covered and covered[0][0] == top and any(first := covered[0][1][left - 1 : left]):
            for _, cells in covered:
                cells += [""] * (right - len(cells))
                cells[left - 1 : right] = first + [_SPANNED] * (right - left)

"""Opens a table's file, as what its content shows it to be."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sidelobe.io import decode_text, delimited_rows, find_delimiter, looks_garbled, read_bytes
from sidelobe_plugins.studies.registers.grid import MAX_BYTES, Grid, SourceError
from sidelobe_plugins.studies.registers.workbook import is_workbook, read_workbook


def read_grid(table: Mapping[str, Any]) -> Grid:
    """Raises ValueError with the cause, to follow the file's name."""
    path = Path(table["path"])
    data = read_bytes(path, MAX_BYTES)[0]
    if is_workbook(data):
        return read_workbook(data, table.get("sheet"))
    text = decode_text(data, table.get("encoding"))
    if "sheet" in table:
        raise SourceError("sheet", "is text, not a workbook, so it has no sheets; remove this key")
    delimiter = find_delimiter(text) or ","
    warning = ""
    if "encoding" not in table and looks_garbled(text):
        warning = "may not be UTF-8 or Windows-1252; set the table's encoding"
    return Grid(list(delimited_rows(text, delimiter)), delimiter, warning)

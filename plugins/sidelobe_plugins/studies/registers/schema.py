"""The keys of a table."""

from sidelobe._config.schema_builders import either, listing, mapping, named, number, text, whole
from sidelobe_plugins.studies.loading.station_schema import PROPAGATION, USERS

_HEADINGS = text("The column's heading."), whole("The column's number, with header: false.")
_HEADING = either(*_HEADINGS)
_COLUMN = {
    "column": _HEADING,
    "unit": text("Of cells that carry none, such as dBm, W, MHz or ft."),
    "unit_column": _HEADING | {"description": "The column that has each row's unit."},
    "scale": number("Multiplies each cell.", default=1),
    "offset": number("Is added last, in the field's own unit.", default=0),
    "dms": listing(
        _HEADING,
        "Instead of column: those of degrees, minutes, seconds and hemisphere.",
        minItems=2,
        maxItems=4,
    ),
}
_VALUES = text("The cell's text."), number("The cell's number.")
TABLE = mapping(
    {
        "path": text("A CSV file or an Excel workbook with a station in each row.", format="path"),
        "sheet": either(text("The workbook's sheet."), whole("The sheet's number, from 1.")),
        "header": {
            "type": "boolean",
            "description": "Without a header, the columns are named 1, 2 and so on.",
            "default": True,
        },
        "keep": named(
            either(*_VALUES, listing(either(*_VALUES), "Any of these.")),
            "Columns, and what a row must have in each to be read.",
        ),
        "columns": named(
            either(*_HEADINGS, mapping(_COLUMN)),
            "Station fields, such as position.height_m, and their columns.",
        ),
        "defaults": {"type": "object", "description": "Station fields for every row."},
        "encoding": text("Such as cp1251. Default: detected, else Windows-1252."),
        "decimal_mark": text("Default: detected.", enum=["point", "comma"]),
        "bad_rows": text(
            "What a row with a mistake gives.", enum=["error", "skip"], default="error"
        ),
        "folder": text(
            "Where paths in cells and defaults start. Default: the station file's folder.",
            format="path",
        ),
        "propagation": PROPAGATION,
        "users": USERS,
    },
    "path",
)

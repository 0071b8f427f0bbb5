"""The schema of an entry of `tables`, which reads stations from a register."""

from sidelobe.stationfile import (
    either,
    listing,
    mapping,
    named,
    number,
    text,
    whole,
)
from sidelobe_plugins.studies.schema.groups import USERS
from sidelobe_plugins.studies.schema.stations import PROPAGATION, described

_HEADING_FORMS = (
    text("The heading of the column."),
    whole("The number of the column, if the table has header: false."),
)
_HEADING = either(*_HEADING_FORMS)
_COLUMN_KEYS = {
    "column": described(
        _HEADING, "The heading of the column, or its number if the table has no header."
    ),
    "unit": text("The unit of the cells that state none, such as dBm, W, MHz or ft."),
    "unit_column": described(_HEADING, "The column that holds the unit of each row."),
    "scale": number("Each cell is multiplied by this factor.", default=1),
    "offset": number(
        "This value is added last. It is in the unit of the station's key.", default=0
    ),
    "dms": listing(
        _HEADING,
        "The columns that hold the degrees, minutes, seconds and hemisphere of an angle. This key "
        "replaces column.",
        minItems=2,
        maxItems=4,
    ),
}
_CELL_FORMS = text("The cell must hold this text."), number("The cell must hold this number.")
MAX_STATIONS = 10_000_000
"""The limit on the stations of a file, times the cases of its sweep."""
TABLE = mapping(
    {
        "path": text(
            "The path of a CSV file or an Excel workbook that has one station in each row.",
            format="path",
        ),
        "sheet": either(
            text("The name of the workbook's sheet."),
            whole("A number counts the visible sheets, from 1."),
        ),
        "header": {
            "type": "boolean",
            "description": (
                "This says whether the table has a row of headings. Without one, the columns are "
                "named 1, 2 and so on."
            ),
            "default": True,
        },
        "keep": named(
            either(
                *_CELL_FORMS,
                listing(either(*_CELL_FORMS), "The cell must hold one of these values."),
            ),
            "A row is read only if it has these values in these columns.",
        ),
        "columns": named(
            either(
                *_HEADING_FORMS,
                mapping(_COLUMN_KEYS, description="A column, with the way to convert its cells."),
            ),
            "This gives the column for each key of a station, such as position.height_m.",
        ),
        "defaults": {
            "type": "object",
            "description": (
                "These keys of a station apply to every row that does not give its own value."
            ),
        },
        "encoding": text(
            "The text encoding of a CSV file, such as cp1251. By default it is detected, or else "
            "taken as Windows-1252."
        ),
        "decimal_mark": text(
            "The decimal mark in the numbers of the table. By default it is detected.",
            enum=["point", "comma"],
        ),
        "bad_rows": text(
            "This says whether a row with a mistake is an error, or is skipped.",
            enum=["error", "skip"],
            default="error",
        ),
        "folder": text(
            "The folder from which the paths in the cells and in defaults start. The default is "
            "the folder of the station file.",
            format="path",
        ),
        "propagation": PROPAGATION,
        "users": USERS,
    },
    "path",
    description="A table is a register that has one station in each row.",
)

"""What a plugin needs to add a vendor file format."""

from sidelobe._base.numerals import DBD_TO_DBI
from sidelobe._contracts.fileformat import Cut, FileFormat, Grid, PatternData, Samples, ValueKind
from sidelobe._contracts.textfile import TextFile

__all__ = [
    "DBD_TO_DBI", "Cut", "FileFormat", "Grid", "PatternData", "Samples", "TextFile", "ValueKind",
]  # fmt: skip

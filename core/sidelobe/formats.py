"""What a plugin needs to add a vendor file format."""

from sidelobe._base.numerals import DBD_TO_DBI
from sidelobe._model.fileformat import Cut, FileFormat, Grid, PatternData, TextFile, ValueKind

__all__ = ["DBD_TO_DBI", "Cut", "FileFormat", "Grid", "PatternData", "TextFile", "ValueKind"]

"""What a plugin needs to add a vendor's pattern file format.

Subclass `FileFormat`. Its `read` method receives a `TextFile`, and returns a `PatternData` for each
antenna and frequency in the file. The numbers go into `Cut`, `Grid` or `Samples` records as the
file has them, and Sidelobe converts them to gains. ``help(FileFormat)`` shows a whole format.
"""

from sidelobe import _publish_classes
from sidelobe._base.numerals import DBD_TO_DBI
from sidelobe._contracts.fileformat import (
    Cut,
    FileFormat,
    Grid,
    PatternData,
    Samples,
    TextFile,
    ValueKind,
)

__all__ = [
    "DBD_TO_DBI", "Cut", "FileFormat", "Grid", "PatternData", "Samples", "TextFile", "ValueKind",
]  # fmt: skip


_publish_classes(__name__)

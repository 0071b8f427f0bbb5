# FORWARD
from sidelobe._contracts.fileformat import MAX_FILE_BYTES, TextFile

__all__ = ["MAX_FILE_BYTES", "TextFile"]

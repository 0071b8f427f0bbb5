# FORWARD
from sidelobe._contracts.fileformat import MAX_FILE_BYTES

__all__ = ["MAX_FILE_BYTES"]

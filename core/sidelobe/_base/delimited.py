# FORWARD
from sidelobe._base.text import filled_width

__all__ = ["filled_width"]

"""What a file states about its antenna besides the gains, such as its name and polarization.

A `file` pattern keeps these facts, so that `write` can pass them on, and a check can use them.
"""

from collections.abc import Mapping
from typing import NamedTuple

from sidelobe.formats import FileFormat

_SHORT_LABELS = {"HORIZONTAL": "H", "VERTICAL": "V"}


class StatedFacts(NamedTuple):
    """The name, the electrical downtilt and the band of an antenna, as far as a file gives them."""

    name: str = ""
    electrical_tilt_deg: float | None = None
    band_ghz: tuple[float, float] | None = None


def placeholders_of(file_format: FileFormat) -> Mapping[str, str]:
    """Return what a format writes in place of each unknown fact, by its field of `PatternData`."""
    return getattr(file_format, "_placeholders", {})


def polarization_label(name: str) -> str:
    """Return a polarization in capitals, with "H" and "V" for horizontal and vertical."""
    label = name.strip().upper()
    return _SHORT_LABELS.get(label, label)

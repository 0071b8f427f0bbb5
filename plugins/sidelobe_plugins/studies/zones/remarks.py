"""The notes and warnings that each stage of a distance or zone calculation adds to its summary."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sidelobe import Diagnostic
from sidelobe.plugin import quote_value

_MAX_NAMES_LISTED = 5


@dataclass(frozen=True)
class Remarks:
    """Notes, which explain how a result was found, and warnings, which say why it may be wrong."""

    notes: list[str] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)

    def __add__(self, other: "Remarks") -> "Remarks":
        return Remarks(self.notes + other.notes, self.warnings + other.warnings)


def quote_names(names: Sequence[str]) -> str:
    """Quote the first few of some names, for a message."""
    text = ", ".join(map(quote_value, names[:_MAX_NAMES_LISTED]))
    return f"{text}, ..." if len(names) > _MAX_NAMES_LISTED else text

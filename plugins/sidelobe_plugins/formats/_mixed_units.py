"""The record of a table whose columns of gains do not all have the same unit.

`PatternData` has one unit for all its values. A format cannot convert between dBi and relative
decibels itself, because that needs the user's options `values` and `max_gain_dbi`. So a table
states the unit of each column that differs, and `pattern_files.reading.mixed_units` converts it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from sidelobe.formats import PatternData, ValueKind


class ColumnUnit(NamedTuple):
    """What the heading of one column says about its unit."""

    label: str
    """The column as the subject of a message, such as "the column 'Cross-pol (dB)'"."""
    kind: ValueKind | None
    """The unit that the heading states, or None if it says only "dB", or nothing."""
    in_decibels: bool
    headings: Mapping[str, str]
    """For each unit, the value of the option `headings` that states that unit for this column.
    The entry "-" leaves the column out."""


@dataclass(frozen=True, kw_only=True)
class MixedUnitData(PatternData):
    """A pattern in which `values` does not apply to every cut or polarization."""

    other_units: Mapping[str, ColumnUnit]
    """The unit of each part that differs, by the name of its cut or its key in `Samples.values`."""

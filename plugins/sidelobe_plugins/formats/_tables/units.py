"""Find the unit that each column of gains states, where it is not the unit of the main column."""

import re
from collections.abc import Mapping

from sidelobe.formats import ValueKind
from sidelobe_plugins.formats._mixed_units import ColumnUnit
from sidelobe_plugins.formats._tables.columns import Column, Sheet
from sidelobe_plugins.formats._tables.headings import LINEAR_WORDS, VALUE_KIND_WORDS

_WORDS_FOR_KIND: dict[str, str] = {
    "dbi": "dbi",
    "dbd": "dbd",
    "relative": "dbr",
    "loss": "loss_db",
    "field": "field",
    "power": "relative_power_linear",
    "linear": "isotropic_linear",
}
_UNIT_WORDS = {"db", "dbc", "isotropic", "power", "discrimination", "isolation"}.union(
    LINEAR_WORDS, *VALUE_KIND_WORDS.values()
)


def is_linear(column: Column) -> bool:
    """Return whether a heading says that its values are ratios, and not decibels."""
    return not column.heading.in_decibels and bool(column.heading.words & LINEAR_WORDS)


def stated_kind(column: Column) -> ValueKind | None:
    """Return the unit that a heading makes certain for a column beside the main one, or None."""
    heading = column.heading
    is_relative = bool(heading.words & VALUE_KIND_WORDS["relative"])
    if heading.kind:
        return heading.kind
    if "dbc" in heading.words:
        return "relative"
    if is_linear(column) and "isotropic" in heading.words:
        return "linear"
    if is_linear(column) and is_relative and "power" in heading.words:
        return "power"
    return "dbi" if heading.quantity and "db" in heading.words else None


def heading_with_unit(column: Column, kind: str) -> str:
    """Return the heading of a column, with its unit replaced by words that state `kind`."""
    words = re.findall(r"[^\W_]+", column.text.lower())
    kept = [word for word in words if word not in _UNIT_WORDS]
    # A heading such as "CrossPolLoss" has no separators, so it is rebuilt from its words.
    if not set(filter(str.isalpha, kept)) <= column.heading.words | {"x", "h", "v", "pol"}:
        kept = sorted(column.heading.words - _UNIT_WORDS)
    return "_".join([*kept, _WORDS_FOR_KIND[kind]])


def other_units(sheet: Sheet, parts: Mapping[str, Column], main: Column) -> dict[str, ColumnUnit]:
    """Return the unit of each part of a pattern whose heading does not repeat that of `main`."""
    units = {}
    for name, column in parts.items():
        kind, in_decibels = stated_kind(column), column.heading.in_decibels
        # "Realized gain (dB)" and "Cross-pol (dB)" have the same unit, although only one is dBi.
        differing_words = (column.heading.words ^ main.heading.words) & _UNIT_WORDS - {"db"}
        is_written_alike = column.heading.kind is main.heading.kind is None and not differing_words
        if (kind and kind == stated_kind(main)) or is_written_alike:
            continue
        texts = {each: heading_with_unit(column, each) for each in _WORDS_FOR_KIND} | {"-": "-"}
        headings = {
            each: str(sheet.headings_option([column], text).value) for each, text in texts.items()
        }
        units[name] = ColumnUnit(column.label, kind, in_decibels, headings)
    return units

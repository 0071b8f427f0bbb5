"""Choose which columns of a table hold the gains to use, and decide their unit.

A solver's table may have many columns of values: gain and directivity, in dB and linear, and for
several polarizations. The best of them, by `_preference`, is the *main* column. The columns that
show the same quantity for another polarization or another cut are used with it, if they have the
same unit or state their own. A note lists the rest.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from sidelobe.formats import ValueKind
from sidelobe_plugins.formats._advice import Option, any_of
from sidelobe_plugins.formats._tables.columns import Column, Sheet, as_one_word
from sidelobe_plugins.formats._tables.headings import VALUE_KIND_WORDS
from sidelobe_plugins.formats._tables.units import heading_with_unit, is_linear, stated_kind

_MAX_CHOICES_LISTED = 30
_WHOLE_GAIN_COMPONENTS = ("", "total", "co")  # any of these can serve as the gain by itself
_XPD_WORDS = {"xpd", "xpi"}
_MAX_RATIO_TO_PEAK = 1.01


class GainKey(NamedTuple):
    """What one of the chosen columns holds."""

    plane: str | None
    """The cut, in a table that has a column for each cut. Otherwise it is None."""
    component: str
    """The polarization, or "" if the heading names none."""


GainColumns: TypeAlias = dict[GainKey, Column]
"""The chosen columns, the best first."""


def requested_column(sheet: Sheet) -> Column | None:
    """Return the column that the option `column` names, if any, and mark it as holding gains."""
    name = sheet.file.options.get("column")
    if name is None:
        return None
    word = as_one_word(name).lower()
    matches = [column for column in sheet.columns if as_one_word(column.text).lower() == word]
    if not matches and name.isdecimal():
        matches = [column for column in sheet.columns if column.index + 1 == int(name)]
    not_angles = sheet.columns_of("value", "unknown", "unused")
    allowed = [column for column in not_angles if not column.is_text]
    if len(matches) != 1 or matches[0] not in allowed:
        options = [sheet.column_option(column) for column in allowed if column.role != "unused"]
        message = (
            f"{name[:40]!r} is not one of the table's columns of gains; give {any_of(*options)}"
        )
        raise sheet.error(message, *options)
    if np.isnan(matches[0].values).any():
        raise sheet.error(f"{matches[0].label} has cells that are not numbers")
    requested = matches[0].with_role("value")
    sheet.update(requested)
    return requested


def choose_gain_columns(
    sheet: Sheet, requested: Column | None, cuts_side_by_side: bool
) -> GainColumns:
    """Choose the main column, and those that go with it. A `requested` column is the main one."""
    columns = sheet.columns_of("value") or _assume_gain_column(sheet)
    wanted_quantity = sheet.file.options.get("quantity")
    preferences = {column: _preference(column, wanted_quantity) for column in columns}
    columns.sort(key=lambda column: (column is not requested, preferences[column]))
    main = columns[0]
    gains: GainColumns = {}
    # An XPD is no gain: it may be taken from the peak, or from the gain in the same direction.
    usable = [main, *(column for column in columns[1:] if not column.heading.words & _XPD_WORDS)]
    for column in usable:
        if not _is_same_quantity_and_unit(column, main):
            continue
        chosen = gains.setdefault(_key_of(column, cuts_side_by_side), column)
        if chosen not in (column, requested) and preferences[chosen] == preferences[column]:
            options = _column_options(sheet, columns)
            message = f"several columns could be the gain; give {any_of(*options)}"
            raise sheet.error(message, *options)
    for key, column in _columns_in_other_units(usable, gains, cuts_side_by_side).items():
        # The option `column` picks the co-polar gain, so only a cross-polar gain is added to it.
        if not requested or key.component == "cross":
            gains[key] = column
    if not requested and all(key.component == "cross" for key in gains):
        option = sheet.column_option(main)
        raise sheet.error(
            f"the table has no column of co-polar gains; {option} reads the cross-polar column",
            option,
        )

    # A plain "gain" and a "total gain" are the same thing. The total is kept, unless the user
    # asked for the other.
    plain, total = GainKey(None, ""), GainKey(None, "total")
    if plain in gains and total in gains:
        del gains[total if gains[plain] is requested else plain]
    if not requested:
        _note_unused_columns(sheet, gains, columns, wanted_quantity)
    return gains


def _columns_in_other_units(
    columns: list[Column], gains: GainColumns, cuts_side_by_side: bool
) -> GainColumns:
    """Return the columns that state their own unit, and add a cut or a polarization to `gains`."""
    main, taken = columns[0], set(gains)
    if any(key.component in _WHOLE_GAIN_COMPONENTS for key in gains):
        taken |= {GainKey(None, component) for component in _WHOLE_GAIN_COMPONENTS}
    unused = {
        column: _key_of(column, cuts_side_by_side)
        for column in columns
        if column not in gains.values() and _can_be_converted(column)
    }
    # A column in the unit of a second co-polar column may belong to that one, and not to `main`.
    rival_kinds = {stated_kind(column) for column, key in unused.items() if key in taken}
    keys = list(unused.values())
    return {
        key: column
        for column, key in unused.items()
        if keys.count(key) == 1
        and stated_kind(column) not in rival_kinds
        and _is_same_quantity(column, main)
        and (key.plane or not cuts_side_by_side)
    }


def _can_be_converted(column: Column) -> bool:
    """Return whether a column states its unit, and is absolute or relative to the co-polar peak."""
    kind = stated_kind(column)
    if kind in ("field", "power"):  # a larger field is in volts, for example
        return bool(column.values.max() <= _MAX_RATIO_TO_PEAK)
    # A heading without words is from HFSS, where a relative column has its own reference.
    return kind is not None and (kind != "relative" or bool(column.heading.words))


def _assume_gain_column(sheet: Sheet) -> list[Column]:
    """Take the only unknown column of numbers as the gain, when no heading names a gain."""
    candidates = sheet.unknown_numeric_columns()
    if not candidates:
        raise sheet.error("the table has no column of gains; give one column the heading gain_dbi")
    if len(candidates) > 1:
        options = _column_options(sheet, candidates)
        message = f"no heading says which column is the gain; give {any_of(*options)}"
        raise sheet.error(message, *options)
    sheet.update(candidates[0].with_role("value"))
    return sheet.columns_of("value")


def _column_options(sheet: Sheet, columns: list[Column]) -> list[Option]:
    return [sheet.column_option(column) for column in columns[:_MAX_CHOICES_LISTED]]


def _quantity_of(column: Column) -> str | None:
    """Return "realized_gain", "gain" or "directivity", or None if the heading names none."""
    return column.heading.quantity or ("gain" if "gain" in column.heading.words else None)


def _preference(column: Column, wanted_quantity: str | None) -> tuple[int, ...]:
    """Return a sort key that puts the best column for the antenna's gain first.

    The best column is co-polar, and shows the quantity that the user asked for. Next, realized
    gain is preferred to gain, and gain to anything else, because each includes more of the
    antenna's losses. Last come the clearest unit, and the total before a single component.
    """
    heading, quantity = column.heading, _quantity_of(column)
    is_absolute = heading.in_decibels and heading.kind in ("dbi", "dbd", None)
    quantity_rank = {"realized_gain": 0, "gain": 1}.get(quantity or "", 2) if is_absolute else 2
    return (
        heading.component == "cross" or bool(heading.words & _XPD_WORDS),
        bool(wanted_quantity) and quantity != wanted_quantity,
        quantity_rank,
        [*VALUE_KIND_WORDS, "linear", None].index(heading.kind),
        not heading.in_decibels,
        heading.component not in _WHOLE_GAIN_COMPONENTS,
    )


def _is_same_quantity(column: Column, main: Column) -> bool:
    return _quantity_of(column) in (_quantity_of(main) or "gain", None)


def _is_same_quantity_and_unit(column: Column, main: Column) -> bool:
    """Return whether a column can be used with the main one. A heading need not repeat the unit."""
    kinds = column.heading.kind, main.heading.kind
    return (
        (kinds[0] == kinds[1] or None in kinds)
        and is_linear(column) == is_linear(main)
        and _is_same_quantity(column, main)
        and ("dbm" in column.heading.words) == ("dbm" in main.heading.words)
    )


def _key_of(column: Column, cuts_side_by_side: bool) -> GainKey:
    heading = column.heading
    if cuts_side_by_side:
        return GainKey(heading.plane, "cross" if heading.component == "cross" else "")
    return GainKey(None, heading.component)


def _note_unused_columns(
    sheet: Sheet, gains: GainColumns, value_columns: list[Column], wanted_quantity: str | None
) -> None:
    """Add a note if a column that might have held the gain is not used."""
    used = list(gains.values())
    candidates = value_columns + sheet.unknown_numeric_columns()
    unused = [column for column in candidates if column not in used]
    if wanted_quantity and wanted_quantity == _quantity_of(used[0]):
        unused = [column for column in unused if _quantity_of(column) in (wanted_quantity, None)]
    if not unused:
        return
    whole_gains = [gains[key] for key in gains if key.component in _WHOLE_GAIN_COMPONENTS]
    if whole_gains:
        confirming = sheet.column_option(whole_gains[0])
    else:
        confirming = sheet.headings_option(unused, *["-"] * len(unused))
    usable = [
        column for column in unused if column.role == "value" or not np.isnan(column.values).any()
    ]
    others = _column_options(sheet, usable)
    message = (
        f"the gain is read from {', '.join(map(str, used))}, and not from "
        f"{', '.join(map(str, unused))}; {confirming} confirms this"
    )
    if others:
        message += f", or give {any_of(*others)}"
    for column in unused:
        if is_linear(column) and not stated_kind(column) and column.role == "value":
            ratios = {"field": "field ratios", "power": "power ratios", "linear": "absolute gains"}
            for kind, meaning in ratios.items():
                others.append(sheet.headings_option([column], heading_with_unit(column, kind)))
                message += f"; {others[-1]} says that it holds {meaning}"
            break
    sheet.add_note(message, confirming, *others)


def decide_value_kind(sheet: Sheet, gains: GainColumns) -> ValueKind | None:
    """Decide the unit of the gains from their headings and their range, or return None."""
    main = unit_column(gains)
    alike = [column for column in _co_polar(gains) if stated_kind(column) == stated_kind(main)]
    plain = [column for column in _co_polar(gains) if not stated_kind(column)]
    return main.heading.kind or _infer_value_kind(sheet, alike + plain)


def unit_column(gains: GainColumns) -> Column:
    """Return the column that gives the table its unit: the best co-polar one that states a unit."""
    columns = _co_polar(gains)
    return next((column for column in columns if column.heading.kind), columns[0])


def _co_polar(gains: GainColumns) -> list[Column]:
    """Return the co-polar columns, or the cross-polar one that the user picked in their place."""
    co_polar = [column for key, column in gains.items() if key.component != "cross"]
    return co_polar or list(gains.values())


def _infer_value_kind(sheet: Sheet, columns: list[Column]) -> ValueKind | None:
    """Infer the unit of gains whose headings state none, and add a note if it is a guess."""
    heading = columns[0].heading
    lowest = min(column.values.min() for column in columns)
    highest = max(column.values.max() for column in columns)
    is_normalised = bool(heading.words & VALUE_KIND_WORDS["relative"])
    is_absolute_gain = bool(_quantity_of(columns[0])) and not is_normalised
    if is_absolute_gain and heading.quantity and heading.in_decibels:
        return "dbi"
    if lowest >= 0:
        # Values that are never negative could be losses, fields or power ratios.
        if is_absolute_gain and is_linear(columns[0]) and highest > 1.01:
            option = Option("values", "linear")
            message = (
                f"the gain is read as a power ratio to an isotropic antenna; {option} confirms this"
            )
            sheet.add_note(message, option)
            return "linear"
        return None
    if (heading.in_decibels or is_normalised) and abs(highest) <= 0.5:
        return "relative"
    if is_absolute_gain and highest > 0.5:
        option = Option("values", "dbi")
        sheet.add_note(f"the gain has no unit and is read as dBi; {option} confirms this", option)
        return "dbi"
    return None

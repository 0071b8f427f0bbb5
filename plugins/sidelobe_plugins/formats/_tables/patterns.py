"""Turn the columns of a table into patterns, one for each name, frequency and tilt in it.

`extract_patterns` is the last step in reading a table. It tells three layouts apart:

- *Cuts side by side*: one column of gains for the horizontal cut, and another for the vertical.
- *Labelled cuts*: one column of gains, and a column that names the cut of each row.
- *Samples*: a row for each direction. This covers a single cut, a grid, and anything else.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe.formats import Cut, PatternData, Samples
from sidelobe_plugins.formats._advice import Option, any_of
from sidelobe_plugins.formats._mixed_units import MixedUnitData
from sidelobe_plugins.formats._parsing import CutsByName, cut_fields, parse_frequency_ghz
from sidelobe_plugins.formats._tables.angles import (
    angle_conventions,
    identify_angles,
    identify_single_cut,
)
from sidelobe_plugins.formats._tables.columns import Column, Sheet, as_one_word
from sidelobe_plugins.formats._tables.gains import (
    GainColumns,
    choose_gain_columns,
    decide_value_kind,
    requested_column,
    unit_column,
)
from sidelobe_plugins.formats._tables.headings import (
    ANGLE_ROLES,
    HORIZONTAL_ROLES,
    VERTICAL_ROLES,
    may_name_electrical_tilt,
)
from sidelobe_plugins.formats._tables.units import other_units

_MAX_PATTERNS = 1000
_AZIMUTH_LABELS = {"h", "hor", "horiz", "horizontal", "az", "azi", "azim", "azimuth"}
_ELEVATION_LABELS = {"v", "ver", "vert", "vertical", "el", "elev", "elevation", "e"}

_RowSelection: TypeAlias = NDArray[np.intp] | slice


class _RowGroup(NamedTuple):
    """The rows of one pattern, with its name, frequency and electrical tilt."""

    name: str
    frequency_ghz: float | None
    tilt_deg: float | None
    rows: _RowSelection


def extract_patterns(sheet: Sheet) -> list[PatternData]:
    """Finish interpreting a sheet, and return every pattern in it. All carry the sheet's notes."""
    requested = requested_column(sheet)
    identify_angles(sheet)
    sheet.update(*(column.with_role("label") for column in _swept_parameters(sheet)))
    sheet.update(*(column.with_role("tilt") for column in _tilts_without_unit(sheet)))
    is_vertical_row = _rows_of_vertical_cut(sheet)
    is_labelled = is_vertical_row is not None
    side_by_side = not is_labelled and _may_hold_cuts_side_by_side(sheet)
    gains = choose_gain_columns(sheet, requested, side_by_side)
    value_kind, main = decide_value_kind(sheet, gains), next(iter(gains.values()))
    side_by_side = side_by_side and len({key.plane for key in gains} - {None}) > 1
    if sheet.columns_of("angle") and not side_by_side and not is_labelled:
        identify_single_cut(sheet, -main.values if value_kind == "loss" else main.values)
    conventions = angle_conventions(sheet, main.values)

    components = _columns_by_component(gains)
    requested_component, polarization = None, ""
    if requested and requested.heading.component in components:
        requested_component = requested.heading.component
    if requested_component and is_labelled:
        components["co"] = components[requested_component]
    elif not side_by_side:
        polarization = requested_component or _default_component(
            sheet, components, main, is_labelled
        )

    parts = components
    if side_by_side or is_labelled:
        parts = _columns_by_cut(gains, components if is_labelled else None)
    units = other_units(sheet, parts, unit_column(gains))
    common = replace(
        MixedUnitData(values=value_kind, other_units=units)
        if units
        else PatternData(values=value_kind),
        quantity=main.heading.quantity,
        polarization=polarization,
        **conventions,  # type: ignore[arg-type]
    )

    patterns = []
    for name, frequency_ghz, tilt_deg, rows in _group_rows(sheet):
        data = replace(
            common,
            name=name,
            frequency_ghz=frequency_ghz,
            electrical_tilt_deg=tilt_deg,
            notes=tuple(sheet.notes),
        )
        if side_by_side:
            data = replace(data, **cut_fields(_cuts_side_by_side(sheet, gains, rows)))
        elif is_vertical_row is not None:
            cuts = _labelled_cuts(sheet, components, rows, is_vertical_row)
            data = replace(data, **cut_fields(cuts))
        else:
            data = replace(data, samples=_samples(sheet, components, rows))
        patterns.append(data)
    return patterns


def _swept_parameters(sheet: Sheet) -> list[Column]:
    """Find unknown columns, such as a port or a tilt, for whose values the directions repeat.

    Each value of such a column belongs to a separate pattern.
    """
    candidates = [
        column
        for column in sheet.columns_of("unknown")
        if not np.isnan(column.values).any() and 1 < np.unique(column.values).size <= _MAX_PATTERNS
    ]
    if not candidates or not sheet.columns_of("value"):
        return []

    known = sheet.columns_of(*ANGLE_ROLES, "label", "frequency", "tilt", "plane")
    known_count = _count_distinct_rows(known)
    return [
        column
        for column in candidates
        if _count_distinct_rows([*known, column]) >= 1.9 * known_count
    ]


def _tilts_without_unit(sheet: Sheet) -> list[Column]:
    """Find a column headed only "tilt" that is not swept, and has one value for each pattern."""
    if not sheet.columns_of("value"):
        return []
    keys = sheet.columns_of("label", "frequency", "tilt")
    return [
        column
        for column in sheet.unknown_numeric_columns()
        if may_name_electrical_tilt(column.heading)
        and not np.isnan(column.values).any()
        and _count_distinct_rows([*keys, column]) == _count_distinct_rows(keys)
    ]


def _count_distinct_rows(columns: list[Column]) -> int:
    return int(np.unique([each.values for each in columns], axis=1).shape[1]) if columns else 1


def _rows_of_vertical_cut(sheet: Sheet) -> NDArray[np.bool_] | None:
    """Return which rows belong to the vertical cut, or None if the layout is not labelled cuts.

    A column headed "plane" or "cut" whose cells are not all names of planes is taken to name
    patterns instead.
    """
    for column in sheet.columns_of("plane"):
        first_words = {
            index: as_one_word(sheet.table.labels[index]).lower().partition("_")[0]
            for index in map(int, np.unique(column.values))
        }
        if not (_AZIMUTH_LABELS | _ELEVATION_LABELS).issuperset(first_words.values()):
            sheet.update(column.with_role("label"))
            continue
        if len(sheet.columns_of(*ANGLE_ROLES)) > 1:  # two angles already give each direction
            continue
        if "e" in first_words.values() and not column.is_settled:
            option = sheet.headings_option([column], "plane")
            message = (
                "the E-plane is read as the vertical cut, as for vertical polarization; "
                f"{option} confirms this"
            )
            sheet.add_note(message, option)
        vertical = [index for index, word in first_words.items() if word in _ELEVATION_LABELS]
        return np.isin(column.values, vertical)
    return None


def _may_hold_cuts_side_by_side(sheet: Sheet) -> bool:
    """Return whether columns headed "horizontal" and "vertical" are cuts, and not polarizations.

    They are polarizations if there is also a total, or if the angles form a grid.
    """
    values, angles = sheet.columns_of("value"), sheet.columns_of(*ANGLE_ROLES)
    planes = {column.heading.plane for column in values} - {None}
    if len(planes) < 2 or any(column.heading.component == "total" for column in values):
        return False
    if len(angles) == 2:  # in a grid, each angle would repeat many times
        return all(np.unique(angle.values).size > 0.6 * angle.values.size for angle in angles)
    (angle,) = angles
    if angle.role == "azimuth" and not angle.is_settled:
        options = [sheet.headings_option(angles, "angle")]
        message = (
            f"the two columns of gains are read as a horizontal and a vertical cut; {options[0]} "
            "confirms this"
        )
        cuts = [column for column in values if column.heading.plane]
        if all(column.heading.component in ("horizontal", "vertical") for column in cuts):
            options.append(sheet.headings_option(cuts, *(f"{column.text} pol" for column in cuts)))
            message += f", and {options[1]} reads them as polarizations"
        sheet.add_note(message, *options)
    return angle.role in ("angle", "azimuth")


def _columns_by_component(gains: GainColumns) -> dict[str, Column]:
    """Return the columns by polarization, under the names that `Samples` uses.

    A gain that names no polarization is the total, or the co-polar gain if a cross-polar one is
    beside it.
    """
    components = {key.component for key in gains}
    main = next(iter(gains.values()))
    if components == {"cross"} or (len(components) == 1 and main.heading.plane):
        return {"total": main}
    unnamed = "co" if "cross" in components and "co" not in components else "total"
    return {key.component or unnamed: column for key, column in gains.items()}


def _columns_by_cut(gains: GainColumns, labelled: dict[str, Column] | None) -> dict[str, Column]:
    """Return the column of each cut, by the cut's name in `PatternData`.

    `labelled` has the columns by polarization, if each column holds both cuts.
    """
    if labelled is None:
        return {
            f"cross_polar_{plane}" if component == "cross" else str(plane): column
            for (plane, component), column in gains.items()
        }
    by_prefix = {
        "": labelled.get("co", labelled.get("total")),
        "cross_polar_": labelled.get("cross"),
    }
    return {
        prefix + plane: column
        for prefix, column in by_prefix.items()
        for plane in ("azimuth", "elevation")
        if column
    }


def _default_component(
    sheet: Sheet, components: dict[str, Column], main: Column, is_labelled: bool
) -> str:
    """Choose the polarization to use if the user names none. "" stands for the total."""
    if "co" in components and not is_labelled:
        return "total" if "total" in components and main.heading.component == "total" else "co"
    if components.keys() == {"horizontal", "vertical"}:
        options = [Option("polarization", name) for name in ("total", "horizontal", "vertical")]
        message = (
            "the horizontal and vertical columns are read as polarizations, and added; give "
            f"{any_of(*options)}"
        )
        sheet.add_note(message, *options)
    return ""


def _group_rows(sheet: Sheet) -> Iterator[_RowGroup]:
    """Split the rows into patterns, one for each combination of labels, frequency and tilt."""
    keys = sheet.columns_of("label", "frequency", "tilt")
    # A swept column headed only "tilt" is a label too, because stored files select its names.
    tilts = [each for each in keys if may_name_electrical_tilt(each.heading) and not each.is_text]
    units = {column: _frequency_unit(sheet, column) for column in sheet.columns_of("frequency")}
    group_of_row = np.zeros(len(sheet.columns[0].values), np.int64)
    for column in keys:
        distinct, indices = np.unique(column.values, return_inverse=True)
        if distinct.size > 1:
            _, group_of_row = np.unique(group_of_row * distinct.size + indices, return_inverse=True)
    group_count = int(group_of_row.max()) + 1
    if group_count > max(min(group_of_row.size / 2, _MAX_PATTERNS), 1):
        raise sheet.error(
            "the table has too many names or frequencies for its number of rows; check the "
            "columns that hold them"
        )
    for group in range(group_count):
        rows = np.flatnonzero(group_of_row == group) if group_count > 1 else slice(None)
        frequency_ghz, names = None, []
        for column in keys:
            value = column.values[rows][0]
            if column in units:
                frequency_ghz = parse_frequency_ghz(f"{value:f} {units[column]}")
            elif column.is_text:
                names.append(sheet.table.labels[int(value)])
            elif column.role == "label":
                names.append(f"{as_one_word(column.text)}_{value:g}")
        tilt_deg = float(tilts[0].values[rows][0]) if len(tilts) == 1 else None
        yield _RowGroup(" ".join(names), frequency_ghz, tilt_deg, rows)


def _frequency_unit(sheet: Sheet, column: Column) -> str:
    """Return the unit in the heading of a frequency, or assume MHz and add a note."""
    for unit in ("ghz", "mhz", "khz", "hz"):
        if unit in column.heading.words:
            return unit
    headings = "frequency_mhz", "frequency_ghz", "frequency_hz"
    options = [sheet.headings_option([column], heading) for heading in headings]
    sheet.add_note(
        f"{column.label} has no unit and is read as MHz; give {any_of(*options)}", *options
    )
    return "mhz"


def _cuts_side_by_side(sheet: Sheet, gains: GainColumns, rows: _RowSelection) -> CutsByName:
    """Make a cut of each column of gains. The cuts may share one column of angles."""
    cuts: CutsByName = {}
    for (plane, component), column in gains.items():
        if plane is None:
            option = sheet.headings_option([column], "-")
            raise sheet.error(
                f"{column.label} names neither the horizontal nor the vertical cut; "
                f"{option} leaves that column out",
                option,
            )
        roles = HORIZONTAL_ROLES if plane == "azimuth" else VERTICAL_ROLES
        angle = (sheet.columns_of(*roles) or sheet.columns_of(*ANGLE_ROLES))[0]
        cut = Cut(angle.values[rows], column.values[rows], sheet.table.last_line)
        cuts[plane, component == "cross"] = cut
    return cuts


def _labelled_cuts(
    sheet: Sheet,
    components: dict[str, Column],
    rows: _RowSelection,
    is_vertical_row: NDArray[np.bool_],
) -> CutsByName:
    """Split the rows of one pattern into its horizontal and its vertical cut."""
    co_polar = components.get("co", components.get("total"))
    if co_polar is None:
        options = [sheet.column_option(column) for column in sheet.columns_of("value")]
        raise sheet.error(f"several columns could be the gain; give {any_of(*options)}", *options)
    angles, is_vertical = sheet.columns_of(*ANGLE_ROLES)[0].values[rows], is_vertical_row[rows]
    cuts: CutsByName = {}
    for plane, in_plane in (("azimuth", ~is_vertical), ("elevation", is_vertical)):
        if not in_plane.any() or not np.ptp(angles[in_plane]):
            continue
        for is_cross_polar, column in ((False, co_polar), (True, components.get("cross"))):
            if column is not None:
                cut = Cut(angles[in_plane], column.values[rows][in_plane], sheet.table.last_line)
                cuts[plane, is_cross_polar] = cut
    return cuts


def _samples(sheet: Sheet, components: dict[str, Column], rows: _RowSelection) -> Samples:
    """Return the rows of one pattern as samples. A single cut has only one of the two angles."""
    horizontal, vertical = sheet.columns_of(*HORIZONTAL_ROLES), sheet.columns_of(*VERTICAL_ROLES)
    return Samples(
        horizontal[0].values[rows] if horizontal else None,
        vertical[0].values[rows] if vertical else None,
        {name: column.values[rows] for name, column in components.items()},
        sheet.table.last_line,
    )

"""Decide which columns of a table are angles, which way they run, and where they start.

A table may use azimuth and elevation, or a solver's phi and theta. Phi runs anticlockwise, and
theta usually starts at the zenith. The headings decide where they can. Otherwise the ranges of the
numbers, the gains and the table's title give a guess, and the sheet gets a note about it.

`patterns` calls `identify_angles`, then `identify_single_cut` if needed, then `angle_conventions`.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe_plugins.formats._advice import Option, any_of
from sidelobe_plugins.formats._parsing import to_degrees
from sidelobe_plugins.formats._tables.columns import PARTNER_ROLES, Column, Sheet
from sidelobe_plugins.formats._tables.headings import (
    ANGLE_ROLES,
    ELECTRICAL_WORDS,
    HORIZONTAL_ROLES,
    VERTICAL_ROLES,
    may_name_electrical_tilt,
)

_RolePair = tuple[str, str]

_AZIMUTH_ELEVATION_PAIRS = [("azimuth", "elevation"), ("elevation", "azimuth")]
_PHI_THETA_PAIRS = [("phi", "theta"), ("theta", "phi")]
# Up to two words may stand between, as in "vertical radiation pattern", but not "polarization".
_THEN_A_CUT = r"(?:[\s_-]+(?!pol)[a-z]+){0,2}?[\s_-]*(?:pattern|cut|plane|diagram)"
_PLANE_IN_TITLE = {
    "azimuth": rf"(?i)azimuth|horizontal{_THEN_A_CUT}|(?<![a-z])HRP(?![a-z])",
    "elevation": rf"(?i)elevation|vertical{_THEN_A_CUT}|(?<![a-z])VRP(?![a-z])",
}
# Broadcasters, who use these words, often count vertical angles downward.
_BROADCAST_TITLE = r"(?i)vertical[\s_-]+radiation|(?<![a-z])VRP(?![a-z])|E ?/ ?Emax"
_ROLE_DESCRIPTIONS = {
    "azimuth": "round the horizon",
    "elevation": "up from the horizon",
    "theta": "down from the zenith",
}
# The fields of `PatternData` that the heading of each angle may set.
_CONVENTION_FIELDS = {
    "azimuth": ("azimuth_direction",),
    "phi": ("azimuth_direction",),
    "elevation": ("vertical_direction", "vertical_origin"),
    "theta": ("vertical_direction", "vertical_origin"),
}


class _TitleHint(NamedTuple):
    """Words in a title which suggest that a convention differs from its default."""

    field: str
    default: str
    suggested: str
    regex: str


_TITLE_HINTS = (
    _TitleHint(
        "azimuth_direction", "clockwise", "anticlockwise", r"\b(ccw|(anti|counter)[- ]?clockwise)\b"
    ),
    _TitleHint(
        "vertical_direction", "up", "down", r"\bdown(wards?)? (is )?positive|\bpositive (is )?down"
    ),
    _TitleHint("vertical_origin", "horizon", "zenith", r"\bfrom (the )?zenith"),
)


def identify_angles(sheet: Sheet) -> None:
    """Find the one or two columns of angles, give each its role, and convert them to degrees."""
    if not sheet.columns_of(*ANGLE_ROLES):
        _guess_angle_columns(sheet)
    _drop_repeated_angle_columns(sheet)
    _set_tilt_apart(sheet)
    angles = sheet.columns_of(*ANGLE_ROLES)
    _convert_to_degrees(sheet, angles)

    horizontal, vertical = sheet.columns_of(*HORIZONTAL_ROLES), sheet.columns_of(*VERTICAL_ROLES)
    unnamed = sheet.columns_of("angle")
    if len(angles) > 2 or max(len(horizontal), len(vertical), len(unnamed)) > 1:
        options = _options_for_unclear_angles(sheet)
        names = ", ".join(map(str, angles))
        raise sheet.error(
            f"the table does not show which angle is which among {names}; give {any_of(*options)}",
            *options,
        )
    if unnamed and len(angles) == 2:
        (named,) = horizontal or vertical
        role = PARTNER_ROLES[named.role]
        options = [sheet.headings_option(unnamed, role)]
        message = f"{unnamed[0].label} is read as {role}; {options[0]} confirms this"
        if may_name_electrical_tilt(unnamed[0].heading):
            options.append(sheet.headings_option(unnamed, "electrical_tilt_deg"))
            message += f", and {options[1]} reads a separate pattern for each tilt"
        sheet.add_note(message, *options)
        sheet.update(unnamed[0].with_role(role))


def _set_tilt_apart(sheet: Sheet) -> None:
    """Give the role "tilt" to a column such as "Tilt (deg)", unless it may be a direction.

    Beside a lone azimuth, a plain "tilt" may be the vertical axis of a positioner.
    """
    tilts = [each for each in sheet.columns_of("angle") if may_name_electrical_tilt(each.heading)]
    others = [column for column in sheet.columns_of(*ANGLE_ROLES) if column not in tilts]
    if len(tilts) != 1 or not others:
        return
    (tilt,) = tilts
    is_direction_given = len(others) > 1 or others[0].role == "angle"
    if is_direction_given or tilt.heading.words & ELECTRICAL_WORDS:
        degrees = to_degrees(tilt.values, tilt.angle_details.unit or "deg")
        sheet.update(replace(tilt.with_role("tilt"), values=degrees))


def _options_for_unclear_angles(sheet: Sheet) -> list[Option]:
    """Return values of `headings` for a table that has too many angles, or two of one kind.

    If the headings show which columns give the direction, those columns are kept. The others may
    then be swept variables, which name the patterns, or may be left out.
    """
    angles = sheet.columns_of(*ANGLE_ROLES)
    horizontal, vertical = sheet.columns_of(*HORIZONTAL_ROLES), sheet.columns_of(*VERTICAL_ROLES)
    if len(horizontal) == len(vertical) == 1:
        kept = horizontal + vertical
    elif sheet.columns_of("plane") and not (horizontal or vertical):
        kept = [max(angles, key=lambda column: np.unique(column.values).size)]
    else:
        unused = ["-"] * (len(angles) - 2)
        return [sheet.headings_option(angles, *pair, *unused) for pair in _possible_roles(angles)]
    others = [column for column in angles if column not in kept]
    return [sheet.headings_option(others, *[heading] * len(others)) for heading in ("name", "-")]


def _drop_repeated_angle_columns(sheet: Sheet) -> None:
    """Mark as unused each column of angles that repeats an earlier one exactly."""
    angles = sheet.columns_of(*ANGLE_ROLES)
    for position, column in enumerate(angles):
        for earlier in angles[:position]:
            if column.role == earlier.role and np.array_equal(column.values, earlier.values):
                sheet.update(column.with_role("unused"))


def _convert_to_degrees(sheet: Sheet, angles: list[Column]) -> None:
    """Apply the units in the headings. Angles with no unit must not look like radians."""
    if not any(column.angle_details.unit for column in angles) and _look_like_radians(angles):
        options = [
            sheet.headings_option(angles, *(f"{column.role}_{unit}" for column in angles))
            for unit in ("rad", "deg")
        ]
        raise sheet.error(
            f"the angles have no unit, and look like radians; give {any_of(*options)}", *options
        )
    for column in angles:
        unit = column.angle_details.unit or "deg"
        if unit != "deg":
            sheet.update(replace(column, values=to_degrees(column.values, unit)))


def _look_like_radians(angles: list[Column]) -> bool:
    """Return whether all angles lie within 2π, and one of them is π/2 or π."""
    return all(np.abs(column.values).max() < 6.3 for column in angles) and any(
        np.abs(np.abs(column.values[:2000, None]) - [np.pi / 2, np.pi]).min() < 1e-3
        for column in angles
    )


def _guess_angle_columns(sheet: Sheet) -> None:
    """Take the first one or two unknown columns as angles, when no heading names an angle."""
    candidates = sheet.unknown_numeric_columns()
    has_gain = bool(sheet.columns_of("value"))
    could_be_two_angles = len(candidates) >= (2 if has_gain else 3)
    if could_be_two_angles and _is_single_sweep(candidates[0], candidates[1]):
        candidates = candidates[:1]
    elif not has_gain and len(candidates) in (2, 3):
        sheet.update(candidates.pop().with_role("value"))

    if len(candidates) == 1:
        sheet.update(replace(candidates[0].with_role("angle"), is_settled=False))
    elif len(candidates) == 2:
        _guess_roles_of_pair(sheet, candidates)
    elif candidates:
        pairs = _possible_roles(candidates)
        options = [sheet.headings_option(candidates[:2], *pair) for pair in pairs]
        raise sheet.error(
            f"the headings do not show which columns hold the angles; give {any_of(*options)}",
            *options,
        )
    else:
        raise sheet.error(
            "the headings do not show which columns hold the angles and the gain; name the "
            "columns azimuth_deg, elevation_deg and gain_dbi"
        )


def _is_single_sweep(first: Column, second: Column) -> bool:
    """Return whether the first column has no repeated angle, as a grid or two cuts would have."""
    is_all_distinct = np.unique(first.values).size == first.values.size
    return is_all_distinct and first.values.size > 2 and bool(np.ptp(second.values))


def _guess_roles_of_pair(sheet: Sheet, columns: list[Column]) -> None:
    """Choose the roles of two columns of angles that have no headings, and add a note.

    Phi and theta are preferred if theta goes beyond 90°, or if the gains show a pole at 0°.
    """
    pairs = _possible_roles(columns)
    chosen = next((pair for pair in pairs if "theta" in pair), pairs[0])
    if "theta" in chosen:
        phi, theta = (columns[chosen.index(role)].values for role in ("phi", "theta"))
        if np.abs(theta).max() <= 90:
            gains = sheet.columns_of("value")[0].values
            if _origin_from_gains(phi, theta, gains) != "zenith":
                chosen = pairs[0]
    confirming = sheet.headings_option(columns, *chosen)
    others = [sheet.headings_option(columns, *pair) for pair in pairs if pair != chosen]
    message = (
        f"no heading names the angles, so they are read as {' and '.join(chosen)}, in that order; "
        f"{confirming} confirms this"
    )
    if others:
        message += f", or give {any_of(*others)}"
    sheet.add_note(message, confirming, *others)
    sheet.update(*(column.with_role(role) for column, role in zip(columns, chosen, strict=True)))


def _possible_roles(columns: list[Column]) -> list[_RolePair]:
    """Return the roles that the ranges of the first two columns allow, the most likely first."""
    first, second = columns[0].values, columns[1].values

    def fits(role: str, values: Array, other_values: Array) -> bool:
        if role == "elevation":
            return bool(np.abs(values).max() <= 90)
        if role == "theta":  # theta may make a full circle, if phi makes only half of one
            return bool(values.max() <= 180 or other_values.max() <= 180)
        return True

    def least_likely_last(pair: _RolePair) -> tuple[bool, bool]:
        horizontal, vertical = (first, second) if pair[0] in HORIZONTAL_ROLES else (second, first)
        is_vertical_too_wide = np.ptp(vertical) > np.ptp(horizontal) or vertical.max() > 180
        return "theta" in pair, bool(is_vertical_too_wide)

    pairs = [
        pair
        for pair in _AZIMUTH_ELEVATION_PAIRS + _PHI_THETA_PAIRS
        if fits(pair[0], first, second) and fits(pair[1], second, first)
    ]
    return sorted(pairs or _PHI_THETA_PAIRS, key=least_likely_last)


def _origin_from_gains(phi: Array, theta: Array, gains: Array) -> str | None:
    """Tell from the gains whether a theta within ±90° starts at the "zenith" or the "horizon".

    At a pole, every phi is the same direction, so the gains there hardly differ. Return None if
    the gains do not decide it.
    """
    thetas, theta_index = np.unique(theta, return_inverse=True)
    if 0 not in thetas or not np.ptp(phi):
        return None
    highest, lowest = np.full(thetas.size, -np.inf), np.full(thetas.size, np.inf)
    np.maximum.at(highest, theta_index, gains)
    np.minimum.at(lowest, theta_index, gains)
    spread, negligible = highest - lowest, 0.05 * np.ptp(gains)
    spread_at_0, spread_at_90 = spread[thetas == 0][0], spread[np.abs(thetas) == 90].max(initial=0)
    if spread_at_0 > max(negligible, 2 * spread_at_90):
        return "horizon"
    # If theta starts at the zenith and phi makes a full circle, then theta and -theta cover the
    # same directions, and must have the same highest gain.
    has_both_signs = np.ptp(phi) > 270 and np.array_equal(thetas, -thetas[::-1])
    if has_both_signs and np.abs(highest - highest[::-1]).max() > negligible:
        return "horizon"
    return "zenith" if spread_at_0 < 0.1 * spread.max() else None


def identify_single_cut(sheet: Sheet, gains: Array) -> None:
    """Decide the plane of a table of one cut, whose angle is headed only "angle".

    The gain's heading or the table's title may name the plane. If neither does, it is azimuth.
    """
    (angle,) = sheet.columns_of("angle")
    plane = _stated_plane(sheet)
    roles = ["azimuth", "elevation", "theta"]
    if np.array_equal([angle.values.min(), angle.values.max()], [0, 180]):
        roles.remove("elevation")
    stated_fields = {*sheet.file.options, *angle.angle_details.conventions}
    if plane is None:
        choices, options = _describe_role_choices(sheet, angle, roles)
        sheet.add_note(
            "the table does not say which plane its cut is in, so the cut is read as the azimuth "
            f"cut; give {choices}",
            *options,
        )
    elif plane == "elevation" and "vertical_origin" not in stated_fields:
        roles.remove("azimuth")
        choices, options = _describe_role_choices(sheet, angle, roles)
        # A beam within 45° of angle 0 is taken to show that the angles start at the horizon.
        beam_angles = angle.values[np.abs(gains - gains.max()) <= 0.01 * np.ptp(gains)]
        if "elevation" not in roles or np.abs((beam_angles + 180) % 360 - 180).min() > 45:
            raise sheet.error(
                "the table is an elevation cut, but does not say where its angles start; give "
                f"{choices}",
                *options,
            )
        if np.abs(angle.values).max() > 90:
            sheet.add_note(
                f"the elevation angles are read as growing upward from the horizon; give {choices}",
                *options,
            )
    is_broadcast = plane == "elevation" and re.search(_BROADCAST_TITLE, sheet.table.title)
    if is_broadcast and "vertical_direction" not in stated_fields and angle.values[gains.argmax()]:
        up, down = Option("vertical_direction", "up"), Option("vertical_direction", "down")
        message = (
            "the elevation angles are read as growing upward, but broadcasters often count downward"
        )
        sheet.add_note(f"{message}; give {any_of(up, down)}", up, down)
    sheet.update(angle.with_role(plane or "azimuth"))


def _stated_plane(sheet: Sheet) -> str | None:
    """Return the plane that the gains' headings name, or else the title, if it is only one."""
    in_headings = {column.heading.plane for column in sheet.columns_of("value")} - {None}
    title = sheet.table.title
    in_title = {plane for plane, regex in _PLANE_IN_TITLE.items() if re.search(regex, title)}
    planes = list(in_headings or in_title)
    return planes[0] if len(planes) == 1 else None


def _describe_role_choices(
    sheet: Sheet, angle: Column, roles: list[str]
) -> tuple[str, list[Option]]:
    """Return the options that give a column each of these roles, as text and as a list."""
    options = {role: sheet.headings_option([angle], role) for role in roles}
    texts = [f"{option} ({_ROLE_DESCRIPTIONS[role]})" for role, option in options.items()]
    return " or ".join(texts), list(options.values())


def angle_conventions(sheet: Sheet, gains: Array) -> dict[str, str]:
    """Return the direction and origin of the angles, as keyword arguments of `PatternData`."""
    conventions: dict[str, str] = {}
    for column in sheet.columns_of(*ANGLE_ROLES):
        conventions |= _conventions_in_heading(sheet, column)
    for phi in sheet.columns_of("phi"):
        if not (phi.is_settled or "azimuth_direction" in conventions):
            usual = Option("azimuth_direction", "anticlockwise")
            mirrored = Option("azimuth_direction", "clockwise")
            message = (
                f"phi is read as anticlockwise; {usual} confirms this, and {mirrored} mirrors the "
                "pattern"
            )
            sheet.add_note(message, usual, mirrored)
        conventions.setdefault("azimuth_direction", "anticlockwise")
    for theta in sheet.columns_of("theta"):
        if "vertical_origin" not in conventions:
            conventions["vertical_origin"] = _guess_origin_of_theta(sheet, theta, gains)
    # A title is free text, so what it suggests is reported but never applied.
    for hint in _TITLE_HINTS:
        match = re.search(f"(?i){hint.regex}", sheet.table.title)
        if match and hint.field not in conventions:
            default, hinted = Option(hint.field, hint.default), Option(hint.field, hint.suggested)
            message = (
                f"the table's title says {match[0]!r}, which is not applied; {default} confirms "
                f"this, and {hinted} applies it"
            )
            sheet.add_note(message, default, hinted)
    return conventions


def _conventions_in_heading(sheet: Sheet, column: Column) -> dict[str, str]:
    """Return the conventions that an angle's heading states, and note any words left unused."""
    fields, stated = _CONVENTION_FIELDS.get(column.role, ()), column.angle_details.conventions
    unused_words = list(column.angle_details.unknown_words)
    is_renamed = any(sheet.table.user_headings[column.index : column.index + 1])
    if not is_renamed:  # such as "down" in the heading of an azimuth
        unused_words += [value for field, value in stated.items() if field not in fields]
    if unused_words:
        option = sheet.headings_option([column], column.role)
        message = (
            f"{' '.join(unused_words)[:40]!r} in the heading {column} is not understood, and is "
            f"ignored; {option} confirms this"
        )
        sheet.add_note(message, option)
    return {field: value for field, value in stated.items() if field in fields}


def _guess_origin_of_theta(sheet: Sheet, theta: Column, gains: Array) -> str:
    """Return where theta starts. It is the zenith, unless the gains show it to be the horizon."""
    if theta.is_settled:
        return "zenith"
    horizontal = sheet.columns_of(*HORIZONTAL_ROLES)
    is_vertical_circle = not horizontal and np.ptp(theta.values) > 180
    origins = ["zenith"]  # the possible origins, with the chosen one first
    if np.abs(theta.values).max() <= 90 or is_vertical_circle:
        origins.append("horizon")
        shown = horizontal and _origin_from_gains(horizontal[0].values, theta.values, gains)
        if shown == "horizon" and theta.values.min() < 0:
            origins.reverse()
    confirming, *others = [Option("vertical_origin", origin) for origin in origins]
    message = f"theta is read as the angle from the {origins[0]}; {confirming} confirms this"
    if others:
        message += f", or give {any_of(*others)}"
    sheet.add_note(message, confirming, *others)
    return origins[0]

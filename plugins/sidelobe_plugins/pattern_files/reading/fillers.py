"""Find fillers: values such as -999, which a test range writes where it measured nothing.

Such a value would pass any mask, so in a cut it counts as missing data. A solver writes similar
values for a true null. So this module is not applied to a solver's own format, and in a plain table
the values that solvers use stay as they are, with a warning if they form a run.

Fillers are recognized by the file's own numbers, except that a loss counts as a negative number.
"""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array, Diagnostic
from sidelobe.formats import DBD_TO_DBI, Cut
from sidelobe.geometry import wrap_angle
from sidelobe.toolkit import GAIN_FLOOR_DBI
from sidelobe_plugins.pattern_files.interpolation.linear import is_half_circle
from sidelobe_plugins.pattern_files.reading.gaps import GapReporter, describe_range

_HIGHEST_FILLER_DB = -900.0
# NEC writes -999.99 for a null, which becomes -996.98 in the sum of two polarizations.
_NEC_NULLS_DB = (-999.99, -996.98)
# EZNEC writes -99.99 for a null, and any of these may also be the floor of a real measurement.
_POSSIBLE_FLOORS_DB = (-99.0, -99.9, -99.99)
_MIN_STEP_TO_FLOOR_DB = 10.0
_MIN_RUN_ROWS = 3


def is_filler(gains_db: Array) -> NDArray[np.bool_]:
    """Return whether each gain has a value that may stand for "not measured"."""
    return (gains_db <= _HIGHEST_FILLER_DB) | _is_one_of(gains_db, _POSSIBLE_FLOORS_DB)


def _is_one_of(gains_db: Array, values_db: tuple[float, ...]) -> NDArray[np.bool_]:
    found: NDArray[np.bool_] = np.logical_or.reduce(
        [np.abs(gains_db - value_db) < 0.001 for value_db in values_db]
    )
    return found


def _classify(
    numbers_db: Array, elevations_deg: Array, is_table: bool
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Return which numbers are fillers, and which may be either fillers or a solver's nulls.

    `elevations_deg` has one angle for each number of a cut, or for each row of a grid.
    """
    may_be_null = _is_one_of(numbers_db, _NEC_NULLS_DB)
    certain = (numbers_db <= _HIGHEST_FILLER_DB) & ~may_be_null
    at_floor = _is_one_of(numbers_db, _POSSIBLE_FLOORS_DB)
    # A measurement comes down to its floor gradually, while a filler stands apart.
    lowest_other_db = numbers_db[~(at_floor | certain | may_be_null)].min(initial=np.inf)
    if is_table and lowest_other_db > max(_POSSIBLE_FLOORS_DB) + _MIN_STEP_TO_FLOOR_DB:
        may_be_null |= at_floor
    # A solver has no field below a ground plane, and over real ground it has none on the horizon.
    heights = np.sin(np.radians(elevations_deg)).round(9)
    for is_shielded in (heights <= 0, heights < 0):
        if may_be_null[is_shielded].all():
            may_be_null[is_shielded] = False
    return certain, may_be_null


def _own_numbers(gains_db: Array, gaps: GapReporter) -> Array:
    """Return gains without the offset that reading has added to the file's numbers."""
    return gains_db - DBD_TO_DBI if gaps.value_kind == "dbd" else gains_db


def _kind_of(name: str, gaps: GapReporter) -> str:
    """Return the kind of the numbers that the file has for the named cut or grid."""
    as_samples = gaps.other_kinds.get("cross") if name.startswith("cross") else None
    return gaps.other_kinds.get(name) or as_samples or gaps.value_kind


def _as_written(number_db: float, kind: str) -> str:
    """Write a number for a message, with the sign that it has in the file."""
    return f"{-number_db if kind == 'loss' else number_db:g} dB"


def _runs(
    angles_deg: Array, is_marked: NDArray[np.bool_], min_rows: int = 1
) -> list[NDArray[np.intp]]:
    """Return the indices of each run of marked rows, in the order of their angles."""
    order = np.argsort(angles_deg, kind="stable")
    pieces = np.split(order, np.flatnonzero(np.diff(is_marked[order])) + 1)
    return [rows for rows in pieces if is_marked[rows[0]] and rows.size >= min_rows]


def without_fillers(name: str, cut: Cut, gaps: GapReporter) -> Cut:
    """Return a cut in dB without its runs of fillers. Warn of all fillers, and record their ranges.

    `name` is that of the cut in `PatternData`.
    """
    angles, gains = cut.angles_deg, cut.values
    numbers, kind = _own_numbers(gains, gaps), _kind_of(name, gaps)
    if not (gaps.may_have_fillers and is_filler(numbers).any()):
        return cut
    is_vertical = name.endswith("elevation")
    # No row of a horizontal cut lies below the ground, so its rows are given a positive elevation.
    elevations = angles if is_vertical else np.ones(angles.size)
    certain, may_be_null = _classify(numbers, elevations, gaps.is_table)
    gaps.unmeasured_deg[name] = _unmeasured_ranges(angles, certain)

    # One or two fillers may stand for a deep null, so the gain is not interpolated across them.
    is_removed = np.zeros(angles.size, bool)
    for rows in _runs(angles, certain, _MIN_RUN_ROWS):
        is_removed[rows] = True
    rest = Cut(angles[~is_removed], gains[~is_removed], cut.line)
    if is_half_circle(angles) and is_removed.any():
        # The rest may no longer be a half circle, so it is mirrored here.
        side = rest.angles_deg > 0
        mirrored = np.r_[-rest.angles_deg[side][::-1], rest.angles_deg]
        rest = Cut(mirrored, np.r_[rest.values[side][::-1], rest.values], cut.line)
    if not _can_stand_alone(rest, is_vertical):
        is_removed[:], rest = False, cut

    def describe(runs: list[NDArray[np.intp]]) -> str:
        places = [
            f"from {describe_range(angles[rows])}" if rows.size > 1 else f"at {angles[rows[0]]:zg}°"
            for rows in runs[:3]
        ]
        more = ", and elsewhere" if len(runs) > 3 else ""
        value = _as_written(numbers[runs[0][0]], kind)
        return (
            f"the {name.replace('_', ' ')} cut has the value {value} {' and '.join(places)}{more}"
        )

    null_runs = _runs(angles, may_be_null, _MIN_RUN_ROWS)
    if null_runs:
        gaps.notes.append(read_as_null_warning(describe(null_runs), kind))
    kept_runs = _runs(angles, certain & ~is_removed)
    if kept_runs:
        message = (
            f"{describe(kept_runs)}, which is kept as the gain, but a check counts it as not "
            f"measured; delete those rows if they were not measured, or {_remedy_for_nulls(kind)}"
        )
        gaps.notes.append(Diagnostic("suspect-input", message))
    if is_removed.any():
        gaps.note_filled(
            f"{describe(_runs(angles, is_removed))}, which is read as not measured "
            f"({_remedy_for_nulls(kind)}), so the gain is interpolated there"
        )
    return rest


def _unmeasured_ranges(
    angles_deg: Array, is_marked: NDArray[np.bool_]
) -> tuple[tuple[float, float], ...]:
    """Return the measured angles before and after each run of marked rows, or ±180° if none."""
    if is_half_circle(angles_deg):
        angles_deg, is_marked = np.r_[-angles_deg, angles_deg], np.r_[is_marked, is_marked]
    angles = wrap_angle(angles_deg).round(9) + 0.0
    # A direction that is given twice, such as 0° and 360°, was measured if either row has a gain.
    measured = np.unique(angles[~is_marked])
    marked = angles[is_marked & ~np.isin(angles, measured)]
    ends = np.r_[-180.0, measured, 180.0].tolist()
    gaps = np.unique(np.searchsorted(measured, marked))
    return tuple((ends[index], ends[index + 1]) for index in gaps)


def _can_stand_alone(cut: Cut, is_vertical: bool) -> bool:
    """Return whether the measured rows of a cut would be read as that cut with rows missing."""
    angles = np.unique(cut.angles_deg)
    if angles.size < _MIN_RUN_ROWS or is_half_circle(angles):  # a half circle would be mirrored
        return False
    # A vertical cut that lies only above the horizon would be taken for zenith angles.
    return not is_vertical or bool(np.any(wrap_angle(angles) < 0))


def grid_warnings(arrays: Mapping[str, Array], gaps: GapReporter) -> Iterator[Diagnostic]:
    """Yield a warning for each grid of a plain table that has fillers. A grid cannot lose rows."""
    for name, what in (("gain_dbi", "grid"), ("cross_polar_gain_dbi", "cross-polar grid")):
        if name not in arrays or arrays[name].min() > max(_POSSIBLE_FLOORS_DB) + DBD_TO_DBI + 0.001:
            continue
        numbers, elevations = _own_numbers(arrays[name], gaps), arrays["elevation_deg"]
        is_suspect, may_be_null = _classify(numbers, elevations, is_table=True)
        may_be_null[np.abs(elevations) == 90] = False  # the whole row is one direction
        if _has_run_down_a_column(may_be_null) or _has_run_down_a_column(may_be_null.T):
            is_suspect |= may_be_null
        if is_suspect.any():
            kind, rows = _kind_of(name, gaps), elevations[is_suspect.any(axis=1)]
            where = f"elevations from {describe_range(rows)}"
            if rows.size == 1:
                where = f"the elevation {rows[0]:zg}°"
            yield read_as_null_warning(
                f"the {what} has the value {_as_written(numbers[is_suspect][0], kind)} in "
                f"{is_suspect.sum()} of its {is_suspect.size} directions, at {where}",
                kind,
            )


def _has_run_down_a_column(is_marked: NDArray[np.bool_]) -> bool:
    """Return whether any column of a matrix has three marked cells in sequence."""
    return bool((is_marked[:-2] & is_marked[1:-1] & is_marked[2:]).any())


def _remedy_for_nulls(kind: str) -> str:
    return f"write {_as_written(GAIN_FLOOR_DBI, kind)} for a true null"


def read_as_null_warning(finding: str, kind: str) -> Diagnostic:
    """Return the warning that a possible filler, among numbers of this kind, is kept as a gain."""
    return Diagnostic(
        "suspect-input",
        f"{finding}, which is read as a true null and so passes any mask; delete those rows if "
        f"they were not measured, or {_remedy_for_nulls(kind)}",
    )

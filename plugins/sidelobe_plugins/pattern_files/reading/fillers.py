"""Find runs of a value such as -999, which a test range writes where it measured nothing.

Such a value would pass any mask, so a run of it in a cut counts as missing rows. A solver writes
similar values for a true null. So this module is not applied to a solver's own format, and in a
plain table the values that solvers use stay as they are, with a warning.
"""

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array, Diagnostic
from sidelobe.formats import Cut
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
_MAX_NULL_WIDTH_DEG = 15.0
_MIN_SHARE_OF_GRID = 0.04  # about 15° of a turn

_REMEDY_FOR_NULLS = f"write {GAIN_FLOOR_DBI:g} dB for a true null"


def is_filler(gains_db: Array) -> NDArray[np.bool_]:
    """Return whether each gain has a value that may stand for "not measured"."""
    return (gains_db <= _HIGHEST_FILLER_DB) | _is_one_of(gains_db, _POSSIBLE_FLOORS_DB)


def _is_one_of(gains_db: Array, values_db: tuple[float, ...]) -> NDArray[np.bool_]:
    found: NDArray[np.bool_] = np.logical_or.reduce(
        [np.abs(gains_db - value_db) < 0.001 for value_db in values_db]
    )
    return found


def _classify(gains_db: Array, is_table: bool) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Return which gains are fillers, and which may be either fillers or a solver's nulls."""
    may_be_null = _is_one_of(gains_db, _NEC_NULLS_DB)
    certain = (gains_db <= _HIGHEST_FILLER_DB) & ~may_be_null
    at_floor = _is_one_of(gains_db, _POSSIBLE_FLOORS_DB)
    # A measurement comes down to its floor gradually, while a filler stands apart.
    lowest_other_db = gains_db[~(at_floor | certain | may_be_null)].min(initial=np.inf)
    if is_table and lowest_other_db > max(_POSSIBLE_FLOORS_DB) + _MIN_STEP_TO_FLOOR_DB:
        may_be_null |= at_floor
    return certain, may_be_null


def _runs(angles_deg: Array, is_marked: NDArray[np.bool_]) -> list[NDArray[np.intp]]:
    """Return the indices of each run of marked rows, in the order of their angles."""
    order = np.argsort(angles_deg, kind="stable")
    pieces = np.split(order, np.flatnonzero(np.diff(is_marked[order])) + 1)
    return [rows for rows in pieces if is_marked[rows[0]] and rows.size >= _MIN_RUN_ROWS]


def without_fillers(what: str, cut: Cut, is_vertical: bool, gaps: GapReporter) -> Cut:
    """Return a cut in dB without its runs of fillers, and warn of them. `what` names the cut."""
    angles, gains = cut.angles_deg, cut.values
    if not (gaps.may_have_fillers and is_filler(gains).any()):
        return cut
    certain, may_be_null = _classify(gains, gaps.is_table)
    if is_vertical:  # a solver has no field below a ground plane
        may_be_null &= (angles % 360 > 0) & (angles % 360 < 180)
    kept_runs = [
        rows for rows in _runs(angles, may_be_null) if np.ptp(angles[rows]) > _MAX_NULL_WIDTH_DEG
    ]
    missing_runs = _runs(angles, certain)
    is_measured = np.ones(angles.size, bool)
    for rows in missing_runs:
        is_measured[rows] = False
    rest = Cut(angles[is_measured], gains[is_measured], cut.line)
    if is_half_circle(angles) and missing_runs:
        # The rest may no longer be a half circle, so it is mirrored here.
        side = rest.angles_deg > 0
        mirrored = np.r_[-rest.angles_deg[side][::-1], rest.angles_deg]
        rest = Cut(mirrored, np.r_[rest.values[side][::-1], rest.values], cut.line)
    if missing_runs and not _can_stand_alone(rest, is_vertical):
        kept_runs, missing_runs, rest = kept_runs + missing_runs, [], cut

    def describe(runs: list[NDArray[np.intp]]) -> str:
        ranges = " and from ".join(describe_range(angles[rows]) for rows in runs[:3])
        more = ", and elsewhere" if len(runs) > 3 else ""
        return f"the {what} has the value {gains[runs[0][0]]:g} dB from {ranges}{more}"

    if kept_runs:
        gaps.notes.append(_read_as_null_warning(describe(kept_runs)))
    if missing_runs:
        gaps.note_filled(
            f"{describe(missing_runs)}, which is read as not measured ({_REMEDY_FOR_NULLS}), so "
            "the gain is interpolated there"
        )
    return rest


def _can_stand_alone(cut: Cut, is_vertical: bool) -> bool:
    """Return whether the measured rows of a cut would be read as that cut with rows missing."""
    angles = np.unique(cut.angles_deg)
    if angles.size < _MIN_RUN_ROWS or is_half_circle(angles):  # a half circle would be mirrored
        return False
    # A vertical cut that lies only above the horizon would be taken for zenith angles.
    return not is_vertical or bool(np.any(wrap_angle(angles) < 0))


def grid_warnings(what: str, elevations_deg: Array, gains_db: Array) -> list[Diagnostic]:
    """Return a warning if much of a plain table's grid holds a filler. A grid cannot lose rows."""
    if gains_db.min() > max(_POSSIBLE_FLOORS_DB) + 0.001:
        return []
    certain, may_be_null = _classify(gains_db, is_table=True)
    is_suspect = certain | (may_be_null & (elevations_deg > 0)[:, None])
    share = is_suspect.mean()
    if share < _MIN_SHARE_OF_GRID:
        return []
    span = describe_range(elevations_deg[is_suspect.any(axis=1)])
    return [
        _read_as_null_warning(
            f"the {what} has the value {gains_db[is_suspect][0]:g} dB in {share:.0%} of its "
            f"directions, at elevations from {span}"
        )
    ]


def _read_as_null_warning(finding: str) -> Diagnostic:
    return Diagnostic(
        "suspect-input",
        f"{finding}, which is read as a true null and so passes any mask; delete those rows if "
        f"they were not measured, or {_REMEDY_FOR_NULLS}",
    )

"""Convert the columns of a table that have another unit to the unit of its main column.

A relative column is relative to the co-polar peak of the same pattern. A column in dBi beside a
relative main column is placed by the user's `max_gain_dbi`. If a heading states no certain unit, or
the signs of the values contradict it, the unit is guessed, and a warning says how to state it.
"""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from sidelobe import Array, Diagnostic
from sidelobe.formats import PatternData, TextFile
from sidelobe_plugins.formats._mixed_units import ColumnUnit, MixedUnitData
from sidelobe_plugins.pattern_files.advice import with_choices
from sidelobe_plugins.pattern_files.reading.fillers import is_filler, read_as_null_warning
from sidelobe_plugins.pattern_files.reading.gain_levels import (
    ABSOLUTE_KINDS,
    RATIO_KINDS,
    co_polar_values,
    from_decibels,
    to_decibels,
)

_Data = TypeVar("_Data", bound=PatternData)

_CUT_NAMES = ("azimuth", "elevation")
_NEAR_PEAK_DB = 0.5
_FAR_ABOVE_PEAK_DB = 10.0
_MAX_PLAUSIBLE_XPD_DB = 50.0  # from the co-polar peak to the highest cross-polar lobe
_MEANINGS = {
    "dbi": "dBi",
    "dbd": "dBd",
    "relative": "dB relative to the co-polar peak",
    "loss": "dB of loss below the co-polar peak",
    "field": "field ratios to the co-polar peak",
    "power": "power ratios to the co-polar peak",
    "linear": "power ratios to an isotropic antenna",
}


def in_main_unit(data: MixedUnitData) -> MixedUnitData:
    """Return the entry without the parts in other units, unless no co-polar part would remain."""
    main = data
    for name in data.other_units:
        main = _with_values(main, name, None)
    return main if co_polar_values(main).size else data


def convert_to_main_unit(
    file: TextFile,
    data: MixedUnitData,
    kind: str,
    max_gain_dbi: float | None,
    normalize: bool | None,
    notes: list[Diagnostic],
) -> MixedUnitData:
    """Return the entry with all its values of the main column's `kind`, and add any warnings.

    In the result, `other_units` says in which unit each converted column was read.
    """
    peak_db = float(to_decibels(file, kind, co_polar_values(in_main_unit(data)), None).max())
    # This is what is added to a column in dBi, so that it is in dBi again once the level is set.
    dbi_offset_db = None
    if kind in ABSOLUTE_KINDS and data.values is not None:
        dbi_offset_db = 0.0
    elif max_gain_dbi is not None:
        dbi_offset_db = (peak_db if kind in ABSOLUTE_KINDS or normalize else 0.0) - max_gain_dbi

    for name in sorted(data.other_units, key=_is_cross_polar):
        unit, values = data.other_units[name], _values_of(data, name)
        if values is None:
            continue
        own_kind = _decide_kind(name, unit, values, kind, peak_db, notes)
        values = _with_fillers_low(unit.label, values, own_kind, peak_db, notes)
        decided: Any = own_kind
        data = replace(data, other_units={**data.other_units, name: unit._replace(kind=decided)})
        if own_kind == kind and unit.kind is None:
            data = _with_values(data, name, values)
            continue
        gains = to_decibels(file, own_kind, values, None)
        offset_db = dbi_offset_db
        if own_kind not in ABSOLUTE_KINDS:
            offset_db = peak_db if kind in ABSOLUTE_KINDS or peak_db > _NEAR_PEAK_DB else 0.0
            notes += _reference_warnings(data, name, gains, kind, peak_db)
        if offset_db is None:
            message = (
                f"{unit.label} is left out, because it holds absolute gains beside relative ones; "
                "to use it, give the peak gain as max_gain_dbi"
            )
            notes.append(with_choices(message, max_gain_dbi=[]))
            data = _with_values(data, name, None)
            continue
        # A filler is not a gain, so it keeps its number, and is found again in the main unit.
        numbers = -values if own_kind == "loss" else values
        is_marked = is_filler(numbers)
        gains = np.where(is_marked, numbers, gains + offset_db)
        converted = from_decibels(kind, gains)
        if kind == "dbd":
            converted = np.where(is_marked, numbers, converted)
        elif kind in RATIO_KINDS and is_marked.any():  # a ratio cannot hold a filler
            finding = f"{unit.label} has the value {values[is_marked][0]:g}"
            notes.append(read_as_null_warning(finding, own_kind))
        data = _with_values(data, name, converted)
        if not _is_cross_polar(name):
            peak_db = max(peak_db, float(gains.max()))
    return data


def with_cross_polar_fillers_low(
    data: PatternData, kind: str, notes: list[Diagnostic]
) -> PatternData:
    """Correct the sign of the fillers in cross-polar columns that are in the main column's unit."""
    for name in ("cross",) if data.samples else ("cross_polar_azimuth", "cross_polar_elevation"):
        values = _values_of(data, name)
        if values is not None and not np.iscomplexobj(values):
            co_polar = co_polar_values(data)
            peak_db = float((-co_polar if kind == "loss" else co_polar).max(initial=0))
            corrected = _with_fillers_low("the cross-polar column", values, kind, peak_db, notes)
            data = _with_values(data, name, corrected)
    return data


def _with_fillers_low(
    label: str, values: Array, kind: str, peak_db: float, notes: list[Diagnostic]
) -> Array:
    """Reverse the sign of any filler that would exceed the peak, such as a loss of -999 dB."""
    gains_db = -values if kind == "loss" else values
    is_huge = is_filler(-gains_db) & (gains_db > peak_db)
    if kind in RATIO_KINDS or not is_huge.any():
        return values
    value = values[is_huge][0]
    message = (
        f"{label} has the value {value:g}, which would be an impossibly high gain, so it is read "
        f"as {-value:g}"
    )
    notes.append(Diagnostic("suspect-input", message))
    return np.where(is_huge, -values, values)


def _is_cross_polar(name: str) -> bool:
    return name.startswith("cross")


def _values_of(data: PatternData, name: str) -> Array | None:
    """Return the values of a cut or of one polarization of the samples, if the entry has it."""
    if data.samples:
        return data.samples.values.get(name)
    cut = getattr(data, name)
    return None if cut is None else cut.values


def _with_values(data: _Data, name: str, values: Array | None) -> _Data:
    """Return the entry with new values for one part, or without that part if they are None."""
    if data.samples:
        layers = {**data.samples.values, name: values}
        kept = {key: layer for key, layer in layers.items() if layer is not None}
        return replace(data, samples=replace(data.samples, values=kept))
    cut: Any = None if values is None else replace(getattr(data, name), values=values)
    return replace(data, **{name: cut})


def _decide_kind(
    name: str,
    unit: ColumnUnit,
    values: Array,
    main_kind: str,
    peak_db: float,
    notes: list[Diagnostic],
) -> str:
    """Return the kind of a column's values, and add a warning if that is a guess."""
    measured = values[~is_filler(-np.abs(values))]
    low, high = (float(measured.min()), float(measured.max())) if measured.size else (0.0, 0.0)
    if unit.kind and _signs_allow(unit.kind, low, high):
        return unit.kind
    # Beside a ratio or a loss, a heading with no unit is taken to share that unit.
    shares_unit = main_kind == "loss" or (main_kind in RATIO_KINDS and not unit.in_decibels)
    if unit.kind is None and _signs_allow(main_kind, low, high):
        cannot_be_relative = low < 0 and high > _NEAR_PEAK_DB
        if shares_unit or main_kind == "relative" or (main_kind == "dbi" and cannot_be_relative):
            return main_kind

    guess = _guess_kind(name, unit, low, high, main_kind, peak_db)
    others = [kind for kind in ("dbi", "relative", "loss") if _signs_allow(kind, low, high)]
    choices = list(dict.fromkeys([guess, *others]))
    problem = (
        f"has values from {low:g} to {high:g}, which its unit does not allow"
        if unit.kind
        else "does not say whether its values are absolute or relative to the peak"
    )
    message = (
        f"{unit.label} {problem}, so it is read as {_MEANINGS[guess]}; "
        f"headings={unit.headings[guess]} confirms this"
    )
    for kind in choices[1:]:
        message += f"; headings={unit.headings[kind]} reads it as {_MEANINGS[kind]}"
    notes.append(with_choices(message, headings=[unit.headings[kind] for kind in choices]))
    return guess


def _signs_allow(kind: str, low: float, high: float) -> bool:
    """Return whether values from `low` to `high` can be of this kind."""
    if kind == "relative":
        return high <= _NEAR_PEAK_DB
    if kind == "loss":
        return low >= -_NEAR_PEAK_DB
    return kind not in RATIO_KINDS or low >= 0


def _guess_kind(
    name: str, unit: ColumnUnit, low: float, high: float, main_kind: str, peak_db: float
) -> str:
    """Return the likeliest kind of some decibels: the main column's, unless that is implausible."""
    if low >= -_NEAR_PEAK_DB and high > peak_db + _FAR_ABOVE_PEAK_DB:
        return "loss"
    if high <= _NEAR_PEAK_DB:
        is_normalized_cut = name in _CUT_NAMES and high >= -_NEAR_PEAK_DB
        is_too_low = _is_cross_polar(name) and high < peak_db - _MAX_PLAUSIBLE_XPD_DB
        if unit.kind or main_kind not in ABSOLUTE_KINDS or is_normalized_cut or is_too_low:
            return "relative"
    return "dbd" if main_kind == "dbd" else "dbi"


def _reference_warnings(
    data: MixedUnitData, name: str, relative_db: Array, main_kind: str, peak_db: float
) -> list[Diagnostic]:
    """Return a warning if 0 dB in a relative column may not be the peak of the main column."""
    unit = data.other_units[name]
    if name in _CUT_NAMES:
        # The other cut crosses this one at 0°, so it misses a beam that is tilted away from there.
        is_at_crossing = np.abs(getattr(data, name).angles_deg) % 360 == 0
        crossing_db = relative_db[is_at_crossing].max(initial=-np.inf)
        if main_kind in ABSOLUTE_KINDS and -np.inf < crossing_db < -_NEAR_PEAK_DB:
            message = (
                f"{unit.label} is read as relative to the other cut's peak of {peak_db:g} dBi, but "
                "that cut may miss the beam; give the antenna's peak gain as max_gain_dbi"
            )
            return [with_choices(message, max_gain_dbi=[])]
    elif relative_db.max() >= 0:
        message = (
            f"{unit.label} is read as relative to the co-polar peak, but it reaches 0 dB, so it "
            f"may be normalized to its own peak; headings={unit.headings['-']} leaves it out"
        )
        return [with_choices(message, headings=[unit.headings["-"]])]
    return []

"""Convert a file's numbers to decibels, and find the offset that makes them gains in dBi.

A file may hold dBi, dBd, decibels relative to the peak, losses, or ratios of field or power.
`tabulation.build_table` calls `resolve_value_kind` to decide which it holds. `cuts_and_grids` and
`polarization` call `to_decibels` to convert them.

The last step of reading sets the absolute level. `FilePattern._set_level` calls
`offset_for_quantity` if the user asked for a quantity that the file can give, and gave no peak
gain. Otherwise it calls `offset_for_peak_gain`.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array, Diagnostic
from sidelobe.formats import DBD_TO_DBI, PatternData, TextFile
from sidelobe.toolkit import GAIN_FLOOR_DBI
from sidelobe_plugins.pattern_files.advice import format_choices, with_choices, with_removal

if TYPE_CHECKING:
    from sidelobe_plugins.pattern_files.reading.tabulation import GainTable

ABSOLUTE_KINDS = ("dbi", "dbd", "linear")
"""The kinds of value that are gains in themselves. The others are relative to the peak gain."""

MEAN_TOLERANCE_DB = 1.0
"""How far from 0 dB the mean directivity over a sampled sphere may be."""

RATIO_KINDS = ("field", "power", "linear")
"""The kinds of value that are not in decibels."""

_ZERO_FIELD_DB = -100.0
_MAX_PLAUSIBLE_DB = 10_000.0


def power_db(ratio: Array, floor_db: float = GAIN_FLOOR_DBI) -> Array:
    """Convert a power ratio to decibels, with a floor so that 0 gives a finite value."""
    return 10 * np.log10(np.maximum(ratio, 10 ** (floor_db / 10)))


_TO_DECIBELS: dict[str, Callable[[Array], Array]] = {
    "dbi": lambda values: values,
    "dbd": lambda values: values + DBD_TO_DBI,
    "relative": lambda values: values,
    "loss": lambda values: -values,
    "field": lambda values: 2 * power_db(values, _ZERO_FIELD_DB / 2),
    "power": lambda values: power_db(values, _ZERO_FIELD_DB),
    "linear": power_db,
}


def to_decibels(file: TextFile, kind: str, values: NDArray[Any], line: int | None) -> Array:
    """Convert values of the given kind to dBi, or to dB relative to the peak gain.

    Complex values are fields, whose squared magnitude is the gain. `line` is for error messages.
    """
    if np.iscomplexobj(values):
        result = power_db(values.real**2 + values.imag**2)
    else:
        result = _TO_DECIBELS[kind](np.asarray(values, dtype=np.float64))
    if not result.size or not np.abs(result).max() < _MAX_PLAUSIBLE_DB:
        raise file.error(
            line, "the data that end here have values that are missing or absurdly large"
        )
    return result


def from_decibels(kind: str, gains_db: Array) -> Array:
    """Convert dBi, or dB relative to the peak gain, to values of the given kind."""
    if kind in RATIO_KINDS:
        return 10 ** (gains_db / (20 if kind == "field" else 10))
    return -gains_db if kind == "loss" else gains_db - (DBD_TO_DBI if kind == "dbd" else 0.0)


def co_polar_values(data: PatternData) -> Array:
    """Return all the real co-polar numbers of an entry in one array, as the file gives them."""
    parts = [np.ravel(part.values) for part in (data.azimuth, data.elevation, data.grid) if part]
    if data.samples:
        layers = data.samples.values
        real = [name for name in layers if name != "cross" and not np.iscomplexobj(layers[name])]
        parts += [layers[name] for name in real]
    return parts[0] if len(parts) == 1 else np.concatenate([*parts, []])


def count_values(data: PatternData) -> int:
    """Return the number of directions in an entry's co-polar cuts, grid and samples."""
    parts = [part.values for part in (data.azimuth, data.elevation, data.grid) if part]
    if data.samples:
        parts += list(data.samples.values.values())[:1]
    return sum(map(np.size, parts))


def resolve_value_kind(
    file: TextFile, data: PatternData, has_peak_gain: bool, notes: list[Diagnostic]
) -> str:
    """Return the kind of the file's values, or raise `PatternFileError` if the user must say.

    The stated kind is checked against the signs of the values. A correction is added to `notes`.
    """
    values = co_polar_values(data)
    if not values.size:
        if not data.samples:
            raise file.error(1, "the file holds no co-polar cut or grid")
        if data.values not in ("dbi", "relative"):
            message = "the file holds complex fields, so leave the option 'values' out"
            raise file.error(None, with_removal(message, "invalid-value", "values"))
        return data.values
    low, high = values.min(), values.max()
    if data.values is None:
        if low < 0 and has_peak_gain:
            # Negative values must be decibels, and the peak gain fixes their level.
            return "dbi"
        raise file.error(None, _unstated_kind_error(low, high))
    if data.values in ("loss", "field", "power") and low < -1 and high <= 0:
        message = (
            f"the format says that the values are {data.values} values, but none is positive, so "
            "they are read as relative dB; values=relative confirms this"
        )
        notes.append(with_choices(message, values=["relative"]))
        return "relative"
    if data.values in RATIO_KINDS and low < 0:
        message = (
            f"{data.values} values cannot be negative, but the lowest is {low:g}; if the values "
            "are in dB, give values=dbi"
        )
        raise file.error(None, with_choices(message, "invalid-pattern-file", values=["dbi"]))
    return data.values


def _unstated_kind_error(low: float, high: float) -> Diagnostic:
    """Return the error that asks for `values`, with each kind that this range of values allows."""
    kinds = [kind for kind in _TO_DECIBELS if low >= 0 or kind not in RATIO_KINDS]
    advice = format_choices("values", kinds)
    if low < 0:
        advice += " or else max_gain_dbi, if the values are in dB and you know the peak gain"
    message = f"the file does not say what its values ({low:g} to {high:g}) are; give {advice}"
    return with_choices(message, "missing-key", values=kinds)


def offset_for_peak_gain(
    file: TextFile,
    data: PatternData,
    gain_table: "GainTable",
    max_gain_dbi: float | None,
    normalize: bool | None,
    notes: list[Diagnostic],
) -> float:
    """Return the decibels to add to the table, from the peak gain that the user or file states.

    The peak gain is the user's `max_gain_dbi`, or else the file's. The cases are:

    - There is no peak gain. Absolute values stay as they are, and relative ones are an error.
    - The values are absolute, and only the file states a peak gain. They stay as they are, unless
      `normalize` is true.
    - The values are absolute and the user gave a peak gain, or `normalize` is true. The table is
      shifted so that its highest value is the peak gain.
    - The values are relative. The peak gain is added to them, and `notes` gets a warning if they
      do not peak at 0 dB.
    """
    peak_gain_dbi = data.max_gain_dbi if max_gain_dbi is None else max_gain_dbi
    if peak_gain_dbi is None:
        if not gain_table.is_absolute:
            raise file.error(None, _missing_peak_gain_error(gain_table))
        return 0.0
    if gain_table.is_absolute and max_gain_dbi is None and not normalize:
        return 0.0
    if gain_table.is_absolute or normalize:
        return peak_gain_dbi - gain_table.pattern.peak_gain_dbi
    notes += gain_table.level_notes
    return peak_gain_dbi


def _missing_peak_gain_error(gain_table: "GainTable") -> Diagnostic:
    """Return the error that asks for `max_gain_dbi`, with any other option that sets the level."""
    message = "the file states no peak gain; give max_gain_dbi"
    # Only the user can know the peak gain, so there is no value to suggest for it.
    choices: dict[str, list[str]] = {"max_gain_dbi": []}
    if gain_table.mean_db is not None:
        message += (
            ", or quantity=directivity to compute the peak gain from the shape of the pattern"
        )
        choices["quantity"] = ["directivity"]
    if gain_table.value_kind == "power":
        message += ", or values=linear if the values are ratios to an isotropic antenna"
        choices["values"] = ["linear"]
    return with_choices(message, "missing-key", **choices)


def offset_for_quantity(
    file: TextFile, data: PatternData, gain_table: "GainTable", quantity: str
) -> float:
    """Return the decibels to add to the table so that it gives the requested quantity.

    Directivity can be derived from a whole sphere, because its mean is 0 dB. The file must hold
    gain or realized gain itself.
    """
    mean_db = gain_table.mean_db
    holds_quantity = quantity == data.quantity and gain_table.is_absolute
    if quantity == "directivity" and mean_db is not None:
        return 0.0 if holds_quantity and abs(mean_db) <= MEAN_TOLERANCE_DB else -mean_db
    if holds_quantity:
        return 0.0
    problem = f"the file does not hold the {quantity.replace('_', ' ')}"
    if quantity == "directivity":
        problem += ", and it covers too little of the sphere to compute it"
    if data.quantity and gain_table.is_absolute:
        message = f"{problem}; give quantity={data.quantity}"
        raise file.error(None, with_choices(message, "not-a-choice", quantity=[data.quantity]))
    message = f"{problem}; give max_gain_dbi instead"
    raise file.error(None, Diagnostic("missing-key", message, ("max_gain_dbi",)))

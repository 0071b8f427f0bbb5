"""What a file's numbers are, and what they come to in decibels."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe.formats import DBD_TO_DBI, PatternData, TextFile
from sidelobe.toolkit import GAIN_FLOOR_DBI
from sidelobe_plugins.pattern_files.selection import either

ABSOLUTE_KINDS = ("dbi", "dbd", "linear")
_RATIOS = ("field", "power", "linear")
_ZERO_FIELD_DB = -100.0
_LARGEST_DB = 10_000.0


def power_db(ratio: Array, floor_db: float = GAIN_FLOOR_DBI) -> Array:
    """A power ratio in decibels."""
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


def decibels(file: TextFile, kind: str, values: Any, line: int | None) -> Array:
    """Gains in dB: absolute, or relative to the peak gain."""
    if np.iscomplexobj(values):
        result = power_db(values.real**2 + values.imag**2)
    else:
        result = _TO_DECIBELS[kind](np.asarray(values, dtype=np.float64))
    if not result.size or not np.abs(result).max() < _LARGEST_DB:
        raise file.error(line, "the values that end here are missing or absurdly large")
    return result


def co_polar_values(data: PatternData) -> Array:
    """Every real co-polar number, as the file gives it."""
    parts = [np.ravel(part.values) for part in (data.azimuth, data.elevation, data.grid) if part]
    if data.samples:
        layers = data.samples.values
        real = [name for name in layers if name != "cross" and not np.iscomplexobj(layers[name])]
        parts += [layers[name] for name in real]
    return parts[0] if len(parts) == 1 else np.concatenate([*parts, []])


def settle_kind(file: TextFile, data: PatternData, gain_given: bool, notes: list[str]) -> str:
    """What the values are, where the file leaves no real doubt."""
    values = co_polar_values(data)
    if not values.size:
        if not data.samples:
            raise file.error(1, "the file holds no co-polar cut or grid")
        if data.values not in ("dbi", "relative"):
            raise file.error(None, "it holds complex fields, so leave the option 'values' out")
        return data.values
    low, high = values.min(), values.max()
    if data.values is None:
        if low < 0 and gain_given:
            return "dbi"
        kinds = [kind for kind in _TO_DECIBELS if low >= 0 or kind not in _RATIOS]
        raise file.error(
            None,
            f"it does not say what its values ({low:g} to {high:g}) are; give "
            + either("values", kinds)
            + (" or else max_gain_dbi, to place dB levels by their peak" if low < 0 else ""),
        )
    if data.values in ("loss", "field", "power") and low < -1 and high <= 0:
        notes.append(
            f"its values should be {data.values}, but none is positive, so they are read as "
            "relative dB; values=relative confirms this"
        )
        return "relative"
    if data.values in _RATIOS and low < 0:
        raise file.error(
            None, f"{data.values} cannot be negative ({low:g}); if these are dB, give values=dbi"
        )
    return data.values

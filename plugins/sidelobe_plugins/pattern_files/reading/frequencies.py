"""Compare the wanted frequency with the frequency and the band that each entry states."""

from collections.abc import Iterator
from typing import TypeAlias

from sidelobe import Diagnostic
from sidelobe.formats import PatternData
from sidelobe_plugins.pattern_files.reading.entry_names import is_from_library

Entries: TypeAlias = dict[int, PatternData]
"""Entries by their number in the file, counted from 1."""

_FREQUENCY_TOLERANCE = 0.25  # the relative offset within which a measurement is taken to apply
_SAME_BAND_TOLERANCE = 0.05  # how much further than the nearest an entry with no band may be
_ROUNDING = 1e-9


def nearest_entries(entries: Entries, frequency_ghz: float) -> Entries:
    """Keep the entries with the nearest frequency or band, or all of them if none states one."""
    stated = _stated_frequencies(entries, frequency_ghz)
    if not stated:
        return entries
    nearest = min(stated.values(), key=lambda candidate: abs(candidate - frequency_ghz))
    return {number: entries[number] for number, own in stated.items() if own == nearest}


def entries_in_band(entries: Entries, frequency_ghz: float) -> Entries:
    """Keep the entries that serve a frequency, or all of them if none states a frequency.

    They are the entries whose band holds the frequency, and those with no band that were measured
    in such a band. If no band holds it, they are the entries that are about as near as the nearest.
    """
    stated = _stated_frequencies(entries, frequency_ghz)
    if not stated:
        return entries
    bands = {number: _band(entries[number]) for number in stated}
    holding = {band for band in bands.values() if band and _holds(band, frequency_ghz)}
    if holding:
        span = min(low for low, _ in holding), max(high for _, high in holding)
        return {
            number: entries[number]
            for number, band in bands.items()
            if band in holding or (band is None and _holds(span, stated[number]))
        }
    offsets = {number: abs(own / frequency_ghz - 1) for number, own in stated.items()}
    limit = min(offsets.values()) + _SAME_BAND_TOLERANCE
    return {number: entries[number] for number, offset in offsets.items() if offset <= limit}


def frequency_warnings(
    data: PatternData, frequency_ghz: float, entries: Entries
) -> Iterator[Diagnostic]:
    """Yield a warning if the data are for a distant frequency, or for another band.

    Outside a library, the band counts only if the band of one of the file's `entries` fits.
    """
    bands = filter(None, map(_band, entries.values()))
    is_band_checked = is_from_library(data) or any(_holds(each, frequency_ghz) for each in bands)
    own_ghz, band = _own_frequency(data, frequency_ghz), _band(data)
    if own_ghz and abs(frequency_ghz / own_ghz - 1) > _FREQUENCY_TOLERANCE:
        stated = describe_frequency(data)
    elif is_band_checked and band and not _holds(band, frequency_ghz):
        stated = f"{band[0]:g} to {band[1]:g} GHz"
    else:
        return
    message = f"frequency_ghz is {frequency_ghz:g}, but the data are for {stated}"
    yield Diagnostic("outside-validity", message, ("frequency_ghz",))


def describe_frequency(data: PatternData) -> str:
    """Return the frequency of an entry as text, or else its band, or else an empty text."""
    stated = [data.frequency_ghz] if data.frequency_ghz else data.band_ghz
    return " to ".join(f"{edge:g}" for edge in dict.fromkeys(stated)) + " GHz" if stated else ""


def _stated_frequencies(entries: Entries, frequency_ghz: float) -> dict[int, float]:
    own = {number: _own_frequency(entry, frequency_ghz) for number, entry in entries.items()}
    return {number: own_ghz for number, own_ghz in own.items() if own_ghz}


def _own_frequency(data: PatternData, frequency_ghz: float) -> float | None:
    """Return the frequency of an entry, or else the point of its band nearest `frequency_ghz`."""
    if data.frequency_ghz or not data.band_ghz:
        return data.frequency_ghz
    low, high = data.band_ghz
    return min(max(frequency_ghz, low), high)


def _band(data: PatternData) -> tuple[float, float] | None:
    """Return the band of an entry. Converters write one frequency as both edges, for no band."""
    return data.band_ghz if data.band_ghz and data.band_ghz[0] < data.band_ghz[1] else None


def _holds(band: tuple[float, float], frequency_ghz: float) -> bool:
    return band[0] * (1 - _ROUNDING) <= frequency_ghz <= band[1] * (1 + _ROUNDING)

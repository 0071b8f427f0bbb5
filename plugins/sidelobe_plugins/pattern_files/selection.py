"""Choose one of the antennas, frequencies and polarizations that a file holds."""

from collections.abc import Iterable, Sequence

from sidelobe.formats import PatternData, TextFile
from sidelobe.plugin import quote_value

_SAME_BAND = 0.25  # share of the frequency within which a measurement is taken to apply
_MOST_LISTED = 50

Entries = dict[int, PatternData]
"""By their number in the file, from 1."""


def either(option: str, values: Iterable[object]) -> str:
    """Advice that spells out each choice as `option=value`."""
    return " or ".join(f"{option}={value}" for value in values)


def choose(
    file: TextFile,
    everything: Sequence[PatternData],
    select: str | None,
    frequency_ghz: float | None,
    polarization: str | None,
    notes: list[str],
) -> int:
    """The index of the one entry that the options single out."""
    entries = dict(enumerate(everything, 1))
    if select is not None:
        entries = _selected(file, entries, select)
    if frequency_ghz is not None:
        entries = _nearest_frequency(entries, frequency_ghz)
    # Samples hold all their polarizations in one entry.
    if not any(each.samples for each in entries.values()):
        entries = _polarized(file, entries, polarization, notes)
    number, data = next(iter(entries.items()))
    if len(entries) > 1:
        if any(each.name or each.frequency_ghz or not each.samples for each in entries.values()):
            raise file.error(None, f"it holds several patterns; pick one: {_listing(entries)}")
        notes.append(
            f"it holds {len(entries)} patterns with no name or frequency, and the first is used; "
            f"give {either('select', list(entries)[:_MOST_LISTED])}"
        )
    if frequency_ghz is not None and _distance(data, frequency_ghz) > _SAME_BAND:
        stated = data.band_ghz if not data.frequency_ghz and data.band_ghz else [data.frequency_ghz]
        band = " to ".join(f"{each:g}" for each in dict.fromkeys(stated))
        notes.append(f"frequency_ghz is {frequency_ghz:g}, but the data are for {band} GHz")
    return number - 1


def _selected(file: TextFile, entries: Entries, select: str) -> Entries:
    named = {n: each for n, each in entries.items() if each.name.casefold() == select.casefold()}
    if named:
        return named
    if select.isdecimal() and int(select) in entries:
        return {int(select): entries[int(select)]}
    raise file.error(None, f"it holds no {quote_value(select)}; pick one of: {_listing(entries)}")


def _polarized(file: TextFile, entries: Entries, asked: str | None, notes: list[str]) -> Entries:
    held = list(dict.fromkeys(each.polarization.upper() for each in entries.values()))
    wanted, advice = (asked or held[0]).upper(), either("polarization", filter(None, held))
    if wanted not in held:
        advice = f"give {advice}" if advice else "it names none, so leave the option out"
        raise file.error(None, f"it holds no polarization {quote_value(asked)}; {advice}")
    if asked is None and len(held) > 1:
        notes.append(f"it holds several polarizations, and {wanted} is used; give {advice}")
    return {n: each for n, each in entries.items() if each.polarization.upper() == wanted}


def _distance(data: PatternData, frequency_ghz: float) -> float:
    """How far a frequency is from the data's own, or else from their band, as a share."""
    if data.frequency_ghz or not data.band_ghz:
        return abs(frequency_ghz / (data.frequency_ghz or frequency_ghz) - 1)
    low, high = data.band_ghz
    return abs(frequency_ghz / min(max(frequency_ghz, low), high) - 1)


def _nearest_frequency(entries: Entries, frequency_ghz: float) -> Entries:
    stated = [each.frequency_ghz for each in entries.values() if each.frequency_ghz]
    if not stated:
        return entries
    nearest = min(stated, key=lambda each: abs(each - frequency_ghz))
    return {n: each for n, each in entries.items() if each.frequency_ghz == nearest}


def _listing(entries: Entries) -> str:
    frequencies = [each.frequency_ghz for each in entries.values()]
    names = {each.name for each in entries.values()}
    if all(frequencies) and len(set(frequencies)) == len(entries) > 1 and len(names) == 1:
        choices = [f"frequency_ghz={each:.12g} for {each:g} GHz" for each in frequencies]
    else:
        # A name that is a number comes before the entry of that number.
        numbers = {name for name in names if name.isdecimal()}
        choices = [
            f"select={each.name if each.name in numbers else n}"
            + (f" {quote_value(each.name)}" if each.name and each.name not in numbers else "")
            + (f" at {each.frequency_ghz:g} GHz" if each.frequency_ghz else "")
            for n, each in entries.items()
        ]
    more = f"; and {len(choices) - _MOST_LISTED} more" if len(choices) > _MOST_LISTED else ""
    return "; ".join(choices[:_MOST_LISTED]) + more

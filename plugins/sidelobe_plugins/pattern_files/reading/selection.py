"""Select one of the antennas, frequencies, tilts and polarizations that a file holds.

This is the second step of reading. The options `select`, `frequency_ghz`, `electrical_tilt_deg` and
`polarization` narrow the entries down in that order. If several remain, the error lists the options
that would pick each.
"""

import fnmatch
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from sidelobe import Diagnostic
from sidelobe.formats import PatternData, TextFile
from sidelobe.plugin import quote_value
from sidelobe_plugins.pattern_files.advice import format_choices, with_choices, with_removal

_FREQUENCY_TOLERANCE = 0.25  # the relative offset within which a measurement is taken to apply
_SAME_TILT_DEG = 0.05
_MAX_CHOICES_LISTED = 20

Entries: TypeAlias = dict[int, PatternData]
"""Entries by their number in the file, counted from 1."""


class Wanted(NamedTuple):
    """The options that pick an entry. Each is None if the user did not give it."""

    select: str | None
    frequency_ghz: float | None
    electrical_tilt_deg: float | None
    polarization: str | None


class _Choices(NamedTuple):
    """The option that tells some entries apart, its value for each, and their list as text."""

    option: str
    values: Sequence[object]
    text: str


def select_entry(
    file: TextFile,
    all_entries: Sequence[PatternData],
    wanted: Wanted,
    notes: list[Diagnostic],
) -> int:
    """Return the index of the one entry that the options pick, and add any warnings to `notes`."""
    entries = dict(enumerate(all_entries, 1))
    select, frequency_ghz, tilt_deg, polarization = wanted
    if select is not None:
        entries = _by_name_or_number(file, entries, select)
    _require_one_model(file, entries)
    if frequency_ghz is not None:
        entries = _by_nearest_frequency(entries, frequency_ghz)
    if tilt_deg is not None:
        entries = _by_tilt(file, entries, tilt_deg)
    # An entry with samples holds all its polarizations, so the choice is made later.
    if not any(entry.samples for entry in entries.values()):
        entries = _by_polarization(file, entries, polarization, notes)
    if len(entries) > 1:
        notes.append(_first_entry_warning(file, entries))
    number, data = next(iter(entries.items()))
    if frequency_ghz is not None and _relative_offset(data, frequency_ghz) > _FREQUENCY_TOLERANCE:
        notes.append(_frequency_warning(data, frequency_ghz))
    return number - 1


def matching_entries(entries: Entries, select: str) -> Entries:
    """Return the entries with this name, or else with this model, or else with this number.

    If there is none, a `*` in `select` stands for any text in a name or a model.
    """
    wanted = select.casefold()
    named = {number: entry for number, entry in entries.items() if entry.name.casefold() == wanted}
    if named:
        return named
    of_model = {
        number: entry for number, entry in entries.items() if entry.model.casefold() == wanted
    }
    if wanted and of_model:
        return of_model
    if select.isdecimal() and int(select) in entries:
        return {int(select): entries[int(select)]}
    if "*" not in select:
        return {}
    # Names often hold brackets, so only the star has a special meaning.
    matches = re.compile(fnmatch.translate(re.sub(r"([\[?])", r"[\1]", wanted))).match
    return {
        number: entry
        for number, entry in entries.items()
        if matches(entry.name.casefold()) or matches(entry.model.casefold())
    }


def _by_name_or_number(file: TextFile, entries: Entries, select: str) -> Entries:
    """Keep the entries that `select` picks, or raise an error that lists the choices."""
    matching = matching_entries(entries, select)
    if matching:
        return matching
    choices = _list_choices(entries)
    message = f"it holds no {quote_value(select)}; pick one of: {choices.text}"
    error = with_choices(message, "not-a-choice", **{choices.option: choices.values})
    if choices.option != "select":
        # Another option picks the entry, but only once the wrong `select` is gone.
        changes = tuple(replace(change, removed=(("select",),)) for change in error.suggestions)
        error = replace(error, path=("select",), suggestions=changes)
    raise file.error(None, error)


def _require_one_model(file: TextFile, entries: Entries) -> None:
    """Raise an error if the entries are different products, which a frequency must not pick."""
    models = list({entry.model.casefold(): entry.model for entry in entries.values()}.values())
    if len(models) > 1:
        listed = [model for model in models if model][:_MAX_CHOICES_LISTED]
        message = (
            f"it holds {len(models)} models of antenna, which 'sidelobe antennas' lists; pick one: "
            + "; ".join(f"select={model}" for model in listed)
        )
        raise file.error(None, with_choices(message, "missing-key", select=listed))


def _by_tilt(file: TextFile, entries: Entries, tilt_deg: float) -> Entries:
    """Keep the entries that state this electrical tilt. Another tilt is never used in its place."""
    tilts = {
        number: entry.electrical_tilt_deg
        for number, entry in entries.items()
        if entry.electrical_tilt_deg is not None
    }
    matching = [number for number, tilt in tilts.items() if abs(tilt - tilt_deg) <= _SAME_TILT_DEG]
    if matching:
        return {number: entries[number] for number in matching}
    if not tilts:
        message = (
            "it states no electrical tilt, and electrical_tilt_deg only picks among the tilts that "
            "a file states; leave the option out"
        )
        raise file.error(None, with_removal(message, "not-a-choice", "electrical_tilt_deg"))
    stated = sorted(set(tilts.values()))[:_MAX_CHOICES_LISTED]
    frequencies = {entry.frequency_ghz for entry in entries.values()}
    place = f" at {min(filter(None, frequencies)):g} GHz" if _is_one_value(frequencies) else ""
    advice = format_choices("electrical_tilt_deg", (f"{tilt:.12g}" for tilt in stated))
    message = f"it holds no electrical tilt of {tilt_deg:g}°{place}; give {advice}"
    raise file.error(None, with_choices(message, "not-a-choice", electrical_tilt_deg=stated))


def _is_one_value(values: set[float | None]) -> bool:
    return len(values) == 1 and all(values)


def _by_nearest_frequency(entries: Entries, frequency_ghz: float) -> Entries:
    """Keep the entries with the nearest frequency or band, or all of them if none states one."""
    nearest_of_each = {}
    for number, entry in entries.items():
        if entry.frequency_ghz:
            nearest_of_each[number] = entry.frequency_ghz
        elif entry.band_ghz:
            low, high = entry.band_ghz
            nearest_of_each[number] = min(max(frequency_ghz, low), high)
    if not nearest_of_each:
        return entries
    nearest = min(nearest_of_each.values(), key=lambda candidate: abs(candidate - frequency_ghz))
    return {number: entries[number] for number, own in nearest_of_each.items() if own == nearest}


def _by_polarization(
    file: TextFile, entries: Entries, requested: str | None, notes: list[Diagnostic]
) -> Entries:
    """Keep the entries with the requested polarization, or else with the file's first one."""
    available = list(dict.fromkeys(entry.polarization.upper() for entry in entries.values()))
    named = [name for name in available if name]
    wanted = (requested or available[0]).upper()
    advice = f"give {format_choices('polarization', named)}"
    if wanted not in available:
        problem = f"it holds no polarization {quote_value(requested)}"
        if named:
            error = with_choices(f"{problem}; {advice}", "not-a-choice", polarization=named)
        else:
            message = f"{problem}; it names none, so leave the option out"
            error = with_removal(message, "not-a-choice", "polarization")
        raise file.error(None, error)
    if requested is None and len(available) > 1:
        message = f"it holds several polarizations, and {wanted} is used; {advice}"
        notes.append(with_choices(message, polarization=named))
    return {
        number: entry for number, entry in entries.items() if entry.polarization.upper() == wanted
    }


def _first_entry_warning(file: TextFile, entries: Entries) -> Diagnostic:
    """Return the warning that the first of several unlabelled sets of samples is used.

    For any other entries the user has to choose, so raise `PatternFileError`.
    """
    if any(entry.name or entry.frequency_ghz or not entry.samples for entry in entries.values()):
        choices = _list_choices(entries)
        message = f"it holds several patterns; pick one: {choices.text}"
        raise file.error(
            None, with_choices(message, "missing-key", **{choices.option: choices.values})
        )
    numbers = list(entries)[:_MAX_CHOICES_LISTED]
    return with_choices(
        f"it holds {len(entries)} patterns with no name or frequency, and the first is used; "
        f"give {format_choices('select', numbers)}",
        select=numbers,
    )


def _relative_offset(data: PatternData, frequency_ghz: float) -> float:
    """Return the relative offset of a frequency from the data's frequency, or else their band."""
    if data.frequency_ghz or not data.band_ghz:
        return abs(frequency_ghz / (data.frequency_ghz or frequency_ghz) - 1)
    low, high = data.band_ghz
    return abs(frequency_ghz / min(max(frequency_ghz, low), high) - 1)


def _frequency_warning(data: PatternData, frequency_ghz: float) -> Diagnostic:
    """Return the warning that the data are for a different frequency."""
    stated = data.band_ghz if not data.frequency_ghz and data.band_ghz else [data.frequency_ghz]
    band = " to ".join(f"{edge:g}" for edge in dict.fromkeys(stated))
    message = f"frequency_ghz is {frequency_ghz:g}, but the data are for {band} GHz"
    return Diagnostic("outside-validity", message, ("frequency_ghz",))


def _list_choices(entries: Entries) -> _Choices:
    """List the entries by frequency or by tilt if that is enough, and otherwise by `select`."""
    frequencies = [entry.frequency_ghz for entry in entries.values() if entry.frequency_ghz]
    tilts = [entry.electrical_tilt_deg for entry in entries.values()]
    names = {entry.model or entry.name for entry in entries.values()}
    # `select` matches names and models before numbers.
    taken = {text for entry in entries.values() for text in (entry.name, entry.model)}
    values: list[object] = []
    labels = []
    if len(set(frequencies)) == len(entries) > 1 and len(names) == 1:
        option = "frequency_ghz"
        for frequency in frequencies:
            values.append(float(f"{frequency:.12g}"))
            labels.append(f"frequency_ghz={frequency:.12g} for {frequency:g} GHz")
    elif len(set(tilts) - {None}) == len(entries) > 1 and len(names) == 1:
        option = "electrical_tilt_deg"
        values += tilts
        labels += [f"electrical_tilt_deg={tilt:.12g}" for tilt in tilts]
    else:
        option = "select"
        for number, entry in entries.items():
            value = entry.name if entry.name.isdecimal() or str(number) in taken else number
            label = f"select={value}"
            if entry.name and not entry.name.isdecimal():
                label += f" {quote_value(entry.name)}"
            if entry.frequency_ghz:
                label += f" at {entry.frequency_ghz:g} GHz"
            if entry.electrical_tilt_deg:
                label += f" with {entry.electrical_tilt_deg:g}° of tilt"
            values.append(value)
            labels.append(label)
    text = "; ".join(labels[:_MAX_CHOICES_LISTED])
    if len(labels) > _MAX_CHOICES_LISTED:
        text += f"; and {len(labels) - _MAX_CHOICES_LISTED} more, which 'sidelobe antennas' lists"
    return _Choices(option, values[:_MAX_CHOICES_LISTED], text)

"""Select one of the antennas, frequencies, tilts and polarizations that a file holds.

This is the second step of reading. `select` narrows the entries down to one antenna, and
`frequency_ghz` to one band. `electrical_tilt_deg` and `polarization` then pick within that band,
and the nearest frequency decides last. If several entries remain, the error lists the options that
would pick each.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from sidelobe import Diagnostic
from sidelobe.formats import TextFile
from sidelobe.plugin import quote_value
from sidelobe_plugins.pattern_files.advice import format_choices, with_choices, with_removal
from sidelobe_plugins.pattern_files.reading import frequencies
from sidelobe_plugins.pattern_files.reading.entry_names import EntryNames, is_from_library
from sidelobe_plugins.pattern_files.reading.frequencies import Entries
from sidelobe_plugins.pattern_files.stated_facts import polarization_label

_SAME_TILT_DEG = 0.05
_MAX_CHOICES_LISTED = 20


class Wanted(NamedTuple):
    """The options that pick an entry. Each is None if the user did not give it."""

    select: str | None
    frequency_ghz: float | None
    electrical_tilt_deg: float | None
    polarization: str | None
    allows_placeholder: Callable[[int], bool]
    """Whether the format of the entry with this number has a placeholder for the polarization."""


class _Choices(NamedTuple):
    """The option that tells some entries apart, its value for each, and their list as text."""

    option: str
    values: Sequence[object]
    text: str


def select_entry(file: TextFile, names: EntryNames, wanted: Wanted, notes: list[Diagnostic]) -> int:
    """Return the index of the one entry that the options pick, and add any warnings to `notes`."""
    entries = names.entries
    select, frequency_ghz, tilt_deg, polarization, _ = wanted
    if select is not None:
        entries = _by_name_or_number(file, names, select)
    elif tilt_deg is None:
        # Stored studies name archives that hold plain files beside a library, and mean those files.
        entries = {n: each for n, each in entries.items() if not is_from_library(each)} or entries
    has_library = any(map(is_from_library, entries.values()))
    if has_library:
        _require_one_antenna(file, names, entries, has_wildcard="*" in (select or ""))
    of_antenna = entries
    if frequency_ghz is not None:
        # Stored studies rely on other files giving their nearest frequency, whatever its band.
        by_band = has_library or tilt_deg is not None
        narrow = frequencies.entries_in_band if by_band else frequencies.nearest_entries
        entries = narrow(entries, frequency_ghz)
    if tilt_deg is not None:
        entries = _with_tilt(entries, tilt_deg)
        if not entries:
            raise file.error(None, _missing_tilt_error(names, of_antenna, tilt_deg, frequency_ghz))
    # An entry with samples holds all its polarizations, so the choice is made later.
    if not any(entry.samples for entry in entries.values()):
        entries = _with_placeholder(entries, wanted) or _by_polarization(
            file, entries, polarization, notes
        )
    if frequency_ghz is not None:
        entries = frequencies.nearest_entries(entries, frequency_ghz)
    if len(entries) > 1:
        notes.append(_first_entry_warning(file, names, entries))
    number, data = next(iter(entries.items()))
    if frequency_ghz is not None:
        notes += frequencies.frequency_warnings(data, frequency_ghz, names.entries)
    if select is None and len(of_antenna) < len(names.entries):
        notes.append(_unused_library_warning(names, number))
    return number - 1


def _by_name_or_number(file: TextFile, names: EntryNames, select: str) -> Entries:
    """Keep the entries that `select` picks, or raise an error that lists the choices."""
    numbers = names.find(select)
    if numbers:
        return {number: names.entries[number] for number in numbers}
    choices = _list_choices(names, names.entries)
    message = f"the file holds no antenna {quote_value(select)}; pick one of: {choices.text}"
    error = with_choices(message, "not-a-choice", **{choices.option: choices.values})
    if choices.option != "select":
        # Another option picks the entry, but only once the wrong `select` is gone.
        changes = tuple(replace(change, removed=(("select",),)) for change in error.suggestions)
        error = replace(error, path=("select",), suggestions=changes)
    raise file.error(None, error)


def _unused_library_warning(names: EntryNames, used_number: int) -> Diagnostic:
    """Return the warning that a plain file is used from an archive that also holds a library."""
    library = {number: each for number, each in names.entries.items() if is_from_library(each)}
    listed = [names.select_value(used_number), *_antennas_in(names, library)][:_MAX_CHOICES_LISTED]
    message = (
        f"{quote_value(names.entries[used_number].name)} is used, and not the library that the "
        f"archive also holds; give {format_choices('select', listed)}"
    )
    return with_choices(message, select=listed)


def _antennas_in(names: EntryNames, entries: Entries) -> list[str | int]:
    """Return a value of `select` for each antenna. Without a model, each name is an antenna."""
    numbers: dict[str, list[int]] = {}
    for number, entry in entries.items():
        numbers.setdefault((entry.model or entry.name).casefold() or str(number), []).append(number)
    return [
        entries[first].model or (others and entries[first].name) or names.select_value(first)
        for first, *others in numbers.values()
    ]


def _require_one_antenna(
    file: TextFile, names: EntryNames, entries: Entries, has_wildcard: bool
) -> None:
    """Raise an error if the entries may be different products, which a frequency must not pick."""
    has_models = [bool(entry.model) for entry in entries.values()]
    if has_wildcard and not any(has_models):
        # The user has said which names belong together.
        return
    antennas = _antennas_in(names, entries)
    if len(antennas) == 1:
        return
    listed = antennas[:_MAX_CHOICES_LISTED]
    if all(has_models):
        problem = (
            f"the file holds {len(antennas)} models of antenna, which 'sidelobe antennas' lists"
        )
    else:
        problem = (
            f"the file holds up to {len(antennas)} different antennas, which 'sidelobe antennas' "
            "lists, because it does not state the model of every pattern"
        )
    message = f"{problem}; pick one: " + "; ".join(f"select={value}" for value in listed)
    raise file.error(None, with_choices(message, "missing-key", select=listed))


def _with_tilt(entries: Entries, tilt_deg: float) -> Entries:
    """Keep the entries that state this electrical tilt. Another tilt is never used in its place."""
    return {
        number: entry
        for number, entry in entries.items()
        if entry.electrical_tilt_deg is not None
        and abs(entry.electrical_tilt_deg - tilt_deg) <= _SAME_TILT_DEG
    }


def _missing_tilt_error(
    names: EntryNames, entries: Entries, tilt_deg: float, frequency_ghz: float | None
) -> Diagnostic:
    """Return the error that an antenna, whose entries are given, lacks a tilt at a frequency."""
    in_band = frequencies.entries_in_band(entries, frequency_ghz) if frequency_ghz else entries
    tilts = [entry.electrical_tilt_deg for entry in in_band.values()]
    stated = sorted({tilt for tilt in tilts if tilt is not None})[:_MAX_CHOICES_LISTED]
    elsewhere = _with_tilt(entries, tilt_deg)
    if not stated and not elsewhere:
        message = (
            "the file states no electrical tilt, and electrical_tilt_deg only picks among the "
            "tilts that a file states; leave the option out"
        )
        return with_removal(message, "not-a-choice", "electrical_tilt_deg")
    message = f"the file holds no electrical tilt of {tilt_deg:g}°"
    selections = []
    if frequency_ghz:
        message += f" at {frequency_ghz:g} GHz"
        if elsewhere:
            number, nearest = min(frequencies.nearest_entries(elsewhere, frequency_ghz).items())
            place = frequencies.describe_frequency(nearest) or "no stated frequency"
            message += f", and the nearest pattern with that tilt is for {place}"
            if not any(frequencies.frequency_warnings(nearest, frequency_ghz, entries)):
                selections.append(names.select_value(number))
    advice = [f"select={value}" for value in selections]
    advice += [f"electrical_tilt_deg={tilt:.12g}" for tilt in stated]
    if advice:
        message += f"; give {' or '.join(advice)}"
    return with_choices(message, "not-a-choice", electrical_tilt_deg=stated, select=selections)


def _with_placeholder(entries: Entries, wanted: Wanted) -> Entries:
    """Return the entries whose placeholder the option `polarization` replaces, if there are any.

    Beside entries that state a polarization, only V picks them, because they are labelled V.
    """
    label = polarization_label(wanted.polarization or "")
    stated = {polarization_label(entry.polarization) for entry in entries.values()} - {""}
    if label in stated or label not in (("V",) if stated else ("H", "V")):
        return {}
    return {
        number: entry
        for number, entry in entries.items()
        if not entry.polarization and wanted.allows_placeholder(number)
    }


def _by_polarization(
    file: TextFile, entries: Entries, requested: str | None, notes: list[Diagnostic]
) -> Entries:
    """Keep the entries with the requested polarization, or else with the file's first one."""
    available = list(dict.fromkeys(entry.polarization.upper() for entry in entries.values()))
    named = [name for name in available if name]
    wanted = (requested or available[0]).upper()
    if wanted not in available:  # "V" also picks "Vertical", and the other way round
        label = polarization_label(wanted)
        wanted = next((name for name in named if polarization_label(name) == label), wanted)
    advice = f"give {format_choices('polarization', named)}"
    if wanted not in available:
        problem = f"the file holds no polarization {quote_value(requested)}"
        if named:
            error = with_choices(f"{problem}; {advice}", "not-a-choice", polarization=named)
        else:
            message = f"{problem}; it names no polarization at all, so leave the option out"
            error = with_removal(message, "not-a-choice", "polarization")
        raise file.error(None, error)
    if requested is None and len(available) > 1:
        used = wanted or "the pattern that states none"
        message = f"the file holds several polarizations, and {used} is used; {advice}"
        notes.append(with_choices(message, polarization=named))
    return {
        number: entry for number, entry in entries.items() if entry.polarization.upper() == wanted
    }


def _first_entry_warning(file: TextFile, names: EntryNames, entries: Entries) -> Diagnostic:
    """Return the warning that the first of several unlabelled sets of samples is used.

    For any other entries the user has to choose, so raise `PatternFileError`.
    """
    if any(
        entry.name or entry.frequency_ghz or entry.electrical_tilt_deg or not entry.samples
        for entry in entries.values()
    ):
        choices = _list_choices(names, entries)
        message = f"the file holds several patterns; pick one: {choices.text}"
        raise file.error(
            None, with_choices(message, "missing-key", **{choices.option: choices.values})
        )
    numbers = list(entries)[:_MAX_CHOICES_LISTED]
    return with_choices(
        f"the file holds {len(entries)} patterns with no name or frequency, and the first is "
        f"used; give {format_choices('select', numbers)}",
        select=numbers,
    )


def _list_choices(names: EntryNames, entries: Entries) -> _Choices:
    """List the entries by frequency or by tilt if that is enough, and otherwise by `select`."""
    stated_ghz = [entry.frequency_ghz for entry in entries.values() if entry.frequency_ghz]
    tilts = [entry.electrical_tilt_deg for entry in entries.values()]
    antennas = {entry.model or entry.name for entry in entries.values()}
    values: list[object] = []
    labels = []
    if len(set(stated_ghz)) == len(entries) > 1 and len(antennas) == 1:
        option = "frequency_ghz"
        for frequency in stated_ghz:
            values.append(float(f"{frequency:.12g}"))
            labels.append(f"frequency_ghz={frequency:.12g} for {frequency:g} GHz")
    elif len(set(tilts) - {None}) == len(entries) > 1 and len(antennas) == 1:
        option = "electrical_tilt_deg"
        values += tilts
        labels += [f"electrical_tilt_deg={tilt:.12g}" for tilt in tilts]
    else:
        option = "select"
        for number, entry in entries.items():
            value = names.select_value(number)
            label = f"select={value}"
            if entry.name and entry.name != value:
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

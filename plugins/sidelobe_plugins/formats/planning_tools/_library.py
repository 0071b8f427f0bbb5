"""Read the numbers that describe the patterns of a library, and those of their cuts."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sidelobe import Array, PatternFileError
from sidelobe.formats import PatternData, TextFile
from sidelobe.plugin import quote_value
from sidelobe_plugins.formats._advice import PARTIAL, suspect_input
from sidelobe_plugins.formats._parsing import is_unstated, parse_frequency_ghz

_MAX_PLAUSIBLE_NUMBER = 1e6


class Labels:
    """Parses the frequencies and tilts by which a pattern is picked.

    One unclear value must not make a whole library unreadable. But the pattern that has it could be
    the one that the user wants, so every pattern gets a note.
    """

    def __init__(self, file: TextFile) -> None:
        self._file = file
        self._unclear: list[str] = []

    def add_unclear(self, description: str) -> None:
        """Record something that might have picked a pattern, but cannot be understood."""
        self._unclear.append(description)

    def frequency_ghz(self, name: str, text: str, unit: str = "mhz") -> float | None:
        """Return the frequency of the named pattern. `unit` applies if the text has none."""
        if is_unstated(text) or re.fullmatch(r"0([.,]0*)?", text):
            return None
        frequency_ghz = parse_frequency_ghz(text if text[-1].isalpha() else f"{text} {unit}")
        # No planning tool works below 10 MHz, so "1.800" has a thousands separator or is in GHz.
        if frequency_ghz is None or frequency_ghz < 0.01:
            self.add_unclear(f"the frequency {quote_value(text)} of {quote_value(name)}")
            return None
        return frequency_ghz

    def band_ghz(self, name: str, edges: Sequence[tuple[str, str]]) -> tuple[float, float] | None:
        """Return the band of the named pattern, from the text and the unit of each edge."""
        stated = sorted(filter(None, (self.frequency_ghz(name, *edge) for edge in edges)))
        return (stated[0], stated[-1]) if stated else None

    def tilt_deg(self, name: str, text: str) -> float | None:
        """Return the electrical tilt of the named pattern."""
        if is_unstated(text):
            return None
        try:
            return self._file.number(1, text)
        except PatternFileError:
            self.add_unclear(f"the tilt {quote_value(text)} of {quote_value(name)}")
            return None

    def add_note(self, entries: list[PatternData]) -> list[PatternData]:
        """Return the entries, with a note on each if any value was unclear."""
        if not self._unclear:
            return entries
        others = f", like {len(self._unclear) - 1} more," if self._unclear[1:] else ""
        message = (
            f"{self._unclear[0]} is unclear{others} and is not used to pick a pattern; "
            f"{PARTIAL} confirms this"
        )
        note = suspect_input(message, PARTIAL)
        return [replace(entry, notes=(*entry.notes, note)) for entry in entries]


def parse_words(file: TextFile, line: int | None, words: Sequence[str], what: str) -> Array:
    """Convert words to numbers, with either decimal mark. `what` names them in an error."""
    numbers = np.empty(len(words))
    for index, word in enumerate(words):
        try:
            numbers[index] = float(word.replace(",", ".").replace("_", "?"))
        except ValueError:
            numbers[index] = np.nan
    is_bad = ~(np.abs(numbers) < _MAX_PLAUSIBLE_NUMBER)
    if is_bad.any():
        word = quote_value(words[int(is_bad.argmax())])
        raise file.error(line, f"{what} holds {word}, which is not a valid number")
    return numbers

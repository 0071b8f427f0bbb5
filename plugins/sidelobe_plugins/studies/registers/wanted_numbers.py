"""Find the cells that a `keep` filter rejects, although they may state one of its numbers.

The value 7.5 does not select the cells "7.5 GHz", "7500 MHz", "7.5/8" and "7-8". Whether such a row
is wanted is not certain, because the value has no unit. So the row gives a warning.
"""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from sidelobe.io import plain_signs
from sidelobe_plugins.studies.registers.sheet import comparable, possible_values
from sidelobe_plugins.studies.registers.units import (
    Unit,
    UnitError,
    convert,
    designator_bandwidth_mhz,
    find_unit,
    units_for,
)

# A number, and the word after it. A number after a letter, as in A7 or A-7, belongs to a code.
_NUMBER_AND_WORD = re.compile(
    r"(?<![\w.])(?<![^\W\d]-)(-?\d{1,3}(?: \d{3})+(?:[.,]\d+)?(?!\d)|-?\d+(?:[.,]\d+)*)"
    r"([ -]?)([^\W\d]\w*)?"
)
_RANGE_MARK = re.compile(r"(?i)(?<=\d)( ?[a-z]{0,3}?) ?(?:-|\bto\b|\.\.+) ?(?=\d)")
_SUFFIXES = ("mhz", "dbw", "m", "dbi", "deg", "s")
_SHORTEST_DESIGNATOR = 4  # A shorter text, such as 7M, is more likely a code.


class _Amount(NamedTuple):
    """A number in a cell, with any unit that follows it."""

    value: float
    unit: Unit | None = None
    suffix: str = ""
    """The name of some unit of the same quantity."""

    def in_unit(self, unit: Unit | None) -> float:
        """Return the value in a unit of the same quantity, to the precision of a register."""
        if self.unit is None or unit is None or unit == self.unit:
            return self.value
        if self.unit.is_linear_power and self.value <= 0:
            return self.value
        value = convert(self.value, self.unit, self.suffix) - unit.offset_db
        value *= units_for(self.suffix)[0].factor / unit.factor
        return float(f"{10 ** min(value / 10, 300) if unit.is_linear_power else value:.12g}")

    def in_any_unit(self) -> list[float]:
        """Return the value in each unit of its quantity."""
        return [self.in_unit(unit) for unit in units_for(self.suffix)]


class WantedNumbers:
    """The values of a filter that are numbers, with or without a unit."""

    def __init__(self, values: Iterable[object], decimal_mark: str) -> None:
        self._decimal_mark = decimal_mark
        self._plain: set[float] = set()
        self._with_units: list[_Amount] = []
        for value in values:
            text = plain_signs(str(value)).strip()
            # In the station file, a point is a decimal point whatever the table's mark is.
            is_plain = isinstance(comparable(text), Decimal)
            self._plain.update(_numbers_in(text, "." if is_plain else decimal_mark))
            if _NUMBER_AND_WORD.fullmatch(text):
                self._with_units += [each for each in self._amounts_in(text) if each.unit]

    def may_be_in(self, cell: str) -> bool:
        """Return whether a cell that equals none of the values may still state one of them."""
        if not (self._plain or self._with_units):
            return False
        numbers = _numbers_in(cell, self._decimal_mark)
        if numbers:
            return any(self._matches_with_unit(_Amount(number)) for number in numbers)
        text, range_count = _RANGE_MARK.subn(r"\1 ; ", " ".join(plain_signs(cell).split()))
        amounts = list(self._amounts_in(text))
        if range_count == 1 and len(amounts) == 2 and self._is_in_range(*amounts):
            return True
        return any(
            self._matches_with_unit(amount) or not self._plain.isdisjoint(amount.in_any_unit())
            for amount in amounts
        )

    def _matches_with_unit(self, amount: _Amount) -> bool:
        return any(
            wanted.in_unit(amount.unit) == amount.value
            if amount.suffix == wanted.suffix
            else not amount.unit and amount.value in wanted.in_any_unit()
            for wanted in self._with_units
        )

    def _is_in_range(self, low: _Amount, high: _Amount) -> bool:
        if low.suffix != high.suffix:  # In "7-8 GHz", the unit applies to both ends.
            low = high._replace(value=low.value)
        wanted = [*self._plain, *(each.value for each in self._with_units)]
        ranges = zip(low.in_any_unit(), high.in_any_unit(), strict=True)
        return any(start <= number <= end for start, end in ranges for number in wanted)

    def _amounts_in(self, text: str) -> Iterator[_Amount]:
        """Yield each number in a text, except those that are part of a code such as 7A."""
        bandwidth_mhz = designator_bandwidth_mhz(text)
        if bandwidth_mhz is not None and len(text) >= _SHORTEST_DESIGNATOR:
            yield _Amount(bandwidth_mhz, *_unit_named("MHz"))
        for digits, gap, word in _NUMBER_AND_WORD.findall(text):
            unit, suffix = _unit_named(word)
            if unit or not word or gap == " ":
                numbers = _numbers_in(digits, self._decimal_mark) or [
                    number for part in digits.split(",") for number in _numbers_in(part, ".")
                ]
                yield from (_Amount(number, unit, suffix) for number in numbers)


def _numbers_in(text: str, decimal_mark: str) -> list[float]:
    """Return the numbers that a whole text may mean. Other text means none."""
    meanings = possible_values(text, decimal_mark)
    return sorted(float(each) for each in meanings if isinstance(each, Decimal))


def _unit_named(word: str) -> tuple[Unit | None, str]:
    """Return the unit that a word names, if any, and a suffix of that unit's quantity."""
    for suffix in _SUFFIXES:
        try:
            unit = find_unit(word, suffix)
        except UnitError:
            continue
        # The case of a single letter matters, because 7D and 7H are codes.
        if len(word) > 1 or word == unit.name:
            return unit, suffix
    return None, ""

"""Find the rows that `keep` rejects only because their cells have moved.

The rows that are kept show which columns hold numbers and which hold text. A rejected row may have
a wanted value near the filter's column, alone or joined to its neighbour. That value is put back in
the filter's column, and the later cells move with it. If the row then fits the kept rows, and fits
them better than before, it was damaged. A sound row of another kind fits worse after such a move.
"""

import re
from collections.abc import Collection, Iterator
from decimal import Decimal

from sidelobe_plugins.studies.registers.damage import usual_length
from sidelobe_plugins.studies.registers.sheet import Row, comparable

_MAX_SHIFT = 3
_SAMPLE_ROWS = 200
_NUMBER_START = re.compile(r"\s*[-+−]?[.,]?\d")
_PLACEHOLDERS = ("", "-", "--", "n/a", "na")


def misaligned_lines(
    kept: list[Row], rejected: list[Row], index: int, wanted: Collection[object]
) -> set[int]:
    """Return the rejected rows that belong among the kept ones. `index` is the filter's column."""
    texts = tuple(str(value) for value in wanted if value != "-")
    texts += tuple(str(value).replace(".", ",") for value in wanted if isinstance(value, Decimal))
    if not (kept and texts):
        return set()
    sample = kept[:: len(kept) // _SAMPLE_ROWS + 1]
    width = usual_length(sample)
    kinds = [
        {_kind(cells[place]) for _, cells in sample if place < len(cells)} - {None}
        for place in range(index + 1, width)
    ]

    def misfit(later_cells: list[str]) -> tuple[int, bool]:
        """Return the number of cells of the wrong kind, and whether the length is unusual."""
        pairs = zip(map(_kind, later_cells), kinds, strict=False)
        wrong = sum(bool(kind and usual) and kind not in usual for kind, usual in pairs)
        return wrong, len(later_cells) != len(kinds)

    lines = set()
    for line, cells in rejected:
        for later_cells in _cells_after_wanted_value(cells, index, texts):
            repaired = misfit(later_cells)
            wrong, is_unusual = misfit(cells[index + 1 :])
            if not repaired[0] and repaired < (wrong, is_unusual or len(cells) <= index):
                lines.add(line)
    return lines


def _kind(cell: str) -> str | None:
    """Return "number" or "text", or None for a blank cell, which fits any column."""
    if cell.lower() in _PLACEHOLDERS:
        return None
    return "number" if _NUMBER_START.match(cell) else "text"


def _cells_after_wanted_value(
    cells: list[str], index: int, texts: tuple[str, ...]
) -> Iterator[list[str]]:
    """Yield the rest of the row for each place near the filter's column that has a wanted value."""
    for place in range(max(index - _MAX_SHIFT, 0), min(index + _MAX_SHIFT + 1, len(cells))):
        cell = cells[place].strip().casefold()
        if not (cell.startswith(texts) or cell.endswith(texts)):
            continue
        if str(comparable(cell)) in texts or (place == index - 1 and cell.endswith(texts)):
            yield cells[place + 1 :]
        elif place == index:
            for text in filter(cell.startswith, texts):
                yield [cell.removeprefix(text).lstrip(" ,;|\t"), *cells[place + 1 :]]

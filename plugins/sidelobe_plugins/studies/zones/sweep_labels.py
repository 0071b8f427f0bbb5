"""Name the values of a sweep in tables, messages and the titles of plots.

A swept value can be a whole mapping, such as a station. It is then named only by the keys in which
the values differ, because the whole mapping would be too long to read.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from sidelobe.plugin import format_value

_NOT_GIVEN = "(not given)"


def swept_columns(sweep: dict[str, Any]) -> dict[str, list[str]]:
    """Return a column for each swept field: its heading, and its value in each case as text.

    `sweep` is that section of a summary. Of its cases, only the key `value` is read.
    """
    values = [case["value"] if "fields" in sweep else [case["value"]] for case in sweep["cases"]]
    columns: dict[str, list[object]] = {}
    for axis, field in enumerate(sweep.get("fields", [sweep["field"]])):
        cases = [dict(_dotted_items(field, of_case[axis])) for of_case in values]
        names = dict.fromkeys(name for case in cases for name in case)
        found = {name: [case.get(name, _NOT_GIVEN) for case in cases] for name in names}
        varying = {
            name: column for name, column in found.items() if column.count(column[0]) < len(column)
        }
        columns |= varying or {field: [of_case[axis] for of_case in values]}

    # A field is headed by its last key, unless two fields would then have the same heading.
    last_keys = {name: name.rpartition(".")[2] for name in columns}
    uses = Counter(last_keys.values())
    return {
        key if uses[key] == 1 and not key.isdecimal() else name: _format_column(columns[name])
        for name, key in last_keys.items()
    }


def case_labels(sweep: dict[str, Any]) -> list[str]:
    """Return a text for each case, such as `sweep case 2 (power_dbw = 10)`."""
    columns = swept_columns(sweep)
    labels = []
    for index in range(len(sweep["cases"])):
        settings = ", ".join(f"{heading} = {cells[index]}" for heading, cells in columns.items())
        labels.append(f"sweep case {index + 1} ({settings})")
    return labels


def _dotted_items(field: str, value: object) -> Iterator[tuple[str, object]]:
    """Yield the dotted path and the value of each setting within a swept value."""
    if isinstance(value, dict) and value:
        for key, item in value.items():
            yield from _dotted_items(f"{field}.{key}", item)
    else:
        yield field, value


def _format_column(values: list[object]) -> list[str]:
    """Format values. Numbers get all their digits if two of them would otherwise look the same."""
    cells = [format_value(value) for value in values]
    if len(set(cells)) == len(set(map(repr, values))):
        return cells
    return [repr(each) if isinstance(each, float) else format_value(each) for each in values]

"""Build one scenario for each value of a study's `sweep`.

A sweep names a field of the station file by a dotted path, and lists values for it. Each value is
put into a copy of the document, and that copy is loaded like any other file. So every field can be
swept, and every value is checked. `sweep` may also be a list. Each of its items is then called an
axis, and there is one case for each combination of the axes' values.
"""

import math
import re
from collections.abc import Mapping
from itertools import chain, product
from typing import Any, NamedTuple

from sidelobe import SuggestedChange
from sidelobe.io import parse_number, unit_of
from sidelobe.plugin import KeyPath, quote_value, to_plain_data
from sidelobe.stationfile import DiagnosticLog, Location, StationFile
from sidelobe_plugins.studies.registers.fields import FIELDS, antenna_field_of
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.schema.registers import MAX_STATIONS
from sidelobe_plugins.studies.schema.stations import MAX_SWEEP_CASES

MAX_SWEPT_STATIONS = MAX_STATIONS
"""The limit on stations times cases. Each case holds its own copy of every station in memory."""

_SWEEP_LOCATION = Location(("study", "sweep"))
_ANTENNA_KEYS = ("antenna", "element", "out_of_band_antenna")


class _Axis(NamedTuple):
    """One list of values, and the fields that take each of them."""

    values: list[Any]
    """This is the document's own list, so a change to it changes the document."""
    paths: list[KeyPath]
    location: Location


class _Case(NamedTuple):
    """One combination of values. Both sequences have an item for each axis."""

    indices: tuple[int, ...]
    checked_values: list[Any]
    scenario: Scenario


def build_sweep_cases(scenario: Scenario, file: StationFile) -> list[tuple[Any, Scenario]]:
    """Return the value and the scenario of each case, given the scenario as it is written.

    If `sweep` is a list, a case's value is a list with an item for each axis. Checking converts a
    value such as "3 dB" to a number, and the converted values also replace those in the document.
    """
    study = dict(scenario.document.get("study", {}))
    sweep = study.pop("sweep", None)
    if sweep is None:
        return []
    is_list = isinstance(sweep, list)
    if is_list:
        sections = [(item, _SWEEP_LOCATION.below(index)) for index, item in enumerate(sweep)]
    else:
        sections = [(sweep, _SWEEP_LOCATION)]
    case_count = math.prod(len(section["values"]) for section, _ in sections)
    if not _check_size(case_count, len(scenario.sites), file.log):
        return []
    document, axes = _resolve_axes(scenario.document | {"study": study}, sections, file.log)
    if file.log.errors:
        return []
    cases = []
    for indices in product(*(range(len(axis.values)) for axis in axes)):
        case = _load_case(document, axes, indices, file)
        if case is not None:
            cases.append(case)
    results = []
    for case in cases:
        for axis, index, value in zip(axes, case.indices, case.checked_values, strict=True):
            axis.values[index] = value
        case_value = case.checked_values if is_list else case.checked_values[0]
        results.append((to_plain_data(case_value), case.scenario))
    return results


def _check_size(case_count: int, station_count: int, log: DiagnosticLog) -> bool:
    """Return whether the sweep is within its limits. If not, record an error."""
    total_stations = case_count * station_count
    if case_count > MAX_SWEEP_CASES:
        message = (
            f"the sweep has {case_count} combinations, but the limit is {MAX_SWEEP_CASES}; sweep "
            "fewer values at a time"
        )
    elif total_stations > MAX_SWEPT_STATIONS:
        message = (
            f"stations × sweep values is {total_stations}, over the limit of {MAX_SWEPT_STATIONS}; "
            "sweep fewer values at a time"
        )
    else:
        return True
    log.error(_SWEEP_LOCATION, message, code="out-of-range")
    return False


def _resolve_axes(
    document: dict[str, Any], sections: list[tuple[Any, Location]], log: DiagnosticLog
) -> tuple[dict[str, Any], list[_Axis]]:
    """Find the keys of every swept field. Return the document to vary, and the axes."""
    axes: list[_Axis] = []
    for section, location in sections:
        paths: list[KeyPath] = []
        axes.append(_Axis(section["values"], paths, location))
        fields = section["field"] if isinstance(section["field"], list) else [section["field"]]
        for field in fields:
            try:
                document, path = _resolve_field(document, field)
            except ValueError as error:
                log.error(location, str(error), "field", code="unknown-name")
                continue
            earlier_paths = chain.from_iterable(axis.paths for axis in axes)
            if any(path[: len(other)] == other[: len(path)] for other in earlier_paths):
                message = (
                    f"{quote_value(field)} overlaps another swept field; sweep each key only once"
                )
                log.error(location, message, "field", code="conflicting-keys")
            paths.append(path)
    return document, axes


def _resolve_field(document: dict[str, Any], field: str) -> tuple[dict[str, Any], KeyPath]:
    """Return the document to vary and the keys of a dotted field, or raise ValueError.

    If the path leads into an antenna that is given by name, the returned document has that
    antenna's entry in place of the name. So the sweep changes no other user of the antenna.
    """
    path: KeyPath = ()
    section: Any = document
    parts = re.sub(r"\[(\d+)\]", r".\1", field).split(".")
    while parts:
        if isinstance(section, str) and path[-1] in _ANTENNA_KEYS:
            section = document.get("antennas", {}).get(section, {"pattern": section})
            document = SuggestedChange({path: section}).apply(document)
        if isinstance(section, list):
            index = _index_in_list(section, parts.pop(0), path[-1])
            path, section = (*path, index), section[index]
            continue
        existing = section if isinstance(section, Mapping) else {}
        key, parts = _split_first_key(parts, existing)
        # A sweep may add a setting, but it may not add a whole station, table or population.
        is_entry_name = len(path) == 1 and path[0] not in ("study", "terrain")
        if is_entry_name and key not in existing:
            raise ValueError(f"{path[0]} has no {quote_value(key)}")
        path, section = (*path, key), existing.get(key)
    if path[:2] == ("study", "sweep") or len(path) < 2:
        raise ValueError("name a field within a section, such as stations.NAME.pointing.roll_deg")
    return document, path


def _split_first_key(parts: list[str], section: Mapping[str, Any]) -> tuple[str, list[str]]:
    """Return the next key and the remaining parts. A key may hold dots, so the longest one wins."""
    for length in range(len(parts), 1, -1):
        key = ".".join(parts[:length])
        if key in section:
            return key, parts[length:]
    return parts[0], parts[1:]


def _index_in_list(items: list[Any], part: str, list_key: str | int) -> int:
    """Return the index that a part of a path means: a number from 0, or a model's name."""
    with_this_model = [
        index
        for index, item in enumerate(items)
        if isinstance(item, dict) and item.get("model") == part
    ]
    if len(with_this_model) == 1:
        return with_this_model[0]
    if part.isdecimal() and int(part) < len(items):
        return int(part)
    alternative = ", or a model's name" if list_key == "propagation" else ""
    raise ValueError(
        f"{list_key} is a list, so {quote_value(part)} must be an item's number, "
        f"0 to {len(items) - 1}{alternative}"
    )


def _load_case(
    document: dict[str, Any], axes: list[_Axis], indices: tuple[int, ...], file: StationFile
) -> _Case | None:
    """Load the document with one value of each axis. Return None if that gives an error."""
    values = {
        path: axis.values[index]
        for axis, index in zip(axes, indices, strict=True)
        for path in axis.paths
    }
    variant = file.load_variant(SuggestedChange(values).apply(document))
    location = _SWEEP_LOCATION if len(axes) > 1 else axes[0].location.below("values", indices[0])
    for error in variant.log.errors:
        file.log.error(location, str(error), code=error.code)
    for warning in variant.log.warnings:
        file.log.warn(location, warning.message, code=warning.code)
    if variant.log.errors:
        return None
    scenario = variant.extension("studies").scenario
    checked_values = [_checked_value(scenario.document, axis.paths[0]) for axis in axes]
    return _Case(indices, checked_values, scenario)


def _checked_value(document: dict[str, Any], path: KeyPath) -> Any:
    """Return a swept value from a loaded document, with any typed number converted."""
    value: Any = document
    for key in path:
        if isinstance(value, list):
            value = value[int(key)]
        else:
            value = value.get(key) if isinstance(value, dict) else None
    is_table_default = path[0] == "tables" and path[2:3] == ("defaults",)
    if not (is_table_default and isinstance(value, str)):
        return value
    # The document keeps a table's defaults as they were typed, so the number is converted here.
    field = ".".join(map(str, path[3:]))
    if antenna_field_of(field) == field or FIELDS.get(field, {}).get("type") == "string":
        return value
    try:
        number = parse_number(value, unit_of(str(path[-1])))
    except ValueError:
        return value
    return number if math.isfinite(number) else value

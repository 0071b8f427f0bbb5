"""A scenario for each value of a study's sweep."""

import math
import re
from collections.abc import Mapping
from functools import reduce
from itertools import chain, product
from typing import Any

from sidelobe._base.diagnostics import with_value
from sidelobe.io import parse_number, unit_of
from sidelobe.plugin import KeyPath, quote_value, to_plain_data
from sidelobe.stationfile import DiagnosticLog, Location, StationFile
from sidelobe_plugins.studies.registers.fields import FIELDS, antenna_of
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.schema import MAX_SWEEP_CASES

MAX_SWEPT_STATIONS = 10_000_000  # every case has stations of its own


def resolve_sweep(written: Scenario, file: StationFile) -> list[tuple[Any, Scenario]]:
    """Each clean value with its scenario; the document gets the clean values too.

    With a list of sweeps, a value is a list with an item from each.
    """
    document, log = written.document, file.log
    study, origin = dict(document.get("study", {})), Location(("study", "sweep"))
    sweep = study.pop("sweep", None)
    if sweep is None:
        return []
    is_grid = isinstance(sweep, list)
    axes = sweep if is_grid else [sweep]
    origins = [origin.below(number) if is_grid else origin for number in range(len(axes))]
    if (size := math.prod(len(axis["values"]) for axis in axes)) > MAX_SWEEP_CASES:
        log.error(origin, f"has {size} combinations; the limit is {MAX_SWEEP_CASES}")
        return []
    if (held := size * len(written.sites)) > MAX_SWEPT_STATIONS:
        cause = f"stations × sweep values is {held}, over the limit of {MAX_SWEPT_STATIONS}"
        log.error(origin, f"{cause}; sweep fewer values at a time")
        return []
    base, paths = _paths(document | {"study": study}, axes, origins, log)
    cases = []
    for indices in () if log.errors else product(*(range(len(a["values"])) for a in axes)):
        tree = base
        for axis, fields, index in zip(axes, paths, indices, strict=True):
            for keys in fields:
                tree = with_value(tree, keys, axis["values"][index])
        variant = file.load_variant(tree)
        place = origin if len(axes) > 1 else origins[0].below("values", indices[0])
        for error in variant.log.errors:
            log.error(place, str(error), code=error.code)
        for warning in variant.log.warnings:
            log.warn(place, warning.message, code=warning.code)
        if not variant.log.errors:
            case = variant.extension("studies").scenario
            clean = [_clean(case.document, fields[0]) for fields in paths]
            cases.append((indices, clean, case))
    for indices, clean, _ in cases:
        for axis, index, value in zip(axes, indices, clean, strict=True):
            axis["values"][index] = value
    return [(to_plain_data(clean if is_grid else clean[0]), case) for _, clean, case in cases]


def _paths(
    document: Any, axes: list[Any], origins: list[Location], log: DiagnosticLog
) -> tuple[Any, list[list[KeyPath]]]:
    """The document to vary, and the keys of each sweep's fields."""
    paths: list[list[KeyPath]] = []
    for axis, origin in zip(axes, origins, strict=True):
        paths.append([])
        for dotted in axis["field"] if isinstance(axis["field"], list) else [axis["field"]]:
            try:
                document, keys = _prepared_for_sweep(document, dotted)
            except ValueError as error:
                log.error(origin, str(error), "field")
                continue
            if any(keys[: len(other)] == other[: len(keys)] for other in chain(*paths)):
                log.error(origin, f"{quote_value(dotted)} overlaps another swept field", "field")
            paths[-1].append(keys)
    return document, paths


def _clean(document: Any, keys: KeyPath) -> Any:
    value = reduce(_inner, keys, document)
    if keys[0] != "tables" or keys[2:3] != ("defaults",) or not isinstance(value, str):
        return value
    # Defaults are kept as typed, since columns may complete them.
    field = ".".join(map(str, keys[3:]))
    if antenna_of(field) == field or FIELDS.get(field, {}).get("type") == "string":
        return value
    try:
        number = parse_number(value, unit_of(str(keys[-1])))
    except ValueError:
        return value
    return number if math.isfinite(number) else value


def _prepared_for_sweep(document: dict[str, Any], dotted: str) -> tuple[Any, KeyPath]:
    """The keys of a dotted field, whose names may hold dots, with named antennas on it inlined."""
    keys: KeyPath = ()
    section: Any = document
    parts = re.sub(r"\[(\d+)\]", r".\1", dotted).split(".")
    while parts:
        if isinstance(section, str) and keys[-1] in ("antenna", "element", "out_of_band_antenna"):
            section = document.get("antennas", {}).get(section, {"pattern": section})
            document = with_value(document, keys, section)
        if isinstance(section, list):
            index = _index_in(section, parts.pop(0), keys)
            keys, section = (*keys, index), section[index]
            continue
        existing = section if isinstance(section, Mapping) else {}
        length = next((n for n in range(len(parts), 1, -1) if ".".join(parts[:n]) in existing), 1)
        key, parts = ".".join(parts[:length]), parts[length:]
        if len(keys) == 1 and keys[0] not in ("study", "terrain") and key not in existing:
            raise ValueError(f"{keys[0]} has no {quote_value(key)}")
        keys, section = (*keys, key), existing.get(key)
    if keys[:2] == ("study", "sweep") or len(keys) < 2:
        raise ValueError("name a field within a section, such as stations.NAME.pointing.roll_deg")
    return document, keys


def _inner(section: Any, key: Any) -> Any:
    if isinstance(section, list):
        return section[key]
    return section.get(key) if isinstance(section, dict) else None


def _index_in(items: list[Any], word: str, keys: KeyPath) -> int:
    """An item's number from 0, or the name of the one model that has it."""
    named = [
        i for i, each in enumerate(items) if isinstance(each, dict) and each.get("model") == word
    ]
    if len(named) == 1:
        return named[0]
    if word.isdecimal() and int(word) < len(items):
        return int(word)
    raise ValueError(
        f"{keys[-1]} is a list, so {quote_value(word)} must be an item's number, 0 to {len(items) - 1}"
        + (", or a model's name" if keys[-1] == "propagation" else "")
    )

"""What a table gives to every row."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from sidelobe import AngleError, AntennaPattern
from sidelobe._config.antennas import EntryResolver
from sidelobe._contracts.validation import Schema
from sidelobe._engine.inputs import as_numbers, has_unit
from sidelobe.io import unit_of
from sidelobe.stationfile import ANTENNA_SCHEMA, DiagnosticLog, Location, is_valid
from sidelobe_plugins.studies.registers import fields
from sidelobe_plugins.studies.registers.columns import Column
from sidelobe_plugins.studies.schema import STATION


def _partial(schema: Schema) -> Schema:
    """Nothing is required, and antennas stay unchecked, since columns may complete them."""
    if "anyOf" in schema:
        return {**schema, "anyOf": [_partial(form) for form in schema["anyOf"]]}
    if "properties" not in schema:
        return {} if schema == ANTENNA_SCHEMA else schema
    properties = {key: _partial(rule) for key, rule in schema["properties"].items()}
    return {**schema, "properties": properties, "required": []}


_DEFAULTS = _partial(STATION)


def checked_defaults(
    given: Mapping[str, Any],
    columns: list[Column],
    entries: EntryResolver,
    origin: Location,
    log: DiagnosticLog,
) -> dict[str, Any]:
    """The defaults by dotted field. Records what is wrong, and what no row could have."""
    checker = entries.validator()
    sections = checker.check(given, _DEFAULTS)
    for problem in checker.diagnostics:
        log.error(origin, problem.message, "defaults", *problem.path)
    defaults = fields.flattened(sections)
    for first, second, *_ in fields.clashes(defaults):
        log.error(origin, f"give {first} or {second}, not both", "defaults")
    if is_valid(sections):
        for field in fields.lacking([*defaults, *(each.field for each in columns)], sections):
            log.error(origin, f"{field} needs a column or a default")
    return defaults


def plain_data(value: Any, key: str = "") -> Any:
    """Unchecked defaults as JSON can hold them, for the record of a study."""
    if isinstance(value, AntennaPattern):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {str(name): plain_data(item, str(name)) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_data(item, key) for item in value]
    if has_unit(value):
        try:
            return as_numbers(value, key).tolist() if unit_of(key) == "deg" else value
        except AngleError:
            return value  # the check words the cause
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return float(value) if isinstance(value, numbers.Real) and not isinstance(value, int) else value

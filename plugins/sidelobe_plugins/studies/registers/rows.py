"""A row's values and the table's defaults become a station entry."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from sidelobe._config.antennas import EntryResolver
from sidelobe.stationfile import INVALID, DiagnosticLog, Location
from sidelobe_plugins.studies.registers import fields
from sidelobe_plugins.studies.registers.antennas import AntennaColumns
from sidelobe_plugins.studies.registers.cells import BLANK, CellReader, Conventions
from sidelobe_plugins.studies.registers.columns import Column

_Place = tuple[fields.Keys, str]
"""The sections that lead to a field, and its key."""


class _Plan(NamedTuple):
    """What to do with the rows that have one set of blank cells."""

    defaults: list[tuple[fields.Keys, dict[str, Any]]]
    filled: list[tuple[int, _Place]]
    missing: list[tuple[int, _Place]]
    clash: str


class RowBuilder:
    """A blank cell takes its default, unless the row says the same thing in another way."""

    def __init__(
        self,
        columns: list[Column],
        defaults: Mapping[str, Any],
        conventions: Conventions,
        entries: EntryResolver,
        has_terrain: bool,
        skips_bad_rows: bool,
        origin: Location,
        log: DiagnosticLog,
    ) -> None:
        self._has_terrain, self._log = has_terrain, log
        self._width = 1 + max((at for each in columns for at in each.positions), default=0)
        self._may_advise = not skips_bad_rows
        self._advice = self._advised("give a value in the table's defaults")
        self._defaults = {k: v for k, v in defaults.items() if k not in fields.ANTENNAS}
        self._columns = [each for each in columns if not fields.antenna_of(each.field)]
        self._readers = [CellReader(each, conventions, log) for each in self._columns]
        self._plans: dict[tuple[bool, ...], _Plan] = {}
        self._antennas: list[tuple[AntennaColumns, list[CellReader]]] = []
        for field in fields.ANTENNAS:
            own = [each for each in columns if fields.antenna_of(each.field) == field]
            if own or field in defaults:
                antenna = AntennaColumns(
                    field, own, defaults.get(field), entries, conventions.checker, origin, log
                )
                self._antennas.append((antenna, [CellReader(c, conventions, log) for c in own]))

    def entry(self, cells: list[str], origin: Location) -> dict[str, Any]:
        """The checked entry, with INVALID where a mistake is recorded."""
        if len(cells) < self._width:
            cells = cells + [""] * (self._width - len(cells))
        readings = [reader.read(cells) for reader in self._readers]
        blanks = tuple([reading is BLANK for reading in readings])
        plan = self._plans.get(blanks) or self._plans.setdefault(blanks, self._plan(blanks))
        entry: dict[str, Any] = {}
        for sections, values in plan.defaults:
            _section(entry, sections).update(values)
        for index, (sections, key) in plan.filled:
            _section(entry, sections)[key], cause = readings[index]
            if cause:
                cause = f"{cause} ({self._columns[index].label})"
                self._log.error(origin, cause, *sections, key)
        for index, (sections, key) in plan.missing:
            _section(entry, sections)[key] = INVALID
            advice = self._advised("fill it in") if key == fields.NAME else self._advice
            cause = f"has no value ({self._columns[index].label}){advice}"
            self._log.error(origin, cause, *sections, key)
        if plan.clash:
            self._log.error(origin, plan.clash)
        for antenna, readers in self._antennas:
            section, own = _section(entry, antenna.keys[:-1]), [r.read(cells) for r in readers]
            antenna.fill(section, tuple(own), entry.get("frequency_ghz"), origin, self._advice)
        return entry

    def close(self) -> None:
        """Record what only all the rows together can show."""
        for antenna, _ in self._antennas:
            antenna.close()

    def _advised(self, remedy: str) -> str:
        return f"; {remedy}, or set bad_rows: skip" if self._may_advise else ""

    def _plan(self, blanks: tuple[bool, ...]) -> _Plan:
        mapped = {column.field: index for index, column in enumerate(self._columns)}
        filled = [field for field, index in mapped.items() if not blanks[index]]
        unused = fields.idle(filled, self._defaults)
        filled = [field for field in filled if field not in unused]
        defaults = {k: v for k, v in self._defaults.items() if k not in unused}
        given = {*filled, *defaults}
        missing = [
            field
            for field in mapped
            if field not in given | unused and not self._is_optional(field, given)
        ]
        clash = next(fields.clashes(given), None)
        # A clash needs no second message, and `toward` cannot hold both a name and a position.
        void = f"{clash[0].partition('.')[0]}." if clash else "pointing.toward."
        if clash or "pointing.toward" in missing:
            filled = [field for field in filled if not field.startswith(void)]
            missing = [field for field in missing if not field.startswith(void)]
            defaults = {k: v for k, v in defaults.items() if not k.startswith(void)}
        if clash:
            defaults[clash[0]] = INVALID
        grouped: dict[fields.Keys, dict[str, Any]] = {}
        for field, value in defaults.items():
            sections, key = _place(field)
            grouped.setdefault(sections, {})[key] = value
        return _Plan(
            list(grouped.items()),
            [(mapped[field], _place(field)) for field in filled],
            [(mapped[field], _place(field)) for field in missing],
            f"has both {clash[0]} and {clash[1]}; leave one of them out" if clash else "",
        )

    def _is_optional(self, field: str, given: set[str]) -> bool:
        section, _, key = field.rpartition(".")
        if key == "ground_height_m":
            # A mast on unknown ground would stand at sea level.
            return self._has_terrain or f"{section}.height_above_ground_m" not in given
        return field == "propagation"


def _place(field: str) -> _Place:
    *sections, key = field.split(".")
    return tuple(sections), key


def _section(entry: dict[str, Any], sections: fields.Keys) -> dict[str, Any]:
    for name in sections:
        entry = entry.setdefault(name, {})
    return entry

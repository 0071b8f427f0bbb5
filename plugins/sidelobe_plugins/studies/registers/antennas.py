"""A row's antenna, from its default, its name and its parameters' columns."""

from typing import Any, NamedTuple

from sidelobe import SidelobeError
from sidelobe._base.diagnostics import with_value
from sidelobe._config.antennas import EntryResolver
from sidelobe._contracts.validation import Validator
from sidelobe.stationfile import ANTENNA_SCHEMA, INVALID, DiagnosticLog, Location, is_valid
from sidelobe_plugins.studies.registers.cells import Reading, with_remedy
from sidelobe_plugins.studies.registers.columns import Column


class Problem(NamedTuple):
    path: Any
    cause: str


class _Checked(NamedTuple):
    entry: Any
    problems: list[Problem]
    """Those of the row's own cells."""
    blanks: list[Column]
    is_default: bool


class AntennaColumns:
    """Checks each distinct antenna once, and tells a row's mistakes from the default's."""

    def __init__(
        self,
        field: str,
        columns: list[Column],
        default: Any,
        entries: EntryResolver,
        checker: Validator,
        origin: Location,
        log: DiagnosticLog,
    ) -> None:
        self.keys = tuple(field.split("."))
        self._columns, self._default, self._entries = columns, default, entries
        self._checker, self._log = checker, log
        self._origin = origin.below("defaults", *self.keys)
        self._paths = [tuple(each.field.split("."))[len(self.keys) :] for each in columns]
        self._checked: dict[tuple[Reading, ...], _Checked] = {}
        self._failures: dict[tuple[int, Any], str | None] = {}
        self._default_works = False
        self._on_default: list[tuple[dict[str, Any], str, int]] = []

    def fill(
        self,
        section: dict[str, Any],
        readings: tuple[Reading, ...],
        frequency_ghz: Any,
        origin: Location,
        advice: str,
    ) -> None:
        """Put the antenna into a row's section, and record the row's mistakes."""
        if readings not in self._checked:
            self._checked[readings] = self._check(readings, advice)
        entry, problems, blanks, is_default = self._checked[readings]
        for problem in problems:
            self._log.error(origin, problem.cause, *problem.path)
        if entry is None:
            return
        section[self.keys[-1]] = entry
        if blanks:
            if cause := self._failure(entry, frequency_ghz):
                section[self.keys[-1]] = INVALID
                labels = " and ".join(each.label for each in blanks)
                self._log.error(origin, f"{cause} (no value in {labels}){advice}", *self.keys)
        elif is_default and not self._default_works:
            cause = self._failure(entry, frequency_ghz)
            self._default_works = cause is None
            if cause:
                self._on_default.append((section, cause, id(entry)))

    def close(self) -> None:
        """A default that fails alike in every row that has it is the table's mistake."""
        causes = {cause for _, cause, _ in self._on_default}
        # With parameters from columns, one antenna alone may just have a bad cell.
        is_shown = not any(self._paths) or len({each for *_, each in self._on_default}) > 1
        if not self._default_works and len(causes) == 1 and is_shown:
            self._log.error(self._origin, causes.pop())
            for section, *_ in self._on_default:
                section[self.keys[-1]] = INVALID

    def _failure(self, entry: Any, frequency_ghz: Any) -> str | None:
        """Why the antenna cannot be built; empty if that is already reported."""
        key = id(entry), frequency_ghz
        if key not in self._failures:
            try:
                built = self._entries.build(entry, frequency_ghz)
            except SidelobeError as error:
                self._failures[key] = "; ".join(str(error).splitlines())
            else:
                self._failures[key] = "" if built is None else None
        return self._failures[key]

    def _check(self, readings: tuple[Reading, ...], advice: str) -> _Checked:
        cells = list(zip(self._paths, self._columns, readings, strict=True))
        problems = [
            Problem((*self.keys, *path), f"{reading.cause} ({column.label})")
            for path, column, reading in cells
            if reading.cause
        ]
        if problems:
            return _Checked(INVALID, problems, [], False)
        filled = {path: reading.value for path, _, reading in cells if reading.value is not None}
        blanks = {path: column for path, column, _ in cells if path not in filled}
        is_default = () not in filled and ("pattern",) not in filled
        antenna = filled.pop((), self._default)
        if antenna is None and not filled:
            if self.keys != ("antenna",):  # without one of its own, a leak has the main pattern
                return _Checked(None, [], [], False)
            cause = f"has no value ({self._columns[0].label}){advice}"
            return _Checked(INVALID, [Problem(self.keys, cause)], [], False)
        if filled and isinstance(antenna, str):
            antenna = self._entries.named_antennas.get(antenna, {"pattern": antenna})
        if antenna is not INVALID:
            for keys, value in filled.items():
                antenna = with_value(antenna, keys, value)
        entry = self._checker.check(antenna, ANTENNA_SCHEMA, self.keys)
        found, self._checker.diagnostics = self._checker.diagnostics, []
        for place, cause in ((d.path, d.message) for d in found):
            inner = tuple(map(str, place[len(self.keys) :]))
            if cause == "is required but missing" and inner in blanks:
                problems.append(Problem(place, f"has no value ({blanks[inner].label}){advice}"))
            elif not is_default or (() in blanks and self._default is None):
                problems.append(Problem(place, with_remedy(cause)))
            elif cause.startswith("unknown key") and inner in filled:
                self._log.error(self._columns[self._paths.index(inner)].origin, cause)
            elif any(inner[: len(own)] == own for own in filled):
                problems.append(Problem(place, with_remedy(cause)))
            else:
                self._log.error(self._origin, cause, *inner)
        parameters = [column for path, column in blanks.items() if path]
        return _Checked(entry if is_valid(entry) else INVALID, problems, parameters, is_default)

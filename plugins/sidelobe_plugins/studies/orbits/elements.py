"""Two-line element sets, flown by the sgp4 package."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe.plugin import import_extra
from sidelobe_plugins.studies.orbits.clock import DAY_S, J2000_DATE, Clock
from sidelobe_plugins.studies.orbits.orbits import Orbits, States

# sgp4 misreads a space for a leading zero in the year, the two mantissas and the counters.
_PADDED_COLUMNS = (19, *range(46, 51), *range(55, 60), 63, *range(65, 69)), range(64, 69)


class ElementSet(NamedTuple):
    """One satellite's, and the line of its file on which it starts."""

    name: str
    line: int
    first: str
    second: str

    @property
    def number(self) -> str:
        """In the catalogue, without leading zeros."""
        return self.first[2:7].strip().lstrip("0") or "0"

    def record(self) -> Any:
        """sgp4's own."""
        first, second = list(self.first), list(self.second)
        for line, columns in zip((first, second), _PADDED_COLUMNS, strict=True):
            for column in columns:
                line[column - 1] = line[column - 1].replace(" ", "0")
        return _sgp4().Satrec.twoline2rv("".join(first), "".join(second))

    def fault(self) -> str:
        """Why SGP4 cannot fly it even at its epoch, or nothing."""
        try:
            record = self.record()
        except ValueError:  # from the sgp4 that has no compiled part
            return "it cannot read them"
        code, position_km, _ = record.sgp4(record.jdsatepoch, record.jdsatepochF)
        if code := record.error or code:
            return str(_sgp4().SGP4_ERRORS.get(code, "an unknown fault"))
        return "" if np.isfinite(position_km).all() else "they give no position"


@functools.cache
def _sgp4() -> Any:
    return import_extra("sgp4.api", "orbits")


@dataclass(frozen=True)
class ElementSets(Orbits):
    """It holds their text, so a worker needs no file."""

    sets: tuple[ElementSet, ...]

    def __len__(self) -> int:
        return len(self.sets)

    def __reduce__(self) -> tuple[Any, ...]:
        # sgp4's records do not pickle.
        return ElementSets, (self.sets,)

    @functools.cached_property
    def _records(self) -> list[Any]:
        return [each.record() for each in self.sets]

    def epochs_s(self, clock: Clock) -> Array:
        """From the start of the run."""
        days = [each.jdsatepoch - J2000_DATE + each.jdsatepochF for each in self._records]
        epochs_s: Array = (np.array(days, float) - clock.start_days) * DAY_S
        return epochs_s

    def inertial(self, index: Any, clock: Clock, times_s: Array) -> States:
        if not len(index):
            return States(*np.empty((2, 0, times_s.size, 3)))
        day, fraction = divmod(clock.start_days, 1)
        fleet = _sgp4().SatrecArray([self._records[each] for each in index.tolist()])
        errors, position_km, velocity_km_s = fleet.sgp4(
            np.full(times_s.size, J2000_DATE + day), fraction + times_s / DAY_S
        )
        position_km[errors != 0] = np.nan
        return States(1e3 * position_km, 1e3 * velocity_km_s)

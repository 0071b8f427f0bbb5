"""The result of some trials: the interference at each meter, and which interferers caused it.

While a batch runs, each meter has an array of power with a column for each trial and the rows named
below. Only the row `COUNTED` is the interference. The other rows hold an estimate of the power that
the study leaves out. From them, the batch counts the trials that would exceed each criterion in the
worst case, and the verdict uses those counts to decide whether a pass can be trusted.

The names here speak of power in W. For a meter of a flux, the same arrays hold W/m².
"""

import base64
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe_plugins.studies.link_budget.endpoints import FloatOrArray, IndexArray

COUNTED = 0
"""The row of the interference, in W."""
BLOCKED = 1
"""The row of the power that paths blocked by the Earth would deliver with free-space loss."""
NEIGHBOUR = 2
"""The row of the power that neighbouring channels with no mask would add if they were in band."""
BLOCKED_NEIGHBOUR = 3
"""The row that is to `NEIGHBOUR` what `BLOCKED` and `UNSUPPORTED` are to the interference."""
UNSUPPORTED = 4
"""The row of the power that paths would add without the losses that their models do not support."""
ROW_COUNT = 5

WORST_CASE_ROWS = {
    "blocked": [COUNTED, BLOCKED],
    "neighbour": [COUNTED, NEIGHBOUR],
    "unsupported": [COUNTED, UNSUPPORTED],
    "both": [COUNTED, BLOCKED, NEIGHBOUR, BLOCKED_NEIGHBOUR, UNSUPPORTED],
}
"""For each kind of power that is left out, the rows whose sum is the interference with it."""

TOP_CONTRIBUTORS = 100
"""The number of strongest interferers that are recorded for each victim."""

ALL_STATIONS = ""
"""The group name under which the fixed stations are totalled for a victim that moves."""


def worst_case_key(worst_case: str, criterion_number: int) -> str:
    """Return the key in `VictimTotals.exceeding`. It is text, so that JSON can store it."""
    return f"{worst_case} {criterion_number}"


class Arrivals(NamedTuple):
    """The links of one row that reach a telescope, before its gain. Each has one array element."""

    row: int
    trial: IndexArray
    bearing_deg: Array
    elevation_deg: Array
    power_w: Array


class SkyKey(NamedTuple):
    """Identifies the sum of one row of power over one window, which has a value for each cell."""

    steps_per_window: float
    row: int
    window: int


@dataclass
class InterfererTotals:
    """The totals over some trials for the links from one group of interferers to one victim."""

    power_w: float = 0.0
    """The received power, summed over the trials."""
    counts: Counter[str] = field(default_factory=Counter)
    """The number of paths that were blocked, silent or flagged, by the name of the cause."""
    strongest: dict[str, float] = field(default_factory=dict)
    """The figures of the strongest single link."""
    station_w: FloatOrArray = 0.0
    """If the group consists of stations, the summed power from each station."""
    station_links: dict[str, dict[str, float]] = field(default_factory=dict)
    """The strongest link of each of the strongest stations, by the station's index as text."""
    arrivals: list[Arrivals] = field(default_factory=list)
    """The links to a telescope that covers the sky. They are kept only until the batch ends."""

    def add(self, other: "InterfererTotals") -> None:
        """Add the totals of later trials to these."""
        self.power_w += other.power_w
        self.counts.update(other.counts)
        self.arrivals += other.arrivals
        self.strongest = _stronger_link(self.strongest, other.strongest)
        self.station_w = self.station_w + other.station_w
        for station, link in other.station_links.items():
            self.station_links[station] = _stronger_link(self.station_links.get(station, {}), link)

    def to_data(self) -> dict[str, Any]:
        """Return the totals as data that JSON can store."""
        return vars(self) | {"station_w": np.asarray(self.station_w).tolist()}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "InterfererTotals":
        """Rebuild the totals from the result of `to_data`."""
        return cls(
            power_w=data["power_w"],
            counts=Counter(data["counts"]),
            strongest=data["strongest"],
            station_w=np.array(data["station_w"]),
            station_links=data["station_links"],
        )


def _stronger_link(first: dict[str, float], second: dict[str, float]) -> dict[str, float]:
    """Return the link with more power, or the first if they are equal. Either may be empty."""
    return second if second.get("link_dbw", -np.inf) > first.get("link_dbw", -np.inf) else first


class Spread(NamedTuple):
    """The highest trial and the sum of the trials, of what one interferer adds to one row."""

    highest: float = 0.0
    total: float = 0.0

    def joined(self, other: "Spread") -> "Spread":
        """Return the figures of these trials and of other trials together."""
        return Spread(max(self.highest, other.highest), self.total + other.total)


@dataclass
class VictimTotals:
    """The totals over some trials for one victim."""

    by_group: dict[str, InterfererTotals] = field(default_factory=dict)
    """The totals for each group of interferers, by the group's name."""
    exceeding: Counter[str] = field(default_factory=Counter)
    """The number of trials that exceed each criterion in each worst case, by `worst_case_key`."""
    power_spreads: dict[str, Spread] = field(default_factory=dict)
    """The spread of the interference from each population or constellation, by its name."""
    sky_sums_w: dict[SkyKey, Array] = field(default_factory=dict)
    """The power in each cell, for a telescope that covers the sky."""

    def record_spreads(self, name: str, rows_w: Array) -> None:
        """Note the spread of one interferer. `rows_w` has its power alone, by row and trial."""
        self.power_spreads[name] = Spread(
            float(rows_w[COUNTED].max()), float(rows_w[COUNTED].sum())
        )

    def add(self, other: "VictimTotals") -> None:
        """Add the totals of later trials to these."""
        self.exceeding.update(other.exceeding)
        for name, spread in other.power_spreads.items():
            self.power_spreads[name] = self.power_spreads.get(name, Spread()).joined(spread)
        for key, sums_w in other.sky_sums_w.items():
            self.sky_sums_w[key] = self.sky_sums_w.get(key, 0) + sums_w
        for name, group_totals in other.by_group.items():
            self.by_group.setdefault(name, InterfererTotals()).add(group_totals)

    def to_data(self) -> dict[str, Any]:
        """Return the totals as data that JSON can store."""
        groups = {name: totals.to_data() for name, totals in self.by_group.items()}
        return {
            "exceeding": self.exceeding,
            "populations": groups,
            "spreads": self.power_spreads,
            "sky": [[*key, _to_text(sums_w)] for key, sums_w in self.sky_sums_w.items()],
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "VictimTotals":
        """Rebuild the totals from the result of `to_data`."""
        groups = {
            name: InterfererTotals.from_data(totals) for name, totals in data["populations"].items()
        }
        spreads = {name: Spread(*figures) for name, figures in data["spreads"].items()}
        sky_sums_w = {SkyKey(*key): _from_text(text) for *key, text in data["sky"]}
        return cls(groups, Counter(data["exceeding"]), spreads, sky_sums_w)


@dataclass
class Outcome:
    """The result of one batch of trials, or of all the trials of a study."""

    power_w: Array
    """The interference, with a row for each meter and a column for each trial."""
    totals: list[VictimTotals]
    """The totals for each meter."""
    all_rows_w: dict[int, Array] = field(default_factory=dict)
    """Every row of power, by the index of each meter that has a criterion with averaging. A window
    may lie in several batches, so no batch can count the windows that exceed the limit."""

    @classmethod
    def empty(cls, meters: int, trials: int) -> "Outcome":
        """Return an outcome with no interference, for this many meters and trials."""
        return cls(np.zeros((meters, trials)), [VictimTotals() for _ in range(meters)])

    def insert_batch(self, trials: range, batch: "Outcome") -> None:
        """Copy a batch's power into the columns of its trials."""
        self.power_w[:, trials.start : trials.stop] = batch.power_w
        for meter, rows_w in batch.all_rows_w.items():
            if meter not in self.all_rows_w:
                self.all_rows_w[meter] = np.zeros((ROW_COUNT, self.power_w.shape[1]))
            self.all_rows_w[meter][:, trials.start : trials.stop] = rows_w

    def to_data(self) -> dict[str, Any]:
        """Return the outcome as data for JSON, which stores every float exactly."""
        return {
            "power_w": self.power_w.tolist(),
            "totals": [totals.to_data() for totals in self.totals],
            "all_rows_w": [[meter, _to_text(rows_w)] for meter, rows_w in self.all_rows_w.items()],
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Outcome":
        """Rebuild the outcome from the result of `to_data`."""
        totals = [VictimTotals.from_data(victim_data) for victim_data in data["totals"]]
        all_rows_w = {
            meter: _from_text(text).reshape(ROW_COUNT, -1) for meter, text in data["all_rows_w"]
        }
        return cls(np.array(data["power_w"]), totals, all_rows_w)


def _to_text(values: Array) -> str:
    """Return the bytes of an array as text, which is much quicker to write than its digits."""
    return base64.b64encode(values.astype("<f8").tobytes()).decode()


def _from_text(text: str) -> Array:
    return np.frombuffer(base64.b64decode(text, validate=True), "<f8")

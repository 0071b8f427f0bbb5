"""The result of some trials: the interference at each victim, and which interferers caused it.

While a batch runs, each victim has an array of power with a column for each trial and the
rows named below. Only the row `COUNTED` is the interference, and only `FLUX` is the epfd. The
other rows hold an estimate of the power that the study leaves out. From them, the batch counts the
trials that would exceed each criterion in the worst case, and the verdict uses those counts to
decide whether a pass can be trusted.
"""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe_plugins.studies.link_budget.endpoints import FloatOrArray

COUNTED = 0
"""The row of the interference, in W."""
BLOCKED = 1
"""The row of the power that paths blocked by the Earth would deliver with free-space loss."""
NEIGHBOUR = 2
"""The row of the power that neighbouring channels with no mask would add if they were in band."""
BLOCKED_NEIGHBOUR = 3
"""The row that is to `NEIGHBOUR` what `BLOCKED` and `UNSUPPORTED` are to the interference."""
FLUX = 4
"""The row of the epfd, in W/m²."""
FLUX_NEIGHBOUR = 5
"""The row of the epfd that neighbouring channels with no mask would add if they were in band."""
UNSUPPORTED = 6
"""The row of the power that paths would add without the losses that their models do not support."""
ROW_COUNT = 7

WORST_CASE_ROWS = {
    "blocked": [COUNTED, BLOCKED],
    "neighbour": [COUNTED, NEIGHBOUR],
    "unsupported": [COUNTED, UNSUPPORTED],
    "both": [COUNTED, BLOCKED, NEIGHBOUR, BLOCKED_NEIGHBOUR, UNSUPPORTED],
}
"""For each kind of power that is left out, the rows whose sum is the interference with it."""
WORST_CASE_FLUX_ROWS = {"neighbour": [FLUX, FLUX_NEIGHBOUR]}
"""For each kind of power that is left out, the rows whose sum is the epfd with it."""

TOP_CONTRIBUTORS = 100
"""The number of strongest interferers that are recorded for each victim."""

ALL_STATIONS = ""
"""The group name under which the fixed stations are totalled for a victim that moves."""


def worst_case_key(worst_case: str, criterion_number: int) -> str:
    """Return the key in `VictimTotals.exceeding`. It is text, so that JSON can store it."""
    return f"{worst_case} {criterion_number}"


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

    def add(self, other: "InterfererTotals") -> None:
        """Add the totals of later trials to these."""
        self.power_w += other.power_w
        self.counts.update(other.counts)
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
    flux_spreads: dict[str, Spread] = field(default_factory=dict)
    """The same for the epfd."""

    def record_spreads(self, name: str, rows_w: Array) -> None:
        """Note the spreads of one interferer. `rows_w` has its power alone, by row and trial."""
        for spreads, row in ((self.power_spreads, COUNTED), (self.flux_spreads, FLUX)):
            spreads[name] = Spread(float(rows_w[row].max()), float(rows_w[row].sum()))

    def add(self, other: "VictimTotals") -> None:
        """Add the totals of later trials to these."""
        self.exceeding.update(other.exceeding)
        for spreads, later in (
            (self.power_spreads, other.power_spreads),
            (self.flux_spreads, other.flux_spreads),
        ):
            for name, spread in later.items():
                spreads[name] = spreads.get(name, Spread()).joined(spread)
        for name, group_totals in other.by_group.items():
            self.by_group.setdefault(name, InterfererTotals()).add(group_totals)

    def to_data(self) -> dict[str, Any]:
        """Return the totals as data that JSON can store."""
        groups = {name: totals.to_data() for name, totals in self.by_group.items()}
        spreads = [self.power_spreads, self.flux_spreads]
        return {"exceeding": self.exceeding, "populations": groups, "spreads": spreads}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "VictimTotals":
        """Rebuild the totals from the result of `to_data`."""
        groups = {
            name: InterfererTotals.from_data(totals) for name, totals in data["populations"].items()
        }
        power_spreads, flux_spreads = (
            {name: Spread(*figures) for name, figures in spreads.items()}
            for spreads in data["spreads"]
        )
        return cls(groups, Counter(data["exceeding"]), power_spreads, flux_spreads)


@dataclass
class Outcome:
    """The result of one batch of trials, or of all the trials of a study."""

    power_w: Array
    """The interference, with a row for each victim and a column for each trial."""
    totals: list[VictimTotals]
    """The totals for each victim."""
    flux_w_m2: Array | None = None
    """The epfd, in the same shape as `power_w`. It is None if no victim has an epfd."""

    @classmethod
    def empty(cls, victims: int, trials: int) -> "Outcome":
        """Return an outcome with no interference, for this many victims and trials."""
        return cls(np.zeros((victims, trials)), [VictimTotals() for _ in range(victims)])

    def insert_batch(self, trials: range, batch: "Outcome") -> None:
        """Copy a batch's interference and epfd into the columns of its trials."""
        self.power_w[:, trials.start : trials.stop] = batch.power_w
        if batch.flux_w_m2 is not None:
            if self.flux_w_m2 is None:
                self.flux_w_m2 = np.zeros(self.power_w.shape)
            self.flux_w_m2[:, trials.start : trials.stop] = batch.flux_w_m2

    def levels(self, victim: int, is_epfd: bool) -> Array:
        """Return one victim's interference in W, or its epfd in W/m², in each trial."""
        if not is_epfd:
            return np.asarray(self.power_w[victim])
        if self.flux_w_m2 is None:
            return np.zeros(self.power_w.shape[1])
        return np.asarray(self.flux_w_m2[victim])

    def to_data(self) -> dict[str, Any]:
        """Return the outcome as data for JSON, which stores every float exactly."""
        return {
            "power_w": self.power_w.tolist(),
            "totals": [totals.to_data() for totals in self.totals],
            "flux_w_m2": None if self.flux_w_m2 is None else self.flux_w_m2.tolist(),
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Outcome":
        """Rebuild the outcome from the result of `to_data`."""
        totals = [VictimTotals.from_data(victim_data) for victim_data in data["totals"]]
        flux_w_m2 = None if data["flux_w_m2"] is None else np.array(data["flux_w_m2"])
        return cls(np.array(data["power_w"]), totals, flux_w_m2)

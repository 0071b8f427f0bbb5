"""What some trials brought to each victim."""

import dataclasses
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sidelobe import Array

# The rows of power that a link adds to. All but the first are left out of the interference.
COUNTED, DROPPED, NEIGHBOUR, DROPPED_NEIGHBOUR = range(4)
# Two more hold the epfd, in W/m², and what neighbours with no mask would add to it.
FLUX, FLUX_NEIGHBOUR = 4, 5
ROWS = 6
TOP_CONTRIBUTORS = 100
STATIONS = ""
"""The name of the tally of all the stations under a victim that moves."""
DOUBTS = {
    "blocked": [COUNTED, DROPPED],
    "neighbour": [COUNTED, NEIGHBOUR],
    "both": [COUNTED, DROPPED, NEIGHBOUR, DROPPED_NEIGHBOUR],
}
FLUX_DOUBTS = {"neighbour": [FLUX, FLUX_NEIGHBOUR]}


@dataclass
class Tally:
    """What one crowd did to one victim."""

    power_w: float = 0.0
    counts: Counter[str] = field(default_factory=Counter)
    strongest: dict[str, float] = field(default_factory=dict)
    station_w: Any = 0.0
    """For a crowd of stations, the power of each."""
    station_links: dict[str, dict[str, float]] = field(default_factory=dict)
    """The strongest link of each of the foremost, by its number."""

    def add(self, other: "Tally") -> None:
        """Take in later trials."""
        self.power_w += other.power_w
        self.counts.update(other.counts)
        self.strongest = _stronger(self.strongest, other.strongest)
        self.station_w = self.station_w + other.station_w
        for number, link in other.station_links.items():
            self.station_links[number] = _stronger(self.station_links.get(number, {}), link)


def _stronger(first: dict[str, float], second: dict[str, float]) -> dict[str, float]:
    return second if second.get("link_dbw", -np.inf) > first.get("link_dbw", -np.inf) else first


@dataclass
class Totals:
    """One victim's sums over trials."""

    populations: dict[str, Tally] = field(default_factory=dict)
    exceeding: Counter[str] = field(default_factory=Counter)
    """By `doubt_key`, the trials over a criterion if what was left out had counted."""

    def add(self, other: "Totals") -> None:
        """Take in later trials."""
        self.exceeding.update(other.exceeding)
        for name, tally in other.populations.items():
            self.populations.setdefault(name, Tally()).add(tally)


def doubt_key(doubt: str, criterion: int) -> str:
    """Text, so that JSON can hold it."""
    return f"{doubt} {criterion}"


@dataclass
class Outcome:
    """The interference with a row for each victim and a column for each trial, and the totals."""

    power_w: Array
    totals: list[Totals]
    flux_w_m2: Array | None = None
    """The epfd, in the same shape, if any victim has one."""

    @classmethod
    def empty(cls, victims: int, trials: int) -> "Outcome":
        """No interference yet."""
        return cls(np.zeros((victims, trials)), [Totals() for _ in range(victims)])

    def place(self, trials: range, part: "Outcome") -> None:
        """Take in the values of some trials."""
        self.power_w[:, trials.start : trials.stop] = part.power_w
        if part.flux_w_m2 is not None:
            if self.flux_w_m2 is None:
                self.flux_w_m2 = np.zeros(self.power_w.shape)
            self.flux_w_m2[:, trials.start : trials.stop] = part.flux_w_m2

    def levels(self, victim: int, is_epfd: bool) -> Array:
        """One victim's interference or epfd in each trial."""
        if is_epfd and self.flux_w_m2 is None:
            return np.zeros(self.power_w.shape[1])
        rows: Any = self.flux_w_m2 if is_epfd else self.power_w
        return np.asarray(rows[victim])

    def to_data(self) -> dict[str, Any]:
        """For JSON, which keeps every bit of a float."""
        totals = [
            {
                "exceeding": each.exceeding,
                "populations": {
                    k: vars(v) | {"station_w": np.asarray(v.station_w).tolist()}
                    for k, v in each.populations.items()
                },
            }
            for each in self.totals
        ]
        flux = None if self.flux_w_m2 is None else self.flux_w_m2.tolist()
        return {"power_w": self.power_w.tolist(), "totals": totals, "flux_w_m2": flux}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Outcome":
        """The inverse of `to_data`."""
        totals = [
            Totals(
                {
                    k: dataclasses.replace(
                        Tally(**v), counts=Counter(v["counts"]), station_w=np.array(v["station_w"])
                    )
                    for k, v in each["populations"].items()
                },
                Counter(each["exceeding"]),
            )
            for each in data["totals"]
        ]
        flux = data["flux_w_m2"]
        return cls(np.array(data["power_w"]), totals, None if flux is None else np.array(flux))

"""The interference margin and the verdict at many candidate positions.

A criterion allows some number of trials to exceed its limit. The next highest trial decides it, and
the margin is the ratio of the limit to the power of that trial, in dB. The margin at a position is
the lowest over all the criteria of all the victims.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sidelobe import Array
from sidelobe_plugins.studies.criteria.statistics import percent_of_trials
from sidelobe_plugins.studies.criteria.verdict import FAIL, INCONCLUSIVE, PASS
from sidelobe_plugins.studies.report.victims import is_model_limit
from sidelobe_plugins.studies.scenario.criteria import Criterion, Reference
from sidelobe_plugins.studies.scenario.stations import Receiver

Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True)
class Margins:
    """The margins at some positions. Each array has one value for each, and is updated in place."""

    margin_db: Array
    """How much more interference would still meet every criterion. Negative where one fails."""
    conservative_db: Array
    """The margin if everything uncertain is counted. Negative unless the verdict is a pass."""
    victim_index: Indices
    """The victim that has the lowest margin."""
    criterion_index: Indices
    """That victim's criterion that has the lowest margin."""
    flags: dict[str, Mask]
    """For each validity limit, such as "near_field", the positions where some path breaks it."""

    @classmethod
    def uniform(cls, count: int, margin_db: float) -> "Margins":
        """Return the same margin for each of `count` positions."""
        return cls(
            margin_db=np.full(count, margin_db),
            conservative_db=np.full(count, margin_db),
            victim_index=np.zeros(count, int),
            criterion_index=np.zeros(count, int),
            flags={},
        )

    @classmethod
    def concatenate(cls, singles: list["Margins"]) -> "Margins":
        """Join margins that are each for a single position."""
        joined = cls.uniform(len(singles), np.inf)
        for index, single in enumerate(singles):
            joined.assign([index], single)
        return joined

    @property
    def verdicts(self) -> NDArray[np.str_]:
        """The verdict that a run of the study would give at each position."""
        conditions = [self.margin_db < 0, self.conservative_db < 0]
        return np.select(conditions, [FAIL, INCONCLUSIVE], PASS)

    def assign(self, indices: Indices | list[int], part: "Margins") -> None:
        """Overwrite the values at some of the positions."""
        self.margin_db[indices] = part.margin_db
        self.conservative_db[indices] = part.conservative_db
        self.victim_index[indices] = part.victim_index
        self.criterion_index[indices] = part.criterion_index
        for key, mask in part.flags.items():
            self._flag(key)[indices] = mask

    def add_criterion(self, victim_index: int, criterion_index: int, margin_db: Array) -> None:
        """Take account of one more criterion, wherever its margin is the lowest so far."""
        is_lowest = margin_db < self.margin_db
        self.victim_index[is_lowest] = victim_index
        self.criterion_index[is_lowest] = criterion_index
        np.minimum(self.margin_db, margin_db, out=self.margin_db)
        self.cap_conservative(margin_db)

    def cap_conservative(self, highest_db: float | Array) -> None:
        """Lower the conservative margin wherever it is above `highest_db`."""
        np.minimum(self.conservative_db, highest_db, out=self.conservative_db)

    def add_flags(self, path_flags: Mapping[str, ArrayLike]) -> None:
        """Record the validity limits that some paths break.

        Each value is a mask of the positions, or a count of paths that holds for all of them.
        """
        for key, is_broken in path_flags.items():
            if key in ("near_field", "underground") or is_model_limit(key):
                mask = self._flag(key)
                mask |= np.asarray(is_broken, bool)

    def _flag(self, key: str) -> Mask:
        return self.flags.setdefault(key, np.zeros(self.margin_db.shape, bool))


def allowed_exceedances(criterion: Criterion, trials: int) -> int:
    """Return how many of the trials may exceed a criterion's limit."""
    return math.floor(percent_of_trials(criterion.max_exceedance_percent, trials))


def highest_after_skipping(power_w: Array, skipped: int) -> Array:
    """Return the highest power along the first axis, once the `skipped` highest are left out."""
    rank = len(power_w) - 1 - skipped
    if rank < 0:
        return np.zeros(power_w.shape[1:])
    level_w: Array = np.partition(power_w, rank, axis=0)[rank]
    return level_w


def criterion_margin_db(receiver: Receiver, criterion: Criterion, level_w: Array) -> Array:
    """Return how far a level is under a criterion's limit. It is infinite if the level is zero."""
    with np.errstate(divide="ignore", over="ignore"):
        margin_db: Array = 10 * np.log10(criterion.threshold(Reference(receiver.noise_w)) / level_w)
    return margin_db

"""The interference margin and the verdict at many candidate positions.

The margins of each criterion come from `apply_rule`. Those at a position are the lowest over all
the criteria of all the victims.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sidelobe import Array
from sidelobe_plugins.studies.criteria.rules import RuleMargins, verdicts_of
from sidelobe_plugins.studies.report.victims import is_model_limit

Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True)
class Margins:
    """The margins at some positions. Each array has one value for each, and is updated in place."""

    margin_db: Array
    """How much more interference would meet every criterion. Negative where one is broken."""
    conservative_db: Array
    """The margin if everything uncertain is counted. Negative unless the verdict is a pass."""
    failing_db: Array
    """The margin if everything uncertain is in its favour. Negative only for a fail."""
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
            failing_db=np.full(count, margin_db),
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
        return verdicts_of(self.conservative_db, self.failing_db)

    def assign(self, indices: Indices | list[int], part: "Margins") -> None:
        """Overwrite the values at some of the positions."""
        self.margin_db[indices] = part.margin_db
        self.conservative_db[indices] = part.conservative_db
        self.failing_db[indices] = part.failing_db
        self.victim_index[indices] = part.victim_index
        self.criterion_index[indices] = part.criterion_index
        for key, mask in part.flags.items():
            self._flag(key)[indices] = mask

    def add_criterion(self, victim_index: int, criterion_index: int, margins: RuleMargins) -> None:
        """Take account of one more criterion, wherever its margin is the lowest so far."""
        is_lowest = margins.margin_db < self.margin_db
        self.victim_index[is_lowest] = victim_index
        self.criterion_index[is_lowest] = criterion_index
        np.minimum(self.margin_db, margins.margin_db, out=self.margin_db)
        np.minimum(self.failing_db, margins.failing_db, out=self.failing_db)
        self.cap_conservative(margins.conservative_db)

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

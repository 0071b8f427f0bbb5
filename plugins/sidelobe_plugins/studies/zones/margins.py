"""The margin and the verdict at many places."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe_plugins.studies.criteria.statistics import share_of
from sidelobe_plugins.studies.criteria.verdict import FAIL, INCONCLUSIVE, PASS
from sidelobe_plugins.studies.scenario.radios import Criterion, Receiver


@dataclass(frozen=True)
class Margins:
    """A value for each place."""

    margin_db: Array
    """How much more interference would still meet every criterion. Negative where one fails."""
    assured_db: Array
    """The same with all that is in doubt counted, so negative wherever the verdict is no pass."""
    victim: Any
    """The number of the victim with the least margin."""
    criterion: Any
    flags: dict[str, Any]
    """Masks of the places where some path breaks a limit, by its words."""

    @classmethod
    def of(cls, count: int, margin_db: float) -> "Margins":
        """The same everywhere."""
        levels = np.full((2, count), margin_db)
        return cls(levels[0], levels[1], np.zeros(count, int), np.zeros(count, int), {})

    @classmethod
    def joined(cls, places: list["Margins"]) -> "Margins":
        """From those of one place each."""
        whole = cls.of(len(places), np.inf)
        for index, place in enumerate(places):
            whole.put([index], place)
        return whole

    @property
    def verdicts(self) -> Any:
        """As `run` words them."""
        return np.select([self.margin_db < 0, self.assured_db < 0], [FAIL, INCONCLUSIVE], PASS)

    def put(self, index: Any, part: "Margins") -> None:
        """Take in the values for some of the places."""
        for key in ("margin_db", "assured_db", "victim", "criterion"):
            getattr(self, key)[index] = getattr(part, key)
        for words, mask in part.flags.items():
            self.flags.setdefault(words, np.zeros(self.margin_db.shape, bool))[index] = mask

    def lower(self, victim: int, criterion: int, margin_db: Array) -> None:
        """Take in one more criterion."""
        is_lower = margin_db < self.margin_db
        self.victim[is_lower], self.criterion[is_lower] = victim, criterion
        np.minimum(self.margin_db, margin_db, out=self.margin_db)
        self.doubt(margin_db)

    def doubt(self, assured_db: Any) -> None:
        """Take in one more doubt."""
        np.minimum(self.assured_db, assured_db, out=self.assured_db)

    def flag(self, masks: Mapping[str, Any]) -> None:
        """Take in the flags of some paths, as masks or as counts for every place."""
        for key in limits_among(masks):
            own = self.flags.setdefault(key, np.zeros(self.margin_db.shape, bool))
            own |= np.asarray(masks[key], bool)


def limits_among(keys: Iterable[str]) -> list[str]:
    """Those keys of a path's flags that users must hear of. A model's have its name and a colon."""
    return [key for key in keys if key in ("near_field", "underground") or ": " in key]


def allowed_trials(criterion: Criterion, trials: int) -> int:
    """How many may exceed the level."""
    return math.floor(share_of(criterion.max_exceedance_percent, trials))


def highest_but(power_w: Array, skipped: int) -> Array:
    """The greatest value of each column once the `skipped` greatest are left out."""
    if (rank := len(power_w) - 1 - skipped) < 0:
        return np.zeros(power_w.shape[1:])
    level_w: Array = np.partition(power_w, rank, axis=0)[rank]
    return level_w


def margin_db(receiver: Receiver, criterion: Criterion, level_w: Array) -> Array:
    """Infinite where nothing interferes."""
    with np.errstate(divide="ignore", over="ignore"):
        margin: Array = 10 * np.log10(criterion.limit_w(receiver.noise_w) / level_w)
    return margin

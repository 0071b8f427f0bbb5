"""The consecutive averaging windows into which a criterion divides the trials of a run."""

import math
from dataclasses import dataclass

import numpy as np

from sidelobe import Array
from sidelobe_plugins.studies.link_budget.endpoints import BoolArray, IndexArray, Steps
from sidelobe_plugins.studies.orbits.clock import Clock
from sidelobe_plugins.studies.scenario.criteria import WHOLE_RUN

_ROUNDING = 1e-9  # keeps a step that starts exactly on the edge of a window in that window


@dataclass(frozen=True)
class Windows:
    """Windows that follow one another from the first trial. A last, partial window is left out."""

    steps: float
    """The length of a window in trials. It need not be a whole number, but is at least 1."""
    count: int

    @classmethod
    def of(cls, averaging_s: float | None, clock: Clock | None, trials: int) -> "Windows":
        """Return the windows of a length. Each trial is a window if trials are no steps in time."""
        steps = 1.0
        if averaging_s == WHOLE_RUN:
            steps = float(trials)
        elif averaging_s and clock:
            steps = max(averaging_s / clock.step_s, 1.0)
        return cls(steps, math.floor(trials / steps + _ROUNDING))

    def number_of(self, trials: Steps) -> IndexArray:
        """Return the number of the window in which each trial lies."""
        return np.array(np.floor(np.asarray(trials) / self.steps + _ROUNDING), np.intp)

    def sizes(self, is_counted: BoolArray) -> IndexArray:
        """Return how many of the counted trials lie in each window."""
        numbers = self.number_of(np.flatnonzero(is_counted))
        return np.bincount(numbers, minlength=self.count)[: self.count]

    def means(self, values: Array, is_counted: BoolArray) -> Array:
        """Return the mean of the counted trials in each window that has any."""
        numbers, sizes = self.number_of(np.flatnonzero(is_counted)), self.sizes(is_counted)
        sums = np.bincount(numbers, values[is_counted], self.count)[: self.count]
        means: Array = sums[sizes > 0] / sizes[sizes > 0]
        return means

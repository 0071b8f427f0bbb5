"""The values on which a criterion is judged: single trials, or their means over windows.

A "sample" is one such value. It is a trial if the criterion has no averaging window, and the mean
power in a window if it has one. For a telescope that points at each cell of the sky, it is the mean
in one cell during one window. The rules of the verdict count samples, whichever kind they are.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sidelobe import Array
from sidelobe_plugins.studies.criteria.random_inputs import RandomInput, find_random_inputs
from sidelobe_plugins.studies.criteria.statistics import NORMAL_QUANTILE, percent_of_trials
from sidelobe_plugins.studies.criteria.time_sampling import steps_per_independent_trial
from sidelobe_plugins.studies.scenario.criteria import Criterion
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.simulation.outcome import (
    COUNTED,
    WORST_CASE_ROWS,
    SkyKey,
    worst_case_key,
)
from sidelobe_plugins.studies.simulation.windows import Windows

_UNSEEN_TRIALS = 3  # An event that n trials never drew has a chance under 3/n, at 95 % confidence.


@dataclass(frozen=True)
class Samples:
    """The samples of one criterion of one victim, after a run."""

    case: Case
    victim_index: int
    criterion_index: int

    @property
    def criterion(self) -> Criterion:
        """The criterion that is judged on these samples."""
        return self.case.plan.meters[self.victim_index].receiver.criteria[self.criterion_index]

    @cached_property
    def meter_index(self) -> int:
        """The index of the meter that adds up the criterion's measure."""
        return self.case.plan.meter_for(self.victim_index, self.criterion)

    @cached_property
    def windows(self) -> Windows:
        """The averaging windows. Without averaging, each trial is one."""
        return self.case.plan.windows_of(self.criterion)

    @property
    def is_sky_grid(self) -> bool:
        """Whether each window has a sample for each cell of the sky."""
        return self.case.plan.meters[self.meter_index].is_sky_grid

    @property
    def plural_name(self) -> str:
        """What a message calls the samples."""
        if self.windows.steps == 1:
            return "pointings" if self.is_sky_grid else "trials"
        count = self.windows.count
        windows = f"window{'s' * (count != 1)} of {self.criterion.averaging_s:g} s"
        return f"pointings in {count} {windows}" if self.is_sky_grid else windows

    @cached_property
    def values(self) -> Array:
        """The power or the flux of each sample. On the sky, each window has a row of cells."""
        return self._values_of([COUNTED])

    @cached_property
    def exceeding(self) -> int:
        """The number of samples that break the limit."""
        return self._count_exceeding(self.values)

    def exceeding_in_worst_case(self, worst_case: str) -> int:
        """Return how many samples would break the limit with one kind of omitted power."""
        if self.windows.steps == 1 and not self.is_sky_grid:
            counts = self.case.outcome.totals[self.meter_index].exceeding
            return counts[worst_case_key(worst_case, self.criterion_index)]
        return self._count_exceeding(self._values_of(WORST_CASE_ROWS[worst_case]))

    @cached_property
    def independent_count(self) -> float | None:
        """How many independent samples these are worth, or None if all trials are the same."""
        if not self.case.plan.is_random:
            return None
        windows = min(self._independent_trials, len(self.values))
        return windows * self._independent_cells() if self.is_sky_grid else windows

    @cached_property
    def averaged_draws(self) -> list[RandomInput]:
        """The random inputs that are drawn more than once within an averaging window."""
        if self.windows.steps == 1 or self.criterion.is_mean_of_run:
            return []
        return find_random_inputs(self.case.plan, self.meter_index)

    @property
    def is_broken_in_single_steps(self) -> bool:
        """Whether the criterion would be broken without its averaging."""
        meter_index = self.case.plan.meter_of(self.victim_index, self.criterion.quantity.measure)
        levels = self.case.levels(meter_index)
        allowed = percent_of_trials(self.criterion.max_exceedance_percent, levels.size)
        return self._count_exceeding(levels) > allowed

    def highest_likely_mean(self, unseen: float, run_factor: float) -> float:
        """Return an upper limit, at about 95 % confidence, for the mean over all the trials.

        Rare, strong trials can make up most of a mean. So besides the standard error, this allows
        for a few trials of the level `unseen` that were never drawn. The mean is also at least that
        of the static links, whose losses are integrated and not drawn. The limit is for a run that
        is `run_factor` times as long as this one.
        """
        levels = self.case.levels(self.meter_index)
        count = self._independent_trials * run_factor
        static_w = self.case.plan.static_links[self.meter_index].mean_total_w
        mean = max(levels.mean(), self.values.mean(), static_w)
        error = NORMAL_QUANTILE * levels.std() / math.sqrt(count)
        return float(mean + error + unseen * min(_UNSEEN_TRIALS / count, 1))

    @cached_property
    def _independent_trials(self) -> float:
        trials = self.case.levels(self.meter_index).size
        return max(trials / steps_per_independent_trial(self.case, self.meter_index), 1)

    def _independent_cells(self) -> float:
        """Return how many independent samples the cells of one window are worth.

        The cells are independent only if nothing but their pointings changes. Otherwise one rare
        event, such as a satellite's beam that crosses the telescope, can break the limit in all the
        cells at once. The other windows show nothing of that event, however alike they are.
        """
        plan = self.case.plan
        groups = plan.groups_reaching(plan.meters[self.meter_index]).values()
        populations = [plan.populations.get(group.owner) for group in groups]
        is_steady = all(population and not population.follows for population in populations)
        if is_steady and not find_random_inputs(plan, self.meter_index):
            return float(self.values.shape[1])
        return 1.0

    def _count_exceeding(self, values: Array) -> int:
        return self.criterion.count_exceeding(values, self.case.plan.reference(self.meter_index))

    def _values_of(self, rows: list[int]) -> Array:
        """Return the samples of the sum of some rows of power; see `simulation.outcome`."""
        case, index, windows = self.case, self.meter_index, self.windows
        is_receiving = case.receiving_trials(index)
        if self.is_sky_grid:
            pointing = case.plan.meters[index].random_pointing
            assert pointing is not None
            sums = np.zeros((windows.count, pointing.cells.lowest_deg.size))
            by_key = case.outcome.totals[index].sky_sums_w
            for window in range(windows.count):
                sums[window] = sum(
                    by_key.get(SkyKey(windows.steps, row, window), 0) for row in rows
                )
            means: Array = sums / windows.sizes(is_receiving)[:, None]
            return means
        if windows.steps == 1:
            return case.levels(index)
        return windows.means(case.outcome.all_rows_w[index][rows].sum(axis=0), is_receiving)

"""Links that were drawn for some trials, added to a victim's power in each."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import Draws
from sidelobe_plugins.studies.link_budget import channels
from sidelobe_plugins.studies.link_budget.budget import Links
from sidelobe_plugins.studies.link_budget.channels import Shares
from sidelobe_plugins.studies.link_budget.ends import Beams, Victim
from sidelobe_plugins.studies.link_budget.path_geometry import PathGeometry
from sidelobe_plugins.studies.link_budget.units import watts
from sidelobe_plugins.studies.scenario.population import Emitters
from sidelobe_plugins.studies.scenario.study import Study
from sidelobe_plugins.studies.simulation.outcome import (
    COUNTED,
    DROPPED,
    DROPPED_NEIGHBOUR,
    FLUX,
    FLUX_NEIGHBOUR,
    NEIGHBOUR,
    TOP_CONTRIBUTORS,
    Tally,
)

SLAB = 32_768  # part of the results: changing it changes the draws of a seed


def shares_of(emitters: Emitters, victim: Victim) -> tuple[Shares, Any]:
    """What the victim receives, and `channels.share_if_in_band`."""
    return channels.heard_shares(
        emitters.frequency_ghz, emitters.bandwidth_mhz, emitters.mask, victim
    )


def rows_reached(emitters: Emitters, victim: Victim) -> dict[int, Shares]:
    """The victim's rows that they add to, with the share of their power for each."""
    band = emitters.frequency_ghz, emitters.bandwidth_mhz, emitters.mask, victim
    rows = by_row(victim, shares_of(emitters, victim), lambda: channels.reference_shares(*band))
    return {row: shares for row, shares in rows.items() if shares.total}


def by_row(
    victim: Victim, heard: tuple[Shares, Any], reference: Callable[[], tuple[Shares, Any]]
) -> dict[int, Shares]:
    """Neighbours matter only to a verdict, and the reference bandwidth only to an epfd."""
    kinds = {each.is_epfd for each in victim.receiver.criteria}
    rows = {COUNTED: heard[0]} | (
        {NEIGHBOUR: Shares(heard[1], 0 * heard[1])} if False in kinds else {}
    )
    if victim.receiver.reference_bandwidth_khz:
        rows[FLUX], unknown = reference()
        rows |= {FLUX_NEIGHBOUR: Shares(unknown, 0 * unknown)} if True in kinds else {}
    return rows


@dataclass(frozen=True, kw_only=True)
class Columns:
    """Paths to one victim, which has a column for each if it is in orbit."""

    victim: Victim
    routes: PathGeometry
    beams: Beams
    activity: Any
    """A mask, or None if all are on."""
    draws: Draws
    step: Any = None
    """Each column's trial, from the first of these. None for equal runs, trial after trial."""
    stations: tuple[Any, int] | None = None
    """If they are stations: the number of each in a run, and how many there are in all."""

    def add(
        self,
        row: int,
        shares: Shares,
        study: Study,
        rows_w: Array,
        generator: "np.random.Generator",
    ) -> Tally:
        """Add to one of the victim's rows. Only what is counted has a tally."""
        victim, is_flux = self.victim, row in (FLUX, FLUX_NEIGHBOUR)
        links = Links.of(self.routes, self.beams, shares, victim, None if is_flux else study)
        if is_flux:
            self._add(links.flux_w_m2(victim), rows_w[row])
            return Tally()
        loss = links.loss_db(generator, self.draws)
        power_w = self._add(watts(links.before_loss_dbw - loss), rows_w[row])
        if victim.receiver.criteria and (dropped_w := links.dropped_w()) is not None:
            self._add(dropped_w, rows_w[DROPPED if row == COUNTED else DROPPED_NEIGHBOUR])
        return self._tally(links, loss, power_w) if row == COUNTED else Tally()

    def _add(self, power_w: Array, by_trial_w: Array) -> Array:
        if self.activity is not None:
            power_w *= self.activity
        if self.step is None:
            by_trial_w += power_w.sum(axis=0).reshape(by_trial_w.size, -1).sum(axis=1)
        else:
            by_trial_w += np.bincount(self.step, power_w.sum(axis=0), by_trial_w.size)
        return power_w

    def _tally(self, links: Links, loss: Array, power_w: Array) -> Tally:
        def record(link: int) -> dict[str, float]:
            return links.record(link // power_w.shape[1], link % power_w.shape[1], loss)

        counts = {key: count * len(power_w) for key, count in self.routes.counts().items()}
        tally = Tally(float(power_w.sum()), Counter(counts))
        if tally.power_w > 0:
            tally.strongest = record(int(power_w.argmax()))
        if self.stations is not None:
            numbers, count = self.stations
            by_station = power_w.reshape(-1, len(numbers))
            sums_w = by_station.sum(axis=0)
            tally.station_w = np.bincount(numbers, sums_w, count)
            for at in np.argsort(-sums_w, kind="stable")[:TOP_CONTRIBUTORS].tolist():
                if sums_w[at] > 0:
                    link = int(by_station[:, at].argmax()) * len(numbers) + at
                    tally.station_links[str(numbers[at])] = record(link)
        return tally


def draws_of(seed: int, victim: Victim, trials: range, keys: Any) -> Draws:
    """For the sites with these keys in each trial, one trial after another."""
    return Draws(
        seed,
        trial=np.repeat(trials, keys.size),
        transmitter=np.tile(keys, len(trials)),
        receiver=victim.key,
    )

"""Sum the links that were drawn for some trials into a victim's power in each trial.

This is the last step for every kind of interferer whose links change between trials. The functions
here decide which of the victim's rows of power (see `outcome`) a transmitter adds to. `TrialLinks`
evaluates the link budget, adds the result to such a row, and notes the strongest links.
"""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import Draws, hash_integers, hash_name
from sidelobe_plugins.studies.link_budget.budget import Links, watts
from sidelobe_plugins.studies.link_budget.channels import (
    BandCoupling,
    PowerShares,
    receiver_coupling,
)
from sidelobe_plugins.studies.link_budget.endpoints import (
    Beams,
    BoolArray,
    IndexArray,
    KeyArray,
    Victim,
)
from sidelobe_plugins.studies.link_budget.least_loss import unsupported_power_w, unsupported_sites
from sidelobe_plugins.studies.link_budget.path_geometry import PathGeometry
from sidelobe_plugins.studies.scenario.emitters import Emitters
from sidelobe_plugins.studies.scenario.study import Study
from sidelobe_plugins.studies.simulation.outcome import (
    BLOCKED,
    BLOCKED_NEIGHBOUR,
    COUNTED,
    NEIGHBOUR,
    TOP_CONTRIBUTORS,
    UNSUPPORTED,
    Arrivals,
    InterfererTotals,
)

LINKS_PER_CHUNK = 32_768
"""The number of links that are computed at once, chosen to fit the processor's cache.

Each chunk has its own random stream, so a change of this number changes the results for a seed.
"""


def group_coupling(emitters: Emitters, victim: Victim) -> BandCoupling:
    """Return the coupling of a group's band into the victim's receiver."""
    return receiver_coupling(emitters.frequency_ghz, emitters.bandwidth_mhz, emitters.mask, victim)


def group_shares_by_row(emitters: Emitters, victim: Victim) -> dict[int, PowerShares]:
    """Return the victim's rows that a group adds power to, with the group's share for each."""
    by_row = shares_by_row(victim, group_coupling(emitters, victim))
    return {row: shares for row, shares in by_row.items() if shares.total}


def shares_by_row(victim: Victim, coupling: BandCoupling) -> dict[int, PowerShares]:
    """Return the rows that the victim needs, with the share of the power that goes into each.

    A row for neighbours is needed only if there is a criterion to judge.
    """
    by_row = {COUNTED: coupling.shares}
    if victim.criteria:
        by_row[NEIGHBOUR] = _neighbours_in_band(coupling)
    return by_row


def _neighbours_in_band(coupling: BandCoupling) -> PowerShares:
    """Return the neighbours' share as in-band power, with no leakage in the same shape."""
    return PowerShares(coupling.neighbour_share, 0 * coupling.neighbour_share)


def trial_draws(seed: int, victim: Victim, trials: range, keys: KeyArray) -> Draws:
    """Return the draws for the paths from the sites with these keys, one trial after another."""
    return Draws(
        seed,
        trial=np.repeat(trials, keys.size),
        transmitter=np.tile(keys, len(trials)),
        receiver=victim.key,
    )


def draw_stations_on(seed: int, trials: range, keys: KeyArray, activity: Array) -> BoolArray:
    """Return whether each station transmits, with a row for each trial.

    A draw depends only on the seed, the trial and the station's key, and not on other stations.
    """
    is_on = np.tile(activity > 0, (len(trials), 1))
    intermittent = np.flatnonzero(activity % 1)
    stream = np.random.SeedSequence(seed).generate_state(1, np.uint64), hash_name("activity")
    trial_keys = hash_integers(*stream, np.arange(trials.start, trials.stop))
    bits = hash_integers(trial_keys[:, None] ^ keys[intermittent])
    is_on[:, intermittent] = bits < (activity[intermittent] * 2.0**64).astype(np.uint64)
    return is_on


class StationIndices(NamedTuple):
    """The stations that the columns of one trial stand for, within a larger group of stations."""

    indices: IndexArray
    group_size: int


@dataclass(frozen=True, kw_only=True)
class TrialLinks:
    """The links from some transmitters to one victim, with a column for each site in each trial."""

    victim: Victim
    """The victim. If it moves, it has the same columns as the links."""
    geometry: PathGeometry
    beams: Beams
    is_on: BoolArray | None
    """Whether each beam transmits. It is None if all of them do."""
    draws: Draws
    trials: range
    trial_of_column: IndexArray | None = None
    """The trial of each column, counted from the first of these trials. It is None if the trials
    follow one another with the same number of columns each."""
    stations: StationIndices | None = None
    """Given if the transmitters are stations, so that each can be reported by name."""

    def add_to_row(
        self,
        row: int,
        shares: PowerShares,
        study: Study,
        rows_w: Array,
        generator: "np.random.Generator",
    ) -> InterfererTotals:
        """Add the links' power to one row of `rows_w`, which has a column for each trial.

        The power of blocked paths goes into the matching row for blocked paths. The totals that
        are returned are empty unless the row is `COUNTED`.
        """
        victim = self.victim
        links = Links.of(self.geometry, self.beams, shares, victim, study)
        by_row: list[tuple[int, Array]] = []
        if victim.criteria and unsupported_sites(links).size:
            further_w = unsupported_power_w(links, generator, self.draws)
            by_row.append((UNSUPPORTED if row == COUNTED else BLOCKED_NEIGHBOUR, further_w))
        loss_db = links.loss_db(generator, self.draws)
        power_w = watts(links.before_loss_dbw - loss_db)
        by_row.append((row, power_w))
        blocked_w = links.blocked_power_w() if victim.criteria else None
        if blocked_w is not None:
            by_row.append((BLOCKED if row == COUNTED else BLOCKED_NEIGHBOUR, blocked_w))
        for each_row, link_w in by_row:
            self._accumulate(link_w, rows_w[each_row])
        totals = self._totals(links, loss_db, power_w) if row == COUNTED else InterfererTotals()
        if victim.is_sky_grid:
            totals.arrivals = [self._arrivals(*each) for each in by_row]
        return totals

    def _accumulate(self, power_w: Array, by_trial_w: Array) -> None:
        """Set `power_w` to zero where a beam is off, and join its sum by trial to `by_trial_w`."""
        if self.is_on is not None:
            power_w *= self.is_on
        by_column_w, combine = power_w.sum(axis=0), self.victim.measure.combine
        if self.trial_of_column is None:
            in_trial_w = combine.reduce(by_column_w.reshape(by_trial_w.size, -1), axis=1)
        else:
            in_trial_w = np.zeros(by_trial_w.size)
            combine.at(in_trial_w, self.trial_of_column, by_column_w)
        combine(by_trial_w, in_trial_w, out=by_trial_w)

    def _arrivals(self, row: int, power_w: Array) -> Arrivals:
        """Return the trial, the direction and the power of each column that has any power."""
        by_column_w = power_w.sum(axis=0)
        column = np.flatnonzero(by_column_w)
        if self.trial_of_column is None:
            trial = column // (by_column_w.size // len(self.trials))
        else:
            trial = self.trial_of_column[column]
        geometry = self.geometry
        direction_deg = geometry.arrival_deg[column], geometry.paths.receiver_elevation_deg[column]
        return Arrivals(row, self.trials.start + trial, *direction_deg, by_column_w[column])

    def _totals(self, links: Links, loss_db: Array, power_w: Array) -> InterfererTotals:
        """Return the summed power, the counts of flagged links, and the strongest links."""
        beam_count, column_count = power_w.shape

        def describe(flat_index: int) -> dict[str, float]:
            beam, column = divmod(flat_index, column_count)
            return links.describe_link(beam, column, loss_db)

        counts = {name: count * beam_count for name, count in links.geometry.counts().items()}
        totals = InterfererTotals(float(power_w.sum()), Counter(counts))
        if totals.power_w > 0:
            totals.strongest = describe(int(power_w.argmax()))
        if self.stations is None:
            return totals
        indices, group_size = self.stations
        by_station_w = power_w.reshape(-1, len(indices))
        sums_w = by_station_w.sum(axis=0)
        totals.station_w = np.bincount(indices, sums_w, group_size)
        for station in np.argsort(-sums_w, kind="stable")[:TOP_CONTRIBUTORS].tolist():
            if sums_w[station] > 0:
                strongest = int(by_station_w[:, station].argmax()) * len(indices) + station
                totals.station_links[str(indices[station])] = describe(strongest)
        return totals

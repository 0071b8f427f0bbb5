"""Sum the links that were drawn for some trials into a victim's power in each trial.

This is the last step for every kind of interferer whose links change between trials. The functions
here decide which of the victim's rows of power (see `outcome`) a transmitter adds to. `TrialLinks`
evaluates the link budget, adds the result to such a row, and notes the strongest links.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import Draws, hash_integers, hash_name
from sidelobe_plugins.studies.link_budget.budget import Links, watts
from sidelobe_plugins.studies.link_budget.channels import (
    BandCoupling,
    PowerShares,
    epfd_coupling,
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
    FLUX,
    FLUX_NEIGHBOUR,
    NEIGHBOUR,
    TOP_CONTRIBUTORS,
    UNSUPPORTED,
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

    def group_epfd_coupling() -> BandCoupling:
        return epfd_coupling(emitters.frequency_ghz, emitters.bandwidth_mhz, emitters.mask, victim)

    by_row = shares_by_row(victim, group_coupling(emitters, victim), group_epfd_coupling)
    return {row: shares for row, shares in by_row.items() if shares.total}


def shares_by_row(
    victim: Victim, coupling: BandCoupling, compute_epfd_coupling: Callable[[], BandCoupling]
) -> dict[int, PowerShares]:
    """Return the rows that the victim needs, with the share of the power that goes into each.

    A row for neighbours is needed only if a criterion of that kind exists. The epfd's coupling is
    computed only if the victim has a reference bandwidth.
    """
    criteria = victim.receiver.criteria
    by_row = {COUNTED: coupling.shares}
    if any(not criterion.is_epfd for criterion in criteria):
        by_row[NEIGHBOUR] = _neighbours_in_band(coupling)
    if victim.receiver.reference_bandwidth_khz:
        flux_coupling = compute_epfd_coupling()
        by_row[FLUX] = flux_coupling.shares
        if any(criterion.is_epfd for criterion in criteria):
            by_row[FLUX_NEIGHBOUR] = _neighbours_in_band(flux_coupling)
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
        if row in (FLUX, FLUX_NEIGHBOUR):
            links = Links.for_flux(self.geometry, self.beams, shares, victim)
            self._accumulate(links.flux_w_m2(victim), rows_w[row])
            return InterfererTotals()
        links = Links.of(self.geometry, self.beams, shares, victim, study)
        if victim.receiver.criteria and unsupported_sites(links).size:
            further_w = unsupported_power_w(links, generator, self.draws)
            self._accumulate(
                further_w, rows_w[UNSUPPORTED if row == COUNTED else BLOCKED_NEIGHBOUR]
            )
        loss_db = links.loss_db(generator, self.draws)
        power_w = watts(links.before_loss_dbw - loss_db)
        self._accumulate(power_w, rows_w[row])
        blocked_w = links.blocked_power_w() if victim.receiver.criteria else None
        if blocked_w is not None:
            self._accumulate(blocked_w, rows_w[BLOCKED if row == COUNTED else BLOCKED_NEIGHBOUR])
        return self._totals(links, loss_db, power_w) if row == COUNTED else InterfererTotals()

    def _accumulate(self, power_w: Array, by_trial_w: Array) -> None:
        """Set `power_w` to zero where a beam is off, and add its sum by trial to `by_trial_w`."""
        if self.is_on is not None:
            power_w *= self.is_on
        by_column_w = power_w.sum(axis=0)
        if self.trial_of_column is None:
            by_trial_w += by_column_w.reshape(by_trial_w.size, -1).sum(axis=1)
        else:
            by_trial_w += np.bincount(self.trial_of_column, by_column_w, by_trial_w.size)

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

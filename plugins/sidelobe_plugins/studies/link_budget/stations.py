"""The transmitting stations of a study, as arrays for the link budget.

A register may hold a very large number of stations but few distinct antennas, masks and propagation
models. The stations that share one of those are therefore evaluated together, in one call. If
the antennas differ from row to row, a `Stack` evaluates them all in one call.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from sidelobe import AntennaPattern, Array, Stack, Station
from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.link_budget.channels import (
    BandCoupling,
    PowerShares,
    overlap_mhz,
    receiver_coupling,
)
from sidelobe_plugins.studies.link_budget.endpoints import (
    Beams,
    BoolArray,
    IndexArray,
    TransmitterSites,
    Victim,
    antenna_size_m,
)
from sidelobe_plugins.studies.scenario.emitters import targets_of
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.stations import Site, SpectrumMask

T = TypeVar("T")

_MIN_ANTENNAS_FOR_STACK = 50  # with fewer distinct antennas, building a stack does not pay


class _Categorical(Generic[T]):
    """An object for each station, stored as the few distinct objects and an index into them.

    The loader makes equal objects identical, so they are compared by identity.
    """

    def __init__(self, items: Sequence[T]) -> None:
        self._distinct = list({id(item): item for item in items}.values())
        code_by_identity = {id(item): code for code, item in enumerate(self._distinct)}
        self._codes = np.array([code_by_identity[id(item)] for item in items], int)

    def groups(self, index: slice | IndexArray) -> Iterator[tuple[T, IndexArray]]:
        """Yield each distinct object of the indexed stations, with its positions within `index`."""
        codes = self._codes[index]
        order = np.argsort(codes, kind="stable")
        group_starts = np.flatnonzero(np.diff(codes[order])) + 1
        for members in np.split(order, group_starts):
            if members.size:
                yield self._distinct[codes[members[0]]], members


class _StationGains:
    """The gains of many stations, each in a direction of its own."""

    def __init__(self, stations: Sequence[Station], antennas: Sequence[AntennaPattern]) -> None:
        """Put each of the antennas on the mounting of its station."""
        self._antennas = _Categorical(antennas)
        angles_deg = [
            (station.azimuth_deg, station.elevation_deg, station.roll_deg) for station in stations
        ]
        self._mounting_deg = np.array(angles_deg).reshape(-1, 3).T
        self._stack: Stack | None = None
        if len(set(map(id, antennas))) >= _MIN_ANTENNAS_FOR_STACK:
            self._stack = Stack(
                station if station.antenna is antenna else station.replace(antenna=antenna)
                for station, antenna in zip(stations, antennas, strict=True)
            )

    def gain_dbi(self, index: IndexArray, bearing_deg: Array, elevation_deg: Array) -> Array:
        """Return the gain of each indexed station in its own direction."""
        gain_dbi = np.empty(index.size)
        if self._stack is not None:
            gain_dbi[:] = self._stack.gain(bearing_deg, elevation_deg, index=index)
            return gain_dbi
        for antenna, members in self._antennas.groups(index):
            # A single station is evaluated with scalars, which is quicker than with arrays.
            selection = members if members.size > 1 else members[0]
            azimuth_deg, pitch_deg, roll_deg = self._mounting_deg[:, index[selection]]
            station = Station(
                antenna, azimuth_deg=azimuth_deg, elevation_deg=pitch_deg, roll_deg=roll_deg
            )
            gain_dbi[selection] = station.gain(bearing_deg[selection], elevation_deg[selection])
        return gain_dbi


class StationColumns:
    """Transmitting stations, with an array for each property. Each is one site with one beam."""

    def __init__(
        self, names: Sequence[str], sites: Mapping[str, Site], default: Propagation
    ) -> None:
        """Gather the named stations. `default` applies to those with no models of their own."""
        # The loader has checked that each has a location, a frequency and a transmitter.
        selected: list[Any] = [sites[name] for name in names]
        stations: list[Station] = [site.station for site in selected]

        def transmitter_values(key: str) -> Array:
            return np.array([getattr(site.transmitter, key) for site in selected], float)

        self.names = np.array(names, dtype=object)
        self.position = np.array([site.location.position for site in selected]).reshape(-1, 3).T
        self.activity = transmitter_values("activity")
        self._ground_height_m = np.array([site.location.ground_height_m for site in selected])
        self._targets = targets_of(selected)
        self._frequency_ghz = np.array([site.frequency_ghz for site in selected])
        self._bandwidth_mhz = transmitter_values("bandwidth_mhz")
        self._extra_loss_db = transmitter_values("extra_loss_db")
        feeder_loss_db = transmitter_values("feeder_loss_db")
        self._power_dbw = transmitter_values("power_dbw") - feeder_loss_db
        self._spurious_dbw_per_mhz = transmitter_values("spurious_dbw_per_mhz") - feeder_loss_db
        self._duty_cycle = transmitter_values("duty_cycle")
        antennas = [station.antenna for station in stations]
        self._gains = _StationGains(stations, antennas)
        self._out_of_band_gains: _StationGains | None = None
        if any(site.transmitter.out_of_band_antenna for site in selected):
            leaking = [site.out_of_band_antenna or site.antenna for site in selected]
            self._out_of_band_gains = _StationGains(stations, leaking)
        self._masks = _Categorical[SpectrumMask | None](
            [site.transmitter.mask for site in selected]
        )
        self._propagations = _Categorical[Propagation](
            [site.propagation or default for site in selected]
        )
        self._size_m = _antenna_sizes_m(antennas, [site.frequency_ghz for site in selected])

    def by_propagation(self, index: IndexArray) -> Iterator[tuple[Propagation, IndexArray]]:
        """Yield each list of models that the indexed stations use, with the stations using it."""
        for propagation, members in self._propagations.groups(index):
            yield propagation, index[members]

    def are_counted_by(self, victim: Victim) -> BoolArray:
        """Return whether each station is an interferer of the victim."""
        is_counted: BoolArray = np.all([self.names != name for name in victim.uncounted_names], 0)
        return is_counted

    def receiver_coupling(self, victim: Victim) -> BandCoupling:
        """Return the coupling of every station into the victim's receiver."""
        groups = []
        neighbour_share = np.zeros(self.names.size)
        for mask, members in self._masks.groups(slice(None)):
            frequency_ghz, bandwidth_mhz = (
                self._frequency_ghz[members],
                self._bandwidth_mhz[members],
            )
            coupling = receiver_coupling(frequency_ghz, bandwidth_mhz, mask, victim)
            groups.append((members, coupling.shares))
            neighbour_share[members] = coupling.neighbour_share
        return BandCoupling(PowerShares.gather(self.names.size, groups), neighbour_share)

    def sites(self, index: IndexArray) -> TransmitterSites:
        """Return the sites of the indexed stations."""
        return TransmitterSites(
            names=self.names[index],
            position=Position(*self.position[:, index]),
            ground_height_m=self._ground_height_m[index],
            frequency_ghz=self._frequency_ghz[index],
            size_m=self._size_m[index],
            bandwidth_mhz=self._bandwidth_mhz[index],
            target=None if self._targets is None else Position(*self._targets[:, index]),
        )

    def beams(self, index: IndexArray) -> Beams:
        """Return the beams of the indexed stations."""
        out_of_band_gain_dbi = None
        if self._out_of_band_gains:
            out_of_band_gain_dbi = partial(self._out_of_band_gains.gain_dbi, index)
        return Beams(
            power_dbw=self._power_dbw[index],
            spurious_dbw_per_mhz=self._spurious_dbw_per_mhz[index],
            duty_cycle=self._duty_cycle[index],
            extra_loss_db=self._extra_loss_db[index],
            gain_dbi=partial(self._gains.gain_dbi, index),
            out_of_band_gain_dbi=out_of_band_gain_dbi,
        )

    def wanted_signal(self, index: IndexArray, victim: Victim) -> tuple[Beams, PowerShares]:
        """Return the beams and the shares of the indexed stations, as a victim's wanted signal.

        A receiver uses its signal only while that is on, so the duty cycle does not lower it.
        Spurious emission is no part of the signal. A signal whose band does not overlap the
        receiver's cannot be used at all, whatever the masks let through.
        """
        shares = self.receiver_coupling(victim).shares.select(index)
        overlaps = overlap_mhz(self._frequency_ghz[index], self._bandwidth_mhz[index], victim) > 0
        usable = PowerShares(shares.in_band * overlaps, shares.by_mask * overlaps)
        return replace(self.beams(index), duty_cycle=1.0), usable

    def mean_eirp_w(self, shares: PowerShares, gain_dbi: Array, leakage_gain_dbi: Array) -> Array:
        """Return the mean EIRP that every station has in its shares, with these antenna gains."""
        shares = shares.with_spurious_level(self._spurious_dbw_per_mhz, self._power_dbw)
        mean_power_w = 10 ** (self._power_dbw / 10) * self._duty_cycle
        eirp_w: Array = mean_power_w * shares.most_radiated(gain_dbi, leakage_gain_dbi)
        return eirp_w


def _antenna_sizes_m(antennas: list[AntennaPattern], frequencies_ghz: list[float]) -> Array:
    """Return the size of each antenna, computed once for each distinct antenna and frequency."""
    keys = list(zip(map(id, antennas), frequencies_ghz, strict=True))
    distinct = dict(zip(keys, antennas, strict=True))
    size_by_key = {key: antenna_size_m(antenna, key[1]) for key, antenna in distinct.items()}
    return np.array([size_by_key[key] for key in keys])

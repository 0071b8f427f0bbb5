"""Stations as columns of emitters."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from sidelobe import AntennaPattern, Array, Station
from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.link_budget import channels
from sidelobe_plugins.studies.link_budget.channels import Shares
from sidelobe_plugins.studies.link_budget.ends import Beams, Sites, Victim, size_m
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.site import Site


class _Kinds:
    """A column of objects, few of them distinct. Equal ones are one object, so identity serves."""

    def __init__(self, items: Sequence[Any]) -> None:
        self._distinct = list({id(item): item for item in items}.values())
        number = {id(item): index for index, item in enumerate(self._distinct)}
        self._numbers = np.array([number[id(item)] for item in items], int)

    def groups(self, index: Any) -> Iterator[tuple[Any, Any]]:
        """Each object, and its places within `index`."""
        numbers = self._numbers[index]
        order = np.argsort(numbers, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
            if rows.size:
                yield self._distinct[numbers[rows[0]]], rows


class StationColumns:
    """Transmitting stations, each a site with one beam."""

    def __init__(
        self, names: Sequence[str], sites: Mapping[str, Site], default: Propagation
    ) -> None:
        chosen: list[Any] = [sites[name] for name in names]

        def column(key: str) -> Array:
            return np.array([getattr(site.transmitter, key) for site in chosen], float)

        self.names = np.array(names, dtype=object)
        self.position = np.array([site.location.position for site in chosen]).reshape(-1, 3).T
        self.activity = column("activity")
        self._ground_height_m = np.array([site.location.ground_height_m for site in chosen])
        self._frequency_ghz = np.array([site.frequency_ghz for site in chosen])
        self._bandwidth_mhz, self._extra_loss_db = column("bandwidth_mhz"), column("extra_loss_db")
        self._power_dbw = column("power_dbw") - column("feeder_loss_db")
        angles = [
            (s.station.azimuth_deg, s.station.elevation_deg, s.station.roll_deg) for s in chosen
        ]
        self._mounting = np.array(angles).reshape(-1, 3).T
        antennas = [site.station.antenna for site in chosen]
        leaking = [site.transmitter.out_of_band_antenna for site in chosen]
        self._antennas, self._leaking = _Kinds(antennas), None
        if any(leaking):
            self._leaking = _Kinds([a or b for a, b in zip(leaking, antennas, strict=True)])
        self._masks = _Kinds([site.transmitter.mask for site in chosen])
        self._propagations = _Kinds([site.propagation or default for site in chosen])
        distinct = {(id(s.station.antenna), s.frequency_ghz): s.station.antenna for s in chosen}
        sizes = {key: size_m(antenna, key[1]) for key, antenna in distinct.items()}
        self._size_m = np.array([sizes[id(s.station.antenna), s.frequency_ghz] for s in chosen])

    def by_propagation(self, index: Any) -> Iterator[tuple[Propagation, Any]]:
        """These stations, in groups that share their models."""
        return ((each, index[rows]) for each, rows in self._propagations.groups(index))

    def shares(self, victim: Victim) -> tuple[Shares, Array]:
        """For every station: what is received, and `channels.share_if_in_band`."""
        return self._by_mask(channels.heard_shares, victim)

    def reference_shares(self, victim: Victim) -> tuple[Shares, Array]:
        """The same for an epfd."""
        return self._by_mask(channels.reference_shares, victim)

    def _by_mask(self, shares: Callable[..., Any], victim: Victim) -> tuple[Shares, Array]:
        in_band, leaked, unknown = np.zeros((3, self.names.size))
        for mask, rows in self._masks.groups(slice(None)):
            band = self._frequency_ghz[rows], self._bandwidth_mhz[rows], mask, victim
            (in_band[rows], leaked[rows]), unknown[rows] = shares(*band)
        return Shares(in_band, leaked), unknown

    def sites(self, index: Any) -> Sites:
        """Where these stations are."""
        return Sites(
            names=self.names[index],
            position=Position(*self.position[:, index]),
            ground_height_m=self._ground_height_m[index],
            frequency_ghz=self._frequency_ghz[index],
            size_m=self._size_m[index],
        )

    def beams(self, index: Any) -> Beams:
        """What they send."""
        return Beams(
            power_dbw=self._power_dbw[index],
            extra_loss_db=self._extra_loss_db[index],
            gain_dbi=partial(self._gain, self._antennas, index),
            out_of_band_gain_dbi=partial(self._gain, self._leaking, index)
            if self._leaking
            else None,
        )

    def _gain(self, kinds: _Kinds, index: Any, azimuth_deg: Array, elevation_deg: Array) -> Array:
        gains = np.empty(index.size)
        antenna: AntennaPattern
        for antenna, rows in kinds.groups(index):
            # A lone station takes the quick scalar path.
            chosen = rows if rows.size > 1 else rows[0]
            bearing, pitch, roll = self._mounting[:, index[chosen]]
            station = Station(antenna, azimuth_deg=bearing, elevation_deg=pitch, roll_deg=roll)
            gains[chosen] = station.gain(azimuth_deg[chosen], elevation_deg[chosen])
        return gains

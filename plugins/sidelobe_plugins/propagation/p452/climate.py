"""The radio-climatic zones along a path, by ITU-R P.452-18, §3.2.1.

Each part of a path is coastal land, inland or sea. The zones come from the user or from the
terrain. They decide β0, the percentage of time with anomalous propagation such as ducting.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sidelobe import Array, ParameterError
from sidelobe_plugins.propagation._common import BoolArray, IntArray

COASTAL, INLAND, SEA = 1, 2, 3
ZONE_CODES = {"coastal": COASTAL, "inland": INLAND, "sea": SEA}
NO_COAST_KM = 500.0  # the distance to the coast on a path with no sea


@dataclass(frozen=True)
class ZoneSections:
    """Zones that are given by distance from the transmitter, and are the same for every path."""

    edges_km: Array
    """The boundaries of the sections, from 0 to infinity."""
    zones: IntArray
    """The zone code of each section."""

    @classmethod
    def from_parameter(cls, zones: str | Sequence[Mapping[str, Any]]) -> "ZoneSections":
        """Build the sections from the `zones` parameter. Any gap between sections is inland."""
        sections: Sequence[Mapping[str, Any]] = (
            [{"zone": zones}] if isinstance(zones, str) else zones
        )
        edges, codes = [0.0], []
        for section in sorted(sections, key=lambda section: section.get("from_km", 0)):
            start, stop = section.get("from_km", 0.0), section.get("to_km", np.inf)
            if stop <= start:
                raise ParameterError(
                    f"zones: to_km {stop:g} is not beyond from_km {start:g}; a section must end "
                    "further from the transmitter than it starts",
                    parameter="zones",
                )
            if start < edges[-1]:
                raise ParameterError(
                    f"zones: two sections overlap at {start:g} km; end the first section there "
                    "with to_km, or start the second one later",
                    parameter="zones",
                )
            if start > edges[-1]:
                edges.append(start)
                codes.append(INLAND)
            edges.append(stop)
            codes.append(ZONE_CODES[section["zone"]])
        if edges[-1] < np.inf:
            edges.append(np.inf)
            codes.append(INLAND)
        return cls(np.array(edges), np.array(codes))

    def at(self, distance_km: Array) -> IntArray:
        """Return the zone code at each distance from the transmitter."""
        return self.zones[np.searchsorted(self.edges_km, distance_km, side="right") - 1]

    def statistics(self, length_km: Array) -> dict[str, Array]:
        """Compute the `zone_statistics` of paths that have these lengths."""
        return zone_statistics(np.minimum(self.edges_km, length_km[:, None]), self.zones)


def zones_of_terrain(distance_km: Array, height_m: Array) -> IntArray:
    """Derive the zone of each profile point from the heights, by Table 2.

    Ground at or below sea level is sea. Land up to 100 m high and within 50 km of sea is coastal.
    Only the sea that lies on the path itself is seen.
    """
    is_sea = height_m <= 0
    previous_sea_km = np.maximum.accumulate(np.where(is_sea, distance_km, -np.inf), axis=1)
    next_sea_km = np.minimum.accumulate(np.where(is_sea, distance_km, np.inf)[:, ::-1], axis=1)[
        :, ::-1
    ]
    is_near_sea = np.minimum(distance_km - previous_sea_km, next_sea_km - distance_km) <= 50
    return np.where(is_sea, SEA, np.where(is_near_sea & (height_m <= 100), COASTAL, INLAND))


def zone_statistics_of_points(distance_km: Array, zones: IntArray | Array) -> dict[str, Array]:
    """Compute the `zone_statistics` of profiles. A zone changes midway between two points."""
    midway = (distance_km[:, 1:] + distance_km[:, :-1]) / 2
    return zone_statistics(np.hstack([distance_km[:, :1], midway, distance_km[:, -1:]]), zones)


def zone_statistics(edges_km: Array, zones: IntArray | Array) -> dict[str, Array]:
    """Compute ω, dtm, dlm, dct and dcr, which `PathGeometry` explains.

    `edges_km` has a row for each path, with the boundaries between its zones.
    """
    start, stop, length = edges_km[:, :-1], edges_km[:, 1:], edges_km[:, -1]
    is_sea = (zones == SEA) & (stop > start)

    def longest_section_km(is_interruption: BoolArray) -> Array:
        longest: Array = (
            stop - np.maximum.accumulate(np.where(is_interruption, stop, 0), axis=1)
        ).max(axis=1)
        return longest

    return {
        "omega": np.where(is_sea, stop - start, 0).sum(axis=1) / length,  # (7)
        "dtm": longest_section_km(is_sea),
        "dlm": longest_section_km(zones != INLAND),
        "dct": np.where(is_sea, start, NO_COAST_KM).min(axis=1),
        "dcr": np.where(is_sea, length[:, None] - stop, NO_COAST_KM).min(axis=1),
    }


def tau(dlm: Array) -> Array:
    """Compute τ, which rises from 0 to 1 with the longest inland section `dlm` in km."""
    return 1 - np.exp(-4.12e-4 * dlm**2.41)  # (3a)


def beta0_percent(latitude_deg: Array, dtm: Array, dlm: Array) -> Array:
    """Compute β0, the percentage of time in which refractivity falls faster than 100 N/km."""
    latitude, inland = np.abs(latitude_deg), tau(dlm)
    mu1 = (10 ** (-dtm / (16 - 6.6 * inland)) + 10 ** (-5 * (0.496 + 0.354 * inland))) ** 0.2  # (3)
    mu1 = np.minimum(mu1, 1)
    mu4 = mu1 ** np.where(latitude <= 70, -0.935 + 0.0176 * latitude, 0.3)  # (4)
    return np.where(latitude <= 70, 10 ** (-0.015 * latitude + 1.67), 4.17) * mu1 * mu4  # (2)

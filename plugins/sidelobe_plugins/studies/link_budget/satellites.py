"""A constellation over some steps, as columns of emitters."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe.geometry import EQUATORIAL_RADIUS_M
from sidelobe_plugins.studies.geodesy.positions import Place, Point, cuts_ellipsoid
from sidelobe_plugins.studies.link_budget.ends import Sites, Victim, size_m
from sidelobe_plugins.studies.link_budget.mounts import Mount
from sidelobe_plugins.studies.link_budget.populations import Drawn, beams_of, is_on
from sidelobe_plugins.studies.orbits.arc import angle_from_arc_deg
from sidelobe_plugins.studies.orbits.ephemeris import GRAZING_DEPTH_M, Flight
from sidelobe_plugins.studies.scenario.constellation import Constellation


class Sighted(NamedTuple):
    """The satellites that send to a victim: a column for each at each step."""

    drawn: Drawn
    satellite: Any
    step: Any
    """Counted from the first of these steps."""
    absent: Counter[str]
    """The other paths: `blocked`, `silent` and `decayed`."""


class Sky:
    """The satellites that any of the victims may see. The others are not flown step by step."""

    def __init__(
        self,
        name: str,
        fleet: Constellation,
        flight: Flight,
        times_s: Array,
        observers: list[Point] | None,
    ) -> None:
        """Without `observers`, the Earth hides nothing."""
        self._name, self._fleet, self._is_opaque = name, fleet, observers is not None
        self._shape = len(flight.orbits), times_s.size
        self._index = flight.within_sight(observers, times_s) if observers else flight.everyone
        self._states = flight.states(self._index, times_s)
        self._is_up = np.isfinite(self._states.position_m[..., 0])
        is_gone = ~flight.is_up(flight.everyone, times_s)
        is_gone[self._index] = ~self._is_up
        self._gone = int(is_gone.sum())

    def seen_by(
        self, victim: Victim, generator: "np.random.Generator", with_grazing: bool = False
    ) -> Sighted:
        """A victim in orbit has a column for each step. A verdict needs the grazing paths too."""
        fleet, is_seen, place = self._fleet, self._is_up, victim.place
        if self._is_opaque:
            # Moving both ends outward shrinks the Earth between them.
            scale = 1 + with_grazing * GRAZING_DEPTH_M / EQUATORIAL_RADIUS_M
            points = Point(*np.moveaxis(scale * self._states.position_m, -1, 0))
            observer = Point(scale * place.x, scale * place.y, scale * place.z)
            is_seen = is_seen & ~cuts_ellipsoid(points, observer)
        row, step = np.nonzero(is_seen)
        points = Point(*self._states.position_m[row, step].T)
        sends = self._sends(points, victim)
        is_hidden = self._is_opaque & cuts_ellipsoid(points, victim.at(step).place)
        absent = Counter(silent=int((~sends & ~is_hidden).sum()), decayed=self._gone)
        absent["blocked"] = self._shape[0] * self._shape[1] - absent.total() - int(sends.sum())
        row, step = row[sends], step[sends]
        satellite = self._index[row]
        mount = Mount.of(fleet.antenna, fleet.orbital_mount, self._states.at((row, step)))
        sites = Sites(
            names=self._name,
            position=mount.place.position,
            ground_height_m=np.nan,
            frequency_ghz=fleet.frequency_ghz,
            size_m=size_m(fleet.antenna, fleet.frequency_ghz),
        )
        # Drawn for the whole fleet, so that a satellite does the same whoever sees it.
        numbers = {key: each.draw(generator, self._shape) for key, each in fleet.emission.items()}
        numbers["activity"] = is_on(numbers["activity"], self._shape, generator)
        numbers = {k: v[satellite, step] if np.ndim(v) else v for k, v in numbers.items()}
        beams = beams_of(fleet, numbers, lambda antenna: mount.carrying(antenna).gain)
        return Sighted(Drawn(sites, beams, numbers["activity"]), satellite, step, absent)

    def _sends(self, points: Point, victim: Victim) -> Any:
        fleet, sends = self._fleet, np.ones(points.x.shape, bool)
        viewpoint, least_deg = victim.place, fleet.min_elevation_deg
        if fleet.orbital_mount.toward is not None:
            viewpoint = Place(fleet.orbital_mount.toward)
            if least_deg is None:
                sends &= ~cuts_ellipsoid(points, viewpoint)
        if least_deg is not None:
            sends &= viewpoint.direction_of(*viewpoint.offset_to(points))[1] >= least_deg
        if fleet.exclusion_angle_deg:
            x, y, z = (each[sends] for each in viewpoint.offset_to(points))
            sends[sends] = angle_from_arc_deg(viewpoint, (x, y, z)) >= fleet.exclusion_angle_deg
        return sends

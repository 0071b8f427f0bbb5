"""The satellites of a constellation during some time steps, as arrays for the link budget.

Most satellites are behind the Earth most of the time. `ConstellationPositions` therefore computes
positions only for the satellites that some victim may see. For each victim it then keeps the pairs
of a satellite and a step in which the satellite is in view and transmits. Each such pair is one
column of the link budget.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe.geometry import EQUATORIAL_RADIUS_M
from sidelobe_plugins.studies.geodesy.positions import EcefPoint, LocalFrame, cuts_ellipsoid
from sidelobe_plugins.studies.link_budget.endpoints import (
    BoolArray,
    IndexArray,
    SatelliteAntennas,
    TransmitterSites,
    Victim,
    antenna_size_m,
)
from sidelobe_plugins.studies.link_budget.populations import DrawnEmitters, build_beams, draw_is_on
from sidelobe_plugins.studies.orbits.ephemeris import GRAZING_DEPTH_M, Ephemeris
from sidelobe_plugins.studies.orbits.geostationary_arc import angle_from_arc_deg
from sidelobe_plugins.studies.scenario.emitters import Constellation


class SatellitesInView(NamedTuple):
    """The satellites that transmit in view of a victim, with a column for each at each step."""

    emitters: DrawnEmitters
    satellite: IndexArray
    """The number of each column's satellite within the constellation."""
    step: IndexArray
    """The time step of each column, counted from the first of the steps that were asked for."""
    omitted_counts: Counter[str]
    """The number of paths that have no column because they are `blocked`, `silent` or `decayed`."""


class ConstellationPositions:
    """The positions, during some time steps, of the satellites that any victim may see."""

    def __init__(
        self,
        name: str,
        constellation: Constellation,
        ephemeris: Ephemeris,
        times_s: Array,
        observers: list[EcefPoint] | None,
    ) -> None:
        """Compute the positions. If `observers` is None, the Earth hides no satellite."""
        self._name = name
        self._constellation = constellation
        self._earth_blocks = observers is not None
        self._satellites_by_steps = len(ephemeris.orbits), times_s.size
        if observers:
            self._candidates = ephemeris.possibly_visible(observers, times_s)
        else:
            self._candidates = ephemeris.all_satellites
        self._states = ephemeris.states(self._candidates, times_s)
        self._is_in_orbit = np.isfinite(self._states.position_m[..., 0])
        has_decayed = ~ephemeris.is_in_orbit(ephemeris.all_satellites, times_s)
        has_decayed[self._candidates] = ~self._is_in_orbit
        self._decayed_count = int(has_decayed.sum())

    def seen_by(
        self, victim: Victim, generator: "np.random.Generator", with_grazing: bool = False
    ) -> SatellitesInView:
        """Return the satellites that transmit in view of the victim, and draw their power.

        A victim that moves must have a column for each step. With `with_grazing`, satellites just
        below the horizon are kept too, so that the verdict can tell whether they would matter.
        """
        candidate, step = np.nonzero(self._is_in_view(victim.place, with_grazing))
        points = EcefPoint(*self._states.position_m[candidate, step].T)
        transmits = self._may_transmit(points, victim)
        is_hidden = self._earth_blocks & cuts_ellipsoid(points, victim.at(step).place)
        omitted = Counter(silent=int((~transmits & ~is_hidden).sum()), decayed=self._decayed_count)
        satellite_count, step_count = self._satellites_by_steps
        omitted["blocked"] = satellite_count * step_count - omitted.total() - int(transmits.sum())
        candidate, step = candidate[transmits], step[transmits]
        emitters = self._draw_emitters(candidate, step, generator)
        return SatellitesInView(emitters, self._candidates[candidate], step, omitted)

    def _is_in_view(self, place: LocalFrame, with_grazing: bool) -> BoolArray:
        """Return whether each candidate satellite can be seen from the place at each step."""
        is_in_view: BoolArray = self._is_in_orbit
        if self._earth_blocks:
            # Moving both ends outward has the same effect as shrinking the Earth between them.
            scale = 1 + with_grazing * GRAZING_DEPTH_M / EQUATORIAL_RADIUS_M
            points = EcefPoint(*np.moveaxis(scale * self._states.position_m, -1, 0))
            observer = EcefPoint(scale * place.x, scale * place.y, scale * place.z)
            is_in_view = is_in_view & ~cuts_ellipsoid(points, observer)
        return is_in_view

    def _may_transmit(self, points: EcefPoint, victim: Victim) -> BoolArray:
        """Return whether the minimum elevation and the exclusion angle allow each to transmit."""
        constellation = self._constellation
        min_elevation_deg = constellation.min_elevation_deg
        transmits = np.ones(points.x.shape, bool)
        viewpoint = victim.place
        if constellation.orbital_mount.toward is not None:
            viewpoint = LocalFrame(constellation.orbital_mount.toward)
            if min_elevation_deg is None:
                transmits &= ~cuts_ellipsoid(points, viewpoint)
        if min_elevation_deg is not None:
            _, elevation_deg = viewpoint.direction_of(*viewpoint.offset_to(points))
            transmits &= elevation_deg >= min_elevation_deg
        if constellation.exclusion_angle_deg:
            x, y, z = (component[transmits] for component in viewpoint.offset_to(points))
            from_arc_deg = angle_from_arc_deg(viewpoint, (x, y, z))
            transmits[transmits] = from_arc_deg >= constellation.exclusion_angle_deg
        return transmits

    def _draw_emitters(
        self, candidate: IndexArray, step: IndexArray, generator: "np.random.Generator"
    ) -> DrawnEmitters:
        """Return a site and a beam for each pair of a candidate satellite and a step."""
        constellation, shape = self._constellation, self._satellites_by_steps
        states = self._states.select((candidate, step))
        antennas = SatelliteAntennas.of(constellation.antenna, constellation.orbital_mount, states)
        sites = TransmitterSites(
            names=self._name,
            position=antennas.place.position,
            ground_height_m=np.nan,
            frequency_ghz=constellation.frequency_ghz,
            size_m=antenna_size_m(constellation.antenna, constellation.frequency_ghz),
            bandwidth_mhz=constellation.bandwidth_mhz,
        )
        # Values are drawn for all satellites, so that each behaves the same toward every victim.
        emission = {
            key: value.draw(generator, shape) for key, value in constellation.emission.items()
        }
        is_on = draw_is_on(emission.pop("activity"), shape, generator)
        in_view = self._candidates[candidate], step
        emission = {
            key: values[in_view] if np.ndim(values) else values for key, values in emission.items()
        }
        beams = build_beams(
            constellation, emission, lambda antenna: antennas.with_antenna(antenna).gain
        )
        return DrawnEmitters(sites, beams, None if is_on is None else is_on[in_view])

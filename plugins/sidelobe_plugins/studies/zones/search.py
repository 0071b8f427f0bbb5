"""The outermost place that is no pass. Nothing is assumed of how the margin varies."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe_plugins.studies.zones.gauge import Gauge
from sidelobe_plugins.studies.zones.tracks import Track

ASSURED, PLAIN = "assured_db", "margin_db"
_PLACES_AT_ONCE = 8192
_FINE_PARTS, _HALVINGS = 10, 5


class Edge(NamedTuple):
    """A margin is negative at `inside_km` on this bearing, and nowhere tried from `outside_km`."""

    inside_km: float
    outside_km: float
    """Infinite if it is negative at the limit."""
    bearing_deg: float
    margin_db: float
    rivals: Array
    """Every bearing on which it is negative there."""


def outermost(*edges: Edge | None) -> Edge | None:
    """Of equals, the one with the least margin."""
    return max(filter(None, edges), key=lambda e: (e.inside_km, -e.margin_db), default=None)


@dataclass(frozen=True)
class Search:
    """From the limit inward, so that it can stop at the first failure."""

    gauge: Gauge
    distances_km: Array
    """Rising to the limit."""
    precision_km: float
    tracks: list[Track]
    """Followed as well as the bearings."""
    tell: Callable[[int], object]

    def edges(self, bearings: Array) -> dict[str, Edge | None]:
        """For the two kinds of margin; None where it is never negative."""
        found = self._scan(bearings, self.distances_km, np.inf, (ASSURED, PLAIN))
        return {kind: edge and self._refined(edge, bearings, kind) for kind, edge in found.items()}

    def closer(self, edges: dict[str, Edge | None], step_deg: float) -> dict[str, Edge | None]:
        """With the bearings between the worst and its neighbours tried too."""
        known = [edge for edge in edges.values() if edge]
        if self.gauge.is_quick:
            offsets = np.linspace(-step_deg, step_deg, 2 * _FINE_PARTS + 1)
            near = [edge.bearing_deg + offsets for edge in known]
        else:
            near = [self._descended(edge, step_deg) for edge in known if edge.outside_km < np.inf]
        if not near:
            return edges
        finer = replace(self, tracks=[]).edges(np.unique((np.array(near) % 360).round(6)))
        return {kind: outermost(edge, finer[kind]) for kind, edge in edges.items()}

    def _descended(self, edge: Edge, step_deg: float) -> Any:
        """The bearing of least margin just outside the edge, by a few dear runs."""
        best_deg = edge.bearing_deg
        for aside_deg in step_deg / 2.0 ** np.arange(1, _HALVINGS + 1):
            around = ((best_deg + np.array([0, -aside_deg, aside_deg])) % 360).round(6)
            margins = self.gauge.margins(self.gauge.question.lines(around, edge.outside_km))
            best_deg = around[margins.margin_db.round(3).argmin()]
        return best_deg

    def _scan(
        self, bearings: Array, distances_km: Array, beyond_km: float, kinds: tuple[str, ...]
    ) -> dict[str, Edge | None]:
        found: dict[str, Edge | None] = dict.fromkeys(kinds)
        rings = max(_PLACES_AT_ONCE // bearings.size, 1) if self.gauge.is_quick else 1
        outside_km = np.append(distances_km[1:], beyond_km)
        for stop in range(distances_km.size, 0, -rings):
            some = np.arange(max(stop - rings, 0), stop)
            around = self._with_tracks(bearings, distances_km[some])
            lines = self.gauge.question.lines(around, distances_km[some, None])
            margins = self.gauge.margins(lines, self.tell)
            for kind in kinds:
                values = getattr(margins, kind).reshape(some.size, -1)
                if found[kind] is None and (bad := np.flatnonzero((values < 0).any(axis=1))).size:
                    # The plain margin chooses among bearings whose doubt is boundless.
                    plain = margins.margin_db.reshape(values.shape)[bad[-1]]
                    worst, ring = np.lexsort((plain, values[bad[-1]]))[0], some[bad[-1]]
                    edge: Any = distances_km[ring], outside_km[ring], around[bad[-1], worst]
                    rivals = np.unique(around[bad[-1], values[bad[-1]] < 0])
                    inside_km, beyond, bearing = map(float, edge)
                    found[kind] = Edge(inside_km, beyond, bearing, values[bad[-1], worst], rivals)
            if all(found.values()):
                break
        return found

    def _with_tracks(self, bearings: Array, distances_km: Array) -> Array:
        """A row for each distance."""
        aimed = (track.bearings_at(distances_km) for track in self.tracks)
        return np.column_stack([np.tile(bearings, (distances_km.size, 1)), *aimed])

    def _refined(self, edge: Edge, bearings: Array, kind: str) -> Edge:
        parts = 8 if self.gauge.is_quick else 2
        while self.precision_km < edge.outside_km - edge.inside_km < np.inf:
            between_km = np.linspace(edge.inside_km, edge.outside_km, parts + 1)[1:-1]
            search, around = self, bearings
            if not self.gauge.is_quick:
                # Whole runs are dear, so go only where it is still in question.
                tracks = [t for t in self.tracks if t.bearings_at(edge.inside_km) in edge.rivals]
                search, around = replace(self, tracks=tracks), edge.rivals
            found = search._scan(around, between_km, edge.outside_km, (kind,))[kind]
            edge = found or edge._replace(outside_km=float(between_km[0]))
        return edge

"""Search for the outermost position at which a margin is negative.

Over terrain or in an antenna's side lobes, the margin does not rise steadily with distance, so a
plain bisection could stop at a pass that has failures beyond it. The search instead evaluates rings
of positions, from the limit inward, and stops at the first ring with a negative margin. It then
subdivides the interval outside that ring until it is as short as the wanted precision. Last, it
repeats all this on finer bearings around the worst one.

Two edges are searched together: that of the area that fails, and that of the larger area that does
not pass.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from sidelobe import Array
from sidelobe_plugins.studies.zones.margin_evaluator import MarginEvaluator
from sidelobe_plugins.studies.zones.search_paths import SearchPath

_MAX_POSITIONS_PER_CALL = 8192
_FINE_BEARINGS_PER_SIDE = 10
_BEARING_HALVINGS = 5

EdgeKind: TypeAlias = Literal["not-passing", "failing"]
"""Which margin is negative inside an edge: the conservative margin, or the failing one."""

_KINDS: tuple[EdgeKind, ...] = ("not-passing", "failing")


@dataclass(frozen=True, kw_only=True)
class SearchGrid:
    """The extent and the resolution of a search, with the defaults filled in."""

    max_km: float
    step_km: float
    precision_km: float
    bearings_deg: Array
    bearing_step_deg: float | None
    """None if only one bearing is searched."""
    is_coarse_by_default: bool
    """Whether some step is a wide default, which was chosen because full runs are slow."""


class Edge(NamedTuple):
    """An interval of distance that holds the outer edge of an area with a negative margin."""

    inside_km: float
    """The greatest distance at which a negative margin was found."""
    outside_km: float
    """The next distance that was tried. It is infinite if `inside_km` is the search's limit."""
    bearing_deg: float
    """The bearing of the lowest margin at `inside_km`."""
    margin_db: float
    """That lowest margin."""
    negative_bearings_deg: Array
    """All the bearings on which the margin is negative at `inside_km`."""


Edges: TypeAlias = dict[EdgeKind, Edge]
"""The edges that were found. A kind is absent if its margin is nowhere negative."""


@dataclass(frozen=True)
class DistanceSearch:
    """A search over given distances, along given bearings and along the search paths."""

    evaluator: MarginEvaluator
    distances_km: Array
    """The radii of the rings, rising to the search's limit."""
    precision_km: float
    paths: list[SearchPath]
    advance_progress: Callable[[int], None]

    def find_edges(self, bearings_deg: Array) -> Edges:
        """Find both kinds of edge on these bearings, to the wanted precision in distance."""
        edges = self._scan(bearings_deg, self.distances_km, np.inf, _KINDS)
        return {
            kind: self._refine_distance(edge, kind, bearings_deg) for kind, edge in edges.items()
        }

    def refine_bearings(self, edges: Edges, step_deg: float) -> Edges:
        """Search again within `step_deg` of each edge's bearing, and keep the outermost edges."""
        if self.evaluator.is_vectorised:
            offsets_deg = np.linspace(-step_deg, step_deg, 2 * _FINE_BEARINGS_PER_SIDE + 1)
            candidates_deg = np.array([edge.bearing_deg + offsets_deg for edge in edges.values()])
        else:
            bounded = [edge for edge in edges.values() if edge.outside_km < np.inf]
            candidates_deg = np.array(
                [self._worst_bearing_near(edge, step_deg) for edge in bounded]
            )
        if not candidates_deg.size:
            return edges
        bearings_deg = np.unique((candidates_deg % 360).round(6))
        outermost = dict(edges)
        for kind, finer in replace(self, paths=[]).find_edges(bearings_deg).items():
            # Of two edges at the same distance, the one with the lower margin is kept.
            outermost[kind] = max(
                edges.get(kind, finer), finer, key=lambda edge: (edge.inside_km, -edge.margin_db)
            )
        return {kind: outermost[kind] for kind in _KINDS if kind in outermost}

    def _worst_bearing_near(self, edge: Edge, step_deg: float) -> float:
        """Find the bearing of the lowest margin just outside an edge, with only a few full runs."""
        worst_deg = edge.bearing_deg
        for offset_deg in step_deg / 2.0 ** np.arange(1, _BEARING_HALVINGS + 1):
            bearings_deg = ((worst_deg + np.array([0, -offset_deg, offset_deg])) % 360).round(6)
            lines = self.evaluator.request.lines_to(bearings_deg, edge.outside_km)
            margin_db = self.evaluator.margins_at(lines).margin_db
            worst_deg = bearings_deg[margin_db.round(3).argmin()]
        return worst_deg

    def _refine_distance(self, edge: Edge, kind: EdgeKind, bearings_deg: Array) -> Edge:
        """Subdivide an edge's interval until it is no longer than the wanted precision."""
        parts = 8 if self.evaluator.is_vectorised else 2
        while self.precision_km < edge.outside_km - edge.inside_km < np.inf:
            between_km = np.linspace(edge.inside_km, edge.outside_km, parts + 1)[1:-1]
            search = self
            if not self.evaluator.is_vectorised:
                # Full runs are slow, so follow only the bearings that are still negative.
                bearings_deg = edge.negative_bearings_deg
                paths = [
                    path for path in self.paths if path.bearings_at(edge.inside_km) in bearings_deg
                ]
                search = replace(self, paths=paths)
            farther = search._scan(bearings_deg, between_km, edge.outside_km, (kind,))
            edge = farther.get(kind) or edge._replace(outside_km=float(between_km[0]))
        return edge

    def _scan(
        self,
        bearings_deg: Array,
        distances_km: Array,
        beyond_km: float,
        kinds: tuple[EdgeKind, ...],
    ) -> Edges:
        """Evaluate rings from the outside inward, until an edge of each kind is found.

        `beyond_km` is the distance outside the last ring, from which on the margin is known to be
        not negative.
        """
        edges: Edges = {}
        next_distances_km = np.append(distances_km[1:], beyond_km)
        rings_per_call = 1
        if self.evaluator.is_vectorised:
            rings_per_call = max(_MAX_POSITIONS_PER_CALL // bearings_deg.size, 1)
        for stop in range(distances_km.size, 0, -rings_per_call):
            rings = slice(max(stop - rings_per_call, 0), stop)
            ring_km, next_ring_km = distances_km[rings], next_distances_km[rings]
            ring_bearings_deg = self._bearings_on_rings(bearings_deg, ring_km)
            lines = self.evaluator.request.lines_to(ring_bearings_deg, ring_km[:, None])
            margins = self.evaluator.margins_at(lines, self.advance_progress)
            nominal_db = margins.margin_db.reshape(ring_bearings_deg.shape)
            conservative_db = margins.conservative_db.reshape(ring_bearings_deg.shape)
            failing_db = margins.failing_db.reshape(ring_bearings_deg.shape)
            for kind in kinds:
                margin_db = failing_db if kind == "failing" else conservative_db
                negative_rings = np.flatnonzero((margin_db < 0).any(axis=1))
                if kind in edges or not negative_rings.size:
                    continue
                ring = negative_rings[-1]
                # A conservative margin can be minus infinity on many bearings. The nominal margin
                # then chooses among them.
                worst = np.lexsort((nominal_db[ring], margin_db[ring]))[0]
                edges[kind] = Edge(
                    inside_km=float(ring_km[ring]),
                    outside_km=float(next_ring_km[ring]),
                    bearing_deg=float(ring_bearings_deg[ring, worst]),
                    margin_db=margin_db[ring, worst],
                    negative_bearings_deg=np.unique(ring_bearings_deg[ring, margin_db[ring] < 0]),
                )
            if len(edges) == len(kinds):
                break
        return {kind: edges[kind] for kind in kinds if kind in edges}

    def _bearings_on_rings(self, bearings_deg: Array, ring_km: Array) -> Array:
        """Return a row for each ring: the given bearings, then those of the search paths."""
        on_paths_deg = [path.bearings_at(ring_km) for path in self.paths]
        return np.column_stack([np.tile(bearings_deg, (ring_km.size, 1)), *on_paths_deg])

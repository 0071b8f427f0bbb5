"""Find where the margin can dip too sharply for an evenly spaced search to notice.

A narrow beam can lie between two bearings of the search, and a raised beam meets an aircraft only
at one distance. A fixed terminal away from the origin has a small failing area of its own. This
module predicts such places from the geometry alone, without computing any margin.

For each fixed terminal, it takes the rays from that terminal along which the interfering path lies
in the terminal's beam or in the moved station's beam, and the ray that leads away from the origin.
Each ray becomes a `SearchPath`, which is its bearing from the origin as a function of distance. The
points at which the path's elevation matches the beam's become critical points.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sidelobe import Array, Station
from sidelobe.geometry import Geodesics
from sidelobe_plugins.analysis.cuts import main_beam
from sidelobe_plugins.studies.geodesy.areas import HexGrid
from sidelobe_plugins.studies.geodesy.positions import LocalFrame, Position
from sidelobe_plugins.studies.link_budget.populations import sites_at
from sidelobe_plugins.studies.scenario.emitters import Distribution, Population
from sidelobe_plugins.studies.zones.fixed_terminals import fixed_terminal_names
from sidelobe_plugins.studies.zones.margins import Mask
from sidelobe_plugins.studies.zones.request import Request, position_of

_HORIZON_STEP_DEG = 0.01
_DRAWS_FOR_MEDIAN = 101
_MAX_ORDINARY_DOWNTILT_DEG = 20  # up to this, the gain on the horizon shows the beam's width

# Both keep well clear of the antipode, to which there is no single shortest line.
_MAX_TERMINAL_DISTANCE_KM = 9000.0
_MAX_DISTANCE_KM = 19_000.0

_POINTS_PER_RAY = 600
_MAX_CROSSINGS = 3
_NEXT_TO_TERMINAL_KM = 0.002
_MAX_ITERATIONS = 20
_BEARING_TOLERANCE_DEG = 1e-3


class Beam(NamedTuple):
    """A direction in which an antenna's gain has a maximum."""

    bearing_deg: float
    elevation_deg: float | None
    """None for the maximum on the horizon, which is listed if it is not on the peak's bearing."""
    width_deg: float
    """How much of the horizon is within 3 dB of the highest gain on the horizon."""


@dataclass(frozen=True, kw_only=True)
class Terminal:
    """One end of a path: a station, or the central site of a population.

    A random height or pointing is taken at its median.
    """

    position: Position
    mast_m: float | None
    """The height above the ground. It is None if the height is fixed above sea level."""
    beams: tuple[Beam, ...]
    """The beams whose direction does not depend on where the moved station stands."""
    target: Position | None
    """For the moved station only, the point at which it stays pointed."""
    site_offsets_km: NDArray[np.complex128] = field(default_factory=lambda: np.zeros(1, complex))
    """The offsets of a hexagonal grid's sites from its centre. North is real, east is imaginary."""


class SearchPath(NamedTuple):
    """A curve on the ground, as its bearing from the origin at rising distances from the origin."""

    distance_km: Array
    bearing_deg: Array

    def bearings_at(self, distances_km: float | Array) -> Array:
        """Return the curve's bearings. Beyond either end of the curve, that end's bearing holds."""
        bearings_deg = np.interp(distances_km, self.distance_km, self.bearing_deg)
        return np.asarray(np.round(bearings_deg, 4) % 360)


@dataclass
class SearchHints:
    """The curves that a search should follow, and the points that it should not miss."""

    paths: list[SearchPath] = field(default_factory=list)
    critical_points: list[tuple[float, float]] = field(default_factory=list)
    """The bearing in degrees and the distance in km of each point, from the origin."""
    terminals_left_out: int = 0
    """How many fixed terminals were not examined, because there are too many."""
    lost_moved_beam: bool = False
    """Whether the moved station's beam could not be followed, as happens near a pole."""

    def critical_distances_km(self, bearing_deg: float | None) -> list[float]:
        """Return the distances of the critical points, and of the paths' crossings of a bearing."""
        distances_km = [distance_km for _, distance_km in self.critical_points]
        if bearing_deg is None:
            return distances_km
        for path in self.paths:
            offset_deg = (path.bearing_deg - bearing_deg + 180) % 360 - 180
            if np.ptp(offset_deg) > _BEARING_TOLERANCE_DEG:
                # The offset also changes sign on the opposite bearing, which is no crossing.
                offset_deg = np.where(np.abs(offset_deg) < 90, offset_deg, np.nan)
                distances_km += _zero_crossings(offset_deg, path.distance_km)
        return distances_km


class _Ray(NamedTuple):
    """The positions of the moved station for which its path to a terminal has one bearing."""

    bearing_deg: float
    elevation_deg: float | None = None
    is_at_moved_end: bool = False
    """Whether the angles are measured at the moved station, and not at the fixed terminal."""

    @property
    def outward_bearing_deg(self) -> float:
        """The approximate bearing on which the ray leaves the fixed terminal."""
        return self.bearing_deg + 180 if self.is_at_moved_end else self.bearing_deg


def find_search_hints(
    request: Request, radius_km: float, max_terminals: int, narrow_beam_deg: float
) -> SearchHints:
    """Return the hints for a search within `radius_km` of the origin.

    At most `max_terminals` fixed terminals are examined. See `describe_terminal` for
    `narrow_beam_deg`.
    """
    names = _terminals_by_priority(request, radius_km)
    hints = SearchHints(terminals_left_out=max(len(names) - max_terminals, 0))
    moved = describe_terminal(request, request.moved.name, narrow_beam_deg)
    for name in names[:max_terminals]:
        fixed = describe_terminal(request, name, narrow_beam_deg)
        _RayTracer(request, fixed, moved, radius_km, hints).trace_all()
    return hints


def describe_terminal(request: Request, name: str, narrow_beam_deg: float) -> Terminal:
    """Return the position and the beams of a station or a population.

    A population has many beams. Those that are wider than `narrow_beam_deg` and have an ordinary
    downtilt are left out, because an evenly spaced search finds them anyway.
    """
    scenario, moved_name = request.scenario, request.moved.name
    if name not in scenario.sites:
        return _describe_population(request, name, narrow_beam_deg)
    site = scenario.sites[name]
    assert site.location is not None
    position, ground_m, is_absolute = site.location
    target = site.aim.target if site.aim else None
    turns_with_the_move = target is not None and moved_name in (name, target)
    if isinstance(target, str):
        target_location = scenario.sites[target].location
        target = target_location.position if target_location else None
    return Terminal(
        position=position,
        mast_m=None if is_absolute else position.height_m - np.nan_to_num(ground_m),
        beams=() if site.follows or turns_with_the_move else tuple(_beams_of(site.station)),
        target=target if name == moved_name else None,
    )


def _describe_population(request: Request, name: str, narrow_beam_deg: float) -> Terminal:
    """Return a population as one terminal at its centre."""
    population = request.scenario.populations[name]
    area, height_m = population.area, _median(population.height_m)
    latitude_deg, longitude_deg = np.reshape(area.middle, (2, 1))
    centre = latitude_deg, longitude_deg
    central_site = sites_at(name, population, centre, height_m, request.scenario.terrain)
    offsets_km = np.zeros(1, complex)
    if isinstance(area, HexGrid):
        lines = Geodesics.between(
            *area.middle, area.fixed_sites.latitude_deg, area.fixed_sites.longitude_deg
        )
        offsets_km = lines.length_m / 1e3 * np.exp(1j * np.radians(lines.bearing_deg))
    return Terminal(
        position=Position(*(float(np.ravel(values)[0]) for values in central_site.position)),
        mast_m=None if population.is_absolute else height_m,
        beams=tuple(_sector_beams(population, narrow_beam_deg)),
        target=population.toward if name == request.moved.name else None,
        site_offsets_km=offsets_km,
    )


def _sector_beams(population: Population, narrow_beam_deg: float) -> Iterator[Beam]:
    """Yield the narrow, raised or steep beams of each sector, if its bearing is fixed."""
    if population.toward is not None or population.pointing["azimuth_deg"].is_random:
        return
    pointing = {key: _median(angle) for key, angle in population.pointing.items()}
    for beam in _beams_of(Station(population.antenna, **pointing)):
        has_ordinary_tilt = -_MAX_ORDINARY_DOWNTILT_DEG < (beam.elevation_deg or 0) <= 0
        if beam.width_deg < narrow_beam_deg or not has_ordinary_tilt:
            for sector in range(population.sectors):
                bearing_deg = (beam.bearing_deg + 360 * sector / population.sectors) % 360
                yield beam._replace(bearing_deg=bearing_deg)


def _beams_of(station: Station) -> Iterator[Beam]:
    """Yield a station's main beam, and its maximum on the horizon if that is on another bearing."""
    _, azimuth_deg, elevation_deg = map(float, main_beam(station))
    bearings_deg = np.append(azimuth_deg % 360, np.arange(0, 360, _HORIZON_STEP_DEG))
    gains_dbi = station.gain(bearings_deg, 0.0)
    samples_in_beam = np.count_nonzero(gains_dbi > gains_dbi.max() - 3)
    width_deg = float(min(_HORIZON_STEP_DEG * samples_in_beam, 360))
    yield Beam(float(bearings_deg[0]), elevation_deg, width_deg)
    if gains_dbi.max() > gains_dbi[0] + 0.01:
        yield Beam(float(bearings_deg[gains_dbi.argmax()]), None, width_deg)


def _median(distribution: Distribution) -> float:
    """Estimate the median of a distribution, from draws that are the same in every call."""
    return float(np.median(distribution.draw(np.random.default_rng(0), (_DRAWS_FOR_MEDIAN,))))


def _terminals_by_priority(request: Request, radius_km: float) -> list[str]:
    """Return the fixed terminals: the origin first, then those nearest to the search's limit."""
    names = fixed_terminal_names(request)
    positions = np.reshape([position_of(name, request.scenario) for name in names], (-1, 2))
    latitude_deg, longitude_deg = positions.T
    origin = LocalFrame(Position(*request.origin_position, 0.0))
    offsets_m = origin.offset_to(LocalFrame(Position(latitude_deg, longitude_deg, 0.0)))
    distances_km = dict(zip(names, np.linalg.norm(offsets_m, axis=0) / 1e3, strict=True))
    return sorted(
        (name for name in names if distances_km[name] < _MAX_TERMINAL_DISTANCE_KM),
        key=lambda name: (name != request.origin, abs(distances_km[name] - radius_km)),
    )


@dataclass(frozen=True)
class _RayTracer:
    """Add the search paths and the critical points of one fixed terminal to `hints`."""

    request: Request
    fixed: Terminal
    moved: Terminal
    radius_km: float
    hints: SearchHints

    def trace_all(self) -> None:
        """Trace each ray from the fixed terminal."""
        from_origin = Geodesics.between(*self.request.origin_position, *self.fixed.position[:2])
        terminal_km = float(from_origin.length_m[0]) / 1e3
        # For a grid, these shifts of the moved centre put each of its sites on the ray in turn.
        shifts_km = self.fixed.site_offsets_km - self.moved.site_offsets_km
        rays = list(self._beam_rays())
        if terminal_km > _NEXT_TO_TERMINAL_KM:
            rays.append(_Ray(float(from_origin.bearing_deg[0])))
        elif shifts_km.size > 1:
            rays.append(_Ray(float(np.angle(shifts_km[np.abs(shifts_km).argmax()], deg=True))))

        # The points are dense near the terminal, and evenly spaced across the searched area.
        longest_km = min(terminal_km + self.radius_km, _MAX_DISTANCE_KM - terminal_km)
        along_km = np.union1d(
            np.geomspace(1e-5, longest_km, _POINTS_PER_RAY),
            np.linspace(max(terminal_km - self.radius_km, 1e-5), longest_km, _POINTS_PER_RAY),
        )
        for ray in rays:
            direction = np.exp(1j * np.radians(ray.outward_bearing_deg))
            outermost_shift_km = shifts_km[(shifts_km / direction).real.argmax()]
            for shift_km in dict.fromkeys([0j, outermost_shift_km]):
                self._trace(ray, along_km, shift_km)

    def _beam_rays(self) -> Iterator[_Ray]:
        """Yield the rays on which the path lies in a beam of either end."""
        for terminal in (self.fixed, self.moved):
            for beam in terminal.beams:
                # A level, omnidirectional beam favours no position.
                if beam.width_deg < 360 or beam.elevation_deg:
                    yield _Ray(beam.bearing_deg, beam.elevation_deg, terminal is self.moved)
        target = self.moved.target
        if target and target[:2] != self.fixed.position[:2]:
            # A beam that stays on a target can hit the terminal only from the line through both.
            place = LocalFrame(self.fixed.position)
            bearing_deg, _ = place.direction_of(*place.offset_to(LocalFrame(target)))
            yield _Ray(float(bearing_deg))
            yield _Ray(float(bearing_deg) + 180)

    def _trace(self, ray: _Ray, along_km: Array, shift_km: complex) -> None:
        """Add one ray, sampled at `along_km` from the terminal and then shifted by `shift_km`."""
        points, is_on_ray = self._points_on(ray, along_km)
        centres = _destination(points, np.angle(shift_km, deg=True), abs(shift_km))
        lines = Geodesics.between(*self.request.origin_position, *centres)
        distance_km, bearing_deg = lines.length_m / 1e3, np.unwrap(lines.bearing_deg, period=360)
        is_searched = distance_km < self.radius_km
        if (is_searched & ~is_on_ray).any():
            self.hints.lost_moved_beam = True

        # A ray may first approach the origin and then recede. Each part is a path of its own.
        nearest = int(distance_km.argmin())
        for part in (slice(nearest, None), slice(nearest, None, -1)):
            if is_searched[nearest] and distance_km[part].size > 1:
                self.hints.paths.append(SearchPath(distance_km[part], bearing_deg[part]))

        if distance_km[0] > _NEXT_TO_TERMINAL_KM:
            self._add_critical_point(bearing_deg[0], distance_km[0] + _NEXT_TO_TERMINAL_KM)
        if ray.elevation_deg is not None and is_searched.any():
            # The step that leaves the searched area may hold a crossing too.
            used = is_searched.copy()
            used[1:] |= is_searched[:-1]
            elevation_deg = self._path_elevations_deg(ray, points[0][used], points[1][used])
            off_beam_deg = elevation_deg - ray.elevation_deg
            bearings_deg = _zero_crossings(off_beam_deg, bearing_deg[used])
            distances_km = _zero_crossings(off_beam_deg, distance_km[used])
            for crossing in zip(bearings_deg, distances_km, strict=True):
                self._add_critical_point(*crossing)

    def _add_critical_point(self, bearing_deg: float, distance_km: float) -> None:
        if 0 < distance_km < self.radius_km:
            point = float(bearing_deg % 360), round(float(distance_km), 4)
            self.hints.critical_points.append(point)

    def _points_on(self, ray: _Ray, along_km: Array) -> tuple[tuple[Array, Array], Mask]:
        """Return the ray's latitudes and longitudes, and a mask of those that were really found.

        Meridians converge, so a bearing at the moved end is not exactly the reverse of the bearing
        at the terminal. The bearing at the terminal is then found by iteration.
        """
        start = self.fixed.position[:2]
        bearings_deg = np.full(along_km.shape, ray.outward_bearing_deg)
        error_deg = np.zeros(along_km.shape)
        for _ in range(_MAX_ITERATIONS):
            bearings_deg += error_deg
            points = _destination(start, bearings_deg, along_km)
            if ray.is_at_moved_end:
                back_bearing_deg = Geodesics.between(*points, *start).bearing_deg
                error_deg = (ray.bearing_deg - back_bearing_deg + 180) % 360 - 180
            has_converged = np.abs(error_deg) < _BEARING_TOLERANCE_DEG
            if has_converged.all():
                break
        return points, has_converged

    def _path_elevations_deg(self, ray: _Ray, latitude_deg: Array, longitude_deg: Array) -> Array:
        """Return the elevation of the straight path to each point, at the end that has the beam."""
        terrain, height_m = self.request.scenario.terrain, self.moved.position.height_m
        if terrain and self.moved.mast_m is not None:
            height_m = self.moved.mast_m + terrain.known_heights_m(latitude_deg, longitude_deg)
        fixed = LocalFrame(self.fixed.position)
        moved = LocalFrame(Position(latitude_deg, longitude_deg, height_m))
        beam_end, other_end = (moved, fixed) if ray.is_at_moved_end else (fixed, moved)
        _, elevation_deg = beam_end.direction_of(*beam_end.offset_to(other_end))
        return np.asarray(elevation_deg)


def _destination(
    start: tuple[ArrayLike, ArrayLike], bearing_deg: ArrayLike, distance_km: float | Array
) -> tuple[Array, Array]:
    """Return the latitudes and longitudes that are reached from `start` on these bearings."""
    lines = Geodesics(*np.broadcast_arrays(*start, bearing_deg, 1e3 * distance_km))
    latitude_deg, longitude_deg = lines.at(np.ones(1))
    return latitude_deg[:, 0], longitude_deg[:, 0]


def _zero_crossings(y: Array, x: Array) -> list[float]:
    """Return the last few values of `x` at which `y` changes sign, by linear interpolation."""
    before = np.flatnonzero(y[:-1] * y[1:] < -1e-18)[-_MAX_CROSSINGS:]
    fraction = y[before] / (y[before] - y[before + 1])
    crossings: list[float] = (x[before] + fraction * (x[before + 1] - x[before])).tolist()
    return crossings

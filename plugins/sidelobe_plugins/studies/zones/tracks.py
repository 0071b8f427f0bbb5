"""Where the margin dips too sharply for even steps: along beams, and beside the other ends."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe.geometry import Geodesics
from sidelobe_plugins.studies.geodesy.positions import Place, Position
from sidelobe_plugins.studies.zones.beams import End, end_of
from sidelobe_plugins.studies.zones.other_ends import names_of_ends
from sidelobe_plugins.studies.zones.question import Question, place_of

_FARTHEST_END_KM, _HALF_ROUND_KM = 9000.0, 19_000.0  # the far side has no shortest line
_POINTS, _MOST_CROSSINGS = 600, 3
_BESIDE_KM = 0.002
_TURNS, _TRUE_DEG = 20, 1e-3


class Track(NamedTuple):
    """Places at rising distances from the origin. Beyond its ends, it keeps their bearings."""

    distance_km: Array
    bearing_deg: Array

    def bearings_at(self, distances_km: Any) -> Array:
        """From the origin."""
        return np.asarray(np.interp(distances_km, *self).round(4) % 360)


class _Ray(NamedTuple):
    """From the end that stays, to the places whose paths lie along a beam."""

    bearing_deg: float
    elevation_deg: float | None = None
    is_moved_beam: bool = False
    """Whether the angles are those of the path at the moved end."""


@dataclass
class Leads:
    """The tracks to follow, and the bearing and distance of each place on them not to miss."""

    tracks: list[Track] = field(default_factory=list)
    marks: list[tuple[float, float]] = field(default_factory=list)
    ends_left_out: int = 0
    is_lost: bool = False
    """Whether the moved thing's own beam turns too fast to follow, as it does by a pole."""

    def distances_km(self, bearing_deg: float | None) -> list[float]:
        """Those of the marks, and those at which tracks cross the bearing."""
        found = [distance_km for _, distance_km in self.marks]
        if bearing_deg is None:
            return found
        for track in self.tracks:
            aside_deg = (track.bearing_deg - bearing_deg + 180) % 360 - 180
            if np.ptp(aside_deg) > 1e-3:
                near_deg = np.where(np.abs(aside_deg) < 90, aside_deg, np.nan)
                found += _where_zero(near_deg, track.distance_km)
        return found


def leads_of(question: Question, reach_km: float, most_ends: int, finest_deg: float) -> Leads:
    """For the origin, and then for the other ends that are nearest to the limit."""
    names, leads = names_of_ends(question), Leads()
    north, east = np.reshape([place_of(name, question.scenario) for name in names], (-1, 2)).T
    offsets = Place(Position(*question.start, 0.0)).offset_to(Place(Position(north, east, 0.0)))
    apart_km = dict(zip(names, np.linalg.norm(offsets, axis=0) / 1e3, strict=True))
    names = [name for name in names if apart_km[name] < _FARTHEST_END_KM]
    names.sort(key=lambda name: (name != question.origin, abs(apart_km[name] - reach_km)))
    leads.ends_left_out = max(len(names) - most_ends, 0)
    moved = end_of(question, question.moved.name, finest_deg)
    for name in names[:most_ends]:
        end = end_of(question, name, finest_deg)
        outward = Geodesics.between(*question.start, *end.position[:2])
        away_km = float(outward.length_m[0]) / 1e3
        # The moved thing's middle is this far aside when each pair of sites is in line.
        shifts_km = np.ravel(end.sites_km - moved.sites_km)
        rays = list(_rays(end, moved))
        if away_km > _BESIDE_KM:
            rays.append(_Ray(float(outward.bearing_deg[0])))
        elif shifts_km.size > 1:
            rays.append(_Ray(float(np.angle(shifts_km[np.abs(shifts_km).argmax()], deg=True))))
        last_km = min(away_km + reach_km, _HALF_ROUND_KM - away_km)
        along_km = np.union1d(
            np.geomspace(1e-5, last_km, _POINTS),
            np.linspace(max(away_km - reach_km, 1e-5), last_km, _POINTS),
        )
        for ray in rays:
            heading = np.exp(1j * np.radians(ray.bearing_deg + 180 * ray.is_moved_beam))
            for shift_km in dict.fromkeys([0j, shifts_km[(shifts_km / heading).real.argmax()]]):
                _follow(leads, question, (end, moved), ray, along_km, shift_km, reach_km)
    return leads


def _rays(end: End, moved: End) -> Iterator[_Ray]:
    for holder in (end, moved):
        for beam in holder.beams:
            # A beam that is round, and level, has no place of its own.
            if beam.width_deg < 360 or beam.elevation_deg:
                yield _Ray(beam.bearing_deg, beam.elevation_deg, holder is moved)
    if moved.target and moved.target[:2] != end.position[:2]:
        # The end is in the beam from anywhere on the line through it and the target.
        here = Place(end.position)
        bearing_deg, _ = here.direction_of(*here.offset_to(Place(moved.target)))
        yield from (_Ray(float(bearing_deg) + turn_deg) for turn_deg in (0, 180))


def _follow(
    leads: Leads,
    question: Question,
    ends: tuple[End, End],
    ray: _Ray,
    along_km: Array,
    shift_km: complex,
    reach_km: float,
) -> None:
    sites, is_true = _sites_along(ends[0], ray, along_km)
    places = _reached(sites, np.angle(shift_km, deg=True), abs(shift_km))
    lines = Geodesics.between(*question.start, *places)
    distance_km, bearing_deg = lines.length_m / 1e3, np.unwrap(lines.bearing_deg, period=360)
    leads.is_lost |= bool((~is_true & (distance_km < reach_km)).any())
    nearest = int(distance_km.argmin())
    for leg in (slice(nearest, None), slice(nearest, None, -1)):
        if distance_km[leg].size > 1 and distance_km[nearest] < reach_km:
            leads.tracks.append(Track(distance_km[leg], bearing_deg[leg]))
    marks = [(bearing_deg[0], distance_km[0] + _BESIDE_KM)] * bool(distance_km[0] > _BESIDE_KM)
    if ray.elevation_deg is not None and (within := distance_km < reach_km).any():
        # The last step within reach may hold a crossing too.
        within[1:] |= within[:-1].copy()
        path_deg = _elevations_deg(question, ends, ray, *(each[within] for each in sites))
        crossed = (
            _where_zero(path_deg - ray.elevation_deg, each[within])
            for each in (bearing_deg, distance_km)
        )
        marks += zip(*crossed, strict=True)
    leads.marks += [(float(b % 360), round(float(km), 4)) for b, km in marks if 0 < km < reach_km]


def _sites_along(end: End, ray: _Ray, along_km: Array) -> tuple[tuple[Array, Array], Any]:
    """At these distances from the end, and a mask of those that do lie on the ray."""
    start, error_deg = end.position[:2], np.zeros(along_km.shape)
    bearings_deg = np.full(along_km.shape, ray.bearing_deg + 180 * ray.is_moved_beam)
    for _ in range(_TURNS):
        bearings_deg += error_deg
        sites = _reached(start, bearings_deg, along_km)
        if ray.is_moved_beam:
            # Meridians converge, so the bearing back from a place depends on its distance.
            back_deg = Geodesics.between(*sites, *start).bearing_deg
            error_deg = (ray.bearing_deg - back_deg + 180) % 360 - 180
        if (is_true := np.abs(error_deg) < _TRUE_DEG).all():
            break
    return sites, is_true


def _reached(start: Any, bearing_deg: Any, distance_km: Any) -> tuple[Array, Array]:
    lines = Geodesics(*np.broadcast_arrays(*start, bearing_deg, 1e3 * distance_km))
    latitude_deg, longitude_deg = lines.at(np.ones(1))
    return latitude_deg[:, 0], longitude_deg[:, 0]


def _elevations_deg(
    question: Question, ends: tuple[End, End], ray: _Ray, latitude_deg: Array, longitude_deg: Array
) -> Any:
    """Of the straight paths to these places, at the end that holds the beam."""
    (end, moved), terrain = ends, question.scenario.terrain
    height_m = moved.position.height_m
    if terrain and moved.mast_m is not None:
        height_m = moved.mast_m + terrain.known_heights_m(latitude_deg, longitude_deg)
    near, far = Place(end.position), Place(Position(latitude_deg, longitude_deg, height_m))
    if ray.is_moved_beam:
        near, far = far, near
    return near.direction_of(*near.offset_to(far))[1]


def _where_zero(values: Array, column: Array) -> list[float]:
    """The column where the values change sign, the last few times."""
    at = np.flatnonzero(values[:-1] * values[1:] < -1e-18)[-_MOST_CROSSINGS:]
    share = values[at] / (values[at] - values[at + 1])
    found: list[float] = (column[at] + share * (column[at + 1] - column[at])).tolist()
    return found

"""The geostationary arc, as a station sees it."""

import math
from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe_plugins.studies.geodesy.positions import Place, Point

GEOSTATIONARY_RADIUS_M = 42_164_170.0
_POINTS, _AT_ONCE = 97, 8192


def _visible_longitudes(place: Place) -> Array:
    """In radians, from horizon to horizon; there are none beyond about 81° of latitude."""
    latitude, longitude = map(math.radians, place.position[:2])
    along_vertical_m = math.hypot(place.x, place.y) * math.cos(latitude) + place.z * math.sin(
        latitude
    )
    cosine = along_vertical_m / (GEOSTATIONARY_RADIUS_M * math.cos(latitude))
    return longitude + math.acos(min(cosine, 1)) * np.linspace(-1, 1, _POINTS * (cosine < 1))


def _directions(place: Place, longitudes: Array) -> Array:
    x, y = GEOSTATIONARY_RADIUS_M * np.cos(longitudes), GEOSTATIONARY_RADIUS_M * np.sin(longitudes)
    vectors = np.array(place.offset_to(Point(x, y, 0 * x)))
    directions: Array = vectors / np.linalg.norm(vectors, axis=0)
    return directions


def visible_arc(place: Place) -> tuple[Any, Any]:
    """Bearings and elevations along it."""
    return place.direction_of(*_directions(place, _visible_longitudes(place)))


def angle_from_arc_deg(place: Place, offset: tuple[Array, Array, Array]) -> Array:
    """The least angle between each vector and the arc over the horizon; 180 if there is none."""
    longitudes, angles_deg = _visible_longitudes(place), np.full(offset[0].size, 180.0)
    arc = _directions(place, longitudes)
    for start in range(0, angles_deg.size if longitudes.size else 0, _AT_ONCE):
        vectors = np.array([each[start : start + _AT_ONCE] for each in offset])
        vectors /= np.linalg.norm(vectors, axis=0)
        cosines, rows = np.einsum("ij,ik->jk", vectors, arc), np.arange(vectors.shape[1])
        nearest = cosines.argmax(axis=1).clip(1, _POINTS - 2)
        before, here, after = (cosines[rows, nearest + side] for side in (-1, 0, 1))
        # The top of the parabola through three points.
        shift = (after - before) / (2 * np.maximum(2 * here - before - after, 1e-15))
        top = longitudes[nearest] + shift.clip(-1, 1) * (longitudes[1] - longitudes[0])
        best = np.maximum((vectors * _directions(place, top)).sum(axis=0), cosines.max(axis=1))
        angles_deg[start : start + _AT_ONCE] = np.degrees(np.arccos(best.clip(-1, 1)))
    return angles_deg

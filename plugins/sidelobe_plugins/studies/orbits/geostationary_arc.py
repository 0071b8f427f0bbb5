"""The geostationary arc, as it is seen from a station on the ground.

The link budget needs the angle between a satellite and the arc, for a constellation that stops
transmitting near the arc. The report draws the arc on its plot of the sky.
"""

import math

import numpy as np

from sidelobe import Array
from sidelobe_plugins.studies.geodesy.positions import EcefPoint, LocalFrame

GEOSTATIONARY_RADIUS_M = 42_164_170.0
_ARC_POINTS = 97
_VECTORS_PER_BATCH = 8192


def visible_arc(station: LocalFrame) -> tuple[Array, Array]:
    """Return bearings and elevations in degrees along the part of the arc above the horizon."""
    return station.direction_of(*_unit_vectors_to_arc(station, _visible_longitudes_rad(station)))


def angle_from_arc_deg(station: LocalFrame, offset: tuple[Array, Array, Array]) -> Array:
    """Return the smallest angle between each ECEF vector in `offset` and the visible arc.

    The angle is 180° if no part of the arc is above the station's horizon.

    The arc is sampled at even steps of longitude. The cosine of the angle is highest near one
    sample, and a parabola through that sample and its two neighbours locates the maximum.
    """
    longitudes_rad = _visible_longitudes_rad(station)
    angles_deg = np.full(offset[0].size, 180.0)
    if not longitudes_rad.size:
        return angles_deg
    arc = _unit_vectors_to_arc(station, longitudes_rad)
    step_rad = longitudes_rad[1] - longitudes_rad[0]
    for start in range(0, angles_deg.size, _VECTORS_PER_BATCH):
        batch = slice(start, start + _VECTORS_PER_BATCH)
        vectors = np.array([component[batch] for component in offset])
        vectors /= np.linalg.norm(vectors, axis=0)
        cosines = np.einsum("ij,ik->jk", vectors, arc)  # a row for each vector
        rows = np.arange(vectors.shape[1])
        nearest = cosines.argmax(axis=1).clip(1, _ARC_POINTS - 2)
        before, middle, after = (cosines[rows, nearest + side] for side in (-1, 0, 1))
        steps_to_vertex = (after - before) / (2 * np.maximum(2 * middle - before - after, 1e-15))
        vertex_rad = longitudes_rad[nearest] + steps_to_vertex.clip(-1, 1) * step_rad
        vertex_cosine = (vectors * _unit_vectors_to_arc(station, vertex_rad)).sum(axis=0)
        highest_cosine = np.maximum(vertex_cosine, cosines.max(axis=1))
        angles_deg[batch] = np.degrees(np.arccos(highest_cosine.clip(-1, 1)))
    return angles_deg


def _visible_longitudes_rad(station: LocalFrame) -> Array:
    """Return longitudes on the arc from horizon to horizon, or none beyond about 81° latitude."""
    latitude_rad, longitude_rad = map(math.radians, station.position[:2])
    sin_lat, cos_lat = math.sin(latitude_rad), math.cos(latitude_rad)
    # The distance from the Earth's centre to the station's horizontal plane.
    horizon_plane_m = math.hypot(station.x, station.y) * cos_lat + station.z * sin_lat
    cos_half_span = horizon_plane_m / (GEOSTATIONARY_RADIUS_M * cos_lat)
    if cos_half_span >= 1:
        return np.empty(0)
    return longitude_rad + math.acos(cos_half_span) * np.linspace(-1, 1, _ARC_POINTS)


def _unit_vectors_to_arc(station: LocalFrame, longitudes_rad: Array) -> Array:
    """Return the ECEF unit vectors from the station to points on the arc, as three rows."""
    x = GEOSTATIONARY_RADIUS_M * np.cos(longitudes_rad)
    y = GEOSTATIONARY_RADIUS_M * np.sin(longitudes_rad)
    vectors = np.array(station.offset_to(EcefPoint(x, y, 0 * x)))
    unit_vectors: Array = vectors / np.linalg.norm(vectors, axis=0)
    return unit_vectors

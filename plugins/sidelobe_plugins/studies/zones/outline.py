"""Where a margin is negative: as shapes on the grid's plane, and then on the globe."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from sidelobe import Array
from sidelobe.plugin import import_extra
from sidelobe_plugins.studies.zones.moving import DECIMALS

ToGlobe: TypeAlias = Callable[[Array, Array], tuple[Array, Array]]
"""From km east and north to latitudes and longitudes."""

_BOUNDLESS_DB, _BARELY_DB = 1e4, 1e-3
_WIDEST_TURN_DEG, _HALVINGS = 0.5, 30
_BINARY_STEP_DEG = 2.0**-26  # multiples of it gain or lose 360 with no rounding


def shapely() -> Any:
    """The library, once it is sure that contours can be drawn too."""
    import_extra("contourpy", "zones")
    return import_extra("shapely", "zones")


def negative_area(axis_km: Array, margin_db: Array) -> Any:
    """On a square grid with rows from south to north. It is closed along the grid's edge."""
    contourpy, geometry = import_extra("contourpy", "zones"), shapely()
    # Nothing can be interpolated towards infinity, so the edge goes to the node that passes.
    values = np.nan_to_num(margin_db, posinf=_BARELY_DB, neginf=-_BOUNDLESS_DB)
    values = np.where(values < 0, values.clip(-_BOUNDLESS_DB, -_BARELY_DB), values.clip(_BARELY_DB))
    generator = contourpy.contour_generator(axis_km, axis_km, values, fill_type="OuterOffset")
    polygons = []
    for points, offsets in zip(*generator.filled(-2 * _BOUNDLESS_DB, 0), strict=True):
        shell, *holes = np.split(points, offsets[1:-1])
        polygons.append(geometry.Polygon(shell, holes))
    return _merged(polygons)


def on_globe(area: Any, to_globe: ToGlobe) -> list[list[list[list[float]]]]:
    """The coordinates of an RFC 7946 MultiPolygon: cut at 180°, with shells anticlockwise."""
    geometry, parts = shapely(), []
    for polygon in _polygons(area):
        holes = _merged([_enclosed(ring, to_globe) for ring in polygon.interiors])
        parts.append(_enclosed(polygon.exterior, to_globe).difference(holes))
    whole = geometry.set_precision(_merged(parts), 10.0**-DECIMALS)
    return [
        [np.round(ring.coords, DECIMALS).tolist() for ring in (each.exterior, *each.interiors)]
        for each in geometry.orient_polygons(_polygons(whole))
    ]


def _polygons(shape: Any) -> list[Any]:
    """Without the points and lines that cutting may leave."""
    parts = shapely().get_parts(shapely().get_parts(shape))
    return [each for each in parts if each.geom_type == "Polygon" and not each.is_empty]


def _merged(shapes: list[Any]) -> Any:
    geometry = shapely()
    valid = [each for shape in shapes for each in _polygons(geometry.make_valid(shape))]
    return geometry.MultiPolygon(_polygons(geometry.union_all(valid)))


def _enclosed(ring: Any, to_globe: ToGlobe) -> Any:
    """What a ring on the plane encloses, in longitude and latitude."""
    geometry = shapely()
    latitude, longitude = _followed(np.array(ring.coords), to_globe)
    longitude = np.round(longitude / _BINARY_STEP_DEG) * _BINARY_STEP_DEG
    # From the point nearest a pole, a meridian reaches that pole without crossing the ring.
    first = int(np.abs(latitude).argmax())
    order = (first + np.arange(latitude.size)) % (latitude.size - 1)
    latitude, longitude = latitude[order], longitude[order]
    longitude -= 360 * np.append(0, np.round(np.diff(longitude) / 360).cumsum())
    points = np.c_[longitude, latitude]
    if longitude[-1] != longitude[0]:
        pole = math.copysign(90, latitude[0])
        points = np.vstack([points, [(longitude[-1], pole), (longitude[0], pole)]])
    turns = range(round(longitude.min() / 360), round(longitude.max() / 360) + 1)
    world = geometry.box(-180, -90, 180, 90)
    copies = (_merged([geometry.Polygon(points - (360 * turn, 0))]) for turn in turns)
    return _merged([each.intersection(world) for each in copies])


def _followed(points_km: Array, to_globe: ToGlobe) -> tuple[Array, Array]:
    """With points added where a straight line in degrees would stray, as it does near a pole."""
    for _ in range(_HALVINGS):
        latitude, longitude = to_globe(*points_km.T)
        wide = np.flatnonzero(np.abs((np.diff(longitude) + 180) % 360 - 180) > _WIDEST_TURN_DEG)
        if not wide.size:
            break
        points_km = np.insert(points_km, wide + 1, (points_km[wide] + points_km[wide + 1]) / 2, 0)
    return latitude, longitude

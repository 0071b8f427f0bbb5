"""Trace the outline of a zone from a grid of margins, and write it as GeoJSON and KML.

The 0 dB contour is first traced on the grid's plane, in km from the origin. Each of its rings is
then converted to longitude and latitude. GeoJSON requires a polygon to be cut at the 180° meridian,
and a ring around a pole to be closed through that pole. So the ring's longitudes are unwrapped, it
is extended to the pole if it does not close, and each 360° section of it is shifted into the range
from -180° to 180°.
"""

import math
from collections.abc import Callable
from types import ModuleType
from typing import Any, NamedTuple, TypeAlias
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from sidelobe import Array
from sidelobe.io import printable
from sidelobe.plugin import import_extra
from sidelobe_plugins.studies.report.victims import JsonObject
from sidelobe_plugins.studies.zones.relocation import COORDINATE_DECIMALS

Shape: TypeAlias = Any
"""A geometry of Shapely, which is optional and has no type annotations."""

ToGeographic: TypeAlias = Callable[[Array, Array], tuple[Array, Array]]
"""A function from km east and km north of the origin to latitudes and longitudes."""

_Ring: TypeAlias = list[list[float]]
"""The longitude and latitude of each vertex of a closed ring."""

# Margins are clipped to these magnitudes, so that the contour meets no infinity and no exact zero.
_LARGEST_DB = 1e4
_SMALLEST_DB = 1e-3

_MAX_LONGITUDE_STEP_DEG = 0.5
_MAX_SUBDIVISIONS = 30
_LONGITUDE_QUANTUM_DEG = 2.0**-26  # 360 can be added to a multiple of this with no rounding

_KML_COLOURS = {"zone": "0090e6", "fail": "2818b2"}  # KML's order is blue, green, red


class ZoneAreas(NamedTuple):
    """The areas of a zone, as shapes on the grid's plane, in km."""

    not_passing: Shape
    """The whole zone, where the verdict is a fail or is inconclusive."""
    failing_part: Shape | None
    """The part that fails. It is None if no node is inconclusive, so the whole zone fails."""

    @property
    def failing(self) -> Shape:
        """The area that fails, whether or not that is the whole zone."""
        return self.not_passing if self.failing_part is None else self.failing_part


def import_shapely() -> ModuleType:
    """Return the Shapely module, or raise `MissingExtraError` if it or ContourPy is missing."""
    import_extra("contourpy", "zones")
    return import_extra("shapely", "zones")


def negative_area(axis_km: Array, margin_db: Array) -> Shape:
    """Return the area where the margin is negative, closed along the edge of the grid.

    The grid is square, with `axis_km` on both axes. Its rows run from south to north.
    """
    contourpy, shapely = import_extra("contourpy", "zones"), import_shapely()
    # Nothing can be interpolated towards infinity, so there the contour goes to the passing node.
    finite_db = np.nan_to_num(margin_db, posinf=_SMALLEST_DB, neginf=-_LARGEST_DB)
    clipped_db = np.where(
        finite_db < 0, finite_db.clip(-_LARGEST_DB, -_SMALLEST_DB), finite_db.clip(_SMALLEST_DB)
    )
    contours = contourpy.contour_generator(axis_km, axis_km, clipped_db, fill_type="OuterOffset")
    polygons = []
    for points, ring_offsets in zip(*contours.filled(-2 * _LARGEST_DB, 0), strict=True):
        shell, *holes = np.split(points, ring_offsets[1:-1])
        polygons.append(shapely.Polygon(shell, holes))
    return _union(polygons)


def to_geojson_coordinates(area: Shape, to_geographic: ToGeographic) -> list[list[_Ring]]:
    """Convert an area on the plane to the coordinates of a GeoJSON MultiPolygon.

    As RFC 7946 requires, the polygons are cut at 180°, and their outer rings run anticlockwise.
    """
    shapely, parts = import_shapely(), []
    for polygon in _polygons_of(area):
        holes = _union([_geographic_interior(ring, to_geographic) for ring in polygon.interiors])
        parts.append(_geographic_interior(polygon.exterior, to_geographic).difference(holes))
    whole = shapely.set_precision(_union(parts), 10.0**-COORDINATE_DECIMALS)
    coordinates = []
    for polygon in shapely.orient_polygons(_polygons_of(whole)):
        rings = polygon.exterior, *polygon.interiors
        coordinates.append([np.round(ring.coords, COORDINATE_DECIMALS).tolist() for ring in rings])
    return coordinates


def _polygons_of(shape: Shape) -> list[Shape]:
    """Return the polygons in a shape, without the points and lines that a cut may leave."""
    shapely = import_shapely()
    parts = shapely.get_parts(shapely.get_parts(shape))  # a collection may hold a MultiPolygon
    return [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]


def _union(shapes: list[Shape]) -> Shape:
    """Return the union of some shapes as a valid MultiPolygon."""
    shapely = import_shapely()
    valid = [polygon for shape in shapes for polygon in _polygons_of(shapely.make_valid(shape))]
    return shapely.MultiPolygon(_polygons_of(shapely.union_all(valid)))


def _geographic_interior(ring: Shape, to_geographic: ToGeographic) -> Shape:
    """Return the area that a ring on the plane encloses, in longitude and latitude."""
    shapely = import_shapely()
    latitude_deg, longitude_deg = _geographic_vertices(np.array(ring.coords), to_geographic)
    longitude_deg = np.round(longitude_deg / _LONGITUDE_QUANTUM_DEG) * _LONGITUDE_QUANTUM_DEG
    # Start at the vertex nearest a pole. From there a meridian reaches the pole without crossing
    # the ring. The last vertex repeats the first.
    first = int(np.abs(latitude_deg).argmax())
    order = (first + np.arange(latitude_deg.size)) % (latitude_deg.size - 1)
    latitude_deg, longitude_deg = latitude_deg[order], longitude_deg[order]
    longitude_deg -= 360 * np.append(0, np.round(np.diff(longitude_deg) / 360).cumsum())
    vertices = np.column_stack([longitude_deg, latitude_deg])
    encircles_pole = longitude_deg[-1] != longitude_deg[0]
    if encircles_pole:
        pole_deg = math.copysign(90, latitude_deg[0])
        along_pole = [(longitude_deg[-1], pole_deg), (longitude_deg[0], pole_deg)]
        vertices = np.vstack([vertices, along_pole])
    world = shapely.box(-180, -90, 180, 90)
    turns = range(round(longitude_deg.min() / 360), round(longitude_deg.max() / 360) + 1)
    shifted = (_union([shapely.Polygon(vertices - (360 * turn, 0))]) for turn in turns)
    return _union([shape.intersection(world) for shape in shifted])


def _geographic_vertices(vertices_km: Array, to_geographic: ToGeographic) -> tuple[Array, Array]:
    """Return the latitudes and longitudes of a ring, with more vertices where they are needed.

    Near a pole, a line that is straight in degrees strays far from the same line on the plane. So
    each edge is halved until it spans only a small angle of longitude.
    """
    for _ in range(_MAX_SUBDIVISIONS):
        latitude_deg, longitude_deg = to_geographic(*vertices_km.T)
        span_deg = np.abs((np.diff(longitude_deg) + 180) % 360 - 180)
        too_wide = np.flatnonzero(span_deg > _MAX_LONGITUDE_STEP_DEG)
        if not too_wide.size:
            break
        midpoints_km = (vertices_km[too_wide] + vertices_km[too_wide + 1]) / 2
        vertices_km = np.insert(vertices_km, too_wide + 1, midpoints_km, axis=0)
    return latitude_deg, longitude_deg


def to_kml(geojson: JsonObject, title: str, origin: JsonObject) -> str:
    """Return a zone's GeoJSON as a KML 2.2 document, with a placemark at the origin.

    Users' text goes only into names. Viewers show a name as text, but a description as HTML.
    """
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add_text(document, "name", printable(title))
    for kind, colour in _KML_COLOURS.items():
        style = SubElement(document, "Style", id=kind)
        _add_text(style, "LineStyle/color", "ff" + colour)  # the first byte is the opacity
        _add_text(style, "PolyStyle/color", "59" + colour)
    for feature in geojson["features"]:
        placemark, properties = SubElement(document, "Placemark"), feature["properties"]
        _add_text(placemark, "name", printable(properties["name"]))
        _add_text(placemark, "styleUrl", "#" + properties["kind"])
        polygons = SubElement(placemark, "MultiGeometry")
        for shell, *holes in feature["geometry"]["coordinates"]:
            polygon = SubElement(polygons, "Polygon")
            _add_text(polygon, "tessellate", "1")
            _add_text(polygon, "outerBoundaryIs/LinearRing/coordinates", _kml_coordinates(shell))
            for hole in holes:
                _add_text(polygon, "innerBoundaryIs/LinearRing/coordinates", _kml_coordinates(hole))
    placemark = SubElement(document, "Placemark")
    _add_text(placemark, "name", printable(origin["name"]))
    point = [(origin["longitude_deg"] + 180) % 360 - 180, origin["latitude_deg"]]
    _add_text(placemark, "Point/coordinates", _kml_coordinates([point]))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


def _add_text(parent: Element, tag_path: str, text: str) -> None:
    """Add nested elements, whose tags are separated by slashes, with text in the innermost."""
    for tag in tag_path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = text


def _kml_coordinates(points: _Ring) -> str:
    return " ".join(
        f"{longitude_deg:.{COORDINATE_DECIMALS}f},{latitude_deg:.{COORDINATE_DECIMALS}f}"
        for longitude_deg, latitude_deg in points
    )

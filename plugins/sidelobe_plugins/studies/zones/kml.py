"""A zone's GeoJSON as KML 2.2."""

from collections.abc import Mapping
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from sidelobe.io import printable
from sidelobe_plugins.studies.zones.moving import DECIMALS

_COLOURS = {"zone": "0090e6", "fail": "2818b2"}  # blue, green, red


def kml_of(outline: Mapping[str, Any], title: str, origin: Mapping[str, Any]) -> str:
    """Users' words go only in names, which viewers show as text; a description would be HTML."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add(document, "name", printable(title))
    for kind, colour in _COLOURS.items():
        style = SubElement(document, "Style", id=kind)
        _add(style, "LineStyle/color", "ff" + colour)
        _add(style, "PolyStyle/color", "59" + colour)
    for feature in outline["features"]:
        placemark, properties = SubElement(document, "Placemark"), feature["properties"]
        _add(placemark, "name", printable(properties["name"]))
        _add(placemark, "styleUrl", "#" + properties["kind"])
        polygons = SubElement(placemark, "MultiGeometry")
        for shell, *holes in feature["geometry"]["coordinates"]:
            polygon = SubElement(polygons, "Polygon")
            _add(polygon, "tessellate", "1")
            _add(polygon, "outerBoundaryIs/LinearRing/coordinates", _coordinates(shell))
            for hole in holes:
                _add(polygon, "innerBoundaryIs/LinearRing/coordinates", _coordinates(hole))
    placemark = SubElement(document, "Placemark")
    _add(placemark, "name", printable(origin["name"]))
    place = [(origin["longitude_deg"] + 180) % 360 - 180, origin["latitude_deg"]]
    _add(placemark, "Point/coordinates", _coordinates([place]))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


def _add(parent: Element, tags: str, text: str) -> None:
    for tag in tags.split("/"):
        parent = SubElement(parent, tag)
    parent.text = text


def _coordinates(points: list[list[float]]) -> str:
    return " ".join(f"{east:.{DECIMALS}f},{north:.{DECIMALS}f}" for east, north in points)

"""What the headings of a pattern table say about its columns."""

import re
from typing import NamedTuple

from sidelobe.formats import ValueKind

_ANGLE_WORDS = {
    "azimuth": {"az", "azim", "azimuth", "azimut", "bearing"},
    "elevation": {"el", "elev", "elevation"},
    "phi": {"phi", "φ"},
    "theta": {"theta", "θ", "zenith"},
    "angle": {"angle", "angles", "deg", "degree", "degrees", "rad", "radians", "°"},
}
ANGLES = tuple(_ANGLE_WORDS)
# In order of preference, where a table has several columns of values.
KIND_WORDS: dict[ValueKind, set[str]] = {
    "dbi": {"dbi", "dbic", "dbil"},
    "dbd": {"dbd"},
    "loss": {"loss", "attenuation", "att"},
    "relative": {"dbr", "relative", "rel", "normalized", "normalised"},
    "field": {"field", "amplitude", "voltage"},
}
_CROSS_WORDS = {"cross", "crosspol", "crosspolar", "xpol", "cx", "xp"}
_VALUE_WORDS = {"gain", "db", "dbm", "level", "value", "linear", "power", "directivity"}
_VALUE_WORDS |= {"co", "copol", "copolar"} | _CROSS_WORDS
_PLANE_WORDS = {"horizontal": "azimuth", "vertical": "elevation"}
_LABEL_WORDS = {"station", "name", "antenna", "model"}


class Heading(NamedTuple):
    """The role is one of ANGLES, or value, label, frequency, plane or unknown."""

    role: str
    kind: ValueKind | None = None
    in_decibels: bool = False
    cross_polar: bool = False
    plane: str | None = None
    """For a value column that is a whole cut."""
    words: frozenset[str] = frozenset()


def interpret(text: str) -> Heading:
    """Classify one heading by its words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]{2})|(?<=[a-z]{2})(?=dB)", " ", text)
    words = frozenset(re.findall(r"[^\W\d_]+|°", re.sub(r"x-pol", "xpol", spaced.lower())))
    angle = next((role for role, names in _ANGLE_WORDS.items() if words & names), None)
    plane = next((plane for word, plane in _PLANE_WORDS.items() if word in words), None)
    kind = next((kind for kind, names in KIND_WORDS.items() if words & names), None)
    in_decibels = any(word.startswith("db") for word in words)
    if words & {"phase", "ratio"}:
        return Heading("unknown")
    if kind or words & _VALUE_WORDS or (plane and not angle):
        if "field" in words and not in_decibels:
            kind = "field"
        elif kind == "field" or (kind == "relative" and not in_decibels):
            kind = None
        plane = plane or (angle if angle in ("azimuth", "elevation") else None)
        return Heading("value", kind, in_decibels, bool(words & _CROSS_WORDS), plane, words)
    if angle:
        return Heading(plane if plane and angle == "angle" else angle, words=words)
    if words & {"frequency", "freq"}:
        return Heading("frequency", words=words)
    if words & {"plane", "cut"}:
        return Heading("plane")
    return Heading("label" if words & _LABEL_WORDS else "unknown", words=words)

"""Classify the heading of one column of a pattern table by the words in it.

`interpret_heading` finds the *role* of a column, such as azimuth or gain. For a gain, it also
finds the unit and the polarization. `interpret_angle_details` reads the rest of an angle's
heading: its unit, its direction and its origin. To support a new spelling of a heading, add the
word to one of the tables here.
"""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from sidelobe.formats import ValueKind

# A plain "angle" is one whose plane the heading does not give.
_ANGLE_WORDS = {
    "azimuth": {"az", "azi", "azim", "azimuth", "azimut", "bearing"},
    "elevation": {"el", "elev", "elevation", "depression"},
    "phi": {"phi", "φ"},
    "theta": {"theta", "θ", "zenith"},
    "angle": {
        "angle", "angles", "deg", "degree", "degrees", "degres", "°",
        "rad", "radians", "mrad", "arcmin", "arcsec",
    },
}  # fmt: skip
ANGLE_ROLES = tuple(_ANGLE_WORDS)
HORIZONTAL_ROLES = ("azimuth", "phi")
VERTICAL_ROLES = ("elevation", "theta")

# In order of preference, for a table that has several columns of values.
VALUE_KIND_WORDS: dict[ValueKind, set[str]] = {
    "dbi": {"dbi", "dbic", "dbil"},
    "dbd": {"dbd"},
    "loss": {"loss", "attenuation", "att"},
    "relative": {"dbr", "relative", "rel", "normalized", "normalised"},
    "field": {"field", "amplitude", "voltage"},
}
LINEAR_WORDS = {"linear", "lin", "abs", "mag"}
_COMPONENT_WORDS = {
    "total": {"total", "tot"},
    "cross": {"cross", "crosspol", "crosspolar", "xpol", "cx", "xp"},
    "co": {"co", "copol", "copolar"},
    "rhcp": {"rhcp", "rhc"},
    "lhcp": {"lhcp", "lhc"},
    "horizontal": {"horizontal", "horiz", "hori", "hpol"},
    "vertical": {"vertical", "vert", "vpol"},
    "theta": {"theta", "θ"},
    "phi": {"phi", "φ"},
}
_QUANTITY_WORDS = {"realized_gain": {"realized", "realised"}, "directivity": {"directivity", "dir"}}
_VALUE_WORDS = {"gain", "db", "dbm", "level", "value", "linear", "power", "directivity"}.union(
    *(_COMPONENT_WORDS[component] for component in ("co", "cross", "rhcp", "lhcp"))
)
# A heading that has all the words of one of these sets is not a gain, even if it is in dB.
_NOT_A_GAIN = [
    {"phase"}, {"axial", "ratio"}, {"return", "loss"}, {"uncertainty"}, {"tolerance"},
    {"std"}, {"stdev"}, {"deviation"}, {"error"}, {"efficiency"},
]  # fmt: skip
_PLANE_OF_COMPONENT = {"horizontal": "azimuth", "vertical": "elevation"}
_LABEL_WORDS = {"station", "name", "antenna", "model"}
_TILT_WORDS = {"tilt", "downtilt", "etilt"}
ELECTRICAL_WORDS = {"electrical", "electric", "elec", "e", "etilt"}
# The places between the words of "GainTotal" or "gaindBi", but not inside "dBi" or "dBic".
_CAMEL_CASE_BOUNDARY = (
    r"(?<=[a-z])(?!Bi[cl])(?=[A-Z][a-z]{2})|(?<=[a-z]{2})(?=dB)|(?<=[a-z]{2})(?<!\wd)(?=[A-Z])"
)

_ANGLE_UNIT_SPELLINGS = {
    "mrad": r"m ?rad|milli ?rad(ian)?s?",
    "urad": r"[uµμ] ?rad|micro ?rad(ian)?s?",
    "arcmin": r"arc ?min(ute)?s?",
    "arcsec": r"arc ?sec(ond)?s?",
    "gon": r"gons?",
    "rad": r"rad(ian)?s?",
    "deg": r"deg(ree?)?s?|°|º",
}
# This matches "from the zenith", "0° = zenith" and "zenith is 0", for example.
_MEASURED_FROM = r"(from|0 ?°? ?(=|at|is)) ?(the )?{0}|{0} ?(=|at|is) ?0"
_CONVENTION_SPELLINGS = {
    ("azimuth_direction", "anticlockwise"): r"a?cc ?w|acw|(anti|counter)[- ]?clock ?wise",
    ("azimuth_direction", "clockwise"): r"cw|clock ?wise",
    ("vertical_origin", "zenith"): _MEASURED_FROM.format("zenith"),
    ("vertical_origin", "nadir"): _MEASURED_FROM.format("nadir"),
    ("vertical_origin", "horizon"): _MEASURED_FROM.format("horizon") + "|above (the )?horizon",
    ("vertical_direction", "down"): r"down(wards?)?|below (the )?horizon|depression",
    ("vertical_direction", "up"): r"up(wards?)?",
}
# In "-90 = down" or "clockwise negative", the word may not be the way in which the angle grows.
_POSSIBLE_REVERSAL = r"\d\W*(=|at|is)|=\W*\d|\bneg|\bminus|(?<![a-z\d])-(?!\d)|-(?![a-z\d])"
_HARMLESS_WORDS = {
    "in", "of", "the", "to", "from", "is", "positive", "pos", "position", "scan",
    "north", "true", "boresight", "cut", "plane", "pattern", "horizontal", "vertical",
}  # fmt: skip

_Meaning = TypeVar("_Meaning", bound=str)


class Heading(NamedTuple):
    """What a heading says about its column."""

    role: str
    """One of `ANGLE_ROLES`, or else: "value" for a gain in any unit, "label" for the name of a
    pattern, "frequency", "plane" for a column that names each row's cut, "unused" or "unknown".
    The role "tilt" depends on the other columns, so `angles` gives it later."""
    kind: ValueKind | None = None
    """The unit of a value, if the heading makes it certain."""
    in_decibels: bool = False
    component: str = ""
    """The polarization of a value. "horizontal" and "vertical" may turn out to be planes."""
    plane: str | None = None
    """The cut that a column of values holds, if its heading can be read as naming one."""
    quantity: str | None = None
    """Either "realized_gain" or "directivity", if the heading says so."""
    words: frozenset[str] = frozenset()


class AngleDetails(NamedTuple):
    """What the heading of an angle says besides the angle's name."""

    unit: str | None
    conventions: Mapping[str, str]
    """The direction and the origin of the angle, as fields of `PatternData` with their values."""
    unknown_words: tuple[str, ...] = ()

    def with_defaults(self, original: "AngleDetails") -> "AngleDetails":
        """Keep the unit and conventions of the file's heading, where a new heading has none."""
        conventions = {**original.conventions, **self.conventions}
        return AngleDetails(self.unit or original.unit, conventions, self.unknown_words)


def interpret_heading(text: str) -> Heading:
    """Classify one heading. The heading "-" marks a column that is not to be used."""
    normalised = _normalise(text)
    words = _words_in(normalised)
    if text == "-" or any(phrase <= words for phrase in _NOT_A_GAIN):
        return Heading("unused")
    if "ratio" in words and "gain" not in words:
        return Heading("unknown")
    angle_role = _first_meaning(words, _ANGLE_WORDS)
    components = [name for name, spellings in _COMPONENT_WORDS.items() if words & spellings]
    names_a_value = _first_meaning(words, VALUE_KIND_WORDS) or words & _VALUE_WORDS
    if names_a_value or (components and not angle_role):
        return _interpret_value_heading(normalised, words, components, angle_role)
    if angle_role == "angle":  # "horizontal angle" is an azimuth
        return Heading(_plane_named_by(components) or "angle", words=words)
    if angle_role:
        return Heading(angle_role, words=words)
    if words & {"frequency", "freq"}:
        return Heading("frequency", words=words)
    if words & {"plane", "cut"}:
        return Heading("plane")
    return Heading("label" if words & _LABEL_WORDS else "unknown", words=words)


def may_name_electrical_tilt(heading: Heading) -> bool:
    """Return whether a heading names a tilt, and has no other word such as "mechanical"."""
    allowed = _TILT_WORDS | ELECTRICAL_WORDS | _ANGLE_WORDS["angle"] | {"down", "in"}
    return bool(heading.words & _TILT_WORDS) and heading.words <= allowed


def _interpret_value_heading(
    normalised: str, words: frozenset[str], components: list[str], angle_role: str | None
) -> Heading:
    """Find the unit, the polarization and the plane of a column of values."""
    in_decibels = any(word.startswith("db") for word in words)
    kind = _first_meaning(words, VALUE_KIND_WORDS)
    if "field" in words and not in_decibels:
        kind = "field"
    elif kind == "field" or (kind == "relative" and not in_decibels):
        kind = None  # an "amplitude" or a "relative" value could be linear or in dB

    plane = _plane_named_by(components)
    if re.search(r"(phi|theta|φ|θ)\W*\d", normalised):
        # In "Gain, phi = 90", the angle names a cut, and not a polarization.
        components = [name for name in components if name not in ("theta", "phi")]
    component = components[0] if components else ""
    says_polarization = re.search(r"\b(hpol|vpol|pol|polari[sz]\w+)\b", normalised)
    if says_polarization and component not in ("co", "cross"):
        plane = None  # "vertical pol" is a polarization, while "vertical co-pol" is a cut
    if plane is None and angle_role in ("azimuth", "elevation"):
        plane = angle_role
    quantity = _first_meaning(words, _QUANTITY_WORDS)
    return Heading("value", kind, in_decibels, component, plane, quantity, words)


def interpret_angle_details(text: str, role: str) -> AngleDetails:
    """Find the unit, direction and origin in the heading of a column that has this role.

    Each phrase that is understood is removed from the text. For an angle, the words that remain
    are returned as unknown, because they might change what the angle means.
    """
    remaining = _normalise(text)
    unit = None
    for name, spelling in _ANGLE_UNIT_SPELLINGS.items():
        without_unit = _remove_phrase(spelling, remaining)
        if without_unit != remaining:
            remaining, unit = without_unit, name
            break
    conventions: dict[str, str] = {}
    for (field, value), spelling in _CONVENTION_SPELLINGS.items():
        without_phrase = _remove_phrase(spelling, remaining)
        if field in conventions or without_phrase == remaining:
            continue
        if field == "vertical_origin" or not re.search(_POSSIBLE_REVERSAL, without_phrase):
            remaining, conventions[field] = without_phrase, value
    if role not in _ANGLE_WORDS:
        return AngleDetails(unit, conventions)
    known_words = _HARMLESS_WORDS | _ANGLE_WORDS["angle"] | _ANGLE_WORDS[role]
    return AngleDetails(unit, conventions, tuple(sorted(_words_in(remaining) - known_words)))


def _normalise(text: str) -> str:
    """Put a heading in lower case with spaces between its words, and write "X-pol" as "xpol".

    Accents are removed, so that the French "atténuation" and "élévation" are understood.
    """
    letters = unicodedata.normalize("NFD", text)
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    spaced = re.sub(_CAMEL_CASE_BOUNDARY, " ", text).lower().replace("_", " ")
    return re.sub(r"\b([xhv])[- ]pol[a-z]*", r"\1pol", spaced)


def _words_in(normalised: str) -> frozenset[str]:
    return frozenset(re.findall(r"[^\W\d_]+|°", normalised))


def _first_meaning(words: frozenset[str], table: Mapping[_Meaning, set[str]]) -> _Meaning | None:
    """Return the first key of `table` that has a spelling among `words`."""
    return next((meaning for meaning, spellings in table.items() if words & spellings), None)


def _plane_named_by(components: list[str]) -> str | None:
    """Return the cut that the word "horizontal" or "vertical" would name, if either is present."""
    planes = [_PLANE_OF_COMPONENT[name] for name in components if name in _PLANE_OF_COMPONENT]
    return planes[0] if planes else None


def _remove_phrase(spelling: str, text: str) -> str:
    """Replace the matches of a regular expression by a space, where they are whole words."""
    return re.sub(rf"(?<![a-zµμ\d])(?:{spelling})(?![a-z])", " ", text)

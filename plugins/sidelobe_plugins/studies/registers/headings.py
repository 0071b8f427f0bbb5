"""Read the heading of a column for signs that the column is mapped or converted wrongly.

A heading can disagree with its field in four ways:

- It names another quantity, as "EIRP" does for `power_dbw`.
- It states another unit, as "Power (dBm)" and "Power (dBW/m2)" do for `power_dbw`.
- It states the bandwidth or the distance to which a level refers, and the row has another one.
- It states a southern or western hemisphere, and the numbers are positive.

Each warning says how to correct the column, and how to confirm that the column is right.
"""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from sidelobe.formats import DBD_TO_DBI
from sidelobe.plugin import quote_value
from sidelobe_plugins.studies.registers.columns import Column
from sidelobe_plugins.studies.registers.units import (
    FRACTION_SUFFIX,
    Unit,
    UnitError,
    convert,
    find_unit,
    suffix_of,
    units_for,
)

_ABOVE_GROUND = r"\w*agl|above (the )?ground|mast height|tower height"
_ABOVE_SEA = r"\w*[am]sl|above (mean )?sea( level)?"
_GROUND_LEVEL = r"(?<!above )(ground|terrain|site) (elevation|height|level|altitude)"
_IS_MAST_HEIGHT = "is a height above ground; map it to height_above_ground_m"
_HAS_GAIN = "includes the antenna's gain"
_DIPOLE_OFFSET = f"its unit and `offset: {DBD_TO_DBI}`"
_POWER_UNIT = r"db ?[km]?w|dbm|[kmuμµ]?w"
_BANDWIDTH = r"\d* ?[kmg]?hz"
_DENSITY = rf"density|psd|per {_BANDWIDTH}"
_TOTAL = rf"({_POWER_UNIT})(?! (per |in )?{_BANDWIDTH})"
_EIRP = "eirp|pire|(?<!total )(?<!effective )radiated"
_ERP = "erp|effective radiated"
_FEED_POWER = (
    r"^(?!.*\b(eirp|pire|erp|radiated)\b).*\b"
    r"((tx|transmit|transmitter|output|input|feed|feeder) ?(power|pwr|psd)|conducted|p ?tx|tpo|trp)"
)
# Each item has a key, the words in a heading that contradict it, what those words mean, and the
# option of the column with which the user confirms that the column is right.
_CONTRADICTIONS = (
    ("height_m", _ABOVE_GROUND, _IS_MAST_HEIGHT, "offset"),
    ("height_m", _GROUND_LEVEL, "is the ground's height; map it to ground_height_m", "offset"),
    ("ground_height_m", _ABOVE_GROUND, _IS_MAST_HEIGHT, "offset"),
    ("height_above_ground_m", _ABOVE_SEA, "is above sea level; map it to height_m", "offset"),
    *(
        contradiction
        for power, eirp in (("power_dbw", "eirp_dbw"), ("power_dbw_per_mhz", "eirp_dbw_per_mhz"))
        for contradiction in (
            (power, _EIRP, f"{_HAS_GAIN}; map it to {eirp}", "offset"),
            (power, _ERP, f"{_HAS_GAIN}; map it to {eirp}, with {_DIPOLE_OFFSET}", "offset"),
            (eirp, _ERP, f"is relative to a dipole; give {_DIPOLE_OFFSET}", "offset"),
            (eirp, _FEED_POWER, f"lacks the antenna's gain; map it to {power}", "offset"),
        )
    ),
    (
        "spurious_dbw_per_mhz",
        f"{_EIRP}|{_ERP}",
        f"{_HAS_GAIN}; subtract the gain with an offset",
        "offset",
    ),
    *(
        (key, _DENSITY, f"is a density; map it to {key}_per_mhz, with its unit", "offset")
        for key in ("power_dbw", "eirp_dbw")
    ),
    *(
        (key, _TOTAL, "is a power with no bandwidth; check that it is a density", "offset")
        for key in ("power_dbw_per_mhz", "eirp_dbw_per_mhz", "spurious_dbw_per_mhz")
    ),
    ("spurious_dbw_per_mhz", "dbc", "is relative to the carrier; map it to aclr_db", "offset"),
    ("dbuv_m", r"(?<!db )[uμm]?v (per )?m", "is not in decibels; convert it to dBµV/m", "offset"),
    ("max_epfd_dbw_m2", "(?<!equivalent )pfd", "is a pfd; map it to max_pfd_dbw_m2", "offset"),
    *(
        (key, "epfd", "is an epfd; map it to max_epfd_dbw_m2", "offset")
        for key in ("max_pfd_dbw_m2", "max_interference_dbw")
    ),
    ("max_interference_dbw", "pfd", "is a pfd; map it to max_pfd_dbw_m2", "offset"),
    ("latitude_deg", "lon|longitude", "is a longitude; map it to longitude_deg", "scale"),
    ("longitude_deg", "lat|latitude", "is a latitude; map it to latitude_deg", "scale"),
)
_NEUTRAL_VALUES = {"offset": 0, "scale": 1}
# An offset may hold a small correction beside the conversion of a unit, such as a dipole's gain.
_MAX_CORRECTION_DB = 3.0
_ROUNDING_DB = 0.1

_NUMBER = r"\d+(?:\.\d+)?"
_IN_BANDWIDTH = rf"(?: (?:per |in )?(?:{_NUMBER} ?)?[kmg]?hz)"
_IN_AREA = r"(?: (?:per )?c?m2)"
# A unit of several words, such as "dBW per m2 per 4 kHz" or "dB per 100 m", or else any one word.
_TERM = re.compile(
    rf"(?i)(?<!\S)(?:(?:{_POWER_UNIT})(?:{_IN_AREA}|{_IN_BANDWIDTH})+|(?:db ?)?[uμµm]?v (?:per )?m"
    rf"|db per (?:{_NUMBER} ?)?(?:k?m|ft)|db [km]?w|db m|\S+)(?!\S)"
)
# A unit that is joined to the word before it, as in PowerdBm or FREQMHZ.
_JOINED_UNIT = re.compile(
    r"(?i)(?<=[a-z])(?<!db)(db(?:[km]?w|[mid]|[uμµ]v)?|[kmg]hz|kw|(?-i:mW)|(?<=ht)ft)"
    r"(?=[\W_]|$|(?-i:[A-Z][a-z]))"
)
# These terms are units wherever they stand in a heading.
_CLEAR_UNIT = re.compile(r"(?i).*/.*|db[kmuμµnp]?w|db[mid]|db[uμµ]v?|%")
# These terms may be other words, so they count only in brackets or at the end of a heading.
_LIKELY_UNIT = re.compile(r"(?i)[kmg]?hz|[kcm]m|ft|[km]w|watts?|deg|rad|kelvin|percent|pct|dbk?|°")
# A single letter counts only in brackets, or after an underscore as in power_w.
_LETTER_UNIT = re.compile(r"(?<=[(\[])(?:[mWK]|°[CF])(?=[)\]])|(?<=_)[mwkWK]$")
# A bandwidth such as "4 kHz" or "MHz", but not a frequency such as "at 3600 MHz" nor a part of one.
_LIMIT_BANDWIDTH = (
    rf"(?<!\S)(?:(?<!\d )|(?<=m2 ))(?!(?<=at )\d\d[\d.]* ?mhz)({_NUMBER})? ?([km]?hz)\b"
)
# For each level, the words that state what it refers to, and the keys beside it that can give the
# same thing. The first of those keys that a row has is the one that applies.
_REFERENCES = (
    ("max_pfd_dbw_m2", _LIMIT_BANDWIDTH, ("reference_bandwidth_khz",)),
    ("max_epfd_dbw_m2", _LIMIT_BANDWIDTH, ("reference_bandwidth_khz",)),
    ("max_interference_dbw", _LIMIT_BANDWIDTH, ("reference_bandwidth_khz", "bandwidth_mhz")),
    ("dbuv_m", _LIMIT_BANDWIDTH, ("bandwidth_khz",)),
    ("dbuv_m", rf"\b({_NUMBER}) ?(k?m|ft)\b", ("distance_m",)),
)
# The positive and the negative hemisphere. An S after M or "min" stands for seconds.
_HEMISPHERES = {
    "latitude_deg": ("n|north", "(?<!\\bm )(?<!min )s|south"),
    "longitude_deg": ("e|east", "w|west"),
}
_UP, _DOWN = "up ?tilt|up|upwards?|above", "down ?tilt|depression|down|downwards?|below"
# For each tilt: its positive and its negative direction, the words that name the opposite angle,
# and what those words mean.
_TILTS = {
    "elevation_deg": (
        _UP,
        _DOWN,
        "down ?tilt|depression",
        "is positive downward; map it to downtilt_deg",
    ),
    "downtilt_deg": (
        _DOWN,
        _UP,
        "up ?tilt|elevation",
        "is positive upward; map it to elevation_deg",
    ),
}


def heading_quantity_warnings(column: Column) -> Iterator[str]:
    """Yield a warning for each sign in the heading that the column holds another quantity."""
    heading = column.options.get("column", "")
    words = re.sub(r"\bnot \w+", "", _words_of(heading.replace(".", "")).casefold())
    contradictions = [
        (meaning, option)
        for key, expression, meaning, option in _CONTRADICTIONS
        if key == column.key and re.search(rf"\b({expression})\b", words)
    ]
    if column.key in _TILTS:
        positive, negative, opposite, meaning = _TILTS[column.key]
        sign = _stated_sign(heading, positive, negative)
        if sign < 0 or (sign == 0 and re.search(rf"\b({opposite})\b", words)):
            contradictions.append((meaning, "scale"))
    for meaning, option in contradictions:
        confirmation = _missing_confirmation(column, option)
        if confirmation:
            yield (
                f"the heading {quote_value(heading)} suggests that this column {meaning}, or "
                f"confirm that the column is right with {confirmation}"
            )


def _missing_confirmation(column: Column, option: str) -> str:
    """Return the entry that would confirm a column's quantity, or an empty text if it has one.

    An offset that only converts the heading's unit says nothing about the quantity.
    """
    options, suffix = column.options, suffix_of(column.key)
    if option not in options:
        return f"{{column: ..., {option}: {_NEUTRAL_VALUES[option]}}}"
    if option == "offset" and options["offset"] and "column" in options:
        for stated in _units_among(_terms_of(options["column"], column.key), suffix):
            if _offset_converts(column, stated, _ROUNDING_DB):
                return f"{{column: ..., unit: {stated.name}, offset: 0}}"
    return ""


def _unit_of_numbers(column: Column) -> Unit:
    """Return the unit in which a column's plain numbers are read."""
    suffix, options = suffix_of(column.key), column.options
    return find_unit(options["unit"], suffix) if "unit" in options else units_for(suffix)[0]


def _offset_converts(column: Column, stated: Unit, tolerance_db: float) -> bool:
    """Return whether a column's offset converts its numbers from the stated unit."""
    unit = _unit_of_numbers(column)
    needed_db = stated.offset_db - unit.offset_db
    error_db = abs(column.options.get("offset", 0) - needed_db)
    is_near = error_db <= tolerance_db and error_db < abs(needed_db) / 2
    return is_near and stated.is_linear_power == unit.is_linear_power


def heading_unit_warning(column: Column) -> str:
    """Return a warning if the numbers are not read in the heading's unit, or else an empty text."""
    suffix, options = suffix_of(column.key), column.options
    scale = options.get("scale")
    if not suffix or options.keys() & {"dms", "unit_column"} or scale == 1:
        return ""
    heading, unit = options["column"], _unit_of_numbers(column)
    terms = _terms_of(heading, column.key)
    heading_units = list(_units_among(terms, suffix))
    if any(
        each == unit or _offset_converts(column, each, _MAX_CORRECTION_DB) for each in heading_units
    ):
        return ""
    # A scale may convert a unit, but not if it only changes the sign, and never to decibels.
    needs_logarithm = any(each.is_linear_power != unit.is_linear_power for each in heading_units)
    if scale not in (None, -1) and not needs_logarithm:
        return ""
    if heading_units:
        stated = heading_units[-1].name
        # YAML does not allow a value to start with a percent sign.
        remedy = f"give {{column: ..., unit: {'percent' if stated == '%' else stated}}}"
        if options.get("offset") or scale not in (None, -1):
            remedy += " and leave the conversion of the unit out of any scale or offset"
    else:
        stated = _unit_of_other_quantity(heading, terms, suffix)
        if not stated or any(heading_quantity_warnings(column)):
            return ""
        remedy = "map the column to a field that takes that unit"
    taken = "fractions of 1" if unit.name == FRACTION_SUFFIX else unit.name
    return (
        f"the heading {quote_value(heading)} says {stated}, but its numbers are read as "
        f"{taken}; {remedy}, or {'correct the heading' if scale else 'confirm with scale: 1'}"
    )


def heading_hemisphere_warning(column: Column) -> str:
    """Return the warning for a positive number, if the heading says south or west."""
    options = column.options
    if column.key not in _HEMISPHERES or "scale" in options:
        return ""
    heading = options["dms"][0] if "dms" in options else options["column"]
    positive, negative = _HEMISPHERES[column.key]
    words, sign = _signed_words_of(heading), _stated_sign(heading, positive, negative)
    is_explained = re.search(rf"\b({positive}|negative)\b", words)
    if sign >= 0 and (is_explained or not re.search(rf"\b({negative})\b", words)):
        return ""
    stated, taken = negative.rpartition("|")[2], positive.rpartition("|")[2]
    return (
        f"the heading {quote_value(heading)} says {stated}, but its positive numbers are read as "
        f"{taken}; if they are {taken}, confirm with scale: 1; if they are {stated}, give a column "
        "of plain numbers scale: -1, or add the hemisphere to each cell"
    )


def _signed_words_of(heading: str) -> str:
    """Return a heading's words in lower case, with "positive" or "negative" for each sign."""
    # The endings in "Station's" and "Latitude(s)" do not mean south.
    text = re.sub(r"(?<=[^\W\d]{2})(['’][sS]\b|\(s\))", "", heading).replace("−", "-")
    # These marks are not the sign of a direction.
    text = re.sub(r"\+ ?/? ?-|\[-\]|[-+](?=\d)|(?<=\w) - (?=\w)|(?<=\w)-(?=\w)", " ", text)
    words = _words_of(text.replace("+", " positive ").replace("-", " negative ")).casefold()
    return re.sub(r"\b(pos|plus)\b", "positive", re.sub(r"\b(neg|minus)\b", "negative", words))


def _stated_sign(heading: str, positive: str, negative: str) -> int:
    """Compare the signs that a heading gives to two directions with those of the field.

    Return 1 if they agree, -1 if they are reversed, and 0 if the heading does not say.
    """
    words = _signed_words_of(heading)
    found = re.findall(rf"\b(?:(positive)|(negative)|({positive})|({negative}))\b", words)
    # P and N stand for the field's positive and negative direction.
    marks = "".join("+-PN"[[bool(group) for group in each].index(True)] for each in found)
    signs_follow = marks.endswith(("+", "-"))  # This tells "East+ West-" from "+East -West".
    pairs = set(re.findall("[PN][-+]" if signs_follow else "[-+][PN]", marks))
    if marks.startswith("N+") or pairs & {"N+", "-P", "+N"}:
        return -1
    # In "Downtilt (negative = sky)", the sign belongs to a word that is not known.
    is_clear = not signs_follow or len(pairs) > 1 or words.endswith(("positive", "negative"))
    if not (pairs and is_clear):
        return 0
    return -1 if "P-" in pairs else 1


class StatedReference(NamedTuple):
    """The bandwidth or the distance to which a heading refers the levels in its column."""

    column: Column
    value: float
    unit: Unit
    keys: tuple[str, ...]
    """The keys that can give the same thing, in the section of the column's field."""

    def warning_for(self, section: Mapping[str, Any]) -> str:
        """Return a warning if a row's section has another reference, or else an empty text."""
        key = next((key for key in self.keys if key in section), None)
        if key is None or not isinstance(section[key], float | int):
            return ""  # The row gets an error for this.
        if math.isclose(section[key], convert(self.value, self.unit, suffix_of(key))):
            return ""
        needed = convert(self.value, self.unit, suffix_of(self.keys[0]))
        return (
            f"the heading {quote_value(self.column.options['column'])} refers its levels to "
            f"{self.value:g} {self.unit.name}, but they are read for {key}: {section[key]:g}; give "
            f"{self.keys[0]}: {needed:g}, or confirm with "
            f"{_missing_confirmation(self.column, 'offset')}"
        )


def stated_references(column: Column) -> Iterator[StatedReference]:
    """Yield each bandwidth or distance that the heading of a level states."""
    words = _words_of(column.options.get("column", "")).casefold()
    for key, expression, keys in _REFERENCES:
        match = re.search(expression, words)
        if match and key == column.key and _missing_confirmation(column, "offset"):
            unit = find_unit(match[2], suffix_of(keys[0]))
            yield StatedReference(column, float(match[1] or 1), unit, keys)


def _words_of(heading: str) -> str:
    """Return the words of a heading, with single spaces between them and "per" for a slash.

    HeightAGL has two words, but dBm, kHz, m2 and 12.5 are one each.
    """
    text = re.sub(r"(?i)(?<!db)m(?:\^?-?2|⁻?²)(?!\d)|\bsq\.? ?m\b", "m2 ", heading)
    text = _JOINED_UNIT.sub(r" \1 ", text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text.replace("/", " per "))
    text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    return " ".join(re.findall(r"(?:[^\W_]|(?<=\d)\.(?=\d))+|[%°]", text))


def _terms_of(heading: str, key: str) -> list[str]:
    """Split a heading into terms that may be units. "dB(W/4 kHz)" is the one term "dBW/4kHz"."""
    words = _words_of(re.sub(r"(?<=\d) ?%", " ", heading))  # "99 %" states no unit of the column.
    if any(key == level for level, _, _ in _REFERENCES):
        # The bandwidth of such a level is no part of its unit. `StatedReference` checks it.
        words = re.sub(rf"(?i){_IN_BANDWIDTH}\b", "", words)
    elif suffix_of(key) == "dbw":
        # Without "per", a frequency after a total power may name the band or the channel's width.
        words = re.sub(rf"(?i)(?<!per) (?:in )?{_NUMBER} ?[kmg]?hz\b", "", words)
    terms = []
    for term in _TERM.findall(words):
        joined = re.sub(r"(?i)(?<=^db) (?!per )|(?<=\d)(?<!m2) (?=[kmg]?hz|k?m|ft)", "", term)
        terms.append(re.sub(r"(?i) (?:per |in )?", "/", joined))
    # "in" means inches only at the end of a heading.
    return [term for term in terms[:-1] if term.casefold() != "in"] + terms[-1:]


def _units_among(terms: list[str], suffix: str) -> Iterator[Unit]:
    """Yield each term that is a unit of the quantity that `suffix` names."""
    for term in terms:
        try:
            # "mw" is ambiguous, but either meaning deserves the warning.
            yield find_unit(re.sub(r"^[mM]w\b", "mW", term), suffix)
        except UnitError:
            continue


def _unit_of_other_quantity(heading: str, terms: list[str], suffix: str) -> str:
    """Return the unit in a heading that has no unit of the field, or else an empty text."""
    units = list(filter(_CLEAR_UNIT.fullmatch, terms))
    bracketed = re.findall(r"[(\[] ?(\w+|°) ?[)\]]", heading)
    # After a number, a unit belongs to that number, as in "Gain at 7 GHz".
    follows_number = len(terms) > 1 and re.fullmatch(_NUMBER, terms[-2])
    units += filter(_LIKELY_UNIT.fullmatch, bracketed + ([] if follows_number else terms[-1:]))
    units += _LETTER_UNIT.findall(heading)
    for unit in units:
        is_plain_db = unit.casefold() == "db" and suffix.startswith("db")
        is_west = unit.upper() == "W" and suffix == "deg"
        if not (is_plain_db or is_west):
            return unit
    return ""

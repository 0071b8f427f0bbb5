"""Warns of a heading that says something else than the field that it fills."""

import re
from collections.abc import Iterator

from sidelobe.formats import DBD_TO_DBI
from sidelobe.io import unit_of
from sidelobe.plugin import quote_value
from sidelobe_plugins.studies.registers.columns import Column
from sidelobe_plugins.studies.registers.units import Unit, find_unit, units_for

_ABOVE_GROUND = r"agl|above (the )?ground|mast height|tower height"
_ABOVE_SEA = r"a?msl|asl|above (mean )?sea( level)?"
_GROUND = r"(?<!above )(ground|terrain|site) (elevation|height|level|altitude)"
_TO_MAST = "is a height above ground; map it to height_above_ground_m"
# A key, words that contradict it, what they mean, and the option whose presence settles it.
_CONTRADICTIONS = (
    ("height_m", _ABOVE_GROUND, _TO_MAST, "offset"),
    ("height_m", _GROUND, "is the ground's height; map it to ground_height_m", "offset"),
    ("ground_height_m", _ABOVE_GROUND, _TO_MAST, "offset"),
    ("height_above_ground_m", _ABOVE_SEA, "is above sea level; map it to height_m", "offset"),
    ("power_dbw", "eirp|pire", "includes the antenna's gain; map it to eirp_dbw", "offset"),
    (
        "power_dbw",
        "erp",
        f"includes the antenna's gain; map it to eirp_dbw, with its unit and offset: {DBD_TO_DBI}",
        "offset",
    ),
    ("eirp_dbw", "erp", f"is over a dipole; give its unit and offset: {DBD_TO_DBI}", "offset"),
    *(
        (
            key,
            r"density|psd|per \d* ?[km]?hz",
            "is a density; give an offset to the total",
            "offset",
        )
        for key in ("power_dbw", "eirp_dbw")
    ),
    ("elevation_deg", "down ?tilt", "is positive downward; map it to downtilt_deg", "scale"),
    ("downtilt_deg", "up ?tilt|elevation", "is positive upward; map it to elevation_deg", "scale"),
    ("latitude_deg", "lon|longitude", "is a longitude; map it to longitude_deg", "scale"),
    ("longitude_deg", "lat|latitude", "is a latitude; map it to latitude_deg", "scale"),
)
_NEUTRAL = {"offset": 0, "scale": 1}


def contradictions(column: Column) -> Iterator[str]:
    """What the heading seems to be instead, and how to settle it."""
    heading = column.spec.get("column", "")
    words = " ".join(_words(heading.replace(".", "").replace("/", " per "))).casefold()
    for key, pattern, meaning, option in _CONTRADICTIONS:
        if (
            key == column.key
            and option not in column.spec
            and re.search(rf"\b({pattern})\b", words)
        ):
            yield (
                f"by its heading, {quote_value(heading)} {meaning}, or confirm it as it stands with "
                f"{{column: ..., {option}: {_NEUTRAL[option]}}}"
            )


def unit_contradiction(column: Column) -> str:
    """A warning if the heading states another unit than the numbers are read in."""
    suffix, spec = unit_of(column.key), column.spec
    if not suffix or not {"column"} <= spec.keys() <= {"column", "unit"}:
        return ""
    own = find_unit(spec["unit"], suffix) if "unit" in spec else units_for(suffix)[0]
    stated = list(_units_in(spec["column"], suffix))
    if not stated or own in stated:
        return ""
    return (
        f"the heading {quote_value(spec['column'])} says {stated[-1].name}, but its numbers are read as "
        f"{own.name}; give {{column: ..., unit: {stated[-1].name}}}, or confirm with scale: 1"
    )


def _words(heading: str) -> list[str]:
    # HeightAGL has two words, but dBm and kHz are one each.
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading))


def _units_in(heading: str, suffix: str) -> Iterator[Unit]:
    words = _words(heading)
    for index, word in enumerate(words, 1):
        # "in" is an ordinary word too, except at the end.
        if word.casefold() != "in" or index == len(words):
            try:
                # Only to word the warning: power_mw states a unit, whichever it is.
                yield find_unit("mW" if word in ("mw", "Mw") else word, suffix)
            except ValueError:
                continue

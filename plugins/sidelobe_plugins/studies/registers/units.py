"""Convert the units that registers use, and read the bandwidth in an emission designator.

Each field has its own unit, which the suffix of its key names: `dbw` in `power_dbw`. A register may
give the value in any other unit of the same quantity, such as watts. A share, such as `duty_cycle`,
has no suffix in its key, and `suffix_of` supplies one.
"""

import functools
import math
import re
from typing import NamedTuple

from sidelobe.formats import DBD_TO_DBI
from sidelobe.io import spellings_of, unit_of
from sidelobe.plugin import quote_value


class UnitError(ValueError):
    """A unit is missing, unknown or ambiguous, or contradicts another."""


class Unit(NamedTuple):
    """A unit, and how to convert it to the first unit of its quantity."""

    name: str
    factor: float = 1.0
    offset_db: float = 0.0
    is_linear_power: bool = False
    """Whether a value must be converted to decibels before the offset is added."""
    aliases: str = ""
    """Other spellings, with spaces between them."""


def _watts(name: str, offset_db: float, aliases: str) -> Unit:
    """Return a multiple of the watt, one of which is `offset_db` dBW."""
    return Unit(name, offset_db=offset_db, is_linear_power=True, aliases=aliases)


DENSITY_SUFFIX = "dbw_per_mhz"
FLUX_SUFFIX = "dbw_m2"
FRACTION_SUFFIX = "fraction"
_OTHER_SUFFIXES = {
    "averaging_s": "s",
    **dict.fromkeys(("activity", "duty_cycle", "efficiency"), FRACTION_SUFFIX),
}
"""The unit of each key that `unit_of` does not know."""
_FIELD_STRENGTH = Unit("dBµV/m", aliases="dBuV/m dB(µV/m) dB(uV/m)")
_FIELD_STRENGTH_TO_FLUX_DB = -145.76  # E² / Z0, from dBµV/m to dBW/m²
MEGAWATT = _watts("MW", 60, "megawatt megawatts")
_QUANTITIES = (
    (
        Unit("dBW", aliases="dB(W)"),
        Unit("dBm", offset_db=-30, aliases="dBmW dB(mW)"),
        Unit("dBkW", offset_db=30, aliases="dBk dB(kW)"),
        _watts("W", 0, "watt watts"),
        _watts("kW", 30, "kilowatt kilowatts"),
        _watts("mW", -30, "milliwatt milliwatts"),
        _watts("µW", -60, "uW"),
        MEGAWATT,
    ),
    (Unit("Hz"), Unit("kHz", 1e3), Unit("MHz", 1e6), Unit("GHz", 1e9), Unit("THz", 1e12)),
    (
        Unit("m"),
        Unit("km", 1e3),
        Unit("cm", 1e-2),
        Unit("mm", 1e-3),
        Unit("ft", 0.3048, aliases="ft. foot feet"),
        Unit("in", 0.0254, aliases="inch inches"),
        Unit("mi", 1609.344, aliases="mile miles"),
    ),
    (Unit("dBi"), Unit("dBd", offset_db=DBD_TO_DBI)),
    (_FIELD_STRENGTH,),
    (
        Unit("s", aliases="sec secs second seconds"),
        Unit("ms", 1e-3, aliases="msec millisecond milliseconds"),
        Unit("min", 60, aliases="mins minute minutes"),
        Unit("h", 3600, aliases="hr hrs hour hours"),
        Unit("d", 86_400, aliases="day days"),
    ),
    (Unit("%", aliases="percent percentage pct"), Unit(FRACTION_SUFFIX, 100)),
    (Unit("deg"), Unit("rad", 180 / math.pi, aliases="radian radians"), Unit("gon", 0.9)),
)
# A power and a bandwidth, as in dBm/MHz, dBW/4 kHz or W per Hz, once any brackets are removed.
_DENSITY = re.compile(r"(?i)(\w+) ?(?:/| per ) ?([1-9]\d{0,8}(?:\.\d{1,9})?)? ?([kmg]?hz)")
# A power and an area, as in dBm/m2 or mW/cm², once any brackets are removed.
_FLUX = re.compile(r"(?i)(\w+) ?(?:/| per ) ?(c?)m\^?[2²]")
# Radio Regulations, Appendix 1: the letter stands for the decimal point, and the class follows.
_DESIGNATOR = re.compile(
    r"(\d{0,3})([HKMG])(\d{0,3})(?: ?([NAHRJBCFGDPKLMQVWX][0-37-9X][NA-FWX][A-Z-]{0,2}))?"
)
_DESIGNATOR_EXPONENTS = {"H": -6, "K": -3, "M": 0, "G": 3}


def suffix_of(key: str) -> str:
    """Return the name of a key's unit, such as `dbw`, or an empty text if the key has no unit."""
    return unit_of(key) or _OTHER_SUFFIXES.get(key, "")


@functools.cache
def units_for(suffix: str) -> tuple[Unit, ...]:
    """Return the units that a key with this suffix accepts, with the key's own unit first."""
    own_name = next(iter(spellings_of(suffix)), suffix)
    for units in _QUANTITIES:
        if any(unit.name == own_name for unit in units):
            return tuple(sorted(units, key=lambda unit: unit.name != own_name))
    return (Unit(own_name),)


@functools.lru_cache(1024)
def find_unit(text: str, suffix: str) -> Unit:
    """Return the unit that a text names, for a key with this suffix, or raise `UnitError`.

    Case is ignored, unless it tells two units apart, as it does for mW and MW.
    """
    if suffix == DENSITY_SUFFIX:
        return _density_unit(text)
    if suffix == FLUX_SUFFIX:
        return _flux_unit(text)
    units = units_for(suffix)
    matches = [unit for unit in units if unit.name == text]
    if not matches:
        matches = [unit for unit in units if text.casefold() in _lower_case_spellings(unit)]
    if len(matches) == 1:
        return matches[0]
    if matches:
        names = " or ".join(unit.name for unit in matches)
        raise UnitError(f"{quote_value(text)} may be {names}; write one of them")
    names = ", ".join(unit.name for unit in units)
    raise UnitError(f"{quote_value(text)} is not a unit of this field, which takes {names}")


def _density_unit(text: str) -> Unit:
    """Return the unit of a power in some bandwidth, with its conversion to dBW/MHz."""
    match = _DENSITY.fullmatch(re.sub(r"[()]", "", text))
    if not match:
        raise UnitError(
            f"{quote_value(text)} is not a unit of this field, which takes a power in a bandwidth, "
            "such as dBW/MHz, dBm/MHz, dBW/Hz, dBW/4kHz or W/MHz"
        )
    power, frequency = find_unit(match[1], "dbw"), find_unit(match[3], "mhz")
    multiple = float(match[2] or 1)
    name = f"{power.name}/{'' if multiple == 1 else match[2]}{frequency.name}"
    offset_db = power.offset_db - 10 * math.log10(convert(multiple, frequency, "mhz"))
    return Unit(name, offset_db=offset_db, is_linear_power=power.is_linear_power)


def _flux_unit(text: str) -> Unit:
    """Return a unit of power flux-density or of field strength, with its conversion to dBW/m²."""
    if text.casefold() in _lower_case_spellings(_FIELD_STRENGTH):
        return _FIELD_STRENGTH._replace(offset_db=_FIELD_STRENGTH_TO_FLUX_DB)
    match = _FLUX.fullmatch(re.sub(r"[()]", "", text))
    if not match:
        raise UnitError(
            f"{quote_value(text)} is not a unit of this field, which takes dBµV/m or a power in an "
            "area, such as dBW/m2, dBm/m2 or W/m2; any bandwidth belongs in reference_bandwidth_khz"
        )
    power, centi = find_unit(match[1], "dbw"), match[2].lower()
    offset_db = power.offset_db + (40 if centi else 0)
    name = f"{power.name}/{centi}m²"
    return Unit(name, offset_db=offset_db, is_linear_power=power.is_linear_power)


def _lower_case_spellings(unit: Unit) -> set[str]:
    spellings = unit.name, *unit.aliases.split(), *spellings_of(unit.name.lower())
    return {spelling.casefold() for spelling in spellings}


def convert(value: float, unit: Unit, suffix: str) -> float:
    """Convert a value to the unit that a key's suffix names.

    A power in watts that is not positive raises ValueError.
    """
    key_unit = units_for(suffix)[0]
    if unit.is_linear_power:
        if value <= 0:
            raise ValueError(f"must be above 0 {unit.name}")
        value = 10 * math.log10(value)
    return value * unit.factor / key_unit.factor + unit.offset_db


def designator_bandwidth_mhz(cell: str) -> float | None:
    """Return the necessary bandwidth in an emission designator such as 28M0D7W, or else None."""
    match = _DESIGNATOR.fullmatch(cell.upper())
    if not match:
        return None
    whole, letter, fraction, emission_class = match.groups()
    # Without the class of emission, a lower-case letter could be another unit, as in 28m.
    if not (whole or fraction) or not (emission_class or cell.isupper()):
        return None
    return float(f"{whole}.{fraction}e{_DESIGNATOR_EXPONENTS[letter]}")

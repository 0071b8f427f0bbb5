"""The units that registers use, and emission designators."""

import functools
import math
import re
from typing import NamedTuple

from sidelobe._base.numerals import spellings_of
from sidelobe.formats import DBD_TO_DBI
from sidelobe.plugin import quote_value


class Unit(NamedTuple):
    """One unit, by its size in the quantity's base unit."""

    name: str
    factor: float = 1.0
    offset_db: float = 0.0
    is_linear_power: bool = False
    aliases: str = ""


def _watts(name: str, offset_db: float, aliases: str) -> Unit:
    return Unit(name, offset_db=offset_db, is_linear_power=True, aliases=aliases)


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
    (Unit("deg"), Unit("rad", 180 / math.pi, aliases="radian radians"), Unit("gon", 0.9)),
)
# Radio Regulations, Appendix 1: the letter stands for the decimal point, and the class follows.
_DESIGNATOR = re.compile(
    r"(\d{0,3})([HKMG])(\d{0,3})(?: ?([NAHRJBCFGDPKLMQVWX][0-37-9X][NA-FWX][A-Z-]{0,2}))?"
)
_DESIGNATOR_EXPONENTS = {"H": -6, "K": -3, "M": 0, "G": 3}


@functools.cache
def units_for(suffix: str) -> tuple[Unit, ...]:
    """The units of the quantity that a key's suffix names, with the key's own first."""
    own = Unit(spellings_of(suffix)[0])
    quantity = next((q for q in _QUANTITIES if own.name in (unit.name for unit in q)), (own,))
    return tuple(sorted(quantity, key=lambda unit: unit.name != own.name))


@functools.lru_cache(1024)
def find_unit(typed: str, suffix: str) -> Unit:
    """The unit as it is typed, for a key with this suffix. Raises ValueError with the cause."""
    units = units_for(suffix)
    found = [unit for unit in units if unit.name == typed] or [
        unit
        for unit in units
        for spelling in (unit.name, *unit.aliases.split(), *spellings_of(unit.name.lower()))
        if spelling.casefold() == typed.casefold()
    ]
    found = list(dict.fromkeys(found))
    if len(found) == 1:
        return found[0]
    names = [unit.name for unit in found or units]
    if found:
        raise ValueError(f"{quote_value(typed)} may be {' or '.join(names)}; write one of them")
    raise ValueError(
        f"{quote_value(typed)} is not a unit of this field, which takes {', '.join(names)}"
    )


def convert(value: float, unit: Unit, suffix: str) -> float:
    """The value in the key's own unit. Raises ValueError with the cause."""
    own = units_for(suffix)[0]
    if unit.is_linear_power:
        if value <= 0:
            raise ValueError(f"must be above 0 {unit.name}")
        value = 10 * math.log10(value)
    return value * unit.factor / own.factor + unit.offset_db


def designated_mhz(cell: str) -> float | None:
    """The necessary bandwidth of an emission designator such as 28M0D7W, if the cell is one."""
    match = _DESIGNATOR.fullmatch(cell.upper())
    # Without its class, a small letter could be something else: 28m.
    if not match or not (match[1] or match[3]) or not (match[4] or cell.isupper()):
        return None
    return float(f"{match[1]}.{match[3]}e{_DESIGNATOR_EXPONENTS[match[2]]}")

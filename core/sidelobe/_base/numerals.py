"""Read numbers as people type them: with decimal commas, typographic signs and trailing units.

Station files, registers, vendor files and command-line options all use these functions. A number
that could be read in two ways, or that has the wrong unit, is an error and is never guessed.
"""

import math
import re

from sidelobe._base.errors import InvalidValueError

DBD_TO_DBI = 2.15
"""The gain of a half-wave dipole in dBi. Add it to a gain in dBd to get dBi."""

# The ways to type each unit, by the suffix that it has in keys. Messages use the first spelling.
_UNIT_SPELLINGS = {
    "dbi": ("dBi",),
    "dbw": ("dBW",),
    "dbw_per_mhz": ("dBW/MHz", "dB(W/MHz)"),
    "dbw_m2": ("dBW/m²", "dBW/m2", "dBW/m^2", "dB(W/m²)", "dB(W/m2)", "dB(W/m^2)"),
    "dbuv_m": ("dBµV/m", "dBuV/m", "dB(µV/m)", "dB(uV/m)"),
    "db": ("dB",),
    "deg": ("deg", "°", "º", "˚", "deg.", "degree", "degrees"),
    "ghz": ("GHz",),
    "mhz": ("MHz",),
    "khz": ("kHz",),
    "km": ("km",),
    "m": ("m", "metre", "metres", "meter", "meters"),
    "k": ("K", "kelvin"),
    "wavelengths": ("wavelengths", "wavelength", "λ"),
    "percent": ("%", "percent"),
}
_UNIT_SUFFIX = re.compile(rf"(^dbuv_m|(?<=._)({'|'.join(_UNIT_SPELLINGS)}))\Z")
# The next tables only serve to suggest the corrected value. This one has the size of each unit.
_SCALES: tuple[dict[str, float], ...] = (
    {"khz": 1e3, "mhz": 1e6, "ghz": 1e9},
    {"cm": 1e-2, "ft": 0.3048, "m": 1, "km": 1e3},
    {"deg": 1, "rad": 180 / math.pi},
)
# (typed unit, expected unit): offset. A field strength E gives the power flux-density E² / Z0.
_OFFSETS_DB = {("dbd", "dbi"): DBD_TO_DBI, ("dbuv/m", "dbw_m2"): -145.76}
# A power, alone or in a bandwidth or an area, without spaces and brackets: kW, dBW/4kHz or dBm/m2.
_POWER = re.compile(r"(?i)(db)?([kmu]?)(?:w|watts?|(?<=dbm))(?:/([1-9]\d{0,8})?([kmg]?)hz|(/m2))?")
_PREFIX_DB = {"": 0, "k": 30, "m": -30, "u": -60, "mega": 60, "g": 90}
_PLAIN_SIGNS = str.maketrans("−–—‐‑\u00a0\u202f\u2009’", "-----   '")
_PLAIN_SIGNS |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
_OTHER_SIGN = re.compile(f"[{''.join(map(chr, _PLAIN_SIGNS))}]")
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]{1,15}(\.[0-9]{1,20})?")
_NUMBER_AND_SUFFIX = re.compile(
    r"([-+]?) ?([.,]?\d(?:[\d.,_']| (?=\d))*)([eE][-+]?\d+)?\s*(.*)", re.DOTALL
)
_GROUPED_DIGITS = re.compile(r"([1-9]\d{0,2}([ _',.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_COULD_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"\d*[.,]?\d*")


def plain_signs(text: str) -> str:
    """Replace typographic dashes, spaces and apostrophes, and full-width characters, with ASCII.

    Parameters
    ----------
    text : str
        Text that may have been copied from a data sheet.

    Returns
    -------
    str
        The text, with every other character unchanged.

    Examples
    --------
    >>> from sidelobe.io import plain_signs
    >>> plain_signs("−3 dB")
    '-3 dB'
    """
    # Searching is much quicker than translating a large file that has only a degree sign.
    return text if text.isascii() or not _OTHER_SIGN.search(text) else text.translate(_PLAIN_SIGNS)


def unit_of(key: str) -> str | None:
    """Return the unit that the suffix of a key names.

    Parameters
    ----------
    key : str
        The name of a parameter or of a column.

    Returns
    -------
    str or None
        One of ``dbi``, ``dbw``, ``dbw_per_mhz``, ``dbw_m2``, ``dbuv_m``, ``db``, ``deg``, ``ghz``,
        ``mhz``, ``khz``, ``km``, ``m``, ``k``, ``wavelengths`` and ``percent``, or None if the key
        ends in none of them.

    Examples
    --------
    >>> from sidelobe.io import unit_of
    >>> unit_of("frequency_ghz")
    'ghz'
    """
    match = _UNIT_SUFFIX.search(key)
    return match[0] if match else None


def spellings_of(unit: str) -> tuple[str, ...]:
    """Return the ways in which a user may type a unit.

    Parameters
    ----------
    unit : str
        A unit as ``unit_of`` returns it, such as ``"ghz"``.

    Returns
    -------
    tuple of str
        The spellings, with the usual one first. The tuple is empty if the unit is unknown.

    Examples
    --------
    >>> from sidelobe.io import spellings_of
    >>> spellings_of("percent")
    ('%', 'percent')
    """
    return _UNIT_SPELLINGS.get(unit, ())


def split_number(text: str, decimal_marks: str = ".") -> tuple[float, str]:
    """Split text into a number and whatever follows it.

    A point and a comma are both accepted as the decimal mark, and digits may be grouped in
    thousands.

    Parameters
    ----------
    text : str
        Text that starts with a number.
    decimal_marks : str
        The marks that are known to separate decimals. This matters only for a number such as
        ``1,500``, which is an error unless its mark is listed here.

    Returns
    -------
    value : float
        The number.
    suffix : str
        The rest of the text, such as a unit. It is empty if nothing follows the number.

    Raises
    ------
    ValueError
        If there is no number, or it is ambiguous or too large. The message is worded to follow the
        text, as in ``f"{text!r} {error}"``.

    Examples
    --------
    >>> from sidelobe.io import split_number
    >>> split_number("17,5 dBi")
    (17.5, 'dBi')
    """
    match = _NUMBER_AND_SUFFIX.fullmatch(plain_signs(text).strip()) if len(text) < 400 else None
    if not match:
        raise InvalidValueError("is not a number", "not-a-number")
    sign, digits, exponent, suffix = match.groups(default="")
    if ambiguous := _COULD_BE_THOUSANDS.fullmatch(digits):
        mark = ambiguous[1]
        if mark not in decimal_marks and not exponent:
            as_thousands, as_decimals = digits.replace(mark, ""), digits.replace(mark, ".")
            raise InvalidValueError(
                f"is ambiguous: '{mark}' may separate thousands or decimals; "
                f"write {as_thousands} or {as_decimals}0",
                "ambiguous-number",
            )
    elif grouped := _GROUPED_DIGITS.fullmatch(digits):
        whole_part, separator, decimals = grouped.groups(default="")
        digits = whole_part.replace(separator, "") + "." + decimals
    if not _DECIMAL.fullmatch(digits):
        raise InvalidValueError("is not a number", "not-a-number")
    value = float(sign + digits.replace(",", ".") + exponent)
    if not math.isfinite(value):
        raise InvalidValueError("is too large", "out-of-range")
    return value, suffix


def convert_unit(value: float, typed_unit: str, unit: str) -> float | None:
    """Convert a value from the unit that was typed to that of a key, or return None if unknown."""
    typed = typed_unit.replace(" per ", "/").translate(str.maketrans("µμ²", "uu2", "() ^"))
    name, power = typed.casefold(), _POWER.fullmatch(typed)
    for sizes in _SCALES:
        if name in sizes and unit in sizes:
            return value * sizes[name] / sizes[unit]
    if not power or unit != "dbw" + ("_m2" if power[5] else "" if power[4] is None else "_per_mhz"):
        return value + _OFFSETS_DB[name, unit] if (name, unit) in _OFFSETS_DB else None
    is_db, prefix, multiple, hertz_prefix, _ = power.groups()
    if not is_db and value <= 0:
        return None
    level_dbw = value if is_db else 10 * math.log10(value)
    level_dbw += _PREFIX_DB["mega" if prefix == "M" and not is_db else prefix.casefold()]
    band_db = 60 if hertz_prefix in (None, "m", "M") else _PREFIX_DB[hertz_prefix.casefold()]
    return level_dbw + 60 - band_db - 10 * math.log10(int(multiple or 1))


def parse_number(text: str, unit: str | None = None, decimal_marks: str = ".") -> float:
    """Read a number that may be followed by its unit. A value is never converted to another unit.

    Parameters
    ----------
    text : str
        The number as it was typed.
    unit : str, optional
        The expected unit, in any case. The units that ``unit_of`` returns are recognised in their
        usual spellings, such as ``°`` for ``deg``. Without a unit, nothing may follow the number.
    decimal_marks : str
        The marks that are known to separate decimals, as in ``split_number``.

    Returns
    -------
    float
        The number, in the expected unit.

    Raises
    ------
    ValueError
        If the text is not a number, is ambiguous, or has another unit. The message is worded to
        follow the text, as in ``f"{text!r} {error}"``.

    Examples
    --------
    >>> from sidelobe.io import parse_number
    >>> parse_number("3,5 GHz", "ghz")
    3.5
    >>> try:
    ...     parse_number("3500 MHz", "ghz")
    ... except ValueError as error:
    ...     print(error)
    is not in GHz, the unit of this key; write 3.5
    """
    if "." in decimal_marks and _PLAIN_NUMBER.fullmatch(text):
        return float(text)
    value, typed_unit = split_number(text, decimal_marks)
    spellings = _UNIT_SPELLINGS.get(unit.casefold(), (unit,)) if unit else ()
    if not typed_unit or typed_unit.casefold() in (spelling.casefold() for spelling in spellings):
        return value
    if typed_unit == "%" and not unit:
        message = f"is a percentage; write the plain number, such as {value / 100:g}"
        raise InvalidValueError(message, "wrong-unit", value / 100)
    if not unit or not re.search(r"[^\W\d]|°", typed_unit):
        raise InvalidValueError("is not a number", "not-a-number")
    cause = f"is not in {spellings[0]}, the unit of this key"
    converted = convert_unit(value, typed_unit, unit.casefold())
    density = convert_unit(value, typed_unit, "dbw_per_mhz")
    if unit == "dbw" and density is not None:
        cause += f"; it is a density, so write {density:g} in power_dbw_per_mhz or eirp_dbw_per_mhz"
        cause += ", or in a receiver's limit with reference_bandwidth_khz: 1000"
    if converted is None:
        raise InvalidValueError(cause, "wrong-unit")
    raise InvalidValueError(f"{cause}; write {converted:g}", "wrong-unit", converted)

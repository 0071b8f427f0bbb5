"""Numbers as people type them: decimal commas, typographic signs, trailing units."""

import math
import re

from sidelobe._base.errors import InvalidValueError

DBD_TO_DBI = 2.15

# The first spelling is the one that messages use.
_UNITS = {
    "dbi": ("dBi",),
    "dbw": ("dBW",),
    "db": ("dB",),
    "deg": ("deg", "°", "º", "˚", "deg.", "degree", "degrees"),
    "ghz": ("GHz",),
    "mhz": ("MHz",),
    "km": ("km",),
    "m": ("m", "metre", "metres", "meter", "meters"),
    "k": ("K", "kelvin"),
    "wavelengths": ("wavelengths", "wavelength", "λ"),
    "percent": ("%", "percent"),
}
_CONVERSIONS = {  # (typed, wanted): (factor, offset)
    ("dbd", "dbi"): (1.0, DBD_TO_DBI),
    ("dbm", "dbw"): (1.0, -30.0),
    ("mhz", "ghz"): (1e-3, 0.0),
    ("ghz", "mhz"): (1e3, 0.0),
    ("khz", "mhz"): (1e-3, 0.0),
    ("km", "m"): (1e3, 0.0),
    ("cm", "m"): (1e-2, 0.0),
    ("ft", "m"): (0.3048, 0.0),
    ("m", "km"): (1e-3, 0.0),
    ("rad", "deg"): (180 / math.pi, 0.0),
}
_PLAIN_SIGNS = str.maketrans("−–—‐‑\u00a0\u202f\u2009’", "-----   '")
_PLAIN_SIGNS |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
_PLAIN = re.compile(r"[-+]?[0-9]{1,15}(\.[0-9]{1,20})?")
_NUMBER = re.compile(r"([-+]?) ?([.,]?\d(?:[\d.,_']| (?=\d))*)([eE][-+]?\d+)?\s*(.*)", re.DOTALL)
_GROUPED = re.compile(r"([1-9]\d{0,2}([ _',.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_COULD_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"\d*[.,]?\d*")


def plain_signs(text: str) -> str:
    """Replace typographic minus signs and spaces with their ASCII forms."""
    return text if text.isascii() else text.translate(_PLAIN_SIGNS)


def unit_of(key: str) -> str | None:
    """The unit that a key's suffix names."""
    stem, _, suffix = key.rpartition("_")
    return suffix if stem and suffix in _UNITS else None


def spellings_of(unit: str) -> tuple[str, ...]:
    """The ways to type the unit that a key's suffix names, with the usual one first."""
    return _UNITS.get(unit, ())


def split_number(text: str, decimal_marks: str = ".") -> tuple[float, str]:
    """Split text into a number and whatever follows it. Raises ValueError with the cause.

    `decimal_marks` are the marks known to be decimal, which settles `1,500` and `1.500`.
    """
    match = _NUMBER.fullmatch(plain_signs(text).strip()) if len(text) < 400 else None
    if not match:
        raise InvalidValueError("is not a number", "not-a-number")
    sign, digits, exponent, rest = match.groups(default="")
    if unclear := _COULD_BE_THOUSANDS.fullmatch(digits):
        mark = unclear[1]
        if mark not in decimal_marks and not exponent:
            as_thousands, as_decimals = digits.replace(mark, ""), digits.replace(mark, ".")
            raise InvalidValueError(
                f"is ambiguous: '{mark}' may separate thousands or decimals; "
                f"write {as_thousands} or {as_decimals}0",
                "ambiguous-number",
            )
    elif grouped := _GROUPED.fullmatch(digits):
        digits = grouped[1].replace(grouped[2], "") + "." + (grouped[3] or "")
    if not _DECIMAL.fullmatch(digits):
        raise InvalidValueError("is not a number", "not-a-number")
    value = float(sign + digits.replace(",", ".") + exponent)
    if not math.isfinite(value):
        raise InvalidValueError("is too large", "out-of-range")
    return value, rest


def parse_number(text: str, unit: str | None = None, decimal_marks: str = ".") -> float:
    """Read a number that may be followed by its own unit. Raises ValueError with the cause."""
    if "." in decimal_marks and _PLAIN.fullmatch(text):
        return float(text)
    value, typed = split_number(text, decimal_marks)
    spellings = _UNITS.get(unit or "", ())
    if not typed or typed.casefold() in (spelling.casefold() for spelling in spellings):
        return value
    if typed == "%" and not unit:
        message = f"is a percentage; write the plain number, such as {value / 100:g}"
        raise InvalidValueError(message, "wrong-unit", value / 100)
    if not unit or not re.search(r"[^\W\d]|°", typed):
        raise InvalidValueError("is not a number", "not-a-number")
    cause = f"is not in {spellings[0]}, the unit of this key"
    conversion = _CONVERSIONS.get((typed.casefold(), unit))
    if conversion is None:
        raise InvalidValueError(cause, "wrong-unit")
    factor, offset = conversion
    converted = value * factor + offset
    raise InvalidValueError(f"{cause}; write {converted:g}", "wrong-unit", converted)

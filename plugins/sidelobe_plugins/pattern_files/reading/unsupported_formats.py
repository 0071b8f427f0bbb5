"""Recognise files that Sidelobe does not read, and tell the user what to export instead.

`parsing` runs this check before it tries the generic table format. Without the check, a near field
or a radar cross-section would be read as a gain, or be reported as a damaged table.
"""

import re
from typing import NamedTuple

from sidelobe.formats import TextFile

_HEAD_CHARACTERS = 20_000
_EXPORT_FAR_FIELD = "export the far field"
_EXPORT_GAIN = "export the antenna's gain"
_GIVE_PATTERN = "give an antenna's pattern file"
_TICRA_GRID = r"^\+\+\+\+[ \t]*\n\s*\d"
_TICRA_NEAR_FIELD = r"\+\n\s*1\n\s*\d+\s+\d+\s+3\s"


class _UnsupportedFormat(NamedTuple):
    """A kind of file that users mistake for a readable antenna pattern."""

    signature: str
    """A regular expression that matches near the top of such a file."""
    name: str
    remedy: str


_UNSUPPORTED_FORMATS = (
    _UnsupportedFormat(
        _TICRA_GRID,
        "a TICRA grid (.grd)",
        "export spherical cuts (.cut) of the far field",
    ),
    _UnsupportedFormat(r"^##\s*File Type:.*near\s*field", "a FEKO near field", _EXPORT_FAR_FIELD),
    _UnsupportedFormat(
        r"^##\s*File Type:", "a FEKO export other than a far field", _EXPORT_FAR_FIELD
    ),
    _UnsupportedFormat(
        r"^[^\w\n]*x\s*\[\w*m\]\W+y\s*\[\w*m\]\W+z\s*\["
        r"|^Grid Output Min|\bNear_?[EH](Total|[XYZ])\b",
        "a near field",
        _EXPORT_FAR_FIELD,
    ),
    _UnsupportedFormat(
        r"\bdBsm\b|\[dB\(?m\^?2|RCS(Total|Theta|Phi|[LR]HCP|L3[XY])\b|\bRCS\s*\("
        r"|\bIWave(Theta|Phi)\b|^[ \t]*BEGIN rcs",
        "a radar cross-section",
        _EXPORT_GAIN,
    ),
    _UnsupportedFormat(
        r"^stk\.v\.\d",
        "an STK file with no type of antenna pattern",
        "export an external antenna pattern",
    ),
    _UnsupportedFormat(
        r"^#\s*[kMG]?Hz\s+[SYZ]\s+(MA|DB|RI)\b",
        "a Touchstone file of network parameters",
        _EXPORT_FAR_FIELD,
    ),
    _UnsupportedFormat(
        r"\A\s*(CM|CE)\b[\s\S]*^[ \t]*G[WHA][ \t,]+\d",
        "a NEC input deck",
        "run it, and read the report",
    ),
    _UnsupportedFormat(
        r"^[ \t]*(Altair\s+)?FEKO\b.*\bVersion\b",
        "a FEKO report (.out)",
        "export the far field (.ffe)",
    ),
    _UnsupportedFormat(
        r"\A\s*<[\s\S]*<AntennaPatterns\b",
        "one pattern (.pap) of a Planet library",
        "give the .pafx file that holds it",
    ),
    _UnsupportedFormat(
        r'"(angleInDegrees|horizontalPlane|elevationPlane)"\s*:',
        "an Ekahau antenna (JSON)",
        "the directions of its angles are not documented, so use the vendor's MSI file",
    ),
    _UnsupportedFormat(
        r"\A[^\n]*\n\s*[\d.]+\s+\d+[ \t]*\n\s*(?:[-\d.]+[ \t]+){4}[-\d.]+\s+voltage[ \t]*$",
        "an RFS unit pattern (.pat)",
        "it states neither its plane nor its gain, so export the antenna as MSI or .DIA",
    ),
    _UnsupportedFormat(r"\A\s*ncols\s+\d+\s+nrows\s", "an ESRI terrain grid", _GIVE_PATTERN),
    _UnsupportedFormat(r"^\{Begin of Profile\}", "an ITU-R SG 3 path profile", _GIVE_PATTERN),
)


def refuse_unsupported_format(file: TextFile) -> None:
    """Raise `PatternFileError` if the file is in one of the unsupported formats."""
    head = file.text[:_HEAD_CHARACTERS]
    for signature, name, remedy in _UNSUPPORTED_FORMATS:
        match = re.search(f"(?im){signature}", head)
        if match:
            if signature == _TICRA_GRID and re.search(_TICRA_NEAR_FIELD, head):
                name += " of a near field"
            line = head.count("\n", 0, match.end()) + 1
            raise file.error(line, f"the file is {name}, which Sidelobe does not read; {remedy}")

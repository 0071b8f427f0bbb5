"""Files that are recognised and not read, so that none is mistaken for a damaged table."""

import re

from sidelobe.formats import TextFile

_HEAD_CHARACTERS = 20_000
_FAR_FIELD = "export the far field"
_NOT_A_PATTERN = "export the antenna's gain"
# What marks each kind near its top, its name, and what to do instead.
_KINDS = (
    (
        r"^\+\+\+\+[ \t]*\n\s*\d",
        "a TICRA grid (.grd)",
        "export spherical cuts (.cut) of the far field",
    ),
    (r"^##\s*File Type:.*near\s*field", "a FEKO near field", _FAR_FIELD),
    (r"^##\s*File Type:", "a FEKO export other than a far field", _FAR_FIELD),
    (
        r"^[^\w\n]*x\s*\[\w*m\]\W+y\s*\[\w*m\]\W+z\s*\["
        r"|^Grid Output Min|\bNear_?[EH](Total|[XYZ])\b",
        "a near field",
        _FAR_FIELD,
    ),
    (
        r"\bdBsm\b|\[dB\(?m\^?2|RCS(Total|Theta|Phi|[LR]HCP|L3[XY])\b|\bRCS\s*\("
        r"|\bIWave(Theta|Phi)\b|^[ \t]*BEGIN rcs",
        "a radar cross-section",
        _NOT_A_PATTERN,
    ),
    (
        r"^stk\.v\.\d",
        "an STK file with no type of antenna pattern",
        "export an external antenna pattern",
    ),
    (
        r"^#\s*[kMG]?Hz\s+[SYZ]\s+(MA|DB|RI)\b",
        "a Touchstone file of network parameters",
        _FAR_FIELD,
    ),
    (
        r"\A\s*(CM|CE)\b[\s\S]*^[ \t]*G[WHA][ \t,]+\d",
        "a NEC input deck",
        "run it, and read the report",
    ),
    (
        r"^[ \t]*(Altair\s+)?FEKO\b.*\bVersion\b",
        "a FEKO report (.out)",
        "export the far field (.ffe)",
    ),
    (
        r"\A\s*<[\s\S]*<(AntennaModel|AntennaPatterns)\b",
        "a Planet antenna (.paf or .pap)",
        "export it as MSI",
    ),
    (
        r"\A[^\n]*[\t;,]\"?Pattern Electrical (Tilt|Azimuth)",
        "an Atoll antenna table",
        "export it as MSI",
    ),
)


def refuse_by_name(file: TextFile) -> None:
    """Raise if the file is of such a kind."""
    head = file.text[:_HEAD_CHARACTERS]
    for mark, name, remedy in _KINDS:
        if match := re.search(f"(?im){mark}", head):
            if ".grd" in name and re.search(r"\+\n\s*1\n\s*\d+\s+\d+\s+3\s", head):
                name += " of a near field"
            line = head.count("\n", 0, match.end()) + 1
            raise file.error(line, f"it is {name}, which is not read; {remedy}")

"""Read and write the antenna files of NSMA WG16.99.050 and TIA-804-B, usually named `.adf`.

A header line is a six-letter keyword, a colon and a value, and `!` starts a comment. `GUNITS`
gives the units, and `MDGAIN` the mid-band gain and its tolerance. `PATFRE` starts a frequency.
Under it, each `PATCUT` starts a cut, with its polarizations in `POLARI`, its number of rows in
`NUPOIN`, and then rows of angle and value. `ENDFIL` ends the file.
Every cut needs a polarization. If none is known, the writer labels the cuts V, and says in a
comment that V is a placeholder. The reader then reports no polarization.
The older format of 1989 is in `solvers`.
"""

import re
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

import sidelobe
from sidelobe import Diagnostic
from sidelobe.formats import DBD_TO_DBI, Cut, FileFormat, PatternData, TextFile, ValueKind
from sidelobe_plugins.formats import _parsing
from sidelobe_plugins.formats._advice import PARTIAL, invalid_file, peak_gain_option, suspect_input
from sidelobe_plugins.formats._parsing import NO_HEADER, CutsByName, Header
from sidelobe_plugins.formats._writing import format_db, safe_name

_PLANES = {"H": "azimuth", "AZ": "azimuth", "V": "elevation", "EL": "elevation"}
_VALUE_KINDS: dict[str, ValueKind] = {"DBR": "relative", "DBI": "dbi", "DBD": "dbd", "LIN": "field"}
_ORTHOGONAL_PAIRS = [("H", "V"), ("+45", "-45"), ("SLL", "SLR"), ("LCP", "RCP"), ("LHCP", "RHCP")]
_CROSS_POLARIZATION = dict(_ORTHOGONAL_PAIRS) | {b: a for a, b in _ORTHOGONAL_PAIRS}
_PLACEHOLDER_COMMENT = "Written by Sidelobe. The polarization is unknown. V is a placeholder"
# Releases 1.0.0 and 1.1.0 wrote V for every antenna, with this comment.
_OLD_PLACEHOLDER_COMMENT = "Written by Sidelobe. The polarization labels are nominal"
# Some writers leave out the colon, as in `ENDFIL,EOF`.
_KEYWORD_LINE = re.compile(
    r"(?P<key>[A-Za-z]{5}\w(?=\s*:)|[A-Z]{5}[A-Z\d](?=\s*[,;\t]|$))\s*:?[\s,;]*(?P<value>.*)"
)


@dataclass
class _CutBlock:
    """The lines of one `PATCUT`. Its headers include the `PATFRE` and `NUMCUT` above it."""

    headers: dict[str, Header]
    rows: list[tuple[int, str]] = field(default_factory=list)


class Nsma(FileFormat):
    """NSMA and TIA-804-B: co- and cross-polar cuts for each frequency."""

    name = "nsma"
    suffixes = (".adf", ".nsma", ".nsm", ".dat")
    self_contained = True
    _placeholders: ClassVar[dict[str, str]] = {"frequency_ghz": "0 MHz", "polarization": "V"}
    """What `write` puts in place of an unknown fact, by the field of `PatternData`."""

    def detect(self, file: TextFile) -> bool:
        """Return whether the content looks like an NSMA file."""
        return _parsing.has_line_starting_with(file, r"(REVNUM|GUNITS|PATCUT)[ \t]*:")

    def read(self, file: TextFile) -> list[PatternData]:
        """Return a pattern for each frequency and polarization in the file."""
        headers, blocks, last_line = _split_into_blocks(file)
        by_frequency: dict[str, list[tuple[_CutBlock, Cut]]] = {}
        for block in blocks:
            frequency = block.headers.get("PATFRE", NO_HEADER).text
            by_frequency.setdefault(frequency, []).append((block, _read_cut(file, block)))
        if not blocks:
            raise file.error(last_line, "the file is truncated: it has no PATCUT line")
        if "ENDFIL" not in headers and not file.partial:
            message = (
                "the file is truncated: it has no ENDFIL line; partial=true reads the cuts that "
                "it has"
            )
            raise file.error(last_line, invalid_file(message, PARTIAL))
        has_decimal_commas = _has_decimal_commas(blocks)
        gain_notes: list[Diagnostic] = []
        gain_dbi, value_kind = _read_gain_and_value_kind(
            file, headers, has_decimal_commas, gain_notes
        )
        patterns = []
        for frequency, cuts in by_frequency.items():
            by_polarization, notes = _group_by_polarization(file, cuts)
            if list(by_polarization) == ["V"] and _has_placeholder_polarization(headers):
                by_polarization = {"": by_polarization["V"]}
            patterns += [
                PatternData(
                    values=value_kind,
                    name=headers.get("MODNUM", NO_HEADER).text,
                    polarization=polarization,
                    frequency_ghz=_parsing.parse_frequency_ghz(frequency),
                    band_ghz=_read_band_ghz(headers),
                    max_gain_dbi=gain_dbi,
                    electrical_tilt_deg=_read_tilt_deg(file, headers, has_decimal_commas),
                    notes=(*gain_notes, *notes),
                    **_parsing.cut_fields(named_cuts),
                )
                for polarization, named_cuts in by_polarization.items()
            ]
        return patterns

    def write(self, data: PatternData) -> str:
        """Return the text of an NSMA file with the cuts of the pattern."""
        assert data.max_gain_dbi is not None
        is_known = data.polarization in _CROSS_POLARIZATION
        co = data.polarization if is_known else "V"
        cuts = [
            ("AZ", f"{co}/{co}", data.azimuth),
            ("EL", f"{co}/{co}", data.elevation),
            ("AZ", f"{co}/{_CROSS_POLARIZATION[co]}", data.cross_polar_azimuth),
            ("EL", f"{co}/{_CROSS_POLARIZATION[co]}", data.cross_polar_elevation),
        ]
        ghz = data.frequency_ghz or 0
        mhz, low_mhz, high_mhz = (f"{f * 1e3:.10g}" for f in (ghz, *(data.band_ghz or (ghz, ghz))))
        tilt_deg = data.electrical_tilt_deg
        lines = [
            "REVNUM:,TIA/EIA-804-B",
            f"COMNT1:,{'Written by Sidelobe' if is_known else _PLACEHOLDER_COMMENT}.",
            "ANTMAN:,Unspecified",
            f"MODNUM:,{safe_name(data.name)}",
            f"LOWFRQ:,{low_mhz}",
            f"HGHFRQ:,{high_mhz}",
            "GUNITS:,DBI/DBR",
            f"MDGAIN:,{format_db(data.max_gain_dbi)}",
            *([] if tilt_deg is None else [f"ELTILT:,{tilt_deg:g}"]),
            "PATTYP:,Typical",
            "NOFREQ:,1",
            f"PATFRE:,{mhz}",
            f"NUMCUT:,{sum(cut is not None for _, _, cut in cuts)}",
        ]
        for plane, polarization, cut in cuts:
            if cut is not None:
                # The cut is given from 0° to 360°, and is written from -180° to 180°.
                angles = (cut.angles_deg - 180).round(9)
                levels = np.roll(cut.values, cut.values.size // 2) - data.max_gain_dbi
                lines += [f"PATCUT:,{plane}", f"POLARI:,{polarization}", f"NUPOIN:,{angles.size}"]
                lines.append(f"FSTLST:,{angles[0]:.10g},{angles[-1]:.10g}")
                rows = zip(angles, levels, strict=True)
                lines += [f"{angle:.10g},{format_db(level)}" for angle, level in rows]
        return "\r\n".join([*lines, "ENDFIL:,EOF", ""])


def _split_into_blocks(file: TextFile) -> tuple[dict[str, Header], list[_CutBlock], int]:
    """Return the last value of each keyword, the block of each cut, and the last line read."""
    headers: dict[str, Header] = {}
    blocks: list[_CutBlock] = []
    line = 1
    for line, text_with_comment in file.lines():
        text = text_with_comment.partition("!")[0].rstrip(" \t,;")
        match = _KEYWORD_LINE.match(text)
        if not match:
            if blocks and text:
                blocks[-1].rows.append((line, text))
            continue
        key = match["key"].upper()
        headers[key] = Header(line, match["value"])
        if key == "PATCUT":
            in_force = [name for name in ("PATFRE", "NUMCUT", "PATCUT") if name in headers]
            blocks.append(_CutBlock({name: headers[name] for name in in_force}))
        elif blocks and not blocks[-1].rows:
            blocks[-1].headers[key] = headers[key]
        elif key in ("POLARI", "NUPOIN"):
            raise file.error(line, f"{key} has no PATCUT line before it")
        if key == "ENDFIL":
            break
    return headers, blocks, line


def _has_placeholder_polarization(headers: dict[str, Header]) -> bool:
    """Return whether Sidelobe wrote the file without knowing the antenna's polarization."""
    comment = " ".join(re.findall(r"[\w.]+", headers.get("COMNT1", NO_HEADER).text)).lower()
    return any(text.lower() in comment for text in (_PLACEHOLDER_COMMENT, _OLD_PLACEHOLDER_COMMENT))


def _read_cut(file: TextFile, block: _CutBlock) -> Cut:
    """Parse the rows of a block, and check their number and their order."""
    # A third number is the phase. If no row has a decimal point, it may be a decimal comma instead.
    has_decimal_points = any("." in text for _, text in block.rows)
    rows = []
    for line, text in block.rows:
        has_phase = has_decimal_points and len(re.split(r"[\s,;]+", text)) == 3
        rows.append(_parsing.parse_row(file, line, text, 3 if has_phase else 2))
    last_line = rows[-1].line if rows else block.headers["PATCUT"].line
    declared = file.number(*block.headers["NUPOIN"]) if "NUPOIN" in block.headers else len(rows)
    _parsing.require_row_count(file, last_line, "the cut", len(rows), max(declared, 1))
    cut = _parsing.cut_from_rows(rows)
    steps = np.diff(cut.angles_deg)
    main_direction = np.sign(steps).sum()
    # A backward step of 180° or more is only the angle wrapping round.
    backward = np.flatnonzero((steps * main_direction < 0) & (np.abs(steps) < 180))
    if backward.size:
        raise file.error(
            rows[backward[0] + 1].line, "this angle is out of order with the angles above it"
        )
    return cut


def _read_band_ghz(headers: dict[str, Header]) -> tuple[float, float] | None:
    texts = [headers.get(key, NO_HEADER).text for key in ("LOWFRQ", "HGHFRQ")]
    edges = sorted(filter(None, map(_parsing.parse_frequency_ghz, texts)))
    return (edges[0], edges[-1]) if edges else None


def _has_decimal_commas(blocks: list[_CutBlock]) -> bool | None:
    """Return whether the rows have decimal commas, or None if they show no decimal mark."""
    rows = [text for block in blocks for _, text in block.rows]
    if any("." in text for text in rows):
        return False
    # The rows have been parsed as two numbers, so a third group of digits is a fraction.
    return any(len(re.findall(r"\d+", text)) > 2 for text in rows) or None


def _without_tolerance(text: str, has_decimal_commas: bool | None) -> str:
    """Return the first value of a header that may also give a tolerance, as in `12.0,0.5`."""
    is_comma_decimal = has_decimal_commas and "." not in text
    separator = r"[;\t]|,?\s" if is_comma_decimal else r"[,;\s]"
    return re.split(rf"(?:{separator})\s*(?=(?:±|\+/?-?)?\.?\d)", text)[0]


def _read_tilt_deg(
    file: TextFile, headers: dict[str, Header], has_decimal_commas: bool | None
) -> float | None:
    """Return the electrical tilt, or None if `ELTILT` is not a number, as for a range of tilts."""
    line, text = headers.get("ELTILT", NO_HEADER)
    try:
        return file.number(line, _without_tolerance(text, has_decimal_commas))
    except sidelobe.PatternFileError:
        return None


def _read_gain_and_value_kind(
    file: TextFile,
    headers: dict[str, Header],
    has_decimal_commas: bool | None,
    notes: list[Diagnostic],
) -> tuple[float | None, ValueKind | None]:
    """Return the mid-band gain in dBi, and what the values of the cuts are.

    `GUNITS` gives the unit of each, as in `DBI/DBR`. Without it, neither is known.
    """
    if "GUNITS" not in headers:
        return None, None
    units_line, units = headers["GUNITS"]
    gain_unit, _, value_unit = (part.strip() for part in units.upper().partition("/"))
    if gain_unit not in ("DBI", "DBD") or value_unit not in _VALUE_KINDS:
        choices = ", ".join(_VALUE_KINDS)
        raise file.error(
            units_line,
            "GUNITS must be two units with '/' between them: DBI or DBD, and then one of "
            f"{choices}",
        )
    gain_line, text = headers.get("MDGAIN", NO_HEADER)
    if _parsing.is_unstated(text):
        return None, _VALUE_KINDS[value_unit]
    gain, stated_unit = file.quantity(gain_line, _without_tolerance(text, has_decimal_commas))
    if stated_unit not in ("", "db", gain_unit.lower()):
        raise file.error(gain_line, f"MDGAIN must be a number in {gain_unit}, as GUNITS says")
    offset_db = DBD_TO_DBI if gain_unit == "DBD" else 0
    if not has_decimal_commas and re.fullmatch(r"-?\d+,\d*[1-9]\d*", text):
        as_read = peak_gain_option(gain + offset_db)
        as_decimal = peak_gain_option(file.number(gain_line, text) + offset_db)
        message = (
            f"MDGAIN {text} is read as a gain and its tolerance; {as_read} confirms this, and "
            f"{as_decimal} takes the comma for a decimal mark"
        )
        notes.append(suspect_input(message, as_read, as_decimal))
    return gain + offset_db, _VALUE_KINDS[value_unit]


def _group_by_polarization(
    file: TextFile, cuts: list[tuple[_CutBlock, Cut]]
) -> tuple[dict[str, CutsByName], list[Diagnostic]]:
    """Group the cuts of one frequency by the antenna's polarization, and note any that are lost.

    `POLARI` names the polarization of the antenna and then that of the test source, as in `V/H`.
    The cut is cross-polar if the two differ.
    """
    notes = []
    first_block, _ = cuts[0]
    declared = first_block.headers.get("NUMCUT", NO_HEADER).text
    if declared.isdecimal() and float(declared) > len(cuts):
        message = (
            f"the file has only {len(cuts)} of the {declared} cuts declared; partial=true "
            "confirms this"
        )
        notes.append(suspect_input(message, PARTIAL))
    groups: dict[str, CutsByName] = {}
    for block, cut in cuts:
        line, plane = block.headers["PATCUT"]
        if plane.upper() not in _PLANES:
            message = (
                f"the cut on line {line} is neither horizontal nor vertical, so it is not used; "
                "partial=true confirms this"
            )
            notes.append(suspect_input(message, PARTIAL))
            continue
        label = block.headers.get("POLARI", NO_HEADER).text.upper().replace(" ", "")
        antenna, _, source = re.sub(r"^([HV])([HV])$", r"\1/\2", label).partition("/")
        name = _PLANES[plane.upper()], source not in ("", antenna)
        group = groups.setdefault(antenna, {})
        if name in group:
            raise file.error(
                line,
                f"this is a second {plane} cut for the polarization {label} at the same "
                "frequency; keep one of the two",
            )
        group[name] = cut
    usable = {key: group for key, group in groups.items() if _parsing.has_co_polar_cut(group)}
    if len(usable) == 1:
        # Some writers name the source first, so the cross-polar cut of V/V is labelled H/V.
        (polarization,) = usable
        for group in groups.values():
            usable[polarization] = group | usable[polarization]
    return usable, notes


@sidelobe.hookimpl
def sidelobe_formats() -> list[type[FileFormat]]:
    """Register the format."""
    return [Nsma]

"""Read the antenna libraries of Planet, which are ZIP archives named `.pafx`.

The member `antenna.paf` is XML, and lists each pattern with its frequency, polarization, electrical
tilt and gain. It also names the pattern's own member, a `.pap` file, which has the cuts in dB
relative to that gain. Azimuths run clockwise, and vertical angles downward from the horizon.
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from xml.etree import ElementTree

import numpy as np

from sidelobe import Diagnostic, PatternFileError
from sidelobe.formats import DBD_TO_DBI, Cut, PatternData, TextFile
from sidelobe.plugin import quote_value
from sidelobe_plugins.formats._advice import PARTIAL, suspect_input
from sidelobe_plugins.formats.planning_tools._library import Labels, parse_words

MAX_XML_TAGS = 1_000_000
_OFFSETS_TO_DBI = {"dbi": 0.0, "dbd": DBD_TO_DBI}
_PLANE_TAGS = {"Horizontal": "Inclination", "Vertical": "Orientation"}

_Fields = dict[str, str]
"""The text of each child of an XML element, by its tag."""


def read(file: TextFile) -> list[PatternData]:
    """Return an entry for each pattern in the index, which opens its cuts when it is picked."""
    root = _parse_xml(file)
    # The file describes one antenna even if it has no name, so the archive's name then serves.
    model = _fields_of(file, root, ("Name",)).get("Name") or file.path.parent.name
    labels = Labels(file)
    entries = []
    for element in root.iterfind("{*}Patterns/{*}Pattern"):
        fields = _fields_of(file, element)
        name = fields.get("Name", "")
        edges = [(fields.get(f"{edge}FrequencyMHz", ""), "mhz") for edge in ("Minimum", "Maximum")]
        entry = PatternData(
            values="relative",
            vertical_direction="down",
            name=name,
            model=model,
            polarization=_polarization(fields),
            frequency_ghz=labels.frequency_ghz(name, fields.get("MeasurementFrequencyMHz", "")),
            band_ghz=labels.band_ghz(name, edges),
            electrical_tilt_deg=labels.tilt_deg(name, fields.get("ElectricalTiltDegrees", "")),
        )
        gain = fields.get("BoresightGain", ""), fields.get("BoresightGainUnit", "")
        # A bad gain is reported only if this pattern is picked.
        with suppress(PatternFileError):
            entry = replace(entry, max_gain_dbi=_read_gain(file, name, *gain))
        member = fields.get("AntennaPatternsEntryName", "")
        entries.append(replace(entry, load=partial(_with_cuts, file, entry, gain, member)))
    return labels.add_note(entries)


def _parse_xml(file: TextFile) -> ElementTree.Element:
    """Parse XML that is within the limits. Entities are refused, since they can expand hugely."""
    if "<!DOCTYPE" in file.text or "<!ENTITY" in file.text:
        raise file.error(
            None, "the file declares an XML document type or entities, which are not allowed"
        )
    # Each attribute has an equals sign, and takes as much memory as a tag.
    if file.text.count("<") + file.text.count("=") > MAX_XML_TAGS:
        raise file.error(None, f"the file has more than the limit of {MAX_XML_TAGS} XML tags")
    text = file.text.lstrip()
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        line = error.position[0] + file.text.count("\n", 0, len(file.text) - len(text))
        cause = str(error).partition(":")[0]
        raise file.error(line, f"the XML in the file is damaged or truncated: {cause}") from None


def _fields_of(file: TextFile, element: ElementTree.Element, only: tuple[str, ...] = ()) -> _Fields:
    """Return the fields of an element, or `only` some. A field may not have two values."""
    fields: _Fields = {}
    for child in element:
        tag, text = child.tag.rpartition("}")[2], (child.text or "").strip()
        if (not only or tag in only) and fields.setdefault(tag, text) != text:
            raise file.error(None, f"{quote_value(tag)} is given twice, with different values")
    return fields


def _polarization(fields: _Fields) -> str:
    """Return the polarization of a pattern. A cross-polar pattern gets a name of its own."""
    name = fields.get("Polarization", "")
    is_co_polar = fields.get("PolarizationType", "").lower() in ("", "co")
    return name if is_co_polar else f"{name}-{fields['PolarizationType']}".lstrip("-")


def _read_gain(file: TextFile, name: str, text: str, unit: str) -> float | None:
    """Return the peak gain of the named pattern in dBi, or None if it is not stated."""
    if not text:
        return None
    if unit.lower() not in _OFFSETS_TO_DBI:
        message = f"the gain of {quote_value(name)} must be in dBi or dBd, not {quote_value(unit)}"
        raise file.error(None, message)
    (gain,) = parse_words(file, None, [text], f"the gain of {quote_value(name)}").tolist()
    return float(gain + _OFFSETS_TO_DBI[unit.lower()])


def _with_cuts(
    index: TextFile, entry: PatternData, gain: tuple[str, str], member: str
) -> PatternData:
    """Return an entry with the cuts in its own member of the archive."""
    _read_gain(index, entry.name, *gain)
    file = index.archive_member(member)
    if file is None:
        raise index.error(
            None,
            f"the cuts of {quote_value(entry.name)} are in {quote_value(member)}, which is "
            "missing; give the whole .pafx file",
        )
    root = _parse_xml(file)
    notes: list[Diagnostic] = []
    horizontal, vertical = (_read_cut(file, root, plane, notes) for plane in _PLANE_TAGS)
    if horizontal is None and vertical is None:
        raise file.error(None, "the file holds no cut")
    return replace(entry, azimuth=horizontal, elevation=vertical, notes=tuple(notes))


def _read_cut(
    file: TextFile, root: ElementTree.Element, plane: str, notes: list[Diagnostic]
) -> Cut | None:
    """Return the "Horizontal" or the "Vertical" cut. Of several, the one nearest 0° is used."""
    cuts = [
        _parse_cut(file, _fields_of(file, element), plane)
        for element in root.iterfind(f".//{{*}}{plane}Pattern")
    ]
    if len(cuts) == 1:
        return cuts[0]
    cut = min(cuts, key=lambda each: abs(((each.plane_deg or 0) + 180) % 360 - 180), default=None)
    problem = f"the pattern has no {plane.lower()} cut"
    if cut is not None:
        used_deg = cut.plane_deg or 0
        problem = (
            f"the pattern has {len(cuts)} {plane.lower()} cuts, and only the cut at {used_deg:g}° "
            "is used"
        )
    notes.append(suspect_input(f"{problem}; {PARTIAL} confirms this", PARTIAL))
    return cut


def _parse_cut(file: TextFile, fields: _Fields, plane: str) -> Cut:
    """Parse one cut, and check that it has a gain for each of its angles."""
    what = f"the {plane.lower()} cut"
    for tag in ("StartAngle", "EndAngle", "Step", "Gains"):
        if not fields.get(tag):
            raise file.error(None, f"{what} has no {tag}")
    words = [fields["StartAngle"], fields["EndAngle"], fields["Step"]]
    words.append(fields.get(_PLANE_TAGS[plane]) or "0")
    start, end, step, plane_deg = parse_words(file, None, words, what).tolist()
    gains = parse_words(file, None, fields["Gains"].rstrip("; \n\t").split(";"), what)
    if not step or abs((end - start) / step + 1 - gains.size) > 0.25:
        angles = f"{start:g}° to {end:g}° in steps of {step:g}°"
        raise file.error(None, f"{what} has {gains.size} gains, which do not fit {angles}")
    # Converters write 0 for the plane whatever it was, so 0 states nothing.
    return Cut(np.linspace(start, end, gains.size).round(9), gains, None, plane_deg or None)

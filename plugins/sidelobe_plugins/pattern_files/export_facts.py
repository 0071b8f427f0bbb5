"""Pass an antenna's name, frequency, tilt and polarization on to a written file.

`facts_to_write` collects these facts from the pattern and from the user. `fact_warnings` reports
each one that the format loses, and each placeholder that is written for an unknown one.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from sidelobe import AntennaPattern, Diagnostic, ParameterError
from sidelobe.formats import FileFormat, PatternData
from sidelobe.io import printable
from sidelobe.plugin import quote_value
from sidelobe_plugins.pattern_files.data_coverage import stated_frequency_ghz
from sidelobe_plugins.pattern_files.file_pattern import FilePattern
from sidelobe_plugins.pattern_files.stated_facts import (
    StatedFacts,
    placeholders_of,
    polarization_label,
)

_CODE = "lost-in-export"
# These values of the option `polarization` pick a part of a field, and name no polarization.
_FIELD_COMPONENTS = {"TOTAL", "CO", "CROSS", "THETA", "PHI", "X", "Y", "Z"}
_HOW_TO_STATE = {
    "frequency_ghz": ("frequency", "frequency_ghz (--frequency-ghz)"),
    "polarization": ("polarization", "polarization (--polarization)"),
}


def stated_facts(pattern: AntennaPattern) -> StatedFacts:
    """Return what a pattern's file states, or else the electrical tilt in its parameters."""
    if isinstance(pattern, FilePattern):
        return pattern._stated
    tilt_deg = pattern.parameters.get("electrical_downtilt_deg")
    is_tilted = isinstance(tilt_deg, int | float) and tilt_deg != 0
    return StatedFacts(electrical_tilt_deg=tilt_deg if is_tilted else None)


def facts_to_write(
    pattern: AntennaPattern, name: str | None, frequency_ghz: float | None, polarization: str | None
) -> PatternData:
    """Return the data of a file without its gains. The arguments are what the user gave."""
    if frequency_ghz and not 0 < frequency_ghz < float("inf"):
        message = f"the frequency must be above 0 GHz, not {quote_value(frequency_ghz)}"
        raise ParameterError(Diagnostic("out-of-range", message, ("frequency_ghz",)))
    stated = stated_facts(pattern)
    band_ghz = stated.band_ghz
    if band_ghz and frequency_ghz and not band_ghz[0] <= frequency_ghz <= band_ghz[1]:
        band_ghz = None
    default_name = pattern.path.stem if isinstance(pattern, FilePattern) else pattern.name
    own_frequency_ghz = stated_frequency_ghz(pattern) or getattr(pattern, "frequency_ghz", None)
    return PatternData(
        values="dbi",
        name=printable(name or stated.name or default_name),
        frequency_ghz=frequency_ghz or own_frequency_ghz,
        band_ghz=band_ghz,
        electrical_tilt_deg=stated.electrical_tilt_deg,
        polarization=_polarization_to_write(pattern, polarization),
        max_gain_dbi=pattern.peak_gain_dbi,
    )


def _polarization_to_write(pattern: AntennaPattern, given: str | None) -> str:
    """Return the pattern's own polarization, or else the given one. The two must not differ."""
    own = pattern.parameters.get("polarization")
    label = polarization_label(own) if isinstance(own, str) else ""
    if label in _FIELD_COMPONENTS:
        label = ""
    if given and label and polarization_label(given) != label:
        message = (
            f"the antenna's data are for the polarization {quote_value(label)}, not "
            f"{quote_value(given)}; leave the option out"
        )
        raise ParameterError(Diagnostic("invalid-value", message, ("polarization",)))
    return label or polarization_label(given or "")


def fact_warnings(
    pattern: AntennaPattern, writer: FileFormat, data: PatternData, given: set[str]
) -> Iterator[Diagnostic]:
    """Yield warnings about the facts that the format loses, and about its placeholders.

    `given` names the facts that the user gave. A fact is lost if the text of the file is the same
    without it. `data` should have few samples, because it is written once for each fact.
    """
    facts = _facts_to_keep(pattern, data, given)
    text = writer.write(data) if facts else ""
    lost = {}
    for field, description in facts.items():
        without: dict[str, Any] = {field: "" if field in ("name", "polarization") else None}
        if writer.write(replace(data, **without)) == text:
            lost[field] = description
    if lost:
        message = f"the format cannot store {' or '.join(lost.values())}"
        yield Diagnostic(_CODE, message, ("format",))
    for field, placeholder in placeholders_of(writer).items():
        subject, option = _HOW_TO_STATE[field]
        if field in lost:
            message = f"the file has the placeholder {placeholder} as its {subject}"
            yield Diagnostic(_CODE, message, ("format",))
        elif not getattr(data, field):
            message = (
                f"the {subject} is not known, so the file has the placeholder {placeholder}; "
                f"to state the {subject}, give {option}"
            )
            yield Diagnostic(_CODE, message, (field,))


def _facts_to_keep(pattern: AntennaPattern, data: PatternData, given: set[str]) -> dict[str, str]:
    """Describe each fact that came from a file or from the user, by its field of `PatternData`.

    The parameters of a formula are left out, because nobody expects a table of gains to hold them.
    """
    facts = {}
    if stated_facts(pattern).name:
        facts["name"] = f"the name {quote_value(data.name)}"
    if data.frequency_ghz:
        facts["frequency_ghz"] = f"the frequency of {data.frequency_ghz:g} GHz"
    if data.band_ghz and data.band_ghz[0] != data.band_ghz[1]:
        facts["band_ghz"] = f"the band from {data.band_ghz[0]:g} to {data.band_ghz[1]:g} GHz"
    if data.electrical_tilt_deg:
        facts["electrical_tilt_deg"] = f"the stated tilt of {data.electrical_tilt_deg:g}°"
    if data.polarization:
        facts["polarization"] = f"the polarization {quote_value(data.polarization)}"
    if isinstance(pattern, FilePattern):
        return facts
    return {field: text for field, text in facts.items() if field in given}

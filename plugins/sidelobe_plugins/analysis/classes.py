"""Try an antenna against every class that the installed masks have at its frequency."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from sidelobe import AntennaPattern, ParameterError, Registry, Station
from sidelobe._registry.building import build_pattern
from sidelobe.plugin import as_station, default_registry, quote_value
from sidelobe.toolkit import Mask, Standing
from sidelobe_plugins.analysis import aperture_limits, gaps
from sidelobe_plugins.analysis.aperture_limits import Beamwidth
from sidelobe_plugins.analysis.comparison import Comparison
from sidelobe_plugins.analysis.compliance import compare
from sidelobe_plugins.analysis.cuts import PLANES
from sidelobe_plugins.analysis.verdicts import margin_in_words, title_of, verdict_of
from sidelobe_plugins.pattern_files.data_coverage import (
    cut_coverage,
    stated_frequency_ghz,
    stated_polarization,
)

_SECTORS_DEG = (15, 180)


@dataclass(frozen=True, kw_only=True)
class ClassCheck:
    """One class of one mask. A margin is positive on the safe side, and None if not found."""

    mask: str
    antenna_class: str
    verdict: str
    """`pass`, `provisional pass`, `fail` or `undecided`."""
    basis: str
    frequency_ghz: float
    co_polar_margin_db: float | None = None
    cross_polar_margin_db: float | None = None
    gain_margin_db: float | None = None
    beamwidth_margin_deg: float | None = None
    reason: str = ""
    """Why it fails, or is undecided."""
    note: str = ""
    """What the verdict assumes, or leaves out."""

    @property
    def passed(self) -> bool:
        """Whether the verdict is a pass, provisional or not."""
        return self.verdict.endswith("pass")

    def __bool__(self) -> bool:
        return self.passed


def check_classes(
    antenna: AntennaPattern | Station,
    frequency_ghz: float | None = None,
    *,
    polarization: Literal["horizontal", "vertical"] | None = None,
    sector_width_deg: float | None = None,
    registry: Registry | None = None,
) -> list[ClassCheck]:
    """Every FCC category and ETSI class at a frequency, and those of any plugin's `Mask`.

    The frequency, the polarization and a sector's width default to the antenna's own. A class that
    needs data which the antenna lacks is undecided, unless it fails on the rest.
    """
    pattern, registry = as_station(antenna).antenna, registry or default_registry()
    frequency = frequency_ghz
    if frequency is None:
        frequency = pattern.parameters.get("frequency_ghz") or stated_frequency_ghz(pattern)
    if frequency is None:
        raise ParameterError(
            "the antenna states no frequency; give frequency_ghz (--frequency-ghz)"
        )
    if not 0 < frequency < math.inf:
        raise ParameterError(f"the frequency must be above 0 GHz, not {quote_value(frequency)}")
    if polarization not in (None, "horizontal", "vertical"):
        raise ParameterError(
            f"polarization is horizontal or vertical, not {quote_value(polarization)}"
        )
    if sector_width_deg is not None and not _SECTORS_DEG[0] <= sector_width_deg <= _SECTORS_DEG[1]:
        raise ParameterError("sector_width_deg must be from {} to {}".format(*_SECTORS_DEG))
    trial = _Trial(pattern, float(frequency), polarization, sector_width_deg)
    found: list[ClassCheck] = []
    refusals = []
    for name, cls in registry.patterns().items():
        if issubclass(cls, Mask):
            try:
                classes = cls.classes(trial.frequency_ghz, trial.sector_width_deg)
            except ParameterError as error:
                refusals.append(f"{name}: {error}")
                continue
            tried = (trial.of(registry, cls, *each) for each in classes.items())
            found += [each for each in tried if each is not None]
    if not found:
        raise ParameterError("\n".join([f"no mask has a class at {frequency:g} GHz", *refusals]))
    return found


class _Trial:
    """An antenna, with what every class needs to know of it."""

    def __init__(
        self,
        antenna: AntennaPattern,
        frequency_ghz: float,
        polarization: str | None,
        sector_width_deg: float | None,
    ) -> None:
        self.antenna, self.frequency_ghz = antenna, frequency_ghz
        own = stated_polarization(antenna)
        if own and polarization not in (own, None):
            raise ParameterError(f"the antenna's data are {own}, not {polarization}")
        self.polarization = own or polarization
        self.other_frequency = gaps.other_frequency(antenna, frequency_ghz)
        self.widths: list[Beamwidth] = [aperture_limits.beamwidth_of(antenna, p) for p in PLANES]
        width = sector_width_deg or antenna.parameters.get("sector_width_deg")
        self.width_source = "" if width else ", its 3 dB beamwidth"
        width = width or round(self.widths[0].value_deg or 0)
        is_sector = isinstance(width, int | float) and _SECTORS_DEG[0] <= width <= _SECTORS_DEG[1]
        self.sector_width_deg = float(width) if is_sector else None

    def of(
        self, registry: Registry, cls: type[Mask], label: str, parameters: Mapping[str, Any]
    ) -> ClassCheck | None:
        """None for a class of the other polarization."""
        basis = Standing.of(cls).basis
        row: dict[str, Any] = {"mask": cls.name, "antenna_class": label, "basis": basis}
        row["frequency_ghz"] = self.frequency_ghz
        try:
            mask = build_pattern(registry, cls, parameters)
        except ParameterError as error:
            reason = str(error).removeprefix(f"{cls.name}: ")
            return ClassCheck(**row, verdict="undecided", reason=reason)
        assert isinstance(mask, Mask)
        if self.polarization and mask.rule.polarization not in (None, self.polarization):
            return None
        result = compare(
            Comparison(self.antenna, mask, False, "strict", 0.0, 180.0, mask.rule, None, basis),
            is_class=True,
        )
        size = aperture_limits.judge(mask.rule, self.antenna.peak_gain_dbi, self.widths)
        failed = [cut for cut in result.cuts if not cut.passed]
        failures = [size.failure]
        if failed:
            worst = min(failed, key=lambda cut: cut.worst_margin_db)
            excess = margin_in_words(worst.worst_margin_db).removeprefix("-")
            failures.append(
                f"{title_of(worst)}, exceeds by {excess} dB at {worst.worst_angle_deg:.2f}°"
            )
        doubts = [result.undecided, *self._doubts(mask), size.doubt]
        margins = [
            min((cut.worst_margin_db for cut in result.cuts if cut.cross_polar == x), default=None)
            for x in (False, True)
        ]
        return ClassCheck(
            **row,
            verdict=verdict_of(basis, any(failures), any(doubts)),
            co_polar_margin_db=margins[0],
            cross_polar_margin_db=margins[1],
            gain_margin_db=size.gain_margin_db,
            beamwidth_margin_deg=size.beamwidth_margin_deg,
            reason="; ".join(filter(None, failures if any(failures) else doubts)),
            note="; ".join(self._notes(mask, parameters)),
        )

    def _doubts(self, mask: Mask) -> list[str]:
        doubts = [self.other_frequency]
        if mask.rule.polarization and not self.polarization:
            doubts.append("the antenna's polarization is not known; give --polarization")
        return doubts

    def _notes(self, mask: Mask, parameters: Mapping[str, Any]) -> list[str]:
        notes = [self.other_frequency] if self.other_frequency else []
        if "sector_width_deg" in parameters:
            notes.append(f"for a sector of {self.sector_width_deg:g}°{self.width_source}")
        reach = cut_coverage(self.antenna, "elevation").reach_deg
        if mask.rule.plane is None and reach < 90:
            where = f" beyond {reach:g}°" if reach else ""
            notes.append(f"judged in azimuth, with no elevation data{where}")
        if mask.rule.left_out:
            notes.append(f"not checked: {mask.rule.left_out}")
        return notes

"""Find which antenna classes an antenna meets. This module holds `sidelobe.check_classes`.

Each installed `Mask` lists its classes at a frequency, such as the FCC categories or the ETSI
classes. For each class, the mask is built, and the antenna is checked against its curves and
against its limits on gain and beamwidth.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from sidelobe import AntennaPattern, Diagnostic, ParameterError, Registry, Station
from sidelobe._registry.building import build_pattern
from sidelobe.plugin import as_station, default_registry, quote_value
from sidelobe.toolkit import Mask, Standing
from sidelobe_plugins.analysis.compliance.comparison import Comparison
from sidelobe_plugins.analysis.compliance.gain_and_beamwidth import (
    bounded_beamwidth,
    check_gain_or_beamwidth,
)
from sidelobe_plugins.analysis.compliance.mask_check import check_quietly
from sidelobe_plugins.analysis.compliance.missing_data import frequency_mismatch
from sidelobe_plugins.analysis.compliance.results import (
    MaskCheck,
    cut_title,
    format_margin,
    verdict_of,
)
from sidelobe_plugins.analysis.cuts import PLANES
from sidelobe_plugins.pattern_files.data_coverage import (
    cut_coverage,
    polarization_word,
    stated_frequency_ghz,
    stated_polarization,
)

_MIN_SECTOR_DEG, _MAX_SECTOR_DEG = 15, 180


@dataclass(frozen=True, kw_only=True)
class ClassCheck:
    """The result for one antenna class. In an ``if`` statement, it is true if the antenna passed.

    Each margin is positive on the safe side. It is None if the class sets no such limit, or the
    antenna has no data for it.

    Attributes
    ----------
    mask : str
        The name of the pattern that defines the class.
    antenna_class : str
        The name of the class or category in its standard.
    verdict : str
        ``"pass"``, ``"provisional pass"``, ``"fail"`` or ``"undecided"``.
    basis : str
        How well the mask has been verified against its source, such as ``"provisional"``.
    frequency_ghz : float
        The frequency at which the class was checked.
    co_polar_margin_db, cross_polar_margin_db : float or None
        The least value of the mask's gain minus the antenna's, in each polarization.
    gain_margin_db : float or None
        The antenna's peak gain minus the minimum gain of the class.
    beamwidth_margin_deg : float or None
        The maximum beamwidth of the class minus the antenna's wider beamwidth.
    reason : str
        Why the antenna fails, or why the verdict is undecided.
    note : str
        What the verdict assumes or leaves out.

    Examples
    --------
    >>> import sidelobe
    >>> dish = sidelobe.create("f699", max_gain_dbi=20)
    >>> results = sidelobe.check_classes(dish, frequency_ghz=18)
    >>> category_a = next(each for each in results if each.antenna_class == "A")
    >>> category_a.mask, category_a.verdict
    ('fcc-101-115', 'fail')
    >>> round(category_a.gain_margin_db)  # category A needs 38 dBi at 18 GHz
    -18
    """

    mask: str
    antenna_class: str
    verdict: str
    basis: str
    frequency_ghz: float
    co_polar_margin_db: float | None = None
    cross_polar_margin_db: float | None = None
    gain_margin_db: float | None = None
    beamwidth_margin_deg: float | None = None
    reason: str = ""
    note: str = ""

    @property
    def passed(self) -> bool:
        """Whether the verdict is a pass or a provisional pass."""
        return self.verdict in ("pass", "provisional pass")

    def __bool__(self) -> bool:
        return self.passed


class ClassOutcome(NamedTuple):
    """The result for one class, with the separate notes from which its `note` was written."""

    result: ClassCheck
    notes: tuple[str, ...] = ()


def check_classes(
    antenna: AntennaPattern | Station,
    frequency_ghz: float | None = None,
    *,
    polarization: Literal["horizontal", "vertical", "H", "V"] | None = None,
    sector_width_deg: float | None = None,
    registry: Registry | None = None,
) -> list[ClassCheck]:
    """Check an antenna against every FCC category and ETSI class at a frequency.

    The classes of any plugin's ``Mask`` are checked too. If a class needs data that the antenna
    lacks, its verdict is "undecided", unless the antenna fails on the data that it has.

    Parameters
    ----------
    antenna : AntennaPattern or Station
        The antenna to check. The mounting of a station is ignored.
    frequency_ghz : float, optional
        The frequency in GHz. By default, it is the one that the antenna states.
    polarization : {"horizontal", "vertical", "H", "V"}, optional
        The polarization of the antenna's data, for the classes that depend on it. By default, it
        is the one that the antenna states.
    sector_width_deg : float, optional
        The nominal width of a sector antenna, from 15° to 180°. By default, it is the antenna's
        parameter of that name, or else its azimuth beamwidth.
    registry : Registry, optional
        The registry whose masks are used. By default, it is the default registry.

    Returns
    -------
    list of ClassCheck
        The verdict and the margins for each class.

    Raises
    ------
    ParameterError
        If an option is invalid, no frequency is known, or no mask has a class at the frequency.

    Examples
    --------
    >>> import sidelobe
    >>> dish = sidelobe.create("f699", max_gain_dbi=20)
    >>> results = sidelobe.check_classes(dish, frequency_ghz=18)
    >>> any(result.passed for result in results)
    False
    """
    outcomes = check_classes_with_notes(
        antenna, frequency_ghz, polarization, sector_width_deg, registry or default_registry()
    )
    return [outcome.result for outcome in outcomes]


def check_classes_with_notes(
    antenna: AntennaPattern | Station,
    frequency_ghz: float | None,
    polarization: str | None,
    sector_width_deg: float | None,
    registry: Registry,
) -> list[ClassOutcome]:
    """Do the work of `check_classes`, and keep the notes of each result apart."""
    pattern = as_station(antenna).antenna
    frequency_ghz = _resolve_frequency(pattern, frequency_ghz)
    tested = _AntennaUnderTest(pattern, frequency_ghz, polarization, sector_width_deg)
    outcomes = []
    why_no_classes = []
    for name, mask_class in registry.patterns().items():
        if not issubclass(mask_class, Mask):
            continue
        try:
            classes = mask_class.classes(frequency_ghz, tested.sector_width_deg)
        except ParameterError as error:
            why_no_classes.append(f"{name}: {error}")
            continue
        for class_name, parameters in classes.items():
            outcome = tested.check_class(registry, mask_class, class_name, parameters)
            if outcome is not None:
                outcomes.append(outcome)
    if not outcomes:
        lines = [f"no mask has a class at {frequency_ghz:g} GHz", *why_no_classes]
        raise ParameterError("\n".join(lines), parameter="frequency_ghz")
    return outcomes


def _resolve_frequency(pattern: AntennaPattern, frequency_ghz: float | None) -> float:
    """Return the frequency that the user gave, or else the antenna's own."""
    if frequency_ghz is None:
        frequency_ghz = pattern.parameters.get("frequency_ghz") or stated_frequency_ghz(pattern)
    if frequency_ghz is None:
        message = "the antenna states no frequency; give frequency_ghz (--frequency-ghz)"
        raise ParameterError(Diagnostic("missing-key", message, ("frequency_ghz",)))
    if not 0 < frequency_ghz < math.inf:
        message = f"the frequency must be above 0 GHz, not {quote_value(frequency_ghz)}"
        raise ParameterError(Diagnostic("out-of-range", message, ("frequency_ghz",)))
    return float(frequency_ghz)


def _is_sector_width(width_deg: float) -> bool:
    return _MIN_SECTOR_DEG <= width_deg <= _MAX_SECTOR_DEG


class _AntennaUnderTest:
    """An antenna, with the facts that all classes need. These are worked out only once."""

    def __init__(
        self,
        antenna: AntennaPattern,
        frequency_ghz: float,
        polarization: str | None,
        sector_width_deg: float | None,
    ) -> None:
        if polarization is not None:
            given, polarization = polarization, polarization_word(str(polarization))
            if polarization is None:
                message = (
                    "polarization must be horizontal or vertical (H or V), not "
                    f"{quote_value(given)}"
                )
                raise ParameterError(Diagnostic("not-a-choice", message, ("polarization",)))
        if sector_width_deg is not None and not _is_sector_width(sector_width_deg):
            message = (
                f"sector_width_deg must be from {_MIN_SECTOR_DEG} to {_MAX_SECTOR_DEG}, "
                f"not {quote_value(sector_width_deg)}"
            )
            raise ParameterError(Diagnostic("out-of-range", message, ("sector_width_deg",)))
        stated = stated_polarization(antenna)
        if stated and polarization not in (stated, None):
            message = f"the antenna's data are for {stated} polarization, not {polarization}"
            raise ParameterError(message, parameter="polarization")
        self.antenna = antenna
        self.frequency_ghz = frequency_ghz
        self.polarization = stated or polarization
        self.frequency_mismatch = frequency_mismatch(antenna, frequency_ghz)
        self.beamwidths = [bounded_beamwidth(antenna, plane) for plane in PLANES]

        width_deg = sector_width_deg or antenna.parameters.get("sector_width_deg")
        self.is_sector_width_measured = not width_deg
        if self.is_sector_width_measured:
            width_deg = round(self.beamwidths[0].value_deg or 0)
        self.sector_width_deg: float | None = None
        if isinstance(width_deg, int | float) and _is_sector_width(width_deg):
            self.sector_width_deg = float(width_deg)

    def check_class(
        self,
        registry: Registry,
        mask_class: type[Mask],
        class_name: str,
        parameters: Mapping[str, object],
    ) -> ClassOutcome | None:
        """Check one class. Return None if the class is for the other polarization."""
        basis = Standing.of(mask_class).basis
        try:
            mask = build_pattern(registry, mask_class, parameters)
        except ParameterError as error:
            result = ClassCheck(
                mask=mask_class.name,
                antenna_class=class_name,
                verdict="undecided",
                basis=basis,
                frequency_ghz=self.frequency_ghz,
                reason="; ".join(diagnostic.message for diagnostic in error.diagnostics),
            )
            return ClassOutcome(result)
        assert isinstance(mask, Mask)
        if self.polarization and mask.rule.polarization not in (None, self.polarization):
            return None

        comparison = Comparison(
            antenna=self.antenna,
            mask=mask,
            cross_polar=False,
            rule="strict",
            min_angle_deg=0.0,
            max_angle_deg=180.0,
            mask_rule=mask.rule,
            spillover_deg=None,
            basis=basis,
        )
        curves = check_quietly(comparison, for_class=True).result
        beam = check_gain_or_beamwidth(mask.rule, self.antenna.peak_gain_dbi, self.beamwidths)
        failures = [beam.failure, _describe_worst_excess(curves)]
        undecided = [curves.undecided, self.frequency_mismatch]
        if mask.rule.polarization and not self.polarization:
            undecided.append("the antenna's polarization is not known; give --polarization")
        undecided.append(beam.undecided)
        reasons = failures if any(failures) else undecided
        notes = self._notes(mask, parameters)
        result = ClassCheck(
            mask=mask_class.name,
            antenna_class=class_name,
            verdict=verdict_of(basis, any(failures), any(undecided)),
            basis=basis,
            frequency_ghz=self.frequency_ghz,
            co_polar_margin_db=_worst_margin_db(curves, cross_polar=False),
            cross_polar_margin_db=_worst_margin_db(curves, cross_polar=True),
            gain_margin_db=beam.gain_margin_db,
            beamwidth_margin_deg=beam.beamwidth_margin_deg,
            reason="; ".join(reason for reason in reasons if reason),
            note="; ".join(notes),
        )
        return ClassOutcome(result, tuple(notes))

    def _notes(self, mask: Mask, parameters: Mapping[str, object]) -> list[str]:
        """List what the verdict on one class assumes or leaves out."""
        notes = [self.frequency_mismatch] if self.frequency_mismatch else []
        if "sector_width_deg" in parameters:
            source = ", its 3 dB beamwidth" if self.is_sector_width_measured else ""
            notes.append(f"for a sector of {self.sector_width_deg:g}°{source}")
        reach_deg = cut_coverage(self.antenna, "elevation").reach_deg
        if mask.rule.plane is None and reach_deg < 90:
            where = f" beyond {reach_deg:g}°" if reach_deg else ""
            notes.append(f"judged in azimuth, with no elevation data{where}")
        if mask.rule.left_out:
            notes.append(f"not checked: {mask.rule.left_out}")
        return notes


def _worst_margin_db(result: MaskCheck, cross_polar: bool) -> float | None:
    """Return the least margin in one polarization, or None if that was not compared."""
    margins = [cut.worst_margin_db for cut in result.cuts if cut.cross_polar == cross_polar]
    return min(margins, default=None)


def _describe_worst_excess(result: MaskCheck) -> str:
    """Say where the worst of the failing cuts exceeds the mask, or return "" if none fails."""
    failed = [cut for cut in result.cuts if not cut.passed]
    if not failed:
        return ""
    worst = min(failed, key=lambda cut: cut.worst_margin_db)
    unsigned_margin = format_margin(worst.worst_margin_db).removeprefix("-")
    return f"{cut_title(worst)}, exceeds by {unsigned_margin} dB at {worst.worst_angle_deg:.2f}°"

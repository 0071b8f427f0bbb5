"""What an antenna's data lack for a comparison. A rule that cannot decide does not pass."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sidelobe import AntennaPattern
from sidelobe.toolkit import MaskRule
from sidelobe_plugins.analysis.comparison import Comparison
from sidelobe_plugins.analysis.cuts import PLANES, Plane
from sidelobe_plugins.pattern_files.data_coverage import (
    CutCoverage,
    cut_coverage,
    has_data_between_cuts,
    lacks_cut,
    stated_frequency_ghz,
)

_SAME_BAND = 0.15  # share of the frequency within which an antenna's data are taken to apply


class Gap(NamedTuple):
    """Data that are missing, and how to ask `check` for no more than there is."""

    lack: str
    remedy: str = ""
    is_excused: bool = False
    """Whether the verdict stands, with a note."""


NO_CROSS_POLAR = Gap(
    "the antenna has no cross-polar data",
    ", so the mask's cross-polar curve is not checked; to leave it out, give co_polar_only=True "
    "(--co-polar-only)",
)


def compared_extent(comparison: Comparison, plane: Plane) -> CutCoverage:
    """Where there are data. Lacking any, a plain curve is compared with what the antenna gives."""
    extent = cut_coverage(comparison.antenna, plane, comparison.cross_polar)
    if extent.low_deg != extent.high_deg or not _is_plain(comparison):
        return extent
    level = cut_coverage(comparison.antenna, "azimuth", comparison.cross_polar)
    return extent if level.stops_short_of(180) else CutCoverage(is_estimate=True)


def gaps_in(comparison: Comparison, planes: Sequence[Plane]) -> Iterator[Gap]:
    """A gap for each of these cuts whose data stop short of the range."""
    antenna, kind = comparison.antenna, "cross" if comparison.cross_polar else "co"
    is_first_whole = True
    for plane in planes:
        extent = cut_coverage(antenna, plane, comparison.cross_polar)
        start, end = comparison.asked_deg(plane)
        is_second = plane != planes[0]
        if extent.reach_deg >= (_second_reach_deg(antenna, end) if is_second else end):
            continue
        # A lone cut stands for the antenna, as the table declares. Part of a cut does not.
        is_lone = len(planes) > 1 and lacks_cut(antenna, plane, comparison.cross_polar)
        is_excused = is_second and not comparison.own_rule.needs_elevation
        is_excused |= is_lone and (is_second or _is_plain(comparison))
        is_first_whole &= is_second
        remedies = ['cut="azimuth" (--cut azimuth)'] if is_first_whole else []
        if (reach := extent.reach_deg) > start:
            remedies.append(f"max_angle_deg={reach:g} (--max-angle-deg {reach:g})")
        remedy = f"; to check less, give {' or '.join(remedies)}" if remedies else ""
        yield Gap(f"the antenna's {kind}-polar {plane} data {_lack(extent)}", remedy, is_excused)


def has_estimates(comparison: Comparison) -> bool:
    """Whether two cuts reach far enough to estimate the gain between them, over the range."""
    end = comparison.high_deg
    extents = (compared_extent(comparison, plane) for plane in PLANES)
    return all(
        min(-extent.low_deg, extent.high_deg) >= least
        for extent, least in zip(extents, (end, min(end, 90)), strict=True)
    )


def other_frequency(antenna: AntennaPattern, frequency_ghz: float | None) -> str:
    """Says so, if the antenna's data are for a frequency far from this one."""
    stated = stated_frequency_ghz(antenna)
    if stated and frequency_ghz and abs(stated - frequency_ghz) > _SAME_BAND * frequency_ghz:
        return f"the antenna's data are for {stated:g} GHz"
    return ""


def _is_plain(comparison: Comparison) -> bool:
    return comparison.own_rule == MaskRule()


def _second_reach_deg(antenna: AntennaPattern, end_deg: float) -> float:
    """Beside an azimuth cut, which shows the back, the front of an elevation cut suffices."""
    return end_deg if has_data_between_cuts(antenna) else min(end_deg, 90)


def _lack(extent: CutCoverage) -> str:
    if extent.reach_deg:
        return f"reach only {extent.reach_deg:g}° from boresight"
    if extent.is_estimate or extent.low_deg == extent.high_deg:
        return "are missing, or filled in"
    return f"cover only {extent.low_deg + 0:g}° to {extent.high_deg + 0:g}°"

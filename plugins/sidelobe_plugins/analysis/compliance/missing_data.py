"""Find what an antenna's data lack for a mask check.

A pattern that was read from a file gives a gain in every direction, but the file may cover only
some of them, and the rest are filled in. A check neither passes nor fails an antenna on filled-in
gains. It reports what is missing, and its verdict is then "undecided", unless the data that do
exist already fail. The same holds for a table inside the antenna, such as the element of an array,
and for a mask that is a table.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sidelobe import AntennaPattern, SuggestedChange
from sidelobe.plugin import suggest_values
from sidelobe.toolkit import MaskRule
from sidelobe_plugins.analysis.compliance.comparison import Comparison
from sidelobe_plugins.analysis.cuts import BeamCut, Plane
from sidelobe_plugins.pattern_files.data_coverage import (
    CutCoverage,
    cut_coverage,
    has_data_between_cuts,
    inner_tables,
    lacks_cut,
    stated_frequency_ghz,
)

_FREQUENCY_TOLERANCE = 0.15  # an antenna's data are taken to apply within this share of a frequency


class MissingData(NamedTuple):
    """Something that a check needs and the antenna's data do not hold."""

    description: str
    cross_polar: bool = False
    """Whether it is cross-polar data that are missing."""
    advice: str = ""
    """Text to follow the description, which says how to check only what the data cover."""
    suggestions: tuple[SuggestedChange, ...] = ()
    """The same advice, as arguments of `check`."""
    is_tolerated: bool = False
    """Whether the verdict stands all the same, with a note."""


NO_CROSS_POLAR_DATA = MissingData(
    "the antenna has no cross-polar data",
    cross_polar=True,
    advice=", so the mask's cross-polar curve is not checked; to leave it out, give "
    "co_polar_only=True (--co-polar-only)",
    suggestions=(suggest_values(co_polar_only=True),),
)


class _TableGap(NamedTuple):
    """An incomplete cut of the mask, or of a table inside the antenna or the mask."""

    subject: str
    """The start of a sentence about the cut's data."""
    extent: CutCoverage


def compared_extent(comparison: Comparison, plane: Plane) -> CutCoverage:
    """Return the range of angles along a principal cut in which antenna and mask have data."""
    return within_other_tables(comparison, plane, _antenna_extent(comparison, plane))


def within_other_tables(comparison: Comparison, plane: Plane, extent: CutCoverage) -> CutCoverage:
    """Narrow a range to the data of the mask, and of the tables inside the antenna or the mask."""
    for gap in _table_gaps(comparison, plane):
        extent = extent._replace(
            low_deg=max(extent.low_deg, gap.extent.low_deg),
            high_deg=min(extent.high_deg, gap.extent.high_deg),
        )
    return extent


def incomplete_tables(comparison: Comparison, planes: Sequence[Plane]) -> list[MissingData]:
    """Report where the mask, or a table inside the antenna or the mask, stops short."""
    missing = []
    for plane in planes:
        start_deg, needed_deg = comparison.required_range_deg(plane)
        for subject, extent in _table_gaps(comparison, plane):
            reach_deg = extent.reach_deg
            if reach_deg >= needed_deg:
                continue
            item = MissingData(f"{subject} {_describe_extent(extent)}", comparison.cross_polar)
            if reach_deg > start_deg:
                item = item._replace(
                    advice=f"; to check only what the data cover, give {_max_angle(reach_deg)}",
                    suggestions=(suggest_values(max_angle_deg=reach_deg),),
                )
            if item not in missing:
                missing.append(item)
    return missing


def _table_gaps(comparison: Comparison, plane: Plane) -> Iterator[_TableGap]:
    """Yield the incomplete cuts, other than the antenna's own, on which this plane depends."""
    antenna, mask, cross_polar = comparison.antenna, comparison.mask, comparison.cross_polar
    tables = [("the mask", mask)]
    for owner, pattern in (("the antenna", antenna), ("the mask", mask)):
        tables += [(f"{table._label()} inside {owner}", table) for table in inner_tables(pattern)]
    polarization = "cross-polar" if cross_polar else "co-polar"
    for name, table in tables:
        needed_deg: dict[Plane, float] = {plane: 180}
        is_cut_table = not has_data_between_cuts(table)
        if is_cut_table and cut_coverage(table, plane, cross_polar).reach_deg < 180:
            # The azimuth cut stands for a missing elevation cut, or for the back half of one.
            needed_deg = {plane: 90, "azimuth": 180}
        for source, angle_deg in needed_deg.items():
            extent = cut_coverage(table, source, cross_polar)
            if extent.reach_deg < angle_deg and not lacks_cut(table, source, cross_polar):
                yield _TableGap(f"the {polarization} {source} data of {name}", extent)


def unknown_reference(comparison: Comparison) -> list[MissingData]:
    """Report a relative mask in dBi that does not show the peak gain to which it is relative."""
    mask, cut = comparison.mask, BeamCut("azimuth", 0.0, 0.0)
    start_deg, _ = comparison.mask_range_deg(cut)
    states_reference = mask.parameters.get("max_gain_dbi") is not None or mask.peak_gain_dbi <= 0
    if not comparison.mask_rule.is_relative or states_reference or not start_deg:
        return []
    if mask.gain(start_deg, 0.0) < mask.peak_gain_dbi - 1e-6:
        return []
    description = (
        f"the mask is relative to the peak gain, but its highest value, {mask.peak_gain_dbi:.2f} "
        "dB, is part of the limit and not a main beam; make its formula return dB relative to the "
        "peak, or give the mask a parameter max_gain_dbi"
    )
    return [MissingData(description)]


def _antenna_extent(comparison: Comparison, plane: Plane) -> CutCoverage:
    """Return the range of angles along a principal cut over which the antenna is compared.

    This is the range of the antenna's data. There is one exception: if the antenna has no data in
    this plane, and the mask is a plain curve, then the gain that the pattern estimates there is
    compared all round. That is not done if the azimuth data are themselves incomplete.
    """
    extent = cut_coverage(comparison.antenna, plane, comparison.cross_polar)
    has_data = extent.low_deg != extent.high_deg
    if has_data or not _is_plain_curve(comparison):
        return extent
    azimuth_extent = cut_coverage(comparison.antenna, "azimuth", comparison.cross_polar)
    return extent if azimuth_extent.stops_short_of(180) else CutCoverage(is_estimate=True)


def incomplete_cuts(comparison: Comparison, planes: Sequence[Plane]) -> Iterator[MissingData]:
    """Report each of these cuts whose data stop short of the range that must be checked."""
    antenna, cross_polar = comparison.antenna, comparison.cross_polar
    is_first_cut_complete = True
    for plane in planes:
        extent = cut_coverage(antenna, plane, cross_polar)
        start_deg, needed_deg = comparison.required_range_deg(plane)
        is_second_cut = plane != planes[0]
        if is_second_cut and not has_data_between_cuts(antenna):
            # The azimuth cut shows the back, so the front half of the elevation cut is enough.
            needed_deg = min(needed_deg, 90)
        if extent.reach_deg >= needed_deg:
            continue
        if not is_second_cut:
            is_first_cut_complete = False

        is_optional = is_second_cut and not comparison.mask_rule.needs_elevation
        # A table with a single cut declares that this cut stands for the whole antenna. A table
        # with part of a second cut makes no such claim.
        has_only_other_cut = len(planes) > 1 and lacks_cut(antenna, plane, cross_polar)
        other_cut_suffices = has_only_other_cut and (is_second_cut or _is_plain_curve(comparison))

        options, suggestions = [], []
        if is_first_cut_complete:
            options.append('cut="azimuth" (--cut azimuth)')
            suggestions.append(suggest_values(cut="azimuth"))
        reach_deg = extent.reach_deg
        if reach_deg > start_deg:
            options.append(_max_angle(reach_deg))
            suggestions.append(suggest_values(max_angle_deg=reach_deg))
        polarization = "cross-polar" if cross_polar else "co-polar"
        aim = "leave out the hole" if extent.describe_hole() else "check only what the data cover"
        yield MissingData(
            f"the antenna's {polarization} {plane} data {_describe_extent(extent)}",
            cross_polar=cross_polar,
            advice=f"; to {aim}, give {' or '.join(options)}" if options else "",
            suggestions=tuple(suggestions),
            is_tolerated=is_optional or other_cut_suffices,
        )


def can_estimate_between_cuts(comparison: Comparison) -> bool:
    """Return whether both cuts reach far enough to estimate the gain between them."""

    def reaches(plane: Plane, angle_deg: float) -> bool:
        extent = _antenna_extent(comparison, plane)
        return min(-extent.low_deg, extent.high_deg) >= angle_deg

    max_angle_deg = comparison.max_angle_deg
    return reaches("azimuth", max_angle_deg) and reaches("elevation", min(max_angle_deg, 90))


def frequency_mismatch(antenna: AntennaPattern, frequency_ghz: float | None) -> str:
    """Return a message if the antenna's data are for a very different frequency, or else ""."""
    stated_ghz = stated_frequency_ghz(antenna)
    if not stated_ghz or not frequency_ghz:
        return ""
    if abs(stated_ghz - frequency_ghz) > _FREQUENCY_TOLERANCE * frequency_ghz:
        return f"the antenna's data are for {stated_ghz:g} GHz"
    return ""


def _max_angle(angle_deg: float) -> str:
    """Return the argument and the option that end a check at this angle."""
    return f"max_angle_deg={angle_deg:g} (--max-angle-deg {angle_deg:g})"


def _is_plain_curve(comparison: Comparison) -> bool:
    """Return whether the mask is only a curve, with no conditions from a source."""
    return comparison.mask_rule == MaskRule()


def _describe_extent(extent: CutCoverage) -> str:
    """Return the end of a sentence that starts with "the antenna's data"."""
    if extent.describe_hole():
        return f"have {extent.describe_hole()}"
    if extent.reach_deg:
        return f"reach only {extent.reach_deg:g}° from boresight"
    if extent.is_estimate or extent.low_deg == extent.high_deg:
        return "are missing, or filled in"
    return f"cover only {extent.low_deg + 0:g}° to {extent.high_deg + 0:g}°"

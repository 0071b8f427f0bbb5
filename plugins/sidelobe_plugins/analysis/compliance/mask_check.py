"""Check one antenna against one mask. This module holds `sidelobe.check`.

A check validates its options, and then takes the co-polar and the cross-polar gain in turn. For
each, it compares the azimuth cut and the elevation cut through the beam. If a file's measured cut
is worse, that cut takes the place of the pattern's. If all cuts pass, the check searches the rest
of the sphere, and reports the first oblique cut that fails. It also collects whatever the data
lack, and notes on how the mask's source was applied.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from sidelobe import AntennaPattern, Array, AxisymmetricPattern, Diagnostic, ParameterError, Station
from sidelobe.plugin import as_station, quote_value, suggest_values, warn
from sidelobe.toolkit import MaskRule, Standing
from sidelobe_plugins.analysis.compliance.allowances import describe_allowances, has_allowances
from sidelobe_plugins.analysis.compliance.comparison import Comparison, mask_rule_of
from sidelobe_plugins.analysis.compliance.missing_data import (
    NO_CROSS_POLAR_DATA,
    MissingData,
    can_estimate_between_cuts,
    compared_extent,
    frequency_mismatch,
    incomplete_cuts,
    incomplete_tables,
    unknown_reference,
    within_other_tables,
)
from sidelobe_plugins.analysis.compliance.results import CutCheck, MaskCheck, RuleName, cut_title
from sidelobe_plugins.analysis.cuts import PLANES, BeamCut, Plane
from sidelobe_plugins.analysis.measured_cuts import measured_cuts
from sidelobe_plugins.pattern_files.data_coverage import (
    CutCoverage,
    has_data_between_cuts,
    is_rolled_file,
    stated_frequency_ghz,
    stated_polarization,
)

CutChoice = Literal["azimuth", "elevation", "both"]

_PRINTED_ROUNDING_DB = 0.005


class CheckOutcome(NamedTuple):
    """The result of a check, with the records from which its `undecided` text was written."""

    result: MaskCheck
    missing_data: list[MissingData]


def check(
    antenna: AntennaPattern | Station,
    mask: AntennaPattern | Station,
    *,
    rule: Literal["strict", "s580"] = "strict",
    cut: Literal["azimuth", "elevation", "both"] = "both",
    min_angle_deg: float = 0.0,
    max_angle_deg: float = 180.0,
    co_polar_only: bool = False,
    spillover_deg: Sequence[float] | None = None,
    as_drawn: bool = False,
) -> MaskCheck:
    """Check whether the gain of an antenna stays under a mask.

    Gains are compared in dBi, in the frame of the pattern. The check covers the two cuts through
    the main beam, and the directions between them. It also covers the cuts of a file as they were
    measured, even where the pattern's gain is lower.

    Parameters
    ----------
    antenna : AntennaPattern or Station
        The antenna to check. The mounting of a station is ignored.
    mask : AntennaPattern or Station
        The limit. Any pattern can serve as one.
    rule : {"strict", "s580"}
        ``"strict"`` permits only the excess that the mask's own source permits. ``"s580"`` lets
        10 % of the side-lobe peaks of each cut exceed the mask, and permits no other excess.
    cut : {"both", "azimuth", "elevation"}
        Naming one cut checks that cut alone, and nothing between the cuts.
    min_angle_deg, max_angle_deg : float
        The range to check, in degrees on either side of boresight.
    co_polar_only : bool
        Whether to ignore the mask's cross-polar curve.
    spillover_deg : (float, float), optional
        The range of off-axis angles, in degrees, that holds the spillover of the reflector. It is
        only for a mask that permits more excess there, such as that of 47 CFR 25.209.
    as_drawn : bool
        Whether to compare with the whole curve of the mask, and ignore the conditions in its
        source. By default, only the angles at which the source sets a limit count.

    Returns
    -------
    MaskCheck
        The verdict, and the margins in dB on each cut. It is true if the antenna passed.

    Raises
    ------
    ParameterError
        If an option is invalid, or there is no angle at which anything can be compared.

    Warns
    -----
    ValidityWarning
        If the antenna lacks data that the check needs, if its data are for another frequency than
        the mask, or if the mask is mounted differently.

    Examples
    --------
    >>> import sidelobe
    >>> mask = sidelobe.create("envelope", co_polar=[[0, 45], [10, 10], [180, 10]])
    >>> dish = sidelobe.create("envelope", co_polar=[[0, 40], [5, 7], [180, 7]])
    >>> result = sidelobe.check(dish, mask)
    >>> result.verdict, round(result.worst_margin_db, 1)
    ('pass', 3.0)
    """
    comparison = prepare_comparison(
        antenna, mask, rule, cut, min_angle_deg, max_angle_deg, spillover_deg, as_drawn
    )
    return check_and_warn(comparison, cut, co_polar_only).result


def prepare_comparison(
    antenna: AntennaPattern | Station,
    mask: AntennaPattern | Station,
    rule: RuleName,
    cut: CutChoice,
    min_angle_deg: float,
    max_angle_deg: float,
    spillover_deg: Sequence[float] | None,
    as_drawn: bool,
) -> Comparison:
    """Validate the arguments of `check`, and return the co-polar comparison that they ask for."""
    if rule not in ("strict", "s580"):
        message = f"rule must be strict or s580, not {quote_value(rule)}"
        raise ParameterError(Diagnostic("not-a-choice", message, ("rule",)))
    if cut not in (*PLANES, "both"):
        message = f"cut must be azimuth, elevation or both, not {quote_value(cut)}"
        raise ParameterError(Diagnostic("not-a-choice", message, ("cut",)))
    if not 0 <= min_angle_deg < max_angle_deg <= 180:
        message = (
            f"the range of angles is {quote_value(min_angle_deg)} to {quote_value(max_angle_deg)}, "
            "but it must lie within 0 to 180, with the minimum below the maximum"
        )
        option = "max_angle_deg" if 0 <= min_angle_deg < 180 else "min_angle_deg"
        raise ParameterError(Diagnostic("out-of-range", message, (option,)))
    antenna_station, mask_station = as_station(antenna), as_station(mask)
    mask_mounting = _mounting_angles(mask_station)
    if mask_mounting.any() and not np.array_equal(_mounting_angles(antenna_station), mask_mounting):
        message = (
            "the mask and the antenna point in different directions, "
            "but the check compares them without their mountings"
        )
        warn(Diagnostic("suspect-input", message, ("mask",)))
    mask_rule = mask_rule_of(mask_station.antenna, as_drawn)
    return Comparison(
        antenna=antenna_station.antenna,
        mask=mask_station.antenna,
        cross_polar=False,
        rule=rule,
        min_angle_deg=min_angle_deg,
        max_angle_deg=max_angle_deg,
        mask_rule=mask_rule,
        spillover_deg=_validate_spillover(spillover_deg, mask_rule, rule),
        basis=Standing.of(mask_station.antenna).basis,
    )


def check_and_warn(comparison: Comparison, cut: CutChoice, co_polar_only: bool) -> CheckOutcome:
    """Run a prepared check, with the warnings and errors that `check` documents."""
    mask_ghz = stated_frequency_ghz(comparison.mask)
    mismatch = frequency_mismatch(comparison.antenna, mask_ghz)
    if mismatch:
        message = f"{mismatch}, but the mask is for {mask_ghz:g} GHz"
        warn(Diagnostic("suspect-input", message, ("antenna",)))
    outcome = check_quietly(comparison, cut, co_polar_only)
    result = outcome.result
    diagnostics = [
        Diagnostic("missing-data", item.description + item.advice, ("antenna",), item.suggestions)
        for item in outcome.missing_data
    ]
    if not result.cuts and result.undecided:
        raise ParameterError(result.undecided, diagnostics=diagnostics)
    if not result.cuts:
        message = (
            f"{comparison.mask.name} sets no limit from {comparison.min_angle_deg:g}° to "
            f"{comparison.max_angle_deg:g}°; widen the range, or give as_drawn=True (--as-drawn)"
        )
        suggestions = (suggest_values(as_drawn=True),)
        raise ParameterError(Diagnostic("impossible-parameters", message, ("mask",), suggestions))
    if result.undecided:
        warn(result.undecided, diagnostics=diagnostics)
    return outcome


def check_quietly(
    co_polar: Comparison,
    cut: CutChoice = "both",
    co_polar_only: bool = False,
    *,
    for_class: bool = False,
) -> CheckOutcome:
    """Compare both polarizations, without warnings. A cut with nothing to compare is left out.

    `for_class` is for `check_classes`. That function does not judge the gain that is estimated
    between two measured cuts, and it lacks the options that the advice would name.
    """
    only_plane = co_polar.mask_rule.plane if cut == "both" else cut
    planes = [plane for plane in PLANES if only_plane in (plane, None)]
    comparisons, missing = _polarizations_to_compare(co_polar, planes[0], co_polar_only, for_class)
    missing += unknown_reference(co_polar)
    notes = list(_notes_on_mask_rule(comparisons, planes))
    principal_cuts: list[CutCheck] = []
    oblique_cuts: list[CutCheck] = []
    for comparison in comparisons:
        gaps = incomplete_tables(comparison, planes)
        missing += [*incomplete_cuts(comparison, planes), *gaps]
        results = _check_cuts(comparison, planes, notes)
        principal_cuts += [result for result in results if math.isfinite(result.worst_margin_db)]
        can_pass = not gaps and all(result.passed for result in results)
        if only_plane is None and can_pass and _needs_sphere_search(comparison, for_class):
            oblique_cuts += _first_failing_oblique_cut(comparison)

    blocking = [item for item in missing if not item.is_tolerated]
    reasons = [item.description + ("" if for_class else item.advice) for item in blocking]
    if not blocking:
        notes += [
            f"The other cut is enough for this check, although {item.description}."
            for item in missing
        ]
    result = MaskCheck(
        rule="s580" if co_polar.rule == "s580" else "strict",
        cuts=(*principal_cuts, *oblique_cuts),
        undecided="; ".join(reasons),
        basis=co_polar.basis,
        notes=tuple(notes),
        _subjects=(_name_with_options(co_polar.antenna), _name_with_options(co_polar.mask)),
    )
    return CheckOutcome(result, blocking)


def _name_with_options(pattern: AntennaPattern) -> str:
    """Name a pattern or its file, followed by the numbers and words that the user gave for it."""
    options = [
        f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}"
        for name, value in pattern._given.items()
        if isinstance(value, str | int | float) and name != "path"
    ]
    return " ".join([pattern._label(), *options])


def _mounting_angles(station: Station) -> Array:
    return np.hstack([station.azimuth_deg, station.elevation_deg, station.roll_deg])


def _validate_spillover(
    spillover_deg: Sequence[float] | None, mask_rule: MaskRule, rule: RuleName
) -> tuple[float, float] | None:
    """Return the spillover range as two floats, if it is given and the mask can use it."""
    if spillover_deg is None:
        return None
    if not mask_rule.spillover_excess_db or rule != "strict":
        message = "this mask and rule make no allowance for spillover; leave out the spillover"
        raise ParameterError(message, parameter="spillover_deg")
    lowest_deg = mask_rule.allowance_from_deg
    is_pair = np.shape(spillover_deg) == (2,)
    if not is_pair or not lowest_deg <= spillover_deg[0] < spillover_deg[1] <= 180:
        message = (
            f"the spillover must be two angles from {lowest_deg:g} to 180, with the smaller first, "
            f"not {quote_value(spillover_deg)}"
        )
        raise ParameterError(Diagnostic("invalid-value", message, ("spillover_deg",)))
    return float(spillover_deg[0]), float(spillover_deg[1])


def _polarizations_to_compare(
    co_polar: Comparison, first_plane: Plane, co_polar_only: bool, for_class: bool
) -> tuple[list[Comparison], list[MissingData]]:
    """Return a comparison for each polarization that can be checked, and what prevents others."""
    comparisons, missing = [co_polar], []
    if co_polar.mask.has_cross_polar and not co_polar_only:
        cross_polar = co_polar._replace(cross_polar=True)
        _, end_deg = cross_polar.required_range_deg(first_plane)
        if end_deg and co_polar.antenna.has_cross_polar:
            comparisons.append(cross_polar)
        elif end_deg:
            missing.append(NO_CROSS_POLAR_DATA)
    stated, required = stated_polarization(co_polar.antenna), co_polar.mask_rule.polarization
    if stated and required and stated != required:
        description = (
            f"the antenna's data are for {stated} polarization, but the limit is for {required}"
        )
        missing.append(MissingData(description))
    elif required and not stated and is_rolled_file(co_polar.antenna) and not for_class:
        description = (
            f"the limit is for {required} polarization, but roll_deg has turned the polarization "
            "of the file"
        )
        advice = "; to state the new polarization, use `sidelobe classes` with --polarization"
        missing.append(MissingData(description, advice=advice))
    return comparisons, missing


def _check_cuts(
    comparison: Comparison, planes: Sequence[Plane], notes: list[str]
) -> list[CutCheck]:
    """Judge the cut through the beam in each plane, or the measured cut there if that is worse.

    A sentence is added to `notes` wherever a measured cut is used, or is partly left out.
    """
    results: dict[str, CutCheck] = {}
    for plane in planes:
        cut = BeamCut.through(comparison.antenna, plane)
        results[plane] = comparison.check_cut(cut, extent=compared_extent(comparison, plane))
    for measured in measured_cuts(comparison.antenna, comparison.cross_polar):
        if measured.plane not in planes and len(planes) < len(PLANES):
            continue
        if measured.is_back_left_out and not comparison.cross_polar:
            notes.append(
                "The back half of the vertical cut contradicts the horizontal cut, and looks like "
                "a copy of the beam or a placeholder. Its values are not checked."
            )
        plane = "azimuth" if measured.plane == "oblique" else measured.plane
        extent = within_other_tables(comparison, plane, CutCoverage())
        result = comparison.check_cut(measured, extent=extent)
        if _is_worse(result, results.get(result.cut)):
            results[result.cut] = result
            name = "horizontal" if measured.circle.plane == "azimuth" else "vertical"
            notes.append(
                f'The result for "{cut_title(result)}" uses the angles and gains of the measured '
                f"{name} cut, because they are worse than the interpolated pattern."
            )
    return list(results.values())


def _is_worse(result: CutCheck, other: CutCheck | None) -> bool:
    """Return whether a cut is worse than another. Without another, it is worse if it fails."""
    if other is None or result.passed != other.passed:
        return not result.passed
    return result.worst_margin_db < other.worst_margin_db - _PRINTED_ROUNDING_DB


def _needs_sphere_search(comparison: Comparison, for_class: bool) -> bool:
    """Return whether the directions between the two cuts could add anything to the verdict."""
    antenna, mask = comparison.antenna, comparison.mask
    if isinstance(antenna, AxisymmetricPattern) and isinstance(mask, AxisymmetricPattern):
        return False
    if has_data_between_cuts(antenna):
        return True
    return not for_class and can_estimate_between_cuts(comparison)


def _first_failing_oblique_cut(comparison: Comparison) -> list[CutCheck]:
    """Return a list of the first oblique cut that fails, or an empty list if all pass."""
    for result in comparison.check_oblique_cuts():
        if not result.passed:
            return [result]
    return []


def _notes_on_mask_rule(
    comparisons: Sequence[Comparison], planes: Sequence[Plane]
) -> Iterator[str]:
    """Yield a sentence for each condition of the mask's source that shaped the check."""
    for comparison in comparisons:
        ranges = [comparison.mask_range_deg(BeamCut(plane, 0.0, 0.0)) for plane in planes]
        if set(ranges) != {(0, 180)}:
            distinct = dict.fromkeys(f"{start:.3g}° to {end:g}°" for start, end in ranges)
            polarization = "cross-polar" if comparison.cross_polar else "co-polar"
            yield f"The {polarization} limit covers {' and '.join(distinct)}."
    co_polar = comparisons[0]
    rule = co_polar.mask_rule
    if rule.plane is not None:
        conflict = "" if planes == [rule.plane] else f", but the {planes[0]} cut was asked for"
        yield f"The limit is for the {rule.plane} cut alone{conflict}."
    if rule.is_relative:
        peak_dbi = co_polar.antenna.peak_gain_dbi
        yield f"The limit is relative to the antenna's own {peak_dbi:z.2f} dBi."
        if co_polar.mask.parameters.get("max_gain_dbi") is None:
            yield f"The mask's value of {co_polar.reference_db:z.2f} dB stands for that gain."
    antenna = co_polar.antenna
    if rule.polarization and not stated_polarization(antenna) and not is_rolled_file(antenna):
        yield (
            f"The limit is only for {rule.polarization} polarization. The antenna does not state "
            "its polarization, so make sure that it is the same."
        )
    if has_allowances(rule) and co_polar.rule == "strict":
        yield describe_allowances(rule, co_polar.spillover_deg)
    if rule.min_gain_dbi is not None or rule.max_beamwidth_deg is not None:
        yield "The standard also limits the gain or the beamwidth; `sidelobe classes` checks that."
    if rule.left_out:
        yield f"Not checked: {rule.left_out}."

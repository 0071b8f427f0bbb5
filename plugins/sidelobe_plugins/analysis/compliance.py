"""Compare an antenna with a mask."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Literal

import numpy as np

from sidelobe import AntennaPattern, AxisymmetricPattern, ParameterError, Station
from sidelobe._contracts.access import pointing_of
from sidelobe.plugin import as_station, quote_value, warn
from sidelobe.toolkit import MaskRule, Standing
from sidelobe_plugins.analysis import allowances, gaps
from sidelobe_plugins.analysis.comparison import Comparison, rule_of
from sidelobe_plugins.analysis.cuts import PLANES, BeamCut, Plane
from sidelobe_plugins.analysis.verdicts import CutCheck, MaskCheck
from sidelobe_plugins.pattern_files.data_coverage import (
    has_data_between_cuts,
    stated_frequency_ghz,
    stated_polarization,
)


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
    """Compare absolute gains in the pattern frame: on the cuts through the beam, and between them.

    `strict` allows only the excess that the mask's own source does. `s580` lets 10 % of each cut's
    side-lobe peaks exceed, and nothing else. The range is in degrees either side of boresight.
    Naming one cut checks that cut alone. Only the angles that the mask's source covers count,
    unless `as_drawn`. `spillover_deg` is a range, for a mask that allows more there.
    """
    if rule not in ("strict", "s580") or cut not in (*PLANES, "both"):
        raise ParameterError(
            f"rule is strict or s580, and cut azimuth, elevation or both; not {quote_value((rule, cut))}"
        )
    if not 0 <= min_angle_deg < max_angle_deg <= 180:
        raise ParameterError("the range of angles must rise, and lie within 0 to 180")
    stations = as_station(antenna), as_station(mask)
    own, masks = (np.hstack(list(pointing_of(each).values())) for each in stations)
    if masks.any() and not np.array_equal(own, masks):
        warn(
            "the mask is mounted unlike the antenna, but both are compared without their mountings"
        )
    antenna, mask = (each.antenna for each in stations)
    own_rule = rule_of(mask, as_drawn)
    spillover = _spillover(spillover_deg, own_rule, rule)
    comparison = Comparison(
        *(antenna, mask, False, rule, min_angle_deg, max_angle_deg),
        *(own_rule, spillover, Standing.of(mask).basis),
    )
    if lack := gaps.other_frequency(antenna, frequency := stated_frequency_ghz(mask)):
        warn(f"{lack}, but the mask is for {frequency:g} GHz")
    result = compare(comparison, cut, co_polar_only)
    if not result.cuts:
        raise ParameterError(
            result.undecided
            or f"{mask.name} sets no limit from {min_angle_deg:g}° to {max_angle_deg:g}°; widen "
            "the range, or give as_drawn=True (--as-drawn)"
        )
    if result.undecided:
        warn(result.undecided)
    return result


def _spillover(
    given: Sequence[float] | None, own_rule: MaskRule, rule: str
) -> tuple[float, float] | None:
    if given is None:
        return None
    if not own_rule.spillover_excess_db or rule != "strict":
        raise ParameterError("this mask and rule make no allowance for spillover")
    if np.shape(given) != (2,) or not own_rule.allowance_from_deg <= given[0] < given[1] <= 180:
        raise ParameterError(
            f"the spillover is two rising angles from {own_rule.allowance_from_deg:g} to 180, "
            f"not {quote_value(given)}"
        )
    return float(given[0]), float(given[1])


def compare(
    co_polar: Comparison,
    cut: Literal["azimuth", "elevation", "both"] = "both",
    co_polar_only: bool = False,
    is_class: bool = False,
) -> MaskCheck:
    """Both polarizations, without a warning. There is no cut where nothing could be compared.

    A class is not judged on the estimates between two cuts, and has no options to advise.
    """
    antenna, mask = co_polar.antenna, co_polar.mask
    only = co_polar.own_rule.plane if cut == "both" else cut
    planes = [plane for plane in PLANES if only in (plane, None)]
    comparisons, lacking = [co_polar], []
    cross_polar = co_polar._replace(cross_polar=True)
    if mask.has_cross_polar and not co_polar_only and cross_polar.asked_deg(planes[0])[1]:
        if antenna.has_cross_polar:
            comparisons.append(cross_polar)
        else:
            lacking.append(gaps.NO_CROSS_POLAR)
    own, wanted = stated_polarization(antenna), co_polar.own_rule.polarization
    if own and wanted and own != wanted:
        lacking.append(gaps.Gap(f"the antenna's data are {own}, and the limit is for {wanted}"))
    is_round = all(isinstance(each, AxisymmetricPattern) for each in (antenna, mask))
    principal: list[CutCheck] = []
    oblique: list[CutCheck] = []
    for each in comparisons:
        lacking += gaps.gaps_in(each, planes)
        found = [
            each.on(BeamCut.through(antenna, plane), 0.0, gaps.compared_extent(each, plane))
            for plane in planes
        ]
        principal += [one for one in found if math.isfinite(one.worst_margin_db)]
        has_sphere = has_data_between_cuts(antenna) or (not is_class and gaps.has_estimates(each))
        if only is None and has_sphere and not is_round and all(one.passed for one in found):
            oblique += islice((one for one in each.off_cuts() if not one.passed), 1)
    doubts = [gap.lack + gap.remedy * (not is_class) for gap in lacking if not gap.is_excused]
    excused = (f"The verdict stands, though {gap.lack}." for gap in lacking if gap.is_excused)
    return MaskCheck(
        rule="s580" if co_polar.rule == "s580" else "strict",
        cuts=(*principal, *oblique),
        undecided="; ".join(doubts),
        basis=co_polar.basis,
        notes=(*_notes(comparisons, planes), *(() if doubts else excused)),
    )


def _notes(comparisons: Sequence[Comparison], planes: Sequence[Plane]) -> Iterator[str]:
    first, rule = comparisons[0], comparisons[0].own_rule
    for each in comparisons:
        spans = [each.covered_deg(BeamCut(plane, 0.0, 0.0)) for plane in planes]
        if set(spans) != {(0, 180)}:
            words = " and ".join(dict.fromkeys(f"{a:.3g}° to {b:g}°" for a, b in spans))
            yield f"The {'cross' if each.cross_polar else 'co'}-polar limit covers {words}."
    if rule.plane is not None:
        other = "" if planes == [rule.plane] else f", but the {planes[0]} cut was asked for"
        yield f"The limit is for the {rule.plane} cut alone{other}."
    if rule.is_relative:
        yield f"The limit is relative to the antenna's own {first.antenna.peak_gain_dbi:.2f} dBi."
    if allowances.has_allowances(rule) and first.rule == "strict":
        yield allowances.in_words(rule, first.spillover_deg)
    if rule.min_gain_dbi is not None or rule.max_beamwidth_deg is not None:
        yield "The rule also sets a gain or a beamwidth, which only `sidelobe classes` checks."
    if rule.left_out:
        yield f"Not checked: {rule.left_out}."

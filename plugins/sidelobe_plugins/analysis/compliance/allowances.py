"""The rules that permit an antenna to exceed its mask a little, applied to one sampled cut.

There are two kinds:

- ITU-R S.580 lets 10 % of the side-lobe *peaks* exceed the mask. The user chooses this rule with
  `rule="s580"`, and `count_side_lobes` applies it.
- A mask's own source may let 10 % of the *angles* exceed by a few decibels, and allow more in the
  spillover region of a reflector. 47 CFR 25.209 does so. The mask states this in its `MaskRule`,
  and `allowance_violation` applies it.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array
from sidelobe.toolkit import MaskRule
from sidelobe_plugins.analysis.cuts import lobe_peaks, main_lobe_end

TOLERANCE_DB = 1e-6
"""A smaller excess over a limit is floating-point error, and does not count."""

_S580_ALLOWED_PERCENT = 10
_MAX_EXCESS_IN_LOBE_WIDTHS = 2
_ALLOWED_PERCENT_OF_ANGLES = 10


class SideLobeCount(NamedTuple):
    """The side lobes of one cut, counted for the rule of S.580."""

    peaks: int
    peaks_over_mask: int
    violation: str
    """Why the cut fails the rule of S.580. It is empty if the cut passes."""


def count_side_lobes(
    angles: Array,
    gains: Array,
    co_polar_gains: Array,
    beam_deg: float,
    is_checked: NDArray[np.bool_],
    exceeds: NDArray[np.bool_],
) -> SideLobeCount:
    """Count the side lobes of a cut and those over the mask, and apply the rule of S.580.

    The angles make a full circle, so the last is the same direction as the first. `gains` are in
    the polarization that is checked, while `co_polar_gains` show where the main lobe ends. A side
    lobe runs from one dip to the next.

    Counting peaks alone would pass an antenna with one very wide lobe over the mask. So the cut
    also fails if the excess is on the main lobe, covers over 10 % of the range, or is much wider
    than the other lobes.
    """
    # Rotate the circle, so that it starts and ends at the beam.
    count = angles.size - 1
    beam = int(np.abs(angles[:-1] - beam_deg).argmin())
    order = (beam + np.arange(count + 1)) % count
    offsets = np.append((angles[order[:-1]] - angles[beam]) % 360, 360)
    exceeds = np.append(exceeds[0] | exceeds[-1], exceeds[1:])[order]
    gains, co_polar_gains, is_checked = gains[order], co_polar_gains[order], is_checked[order]

    first = main_lobe_end(offsets, co_polar_gains)
    last = count - main_lobe_end(360 - offsets[::-1], co_polar_gains[::-1])
    peaks = lobe_peaks(gains)
    peaks = peaks[(peaks >= first) & (peaks <= last)]
    if not peaks.size:
        violation = "the cut has no side lobes, and only a side-lobe peak may exceed the mask"
        return SideLobeCount(0, 0, violation if exceeds.any() else "")
    dips = [
        start + int(gains[start : stop + 1].argmin())
        for start, stop in pairwise([first, *peaks, last])
    ]
    # The first and the last lobe number stand for the two flanks of the main lobe.
    lobe_numbers = np.searchsorted(dips, np.arange(count + 1))
    step_widths = np.gradient(offsets)
    excess_widths = np.bincount(lobe_numbers, step_widths * exceeds, peaks.size + 2)
    lobe_exceeds = excess_widths[1:-1] > 0
    is_counted = is_checked[peaks] | lobe_exceeds
    total, over_mask = int(is_counted.sum()), int(lobe_exceeds.sum())

    violation = ""
    if excess_widths[0] or excess_widths[-1]:
        violation = "the main lobe exceeds the mask, and only a side-lobe peak may do so"
    elif 100 * over_mask > _S580_ALLOWED_PERCENT * total:
        violation = f"more than {_S580_ALLOWED_PERCENT} % of the side-lobe peaks exceed the mask"
    elif 100 * excess_widths.sum() > _S580_ALLOWED_PERCENT * step_widths[is_checked].sum():
        violation = f"the excess covers more than {_S580_ALLOWED_PERCENT} % of the range"
    elif over_mask:
        typical_lobe_width = np.median(np.diff(offsets[dips])[is_counted])
        if excess_widths.max() > _MAX_EXCESS_IN_LOBE_WIDTHS * typical_lobe_width:
            violation = f"an excess of {excess_widths.max():.1f}° is too wide for a side-lobe peak"
    return SideLobeCount(total, over_mask, violation)


def has_allowances(rule: MaskRule) -> bool:
    """Return whether a mask's own source permits any excess."""
    return bool(rule.allowed_excess_db or rule.spillover_excess_db)


def allowance_violation(
    rule: MaskRule,
    spillover_deg: tuple[float, float] | None,
    angles: Array,
    margins: Array,
    is_checked: NDArray[np.bool_],
) -> str:
    """Return why a co-polar cut fails despite the mask's allowances, or "" if it passes.

    The percentage of angles is taken over both sides of boresight together.
    """
    off_axis, excess_db = np.abs(angles), -margins - TOLERANCE_DB
    has_allowance = is_checked & (off_axis > rule.allowance_from_deg)
    exceeds = excess_db > 0
    if (exceeds & ~has_allowance).any():
        return f"no excess is allowed within {rule.allowance_from_deg:g}° of boresight"
    if spillover_deg is not None:
        is_spillover = (off_axis >= spillover_deg[0]) & (off_axis <= spillover_deg[1])
        if (is_spillover & (excess_db > rule.spillover_excess_db)).any():
            return f"the spillover exceeds by more than {rule.spillover_excess_db:g} dB"
        exceeds &= ~is_spillover
    if (exceeds & (excess_db > rule.allowed_excess_db)).any():
        return f"an excess is more than the {rule.allowed_excess_db:g} dB allowed"
    if exceeds.any():
        step_widths = np.gradient(angles)
        percent = 100 * step_widths[exceeds].sum() / step_widths[has_allowance].sum()
        if percent > _ALLOWED_PERCENT_OF_ANGLES:
            return (
                f"{percent:.1f} % of the angles beyond {rule.allowance_from_deg:g}° exceed the "
                f"mask, but only {_ALLOWED_PERCENT_OF_ANGLES} % may"
            )
    return ""


def describe_allowances(rule: MaskRule, spillover_deg: tuple[float, float] | None) -> str:
    """Return a sentence that tells the user which allowances of the mask were applied."""
    clauses = []
    if rule.allowed_excess_db:
        clauses.append(
            f"{_ALLOWED_PERCENT_OF_ANGLES} % of the angles beyond {rule.allowance_from_deg:g}° "
            f"may exceed by {rule.allowed_excess_db:g} dB"
        )
    if rule.spillover_excess_db:
        where = "if --spillover-deg says where it is"
        if spillover_deg is not None:
            where = f"from {spillover_deg[0]:g}° to {spillover_deg[1]:g}°"
        clauses.append(f"the spillover may exceed by {rule.spillover_excess_db:g} dB {where}")
    return f"By the mask's own rule, {', and '.join(clauses)}."

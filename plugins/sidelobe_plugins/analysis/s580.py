"""The side lobes along a cut, and the rule of S.580 that lets a tenth of them exceed a mask."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe_plugins.analysis.cuts import main_lobe_end, summits

_ALLOWED_PERCENT = 10
_LONG_EXCESS_LOBES = 2


class Tally(NamedTuple):
    """The side lobes in the range, those over the mask, and why the rule fails, if it does."""

    peaks: int
    peaks_over: int
    objection: str


def tally(
    angles: Array, gains: Array, co_polar: Array, beam_deg: float, in_range: Any, over: Any
) -> Tally:
    """Judge a full turn, whose last angle repeats the first. A lobe runs from dip to dip."""
    count = angles.size - 1
    beam = int(np.abs(angles[:-1] - beam_deg).argmin())
    order = (beam + np.arange(count + 1)) % count
    offsets = np.append((angles[order[:-1]] - angles[beam]) % 360, 360)
    over = np.append(over[0] | over[-1], over[1:])
    gains, co_polar, in_range, over = (each[order] for each in (gains, co_polar, in_range, over))
    first = main_lobe_end(offsets, co_polar)
    last = count - main_lobe_end(360 - offsets[::-1], co_polar[::-1])
    peaks = summits(gains)
    peaks = peaks[(peaks >= first) & (peaks <= last)]
    if not peaks.size:
        return Tally(0, 0, "the excess is no side-lobe peak" if over.any() else "")
    marks = [first, *peaks, last]
    dips = [a + int(gains[a : b + 1].argmin()) for a, b in pairwise(marks)]
    # Lobe 0 and the last are the two flanks of the main lobe.
    lobe = np.searchsorted(dips, np.arange(count + 1))
    spans = np.gradient(offsets)
    excess_deg = np.bincount(lobe, spans * over, peaks.size + 2)
    exceeds = excess_deg[1:-1] > 0
    counted = in_range[peaks] | exceeds
    total, total_over = int(counted.sum()), int(exceeds.sum())
    objection = ""
    if excess_deg[0] or excess_deg[-1]:
        objection = "an excess is no side-lobe peak"
    elif 100 * total_over > _ALLOWED_PERCENT * total:
        objection = f"more than {_ALLOWED_PERCENT} % of the side-lobe peaks exceed"
    elif 100 * excess_deg.sum() > _ALLOWED_PERCENT * spans[in_range].sum():
        objection = f"the excess covers more than {_ALLOWED_PERCENT} % of the range"
    elif total_over:
        usual_deg = np.median(np.diff(offsets[dips])[counted])
        if excess_deg.max() > _LONG_EXCESS_LOBES * usual_deg:
            objection = f"an excess {excess_deg.max():.1f}° long is no side-lobe peak"
    return Tally(total, total_over, objection)

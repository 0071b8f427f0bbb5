"""Check the minimum gain and the maximum beamwidth of an antenna class.

An FCC category asks for a minimum gain *or* a maximum beamwidth, besides its side-lobe mask. An
antenna needs to meet only one of the two. The samples of a table may be too far apart to tell
whether the beam is narrow enough, so a beamwidth is kept with its lower and upper bounds.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sidelobe import AntennaPattern
from sidelobe.geometry import wrap_angle
from sidelobe.toolkit import MaskRule
from sidelobe_plugins.analysis.compliance.allowances import TOLERANCE_DB
from sidelobe_plugins.analysis.cuts import PLANES, BeamCut, Plane
from sidelobe_plugins.analysis.measurement import beamwidth_along
from sidelobe_plugins.pattern_files.data_coverage import cut_coverage

_TOLERANCE_DEG = 1e-6


class Beamwidth(NamedTuple):
    """The 3 dB beamwidth in one plane, and the bounds that the antenna's samples prove."""

    value_deg: float | None
    """The interpolated beamwidth. It is None if the antenna has no data in this plane."""
    lower_bound_deg: float
    upper_bound_deg: float


class GainAndBeamwidthCheck(NamedTuple):
    """The margins to a class's minimum gain and maximum beamwidth, positive on the safe side."""

    gain_margin_db: float | None
    beamwidth_margin_deg: float | None
    failure: str = ""
    """Why the antenna meets neither limit, if that is so."""
    undecided: str = ""
    """Why the data cannot show whether it meets one, if that is so."""


def bounded_beamwidth(antenna: AntennaPattern, plane: Plane) -> Beamwidth:
    """Measure the beamwidth in one plane, and bound it by the samples around the 3 dB points."""
    extent, cut = cut_coverage(antenna, plane), BeamCut.through(antenna, plane)
    if not extent.reach_deg:
        return Beamwidth(None, 0.0, 360.0)
    width_deg = beamwidth_along(antenna, cut)
    if extent.samples_deg is None:  # a formula is exact at every angle
        return Beamwidth(width_deg, width_deg, width_deg)
    offsets = wrap_angle(extent.samples_deg - cut.beam_deg)
    half_power_dbi = antenna.gain(*cut.directions(cut.beam_deg)) - 3
    above_half_power_db = antenna.gain(*cut.directions(extent.samples_deg)) - half_power_dbi
    lower_bound = upper_bound = 0.0
    for outward in (offsets, -offsets):
        is_outside_beam = (outward > 0) & (above_half_power_db <= TOLERANCE_DB)
        first_outside = outward[is_outside_beam].min(initial=180)
        is_inside_beam = (outward <= first_outside) & (above_half_power_db >= -TOLERANCE_DB)
        lower_bound += np.max(outward[is_inside_beam], initial=0)
        upper_bound += first_outside
    return Beamwidth(width_deg, float(lower_bound), float(upper_bound))


def check_gain_or_beamwidth(
    rule: MaskRule, gain_dbi: float, beamwidths: Sequence[Beamwidth]
) -> GainAndBeamwidthCheck:
    """Check that an antenna meets either limit. `beamwidths` are for azimuth and elevation."""
    min_gain_dbi, max_width_deg = rule.min_gain_dbi, rule.max_beamwidth_deg
    margins = GainAndBeamwidthCheck(
        gain_margin_db=None if min_gain_dbi is None else gain_dbi - min_gain_dbi,
        beamwidth_margin_deg=_beamwidth_margin_deg(max_width_deg, beamwidths),
    )
    problems = []
    if min_gain_dbi is not None:
        if gain_dbi >= min_gain_dbi - TOLERANCE_DB:
            return margins
        problems.append(f"the gain is under {min_gain_dbi:g} dBi")
    if max_width_deg is not None:
        limit_deg = max_width_deg + _TOLERANCE_DEG
        if all(width.upper_bound_deg <= limit_deg for width in beamwidths):
            return margins
        if all(width.lower_bound_deg <= limit_deg for width in beamwidths):
            cause = _why_beamwidth_is_uncertain(beamwidths)
            problems.append(f"{cause} to show a beam of {max_width_deg:g}° or less")
            return margins._replace(undecided=", and ".join(problems))
        problems.append(f"the beam is wider than {max_width_deg:g}°")
    return margins._replace(failure=", and ".join(problems))


def _beamwidth_margin_deg(limit_deg: float | None, beamwidths: Sequence[Beamwidth]) -> float | None:
    """Return the margin of the wider beam. One plane alone can show only a negative margin."""
    if limit_deg is None:
        return None
    known = [width.value_deg for width in beamwidths if width.value_deg is not None]
    if len(known) == len(beamwidths) or max(known, default=0) > limit_deg:
        return limit_deg - max(known)
    return None


def _why_beamwidth_is_uncertain(beamwidths: Sequence[Beamwidth]) -> str:
    """Say what is wrong with the cut in which the beam could be widest."""
    by_plane = dict(zip(PLANES, beamwidths, strict=True))
    plane = max(PLANES, key=lambda plane: by_plane[plane].upper_bound_deg)
    if by_plane[plane].value_deg is None:
        return f"there is no {plane} cut"
    return f"the {plane} cut is too coarse"

"""A class's least gain or widest beam, of which an antenna must meet either."""

from typing import NamedTuple

import numpy as np

from sidelobe import AntennaPattern
from sidelobe.geometry import wrap_angle
from sidelobe.toolkit import MaskRule
from sidelobe_plugins.analysis.allowances import TOLERANCE_DB
from sidelobe_plugins.analysis.cuts import PLANES, BeamCut, Plane
from sidelobe_plugins.analysis.measurement import beamwidth_on
from sidelobe_plugins.pattern_files.data_coverage import cut_coverage

_TOLERANCE_DEG = 1e-6


class Beamwidth(NamedTuple):
    """The 3 dB width in one plane, and its bounds given the gaps between a table's samples."""

    value_deg: float | None
    least_deg: float
    most_deg: float


class Size(NamedTuple):
    """The margins, and why the antenna fails or cannot be judged, if so."""

    gain_margin_db: float | None = None
    beamwidth_margin_deg: float | None = None
    failure: str = ""
    doubt: str = ""


def beamwidth_of(antenna: AntennaPattern, plane: Plane) -> Beamwidth:
    """None for the value where the antenna has no data in this plane."""
    extent, cut = cut_coverage(antenna, plane), BeamCut.through(antenna, plane)
    if not extent.reach_deg:
        return Beamwidth(None, 0.0, 360.0)
    width = beamwidth_on(antenna, cut)
    if extent.samples_deg is None:
        return Beamwidth(width, width, width)
    offsets = wrap_angle(extent.samples_deg - cut.beam_deg)
    half_power = antenna.gain(*cut.directions(cut.beam_deg)) - 3
    above = antenna.gain(*cut.directions(extent.samples_deg)) - half_power
    least = most = 0.0
    for side in (offsets, -offsets):
        outer = side[(side > 0) & (above <= TOLERANCE_DB)].min(initial=180)
        is_inner = (side <= outer) & (above >= -TOLERANCE_DB)
        least, most = least + np.max(side[is_inner], initial=0), most + outer
    return Beamwidth(width, float(least), float(most))


def judge(rule: MaskRule, gain_dbi: float, widths: list[Beamwidth]) -> Size:
    """`widths` are for the azimuth and the elevation plane."""
    least_gain, widest = rule.min_gain_dbi, rule.max_beamwidth_deg
    size, faults = Size(), []
    if widest is not None:
        known = [each.value_deg for each in widths if each.value_deg is not None]
        if len(known) == len(widths) or max(known, default=0) > widest:
            size = size._replace(beamwidth_margin_deg=widest - max(known))
    if least_gain is not None:
        size = size._replace(gain_margin_db=gain_dbi - least_gain)
        if gain_dbi >= least_gain - TOLERANCE_DB:
            return size
        faults.append(f"the gain is under {least_gain:g} dBi")
    if widest is not None:
        if all(each.most_deg <= widest + _TOLERANCE_DEG for each in widths):
            return size
        if all(each.least_deg <= widest + _TOLERANCE_DEG for each in widths):
            plane, width = max(zip(PLANES, widths, strict=True), key=lambda pair: pair[1].most_deg)
            lack = f"there is no {plane} cut"
            if width.value_deg is not None:
                lack = f"the {plane} cut is too coarse"
            faults.append(f"{lack} to show a beam of {widest:g}° or less")
            return size._replace(doubt=", and ".join(faults))
        faults.append(f"the beam is wider than {widest:g}°")
    return size._replace(failure=", and ".join(faults))

"""Build the spectrum masks of transmitters and receivers.

A mask gives the level outside the band, relative to the level inside it. The user gives it either
as adjacent channel ratios (ACLR or ACS) or as points. Both become a `SpectrumMask`, which has a
list of points for each side of the band, with offsets from the band's edge.
"""

import functools
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.scenario.stations import Skirt, SpectrumMask

_MAX_MASK_LEVEL_DB = 3.0  # ETSI's masks rise up to 2 dB above their reference level.
_SUSPECT_IN_BAND_LEVEL_DB = 10.0


def build_mask(
    section: Mapping[str, Any],
    ratio_key: str,
    points_key: str,
    location: Location,
    log: DiagnosticLog,
) -> SpectrumMask | None:
    """Build a mask from whichever of the two keys is given. Return None if neither is."""
    if ratio_key not in section and points_key not in section:
        return None
    log.check_exclusive(location, section, ratio_key, points_key)
    bandwidth_mhz = section["bandwidth_mhz"]
    if ratio_key in section:
        given = section[ratio_key]
        ratios_db = tuple(given) if isinstance(given, list | tuple) else (given,)
        return _mask_from_ratios(ratios_db, bandwidth_mhz)
    points = tuple(map(tuple, section[points_key]))
    try:
        mask = _mask_from_points(points, bandwidth_mhz)
    except ValueError as error:
        log.error(location, str(error), points_key, code="invalid-value")
        return None
    in_band_levels_db = (level for offset, level in points if abs(offset) < bandwidth_mhz / 2)
    if any(abs(level) > _SUSPECT_IN_BAND_LEVEL_DB for level in in_band_levels_db):
        message = (
            "the mask has points inside the band that are far from 0 dB, but the whole band is "
            "taken as 0 dB; check that the offsets are from the centre frequency, not from the "
            "band's edge"
        )
        log.warn(location, message, points_key, code="suspect-input")
    return mask


@functools.lru_cache(1024)  # The rows of a register share a few masks.
def _mask_from_ratios(ratios_db: tuple[float, ...], bandwidth_mhz: float) -> SpectrumMask:
    """Return a mask with one flat step for each adjacent channel, as wide as the band itself."""
    points = []
    for channel, ratio_db in enumerate(ratios_db):
        points.append((channel * bandwidth_mhz, -ratio_db))
        points.append(((channel + 1) * bandwidth_mhz, -ratio_db))
    side = tuple(points)
    return SpectrumMask(side, side)


@functools.lru_cache(1024)
def _mask_from_points(
    points: tuple[tuple[float, float], ...], bandwidth_mhz: float
) -> SpectrumMask:
    """Return the mask through points of (MHz from the centre, dB), or raise ValueError.

    If no offset is negative, the mask is the same on both sides of the band.
    """
    offsets_mhz, levels_db = np.transpose(points)
    if any(later < earlier for earlier, later in pairwise(offsets_mhz)):
        raise ValueError("the offsets must rise; a point is [offset in MHz, dB]")
    if levels_db.max() > -levels_db.min():  # The user gave attenuations, which are positive.
        levels_db = -levels_db
    if levels_db.max() > _MAX_MASK_LEVEL_DB or levels_db.min() < -300:
        raise ValueError("the levels must all be negative, or all positive, and within 300 dB")
    if offsets_mhz[0] < 0 and offsets_mhz[-1] <= 0:
        raise ValueError(
            "the mask has no positive offset; give only positive offsets, which then apply to "
            "both sides, or give points on both sides"
        )
    above = _upper_side(offsets_mhz, levels_db, bandwidth_mhz / 2)
    if offsets_mhz[0] >= 0:
        return SpectrumMask(above, above)
    below = _upper_side(-offsets_mhz[::-1], levels_db[::-1], bandwidth_mhz / 2)
    return SpectrumMask(below, above)


def _upper_side(
    offsets_mhz: NDArray[np.float64], levels_db: NDArray[np.float64], edge_mhz: float
) -> Skirt:
    """Return the points from the band's upper edge outward, with offsets from that edge."""
    is_outside, is_above_centre = offsets_mhz > edge_mhz, offsets_mhz >= 0
    edge_level_db = np.interp(
        edge_mhz, offsets_mhz[is_above_centre], levels_db[is_above_centre], left=0.0
    )
    from_edge_mhz = offsets_mhz[is_outside] - edge_mhz
    outside = zip(from_edge_mhz.tolist(), levels_db[is_outside].tolist(), strict=True)
    return (0.0, float(edge_level_db)), *outside

"""Build transmitters and receivers, with their spectrum masks and protection criteria.

A mask gives the level outside the band, relative to the level inside it. The user gives it either
as adjacent channel ratios (ACLR or ACS) or as points. Both become a `Mask`, which has a list of
points for each side of the band, with offsets from the band's edge.
"""

import functools
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sidelobe import AntennaPattern
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.scenario.criteria import QUANTITIES, Criterion
from sidelobe_plugins.studies.scenario.stations import (
    Receiver,
    Skirt,
    SpectrumMask,
    Transmitter,
)

_CRITERION_LEVEL_KEYS = tuple(QUANTITIES)
_NOISE_KEYS = ("noise_temperature_k", "noise_figure_db")
_MAX_MASK_LEVEL_DB = 3.0  # ETSI's masks rise up to 2 dB above their reference level.
_SUSPECT_IN_BAND_LEVEL_DB = 10.0


def build_transmitter(
    section: Mapping[str, Any],
    antenna: AntennaPattern,
    out_of_band_antenna: AntennaPattern | None,
    location: Location,
    log: DiagnosticLog,
) -> Transmitter:
    """Build a station's transmitter. The result must not be used if an error was recorded."""
    mask = build_emission_mask(section, location, log)
    power_dbw = section.get("power_dbw", 0.0)
    if "eirp_dbw" in section:
        # The EIRP is what leaves the antenna, so the feeder's loss is already in it.
        power_dbw = section["eirp_dbw"] - antenna.peak_gain_dbi + section.get("feeder_loss_db", 0)
    return Transmitter(
        power_dbw=power_dbw,
        mask=mask,
        out_of_band_antenna=out_of_band_antenna,
        bandwidth_mhz=section["bandwidth_mhz"],
        feeder_loss_db=section.get("feeder_loss_db", 0),
        extra_loss_db=section.get("extra_loss_db", 0),
        activity=section.get("activity", 1),
    )


def build_emission_mask(
    section: Mapping[str, Any], location: Location, log: DiagnosticLog
) -> SpectrumMask | None:
    """Check that the keys of any `transmitter` fit together, and return its mask if it has one."""
    if ("power_dbw" in section) == ("eirp_dbw" in section):  # Most rows skip the slower check.
        log.check_exclusive(location, section, "power_dbw", "eirp_dbw", required=True)
    if "out_of_band_antenna" in section and not _select(section, "aclr_db", "emission_mask"):
        message = "has no effect without aclr_db or emission_mask"
        log.error(location, message, "out_of_band_antenna", code="no-effect")
    return _build_mask(section, "aclr_db", "emission_mask", location, log)


def build_receiver(section: Mapping[str, Any], location: Location, log: DiagnosticLog) -> Receiver:
    """Build a station's receiver. The result must not be used if an error was recorded."""
    log.check_exclusive(location, section, *_NOISE_KEYS, required=True)
    criteria = _criteria_in(section)
    if "criteria" in section and not criteria and "max_exceedance_percent" in section:
        message = "belongs in each of the criteria"
        log.error(location, message, "max_exceedance_percent", code="no-effect")
    for index, item in enumerate(section.get("criteria", ())):
        item_location = location.below("criteria", index)
        log.check_exclusive(item_location, item, *_CRITERION_LEVEL_KEYS, required=True)
        criteria += _criteria_in(item)
    has_epfd_limit = any(criterion.is_epfd for criterion in criteria)
    if has_epfd_limit and "reference_bandwidth_khz" not in section:
        message = "max_epfd_dbw_m2 needs the reference_bandwidth_khz that it is in"
        log.error(location, message, code="missing-key")
    return Receiver(
        criteria=tuple(criteria),
        mask=_build_mask(section, "acs_db", "selectivity_mask", location, log),
        **_select(section, "bandwidth_mhz", "feeder_loss_db", "wanted", *_NOISE_KEYS),
        reference_bandwidth_khz=section.get("reference_bandwidth_khz"),
    )


def _select(section: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    """Return those of the keys that the section has, with their values."""
    return {key: section[key] for key in keys if key in section}


def _criteria_in(section: Mapping[str, Any]) -> list[Criterion]:
    """Return a criterion for each level in a receiver, or in one item of its `criteria`."""
    exceedance = _select(section, "max_exceedance_percent")
    return [
        Criterion(
            quantity=QUANTITIES[key],
            limit_db=limit_db,
            is_percent_stated=bool(exceedance),
            **exceedance,
        )
        for key, limit_db in _select(section, *_CRITERION_LEVEL_KEYS).items()
    ]


def _build_mask(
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
            "points inside the band are taken as 0 dB, though some are far from it; offsets are "
            "from the centre frequency, not from the band's edge"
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
        raise ValueError("give positive offsets for both sides alike, or points on both sides")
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

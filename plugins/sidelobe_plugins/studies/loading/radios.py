"""Checked `transmitter` and `receiver` sections become records."""

import functools
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from sidelobe import AntennaPattern
from sidelobe._contracts.parameters import freeze
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.scenario.stations import (
    Criterion,
    Receiver,
    Skirt,
    SpectrumMask,
    Transmitter,
)

_LEVELS = ("max_i_over_n_db", "max_epfd_dbw_m2")
_LOSSES = ("feeder_loss_db", "extra_loss_db", "activity")
_NOISE = ("noise_temperature_k", "noise_figure_db")
_RIPPLE_DB = 3.0  # ETSI's masks stand up to 2 dB above their reference
_DEEP_DB = 10.0


def _only(section: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: section[key] for key in keys if key in section}


def emission_mask(
    section: Mapping[str, Any], origin: Location, log: DiagnosticLog
) -> SpectrumMask | None:
    """Check a station's or population's `transmitter`, and return its mask."""
    log.check_exclusive(origin, section, "power_dbw", "eirp_dbw", required=True)
    if "out_of_band_antenna" in section and not _only(section, "aclr_db", "emission_mask"):
        cause = "has no effect without aclr_db or emission_mask"
        log.error(origin, cause, "out_of_band_antenna")
    return _mask(section, "aclr_db", "emission_mask", origin, log)


def build_transmitter(
    section: Mapping[str, Any],
    antenna: AntennaPattern,
    out_of_band_antenna: AntennaPattern | None,
    origin: Location,
    log: DiagnosticLog,
) -> Transmitter:
    """The record, which is of no use if a mistake was recorded."""
    mask = emission_mask(section, origin, log)
    power_dbw = section.get("power_dbw", 0.0)
    if "eirp_dbw" in section:
        # The EIRP is what leaves the antenna, so the feeder's loss is already in it.
        power_dbw = section["eirp_dbw"] - antenna.peak_gain_dbi + section.get("feeder_loss_db", 0)
    return Transmitter(
        power_dbw=power_dbw,
        mask=mask,
        out_of_band_antenna=out_of_band_antenna,
        **_only(section, "bandwidth_mhz", *_LOSSES),
    )


def build_receiver(section: Mapping[str, Any], origin: Location, log: DiagnosticLog) -> Receiver:
    """As `build_transmitter`."""
    log.check_exclusive(origin, section, *_NOISE, required=True)
    criteria = _criteria(section)
    if "criteria" in section and not criteria and "max_exceedance_percent" in section:
        log.error(origin, "belongs in each of the criteria", "max_exceedance_percent")
    for index, each in enumerate(section.get("criteria", ())):
        log.check_exclusive(origin.below("criteria", index), each, *_LEVELS, required=True)
        criteria += _criteria(each)
    if any(each.is_epfd for each in criteria) and "reference_bandwidth_khz" not in section:
        log.error(origin, "max_epfd_dbw_m2 needs the reference_bandwidth_khz that it is in")
    return Receiver(
        criteria=tuple(criteria),
        mask=_mask(section, "acs_db", "selectivity_mask", origin, log),
        **_only(section, "bandwidth_mhz", "feeder_loss_db", "wanted", *_NOISE),
        reference_bandwidth_khz=section.get("reference_bandwidth_khz"),
    )


def _criteria(section: Mapping[str, Any]) -> list[Criterion]:
    share = _only(section, "max_exceedance_percent")
    return [
        Criterion(level_db=level_db, is_epfd="epfd" in key, **share)
        for key, level_db in _only(section, *_LEVELS).items()
    ]


def _mask(
    section: Mapping[str, Any],
    ratio_key: str,
    mask_key: str,
    origin: Location,
    log: DiagnosticLog,
) -> SpectrumMask | None:
    if ratio_key not in section and mask_key not in section:
        return None
    log.check_exclusive(origin, section, ratio_key, mask_key)
    bandwidth_mhz = section["bandwidth_mhz"]
    if ratio_key in section:
        return _steps(freeze(section[ratio_key]), bandwidth_mhz)
    points = freeze(section[mask_key])
    try:
        mask = _from_points(points, bandwidth_mhz)
    except ValueError as error:
        log.error(origin, str(error), mask_key)
        return None
    if any(abs(offset) < bandwidth_mhz / 2 and abs(level) > _DEEP_DB for offset, level in points):
        log.warn(
            origin,
            "points inside the band are taken as 0 dB, though some are far from it; offsets are "
            "from the centre frequency, not from the band's edge",
            mask_key,
        )
    return mask


@functools.lru_cache(1024)
def _steps(ratios_db: float | tuple[float, ...], bandwidth_mhz: float) -> SpectrumMask:
    """Each adjacent channel is as wide as the band itself."""
    ratios = enumerate(ratios_db if isinstance(ratios_db, tuple) else [ratios_db])
    skirt = tuple(((n + edge) * bandwidth_mhz, -ratio) for n, ratio in ratios for edge in (0, 1))
    return SpectrumMask(skirt, skirt)


@functools.lru_cache(1024)
def _from_points(points: tuple[tuple[float, float], ...], bandwidth_mhz: float) -> SpectrumMask:
    offsets, levels = np.transpose(points)
    if any(later < earlier for earlier, later in pairwise(offsets)):
        raise ValueError("the offsets must rise; a point is [offset in MHz, dB]")
    if levels.max() > -levels.min():  # attenuations, which mean the same as negative levels
        levels = -levels
    if levels.max() > _RIPPLE_DB or levels.min() < -300:
        raise ValueError("the levels must all be negative, or all positive, and within 300 dB")
    if offsets[0] < 0 and offsets[-1] <= 0:
        raise ValueError("give positive offsets for both sides alike, or points on both sides")
    above = _skirt(offsets, levels, bandwidth_mhz / 2)
    below = above if offsets[0] >= 0 else _skirt(-offsets[::-1], levels[::-1], bandwidth_mhz / 2)
    return SpectrumMask(below, above)


def _skirt(offsets: Any, levels: Any, edge_mhz: float) -> Skirt:
    beyond, own_side = offsets > edge_mhz, offsets >= 0
    at_edge = np.interp(edge_mhz, offsets[own_side], levels[own_side], left=0.0)
    outside = zip((offsets[beyond] - edge_mhz).tolist(), levels[beyond].tolist(), strict=True)
    return (0.0, float(at_edge)), *outside

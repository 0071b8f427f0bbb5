"""Build a station's transmitter, and read the keys that every kind of transmitter has.

A file states a power in one of five ways: as a total or as a density, each into the feeder or as an
EIRP, or as a field strength. Each way is one level in dB, and a fixed number of dB that turns the
level into a total power or a total EIRP. `stated_power` finds both, so the rest of a study sees
only totals. A random level keeps its distribution, which is shifted by that number.
"""

import functools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from sidelobe import AntennaPattern
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.loading.masks import build_mask
from sidelobe_plugins.studies.scenario.stations import SpectrumMask, Transmitter

POWER_KEYS = {
    "power_dbw": "power_dbw",
    "eirp_dbw": "eirp_dbw",
    "power_dbw_per_mhz": "power_dbw",
    "eirp_dbw_per_mhz": "eirp_dbw",
    "field_strength": "eirp_dbw",
}
"""Each key that states a transmitter's power, with the key of the total that it gives."""

_FREE_SPACE_IMPEDANCE_OHM = 376.730313
_OUT_OF_BAND_CHANNELS = 2  # The spurious domain starts 2.5 bandwidths from the centre.
_UNUSED_SKIRT = ((0.0, -300.0),)
_ONLY_SPURIOUS = SpectrumMask(_UNUSED_SKIRT, _UNUSED_SKIRT, spurious_from_mhz=0.0)


class StatedPower(NamedTuple):
    """The way in which a `transmitter` section states its power."""

    key: str
    """The one of `POWER_KEYS` that the section has."""
    level: Any
    """The level as the file gives it: a number in dB, or a distribution of such numbers."""
    to_total_db: float
    """What must be added to the level, to give the total in dBW."""

    @property
    def total_key(self) -> str:
        """Which total the level gives: `power_dbw` or `eirp_dbw`."""
        return POWER_KEYS[self.key]


def stated_power(
    section: Mapping[str, Any], location: Location, log: DiagnosticLog
) -> StatedPower | None:
    """Return how a `transmitter` states its power. Unless that is in one way, record an error."""
    given = section.keys() & POWER_KEYS.keys()
    if len(given) != 1:
        log.check_exclusive(location, section, *POWER_KEYS, required=True)
        return None
    key, bandwidth_mhz = given.pop(), section["bandwidth_mhz"]
    if key == "field_strength":
        field = section[key]
        return StatedPower(key, field["dbuv_m"], _field_to_eirp_db(field, bandwidth_mhz))
    is_density = key != POWER_KEYS[key]
    return StatedPower(key, section[key], 10 * math.log10(bandwidth_mhz) if is_density else 0.0)


def _field_to_eirp_db(field: Mapping[str, Any], bandwidth_mhz: float) -> float:
    """Return the total EIRP in dBW that gives a field of 0 dB(µV/m), from EIRP = 4πd²·E²/Z0."""
    measured_w = 4 * math.pi * (1e-6 * field["distance_m"]) ** 2 / _FREE_SPACE_IMPEDANCE_OHM
    # An emission that is narrower than the measuring bandwidth is measured whole.
    measuring_bands = max(1e3 * bandwidth_mhz / field["bandwidth_khz"], 1)
    return 10 * math.log10(measured_w * measuring_bands)


def build_transmitter(
    section: Mapping[str, Any],
    antenna: AntennaPattern,
    out_of_band_antenna: AntennaPattern | None,
    location: Location,
    log: DiagnosticLog,
) -> Transmitter:
    """Build a station's transmitter. The result must not be used if an error was recorded."""
    power = stated_power(section, location, log)
    power_dbw = power.level + power.to_total_db if power else 0.0
    feeder_loss_db = section.get("feeder_loss_db", 0)
    if power and power.total_key == "eirp_dbw":
        # The EIRP is what leaves the antenna, so the feeder's loss is already in it.
        power_dbw = power_dbw - antenna.peak_gain_dbi + feeder_loss_db
    return Transmitter(
        power_dbw=power_dbw,
        mask=build_emission_mask(section, location, log),
        out_of_band_antenna=out_of_band_antenna,
        bandwidth_mhz=section["bandwidth_mhz"],
        feeder_loss_db=feeder_loss_db,
        extra_loss_db=section.get("extra_loss_db", 0),
        activity=section.get("activity", 1),
        duty_cycle=section.get("duty_cycle", 1),
        spurious_dbw_per_mhz=section.get("spurious_dbw_per_mhz", -math.inf),
        has_field_strength="field_strength" in section,
    )


def build_emission_mask(
    section: Mapping[str, Any], location: Location, log: DiagnosticLog
) -> SpectrumMask | None:
    """Return the mask of any `transmitter`, or None if it states no emission outside its band."""
    mask = build_mask(section, "aclr_db", "emission_mask", location, log)
    if mask and "out_of_band_antenna" in section:
        mask = mask._replace(has_own_antenna=True)
    if "spurious_dbw_per_mhz" not in section:
        if "out_of_band_antenna" in section and not section.keys() & {"aclr_db", "emission_mask"}:
            message = (
                "this antenna has no effect without aclr_db, emission_mask or "
                "spurious_dbw_per_mhz, because nothing is sent outside the band"
            )
            log.error(location, message, "out_of_band_antenna", code="no-effect")
        return mask
    if mask is None:
        return _ONLY_SPURIOUS
    bandwidth_mhz = section["bandwidth_mhz"]
    mask, has_unused_levels = _end_at_spurious_domain(mask, bandwidth_mhz)
    if has_unused_levels:
        message = (
            "the levels more than 2.5 bandwidths from the centre are not used, because "
            "spurious_dbw_per_mhz holds there; remove those levels, or remove spurious_dbw_per_mhz"
        )
        key = "aclr_db" if "aclr_db" in section else "emission_mask"
        log.warn(location, message, key, code="no-effect")
    return mask


@functools.lru_cache(1024)  # The rows of a register share a few masks.
def _end_at_spurious_domain(mask: SpectrumMask, bandwidth_mhz: float) -> tuple[SpectrumMask, bool]:
    """Return the mask with its spurious domain, and whether a skirt has a new level in there."""
    boundary_mhz = _OUT_OF_BAND_CHANNELS * bandwidth_mhz
    has_unused_levels = False
    for skirt in (mask.below, mask.above):
        offsets_mhz, levels_db = np.transpose(skirt)
        last_used_db = np.interp(boundary_mhz * (1 - 1e-9), offsets_mhz, levels_db)
        unused_db = levels_db[offsets_mhz > boundary_mhz * (1 + 1e-9)]
        has_unused_levels |= not np.allclose(unused_db, last_used_db)
    return mask._replace(spurious_from_mhz=boundary_mhz), has_unused_levels

"""The electrical tilt, beamwidth estimates and sector parameters of the F.1336 patterns."""

from typing import Any

import sidelobe
from sidelobe import Array, parameter
from sidelobe.toolkit import (
    beamwidth_parameter,
    frequency_parameter,
    gain_parameter,
    higher,
    warn_outside,
)


def downtilt_parameter() -> Any:
    """Declare `electrical_downtilt_deg`."""
    return parameter(
        "The electrical tilt β, positive downward, as in equation (1e) of F.1336.",
        default=0.0,
        exclusiveMinimum=-90,
        exclusiveMaximum=90,
    )


def angle_from_beam(elevation_deg: Array, downtilt_deg: float) -> Array:
    """Return the vertical angle |θ| from an electrically tilted beam, by equation (1e).

    The equation rescales the angles on each side of the beam, so that the poles stay at 90°.
    """
    if downtilt_deg == 0:
        return abs(elevation_deg)
    shifted_deg = elevation_deg + downtilt_deg
    return 90 * higher(shifted_deg / (90 + downtilt_deg), shifted_deg / (downtilt_deg - 90))


def annex1_beamwidth(g0: float) -> float:
    """Estimate an omnidirectional antenna's θ3 in degrees from its gain, by (5b) and (5c)."""
    a: float = (10 ** (0.1 * g0) + 172.4) / 191
    return 1 / (a * a - 0.818)


def check_beamwidth_estimate(pattern: sidelobe.AntennaPattern, beamwidth_deg: float) -> float:
    """Return an estimated elevation beamwidth, with a warning if it is 45° or more."""
    if beamwidth_deg >= 45:
        pattern.warn(
            f"the elevation beamwidth estimated from the gain is {beamwidth_deg:.1f}°, but the "
            "estimate is meant for under 45°; give elevation_beamwidth_deg",
            parameter="elevation_beamwidth_deg",
        )
    return beamwidth_deg


def _default_elevation_beamwidth(sector: "Sector") -> float:
    """Estimate a sector's θ3 in degrees from its gain and azimuth beamwidth, by (3a)."""
    warn_outside(sector, "azimuth_beamwidth_deg", high=120)
    estimate = 31_000 * 10 ** (-0.1 * sector.max_gain_dbi) / sector.azimuth_beamwidth_deg
    return check_beamwidth_estimate(sector, estimate)


class Sector(sidelobe.AntennaPattern):
    """The base class that declares the parameters common to both sector patterns."""

    max_gain_dbi: float = gain_parameter()
    azimuth_beamwidth_deg: float = beamwidth_parameter(
        "The full 3 dB beamwidth φ3 in azimuth.", maximum=360
    )
    elevation_beamwidth_deg: float = beamwidth_parameter(
        "The full 3 dB beamwidth θ3 in elevation. Default: 31000·10^(-0.1 G0)/φ3, which is "
        "equation (3a) of F.1336.",
        default=_default_elevation_beamwidth,
    )
    electrical_downtilt_deg: float = downtilt_parameter()
    frequency_ghz: float | None = frequency_parameter()

"""Notice a pattern that radiates far more power than it is fed, for `sidelobe.testing`.

The mean gain is estimated on one grid. That is much quicker than `sphere.mean_gain`, and is
accurate enough to reveal a mistake of units.
"""

import numpy as np

from sidelobe import AntennaPattern
from sidelobe.geometry import peak_of
from sidelobe.toolkit import CurvePattern, Mask

# The highest mean gains that give no warning. A real antenna has at most 0 dBi, but reference
# patterns follow the peaks of the side lobes. Those that are printed as curves reach 7 dBi.
_MEAN_GAIN_LIMIT_DBI = 6.0
_CURVE_MEAN_GAIN_LIMIT_DBI = 10.0


def power_warning(pattern: AntennaPattern, number: int) -> str:
    """Return a warning if the mean gain of example `number` is far too high, or an empty string."""
    if isinstance(pattern, Mask):
        return ""
    is_curve = isinstance(pattern, CurvePattern)
    mean_dbi = _mean_gain_dbi(pattern)
    if mean_dbi <= (_CURVE_MEAN_GAIN_LIMIT_DBI if is_curve else _MEAN_GAIN_LIMIT_DBI):
        return ""
    return (
        f"example {number} radiates {mean_dbi:.1f} dB more power than it is fed, which only an "
        "envelope may do; check that the formula returns dBi and takes its angles in degrees"
    )


def _mean_gain_dbi(pattern: AntennaPattern) -> float:
    """Estimate the gain averaged over the sphere, in dBi."""
    # The grid has steps of 1°, and finer steps around the peak, so that it resolves a pencil beam.
    peak, offsets = peak_of(pattern), np.geomspace(1e-4, 5, 50)
    steps = np.unique([*np.arange(-180, 181), *offsets, *-offsets])
    elevation = np.unique((peak.elevation_deg + steps).clip(-90, 90))[:, None]
    areas = np.gradient(np.sin(np.radians(elevation)), axis=0) * np.gradient(steps)
    gains = pattern.gain(peak.azimuth_deg + steps, elevation)
    # Powers are relative to the highest, since a power ratio mistaken for dBi would overflow.
    powers = 10 ** ((gains - gains.max()) / 10)
    return float(gains.max() + 10 * np.log10(np.average(powers, weights=areas)))

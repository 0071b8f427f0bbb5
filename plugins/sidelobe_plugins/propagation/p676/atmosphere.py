"""The pressure, temperature and humidity of the air at each height, for the P.676 model.

The profile is the mean annual global atmosphere of ITU-R P.835-6, §1, adjusted to match the
conditions that the user gives for the surface.
"""

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from sidelobe import Array
from sidelobe_plugins.propagation.p676.absorption import specific_db_km, vapour_pressure_hpa

Values = TypeVar("Values", float, Array)

TROPOPAUSE_KM = 11.019
TOP_KM = 100.0

# The temperature profile, as geopotential heights in km and temperatures in kelvin. The first
# layer is extended below sea level, and the last temperature holds up to the top.
_LAYER_HEIGHTS_KM = (-1.0, 11.0, 20.0, 32.0, 47.0, 51.0, 71.0, 84.852)
_LAYER_TEMPERATURES_K = (294.65, 216.65, 216.65, 228.65, 270.65, 270.65, 214.65, 186.946)
_HYDROSTATIC_K_KM = 34.1632
_VAPOUR_SCALE_KM = 2.0
_MIN_MIXING_RATIO = 2e-6


def _geopotential_km(height_km: Values) -> Values:
    """Convert a geometric height to a geopotential height."""
    return 6356.766 * height_km / (6356.766 + height_km)


def _mean_temperature_k(height_km: Values) -> Array:
    """Return the temperature of the mean atmosphere at a geometric height."""
    return np.asarray(
        np.interp(_geopotential_km(height_km), _LAYER_HEIGHTS_KM, _LAYER_TEMPERATURES_K)
    )


@dataclass(frozen=True)
class Air:
    """The state of the air. Each field is a float for one height, or an array for several."""

    dry_pressure_hpa: Any
    temperature_k: Any
    density_g_m3: Any
    """The density of water vapour."""

    def specific_db_km(self, frequency_ghz: float) -> Array:
        """Compute the attenuation in dB/km, as one row for dry air and one for water vapour."""
        return specific_db_km(
            frequency_ghz, self.dry_pressure_hpa, self.temperature_k, self.density_g_m3
        )

    def refractive_index(self) -> Array | float:
        """Compute the radio refractive index by ITU-R P.453."""
        t = self.temperature_k
        e = vapour_pressure_hpa(self.density_g_m3, t)
        index: Array = 1 + 1e-6 * (77.6 * self.dry_pressure_hpa + 72 * e + 3.75e5 * e / t) / t
        return index


def mean_air(height_km: float) -> Air:
    """Return the state of the mean atmosphere at a height within the troposphere."""
    temperature_k = float(_mean_temperature_k(height_km))
    total_hpa = 1013.25 * (temperature_k / 288.15) ** (_HYDROSTATIC_K_KM / 6.5)
    density = 7.5 * float(np.exp(-height_km / _VAPOUR_SCALE_KM))
    return Air(total_hpa - vapour_pressure_hpa(density, temperature_k), temperature_k, density)


def air_column(surface: Air, height_km: Array) -> Air:
    """Compute the state of the air above a surface, with the pressure in hydrostatic balance.

    The heights must be closely spaced, and rise from the height of the surface.
    """
    mean_k = _mean_temperature_k(height_km)
    # Weather affects only the troposphere, so the surface's deviation fades out by 20 km.
    fading = np.interp(height_km, (11, 20), (1, 0))
    temperature_k = mean_k + (surface.temperature_k - mean_k[0]) * fading
    steps = np.diff(_geopotential_km(height_km)) * 2 / (temperature_k[1:] + temperature_k[:-1])
    total_hpa = (
        surface.dry_pressure_hpa + vapour_pressure_hpa(surface.density_g_m3, surface.temperature_k)
    ) * np.exp(-_HYDROSTATIC_K_KM * np.append(0, np.cumsum(steps)))
    density = surface.density_g_m3 * np.exp((height_km[0] - height_km) / _VAPOUR_SCALE_KM)
    if surface.density_g_m3:
        min_density = _MIN_MIXING_RATIO * total_hpa / vapour_pressure_hpa(1, temperature_k)
        density = np.maximum(density, np.minimum(min_density, surface.density_g_m3))
    return Air(total_hpa - vapour_pressure_hpa(density, temperature_k), temperature_k, density)

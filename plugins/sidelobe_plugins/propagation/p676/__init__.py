"""The `p676` propagation model: absorption by atmospheric gases, by ITU-R P.676-13.

The loss is added to that of a basic model. This module declares the parameters and chooses the
method for each path. The physics is in the modules below, which are imported at first use:

- `absorption`: the attenuation per km of air, summed over the spectral lines.
- `atmosphere`: the pressure, temperature and humidity at each height.
- `rays`: the refracted ray between two points, and integrals along it.
- `path_attenuation`: the loss along whole paths, from the three modules above.
"""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

import sidelobe
from sidelobe import Array, Paths, parameter
from sidelobe_plugins.propagation._common import BoolArray

_TOP_OF_ATMOSPHERE_M = 100e3
_ZERO_CELSIUS_K = 273.15
_LATER_EDITION = "ITU lists a later edition, P.835-7, which Sidelobe does not implement."


class P676(sidelobe.PathModel):
    """Absorption by oxygen and water vapour between any two heights, from 1 to 1000 GHz.

    It is summed along the refracted ray through the mean atmosphere of ITU-R P.835-6.
    """

    name = "p676"
    reference = f"ITU-R P.676-13, Annex 1, with the atmosphere of ITU-R P.835-6. {_LATER_EDITION}"
    additional = True
    includes = ("gases",)
    # Under 1 GHz the absorption is too small to change a verdict, so those paths are only flagged.
    validity = sidelobe.LossValidity(frequency_range_ghz=(0, 1000))

    surface_height_m: float = parameter(
        "The height above sea level at which the pressure, temperature and water vapour hold.",
        default=0.0,
        minimum=-500,
        maximum=9000,
    )
    pressure_hpa: float | None = parameter(
        "The pressure of dry air, which is the total pressure less that of the water vapour. "
        "Default: that of the mean atmosphere.",
        default=None,
        minimum=200,
        maximum=1100,
    )
    temperature_c: float | None = parameter(
        "The temperature of the air. Default: that of the mean atmosphere.",
        default=None,
        minimum=-90,
        maximum=60,
    )
    water_vapour_g_m3: float | None = parameter(
        "The density of water vapour. Default: that of the mean atmosphere.",
        default=None,
        minimum=0,
        maximum=40,
    )
    method: Literal["line-by-line", "equivalent-height"] = parameter(
        "`equivalent-height` is Annex 2, on the Earth-space paths that it covers.",
        default="line-by-line",
    )

    def prepare(self) -> None:
        """Build the atmosphere from the surface conditions, with mean values for any not given."""
        from sidelobe_plugins.propagation.p676.atmosphere import Air, mean_air
        from sidelobe_plugins.propagation.p676.path_attenuation import cached_atmosphere

        mean = mean_air(self.surface_height_m / 1000)
        self._surface = Air(
            mean.dry_pressure_hpa if self.pressure_hpa is None else self.pressure_hpa,
            mean.temperature_k
            if self.temperature_c is None
            else self.temperature_c + _ZERO_CELSIUS_K,
            mean.density_g_m3 if self.water_vapour_g_m3 is None else self.water_vapour_g_m3,
        )
        self._atmosphere = cached_atmosphere(self.surface_height_m / 1000, self._surface)
        if abs(self._surface.dry_pressure_hpa / mean.dry_pressure_hpa - 1) > 0.1:
            self.warn(
                f"pressure_hpa is far from the {mean.dry_pressure_hpa:.0f} hPa that is usual at a "
                f"height of {self.surface_height_m:g} m; give the height at which this pressure "
                "holds in surface_height_m",
                parameter="pressure_hpa",
            )

    def survey(self, paths: Paths) -> Mapping[str, Array]:
        """Compute the loss of each path, and its length beyond the radio horizon."""
        is_rising = paths.transmitter_height_m <= paths.receiver_height_m
        low_km = np.minimum(paths.transmitter_height_m, paths.receiver_height_m) / 1000
        angle_deg = np.where(
            is_rising, paths.transmitter_elevation_deg, paths.receiver_elevation_deg
        )
        angle, length_km = np.radians(angle_deg), paths.distance_m / 1000
        uses_annex_2 = self._uses_annex_2(paths, low_km, angle_deg)
        loss, beyond_km = np.zeros((2, length_km.size))
        # The attenuation tables depend on frequency, so the paths are grouped by it.
        order = np.argsort(paths.frequency_ghz, kind="stable")
        frequencies, starts = np.unique(paths.frequency_ghz[order], return_index=True)
        for frequency, group in zip(frequencies.tolist(), np.split(order, starts)[1:], strict=True):
            rows = group[uses_annex_2[group]]
            if rows.size:
                zenith_db = self._atmosphere.equivalent_zenith_db(frequency, low_km[rows])
                loss[rows] = zenith_db / np.sin(angle[rows])
            rows = group[~uses_annex_2[group]]
            if rows.size:
                loss[rows], beyond_km[rows] = self._atmosphere.line_by_line(
                    frequency, low_km[rows], angle[rows], length_km[rows]
                )
        return {"gases_db": loss, "beyond_horizon_km": beyond_km}

    def loss_db(self, paths: Paths, generator: "np.random.Generator") -> Array:
        """Return the absorption along each path, in dB."""
        return (paths.survey or self.survey(paths))["gases_db"]

    def terms(self, paths: Paths, generator: "np.random.Generator") -> Mapping[str, Array]:
        """Return the absorption as the only term of the loss."""
        return {"gases_db": self.loss_db(paths, generator)}

    def outside_range(self, paths: Paths) -> Mapping[str, BoolArray]:
        """Return a mask for each limit of the model, of the paths that break it."""
        survey = paths.survey or self.survey(paths)
        low_m = np.minimum(paths.transmitter_height_m, paths.receiver_height_m)
        return {
            "outside 1 to 1000 GHz": (paths.frequency_ghz < 1) | (paths.frequency_ghz > 1000),
            "beyond the radio horizon (gases taken along the surface)": (
                survey["beyond_horizon_km"] > 10
            ),
            "with an end over 100 m below surface_height_m (given the surface's air)": (
                low_m < self.surface_height_m - 100
            ),
            "through the atmosphere's limb (taken on a spherical Earth)": (
                (low_m > _TOP_OF_ATMOSPHERE_M) & (survey["gases_db"] > 0.01)
            ),
        }

    def assumptions(self) -> Sequence[str]:
        """Return the sentences that describe this model's settings in a report."""
        air = self._surface
        annex_2 = (
            "" if self.method == "line-by-line" else ", by equivalent heights where they apply"
        )
        temperature_c = air.temperature_k - _ZERO_CELSIUS_K
        return [
            f"Gases absorb as in P.676-13{annex_2}, in the mean atmosphere of P.835-6 with "
            f"{air.dry_pressure_hpa:.0f} hPa of dry air, {temperature_c:.0f} °C and "
            f"{air.density_g_m3:.3g} g/m³ of water vapour at {self.surface_height_m:g} m. "
            "Drier air absorbs less. Cloud, rain and scintillation are left out.",
            f"The reference atmosphere is that of P.835-6. {_LATER_EDITION}",
        ]

    def _uses_annex_2(self, paths: Paths, low_km: Array, angle_deg: Array) -> BoolArray:
        """Return a mask of the paths that use the equivalent-height method of Annex 2."""
        if self.method != "equivalent-height":
            return np.zeros(low_km.shape, bool)
        to_space = (
            np.maximum(paths.transmitter_height_m, paths.receiver_height_m) >= _TOP_OF_ATMOSPHERE_M
        )
        in_band = (paths.frequency_ghz >= 1) & (paths.frequency_ghz <= 350)
        return to_space & in_band & (low_km <= 10) & (angle_deg >= 5)


@sidelobe.hookimpl
def sidelobe_propagation_models() -> list[type[sidelobe.PropagationModel]]:
    """Register this model with Sidelobe."""
    return [P676]

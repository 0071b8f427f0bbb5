"""The `p2109` propagation model: the building entry loss of ITU-R P.2109-1.

The loss is added to that of a basic model, for a transmitter or a receiver that is indoors. Numbers
in brackets are equations of the Recommendation.
"""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

import sidelobe
from sidelobe import Array, Paths, parameter
from sidelobe_plugins.propagation._common import (
    BoolArray,
    End,
    Percent,
    above_ground_m,
    describe_location_percent,
    elevation_deg,
    ends_of,
    location_fraction,
    location_parameter,
)

# The model's coefficients r, s, t, u, v, w, x, y and z, for each kind of building.
_COEFFICIENTS = {
    "traditional": (12.64, 3.72, 0.96, 9.6, 2.0, 9.1, -3.0, 4.5, -2.0),
    "thermally-efficient": (28.19, -3.0, 8.48, 13.5, 3.8, 27.8, -2.9, 9.4, -2.1),
}
_LOWEST_GHZ, _HIGHEST_GHZ = 0.08, 100.0
_TALLEST_BUILDING_M = 1000.0
_DB_TO_NATURAL_LOG = np.log(10) / 10


class P2109(sidelobe.PathModel):
    """Building entry loss for a terminal indoors, from 0.08 to 100 GHz.

    The elevation at the façade is that of the path. Beyond the frequency range the loss is held.
    """

    name = "p2109"
    reference = "ITU-R P.2109-1, equations (1) to (10)"
    examples = ({"end": "transmitter", "building": "traditional"},)
    additional = True

    end: Literal["transmitter", "receiver", "both"] = parameter("Which end is indoors.")
    building: Literal["traditional", "thermally-efficient"] = parameter(
        "Thermally efficient buildings have metallised glass or foil-backed panels."
    )
    location_percent: Percent = location_parameter()

    def prepare(self) -> None:
        """Declare whether the loss is random, what it holds for, and which effects it covers."""
        self.random = self.location_percent == "random"
        self.validity = sidelobe.LossValidity(
            location_percent=self.location_percent, frequency_range_ghz=(_LOWEST_GHZ, _HIGHEST_GHZ)
        )
        self.includes = tuple(f"{end}-building-entry" for end in ends_of(self.end))

    def loss_db(self, paths: Paths, generator: "np.random.Generator") -> Array:
        """Return the total building entry loss of each path, in dB."""
        return sum(self.terms(paths, generator).values(), np.zeros(paths.distance_m.shape))

    def terms(self, paths: Paths, generator: "np.random.Generator") -> Mapping[str, Array]:
        """Return the entry loss at each end that is indoors."""
        ends = ends_of(self.end)
        return {
            f"{end}_building_entry_db": self._entry_loss_db(paths, end, generator) for end in ends
        }

    def outside_range(self, paths: Paths) -> Mapping[str, BoolArray]:
        """Return a mask for each limit of the model, of the paths that break it."""
        frequency_ghz = paths.frequency_ghz
        is_out_of_band = (frequency_ghz < _LOWEST_GHZ) | (frequency_ghz > _HIGHEST_GHZ)
        masks = {"outside 0.08 to 100 GHz": is_out_of_band}
        for end in ends_of(self.end):
            description = (
                f"with the {end} over 1 km above the ground (no building entry loss there)"
            )
            masks[description] = above_ground_m(paths, end) > _TALLEST_BUILDING_M
        return masks

    def assumptions(self) -> Sequence[str]:
        """Return the sentences that describe this model's settings in a report."""
        return [
            f"Each {end} is inside a {self.building.replace('-', ' ')} building, with the entry "
            f"loss of P.2109-1 {describe_location_percent(self.location_percent)}."
            for end in ends_of(self.end)
        ]

    def _entry_loss_db(self, paths: Paths, end: End, generator: "np.random.Generator") -> Array:
        """Compute the entry loss at one end. It is 0 for an antenna higher than any building."""
        from scipy.special import ndtri

        r, s, t, u, v, w, x, y, z = _COEFFICIENTS[self.building]
        log_f = np.log10(np.clip(paths.frequency_ghz, _LOWEST_GHZ, _HIGHEST_GHZ))
        quantile = ndtri(location_fraction(self.location_percent, paths, end, generator))
        horizontal = r + s * log_f + t * log_f**2  # (9)
        slant = 0.212 * np.abs(elevation_deg(paths, end))  # (10)
        a = quantile * (u + v * log_f) + horizontal + slant  # (2), (5), (7)
        b = quantile * (y + z * log_f) + w + x * log_f  # (3), (6), (8)
        power_sum = np.exp(_DB_TO_NATURAL_LOG * a) + np.exp(_DB_TO_NATURAL_LOG * b) + 10**-0.3
        loss = 10 * np.log10(power_sum)  # (1), (4)
        return np.where(above_ground_m(paths, end) > _TALLEST_BUILDING_M, 0.0, loss)


@sidelobe.hookimpl
def sidelobe_propagation_models() -> list[type[sidelobe.PropagationModel]]:
    """Register this model with Sidelobe."""
    return [P2109]

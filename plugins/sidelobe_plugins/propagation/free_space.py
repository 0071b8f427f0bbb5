"""The `free-space` propagation model: the basic transmission loss of ITU-R P.525."""

import numpy as np

import sidelobe
from sidelobe import Array, formulas


class FreeSpace(sidelobe.PropagationModel):
    """Spreading loss alone: no terrain, clutter, gases, rain, diffraction, ducting or scatter."""

    name = "free-space"
    reference = "20 log(4πd/λ)"

    def loss_db(self, paths: sidelobe.Paths, generator: "np.random.Generator") -> Array:
        """Return 20 log(4πd/λ) for each path, but never less than 0 dB."""
        ratio = 4 * np.pi * paths.distance_m / formulas.wavelength_m(paths.frequency_ghz)
        loss: Array = 20 * np.log10(np.maximum(ratio, 1.0))
        return loss


@sidelobe.hookimpl
def sidelobe_propagation_models() -> list[type[sidelobe.PropagationModel]]:
    """Register this model with Sidelobe."""
    return [FreeSpace]

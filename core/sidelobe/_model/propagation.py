"""The contract of a propagation model."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sidelobe._base.errors import PluginError
from sidelobe._geometry.inputs import Array
from sidelobe._model.declared import Declared


@dataclass(frozen=True, kw_only=True)
class Paths:
    """Paths from transmitters to one receiver, as read-only 1-D arrays of one length."""

    distance_m: Array
    """Along the straight line."""
    frequency_ghz: Array
    transmitter_latitude_deg: Array
    transmitter_longitude_deg: Array
    transmitter_height_m: Array
    transmitter_elevation_deg: Array
    """Of the path, above the transmitter's horizon."""
    receiver_latitude_deg: Array
    receiver_longitude_deg: Array
    receiver_height_m: Array
    receiver_elevation_deg: Array


class PropagationModel(Declared):
    """Basic transmission loss. Subclasses declare parameters and write `loss_db`."""

    random: ClassVar[bool] = False
    """True if `loss_db` draws from its generator, so that every trial must call it anew."""

    _name_key = "model"

    def loss_db(self, paths: Paths, generator: "np.random.Generator") -> Array:
        """The loss between isotropic antennas, one value for each path."""
        raise PluginError(f"{type(self).__name__} must define loss_db()")

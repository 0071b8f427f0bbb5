"""The contracts of a propagation model."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from sidelobe._base.errors import PluginError
from sidelobe._contracts.declared import Declared
from sidelobe._engine.inputs import Array
from sidelobe._propagation.paths import Paths
from sidelobe._propagation.profiles import Profiles


class PropagationModel(Declared):
    """Basic transmission loss. Subclasses declare parameters and write `loss_db`."""

    random: bool = False
    """True if `loss_db` draws, so that every trial must call it anew. `prepare` may set it."""

    _name_key = "model"

    def loss_db(self, paths: Paths, generator: "np.random.Generator") -> Array:
        """The loss between isotropic antennas, one value for each path."""
        raise PluginError(f"{type(self).__name__} must define loss_db()")


class PathModel(PropagationModel):
    """A model that also tells a study about its paths. All but `loss_db` is optional.

    A parameter named `time_percent` tells the verdict for how much of the time the loss holds.
    """

    additional: bool = False
    """True for a loss that adds to a basic model's, such as clutter."""
    includes: tuple[str, ...] = ()
    """Effects that no other model in a list may count again. `prepare` may set it.

    The core knows `gases`, `transmitter-clutter`, `receiver-clutter`, `ground-cover`, `terrain`,
    `trans-horizon` (no path is dropped as blocked) and `own-profile` (`profiles` does not use the
    study's ground).
    """

    def survey(self, paths: Paths) -> Mapping[str, Array]:
        """Whatever no trial or gain changes, as a value for each path, worked out once.

        The other methods get it back as `paths.survey`. From a basic model, the keys
        `transmitter_elevation_deg` and `receiver_elevation_deg` set the angles along which gains
        are taken; `transmitter_horizon_m` and `receiver_horizon_m` (the distance from that end, NaN
        on a line of sight) and `effective_radius_m` are drawn on a path's profile.
        """
        return {}

    def profiles(self, paths: Paths) -> Iterator[Profiles]:
        """The ground as this model sees it."""
        return paths.profiles()

    def outside_range(self, paths: Paths) -> Mapping[str, Any]:
        """A mask of the paths that break each limit, by words such as `under 0.25 km long`."""
        return {}

    def terms(self, paths: Paths, generator: "np.random.Generator") -> Mapping[str, Array]:
        """The mechanisms behind `loss_db`, to explain a path. Each key ends in its unit."""
        return {}

    def assumptions(self) -> Sequence[str]:
        """Sentences for the report's list of what the study assumed and left out."""
        return ()

"""Call the methods of a propagation model, and check what they return.

Studies and the conformance checks call a model only through these functions. A plugin's mistake
then raises a `PluginError` that names the model, and does not spoil a result unnoticed.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from sidelobe._base.errors import PluginError
from sidelobe._engine.inputs import Array
from sidelobe._propagation.draws import Draws, Sharing, hash_name
from sidelobe._propagation.model import PathModel, PropagationModel
from sidelobe._propagation.paths import Paths, with_setting

ELEVATION_KEYS = ("transmitter_elevation_deg", "receiver_elevation_deg")
"""The keys of a survey that replace the elevation angles of the straight path."""


class _NoDraws(Draws):
    """Takes the place of `Draws` where a model is not allowed to draw random numbers."""

    def percent(self, per: Sharing) -> NoReturn:
        raise PluginError("call draw_percent() only from loss_db(), and set random = True")


def survey(model: PropagationModel, paths: Paths) -> dict[str, Array]:
    """Return the values that the model computes once for each path. See `PathModel.survey`."""
    if not isinstance(model, PathModel) or not paths.distance_m.size:
        return {}
    columns = _check_columns(
        model, "survey", model.survey(with_setting(paths, draws=_NoDraws())), paths
    )
    if not all(np.abs(columns[key]).max() <= 90 for key in ELEVATION_KEYS if key in columns):
        raise PluginError(f"{model.name}: survey() must return elevations from -90 to 90")
    return columns


def outside_range(model: PropagationModel, paths: Paths) -> dict[str, Any]:
    """Return a mask of the paths for each limit that some path breaks.

    Each key is the model's name, followed by its description of the limit.
    """
    if not isinstance(model, PathModel) or not paths.distance_m.size:
        return {}
    masks = _check_columns(model, "outside_range", model.outside_range(paths), paths)
    return {f"{model.name}: {limit}": mask != 0 for limit, mask in masks.items() if mask.any()}


def loss_db(
    model: PropagationModel, paths: Paths, generator: "np.random.Generator", draws: Draws
) -> Array:
    """Return the model's loss in dB, as one finite value for each path."""
    shape = paths.distance_m.shape
    if not shape[0]:
        return np.empty(0)
    state_before = None if model.random else generator.bit_generator.state
    loss = np.asarray(model.loss_db(_with_draws(model, paths, draws), generator), dtype=np.float64)
    if state_before not in (None, generator.bit_generator.state):
        raise PluginError(
            f"{model.name}: loss_db() draws from its generator, so the class must set random = "
            "True; otherwise every trial would use the same draw"
        )
    if loss.shape not in (shape, ()) or not np.isfinite(loss).all():
        raise PluginError(f"{model.name}: loss_db() must return one finite loss for each path")
    return np.broadcast_to(loss, shape)


def terms(
    model: PropagationModel, paths: Paths, generator: "np.random.Generator", draws: Draws
) -> dict[str, Array]:
    """Return the separate mechanisms that make up the model's loss. See `PathModel.terms`."""
    if not isinstance(model, PathModel):
        return {}
    return _check_columns(
        model, "terms", model.terms(_with_draws(model, paths, draws), generator), paths
    )


def _with_draws(model: PropagationModel, paths: Paths, draws: Draws) -> Paths:
    """Attach the draws that this model may use. Each model has a random stream of its own."""
    model_draws = (
        replace(draws, stream=draws.stream + hash_name(model.name)) if model.random else _NoDraws()
    )
    return with_setting(paths, draws=model_draws)


def _check_columns(
    model: PropagationModel, method: str, returned: Any, paths: Paths
) -> dict[str, Any]:
    """Return the mapping that a method of the model gave, with a value for every path."""
    try:
        if isinstance(returned, Mapping):
            return {
                key: np.broadcast_to(column, paths.distance_m.shape)
                for key, column in returned.items()
            }
    except ValueError:
        pass
    raise PluginError(f"{model.name}: {method}() must return a mapping with a value for each path")

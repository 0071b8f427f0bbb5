"""Every call to a propagation plugin, with what it returns checked."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from sidelobe._base.errors import PluginError
from sidelobe._engine.inputs import Array
from sidelobe._propagation.draws import Draws, Sharing, key_of
from sidelobe._propagation.model import PathModel, PropagationModel
from sidelobe._propagation.paths import Paths, within

ANGLES = ("transmitter_elevation_deg", "receiver_elevation_deg")


class _NoDraws(Draws):
    def percent(self, per: Sharing) -> NoReturn:
        raise PluginError("draw_percent() is for loss_db() of a model that sets random = True")


def survey(model: PropagationModel, paths: Paths) -> dict[str, Array]:
    """The model's own columns."""
    if not isinstance(model, PathModel) or not paths.distance_m.size:
        return {}
    found = _columns(model, "survey", model.survey(within(paths, draws=_NoDraws())), paths)
    if not all(np.abs(found[key]).max() <= 90 for key in ANGLES if key in found):
        raise PluginError(f"{model.name}: survey() must return elevations from -90 to 90")
    return found


def outside_range(model: PropagationModel, paths: Paths) -> dict[str, Any]:
    """The masks of the limits that some path breaks, by words that name the model."""
    if not isinstance(model, PathModel) or not paths.distance_m.size:
        return {}
    masks = _columns(model, "outside_range", model.outside_range(paths), paths)
    return {f"{model.name}: {limit}": mask != 0 for limit, mask in masks.items() if mask.any()}


def loss_db(
    model: PropagationModel, paths: Paths, generator: "np.random.Generator", draws: Draws
) -> Array:
    """One loss for each path."""
    shape = paths.distance_m.shape
    if not shape[0]:
        return np.empty(0)
    before = None if model.random else generator.bit_generator.state
    loss = np.asarray(model.loss_db(_drawing(model, paths, draws), generator), dtype=np.float64)
    if before not in (None, generator.bit_generator.state):
        raise PluginError(
            f"{model.name}: loss_db() draws from its generator, so the class must set random = "
            "True; otherwise one draw would stand for every trial"
        )
    if loss.shape not in (shape, ()) or not np.isfinite(loss).all():
        raise PluginError(f"{model.name}: loss_db() must return one finite loss for each path")
    return np.broadcast_to(loss, shape)


def terms(
    model: PropagationModel, paths: Paths, generator: "np.random.Generator", draws: Draws
) -> dict[str, Array]:
    """The mechanisms behind the loss."""
    if not isinstance(model, PathModel):
        return {}
    return _columns(model, "terms", model.terms(_drawing(model, paths, draws), generator), paths)


def _drawing(model: PropagationModel, paths: Paths, draws: Draws) -> Paths:
    own = replace(draws, stream=draws.stream + key_of(model.name)) if model.random else _NoDraws()
    return within(paths, draws=own)


def _columns(model: PropagationModel, method: str, found: Any, paths: Paths) -> dict[str, Any]:
    try:
        if isinstance(found, Mapping):
            return {key: np.broadcast_to(v, paths.distance_m.shape) for key, v in found.items()}
    except ValueError:
        pass
    raise PluginError(f"{model.name}: {method}() must return a mapping with a value for each path")

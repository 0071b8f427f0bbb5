"""The power that links could deliver if a loss that is not certain were as low as it can be.

A pass may not rest on a loss that its model does not support, such as that of a path outside the
model's range. The verdict therefore also judges such a path with the least loss in its place. For
an additional model, such as clutter, the least loss is 0 dB. For a basic model it is the free-space
loss. If that model has a percentage of time, the loss is lowered by the most that focusing and
multipath give on a line of sight in ITU-R P.452-18, since ducting over the sea can reach that.
"""

from collections.abc import Iterable

import numpy as np

from sidelobe import Array, LossValidity, PropagationModel, formulas
from sidelobe._propagation.draws import Draws
from sidelobe_plugins.studies.link_budget.budget import Links, watts
from sidelobe_plugins.studies.link_budget.endpoints import FloatOrArray, IndexArray
from sidelobe_plugins.studies.scenario.propagation import effects_of, is_additional

_ENHANCEMENT_DB_PER_DECADE = 2.6
_RAREST_PERCENT, _MEDIAN_PERCENT = 0.001, 50.0


def unsupported_sites(links: Links) -> IndexArray:
    """Return the indices of the sites whose path has a loss that its model does not support."""
    masks = [
        mask for _, part in links.by_frequency() for mask in part.geometry.unsupported.values()
    ]
    return np.flatnonzero(np.any(masks, axis=0))


def unsupported_power_w(links: Links, generator: "np.random.Generator", draws: Draws) -> Array:
    """Return the further power of each link if its unsupported losses were the least ones.

    The state of the generator is left as it was.
    """
    power_w, sites = np.zeros(links.before_loss_dbw.shape), unsupported_sites(links)
    if not sites.size:
        return power_w
    links, draws, state = links[sites], draws[sites], generator.bit_generator.state
    as_given, at_least_loss = [], []
    for fraction, part in links.by_frequency():
        given_db: FloatOrArray = 0.0
        least_db: FloatOrArray = 0.0
        for number, model in enumerate(part.geometry.propagation.models):
            loss_db = part.loss_of_models_db(generator, draws, [number])
            percent = LossValidity.of(model).time_percent
            time_percent = draws.percent("trial") if percent == "random" else percent
            given_db = given_db + loss_db
            least_db = least_db + _supported_loss_db(part, number, loss_db, time_percent)
        generator.bit_generator.state = state
        as_given.append((fraction, given_db))
        at_least_loss.append((fraction, least_db))
    power_w[:, sites] = _received_w(links, at_least_loss) - _received_w(links, as_given)
    return power_w


def most_power_w(links: Links) -> Array | None:
    """Return the most power of each link, at any percentage of time and of locations.

    The result is infinite if a model's least loss is not known. It is None if no loss of these
    links depends on a percentage or a draw.
    """
    models = links.geometry.propagation.models
    if not any(map(_varies, models)):
        return None
    if not all(_has_least_loss(model) for model in models if _varies(model)):
        return np.full(links.before_loss_dbw.shape, np.inf)
    generator, parts = np.random.default_rng(0), []
    for fraction, part in links.by_frequency():
        total_db: FloatOrArray = np.where(part.geometry.blocked, np.inf, 0.0)
        for number, model in enumerate(models):
            if _varies(model):
                total_db = total_db + _least_loss_db(part, model, _RAREST_PERCENT)
            else:
                loss_db = part.loss_of_models_db(generator, Draws(), [number])
                total_db = total_db + _supported_loss_db(part, number, loss_db, None)
        parts.append((fraction, total_db))
    return _received_w(links, parts)


def _varies(model: PropagationModel) -> bool:
    validity = LossValidity.of(model)
    return model.random or (validity.time_percent, validity.location_percent) != (None, None)


def _has_least_loss(model: PropagationModel) -> bool:
    """Return whether a loss varies in a way that `_least_loss_db` bounds."""
    validity = LossValidity.of(model)
    if is_additional(model):
        return validity.location_percent is not None and validity.time_percent is None
    varies_only_in_time = validity.time_percent is not None and validity.location_percent is None
    return varies_only_in_time and "trans-horizon" in effects_of(model)


def _supported_loss_db(
    links: Links, number: int, loss_db: Array, time_percent: FloatOrArray | None
) -> Array:
    """Lower the loss of the numbered model to the least loss, where it is not supported."""
    is_unsupported = links.geometry.unsupported.get(number)
    if is_unsupported is None:
        return loss_db
    least_db = _least_loss_db(links, links.geometry.propagation.models[number], time_percent)
    return np.where(is_unsupported, np.minimum(loss_db, least_db), loss_db)


def _least_loss_db(
    links: Links, model: PropagationModel, time_percent: FloatOrArray | None
) -> FloatOrArray:
    if is_additional(model):
        return 0.0
    paths = links.geometry.paths
    loss_db = 20 * np.log10(
        4 * np.pi * paths.distance_m / formulas.wavelength_m(paths.frequency_ghz)
    )
    if time_percent is not None:
        percent = np.clip(time_percent, _RAREST_PERCENT, _MEDIAN_PERCENT)
        loss_db = loss_db + _ENHANCEMENT_DB_PER_DECADE * np.log10(percent / _MEDIAN_PERCENT)
    return np.maximum(loss_db, 0)


def _received_w(links: Links, parts: Iterable[tuple[FloatOrArray, FloatOrArray]]) -> Array:
    """Return the received power, from the fraction and the loss at each frequency."""
    ratio = links.strongest_window(sum(fraction * watts(-loss_db) for fraction, loss_db in parts))
    with np.errstate(divide="ignore"):
        loss_db = links.without_amplification(np.atleast_2d(-10 * np.log10(ratio)))
    power_w: Array = watts(links.before_loss_dbw - loss_db)
    return power_w

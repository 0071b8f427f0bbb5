"""The mean and the median loss of links whose propagation models are random.

The mean ranks the contributors. Most of the mean power comes from rare, small losses, so random
samples would give identical stations very different shares. The percentages are therefore
integrated on fixed points that are the same for all sites, and are densest where the loss is small.
Models draw independently of one another, so their means multiply. Only the models that share the
time percentage are integrated together.
"""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe._propagation.draws import Draws
from sidelobe_plugins.studies.link_budget.budget import Links, watts
from sidelobe_plugins.studies.link_budget.endpoints import FloatOrArray

DRAWS_FOR_MEAN = 200
"""The number of points or draws from which the loss of a random model is estimated."""

_SMALLEST_TIME_PERCENT = 0.001
# The points form a lattice, which visits the values of the three kinds of draw in different orders.
_LATTICE_STEPS = {"trial": 1, "transmitter": 59, "receiver": 81}
_SCORE_MEAN, _SCORE_SPREAD = -0.7, 1.3  # of the normal scores at which locations are sampled
_PATHS_PER_CALL = 2000  # smaller groups are repeated, if a model takes numbers from the generator


@dataclass(frozen=True)
class _FixedDraws(Draws):
    """Gives every path the same percentage for each kind of draw."""

    percents: Any = None

    def percent(self, per: str) -> float:
        """Return the percentage for this kind of draw."""
        return float(self.percents[per])


def mean_loss_db(links: Links, draws: Draws) -> Array:
    """Return the path loss or, for a random model, the loss that gives the mean received power."""
    models = links.geometry.propagation.models
    generator = np.random.default_rng(draws.seed)
    if not links.geometry.propagation.random:
        return links.loss_db(generator, draws)
    with_time = [
        number
        for number, model in enumerate(models)
        if model.parameters.get("time_percent") == "random"
    ]
    groups = [[number] for number in range(len(models)) if number not in with_time]
    if with_time:
        groups.append(with_time)
    mean_ratio: FloatOrArray = 0.0
    for ratio, part in links.by_frequency():
        for numbers in groups:
            ratio = ratio * _mean_ratio(part, numbers, numbers is with_time, generator)
        mean_ratio = mean_ratio + ratio
    with np.errstate(divide="ignore"):
        return links.without_amplification(-10 * np.log10(links.strongest_window(mean_ratio)))


def typical_loss_db(links: Links, seed: int) -> Array:
    """Return the path loss with random percentages at 50.

    Other draws are averaged in power for an interferer. A wanted signal takes their median.
    """
    generator, draws = np.random.default_rng(seed), Draws(seed)
    if not links.geometry.propagation.random:
        return links.loss_db(generator, draws)
    losses_db = np.array([links.loss_db(generator, draws) for _ in range(DRAWS_FOR_MEAN)])
    with np.errstate(divide="ignore"):
        mean_db: Array = -10 * np.log10(watts(-losses_db).mean(axis=0))
    return np.median(losses_db, axis=0) if links.geometry.is_wanted else mean_db


def _mean_ratio(
    links: Links, numbers: list[int], has_time: bool, generator: "np.random.Generator"
) -> FloatOrArray:
    """Return the mean fraction of the power that the numbered models let through on each link."""
    state_before = generator.bit_generator.state
    median_db = links.loss_of_models_db(generator, Draws(), numbers)
    if not any(links.geometry.propagation.models[number].random for number in numbers):
        return watts(-median_db)
    site_count, repeats = links.geometry.blocked.size, 1
    if generator.bit_generator.state != state_before:
        repeats = max(_PATHS_PER_CALL // site_count, 1)
        links = links[np.tile(np.arange(site_count), repeats)]
    percents, weights = _integration_points(has_time)
    total: FloatOrArray = 0.0
    for point, weight in enumerate(weights):
        draws = _FixedDraws(percents={per: values[point] for per, values in percents.items()})
        total = total + weight * watts(-links.loss_of_models_db(generator, draws, numbers))
    return total.reshape(-1, repeats, site_count).mean(axis=1)


def _integration_points(has_time: bool) -> tuple[dict[str, Array], Array]:
    """Return the percentages for each kind of draw, and the weight of each point."""
    percents = {
        per: (np.arange(DRAWS_FOR_MEAN) * step % DRAWS_FOR_MEAN + 0.5) * (100 / DRAWS_FOR_MEAN)
        for per, step in _LATTICE_STEPS.items()
    }
    if has_time:
        edges = np.append(0, np.geomspace(_SMALLEST_TIME_PERCENT, 100, DRAWS_FOR_MEAN))
        return percents | {"trial": (edges[1:] + edges[:-1]) / 2}, np.diff(edges) / 100
    true, sampled = NormalDist(), NormalDist(_SCORE_MEAN, _SCORE_SPREAD)
    weights = np.ones(DRAWS_FOR_MEAN)
    for per in ("transmitter", "receiver"):
        scores = [sampled.inv_cdf(percent / 100) for percent in percents[per]]
        percents[per] = np.array([100 * true.cdf(score) for score in scores])
        weights *= [true.pdf(score) / sampled.pdf(score) for score in scores]
    return percents, weights / weights.sum()

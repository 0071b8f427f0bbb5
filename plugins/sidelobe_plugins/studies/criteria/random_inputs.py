"""List the inputs that a study draws at random on the paths to one meter.

Every draw is made anew in each trial. Two checks need to know whether there is any:

- A mean over a window treats a draw as if it changed in every step. If the condition really lasts
  for a window, as the weather or a mast's bearing does, the mean hides the unfavourable windows.
- All cells of the sky share a trial's draws, so a rare draw can break a limit in all of them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sidelobe_plugins.studies.scenario.emitters import Emitters, Population
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.simulation.plan import Plan

_USE_DUTY_CYCLE = "for short bursts give duty_cycle in its place, or else leave the activity out"
_USE_FIXED_VALUE = "give its worst value, or sweep it"


class RandomInput(NamedTuple):
    """Something that is drawn in each trial, and what a user can give in its place."""

    name: str
    remedy: str
    may_be_brief: bool = False
    """Whether a user may mean something that changes many times within a window."""


def find_random_inputs(plan: Plan, meter_index: int) -> list[RandomInput]:
    """Return the random inputs of a meter. The pointings in the cells of the sky are not one."""
    meter = plan.meters[meter_index]
    inputs = list(_of_stations(plan, meter_index))
    for name, group in plan.groups_reaching(meter).items():
        inputs += _of_models(meter.propagation_from(group.emitters.propagation, plan.study))
        inputs += _of_emission(name, group.emitters)
        if group.owner in plan.populations:
            inputs += _of_population(group.owner, plan.populations[group.owner])
    if meter.random_pointing and not meter.is_sky_grid:
        remedy = "give pointing.sky, or a fixed pointing"
        inputs.append(RandomInput("the receiver's pointing", remedy, may_be_brief=True))
    return list(dict.fromkeys(inputs))


def _of_stations(plan: Plan, meter_index: int) -> Iterator[RandomInput]:
    """Yield the random losses and the activity of the fixed stations that reach a meter."""
    meter, reaches = plan.meters[meter_index], plan.stations_reaching(meter_index)
    for group in plan.static_links[meter_index].groups:
        if group.links:
            yield from _of_models(group.links.geometry.propagation)
    if meter.moves and plan.stations and reaches.size:
        for own, _ in plan.stations.by_propagation(np.flatnonzero(reaches)):
            yield from _of_models(meter.propagation_from(own, plan.study))
    for index in np.flatnonzero(reaches & (plan.activity % 1 != 0))[:1]:
        name = plan.study.stations[index]
        yield RandomInput(f"the activity of {name!r}", _USE_DUTY_CYCLE, may_be_brief=True)


def _of_models(propagation: Propagation) -> Iterator[RandomInput]:
    remedy = "give that model a fixed percentage well under the criterion's max_exceedance_percent"
    for model in propagation.models:
        if model.random:
            yield RandomInput(f"the loss of {model.name}", remedy)


def _of_emission(name: str, emitters: Emitters) -> Iterator[RandomInput]:
    for key, value in emitters.emission.items():
        if key == "activity" and (value.is_random or np.any(value.entry % 1)):
            yield RandomInput(f"the activity of {name!r}", _USE_DUTY_CYCLE, may_be_brief=True)
        elif value.is_random:
            yield RandomInput(f"the {key} of {name!r}", _USE_FIXED_VALUE)


def _of_population(name: str, population: Population) -> Iterator[RandomInput]:
    separately = "study that interferer separately, with study.trials in place of study.time"
    if population.fixed_sites is None:
        yield RandomInput(f"each position of {name!r}", separately)
    elif population.users:
        yield RandomInput(f"each user of {name!r}", separately)
    else:
        values = {"height": population.height_m, **population.pointing, **population.steering}
        for key, value in values.items():
            if value.is_random:
                yield RandomInput(f"the {key} of {name!r}", _USE_FIXED_VALUE)

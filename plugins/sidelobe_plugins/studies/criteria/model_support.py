"""Compare what the propagation models support with what a criterion asks.

Each model states its `LossValidity`. A loss for a fixed percentage of time or of locations is one
point of a distribution, and says only two things about the rest:

- In that percentage of all cases the loss is lower. So a trial that meets a limit may still break
  it in that share of cases, and a pass must allow for them.
- In all other cases the loss is higher. So a trial that breaks a limit is certain to break it only
  in that same share of cases, and a fail may count no more than those.

The loss from a user to its own site works the other way round. Under power control, a higher loss
makes the user send more, so a pass must allow for the locations at which that loss is higher.

`CriterionModels` turns the statements into these two shares, and words the reasons that follow.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sidelobe import (
    Array,
    Diagnostic,
    LossValidity,
    ParameterError,
    PropagationModel,
    SuggestedChange,
)
from sidelobe.plugin import KeyPath
from sidelobe_plugins.studies.criteria.statistics import as_fraction, trials_needed
from sidelobe_plugins.studies.link_budget.endpoints import BoolArray
from sidelobe_plugins.studies.scenario.criteria import Criterion
from sidelobe_plugins.studies.scenario.emitters import Uplink
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.stations import Site
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.schema.stations import MAX_TRIALS
from sidelobe_plugins.studies.simulation.cases import Case

_MEDIAN = Fraction(1, 2)
_LEAST_TRIALS_ADVISED = 1000
# The least number of trials shows a percentage only if none of them breaks the limit.
_TRIALS_FACTOR = 4


class ModelUse(NamedTuple):
    """One model, and the interfering paths to one victim that use it."""

    model: PropagationModel
    validity: LossValidity
    paths: int
    bands_ghz: frozenset[tuple[float, float]]
    """The distinct bands of the transmitters and of the victim."""
    interferer: str
    """The name of one interferer whose paths use the model."""
    sets_power: bool = False
    """Whether the paths are those from users to their sites, whose loss sets the users' power."""


class FixedPercent(NamedTuple):
    """A parameter that fixes a model's loss at one percentage of time or of locations."""

    use: ModelUse
    key: str
    percent: float

    @property
    def share_with_more_power(self) -> Fraction:
        """The share of cases in which the loss lets more power arrive than a trial has."""
        share = as_fraction(self.percent)
        return 1 - share if self.use.sets_power else share

    def __str__(self) -> str:
        of_what = "the time" if self.key == "time_percent" else "locations"
        name = self.use.model.name + (" in power_control" if self.use.sets_power else "")
        return f"the loss of {name} is for {self.percent:g} % of {of_what}"


class ModelsInUse:
    """Find the models on the paths to each victim of a case, and their keys in the station file."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self._accepted: dict[tuple[int, str, float | str], bool] = {}
        self._keys_to_draw: dict[tuple[str, str], list[KeyPath]] = {}
        study, sites = case.plan.study, case.scenario.sites
        # The stations of a large register share a few pairs of a list of models and a band.
        kinds: dict[tuple[int, tuple[float, float]], int] = {}
        self._kinds: list[tuple[Propagation | None, tuple[float, float]]] = []
        self._kind_of_station = np.empty(len(study.stations), int)
        for index, name in enumerate(study.stations):
            propagation, band_ghz = sites[name].propagation, _band(sites[name])
            if (id(propagation), band_ghz) not in kinds:
                kinds[id(propagation), band_ghz] = len(self._kinds)
                self._kinds.append((propagation, band_ghz))
            self._kind_of_station[index] = kinds[id(propagation), band_ghz]

    def for_meter(self, meter_index: int) -> "CriterionModels":
        """Return the models on which the criteria of one meter depend."""
        victim = self.case.plan.meters[meter_index]
        of_power_control = tuple(self._power_control_uses(meter_index))
        victim_band = _band_about(victim.frequency_ghz, victim.receiver.bandwidth_mhz)
        models: dict[int, PropagationModel] = {}
        paths: Counter[int] = Counter()
        bands: dict[int, set[tuple[float, float]]] = {}
        names: dict[int, str] = {}
        for name, own_models, band_ghz, count in self._interferers(meter_index):
            propagation = victim.propagation_from(own_models, self.case.plan.study)
            for model in propagation.models:
                models[id(model)] = model
                paths[id(model)] += count
                names.setdefault(id(model), name)
                bands.setdefault(id(model), {victim_band}).add(band_ghz)
        uses = [
            ModelUse(model, LossValidity.of(model), paths[key], frozenset(bands[key]), names[key])
            for key, model in models.items()
        ]
        return CriterionModels(self, meter_index, tuple(uses), of_power_control)

    def has_only_static_links(self, meter_index: int) -> bool:
        """Return whether the static links bound a meter's power, since nothing else is added."""
        plan, victim = self.case.plan, self.case.plan.meters[meter_index]
        return not (victim.orbit or victim.tracked_ephemeris or plan.groups_reaching(victim))

    @cached_property
    def station_bands(self) -> tuple[Array, Array, BoolArray]:
        """The frequency and the bandwidth of each fixed station, and whether it has a mask."""
        sites: list[Any] = [
            self.case.scenario.sites[name] for name in self.case.plan.study.stations
        ]
        return (
            np.array([site.frequency_ghz for site in sites], float),
            np.array([site.transmitter.bandwidth_mhz for site in sites], float),
            np.array([site.transmitter.mask is not None for site in sites], bool),
        )

    def _power_control_uses(self, meter_index: int) -> Iterator[ModelUse]:
        """Yield the models that set the power of the users who interfere with a victim."""
        plan, victim = self.case.plan, self.case.plan.meters[meter_index]
        for name, group in plan.groups_reaching(victim).items():
            users = group.emitters
            if isinstance(users, Uplink) and users.power_control:
                for model in users.power_control.propagation.models:
                    validity, paths = LossValidity.of(model), group.paths_per_trial
                    yield ModelUse(model, validity, paths, frozenset(), name, sets_power=True)

    def _interferers(
        self, meter_index: int
    ) -> Iterator[tuple[str, Propagation | None, tuple[float, float], int]]:
        """Yield a name, the own models, the band and the number of each kind of transmitter."""
        plan, victim = self.case.plan, self.case.plan.meters[meter_index]
        stations = np.flatnonzero(plan.stations_reaching(meter_index))
        kinds = np.unique(self._kind_of_station[stations], return_index=True, return_counts=True)
        for kind, first, count in zip(*kinds, strict=True):
            propagation, band_ghz = self._kinds[kind]
            yield plan.study.stations[stations[first]], propagation, band_ghz, int(count)
        for name, group in plan.groups_reaching(victim).items():
            emitters = group.emitters
            band_ghz = _band_about(emitters.frequency_ghz, emitters.bandwidth_mhz)
            yield name, emitters.propagation, band_ghz, group.paths_per_trial

    def accepts(self, fixed: FixedPercent, value: float | str) -> bool:
        """Return whether a model has a parameter for a percentage, which can take this value."""
        key = id(fixed.use.model), fixed.key, value
        if key not in self._accepted:
            try:
                fixed.use.model.replace(**{fixed.key: value})
                self._accepted[key] = True
            except ParameterError:
                self._accepted[key] = False
        return self._accepted[key]

    @cached_property
    def criterion_percents(self) -> set[float]:
        """The distinct percentages of all the criteria of the study."""
        receivers = [victim.receiver for victim in self.case.plan.victims]
        return {each.max_exceedance_percent for receiver in receivers for each in receiver.criteria}

    @cached_property
    def entries(self) -> dict[str, dict[KeyPath, Mapping[str, Any]]]:
        """The entries of the station file that give each model parameters, by the model's name."""
        by_name: dict[str, dict[KeyPath, Mapping[str, Any]]] = {}
        for path, section in _sections_with_models(self.case.scenario):
            given, path = section["propagation"], (*path, "propagation")
            entries = [(path, given)]
            if isinstance(given, list | tuple):
                entries = [((*path, index), entry) for index, entry in enumerate(given)]
            for entry_path, entry in entries:
                if isinstance(entry, Mapping):
                    by_name.setdefault(entry["model"], {})[entry_path] = entry
        return by_name

    def keys_to_draw(self, fixed: FixedPercent) -> list[KeyPath]:
        """Return the path of a percentage in each entry of its model that can draw it.

        Entries of one model may differ in that, as the methods of `p2108` do.
        """
        model = fixed.use.model
        if (model.name, fixed.key) not in self._keys_to_draw:
            paths = self._keys_to_draw[model.name, fixed.key] = []
            for path, entry in self.entries.get(model.name, {}).items():
                parameters = {key: value for key, value in entry.items() if key != "model"}
                with suppress(ParameterError):
                    type(model)(**parameters | {fixed.key: "random"})
                    paths.append((*path, fixed.key))
        return self._keys_to_draw[model.name, fixed.key]


@dataclass(frozen=True)
class CriterionModels:
    """The models on which one criterion of one victim depends."""

    study: ModelsInUse
    meter_index: int
    uses: tuple[ModelUse, ...]
    power_control_uses: tuple[ModelUse, ...]
    """Only their locations count, since the loss over so short a path hardly varies in time."""

    @property
    def has_drawn_loss(self) -> bool:
        """Whether the loss of any of the models is drawn at random."""
        return any(use.model.random for use in self.uses)

    @property
    def fixed_times(self) -> list[FixedPercent]:
        """The fixed percentages of time, in rising order."""
        return _fixed_percents(self.uses, "time_percent")

    @property
    def fixed_locations(self) -> list[FixedPercent]:
        """The fixed percentages of locations, in rising order of `share_with_more_power`."""
        return _fixed_percents((*self.uses, *self.power_control_uses), "location_percent")

    @property
    def least_time_percent(self) -> float:
        """The smallest percentage of time for which all the models hold."""
        return max((use.validity.time_range_percent[0] for use in self.uses), default=0.0)

    @property
    def share_with_lower_loss(self) -> Fraction:
        """The greatest share of cases in which the loss may be lower than a trial has it.

        All paths share their time, but each has a location of its own. A sum of powers rises if
        the loss falls on any one path, so the percentages of locations add up over the paths.
        """
        times = self.fixed_times
        of_time = as_fraction(times[-1].percent) if times else Fraction(0)
        of_locations = Fraction(0)
        for fixed in self.fixed_locations:
            share = fixed.share_with_more_power
            of_locations += fixed.use.paths * share if share <= _MEDIAN else 1
        return 1 - (1 - of_time) * (1 - min(of_locations, Fraction(1)))

    @property
    def share_with_no_higher_loss(self) -> Fraction:
        """The least share of cases in which the loss is as low as a trial has it.

        With median losses, that is half of all cases however many paths there are. Losses under
        the median need not occur together at all.
        """
        times, locations = self.fixed_times, self.fixed_locations
        share = as_fraction(times[0].percent) if times else Fraction(1)
        if locations:
            share *= _MEDIAN if locations[0].share_with_more_power >= _MEDIAN else 0
        return share

    def objections_to_pass(self, criterion: Criterion) -> Iterator[Diagnostic]:
        """Yield the reasons why no result of these models could show that a criterion is met."""
        percent = criterion.max_exceedance_percent
        for use in self.uses:
            least_percent = use.validity.time_range_percent[0]
            if 0 < percent < least_percent:
                message = (
                    f"{use.model.name} holds only down to {least_percent:g} % of the time; give "
                    f"max_exceedance_percent: {least_percent:g} or more, or use a model that "
                    "reaches rarer times"
                )
                yield Diagnostic("percent-outside-model", message)
        if criterion.quantity.needs_carrier:
            yield from self._objections_to_carrier()

    def _objections_to_carrier(self) -> Iterator[Diagnostic]:
        """Yield a reason for each flag of the wanted path, whose greatest loss is not known."""
        plan = self.study.case.plan
        victim_index = plan.meters_of(self.meter_index)[0]
        wanted = plan.victims[victim_index].receiver.wanted
        for flag in plan.carrier_flags[victim_index]:
            if flag == "near_field":  # This only gives a warning, as on an interfering path.
                continue
            problem = (
                f"is outside the range of {flag}; give {wanted!r} its own propagation, with only "
                "models that cover the path"
            )
            if flag == "underground":
                problem = "has an antenna under the ground; correct the heights"
            message = f"the wanted signal is not known, because its path from {wanted!r} {problem}"
            yield Diagnostic("path-outside-model", message)

    def means_never(self, criterion: Criterion) -> bool:
        """Return whether the user plainly means that a limit may never be exceeded.

        Any other limit with no percentage is for the time percentage that the models were given.
        """
        criteria = self.study.case.plan.meters[self.meter_index].receiver.criteria
        has_percentages = any(each.max_exceedance_percent for each in criteria)
        is_plain = criterion.is_percent_stated or has_percentages
        return is_plain and not criterion.max_exceedance_percent

    def undecided_percents(self, criterion: Criterion) -> list[FixedPercent]:
        """Return the fixed percentages that can keep a criterion from being decided."""
        is_distribution_needed = criterion.max_exceedance_percent or criterion.is_mean_of_run
        if is_distribution_needed or self.means_never(criterion):
            return [*self.fixed_times, *self.fixed_locations]
        return self.fixed_locations

    def describe(self, fixed: list[FixedPercent]) -> str:
        """Name fixed percentages. A model that is used more than once gets an interferer's name."""
        uses = Counter((each.use.model.name, each.key) for each in fixed)
        return " and ".join(
            f"{each} on the paths from {each.use.interferer!r}"
            if uses[each.use.model.name, each.key] > 1
            else str(each)
            for each in fixed
        )

    def objections_to_fail(self, criterion: Criterion) -> Iterator[Diagnostic]:
        """Yield the reasons why no result of these models could show that a criterion is broken."""
        fixed = self.undecided_percents(criterion)
        if criterion.is_mean_of_run and any(each.share_with_more_power < _MEDIAN for each in fixed):
            yield self.explain_fixed_percent(criterion, "but a mean needs the loss in all cases")
        for use in self.uses:
            most_percent = use.validity.time_range_percent[1]
            if criterion.max_exceedance_percent > most_percent:
                message = (
                    f"{use.model.name} holds only up to {most_percent:g} % of the time; give "
                    f"max_exceedance_percent: {most_percent:g} or less"
                )
                yield Diagnostic("percent-outside-model", message)

    def explain_fixed_percent(self, criterion: Criterion, consequence: str) -> Diagnostic:
        """Return the reason that names the fixed percentages, and says how to draw them."""
        fixed = self.undecided_percents(criterion)
        drawn: dict[KeyPath, object] = {}
        # If one percentage must stay fixed, drawing the others would not remove this reason.
        if all(self.study.accepts(each, "random") for each in fixed):
            drawn = {path: "random" for each in fixed for path in self.study.keys_to_draw(each)}
        remedies = [
            f"give {each.key}: random"
            if self.study.accepts(each, "random")
            else f"do without {each.use.model.name}, which cannot draw its loss"
            for each in fixed
        ]
        remedy = " and ".join(dict.fromkeys(remedies))
        suggestions = [SuggestedChange({**drawn, **self._trials_for_draws()})] if drawn else []
        if drawn and self._can_fix_time_at(criterion):
            percent = criterion.max_exceedance_percent
            remedy += f", or time_percent: {percent:g}"
            suggestions.append(SuggestedChange(dict.fromkeys(drawn, percent)))
        causes = self.describe(list({str(each): each for each in fixed[::-1]}.values())[::-1])
        code = "fixed-location-percent" if self.fixed_locations else "fixed-time-percent"
        message = f"{causes}, {consequence}; {remedy}"
        return Diagnostic(code, message, next(iter(drawn), ()), tuple(suggestions))

    def _can_fix_time_at(self, criterion: Criterion) -> bool:
        """Return whether one fixed time percentage would settle every criterion of the study."""
        plan, percent = self.study.case.plan, criterion.max_exceedance_percent
        return (
            not (plan.is_random or criterion.is_mean_of_run)
            and not self.fixed_locations
            and self.study.criterion_percents == {percent}
            and all(self.study.accepts(each, percent) for each in self.fixed_times)
        )

    def _trials_for_draws(self) -> dict[KeyPath, object]:
        """Return the change of `trials` that drawn percentages need, if they need one."""
        study = self.study.case.plan.study
        least_percent = min(self.study.criterion_percents - {0}, default=100)
        needed = _TRIALS_FACTOR * (trials_needed(0, least_percent / 100) or 0)
        needed = min(max(needed, _LEAST_TRIALS_ADVISED), MAX_TRIALS)
        if study.clock or (study.trials or _LEAST_TRIALS_ADVISED) >= needed:
            return {}
        return {("study", "trials"): needed}


def _fixed_percents(uses: tuple[ModelUse, ...], key: str) -> list[FixedPercent]:
    percents = [(use, getattr(use.validity, key)) for use in uses]
    fixed = [
        FixedPercent(use, key, percent)
        for use, percent in percents
        if percent not in (None, "random")
    ]
    return sorted(fixed, key=lambda each: each.share_with_more_power)


def _band(site: Site) -> tuple[float, float]:
    assert site.frequency_ghz and site.transmitter
    return _band_about(site.frequency_ghz, site.transmitter.bandwidth_mhz)


def _band_about(frequency_ghz: float, bandwidth_mhz: float) -> tuple[float, float]:
    return frequency_ghz - bandwidth_mhz / 2e3, frequency_ghz + bandwidth_mhz / 2e3


def _sections_with_models(scenario: Scenario) -> Iterator[tuple[KeyPath, Mapping[str, Any]]]:
    """Yield each section of the station file whose `propagation` can change the interference."""
    document = scenario.document
    sections: list[tuple[KeyPath, Any]] = [(("study",), document["study"])]
    for kind in ("stations", "tables", "populations", "constellations"):
        for name, entry in document.get(kind, {}).items():
            sections.append(((kind, name), entry))
    for key in ("defaults", "users", "power_control"):
        sections += [((*path, key), section[key]) for path, section in sections if key in section]
    return ((path, section) for path, section in sections if "propagation" in section)

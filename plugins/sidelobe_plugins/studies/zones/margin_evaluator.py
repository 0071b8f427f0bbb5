"""Compute the interference margin at candidate positions of a moved station or population.

The margin at a position is defined by a full run of the study with the station placed there. That
is slow, so `vectorised_margins` is used instead where the study allows it. The evaluator first
compares the two methods at three positions, because a plugin's propagation model may behave
differently when it is given many positions at once. If they disagree, it uses full runs.
"""

import traceback
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sidelobe import Diagnostic, PluginError, PropagationModel
from sidelobe.geometry import Geodesics
from sidelobe.plugin import quote_value
from sidelobe_plugins.studies.criteria.reasons import with_prefix
from sidelobe_plugins.studies.criteria.verdict import CRITERION_MET, judge_case
from sidelobe_plugins.studies.report.study_warnings import describe_flag
from sidelobe_plugins.studies.scenario.criteria import Criterion
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.simulation.cases import Case, check_study_size, run_plans
from sidelobe_plugins.studies.simulation.plan import Plan, trial_count
from sidelobe_plugins.studies.simulation.terrain_preload import collect_missing_tiles
from sidelobe_plugins.studies.simulation.windows import Windows
from sidelobe_plugins.studies.terrain.terrain import MissingTerrainError
from sidelobe_plugins.studies.zones.fixed_terminals import FixedTerminals, fixed_sites
from sidelobe_plugins.studies.zones.margins import Margins, Mask
from sidelobe_plugins.studies.zones.relocation import MovedStation, end_positions
from sidelobe_plugins.studies.zones.remarks import Remarks
from sidelobe_plugins.studies.zones.request import Request, receiver_of, study_of
from sidelobe_plugins.studies.zones.terrain_use import with_own_terrain_record
from sidelobe_plugins.studies.zones.vectorised_margins import VectorisedMargins

# The positions at which the two methods are compared. The values are irregular on purpose.
_TEST_BEARINGS_DEG = np.array([37.0, 163.0, 281.0])
_TEST_FRACTIONS_OF_RADIUS = np.array([0.83, 0.29, 0.047])
_TOLERANCE_DB = 1e-6

# These limits bound the memory of the full runs that are made together.
_MAX_RUNS = 16
_MAX_POWERS = 4_000_000


@dataclass
class _FlaggedPositions:
    """A summary of the positions, evaluated so far, at which a path breaks one validity limit."""

    count: int = 0
    nearest_km: float = np.inf
    farthest_km: float = -np.inf
    all_fail: bool = True


class _Objection(NamedTuple):
    """One reason why one victim does not pass in a full run."""

    victim: str
    criterion: Criterion | None
    """None if the reason belongs to no single criterion."""
    reason: Diagnostic


class MarginEvaluator:
    """Compute margins for one request, and collect the warnings about the positions evaluated."""

    sample_case: Case
    """A full run at one position, from which the study's assumptions and warnings are taken."""

    def __init__(self, request: Request, radius_km: float, bearing_deg: float | None) -> None:
        """Choose the method, by tests within `radius_km` and on the bearing if one is given."""
        check_study_size([request.scenario])
        self.request = request
        self._fixed_terminals = FixedTerminals(request)
        self._vectorised: VectorisedMargins | None = None
        self._remarks = Remarks()
        self._run_cache: dict[tuple[float, float], Margins] = {}

        self._positions_evaluated = 0
        self._flagged: dict[str, _FlaggedPositions] = {}
        self._lowest_margin_db, self._highest_margin_db = np.inf, -np.inf
        self._narrowest_pass_db = np.inf
        self._narrowest_pass: Geodesics | None = None

        bearings_deg = _TEST_BEARINGS_DEG if bearing_deg is None else bearing_deg
        test_lines = request.lines_to(bearings_deg, _TEST_FRACTIONS_OF_RADIUS * radius_km)
        test_lines = test_lines[~self._is_on_a_terminal(test_lines)]
        moved = request.moved
        may_be_vectorised = isinstance(moved, MovedStation) and _can_be_vectorised(moved)
        cases = _run_study_at(request, test_lines if may_be_vectorised else test_lines[:1])
        # The summary warns of the terrain that any of the positions has used.
        scenario = replace(cases[0].scenario, terrain=request.scenario.terrain)
        self.sample_case = replace(cases[0], scenario=scenario)
        if isinstance(moved, MovedStation) and may_be_vectorised:
            self._choose_method(moved, test_lines, cases)

    def _choose_method(self, moved: MovedStation, lines: Geodesics, cases: list[Case]) -> None:
        """Use the fast method if it gives the results of these full runs, or else say why not.

        Only a plugin's model may be unable to work that way. Any other exception is a fault of
        Sidelobe, and is not caught.
        """
        plugin_models = _plugin_models(moved.scenario)
        vectorised = VectorisedMargins(moved, cases[0])
        slower = "so the whole study is run at each place, which is slower"
        try:
            computed = vectorised.margins_at(*end_positions(lines))
        except Exception as error:
            model = _model_that_raised(error, plugin_models)
            if model is None or isinstance(error, MemoryError):
                raise
            self._remarks.notes.append(
                f"{model.name} raises {error!r} when it is given many places at once, {slower}"
            )
            return
        if _agrees_with_runs(computed, cases):
            self._vectorised = vectorised
        elif plugin_models:
            self._remarks.notes.append(
                f"a plugin's model gives other results for many places at once, {slower}"
            )
        else:
            message = f"the fast method disagrees with a run at some places, {slower}"
            self._remarks.warnings.append(Diagnostic("fast-method-disagrees", message))

    @property
    def is_vectorised(self) -> bool:
        """Whether the fast method is used, and not a full run at each position."""
        return self._vectorised is not None

    @property
    def max_terminals(self) -> int:
        """The number of fixed terminals whose beams a search can afford to follow."""
        return 32 if self.is_vectorised else 4

    def margins_at(
        self, lines: Geodesics, advance_progress: Callable[[int], None] = lambda count: None
    ) -> Margins:
        """Return the margins at the ends of lines from the origin.

        A position on top of a fixed terminal has no path, and gets a margin of minus infinity.
        `advance_progress` is called with each number of positions that have been finished.
        """
        margins = Margins.uniform(len(lines), -np.inf)
        valid = np.flatnonzero(~self._is_on_a_terminal(lines))
        # Paths of similar length are evaluated together, since their profiles share one array.
        valid = valid[np.argsort(lines.length_m[valid], kind="stable")]
        advance_progress(len(lines) - valid.size)
        chunk_size = self._chunk_size()
        with collect_missing_tiles(self.request.scenario.terrain) as attempt:
            for start in range(0, valid.size, chunk_size):
                chunk = valid[start : start + chunk_size]
                with attempt():
                    margins.assign(chunk, self._evaluate(lines[chunk]))
                advance_progress(chunk.size)
        self._record(lines, margins)
        self._lowest_margin_db = margins.margin_db[valid].min(initial=self._lowest_margin_db)
        self._highest_margin_db = margins.margin_db[valid].max(initial=self._highest_margin_db)
        return margins

    def reasons_at(self, lines: Geodesics) -> list[Diagnostic]:
        """Run the full study at a few positions, and return the reasons why it does not pass."""
        distinct: dict[Hashable, Diagnostic] = {}
        for case in _run_study_at(self.request, lines[~self._is_on_a_terminal(lines)]):
            for victim, criterion, reason in _objections(case):
                # A criterion's reason is given once, though its figures vary by position.
                topic = (criterion, reason.code) if criterion else reason.message
                distinct[victim, topic] = with_prefix(f"{victim}: ", reason)
        return list(distinct.values())

    def remarks(self) -> Remarks:
        """Return the notes and warnings about all the positions that have been evaluated.

        If the fast method was used, this also makes a full run to confirm the narrowest pass.
        """
        remarks = Remarks() + self._remarks
        if self._lowest_margin_db == self._highest_margin_db:
            message = (
                f"moving {quote_value(self.request.moved.name)} changes no margin, because its "
                "paths are out of band or blocked, or it transmits too seldom for the criteria"
            )
            remarks.warnings.append(Diagnostic("no-effect", message, ("move",)))
        if self.is_vectorised and self._narrowest_pass is not None:
            prefix = (
                "a full run does not confirm the pass at the place with the smallest margin, so do "
                "not rely on the edge of the zone: "
            )
            for reason in self.reasons_at(self._narrowest_pass):
                remarks.warnings.append(with_prefix(prefix, reason))
        for key, flagged in sorted(self._flagged.items()):
            code, problem = describe_flag(key)
            ends_km = dict.fromkeys(f"{km:.4g}" for km in (flagged.nearest_km, flagged.farthest_km))
            message = (
                f"at {flagged.count} of {self._positions_evaluated} places, "
                f"{' to '.join(ends_km)} km from the origin, {problem}"
            )
            # A limit matters little if it is broken only at a few positions that fail anyway.
            if flagged.all_fail and flagged.count <= self._positions_evaluated / 2:
                remarks.notes.append(f"{message}; all of these places fail")
            else:
                remarks.warnings.append(Diagnostic(code, message))
        return remarks

    def _chunk_size(self) -> int:
        """Return how many positions are evaluated together."""
        if self._vectorised:
            return self._vectorised.max_positions
        powers_per_run = trial_count(self.request.scenario) * len(self.request.study.victims)
        return int(np.clip(_MAX_POWERS // powers_per_run, 1, _MAX_RUNS))

    def _evaluate(self, lines: Geodesics) -> Margins:
        """Return the margins for one chunk. Runs are cached, as a search revisits positions."""
        if self._vectorised:
            return self._vectorised.margins_at(*end_positions(lines))
        keys = list(zip(lines.bearing_deg.tolist(), lines.length_m.tolist(), strict=True))
        not_cached = {key: index for index, key in enumerate(keys) if key not in self._run_cache}
        cases = _run_study_at(self.request, lines[list(not_cached.values())])
        for key, case in zip(not_cached, cases, strict=True):
            self._run_cache[key] = _margins_of_run(case)
        return Margins.concatenate([self._run_cache[key] for key in keys])

    def _record(self, lines: Geodesics, margins: Margins) -> None:
        """Remember the narrowest pass and the flagged positions, for `remarks`."""
        self._positions_evaluated += len(lines)
        is_clear_pass = margins.conservative_db > _TOLERANCE_DB
        passing_db = np.where(is_clear_pass, margins.conservative_db, np.inf)
        if passing_db.min() < self._narrowest_pass_db:
            self._narrowest_pass_db = passing_db.min()
            self._narrowest_pass = lines[[passing_db.argmin()]]
        for key, mask in margins.flags.items():
            if not mask.any():
                continue
            flagged = self._flagged.setdefault(key, _FlaggedPositions())
            distances_km = lines.length_m[mask] / 1e3
            flagged.count += int(mask.sum())
            flagged.nearest_km = min(flagged.nearest_km, distances_km.min())
            flagged.farthest_km = max(flagged.farthest_km, distances_km.max())
            if (margins.failing_db[mask] >= 0).any():
                flagged.all_fail = False

    def _is_on_a_terminal(self, lines: Geodesics) -> Mask:
        """Return a mask of the positions at which a moved site coincides with a fixed terminal."""
        moved, terminals = self.request.moved, self._fixed_terminals
        if isinstance(moved, MovedStation):
            return terminals.coincide_with(moved.location_at(*end_positions(lines)).position)
        populations = (moved.population_at(lines[[index]]) for index in range(len(lines)))
        sites = map(fixed_sites, populations)
        return np.array([terminals.coincide_with(positions).any() for positions in sites], bool)


def require_terrain(request: Request, boundary: Geodesics, radius_option: str) -> None:
    """Name all the terrain tiles that a moved mast would need but are missing, before any work.

    `boundary` holds the lines to the edge of the searched area, and `radius_option` is the
    command-line option that makes that area smaller.
    """
    moved, terrain = request.moved, request.scenario.terrain
    if not (terrain and terrain.missing == "error" and isinstance(moved, MovedStation)):
        return
    location = request.scenario.sites[moved.name].location
    if not location or location.is_absolute:
        return
    missing_tiles = terrain.missing_tiles_along(boundary)
    if missing_tiles:
        raise MissingTerrainError(
            f"{terrain.missing_error(missing_tiles)}; or keep {quote_value(moved.name)} on the "
            f"terrain that is there, with a smaller {radius_option}",
            missing_tiles,
        )


def _can_be_vectorised(moved: MovedStation) -> bool:
    """Return whether the fast method applies.

    It adds powers trial by trial, for victims that neither move nor turn over time. The move must
    not change a wanted signal that a criterion needs, nor any link of a population or a
    constellation, since each trial computes those again.
    """
    scenario, study = moved.scenario, study_of(moved.scenario)
    victims, trials = study.victims, trial_count(scenario)
    for name in victims:
        receiver = receiver_of(name, scenario)
        changes_carrier = not {name, receiver.wanted}.isdisjoint(moved.changed_stations)
        if scenario.sites[name].moves or any(
            (criterion.quantity.needs_carrier and changes_carrier)
            or Windows.of(criterion.averaging_s, study.clock, trials).steps > 1
            or (criterion.is_mean_of_run and study.trials)
            for criterion in receiver.criteria
        ):
            return False
    if moved.changed_groups:
        return False
    changes_a_victim = not set(moved.changed_stations).isdisjoint(victims)
    return not (changes_a_victim and scenario.interferer_groups())


def _plugin_models(scenario: Scenario) -> list[PropagationModel]:
    """Return the study's propagation models that are not built in."""
    models = [model for propagation in scenario.propagations() for model in propagation.models]
    return [each for each in models if not type(each).__module__.startswith("sidelobe_plugins.")]


def _model_that_raised(error: Exception, models: list[PropagationModel]) -> PropagationModel | None:
    """Return the one of these models that was being called when an exception was raised."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        for model in models:
            is_own_method = frame.f_locals.get("self") is model
            # A check of what the model returned raises `PluginError` after the model's own frame.
            is_check = isinstance(error, PluginError) and frame.f_locals.get("model") is model
            if is_own_method or is_check:
                return model
    return None


def _agrees_with_runs(computed: Margins, cases: list[Case]) -> bool:
    """Return whether the fast method gave the margins and verdicts of these full runs.

    It does not if a plugin's model draws from its random generator, or assumes a single receiver.
    """
    expected = Margins.concatenate([_margins_of_run(case) for case in cases])
    is_close = np.isclose(computed.margin_db, expected.margin_db, rtol=0, atol=_TOLERANCE_DB)
    return bool((is_close & (computed.verdicts == expected.verdicts)).all())


def _run_study_at(request: Request, lines: Geodesics) -> list[Case]:
    """Run the full study once for each line, with the moved station or population at its end."""
    scenarios, plans = [], []
    with collect_missing_tiles(request.scenario.terrain) as attempt:
        for index in range(len(lines)):
            with attempt():
                scenario = request.moved.scenario_at(lines[index : index + 1])
                scenario = with_own_terrain_record(scenario)
                scenarios.append(scenario)
                plans.append(_plan_with_original_batches(request, scenario))
    outcomes = run_plans(plans, None, request.workers, None, lambda done, total: None)
    return [Case(*parts) for parts in zip(scenarios, plans, outcomes, strict=True)]


def _plan_with_original_batches(request: Request, scenario: Scenario) -> Plan:
    """Plan a run whose trials are batched as if it had all the study's victims.

    The random draws depend on the batches, and must equal those of `run_study`.
    """
    plan, all_victims = Plan.of(scenario), study_of(request.loaded.scenario).victims
    work_per_trial = plan.work_per_trial // len(plan.victims) * len(all_victims)
    # The plan has recorded its use of the terrain, so the trials of all plans can share one store.
    terrain = plan.terrain and request.scenario.terrain
    return replace(plan, work_per_trial=work_per_trial, terrain=terrain)


def _margins_of_run(case: Case) -> Margins:
    """Return the margins at the single position for which a full run was made."""
    margins = Margins.uniform(1, np.inf)
    for victim_index, judged in enumerate(judge_case(case)):
        for criterion_index, of_criterion in enumerate(judged.criteria):
            margins.add_criterion(victim_index, criterion_index, of_criterion.margins)
        margins.add_flags(case.plan.static_links[victim_index].counts)
        for tally in case.outcome.totals[victim_index].by_group.values():
            margins.add_flags(tally.counts)
    return margins


def _objections(case: Case) -> Iterator[_Objection]:
    """Yield the reasons why the victims of a full run do not pass."""
    for victim, judged in zip(case.plan.victims, judge_case(case), strict=True):
        for of_criterion in judged.criteria:
            for reason in of_criterion.reasons:
                if reason.code != CRITERION_MET:
                    yield _Objection(victim.name, of_criterion.criterion, reason)
        for reason in judged.general_reasons:
            yield _Objection(victim.name, None, reason)

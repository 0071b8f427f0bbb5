"""Decide whether each victim is protected: pass, fail or inconclusive.

A criterion is met if no more trials break its limit than its percentage allows. It passes or fails
only if that result does not depend on something that the study left out, guessed or sampled too
thinly. Otherwise it is inconclusive. `rules` has the conditions for one criterion, and this module
adds those that hold for all of a victim's criteria. A victim gets the worst of their verdicts.

Every verdict has reasons, which are `Diagnostic` records.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from sidelobe import Array, Diagnostic
from sidelobe_plugins.studies.criteria.highest_level import (
    highest_possible,
    level_with_all_stations_on,
)
from sidelobe_plugins.studies.criteria.model_support import ModelsInUse
from sidelobe_plugins.studies.criteria.reasons import (
    CriterionResult,
    describe_evidence,
    describe_limits_of_pass,
    explain_uncertainty,
    explain_unproven_fail,
    station_key_path,
    with_prefix,
)
from sidelobe_plugins.studies.criteria.rules import (
    FAIL,
    INCONCLUSIVE,
    PASS,
    Check,
    Rule,
    RuleMargins,
    Series,
    apply_rule,
    build_rules,
    verdicts_of,
)
from sidelobe_plugins.studies.criteria.samples import Samples
from sidelobe_plugins.studies.criteria.statistics import highest_after_skipping
from sidelobe_plugins.studies.criteria.time_sampling import (
    check_decays,
    check_duration,
    check_steps_per_pass,
)
from sidelobe_plugins.studies.scenario.criteria import Criterion
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.simulation.cases import Case

CRITERION_MET = "criterion-met"

_CODES_OF_INCOMPLETE_INPUT = ("input-left-out", "input-guessed", "skipped-rows")
_LEAST_SHORTFALL_DB = 1e-6

_UNDERGROUND = Diagnostic(
    "antenna-underground",
    "an antenna is under the ground, which overstates the loss; give height_above_ground_m "
    "in place of height_m, and correct or leave out its ground_height_m",
)


@dataclass(frozen=True, kw_only=True)
class CriterionVerdict:
    """The verdict on one criterion of one victim."""

    criterion: Criterion
    samples: Samples
    probability: float
    """The fraction of the samples that exceed the limit."""
    confidence_interval: tuple[float, float]
    margins: RuleMargins
    """The margins, each as an array of one value."""
    verdict: str
    reasons: tuple[Diagnostic, ...]

    @property
    def margin_db(self) -> float:
        """How far the level at the percentage is from the limit. It is infinite with no power."""
        return float(self.margins.margin_db[0])

    @property
    def is_met(self) -> bool:
        """Whether no more trials exceed the limit than are allowed. It may be inconclusive."""
        return self.margin_db >= 0


@dataclass(frozen=True, kw_only=True)
class VictimVerdict:
    """The verdict on one victim, over all its criteria."""

    verdict: str
    criteria: tuple[CriterionVerdict, ...]
    general_reasons: tuple[Diagnostic, ...]
    """The reasons for an inconclusive verdict that belong to no single criterion."""

    @property
    def reasons(self) -> list[Diagnostic]:
        """The reasons of each criterion in turn, followed by the general ones."""
        of_criteria = [reason for judged in self.criteria for reason in judged.reasons]
        return [*of_criteria, *self.general_reasons]


def judge_case(case: Case) -> list[VictimVerdict]:
    """Judge each victim of a finished case against all its criteria."""
    models_in_use = ModelsInUse(case)
    return [_judge_victim(models_in_use, index) for index in range(len(case.plan.victims))]


def worst_verdict(verdicts: Iterable[str]) -> str:
    """Return a fail if there is one, or else inconclusive if any is, or else a pass."""
    return max(verdicts, key=(PASS, INCONCLUSIVE, FAIL).index, default=PASS)


def general_objections(case: Case, victim_index: int) -> list[Diagnostic]:
    """Return what rules out a pass for a victim, however low its interference is."""
    of_orbits = {
        objection.message: objection
        for check in (check_decays, check_duration, check_steps_per_pass)
        for meter_index in case.plan.meters_of(victim_index)
        for objection in check(case, meter_index)
    }
    return [*_incomplete_inputs(case.scenario), *of_orbits.values()]


def _judge_victim(models_in_use: ModelsInUse, victim_index: int) -> VictimVerdict:
    case = models_in_use.case
    objections = general_objections(case, victim_index)
    tallies = case.outcome.totals[victim_index].by_group.values()
    path_counts = [case.plan.static_links[victim_index].counts, *(each.counts for each in tallies)]
    if any(counts["underground"] for counts in path_counts):
        objections.append(_UNDERGROUND)
    criteria = tuple(
        _judge_criterion(rule, can_pass=not objections)
        for rule in build_rules(models_in_use, victim_index)
    )
    verdict = worst_verdict(judged.verdict for judged in criteria)
    if not criteria:
        message = "the receiver has no criterion; give a limit such as max_i_over_n_db"
        path = station_key_path(case.scenario, case.plan.victims[victim_index].name, "receiver")
        verdict, objections = INCONCLUSIVE, [Diagnostic("no-criterion", message, path)]
    general_reasons = () if verdict == FAIL else tuple(objections)
    return VictimVerdict(verdict=verdict, criteria=criteria, general_reasons=general_reasons)


def _judge_criterion(rule: Rule, *, can_pass: bool) -> CriterionVerdict:
    """Apply one rule to the samples of a run, and give the reasons for its verdict."""
    samples, criterion, result = rule.samples, rule.criterion, CriterionResult(rule)
    plan, meter_index = samples.case.plan, samples.meter_index
    reference, received = plan.reference(meter_index), samples.values.reshape(-1, 1)

    def margin_of(check: Check) -> Array:
        if check.series is Series.HIGHEST_POSSIBLE:
            all_on, groups = level_with_all_stations_on(plan, meter_index), rule.group_links
            return criterion.margin_db(highest_possible(received, all_on, groups), reference)
        if check.series is Series.HIGHEST_MEAN:
            return criterion.margin_db(np.full(1, rule.highest_likely_mean()), reference)
        if check.series is Series.HIGHEST_IF_DRAWS_LAST:
            return criterion.margin_db(np.full(1, rule.highest_if_draws_last()), reference)
        if check.series is Series.LEAST_LOSS:
            most_w = plan.static_links[meter_index].most_total_w
            return criterion.margin_db(np.full(1, most_w), reference)
        margin_db = criterion.margin_db(highest_after_skipping(received, check.allowed), reference)
        if check.series is Series.WORST_CASE and result.omissions:
            # A run keeps only a count for the worst case, which gives the sign of its margin.
            return -np.maximum(np.abs(margin_db), _LEAST_SHORTFALL_DB)
        return margin_db

    margins = apply_rule(rule, margin_of)
    level_db = float(criterion.quantity.level_db(received[0], reference)[0])
    reasons = tuple(_explain(result, margins, level_db))
    if not can_pass:
        margins = margins._replace(conservative_db=np.full(1, -np.inf))
    return CriterionVerdict(
        criterion=criterion,
        samples=samples,
        probability=result.probability,
        confidence_interval=result.confidence_interval,
        margins=margins,
        verdict=str(verdicts_of(margins.conservative_db, margins.failing_db)[0]),
        reasons=reasons,
    )


def _explain(result: CriterionResult, margins: RuleMargins, level_db: float) -> list[Diagnostic]:
    """Return the reasons for the result of one rule."""
    rule = result.rule
    verdict = verdicts_of(margins.conservative_db, margins.failing_db)[0]
    if verdict != INCONCLUSIVE:
        code, state = (CRITERION_MET, "met") if verdict == PASS else ("criterion-broken", "broken")
        message = f"{rule.criterion} is {state}: {describe_evidence(result, level_db)}"
        if verdict == PASS:
            message += describe_limits_of_pass(result)
        return [Diagnostic(code, message, result.key_path)]
    if margins.margin_db[0] < 0:
        state, reasons = "broken", explain_unproven_fail(rule)
    else:
        state, reasons = "met", list(rule.objections_to_pass)
        for kind, margin_db in margins.by_uncertainty_db.items():
            if margin_db[0] < 0:
                reasons += explain_uncertainty(result, kind)
    return [
        with_prefix(f"{rule.criterion} is not proven to be {state}: ", each) for each in reasons
    ]


def _incomplete_inputs(scenario: Scenario) -> Iterator[Diagnostic]:
    """Yield the warnings which say that an input was left out or guessed."""
    skipped = len(scenario.skipped_rows)
    if skipped:
        yield Diagnostic(
            "skipped-rows",
            f"{skipped} skipped {'rows are' if skipped > 1 else 'row is'} left out, and may "
            "interfere or be a victim; correct the table, fill its empty cells from defaults, or "
            "select its rows with keep",
            ("tables",),
        )
    for warning in (*scenario.load_warnings, *scenario.terrain_warnings):
        is_given_above = skipped and warning.code == "skipped-rows"
        if warning.code in _CODES_OF_INCOMPLETE_INPUT and not is_given_above:
            yield warning

"""Margins from a whole run of the study at each place. This is what a margin means."""

from dataclasses import replace
from typing import Any

import numpy as np

from sidelobe.geometry import Geodesics
from sidelobe_plugins.studies.criteria.verdict import PASS
from sidelobe_plugins.studies.report.victims import figures
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.simulation.cases import Case, run_plans
from sidelobe_plugins.studies.simulation.plan import Plan
from sidelobe_plugins.studies.simulation.tiles import gathering_missing
from sidelobe_plugins.studies.zones.margins import Margins, allowed_trials, highest_but, margin_db
from sidelobe_plugins.studies.zones.question import Question

_LEAST_DOUBT_DB = 1e-6


def cases_at(question: Question, lines: Geodesics) -> list[Case]:
    """The study, run with the moved thing at the end of each line."""
    scenarios, plans = [], []
    with gathering_missing(question.scenario.terrain) as attempt:
        for index in range(len(lines)):
            with attempt():
                scenarios.append(question.moved.scenario_at(lines[index : index + 1]))
                plans.append(_plan(question, scenarios[-1]))
    outcomes = run_plans(plans, None, question.workers, None, lambda *_: None)
    return [Case(*each) for each in zip(scenarios, plans, outcomes, strict=True)]


def _plan(question: Question, scenario: Scenario) -> Plan:
    """In the batches of the study with all its victims, since the draws depend on them."""
    plan, study = Plan.of(scenario), question.loaded.scenario.study
    assert study is not None
    work = plan.work_per_trial // len(plan.victims) * len(study.victims)
    return replace(plan, work_per_trial=work)


def margins_of(case: Case) -> Margins:
    """Of its one place."""
    found = Margins.of(1, np.inf)
    for index, victim in enumerate(case.plan.victims):
        for number, criterion in enumerate(victim.receiver.criteria):
            power_w = case.levels(index, criterion.is_epfd)[:, None]
            level_w = highest_but(power_w, allowed_trials(criterion, len(power_w)))
            found.lower(index, number, margin_db(victim.receiver, criterion, level_w))
        found.flag(case.plan.fixed[index].counts)
        for tally in case.outcome.totals[index].populations.values():
            found.flag(tally.counts)
    if reasons_of(case):
        # A run tells only that there is doubt, not how much.
        found.doubt(-np.maximum(found.margin_db, _LEAST_DOUBT_DB))
    return found


def reasons_of(case: Case) -> list[str]:
    """Why it is not a pass, in the verdict's own words."""
    victims: dict[str, Any] = figures(case)
    return [
        f"{name}: {reason}"
        for name, victim in victims.items()
        if victim["verdict"] != PASS
        for reason in victim["reasons"]
        if " is met: " not in reason
    ]

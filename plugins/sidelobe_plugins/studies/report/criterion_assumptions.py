"""Say how a study has computed each kind of level, its means and its random pointings."""

from collections.abc import Iterator

from sidelobe_plugins.studies.link_budget.endpoints import Victim
from sidelobe_plugins.studies.scenario.criteria import Criterion, Measure
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.simulation.plan import Plan

_IN_REFERENCE_BANDWIDTH = (
    "Each transmitter counts with the most that it sends in one reference bandwidth within the "
    "victim's band, whatever its channel."
)


def criterion_assumptions(case: Case) -> Iterator[str]:
    """Yield the assumptions that follow from the victims' criteria and pointings."""
    plan = case.plan
    for meter in plan.meters:
        if meter.measure.in_reference_bandwidth:
            yield f"{_describe_measure(meter.measure)} {_IN_REFERENCE_BANDWIDTH}"
    for victim in plan.victims:
        for criterion in victim.receiver.criteria:
            if criterion.averaging_s and not criterion.is_mean_of_run:
                yield _describe_averaging(plan, criterion)
        if victim.random_pointing:
            yield f"{victim.name}: {_describe_pointing(victim)}"


def _describe_measure(measure: Measure) -> str:
    """Say how a level in the reference bandwidth is defined."""
    if measure.limit_by_elevation:
        return (
            "Each visible transmitter must meet the mask of power flux-density (pfd) alone, at "
            "its angle of arrival. The only loss is spreading in free space. The beams and "
            "sectors of one site count as one transmitter."
        )
    if not measure.is_flux:
        return "The interference in the reference bandwidth is a sum over the transmitters."
    if measure.uses_antenna:
        return (
            "The epfd is that of Radio Regulations 22.5C. This equivalent power flux-density is a "
            "sum over the transmitters that a smooth Earth does not hide. The only loss is "
            "spreading in free space."
        )
    return (
        "The power flux-density (pfd) is a sum over the transmitters, after the path loss and the "
        "extra losses. The receiver's antenna, feeder, selectivity and polarization play no part "
        "in it."
    )


def _describe_averaging(plan: Plan, criterion: Criterion) -> str:
    """Say what a criterion's averaging window does in this study."""
    clock, windows = plan.study.clock, plan.windows_of(criterion)
    averaging = f"The averaging over {criterion.averaging_s:g} s"
    if clock is None:
        return (
            f"{averaging} changes no trial, because the trials are not steps in time. Each trial "
            "is taken to last for a whole window."
        )
    if windows.steps == 1:
        return f"{averaging} changes no trial, because a step is at least as long as a window."
    text = (
        f"{averaging} takes the mean power in each of {windows.count} windows, which follow one "
        "another from the start."
    )
    left_out = int((windows.number_of(range(plan.trials)) >= windows.count).sum())
    return text + (
        f" The last {left_out} steps fill no window, and are left out." if left_out else ""
    )


def _describe_pointing(victim: Victim) -> str:
    """Say how a victim's random pointing is drawn."""
    assert victim.random_pointing is not None
    if not victim.random_pointing.is_sky:
        return "The pointing is drawn anew in each trial."
    return (
        f"In each window, the antenna points at a random place in each of the "
        f"{victim.random_pointing.cells.lowest_deg.size} cells of the sky, and does not track. "
        "The criteria count every cell alike. The statistics of single trials, and the "
        "contributors, are for only one random cell in each window."
    )

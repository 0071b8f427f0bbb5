"""Choose whether a study evaluates its antenna patterns with NumPy or compiles them with Numba.

The two back ends can differ in the last digits. The choice is therefore made once, before any
worker starts, and is recorded in the summary.
"""

import dataclasses
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from sidelobe import AntennaPattern, Diagnostic, ParameterError, PluginWarning, Station
from sidelobe._compiler.on_demand import has_numba, require_numba
from sidelobe.plugin import quote_value, warn
from sidelobe_plugins.studies.scenario.stations import mounting_angles
from sidelobe_plugins.studies.simulation.executors import connect_to_cluster
from sidelobe_plugins.studies.simulation.plan import Plan

LINKS_WORTH_COMPILING = 20_000_000
"""The size from which a study is compiled by default. Starting Numba takes up to two seconds.

The size does not depend on the number of workers, because the results must not.
"""


def choose_back_end(
    plans: list[Plan], requested: bool | None, scheduler: str | None
) -> tuple[list[Plan], dict[str, Any]]:
    """Return the plans to run, and the `back_end` entry of the summary.

    `requested` is the user's `compile` option. If it is None, the size of the study decides.
    """
    if requested not in (None, True, False):
        message = f"compile must be True, False or None, not {quote_value(requested)}"
        raise ParameterError(Diagnostic("wrong-type", message, ("compile",)))
    if requested:
        require_numba()
    else:
        reason = _reason_not_to_compile(plans, scheduler) if requested is None else "asked for"
        if reason:
            return plans, {"name": "numpy", "reason": reason}
    compiler = _AntennaCompiler()
    compiled_plans = [
        dataclasses.replace(compiler.compile_within(plan), is_compiled=True) for plan in plans
    ]
    if requested:
        for name, reason in compiler.not_compiled.items():
            message = f"{name} runs through NumPy, since {reason}"
            warn(Diagnostic("not-compiled", message, ("compile",)), PluginWarning)
    return compiled_plans, {
        "name": "numba",
        "reason": "asked for" if requested else "the study is large",
        "version": version("numba"),
        "not_compiled": compiler.not_compiled,
    }


def _reason_not_to_compile(plans: Sequence[Plan], scheduler: str | None) -> str | None:
    """Return why the study should not be compiled by default, or None if it should be."""
    # The gains of fixed stations are computed only once, so their links do not count.
    link_count = sum(
        population.count * population.beams_per_site * plan.trials * len(plan.victims)
        for plan in plans
        for population in plan.populations.values()
    )
    if link_count < LINKS_WORTH_COMPILING:
        return "the study is too small to gain from compiling"
    if not has_numba():
        return "the fast extra is not installed, or is switched off"
    if scheduler is None:
        return None
    with connect_to_cluster(scheduler) as client:
        has_numba_by_worker = client.run(has_numba)
    if not has_numba_by_worker:
        return "the cluster has no workers yet, and they may lack the fast extra"
    return None if all(has_numba_by_worker.values()) else "a worker lacks the fast extra"


class _AntennaCompiler:
    """Makes copies of nested records in which each antenna is compiled, if it can be."""

    def __init__(self) -> None:
        self.not_compiled: dict[str, str] = {}
        """The reason why a pattern could not be compiled, by the pattern's name."""
        self._compiled_by_identity: dict[int, AntennaPattern] = {}

    def compile_within(self, value: Any) -> Any:
        """Return a copy with compiled antennas, or the value itself if it holds no antenna."""
        if isinstance(value, AntennaPattern):
            return self._compile(value)
        if isinstance(value, Station):
            return Station(self._compile(value.antenna), **mounting_angles(value))
        if type(value) is list:
            items = [self.compile_within(item) for item in value]
            is_unchanged = all(new is old for new, old in zip(items, value, strict=True))
            return value if is_unchanged else items
        if type(value) is dict:
            changes = self._changed_members(value)
            return value | changes if changes else value
        if dataclasses.is_dataclass(value) and not isinstance(value, type):
            names = [field.name for field in dataclasses.fields(value) if field.init]
            changes = self._changed_members({name: getattr(value, name) for name in names})
            return dataclasses.replace(value, **changes) if changes else value
        return value

    def _changed_members(self, members: dict[Any, Any]) -> dict[Any, Any]:
        """Return the compiled copies of those members that hold an antenna."""
        copies = {key: self.compile_within(member) for key, member in members.items()}
        return {key: copy for key, copy in copies.items() if copy is not members[key]}

    def _compile(self, antenna: AntennaPattern) -> AntennaPattern:
        """Return the compiled antenna, or the same antenna if its formula cannot be compiled."""
        from sidelobe._contracts.compiling import why_not_compilable, with_loops

        if id(antenna) not in self._compiled_by_identity:
            reason = why_not_compilable(antenna)
            if reason:
                self.not_compiled[antenna.name] = reason
            compiled = antenna if reason else with_loops(antenna, quiet=True)
            self._compiled_by_identity[id(antenna)] = compiled
        return self._compiled_by_identity[id(antenna)]

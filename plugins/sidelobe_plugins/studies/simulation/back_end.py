"""Whether a study's trials run compiled antennas: decided once, for all its workers."""

import dataclasses
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from sidelobe import AntennaPattern, ParameterError, PluginWarning, Station
from sidelobe._compiler.on_demand import has_numba, require_numba
from sidelobe._contracts.station import with_antenna
from sidelobe.plugin import import_extra, quote_value, warn
from sidelobe_plugins.studies.simulation.executors import CONNECT_TIMEOUT_S
from sidelobe_plugins.studies.simulation.plan import Plan

# Starting Numba takes up to two seconds. The workers have no say, or results would vary.
LINKS_WORTH_COMPILING = 20_000_000


def choose(
    plans: list[Plan], wanted: bool | None, scheduler: str | None
) -> tuple[list[Plan], dict[str, Any]]:
    """The plans to run, and the summary's `back_end`."""
    if wanted not in (None, True, False):
        raise ParameterError(f"compile must be True, False or None, not {quote_value(wanted)}")
    if wanted:
        require_numba()
    elif why := _why_not(plans, wanted, scheduler):
        return plans, {"name": "numpy", "reason": why}
    compiler = _Compiler()
    compiled = [dataclasses.replace(compiler.within(plan), is_compiled=True) for plan in plans]
    for name, reason in compiler.refused.items() if wanted else ():
        warn(f"{name} runs through NumPy, since {reason}", PluginWarning)
    reason = "asked for" if wanted else "the study is large"
    return compiled, {
        "name": "numba",
        "reason": reason,
        "version": version("numba"),
        "not_compiled": compiler.refused,
    }


def _why_not(plans: Sequence[Plan], wanted: bool | None, scheduler: str | None) -> str:
    if wanted is not None:
        return "asked for"
    # The gains of fixed stations are worked out once, and need no compiling.
    links = sum(
        each.count * each.beams * plan.trials * len(plan.victims)
        for plan in plans
        for each in plan.populations.values()
    )
    if links < LINKS_WORTH_COMPILING:
        return "the study is too small to gain from compiling"
    if not has_numba():
        return "the fast extra is not installed, or is switched off"
    if scheduler is not None and not _workers_have_numba(scheduler):
        return "a worker lacks the fast extra"
    return ""


def _workers_have_numba(address: str) -> bool:
    distributed = import_extra("distributed", "cluster")
    try:
        with distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False) as client:
            return all(client.run(has_numba).values())
    except (OSError, ValueError):
        return True  # the run itself reports a scheduler that cannot be reached


class _Compiler:
    """Copies records, with each antenna in them compiled if it can be."""

    def __init__(self) -> None:
        self.refused: dict[str, str] = {}
        self._done: dict[int, AntennaPattern] = {}

    def within(self, value: Any) -> Any:
        """The value itself if it holds no antenna."""
        if isinstance(value, AntennaPattern):
            return self._antenna(value)
        if isinstance(value, Station):
            return with_antenna(value, self._antenna(value.antenna))
        if type(value) is list:
            items = [*map(self.within, value)]
            return value if all(a is b for a, b in zip(items, value, strict=True)) else items
        if type(value) is dict:
            return value | changes if (changes := self._changes(value)) else value
        if dataclasses.is_dataclass(value) and not isinstance(value, type):
            fields = {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.init}
            changes = self._changes(fields)
            return dataclasses.replace(value, **changes) if changes else value
        return value

    def _changes(self, members: dict[Any, Any]) -> dict[Any, Any]:
        return {k: new for k, old in members.items() if (new := self.within(old)) is not old}

    def _antenna(self, antenna: AntennaPattern) -> AntennaPattern:
        from sidelobe._contracts.compiling import refusal_of, with_loops

        if id(antenna) not in self._done:
            if reason := refusal_of(antenna):
                self.refused[antenna.name] = reason
            self._done[id(antenna)] = antenna if reason else with_loops(antenna, quiet=True)
        return self._done[id(antenna)]

"""What a time simulation may have missed: satellites that fell, and old elements."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sidelobe_plugins.studies.criteria.sampling import coarse_step, heard_flights
from sidelobe_plugins.studies.orbits.clock import DAY_S
from sidelobe_plugins.studies.orbits.elements import ElementSets
from sidelobe_plugins.studies.orbits.ephemeris import Flight
from sidelobe_plugins.studies.simulation.cases import Case

_STALE_DAYS = 14


def time_record(case: Case) -> dict[str, Any]:
    """The keys that a time simulation adds to summary.json."""
    if (clock := case.plan.study.clock) is None:
        return {}
    return {
        "time": {"start": clock.texts(0), "step_s": clock.step_s, "steps": clock.steps},
        "constellations": {
            name: {
                "satellites": len(each.orbits),
                "decayed": len(lost := _decays(each)),
                "decays": lost,
            }
            for name, each in case.plan.flights.items()
        },
    }


def _decays(flight: Flight) -> list[dict[str, Any]]:
    sets = flight.orbits.sets if isinstance(flight.orbits, ElementSets) else ()
    return [
        {
            "satellite": sets[number].name,
            "line": sets[number].line,
            "time": flight.clock.texts(time_s),
        }
        for number, time_s in flight.losses().items()
    ]


def orbit_warnings(case: Case) -> Iterator[str]:
    """For the study's constellations, and its victims in orbit."""
    riders = {victim.name: victim.orbit[1] for victim in case.plan.victims if victim.orbit}
    riders |= case.plan.followed
    for name, flight in (riders | case.plan.flights).items():
        if lost := _decays(flight):
            first = min(lost, key=lambda each: each["time"])
            yield (
                f"{name!r}: {len(lost)} of {len(flight.orbits)} satellites have decayed, or SGP4 "
                f"fails for them, and send nothing from then on; first {first['satellite']!r} "
                f"(line {first['line']}) at {first['time']}; see constellations in summary.json"
            )
        elif any(_missing(case, index, name) for index in range(len(case.plan.victims))):
            yield f"{name!r}: SGP4 fails for a satellite at some steps; see paths.decayed"
        if isinstance(flight.orbits, ElementSets):
            epochs_s = flight.orbits.epochs_s(flight.clock)
            days = np.maximum(epochs_s, flight.clock.last_s - epochs_s) / DAY_S
            if stale := int((days > _STALE_DAYS).sum()):
                yield (
                    f"{name!r}: {stale} of {days.size} element sets are used over {_STALE_DAYS} "
                    f"days from their epoch, up to {days.max():.0f} (line "
                    f"{flight.orbits.sets[days.argmax()].line}), where SGP4's positions drift; use "
                    "sets nearer to study.time"
                )
    for index, victim in enumerate(case.plan.victims):
        yield from (f"victim {victim.name!r}: {doubt}" for doubt in coarse_step(case, index))


def decay_gaps(case: Case, index: int) -> Iterator[str]:
    """A fall is SGP4's forecast, so a pass must not rest on it."""
    for name, flight in heard_flights(case, index).items():
        if flight.losses() or _missing(case, index, name):
            yield (
                f"satellites of {name!r} are left out once SGP4 has them decayed; "
                "give newer element sets, or remove those that are truly down"
            )


def _missing(case: Case, index: int, name: str) -> bool:
    tally = case.outcome.totals[index].populations.get(name)
    return bool(tally and tally.counts["decayed"])

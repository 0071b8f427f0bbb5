"""Margins at any places, the quick way where that gives what a run gives."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from sidelobe.geometry import Geodesics
from sidelobe.plugin import quote_value
from sidelobe_plugins.studies.simulation.cases import require_room
from sidelobe_plugins.studies.simulation.plan import trials_of
from sidelobe_plugins.studies.simulation.tiles import gathering_missing
from sidelobe_plugins.studies.terrain.terrain import MissingTerrainError
from sidelobe_plugins.studies.zones import runs
from sidelobe_plugins.studies.zones.columns import Columns
from sidelobe_plugins.studies.zones.margins import Margins
from sidelobe_plugins.studies.zones.moving import MovedStation, ends_of
from sidelobe_plugins.studies.zones.other_ends import OtherEnds, sites_of
from sidelobe_plugins.studies.zones.question import Question

_PROBES = np.array([37.0, 163.0, 281.0]), np.array([0.83, 0.29, 0.047])
_AGREEMENT_DB = 1e-6
_RUNS_AT_ONCE, _VALUES_AT_ONCE = 16, 4_000_000
_DOUBTS = {
    "near_field": "a path lies inside an antenna's near field (2D²/λ), where far-field gains and "
    "free-space loss do not hold",
    "underground": "an antenna is under the ground",
}


class Gauge:
    """For one question. It keeps count of the limits that the places break."""

    def __init__(self, question: Question, reach_km: float, bearing_deg: float | None) -> None:
        """It is first tried within `reach_km`, on the bearing if there is only one."""
        require_room([question.scenario])
        self.question, self.notes = question, list[str]()
        self._breaches, self._unfailing = Counter[str](), set[str]()
        self._spans: dict[str, tuple[float, float]] = {}
        self._places, self._columns = 0, None
        self._runs: dict[tuple[float, float], Margins] = {}
        self._narrowest: tuple[float, Geodesics | None] = np.inf, None
        self._range_db = np.inf, -np.inf
        self._others = OtherEnds(question)
        bearings = _PROBES[0] if bearing_deg is None else bearing_deg
        probes = question.lines(bearings, _PROBES[1] * reach_km)
        probes, moved = probes[~self._is_together(probes)], question.moved
        if not (isinstance(moved, MovedStation) and _suits_columns(moved)):
            (self.sample,) = runs.cases_at(question, probes[:1])
            return
        cases = runs.cases_at(question, probes)
        self.sample = cases[0]
        columns = Columns(moved, self.sample)
        if _agree(columns, probes, Margins.joined([runs.margins_of(case) for case in cases])):
            self._columns = columns
        else:
            self.notes.append(
                "a model cannot be worked out for many places at once, so the whole study is run "
                "at each, which is slower"
            )

    @property
    def is_quick(self) -> bool:
        """Whether a place costs only its own paths, and not a whole run."""
        return self._columns is not None

    @property
    def most_ends(self) -> int:
        """How many other ends it can afford to follow the beams of."""
        return 32 if self.is_quick else 4

    def margins(self, lines: Geodesics, tell: Callable[[int], object] = int) -> Margins:
        """At the ends of the lines. `tell` hears how many more are done."""
        # A place on top of the other end has no path, and no margin however great would do.
        found, apart = Margins.of(len(lines), -np.inf), np.flatnonzero(~self._is_together(lines))
        # Paths of like length share their profiles' arrays.
        apart = apart[np.argsort(lines.length_m[apart], kind="stable")]
        tell(len(lines) - apart.size)
        if self._columns:
            step = self._columns.places_at_once
        else:
            values = trials_of(self.question.scenario) * len(self.question.victims)
            step = int(np.clip(_VALUES_AT_ONCE // values, 1, _RUNS_AT_ONCE))
        with gathering_missing(self.question.scenario.terrain) as attempt:
            for some in (apart[start : start + step] for start in range(0, apart.size, step)):
                with attempt():
                    if self._columns:
                        found.put(some, self._columns.margins(*ends_of(lines[some])))
                    else:
                        found.put(some, self._by_runs(lines[some]))
                tell(some.size)
        self._count(lines, found)
        least_db, most_db = self._range_db
        apart_db = found.margin_db[apart]
        self._range_db = apart_db.min(initial=least_db), apart_db.max(initial=most_db)
        return found

    def reasons(self, lines: Geodesics) -> list[str]:
        """Why a run is no pass at a few places."""
        cases = runs.cases_at(self.question, lines[~self._is_together(lines)])
        reasons = (reason for case in cases for reason in runs.reasons_of(case))
        # One of each kind: after the victim, the limit and the cause come only figures.
        return list({tuple(each.split(": ")[:3]): each for each in reasons}.values())

    def remarks(self) -> dict[str, list[str]]:
        """A limit that is broken only where a criterion fails anyway is a note."""
        said: dict[str, list[str]] = {"notes": [*self.notes], "warnings": []}
        if self._range_db[0] == self._range_db[1]:
            said["warnings"].append(
                f"moving {quote_value(self.question.moved.name)} changes no margin: its paths are out of "
                "band, blocked, or too seldom on for the criteria"
            )
        if self._columns and (line := self._narrowest[1]):
            doubt = "a whole run does not confirm the narrowest pass, so do not rely on the edge"
            said["warnings"] += [f"{doubt}: {reason}" for reason in self.reasons(line)]
        for key, count in sorted(self._breaches.items()):
            matters = key in self._unfailing or count > self._places / 2
            near_km, far_km = self._spans[key]
            said["warnings" if matters else "notes"].append(
                f"at {count} of {self._places} places, {near_km:.4g} to {far_km:.4g} km out, "
                + _DOUBTS.get(key, f"a path is outside the range of {key}")
                + ("" if matters else "; they all fail")
            )
        return said

    def _by_runs(self, lines: Geodesics) -> Margins:
        """A search comes back to its places, and a run is dear."""
        keys = list(zip(lines.bearing_deg.tolist(), lines.length_m.tolist(), strict=True))
        new = list({key: at for at, key in enumerate(keys) if key not in self._runs}.values())
        for index, case in zip(new, runs.cases_at(self.question, lines[new]), strict=True):
            self._runs[keys[index]] = runs.margins_of(case)
        return Margins.joined([self._runs[key] for key in keys])

    def _count(self, lines: Geodesics, found: Margins) -> None:
        self._places += len(lines)
        passing_db = np.where(found.assured_db > _AGREEMENT_DB, found.assured_db, np.inf)
        if passing_db.min() < self._narrowest[0]:
            self._narrowest = passing_db.min(), lines[[passing_db.argmin()]]
        for key, mask in found.flags.items():
            if mask.any():
                self._breaches[key] += int(mask.sum())
                out_km = [*(lines.length_m[mask] / 1e3), *self._spans.get(key, ())]
                self._spans[key] = min(out_km), max(out_km)
                if (found.margin_db[mask] >= 0).any():
                    self._unfailing.add(key)

    def _is_together(self, lines: Geodesics) -> Any:
        moved = self.question.moved
        if isinstance(moved, MovedStation):
            return self._others.meet(moved.footing_at(*ends_of(lines)).position)
        placed = (moved.population_at(lines[[index]]) for index in range(len(lines)))
        return np.array([self._others.meet(sites_of(each)).any() for each in placed], bool)


def require_terrain(question: Question, rim: Geodesics, option: str) -> None:
    """Name every missing tile before any work is done."""
    moved, terrain = question.moved, question.scenario.terrain
    if terrain and terrain.missing == "error" and isinstance(moved, MovedStation):
        location = question.scenario.sites[moved.name].location
        if location and not location.is_absolute and (names := terrain.missing_along(rim)):
            raise MissingTerrainError(
                f"{terrain.missing_error(names)}; or keep {quote_value(moved.name)} on the terrain that "
                f"is there, with a smaller {option}",
                names,
            )


def _suits_columns(moved: MovedStation) -> bool:
    """Links that each trial works out anew must not depend on the place, nor may an epfd."""
    study = moved.scenario.study
    assert study is not None
    victim_changes = not set(moved.changed).isdisjoint(study.victims)
    for victim in map(moved.scenario.sites.__getitem__, study.victims):
        if (
            victim.orbital_mount
            or victim.follows
            or (victim.receiver and any(c.is_epfd for c in victim.receiver.criteria))
        ):
            return False
    crowd_changes = moved.aiming_crowds or moved.networks
    return not (crowd_changes or (victim_changes and moved.scenario.interferer_groups()))


def _agree(columns: Columns, probes: Geodesics, expected: Margins) -> bool:
    """A plugin may draw from its generator, or count on having one receiver at a time."""
    try:
        found = columns.margins(*ends_of(probes))
    except MemoryError:
        raise
    except Exception:  # the runs at these places had no fault
        return False
    is_close = np.isclose(found.margin_db, expected.margin_db, rtol=0, atol=_AGREEMENT_DB)
    return bool((is_close & (found.verdicts == expected.verdicts)).all())

"""What is moved, from where it is measured, and which victims count."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from sidelobe import Array, ParameterError
from sidelobe.geometry import Geodesics
from sidelobe.plugin import quote_value, spelling_hint
from sidelobe_plugins.studies.geodesy.areas import Ring
from sidelobe_plugins.studies.scenario.study import LoadedStudy, Scenario
from sidelobe_plugins.studies.zones.moving import CENTER, INNER_RADIUS, MovedStation, listed
from sidelobe_plugins.studies.zones.moving_crowd import MovedPopulation

_SAME_CENTER_DEG = 1e-5


@dataclass(frozen=True, kw_only=True)
class Question:
    """Places are lines from the origin."""

    loaded: LoadedStudy
    moved: MovedStation | MovedPopulation
    origin: str
    workers: int | None
    notes: list[str]

    @property
    def scenario(self) -> Scenario:
        """With only the victims that count."""
        return self.moved.scenario

    @property
    def victims(self) -> tuple[str, ...]:
        """Those that count."""
        assert self.scenario.study is not None
        return self.scenario.study.victims

    @property
    def start(self) -> tuple[float, float]:
        """The origin's latitude and longitude, as the file has them."""
        return place_of(self.origin, self.scenario)

    def lines(self, bearing_deg: Any, distance_km: Any) -> Geodesics:
        """To the places that the two broadcast to, flattened."""
        columns: Sequence[Array] = np.broadcast_arrays(*self.start, bearing_deg, distance_km * 1e3)
        return Geodesics(*(np.array(each, float).reshape(-1) for each in columns))


def ask(
    loaded: LoadedStudy,
    move: str,
    origin: str | None,
    victim: str | None,
    by: str | None,
    workers: int | None,
    *,
    needs_origin: bool,
) -> Question:
    """Check the names. Unless it `needs_origin`, the moved thing's own place will do for one."""
    if workers is not None:
        checked("workers", workers, 1, 4096, whole=True)
    scenario, study = loaded.scenario, loaded.scenario.study
    assert study is not None
    interferers = [*study.stations, *scenario.population_members()]
    _require_movable(move, scenario)
    _require(move, [*study.victims, *interferers], "is no victim or interferer of the study")
    victims, notes = _victims(scenario, move, victim)
    scenario = replace(scenario, study=replace(study, victims=tuple(victims)))
    if any(each.includes("own-profile") for each in scenario.propagations()):
        raise ParameterError(
            "a model's own profile is the ground of one path, so holds at no other place; give "
            "the study terrain instead"
        )
    placed = [name for name, site in scenario.sites.items() if site.location]
    placed += scenario.document.get("populations", ())
    if origin is None:
        others = [name for name in victims if name != move]
        if move in victims:
            wanted = getattr(scenario.sites[move].receiver, "wanted", None)
            others += [name for name in interferers if name not in (move, wanted)]
        known = set(placed)
        others = [name for name in dict.fromkeys(others) if name in known]
        if len(others) != 1 and needs_origin:
            choices = listed(others or [move])
            raise ParameterError(f"say what to measure from, with --from: {choices}")
        origin = others[0] if len(others) == 1 else move
    _require(origin, placed, "is no station with a position")
    if loaded.sweep:
        notes.append("the study is taken as written, without its sweep")
    moved = _moved(move, scenario, origin, by)
    return Question(loaded=loaded, moved=moved, origin=origin, workers=workers, notes=notes)


def checked(name: str, value: Any, low: float, high: float, *, whole: bool = False) -> Any:
    """The value, as a float or an int, if it is a number in the range."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and low <= float(value) <= high) or (whole and value % 1):
        kind = "a whole number" if whole else "a number"
        raise ParameterError(
            f"{name} must be {kind} from {low:g} to {high:g}, not {quote_value(value)}"
        )
    return int(value) if whole else float(value)


def place_of(name: str, scenario: Scenario) -> tuple[float, float]:
    """Of a station, or of a population's centre."""
    if name not in scenario.sites:
        return scenario.populations[name].area.middle
    location = scenario.sites[name].location
    assert location is not None
    return location.position[:2]


def _require_movable(name: str, scenario: Scenario) -> None:
    if name in scenario.document.get("tables", {}):
        raise ParameterError(
            f"{quote_value(name)} is a table of real sites; move the victim instead"
        )
    if name in scenario.constellations or (
        name in scenario.sites and scenario.sites[name].orbital_mount
    ):
        raise ParameterError(f"{quote_value(name)} is in orbit; move what is on the ground")


def _require(name: Any, names: Sequence[str], fault: str) -> None:
    if name not in names:
        raise ParameterError(
            f"{quote_value(name)} {fault}; {spelling_hint(str(name), names[:2000])}"
        )


def _victims(scenario: Scenario, move: str, chosen: str | None) -> tuple[list[str], list[str]]:
    """Those that the moved thing can matter to, and notes on any that cannot be judged."""
    study = scenario.study
    assert study is not None
    sends = move in (*study.stations, *scenario.population_members())
    receivers: dict[str, Any] = {name: scenario.sites[name].receiver for name in study.victims}
    names = [n for n, own in receivers.items() if n == move or (sends and own.wanted != move)]
    if chosen is not None:
        _require(chosen, names, f"is no victim that moving {quote_value(move)} matters to")
        names = [chosen]
    if not names:
        raise ParameterError(
            f"{quote_value(move)} is the wanted transmitter, and interferes with no one"
        )
    unjudged = [name for name in names if not receivers[name].criteria]
    if unjudged == names:
        raise ParameterError(
            f"a margin needs a criterion; give {listed(names)} max_i_over_n_db or criteria"
        )
    notes = [f"victims with no criterion are left out: {listed(unjudged)}"] if unjudged else []
    return [name for name in names if receivers[name].criteria], notes


def _moved(
    name: str, scenario: Scenario, origin: str, by: str | None
) -> MovedStation | MovedPopulation:
    if by not in (None, CENTER, INNER_RADIUS):
        raise ParameterError(f"by is {CENTER!r} or {INNER_RADIUS!r}, not {quote_value(by)}")
    if name in scenario.sites:
        if by == INNER_RADIUS:
            raise ParameterError(f"{quote_value(name)} is a station, which has no inner radius")
        return MovedStation(name, scenario)
    area, (latitude, longitude) = scenario.populations[name].area, place_of(origin, scenario)
    apart_deg = math.hypot(
        area.middle[0] - latitude, (area.middle[1] - longitude + 180) % 360 - 180
    )
    surrounds = isinstance(area, Ring) and apart_deg < _SAME_CENTER_DEG
    if by == INNER_RADIUS and not surrounds:
        raise ParameterError(
            f"only a ring centred on {quote_value(origin)} can be kept out by its inner radius"
        )
    return MovedPopulation(name, scenario, by or (INNER_RADIUS if surrounds else CENTER))

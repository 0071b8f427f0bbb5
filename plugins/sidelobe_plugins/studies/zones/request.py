"""Check the arguments of `find_distance` and `map_zone`, and resolve them into a `Request`.

A request says what is moved, from which origin distances are measured, and which victims are
judged. Every later stage works from it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from sidelobe import Array, Diagnostic, ParameterError
from sidelobe.geometry import Geodesics
from sidelobe.plugin import quote_value, spelling_hint, suggest_values
from sidelobe_plugins.studies.geodesy.areas import Ring
from sidelobe_plugins.studies.scenario.stations import Receiver
from sidelobe_plugins.studies.scenario.study import LoadedStudy, Scenario, Study
from sidelobe_plugins.studies.zones.relocation import (
    CENTER,
    INNER_RADIUS,
    MovedPopulation,
    MovedStation,
)
from sidelobe_plugins.studies.zones.remarks import quote_names

_SAME_CENTER_DEG = 1e-5
_MAX_WORKERS = 4096
_MAX_NAMES_COMPARED = 2000  # a spelling hint over a whole register would be slow
_MAX_SUGGESTIONS = 5


@dataclass(frozen=True, kw_only=True)
class Request:
    """A checked request for a separation distance or a zone."""

    loaded: LoadedStudy
    moved: MovedStation | MovedPopulation
    origin: str
    """The name of the station or population from which distances and bearings are measured."""
    workers: int | None
    notes: list[str]
    """What the user is told about the parts of the study that are left out."""

    @property
    def scenario(self) -> Scenario:
        """The scenario as written, but with only the victims that are judged."""
        return self.moved.scenario

    @property
    def study(self) -> Study:
        """The study of `scenario`."""
        return study_of(self.scenario)

    @property
    def origin_position(self) -> tuple[float, float]:
        """The origin's latitude and longitude, as the file gives them."""
        return position_of(self.origin, self.scenario)

    def lines_to(self, bearing_deg: float | Array, distance_km: float | Array) -> Geodesics:
        """Return the lines from the origin to some positions. The arguments are broadcast."""
        columns = np.broadcast_arrays(*self.origin_position, bearing_deg, distance_km * 1e3)
        return Geodesics(*(np.array(column, float).reshape(-1) for column in columns))


def build_request(
    loaded: LoadedStudy,
    move: str,
    origin: str | None,
    victim: str | None,
    by: str | None,
    workers: int | None,
    *,
    needs_origin: bool,
) -> Request:
    """Check the arguments against the study, and fill in their defaults.

    If no origin is given and there is no obvious one, that is an error when `needs_origin` is set.
    Otherwise the origin is the position that the file gives to the moved station.
    """
    if workers is not None:
        check_number("workers", workers, 1, _MAX_WORKERS, whole=True)
    scenario, study = loaded.scenario, study_of(loaded.scenario)
    _require_movable(move, scenario)
    members = [*study.victims, *_interferer_names(scenario)]
    _require_name("move", move, members, "is not a victim or an interferer of the study")
    for name in scenario.pointed_by_plugins:
        if name in scenario.participants():
            raise ParameterError(
                f"a plugin works out the pointing of {quote_value(name)}, and that pointing may "
                "be wrong once a station is moved; give the pointing as angles, or with toward"
            )
    if any(propagation.includes("own-profile") for propagation in scenario.propagations()):
        raise ParameterError(
            "a propagation model has its own profile, which describes the ground of one path and "
            "is wrong once a station is moved; remove the profile, and add a terrain section"
        )
    with_position = [name for name, site in scenario.sites.items() if site.location]
    with_position += scenario.document.get("populations", ())
    if origin is None:
        # What moves along depends on the origin, so this choice looks at the direct paths only.
        own_victims = [name for name in _own_victims(scenario, move) if victim in (None, name)]
        origin = _default_origin(scenario, move, own_victims, set(with_position), needs_origin)
    _require_name("origin", origin, with_position, "is not a station or population with a position")
    victims, notes = _choose_victims(_choose_relocation(move, scenario, origin, by), victim)
    scenario = replace(scenario, study=replace(study, victims=tuple(victims)))
    moved = _choose_relocation(move, scenario, origin, by)
    return Request(loaded=loaded, moved=moved, origin=origin, workers=workers, notes=notes)


def check_number(
    name: str, value: object, low: float, high: float, *, whole: bool = False
) -> float:
    """Return an argument as a float, or raise `ParameterError` unless it is a number in range."""
    if not isinstance(value, Real) or isinstance(value, bool):
        code = "wrong-type"
    elif not low <= float(value) <= high:
        code = "out-of-range"
    elif whole and float(value) % 1:
        code = "wrong-type"
    else:
        return float(value)
    kind = "a whole number" if whole else "a number"
    message = f"{name} must be {kind} from {low:g} to {high:g}, not {quote_value(value)}"
    raise ParameterError(Diagnostic(code, message, (name,)))


def study_of(scenario: Scenario) -> Study:
    """Return the study of a scenario that is known to have one."""
    assert scenario.study is not None
    return scenario.study


def receiver_of(victim: str, scenario: Scenario) -> Receiver:
    """Return the receiver of a victim, which always has one."""
    receiver = scenario.sites[victim].receiver
    assert receiver is not None
    return receiver


def position_of(name: str, scenario: Scenario) -> tuple[float, float]:
    """Return the latitude and longitude of a station, or of a population's centre."""
    if name not in scenario.sites:
        return scenario.populations[name].area.middle
    location = scenario.sites[name].location
    assert location is not None
    return location.position[:2]


def _interferer_names(scenario: Scenario) -> list[str]:
    """Return the interfering stations and populations that are not in orbit."""
    return [*study_of(scenario).stations, *scenario.population_members()]


def _require_movable(name: str, scenario: Scenario) -> None:
    """Refuse to move a table of stations, or anything that is in orbit."""
    if name in scenario.document.get("tables", {}):
        raise ParameterError(
            f"{quote_value(name)} is a table of stations, which cannot be moved; move the victim "
            "instead",
            parameter="move",
        )
    is_station_in_orbit = name in scenario.sites and scenario.sites[name].orbital_mount
    if name in scenario.constellations or is_station_in_orbit:
        raise ParameterError(
            f"{quote_value(name)} is in orbit, so it cannot be moved; move a station or "
            "population that is on the ground",
            parameter="move",
        )


def _require_name(parameter: str, name: object, choices: Sequence[str], problem: str) -> None:
    """Raise `ParameterError`, with a spelling hint, unless a name is one of the choices."""
    if name not in choices:
        hint = spelling_hint(str(name), choices[:_MAX_NAMES_COMPARED])
        message = f"{quote_value(name)} {problem}; {hint}"
        raise ParameterError(Diagnostic("unknown-name", message, (parameter,)))


def _own_victims(scenario: Scenario, move: str) -> list[str]:
    """Return the victims with a criterion that have a path from or to the moved station itself."""
    is_interferer = move in _interferer_names(scenario)
    receivers = {name: receiver_of(name, scenario) for name in study_of(scenario).victims}
    return [
        name
        for name, receiver in receivers.items()
        if (
            receiver.criteria
            and (name == move or (is_interferer and receiver.exempt_transmitter != move))
        )
        or _limited_signal(receiver) == move
    ]


def _limited_signal(receiver: Receiver) -> str | None:
    """Return the name of the wanted transmitter, if a criterion depends on its signal."""
    is_limited = any(criterion.quantity.needs_carrier for criterion in receiver.criteria)
    return receiver.wanted if is_limited else None


def _affected_victims(moved: MovedStation | MovedPopulation) -> list[str]:
    """Return the victims for which the move changes an interferer, a limited C or themselves."""
    scenario, study = moved.scenario, study_of(moved.scenario)
    changed_stations = set(moved.changed_stations)
    changed_interferers = changed_stations.intersection(study.stations)
    groups = [
        group
        for group in scenario.interferer_groups().values()
        if group.owner in moved.changed_groups
    ]
    affected = []
    for name in study.victims:
        receiver = receiver_of(name, scenario)
        wanted = receiver.exempt_transmitter
        # The users of a wanted station do interfere.
        has_changed_group = any(group.owner != wanted or group.kind == "users" for group in groups)
        is_changed = any(
            station in changed_stations or station in moved.changed_groups
            for station in (name, _limited_signal(receiver))
        )
        if is_changed or has_changed_group or changed_interferers - {wanted}:
            affected.append(name)
    return affected


def _choose_victims(
    moved: MovedStation | MovedPopulation, only_victim: str | None
) -> tuple[list[str], list[str]]:
    """Return the victims that the move can affect, and a note on any that have no criterion."""
    move, affected = moved.name, _affected_victims(moved)
    receivers = {name: receiver_of(name, moved.scenario) for name in affected}
    if only_victim is not None:
        problem = f"is not one of the victims that are affected when {quote_value(move)} moves"
        _require_name("victim", only_victim, affected, problem)
        affected = [only_victim]
    if not affected:
        raise ParameterError(
            f"{quote_value(move)} is the wanted transmitter and interferes with no victim, so "
            "moving it changes no interference; move an interferer or a victim",
            parameter="move",
        )
    judged = [name for name in affected if receivers[name].criteria]
    left_out = [name for name in affected if not receivers[name].criteria]
    if not judged:
        listed = quote_names(affected)
        message = (
            "a margin needs a criterion, but no affected victim has one; add a limit, such as "
            f"max_i_over_n_db, to the receiver of {listed}"
        )
        raise ParameterError(Diagnostic("no-criterion", message))
    notes = [f"victims with no criterion are left out: {quote_names(left_out)}"] if left_out else []
    return judged, notes


def _default_origin(
    scenario: Scenario, move: str, victims: list[str], with_position: set[str], needs_origin: bool
) -> str:
    """Return the other end of the moved station's paths, if there is exactly one such end."""
    other_ends = [name for name in victims if name != move]
    if move in victims:
        wanted = receiver_of(move, scenario).wanted
        other_ends += [name for name in _interferer_names(scenario) if name not in (move, wanted)]
    other_ends = [name for name in dict.fromkeys(other_ends) if name in with_position]
    if len(other_ends) == 1:
        return other_ends[0]
    if not (needs_origin and victims):  # without victims, `_choose_victims` has more to say
        return move
    choices = other_ends or [move]
    message = (
        "it is not clear from where the distance is to be measured; name a station or population "
        f"with --from: {quote_names(choices)}"
    )
    suggestions = tuple(suggest_values(origin=name) for name in choices[:_MAX_SUGGESTIONS])
    raise ParameterError(Diagnostic("missing-key", message, ("origin",), suggestions))


def _choose_relocation(
    name: str, scenario: Scenario, origin: str, by: str | None
) -> MovedStation | MovedPopulation:
    """Decide how `name` is moved. By default, a ring about the origin varies its inner radius."""
    if by not in (None, CENTER, INNER_RADIUS):
        message = f"by must be {CENTER!r} or {INNER_RADIUS!r}, not {quote_value(by)}"
        raise ParameterError(Diagnostic("not-a-choice", message, ("by",)))
    if name in scenario.sites:
        if by == INNER_RADIUS:
            raise ParameterError(
                f"{quote_value(name)} is a station, which has no inner radius; leave out --by",
                parameter="by",
            )
        return MovedStation(name, scenario, origin)
    area = scenario.populations[name].area
    latitude_deg, longitude_deg = position_of(origin, scenario)
    offset_deg = math.hypot(
        area.middle[0] - latitude_deg, (area.middle[1] - longitude_deg + 180) % 360 - 180
    )
    surrounds_origin = isinstance(area, Ring) and offset_deg < _SAME_CENTER_DEG
    if by == INNER_RADIUS and not surrounds_origin:
        raise ParameterError(
            f"{quote_value(name)} is not a ring centred on {quote_value(origin)}, so its inner "
            f"radius cannot be varied; move the whole population with --by {CENTER}",
            parameter="by",
        )
    if by is None:
        by = INNER_RADIUS if surrounds_origin else CENTER
    return MovedPopulation(name, scenario, by)

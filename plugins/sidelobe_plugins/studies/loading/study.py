"""Build the `study` section: choose the victims and interferers, and check that they can be used.

The simulation knows three kinds of interferer: fixed stations, populations and constellations. So
a station whose beam moves becomes a population here, and a station that transmits from an orbit
becomes a constellation of one satellite.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from sidelobe.plugin import quote_value
from sidelobe.stationfile import INVALID, Location, defaults_of
from sidelobe_plugins.studies.geodesy.positions import GROUND_PATH_CEILING_M
from sidelobe_plugins.studies.loading.criteria import require_whole_window
from sidelobe_plugins.studies.loading.emitters import ANGLE_LIMIT_KEYS, station_as_constellation
from sidelobe_plugins.studies.loading.orbits import build_clock
from sidelobe_plugins.studies.loading.propagation import FREE_SPACE, location_of_shared_keys
from sidelobe_plugins.studies.loading.sites import SiteBuilder
from sidelobe_plugins.studies.loading.users import MovingBeamStations
from sidelobe_plugins.studies.orbits.clock import Clock
from sidelobe_plugins.studies.scenario.emitters import Constellation, Population
from sidelobe_plugins.studies.scenario.stations import Site
from sidelobe_plugins.studies.scenario.study import Study
from sidelobe_plugins.studies.schema.study import STUDY

_STUDY_LOCATION = Location(("study",))


class BuiltStudy(NamedTuple):
    """A study, with the populations and constellations that replace some of its stations."""

    study: Study
    populations: dict[str, Population]
    constellations: dict[str, Constellation]


class _Interferers(NamedTuple):
    """The names of a study's interferers, by the section of the file that defines them."""

    stations: list[str]
    populations: list[str]
    constellations: list[str]


def build_study(
    document: Mapping[str, Any],
    sites: Mapping[str, Site],
    moving_beams: MovingBeamStations,
    builder: SiteBuilder,
) -> BuiltStudy | None:
    """Build the study of a document. Return None if the file has a mistake so far."""
    section = document["study"]
    victims = _choose_victims(section, builder)
    interferers = _choose_interferers(document, builder)
    stations = interferers.stations
    wanted = _wanted_transmitters(victims, builder)
    _require_position_and_frequency([*victims, *stations, *wanted], sites, builder)
    _require_victim_and_interferer(victims, interferers, builder)
    propagation = builder.propagation.build(FREE_SPACE | section, _STUDY_LOCATION)
    satellites = [*interferers.constellations, *_satellites_of([*victims, *stations], builder)]
    clock = _build_clock_if_given(section, satellites, builder)
    if propagation is None or builder.log.errors:
        return None

    for name in victims:
        receiver = sites[name].receiver
        if clock and receiver:
            require_whole_window(name, receiver, clock, _STUDY_LOCATION.below("time"), builder.log)
    for name in interferers.constellations:
        _check_angle_limits(name, document["constellations"][name], victims, sites, builder)
    if any(sites[name].receiving_propagation for name in victims):
        # A victim's models replace the study's, but not equal ones that a transmitter states.
        propagation = replace(propagation)
    _warn_of_victims_with_users(victims, builder)
    _warn_of_models_left_out(victims, {*stations}, {*wanted}, sites, builder)
    _warn_of_own_links(victims, stations, builder)
    populations = moving_beams.as_populations(stations, separate={*victims, *wanted})
    constellations = _orbiting_interferers(stations, sites, builder)
    settings = {key: section[key] for key in ("trials", *defaults_of(STUDY)) if key in section}
    if clock:
        settings["trials"] = clock.steps
    study = Study(
        victims=tuple(victims),
        stations=tuple(name for name in stations if _is_static(name, builder)),
        populations=(*interferers.populations, *populations),
        constellations=(*interferers.constellations, *constellations),
        tables=frozenset(builder.entries[name].location.group for name in stations) - {""},
        propagation=propagation,
        clock=clock,
        **settings,
    )
    return BuiltStudy(study, populations, constellations)


def _choose_victims(section: Mapping[str, Any], builder: SiteBuilder) -> list[str]:
    """Return the stations that `victims` lists, or by default every station with a receiver."""
    if "victims" not in section:
        return [name for name, entry in builder.entries.items() if "receiver" in entry.values]
    names = [
        name
        for index, name in enumerate(section["victims"])
        if builder.locator.require_key(name, "receiver", _STUDY_LOCATION.below("victims", index))
    ]
    return list(dict.fromkeys(names))


def _choose_interferers(document: Mapping[str, Any], builder: SiteBuilder) -> _Interferers:
    """Return what `interferers` lists, or by default everything that transmits.

    The name of a table stands for all of its rows that transmit.
    """
    populations = list(document.get("populations", ()))
    constellations = list(document.get("constellations", ()))
    table_by_transmitter = {
        name: entry.location.group
        for name, entry in builder.entries.items()
        if _transmits(entry.values)
    }
    listed = document["study"].get("interferers")
    if listed is None:
        return _Interferers(list(table_by_transmitter), populations, constellations)
    stations = []
    for index, name in enumerate(listed):
        location = _STUDY_LOCATION.below("interferers", index)
        if name in document.get("tables", ()):
            rows = [row for row, table in table_by_transmitter.items() if table == name]
            if not rows and not builder.log.errors:
                message = "no row of this table has a transmitter"
                builder.log.error(location, message, code="missing-key")
            stations += rows
        elif name in populations or name in constellations:
            continue
        elif name in table_by_transmitter:
            stations.append(name)
        else:
            builder.locator.require_key(name, "transmitter", location)  # This records the error.
    return _Interferers(
        list(dict.fromkeys(stations)),
        [name for name in populations if name in listed],
        [name for name in constellations if name in listed],
    )


def _transmits(entry: Mapping[str, Any]) -> bool:
    """Return whether a station or its users have a transmitter."""
    users = entry.get("users")
    return "transmitter" in entry or (isinstance(users, dict) and "transmitter" in users)


def _wanted_transmitters(victims: list[str], builder: SiteBuilder) -> list[str]:
    """Check and return the stations that the victims name as their wanted transmitters."""
    names = []
    for victim in victims:
        entry, location = builder.entries[victim]
        receiver, location = entry["receiver"], location.below("receiver", "wanted")
        wanted = INVALID if receiver is INVALID else receiver.get("wanted", INVALID)
        if wanted == victim:
            message = "a station cannot be its own wanted transmitter"
            builder.log.error(location, message, code="invalid-value")
        elif wanted is not INVALID and builder.locator.require_key(wanted, "transmitter", location):
            names.append(wanted)
            if _satellites_of([wanted, victim], builder):
                message = (
                    "C/I needs a steady carrier, so neither end of the wanted link may be in "
                    "orbit or follow a satellite"
                )
                builder.log.error(location, message, code="invalid-value")
    return names


def _is_in_orbit(name: str, builder: SiteBuilder) -> bool:
    return "orbit" in builder.entries[name].values


def _is_static(name: str, builder: SiteBuilder) -> bool:
    """Return whether a station has the same position and beam in every trial."""
    entry = builder.entries[name].values
    return not ("orbit" in entry or "users" in entry or builder.locator.followed_satellite(name))


def _satellites_of(stations: list[str], builder: SiteBuilder) -> list[str]:
    """Return those of the stations that are in orbit, and the satellites that the others follow."""
    if not builder.locator.has_orbits:
        return []
    satellites = []
    for name in stations:
        satellite = (
            name if _is_in_orbit(name, builder) else builder.locator.followed_satellite(name)
        )
        if satellite:
            satellites.append(satellite)
    return satellites


def _orbiting_interferers(
    stations: list[str], sites: Mapping[str, Site], builder: SiteBuilder
) -> dict[str, Constellation]:
    """Return a constellation of one satellite for each of the stations that is in orbit."""
    if not builder.locator.has_orbits:
        return {}
    constellations = {}
    for name in stations:
        if _is_in_orbit(name, builder):
            constellation = station_as_constellation(name, sites[name], builder)
            if constellation:
                constellations[name] = constellation
    return constellations


def _require_position_and_frequency(
    stations: list[str], sites: Mapping[str, Site], builder: SiteBuilder
) -> None:
    """Check the two keys that a station may leave out only if it takes no part in the study."""
    for name in dict.fromkeys(stations):
        entry, location = builder.entries[name]
        if "position" not in entry and "orbit" not in entry:
            builder.locator.require_key(name, "position", location)
        if name in sites and sites[name].frequency_ghz is None:
            builder.locator.require_key(name, "frequency_ghz", location)


def _require_victim_and_interferer(
    victims: list[str], interferers: _Interferers, builder: SiteBuilder
) -> None:
    if builder.log.errors:
        return  # An earlier mistake may be the reason why there is none.
    if not victims:
        message = "the study needs a victim; give a station a receiver"
        builder.log.error(_STUDY_LOCATION, message, code="missing-key")
    elif not (interferers.stations or interferers.populations or interferers.constellations):
        message = (
            "the study needs an interferer; give a station a transmitter, or add a population or "
            "a constellation"
        )
        builder.log.error(_STUDY_LOCATION, message, code="missing-key")


def _build_clock_if_given(
    section: Mapping[str, Any], satellites: list[str], builder: SiteBuilder
) -> Clock | None:
    """Build the study's `time`, which is required if any satellite takes part."""
    if "time" in section:
        builder.log.check_exclusive(_STUDY_LOCATION, section, "time", "trials")
        return build_clock(section["time"], _STUDY_LOCATION.below("time"), builder.log)
    if satellites:
        satellite = quote_value(satellites[0])
        message = (
            f"the study needs time, with start, duration_s and step_s, because {satellite} is in "
            "orbit"
        )
        builder.log.error(_STUDY_LOCATION, message, code="missing-key")
    return None


def _check_angle_limits(
    name: str,
    entry: Mapping[str, Any],
    victims: list[str],
    sites: Mapping[str, Site],
    builder: SiteBuilder,
) -> None:
    """Check that a constellation's elevation and exclusion angles are measured near the ground.

    They are measured at `pointing.toward` if that is given, and otherwise at each victim.
    """
    if "toward" in entry.get("pointing", ()):
        return
    for key, victim in product(entry.keys() & ANGLE_LIMIT_KEYS, victims):
        site_location = sites[victim].location
        if site_location is None or site_location.position.height_m > GROUND_PATH_CEILING_M:
            message = (
                f"this angle is seen from the ground, but the victim {quote_value(victim)} is "
                "high above the ground; give a place on the ground in pointing.toward"
            )
            builder.log.error(Location(("constellations", name, key)), message, code="missing-key")


def _warn_of_victims_with_users(victims: list[str], builder: SiteBuilder) -> None:
    for name in victims:
        entry, location = builder.entries[name]
        if "users" in entry:
            message = (
                "as a victim, this station receives with its antenna's own steering; the beams "
                "toward its users apply only when it transmits"
            )
            builder.log.warn(location, message, code="no-effect")


def _warn_of_models_left_out(
    victims: list[str],
    interferers: set[str],
    wanted: set[str],
    sites: Mapping[str, Site],
    builder: SiteBuilder,
) -> None:
    """Warn of a victim whose models are for the paths from it, if the study has no such path."""
    for name in victims:
        site = sites[name]
        sends = name in wanted or (name in interferers and len(victims) > 1)
        if site.propagation and not site.receiving_propagation and not sends:
            message = (
                "this key is not used, because the models of a station with a transmitter apply "
                "only to the paths from that station; to use them on the paths to the station, "
                "move them to study.propagation, or remove the transmitter"
            )
            location = location_of_shared_keys(builder.entries[name].location)
            builder.log.warn(location, message, "propagation", code="input-left-out", first=True)


def _warn_of_own_links(victims: list[str], stations: list[str], builder: SiteBuilder) -> None:
    """Warn if a station and the satellite that it follows count as victim and interferer.

    The two are probably the ends of one link, so that the signal is wanted.
    """
    if not builder.locator.has_orbits:
        return
    victim_names, interferer_names = set(victims), set(stations)
    for name in dict.fromkeys([*victims, *stations]):
        satellite = builder.locator.followed_satellite(name)
        for victim, interferer in ((name, satellite), (satellite, name)):
            if victim in victim_names and interferer in interferer_names:
                message = (
                    f"this station follows {quote_value(satellite)}, and "
                    f"{quote_value(interferer)} counts as interference at {quote_value(victim)}; "
                    f"if that path is the station's own link, leave {quote_value(interferer)} out "
                    "of study.interferers"
                )
                builder.log.warn(builder.entries[name].location, message, code="suspect-input")

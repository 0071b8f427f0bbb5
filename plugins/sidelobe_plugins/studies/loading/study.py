"""The `study` section: who interferes with whom, and under which settings."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from sidelobe.plugin import quote_value
from sidelobe.stationfile import INVALID, Location, defaults_of
from sidelobe_plugins.studies.geodesy.positions import GROUND_PATH_CEILING_M
from sidelobe_plugins.studies.loading.constellations import LIMITS, lone_satellite
from sidelobe_plugins.studies.loading.models import FREE_SPACE
from sidelobe_plugins.studies.loading.networks import Cells
from sidelobe_plugins.studies.loading.orbits import build_clock
from sidelobe_plugins.studies.loading.sites import SiteBuilder
from sidelobe_plugins.studies.orbits.clock import Clock
from sidelobe_plugins.studies.scenario.emitters import Constellation, Population
from sidelobe_plugins.studies.scenario.stations import Site
from sidelobe_plugins.studies.scenario.study import Study
from sidelobe_plugins.studies.schema import STUDY

_ORIGIN = Location(("study",))


def build_study(
    document: Mapping[str, Any], sites: Mapping[str, Site], cells: Cells, builder: SiteBuilder
) -> tuple[Study | None, dict[str, Population], dict[str, Constellation]]:
    """The study, or None once its mistakes are recorded, and what its stations become.

    Those with users become populations, and those that send from an orbit constellations.
    """
    section, log = document["study"], builder.log
    victims = _victims(section, builder)
    stations, populations, fleets = _interferers(document, builder)
    wanted, orbiting = _wanted(victims, builder), set(_having("orbit", builder))
    for name in dict.fromkeys([*victims, *stations, *wanted]):
        origin = builder.listed[name].location
        if name not in orbiting:
            builder.has(name, origin, "position")
        if name in sites and sites[name].frequency_ghz is None:
            builder.has(name, origin, "frequency_ghz")
    if not log.errors and not victims:
        log.error(_ORIGIN, "needs a victim: a station with a receiver")
    if not log.errors and not (stations or populations or fleets):
        log.error(
            _ORIGIN,
            "needs an interferer: a station with a transmitter, a population or a constellation",
        )
    propagation = builder.models.own(FREE_SPACE | section, _ORIGIN)
    in_orbit = (n if n in orbiting else builder.followed_by(n) for n in (*victims, *stations))
    clock = _clock(section, [*fleets, *filter(None, in_orbit)], builder)
    if propagation is None or log.errors:
        return None, {}, {}
    for name in fleets:
        _check_viewpoint(name, document["constellations"][name], victims, sites, builder)
    with_users = set(_having("users", builder))
    for name in filter(with_users.__contains__, victims):
        cause = "as a victim, a station keeps its antenna's own steering, and not its users' beams"
        log.warn(builder.listed[name].location, cause)
    _note_own_links(victims, stations, builder)
    groups = cells.grouped(stations, {*victims, *wanted})
    satellites = {
        name: fleet
        for name in stations
        if name in orbiting and (fleet := lone_satellite(name, sites[name], builder))
    }
    apart = orbiting | with_users | set(filter(builder.followed_by, stations))
    settings = {key: section[key] for key in ("trials", *defaults_of(STUDY)) if key in section}
    if clock:
        settings["trials"] = clock.steps
    study = Study(
        victims=tuple(victims),
        stations=tuple(name for name in stations if name not in apart),
        populations=(*populations, *groups),
        constellations=(*fleets, *satellites),
        tables=frozenset(builder.listed[name].location.group for name in stations) - {""},
        propagation=propagation,
        clock=clock,
        **settings,
    )
    return study, groups, satellites


def _note_own_links(victims: list[str], stations: list[str], builder: SiteBuilder) -> None:
    """A station and the satellite that it follows are likely to be the two ends of one link."""
    hearing, sending = set(victims), set(stations)
    for name in dict.fromkeys([*victims, *stations]):
        satellite = builder.followed_by(name)
        for victim, sender in ((name, satellite), (satellite, name)):
            if victim in hearing and sender in sending:
                cause = (
                    f"it follows {quote_value(satellite)}, and {quote_value(sender)} counts as interference at "
                    f"{quote_value(victim)}; if that is its own link, leave it out of study.interferers"
                )
                builder.log.warn(builder.listed[name].location, cause)


def _clock(section: Mapping[str, Any], orbiting: list[str], builder: SiteBuilder) -> Clock | None:
    if "time" in section:
        builder.log.check_exclusive(_ORIGIN, section, "time", "trials")
        return build_clock(section["time"], _ORIGIN.below("time"), builder.log)
    if orbiting:
        cause = f"needs time, with start, duration_s and step_s, as {quote_value(orbiting[0])} is in orbit"
        builder.log.error(_ORIGIN, cause)
    return None


def _check_viewpoint(
    name: str,
    entry: Mapping[str, Any],
    victims: list[str],
    sites: Mapping[str, Site],
    builder: SiteBuilder,
) -> None:
    """Elevation and the geostationary arc are as a station near the ground sees them."""
    if "toward" not in entry.get("pointing", ()):
        for key, victim in product(entry.keys() & LIMITS, victims):
            location = sites[victim].location
            if location is None or location.position.height_m > GROUND_PATH_CEILING_M:
                cause = f"is seen from the ground, but {quote_value(victim)} is aloft; give pointing.toward"
                builder.log.error(Location(("constellations", name, key)), cause)


def _having(section: str, builder: SiteBuilder) -> list[str]:
    return [name for name, listed in builder.listed.items() if section in listed.values]


def _victims(section: Mapping[str, Any], builder: SiteBuilder) -> list[str]:
    if "victims" not in section:
        return _having("receiver", builder)
    names = [
        name
        for index, name in enumerate(section["victims"])
        if builder.has(name, _ORIGIN.below("victims", index), "receiver")
    ]
    return list(dict.fromkeys(names))


def _wanted(victims: list[str], builder: SiteBuilder) -> list[str]:
    names = []
    for victim in victims:
        entry, origin = builder.listed[victim]
        receiver, origin = entry["receiver"], origin.below("receiver", "wanted")
        name = INVALID if receiver is INVALID else receiver.get("wanted", INVALID)
        if name == victim:
            builder.log.error(origin, "a station cannot be its own wanted transmitter")
        elif name is not INVALID and builder.has(name, origin, "transmitter"):
            names.append(name)
            if any(
                "orbit" in builder.listed[n].values or builder.followed_by(n)
                for n in (name, victim)
            ):
                cause = (
                    "C/I needs a steady carrier, so neither end of the wanted link may be in "
                    "orbit or follow a satellite"
                )
                builder.log.error(origin, cause)
    return names


def _sends(entry: Mapping[str, Any]) -> bool:
    users = entry.get("users")
    return "transmitter" in entry or (isinstance(users, dict) and "transmitter" in users)


def _interferers(document: Mapping[str, Any], builder: SiteBuilder) -> tuple[list[str], ...]:
    """Stations, populations and constellations."""
    interferer_groups = [list(document.get(key, ())) for key in ("populations", "constellations")]
    emitters = {
        name: each.location.group for name, each in builder.listed.items() if _sends(each.values)
    }
    names = document["study"].get("interferers")
    if names is None:
        return list(emitters), *interferer_groups
    stations = []
    for index, name in enumerate(names):
        origin = _ORIGIN.below("interferers", index)
        if name in document.get("tables", ()):
            rows = [row for row, table in emitters.items() if table == name]
            if not rows and not builder.log.errors:
                builder.log.error(origin, "no row of this table has a transmitter")
            stations += rows
        elif not any(name in each for each in interferer_groups) and (
            name in emitters or builder.has(name, origin, "transmitter")
        ):
            stations.append(name)
    return list(dict.fromkeys(stations)), *(
        [n for n in each if n in names] for each in interferer_groups
    )

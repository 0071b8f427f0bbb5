"""Warn of inputs that can be computed, but are almost surely mistakes that hide interference.

Such a file is still computed as it is written. Each warning has the code `input-guessed` or
`input-left-out`, and the verdict allows no pass after either. Only what takes part in the study is
checked. The rows of a table that have the same mistake share one warning.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe.geometry import EQUATORIAL_RADIUS_M
from sidelobe.plugin import quote_value
from sidelobe.stationfile import Location, StationFile
from sidelobe_plugins.studies.geodesy.areas import FixedSites
from sidelobe_plugins.studies.geodesy.positions import (
    GROUND_PATH_CEILING_M,
    EcefPoint,
    LocalFrame,
    Position,
    cuts_ellipsoid,
)
from sidelobe_plugins.studies.loading.positions import sets_only_bearing
from sidelobe_plugins.studies.loading.probes import angles_with_effect
from sidelobe_plugins.studies.orbits.ephemeris import Ephemeris
from sidelobe_plugins.studies.scenario.emitters import Emitters, Population
from sidelobe_plugins.studies.scenario.stations import Site
from sidelobe_plugins.studies.scenario.study import Scenario

# Refraction lifts a ray by about 1°. A line that far under the horizon runs this deep in the Earth.
_REFRACTION_DEPTH_M = 1000.0
_BOUNDARY_POINTS = 361
_POSITIONS_PER_CHUNK = 100_000
_NODE_HINT = (
    "node_deg is not a longitude, so give a geostationary satellite a position in place of an orbit"
)


class _Mistake(NamedTuple):
    """A likely mistake of one station, population or constellation."""

    owner: str
    keys: tuple[str, ...]
    """The keys that lead from the owner's entry to the value."""
    message: str
    code: str = "input-guessed"


def warn_of_likely_mistakes(scenario: Scenario, file: StationFile) -> None:
    """Record a warning, which prevents a pass, for each likely mistake in a study."""
    members = scenario.participants()
    for mistakes in (
        _impossible_bands(scenario, members),
        _level_antennas_at_altitude(members, file),
        _hidden_targets(members),
        _wanted_left_out_of_masks(scenario),
        _silent_earth_stations(scenario),
        _silent_satellites(scenario),
    ):
        by_source: dict[tuple[str, ...], list[_Mistake]] = {}
        for mistake in mistakes:
            source = _entry_of(mistake.owner, file)[1].group or mistake.owner
            by_source.setdefault((source, *mistake.keys), []).append(mistake)
        for first, *others in by_source.values():
            message, location = first.message, _entry_of(first.owner, file)[1]
            if others:
                message += f"; {len(others) + 1} rows of the table have this problem"
            file.log.warn(location, message, *first.keys, code=first.code, first=True)


def _entry_of(name: str, file: StationFile) -> tuple[Mapping[str, Any], Location]:
    """Return the values and the location of a station, a population or a constellation."""
    if name in file.entries:
        return file.entries[name]
    section = "populations" if name in file.section("populations") else "constellations"
    return file.section(section)[name], Location((section, name))


def _impossible_bands(
    scenario: Scenario, members: Mapping[str, Site | Emitters]
) -> Iterator[_Mistake]:
    """Find each band that reaches 0 Hz. Its power or its noise is spread far too widely."""
    for owner, keys, frequency_ghz, bandwidth_mhz in _bands(scenario, members):
        if bandwidth_mhz / 2e3 >= frequency_ghz:
            message = (
                f"the band of {quote_value(owner)} reaches down to 0 Hz, because it is "
                f"{bandwidth_mhz:g} MHz wide and centred on {frequency_ghz:g} GHz; check the units "
                "of the bandwidth and of the frequency"
            )
            yield _Mistake(owner, (*keys, "bandwidth_mhz"), message)


def _bands(
    scenario: Scenario, members: Mapping[str, Site | Emitters]
) -> Iterator[tuple[str, tuple[str, ...], float, float]]:
    """Yield the owner, the keys, the frequency in GHz and the bandwidth in MHz of each radio."""
    for name, member in members.items():
        if isinstance(member, Site) and member.frequency_ghz:
            for key, radio in (("transmitter", member.transmitter), ("receiver", member.receiver)):
                if radio:
                    yield name, (key,), member.frequency_ghz, radio.bandwidth_mhz
    for group in scenario.interferer_groups().values():
        population = scenario.populations.get(group.owner)
        stations = population.stations if population else ()
        band = group.emitters.frequency_ghz, group.emitters.bandwidth_mhz
        if group.kind == "users":
            yield stations[0] if stations else group.owner, ("users", "transmitter"), *band
        elif not stations:
            yield group.owner, ("transmitter",), *band
        if group.kind == "station":  # `members` has its transmitter in place of the whole station.
            receiver = scenario.sites[group.owner].receiver
            if receiver:
                yield group.owner, ("receiver",), band[0], receiver.bandwidth_mhz


def _height_m(member: Site | Emitters) -> float:
    """Return the height of a station, or a population's typical height. In orbit, it is NaN."""
    if isinstance(member, Population):
        return float(np.median(member.height_m.sample()))
    if isinstance(member, Site) and member.location:
        return float(member.location.position.height_m)
    return np.nan


def _level_antennas_at_altitude(
    members: Mapping[str, Site | Emitters], file: StationFile
) -> Iterator[_Mistake]:
    """Find each antenna high above the ground that is level only because that is the default."""
    depends_on_tilt: dict[int, bool] = {}
    for name, member in members.items():
        if not _height_m(member) > GROUND_PATH_CEILING_M:
            continue
        pointing = _entry_of(name, file)[0].get("pointing", {})
        tilt_keys = pointing.keys() - {"azimuth_deg", "roll_deg"}
        if sets_only_bearing(pointing.get("toward")):
            tilt_keys.remove("toward")
        if tilt_keys or not _uses_antenna(member):
            continue
        antennas = list(filter(None, (member.antenna, member.out_of_band_antenna)))
        for antenna in antennas:
            if id(antenna) not in depends_on_tilt:
                depends_on_tilt[id(antenna)] = "elevation_deg" in angles_with_effect(antenna, True)
        if any(depends_on_tilt[id(antenna)] for antenna in antennas):
            message = (
                f"{quote_value(name)} is {_height_m(member) / 1e3:.0f} km high and its pointing "
                "has no tilt, so its antenna is level and looks past the Earth; give "
                "pointing.toward with a height, or pointing.elevation_deg, which is -90 for "
                "straight down and 0 for level"
            )
            yield _Mistake(name, ("pointing",), message)


def _uses_antenna(member: Site | Emitters) -> bool:
    """Return False for a station that only receives, if no limit depends on its antenna."""
    if not isinstance(member, Site) or member.transmitter or member.receiver is None:
        return True
    criteria = member.receiver.criteria
    return not criteria or any(each.quantity.measure.uses_antenna for each in criteria)


def _hidden_targets(members: Mapping[str, Site | Emitters]) -> Iterator[_Mistake]:
    """Find each antenna that is aimed through the Earth, at a satellite or from a satellite.

    A target on the ground may well be beyond the horizon of an antenna on the ground.
    """
    for name, member in members.items():
        target = member.target if isinstance(member, Site) else getattr(member, "toward", None)
        if target is None or max(_height_m(member), target.height_m) <= GROUND_PATH_CEILING_M:
            continue
        ends = LocalFrame(_places_of(member)), LocalFrame(target)
        # Moving both ends outward has the same effect as shrinking the Earth between them.
        scale = 1 + _REFRACTION_DEPTH_M / EQUATORIAL_RADIUS_M
        raised = [EcefPoint(scale * end.x, scale * end.y, scale * end.z) for end in ends]
        if np.all(cuts_ellipsoid(*raised)):
            message = (
                f"the Earth lies between {quote_value(name)} and its target, so the antenna is "
                "aimed through the Earth; check the latitude and the longitude of both, or give "
                "the pointing as angles"
            )
            yield _Mistake(name, ("pointing", "toward"), message)


def _places_of(member: Site | Emitters) -> Position:
    """Return the position of a station, or the middle and the boundary of a population."""
    if isinstance(member, Site):
        assert member.location is not None
        return member.location.position
    assert isinstance(member, Population) and not isinstance(member.area, FixedSites)
    middle, boundary = member.area.middle, member.area.boundary(_BOUNDARY_POINTS)
    return Position(
        np.append(boundary[0], middle[0]), np.append(boundary[1], middle[1]), _height_m(member)
    )


def _wanted_left_out_of_masks(scenario: Scenario) -> Iterator[_Mistake]:
    """Find each pfd mask that is not applied to the receiver's wanted transmitter."""
    study = scenario.study
    assert study is not None
    transmitters = {*study.stations, *study.constellations, *scenario.population_members()}
    for name in study.victims:
        receiver = scenario.sites[name].receiver
        wanted = receiver.wanted if receiver and not receiver.exempt_transmitter else None
        if wanted and wanted not in transmitters:
            message = (
                f"the pfd mask of {quote_value(name)} also applies to its wanted transmitter, "
                f"which the study leaves out; add {quote_value(wanted)} to study.interferers, "
                "which does not make it count for this receiver's other limits"
            )
            yield _Mistake(name, ("receiver", "wanted"), message, "input-left-out")


def _silent_earth_stations(scenario: Scenario) -> Iterator[_Mistake]:
    """Find each transmitter that follows a satellite which never rises."""
    assert scenario.study is not None
    followers: dict[str, list[str]] = {}
    for name in scenario.study.populations:
        population = scenario.populations[name]
        if population.follows:
            followers.setdefault(population.follows, []).extend(population.stations)
    for satellite, names in followers.items():
        mount, clock = scenario.sites[satellite].orbital_mount, scenario.study.clock
        assert mount is not None and clock is not None
        positions = np.array([_places_of(scenario.sites[name]) for name in names], float)
        for index in _never_in_view(Ephemeris.of(mount.orbits, clock), positions, 0.0):
            message = (
                f"{quote_value(names[index])} never transmits, because {quote_value(satellite)} "
                "never rises above its horizon; give a longer study.time, or check the orbit; "
                f"{_NODE_HINT}"
            )
            yield _Mistake(names[index], ("pointing", "toward"), message, "input-left-out")


def _silent_satellites(scenario: Scenario) -> Iterator[_Mistake]:
    """Find each satellite or constellation that is never in view of the place that it serves."""
    assert scenario.study is not None
    for name in scenario.study.constellations:
        constellation, clock = scenario.constellations[name], scenario.study.clock
        mount = constellation.orbital_mount
        if mount.toward is None or clock is None:
            continue
        ephemeris, target = Ephemeris.of(mount.orbits, clock), np.array([mount.toward], float)
        if _never_in_view(ephemeris, target, constellation.min_elevation_deg):
            message = (
                f"{quote_value(name)} never transmits, because it is never high enough above the "
                "horizon of its target; give a longer study.time, or check the target and the "
                f"orbit; {_NODE_HINT}"
            )
            yield _Mistake(name, ("pointing", "toward"), message, "input-left-out")


def _never_in_view(
    ephemeris: Ephemeris, positions: Array, min_elevation_deg: float | None
) -> list[int]:
    """Return the indices of the positions from which no satellite is in view at any time step.

    Each row of `positions` has a latitude, a longitude and a height. The search ends as soon as
    every position has seen a satellite.
    """
    if ephemeris.decay_times_s():
        return []  # The run reports the decay, which is the more likely cause.
    waiting, start, clock = np.arange(len(positions)), 0, ephemeris.clock
    while waiting.size and start < clock.steps:
        step_count = max(_POSITIONS_PER_CHUNK // (waiting.size * len(ephemeris.orbits)), 1)
        times_s = clock.times_s(np.arange(start, min(start + step_count, clock.steps)))
        satellites = ephemeris.all_satellites
        if satellites.size > 1:
            observers: list[EcefPoint] = [LocalFrame(Position(*row)) for row in positions[waiting]]
            satellites = ephemeris.possibly_visible(observers, times_s)
        points = EcefPoint(*ephemeris.states(satellites, times_s).position_m.reshape(-1, 3).T)
        places = LocalFrame(Position(*positions[waiting].T[..., None]))
        if min_elevation_deg is None:
            is_in_view = ~cuts_ellipsoid(points, places)
        else:
            is_in_view = places.direction_of(*places.offset_to(points))[1] >= min_elevation_deg
        waiting, start = waiting[~is_in_view.any(axis=1)], start + step_count
    indices: list[int] = waiting.tolist()
    return indices

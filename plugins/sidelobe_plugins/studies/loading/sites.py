"""Checked station entries become mounted antennas at places."""

from collections.abc import Mapping
from itertools import islice
from typing import Any, NamedTuple

from sidelobe import AntennaPattern, Station
from sidelobe._base.memory import with_memory_check
from sidelobe._config.diagnostic_log import DiagnosticLog, Location, has_typo
from sidelobe._config.entries import EntryResolver
from sidelobe._contracts.access import warning_text_of
from sidelobe._contracts.validation import is_valid
from sidelobe.plugin import quote_value, spelling_hint
from sidelobe_plugins.studies.geodesy.positions import Position, aim, travel
from sidelobe_plugins.studies.loading import orbits, placing, radios
from sidelobe_plugins.studies.loading.models import Models
from sidelobe_plugins.studies.orbits.orbits import Orbits
from sidelobe_plugins.studies.scenario.constellation import OrbitalMount
from sidelobe_plugins.studies.scenario.site import Aim, Site, SiteLocation
from sidelobe_plugins.studies.terrain.terrain import Terrain

_COORDINATES = {"latitude_deg", "longitude_deg"}
_RELATIVE = {"from", "bearing_deg", "distance_km"}
_ANTENNA_HEIGHTS = {"height_m", "height_above_ground_m"}
_TILTS = ("downtilt_deg", "elevation_deg")
_MAX_SUGGESTIONS = 20  # each compares a name with thousands


class Listed(NamedTuple):
    """A checked station entry, from the file itself or from the table `origin.group`."""

    entry: Mapping[str, Any]
    origin: Location


class SiteBuilder:
    """Resolves antennas, positions and pointings, which may refer to other stations."""

    def __init__(
        self,
        listed: dict[str, Listed],
        entries: EntryResolver,
        terrain: Terrain | None,
        log: DiagnosticLog,
    ) -> None:
        self.listed, self.terrain, self.log, self._entries = listed, terrain, log, entries
        self.models = Models(entries.registry, log)
        self._antennas: dict[tuple[int, Any], tuple[Any, AntennaPattern | str]] = {}
        self._suggestions = 0
        self._aims: dict[str, Aim] = {}
        self._locations = self._placed(
            {name: self._located(e) for name, e in with_memory_check(listed.items())}
        )
        self._far_ends = self._placed(
            {name: self._far_end(*each) for name, each in with_memory_check(listed.items())}
        )

    def sites(self) -> dict[str, Site]:
        """Every station that has no mistake. A skipped row leaves `listed` too."""
        sites = {name: self._site(name) for name in with_memory_check(self.listed)}
        for name in sites:
            if self.log.is_skipped(self.listed[name].origin):
                del self.listed[name]
        return {name: site for name, site in sites.items() if site and name in self.listed}

    def _site(self, name: str) -> Site | None:
        entry, origin = self.listed[name]
        antenna, orbital_mount = self.antenna(entry, origin), self._own_orbital_mount(entry, origin)
        pointing = (
            orbital_mount.angles
            if orbital_mount
            else None
            if "orbit" in entry
            else self._pointing(name)
        )
        transmitter = receiver = None
        if "receiver" in entry and is_valid(entry["receiver"]):
            receiver = radios.build_receiver(entry["receiver"], origin.below("receiver"), self.log)
        if antenna is None or pointing is None:
            return None
        frequency_ghz = entry.get("frequency_ghz", getattr(antenna, "frequency_ghz", None))
        if "transmitter" in entry and is_valid(entry["transmitter"]):
            leaking = self.out_of_band_antenna(entry, origin)
            transmitter = radios.build_transmitter(
                entry["transmitter"], antenna, leaking, origin.below("transmitter"), self.log
            )
        propagation = self.models.own(entry, origin)
        station, location = Station(antenna, **pointing), self._locations.get(name)
        aimed = self._aims.get(name)
        fields = station, location, frequency_ghz, transmitter, receiver, propagation, aimed
        return Site(*fields, orbital_mount=orbital_mount, follows=self.followed_by(name))

    def followed_by(self, name: str) -> str | None:
        """The station in orbit that one on the ground points toward."""
        pointing = self.listed[name].entry.get("pointing")
        toward = pointing.get("toward") if isinstance(pointing, dict) else None
        is_named = isinstance(toward, str) and toward in self.listed
        return toward if is_named and "orbit" in self.listed[str(toward)].entry else None

    def _own_orbital_mount(self, entry: Mapping[str, Any], origin: Location) -> OrbitalMount | None:
        if "orbit" not in entry or not is_valid([entry["orbit"], entry.get("pointing")]):
            return None
        self.log.exclusive(origin, entry, "position", "orbit")
        self.log.exclusive(origin, entry, "orbit", "users")
        own = orbits.own_orbit(entry["orbit"], origin.below("orbit"), self.log)
        return self.orbital_mount(own, entry, origin)

    def orbital_mount(
        self, paths: Orbits | None, entry: Mapping[str, Any], origin: Location
    ) -> OrbitalMount | None:
        """The orbits of a station or a constellation, with its pointing."""
        pointing = dict(entry.get("pointing", {}))
        if not self.pointing_is_consistent(pointing, origin):
            return None
        if "toward" in pointing:
            pointing["toward"] = self.target_of(entry, origin)
        if "downtilt_deg" in pointing:
            pointing["elevation_deg"] = -pointing.pop("downtilt_deg")
        return (
            None
            if paths is None or None in pointing.values()
            else OrbitalMount(orbits=paths, **pointing)
        )

    def antenna(self, entry: Mapping[str, Any], origin: Location) -> AntennaPattern | None:
        """The antenna of a station or population, with its frequency handed down."""
        return self._built(entry["antenna"], entry, origin, "antenna")

    def out_of_band_antenna(
        self, entry: Mapping[str, Any], origin: Location
    ) -> AntennaPattern | None:
        """The pattern of what its transmitter leaks, if that is another."""
        spec = entry["transmitter"].get("out_of_band_antenna")
        return spec and self._built(spec, entry, origin, "transmitter", "out_of_band_antenna")

    def _built(
        self, spec: Any, entry: Mapping[str, Any], origin: Location, *keys: str
    ) -> AntennaPattern | None:
        frequency = entry.get("frequency_ghz")
        # Rows of a table share their entries, so identity is a quick first key.
        key = id(spec), frequency
        if key not in self._antennas:
            built = self._entries.build(spec, frequency)
            self._antennas[key] = spec, built
            if not isinstance(built, str):
                self.log.note(origin, warning_text_of(built), *keys)
        built = self._antennas[key][1]
        if not isinstance(built, str):
            return built
        if built and not (frequency is None and "frequency_ghz" in built and has_typo(entry)):
            named = f" (antenna {quote_value(spec)})" if isinstance(spec, str) else ""
            self.log.error(origin, built + named, *keys)
        return None

    def position_of(self, name: Any, origin: Location) -> Position | None:
        """The position of the station that is named at `origin`."""
        location = self._locations.get(name) if self.has(name, origin, "position") else None
        if (
            location is None
            and name in self.listed
            and self.log.is_skipped(self.listed[name].origin)
        ):
            self.log.error(origin, f"the row of the station {quote_value(name)} is skipped")
        return location and location.position

    def has(self, name: Any, origin: Location, section: str) -> bool:
        """Whether the station named at `origin` exists with this section; records it if not."""
        if name not in self.listed:
            cause = f"unknown station {quote_value(name)}"
            self._suggestions += 1
            if self._suggestions <= _MAX_SUGGESTIONS:
                cause += f"; {spelling_hint(name, islice(self.listed, 2000))}"
            self.log.error(origin, cause)
            return False
        entry = self.listed[name].entry
        if section == "position" and "orbit" in entry and section not in entry:
            cause = "is in orbit, with no fixed place; only a station on the ground can follow it"
            self.log.error(origin, f"the station {quote_value(name)} {cause}")
        elif section not in entry and not has_typo(entry):
            self.log.error(origin, f"the station {quote_value(name)} has no {section}")
        return section in entry

    def _placed(self, located: Mapping[str, Any]) -> dict[str, SiteLocation]:
        found = {name: each for name, each in located.items() if each}
        placed = placing.site_locations(list(found.values()), self.terrain, self.log)
        return dict(zip(found, placed, strict=True))

    def _located(self, listed: Listed, may_be_relative: bool = True) -> Any:
        """The position with its coordinates, and its origin."""
        position, origin = listed.entry.get("position"), listed.origin.below("position")
        if position is None or not is_valid(position):
            return None
        place = position.keys() & (_COORDINATES | _RELATIVE)
        has_height = placing.check_heights(position, origin, self.log)
        if place == _COORDINATES:
            return has_height and (position, origin)
        if place != _RELATIVE:
            self.log.error(
                origin, "give latitude_deg and longitude_deg, or from, bearing_deg and distance_km"
            )
        elif not may_be_relative:
            self.log.error(origin, "a station is placed from this one, so give coordinates")
        elif has_height and self.has(position["from"], origin.below("from"), "position"):
            if start := self._located(self.listed[position["from"]], may_be_relative=False):
                begin = start[0]["latitude_deg"], start[0]["longitude_deg"]
                end = travel(*begin, position["bearing_deg"], position["distance_km"] * 1e3)
                return position | {"latitude_deg": end[0], "longitude_deg": end[1]}, origin
            self.log.error(origin, "that station's own position has a mistake", "from")
        return None

    def _far_end(self, entry: Mapping[str, Any], origin: Location) -> Any:
        """As `_located`, for a `toward` that is a position with a height."""
        pointing = entry.get("pointing")
        toward = pointing.get("toward") if isinstance(pointing, dict) else None
        if not (isinstance(toward, dict) and is_valid(toward)) or _is_bearing_only(toward):
            return None
        origin = origin.below("pointing", "toward")
        return placing.check_heights(toward, origin, self.log) and (toward, origin)

    def _far_position(self, name: str, origin: Location) -> Position | None:
        near, far = self._locations.get(name), self._far_ends.get(name)
        return near and far and placing.aimed_at(near, far, origin, self.log)

    def target_of(self, entry: Mapping[str, Any], origin: Location) -> Position | None:
        """Where the `toward` of a population, or of something in orbit, aims."""
        toward, below = entry["pointing"]["toward"], origin.below("pointing", "toward")
        if not isinstance(toward, dict):
            return self.position_of(toward, below)
        if not placing.check_heights(toward, below, self.log):
            return None
        far = placing.site_locations([(toward, below)], self.terrain, self.log)[0]
        if "ground_height_m" in entry:
            near = far._replace(ground_height_m=entry["ground_height_m"])
            return placing.aimed_at(near, far, below, self.log)
        return far.position

    def _pointing(self, name: str) -> dict[str, Any] | None:
        entry, origin = self.listed[name]
        pointing: dict[str, Any] = entry.get("pointing", {})
        if not is_valid(pointing) or not self.pointing_is_consistent(pointing, origin):
            return None
        if "toward" not in pointing:
            return pointing
        toward, origin = pointing["toward"], origin.below("pointing", "toward")
        angles = {key: value for key, value in pointing.items() if key != "toward"}
        own = self.position_of(name, origin)
        if self.followed_by(name):
            if "users" in entry:
                self.log.error(origin, "a station with users cannot follow a satellite")
            return own and angles | {"elevation_deg": 90.0}
        if not isinstance(toward, dict):
            target = self.position_of(toward, origin)
        elif _is_bearing_only(toward):
            target = own and Position(toward["latitude_deg"], toward["longitude_deg"], own.height_m)
        else:
            target = self._far_position(name, origin)
        if own is None or target is None:
            return None
        azimuth, elevation, distance_m = aim(own, target)
        if distance_m < 1e-3:
            self.log.error(origin, "both stations are at the same position")
            return None
        named = target if isinstance(toward, dict) else toward
        self._aims[name] = Aim(named, sets_tilt=not _is_bearing_only(toward))
        if not _is_bearing_only(toward):
            return angles | {"azimuth_deg": azimuth, "elevation_deg": elevation}
        if not angles.keys() & _TILTS:
            cause = (
                "has no height, so the antenna is level; give one, or the pointing's elevation_deg"
            )
            self.log.note(origin, cause)
        return angles | {"azimuth_deg": azimuth}

    def pointing_is_consistent(self, pointing: Mapping[str, Any], origin: Location) -> bool:
        """Whether no two keys set the same angle; records it if they do."""
        if len(pointing) < 2:
            return True
        origin = origin.below("pointing")
        sets_tilt = () if _is_bearing_only(pointing.get("toward")) else ("toward",)
        return self.log.exclusive(origin, pointing, "toward", "azimuth_deg") and self.log.exclusive(
            origin, pointing, *sets_tilt, *_TILTS
        )


def _is_bearing_only(toward: Any) -> bool:
    return isinstance(toward, dict) and not toward.keys() & _ANTENNA_HEIGHTS

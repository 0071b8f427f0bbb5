"""Checked station entries become mounted antennas at places."""

from collections.abc import Mapping
from itertools import islice
from typing import Any

from sidelobe import AntennaPattern, Station
from sidelobe._base.memory import with_memory_check
from sidelobe.plugin import quote_value, spelling_hint
from sidelobe.stationfile import (
    Location,
    StationEntry,
    StationFile,
    has_invalid_value,
    is_valid,
)
from sidelobe_plugins.studies.geodesy.positions import Position, geodesic_destination, look_angles
from sidelobe_plugins.studies.loading import orbits, placing, radios
from sidelobe_plugins.studies.loading.models import Models
from sidelobe_plugins.studies.orbits.orbits import Orbits
from sidelobe_plugins.studies.scenario.stations import (
    OrbitalMount,
    PointingTarget,
    Site,
    SiteLocation,
)
from sidelobe_plugins.studies.schema import STATION
from sidelobe_plugins.studies.terrain.terrain import Terrain

_COORDINATES = {"latitude_deg", "longitude_deg"}
_RELATIVE = {"from", "bearing_deg", "distance_km"}
_ANTENNA_HEIGHTS = {"height_m", "height_above_ground_m"}
_TILTS = ("downtilt_deg", "elevation_deg")
_MAX_SUGGESTIONS = 20  # each compares a name with thousands


class SiteBuilder:
    """Resolves antennas, positions and pointings, which may refer to other stations."""

    def __init__(self, file: StationFile, terrain: Terrain | None) -> None:
        self.listed, self.terrain, self.log, self._file = file.entries, terrain, file.log, file
        listed = self.listed
        self.models = Models(file)
        self._sites: dict[str, Site] = {}
        self._orbital_mounts: dict[str, OrbitalMount] = {}
        self._suggestions = 0
        self._aims: dict[str, PointingTarget] = {}
        self._locations = self._placed(
            {name: self._located(e) for name, e in with_memory_check(listed.items())}
        )
        self._far_ends = self._placed(
            {name: self._far_end(*each) for name, each in with_memory_check(listed.items())}
        )

    def sites(self) -> dict[str, Site]:
        """Return the site of every station that has no mistake."""
        return {name: site for name, site in self._sites.items() if name in self.listed}

    def resolve_pointing(self, name: str, pointing: Mapping[str, Any]) -> dict[str, Any] | None:
        """Return a station's pointing without `toward`, or None once its mistake is recorded."""
        entry, origin = self.listed[name]
        if "orbit" not in entry:
            return self._ground_pointing(name, dict(pointing))
        foreign_keys = sorted(
            pointing.keys() - STATION["properties"]["pointing"]["properties"].keys()
        )
        if foreign_keys:
            self.log.error(origin, "cannot aim a station in orbit", "pointing", foreign_keys[0])
            return None
        mount = self._own_orbital_mount({**entry, "pointing": pointing}, origin)
        if mount is None:
            return None
        self._orbital_mounts[name] = mount
        return mount.angles

    def add_site(self, name: str, station: Station | None) -> None:
        """Build a station's radios. If the station itself is sound, keep them as its site."""
        entry, origin = self.listed[name]
        transmitter = receiver = None
        if "receiver" in entry and is_valid(entry["receiver"]):
            receiver = radios.build_receiver(entry["receiver"], origin.below("receiver"), self.log)
        if station is None:
            return
        antenna = station.antenna
        frequency_ghz = entry.get("frequency_ghz", getattr(antenna, "frequency_ghz", None))
        if "transmitter" in entry and is_valid(entry["transmitter"]):
            leaking = self.out_of_band_antenna(entry, origin)
            transmitter = radios.build_transmitter(
                entry["transmitter"], antenna, leaking, origin.below("transmitter"), self.log
            )
        propagation = self.models.own(entry, origin)
        location, orbital_mount = self._locations.get(name), self._orbital_mounts.get(name)
        aimed = self._aims.get(name)
        fields = station, location, frequency_ghz, transmitter, receiver, propagation, aimed
        self._sites[name] = Site(
            *fields, orbital_mount=orbital_mount, follows=self.followed_by(name)
        )

    def followed_by(self, name: str) -> str | None:
        """The station in orbit that one on the ground points toward."""
        pointing = self.listed[name].values.get("pointing")
        toward = pointing.get("toward") if isinstance(pointing, dict) else None
        is_named = isinstance(toward, str) and toward in self.listed
        return toward if is_named and "orbit" in self.listed[str(toward)].values else None

    def _own_orbital_mount(self, entry: Mapping[str, Any], origin: Location) -> OrbitalMount | None:
        if "orbit" not in entry or not is_valid([entry["orbit"], entry.get("pointing")]):
            return None
        self.log.check_exclusive(origin, entry, "position", "orbit")
        self.log.check_exclusive(origin, entry, "orbit", "users")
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
        return self._file.build_antenna(entry["antenna"], entry, origin.below("antenna"))

    def out_of_band_antenna(
        self, entry: Mapping[str, Any], origin: Location
    ) -> AntennaPattern | None:
        """The pattern of what its transmitter leaks, if that is another."""
        spec = entry["transmitter"].get("out_of_band_antenna")
        location = origin.below("transmitter", "out_of_band_antenna")
        return self._file.build_antenna(spec, entry, location) if spec else None

    def position_of(self, name: Any, origin: Location) -> Position | None:
        """The position of the station that is named at `origin`."""
        location = self._locations.get(name) if self.has(name, origin, "position") else None
        if (
            location is None
            and name in self.listed
            and self.log.is_skipped(self.listed[name].location)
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
        entry = self.listed[name].values
        if section == "position" and "orbit" in entry and section not in entry:
            cause = "is in orbit, with no fixed place; only a station on the ground can follow it"
            self.log.error(origin, f"the station {quote_value(name)} {cause}")
        elif section not in entry and not has_invalid_value(entry):
            self.log.error(origin, f"the station {quote_value(name)} has no {section}")
        return section in entry

    def _placed(self, located: Mapping[str, Any]) -> dict[str, SiteLocation]:
        found = {name: each for name, each in located.items() if each}
        placed = placing.site_locations(list(found.values()), self.terrain, self.log)
        return dict(zip(found, placed, strict=True))

    def _located(self, listed: StationEntry, may_be_relative: bool = True) -> Any:
        """The position with its coordinates, and its origin."""
        position, origin = listed.values.get("position"), listed.location.below("position")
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
                end = geodesic_destination(
                    *begin, position["bearing_deg"], position["distance_km"] * 1e3
                )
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

    def _ground_pointing(self, name: str, pointing: dict[str, Any]) -> dict[str, Any] | None:
        entry, origin = self.listed[name]
        if not self.pointing_is_consistent(pointing, origin):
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
        azimuth, elevation, distance_m = look_angles(own, target)
        if distance_m < 1e-3:
            self.log.error(origin, "both stations are at the same position")
            return None
        named = target if isinstance(toward, dict) else toward
        self._aims[name] = PointingTarget(named, sets_tilt=not _is_bearing_only(toward))
        if not _is_bearing_only(toward):
            return angles | {"azimuth_deg": azimuth, "elevation_deg": elevation}
        if not angles.keys() & _TILTS:
            cause = (
                "has no height, so the antenna is level; give one, or the pointing's elevation_deg"
            )
            self.log.warn(origin, cause)
        return angles | {"azimuth_deg": azimuth}

    def pointing_is_consistent(self, pointing: Mapping[str, Any], origin: Location) -> bool:
        """Whether no two keys set the same angle; records it if they do."""
        if len(pointing) < 2:
            return True
        origin = origin.below("pointing")
        sets_tilt = () if _is_bearing_only(pointing.get("toward")) else ("toward",)
        return self.log.check_exclusive(
            origin, pointing, "toward", "azimuth_deg"
        ) and self.log.check_exclusive(origin, pointing, *sets_tilt, *_TILTS)


def _is_bearing_only(toward: Any) -> bool:
    return isinstance(toward, dict) and not toward.keys() & _ANTENNA_HEIGHTS

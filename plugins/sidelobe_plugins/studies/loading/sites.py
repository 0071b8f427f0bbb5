"""Build the site of each station: its mounted antenna, position, radios and propagation models.

The core calls `StudiesExtension` twice for each station, and the extension passes both calls to
`SiteBuilder`. First `resolve_pointing` turns `toward` into angles. Then the core mounts the
antenna, and `add_site` completes the record.
"""

from collections.abc import Mapping
from typing import Any

from sidelobe import AntennaPattern, Station
from sidelobe.stationfile import Location, StationFile, is_valid
from sidelobe_plugins.studies.geodesy.positions import Position, look_angles
from sidelobe_plugins.studies.loading.orbits import build_station_orbit
from sidelobe_plugins.studies.loading.pointing import build_random_pointing, is_random_pointing
from sidelobe_plugins.studies.loading.positions import StationLocator, sets_only_bearing
from sidelobe_plugins.studies.loading.propagation import PropagationBuilder
from sidelobe_plugins.studies.loading.radios import build_receiver
from sidelobe_plugins.studies.loading.transmitters import build_transmitter
from sidelobe_plugins.studies.orbits.orbits import Orbits
from sidelobe_plugins.studies.scenario.pointing import RandomPointing
from sidelobe_plugins.studies.scenario.stations import OrbitalMount, PointingTarget, Site
from sidelobe_plugins.studies.schema.stations import TABLE_STATION
from sidelobe_plugins.studies.terrain.terrain import Terrain

_POINTING_KEYS = TABLE_STATION["properties"]["pointing"]["properties"].keys()
_TILT_KEYS = ("downtilt_deg", "elevation_deg")
_MIN_TARGET_DISTANCE_M = 1e-3


class SiteBuilder:
    """Builds the sites of one station file, and holds what the builders of other sections need.

    Attributes
    ----------
    entries : mapping of str to StationEntry
        The description of each station by name, including the rows of tables.
    log : DiagnosticLog
        Collects the errors and warnings of the file.
    terrain : Terrain or None
        The file's terrain.
    locator : StationLocator
        Knows the positions of the stations.
    propagation : PropagationBuilder
        Builds the propagation models of any section.
    """

    def __init__(self, file: StationFile, terrain: Terrain | None) -> None:
        self.entries = file.entries
        self.log = file.log
        self.terrain = terrain
        self.locator = StationLocator(file, terrain)
        self.propagation = PropagationBuilder(file)
        self._file = file
        self._sites: dict[str, Site] = {}
        self._orbital_mounts: dict[str, OrbitalMount] = {}
        self._random_pointings: dict[str, RandomPointing] = {}
        self._targets: dict[str, PointingTarget] = {}

    def sites(self) -> dict[str, Site]:
        """Return the sites that have been added, without those of skipped rows."""
        return {name: site for name, site in self._sites.items() if name in self.entries}

    def resolve_pointing(self, name: str, pointing: Mapping[str, Any]) -> dict[str, Any] | None:
        """Return a station's pointing without `toward`, or None if it cannot be resolved."""
        if is_random_pointing(pointing):
            return self._random_pointing(name, pointing)
        if "orbit" in self.entries[name].values:
            return self._pointing_in_orbit(name, pointing)
        return self._pointing_on_ground(name, dict(pointing))

    def add_site(self, name: str, station: Station | None) -> None:
        """Build a station's radios and models, and keep them as its site.

        `station` is None if its antenna or pointing is wrong. Then only the receiver is checked.
        """
        entry, location = self.entries[name]
        transmitter = receiver = None
        if "receiver" in entry and is_valid(entry["receiver"]):
            receiver = build_receiver(entry["receiver"], location.below("receiver"), self.log)
        if station is None:
            return
        antenna = station.antenna
        frequency_ghz = entry.get("frequency_ghz", getattr(antenna, "frequency_ghz", None))
        if "transmitter" in entry and is_valid(entry["transmitter"]):
            transmitter = build_transmitter(
                entry["transmitter"],
                antenna,
                self.build_out_of_band_antenna(entry, location),
                location.below("transmitter"),
                self.log,
            )
        self._sites[name] = Site(
            station,
            self.locator.site_locations.get(name),
            frequency_ghz,
            transmitter,
            receiver,
            self.propagation.build(entry, location),
            self._targets.get(name),
            orbital_mount=self._orbital_mounts.get(name),
            follows=self.locator.followed_satellite(name),
            random_pointing=self._random_pointings.get(name),
            has_uplink=isinstance(entry.get("users"), dict) and "transmitter" in entry["users"],
        )

    def build_antenna(self, entry: Mapping[str, Any], location: Location) -> AntennaPattern | None:
        """Build the `antenna` of an entry, at the entry's frequency."""
        return self._file.build_antenna(entry["antenna"], entry, location.below("antenna"))

    def build_out_of_band_antenna(
        self, entry: Mapping[str, Any], location: Location
    ) -> AntennaPattern | None:
        """Build the pattern for the transmitter's unwanted emissions, if the entry gives one."""
        antenna = entry["transmitter"].get("out_of_band_antenna")
        if not antenna:
            return None
        location = location.below("transmitter", "out_of_band_antenna")
        return self._file.build_antenna(antenna, entry, location)

    def build_orbital_mount(
        self, orbits: Orbits | None, entry: Mapping[str, Any], location: Location
    ) -> OrbitalMount | None:
        """Combine the orbits of a station or constellation with its pointing.

        The pointing is checked even if `orbits` is None. The result is None after any mistake.
        """
        pointing = dict(entry.get("pointing", {}))
        if not self.check_pointing_keys(pointing, location):
            return None
        if "toward" in pointing:
            pointing["toward"] = self.locator.target_of(entry, location)
        if "downtilt_deg" in pointing:
            pointing["elevation_deg"] = -pointing.pop("downtilt_deg")
        if orbits is None or None in pointing.values():
            return None
        return OrbitalMount(orbits=orbits, **pointing)

    def check_pointing_keys(self, pointing: Mapping[str, Any], location: Location) -> bool:
        """Return whether each angle is set by at most one key. If not, record an error.

        `location` is that of the entry which has the pointing.
        """
        if "toward" not in pointing and not (
            "downtilt_deg" in pointing and "elevation_deg" in pointing
        ):
            return True
        location = location.below("pointing")
        if not self.log.check_exclusive(location, pointing, "toward", "azimuth_deg"):
            return False
        if sets_only_bearing(pointing.get("toward")):
            return self.log.check_exclusive(location, pointing, *_TILT_KEYS)
        tilt_keys = [key for key in _TILT_KEYS if key in pointing]
        if "toward" in pointing and tilt_keys:
            message = (
                f"give toward or {tilt_keys[0]}, not both, because this target also sets the tilt; "
                "to set only the bearing, give toward a latitude_deg and a longitude_deg with no "
                "height"
            )
            self.log.error(location, message, tilt_keys[0], code="conflicting-keys")
            return False
        return self.log.check_exclusive(location, pointing, *_TILT_KEYS)

    def _random_pointing(self, name: str, pointing: Mapping[str, Any]) -> dict[str, Any] | None:
        """Build a receiver's random pointing, and return the angles that it has outside a study."""
        entry, location = self.entries[name]
        built = build_random_pointing(name, entry, location, self.log)
        if built is None or not self.check_pointing_keys(pointing, location):
            return None
        self._random_pointings[name] = built
        return dict(built.typical_angles)

    def _pointing_in_orbit(self, name: str, pointing: Mapping[str, Any]) -> dict[str, Any] | None:
        """Build a station's orbital mount, and return its angles in the frame of the orbit."""
        entry, location = self.entries[name]
        # The pointing keys of other plugins assume a local horizon, which a satellite lacks.
        other_keys = pointing.keys() - _POINTING_KEYS
        if other_keys:
            message = "this key cannot aim a station in orbit; give angles or toward instead"
            self.log.error(location, message, "pointing", min(other_keys), code="conflicting-keys")
            return None
        if not is_valid([entry["orbit"], pointing]):
            return None
        self.log.check_exclusive(location, entry, "position", "orbit")
        self.log.check_exclusive(location, entry, "orbit", "users")
        orbit = build_station_orbit(entry["orbit"], location.below("orbit"), self.log)
        mount = self.build_orbital_mount(orbit, {**entry, "pointing": pointing}, location)
        if mount is None:
            return None
        self._orbital_mounts[name] = mount
        return mount.angles

    def _pointing_on_ground(self, name: str, pointing: dict[str, Any]) -> dict[str, Any] | None:
        """Return the pointing of a station that is not in orbit, with `toward` as angles."""
        entry, location = self.entries[name]
        if not self.check_pointing_keys(pointing, location):
            return None
        if "toward" not in pointing:
            return pointing
        toward, location = pointing.pop("toward"), location.below("pointing", "toward")
        position = self.locator.position_of(name, location)
        if self.locator.followed_satellite(name):
            if "users" in entry:
                message = "a station with users cannot follow a satellite"
                self.log.error(location, message, code="conflicting-keys")
            # A study aims the antenna at each time step. Outside a study it faces the zenith.
            return None if position is None else pointing | {"elevation_deg": 90.0}
        target = self._target_position(name, position, toward, location)
        if position is None or target is None:
            return None
        azimuth_deg, elevation_deg, distance_m = look_angles(position, target)
        if distance_m < _MIN_TARGET_DISTANCE_M:
            self.log.error(
                location,
                "the station and its target are at the same position, so there is no direction to "
                "aim in",
                code="invalid-value",
            )
            return None
        sets_tilt = not sets_only_bearing(toward)
        self._targets[name] = PointingTarget(
            target if isinstance(toward, dict) else toward, sets_tilt, target
        )
        if sets_tilt:
            return pointing | {"azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg}
        if pointing.keys().isdisjoint(_TILT_KEYS):
            message = (
                "the target has no height, so the antenna is level; give the target a height, or "
                "give pointing.elevation_deg"
            )
            self.log.warn(location, message, code="suspect-input")
        return pointing | {"azimuth_deg": azimuth_deg}

    def _target_position(
        self, name: str, position: Position | None, toward: str | dict[str, Any], location: Location
    ) -> Position | None:
        """Return the position that `toward` means for the station `name` at `position`."""
        if not isinstance(toward, dict):
            return self.locator.position_of(toward, location)
        if not sets_only_bearing(toward):
            return self.locator.far_end_of(name, location)
        if position is None:
            return None
        return Position(toward["latitude_deg"], toward["longitude_deg"], position.height_m)

"""Find where each station is, and where the positions are that antennas point toward.

A position has either coordinates, or a bearing and a distance from another station. Its height is
either absolute (`height_m`) or above the ground. The height of the ground comes from
`ground_height_m`, or else from the terrain, or else is taken as sea level.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from sidelobe import StudyError
from sidelobe._base.memory import with_memory_check
from sidelobe.plugin import quote_value, spelling_hint
from sidelobe.stationfile import (
    DiagnosticLog,
    Location,
    StationEntry,
    StationFile,
    has_invalid_value,
    is_valid,
)
from sidelobe_plugins.studies.geodesy.positions import (
    HIGHEST_GROUND_M,
    Position,
    geodesic_destination,
)
from sidelobe_plugins.studies.scenario.stations import SiteLocation
from sidelobe_plugins.studies.terrain.terrain import Terrain

_COORDINATE_KEYS = {"latitude_deg", "longitude_deg"}
_RELATIVE_KEYS = {"from", "bearing_deg", "distance_km"}
_HORIZONTAL_KEYS = _COORDINATE_KEYS | _RELATIVE_KEYS
_ANTENNA_HEIGHT_KEYS = ("height_m", "height_above_ground_m")
# A spelling hint compares a name with those of all other stations, which is slow in a register.
_MAX_SPELLING_HINTS = 20
_MAX_NAMES_COMPARED = 2000


class _PositionEntry(NamedTuple):
    """A section with coordinates and exactly one antenna height, and where the user wrote it."""

    values: Mapping[str, Any]
    owner: Location
    keys: tuple[str, ...] = ()
    """The keys that lead from `owner` to the section."""

    @property
    def location(self) -> Location:
        """The section's location. It is built on demand, since only a message needs it."""
        return self.owner.below(*self.keys)


class StationLocator:
    """Resolves the position of every station, and looks up the stations that others refer to.

    Attributes
    ----------
    site_locations : dict of str to SiteLocation
        The position and ground height of each station that has a valid `position`.
    has_orbits : bool
        Whether any station is in orbit. If none is, no station follows a satellite either.
    """

    def __init__(self, file: StationFile, terrain: Terrain | None) -> None:
        self._entries, self._log, self._terrain = file.entries, file.log, terrain
        self._unknown_names = 0
        stations = self._entries.items()
        self.has_orbits = any("orbit" in entry.values for entry in self._entries.values())
        self.site_locations = self._resolve_by_name(
            {name: self._own_position(entry) for name, entry in with_memory_check(stations)}
        )
        aimed = ((name, entry) for name, entry in stations if _toward_of(entry))
        self._far_ends = self._resolve_by_name(
            {name: self._far_end(entry) for name, entry in with_memory_check(aimed)}
        )

    def require_key(self, name: str, key: str, location: Location) -> bool:
        """Return whether a station exists and has a key. If not, record an error at `location`."""
        if name not in self._entries:
            message = f"unknown station {quote_value(name)}"
            self._unknown_names += 1
            if self._unknown_names <= _MAX_SPELLING_HINTS:
                message += f"; {spelling_hint(name, islice(self._entries, _MAX_NAMES_COMPARED))}"
            self._log.error(location, message, code="unknown-name")
            return False
        entry = self._entries[name].values
        if key in entry:
            return True
        if key == "position" and "orbit" in entry:
            message = (
                f"the station {quote_value(name)} is in orbit, so it has no fixed position; only "
                "a station on the ground can follow a satellite"
            )
            self._log.error(location, message, code="invalid-value")
        elif not has_invalid_value(entry):
            message = f"the station {quote_value(name)} has no {key}"
            self._log.error(location, message, code="missing-key")
        return False

    def position_of(self, name: str, location: Location) -> Position | None:
        """Return the position of the station named at `location`, or None if it has none."""
        if self.require_key(name, "position", location) and name in self.site_locations:
            return self.site_locations[name].position
        if name in self._entries and self._log.is_skipped(self._entries[name].location):
            message = (
                f"the row of the station {quote_value(name)} is skipped, so that station has no "
                "position"
            )
            self._log.error(location, message, code="skipped-rows")
        return None

    def followed_satellite(self, name: str) -> str | None:
        """Return the name of the station in orbit that this station points toward, if any."""
        toward = _toward_of(self._entries[name]) if self.has_orbits else None
        if not (isinstance(toward, str) and toward in self._entries):
            return None
        return toward if "orbit" in self._entries[toward].values else None

    def far_end_of(self, name: str, location: Location) -> Position | None:
        """Return the target of a ground station whose `toward` has coordinates and a height."""
        near, far = self.site_locations.get(name), self._far_ends.get(name)
        if near is None or far is None:
            return None
        return _far_end_position(near, far, location, self._log)

    def target_of(self, entry: Mapping[str, Any], location: Location) -> Position | None:
        """Return the target of `pointing.toward`, for a population or for anything in orbit."""
        toward, location = entry["pointing"]["toward"], location.below("pointing", "toward")
        if not isinstance(toward, dict):
            return self.position_of(toward, location)
        if not require_one_height(toward, location, self._log):
            return None
        (far,) = self._resolve([_PositionEntry(toward, location)])
        if "ground_height_m" in entry:
            near = far._replace(ground_height_m=entry["ground_height_m"])
            return _far_end_position(near, far, location, self._log)
        return far.position

    def _own_position(
        self, station: StationEntry, may_be_relative: bool = True
    ) -> _PositionEntry | None:
        """Return a station's `position` with coordinates, or None if it is absent or wrong."""
        position = station.values.get("position")
        if position is None or not is_valid(position):
            return None
        horizontal_keys = _HORIZONTAL_KEYS.intersection(position)
        has_one_height = ("height_m" in position) != ("height_above_ground_m" in position)
        if horizontal_keys == _COORDINATE_KEYS and has_one_height:
            return _PositionEntry(position, station.location, ("position",))
        location = station.location.below("position")
        has_height = require_one_height(position, location, self._log)
        if horizontal_keys == _COORDINATE_KEYS:
            return None
        if horizontal_keys != _RELATIVE_KEYS:
            is_mixed = horizontal_keys & _COORDINATE_KEYS and horizontal_keys & _RELATIVE_KEYS
            message = "give latitude_deg and longitude_deg, or from, bearing_deg and distance_km"
            self._log.error(
                location, message, code="conflicting-keys" if is_mixed else "missing-key"
            )
            return None
        if not may_be_relative:
            message = (
                "another station is placed from this station, so this station must have "
                "latitude_deg and longitude_deg"
            )
            self._log.error(location, message, code="invalid-value")
            return None
        return self._relative_position(position, location) if has_height else None

    def _relative_position(
        self, position: dict[str, Any], location: Location
    ) -> _PositionEntry | None:
        """Add coordinates to a position that is given by bearing and distance from a station."""
        if not self.require_key(position["from"], "position", location.below("from")):
            return None
        start = self._own_position(self._entries[position["from"]], may_be_relative=False)
        if start is None:
            message = (
                "the position of the station that is named here has a mistake; correct that first"
            )
            self._log.error(location, message, "from", code="invalid-value")
            return None
        end = geodesic_destination(
            start.values["latitude_deg"],
            start.values["longitude_deg"],
            position["bearing_deg"],
            position["distance_km"] * 1e3,
        )
        coordinates = {"latitude_deg": end[0], "longitude_deg": end[1]}
        return _PositionEntry(position | coordinates, location)

    def _far_end(self, station: StationEntry) -> _PositionEntry | None:
        """Return a station's `toward`, if that is a valid position with a height."""
        toward = _toward_of(station)
        if not (isinstance(toward, dict) and is_valid(toward)) or sets_only_bearing(toward):
            return None
        location = station.location.below("pointing", "toward")
        if not require_one_height(toward, location, self._log):
            return None
        return _PositionEntry(toward, location)

    def _resolve_by_name(
        self, positions: Mapping[str, _PositionEntry | None]
    ) -> dict[str, SiteLocation]:
        valid = {name: position for name, position in positions.items() if position is not None}
        return dict(zip(valid, self._resolve(list(valid.values())), strict=True))

    def _resolve(self, positions: Sequence[_PositionEntry]) -> list[SiteLocation]:
        """Find the absolute height of each position. The terrain is read once for them all."""
        terrain_heights_m = self._terrain_heights_m([position.values for position in positions])
        return [
            self._site_location(position, terrain_m)
            for position, terrain_m in zip(positions, terrain_heights_m, strict=True)
        ]

    def _terrain_heights_m(self, positions: list[Mapping[str, Any]]) -> list[float]:
        """Return the height of the terrain under each position, or NaN where it is not known.

        Missing terrain is an error only where the height of the antenna depends on it.
        """
        heights_m = np.full(len(positions), np.nan)
        if self._terrain is not None and positions:
            latitudes = np.array([position["latitude_deg"] for position in positions])
            longitudes = np.array([position["longitude_deg"] for position in positions])
            absolute_heights_m = np.array([position.get("height_m", 0) for position in positions])
            required = np.array(
                [{"height_m", "ground_height_m"}.isdisjoint(position) for position in positions]
            )
            optional = (absolute_heights_m < HIGHEST_GROUND_M) & ~required
            try:
                heights_m[required] = self._terrain.heights_m(
                    latitudes[required], longitudes[required]
                )
                heights_m[optional] = self._terrain.known_heights_m(
                    latitudes[optional], longitudes[optional]
                )
            except StudyError as error:
                self._log.error(Location(("terrain", "path")), str(error), code="unreadable-file")
        as_floats: list[float] = heights_m.tolist()
        return as_floats

    def _site_location(self, position: _PositionEntry, terrain_m: float) -> SiteLocation:
        values = position.values
        ground_m = values.get("ground_height_m", terrain_m)
        is_absolute = "height_m" in values
        if is_absolute:
            height_m = values["height_m"]
            if self._terrain is not None and height_m < HIGHEST_GROUND_M:
                warn_of_absolute_height(position.location, self._log)
        else:
            height_m = values["height_above_ground_m"] + (0 if math.isnan(ground_m) else ground_m)
            if height_m < terrain_m:
                message = (
                    "this height puts an antenna under the terrain around it, which overstates "
                    "the loss of its paths; check the value, or leave the key out so that the "
                    "mast stands on the terrain"
                )
                self._log.warn(position.location, message, "ground_height_m", code="suspect-input")
        antenna_position = Position(values["latitude_deg"], values["longitude_deg"], height_m)
        return SiteLocation(antenna_position, ground_m, is_absolute)


def require_one_height(section: Mapping[str, Any], location: Location, log: DiagnosticLog) -> bool:
    """Return whether a section has exactly one height for its antenna. If not, record an error."""
    return log.check_exclusive(location, section, *_ANTENNA_HEIGHT_KEYS, required=True)


def warn_of_absolute_height(location: Location, log: DiagnosticLog) -> None:
    """Warn that `height_m` may be a mast's height, which would put the antenna underground."""
    message = (
        "height_m is measured from sea level, not from the ground, and the study has terrain; if "
        "the value is a mast's height, give height_above_ground_m instead"
    )
    log.warn(location, message, "height_m", code="suspect-input")


def sets_only_bearing(toward: object) -> bool:
    """Return whether `toward` is a position with no height, which leaves the tilt open."""
    return isinstance(toward, dict) and toward.keys().isdisjoint(_ANTENNA_HEIGHT_KEYS)


def _toward_of(station: StationEntry) -> object:
    pointing = station.values.get("pointing")
    return pointing.get("toward") if isinstance(pointing, dict) else None


def _far_end_position(
    near: SiteLocation, far: SiteLocation, location: Location, log: DiagnosticLog
) -> Position:
    """Return the position at which the antenna at `near` must aim to reach `far`.

    If the ground's height is known at only one end, the other end would be at sea level, and the
    tilt would be wrong. So the far end takes the near end's ground height where it has none.
    """
    if _stands_on_unknown_ground(far) and not math.isnan(near.ground_height_m):
        message = (
            "the target has no ground height, so the ground height of this station is used for "
            "it; give the target's ground_height_m"
        )
        log.warn(location, message, code="suspect-input")
        return far.position._replace(height_m=far.position.height_m + near.ground_height_m)
    only_one_is_unknown = _stands_on_unknown_ground(near) != _stands_on_unknown_ground(far)
    if only_one_is_unknown and far.position.height_m < HIGHEST_GROUND_M:
        message = (
            "only one end has a ground height, so the other end is taken to stand at sea level, "
            "which changes the antenna's tilt; give both ends a ground_height_m, or give terrain"
        )
        log.warn(location, message, code="suspect-input")
    return far.position


def _stands_on_unknown_ground(site: SiteLocation) -> bool:
    return math.isnan(site.ground_height_m) and not site.is_absolute

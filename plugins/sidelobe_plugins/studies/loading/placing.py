"""Where stations stand: coordinates, relative positions, and heights on the terrain."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sidelobe import StudyError
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.geodesy.positions import HIGHEST_GROUND_M, Position
from sidelobe_plugins.studies.scenario.stations import SiteLocation
from sidelobe_plugins.studies.terrain.terrain import Terrain

_TYPED_AS_ABSOLUTE = (
    "height_m is not from the ground, and the study has terrain; if it is a mast's height, give "
    "height_above_ground_m"
)


def check_heights(section: Mapping[str, Any], origin: Location, log: DiagnosticLog) -> bool:
    """Whether the section has exactly one height for its antenna; records it if not."""
    return log.check_exclusive(origin, section, "height_m", "height_above_ground_m", required=True)


def note_absolute_height(origin: Location, log: DiagnosticLog) -> None:
    """Users type mast heights there, which puts the antenna under the terrain."""
    log.warn(origin, _TYPED_AS_ABSOLUTE, "height_m")


def site_locations(
    positions: Sequence[tuple[Mapping[str, Any], Location]],
    terrain: Terrain | None,
    log: DiagnosticLog,
) -> list[SiteLocation]:
    """For positions with coordinates and one height. The terrain is read once for them all."""
    under = _terrain_heights([position for position, _ in positions], terrain, log)
    return [
        _footing(position, origin, ground_m, terrain is not None, log)
        for (position, origin), ground_m in zip(positions, under, strict=True)
    ]


def aimed_at(
    near: SiteLocation, far: SiteLocation, origin: Location, log: DiagnosticLog
) -> Position:
    """The far end of a `toward`. Ground that is known at only one end would set a false tilt."""
    near_floats, far_floats = (
        math.isnan(end.ground_height_m) and not end.is_absolute for end in (near, far)
    )
    if far_floats and not math.isnan(near.ground_height_m):
        cause = "has no ground height, so it is taken as this station's; give its ground_height_m"
        log.warn(origin, cause)
        return far.position._replace(height_m=far.position.height_m + near.ground_height_m)
    if near_floats != far_floats and far.position.height_m < HIGHEST_GROUND_M:
        cause = (
            "only one end has a ground height, so the other is at sea level, which sets the tilt"
        )
        log.warn(origin, f"{cause}; give both a ground_height_m, or give terrain")
    return far.position


def _terrain_heights(
    positions: list[Mapping[str, Any]], terrain: Terrain | None, log: DiagnosticLog
) -> list[float]:
    """NaN where there is none, which is a mistake only if the antenna's height rests on it."""
    heights = np.full(len(positions), np.nan)
    if terrain is not None and positions:
        keys = "latitude_deg", "longitude_deg"
        places = np.array([[each[key] for each in positions] for key in keys])
        low = np.array([each.get("height_m", 0) < HIGHEST_GROUND_M for each in positions])
        needed = np.array([not {"height_m", "ground_height_m"} & each.keys() for each in positions])
        try:
            heights[needed] = terrain.heights_m(*places[:, needed])
            heights[low & ~needed] = terrain.known_heights_m(*places[:, low & ~needed])
        except StudyError as error:
            log.error(Location(("terrain", "path")), str(error))
    listed: list[float] = heights.tolist()
    return listed


def _footing(
    position: Mapping[str, Any],
    origin: Location,
    terrain_m: float,
    has_terrain: bool,
    log: DiagnosticLog,
) -> SiteLocation:
    ground_m, is_absolute = position.get("ground_height_m", terrain_m), "height_m" in position
    if is_absolute:
        height_m = position["height_m"]
        if has_terrain and height_m < HIGHEST_GROUND_M:
            note_absolute_height(origin, log)
    else:
        height_m = position["height_above_ground_m"] + (0 if math.isnan(ground_m) else ground_m)
        if height_m < terrain_m:
            cause = (
                "puts an antenna under the terrain around it, which overstates its paths' loss; "
                "check it, or leave it out to stand the mast on the terrain"
            )
            log.warn(origin, cause, "ground_height_m")
    place = Position(position["latitude_deg"], position["longitude_deg"], height_m)
    return SiteLocation(place, ground_m, is_absolute)

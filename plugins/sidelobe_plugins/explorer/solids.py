"""Where a station's beam points, and the two shapes of its 3-D view."""

from typing import Any

import numpy as np

from sidelobe import AntennaPattern, Station
from sidelobe._contracts.access import pointing_of
from sidelobe.geometry import Peak, angle_grid, to_angles, to_station_frame, to_vector
from sidelobe_plugins.analysis.cuts import beam_of

_EAST_NORTH_UP = [1, 0, 2]


def mounted_beam(station: Station) -> Peak:
    """The peak, in the station frame."""
    gain, azimuth, elevation = _beam(station.antenna)
    return Peak(gain, *to_station_frame(azimuth, elevation, *pointing_of(station).values()))


def _beam(pattern: AntennaPattern) -> Peak:
    """As `beam_of`, whose search is most of an update. A stated peak needs none if it is ahead."""
    if stated := vars(pattern).get("peak_gain_dbi"):
        elevations = angle_grid(20, 100)
        reached = elevations[pattern.gain(0, elevations) >= stated - 1e-10]
        if reached.size:
            return Peak(stated, 0.0, float(reached[np.abs(reached).argmin()]))
    return beam_of(pattern)


def relief(grid: dict[str, Any], floor_dbi: float) -> dict[str, Any]:
    """Gain as height, over a window so small that a balloon would show only a needle."""
    x, y = np.meshgrid(grid["azimuths"], grid["elevations"])
    points = {"x": x, "y": y, "z": np.maximum(grid["gains"], floor_dbi)}
    return {"shape": "relief", "azimuths": x, "elevations": y, "gains": grid["gains"], **points}


def balloon(station: Station, floor_dbi: float) -> dict[str, Any]:
    """Gain as radius, on a mesh that turns with the antenna and crowds towards its beam."""
    peak, azimuth, elevation = _beam(station.antenna)
    near = np.outer((-1, 0, 1), np.geomspace(0.1, 10, 8)).ravel()
    own = np.meshgrid(
        azimuth + np.union1d(np.arange(-180, 181, 3), near),
        np.union1d(np.arange(-90, 91, 2.5), (elevation + near).clip(-90, 90)),
    )
    gains, mounting = station.antenna.gain(*own), pointing_of(station).values()
    axes = [_unit(*to_station_frame(*axis, *mounting)) for axis in ((0, 0), (90, 0), (0, 90))]
    vectors = np.tensordot(np.transpose(axes), _unit(*own), 1)
    azimuths, elevations = to_angles(*vectors)
    radius = ((gains - floor_dbi) / (peak - floor_dbi)).clip(0.002)
    return {
        "shape": "balloon",
        "azimuths": azimuths,
        "elevations": elevations,
        "gains": gains,
        **dict(zip("xyz", vectors[_EAST_NORTH_UP] * radius, strict=True)),
        "beam": _unit(*mounted_beam(station)[1:])[_EAST_NORTH_UP],
        "horizon": _unit(np.arange(0.0, 361, 5), np.zeros(73))[_EAST_NORTH_UP],
    }


def _unit(azimuth_deg: Any, elevation_deg: Any) -> Any:
    vector = np.array(to_vector(azimuth_deg, elevation_deg))
    return vector / np.linalg.norm(vector, axis=0)

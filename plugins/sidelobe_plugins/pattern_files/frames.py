"""Turn a solver's axes so that the antenna points along the pattern's boresight."""

from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe.geometry import Peak, to_angles, to_vector

# As (forward, right, up), in the frame where azimuth is -phi and elevation is 90 - theta.
AXES = {"x": (1, 0, 0), "y": (0, -1, 0), "z": (0, 0, 1)}
AXES |= {f"-{name}": (-a, -b, -c) for name, (a, b, c) in AXES.items()}


def unit_vectors(azimuth_deg: Any, elevation_deg: Any) -> Array:
    """Forward, right and up, along the first axis. Elevations may go over the top."""
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    level = np.cos(elevation)
    return np.array([level * np.cos(azimuth), level * np.sin(azimuth), np.sin(elevation)])


def nearest_axis(azimuth_deg: float, elevation_deg: float) -> str:
    """The solver's axis that is nearest a direction; x wins a tie."""
    direction = unit_vectors(azimuth_deg, elevation_deg)
    return max(AXES, key=lambda name: round(float(direction @ AXES[name]), 9))


class Frame:
    """The pattern's forward, right and up among the file's axes.

    z is up, or y when the antenna points along z. The roll is clockwise, looking along boresight.
    """

    def __init__(self, boresight: str, roll_deg: float) -> None:
        forward = np.array(AXES[boresight], dtype=np.float64)
        up = np.array(AXES["y" if boresight.endswith("z") else "z"], dtype=np.float64)
        right = np.cross(up, forward)
        sine, cosine = (round(each(np.radians(roll_deg)), 15) for each in (np.sin, np.cos))
        self.axes = np.array([forward, right * cosine + up * sine, up * cosine - right * sine])
        self.is_turned = not np.array_equal(self.axes, np.eye(3))

    def to_file(self, azimuth_deg: Any, elevation_deg: Any) -> tuple[Any, Any]:
        """A direction of the pattern in the file's frame."""
        return _turned(self.axes.T, azimuth_deg, elevation_deg)

    def to_pattern(self, azimuth_deg: Any, elevation_deg: Any) -> tuple[Any, Any]:
        """The inverse of `to_file`."""
        return _turned(self.axes, azimuth_deg, elevation_deg)

    def peak_from(self, peak: Peak) -> Peak:
        """Where the file's peak lies in the pattern."""
        azimuth, elevation = self.to_pattern(peak.azimuth_deg, peak.elevation_deg)
        azimuth, elevation = round(float(azimuth), 9) + 0.0, round(float(elevation), 9) + 0.0
        return Peak(peak.gain_dbi, azimuth if abs(elevation) < 90 else 0.0, elevation)


def _turned(matrix: Array, azimuth_deg: Any, elevation_deg: Any) -> tuple[Any, Any]:
    vector = to_vector(azimuth_deg, elevation_deg)
    parts = []
    for row in matrix.tolist():
        first, *others = (part * weight for part, weight in zip(vector, row, strict=True) if weight)
        parts.append(sum(others, first))
    return to_angles(*parts)

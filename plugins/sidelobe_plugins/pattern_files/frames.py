"""Rotate directions between the axes of a field solver and the frame of a pattern.

A pattern points along azimuth 0 and elevation 0, but a solver's model may point along any axis. A
`file` pattern keeps its table in the file's own axes and rotates each direction that it looks up,
so the data are never resampled.
"""

import numpy as np

from sidelobe import Array
from sidelobe._engine.rotation import to_vector
from sidelobe.geometry import Peak, to_angles
from sidelobe_plugins.pattern_files.interpolation.linear import Numbers

# Each axis of a solver as (forward, right, up), where azimuth is -phi and elevation is 90 - theta.
AXES = {"x": (1, 0, 0), "y": (0, -1, 0), "z": (0, 0, 1)}
AXES |= {f"-{name}": (-a, -b, -c) for name, (a, b, c) in AXES.items()}


def unit_vectors(azimuth_deg: Numbers, elevation_deg: Numbers) -> Array:
    """Return unit vectors whose first index is forward, right and up. Elevation may exceed 90°."""
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    horizontal = np.cos(elevation)
    return np.array([horizontal * np.cos(azimuth), horizontal * np.sin(azimuth), np.sin(elevation)])


def nearest_axis(azimuth_deg: float, elevation_deg: float) -> str:
    """Return the name of the solver's axis that is nearest a direction. In a tie, return x."""
    direction = unit_vectors(azimuth_deg, elevation_deg)
    return max(AXES, key=lambda name: round(float(direction @ AXES[name]), 9))


class Frame:
    """The rotation between a pattern's frame and a file's axes.

    `boresight` is the file's axis that the antenna points along. Before the roll, z is up, or y if
    the antenna points along z. The roll is clockwise, looking along boresight. The rows of `axes`
    are the pattern's forward, right and up, and `is_turned` is false if nothing needs rotating.
    """

    def __init__(self, boresight: str, roll_deg: float) -> None:
        forward = np.array(AXES[boresight], dtype=np.float64)
        up = np.array(AXES["y" if boresight.endswith("z") else "z"], dtype=np.float64)
        right = np.cross(up, forward)
        # Rounding makes a roll by a multiple of 90° exact.
        roll_rad = np.radians(roll_deg)
        sine, cosine = round(np.sin(roll_rad), 15), round(np.cos(roll_rad), 15)
        self.axes = np.array([forward, right * cosine + up * sine, up * cosine - right * sine])
        self.is_turned = not np.array_equal(self.axes, np.eye(3))

    @classmethod
    def from_axes(cls, axes: Array) -> "Frame":
        """Return the frame that has these `axes`, which a pickle has stored."""
        frame = cls("x", 0.0)
        frame.axes, frame.is_turned = axes, not np.array_equal(axes, np.eye(3))
        return frame

    def to_file(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> tuple[Numbers, Numbers]:
        """Convert a direction from the pattern's frame to the file's."""
        return _rotate(self.axes.T, azimuth_deg, elevation_deg)

    def to_pattern(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> tuple[Numbers, Numbers]:
        """Convert a direction from the file's frame to the pattern's."""
        return _rotate(self.axes, azimuth_deg, elevation_deg)

    def peak_in_pattern(self, peak: Peak) -> Peak:
        """Convert the peak of the file's table to the pattern's frame."""
        azimuth, elevation = self.to_pattern(peak.azimuth_deg, peak.elevation_deg)
        azimuth, elevation = round(float(azimuth), 9) + 0.0, round(float(elevation), 9) + 0.0
        return Peak(peak.gain_dbi, azimuth if abs(elevation) < 90 else 0.0, elevation)


def _rotate(matrix: Array, azimuth_deg: Numbers, elevation_deg: Numbers) -> tuple[Numbers, Numbers]:
    """Return the azimuth and elevation of a direction after a rotation."""
    vector = to_vector(azimuth_deg, elevation_deg)
    components = []
    for row in matrix.tolist():
        # Most weights are 0, and skipping them saves an operation on a whole array.
        first, *others = (
            component * weight for component, weight in zip(vector, row, strict=True) if weight
        )
        components.append(sum(others, first))
    return to_angles(*components)

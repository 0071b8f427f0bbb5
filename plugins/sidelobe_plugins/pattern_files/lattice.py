"""Lay rows of samples out by their two angles, and find the rows that are lost or doubled."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array
from sidelobe.formats import TextFile

_SPARSE_CELLS = 4_000_000


@dataclass(frozen=True)
class Lattice:
    """Gains by layer, azimuth and vertical angle; NaN where the file has none."""

    azimuths: Array
    verticals: Array
    gains: Array

    @property
    def known(self) -> NDArray[np.bool_]:
        """By azimuth and vertical angle."""
        return np.isfinite(self.gains[0, :, :])

    @property
    def size(self) -> str:
        """For messages."""
        return f"{self.azimuths.size} by {self.verticals.size} angles"

    def describe_loss(self) -> str:
        """The first direction that has no row."""
        across, upward = np.argwhere(np.isnan(self.gains[0]))[0]
        direction = f"{self.azimuths[across]:g}, {self.verticals[upward]:g}"
        return f"the grid of {self.size} is truncated or irregular: {direction} is missing"


def lay_out(
    file: TextFile,
    line: int | None,
    azimuths: Array,
    verticals: Array,
    layers: list[Array],
    may_repeat: bool = False,
) -> Lattice:
    """In the file's own angles. A pole may be given just once."""
    azimuth_axis, vertical_axis = np.unique(azimuths), np.unique(verticals)
    shape = azimuth_axis.size, vertical_axis.size
    if shape[0] * shape[1] > max(4 * azimuths.size, _SPARSE_CELLS):
        raise file.error(
            line, f"the grid is irregular: too few rows for {shape[0]} by {shape[1]} angles"
        )
    cells = np.searchsorted(azimuth_axis, azimuths) * shape[1]
    cells += np.searchsorted(vertical_axis, verticals)
    gains = np.full((len(layers), shape[0] * shape[1]), np.nan)
    for grid, values in zip(gains, layers, strict=True):
        grid[cells] = values
        if not may_repeat and (clash := np.flatnonzero(grid[cells] != values)).size:
            direction = f"{azimuths[clash[0]]:g}, {verticals[clash[0]]:g}"
            raise file.error(line, f"the direction {direction} appears twice with different values")
    lattice = Lattice(azimuth_axis, vertical_axis, gains.reshape(-1, *shape))
    if np.ptp(vertical_axis) == 180 and vertical_axis[0] % 90 == 0:
        for pole in (lattice.gains[..., 0], lattice.gains[..., -1]):
            (known,) = np.nonzero(~np.isnan(pole[0]))
            if known.size == 1 and (~np.isnan(lattice.gains[0, :, 1])).all():
                pole[:] = pole[:, known]
    return lattice

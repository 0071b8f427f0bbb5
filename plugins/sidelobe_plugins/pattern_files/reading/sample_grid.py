"""Arrange samples in a grid by their two angles, and reshape such a grid about the polar axis.

`arrange_samples` builds the grid and finds rows that are missing or contradictory. The other
functions serve `polar_samples`, and work on half-planes. A half-plane is the set of directions with
one azimuth, from theta = 0° at one pole to theta = 180° at the other. A cut through the polar axis
consists of two half-planes.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array
from sidelobe.formats import TextFile
from sidelobe.geometry import wrap_angle

_MAX_SPARSE_CELLS = 4_000_000
_ANGLE_DECIMALS = 6
_COMPARED_RANGE_DB = 20.0


@dataclass(frozen=True)
class SampleGrid:
    """Gains on a grid of azimuths and vertical angles, in which some samples may be missing.

    The first layer is the co-polar gain. A second layer, if there is one, is the cross-polar gain.
    """

    azimuths: Array
    vertical_angles: Array
    gains: Array
    """Gains in dB, indexed by layer, azimuth and vertical angle. NaN marks a missing sample."""

    @property
    def known(self) -> NDArray[np.bool_]:
        """Whether there is a sample, indexed by azimuth and vertical angle."""
        return np.isfinite(self.gains[0, :, :])

    def describe_missing_direction(self) -> str:
        """Return a message that names the first direction without a sample."""
        azimuth_index, vertical_index = np.argwhere(np.isnan(self.gains[0]))[0]
        direction = f"{self.azimuths[azimuth_index]:g}, {self.vertical_angles[vertical_index]:g}"
        size = f"{self.azimuths.size} by {self.vertical_angles.size} angles"
        return f"the grid of {size} is truncated or irregular: {direction} is missing"


def arrange_samples(
    file: TextFile,
    line: int | None,
    azimuths: Array,
    vertical_angles: Array,
    layers: list[Array],
    may_repeat: bool = False,
) -> SampleGrid:
    """Arrange rows in a grid, in the file's own angles.

    A pole that is given only once is copied to every azimuth. A direction that is given twice with
    different values is an error, unless `may_repeat` is true.
    """
    azimuth_axis, vertical_axis = np.unique(azimuths), np.unique(vertical_angles)
    shape = azimuth_axis.size, vertical_axis.size
    if shape[0] * shape[1] > max(4 * azimuths.size, _MAX_SPARSE_CELLS):
        raise file.error(
            line, f"the grid is irregular: it has too few rows for {shape[0]} by {shape[1]} angles"
        )
    cells = np.searchsorted(azimuth_axis, azimuths) * shape[1]
    cells += np.searchsorted(vertical_axis, vertical_angles)
    gains = np.full((len(layers), shape[0] * shape[1]), np.nan)
    for layer, values in zip(gains, layers, strict=True):
        layer[cells] = values
        if may_repeat:
            continue
        conflicts = np.flatnonzero(layer[cells] != values)
        if conflicts.size:
            azimuth, vertical_angle = azimuths[conflicts[0]], vertical_angles[conflicts[0]]
            raise file.error(
                line,
                f"the direction with the horizontal angle {azimuth:g}° and the vertical angle "
                f"{vertical_angle:g}° appears twice with different values",
            )
    grid = SampleGrid(azimuth_axis, vertical_axis, gains.reshape(-1, *shape))
    if np.ptp(vertical_axis) == 180 and vertical_axis[0] % 90 == 0:
        for pole in (grid.gains[..., 0], grid.gains[..., -1]):
            (known,) = np.nonzero(~np.isnan(pole[0]))
            if known.size == 1 and (~np.isnan(grid.gains[0, :, 1])).all():
                pole[:] = pole[:, known]
    return grid


def fold_into_half_planes(cuts: SampleGrid, repeats: str) -> tuple[SampleGrid, float]:
    """Fold any clockwise azimuths and theta into azimuths of 0° to 360° and theta of 0° to 180°.

    Two samples may then have the same direction, and `repeats` says which to keep. The first is the
    one with a positive theta, or else with the lower phi. Return the half-planes, and the largest
    difference in dB between two such samples within 20 dB of the peak.
    """
    theta, gains = _with_pole_sample(
        wrap_angle(cuts.vertical_angles).round(_ANGLE_DECIMALS), cuts.gains
    )
    at_pole = theta % 180 == 0
    is_positive, is_negative = (theta > 0) & ~at_pole, (theta < 0) & ~at_pole
    # Each half lists its rows, and the azimuth of each cut. Negative theta lies 180° further round.
    halves = []
    if is_positive.any() or not is_negative.any():
        halves.append(
            (
                np.flatnonzero(is_positive | at_pole),
                (cuts.azimuths + 0).round(_ANGLE_DECIMALS) % 360,
            )
        )
    if is_negative.any():
        halves.append(
            (
                np.flatnonzero(is_negative | at_pole),
                (cuts.azimuths + 180).round(_ANGLE_DECIMALS) % 360,
            )
        )
    nodes = np.unique(np.abs(theta))
    azimuths = np.unique(
        np.concatenate([half_azimuths.round(_ANGLE_DECIMALS) for _, half_azimuths in halves])
    )
    folded = np.full((len(gains), azimuths.size, nodes.size), np.nan)
    lowest_compared_db, disagreement = np.nanmax(gains[0]) - _COMPARED_RANGE_DB, 0.0
    for rows, half_azimuths in halves:
        theta_indices = np.searchsorted(nodes, np.abs(theta[rows]))
        for cut, plane in enumerate(
            np.searchsorted(azimuths, half_azimuths.round(_ANGLE_DECIMALS))
        ):
            new, old = gains[:, cut, rows], folded[:, plane, theta_indices]
            differences = np.abs(new[0] - old[0])[np.maximum(new[0], old[0]) > lowest_compared_db]
            disagreement = max(disagreement, differences.max(initial=0))
            merged = _merge_repeats(old, new, repeats)
            # A pole is listed at both ends of a whole circle, and one may be missing.
            found = ~np.isnan(merged[0])
            folded[:, plane, theta_indices[found]] = merged[:, found]
    # A cut that keeps to one side of the axis leaves only its pole on the other.
    has_samples = ~np.isnan(folded[0][:, nodes % 180 != 0]).all(axis=1)
    if has_samples.any() and not has_samples.all():
        azimuths, folded = azimuths[has_samples], folded[:, has_samples]
    return SampleGrid(azimuths, nodes, folded), disagreement


def _merge_repeats(earlier: Array, later: Array, repeats: str) -> Array:
    """Combine two sets of gains for the same directions, in which NaN marks a missing value."""
    if repeats == "highest":
        highest: Array = np.fmax(earlier, later)
        return highest
    preferred, fallback = (later, earlier) if repeats == "last" else (earlier, later)
    return np.where(np.isnan(preferred), fallback, preferred)


def _with_pole_sample(theta: Array, gains: Array) -> tuple[Array, Array]:
    """Interpolate a sample at theta = 0° into cuts that step over the pole without one."""
    if 0 in theta or theta.min() > 0 or theta.max() < 0:
        return theta, gains
    below = np.where(theta < 0, theta, -np.inf).argmax()
    above = np.where(theta > 0, theta, np.inf).argmin()
    if theta[above] - theta[below] > 1.5 * np.median(np.diff(np.unique(theta))):
        return theta, gains
    weight = -theta[below] / (theta[above] - theta[below])
    pole = gains[..., below] + weight * (gains[..., above] - gains[..., below])
    return np.append(theta, 0.0), np.concatenate([gains, pole[..., None]], axis=-1)


def fill_along_theta(planes: SampleGrid) -> Array:
    """Interpolate the missing samples of each half-plane, in place.

    Return the values of theta that lie within the sampled range of every half-plane.
    """
    theta, known = planes.vertical_angles, planes.known
    for index in np.flatnonzero(~known.all(axis=1)):
        for gains in planes.gains[:, index]:
            gains[:] = np.interp(theta, theta[known[index]], gains[known[index]])
    first, last = known.argmax(axis=1).max(), theta.size - known[:, ::-1].argmax(axis=1).max()
    return theta[first : max(last, first + 1)]


def mirror_half_planes(planes: SampleGrid) -> SampleGrid:
    """Complete a half or a quarter of the sphere by reflection in the x-z and y-z planes."""
    azimuths, source_index = planes.azimuths, np.arange(planes.azimuths.size)
    for mirror in (360, 180):
        images = ((mirror - azimuths) % 360).round(_ANGLE_DECIMALS)
        is_new = ~np.isin(images // 90, azimuths[azimuths % 90 != 0] // 90) | (images % 90 == 0)
        azimuths, first = np.unique(np.append(azimuths, images[is_new]), return_index=True)
        source_index = np.append(source_index, source_index[is_new])[first]
    return SampleGrid(azimuths, planes.vertical_angles, planes.gains[:, source_index])


def interpolate_half_planes(planes: SampleGrid, azimuths: Array) -> SampleGrid:
    """Return half-planes at the given azimuths, interpolated between the known ones.

    Within a quadrant the gain is linear in cos²φ, which is exact for an elliptical beam.
    """
    ends = np.r_[planes.azimuths[-1] - 360, planes.azimuths, planes.azimuths[0] + 360]
    before = np.searchsorted(ends, azimuths, side="right") - 1
    start, stop = ends[before], ends[before + 1]
    weight = np.sin(np.pi / 2 * (azimuths - start) / (stop - start)) ** 2
    here, low, high = np.cos(np.radians([azimuths, start, stop])) ** 2
    np.divide(here - low, high - low, out=weight, where=stop <= (start // 90 + 1) * 90)
    left = planes.gains[:, (before - 1) % planes.azimuths.size]
    right = planes.gains[:, before % planes.azimuths.size]
    return SampleGrid(azimuths, planes.vertical_angles, left + weight[:, None] * (right - left))

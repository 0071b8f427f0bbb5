"""Fold cuts through the polar axis into half-planes, each from one pole to the other."""

import numpy as np

from sidelobe import Array
from sidelobe.geometry import wrap_angle
from sidelobe_plugins.pattern_files.lattice import Lattice

_DIGITS = 6
_STRONG_DB = 20.0


def fold(cuts: Lattice, repeats: str) -> tuple[Lattice, float]:
    """Azimuths from 0 up to 360 and theta from 0 to 180, given any clockwise azimuths and theta.

    Of two samples in one direction, the first has a positive theta or else the lower phi.
    The number is their largest difference in dB, near the peak.
    """
    theta, gains = _with_pole(wrap_angle(cuts.verticals).round(_DIGITS), cuts.gains)
    at_pole = theta % 180 == 0
    sides = [(theta > 0) & ~at_pole, (theta < 0) & ~at_pole]
    halves = [
        (np.flatnonzero(side | at_pole), ((cuts.azimuths + turn).round(_DIGITS) % 360))
        for side, turn in zip(sides, (0, 180), strict=True)
        if side.any() or not (turn or sides[1].any())
    ]
    nodes = np.unique(np.abs(theta))
    azimuths = np.unique(np.concatenate([own.round(_DIGITS) for _, own in halves]))
    folded = np.full((len(gains), azimuths.size, nodes.size), np.nan)
    strong, disagreement = np.nanmax(gains[0]) - _STRONG_DB, 0.0
    for rows, own in halves:
        places = np.searchsorted(nodes, np.abs(theta[rows]))
        for cut, plane in enumerate(np.searchsorted(azimuths, own.round(_DIGITS))):
            new, old = gains[:, cut, rows], folded[:, plane, places]
            apart = np.abs(new[0] - old[0])[np.maximum(new[0], old[0]) > strong]
            disagreement = max(disagreement, apart.max(initial=0))
            kept, spare = (new, old) if repeats == "last" else (old, new)
            merged = np.where(np.isnan(kept), spare, kept)
            merged = np.fmax(old, new) if repeats == "highest" else merged
            # A pole is listed at both ends of a whole circle, and one may be missing.
            found = ~np.isnan(merged[0])
            folded[:, plane, places[found]] = merged[:, found]
    # A cut that keeps to one side of the axis leaves only its pole on the other.
    filled = ~np.isnan(folded[0][:, nodes % 180 != 0]).all(axis=1)
    if filled.any() and not filled.all():
        azimuths, folded = azimuths[filled], folded[:, filled]
    return Lattice(azimuths, nodes, folded), disagreement


def _with_pole(theta: Array, gains: Array) -> tuple[Array, Array]:
    """Cuts that step over the axis get a sample on it."""
    if 0 in theta or theta.min() > 0 or theta.max() < 0:
        return theta, gains
    below = np.where(theta < 0, theta, -np.inf).argmax()
    above = np.where(theta > 0, theta, np.inf).argmin()
    if theta[above] - theta[below] > 1.5 * np.median(np.diff(np.unique(theta))):
        return theta, gains
    share = -theta[below] / (theta[above] - theta[below])
    pole = gains[..., below] + share * (gains[..., above] - gains[..., below])
    return np.append(theta, 0.0), np.concatenate([gains, pole[..., None]], axis=-1)


def fill_along(planes: Lattice) -> Array:
    """Give each half-plane a gain at every theta. Returns the thetas within reach of them all."""
    theta, known = planes.verticals, planes.known
    for index in np.flatnonzero(~known.all(axis=1)):
        for gains in planes.gains[:, index]:
            gains[:] = np.interp(theta, theta[known[index]], gains[known[index]])
    first, last = known.argmax(axis=1).max(), theta.size - known[:, ::-1].argmax(axis=1).max()
    return theta[first : max(last, first + 1)]


def mirrored(planes: Lattice) -> Lattice:
    """A half or a quarter of the sphere, reflected in the x-z and y-z planes as far as needed."""
    azimuths, source = planes.azimuths, np.arange(planes.azimuths.size)
    for mirror in (360, 180):
        images = ((mirror - azimuths) % 360).round(_DIGITS)
        is_new = ~np.isin(images // 90, azimuths[azimuths % 90 != 0] // 90) | (images % 90 == 0)
        azimuths, first = np.unique(np.append(azimuths, images[is_new]), return_index=True)
        source = np.append(source, source[is_new])[first]
    return Lattice(azimuths, planes.verticals, planes.gains[:, source])


def about_axis(planes: Lattice, azimuths: Array) -> Lattice:
    """Other half-planes, between those given.

    Within a quadrant the gain is linear in cos²φ, which is exact for an elliptical beam.
    """
    ends = np.r_[planes.azimuths[-1] - 360, planes.azimuths, planes.azimuths[0] + 360]
    before = np.searchsorted(ends, azimuths, side="right") - 1
    start, stop = ends[before], ends[before + 1]
    share = np.sin(np.pi / 2 * (azimuths - start) / (stop - start)) ** 2
    here, low, high = np.cos(np.radians([azimuths, start, stop])) ** 2
    np.divide(here - low, high - low, out=share, where=stop <= (start // 90 + 1) * 90)
    left = planes.gains[:, (before - 1) % planes.azimuths.size]
    right = planes.gains[:, before % planes.azimuths.size]
    return Lattice(azimuths, planes.verticals, left + share[:, None] * (right - left))

"""Find where in a victim's band one reference bandwidth may take in the most of an emission.

A "window" is one position of the reference bandwidth. It takes in three parts of the emission: the
power in the transmitter's band, the power under its mask, and its spurious level. Each path gives
those parts other weights, through the antennas, the losses and a random power. So no window is the
strongest on all paths, and this module lists every window that can be the strongest on some path.

As a window slides upward, its sum changes by the density at its upper edge less that at its lower
edge. The sum can therefore peak only where an edge meets a point of the mask or an end of the
victim's band, or where the two weighted densities are equal. If both edges are under the mask, that
last position does not depend on the weights. If only one edge is on a slope of the mask, it does.
The shares then follow a curve, which is replaced by the corners of a polygon of its tangents. That
polygon is never under the curve, and is less than 0.25 dB above it.
"""

import functools
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe_plugins.studies.link_budget.endpoints import IndexArray
from sidelobe_plugins.studies.scenario.stations import SpectrumMask

_IN_BAND, _BY_MASK, _SPURIOUS = range(3)
_LOG_PER_DB = math.log(10) / 10
_TANGENT_STEP = 2 * _LOG_PER_DB  # The ratio of the two densities changes by 2 dB between tangents.
_ROUNDING_MHZ = 1e-10  # A narrower overlap is a floating-point error.
_NEGLIGIBLE = 1e-9


class _Emission(NamedTuple):
    """An emission, as pieces whose densities are straight lines in dB."""

    breakpoints_mhz: Array
    """The ends of the pieces, as offsets from the transmitter's centre."""
    part: IndexArray
    """Whether each piece is in band, under the mask, or spurious."""
    log_start: Array
    """The natural logarithm of the share per MHz at the start of each piece."""
    slope_per_mhz: Array
    """The slope of that logarithm."""

    @classmethod
    def between(
        cls, lowest_mhz: float, highest_mhz: float, bandwidth_mhz: float, mask: SpectrumMask
    ) -> "_Emission":
        """Return the emission between two offsets from the transmitter's centre."""
        edge_mhz = bandwidth_mhz / 2
        spurious_from_mhz = math.inf if mask.spurious_from_mhz is None else mask.spurious_from_mhz
        below, above = np.transpose(mask.below), np.transpose(mask.above)
        outward_mhz = edge_mhz + np.concatenate([below[0], above[0], [0, spurious_from_mhz]])
        points_mhz = np.concatenate([-outward_mhz, outward_mhz, [lowest_mhz, highest_mhz]])
        breakpoints_mhz = np.unique(points_mhz.clip(lowest_mhz, highest_mhz))
        widths_mhz = np.diff(breakpoints_mhz)
        # A mask may have a step at a breakpoint, so each piece is sampled at two inner points.
        inner_mhz = breakpoints_mhz[:-1] + np.outer([0.25, 0.75], widths_mhz)
        beyond_mhz = np.abs(inner_mhz) - edge_mhz
        part = np.searchsorted([0, spurious_from_mhz], beyond_mhz[0])
        mask_db = np.where(
            inner_mhz < 0, np.interp(beyond_mhz, *below), np.interp(beyond_mhz, *above)
        )
        first, second = np.where(part == _BY_MASK, mask_db * _LOG_PER_DB, 0.0)
        rise = np.where(widths_mhz > _ROUNDING_MHZ, 2 * (second - first), 0.0)
        log_start = first - rise / 4 - (part != _SPURIOUS) * math.log(bandwidth_mhz)
        return cls(breakpoints_mhz, part, log_start, rise / widths_mhz)

    def piece_at(self, offset_mhz: float) -> int:
        """Return the index of the piece that holds an offset."""
        return int(np.searchsorted(self.breakpoints_mhz[1:-1], offset_mhz))

    def log_density(self, piece: int, offset_mhz: float) -> float:
        """Return the logarithm of one piece's share per MHz at an offset."""
        along_mhz = offset_mhz - self.breakpoints_mhz[piece]
        return float(self.log_start[piece] + self.slope_per_mhz[piece] * along_mhz)

    def shares(self, start_mhz: float, width_mhz: float) -> Array:
        """Return the three shares in one window."""
        ends_mhz = (self.breakpoints_mhz - start_mhz).clip(0, width_mhz)
        widths_mhz = np.diff(ends_mhz)
        inside = np.flatnonzero(widths_mhz > _ROUNDING_MHZ)
        widths_mhz, slope_per_mhz = widths_mhz[inside], self.slope_per_mhz[inside]
        along_mhz = start_mhz - self.breakpoints_mhz[inside] + ends_mhz[inside] + widths_mhz / 2
        middles = np.exp(self.log_start[inside] + slope_per_mhz * along_mhz)
        half_rise = np.maximum(np.abs(slope_per_mhz) * widths_mhz / 2, _NEGLIGIBLE)
        integrals = middles * np.sinh(half_rise) / half_rise * widths_mhz
        return np.bincount(self.part[inside], integrals, 3).astype(float)


@functools.lru_cache(65_536)
def candidate_windows(
    offset_mhz: float,
    transmit_bandwidth_mhz: float,
    mask: SpectrumMask,
    receive_bandwidth_mhz: float,
    reference_mhz: float,
) -> Array:
    """Return a row for each window that can be the strongest, with the fields of `PowerShares`.

    The victim's band is `offset_mhz` above the transmitter, and is no narrower than a window.
    """
    lowest_mhz = offset_mhz - receive_bandwidth_mhz / 2
    emission = _Emission.between(
        lowest_mhz, lowest_mhz + receive_bandwidth_mhz, transmit_bandwidth_mhz, mask
    )
    points_mhz = np.append(emission.breakpoints_mhz, emission.breakpoints_mhz - reference_mhz)
    last_start_mhz = lowest_mhz + (receive_bandwidth_mhz - reference_mhz)
    starts_mhz = np.unique(points_mhz.clip(lowest_mhz, last_start_mhz)).tolist()
    windows = [emission.shares(lowest_mhz, reference_mhz)]
    for first_mhz, last_mhz in pairwise(starts_mhz):
        windows += _peaks_between(emission, first_mhz, last_mhz, reference_mhz)
        windows.append(emission.shares(last_mhz, reference_mhz))
    return _without_weaker(_at_most_the_power_sent(np.array(windows), mask))


def _peaks_between(
    emission: _Emission, first_mhz: float, last_mhz: float, width_mhz: float
) -> Iterator[Array]:
    """Yield the possible peaks between two starts of a window, whose edges stay in their pieces."""
    middle_mhz = (first_mhz + last_mhz) / 2
    lower, upper = emission.piece_at(middle_mhz), emission.piece_at(middle_mhz + width_mhz)
    lower_slope, upper_slope = emission.slope_per_mhz[[lower, upper]]
    fall = (lower_slope - upper_slope) * (last_mhz - first_mhz)
    if fall < _NEGLIGIBLE:  # The ratio of the upper to the lower density must fall at a peak.
        return
    first_ratio = emission.log_density(upper, first_mhz + width_mhz)
    first_ratio -= emission.log_density(lower, first_mhz)
    if emission.part[lower] == emission.part[upper]:
        if 0 < first_ratio < fall:
            yield emission.shares(
                first_mhz + first_ratio / fall * (last_mhz - first_mhz), width_mhz
            )
        return
    falls = np.arange(first_ratio % _TANGENT_STEP, fall, _TANGENT_STEP)
    tangents_mhz = first_mhz + np.unique([0, *falls, fall]) / fall * (last_mhz - first_mhz)
    for start_mhz, end_mhz in pairwise(tangents_mhz):
        rise = (lower_slope + upper_slope) * (end_mhz - start_mhz)  # One of the slopes is 0.
        to_corner = 0.5 if abs(rise) < 1e-6 else -1 / math.expm1(-rise) - 1 / rise
        corner = emission.shares(start_mhz, width_mhz)
        for piece, sign, edge_mhz in ((upper, 1, start_mhz + width_mhz), (lower, -1, start_mhz)):
            density = math.exp(emission.log_density(piece, edge_mhz))
            corner[emission.part[piece]] += sign * density * to_corner * (end_mhz - start_mhz)
        yield corner.clip(0)


def _at_most_the_power_sent(windows: Array, mask: SpectrumMask) -> Array:
    """Limit the share under the mask, and add the windows at which that limit starts to apply."""
    excess = windows[:, _BY_MASK] - mask.limit_leakage(np.inf, windows[:, _IN_BAND])
    before = np.flatnonzero(excess[:-1] * excess[1:] < 0)
    along = excess[before] / (excess[before] - excess[before + 1])
    at_limit = windows[before] + along[:, None] * (windows[before + 1] - windows[before])
    in_band, by_mask, spurious = np.vstack([windows, at_limit]).T
    in_band = np.minimum(in_band, 1)
    return np.column_stack([in_band, mask.limit_leakage(by_mask, in_band), spurious])


def _without_weaker(windows: Array) -> Array:
    """Leave out each window that has no more of any part than another window has."""
    kept = []
    while windows.size:
        best = windows[windows.sum(axis=1).argmax()]
        kept.append(best)
        windows = windows[(windows > best * (1 + _NEGLIGIBLE)).any(axis=1)]
    return np.array(kept)

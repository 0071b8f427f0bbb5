"""The power that a telescope receives in each cell of the sky, by ITU-R S.1586 and M.1583.

The trials compute each link once, with a receiving gain of 0 dBi, and note it as an `Arrivals`
record. At the end of a batch, `sum_over_sky` points the antenna at a random place in every cell,
weights each arrival by the gain toward it, and adds up the result for each averaging window. A
window may lie in several batches, so the sums of the batches are added later.
"""

from collections.abc import Callable, Iterator

import numpy as np

from sidelobe import AntennaPattern, Array, AxisymmetricPattern, Station
from sidelobe_plugins.studies.link_budget.budget import watts
from sidelobe_plugins.studies.link_budget.endpoints import IndexArray, Victim
from sidelobe_plugins.studies.scenario.pointing import Angles
from sidelobe_plugins.studies.simulation.outcome import Arrivals, SkyKey
from sidelobe_plugins.studies.simulation.plan import Plan

_GAINS_AT_ONCE = 60_000  # chosen to fit the processor's cache
_SORTING_BAND_DEG = 10  # directions are sorted by bearing within bands of elevation
_DEGREES_PER_RADIAN = 180 / np.pi  # a product is quicker than np.degrees


def sum_over_sky(plan: Plan, meter: Victim, arrivals: list[Arrivals]) -> dict[SkyKey, Array]:
    """Return the power in each cell, summed over each window in which something arrives."""
    assert meter.random_pointing is not None
    cells = np.arange(meter.random_pointing.cells.lowest_deg.size)
    sums_w = {}
    for windows in dict.fromkeys(map(plan.windows_of, meter.criteria)):
        for row in sorted({each.row for each in arrivals}):
            of_row = [each for each in arrivals if each.row == row]
            window = windows.number_of(np.concatenate([each.trial for each in of_row]))
            directions = np.hstack([[each.bearing_deg, each.elevation_deg] for each in of_row])
            power_w = np.concatenate([each.power_w for each in of_row])
            for number, index in _split_by_window(window, windows.count):
                pointing = meter.random_pointing.in_cells(plan.study.seed, number, cells)
                sums_w[SkyKey(windows.steps, row, number)] = _received_in_cells_w(
                    meter.station.antenna, pointing, directions[:, index], power_w[index]
                )
    return sums_w


def _split_by_window(window: IndexArray, count: int) -> Iterator[tuple[int, IndexArray]]:
    """Yield the number of each complete window that has arrivals, and the indices of those."""
    order = np.argsort(window, kind="stable")
    numbers, starts = np.unique(window[order], return_index=True)
    for number, index in zip(numbers.tolist(), np.split(order, starts[1:]), strict=False):
        if number < count:
            yield number, index


def _received_in_cells_w(
    antenna: AntennaPattern, pointing: Angles, directions_deg: Array, power_w: Array
) -> Array:
    """Return, for each pointing, the sum of the powers times the gains toward their directions."""
    directions_deg, power_w = _merge_and_sort(directions_deg, power_w)
    vectors = _unit_vectors(*directions_deg).T
    gain_dbi = _gain_function(antenna, pointing)
    received_w = np.zeros(pointing.azimuth_deg.size)
    block_size = max(_GAINS_AT_ONCE // received_w.size, 1)
    for start in range(0, power_w.size, block_size):
        block = slice(start, start + block_size)
        received_w += _weighted_sum_w(power_w[block], gain_dbi(vectors[block]))
    return received_w


def _merge_and_sort(directions_deg: Array, power_w: Array) -> tuple[Array, Array]:
    """Add up the powers from each direction, and put directions that are close side by side.

    A transmitter that does not move then needs only one gain for all the steps of a window.
    """
    distinct, index = np.unique(directions_deg[0] + 1j * directions_deg[1], return_inverse=True)
    merged_w = np.asarray(np.bincount(index, power_w), float)
    order = np.argsort(distinct.imag // _SORTING_BAND_DEG, kind="stable")
    return np.array([distinct.real, distinct.imag])[:, order], merged_w[order]


def _weighted_sum_w(power_w: Array, gain_dbi: Array) -> Array:
    """Return the power at each pointing, from gains that are indexed by direction and pointing."""
    # Most reference patterns are constant far from the axis. So most pointings have one gain for
    # all the directions of a block, and that gain is converted from dBi only once.
    received_w: Array = watts(gain_dbi[0]) * power_w.sum()
    varying = np.flatnonzero((gain_dbi != gain_dbi[0]).any(axis=0))
    # Unlike a matrix product, `einsum` rounds alike for any number of threads.
    received_w[varying] = np.einsum("a,ac->c", power_w, watts(gain_dbi.take(varying, axis=1)))
    return received_w


def _gain_function(antenna: AntennaPattern, pointing: Angles) -> Callable[[Array], Array]:
    """Return a function from unit vectors, one in each row, to gains by direction and pointing."""
    # The antenna's axes are found once, so that no direction needs the sines of a pointing again.
    station = Station(antenna, **pointing._asdict())
    forward, right, up = (
        _unit_vectors(*station.to_station_frame(*axis)) for axis in ((0, 0), (90, 0), (0, 90))
    )

    def gain_dbi(vectors: Array) -> Array:
        gains: Array
        if isinstance(antenna, AxisymmetricPattern):
            gains = antenna.off_axis_gain(_angle_deg(np.arccos, vectors @ forward))
        else:
            azimuth_deg = np.arctan2(vectors @ right, vectors @ forward) * _DEGREES_PER_RADIAN
            gains = antenna.gain(azimuth_deg, _angle_deg(np.arcsin, vectors @ up))
        return gains

    return gain_dbi


def _angle_deg(inverse: np.ufunc, values: Array) -> Array:
    """Replace sines or cosines by their angles in degrees, in place."""
    inverse(values.clip(-1, 1, out=values), out=values)
    values *= _DEGREES_PER_RADIAN
    return values


def _unit_vectors(bearing_deg: Array, elevation_deg: Array) -> Array:
    """Return the east, north and up components of some directions, as three rows."""
    bearing, elevation = np.radians(bearing_deg), np.radians(elevation_deg)
    horizontal = np.cos(elevation)
    return np.array([horizontal * np.sin(bearing), horizontal * np.cos(bearing), np.sin(elevation)])

"""Derive a radiation pattern envelope: a curve of gain by off-axis angle that covers antennas.

The envelope is built in four steps:

1. At each angle of a fine, fixed grid of off-axis angles, take the highest gain of any antenna in
   any plane around boresight. The cuts of a file also count as they were measured.
2. Bridge the nulls with straight lines from one side-lobe peak to the next.
3. Reduce the curve to a few points, whose straight lines stay above it.
4. Search the sphere for gain above the result, as a mask check would. If the samples missed a
   narrow lobe, add it to the curve of step 1, and repeat.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import numpy as np

from sidelobe import (
    AntennaPattern,
    Array,
    AxisymmetricPattern,
    Diagnostic,
    ParameterError,
    Registry,
    Station,
)
from sidelobe.geometry import around_axis
from sidelobe.plugin import as_station, default_registry, quote_value, warn
from sidelobe.toolkit import off_axis_angle
from sidelobe_plugins.analysis.cuts import PLANES, Angles, BeamCut, lobe_peaks, refine_around_maxima
from sidelobe_plugins.analysis.measured_cuts import measured_cuts
from sidelobe_plugins.analysis.sphere import highest_maxima, search_grid
from sidelobe_plugins.pattern_files.data_coverage import describe_missing_angles, inner_tables

_GainMethod: TypeAlias = Callable[..., Array]
"""A pattern's `gain` or `cross_polar_gain`."""

_OFF_AXIS_DEG = np.concatenate([np.arange(1000) / 500, np.arange(100, 9001) / 50])
_PLANES_DEG = np.arange(0.0, 360)
# The samples of a cut must be closer than the angles above. Otherwise they would raise only some of
# those angles, and leave notches between them.
_CUT_SAMPLES_PER_DEG = 1000
_SIMPLIFY_TOLERANCE_DB = 0.1
_MAX_ITERATIONS = 4


def derive_envelope(
    antennas: Iterable[AntennaPattern | Station],
    *,
    margin_db: float = 0.0,
    registry: Registry | None = None,
) -> AntennaPattern:
    """Derive an envelope that lies above the gain of every antenna, in every direction.

    The envelope runs straight from one side-lobe peak to the next, because nulls move with the
    frequency and from one manufactured unit to another.

    Parameters
    ----------
    antennas : iterable of AntennaPattern or Station
        The patterns to cover. The mounting of a station is ignored.
    margin_db : float
        The margin in dB to add at every angle, 0 or more.
    registry : Registry, optional
        The registry that builds the result. By default, the default registry does.

    Returns
    -------
    AntennaPattern
        An ``envelope`` pattern. It has a cross-polar curve only if every antenna has one.

    Raises
    ------
    ParameterError
        If there is no antenna, or the margin is negative.

    Warns
    -----
    ValidityWarning
        If an antenna's data cover only part of a cut, or only some antennas have cross-polar data.

    Examples
    --------
    >>> import sidelobe
    >>> dishes = [sidelobe.create("f699", max_gain_dbi=gain) for gain in (38, 40)]
    >>> envelope = sidelobe.derive_envelope(dishes, margin_db=1)
    >>> round(envelope.gain(0, 0))
    41
    """
    patterns = [as_station(antenna).antenna for antenna in antennas]
    if not patterns:
        raise ParameterError("an envelope needs at least one antenna", parameter="antennas")
    if not 0 <= margin_db < 1000:
        message = (
            f"the margin must be 0 dB or more, and under 1000 dB, not {quote_value(margin_db)}"
        )
        raise ParameterError(message, parameter="margin_db")
    inner = [table for pattern in patterns for table in inner_tables(pattern)]
    for pattern in (*patterns, *inner):
        missing = describe_missing_angles(pattern)
        if missing:
            message = (
                f"{missing}, so at the other angles the envelope uses gains that were filled in"
            )
            warn(Diagnostic("missing-data", message, ("antennas",)))
            break
    methods = {"co_polar": "gain"}
    if all(pattern.has_cross_polar for pattern in patterns):
        methods["cross_polar"] = "cross_polar_gain"
    elif any(pattern.has_cross_polar for pattern in patterns):
        message = "only some of the antennas have cross-polar data, so the envelope has none"
        warn(Diagnostic("missing-data", message, ("antennas",)))
    curves = {key: _envelope_points(patterns, method, margin_db) for key, method in methods.items()}
    return (registry or default_registry()).create("envelope", **curves)


def _envelope_points(
    patterns: Sequence[AntennaPattern], method: str, margin_db: float
) -> list[list[float]]:
    """Return the [angle, gain] points of one curve. `method` names the gain method to cover."""
    curves = [_highest_by_angle(pattern, getattr(pattern, method)) for pattern in patterns]
    highest = np.max(curves, axis=0)
    for pattern in patterns:
        for cut in measured_cuts(pattern, cross_polar=method == "cross_polar_gain"):
            angles = np.r_[cut.samples_deg, cut.circle.sample_angles(_CUT_SAMPLES_PER_DEG)]
            angles = angles[cut.has_data(angles)]
            off_axis = off_axis_angle(*np.broadcast_arrays(*cut.directions(angles)))
            _include_gains(highest, off_axis, cut.gains_dbi(angles))
    # The cuts of an axisymmetric pattern already show all of its lobes.
    to_search = [pattern for pattern in patterns if not isinstance(pattern, AxisymmetricPattern)]
    for _ in range(_MAX_ITERATIONS):
        points = np.array(_simplify_from_above(_bridge_nulls(highest) + margin_db))
        without_margin = points - (0, margin_db)
        excesses = [
            _include_missed_lobes(highest, pattern, getattr(pattern, method), without_margin)
            for pattern in to_search
        ]
        if max(excesses, default=0) <= 1e-7:
            break
    else:
        # Some gain is still above the curve, so raise the whole curve by that excess.
        points[:, 1] = (points[:, 1] + np.ceil(100 * max(excesses)) / 100).round(2)
    as_lists: list[list[float]] = points.tolist()
    return as_lists


def _highest_by_angle(pattern: AntennaPattern, gain: _GainMethod) -> Array:
    """Return the highest gain in any plane around boresight, at each angle of `_OFF_AXIS_DEG`.

    The samples come from rings around boresight, the cuts through the beam and a sphere grid.
    """
    is_axisymmetric = isinstance(pattern, AxisymmetricPattern)
    planes = _PLANES_DEG[:1] if is_axisymmetric else _PLANES_DEG
    highest: Array = gain(*around_axis(0, _OFF_AXIS_DEG[:, None], planes)).max(axis=1)
    for plane in PLANES:
        cut = BeamCut.through(pattern, plane)
        angles = cut.sample_angles(_CUT_SAMPLES_PER_DEG)
        angles = refine_around_maxima(angles, gain(*cut.directions(angles)))
        _include_samples(highest, gain, *cut.directions(angles))
    if not is_axisymmetric:
        azimuths, elevations = search_grid(pattern)
        for batch in np.array_split(elevations, 16):
            _include_samples(highest, gain, azimuths, batch[:, None])
    return highest


def _include_missed_lobes(
    highest: Array, pattern: AntennaPattern, gain: _GainMethod, points: Array
) -> float:
    """Raise `highest` in place to cover lobes above `points`, and return the worst excess in dB."""

    def excess_db(azimuth: Array, elevation: Array) -> Array:
        return gain(azimuth, elevation) - np.interp(off_axis_angle(azimuth, elevation), *points.T)

    excesses, azimuths, elevations = highest_maxima(excess_db, pattern)
    _include_samples(highest, gain, azimuths, elevations)
    return float(excesses.max())


def _include_samples(
    highest: Array, gain: _GainMethod, azimuth_deg: Angles, elevation_deg: Angles
) -> None:
    """Raise `highest` in place, so that it covers the gain in these directions."""
    azimuth, elevation = (part.ravel() for part in np.broadcast_arrays(azimuth_deg, elevation_deg))
    _include_gains(highest, off_axis_angle(azimuth, elevation), gain(azimuth, elevation))


def _include_gains(highest: Array, off_axis: Array, gains: Array) -> None:
    """Raise `highest` in place, so that it covers these gains at these off-axis angles.

    A sample raises the grid angles on both sides of it, so that the line between them covers it.
    """
    above = np.searchsorted(_OFF_AXIS_DEG, off_axis)
    below = above - (_OFF_AXIS_DEG[above] > off_axis)
    np.maximum.at(highest, above, gains)
    np.maximum.at(highest, below, gains)


def _bridge_nulls(gains: Array) -> Array:
    """Return the curve with straight lines from each side-lobe peak to the next."""
    peaks = lobe_peaks(gains)
    if peaks.size < 1:
        return gains
    # Lobes are about a beamwidth apart. A peak that has higher peaks within a beamwidth on both
    # sides therefore lies in a null, and must not pull the envelope down.
    angles, levels = _OFF_AXIS_DEG[peaks], gains[peaks]
    beamwidth = 2 * _OFF_AXIS_DEG[np.argmax(gains < gains[0] - 3)]
    starts, stops = np.searchsorted(angles, [angles - beamwidth, angles + beamwidth])
    is_true_peak = []
    for index, (start, stop, level) in enumerate(zip(starts, stops, levels, strict=True)):
        highest_before = levels[start : index + 1].max()
        highest_after = levels[index:stop].max(initial=level)
        is_true_peak.append(min(highest_before, highest_after) <= level)
    peaks = peaks[is_true_peak]
    # The main lobe keeps its shape down to the level of the first side lobe.
    bridged: Array = np.interp(_OFF_AXIS_DEG, _OFF_AXIS_DEG[peaks], gains[peaks], right=-np.inf)
    return np.maximum(gains, bridged)


def _simplify_from_above(gains: Array) -> list[list[float]]:
    """Return a few [angle, gain] points whose straight lines stay just above the curve.

    The Douglas-Peucker algorithm picks the points. Both ends of each segment are then raised by
    the most that the curve exceeds that segment, and rounded up to 0.01 dB.
    """
    kept = {0, gains.size - 1}
    segments = [(0, gains.size - 1)]
    raised_db = np.zeros(gains.size)
    while segments:
        first, last = segments.pop()
        ends, span = [first, last], slice(first, last + 1)
        excess = gains[span] - np.interp(_OFF_AXIS_DEG[span], _OFF_AXIS_DEG[ends], gains[ends])
        if np.abs(excess).max() > _SIMPLIFY_TOLERANCE_DB:
            farthest = first + int(np.abs(excess).argmax())
            kept.add(farthest)
            segments += [(first, farthest), (farthest, last)]
        else:
            raised_db[ends] = np.maximum(raised_db[ends], excess.max())
    levels = np.ceil((gains + raised_db) * 100 - 1e-6) / 100 + 0.0  # adding 0.0 turns -0.0 to 0.0
    return [[float(_OFF_AXIS_DEG[index]), float(levels[index])] for index in sorted(kept)]

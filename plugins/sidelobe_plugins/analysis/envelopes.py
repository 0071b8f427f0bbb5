"""The envelope that measured patterns are guaranteed to stay under."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from sidelobe import AntennaPattern, Array, AxisymmetricPattern, ParameterError, Registry, Station
from sidelobe.geometry import around_axis
from sidelobe.plugin import as_station, default_registry, warn
from sidelobe.toolkit import off_axis_angle
from sidelobe_plugins.analysis.cuts import PLANES, BeamCut, refined, summits
from sidelobe_plugins.analysis.sphere import highest_points, scan_axes
from sidelobe_plugins.pattern_files.data_coverage import describe_missing_angles

_ANGLES_DEG = np.concatenate([np.arange(1000) / 500, np.arange(100, 9001) / 50])
_TURNS_DEG = np.arange(0.0, 360)
_SIMPLIFY_DB = 0.1
_ROUNDS = 4


def derive_envelope(
    antennas: Iterable[AntennaPattern | Station],
    *,
    margin_db: float = 0.0,
    registry: Registry | None = None,
) -> AntennaPattern:
    """An `envelope` pattern over the highest gain at each off-axis angle, plus a margin.

    It runs from one side-lobe peak to the next, since nulls move with frequency and unit.
    """
    patterns = [as_station(antenna).antenna for antenna in antennas]
    if not patterns or not 0 <= margin_db < 1000:
        raise ParameterError("an envelope needs at least one antenna, and a margin of 0 dB or more")
    if lack := next(filter(None, map(describe_missing_angles, patterns)), ""):
        warn(f"{lack}, so beyond that the envelope rests on what was filled in")
    methods = {"co_polar": "gain"}
    if all(pattern.has_cross_polar for pattern in patterns):
        methods["cross_polar"] = "cross_polar_gain"
    elif any(pattern.has_cross_polar for pattern in patterns):
        warn("only some of the antennas have cross-polar data, so the envelope has none")
    curves = {key: _covering(patterns, method, margin_db) for key, method in methods.items()}
    return (registry or default_registry()).create("envelope", **curves)


def _covering(patterns: list[AntennaPattern], method: str, margin_db: float) -> list[list[float]]:
    """Points over the samples, raised until the search that `check` makes finds nothing higher."""
    highest = np.max([_highest(each, getattr(each, method)) for each in patterns], axis=0)
    unsettled = [each for each in patterns if not isinstance(each, AxisymmetricPattern)]
    for _ in range(_ROUNDS):
        points = np.array(_points_above(_without_nulls(highest) + margin_db))
        excess = [_raise_over(highest, each, method, points - (0, margin_db)) for each in unsettled]
        if max(excess, default=0) <= 1e-7:
            break
    else:
        points[:, 1] = (points[:, 1] + np.ceil(100 * max(excess)) / 100).round(2)
    listed: list[list[float]] = points.tolist()
    return listed


def _raise_over(highest: Array, pattern: AntennaPattern, method: str, points: Array) -> float:
    """Lift `highest` over the summits that stand above these points, and give the worst excess."""
    gain = getattr(pattern, method)

    def excess(azimuth: Array, elevation: Array) -> Any:
        return gain(azimuth, elevation) - np.interp(off_axis_angle(azimuth, elevation), *points.T)

    found = highest_points(excess, pattern)
    _lift(highest, gain, *found[1:])
    return float(found[0].max())


def _highest(pattern: AntennaPattern, gain: Callable[..., Any]) -> Array:
    """The maximum around the axis at each angle, from rings, a sphere grid and the beam's cuts."""
    is_round = isinstance(pattern, AxisymmetricPattern)
    turns = _TURNS_DEG[:1] if is_round else _TURNS_DEG
    highest: Array = gain(*around_axis(0, _ANGLES_DEG[:, None], turns)).max(axis=1)
    for cut in (BeamCut.through(pattern, plane) for plane in PLANES):
        angles = cut.angles(200)
        _lift(highest, gain, *cut.directions(refined(angles, gain(*cut.directions(angles)))))
    if not is_round:
        azimuths, elevations = scan_axes(pattern)
        for band in np.array_split(elevations, 16):
            _lift(highest, gain, azimuths, band[:, None])
    return highest


def _lift(highest: Array, gain: Callable[..., Any], *directions: Any) -> None:
    """A sample lifts the nodes on both sides, so the line between them clears it."""
    azimuth, elevation = (each.ravel() for each in np.broadcast_arrays(*directions))
    angle, gains = off_axis_angle(azimuth, elevation), gain(azimuth, elevation)
    above = np.searchsorted(_ANGLES_DEG, angle)
    np.maximum.at(highest, above, gains)
    np.maximum.at(highest, above - (_ANGLES_DEG[above] > angle), gains)


def _without_nulls(gains: Array) -> Array:
    peaks = summits(gains)
    if peaks.size < 1:
        return gains
    # Lobes are about a beamwidth apart, so a lower summit between two that close is in a null.
    angles, levels = _ANGLES_DEG[peaks], gains[peaks]
    beamwidth = 2 * _ANGLES_DEG[np.argmax(gains < gains[0] - 3)]
    starts, stops = np.searchsorted(angles, [angles - beamwidth, angles + beamwidth])
    peaks = peaks[
        [
            min(levels[start : index + 1].max(), levels[index:stop].max(initial=level)) <= level
            for index, (start, stop, level) in enumerate(zip(starts, stops, levels, strict=True))
        ]
    ]
    # The main lobe keeps its shape down to the level of the first side lobe.
    bridged: Array = np.interp(_ANGLES_DEG, _ANGLES_DEG[peaks], gains[peaks], right=-np.inf)
    return np.maximum(gains, bridged)


def _points_above(gains: Array) -> list[list[float]]:
    """Few points whose straight lines stay above the curve: Douglas-Peucker, then a lift."""
    kept, pending = {0, gains.size - 1}, [(0, gains.size - 1)]
    lift = np.zeros(gains.size)
    while pending:
        first, last = pending.pop()
        ends, span = [first, last], slice(first, last + 1)
        excess = gains[span] - np.interp(_ANGLES_DEG[span], _ANGLES_DEG[ends], gains[ends])
        if np.abs(excess).max() > _SIMPLIFY_DB:
            kept.add(middle := first + int(np.abs(excess).argmax()))
            pending += [(first, middle), (middle, last)]
        else:
            lift[ends] = np.maximum(lift[ends], excess.max())
    levels = np.ceil((gains + lift) * 100 - 1e-6) / 100 + 0.0
    return [[float(_ANGLES_DEG[index]), float(levels[index])] for index in sorted(kept)]

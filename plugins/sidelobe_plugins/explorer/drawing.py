"""Sample the antennas of a view for its cuts, its heat map and its 3-D view."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from sidelobe import Array, Station
from sidelobe._engine import plot_ranges
from sidelobe_plugins.analysis.cuts import PLANES, BeamCut, Plane
from sidelobe_plugins.explorer.limits import Limit, gains_of
from sidelobe_plugins.explorer.solids import balloon, mounted_beam, relief

_CUT_STEPS, _MAP_COLUMNS, _MAP_ROWS, _RELIEF_STEPS = 1440, 360, 180, 100


@dataclass
class Drawing:
    """The stations to draw, by their place in the view."""

    view: dict[str, Any]
    stations: dict[int, Station]

    def __post_init__(self) -> None:
        self.chosen = self.stations[self.view["selected"]]
        self.mask = self.stations.get(self.view.get("mask", -1))
        self.limits = {
            index: Limit(each.antenna, self.mask.antenna, self.view["check"])
            for index, each in self.stations.items()
            if self.mask and each is not self.mask
        }
        self.beams = {index: mounted_beam(each) for index, each in self.stations.items()}
        self.beam = self.beams[self.view["selected"]]
        self.window = {plane: self._window(plane) for plane in PLANES}

    def plots(self) -> dict[str, Any]:
        """Everything that the page draws."""
        cuts = {plane: self._cut(plane) for plane in PLANES}
        curves = [curve for cut in cuts.values() for curve in cut["curves"]]
        gains = self._gain_axis([curve["gains"] for curve in curves])
        heat = self._map()
        peak = self.beam.gain_dbi
        own = [
            curve["gains"] - curve.get("shift", 0)
            for curve in curves
            if curve["of"] == self.view["selected"] and not curve["cross"]
        ]
        colours = min(self._gain_axis([*own, np.array([peak])])[0], peak - 1), peak
        is_close = all(high - low <= 90 for low, high in self.window.values())
        if is_close:
            solid = relief(self._grid(_RELIEF_STEPS, _RELIEF_STEPS), colours[0])
        else:
            solid = balloon(self.chosen, colours[0])
        return {"cuts": cuts, "gains": gains, "colours": colours, "map": heat, "solid": solid}

    def _gain_axis(self, curves: list[Array]) -> tuple[float, float]:
        low, high = plot_ranges.gain_axis_limits(curves)
        if "range_db" in self.view:
            low = max(curve.max() for curve in curves) - self.view["range_db"]
        return low, high

    def _window(self, plane: Plane) -> tuple[float, float]:
        """The angles to show: as zoomed, as chosen, or to suit the beams."""
        cut, span = BeamCut(plane, *self.beam[1:]), self.view.get("span")
        # A mask is checked over the top, so its elevation cut goes all the way round.
        reach = 90.0 if plane == "elevation" and not self.mask else 180.0
        if plane in self.view.get("zoom", {}):
            low, high = self.view["zoom"][plane]
            if plane == "azimuth":
                return low, min(high, low + 360)
            if min(high, reach) - max(low, -reach) > 1e-6:
                return max(low, -reach), min(high, reach)
        if span is None:
            half = plot_ranges.half_span_deg(
                lambda at: self.chosen.gain(*cut.directions(at)), cut.beam_deg
            )
            half = 180 if self.mask else half
        else:
            half = 180 if span == "whole" else span / 2
        if plane == "elevation":
            low, high = max(cut.beam_deg - half, -reach), min(cut.beam_deg + half, reach)
            return (low, high) if half < reach else (-reach, reach)
        beams = [each.azimuth_deg for each in self.beams.values()]
        # Bearings from 0 to 360, if that keeps the beams further from the edges.
        start = 0.0 if min(map(abs, beams)) > 180 - max(map(abs, beams)) else -180.0
        beam = start + (cut.beam_deg - start) % 360
        return (beam - half, beam + half) if half < 180 else (start, start + 360)

    def _cut(self, plane: Plane) -> dict[str, Any]:
        low, high = (-180, 180) if self.view.get("polar") else self.window[plane]
        cuts = {at: BeamCut(plane, *self.beams[at][1:]) for at in self.limits or self.stations}
        angles = np.unique(
            np.concatenate(
                [
                    plot_ranges.sample_angles(along, low, high, cut.beam_deg, _CUT_STEPS)
                    for index, cut in cuts.items()
                    for along in self._telling(index, cut)
                ]
            )
        )
        curves = []
        for index, cut in cuts.items():
            station, directions = self.stations[index], cut.directions(angles)
            for is_cross in _polarizations(station):
                gains = gains_of(station, is_cross, *directions)
                curve = {"of": index, "cross": is_cross, "held": _held_angle(cut), "gains": gains}
                limit = self.limits.get(index)
                if limit and (is_over := limit.is_exceeded(cut, is_cross, angles)).any():
                    allowed = limit.allowed(is_cross, *directions)
                    curve["excess"] = _outline(angles, gains, allowed, is_over)
                curves.append(curve)
        curves += self._mask_curves(cuts, angles)
        return {"window": (low, high), "angles": angles, "curves": curves}

    def _telling(self, index: int, cut: BeamCut) -> Iterator[plot_ranges.CutGain]:
        """Whatever must not fall between samples: lobes, the mask's corners, and excesses."""
        yield lambda at: self.stations[index].gain(*cut.directions(at))
        if limit := self.limits.get(index):
            yield lambda at: limit.allowed(False, *cut.directions(at))
            for is_cross in _polarizations(self.stations[index]):
                yield partial(_excess_flags, limit, cut, is_cross)

    def _mask_curves(self, cuts: dict[int, BeamCut], angles: Array) -> list[dict[str, Any]]:
        """As in `check`, the mask along each antenna's cut in turn. Equal curves are drawn once."""
        curves: dict[Any, dict[str, Any]] = {}
        for index, limit in self.limits.items():
            cut = cuts[index]
            for is_cross in _polarizations(self.stations[self.view["mask"]]):
                gains = limit.allowed(is_cross, *cut.directions(angles))
                is_checked = limit.is_checked(cut, is_cross, angles)
                curve = {
                    "of": self.view["mask"],
                    "against": [],
                    "cross": is_cross,
                    "held": _held_angle(cut),
                    "gains": gains,
                    "checked": np.where(is_checked, gains, np.nan),
                    "shift": limit.shift_db,
                }
                key = is_cross, curve["held"], limit.shift_db, is_checked.tobytes()
                curves.setdefault(key, curve)["against"].append(index)
        return list(curves.values())

    def _grid(self, columns: int, rows: int) -> dict[str, Any]:
        """Even steps through the peak, so that the narrowest beam has a cell."""
        _, azimuth, elevation = self.beam
        (left, right), (low, high) = (
            self.window["azimuth"],
            np.clip(self.window["elevation"], -90, 90),
        )
        low, high = (low, high) if high - low > 1e-6 else (-90, 90)
        azimuth = left + (azimuth - left) % 360
        azimuths = plot_ranges.round_angles(left, right, columns, azimuth)
        elevations = plot_ranges.round_angles(low, high, rows, elevation)
        return {
            "window": {"azimuth": (left, right), "elevation": (low, high)},
            "peak": (azimuth, elevation),
            "azimuths": azimuths,
            "elevations": elevations,
            "gains": self.chosen.gain(azimuths, elevations[:, None]),
        }

    def _map(self) -> dict[str, Any]:
        grid = self._grid(_MAP_COLUMNS, _MAP_ROWS)
        if limit := self.limits.get(self.view["selected"]):
            grid["excess"] = limit.excess_on_sphere(
                *np.meshgrid(grid["azimuths"], grid["elevations"])
            )
        return grid


def _held_angle(cut: BeamCut) -> float:
    return cut.elevation_deg if cut.plane == "azimuth" else cut.azimuth_deg


def _polarizations(station: Station) -> tuple[bool, ...]:
    return (False, True) if station.has_cross_polar else (False,)


def _excess_flags(limit: Limit, cut: BeamCut, is_cross: bool, angles: Array) -> Any:
    return limit.is_exceeded(cut, is_cross, angles).astype(float)


def _outline(angles: Array, gains: Array, allowed: Array, is_over: Any) -> dict[str, Array]:
    """Polygons between a curve and the mask that it exceeds, with NaN between them."""
    edges = np.flatnonzero(np.diff(is_over, prepend=False, append=False)).reshape(-1, 2)
    x, y = [np.empty(0)], [np.empty(0)]
    for run in (slice(*edge) for edge in edges):
        x += [angles[run], angles[run][::-1], np.array([np.nan])]
        y += [gains[run], allowed[run][::-1], np.array([np.nan])]
    return {"angles": np.concatenate(x), "gains": np.concatenate(y)}

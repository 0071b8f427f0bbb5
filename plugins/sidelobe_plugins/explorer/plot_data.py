"""Sample the gains for the page's four plots: two cuts, a heat map and a 3-D view.

The cuts show every antenna, each through its own beam. Their angles are unevenly spaced, so that no
lobe, null, corner of the mask or excess over it falls between two samples. The heat map and the 3-D
view show only the selected antenna.

The 3-D view is usually a balloon, whose radius is the gain. The balloon of a very narrow beam would
be a thin line, so a narrow window is drawn as a relief, whose height is the gain.

The records below are sent to the page as JSON. `page/plots.js` and `page/surface.js` draw them.
"""

from collections.abc import Iterator
from functools import partial
from typing import Literal, NotRequired, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sidelobe import AntennaPattern, Array, Station
from sidelobe.geometry import Peak, angle_grid, to_angles, to_station_frame, to_vector
from sidelobe_plugins.analysis import plot_ranges
from sidelobe_plugins.analysis.cuts import PLANES, BeamCut, Plane, main_beam
from sidelobe_plugins.explorer.mask_overlay import MaskOverlay, polarized_gain
from sidelobe_plugins.explorer.view import View

_CUT_STEPS, _MAP_COLUMNS, _MAP_ROWS, _RELIEF_STEPS = 1440, 360, 180, 100
_MAX_RELIEF_SPAN_DEG = 90
_MIN_SPAN_DEG = 1e-6
_EAST_NORTH_UP = [1, 0, 2]  # reorders the station frame's north, east and up for the 3-D view

_Range: TypeAlias = tuple[float, float]


class Outline(TypedDict):
    """The corners of polygons on a cut's plot, with NaN between one polygon and the next."""

    angles: Array
    gains: Array


class Curve(TypedDict):
    """The gain of one antenna or of the mask, in one polarization, along a cut."""

    antenna: int
    """The antenna's index in the view."""
    crossPolar: bool
    fixedAngle: float
    """The elevation of an azimuth cut, or the azimuth of an elevation cut."""
    gains: Array
    excess: NotRequired[Outline]
    """For an antenna: the areas in which it is over the mask."""
    appliesTo: NotRequired[list[int]]
    """For the mask: the antennas that are compared with this curve."""
    checked: NotRequired[Array]
    """For the mask: its gains, with NaN at the angles that the check leaves out."""
    shift: NotRequired[float]
    """For the mask: the dB by which a relative mask was raised to meet the antenna's peak."""


class CutPlot(TypedDict):
    """The curves of the azimuth cut or the elevation cut, which all share the same angles."""

    window: _Range
    angles: Array
    curves: list[Curve]


class HeatMap(TypedDict):
    """The selected antenna's gains, with a row for each elevation and a column for each azimuth."""

    window: dict[Plane, _Range]
    peak: tuple[float, float]
    azimuths: Array
    elevations: Array
    gains: Array
    excess: NotRequired[Array | None]
    """The dB over the mask, if there is a mask. It is None if only the cuts are checked."""


class Surface(TypedDict):
    """The mesh of the 3-D view, with the direction, the gain and the position of each vertex."""

    shape: Literal["balloon", "relief"]
    azimuths: Array
    elevations: Array
    gains: Array
    x: Array
    y: Array
    z: Array
    beam: NotRequired[Array]
    """For a balloon: the unit vector along the beam."""
    horizon: NotRequired[Array]
    """For a balloon: unit vectors around the horizon, 5° apart."""


class Plots(TypedDict):
    """Everything that the page draws."""

    cuts: dict[Plane, CutPlot]
    gainRange: _Range
    colourRange: _Range
    map: HeatMap
    surface: Surface


class PlotSampler:
    """Samples the stations of one view. `stations` are keyed by their index in the view."""

    def __init__(self, view: View, stations: dict[int, Station]) -> None:
        self._view, self._stations = view, stations
        self._selected = stations[view["selected"]]
        self._mask = stations[view["mask"]] if "mask" in view else None
        self._overlays = {
            index: MaskOverlay(station.antenna, self._mask.antenna, view["check"])
            for index, station in stations.items()
            if self._mask and station is not self._mask
        }
        self._beams = {index: _station_beam(station) for index, station in stations.items()}
        self._selected_beam = self._beams[view["selected"]]
        self._windows = {plane: self._choose_window(plane) for plane in PLANES}

    def sample_all(self) -> Plots:
        """Return the samples and the axis ranges of all four plots."""
        cuts = {plane: self._sample_cut(plane) for plane in PLANES}
        curves = [curve for cut in cuts.values() for curve in cut["curves"]]
        gain_range = self._gain_range([curve["gains"] for curve in curves])
        heat_map = self._sample_heat_map()
        colour_range = self._colour_range(curves)
        floor_dbi = colour_range[0]
        if all(high - low <= _MAX_RELIEF_SPAN_DEG for low, high in self._windows.values()):
            surface = _relief(self._sample_grid(_RELIEF_STEPS, _RELIEF_STEPS), floor_dbi)
        else:
            surface = _balloon(self._selected, floor_dbi)
        return Plots(
            cuts=cuts, gainRange=gain_range, colourRange=colour_range, map=heat_map, surface=surface
        )

    def _gain_range(self, gains: list[Array]) -> _Range:
        """Return the ends of a gain axis for these curves, with the depth that the user chose."""
        low, high = plot_ranges.gain_axis_limits(gains)
        if "range_db" in self._view:
            low = max(curve.max() for curve in gains) - self._view["range_db"]
        return low, high

    def _colour_range(self, curves: list[Curve]) -> _Range:
        """Return the ends of the colour scale, which suits the selected antenna alone."""
        peak_dbi = self._selected_beam.gain_dbi
        selected_gains = [
            curve["gains"] - curve.get("shift", 0)
            for curve in curves
            if curve["antenna"] == self._view["selected"] and not curve["crossPolar"]
        ]
        low, _ = self._gain_range([*selected_gains, np.array([peak_dbi])])
        return min(low, peak_dbi - 1), peak_dbi

    def _choose_window(self, plane: Plane) -> _Range:
        """Return the angles to show in a plane: the user's zoom, or else a span around the beam."""
        cut = _cut_through(self._selected_beam, plane)
        if plane == "azimuth":
            return self._azimuth_window(cut)
        return self._elevation_window(cut)

    def _azimuth_window(self, cut: BeamCut) -> _Range:
        zoom = self._view.get("zoom", {}).get("azimuth")
        if zoom:
            low, high = zoom
            return low, min(high, low + 360)
        # The axis runs from 0° to 360° if that keeps the beams further from its ends.
        from_north = [abs(beam.azimuth_deg) for beam in self._beams.values()]
        start = 0.0 if min(from_north) > 180 - max(from_north) else -180.0
        half_span = self._half_span_deg(cut)
        if half_span >= 180:
            return start, start + 360
        centre = start + (cut.beam_deg - start) % 360
        return centre - half_span, centre + half_span

    def _elevation_window(self, cut: BeamCut) -> _Range:
        # A mask is also checked behind the antenna, so its elevation cut is a full circle.
        limit = 180.0 if self._mask else 90.0
        zoom = self._view.get("zoom", {}).get("elevation")
        if zoom:
            low, high = max(zoom[0], -limit), min(zoom[1], limit)
            if high - low > _MIN_SPAN_DEG:
                return low, high
        half_span = self._half_span_deg(cut)
        if half_span >= limit:
            return -limit, limit
        return max(cut.beam_deg - half_span, -limit), min(cut.beam_deg + half_span, limit)

    def _half_span_deg(self, cut: BeamCut) -> float:
        """Return how far to show on each side of the beam, as the user chose or to fit the beam."""
        span = self._view.get("span")
        if span is None and not self._mask:
            return plot_ranges.half_span_deg(
                partial(_gain_along, self._selected, cut), cut.beam_deg
            )
        return 180 if span is None or span == "whole" else span / 2

    def _sample_cut(self, plane: Plane) -> CutPlot:
        """Sample every antenna, and the mask, along one plane."""
        low, high = (-180, 180) if self._view.get("polar") else self._windows[plane]
        # A mask is drawn along the other antennas' cuts. It has its own only if it is alone.
        indices = self._overlays or self._stations
        cuts = {index: _cut_through(self._beams[index], plane) for index in indices}
        angle_sets = [
            plot_ranges.sample_angles(function, low, high, cut.beam_deg, _CUT_STEPS)
            for index, cut in cuts.items()
            for function in self._functions_to_resolve(index, cut)
        ]
        angles = np.unique(np.concatenate(angle_sets))
        curves = [
            self._antenna_curve(index, cut, cross_polar, angles)
            for index, cut in cuts.items()
            for cross_polar in _polarizations(self._stations[index])
        ]
        return CutPlot(
            window=(low, high), angles=angles, curves=curves + self._mask_curves(cuts, angles)
        )

    def _functions_to_resolve(self, index: int, cut: BeamCut) -> Iterator[plot_ranges.CutGain]:
        """Yield the functions along a cut whose peaks and dips must not fall between samples."""
        station = self._stations[index]
        yield partial(_gain_along, station, cut)
        overlay = self._overlays.get(index)
        if overlay:
            yield lambda angles: overlay.limit_dbi(False, *cut.directions(angles))
            for cross_polar in _polarizations(station):
                yield partial(_one_where_exceeded, overlay, cut, cross_polar)

    def _antenna_curve(self, index: int, cut: BeamCut, cross_polar: bool, angles: Array) -> Curve:
        """Return one antenna's curve in one polarization, with any excess over the mask."""
        directions = cut.directions(angles)
        gains = polarized_gain(self._stations[index], cross_polar, *directions)
        curve = Curve(
            antenna=index, crossPolar=cross_polar, fixedAngle=_fixed_angle(cut), gains=gains
        )
        overlay = self._overlays.get(index)
        if overlay:
            is_exceeded = overlay.is_exceeded(cut, cross_polar, angles)
            if is_exceeded.any():
                limits = overlay.limit_dbi(cross_polar, *directions)
                curve["excess"] = _excess_outline(angles, gains, limits, is_exceeded)
        return curve

    def _mask_curves(self, cuts: dict[int, BeamCut], angles: Array) -> list[Curve]:
        """Return the mask along each antenna's cut. Curves that are equal are returned once."""
        if self._mask is None:
            return []
        curves: dict[tuple[bool, float, float, bytes], Curve] = {}
        for index, overlay in self._overlays.items():
            cut = cuts[index]
            for cross_polar in _polarizations(self._mask):
                gains = overlay.limit_dbi(cross_polar, *cut.directions(angles))
                is_checked = overlay.is_checked(cut, cross_polar, angles)
                curve = Curve(
                    antenna=self._view["mask"],
                    appliesTo=[],
                    crossPolar=cross_polar,
                    fixedAngle=_fixed_angle(cut),
                    gains=gains,
                    checked=np.where(is_checked, gains, np.nan),
                    shift=overlay.shift_db,
                )
                key = cross_polar, curve["fixedAngle"], overlay.shift_db, is_checked.tobytes()
                curves.setdefault(key, curve)["appliesTo"].append(index)
        return list(curves.values())

    def _sample_heat_map(self) -> HeatMap:
        """Sample the selected antenna for the heat map, with its excess over the mask."""
        heat_map = self._sample_grid(_MAP_COLUMNS, _MAP_ROWS)
        overlay = self._overlays.get(self._view["selected"])
        if overlay:
            directions = np.meshgrid(heat_map["azimuths"], heat_map["elevations"])
            heat_map["excess"] = overlay.excess_on_sphere_db(*directions)
        return heat_map

    def _sample_grid(self, columns: int, rows: int) -> HeatMap:
        """Sample the selected antenna on an even grid, of at most about this size.

        The grid passes through the peak, so even the narrowest beam has a sample.
        """
        _, peak_azimuth, peak_elevation = self._selected_beam
        left, right = self._windows["azimuth"]
        bottom, top = np.clip(self._windows["elevation"], -90, 90)
        if top - bottom <= _MIN_SPAN_DEG:  # the elevation cut is zoomed in behind the antenna
            bottom, top = -90, 90
        peak_azimuth = left + (peak_azimuth - left) % 360
        azimuths = plot_ranges.round_angles(left, right, columns, peak_azimuth)
        elevations = plot_ranges.round_angles(bottom, top, rows, peak_elevation)
        return HeatMap(
            window={"azimuth": (left, right), "elevation": (bottom, top)},
            peak=(peak_azimuth, peak_elevation),
            azimuths=azimuths,
            elevations=elevations,
            gains=self._selected.gain(azimuths, elevations[:, None]),
        )


def _cut_through(beam: Peak, plane: Plane) -> BeamCut:
    return BeamCut(plane, beam.azimuth_deg, beam.elevation_deg)


def _fixed_angle(cut: BeamCut) -> float:
    """Return the angle that stays the same along a cut."""
    return cut.elevation_deg if cut.plane == "azimuth" else cut.azimuth_deg


def _polarizations(station: Station) -> tuple[bool, ...]:
    """Return the values of `cross_polar` for which a station has a gain."""
    return (False, True) if station.has_cross_polar else (False,)


def _gain_along(station: Station, cut: BeamCut, angles: Array) -> Array:
    return polarized_gain(station, False, *cut.directions(angles))


def _one_where_exceeded(
    overlay: MaskOverlay, cut: BeamCut, cross_polar: bool, angles: Array
) -> Array:
    """Return 1 where the mask is exceeded and 0 elsewhere, so that an excess looks like a lobe."""
    return overlay.is_exceeded(cut, cross_polar, angles).astype(float)


def _excess_outline(
    angles: Array, gains: Array, limits: Array, is_exceeded: NDArray[np.bool_]
) -> Outline:
    """Return a polygon for each run of excess: forward along the gain, and back along the mask."""
    runs = np.flatnonzero(np.diff(is_exceeded, prepend=False, append=False)).reshape(-1, 2)
    separator = np.array([np.nan])
    angle_parts, gain_parts = [np.empty(0)], [np.empty(0)]
    for start, stop in runs:
        angle_parts += [angles[start:stop], angles[start:stop][::-1], separator]
        gain_parts += [gains[start:stop], limits[start:stop][::-1], separator]
    return Outline(angles=np.concatenate(angle_parts), gains=np.concatenate(gain_parts))


def _mounting(station: Station) -> tuple[float, float, float]:
    """Return a station's azimuth, elevation and roll."""
    return float(station.azimuth_deg), float(station.elevation_deg), float(station.roll_deg)


def _station_beam(station: Station) -> Peak:
    """Return a station's peak gain, and its direction in the station frame."""
    gain_dbi, azimuth, elevation = _pattern_beam(station.antenna)
    return Peak(gain_dbi, *to_station_frame(azimuth, elevation, *_mounting(station)))


def _pattern_beam(pattern: AntennaPattern) -> Peak:
    """Return a pattern's peak gain, and its direction in the pattern frame.

    Searching the sphere would take most of the time of an update. The search is skipped if the
    peak gain is already known, and the pattern reaches it at azimuth 0 near the horizon.
    """
    known_peak_dbi = vars(pattern).get("peak_gain_dbi")
    if known_peak_dbi:
        elevations = angle_grid(20, 100)
        at_peak = elevations[pattern.gain(0, elevations) >= known_peak_dbi - 1e-10]
        if at_peak.size:
            return Peak(known_peak_dbi, 0.0, float(at_peak[np.abs(at_peak).argmin()]))
    return main_beam(pattern)


def _relief(grid: HeatMap, floor_dbi: float) -> Surface:
    """Return a surface over azimuth and elevation, whose height is the gain."""
    azimuths, elevations = np.meshgrid(grid["azimuths"], grid["elevations"])
    return Surface(
        shape="relief",
        azimuths=azimuths,
        elevations=elevations,
        gains=grid["gains"],
        x=azimuths,
        y=elevations,
        z=np.maximum(grid["gains"], floor_dbi),
    )


def _balloon(station: Station, floor_dbi: float) -> Surface:
    """Return a closed surface whose radius is 1 at the peak gain and almost 0 at `floor_dbi`.

    The mesh is made in the pattern frame, is finer near the beam, and turns with the mounting.
    """
    peak_dbi, beam_azimuth, beam_elevation = _pattern_beam(station.antenna)
    near_beam = np.outer((-1, 0, 1), np.geomspace(0.1, 10, 8)).ravel()
    mesh_azimuths, mesh_elevations = np.meshgrid(
        beam_azimuth + np.union1d(np.arange(-180, 181, 3), near_beam),
        np.union1d(np.arange(-90, 91, 2.5), (beam_elevation + near_beam).clip(-90, 90)),
    )
    gains = station.antenna.gain(mesh_azimuths, mesh_elevations)
    # The pattern's forward, right and up axes in the station frame make the rotation matrix.
    axes = [
        _unit_vector(*to_station_frame(azimuth, elevation, *_mounting(station)))
        for azimuth, elevation in ((0, 0), (90, 0), (0, 90))
    ]
    vectors = np.tensordot(np.transpose(axes), _unit_vector(mesh_azimuths, mesh_elevations), 1)
    azimuths, elevations = to_angles(*vectors)
    radius = ((gains - floor_dbi) / (peak_dbi - floor_dbi)).clip(0.002)
    x, y, z = vectors[_EAST_NORTH_UP] * radius
    beam = _station_beam(station)
    return Surface(
        shape="balloon",
        azimuths=azimuths,
        elevations=elevations,
        gains=gains,
        x=x,
        y=y,
        z=z,
        beam=_unit_vector(beam.azimuth_deg, beam.elevation_deg)[_EAST_NORTH_UP],
        horizon=_unit_vector(np.arange(0.0, 361, 5), np.zeros(73))[_EAST_NORTH_UP],
    )


def _unit_vector(azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Array:
    """Return the unit vectors of directions, with the three components on the first axis."""
    vector = np.array(to_vector(azimuth_deg, elevation_deg))
    unit_vector: Array = vector / np.linalg.norm(vector, axis=0)
    return unit_vector

"""Draw cuts and heat maps on a matplotlib axis."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from sidelobe import AntennaPattern, ParameterError, Station
from sidelobe.geometry import angle_grid, peak_of
from sidelobe.io import printable
from sidelobe.plugin import import_extra, quote_value
from sidelobe_plugins.analysis.cuts import PLANES, BeamCut, Plane

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Antenna = AntennaPattern | Station

_STEPS_PER_DEG = 50


def plot(
    antenna: Antenna | Mapping[str, Antenna],
    ax: "Axes | None" = None,
    *,
    cut: Literal["azimuth", "elevation", "sphere"] = "azimuth",
    range_db: float | None = None,
    span_deg: float | None = None,
) -> "Axes":
    """Draw a cut through the beam, or a heat map, and return the axis.

    A polar axis gives a polar plot, and a mapping of names to antennas an overlay. `range_db` is
    how far below the peak to show, and `span_deg` zooms a Cartesian plot in on the first beam.
    """
    named = dict(antenna) if isinstance(antenna, Mapping) else {_name_of(antenna): antenna}
    if cut not in (*PLANES, "sphere"):
        raise ParameterError(f"cut must be azimuth, elevation or sphere, not {quote_value(cut)}")
    if not named or (cut == "sphere" and len(named) > 1):
        raise ParameterError("a cut needs one antenna or more, and a heat map exactly one")
    if not all(value is None or 0 < value < math.inf for value in (range_db, span_deg)):
        raise ParameterError("the range and the span must be above 0")
    if ax is None:
        ax = import_extra("matplotlib.pyplot", "plot").subplots()[1]
    if ax.name == "polar" and (cut == "sphere" or span_deg):
        raise ParameterError("a heat map or a span needs a Cartesian plot, not a polar one")
    if cut == "sphere":
        _draw_sphere(ax, *next(iter(named.items())), range_db, span_deg)
    else:
        _draw_cuts(ax, named, cut, range_db, span_deg)
    return ax


def literal(text: str) -> str:
    """Text that matplotlib shows as typed, neither as mathematics nor as a hidden label."""
    text = printable(text).replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def _name_of(antenna: Antenna) -> str:
    if not isinstance(antenna, Antenna):
        raise ParameterError(
            f"expected a pattern, a station or a mapping, not {quote_value(antenna)}"
        )
    return (antenna.antenna if isinstance(antenna, Station) else antenna).name


def _centre_azimuth(beams: list[float]) -> float:
    """A round azimuth that puts the plot's edge in the widest gap between beams."""
    if all(abs(beam) <= 60 for beam in beams):
        return 0.0
    ordered = np.sort(np.mod(beams, 360))
    gaps = np.diff(ordered, append=ordered[0] + 360)
    return float(round((ordered[gaps.argmax()] + gaps.max() / 2 + 180) / 30) * 30 % 360)


def _gain_limits(curves: list[Any], range_db: float | None) -> tuple[float, float]:
    highest = max(curve.max() for curve in curves)
    top = 5 * math.ceil((highest + 0.5) / 5)
    if range_db:
        return highest - range_db, top
    # Nulls are left out of the choice, or they would squash everything else.
    typical_low = min(np.percentile(curve, 8) for curve in curves)
    return float(np.clip(5 * math.floor(typical_low / 5) - 5, top - 90, top - 20)), top


def _draw_cuts(
    ax: Any, named: dict[str, Antenna], plane: Plane, range_db: float | None, span_deg: float | None
) -> None:
    is_polar = ax.name == "polar"
    cuts = [BeamCut.through(antenna, plane) for antenna in named.values()]
    centre = _centre_azimuth([cut.beam_deg for cut in cuts]) if plane == "azimuth" else 0.0
    centre = cuts[0].beam_deg if span_deg else centre
    half_width = min((span_deg or (360 if is_polar or plane == "azimuth" else 180)) / 2, 180)
    curves = []
    for (name, antenna), cut in zip(named.items(), cuts, strict=True):
        angles = cut.angles(_STEPS_PER_DEG, centre)
        angles = angles[np.abs(angles - centre) <= half_width]
        curves.append((literal(str(name)), angles, antenna.gain(*cut.directions(angles))))
        if antenna.has_cross_polar:
            curves.append(("", angles, antenna.cross_polar_gain(*cut.directions(angles))))
    bottom, top = _gain_limits([gains for _, _, gains in curves], range_db)
    if ax.lines:
        bottom, top = min(bottom, ax.get_ylim()[0]), max(top, ax.get_ylim()[1])
    for label, angles, gains in curves:
        x, y = (np.radians(angles), np.maximum(gains, bottom)) if is_polar else (angles, gains)
        if label:
            (line,) = ax.plot(x, y, label=label, linewidth=1.4)
        else:
            label = f"{line.get_label()}, cross-polar"
            ax.plot(x, y, "--", label=label, color=line.get_color(), linewidth=1.1)
    ax.set_ylim(bottom, top)
    ax.grid(True, alpha=0.35)
    title = f"{plane.capitalize()} cut through the beam"
    ax.set_title(f"{title} (dBi)" if is_polar else title)
    if is_polar:
        _style_polar(ax, plane)
    else:
        ax.set(xlabel=f"{plane.capitalize()} (°)", ylabel="Gain (dBi)")
        _style_angles(ax.xaxis, centre, half_width, as_bearings=plane == "azimuth" and centre != 0)
        ax.set_xlim(centre - half_width, centre + half_width)
    ax.legend(fontsize="small", loc="upper left" if is_polar else "upper right")


def _style_polar(ax: Any, plane: Plane) -> None:
    marks = np.arange(0, 360, 30)
    if plane == "azimuth":
        ax.set_theta_zero_location("N")
        ax.set_theta_direction(-1)
    elevations = np.degrees(np.arcsin(np.sin(np.radians(marks)))).round().astype(int)
    ax.set_thetagrids(marks, [f"{mark}°" for mark in (marks if plane == "azimuth" else elevations)])
    ax.set_rlabel_position(165 if plane == "azimuth" else 105)
    bottom, top = ax.get_ylim()
    step = next(step for step in (1, 2, 5, 10, 20, 50, top - bottom) if top - bottom <= 6 * step)
    ax.set_yticks(np.arange(math.floor(bottom / step) + 1, math.floor(top / step) + 1) * step)
    ax.tick_params(axis="y", labelsize="small", labelcolor="0.35")


def _style_angles(axis: Any, centre: float, half_width: float, as_bearings: bool) -> None:
    if half_width >= 90:
        step = 60 if half_width > 90 else 30
        first = step * math.ceil((centre - half_width) / step)
        axis.set_ticks(np.arange(first, centre + half_width + 1, step))
    if as_bearings:
        axis.set_major_formatter(lambda angle, _: f"{round(angle, 6) % 360:g}")


def _draw_sphere(
    ax: Any, name: str, antenna: Antenna, range_db: float | None, span_deg: float | None
) -> None:
    peak, azimuth, elevation = peak_of(antenna)
    centre, half_width = _centre_azimuth([azimuth]), 180.0
    azimuths, elevations = centre + angle_grid(180, 4), angle_grid(90, 4)
    if span_deg:
        centre, half_width = azimuth, min(span_deg / 2, 180)
        azimuths = centre + np.linspace(-half_width, half_width, 721)
        low, high = max(elevation - half_width, -90), min(elevation + half_width, 90)
        elevations = np.linspace(low, high, 721)
    gains = antenna.gain(azimuths, elevations[:, None])
    bottom, _ = _gain_limits([gains, np.array([peak])], range_db)
    extent = azimuths[0], azimuths[-1], elevations[0], elevations[-1]
    image = ax.imshow(gains, extent=extent, origin="lower", vmin=bottom, vmax=peak)
    # A pencil beam is smaller than a pixel, so the peak is marked.
    ax.plot(centre + (azimuth - centre + 180) % 360 - 180, elevation, "+", color="crimson")
    ax.figure.colorbar(image, ax=ax, label="Gain (dBi)", shrink=0.8)
    ax.set(xlabel="Azimuth (°)", ylabel="Elevation (°)")
    ax.set_title(f"{literal(str(name))}: peak {peak:.1f} dBi (+)")
    _style_angles(ax.xaxis, centre, half_width, as_bearings=centre != 0)
    if not span_deg:
        _style_angles(ax.yaxis, 0, 90, as_bearings=False)

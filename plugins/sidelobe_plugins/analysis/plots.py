"""Plot antenna patterns with matplotlib, as cuts through the beam or as heat maps.

`plot` draws on one axis, and is part of the public interface. `save_patterns` lays out the whole
figure of the `plot` command. `new_figure` and `save_figure` serve everything that writes a plot to
a file; they leave the global state of pyplot alone. Matplotlib is an optional dependency, so it is
imported only when something is drawn.
"""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, cast

import numpy as np

from sidelobe import AntennaPattern, Array, Diagnostic, ParameterError, Station
from sidelobe.geometry import angle_grid, peak_of
from sidelobe.io import atomic_output, printable
from sidelobe.plugin import import_extra, quote_value
from sidelobe_plugins.analysis.cuts import PLANES, BeamCut, Plane

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure
    from matplotlib.projections.polar import PolarAxes

Antenna = AntennaPattern | Station

_STEPS_PER_DEG = 50
_IMAGE_SUFFIXES = (".png", ".svg", ".pdf")
_MAX_ANTENNAS = 24


class _Curve(NamedTuple):
    """The gains of one antenna along a cut, in one polarization."""

    name: str
    angles_deg: Array
    gains_dbi: Array
    is_cross_polar: bool


def plot(
    antenna: Antenna | Mapping[str, Antenna],
    ax: "Axes | None" = None,
    *,
    cut: Literal["azimuth", "elevation", "sphere"] = "azimuth",
    range_db: float | None = None,
    span_deg: float | None = None,
) -> "Axes":
    """Draw a cut through the main beam, or a heat map of the whole sphere.

    Parameters
    ----------
    antenna : AntennaPattern, Station, or a mapping of names to these
        What to draw. The cuts of several antennas are overlaid, and cross-polar curves are dashed.
    ax : matplotlib.axes.Axes, optional
        The axis to draw on. A polar axis gives a polar plot. By default, pyplot makes a new one.
    cut : {"azimuth", "elevation", "sphere"}
        The plane of the cut. ``"sphere"`` draws a heat map of one antenna.
    range_db : float, optional
        How far below the peak to show, in dB. By default, the range suits the side lobes.
    span_deg : float, optional
        The width in degrees to show around the beam of the first antenna. It is not for polar axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on.

    Raises
    ------
    ParameterError
        If an option is out of range, or does not suit the axis or the number of antennas.
    MissingExtraError
        If matplotlib is not installed.

    Examples
    --------
    >>> import sidelobe
    >>> from matplotlib.figure import Figure
    >>> dish = sidelobe.create("f699", max_gain_dbi=40)
    >>> ax = sidelobe.plot(dish, Figure().add_subplot(), span_deg=20)
    >>> ax.get_title()
    'Azimuth cut through the beam'
    """
    antennas = dict(antenna) if isinstance(antenna, Mapping) else {_pattern_name(antenna): antenna}
    if cut not in (*PLANES, "sphere"):
        message = f"cut must be azimuth, elevation or sphere, not {quote_value(cut)}"
        raise ParameterError(Diagnostic("not-a-choice", message, ("cut",)))
    if not antennas or (cut == "sphere" and len(antennas) > 1):
        message = (
            "a cut needs one antenna or more, and a heat map needs exactly one, "
            f"but {len(antennas)} were given"
        )
        raise ParameterError(message, parameter="antenna")
    for option, value in (("range_db", range_db), ("span_deg", span_deg)):
        if value is not None and not 0 < value < math.inf:
            message = f"{option} must be above 0, not {quote_value(value)}"
            raise ParameterError(Diagnostic("out-of-range", message, (option,)))
    if ax is None:
        ax = import_extra("matplotlib.pyplot", "plot").subplots()[1]
    if ax.name == "polar" and (cut == "sphere" or span_deg):
        raise ParameterError("a heat map or a span needs a Cartesian plot, not a polar one")
    if cut == "sphere":
        name, only_antenna = next(iter(antennas.items()))
        _draw_heat_map(ax, name, only_antenna, range_db, span_deg)
    else:
        _draw_cuts(ax, antennas, cut, range_db, span_deg)
    return ax


def new_figure(path: str | os.PathLike[str], width: float, height: float) -> Any:
    """Return a matplotlib figure of this size in inches, if `path` names an image format."""
    if Path(path).suffix.lower() not in _IMAGE_SUFFIXES:
        raise ParameterError(
            f"a plot must be a .png, .svg or .pdf file, not {quote_value(Path(path).name)}"
        )
    figure_class = import_extra("matplotlib.figure", "plot").Figure
    return figure_class(figsize=(width, height), layout="constrained")


def save_figure(figure: "Figure", path: str | os.PathLike[str]) -> None:
    """Write a figure in the format that the suffix names. A failure leaves no partial file."""
    with atomic_output(Path(path)) as temporary_path:
        figure.savefig(temporary_path, format=Path(path).suffix.lower()[1:], dpi=110)


def save_patterns(
    antennas: Mapping[str, Antenna],
    path: Path,
    cut: str,
    polar: bool,
    range_db: float | None = None,
    span_deg: float | None = None,
) -> None:
    """Save a figure with a panel for each cut, or with a heat map for each antenna.

    `cut` is as in `plot`, or "both" for the azimuth cut beside the elevation cut.
    """
    if len(antennas) > _MAX_ANTENNAS:
        raise ParameterError(
            f"{len(antennas)} stations are too many to plot; "
            f"choose up to {_MAX_ANTENNAS} with --station"
        )
    projection = "polar" if polar else None
    if cut == "sphere":
        columns = min(len(antennas), 2)
        rows = math.ceil(len(antennas) / columns)
        figure = new_figure(path, 8 * columns, 4.2 * rows)
        for panel, (name, antenna) in enumerate(antennas.items(), 1):
            ax = figure.add_subplot(rows, columns, panel, projection=projection)
            plot({name: antenna}, ax, cut="sphere", range_db=range_db, span_deg=span_deg)
    else:
        planes = [plane for plane in PLANES if cut in (plane, "both")]
        figure = new_figure(path, 1 + 5.5 * len(planes), 6 if polar else 4.8)
        for panel, plane in enumerate(planes, 1):
            ax = figure.add_subplot(1, len(planes), panel, projection=projection)
            plot(antennas, ax, cut=plane, range_db=range_db, span_deg=span_deg)
            ax.get_legend().remove()  # the panels share one legend
        handles, labels = ax.get_legend_handles_labels()
        columns = min(len(labels), 2 * len(planes) + 1)
        figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
    save_figure(figure, path)


def _pattern_name(antenna: Antenna) -> str:
    if not isinstance(antenna, Antenna):
        message = f"expected a pattern, a station or a mapping, not {quote_value(antenna)}"
        raise ParameterError(Diagnostic("wrong-type", message, ("antenna",)))
    return (antenna.antenna if isinstance(antenna, Station) else antenna).name


def escape_label(text: str) -> str:
    """Escape a user's text. Matplotlib reads `$` as mathematics, and hides a label like `_a`."""
    text = printable(text).replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def _centre_azimuth(beam_azimuths: Sequence[float]) -> float:
    """Choose the azimuth for the middle of a plot, so that the plot's edge splits no beam.

    The edge goes in the widest gap between the beams, rounded to a multiple of 30°.
    """
    if all(abs(azimuth) <= 60 for azimuth in beam_azimuths):
        return 0.0
    ordered = np.sort(np.mod(beam_azimuths, 360))
    gaps = np.diff(ordered, append=ordered[0] + 360)
    edge = ordered[gaps.argmax()] + gaps.max() / 2
    return float(round((edge + 180) / 30) * 30 % 360)


def _gain_limits(curves: Sequence[Array], range_db: float | None) -> tuple[float, float]:
    """Choose the bottom and the top of the gain scale, in dBi."""
    highest = max(gains.max() for gains in curves)
    top = 5 * math.ceil((highest + 0.5) / 5)
    if range_db:
        return highest - range_db, top
    # A percentile ignores deep nulls, which would squash the rest of the plot.
    typical_low = min(np.percentile(gains, 8) for gains in curves)
    return float(np.clip(5 * math.floor(typical_low / 5) - 5, top - 90, top - 20)), top


def _draw_cuts(
    ax: "Axes",
    antennas: Mapping[str, Antenna],
    plane: Plane,
    range_db: float | None,
    span_deg: float | None,
) -> None:
    """Draw the cut through each antenna's own beam, and label the axes."""
    is_polar = ax.name == "polar"
    cuts = [BeamCut.through(antenna, plane) for antenna in antennas.values()]
    centre, half_width = _angle_window(cuts, is_polar, span_deg)
    curves = []
    for (name, antenna), cut in zip(antennas.items(), cuts, strict=True):
        angles = cut.sample_angles(_STEPS_PER_DEG, centre)
        angles = angles[np.abs(angles - centre) <= half_width]
        label, directions = escape_label(str(name)), cut.directions(angles)
        curves.append(_Curve(label, angles, np.asarray(antenna.gain(*directions)), False))
        if antenna.has_cross_polar:
            cross_polar_gains = np.asarray(antenna.cross_polar_gain(*directions))
            curves.append(_Curve(label, angles, cross_polar_gains, True))
    bottom, top = _gain_limits([curve.gains_dbi for curve in curves], range_db)
    if ax.lines:  # keep the curves of an earlier call in view
        bottom, top = min(bottom, ax.get_ylim()[0]), max(top, ax.get_ylim()[1])
    _draw_curves(ax, curves, bottom)
    ax.set_ylim(bottom, top)
    ax.grid(True, alpha=0.35)
    title = f"{plane.capitalize()} cut through the beam"
    ax.set_title(f"{title} (dBi)" if is_polar else title)
    if is_polar:
        _set_polar_ticks(cast("PolarAxes", ax), plane)
    else:
        ax.set(xlabel=f"{plane.capitalize()} (°)", ylabel="Gain (dBi)")
        as_bearings = plane == "azimuth" and centre != 0
        _set_angle_ticks(ax.xaxis, centre, half_width, as_bearings)
        ax.set_xlim(centre - half_width, centre + half_width)
    ax.legend(fontsize="small", loc="upper left" if is_polar else "upper right")


def _angle_window(
    cuts: Sequence[BeamCut], is_polar: bool, span_deg: float | None
) -> tuple[float, float]:
    """Return the centre and half the width of the range of angles to show, in degrees."""
    if span_deg:
        return cuts[0].beam_deg, min(span_deg / 2, 180)
    if cuts[0].plane == "azimuth":
        return _centre_azimuth([cut.beam_deg for cut in cuts]), 180.0
    return 0.0, 180.0 if is_polar else 90.0


def _draw_curves(ax: "Axes", curves: Sequence[_Curve], bottom_dbi: float) -> None:
    """Draw the curves. A cross-polar curve takes the colour of the co-polar curve before it."""
    for curve in curves:
        x, y = curve.angles_deg, curve.gains_dbi
        if ax.name == "polar":
            x, y = np.radians(x), np.maximum(y, bottom_dbi)
        if not curve.is_cross_polar:
            (co_polar_line,) = ax.plot(x, y, label=curve.name, linewidth=1.4)
        else:
            label = f"{curve.name}, cross-polar"
            ax.plot(x, y, "--", label=label, color=co_polar_line.get_color(), linewidth=1.1)


def _set_polar_ticks(ax: "PolarAxes", plane: Plane) -> None:
    """Show azimuth clockwise from the top, or elevation up from the right, and a few gain rings."""
    ticks = np.arange(0, 360, 30)
    if plane == "azimuth":
        ax.set_theta_zero_location("N")
        ax.set_theta_direction(-1)
        labels = ticks
    else:
        labels = np.degrees(np.arcsin(np.sin(np.radians(ticks)))).round().astype(int)
    ax.set_thetagrids(ticks, [f"{label}°" for label in labels])
    ax.set_rlabel_position(165 if plane == "azimuth" else 105)
    bottom, top = ax.get_ylim()
    step = next(step for step in (1, 2, 5, 10, 20, 50, top - bottom) if top - bottom <= 6 * step)
    ax.set_yticks(np.arange(math.floor(bottom / step) + 1, math.floor(top / step) + 1) * step)
    ax.tick_params(axis="y", labelsize="small", labelcolor="0.35")


def _set_angle_ticks(axis: "Axis", centre: float, half_width: float, as_bearings: bool) -> None:
    """Put ticks at round angles on a Cartesian axis. Bearings are labelled from 0 to 360."""
    if half_width >= 90:
        step = 60 if half_width > 90 else 30
        first = step * math.ceil((centre - half_width) / step)
        axis.set_ticks(np.arange(first, centre + half_width + 1, step))
    if as_bearings:
        axis.set_major_formatter(lambda angle, _: f"{round(angle, 6) % 360:g}")


def _draw_heat_map(
    ax: "Axes", name: str, antenna: Antenna, range_db: float | None, span_deg: float | None
) -> None:
    """Draw the co-polar gain as colour, by azimuth and elevation."""
    peak_dbi, peak_azimuth, peak_elevation = peak_of(antenna)
    if span_deg:
        centre, half_width = peak_azimuth, min(span_deg / 2, 180)
        azimuths = centre + np.linspace(-half_width, half_width, 721)
        low, high = max(peak_elevation - half_width, -90), min(peak_elevation + half_width, 90)
        elevations = np.linspace(low, high, 721)
    else:
        centre, half_width = _centre_azimuth([peak_azimuth]), 180.0
        azimuths, elevations = centre + angle_grid(180, 4), angle_grid(90, 4)
    gains = antenna.gain(azimuths, elevations[:, None])
    bottom, _ = _gain_limits([gains, np.array([peak_dbi])], range_db)
    extent = azimuths[0], azimuths[-1], elevations[0], elevations[-1]
    image = ax.imshow(gains, extent=extent, origin="lower", vmin=bottom, vmax=peak_dbi)
    # A pencil beam is smaller than a pixel, so the peak is marked.
    marker_azimuth = centre + (peak_azimuth - centre + 180) % 360 - 180
    ax.plot(marker_azimuth, peak_elevation, "+", color="crimson")
    ax.figure.colorbar(image, ax=ax, label="Gain (dBi)", shrink=0.8)
    ax.set(xlabel="Azimuth (°)", ylabel="Elevation (°)")
    ax.set_title(f"{escape_label(str(name))}: peak {peak_dbi:.1f} dBi (+)")
    _set_angle_ticks(ax.xaxis, centre, half_width, as_bearings=centre != 0)
    if not span_deg:
        _set_angle_ticks(ax.yaxis, 0, 90, as_bearings=False)

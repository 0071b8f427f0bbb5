"""Show a pattern or station in a notebook, as a table of its parameters and plots of two cuts.

The result is HTML with inline SVG. It needs neither a script nor a plotting library.
"""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import numpy as np

from sidelobe import AntennaPattern, Array, Station
from sidelobe.geometry import peak_of, vertical_circle
from sidelobe.plugin import format_value
from sidelobe.toolkit import Standing
from sidelobe_plugins.analysis import plot_ranges

_LEFT, _TOP, _WIDTH, _HEIGHT = 36, 24, 300, 170
"""The margins and the size of the plotting area, in pixels."""


def as_html(antenna: AntennaPattern | Station) -> str:
    """Return the HTML for a pattern, or for a station with one mounting."""
    pattern, pointing = antenna, {}
    if isinstance(pattern, Station):
        angles = "azimuth_deg", "elevation_deg", "roll_deg"
        pointing = {f"pointing.{key}": getattr(pattern, key) for key in angles}
        pattern = pattern.antenna
    peak = peak_of(antenna)
    values = {**pattern.parameters, **pointing, "peak_gain_dbi": peak.gain_dbi}
    rows = "".join(
        f'<tr><td style="text-align:left">{escape(key)}</td>'
        f"<td>{escape(format_value(value))}</td></tr>"
        for key, value in values.items()
    )
    methods = [antenna.gain]
    if antenna.has_cross_polar:
        methods.append(antenna.cross_polar_gain)
    _, azimuth, elevation = peak
    cuts = (
        _cut_svg("Azimuth", methods, lambda angle: (angle, elevation), azimuth, 180),
        _cut_svg(
            "Elevation", methods, lambda angle: vertical_circle(azimuth, angle), elevation, 90
        ),
    )
    return (
        f"<div><p><b>{escape(pattern.name)}</b> {escape(pattern.reference)}<br/>"
        f"Basis: {Standing.of(pattern).basis}</p>"
        '<div style="display:flex;flex-wrap:wrap;gap:12px;align-items:flex-start">'
        f"<table>{rows}</table>{''.join(cuts)}</div></div>"
    )


def _cut_svg(
    title: str,
    methods: Sequence[Callable[..., Array]],
    directions: Callable[[Array], Any],
    beam_deg: float,
    limit_deg: float,
) -> str:
    """Return the plot of one cut, with a curve for each gain method.

    `directions` converts angles along the cut to azimuths and elevations. The plot runs from
    `-limit_deg` to `limit_deg`, or shows only the region around the beam if the beam is narrow.
    """

    def co_polar(angles: Array) -> Array:
        return methods[0](*directions(angles))

    half_span = plot_ranges.half_span_deg(co_polar, beam_deg)
    low, high = (
        (beam_deg - half_span, beam_deg + half_span)
        if half_span < limit_deg
        else (-limit_deg, limit_deg)
    )
    angles = plot_ranges.sample_angles(co_polar, low, high, beam_deg, _WIDTH)
    curves = [method(*directions(angles)) for method in methods]
    bottom, top = plot_ranges.gain_axis_limits(curves)

    def x(angle: Any) -> Any:
        return np.interp(angle, (low, high), (_LEFT, _LEFT + _WIDTH))

    def y(gain: Any) -> Any:
        return _TOP + _HEIGHT * (top - np.maximum(gain, 2 * bottom - top)) / (top - bottom)

    angle_ticks = (
        plot_ranges.round_angles(low, high, 6)
        if half_span < limit_deg
        else np.linspace(low, high, 7)
    )
    gain_ticks = plot_ranges.round_angles(bottom, top, 6)
    grid = [f"M{x(tick):.1f} {_TOP}v{_HEIGHT}" for tick in angle_ticks]
    grid += [f"M{_LEFT} {y(level):.1f}h{_WIDTH}" for level in gain_ticks]
    caption = f"{title} cut, in dBi" + ("; dashed is cross-polar" if len(curves) > 1 else "")
    texts = [(_LEFT, _TOP - 9, "start", caption)]
    texts += [(x(tick), _TOP + _HEIGHT + 15, "middle", f"{tick + 0:g}°") for tick in angle_ticks]
    texts += [(_LEFT - 5, y(level) + 4, "end", f"{level + 0:g}") for level in gain_ticks]
    # The text takes the notebook's own colour, and the curve's blue suits light and dark themes.
    parts = [f'<path d="{"".join(grid)}" stroke="currentColor" opacity=".2"/>']
    parts += [
        f'<text x="{text_x:.1f}" y="{text_y:.1f}" text-anchor="{anchor}">{text}</text>'
        for text_x, text_y, anchor, text in texts
    ]
    # An inner SVG element clips the curves, so a gain below the axis does not seem to lie on it.
    parts.append(
        f'<svg x="{_LEFT}" y="{_TOP}" width="{_WIDTH}" height="{_HEIGHT}" '
        f'viewBox="{_LEFT} {_TOP} {_WIDTH} {_HEIGHT}">'
    )
    for gains, dashes in zip(curves, ("none", "4 3"), strict=False):
        points = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x(angles), y(gains), strict=True))
        parts.append(
            f'<polyline points="{points}" fill="none" stroke="#3b82f6" stroke-width="1.6" '
            f'stroke-dasharray="{dashes}"/>'
        )
    return (
        f'<svg width="{_LEFT + _WIDTH + 22}" height="{_TOP + _HEIGHT + 22}" role="img" '
        f'aria-label="{caption}" fill="currentColor" font-size="11">{"".join(parts)}</svg></svg>'
    )

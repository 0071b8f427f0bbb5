"""A pattern as a notebook shows it: its parameters and its two cuts, in HTML with no script."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import numpy as np

from sidelobe._contracts.parameters import format_value
from sidelobe._contracts.standing import Standing
from sidelobe._engine import framing
from sidelobe._engine.inputs import Array
from sidelobe._engine.peak import Peak
from sidelobe._engine.rotation import vertical_circle

_LEFT, _TOP, _WIDTH, _HEIGHT = 36, 24, 300, 170


def as_html(antenna: Any, pattern: Any, peak: Peak, mounting: Mapping[str, float]) -> str:
    """`antenna` is the pattern itself, or a station that holds it."""
    pointing = {f"pointing.{key}": angle for key, angle in mounting.items()}
    values = {**pattern.parameters, **pointing, "peak_gain_dbi": peak.gain_dbi}
    rows = "".join(
        f'<tr><td style="text-align:left">{escape(key)}</td><td>{escape(format_value(value))}</td></tr>'
        for key, value in values.items()
    )
    methods = [antenna.gain, *[antenna.cross_polar_gain] * antenna.has_cross_polar]
    _, azimuth, elevation = peak
    cuts = (
        _cut("Azimuth", methods, lambda at: (at, elevation), azimuth, 180),
        _cut("Elevation", methods, lambda at: vertical_circle(azimuth, at), elevation, 90),
    )
    return (
        f"<div><p><b>{escape(pattern.name)}</b> {escape(pattern.reference)}<br/>"
        f"Basis: {Standing.of(pattern).basis}</p>"
        '<div style="display:flex;flex-wrap:wrap;gap:12px;align-items:flex-start">'
        f"<table>{rows}</table>{''.join(cuts)}</div></div>"
    )


def _cut(
    title: str, methods: list[Any], directions: Callable[[Array], Any], beam: float, reach: float
) -> str:
    def co_polar(angles: Array) -> Any:
        return methods[0](*directions(angles))

    half = framing.half_span_deg(co_polar, beam)
    low, high = (beam - half, beam + half) if half < reach else (-reach, reach)
    angles = framing.telling_angles(co_polar, low, high, beam, _WIDTH)
    curves = [method(*directions(angles)) for method in methods]
    floor, top = framing.gain_axis(curves)

    def x(angle: Any) -> Any:
        return np.interp(angle, (low, high), (_LEFT, _LEFT + _WIDTH))

    def y(gain: Any) -> Any:
        return _TOP + _HEIGHT * (top - np.maximum(gain, 2 * floor - top)) / (top - floor)

    marks = framing.round_angles(low, high, 6) if half < reach else np.linspace(low, high, 7)
    levels = framing.round_angles(floor, top, 6)
    grid = [f"M{x(mark):.1f} {_TOP}v{_HEIGHT}" for mark in marks]
    grid += [f"M{_LEFT} {y(level):.1f}h{_WIDTH}" for level in levels]
    caption = f"{title} cut, in dBi{'; dashed is cross-polar' * (len(curves) > 1)}"
    texts = [(_LEFT, _TOP - 9, "start", caption)]
    texts += [(x(mark), _TOP + _HEIGHT + 15, "middle", f"{mark + 0:g}°") for mark in marks]
    texts += [(_LEFT - 5, y(level) + 4, "end", f"{level + 0:g}") for level in levels]
    # The text takes the notebook's own colour, and the line suits light and dark.
    parts = [f'<path d="{"".join(grid)}" stroke="currentColor" opacity=".2"/>']
    parts += [
        f'<text x="{across:.1f}" y="{down:.1f}" text-anchor="{anchor}">{text}</text>'
        for across, down, anchor, text in texts
    ]
    # An inner drawing clips, so that a gain below the axis is not shown as lying on it.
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

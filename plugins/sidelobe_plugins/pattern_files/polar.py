"""The sphere from samples in theta and phi: a grid, a sector, or a few cuts through the axis."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array
from sidelobe.formats import PatternData
from sidelobe_plugins.pattern_files.coverage import Coverage, span_of
from sidelobe_plugins.pattern_files.half_planes import about_axis, fill_along, fold, mirrored
from sidelobe_plugins.pattern_files.interpretation import clockwise, to_elevations
from sidelobe_plugins.pattern_files.lattice import Lattice

_FEW_PLANES = 8
_EVERY_FIVE_DEGREES = np.arange(0.0, 360, 5)
_TOLERATED_DISAGREEMENT_DB = 0.5


def polar_sphere(
    data: PatternData, cuts: Lattice, repeats: str | None, coverage: Coverage, notes: list[str]
) -> Lattice:
    """Gains by clockwise azimuth and theta, from a lattice in the file's own angles."""
    samples = data.samples
    assert samples is not None
    if np.ptp(cuts.verticals) > 360 + 1e-6 or np.ptp(cuts.azimuths) > 720:
        raise coverage.file.error(samples.line, "the angles that end here span more than a turn")
    if not (cuts.known.all() or samples.complete or _is_a_set_of_cuts(cuts)):
        if not coverage.file.partial:
            raise coverage.file.error(
                samples.line, f"{cuts.describe_loss()}; partial=true interpolates what is missing"
            )
        coverage.is_whole = False
    theta = 90 - to_elevations(data, cuts.verticals)
    if _stops_short(theta):
        coverage.gap("circle through the axis", span_of(cuts.verticals), "fills it", samples.line)
    planes, disagreement = fold(
        Lattice(clockwise(data, cuts.azimuths), theta, cuts.gains), repeats or "first"
    )
    if disagreement > _TOLERATED_DISAGREEMENT_DB:
        notes.append(
            f"it gives some directions twice, up to {disagreement:.1f} dB apart, and the first "
            "value is used; repeats=first confirms this, or give repeats=last or repeats=highest"
        )
    on_ring = _on_ring(planes)
    ring = Lattice(planes.azimuths[on_ring], planes.verticals, planes.gains[:, on_ring])
    if on_ring.any():
        planes = Lattice(planes.azimuths[~on_ring], planes.verticals, planes.gains[:, ~on_ring])
    reach = fill_along(planes)
    coverage.check_elevations(90 - reach, as_theta=data.vertical_origin == "zenith")
    if on_ring.any():
        coverage.filled(f"it holds only a cut around the axis and {_planes_named(data, planes)}")
        return _through_ring(planes, ring)
    return _around(data, planes, np.diff(cuts.azimuths).min(initial=360), coverage)


def _stops_short(theta: Array) -> bool:
    """Whether theta sets out on a whole circle, and ends at no round place."""
    low, high = theta.min(), theta.max()
    is_short = 360 - (high - low) > 1.5 * np.abs(np.diff(theta)).max()
    return bool(is_short and high % 90 and (low == -180 or (low == 0 and high > 181)))


def _on_ring(planes: Lattice) -> NDArray[np.bool_]:
    """Which half-planes hold only the points where a cut around the axis crosses them."""
    inner = planes.known[:, planes.verticals % 180 != 0].sum(axis=1)
    crossed: NDArray[np.bool_] = inner <= 2
    return crossed & bool(crossed.sum() >= 4 and inner.max() > 2)


def _is_a_set_of_cuts(cuts: Lattice) -> bool:
    """Whether the rows that a grid would lack were never there: a few cuts, each whole."""
    known = cuts.known
    on_ring = _on_ring(cuts)
    if (~on_ring).sum() > _FEW_PLANES or len(np.unique(known[on_ring], axis=0)) > 1:
        return False
    own = [cuts.verticals[each] for each in known[~on_ring]]
    if on_ring.any():
        return all(np.ptp(each) >= 90 for each in own)
    steps = {round(float(np.median(np.diff(each))), 6) for each in own if each.size > 1}
    return len({(each[0], each[-1]) for each in own}) == 1 and len(steps) > 1


def _planes_named(data: PatternData, planes: Lattice) -> str:
    angles = np.sort(clockwise(data, planes.azimuths) % 360)
    name = "phi" if data.azimuth_direction == "anticlockwise" else "azimuth"
    return f"{name} {', '.join(f'{each:g}°' for each in angles[:_FEW_PLANES])}"


def _around(data: PatternData, planes: Lattice, step: float, coverage: Coverage) -> Lattice:
    """Fill the azimuths that the file lacks."""
    samples = data.samples
    assert samples is not None
    azimuths = planes.azimuths
    gaps = _gaps(azimuths)
    is_plane = azimuths.size == 1 or (azimuths.size == 2 and abs(gaps[0] - 180) < 1e-3)
    # Folding may interleave two sets of planes, so the file's own step counts too.
    beside = np.maximum(np.roll(gaps, 1), np.roll(gaps, -1))
    has_hole = (gaps > 1.5 * np.maximum(beside, step)).any()
    is_few = azimuths.size <= _FEW_PLANES and gaps.min() >= 20
    only = f"it holds only {_planes_named(data, planes)}"
    if samples.azimuth_deg is None:
        if not samples.complete:
            coverage.filled("it has only a vertical cut, which is turned about the vertical axis")
    elif is_plane:
        lacking = "" if 0 in azimuths else ", not 0°"
        coverage.filled(f"{only}{lacking}, and that cut is turned about the polar axis")
    elif has_hole:
        is_half = 0 in azimuths and 180 in azimuths and gaps.max() == 180
        is_quarter = {0, 90} <= set(azimuths % 180) and _is_in_quadrant(azimuths % 180)
        span = span_of(samples.azimuth_deg)
        if is_half or (is_quarter and (is_few or np.ptp(azimuths) > 180)):
            held = only if is_few else f"the grid covers {span}"
            coverage.filled(f"{held}, and the rest is mirrored")
        else:
            remedy = "mirrors it" if is_quarter else "joins its ends"
            if np.ptp(samples.azimuth_deg) + gaps.max() > 360 + 1e-3:
                span += f" with a gap of {gaps.max():g}°"
            coverage.gap("grid", span, remedy, samples.line)
        if not (is_half or is_quarter):
            return planes
        planes = mirrored(planes)
    elif is_few:
        coverage.sparse(f"{only}, and the rest is interpolated about the polar axis")
    if azimuths.size == 1:
        return replace(planes, azimuths=np.array([0.0, 180]), gains=planes.gains[:, [0, 0]])
    return (
        about_axis(planes, np.union1d(planes.azimuths, _EVERY_FIVE_DEGREES)) if is_few else planes
    )


def _gaps(azimuths: Array) -> Array:
    return np.diff(azimuths, append=azimuths[0] + 360)


def _is_in_quadrant(half_turn: Array) -> bool:
    return bool(half_turn.max() <= 90 or half_turn[half_turn > 0].min() >= 90)


def _through_ring(planes: Lattice, ring: Lattice) -> Lattice:
    """Interpolate about the axis, then bend the result to meet the cut around it."""
    theta = planes.verticals
    sphere = about_axis(planes, np.union1d(planes.azimuths, ring.azimuths))
    for index, place in enumerate(np.searchsorted(sphere.azimuths, ring.azimuths)):
        known = ring.known[index] & (theta % 180 != 0)
        for gains, measured in zip(sphere.gains[:, place], ring.gains[:, index], strict=True):
            misses = np.r_[0, (measured - gains)[known], 0]
            bent = gains + np.interp(theta, np.r_[0, theta[known], 180], misses)
            # A null under the ring must not lift everything else.
            gains[:] = np.minimum(bent, np.maximum(gains, measured[known].max()))
    return sphere

"""Build the report's charts of a time simulation: the level over time, and the sky plot.

The sky plot is a polar chart of the interfering satellites as the victim sees them. For a victim on
the ground, its centre is the zenith and its rim is the horizon. For a victim that is high above the
ground, its centre is the nadir.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sidelobe import Array
from sidelobe_plugins.studies.geodesy.positions import GROUND_PATH_CEILING_M
from sidelobe_plugins.studies.link_budget.satellites import ConstellationPositions
from sidelobe_plugins.studies.orbits.clock import Clock
from sidelobe_plugins.studies.orbits.geostationary_arc import visible_arc
from sidelobe_plugins.studies.report.charts import (
    BLACK,
    GREEN,
    GREY,
    HEIGHT,
    ORANGE,
    PURPLE,
    SKY_BLUE,
    VERMILION,
    WIDTH,
    Chart,
    Series,
    Style,
    limit_colour,
    padded_range,
)
from sidelobe_plugins.studies.report.result_charts import Level, axis_label, limit_label
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.simulation.windows import Windows

_DYNAMIC_RANGE_DB = 80

# These limits keep the sky plot quick to compute and small.
_MAX_SAMPLED_LINKS = 100_000
_MAX_SAMPLED_STEPS = 2000
_MAX_DOTS = 2000
_MAX_LARGE_MARKS = 60

_CONSTELLATION_COLOURS = (SKY_BLUE, GREEN, PURPLE, GREY)
_GRID_COLOUR = "#c9cfd6"
_NADIR_PLOT_RADII_DEG = (15.0, 30.0, 60.0, 90.0, 180.0)


def worst_step(case: Case, victim_index: int) -> int:
    """Return the index of the step at which a victim receives most interference."""
    return int(case.outcome.power_w[victim_index].argmax())


def time_series_chart(case: Case, victim_index: int, level: Level, clock: Clock) -> Chart:
    """Chart a victim's level over time, with its criteria.

    If there are more steps than pixels, the chart shows the highest and the mean level in each
    pixel, so that no peak is lost.
    """
    criteria = case.plan.victims[victim_index].receiver.criteria
    quantity, reference = level.quantity, case.plan.reference(victim_index)
    meter = case.plan.meter_of(victim_index, quantity.measure)
    received = case.outcome.power_w[meter]
    unit_name, unit_s = _time_unit(clock.last_s)
    bin_starts = np.unique(np.linspace(0, clock.steps, WIDTH, endpoint=False).astype(int))
    bin_sizes = np.diff(bin_starts, append=clock.steps)
    curves = {quantity.name: received}
    if bin_sizes.max() > 1:
        worst = "highest" if quantity.is_upper_limit else "lowest"
        curves = {
            f"{worst} step in each pixel": np.maximum.reduceat(received, bin_starts),
            "mean in each pixel": np.add.reduceat(received, bin_starts) / bin_sizes,
        }
    times = clock.times_s(bin_starts) / unit_s
    series = [
        Series(label, times, quantity.level_db(curve, reference)) for label, curve in curves.items()
    ]
    windows = Windows.of(level.averaging_s, clock, clock.steps)
    if windows.steps > 1:
        is_receiving = case.receiving_trials(meter)
        middles_s = (
            (np.flatnonzero(windows.sizes(is_receiving)) + 0.5) * windows.steps * clock.step_s
        )
        means_db = quantity.level_db(windows.means(received, is_receiving), reference)
        # If there are more windows than pixels, only the worst ones are drawn.
        shown = np.argsort(means_db if quantity.is_upper_limit else -means_db)[-WIDTH:]
        label = f"mean in each window of {level.averaging_s:g} s"
        series.append(Series(label, middles_s[shown] / unit_s, means_db[shown], "dots", BLACK))

    worst_db = quantity.level_db(received.max(keepdims=True), reference)[0]
    with np.errstate(invalid="ignore"):
        visible_db = [curve.y[np.abs(curve.y - worst_db) < _DYNAMIC_RANGE_DB] for curve in series]
    limits_db = sorted({each.limit_db for each in criteria if level.is_limited_by(each)})
    x_range = 0.0, max(clock.last_s, clock.step_s) / unit_s
    y_range = padded_range([*visible_db, limits_db], 10)
    for number, limit_db in enumerate(limits_db):
        label = limit_label(limit_db, quantity)
        series.append(Series(label, x_range, [limit_db, limit_db], "dashed", limit_colour(number)))
    title, x_label = f"The {quantity.name} over time", f"{unit_name} from {clock.format_times(0)}"
    if quantity.measure.limit_by_elevation:
        title = "The pfd over time, relative to the mask"
    pointing = case.plan.meters[meter].random_pointing
    if pointing and pointing.is_sky:
        title += ", at one random pointing in each window"
    return Chart(title, x_label, axis_label(quantity), series, x_range, y_range)


def _time_unit(duration_s: float) -> tuple[str, int]:
    """Return the name and the length in seconds of a unit that suits a duration."""
    if duration_s >= 5 * 86_400:
        return "Days", 86_400
    if duration_s >= 3 * 3600:
        return "Hours", 3600
    if duration_s >= 5 * 60:
        return "Minutes", 60
    return "Seconds", 1


def sky_plot(case: Case, victim_index: int, clock: Clock) -> Chart:
    """Chart where a victim sees the transmitting satellites, over the run and at its worst step."""
    victim = case.plan.victims[victim_index]
    looks_down = bool(np.max(victim.place.position.height_m) > GROUND_PATH_CEILING_M)
    series = _sky_series(case, victim_index, clock, looks_down)
    rim_deg = 90.0
    if looks_down:
        widest_deg = max(np.hypot(layer.x, layer.y).max(initial=1) for layer in series)
        rim_deg = next(radius for radius in _NADIR_PLOT_RADII_DEG if radius >= widest_deg - 1e-6)
    half_width, half_height = 1.12 * rim_deg * WIDTH / HEIGHT, 1.12 * rim_deg
    return Chart(
        "Sky, looking down: angle from the nadir" if looks_down else "Sky: bearing and elevation",
        x_label="",
        y_label="",
        series=[*_polar_grid(rim_deg), *series, _polar_labels(rim_deg, looks_down)],
        x_range=(-half_width, half_width),
        y_range=(-half_height, half_height),
        has_axes=False,
    )


def _sky_series(case: Case, victim_index: int, clock: Clock, looks_down: bool) -> list[Series]:
    """Return the satellites, the geostationary arc and the victim's boresight, in polar form."""
    victim, worst = case.plan.victims[victim_index], worst_step(case, victim_index)
    names = [name for name in case.plan.ephemerides if case.plan.interferes(name, victim)]

    def polar_series(label: str, directions_deg: ArrayLike, style: Style, colour: str) -> Series:
        bearing_deg, elevation_deg = np.asarray(directions_deg)
        bearing = np.radians(bearing_deg)
        radius = 90 + elevation_deg if looks_down else 90 - elevation_deg
        return Series(label, radius * np.sin(bearing), radius * np.cos(bearing), style, colour)

    series = []
    at_worst_step = np.zeros((2, 0))
    for number, name in enumerate(names):
        satellites = len(case.plan.ephemerides[name].orbits)
        step_count = np.clip(_MAX_SAMPLED_LINKS // satellites, 2, _MAX_SAMPLED_STEPS)
        steps = np.unique(np.linspace(0, clock.steps - 1, step_count).astype(int))
        directions = _satellite_directions_deg(case, victim_index, name, steps)
        stride = max(math.ceil(len(names) * directions.shape[1] / _MAX_DOTS), 1)
        colour = _CONSTELLATION_COLOURS[number % len(_CONSTELLATION_COLOURS)]
        series.append(polar_series(f"{name} (a sample)", directions[:, ::stride], "dots", colour))
        directions = _satellite_directions_deg(case, victim_index, name, np.array([worst]))
        at_worst_step = np.hstack([at_worst_step, directions[:, :_MAX_DOTS]])
    if not looks_down:
        arc = visible_arc(victim.place)
        if arc[0].size:
            series.append(polar_series("geostationary arc", arc, "line", ORANGE))
    label = f"at the step with most interference, {clock.format_times(clock.times_s(worst))}"
    style: Style = "marks" if at_worst_step.shape[1] <= _MAX_LARGE_MARKS else "dots"
    series.append(polar_series(label, at_worst_step, style, VERMILION))
    if not victim.moves:
        boresight = [victim.station.azimuth_deg], [victim.station.elevation_deg]
        series.append(polar_series("boresight", boresight, "ring", BLACK))
    return series


def _satellite_directions_deg(
    case: Case, victim_index: int, name: str, steps: NDArray[np.intp]
) -> Array:
    """Return two rows: the bearings and elevations of a constellation's transmitting satellites."""
    plan, victim = case.plan, case.plan.victims[victim_index].during(steps)
    ephemeris = plan.ephemerides[name]
    times_s = ephemeris.clock.times_s(steps)
    sky = ConstellationPositions(
        name, plan.constellations[name], ephemeris, times_s, [victim.place]
    )
    visible = sky.seen_by(victim, np.random.default_rng(0))
    viewpoint = victim.at(visible.step).place
    return np.array(viewpoint.direction_of(*viewpoint.offset_to(visible.emitters.sites.place)))


def _polar_grid(rim_deg: float) -> list[Series]:
    """Return three concentric circles and the two lines through the points of the compass."""
    angles = np.radians(np.arange(0, 361, 4))
    radii = [rim_deg * thirds / 3 for thirds in (1, 2, 3)]
    lines: list[tuple[ArrayLike, ArrayLike]]
    lines = [(radius * np.sin(angles), radius * np.cos(angles)) for radius in radii]
    lines += [([-rim_deg, rim_deg], [0, 0]), ([0, 0], [-rim_deg, rim_deg])]
    return [Series("", x, y, "line", _GRID_COLOUR) for x, y in lines]


def _polar_labels(rim_deg: float, looks_down: bool) -> Series:
    """Return the labels of the compass points, and of the circles along a bearing of 30°."""
    annotations = [
        ("N", 0.0, 1.06 * rim_deg),
        ("E", 1.07 * rim_deg, 0.0),
        ("S", 0.0, -1.07 * rim_deg),
        ("W", -1.08 * rim_deg, 0.0),
    ]
    for radius in (rim_deg / 3, 2 * rim_deg / 3, rim_deg):
        angle_deg = radius if looks_down else 90 - radius
        annotations.append((f"{angle_deg:g}°", 0.5 * radius, 0.866 * radius))
    return Series("", [], [], "text", BLACK, annotations)

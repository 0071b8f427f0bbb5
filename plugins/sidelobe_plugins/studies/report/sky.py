"""The report's charts of a time simulation: levels over time, and the victim's sky."""

import math
from typing import Any

import numpy as np

from sidelobe_plugins.studies.geodesy.positions import GROUND_PATH_CEILING_M
from sidelobe_plugins.studies.link_budget.satellites import Sky
from sidelobe_plugins.studies.orbits.arc import visible_arc
from sidelobe_plugins.studies.orbits.clock import Clock
from sidelobe_plugins.studies.report.charts import (
    COLOURS,
    HEIGHT,
    INK,
    WIDTH,
    Chart,
    Series,
    padded_range,
)
from sidelobe_plugins.studies.report.figures import Quantity
from sidelobe_plugins.studies.simulation.cases import Case

_COLUMNS, _SPAN_DB = 440, 80
_SAMPLED_LINKS, _MAX_DOTS, _MAX_STEPS = 100_000, 2000, 2000
_UNITS = (
    (5 * 86_400, 86_400, "Days"),
    (3 * 3600, 3600, "Hours"),
    (300, 60, "Minutes"),
    (0, 1, "Seconds"),
)
_GRID = "#c9cfd6"


def over_time(case: Case, index: int, quantity: Quantity, clock: Clock) -> Chart:
    """The highest and the mean in each pixel, so that no peak is lost."""
    receiver = case.plan.victims[index].receiver
    ratios = case.outcome.levels(index, quantity.is_epfd) / quantity.unit_of(receiver)
    _, unit_s, unit = next(each for each in _UNITS if clock.last_s >= each[0])
    starts = np.unique(np.linspace(0, clock.steps, _COLUMNS, endpoint=False).astype(int))
    counts, x = np.diff(starts, append=clock.steps), clock.times_s(starts) / unit_s
    curves = {quantity.name: ratios}
    if counts.max() > 1:
        curves = {
            f"highest of about {clock.steps / starts.size:.0f} steps": np.maximum.reduceat(
                ratios, starts
            ),
            "their mean": np.add.reduceat(ratios, starts) / counts,
        }
    with np.errstate(divide="ignore"):
        series = [Series(label, x, 10 * np.log10(curve)) for label, curve in curves.items()]
    floor_db = max(each.y.max() for each in series) - _SPAN_DB
    x_range = 0.0, max(clock.last_s, clock.step_s) / unit_s
    levels = {each.level_db for each in receiver.criteria if each.is_epfd == quantity.is_epfd}
    y_range = padded_range([*(each.y[each.y > floor_db] for each in series), list(levels)], 10)
    series += [
        Series(f"criterion {c:g} {quantity.unit}", x_range, [c, c], "dashed", INK)
        for c in sorted(levels)
    ]
    x_label = f"{unit} from {clock.texts(0)}"
    return Chart(f"{quantity.name} over time", x_label, quantity.label, series, x_range, y_range)


def worst_step(case: Case, index: int) -> int:
    """Of the most interference."""
    return int(case.outcome.power_w[index].argmax())


def sky_plot(case: Case, index: int, clock: Clock) -> Chart:
    """Where the sending satellites are, over the run and at its worst step."""
    victim, worst = case.plan.victims[index], worst_step(case, index)
    is_aloft = bool(np.max(victim.place.position.height_m) > GROUND_PATH_CEILING_M)
    names = [name for name in case.plan.flights if case.plan.interferes(name, victim)]

    def layer(label: str, direction: Any, style: str, colour: str) -> Series:
        bearing, elevation_deg = np.radians(direction[0]), np.asarray(direction[1])
        radius = 90 + elevation_deg if is_aloft else 90 - elevation_deg
        return Series(label, radius * np.sin(bearing), radius * np.cos(bearing), style, colour)

    series, at_worst = [], [np.zeros((2, 0))]
    for number, name in enumerate(names):
        count = np.clip(_SAMPLED_LINKS // len(case.plan.flights[name].orbits), 2, _MAX_STEPS)
        seen = _directions(
            case, index, name, np.unique(np.linspace(0, clock.steps - 1, count).astype(int))
        )
        thinned = seen[:, :: math.ceil(len(names) * seen.shape[1] / _MAX_DOTS) or 1]
        series.append(
            layer(f"{name} (a sample)", thinned, "dots", COLOURS[(5, 2, 3, 6)[number % 4]])
        )
        at_worst.append(_directions(case, index, name, np.array([worst]))[:, :_MAX_DOTS])
    if not is_aloft and (arc := visible_arc(victim.place))[0].size:
        series.append(layer("geostationary arc", arc, "line", COLOURS[4]))
    marks = np.hstack(at_worst)
    style = "marks" if marks.shape[1] <= 60 else "dots"
    series.append(
        layer(f"at the worst step, {clock.texts(clock.times_s(worst))}", marks, style, COLOURS[1])
    )
    if not victim.moves:
        boresight = [victim.station.azimuth_deg], [victim.station.elevation_deg]
        series.append(layer("boresight", boresight, "ring", INK))
    rim = 90.0
    if is_aloft:
        widest = max(np.hypot(each.x, each.y).max(initial=1) for each in series)
        rim = next(each for each in (15.0, 30.0, 60.0, 90.0, 180.0) if each >= widest - 1e-6)
    title = "Sky, looking down: angle from the nadir" if is_aloft else "Sky: bearing and elevation"
    across, up = 1.12 * rim * WIDTH / HEIGHT, 1.12 * rim
    return Chart(
        title,
        "",
        "",
        [*_grid(rim), *series, _labels(rim, is_aloft)],
        (-across, across),
        (-up, up),
        has_axes=False,
    )


def _directions(case: Case, index: int, name: str, steps: Any) -> Any:
    """Rows of bearing and elevation."""
    plan, victim = case.plan, case.plan.victims[index].during(steps)
    flight = plan.flights[name]
    sky = Sky(name, plan.constellations[name], flight, flight.clock.times_s(steps), [victim.place])
    seen = sky.seen_by(victim, np.random.default_rng(0))
    place = victim.at(seen.step).place
    return np.array(place.direction_of(*place.offset_to(seen.drawn.sites.place)))


def _grid(rim: float) -> list[Series]:
    turn = np.radians(np.arange(0, 361, 4))
    circles = [(rim * n / 3 * np.sin(turn), rim * n / 3 * np.cos(turn)) for n in (1, 2, 3)]
    lines = [*circles, ([-rim, rim], [0, 0]), ([0, 0], [-rim, rim])]
    return [Series("", x, y, "line", _GRID) for x, y in lines]


def _labels(rim: float, is_aloft: bool) -> Series:
    points = [
        ("N", 0.0, 1.06 * rim),
        ("E", 1.07 * rim, 0.0),
        ("S", 0.0, -1.07 * rim),
        ("W", -1.08 * rim, 0.0),
    ]
    for radius in (rim / 3, 2 * rim / 3, rim):
        points.append((f"{radius if is_aloft else 90 - radius:g}°", 0.5 * radius, 0.866 * radius))
    return Series("", [], [], "text", INK, points)

"""Build the report's charts of interference statistics and of antenna patterns.

They are the exceedance curve, the cumulative distribution, the levels over a sweep, and the two
principal cuts of a pattern. Each function returns a `Chart`, which the template draws.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from sidelobe import AntennaPattern, Array
from sidelobe.plugin import format_value
from sidelobe_plugins.analysis.cuts import PLANES, BeamCut
from sidelobe_plugins.studies.criteria.verdict import reference_of
from sidelobe_plugins.studies.report.charts import (
    COLOURS,
    Chart,
    Series,
    Style,
    limit_colour,
    padded_range,
)
from sidelobe_plugins.studies.report.summary import SweptCases
from sidelobe_plugins.studies.report.victims import JsonObject
from sidelobe_plugins.studies.scenario.criteria import I_OVER_N, Criterion, Quantity
from sidelobe_plugins.studies.simulation.cases import Case

_CURVE_POINTS = 400
_STATISTICS_OVER_SWEEP = ("mean", "p99", "max")

# A line to one of these values runs to the edge of the chart.
_OFF_SCALE_DB = 1e9
_OFF_SCALE_PERCENT = 1e-9

_T = TypeVar("_T")
_Points: TypeAlias = list[tuple[float, float | None]]


def axis_label(quantity: Quantity) -> str:
    """Return the label of an axis that shows a quantity."""
    if "(" in quantity.unit:
        return f"{quantity.name}, {quantity.unit}"
    return f"{quantity.name} ({quantity.unit})"


class _Samples(NamedTuple):
    """One victim's trials in one case, from which one curve is drawn."""

    label: str
    case: Case
    criteria: list[Criterion]
    ratios: Array
    """The quantity in each trial, as a linear ratio, in rising order."""


def exceedance_chart(victim: str, case: Case, swept: SweptCases, quantity: Quantity) -> Chart:
    """Chart how often each level is reached, down to the rarest trial, with the criteria."""
    series = []
    criteria: list[Criterion] = []
    lowest_percent = 1.0
    for samples in _samples_to_draw(victim, case, swept, quantity):
        criteria += samples.criteria
        curve = _exceedance_curve(samples)
        series.append(curve)
        lowest_percent = curve.y[curve.y > _OFF_SCALE_PERCENT].min(initial=lowest_percent)
    for number, criterion in enumerate(dict.fromkeys(criteria)):
        series.append(_criterion_corner(criterion, quantity, limit_colour(number)))
        if criterion.max_exceedance_percent:
            lowest_percent = min(lowest_percent, criterion.max_exceedance_percent / 2)
    return Chart(
        f"Exceedance of {quantity.name}",
        axis_label(quantity),
        "Trials at or above (%)" if case.plan.is_random else "Time at or above (%)",
        series,
        x_range=padded_range([curve.x[curve.x < _OFF_SCALE_DB] for curve in series], 10),
        y_range=(10.0 ** math.floor(math.log10(lowest_percent)), 100.0),
        has_log_y=True,
    )


def _exceedance_curve(samples: _Samples) -> Series:
    """Return the curve of a random study. A fixed study has one point, or one vertical line."""
    label, case, _, ratios = samples
    if case.plan.is_random:
        ranks = np.unique(np.geomspace(1, ratios.size, _CURVE_POINTS).round()).astype(int)
        return Series(label, _decibels(ratios[-ranks]), 100 * ranks / ratios.size)
    time_percents = list({propagation.time_percent for propagation in case.propagations})
    if len(time_percents) == 1 and isinstance(time_percents[0], float):
        return Series(label, _decibels(ratios[:1]), [time_percents[0]], "marks")
    return Series(label, _decibels(ratios[[0, 0]]), [100, _OFF_SCALE_PERCENT])


def _criterion_corner(criterion: Criterion, quantity: Quantity, colour: str) -> Series:
    """Return a criterion as a corner. A curve meets it by passing under it or to its left."""
    level_db, percent = criterion.limit_db, criterion.max_exceedance_percent
    label = f"criterion {level_db:g} {quantity.unit}"
    annotations = []
    if percent:
        label += f", {percent:g} %"
        annotations.append(("", level_db, percent))
    corner_percent = percent or _OFF_SCALE_PERCENT
    x, y = [level_db, level_db, _OFF_SCALE_DB], [100, corner_percent, corner_percent]
    return Series(label, x, y, "dashed", colour, annotations)


def distribution_chart(victim: str, case: Case, swept: SweptCases) -> Chart:
    """Chart the cumulative distribution of I/N, on a linear axis that shows the typical trials."""
    series = []
    limits_db: list[float] = []
    probabilities = np.linspace(0, 1, _CURVE_POINTS + 1)
    for samples in _samples_to_draw(victim, case, swept, I_OVER_N):
        quantiles = np.quantile(samples.ratios, probabilities, method="inverted_cdf")
        series.append(Series(samples.label, _decibels(quantiles), 100 * probabilities))
        limits_db += [criterion.limit_db for criterion in samples.criteria]
    for number, limit_db in enumerate(dict.fromkeys(limits_db)):
        label = f"criterion {limit_db:g} dB"
        series.append(Series(label, [limit_db, limit_db], [0, 100], "dashed", limit_colour(number)))
    return Chart(
        "Distribution of I/N", "I/N (dB)", "Trials at or below (%)", series, y_range=(0, 100)
    )


def sweep_chart(victim: str, sweep: JsonObject, quantity: Quantity) -> Chart:
    """Chart a victim's levels against the first swept field. `sweep` is from the summary.

    With one field, the curves are the mean, the 99th percentile and the maximum. With several,
    there is a curve of the mean for each combination of the other fields.
    """
    x_field, *other_fields = sweep.get("fields", [sweep["field"]])
    results = [
        (case["value"] if "fields" in sweep else [case["value"]], case["victims"][victim])
        for case in sweep["cases"]
        if quantity.summary_key in case["victims"].get(victim, ())
    ]
    x_values, categories = _sweep_axis([values[0] for values, _ in results])
    curves: dict[str, _Points] = {}
    limits: dict[str, _Points] = {}
    for x, (values, entry) in zip(x_values, results, strict=True):
        for label, statistic in _statistics_to_draw(other_fields, values[1:]).items():
            curves.setdefault(label, []).append((x, entry[quantity.summary_key][statistic]))
        for number, criterion in enumerate(entry["criteria"], 1):
            limit_db = criterion.get(quantity.key)
            if limit_db is not None:
                label = f"criterion {number}" if len(entry["criteria"]) > 1 else "criterion"
                limits.setdefault(label, []).append((x, limit_db))

    labels = _one_for_each_colour(list(curves))
    series = [_sorted_series(label, curves[label], "line-with-marks") for label in labels]
    series += [
        _sorted_series(label, points, "dashed", limit_colour(number))
        for number, (label, points) in enumerate(limits.items())
    ]
    title = f"{quantity.name} over the sweep"
    return Chart(title, x_field, axis_label(quantity), series, x_categories=categories)


def _sweep_axis(values: list[object]) -> tuple[list[float], list[str]]:
    """Return the x of each swept value, and the names of the categories if they are not numbers."""
    numbers = [value for value in values if type(value) is int or type(value) is float]
    if len(numbers) == len(values):
        return numbers, []
    names = [format_value(value) for value in values]
    categories = list(dict.fromkeys(names))
    return [categories.index(name) for name in names], categories


def _statistics_to_draw(other_fields: list[str], other_values: list[object]) -> dict[str, str]:
    """Map the label of each curve that a swept case adds a point to, to the statistic it shows."""
    if not other_fields:
        return {statistic: statistic for statistic in _STATISTICS_OVER_SWEEP}
    settings = [
        f"{field.rpartition('.')[2]} {format_value(value)}"
        for field, value in zip(other_fields, other_values, strict=True)
    ]
    return {f"mean with {', '.join(settings)}": "mean"}


def _sorted_series(label: str, points: _Points, style: Style, colour: str = "") -> Series:
    """Return a series through the points in order of x. A level of None is not drawn."""
    x, y = np.array(sorted(points, key=lambda point: point[0]), float).T
    return Series(label, x, y, style, colour)


def pattern_chart(antenna: AntennaPattern) -> Chart:
    """Chart an antenna's gain in the azimuth and elevation cuts through its main beam."""
    series = []
    for plane in PLANES:
        cut = BeamCut.through(antenna, plane)
        angles_deg = cut.sample_angles(20)
        gains_dbi = antenna.gain(*cut.directions(angles_deg))
        # Keeping only the highest gain in each half pixel shows narrow lobes in a small file.
        bin_starts = np.flatnonzero(np.diff(np.floor(angles_deg * 2.5), prepend=-np.inf))
        highest_dbi = np.maximum.reduceat(gains_dbi, bin_starts)
        style: Style = "line" if plane == "azimuth" else "dashed"
        series.append(Series(plane, angles_deg[bin_starts], highest_dbi, style))
    low_dbi, high_dbi = padded_range([curve.y for curve in series], 10)
    y_range = max(low_dbi, antenna.peak_gain_dbi - 80), min(high_dbi, antenna.peak_gain_dbi + 5)
    return Chart(
        antenna.name, "Angle in the pattern frame (°)", "Gain (dBi)", series, (-180, 180), y_range
    )


def _samples_to_draw(
    victim_name: str, as_written: Case, swept: SweptCases, quantity: Quantity
) -> list[_Samples]:
    """Return a victim's trials in the study as written, or in a selection of the swept cases."""
    cases = _one_for_each_colour(swept) if swept else [(quantity.name, as_written)]
    samples = []
    for value, case in cases:
        for victim_index, victim in enumerate(case.plan.victims):
            if victim.name == victim_name:
                levels = case.levels(victim_index, quantity.is_flux)
                ratios = np.sort(quantity.to_ratio(levels, reference_of(case, victim_index)))
                criteria = [each for each in victim.receiver.criteria if each.quantity is quantity]
                samples.append(_Samples(format_value(value), case, criteria, ratios))
    return samples


def _one_for_each_colour(items: Sequence[_T]) -> Sequence[_T]:
    """Select evenly spaced items, few enough for each to be drawn in a different colour."""
    stride = max(math.ceil(len(items) / len(COLOURS)), 1)
    return items[::stride]


def _decibels(ratios: Array) -> Array:
    """Convert ratios to dB. Zero becomes NaN, which is not drawn."""
    return 10 * np.log10(np.where(ratios > 0, ratios, np.nan))

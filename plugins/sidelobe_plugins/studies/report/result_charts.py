"""Build the report's charts of interference statistics.

They are the exceedance curve, the cumulative distribution, and the margins and levels over a sweep.
Each function returns a `Chart`, which the template draws.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from sidelobe import Array
from sidelobe.plugin import format_value
from sidelobe_plugins.studies.criteria.samples import Samples
from sidelobe_plugins.studies.report.charts import (
    COLOURS,
    Chart,
    Series,
    limit_colour,
    padded_range,
)
from sidelobe_plugins.studies.report.summary import SweptCases
from sidelobe_plugins.studies.report.victims import JsonObject
from sidelobe_plugins.studies.scenario.criteria import (
    FDP,
    I_OVER_N,
    INTERFERENCE,
    Criterion,
    Quantity,
)
from sidelobe_plugins.studies.scenario.stations import Receiver
from sidelobe_plugins.studies.simulation.cases import Case

_CURVE_POINTS = 400

# A line to one of these values runs to the edge of the chart.
_OFF_SCALE_DB = 1e9
_OFF_SCALE_PERCENT = 1e-9

_T = TypeVar("_T")
_Points: TypeAlias = list[tuple[float, float | None]]


def with_unit(quantity: Quantity) -> str:
    """Return the name of a quantity with its unit."""
    if "(" in quantity.unit:
        return f"{quantity.name}, {quantity.unit}"
    return f"{quantity.name} ({quantity.unit})"


def axis_label(quantity: Quantity) -> str:
    """Return the label of an axis that shows a quantity. Every chart is in dB, even of an FDP."""
    if quantity == FDP:
        return "FDP as a mean I/N (dB)"
    return with_unit(quantity).replace("interference", "Interference")


def limit_label(limit_db: float, quantity: Quantity) -> str:
    """Return the legend's entry for a limit."""
    return f"limit of {round(quantity.from_db(limit_db), 2):g} {quantity.unit}"


class Level(NamedTuple):
    """A quantity that a chart shows, with the length of the windows over which it is averaged."""

    quantity: Quantity
    averaging_s: float | None = None

    def is_limited_by(self, criterion: Criterion) -> bool:
        """Return whether a criterion is a limit on this level."""
        is_same_quantity = criterion.quantity.summary_key == self.quantity.summary_key
        return is_same_quantity and criterion.averaging_s == self.averaging_s


def levels_to_chart(receiver: Receiver) -> list[Level]:
    """Return the levels that a receiver's criteria limit, or else its I/N, and also any flux."""
    levels = [
        Level(criterion.quantity, criterion.averaging_s)
        for criterion in receiver.criteria
        if not criterion.is_mean_of_run
    ] or [Level(I_OVER_N if I_OVER_N in receiver.quantities else INTERFERENCE)]
    limited = [level.quantity for level in levels]
    fluxes = [each for each in receiver.quantities if each.measure.is_flux and each not in limited]
    return list(dict.fromkeys([*levels, *map(Level, fluxes)]))


class _Curve(NamedTuple):
    """One victim's samples in one case, from which one curve is drawn."""

    label: str
    case: Case
    criteria: list[Criterion]
    levels_db: Array
    """The level of each sample, in order of rising interference. It is NaN if it is infinite."""
    plural_name: str


def exceedance_chart(victim: str, case: Case, swept: SweptCases, level: Level) -> Chart:
    """Chart how often each level is reached, down to the rarest trial, with the criteria."""
    series, quantity, counted = [], level.quantity, "trials"
    criteria: list[Criterion] = []
    lowest_percent = 1.0
    for samples in _samples_to_draw(victim, case, swept, level):
        criteria += samples.criteria
        counted = samples.plural_name.split()[0]
        curve = _exceedance_curve(samples)
        series.append(curve)
        lowest_percent = curve.y[curve.y > _OFF_SCALE_PERCENT].min(initial=lowest_percent)
    for number, criterion in enumerate(dict.fromkeys(criteria)):
        series.append(_criterion_corner(criterion, quantity, limit_colour(number)))
        if criterion.max_exceedance_percent:
            lowest_percent = min(lowest_percent, criterion.max_exceedance_percent / 2)
    notes = ["The legend gives the value of the sweep for each curve."] if swept else []
    if criteria:
        side = "above and to the right" if quantity.is_upper_limit else "above and to the left"
        notes.append(f"A criterion is met if the curve stays out of the area {side} of its dashes.")
    return Chart(
        f"Exceedance of {_title(level, case)}",
        axis_label(quantity),
        f"{counted.capitalize() if case.plan.is_random else 'Time'} at or "
        f"{'above' if quantity.is_upper_limit else 'below'} (%)",
        series,
        x_range=padded_range([curve.x[np.abs(curve.x) < _OFF_SCALE_DB] for curve in series], 10),
        y_range=(10.0 ** math.floor(math.log10(lowest_percent)), 100.0),
        has_log_y=True,
        note=" ".join(notes),
    )


def _title(level: Level, case: Case) -> str:
    """Name a level in the title of a chart."""
    if level.averaging_s and case.plan.study.clock:
        return f"{level.quantity.name}, in means over {level.averaging_s:g} s"
    return level.quantity.name


def _exceedance_curve(samples: _Curve) -> Series:
    """Return the curve of a random study. A fixed study has one point, or one vertical line."""
    label, case, _, levels_db, _ = samples
    if case.plan.is_random:
        ranks = np.unique(np.geomspace(1, levels_db.size, _CURVE_POINTS).round()).astype(int)
        return Series(label, levels_db[-ranks], 100 * ranks / levels_db.size)
    time_percents = list({propagation.time_percent for propagation in case.propagations})
    if len(time_percents) == 1 and isinstance(time_percents[0], float):
        return Series(label, levels_db[:1], [time_percents[0]], "marks")
    return Series(label, levels_db[[0, 0]], [100, _OFF_SCALE_PERCENT])


def _criterion_corner(criterion: Criterion, quantity: Quantity, colour: str) -> Series:
    """Return a criterion as a corner. A curve meets it by staying outside that corner."""
    level_db, percent = criterion.limit_db, criterion.max_exceedance_percent
    label = limit_label(level_db, quantity)
    annotations = []
    if percent:
        label += f" at {percent:g} %"
        annotations.append(("", level_db, percent))
    corner_percent = percent or _OFF_SCALE_PERCENT
    edge_db = _OFF_SCALE_DB if quantity.is_upper_limit else -_OFF_SCALE_DB
    x, y = [level_db, level_db, edge_db], [100, corner_percent, corner_percent]
    return Series(label, x, y, "dashed", colour, annotations)


def distribution_chart(victim: str, case: Case, level: Level) -> Chart:
    """Chart the cumulative distribution of a level, on a linear axis that shows typical trials."""
    (samples,), quantity = _samples_to_draw(victim, case, (), level), level.quantity
    rising_db = samples.levels_db if quantity.is_upper_limit else samples.levels_db[::-1]
    probabilities = np.linspace(0, 1, _CURVE_POINTS + 1)
    ranks = np.maximum(np.ceil(probabilities * rising_db.size) - 1, 0).astype(int)
    series = [Series(samples.label, rising_db[ranks], 100 * probabilities)]
    for number, limit_db in enumerate(dict.fromkeys(each.limit_db for each in samples.criteria)):
        label = limit_label(limit_db, quantity)
        series.append(Series(label, [limit_db, limit_db], [0, 100], "dashed", limit_colour(number)))
    y_label = f"{samples.plural_name.split()[0].capitalize()} at or below (%)"
    title = f"Distribution of {_title(level, case)}"
    return Chart(title, axis_label(quantity), y_label, series, y_range=(0, 100))


def margin_chart(victim: str, sweep: JsonObject) -> Chart:
    """Chart the margin of each criterion against the first swept field, from the summary."""

    def margins_db(entry: JsonObject, is_only_field: bool) -> dict[str, float | None]:
        if not is_only_field:
            return {"least margin": entry["margin_db"]}
        criteria = enumerate(entry["criteria"], 1)
        return {f"criterion {number}": each["margin_db"] for number, each in criteria}

    chart = _chart_over_sweep(
        victim, sweep, margins_db, "Margin for each swept value", "Margin (dB)"
    )
    x = np.concatenate([[], *(series.x for series in chart.series)])
    ends = [x.min(initial=math.inf), x.max(initial=-math.inf)]
    limit = Series("limit", ends, [0, 0], "dashed", limit_colour(0))
    note = (
        "A criterion is met where its margin is above 0 dB. The criteria are numbered in the order "
        "of the table of verdicts."
    )
    if any(np.isnan(series.y).any() for series in chart.series):
        note += " A value with no finite margin is not drawn, and may be a fail; see the table."
    return replace(chart, series=[*chart.series, limit], note=note)


def sweep_chart(victim: str, sweep: JsonObject, quantity: Quantity) -> Chart:
    """Chart a victim's levels against the first swept field. `sweep` is from the summary.

    With one field, the curves are the mean, the 99th percentile and the maximum. With several,
    there is a curve of the mean for each combination of the other fields. No limit is drawn,
    because a limit has its own percentage and window, and so applies to none of these curves.
    """
    statistics = {"mean": "mean", "99th percentile": "p99", "highest": "max"}
    if not quantity.is_upper_limit:
        statistics = {"mean": "mean", "1st percentile": "p1", "lowest": "min"}

    def levels_db(entry: JsonObject, is_only_field: bool) -> dict[str, float | None]:
        if quantity.summary_key not in entry:
            return {}
        shown = statistics if is_only_field else {"mean": "mean"}
        return {label: entry[quantity.summary_key][key] for label, key in shown.items()}

    title = f"The {quantity.name} for each swept value"
    return _chart_over_sweep(victim, sweep, levels_db, title, axis_label(quantity))


def _chart_over_sweep(
    victim: str,
    sweep: JsonObject,
    values_of: Callable[[JsonObject, bool], dict[str, float | None]],
    title: str,
    y_label: str,
) -> Chart:
    """Chart values against the first swept field, with curves for each setting of the others.

    `values_of` takes the victim's results in one case, and whether only one field is swept. It
    returns the value of each curve by its label.
    """
    x_field, *other_fields = sweep.get("fields", [sweep["field"]])
    results = [
        (case["value"] if "fields" in sweep else [case["value"]], case["victims"][victim])
        for case in sweep["cases"]
        if victim in case["victims"]
    ]
    x_values, categories = _sweep_axis([values[0] for values, _ in results])
    curves: dict[str, _Points] = {}
    for x, (values, entry) in zip(x_values, results, strict=True):
        settings = ", ".join(
            f"{field.rpartition('.')[2]} {format_value(value)}"
            for field, value in zip(other_fields, values[1:], strict=True)
        )
        for label, y in values_of(entry, not other_fields).items():
            curves.setdefault(f"{label} with {settings}" if settings else label, []).append((x, y))
    labels = _one_for_each_colour(list(curves))
    series = [_sorted_series(label, curves[label]) for label in labels]
    x_range = padded_range([x_values], 0 if len(set(x_values)) > 1 else 1)
    return Chart(title, x_field, y_label, series, x_range, x_categories=categories)


def _sweep_axis(values: list[object]) -> tuple[list[float], list[str]]:
    """Return the x of each swept value, and the names of the categories if they are not numbers."""
    numbers = [value for value in values if type(value) is int or type(value) is float]
    if len(numbers) == len(values):
        return numbers, []
    names = [format_value(value) for value in values]
    categories = list(dict.fromkeys(names))
    return [categories.index(name) for name in names], categories


def _sorted_series(label: str, points: _Points) -> Series:
    """Return a series through the points in order of x. A level of None is not drawn."""
    x, y = np.array(sorted(points, key=lambda point: point[0]), float).T
    return Series(label, x, y, "line-with-marks")


def _samples_to_draw(
    victim_name: str, as_written: Case, swept: SweptCases, level: Level
) -> list[_Curve]:
    """Return a victim's samples in the study as written, or in a selection of the swept cases."""
    cases = _one_for_each_colour(swept) if swept else [(level.quantity.name, as_written)]
    curves = (
        _curve(format_value(value), case, victim_index, level)
        for value, case in cases
        for victim_index, victim in enumerate(case.plan.victims)
        if victim.name == victim_name
    )
    return [curve for curve in curves if curve]


def _curve(label: str, case: Case, victim_index: int, level: Level) -> _Curve | None:
    """Return the samples of a level, or None if a sweep has taken it from this victim."""
    receiver, quantity = case.plan.victims[victim_index].receiver, level.quantity
    criteria = [each for each in receiver.criteria if level.is_limited_by(each)]
    # Each pfd mask has a quantity of its own. Another mask stands in only if a sweep changed it.
    criteria = [each for each in criteria if each.quantity == quantity] or criteria[:1]
    if criteria:
        samples = Samples(case, victim_index, receiver.criteria.index(criteria[0]))
        received, plural_name = samples.values.ravel(), samples.plural_name
    elif quantity in receiver.quantities and level.averaging_s is None:
        received = case.levels(case.plan.meter_of(victim_index, quantity.measure))
        plural_name = "trials"
    else:
        return None
    levels_db = quantity.level_db(np.sort(received), case.plan.reference(victim_index))
    levels_db[np.isinf(levels_db)] = np.nan
    return _Curve(label, case, criteria, levels_db, plural_name)


def _one_for_each_colour(items: Sequence[_T]) -> Sequence[_T]:
    """Select evenly spaced items, few enough for each to be drawn in a different colour."""
    stride = max(math.ceil(len(items) / len(COLOURS)), 1)
    return items[::stride]

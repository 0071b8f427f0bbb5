"""The report's charts of results, patterns and one path."""

import math
from typing import Any, NamedTuple

import numpy as np

from sidelobe import AntennaPattern
from sidelobe.plugin import format_value
from sidelobe_plugins.analysis.cuts import PLANES, BeamCut
from sidelobe_plugins.studies.link_budget.section import Section
from sidelobe_plugins.studies.report.charts import COLOURS, GROUND, INK, Chart, Series, padded_range
from sidelobe_plugins.studies.report.summary import Swept
from sidelobe_plugins.studies.scenario.radios import Criterion, Receiver
from sidelobe_plugins.studies.simulation.cases import Case

_CURVE_POINTS = 400
_SWEPT_LEVELS = {key: key for key in ("mean", "p99", "max")}


class Quantity(NamedTuple):
    """What a criterion can be stated on."""

    name: str
    unit: str
    is_epfd: bool
    key: str
    """In summary.json."""

    @property
    def label(self) -> str:
        """For an axis."""
        return f"{self.name} ({self.unit})" if not self.is_epfd else f"{self.name}, {self.unit}"

    def unit_of(self, receiver: Receiver) -> float:
        """What its 0 dB stands for."""
        return 1.0 if self.is_epfd else receiver.noise_w


I_OVER_N = Quantity("I/N", "dB", False, "i_over_n_db")
EPFD = Quantity("epfd", "dB(W/m²)", True, "epfd_dbw_m2")


def _ratios(
    name: str, case: Case, swept: Swept, quantity: Quantity
) -> list[tuple[str, Case, list[Criterion], Any]]:
    """Label, case, criteria and rising values of each curve that a chart has room for."""
    shown = swept[:: math.ceil(len(swept) / len(COLOURS))] if swept else [(quantity.name, case)]
    return [
        (
            format_value(label),
            each,
            [one for one in victim.receiver.criteria if one.is_epfd == quantity.is_epfd],
            np.sort(each.levels(index, quantity.is_epfd) / quantity.unit_of(victim.receiver)),
        )
        for label, each in shown
        for index, victim in enumerate(each.plan.victims)
        if victim.name == name
    ]


def _decibels(ratios: Any) -> Any:
    return 10 * np.log10(np.where(ratios > 0, ratios, np.nan))


def exceedance(name: str, case: Case, swept: Swept, quantity: Quantity) -> Chart:
    """How often each level is reached, down to the rarest trial, with the criteria."""
    series, criteria, rarest = [], dict[Criterion, None](), 1.0
    for label, each, own, ratios in _ratios(name, case, swept, quantity):
        criteria |= dict.fromkeys(own)
        times = {propagation.time_percent for propagation in each.propagations}
        if each.plan.is_random:
            counts = np.unique(np.geomspace(1, ratios.size, _CURVE_POINTS).round()).astype(int)
            series.append(Series(label, _decibels(ratios[-counts]), 100 * counts / ratios.size))
        elif len(times) == 1 and isinstance(time := times.pop(), float):
            series.append(Series(label, _decibels(ratios[:1]), [time], "marks"))
        else:
            series.append(Series(label, _decibels(ratios[[0, 0]]), [100, 1e-9]))
            continue
        rarest = min(rarest, *series[-1].y)
    for criterion in criteria:
        level, percent = criterion.level_db, criterion.max_exceedance_percent
        label = f"criterion {level:g} {quantity.unit}" + (f", {percent:g} %" if percent else "")
        # The curve must pass under or to the left of the corner.
        corner = [level, level, 1e9], [100, percent or 1e-9, percent or 1e-9]
        series.append(
            Series(label, *corner, "dashed", INK, (("", level, percent),) if percent else ())
        )
        rarest = min(rarest, percent / 2 or rarest)
    x_range = padded_range([np.array(each.x)[np.array(each.x) < 1e9] for each in series], 10)
    y_range = 10.0 ** math.floor(math.log10(rarest)), 100.0
    y_label = "Trials at or above (%)" if case.plan.is_random else "Time at or above (%)"
    return Chart(
        f"Exceedance of {quantity.name}",
        quantity.label,
        y_label,
        series,
        x_range,
        y_range,
        is_log=True,
    )


def distribution(name: str, case: Case, swept: Swept) -> Chart:
    """The same trials on a linear axis, which shows their bulk."""
    series, levels, shares = [], dict[float, None](), np.linspace(0, 1, _CURVE_POINTS + 1)
    for label, _, criteria, ratios in _ratios(name, case, swept, I_OVER_N):
        quantiles = np.quantile(ratios, shares, method="inverted_cdf")
        series.append(Series(label, _decibels(quantiles), 100 * shares))
        levels |= dict.fromkeys(each.level_db for each in criteria)
    series += [Series(f"criterion {c:g} dB", [c, c], [0, 100], "dashed", INK) for c in levels]
    return Chart(
        "Distribution of I/N", "I/N (dB)", "Trials at or below (%)", series, y_range=(0, 100)
    )


def over_sweep(name: str, sweep: dict[str, Any], quantity: Quantity) -> Chart:
    """The mean and upper tail at each value; over several fields, a mean for each of the rest."""
    field, *others = sweep.get("fields", [sweep["field"]])
    cases = [
        (case["value"] if "fields" in sweep else [case["value"]], case["victims"][name])
        for case in sweep["cases"]
        if quantity.key in case["victims"].get(name, ())
    ]
    numeric = all(type(values[0]) in (int, float) for values, _ in cases)
    names = [] if numeric else list(dict.fromkeys(format_value(values[0]) for values, _ in cases))
    curves: dict[str, list[tuple[float, Any]]] = {}
    limits: dict[str, list[tuple[float, Any]]] = {}
    for (first, *rest), victim in cases:
        x, levels = first if numeric else names.index(format_value(first)), victim[quantity.key]
        pairs = (
            f"{k.rpartition('.')[2]} {format_value(v)}" for k, v in zip(others, rest, strict=True)
        )
        drawn = {f"mean with {', '.join(pairs)}": "mean"} if others else _SWEPT_LEVELS
        for label, key in drawn.items():
            curves.setdefault(label, []).append((x, levels[key]))
        for number, criterion in enumerate(victim["criteria"], 1):
            if (level := criterion.get(f"max_{quantity.key}")) is not None:
                label = "criterion" + f" {number}" * (len(victim["criteria"]) > 1)
                limits.setdefault(label, []).append((x, level))

    def curve(label: str, style: str, colour: str = "") -> Series:
        x, y = np.array(sorted((curves | limits)[label], key=lambda point: point[0]), float).T
        return Series(label, x, y, style, colour)

    labels = list(curves)
    shown = labels[:: math.ceil(len(labels) / len(COLOURS))] if labels else []
    series = [curve(label, "both") for label in shown]
    series += [curve(label, "dashed", INK) for label in limits]
    return Chart(f"{quantity.name} over the sweep", field, quantity.label, series, x_names=names)


def profile(section: Section, transmitter: str) -> Chart:
    """The ground on the effective Earth, and the ray over it."""
    surface_m = section.height_m + section.bulge_m
    # The highest point in each pixel keeps the ridges and a small file.
    starts = np.unique(np.linspace(0, surface_m.size - 1, 2 * _CURVE_POINTS).astype(int))
    ground = Series(
        "ground",
        section.distance_km[starts],
        np.maximum.reduceat(surface_m, starts),
        "area",
        GROUND,
    )
    series = [ground]
    for label, points, style, colour in (
        ("ray", section.ray.T, "line", COLOURS[0]),
        ("antennas", section.antennas, "marks", COLOURS[0]),
        ("radio horizons", section.horizons, "marks", COLOURS[1]),
    ):
        if len(points):
            x, y = np.transpose(points)
            series.append(Series(label, x, y, style, colour))
    y_label = f"Height (m), on an Earth of radius {section.radius_km:.0f} km"
    return Chart(
        f"Worst path, from {transmitter}", "Distance from the transmitter (km)", y_label, series
    )


def cuts(antenna: AntennaPattern) -> Chart:
    """Through the beam."""
    series = []
    for plane in PLANES:
        cut = BeamCut.through(antenna, plane)
        angles = cut.angles(20)
        gains = antenna.gain(*cut.directions(angles))
        # The highest gain in each half pixel keeps narrow lobes and a small file.
        starts = np.flatnonzero(np.diff(np.floor(angles * 2.5), prepend=-np.inf))
        style = "line" if plane == "azimuth" else "dashed"
        series.append(Series(plane, angles[starts], np.maximum.reduceat(gains, starts), style))
    low, high = padded_range([each.y for each in series], 10)
    y_range = max(low, antenna.peak_gain_dbi - 80), min(high, antenna.peak_gain_dbi + 5)
    return Chart(
        antenna.name, "Angle in the pattern frame (°)", "Gain (dBi)", series, (-180, 180), y_range
    )

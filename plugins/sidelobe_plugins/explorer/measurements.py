"""Measure each antenna of a view, and check it against the view's mask.

The results fill the two tables below the plots. They take longer than the plots, so the page asks
for them in a separate request. They come from `sidelobe.measure` and `sidelobe.check`, and are only
formatted here.
"""

import dataclasses
import functools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from sidelobe import CutCheck, Diagnostic, MaskCheck, Station, check, measure
from sidelobe.toolkit import Standing
from sidelobe_plugins.analysis.compliance.results import (
    cut_title,
    describe_side_lobes,
    format_margin,
)
from sidelobe_plugins.explorer.catalogue import label_and_unit
from sidelobe_plugins.explorer.messages import (
    Level,
    collecting_warnings,
    describe_error,
    diagnostics_of,
    make_message,
    offers_of,
)
from sidelobe_plugins.explorer.view import FORM_SCHEMAS, MAX_ANTENNAS, View


class _Problem(NamedTuple):
    """An error or a warning from a measurement or a check."""

    level: Level
    text: str
    diagnostics: tuple[Diagnostic, ...]


def measure_stations(view: View, stations: Mapping[int, Station]) -> dict[str, object]:
    """Return a table row for each station, and a sentence about the basis of the mask.

    `stations` are keyed by their index in the view. A failure for one does not affect the others.
    """
    mask = stations.get(view["mask"]) if "mask" in view else None
    azimuth_deg, elevation_deg = view["towards"]["azimuth_deg"], view["towards"]["elevation_deg"]
    rows = []
    for index, station in stations.items():
        measurement, problems = _call_cached(measure, station)
        values = dataclasses.asdict(measurement) if measurement else {}
        row: dict[str, object] = {
            "antenna": index,
            "gain": _format_figure("gain_dbi", station.gain(azimuth_deg, elevation_deg)),
            "figures": [
                {"key": key, **label_and_unit(key), "text": _format_figure(key, value)}
                for key, value in values.items()
            ],
            "messages": [make_message(problem.level, (), problem.text) for problem in problems],
        }
        if mask and station is not mask:
            row["check"] = _check_against_mask(station, mask, view["check"])
        rows.append(row)
    basis = f"The mask's basis: {Standing.of(mask.antenna).describe_basis()}" if mask else ""
    return {"rows": rows, "basis": basis}


@functools.lru_cache(maxsize=2 * MAX_ANTENNAS)
def _call_cached(
    function: Callable[..., Any], *stations: Station, **options: object
) -> tuple[Any, list[_Problem]]:
    """Return a function's result and its warnings, or else None and its error.

    The result is cached, because an edit usually leaves all but one antenna unchanged.
    """
    try:
        with collecting_warnings() as warnings:
            result = function(*stations, **options)
    except Exception as error:
        return None, [_Problem("error", describe_error(error), diagnostics_of(error))]
    return result, [
        _Problem("warning", str(warning), diagnostics_of(warning)) for warning in warnings
    ]


def _check_against_mask(
    station: Station, mask: Station, options: Mapping[str, object]
) -> dict[str, object]:
    """Return a station's verdict, a line of text for each cut, and the check's messages."""
    result: MaskCheck | None
    result, problems = _call_cached(check, station, mask, **options)
    field_paths = [("check", key) for key in FORM_SCHEMAS["check"]["properties"]]
    messages = []
    for problem in problems:
        offers = offers_of(problem.diagnostics, ("check",))
        offers = [offer for offer in offers if offer["path"] in field_paths]
        messages.append(make_message(problem.level, ("check",), problem.text, offers))
    if result is None:
        return {"verdict": "not checked", "lines": [], "messages": messages}
    lines = [*map(_describe_cut, result.cuts), *result.notes]
    return {"verdict": result.verdict, "lines": lines, "messages": messages}


def _describe_cut(cut: CutCheck) -> str:
    """Return one line about the check of one cut: its worst margin, and why it passes or fails."""
    margin = format_margin(cut.worst_margin_db).replace("-", "−")
    angle = _format_figure("worst_angle_deg", cut.worst_angle_deg)
    parts = [f"{cut_title(cut).capitalize()}: worst margin {margin} dB at {angle}°"]
    if cut.peaks or cut.exceeding_ranges_deg:
        parts.append(describe_side_lobes(cut))
    if cut.passed and cut.exceeding_ranges_deg:
        parts.append("the rule allows this excess")
    if cut.reason:
        parts.append(cut.reason)
    return "; ".join(parts)


def _format_figure(key: str, value: object) -> str:
    """Format a value for the table: an angle to four digits, and any other to two decimals."""
    if value is None:
        return "–"
    if not isinstance(value, float):
        return str(value)
    # Adding 0 turns a negative zero into a plain zero.
    digits = f"{round(value, 5) + 0:.4g}" if key.endswith("_deg") else f"{round(value, 2) + 0:.2f}"
    return digits.replace("-", "−")

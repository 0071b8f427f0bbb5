"""What takes longer than the plots: each antenna's measurements, and its check against the mask."""

import dataclasses
import functools
from collections.abc import Callable, Mapping
from typing import Any

from sidelobe import Station
from sidelobe._contracts.standing import describe_basis
from sidelobe.toolkit import Standing
from sidelobe_plugins.analysis.compliance import check
from sidelobe_plugins.analysis.measurement import measure
from sidelobe_plugins.analysis.verdicts import MaskCheck, margin_in_words, title_of
from sidelobe_plugins.explorer.catalogue import heading_of
from sidelobe_plugins.explorer.messages import cause_of, message, with_warnings
from sidelobe_plugins.explorer.view import MAX_ANTENNAS


def figures(view: Mapping[str, Any], stations: Mapping[int, Station]) -> dict[str, Any]:
    """A row for each station. One that cannot be measured or checked leaves the others whole."""
    mask, rows = stations.get(view.get("mask", -1)), []
    for index, station in stations.items():
        found, said = _attempt(measure, station)
        row = {
            "of": index,
            "gain": _figure("_dbi", station.gain(**view["towards"])),
            "figures": [
                {"key": key, **heading_of(key), "text": _figure(key, value)}
                for key, value in (dataclasses.asdict(found) if found else {}).items()
            ],
            "messages": [message(level, (), text) for level, text in said],
        }
        if mask and station is not mask:
            result, said = _attempt(check, station, mask, **view["check"])
            messages = [message(level, ("check",), text, view["check"]) for level, text in said]
            row["check"] = _judged(result) | {"messages": messages}
        rows.append(row)
    basis = f"The mask's basis: {describe_basis(Standing.of(mask.antenna))}" if mask else ""
    return {"rows": rows, "basis": basis}


@functools.lru_cache(maxsize=2 * MAX_ANTENNAS)
def _attempt(
    function: Callable[..., Any], *stations: Station, **options: Any
) -> tuple[Any, list[tuple[str, str]]]:
    """The result, or None; and the level and text of each message."""
    try:
        result, notes = with_warnings(function, *stations, **options)
    except Exception as error:
        return None, [("error", cause_of(error))]
    return result, [("warning", note) for note in notes]


def _figure(key: str, value: Any) -> str:
    if not isinstance(value, float):
        return "–" if value is None else str(value)
    digits = f"{round(value, 5) + 0:.4g}" if key.endswith("_deg") else f"{round(value, 2) + 0:.2f}"
    return digits.replace("-", "−")


def _judged(result: MaskCheck | None) -> dict[str, Any]:
    if result is None:
        return {"verdict": "not checked", "lines": []}
    lines = []
    for each in result.cuts:
        margin = margin_in_words(each.worst_margin_db).replace("-", "−")
        angle = _figure("_deg", each.worst_angle_deg)
        parts = [f"{title_of(each).capitalize()}: least margin {margin} dB at {angle}°"]
        if each.peaks:
            parts.append(f"{each.peaks_over_mask} of {each.peaks} side-lobe peaks over")
        if each.passed and each.exceeding_ranges_deg:
            parts.append("the rule excuses the excess")
        lines.append("; ".join(filter(None, [*parts, each.reason])))
    return {"verdict": result.verdict, "lines": [*lines, *result.notes]}

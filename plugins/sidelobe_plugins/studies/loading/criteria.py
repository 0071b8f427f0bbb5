"""Build the protection criteria of a receiver, and check that each has what it needs.

A limit stands on the receiver itself or in an item of its list `criteria`. The keys
`max_exceedance_percent` and `averaging_s` belong to the limits that stand beside them.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from sidelobe import Diagnostic, SuggestedChange
from sidelobe.plugin import quote_value
from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.orbits.clock import Clock
from sidelobe_plugins.studies.scenario.criteria import (
    INTERFERENCE,
    INTERFERENCE_IN_REFERENCE_BANDWIDTH,
    QUANTITIES,
    Criterion,
    pfd_over_mask,
)
from sidelobe_plugins.studies.scenario.stations import Receiver

LIMIT_KEYS = (*QUANTITIES, "standard")
"""The keys that each state one criterion."""
QUALIFYING_KEYS = "max_exceedance_percent", "averaging_s"

_RA769_AVERAGING_S = 2000.0
_RA769_EXCEEDANCE_PERCENT = 2.0  # the data loss that ITU-R RA.1513 allows to any one system
_RA769_SHARE_OF_FLUCTUATION = 0.1


def build_criteria(
    section: Mapping[str, Any], receiver: Receiver, location: Location, log: DiagnosticLog
) -> tuple[Criterion, ...]:
    """Return the criteria of a `receiver` section: its own first, and then those of its list."""
    criteria = _criteria_in(section, receiver, location, log)
    if "criteria" in section and not criteria:
        for key in sorted(section.keys() & QUALIFYING_KEYS):
            log.error(
                location,
                "this key belongs in each item of criteria; move it there",
                key,
                code="no-effect",
            )
    for index, item in enumerate(section.get("criteria", ())):
        item_location = location.below("criteria", index)
        log.check_exclusive(item_location, item, *LIMIT_KEYS, required=True)
        criteria += _criteria_in(item, receiver, item_location, log)
    for criterion in criteria:
        _require_what_is_needed(criterion, receiver, location, log)
    return tuple(criteria)


def require_whole_window(
    victim: str, receiver: Receiver, clock: Clock, location: Location, log: DiagnosticLog
) -> None:
    """Record an error if the run ends before one averaging window does. `location` is `time`."""
    windows_s = [each.averaging_s or 0 for each in receiver.criteria if not each.is_mean_of_run]
    longest_s = max(windows_s, default=0)
    if clock.steps * clock.step_s < longest_s * (1 - 1e-9):
        message = (
            f"the run is shorter than the averaging window of {quote_value(victim)}, which is "
            f"{longest_s:g} s; make the run at least that long, or give a shorter averaging_s"
        )
        change = SuggestedChange({("duration_s",): longest_s})
        log.error(location, Diagnostic("out-of-range", message, ("duration_s",), (change,)))


def _criteria_in(
    section: Mapping[str, Any], receiver: Receiver, location: Location, log: DiagnosticLog
) -> list[Criterion]:
    """Return a criterion for each limit in a receiver, or in one item of its `criteria`."""
    given = {key: section[key] for key in QUALIFYING_KEYS if key in section}
    criteria = []
    for key in LIMIT_KEYS:
        if key not in section:
            continue
        if key == "standard":
            criterion = _ra769(receiver, given.get("averaging_s", _RA769_AVERAGING_S))
            if receiver.noise_figure_db is not None:
                message = (
                    "ra769 with a noise_figure_db takes a system temperature of 290 K or more, "
                    "which is rarely true of a radio telescope; give noise_temperature_k"
                )
                log.warn(location, message, key, code="suspect-input")
        else:
            criterion = _limit(key, section[key], receiver, location, log)
        criterion = replace(criterion, is_percent_stated="max_exceedance_percent" in given, **given)
        if criterion.is_mean_of_run:  # A single mean either meets its limit or breaks it.
            criterion = replace(criterion, max_exceedance_percent=0, is_percent_stated=False)
        criteria.append(criterion)
    has_only_means = criteria and all(criterion.is_mean_of_run for criterion in criteria)
    if has_only_means and "max_exceedance_percent" in section:
        message = "this key has no effect, because the limit is on one mean over all the trials"
        log.warn(location, message, "max_exceedance_percent", code="no-effect")
    return criteria


def _limit(
    key: str, value: Any, receiver: Receiver, location: Location, log: DiagnosticLog
) -> Criterion:
    """Return the criterion for a key of `QUANTITIES`, whose value is a number or a mask."""
    quantity = QUANTITIES[key]
    if isinstance(value, list | tuple):
        points = tuple((float(elevation), float(limit)) for elevation, limit in value)
        _check_mask(points, location.below(key), log)
        quantity, value = pfd_over_mask(points), 0.0
    elif quantity is INTERFERENCE and receiver.reference_bandwidth_khz:
        quantity = INTERFERENCE_IN_REFERENCE_BANDWIDTH
    return Criterion(quantity=quantity, limit=value, averaging_s=quantity.averaging_s)


def _check_mask(
    points: tuple[tuple[float, float], ...], location: Location, log: DiagnosticLog
) -> None:
    """Check that the points of a pfd mask are elevations in rising order, with their limits."""
    elevations_deg = [elevation_deg for elevation_deg, _ in points]
    is_rising = all(earlier <= later for earlier, later in pairwise(elevations_deg))
    if not is_rising or max(map(abs, elevations_deg)) > 90:
        message = (
            "each point must be [elevation in degrees, limit in dB(W/m²)], and the elevations "
            "must rise, within -90 to 90"
        )
        log.error(location, message, code="invalid-value")
    elif max(limit for _, limit in points) > 0:
        message = (
            "the mask has a limit above 0 dB(W/m²), which is unusual; check for a missing minus "
            "sign"
        )
        log.warn(location, message, code="suspect-input")


def _ra769(receiver: Receiver, averaging_s: float) -> Criterion:
    """Return the threshold of ITU-R RA.769, which is 0.1·k·T·√(B/t), in the receiver's band."""
    fluctuation_w = receiver.noise_w / math.sqrt(receiver.bandwidth_mhz * 1e6 * averaging_s)
    return Criterion(
        quantity=INTERFERENCE,
        limit=10 * math.log10(_RA769_SHARE_OF_FLUCTUATION * fluctuation_w),
        max_exceedance_percent=_RA769_EXCEEDANCE_PERCENT,
        averaging_s=averaging_s,
        standard="ra769",
    )


def _require_what_is_needed(
    criterion: Criterion, receiver: Receiver, location: Location, log: DiagnosticLog
) -> None:
    """Record an error for each key of the receiver that a criterion needs but does not find."""
    quantity, needed = criterion.quantity, []
    if (quantity.needs_noise or criterion.standard) and math.isnan(receiver.noise_w):
        needed.append("the receiver's noise; give noise_temperature_k or noise_figure_db")
    if quantity.needs_carrier and receiver.wanted is None:
        needed.append("a wanted signal; give wanted, with the name of the station that sends it")
    if quantity.measure.in_reference_bandwidth and not receiver.reference_bandwidth_khz:
        needed.append("the bandwidth in which the limit is stated; give reference_bandwidth_khz")
    key = f"standard: {criterion.standard}" if criterion.standard else quantity.key
    for what in needed:
        log.error(location, f"{key} needs {what}", code="missing-key")

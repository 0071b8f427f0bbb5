"""Build receivers, with their protection criteria."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sidelobe.stationfile import DiagnosticLog, Location
from sidelobe_plugins.studies.loading.criteria import build_criteria
from sidelobe_plugins.studies.loading.masks import build_mask
from sidelobe_plugins.studies.scenario.stations import (
    Receiver,
)

_NOISE_KEYS = ("noise_temperature_k", "noise_figure_db")


def build_receiver(section: Mapping[str, Any], location: Location, log: DiagnosticLog) -> Receiver:
    """Build a station's receiver. The result must not be used if an error was recorded."""
    log.check_exclusive(location, section, *_NOISE_KEYS)
    receiver = Receiver(
        mask=build_mask(section, "acs_db", "selectivity_mask", location, log),
        **_select(section, "bandwidth_mhz", "feeder_loss_db", "wanted", *_NOISE_KEYS),
        reference_bandwidth_khz=section.get("reference_bandwidth_khz"),
    )
    return replace(receiver, criteria=build_criteria(section, receiver, location, log))


def _select(section: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    """Return those of the keys that the section has, with their values."""
    return {key: section[key] for key in keys if key in section}

"""Parameter declarations and range checks that many patterns share."""

import math
from typing import Any

from sidelobe._contracts.parameters import REQUIRED, parameter
from sidelobe._contracts.pattern import AntennaPattern


def gain_parameter(description: str = "Maximum gain G0.", *, default: Any = REQUIRED) -> Any:
    """Declare a gain in dBi, bounded so that a misplaced digit is caught."""
    return parameter(description, default=default, minimum=-100, maximum=150)


def beamwidth_parameter(description: str, *, maximum: float = 180, default: Any = REQUIRED) -> Any:
    """Declare a full beamwidth in degrees."""
    return parameter(description, default=default, minimum=1e-6, maximum=maximum)


def frequency_parameter(
    description: str = "Frequency; only checked against the source's range.",
    *,
    required: bool = False,
) -> Any:
    """Declare `frequency_ghz`, which a station passes down."""
    return parameter(description, default=REQUIRED if required else None, minimum=1e-6, maximum=1e6)


def warn_outside(
    pattern: AntennaPattern, name: str, low: float = -math.inf, high: float = math.inf
) -> None:
    """From `prepare`, note a parameter outside the range that its source states."""
    value = getattr(pattern, name)
    if value is not None and not low <= value <= high:
        stated = f"{low:g} to {high:g}"
        if math.isinf(low) or math.isinf(high):
            stated = f"{low:g} and above" if math.isinf(high) else f"up to {high:g}"
        pattern.warn(f"{name} is {value:.6g}, outside the source's range ({stated})")

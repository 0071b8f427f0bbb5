"""Parameter declarations and range checks that many patterns share."""

import math
from typing import Any

import sidelobe
from sidelobe import parameter


def gain(description: str = "Maximum gain G0.", **default: Any) -> Any:
    """A gain in dBi, bounded so that a misplaced digit is caught."""
    return parameter(description, minimum=-100, maximum=150, **default)


def beamwidth(description: str, maximum: float = 180, **default: Any) -> Any:
    """A full beamwidth in degrees."""
    return parameter(description, minimum=1e-6, maximum=maximum, **default)


def frequency(description: str = "Frequency; only checked against the source's range.") -> Any:
    """The optional frequency, which a station passes down."""
    return parameter(description, default=None, minimum=1e-6, maximum=1e6)


def warn_outside(
    pattern: sidelobe.AntennaPattern, name: str, low: float = -math.inf, high: float = math.inf
) -> None:
    """Note a parameter outside the range that its source states."""
    value = getattr(pattern, name)
    if value is not None and not low <= value <= high:
        stated = f"{low:g} to {high:g}"
        if math.isinf(low) or math.isinf(high):
            stated = f"{low:g} and above" if math.isinf(high) else f"up to {high:g}"
        pattern.warn(f"{name} is {value:.6g}, outside the source's range ({stated})")

"""What the propagation models share: the two ends of a path, and percentage parameters.

Clutter and building losses belong to one end of a path, the transmitter or the receiver. A
percentage of time or of locations is either a number or `random`, which draws it in each trial.
"""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

import sidelobe
from sidelobe import Array, Paths

BoolArray: TypeAlias = NDArray[np.bool_]
IntArray: TypeAlias = NDArray[np.intp]

Percent: TypeAlias = float | Literal["random"]
End: TypeAlias = Literal["transmitter", "receiver"]
BOTH_ENDS: tuple[End, End] = ("transmitter", "receiver")


def ends_of(choice: End | Literal["both"]) -> tuple[End, ...]:
    """Return the ends that the value of an `end` parameter selects."""
    return BOTH_ENDS if choice == "both" else (choice,)


def opposite(end: End) -> End:
    """Return the other end of the path."""
    return "receiver" if end == "transmitter" else "transmitter"


def above_ground_m(paths: Paths, end: End) -> Array:
    """Return the height above the ground of the antenna at one end of each path.

    The height is rounded, so that a mast of 30 m is exactly 30 m high whatever the ground height.
    """
    height_m = getattr(paths, f"{end}_height_m") - getattr(paths, f"{end}_ground_height_m")
    rounded: Array = np.round(np.maximum(height_m, 0.0), 6)
    return rounded


def elevation_deg(paths: Paths, end: End) -> Array:
    """Return the elevation angle of each path, as seen from one end."""
    return paths.transmitter_elevation_deg if end == "transmitter" else paths.receiver_elevation_deg


def percent_parameter(description: str, bounds: dict[str, float], **keywords: Any) -> Any:
    """Declare a percentage that is either `random` or a number within JSON Schema `bounds`."""
    # The number comes last, because the last alternative supplies the error message.
    choices = [{"type": "string", "enum": ["random"]}, {"type": "number", **bounds}]
    return sidelobe.parameter(description, anyOf=choices, **keywords)


def location_parameter() -> Any:
    """Declare `location_percent`, whose default is the median."""
    return percent_parameter(
        "Share of locations at which the loss is not exceeded; `random` draws it for each site.",
        {"minimum": 1e-9, "exclusiveMaximum": 100},
        default=50.0,
    )


def location_fraction(
    percent: Percent,
    paths: Paths,
    end: End,
    generator: "np.random.Generator",
) -> Array:
    """Return the percentage of locations as a fraction, drawn for each site if it is `random`.

    The fraction is kept strictly between 0 and 1, where the normal quantile is finite.
    """
    drawn = paths.draw_percent(end, generator) if percent == "random" else percent
    fraction: Array = np.clip(drawn / 100, 1e-16, 1 - 1e-16)
    return fraction


def describe_location_percent(percent: Percent) -> str:
    """Describe a percentage of locations, for the list of assumptions in a report."""
    if percent == "random":
        return "drawn at random for each site"
    return f"not exceeded at {percent:g} % of locations"

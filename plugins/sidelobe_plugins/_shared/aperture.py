"""The efficiency and minimum-gain parameters that several aperture patterns declare."""

from typing import Any

from sidelobe import ParameterError, parameter

MIN_GAIN_NOTE = (
    "A sharing study should set min_gain_dbi. By default, the gain in the nulls and "
    "behind the aperture falls to -200 dBi."
)


def efficiency_parameter(default: float) -> Any:
    """Declare the `efficiency` of an `ApertureDish` with a different default."""
    return parameter(
        "The aperture efficiency η, which relates the gain to the size. It is not used if "
        "both are given.",
        default=default,
        exclusiveMinimum=0,
        maximum=1,
    )


def min_gain_parameter() -> Any:
    """Declare `min_gain_dbi`, the gain in the nulls and behind the aperture."""
    return parameter(
        "The lowest gain in the nulls, which is also the gain behind the aperture.",
        default=-200.0,
        minimum=-200,
        maximum=150,
    )


def check_min_gain(g0: float, floor_dbi: float) -> None:
    """Raise `ParameterError` if the minimum gain is above the maximum gain `g0`."""
    if floor_dbi > g0:
        raise ParameterError(
            f"min_gain_dbi is {floor_dbi:g}, which is above the maximum gain of {g0:.2f} dBi",
            parameter="min_gain_dbi",
        )

"""Helpers for patterns that are masks, which means limits that a real antenna must stay under.

They choose the band and the class of a mask, and supply a gain close to boresight, where many
standards define no limit. `g0` is the maximum gain in dBi, and `r` is D/λ.
"""

from collections.abc import Iterable

from sidelobe import Diagnostic, ParameterError
from sidelobe.toolkit import Piecewise, below, higher
from sidelobe_plugins._shared.dish_curves import f699_curve

Band = tuple[float, float]
"""The lowest and the highest frequency of a band, in GHz."""

# Sentences for the `validity` and `departures` of a mask.
AGGREGATION_NOTE = "The curve is a limit, so a sum over many antennas overstates the interference."
NEAR_AXIS_NOTE = (
    "Between boresight and the start of the mask, the gain is that of F.699, but not "
    "lower than the first value of the mask."
)

# `Mask.classes` needs some dish to build each class with. A check ignores the range near the axis,
# so any gain that is above every mask will do.
HIGH_GAIN_DISH: dict[str, object] = {"max_gain_dbi": 50.0}


def fill_near_axis(g0: float, r: float, mask: Piecewise, start_deg: float) -> Piecewise:
    """Extend a mask that starts at `start_deg` inward to boresight.

    Inside that angle the gain is that of F.699, but never lower than the mask's first value.
    """
    first_limit_dbi = mask(float(start_deg))
    f699 = f699_curve(g0, r, large=r > 100)
    check_sidelobe_gain(g0, first_limit_dbi)
    return Piecewise(below(start_deg, lambda psi: higher(f699(psi), first_limit_dbi)), *mask.lines)


def check_sidelobe_gain(g0: float, level_dbi: float) -> None:
    """Raise `ParameterError` if a side-lobe gain is above the maximum gain `g0`."""
    if level_dbi > g0 + 1e-9:
        raise ParameterError(
            f"the side lobes would reach {level_dbi:.2f} dBi, above the maximum gain "
            f"of {g0:.2f} dBi; check the gain and the size of the antenna"
        )


def find_band(frequency_ghz: float, bands: Iterable[Band]) -> Band:
    """Return the band that contains a frequency, or raise `ParameterError`.

    A frequency on the edge between two bands belongs to the higher band.
    """
    sorted_bands = sorted(bands)
    for low, high in reversed(sorted_bands):
        if low <= frequency_ghz <= high:
            return low, high
    listed = ", ".join(f"{low:g}-{high:g}" for low, high in sorted_bands)
    raise ParameterError(
        f"frequency_ghz is {frequency_ghz}, but the mask is defined only for {listed} GHz",
        parameter="frequency_ghz",
    )


def select_class(name: str, given: object, classes: Iterable[str], frequency_ghz: float) -> str:
    """Return the class that the user gave for the parameter `name`, ignoring letter case.

    Raise `ParameterError` if it is missing, or is not among the classes at this frequency.
    """
    by_lower_case = {class_name.casefold(): class_name for class_name in classes}
    wanted = str(given).strip().casefold()
    if wanted in by_lower_case:
        return by_lower_case[wanted]
    if given is None:
        code, problem = "missing-key", "is required"
    else:
        code, problem = "not-a-choice", f"{given!r} does not exist"
    choices = ", ".join(by_lower_case.values())
    message = f"{name} {problem} at {frequency_ghz:g} GHz; choose from {choices}"
    raise ParameterError(Diagnostic(code, message, (name,)))
